//! Statements.

use super::jump::{self, Target};
use super::place::{Location, Place};
use super::site::Role;
use super::{Lowering, Outcome, assembly, condition, expression, local, scope};
use crate::frontend::syntax::{Kind, Tree};
use crate::ir::{BlockId, Operand};

/// The statements of one block, whose scope the caller closes.
pub fn lower_all<'u>(cx: &mut Lowering<'u>, block: Tree<'u>, statements: &[Tree<'u>]) {
    cx.blocks.push(block);
    let first_label = statements.iter().position(|statement| statement.contains.label);
    for (index, &statement) in statements.iter().enumerate() {
        if first_label == Some(index) {
            local::allocate_ahead(cx, &statements[index..]);
        }
        lower(cx, statement);
    }
    cx.blocks.pop();
}

pub fn lower<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) {
    let is_entered = cx.code.is_live() || node.contains.label || node.contains.case;
    match (node.kind, node.children) {
        (Kind::Sequence, parts) => return parts.iter().for_each(|part| lower(cx, part)),
        (Kind::Declaration(_), _) => {}
        _ if !is_entered => return,
        _ => {}
    }
    let mark = cx.scopes.current;
    if !matches!(node.kind, Kind::Block | Kind::If | Kind::For | Kind::Do | Kind::Switch) {
        cx.code.here = cx.code.site(node, Role::Plain);
    }
    match (node.kind, node.children) {
        (Kind::Declaration(entity), _) => return local::declare(cx, node, entity),
        (Kind::Block, statements) => lower_all(cx, node, statements),
        (Kind::If, &[test, ref arms @ ..]) => conditional(cx, test, arms),
        (Kind::For, &[start, test, step, body]) => for_loop(cx, node, [start, test, step, body]),
        (Kind::Do, &[body, test]) => do_loop(cx, body, test),
        (Kind::Switch, &[value, body]) => jump::switch(cx, value, body),
        (Kind::Case | Kind::Default, _) => jump::case(cx, node),
        (Kind::Label(label, _), _) => jump::define(cx, label),
        (Kind::Goto(label), _) => jump::goto(cx, node, label),
        (Kind::ComputedGoto, &[address]) => jump::computed_goto(cx, node, address),
        (Kind::Break, _) => jump::leave_to(cx, node, cx.jumps.on_break),
        (Kind::Continue, _) => jump::leave_to(cx, node, cx.jumps.on_continue),
        (Kind::Return, value) => return_statement(cx, node, value.first().copied()),
        (Kind::Assembly(text), _) => {
            local::reserve_literals(cx, node);
            assembly::lower(cx, node, text);
        }
        _ => {
            local::reserve_literals(cx, node);
            let mark = cx.scopes.current;
            expression::effect(cx, node);
            return scope::close(cx, mark, node);
        }
    }
    scope::close(cx, mark, node);
}

/// A branch or the body of a loop, which is a scope even without braces.
pub fn lower_inner<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) {
    let mark = cx.scopes.current;
    lower(cx, node);
    scope::close(cx, mark, node);
}

fn conditional<'u>(cx: &mut Lowering<'u>, test: Tree<'u>, arms: &[Tree<'u>]) {
    local::reserve_literals(cx, test);
    let blocks = [cx.code.block(), cx.code.block()];
    let end = if arms.len() == 2 { cx.code.block() } else { blocks[1] };
    condition::branch(cx, test, blocks[0], blocks[1]);
    for (&arm, block) in arms.iter().zip(blocks) {
        cx.code.enter(block);
        lower_inner(cx, arm);
        cx.code.jump(end);
    }
    cx.code.enter(end);
}

fn for_loop<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, [start, test, step, body]: [Tree<'u>; 4]) {
    lower(cx, start);
    local::reserve_literals(cx, test);
    let [head, inside, next, end] = [(); 4].map(|()| cx.code.block());
    enter_loop(cx, head, body);
    if !test.is_empty() {
        condition::branch(cx, test, inside, end);
    }
    cx.code.enter(inside);
    loop_body(cx, body, next, end);
    lower_inner(cx, step);
    cx.code.here = cx.code.site(if test.is_empty() { node } else { test }, Role::Plain);
    cx.code.jump(head);
    cx.code.enter(end);
}

fn do_loop<'u>(cx: &mut Lowering<'u>, body: Tree<'u>, test: Tree<'u>) {
    local::reserve_literals(cx, test);
    let [head, next, end] = [(); 3].map(|()| cx.code.block());
    enter_loop(cx, head, body);
    loop_body(cx, body, next, end);
    condition::branch(cx, test, head, end);
    cx.code.enter(end);
}

/// A jump into the body makes the head live even if nothing before the loop is.
fn enter_loop(cx: &mut Lowering<'_>, head: BlockId, body: Tree<'_>) {
    if body.contains.label || body.contains.case { cx.code.enter_label(head) } else { cx.code.enter(head) }
}

fn loop_body<'u>(cx: &mut Lowering<'u>, body: Tree<'u>, next: BlockId, end: BlockId) {
    let mark = cx.scopes.current;
    let outer_break = cx.jumps.on_break.replace(Target { block: end, mark });
    let outer_continue = cx.jumps.on_continue.replace(Target { block: next, mark });
    lower_inner(cx, body);
    (cx.jumps.on_break, cx.jumps.on_continue) = (outer_break, outer_continue);
    cx.code.enter(next);
}

fn return_statement<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, value: Option<Tree<'u>>) {
    local::reserve_literals(cx, node);
    let mut result = None;
    match (value, cx.result) {
        (None, _) => {}
        (Some(value), Outcome::Scalar(ty)) if !value.ty.is_void() => result = Some(expression::value_as(cx, value, ty)),
        (Some(value), Outcome::Aggregate(address)) if value.ty.is_aggregate() => {
            let place = Place { location: Location::at(Operand::Variable(address)), ty: value.ty, node };
            expression::compute_into(cx, place, value);
        }
        (Some(value), _) => expression::effect(cx, value),
    }
    super::leave(cx, node, result);
}
