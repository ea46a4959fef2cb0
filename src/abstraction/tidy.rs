//! Drops what nothing can observe any more: unreachable objects that cannot leak, and facts about dead variables.

use rustc_hash::FxHashSet;

use crate::biabduction::{Context, Part, State};
use crate::logic::{Atom, Base, Cell, Content, Object, Origin, Range, Storage, Terms, Thing};
use crate::solver::Knowledge;

pub fn tidy(context: &Context, state: &mut State) {
    let terms = context.terms;
    forget_node_fields(terms, state);
    let is_anchor = |root, thing: &Thing| {
        terms.is_rigid(root)
            || thing.object().is_some_and(|object| object.storage == Storage::Stack && object.is_live())
    };
    if state.heap.iter().any(|(root, thing)| !is_anchor(root, thing)) {
        let anchors = state.heap.iter().filter(|&(root, thing)| is_anchor(root, thing)).map(|(root, _)| root);
        let values = state.stack.iter().map(|entry| entry.1.base).chain(state.solved.iter().map(|entry| entry.1.base));
        let reached: FxHashSet<Base> = state.reach(terms, values.chain(anchors)).into_iter().collect();
        // Leaks were looked for before, so whatever else is unreachable is harmless.
        let is_kept = |root: Base| {
            reached.contains(&root) || terms.variables(root).iter().all(|&atom| reached.contains(&terms.own(atom)))
        };
        let lost =
            state.heap.iter().filter(|&(root, thing)| !is_kept(root) && thing.object().is_none_or(Object::is_live));
        for region in lost.filter_map(|(root, _)| state.region_of(terms, root)).collect::<Vec<_>>() {
            state.learn_of(context, region, Part::Lost);
        }
        state.heap.retain(|root, _| is_kept(root));
    }
    if state.facts.iter().all(|fact| terms.is_rigid(fact.base)) && state.outside.clobbered.is_empty() {
        return;
    }
    let live = live_variables(terms, state);
    let is_live =
        |base| terms.variables(base).iter().all(|&atom| live.contains(&atom) || terms.is_rigid(terms.own(atom)));
    // What dead variables say about the live ones is kept as plain bounds.
    let known = Knowledge { terms, facts: &state.facts };
    let doomed = state.facts.relations().iter().filter(|relation| !is_live(relation.0));
    let bounds: Vec<(Base, Range)> = doomed
        .flat_map(|relation| terms.parts(relation.0))
        .map(|part| terms.own(part.0))
        .filter(|&base| is_live(base) && !terms.is_rigid(base))
        .map(|base| (base, known.tight_range(base.into())))
        .collect();
    state.facts.retain(is_live);
    for (base, range) in bounds.into_iter().filter(|bound| !bound.1.is_empty()) {
        let fact = terms.within(base.into(), range);
        if fact.constant_truth().is_none() {
            state.facts.record(terms, base, fact.range);
        }
    }
    state.outside.clobbered.retain(|entry| is_live(entry.0));
}

/// Drops the function's dead blocks that nothing mentions. The facts stay, so an exact path stays exact.
pub fn sweep(terms: &Terms, state: &mut State) {
    let mut mentioned: FxHashSet<Atom> = FxHashSet::default();
    let mut visit = |base| mentioned.extend(terms.variables(base));
    state.stack.iter().for_each(|entry| visit(entry.1.base));
    state.solved.iter().for_each(|entry| visit(entry.1.base));
    state.heap.iter().for_each(|(_, thing)| thing.for_each_base(terms, &mut visit));
    state.heap.retain(|root, thing| {
        thing.object().is_none_or(|object| object.is_live() || object.is_open())
            || terms.variables(root).iter().any(|atom| mentioned.contains(atom))
    });
}

fn live_variables(terms: &Terms, state: &State) -> FxHashSet<Atom> {
    let mut live = FxHashSet::default();
    let mut visit = |base| live.extend(terms.variables(base));
    state.stack.iter().for_each(|entry| visit(entry.1.base));
    state.solved.iter().for_each(|entry| visit(entry.1.base));
    for (root, thing) in state.heap.iter() {
        visit(root);
        thing.for_each_base(terms, &mut visit);
    }
    live
}

/// A field of a node of the precondition's list that was only looked at can be learned again.
fn forget_node_fields(terms: &Terms, state: &mut State) {
    let is_inner = |object: &Object| matches!(object.storage, Storage::Inner(_));
    while state.heap.objects().any(|(_, object)| is_inner(object)) {
        let mut uses: Vec<Atom> = Vec::new();
        let mut visit = |base| uses.extend(terms.variables(base));
        state.stack.iter().for_each(|entry| visit(entry.1.base));
        state.solved.iter().for_each(|entry| visit(entry.1.base));
        state.heap.iter().for_each(|(_, thing)| thing.for_each_base(terms, &mut visit));
        let is_forgettable = |base: Base| {
            let Some(atom) = terms.sole(base) else { return false };
            let is_untouched = |thing: &Thing| match thing {
                Thing::Object(object) => {
                    object.is_live() && object.cells().next().is_none() && object.background == Content::Entry
                }
                thing => matches!(thing, Thing::Unexplored { .. }),
            };
            matches!(terms.origin(atom), Some(Origin::Inner(_)))
                && uses.iter().filter(|&&used| used == atom).count() == 1
                && state.heap.get(base).is_none_or(is_untouched)
        };
        let mut nodes = state.heap.objects().filter(|(_, object)| is_inner(object));
        let found = nodes.find_map(|(root, object)| {
            let index = object.fixed.iter().position(|cell| {
                !cell.written && cell.content.term().is_some_and(|value| is_forgettable(value.base))
            })?;
            Some((root, index))
        });
        drop(nodes);
        let Some((root, index)) = found else { return };
        let cell = state.object_mut(root).fixed.remove(index);
        cell.content.term().and_then(|value| state.heap.remove(value.base));
    }
}

/// Forgets the links that were read from memory of code without a body, where they lead on by the same field. They can
/// be read again, and a walk over such memory would otherwise leave an ever longer chain behind.
pub fn forget_assumed_links(terms: &Terms, state: &mut State) -> bool {
    let is_held =
        |root| state.stack.iter().any(|entry| terms.variables(entry.1.base).contains(&terms.variables(root)[0]));
    let leads_on = |cell: &Cell| {
        let Some(value) = cell.content.term().filter(|_| !cell.written) else { return false };
        state.heap.object(value.base).is_some_and(|next| {
            next.storage == Storage::Assumed
                && next.is_live()
                && next.cells().all(|cell| !cell.written)
                && next.value_at(cell.start() + i128::from(value.constant)).or(next.value_at(cell.start())).is_some()
                && !is_held(value.base)
        })
    };
    let unseen =
        state.heap.objects().filter(|(_, object)| matches!(object.background, Content::Unnamed(Origin::Assumed(_))));
    let links: Vec<(Base, Cell)> = unseen
        .flat_map(|(root, object)| object.fixed.iter().filter(|cell| leads_on(cell)).map(move |cell| (root, *cell)))
        .collect();
    links.iter().for_each(|(root, link)| state.object_mut(*root).fixed.retain(|cell| cell != link));
    !links.is_empty()
}
