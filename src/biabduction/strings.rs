//! C strings: ranges of symbolic size with a known terminator.

use super::read::{Overlap, overlap};
use super::{Context, Demand, Interrupt, Location, Outcome, Part, Purpose, State, Violation};
use crate::limits;
use crate::logic::{Cell, Content, Form, Object, Origin, Range, Storage, Term, Text, Variable};
use crate::results::{Access, FaultKind, Reason};
use crate::solver::Answer;

impl State {
    /// The length of the string at `address`, or `limit` if that is less.
    pub fn string_length(&mut self, context: &Context, address: Term, limit: Option<Form>) -> Outcome<Form> {
        let terms = context.terms;
        let first = limit.map_or(Form::of(1), |limit| {
            if self.known(context).at_most(Form::of(1), limit) { Form::of(1) } else { limit }
        });
        if limit.is_some() && self.settle(context, terms.at_most(first, Form::ZERO))? {
            return Ok(Form::ZERO);
        }
        let start = self.access(context, address, Form::of(1), Access::Read)?;
        let mut length = 0;
        let rest = loop {
            let at = start.plus(length);
            if limit.is_some_and(|limit| self.known(context).at_most(limit, Form::of(length))) {
                return Ok(limit.unwrap_or(Form::ZERO));
            }
            if let Some(rest) = self.recorded_length(context, at) {
                break rest;
            }
            if length > 0 && self.object(at.root).size == Some(at.offset) {
                if let Some(limit) = limit {
                    self.settle(context, terms.at_most(limit, Form::of(length)))?;
                }
                self.access(context, address.plus(length), Form::of(1), Access::Read)?;
            }
            match self
                .known_byte(context, at)
                .filter(|_| length < limits::SCANNED_BYTES)
                .map(|byte| self.known(context).is_zero(byte))
            {
                Some(is_zero) if self.known(context).decide(is_zero) == Answer::Yes => break Form::ZERO,
                Some(is_zero) if self.known(context).decide(is_zero) == Answer::No => length += 1,
                _ => break self.unknown_length(context, start, at, limit.map(|limit| limit.plus(-length)))?,
            }
        };
        let length = rest.plus(length);
        match limit {
            Some(limit) if !self.settle(context, terms.at_most(length, limit))? => Ok(limit),
            _ => Ok(length),
        }
    }

    /// Demands that reading may go on to a terminator, or for `limit` bytes. Gives the length of a string. Unlike
    /// `string_length` it does not split on which comes first.
    pub fn inspect_string(&mut self, context: &Context, address: Term, limit: Form) -> Outcome<Option<Form>> {
        let at = match self.access(context, address, Form::of(1), Access::Read) {
            Err(Interrupt::Fault(_)) if self.settle(context, context.terms.at_most(limit, Form::ZERO))? => {
                return Ok(None);
            }
            at => at?,
        };
        if self.terminator_after(context, at).is_some() {
            return self.string_length(context, address, None).map(Some);
        }
        if self.has_room(context, address, limit) {
            return self.inspect(context, address, limit, Purpose::Read).map(|_| None);
        }
        if self.object(at.root).is_open()
            && let Some(length) = self.demand_text(context, at, false)?
        {
            return Ok(Some(length));
        }
        self.string_length(context, address, Some(limit)).map(|_| self.recorded_length(context, at))
    }

    /// Whether the block is known to have `size` bytes from the address on.
    pub fn has_room(&self, context: &Context, address: Term, size: Form) -> bool {
        self.locate(context, address, Access::Read).is_ok_and(|at| {
            let whole = self.heap.object(at.root).and_then(|object| object.size);
            whole.is_some_and(|whole| self.known(context).at_most(context.terms.add(at.offset, size), whole))
        })
    }

    /// The length of the string at the address, if the state has it already.
    pub fn settled_length(&self, context: &Context, address: Term) -> Option<Form> {
        let (known, at) = (self.known(context), self.locate(context, address, Access::Read).ok()?);
        self.heap.object(at.root).filter(|object| object.doubt.is_none())?;
        for length in 0..limits::SCANNED_BYTES {
            if let Some(rest) = self.recorded_length(context, at.plus(length)) {
                return Some(rest.plus(length));
            }
            match known.decide(known.is_zero(self.known_byte(context, at.plus(length))?)) {
                Answer::Yes => return Some(Form::of(length)),
                Answer::No => {}
                Answer::Unknown => break,
            }
        }
        None
    }

    fn recorded_length(&self, context: &Context, at: Location) -> Option<Form> {
        let (known, text) = (self.known(context), self.object(at.root).text?);
        (known.at_most(text.start, at.offset) && known.at_most(at.offset, text.end))
            .then(|| context.terms.subtract(text.end, at.offset))
    }

    /// The byte at a constant place, if reading it would learn and invent nothing.
    pub fn known_byte(&self, context: &Context, at: Location) -> Option<Term> {
        let (object, offset) = (self.heap.object(at.root).filter(|object| object.doubt.is_none())?, at.offset.value()?);
        if offset < 0 || object.size.is_some_and(|size| !self.known(context).at_most(Form::of(offset + 1), size)) {
            return None;
        }
        match object.fixed[object.overlapping(offset, offset + 1)].first().map(|cell| (cell.content, cell.start())) {
            Some((Content::Value(value), start)) => Some(context.terms.substring(value, offset - start, 1)),
            Some((Content::Fill(byte), _)) => Some(byte),
            None if object.floating.is_empty() => match object.background {
                Content::Fill(byte) => Some(byte),
                Content::Initial(symbol) => Some(context.globals.initial_value(context, symbol, offset, 1)),
                _ => None,
            },
            _ => None,
        }
    }

    /// Learns that the caller provides a string here.
    pub(super) fn demand_text(&mut self, context: &Context, at: Location, exact: bool) -> Outcome<Option<Form>> {
        let (terms, object) = (context.terms, self.object(at.root));
        let known = self.known(context);
        let is_before = |cell: &Cell| known.at_most(terms.add(cell.offset, cell.size), at.offset);
        if object.background != Content::Entry || object.cells().any(|cell| cell.written && !is_before(cell)) {
            return Ok(None);
        }
        let length = match object.storage {
            Storage::Inner(region) => {
                let Some(offset) = at.offset.value() else { return Ok(None) };
                self.learn_of(context, region, Part::Text(offset));
                context.length(Origin::Abstract)
            }
            _ if terms.is_rigid(at.offset.base) => {
                let length = context.entry_length(at);
                self.learn(context, Demand::Text { at, length }, Access::Read, exact);
                length
            }
            _ => return Ok(None),
        };
        let length = self.record_text(context, at, terms.own(length).into());
        // A first byte that was tested before agrees with the length.
        if let Some(is_zero) =
            self.known_byte(context, at).map(|byte| self.known(context).decide(self.known(context).is_zero(byte)))
        {
            let is_empty = terms.same(length, Form::ZERO);
            if is_zero != Answer::Unknown {
                self.add_fact(context, is_empty.if_true(is_zero == Answer::Yes))?;
            }
        }
        Ok(Some(length))
    }

    fn record_text(&mut self, context: &Context, at: Location, length: Form) -> Form {
        self.object_mut(at.root).text = Some(Text { start: at.offset, end: context.terms.add(at.offset, length) });
        length
    }

    /// A length that the known bytes do not settle: of the rest from `at`, of the string at `start`.
    fn unknown_length(
        &mut self,
        context: &Context,
        start: Location,
        at: Location,
        limit: Option<Form>,
    ) -> Outcome<Form> {
        let terms = context.terms;
        let terminator = self.terminator_after(context, at);
        let object = self.object(at.root);
        let (size, background) = (object.size, object.background);
        let room = size.map(|size| terms.subtract(size, at.offset));
        let fits = limit.filter(|&limit| room.is_some_and(|room| self.known(context).at_most(limit, room)));
        if terminator.is_none() && fits.is_none() {
            if let Some(length) = self.demand_text(context, at, limit.is_none())? {
                if let Some(room) = room {
                    let violation = || Violation::new(FaultKind::OutOfBounds, Access::Read, Some(at.root));
                    self.require(context, terms.at_most(length.plus(1), room), violation)?;
                }
                return Ok(length);
            }
            // Code without a body is taken to have left a string, if it was the last to write.
            if let Content::Unnamed(origin @ (Origin::Assumed(_) | Origin::Foreign)) = background
                && !self.may_have_overwritten_text(context, start)
            {
                self.demand_range(context, at, Form::of(1), Purpose::Read)?;
                let length = terms.own(context.length(origin)).into();
                if let Some(room) = room {
                    self.add_fact(context, terms.at_most(length, room.plus(-1)))?;
                }
                return Ok(self.record_text(context, at, length));
            }
            if let Some((room, origin)) = room.and_then(|room| Some((room, self.delivered(context, at, room)?)))
                && limit.is_none_or(|limit| self.known(context).at_most(room.plus(1), limit))
            {
                // The runs in which the data has a terminator are not followed.
                self.concede(Reason::PossibleFault(FaultKind::OutOfBounds));
                let violation = Violation::new(FaultKind::OutOfBounds, Access::Read, Some(at.root));
                return Err(Violation { culprit: terms.fresh(origin, 8).base, ..violation }.into());
            }
        }
        let bound = terminator.map(|end| terms.subtract(end, at.offset)).or(fits);
        let bound = bound.ok_or(Interrupt::GiveUp(Reason::PossibleFault(FaultKind::OutOfBounds)))?;
        self.demand_range(context, at, bound, Purpose::Read)?;
        let length = terms.own(context.length(Origin::Abstract)).into();
        self.add_fact(context, terms.within(terms.subtract(bound, length), Range::at_least(0)))?;
        let Some(end) = terminator else { return Ok(length) };
        // An object records one string. The terminator of a longer one that was cut up is kept as a cell.
        let object = self.object_mut(at.root);
        let cell = Cell::holding(end, Term::of(0, 8), true);
        let is_recorded = object.text.is_some_and(|text| text.end == end);
        if is_recorded && !object.is_open() && !cell.is_fixed() && !object.floating.contains(&cell) {
            object.floating.push(cell);
        }
        Ok(self.record_text(context, at, length))
    }

    /// Whether the program has written where the terminator of a string that others left at `start` may have been.
    pub fn may_have_overwritten_text(&self, context: &Context, start: Location) -> bool {
        let (terms, known) = (context.terms, self.known(context));
        self.object(start.root).cells().filter(|cell| cell.written).any(|cell| match cell.content {
            _ if known.at_most(terms.add(cell.offset, cell.size), start.offset) => false,
            Content::Unnamed(Origin::Assumed(_) | Origin::Foreign) => false,
            // A number or a pointer further on is another field of the record.
            Content::Value(value) if value.bytes() > 1 => !known.at_most(start.offset.plus(1), cell.offset),
            _ => true,
        })
    }

    /// Where the `room` bytes at `at` come from, if they are input that may all differ from 0.
    fn delivered(&self, context: &Context, at: Location, room: Form) -> Option<Origin> {
        let (terms, known) = (context.terms, self.known(context));
        let mut cells = self.near(context, at, room);
        cells.retain(|cell| overlap(known, cell, at.offset, room) != Overlap::Apart);
        let (mut origin, mut position) = (None, at.offset);
        // The cells must tile the rest of the block.
        while let Some(index) = cells.iter().position(|cell| known.at_most(cell.offset, position)) {
            let cell = cells.swap_remove(index);
            match cell.content {
                Content::Unnamed(own @ (Origin::Input(_) | Origin::Choice)) => origin = Some(own),
                Content::Value(byte) if byte.bytes() == 1 && known.holds(known.is_zero(byte).negated()) => {}
                Content::Value(byte) if byte.bytes() == 1 && !known.holds(known.is_zero(byte)) => {
                    origin = Some(terms.origin(terms.sole(byte.base)?).filter(|origin| origin.is_free())?)
                }
                _ => return None,
            }
            position = terms.add(cell.offset, cell.size);
        }
        origin.filter(|_| cells.is_empty() && known.at_most(terms.add(at.offset, room), position))
    }

    /// Whether the range holds some known number.
    pub fn holds_constants(&self, context: &Context, at: Location, size: Form) -> bool {
        let (known, cells) = (self.known(context), self.near(context, at, size));
        let is_constant = |content: Content| {
            matches!(content, Content::Initial(_)) || content.term().is_some_and(|value| value.value().is_some())
        };
        let how = |cell: &Cell| overlap(known, cell, at.offset, size);
        let is_covered = cells.iter().any(|cell| matches!(how(cell), Overlap::Same | Overlap::Encloses));
        cells.iter().any(|cell| is_constant(cell.content) && how(cell) != Overlap::Apart)
            || (!is_covered && is_constant(self.object(at.root).background))
    }

    /// The offset of some byte at or after `at` that is known to be 0.
    fn terminator_after(&self, context: &Context, at: Location) -> Option<Form> {
        let (terms, known, object) = (context.terms, self.known(context), self.object(at.root));
        let is_zero = |byte: Term| known.simplify_term(byte).value() == Some(0);
        let in_cells = object.cells().filter_map(|cell| {
            let last = terms.add(cell.offset, cell.size).plus(-1);
            match cell.content {
                Content::Value(value) => is_zero(terms.substring(value, value.bytes() - 1, 1)).then_some(last),
                Content::Fill(byte) => (is_zero(byte) && known.at_most(cell.offset, last)).then_some(last),
                _ => None,
            }
        });
        let final_byte = object.size.map(|size| size.plus(-1)).filter(|&last| {
            let is_beyond = |cell: &Cell| known.at_most(terms.add(cell.offset, cell.size), last);
            let untouched = object.background.term().is_some_and(is_zero) && object.cells().all(is_beyond);
            untouched || self.known_byte(context, Location { root: at.root, offset: last }).is_some_and(is_zero)
        });
        object
            .text
            .map(|text| text.end)
            .into_iter()
            .chain(in_cells)
            .chain(final_byte)
            .find(|&end| known.at_most(at.offset, end))
    }

    /// A pointer to some string constant whose length is in the range.
    pub fn some_literal(&mut self, context: &Context, lengths: Range) -> Term {
        let terms = context.terms;
        let length = terms.own(context.length(Origin::Abstract));
        self.facts.record(terms, length, lengths);
        self.given_text(context, Storage::Literal, length.into(), Content::ABSTRACT)
    }

    /// A pointer to a string that fills its block, and that may be one that the state has under another name.
    pub fn given_text(&mut self, context: &Context, storage: Storage, length: Form, content: Content) -> Term {
        let terms = context.terms;
        let address = terms.variable(Variable { origin: Origin::Literal, range: terms.addresses(), alignment: 0 });
        let (object, text) =
            (Object::new(storage, Some(length.plus(1)), content), Text { start: Form::ZERO, end: length });
        self.heap.insert_object(terms.own(address), Object { text: Some(text), ..object });
        terms.atom_term(address, terms.pointer_bits)
    }

    /// Writes `length` bytes that are not 0, and a 0.
    pub fn write_string(&mut self, context: &Context, address: Term, length: Form) -> Outcome {
        self.write_string_of(context, address, length, Content::ABSTRACT)
    }

    /// The same, where `content` tells what the bytes are.
    pub fn write_string_of(&mut self, context: &Context, address: Term, length: Form, content: Content) -> Outcome {
        let at = self.access(context, address, length.plus(1), Access::Write)?;
        self.write(context, at, length.plus(1), content)?;
        self.record_text(context, at, length);
        Ok(())
    }
}
