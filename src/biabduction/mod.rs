//! The rules of "Low-Level Bi-Abduction", §7, applied one demand at a time.
//!
//! A statement or a contract asks for a cell, a range or a fact. What the state has is matched or split. What it
//! lacks is learned into the precondition, if a caller can provide it. The rest of the state is the frame, and is
//! simply left in place.
//!
//! No rule forks. One that needs a case split returns an [`Interrupt`], having changed nothing that running it
//! again would change twice, and is run again on each case.

mod access;
mod alias;
mod arguments;
mod blocks;
mod context;
mod copy;
mod entail;
mod lists;
mod names;
mod nodes;
mod outside;
mod precondition;
mod pure;
mod read;
mod regions;
mod state;
mod strings;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod write;

pub use access::{Location, require_written};
pub use arguments::holds_given_strings;
pub use context::{Context, GlobalBlock, Globals, Hypothesis};
pub use entail::{Chain, Ends, Piece, Refusal};
pub use names::Source;
pub use nodes::{Footprint, Nodes, Values};
pub use outside::{Clobber, Outside, UnseenCall};
pub use precondition::{Demand, Need, Precondition, Purpose, SHORT_OUTPUT};
pub use read::{clipped, repeated};
pub use regions::{End, Field, ListGuess, Part, Region};
pub use state::{Slot, State, holds_reference, may_point, names_global};
pub use write::{anchored, replace_fixed};

use crate::logic::{Atom, Base, Fact, Form, Term};
use crate::results::{Access, Detail, FaultKind, PointerLoss, Reason};

/// Why a rule did not finish.
#[derive(Clone, Debug)]
pub enum Interrupt {
    /// It depends on whether this holds.
    Split(Fact),
    /// This root is a node of a list that is still folded.
    Unfold(Base),
    /// The path cannot happen, or not from this precondition.
    Infeasible,
    /// The path needs cells to coincide that it has already treated as apart.
    Coincide(Atom, Form),
    Fault(Box<Violation>),
    GiveUp(Reason),
}

/// A demand that the state refutes.
#[derive(Clone, Debug)]
pub struct Violation {
    pub kind: FaultKind,
    pub access: Access,
    /// The object that it concerns.
    pub root: Option<Base>,
    /// The pointer, or the numbers, that it depends on.
    pub culprit: Base,
    pub detail: Detail,
}

pub type Outcome<T = ()> = Result<T, Interrupt>;

impl Violation {
    pub fn new(kind: FaultKind, access: Access, root: Option<Base>) -> Self {
        Self { kind, access, root, culprit: root.unwrap_or(Base::EMPTY), detail: Detail::None }
    }

    fn of_pointer(kind: FaultKind, access: Access, pointer: Term) -> Interrupt {
        Self { culprit: pointer.base, ..Self::new(kind, access, None) }.into()
    }
}

impl From<Violation> for Interrupt {
    fn from(violation: Violation) -> Self {
        Self::Fault(Box::new(violation))
    }
}

impl From<PointerLoss> for Interrupt {
    fn from(loss: PointerLoss) -> Self {
        Self::GiveUp(Reason::Pointer(loss))
    }
}
