//! Keeps the finished paths of a function few, so that its callers stay cheap.

use super::explorer::Explorer;
use super::merging;
use super::path::{Ending, Leaf, Path};
use crate::abstraction::{Pinned, fold};
use crate::biabduction::{Context, Demand, Precondition, Slot};
use crate::results::{GivenUp, Reason};

/// The most paths that return in an exact summary, and in the witnesses of another.
pub const WITNESSES: usize = 10;
/// The most that return in a cover.
const RETURNS: usize = 20;
/// The most that stop or fail.
const ENDS: usize = 24;
const GIVEN_UP: usize = 10;

pub fn returns(leaf: &Leaf) -> bool {
    matches!(leaf.ending, Ending::Returns(_))
}

pub fn given_up(leaf: &Leaf) -> Option<&GivenUp> {
    if let Ending::GivenUp(given_up) = &leaf.ending { Some(given_up) } else { None }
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
    let fails = sample(&|leaf| matches!(leaf.ending, Ending::Fails(_)), WITNESSES / 2);
    sample(&returns, WITNESSES)
        .chain(fails)
        .chain(sample(&|leaf| matches!(leaf.ending, Ending::Stops), WITNESSES / 2))
        .collect()
}

/// Paths that stand for all the given ones. What does not fit is given up.
pub fn compact(explorer: &mut Explorer, leaves: Vec<Leaf>) -> Vec<Leaf> {
    const RESULT: Slot = Slot(0);
    let context = explorer.context;
    let (mut returning, mut rest): (Vec<Leaf>, Vec<Leaf>) =
        leaves.into_iter().filter(|leaf| !leaf.path.history.is_unproved).partition(returns);
    let has_lists = returning.iter().any(|leaf| leaf.path.state.heap.has_lists());
    if returning.len() > WITNESSES / 2 || has_lists {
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
    let excess =
        returning.split_off(returning.len().min(RETURNS)).into_iter().chain(ends.split_off(ends.len().min(ENDS)));
    let ending = Ending::GivenUp(GivenUp { place: context.place(), reason: Reason::PathLimit });
    lost.extend(excess.map(|leaf| Leaf { ending: ending.clone(), ..leaf }));
    returning.into_iter().chain(ends).chain(merge_given_up(lost)).collect()
}

/// Merges paths that were given up into what they learned before they parted, the most alike first.
pub fn merge_given_up(leaves: Vec<Leaf>) -> Vec<Leaf> {
    let mut kept: Vec<(Precondition, Ending)> = Vec::new();
    for leaf in leaves {
        let own = leaf.path.state.precondition;
        let closest = kept.iter().map(|entry| entry.0.shared(&own)).enumerate().max_by_key(|entry| entry.1.len());
        let has_guard_after = |all: &Precondition, length| {
            all.latest_first().take(all.len() - length).any(|need| matches!(need.demand, Demand::Guard(_)))
        };
        match closest {
            Some((index, shared))
                if kept.len() == GIVEN_UP
                    || !has_guard_after(&kept[index].0, shared.len())
                    || !has_guard_after(&own, shared.len()) =>
            {
                kept[index].0 = shared;
            }
            _ => kept.push((own, leaf.ending)),
        }
    }
    kept.into_iter().map(|(precondition, ending)| Leaf { path: Path::bare(precondition), ending }).collect()
}
