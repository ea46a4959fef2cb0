//! What code without a body did during a call, repeated on the caller's state, where it may reach further.

use super::mapping::{Mapping, Misfit, Use};
use crate::analysis::path::Path;
use crate::analysis::summary::Post;
use crate::analysis::unknown::{self, Reach};
use crate::biabduction::{Context, State, may_point};
use crate::logic::{Base, Cell, Origin, Storage};

/// `kept` is what the code may keep, in the caller's names.
pub fn repeat(
    context: &Context,
    post: &Post,
    kept: &[Base],
    path: &mut Path,
    mapping: &mut Mapping,
) -> Result<(), Misfit> {
    let (terms, outside) = (context.terms, &post.outside);
    let mut clobbered: Vec<Base> =
        outside.clobbered.iter().map(|entry| mapping.pointer(context, entry.0.into()).base).collect();
    let reach = match outside.globals {
        None => Reach::Arguments,
        Some(_) if outside.statics => Reach::AllGlobals,
        Some(_) => Reach::ExposedGlobals,
    };
    let mut origins: Vec<Origin> = outside.clobbered.iter().map(|entry| entry.1).chain(outside.globals).collect();
    for &(value, kind, origin) in &outside.lent {
        let value = mapping.pointer(context, value.into()).base;
        // The callee may have changed the links of an object before it lent it.
        let is_changed = |used: &Use| used.changes && Some(used.at.root) == path.state.root_of(terms, value);
        let was_changed = mapping.footprint.iter().any(is_changed);
        let behind = unknown::writable(context, &mut path.state, value, kind, origin);
        if behind.iter().any(|&base| terms.variables(base).iter().any(|&atom| may_point(terms, atom))) {
            if was_changed && !post.is_unproved {
                return Err(Misfit);
            }
            clobbered.extend(behind);
            origins.push(origin);
        }
    }
    let origin = origins.into_iter().reduce(|first, other| if other == Origin::Abstract { other } else { first });
    if origin.is_none() && kept.is_empty() {
        return Ok(());
    }
    // Whether the callee knew that the code could reach the memory.
    let is_seen = |state: &State, used: &Use| {
        outside.clobbered.iter().any(|entry| entry.0 == used.root)
            || matches!(state.heap.object(used.at.root).map(|object| object.storage), Some(Storage::Global(symbol)) if reach.includes(context, symbol))
    };
    let may_come_first =
        |used: &&Use| used.changes && (outside.follows_write || used.size.is_none() || !is_seen(&path.state, used));
    if !post.is_unproved
        && let Some(cut) = without_links(context, &path.state, mapping.footprint.iter().filter(may_come_first))
    {
        let overwritten = [unknown::ambient_roots(context, &path.state, reach), clobbered.clone()].concat();
        let differs = |roots: &[Base]| {
            cut.reach(terms, roots.iter().copied()).len() != path.state.reach(terms, roots.iter().copied()).len()
        };
        // The summary does not say whether a link was cut before the code ran, or after.
        if differs(&overwritten) || differs(&[&overwritten, kept].concat()) {
            return Err(Misfit);
        }
    }
    // One call may have overwritten an object as the callee thought, and another by a route that it did not see.
    for &(root, has_new_links) in outside.missed.iter().filter(|_| !post.is_unproved) {
        let Some(root) = mapping.footprint.iter().find(|used| used.root == root).map(|used| used.at.root) else {
            continue;
        };
        let state = &mut path.state;
        let is_own = reach > Reach::Arguments && state.heap.object(root).is_some_and(|object| object.born.is_some());
        let others = clobbered.iter().copied().filter(|&other| state.root_of(terms, other) != Some(root));
        if is_own
            || (has_new_links
                && state.reach(terms, others.chain(unknown::ambient_roots(context, state, reach))).contains(&root))
        {
            return Err(Misfit);
        }
        if terms.is_rigid(root) {
            state.outside.miss(root, has_new_links);
        }
    }
    // A caller of this function has the same doubt about the links that it knows.
    path.state.outside.follows_write |= outside.follows_write;
    path.state.escape(terms, kept.iter().copied());
    let Some(origin) = origin else { return Ok(()) };
    let reached = unknown::overwrite(context, path, clobbered, origin, reach);
    let is_surprise =
        |used: &Use| used.size.is_some() && reached.contains(&used.at.root) && !is_seen(&path.state, used);
    if !post.is_unproved && mapping.footprint.iter().any(is_surprise) { Err(Misfit) } else { Ok(()) }
}

/// The state without the values that the changes may replace. `None` if there are none.
fn without_links<'u>(context: &Context, state: &State, changes: impl Iterator<Item = &'u Use>) -> Option<State> {
    let (terms, known, mut cut) = (context.terms, state.known(context), None::<State>);
    for used in changes {
        let is_replaced = |cell: &Cell| {
            let is_apart = |size| {
                known.at_most(terms.add(cell.offset, cell.size), used.at.offset)
                    || known.at_most(terms.add(used.at.offset, size), cell.offset)
            };
            cell.content.term().is_some_and(|value| value.bits == terms.pointer_bits && value.value().is_none())
                && !used.size.is_some_and(is_apart)
        };
        if state.heap.object(used.at.root).is_some_and(|object| object.cells().any(is_replaced)) {
            let object = cut.get_or_insert_with(|| state.clone()).object_mut(used.at.root);
            object.fixed.retain(|cell| !is_replaced(cell));
            object.floating.retain(|cell| !is_replaced(cell));
        }
    }
    cut
}
