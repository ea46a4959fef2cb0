//! Faults and their traces.

use serde::{Deserialize, Serialize};

use super::{Assumption, Place};
use crate::ir::SymbolId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum FaultKind {
    NullDereference,
    UseAfterFree,
    UseAfterScope,
    DoubleFree,
    InvalidFree,
    OutOfBounds,
    UninitializedPointer,
    MemoryLeak,
    UncheckedAllocation,
    OverlappingCopy,
    AssertionFailure,
    ZeroSizeAllocation,
    InvalidPointerArithmetic,
    ResourceLeak,
    DanglingPointer,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Fault {
    pub kind: FaultKind,
    /// Where the fault becomes certain: the access, the call that leads to it, or the loss of the last reference.
    pub place: Place,
    /// In execution order. The last step is the faulting one, or the loss. No step lies in a model: what happens
    /// there is placed at the call.
    pub trace: Vec<Step>,
    /// What the path rests on. With any of these, the finding is a warning.
    pub doubts: Vec<Doubt>,
    pub detail: Detail,
    /// It is a latent fault of a callee, and the function only makes the state for it.
    pub is_inherited: bool,
}

/// What the kind and the trace do not tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Detail {
    None,
    /// For an access out of bounds, whichever of these are constants: its offset, its size, the block's size.
    Extent([Option<i64>; 3]),
    /// The block comes from an allocator of another family.
    OtherFamily,
    /// What was never written is an index or a size.
    UnwrittenNumber,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Doubt {
    FailedAllocation(Place),
    /// The path needs a certain result of code without a body.
    Assumed(Assumption),
    /// It needs certain data from this library function.
    Input(SymbolId),
    /// It needs this code without a body not to keep the block.
    NotKept(Assumption),
    /// The only sign that callers can bring it about is what the function itself does at this place.
    Contradicts(Place),
    /// It needs some unknown text to hold, or to lack, what a library function looks for.
    UnknownText,
    /// The block is lost as the program ends.
    AtExit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Step {
    pub place: Place,
    pub event: Event,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Event {
    Allocated,
    AllocationFailed,
    /// The call at the place has null as its result.
    GaveNull,
    /// A stack block or a variable without a value came into being.
    Declared,
    Freed,
    ScopeEnded,
    /// The condition at the place was true, or false.
    Branch(bool),
    /// The next steps happen inside this callee.
    Call(SymbolId),
    /// The faulting operation. If the place is a call, a library function does it, and `argument` (from 0)
    /// may say to which argument.
    Faulted {
        access: Access,
        argument: Option<u8>,
    },
    /// The last reference to the block is lost.
    Lost,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Access {
    Read,
    Write,
    Free,
    Allocate,
    /// Of a descriptor.
    Close,
    /// A call through the pointer.
    Call,
    /// The pointer is passed to a function without a body.
    Pass,
    Arithmetic,
    Assert,
    /// The pointer is the function's result.
    Return,
}

impl FaultKind {
    pub fn is_leak(self) -> bool {
        matches!(self, Self::MemoryLeak | Self::ResourceLeak)
    }
}

/// What tells one fault from another: the faulting statement, or for a leak the allocation.
pub type Identity = (FaultKind, Place);

impl Fault {
    pub fn identity(&self) -> Identity {
        let allocation = self.trace.iter().find(|step| step.event == Event::Allocated).filter(|_| self.kind.is_leak());
        (self.kind, allocation.or(self.trace.last()).map_or(self.place, |step| step.place))
    }

    /// The statement of the reporting function in which the event last happens.
    pub fn own_statement(&self, event: Event) -> Option<Place> {
        let index = self.trace.iter().rposition(|step| step.event == event)?;
        self.trace[..=index].iter().map(|step| step.place).rfind(|place| place.function == self.place.function)
    }

    /// What a finding is about: its place, and for a leak the block too, since one allocator may have made several.
    pub fn subject(&self) -> (FaultKind, Place, Place) {
        (
            self.kind,
            self.place,
            self.own_statement(Event::Allocated).filter(|_| self.kind.is_leak()).unwrap_or(self.place),
        )
    }
}
