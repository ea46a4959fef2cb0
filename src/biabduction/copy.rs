//! The contract of `memcpy` and `memmove` (§6.2): the source's cells are split off and move with their meaning.

use super::read::{Overlap, clipped, overlap};
use super::state::holds_reference;
use super::{Context, Interrupt, Location, Outcome, Purpose, State, Violation};
use crate::limits;
use crate::logic::{Cell, Content, Form, Origin, Range, Storage, Term, Text, Traits};
use crate::results::{Access, FaultKind, Reason};

/// The contents of a range, with offsets from its start.
pub(super) struct Excerpt {
    /// Holds where no cell does.
    pub background: Content,
    pub cells: Vec<Cell>,
    pub text: Option<Text>,
}

impl State {
    pub fn copy(&mut self, context: &Context, to: Term, from: Term, size: Form, may_overlap: bool) -> Outcome {
        let terms = context.terms;
        let argument = |index| context.cursor.borrow_mut().argument.as_mut().map(|argument| *argument = index);
        if terms.traits(size.base).has(Traits::ENTRY.or(Traits::ASSUMED)) {
            // Whether a block goes along is up to a size of the caller's, such as that of a vector's elements.
            let (start, most) = (i128::from(from.constant), self.known(context).range(size).high);
            let cells = self.heap.object(from.base).into_iter().flat_map(|object| &object.fixed);
            let copied = cells.filter(|cell| start <= cell.start() && cell.end() - start <= most);
            let held: Vec<_> = copied.filter_map(|cell| Some(cell.content.term()?.base)).collect();
            for root in held {
                self.heap.object_mut(root).into_iter().for_each(|block| block.latent_leak |= block.can_leak());
            }
        }
        argument(1);
        let Some(source) = self.access_range(context, from, size, Access::Read)? else { return Ok(()) };
        argument(0);
        let Some(target) = self.access_range(context, to, size, Access::Write)? else { return Ok(()) };
        if !may_overlap && source.root == target.root {
            self.require_apart(context, source, target, size)?;
        } else if !may_overlap && self.may_be_one_argument(source.root, target.root) {
            self.concede(Reason::PossibleFault(FaultKind::OverlappingCopy));
        }
        argument(1);
        let excerpt = self.excerpt(context, source, size)?;
        argument(0);
        // Writing may ask for a split after it has begun, and the source may be gone by then.
        let mut written = self.clone();
        written.write(context, target, size, excerpt.background)?;
        let is_exact = terms.is_rigid(target.offset.base) || written.object(target.root).storage != Storage::Entry;
        if is_exact && (target.offset.value().is_some() || excerpt.cells.len() <= 4) {
            for cell in excerpt.cells {
                written.put(context, target.root, Cell { offset: terms.add(target.offset, cell.offset), ..cell })?;
            }
            let moved = |form| terms.add(target.offset, form);
            if let Some(text) = excerpt.text {
                written.object_mut(target.root).text = Some(Text { start: moved(text.start), end: moved(text.end) });
            }
        } else {
            written.write(context, target, size, Content::ABSTRACT)?;
            written.lose_track(terms, excerpt.cells.iter().filter_map(|cell| cell.content.term()));
        }
        *self = written;
        Ok(())
    }

    /// The ranges overlap when each starts before the other ends. Copying a range onto itself is harmless.
    fn require_apart(&mut self, context: &Context, source: Location, target: Location, size: Form) -> Outcome {
        let (terms, distance) = (context.terms, context.terms.subtract(source.offset, target.offset));
        let violation = || Violation::new(FaultKind::OverlappingCopy, Access::Write, Some(target.root));
        let fact = match size.value() {
            _ if distance == Form::ZERO => return Ok(()),
            Some(size) => terms.within(distance, Range::new(1 - size, size - 1)).negated(),
            None if self.settle(context, terms.at_most(Form::ZERO, distance))? => terms.at_most(size, distance),
            None => terms.at_most(size, terms.subtract(Form::ZERO, distance)),
        };
        self.require(context, fact, violation)
    }

    /// Demands that a range is valid, and changes nothing.
    pub fn inspect(
        &mut self,
        context: &Context,
        address: Term,
        size: Form,
        purpose: Purpose,
    ) -> Outcome<Option<Location>> {
        let access = if purpose == Purpose::Write { Access::Write } else { Access::Read };
        let Some(at) = self.access_range(context, address, size, access)? else { return Ok(None) };
        self.demand_range(context, at, size, purpose)?;
        Ok(Some(at))
    }

    /// Whether the range may hold a pointer that must not be lost.
    pub fn holds_references(&self, context: &Context, at: Location, size: Form) -> bool {
        self.values_within(context, at, size).into_iter().any(|value| holds_reference(context.terms, value))
    }

    /// Those that the range may hold, other than constants.
    pub fn values_within(&self, context: &Context, at: Location, size: Form) -> Vec<Term> {
        let value = |cell: &Cell| {
            let is_met = || overlap(self.known(context), cell, at.offset, size) != Overlap::Apart;
            cell.content.term().filter(|value| value.value().is_none() && is_met())
        };
        self.near(context, at, size).iter().filter_map(value).collect()
    }

    /// For a range that is read as a value too wide to keep.
    pub fn lose_track_within(&mut self, context: &Context, at: Location, size: Form) {
        let cells = self.near(context, at, size);
        self.lose_track(context.terms, cells.iter().filter_map(|cell| cell.content.term()));
    }

    pub(super) fn excerpt(&mut self, context: &Context, at: Location, size: Form) -> Outcome<Excerpt> {
        let terms = context.terms;
        let size = self.known(context).simplify(size);
        let mut background = self.object(at.root).background;
        let named_up_to = match background {
            Content::Initial(_) => limits::INITIAL_BYTES,
            Content::Fill(_) | Content::Unnamed(Origin::Unwritten(_) | Origin::Abstract) => 0,
            _ => limits::NAMED_BYTES,
        };
        let mut cells = Vec::new();
        let is_placed =
            at.offset.value().is_some() || terms.is_rigid(at.offset.base) && named_up_to == limits::NAMED_BYTES;
        let named = size.value().filter(|&size| size <= named_up_to && is_placed);
        if let Some(length) = named {
            self.read_words(context, at, length, &mut cells)?;
        } else {
            self.demand_range(context, at, size, Purpose::Copy)?;
            if super::holds_given_strings(self.object(at.root))
                || background.is_free()
                || matches!(background, Content::Entry | Content::Initial(_))
            {
                background = Content::ABSTRACT;
            }
            self.gather(context, at, size, &mut background, &mut cells)?;
        }
        let (known, end) = (self.known(context), terms.add(at.offset, size));
        let text = self.object(at.root).text;
        let text = text.filter(|text| known.at_most(at.offset, text.end) && known.at_most(text.end.plus(1), end)).map(
            |text| {
                let start = if known.at_most(text.start, at.offset) { at.offset } else { text.end };
                Text { start: terms.subtract(start, at.offset), end: terms.subtract(text.end, at.offset) }
            },
        );
        Ok(Excerpt { background: if named.is_some() { Content::ABSTRACT } else { background }, cells, text })
    }

    /// Reads a range in the cells that it has, and in words where it has none.
    fn read_words(&mut self, context: &Context, at: Location, length: i128, cells: &mut Vec<Cell>) -> Outcome {
        let (word, mut position) = (context.terms.pointer_bytes(), 0);
        while position < length {
            let mut bytes = (word - (at.offset.constant + position).rem_euclid(word)).min(length - position);
            if let Some(start) = at.offset.value().map(|offset| offset + position) {
                let object = self.object(at.root);
                if let Some(cell) = object.fixed[object.overlapping(start, start + bytes)].first() {
                    bytes = bytes.min(if cell.start() > start { cell.start() } else { cell.end() } - start);
                }
            }
            let value = self.read(context, at.plus(position), bytes)?;
            cells.push(Cell::holding(Form::of(position), value, true));
            position += bytes;
        }
        Ok(())
    }

    /// The cells that lie in a range. One that only may lie there makes the background unknown.
    fn gather(
        &mut self,
        context: &Context,
        at: Location,
        size: Form,
        background: &mut Content,
        cells: &mut Vec<Cell>,
    ) -> Outcome {
        let terms = context.terms;
        let (mut lost, mut blurred, mut enclosing) = (Vec::new(), false, None);
        for mut cell in self.near(context, at, size) {
            if let (true, Some(start), Some(length)) = (cell.is_fixed(), at.offset.value(), size.value()) {
                if cell.end() <= start || start + length <= cell.start() {
                    continue;
                }
                cell = clipped(terms, &cell, start, start + length);
            }
            match (overlap(self.known(context), &cell, at.offset, size), cell.content) {
                (Overlap::Apart, _) => {}
                (Overlap::Same | Overlap::Inside, _) => {
                    let moved = Cell { offset: terms.subtract(cell.offset, at.offset), written: true, ..cell };
                    // What says nothing goes first, so that it overwrites nothing that does.
                    cells.insert(if cell.content == Content::ABSTRACT { 0 } else { cells.len() }, moved);
                }
                (Overlap::Encloses, Content::Fill(_)) => enclosing = Some(cell.content),
                (_, Content::Value(value)) if holds_reference(terms, value) && cell.is_fixed() && cells.len() < 8 => {
                    let end = terms.at_most(terms.add(cell.offset, cell.size), terms.add(at.offset, size));
                    if at.offset.value().is_some() && self.decide(context, end)? == crate::solver::Answer::Unknown {
                        return Err(Interrupt::Split(end));
                    }
                    blurred = true;
                    lost.extend(cell.content.term().filter(|_| !self.known(context).holds(end.negated())));
                }
                _ => {
                    blurred = true;
                    lost.extend(cell.content.term());
                }
            }
        }
        *background = enclosing.unwrap_or(if blurred { Content::ABSTRACT } else { *background });
        self.lose_track(terms, lost);
        Ok(())
    }
}
