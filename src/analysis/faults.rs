//! From a refuted demand to a finding: is the path feasible, and how did it happen.

use std::sync::Arc;

use super::explorer::Explorer;
use super::latent::{self, Latency};
use super::path::{Ending, Failure, Path};
use crate::biabduction::Violation;
use crate::logic::{Object, Origin, Trail, Traits};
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
    let latency = latent::of_violation(explorer, &path, violation);
    // A bound that was demanded for a whole range of values refutes nothing about one of them.
    path.history.is_speculative |=
        violation.kind == FaultKind::OutOfBounds && terms.traits(violation.culprit).has(Traits::ABSTRACT);
    // An earlier comparison may have shown that delivered data has a terminator.
    path.history.is_speculative |= violation.kind == FaultKind::OutOfBounds
        && fault.doubts.iter().any(|doubt| matches!(doubt, Doubt::Input(_)))
        && path.history.tested_estimates.iter().any(|estimate| Some(estimate.1) == violation.root);
    let is_unlikely = latency == Latency::Manifest && latent::needs_unlikely_entry(explorer, &path, violation);
    let (count, copy) = (explorer.harvest.confirmed.len(), is_unlikely.then(|| fault.clone()));
    fail(explorer, path, fault, latency.or_if(is_unlikely));
    if explorer.harvest.confirmed.len() > count {
        explorer.harvest.unlikely.extend(copy);
    }
}

/// A fault of the callee at the cursor, as this function sees it.
pub fn inherited(explorer: &Explorer, path: &Path, callee: crate::ir::SymbolId, failure: &Failure) -> (Fault, Latency) {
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
    let latency = latent::of_inherited(explorer, path, failure);
    (fault, latency)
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
pub fn fail(explorer: &mut Explorer, mut path: Path, fault: Fault, latency: Latency) {
    match judge(explorer, &mut path, fault, latency) {
        Some(failure) => explorer.end(path, Ending::Fails(failure)),
        // No run takes the path, or it has been given up.
        None => drop(path),
    }
}

pub fn leaked(explorer: &mut Explorer, path: &mut Path, block: &Object) {
    let fault =
        describe(path, FaultKind::MemoryLeak, Some(block), explorer.context.trail(Event::Lost).steps().collect());
    carry(explorer, path, fault, path.history.circumstances.latency().or_if(block.latent_leak));
}

/// The result points into a block that ends with the call. The path goes on, since a caller may not use it.
pub fn returned_local(explorer: &mut Explorer, path: &mut Path, root: crate::logic::Base) {
    let block = Object { died: None, ..path.state.object(root).clone() };
    let ending = explorer.context.access_trail(crate::results::Access::Return).steps().collect();
    let fault = describe(path, FaultKind::UseAfterScope, Some(&block), ending);
    carry(explorer, path, fault, path.history.circumstances.latency().or_if(block.latent_leak));
}

/// An allocation of 0 bytes on this path. It stays a finding only if no other path gives it a size.
pub fn empty_allocation(explorer: &mut Explorer, path: &Path) {
    let ending = explorer.context.access_trail(crate::results::Access::Allocate).steps().collect();
    if explorer.is_search() && !path.history.is_speculative {
        judge(
            explorer,
            &mut path.clone(),
            describe(path, FaultKind::ZeroSizeAllocation, None, ending),
            path.history.circumstances.guard,
        );
    }
}

/// Records a fault after which the path goes on.
pub fn carry(explorer: &mut Explorer, path: &mut Path, fault: Fault, latency: Latency) {
    if let Some(failure) = judge(explorer, path, fault, latency) {
        path.history.add_leak(&failure);
    }
}

/// `None` if the path is infeasible, or was given up because that cannot be told.
fn judge(explorer: &mut Explorer, path: &mut Path, fault: Fault, latency: Latency) -> Option<Failure> {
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
        return Some(Failure { fault: Arc::new(fault), latency: Latency::Manifest });
    }
    let is_latent = latency != Latency::Manifest;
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
    Some(Failure { fault: Arc::new(fault), latency })
}
