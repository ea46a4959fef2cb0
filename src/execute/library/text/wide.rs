//! Arrays that end with an element of 0, such as wide strings and tables of options.

use crate::biabduction::{Context, Demand, Interrupt, Location, Outcome, Purpose, State};
use crate::execute::library::between;
use crate::limits;
use crate::limits::SCANNED_BYTES;
use crate::logic::{Cell, Content, Form, Origin, Storage, Term};
use crate::results::{Access, FaultKind, Reason};

/// The number of elements before the first that starts with 0, or `limit` if that is less. `None` if others provide
/// the array: no precondition can describe it, so it is taken on trust.
pub fn count_elements(
    context: &Context,
    state: &mut State,
    address: Term,
    stride: i128,
    limit: Option<Form>,
) -> Outcome<Option<Form>> {
    let (terms, unit) = (context.terms, stride.min(context.terms.pointer_bytes()));
    let mut count = 0;
    let at = loop {
        if limit.is_some_and(|limit| state.known(context).at_most(limit, Form::of(count))) {
            return Ok(limit);
        }
        let at = match (state.access(context, address.plus(count * stride), Form::of(unit), Access::Read), limit) {
            (Err(Interrupt::Fault(_)), Some(limit))
                if state.settle(context, terms.at_most(limit, Form::of(count)))? =>
            {
                return Ok(Some(limit));
            }
            (at, _) => at?,
        };
        let bytes: Option<Vec<Term>> = (0..unit).map(|index| state.known_byte(context, at.plus(index))).collect();
        let Some(value) = bytes.and_then(|bytes| bytes.into_iter().reduce(|low, high| terms.concatenate(low, high)))
        else {
            break at;
        };
        let is_zero = state.known(context).is_zero(value);
        if state.known(context).holds(is_zero) {
            return Ok(Some(match limit {
                Some(limit) if !state.settle(context, terms.at_most(Form::of(count), limit))? => limit,
                _ => Form::of(count),
            }));
        }
        if count * stride >= SCANNED_BYTES || !state.known(context).holds(is_zero.negated()) {
            break at;
        }
        count += 1;
    };
    let bytes = |count| terms.combine(Form::ZERO, stride, count);
    let fitting = limit.map(bytes).filter(|&size| state.has_room(context, address, size));
    let before =
        terminator(context, state, at, stride, unit).map(|end| terms.subtract(end, at.offset).plus(count * stride));
    let Some(most) = before.or(fitting) else { return trust(context, state, at, unit).map(|()| None) };
    state.inspect(context, address, if before.is_some() { most.plus(unit) } else { most }, Purpose::Read)?;
    let (least, highest) = if limit.is_some() { (0, limit) } else { (count, None) };
    let length = between(context, state, Origin::Abstract, Form::of(least), highest.unwrap_or(most))?;
    state.add_fact(context, terms.at_most(bytes(length), most))?;
    Ok(Some(length))
}

/// `wmemset`. Only a short run is kept element by element.
pub fn fill(context: &Context, state: &mut State, to: Term, element: Term, count: Form) -> Outcome {
    let is_zero = state.known(context).holds(state.known(context).is_zero(element));
    let size = context.terms.combine(Form::ZERO, element.bytes(), count);
    state.fill(context, to, size, if is_zero { Content::zero() } else { Content::ABSTRACT })?;
    let kept = count.value().filter(|&count| count <= limits::WIDE_CHARACTERS && !is_zero).unwrap_or(0);
    (0..kept).try_for_each(|index| state.store(context, to.plus(index * element.bytes()), element))
}

/// The offset of some element at or after `at` that is known to be 0.
fn terminator(context: &Context, state: &State, at: Location, stride: i128, unit: i128) -> Option<Form> {
    let (terms, known, object) = (context.terms, state.known(context), state.object(at.root));
    let is_zero = |content: Content| content.term().is_some_and(|value| known.simplify_term(value).value() == Some(0));
    let end = |cell: &Cell| terms.add(cell.offset, cell.size);
    let zeroed = object.cells().filter(|cell| is_zero(cell.content) && known.at_most(Form::of(unit), cell.size));
    let untouched = object.size.filter(|size| {
        is_zero(object.background) && object.cells().all(|cell| known.at_most(end(cell), size.plus(-unit)))
    });
    zeroed.map(end).chain(untouched).map(|end| end.plus(-unit)).find(|&offset| {
        let distance = terms.subtract(offset, at.offset);
        let mut factors = terms.parts(distance.base).iter().map(|part| part.1).chain([distance.constant]);
        known.at_most(Form::ZERO, distance) && factors.all(|factor| factor % stride == 0)
    })
}

fn trust(context: &Context, state: &mut State, at: Location, unit: i128) -> Outcome {
    let object = state.object(at.root);
    let is_provided =
        matches!(object.background, Content::Entry | Content::Unnamed(Origin::Assumed(_) | Origin::Foreign));
    if !is_provided || state.may_have_overwritten_text(context, at) {
        return Err(Interrupt::GiveUp(Reason::PossibleFault(FaultKind::OutOfBounds)));
    }
    if object.storage == Storage::Entry {
        // This stands for the whole block, so a caller that knows the block runs the function in place.
        let whole = Location { offset: Form::ZERO, ..at };
        state.learn(context, Demand::Range { at: whole, size: Form::ZERO, purpose: Purpose::Copy }, Access::Read, true);
    }
    state.inspect(context, at.address(context.terms), Form::of(unit), Purpose::Read).map(drop)
}
