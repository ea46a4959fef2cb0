//! Keeps the paths that meet at one place few. A search keeps a varied sample, and a proof joins them.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHasher};

use super::explorer::Explorer;
use super::frame::Frame;
use super::leaks;
use super::path::Path;
use crate::abstraction::{Effort, Joined, Policy, blur_literals, join, may_join, signature, tidy};
use crate::biabduction::Context;
use crate::ir::BlockId;
use crate::logic::{Storage, Traits};
use crate::results::Reason;

/// Up to this many paths stay apart in a proof. Joining costs time and precision.
const UNJOINED: usize = 4;

pub fn reduce(explorer: &mut Explorer, mut paths: Vec<Path>, start: Option<(&Rc<Frame>, BlockId)>) -> Vec<Path> {
    let width = explorer.settings.width;
    if explorer.is_search() {
        // A search narrows as its budget runs low, so that it still gets to the end.
        let share = explorer.steps_left() as f64 / explorer.settings.steps as f64;
        return sample(explorer, paths, ((width as f64 * share * share).ceil() as usize).max(width.min(2)));
    }
    if paths.len() <= if explorer.environment.is_closed { width / 32 } else { UNJOINED } {
        return paths;
    }
    paths.iter_mut().for_each(|path| prepare(explorer.context, path, start));
    paths = join_all(explorer, paths, width);
    let excess = paths.split_off(paths.len().min(width));
    excess.into_iter().for_each(|path| explorer.leave_out(path, Reason::PathLimit));
    paths
}

/// Readies a path for comparison with others.
pub fn prepare(context: &Context, path: &mut Path, start: Option<(&Rc<Frame>, BlockId)>) {
    let state = &mut path.state;
    for (slot, _) in start.map(|(frame, block)| frame.dead_at(context.terms, state, block)).unwrap_or_default() {
        leaks::unset_unless_last(context.terms, state, slot);
    }
    tidy(context, state);
}

/// Joins with more effort until at most `width` paths are left, or no effort helps.
pub fn join_all(explorer: &mut Explorer, mut paths: Vec<Path>, width: usize) -> Vec<Path> {
    blur_literals(explorer.context, &mut paths.iter_mut().map(|path| &mut *path.state).collect::<Vec<_>>());
    for (effort, tolerated) in [(Effort::Numbers, 0), (Effort::Layout, width / 8), (Effort::Pointers, width)] {
        if paths.len() <= tolerated {
            break;
        }
        let mut kept: Vec<(u64, Path)> = Vec::new();
        for path in paths {
            let own = signature(explorer.context.terms, &path.state);
            let tries = width.min(explorer.steps_left().try_into().unwrap_or(usize::MAX));
            let terms = explorer.context.terms;
            let is_alike =
                |entry: &&mut (u64, Path)| entry.0 == own && may_join(terms, &entry.1.state, &path.state, effort);
            let mut candidates = kept.iter_mut().rev().filter(is_alike).take(tries).map(|entry| &mut entry.1);
            let is_absorbed = candidates.any(|known| {
                explorer.harvest.steps += 1;
                let Some(joined) = join(explorer.context, &known.state, &path.state, Policy::merging(effort)) else {
                    return false;
                };
                if let Joined::Wider(state) = joined {
                    known.state = state;
                }
                known.history.absorb(&path.history);
                true
            });
            if !is_absorbed {
                kept.push((own, path));
            }
        }
        paths = kept.into_iter().map(|entry| entry.1).collect();
    }
    paths
}

/// What a later fault is likely to depend on.
pub fn class(context: &Context, path: &Path) -> u64 {
    let (terms, known, mut hasher) = (context.terms, path.state.known(context), FxHasher::default());
    for &(slot, value) in &path.state.stack {
        let range = known.range(value.form());
        (slot, range.single().map(i128::signum), range.low > 0, terms.traits(value.base).has(Traits::BLOCK))
            .hash(&mut hasher);
    }
    for (_, object) in path.state.heap.objects().filter(|(_, object)| object.storage != Storage::Stack) {
        if object.storage == Storage::Heap || !object.is_live() {
            (object.born.as_ref().map(|born| born.1.first().place), object.status, object.escaped).hash(&mut hasher);
        }
    }
    (path.history.is_speculative, path.history.leaks.len()).hash(&mut hasher);
    hasher.finish()
}

/// Paths that meet again with the same outlook no longer rest on what parted them.
fn drop_settled_doubts(paths: &mut [(u64, Path)]) {
    for index in 0..paths.len() {
        let (class, own) = (paths[index].0, &paths[index].1.history.reliances);
        let is_settled = |reliance: &super::path::Reliance| {
            let opposite = reliance.fact.map(crate::logic::Fact::negated);
            let others = paths.iter().filter(|other| other.0 == class).flat_map(|other| &other.1.history.reliances);
            opposite.is_some() && others.into_iter().any(|other| other.fact == opposite)
        };
        let open = own.iter().filter(|reliance| !is_settled(reliance)).copied().collect();
        paths[index].1.history.reliances = open;
    }
}

/// Sorts paths so that each class comes once before any comes twice. Paths that can show a finding come first.
pub fn by_variety<T>(items: Vec<(u64, T)>, path: impl Fn(&T) -> &Path) -> Vec<T> {
    let mut items = items;
    items.sort_by_key(|(_, item)| (path(item).history.is_speculative, path(item).history.reliances.len().min(3)));
    let mut seen: FxHashMap<u64, usize> = FxHashMap::default();
    let mut ranked: Vec<(usize, T)> = Vec::new();
    for (class, item) in items {
        let count = seen.entry(class).or_insert(if path(&item).history.is_speculative { 2 } else { 0 });
        ranked.push((*count, item));
        *count += 1;
    }
    ranked.sort_by_key(|entry| entry.0);
    ranked.into_iter().map(|entry| entry.1).collect()
}

pub fn sample(explorer: &mut Explorer, mut paths: Vec<Path>, width: usize) -> Vec<Path> {
    // Such a path can neither prove nor show anything.
    paths.retain(|path| !(path.history.is_unproved && path.history.is_speculative));
    if paths.len() <= width && paths.iter().filter(|path| !path.history.reliances.is_empty()).count() < 2 {
        return paths;
    }
    let is_over = paths.len() > width;
    let mut classed: Vec<_> = paths.into_iter().map(|path| (class(explorer.context, &path), path)).collect();
    if classed.len() <= 4 * width {
        drop_settled_doubts(&mut classed);
    }
    if !is_over {
        return classed.into_iter().map(|entry| entry.1).collect();
    }
    let mut paths = by_variety(classed, |path| path);
    paths.split_off(width).into_iter().for_each(|path| explorer.leave_out(path, Reason::PathLimit));
    paths
}
