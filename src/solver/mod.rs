//! Decides pure questions: yes, no or unknown.
//!
//! The fast layer works in place on intervals and linear relations. Z3 gets what is left, and only when a
//! finding or a proof hangs on the answer.

mod assume;
mod bounds;
mod model;
mod smt;
#[cfg(test)]
mod tests;

use std::cell::Cell;

pub use assume::assume;
pub use bounds::Knowledge;
#[cfg(test)]
pub use model::evaluate;

use crate::limits;
use crate::logic::{Atom, Fact, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Yes,
    No,
    Unknown,
}

/// Whether a question may go to Z3.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Fast,
    Full,
}

/// The slow questions of one function, and their budget.
pub struct Solver {
    resource_limit: u32,
    z3_budget: Cell<u32>,
    pub z3_questions: Cell<u64>,
}

impl Solver {
    pub fn new(resource_limit: u32, z3_budget: u32) -> Self {
        Self { resource_limit, z3_budget: Cell::new(z3_budget), z3_questions: Cell::new(0) }
    }

    /// Whether all the facts can hold together. Only this shows that a path is feasible.
    pub fn satisfiable(&self, known: Knowledge, effort: Effort) -> Answer {
        let mut answer = Answer::Yes;
        for group in groups(known.terms, known.facts.iter()) {
            match self.group_satisfiable(known, &group, effort) {
                Answer::No => return Answer::No,
                Answer::Unknown => answer = Answer::Unknown,
                Answer::Yes => {}
            }
        }
        answer
    }

    /// Whether the fact follows. The query is cut down to the facts that share variables with it.
    pub fn proves(&self, known: Knowledge, fact: Fact) -> bool {
        let refutation = fact.negated();
        let groups = groups(known.terms, known.facts.iter().chain([refutation]));
        groups.iter().any(|group| {
            group.contains(&refutation) && self.group_satisfiable(known, group, Effort::Full) == Answer::No
        })
    }

    fn group_satisfiable(&self, known: Knowledge, group: &[Fact], effort: Effort) -> Answer {
        match model::search(known.terms, group) {
            Answer::Unknown if effort == Effort::Full && self.z3_budget.get() > 0 => {
                self.z3_budget.set(self.z3_budget.get() - 1);
                self.z3_questions.set(self.z3_questions.get() + 1);
                let answer = smt::check(known.terms, group, self.resource_limit);
                // A refutation was worth its cost, and others like it tend to follow.
                if answer == Answer::No && self.z3_questions.get() < limits::FRUITFUL_QUESTIONS {
                    self.z3_budget.set(self.z3_budget.get() + 1);
                }
                answer
            }
            answer => answer,
        }
    }
}

/// Splits facts into groups that share no variable.
pub fn groups(terms: &Terms, facts: impl Iterator<Item = Fact>) -> Vec<Vec<Fact>> {
    let facts: Vec<Fact> = facts.collect();
    let mut variables: Vec<Atom> = facts.iter().flat_map(|fact| terms.variables(fact.base)).copied().collect();
    variables.sort_unstable();
    variables.dedup();
    let index = |atom: &Atom| variables.partition_point(|variable| variable < atom);
    let mut sets = petgraph::unionfind::UnionFind::new(variables.len() + 1);
    for fact in &facts {
        for pair in terms.variables(fact.base).windows(2) {
            sets.union(index(&pair[0]), index(&pair[1]));
        }
    }
    let mut groups = vec![Vec::new(); variables.len() + 1];
    for fact in facts {
        groups[sets.find(terms.variables(fact.base).first().map_or(variables.len(), index))].push(fact);
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// Whether the fast layer finds values for which all the facts hold.
pub fn has_model(terms: &Terms, facts: &[Fact]) -> bool {
    model::search(terms, facts) == Answer::Yes
}
