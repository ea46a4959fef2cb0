//! Writing: the `split-*` rules cut the range out of the cells that it meets, and a new cell takes its place.

use smallvec::SmallVec;

use super::read::{Overlap, clipped, overlap};
use super::{Context, Interrupt, Location, Outcome, Purpose, State};
use crate::limits;
use crate::logic::{Cell, Content, Form, Object, Storage, Term, Terms, Text};
use crate::results::{Access, Reason};
use crate::solver::Knowledge;

/// Puts a fixed cell in, keeping what lies beside it of the cells that it overlaps.
pub fn replace_fixed(terms: &Terms, object: &mut Object, cell: Cell) {
    let covered = object.overlapping(cell.start(), cell.end());
    let old = &object.fixed[covered.clone()];
    let mut new = SmallVec::<[Cell; 3]>::new();
    new.extend(
        old.first().filter(|old| old.start() < cell.start()).map(|old| clipped(terms, old, old.start(), cell.start())),
    );
    new.push(cell);
    new.extend(old.last().filter(|old| old.end() > cell.end()).map(|old| clipped(terms, old, cell.end(), old.end())));
    if covered.len() == new.len() {
        object.fixed[covered].copy_from_slice(&new);
    } else {
        object.fixed.splice(covered, new);
    }
}

impl State {
    /// The contract of `store` (§6.2).
    pub fn store(&mut self, context: &Context, address: Term, value: Term) -> Outcome {
        let size = Form::of(value.bytes());
        // What was in a global does not matter if all of it is written.
        if context.symbol_at(address.base).is_some()
            && address.constant == 0
            && self.add_object(context, address.base).is_ok()
        {
            let object = self.object(address.base);
            if object.doubt.is_some() && object.size == Some(size) {
                self.object_mut(address.base).doubt = None;
            }
        }
        let at = self.access(context, address, size, Access::Write)?;
        self.write(context, at, size, Content::Value(value))
    }

    /// The contract of `memset`, for any content that is the same in each byte.
    pub fn fill(&mut self, context: &Context, address: Term, size: Form, content: Content) -> Outcome {
        if let Some(at) = self.access_range(context, address, size, Access::Write)? {
            self.write(context, at, size, content)?;
        }
        Ok(())
    }

    /// Locates a range that may be empty. An empty one needs no valid pointer.
    pub fn access_range(
        &mut self,
        context: &Context,
        address: Term,
        size: Form,
        access: Access,
    ) -> Outcome<Option<Location>> {
        let is_empty = context.terms.at_most(size, Form::ZERO);
        if self.known(context).holds(is_empty) {
            return Ok(None);
        }
        match self.access(context, address, size, access) {
            Err(Interrupt::Fault(_)) if self.settle(context, is_empty)? => Ok(None),
            located => located.map(Some),
        }
    }

    pub fn write(&mut self, context: &Context, at: Location, size: Form, content: Content) -> Outcome {
        let terms = context.terms;
        let mut cell = Cell { offset: at.offset, size: self.known(context).simplify(size), content, written: true };
        let (offset, size) = self.demand_range(context, at, cell.size, Purpose::Write)?;
        if (offset, size) != (cell.offset, cell.size) {
            self.lose_track(terms, content.term());
            cell = Cell { offset, size, content: Content::ABSTRACT, written: true };
        }
        self.put(context, at.root, cell)
    }

    /// Writes cells that were true together. What says nothing goes first, so that it overwrites nothing that does.
    pub fn put_all(&mut self, context: &Context, root: crate::logic::Base, mut cells: Vec<Cell>) -> Outcome {
        cells.sort_by_key(|cell| (cell.content != Content::ABSTRACT, cell.is_fixed()));
        for cell in cells {
            let is_placed = cell.is_fixed() || self.object(root).storage == Storage::Heap;
            match cell.size.value() {
                Some(..=0) => {}
                _ if is_placed => self.put(context, root, cell)?,
                _ => self.write(context, Location { root, offset: cell.offset }, cell.size, cell.content)?,
            }
        }
        Ok(())
    }

    /// Writes a range that is known to be valid.
    pub fn put(&mut self, context: &Context, root: crate::logic::Base, cell: Cell) -> Outcome {
        let terms = context.terms;
        if self.object(root).storage == Storage::Argument {
            self.write_argument(context, root, &cell);
        }
        if !cell.is_fixed() || !self.object(root).floating.is_empty() {
            self.make_room(context, root, &cell)?;
        }
        let (known, object) = (self.known(context), self.object(root));
        let text = object.text.and_then(|text| {
            let end = terms.add(cell.offset, cell.size);
            if known.at_most(end, text.start) || known.at_most(text.end.plus(1), cell.offset) {
                return Some(text);
            }
            // What is overwritten may now be 0, but the terminator is still there.
            known.at_most(end, text.end).then_some(Text { start: text.end, end: text.end })
        });
        let storage = object.storage;
        if cell.is_fixed() {
            let old = &object.fixed[object.overlapping(cell.start(), cell.end())];
            let old: SmallVec<[Term; 2]> = old.iter().filter_map(|old| old.content.term()).collect();
            old.into_iter().for_each(|value| self.let_go(terms, value));
            replace_fixed(terms, self.object_mut(root), cell);
        } else if !self.object(root).floating.contains(&cell) {
            self.object_mut(root).floating.push(cell);
        }
        self.object_mut(root).text = text;
        if storage == Storage::Assumed {
            // Whoever provided this memory may look at it again.
            self.escape(terms, cell.content.term().map(|value| value.base));
        }
        if self.object(root).floating.len() > limits::FLOATING_CELLS {
            if matches!(storage, Storage::Entry) {
                return Err(Interrupt::GiveUp(Reason::PathLimit));
            }
            let object = self.object(root).clone();
            self.heap.insert_object(root, anchored(self.known(context), &object));
            self.lose_track(
                terms,
                object.floating.iter().filter(|cell| cell.written).filter_map(|cell| cell.content.term()),
            );
        }
        Ok(())
    }

    /// Removes or blurs what a new cell overwrites, or may overwrite. Fixed against fixed is left to the caller.
    fn make_room(&mut self, context: &Context, root: crate::logic::Base, new: &Cell) -> Outcome {
        let (terms, at) = (context.terms, Location { root, offset: new.offset });
        let mut met = Vec::new();
        for old in self.near(context, at, new.size).into_iter().filter(|old| !(old.is_fixed() && new.is_fixed())) {
            match overlap(self.known(context), &old, new.offset, new.size) {
                Overlap::Apart => {}
                Overlap::Unsure
                    if old.written
                        && old.content != Content::ABSTRACT
                        && self.separate(context, &old, at, new.size)? => {}
                how => met.push((old, how)),
            }
        }
        let mut lost = Vec::new();
        for (old, how) in met {
            self.dropped |= old.content.term().is_some_and(|value| value.value().is_none());
            let (old_end, new_end) = (terms.add(old.offset, old.size), terms.add(new.offset, new.size));
            let rest: SmallVec<[Cell; 2]> = match (how, old.content) {
                (Overlap::Same | Overlap::Inside, _) => SmallVec::new(),
                (_, Content::ABSTRACT) => continue,
                // `split-pt-bl-left` and `split-bl-bl-left`, at a symbolic place.
                (Overlap::Encloses, Content::Fill(_) | Content::Unnamed(_)) => SmallVec::from_buf([
                    Cell { size: terms.subtract(new.offset, old.offset), ..old },
                    Cell { offset: new_end, size: terms.subtract(old_end, new_end), ..old },
                ]),
                _ => {
                    lost.extend(old.content.term().filter(|_| old.written));
                    old.written.then_some(Cell { content: Content::ABSTRACT, ..old }).into_iter().collect()
                }
            };
            let object = self.object_mut(root);
            if old.is_fixed() && !object.floating.contains(&old) {
                object.fixed.drain(object.overlapping(old.start(), old.end()));
            }
            object.floating.retain(|cell| *cell != old);
            for part in rest.into_iter().filter(|part| part.size != Form::ZERO) {
                if part.is_fixed() && object.overlapping(part.start(), part.end()).is_empty() {
                    replace_fixed(terms, object, part);
                } else {
                    object.floating.insert(0, part);
                }
            }
        }
        self.lose_track(terms, lost);
        Ok(())
    }
}

/// The object without floating cells: wherever one may lie and no fixed cell does, the bytes become unknown.
pub fn anchored(known: Knowledge, object: &Object) -> Object {
    let terms = known.terms;
    let mut result = Object { floating: Vec::new(), ..object.clone() };
    let content = if object.storage == Storage::Assumed { object.background } else { Content::ABSTRACT };
    let limit = object.size.and_then(Form::value).unwrap_or(terms.largest_size());
    for cell in object.floating.iter().filter(|cell| cell.written) {
        let mut low = known.tight_range(cell.offset).low.max(if object.size.is_some() { 0 } else { -limit });
        let high = known.tight_range(terms.add(cell.offset, cell.size)).high.min(limit);
        let taken = result.fixed[result.overlapping(low, high)].to_vec();
        for (start, next) in taken.iter().map(|cell| (cell.start(), cell.end())).chain([(high, high)]) {
            if low < start.min(high) {
                let gap = Cell { offset: Form::of(low), size: Form::of(start.min(high) - low), content, written: true };
                replace_fixed(terms, &mut result, gap);
            }
            low = low.max(next);
        }
    }
    result
}
