//! Expressions, for their value or only for their effect. The value of an aggregate is an address.

use super::arithmetic::{self, Typed};
use super::builder::{self, TRUTH_SIZE, size};
use super::place::{self, Location, Place};
use super::site::Role;
use super::{Lowering, atomic, builtin, call, condition, initializer, jump, local, parts, scope, statement};
use crate::frontend::clang::Infix;
use crate::frontend::syntax::{Kind, Tree};
use crate::frontend::types::{Shape, Type};
use crate::ir::{BinaryOperator, Comparison, Conversion, Expression, Instruction, Operand, UnaryOperator};

/// The stand-in for the value of an expression of type `void`.
pub const NOTHING: Operand = Operand::Constant { value: 0, size: 1 };

pub fn value<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) -> Operand {
    if !cx.code.is_live() {
        return builder::constant(0, size(node.ty));
    }
    match (node.kind, node.children) {
        (Kind::Unsupported(what), _) => cx.code.refuse(node, what),
        _ if node.is_place() => {
            let place = place::locate(cx, node);
            place::read(cx, place)
        }
        _ if node.ty.shape == Shape::Unknown => place::refuse_type(cx, node, node.ty),
        (Kind::Binary(Infix::Comma), &[first, second]) => {
            effect(cx, first);
            value(cx, second)
        }
        (Kind::Binary(Infix::Assign), &[target, source]) => assign(cx, target, source),
        (Kind::Update(_) | Kind::Step { .. }, _) => update(cx, node),
        _ if node.ty.is_aggregate() => {
            let address = Operand::Variable(local::temporary_block(cx, node));
            compute_into(cx, Place { location: Location::at(address), ty: node.ty, node }, node);
            address
        }
        _ => scalar(cx, node),
    }
}

pub fn typed<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) -> Typed<'u> {
    Typed { operand: value(cx, node), ty: node.ty }
}

/// The value of `node`, converted to the scalar type `ty`.
pub fn value_as<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, ty: Type<'u>) -> Operand {
    if ty.shape == Shape::Bool && condition::is_truth(node) {
        let truth = value(cx, node);
        return cx.code.resize(truth, Conversion::Unsigned, size(ty));
    }
    let operand = value(cx, node);
    cx.code.origins.note_conversion(node, ty);
    if ty.is_void() { NOTHING } else { arithmetic::convert(cx, operand, node.ty, ty) }
}

fn scalar<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) -> Operand {
    let ty = node.ty;
    match (node.kind, node.children) {
        (Kind::Constant(bits), _) => builder::constant(bits.into(), size(ty)),
        (Kind::Opaque, _) if ty.is_exact() => cx.code.refuse(node, "a constant of more than 64 bits"),
        (Kind::Opaque, _) => cx.code.compute(Expression::Opaque, size(ty)),
        (Kind::Convert, &[operand]) if ty.is_void() => {
            effect(cx, operand);
            NOTHING
        }
        (Kind::Convert, &[operand]) => value_as(cx, operand, ty),
        (Kind::AddressOf, &[object]) => {
            let place = place::locate(cx, object);
            place::address(cx, place)
        }
        (Kind::Negate | Kind::Complement, &[operand]) => match (value(cx, operand), node.kind) {
            _ if !ty.is_exact() => cx.code.compute(Expression::Opaque, size(ty)),
            (operand, Kind::Negate) => cx.code.unary(UnaryOperator::Negate, operand),
            (operand, _) => cx.code.unary(UnaryOperator::Not, operand),
        },
        (Kind::Not, &[operand]) => {
            let (comparison, operand) = match (operand.kind, operand.children) {
                (Kind::Not, &[inner]) => (Comparison::NotEqual, inner),
                _ => (Comparison::Equal, operand),
            };
            let tested = condition::testable(cx, operand);
            cx.code.compare_with_zero(comparison, tested, size(ty))
        }
        (Kind::Binary(Infix::And | Infix::Or), _) => condition::truth(cx, node),
        (Kind::Binary(operator), &[left, right]) => {
            let (left, right) = (typed(cx, left), typed(cx, right));
            if arithmetic::is_comparison(operator) {
                let truth = arithmetic::compare(cx, operator, left, right);
                return cx.code.resize(truth, Conversion::Unsigned, size(ty));
            }
            arithmetic::apply(cx, node, operator, left, right)
        }
        (Kind::Conditional | Kind::Fallback, _) => condition::select(cx, node, None),
        (Kind::Call, _) => call::lower(cx, node, None),
        (Kind::Atomic(name), _) => atomic::lower(cx, node, name),
        (Kind::NextArgument, &[list]) => builtin::next_argument(cx, node, list, ty),
        (Kind::List, &[first, ..]) => value_as(cx, parts::without_braces(first), ty),
        (Kind::List | Kind::Sequence, []) => builder::constant(0, size(ty)),
        (Kind::StatementExpression, &[block]) => statement_value(cx, node, block, None),
        (Kind::LabelAddress(label), _) => jump::label_address(cx, label),
        (Kind::SizeOf(measured), _) => place::size_of(cx, node, measured),
        (Kind::SetLength(array), &[length]) => {
            let given = value(cx, length);
            let given = cx.code.resize(given, arithmetic::extension(length.ty), cx.code.pointer_size);
            let variable = cx.code.temporary(cx.code.pointer_size);
            cx.code.assign(variable, given);
            cx.lengths.insert(array, variable);
            NOTHING
        }
        _ => cx.code.refuse(node, "this kind of expression"),
    }
}

pub fn effect<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) {
    match (node.kind, node.children) {
        (Kind::Binary(Infix::Comma), _) => node.children.iter().for_each(|child| effect(cx, child)),
        (Kind::Binary(Infix::And | Infix::Or), &[first, second]) => {
            let (rest, end) = (cx.code.block(), cx.code.block());
            match node.kind {
                Kind::Binary(Infix::And) => condition::branch(cx, first, rest, end),
                _ => condition::branch(cx, first, end, rest),
            }
            cx.code.enter(rest);
            let mark = cx.scopes.current;
            effect(cx, second);
            scope::close(cx, mark, second);
            cx.code.enter(end);
        }
        _ => _ = value(cx, node),
    }
}

/// Puts the value of `node` into a place that nothing in `node` reads.
pub fn compute_into<'u>(cx: &mut Lowering<'u>, place: Place<'u>, node: Tree<'u>) {
    if !place.ty.is_aggregate() {
        let value = value_as(cx, node, place.ty);
        place::write(cx, place, value);
        return;
    }
    let source = match (node.kind, node.children) {
        _ if node.ty != place.ty && !node.ty.is_void() => return convert_into(cx, place, node),
        (Kind::List, _) => return initializer::initialize(cx, place, node),
        (Kind::Convert, &[operand]) => return compute_into(cx, place, operand),
        (Kind::Call, _) => {
            call::lower(cx, node, Some(place));
            return;
        }
        (Kind::Conditional | Kind::Fallback, _) => {
            condition::select(cx, node, Some(place));
            return;
        }
        (Kind::StatementExpression, &[block]) => {
            statement_value(cx, node, block, Some(place));
            return;
        }
        (Kind::NextArgument, &[list]) => builtin::next_argument(cx, node, list, cx.context.types.pointer_to(node.ty)),
        (Kind::Atomic(_), _) => cx.code.refuse(node, "an atomic operation on an aggregate"),
        (
            Kind::Binary(Infix::Comma | Infix::Assign) | Kind::Update(_) | Kind::Step { .. } | Kind::Unsupported(_),
            _,
        ) => value(cx, node),
        _ if node.is_place() => value(cx, node),
        (_, operands) => {
            operands.iter().for_each(|operand| effect(cx, operand));
            return obscure(cx, place);
        }
    };
    place::copy(cx, place, source, node);
}

/// A conversion to a union, a vector or a complex number.
fn convert_into<'u>(cx: &mut Lowering<'u>, place: Place<'u>, node: Tree<'u>) {
    let keeps_bits = place.ty.size == node.ty.size && !place.ty.is_complex() && !node.ty.is_complex();
    if place.ty.shape == Shape::Union || (place.ty.element().is_some() && keeps_bits) {
        compute_into(cx, Place { ty: cx.context.types.decayed(node.ty), ..place }, node);
    } else if place.ty.is_record() {
        place::refuse_type(cx, node, node.ty);
    } else {
        effect(cx, node);
        obscure(cx, place);
    }
}

/// Overwrites a vector or a complex number with a value that is not modelled.
fn obscure<'u>(cx: &mut Lowering<'u>, place: Place<'u>) {
    let (Shape::Packed(..), Some(total)) = (place.ty.shape, place.ty.size) else {
        place::refuse_type(cx, place.node, place.ty);
        return;
    };
    let start = place::address(cx, place);
    let site = cx.code.site(place.node, Role::Access);
    for offset in (0..total).step_by(16) {
        let address = cx.code.binary_with(BinaryOperator::Add, start, offset.into());
        let value = cx.code.compute(Expression::Opaque, (total - offset).min(16) as u8);
        cx.code.emit(Instruction::Store { address, value }, site);
    }
}

fn assign<'u>(cx: &mut Lowering<'u>, target: Tree<'u>, source: Tree<'u>) -> Operand {
    cx.code.origins.note_assignment(target, source);
    if target.ty.is_aggregate() {
        let from = value(cx, source);
        let place = place::locate(cx, target);
        place::copy(cx, place, from, source);
        return place::address(cx, place);
    }
    let value = value_as(cx, source, target.ty);
    let place = place::locate(cx, target);
    place::write(cx, place, value)
}

fn update<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) -> Operand {
    let target = node.children[0];
    let (operator, right, is_postfix) = match node.kind {
        Kind::Step { operator, is_postfix } => {
            // Only `_Bool` can tell that the sum is made in `int`.
            let counts_itself = matches!(target.ty.shape, Shape::Integer { .. } | Shape::Float);
            let ty = if counts_itself { target.ty } else { cx.context.types.integer(TRUTH_SIZE, true) };
            (operator, Typed { operand: builder::constant(1, size(ty)), ty }, is_postfix)
        }
        Kind::Update(operator) => (operator, typed(cx, node.children[1]), false),
        _ => unreachable!("only these two update an object"),
    };
    let place = place::locate(cx, target);
    if target.ty.is_aggregate() {
        obscure(cx, place);
        return place::address(cx, place);
    }
    let old = place::read(cx, place);
    let result = is_postfix.then(|| cx.code.snapshot(old));
    let new = arithmetic::update(cx, node, operator, Typed { operand: old, ty: target.ty }, right);
    let stored = place::write(cx, place, new);
    result.unwrap_or(stored)
}

/// `({ ... })`. An aggregate goes to `place`.
fn statement_value<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, block: Tree<'u>, place: Option<Place<'u>>) -> Operand {
    let (mark, site) = (cx.scopes.current, cx.code.here);
    let mut result = NOTHING;
    if node.ty.is_void() {
        statement::lower_all(cx, block, block.children);
    } else {
        // Empty statements after the last expression do not count, and labels may stand before it.
        let mut statements = block.children.to_vec();
        let last = loop {
            match statements.pop() {
                Some(sequence) if matches!(sequence.kind, Kind::Sequence) => statements.extend(sequence.children),
                last => break last.unwrap_or(block),
            }
        };
        statement::lower_all(cx, block, &statements);
        local::reserve_literals(cx, last);
        cx.code.here = cx.code.site(last, Role::Plain);
        match place {
            Some(place) => compute_into(cx, place, last),
            None => {
                let value = value_as(cx, last, node.ty);
                result = cx.code.snapshot(value);
            }
        }
    }
    scope::close(cx, mark, block);
    cx.code.here = site;
    result
}
