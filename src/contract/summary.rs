//! All that is known of one function.

use serde::{Deserialize, Serialize};

use super::tree::{Coverage, Exit, Tree};
use crate::ir::{SiteId, SymbolId};
use crate::results::{Fault, FunctionResult, Obstacle, Place, Reason, Status};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    pub result: FunctionResult,
    pub findings: Vec<Fault>,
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
