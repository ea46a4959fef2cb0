//! A function's paths as a tree of guards and demands, with an outcome at each leaf.

use serde::{Deserialize, Serialize};

use super::shapes::{List, Scope};
use crate::biabduction::{Need, UnseenCall};
use crate::logic::{Atom, Base, Content, Fact, Frozen, Layout, Object, RegionId, Term, Trail};
use crate::path::{Failure, Handling, Stop};
use crate::results::{Doubt, Obstacle, Place};

/// Which runs a tree stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Coverage {
    /// All, each by its exact path.
    #[default]
    Exact,
    /// Some, each by its exact path.
    Sample,
    /// All, by joined paths.
    Joined,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tree {
    pub terms: Frozen,
    pub parameters: Vec<Atom>,
    pub root: Fork,
    pub coverage: Coverage,
    pub layouts: Vec<(RegionId, Layout)>,
    /// By their names in the needs.
    pub unseen: Vec<UnseenCall>,
    /// Of joined paths without lists: the loaded values that no outcome depends on, sorted.
    pub idle: Option<Vec<Atom>>,
}

/// The ways on from a point that some paths share.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Fork {
    /// Met in this order.
    pub needs: Vec<Need>,
    /// What all paths from here rest on already.
    pub doubt: Option<Doubt>,
    /// Each with the lists of its precondition.
    pub exits: Vec<(Exit, Vec<List>)>,
    pub branches: Vec<Fork>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Exit {
    Returns(Box<Post>),
    Stops(Stop, Vec<Failure>),
    Fails {
        conditions: Vec<Fact>,
        failure: Failure,
        is_speculative: bool,
    },
    GivenUp(Obstacle),
    /// Cells coincide that the other paths hold apart.
    Unfit,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Post {
    /// On values that no caller controls.
    pub conditions: Vec<Fact>,
    pub result: Option<Term>,
    /// New blocks, and what changed of the caller's.
    pub objects: Vec<(Base, Object)>,
    /// Its segments, and what is left of the lists that it has rearranged.
    pub shapes: Scope,
    /// The caller's values that code without a body may keep.
    pub kept: Vec<Base>,
    pub has_lost_pointer: bool,
    pub doubts: Vec<Doubt>,
    /// The ways to the allocations that have failed.
    pub failures: Vec<Trail>,
    pub leaks: Vec<Failure>,
    pub descriptors: Vec<(Term, Handling)>,
    pub is_speculative: bool,
    pub is_estimated: bool,
    pub is_unproved: bool,
    pub may_abort: Option<Place>,
}

impl Tree {
    pub fn layout(&self, region: RegionId) -> Layout {
        self.layouts.iter().find(|entry| entry.0 == region).expect("each list has its layout").1
    }

    /// The same paths as a sample, without those that were given up.
    pub fn as_sample(&self) -> Self {
        let mut sample = Self { coverage: Coverage::Sample, ..self.clone() };
        sample.root.visit(&mut |fork| fork.exits.retain(|exit| !matches!(exit.0, Exit::GivenUp(_))));
        sample
    }

    pub fn change_obstacles(&mut self, change: &dyn Fn(&mut Obstacle)) {
        self.root.visit(&mut |fork| {
            for (exit, _) in &mut fork.exits {
                if let Exit::GivenUp(obstacle) = exit {
                    change(obstacle);
                }
            }
        });
    }

    /// The faults that its paths end in or carry.
    pub fn failures(&self) -> Vec<Failure> {
        let mut failures = Vec::new();
        self.root.clone().visit(&mut |fork| {
            for (exit, _) in &fork.exits {
                match exit {
                    Exit::Returns(post) => failures.extend(post.leaks.iter().cloned()),
                    Exit::Stops(_, leaks) => failures.extend(leaks.iter().cloned()),
                    Exit::Fails { failure, .. } => failures.push(failure.clone()),
                    Exit::GivenUp(_) | Exit::Unfit => {}
                }
            }
        });
        failures
    }

    pub fn is_sharp(&self) -> bool {
        !self.terms.origins().any(|origin| origin == crate::logic::Origin::Abstract) && self.root.is_sharp()
    }
}

impl Fork {
    fn visit(&mut self, change: &mut dyn FnMut(&mut Self)) {
        change(self);
        self.branches.iter_mut().for_each(|branch| branch.visit(change));
    }

    fn is_sharp(&self) -> bool {
        let is_blurred = |object: &Object| {
            object.is_live()
                && (object.background == Content::ABSTRACT
                    || object.cells().any(|cell| cell.content == Content::ABSTRACT))
        };
        let is_sharp = |exit: &Exit| match exit {
            Exit::Returns(post) => !post.is_speculative && !post.objects.iter().any(|(_, object)| is_blurred(object)),
            Exit::GivenUp(_) => false,
            _ => true,
        };
        self.exits.iter().all(|exit| is_sharp(&exit.0)) && self.branches.iter().all(Self::is_sharp)
    }

    /// `doubted` is a doubt, and how many of the needs come before it.
    pub(super) fn insert(&mut self, needs: &[Need], doubted: Option<(Doubt, usize)>, exit: (Exit, Vec<List>)) {
        let Some(first) = needs.first() else { return self.exits.push(exit) };
        let is_same =
            |own: &Need, other: &Need| own.demand == other.demand && own.gate == other.gate && own.exact == other.exact;
        let doubt = doubted.filter(|doubted| doubted.1 == 0).map(|doubted| doubted.0);
        let index = self.branches.iter().position(|branch| is_same(&branch.needs[0], first)).unwrap_or_else(|| {
            let length =
                doubted.map(|doubted| doubted.1).filter(|&before| before > 0).unwrap_or(needs.len()).min(needs.len());
            self.branches.push(Self { needs: needs[..length].to_vec(), doubt, ..Self::default() });
            self.branches.len() - 1
        });
        let branch = &mut self.branches[index];
        let common = branch.needs.iter().zip(needs).take_while(|(own, other)| is_same(own, other)).count();
        if common < branch.needs.len() {
            let (needs, exits, branches) = (
                branch.needs.split_off(common),
                std::mem::take(&mut branch.exits),
                std::mem::take(&mut branch.branches),
            );
            branch.branches.push(Self { needs, doubt: branch.doubt, exits, branches });
        }
        branch.doubt = branch.doubt.and(doubt);
        branch.insert(&needs[common..], doubted.map(|(doubt, before)| (doubt, before.saturating_sub(common))), exit);
    }
}
