//! C's operators and conversions on values that are already computed.

use super::builder::{self, TRUTH_SIZE, size};
use super::site::Role;
use super::{Lowering, place};
use crate::frontend::clang::Infix;
use crate::frontend::syntax::Tree;
use crate::frontend::types::{Shape, Type};
use crate::ir::{BinaryOperator, Comparison, Conversion, Expression, Operand, UnaryOperator};

#[derive(Clone, Copy)]
pub struct Typed<'u> {
    pub operand: Operand,
    pub ty: Type<'u>,
}

pub fn extension(ty: Type<'_>) -> Conversion {
    if ty.is_signed() { Conversion::Signed } else { Conversion::Unsigned }
}

/// To a scalar type. An array or a function comes as its address.
pub fn convert<'u>(cx: &mut Lowering<'u>, value: Operand, from: Type<'u>, to: Type<'u>) -> Operand {
    let is_exact = from.is_exact() || from.is_array() || from.shape == Shape::Function;
    match to.shape {
        _ if from.shape == to.shape && from.size == to.size && (is_exact || from == to) => value,
        Shape::Bool if is_exact => cx.code.compare_with_zero(Comparison::NotEqual, value, size(to)),
        Shape::Bool => cx.code.opaque_truth(size(to)),
        _ if is_exact && to.is_exact() => cx.code.resize(value, extension(from), size(to)),
        // Zero is the one number that has the same bits in every type.
        _ if builder::as_constant(value) == Some(0) && from.is_scalar() => builder::constant(0, size(to)),
        _ => cx.code.compute(Expression::Opaque, size(to)),
    }
}

/// The distance in bytes that `steps` objects of type `element` make.
pub fn scale<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, steps: Operand, ty: Type<'u>, element: Type<'u>) -> Operand {
    let steps = cx.code.resize(steps, extension(ty), cx.code.pointer_size);
    let element_size = place::size_of(cx, node, element);
    cx.code.binary(BinaryOperator::Multiply, steps, element_size)
}

pub fn advance<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, pointer: Operand, offset: Operand) -> Operand {
    match (builder::as_constant(pointer), builder::as_constant(offset)) {
        (_, Some(0)) | (Some(_), Some(_)) => cx.code.binary(BinaryOperator::Add, pointer, offset),
        _ => {
            let site = cx.code.site(node, Role::Access);
            cx.code.compute_at(Expression::PointerAdd(pointer, offset), cx.code.pointer_size, site)
        }
    }
}

pub fn is_comparison(operator: Infix) -> bool {
    use Infix::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    matches!(operator, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
}

/// Both operands have been converted to one type.
pub fn compare<'u>(cx: &mut Lowering<'u>, operator: Infix, left: Typed<'u>, right: Typed<'u>) -> Operand {
    if !left.ty.is_exact() || !right.ty.is_exact() {
        return cx.code.opaque_truth(TRUTH_SIZE);
    }
    let comparison = match (operator, left.ty.is_signed()) {
        (Infix::Equal, _) => Comparison::Equal,
        (Infix::NotEqual, _) => Comparison::NotEqual,
        (Infix::Less | Infix::Greater, true) => Comparison::SignedLess,
        (Infix::Less | Infix::Greater, false) => Comparison::UnsignedLess,
        (_, true) => Comparison::SignedLessOrEqual,
        (_, false) => Comparison::UnsignedLessOrEqual,
    };
    let (left, right) = (left.operand, cx.code.resize(right.operand, extension(right.ty), size(left.ty)));
    match operator {
        Infix::Greater | Infix::GreaterOrEqual => cx.code.compare(comparison, right, left, TRUTH_SIZE),
        _ => cx.code.compare(comparison, left, right, TRUTH_SIZE),
    }
}

/// An arithmetic operator on scalars. Numbers are worked on in the type of `left`.
pub fn apply<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, operator: Infix, left: Typed<'u>, right: Typed<'u>) -> Operand {
    match (left.ty.pointee(), right.ty.pointee()) {
        (Some(element), Some(_)) => return difference(cx, node, left.operand, right.operand, element),
        (None, Some(_)) => return apply(cx, node, operator, right, left),
        (Some(element), None) => {
            let mut offset = scale(cx, node, right.operand, right.ty, element);
            if operator == Infix::Subtract {
                offset = cx.code.unary(UnaryOperator::Negate, offset);
            }
            return advance(cx, node, left.operand, offset);
        }
        (None, None) if !left.ty.is_exact() => return cx.code.compute(Expression::Opaque, size(left.ty)),
        (None, None) => {}
    }
    let operator = match (operator, left.ty.is_signed()) {
        (Infix::Add, _) => BinaryOperator::Add,
        (Infix::Subtract, _) => BinaryOperator::Subtract,
        (Infix::Multiply, _) => BinaryOperator::Multiply,
        (Infix::Divide, true) => BinaryOperator::SignedDivide,
        (Infix::Divide, false) => BinaryOperator::UnsignedDivide,
        (Infix::Remainder, true) => BinaryOperator::SignedRemainder,
        (Infix::Remainder, false) => BinaryOperator::UnsignedRemainder,
        (Infix::ShiftLeft, _) => BinaryOperator::ShiftLeft,
        (Infix::ShiftRight, true) => BinaryOperator::SignedShiftRight,
        (Infix::ShiftRight, false) => BinaryOperator::UnsignedShiftRight,
        (Infix::BitAnd, _) => BinaryOperator::And,
        (Infix::BitOr, _) => BinaryOperator::Or,
        (Infix::BitXor, _) => BinaryOperator::Xor,
        _ => return cx.code.refuse(node, "this operator"),
    };
    let right = cx.code.resize(right.operand, extension(right.ty), size(left.ty));
    cx.code.binary(operator, left.operand, right)
}

fn difference<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, left: Operand, right: Operand, element: Type<'u>) -> Operand {
    // `(char *)p - (char *)0` is an old way to make a pointer a number.
    let bytes = if builder::as_constant(right).is_some() {
        cx.code.binary(BinaryOperator::Subtract, left, right)
    } else {
        let site = cx.code.site(node, Role::Plain);
        cx.code.compute_at(Expression::PointerDifference(left, right), cx.code.pointer_size, site)
    };
    let element_size = place::size_of(cx, node, element);
    cx.code.binary(BinaryOperator::SignedDivide, bytes, element_size)
}

/// What `old operator= right` stores. Clang has converted `right` to the type that the operator works in.
pub fn update<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, operator: Infix, old: Typed<'u>, right: Typed<'u>) -> Operand {
    let working = match operator {
        _ if old.ty.pointee().is_some() => old.ty,
        Infix::ShiftLeft | Infix::ShiftRight if size(old.ty) >= TRUTH_SIZE => old.ty,
        Infix::ShiftLeft | Infix::ShiftRight => cx.context.types.integer(TRUTH_SIZE, true),
        _ => right.ty,
    };
    let left = Typed { operand: convert(cx, old.operand, old.ty, working), ty: working };
    let result = apply(cx, node, operator, left, right);
    convert(cx, result, working, old.ty)
}
