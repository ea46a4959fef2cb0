//! Groups paths into contracts. A precondition selects some paths by its guards, and must serve them all: those that
//! differ only in what no caller controls share it.

use super::path::{Ending, Leaf};
use crate::biabduction::{Context, Demand, Need};
use crate::logic::{Fact, Facts, Range};
use crate::solver::{Answer, Knowledge, assume};

pub struct Case<'l> {
    pub leaves: Vec<&'l Leaf>,
    /// Guards that keep other paths out, each with the needs that come before it on that path.
    pub exclusions: Vec<(Fact, Vec<&'l Need>)>,
    pub facts: Facts,
}

impl Case<'_> {
    /// Whether it has postconditions only.
    pub fn is_checked(&self) -> bool {
        self.leaves.iter().all(|leaf| is_finished(leaf))
    }
}

fn is_finished(leaf: &Leaf) -> bool {
    matches!(leaf.ending, Ending::Returns(_) | Ending::Stops)
}

struct Conditions<'l> {
    leaf: &'l Leaf,
    needs: Vec<&'l Need>,
    /// With the index of each among the needs.
    guards: Vec<(Fact, usize)>,
    /// What its demands say about entry values.
    demanded: Vec<(Fact, usize)>,
}

fn conditions<'l>(context: &Context, leaf: &'l Leaf) -> Conditions<'l> {
    let (terms, needs) = (context.terms, leaf.path.state.precondition.after(0));
    let (mut guards, mut demanded) = (Vec::new(), Vec::new());
    for (index, need) in needs.iter().enumerate().filter(|(_, need)| need.gate.is_none()) {
        match need.demand {
            Demand::Guard(fact) if terms.is_rigid(fact.base) => guards.push((fact, index)),
            Demand::Assert(fact, _) => demanded.push((fact, index)),
            Demand::Cell { at, .. }
            | Demand::Text { at, .. }
            | Demand::Range { at, size: crate::logic::Form { constant: 1.., .. }, .. } => {
                let is_valid = terms.within(at.root.into(), Range::at_least(1));
                demanded.extend(
                    (terms.sole(at.root).is_some() && demanded.iter().all(|known: &(Fact, usize)| known.0 != is_valid))
                        .then_some((is_valid, index)),
                );
            }
            _ => {}
        }
    }
    Conditions { leaf, needs, guards, demanded }
}

/// One case for each path that no earlier case includes. `limit` bounds their number.
pub fn group<'l>(context: &Context, leaves: &'l [Leaf], limit: usize) -> Vec<Case<'l>> {
    let mut paths: Vec<Conditions> =
        leaves.iter().filter(|leaf| !leaf.path.history.is_unproved).map(|leaf| conditions(context, leaf)).collect();
    paths.sort_by_key(|path| !is_finished(path.leaf));
    let mut cases: Vec<Case> = Vec::new();
    for seed in &paths {
        let is_covered = cases.iter().flat_map(|case| &case.leaves).any(|&leaf| std::ptr::eq(leaf, seed.leaf));
        if cases.len() < limit && !is_covered {
            cases.extend(grow(context, seed, &paths));
        }
    }
    cases
}

/// `None` if the demands of the paths that must share the precondition contradict it.
fn grow<'l>(context: &Context, seed: &Conditions<'l>, paths: &[Conditions<'l>]) -> Option<Case<'l>> {
    let terms = context.terms;
    let with = |facts: &Facts, path: &Conditions| {
        let known = Knowledge { terms, facts };
        if path.guards.iter().any(|guard| known.decide(guard.0) == Answer::No) {
            return None;
        }
        let mut facts = facts.clone();
        path.guards.iter().all(|guard| assume(terms, &mut facts, guard.0)).then_some(facts)
    };
    let mut case = Case { leaves: vec![seed.leaf], exclusions: Vec::new(), facts: with(&Facts::default(), seed)? };
    seed.demanded.iter().all(|&(fact, _)| assume(terms, &mut case.facts, fact)).then_some(())?;
    for path in paths.iter().filter(|path| !std::ptr::eq(*path, seed)) {
        let Some(facts) = with(&case.facts, path) else { continue };
        let known = Knowledge { terms, facts: &case.facts };
        // Only the first open guard may be negated: a later one speaks of cells that need not exist.
        let open = path.guards.iter().find(|guard| known.decide(guard.0) == Answer::Unknown);
        match open.filter(|_| !is_finished(path.leaf) || !is_finished(seed.leaf)) {
            Some(&(guard, index)) => {
                assume(terms, &mut case.facts, guard.negated()).then_some(())?;
                path.demanded
                    .iter()
                    .filter(|demand| demand.1 < index)
                    .all(|demand| assume(terms, &mut case.facts, demand.0))
                    .then_some(())?;
                case.exclusions.push((guard.negated(), path.needs[..index].to_vec()));
            }
            None => {
                case.facts = facts;
                path.demanded.iter().all(|&(fact, _)| assume(terms, &mut case.facts, fact)).then_some(())?;
                case.leaves.push(path.leaf);
            }
        }
    }
    // An alias on one path must not make cells coincide that another path holds apart.
    let solved = || case.leaves.iter().flat_map(|leaf| &leaf.path.state.solved);
    let holds_apart = |leaf: &&Leaf| {
        solved().any(|&(atom, value)| {
            leaf.path.state.heap.contains(terms.own(atom)) && leaf.path.state.heap.contains(value.base)
        })
    };
    (!case.leaves.iter().any(holds_apart)).then_some(case)
}
