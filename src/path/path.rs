//! A path: a state, and what a finding on it would have to say.

use serde::{Deserialize, Serialize};

use super::history::{Failure, History, Reliance};
use crate::biabduction::{Context, Demand, Precondition, State};
use crate::limits;
use crate::logic::{Atom, Fact, Origin, Range, Rewriter, Storage, Term, Terms, Traits, Variable};
use crate::results::{Doubt, Identity, Obstacle, Place};
use crate::solver::Answer;

#[derive(Clone, Default)]
pub struct Path {
    /// Boxed, since paths move from list to list at every step.
    pub state: Box<State>,
    pub history: Box<History>,
}

/// The paths that come back from a call, each with its result.
pub type Returned = Vec<(Path, Option<Term>)>;

/// Why a path neither returns nor faults. What it has demanded and lost until then still counts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Stop {
    Exits,
    /// It fails an assertion, unless it is infeasible.
    Aborts(Place),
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
    GivenUp(Obstacle),
}

/// A finished path.
#[derive(Clone)]
pub struct Leaf {
    pub path: Path,
    pub ending: Ending,
}

/// Who tests a condition.
#[derive(Clone, Copy, PartialEq)]
pub enum Tester {
    /// The analyzed function, or a library model that it calls.
    Own,
    Callee,
}

impl Leaf {
    pub fn returns(&self) -> bool {
        matches!(self.ending, Ending::Returns(_))
    }

    pub fn is_finished(&self) -> bool {
        matches!(self.ending, Ending::Returns(_) | Ending::Stops(_))
    }

    pub fn is_contradicted(&self) -> bool {
        matches!(self.ending, Ending::Stops(Stop::Contradicts))
    }

    /// That of the fault that it ends in.
    pub fn identity(&self) -> Option<Identity> {
        if let Ending::Fails(failure) = &self.ending { Some(failure.fault.identity()) } else { None }
    }

    pub fn obstacle(&self) -> Option<&Obstacle> {
        if let Ending::GivenUp(obstacle) = &self.ending { Some(obstacle) } else { None }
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

    /// Whether it has found the variable to equal something, such as a marker of failure.
    pub fn has_matched(&self, terms: &Terms, variable: Atom) -> bool {
        let is_about = |fact: &Fact| terms.variables(fact.base).contains(&variable);
        self.state.facts.iter().filter(is_about).any(|fact| fact.inside && fact.range.single().is_some())
    }

    /// The path with the least of this fits the most callers.
    pub fn burden(&self) -> (bool, usize) {
        (self.history.is_speculative, self.state.precondition.len())
    }

    pub fn rely_on(&mut self, doubt: Doubt, fact: Option<Fact>) {
        self.history.circumstances.is_failing |= matches!(doubt, Doubt::FailedAllocation(_));
        if self.history.reliances.len() < limits::RELIANCES
            || self.history.reliances.iter().all(|known| known.doubt != doubt)
        {
            self.history.reliances.push(Reliance {
                doubt,
                position: self.state.precondition.len(),
                fact,
                until: u32::MAX,
            });
        }
    }

    /// Whether an allocation has failed on it.
    pub fn has_failed(&self) -> bool {
        self.history.reliances.iter().any(|reliance| matches!(reliance.doubt, Doubt::FailedAllocation(_)))
    }

    /// A null or a local that a callee gives only because of its own tests on entry values is no reason for a finding here.
    pub fn latent_result(&mut self, context: &Context, value: Term) -> Term {
        let terms = context.terms;
        if value != Term::of(0, terms.pointer_bits) {
            if self.state.heap.object(value.base).is_some_and(|object| object.storage == Storage::Stack) {
                self.state.object_mut(value.base).latent_leak = true;
            }
            let circumstances = &mut self.history.circumstances;
            let is_picked = context.terms.sole(value.base).is_some_and(|atom| terms.is_pointer(atom))
                && terms.traits(value.base).has(Traits::ENTRY)
                && self
                    .state
                    .precondition
                    .after(circumstances.needs_at_call)
                    .iter()
                    .any(|it| matches!(it.demand, Demand::Guard(_)));
            circumstances.looked_up.extend(is_picked.then_some(value.base));
            return value;
        }
        let null = terms.variable(Variable { origin: Origin::LatentNull, range: Range::point(0), alignment: 0 });
        self.history.circumstances.callee_tested.push(null);
        terms.atom_term(null, value.bits)
    }

    /// Notes that the path is about to take an open condition as true.
    pub fn note_choice(&mut self, context: &Context, fact: Fact, tester: Tester) {
        let (terms, traits) = (context.terms, context.terms.traits(fact.base));
        if traits.has(Traits::ABSTRACT) {
            let estimates = &mut self.history.estimates;
            let is_lost = |&atom: &Atom| terms.origin(atom) == Some(Origin::Abstract) && !estimates.has(atom);
            self.history.is_speculative |= terms.variables(fact.base).iter().any(is_lost);
            self.history.is_speculative |= estimates.answer(terms, fact);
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
