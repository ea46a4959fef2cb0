//! One fault gives one finding. The others stay inside it, so that what hides one of them still hides the whole.

use std::collections::{BTreeMap, BTreeSet};

use super::context::Context;
use super::english::listed;
use super::finding::{Finding, Role, TraceStep};
use crate::ir::{Site, SiteId};
use crate::results::{Access, Detail, Event, Fault, FaultKind, Identity, Place, Results, Step};

/// So many other places are named.
const SHOWN: usize = 4;

/// The mistake that a finding comes from, where several findings may share it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// The statement whose failure to allocate is not checked.
    Failure(FaultKind, Place),
    /// The statement that makes what is lost, and the number of calls that release it above the exit. Exits with such
    /// a call between them need a fix each.
    Loss(Place, usize),
    /// A callee fails of itself, in a state that several callers make.
    Callee(Identity),
    /// A local escapes through the `return` at this place.
    Escape(Place),
}

fn loss(context: &Context, results: &Results, fault: &Fault) -> Option<Cause> {
    let made = fault.own_statement(Event::Allocated)?;
    let (holder, exit) = (context.site(made)?.object.as_ref(), context.site(fault.place)?.span.start);
    let releases = |&(index, site): &(u32, &Site)| {
        let takes = |at| {
            let callee = context.callee_id(Place { site: SiteId(index), ..made });
            callee.is_some_and(|callee| results.takers.contains(&(callee, at)))
        };
        site.span.start < exit && (0..).zip(&site.pointers).any(|(at, name)| Some(name) == holder && takes(at))
    };
    Some(Cause::Loss(made, (0..).zip(&context.function(made.function)?.sites).filter(releases).count()))
}

fn own_cause(context: &Context, results: &Results, fault: &Fault) -> Option<Cause> {
    match fault.kind {
        FaultKind::MemoryLeak | FaultKind::ResourceLeak => loss(context, results, fault),
        FaultKind::UncheckedAllocation | FaultKind::NullDereference => {
            Some(Cause::Failure(fault.kind, fault.own_statement(Event::AllocationFailed)?))
        }
        FaultKind::UseAfterScope => {
            let is_end = |event| matches!(event, Event::ScopeEnded | Event::Faulted { access: Access::Return, .. });
            let returned = fault.trace.iter().rfind(|step| is_end(step.event))?;
            Some(Cause::Escape(returned.place))
        }
        _ => None,
    }
}

/// Whether the callee fails of itself. No caller's block is too small at its start.
fn is_callees(context: &Context, fault: &Fault) -> bool {
    let lies_in_callee = |step: &Step| {
        step.place.function != fault.place.function && context.program.listed.contains(&step.place.function)
    };
    fault.is_inherited
        || (matches!(fault.detail, Detail::Extent([Some(..0), ..])) && fault.trace.last().is_some_and(lies_in_callee))
}

/// The fault as the function sees it in which it happens.
fn in_callee(fault: &Fault) -> Option<Fault> {
    let place = fault.trace.last()?.place;
    let call = fault.trace.iter().rposition(|step| step.event == Event::Call(place.function))?;
    Some(Fault { place, trace: fault.trace[call + 1..].to_vec(), is_inherited: false, ..fault.clone() })
}

/// Each fault with its cause. One that several callers meet in a callee is also given in that callee.
pub fn with_causes(context: &Context, results: &Results) -> Vec<(Fault, Option<Cause>)> {
    let mut inherited = BTreeMap::<Identity, Vec<&Fault>>::new();
    for fault in results.faults.iter().filter(|it| is_callees(context, it)) {
        inherited.entry(fault.identity()).or_default().push(fault);
    }
    inherited.retain(|_, all| all.iter().any(|fault| fault.place != all[0].place));
    let cause = |fault: &Fault| match inherited.get(&fault.identity()).is_some_and(|all| all.contains(&fault)) {
        true => Some(Cause::Callee(fault.identity())),
        false => own_cause(context, results, fault),
    };
    let own = results.faults.iter().map(|fault| (fault.clone(), cause(fault)));
    let moved = inherited.iter().filter_map(|(&id, all)| {
        Some((in_callee(all.iter().min_by_key(|fault| fault.doubts.len())?)?, Some(Cause::Callee(id))))
    });
    own.chain(moved).collect()
}

/// `findings` are in source order, and stay so.
pub fn merge(findings: Vec<Finding>) -> Vec<Finding> {
    let returns: BTreeSet<_> = findings.iter().filter(|it| it.is_origin).filter_map(|it| it.cause).collect();
    let cause = |it: &Finding| it.cause.filter(|cause| !matches!(cause, Cause::Escape(_)) || returns.contains(cause));
    let findings = merge_by(findings, cause);
    // A macro may make the same mistake twice. Baselines have one entry for all that an exit loses of one allocator's.
    merge_by(findings, |it| Some((it.location.to_string(), it.kind, it.allocator)))
}

fn merge_by<K: Ord>(findings: Vec<Finding>, key: impl Fn(&Finding) -> Option<K>) -> Vec<Finding> {
    let (mut groups, mut merged) = (BTreeMap::<K, Vec<(usize, Finding)>>::new(), Vec::new());
    for (index, finding) in findings.into_iter().enumerate() {
        match key(&finding) {
            Some(key) => groups.entry(key).or_default().push((index, finding)),
            None => merged.push((index, finding)),
        }
    }
    for mut group in groups.into_values() {
        let rank = |&at: &usize| (!group[at].1.is_origin, group[at].1.severity);
        let (index, mut first) = group.remove((0..group.len()).min_by_key(rank).expect("no group is empty"));
        absorb(&mut first, group.into_iter().map(|entry| entry.1).collect());
        merged.push((index, first));
    }
    merged.sort_by_key(|entry| entry.0);
    merged.into_iter().map(|entry| entry.1).collect()
}

fn absorb(first: &mut Finding, others: Vec<Finding>) {
    let is_elsewhere = |other: &&Finding| other.location.position() != first.location.position();
    let place = |other: &Finding| match other.location.file.name == first.location.file.name {
        true => format!("line {}", other.location.line),
        false => format!("{}:{}", other.location.file.name, other.location.line),
    };
    let mut places: Vec<String> = others.iter().filter(is_elsewhere).map(place).collect();
    places.dedup();
    let blocks = others.iter().filter(|it| it.kind.is_leak() && it.cause != first.cause);
    first.notes.extend(blocks.map(|other| format!("here too, {}", other.message)));
    match first.cause {
        Some(Cause::Escape(_)) => first.trace.extend(others.iter().filter(|it| !it.is_origin).map(|used| TraceStep {
            location: used.location.clone(),
            message: format!("later, {}", used.message),
            depth: 0,
            role: Role::Essential,
        })),
        _ if places.is_empty() => {}
        Some(Cause::Callee(_)) => first.notes.push(format!("the calls at {} bring this about", listed(&places, SHOWN))),
        _ if first.kind.is_leak() => first.notes.push(format!("it is also lost at {}", listed(&places, SHOWN))),
        _ => first.notes.push(format!("the same failure also leads to a fault at {}", listed(&places, SHOWN))),
    }
    for mut other in others {
        first.merged.append(&mut other.merged);
        first.merged.push(other);
    }
}
