//! Runs exact paths, as many as its limits allow. All findings come from here.
//!
//! A search that leaves no path out is a proof too. Otherwise it is round 1 of "Low-Level Bi-Abduction", §6.3.

mod blame;
mod calls;
mod contradictions;
mod custody;
mod descriptors;
mod faults;
mod grounds;
mod handles;
mod inquiry;
mod nulls;
mod sampling;
mod witnesses;

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use smallvec::{SmallVec, smallvec};

use self::blame::Coincidence;
pub use self::contradictions::Contradiction;
use self::contradictions::Tests;
use self::custody::Custody;
use self::faults::Faults;
pub use self::inquiry::{Inquiry, inquire};
pub use self::witnesses::{alarms, witnesses};
use crate::abstraction::sweep;
use crate::biabduction::Context;
use crate::execute::{
    Environment, Frame, Harvest, Invocation, Jump, Key, Loop, Point, Position, Site, Start, Strategy, Walk,
};
use crate::ir::{BlockId, Call, FileId, Function, Instruction, SiteId, Statement, Terminator};
use crate::limits;
use crate::logic::{Status, Term};
use crate::path::{Ending, Failure, Leaf, Path, Returned, Stop, Symptom, Tester};
use crate::results::{Fault, FaultKind, Reason};

#[derive(Clone, Copy)]
pub struct Limits {
    pub steps: u64,
    /// The most paths that wait at one place.
    pub width: usize,
    /// The iterations of a loop in which some path leaves it, and the depth of recursion.
    pub iterations: u32,
    /// The same for iterations in which none does.
    pub certain_iterations: u32,
    /// Whether a callee is run in place whenever that may tell more than its witnesses.
    pub is_precise: bool,
    /// If given, the callees outside this file are passed by their effects, unless their witnesses are all their paths.
    pub only_file: Option<FileId>,
}

#[derive(Default)]
pub struct Search {
    pub harvest: Harvest,
    pub findings: Vec<Fault>,
    /// The faults that exact paths reach, latent ones included.
    pub confirmed: Vec<Failure>,
    /// Some of the paths to each finding.
    pub alarms: Vec<Leaf>,
    /// Some of the paths that were cut in a loop.
    looping: Vec<Leaf>,
    /// Whether that was a loop that no path had left yet.
    pub is_cut_in_long_loop: bool,
    pub contradictions: Vec<Contradiction>,
    /// The blocks of the function that a path has reached, and could have shown a fault in.
    pub reached: FixedBitSet,
}

/// One loop in one frame, since it was last entered.
#[derive(Default)]
struct Round {
    iterations: u32,
    /// Those in which some path left it.
    uncertain: u32,
    was_left: bool,
    /// On each path in it, an allocation has failed.
    has_only_failures: bool,
    steps_at_entry: u64,
}

struct Searcher {
    limits: Limits,
    faults: Faults,
    custody: Custody,
    tests: Tests,
    /// The statements of the function that some path has got past.
    passed: BTreeSet<SiteId>,
    rounds: BTreeMap<Key, Round>,
    /// How often it has got more steps, and how many blocks it had reached the last time.
    grants: (u32, usize),
    /// The steps at which the callee that runs in place has had its share.
    call_limit: u64,
    result: Search,
}

/// `confirmed` is what earlier searches of the function have reached.
pub fn search(
    context: &Context,
    environment: &Environment,
    start: &Start,
    limits: Limits,
    confirmed: &[Failure],
) -> Search {
    let mut walk = Walk::new(context, environment, limits.steps);
    let mut searcher = Searcher::new(limits, confirmed);
    walk.begin(start);
    walk.run(&mut searcher);
    searcher.custody.conclude(&mut walk, &mut searcher.faults);
    let (sized, harvest) = (std::mem::take(&mut walk.machine.sized), walk.finish());
    let always_fails =
        !harvest.has_given_up && !harvest.leaves.iter().any(|leaf| leaf.is_finished() && !leaf.is_contradicted());
    let is_sample = harvest.obstacles.iter().any(|obstacle| obstacle.reason == Reason::PathLimit);
    searcher.faults.promote(|coincidence, fault| {
        let is_never_passed = !searcher.passed.contains(&fault.place.site);
        match coincidence {
            Coincidence::Tests => always_fails,
            Coincidence::Rounds => is_never_passed || (always_fails && !is_sample),
            Coincidence::Cases => always_fails || is_never_passed,
        }
    });
    let Faults { mut findings, alarms, confirmed, .. } = searcher.faults;
    findings.retain(|fault| fault.kind != FaultKind::ZeroSizeAllocation || !sized.contains(&fault.identity().1));
    let nullable = &environment.entry(start.id).symbol.attributes.nullable;
    let contradictions = searcher.tests.contradictions(context, start, nullable, &harvest.leaves);
    Search { harvest, findings, alarms, confirmed, contradictions, ..searcher.result }
}

impl Searcher {
    fn new(limits: Limits, confirmed: &[Failure]) -> Self {
        Self {
            limits,
            faults: Faults::confirming(confirmed),
            custody: Custody::default(),
            tests: Tests::default(),
            passed: BTreeSet::new(),
            rounds: BTreeMap::new(),
            grants: (0, 0),
            call_limit: u64::MAX,
            result: Search::default(),
        }
    }

    /// Gives the callee that is about to run in place its share. It gets more while the search may still be the proof.
    fn share_steps(&mut self, walk: &Walk) {
        if !walk.environment.is_closed {
            let thirds = if walk.harvest.is_cut || walk.harvest.has_given_up { 1 } else { 2 };
            self.call_limit = walk.steps_spent() + walk.steps_left() * thirds / 3;
        }
    }

    /// A path of the analyzed function has come to this statement of the block, or to its end.
    fn arrive(&mut self, walk: &Walk, frame: &Frame, (block, index): (BlockId, usize), path: &mut Path) {
        let (context, code) = (walk.context, &frame.function.blocks[block.0 as usize]);
        let (earlier, rest) = code.statements.split_at(index);
        let site = rest.first().map_or(code.site, |statement| statement.site);
        self.passed.extend(earlier.last().map(|it| it.site).filter(|&last| last != site || rest.is_empty()));
        path.history.close_reliances(path.state.clock);
        if let Some(test) = nulls::tested(frame, block, rest.first().map(|statement| &statement.instruction)) {
            self.tests.note_null_test(context, frame, site, test.0, path);
            nulls::note(context, frame, block, test, path);
        }
        path.history.circumstances.is_ending = walk.environment.is_closed
            && only_returns(frame.function, rest, &code.terminator)
            && walk.environment.entry(frame.id).symbol.name == "main";
    }
}

/// Whether nothing happens from here on but the end of scopes.
fn only_returns(function: &Function, rest: &[Statement], terminator: &Terminator) -> bool {
    let is_end = |it: &Statement| matches!(it.instruction, Instruction::Release { .. } | Instruction::Forget { .. });
    let next = |&(_, terminator): &(&[Statement], &Terminator)| match *terminator {
        Terminator::Jump(next) => function.blocks.get(next.0 as usize).map(|it| (&it.statements[..], &it.terminator)),
        _ => None,
    };
    let way = std::iter::successors(Some((rest, terminator)), next).take(function.blocks.len());
    way.take_while(|it| it.0.iter().all(is_end)).any(|it| matches!(it.1, Terminator::Return(_)))
}

fn note_call(walk: &Walk, site: Site, call: &Call, path: &mut Path) {
    let callee = call.expected().map(|callee| walk.environment.entry(callee));
    path.history.is_speculative |=
        callee.is_some_and(|it| it.symbol.attributes.is_fatal && it.symbol.function().is_some());
    if site.frame.depth > 0 {
        return;
    }
    let given = call.arguments.iter().map(|it| site.frame.value(walk.context, &path.state, it.value).base);
    let is_freed = |root: &_| path.state.heap.object(*root).is_some_and(|it| it.status == Status::Dead);
    path.history.circumstances.dangling_arguments = given.filter(is_freed).collect();
    let tests = &mut path.history.circumstances.null_tests;
    if !tests.is_empty() && call.expected().is_some_and(|id| nulls::is_handler(walk.environment, id)) {
        tests.iter_mut().for_each(|test| test.is_handled = true);
    }
    if callee.is_none_or(|it| it.primitive.is_none() && !it.symbol.is_model) {
        path.history.circumstances.needs_at_call = path.state.precondition.len();
    }
}

impl<'a> Strategy<'a> for Searcher {
    fn goes_on(&mut self, walk: &mut Walk<'a>, frame: &Frame, point: Point) -> bool {
        if frame.depth > 0 {
            return walk.steps_left() > 0 && (frame.tester() == Tester::Own || walk.steps_spent() < self.call_limit);
        }
        // Paths that wait further on get a little more, for as long as that takes them to new code.
        let is_new = matches!(frame.plan.positions[point.position as usize], Position::Block(block) if !self.result.reached.contains(block.0 as usize));
        let is_ahead =
            is_new || !frame.plan.loops.iter().any(|shape| (shape.entry..=shape.latch).contains(&point.position));
        if is_ahead && walk.steps_left() == 0 && self.grants.0 < limits::GRANTS {
            let reached = self.result.reached.count_ones(..);
            if reached > self.grants.1 || is_new {
                self.grants = (self.grants.0 + 1, reached);
                walk.step_limit = walk.steps_spent() + self.limits.steps / 8;
            }
        }
        walk.steps_left() > 0
    }

    fn follows_unproved(&self) -> bool {
        true
    }

    fn reduce(&mut self, walk: &mut Walk<'a>, paths: Vec<Path>, start: Option<(&Frame, BlockId)>) -> Vec<Path> {
        if let Some((_, block)) =
            start.filter(|it| it.0.depth == 0 && paths.iter().any(|it| !it.history.is_speculative))
        {
            self.result.reached.grow_and_insert(block.0 as usize);
        }
        // It narrows as its budget runs low, so that it still gets to the end.
        let (width, share) = (self.limits.width, walk.steps_left() as f64 / walk.step_limit as f64);
        let narrow = ((width as f64 * share * share).ceil() as usize).max(width.min(2));
        // The outcomes of a call are about to take different branches.
        sampling::sample(
            walk,
            paths,
            if start.is_some() { narrow } else { narrow.max(width.min(limits::WITNESSES)) },
            width,
        )
    }

    fn go_round(
        &mut self,
        walk: &mut Walk<'a>,
        frame: &Frame,
        shape: &Loop,
        is_entry: bool,
        mut paths: Vec<Path>,
    ) -> Vec<Path> {
        let (context, own, round) =
            (walk.context, self.limits, self.rounds.entry(frame.loop_key(shape.entry)).or_default());
        if is_entry {
            *round = Round { steps_at_entry: walk.steps(), ..Round::default() };
        } else {
            round.iterations += 1;
            for Path { history, state } in &mut paths {
                history.circumstances.has_looped = true;
                history.circumstances.round_start =
                    if frame.depth == 0 { state.clock } else { history.circumstances.round_start };
            }
        }
        round.has_only_failures = paths.iter().all(Path::has_failed);
        let is_short = round.iterations <= limits::SHORT_LOOP
            && paths.iter().all(|path| shape.is_short(context, frame, &path.state));
        round.uncertain += u32::from(std::mem::take(&mut round.was_left) && !is_short);
        let is_greedy = round.iterations > own.iterations && walk.steps() - round.steps_at_entry > walk.steps_left();
        // What follows a loop that no path has left is seen only if one of them goes on.
        let is_only_way = round.uncertain == 0 && !walk.environment.is_closed && walk.steps_left() > own.steps / 8;
        if round.uncertain > own.iterations || round.iterations > own.certain_iterations || (is_greedy && !is_only_way)
        {
            self.result.is_cut_in_long_loop |= round.uncertain == 0;
            let sure = paths.iter().filter(|path| !path.history.is_unproved && !path.history.is_speculative);
            let room = limits::LOOPING_WITNESSES.saturating_sub(self.result.looping.len());
            let unfinished = |path: &Path| Leaf { path: path.endless(), ending: Ending::Stops(Stop::Unfinished) };
            self.result.looping.extend(sure.take(room.min(2)).map(unfinished));
            paths.into_iter().for_each(|path| walk.cut(path, Reason::Loop));
            return Vec::new();
        }
        if round.iterations % limits::SWEEP == limits::SWEEP - 1 {
            paths.iter_mut().for_each(|path| sweep(context.terms, &mut path.state));
        }
        let width = match round.iterations > own.iterations + 1 {
            _ if is_greedy => 1,
            true => (own.width / 6).max(2),
            false => own.width,
        };
        sampling::sample(walk, paths, width, width)
    }

    fn jumps(&mut self, _: &Walk<'a>, frame: &Frame, (from, to): (u32, u32), jump: Jump, path: &mut Path) {
        if frame.depth == 0 {
            let lengths = &mut path.history.circumstances.needs_at_jumps;
            lengths[0] = path.state.precondition.len();
            lengths.rotate_left(1);
        }
        let stays = |shape: &Loop| shape.entry + 1 == from && !shape.is_left_by(from, to);
        path.history.circumstances.has_chosen_round |= jump.is_callers_choice && frame.plan.loops.iter().any(stays);
        for shape in frame.plan.loops.iter().filter(|shape| shape.is_left_by(from, to)) {
            if let Some(round) = self.rounds.get_mut(&frame.loop_key(shape.entry)) {
                // A loop that only failing allocations leave still has to be seen to its end.
                round.was_left |= !path.has_failed() || round.has_only_failures;
                let is_at_once = shape.entry + 1 == from && round.iterations == 0;
                path.history.circumstances.has_chosen_exit |= shape.entry + 1 == from && jump.is_callers_choice;
                path.history.circumstances.has_skipped |= is_at_once && jump.is_callers_choice;
            }
        }
    }

    fn before(&mut self, walk: &mut Walk<'a>, site: Site<'_, 'a>, mut path: Path) -> SmallVec<[Path; 1]> {
        descriptors::note(walk, site, &mut path);
        if site.frame.depth == 0 {
            self.arrive(walk, site.frame, (site.block, site.point.statement as usize), &mut path);
            handles::note(walk, site, &mut path);
            self.tests.note_statement(walk.context, site, &path);
        }
        if let Instruction::Call(call) = &site.statement.instruction {
            note_call(walk, site, call, &mut path);
        }
        smallvec![path]
    }

    fn ends_block(&mut self, walk: &Walk<'a>, frame: &Frame, block: BlockId, path: &mut Path) {
        if frame.depth == 0 {
            self.arrive(walk, frame, (block, frame.function.blocks[block.0 as usize].statements.len()), path);
        }
    }

    fn returns(&mut self, walk: &mut Walk<'a>, frame: &Frame, result: Option<Term>, path: &mut Path) {
        // A wrapper that gives null only for a size of 0 means never to fail.
        if let Some(size) = path.history.circumstances.failed_size.take_if(|_| !frame.is_model()) {
            path.history.is_speculative |= path.state.known(walk.context).range(size).high == 0;
        }
        descriptors::judge(walk, &mut self.faults, frame, result, path);
        if frame.depth == 0 {
            self.custody.note(walk, &mut self.faults, result, path);
        }
    }

    fn call(&mut self, walk: &mut Walk<'a>, invocation: Invocation<'_, 'a>, path: Path) -> Returned {
        if invocation.site.frame.depth == 0 {
            self.share_steps(walk);
        }
        calls::call(walk, self.limits, invocation, path)
    }

    fn judge(&mut self, walk: &mut Walk<'a>, path: &mut Path, symptom: Symptom) -> Option<Failure> {
        self.faults.judge(walk, path, symptom)
    }
}
