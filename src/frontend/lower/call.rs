//! Calls.

use super::builder::{self, size};
use super::expression::{self, NOTHING};
use super::place::{self, Location, Place};
use super::site::Role;
use super::{Lowering, builtin, local};
use crate::frontend::attributes;
use crate::frontend::syntax::{Entity, Kind, Tree};
use crate::frontend::types::{Shape, Type};
use crate::ir::{Argument, ArgumentKind, Call, Callee, Instruction, Operand, Terminator, VariableId};

pub fn direct_callee(call: Tree<'_>) -> Option<&Entity<'_>> {
    let mut callee = call.children[0];
    loop {
        match callee.kind {
            Kind::Name(entity) if entity.is_function() => return Some(entity),
            Kind::Convert | Kind::AddressOf | Kind::Dereference => callee = callee.children[0],
            _ => return None,
        }
    }
}

/// An aggregate result goes to `result`.
pub fn lower<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, result: Option<Place<'u>>) -> Operand {
    let (callee, never_returns) = match direct_callee(node) {
        Some(entity) if builtin::is_builtin(entity) => return builtin::lower(cx, node, entity, result),
        Some(entity) => (Callee::Direct(cx.context.symbols.borrow_mut().of(entity)), entity.never_returns()),
        None => {
            let pointer = node.children[0];
            let function = pointer.ty.pointee().and_then(|function| function.original);
            let callee = Callee::Indirect(expression::value(cx, pointer));
            (callee, function.is_some_and(attributes::never_returns))
        }
    };
    let value = emit(cx, node, callee, &node.children[1..], result);
    if never_returns {
        stop(cx, node);
    }
    value
}

pub fn stop<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) {
    let site = cx.code.site(node, Role::Plain);
    cx.code.terminate(Terminator::Stop, site);
}

pub fn emit<'u>(
    cx: &mut Lowering<'u>,
    node: Tree<'u>,
    callee: Callee,
    given: &[Tree<'u>],
    result: Option<Place<'u>>,
) -> Operand {
    let mut arguments = Vec::with_capacity(given.len());
    arguments.extend(result.map(|place| Argument::new(place::address(cx, place), ArgumentKind::Pointer)));
    let mut copies = Vec::new();
    arguments.extend(given.iter().map(|node| argument(cx, node, &mut copies)));
    let target = node.ty.is_scalar().then(|| cx.code.temporary(size(node.ty)));
    cx.code.origins.note_conversion(node, node.ty);
    let site = cx.code.site(node, Role::Call);
    cx.code.emit(Instruction::Call(Box::new(Call { target, callee, arguments, targets: Vec::new() })), site);
    // A record that is passed by value ends with the call.
    copies.into_iter().for_each(|address| cx.code.emit(Instruction::Release { address }, site));
    target.map_or(NOTHING, Operand::Variable)
}

pub fn kind_of(ty: Type<'_>) -> ArgumentKind {
    match ty.shape {
        Shape::Pointer(pointee) if pointee.is_const => ArgumentKind::PointerToConstant,
        Shape::Pointer(_) => ArgumentKind::Pointer,
        _ => ArgumentKind::Scalar,
    }
}

fn argument<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, copies: &mut Vec<VariableId>) -> Argument {
    if !node.ty.is_aggregate() {
        let is_float = node.ty.shape == Shape::Float;
        return Argument { value: expression::value(cx, node), is_float, kind: kind_of(node.ty) };
    }
    if let Some(member) = cx.context.types.transparent(node.ty) {
        // Clang wraps the argument in a compound literal of the union.
        let value = match (node.kind, node.children) {
            (Kind::List, &[only]) if only.ty.is_scalar() && only.ty.size == member.size => expression::value(cx, only),
            (Kind::List, []) => builder::constant(0, size(member)),
            _ => {
                let place = Place { ty: member, ..place::locate(cx, node) };
                place::read(cx, place)
            }
        };
        return Argument::new(value, kind_of(member));
    }
    let copy = local::temporary_block(cx, node);
    copies.push(copy);
    let value = Operand::Variable(copy);
    expression::compute_into(cx, Place { location: Location::at(value), ty: node.ty, node }, node);
    Argument::new(value, ArgumentKind::Pointer)
}
