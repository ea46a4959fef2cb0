//! Keeps the finished paths of a function few, so that its callers stay cheap.

use super::merging;
use crate::abstraction::{Pinned, fold};
use crate::biabduction::{Context, Slot};
use crate::execute::merge_given_up;
use crate::limits::{ENDS, GIVEN_UP, RETURNS, WITNESSES};
use crate::path::{Ending, Leaf, Path};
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

/// Paths that stand for all the given ones, and the steps that it took. What does not fit is given up.
pub fn compact(context: &Context, leaves: Vec<Leaf>) -> (Vec<Leaf>, u64) {
    let (mut returns, rest): (Vec<Leaf>, Vec<Leaf>) =
        leaves.into_iter().filter(|leaf| !leaf.path.history.is_unproved).partition(Leaf::returns);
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
