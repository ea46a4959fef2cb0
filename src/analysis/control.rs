//! Branches and returns.

use std::rc::Rc;

use super::explorer::Explorer;
use super::frame::{Frame, Point};
use super::path::{Ending, Path, Stop};
use super::{calls, faults, leaks};
use crate::biabduction::Violation;
use crate::ir::{BlockId, Case, Operand, Terminator, Type};
use crate::logic::{Fact, Range, Sign, Storage, Term, Traits};
use crate::results::{Access, Event, FaultKind, Reason};
use crate::solver::Answer;

pub fn terminate<'a>(explorer: &mut Explorer<'a>, frame: &Rc<Frame<'a>>, block: BlockId, from: u32, mut path: Path) {
    match frame.function.blocks[block.0 as usize].terminator {
        Terminator::Jump(target) => jump(explorer, frame, from, target, path),
        Terminator::Branch { condition, nonzero, zero } => {
            let is_defensive = frame.is_model()
                || frame.function.sites[frame.function.blocks[block.0 as usize].site.0 as usize].is_macro;
            if !is_defensive {
                let (terms, tested) =
                    (explorer.context.terms, frame.value(explorer.context, &path.state, condition).base);
                if frame.depth == 0 {
                    path.history.circumstances.note_own_test(terms, tested);
                }
                path.history.circumstances.defensive_nulls.retain(|atom| !terms.variables(tested).contains(atom));
            }
            for (path, is_true) in branch(
                explorer,
                frame,
                condition,
                Fork { targets: [nonzero, zero], position: from, is_defensive },
                path,
            ) {
                jump(explorer, frame, from, if is_true { nonzero } else { zero }, path);
            }
        }
        Terminator::Switch { value, .. } if frame.size(explorer.context.terms, value) > 8 => {
            explorer.give_up_here(&mut path, Reason::Unsupported("a switch on a 128-bit value".into()));
        }
        Terminator::Switch { value, ref cases, default } => {
            switch(explorer, (frame, from), value, cases, default, path)
        }
        Terminator::Return(result) => {
            let result = result.map(|operand| frame.value(explorer.context, &path.state, operand));
            leave(explorer, frame, result, path);
        }
        Terminator::Stop => explorer.end(path, Ending::Stops(Stop::Exits)),
        Terminator::Unsupported(ref what) => _ = explorer.give_up_here(&mut path, Reason::Unsupported(what.clone())),
    }
}

fn jump<'a>(explorer: &mut Explorer<'a>, frame: &Rc<Frame<'a>>, from: u32, target: BlockId, mut path: Path) {
    let terms = explorer.context.terms;
    for (slot, _) in frame.dead_at(terms, &path.state, target).into_iter().filter(|dead| !dead.1) {
        path.state.unset(terms, slot);
    }
    path.state.replaced.clear();
    leaks::check(explorer, &mut path);
    let position = frame.plan.destination(from, target);
    explorer.loops.note_jump(terms, frame, &path, from, position);
    explorer.wait(frame, Point { position, statement: 0 }, path);
}

/// A two-way branch.
struct Fork {
    /// Where it goes if the condition is true, and if it is false.
    targets: [BlockId; 2],
    position: u32,
    /// Whether it lies in a macro or in a library function.
    is_defensive: bool,
}

fn branch<'a>(
    explorer: &mut Explorer<'a>,
    frame: &Frame,
    condition: Operand,
    Fork { targets, position, is_defensive }: Fork,
    path: Path,
) -> Vec<(Path, bool)> {
    let context = explorer.context;
    let is_true =
        |path: &Path| path.state.known(context).is_zero(frame.value(context, &path.state, condition)).negated();
    let fails = targets.map(|target| frame.plan.assertions.contains(target.0 as usize));
    if fails[0] != fails[1] {
        // A branch to a failing assertion is a demand, not a test.
        let violation = || Violation::new(FaultKind::AssertionFailure, Access::Assert, None);
        let operation = |path: &mut Path| path.state.require(context, is_true(path).if_true(fails[1]), violation);
        return explorer.perform(path, &operation).into_iter().map(|(path, ())| (path, fails[1])).collect();
    }
    let fact = is_true(&path);
    let mut results = Vec::new();
    for (path, (fact, answer)) in explorer.decide(path, fact) {
        if answer != Answer::Unknown {
            results.push((path, answer == Answer::Yes));
            continue;
        }
        let first = explorer.distance(frame, targets[0]) <= explorer.distance(frame, targets[1]);
        for (path, side) in [(path.clone(), first), (path, !first)] {
            let (mut path, fact) = (path, fact.if_true(side));
            let is_pointer =
                |atom| context.terms.is_pointer(atom) && !context.terms.traits(fact.base).has(Traits::BLOCK);
            let finds_null =
                fact.inside && fact.range == Range::point(0) && context.terms.sole(fact.base).is_some_and(is_pointer);
            let skips_loop = explorer.loops.is_left_at_once(frame, position, targets[usize::from(!side)]);
            path.history.circumstances.has_skipped |= skips_loop && context.terms.traits(fact.base).has(Traits::ENTRY);
            if finds_null && is_defensive {
                path.history.circumstances.defensive_nulls.extend(context.terms.sole(fact.base));
            }
            results.extend(take(explorer, frame, path, fact, side).map(|path| (path, side)));
        }
    }
    results
}

fn take(
    explorer: &mut Explorer,
    frame: &Frame,
    mut path: Path,
    fact: Fact,
    side: bool,
) -> smallvec::IntoIter<[Path; 1]> {
    if explorer.is_search() && !frame.is_model() {
        path.history.record(path.state.tick(), explorer.context.trail(Event::Branch(side)));
    }
    explorer.branch(path, fact).into_iter()
}

fn switch<'a>(
    explorer: &mut Explorer<'a>,
    (frame, from): (&Rc<Frame<'a>>, u32),
    value: Operand,
    cases: &[Case],
    default: BlockId,
    path: Path,
) {
    let (context, terms) = (explorer.context, explorer.context.terms);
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
    let mut ways: Vec<(Vec<Fact>, BlockId)> = ways.chain([(outside, default)]).collect();
    ways.sort_by_key(|way| explorer.distance(frame, way.1));
    for (facts, target) in ways {
        let mut paths = vec![path.clone()];
        paths[0].history.circumstances.has_skipped |= is_choice && target == default;
        for fact in facts {
            paths = paths.into_iter().flat_map(|path| explorer.given(path, fact)).collect();
        }
        paths.into_iter().for_each(|path| jump(explorer, frame, from, target, path));
    }
}

/// Takes the frame down. Its variables and stack blocks go, and what only they held leaks.
fn leave<'a>(explorer: &mut Explorer<'a>, frame: &Rc<Frame<'a>>, result: Option<Term>, mut path: Path) {
    let (context, state) = (explorer.context, &mut path.state);
    let own = state.stack.split_off(state.stack.partition_point(|entry| entry.0.0 < frame.first_slot));
    result.into_iter().for_each(|result| state.set(context.terms, frame.spare_slot(), result));
    own.into_iter().for_each(|(_, value)| state.let_go(context.terms, value));
    let is_own = |object: &crate::logic::Object| {
        object.storage == Storage::Stack && object.is_live() && object.frame == frame.depth
    };
    let blocks: Vec<_> = state.heap.objects().filter(|(_, object)| is_own(object)).map(|(root, _)| root).collect();
    let is_pointer = matches!(frame.function.result_type, Type::Pointer(_));
    let returned = result.and_then(|result| state.root_of(context.terms, result.base));
    let returned = returned.filter(|root| is_pointer && blocks.contains(root));
    blocks.into_iter().for_each(|root| state.end_life(context, root, Event::ScopeEnded));
    if let Some(root) = returned {
        faults::returned_local(explorer, &mut path, root);
    }
    leaks::check(explorer, &mut path);
    path.state.stack.retain(|entry| entry.0 != frame.spare_slot());
    match &frame.caller {
        None => explorer.end(path, Ending::Returns(result)),
        Some(caller) => calls::come_back(explorer, frame, caller, result, path),
    }
}
