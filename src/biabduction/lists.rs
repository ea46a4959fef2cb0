//! Unrolling list segments: `slseg-pt-ls-left`, `dllseg-pt-ls-left` from either end, and `slseg-remove` (§7.1, §8.1).
//!
//! A list of the precondition is unrolled on demand too. What its nodes must provide is learned once for all nodes.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::write::replace_fixed;
use super::{Context, Demand, Interrupt, Location, Need, Outcome, State};
use crate::logic::{
    Atom, Base, Cell, Content, Family, Form, Heap, Link, Object, Origin, Range, RegionId, Rewriter, Segment, Shape,
    Storage, Term, Terms, Thing, Variant,
};
use crate::results::{FaultKind, Place, Reason};

/// The value of the last link of a list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Value(Term),
    /// This far from the root of the object that holds the first link.
    Holder(i128),
}

/// Round 1's guess at a list in the caller's memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ListGuess {
    /// The offset of the forward link from where links point.
    pub link: i128,
    pub end: End,
    pub back: Option<Link>,
    /// Whether the first back link leads to the cell that holds the first forward link, rather than being null.
    pub is_anchored: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Region {
    pub list: Option<ListGuess>,
    /// By offset and size: the region of what the field points at, and a statement that accesses it.
    pub fields: BTreeMap<(i128, i128), (RegionId, Option<Place>)>,
    /// The offset at which its block starts, if it is freed, and by whom.
    pub freed_at: Option<(i128, Family)>,
    pub text_at: Option<i128>,
}

#[derive(Clone, Debug, Default)]
pub struct Regions {
    regions: Vec<Region>,
    starts: Vec<(Atom, RegionId)>,
}

impl Regions {
    pub fn is_empty(&self) -> bool {
        self.starts.is_empty()
    }

    pub fn get(&self, region: RegionId) -> &Region {
        &self.regions[region.0 as usize]
    }

    pub fn get_mut(&mut self, region: RegionId) -> &mut Region {
        &mut self.regions[region.0 as usize]
    }

    fn add(&mut self) -> RegionId {
        self.regions.push(Region::default());
        RegionId(self.regions.len() as u32 - 1)
    }

    /// Guesses that a list starts with this entry value.
    pub fn start(&mut self, atom: Atom, guess: ListGuess) -> RegionId {
        let region = self.add();
        self.get_mut(region).list = Some(guess);
        self.starts.push((atom, region));
        region
    }

    pub fn starting_at(&self, atom: Atom) -> Option<RegionId> {
        self.starts.iter().find(|start| start.0 == atom).map(|start| start.1)
    }

    /// The region behind a field.
    pub fn field(&mut self, region: RegionId, offset: i128, size: i128) -> RegionId {
        if let Some(&(field, _)) = self.get(region).fields.get(&(offset, size)) {
            return field;
        }
        let field = self.add();
        self.get_mut(region).fields.insert((offset, size), (field, None));
        field
    }

    /// Learns that each object of the region has this field.
    pub(super) fn demand(&mut self, region: RegionId, offset: i128, size: i128, place: Place) -> RegionId {
        let field = self.field(region, offset, size);
        self.get_mut(region).fields.entry((offset, size)).and_modify(|entry| entry.1 = entry.1.or(Some(place)));
        field
    }

    pub(super) fn demand_freeable(&mut self, region: RegionId, offset: i128, family: Family) -> Outcome {
        if *self.get_mut(region).freed_at.get_or_insert((offset, family)) == (offset, family) {
            Ok(())
        } else {
            Err(Interrupt::GiveUp(Reason::PossibleFault(FaultKind::InvalidFree)))
        }
    }

    pub(super) fn demand_text(&mut self, region: RegionId, offset: i128) {
        let start = self.get_mut(region).text_at.get_or_insert(offset);
        *start = offset.min(*start);
    }
}

fn set_link(terms: &Terms, node: &mut Object, link: Link, value: Term) {
    replace_fixed(terms, node, Cell::holding(Form::of(link.offset), value, true));
}

impl State {
    /// If the region is a list, notes that `start` leads into it.
    pub(super) fn open_list(&mut self, context: &Context, start: Term, region: RegionId, holder: Option<Location>) {
        let terms = context.terms;
        let Some(guess) = context.regions.borrow().get(region).list else { return };
        let end = match (guess.end, holder) {
            (End::Value(end), _) => self.as_solved(terms, end),
            (End::Holder(offset), Some(holder)) => terms.pointer(holder.root).plus(offset),
            (End::Holder(_), None) => return,
        };

        let previous = guess.back.map(|back| match holder {
            Some(holder) if guess.is_anchored => holder.address(terms).plus(back.target - guess.link),
            _ => Term::of(0, terms.pointer_bits),
        });
        if terms.is_rigid(start.base) {
            let demand = Demand::List { start, region, end, previous };
            self.precondition.push(Need { demand, gate: None, exact: true, trail: None });
        }
        terms.variables(start.base).iter().for_each(|&atom| terms.mark_pointer(atom));
        self.heap.insert(start.base, Thing::Unexplored { region, end, previous });
    }

    /// The cases in which `root` is a node by itself, or turns out to be no node.
    pub fn unfold(&self, context: &Context, root: Base) -> Vec<Outcome<State>> {
        match self.heap.get(root) {
            Some(&Thing::Unexplored { region, end, previous }) => {
                vec![self.list_ends(context, root, end), self.list_goes_on(context, root, region, end, previous)]
            }
            Some(Thing::Segment(segment)) => self.unroll(context, root, segment, true),
            Some(&Thing::Last(first)) => match self.heap.get(first) {
                Some(Thing::Segment(segment)) => self.unroll(context, first, segment, false),
                _ => unreachable!("a last node belongs to a segment"),
            },
            _ => vec![Ok(self.clone())],
        }
    }

    fn list_ends(&self, context: &Context, root: Base, end: Term) -> Outcome<State> {
        let (terms, mut state) = (context.terms, self.clone());
        state.heap.remove(root);
        state.precondition.push(Need::guard(self.known(context).equal(terms.pointer(root), end)));
        state.substitute(context, terms.variables(root)[0], end)?;
        Ok(state)
    }

    fn list_goes_on(
        &self,
        context: &Context,
        root: Base,
        region: RegionId,
        end: Term,
        previous: Option<Term>,
    ) -> Outcome<State> {
        let (terms, mut state) = (context.terms, self.clone());
        let guess = context.regions.borrow().get(region).list.expect("only lists are unexplored");
        let goes_on = self.known(context).equal(terms.pointer(root), end).negated();
        state.precondition.push(Need::guard(goes_on));
        state.add_fact(context, goes_on)?;
        state.add_fact(
            context,
            terms.within(root.into(), Range::new(terms.addresses().low / 2, terms.addresses().high)),
        )?;
        let (mut node, next) = (
            Object::new(Storage::Inner(region), None, Content::Entry),
            terms.fresh(Origin::Inner(region), terms.pointer_bits),
        );
        set_link(terms, &mut node, Link { offset: guess.link, target: 0 }, next);
        if let Some((back, previous)) = guess.back.zip(previous) {
            set_link(terms, &mut node, back, previous);
        }
        context.regions.borrow_mut().demand(region, guess.link, terms.pointer_bytes(), context.place());
        state.heap.insert_object(root, node);
        terms.mark_pointer(terms.variables(next.base)[0]);
        let previous = guess.back.map(|back| terms.pointer(root).plus(back.target));
        state.heap.insert(next.base, Thing::Unexplored { region, end, previous });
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
        state.instantiate(context, kept, variant, segment, segment.next, segment.previous)?;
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
        state.add_fact(
            context,
            terms.within(inner.into(), Range::new(terms.addresses().low / 2, terms.addresses().high)),
        )?;
        let forward_to = |root| terms.pointer(root).plus(layout.forward.target);
        let back_to = |root| layout.back.map(|back| terms.pointer(root).plus(back.target));
        let rest = Segment { minimum_length: (segment.minimum_length - 1).max(1), ..segment.clone() };
        if from_front {
            state.heap.insert_segment(inner, Segment { previous: back_to(first), ..rest });
            state.instantiate(context, first, variant, segment, forward_to(inner), segment.previous)?;
        } else {
            state.heap.insert_segment(first, Segment { last: inner, next: forward_to(segment.last), ..rest });
            state.instantiate(context, segment.last, variant, segment, segment.next, back_to(inner))?;
        }
        Ok(state)
    }

    /// Puts one node of this variant at `root`, with new names for all that it owns.
    fn instantiate(
        &mut self,
        context: &Context,
        root: Base,
        variant: &Variant,
        segment: &Segment,
        next: Term,
        previous: Option<Term>,
    ) -> Outcome {
        let terms = context.terms;
        let mut rewriter = Rewriter::within(terms);
        variant.bound.iter().for_each(|&atom| rewriter.bind(atom, terms.own(terms.twin(atom)).into()));
        rewriter.bind(variant.root, root.into());
        for (owned, thing) in variant.heap.rewritten(terms, &mut rewriter).iter() {
            self.heap.insert(owned, thing.clone());
        }
        let node = self.object_mut(root);
        set_link(terms, node, segment.layout.forward, next);
        if let Some((back, previous)) = segment.layout.back.zip(previous) {
            set_link(terms, node, back, previous);
        }
        variant.facts.iter().try_for_each(|&fact| self.add_fact(context, rewriter.fact(fact)))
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
