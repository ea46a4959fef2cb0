//! The paper's `Λ ⊨ Λ'` at a call: each node of a list has what the callee asks of it. The rest of the node is frame.
//!
//! Nodes are looked at in copies of the state. Only what is learned of the precondition is kept.

use serde::{Deserialize, Serialize};

use super::entail::{Chain, Ends, Piece, Refusal};
use super::lists::blank_node;
use super::{Context, Demand, Field, Location, Part, Purpose, Region, State, may_point};
use crate::logic::{Atom, Base, Form, Layout, Object, Origin, RegionId, Storage, Term, Terms, Thing, Traits, Variant};
use crate::results::{Access, Misfit};

/// What a contract asks of each object of one of its regions, and of what their words point at.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Nodes {
    pub id: RegionId,
    pub region: Region,
    /// Whether a field that is written meets a link.
    pub is_relinked: bool,
    pub behind: Vec<(i128, Nodes)>,
}

/// What the words of one field hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Values {
    Numbers,
    /// What nobody has read yet, of this region of the precondition.
    Unread(RegionId),
    Other,
}

#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub root: Base,
    pub changes: bool,
    pub is_node: bool,
}

/// What a callee's lists take up of a state.
#[derive(Clone, Debug, Default)]
pub struct Footprint {
    pub visits: Vec<Visit>,
    /// Blocks to which the callee may drop a reference without freeing them.
    pub abandoned: Vec<Base>,
    /// By the callee's region.
    pub values: Vec<(RegionId, Values)>,
}

impl Nodes {
    /// Whether the objects themselves may be written or freed.
    fn changes(&self) -> bool {
        !self.region.freeable.is_empty() || self.region.fields.values().any(|field| field.is_written)
    }

    pub fn is_read_only(&self) -> bool {
        !self.changes() && self.behind.iter().all(|(_, behind)| behind.is_read_only())
    }

    /// Whether they are lists that may be relinked, or lose nodes.
    pub fn is_rearranged(&self) -> bool {
        let own = &self.region;
        own.list.is_some() && (own.is_lost || !own.freeable.is_empty() || self.is_relinked)
    }

    fn is_followed(&self) -> bool {
        Region { is_lost: false, ..self.region.clone() } != Region::default()
    }

    /// This one, or one behind it.
    pub fn find(&self, id: RegionId) -> Option<&Self> {
        if self.id == id { Some(self) } else { self.behind.iter().find_map(|(_, behind)| behind.find(id)) }
    }

    /// The list that starts in this field of the object at `holder`, if these are lists.
    pub fn list_at(&self, terms: &Terms, holder: Term, offset: i128, start: Term) -> Option<Ends> {
        let guess = self.region.list?;
        let (end, previous) = guess.ends(terms, Some(Location { root: holder.base, offset: Form::of(offset) }))?;
        let moved = |link: Term| if link.base == holder.base { link.plus(holder.constant.into()) } else { link };
        Some(Ends { start, end: moved(end), previous: previous.map(moved), layout: guess.layout() })
    }
}

impl Footprint {
    /// The callee takes its objects to be apart, which matters for nodes and for what it changes.
    fn visit(&mut self, new: Visit) -> Result<(), Misfit> {
        let is_exclusive = |visit: &Visit| visit.changes || visit.is_node;
        if self.visits.iter().any(|old| old.root == new.root && (is_exclusive(old) || is_exclusive(&new))) {
            return Err(Misfit::Overlap);
        }
        self.visits.push(new);
        Ok(())
    }

    fn note(&mut self, region: RegionId, values: Values) {
        match self.values.iter_mut().find(|entry| entry.0 == region) {
            Some(entry) if entry.1 != values => entry.1 = Values::Other,
            Some(_) => {}
            None => self.values.push((region, values)),
        }
    }
}

/// One node, in one case.
struct Inspection<'i> {
    context: &'i Context<'i>,
    /// Later variables were made by looking.
    newest: Atom,
    footprint: Footprint,
    steps: u64,
}

impl State {
    /// Checks the nodes of a list that `entail` has found.
    pub fn provide(
        &mut self,
        context: &Context,
        chain: &Chain,
        nodes: &Nodes,
        footprint: &mut Footprint,
        steps: &mut u64,
    ) -> Result<(), Refusal> {
        for &piece in &chain.pieces {
            footprint.visit(Visit { root: piece.root, changes: nodes.changes(), is_node: true })?;
            let is_folded = self.heap.object(piece.root).is_none();
            for visit in self.provide_piece(context, piece, nodes, footprint, steps)? {
                // What the nodes of a segment share, the callee visits more than once.
                (0..=usize::from(is_folded)).try_for_each(|_| footprint.visit(visit))?;
            }
        }
        Ok(())
    }

    /// The kinds of node of a folded piece.
    fn variants_of(&self, terms: &Terms, root: Base) -> Option<(Vec<Variant>, Layout)> {
        match self.heap.get(root)? {
            Thing::Segment(segment) => Some((segment.shape.variants.clone(), segment.layout)),
            &Thing::Unexplored { region, .. } => {
                Some((vec![blank_node(terms, region)], self.precondition.list(region)?.layout()))
            }
            _ => None,
        }
    }

    /// A copy of the state with one more node of this kind, whose links lead nowhere known, and that node.
    pub fn with_sample(
        &self,
        context: &Context,
        variant: &Variant,
        layout: Layout,
    ) -> Result<Option<(State, Base)>, Refusal> {
        let (terms, mut state) = (context.terms, self.clone());
        let (root, link) = (terms.own(terms.twin(variant.root)), || terms.fresh(Origin::Abstract, terms.pointer_bits));
        let placed = state.instantiate(context, root, variant, layout, link(), Some(link()));
        match placed.and_then(|_| state.add_address_facts(context, root)) {
            Err(super::Interrupt::Infeasible) => Ok(None),
            placed => Ok(Some(placed.map(|()| (state, root))?)),
        }
    }

    /// Returns what it visits of this state beyond the piece.
    fn provide_piece(
        &mut self,
        context: &Context,
        piece: Piece,
        nodes: &Nodes,
        footprint: &mut Footprint,
        steps: &mut u64,
    ) -> Result<Vec<Visit>, Refusal> {
        let terms = context.terms;
        let mut samples = Vec::new();
        if let Some((variants, layout)) = self.variants_of(terms, piece.root) {
            let word = terms.pointer_bytes();
            let breaks_link = |(&(offset, size), field): (&(i128, i128), &Field)| {
                let (start, is_known) = (offset + piece.shift, nodes.region.is_link(offset) && size == word);
                field.is_written
                    && !is_known
                    && layout.links().any(|link| start < link.offset + word && link.offset < start + size)
            };
            if nodes.region.fields.iter().any(breaks_link) {
                return Err(Misfit::List.into());
            }
            for variant in &variants {
                samples.extend(self.with_sample(context, variant, layout)?);
            }
        } else {
            samples.push((self.clone(), piece.root));
        }
        let (learned, mut visits) = (self.precondition.len(), Vec::<Visit>::new());
        for (sample, root) in samples {
            let (newest, replaced) = (terms.any(Origin::Abstract, 8), sample.replaced.len());
            let inspect = &mut |state: &mut State| {
                let mut inspection = Inspection { context, newest, footprint: Footprint::default(), steps: 0 };
                let node = state.since(terms, replaced).term(terms.pointer(root).plus(piece.shift));
                // What a folded node holds may point back into it.
                let own = Visit { root: node.base, changes: nodes.changes(), is_node: true };
                inspection.footprint.visits.extend((root != piece.root).then_some(own));
                inspection.object(state, node, nodes).map(|()| inspection)
            };
            for (case, found) in sample.each_case(context, steps, inspect)? {
                *steps += found.steps;
                let is_own = |root: Base| self.heap.contains(root) || terms.is_rigid(root);
                if !found.footprint.abandoned.iter().all(|&block| is_own(block)) {
                    return Err(Misfit::Ownership.into());
                }
                footprint.abandoned.extend(found.footprint.abandoned);
                found.footprint.values.into_iter().for_each(|(region, values)| footprint.note(region, values));
                for visit in found.footprint.visits.into_iter().filter(|visit| is_own(visit.root)) {
                    match visits.iter_mut().find(|known| known.root == visit.root) {
                        Some(known) => {
                            (known.changes, known.is_node) =
                                (known.changes | visit.changes, known.is_node | visit.is_node)
                        }
                        None => visits.push(visit),
                    }
                }
                for need in case.precondition.after(learned) {
                    match need.demand {
                        Demand::Guard(_) => {}
                        Demand::List { .. } => return Err(Misfit::List.into()),
                        demand if self.has_learned(demand) => {}
                        _ => self.precondition.push(super::Need { exact: false, ..need.clone() }),
                    }
                }
            }
        }
        Ok(visits)
    }
}

impl Inspection<'_> {
    fn object(&mut self, state: &mut State, pointer: Term, nodes: &Nodes) -> Result<(), Refusal> {
        let (context, terms, own) = (self.context, self.context.terms, &nodes.region);
        if own.is_handed {
            return Err(Misfit::Knowledge.into());
        }
        if own.is_passed {
            state.pass(context, pointer)?;
        }
        for (&(offset, size), field) in &own.fields {
            self.field(state, pointer.plus(offset), size, field)?;
        }
        if let Some(offset) = own.text_at {
            state.string_length(context, pointer.plus(offset), None)?;
        }
        for &(offset, family) in &own.freeable {
            state.demand_freeable(context, pointer.plus(offset), family)?;
        }
        if own.is_present {
            state.reach_live(context, pointer, Access::Read)?;
        }
        let Some(object) = state.heap.object(pointer.base) else {
            return if nodes.is_read_only() { Ok(()) } else { Err(Misfit::List.into()) };
        };
        if object.doubt.is_some() {
            return Err(Misfit::Reach.into());
        }
        if object.storage == Storage::Argument && !nodes.is_read_only() {
            return Err(Misfit::Overlap.into());
        }
        self.account(state, pointer, nodes)?;
        for (offset, behind) in &nodes.behind {
            let value = state.load(context, pointer.plus(*offset), terms.pointer_bytes())?;
            self.footprint.note(behind.id, self.classify(state, value));
            if let Some(list) = behind.list_at(terms, pointer, *offset, value) {
                let chain = state.entail(context, list)?;
                state.provide(context, &chain, behind, &mut self.footprint, &mut self.steps)?;
            } else if behind.is_followed() {
                let is_null = state.known(context).is_zero(value);
                if behind.region.is_present || !state.settle(context, is_null)? {
                    let root =
                        state.root_of(terms, value.base).filter(|&root| root == value.base || behind.is_read_only());
                    self.footprint.visit(Visit {
                        root: root.ok_or(Misfit::Demand)?,
                        changes: behind.changes(),
                        is_node: false,
                    })?;
                    self.object(state, value, behind)?;
                }
            }
        }
        Ok(())
    }

    fn field(&self, state: &mut State, address: Term, size: i128, field: &Field) -> Result<(), Refusal> {
        let (context, is_written) = (self.context, field.is_written);
        let (access, purpose) =
            if is_written { (Access::Write, Purpose::Write) } else { (Access::Read, Purpose::Read) };
        let at = state.access(context, address, Form::of(size), access)?;
        match state.object(at.root).storage {
            Storage::Inner(region) if !field.is_replaced => {
                let offset = at.offset.value().ok_or(Misfit::Demand)?;
                state.learn_of(context, region, Part::Field { offset, size, is_written });
            }
            _ => _ = state.demand_range(context, at, Form::of(size), purpose)?,
        }
        Ok(())
    }

    /// Notes what the callee may drop of what the object holds.
    fn account(&mut self, state: &mut State, pointer: Term, nodes: &Nodes) -> Result<(), Refusal> {
        let (context, terms, own) = (self.context, self.context.terms, &nodes.region);
        let (object, word) = (state.object(pointer.base), terms.pointer_bytes());
        let is_lost = own.is_lost && own.list.is_some();
        if is_lost && object.can_leak() {
            return Err(Misfit::Ownership.into());
        }
        for cell in object.cells() {
            let start = cell.start() - i128::from(pointer.constant);
            let is_dropped = |(&(offset, size), field): (&(i128, i128), &Field)| {
                let meets = !cell.is_fixed() || (offset < start + cell.size.constant && start < offset + size);
                field.is_written && meets && (field.is_replaced || (offset, size) != (start, word))
            };
            let is_left = own.released.is_some_and(|words| !cell.is_fixed() || !words.contains(terms, start));
            if (is_lost || is_left || own.fields.iter().any(is_dropped)) && !(cell.is_fixed() && own.is_link(start)) {
                let atoms = cell.content.term().into_iter().flat_map(|value| terms.variables(value.base));
                let can_leak = |&root: &Base| match state.heap.get(root) {
                    Some(Thing::Object(held)) => {
                        root != pointer.base
                            && (Object::can_leak(held)
                                || held.is_open()
                                    && held.is_live()
                                    && held.values().any(|value| terms.traits(value.base).has(Traits::BLOCK)))
                    }
                    held => held.is_some() && terms.traits(root).has(Traits::BLOCK),
                };
                self.footprint.abandoned.extend(atoms.map(|&atom| terms.own(atom)).filter(can_leak));
            }
        }
        if let Storage::Inner(region) = object.storage {
            if pointer.constant != 0 && !nodes.is_read_only() {
                return Err(Misfit::List.into());
            }
            let fates = own.released.map(Part::Freed).into_iter().chain(own.is_lost.then_some(Part::Lost));
            fates.for_each(|part| state.learn_of(context, region, part));
        }
        Ok(())
    }

    fn classify(&self, state: &State, value: Term) -> Values {
        let terms = self.context.terms;
        let is_number = |&atom: &Atom| {
            let is_link = terms.is_wide(atom) && matches!(terms.origin(atom), Some(Origin::Inner(_)));
            !may_point(terms, atom) && !is_link
        };
        let unread = terms.sole(value.base).filter(|&atom| atom > self.newest && !state.heap.contains(value.base));
        match unread.and_then(|atom| terms.origin(atom)) {
            Some(Origin::Inner(region)) => Values::Unread(region),
            _ if terms.variables(value.base).iter().all(is_number) => Values::Numbers,
            _ => Values::Other,
        }
    }
}
