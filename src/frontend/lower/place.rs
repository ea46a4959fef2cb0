//! Objects: where they are, and how they are read and written.

use super::builder::{self, bits};
use super::site::Role;
use super::{Lowering, arithmetic, constant, expression, initializer};
use crate::frontend::syntax::{Kind, Lifetime, Tree};
use crate::frontend::types::{Length, Shape, Type};
use crate::ir::{BinaryOperator, Conversion, Expression, Instruction, Operand, VariableId, truncate};

#[derive(Clone, Copy)]
pub struct Place<'u> {
    pub location: Location,
    pub ty: Type<'u>,
    /// What messages call it.
    pub node: Tree<'u>,
}

#[derive(Clone, Copy)]
pub enum Location {
    Variable(VariableId),
    /// The offset is kept apart so that nested members cost one addition. A bit-field has a width.
    Memory {
        base: Operand,
        bit_offset: u64,
        width: Option<u32>,
    },
}

impl Location {
    pub fn at(base: Operand) -> Self {
        Self::Memory { base, bit_offset: 0, width: None }
    }

    pub fn part(self, further: u64, width: Option<u32>) -> Self {
        match self {
            Self::Memory { base, bit_offset, .. } => Self::Memory { base, bit_offset: bit_offset + further, width },
            Self::Variable(_) => self,
        }
    }
}

/// The object that `node` designates. An aggregate that is only a value gets a temporary one.
pub fn locate<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) -> Place<'u> {
    let location = match (node.kind, node.children) {
        (Kind::Name(entity), _) if entity.lifetime == Lifetime::Automatic => {
            let known = cx.locals.get(&std::ptr::from_ref(entity)).copied();
            known.unwrap_or_else(|| Location::at(cx.code.refuse(node, "a variable whose declaration was not lowered")))
        }
        (Kind::Name(entity), _) => Location::at(Operand::Address(cx.context.symbols.borrow_mut().of(entity))),
        (Kind::String, _) => Location::at(Operand::Address(constant::string(cx, node))),
        (Kind::Member(field), &[base]) => {
            let record = match base.ty.pointee() {
                Some(_) => Location::at(expression::value(cx, base)),
                None => locate(cx, base).location,
            };
            record.part(field.bit_offset, field.width)
        }
        (Kind::Dereference, &[pointer]) => Location::at(expression::value(cx, pointer)),
        (Kind::Subscript, &[base, index]) => {
            let start = expression::value(cx, base);
            let steps = expression::value(cx, index);
            let offset = arithmetic::scale(cx, node, steps, index.ty, node.ty);
            Location::at(arithmetic::advance(cx, node, start, offset))
        }
        (Kind::Literal, &[list]) => match cx.literals.get(&std::ptr::from_ref(node)) {
            Some(&address) => {
                let location = Location::at(Operand::Variable(address));
                initializer::initialize(cx, Place { location, ty: node.ty, node }, list);
                location
            }
            None => Location::at(Operand::Address(constant::literal(cx, node))),
        },
        (Kind::Unsupported(what), _) => Location::at(cx.code.refuse(node, what)),
        _ if node.ty.is_aggregate() => Location::at(expression::value(cx, node)),
        _ => Location::at(cx.code.refuse(node, "a value used as an object")),
    };
    Place { location, ty: node.ty, node }
}

/// Of the object's first byte.
pub fn address<'u>(cx: &mut Lowering<'u>, place: Place<'u>) -> Operand {
    match place.location {
        Location::Memory { base, bit_offset, .. } => {
            cx.code.binary_with(BinaryOperator::Add, base, (bit_offset / 8).into())
        }
        Location::Variable(_) => cx.code.refuse(place.node, "the address of this variable"),
    }
}

/// The value of a scalar, and the address of anything else.
pub fn read<'u>(cx: &mut Lowering<'u>, place: Place<'u>) -> Operand {
    let (bit_offset, width) = match place.location {
        Location::Variable(variable) => return Operand::Variable(variable),
        _ if place.ty.shape == Shape::Unknown => return refuse_type(cx, place.node, place.ty),
        Location::Memory { .. } if !place.ty.is_scalar() => return address(cx, place),
        Location::Memory { bit_offset, width, .. } => (bit_offset, width),
    };
    let address = address(cx, place);
    let site = cx.code.site(place.node, Role::Access);
    let Some(width) = width else { return cx.code.load(address, builder::size(place.ty), site) };
    let Some(span) = BitSpan::new(bit_offset, width) else { return refuse_type(cx, place.node, place.ty) };
    let bytes = cx.code.load(address, span.bytes, site);
    let wide = cx.code.resize(bytes, Conversion::Unsigned, span.working_size());
    let shifted = cx.code.binary_with(BinaryOperator::UnsignedShiftRight, wide, span.shift.into());
    let value = cx.code.resize(shifted, Conversion::Unsigned, builder::size(place.ty));
    fit(cx, value, place.ty, width)
}

/// Stores a scalar of the place's type, and returns what reading it back would give.
pub fn write<'u>(cx: &mut Lowering<'u>, place: Place<'u>, value: Operand) -> Operand {
    let site = cx.code.site(place.node, Role::Access);
    let (bit_offset, width) = match place.location {
        Location::Variable(target) => {
            cx.code.emit(Instruction::Assign { target, value: Expression::Use(value) }, site);
            return if let Operand::Variable(_) = value { Operand::Variable(target) } else { value };
        }
        _ if !place.ty.is_scalar() => return refuse_type(cx, place.node, place.ty),
        Location::Memory { bit_offset, width, .. } => (bit_offset, width),
    };
    let address = address(cx, place);
    let Some(width) = width else {
        cx.code.emit(Instruction::Store { address, value }, site);
        return value;
    };
    let Some(span) = BitSpan::new(bit_offset, width) else { return refuse_type(cx, place.node, place.ty) };
    let mask = truncate(u128::MAX, width);
    let wide = cx.code.resize(value, Conversion::Unsigned, span.working_size());
    let masked = cx.code.binary_with(BinaryOperator::And, wide, mask);
    let mut merged = cx.code.binary_with(BinaryOperator::ShiftLeft, masked, span.shift.into());
    if width != bits(span.bytes) {
        let old = cx.code.load(address, span.bytes, site);
        let old = cx.code.resize(old, Conversion::Unsigned, span.working_size());
        let neighbours = cx.code.binary_with(BinaryOperator::And, old, !(mask << span.shift));
        merged = cx.code.binary(BinaryOperator::Or, neighbours, merged);
    }
    let bytes = cx.code.resize(merged, Conversion::Unsigned, span.bytes);
    cx.code.emit(Instruction::Store { address, value: bytes }, site);
    fit(cx, value, place.ty, width)
}

/// Copies the aggregate `source`, which is at `from`.
pub fn copy<'u>(cx: &mut Lowering<'u>, place: Place<'u>, from: Operand, source: Tree<'u>) {
    let size = size_of(cx, place.node, place.ty);
    let to = address(cx, place);
    let site = cx.code.site(if place.node.is_place() { place.node } else { source }, Role::CopyFrom(source));
    // An empty struct has no bytes to check.
    if builder::as_constant(size) != Some(0) {
        cx.code.emit(Instruction::Copy { to, from, size }, site);
    }
}

/// The bytes that hold a bit-field. Only these are touched, since a packed record may end right after them.
struct BitSpan {
    shift: u32,
    bytes: u8,
}

impl BitSpan {
    fn new(bit_offset: u64, width: u32) -> Option<Self> {
        let shift = (bit_offset % 8) as u32;
        (shift + width <= 128).then(|| Self { shift, bytes: (shift + width).div_ceil(8) as u8 })
    }

    fn working_size(&self) -> u8 {
        self.bytes.next_power_of_two()
    }
}

/// Cuts a value of type `ty` down to what a bit-field of that width holds.
fn fit(cx: &mut Lowering<'_>, value: Operand, ty: Type<'_>, width: u32) -> Operand {
    let spare = bits(builder::size(ty)).saturating_sub(width);
    if spare == 0 {
        return value;
    }
    if !ty.is_signed() {
        return cx.code.binary_with(BinaryOperator::And, value, truncate(u128::MAX, width));
    }
    let raised = cx.code.binary_with(BinaryOperator::ShiftLeft, value, spare.into());
    cx.code.binary_with(BinaryOperator::SignedShiftRight, raised, spare.into())
}

/// The size of `ty` in bytes. `void` and functions count as 1, as in GNU C's pointer arithmetic.
pub fn size_of<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, ty: Type<'u>) -> Operand {
    let (element, length) = match (ty.size, ty.shape) {
        (_, Shape::Void | Shape::Function) => return cx.code.word(1),
        (Some(size), _) => return cx.code.word(size),
        (None, Shape::Array(element, Length::Fixed(length))) => (element, cx.code.word(length)),
        (None, Shape::Array(element, Length::Variable)) if cx.lengths.contains_key(&ty) => {
            (element, Operand::Variable(cx.lengths[&ty]))
        }
        (None, _) => return cx.code.refuse(node, &format!("the size of `{}`", ty.spelling())),
    };
    let element_size = size_of(cx, node, element);
    cx.code.binary(BinaryOperator::Multiply, length, element_size)
}

pub fn refuse_type<'u>(cx: &mut Lowering<'u>, node: Tree<'u>, ty: Type<'u>) -> Operand {
    cx.code.refuse(node, &format!("a value of type `{}`", ty.spelling()))
}
