//! A call of a primitive, and what several of them need of their arguments.

use std::cell::Cell;

use crate::biabduction::{Context, Interrupt, Outcome, State};
use crate::ir::SymbolId;
use crate::logic::{Form, Origin, Range, Sign, Term, Variable};
use crate::results::{Access, Reason};

/// A call's arguments on one path.
pub struct Arguments<'a> {
    pub context: &'a Context<'a>,
    pub values: Vec<Term>,
}

impl Arguments<'_> {
    /// Also tells a fault which argument it is about.
    pub fn pointer(&self, index: u8, is_named: bool) -> Term {
        self.context.cursor.borrow_mut().argument = is_named.then_some(index);
        self.context.terms.resized(self.values[usize::from(index)], self.context.terms.pointer_bits)
    }

    pub fn size(&self, state: &State, index: usize) -> Form {
        state.known(self.context).reading(self.values[index], Sign::Unsigned)
    }

    /// A size that may be the largest one, which stands for none.
    pub fn limit(&self, state: &State, index: usize) -> Option<Form> {
        let limit = self.values.get(index).map(|_| self.size(state, index));
        limit.filter(|limit| limit.value().is_none_or(|value| value < self.context.terms.largest_size()))
    }
}

pub struct Call<'a> {
    pub given: Arguments<'a>,
    /// The library function that the program called.
    pub model: SymbolId,
    /// Whether the program called the primitive itself, so that a fault can name the argument.
    pub is_named: bool,
    /// Whether the model uses the primitive's result, and the program the model's.
    pub has_target: bool,
    pub is_result_used: bool,
    /// Set if something was taken on trust, which makes the model an assumption.
    pub is_trusted: &'a Cell<bool>,
}

/// Some number of a range that is not empty.
pub fn between(context: &Context, state: &mut State, origin: Origin, low: Form, high: Form) -> Outcome<Form> {
    let (terms, known) = (context.terms, state.known(context));
    let range = Range::new(known.range(low).low, known.range(high).high).meet(Range::signed(64));
    if range.is_empty() {
        return Err(Interrupt::GiveUp(Reason::Unsupported("a library call whose result has an empty range".into())));
    }
    if low == high {
        return Ok(low);
    }
    // The variable has a whole type's range, so that a join can let it stand for other values.
    let intrinsic = Range::signed(if range.within(Range::signed(32)) { 32 } else { 64 });
    let value = terms.own(terms.variable(Variable { origin, range: intrinsic, alignment: 0 })).into();
    state.add_fact(context, terms.at_most(low, value))?;
    state.add_fact(context, terms.at_most(value, high))?;
    Ok(value)
}

/// The bytes of a string, if all are known.
pub fn known_text(context: &Context, state: &mut State, pointer: Term) -> Option<Vec<u8>> {
    known_characters(context, state, pointer, 1)
}

/// Characters that need more than a byte all become 255.
pub fn known_characters(context: &Context, state: &mut State, pointer: Term, size: i128) -> Option<Vec<u8>> {
    let start = state.reach_live(context, pointer, Access::Read).ok()?;
    let character = |index: i128| {
        let byte = |offset| state.known_byte(context, start.plus(index * size + offset))?.value();
        let value = (0..size).rev().try_fold(0, |value, offset| Some(value << 8 | byte(offset)?))?;
        Some(value.min(255) as u8)
    };
    (0..).map(character).take_while(|&character| character != Some(0)).collect()
}
