//! The join of what code without a body has done on two paths.

use std::borrow::Cow;

use super::Effort;
use super::join::{Attempt, ensure};
use crate::biabduction::{Context, Outside, State};
use crate::logic::{Base, Origin, Terms};

/// The state, with those roots of `other` as overwritten that were so on its own path too, without its looking.
pub fn aligned<'s>(context: &Context, state: &'s State, other: &Outside) -> Cow<'s, State> {
    let mut aligned = Cow::Borrowed(state);
    for &(root, _) in other.clobbered.iter().filter(|entry| state.outside.clobberer(entry.0).is_none()) {
        if let Some(origin) = unseen_clobberer(context, state, root) {
            let outside = &mut aligned.to_mut().outside;
            outside.clobber(root, origin);
            other.kept.iter().filter(|&&kept| kept == root).for_each(|&kept| outside.keep(kept));
        }
    }
    aligned
}

/// For an exposed global, or an entry value that the state does not hold and whose cell has been overwritten.
fn unseen_clobberer(context: &Context, state: &State, root: Base) -> Option<Origin> {
    let (terms, atom) = (context.terms, context.terms.sole(root)?);
    if let Some(Origin::Symbol(symbol)) = terms.origin(atom) {
        return state.outside.clobberer_within(context.globals.block(symbol)?.exposure);
    }
    let holder = context.entry_place(atom).filter(|_| !state.outside.follows_write)?.root;
    let origin = state.outside.clobberer(holder).or_else(|| unseen_clobberer(context, state, holder))?;
    let mut is_held = false;
    let mut visit = |base| is_held |= terms.variables(base).contains(&atom);
    state.stack.iter().for_each(|entry| visit(entry.1.base));
    state.solved.iter().for_each(|entry| visit(entry.1.base));
    for (root, thing) in state.heap.iter() {
        visit(root);
        thing.for_each_base(terms, &mut visit);
    }
    (!is_held).then_some(origin)
}

pub fn join_outside(terms: &Terms, left: &Outside, right: &Outside, effort: Effort) -> Attempt<Outside> {
    let mut outside = left.clone();
    outside.follows_write |= right.follows_write;
    outside.has_lost_pointer |= right.has_lost_pointer;
    right.missed.iter().for_each(|&(root, has_new_links)| outside.miss(root, has_new_links));
    for (value, kind, origin) in &mut outside.lent {
        if right.lender(*value, *kind).is_none_or(|other| other == Origin::Abstract) {
            *origin = Origin::Abstract;
        }
    }
    right.lent.iter().for_each(|&(value, kind, _)| outside.lend(value, kind, Origin::Abstract));
    outside.kept.retain(|kept| right.kept.contains(kept));
    let mut differs = outside.kept.len() != left.kept.len().max(right.kept.len());
    // Where only one side was overwritten, the bytes are neither the caller's nor assumed valid.
    for (own, other) in outside.globals.iter_mut().zip(right.globals) {
        if own.is_some() != other.is_some() || other == Some(Origin::Abstract) {
            differs |= own.replace(Origin::Abstract) != Some(Origin::Abstract);
        }
    }
    for &(root, _) in left.clobbered.iter().chain(&right.clobbered).filter(|entry| terms.is_rigid(entry.0)) {
        let (own, other) = (left.clobberer(root), right.clobberer(root));
        if own != Some(Origin::Abstract) && (own.is_some() != other.is_some() || other == Some(Origin::Abstract)) {
            differs = true;
            outside.clobbered.retain(|entry| entry.0 != root);
            outside.clobber(root, Origin::Abstract);
        }
    }
    ensure(!differs || effort == Effort::Pointers)?;
    Ok(outside)
}
