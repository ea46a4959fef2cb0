//! The contracts of `malloc`, `free` and `realloc` (§6.2), and the life of stack blocks. Addresses are not reused.

use super::{Context, Demand, Interrupt, Location, Outcome, Part, Purpose, State, Violation};
use crate::logic::{Base, Cell, Content, Family, Form, Object, Origin, Range, Status, Storage, Term, Terms, Variable};
use crate::results::{Access, Detail, Event, FaultKind, Reason};
use crate::solver::Answer;

impl State {
    /// A new block. `alignment` is in bytes.
    pub fn allocate(
        &mut self,
        context: &Context,
        storage: Storage,
        size: Form,
        alignment: u64,
        content: Content,
    ) -> Outcome<Term> {
        let terms = context.terms;
        self.add_fact(context, terms.within(size, Range::new(0, terms.largest_size())))?;
        let alignment = alignment.max(1).trailing_zeros().min(12) as u8;
        let atom = terms.variable(Variable { origin: Origin::Block, range: terms.block_addresses(), alignment });
        let mut object = Object::new(storage, Some(self.known(context).simplify(size)), content);
        let event = if storage == Storage::Heap { Event::Allocated } else { Event::Declared };
        object.born = Some((self.tick(), context.trail(event)));
        self.heap.insert_object(terms.own(atom), object);
        Ok(terms.atom_term(atom, terms.pointer_bits))
    }

    /// Checks that a pointer may be freed. `None` if it is null.
    pub fn demand_freeable(&mut self, context: &Context, pointer: Term, family: Family) -> Outcome<Option<Location>> {
        let terms = context.terms;
        let is_null = self.known(context).is_zero(pointer);
        let nullness = self.decide(context, is_null)?;
        if nullness == Answer::Yes {
            return Ok(None);
        }
        let fault = |kind, root| Err(Violation::new(kind, Access::Free, root).into());
        let at = match self.locate(context, pointer, Access::Free) {
            Err(Interrupt::Fault(violation)) if violation.kind != FaultKind::UninitializedPointer => {
                return Err(Violation { kind: FaultKind::InvalidFree, ..*violation }.into());
            }
            located => located?,
        };
        if terms.sole(at.root).is_some_and(|atom| matches!(terms.origin(atom), Some(Origin::Symbol(_)))) {
            return fault(FaultKind::InvalidFree, Some(at.root));
        }
        self.touch(context, at.root)?;
        let object = self.object(at.root);
        match object.storage {
            Storage::Stack | Storage::Global(_) | Storage::Literal | Storage::Argument => {
                return fault(FaultKind::InvalidFree, Some(at.root));
            }
            _ if !object.is_live() && nullness == Answer::Unknown => return Err(Interrupt::Split(is_null)),
            _ if !object.is_live() => return fault(FaultKind::DoubleFree, Some(at.root)),
            Storage::Heap => {
                let violation = || Violation::new(FaultKind::InvalidFree, Access::Free, Some(at.root));
                let is_stranger = !object.family.meets(family);
                self.require(context, terms.same(at.offset, Form::ZERO), violation)?;
                if is_stranger {
                    return Err(Violation { detail: Detail::OtherFamily, ..violation() }.into());
                }
            }
            // What a library's own memory merely points at may be the program's to free.
            Storage::Assumed if self.known(context).range(at.root.into()) == terms.addresses() => {
                return fault(FaultKind::InvalidFree, Some(at.root));
            }
            Storage::Assumed => {}
            _ if object.fixed.first().zip(at.offset.value()).is_some_and(|(cell, start)| cell.start() < start) => {
                return fault(FaultKind::InvalidFree, Some(at.root));
            }
            Storage::Inner(region) if at.offset.value().is_some() => {
                self.learn_of(context, region, Part::Freeable(at.offset.constant, family));
            }
            Storage::Entry if terms.is_rigid(at.offset.base) => {
                if !self.has_learned(Demand::Freeable(at, family)) {
                    self.learn(context, Demand::Freeable(at, family), Access::Free, true);
                }
            }
            _ => return Err(Interrupt::GiveUp(Reason::PossibleFault(FaultKind::InvalidFree))),
        }
        Ok(Some(at))
    }

    pub fn free(&mut self, context: &Context, pointer: Term, family: Family) -> Outcome {
        if let Some(at) = self.demand_freeable(context, pointer, family)? {
            self.end_life(context, at.root, Event::Freed);
        }
        Ok(())
    }

    /// Whether the range is all of its block. Of the caller's memory that is demanded.
    pub fn is_whole(&mut self, context: &Context, at: Location, size: Form) -> bool {
        let (terms, known, object) = (context.terms, self.known(context), self.object(at.root));
        match (object.size, object.storage) {
            (Some(own), _) => known.holds(terms.same(at.offset, Form::ZERO)) && known.holds(terms.same(own, size)),
            (None, Storage::Entry) if terms.is_rigid(at.offset.base) && terms.is_rigid(size.base) => {
                self.learn(context, Demand::Whole { at, size }, Access::Free, false);
                true
            }
            (None, storage) => storage == Storage::Assumed,
        }
    }

    /// Gives up `size` bytes, which must be all of a block or its end.
    pub fn unmap(&mut self, context: &Context, pointer: Term, size: Form, family: Family) -> Outcome {
        let terms = context.terms;
        let at = self.locate(context, pointer, Access::Free)?;
        self.touch(context, at.root)?;
        let object = self.object(at.root);
        let is_mapping = object.is_open() || (object.storage == Storage::Heap && object.family.meets(family));
        if !object.is_live() || !is_mapping {
            return self.free(context, pointer, family);
        }
        let is_end = object.size.is_some_and(|own| {
            let known = self.known(context);
            known.at_most(Form::of(1), at.offset) && known.holds(terms.same(terms.add(at.offset, size), own))
        });
        if is_end {
            self.write(context, at, size, Content::Unnamed(Origin::Unwritten(None)))?;
            let object = self.object_mut(at.root);
            (object.size, object.text) = (Some(at.offset), None);
            return Ok(());
        }
        self.demand_freeable(
            context,
            if self.object(at.root).is_open() { pointer } else { terms.pointer(at.root) },
            family,
        )?;
        if !self.is_whole(context, at, size) {
            return Err(Interrupt::GiveUp(Reason::Unsupported("unmapping a part other than a mapping's end".into())));
        }
        self.end_life(context, at.root, Event::Freed);
        Ok(())
    }

    /// Whether an open stream works on memory of the program's that has ended.
    pub fn has_dangling_stream(&self, terms: &Terms) -> bool {
        let is_dead = |value: Term| {
            self.root_of(terms, value.base).and_then(|root| self.heap.object(root)).is_some_and(|it| !it.is_live())
        };
        self.heap.objects().any(|(_, stream)| stream.family.borrows() && stream.values().any(is_dead))
    }

    /// The object stays, without cells, for as long as something points at it.
    pub fn end_life(&mut self, context: &Context, root: Base, event: Event) {
        let died = Some((self.tick(), context.trail(event)));
        self.note_freed(context, root);
        let Some(old) = self.heap.object(root) else { return };
        let values: Vec<Term> = old.values().collect();
        let empty = Object::new(old.storage, None, Content::ABSTRACT);
        self.heap.insert_object(
            root,
            Object {
                status: Status::Dead,
                born: old.born.clone(),
                latent_leak: old.latent_leak,
                is_lent: old.is_lent,
                died,
                ..empty
            },
        );
        values.into_iter().for_each(|value| self.let_go(context.terms, value));
    }

    /// A successful `realloc` of a pointer that is not null.
    pub fn reallocate(&mut self, context: &Context, old: Location, size: Form, alignment: u64) -> Outcome<Term> {
        let (terms, object) = (context.terms, self.object(old.root));
        let (old_size, old_background, record) = (object.size, object.background, object.record);
        let unwritten = Content::Unnamed(Origin::Unwritten(Some(context.place())));
        let (background, cells, text) = match old_size {
            Some(old_size) => {
                let grows = self.known(context).at_most(old_size, size);
                let kept = if grows { old_size } else { size };
                let excerpt = self.excerpt(context, old, kept)?;
                let is_sure = grows || self.known(context).at_most(size, old_size);
                let whole = Cell { offset: Form::ZERO, size: kept, content: excerpt.background, written: true };
                let stays_unwritten = matches!(whole.content, Content::Unnamed(Origin::Unwritten(_)));
                let whole = (!stays_unwritten).then_some(if is_sure {
                    whole
                } else {
                    Cell { content: Content::ABSTRACT, ..whole }
                });
                (unwritten, whole.into_iter().chain(excerpt.cells).collect(), excerpt.text)
            }
            None => {
                // An empty range stands for all the block: callers check that it holds no pointer.
                if self.object(old.root).storage == Storage::Entry {
                    let demand = Demand::Range { at: old, size: Form::ZERO, purpose: Purpose::Copy };
                    self.learn(context, demand, Access::Free, true);
                }
                if let Storage::Inner(region) = self.object(old.root).storage {
                    self.learn_of(context, region, Part::Handed);
                }
                let known = self.known(context);
                let moved =
                    |cell: &Cell| Cell { offset: terms.subtract(cell.offset, old.offset), written: true, ..*cell };
                let fits = |cell: &Cell| {
                    known.at_most(Form::ZERO, cell.offset) && known.at_most(terms.add(cell.offset, cell.size), size)
                };
                let (cells, rest): (Vec<_>, Vec<_>) = self.object(old.root).cells().map(moved).partition(fits);
                self.lose_track(terms, rest.iter().filter_map(|cell| cell.content.term()));
                (if old_background == Content::Entry { Content::ABSTRACT } else { old_background }, cells, None)
            }
        };
        let mut moved = self.clone();
        let pointer = moved.allocate(context, Storage::Heap, size, alignment, background)?;
        cells.into_iter().try_for_each(|cell| moved.put(context, pointer.base, cell))?;
        let object = moved.object_mut(pointer.base);
        (object.text, object.record) = (text, record);
        moved.end_life(context, old.root, Event::Freed);
        *self = moved;
        Ok(pointer)
    }
}
