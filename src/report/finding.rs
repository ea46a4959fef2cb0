//! A fault in words.

use std::fmt;

use serde::Serialize;

use super::context::Context;
use super::headline::Headline;
use super::source::{Location, printable};
use super::trace::Trace;
use crate::results::{Access, Doubt, Event, Fault, FaultKind, Place};

/// Of the branches on the way to a fault, so many of the last are shown beside the source.
const BRANCHES_SHOWN: usize = 4;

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
    escape: Option<Escape>,
}

/// How a finding takes part in the escape of a local through the `return` at this place.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Escape {
    Returns(Place),
    Uses(Place),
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
pub fn findings(context: &Context, faults: &[Fault]) -> Vec<Finding> {
    let mut findings: Vec<_> = faults.iter().map(|fault| Finding::new(context, fault)).collect();
    findings.sort_by_cached_key(|finding| {
        let (file, line, column) = finding.location.position();
        (file.to_owned(), line, column, finding.kind, finding.severity, finding.message.clone(), finding.story())
    });
    findings.dedup_by(|later, earlier| {
        later.location.position() == earlier.location.position()
            && (later.kind, &later.message, later.story()) == (earlier.kind, &earlier.message, earlier.story())
    });
    super::fingerprint::assign(&mut findings);
    merge_uses(findings)
}

/// A local that is returned is one mistake, at the `return`, however many callers use the pointer.
fn merge_uses(findings: Vec<Finding>) -> Vec<Finding> {
    let returns: Vec<Escape> = findings.iter().filter_map(|finding| finding.escape).collect();
    let cause = |finding: &Finding| match finding.escape {
        Some(Escape::Uses(place)) => Some(Escape::Returns(place)).filter(|escape| returns.contains(escape)),
        _ => None,
    };
    let (uses, mut findings): (Vec<_>, Vec<_>) = findings.into_iter().partition(|finding| cause(finding).is_some());
    for used in uses {
        let causes = findings.iter_mut().filter(|finding| finding.escape == cause(&used));
        let finding = causes.min_by_key(|finding| finding.function != used.function).expect("it has a cause");
        let message = format!("later, {}", used.message);
        finding.trace.push(TraceStep { location: used.location.clone(), message, depth: 0, role: Role::Essential });
        finding.merged.push(used);
    }
    findings
}

impl Finding {
    fn new(context: &Context, fault: &Fault) -> Self {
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
        Self {
            kind: fault.kind,
            severity: if fault.doubts.is_empty() { Severity::of(fault.kind) } else { Severity::Warning },
            function: printable(context.name(fault.place.function)),
            message: printable(&headline.message()),
            fingerprint: String::new(),
            location: context.location(fault.place),
            trace: (0..trace.steps.len()).map(step).chain(contrary).collect(),
            notes: headline.notes().iter().map(|note| printable(note)).collect(),
            merged: Vec::new(),
            escape: fault.trace.iter().rev().find_map(|step| match step.event {
                _ if fault.kind != FaultKind::UseAfterScope => None,
                Event::Faulted { access: Access::Return, .. } => Some(Escape::Returns(step.place)),
                Event::ScopeEnded => Some(Escape::Uses(step.place)),
                _ => None,
            }),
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
        Event::Allocated if kind == FaultKind::ResourceLeak => "opened here".to_owned(),
        Event::Lost if kind == FaultKind::ResourceLeak => "it is still open here".to_owned(),
        Event::Freed if trace.is_about_descriptor() => "closed here".to_owned(),
        Event::Declared if kind == FaultKind::DanglingPointer => format!("{} is read here", variable()),
        Event::Allocated if is_uninitialized => "allocated here, without a value".to_owned(),
        Event::Allocated => "allocated here".to_owned(),
        Event::AllocationFailed => "this allocation fails".to_owned(),
        Event::Declared if is_uninitialized && trace.uses_up_list() => "this call uses the `va_list` up".to_owned(),
        Event::Declared if is_uninitialized => format!("{} is declared here, without a value", variable()),
        Event::Declared => format!("{} is declared here", variable()),
        Event::Freed => "freed here".to_owned(),
        Event::ScopeEnded => format!("{} goes out of scope here", variable()),
        Event::Branch(outcome) => format!("this is {outcome}"),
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
        Event::Allocated if kind == FaultKind::ResourceLeak => "opens it",
        Event::Lost if kind == FaultKind::ResourceLeak => "leaves it open",
        Event::Freed if trace.is_about_descriptor() => "closes it",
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
        Event::Declared | Event::ScopeEnded | Event::Branch(_) | Event::Call(_) => return None,
    })
}
