//! From a refuted demand to a finding: is the path feasible, does the fault depend on a caller, and how did it happen.

use std::sync::Arc;

use super::explorer::Explorer;
use super::path::{Ending, Failure, Path};
use crate::biabduction::{Demand, Violation};
use crate::logic::{Atom, Base, Object, Origin, Status, Storage, Trail, Traits};
use crate::results::{Assumption, Doubt, Event, Fault, FaultKind, Place, Reason, Step};
use crate::solver::{Answer, Effort};

/// How many branches a trace shows.
const BRANCHES: usize = 5;

/// What tells one fault from another: the faulting statement, or for a leak the allocation.
pub fn identity(fault: &Fault) -> (FaultKind, Place) {
    let allocation =
        fault.trace.iter().find(|step| step.event == Event::Allocated).filter(|_| fault.kind == FaultKind::MemoryLeak);
    (fault.kind, allocation.or(fault.trace.last()).map_or(fault.place, |step| step.place))
}

/// A fault of this path that ends with `ending`, which is the way from the analyzed function to the faulting statement.
fn describe(path: &Path, kind: FaultKind, object: Option<&Object>, ending: Vec<Step>) -> Fault {
    let life: Vec<(u32, &Trail)> = object
        .iter()
        .flat_map(|object| object.born.iter().chain(&object.died))
        .map(|(clock, trail)| (*clock, trail))
        .collect();
    let is_branch = |event: &(u32, &Trail)| matches!(event.1.last().event, Event::Branch(_));
    let failures = path.history.events().take(200).filter(|event| !is_branch(event)).take(2);
    let mut events: Vec<_> =
        path.history.events().filter(is_branch).take(BRANCHES).chain(failures).chain(life).collect();
    events.sort_by_key(|event| event.0);
    let (place, mut trace, mut inside) = (ending[0].place, Vec::new(), Vec::new());
    // A call is named once, however many of the events lie in it.
    for steps in events.into_iter().map(|event| event.1.steps().collect()).chain([ending]) {
        let steps: Vec<Step> = steps;
        let common = steps
            .iter()
            .zip(&inside)
            .take_while(|(step, call)| step == call && matches!(step.event, Event::Call(_)))
            .count();
        trace.extend_from_slice(&steps[common..]);
        inside = steps;
    }
    Fault { kind, place, trace, doubts: path.history.doubts(), extent: [None; 3] }
}

pub fn violated(explorer: &mut Explorer, mut path: Path, violation: &Violation) {
    let (context, terms) = (explorer.context, explorer.context.terms);
    if let Some(failed) = &mut explorer.trial {
        *failed = true;
        return;
    }
    let object = violation.root.and_then(|root| path.state.heap.object(root));
    let culprits = terms.variables(violation.culprit);
    let mut fault = describe(&path, violation.kind, object, context.access_trail(violation.access).steps().collect());
    fault.extent = violation.extent;
    for origin in culprits.iter().filter_map(|&atom| terms.origin(atom)) {
        match origin {
            Origin::Unwritten(Some(place)) => fault.trace.insert(0, Step { place, event: Event::Declared }),
            Origin::FailedAllocation(place) => fault.doubts.push(Doubt::FailedAllocation(place)),
            Origin::Input(function) => fault.doubts.push(Doubt::Input(function)),
            _ => {}
        }
    }
    fault.doubts.sort_unstable();
    fault.doubts.dedup();
    // A test such as `container_of(p) == NULL` leaves room for a pointer that is small and not null.
    let is_small = |&atom: &Atom| terms.is_pointer(atom) && path.state.known(context).atom_range(atom).low > 0;
    let is_latent = (violation.kind == FaultKind::NullDereference && culprits.iter().any(is_small))
        || path.history.is_guarded
        || path.history.has_missed_write
        || (violation.kind == FaultKind::NullDereference
            && path.history.defensive_nulls.iter().any(|tested| culprits.is_empty() || culprits.contains(tested)))
        || object.is_some_and(|object| object.status == Status::LatentlyDead)
        || (object.is_none_or(Object::is_live)
            && culprits.iter().any(|atom| path.history.callee_tested.contains(atom)))
        || (violation.kind == FaultKind::AssertionFailure && is_contract(explorer, &path, violation.culprit))
        || missed_a_write(explorer, &path, violation);
    // A bound that was demanded for a whole range of values refutes nothing about one of them.
    path.history.is_speculative |=
        violation.kind == FaultKind::OutOfBounds && terms.traits(violation.culprit).has(Traits::ABSTRACT);
    let is_unlikely = !is_latent && needs_unlikely_entry(explorer, &path, violation);
    let (count, copy) = (explorer.harvest.confirmed.len(), is_unlikely.then(|| fault.clone()));
    fail(explorer, path, fault, is_latent || is_unlikely);
    if explorer.harvest.confirmed.len() > count {
        explorer.harvest.unlikely.extend(copy);
    }
}

/// Whether a bad value needs two conditions on the caller's data to meet, or a loop over it to run no time. Programs
/// keep invariants that rule out most such cases, so they are left to the caller that brings one about.
fn needs_unlikely_entry(explorer: &Explorer, path: &Path, violation: &Violation) -> bool {
    let (terms, culprit) = (explorer.context.terms, violation.culprit);
    let outside = Traits::ENTRY.or(Traits::ASSUMED);
    let is_about_value = match violation.kind {
        FaultKind::NullDereference => {
            terms.intrinsic_range(culprit.into()).single().is_some() || terms.traits(culprit).has(outside)
        }
        FaultKind::UninitializedPointer => true,
        FaultKind::OutOfBounds => {
            terms.traits(culprit).has(outside) || (culprit == Base::EMPTY && !path.history.callee_tested.is_empty())
        }
        _ => false,
    };
    let guards = path.state.precondition.after(0).into_iter().filter_map(|need| match need.demand {
        Demand::Guard(fact) if terms.traits(fact.base).has(Traits::ENTRY) => Some(terms.variables(fact.base)),
        _ => None,
    });
    let is_before = |tested: &&[Atom]| {
        !path.history.has_looped
            && terms.traits(culprit).has(Traits::ENTRY)
            && !tested.iter().any(|atom| terms.variables(culprit).contains(atom))
    };
    is_about_value && (path.history.has_skipped_loop || guards.skip_while(is_before).count() > 1)
}

/// An assertion that fails only for some callers, or some answers of the world outside, states what they must not do.
/// Only a whole program has to live with every answer.
fn is_contract(explorer: &Explorer, path: &Path, culprit: Base) -> bool {
    let conditional = if explorer.environment.is_closed { Traits::ASSUMED } else { Traits::ENTRY.or(Traits::LOCAL) };
    let is_conditional = |base| explorer.context.terms.traits(base).has(conditional);
    let mut needs = path.state.precondition.latest_first();
    is_conditional(culprit)
        || path.state.facts.iter().any(|fact| is_conditional(fact.base) && !explorer.context.terms.is_rigid(fact.base))
        || needs.any(|need| matches!(need.demand, Demand::Guard(fact) if is_conditional(fact.base)))
}

/// Whether the dangling pointer was loaded again from a cell that a write through one of the freed object's own links
/// would have updated, had the two coincided. In a well-formed list they do.
fn missed_a_write(explorer: &mut Explorer, path: &Path, violation: &Violation) -> bool {
    let (context, terms, state) = (explorer.context, explorer.context.terms, &path.state);
    let reloaded = path.history.reloaded.filter(|pointer| Some(pointer.base) == violation.root);
    if reloaded.is_some_and(|pointer| terms.traits(pointer.base).has(Traits::ASSUMED)) {
        let holds_link = |object: &Object| {
            object.fixed.iter().any(|cell| cell.written && cell.size.constant == terms.pointer_bytes())
        };
        return state.heap.objects().any(|(_, object)| object.storage == Storage::Assumed && holds_link(object));
    }
    let Some(holder) = reloaded.and_then(|pointer| context.entry_place(terms.sole(pointer.base)?)) else {
        return false;
    };
    let mut found = false;
    for (root, object) in state.heap.objects().filter(|(_, object)| object.storage == Storage::Entry) {
        let Some(link) = terms
            .sole(root)
            .filter(|&link| context.entry_place(link).is_some_and(|place| Some(place.root) == violation.root))
        else {
            continue;
        };
        for cell in object.fixed.iter().filter(|cell| cell.written && cell.size.constant == terms.pointer_bytes()) {
            explorer.propose_alias(link, holder.address(terms).plus(-cell.start()).form());
            found = true;
        }
    }
    found
}

/// A fault of the callee at the cursor, as this function sees it.
pub fn inherited(explorer: &Explorer, path: &Path, callee: crate::ir::SymbolId, failure: &Failure) -> (Fault, bool) {
    let ending = explorer
        .context
        .trail(Event::Call(callee))
        .steps()
        .chain(failure.fault.trace.iter().copied())
        .collect::<Vec<_>>();
    let ending = if ending.len() > 48 { [&ending[..16], &ending[ending.len() - 32..]].concat() } else { ending };
    let mut fault = describe(path, failure.fault.kind, None, ending);
    fault.extent = failure.fault.extent;
    fault.doubts.extend(failure.fault.doubts.iter().filter(|doubt| !path.history.doubts().contains(doubt)));
    let is_defensive = fault.kind == FaultKind::NullDereference && !path.history.defensive_nulls.is_empty();
    let is_contract = fault.kind == FaultKind::AssertionFailure
        && (!explorer.environment.is_closed || is_contract(explorer, path, Base::EMPTY));
    // No caller brings about a value that comes from code without a body.
    let is_unseen = !explorer.environment.is_closed
        && is_about_values(fault.kind)
        && failure.fault.doubts.iter().any(|doubt| matches!(doubt, Doubt::Assumed(_)));
    let is_avoidable = path.history.is_guarded || path.history.has_missed_write || is_contract || is_defensive;
    (fault, failure.is_latent && (is_avoidable || is_unseen))
}

/// Whether the fault hangs on a number or a pointer, rather than on what happened to a block.
fn is_about_values(kind: FaultKind) -> bool {
    matches!(
        kind,
        FaultKind::NullDereference
            | FaultKind::OutOfBounds
            | FaultKind::AssertionFailure
            | FaultKind::UninitializedPointer
    )
}

/// Ends the path in the fault.
pub fn fail(explorer: &mut Explorer, mut path: Path, fault: Fault, is_latent: bool) {
    match judge(explorer, &mut path, fault, is_latent) {
        Some(failure) => explorer.end(path, Ending::Fails(failure)),
        None => drop(path),
    }
}

pub fn leaked(explorer: &mut Explorer, path: &mut Path, block: &Object) {
    let fault =
        describe(path, FaultKind::MemoryLeak, Some(block), explorer.context.trail(Event::Lost).steps().collect());
    carry(explorer, path, fault, block.latent_leak || path.history.is_guarded || path.history.has_missed_write);
}

/// An allocation of 0 bytes on this path. It stays a finding only if no other path gives it a size.
pub fn empty_allocation(explorer: &mut Explorer, path: &Path) {
    let ending = explorer.context.access_trail(crate::results::Access::Allocate).steps().collect();
    if explorer.is_search() && !path.history.is_speculative {
        judge(
            explorer,
            &mut path.clone(),
            describe(path, FaultKind::ZeroSizeAllocation, None, ending),
            path.history.is_guarded,
        );
    }
}

/// Records a fault after which the path goes on.
pub fn carry(explorer: &mut Explorer, path: &mut Path, fault: Fault, is_latent: bool) {
    if let Some(failure) = judge(explorer, path, fault, is_latent) {
        path.history.add_leak(&failure);
    }
}

/// `None` if the path is infeasible, or was given up because that cannot be told.
fn judge(explorer: &mut Explorer, path: &mut Path, fault: Fault, is_latent: bool) -> Option<Failure> {
    let (context, harvest, id) = (explorer.context, &mut explorer.harvest, identity(&fault));
    // A skipped function of the program keeps invariants that overwriting its memory does not. Only what a path does
    // with blocks is worth reporting after it, and in a whole program, where running it was affordable, nothing.
    let environment = explorer.environment;
    let is_skipped = |doubt: &Doubt| matches!(doubt, Doubt::Assumed(Assumption::Function(id)) if environment.entry(*id).symbol.function().is_some());

    let is_guesswork = fault.doubts.iter().any(is_skipped)
        && (is_about_values(fault.kind) || (environment.is_closed && fault.kind != FaultKind::MemoryLeak));
    let is_exact =
        explorer.settings.goal == super::explorer::Goal::Search && !path.history.is_speculative && !is_guesswork;
    let is_as_good =
        |known: &Fault| known.place == fault.place && identity(known) == id && known.doubts.len() <= fault.doubts.len();
    if is_exact && harvest.findings.iter().any(is_as_good) {
        // The path may be infeasible, so callers must not take it for a witness.
        path.history.is_speculative |= fault.kind != FaultKind::MemoryLeak
            && context.solver.satisfiable(path.state.known(context), Effort::Fast) != Answer::Yes;
        return Some(Failure { fault: Arc::new(fault), is_latent: false });
    }
    // Z3 is for findings, and for the proof of a whole program.
    let effort = if (is_exact && !is_latent) || explorer.environment.is_closed { Effort::Full } else { Effort::Fast };
    match context.solver.satisfiable(path.state.known(context), effort) {
        Answer::No => return None,
        Answer::Yes if is_exact => {
            harvest.confirmed.push(id);
            if !is_latent {
                harvest.findings.push(fault.clone());
            }
        }
        _ if harvest.confirmed.contains(&id) || (is_exact && is_latent && !explorer.environment.is_closed) => {
            path.history.is_speculative = true
        }
        _ => {
            harvest.suspected.push(id);
            let given_up = crate::results::GivenUp { place: id.1, reason: Reason::PossibleFault(fault.kind) };
            explorer.give_up(path, given_up);
            return None;
        }
    }
    Some(Failure { fault: Arc::new(fault), is_latent })
}
