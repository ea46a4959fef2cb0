//! Proves the functions of a cycle of calls together, by iterating over their summaries.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::budget::Budget;
use super::cover::Cover;
use crate::biabduction::{Context, Hypothesis};
use crate::contract::{Coverage, Summary, Tree};
use crate::execute::{Availability, Environment, Harvest, Start};
use crate::ir::{SiteId, SymbolId};
use crate::limits;
use crate::logic::Terms;
use crate::path::Failure;
use crate::prove::{self, Attempt, Outcomes};
use crate::results::{FunctionResult, Obstacle, Place, Reason, Statistics, Status};
use crate::solver::Solver;

struct Member<'a> {
    context: Context<'a>,
    start: Start,
    /// What its own passes gave. It is sound, and stays in force if the iteration fails.
    first: &'a Arc<Summary>,
    confirmed: Vec<Failure>,
    attempt: Attempt,
    outcomes: Outcomes,
    /// Its latest proof, with the assumptions of all.
    proof: Harvest,
    /// The members whose summaries that used.
    callees: BTreeSet<SymbolId>,
    has_failed: bool,
}

/// Whether nothing but the cycle itself is known to stand in the way.
fn is_candidate(summary: &Summary, members: &[(SymbolId, Arc<Summary>)]) -> bool {
    let reasons = || summary.result.obstacles.iter().map(|obstacle| &obstacle.reason);
    let is_cyclic = |reason: &Reason| match reason {
        Reason::NoContract(callee, _) => members.iter().any(|member| member.0 == *callee),
        reason => *reason == Reason::Recursion,
    };
    reasons().next().is_some() && reasons().all(|reason| is_cyclic(reason) || reason.is_budget())
}

/// `members` come with their first summaries, callees first where possible. Returns the better ones.
pub fn iterate(
    environment: &Environment,
    members: &[(SymbolId, Arc<Summary>)],
    wants_contracts: bool,
) -> (Vec<(SymbolId, Summary)>, Statistics) {
    let candidates: Vec<_> = members.iter().filter(|member| is_candidate(&member.1, members)).collect();
    let new_solver = || Solver::new(environment.options.solver_limit, limits::Z3_QUESTIONS[0]);
    let arenas: Vec<_> = candidates.iter().map(|_| (Terms::new(environment.pointer_bits()), new_solver())).collect();
    let (current, asked) = (RefCell::new(BTreeMap::from_iter(members.iter().cloned())), RefCell::new(BTreeSet::new()));
    let table = |callee| match current.borrow().get(&callee) {
        Some(summary) => {
            asked.borrow_mut().insert(callee);
            Availability::Ready(Arc::clone(summary))
        }
        None => environment.summary(callee),
    };
    let environment = &environment.with_table(&table);
    let mut cycle =
        Cycle { environment, members: Vec::new(), current: &current, asked: &asked, statistics: Statistics::default() };
    for (&(id, ref first), (terms, solver)) in candidates.into_iter().zip(&arenas) {
        cycle.members.push(Member {
            context: Context::new(terms, environment, solver, Place { function: id, site: SiteId(0) }),
            start: Start::new(environment, terms, id),
            first,
            confirmed: first.witnesses.failures(),
            attempt: Attempt {
                settings: Budget::new(environment, id).proof(&Harvest::default()),
                hypothesis: Hypothesis::default(),
            },
            outcomes: Outcomes::default(),
            proof: Harvest::default(),
            callees: BTreeSet::new(),
            has_failed: false,
        });
    }
    // A few rounds with the paths kept apart are round 1 of the paper: they show the lists.
    let mut pending = cycle.restart();
    cycle.sweep(&mut pending, limits::EXACT_ROUNDS, false);
    if !pending.is_empty() {
        cycle.guess_lists();
        pending = cycle.restart();
        cycle.sweep(&mut pending, limits::CYCLE_ROUNDS, true);
    }
    let summary = |member: Member| match member.has_failed {
        true => Some((member.start.id, member.explain()?)),
        false if pending.is_empty() => Some((member.start.id, member.summarize(environment, wants_contracts)?)),
        false => None,
    };
    (cycle.members.into_iter().filter_map(summary).collect(), cycle.statistics)
}

struct Cycle<'a> {
    environment: &'a Environment<'a>,
    members: Vec<Member<'a>>,
    current: &'a RefCell<BTreeMap<SymbolId, Arc<Summary>>>,
    asked: &'a RefCell<BTreeSet<SymbolId>>,
    statistics: Statistics,
}

impl Cycle<'_> {
    /// Takes every member to run forever. Returns those to prove.
    fn restart(&mut self) -> BTreeSet<usize> {
        let open: BTreeSet<usize> = (0..self.members.len()).filter(|&index| !self.members[index].has_failed).collect();
        for &index in &open {
            self.members[index].outcomes = Outcomes::default();
            self.publish(index);
        }
        open
    }

    fn guess_lists(&mut self) {
        for member in self.members.iter_mut().filter(|member| !member.has_failed) {
            member.attempt.hypothesis = prove::lists(&member.context, &member.outcomes.leaves());
        }
    }

    fn publish(&mut self, index: usize) {
        let member = &mut self.members[index];
        let summary = (!member.has_failed).then(|| member.provisional()).flatten();
        member.has_failed = summary.is_none();
        self.current.borrow_mut().insert(member.start.id, summary.map_or_else(|| member.first.clone(), Arc::new));
    }

    fn sweep(&mut self, pending: &mut BTreeSet<usize>, rounds: usize, may_widen: bool) {
        for _ in 0..rounds {
            let mut next = 0;
            while let Some(&index) = pending.range(next..).next() {
                (_, next) = (pending.remove(&index), index + 1);
                if self.advance(index, may_widen) {
                    self.publish(index);
                    let id = self.members[index].start.id;
                    let is_caller =
                        |&other: &usize| !self.members[other].has_failed && self.members[other].callees.contains(&id);
                    pending.extend((0..self.members.len()).filter(is_caller));
                }
            }
        }
    }

    /// Proves a member under the present summaries. Returns whether its own has to change.
    fn advance(&mut self, index: usize, may_widen: bool) -> bool {
        let member = &mut self.members[index];
        let proof =
            prove::prove(&member.context, self.environment, &member.start, member.attempt.clone(), &member.confirmed);
        self.statistics.steps += proof.harvest.steps;
        self.statistics.calls += proof.harvest.calls;
        self.statistics.list_calls += proof.list_calls;
        member.callees = self.asked.take();
        // Callers would find a case unfit in which cells coincide, and no summary so far says so.
        let is_complete = proof.is_complete() && proof.harvest.coinciding.is_empty();
        let (old, mut new) = (std::mem::take(&mut member.proof), proof.harvest);
        new.assumptions.extend(&old.assumptions);
        new.callbacks.extend(&old.callbacks);
        new.may_abort = old.may_abort.or(new.may_abort);
        let has_news =
            (&new.assumptions, &new.callbacks, new.may_abort) != (&old.assumptions, &old.callbacks, old.may_abort);
        let grew = is_complete.then(|| member.outcomes.add(&member.context, &new.leaves, may_widen)).flatten();
        // Paths that are kept apart may get too many, and still join.
        member.has_failed = !is_complete || (grew.is_none() && may_widen);
        member.proof = new;
        has_news || grew.unwrap_or(true)
    }
}

impl Member<'_> {
    /// What the other members may use for now. It holds only once nothing changes any more.
    fn provisional(&self) -> Option<Summary> {
        let cover = Cover { leaves: self.outcomes.leaves(), coinciding: Vec::new(), obstacles: Vec::new() };
        let unknown = Summary::given_up(self.start.id, Reason::Recursion);
        Some(Summary {
            result: FunctionResult {
                obstacles: Vec::new(),
                assumptions: self.proof.assumptions.iter().copied().collect(),
                callbacks: self.proof.callbacks.iter().copied().collect(),
                ..unknown.result
            },
            witnesses: Tree { coverage: Coverage::Sample, ..Tree::default() },
            cover: Some(crate::contract::export(
                &self.context,
                &self.start.parameters,
                &cover.leaves,
                &[],
                Coverage::Joined,
            )?),
            has_lists: cover.has_lists(),
            may_abort: self.proof.may_abort,
            ..unknown
        })
    }

    /// Its first summary, with the obstacle that lay behind the cycle.
    fn explain(self) -> Option<Summary> {
        let found =
            self.proof.obstacles.first().filter(|own| own.reason != Reason::Recursion && !own.reason.is_budget())?;
        let mut summary = Summary::clone(self.first);
        let explain = &|obstacle: &mut Obstacle| {
            if obstacle.reason == Reason::Recursion {
                obstacle.clone_from(found);
            }
        };
        summary.result.obstacles.iter_mut().for_each(explain);
        summary.result.obstacles.dedup();
        summary.cover.iter_mut().chain([&mut summary.witnesses]).for_each(|tree| tree.change_obstacles(explain));
        Some(summary)
    }

    /// From its last proof, which used the final summaries.
    fn summarize(mut self, environment: &Environment, wants_contracts: bool) -> Option<Summary> {
        let context = &self.context;
        let (leaves, _) = prove::compact(context, std::mem::take(&mut self.proof.leaves));
        let obstacles = leaves.iter().filter_map(|leaf| leaf.obstacle().cloned()).collect();
        let cover = Cover { leaves, coinciding: Vec::new(), obstacles };
        let result = cover.conclude((context, environment), self.start.id, &[], &self.proof, wants_contracts);
        (result.status == Status::Complete).then(|| Summary {
            is_safe: result.checked > 0,
            result,
            findings: self.first.findings.clone(),
            entry_states: self.first.entry_states.clone(),
            alarms: self.first.alarms.clone(),
            cleared: self.first.cleared.clone(),
            witnesses: self.first.witnesses.as_sample(),
            is_sharp: false,
            cover: cover.tree(context, &self.start),
            has_lists: cover.has_lists(),
            may_abort: self.proof.may_abort,
            has_loop: true,
            cost: self.first.cost,
        })
    }
}
