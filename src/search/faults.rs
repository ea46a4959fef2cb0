//! From a refuted demand to a finding: is the path feasible, and how did it happen.

use std::sync::Arc;

use super::blame::{Blame, Coincidence, Grounds};
use super::grounds;
use crate::biabduction::Violation;
use crate::execute::Walk;
use crate::limits;
use crate::logic::{Base, Object, Origin, Trail, Traits};
use crate::path::{Ending, Failure, Latency, Leaf, Path, Symptom};
use crate::results::{Detail, Doubt, Event, Fault, FaultKind, Step};
use crate::solver::{Answer, Effort};

/// A fault of this path that ends with `ending`, which is the way from the analyzed function to the faulting statement.
pub fn describe(path: &Path, kind: FaultKind, object: Option<&Object>, ending: Vec<Step>) -> Fault {
    describe_with(path, kind, object, ending, &|last| last.event == Event::AllocationFailed)
}

/// `is_shown` picks among the failed allocations and null results.
fn describe_with(
    path: &Path,
    kind: FaultKind,
    object: Option<&Object>,
    ending: Vec<Step>,
    is_shown: &dyn Fn(Step) -> bool,
) -> Fault {
    let life: Vec<(u32, &Trail)> = object
        .iter()
        .flat_map(|object| object.born.iter().chain(&object.died))
        .map(|(clock, trail)| (*clock, trail))
        .collect();
    let nulls = path.history.nulls.iter().map(|(clock, trail)| (*clock, trail)).filter(|it| is_shown(it.1.last()));
    let mut events: Vec<_> = path.history.events().take(limits::TRACED_BRANCHES).chain(nulls).chain(life).collect();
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
    Fault { kind, place, trace, doubts: Vec::new(), detail: Detail::None, is_inherited: false }
}

/// Whether the fault hangs on a number or a pointer, rather than on what happened to a block.
pub fn is_about_values(kind: FaultKind) -> bool {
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
    /// Those that need a coincidence, each with the path to it. They are findings if no entry state does better.
    pub unlikely: Vec<(Coincidence, Fault, Path)>,
    /// Some of the paths to each finding.
    pub alarms: Vec<Leaf>,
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
                self.confirm(walk, path, fault, grounds::of_block(walk, path, &block, trail.last().place))
            }
            // It stays a finding only if no other path gives it a size, and the path goes on untouched.
            Symptom::EmptyAllocation(trail) => {
                if !path.history.is_speculative {
                    let fault = describe(path, kind, None, trail.steps().collect());
                    let grounds = Grounds { invariant: Latency::Manifest, ..grounds::of_path(path) };
                    self.confirm(walk, &mut path.clone(), fault, grounds);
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
                self.confirm(walk, path, inherited(path, &call, &failure), grounds::of_inherited(walk, path, &failure))
            }
        }
    }

    fn violated(&mut self, walk: &mut Walk, path: &mut Path, violation: &Violation, trail: &Trail) -> Option<Failure> {
        let terms = walk.context.terms;
        let object = violation.root.and_then(|root| path.state.heap.object(root));
        let is_shown = |last: Step| match (last.event, terms.sole(violation.culprit).and_then(|it| terms.origin(it))) {
            (_, Some(Origin::FailedAllocation(place))) => last == Step { place, event: Event::AllocationFailed },
            (Event::GaveNull, _) => violation.kind == FaultKind::NullDereference && violation.culprit == Base::EMPTY,
            _ => true,
        };
        let mut fault = describe_with(path, violation.kind, object, trail.steps().collect(), &is_shown);
        fault.detail = violation.detail;
        for origin in terms.variables(violation.culprit).iter().filter_map(|&atom| terms.origin(atom)) {
            if let Origin::Unwritten(Some(place)) = origin {
                fault.trace.insert(0, Step { place, event: Event::Declared });
            }
        }
        let grounds = grounds::of_violation(walk, path, violation, trail.first().place);
        // A bound that was demanded for a whole range of values refutes nothing about one of them.
        path.history.is_speculative |=
            violation.kind == FaultKind::OutOfBounds && terms.traits(violation.culprit).has(Traits::ABSTRACT);
        // An earlier comparison may have shown that delivered data has a terminator.
        path.history.is_speculative |= violation.kind == FaultKind::OutOfBounds
            && grounds.doubts.iter().any(|doubt| matches!(doubt, Doubt::Input(_)))
            && violation.root.is_some_and(|root| path.history.estimates.has_tested(root));
        let (count, coincidence) = (self.confirmations, grounds.sole_coincidence());
        let failure = self.confirm(walk, path, fault, grounds);
        if let Some((coincidence, failure)) = coincidence.zip(failure.as_ref()).filter(|_| self.confirmations > count) {
            self.unlikely.push((coincidence, Fault::clone(&failure.fault), path.clone()));
        }
        failure
    }

    /// Makes findings of the faults that needed no coincidence after all.
    pub fn promote(&mut self, is_certain: impl Fn(Coincidence, &Fault) -> bool) {
        // One that also happens if the loop does not run at all does not hang on its rounds.
        let skipping = self.unlikely.iter().filter(|it| it.2.history.circumstances.has_skipped);
        let skipping: Vec<_> = skipping.map(|it| it.1.identity()).collect();
        let is_free = |(coincidence, fault, path): &(Coincidence, Fault, Path)| {
            *coincidence == Coincidence::Rounds
                && !path.history.circumstances.has_skipped
                && skipping.contains(&fault.identity())
        };
        let unlikely = std::mem::take(&mut self.unlikely);
        for (_, fault, path) in unlikely.into_iter().filter(|it| is_free(it) || is_certain(it.0, &it.1)) {
            add_alarm(&mut self.alarms, &path, &Failure { fault: Arc::new(fault.clone()), latency: Latency::Manifest });
            self.findings.push(fault);
        }
    }

    /// `None` if the path is infeasible, or was given up because that cannot be told.
    pub fn confirm(&mut self, walk: &mut Walk, path: &mut Path, mut fault: Fault, grounds: Grounds) -> Option<Failure> {
        let latency;
        (latency, fault.doubts) = match grounds.blame() {
            Blame::Error => (Latency::Manifest, Vec::new()),
            Blame::Warning(doubts) => (Latency::Manifest, doubts),
            Blame::Latent(latency, doubts) => (latency, doubts),
        };
        fault.doubts.sort_unstable();
        fault.doubts.dedup();
        let (context, environment, id) = (walk.context, walk.environment, fault.identity());
        // A skipped function of the program keeps invariants that overwriting its memory does not. Only what a path
        // does with blocks is worth reporting after it, and in a whole program, where running it was affordable, nothing.
        let is_guesswork = fault.doubts.iter().any(|doubt| grounds::is_skipped(walk, doubt))
            && (is_about_values(fault.kind) || (environment.is_closed && !fault.kind.is_leak()));
        let is_exact = !path.history.is_speculative && !is_guesswork;
        let is_as_good = |known: &Fault| {
            known.subject() == fault.subject() && known.identity() == id && known.doubts.len() <= fault.doubts.len()
        };
        if is_exact && self.findings.iter().any(is_as_good) {
            // The path may be infeasible, so callers must not take it for a witness.
            path.history.is_speculative |= !fault.kind.is_leak()
                && context.solver.satisfiable(path.state.known(context), Effort::Fast) != Answer::Yes;
            let failure = Failure { fault: Arc::new(fault), latency: Latency::Manifest };
            add_alarm(&mut self.alarms, path, &failure);
            return Some(failure);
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
                if !is_latent {
                    self.alarms.push(Leaf { path: path.clone(), ending: Ending::Fails(failure.clone()) });
                    self.findings.push(Fault::clone(&failure.fault));
                }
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
    (fault.detail, fault.is_inherited) = (failure.fault.detail, failure.latency != Latency::Manifest);
    fault
}

pub fn add_alarm(alarms: &mut Vec<Leaf>, path: &Path, failure: &Failure) {
    if alarms.iter().filter(|known| known.identity() == Some(failure.fault.identity())).count() < limits::ALARMS {
        alarms.push(Leaf { path: path.clone(), ending: Ending::Fails(failure.clone()) });
    }
}
