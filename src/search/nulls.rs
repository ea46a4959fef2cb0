//! The analyzed function's own tests for null.

use std::collections::BTreeSet;

use crate::biabduction::Context;
use crate::execute::{Environment, Frame, Primitive};
use crate::ir::{BlockId, Comparison, Expression, Function, Instruction, Operand, SymbolId, Terminator};
use crate::limits;
use crate::logic::{Base, Traits};
use crate::path::{NullTest, Path};
use crate::results::Place;

/// The pointer that this statement, or else the block's branch, tests. With where the branch goes if it is not null.
pub fn tested(frame: &Frame, block: BlockId, statement: Option<&Instruction>) -> Option<(Operand, BlockId)> {
    let Terminator::Branch { condition, nonzero, zero } = frame.function.blocks[block.0 as usize].terminator else {
        return None;
    };
    let Some(statement) = statement else { return Some((condition, nonzero)) };
    let &Instruction::Assign { target, value: Expression::Compare(comparison, left, right) } = statement else {
        return None;
    };
    let pointer = match (left, right) {
        _ if condition != Operand::Variable(target) => return None,
        (own, Operand::Constant { value: 0, .. }) | (Operand::Constant { value: 0, .. }, own) => own,
        _ => return None,
    };
    match comparison {
        Comparison::Equal => Some((pointer, zero)),
        Comparison::NotEqual => Some((pointer, nonzero)),
        _ => None,
    }
}

pub fn note(
    context: &Context,
    frame: &Frame,
    block: BlockId,
    (pointer, otherwise): (Operand, BlockId),
    path: &mut Path,
) {
    let (terms, value) = (context.terms, frame.value(context, &path.state, pointer));
    let range = path.state.known(context).range(value.form());
    let may_be_null = range.high == 0 || (range.low == 0 && terms.traits(value.base).has(Traits::ENTRY));
    if frame.size(terms, pointer) == terms.pointer_bits / 8 && may_be_null {
        let tests = &mut path.history.circumstances.null_tests;
        tests.drain(..(tests.len() + 1).saturating_sub(limits::NULL_TESTS));
        tests.push(NullTest { pointer: value.base, block, otherwise, is_handled: false });
    }
}

/// Whether the function looks like one that reports a failure and does not come back, such as that behind a test's check.
pub fn is_handler(environment: &Environment, id: SymbolId) -> bool {
    let stops = |callee| {
        let entry = environment.entry(callee);
        !entry.may_return && entry.primitive != Some(Primitive::AssertFail)
    };
    !environment.entry(id).symbol.is_model
        && environment.code(id).is_some_and(|code| code.0.result_size == 0)
        && environment.called(id).any(stops)
}

/// The test of a pointer that the function also uses where the test has found it not to be null.
pub fn contradicted(function: &Function, path: &Path, pointer: Base, used: Place) -> Option<Place> {
    let test = path.history.circumstances.null_tests.iter().find(|test| test.pointer == pointer)?;
    let (mut pending, mut seen) = (vec![test.otherwise], BTreeSet::from([test.block, test.otherwise]));
    while let Some(block) = pending.pop() {
        let code = &function.blocks[block.0 as usize];
        if code.statements.iter().any(|statement| statement.site == used.site) {
            return Some(Place { site: function.blocks[test.block.0 as usize].site, ..used });
        }
        pending.extend(code.terminator.successors().into_iter().filter(|&next| seen.insert(next)));
    }
    None
}
