//! What the obstacles of one attempt suggest for the next.

use super::prover::{Attempt, Proof};
use crate::abstraction::Pinned;
use crate::biabduction::{Context, Demand, ListGuess, Source};
use crate::execute::{Environment, Start};
use crate::limits;
use crate::logic::RegionId;
use crate::path::Failure;
use crate::results::{FaultKind, Obstacle, Reason};

enum Refinement {
    /// The precondition has these lists from the start.
    Lists(Vec<(RegionId, ListGuess)>),
    /// A contract with lists forgets their length and the order of their nodes, so the callees run in place.
    ListsInPlace,
    /// Running every callee in place may be too much where their joined contracts would do.
    JoinedContracts,
    /// A node that a variable points at stays apart from its list.
    KeepPinned,
    /// The precondition may bound the counters of loops.
    BoundCounters,
}

/// Makes attempts until one is complete, or its obstacles suggest nothing new. Returns the complete one, or else the
/// one whose obstacle tells most, with the costs of all.
pub fn prove(
    context: &Context,
    environment: &Environment,
    start: &Start,
    mut attempt: Attempt,
    confirmed: &[Failure],
) -> Proof {
    let mut best = attempt.run(context, environment, start, confirmed);
    let mut next = suggest(context, environment, start, &attempt, &best, confirmed);
    for _ in 1..limits::ATTEMPTS {
        let Some(refinement) = next else { break };
        // These two make up for something that kept the earlier attempt from reaching its real obstacle.
        let supersedes = matches!(refinement, Refinement::Lists(_) | Refinement::ListsInPlace);
        refinement.apply(&mut attempt);
        let mut proof = attempt.run(context, environment, start, confirmed);
        next = suggest(context, environment, start, &attempt, &proof, confirmed);
        if supersedes || proof.is_complete() {
            std::mem::swap(&mut best, &mut proof);
        }
        best.harvest.steps += proof.harvest.steps;
        best.harvest.calls += proof.harvest.calls;
        best.list_calls += proof.list_calls;
    }
    if best.is_complete() && disagrees(context, &attempt, &best) {
        best.harvest.obstacles.push(Obstacle { place: context.place(), reason: Reason::Unchecked });
    }
    best
}

fn suggest(
    context: &Context,
    environment: &Environment,
    start: &Start,
    attempt: &Attempt,
    proof: &Proof,
    confirmed: &[Failure],
) -> Option<Refinement> {
    if proof.is_complete() && !disagrees(context, attempt, proof) {
        return None;
    }
    let lists = new_lists(attempt, proof);
    if !lists.is_empty() {
        return Some(Refinement::Lists(lists));
    }
    let settings = attempt.settings;
    let is_bound =
        |obstacle: &Obstacle| matches!(obstacle.reason, Reason::PossibleFault(FaultKind::OutOfBounds) | Reason::Loop);
    let has_loops = environment.code(start.id).is_some_and(|code| !code.1.loops.is_empty());
    if environment.is_closed && !confirmed.is_empty() {
        // The program is not safe, whatever the proof.
        None
    } else if settings.applies_lists && proof.list_calls.applied > 0 {
        Some(Refinement::ListsInPlace)
    } else if settings.is_precise && settings.pinned == Pinned::Folds {
        let is_costly = proof.harvest.steps >= settings.steps / 4;
        Some(if is_costly { Refinement::JoinedContracts } else { Refinement::KeepPinned })
    } else {
        let may_help = !environment.is_closed && has_loops && proof.harvest.obstacles.iter().any(is_bound);
        (may_help && !settings.bounds_counters).then_some(Refinement::BoundCounters)
    }
}

/// The lists that calls have learned or lacked, beyond the hypothesis.
fn new_lists(attempt: &Attempt, proof: &Proof) -> Vec<(RegionId, ListGuess)> {
    let learned = proof.harvest.leaves.iter().flat_map(|leaf| leaf.path.state.precondition.lists());
    let mut lists: Vec<(RegionId, ListGuess)> = Vec::new();
    for (region, guess) in proof.lacking.iter().copied().chain(learned) {
        let adds_to = |known: ListGuess| known.link == guess.link && known.back.is_none() && guess.back.is_some();
        if attempt.hypothesis.list(region).is_none_or(adds_to) {
            lists.retain(|known| known.0 != region || !adds_to(known.1));
            lists.extend(lists.iter().all(|known| known.0 != region).then_some((region, guess)));
        }
    }
    lists
}

/// Whether one path may have taken for a list what another took for single cells, so that no state serves both.
fn disagrees(context: &Context, attempt: &Attempt, proof: &Proof) -> bool {
    let preconditions = || proof.harvest.leaves.iter().map(|leaf| &leaf.path.state.precondition);
    let mut learned = preconditions().flat_map(|own| own.lists()).filter(|it| attempt.hypothesis.list(it.0).is_none());
    learned.any(|(region, guess)| {
        let Source::Start(start) = context.source(region) else { return true };
        preconditions().any(|own| {
            let is_cell = |demand: &Demand| demand.location().is_some_and(|at| at.root == context.terms.own(start));
            own.list(region).is_some_and(|other| other != guess) || own.latest_first().any(|need| is_cell(&need.demand))
        })
    })
}

impl Refinement {
    fn apply(self, Attempt { settings, hypothesis }: &mut Attempt) {
        match self {
            Self::Lists(lists) => {
                hypothesis.lists.retain(|known| lists.iter().all(|new| new.0 != known.0));
                hypothesis.lists.extend(lists);
            }
            Self::ListsInPlace => settings.applies_lists = false,
            Self::JoinedContracts => (settings.is_precise, settings.steps) = (false, settings.steps / 8),
            Self::KeepPinned => settings.pinned = Pinned::Stays,
            Self::BoundCounters => settings.bounds_counters = true,
        }
    }
}
