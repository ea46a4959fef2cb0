//! A callee's calls of code without a body, repeated on the caller's state, where they may reach further.

use super::mapping::{Mapping, Use};
use crate::biabduction::{Clobber, Context, State, UnseenCall};
use crate::ir::ArgumentKind;
use crate::logic::{Base, Cell, Form, Storage};
use crate::path::{Path, leaks, unseen};
use crate::results::Misfit;

/// The callee's writes take effect at its exit. So the contract does not fit if the call reaches what the callee has
/// used and took to be out of reach, or gets somewhere by a link that the callee has cut.
pub fn repeat(
    context: &Context,
    call: &UnseenCall,
    by: Clobber,
    path: &mut Path,
    mapping: &mut Mapping,
) -> Result<(), Misfit> {
    let given = call.roots.iter().map(|&root| (root, ArgumentKind::Pointer)).chain(call.lent.iter().copied());
    let arguments: Vec<_> = given.map(|(value, kind)| (mapping.pointer(context, value.into()).base, kind)).collect();
    let handed = |state: &State| {
        let own = arguments.iter().flat_map(|&(value, kind)| unseen::writable(context, state, value, kind));
        own.chain(unseen::ambient_roots(context, state, call.reach)).collect()
    };
    let is_cut = follows_cut_link(context, &path.state, mapping, &handed);
    let reached = unseen::call(context, path, &arguments, by, call.reach);
    let is_named = |used: &Use| match path.state.heap.object(used.at.root).map(|object| object.storage) {
        Some(Storage::Global(symbol)) if unseen::is_within(context, call.reach, symbol) => {
            mapping.rewriter.is_symbol(used.root) || call.roots.contains(&used.root)
        }
        _ => call.roots.contains(&used.root),
    };
    // The callee has also reckoned with all that it has loaded from those, by links that it has not changed.
    let is_changed = |link: &Use| {
        let is_apart = |other: &Use| {
            let distance = context.terms.subtract(other.at.offset, link.at.offset).value();
            let sizes = distance.zip(other.size.and_then(Form::value)).filter(|_| other.at.root == link.at.root);
            sizes.is_some_and(|(distance, size)| distance >= context.terms.pointer_bytes() || distance + size <= 0)
        };
        mapping.footprint.iter().any(|other| other.changes && other.root == link.root && !is_apart(other))
    };
    let holder = |used: &Use| {
        let link = mapping.links.iter().find(|link| link.0 == used.root);
        link.map(|link| link.1).filter(|link| !is_changed(link))
    };
    let is_expected = |used: &Use| std::iter::successors(Some(*used), holder).any(|used| is_named(&used));
    let is_surprise = |used: &Use| used.size.is_some() && reached.contains(&used.at.root) && !is_expected(used);
    let fits = !is_cut && !mapping.footprint.iter().any(is_surprise);
    mapping.overwritten.extend(reached);
    mapping.reach = mapping.reach.max(call.reach);
    if fits { Ok(()) } else { Err(Misfit::Reach) }
}

/// Whether some roots lead somewhere only by a link that the callee may have cut.
pub fn follows_cut_link(
    context: &Context,
    state: &State,
    mapping: &Mapping,
    roots: &dyn Fn(&State) -> Vec<Base>,
) -> bool {
    let count = |state: &State| state.reach(context.terms, roots(state)).len();
    without_links(context, state, mapping.footprint.iter().filter(|used| used.changes))
        .is_some_and(|cut| count(&cut) != count(state))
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
