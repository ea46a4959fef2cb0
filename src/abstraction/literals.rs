//! Forgets which string constant a variable points at, so that paths that only chose a message can be joined.

use std::collections::{BTreeMap, BTreeSet};

use crate::biabduction::{Context, Slot, State};
use crate::limits;
use crate::logic::{Range, Term};

/// Where the states have several string constants in one variable, each gets one that could be any of them.
pub fn blur_literals(context: &Context, states: &mut [&mut State]) {
    let mut chosen: BTreeMap<Slot, BTreeSet<(i128, Term)>> = BTreeMap::new();
    for &(slot, value) in states.iter().flat_map(|state| &state.stack) {
        if let Some(length) = context.literal_length(value) {
            chosen.entry(slot).or_default().insert((length, value));
        }
    }
    for (slot, literals) in chosen.into_iter().filter(|entry| entry.1.len() >= limits::DISTINCT_LITERALS) {
        let lengths = literals.iter().map(|literal| Range::point(literal.0)).reduce(Range::hull).unwrap_or(Range::ALL);
        for state in
            states.iter_mut().filter(|state| state.get(slot).is_some_and(|old| context.literal_length(old).is_some()))
        {
            let pointer = state.some_literal(context, lengths);
            state.set(context.terms, slot, pointer);
        }
    }
}
