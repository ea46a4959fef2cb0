//! The names of the kinds of finding.

use std::fmt;
use std::str::FromStr;

use serde::Serializer;

use crate::results::FaultKind;

impl FaultKind {
    pub const ALL: [Self; 15] = [
        Self::NullDereference,
        Self::UseAfterFree,
        Self::UseAfterScope,
        Self::DoubleFree,
        Self::InvalidFree,
        Self::OutOfBounds,
        Self::UninitializedPointer,
        Self::MemoryLeak,
        Self::UncheckedAllocation,
        Self::OverlappingCopy,
        Self::AssertionFailure,
        Self::ZeroSizeAllocation,
        Self::InvalidPointerArithmetic,
        Self::ResourceLeak,
        Self::DanglingPointer,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::NullDereference => "null-dereference",
            Self::UseAfterFree => "use-after-free",
            Self::UseAfterScope => "use-after-scope",
            Self::DoubleFree => "double-free",
            Self::InvalidFree => "invalid-free",
            Self::OutOfBounds => "out-of-bounds",
            Self::UninitializedPointer => "uninitialized-pointer",
            Self::MemoryLeak => "memory-leak",
            Self::UncheckedAllocation => "unchecked-allocation",
            Self::OverlappingCopy => "overlapping-copy",
            Self::AssertionFailure => "assertion-failure",
            Self::ZeroSizeAllocation => "zero-size-allocation",
            Self::InvalidPointerArithmetic => "invalid-pointer-arithmetic",
            Self::ResourceLeak => "resource-leak",
            Self::DanglingPointer => "dangling-pointer",
        }
    }
}

impl fmt::Display for FaultKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

#[derive(Debug, thiserror::Error)]
#[error("`{given}` is not a kind of finding; the nearest is `{nearest}`")]
pub struct UnknownKind {
    given: String,
    nearest: FaultKind,
}

impl FromStr for FaultKind {
    type Err = UnknownKind;

    fn from_str(given: &str) -> Result<Self, UnknownKind> {
        let likeness = |kind: Self| strsim::sorensen_dice(given, kind.name());
        let closer = |best, kind| if likeness(kind) > likeness(best) { kind } else { best };
        let nearest = Self::ALL.into_iter().fold(Self::NullDereference, closer);
        if nearest.name() == given { Ok(nearest) } else { Err(UnknownKind { given: given.into(), nearest }) }
    }
}

pub fn serialize<S: Serializer>(kind: &FaultKind, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(kind.name())
}
