//! Whether a fault is the function's own, or needs a state that its callers probably never make.
//!
//! `docs/soundness.md` lists the rules under "Latent faults". They choose where a fault is reported, and no proof rests
//! on them.

use crate::biabduction::{Demand, Purpose, Violation};
use crate::execute::Walk;
use crate::logic::{Atom, Base, Content, Object, Status, Storage, Term, Traits};
use crate::path::{Failure, Latency, Path};
use crate::results::{Detail, FaultKind};

pub fn of_violation(walk: &mut Walk, path: &Path, violation: &Violation) -> Latency {
    let (context, terms, circumstances) = (walk.context, walk.context.terms, &path.history.circumstances);
    let culprits = terms.variables(violation.culprit);
    let object = violation.root.and_then(|root| path.state.heap.object(root));
    // A test such as `container_of(p) == NULL` leaves room for a pointer that is small and not null.
    let is_small = |&atom: &Atom| terms.is_pointer(atom) && path.state.known(context).atom_range(atom).low > 0;
    let is_defensive = |tested: &Atom| culprits.is_empty() || culprits.contains(tested);
    let is_latent = match violation.kind {
        FaultKind::NullDereference if culprits.is_empty() && circumstances.has_failed_call => false,
        FaultKind::NullDereference => {
            culprits.iter().any(is_small) || circumstances.defensive_nulls.iter().any(is_defensive)
        }
        // A callee fills a local record or array on most of its paths.
        FaultKind::UninitializedPointer
            if violation.detail == Detail::UnwrittenNumber && is_in_memory(walk, path, culprits) =>
        {
            path.state
                .precondition
                .latest_first()
                .any(|need| matches!(need.demand, Demand::Guard(fact) if terms.is_rigid(fact.base)))
        }
        FaultKind::UninitializedPointer => !circumstances.defensive_nulls.is_empty(),
        FaultKind::AssertionFailure => is_contract(walk, path, violation.culprit),
        _ => false,
    };
    let own = match object.map_or(Status::Live, |object| object.status) {
        Status::Live => circumstances.of_values(terms, culprits),
        Status::Dead => Latency::Manifest,
        Status::LatentlyDead => Latency::Latent,
    };
    // Handing a freed block on is the fault, whatever the callee then tests.
    let is_handed = violation.root.is_some_and(|root| circumstances.dangling_arguments.contains(&root));
    match own.max(if is_handed { circumstances.lasting() } else { circumstances.latency() }).or_if(is_latent) {
        _ if broke_unseen_list(walk, path, violation) => Latency::Unseen,
        Latency::Manifest => Latency::Manifest.or_if(missed_a_write(walk, path, violation)),
        latency => latency,
    }
}

fn is_in_memory(walk: &Walk, path: &Path, unwritten: &[Atom]) -> bool {
    let is_source = |object: &Object| {
        unwritten.iter().any(|&it| walk.context.terms.origin(it).map(Content::Unnamed) == Some(object.background))
    };
    path.state.heap.objects().any(|(_, object)| is_source(object))
}

/// Of a callee's failure that the path has reached.
pub fn of_inherited(walk: &Walk, path: &Path, failure: &Failure) -> Latency {
    let (circumstances, is_closed) = (&path.history.circumstances, walk.environment.is_closed);
    match failure.latency {
        Latency::Manifest => Latency::Manifest,
        Latency::Unseen if !is_closed => Latency::Unseen,
        // It needs an ill-formed list, and the caller's is whatever unseen code has left.
        Latency::Latent
            if matches!(failure.fault.kind, FaultKind::UseAfterFree | FaultKind::DoubleFree)
                && !is_closed
                && path.state.heap.objects().any(|(_, object)| object.storage == Storage::Assumed) =>
        {
            Latency::Unseen
        }
        _ => circumstances.latency().or_if(match failure.fault.kind {
            FaultKind::NullDereference | FaultKind::UninitializedPointer => !circumstances.defensive_nulls.is_empty(),
            FaultKind::AssertionFailure => !is_closed || is_contract(walk, path, Base::EMPTY),
            _ => false,
        }),
    }
}

/// Whether a bad value needs two conditions on the caller's data to meet, or a loop or a `switch` over it to do
/// nothing. Programs keep invariants that rule out most such cases.
pub fn needs_unlikely_entry(walk: &Walk, path: &Path, violation: &Violation) -> bool {
    let (terms, culprit) = (walk.context.terms, violation.culprit);
    let outside = Traits::ENTRY.or(Traits::ASSUMED);
    let is_about_value = match violation.kind {
        FaultKind::NullDereference if culprit == Base::EMPTY && path.history.circumstances.has_failed_call => false,
        FaultKind::NullDereference => {
            terms.intrinsic_range(culprit.into()).single().is_some() || terms.traits(culprit).has(outside)
        }
        FaultKind::UninitializedPointer => true,
        FaultKind::OutOfBounds => {
            terms.traits(culprit).has(outside)
                || (culprit == Base::EMPTY && !path.history.circumstances.callee_tested.is_empty())
        }
        _ => false,
    };
    let guards = path.state.precondition.after(0).into_iter().filter_map(|need| match need.demand {
        Demand::Guard(fact) if terms.traits(fact.base).has(Traits::ENTRY) => Some(terms.variables(fact.base)),
        _ => None,
    });
    let is_before = |tested: &&[Atom]| {
        !path.history.circumstances.has_looped
            && terms.traits(culprit).has(Traits::ENTRY)
            && !tested.iter().any(|atom| terms.variables(culprit).contains(atom))
    };
    is_about_value && (path.history.circumstances.has_skipped || guards.skip_while(is_before).count() > 1)
}

/// An assertion that fails only for some callers, or some answers of the world outside, states what they must not do.
/// Only a whole program has to live with every answer.
fn is_contract(walk: &Walk, path: &Path, culprit: Base) -> bool {
    let conditional = if walk.environment.is_closed { Traits::ASSUMED } else { Traits::ENTRY.or(Traits::LOCAL) };
    let is_conditional = |base| walk.context.terms.traits(base).has(conditional);
    let mut needs = path.state.precondition.latest_first();
    is_conditional(culprit)
        || path.state.facts.iter().any(|fact| is_conditional(fact.base) && !walk.context.terms.is_rigid(fact.base))
        || needs.any(|need| matches!(need.demand, Demand::Guard(fact) if is_conditional(fact.base)))
}

/// Whether the dangling pointer was loaded again from a cell that a write through one of the freed object's own links
/// would have updated, had the two coincided. In a well-formed list they do.
fn missed_a_write(walk: &mut Walk, path: &Path, violation: &Violation) -> bool {
    let (context, terms, state) = (walk.context, walk.context.terms, &path.state);
    let reloaded = path.history.circumstances.reloaded.filter(|pointer| Some(pointer.base) == violation.root);
    let Some(holder) = reloaded.and_then(|pointer| context.entry_place(terms.sole(pointer.base)?)) else {
        return false;
    };
    let is_link = |&link: &Atom| context.entry_place(link).is_some_and(|place| Some(place.root) == violation.root);
    let writes = state.precondition.after(0).into_iter().filter_map(|need| match need.demand {
        Demand::Range { at, size, purpose: Purpose::Write } if size.value() == Some(terms.pointer_bytes()) => {
            terms.sole(at.root).filter(is_link).zip(at.offset.value())
        }
        _ => None,
    });
    let mut found = false;
    for (link, offset) in writes {
        walk.harvest.propose_alias(terms, link, holder.address(terms).plus(-offset).form());
        found = true;
    }
    found
}

/// The same where unseen code has left the list. No caller can bring that about.
fn broke_unseen_list(walk: &Walk, path: &Path, violation: &Violation) -> bool {
    let (terms, reloaded) = (walk.context.terms, path.history.circumstances.reloaded);
    let is_unseen =
        |pointer: Term| Some(pointer.base) == violation.root && terms.traits(pointer.base).has(Traits::ASSUMED);
    let holds_link =
        |object: &Object| object.fixed.iter().any(|cell| cell.written && cell.size.constant == terms.pointer_bytes());
    reloaded.is_some_and(is_unseen)
        && path.state.heap.objects().any(|(_, object)| object.storage == Storage::Assumed && holds_link(object))
}
