//! Reads expressions. Parentheses leave no node, and neither does a conversion that only reads an object.

use super::reader::Reader;
use super::{Entity, Kind, Tree, generic, size, unexposed, variable_length};
use crate::frontend::clang::{Cursor, CursorKind, Infix, Prefix};
use crate::frontend::types::{Field, Shape, Type};

pub fn read<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>) -> Tree<'u> {
    let leaf = |reader: &Reader<'u>, kind| reader.node(kind, reader.type_of(cursor), cursor, &[]);
    match cursor.kind() {
        CursorKind::Name => return name(reader, cursor),
        CursorKind::Integer | CursorKind::Float | CursorKind::Imaginary => {
            return evaluated(reader, cursor).unwrap_or_else(|| leaf(reader, Kind::Opaque));
        }
        CursorKind::Null => return leaf(reader, Kind::Constant(0)),
        CursorKind::String => return leaf(reader, Kind::String),
        CursorKind::Measure => {
            return evaluated(reader, cursor).unwrap_or_else(|| size::of_variable_array(reader, cursor));
        }
        _ => {}
    }
    let children = cursor.children();
    let kind = match (cursor.kind(), &children[..]) {
        (CursorKind::Parentheses, &[inner]) => return reader.read(inner),
        (CursorKind::Unexposed, _) => return unexposed::read(reader, cursor, &children),
        (CursorKind::Generic, [_, _, ..]) => return generic::read(reader, cursor, &children),
        (CursorKind::Member, &[base]) => return member(reader, cursor, base),
        (CursorKind::Prefix, &[operand]) => return prefix(reader, cursor, operand),
        (CursorKind::Subscript, &[left, right]) => return subscript(reader, cursor, [left, right]),
        (CursorKind::Cast, &[.., operand]) => return cast(reader, cursor, operand),
        (CursorKind::CompoundLiteral, &[.., list]) => {
            let effects = variable_length::effects(reader, cursor, cursor.ty());
            let list = reader.read(list);
            let literal = reader.node(Kind::Literal, reader.type_of(cursor), cursor, &[list]);
            return variable_length::with_effects(reader, effects, literal);
        }
        (CursorKind::LabelAddress, &[label]) if label.referenced().is_some() => {
            let label = reader.label(label.referenced().unwrap_or(label));
            return leaf(reader, Kind::LabelAddress(label));
        }
        (CursorKind::List, _) => {
            let initializers = reader.read_all(&children);
            return reader.adopt(Kind::List, reader.void, cursor, initializers);
        }
        (CursorKind::Infix, [_, _]) if cursor.is_compound_assignment() => Kind::Update(cursor.infix_operator()),
        (CursorKind::Infix, [_, _]) => Kind::Binary(cursor.infix_operator()),
        (CursorKind::Conditional, [_, _, _]) => Kind::Conditional,
        (CursorKind::Call, [_, ..]) => {
            // The literal that Clang wraps around an argument for a transparent union has no conversion above it.
            let operands: Vec<_> = reader.read_all(&children).iter().map(|it| only_value(reader, it)).collect();
            return reader.node(Kind::Call, reader.value_type(cursor), cursor, &operands);
        }
        (CursorKind::StatementExpression, [_]) => Kind::StatementExpression,
        _ => return reader.unsupported(cursor, &format!("an expression of the kind {}", cursor.kind_name())),
    };
    let children = reader.read_all(&children);
    folded(reader, reader.adopt(kind, reader.value_type(cursor), cursor, children))
}

/// Clang's value for an expression, if it has one and libclang can pass all its bits. Side effects are ignored.
pub fn constant_bits(cursor: Cursor<'_>, ty: Type<'_>) -> Option<u64> {
    match (ty.shape, ty.size?) {
        (Shape::Bool | Shape::Integer { .. }, ..=8) => Some(cursor.integer_value()? as u64),
        (Shape::Float, 4) => Some((cursor.float_value()? as f32).to_bits().into()),
        (Shape::Float, 8) => Some(cursor.float_value()?.to_bits()),
        _ => None,
    }
}

pub fn evaluated<'u>(reader: &Reader<'u>, cursor: Cursor<'u>) -> Option<Tree<'u>> {
    let ty = reader.type_of(cursor);
    Some(reader.node(Kind::Constant(constant_bits(cursor, ty)?), ty, cursor, &[]))
}

/// Floating-point arithmetic is opaque to lowering, so on constants Clang does it.
fn folded<'u>(reader: &Reader<'u>, node: Tree<'u>) -> Tree<'u> {
    let has_float = node.ty.shape == Shape::Float || node.children.iter().any(|it| it.ty.shape == Shape::Float);
    (has_float && is_literal_arithmetic(node)).then(|| evaluated(reader, node.cursor)).flatten().unwrap_or(node)
}

fn is_literal_arithmetic(node: Tree<'_>) -> bool {
    match node.kind {
        Kind::Constant(_) | Kind::Opaque => true,
        Kind::Convert | Kind::Negate | Kind::Complement | Kind::Not | Kind::Binary(_) | Kind::Conditional => {
            node.children.iter().rev().all(|child| is_literal_arithmetic(child))
        }
        _ => false,
    }
}

fn name<'u>(reader: &Reader<'u>, cursor: Cursor<'u>) -> Tree<'u> {
    match cursor.referenced().map(|declaration| (declaration.kind(), declaration)) {
        Some((CursorKind::EnumConstant, constant)) => {
            reader.node(Kind::Constant(constant.enum_value() as u64), reader.type_of(cursor), cursor, &[])
        }
        Some((CursorKind::Variable | CursorKind::Parameter | CursorKind::Function, declaration)) => {
            let entity = Entity::of(reader.context, declaration);
            reader.node(Kind::Name(entity), entity.ty, cursor, &[])
        }
        _ => reader.unsupported(cursor, "a name that is neither a variable nor a function"),
    }
}

fn member<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>, base: Cursor<'u>) -> Tree<'u> {
    let base = reader.read(base);
    let record = base.ty.pointee().unwrap_or(base.ty);
    match cursor.referenced().and_then(|field| reader.context.types.member(record, field)) {
        Some(field) => reader.node(Kind::Member(field), field.ty, cursor, &[base]),
        None => reader.unsupported(cursor, "a member whose offset is unknown"),
    }
}

fn subscript<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>, operands: [Cursor<'u>; 2]) -> Tree<'u> {
    let mut operands = operands.map(|operand| reader.read(operand));
    if operands[1].ty.pointee().is_some() {
        operands.reverse();
    }
    match operands[0].ty.pointee().or(operands[0].ty.element()) {
        Some(element) => reader.node(Kind::Subscript, element, cursor, &operands),
        None => reader.unsupported(cursor, "a subscript of this type"),
    }
}

fn prefix<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>, operand: Cursor<'u>) -> Tree<'u> {
    let operand = reader.read(operand);
    let step = |operator, is_postfix| Kind::Step { operator, is_postfix };
    let kind = match (cursor.prefix_operator(), operand.ty.shape) {
        (Prefix::Extension, _) => return operand,
        (Prefix::Dereference, Shape::Pointer(pointee)) => {
            return reader.node(Kind::Dereference, pointee, cursor, &[operand]);
        }
        (part @ (Prefix::Real | Prefix::Imaginary), Shape::Packed(ty, _)) => {
            let bit_offset = if part == Prefix::Real { 0 } else { 8 * ty.size.unwrap_or(0) };
            let field = Field { name: "", ty, bit_offset, width: None, declaration: None };
            return reader.node(Kind::Member(reader.context.arena.alloc(field)), ty, cursor, &[operand]);
        }
        (Prefix::Real, _) => return operand,
        (Prefix::PostIncrement, _) => step(Infix::Add, true),
        (Prefix::PostDecrement, _) => step(Infix::Subtract, true),
        (Prefix::Increment, _) => step(Infix::Add, false),
        (Prefix::Decrement, _) => step(Infix::Subtract, false),
        (Prefix::AddressOf, _) => Kind::AddressOf,
        (Prefix::Plus, _) => Kind::Convert,
        (Prefix::Minus, _) => Kind::Negate,
        (Prefix::Complement, _) => Kind::Complement,
        (Prefix::Not, _) => Kind::Not,
        (Prefix::Dereference | Prefix::Imaginary | Prefix::Other, _) => {
            return reader.unsupported(cursor, "this operator on this type");
        }
    };
    folded(reader, reader.node(kind, reader.value_type(cursor), cursor, &[operand]))
}

fn cast<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>, operand: Cursor<'u>) -> Tree<'u> {
    let effects = variable_length::effects(reader, cursor, cursor.ty());
    let (ty, operand) = (reader.value_type(cursor), reader.read(operand));
    let is_address = |node: &Tree<'u>| {
        let node = node.without_conversions();
        matches!(node.kind, Kind::AddressOf) && matches!(node.children[0].kind, Kind::Name(_))
    };
    // Macros check types with `(void)(&a == &b)`, which is no reason to keep `a` and `b` in memory.
    if ty.is_void() && matches!(operand.kind, Kind::Binary(Infix::Equal)) && operand.children.iter().all(is_address) {
        return reader.empty(cursor);
    }
    let converted = folded(reader, reader.node(Kind::Convert, ty, cursor, &[operand]));
    variable_length::with_effects(reader, effects, converted)
}

/// `effect, value`.
pub fn after<'u>(reader: &Reader<'u>, effect: Tree<'u>, value: Tree<'u>) -> Tree<'u> {
    reader.node(Kind::Binary(Infix::Comma), value.ty, value.cursor, &[effect, value])
}

/// A compound literal that is only read needs no object.
fn only_value<'u>(reader: &Reader<'u>, node: Tree<'u>) -> Tree<'u> {
    match node.kind {
        Kind::Literal => reader.adopt(Kind::List, node.ty, node.cursor, node.children[0].children),
        _ => node,
    }
}

pub fn implicit_conversion<'u>(reader: &Reader<'u>, cursor: Cursor<'u>, operand: Tree<'u>) -> Tree<'u> {
    let ty = reader.value_type(cursor);
    match operand.kind {
        // `__func__` stands for its string, and a builtin's name has a type of its own.
        Kind::String if reader.type_of(cursor).is_array() => operand,
        Kind::Name(entity) if entity.is_function() && ty.pointee().is_none() => operand,
        _ if ty == operand.ty => only_value(reader, operand),
        _ => folded(reader, reader.node(Kind::Convert, ty, cursor, &[operand])),
    }
}
