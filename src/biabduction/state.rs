//! The paper's pair of a precondition and a current symbolic heap (§6.3).

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Context, Demand, Need, Outside, Precondition};
use crate::logic::{Atom, Base, Facts, Form, Heap, Object, Origin, Rewriter, Term, Terms, Thing, Trail, Traits};
use crate::results::{Access, Event, PointerLoss, Reason};
use crate::solver::Knowledge;

/// A program variable of some frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub u32);

#[derive(Clone, Default)]
pub struct State {
    /// The variables that hold a value, sorted.
    pub stack: Vec<(Slot, Term)>,
    pub heap: Heap,
    pub facts: Facts,
    pub precondition: Precondition,
    /// Entry values that were solved by substitution, sorted.
    pub solved: Vec<(Atom, Form)>,
    pub outside: Outside,
    /// The substitutions of the current statement, for whoever holds terms outside the state.
    pub replaced: Vec<(Atom, Form)>,
    /// While a model runs, the pointers among the arguments that the program gave it. Only messages use them.
    pub given: Option<Rc<[Option<Base>]>>,
    /// Orders the events of a trace.
    pub clock: u32,
    /// A reference to a block may have gone since leaks were last looked for.
    pub dropped: bool,
    /// Set by a rule that went on although it could prove nothing. The path's owner takes it.
    pub conceded: Option<Reason>,
}

impl State {
    pub fn known<'a>(&'a self, context: &Context<'a>) -> Knowledge<'a> {
        Knowledge { terms: context.terms, facts: &self.facts }
    }

    pub fn get(&self, slot: Slot) -> Option<Term> {
        self.stack.binary_search_by_key(&slot, |entry| entry.0).ok().map(|index| self.stack[index].1)
    }

    pub fn set(&mut self, terms: &Terms, slot: Slot, value: Term) {
        match self.stack.binary_search_by_key(&slot, |entry| entry.0) {
            Ok(index) => {
                let old = std::mem::replace(&mut self.stack[index].1, value);
                self.let_go(terms, old);
            }
            Err(index) => self.stack.insert(index, (slot, value)),
        }
    }

    pub fn unset(&mut self, terms: &Terms, slot: Slot) {
        if let Ok(index) = self.stack.binary_search_by_key(&slot, |entry| entry.0) {
            let (_, old) = self.stack.remove(index);
            self.let_go(terms, old);
        }
    }

    /// Notes that one copy of the value is gone.
    pub fn let_go(&mut self, terms: &Terms, value: Term) {
        if terms.traits(value.base).has(Traits::BLOCK) && !self.stack.iter().any(|entry| entry.1.base == value.base) {
            self.dropped = true;
        }
    }

    /// The substitutions after the first `count` of this statement, as one.
    pub fn since<'a>(&self, terms: &'a Terms, count: usize) -> Rewriter<'a> {
        let mut all = Rewriter::within(terms);
        for &(atom, form) in self.replaced[count..].iter().rev() {
            let form = all.form(form);
            all.bind(atom, form);
        }
        all
    }

    pub fn tick(&mut self) -> u32 {
        self.clock += 1;
        self.clock
    }

    pub fn concede(&mut self, reason: Reason) {
        self.conceded.get_or_insert(reason);
    }

    /// The object that a rule has just located.
    pub fn object(&self, root: Base) -> &Object {
        self.heap.object(root).expect("the root was located")
    }

    pub fn object_mut(&mut self, root: Base) -> &mut Object {
        self.heap.object_mut(root).expect("the root was located")
    }

    /// Adds a demand to the precondition (`learn-finish`).
    pub fn learn(&mut self, context: &Context, demand: Demand, access: Access, exact: bool) {
        let exact = exact && !context.cursor.borrow().is_tentative;
        let pointer = demand.location().map(|at| at.root).or(demand.bases().next());
        let trail = Some(self.trail_to(context, access, pointer.unwrap_or(Base::EMPTY)));
        self.precondition.push(Need { demand, gate: None, exact, trail });
    }

    /// The way to an access through the pointer, with the argument of a library function that it comes from.
    pub fn trail_to(&self, context: &Context, access: Access, pointer: Base) -> Trail {
        let own = context.terms.variables(pointer);
        let is_source = |given: &Option<Base>| {
            given.is_some_and(|it| {
                it == pointer || own.first().is_some_and(|own| context.terms.variables(it).contains(own))
            })
        };
        match self.given.as_ref().and_then(|given| u8::try_from(given.iter().position(is_source)?).ok()) {
            Some(index) => context.trail(Event::Faulted { access, argument: Some(index) }),
            None => context.access_trail(access),
        }
    }

    pub fn has_learned(&self, demand: Demand) -> bool {
        self.precondition.latest_first().any(|need| need.demand == demand && need.gate.is_none())
    }

    /// The roots and pointer variables that the values lead to, in a fixed order.
    pub fn reach(&self, terms: &Terms, values: impl IntoIterator<Item = Base>) -> Vec<Base> {
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        let mut visit = |base: Base, found: &mut Vec<Base>| {
            let variables = terms.variables(base).iter().filter(|&&atom| may_point(terms, atom));
            let roots = variables.map(|&atom| terms.own(atom)).chain(self.heap.contains(base).then_some(base));
            found.extend(roots.filter(|&root| seen.insert(root)));
        };
        values.into_iter().for_each(|value| visit(value, &mut found));
        let mut next = 0;
        while let Some(&root) = found.get(next) {
            next += 1;
            if let Some(thing) = self.heap.get(root) {
                thing.for_each_reference(terms, &mut |base| visit(base, &mut found));
            }
        }
        found
    }

    /// From now on, nothing that the values reach can leak.
    pub fn escape(&mut self, terms: &Terms, values: impl IntoIterator<Item = Base>) {
        let reached = self.reach(terms, values);
        for &root in &reached {
            if self.heap.object(root).is_some_and(|object| object.can_leak() || (object.is_lent && object.is_live())) {
                let object = self.object_mut(root);
                (object.escaped, object.is_lent) = (true, false);
            } else if terms.is_rigid(root) && terms.traits(root).has(Traits::ENTRY) {
                self.outside.keep(root);
            } else if self.heap.get(root).is_some_and(|thing| matches!(thing, Thing::Segment(_))) {
                self.change_nodes(root, &|object| object.escaped = true);
            }
        }
    }

    /// For pointers that go where the state cannot follow them. No leak is reported for them, and nothing proved.
    pub fn lose_track(&mut self, terms: &Terms, values: impl IntoIterator<Item = Term>) {
        let mut lost = Vec::new();
        for value in values {
            self.outside.has_lost_pointer |= names_global(terms, value);
            lost.extend(holds_reference(terms, value).then_some(value.base));
        }
        if !lost.is_empty() {
            self.escape(terms, lost);
            self.concede(Reason::Pointer(PointerLoss::Untracked));
        }
    }
}

/// Whether the variable could be, or could turn out in a caller to be, an address.
pub fn may_point(terms: &Terms, atom: Atom) -> bool {
    terms.is_pointer(atom)
        || (terms.is_wide(atom) && matches!(terms.origin(atom), Some(Origin::Parameter(_) | Origin::Entry)))
}

/// Whether forgetting the value could make a block look leaked, here or in a caller.
pub fn holds_reference(terms: &Terms, value: Term) -> bool {
    let mut holds = false;
    terms.recoverable(value.base, &mut |atom, _| {
        holds |= terms.is_pointer(atom)
            && matches!(terms.origin(atom), Some(Origin::Block | Origin::Parameter(_) | Origin::Entry));
    });
    holds
}

pub fn names_global(terms: &Terms, value: Term) -> bool {
    terms.variables(value.base).iter().any(|&atom| matches!(terms.origin(atom), Some(Origin::Symbol(_))))
}
