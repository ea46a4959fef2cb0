//! Conditions as control flow, and the expressions that branch.

use super::builder::{self, TRUTH_SIZE, size};
use super::expression::{self, NOTHING};
use super::place::Place;
use super::site::Role;
use super::{Lowering, arithmetic, call, scope};
use crate::frontend::clang::Infix;
use crate::frontend::syntax::{Kind, Tree};
use crate::frontend::types::Shape;
use crate::ir::{BlockId, Operand};

/// Whether the value of `node` is always 0 or 1.
pub fn is_truth(node: Tree<'_>) -> bool {
    match node.kind {
        _ if !node.ty.is_exact() => false,
        Kind::Not | Kind::Binary(Infix::And | Infix::Or) => true,
        Kind::Binary(operator) => arithmetic::is_comparison(operator),
        _ => false,
    }
}

fn is_zero(node: Tree<'_>) -> bool {
    node.ty.is_exact() && matches!(node.without_conversions().kind, Kind::Constant(0))
}

/// An operand that is zero exactly if `node` is false.
pub fn testable<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) -> Operand {
    let value = expression::value(cx, node);
    match node.ty.shape {
        Shape::Float | Shape::Packed(..) => cx.code.opaque_truth(TRUTH_SIZE),
        _ => value,
    }
}

/// Goes to `yes` if `node` is true and to `no` otherwise.
pub fn branch<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, yes: BlockId, no: BlockId) {
    decide(cx, node, node, yes, no);
}

/// `whole` is the test as the programmer sees it, of which `node` is what is left to evaluate.
fn decide<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, whole: Tree<'u>, yes: BlockId, no: BlockId) {
    if !cx.code.is_live() {
        return;
    }
    match (node.kind, node.children) {
        (Kind::Not, &[operand]) => decide(cx, operand, operand, no, yes),
        (Kind::Binary(operator @ (Infix::And | Infix::Or)), &[first, second]) => {
            let rest = cx.code.block();
            if operator == Infix::And {
                branch(cx, first, rest, no)
            } else {
                branch(cx, first, yes, rest)
            }
            cx.code.enter(rest);
            branch(cx, second, yes, no);
        }
        (Kind::Binary(Infix::NotEqual), &[operand, zero] | &[zero, operand]) if is_zero(zero) => {
            decide(cx, operand, whole, yes, no);
        }
        (Kind::Binary(Infix::Equal), &[operand, zero] | &[zero, operand]) if is_zero(zero) && is_truth(operand) => {
            branch(cx, operand, no, yes);
        }
        (Kind::Conditional, &[test, then, otherwise]) => {
            let arms = [cx.code.block(), cx.code.block()];
            branch(cx, test, arms[0], arms[1]);
            for (block, arm) in arms.into_iter().zip([then, otherwise]) {
                cx.code.enter(block);
                branch(cx, arm, yes, no);
            }
        }
        (Kind::Convert, &[operand]) if keeps_truth(node, operand) => decide(cx, operand, whole, yes, no),
        (Kind::Call, &[_, operand, expected, ..]) if is_expectation(node, expected) => branch(cx, operand, yes, no),
        _ => {
            let (mark, outer) = (cx.scopes.current, cx.code.here);
            let site = cx.code.site(whole, if node.ty.pointee().is_some() { Role::Test(node) } else { Role::Plain });
            cx.code.here = site;
            let condition = testable(cx, node);
            scope::close(cx, mark, node);
            cx.code.branch(condition, yes, no, site);
            cx.code.here = outer;
        }
    }
}

fn keeps_truth(conversion: Tree<'_>, operand: Tree<'_>) -> bool {
    let (to, from) = (conversion.ty, operand.ty);
    to.is_exact() && from.is_exact() && (to.shape == Shape::Bool || to.size >= from.size || is_truth(operand))
}

fn is_expectation(node: Tree<'_>, expected: Tree<'_>) -> bool {
    matches!(expected.without_conversions().kind, Kind::Constant(_))
        && call::direct_callee(node).is_some_and(|callee| callee.name.starts_with("__builtin_expect"))
}

/// `&&` or `||` as a number.
pub fn truth<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) -> Operand {
    let arms = [cx.code.block(), cx.code.block()];
    branch(cx, node, arms[0], arms[1]);
    join(cx, arms, Some(size(node.ty)), |_, arm| builder::constant((arm == 0).into(), size(node.ty)))
}

/// `a ? b : c` and `a ?: c`. An aggregate goes to `place`.
pub fn select<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, place: Option<Place<'u>>) -> Operand {
    let arms = [cx.code.block(), cx.code.block()];
    let first = node.children[0];
    let tested = match node.kind {
        Kind::Fallback if place.is_some() => return cx.code.refuse(node, "`?:` on an aggregate"),
        Kind::Fallback => {
            let value = expression::value(cx, first);
            let condition = if first.ty.shape == Shape::Float { cx.code.opaque_truth(TRUTH_SIZE) } else { value };
            let site = cx.code.site(first, Role::Plain);
            cx.code.branch(condition, arms[0], arms[1], site);
            Some(value)
        }
        _ => {
            branch(cx, first, arms[0], arms[1]);
            None
        }
    };
    let results = &node.children[node.children.len() - 2..];
    join(cx, arms, node.ty.is_scalar().then(|| size(node.ty)), |cx, arm| {
        let mark = cx.scopes.current;
        let mut value = NOTHING;
        match (tested.filter(|_| arm == 0), place) {
            (Some(tested), _) => value = arithmetic::convert(cx, tested, first.ty, node.ty),
            (None, Some(place)) => expression::compute_into(cx, place, results[arm]),
            (None, None) => value = expression::value_as(cx, results[arm], node.ty),
        }
        if points_into_value(results[arm]) {
            // Its block must outlive the arm, and only this arm has it, so it is left to the return.
            cx.scopes.current = mark;
        }
        scope::close(cx, mark, results[arm]);
        value
    })
}

/// Whether `node` is an array in an aggregate that is no object, as in `make().bytes`.
fn points_into_value(node: Tree<'_>) -> bool {
    let mut object = node.without_conversions();
    let is_array = object.ty.is_array();
    while matches!(object.kind, Kind::Member(_)) && object.children[0].ty.is_record() {
        object = object.children[0];
    }
    is_array && !object.is_place()
}

/// Lowers the arms that are reached, and returns the value of whichever runs, if they have one of `size`.
fn join<'u>(
    cx: &mut Lowering<'u>,
    arms: [BlockId; 2],
    size: Option<u8>,
    mut lower_arm: impl FnMut(&mut Lowering<'u>, usize) -> Operand,
) -> Operand {
    if let Some(skipped) = arms.iter().position(|&arm| !cx.code.is_reached(arm)) {
        cx.code.enter(arms[1 - skipped]);
        return lower_arm(cx, 1 - skipped);
    }
    let (result, end) = (size.map(|size| cx.code.temporary(size)), cx.code.block());
    for (index, arm) in arms.into_iter().enumerate() {
        cx.code.enter(arm);
        let value = lower_arm(cx, index);
        result.into_iter().for_each(|result| cx.code.assign(result, value));
        cx.code.jump(end);
    }
    cx.code.enter(end);
    result.map_or(NOTHING, Operand::Variable)
}
