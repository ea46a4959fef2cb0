//! What the analysis hands to the report: plain data, without a word of English.

mod contract;
mod fault;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use contract::{Block, BlockState, Cell, Content, Contract, Fact, Formula, Outcome, Segment, Value};
pub use fault::{Access, Doubt, Event, Fault, FaultKind, Step};

use crate::ir::{SiteId, SymbolId};

/// A site of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Place {
    pub function: SymbolId,
    pub site: SiteId,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Results {
    /// One entry for each listed function.
    pub functions: BTreeMap<SymbolId, FunctionResult>,
    /// Each fault once.
    pub faults: Vec<Fault>,
    /// Every root is complete, and the entry or `main` is safe from the state at program start.
    pub proved: bool,
    pub statistics: Statistics,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FunctionResult {
    pub status: Status,
    /// The first path that was given up, unless the function is complete.
    pub given_up: Option<GivenUp>,
    /// The number of checked contracts.
    pub checked: usize,
    /// Filled only when the run asks for contracts.
    pub contracts: Vec<Contract>,
    /// Sorted.
    pub assumptions: Vec<Assumption>,
    /// The program's functions that it hands to code without a body, sorted.
    pub callbacks: Vec<SymbolId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    Complete,
    Partial,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Assumption {
    /// A function without a body or a model.
    Function(SymbolId),
    /// A call through a pointer whose target is not known.
    IndirectCall(Place),
    Assembly(Place),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct GivenUp {
    /// May lie in a callee.
    pub place: Place,
    pub reason: Reason,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Reason {
    /// A construct that was not lowered.
    Unsupported(Box<str>),
    StepLimit,
    /// Too many different states met at one place.
    PathLimit,
    /// No invariant was found for the loop.
    Loop,
    /// No fixed point was found for the recursion.
    Recursion,

    /// A fault could not be ruled out, and no feasible path to it was found.
    PossibleFault(FaultKind),
    /// The block that a pointer belongs to is not known.
    UnknownPointer,
    /// None of the callee's contracts fits the call.
    NoContract(SymbolId),
    /// A program hands this function to code that may call it, and such calls are not followed.
    Callback(SymbolId),
    /// The candidate precondition did not pass round 2.
    Unchecked,

    /// The analysis panicked, with this message.
    Internal(Box<str>),
}

/// Counts for `--stats`. They depend on the cache and on the workers, so they stay out of reports.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Statistics {
    pub steps: u64,
    pub solver_questions: u64,
    pub z3_questions: u64,
    pub functions_analyzed: u64,
    pub functions_cached: u64,
}
