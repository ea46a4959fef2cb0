//! A callee's postcondition, made true of the caller's state.

use rustc_hash::FxHashMap;

use super::call::Call;
use super::mapping::Mapping;
use super::outside;
use crate::biabduction::{Context, Location, Outcome, holds_reference, names_global};
use crate::contract::tree::Post;
use crate::logic::{Base, Cell, Content, Object, Origin, Status, Storage, Term, Text, Traits};
use crate::path::{Path, Returned, unseen};
use crate::results::{Access, Event, Misfit};

/// Makes the postcondition true of the caller's state. What the callee does not mention is the frame, and stays.
pub fn take_effect(
    context: &Context,
    call: &Call,
    post: &Post,
    path: &mut Path,
    mapping: &mut Mapping,
) -> Outcome<Result<Option<Term>, Misfit>> {
    let terms = context.terms;
    let kept: Vec<Base> = post.kept.iter().map(|&root| mapping.pointer(context, root.into()).base).collect();
    let mut has_lost_pointer = post.has_lost_pointer;
    // The postcondition does not say whether a link was cut before or after its holder was kept.
    if !kept.is_empty()
        && !post.is_unproved
        && outside::follows_cut_link(context, &path.state, mapping, &|_| kept.clone())
    {
        return Ok(Err(Misfit::Reach));
    }
    path.state.escape(terms, kept.iter().copied());
    let behind = |path: &mut Path, event: &Option<(u32, crate::logic::Trail)>, start: u32| {
        let (clock, trail) = event.as_ref()?;
        path.state.clock = path.state.clock.max(start + clock.min(&1000));
        Some((start + clock.min(&1000), context.trail_into(call.callee, trail)))
    };
    let start = path.state.clock;
    let is_new = |object: &Object| {
        object.is_given_text() || matches!(object.storage, Storage::Heap | Storage::Stack | Storage::Assumed)
    };
    for (root, object) in post.objects.iter().filter(|(_, object)| is_new(object)) {
        let mut own = object.rewritten(&mut mapping.rewriter);
        (own.born, own.died) = (behind(path, &object.born, start), behind(path, &object.died, start));
        own.size = own.size.map(|size| path.state.known(context).simplify(size));
        if let Some(size) = own.size {
            path.state.add_fact(context, terms.within(size, crate::logic::Range::new(0, terms.largest_size())))?;
        }
        let (root, floating) = (mapping.rewriter.root(*root), std::mem::take(&mut own.floating));
        let (fixed, text) = (if floating.is_empty() { Vec::new() } else { std::mem::take(&mut own.fixed) }, own.text);
        path.state.heap.insert_object(root, own);
        path.state.put_all(context, root, floating.into_iter().chain(fixed).collect())?;
        path.state.object_mut(root).text = text;
        path.state.dropped = true;
    }
    for (root, object) in post.objects.iter().filter(|(_, object)| !is_new(object)) {
        let pointer = mapping.pointer(context, (*root).into());
        if !object.is_live() {
            let Some(used) = mapping.footprint.iter().find(|used| used.root == *root && used.size.is_none()) else {
                continue;
            };
            path.state.end_life(context, used.at.root, Event::Freed);
            let died = behind(path, &object.died, start);
            let own = path.state.object_mut(used.at.root);
            (own.died, own.status) = (died, object.status);
            continue;
        }
        if !mapping.footprint.iter().any(|used| used.root == *root && !used.is_optional) {
            continue;
        }
        let at = path.state.reach_live(context, pointer, Access::Write)?;
        let object = object.rewritten(&mut mapping.rewriter);
        let moved = |form| path.state.known(context).simplify(terms.add(at.offset, form));
        let cells: Vec<Cell> = object
            .cells()
            .map(|cell| Cell {
                offset: moved(cell.offset),
                size: path.state.known(context).simplify(cell.size),
                ..*cell
            })
            .collect();
        let may_stay = mapping.footprint.iter().any(|used| used.root == *root && !used.is_exact);
        let is_vague =
            |cell: &&Cell| cell.content.term().is_none_or(|value| terms.traits(value.base).has(Traits::ABSTRACT));
        for cell in cells.iter().filter(is_vague).filter(|_| may_stay && !post.is_unproved) {
            for value in path.state.values_within(context, Location { offset: cell.offset, ..at }, cell.size) {
                // The cursor of a `va_list` keeps nothing from leaking.
                let is_cursor = Some(value.base) == call.variadic
                    || path.state.heap.object(value.base).is_some_and(|it| it.background == Content::PACKED);
                if holds_reference(terms, value) && !(is_cursor && path.state.object(at.root).storage == Storage::Stack)
                {
                    return Ok(Err(Misfit::Knowledge));
                }
                has_lost_pointer |= is_cursor || names_global(terms, value);
            }
        }
        let text = object.text.map(|text| Text { start: moved(text.start), end: moved(text.end) });
        cells
            .iter()
            .filter(|cell| !cell.written)
            .for_each(|cell| unseen::rename_overwritten(terms, path, at.root, cell));
        path.state.put_all(context, at.root, cells)?;
        if text.is_some() {
            path.state.object_mut(at.root).text = text;
        }
        if object.doubt.is_some() {
            path.state.object_mut(at.root).doubt = object.doubt;
        }
    }
    path.state.outside.has_lost_pointer |= has_lost_pointer;
    path.state.escape(terms, kept);
    path.state.tick();
    Ok(Ok(post.result.map(|result| mapping.rewriter.term(result))))
}

/// Where only the callee's own tests of entry values tell outcomes apart, what differs between them is no ground for
/// a finding in this function.
pub fn mark_latent(context: &Context, returned: &mut Returned, before: &Path) {
    if !returned.iter().any(|(path, _)| path.history.circumstances.is_guarded()) {
        return;
    }
    let (terms, clock) = (context.terms, before.state.clock);
    let sign = |path: &Path, result: Option<Term>| {
        result.map(|result| path.state.known(context).range(result.form()).single().map(|value| value != 0))
    };
    let is_loose = |path: &Path, root: Base| {
        path.state.heap.object(root).is_some_and(Object::can_leak)
            && !path.state.heap.objects().any(|(holder, object)| {
                holder != root && object.values().any(|value| terms.variables(value.base) == terms.variables(root))
            })
    };
    // Whether the callee has left a pointer to a block that it made and ended.
    let dangles = |path: &Path| {
        path.state
            .heap
            .objects()
            .any(|(_, object)| !object.is_live() && object.born.as_ref().is_some_and(|born| born.0 > clock))
    };
    let all_dangle = returned.iter().all(|other| dangles(&other.0));
    let mut survivors = FxHashMap::<Base, bool>::default();
    for index in
        (0..returned.len()).filter(|&index| returned[index].0.history.circumstances.is_guarded()).collect::<Vec<_>>()
    {
        let (path, result) = &returned[index];
        // The failure is what tells this outcome apart.
        if path.history.circumstances.is_failing {
            continue;
        }
        let mut marks = Vec::new();
        for (root, object) in path.state.heap.objects() {
            let is_old = object.born.as_ref().is_none_or(|born| born.0 <= clock);
            let just_died = object.died.as_ref().is_some_and(|died| died.0 > clock);
            let survives = |other: &Path| {
                other.state.heap.object(root).is_none_or(Object::is_live)
                    && other.state.known(context).range(root.into()).low.max(0)
                        + other.state.known(context).range(root.into()).high
                        > 0
            };
            let is_taken = |(other, theirs): &(Path, Option<Term>)| {
                sign(other, *theirs) == sign(path, *result) && !is_loose(other, root)
            };
            // The callee may allocate only for some callers, and give the others back what they passed.
            let is_result = result.is_some_and(|result| result.base == root) && object.can_leak();
            let is_callers = |other: &(Path, Option<Term>)| {
                other.1.is_some_and(|result| {
                    terms.traits(result.base).has(Traits::ENTRY) && sign(&other.0, other.1) != Some(Some(false))
                })
            };
            let varies = match is_old {
                true => {
                    (just_died
                        && *survivors.entry(root).or_insert_with(|| returned.iter().any(|other| survives(&other.0))))
                        || (is_loose(path, root) && (!is_loose(before, root) || returned.iter().any(is_taken)))
                }
                false if !object.is_live() => !all_dangle,
                false => is_result && returned.iter().any(is_callers),
            };
            if varies {
                marks.push(root);
            }
        }

        let (path, result) = &mut returned[index];
        for root in marks {
            let object = path.state.object_mut(root);
            if object.is_live() { object.latent_leak = true } else { object.status = Status::LatentlyDead }
        }
        *result = result.map(|result| path.latent_result(context, result));
        let values = path.state.heap.objects().flat_map(|(_, object)| object.values()).chain(*result);
        let nulls = values
            .filter_map(|value| terms.sole(value.base))
            .filter(|&atom| terms.origin(atom) == Some(Origin::LatentNull));
        path.history.circumstances.callee_tested.extend(nulls);
    }
}
