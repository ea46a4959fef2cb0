//! One pass over a function: the worklist of "Low-Level Bi-Abduction", §6.3.
//!
//! No path ends without a trace. The walk counts what each step puts out, so a step that yields nothing is noticed.

use std::collections::BTreeMap;
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::control::{self, Flow, Jump};
use super::environment::Environment;
use super::frame::{Frame, Key, Point};
use super::harvest::Harvest;
use super::invocation::{Invocation, Site};
use super::loop_shape::Loop;
use super::machine::Machine;
use super::plan::Position;
use super::start::Start;
use super::{calls, effects, primitives, statements, targets, unseen};
use crate::biabduction::Context;
use crate::contract::{Applied, Summary};
use crate::ir::{BlockId, Call, Instruction, SiteId, SymbolId};
use crate::limits;
use crate::logic::Term;
use crate::path::{Ending, Failure, Halt, Leaf, Path, Returned, Stop, Symptom, Tester, leaks};
use crate::results::{Assumption, FaultKind, Obstacle, Place, Reason};

/// What a pass decides.
pub trait Strategy<'a> {
    /// Whether the paths that wait at this point are still to be run.
    fn goes_on(&mut self, walk: &mut Walk<'a>, frame: &Frame, point: Point) -> bool;
    /// Whether a path that was given up is still worth following.
    fn follows_unproved(&self) -> bool;
    /// Which paths go on from a place where several meet. `start` is there if that is the start of a block.
    fn reduce(&mut self, walk: &mut Walk<'a>, paths: Vec<Path>, start: Option<(&Frame, BlockId)>) -> Vec<Path>;
    /// Which paths start another iteration, or the first if they come from outside.
    fn go_round(
        &mut self,
        walk: &mut Walk<'a>,
        frame: &Frame,
        shape: &Loop,
        is_entry: bool,
        paths: Vec<Path>,
    ) -> Vec<Path>;
    /// A path goes from one position of the frame to another.
    fn jumps(&mut self, walk: &Walk<'a>, frame: &Frame, way: (u32, u32), jump: Jump, path: &mut Path);
    /// The cases of a path that is about to run a statement.
    fn before(&mut self, _walk: &mut Walk<'a>, _site: Site<'_, 'a>, path: Path) -> SmallVec<[Path; 1]> {
        smallvec![path]
    }
    /// A path is about to take the block's terminator.
    fn ends_block(&mut self, _walk: &Walk<'a>, _frame: &Frame, _block: BlockId, _path: &mut Path) {}
    /// A path has taken a frame down.
    fn returns(&mut self, _walk: &mut Walk<'a>, _frame: &Frame, _result: Option<Term>, _path: &mut Path) {}
    /// Calls a function that has a body.
    fn call(&mut self, walk: &mut Walk<'a>, invocation: Invocation<'_, 'a>, path: Path) -> Returned;
    /// `None` if no run takes the path, or if it has been given up because that cannot be told.
    fn judge(&mut self, walk: &mut Walk<'a>, path: &mut Path, symptom: Symptom) -> Option<Failure>;
}

/// Paths as they were before a call that runs in place.
struct Spare<'a> {
    frame: Rc<Frame<'a>>,
    block: BlockId,
    point: Point,
    callee: SymbolId,
    paths: Vec<Path>,
    /// The walk's count at the time.
    losses: u64,
}

pub struct Walk<'a> {
    pub context: &'a Context<'a>,
    pub environment: &'a Environment<'a>,
    pub machine: Machine<'a>,
    pub harvest: Harvest,
    pub step_limit: u64,
    /// How many paths have been queued or ended.
    outputs: u64,
    /// How many have been cut or given up.
    losses: u64,
    /// Each under a key that follows all of its callee's.
    spares: BTreeMap<Key, Spare<'a>>,
    work_at_start: u64,
    terms_at_start: usize,
    worklist: BTreeMap<Key, (Rc<Frame<'a>>, Point, Vec<Path>)>,
}

impl<'a> Walk<'a> {
    pub fn new(context: &'a Context<'a>, environment: &'a Environment<'a>, step_limit: u64) -> Self {
        Self {
            context,
            environment,
            machine: Machine::new(context, environment),
            harvest: Harvest::default(),
            step_limit,
            outputs: 0,
            losses: 0,
            spares: BTreeMap::new(),
            terms_at_start: context.terms.size(),
            work_at_start: context.terms.work.get(),
            worklist: BTreeMap::new(),
        }
    }

    pub fn steps(&self) -> u64 {
        self.machine.splitter.steps
    }

    pub fn spend(&mut self, steps: u64) {
        self.machine.splitter.steps += steps;
    }

    /// With the work of the solver's fast layer.
    pub fn steps_spent(&self) -> u64 {
        self.steps() + (self.context.terms.work.get() - self.work_at_start) / limits::WORK_PER_STEP
    }

    pub fn steps_left(&self) -> u64 {
        if self.context.terms.size() - self.terms_at_start > limits::TERMS {
            return 0;
        }
        self.step_limit.saturating_sub(self.steps_spent())
    }

    /// Puts the function's states on entry on the worklist.
    pub fn begin(&mut self, start: &Start) {
        let (context, environment) = (self.context, self.environment);
        let frame = Frame::outermost(start.id, environment.code(start.id).expect("only functions are analyzed"), 0, 0);
        frame.point_at(context, SiteId(0));
        let enter = |path: &mut Path| start.enter(context, environment, &frame, path);
        self.machine.splitter.perform(Path::default(), &enter).into_iter().for_each(|it| self.start(&frame, it.0));
    }

    pub fn start(&mut self, frame: &Rc<Frame<'a>>, path: Path) {
        self.wait(frame, Point { position: frame.plan.destination(u32::MAX, BlockId(0)), statement: 0 }, path);
    }

    fn wait(&mut self, frame: &Rc<Frame<'a>>, point: Point, path: Path) {
        self.outputs += 1;
        self.worklist.entry(frame.key(point)).or_insert_with(|| (frame.clone(), point, Vec::new())).2.push(path);
    }

    pub fn end(&mut self, mut path: Path, ending: Ending) {
        self.outputs += 1;
        let is_over = matches!(ending, Ending::Returns(_) | Ending::Stops(Stop::Exits)) && self.environment.is_closed;
        if is_over && path.state.has_dangling_stream(self.context.terms) {
            let what = "the last flush of a stream whose memory is gone";
            self.give_up(&mut path, Reason::Unsupported(what.into()));
        }
        self.harvest.add(Leaf { path, ending }, self.context.place());
    }

    /// Ends a path for a budget's sake.
    pub fn cut(&mut self, path: Path, reason: Reason) {
        (self.outputs, self.losses) = (self.outputs + 1, self.losses + 1);
        self.harvest.cut(path, Obstacle { place: self.context.place(), reason });
    }

    /// Records that the path proves nothing from here.
    pub fn give_up(&mut self, path: &mut Path, reason: Reason) {
        self.machine.splitter.give_up(path, reason);
    }

    /// For a path that may fault, and is not known to be feasible. In open code a failed assertion is an outcome.
    pub fn suspect(&mut self, path: &mut Path, (kind, place): (FaultKind, Place)) {
        if kind == FaultKind::AssertionFailure && !self.environment.is_closed && !path.history.is_unproved {
            self.harvest.may_abort.get_or_insert(place);
            self.end(path.endless(), Ending::Stops(Stop::Aborts(place)));
            path.history.is_unproved = true;
        } else {
            self.machine.splitter.give_up_at(path, Obstacle { place, reason: Reason::PossibleFault(kind) });
        }
    }

    pub fn finish(mut self) -> Harvest {
        self.harvest.leaves.append(&mut self.harvest.left_out);
        self.harvest.assumptions.append(&mut self.machine.assumptions);
        self.harvest.steps = self.steps();
        self.harvest
    }

    pub fn run(&mut self, strategy: &mut dyn Strategy<'a>) {
        self.drain(strategy);
        loop {
            while self.use_spare(strategy) {}
            let Some((_, (frame, point, paths))) = self.worklist.pop_first() else { return };
            let position = frame.plan.positions[point.position as usize];
            let block = match position {
                Position::Block(block) => block,
                Position::Entry(index) | Position::Latch(index) => frame.plan.loops[index].head,
            };
            let code = &frame.function.blocks[block.0 as usize];
            let statement = code.statements.get(point.statement as usize);
            frame.point_at(self.context, statement.map_or(code.site, |statement| statement.site));
            match position {
                _ if !strategy.goes_on(self, &frame, point) => {
                    paths.into_iter().for_each(|path| self.cut(path, Reason::StepLimit))
                }
                Position::Block(block) => self.run_block(strategy, &frame, block, point, paths),
                Position::Entry(index) | Position::Latch(index) => {
                    let (shape, is_entry) = (&frame.plan.loops[index], position == Position::Entry(index));
                    if !is_entry {
                        frame.point_at(self.context, code.site);
                    }
                    for path in strategy.go_round(self, &frame, shape, is_entry, paths) {
                        self.wait(&frame, Point { position: shape.entry + 1, statement: 0 }, path);
                    }
                }
            }
            self.drain(strategy);
        }
    }

    fn run_block(
        &mut self,
        strategy: &mut dyn Strategy<'a>,
        frame: &Rc<Frame<'a>>,
        block: BlockId,
        mut point: Point,
        mut paths: Vec<Path>,
    ) {
        let code = &frame.function.blocks[block.0 as usize];
        paths = strategy.reduce(self, paths, (point.statement == 0).then_some((frame, block)));
        while let Some(statement) = code.statements.get(point.statement as usize) {
            let (count, waiting, site) = (paths.len(), self.worklist.len(), Site { frame, block, point, statement });
            let mut next = Vec::with_capacity(count);
            for path in paths {
                frame.point_at(self.context, statement.site);
                self.machine.splitter.tester = frame.tester();
                self.spend(1 + (path.state.heap.iter().len() / limits::OBJECTS_PER_STEP) as u64);
                let (before, demanded) = ((self.outputs, next.len()), path.proof_precondition());
                for path in strategy.before(self, site, path) {
                    match &statement.instruction {
                        Instruction::Call(call) => self.call(strategy, site, call, path, &mut next),
                        _ => statements::execute(&mut self.machine, site, path, &mut next),
                    }
                }
                self.drain(strategy);
                if (self.outputs, next.len()) == before {
                    self.machine.splitter.contradicted(demanded);
                    self.drain(strategy);
                }
            }
            frame.point_at(self.context, statement.site);
            next.retain_mut(|path| self.finish_statement(strategy, frame, block, point, path));
            point.statement += 1;
            // Paths that went into a callee come back to the same place.
            let is_early = |first: (&Key, _)| *first.0 <= frame.key(point);
            if (self.worklist.len() > waiting && self.worklist.first_key_value().is_some_and(is_early))
                || self.steps_left() == 0
            {
                return next.into_iter().for_each(|path| self.wait(frame, point, path));
            }
            paths = if next.len() > count { strategy.reduce(self, next, None) } else { next };
            if paths.is_empty() {
                return;
            }
        }
        paths.into_iter().for_each(|path| self.leave_block(strategy, frame, block, point.position, path));
    }

    fn leave_block(
        &mut self,
        strategy: &mut dyn Strategy<'a>,
        frame: &Rc<Frame<'a>>,
        block: BlockId,
        from: u32,
        mut path: Path,
    ) {
        frame.point_at(self.context, frame.function.blocks[block.0 as usize].site);
        self.machine.splitter.tester = frame.tester();
        self.spend(1);
        if path.state.precondition.len() > limits::PRECONDITION {
            return self.cut(path, Reason::PathLimit);
        }
        let (before, demanded) = (self.outputs, path.proof_precondition());
        strategy.ends_block(self, frame, block, &mut path);
        for (mut path, flow) in control::terminate(&mut self.machine, frame, block, path) {
            if let Flow::Return(result) = flow {
                frame.point_at(self.context, frame.function.blocks[block.0 as usize].site);
                strategy.returns(self, frame, result, &mut path);
            }
            match (flow, &frame.caller) {
                _ if !self.settle(strategy, &mut path) => {}
                (Flow::Jump(jump), _) => {
                    let position = frame.plan.destination(from, jump.target);
                    strategy.jumps(self, frame, (from, position), jump, &mut path);
                    self.wait(frame, Point { position, statement: 0 }, path);
                }
                (Flow::Return(result), None) => self.end(path, Ending::Returns(result)),
                (Flow::Return(result), Some(caller)) => {
                    if !self.spares.is_empty() && !path.history.is_speculative {
                        let mut key = caller.frame.key(caller.point);
                        key.push(u64::MAX);
                        self.spares.remove(&key);
                    }
                    calls::come_back(self.context, frame, caller, result, &mut path);
                    if self.finish_statement(strategy, &caller.frame, caller.block, caller.point, &mut path) {
                        self.wait(&caller.frame, Point { statement: caller.point.statement + 1, ..caller.point }, path);
                    }
                }
            }
        }
        self.drain(strategy);
        if self.outputs == before {
            self.machine.splitter.contradicted(demanded);
        }
    }

    /// Returns whether the path goes on.
    fn finish_statement(
        &mut self,
        strategy: &mut dyn Strategy<'a>,
        frame: &Frame,
        block: BlockId,
        point: Point,
        path: &mut Path,
    ) -> bool {
        if !self.settle(strategy, path) {
            return false;
        }
        frame.finish_statement(self.context.terms, &mut path.state, block, point.statement as usize);
        path.state.replaced.clear();
        if frame.tester() == Tester::Own {
            path.history.circumstances.end_call();
        }
        leaks::check(self.context, path);
        self.settle(strategy, path)
    }

    /// Has what the path carries judged. Returns whether the path goes on.
    fn settle(&mut self, strategy: &mut dyn Strategy<'a>, path: &mut Path) -> bool {
        self.harvest.callbacks.extend(path.history.handed.drain(..));
        for symptom in std::mem::take(&mut path.history.symptoms) {
            strategy.judge(self, path, symptom).iter().for_each(|failure| path.history.add_leak(failure));
        }
        !path.history.is_unproved || strategy.follows_unproved()
    }

    /// Deals with the paths that have halted.
    fn drain(&mut self, strategy: &mut dyn Strategy<'a>) {
        while !self.machine.splitter.halts.is_empty() {
            std::mem::take(&mut self.machine.splitter.halts).into_iter().for_each(|halt| self.halt(strategy, halt));
        }
    }

    fn halt(&mut self, strategy: &mut dyn Strategy<'a>, halt: Halt) {
        self.outputs += 1;
        self.losses += u64::from(matches!(halt, Halt::GaveUp(..) | Halt::Cut(..)));
        match halt {
            Halt::Ended(Leaf { mut path, ending }) => {
                if self.settle(strategy, &mut path) {
                    self.end(path, ending);
                }
            }
            Halt::Faults(mut path, symptom) => {
                if self.settle(strategy, &mut path) {
                    match strategy.judge(self, &mut path, symptom) {
                        Some(failure) => self.end(path, Ending::Fails(failure)),
                        None => self.machine.splitter.contradicted(path.proof_precondition()),
                    }
                }
            }
            Halt::GaveUp(precondition, obstacle) => {
                self.harvest.has_given_up = true;
                self.harvest.note(&obstacle);
                self.end(Path::bare(precondition), Ending::GivenUp(obstacle));
            }
            Halt::Cut(path, obstacle) => self.harvest.cut(path, obstacle),
            Halt::Coincides(path, atom, form) => {
                self.harvest.propose_alias(self.context.terms, atom, form);
                if !path.history.is_unproved {
                    self.harvest.coinciding.push(Path::bare(path.state.precondition));
                }
            }
            // A closed program is safe only if its assertions hold.
            Halt::MayAbort(precondition, place) if self.environment.is_closed => {
                let reason = Reason::PossibleFault(FaultKind::AssertionFailure);
                self.halt(strategy, Halt::GaveUp(precondition, Obstacle { place, reason }));
            }
            Halt::MayAbort(_, place) => {
                // The path itself is still to be accounted for.
                self.outputs -= 1;
                self.harvest.may_abort.get_or_insert(place);
            }
        }
    }

    fn call(
        &mut self,
        strategy: &mut dyn Strategy<'a>,
        site: Site<'_, 'a>,
        call: &Call,
        path: Path,
        next: &mut Vec<Path>,
    ) {
        let (context, frame) = (self.context, site.frame);
        for (path, call, target) in targets::resolve(&mut self.machine, frame, call, path) {
            frame.point_at(context, site.statement.site);
            let is_replaced = |callee: &SymbolId| self.environment.entry(*callee).symbol.attributes.hides_definition;
            self.machine.assumptions.extend(target.filter(is_replaced).map(Assumption::Function));
            let returned = match target.map(|callee| (callee, self.environment.entry(callee))) {
                Some((callee, entry)) if entry.symbol.function().is_some() => {
                    strategy.call(self, Invocation { site, call, callee }, path)
                }
                Some((callee, entry)) => match entry.primitive {
                    Some(own) => primitives::call(&mut self.machine, Invocation { site, call, callee }, own, path),
                    None => {
                        let assumption = Assumption::Function(callee);
                        unseen::without_body(&mut self.machine, site, call, Some(callee), assumption, path)
                    }
                },
                None => {
                    let assumption = Assumption::IndirectCall(context.place());
                    unseen::without_body(&mut self.machine, site, call, None, assumption, path)
                }
            };
            frame.point_at(context, site.statement.site);
            for (mut path, result) in returned {
                calls::deliver(context, frame, call.target, result, &mut path);
                next.push(path);
            }
        }
    }

    /// Runs the callee in place. `prepare` sees each path as it goes in.
    pub fn enter(&mut self, invocation: Invocation<'_, 'a>, path: Path, prepare: &dyn Fn(&mut Path)) -> Returned {
        self.harvest.calls.in_place += u64::from(!self.environment.entry(invocation.callee).symbol.is_model);
        let (frame, paths) = calls::enter(&mut self.machine, invocation, path);
        for mut path in paths {
            prepare(&mut path);
            self.start(&frame, path);
        }
        Vec::new()
    }

    /// Goes on with the callee's effects. The path proves nothing by now.
    pub fn skip(&mut self, invocation: Invocation<'_, 'a>, path: Path) -> Returned {
        self.harvest.calls.by_effects += 1;
        effects::call(&mut self.machine, invocation, path)
    }

    /// Like `enter`. If budgets or obstacles then keep every path from coming back, this one goes on by the effects.
    pub fn enter_or_skip(&mut self, invocation: Invocation<'_, 'a>, path: Path) -> Returned {
        let (Site { frame, block, point, .. }, callee) = (invocation.site, invocation.callee);
        if !self.environment.entry(callee).symbol.is_model && !path.history.is_speculative {
            let mut key = frame.key(point);
            key.push(u64::MAX);
            let losses = self.losses;
            let spare = || Spare { frame: frame.clone(), block, point, callee, paths: Vec::new(), losses };
            let spare = self.spares.entry(key).or_insert_with(spare);
            if spare.paths.len() < limits::SPARE_PATHS && spare.callee == callee {
                spare.paths.push(path.clone());
            }
        }
        self.enter(invocation, path, &|_| {})
    }

    /// Takes the spare paths past a call that has no work left, if there is one.
    fn use_spare(&mut self, strategy: &mut dyn Strategy<'a>) -> bool {
        let is_due = |key: &Key| self.worklist.first_key_value().is_none_or(|next| key < next.0);
        let Some(entry) = self.spares.first_entry().filter(|entry| is_due(entry.key())) else { return false };
        let Spare { frame, block, point, callee, paths, losses } = entry.remove();
        let statement = &frame.function.blocks[block.0 as usize].statements[point.statement as usize];
        let Instruction::Call(call) = &statement.instruction else { unreachable!("a callee was entered here") };
        let is_needed = self.losses > losses;
        for mut path in paths.into_iter().filter(|_| is_needed) {
            path.history.is_unproved = true;
            let site = Site { frame: &frame, block, point, statement };
            for (mut path, result) in self.skip(Invocation { site, call, callee }, path) {
                calls::deliver(self.context, &frame, call.target, result, &mut path);
                if self.finish_statement(strategy, &frame, block, point, &mut path) {
                    self.wait(&frame, Point { statement: point.statement + 1, ..point }, path);
                }
            }
        }
        true
    }

    pub fn accept(&mut self, summary: &Summary, applied: Applied, path: &Path) -> Returned {
        self.harvest.calls.applied += 1;
        self.machine.assumptions.extend(&summary.result.assumptions);
        self.harvest.callbacks.extend(&summary.result.callbacks);
        self.machine.splitter.halts.extend(applied.halts);
        let may_abort = summary.may_abort.filter(|_| !path.history.is_unproved);
        self.machine.splitter.halts.extend(may_abort.map(|place| Halt::MayAbort(path.proof_precondition(), place)));
        applied.returned
    }
}
