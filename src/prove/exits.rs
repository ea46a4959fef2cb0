//! Keeps the finished paths of a function few, so that its callers stay cheap.

use super::merging;
use crate::abstraction::{Pinned, fold};
use crate::biabduction::{Context, Demand, Need, Slot};
use crate::execute::merge_given_up;
use crate::limits::{ENDS, GIVEN_UP, RETURNS, WITNESSES};
use crate::path::{Ending, Failure, Leaf, Path, Stop};
use crate::results::{Obstacle, Reason};

const RESULT: Slot = Slot(0);

/// The path of a return, with its result as its only variable.
pub fn with_result(context: &Context, Leaf { mut path, ending }: Leaf) -> Path {
    if let Ending::Returns(Some(result)) = ending {
        path.state.set(context.terms, RESULT, result);
    }
    merging::prepare(context, &mut path, None);
    if path.state.heap.has_lists() {
        fold(context, &mut path.state, Pinned::Folds, false);
    }
    path
}

pub fn returning(path: Path) -> Leaf {
    Leaf { ending: Ending::Returns(path.state.get(RESULT)), path }
}

/// Whether every caller that takes the second path must meet its demands for the first.
pub fn carries(context: &Context, known: &Path, new: &Path) -> bool {
    let (own, other) = (&known.state.precondition, &new.state.precondition);
    let selects = |need: &Need| match need.demand {
        Demand::Guard(fact) if context.terms.is_rigid(fact.base) => {
            !other.latest_first().any(|theirs| theirs.demand == need.demand) && !new.state.known(context).holds(fact)
        }
        _ => false,
    };
    let has_demands = other.latest_first().any(|need| !matches!(need.demand, Demand::Guard(_) | Demand::Unseen { .. }));
    let is_met = |(index, need): (usize, &Need)| match need.demand {
        Demand::Guard(_) => true,
        Demand::Unseen { .. } if !has_demands => true,
        // A caller checks the call against what was used and called before it.
        Demand::Unseen { call, .. } => {
            let is_call = |need: &Need, name| matches!(need.demand, Demand::Unseen { call, .. } if call == name);
            let before = || own.latest_first().skip_while(|known| !is_call(known, call));
            other.latest_first().skip(index).all(|need| match need.demand {
                Demand::Guard(_) => true,
                Demand::Unseen { call, .. } => before().any(|known| is_call(known, call)),
                _ => before().any(|known| known.covers(need)),
            })
        }
        _ => own.latest_first().any(|known| known.covers(need)),
    };
    let has = |leak: &Failure| known.history.leaks.iter().any(|own| own.fault.identity() == leak.fault.identity());
    !own.latest_first().any(selects)
        && other.latest_first().take(other.len() - own.shared(other).len()).enumerate().all(is_met)
        && new.history.leaks.iter().all(has)
}

pub fn never_ends(leaf: &Leaf) -> bool {
    matches!(leaf.ending, Ending::Stops(Stop::Loops | Stop::Contradicts))
}

/// Without the paths that never end and that tell a caller nothing more than another does.
fn without_endless(context: &Context, leaves: Vec<Leaf>) -> Vec<Leaf> {
    let (endless, mut kept): (Vec<Leaf>, Vec<Leaf>) = leaves.into_iter().partition(never_ends);
    for leaf in endless {
        if !kept.iter().any(|known| known.is_finished() && carries(context, &known.path, &leaf.path)) {
            kept.push(leaf);
        }
    }
    kept
}

/// Paths that stand for all the given ones, and the steps that it took. What does not fit is given up.
pub fn compact(context: &Context, mut leaves: Vec<Leaf>) -> (Vec<Leaf>, u64) {
    leaves.retain(|leaf| !leaf.path.history.is_unproved);
    let (mut returns, rest): (Vec<Leaf>, Vec<Leaf>) =
        without_endless(context, leaves).into_iter().partition(Leaf::returns);
    let (mut lost, mut ends): (Vec<Leaf>, Vec<Leaf>) = rest.into_iter().partition(|leaf| leaf.obstacle().is_some());
    // Joining drops guards, which are all that tells these paths from those that were given up.
    let (tolerated, mut steps) = (if lost.is_empty() { WITNESSES / 2 } else { WITNESSES + 2 }, 0);
    let has_lists = returns.iter().any(|leaf| leaf.path.state.heap.has_lists());
    if returns.len() > tolerated || has_lists {
        let mut paths: Vec<Path> = returns.into_iter().map(|leaf| with_result(context, leaf)).collect();
        paths.iter_mut().filter(|_| has_lists).for_each(|path| fold(context, &mut path.state, Pinned::Folds, false));
        (paths, steps) = merging::join_all(context, paths, RETURNS, u64::MAX);
        returns = paths.into_iter().map(returning).collect();
    }
    // With more, callers run the function in place. That is worth it only if nothing was given up.
    let slack = if lost.is_empty() { 4 } else { 1 };
    let excess = returns.split_off(returns.len().min(slack * RETURNS));
    let excess = excess.into_iter().chain(ends.split_off(ends.len().min(slack * ENDS)));
    let ending = Ending::GivenUp(Obstacle { place: context.place(), reason: Reason::PathLimit });
    lost.extend(excess.map(|leaf| Leaf { ending: ending.clone(), ..leaf }));
    (returns.into_iter().chain(ends).chain(merge_given_up(lost)).collect(), steps)
}

/// Whether callers can afford to replay them.
pub fn are_few(leaves: &[Leaf]) -> bool {
    leaves.iter().filter(|leaf| leaf.returns()).count() <= RETURNS && leaves.len() <= RETURNS + ENDS + GIVEN_UP
}
