//! A path: a state, and what a finding on it would have to say.

use std::rc::Rc;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::latent::{Circumstances, Latency};
use crate::biabduction::{Context, Precondition, State};

use crate::logic::{Atom, Base, Fact, Origin, Rewriter, Term, Trail, Traits};
use crate::results::{Doubt, Fault, GivenUp};
use crate::solver::Answer;

#[derive(Clone, Default)]
pub struct Path {
    /// Boxed, since paths move from list to list at every step.
    pub state: Box<State>,
    pub history: Box<History>,
}

/// A fault that a path ends in or carries.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Failure {
    pub fault: Arc<Fault>,
    pub latency: Latency,
}

/// Why a path neither returns nor faults. What it has demanded and lost until then still counts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Stop {
    Exits,
    /// It may go round a loop or a recursion forever.
    Loops,
    /// Its facts contradict each other, perhaps because of what it has demanded.
    Contradicts,
    /// A search left it in a loop. It is among the witnesses only, for the sake of its demands.
    Unfinished,
}

#[derive(Clone)]
pub enum Ending {
    Returns(Option<Term>),
    Stops(Stop),
    Fails(Failure),
    GivenUp(GivenUp),
}

/// A finished path.
#[derive(Clone)]
pub struct Leaf {
    pub path: Path,
    pub ending: Ending,
}

struct Event {
    clock: u32,
    trail: Trail,
    earlier: Option<Rc<Event>>,
    count: usize,
}

/// Something that the path rests on.
#[derive(Clone, Copy, PartialEq)]
pub struct Reliance {
    pub doubt: Doubt,
    /// The length of the precondition when it arose.
    pub position: usize,
    /// The condition that was taken, if it was a branch.
    pub fact: Option<Fact>,
}

#[derive(Clone, Default)]
pub struct History {
    events: Option<Rc<Event>>,
    pub reliances: Vec<Reliance>,
    /// It took a branch on a value that was not kept, so it may be infeasible. It still counts for proofs.
    pub is_speculative: bool,
    /// It went on after being given up. It can show faults, and proves nothing.
    pub is_unproved: bool,
    /// What code without a body may have overwritten: the new value, and the old one.
    pub overwritten: Vec<(Atom, Term)>,
    /// Estimates of what depends on data that the function does not know, so that either side of a test can happen.
    /// Each comes with the root of that data.
    pub open_estimates: Vec<(Atom, Base)>,
    pub tested_estimates: Vec<(Atom, Base)>,
    /// Whether it tested one. A caller that knows the data cannot count on the path.
    pub is_estimated: bool,
    /// The root of such data, if the model that is running has read some.
    pub reads_unknown: Option<Base>,
    pub copies: Vec<super::text::Copied>,
    /// The names that it has looked up in the environment.
    pub looked_up: Vec<Term>,
    pub circumstances: Circumstances,
    pub leaks: Vec<Failure>,
    /// For each loop, the stored state that the path came from.
    pub ancestors: SmallVec<[(u32, u32); 2]>,
}

/// Who tests a condition.
#[derive(Clone, Copy, PartialEq)]
pub enum Tester {
    /// The analyzed function, or a library model that it calls.
    Own,
    Callee,
}

impl History {
    pub fn record(&mut self, clock: u32, trail: Trail) {
        /// A trace shows only the latest.
        const KEPT: usize = 256;
        let count = self.events.as_ref().map_or(0, |event| event.count) + 1;
        self.events = Some(Rc::new(Event { clock, trail, earlier: self.events.take(), count }));
        if count > 2 * KEPT {
            let latest: Vec<_> = self.events().take(KEPT).map(|(clock, trail)| (clock, trail.clone())).collect();
            self.events = None;
            latest.into_iter().rev().for_each(|(clock, trail)| self.record(clock, trail));
        }
    }

    /// Branches and failed allocations, latest first.
    pub fn events(&self) -> impl Iterator<Item = (u32, &Trail)> {
        std::iter::successors(self.events.as_deref(), |event| event.earlier.as_deref())
            .map(|event| (event.clock, &event.trail))
    }

    pub fn doubts(&self) -> Vec<Doubt> {
        let mut doubts: Vec<Doubt> = self.reliances.iter().map(|reliance| reliance.doubt).collect();
        doubts.sort_unstable();
        doubts.dedup();
        doubts
    }

    pub fn add_leak(&mut self, leak: &Failure) {
        const CARRIED: usize = 6;
        if self.leaks.len() < CARRIED
            && !self
                .leaks
                .iter()
                .any(|known| super::faults::identity(&known.fault) == super::faults::identity(&leak.fault))
        {
            self.leaks.push(leak.clone());
        }
    }

    /// Makes this the history of a state that also stands for `other`.
    pub fn absorb(&mut self, other: &Self) {
        other.leaks.iter().for_each(|leak| self.add_leak(leak));
        self.ancestors.retain(|ancestor| other.ancestors.contains(ancestor));
    }
}

impl Path {
    /// A path of which only the precondition matters.
    pub fn bare(precondition: Precondition) -> Self {
        Self { state: Box::new(State { precondition, ..State::default() }), ..Self::default() }
    }

    /// Empty if the path has been given up.
    pub fn proof_precondition(&self) -> Precondition {
        if self.history.is_unproved { Precondition::default() } else { self.state.precondition.clone() }
    }

    /// The path as far as it matters if it never ends.
    pub fn endless(&self) -> Self {
        let mut path = Self::bare(self.state.precondition.clone());
        path.history.leaks.clone_from(&self.history.leaks);
        path.history.reliances.clone_from(&self.history.reliances);
        path
    }

    pub fn rely_on(&mut self, doubt: Doubt, fact: Option<Fact>) {
        /// Past this many, a doubt is kept only once.
        const KEPT: usize = 12;
        if self.history.reliances.len() < KEPT || self.history.reliances.iter().all(|known| known.doubt != doubt) {
            self.history.reliances.push(Reliance { doubt, position: self.state.precondition.len(), fact });
        }
    }

    /// Notes that the path is about to take an open condition as true.
    pub fn note_choice(&mut self, context: &Context, fact: Fact, tester: Tester) {
        let (terms, traits) = (context.terms, context.terms.traits(fact.base));
        if traits.has(Traits::ABSTRACT) {
            let is_lost = |atom: &Atom| {
                terms.origin(*atom) == Some(Origin::Abstract)
                    && self.history.open_estimates.iter().all(|estimate| estimate.0 != *atom)
            };
            self.history.is_speculative |= terms.variables(fact.base).iter().any(is_lost);
            // Two estimates from one string need not agree with each other.
            let tested = |estimate: &&(Atom, Base)| terms.variables(fact.base).contains(&estimate.0);
            for &(atom, source) in self.history.open_estimates.iter().filter(tested) {
                self.history.is_speculative |=
                    self.history.tested_estimates.iter().any(|other| other.1 == source && other.0 != atom);
                self.history.tested_estimates.push((atom, source));
            }
            self.history.is_estimated = true;
        }
        if traits.has(Traits::ASSUMED) {
            let mut before = Rewriter::within(terms);
            self.history.overwritten.iter().for_each(|&(atom, old)| before.bind_term(atom, old));
            // Most functions leave most of what they could reach alone.
            self.history.is_speculative |=
                before.touches(fact.base) && self.state.known(context).decide(before.fact(fact)) == Answer::No;
            for &atom in terms.variables(fact.base) {
                if let Some(Origin::Assumed(assumption)) = terms.origin(atom) {
                    self.rely_on(Doubt::Assumed(assumption), Some(fact));
                }
            }
        }
        if tester == Tester::Callee {
            self.history.circumstances.note_callee_test(terms, &self.state, fact.base);
        }
    }
}
