//! One fault gives one finding, though callers that run a callee in place meet its faults again.

use std::collections::{BTreeMap, BTreeSet};

use crate::results::{Fault, FaultKind, Place};

/// `own` has the faults that are reported, and `inner` those that may say the same closer to the cause.
pub fn distinct<'f>(own: impl Iterator<Item = &'f Fault>, inner: impl Iterator<Item = &'f Fault>) -> Vec<Fault> {
    let mut alike: BTreeMap<(FaultKind, Place), Vec<&Fault>> = BTreeMap::new();
    inner.for_each(|fault| alike.entry(fault.identity()).or_default().push(fault));
    let mut best: BTreeMap<(FaultKind, Place, Place), &Fault> = BTreeMap::new();
    for fault in own {
        let last_call = fault.trace.iter().rposition(|step| step.place == fault.place).unwrap_or(0);
        let depth = |other: &Fault| fault.trace[last_call..].iter().rposition(|step| step.place == other.place);
        let deeper = alike
            .get(&fault.identity())
            .into_iter()
            .flatten()
            .filter(|other| other.place.function != fault.place.function);
        let fault = deeper
            .filter_map(|&other| Some((depth(other)?, other)))
            .max_by_key(|entry| entry.0)
            .map_or(fault, |entry| entry.1);
        let kept = best.entry(fault.subject()).or_insert(fault);
        if (fault.doubts.len(), fault.trace.len(), fault) < (kept.doubts.len(), kept.trace.len(), *kept) {
            *kept = fault;
        }
    }
    let mut faults: Vec<Fault> = best.into_values().cloned().collect();
    let unchecked: BTreeSet<Place> =
        faults.iter().filter(|fault| fault.kind == FaultKind::UncheckedAllocation).map(|fault| fault.place).collect();
    faults.retain(|fault| fault.kind != FaultKind::NullDereference || !unchecked.contains(&fault.place));
    faults
}
