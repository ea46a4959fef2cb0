//! The compiler's builtin functions, variadic arguments among them.

use super::arithmetic::{self, Typed};
use super::builder::{self, bits, size};
use super::expression::{self, NOTHING};
use super::place::{self, Location, Place};
use super::site::Role;
use super::{Lowering, atomic, call};
use crate::frontend::syntax::{self, Entity, Kind, Node, Tree};
use crate::frontend::types::Type;
use crate::ir::{BinaryOperator, Callee, Comparison, Conversion, Expression, Instruction, Operand, UnaryOperator};

/// The alignment of what `alloca` returns.
const STACK_ALIGNMENT: u32 = 16;
/// Variadic arguments take a multiple of this many bytes.
const SLOT_SIZE: u8 = 8;

/// Builtins that touch no memory and whose results are not modelled. Some also exist with `f` or `l` appended.
const OPAQUE: [&str; 30] = [
    "classify_type",
    "clrsb",
    "copysign",
    "cpu_init",
    "cpu_is",
    "cpu_supports",
    "dwarf_cfa",
    "fabs",
    "flt_rounds",
    "fpclassify",
    "frame_address",
    "huge_val",
    "inf",
    "isfinite",
    "isfpclass",
    "isgreater",
    "isgreaterequal",
    "isinf",
    "isinf_sign",
    "isless",
    "islessequal",
    "islessgreater",
    "isnan",
    "isnormal",
    "isunordered",
    "nan",
    "readcyclecounter",
    "return_address",
    "signbit",
    "thread_pointer",
];

pub fn is_builtin(function: &Entity<'_>) -> bool {
    let name = function.name;
    (name.starts_with("__builtin_") || name == "alloca" || atomic::is_atomic(name))
        && function.declaration.definition().is_none()
}

pub fn lower<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, builtin: &'u Entity<'u>, result: Option<Place<'u>>) -> Operand {
    let arguments = &node.children[1..];
    let name = builtin.name.strip_prefix("__builtin_").unwrap_or(builtin.name);
    let stem = name.trim_end_matches(|it: char| it.is_ascii_digit());
    let result_size = size(node.ty);
    match (name, arguments) {
        _ if atomic::is_atomic(builtin.name) => atomic::lower_call(cx, node, builtin.name),
        ("alloca" | "alloca_uninitialized" | "alloca_with_align", &[bytes, ..]) => {
            let given = expression::value(cx, bytes);
            let size = cx.code.resize(given, arithmetic::extension(bytes.ty), cx.code.pointer_size);
            let (target, site) = (cx.code.temporary(cx.code.pointer_size), cx.code.site(node, Role::Call));
            let in_bits = arguments.get(1).and_then(|alignment| alignment.cursor.integer_value());
            let alignment = in_bits.map_or(STACK_ALIGNMENT, |it| (it / 8) as u32);
            cx.code.emit(Instruction::Reserve { target, size, alignment }, site);
            Operand::Variable(target)
        }
        ("constant_p", _) => builder::constant((node.cursor.integer_value() == Some(1)).into(), result_size),
        ("object_size" | "dynamic_object_size", &[_, mode]) => {
            let asks_for_minimum = mode.cursor.integer_value().is_some_and(|mode| mode & 2 != 0);
            builder::constant(if asks_for_minimum { 0 } else { u128::MAX }, result_size)
        }
        ("expect" | "expect_with_probability" | "assume_aligned" | "unpredictable", &[first, ref rest @ ..])
        | ("extract_return_addr" | "frob_return_addr" | "annotation" | "launder", &[first, ref rest @ ..]) => {
            let value = expression::value_as(cx, first, node.ty);
            rest.iter().for_each(|argument| expression::effect(cx, argument));
            value
        }
        ("assume", _) => NOTHING,
        ("prefetch" | "va_end" | "__clear_cache" | "ia32_pause" | "debugtrap" | "unwind_init", _) => {
            arguments.iter().for_each(|argument| expression::effect(cx, argument));
            NOTHING
        }
        ("unreachable" | "trap", _) => {
            call::stop(cx, node);
            NOTHING
        }
        ("va_start" | "c23_va_start", &[list, ..]) => match cx.variadic {
            Some(first) => {
                let place = argument_cursor(cx, list);
                place::write(cx, place, Operand::Variable(first))
            }
            None => cx.code.refuse(node, "`va_start` outside a variadic function"),
        },
        ("va_copy", &[to, from]) => {
            let (to, from) = (argument_cursor(cx, to), argument_cursor(cx, from));
            let position = place::read(cx, from);
            place::write(cx, to, position)
        }
        (_, &[left, right, target]) if name.ends_with("_overflow") => overflow(cx, node, name, [left, right, target]),
        (_, &[operand]) if bit_operation(stem).is_some() => {
            let operand = expression::value(cx, operand);
            let value = bit_operation(stem).map_or(operand, |operation| operation.apply(cx, operand));
            cx.code.resize(value, Conversion::Unsigned, result_size)
        }
        (_, &[operand, count]) if matches!(stem, "rotateleft" | "rotateright") => rotate(cx, stem, operand, count),
        _ => fall_back(cx, node, builtin, name, result),
    }
}

/// A constant, an opaque value, or a call to the library function that the builtin stands for.
fn fall_back<'u>(
    cx: &mut Lowering<'u>,
    node: Tree<'u>,
    builtin: &'u Entity<'u>,
    name: &'u str,
    result: Option<Place<'u>>,
) -> Operand {
    let mut arguments = node.children[1..].to_vec();
    let is_literal = |node: &Tree<'u>| matches!(node.without_conversions().kind, Kind::Constant(_) | Kind::String);
    if arguments.iter().all(is_literal)
        && let Some(bits) = syntax::constant_bits(node.cursor, node.ty)
    {
        return builder::constant(bits.into(), size(node.ty));
    }
    if result.is_none() && [name, &name[..name.len().saturating_sub(1)]].iter().any(|it| OPAQUE.contains(it)) {
        arguments.iter().for_each(|argument| expression::effect(cx, argument));
        return cx.code.compute(Expression::Opaque, size(node.ty));
    }
    if matches!(name, "setjmp" | "longjmp" | "apply" | "apply_args" | "return" | "eh_return" | "va_arg_pack") {
        return cx.code.refuse(node, &format!("`{}`", builtin.name));
    }
    let is_instruction = ["ia32_", "arm_", "neon_", "riscv_"].iter().any(|prefix| name.starts_with(prefix));
    let mut function = if is_instruction { builtin.name } else { name.strip_suffix("_inline").unwrap_or(name) };
    if let Some(unchecked) = name.strip_prefix("__").and_then(|name| name.strip_suffix("_chk")) {
        function = unchecked;
        let extra = match unchecked {
            "printf" | "vprintf" => 0..1,
            "fprintf" | "vfprintf" => 1..2,
            "sprintf" | "vsprintf" => 1..3,
            "snprintf" | "vsnprintf" => 2..4,
            _ => arguments.len().saturating_sub(1)..arguments.len(),
        };
        let dropped: Vec<_> = arguments.drain(extra).collect();
        dropped.into_iter().for_each(|argument| expression::effect(cx, argument));
    }
    // The site of the call must list only the arguments that are passed.
    arguments.insert(0, node.children[0]);
    let plain = &*cx.context.arena.alloc(Node { children: cx.context.arena.alloc_slice_copy(&arguments), ..*node });
    let node = if plain.children.len() == node.children.len() { node } else { plain };
    let callee = Callee::Direct(cx.context.symbols.borrow_mut().library(function));
    let value = call::emit(cx, node, callee, &node.children[1..], result);
    if builtin.never_returns() {
        call::stop(cx, node);
    }
    value
}

#[derive(Clone, Copy)]
enum BitOperation {
    Plain(UnaryOperator),
    Parity,
    FirstSet,
}

fn bit_operation(stem: &str) -> Option<BitOperation> {
    Some(match stem.trim_end_matches('l') {
        "bswap" => BitOperation::Plain(UnaryOperator::ByteSwap),
        "clz" | "clzs" | "clzg" => BitOperation::Plain(UnaryOperator::LeadingZeros),
        "ctz" | "ctzs" | "ctzg" => BitOperation::Plain(UnaryOperator::TrailingZeros),
        "popcount" | "popcountg" => BitOperation::Plain(UnaryOperator::CountOnes),
        "parity" => BitOperation::Parity,
        "ffs" => BitOperation::FirstSet,
        _ => return None,
    })
}

impl BitOperation {
    fn apply(self, cx: &mut Lowering<'_>, operand: Operand) -> Operand {
        let code = &mut cx.code;
        match self {
            Self::Plain(operator) => code.unary(operator, operand),
            Self::Parity => {
                let ones = code.unary(UnaryOperator::CountOnes, operand);
                code.binary_with(BinaryOperator::And, ones, 1)
            }
            Self::FirstSet => {
                let zeros = code.unary(UnaryOperator::TrailingZeros, operand);
                let position = code.binary_with(BinaryOperator::Add, zeros, 1);
                let has_any = code.compare_with_zero(Comparison::NotEqual, operand, code.size_of(operand));
                code.binary(BinaryOperator::Multiply, position, has_any)
            }
        }
    }
}

fn rotate<'u>(cx: &mut Lowering<'u>, direction: &str, operand: Tree<'u>, count: Tree<'u>) -> Operand {
    let value = expression::value(cx, operand);
    let mut count = expression::value_as(cx, count, operand.ty);
    let code = &mut cx.code;
    if direction == "rotateright" {
        count = code.unary(UnaryOperator::Negate, count);
    }
    let width = bits(size(operand.ty)).into();
    let up = code.binary_with(BinaryOperator::And, count, width - 1);
    let down = code.binary(BinaryOperator::Subtract, builder::constant(width, size(operand.ty)), up);
    let high = code.binary(BinaryOperator::ShiftLeft, value, up);
    let low = code.binary(BinaryOperator::UnsignedShiftRight, value, down);
    code.binary(BinaryOperator::Or, high, low)
}

/// Works in twice the width, where nothing overflows, and checks that the stored result means the same.
fn overflow<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, name: &str, [left, right, target]: [Tree<'u>; 3]) -> Operand {
    let operator = match name {
        _ if name.contains("add") => BinaryOperator::Add,
        _ if name.contains("sub") => BinaryOperator::Subtract,
        _ => BinaryOperator::Multiply,
    };
    let Some(ty) = target.ty.pointee() else { return place::refuse_type(cx, node, target.ty) };
    let widest = size(left.ty).max(size(right.ty)).max(size(ty));
    if widest > 8 {
        return cx.code.refuse(node, "an overflow check on 128-bit integers");
    }
    let operands = [left, right].map(|operand| expression::typed(cx, operand));
    let location = Location::at(expression::value(cx, target));
    let code = &mut cx.code;
    let is_plain = operands.iter().all(|it| it.ty.size == ty.size && !it.ty.is_signed()) && !ty.is_signed();
    let [first, second] = operands.map(|it| it.operand);
    let (result, overflowed) = if is_plain && operator != BinaryOperator::Multiply {
        let result = code.binary(operator, first, second);
        let (less, more) = if operator == BinaryOperator::Add { (result, first) } else { (first, second) };
        (result, code.compare(Comparison::UnsignedLess, less, more, size(node.ty)))
    } else if is_plain {
        // Dividing by 0 gives the largest value, which nothing exceeds.
        let largest = Operand::Constant { value: crate::ir::truncate(u128::MAX, u32::from(widest) * 8), size: widest };
        let limit = code.binary(BinaryOperator::UnsignedDivide, largest, second);
        (code.binary(operator, first, second), code.compare(Comparison::UnsignedLess, limit, first, size(node.ty)))
    } else {
        let [first, second] =
            operands.map(|Typed { operand, ty }| code.resize(operand, arithmetic::extension(ty), 2 * widest));
        let exact = code.binary(operator, first, second);
        let result = code.resize(exact, Conversion::Unsigned, size(ty));
        let meaning = code.resize(result, arithmetic::extension(ty), 2 * widest);
        (result, code.compare(Comparison::NotEqual, exact, meaning, size(node.ty)))
    };
    place::write(cx, Place { location, ty, node: target }, result);
    overflowed
}

/// The first word of a `va_list`. Where that type is an array, `list` is a pointer to its record.
fn argument_cursor<'u>(cx: &mut Lowering<'u>, list: Tree<'u>) -> Place<'u> {
    let location = match list.ty.pointee() {
        Some(record) if record.is_record() => Location::at(expression::value(cx, list)),
        _ => place::locate(cx, list).location,
    };
    Place { location, ty: cx.context.types.pointer_to(cx.context.types.void()), node: list }
}

/// `va_arg` for the scalar type `ty`.
pub fn next_argument<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, list: Tree<'u>, ty: Type<'u>) -> Operand {
    let cursor = argument_cursor(cx, list);
    let slot = place::read(cx, cursor);
    let value = place::read(cx, Place { location: Location::at(slot), ty, node });
    let next = cx.code.binary_with(BinaryOperator::Add, slot, size(ty).next_multiple_of(SLOT_SIZE).into());
    place::write(cx, cursor, next);
    value
}
