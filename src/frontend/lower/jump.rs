//! `goto`, `break`, `continue` and `switch`: the jumps that cross scopes.

use std::collections::{BTreeMap, BTreeSet};

use super::builder::{self, bits, size};
use super::scope::{self, Mark};
use super::site::Role;
use super::{Lowering, constant, expression, local, statement};
use crate::frontend::syntax::{Kind, Label, Tree};
use crate::frontend::types::Type;
use crate::ir::{BlockId, Case, Operand, Terminator, VariableId, truncate};

#[derive(Clone, Copy)]
pub struct Target {
    pub block: BlockId,
    pub mark: Mark,
}

#[derive(Default)]
pub struct Jumps<'u> {
    pub on_break: Option<Target>,
    pub on_continue: Option<Target>,
    switch: Option<Switch<'u>>,
    labels: BTreeMap<Label, Target>,
    /// The labels whose address is taken.
    addressed: BTreeSet<Label>,
    /// Jumps are finished last, when every label's scope is known.
    pending: Vec<Pending<'u>>,
    /// Holds the destination of a computed `goto`.
    destination: Option<VariableId>,
}

struct Pending<'u> {
    /// Where the jump stands. Its block has no terminator yet.
    from: Target,
    node: Tree<'u>,
    /// `None` for a computed `goto`.
    label: Option<Label>,
}

struct Switch<'u> {
    ty: Type<'u>,
    mark: Mark,
    cases: Vec<Case>,
    default: Option<BlockId>,
    has_unknown_case: bool,
}

pub fn leave_to<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, target: Option<Target>) {
    match target {
        Some(target) => go(cx, cx.scopes.current, target, node),
        None => _ = cx.code.refuse(node, "`break` or `continue` in the header of a loop"),
    }
}

fn go<'u>(cx: &mut Lowering<'u>, from: Mark, target: Target, node: Tree<'u>) {
    scope::travel(cx, from, target.mark, node);
    cx.code.jump(target.block);
}

pub fn define(cx: &mut Lowering<'_>, label: Label) {
    let block = cx.code.block();
    cx.code.enter_label(block);
    cx.jumps.labels.insert(label, Target { block, mark: cx.scopes.current });
}

pub fn goto<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, label: Label) {
    postpone(cx, node, Some(label));
}

fn postpone<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, label: Option<Label>) {
    if let Some(block) = cx.code.current.take() {
        cx.jumps.pending.push(Pending { from: Target { block, mark: cx.scopes.current }, node, label });
    }
}

/// A small number that is not null.
pub fn label_address(cx: &mut Lowering<'_>, label: Label) -> Operand {
    cx.jumps.addressed.insert(label);
    cx.code.word(label_number(label))
}

fn label_number(label: Label) -> u64 {
    u64::from(label.0) + 1
}

pub fn computed_goto<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, address: Tree<'u>) {
    local::reserve_literals(cx, address);
    let value = expression::value(cx, address);
    let destination = *cx.jumps.destination.get_or_insert_with(|| cx.code.temporary(cx.code.pointer_size));
    cx.code.assign(destination, value);
    postpone(cx, node, None);
}

pub fn finish(cx: &mut Lowering<'_>) {
    let mut dispatchers = BTreeMap::new();
    for Pending { from, node, label } in std::mem::take(&mut cx.jumps.pending) {
        cx.code.here = cx.code.site(node, Role::Plain);
        let target = match label {
            Some(label) => cx.jumps.labels.get(&label).copied(),
            None => {
                // An interpreter has many such jumps to many labels, so those that share a scope share a switch.
                let labels = cx.jumps.addressed.iter().filter_map(|label| cx.jumps.labels.get(label));
                let mark = labels.map(|label| cx.scopes.common(from.mark, label.mark)).max().unwrap_or_default();
                Some(Target { block: *dispatchers.entry(mark).or_insert_with(|| dispatcher(cx, mark, node)), mark })
            }
        };
        cx.code.current = Some(from.block);
        match target {
            Some(target) => go(cx, from.mark, target, node),
            None => _ = cx.code.refuse(node, "a jump into code that could not be lowered"),
        }
    }
}

fn dispatcher<'u>(cx: &mut Lowering<'u>, mark: Mark, node: Tree<'u>) -> BlockId {
    let mut cases = Vec::new();
    for label in cx.jumps.addressed.clone() {
        let Some(&target) = cx.jumps.labels.get(&label) else { continue };
        let number = label_number(label).into();
        cases.push(Case { low: number, high: number, target: approach(cx, mark, target, node) });
    }
    let (block, default) = (cx.code.block(), cx.code.block());
    cx.code.current = Some(default);
    cx.code.refuse(node, "a computed `goto` to an address that is no known label");
    cx.code.current = Some(block);
    let value = Operand::Variable(cx.jumps.destination.expect("a computed goto was lowered"));
    cx.code.terminate(Terminator::Switch { value, cases, default }, cx.code.here);
    block
}

/// A block that leads to `target` from code in the scope `from`.
fn approach<'u>(cx: &mut Lowering<'u>, from: Mark, target: Target, node: Tree<'u>) -> BlockId {
    if from == target.mark {
        return target.block;
    }
    let block = cx.code.block();
    let interrupted = cx.code.current.replace(block);
    go(cx, from, target, node);
    cx.code.current = interrupted;
    block
}

pub fn switch<'u>(cx: &mut Lowering<'u>, tested: Tree<'u>, body: Tree<'u>) {
    local::reserve_literals(cx, tested);
    let (mark, site) = (cx.scopes.current, cx.code.site(tested, Role::Plain));
    cx.code.here = site;
    let value = expression::value(cx, tested);
    scope::close(cx, mark, tested);
    let (start, end) = (cx.code.current.take(), cx.code.block());

    let own = Switch { ty: tested.ty, mark, cases: Vec::new(), default: None, has_unknown_case: false };
    let outer = (cx.jumps.switch.replace(own), cx.jumps.on_break.replace(Target { block: end, mark }));
    statement::lower_inner(cx, body);
    cx.code.jump(end);
    let own = std::mem::replace(&mut cx.jumps.switch, outer.0).expect("it was set above");
    cx.jumps.on_break = outer.1;

    let (mut cases, default) = (own.cases, own.default.unwrap_or(end));
    cases.sort_by_key(|case| case.low);
    cases.retain(|case| case.target != default);
    cx.code.current = start;
    match builder::as_constant(value) {
        _ if own.has_unknown_case => _ = cx.code.refuse(tested, "a `case` whose value is not known"),
        Some(value) => {
            cx.code.jump(cases.iter().find(|it| (it.low..=it.high).contains(&value)).map_or(default, |it| it.target));
        }
        None => cx.code.terminate(Terminator::Switch { value, cases, default }, site),
    }
    cx.code.enter(end);
}

/// `case` and `default`.
pub fn case<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) {
    let Some(mut switch) = cx.jumps.switch.take() else { return };
    let block = cx.code.block();
    cx.code.enter_label(block);
    let target = approach(cx, switch.mark, Target { block, mark: cx.scopes.current }, node);
    let ends: Option<Vec<u128>> = node.children.iter().map(|end| constant::integer(cx, end, switch.ty)).collect();
    match (node.kind, ends.as_deref()) {
        (Kind::Default, _) => switch.default = Some(target),
        (_, Some(&[low @ high] | &[low, high])) => {
            let width = bits(size(switch.ty));
            let is_negative = |value: u128| switch.ty.is_signed() && value >> (width - 1) == 1;
            match (is_negative(low), is_negative(high)) {
                (true, false) => switch
                    .cases
                    .extend([Case { low, high: truncate(u128::MAX, width), target }, Case { low: 0, high, target }]),
                (below, also) if below == also && low <= high => switch.cases.push(Case { low, high, target }),
                _ => {}
            }
        }
        _ => switch.has_unknown_case = true,
    }
    cx.jumps.switch = Some(switch);
}
