//! Constant expressions, and the initial data of globals.
//!
//! An expression is lowered as any other, off to the side, and is constant if that leaves only additions to an
//! address. So there is one meaning of each operator.

use rustc_hash::FxHashMap;

use super::builder::{self, bits, size};
use super::parts::{self, Part};
use super::{Lowering, arithmetic, expression};
use crate::frontend::context::Context;
use crate::frontend::syntax::{self, Entity, Kind, Tree};
use crate::frontend::types::Type;
use crate::frontend::{attributes, tokens};
use crate::ir::{
    BasicBlock, BinaryOperator, Chunk, Expression, Global, Initializer, Instruction, Operand, Relocation, SymbolId,
    Terminator, sign_extend, truncate,
};

/// The most characters of a string literal that its name shows.
const LONGEST_NAME: usize = 32;
/// Chunks that are closer than this many bytes are joined.
const SMALLEST_GAP: u64 = 16;

/// A number, or an offset from a symbol.
#[derive(Clone, Copy)]
struct Datum {
    symbol: Option<SymbolId>,
    bits: u128,
}

/// Whether an expression is constant because C requires it, so that Clang's value may stand in for ours.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Constancy {
    Required,
    Unknown,
}

fn evaluate<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, ty: Type<'u>, constancy: Constancy) -> Option<Datum> {
    let is_local = constancy == Constancy::Unknown && node.contains.literal;
    let own = (!node.contains.statement && !is_local).then(|| aside(cx, |cx| expression::value_as(cx, node, ty)));
    own.flatten().or_else(|| {
        let value = syntax::constant_bits(node.cursor, node.ty).filter(|_| constancy == Constancy::Required)?;
        aside(cx, |cx| arithmetic::convert(cx, builder::constant(value.into(), size(node.ty)), node.ty, ty))
    })
}

fn aside<'u>(cx: &mut Lowering<'u>, lower: impl FnOnce(&mut Lowering<'u>) -> Operand) -> Option<Datum> {
    let (start, mark) = (cx.code.block(), cx.scopes.current);
    let interrupted = cx.code.current.replace(start);
    let value = lower(cx);
    let has_ended = !cx.code.is_live();
    (cx.code.current, cx.scopes.current) = (interrupted, mark);
    let blocks = cx.code.remove_from(start);
    if has_ended { None } else { run(&blocks, value) }
}

fn run(blocks: &[BasicBlock], result: Operand) -> Option<Datum> {
    let mut values = FxHashMap::default();
    let datum = |values: &FxHashMap<_, Datum>, operand| match operand {
        Operand::Constant { value, .. } => Some(Datum { symbol: None, bits: value }),
        Operand::Address(symbol) => Some(Datum { symbol: Some(symbol), bits: 0 }),
        Operand::Variable(variable) => values.get(&variable).copied(),
    };
    if blocks.iter().any(|block| matches!(block.terminator, Terminator::Branch { .. })) {
        return None;
    }
    for statement in blocks.iter().flat_map(|block| &block.statements) {
        let Instruction::Assign { target, value } = &statement.instruction else { return None };
        let (left, right, sign) = match *value {
            Expression::PointerAdd(left, right) | Expression::Binary(BinaryOperator::Add, left, right) => {
                (left, right, 1)
            }
            Expression::Binary(BinaryOperator::Subtract, left, right) => (left, right, u128::MAX),
            _ => return None,
        };
        let (left, right) = (datum(&values, left)?, datum(&values, right)?);
        if right.symbol.is_some() && (left.symbol.is_some() || sign != 1) {
            return None;
        }
        let bits = left.bits.wrapping_add(right.bits.wrapping_mul(sign));
        values.insert(*target, Datum { symbol: left.symbol.or(right.symbol), bits });
    }
    datum(&values, result)
}

/// The value of an integer constant expression, converted to `ty`.
pub fn integer<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, ty: Type<'u>) -> Option<u128> {
    evaluate(cx, node, ty, Constancy::Required).filter(|datum| datum.symbol.is_none()).map(|datum| datum.bits)
}

pub fn global<'u>(context: &'u Context<'u>, entity: &Entity<'u>, initializer: Option<Tree<'u>>) -> Global {
    global_in(&mut Lowering::new(context), entity, initializer)
}

/// A static local is lowered with its function, whose labels it may refer to.
pub fn global_in<'u>(cx: &mut Lowering<'u>, entity: &Entity<'u>, initializer: Option<Tree<'u>>) -> Global {
    let mut global = object(cx, entity.ty, initializer);
    global.alignment = attributes::alignment(entity.declaration, entity.ty);
    global
}

fn object<'u>(cx: &mut Lowering<'u>, ty: Type<'u>, initializer: Option<Tree<'u>>) -> Global {
    let parts = initializer.map_or(Ok(Vec::new()), |value| parts::split(&cx.context.types, ty, value)).ok();
    // A flexible array member is as long as its initializer.
    let ends = parts.iter().flatten().filter(|part| part.slot.width.is_none());
    let end = ends.filter_map(|it| Some(it.slot.bit_offset / 8 + it.slot.ty.size.or(it.value.ty.size)?)).max();
    Global {
        is_defined: true,
        size: ty.size.map(|size| size.max(end.unwrap_or(0))),
        alignment: ty.alignment(),
        is_constant: ty.is_const,
        declared: cx.context.describe(ty),
        initializer: parts.and_then(|parts| encode(cx, &parts, Constancy::Required)),
    }
}

/// A compound literal outside any function.
pub fn literal<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) -> SymbolId {
    let global = object(cx, node.ty, Some(node.children[0]));
    unnamed(cx, "a compound literal", node, global)
}

/// A constant to copy a local from, if all the parts of its initializer are constant.
pub fn template<'u>(cx: &mut Lowering<'u>, list: Tree<'u>, ty: Type<'u>, parts: &[Part<'u>]) -> Option<SymbolId> {
    let initializer = Some(encode(cx, parts, Constancy::Unknown)?);
    let global = Global { is_constant: true, initializer, ..object(cx, ty, None) };
    Some(unnamed(cx, "an initializer", list, global))
}

fn unnamed<'u>(cx: &Lowering<'u>, name: &str, node: Tree<'u>, global: Global) -> SymbolId {
    let span = cx.context.spans.borrow_mut().extent(node.cursor).unwrap_or_default();
    cx.context.symbols.borrow_mut().anonymous(name, span, global)
}

pub fn string<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) -> SymbolId {
    let bytes = string_bytes(node, node.ty);
    let mut data = Initializer::default();
    put_bytes(&mut data, 0, &bytes);
    let mut name = node.cursor.spelling();
    if name.len() > LONGEST_NAME {
        // Clang prints nothing but ASCII.
        name.replace_range(LONGEST_NAME - 4.., "...\"");
    }
    let size = Some(bytes.len() as u64);
    let global = Global { size, is_constant: true, initializer: Some(data), ..object(cx, node.ty, None) };
    let span = || cx.context.spans.borrow_mut().extent(node.cursor).unwrap_or_default();
    cx.context.symbols.borrow_mut().literal(&name, span, global)
}

/// With the terminator, as far as they fit `array`. A literal that initializes an array has that array's type.
pub fn string_bytes(node: Tree<'_>, array: Type<'_>) -> Vec<u8> {
    let unit_size = node.ty.element().map_or(1, size);
    let units = tokens::decode_string(&node.cursor.spelling(), unit_size.into()).into_iter().chain([0]);
    let bytes = units.flat_map(|unit| unit.to_le_bytes().into_iter().take(unit_size.into()));
    bytes.take(array.size.map_or(usize::MAX, |size| size as usize)).collect()
}

fn encode<'u>(cx: &mut Lowering<'u>, parts: &[Part<'u>], constancy: Constancy) -> Option<Initializer> {
    let mut data = Initializer::default();
    for &Part { slot, value } in parts {
        let offset = slot.bit_offset / 8;
        if slot.ty.is_array() && matches!(value.kind, Kind::String) {
            put_bytes(&mut data, offset, &string_bytes(value, slot.ty));
            continue;
        }
        if !slot.ty.is_scalar() {
            return None;
        }
        let datum = match value.kind {
            Kind::Constant(bits) if value.ty == slot.ty => Datum { symbol: None, bits: bits.into() },
            _ => evaluate(cx, value, slot.ty, constancy)?,
        };
        match (datum.symbol, slot.width) {
            (Some(symbol), None) => {
                let addend = sign_extend(datum.bits, bits(cx.code.pointer_size)) as i64;
                data.relocations.push(Relocation { offset, symbol, addend });
            }
            (Some(_), Some(_)) => return None,
            (None, None) => put_bytes(&mut data, offset, &datum.bits.to_le_bytes()[..size(slot.ty).into()]),
            (None, Some(width)) => {
                let shift = (slot.bit_offset % 8) as u32;
                // The bit-fields before it in its first byte are already there.
                let shared = data.chunks.last().and_then(|it| it.bytes.get((offset - it.offset) as usize));
                let merged = truncate(datum.bits, width) << shift | u128::from(shared.copied().unwrap_or(0));
                put_bytes(&mut data, offset, merged.to_le_bytes().get(..(shift + width).div_ceil(8) as usize)?);
            }
        }
    }
    Some(data)
}

/// Offsets must not decrease from one call to the next.
fn put_bytes(data: &mut Initializer, offset: u64, bytes: &[u8]) {
    let last_relocation = data.relocations.last().map(|relocation| relocation.offset);
    let is_near = |chunk: &Chunk| {
        offset < chunk.offset + chunk.bytes.len() as u64 + SMALLEST_GAP && last_relocation < Some(chunk.offset)
    };
    let is_zero = bytes.iter().all(|&byte| byte == 0);
    match data.chunks.last_mut().filter(|chunk| is_near(chunk)) {
        Some(chunk) if !is_zero || offset < chunk.offset + chunk.bytes.len() as u64 => {
            let start = (offset - chunk.offset) as usize;
            chunk.bytes.resize(chunk.bytes.len().max(start + bytes.len()), 0);
            chunk.bytes[start..start + bytes.len()].copy_from_slice(bytes);
        }
        _ if is_zero => {}
        _ => data.chunks.push(Chunk { offset, bytes: bytes.to_vec() }),
    }
}
