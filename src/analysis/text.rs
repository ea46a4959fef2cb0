//! The primitives that measure, compare, search and format text.

use std::cell::Cell;

use super::formats::{self, Direction};
use super::path::Path;
use super::primitives::{Arguments, between};
use crate::biabduction::{Context, Outcome, Purpose, SCANNED_BYTES, State};
use crate::ir::SymbolId;
use crate::logic::{Content, Form, Origin, Term};
use crate::results::{Access, Assumption};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Length,
    Read,
    WriteString,
    Compare { stops_at_zero: bool },
    Find { is_backward: bool },
    Format(Direction),
}

impl Operation {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "strlen" | "__besom_string_length" => Self::Length,
            "__besom_read" => Self::Read,
            "__besom_write_string" => Self::WriteString,
            "__besom_compare" => Self::Compare { stops_at_zero: false },
            "__besom_compare_strings" => Self::Compare { stops_at_zero: true },
            "__besom_find" => Self::Find { is_backward: false },
            "__besom_find_last" => Self::Find { is_backward: true },
            "__besom_format" => Self::Format(Direction::Print),
            "__besom_scan" => Self::Format(Direction::Scan),
            _ => return None,
        })
    }

    pub fn arity(self) -> usize {
        match self {
            Self::Length => 1,
            Self::Compare { .. } | Self::Find { .. } => 3,
            _ => 2,
        }
    }
}

pub struct Call<'a> {
    pub given: Arguments<'a>,
    /// The library function that the program called.
    pub model: SymbolId,
    /// Whether the program called the primitive itself, so that a fault can name the argument.
    pub is_named: bool,
    pub is_result_used: bool,
    /// Set if something was taken on trust, which makes the model an assumption.
    pub is_trusted: &'a Cell<bool>,
}

pub fn run(context: &Context, path: &mut Path, operation: Operation, call: &Call) -> Outcome<Option<Form>> {
    let (terms, given, state) = (context.terms, &call.given, &mut path.state);
    Ok(Some(match operation {
        Operation::Length => {
            let length = state.string_length(context, given.pointer(0, call.is_named), given.limit(state, 1))?;
            path.history.reads_unknown = path.history.reads_unknown.or(unknown_data(context, state, given.values[0]));
            length
        }
        Operation::Read => {
            state.inspect(context, given.pointer(0, false), given.size(state, 1), Purpose::Read)?;
            path.history.reads_unknown = path.history.reads_unknown.or(unknown_data(context, state, given.values[0]));
            return Ok(None);
        }
        Operation::WriteString => {
            state.write_string(context, given.pointer(0, false), given.size(state, 1))?;
            return Ok(None);
        }
        Operation::Compare { stops_at_zero } => {
            let pointers = [given.pointer(0, false), given.pointer(1, false)];
            let limit = if stops_at_zero { given.limit(state, 2) } else { Some(given.size(state, 2)) };
            let order = compare(context, state, pointers, limit, stops_at_zero)?;
            let source = pointers.iter().find_map(|&pointer| unknown_data(context, state, pointer));
            path.history.open_estimates.extend(terms.sole(order.base).zip(source));
            order
        }
        Operation::Find { is_backward } => {
            state.pinned(context, given.values[1])?;
            let (start, count) = (given.pointer(0, false), given.size(state, 1));
            let byte = state.known(context).simplify_term(terms.substring(given.values[2], 0, 1));
            let (first, last) = find(context, state, start, count, byte, is_backward);
            let place = between(context, state, Origin::Abstract, first, last)?;
            path.history.open_estimates.extend(terms.sole(place.base).zip(path.history.reads_unknown));
            place
        }
        Operation::Format(direction) => {
            let trust = Assumption::Function(call.model);
            let length = formats::check(context, path, direction, given.pointer(0, false), given.values[1], trust)?;
            call.is_trusted.set(length.is_none());
            if length.is_some() {
                return Ok(length);
            }
            let state = &mut path.state;
            let is_short =
                call.is_result_used && formats::leave_to_caller(context, state, given.values[0], given.values[1]);
            let longest = if is_short { formats::SHORT_OUTPUT } else { i32::MAX.into() };
            between(context, state, Origin::Abstract, Form::ZERO, Form::of(longest))?
        }
    }))
}

/// The pointer's root, if the bytes there come from outside the function, rather than having been forgotten.
fn unknown_data(context: &Context, state: &State, pointer: Term) -> Option<crate::logic::Base> {
    let is_outside = |content| {
        matches!(
            content,
            Content::Entry | Content::Unnamed(Origin::Assumed(_) | Origin::Foreign | Origin::Choice | Origin::Input(_))
        )
    };
    let root = state.root_of(context.terms, pointer.base)?;
    let object = state.heap.object(root)?;
    (is_outside(object.background) || object.cells().any(|cell| is_outside(cell.content))).then_some(root)
}

fn compare(
    context: &Context,
    state: &mut State,
    pointers: [Term; 2],
    limit: Option<Form>,
    stops_at_zero: bool,
) -> Outcome<Form> {
    for pointer in pointers {
        match limit {
            Some(size) if !stops_at_zero => _ = state.inspect(context, pointer, size, Purpose::Read)?,
            // With a limit, the other string may end the comparison before this one's end is looked for.
            _ => {
                _ = state.string_length(
                    context,
                    pointer,
                    limit.filter(|limit| limit.value().is_some_and(|limit| limit > 0)),
                )?
            }
        }
    }
    let places = pointers.map(|pointer| state.locate(context, pointer, Access::Read).ok());
    let count = limit.map_or(Some(i128::MAX), |limit| state.known(context).simplify(limit).value());
    for index in 0..count.unwrap_or(0).min(SCANNED_BYTES) {
        let [Some(left), Some(right)] = places.map(|at| state.known_byte(context, at?.plus(index))?.value()) else {
            break;
        };
        if left != right {
            let range = if left < right { (-255, -1) } else { (1, 255) };
            return between(context, state, Origin::Choice, Form::of(range.0), Form::of(range.1));
        }
        if (stops_at_zero && left == 0) || Some(index + 1) == count {
            return Ok(Form::ZERO);
        }
    }
    // A caller may know the bytes, so a branch on the result is no sure path.
    between(
        context,
        state,
        if count == Some(0) { return Ok(Form::ZERO) } else { Origin::Abstract },
        Form::of(-255),
        Form::of(255),
    )
}

/// The indices at which a search may find the byte, as far as the known bytes tell. -1 stands for none.
fn find(context: &Context, state: &State, start: Term, count: Form, byte: Term, is_backward: bool) -> (Form, Form) {
    let (known, start) = (state.known(context), state.locate(context, start, Access::Read).ok());
    let byte_at = |index| known.simplify_term(state.known_byte(context, start?.plus(index))?).value();
    let prefix: Vec<u64> = (0..known.range(count).low.min(SCANNED_BYTES)).map_while(byte_at).collect();
    let is_whole = count.value() == Some(prefix.len() as i128) && byte.value().is_some();
    let mut matches = (0..).zip(prefix).filter(|entry| Some(entry.1) == byte.value()).map(|entry| Form::of(entry.0));
    match if is_backward { matches.last() } else { matches.next() } {
        Some(index) if is_whole || !is_backward => (index, index),
        None if is_whole => (Form::of(-1), Form::of(-1)),
        index => (index.unwrap_or(Form::of(-1)), count.plus(-1)),
    }
}
