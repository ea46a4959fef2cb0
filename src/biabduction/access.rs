//! From an address to the object that it belongs to, and the check that an access stays inside.
//!
//! A pointer keeps the block that it was derived from, also when it points outside ("Low-Level Bi-Abduction", §8.3).

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::pure::{lower_bound, upper_bound};
use super::{
    Clobber, Context, Demand, Interrupt, Outcome, Part, Purpose, State, Violation, holds_reference, may_point,
};
use crate::ir::SymbolId;
use crate::logic::{Atom, Base, Content, Form, Object, Origin, Range, Sign, Storage, Term, Terms, Thing, Traits};
use crate::results::{Access, Detail, FaultKind, PointerLoss, Reason};
use crate::solver::Answer;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Location {
    pub root: Base,
    pub offset: Form,
}

/// Below this, a constant address is a null pointer plus a field's offset.
const NULL_PAGE: i128 = 1 << 16;

/// Whether the caller may have put an address there.
fn is_callers_word(terms: &Terms, atom: Atom) -> bool {
    may_point(terms, atom) && terms.traits(terms.own(atom)).has(Traits::ENTRY)
}

/// The part of a number that is a variable which was never written.
fn unwritten_part(terms: &Terms, number: Form) -> Option<Base> {
    if !terms.traits(number.base).has(Traits::UNWRITTEN) {
        return None;
    }
    terms.parts(number.base).iter().map(|part| (terms.own(part.0), terms.intrinsic(part.0))).find_map(
        |(part, range)| {
            let &[variable] = terms.variables(part) else { return None };
            // Some bits of it may be a bit-field that was written.
            let is_whole = range.high - range.low >= terms.intrinsic(variable).high - terms.intrinsic(variable).low;
            (is_whole && matches!(terms.origin(variable), Some(Origin::Unwritten(Some(_))))).then_some(part)
        },
    )
}

/// For an index or a size.
pub fn require_written(terms: &Terms, number: Form, access: Access) -> Outcome {
    let Some(culprit) = unwritten_part(terms, number) else { return Ok(()) };
    let violation = Violation::new(FaultKind::UninitializedPointer, access, None);
    Err(Violation { culprit, detail: Detail::UnwrittenNumber, ..violation }.into())
}

impl Location {
    pub fn plus(self, offset: i128) -> Self {
        Self { root: self.root, offset: self.offset.plus(offset) }
    }

    pub fn address(self, terms: &Terms) -> Term {
        terms.term(terms.add(self.root.into(), self.offset), terms.pointer_bits)
    }
}

impl State {
    /// The part of a pointer's base that says which object it points into.
    pub fn root_of(&self, terms: &Terms, base: Base) -> Option<Base> {
        if self.heap.contains(base) {
            return Some(base);
        }
        let parts = terms.parts(base);
        let is_block = |atom| matches!(terms.origin(atom), Some(Origin::Block | Origin::Symbol(_)));
        match *parts.iter().filter(|part| is_block(part.0)).collect::<SmallVec<[_; 2]>>() {
            [&(block, 1)] => return Some(terms.own(block)),
            [] => {}
            _ => return None,
        }
        let is_wide = |atom| terms.is_pointer(atom) || terms.is_wide(atom);
        let mut candidates: SmallVec<[Atom; 2]> =
            parts.iter().filter(|part| part.1 == 1 && is_wide(part.0)).map(|part| part.0).collect();
        if candidates.iter().any(|&atom| terms.is_pointer(atom)) {
            candidates.retain(|atom| terms.is_pointer(*atom));
        }
        let &root = candidates.first()?;
        // With tags or with a difference of pointers, the sum as a whole is the pointer.
        let mut others = parts.iter().filter(|part| part.0 != root).flat_map(|part| terms.variables(terms.own(part.0)));
        let is_compound = candidates.len() > 1 || others.any(|&other| other == root || terms.is_pointer(other));
        Some(if is_compound { base } else { terms.own(root) })
    }

    /// Splits a pointer that must not be null.
    pub fn locate(&self, context: &Context, pointer: Term, access: Access) -> Outcome<Location> {
        let (terms, known) = (context.terms, self.known(context));
        if pointer.bits != terms.pointer_bits {
            return Err(PointerLoss::Number.into());
        }
        if self.heap.object(pointer.base).is_some_and(Object::is_live) {
            return Ok(Location { root: pointer.base, offset: Form::of(pointer.constant.into()) });
        }
        let fault = |kind| Err(Violation::of_pointer(kind, access, pointer));
        let origins =
            || terms.parts(pointer.base).iter().filter(|part| part.1 == 1).filter_map(|part| terms.origin(part.0));
        if origins().any(|origin| matches!(origin, Origin::FailedAllocation(_))) {
            return fault(FaultKind::UncheckedAllocation);
        }
        let is_null = |root: Base| known.range(root.into()) == Range::point(0);
        let null_root = self.root_of(terms, pointer.base).and_then(|root| terms.sole(root));
        if null_root.is_some_and(|atom| terms.is_pointer(atom) && is_null(terms.own(atom))) {
            return fault(FaultKind::NullDereference);
        }
        let simple = known.simplify_term(pointer);
        let Some(root) = self.root_of(terms, simple.base) else {
            if terms
                .parts(simple.base)
                .iter()
                .any(|part| part.1 >> 16 != 0 && terms.traits(terms.own(part.0)).has(Traits::UNWRITTEN))
            {
                return fault(FaultKind::UninitializedPointer);
            }
            let only_indices = terms.parts(simple.base).iter().all(|part| part.1 > 1 && !terms.is_pointer(part.0));
            return match only_indices && i128::from(simple.constant).abs() < NULL_PAGE {
                true => fault(FaultKind::NullDereference),
                false => Err(PointerLoss::Number.into()),
            };
        };
        if terms.variables(root).iter().all(|&atom| matches!(terms.origin(atom), Some(Origin::Unwritten(_)))) {
            return fault(FaultKind::UninitializedPointer);
        }
        let offset = terms.term(terms.subtract(simple.form(), root.into()), terms.pointer_bits);
        let is_block = !terms.traits(root).has(Traits::ENTRY.or(Traits::ASSUMED).or(Traits::INNER));
        // An offset into the caller's memory may be any sum that gives the address.
        let offset = if is_block { known.reading(offset, Sign::Signed) } else { offset.form() };
        Ok(Location { root, offset })
    }

    /// Makes sure that the root has an object, and one that is not in doubt.
    pub fn touch(&mut self, context: &Context, root: Base) -> Outcome {
        self.add_object(context, root)?;
        if self.object(root).doubt.is_some() { Err(Interrupt::Unfold(root)) } else { Ok(()) }
    }

    pub(super) fn add_object(&mut self, context: &Context, root: Base) -> Outcome {
        match self.heap.get(root) {
            Some(Thing::Object(_)) => Ok(()),
            Some(Thing::Astray) => Err(PointerLoss::Rearranged.into()),
            Some(_) => Err(Interrupt::Unfold(root)),
            None if self.list_ending_at(root).is_some() => Err(Interrupt::Unfold(root)),
            None => {
                let is_forgotten = context.terms.traits(root).has(Traits::ABSTRACT);
                let loss = if is_forgotten { PointerLoss::Forgotten } else { PointerLoss::Number };
                let object = self.untouched(context, root).ok_or(loss)?;
                if let Some(atom) = context.terms.sole(root) {
                    context.terms.mark_pointer(atom);
                }
                self.heap.insert_object(root, object);
                Ok(())
            }
        }
    }

    /// The object of a root that the path has not looked at yet.
    pub fn untouched(&self, context: &Context, root: Base) -> Option<Object> {
        let terms = context.terms;
        let through_constant = |atom| self.outside.clobberer_behind(context.entry_place(atom)?.root);
        let clobberers = terms
            .variables(root)
            .iter()
            .flat_map(|&atom| [self.outside.clobberer(terms.own(atom)), through_constant(atom)]);
        let clobberer = clobberers.flatten().fold(None, |earlier, later| Some(Clobber::then(earlier, later)));
        let after = |by: Option<Clobber>, object: Object| Some(by.map(|by| by.applied_to(&object)).unwrap_or(object));
        let origins = || terms.variables(root).iter().filter_map(|&atom| terms.origin(atom));
        match terms.sole(root).and_then(|atom| terms.origin(atom)) {
            Some(Origin::Symbol(symbol)) => {
                let block = context.globals.block(symbol)?;
                let start = match block {
                    _ if block.is_initial && block.is_zero => Content::zero(),
                    _ if block.is_initial => Content::Initial(symbol),
                    _ if block.is_foreign => Content::Unnamed(Origin::Foreign),
                    _ => Content::Entry,
                };
                let by =
                    self.outside.clobberer_within(block.exposure).map(|by| Clobber::then(clobberer, by)).or(clobberer);
                let object = Object::new(Storage::Global(symbol), Some(Form::of(block.size?.into())), start);
                after(by.filter(|_| !block.is_constant), object)
            }
            Some(Origin::Inner(region)) => after(clobberer, Object::new(Storage::Inner(region), None, Content::Entry)),
            _ if terms.is_rigid(root) => after(clobberer, Object::new(Storage::Entry, None, Content::Entry)),
            _ if terms.traits(root).has(Traits::ABSTRACT.or(Traits::BLOCK).or(Traits::INNER)) => None,
            // Either part may be the pointer, and the caller's memory is not taken on trust.
            _ if terms.parts(root).iter().any(|&(atom, times)| times == 1 && is_callers_word(terms, atom)) => None,
            _ => {
                let origin = origins().find(|origin| matches!(origin, Origin::Assumed(_) | Origin::Foreign))?;
                Some(Object::new(Storage::Assumed, None, Content::Unnamed(origin)))
            }
        }
    }

    /// A weak symbol that nothing defines has the address 0.
    pub fn require_present(&mut self, context: &Context, root: Base) -> Outcome {
        if !context.symbol_at(root).is_some_and(|symbol| context.globals.may_be_absent(symbol)) {
            return Ok(());
        }
        let is_present = self.known(context).is_zero(context.terms.pointer(root)).negated();
        match self.known(context).decide(is_present) {
            Answer::Yes => Ok(()),
            Answer::No => Err(Violation::new(FaultKind::NullDereference, Access::Read, None).into()),
            Answer::Unknown => {
                self.concede(Reason::PossibleFault(FaultKind::NullDereference));
                self.add_fact(context, is_present)
            }
        }
    }

    /// Memory from code without a body is taken on trust, so what is added to its address must not be the real
    /// pointer. Returns whether no other value from such code may be that either.
    pub fn require_offset(&mut self, context: &Context, offset: Form) -> bool {
        let (terms, mut is_sure) = (context.terms, true);
        for &(atom, _) in terms.parts(offset.base).iter().filter(|part| part.1 == 1) {
            let (own, is_wide) = (terms.own(atom), terms.intrinsic(atom) == Range::unsigned(terms.pointer_bits));
            if is_callers_word(terms, atom) && !self.has_learned(Demand::Offset(own)) {
                self.learn(context, Demand::Offset(own), Access::Arithmetic, true);
            } else if is_wide && terms.origin(atom) == Some(Origin::Abstract) && self.outside.has_lost_pointer {
                self.concede(Reason::Pointer(PointerLoss::Handed));
            }
            is_sure &= !is_wide || !terms.traits(own).has(Traits::ASSUMED);
        }
        is_sure
    }

    /// Locates a pointer to a live object.
    pub fn reach_live(&mut self, context: &Context, pointer: Term, access: Access) -> Outcome<Location> {
        let terms = context.terms;
        let at = self.locate(context, pointer, access)?;
        let is_new = !self.heap.contains(at.root);
        // An index into memory at a fixed address is no pointer.
        let is_index = terms.sole(at.root).is_some_and(|atom| !terms.is_pointer(atom)) || at.offset.value().is_some();
        if is_new && is_index && at.offset.constant.abs() >= 1 << 31 && terms.traits(at.root).has(Traits::ENTRY) {
            return Err(PointerLoss::Number.into());
        }
        self.add_object(context, at.root)?;
        self.require_present(context, at.root)?;
        let is_sure = self.object(at.root).storage != Storage::Assumed || self.require_offset(context, at.offset);
        let object = self.object(at.root);
        if !object.is_live() {
            let kind =
                if object.storage == Storage::Stack { FaultKind::UseAfterScope } else { FaultKind::UseAfterFree };
            return Err(Violation::new(kind, access, Some(at.root)).into());
        }
        let (storage, is_open) = (object.storage, object.is_open());
        if let Storage::Inner(region) = storage
            && !self.known(context).holds(self.known(context).is_zero(terms.pointer(at.root)).negated())
        {
            self.learn_of(context, region, Part::Present);
        }
        if is_new && is_sure && is_open && terms.sole(at.root).is_some() {
            // A pointer into a block is not null, and far from wrapping.
            let addresses = terms.addresses();
            let low = at.offset.value().map_or(1, |offset| (addresses.low - offset).clamp(1, addresses.low));
            let fact = terms.within(at.root.into(), Range::new(low, addresses.high + addresses.low));
            self.add_fact(context, fact).map_err(|_| PointerLoss::Number)?;
        }
        self.touch(context, at.root).map(|()| at)
    }

    /// Locates `size` bytes, and checks them against the block if that is known.
    pub fn access(&mut self, context: &Context, pointer: Term, size: Form, access: Access) -> Outcome<Location> {
        let at = self.reach_live(context, pointer, access)?;
        let (terms, object) = (context.terms, self.object(at.root));
        if access == Access::Write && context.is_constant(object.storage) {
            return Err(Interrupt::GiveUp(Reason::Unsupported("a write to a constant".into())));
        }
        let record = context.cursor.borrow().record.filter(|record| Some(record.1.into()) == at.offset.value());
        let (block_size, names_it) = (object.size, object.storage == Storage::Heap && object.record.is_none());
        if let Some((record, _)) = record.filter(|_| names_it) {
            self.object_mut(at.root).record = Some(record);
        }
        if !block_size
            .is_some_and(|own| unwritten_part(terms, at.offset).is_some() && self.is_inside(context, at, size, own))
        {
            [at.offset, size].into_iter().try_for_each(|number| require_written(terms, number, access))?;
        }
        let Some(block_size) = block_size else {
            if at.offset.value().is_none()
                && size.value().is_some()
                && terms.sole(at.root).is_some()
                && !terms.is_rigid(at.offset.base)
            {
                // A valid address does not wrap, which keeps a moving pointer comparable with its end.
                let address = terms.add(at.root.into(), at.offset);
                self.add_fact(context, terms.within(address, Range::new(0, 2 * terms.addresses().high)))
                    .map_err(|_| Interrupt::GiveUp(Reason::PossibleFault(FaultKind::OutOfBounds)))?;
            }
            return Ok(at);
        };
        let end = terms.add(at.offset, size);
        if let (Some(start), Some(end), Some(limit)) = (at.offset.value(), end.value(), block_size.value())
            && start >= 0
            && end <= limit
        {
            return Ok(at);
        }
        let constant = |form| self.known(context).simplify(form).value().and_then(|value| i64::try_from(value).ok());
        let detail = Detail::Extent([constant(at.offset), constant(size), constant(block_size)]);
        let violation = || Violation { detail, ..Violation::new(FaultKind::OutOfBounds, access, Some(at.root)) };
        self.require(context, terms.at_most(Form::ZERO, at.offset), violation)?;
        self.require(context, terms.at_most(end, block_size), violation)?;
        let offset = self.known(context).simplify(at.offset);
        let holds_pointers = self.object(at.root).values().any(|value| holds_reference(terms, value));
        if !terms.is_rigid(offset.base) && size.value() == Some(terms.pointer_bytes()) && holds_pointers {
            self.split_index(context, offset)?;
        }
        Ok(Location { offset, ..at })
    }

    fn is_inside(&self, context: &Context, at: Location, size: Form, block_size: Form) -> bool {
        let known = self.known(context);
        known.at_most(Form::ZERO, at.offset) && known.at_most(context.terms.add(at.offset, size), block_size)
    }

    /// Learns that a range of the caller's memory is valid. Returns a range over entry values that includes it.
    pub(super) fn demand_range(
        &mut self,
        context: &Context,
        at: Location,
        size: Form,
        purpose: Purpose,
    ) -> Outcome<(Form, Form)> {
        let (terms, object) = (context.terms, self.object(at.root));
        let access = if purpose == Purpose::Write { Access::Write } else { Access::Read };
        let unbounded = Interrupt::GiveUp(Reason::PossibleFault(FaultKind::OutOfBounds));
        let fixed = at.offset.value().zip(size.value()).map(|(start, size)| (start, start + size));
        let was_written = |(start, end)| {
            object.fixed[object.overlapping(start, end)]
                .iter()
                .any(|cell| cell.written && cell.start() <= start && end <= cell.end())
        };
        match object.storage {
            Storage::Inner(region) => {
                let (offset, length) = at.offset.value().zip(size.value()).ok_or(unbounded)?;
                self.demand_field(context, (at.root, region), offset, length, purpose);
                return Ok((at.offset, size));
            }
            _ if purpose == Purpose::Write && fixed.is_some_and(was_written) => return Ok((at.offset, size)),
            Storage::Heap | Storage::Stack | Storage::Literal | Storage::Argument | Storage::Assumed => {
                return Ok((at.offset, size));
            }
            Storage::Global(symbol)
                if (purpose != Purpose::Write && object.background != Content::Entry)
                    || context.globals.block(symbol).is_some_and(|block| block.is_initial) =>
            {
                return Ok((at.offset, size));
            }
            Storage::Entry | Storage::Global(_) => {}
        }
        let (known, end) = (self.known(context), terms.add(at.offset, size));
        let within_text = object.text.filter(|text| known.at_most(end, text.end.plus(1))).and_then(|text| {
            let start = if known.at_most(text.start, at.offset) { text.start } else { lower_bound(known, at.offset)? };
            Some((start, text.end.plus((!known.at_most(end, text.end)).into())))
        });
        let whole = object.size.map(|size| (Form::ZERO, size)).or(within_text);
        let whole = whole.filter(|whole| terms.is_rigid(whole.0.base) && terms.is_rigid(whole.1.base));
        let bounds = lower_bound(known, at.offset).zip(upper_bound(known, end));
        let prefers_whole = within_text.is_some() && !terms.is_rigid(end.base);
        let (low, high) = if prefers_whole { whole.or(bounds) } else { bounds.or(whole) }.ok_or(unbounded)?;
        let hull = terms.subtract(high, low);
        let demand = Demand::Range { at: Location { root: at.root, offset: low }, size: hull, purpose };
        let exact = (low, high) == (at.offset, end);
        if fixed.is_some_and(|_| purpose == Purpose::Write) || !self.has_learned(demand) {
            self.learn(context, demand, access, exact);
        }
        Ok((low, hull))
    }

    /// Adds that the ranges of the precondition are no larger than a block.
    pub fn limit_demanded_sizes(&mut self, context: &Context) -> Outcome {
        for need in self.precondition.clone().latest_first().filter(|need| need.gate.is_none()) {
            if let Demand::Range { size, .. } = need.demand {
                self.add_fact(context, context.terms.at_most(size, Form::of(context.terms.largest_size())))?;
            }
        }
        Ok(())
    }

    /// For a pointer that nothing else is demanded of.
    pub fn require_not_null(&mut self, context: &Context, pointer: Term, access: Access) -> Outcome {
        let is_null = self.known(context).is_zero(pointer);
        if self.known(context).holds(is_null) {
            self.locate(context, pointer, access)?;
        }
        match context.terms.is_rigid(pointer.base) {
            true => {
                self.require(context, is_null.negated(), || Violation::new(FaultKind::NullDereference, access, None))
            }
            false if context.terms.traits(pointer.base).has(Traits::ASSUMED) => {
                self.add_fact(context, is_null.negated())
            }
            false => self.reach_live(context, pointer, access).map(drop),
        }
    }

    /// The demand of `ptrplus`: the result lies in the block, or just past it.
    pub fn stay_inside(&mut self, context: &Context, base: Term, sum: Term) -> Outcome {
        let violation = |root| Violation::new(FaultKind::InvalidPointerArithmetic, Access::Arithmetic, root);
        if self.known(context).holds(self.known(context).is_zero(base)) {
            return Err(Violation { culprit: base.base, ..violation(None) }.into());
        }
        let (from, to) =
            (self.reach_live(context, base, Access::Arithmetic)?, self.locate(context, sum, Access::Arithmetic)?);
        self.require_inside(context, from, to, &|| violation(Some(from.root)))
    }

    fn require_inside(
        &mut self,
        context: &Context,
        from: Location,
        to: Location,
        violation: &dyn Fn() -> Violation,
    ) -> Outcome {
        let (terms, object) = (context.terms, self.object(from.root));
        match (object.size, object.storage) {
            _ if from.root != to.root => Err(PointerLoss::Number.into()),
            (Some(size), _) => {
                self.require(context, terms.at_most(Form::ZERO, to.offset), violation)?;
                self.require(context, terms.at_most(to.offset, size), violation)
            }
            (None, Storage::Assumed) => Ok(()),
            (None, storage) => {
                let known = self.known(context);
                let ends = lower_bound(known, to.offset)
                    .zip(upper_bound(known, to.offset))
                    .filter(|_| storage == Storage::Entry);
                let (low, high) =
                    ends.ok_or(Interrupt::GiveUp(Reason::PossibleFault(FaultKind::InvalidPointerArithmetic)))?;
                for offset in [low, high] {
                    let demand =
                        Demand::Inside { from: Location { offset: Form::ZERO, ..from }, to: Location { offset, ..to } };
                    if !self.has_learned(demand) {
                        self.learn(context, demand, Access::Arithmetic, low == high && from.offset == Form::ZERO);
                    }
                }
                Ok(())
            }
        }
    }

    /// The demand of `ptrsub`, for two different roots.
    pub fn require_same_block(&mut self, context: &Context, left: Base, right: Base) -> Outcome {
        let terms = context.terms;
        let origin = |root| terms.sole(root).and_then(|atom| terms.origin(atom));
        let is_whole = |root| matches!(origin(root), Some(Origin::Block | Origin::Symbol(_)));
        let is_older = |root| terms.is_rigid(root) && terms.traits(root).has(Traits::ENTRY);
        let is_new = |root| origin(root) == Some(Origin::Block);
        if (is_whole(left) && is_whole(right)) || (is_new(left) && is_older(right)) || (is_older(left) && is_new(right))
        {
            if let Some(root) = [left, right]
                .into_iter()
                .find(|&root| self.heap.get(root).is_some_and(|thing| thing.object().is_none()))
            {
                return Err(Interrupt::Unfold(root));
            }
            // After `realloc`, code commonly measures how far its block has moved.
            let is_dead = |root| self.heap.object(root).is_some_and(|object| !object.is_live());
            // A linker marks the ends of a section with symbols that the program only declares.
            let is_declared = |root| matches!(origin(root), Some(Origin::Symbol(symbol)) if context.globals.block(symbol).is_some_and(|block| !block.is_defined));
            if is_dead(left) || is_dead(right) || (is_declared(left) && is_declared(right)) {
                return Err(Interrupt::GiveUp(Reason::PossibleFault(FaultKind::InvalidPointerArithmetic)));
            }
            return Err(Violation::new(FaultKind::InvalidPointerArithmetic, Access::Arithmetic, Some(left)).into());
        }
        if terms.is_rigid(left) && terms.is_rigid(right) {
            if !self.has_learned(Demand::SameBlock(left, right)) {
                self.learn(context, Demand::SameBlock(left, right), Access::Arithmetic, true);
            }
        } else if ![left, right].iter().any(|&root| terms.traits(root).has(Traits::ASSUMED)) {
            self.concede(Reason::PossibleFault(FaultKind::InvalidPointerArithmetic));
        }
        Ok(())
    }

    /// The function that a pointer leads to. `None` if others provide it.
    pub fn target(&mut self, context: &Context, pointer: Term, default: Option<SymbolId>) -> Outcome<Option<SymbolId>> {
        let terms = context.terms;
        let at = self.locate(context, pointer, Access::Call)?;
        match terms.sole(at.root).and_then(|atom| terms.origin(atom)) {
            Some(Origin::Symbol(symbol)) if at.offset == Form::ZERO && context.globals.block(symbol).is_none() => {
                return Ok(Some(symbol));
            }
            Some(Origin::Parameter(_) | Origin::Entry) => {
                let is_tested = pointer.constant == 0 && self.precondition.excludes_null(pointer.base);
                self.learn_target(context, pointer, is_tested, default);
            }
            Some(Origin::Inner(region)) => self.learn_of(context, region, Part::Handed),
            Some(Origin::Assumed(_) | Origin::Foreign) => {}
            // It may well be a function of the program, and those are never assumptions.
            _ => return Err(PointerLoss::Target.into()),
        }
        self.add_fact(context, self.known(context).is_zero(pointer).negated())?;
        Ok(None)
    }

    /// The same for a pointer that is called only if it is not null.
    pub fn optional_target(
        &mut self,
        context: &Context,
        pointer: Term,
        default: Option<SymbolId>,
    ) -> Outcome<Option<SymbolId>> {
        let (terms, known) = (context.terms, self.known(context));
        match terms.sole(pointer.base).filter(|_| pointer.constant == 0).and_then(|atom| terms.origin(atom)) {
            _ if known.holds(known.is_zero(pointer)) => {}
            Some(Origin::Parameter(_) | Origin::Entry) => self.learn_target(context, pointer, true, default),
            Some(Origin::Assumed(_) | Origin::Foreign) => {}
            _ => return self.target(context, pointer, default),
        }
        Ok(None)
    }

    fn learn_target(&mut self, context: &Context, pointer: Term, is_tested: bool, default: Option<SymbolId>) {
        let demand = Demand::UnknownTarget { pointer, is_tested, default };
        if !self.has_learned(demand) {
            self.learn(context, demand, Access::Call, true);
        }
    }

    /// Checks a pointer that goes to code without a body: it may be anything but dangling.
    pub fn pass(&mut self, context: &Context, pointer: Term) -> Outcome {
        let terms = context.terms;
        let Some(root) = self.root_of(terms, pointer.base) else { return Ok(()) };
        match self.heap.object(root).map(|object| (object.is_live(), object.storage)) {
            Some((false, storage)) => {
                if self.settle(context, self.known(context).is_zero(terms.pointer(root)))? {
                    return Ok(());
                }
                let kind = if storage == Storage::Stack { FaultKind::UseAfterScope } else { FaultKind::UseAfterFree };
                Err(Violation::new(kind, Access::Pass, Some(root)).into())
            }
            _ => {
                if let Some(region) = self.region_of(terms, root) {
                    self.learn_of(context, region, Part::Passed);
                }
                let demand = Demand::Passed(terms.pointer(root));
                if terms.is_rigid(root) && terms.traits(root).has(Traits::ENTRY) && !self.has_learned(demand) {
                    self.learn(context, demand, Access::Pass, true);
                }
                Ok(())
            }
        }
    }
}
