//! Descriptors that are lost, or closed twice. One is followed while it stays in variables.

use super::faults::{Faults, describe};
use super::grounds;
use crate::execute::{Frame, Primitive, Site, Walk};
use crate::ir::{Callee, Instruction};
use crate::logic::{Atom, Term, Trail};
use crate::path::{Handling, Path};
use crate::results::{Access, Event, FaultKind, Step};

/// Standard input, output and error are meant to stay open.
const LAST_STANDARD: i128 = 2;

fn keep(walk: &Walk, path: &mut Path, value: Term, handling: &Handling) {
    let terms = walk.context.terms;
    terms.variables(value.base).iter().for_each(|&atom| path.history.descriptors.note(terms, atom, handling.clone()));
}

/// Logs what the statement is about to do.
pub fn note(walk: &Walk, site: Site, path: &mut Path) {
    let (context, terms) = (walk.context, walk.context.terms);
    let value = |path: &Path, operand| site.frame.value(context, &path.state, operand);
    let call = match &site.statement.instruction {
        &Instruction::Store { value: stored, .. } if site.frame.size(terms, stored) <= 8 => {
            return keep(walk, path, value(path, stored), &Handling::Kept);
        }
        Instruction::Assembly(assembly) => {
            return assembly
                .inputs
                .iter()
                .for_each(|input| keep(walk, path, value(path, input.value), &Handling::Kept));
        }
        Instruction::Call(call) => call,
        _ => return,
    };
    let entry = if let Callee::Direct(callee) = call.callee { Some(walk.environment.entry(callee)) } else { None };
    let handling = match entry.map(|entry| (entry.primitive, entry.symbol)) {
        // It takes the place of a standard one.
        Some((Some(Primitive::Opened), _)) if path.history.circumstances.has_closed_standard => return,
        Some((Some(Primitive::Opened), _)) => Handling::Opened(context.trail(Event::Allocated)),
        Some((Some(Primitive::Closed), _)) => Handling::Closed(context.trail(Event::Freed)),
        Some((Some(Primitive::Replaced), _)) => Handling::Replaced,
        Some((Some(_), _)) => return,
        Some((_, symbol)) if symbol.is_model => return,
        Some((_, symbol)) if symbol.function().is_some_and(|code| code.variadic.is_none()) => Handling::Passed,
        Some((_, symbol)) if symbol.attributes.is_c_library && !may_take_over(&symbol.name) => return,
        _ => Handling::Kept,
    };
    for argument in &call.arguments {
        let given = value(path, argument.value);
        let is_standard = given.value().is_some_and(|number| i128::from(number) <= LAST_STANDARD);
        path.history.circumstances.has_closed_standard |= is_standard && matches!(handling, Handling::Closed(_));
        match terms.sole(given.base).filter(|_| given.constant == 0 && given.bits == 32) {
            Some(atom) => path.history.descriptors.note(terms, atom, handling.clone()),
            None => keep(walk, path, given, &Handling::Kept),
        }
    }
}

/// Of the functions of the C library that have no model.
fn may_take_over(name: &str) -> bool {
    ["close", "lock", "open", "syscall", "spawn"].iter().any(|stem| name.contains(stem))
}

/// Judges the log of a path that returns from a frame.
pub fn judge(walk: &mut Walk, faults: &mut Faults, frame: &Frame, result: Option<Term>, path: &mut Path) {
    if path.history.descriptors.0.is_empty() || frame.is_model() {
        return;
    }
    // The system closes what `main` leaves.
    if frame.depth > 0 || !walk.environment.is_closed {
        judge_lost(walk, faults, result, path);
    }
    if frame.depth == 0 {
        judge_closes(walk, faults, path);
    }
}

fn judge_lost(walk: &mut Walk, faults: &mut Faults, result: Option<Term>, path: &mut Path) {
    let (context, terms) = (walk.context, walk.context.terms);
    let lost: Vec<Step> = context.trail(Event::Lost).steps().collect();
    let is_own = |opened: &Trail| opened.steps().take(lost.len() - 1).eq(lost[..lost.len() - 1].iter().copied());
    let is_held = |atom: &Atom| {
        let mut values = result.into_iter().chain(path.state.stack.iter().map(|entry| entry.1));
        values.any(|value| terms.variables(value.base).contains(atom))
    };
    let owed = path.history.descriptors.owed().filter(|(atom, opened)| is_own(opened) && !is_held(atom));
    for (atom, opened) in owed.map(|(atom, opened)| (atom, opened.clone())).collect::<Vec<_>>() {
        let (history, range) = (&path.history, path.state.known(context).atom_range(atom));
        let is_callees = history.descriptors.has(atom, &Handling::Passed)
            && (history.is_unproved || !history.circumstances.callee_tested.is_empty());
        // Code that moves a descriptor to a certain number leaves it open if it has that number already.
        if !is_callees && !path.has_matched(terms, atom) && range.high > LAST_STANDARD {
            let mut fault = describe(path, FaultKind::ResourceLeak, None, lost.clone());
            fault.trace.splice(0..0, opened.steps());
            let grounds = grounds::of_path(path);
            faults.confirm(walk, &mut path.clone(), fault, grounds).iter().for_each(|it| path.history.add_leak(it));
        }
        path.history.descriptors.note(terms, atom, Handling::Kept);
    }
}

fn judge_closes(walk: &mut Walk, faults: &mut Faults, path: &Path) {
    let (log, known) = (&path.history.descriptors.0, path.state.known(walk.context));
    for (index, (atom, handling)) in log.iter().enumerate() {
        let is_decisive =
            |entry: &&(Atom, Handling)| entry.0 == *atom && !matches!(entry.1, Handling::Passed | Handling::Kept);
        let (Handling::Closed(second), Some((_, Handling::Closed(first)))) =
            (handling, log[..index].iter().rfind(is_decisive))
        else {
            continue;
        };
        // Within one call it is the callee's finding.
        let is_callees = first.first() == second.first() && matches!(first.first().event, Event::Call(_));
        // Another file may have got the same number.
        if is_callees || known.atom_range(*atom).high < 0 || path.has_matched(walk.context.terms, *atom) {
            continue;
        }
        let mut ending: Vec<Step> = second.steps().collect();
        ending
            .last_mut()
            .into_iter()
            .for_each(|it| it.event = Event::Faulted { access: Access::Close, argument: Some(0) });
        let mut fault = describe(path, FaultKind::DoubleFree, None, ending);
        fault.trace.splice(0..0, first.steps());
        let circumstances = &path.history.circumstances;
        let is_indirect = [first, second].iter().any(|trail| trail.own_place().is_none());
        let is_tested = circumstances.callee_tested.iter().any(|tested| tested != atom);
        let mut grounds = grounds::of_path(path);
        grounds.callee_test = grounds.callee_test.or_if(is_indirect && is_tested);
        faults.confirm(walk, &mut path.clone(), fault, grounds);
    }
}
