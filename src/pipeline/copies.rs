//! A header's function is reported once, even when each file that includes it has a copy of its own.
//!
//! Copies may reach different statics, so each is analyzed, and the verdict rests on all of them.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::{Program, SymbolId};
use crate::results::{Assumption, Results, Status};

/// Keeps the copy about which the least was proved, and the faults of all.
pub fn fold(groups: &[Vec<SymbolId>], program: &mut Program, results: &mut Results) {
    let mut hidden = BTreeSet::new();
    let mut group_of = BTreeMap::new();
    for (index, group) in groups.iter().enumerate() {
        group_of.extend(group.iter().map(|&copy| (copy, index)));
        let strength = |&&copy: &&SymbolId| match results.functions[&copy].status {
            Status::None => 0,
            Status::Partial => 1,
            Status::Complete => 2,
        };
        let shown = *group.iter().min_by_key(strength).expect("a group has copies");
        let mut assumed = BTreeSet::new();
        for &copy in group.iter().filter(|&&copy| copy != shown) {
            hidden.insert(copy);
            let assumptions = results.functions.remove(&copy).into_iter().flat_map(|result| result.assumptions);
            // The others are places, which the shown copy has too.
            assumed.extend(assumptions.filter(|assumption| matches!(assumption, Assumption::Function(_))));
        }
        results.functions.entry(shown).and_modify(|result| {
            assumed.extend(&result.assumptions);
            result.assumptions = assumed.into_iter().collect();
        });
    }
    program.listed.retain(|function| !hidden.contains(function));

    let mut reporters = BTreeMap::new();
    results.faults.retain(|fault| {
        let function = fault.place.function;
        group_of.get(&function).is_none_or(|&group| {
            *reporters.entry((group, fault.kind, fault.place.site)).or_insert(function) == function
        })
    });
}
