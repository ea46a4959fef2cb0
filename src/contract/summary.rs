//! All that is known of one function.

use serde::{Deserialize, Serialize};

use super::tree::{Coverage, Exit, Tree};
use crate::ir::{SiteId, SymbolId};
use crate::path::Failure;
use crate::results::{Fault, Formula, FunctionResult, Identity, Obstacle, Place, Reason, Status};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    pub result: FunctionResult,
    pub findings: Vec<Fault>,
    /// What the paths of some of them take the entry state to be.
    pub entry_states: Vec<(Fault, Formula)>,
    /// If only its own file can call it: what those callers are asked about.
    pub alarms: Option<Alarms>,
    /// Each such callee, with a finding that all its calls here rule out.
    pub cleared: Vec<(SymbolId, Identity)>,
    /// Every path is finished. At the start of a program none meets a fault, and elsewhere a caller can avoid those that do.
    pub is_safe: bool,
    /// Exact paths: all, or a sample.
    pub witnesses: Tree,
    /// Whether they are all, and nothing in them was forgotten or given up, so that running the function adds nothing.
    pub is_sharp: bool,
    /// If they are a sample, joined paths that cover every run. `None` if those are too many.
    pub cover: Option<Tree>,
    /// Whether its contracts speak of lists.
    pub has_lists: bool,
    /// An assertion that may fail although the precondition is met.
    pub may_abort: Option<Place>,
    /// Whether the search was cut in a loop.
    pub has_loop: bool,
    /// The steps that running the function in place is likely to take.
    pub cost: u64,
}

/// Findings, of a function or its callees, that need some entry state.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Alarms {
    /// Some paths to each.
    pub tree: Tree,
    /// Each with whether all of its paths rest on an estimate of some text.
    pub failures: Vec<(Failure, bool)>,
}

impl Alarms {
    pub fn identities(&self) -> impl Iterator<Item = Identity> {
        self.failures.iter().map(|failure| failure.0.fault.identity())
    }
}

impl Summary {
    /// The summary of a function about which nothing is known.
    pub fn given_up(id: SymbolId, reason: Reason) -> Self {
        let obstacle = Obstacle { place: Place { function: id, site: SiteId(0) }, reason };
        let mut witnesses = Tree::default();
        witnesses.root.exits.push((Exit::GivenUp(obstacle.clone()), Vec::new()));
        let result = FunctionResult {
            status: Status::None,
            obstacles: vec![obstacle],
            checked: 0,
            contracts: Vec::new(),
            assumptions: Vec::new(),
            callbacks: Vec::new(),
        };
        Self {
            result,
            findings: Vec::new(),
            entry_states: Vec::new(),
            alarms: None,
            cleared: Vec::new(),
            is_safe: false,
            witnesses,
            is_sharp: false,
            cover: None,
            has_lists: false,
            may_abort: None,
            has_loop: false,
            cost: u64::MAX,
        }
    }

    pub fn is_exact(&self) -> bool {
        self.witnesses.coverage == Coverage::Exact
    }

    /// The tree that stands for every run.
    pub fn total(&self) -> Option<&Tree> {
        if self.is_exact() { Some(&self.witnesses) } else { self.cover.as_ref() }
    }
}
