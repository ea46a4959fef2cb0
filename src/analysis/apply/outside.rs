//! What code without a body did during a call, repeated on the caller's state, where it may reach further.

use super::mapping::{Mapping, Misfit, Use};
use crate::analysis::path::Path;
use crate::analysis::summary::Post;
use crate::analysis::unknown::{self, Reach};
use crate::biabduction::{Context, State};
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
    let clobbered: Vec<Base> =
        outside.clobbered.iter().map(|entry| mapping.pointer(context, entry.0.into()).base).collect();
    let reach = match outside.globals {
        None => Reach::Arguments,
        Some(_) if outside.statics => Reach::AllGlobals,
        Some(_) => Reach::ExposedGlobals,
    };
    let origins = outside.clobbered.iter().map(|entry| entry.1).chain(outside.globals);
    let origin = origins.reduce(|first, other| if other == Origin::Abstract { other } else { first });
    if origin.is_none() && kept.is_empty() {
        return Ok(());
    }
    // Whether the callee knew that the code could reach the memory.
    let is_seen = |state: &State, used: &Use| {
        outside.clobberer(used.root).is_some()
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
