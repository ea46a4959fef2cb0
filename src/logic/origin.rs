//! Where values come from.

use serde::{Deserialize, Serialize};

use crate::ir::SymbolId;
use crate::results::{Assumption, Place};

/// A set of alike objects of the precondition: the nodes of one list, or what one field of them points at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RegionId(pub u32);

/// Where a variable's value comes from, which decides who controls it and whether it is evidence of a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Origin {
    Parameter(u32),
    /// Read from the caller's memory, as it was on entry.
    Entry,
    Symbol(SymbolId),
    /// The address of a block that the function made.
    Block,
    /// Read from a list of the precondition. What it points at belongs to the region.
    Inner(RegionId),
    /// Every value is possible, and no caller controls it.
    Choice,
    /// The same, and delivered by this library function. What the other end really sends is not known.
    Input(SymbolId),
    /// Returned or written by code without a body.
    Assumed(Assumption),
    /// A pointer into a library's own memory.
    Foreign,
    /// The address of one of several string constants.
    Literal,
    /// Stands for a value that was not kept.
    Abstract,
    /// Of a variable or block that came into being at this place.
    Unwritten(Option<Place>),
    /// The null that an allocation returned.
    FailedAllocation(Place),
    /// A null that a callee gave only because of a test of its own on entry values.
    LatentNull,
}

/// What occurs anywhere inside a base.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traits(u8);

impl Origin {
    /// Whether each value really occurs, whatever the caller does.
    pub fn is_free(self) -> bool {
        matches!(self, Self::Choice | Self::Input(_))
    }
}

impl Traits {
    /// A parameter or an entry value.
    pub const ENTRY: Self = Self(1);
    /// Something that is not fixed on entry.
    pub const LOCAL: Self = Self(2);
    /// The address of a block that the function made.
    pub const BLOCK: Self = Self(4);
    pub const ASSUMED: Self = Self(8);
    pub const ABSTRACT: Self = Self(16);
    /// An atom that is not a variable.
    pub const COMPOUND: Self = Self(32);
    pub const INNER: Self = Self(64);
    pub const UNWRITTEN: Self = Self(128);

    pub fn has(self, any: Self) -> bool {
        self.0 & any.0 != 0
    }

    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) fn of(origin: Origin) -> Self {
        match origin {
            Origin::Parameter(_) | Origin::Entry => Self::ENTRY,
            Origin::Symbol(_) => Self::default(),
            Origin::Block => Self::LOCAL.or(Self::BLOCK),
            Origin::Inner(_) => Self::LOCAL.or(Self::INNER),
            Origin::Assumed(_) | Origin::Foreign => Self::LOCAL.or(Self::ASSUMED),
            Origin::Abstract => Self::LOCAL.or(Self::ABSTRACT),
            Origin::Unwritten(_) => Self::LOCAL.or(Self::UNWRITTEN),
            Origin::Choice | Origin::Input(_) | Origin::Literal | Origin::FailedAllocation(_) | Origin::LatentNull => {
                Self::LOCAL
            }
        }
    }
}
