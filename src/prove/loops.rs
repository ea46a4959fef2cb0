//! Loop heads: states are abstracted there until each is covered by a stored one (§6.3).

use std::collections::BTreeMap;

use super::merging;
use super::settings::Settings;
use crate::abstraction::{Effort, Joined, Policy, fold, forget_assumed_links, join, signature, tidy};
use crate::execute::{Frame, Key, Loop, TYPE_LIMITS, Walk};
use crate::limits::{GENTLE_WIDENINGS, GROWTH, NESTING, SHORT_LOOP};
use crate::logic::{Heap, Object, Storage, Terms, Thing};
use crate::path::{Ending, Path, Stop};
use crate::results::Reason;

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

impl Loops {
    /// Ends the paths that may loop forever.
    pub fn finish(self, walk: &mut Walk) {
        for path in self.endless.into_iter().chain(self.runs.into_values().flat_map(Run::endless)) {
            walk.end(path, Ending::Stops(Stop::Loops));
        }
    }

    pub fn note_jump(&mut self, terms: &Terms, frame: &Frame, path: &Path, from: u32, to: u32) {
        for shape in frame.plan.loops.iter().filter(|shape| shape.is_left_by(from, to)) {
            let Some(run) = self.runs.get_mut(&frame.loop_key(shape.entry)) else { continue };
            if let Some(&(_, index)) = path.history.ancestors.iter().find(|ancestor| ancestor.0 == run.id) {
                let stored = &mut run.stored[index as usize];
                stored.is_left |= path.state.precondition.carries(terms, &stored.path.state.precondition);
            }
        }
    }

    /// Forgets the states of the loops inside this one, callees' included. That only makes them run again.
    fn clear_inside(&mut self, frame: &Frame, shape: &Loop) {
        let inside = self.runs.extract_if(frame.loop_key(shape.entry + 1)..frame.loop_key(shape.latch), |_, _| true);
        self.endless.extend(inside.flat_map(|(_, run)| run.endless()));
    }

    pub fn go_round(
        &mut self,
        walk: &mut Walk,
        settings: Settings,
        (frame, shape): (&Frame, &Loop),
        is_entry: bool,
        mut paths: Vec<Path>,
    ) -> Vec<Path> {
        let mut run = self.runs.remove(&frame.loop_key(shape.entry)).unwrap_or_else(|| {
            self.count += 1;
            Run { id: self.count, ..Run::default() }
        });
        if is_entry {
            (run.iterations, run.is_abstract, run.steps_at_entry) = (0, false, walk.steps());
            run.objects_at_entry = paths.iter().map(|path| path.state.heap.iter().len()).max().unwrap_or(0);
        } else {
            run.iterations += 1;
        }
        run.is_abstract |= run.iterations > SHORT_LOOP
            || paths.len() > 8
            || walk.steps() - run.steps_at_entry >= walk.steps_left() / 16
            || !paths.iter().all(|path| shape.is_short(walk.context, frame, &path.state));
        let mut starts_over = true;
        if run.is_abstract {
            (paths, starts_over) = converge(walk, settings, (frame, shape), &mut run, paths);
        }
        if starts_over {
            self.clear_inside(frame, shape);
        }
        self.runs.insert(frame.loop_key(shape.entry), run);
        paths
    }
}

/// Adds the paths to the stored states, and returns those that are new or grew, and whether the first was only a hint.
fn converge(
    walk: &mut Walk,
    settings: Settings,
    (frame, shape): (&Frame, &Loop),
    run: &mut Run,
    paths: Vec<Path>,
) -> (Vec<Path>, bool) {
    let context = walk.context;
    let mut hints = run.iterations == 1 && run.stored.len() == 1 && run.stored[0].widenings == 0;
    for mut path in paths {
        merging::prepare(context, &mut path, Some((frame, shape.head)));
        let objects = path.state.heap.iter().len();
        fold(context, &mut path.state, settings.pinned, run.iterations > 8);
        if forget_assumed_links(context.terms, &mut path.state) || path.state.heap.iter().len() < objects {
            tidy(context, &mut path.state);
        }
        walk.spend(objects as u64 / 4);
        let has_blocks =
            path.state.heap.has_lists() || path.state.heap.objects().any(|(_, object)| object.storage == Storage::Heap);
        let has_grown = path.state.heap.iter().len() > run.objects_at_entry + GROWTH[usize::from(has_blocks)]
            || is_tree(context.terms, &path.state.heap);
        let own = signature(context.terms, &path.state);
        if walk.steps_left() == 0 {
            walk.cut(path, Reason::StepLimit);
            continue;
        }
        if !has_grown && absorb(walk, settings.width, run, shape, (own, &path), hints) {
            continue;
        }
        if has_grown || run.stored.len() >= settings.width || run.iterations as usize > settings.width.max(48) {
            walk.cut(path, Reason::Loop);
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
    let id = run.id;
    let pending = run.stored.iter_mut().enumerate().filter_map(|(index, stored)| {
        let mut path = std::mem::take(&mut stored.is_pending).then(|| stored.path.clone())?;
        path.history.ancestors.retain(|ancestor| ancestor.0 != id);
        path.history.ancestors.push((id, index as u32));
        Some(path)
    });
    (pending.collect(), hints)
}

/// Whether lists nest in lists of the same kind of node so deeply that folding is describing a tree.
fn is_tree(terms: &Terms, heap: &Heap) -> bool {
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
fn absorb(
    walk: &mut Walk,
    width: usize,
    run: &mut Run,
    shape: &Loop,
    (own, path): (u64, &Path),
    may_hint: bool,
) -> bool {
    let ancestor =
        path.history.ancestors.iter().find(|ancestor| ancestor.0 == run.id).map(|ancestor| ancestor.1 as usize);
    let count = run.stored.len();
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
            walk.spend(1);
            let stored = &mut run.stored[index];
            let stops: &[i128] =
                [&shape.stops[..], &TYPE_LIMITS, &[]][(stored.widenings / GENTLE_WIDENINGS).min(2) as usize];
            // What comes in from outside is finite, and needs no widening.
            let widening = Some(stops).filter(|_| run.iterations > 0 || stored.widenings > GENTLE_WIDENINGS);
            let is_hint = may_hint && index == 0 && stored.widenings == 0;
            let policy = Policy {
                effort: if is_hint { Effort::Layout } else { effort },
                widening,
                widens_entry: false,
                is_hint,
            };
            match join(walk.context, &stored.path.state, &path.state, policy) {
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
            tidy(walk.context, &mut stored.path.state);
            stored.path.history.absorb(&path.history);
            (stored.widenings, stored.is_pending, stored.is_left) = (stored.widenings + 1, true, false);
            stored.is_recurrent |= run.iterations > 0;
            return true;
        }
    }
    false
}
