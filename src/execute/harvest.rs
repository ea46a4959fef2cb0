//! The ends of all the paths of one pass.

use std::collections::BTreeSet;

use crate::biabduction::{Demand, Precondition};
use crate::ir::SymbolId;
use crate::limits;
use crate::logic::{Atom, Form, Terms};
use crate::path::{Ending, Leaf, Path};
use crate::results::{Assumption, Calls, Obstacle, Place, Reason};

#[derive(Default)]
pub struct Harvest {
    pub leaves: Vec<Leaf>,
    /// Why paths were given up or cut, each once.
    pub obstacles: Vec<Obstacle>,
    /// Equalities of entry values under which the function deserves another look.
    pub aliases: Vec<(Atom, Form)>,
    /// The paths that were dropped for needing one.
    pub coinciding: Vec<Path>,
    pub assumptions: BTreeSet<Assumption>,
    /// The functions that were handed to code without a body.
    pub callbacks: BTreeSet<SymbolId>,
    /// An assertion that may fail.
    pub may_abort: Option<Place>,
    /// A budget ended some path.
    pub is_cut: bool,
    /// A loop or a recursion was among the reasons.
    pub is_cut_in_loop: bool,
    /// Some path was given up, which no budget would have changed.
    pub has_given_up: bool,
    pub steps: u64,
    pub calls: Calls,
    /// The paths that a budget ended, merged so that they stay few.
    pub(super) left_out: Vec<Leaf>,
    /// The objects and facts of the leaves.
    retained: usize,
}

impl Harvest {
    pub(super) fn add(&mut self, leaf: Leaf, place: Place) {
        self.retained += 1 + leaf.path.state.heap.iter().len() + leaf.path.state.facts.iter().count();
        if self.retained > limits::RETAINED {
            self.cut(leaf.path, Obstacle { place, reason: Reason::PathLimit });
        } else {
            self.leaves.push(leaf);
        }
    }

    pub(super) fn note(&mut self, obstacle: &Obstacle) {
        if !self.obstacles.contains(obstacle) {
            self.obstacles.push(obstacle.clone());
        }
    }

    pub(super) fn cut(&mut self, path: Path, obstacle: Obstacle) {
        if !path.history.is_unproved {
            self.is_cut = true;
            self.is_cut_in_loop |= matches!(obstacle.reason, Reason::Loop | Reason::Recursion);
            self.note(&obstacle);
            let leaf = Leaf { path: Path::bare(path.state.precondition), ending: Ending::GivenUp(obstacle) };
            add_given_up(&mut self.left_out, leaf);
        }
    }

    pub fn propose_alias(&mut self, terms: &Terms, atom: Atom, form: Form) {
        if terms.is_rigid(terms.own(atom)) && terms.is_rigid(form.base) && !self.aliases.contains(&(atom, form)) {
            self.aliases.push((atom, form));
        }
    }
}

pub fn merge_given_up(leaves: Vec<Leaf>) -> Vec<Leaf> {
    let mut kept = Vec::new();
    leaves.into_iter().for_each(|leaf| add_given_up(&mut kept, leaf));
    kept
}

/// Merges a path that was given up with the most alike one, into what they learned before they parted.
fn add_given_up(kept: &mut Vec<Leaf>, leaf: Leaf) {
    let own = &leaf.path.state.precondition;
    let shared = kept.iter().map(|other| other.path.state.precondition.shared(own));
    let closest = shared.enumerate().max_by_key(|entry| entry.1.len());
    let is_all = |all: &Precondition, shared: &Precondition| {
        !all.latest_first().take(all.len() - shared.len()).any(|need| matches!(need.demand, Demand::Guard(_)))
    };
    match closest {
        Some((index, shared))
            if kept.len() == limits::GIVEN_UP
                || is_all(&kept[index].path.state.precondition, &shared)
                || is_all(own, &shared) =>
        {
            kept[index].path.state.precondition = shared;
            if kept[index].obstacle().is_some_and(|obstacle| obstacle.reason.is_budget()) {
                kept[index].ending = leaf.ending;
            }
        }
        _ => kept.push(leaf),
    }
}
