//! The primitives that measure, compare, search and format text.

mod compare;
mod find;
mod sources;
mod wide;

use self::compare::Comparison;
pub use self::sources::{note_byte, note_copy, unknown_data};
pub use self::wide::count_elements;
use super::call::{Call, between};
use super::formats;
use crate::biabduction::{Context, Outcome, Purpose};
use crate::logic::{Atom, Form, Origin};
use crate::path::{Path, Question};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Length,
    Elements,
    FillWide,
    Read,
    WriteString,
    Compare(Comparison),
    Equal,
    Find { is_backward: bool },
    Search,
    Format(formats::Operation),
}

impl Operation {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "strlen" | "__besom_string_length" => Self::Length,
            "__besom_elements" => Self::Elements,
            "__besom_fill_wide" => Self::FillWide,
            "__besom_read" => Self::Read,
            "__besom_write_string" => Self::WriteString,
            "__besom_compare" => Self::Compare(Comparison::Bytes),
            "__besom_compare_strings" => Self::Compare(Comparison::Strings),
            "__besom_compare_folded" => Self::Compare(Comparison::Folded),
            "__besom_equal_strings" => Self::Equal,
            "__besom_find" => Self::Find { is_backward: false },
            "__besom_find_last" => Self::Find { is_backward: true },
            "__besom_search" => Self::Search,
            _ => Self::Format(formats::Operation::named(name)?),
        })
    }

    pub fn arity(self) -> usize {
        match self {
            Self::Length => 1,
            Self::Read | Self::WriteString => 2,
            Self::Format(operation) => operation.arity(),
            _ => 3,
        }
    }
}

pub fn run(context: &Context, path: &mut Path, operation: Operation, call: &Call) -> Outcome<Option<Form>> {
    let (terms, given, state) = (context.terms, &call.given, &mut path.state);
    Ok(Some(match operation {
        Operation::Length => {
            let length = state.string_length(context, given.pointer(0, call.is_named), given.limit(state, 1))?;
            sources::note_read(context, path, given.values[0]);
            let is_new =
                |atom: &Atom| terms.origin(*atom) == Some(Origin::Abstract) && !path.history.estimates.has(*atom);
            let estimate =
                terms.sole(length.base).filter(is_new).zip(sources::delivered(context, path, given.values[0]));
            path.history.estimates.extend(estimate);
            length
        }
        Operation::Elements => {
            let (stride, limit) = (given.size(state, 1).constant.max(1), given.limit(state, 2));
            let count = count_elements(context, state, given.pointer(0, false), stride, limit)?;
            call.is_trusted.set(call.is_trusted.get() || count.is_none());
            count.unwrap_or(Form::of(-1))
        }
        Operation::FillWide => {
            wide::fill(context, state, given.pointer(0, false), given.values[1], given.size(state, 2))?;
            return Ok(None);
        }
        Operation::Read => {
            state.inspect(context, given.pointer(0, false), given.size(state, 1), Purpose::Read)?;
            sources::note_read(context, path, given.values[0]);
            return Ok(None);
        }
        Operation::WriteString => {
            state.write_string(context, given.pointer(0, false), given.size(state, 1))?;
            return Ok(None);
        }
        Operation::Compare(how) => {
            let pointers = [given.pointer(0, false), given.pointer(1, false)];
            let limit = if how == Comparison::Bytes { Some(given.size(state, 2)) } else { given.limit(state, 2) };
            let order = compare::order(context, state, pointers, limit, how)?;
            let source = pointers.iter().find_map(|&pointer| unknown_data(context, path, pointer));
            let constant = pointers.into_iter().find(|&pointer| context.literal_length(pointer).is_some());
            path.history.estimates.add(terms.sole(order.base).zip(source), Question::Comparison(constant));
            order
        }
        Operation::Equal => {
            let (pointers, limit) = ([given.pointer(0, false), given.pointer(1, false)], given.limit(state, 2));
            compare::equate_lengths(context, state, pointers, limit)?;
            return Ok(None);
        }
        Operation::Find { .. } | Operation::Search => {
            let (start, count) = (given.pointer(0, false), given.size(state, 1));
            let byte = state.known(context).simplify_term(terms.substring(given.values[2], 0, 1));
            let (first, last) = match operation {
                Operation::Find { is_backward } => find::places(context, state, start, count, byte, is_backward),
                _ => find::search(context, path, start, count, byte)?,
            };
            let place = between(context, &mut path.state, Origin::Abstract, first, last)?;
            path.history.estimates.add(terms.sole(place.base).zip(path.history.reads_unknown), Question::Search(byte));
            place
        }
        Operation::Format(operation) => formats::run(context, path, operation, call)?,
    }))
}
