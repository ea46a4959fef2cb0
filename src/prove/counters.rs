//! What a loop takes for granted of its counters: that they do not overflow, and that one which must hit its bound does.
//!
//! Where a caller decides these, a refinement asks for them in the precondition. It may ask for more than is needed.

use crate::biabduction::{Context, Outcome, State};
use crate::execute::{Frame, Loop};
use crate::ir::{BinaryOperator, Expression, Operand, Type, VariableId};
use crate::logic::{Form, Node, Range, Rewriter, Sign, Traits};

/// How the source reads the first of these operands that it has a type for.
fn sign(frame: &Frame, operands: [Operand; 3]) -> Option<Sign> {
    operands.into_iter().find_map(|operand| match operand {
        Operand::Variable(variable) => match frame.function.variables[variable.0 as usize].declared {
            Type::Integer { signed, .. } => Some(if signed { Sign::Signed } else { Sign::Unsigned }),
            _ => None,
        },
        _ => None,
    })
}

pub fn avoid_overflow(
    context: &Context,
    frame: &Frame,
    state: &mut State,
    target: VariableId,
    value: &Expression,
) -> Outcome {
    let (terms, bits) = (context.terms, frame.bits(target));
    let (factor, left, right) = match *value {
        Expression::Binary(BinaryOperator::Add, left, right) => (1, left, right),
        Expression::Binary(BinaryOperator::Subtract, left, right) => (-1, left, right),
        _ => return Ok(()),
    };
    let is_kept = frame.size(terms, Operand::Variable(target)) <= 8;
    let Some(sign) = sign(frame, [Operand::Variable(target), left, right]).filter(|_| is_kept) else { return Ok(()) };
    // An unsigned count that goes down may well step past 0 as the loop ends.
    if sign == Sign::Unsigned && (factor < 0 || matches!(right, Operand::Constant { .. })) {
        return Ok(());
    }
    let [left, right] =
        [left, right].map(|operand| state.known(context).reading(frame.value(context, state, operand), sign));
    let (sum, range) = (terms.combine(left, factor, right), sign.range(bits));
    for half in [Range::at_least(range.low), Range::at_most(range.high)] {
        state.ask_for(context, terms.within(sum, half))?;
    }
    Ok(())
}

/// For a loop that ends when its counter equals the bound: the bound is a whole number of steps ahead.
pub fn reach_bound(context: &Context, frame: &Frame, shape: &Loop, state: &mut State) -> Outcome {
    let terms = context.terms;
    let Some(counter) = shape.counter.filter(|counter| counter.must_hit) else { return Ok(()) };
    let Some((start, bound)) = counter.values(context, frame, state) else { return Ok(()) };
    let is_signed = sign(frame, [Operand::Variable(counter.variable); 3]) == Some(Sign::Signed);
    let [start, bound] = [start, bound]
        .map(|value| state.known(context).reading(value, if is_signed { Sign::Signed } else { Sign::Unsigned }));
    let (distance, stride) =
        (terms.combine(Form::ZERO, counter.step.signum(), terms.subtract(bound, start)), counter.step.abs());
    if !terms.is_rigid(distance.base) || !state.ask_for(context, terms.at_most(Form::ZERO, distance))? {
        return Ok(());
    }
    let is_free = |part: &&(_, i128)| {
        part.1.abs() == 1
            && terms.traits(terms.own(part.0)).has(Traits::ENTRY)
            && terms.origin(part.0).is_some()
            && !state.heap.contains(terms.own(part.0))
    };
    let ends = terms.parts(distance.base).iter().filter(is_free).max_by_key(|part| part.1);
    let Some(&(end, times)) = ends.filter(|_| stride > 1) else { return Ok(()) };
    let [whole, divisor] = [distance, Form::of(stride)].map(|form| terms.term(form, terms.pointer_bits));
    // As a plain quotient, since a shift would cancel against the stride.
    let quotient = Node::Binary(BinaryOperator::UnsignedDivide, whole, divisor);
    let steps = terms.own(terms.intern(quotient, Range::new(0, Range::unsigned(whole.bits).high / stride))).into();
    let rest = terms.combine(distance, -stride, steps);
    if state.ask_for(context, terms.same(rest, Form::ZERO))? {
        // The solver does not round, so the variables are given the end in terms of the number of steps.
        let mut rewriter = Rewriter::within(terms);
        rewriter.bind(end, terms.combine(terms.own(end).into(), -times, rest));
        state
            .stack
            .iter_mut()
            .filter(|entry| terms.parts(entry.1.base).iter().any(|part| part.0 == end))
            .for_each(|entry| entry.1 = rewriter.term(entry.1));
    }
    Ok(())
}
