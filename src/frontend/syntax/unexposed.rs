//! Tells apart the many expressions that libclang calls "unexposed", mostly by their first token.

use super::expression::{evaluated, implicit_conversion};
use super::reader::Reader;
use super::{Designator, Kind, Tree, size, variable_length};
use crate::frontend::clang::{Cursor, CursorKind};
use crate::frontend::types::Shape;

pub fn read<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>, children: &[Cursor<'u>]) -> Tree<'u> {
    match *children {
        [operand] if operand.is_expression() && is_same_place(cursor, operand) => {
            let tree = reader.read(operand);
            // `vector.yx` starts where `vector` does, too.
            let is_vector = matches!(tree.ty.pointee().unwrap_or(tree.ty).shape, Shape::Packed(..));
            if is_vector && cursor.extent() != operand.extent() {
                return reader.unsupported(cursor, "a swizzle");
            }
            return implicit_conversion(reader, cursor, tree);
        }
        // The first three are all the first operand.
        [first, condition, _, otherwise] if first.is_expression() && first.location() == condition.location() => {
            let operands = reader.read_all(&[first, otherwise]);
            return reader.adopt(Kind::Fallback, reader.value_type(cursor), cursor, operands);
        }
        [first, .., _] if first.kind() == CursorKind::FieldReference && reader.type_of(cursor).is_void() => {
            return designated(reader, cursor, children);
        }
        _ => {}
    }
    let token = cursor.token().unwrap_or_default();
    let kind = match (token.as_str(), children) {
        ("[" | "<:", [_, .., _]) => return designated(reader, cursor, children),
        ("__builtin_choose_expr", &[condition, _, _]) => {
            let operands = reader.read_all(children);
            return match condition.integer_value() {
                Some(value) => operands[if value != 0 { 1 } else { 2 }],
                // Out of its context Clang does not fold `__builtin_constant_p`, but lowering does.
                None => reader.adopt(Kind::Conditional, reader.value_type(cursor), cursor, operands),
            };
        }
        ("__builtin_va_arg", &[.., list]) => {
            let effects = variable_length::effects(reader, cursor, cursor.ty());
            let list = reader.read(list);
            let argument = reader.node(Kind::NextArgument, reader.value_type(cursor), cursor, &[list]);
            return variable_length::with_effects(reader, effects, argument);
        }
        ("__builtin_offsetof", _) => {
            let offset = evaluated(reader, cursor).or_else(|| size::of_prefix(reader, cursor, children));
            return offset.unwrap_or_else(|| reader.unsupported(cursor, "this form of `offsetof`"));
        }
        (name, _) => match name.strip_prefix("__atomic_").or(name.strip_prefix("__c11_atomic_")) {
            Some(_) => Kind::Atomic(reader.context.arena.alloc_str(name)),
            None => {
                let is_pure = matches!(name, "__builtin_types_compatible_p" | "__builtin_LINE" | "__builtin_COLUMN");
                let constant = is_pure.then(|| evaluated(reader, cursor)).flatten();
                return constant.unwrap_or_else(|| reader.unsupported(cursor, &format!("the expression at `{name}`")));
            }
        },
    };
    let operands = reader.read_all(children);
    reader.adopt(kind, reader.value_type(cursor), cursor, operands)
}

fn is_same_place<'u>(cursor: Cursor<'u>, operand: Cursor<'u>) -> bool {
    cursor.location() == operand.location() || cursor.extent() == operand.extent()
}

fn designated<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>, children: &[Cursor<'u>]) -> Tree<'u> {
    let (written, value) = (&children[..children.len() - 1], children[children.len() - 1]);
    // `[1][3]` and `[1 ... 3]` have the same children.
    let is_ambiguous = written.windows(2).any(|pair| pair.iter().all(|it| it.is_expression()));
    let ranges = is_ambiguous.then(|| reader.printed().designations.get(reader.seen.designations).copied());
    reader.seen.designations += usize::from(written.iter().any(|it| it.is_expression()));
    let value = reader.read(value);
    let designators = match ranges {
        None => designators(written, std::iter::repeat(false)),
        Some(ranges) => ranges.and_then(|ranges| designators(written, ranges.iter().copied())),
    };
    match designators {
        Some(all) => reader.statement(Kind::Designated(reader.context.arena.alloc_slice_copy(&all)), cursor, &[value]),
        None => reader.unsupported(cursor, "a designator that could not be read"),
    }
}

fn designators<'u>(written: &[Cursor<'u>], mut ranges: impl Iterator<Item = bool>) -> Option<Vec<Designator<'u>>> {
    let index = |cursor: &Cursor<'u>| u64::try_from(cursor.integer_value()?).ok();
    let mut all = Vec::new();
    let mut rest = written.iter();
    while let Some(next) = rest.next() {
        all.push(if next.is_expression() {
            let first = index(next)?;
            Designator::Elements { first, last: if ranges.next()? { index(rest.next()?)? } else { first } }
        } else {
            Designator::Field(next.referenced()?)
        });
    }
    Some(all)
}
