//! Loop heads. A search runs a few iterations exactly. A proof abstracts, and stops when each state is covered (§6.3).

use std::collections::BTreeMap;
use std::rc::Rc;

use super::explorer::Explorer;
use super::frame::{Frame, Key, Point};
use super::loop_shape::{Loop, TYPE_LIMITS};
use super::path::{Ending, Leaf, Path, Stop};
use super::{counters, merging};
use crate::abstraction::{Effort, Joined, Policy, fold, join, signature, sweep, tidy};
use crate::ir::BlockId;
use crate::logic::{Heap, Object, Sign, Storage, Terms, Thing};
use crate::results::Reason;

/// A loop with a constant bound is run exactly up to this many iterations.
const SHORT_LOOP: i128 = 40;
/// After this many widenings, a state stops only at the limits of types; after twice as many, nowhere.
const GENTLE_WIDENINGS: u32 = 5;
/// How many more objects than at its entry a loop's states may have before folding is taken to have failed.
const GROWTH: [usize; 2] = [8, 20];
/// A search drops the blocks that are dead and forgotten once in so many iterations.
const SWEEP: u32 = 32;
/// How many of the paths that it cuts in a loop a search keeps.
const LOOPING: usize = 8;

struct Stored {
    path: Path,
    signature: u64,
    widenings: u32,
    is_pending: bool,
    /// Whether a path that came round the loop ended in it, so that a run may stay here forever.
    is_recurrent: bool,
    /// Whether a path took its whole precondition out of the loop.
    is_left: bool,
}

/// One loop in one frame.
#[derive(Default)]
struct Run {
    id: u32,
    /// Iterations since it was last entered.
    iterations: u32,
    /// Those in which some path left it.
    uncertain: u32,
    was_left: bool,
    is_abstract: bool,
    steps_at_entry: u64,
    objects_at_entry: usize,
    stored: Vec<Stored>,
}

#[derive(Default)]
pub struct Loops {
    runs: BTreeMap<Key, Run>,
    count: u32,
    /// The states of finished loops whose demands no path out of the loop has.
    endless: Vec<Path>,
}

impl Run {
    /// Every demand of a run that never leaves the loop ends up in a recurrent state.
    fn endless(self) -> impl Iterator<Item = Path> {
        self.stored
            .into_iter()
            .filter(|stored| stored.is_recurrent && !stored.is_left)
            .map(|stored| stored.path.endless())
    }
}

/// Ends the paths that may loop forever.
pub fn finish(explorer: &mut Explorer) {
    let Loops { runs, endless, .. } = std::mem::take(&mut explorer.loops);
    for path in endless.into_iter().chain(runs.into_values().flat_map(Run::endless)) {
        explorer.end(path, Ending::Stops(Stop::Loops));
    }
}

fn key(frame: &Frame, position: u32) -> Key {
    frame.key(Point { position, statement: 0 })
}

impl Loops {
    pub fn note_jump(&mut self, terms: &Terms, frame: &Frame, path: &Path, from: u32, to: u32) {
        for shape in
            frame.plan.loops.iter().filter(|shape| (shape.entry..shape.latch).contains(&from) && to > shape.latch)
        {
            let Some(run) = self.runs.get_mut(&key(frame, shape.entry)) else { continue };
            run.was_left = true;
            if let Some(&(_, index)) = path.history.ancestors.iter().find(|ancestor| ancestor.0 == run.id) {
                let stored = &mut run.stored[index as usize];
                stored.is_left |= path.state.precondition.carries(terms, &stored.path.state.precondition);
            }
        }
    }

    /// Whether the jump leaves a loop from its head, before the first iteration.
    pub fn is_left_at_once(&self, frame: &Frame, from: u32, target: BlockId) -> bool {
        frame.plan.loops.iter().any(|shape| {
            shape.entry + 1 == from
                && frame.plan.destination(from, target) > shape.latch
                && self.runs.get(&key(frame, shape.entry)).is_some_and(|run| run.iterations == 0)
        })
    }

    fn take(&mut self, frame: &Frame, shape: &Loop) -> Run {
        self.runs.remove(&key(frame, shape.entry)).unwrap_or_else(|| {
            self.count += 1;
            Run { id: self.count, ..Run::default() }
        })
    }

    /// Forgets the states of the loops inside this one, callees' included. That only makes them run again.
    fn clear_inside(&mut self, frame: &Frame, shape: &Loop) {
        let inside = self.runs.extract_if(key(frame, shape.entry + 1)..key(frame, shape.latch), |_, _| true);
        self.endless.extend(inside.flat_map(|(_, run)| run.endless()));
    }
}

pub fn enter<'a>(explorer: &mut Explorer<'a>, frame: &Rc<Frame<'a>>, index: usize, mut paths: Vec<Path>) {
    let (context, shape) = (explorer.context, &frame.plan.loops[index]);
    if explorer.settings.bounds_counters {
        let bounded = |path: &mut Path| counters::reach_bound(context, frame, shape, &mut path.state);
        paths = paths.into_iter().flat_map(|path| explorer.perform(path, &bounded)).map(|(path, ())| path).collect();
    }
    let mut run = explorer.loops.take(frame, shape);
    (run.iterations, run.uncertain, run.was_left, run.is_abstract) = (0, 0, false, false);
    run.steps_at_entry = explorer.harvest.steps;
    run.objects_at_entry = paths.iter().map(|path| path.state.heap.iter().len()).max().unwrap_or(0);
    go_round(explorer, frame, shape, run, paths);
}

pub fn repeat<'a>(explorer: &mut Explorer<'a>, frame: &Rc<Frame<'a>>, index: usize, mut paths: Vec<Path>) {
    let shape = &frame.plan.loops[index];
    let mut run = explorer.loops.take(frame, shape);
    run.iterations += 1;
    paths.iter_mut().for_each(|path| path.history.circumstances.has_looped = true);
    frame.point_at(explorer.context, frame.function.blocks[shape.head.0 as usize].site);
    go_round(explorer, frame, shape, run, paths);
}

fn go_round<'a>(explorer: &mut Explorer<'a>, frame: &Rc<Frame<'a>>, shape: &Loop, mut run: Run, paths: Vec<Path>) {
    let is_short = run.iterations <= SHORT_LOOP as u32
        && ((explorer.is_guided() && !run.was_left) || paths.iter().all(|path| is_short(explorer, frame, shape, path)));
    let paths = if explorer.is_search() {
        unroll(explorer, &mut run, paths, is_short)
    } else if is_short
        && !run.is_abstract
        && paths.len() <= 8
        && explorer.harvest.steps - run.steps_at_entry
            < explorer.steps_left() / if explorer.is_guided() { 1 } else { 16 }
    {
        explorer.loops.clear_inside(frame, shape);
        paths
    } else {
        run.is_abstract = true;
        converge(explorer, frame, shape, &mut run, paths)
    };
    explorer.loops.runs.insert(key(frame, shape.entry), run);
    paths.into_iter().for_each(|path| explorer.wait(frame, Point { position: shape.entry + 1, statement: 0 }, path));
}

/// Whether the loop's counter is a known, small way from its bound.
fn is_short(explorer: &Explorer, frame: &Frame, shape: &Loop, path: &Path) -> bool {
    let known = path.state.known(explorer.context);

    let distance = shape.counter.and_then(|counter| {
        let (counter, bound) = counter.values(explorer.context, frame, &path.state)?;
        let (counter, bound) = (known.reading(counter, Sign::Signed), known.reading(bound, Sign::Signed));
        let is_pointer =
            explorer.context.terms.variables(counter.base).iter().any(|&atom| explorer.context.terms.is_pointer(atom));
        (counter.base == bound.base).then(|| (counter.constant - bound.constant).abs() / if is_pointer { 8 } else { 1 })
    });
    distance.is_some_and(|distance| distance <= SHORT_LOOP)
}

fn unroll(explorer: &mut Explorer, run: &mut Run, mut paths: Vec<Path>, is_short: bool) -> Vec<Path> {
    let settings = explorer.settings;
    run.uncertain += u32::from(std::mem::take(&mut run.was_left) && !is_short);
    let is_greedy =
        run.iterations > settings.iterations && explorer.harvest.steps - run.steps_at_entry > explorer.steps_left();
    if run.uncertain > settings.iterations || run.iterations > settings.certain_iterations || is_greedy {
        explorer.harvest.is_cut_in_long_loop |= run.uncertain == 0;
        let sure = paths.iter().filter(|path| !path.history.is_unproved && !path.history.is_speculative);
        let room = LOOPING.saturating_sub(explorer.harvest.looping.len());
        let unfinished = |path: &Path| Leaf { path: path.endless(), ending: Ending::Stops(Stop::Unfinished) };
        explorer.harvest.looping.extend(sure.take(room.min(2)).map(unfinished));
        paths.into_iter().for_each(|path| explorer.leave_out(path, Reason::Loop));
        return Vec::new();
    }
    if run.iterations % SWEEP == SWEEP - 1 {
        paths.iter_mut().for_each(|path| sweep(explorer.context.terms, &mut path.state));
    }
    let width = if run.iterations > settings.iterations + 1 { (settings.width / 6).max(2) } else { settings.width };
    merging::sample(explorer, paths, width)
}

/// Adds the paths to the stored states, and returns those that are new or grew.
fn converge(explorer: &mut Explorer, frame: &Rc<Frame>, shape: &Loop, run: &mut Run, paths: Vec<Path>) -> Vec<Path> {
    let (context, settings) = (explorer.context, explorer.settings);
    let mut hints = run.iterations == 1 && run.stored.len() == 1 && run.stored[0].widenings == 0;
    for mut path in paths {
        merging::prepare(context, &mut path, Some((frame, shape.head)));
        let objects = path.state.heap.iter().len();
        fold(context, &mut path.state, settings.pinned, run.iterations > 8);
        if path.state.heap.iter().len() < objects {
            tidy(context, &mut path.state);
        }
        explorer.harvest.steps += objects as u64 / 4;
        let has_blocks =
            path.state.heap.has_lists() || path.state.heap.objects().any(|(_, object)| object.storage == Storage::Heap);
        let has_grown = path.state.heap.iter().len() > run.objects_at_entry + GROWTH[usize::from(has_blocks)]
            || is_tree(context.terms, &path.state.heap);
        let own = signature(context.terms, &path.state);
        if explorer.steps_left() == 0 {
            explorer.leave_out(path, Reason::StepLimit);
            continue;
        }
        if !has_grown && absorb(explorer, run, shape, (own, &path), hints) {
            continue;
        }
        if has_grown || run.stored.len() >= settings.width || run.iterations as usize > settings.width.max(48) {
            explorer.leave_out(path, Reason::Loop);
        } else {
            run.stored.push(Stored {
                path,
                signature: own,
                widenings: 0,
                is_pending: true,
                is_recurrent: false,
                is_left: false,
            });
        }
    }
    hints &= run.stored[..run.stored.len().min(1)].iter().any(|first| first.is_pending);
    if hints {
        explorer.loops.clear_inside(frame, shape);
    }
    let id = run.id;
    let pending = run.stored.iter_mut().enumerate().filter_map(|(index, stored)| {
        let mut path = std::mem::take(&mut stored.is_pending).then(|| stored.path.clone())?;
        path.history.ancestors.retain(|ancestor| ancestor.0 != id);
        path.history.ancestors.push((id, index as u32));
        Some(path)
    });
    pending.collect()
}

/// Whether lists nest in lists of the same kind of node so deeply that folding is describing a tree.
fn is_tree(terms: &Terms, heap: &Heap) -> bool {
    const NESTING: usize = 3;
    fn nests<'h>(terms: &Terms, heap: &'h Heap, outer: &mut Vec<&'h Object>) -> bool {
        let shapes = heap
            .iter()
            .filter_map(|(_, thing)| if let Thing::Segment(segment) = thing { Some(&segment.shape) } else { None });
        shapes.flat_map(|shape| &shape.variants).any(|variant| {
            let node = variant.node(terms);
            let is_same = |other: &Object| other.record.is_some() && other.record == node.record;
            let depth = outer.iter().filter(|other| is_same(other)).count()
                + variant.heap.objects().filter(|(_, own)| is_same(own)).count();
            outer.push(node);
            let is_deep = depth > NESTING || nests(terms, &variant.heap, outer);
            outer.pop();
            is_deep
        })
    }
    nests(terms, heap, &mut Vec::new())
}

/// Lets a stored state cover the path, as it is or after widening.
fn absorb(explorer: &mut Explorer, run: &mut Run, shape: &Loop, (own, path): (u64, &Path), may_hint: bool) -> bool {
    let ancestor =
        path.history.ancestors.iter().find(|ancestor| ancestor.0 == run.id).map(|ancestor| ancestor.1 as usize);
    let (count, width) = (run.stored.len(), explorer.settings.width);
    let similar: Vec<usize> = (0..count).filter(|&index| run.stored[index].signature == own).collect();
    let rounds = [
        (Effort::Numbers, similar.clone()),
        (
            Effort::Layout,
            similar.iter().copied().filter(|&index| Some(index) == ancestor || count > width / 8).collect(),
        ),
        (Effort::Pointers, if count > width * 2 / 3 { similar } else { Vec::new() }),
    ];
    for (effort, candidates) in rounds {
        let mut wider = None;
        for index in candidates {
            explorer.harvest.steps += 1;
            let stored = &mut run.stored[index];
            let stops: &[i128] =
                [&shape.stops[..], &TYPE_LIMITS, &[]][(stored.widenings / GENTLE_WIDENINGS).min(2) as usize];
            // What comes in from outside is finite, and needs no widening.
            let widening = Some(stops).filter(|_| run.iterations > 0 || stored.widenings > GENTLE_WIDENINGS);
            let is_hint = may_hint && index == 0 && stored.widenings == 0;
            let policy = Policy { effort: if is_hint { Effort::Layout } else { effort }, widening, is_hint };
            match join(explorer.context, &stored.path.state, &path.state, policy) {
                Some(Joined::Covered) => {
                    let leaks = stored.path.history.leaks.len();
                    stored.path.history.absorb(&path.history);
                    stored.is_pending |= stored.path.history.leaks.len() > leaks;
                    stored.is_recurrent |= run.iterations > 0;
                    return true;
                }
                Some(Joined::Wider(state)) if wider.is_none() || Some(index) == ancestor => {
                    wider = Some((index, state))
                }
                _ => {}
            }
        }
        if let Some((index, state)) = wider {
            let stored = &mut run.stored[index];
            stored.path.state = state;
            tidy(explorer.context, &mut stored.path.state);
            stored.path.history.absorb(&path.history);
            (stored.widenings, stored.is_pending, stored.is_left) = (stored.widenings + 1, true, false);
            stored.is_recurrent |= run.iterations > 0;
            return true;
        }
    }
    false
}
