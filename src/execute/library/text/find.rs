//! `memchr` and `memrchr`.

use super::sources::{note_read, unknown_data};
use crate::biabduction::{Context, Interrupt, Outcome, Purpose, State};
use crate::limits::SCANNED_BYTES;
use crate::logic::{Form, Term};
use crate::path::Path;
use crate::results::{Access, FaultKind};

/// The first and the last index at which the byte may be found, as far as the known bytes tell. -1 stands for none.
pub fn places(
    context: &Context,
    state: &State,
    start: Term,
    count: Form,
    byte: Term,
    is_backward: bool,
) -> (Form, Form) {
    let (none, last) = (Form::of(-1), count.plus(-1));
    let bytes = known_bytes(context, state, start, state.known(context).range(count).low);
    let Some(byte) = byte.value() else { return (none, last) };
    let is_whole = count.value() == Some(bytes.len() as i128);
    let index = |position: Option<usize>| position.map(|position| Form::of(position as i128));
    let (matches, may_match) =
        (|own: &Option<u64>| *own == Some(byte), |own: &Option<u64>| own.is_none_or(|own| own == byte));
    let (first_possible, last_possible) =
        (index(bytes.iter().position(may_match)), index(bytes.iter().rposition(may_match)));
    let last = if is_whole { last_possible.unwrap_or(none) } else { last };
    if is_backward {
        return (index(bytes.iter().rposition(matches)).unwrap_or(none), last);
    }
    first_possible.zip(index(bytes.iter().position(matches))).unwrap_or((none, last))
}

/// Searches forward, and demands the bytes up to the first that is known to match.
pub fn search(context: &Context, path: &mut Path, start: Term, count: Form, byte: Term) -> Outcome<(Form, Form)> {
    let state = &mut path.state;
    if state.known(context).at_most(Form::of(1), count) {
        state.reach_live(context, start, Access::Read)?;
    }
    let bytes = known_bytes(context, state, start, state.known(context).range(count).high);
    let stop =
        bytes.iter().position(|&own| own.is_some() && own == byte.value()).map(|index| Form::of(index as i128 + 1));
    let count = match stop {
        Some(stop) if state.settle(context, context.terms.at_most(stop, count))? => stop,
        _ => count,
    };
    let inspected = state.inspect(context, start, count, Purpose::Read);
    // Bytes that were forgotten may well end the search in time.
    if matches!(&inspected, Err(Interrupt::Fault(violation)) if violation.kind == FaultKind::OutOfBounds) {
        path.history.is_speculative |= bytes.contains(&None) && unknown_data(context, path, start).is_none();
    }
    inspected?;
    note_read(context, path, start);
    Ok(places(context, &path.state, start, count, byte, false))
}

/// At most `count` bytes, as far as the block goes.
fn known_bytes(context: &Context, state: &State, start: Term, count: i128) -> Vec<Option<u64>> {
    let (known, Ok(at)) = (state.known(context), state.locate(context, start, Access::Read)) else { return Vec::new() };
    let Some((object, offset)) = state.heap.object(at.root).zip(at.offset.value()) else { return Vec::new() };
    let end = object.size.and_then(Form::value).or(object.fixed.last().map(|cell| cell.end())).unwrap_or(0);
    let byte_at = |index| known.simplify_term(state.known_byte(context, at.plus(index))?).value();
    (0..count.min(end - offset).min(SCANNED_BYTES)).map(byte_at).collect()
}
