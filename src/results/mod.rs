//! What the analysis hands to the report: plain data, without a word of English.

mod contract;
mod fault;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

pub use contract::{Block, BlockState, Cell, Content, Contract, Fact, Formula, Outcome, Segment, Value};
pub use fault::{Access, Detail, Doubt, Event, Fault, FaultKind, Identity, Step};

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
    /// What the path of a fault takes the entry state to be.
    pub entry_states: BTreeMap<Fault, Formula>,
    /// The functions that may free or keep a block, each with the index of that parameter.
    pub takers: BTreeSet<(SymbolId, u32)>,
    /// Every root is complete, and the entry or `main` is safe from the state at program start.
    pub proved: bool,
    pub statistics: Statistics,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FunctionResult {
    pub status: Status,
    /// Why it is not complete, the most telling first.
    pub obstacles: Vec<Obstacle>,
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
    /// What replaces this default of a hook behaves as it does.
    Hook(SymbolId),
}

/// Where and why a path was given up.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Obstacle {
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
    Pointer(PointerLoss),
    /// None of the callee's contracts fits the call, and running it would cost too much.
    NoContract(SymbolId, Misfit),
    /// A program hands this function to code that may call it, and such calls are not followed.
    Callback(SymbolId),
    /// The candidate precondition did not pass round 2.
    Unchecked,

    /// The analysis panicked, with this message.
    Internal(Box<str>),
}

impl Reason {
    pub fn is_budget(&self) -> bool {
        matches!(self, Self::PathLimit | Self::StepLimit | Self::Loop)
    }
}

/// Why a pointer's block is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum PointerLoss {
    /// It is a number, or a sum with no one address in it.
    Number,
    /// Its value was not kept when paths were joined, or it was read at an unknown index.
    Forgotten,
    /// It is put where the analysis cannot find it again.
    Untracked,
    /// A value that was not kept may be a pointer, and goes to code without a body or is added to its result.
    Handed,
    /// A function pointer that may lead to a function of the program.
    Target,
    /// It points at some node of a list that a callee has rearranged.
    Rearranged,
    /// It points into a folded list that code without a body may have changed.
    Overwritten,
    /// Two pointers are equal whose memory was described apart.
    Merged,
}

/// Why a contract does not fit a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Misfit {
    /// The callee has too many outcomes for the caller to replay.
    Size,
    /// The arguments are not those of the definition.
    Arguments,
    /// Memory coincides that the contract holds apart.
    Overlap,
    /// The caller has something that the contract takes to be unknown: a function, a format, pointers in a copy.
    Knowledge,
    /// A demand that may be more than the callee needs is not met.
    Demand,
    /// Code without a body reaches further than the contract says.
    Reach,
    /// The caller's memory is not the list that the contract asks for.
    List,
    /// The caller holds a pointer into a list that the callee rearranges.
    Cutpoint,
    /// A block of the caller's may be lost.
    Ownership,
    /// No outcome is open to these arguments.
    NoOutcome,
}

/// How calls of the program's functions were handled, on each path that reached them.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Calls {
    pub applied: u64,
    pub in_place: u64,
    pub by_effects: u64,
}

impl AddAssign for Calls {
    fn add_assign(&mut self, other: Self) {
        self.applied += other.applied;
        self.in_place += other.in_place;
        self.by_effects += other.by_effects;
    }
}

/// Counts for `--stats`. They depend on the cache and on the workers, so they stay out of reports.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Statistics {
    pub steps: u64,
    pub solver_questions: u64,
    pub z3_questions: u64,
    pub functions_analyzed: u64,
    pub functions_cached: u64,
    /// The statements of the analyzed functions, and those that a path of a search has reached.
    pub statements: u64,
    pub reached: u64,
    pub calls: Calls,
    /// Those of them in proofs whose callee has a contract with lists.
    pub list_calls: Calls,
}

impl AddAssign for Statistics {
    fn add_assign(&mut self, other: Self) {
        self.steps += other.steps;
        self.solver_questions += other.solver_questions;
        self.z3_questions += other.z3_questions;
        self.functions_analyzed += other.functions_analyzed;
        self.functions_cached += other.functions_cached;
        self.statements += other.statements;
        self.reached += other.reached;
        self.calls += other.calls;
        self.list_calls += other.list_calls;
    }
}
