//! Extra contracts for callers whose cells coincide ("Low-Level Bi-Abduction", §7.1).

use crate::biabduction::Context;
use crate::contract::cases::{self, Case};
use crate::execute::Harvest;
use crate::limits::CONTRACTS;
use crate::logic::{Atom, Form, Storage, Terms};
use crate::options::{AliasStrategy, AnalysisOptions};
use crate::path::Leaf;

/// The pairs of roots whose cells could coincide: the paper's exhaustive strategy.
fn all_aliases(terms: &Terms, leaves: &[Leaf]) -> Vec<(Atom, Form)> {
    let mut aliases = Vec::new();
    for leaf in leaves {
        let objects: Vec<_> =
            leaf.path.state.heap.objects().filter(|(_, object)| object.storage == Storage::Entry).collect();
        for (index, (root, object)) in objects.iter().enumerate() {
            let meets = |other: &crate::logic::Object| {
                object.fixed.iter().any(|cell| !other.overlapping(cell.start(), cell.end()).is_empty())
            };
            for (older, _) in objects[..index].iter().filter(|(_, other)| meets(other)) {
                aliases.extend(
                    terms.sole(*root).map(|atom| (atom, Form::from(*older))).filter(|alias| !aliases.contains(alias)),
                );
            }
        }
    }
    aliases
}

/// The function's paths under each set of equalities that its own tests asked for, or under all. `run` searches under
/// one set, within so many steps.
pub fn paths(
    terms: &Terms,
    options: &AnalysisOptions,
    search: &Harvest,
    mut run: impl FnMut(Vec<(Atom, Form)>, u64) -> Harvest,
) -> Vec<Vec<Leaf>> {
    let is_exhaustive = options.alias == AliasStrategy::All;
    let (limit, mut singles) = (if is_exhaustive { CONTRACTS } else { 3 }, search.aliases.clone());
    singles.extend(
        all_aliases(terms, &search.leaves).into_iter().filter(|alias| is_exhaustive && !search.aliases.contains(alias)),
    );
    let mut sets: Vec<Vec<(Atom, Form)>> = singles.iter().map(|&alias| vec![alias]).collect();
    let (mut cases, mut budget) = (Vec::new(), options.step_limit / if is_exhaustive { 1 } else { 8 });
    while let Some(set) = sets.get(cases.len()).filter(|_| cases.len() < limit && budget > 0).cloned() {
        let later = singles.iter().filter(|alias| is_exhaustive && set.iter().all(|own| own.0 < alias.0));
        sets.extend(later.map(|&alias| set.iter().copied().chain([alias]).collect::<Vec<_>>()).take(limit));
        let Harvest { leaves: found, steps, .. } = run(set.clone(), budget);
        budget = budget.saturating_sub(steps);
        let uses_all =
            |leaf: &Leaf| set.iter().all(|alias| leaf.path.state.solved.iter().any(|solved| solved.0 == alias.0));
        let is_new = found.iter().any(uses_all) && found.len() <= CONTRACTS;
        cases.push(if is_new { found } else { Vec::new() });
    }
    cases
}

/// Adds the checked cases of one set of equalities that are not among `known`.
pub fn add_cases<'l>(context: &Context, leaves: &'l [Leaf], known: &mut Vec<Case<'l>>) {
    let is_aliased =
        |case: &Case| case.is_checked() && case.leaves.iter().all(|leaf| !leaf.path.state.solved.is_empty());
    let mut new = cases::group(context, leaves).cases;
    new.retain(|case| is_aliased(case) && known.iter().all(|known| known.facts != case.facts));
    known.extend(new);
}
