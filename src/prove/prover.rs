//! One attempt at a proof.

use smallvec::{SmallVec, smallvec};

use super::loops::Loops;
use super::recursion::{self, Table};
use super::settings::Settings;
use super::{counters, merging};
use crate::biabduction::{Context, Hypothesis, ListGuess};
use crate::contract::{Coverage, Stuck, Summary, Wanted};
use crate::execute::{
    Availability, Environment, Frame, Harvest, Invocation, Jump, Loop, Point, Site, Start, Strategy, Walk,
    try_contracts,
};
use crate::ir::{BlockId, Instruction};
use crate::limits;
use crate::logic::RegionId;
use crate::path::{Failure, Halt, Latency, Path, Returned, Symptom};
use crate::results::{Calls, Misfit, Reason};
use crate::solver::{Answer, Effort};

#[derive(Clone, PartialEq)]
pub struct Attempt {
    pub settings: Settings,
    pub hypothesis: Hypothesis,
}

#[derive(Default)]
pub struct Proof {
    pub harvest: Harvest,
    /// Whether it met a fault that no search has confirmed.
    pub has_suspicion: bool,
    /// The calls of functions whose contracts speak of lists.
    pub list_calls: Calls,
    /// Lists of the precondition with which more of those would have fitted.
    pub lacking: Vec<(RegionId, ListGuess)>,
}

impl Proof {
    pub fn is_complete(&self) -> bool {
        self.harvest.obstacles.is_empty()
    }
}

pub struct Prover<'p> {
    pub settings: Settings,
    /// The faults that searches have reached. Any other makes the proof give up.
    confirmed: &'p [Failure],
    loops: Loops,
    /// Whether a contract with lists has just been applied. Many of its outcomes may look alike to the caller.
    has_duplicates: bool,
    pub recursion: Table,
    pub proof: Proof,
}

impl Attempt {
    pub fn run(&self, context: &Context, environment: &Environment, start: &Start, confirmed: &[Failure]) -> Proof {
        let context = context.assuming(self.hypothesis.clone());
        let (mut walk, mut prover) =
            (Walk::new(&context, environment, self.settings.steps), Prover::new(self.settings, confirmed));
        walk.begin(start);
        let harvest = prover.run(walk);
        Proof { harvest, ..prover.proof }
    }
}

impl<'p> Prover<'p> {
    fn new(settings: Settings, confirmed: &'p [Failure]) -> Self {
        Self {
            settings,
            confirmed,
            loops: Loops::default(),
            has_duplicates: false,
            recursion: Table::default(),
            proof: Proof::default(),
        }
    }

    /// Lends the table and the counts to the prover of one recursive call.
    pub fn nested<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let loops = std::mem::take(&mut self.loops);
        let result = run(self);
        self.loops = loops;
        result
    }

    pub fn run(&mut self, mut walk: Walk) -> Harvest {
        walk.run(self);
        std::mem::take(&mut self.loops).finish(&mut walk);
        walk.finish()
    }

    fn with_summary<'a>(
        &mut self,
        walk: &mut Walk<'a>,
        invocation: Invocation<'_, 'a>,
        summary: &Summary,
        mut path: Path,
    ) -> Returned {
        let (context, settings, is_closed) = (walk.context, self.settings, walk.environment.is_closed);
        let (is_affordable, counted) = (summary.cost <= walk.steps_left() / 2, u64::from(summary.has_lists));
        let tells_more = match (summary.has_lists, summary.is_sharp) {
            _ if is_closed && summary.may_abort.is_some() => true,
            (true, _) => !settings.applies_lists,
            (false, is_sharp) => settings.is_precise && !is_sharp,
        };
        let release = |path: &mut Path| merging::release(context, invocation.site, path);
        let mut why = Misfit::Size;
        if let Some(tree) = summary.total().filter(|_| !(is_affordable && tells_more)) {
            let prepare = |path: &mut Path| {
                if summary.has_lists {
                    merging::hand_arguments(context, invocation, path);
                }
            };
            let is_steered = is_affordable && !summary.is_exact() && invocation.has_constant(context, &path);
            // A constant argument may steer the callee clear of its obstacle, and a joined path shows no fault.
            let is_avoidable = |halt: &Halt| match halt {
                Halt::GaveUp(..) => is_steered,
                Halt::Faults(_, Symptom::Failed(..)) => is_closed && tree.coverage == Coverage::Joined,
                _ => false,
            };
            match try_contracts(
                &mut walk.machine,
                invocation,
                tree,
                path.clone(),
                (settings.width, Wanted::Proved),
                &prepare,
            ) {
                Ok(applied) if applied.stuck == Some(Stuck::Shut) => why = Misfit::NoOutcome,
                Ok(applied) if applied.halts.iter().any(is_avoidable) => why = Misfit::Demand,
                Ok(applied) => {
                    self.proof.list_calls.applied += counted;
                    self.has_duplicates |= summary.has_lists;
                    return walk.accept(summary, applied, &path);
                }
                Err(unfit) => {
                    why = unfit.why;
                    self.proof.lacking.extend(unfit.lacks.map(|list| *list));
                }
            }
        }
        if is_affordable {
            self.proof.list_calls.in_place += counted;
            return walk.enter(invocation, path, &release);
        }
        walk.give_up(&mut path, Reason::NoContract(invocation.callee, why));
        Vec::new()
    }
}

impl<'a> Strategy<'a> for Prover<'_> {
    fn goes_on(&mut self, walk: &mut Walk<'a>, _: &Frame, _: Point) -> bool {
        walk.steps_left() > 0 && walk.harvest.obstacles.is_empty()
    }

    fn follows_unproved(&self) -> bool {
        false
    }

    fn reduce(&mut self, walk: &mut Walk<'a>, paths: Vec<Path>, start: Option<(&Frame, BlockId)>) -> Vec<Path> {
        let few = if walk.environment.is_closed { self.settings.width / 32 } else { limits::UNJOINED };
        let few = if std::mem::take(&mut self.has_duplicates) { 1 } else { few };
        if paths.len() <= few { paths } else { merging::reduce(walk, paths, self.settings.width, start) }
    }

    fn go_round(
        &mut self,
        walk: &mut Walk<'a>,
        frame: &Frame,
        shape: &Loop,
        is_entry: bool,
        mut paths: Vec<Path>,
    ) -> Vec<Path> {
        let context = walk.context;
        if is_entry && self.settings.bounds_counters {
            let bounded = |path: &mut Path| counters::reach_bound(context, frame, shape, &mut path.state);
            let cases = paths.into_iter().flat_map(|path| walk.machine.splitter.perform(path, &bounded));
            paths = cases.map(|(path, ())| path).collect();
        }
        self.loops.go_round(walk, self.settings, (frame, shape), is_entry, paths)
    }

    fn jumps(&mut self, walk: &Walk<'a>, frame: &Frame, (from, to): (u32, u32), _: Jump, path: &mut Path) {
        self.loops.note_jump(walk.context.terms, frame, path, from, to);
    }

    fn before(&mut self, walk: &mut Walk<'a>, site: Site<'_, 'a>, path: Path) -> SmallVec<[Path; 1]> {
        let context = walk.context;
        match site.statement.instruction {
            Instruction::Assign { target, ref value } if self.settings.bounds_counters => {
                let bounded =
                    |path: &mut Path| counters::avoid_overflow(context, site.frame, &mut path.state, target, value);
                walk.machine.splitter.perform(path, &bounded).into_iter().map(|(path, ())| path).collect()
            }
            _ => smallvec![path],
        }
    }

    fn call(&mut self, walk: &mut Walk<'a>, invocation: Invocation<'_, 'a>, mut path: Path) -> Returned {
        let context = walk.context;
        match walk.environment.summary(invocation.callee) {
            _ if path.history.is_unproved => {}
            _ if invocation.site.frame.depth >= limits::FRAMES => walk.give_up(&mut path, Reason::Recursion),
            _ if self.recursion.is_solving(invocation.callee) => return recursion::call(self, walk, invocation, path),
            Availability::Missing => walk.give_up(&mut path, Reason::Recursion),
            _ if invocation.nesting() > 0 => return recursion::call(self, walk, invocation, path),
            Availability::InPlace => {
                return walk.enter(invocation, path, &|path| merging::release(context, invocation.site, path));
            }
            Availability::Ready(summary) => return self.with_summary(walk, invocation, &summary, path),
        }
        Vec::new()
    }

    fn judge(&mut self, walk: &mut Walk<'a>, path: &mut Path, symptom: Symptom) -> Option<Failure> {
        let (context, is_closed, id) = (walk.context, walk.environment.is_closed, symptom.identity());
        match symptom {
            Symptom::EmptyAllocation(_) => return None,
            Symptom::Failed(failure, _) if !is_closed => return Some(failure),
            Symptom::Carried(failure, _) if !is_closed && failure.latency == Latency::Manifest => return Some(failure),
            _ => {}
        }
        let effort = if is_closed { Effort::Full } else { Effort::Fast };
        if context.solver.satisfiable(path.state.known(context), effort) == Answer::No {
            return None;
        }
        let confirmed = self.confirmed.iter().filter(|known| known.fault.identity() == id);
        let failure = confirmed.max_by_key(|known| known.latency).cloned();
        path.history.is_speculative = true;
        if failure.is_none() {
            self.proof.has_suspicion = true;
            walk.suspect(path, id);
        }
        failure
    }
}
