//! The primitives with which a model says how sure it is, and asks what the path knows so as to fork less.

use super::call::Call;
use super::call::between;
use super::call::known_text;
use super::options;
use super::text;
use crate::biabduction::{Context, Interrupt, Outcome, Purpose, State};
use crate::logic::{Content, Family, Form, Origin, Range, Sign, Storage, Term};
use crate::path::Path;
use crate::results::Reason;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aid {
    Count(Origin),
    Input,
    Writable,
    Forget,
    Deliver,
    DeliverString,
    Unlikely,
    Concede,
    Given,
    Highest,
    Each,
    Options(options::Operation),
    IsResultUsed,
    IsKnown,
    IsOutside,
    IsStatic,
    Names,
    Family,
}

impl Aid {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.strip_prefix("__besom_")? {
            "count" => Self::Count(Origin::Choice),
            "estimate_count" => Self::Count(Origin::Abstract),
            "input" => Self::Input,
            "writable" => Self::Writable,
            "forget" => Self::Forget,
            "deliver" => Self::Deliver,
            "deliver_string" => Self::DeliverString,
            "unlikely" => Self::Unlikely,
            "concede" => Self::Concede,
            "given_order" => Self::Given,
            "highest" => Self::Highest,
            "is_result_used" => Self::IsResultUsed,
            "is_known" => Self::IsKnown,
            "is_outside" => Self::IsOutside,
            "is_static" => Self::IsStatic,
            "names" => Self::Names,
            "family" => Self::Family,
            "each" => Self::Each,
            name => Self::Options(options::Operation::named(name)?),
        })
    }

    pub fn arity(self) -> usize {
        match self {
            Self::Unlikely | Self::IsResultUsed => 0,
            Self::Input | Self::Writable | Self::Forget | Self::DeliverString | Self::Given => 2,
            Self::Deliver => 3,
            Self::Options(operation) => operation.arity(),
            _ => 1,
        }
    }
}

pub fn run(context: &Context, path: &mut Path, aid: Aid, call: &Call) -> Outcome<Option<Form>> {
    let (terms, given, state) = (context.terms, &call.given, &mut path.state);
    let truth = |holds: bool| Ok(Some(Form::of(holds.into())));
    let signed = |state: &State, index: usize| state.known(context).reading(given.values[index], Sign::Signed);
    let root = given.values.first().and_then(|value| state.root_of(terms, value.base));
    match aid {
        Aid::Count(origin) => {
            let most = given.size(state, 0);
            let largest = Range::signed(terms.pointer_bits).high;
            let count = between(context, state, origin, Form::ZERO, most)?;
            state.add_fact(context, terms.at_most(count, Form::of(largest)))?;
            let estimate = terms.sole(count.base).filter(|_| origin == Origin::Abstract);
            path.history.estimates.extend(estimate.zip(path.history.reads_unknown));
            return Ok(Some(count));
        }
        Aid::Input => {
            let (low, high) = (signed(state, 0), signed(state, 1));
            return between(context, state, Origin::Input(call.model), low, high).map(Some);
        }
        Aid::Writable => _ = state.inspect(context, given.pointer(0, false), given.size(state, 1), Purpose::Write)?,
        Aid::Forget => state.fill(context, given.pointer(0, false), given.size(state, 1), Content::ABSTRACT)?,
        Aid::Deliver => {
            let (size, count) = (given.size(state, 1), given.size(state, 2));
            deliver(context, state, given.pointer(0, false), size, count, Origin::Input(call.model))?
        }
        Aid::DeliverString => {
            let (length, content) = (given.size(state, 1), Content::Unnamed(Origin::Input(call.model)));
            state.write_string_of(context, given.pointer(0, false), length, content)?
        }
        Aid::Unlikely => path.history.is_speculative = true,
        Aid::Concede => {
            let what = known_text(context, state, given.values[0]).unwrap_or_default();
            state.concede(Reason::Unsupported(String::from_utf8_lossy(&what).into()));
        }
        // The runs that this leaves out are on another branch of the model.
        Aid::Given => state.add_fact(context, terms.at_most(given.size(state, 0), given.size(state, 1)))?,
        Aid::Highest => return Ok(Some(Form::of(state.known(context).range(given.size(state, 0)).high))),
        Aid::Each => {
            let value = signed(state, 0);
            let range = state.known(context).tight_range(value);
            let lowest = Interrupt::Split(terms.within(value, Range::at_most(range.low)));
            return range.single().map(|value| Some(Form::of(value))).ok_or(lowest);
        }
        Aid::Options(operation) => return options::run(context, state, operation, given).map(Some),
        Aid::IsResultUsed => return truth(call.is_result_used),
        Aid::IsKnown => return truth(state.known(context).simplify_term(given.values[0]).value().is_some()),
        Aid::IsOutside => return truth(text::unknown_data(context, path, given.values[0]).is_some()),
        Aid::IsStatic => {
            let origin = root.and_then(|root| terms.origin(terms.sole(root)?));
            return truth(matches!(origin, Some(Origin::Symbol(_))));
        }
        Aid::Names => return truth(context.globals.names(given.values[0].value().unwrap_or(u64::MAX))),
        Aid::Family => {
            let block = root.and_then(|root| state.heap.object(root));
            let block = block.filter(|block| block.storage == Storage::Heap && block.family != Family::ANY);
            return Ok(Some(Form::of(block.map_or(0, |block| block.family.0.into()))));
        }
    }
    Ok(None)
}

/// Writes `count` bytes of a buffer. Only where the rest holds something known is it worth a fork to keep that.
fn deliver(context: &Context, state: &mut State, to: Term, size: Form, count: Form, origin: Origin) -> Outcome {
    let Some(at) = state.inspect(context, to, size, Purpose::Write)? else { return Ok(()) };
    let is_short =
        state.holds_constants(context, at, size) && !state.settle(context, context.terms.at_most(size, count))?;
    state.fill(context, to, if is_short { count } else { size }, Content::Unnamed(origin))
}
