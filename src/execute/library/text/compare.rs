//! `memcmp`, `strncmp` and `strncasecmp`.

use crate::biabduction::{Context, Outcome, Purpose, State};
use crate::execute::library::between;
use crate::execute::library::known_text;
use crate::limits::SCANNED_BYTES;
use crate::logic::{Form, Origin, Range, Term};
use crate::results::Access;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Bytes,
    Strings,
    /// Strings, without regard to case.
    Folded,
}

const LESS: Range = Range::new(i32::MIN as i128, -1);
const GREATER: Range = Range::new(1, i32::MAX as i128);

pub fn order(
    context: &Context,
    state: &mut State,
    pointers: [Term; 2],
    limit: Option<Form>,
    how: Comparison,
) -> Outcome<Form> {
    let range = match limit {
        Some(limit) if state.known(context).at_most(limit, Form::ZERO) => Range::point(0),
        Some(size) if how == Comparison::Bytes => {
            for pointer in pointers {
                state.inspect(context, pointer, size, Purpose::Read)?;
            }
            of_known_bytes(context, state, pointers, limit, how)?.unwrap_or(Range::signed(32))
        }
        _ => of_strings(context, state, pointers, limit, how)?,
    };
    // A caller may know the bytes, so a branch on the result is no sure path.
    between(context, state, Origin::Abstract, Form::of(range.low), Form::of(range.high))
}

fn of_strings(
    context: &Context,
    state: &mut State,
    pointers: [Term; 2],
    limit: Option<Form>,
    how: Comparison,
) -> Outcome<Range> {
    // With a limit the arrays need no terminators, and nothing is read after the first difference.
    if limit.is_some()
        && let Some(range) = of_known_bytes(context, state, pointers, limit, how)?
    {
        return Ok(range);
    }
    let lengths = lengths(context, state, pointers, limit)?;
    if limit.is_none()
        && let Some(range) = of_known_bytes(context, state, pointers, limit, how)?
    {
        return Ok(range);
    }
    let (other, otherwise) = match lengths {
        _ if limit.is_some_and(|limit| !state.known(context).at_most(Form::of(1), limit)) => {
            return Ok(Range::signed(32));
        }
        [Some(Form::ZERO), Some(other)] => (other, LESS),
        [Some(other), Some(Form::ZERO)] => (other, GREATER),
        _ => return Ok(Range::signed(32)),
    };
    Ok(if state.settle(context, context.terms.at_most(other, Form::ZERO))? { Range::point(0) } else { otherwise })
}

fn of_known_bytes(
    context: &Context,
    state: &mut State,
    pointers: [Term; 2],
    limit: Option<Form>,
    how: Comparison,
) -> Outcome<Option<Range>> {
    let places = pointers.map(|pointer| state.reach_live(context, pointer, Access::Read).ok());
    let most = limit.map_or(i128::MAX, |limit| state.known(context).range(limit).high);
    let fold = |byte: u64| if how == Comparison::Folded { (byte as u8).to_ascii_lowercase() } else { byte as u8 };
    for index in 0..most.min(SCANNED_BYTES) {
        let bytes = places.map(|at| state.known_byte(context, at?.plus(index))?.value().map(fold));
        let [Some(left), Some(right)] = bytes else { break };
        if left != right {
            return Ok(Some(match limit {
                Some(limit) if state.settle(context, context.terms.at_most(limit, Form::of(index)))? => Range::point(0),
                _ if left < right => LESS,
                _ => GREATER,
            }));
        }
        if (how != Comparison::Bytes && left == 0) || index + 1 == most {
            return Ok(Some(Range::point(0)));
        }
    }
    Ok(None)
}

/// Demands what the comparison may read. Gives the length of each side that is known to be a string.
fn lengths(
    context: &Context,
    state: &mut State,
    [left, right]: [Term; 2],
    limit: Option<Form>,
) -> Outcome<[Option<Form>; 2]> {
    let mut length = |own: Term, other: Term| {
        let Some(limit) = limit else { return state.string_length(context, own, None).map(Some) };
        // The other side's terminator ends the comparison too.
        let size = known_text(context, state, other).map(|text| Form::of(text.len() as i128 + 1));
        let size = size.filter(|&size| state.known(context).at_most(size, limit) || state.has_room(context, own, size));
        state.inspect_string(context, own, size.unwrap_or(limit))
    };
    Ok([length(left, right)?, length(right, left)?])
}

/// Adds what follows for their lengths if two strings agree up to the limit.
pub fn equate_lengths(context: &Context, state: &mut State, pointers: [Term; 2], limit: Option<Form>) -> Outcome {
    let terms = context.terms;
    let [Some(left), Some(right)] = pointers.map(|pointer| state.settled_length(context, pointer)) else {
        return Ok(());
    };
    for (own, other) in [(left, right), (right, left)] {
        match limit {
            Some(limit) if state.known(context).at_most(limit, own) => {
                state.add_fact(context, terms.at_most(limit, other))?
            }
            Some(limit) if !state.known(context).at_most(own.plus(1), limit) => {}
            _ => return state.add_fact(context, terms.same(own, other)),
        }
    }
    Ok(())
}
