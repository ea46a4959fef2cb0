//! `argv` and the environment: arrays of strings, each of which comes into being when it is first read.

use super::{Context, Location, Outcome, State};
use crate::logic::{Base, Cell, Content, Form, Object, Origin, Range, Storage, Term, Text, Variable};
use crate::results::{FaultKind, Reason};

/// Linux refuses to start a program with a longer string.
const LONGEST: i128 = (1 << 17) - 1;
const MOST: i128 = 1 << 24;

/// The background of such an array.
const STRINGS: Content = Content::Unnamed(Origin::Foreign);

pub fn holds_given_strings(object: &Object) -> bool {
    object.storage == Storage::Stack && object.background == STRINGS
}

impl State {
    /// An array of at least `fewest` strings and a null, and how many there are.
    pub fn given_strings(&mut self, context: &Context, fewest: i128) -> Outcome<(Term, Form)> {
        let terms = context.terms;
        let count = terms.variable(Variable { origin: Origin::Choice, range: Range::signed(32), alignment: 0 });
        let count = Form::from(terms.own(count));
        self.add_fact(context, terms.within(count, Range::new(fewest, MOST)))?;
        let end = terms.combine(Form::ZERO, terms.pointer_bytes(), count);
        let array = self.allocate(context, Storage::Stack, end.plus(terms.pointer_bytes()), 8, STRINGS)?;
        self.store(context, terms.plus(array, terms.term(end, array.bits)), Term::of(0, array.bits))?;
        self.object_mut(array.base).frame = u32::MAX;
        Ok((array, count))
    }

    /// A word of the library's that has not been read yet, if it leads to such strings.
    pub(super) fn read_given(&mut self, context: &Context, at: Location) -> Outcome<Option<Term>> {
        let (terms, object) = (context.terms, self.object(at.root));
        match object.storage {
            Storage::Global(symbol) if context.globals.is_environment(symbol) => {
                Ok(Some(self.given_strings(context, 0)?.0))
            }
            // The array's one null is a cell of its own.
            Storage::Stack if holds_given_strings(object) => {
                // An element that may have been read under another index has a length already.
                let word = Form::of(terms.pointer_bytes());
                let may_be_same = |cell: &Cell| {
                    !cell.written
                        && super::read::overlap(self.known(context), cell, at.offset, word)
                            != super::read::Overlap::Apart
                };
                let is_new =
                    object.floating.len() < crate::limits::FLOATING_CELLS / 2 && !object.cells().any(may_be_same);
                let length = terms.own(context.length(if is_new { Origin::Choice } else { Origin::Abstract }));
                self.facts.record(terms, length, Range::new(0, LONGEST));
                Ok(Some(self.given_argument(context, length.into())))
            }
            _ => Ok(None),
        }
    }

    /// One string. Its bytes are as open as its length is.
    pub fn given_argument(&mut self, context: &Context, length: Form) -> Term {
        let is_estimate = context.terms.traits(length.base).has(crate::logic::Traits::ABSTRACT);
        let content = if is_estimate { Content::ABSTRACT } else { Content::Unnamed(Origin::Choice) };
        self.given_text(context, Storage::Argument, length, content)
    }

    /// Whether both roots are such strings, and so may be the same.
    pub fn may_be_one_argument(&self, one: Base, other: Base) -> bool {
        [one, other].iter().all(|&root| self.heap.object(root).is_some_and(|own| own.storage == Storage::Argument))
    }

    /// A write to one string may change any other, since two names may stand for one. Each keeps its last byte.
    pub(super) fn write_argument(&mut self, context: &Context, root: Base, cell: &Cell) {
        let (terms, known) = (context.terms, self.known(context));
        let end = terms.add(cell.offset, cell.size);
        let is_zero = cell.content.term().is_some_and(|value| value.value() == Some(0));
        if !is_zero && !self.object(root).size.is_some_and(|size| known.at_most(end.plus(1), size)) {
            self.concede(Reason::PossibleFault(FaultKind::OutOfBounds));
        }
        let is_other = |&(other, object): &(Base, &Object)| other != root && object.storage == Storage::Argument;
        for other in self.heap.objects().filter(is_other).map(|(other, _)| other).collect::<Vec<_>>() {
            let size = self.object(other).size;
            let text = size.map(|size| Text { start: size.plus(-1), end: size.plus(-1) });
            self.heap.insert_object(other, Object { text, ..Object::new(Storage::Argument, size, Content::ABSTRACT) });
        }
    }
}
