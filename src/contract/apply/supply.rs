//! The caller's nodes as kinds, from which the lists of a postcondition are built again.

use super::lists::{Case, Fit};
use crate::abstraction::{Occurrences, Owner, add_variant, are_alike, describe, link_at};
use crate::biabduction::{Chain, Context, Footprint, Nodes, Piece};
use crate::logic::{Atom, Base, Layout, Origin, RegionId, Segment, Shape, Storage, Term, Thing, Variant};
use crate::results::Misfit;

/// The kinds of node in the caller's lists that one region of the callee stands for.
#[derive(Clone)]
pub struct Supply {
    pub region: RegionId,
    pub variants: Vec<Variant>,
    /// How far from their roots the links point.
    pub shift: i128,
    /// Whether they have links that the callee does not know of.
    pub has_other_links: bool,
}

impl Supply {
    pub fn new(region: RegionId) -> Self {
        Self { region, variants: Vec::new(), shift: 0, has_other_links: false }
    }

    pub fn add(&mut self, context: &Context, layout: Layout, piece: Piece, segment: &Segment) -> Fit<()> {
        let terms = context.terms;
        for variant in &segment.shape.variants {
            let node = variant.node(terms);
            let fits = |known: &Variant| self.shift == piece.shift && are_alike(known.node(terms), node);
            if !self.variants.first().is_none_or(fits) || !matches!(node.storage, Storage::Heap | Storage::Inner(_)) {
                return Err(Misfit::List.into());
            }
            let mut shape = Shape { variants: std::mem::take(&mut self.variants) };
            add_variant(context, &Default::default(), &mut shape, variant).ok_or(Misfit::Size)?;
            (self.variants, self.shift) = (shape.variants, piece.shift);
        }
        self.has_other_links |= segment.layout.back.is_some() && layout.back.is_none();
        Ok(())
    }
}

/// The node at `root` as a kind. `is_shared` tells which variables may also occur outside the state.
pub fn kind_of(
    context: &Context,
    case: &Case,
    root: Base,
    layout: Layout,
    is_shared: &dyn Fn(Atom) -> bool,
) -> Fit<Owner> {
    let (terms, state) = (context.terms, &case.state);
    let held = state.stack.iter().map(|entry| entry.1.base).chain(state.solved.iter().map(|entry| entry.1.base));
    let occurrences = Occurrences::new(terms, &state.heap, held);
    let is_shared = |atom| terms.is_rigid(terms.own(atom)) || is_shared(atom);
    Ok(describe(terms, (&state.heap, &state.facts), &occurrences, (root, layout), &is_shared).ok_or(Misfit::List)?)
}

/// Takes a piece out of the state, with all that its nodes own, and returns it as a segment.
pub fn take(context: &Context, case: &mut Case, piece: Piece, layout: Layout, footprint: &Footprint) -> Fit<Segment> {
    let (terms, layout) = (context.terms, layout.shifted(piece.shift));
    let node = match case.state.heap.get(piece.root).cloned() {
        Some(Thing::Segment(segment)) => {
            [piece.root, segment.last].into_iter().for_each(|root| drop(case.state.heap.remove(root)));
            return Ok(Segment::clone(&segment));
        }
        Some(Thing::Object(node)) => node,
        _ => return Err(Misfit::List.into()),
    };
    // What the callee was given keeps its name.
    let given: Vec<Atom> = case.names.images().flat_map(|form| terms.variables(form.base)).copied().collect();
    let Owner { variant, owned } = kind_of(context, case, piece.root, layout, &|atom| given.contains(&atom))?;
    if owned.iter().any(|root| footprint.abandoned.contains(root)) {
        return Err(Misfit::Ownership.into());
    }
    owned.iter().chain([&piece.root]).for_each(|&root| drop(case.state.heap.remove(root)));
    let link = |offset| link_at(terms, &node, offset).ok_or(Misfit::List);
    let (next, previous) = (link(layout.forward.offset)?, layout.back.map(|back| link(back.offset)).transpose()?);
    let shape = Shape { variants: vec![variant] }.into();
    Ok(Segment { layout, last: piece.root, next, previous, minimum_length: 1, shape })
}

/// Takes out a list that the callee rearranges.
pub fn take_all(
    context: &Context,
    case: &mut Case,
    chain: &Chain,
    nodes: &Nodes,
    footprint: &Footprint,
) -> Fit<(Supply, Vec<Segment>)> {
    let (layout, mut supply) = (nodes.region.list.ok_or(Misfit::List)?.layout(), Supply::new(nodes.id));
    let mut segments = Vec::new();
    for &piece in &chain.pieces {
        let segment = take(context, case, piece, layout, footprint)?;
        if segment.layout.forward != layout.shifted(piece.shift).forward {
            return Err(Misfit::List.into());
        }
        supply.add(context, layout, piece, &segment)?;
        segments.push(segment);
    }
    Ok((supply, segments))
}

/// Adds the nodes of the rearranged lists that lie behind nodes of these kinds. The callee may move those from one
/// holder to another.
pub fn gather(
    context: &Context,
    case: &Case,
    (variants, layout): (&[Variant], Layout),
    nodes: &Nodes,
    supplies: &mut Vec<Supply>,
    steps: &mut u64,
) -> Fit<()> {
    let (terms, newest) = (context.terms, context.terms.any(Origin::Abstract, 8));
    for variant in variants.iter().filter(|_| nodes.behind.iter().any(|(_, behind)| rearranges(behind))) {
        let Some((state, root)) = case.state.with_sample(context, variant, layout)? else { continue };
        let pointer = terms.pointer(root).plus(layout.forward.target);
        behind(context, Case::new(state, case.names.clone()), (pointer, newest), nodes, supplies, steps)?;
    }
    Ok(())
}

fn rearranges(nodes: &Nodes) -> bool {
    nodes.is_rearranged() || nodes.behind.iter().any(|(_, behind)| rearranges(behind))
}

fn behind(
    context: &Context,
    case: Case,
    (pointer, newest): (Term, Atom),
    nodes: &Nodes,
    supplies: &mut Vec<Supply>,
    steps: &mut u64,
) -> Fit<()> {
    let terms = context.terms;
    for (offset, inner) in nodes.behind.iter().filter(|(_, inner)| rearranges(inner)) {
        let load = |case: &mut Case, [pointer]: [Term; 1]| {
            Ok((pointer, case.state.load(context, pointer.plus(*offset), terms.pointer_bytes())?))
        };
        for (case, (pointer, start)) in case.clone().each(context, steps, [pointer], &load)? {
            let ends = inner.list_at(terms, pointer, *offset, start).ok_or(Misfit::List)?;
            for (mut case, chain) in case.explored(context, steps, ends)? {
                for &piece in &chain.pieces {
                    let segment = take(context, &mut case, piece, ends.layout, &Footprint::default())?;
                    let mut knows_holder = false;
                    segment.shape.for_each_free(terms, &mut |atom| knows_holder |= atom > newest);
                    if knows_holder && inner.is_rearranged() {
                        return Err(Misfit::Cutpoint.into());
                    }
                    if supplies.iter().all(|supply| supply.region != inner.id) {
                        supplies.push(Supply::new(inner.id));
                    }
                    let own = supplies.iter_mut().find(|supply| supply.region == inner.id).expect("it was added");
                    own.add(context, ends.layout, piece, &segment)?;
                    gather(context, &case, (&segment.shape.variants, segment.layout), inner, supplies, steps)?;
                }
            }
        }
    }
    Ok(())
}
