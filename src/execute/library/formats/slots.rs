//! The block of variadic arguments, as a format takes them.
//!
//! A float's slot holds no value. Floats are opaque anyway, and this is how a format tells them from integers, which
//! most targets pass in other registers.

use crate::biabduction::{Context, Interrupt, Outcome, State};
use crate::limits;
use crate::logic::{Cell, Content, Form, Term};
use crate::results::{Access, Reason};

/// Each argument takes a multiple of this many bytes.
const SLOT: i128 = 8;

pub struct Slots {
    first: Term,
    next: usize,
}

fn misfit() -> Interrupt {
    Interrupt::GiveUp(Reason::Unsupported("an argument that does not fit its format".into()))
}

fn cell_at(state: &State, address: Term) -> Option<Cell> {
    let (object, offset) = (state.heap.object(address.base)?, i128::from(address.constant));
    object.fixed[object.overlapping(offset, offset + 1)].first().copied()
}

impl Slots {
    pub fn new(first: Term) -> Self {
        Self { first, next: 0 }
    }

    /// The address of the numbered argument, or of the next one.
    fn take(&mut self, state: &State, position: Option<usize>) -> Term {
        let index = position.unwrap_or(self.next);
        self.next = index + 1;
        (0..index.min(limits::VARIADIC_SLOTS)).fold(self.first, |address, _| {
            let is_wide = cell_at(state, address).is_some_and(|cell| cell.size.constant > SLOT);
            address.plus(if is_wide { 2 * SLOT } else { SLOT })
        })
    }

    /// An integer or a pointer.
    pub fn integer(
        &mut self,
        context: &Context,
        state: &mut State,
        position: Option<usize>,
        bytes: i128,
    ) -> Outcome<Term> {
        let (address, word) = (self.take(state, position), context.terms.pointer_bytes());
        // An argument that takes another number of words shifts those after it.
        let fits = |cell: Cell| cell.content != Content::ABSTRACT && cell.size.constant.max(word) == bytes.max(word);
        if !cell_at(state, address).is_none_or(fits) {
            return Err(misfit());
        }
        state.load(context, address, bytes)
    }

    pub fn pointer(&mut self, context: &Context, state: &mut State, position: Option<usize>) -> Outcome<Term> {
        self.integer(context, state, position, context.terms.pointer_bytes())
    }

    pub fn float(&mut self, context: &Context, state: &mut State, position: Option<usize>, is_long: bool) -> Outcome {
        let address = self.take(state, position);
        state.access(context, address, Form::of(1), Access::Read)?;
        // On some 32-bit targets a `long double` is a `double`.
        let may_be_narrow = !is_long || context.terms.pointer_bytes() == 4;
        let fits = |cell: Cell| {
            cell.content == Content::ABSTRACT && if cell.size.constant > SLOT { is_long } else { may_be_narrow }
        };
        if cell_at(state, address).is_some_and(fits) { Ok(()) } else { Err(misfit()) }
    }
}
