//! The walk over two heaps that pairs their objects.
//!
//! The result is in the names of the left heap. If nothing had to change, the right heap entails the left one:
//! pairing two segments is `slseg-ls-ls`, a segment that takes in a node is `slseg-pt-ls-right`, and the check that
//! nothing is left over is `emp-finish` ("Low-Level Bi-Abduction", §7.1 and §8.1).

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::fold::are_alike;
use super::numbers::Numbers;
use super::ownership::{Occurrences, describe, link_at};
use super::shapes::add_variant;
use super::{Effort, Policy, cells};
use crate::biabduction::{Context, State};
use crate::logic::{
    Atom, Base, Facts, Heap, Object, Origin, Rewriter, Segment, Shape, Storage, Term, Terms, Thing, Traits, Variant,
};
use crate::solver::Knowledge;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mismatch {
    Different,
    /// The right side has a segment where the left has a node, so the join may work the other way round.
    Reversed,
}

pub type Attempt<T = ()> = Result<T, Mismatch>;

pub fn ensure(condition: bool) -> Attempt {
    if condition { Ok(()) } else { Err(Mismatch::Different) }
}

/// A state, or one variant of a node.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub heap: &'a Heap,
    pub facts: &'a Facts,
    pub state: Option<&'a State>,
    bound: &'a [Atom],
}

impl<'a> Side<'a> {
    pub fn of_state(state: &'a State) -> Self {
        Self { heap: &state.heap, facts: &state.facts, state: Some(state), bound: &[] }
    }

    pub fn of_variant(variant: &'a Variant, facts: &'a Facts) -> Self {
        Self { heap: &variant.heap, facts, state: None, bound: &variant.bound }
    }

    /// Whether the variable means the same on both sides, and so cannot be renamed.
    pub fn is_fixed(self, terms: &Terms, atom: Atom) -> bool {
        if self.state.is_some() { terms.is_rigid(terms.own(atom)) } else { !self.bound.contains(&atom) }
    }

    pub fn known(self, terms: &'a Terms) -> Knowledge<'a> {
        Knowledge { terms, facts: self.facts }
    }
}

pub struct Merged {
    pub values: Vec<Term>,
    pub heap: Heap,
    pub facts: Facts,
}

/// Entry objects that one side has and the result does not.
#[derive(Default)]
pub struct OneSided {
    /// Those whose root may be null on the other side.
    pub optional: Vec<Base>,
    pub any_written: bool,
}

pub struct Joiner<'a> {
    pub context: &'a Context<'a>,
    pub left: Side<'a>,
    pub right: Side<'a>,
    pub policy: Policy<'a>,
    pub numbers: Numbers<'a>,
    /// Whether the result says less than the left side.
    pub changed: bool,
    pub one_sided: OneSided,
    /// Whether a pointer to a global or to the caller's memory was forgotten.
    pub has_lost_pointer: std::cell::Cell<bool>,
    /// The first walk pairs objects and collects numbers; the second builds the result.
    pub is_building: bool,
    pairs: Vec<(Base, Base)>,
    images: FxHashMap<Base, Base>,
    taken: FxHashSet<Base>,
    /// Nodes of the right side that a segment of the left takes in, by the segment.
    absorbed: Vec<(Base, Rc<Shape>)>,
    occurrences: Option<Occurrences>,
}

/// The variables of a value that may have an object.
pub fn pointers(terms: &Terms, base: Base) -> SmallVec<[Atom; 2]> {
    let is_address = |&atom: &Atom| {
        terms.is_pointer(atom)
            && matches!(
                terms.origin(atom),
                Some(
                    Origin::Parameter(_)
                        | Origin::Entry
                        | Origin::Symbol(_)
                        | Origin::Block
                        | Origin::Inner(_)
                        | Origin::Assumed(_)
                        | Origin::Foreign
                        | Origin::Literal
                )
            )
    };
    terms.variables(base).iter().copied().filter(is_address).collect()
}

impl<'a> Joiner<'a> {
    pub fn new(context: &'a Context<'a>, left: Side<'a>, right: Side<'a>, policy: Policy<'a>) -> Self {
        Self {
            context,
            left,
            right,
            policy,
            numbers: Numbers::new(context.terms, left, right),
            changed: false,
            one_sided: OneSided::default(),
            has_lost_pointer: false.into(),
            is_building: false,
            pairs: Vec::new(),
            images: FxHashMap::default(),
            taken: FxHashSet::default(),
            absorbed: Vec::new(),
            occurrences: None,
        }
    }

    pub fn run(&mut self, values: &[(Term, Term)]) -> Attempt<Merged> {
        let terms = self.context.terms;
        values.iter().try_for_each(|&(left, right)| self.value(left, right).map(drop))?;
        for (root, _) in self.left.heap.iter().chain(self.right.heap.iter()) {
            if self.left.state.is_some() && terms.is_rigid(root) {
                self.pair_roots(root, root)?;
            }
        }
        let mut next = 0;
        while next < self.pairs.len() || self.pair_shared_blocks()? {
            let (left, right) = self.pairs[next];
            self.thing(left, right)?;
            next += 1;
        }
        let is_disposable = |thing: &Thing| thing.object().is_some_and(|object| is_forgettable(terms, object));
        ensure(self.left.heap.iter().all(|(root, thing)| self.images.contains_key(&root) || is_disposable(thing)))?;
        ensure(self.right.heap.iter().all(|(root, thing)| self.taken.contains(&root) || is_disposable(thing)))?;
        ensure(self.one_sided.optional.is_empty() || !self.one_sided.any_written)?;

        self.changed |= self.numbers.solve()?;
        self.is_building = true;
        let values = values.iter().map(|&(left, right)| self.value(left, right)).collect::<Attempt<_>>()?;
        let mut heap = Heap::default();
        for index in 0..self.pairs.len() {
            let (left, right) = self.pairs[index];
            self.thing(left, right)?.into_iter().for_each(|thing| heap.insert(left, thing));
        }
        let (facts, weakened) = self.numbers.facts(self.policy);
        self.changed |= weakened;
        Ok(Merged { values, heap, facts })
    }

    pub fn value(&mut self, mut left: Term, mut right: Term) -> Attempt<Term> {
        let terms = self.context.terms;
        ensure(left.bits == right.bits)?;
        if left == right && left.value().is_some() {
            return Ok(left);
        }
        let (mut own, mut other) = (pointers(terms, left.base), pointers(terms, right.base));
        if own != other {
            // A pointer that is known to be null is just a number.
            for (term, list, side) in [(&mut left, &mut own, self.left), (&mut right, &mut other, self.right)] {
                let simple = side.known(terms).simplify_term(*term);
                if simple.value().is_some() {
                    (*term, *list) = (simple, SmallVec::new());
                }
            }
        }
        if own.is_empty() && other.is_empty() {
            return Ok(self.numbers.term(left, right));
        }
        let pairs_up =
            own.len() == other.len() && own.iter().zip(&other).all(|(&own, &other)| self.may_pair(own, other));
        if !pairs_up {
            ensure(self.forget(left) && self.forget(right))?;
            return Ok(self.numbers.forgotten(left, right));
        }
        for (&own, &other) in own.iter().zip(&other) {
            self.pair_roots(terms.own(own), terms.own(other))?;
        }
        let offset = |term: Term, root: Atom| terms.minus(term, terms.atom_term(root, term.bits));
        let (left_offset, right_offset) = (offset(left, own[0]), offset(right, other[0]));
        if !pointers(terms, left_offset.base).is_empty() || !pointers(terms, right_offset.base).is_empty() {
            self.numbers.must_match(left, right);
            return Ok(left);
        }
        let are_fields = left_offset.value().is_some() && right_offset.value().is_some();
        ensure(left_offset == right_offset || !are_fields || self.policy.effort >= Effort::Layout)?;
        Ok(terms.plus(
            terms.atom_term(own[0], left.bits),
            self.numbers.offset(terms.own(own[0]), left_offset, right_offset),
        ))
    }

    /// Lets go of a pointer, if the effort allows it and it leads to nothing that the function made.
    pub fn forget(&self, value: Term) -> bool {
        let (context, terms) = (self.context, self.context.terms);
        let may_be_written = |&atom: &Atom| match terms.origin(atom) {
            Some(Origin::Symbol(symbol)) => context
                .globals
                .block(symbol)
                .is_none_or(|block| !block.is_constant || !context.globals.relocations(symbol).is_empty()),
            origin => matches!(origin, Some(Origin::Parameter(_) | Origin::Entry)),
        };
        let may_forget =
            self.policy.effort == Effort::Pointers && !terms.traits(value.base).has(Traits::BLOCK.or(Traits::INNER));
        if may_forget && pointers(terms, value.base).iter().any(may_be_written) {
            self.has_lost_pointer.set(true);
        }
        may_forget
    }

    fn may_pair(&self, left: Atom, right: Atom) -> bool {
        let terms = self.context.terms;
        if self.left.is_fixed(terms, left) || self.right.is_fixed(terms, right) {
            return left == right;
        }
        if let Some(&image) = self.images.get(&terms.own(left)) {
            return image == terms.own(right);
        }
        terms.alignment(left) <= terms.alignment(right)
            && match (terms.origin(left), terms.origin(right)) {
                (Some(Origin::Assumed(_) | Origin::Foreign), Some(Origin::Assumed(_) | Origin::Foreign)) => {
                    !self.taken.contains(&terms.own(right))
                }
                (left, right) => left == right,
            }
    }

    fn pair_roots(&mut self, left: Base, right: Base) -> Attempt {
        if let Some(&image) = self.images.get(&left) {
            return ensure(image == right);
        }
        let other_end = match self.left.heap.get(left) {
            Some(Thing::Segment(segment)) => Some(segment.last),
            Some(Thing::Last(first)) => Some(*first),
            _ => None,
        };
        // One node may be both ends of a segment.
        let is_both_ends = other_end.is_some_and(|end| self.images.get(&end) == Some(&right));
        if !self.taken.insert(right) && !is_both_ends {
            let is_segment = matches!(self.right.heap.get(right), Some(Thing::Segment(_) | Thing::Last(_)));
            return Err(if is_segment { Mismatch::Reversed } else { Mismatch::Different });
        }
        if self.left.heap.object(left).is_some()
            && matches!(self.right.heap.get(right), Some(Thing::Segment(_) | Thing::Last(_)))
        {
            return Err(Mismatch::Reversed);
        }
        let terms = self.context.terms;
        if let Some(atom) = terms.sole(left) {
            ensure(left == right || !self.left.is_fixed(terms, atom))?;
            self.numbers.bind(atom, right.into());
        }
        self.images.insert(left, right);
        self.pairs.push((left, right));
        Ok(())
    }

    /// Pairs a block that only the nodes of a list point at. Returns whether there was one.
    fn pair_shared_blocks(&mut self) -> Attempt<bool> {
        let terms = self.context.terms;
        for &(left, right) in &self.pairs {
            let Some((own, other)) = self.shapes(left, right) else { continue };
            let unpaired = |shape: &Shape, side: Side, is_paired: &dyn Fn(Base) -> bool| {
                let mut found = None;
                shape.for_each_free(terms, &mut |atom| {
                    let root = terms.own(atom);
                    found = found.or((side.heap.contains(root) && !is_paired(root)).then_some(root));
                });
                found
            };
            let own = unpaired(own, self.left, &|root| self.images.contains_key(&root));
            if let Some((own, other)) = own.zip(unpaired(other, self.right, &|root| self.taken.contains(&root))) {
                return self.pair_roots(own, other).map(|()| true);
            }
        }
        Ok(false)
    }

    fn shapes(&self, left: Base, right: Base) -> Option<(&Rc<Shape>, &Rc<Shape>)> {
        let Thing::Segment(own) = self.left.heap.get(left)? else { return None };
        match self.right.heap.get(right)? {
            Thing::Segment(other) => Some((&own.shape, &other.shape)),
            _ => self.absorbed.iter().find(|entry| entry.0 == left).map(|entry| (&own.shape, &entry.1)),
        }
    }

    fn thing(&mut self, left: Base, right: Base) -> Attempt<Option<Thing>> {
        let (own_heap, other_heap) = (self.left.heap, self.right.heap);
        Ok(Some(match (own_heap.get(left), other_heap.get(right)) {
            (None, None) => return Ok(None),
            (Some(Thing::Object(own)), Some(Thing::Object(other))) => {
                if Rc::ptr_eq(own, other)
                    && own.size.is_none_or(|size| size.value().is_some())
                    && own.floating.is_empty()
                    && own.text.is_none()
                {
                    own.values()
                        .try_for_each(|value| self.value(value, value).and_then(|same| ensure(same == value)))?;
                    Thing::Object(own.clone())
                } else {
                    Thing::Object(Rc::new(cells::join_objects(self, own, other)?))
                }
            }
            (Some(Thing::Object(own)), None) => return self.only_one(own, right, true),
            (None, Some(Thing::Object(other))) => return self.only_one(other, left, false),
            (Some(Thing::Segment(own)), Some(Thing::Segment(other))) => self.segment((left, right), own, other)?,
            (Some(Thing::Segment(own)), Some(Thing::Object(node))) => {
                let other = self.absorb(left, own, right, node)?;
                self.segment((left, right), own, &other)?
            }
            (Some(&Thing::Last(first)), Some(other @ (Thing::Last(_) | Thing::Object(_)))) => {
                self.pair_roots(first, if let Thing::Last(other) = other { *other } else { right })?;
                Thing::Last(first)
            }
            (
                Some(&Thing::Unexplored { region, end, previous, last }),
                Some(&Thing::Unexplored { region: theirs, end: their_end, previous: their_previous, last: their_last }),
            ) if region == theirs => {
                let mut link = |own: Option<Term>, other| own.zip(other).map(|(own, other)| self.value(own, other));
                let (previous, last) =
                    (link(previous, their_previous).transpose()?, link(last, their_last).transpose()?);
                Thing::Unexplored { region, end: self.value(end, their_end)?, previous, last }
            }
            (Some(Thing::Astray), Some(Thing::Astray)) => Thing::Astray,
            _ => return Err(Mismatch::Different),
        }))
    }

    /// An object that one side has not looked at. `root` is its name on that side.
    fn only_one(&mut self, object: &Object, root: Base, is_left: bool) -> Attempt<Option<Thing>> {
        let (context, terms) = (self.context, self.context.terms);
        let lacking = if is_left { self.right } else { self.left };
        if is_forgettable(terms, object) {
            self.changed |= is_left && object.cells().next().is_some();
            return Ok(None);
        }
        if self.policy.is_hint && !is_left && object.storage == Storage::Entry && object.is_live() {
            return Ok(None);
        }
        let untouched = lacking.state.and_then(|state| state.untouched(context, root)).ok_or(Mismatch::Different)?;
        if object.storage == Storage::Entry {
            let is_written = object.cells().any(|cell| cell.written);
            let known = lacking.known(terms);
            let is_null = known.holds(known.is_zero(terms.pointer(root)));
            if !object.is_live() {
                // Freeing null does nothing, so "freed" is true of both.
                ensure(is_null)?;
                self.one_sided.optional.push(root);
                self.changed |= !is_left;
                return Ok(Some(Thing::Object(Rc::new(object.clone()))));
            }
            ensure(self.policy.effort >= Effort::Layout && (!is_null || !is_written))?;
            self.one_sided.any_written |= is_written;
            let having = if is_left { self.left } else { self.right };
            let is_tested = || {
                !is_written
                    && known.range(root.into()).contains(0)
                    && having.state.is_some_and(|state| state.precondition.excludes_null(root))
            };
            // What code without a body has done to it is also on record in the state.
            if is_null || is_tested() {
                ensure(
                    !is_null || object.background == untouched.background || self.policy.effort == Effort::Pointers,
                )?;
                self.one_sided.optional.push(root);
                self.changed |= is_left;
                return Ok(None);
            }
        }
        let (own, other) = if is_left { (object, &untouched) } else { (&untouched, object) };
        Ok(Some(Thing::Object(Rc::new(cells::join_objects(self, own, other)?))))
    }

    /// A node of the right side as a segment of length 1.
    fn absorb(&mut self, first: Base, own: &Segment, root: Base, node: &Object) -> Attempt<Segment> {
        let (terms, right, layout) = (self.context.terms, self.right, own.layout);
        ensure(node.is_live() && are_alike(own.shape.variants[0].node(terms), node))?;
        let link = |offset| link_at(terms, node, offset).ok_or(Mismatch::Different);
        let (next, previous) = (link(layout.forward.offset)?, layout.back.map(|back| link(back.offset)).transpose()?);
        if !self.is_building {
            let held = right.state.into_iter().flat_map(|state| {
                state.stack.iter().map(|entry| entry.1.base).chain(state.solved.iter().map(|entry| entry.1.base))
            });
            // In a variant, the node itself is held by the list that it belongs to.
            let held = held.chain(self.pairs.first().filter(|_| right.state.is_none()).map(|pair| pair.1));
            let occurrences = self.occurrences.get_or_insert_with(|| Occurrences::new(terms, right.heap, held));
            let is_shared = |atom| right.is_fixed(terms, atom);
            let owner = describe(terms, (right.heap, right.facts), occurrences, (root, layout), &is_shared)
                .ok_or(Mismatch::Different)?;
            // A node that points where the others do not is in the middle of being worked on.
            let mut is_settled = true;
            let mut shared = 0;
            own.shape
                .for_each_free(terms, &mut |atom| shared += usize::from(terms.origin(atom) == Some(Origin::Block)));
            owner.variant.for_each_free(terms, &mut |atom| {
                is_settled &= shared > 0 || !right.heap.contains(terms.own(atom)) || terms.is_rigid(terms.own(atom))
            });
            ensure(is_settled && owner.owned.iter().all(|&owned| self.taken.insert(owned)))?;
            self.absorbed.push((first, Rc::new(Shape { variants: vec![owner.variant] })));
        }
        Ok(Segment { layout, last: root, next, previous, minimum_length: 1, shape: own.shape.clone() })
    }

    fn segment(&mut self, (left, right): (Base, Base), own: &Segment, other: &Segment) -> Attempt<Thing> {
        let terms = self.context.terms;
        ensure(
            own.layout == other.layout
                && are_alike(own.shape.variants[0].node(terms), other.shape.variants[0].node(terms)),
        )?;
        self.pair_roots(own.last, other.last)?;
        let next = self.value(own.next, other.next)?;
        let previous = own.previous.zip(other.previous).map(|(own, other)| self.value(own, other)).transpose()?;
        self.changed |= other.minimum_length < own.minimum_length;
        let minimum_length = own.minimum_length.min(other.minimum_length);
        let mut shape = own.shape.clone();
        let is_settled = || {
            let mut is_closed = true;
            own.shape.for_each_free(terms, &mut |_| is_closed = false);
            is_closed
        };
        let is_same = self.is_building
            && self.shapes(left, right).is_some_and(|(own, other)| Rc::ptr_eq(own, other))
            && is_settled();
        if self.is_building && !is_same {
            let theirs = self.shapes(left, right).expect("both sides have a shape").1.clone();
            let is_node = self.right.heap.object(right).is_some();
            let is_held =
                is_node && self.right.state.is_some_and(|state| state.stack.iter().any(|entry| entry.1.base == right));
            let mut wider = Shape::clone(&own.shape);
            for variant in &theirs.variants {
                let variant = self.in_left_names(variant)?;
                if add_variant(self.context, &Facts::default(), &mut wider, &variant).ok_or(Mismatch::Different)? {
                    self.changed = true;
                    shape = Rc::new(wider.clone());
                }
            }
            // Kinds of node that never share a list are not mixed while the lists can be told apart.
            let mixes = wider.variants.len() > own.shape.variants.len().max(theirs.variants.len());
            ensure(!mixes || (!is_held && (self.left.state.is_none() || self.policy.effort >= Effort::Layout)))?;
        }
        Ok(Thing::Segment(Rc::new(Segment { next, previous, minimum_length, shape, ..*own })))
    }

    /// A variant of the right side. A shared number without a counterpart becomes each node's own.
    fn in_left_names(&mut self, variant: &Variant) -> Attempt<Variant> {
        let terms = self.context.terms;
        let mut free = Vec::new();
        variant.for_each_free(terms, &mut |atom| free.push(atom));
        free.sort_unstable();
        free.dedup();
        let (mut rewriter, mut result) = (Rewriter::within(terms), None);
        for atom in free.into_iter().filter(|&atom| !self.right.is_fixed(terms, atom)) {
            let paired = self.pairs.iter().find(|pair| pair.1 == terms.own(atom)).map(|pair| pair.0);
            match paired.or_else(|| self.numbers.preimage(atom)) {
                Some(base) if base == terms.own(atom) => {}
                Some(base) => rewriter.bind(atom, base.into()),
                None => {
                    ensure(!self.right.heap.contains(terms.own(atom)))?;
                    let own = result.get_or_insert_with(|| variant.clone());
                    own.bound.push(atom);
                    own.facts.push(terms.within(terms.own(atom).into(), self.right.known(terms).atom_range(atom)));
                    own.facts.retain(|fact| fact.constant_truth().is_none());
                    rewriter.bind(atom, terms.own(terms.twin(atom)).into());
                }
            }
        }
        Ok(result.as_ref().unwrap_or(variant).rewritten(terms, &mut rewriter))
    }
}

/// Memory from code without a body, or an argument of the program, may be forgotten, unless a pointer was put there.
fn is_forgettable(terms: &Terms, object: &Object) -> bool {
    let may_hold_pointer = |cell: &crate::logic::Cell| {
        cell.written
            && cell.content != object.background
            && cell.size.value().is_none_or(|size| size >= terms.pointer_bytes())
    };
    matches!(object.storage, Storage::Assumed | Storage::Argument)
        && object.is_live()
        && !object.cells().any(may_hold_pointer)
}
