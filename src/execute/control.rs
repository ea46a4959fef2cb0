//! Branches and returns.

use super::frame::Frame;
use super::machine::Machine;
use crate::biabduction::Violation;
use crate::ir::{BasicBlock, BlockId, Case, Expression, Instruction, Operand, Terminator, Type};
use crate::logic::{Fact, Object, Range, Sign, Storage, Term, Traits};
use crate::path::{Path, Stop, Symptom, leaks};
use crate::results::{Access, Event, FaultKind, Reason};

/// Where a path goes at the end of a block.
#[derive(Clone, Copy)]
pub enum Flow {
    Jump(Jump),
    /// The frame has been taken down.
    Return(Option<Term>),
}

#[derive(Clone, Copy)]
pub struct Jump {
    pub target: BlockId,
    /// Whether an open test of an entry value led there.
    pub is_callers_choice: bool,
}

pub fn terminate(machine: &mut Machine, frame: &Frame, block: BlockId, mut path: Path) -> Vec<(Path, Flow)> {
    let (context, code) = (machine.context, &frame.function.blocks[block.0 as usize]);
    let jumps = match code.terminator {
        Terminator::Jump(target) => vec![(path, Jump { target, is_callers_choice: false })],
        Terminator::Branch { condition, nonzero, zero } => {
            let is_defensive = frame.is_model() || frame.function.sites[code.site.0 as usize].is_macro;
            if !is_defensive {
                let (terms, tested) = (context.terms, frame.value(context, &path.state, condition).base);
                if frame.depth == 0 {
                    path.history.circumstances.note_own_test(terms, tested);
                    path.history.renew_reliances(terms, tested);
                }
                path.history.circumstances.defensive_nulls.retain(|atom| !terms.variables(tested).contains(atom));
            }
            branch(machine, frame, condition, [nonzero, zero], is_defensive || is_roundabout(code, condition), path)
        }
        Terminator::Switch { value, .. } if frame.size(context.terms, value) > 8 => {
            machine.splitter.give_up(&mut path, Reason::Unsupported("a switch on a 128-bit value".into()));
            Vec::new()
        }
        Terminator::Switch { value, ref cases, default } => switch(machine, frame, value, cases, default, path),
        Terminator::Return(result) => {
            let result = result.map(|operand| frame.value(context, &path.state, operand));
            leave(machine, frame, result, &mut path);
            return vec![(path, Flow::Return(result))];
        }
        Terminator::Stop => {
            machine.splitter.stop(path, Stop::Exits);
            Vec::new()
        }
        Terminator::Unsupported(ref what) => {
            machine.splitter.give_up(&mut path, Reason::Unsupported(what.clone()));
            Vec::new()
        }
    };
    let arrive = |(mut path, jump): (Path, Jump)| {
        for (slot, _) in frame.dead_at(context.terms, &path.state, jump.target).into_iter().filter(|dead| !dead.1) {
            path.state.unset(context.terms, slot);
        }
        path.state.replaced.clear();
        leaks::check(context, &mut path);
        (path, Flow::Jump(jump))
    };
    jumps.into_iter().map(arrive).collect()
}

/// Whether a condition finds a pointer to be null without saying so: it compares two variables, or is a callee's answer.
fn is_roundabout(block: &BasicBlock, mut condition: Operand) -> bool {
    for statement in block.statements.iter().rev() {
        if !statement.instruction.targets().iter().any(|&target| Operand::Variable(target) == condition) {
            continue;
        }
        match statement.instruction {
            Instruction::Assign {
                value: Expression::Compare(_, Operand::Variable(_), Operand::Variable(_)), ..
            } => {
                return true;
            }
            Instruction::Assign { value: Expression::Convert(_, source), .. } => condition = source,
            _ => return matches!(statement.instruction, Instruction::Call(_)),
        }
    }
    false
}

/// `targets` are for a true and a false condition. A defensive test lies in a macro or in a library function.
fn branch(
    machine: &mut Machine,
    frame: &Frame,
    condition: Operand,
    targets: [BlockId; 2],
    is_defensive: bool,
    path: Path,
) -> Vec<(Path, Jump)> {
    let (context, terms) = (machine.context, machine.context.terms);
    let is_true =
        |path: &Path| path.state.known(context).is_zero(frame.value(context, &path.state, condition)).negated();
    let jump = |side: bool, is_callers_choice| Jump { target: targets[usize::from(!side)], is_callers_choice };
    let fails = targets.map(|target| frame.plan.assertions.contains(target.0 as usize));
    if fails[0] != fails[1] {
        // A branch to a failing assertion is a demand, not a test.
        let violation = || Violation::new(FaultKind::AssertionFailure, Access::Assert, None);
        let operation = |path: &mut Path| path.state.require(context, is_true(path).if_true(fails[1]), violation);
        let passed = machine.splitter.perform(path, &operation);
        return passed.into_iter().map(|(path, ())| (path, jump(fails[1], false))).collect();
    }
    let (fact, mut is_callers_choice) = (is_true(&path), false);
    let sides = machine.splitter.sides(path, fact, &[true, false], &mut |path, fact, side| {
        let is_pointer = |atom| terms.is_pointer(atom) && !terms.traits(fact.base).has(Traits::BLOCK);
        let finds_null = fact.inside && fact.range == Range::point(0) && terms.sole(fact.base).is_some_and(is_pointer);
        is_callers_choice |= terms.traits(fact.base).has(Traits::ENTRY);
        if finds_null && is_defensive {
            path.history.circumstances.defensive_nulls.extend(terms.sole(fact.base));
        }
        if frame.is_model() {
            path.history.circumstances.note_case(terms, fact.base);
        } else {
            path.history.record(path.state.tick(), context.trail(Event::Branch(side)));
        }
    });
    sides.into_iter().map(|(path, side)| (path, jump(side, is_callers_choice))).collect()
}

fn switch(
    machine: &mut Machine,
    frame: &Frame,
    value: Operand,
    cases: &[Case],
    default: BlockId,
    path: Path,
) -> Vec<(Path, Jump)> {
    let (context, terms) = (machine.context, machine.context.terms);
    let value: Term = frame.value(context, &path.state, value);
    let is_signed = cases.iter().all(|case| case.high >> (value.bits - 1) == 0) && value.bits == 32;
    let number = path.state.known(context).reading(value, if is_signed { Sign::Signed } else { Sign::Unsigned });
    let mut ranges: Vec<(Range, BlockId)> = Vec::new();
    for case in cases {
        match ranges.last_mut() {
            Some((range, target)) if *target == case.target && range.high + 1 == case.low as i128 => {
                range.high = case.high as i128
            }
            _ => ranges.push((Range::new(case.low as i128, case.high as i128), case.target)),
        }
    }
    let possible = path.state.known(context).range(number);
    ranges.retain(|(range, _)| !range.meet(possible).is_empty());
    let mut holes: Vec<Range> = ranges.iter().map(|entry| entry.0).collect();
    holes.dedup_by(|next, hole| {
        let touches = hole.high + 1 == next.low;
        hole.high = if touches { next.high } else { hole.high };
        touches
    });
    let is_choice = cases.len() > 1 && terms.traits(number.base).has(Traits::ENTRY);
    let outside = holes.into_iter().map(|hole| terms.within(number, hole).negated()).collect();
    let ways = ranges.into_iter().map(|(range, target)| (vec![terms.within(number, range)], target));
    let (ways, mut jumps): (Vec<(Vec<Fact>, BlockId)>, _) = (ways.chain([(outside, default)]).collect(), Vec::new());
    for (facts, target) in ways {
        let mut paths = vec![path.clone()];
        paths[0].history.circumstances.has_skipped |= is_choice && target == default;
        for fact in facts {
            paths = paths.into_iter().flat_map(|path| machine.splitter.given(path, fact)).collect();
        }
        jumps.extend(paths.into_iter().map(|path| (path, Jump { target, is_callers_choice: false })));
    }
    jumps
}

/// Takes the frame down. Its variables and stack blocks go, and what only they held leaks.
fn leave(machine: &Machine, frame: &Frame, result: Option<Term>, path: &mut Path) {
    let (context, state) = (machine.context, &mut path.state);
    let own = state.stack.split_off(state.stack.partition_point(|entry| entry.0.0 < frame.first_slot));
    result.into_iter().for_each(|result| state.set(context.terms, frame.spare_slot(), result));
    own.into_iter().for_each(|(_, value)| state.let_go(context.terms, value));
    let is_own = |object: &Object| object.storage == Storage::Stack && object.is_live() && object.frame == frame.depth;
    let blocks: Vec<_> = state.heap.objects().filter(|(_, object)| is_own(object)).map(|(root, _)| root).collect();
    let is_pointer = matches!(frame.function.result_type, Type::Pointer(_));
    let returned = result.and_then(|result| state.root_of(context.terms, result.base));
    let returned = returned.filter(|root| is_pointer && blocks.contains(root));
    blocks.into_iter().for_each(|root| state.end_life(context, root, Event::ScopeEnded));
    if let Some(root) = returned {
        // The path goes on, since a caller may not use the result.
        let block = Box::new(Object { died: None, ..state.object(root).clone() });
        path.history.symptoms.push(Symptom::ReturnedLocal(block, context.access_trail(Access::Return)));
    }
    leaks::check(context, path);
    path.state.stack.retain(|entry| entry.0 != frame.spare_slot());
}
