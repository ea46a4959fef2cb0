//! A fault in words.

use std::fmt;

use serde::Serialize;

use super::context::Context;
use super::contract::entry;
use super::english::{counted, listed};
use super::headline::Headline;
use super::merging::{self, Cause};
use super::source::{Location, printable};
use super::trace::Trace;
use crate::results::{Access, Doubt, Event, Fault, FaultKind, Formula, Place, Results, Step};

/// Of the branches on the way to a fault, so many of the last are shown beside the source.
const BRANCHES_SHOWN: usize = 4;
/// The same for the conditions on the entry state.
const CONDITIONS_SHOWN: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Debug, Serialize)]
pub struct Finding {
    #[serde(serialize_with = "super::kind::serialize")]
    pub kind: FaultKind,
    pub severity: Severity,
    pub function: String,
    pub message: String,
    pub fingerprint: String,
    pub location: Location,
    pub trace: Vec<TraceStep>,
    pub notes: Vec<String>,
    /// The findings that follow from this one. What would hide one of them hides this.
    #[serde(skip)]
    pub merged: Vec<Finding>,
    #[serde(skip)]
    pub cause: Option<Cause>,
    /// For a leak, the statement of the allocator that made the block.
    #[serde(skip)]
    pub allocator: Option<Place>,
    /// Whether it lies where its cause does.
    #[serde(skip)]
    pub is_origin: bool,
}

#[derive(Debug, Serialize)]
pub struct TraceStep {
    pub location: Location,
    pub message: String,
    /// The number of calls that the step lies in.
    pub depth: usize,
    #[serde(skip)]
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// At the finding's location.
    Anchor,
    /// Needed to understand the finding.
    Essential,
    /// Left out where space is short.
    Detail,
}

impl fmt::Display for Severity {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}

impl Severity {
    /// Of a fault that rests on nothing doubtful.
    pub fn of(kind: FaultKind) -> Self {
        match kind {
            FaultKind::ZeroSizeAllocation | FaultKind::UncheckedAllocation | FaultKind::DanglingPointer => {
                Self::Warning
            }
            _ => Self::Error,
        }
    }
}

/// In source order, with fingerprints. Faults that a reader could not tell apart give one finding.
pub fn findings(context: &Context, results: &Results) -> Vec<Finding> {
    let finding = |(fault, cause): (Fault, _)| {
        let entry = results.entry_states.get(&fault);
        Finding::new(context, &without_other_nulls(context, fault), cause, entry)
    };
    let mut findings: Vec<_> = merging::with_causes(context, results).into_iter().map(finding).collect();
    findings.sort_by_cached_key(|finding| {
        let (file, line, column) = finding.location.position();
        (file.to_owned(), line, column, finding.kind, finding.severity, finding.message.clone(), finding.story())
    });
    findings.dedup_by(|later, earlier| {
        later.location.position() == earlier.location.position()
            && (later.kind, &later.message, later.story()) == (earlier.kind, &earlier.message, earlier.story())
    });
    super::fingerprint::assign(&mut findings);
    merging::merge(findings)
}

/// Of the calls that gave null, only the last that the faulting statement names tells anything.
fn without_other_nulls(context: &Context, mut fault: Fault) -> Fault {
    let names = context.site(fault.place).map_or(&[][..], |site| &site.pointers);
    let is_named = |step: &Step| {
        let site = context.site(step.place).filter(|_| step.event == Event::GaveNull);
        let outer = context.site(fault.place).map(|it| it.span).zip(site.map(|it| it.span));
        site.and_then(|site| site.object.as_ref()).is_some_and(|object| names.contains(object))
            || outer.is_some_and(|(outer, own)| outer.start <= own.start && own.end <= outer.end && own != outer)
    };
    let has_failure = fault.trace.iter().any(|step| step.event == Event::AllocationFailed);
    let kept = fault.trace.iter().copied().rfind(is_named).filter(|_| !has_failure);
    fault.trace.retain(|step| step.event != Event::GaveNull || Some(*step) == kept);
    fault
}

/// "on entry, this path needs `n > 4` and `p == NULL`"
fn entry_note(context: &Context, fault: &Fault, entry: &Formula) -> Option<String> {
    let all = entry::conditions(context, context.function(fault.place.function)?, entry);
    let (earlier, latest) = all.split_at(all.len().saturating_sub(CONDITIONS_SHOWN));
    let mut shown: Vec<String> = latest.iter().map(|condition| format!("`{condition}`")).collect();
    shown.extend((!earlier.is_empty()).then(|| counted(earlier.len(), "earlier condition")));
    Some(format!("on entry, this path needs {}", listed(&shown, usize::MAX)))
}

impl Finding {
    fn new(context: &Context, fault: &Fault, cause: Option<Cause>, entry: Option<&Formula>) -> Self {
        let trace = Trace::new(context, fault);
        let headline = Headline::new(context, fault, &trace);
        let roles = roles(&trace);
        let step = |index: usize| TraceStep {
            location: context.location(trace.steps[index].place),
            message: printable(&step_message(context, fault.kind, &trace, index)),
            depth: trace.calls_around(index).count(),
            role: roles[index],
        };
        let contrary = fault.doubts.iter().filter_map(|doubt| match *doubt {
            Doubt::Contradicts(place) => Some(TraceStep {
                location: context.location(place),
                message: contrary_label(fault.kind, place).to_owned(),
                depth: 0,
                role: Role::Essential,
            }),
            _ => None,
        });
        let notes = headline.notes().into_iter().chain(entry.and_then(|entry| entry_note(context, fault, entry)));
        let returns = |step: &Step| matches!(step.event, Event::Faulted { access: Access::Return, .. });
        Self {
            kind: fault.kind,
            severity: if fault.doubts.is_empty() { Severity::of(fault.kind) } else { Severity::Warning },
            function: printable(context.name(fault.place.function)),
            message: printable(&headline.message()),
            fingerprint: String::new(),
            location: context.location(fault.place),
            trace: (0..trace.steps.len()).map(step).chain(contrary).collect(),
            notes: notes.map(|note| printable(&note)).collect(),
            merged: Vec::new(),
            cause,
            allocator: fault.kind.is_leak().then(|| fault.identity().1),
            is_origin: match cause {
                Some(Cause::Escape(_)) => fault.trace.iter().any(returns),
                Some(Cause::Callee(_)) => fault.trace.last().is_some_and(|step| step.place == fault.place),
                _ => false,
            },
        }
    }

    /// Itself, and those that were merged into it.
    pub fn with_merged(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.merged)
    }

    fn story(&self) -> Vec<String> {
        self.trace.iter().map(|step| format!("{} {}", step.location, step.message)).collect()
    }
}

/// How an allocator got its block is detail, and so are early branches and those of calls that have returned.
fn roles(trace: &Trace) -> Vec<Role> {
    let mut roles = vec![Role::Detail; trace.steps.len()];
    let Some(last) = trace.steps.len().checked_sub(1) else { return roles };
    let open_calls: Vec<_> = trace.calls_around(last).collect();
    let has_returned = |call: &usize| !open_calls.contains(call);
    let mut branches = 0;
    for (index, step) in trace.steps.iter().enumerate().rev() {
        let returned_call = trace.calls_around(index).filter(has_returned).last();
        match step.event {
            Event::Call(_) => {}
            Event::Branch(_) if returned_call.is_some() || branches == BRANCHES_SHOWN => {}
            Event::Branch(_) => {
                branches += 1;
                roles[index] = Role::Essential;
            }
            Event::Allocated => roles[returned_call.unwrap_or(index)] = Role::Essential,
            _ => {
                roles[index] = Role::Essential;
                trace.calls_around(index).last().into_iter().for_each(|call| roles[call] = Role::Essential);
            }
        }
    }
    open_calls.iter().for_each(|&call| roles[call] = Role::Essential);
    trace.anchor.into_iter().for_each(|anchor| roles[anchor] = Role::Anchor);
    roles
}

fn contrary_label(kind: FaultKind, place: Place) -> &'static str {
    match kind {
        FaultKind::DanglingPointer => "other exits replace it here",
        FaultKind::MemoryLeak => "other exits release it here",
        FaultKind::OutOfBounds => "this test lets the value through",
        _ if place.site.0 == 0 => "the parameter is declared `_Nullable`",
        _ => "this test allows for null",
    }
}

fn step_message(context: &Context, kind: FaultKind, trace: &Trace, index: usize) -> String {
    let variable = || match trace.variable() {
        Some(name) => format!("`{name}`"),
        None => "the variable".to_owned(),
    };
    let is_uninitialized = kind == FaultKind::UninitializedPointer;
    match trace.steps[index].event {
        Event::Allocated if trace.is_about_handle(kind) => "opened here".to_owned(),
        Event::Lost if trace.is_about_handle(kind) => "it is still open here".to_owned(),
        Event::Faulted { access: Access::Free, .. } if kind == FaultKind::DoubleFree && trace.is_about_handle(kind) => {
            "closed again here".to_owned()
        }
        Event::Freed if trace.is_about_handle(kind) => "closed here".to_owned(),
        Event::Declared if kind == FaultKind::DanglingPointer => format!("{} is read here", variable()),
        Event::Allocated if is_uninitialized => "allocated here, without a value".to_owned(),
        Event::Allocated => "allocated here".to_owned(),
        Event::AllocationFailed => "this allocation fails".to_owned(),
        Event::Declared if is_uninitialized && trace.uses_up_list() => "this call uses the `va_list` up".to_owned(),
        Event::Declared if is_uninitialized => format!("{} is declared here, without a value", variable()),
        Event::Declared => format!("{} is declared here", variable()),
        Event::Freed => "freed here".to_owned(),
        Event::ScopeEnded => format!("{} goes out of scope here", variable()),
        Event::Branch(outcome) => branch_label(context, trace.steps[index].place, outcome),
        Event::GaveNull => match context.callee_name(trace.steps[index].place) {
            Some(callee) => format!("`{callee}` gives null here"),
            None => "this call gives null".to_owned(),
        },
        Event::Lost => "the last pointer to it is lost here".to_owned(),
        Event::Faulted { access, .. } => fault_label(kind, access, trace.anchor == Some(index)).to_owned(),
        Event::Call(callee) => {
            let inside =
                (index + 1..trace.steps.len()).take_while(|&step| trace.calls_around(step).any(|c| c == index));
            let deed = inside.filter_map(|step| deed(kind, trace, trace.steps[step].event)).last();
            format!("`{}` {}", context.name(callee), deed.unwrap_or("is called"))
        }
    }
}

/// The place of `!x` is that of `x`, so a plain "false" would read as if the branch were not taken.
fn branch_label(context: &Context, place: Place, outcome: bool) -> String {
    let (location, not) = (context.location(place), if outcome { "not " } else { "" });
    let site = context.site(place).filter(|site| !site.is_macro);
    if let Some(pointer) = site.and_then(|site| site.pointers.first()) {
        return format!("`{pointer}` is {not}null");
    }
    let before: String =
        location.file.line(location.line).unwrap_or_default().chars().take(location.column - 1).collect();
    let is_truth = |text: String| text.replace("->", "").contains(['<', '>', '=']);
    match before.trim_end().ends_with('!') && !location.text().is_some_and(is_truth) {
        true => format!("this is {not}0"),
        false => format!("this is {outcome}"),
    }
}

fn fault_label(kind: FaultKind, access: Access, is_anchor: bool) -> &'static str {
    match (access, is_anchor) {
        _ if kind == FaultKind::OverlappingCopy => "the ranges overlap here",
        (Access::Read, true) => "read here",
        (Access::Read, false) => "the read",
        (Access::Write, true) => "written here",
        (Access::Write, false) => "the write",
        (Access::Free, _) if kind == FaultKind::DoubleFree => "freed again here",
        (Access::Free, _) => "freed here",
        (Access::Close, _) => "closed again here",
        (Access::Return, _) if kind == FaultKind::DanglingPointer => "this exit leaves it in place",
        (Access::Allocate, _) if kind == FaultKind::UninitializedPointer => "used as a size here",
        (Access::Allocate, _) => "the size is 0 here",
        (Access::Call, _) => "called here",
        (Access::Pass, _) => "passed here",
        (Access::Arithmetic, _) => "computed here",
        (Access::Return, _) => "returned here",
        (Access::Assert, _) => "the assertion fails here",
    }
}

/// What a callee does, if this happens in it.
fn deed(kind: FaultKind, trace: &Trace, event: Event) -> Option<&'static str> {
    let is_about_pointer =
        matches!(kind, FaultKind::NullDereference | FaultKind::UncheckedAllocation | FaultKind::UninitializedPointer);
    Some(match event {
        Event::Allocated if trace.is_about_handle(kind) => "opens it",
        Event::Lost if trace.is_about_handle(kind) => "leaves it open",
        Event::Freed if trace.is_about_handle(kind) => "closes it",
        Event::Allocated => "allocates it",
        Event::AllocationFailed => "fails to allocate",
        Event::Freed => "frees it",
        Event::Lost => "loses the last pointer to it",
        Event::Faulted { access, .. } => match access {
            _ if kind == FaultKind::OverlappingCopy => "makes the copy",
            Access::Read | Access::Write if is_about_pointer => "dereferences the pointer",
            Access::Read => "reads it",
            Access::Write => "writes it",
            Access::Free if kind == FaultKind::DoubleFree => "frees it again",
            Access::Free => "frees it",
            Access::Close => "closes it again",
            Access::Allocate => "asks for 0 bytes",
            Access::Call => "calls through the pointer",
            Access::Pass => "passes it on",
            Access::Arithmetic => "does the arithmetic",
            Access::Return => "returns it",
            Access::Assert => "has an assertion that this call breaks",
        },
        Event::Declared | Event::ScopeEnded | Event::GaveNull | Event::Branch(_) | Event::Call(_) => return None,
    })
}
