//! What code without a body did during a call, repeated on the caller's state, where it may reach further.
//!
//! A summary does not say in which order that and the callee's own accesses came. Where the order could matter for
//! this caller, the summary does not fit.

use super::mapping::{Mapping, Use};
use crate::biabduction::{Context, Outside, State, may_point};
use crate::contract::tree::Post;
use crate::effects::Reach;
use crate::logic::{Base, Cell, Origin, Storage};
use crate::path::{Path, leaks, unseen};
use crate::results::Misfit;

struct Intrusion<'i> {
    context: &'i Context<'i>,
    /// In the callee's names.
    outside: &'i Outside,
    footprint: &'i [Use],
    reach: Reach,
    /// In the caller's names.
    clobbered: Vec<Base>,
}

/// `kept` is what the code may keep, in the caller's names.
pub fn repeat(
    context: &Context,
    post: &Post,
    kept: &[Base],
    path: &mut Path,
    mapping: &mut Mapping,
) -> Result<(), Misfit> {
    let (terms, outside) = (context.terms, &post.outside);
    let fits = |is_exact: bool| if is_exact || post.is_unproved { Ok(()) } else { Err(Misfit::Reach) };
    let mut clobbered: Vec<Base> =
        outside.clobbered.iter().map(|entry| mapping.pointer(context, entry.0.into()).base).collect();
    let mut origins: Vec<Origin> =
        outside.clobbered.iter().map(|entry| entry.1).chain(outside.globals.into_iter().flatten()).collect();
    path.state.outside.has_lost_pointer |= outside.has_lost_pointer;
    for &(value, kind, origin) in &outside.lent {
        let value = mapping.pointer(context, value.into()).base;
        let behind = unseen::writable(context, &mut path.state, value, kind, origin);
        if behind.iter().any(|&base| terms.variables(base).iter().any(|&atom| may_point(terms, atom))) {
            // The callee may have changed the links of an object before it lent it.
            let root = path.state.root_of(terms, value);
            fits(!mapping.footprint.iter().any(|used| used.changes && Some(used.at.root) == root))?;
            clobbered.extend(behind);
            origins.push(origin);
        }
    }
    let origin = origins.into_iter().reduce(|first, other| if other == Origin::Abstract { other } else { first });
    if origin.is_none() && kept.is_empty() {
        return Ok(());
    }
    let reach = outside.reach();
    let intrusion = Intrusion { context, outside, footprint: &mapping.footprint, reach, clobbered };
    if !post.is_unproved {
        if intrusion.follows_cut_link(&path.state, kept) {
            return Err(Misfit::Reach);
        }
        intrusion.take_over_missed(&mut path.state)?;
    }
    // A caller of this function has the same doubt about the links that it knows.
    path.state.outside.follows_write |= outside.follows_write;
    path.state.escape(terms, kept.iter().copied());
    let Some(origin) = origin else { return Ok(()) };
    let reached = unseen::overwrite(context, path, intrusion.clobbered.clone(), origin, reach);
    let is_surprise =
        |used: &Use| used.size.is_some() && reached.contains(&used.at.root) && !intrusion.is_seen(&path.state, used);
    fits(!mapping.footprint.iter().any(is_surprise))
}

impl Intrusion<'_> {
    /// Whether the callee knew that the code could reach the memory.
    fn is_seen(&self, state: &State, used: &Use) -> bool {
        match state.heap.object(used.at.root).map(|object| object.storage) {
            Some(Storage::Global(symbol)) if unseen::is_within(self.context, self.reach, symbol) => true,
            _ => self.outside.clobbered.iter().any(|entry| entry.0 == used.root),
        }
    }

    /// Whether the code gets somewhere only by a link that the callee may have cut before it ran.
    fn follows_cut_link(&self, state: &State, kept: &[Base]) -> bool {
        let may_come_first = |used: &&Use| {
            used.changes && (self.outside.follows_write || used.size.is_none() || !self.is_seen(state, used))
        };
        without_links(self.context, state, self.footprint.iter().filter(may_come_first)).is_some_and(|cut| {
            let overwritten = [unseen::ambient_roots(self.context, state, self.reach), self.clobbered.clone()].concat();
            let count = |state: &State, roots: &[Base]| state.reach(self.context.terms, roots.iter().copied()).len();
            [&overwritten, &[&overwritten, kept].concat()].iter().any(|roots| count(&cut, roots) != count(state, roots))
        })
    }

    /// One call may have overwritten an object as the callee thought, and another by a route that it did not see.
    fn take_over_missed(&self, state: &mut State) -> Result<(), Misfit> {
        let terms = self.context.terms;
        for &(root, has_new_links) in &self.outside.missed {
            let Some(root) = self.footprint.iter().find(|used| used.root == root).map(|used| used.at.root) else {
                continue;
            };
            let is_own = state.heap.object(root).is_some_and(|object| object.born.is_some());
            let others = self.clobbered.iter().copied().filter(|&other| state.root_of(terms, other) != Some(root));
            let others = others.chain(unseen::ambient_roots(self.context, state, self.reach));
            if (is_own && self.reach > Reach::Arguments)
                || (has_new_links && state.reach(terms, others).contains(&root))
            {
                return Err(Misfit::Reach);
            }
            if terms.is_rigid(root) {
                state.outside.miss(root, has_new_links);
            }
        }
        Ok(())
    }
}

/// Whether a block of the caller's is held only by what the callee may have changed.
pub fn may_lose_block(context: &Context, state: &State, mapping: &Mapping) -> bool {
    without_links(context, state, mapping.footprint.iter().filter(|used| used.changes)).is_some_and(|cut| {
        let is_freed = |root: &Base| mapping.footprint.iter().any(|used| used.size.is_none() && used.at.root == *root);
        !leaks::lost(context.terms, &cut).iter().all(is_freed)
    })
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
