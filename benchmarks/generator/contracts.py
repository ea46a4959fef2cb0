"""Reads from the contracts of open code whether they vouch for the driver's call."""

import json
import operator
import re

from .program import ARGUMENT

RELATIONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
# The argument is small, so a cast does not change it.
COMPARISON = re.compile(rf"(?:\([a-z ]+\))?{ARGUMENT} ({'|'.join(RELATIONS)}) (\d+)")
ANY_VALUE = re.compile(r"global_\w+(\.\w+|\[0\])* ↦ _")


def surely_holds(clause: str, argument: int) -> bool:
    """A clause that is not understood counts as unmet, so that no proof is called false by mistake."""
    if comparison := COMPARISON.fullmatch(clause):
        return bool(RELATIONS[comparison[1]](argument, int(comparison[2])))
    return clause == "nothing" or bool(ANY_VALUE.fullmatch(clause))


def covers(document: str, argument: int) -> bool:
    """Whether the call meets a checked contract in the output of `besom contracts --format json`."""
    return any(
        all(outcome["outcome"] in ("returns", "stops") for outcome in contract["outcomes"])
        and all(surely_holds(clause, argument) for clause in contract["requires"]["clauses"])
        for function in json.loads(document)["functions"]
        for contract in function["contracts"]
    )
