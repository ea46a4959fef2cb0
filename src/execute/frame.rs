//! The functions that are running: the analyzed one, and the callees that are run in place.

use std::rc::Rc;

use smallvec::SmallVec;

use super::plan::Plan;
use crate::biabduction::{Context, Slot, State};
use crate::ir::{BlockId, Function, Operand, SiteId, SymbolId, VariableId};
use crate::logic::{Origin, Term, Terms, Traits};
use crate::path::Tester;
use crate::results::{Event, Place, Step};

/// A place in a frame and its callers. Places are worked on in this order.
pub type Key = SmallVec<[u64; 6]>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Point {
    pub position: u32,
    pub statement: u32,
}

/// Where a callee returns to.
#[derive(Clone)]
pub struct Caller<'a> {
    pub frame: Rc<Frame<'a>>,
    pub block: BlockId,
    pub point: Point,
    pub target: Option<VariableId>,
    pub site: SiteId,
    /// The caller's blocks that the callee can neither keep nor free.
    pub private: Rc<[crate::logic::Base]>,
}

pub struct Frame<'a> {
    pub id: SymbolId,
    pub function: &'a Function,
    pub plan: &'a Plan,
    pub caller: Option<Caller<'a>>,
    pub depth: u32,
    pub first_slot: u32,
    prefix: Key,
    calls: Rc<[Step]>,
    /// In a model, the call in the user's code. Traces do not enter models.
    hidden_behind: Option<Place>,
}

impl<'a> Frame<'a> {
    pub fn outermost(
        id: SymbolId,
        (function, plan): (&'a Function, &'a Plan),
        first_slot: u32,
        depth: u32,
    ) -> Rc<Self> {
        Rc::new(Self {
            id,
            function,
            plan,
            caller: None,
            depth,
            first_slot,
            prefix: Key::new(),
            calls: Rc::new([]),
            hidden_behind: None,
        })
    }

    pub fn called(
        caller: Caller<'a>,
        id: SymbolId,
        (function, plan): (&'a Function, &'a Plan),
        is_model: bool,
    ) -> Rc<Self> {
        let outer = &caller.frame;
        let place = outer.place(caller.site);
        let hidden_behind = outer.hidden_behind.filter(|_| is_model).or(is_model.then_some(place));
        let call = Step { place, event: Event::Call(id) };
        let calls = if is_model { outer.calls.clone() } else { outer.calls.iter().copied().chain([call]).collect() };
        let mut prefix = outer.key(caller.point);
        prefix.push(id.0);
        // The slot after the variables holds a result while the frame is taken down.
        let (depth, first_slot) = (outer.depth + 1, outer.spare_slot().0 + 1);
        Rc::new(Self { id, function, plan, caller: Some(caller), depth, first_slot, prefix, calls, hidden_behind })
    }

    pub fn key(&self, point: Point) -> Key {
        let mut key = self.prefix.clone();
        key.push(u64::from(point.position) << 32 | u64::from(point.statement));
        key
    }

    /// That of the way into a loop.
    pub fn loop_key(&self, position: u32) -> Key {
        self.key(Point { position, statement: 0 })
    }

    pub fn place(&self, site: SiteId) -> Place {
        self.hidden_behind.unwrap_or(Place { function: self.id, site })
    }

    pub fn is_model(&self) -> bool {
        self.hidden_behind.is_some()
    }

    pub fn tester(&self) -> Tester {
        if self.calls.is_empty() { Tester::Own } else { Tester::Callee }
    }

    /// This frame and those that called it.
    pub fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |frame| frame.caller.as_ref().map(|caller| &*caller.frame))
    }

    pub fn point_at(&self, context: &Context, site: SiteId) {
        let mut cursor = context.cursor.borrow_mut();
        if !Rc::ptr_eq(&cursor.calls, &self.calls) {
            cursor.calls = self.calls.clone();
        }
        cursor.place = self.place(site);
        cursor.record = self.function.sites[site.0 as usize].record;
        (cursor.argument, cursor.replayed) = (None, None);
    }

    pub fn slot(&self, variable: VariableId) -> Slot {
        Slot(self.first_slot + variable.0)
    }

    pub fn spare_slot(&self) -> Slot {
        Slot(self.first_slot + self.function.variables.len() as u32)
    }

    /// Values wider than 64 bits are not kept, and a 64-bit unknown stands for them.
    pub fn bits(&self, variable: VariableId) -> u8 {
        self.function.variables[variable.0 as usize].size.min(8) * 8
    }

    pub fn size(&self, terms: &Terms, operand: Operand) -> u8 {
        match operand {
            Operand::Variable(variable) => self.function.variables[variable.0 as usize].size,
            Operand::Constant { size, .. } => size,
            Operand::Address(_) => terms.pointer_bits / 8,
        }
    }

    pub fn value(&self, context: &Context, state: &State, operand: Operand) -> Term {
        match operand {
            Operand::Variable(variable) => state
                .get(self.slot(variable))
                .unwrap_or_else(|| context.terms.fresh(Origin::Unwritten(None), self.bits(variable))),
            Operand::Constant { size: 9.., .. } => context.terms.fresh(Origin::Abstract, 64),
            Operand::Constant { value, size } => Term::of(value as i128, size * 8),
            Operand::Address(symbol) => context.address_of(symbol),
        }
    }

    /// Assigns a value, which an old-style declaration may have given another size.
    pub fn assign(&self, terms: &Terms, state: &mut State, variable: VariableId, value: Term) {
        let value = terms.resized(value, self.bits(variable));
        if self.plan.pointers.contains(variable.0 as usize) {
            terms.use_as_pointer(value);
        }
        state.set(terms, self.slot(variable), value);
    }

    /// Whether a dead variable keeps its value: one of the source holds its block until its scope ends.
    fn outlives(&self, terms: &Terms, variable: usize, value: Term) -> bool {
        self.plan.reserved.contains(variable)
            || (self.function.variables[variable].name.is_some() && terms.traits(value.base).has(Traits::BLOCK))
    }

    /// Drops the values that nothing reads after the statement.
    pub fn finish_statement(&self, terms: &Terms, state: &mut State, block: BlockId, statement: usize) {
        for &variable in self.plan.dying(block, statement) {
            if state.get(self.slot(variable)).is_some_and(|value| !self.outlives(terms, variable.0 as usize, value)) {
                state.unset(terms, self.slot(variable));
            }
        }
    }

    /// The slots that nothing reads from the start of the block, and whether each still holds a block.
    pub fn dead_at(&self, terms: &Terms, state: &State, block: BlockId) -> SmallVec<[(Slot, bool); 4]> {
        let own = state
            .stack
            .iter()
            .filter_map(|&(slot, value)| Some((slot, slot.0.checked_sub(self.first_slot)? as usize, value)));
        own.filter(|&(_, variable, _)| {
            variable < self.function.variables.len()
                && !self.plan.is_live_at(block, variable)
                && !self.plan.reserved.contains(variable)
        })
        .map(|(slot, variable, value)| (slot, self.outlives(terms, variable, value)))
        .collect()
    }
}
