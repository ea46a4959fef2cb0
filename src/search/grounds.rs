//! Gathers what a fault rests on, from the path that has reached it.

use super::blame::{Coincidence, Grounds};
use super::nulls;
use crate::biabduction::{Demand, Purpose, Violation};
use crate::execute::Walk;
use crate::ir::{Instruction, Statement};
use crate::logic::{Atom, Base, Content, Form, Object, Origin, Status, Storage, Term, Traits};
use crate::path::{Failure, Latency, Path};
use crate::results::{Assumption, Detail, Doubt, FaultKind, Place};

/// Of any fault at this point.
pub fn of_path(path: &Path) -> Grounds {
    let circumstances = &path.history.circumstances;
    let (invariant, callee_test) = (circumstances.lasting(), circumstances.guard);
    Grounds { invariant, callee_test, doubts: path.history.doubts(), ..Grounds::default() }
}

/// Of a block that is lost, or returned at the end of its life.
pub fn of_block(walk: &Walk, path: &Path, block: &Object, lost: Place) -> Grounds {
    let (mut grounds, born) = (of_path(path), block.born.as_ref().map_or(0, |born| born.0));
    grounds.callee_test = grounds.callee_test.or_if(block.latent_leak);
    grounds.invariant = grounds.invariant.or_if(has_negative_count(walk, path));
    if path.has_failed() && is_before_stop(walk, lost) {
        grounds.invariant = Latency::Unseen;
    }
    // What unseen code answered before there was a block only leads to the allocation.
    grounds.doubts = path.history.doubts_since(born);
    grounds
        .doubts
        .extend((path.history.circumstances.is_ending && block.storage == Storage::Heap).then_some(Doubt::AtExit));
    grounds
}

/// A loop that does not run says nothing of negative counts. Only a test for one does.
fn has_negative_count(walk: &Walk, path: &Path) -> bool {
    let is_tested = |atom: Atom| {
        path.state.precondition.latest_first().any(|need| {
            matches!(need.demand, Demand::Guard(fact)
                if fact.base == walk.context.terms.own(atom) && fact.inside && fact.range.high < 0)
        })
    };
    let is_negative = |&atom: &Atom| path.state.known(walk.context).atom_range(atom).high < 0 && !is_tested(atom);
    path.history.circumstances.has_skipped && entry_guards(walk, path).flatten().any(is_negative)
}

/// Whether a call that never comes back follows at once, as where an allocator tidies up and aborts.
fn is_before_stop(walk: &Walk, place: Place) -> bool {
    let stops = |statement: &Statement| {
        matches!(&statement.instruction, Instruction::Call(call)
            if call.expected().is_some_and(|callee| !walk.environment.entry(callee).may_return))
    };
    let blocks = walk.environment.code(place.function).into_iter().flat_map(|code| &code.0.blocks);
    blocks.flat_map(|block| block.statements.iter().skip_while(|it| it.site != place.site)).any(stops)
}

/// `used` is the statement of the analyzed function.
pub fn of_violation(walk: &mut Walk, path: &Path, violation: &Violation, used: Place) -> Grounds {
    let (context, terms, circumstances) = (walk.context, walk.context.terms, &path.history.circumstances);
    let (mut grounds, culprits) = (of_path(path), terms.variables(violation.culprit));
    let object = violation.root.and_then(|root| path.state.heap.object(root));
    for origin in culprits.iter().filter_map(|&atom| terms.origin(atom)) {
        match origin {
            Origin::FailedAllocation(place) => grounds.doubts.push(Doubt::FailedAllocation(place)),
            Origin::Assumed(assumption) if violation.kind == FaultKind::OutOfBounds => {
                grounds.doubts.push(Doubt::Assumed(assumption))
            }
            Origin::Input(function) => grounds.doubts.push(Doubt::Input(function)),
            _ => {}
        }
    }
    let is_of_text = matches!(violation.kind, FaultKind::NullDereference | FaultKind::OutOfBounds)
        && path
            .history
            .estimates
            .sources()
            .any(|source| path.state.heap.object(source).is_none_or(|text| text.storage != Storage::Argument));
    grounds.doubts.extend(is_of_text.then_some(Doubt::UnknownText));
    // Handing a freed block on is the fault, whatever the callee then tests.
    grounds.is_certain = violation.root.is_some_and(|root| circumstances.dangling_arguments.contains(&root));
    let of_value = match object.map_or(Status::Live, |object| object.status) {
        Status::Live => circumstances.of_values(terms, culprits),
        Status::Dead => Latency::Manifest,
        Status::LatentlyDead => Latency::Latent,
    };
    grounds.callee_test = grounds.callee_test.max(of_value).or_if(is_callees_value(walk, path, violation));
    grounds.invariant = match violation.kind {
        _ if broke_unseen_list(walk, path, violation) => Latency::Unseen,
        // Two look-ups in the caller's data have come to one object.
        FaultKind::UseAfterFree | FaultKind::DoubleFree
            if circumstances.looked_up.iter().filter(|&&found| Some(found) == violation.root).count() > 1 =>
        {
            grounds.invariant.or_if(true)
        }
        // A handler of failures comes back only if an earlier one has not ended the run as it should.
        FaultKind::NullDereference | FaultKind::UncheckedAllocation
            if circumstances.null_tests.iter().any(|test| test.is_handled && test.pointer == violation.culprit) =>
        {
            Latency::Unseen
        }
        // A test such as `container_of(p) == NULL` leaves room for a pointer that is small and not null.
        FaultKind::NullDereference => grounds.invariant.or_if(
            culprits.iter().any(|&atom| terms.is_pointer(atom) && path.state.known(context).atom_range(atom).low > 0),
        ),
        // It has worked out from a header in the caller's block where that starts.
        FaultKind::InvalidFree => grounds.invariant.or_if(
            entry_guards(walk, path)
                .flatten()
                .any(|&tested| context.entry_place(tested).is_some_and(|place| Some(place.root) == violation.root)),
        ),
        FaultKind::AssertionFailure => grounds.invariant.or_if(is_contract(walk, path, violation.culprit)),
        _ if grounds.invariant == Latency::Manifest
            && (grounds.is_certain || grounds.callee_test == Latency::Manifest) =>
        {
            Latency::Manifest.or_if(missed_a_write(walk, path, violation))
        }
        _ => grounds.invariant,
    };
    grounds.coincidence = coincidence(walk, path, violation);
    if violation.kind == FaultKind::NullDereference && terms.traits(violation.culprit).has(Traits::ENTRY) {
        let code = walk.environment.code(used.function);
        grounds.contradiction = code.and_then(|code| nulls::contradicted(code.0, path, violation.culprit, used));
    }
    // Only a test of its own lets a bad index of the caller's through.
    if violation.kind == FaultKind::OutOfBounds
        && terms
            .sole(violation.culprit)
            .is_some_and(|atom| terms.origin(atom).is_some_and(|it| matches!(it, Origin::Parameter(..))))
        && object.is_some_and(|object| object.size.is_some_and(|size| size.value().is_some()))
    {
        grounds.contradiction = path.history.events().next().map(|(_, branch)| branch.first().place);
    }
    grounds
}

/// Whether a bad value is there only because of what a callee or a macro has tested earlier.
fn is_callees_value(walk: &Walk, path: &Path, violation: &Violation) -> bool {
    let (terms, circumstances) = (walk.context.terms, &path.history.circumstances);
    let culprits = terms.variables(violation.culprit);
    match violation.kind {
        FaultKind::NullDereference if culprits.is_empty() && circumstances.has_failed_call => false,
        FaultKind::NullDereference => {
            circumstances.defensive_nulls.iter().any(|tested| culprits.is_empty() || culprits.contains(tested))
        }
        // A callee fills a local record or array on most of its paths.
        FaultKind::UninitializedPointer
            if violation.detail == Detail::UnwrittenNumber && is_in_memory(walk, path, culprits) =>
        {
            let mut needs = path.state.precondition.latest_first();
            needs.any(|need| matches!(need.demand, Demand::Guard(fact) if terms.is_rigid(fact.base)))
        }
        FaultKind::UninitializedPointer => !circumstances.defensive_nulls.is_empty(),
        _ => false,
    }
}

fn is_in_memory(walk: &Walk, path: &Path, unwritten: &[Atom]) -> bool {
    let is_source = |object: &Object| {
        unwritten.iter().any(|&it| walk.context.terms.origin(it).map(Content::Unnamed) == Some(object.background))
    };
    path.state.heap.objects().any(|(_, object)| is_source(object))
}

/// Whether it is about a function of the program that was passed by its effects.
pub fn is_skipped(walk: &Walk, doubt: &Doubt) -> bool {
    matches!(*doubt, Doubt::Assumed(Assumption::Function(id)) if walk.environment.entry(id).symbol.function().is_some())
}

/// Of a callee's failure that the path has reached.
pub fn of_inherited(walk: &Walk, path: &Path, failure: &Failure) -> Grounds {
    let (circumstances, is_closed) = (&path.history.circumstances, walk.environment.is_closed);
    let mut grounds = of_path(path);
    grounds.doubts.extend(&failure.fault.doubts);
    let has_unseen = || path.state.heap.objects().any(|(_, object)| object.storage == Storage::Assumed);
    match (failure.latency, failure.fault.kind) {
        (Latency::Manifest, _) => (grounds.is_certain, grounds.invariant) = (true, Latency::Manifest),
        (Latency::Unseen, _) if !is_closed => grounds.invariant = Latency::Unseen,
        // What a function that was passed by its effects answers may well depend on the very state that it needs.
        _ if failure.fault.doubts.iter().any(|doubt| is_skipped(walk, doubt)) => grounds.invariant = Latency::Unseen,
        // It needs an ill-formed list, and the caller's is whatever unseen code has left.
        (_, FaultKind::UseAfterFree | FaultKind::DoubleFree) if !is_closed && has_unseen() => {
            grounds.invariant = Latency::Unseen
        }
        (_, FaultKind::NullDereference | FaultKind::UninitializedPointer) => {
            let is_null = |&atom: &Atom| walk.context.terms.origin(atom) == Some(Origin::LatentNull);
            let was_given = !circumstances.has_failed_call && circumstances.callee_tested.iter().any(is_null);
            grounds.callee_test = grounds.callee_test.or_if(was_given || !circumstances.defensive_nulls.is_empty())
        }
        (_, FaultKind::AssertionFailure) => {
            grounds.invariant = grounds.invariant.or_if(!is_closed || is_contract(walk, path, Base::EMPTY))
        }
        _ => {}
    }
    grounds
}

/// The variables of each condition on entry values, in order.
fn entry_guards<'w>(walk: &'w Walk, path: &'w Path) -> impl Iterator<Item = &'w [Atom]> {
    let terms = walk.context.terms;
    path.state.precondition.after(0).into_iter().filter_map(|need| match need.demand {
        Demand::Guard(fact) if terms.traits(fact.base).has(Traits::ENTRY) => Some(terms.variables(fact.base)),
        _ => None,
    })
}

/// Whether a bad value needs two conditions on the caller's data to meet, or a loop or a `switch` over it to do
/// nothing. Programs keep invariants that rule out most such cases.
fn coincidence(walk: &Walk, path: &Path, violation: &Violation) -> Option<Coincidence> {
    let (terms, culprit, circumstances) = (walk.context.terms, violation.culprit, &path.history.circumstances);
    let outside = Traits::ENTRY.or(Traits::ASSUMED);
    let guards = || entry_guards(walk, path);
    let are_several = || guards().any(|own| Some(own) != guards().next());
    let size = violation.root.and_then(|root| path.state.heap.object(root)?.size);
    let is_about_value = match violation.kind {
        FaultKind::NullDereference if culprit == Base::EMPTY && circumstances.has_failed_call => false,
        FaultKind::NullDereference => {
            terms.intrinsic_range(culprit.into()).single().is_some() || terms.traits(culprit).has(outside)
        }
        FaultKind::UninitializedPointer => true,
        FaultKind::OutOfBounds if culprit == Base::EMPTY => {
            circumstances.has_skipped
                || !circumstances.callee_tested.is_empty()
                || ((circumstances.has_chosen_round || size == Some(Form::ZERO)) && are_several())
        }
        FaultKind::OutOfBounds => terms.traits(culprit).has(outside),
        // The caller's data leads a later round to what an earlier one has freed.
        FaultKind::UseAfterFree | FaultKind::DoubleFree => {
            let is_loaded = terms.sole(culprit).and_then(|atom| walk.context.entry_place(atom)).is_some();
            let died = violation.root.and_then(|root| path.state.heap.object(root)?.died.as_ref());
            is_loaded && died.is_some_and(|died| died.0 <= circumstances.round_start) && are_several()
        }
        _ => false,
    };
    let is_before = |tested: &&[Atom]| {
        !circumstances.has_looped
            && terms.traits(culprit).has(Traits::ENTRY)
            && !tested.iter().any(|atom| terms.variables(culprit).contains(atom))
    };
    if is_about_value && (circumstances.has_skipped || guards().skip_while(is_before).count() > 1) {
        return Some(Coincidence::Tests);
    }
    if violation.kind == FaultKind::OutOfBounds && circumstances.has_chosen_exit && !terms.traits(culprit).has(outside)
    {
        return Some(Coincidence::Rounds);
    }
    let mut involved = size.map(|size| size.base).into_iter().chain([culprit]).flat_map(|base| terms.variables(base));
    let is_told_apart = |atom: &Atom| circumstances.told_apart.contains(atom);
    let is_chosen = |&atom: &Atom| matches!(terms.origin(atom), Some(Origin::Choice | Origin::Input(_)));
    let is_of_case = match violation.kind {
        FaultKind::OutOfBounds if culprit == Base::EMPTY && !circumstances.has_looped && are_several() => true,
        FaultKind::OutOfBounds => involved.any(is_told_apart) && !terms.variables(culprit).iter().any(is_chosen),
        // The caller's index has picked an element of a table, or its record a case of a library function.
        FaultKind::NullDereference | FaultKind::UninitializedPointer => {
            is_about_value && guards().last().is_some_and(|tested| tested.iter().any(is_told_apart))
        }
        _ => false,
    };
    is_of_case.then_some(Coincidence::Cases)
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
/// would have updated, had the two coincided. In a well-formed list they do, or the object has no such link.
fn missed_a_write(walk: &mut Walk, path: &Path, violation: &Violation) -> bool {
    let (context, terms, state) = (walk.context, walk.context.terms, &path.state);
    let reloaded = path.history.circumstances.reloaded.filter(|pointer| Some(pointer.base) == violation.root);
    let Some(holder) = reloaded.and_then(|pointer| context.entry_place(terms.sole(pointer.base)?)) else {
        return false;
    };
    let is_link = |&link: &Atom| context.entry_place(link).is_some_and(|place| Some(place.root) == violation.root);
    let mut found = false;
    for need in state.precondition.after(0) {
        let Demand::Range { at, size, purpose: Purpose::Write } = need.demand else { continue };
        if size.value() != Some(terms.pointer_bytes()) {
            continue;
        }
        let mut through = [at.root, at.offset.base].into_iter().flat_map(|base| terms.variables(base));
        found |= through.any(is_link);
        if let Some((link, offset)) = terms.sole(at.root).filter(is_link).zip(at.offset.value()) {
            walk.harvest.propose_alias(terms, link, holder.address(terms).plus(-offset).form());
        }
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
