//! From a refuted demand to a finding: is the path feasible, and how did it happen.

use std::sync::Arc;

use super::blame;
use crate::biabduction::Violation;
use crate::execute::Walk;
use crate::limits;
use crate::logic::{Object, Origin, Trail, Traits};
use crate::path::{Failure, Latency, Path, Symptom};
use crate::results::{Assumption, Detail, Doubt, Event, Fault, FaultKind, Step};
use crate::solver::{Answer, Effort};

/// A fault of this path that ends with `ending`, which is the way from the analyzed function to the faulting statement.
pub fn describe(path: &Path, kind: FaultKind, object: Option<&Object>, ending: Vec<Step>) -> Fault {
    let life: Vec<(u32, &Trail)> = object
        .iter()
        .flat_map(|object| object.born.iter().chain(&object.died))
        .map(|(clock, trail)| (*clock, trail))
        .collect();
    let is_branch = |event: &(u32, &Trail)| matches!(event.1.last().event, Event::Branch(_));
    let failures = path.history.events().take(200).filter(|event| !is_branch(event)).take(2);
    let mut events: Vec<_> =
        path.history.events().filter(is_branch).take(limits::TRACED_BRANCHES).chain(failures).chain(life).collect();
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
    Fault { kind, place, trace, doubts: path.history.doubts(), detail: Detail::None }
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

/// The faults of the searches of one function.
#[derive(Default)]
pub struct Faults {
    pub findings: Vec<Fault>,
    /// Those that need an unlikely entry state. They are findings only if no entry state does better.
    pub unlikely: Vec<Fault>,
    /// Those that exact paths reach, latent ones included.
    pub confirmed: Vec<Failure>,
    /// How often a path has confirmed one.
    confirmations: usize,
}

impl Faults {
    pub fn confirming(confirmed: &[Failure]) -> Self {
        Self { confirmed: confirmed.to_vec(), ..Self::default() }
    }

    pub fn judge(&mut self, walk: &mut Walk, path: &mut Path, symptom: Symptom) -> Option<Failure> {
        let (is_closed, (kind, _)) = (walk.environment.is_closed, symptom.identity());
        match symptom {
            Symptom::Violation(violation, trail) => self.violated(walk, path, &violation, &trail),
            Symptom::Leak(block, trail) | Symptom::ReturnedLocal(block, trail) => {
                let fault = describe(path, kind, Some(&block), trail.steps().collect());
                let latency = path.history.circumstances.latency().or_if(block.latent_leak);
                self.confirm(walk, path, fault, latency)
            }
            // It stays a finding only if no other path gives it a size, and the path goes on untouched.
            Symptom::EmptyAllocation(trail) => {
                if !path.history.is_speculative {
                    let fault = describe(path, kind, None, trail.steps().collect());
                    self.confirm(walk, &mut path.clone(), fault, path.history.circumstances.guard);
                }
                None
            }
            Symptom::Failed(failure, _) if !is_closed && path.history.is_speculative => Some(failure),
            // It has been reported in the callee.
            Symptom::Failed(failure, _) | Symptom::Carried(failure, _)
                if !is_closed && failure.latency == Latency::Manifest =>
            {
                Some(failure)
            }
            Symptom::Failed(failure, call) | Symptom::Carried(failure, call) => {
                let (fault, latency) = (inherited(path, &call, &failure), blame::of_inherited(walk, path, &failure));
                self.confirm(walk, path, fault, latency)
            }
        }
    }

    fn violated(&mut self, walk: &mut Walk, path: &mut Path, violation: &Violation, trail: &Trail) -> Option<Failure> {
        let terms = walk.context.terms;
        let object = violation.root.and_then(|root| path.state.heap.object(root));
        let mut fault = describe(path, violation.kind, object, trail.steps().collect());
        fault.detail = violation.detail;
        for origin in terms.variables(violation.culprit).iter().filter_map(|&atom| terms.origin(atom)) {
            match origin {
                Origin::Unwritten(Some(place)) => fault.trace.insert(0, Step { place, event: Event::Declared }),
                Origin::FailedAllocation(place) => fault.doubts.push(Doubt::FailedAllocation(place)),
                Origin::Input(function) => fault.doubts.push(Doubt::Input(function)),
                _ => {}
            }
        }
        fault.doubts.sort_unstable();
        fault.doubts.dedup();
        let latency = blame::of_violation(walk, path, violation);
        // A bound that was demanded for a whole range of values refutes nothing about one of them.
        path.history.is_speculative |=
            violation.kind == FaultKind::OutOfBounds && terms.traits(violation.culprit).has(Traits::ABSTRACT);
        // An earlier comparison may have shown that delivered data has a terminator.
        path.history.is_speculative |= violation.kind == FaultKind::OutOfBounds
            && fault.doubts.iter().any(|doubt| matches!(doubt, Doubt::Input(_)))
            && violation.root.is_some_and(|root| path.history.estimates.has_tested(root));
        let is_unlikely = latency == Latency::Manifest && blame::needs_unlikely_entry(walk, path, violation);
        let (count, copy) = (self.confirmations, is_unlikely.then(|| fault.clone()));
        let failure = self.confirm(walk, path, fault, latency.or_if(is_unlikely));
        self.unlikely.extend(copy.filter(|_| self.confirmations > count));
        failure
    }

    /// `None` if the path is infeasible, or was given up because that cannot be told.
    pub fn confirm(&mut self, walk: &mut Walk, path: &mut Path, fault: Fault, latency: Latency) -> Option<Failure> {
        let (context, environment, id) = (walk.context, walk.environment, fault.identity());
        // A skipped function of the program keeps invariants that overwriting its memory does not. Only what a path
        // does with blocks is worth reporting after it, and in a whole program, where running it was affordable, nothing.
        let has_body = |id| environment.entry(id).symbol.function().is_some();
        let is_skipped = |doubt: &Doubt| matches!(*doubt, Doubt::Assumed(Assumption::Function(id)) if has_body(id));
        let is_guesswork = fault.doubts.iter().any(is_skipped)
            && (is_about_values(fault.kind) || (environment.is_closed && !fault.kind.is_leak()));
        let is_exact = !path.history.is_speculative && !is_guesswork;
        let is_as_good = |known: &Fault| {
            known.place == fault.place && known.identity() == id && known.doubts.len() <= fault.doubts.len()
        };
        if is_exact && self.findings.iter().any(is_as_good) {
            // The path may be infeasible, so callers must not take it for a witness.
            path.history.is_speculative |= !fault.kind.is_leak()
                && context.solver.satisfiable(path.state.known(context), Effort::Fast) != Answer::Yes;
            return Some(Failure { fault: Arc::new(fault), latency: Latency::Manifest });
        }
        let (is_latent, failure) = (latency != Latency::Manifest, Failure { fault: Arc::new(fault), latency });
        let is_known = |known: &Failure| known.fault.identity() == id;
        // Z3 is for findings, and for the proof of a whole program.
        let effort = if (is_exact && !is_latent) || environment.is_closed { Effort::Full } else { Effort::Fast };
        match context.solver.satisfiable(path.state.known(context), effort) {
            Answer::No => return None,
            Answer::Yes if is_exact => {
                self.confirmations += 1;
                if !self.confirmed.iter().any(|known| is_known(known) && known.latency == latency) {
                    self.confirmed.push(failure.clone());
                }
                self.findings.extend((!is_latent).then(|| Fault::clone(&failure.fault)));
            }
            _ if self.confirmed.iter().any(is_known) || (is_exact && is_latent && !environment.is_closed) => {
                path.history.is_speculative = true
            }
            _ => {
                walk.suspect(path, id);
                return None;
            }
        }
        Some(failure)
    }
}

/// A fault of a callee, as this function sees it.
fn inherited(path: &Path, call: &Trail, failure: &Failure) -> Fault {
    let ending: Vec<Step> = call.steps().chain(failure.fault.trace.iter().copied()).collect();
    let ending = if ending.len() > 48 { [&ending[..16], &ending[ending.len() - 32..]].concat() } else { ending };
    let mut fault = describe(path, failure.fault.kind, None, ending);
    fault.detail = failure.fault.detail;
    fault.doubts.extend(failure.fault.doubts.iter().filter(|doubt| !path.history.doubts().contains(doubt)));
    fault
}
