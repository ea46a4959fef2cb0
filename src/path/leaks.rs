//! Leaks, by reachability. A block is reached through any values from which its address can be recovered.

use rustc_hash::FxHashMap;

use super::history::Symptom;
use super::path::Path;
use crate::biabduction::{Context, Slot, State};
use crate::logic::{Base, Object, Storage, Terms, Thing};
use crate::results::Event;

/// A node of the thing, if losing the thing is a leak.
fn leakable<'a>(terms: &Terms, thing: &'a Thing) -> Option<&'a Object> {
    match thing {
        Thing::Object(object) => Some(&**object).filter(|object| object.can_leak()),
        Thing::Segment(segment) => {
            let objects = segment.shape.variants.iter().map(|variant| variant.node(terms));
            objects.into_iter().find(|node| node.can_leak())
        }
        _ => None,
    }
}

/// The roots that can leak and that nothing reaches.
pub fn lost(terms: &Terms, state: &State) -> Vec<Base> {
    // The bits of its address that have been seen.
    let mut unreached: FxHashMap<Base, u64> = FxHashMap::default();
    for (root, thing) in state.heap.iter().filter(|(_, thing)| leakable(terms, thing).is_some()) {
        unreached.insert(root, 0);
        if let Thing::Segment(segment) = thing {
            unreached.insert(segment.last, 0);
        }
    }
    if unreached.is_empty() {
        return Vec::new();
    }
    let mut pending: Vec<Base> =
        state.heap.iter().map(|(root, _)| root).filter(|root| !unreached.contains_key(root)).collect();
    let needed = (terms.block_addresses().high as u64).next_power_of_two() - 1;
    let mut visit = |base, pending: &mut Vec<Base>| {
        terms.recoverable(base, &mut |atom, bits| {
            let Some(seen) = unreached.get_mut(&terms.own(atom)) else { return };
            *seen |= bits | ((1 << terms.alignment(atom)) - 1);
            if *seen & needed == needed {
                unreached.remove(&terms.own(atom));
                pending.push(terms.own(atom));
            }
        });
    };
    state.stack.iter().for_each(|entry| visit(entry.1.base, &mut pending));
    while let Some(root) = pending.pop() {
        match state.heap.get(root) {
            // Without back links, the last node does not lead to the others.
            Some(Thing::Last(first)) if matches!(state.heap.get(*first), Some(Thing::Segment(segment)) if segment.layout.back.is_none()) => {
                if let Some(Thing::Segment(segment)) = state.heap.get(*first) {
                    visit(segment.next.base, &mut pending);
                }
            }
            Some(thing) => thing.for_each_reference(terms, &mut |base| visit(base, &mut pending)),
            None => {}
        }
    }
    let is_lost = |&(root, thing): &(Base, &Thing)| unreached.contains_key(&root) && !matches!(thing, Thing::Last(_));
    state.heap.iter().filter(is_lost).map(|(root, _)| root).collect()
}

/// Notes what was lost by the statement at the cursor. A leak never ends the path.
pub fn check(context: &Context, path: &mut Path) {
    let terms = context.terms;
    if !std::mem::take(&mut path.state.dropped) {
        return;
    }
    let mut remaining = lost(terms, &path.state);
    while !remaining.is_empty() {
        // What another lost block holds is part of that one's leak.
        let state = &path.state;
        let is_held =
            |root: Base| remaining.iter().any(|&other| other != root && state.reach(terms, [other]).contains(&root));
        let root = if remaining.len() > 32 { None } else { remaining.iter().copied().find(|&root| !is_held(root)) }
            .unwrap_or(remaining[0]);
        let node = state.heap.get(root).and_then(|thing| leakable(terms, thing)).expect("it was found so").clone();
        let held = state.reach(terms, [root]);
        path.history.symptoms.push(Symptom::Leak(Box::new(node), context.trail(Event::Lost)));
        for root in remaining.extract_if(.., |root| held.contains(root)) {
            path.state.change_nodes(root, &|object| object.escaped |= object.storage == Storage::Heap);
        }
    }
}

/// Excuses the blocks from before `clock` that are lost now. A callee that was not followed to its end may have kept them.
pub fn forgive(terms: &Terms, state: &mut State, clock: u32) {
    for root in lost(terms, state) {
        state.change_nodes(root, &|object| object.escaped |= object.born.as_ref().is_some_and(|born| born.0 <= clock));
    }
}

/// Drops a dead variable, unless it is all that keeps a block from leaking.
pub fn unset_unless_last(terms: &Terms, state: &mut State, slot: Slot) {
    let Some(value) = state.get(slot) else { return };
    state.unset(terms, slot);
    if std::mem::take(&mut state.dropped) && !lost(terms, state).is_empty() {
        state.set(terms, slot, value);
    }
}
