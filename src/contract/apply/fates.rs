//! What becomes of the caller's lists.
//!
//! A list whose links stay is frame, but for the fields that are written, so the caller's pointers into it stay good.
//! One that is rearranged is taken out and built again, and only its first and last node keep their names.

use super::graft::{Grafter, Outlook, name};
use super::lists::{Case, Fit, feasible, through};
use super::supply;
use crate::biabduction::{Chain, Context, Ends, Footprint, Nodes, State, Values};
use crate::contract::shapes::{Held, List};
use crate::contract::tree::Post;
use crate::logic::{Base, Content, Layout, Object, RegionId, Segment, Status, Storage, Term, Terms, Thing};
use crate::results::{Event, Misfit};

/// The lists and segments of the postcondition, in the caller's state. `settle` follows once all else has taken effect.
pub fn take_effect<'a>(
    context: &Context,
    (post, lists): (&Post, &[List]),
    case: Case<'a>,
    footprint: &Footprint,
    steps: &mut u64,
) -> Fit<Vec<Case<'a>>> {
    let mut cases = vec![case];
    for list in lists.iter().filter(|list| !list.nodes.is_read_only() || list.nodes.is_rearranged()) {
        cases = through(cases, |mut case| {
            let ends = case.ends(list);
            Ok(case.explored(context, steps, ends)?.into_iter().map(|(case, _)| case).collect())
        })?;
    }
    through(cases, |case| {
        let mut grafter = Grafter { context, lists, footprint, supplies: Vec::new(), known: Vec::new(), steps: 0 };
        let cases = rebuild(&mut grafter, post, case);
        *steps += grafter.steps;
        cases
    })
}

fn rebuild<'a>(grafter: &mut Grafter, post: &Post, mut case: Case<'a>) -> Fit<Vec<Case<'a>>> {
    let (context, lists, scope) = (grafter.context, grafter.lists, &post.shapes);
    let mut changed = Vec::new();
    for list in lists {
        let ends = case.ends(list);
        let chain = case.state.entail(context, ends)?;
        if let Some((last, own)) = list.last.zip(chain.last).filter(|(last, _)| !case.names.is_bound(last.0.base)) {
            name(&mut case.names, last.0, own)?;
        }
        if let Some((last, own)) =
            list.last.zip(chain.last).filter(|(last, _)| !case.names.is_bound(last.1.base) && last.1.value().is_none())
        {
            name(&mut case.names, last.1, own)?;
        }
        changed.extend((!list.nodes.is_read_only() || list.nodes.is_rearranged()).then_some((list, ends, chain)));
    }
    // What the callee changes behind a node must be that node's alone.
    let mut bare = case.clone();
    for (list, ends, chain) in &changed {
        for &piece in &chain.pieces {
            let segment = supply::take(context, &mut bare, piece, ends.layout, grafter.footprint)?;
            let kinds = (
                &segment.shape.variants[..],
                Layout { forward: ends.layout.shifted(piece.shift).forward, ..segment.layout },
            );
            if needs_nested_supply(post, list) {
                supply::gather(context, &case, kinds, &list.nodes, &mut grafter.supplies, &mut grafter.steps)?;
            }
        }
    }
    let is_left =
        |root| bare.state.heap.contains(root) || (context.terms.is_rigid(root) && !case.state.heap.contains(root));
    if grafter.footprint.visits.iter().any(|visit| visit.changes && is_left(visit.root)) {
        return Err(Misfit::Overlap.into());
    }
    for (list, _, chain) in changed.iter().filter(|entry| entry.0.nodes.is_rearranged()) {
        if !take_out(grafter, post, &mut case, list, chain)? {
            return Ok(Vec::new());
        }
    }
    let mut cases = grafter.place(case, scope, None)?;
    cases = through(cases, |case| grafter.match_placed(case, scope, None))?;
    for (list, ends, chain) in changed.iter().filter(|entry| !entry.0.nodes.is_rearranged()) {
        let kinds = list.kinds.iter().map(Outlook::Kind);
        let outlooks: Vec<_> = kinds.chain(list.may_stay.then_some(Outlook::Unchanged)).collect();
        cases = through(cases, |case| grafter.update(case, chain, ends.layout, &outlooks))?;
    }
    for list in lists.iter().filter(|list| !list.nodes.is_rearranged()) {
        cases = through(cases, |case| name_nodes(grafter, post, case, list))?;
    }
    through(cases, |mut case| {
        grafter.name_moved(&mut case, scope, |_| true, true)?;
        grafter.finish(case, scope)
    })
}

/// Whether nodes of a nested list that is rearranged may be left afterwards.
fn needs_nested_supply(post: &Post, list: &List) -> bool {
    let is_nested =
        |held: &Held| held.region().is_some_and(|region| region != list.nodes.id && list.nodes.find(region).is_some());
    let has_nested = |kinds: &[crate::contract::shapes::Kind]| {
        kinds.iter().flat_map(|kind| &kind.scope.things).any(|entry| is_nested(&entry.1))
    };
    has_nested(&list.kinds)
        || post
            .shapes
            .things
            .iter()
            .any(|(_, held)| is_nested(held) || matches!(held, Held::Segment(run) if has_nested(&run.kinds)))
}

/// Returns whether the list can be as long as the postcondition says.
fn take_out(grafter: &mut Grafter, post: &Post, case: &mut Case, list: &List, chain: &Chain) -> Fit<bool> {
    let (context, own) = (grafter.context, &list.nodes.region);
    let (supply, segments) = supply::take_all(context, case, chain, &list.nodes, grafter.footprint)?;
    let is_single = |index: usize| segments[index].last == chain.pieces[index].root;
    let shortest: usize = segments.iter().map(|segment| usize::from(segment.minimum_length)).sum();
    let (mut fewest, mut is_counted, mut has_survivor) = (0, own.freeable.is_empty() && !own.is_lost, false);
    for (_, held) in post.shapes.within(list.nodes.id) {
        fewest += if let Held::Segment(run) = held { usize::from(run.minimum_length) } else { 1 };
        is_counted &= matches!(held, Held::Object(_));
        has_survivor |= !matches!(held, Held::Object(object) if !object.is_live());
    }
    let is_exact = (0..segments.len()).all(is_single);
    let is_one_node = list.last.is_some_and(|last| last.1.base == list.start.base) && fewest > 0;
    if (is_exact && fewest > shortest) || (is_counted && fewest < shortest) || (is_one_node && shortest > 1) {
        return Ok(false);
    }
    let ends = [
        Some((list.start.base, 0)),
        list.last.zip(segments.len().checked_sub(1)).map(|(last, index)| (last.1.base, index)),
    ];
    for (callees, index) in ends.into_iter().flatten().filter(|&(_, index)| index < segments.len() && is_single(index))
    {
        grafter.known.push((callees, segments[index].shape.variants[0].clone()));
    }
    let is_freed = !has_survivor && !own.is_lost;
    let roots = chain.pieces.iter().zip(&segments).flat_map(|(piece, Segment { last, .. })| [piece.root, *last]);
    case.taken.extend(roots.map(|root| (root, is_freed)));
    grafter.supplies.push(supply);
    Ok(true)
}

/// Finds the nodes, and the values behind them, that the postcondition points at in a list whose links stay.
fn name_nodes<'a>(grafter: &mut Grafter, post: &Post, case: Case<'a>, list: &List) -> Fit<Vec<Case<'a>>> {
    let (context, mut cases) = (grafter.context, vec![case]);
    let mut wanted: Vec<Base> = Vec::new();
    for &(atom, region) in post.shapes.moved.iter().filter(|entry| list.nodes.find(entry.1).is_some()) {
        if grafter.footprint.values.contains(&(region, Values::Numbers)) {
            continue;
        }
        let named =
            list.named.iter().find(|entry| cases.first().is_some_and(|case| case.names.sole(entry.0) == Some(atom)));
        wanted.extend(named.map(|entry| entry.0));
        cases = through(cases, |mut case| {
            if case.names.binding(atom).is_some() {
                return Ok(vec![case]);
            }
            if list.unexplored.contains(&atom) {
                // It may be the end of its list.
                return Err(Misfit::Cutpoint.into());
            }
            let ends = case.ends(list);
            let mut picked = pick(context, case, ends, &list.nodes, region, &mut grafter.steps)?;
            picked.iter_mut().for_each(|(case, value)| case.names.bind_term(atom, *value));
            Ok(picked.into_iter().map(|(case, _)| case).collect())
        })?;
    }
    wanted.extend(post.result.map(|result| result.base).filter(|&result| result == list.start.base));
    // Which node it is shows in its links, as when it is the last.
    for (root, object) in list.named.iter().filter(|entry| wanted.contains(&entry.0)) {
        for cell in object.fixed.iter().filter(|cell| list.nodes.region.is_link(cell.start())) {
            cases = through(cases, |case| {
                let says = |value: Term| value.value().is_some() || case.names.is_bound(value.base);
                if cell.content.term().is_some_and(says) { grafter.unify(case, *root, cell) } else { Ok(vec![case]) }
            })?;
        }
    }
    Ok(cases)
}

/// Each value of the callee's region that the list may lead to. A segment is split at the node.
fn pick<'a>(
    context: &Context,
    case: Case<'a>,
    ends: Ends,
    nodes: &Nodes,
    region: RegionId,
    steps: &mut u64,
) -> Fit<Vec<(Case<'a>, Term)>> {
    let (terms, mut picked) = (context.terms, Vec::new());
    for (case, chain) in case.explored(context, steps, ends)? {
        for piece in &chain.pieces {
            let mut choices = vec![(case.clone(), piece.root)];
            if case.state.heap.object(piece.root).is_none() {
                let mut split = case.clone();
                choices.extend(feasible(split.state.split_segment(context, piece.root))?.map(|node| (split, node)));
            }
            for (case, node) in choices {
                picked.extend(pick_behind(context, case, terms.pointer(node).plus(piece.shift), nodes, region, steps)?);
            }
        }
    }
    Ok(picked)
}

fn pick_behind<'a>(
    context: &Context,
    case: Case<'a>,
    pointer: Term,
    nodes: &Nodes,
    region: RegionId,
    steps: &mut u64,
) -> Fit<Vec<(Case<'a>, Term)>> {
    let (terms, mut picked) = (context.terms, Vec::new());
    let Some((offset, behind)) = nodes.behind.iter().find(|entry| entry.1.find(region).is_some()) else {
        return Ok(vec![(case, pointer)]);
    };
    if !nodes.is_read_only()
        && (nodes.region.fields[&(*offset, terms.pointer_bytes())].is_written || !behind.is_read_only())
    {
        return Err(Misfit::Cutpoint.into());
    }
    let load = |case: &mut Case, [pointer]: [Term; 1]| {
        if case.state.settle(context, case.state.known(context).is_zero(pointer))? {
            return Ok(None);
        }
        Ok(Some((pointer, case.state.load(context, pointer.plus(*offset), terms.pointer_bytes())?)))
    };
    for (case, loaded) in case.each(context, steps, [pointer], &load)? {
        let Some((pointer, value)) = loaded else { continue };
        picked.extend(match behind.list_at(terms, pointer, *offset, value) {
            Some(ends) => pick(context, case, ends, behind, region, steps)?,
            None => pick_behind(context, case, value, behind, region, steps)?,
        });
    }
    Ok(picked)
}

/// Drops what the callee has freed, and deals with the names of nodes that are gone.
pub fn settle(context: &Context, state: &mut State, case: &Case, result: Option<Term>) -> Result<(), Misfit> {
    let terms = context.terms;
    if !case.owned.is_empty() {
        let others = state.heap.iter().map(|(root, _)| root).filter(|root| !case.owned.contains(root));
        let held = state.stack.iter().map(|entry| entry.1).chain(result).map(|value| value.base);
        let reached = state.reach(terms, others.chain(held));
        state.heap.retain(|root, _| !case.owned.contains(&root) || reached.contains(&root));
    }
    for &(root, is_freed) in &case.taken {
        if state.heap.contains(root) {
            continue;
        }
        if is_freed {
            let storage = if terms.traits(root).has(crate::logic::Traits::BLOCK) {
                Storage::Heap
            } else {
                Storage::Inner(region_named(context, state, root).ok_or(Misfit::Cutpoint)?)
            };
            let died = Some((state.tick(), context.trail(Event::Freed)));
            state.heap.insert_object(
                root,
                Object { status: Status::Dead, died, ..Object::new(storage, None, Content::ABSTRACT) },
            );
            continue;
        }
        if is_mentioned(terms, state, result, root) {
            return Err(Misfit::Cutpoint);
        }
        // An entry value may be read again, and must not be taken for other memory then.
        let names = state.solved.extract_if(.., |entry| entry.1.base == root).map(|entry| terms.own(entry.0));
        for name in names.chain(terms.is_rigid(root).then_some(root)).collect::<Vec<_>>() {
            state.heap.insert(name, Thing::Astray);
        }
    }
    state.dropped = true;
    Ok(())
}

fn region_named(context: &Context, state: &State, root: Base) -> Option<RegionId> {
    let start = || Some(context.region(crate::biabduction::Source::Start(context.terms.sole(root)?)));
    state.region_of(context.terms, root).or_else(start)
}

fn is_mentioned(terms: &Terms, state: &State, result: Option<Term>, root: Base) -> bool {
    let mut is_mentioned = false;
    let mut visit =
        |base| is_mentioned |= terms.variables(root).iter().any(|atom| terms.variables(base).contains(atom));
    state.stack.iter().map(|entry| entry.1).chain(result).for_each(|value| visit(value.base));
    state.heap.iter().for_each(|(_, thing)| thing.for_each_base(terms, &mut visit));
    is_mentioned
}
