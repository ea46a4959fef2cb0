//! The `__sync`, `__atomic` and `__c11_atomic` builtins, as the plain accesses that they are to a single thread.

use super::builder::{self, size};
use super::expression::{self, NOTHING};
use super::place::{self, Location, Place};
use super::site::Role;
use super::{Lowering, arithmetic};
use crate::frontend::syntax::{Kind, Node, Tree};
use crate::ir::{BinaryOperator, Comparison, Expression, Operand, UnaryOperator};

pub fn is_atomic(name: &str) -> bool {
    ["__sync_", "__atomic_", "__c11_atomic_"].iter().any(|prefix| name.starts_with(prefix))
}

/// The builtins that Clang treats as calls, with their arguments in the order of the source.
pub fn lower_call<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, name: &str) -> Operand {
    let arguments = &node.children[1..];
    // Clang appends the size of the operand to the name.
    let name = name.trim_end_matches(|it: char| it.is_ascii_digit() || it == '_');
    if name.ends_with("_fence") || name == "__sync_synchronize" || name.ends_with("_lock_free") {
        arguments.iter().for_each(|argument| expression::effect(cx, argument));
        return match node.cursor.integer_value() {
            _ if node.ty.is_void() => NOTHING,
            Some(answer) => builder::constant(answer as u128, size(node.ty)),
            None => cx.code.opaque_truth(size(node.ty)),
        };
    }
    let Some(mut object) = arguments.first().and_then(|pointer| pointee(cx, pointer)) else {
        return refuse(cx, node, name);
    };
    if name.starts_with("__atomic_") {
        object.ty = cx.context.types.integer(1, false);
    }
    let values: Vec<_> = arguments[1..].iter().map(|it| expression::value_as(cx, it, object.ty)).collect();
    let number = |value| builder::constant(value, size(object.ty));
    let result = match (name, &values[..]) {
        ("__sync_lock_release" | "__atomic_clear", _) => place::write(cx, object, number(0)),
        ("__atomic_test_and_set", _) => exchange(cx, object, number(1)),
        ("__sync_lock_test_and_set" | "__sync_swap", &[new, ..]) => exchange(cx, object, new),
        ("__sync_val_compare_and_swap", &[expected, new, ..]) => swap_if(cx, node, object, expected, new, None).0,
        ("__sync_bool_compare_and_swap", &[expected, new, ..]) => {
            return swap_if(cx, node, object, expected, new, None).1;
        }
        (_, &[operand, ..]) => {
            modify(cx, node, &name.trim_start_matches("__sync_").replacen("_and_", "_", 1), object, operand)
        }
        _ => refuse(cx, node, name),
    };
    if node.ty.is_void() { NOTHING } else { arithmetic::convert(cx, result, object.ty, node.ty) }
}

/// The builtins that Clang has a node for. Its operands are the pointer, the memory order, and then the rest.
pub fn lower<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, full_name: &str) -> Operand {
    let is_c11 = full_name.starts_with("__c11");
    let name = full_name.trim_start_matches("__c11_atomic_").trim_start_matches("__atomic_");
    let Some(object) = node.children.first().and_then(|pointer| pointee(cx, pointer)) else {
        return refuse(cx, node, full_name);
    };
    if let ("init", &[_, value]) = (name, node.children) {
        let value = expression::value_as(cx, value, object.ty);
        return place::write(cx, object, value);
    }
    let [_, order, operands @ ..] = node.children else { return refuse(cx, node, full_name) };
    expression::effect(cx, order);
    // Without `_n`, GNU's builtins take each value through a pointer.
    let is_indirect = !is_c11 && !name.ends_with("_n");
    let through = |cx: &mut Lowering<'u>, pointer| Place {
        location: Location::at(expression::value(cx, pointer)),
        ..named(cx, pointer, object)
    };
    let fetch = |cx: &mut Lowering<'u>, operand| match is_indirect {
        true => {
            let place = through(cx, operand);
            place::read(cx, place)
        }
        false => expression::value_as(cx, operand, object.ty),
    };
    let (old, destination) = match (name.trim_end_matches("_n"), operands) {
        ("load", destination) => (place::read(cx, object), destination.first()),
        ("store", &[new]) => {
            let new = fetch(cx, new);
            return place::write(cx, object, new);
        }
        ("exchange", [new, destination @ ..]) => {
            let new = fetch(cx, new);
            (exchange(cx, object, new), destination.first())
        }
        (_, &[expected, failure_order, new, ref weak @ ..]) if name.starts_with("compare_exchange") => {
            weak.iter().chain([&failure_order]).for_each(|it| expression::effect(cx, it));
            let (expected, new) = (through(cx, expected), fetch(cx, new));
            let value = place::read(cx, expected);
            return swap_if(cx, node, object, value, new, Some(expected)).1;
        }
        (_, &[operand]) => {
            let given = expression::value(cx, operand);
            let operand = match object.ty.pointee() {
                Some(element) if is_c11 => arithmetic::scale(cx, node, given, operand.ty, element),
                _ => arithmetic::convert(cx, given, operand.ty, object.ty),
            };
            return modify(cx, node, name, object, operand);
        }
        _ => return refuse(cx, node, full_name),
    };
    match destination {
        Some(pointer) => {
            let place = through(cx, pointer);
            place::write(cx, place, old)
        }
        None => old,
    }
}

fn refuse<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, name: &str) -> Operand {
    cx.code.refuse(node, &format!("this use of `{name}`"))
}

/// The scalar that `pointer` points at. The type of a flag may be `void`.
fn pointee<'u>(cx: &mut Lowering<'u>, pointer: Tree<'u>) -> Option<Place<'u>> {
    let ty = pointer.ty.pointee().filter(|ty| ty.is_scalar() || ty.is_void())?;
    let location = Location::at(expression::value(cx, pointer));
    Some(named(cx, pointer, Place { location, ty, node: pointer }))
}

/// Names the place `*pointer`, or `x` if the pointer is `&x`.
fn named<'u>(cx: &Lowering<'u>, pointer: Tree<'u>, place: Place<'u>) -> Place<'u> {
    let plain = pointer.without_conversions();
    let children = cx.context.arena.alloc_slice_copy(&[pointer]);
    let node = match plain.kind {
        Kind::AddressOf => plain.children[0],
        _ => cx.context.arena.alloc(Node { kind: Kind::Dereference, ty: place.ty, children, ..*pointer }),
    };
    Place { node, ..place }
}

fn exchange<'u>(cx: &mut Lowering<'u>, object: Place<'u>, new: Operand) -> Operand {
    let old = place::read(cx, object);
    place::write(cx, object, new);
    old
}

/// Returns the old value, and whether it was the expected one. If not, it is stored in `report`.
fn swap_if<'u>(
    cx: &mut Lowering<'u>,
    node: Tree<'u>,
    object: Place<'u>,
    expected: Operand,
    new: Operand,
    report: Option<Place<'u>>,
) -> (Operand, Operand) {
    let old = place::read(cx, object);
    let is_equal = cx.code.compare(Comparison::Equal, old, expected, size(node.ty));
    let [same, different, end] = [(); 3].map(|()| cx.code.block());
    let site = cx.code.site(node, Role::Plain);
    cx.code.branch(is_equal, same, different, site);
    cx.code.enter(same);
    place::write(cx, object, new);
    cx.code.jump(end);
    cx.code.enter(different);
    if let Some(report) = report {
        place::write(cx, report, old);
    }
    cx.code.enter(end);
    (old, is_equal)
}

/// `fetch_add`, which gives the old value, `add_fetch`, which gives the new one, and their kin.
fn modify<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, name: &str, object: Place<'u>, operand: Operand) -> Operand {
    let operation = name.trim_start_matches("fetch_").trim_end_matches("_fetch");
    let operator = match operation {
        "add" => BinaryOperator::Add,
        "sub" => BinaryOperator::Subtract,
        "and" | "nand" => BinaryOperator::And,
        "or" => BinaryOperator::Or,
        "xor" => BinaryOperator::Xor,
        _ => return refuse(cx, node, name),
    };
    let old = place::read(cx, object);
    let mut new = match object.ty.is_exact() {
        true => cx.code.binary(operator, old, operand),
        false => cx.code.compute(Expression::Opaque, size(object.ty)),
    };
    if operation == "nand" {
        new = cx.code.unary(UnaryOperator::Not, new);
    }
    place::write(cx, object, new);
    if name.starts_with("fetch_") { old } else { new }
}
