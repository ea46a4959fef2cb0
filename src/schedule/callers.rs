//! Drops the findings that the callers in view rule out.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::contract::Summary;
use crate::execute::Catalog;
use crate::ir::SymbolId;
use crate::results::Identity;

pub struct Callers<'a> {
    /// Of each function that only its own file can call, those that do, other than itself.
    of: FxHashMap<SymbolId, Vec<SymbolId>>,
    summary: &'a dyn Fn(SymbolId) -> &'a Summary,
    /// The starts of the program that are proved safe.
    safe: Vec<SymbolId>,
}

impl<'a> Callers<'a> {
    pub fn new(
        catalog: &Catalog,
        functions: impl Iterator<Item = SymbolId>,
        starts: &[SymbolId],
        summary: &'a dyn Fn(SymbolId) -> &'a Summary,
    ) -> Self {
        let mut of = FxHashMap::<SymbolId, Vec<SymbolId>>::default();
        for caller in functions {
            let is_private = |&callee: &SymbolId| callee != caller && catalog.entry(callee).exposure.is_private;
            catalog.callees(caller).filter(is_private).for_each(|callee| of.entry(callee).or_default().push(caller));
        }
        Self { of, summary, safe: starts.iter().copied().filter(|&id| summary(id).is_safe).collect() }
    }

    pub fn rule_out(&self, function: SymbolId, finding: Identity) -> bool {
        let (mut pending, mut seen, mut is_asked) = (vec![function], BTreeSet::from([function]), false);
        while let Some(callee) = pending.pop() {
            let Some(callers) = self.of.get(&callee) else { return false };
            for &caller in callers {
                if self.safe.contains(&caller) || (self.summary)(caller).cleared.contains(&(callee, finding)) {
                    is_asked = true;
                } else if seen.insert(caller) {
                    pending.push(caller);
                }
            }
        }
        is_asked
    }
}
