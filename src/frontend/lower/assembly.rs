//! Inline assembly. Only a statement without instructions is understood; any other is left to the analysis.

use super::builder::size;
use super::place::{self, Location, Place};
use super::site::Role;
use super::{Lowering, call, expression, jump};
use crate::frontend::syntax::{AssemblyText, Kind, Label, Tree};
use crate::ir::{Argument, ArgumentKind, Assembly, Conversion, Expression, Instruction, Operand};

/// In characters.
const LONGEST_TEXT: usize = 40;

pub fn lower<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, text: &AssemblyText<'u>) {
    let (outputs, inputs) = node.children.split_at(text.outputs.len());
    let places: Vec<_> = outputs.iter().map(|output| place::locate(cx, output)).collect();
    let inputs: Vec<_> = inputs.iter().zip(text.inputs).map(|(node, it)| input(cx, node, it, text)).collect();
    if text.template.is_empty() {
        return pass_through(cx, text, &places, &inputs);
    }

    let mut assembly =
        Assembly { text: text.template.chars().take(LONGEST_TEXT).collect(), outputs: Vec::new(), inputs };
    let mut results = Vec::new();
    for (&place, constraint) in places.iter().zip(text.outputs) {
        if !place.ty.is_scalar() {
            assembly.inputs.push(Argument::new(place::address(cx, place), ArgumentKind::Pointer));
            continue;
        }
        if constraint.contains('+') {
            assembly.inputs.push(Argument::new(place::read(cx, place), kind_of(place.node, text)));
        }
        let result = cx.code.temporary(size(place.ty));
        assembly.outputs.push(result);
        results.push((place, Operand::Variable(result)));
    }
    let site = cx.code.site(node, Role::Plain);
    cx.code.emit(Instruction::Assembly(Box::new(assembly)), site);
    for (place, result) in results {
        place::write(cx, place, result);
    }
    for name in text.labels {
        let (taken, rest) = (cx.code.block(), cx.code.block());
        let choice = cx.code.compute(Expression::Opaque, 1);
        cx.code.branch(choice, taken, rest, site);
        cx.code.enter(taken);
        match cx.blocks.iter().rev().find_map(|block| find_label(block, name)) {
            Some(label) => jump::goto(cx, node, label),
            None => _ = cx.code.refuse(node, "`asm goto` to a label that was not found"),
        }
        cx.code.enter(rest);
    }
}

fn input<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, constraint: &str, text: &AssemblyText<'u>) -> Argument {
    if !node.is_place() || (node.ty.is_scalar() && constraint != "m") {
        return Argument::new(expression::value(cx, node), kind_of(node, text));
    }
    // An operand in memory need not be read: a prefetch has one.
    match place::locate(cx, node) {
        Place { location: Location::Variable(variable), .. } => {
            Argument::new(Operand::Variable(variable), kind_of(node, text))
        }
        place => Argument::new(place::address(cx, place), ArgumentKind::PointerToConstant),
    }
}

fn kind_of(operand: Tree<'_>, text: &AssemblyText<'_>) -> ArgumentKind {
    match call::kind_of(operand.ty) {
        ArgumentKind::Pointer if !text.clobbers_memory => ArgumentKind::PointerToConstant,
        kind => kind,
    }
}

/// An empty template only hides values from the optimizer: each output is what its register or memory held.
fn pass_through<'u>(cx: &mut Lowering<'u>, text: &AssemblyText<'u>, outputs: &[Place<'u>], inputs: &[Argument]) {
    let values: Vec<_> = inputs.iter().map(|input| cx.code.snapshot(input.value)).collect();
    for (index, (&place, constraint)) in outputs.iter().zip(text.outputs).enumerate() {
        if constraint.contains('+') || constraint.trim_start_matches(['=', '&']) == "m" {
            continue;
        }
        let tied = text.inputs.iter().position(|constraint| constraint.parse() == Ok(index));
        let value = match tied {
            Some(input) => cx.code.resize(values[input], Conversion::Unsigned, size(place.ty)),
            None => cx.code.compute(Expression::Opaque, size(place.ty)),
        };
        place::write(cx, place, value);
    }
}

/// The least deeply nested label of that name, since an inner block may have a local one.
fn find_label(block: Tree<'_>, name: &str) -> Option<Label> {
    let mut level = vec![block];
    while !level.is_empty() {
        for node in &level {
            match node.kind {
                Kind::Label(label, own) if own == name => return Some(label),
                _ => {}
            }
        }
        level = level.iter().flat_map(|node| node.children).copied().filter(|it| it.contains.label).collect();
    }
    None
}
