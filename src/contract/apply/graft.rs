//! Builds a part of a postcondition from the caller's own nodes.
//!
//! The callee knows a few fields of each node. So each of its nodes becomes one of the caller's, with the callee's
//! writes laid over it, and each of its segments gets every kind of node that can come of that.

use std::rc::Rc;

use super::lists::{Case, Fit, feasible, through};
use super::supply::{self, Supply};
use crate::abstraction::add_variant;
use crate::biabduction::{Chain, Context, Footprint, Nodes, Values};
use crate::contract::shapes::{Held, Kind, List, Run, Scope};
use crate::logic::{
    Atom, Base, Cell, Content, Form, Heap, Layout, Object, Origin, RegionId, Rewriter, Segment, Shape, Status, Storage,
    Term, Traits, Variant,
};
use crate::results::{Access, Event, Misfit};

pub struct Grafter<'g> {
    pub context: &'g Context<'g>,
    pub lists: &'g [List],
    pub footprint: &'g Footprint,
    pub supplies: Vec<Supply>,
    /// Nodes of the postcondition whose kind is known, since the caller had them by themselves.
    pub known: Vec<(Base, Variant)>,
    pub steps: u64,
}

/// What a node may have become.
pub enum Outlook<'k> {
    Unchanged,
    Kind(&'k Kind),
    /// An object of this scope.
    Like(Base, &'k Scope),
}

/// Makes a variable of the callee's plus a constant stand for a value of the caller's.
pub fn name(names: &mut Rewriter, callees: Term, value: Term) -> Fit<()> {
    names.bind_term(names.sole(callees.base).ok_or(Misfit::List)?, value.plus(-i128::from(callees.constant)));
    Ok(())
}

impl<'g> Grafter<'g> {
    pub fn nodes(&self, region: RegionId) -> Fit<&'g Nodes> {
        Ok(self.lists.iter().find_map(|list| list.nodes.find(region)).ok_or(Misfit::List)?)
    }

    fn pointer(&self, callees: Base) -> Term {
        Term { base: callees, bits: self.context.terms.pointer_bits, constant: 0 }
    }

    /// `None` if the caller has no such nodes. Its kinds come in the names of the case.
    fn supply(&self, case: &Case, region: RegionId) -> Fit<Option<Supply>> {
        let Some(supply) = self.supplies.iter().find(|own| own.region == region && !own.variants.is_empty()) else {
            return Ok(None);
        };
        if supply.has_other_links {
            return Err(Misfit::List.into());
        }
        let variants = supply.variants.iter().map(|variant| self.current(case, variant)).collect();
        Ok(Some(Supply { variants, ..*supply }))
    }

    fn current(&self, case: &Case, variant: &Variant) -> Variant {
        match case.state.replaced.is_empty() {
            true => variant.clone(),
            false => variant.rewritten(self.context.terms, &mut case.state.since(self.context.terms, 0)),
        }
    }

    /// The caller's root for a node of the postcondition. It is new, unless the node has a name.
    fn root(&self, case: &mut Case, callees: Base, supply: &Supply) -> Fit<Option<Base>> {
        let terms = self.context.terms;
        if !case.names.is_bound(callees) {
            let root = terms.own(terms.twin(supply.variants[0].root));
            name(&mut case.names, self.pointer(callees), terms.pointer(root).plus(supply.shift))?;
        }
        let root = case.names.root(callees);
        if case.state.heap.contains(root) {
            return Err(Misfit::Overlap.into());
        }
        Ok(feasible(case.state.add_address_facts(self.context, root))?.map(|()| root))
    }

    /// Gives each node of a rearranged list a place in the caller's state. Its cells come later.
    pub fn place<'a>(&mut self, case: Case<'a>, scope: &Scope, except: Option<Base>) -> Fit<Vec<Case<'a>>> {
        let mut cases = vec![case];
        for (callees, held) in scope.things.iter().filter(|entry| Some(entry.0) != except) {
            let Some(nodes) = held.region().map(|region| self.nodes(region)).transpose()? else { continue };
            let Some(list) =
                nodes.region.list.filter(|_| nodes.is_rearranged() && !matches!(held, Held::Unexplored(_)))
            else {
                continue;
            };
            cases = through(cases, |mut case| {
                if let Held::Object(object) = held
                    && !object.is_live()
                {
                    return self
                        .place_freed(&mut case, *callees, nodes.id)
                        .map(|is_possible| Vec::from_iter(is_possible.then_some(case)));
                }
                let Some(supply) = self.supply(&case, nodes.id)? else { return Ok(Vec::new()) };
                let Some(root) = self.root(&mut case, *callees, &supply)? else { return Ok(Vec::new()) };
                if let Held::Segment(run) = held {
                    return Ok(Vec::from_iter(self.root(&mut case, run.last, &supply)?.map(|_| case)));
                }
                let known =
                    self.known.iter().find(|entry| entry.0 == *callees).map(|entry| self.current(&case, &entry.1));
                let (layout, null) = (list.layout().shifted(supply.shift), self.pointer(Base::EMPTY));
                let mut placed = Vec::new();
                for variant in known.map_or(supply.variants, |variant| vec![variant]) {
                    let mut case = case.clone();
                    if let Some(owned) =
                        feasible(case.state.instantiate(self.context, root, &variant, layout, null, Some(null)))?
                    {
                        case.owned.extend(owned);
                        placed.push(case);
                    }
                }
                Ok(placed)
            })?;
        }
        Ok(cases)
    }

    fn place_freed(&self, case: &mut Case, callees: Base, region: RegionId) -> Fit<bool> {
        let Some(supply) = self.supplies.iter().find(|own| own.region == region && !own.variants.is_empty()) else {
            return Ok(false);
        };
        let root = self.root(case, callees, supply)?;
        root.into_iter().for_each(|root| self.bury(case, root, supply.variants[0].node(self.context.terms).storage));
        Ok(root.is_some())
    }

    pub fn bury(&self, case: &mut Case, root: Base, storage: Storage) {
        let died = Some((case.state.tick(), self.context.trail(Event::Freed)));
        case.state.heap.insert_object(
            root,
            Object { status: Status::Dead, died, ..Object::new(storage, None, Content::ABSTRACT) },
        );
    }

    /// Names the values that the callee found in the placed nodes, and takes over what it did behind them.
    pub fn match_placed<'a>(&mut self, case: Case<'a>, scope: &Scope, except: Option<Base>) -> Fit<Vec<Case<'a>>> {
        let mut cases = vec![case];
        for (callees, held) in scope.things.iter().filter(|entry| Some(entry.0) != except) {
            if let (Held::Object(object), Some(region)) = (held, held.region())
                && object.is_live()
                && self.nodes(region)?.is_rearranged()
            {
                cases = through(cases, |case| self.match_object(case, scope, *callees, object))?;
            }
        }
        Ok(cases)
    }

    /// Makes a cell that the callee only read agree with the caller's.
    pub fn unify<'a>(&mut self, case: Case<'a>, callees: Base, cell: &Cell) -> Fit<Vec<Case<'a>>> {
        let (context, holder) = (self.context, self.pointer(callees));
        let Content::Value(theirs) = cell.content else { return Ok(vec![case]) };
        let unify = |case: &mut Case, []: [Term; 0]| {
            let own = case.state.load(context, case.names.term(holder).plus(cell.start()), theirs.bytes())?;
            if case.names.sole(theirs.base).is_some() && !case.names.is_bound(theirs.base) {
                return name(&mut case.names, theirs, own);
            }
            let is_same = case.state.known(context).equal(own, case.names.term(theirs));
            Ok(case.state.suppose(context, is_same)?)
        };
        Ok(case.each(context, &mut self.steps, [], &unify)?.into_iter().map(|(case, ())| case).collect())
    }

    fn match_object<'a>(
        &mut self,
        case: Case<'a>,
        scope: &Scope,
        callees: Base,
        object: &Object,
    ) -> Fit<Vec<Case<'a>>> {
        let Storage::Inner(region) = object.storage else { return Ok(vec![case]) };
        let (nodes, mut cases) = (self.nodes(region)?, vec![case]);
        if !object.floating.is_empty() || object.background != Content::Entry {
            return Err(Misfit::Knowledge.into());
        }
        for cell in &object.fixed {
            let behind = nodes.behind.iter().find(|entry| entry.0 == cell.start()).map(|entry| &entry.1);
            let target = cell.content.term().and_then(|value| Some((value.base, scope.get(value.base)?)));
            cases = through(cases, |case| match (behind, target) {
                (_, Some((_, Held::Unexplored(_)))) if !cell.written => Ok(vec![case]),
                (Some(list), _) if list.is_rearranged() => self.nested(case, scope, callees, cell.start(), list),
                _ if cell.written => Ok(vec![case]),
                (Some(list), Some(_)) if list.region.list.is_some() => {
                    self.nested(case, scope, callees, cell.start(), list)
                }
                (_, Some((root, Held::Object(inner)))) if matches!(inner.storage, Storage::Inner(_)) => {
                    through(self.unify(case, callees, cell)?, |case| self.match_behind(case, scope, root, inner))
                }
                _ => self.unify(case, callees, cell),
            })?;
        }
        Ok(cases)
    }

    /// For an object that a field points at.
    fn match_behind<'a>(
        &mut self,
        case: Case<'a>,
        scope: &Scope,
        callees: Base,
        object: &Object,
    ) -> Fit<Vec<Case<'a>>> {
        let (context, pointer) = (self.context, self.pointer(callees));
        if object.is_live() && object.fixed.is_empty() {
            return Ok(vec![case]);
        }
        let locate = |case: &mut Case, []: [Term; 0]| {
            let pointer = case.names.term(pointer);
            if case.state.settle(context, case.state.known(context).is_zero(pointer))? {
                return Ok(None);
            }
            Ok(Some(case.state.reach_live(context, pointer, Access::Read)?.root))
        };
        let mut cases = Vec::new();
        for (mut case, root) in case.each(context, &mut self.steps, [], &locate)? {
            match root {
                // Freeing null does nothing.
                None => cases.extend((!object.is_live()).then_some(case)),
                Some(_) if object.is_live() => cases.extend(self.match_object(case, scope, callees, object)?),
                Some(root) => {
                    let storage = case.state.object(root).storage;
                    self.bury(&mut case, root, storage);
                    cases.push(case);
                }
            }
        }
        Ok(cases)
    }

    /// For a list that starts in a field, and that the callee has been through.
    fn nested<'a>(
        &mut self,
        case: Case<'a>,
        scope: &Scope,
        holder: Base,
        offset: i128,
        nodes: &Nodes,
    ) -> Fit<Vec<Case<'a>>> {
        let (context, terms, holder) = (self.context, self.context.terms, self.pointer(holder));
        if nodes.is_read_only() {
            return Ok(vec![case]);
        }
        let load = |case: &mut Case, []: [Term; 0]| {
            let holder = case.names.term(holder);
            let start = case.state.load(context, holder.plus(offset), terms.pointer_bytes())?;
            Ok(nodes.list_at(terms, holder, offset, start).ok_or(Misfit::List)?)
        };
        let mut outlooks = Vec::new();
        for (root, held) in scope.within(nodes.id) {
            match held {
                Held::Object(_) => outlooks.push(Outlook::Like(root, scope)),
                Held::Segment(run) => outlooks.extend(run.kinds.iter().map(Outlook::Kind)),
                Held::Unexplored(_) => outlooks.push(Outlook::Unchanged),
            }
        }
        let mut cases = Vec::new();
        for (case, ends) in case.each(context, &mut self.steps, [], &load)? {
            for (mut case, chain) in case.explored(context, &mut self.steps, ends)? {
                if !nodes.is_rearranged() {
                    cases.extend(self.update(case, &chain, ends.layout, &outlooks)?);
                    continue;
                }
                for &piece in &chain.pieces {
                    let segment = supply::take(context, &mut case, piece, ends.layout, self.footprint)?;
                    case.taken.extend([(piece.root, false), (segment.last, false)]);
                }
                cases.push(case);
            }
        }
        Ok(cases)
    }

    /// Changes the fields of the nodes of a list whose links stay.
    pub fn update<'a>(
        &mut self,
        case: Case<'a>,
        chain: &Chain,
        layout: Layout,
        outlooks: &[Outlook],
    ) -> Fit<Vec<Case<'a>>> {
        let (context, mut cases) = (self.context, vec![case]);
        for &piece in &chain.pieces {
            cases = through(cases, |mut case| {
                let old = supply::take(context, &mut case, piece, layout, self.footprint)?;
                let variants = self.product(&mut case, (&old.shape.variants, old.layout), piece.shift, outlooks)?;
                if old.last != piece.root {
                    let shape = self.shape(&case, variants)?;
                    shape.iter().for_each(|shape| {
                        case.state.heap.insert_segment(piece.root, Segment { shape: shape.clone(), ..old })
                    });
                    return Ok(Vec::from_iter(shape.map(|_| case)));
                }
                let mut placed = Vec::new();
                for variant in &variants {
                    let mut case = case.clone();
                    let owned =
                        case.state.instantiate(context, piece.root, variant, old.layout, old.next, old.previous);
                    placed.extend(feasible(owned)?.map(|_| case));
                }
                Ok(placed)
            })?;
        }
        Ok(cases)
    }

    /// A block that only some kinds of node point at might be held by no node at all.
    fn shape(&self, case: &Case, variants: Vec<Variant>) -> Fit<Option<Rc<Shape>>> {
        let terms = self.context.terms;
        let shared = |variant: &Variant| {
            let mut blocks = std::collections::BTreeSet::new();
            variant.for_each_free(terms, &mut |atom| {
                let is_safe = case.state.heap.object(terms.own(atom)).is_some_and(|block| !block.can_leak());
                blocks.extend((terms.origin(atom) == Some(Origin::Block) && !is_safe).then_some(atom));
            });
            blocks
        };
        if variants.iter().any(|variant| shared(variant) != shared(&variants[0])) {
            return Err(Misfit::Ownership.into());
        }
        Ok((!variants.is_empty()).then(|| Rc::new(Shape { variants })))
    }

    /// Each kind of node that can come of one of the caller's.
    fn product(
        &mut self,
        case: &mut Case,
        (variants, layout): (&[Variant], Layout),
        shift: i128,
        outlooks: &[Outlook],
    ) -> Fit<Vec<Variant>> {
        let (context, terms, mut shape) = (self.context, self.context.terms, Shape { variants: Vec::new() });
        for outlook in outlooks {
            let (root, scope, facts) = match *outlook {
                Outlook::Unchanged => {
                    for variant in variants {
                        add_variant(context, &case.state.facts, &mut shape, variant).ok_or(Misfit::Size)?;
                    }
                    continue;
                }
                Outlook::Kind(kind) => {
                    self.share(case, kind)?;
                    (kind.root, &kind.scope, &kind.facts[..])
                }
                Outlook::Like(root, scope) => (root, &Self::part_of(scope, root)?, &[][..]),
            };
            for variant in variants {
                let newest = terms.any(Origin::Abstract, 8);
                let Some((state, node)) = case.state.with_sample(context, variant, layout)? else { continue };
                let mut sample = Case::new(state, case.names.clone());
                name(&mut sample.names, self.pointer(root), terms.pointer(node).plus(shift))?;
                for mut sample in self.lay_over(sample, scope, root)? {
                    let Case { state, names, .. } = &mut sample;
                    if facts.iter().any(|&fact| state.add_fact(context, names.fact(fact)).is_err()) {
                        continue;
                    }
                    let new = supply::kind_of(context, &sample, node, layout, &|atom| atom < newest)?.variant;
                    let mut is_loose = false;
                    new.for_each_free(terms, &mut |atom| is_loose |= atom > newest && !terms.is_rigid(terms.own(atom)));
                    if is_loose {
                        return Err(Misfit::Cutpoint.into());
                    }
                    add_variant(context, &case.state.facts, &mut shape, &new).ok_or(Misfit::Size)?;
                }
            }
        }
        Ok(shape.variants)
    }

    /// One object of a nested list as a kind by itself. It may own nothing, since that would have one name for all.
    fn part_of(scope: &Scope, root: Base) -> Fit<Scope> {
        let Some(Held::Object(object)) = scope.get(root) else { return Err(Misfit::List.into()) };
        let is_link = |cell: &Cell| {
            cell.content.term().is_some_and(|value| {
                scope.get(value.base).is_some_and(|held| held.region() == scope.get(root).and_then(Held::region))
            })
        };
        let owns = |cell: &Cell| {
            !is_link(cell)
                && cell.content.term().is_some_and(
                    |value| matches!(scope.get(value.base), Some(own) if own.region().is_none() || !cell.written),
                )
        };
        if object.cells().any(owns) {
            return Err(Misfit::List.into());
        }
        Ok(Scope { things: vec![(root, Held::Object(object.clone()))], moved: Vec::new() })
    }

    /// Names what all nodes of a kind share, before each gets names of its own.
    fn share(&self, case: &mut Case, kind: &Kind) -> Fit<()> {
        for &atom in &kind.free {
            let is_moved = kind.scope.moved.iter().any(|entry| entry.0 == atom);
            match case.names.binding(atom) {
                Some(_) => {}
                None if is_moved => self.name_moved(case, &kind.scope, |other| other == atom, false)?,
                // Each node finds it in its own field.
                None if case.names.is_inner_atom(atom) => {}
                None => _ = case.names.atom(atom),
            }
        }
        Ok(())
    }

    /// Lays one kind of the callee's over the caller's node that its root names.
    fn lay_over<'a>(&mut self, case: Case<'a>, scope: &Scope, root: Base) -> Fit<Vec<Case<'a>>> {
        let Some(Held::Object(object)) = scope.get(root) else { return Err(Misfit::List.into()) };
        let Storage::Inner(region) = object.storage else { return Err(Misfit::List.into()) };
        let (nodes, known) = (self.nodes(region)?, std::mem::take(&mut self.known));
        let mut object = object.clone();
        object.fixed.retain(|cell| !nodes.region.is_link(cell.start()));
        let mut scope = scope.clone();
        scope
            .things
            .iter_mut()
            .filter(|entry| entry.0 == root)
            .for_each(|entry| entry.1 = Held::Object(object.clone()));
        let cases = self.place(case, &scope, Some(root))?;
        let cases = through(cases, |case| self.match_object(case, &scope, root, &object))?;
        let cases = through(cases, |case| self.match_placed(case, &scope, Some(root)))?;
        let cases = through(cases, |mut case| {
            self.name_moved(&mut case, &scope, |_| true, true)?;
            self.finish(case, &scope)
        });
        self.known = known;
        cases
    }

    /// Names the words that the callee has put somewhere, and that no node of the postcondition holds.
    pub fn name_moved(
        &self,
        case: &mut Case,
        scope: &Scope,
        is_chosen: impl Fn(Atom) -> bool,
        is_sole: bool,
    ) -> Fit<()> {
        let terms = self.context.terms;
        for &(atom, region) in scope.moved.iter().filter(|entry| is_chosen(entry.0)) {
            let has_object = scope.things.iter().any(|entry| case.names.sole(entry.0) == Some(atom));
            let is_shared = |held: &Held| matches!(held, Held::Segment(run) if run.kinds.iter().any(|kind| kind.free.contains(&atom)));
            let is_sole = is_sole && !has_object && !scope.things.iter().any(|entry| is_shared(&entry.1));
            let origin = match self.footprint.values.iter().find(|entry| entry.0 == region).map(|entry| entry.1) {
                _ if case.names.binding(atom).is_some() => continue,
                Some(Values::Numbers) => Origin::Abstract,
                // Nothing else names it, in the callee or here.
                Some(Values::Unread(own)) if is_sole => Origin::Inner(own),
                // The caller has no such node.
                None if self.nodes(region)?.region.list.is_none() => Origin::Abstract,
                _ => return Err(Misfit::Cutpoint.into()),
            };
            case.names.bind_term(atom, terms.fresh(origin, terms.pointer_bits));
        }
        Ok(())
    }

    /// Writes the cells, and adds the segments and the new blocks.
    pub fn finish<'a>(&mut self, mut case: Case<'a>, scope: &Scope) -> Fit<Vec<Case<'a>>> {
        let (context, terms) = (self.context, self.context.terms);
        let mut written = Vec::new();
        for (callees, held) in &scope.things {
            let nodes = held.region().map(|region| self.nodes(region)).transpose()?;
            match (held, nodes) {
                (Held::Unexplored(_), _) => {}
                (Held::Object(object), Some(nodes)) if object.is_live() && case.names.is_bound(*callees) => {
                    let starts_list = |cell: &&Cell| {
                        let is_untouched = cell
                            .content
                            .term()
                            .is_some_and(|value| matches!(scope.get(value.base), Some(Held::Unexplored(_))));
                        !is_untouched
                            && nodes
                                .behind
                                .iter()
                                .any(|(offset, behind)| *offset == cell.start() && behind.is_rearranged())
                    };
                    written.extend(
                        object
                            .fixed
                            .iter()
                            .filter(|cell| cell.written || starts_list(cell))
                            .map(|cell| (*callees, cell)),
                    );
                }
                (Held::Segment(run), Some(nodes)) if nodes.is_rearranged() => {
                    let Some(supply) = self.supply(&case, nodes.id)? else { return Ok(Vec::new()) };
                    let (layout, outlooks) =
                        (run.layout.shifted(supply.shift), Vec::from_iter(run.kinds.iter().map(Outlook::Kind)));
                    let variants = self.product(&mut case, (&supply.variants, layout), supply.shift, &outlooks)?;
                    let Some(shape) = self.shape(&case, variants)? else { return Ok(Vec::new()) };
                    let segment = self.segment(&mut case, run, layout, shape);
                    case.state.heap.insert_segment(case.names.root(*callees), segment);
                }
                // A nested list whose links stay has been seen to with its holder.
                (_, Some(_)) => {}
                (_, None) => {
                    let mut heap = std::mem::take(&mut case.state.heap);
                    self.add_new(&mut case, *callees, held, &mut heap)?;
                    case.state.heap = heap;
                }
            }
        }
        let write = |case: &mut Case, []: [Term; 0]| {
            for &(callees, cell) in &written {
                let at = case.state.reach_live(context, case.names.term(self.pointer(callees)), Access::Write)?;
                let cell = Cell {
                    offset: terms.add(at.offset, cell.offset),
                    written: true,
                    ..cell.rewritten(&mut case.names)
                };
                // The callee may have left the old value in some cases, and that may own something.
                let is_vague = cell.content.term().is_none_or(|value| terms.traits(value.base).has(Traits::ABSTRACT));
                let is_field = at.offset.value().is_some() && cell.size != Form::ZERO;
                if !is_field
                    || (is_vague
                        && case.state.holds_references(context, at.plus(cell.start() - at.offset.constant), cell.size))
                {
                    return Err(Misfit::Ownership.into());
                }
                case.state.put(context, at.root, cell)?;
            }
            Ok(())
        };
        let mut steps = 0;
        let cases = case.each(context, &mut steps, [], &write)?;
        self.steps += steps;
        Ok(cases.into_iter().map(|(case, ())| case).collect())
    }

    fn segment(&self, case: &mut Case, run: &Run, layout: Layout, shape: Rc<Shape>) -> Segment {
        let (last, next) = (case.names.root(run.last), case.names.term(run.next));
        let previous = run.previous.map(|link| case.names.term(link));
        Segment { layout, last, next, previous, minimum_length: run.minimum_length, shape }
    }

    /// Adds a block or a segment that the callee made.
    fn add_new(&self, case: &mut Case, callees: Base, held: &Held, heap: &mut Heap) -> Fit<()> {
        let (terms, root) = (self.context.terms, case.names.root(callees));
        let run = match held {
            Held::Object(object) if held.region().is_none() => {
                heap.insert_object(root, object.rewritten(&mut case.names));
                return Ok(());
            }
            Held::Segment(run) if held.region().is_none() => run,
            _ => return Err(Misfit::Ownership.into()),
        };
        let mut variants = Vec::new();
        for kind in &run.kinds {
            self.share(case, kind)?;
            let (mut own, mut heap) = (Case::new(Default::default(), case.names.clone()), Heap::default());
            self.name_moved(&mut own, &kind.scope, |_| true, false)?;
            kind.scope.things.iter().try_for_each(|(root, held)| self.add_new(&mut own, *root, held, &mut heap))?;
            let bound = kind.bound.iter().map(|&atom| terms.sole(own.names.atom(atom).base).ok_or(Misfit::List));
            let bound = bound.collect::<Result<_, _>>()?;
            let facts = kind
                .facts
                .iter()
                .map(|&fact| own.names.fact(fact))
                .filter(|fact| fact.constant_truth().is_none())
                .collect();
            variants.push(Variant {
                root: terms.sole(own.names.root(kind.root)).ok_or(Misfit::List)?,
                heap,
                bound,
                facts,
            });
        }
        heap.insert_segment(root, self.segment(case, run, run.layout, Rc::new(Shape { variants })));
        Ok(())
    }
}
