//! Unrolling list segments: `slseg-pt-ls-left`, `dllseg-pt-ls-left` from either end, and `slseg-remove` (§7.1, §8.1).
//!
//! A list of the precondition is unrolled on demand too. What its nodes must provide is learned once for all nodes.

use std::rc::Rc;

use super::write::replace_fixed;
use super::{Context, Demand, End, ListGuess, Location, Need, Outcome, Part, Source, State};
use crate::logic::{
    Atom, Base, Cell, Content, Form, Heap, Layout, Link, Object, Origin, Range, RegionId, Rewriter, Segment, Shape,
    Storage, Term, Terms, Thing, Variant,
};
use crate::results::{Access, PointerLoss};

/// The fields of `Thing::Unexplored`.
#[derive(Clone, Copy)]
struct Rest {
    region: RegionId,
    end: Term,
    previous: Option<Term>,
    last: Option<Term>,
}

impl From<Rest> for Thing {
    fn from(Rest { region, end, previous, last }: Rest) -> Self {
        Self::Unexplored { region, end, previous, last }
    }
}

impl ListGuess {
    pub fn layout(self) -> Layout {
        Layout { forward: Link { offset: self.link, target: 0 }, back: self.back }
    }

    /// The list's last link and first back link, given the cell that holds its start.
    pub(super) fn ends(self, terms: &Terms, holder: Option<Location>) -> Option<(Term, Option<Term>)> {
        let end = match self.end {
            End::Value(end) => end,
            End::Holder(offset) => terms.pointer(holder?.root).plus(offset),
        };
        let previous = self.back.map(|back| match holder {
            Some(holder) if self.is_anchored => holder.address(terms).plus(back.target - self.link),
            _ => Term::of(0, terms.pointer_bits),
        });
        Some((end, previous))
    }

    /// In a doubly linked ring whose head looks like a node, the head's back link.
    fn closing_link(self, terms: &Terms, holder: Option<Location>) -> Option<Location> {
        let (back, head) = (self.back.filter(|_| self.is_anchored)?, holder?.plus(-self.link));
        (self.ends(terms, holder)?.0 == head.address(terms)).then(|| head.plus(back.offset))
    }
}

/// A node of the region that nobody has looked at.
pub(super) fn blank_node(terms: &Terms, region: RegionId) -> Variant {
    let (mut heap, root) = (Heap::default(), new_pointer(terms, region).base);
    heap.insert_object(root, Object::new(Storage::Inner(region), None, Content::Entry));
    Variant { root: terms.variables(root)[0], heap, bound: terms.variables(root).to_vec(), facts: Vec::new() }
}

fn new_pointer(terms: &Terms, region: RegionId) -> Term {
    let pointer = terms.fresh(Origin::Inner(region), terms.pointer_bits);
    terms.use_as_pointer(pointer);
    pointer
}

fn set_link(terms: &Terms, node: &mut Object, link: Link, value: Term) {
    replace_fixed(terms, node, Cell::holding(Form::of(link.offset), value, true));
}

impl State {
    /// Opens the list that the hypothesis has at this entry value, which is its start or its head's back link.
    pub(super) fn open_guessed(&mut self, context: &Context, atom: Atom) {
        for &(region, guess) in &context.hypothesis.lists {
            let Source::Start(start) = context.source(region) else { continue };
            let closing = guess.closing_link(context.terms, context.entry_place(start));
            if start == atom || closing.is_some_and(|link| Some(link) == context.entry_place(atom)) {
                self.open_list(context, start, guess);
            }
        }
    }

    /// Learns that a list starts with an entry value (`learn-finish`), unless the path has looked behind it already.
    pub fn open_list(&mut self, context: &Context, atom: Atom, guess: ListGuess) -> bool {
        let (terms, region, holder) = (context.terms, context.region(Source::Start(atom)), context.entry_place(atom));
        let is_new = |atom: Atom| {
            !self.heap.contains(terms.own(atom))
                && self.solved.iter().all(|entry| entry.0 != atom)
                && self.outside.clobberer(terms.own(atom)).is_none()
        };
        let Some((end, previous)) = guess.ends(terms, holder) else { return false };
        let closing = guess.closing_link(terms, holder).map(|at| (at, context.entry_value(at, terms.pointer_bits)));
        if !is_new(atom) || closing.is_some_and(|link| !is_new(link.1)) || self.precondition.list(region).is_some() {
            return false;
        }
        let pointer = |atom| {
            terms.mark_pointer(atom);
            terms.atom_term(atom, terms.pointer_bits)
        };
        let last =
            previous.map(|_| pointer(closing.map_or_else(|| context.entry_last(terms.own(atom)), |link| link.1)));
        for (at, atom) in closing.into_iter().chain(holder.zip(closing.and(Some(atom)))) {
            let demand = Demand::Cell { at, value: pointer(atom) };
            if !self.has_learned(demand) {
                self.learn(context, demand, Access::Read, false);
            }
        }
        let [end, previous] = [Some(end), previous].map(|link| link.map(|link| self.as_solved(terms, link)));
        let rest = Rest { region, end: end.expect("it was given"), previous, last };
        let demand = Demand::List { start: pointer(atom), region, end: rest.end, previous, last };
        self.precondition.push(Need { demand, gate: None, exact: true, trail: None });
        self.learn_of(context, region, Part::List(guess));
        self.heap.insert(terms.own(atom), rest.into());
        true
    }

    /// If the region is one of lists, notes that the value, which was read from a node, starts one.
    pub(super) fn open_nested(&mut self, context: &Context, start: Term, region: RegionId, holder: Location) {
        let terms = context.terms;
        let Some(guess) = self.precondition.list(region).or(context.hypothesis.list(region)) else { return };
        let Some((end, previous)) = guess.ends(terms, Some(holder)) else { return };
        self.learn_of(context, region, Part::List(guess));
        terms.use_as_pointer(start);
        self.heap.insert(start.base, Rest { region, end: self.as_solved(terms, end), previous, last: None }.into());
    }

    fn rest(&self, root: Base) -> Option<Rest> {
        let &Thing::Unexplored { region, end, previous, last } = self.heap.get(root)? else { return None };
        Some(Rest { region, end, previous, last })
    }

    /// The start of the unexplored list whose last node, if it has one, is at this root.
    pub(super) fn list_ending_at(&self, root: Base) -> Option<Base> {
        let ends_there =
            |thing: &Thing| matches!(thing, Thing::Unexplored { last: Some(last), .. } if last.base == root);
        self.heap.iter().find(|(_, thing)| ends_there(thing)).map(|(start, _)| start)
    }

    /// The cases in which `root` is a node by itself, or turns out to be no node.
    pub fn unfold(&self, context: &Context, root: Base) -> Vec<Outcome<State>> {
        match self.heap.get(root) {
            Some(Thing::Unexplored { .. }) => vec![self.list_ends(context, root), self.list_goes_on(context, root)],
            Some(Thing::Segment(segment)) => self.unroll(context, root, segment, true),
            Some(&Thing::Last(first)) => match self.heap.get(first) {
                Some(Thing::Segment(segment)) => self.unroll(context, first, segment, false),
                _ => unreachable!("a last node belongs to a segment"),
            },
            Some(Thing::Astray) => vec![Err(PointerLoss::Rearranged.into())],
            Some(Thing::Object(object)) => match object.doubt {
                Some(origin) => self.resolve_doubt(root, origin).map(Ok).into(),
                None => vec![Ok(self.clone())],
            },
            None => match self.list_ending_at(root) {
                Some(start) => vec![self.list_ends(context, start), self.list_goes_back(context, start)],
                None => vec![Ok(self.clone())],
            },
        }
    }

    /// The cases in which an unexplored list is empty, and a segment of nodes that nobody has looked at.
    pub fn explore(&self, context: &Context, root: Base) -> Vec<Outcome<State>> {
        let as_segment = || {
            let terms = context.terms;
            let (mut state, rest, guess) = self.with_some_node(context, root)?;
            let (last, variants) = (new_pointer(terms, rest.region).base, vec![blank_node(terms, rest.region)]);
            let layout = guess.layout();
            let (next, previous, shape) = (rest.end, rest.previous, Rc::new(Shape { variants }));
            state.heap.insert_segment(root, Segment { layout, last, next, previous, minimum_length: 1, shape });
            [root, last].into_iter().try_for_each(|node| state.add_node_facts(context, node, rest.end))?;
            state.close(context, rest, guess.back.map(|back| terms.pointer(last).plus(back.target)))?;
            Ok(state)
        };
        vec![self.list_ends(context, root), as_segment()]
    }

    /// Gives the name `last` of the list its value.
    fn close(&mut self, context: &Context, rest: Rest, value: Option<Term>) -> Outcome {
        let Some((last, value)) = rest.last.zip(value) else { return Ok(()) };
        let atom = context.terms.sole(last.base).ok_or(PointerLoss::Merged)?;
        self.substitute(context, atom, value)
    }

    fn list_ends(&self, context: &Context, root: Base) -> Outcome<State> {
        let (terms, mut state, rest) = (context.terms, self.clone(), self.rest(root).expect("the list is unexplored"));
        state.heap.remove(root);
        state.precondition.push(Need::guard(self.known(context).equal(terms.pointer(root), rest.end)));
        let replaced = state.replaced.len();
        state.substitute(context, terms.variables(root)[0], rest.end)?;
        let previous = rest.previous.map(|previous| state.since(terms, replaced).term(previous));
        state.close(context, rest, previous)?;
        Ok(state)
    }

    /// The case in which the unexplored list is not empty.
    fn with_some_node(&self, context: &Context, root: Base) -> Outcome<(State, Rest, ListGuess)> {
        let (terms, mut state, rest) = (context.terms, self.clone(), self.rest(root).expect("the list is unexplored"));
        let guess = self.precondition.list(rest.region).expect("only lists are unexplored");
        let goes_on = self.known(context).equal(terms.pointer(root), rest.end).negated();
        state.precondition.push(Need::guard(goes_on));
        state.add_fact(context, goes_on)?;
        let link = Part::Field { offset: guess.link, size: terms.pointer_bytes(), is_written: false };
        state.learn_of(context, rest.region, link);
        Ok((state, rest, guess))
    }

    /// A node is not null, and far from wrapping.
    pub fn add_address_facts(&mut self, context: &Context, root: Base) -> Outcome {
        let (terms, addresses) = (context.terms, context.terms.addresses());
        self.add_fact(context, terms.within(root.into(), Range::new(addresses.low / 2, addresses.high)))
    }

    fn add_node_facts(&mut self, context: &Context, root: Base, end: Term) -> Outcome {
        self.add_fact(context, self.known(context).equal(context.terms.pointer(root), end).negated())?;
        self.add_address_facts(context, root)
    }

    fn add_node(&mut self, context: &Context, root: Base, rest: Rest, next: Term, previous: Option<Term>) -> Outcome {
        let (terms, guess) = (context.terms, self.precondition.list(rest.region).expect("only lists are unexplored"));
        let mut node = Object::new(Storage::Inner(rest.region), None, Content::Entry);
        set_link(terms, &mut node, Link { offset: guess.link, target: 0 }, next);
        if let Some((back, previous)) = guess.back.zip(previous) {
            set_link(terms, &mut node, back, previous);
        }
        self.heap.insert_object(root, node);
        self.add_node_facts(context, root, rest.end)
    }

    fn list_goes_on(&self, context: &Context, root: Base) -> Outcome<State> {
        let (terms, (mut state, rest, guess)) = (context.terms, self.with_some_node(context, root)?);
        let next = new_pointer(terms, rest.region);
        state.add_node(context, root, rest, next, rest.previous)?;
        let previous = guess.back.map(|back| terms.pointer(root).plus(back.target));
        state.heap.insert(next.base, Rest { previous, ..rest }.into());
        Ok(state)
    }

    fn list_goes_back(&self, context: &Context, start: Base) -> Outcome<State> {
        let (terms, (mut state, rest, guess)) = (context.terms, self.with_some_node(context, start)?);
        let [node, before] = [(); 2].map(|()| new_pointer(terms, rest.region));
        state.add_node(context, node.base, rest, rest.end, Some(before))?;
        state.heap.insert(start, Rest { end: node, last: Some(before), ..rest }.into());
        state.close(context, rest, guess.back.map(|back| node.plus(back.target)))?;
        Ok(state)
    }

    fn unroll(&self, context: &Context, first: Base, segment: &Segment, from_front: bool) -> Vec<Outcome<State>> {
        let mut cases = Vec::new();
        for variant in &segment.shape.variants {
            if segment.minimum_length == 1 {
                cases.push(self.only_node(context, first, segment, variant));
            }
            cases.push(self.end_node(context, first, segment, variant, from_front));
        }
        cases
    }

    fn only_node(&self, context: &Context, first: Base, segment: &Segment, variant: &Variant) -> Outcome<State> {
        let (terms, mut state) = (context.terms, self.clone());
        let (kept, gone) = if terms.is_rigid(segment.last) { (segment.last, first) } else { (first, segment.last) };
        state.heap.remove(gone);
        state.instantiate(context, kept, variant, segment.layout, segment.next, segment.previous)?;
        state.substitute(context, terms.variables(gone)[0], terms.pointer(kept))?;
        Ok(state)
    }

    fn end_node(
        &self,
        context: &Context,
        first: Base,
        segment: &Segment,
        variant: &Variant,
        from_front: bool,
    ) -> Outcome<State> {
        let (terms, mut state, layout) = (context.terms, self.clone(), segment.layout);
        let inner = terms.own(terms.twin(variant.root));
        state.add_address_facts(context, inner)?;
        let forward_to = |root| terms.pointer(root).plus(layout.forward.target);
        let back_to = |root| layout.back.map(|back| terms.pointer(root).plus(back.target));
        let rest = Segment { minimum_length: (segment.minimum_length - 1).max(1), ..segment.clone() };
        if from_front {
            state.heap.insert_segment(inner, Segment { previous: back_to(first), ..rest });
            state.instantiate(context, first, variant, layout, forward_to(inner), segment.previous)?;
        } else {
            state.heap.insert_segment(first, Segment { last: inner, next: forward_to(segment.last), ..rest });
            state.instantiate(context, segment.last, variant, layout, segment.next, back_to(inner))?;
        }
        Ok(state)
    }

    /// The cases in which a segment is one node, and in which it has more.
    pub fn by_length(&self, context: &Context, first: Base) -> Vec<Outcome<State>> {
        let Some(Thing::Segment(segment)) = self.heap.get(first) else { return vec![Ok(self.clone())] };
        let variants = segment.shape.variants.iter().filter(|_| segment.minimum_length == 1);
        let mut longer = self.clone();
        longer.heap.insert_segment(
            first,
            Segment { minimum_length: segment.minimum_length.max(2), ..Segment::clone(segment) },
        );
        variants.map(|variant| self.only_node(context, first, segment, variant)).chain([Ok(longer)]).collect()
    }

    /// Cuts a segment in two before some node other than its first. Returns that node.
    pub fn split_segment(&mut self, context: &Context, first: Base) -> Outcome<Base> {
        let terms = context.terms;
        let Some(Thing::Segment(segment)) = self.heap.get(first).cloned() else { return Ok(first) };
        let [before, node] = [(); 2].map(|()| terms.own(terms.twin(segment.shape.variants[0].root)));
        let (layout, part) = (segment.layout, Segment { minimum_length: 1, ..Segment::clone(&segment) });
        let next = terms.pointer(node).plus(layout.forward.target);
        let previous = layout.back.map(|back| terms.pointer(before).plus(back.target));
        self.heap.insert_segment(first, Segment { last: before, next, ..part.clone() });
        self.heap.insert_segment(node, Segment { previous, ..part });
        [before, node].into_iter().try_for_each(|root| self.add_address_facts(context, root))?;
        Ok(node)
    }

    /// Puts one node of this variant at `root`, with new names for all that it owns. Returns those.
    pub fn instantiate(
        &mut self,
        context: &Context,
        root: Base,
        variant: &Variant,
        layout: Layout,
        next: Term,
        previous: Option<Term>,
    ) -> Outcome<Vec<Base>> {
        let terms = context.terms;
        let mut rewriter = Rewriter::within(terms);
        variant.bound.iter().for_each(|&atom| rewriter.bind(atom, terms.own(terms.twin(atom)).into()));
        rewriter.bind(variant.root, root.into());
        let own = variant.heap.rewritten(terms, &mut rewriter);
        own.iter().for_each(|(owned, thing)| self.heap.insert(owned, thing.clone()));
        let node = self.object_mut(root);
        set_link(terms, node, layout.forward, next);
        if let Some((back, previous)) = layout.back.zip(previous) {
            set_link(terms, node, back, previous);
        }
        variant.facts.iter().try_for_each(|&fact| self.add_fact(context, rewriter.fact(fact)))?;
        Ok(own.iter().map(|(owned, _)| owned).filter(|&owned| owned != root).collect())
    }

    /// Changes every object of every node of a segment.
    pub fn change_nodes(&mut self, first: Base, change: &dyn Fn(&mut Object)) {
        change_things(&mut self.heap, &[first], change);
    }
}

fn change_things(heap: &mut Heap, roots: &[Base], change: &dyn Fn(&mut Object)) {
    for &root in roots {
        if let Some(Thing::Segment(segment)) = heap.get(root) {
            let mut variants = segment.shape.variants.clone();
            for variant in &mut variants {
                let owned: Vec<Base> = variant.heap.iter().map(|(root, _)| root).collect();
                change_things(&mut variant.heap, &owned, change);
            }
            heap.insert_segment(root, Segment { shape: Rc::new(Shape { variants }), ..Segment::clone(segment) });
        } else if let Some(object) = heap.object_mut(root) {
            change(object);
        }
    }
}
