//! Keeps a varied sample of the paths that meet at one place.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet, FxHasher};

use crate::biabduction::Context;
use crate::execute::Walk;
use crate::logic::{Storage, Traits};
use crate::path::{Path, Reliance};
use crate::results::{Place, Reason};

/// What a later fault is likely to depend on.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Class {
    /// Which kinds of block it holds, and which variables dangle.
    blocks: u64,
    /// The signs of its variables, and the state of each block.
    values: u64,
    /// How many of the former there are.
    stakes: usize,
}

impl Class {
    pub fn of(context: &Context, path: &Path) -> Self {
        let (terms, known, heap) = (context.terms, path.state.known(context), &path.state.heap);
        let (mut values, mut held, mut dangling) = (FxHasher::default(), BTreeSet::new(), Vec::new());
        for &(slot, value) in &path.state.stack {
            let range = known.range(value.form());
            (slot, range.single().map(i128::signum), range.low > 0, terms.traits(value.base).has(Traits::BLOCK))
                .hash(&mut values);
            dangling.extend(heap.object(value.base).is_some_and(|object| !object.is_live()).then_some(slot));
        }
        for (_, object) in heap.objects().filter(|(_, object)| object.storage != Storage::Stack) {
            let born = object.born.as_ref().map(|born| born.1.first().place);
            if object.storage == Storage::Heap || !object.is_live() {
                (born, object.status, object.escaped).hash(&mut values);
            }
            held.extend(born.filter(|_| object.can_leak()));
        }
        held.extend(path.history.handles.iter().filter(|handle| handle.released.is_none()).map(|handle| handle.made));
        (path.history.is_speculative, path.history.leaks.len()).hash(&mut values);
        let blocks = FxBuildHasher.hash_one((&held, &dangling, path.has_failed()));
        Self { blocks, values: values.finish(), stakes: held.len() + dangling.len() }
    }

    pub fn of_failure(place: Place) -> Self {
        Self { values: place.site.0.into(), ..Self::default() }
    }
}

/// Paths that meet again with the same outlook no longer rest on what parted them.
fn drop_settled_doubts(paths: &mut [(Class, Path)]) {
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

/// Sorts paths so that each class comes once before any comes twice, and each way of holding blocks before that. Paths
/// that can show a finding come first. Returns with them how many ways there are.
pub fn by_variety<T>(mut items: Vec<(Class, T)>, path: impl Fn(&T) -> &Path) -> (Vec<T>, usize) {
    // One failed allocation is where many faults begin.
    let doubts = |path: &Path| path.history.reliances.len().saturating_sub(path.has_failed().into()).min(3);
    items.sort_by_cached_key(|(class, item)| {
        (path(item).history.is_speculative, doubts(path(item)), Reverse(class.stakes))
    });
    let (mut seen, mut ways) = (FxHashMap::<Class, usize>::default(), FxHashSet::default());
    let mut ranked: Vec<(usize, T)> = Vec::new();
    for (class, item) in items {
        let is_speculative = path(&item).history.is_speculative;
        let count = seen.entry(class).or_insert(if is_speculative { 3 } else { 1 });
        ranked.push((if !is_speculative && ways.insert(class.blocks) { 0 } else { *count }, item));
        *count += 1;
    }
    ranked.sort_by_key(|entry| entry.0);
    (ranked.into_iter().map(|entry| entry.1).collect(), ways.len())
}

/// Keeps `usual` paths, or up to `most` if they hold their blocks in that many ways.
pub fn sample(walk: &mut Walk, mut paths: Vec<Path>, usual: usize, most: usize) -> Vec<Path> {
    // Such a path can neither prove nor show anything.
    paths.retain(|path| !(path.history.is_unproved && path.history.is_speculative));
    if paths.len() <= usual && paths.iter().filter(|path| !path.history.reliances.is_empty()).count() < 2 {
        return paths;
    }
    let is_over = paths.len() > usual;
    let mut classed: Vec<_> = paths.into_iter().map(|path| (Class::of(walk.context, &path), path)).collect();
    if classed.len() <= 4 * usual {
        drop_settled_doubts(&mut classed);
    }
    if !is_over {
        return classed.into_iter().map(|entry| entry.1).collect();
    }
    let (mut paths, ways) = by_variety(classed, |path| path);
    let mut width = usual.max(ways.min(most));
    // The one that has asked least, such as that which skips a loop, is unlike all that have done much.
    if let Some(least) = (0..paths.len()).min_by_key(|&index| paths[index].burden()).filter(|&least| least >= width) {
        width += usize::from(ways >= width);
        paths.swap(width - 1, least);
    }
    paths.split_off(width).into_iter().for_each(|path| walk.cut(path, Reason::PathLimit));
    paths
}
