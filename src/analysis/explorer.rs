//! One pass over a function: the worklist of §6.3, and the forks that the rules ask for.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::environment::Environment;
use super::frame::{Frame, Key, Point};
use super::guide::Guide;
use super::latent::Latency;
use super::loops::Loops;
use super::path::{Ending, Leaf, Path, Stop, Tester};
use super::plan::Position;
use super::recursion::Table;
use super::{control, faults, leaks, leaves, loops, merging, statements};
use crate::abstraction::Pinned;
use crate::biabduction::{Context, Interrupt, Outcome, Precondition};
use crate::ir::BlockId;
use crate::logic::{Atom, Fact, Form};
use crate::results::{Assumption, Fault, FaultKind, GivenUp, Place, Reason};
use crate::solver::Answer;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// Exact paths, as many as the limits allow. Only these give findings.
    Search,
    /// All paths, by abstraction.
    Proof,
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub goal: Goal,
    pub steps: u64,
    /// The most paths that wait at one place.
    pub width: usize,
    /// In a search, the iterations of a loop in which some path leaves it, and the depth of recursion.
    pub iterations: u32,
    /// The same for iterations in which none does.
    pub certain_iterations: u32,
    /// Whether a callee is run in place whenever its contracts are not exact.
    pub is_precise: bool,
    pub pinned: Pinned,
    /// Whether the precondition may ask that counters neither overflow nor miss their bounds.
    pub bounds_counters: bool,
    /// Whether the pass is of no use once a path has been given up.
    pub is_all_or_nothing: bool,
}

/// What a pass found.
#[derive(Default)]
pub struct Harvest {
    pub leaves: Vec<Leaf>,
    /// The paths that a budget ended, merged so that they stay few.
    pub left_out: Vec<Leaf>,
    pub findings: Vec<Fault>,
    /// Faults that need an unlikely entry state. They are findings only if no entry state does better.
    pub unlikely: Vec<Fault>,
    /// The allocations that some path reaches with a size other than 0.
    pub sized: BTreeSet<Place>,
    /// The faults that exact paths reach, latent ones included.
    pub confirmed: Vec<(FaultKind, Place)>,
    /// Faults on abstract paths.
    pub suspected: Vec<(FaultKind, Place)>,
    /// Equalities of entry values under which the function deserves another look.
    pub aliases: Vec<(Atom, Form)>,
    /// The paths that were dropped for needing one.
    pub coinciding: Vec<Path>,
    /// Some of the paths that a search cut in a loop.
    pub looping: Vec<Leaf>,
    pub assumptions: BTreeSet<Assumption>,
    /// A search left out some path.
    pub is_cut: bool,
    /// A loop or a recursion was among the reasons.
    pub is_cut_in_loop: bool,
    /// So was a loop that no path had left yet.
    pub is_cut_in_long_loop: bool,
    /// Some path was given up for a reason that abstraction does not remove.
    pub has_obstacle: bool,

    pub steps: u64,
}

pub type Paths<T> = SmallVec<[(Path, T); 1]>;

pub struct Explorer<'a> {
    pub context: &'a Context<'a>,
    pub environment: &'a Environment<'a>,
    pub settings: Settings,
    pub harvest: Harvest,
    pub loops: Loops,
    pub recursion: Table,
    /// In a proof of just one case, what selects the case.
    pub guide: Option<Guide>,
    /// Who tests the conditions that come up now.
    pub tester: Tester,
    /// While a callee's demand is replayed that may be more than it needs: whether it went wrong.
    pub trial: Option<bool>,
    /// How many paths have been queued or ended. A step that adds none has lost its path.
    pub outputs: u64,
    /// The objects and facts of the leaves.
    retained: usize,
    work_at_start: u64,
    terms_at_start: usize,
    worklist: BTreeMap<Key, (Rc<Frame<'a>>, Point, Vec<Path>)>,
}

/// How often one operation may be split before the path is given up.
const SPLITS: usize = 200;
/// How much work of the fast layer costs as much as a statement.
const WORK_PER_STEP: u64 = 24;
/// The most guards and demands of one path.
const LONGEST_PRECONDITION: usize = 1500;
/// The most terms that one pass makes, and the most objects and facts that its leaves hold. These bound its memory.
const MOST_TERMS: usize = 1 << 20;
const MOST_RETAINED: usize = 1 << 18;
/// A statement costs one more step for so many objects.
const OBJECTS_PER_STEP: usize = 256;

impl<'a> Explorer<'a> {
    pub fn new(context: &'a Context<'a>, environment: &'a Environment<'a>, settings: Settings) -> Self {
        let (harvest, loops, recursion, worklist) =
            (Harvest::default(), Loops::default(), Table::default(), BTreeMap::new());
        Self {
            context,
            environment,
            settings,
            harvest,
            loops,
            recursion,
            guide: None,
            tester: Tester::Own,
            trial: None,
            outputs: 0,
            retained: 0,
            terms_at_start: context.terms.size(),
            work_at_start: context.terms.work.get(),
            worklist,
        }
    }

    pub fn is_search(&self) -> bool {
        self.settings.goal == Goal::Search
    }

    pub fn is_guided(&self) -> bool {
        self.guide.is_some()
    }

    fn steps_spent(&self) -> u64 {
        self.harvest.steps + (self.context.terms.work.get() - self.work_at_start) / WORK_PER_STEP
    }

    pub fn steps_left(&self) -> u64 {
        if self.context.terms.size() - self.terms_at_start > MOST_TERMS {
            return 0;
        }
        self.settings.steps.saturating_sub(self.steps_spent())
    }

    pub fn wait(&mut self, frame: &Rc<Frame<'a>>, point: Point, path: Path) {
        self.outputs += 1;
        self.worklist.entry(frame.key(point)).or_insert_with(|| (frame.clone(), point, Vec::new())).2.push(path);
    }

    /// Whether some path waits at a place before this one.
    fn has_work_before(&self, key: &Key) -> bool {
        self.worklist.first_key_value().is_some_and(|(first, _)| first <= key)
    }

    pub fn run(&mut self) {
        let mut reserve = self.is_search().then_some(self.settings.steps / 8);
        while let Some((_, (frame, point, paths))) = self.worklist.pop_first() {
            let position = frame.plan.positions[point.position as usize];
            let block = match position {
                Position::Block(block) => block,
                Position::Entry(index) | Position::Latch(index) => frame.plan.loops[index].head,
            };
            let code = &frame.function.blocks[block.0 as usize];
            frame.point_at(
                self.context,
                code.statements.get(point.statement as usize).map_or(code.site, |statement| statement.site),
            );
            // Paths that wait further on in the function itself get a little more, or one loop or callee would starve them.
            let is_ahead = frame.depth == 0
                && !frame.plan.loops.iter().any(|shape| (shape.entry..=shape.latch).contains(&point.position));
            if self.steps_left() == 0
                && is_ahead
                && let Some(reserve) = reserve.take()
            {
                self.settings.steps = self.steps_spent() + reserve;
            }
            let is_lost = self.settings.is_all_or_nothing && self.harvest.has_obstacle;
            if self.steps_left() == 0 || is_lost {
                paths.into_iter().for_each(|path| self.leave_out(path, Reason::StepLimit));
                continue;
            }
            match position {
                Position::Block(block) => self.run_block(&frame, block, point, paths),
                Position::Entry(index) => loops::enter(self, &frame, index, paths),
                Position::Latch(index) => loops::repeat(self, &frame, index, paths),
            }
        }
        loops::finish(self);
        self.harvest.leaves.append(&mut self.harvest.left_out);
    }

    fn run_block(&mut self, frame: &Rc<Frame<'a>>, block: BlockId, mut point: Point, mut paths: Vec<Path>) {
        let code = &frame.function.blocks[block.0 as usize];
        paths = merging::reduce(self, paths, (point.statement == 0).then_some((frame, block)));
        while let Some(statement) = code.statements.get(point.statement as usize) {
            let (count, waiting) = (paths.len(), self.worklist.len());
            let mut next = Vec::with_capacity(count);
            for path in paths {
                frame.point_at(self.context, statement.site);
                self.tester = frame.tester();
                self.harvest.steps += 1 + (path.state.heap.iter().len() / OBJECTS_PER_STEP) as u64;
                let (before, demanded) = ((self.outputs, next.len()), path.proof_precondition());
                statements::execute(self, statements::Site { frame, block, point, statement }, path, &mut next);
                if (self.outputs, next.len()) == before {
                    self.contradicted(demanded);
                }
            }
            for path in &mut next {
                frame.point_at(self.context, statement.site);
                self.finish_statement(frame, block, point, path);
            }
            point.statement += 1;
            // Paths that went into a callee come back to the same place.
            if (self.worklist.len() > waiting && self.has_work_before(&frame.key(point))) || self.steps_left() == 0 {
                return next.into_iter().for_each(|path| self.wait(frame, point, path));
            }
            paths = if next.len() > count { merging::reduce(self, next, None) } else { next };
            if paths.is_empty() {
                return;
            }
        }
        for path in paths {
            frame.point_at(self.context, code.site);
            self.tester = frame.tester();
            self.harvest.steps += 1;
            if path.state.precondition.len() > LONGEST_PRECONDITION {
                self.leave_out(path, Reason::PathLimit);
            } else {
                let (before, demanded) = (self.outputs, path.proof_precondition());
                control::terminate(self, frame, block, point.position, path);
                if self.outputs == before {
                    self.contradicted(demanded);
                }
            }
        }
    }

    pub fn finish_statement(&mut self, frame: &Frame, block: BlockId, point: Point, path: &mut Path) {
        frame.finish_statement(self.context.terms, &mut path.state, block, point.statement as usize);
        path.state.replaced.clear();
        if frame.tester() == Tester::Own {
            path.history.circumstances.guard = Latency::Manifest;
        }
        leaks::check(self, path);
    }

    pub fn end(&mut self, path: Path, ending: Ending) {
        self.outputs += 1;
        if path.history.is_unproved && matches!(ending, Ending::GivenUp(_)) {
            return;
        }
        self.retained += 1 + path.state.heap.iter().len() + path.state.facts.iter().count();
        if self.retained > MOST_RETAINED {
            return self.leave_out(path, Reason::PathLimit);
        }
        self.harvest.leaves.push(Leaf { path, ending });
    }

    /// Ends a path that has no way on. If its guards are to blame, no run takes it. If its demands are, every run that
    /// takes it faults, so callers must still meet them.
    pub fn contradicted(&mut self, precondition: Precondition) {
        if precondition.demands_after(0) && !self.is_guided() {
            self.end(Path::bare(precondition), Ending::Stops(Stop::Contradicts));
        }
    }

    /// Ends a path for a budget's sake.
    pub fn leave_out(&mut self, path: Path, reason: Reason) {
        self.outputs += 1;
        if !path.history.is_unproved {
            self.harvest.is_cut = true;
            self.harvest.is_cut_in_loop |= matches!(reason, Reason::Loop | Reason::Recursion);
            self.harvest.has_obstacle |= !self.is_search();
            let ending = Ending::GivenUp(GivenUp { place: self.context.place(), reason });
            leaves::add_given_up(
                &mut self.harvest.left_out,
                Leaf { path: Path::bare(path.state.precondition), ending },
            );
        }
    }

    /// Records that the path proves nothing from here. Returns whether it is still worth following.
    pub fn give_up(&mut self, path: &mut Path, given_up: GivenUp) -> bool {
        if let Some(failed) = &mut self.trial {
            *failed = true;
            return false;
        }
        if !path.history.is_unproved {
            self.harvest.has_obstacle = true;
            self.end(Path::bare(path.state.precondition.clone()), Ending::GivenUp(given_up));
            path.history.is_unproved = true;
        }
        self.is_search()
    }

    pub fn give_up_here(&mut self, path: &mut Path, reason: Reason) -> bool {
        self.give_up(path, GivenUp { place: self.context.place(), reason })
    }

    /// Runs an operation on each case that it asks for. Paths that were given up in it come back with `None`.
    pub fn attempt<T>(&mut self, mut path: Path, operation: &impl Fn(&mut Path) -> Outcome<T>) -> Paths<Option<T>> {
        let (mut results, mut pending, mut splits) = (Paths::new(), Vec::new(), 0);
        loop {
            let learned = path.state.precondition.len();
            let outcome = operation(&mut path);
            let conceded = path.state.conceded.take();
            let goes_on = conceded.is_none_or(|reason| self.give_up_here(&mut path, reason));
            match outcome {
                _ if !goes_on => {}
                Ok(value) => results.push((path, Some(value))),
                Err(Interrupt::Split(_) | Interrupt::Unfold(_)) if splits == SPLITS => {
                    self.leave_out(path, Reason::PathLimit)
                }
                Err(Interrupt::Split(fact)) => {
                    splits += 1;
                    let holding = self.branch(path.clone(), fact);
                    pending.extend(self.branch(path, fact.negated()).into_iter().chain(holding));
                }
                Err(Interrupt::Unfold(root)) => {
                    splits += 1;
                    for case in path.state.unfold(self.context, root) {
                        match case {
                            Ok(state) => pending.push(Path { state: Box::new(state), history: path.history.clone() }),
                            // The cases are all that a list can be, and unfolding demands nothing.
                            Err(Interrupt::Infeasible) => {}
                            Err(_) => self.leave_out(path.clone(), Reason::UnknownPointer),
                        }
                    }
                }
                Err(Interrupt::Infeasible) if path.state.precondition.demands_after(learned) => {
                    self.contradicted(path.proof_precondition())
                }
                // The other side of the split has the earlier demands. If there is none, `run_block` keeps them.
                Err(Interrupt::Infeasible) => {}
                // The other side's guard keeps this case out of the contracts, and callers find it unfit.
                Err(Interrupt::Coincide(atom, form)) => {
                    self.outputs += 1;
                    self.propose_alias(atom, form);
                    if !path.history.is_unproved {
                        self.harvest.coinciding.push(Path::bare(path.state.precondition));
                    }
                }
                Err(Interrupt::Fault(violation)) => faults::violated(self, path, &violation),
                Err(Interrupt::GiveUp(reason)) => {
                    if self.give_up_here(&mut path, reason) {
                        results.push((path, None));
                    }
                }
            }
            let Some(next) = pending.pop() else { return results };
            self.harvest.steps += 1;
            path = next;
        }
    }

    /// Like `attempt`, without the paths that were given up.
    pub fn perform<T>(&mut self, path: Path, operation: &impl Fn(&mut Path) -> Outcome<T>) -> Paths<T> {
        self.attempt(path, operation).into_iter().filter_map(|(path, value)| Some((path, value?))).collect()
    }

    /// The cases of the path in which an open fact holds.
    pub fn branch(&mut self, mut path: Path, fact: Fact) -> SmallVec<[Path; 1]> {
        let (context, start) = (self.context, path.state.replaced.len());
        if self.guide.as_mut().is_some_and(|guide| !guide.admits(context, &path, fact)) {
            return SmallVec::new();
        }
        path.note_choice(context, fact, self.tester);
        let operation: &dyn Fn(&mut Path) -> Outcome = &|path| {
            let fact = path.state.since(context.terms, start).fact(fact);
            path.state.suppose(context, fact)
        };
        self.perform(path, &operation).into_iter().map(|(path, ())| path).collect()
    }

    /// How far a guide takes the end of the frame's function to be from the block. Nearer blocks are tried first.
    pub fn distance(&mut self, frame: &Frame, block: BlockId) -> u32 {
        self.guide.as_mut().map_or(0, |guide| guide.distance(self.environment, frame.id, block))
    }

    /// The cases of the path in which a fact holds that may be settled already.
    pub fn given(&mut self, path: Path, fact: Fact) -> SmallVec<[Path; 1]> {
        match path.state.known(self.context).decide(fact) {
            Answer::Yes => smallvec![path],
            Answer::No => SmallVec::new(),
            Answer::Unknown => self
                .decide(path, fact)
                .into_iter()
                .flat_map(|(path, (fact, answer))| match answer {
                    Answer::Yes => smallvec![path],
                    Answer::No => SmallVec::new(),
                    Answer::Unknown => self.branch(path, fact),
                })
                .collect(),
        }
    }

    /// The truth of a fact on each case that deciding it asks for, and the fact in the names of that case.
    pub fn decide(&mut self, path: Path, fact: Fact) -> Paths<(Fact, Answer)> {
        let (context, start) = (self.context, path.state.replaced.len());
        self.perform(path, &|path| {
            let fact = path.state.since(context.terms, start).fact(fact);
            Ok((fact, path.state.decide(context, fact)?))
        })
    }

    pub fn propose_alias(&mut self, atom: Atom, form: Form) {
        let terms = self.context.terms;
        if terms.is_rigid(terms.own(atom)) && terms.is_rigid(form.base) && !self.harvest.aliases.contains(&(atom, form))
        {
            self.harvest.aliases.push((atom, form));
        }
    }
}
