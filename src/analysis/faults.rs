//! From a refuted demand to a finding: is the path feasible, does the fault depend on a caller, and how did it happen.

use std::sync::Arc;

use super::explorer::Explorer;
use super::path::{Ending, Failure, Path};
use crate::biabduction::{Context, Demand, Violation};
use crate::logic::{Object, Origin, Status, Storage, Trail, Traits};
use crate::results::{Doubt, Event, Fault, FaultKind, Place, Reason, Step};
use crate::solver::Answer;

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

pub fn violated(explorer: &mut Explorer, path: Path, violation: &Violation) {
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
            Origin::FailedAllocation(place) if !fault.doubts.contains(&Doubt::FailedAllocation(place)) => {
                fault.doubts.push(Doubt::FailedAllocation(place))
            }
            _ => {}
        }
    }
    let is_latent = path.history.is_guarded
        || object.is_some_and(|object| object.status == Status::LatentlyDead)
        || (object.is_none_or(Object::is_live)
            && culprits.iter().any(|atom| path.history.callee_tested.contains(atom)))
        || (violation.kind == FaultKind::AssertionFailure && is_contract(context, &path, violation))
        || missed_a_write(explorer, &path, violation);
    fail(explorer, path, fault, is_latent);
}

/// An assertion that fails only for some callers, or after code without a body, states what they must not do.
fn is_contract(context: &Context, path: &Path, violation: &Violation) -> bool {
    let is_conditional = |base| context.terms.traits(base).has(Traits::ENTRY.or(Traits::ASSUMED));
    is_conditional(violation.culprit)
        || path
            .state
            .precondition
            .latest_first()
            .any(|need| matches!(need.demand, Demand::Guard(fact) if is_conditional(fact.base)))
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
pub fn inherited(context: &Context, path: &Path, callee: crate::ir::SymbolId, failure: &Failure) -> (Fault, bool) {
    let ending =
        context.trail(Event::Call(callee)).steps().chain(failure.fault.trace.iter().copied()).collect::<Vec<_>>();
    let ending = if ending.len() > 48 { [&ending[..16], &ending[ending.len() - 32..]].concat() } else { ending };
    let mut fault = describe(path, failure.fault.kind, None, ending);
    fault.extent = failure.fault.extent;
    fault.doubts.extend(failure.fault.doubts.iter().filter(|doubt| !path.history.doubts().contains(doubt)));
    let is_contract = fault.kind == FaultKind::AssertionFailure
        && is_contract(context, path, &Violation::new(fault.kind, crate::results::Access::Assert, None));
    (fault, failure.is_latent && (path.history.is_guarded || is_contract))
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
    carry(explorer, path, fault, block.latent_leak || path.history.is_guarded);
}

pub fn warn(explorer: &mut Explorer, path: &mut Path, kind: FaultKind, access: crate::results::Access) {
    let fault = describe(path, kind, None, explorer.context.access_trail(access).steps().collect());
    carry(explorer, path, fault, path.history.is_guarded);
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
    let is_exact = explorer.settings.goal == super::explorer::Goal::Search && !path.history.is_speculative;
    let is_as_good =
        |known: &Fault| known.place == fault.place && identity(known) == id && known.doubts.len() <= fault.doubts.len();
    if is_exact && harvest.findings.iter().any(is_as_good) {
        // The path may be infeasible, so callers must not take it for a witness.
        path.history.is_speculative |=
            fault.kind != FaultKind::MemoryLeak && !crate::solver::is_plainly_satisfiable(path.state.known(context));
        return Some(Failure { fault: Arc::new(fault), is_latent: false });
    }
    match context.solver.satisfiable(path.state.known(context)) {
        Answer::No => return None,
        Answer::Yes if is_exact => {
            harvest.confirmed.push(id);
            if !is_latent {
                harvest.findings.push(fault.clone());
            }
        }
        _ if harvest.confirmed.contains(&id) => path.history.is_speculative = true,
        _ => {
            harvest.suspected.push(id);
            let given_up = crate::results::GivenUp { place: id.1, reason: Reason::PossibleFault(fault.kind) };
            explorer.give_up(path, given_up);
            return None;
        }
    }
    Some(Failure { fault: Arc::new(fault), is_latent })
}
