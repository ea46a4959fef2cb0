//! Chooses one side of each test on entry values, for a pass that looks for a single contract.
//!
//! The choices are the contract's guards. Nothing rests on their being good: a pass that gives a path up yields nothing.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::environment::{Availability, Environment};
use super::path::{Ending, Leaf, Path, Stop};
use crate::biabduction::{Context, Demand, Need, Precondition};
use crate::ir::{BasicBlock, BlockId, Callee, Instruction, SymbolId, Terminator};
use crate::logic::{Fact, Facts, Terms, Traits};
use crate::results::Status;
use crate::solver::{Answer, Knowledge, assume, groups, has_model};

/// What a way through a function is charged, in statements, for a call of a function with some contract.
const PARTIAL_CALL: u32 = 30;
/// For a call of one whose contracts are not known yet.
const UNKNOWN_CALL: u32 = 300;
/// For ending without a return.
const STOP: u32 = 100;
/// For what is sure to be given up.
const OBSTACLE: u32 = 10_000;

#[derive(Clone, Copy)]
struct Choice {
    fact: Fact,
    /// Whether its opposite has failed.
    is_forced: bool,
}

#[derive(Default)]
pub struct Guide {
    choices: Vec<Choice>,
    facts: Facts,
    /// The paths that the choices keep out. Each ends in the guard that they deny.
    pub avoided: Vec<Leaf>,
    /// By function and block, the cost of the cheapest way out.
    distances: FxHashMap<SymbolId, Rc<[u32]>>,
}

impl Guide {
    /// Whether the path may take an open condition. The first side that is asked for is chosen.
    pub fn admits(&mut self, context: &Context, path: &Path, fact: Fact) -> bool {
        let (terms, fact) = (context.terms, path.state.known(context).simplify_fact(fact));
        if !terms.is_rigid(fact.base) || !terms.traits(fact.base).has(Traits::ENTRY) {
            return true;
        }
        let is_admitted = match (Knowledge { terms, facts: &self.facts }).decide(fact) {
            Answer::Unknown => self.choose(terms, Choice { fact, is_forced: false }),
            answer => answer == Answer::Yes,
        };
        if !is_admitted {
            let mut precondition = path.state.precondition.clone();
            precondition.push(Need::guard(fact));
            self.avoided.push(Leaf { path: Path::bare(precondition), ending: Ending::Stops(Stop::Exits) });
        }
        is_admitted
    }

    fn choose(&mut self, terms: &Terms, choice: Choice) -> bool {
        let mut facts = self.facts.clone();
        // The fast layer misses contradictions between masks, which would leave a contract that nobody can meet.
        let is_plain = !terms.traits(choice.fact.base).has(Traits::COMPOUND);
        let is_possible = assume(terms, &mut facts, choice.fact)
            && (is_plain || self.has_model(terms, choice.fact) || !self.has_model(terms, choice.fact.negated()));
        if is_possible {
            self.facts = facts;
            self.choices.push(choice);
        }
        is_possible
    }

    fn has_model(&self, terms: &Terms, fact: Fact) -> bool {
        groups(terms, self.facts.iter().chain([fact]))
            .iter()
            .all(|group| !group.contains(&fact) || has_model(terms, group))
    }

    /// Reverses the last free choice that led to a failure, and forgets the later ones. Without the precondition of
    /// a failed path, any choice may be the cause. Returns whether there was one.
    pub fn backtrack(&mut self, terms: &Terms, failed: Option<&Precondition>) -> bool {
        let is_cause = |choice: &Choice| {
            let is_test = |need: &Need| matches!(need.demand, Demand::Guard(fact) if fact.base == choice.fact.base);
            !choice.is_forced && failed.is_none_or(|failed| failed.latest_first().any(is_test))
        };
        let mut choices = std::mem::take(&mut self.choices);
        let Some(index) = choices.iter().rposition(is_cause) else { return false };
        choices[index] = Choice { fact: choices[index].fact.negated(), is_forced: true };
        (self.facts, self.avoided) = (Facts::default(), Vec::new());
        choices[..=index].iter().all(|&choice| self.choose(terms, choice))
    }

    pub fn distance(&mut self, environment: &Environment, function: SymbolId, block: BlockId) -> u32 {
        self.distances.entry(function).or_insert_with(|| distances(environment, function))[block.0 as usize]
    }
}

fn distances(environment: &Environment, id: SymbolId) -> Rc<[u32]> {
    let blocks = &environment.code(id).expect("the function is running").0.blocks;
    let costs: Vec<u32> = blocks.iter().map(|block| cost(environment, block)).collect();
    let successors: Vec<_> = blocks.iter().map(|block| block.terminator.successors()).collect();
    let mut distances = vec![u32::MAX; blocks.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for index in (0..blocks.len()).rev() {
            let rest = successors[index].iter().map(|next| distances[next.0 as usize]).min().unwrap_or(0);
            let distance = rest.saturating_add(costs[index]);
            changed |= distance < std::mem::replace(&mut distances[index], distance);
        }
    }
    distances.into()
}

fn cost(environment: &Environment, block: &BasicBlock) -> u32 {
    let call = |callee| {
        let symbol = environment.entry(callee).symbol;
        if symbol.function().is_none() || symbol.is_model {
            return 1;
        }
        match environment.summary(callee) {
            Availability::Ready(summary) => match summary.result.status {
                Status::Complete => 1,
                Status::Partial => PARTIAL_CALL,
                Status::None => OBSTACLE,
            },
            Availability::InPlace | Availability::Missing => UNKNOWN_CALL,
        }
    };
    let statements = block.statements.iter().map(|statement| match &statement.instruction {
        Instruction::Call(own) => match own.callee {
            Callee::Direct(callee) => call(callee),
            Callee::Indirect(_) => 1,
        },
        _ => 1,
    });
    let end = match block.terminator {
        Terminator::Stop => STOP,
        Terminator::Unsupported(_) => OBSTACLE,
        _ => 1,
    };
    statements.fold(end, u32::saturating_add)
}
