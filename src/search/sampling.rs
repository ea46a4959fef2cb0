//! Keeps a varied sample of the paths that meet at one place.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::has_failed;
use crate::biabduction::Context;
use crate::execute::Walk;
use crate::logic::{Storage, Traits};
use crate::path::{Path, Reliance};
use crate::results::Reason;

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
        let is_settled = |reliance: &Reliance| {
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
    // A path that holds more kinds of block has more to lose, and one failed allocation is where many faults begin.
    let rank = |path: &Path| {
        let held = path.state.heap.objects().filter(|(_, object)| object.can_leak());
        let blocks =
            held.filter_map(|(_, object)| Some(object.born.as_ref()?.1.first().place)).collect::<BTreeSet<_>>().len();
        (
            path.history.is_speculative,
            path.history.reliances.len().saturating_sub(has_failed(path).into()).min(3),
            Reverse(blocks),
        )
    };
    items.sort_by_cached_key(|(_, item)| rank(path(item)));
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

pub fn sample(walk: &mut Walk, mut paths: Vec<Path>, width: usize) -> Vec<Path> {
    // Such a path can neither prove nor show anything.
    paths.retain(|path| !(path.history.is_unproved && path.history.is_speculative));
    if paths.len() <= width && paths.iter().filter(|path| !path.history.reliances.is_empty()).count() < 2 {
        return paths;
    }
    let is_over = paths.len() > width;
    let mut classed: Vec<_> = paths.into_iter().map(|path| (class(walk.context, &path), path)).collect();
    if classed.len() <= 4 * width {
        drop_settled_doubts(&mut classed);
    }
    if !is_over {
        return classed.into_iter().map(|entry| entry.1).collect();
    }
    let mut paths = by_variety(classed, |path| path);
    // The one that has asked least, such as that which skips a loop, is unlike all that have done much.
    let cost = |&index: &usize| (paths[index].history.is_speculative, paths[index].state.precondition.len());
    if let Some(least) = (0..paths.len()).min_by_key(cost).filter(|&least| least >= width && width > 1) {
        paths.swap(width - 1, least);
    }
    paths.split_off(width).into_iter().for_each(|path| walk.cut(path, Reason::PathLimit));
    paths
}
