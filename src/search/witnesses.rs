//! Which of a search's paths its callers get.

use std::collections::{BTreeMap, BTreeSet};

use super::Search;
use super::sampling::{self, Class};
use crate::biabduction::{Context, Demand, Need};
use crate::contract::{Alarms, Coverage, Tree, export};
use crate::execute::{Start, merge_given_up};
use crate::limits::WITNESSES;
use crate::logic::{Range, Sign, Term, Traits};
use crate::path::{Ending, Failure, Leaf, Path, Stop};
use crate::results::Place;

const NO_LISTS: &str = "a search has no lists";

/// All the paths if they are few, and else a sample.
pub fn witnesses(context: &Context, start: &Start, search: &Search) -> Tree {
    let (lost, found): (Vec<&Leaf>, Vec<&Leaf>) =
        search.harvest.leaves.iter().partition(|leaf| leaf.obstacle().is_some());
    let proved: Vec<&Leaf> = found.iter().copied().filter(|leaf| !leaf.path.history.is_unproved).collect();
    let is_exact = !search.harvest.is_cut
        && proved.iter().filter(|leaf| leaf.returns()).count() <= WITNESSES
        && proved.len() <= 3 * WITNESSES;
    let sample = varied(context, &found);
    if !is_exact {
        let leaves = sample.iter().copied().chain(with_new_demands(&search.looping, &sample));
        return export(context, &start.parameters, leaves, &[], Coverage::Sample).expect(NO_LISTS);
    }
    let lost = merge_given_up(lost.into_iter().cloned().collect());
    let unproved = sample.into_iter().filter(|leaf| leaf.path.history.is_unproved);
    let leaves = proved.into_iter().chain(&lost).chain(unproved);
    export(context, &start.parameters, leaves, &search.harvest.coinciding, Coverage::Exact).expect(NO_LISTS)
}

/// The paths to findings, if callers may rule any of those out.
pub fn alarms(context: &Context, start: &Start, mut leaves: Vec<Leaf>) -> Option<Alarms> {
    let selects =
        |need: &Need| matches!(need.demand, Demand::Guard(fact) if context.terms.traits(fact.base).has(Traits::ENTRY));
    let is_certain =
        |leaf: &&Leaf| !leaf.path.history.is_estimated && !leaf.path.state.precondition.latest_first().any(selects);
    let certain: Vec<_> = leaves.iter().filter(is_certain).map(Leaf::identity).collect();
    leaves.retain(|leaf| !certain.contains(&leaf.identity()));
    let mut failures: Vec<(Failure, bool)> = Vec::new();
    for leaf in &leaves {
        let Ending::Fails(failure) = &leaf.ending else { continue };
        match failures.iter_mut().find(|known| Some(known.0.fault.identity()) == leaf.identity()) {
            Some(known) => known.1 &= leaf.path.history.is_estimated,
            None => failures.push((failure.clone(), leaf.path.history.is_estimated)),
        }
    }
    let tree = || export(context, &start.parameters, &leaves, &[], Coverage::Sample).expect(NO_LISTS);
    (!failures.is_empty()).then(|| Alarms { tree: tree(), failures })
}

pub fn result_range(context: &Context, path: &Path, result: Term) -> Range {
    let known = path.state.known(context);
    known.range(known.reading(result, Sign::Signed))
}

/// What a caller is likely to tell apart: the sign of the result, and whether an allocation has failed.
fn outcome(context: &Context, leaf: &Leaf) -> (bool, i128, i128) {
    let range = match leaf.ending {
        Ending::Returns(Some(result)) => result_range(context, &leaf.path, result),
        _ => Range::ALL,
    };
    (leaf.path.has_failed(), range.low.signum(), range.high.signum())
}

fn varied<'l>(context: &Context, leaves: &[&'l Leaf]) -> Vec<&'l Leaf> {
    let class = |leaf: &Leaf| match &leaf.ending {
        Ending::Fails(failure) => Class::of_failure(failure.fault.place),
        _ => Class::of(context, &leaf.path),
    };
    let sample = |keep: &dyn Fn(&Leaf) -> bool| {
        let classed = leaves.iter().copied().filter(|leaf| keep(leaf)).map(|leaf| (class(leaf), leaf)).collect();
        sampling::by_variety(classed, |leaf| &leaf.path).0.into_iter()
    };
    // Each kind of outcome comes once before any comes twice.
    let mut kinds = BTreeMap::<_, Vec<&Leaf>>::new();
    sample(&Leaf::returns).for_each(|leaf| kinds.entry(outcome(context, leaf)).or_default().push(leaf));
    for own in kinds.values_mut() {
        let least = (0..own.len()).min_by_key(|&index| own[index].path.burden()).expect("no kind is empty");
        own[..=least].rotate_right(1);
    }
    let mut returns: Vec<_> = kinds.into_values().flat_map(|own| own.into_iter().enumerate()).collect();
    returns.sort_by_key(|(rank, leaf)| {
        rank * (1 + usize::from(leaf.path.has_failed())) + 2 * usize::from(leaf.path.history.is_speculative)
    });
    let fails = sample(&|leaf| matches!(leaf.ending, Ending::Fails(_))).take(WITNESSES / 3);
    let exits = sample(&|leaf| matches!(leaf.ending, Ending::Stops(Stop::Exits))).take(WITNESSES / 4);
    returns.into_iter().map(|entry| entry.1).take(WITNESSES).chain(fails).chain(exits).collect()
}

/// Those of the paths that demand something at a place where no known one does, as in a loop that is never left.
fn with_new_demands<'l>(paths: &'l [Leaf], known: &[&Leaf]) -> Vec<&'l Leaf> {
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
