//! The library functions that are basic statements, and the primitives that models are written over.

use super::library::aids::Aid;
use super::library::text;
use crate::ir::{Definition, Symbol};
use crate::logic::Origin;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Allocator {
    Malloc,
    Calloc,
    Realloc,
    /// What models allocate with.
    Primitive {
        may_fail: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Allocate(Allocator),
    Free,
    Unmap,
    SetFamily,
    LibraryString,
    GivenString,
    FirstLookup,
    CallAtExit,
    CallAnyTime,
    Borrow,
    Shuffle,
    Exit,
    Copy {
        may_overlap: bool,
    },
    Fill,
    Text(text::Operation),
    Aid(Aid),
    Random,
    Nondeterministic,
    Assume,
    AssertFail,
    Between(Origin),
    Write,
    Keep,
    Clobber,
    Use,
    Foreign,
    Unsupported,
    /// These say what a model does with a descriptor, for whoever follows them.
    Opened,
    Closed,
    Replaced,
}

impl Primitive {
    pub fn of(symbol: &Symbol) -> Option<Self> {
        if symbol.definition != Definition::Declared || symbol.is_namesake {
            return None;
        }
        Some(match symbol.name.as_str() {
            "malloc" => Self::Allocate(Allocator::Malloc),
            "calloc" => Self::Allocate(Allocator::Calloc),
            "realloc" | "__besom_reallocate" => Self::Allocate(Allocator::Realloc),
            "free" | "__besom_release" => Self::Free,
            "__besom_unmap" => Self::Unmap,
            "__besom_set_family" => Self::SetFamily,
            "__besom_library_string" => Self::LibraryString,
            "__besom_given_string" => Self::GivenString,
            "__besom_is_first_lookup" => Self::FirstLookup,
            "__besom_call_at_exit" => Self::CallAtExit,
            "__besom_call_any_time" => Self::CallAnyTime,
            "__besom_borrow" => Self::Borrow,
            "__besom_shuffle" => Self::Shuffle,
            "exit" | "_exit" | "_Exit" | "quick_exit" | "abort" => Self::Exit,
            "memcpy" => Self::Copy { may_overlap: false },
            "memmove" => Self::Copy { may_overlap: true },
            "memset" => Self::Fill,
            "rand" => Self::Random,
            "__assert_fail" | "__assert_func" | "__assert_rtn" | "__assert" => Self::AssertFail,
            "__VERIFIER_assume" => Self::Assume,
            "__besom_allocate" => Self::Allocate(Allocator::Primitive { may_fail: true }),
            "__besom_allocate_surely" => Self::Allocate(Allocator::Primitive { may_fail: false }),
            "__besom_between" => Self::Between(Origin::Choice),
            "__besom_estimate" => Self::Between(Origin::Abstract),
            "__besom_write" => Self::Write,
            "__besom_keep" => Self::Keep,
            "__besom_clobber" => Self::Clobber,
            "__besom_use" => Self::Use,
            "__besom_foreign" => Self::Foreign,
            "__besom_unsupported" => Self::Unsupported,
            "__besom_opened" => Self::Opened,
            "__besom_closed" => Self::Closed,
            "__besom_replaced" => Self::Replaced,
            name if name.starts_with("__VERIFIER_nondet_") => Self::Nondeterministic,
            name => text::Operation::named(name).map(Self::Text).or(Aid::named(name).map(Self::Aid))?,
        })
    }

    pub fn arity(self) -> usize {
        match self {
            Self::Random | Self::Nondeterministic | Self::AssertFail | Self::Foreign | Self::Exit => 0,
            Self::Allocate(Allocator::Malloc)
            | Self::LibraryString
            | Self::GivenString
            | Self::FirstLookup
            | Self::CallAtExit
            | Self::CallAnyTime
            | Self::Borrow
            | Self::Free
            | Self::Assume
            | Self::Keep
            | Self::Clobber
            | Self::Use
            | Self::Opened
            | Self::Closed
            | Self::Replaced
            | Self::Unsupported => 1,
            Self::Allocate(Allocator::Primitive { .. }) | Self::Unmap | Self::Copy { .. } | Self::Fill => 3,
            Self::Text(operation) => operation.arity(),
            Self::Aid(aid) => aid.arity(),
            _ => 2,
        }
    }
}
