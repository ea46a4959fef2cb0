//! Reading: `match`, and the `split-*` rules that cut a demanded cell out of what the state holds.

use super::state::holds_reference;
use super::{Context, Demand, Interrupt, Location, Outcome, Part, Purpose, Source, State};
use crate::limits;
use crate::logic::{Cell, Content, Fact, Form, Origin, Range, Storage, Term, Terms, Variable};
use crate::results::{Access, FaultKind};
use crate::solver::{Answer, Knowledge};

/// How a cell lies to a range.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Overlap {
    Apart,
    Same,
    Encloses,
    Inside,
    Unsure,
}

pub(super) fn overlap(known: Knowledge, cell: &Cell, offset: Form, size: Form) -> Overlap {
    let terms = known.terms;
    let (cell_end, end) = (terms.add(cell.offset, cell.size), terms.add(offset, size));
    if known.at_most(cell_end, offset) || known.at_most(end, cell.offset) {
        return Overlap::Apart;
    }
    let encloses = known.at_most(cell.offset, offset) && known.at_most(end, cell_end);
    let inside = known.at_most(offset, cell.offset) && known.at_most(cell_end, end);
    match (encloses, inside) {
        (true, true) => Overlap::Same,
        (true, false) => Overlap::Encloses,
        (false, true) => Overlap::Inside,
        _ if apartness(terms, cell, offset, size).is_some_and(|apart| known.holds(apart)) => Overlap::Apart,
        _ => Overlap::Unsure,
    }
}

/// The fact that a cell and a range, both of constant size, share no byte.
fn apartness(terms: &Terms, cell: &Cell, offset: Form, size: Form) -> Option<Fact> {
    let shared = Range::new(1 - size.value()?, cell.size.value()? - 1);
    Some(terms.within(terms.subtract(offset, cell.offset), shared).negated())
}

/// The part of a fixed cell from `start` to `end`: `split-pt-pt-left` on a value, `split-bl-bl-left` on a block.
pub fn clipped(terms: &Terms, cell: &Cell, start: i128, end: i128) -> Cell {
    let (start, end) = (start.max(cell.start()), end.min(cell.end()));
    let content = match cell.content {
        Content::Value(value) if end - start < value.bytes() => {
            Content::Value(terms.substring(value, start - cell.start(), end - start))
        }
        content => content,
    };
    Cell { offset: Form::of(start), size: Form::of(end - start), content, written: cell.written }
}

/// The value of `bytes` equal bytes.
pub fn repeated(terms: &Terms, byte: Term, bytes: i128) -> Term {
    (1..bytes).fold(byte, |low, _| terms.concatenate(low, byte))
}

impl State {
    /// The contract of `load` (§6.2).
    pub fn load(&mut self, context: &Context, address: Term, bytes: i128) -> Outcome<Term> {
        let at = self.access(context, address, Form::of(bytes), Access::Read)?;
        self.read(context, at, bytes)
    }

    pub fn read(&mut self, context: &Context, at: Location, bytes: i128) -> Outcome<Term> {
        let (terms, object) = (context.terms, self.object(at.root));
        let matched = at.offset.value().and_then(|offset| object.value_at(offset));
        if let Some(value) = matched.filter(|value| value.bytes() == bytes && (bytes > 1 || object.text.is_none())) {
            // `match`
            return Ok(value);
        }
        if bytes == 1
            && object.storage == Storage::Entry
            && object.text.is_none()
            && context.hypothesis.strings.contains(&at.root)
        {
            self.demand_text(context, Location { root: at.root, offset: Form::ZERO }, false)?;
        }
        let known = self.known(context);
        let text = self.object(at.root).text.filter(|_| bytes == 1);
        let text = text.filter(|text| known.at_most(at.offset, text.end));
        let is_inside = text.is_some_and(|text| known.at_most(text.start, at.offset));
        if let Some(text) = text
            && self.settle(context, terms.at_most(text.end, at.offset))?
        {
            return Ok(Term::of(0, 8));
        }
        let value = match at.offset.value() {
            Some(start) => self.read_fixed(context, at.root, start, start + bytes)?,
            None => self.read_piece(context, at, bytes)?,
        };
        if is_inside {
            self.add_fact(context, self.known(context).is_zero(value).negated())?;
        }
        Ok(value)
    }

    /// Puts a value together from the cells that overlap it (`split-pt-pt-right`, `split-bl-pt-right`).
    fn read_fixed(&mut self, context: &Context, root: crate::logic::Base, start: i128, end: i128) -> Outcome<Term> {
        let terms = context.terms;
        let (mut position, mut value) = (start, None);
        while position < end {
            let object = self.object(root);
            let next = object.fixed[object.overlapping(position, end)].first();
            let piece = match next.map(|cell| clipped(terms, cell, position, end)) {
                Some(Cell { offset, content: Content::Value(piece), .. }) if offset.constant == position => piece,
                next => {
                    let stop =
                        next.map_or(end, |cell| if cell.start() == position { cell.end() } else { cell.start() });
                    self.read_piece(context, Location { root, offset: Form::of(position) }, stop - position)?
                }
            };
            position += piece.bytes();
            value = Some(value.map_or(piece, |low| terms.concatenate(low, piece)));
        }
        Ok(value.expect("at least one byte is read"))
    }

    /// Reads bytes that no boundary of a fixed cell is known to cross.
    fn read_piece(&mut self, context: &Context, at: Location, bytes: i128) -> Outcome<Term> {
        let (terms, size, bits) = (context.terms, Form::of(bytes), bytes as u8 * 8);
        let source = self.content_of(context, at, size)?;
        let is_fixed = at.offset.value().is_some();
        let value = match source.content {
            Content::Value(value) => return Ok(value),
            // `split-pt-bl-left`
            Content::Fill(byte) => return Ok(repeated(terms, byte, bytes)),
            Content::Initial(symbol) => return self.read_initial(context, symbol, at.offset, bytes),
            Content::Entry => return self.abduce(context, at, bytes),
            Content::Unnamed(origin) => {
                if !source.written || self.object(at.root).storage == Storage::Entry && source.size.value().is_none() {
                    self.demand_range(context, at, size, Purpose::Read)?;
                }
                let is_library_pointer = origin == Origin::Foreign && bits == terms.pointer_bits;
                let given = if is_library_pointer { self.read_given(context, at)? } else { None };
                given.unwrap_or_else(|| {
                    terms.fresh(if origin.is_free() && !is_fixed { Origin::Abstract } else { origin }, bits)
                })
            }
        };
        self.remember(context, at, value, source.written && is_fixed);
        Ok(value)
    }

    fn read_initial(
        &mut self,
        context: &Context,
        symbol: crate::ir::SymbolId,
        offset: Form,
        bytes: i128,
    ) -> Outcome<Term> {
        let terms = context.terms;
        if let Some(offset) = terms.term(offset, terms.pointer_bits).value() {
            return Ok(context.globals.initial_value(context, symbol, offset.into(), bytes));
        }

        if bytes == terms.pointer_bytes() && !context.globals.relocations(symbol).is_empty() {
            self.split_index(context, offset)?;
            if let Some(pointer) = self.read_table_of_strings(context, symbol, offset)? {
                return Ok(pointer);
            }
        }
        let is_aligned =
            offset.constant % bytes == 0 && terms.parts(offset.base).iter().all(|part| part.1 % bytes == 0);
        let (bits, elements) = (bytes as u8 * 8, context.globals.element_range(symbol, bytes).filter(|_| is_aligned));
        let variable = Variable { origin: Origin::Abstract, range: Range::unsigned(bits), alignment: 0 };
        let atom = terms.variable(variable);
        self.add_fact(context, terms.within(terms.own(atom).into(), elements.unwrap_or(Range::ALL)))?;
        Ok(terms.atom_term(atom, bits))
    }

    /// An entry of a long table in which each that can be meant is null or a string constant.
    fn read_table_of_strings(
        &mut self,
        context: &Context,
        symbol: crate::ir::SymbolId,
        offset: Form,
    ) -> Outcome<Option<Term>> {
        let (terms, word) = (context.terms, context.terms.pointer_bytes());
        let (index, stride) = terms.primitive(offset.base);
        let last = context.globals.block(symbol).and_then(|block| block.size).map_or(0, i128::from) - word;
        let indices = self
            .known(context)
            .tight_range(index.into())
            .meet(Range::new(0, last).shifted(-offset.constant).divided(stride));
        if indices.is_empty() || indices.high - indices.low >= limits::STRING_TABLE {
            return Ok(None);
        }
        let (null, mut lengths) = (Term::of(0, terms.pointer_bits), None::<Range>);
        for position in indices.low..=indices.high {
            let entry = context.globals.initial_value(context, symbol, offset.constant + position * stride, word);
            let length = context.literal_length(entry).map(Range::point);
            if length.is_none() && entry != null {
                return Ok(None);
            }
            if position > indices.low && length.is_some() != lengths.is_some() {
                return Err(Interrupt::Split(terms.within(index.into(), Range::at_most(position - 1))));
            }
            lengths = length.map(|length| lengths.unwrap_or(length).hull(length));
        }
        Ok(Some(lengths.map_or(null, |lengths| self.some_literal(context, lengths))))
    }

    /// Splits on the value of an offset that has only a few.
    pub(super) fn split_index(&self, context: &Context, offset: Form) -> Outcome {
        let (base, _) = context.terms.primitive(offset.base);
        let range = self.known(context).tight_range(base.into());
        match context.terms.parts(base) {
            [_] if range.low < range.high && range.high - range.low < limits::INDEX_CASES => {
                Err(Interrupt::Split(context.terms.within(base.into(), Range::at_most(range.low))))
            }
            _ => Ok(()),
        }
    }

    /// `learn-finish` for one cell.
    fn abduce(&mut self, context: &Context, at: Location, bytes: i128) -> Outcome<Term> {
        let (terms, bits) = (context.terms, bytes as u8 * 8);
        if let (Storage::Inner(region), Some(offset)) = (self.object(at.root).storage, at.offset.value()) {
            self.learn_of(context, region, Part::Field { offset, size: bytes, is_written: false });
            let field = context.region(Source::Field { holder: region, offset, size: bytes });
            let value = terms.fresh(Origin::Inner(field), bits);
            self.remember(context, at, value, false);
            self.open_nested(context, value, field, at);
            return Ok(value);
        }
        if !terms.is_rigid(at.offset.base) || matches!(self.object(at.root).storage, Storage::Inner(_)) {
            self.demand_range(context, at, Form::of(bytes), Purpose::Copy)?;
            return Ok(terms.fresh(Origin::Abstract, bits));
        }
        let atom = context.entry_value(at, bits);
        let value = terms.atom_term(atom, bits);
        self.learn(context, Demand::Cell { at, value }, Access::Read, true);
        let value = self.introduce(context, atom, value);
        self.remember(context, at, value, false);
        Ok(value)
    }

    /// Keeps a value that was read, so that the next read agrees.
    fn remember(&mut self, context: &Context, at: Location, value: Term, written: bool) {
        let (cell, object) = (Cell::holding(at.offset, value, written), self.object_mut(at.root));
        if cell.is_fixed() {
            super::write::replace_fixed(context.terms, object, cell);
        } else if object.floating.len() < crate::limits::FLOATING_CELLS / 2 {
            object.floating.push(cell);
        }
    }

    /// What a range holds as a whole. `written` tells whether the function put it there.
    fn content_of(&mut self, context: &Context, at: Location, size: Form) -> Outcome<Cell> {
        let terms = context.terms;
        let whole = |content, written| Cell { offset: at.offset, size, content, written };
        let (mut vague, mut unsure) = (None, Vec::new());
        for cell in self.near(context, at, size) {
            let delta = self.known(context).simplify(terms.subtract(at.offset, cell.offset)).value();
            match (overlap(self.known(context), &cell, at.offset, size), cell.content, delta) {
                (Overlap::Apart, ..) => {}
                (Overlap::Same, Content::Value(_), _) => return Ok(cell),
                (Overlap::Encloses, Content::Value(value), Some(delta)) => {
                    return Ok(whole(Content::Value(terms.substring(value, delta, size.constant)), cell.written));
                }
                (Overlap::Same | Overlap::Encloses, Content::ABSTRACT, _) => vague = Some(cell),
                (Overlap::Same | Overlap::Encloses, Content::Fill(_) | Content::Unnamed(_), _) => return Ok(cell),
                _ if cell.written => unsure.push(cell),
                _ => {}
            }
        }
        if let Some(cell) = vague {
            return Ok(cell);
        }
        let mut blurred = false;
        for cell in &unsure {
            blurred |= !self.separate(context, cell, at, size)?;
        }
        Ok(whole(if blurred { Content::ABSTRACT } else { self.object(at.root).background }, false))
    }

    /// The cells that the numbers alone do not keep away from a range.
    pub(super) fn near(&self, context: &Context, at: Location, size: Form) -> Vec<Cell> {
        let (known, object) = (self.known(context), self.object(at.root));
        let (low, high) = (known.range(at.offset).low, known.range(context.terms.add(at.offset, size)).high);
        object.fixed[object.overlapping(low, high)].iter().chain(object.floating.iter().rev()).copied().collect()
    }

    /// Tries to settle whether a cell overlaps a range. Returns true if they are now apart.
    ///
    /// In the caller's memory, separation is per field, so apartness is learned. Elsewhere the path is split, but
    /// only for the sake of a pointer.
    pub(super) fn separate(&mut self, context: &Context, cell: &Cell, at: Location, size: Form) -> Outcome<bool> {
        let (terms, known) = (context.terms, self.known(context));
        let is_word = |size: Form| size.value() == Some(terms.pointer_bytes());
        let is_entry = [cell.offset, cell.size, at.offset, size].iter().all(|form| terms.is_rigid(form.base))
            && self.object(at.root).storage == Storage::Entry;
        // A range of open size is taken to stop short of a later field that may hold a pointer.
        let stops_short = |(start, length): (Form, Form), (field, width): (Form, Form)| {
            (is_word(width) && start.value()? < field.value()?).then(|| terms.at_most(terms.add(start, length), field))
        };
        let (own, other) = ((at.offset, size), (cell.offset, cell.size));
        let apart = apartness(terms, cell, at.offset, size)
            .or_else(|| stops_short(own, other))
            .or_else(|| stops_short(other, own));
        if let Some(apart) = apart.filter(|&apart| is_entry && known.decide(apart) != Answer::No) {
            self.learn(context, Demand::Assert(apart, FaultKind::OutOfBounds), Access::Write, false);
            self.add_fact(context, apart)?;
            return Ok(true);
        }
        let is_pointer = |value: Term| holds_reference(terms, value) || (value.value() == Some(0) && !cell.is_fixed());
        if is_word(size) && is_word(cell.size) && matches!(cell.content, Content::Value(value) if is_pointer(value)) {
            let same = terms.same(at.offset, cell.offset);
            if known.decide(same) == Answer::Unknown
                && self.object(at.root).cells().count() <= limits::INDEX_CASES as usize * 2
            {
                return Err(Interrupt::Split(same));
            }
        }
        Ok(false)
    }
}
