//! The precondition of a path: its guards and demands, in the order in which they arose.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::{Clobber, Location, Part};
use crate::ir::SymbolId;
use crate::logic::{Atom, Base, Fact, Family, Form, RegionId, Rewriter, Term, Terms, Trail};
use crate::results::FaultKind;

/// Code that adds to the `int` that `vsnprintf` returns is wrong near `INT_MAX`, so its callers must stay below this.
pub const SHORT_OUTPUT: i128 = 1 << 30;

/// What is done with a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Purpose {
    Read,
    /// Read, and put elsewhere without a name for its contents.
    Copy,
    Write,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Demand {
    /// A branch condition that selects the case.
    Guard(Fact),
    /// A condition without which the function would fail in this way.
    Assert(Fact, FaultKind),
    /// A cell, and the name of its value.
    Cell { at: Location, value: Term },
    /// Valid bytes; none if the size is not positive.
    Range { at: Location, size: Form, purpose: Purpose },
    /// A C string, and the name of its length.
    Text { at: Location, length: Atom },
    /// A `printf` format and its arguments, which fit it. A short output cannot overflow a sum of lengths.
    Format { format: Term, arguments: Term, is_short: bool },
    /// Null, or the start of a live block on the heap that this family can release.
    Freeable(Location, Family),
    /// The start of a block of just this size.
    Whole { at: Location, size: Form },
    /// A pointer that goes to code without a body, and so must not dangle.
    Passed(Term),
    /// A function pointer whose target was taken to be unknown. One that is tested before its call may be null.
    /// That of a hook may be its default.
    UnknownTarget { pointer: Term, is_tested: bool, default: Option<SymbolId> },
    /// A value that was taken to be no pointer.
    Offset(Base),
    /// Two pointers that are subtracted.
    SameBlock(Base, Base),
    /// Pointer arithmetic that must not leave its block.
    Inside { from: Location, to: Location },
    /// A list that starts with this value. If it is doubly linked, `last` is where a back link from its end would point.
    List { start: Term, region: RegionId, end: Term, previous: Option<Term>, last: Option<Term> },
    /// What holds of each object of a region.
    Node(RegionId, Part),
    /// A call of code without a body, by the name of its `UnseenCall`.
    Unseen { call: u32, by: Clobber, is_unproved: bool },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Need {
    pub demand: Demand,
    /// The demand counts only if this pointer is not null.
    pub gate: Option<Term>,
    /// False if the demand asks for more than the path may need, so that refuting it shows no fault.
    pub exact: bool,
    /// The statement that raised it.
    pub trail: Option<Trail>,
}

struct Entry {
    need: Need,
    earlier: Precondition,
    length: usize,
}

/// Paths share what they learned before they parted.
#[derive(Clone, Default)]
pub struct Precondition(Option<Rc<Entry>>);

impl Location {
    pub fn rewritten(self, rewriter: &mut Rewriter) -> Self {
        Self { root: rewriter.root(self.root), offset: rewriter.form(self.offset) }
    }
}

impl Demand {
    pub fn location(self) -> Option<Location> {
        match self {
            Self::Cell { at, .. }
            | Self::Range { at, .. }
            | Self::Text { at, .. }
            | Self::Freeable(at, _)
            | Self::Whole { at, .. } => Some(at),
            _ => None,
        }
    }

    pub fn bases(self) -> impl Iterator<Item = Base> {
        let own = match self {
            Self::Guard(fact) | Self::Assert(fact, _) => fact.base,
            Self::Cell { value: term, .. } | Self::Passed(term) | Self::UnknownTarget { pointer: term, .. } => {
                term.base
            }
            Self::List { start: term, .. } | Self::Format { format: term, .. } => term.base,
            Self::Offset(root) | Self::SameBlock(root, _) | Self::Inside { from: Location { root, .. }, .. } => root,
            Self::Range { size, .. } | Self::Whole { size, .. } => size.base,
            Self::Text { .. } | Self::Freeable(..) | Self::Node(..) | Self::Unseen { .. } => Base::EMPTY,
        };
        self.location().into_iter().flat_map(|at| [at.root, at.offset.base]).chain([own])
    }
}

impl Need {
    pub fn guard(fact: Fact) -> Self {
        Self { demand: Demand::Guard(fact), gate: None, exact: true, trail: None }
    }

    /// Whether it is a guard that selects only callers for which the pointer is not null.
    pub fn excludes_null(&self, pointer: Base) -> bool {
        matches!(self.demand, Demand::Guard(fact) if fact.base == pointer && fact.range.contains(0) != fact.inside)
    }

    /// Whether `other` asks for nothing more.
    pub fn covers(&self, other: &Self) -> bool {
        self.demand == other.demand && (self.gate.is_none() || self.gate == other.gate)
    }
}

impl Precondition {
    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |entry| entry.length)
    }

    pub fn push(&mut self, need: Need) {
        let length = self.len() + 1;
        *self = Self(Some(Rc::new(Entry { need, earlier: std::mem::take(self), length })));
    }

    pub fn latest_first(&self) -> impl Iterator<Item = &Need> {
        std::iter::successors(self.0.as_deref(), |entry| entry.earlier.0.as_deref()).map(|entry| &entry.need)
    }

    pub fn excludes_null(&self, pointer: Base) -> bool {
        self.latest_first().any(|need| need.excludes_null(pointer))
    }

    /// What follows the first `skipped`, in order.
    pub fn after(&self, skipped: usize) -> Vec<&Need> {
        let mut needs: Vec<_> = self.latest_first().take(self.len() - skipped).collect();
        needs.reverse();
        needs
    }

    /// Whether it has all of `earlier`, for every caller that `earlier` selects.
    pub fn carries(&self, terms: &Terms, earlier: &Self) -> bool {
        let selects = |need: &Need| matches!(need.demand, Demand::Guard(fact) if terms.is_rigid(fact.base));
        self.shared(earlier).len() == earlier.len()
            && !self.latest_first().take(self.len() - earlier.len()).any(selects)
    }

    /// Whether more than guards follow the first `skipped`.
    pub fn demands_after(&self, skipped: usize) -> bool {
        self.latest_first().take(self.len() - skipped).any(|need| !matches!(need.demand, Demand::Guard(_)))
    }

    /// What both learned before they parted.
    pub fn shared(&self, other: &Self) -> Self {
        let (mut left, mut right) = (self, other);
        while let (Some(first), Some(second)) = (&left.0, &right.0) {
            if Rc::ptr_eq(first, second) {
                return left.clone();
            }
            if first.length >= second.length {
                left = &first.earlier;
            } else {
                right = &second.earlier;
            }
        }
        Self(None)
    }
}
