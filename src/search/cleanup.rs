//! Failures that do not clean up alike: one exit frees a block that the function has put in the caller's memory, and
//! another with the same kind of result leaves it there.

use std::collections::BTreeMap;

use super::blame::Grounds;
use super::faults::{Faults, describe};
use super::grounds;
use super::witnesses::result_range;
use crate::execute::Walk;
use crate::logic::{Object, Storage, Term};
use crate::path::Path;
use crate::results::{Detail, Event, Fault, FaultKind, Place};

/// What the exits with one sign of the result do with the blocks of one allocation.
#[derive(Default)]
struct Exits {
    freed: Option<Place>,
    left: Option<(Fault, Grounds, Path)>,
}

/// By the statement and the allocation in it, and then by the sign.
#[derive(Default)]
pub struct Cleanups(BTreeMap<(Place, Place), BTreeMap<i128, Exits>>);

impl Cleanups {
    /// Looks at a path that returns from the analyzed function.
    pub fn note(&mut self, walk: &Walk, result: Term, path: &Path) {
        let (context, state) = (walk.context, &path.state);
        let made = |block: &Object| block.born.as_ref().map(|born| (born.1.first().place, born.1.last().place));
        let blocks: Vec<_> = state.heap.objects().filter(|(_, object)| object.storage == Storage::Heap).collect();
        let range = result_range(context, path, result);
        if blocks.is_empty() || range.low.signum() != range.high.signum() {
            return;
        }
        let callers = state.heap.objects().filter(|(_, object)| object.storage == Storage::Entry);
        let held = state.reach(context.terms, callers.map(|(root, _)| root));
        for &(root, block) in &blocks {
            // In a loop, one block may be finished and the next be undone.
            let Some(key) = made(block).filter(|&key| blocks.iter().filter(|it| made(it.1) == Some(key)).count() == 1)
            else {
                continue;
            };
            let exits = self.0.entry(key).or_default().entry(range.low.signum()).or_default();
            // A block that `realloc` has moved was not cleaned up.
            let is_cleanup = |place: &Place| blocks.iter().all(|it| made(it.1).is_none_or(|own| own.0 != *place));
            exits.freed = exits.freed.or(block.died.as_ref().map(|died| died.1.first().place).filter(is_cleanup));
            if block.can_leak()
                && held.contains(&root)
                && exits.left.is_none()
                && !path.history.circumstances.has_looped
            {
                let ending = context.trail(Event::Lost).steps().collect();
                let fault =
                    Fault { detail: Detail::LeftBehind, ..describe(path, FaultKind::MemoryLeak, Some(block), ending) };
                exits.left = Some((fault, grounds::of_block(path, block), path.clone()));
            }
        }
    }

    pub fn conclude(self, walk: &mut Walk, faults: &mut Faults) {
        for by_sign in self.0.into_values() {
            let success =
                by_sign.iter().find(|(sign, exits)| **sign >= 0 && exits.freed.is_none() && exits.left.is_some());
            for exits in success.is_some().then_some(by_sign).into_iter().flat_map(BTreeMap::into_values) {
                if let Exits { freed: Some(freed), left: Some((fault, grounds, mut path)) } = exits {
                    faults.confirm(walk, &mut path, fault, Grounds { contradiction: Some(freed), ..grounds });
                }
            }
        }
    }
}
