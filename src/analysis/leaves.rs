//! Keeps the finished paths of a function few, so that its callers stay cheap.

use std::collections::BTreeSet;

use super::explorer::Explorer;
use super::merging;
use super::path::{Ending, Leaf, Stop};
use crate::abstraction::{Pinned, fold};
use crate::biabduction::{Context, Demand, Precondition, Slot};
use crate::results::{GivenUp, Place, Reason};

/// The most paths that return in an exact summary, and in the witnesses of another.
pub const WITNESSES: usize = 8;
/// The most that return in a cover.
const RETURNS: usize = 24;
/// The most that stop or fail.
const ENDS: usize = 24;
const GIVEN_UP: usize = 10;

pub fn returns(leaf: &Leaf) -> bool {
    matches!(leaf.ending, Ending::Returns(_))
}

pub fn is_finished(leaf: &Leaf) -> bool {
    matches!(leaf.ending, Ending::Returns(_) | Ending::Stops(_))
}

pub fn is_contradicted(leaf: &Leaf) -> bool {
    matches!(leaf.ending, Ending::Stops(Stop::Contradicts))
}

pub fn given_up(leaf: &Leaf) -> Option<&GivenUp> {
    if let Ending::GivenUp(given_up) = &leaf.ending { Some(given_up) } else { None }
}

pub fn is_budget(given_up: &GivenUp) -> bool {
    matches!(given_up.reason, Reason::PathLimit | Reason::StepLimit | Reason::Loop)
}

/// A varied sample of a search's paths.
pub fn witnesses<'l>(context: &Context, leaves: &'l [Leaf]) -> Vec<&'l Leaf> {
    let class = |leaf: &Leaf| match &leaf.ending {
        Ending::Returns(Some(result)) => {
            let range = leaf.path.state.known(context).range(result.form());
            merging::class(context, &leaf.path)
                .wrapping_add(range.single().map_or(u64::from(range.low > 0), |value| value.signum() as u64 ^ 4))
        }
        Ending::Fails(failure) => failure.fault.place.site.0.into(),
        _ => merging::class(context, &leaf.path),
    };
    let sample = |keep: &dyn Fn(&Leaf) -> bool, count| {
        let classed = leaves.iter().filter(|leaf| keep(leaf)).map(|leaf| (class(leaf), leaf)).collect();
        merging::by_variety(classed, |leaf| &leaf.path).into_iter().take(count)
    };
    let fails = sample(&|leaf| matches!(leaf.ending, Ending::Fails(_)), WITNESSES / 3);
    sample(&returns, WITNESSES * 2 / 3)
        .chain(fails)
        .chain(sample(&|leaf| matches!(leaf.ending, Ending::Stops(Stop::Exits)), WITNESSES / 4))
        .collect()
}

/// Those of the paths that demand something at a place where no known one does, as in a loop that is never left.
pub fn with_new_demands<'l>(paths: &'l [Leaf], known: &[&Leaf]) -> Vec<&'l Leaf> {
    let places = |leaf: &Leaf| -> Vec<Place> {
        leaf.path.state.precondition.latest_first().filter_map(|need| Some(need.trail.as_ref()?.last().place)).collect()
    };
    if paths.is_empty() {
        return Vec::new();
    }
    let mut seen: BTreeSet<Place> = known.iter().flat_map(|leaf| places(leaf)).collect();
    let is_new = |leaf: &&Leaf| {
        let count = seen.len();
        seen.extend(places(leaf));
        seen.len() > count
    };
    paths.iter().filter(is_new).collect()
}

/// Paths that stand for all the given ones. What does not fit is given up.
pub fn compact(explorer: &mut Explorer, leaves: Vec<Leaf>) -> Vec<Leaf> {
    const RESULT: Slot = Slot(0);
    let context = explorer.context;
    // The pass may have spent its budget, and this joining is bounded by the number of its paths.
    explorer.settings.steps = u64::MAX;
    if explorer.environment.is_closed {
        return leaves;
    }
    let (mut returning, mut rest): (Vec<Leaf>, Vec<Leaf>) =
        leaves.into_iter().filter(|leaf| !leaf.path.history.is_unproved).partition(returns);
    let has_lists = returning.iter().any(|leaf| leaf.path.state.heap.has_lists());
    // Joining drops guards, which are all that tells these paths from those that were given up.
    let tolerated = if rest.iter().any(|leaf| given_up(leaf).is_some()) { WITNESSES + 2 } else { WITNESSES / 2 };
    if returning.len() > tolerated || has_lists {
        let with_result = |Leaf { mut path, ending }| {
            if let Ending::Returns(Some(result)) = ending {
                path.state.set(context.terms, RESULT, result);
            }
            merging::prepare(context, &mut path, None);
            if has_lists {
                fold(context, &mut path.state, Pinned::Folds, false);
            }
            path
        };
        let paths = merging::join_all(explorer, returning.into_iter().map(with_result).collect(), RETURNS);
        returning =
            paths.into_iter().map(|path| Leaf { ending: Ending::Returns(path.state.get(RESULT)), path }).collect();
    }
    let (mut lost, mut ends): (Vec<Leaf>, Vec<Leaf>) =
        std::mem::take(&mut rest).into_iter().partition(|leaf| given_up(leaf).is_some());
    // With more, callers run the function in place. That is worth it only if nothing was given up.
    let slack = if lost.is_empty() { 4 } else { 1 };
    let excess = returning
        .split_off(returning.len().min(slack * RETURNS))
        .into_iter()
        .chain(ends.split_off(ends.len().min(slack * ENDS)));
    let ending = Ending::GivenUp(GivenUp { place: context.place(), reason: Reason::PathLimit });
    lost.extend(excess.map(|leaf| Leaf { ending: ending.clone(), ..leaf }));
    returning.into_iter().chain(ends).chain(merge_given_up(lost)).collect()
}

/// Whether callers can afford to replay them.
pub fn are_few(leaves: &[Leaf]) -> bool {
    leaves.iter().filter(|leaf| returns(leaf)).count() <= RETURNS && leaves.len() <= RETURNS + ENDS + GIVEN_UP
}

pub fn merge_given_up(leaves: Vec<Leaf>) -> Vec<Leaf> {
    let mut kept = Vec::new();
    leaves.into_iter().for_each(|leaf| add_given_up(&mut kept, leaf));
    kept
}

/// Merges a path that was given up with the most alike one, into what they learned before they parted.
pub fn add_given_up(kept: &mut Vec<Leaf>, leaf: Leaf) {
    let own = &leaf.path.state.precondition;
    let shared = kept.iter().map(|other| other.path.state.precondition.shared(own));
    let closest = shared.enumerate().max_by_key(|entry| entry.1.len());
    let is_all = |all: &Precondition, shared: &Precondition| {
        !all.latest_first().take(all.len() - shared.len()).any(|need| matches!(need.demand, Demand::Guard(_)))
    };
    match closest {
        Some((index, shared))
            if kept.len() == GIVEN_UP
                || is_all(&kept[index].path.state.precondition, &shared)
                || is_all(own, &shared) =>
        {
            kept[index].path.state.precondition = shared;
            if given_up(&kept[index]).is_some_and(is_budget) {
                kept[index].ending = leaf.ending;
            }
        }
        _ => kept.push(leaf),
    }
}
