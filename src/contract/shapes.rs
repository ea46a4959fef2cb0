//! The lists of a contract: what it asks of them, and what has become of them.

use serde::{Deserialize, Serialize};

use crate::biabduction::Nodes;
use crate::logic::{Atom, Base, Fact, Layout, Object, RegionId, Storage, Term};

/// A list of the precondition.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct List {
    pub start: Term,
    pub end: Term,
    pub previous: Option<Term>,
    /// Where a back link from its end pointed on entry, and the same in the names of the postcondition.
    pub last: Option<(Term, Term)>,
    pub nodes: Nodes,
    /// If its links stay and some fields do not: what a node may look like afterwards.
    pub kinds: Vec<Kind>,
    pub may_stay: bool,
    /// If its links stay: the nodes that the postcondition has by themselves.
    pub named: Vec<(Base, Object)>,
    /// Where the parts of it, and of the lists behind it, start that were not looked at.
    pub unexplored: Vec<Atom>,
}

/// A part of a postcondition's heap.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Held {
    Object(Object),
    Segment(Run),
    /// The part of a list that was not looked at.
    Unexplored(RegionId),
}

/// A segment.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    pub layout: Layout,
    pub last: Base,
    pub next: Term,
    pub previous: Option<Term>,
    pub minimum_length: u8,
    pub kinds: Vec<Kind>,
}

/// A variant. Of an object that the caller provided it has only the cells that the callee knows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Kind {
    pub root: Base,
    pub scope: Scope,
    pub bound: Vec<Atom>,
    pub free: Vec<Atom>,
    pub facts: Vec<Fact>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Scope {
    pub things: Vec<(Base, Held)>,
    /// The words from the precondition's regions that were put somewhere, each with its region.
    pub moved: Vec<(Atom, RegionId)>,
}

impl Held {
    /// The region of the precondition that it comes from.
    pub fn region(&self) -> Option<RegionId> {
        match self {
            Self::Object(Object { storage: Storage::Inner(region), .. }) | Self::Unexplored(region) => Some(*region),
            Self::Object(_) => None,
            Self::Segment(run) => run.kinds[0].scope.get(run.kinds[0].root)?.region(),
        }
    }
}

impl Scope {
    pub fn get(&self, root: Base) -> Option<&Held> {
        self.things.iter().find(|entry| entry.0 == root).map(|entry| &entry.1)
    }

    pub fn within(&self, region: RegionId) -> impl Iterator<Item = (Base, &Held)> {
        self.things.iter().filter(move |entry| entry.1.region() == Some(region)).map(|entry| (entry.0, &entry.1))
    }
}
