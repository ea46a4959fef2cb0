//! Forgets which string constant a variable points at, so that paths that only chose a message can be joined.

use std::collections::{BTreeMap, BTreeSet};

use crate::biabduction::{Context, Slot, State};
use crate::logic::{Content, Form, Object, Origin, Range, Storage, Term, Text, Variable};

/// With fewer different constants in a variable, keeping the states apart costs little.
const FEWEST: usize = 3;

/// The length of the string constant that starts at the address.
fn length(context: &Context, address: Term) -> Option<i128> {
    match context.terms.origin(context.terms.sole(address.base)?)? {
        Origin::Symbol(symbol) if address.constant == 0 => context.globals.text_length(symbol),
        _ => None,
    }
}

/// Where the states have several string constants in one variable, each gets one that could be any of them.
pub fn blur_literals(context: &Context, states: &mut [&mut State]) {
    let mut chosen: BTreeMap<Slot, BTreeSet<(i128, Term)>> = BTreeMap::new();
    for &(slot, value) in states.iter().flat_map(|state| &state.stack) {
        if let Some(length) = length(context, value) {
            chosen.entry(slot).or_default().insert((length, value));
        }
    }
    for (slot, literals) in chosen.into_iter().filter(|entry| entry.1.len() >= FEWEST) {
        let lengths = literals.iter().map(|literal| Range::point(literal.0)).reduce(Range::hull).unwrap_or(Range::ALL);
        for state in states.iter_mut().filter(|state| state.get(slot).is_some_and(|old| length(context, old).is_some()))
        {
            let pointer = some_literal(context, state, lengths);
            state.set(context.terms, slot, pointer);
        }
    }
}

fn some_literal(context: &Context, state: &mut State, lengths: Range) -> Term {
    let terms = context.terms;
    let address = terms.variable(Variable { origin: Origin::Literal, range: terms.addresses(), alignment: 0 });
    let length = terms.own(context.length(Origin::Abstract));
    state.facts.record(terms, length, lengths);
    let object = Object::new(Storage::Literal, Some(Form::from(length).plus(1)), Content::ABSTRACT);
    let text = Some(Text { start: Form::ZERO, end: length.into() });
    state.heap.insert_object(terms.own(address), Object { text, ..object });
    terms.atom_term(address, terms.pointer_bits)
}
