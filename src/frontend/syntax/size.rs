//! Sizes and offsets that are known only at run time, as the arithmetic that they stand for.

use super::expression::after;
use super::reader::Reader;
use super::{Kind, Tree};
use crate::frontend::clang::{Cursor, CursorKind, Infix};
use crate::frontend::tokens;
use crate::frontend::types::Type;

/// A node of type `size_t`, which is the type of `cursor`.
fn term<'u>(reader: &Reader<'u>, cursor: Cursor<'u>, kind: Kind<'u>, children: &[Tree<'u>]) -> Tree<'u> {
    reader.node(kind, reader.type_of(cursor), cursor, children)
}

fn times<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>, size: Tree<'u>, count: Cursor<'u>) -> Tree<'u> {
    let count = reader.read(count);
    term(reader, cursor, Kind::Binary(Infix::Multiply), &[term(reader, cursor, Kind::Convert, &[count]), size])
}

/// `sizeof` of a variable-length array.
pub fn of_variable_array<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>) -> Tree<'u> {
    match cursor.children()[..] {
        [name] if name.kind() == CursorKind::TypeReference => {
            term(reader, cursor, Kind::SizeOf(reader.type_of(name)), &[])
        }
        [operand] if operand.is_expression() && reader.type_of(operand).is_array() => {
            let operand = reader.read(operand);
            after(reader, operand, term(reader, cursor, Kind::SizeOf(operand.ty), &[]))
        }
        ref children => of_written_type(reader, cursor, children)
            .unwrap_or_else(|| reader.unsupported(cursor, "`sizeof` of this variable-length array type")),
    }
}

/// `sizeof(int[n])`, of whose type libclang shows only the lengths and a name that is not built in.
fn of_written_type<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>, children: &[Cursor<'u>]) -> Option<Tree<'u>> {
    reader.seen.arrays += 1;
    let name = *reader.printed().arrays.get(reader.seen.arrays - 1)?;
    let (element, mut brackets) = name.split_at(name.iter().position(|&token| token == "[")?);
    let has = |word| element.contains(&word);
    let pointer_size = reader.context.types.pointer_size.into();
    let element_size = match children.first()? {
        _ if has("*") => Kind::Constant(pointer_size),
        &name if name.kind() == CursorKind::TypeReference => Kind::SizeOf(reader.type_of(name)),
        _ => Kind::Constant(match element {
            _ if has("_Complex") => return None,
            [.., "long", "long"] => 8,
            // Where `size_t` is `unsigned long long`, `long` is smaller than a pointer.
            [.., "long"] if reader.type_of(cursor).spelling().ends_with("long long") => 4,
            [.., "long"] => pointer_size,
            [.., "char" | "_Bool" | "bool"] => 1,
            [.., "short"] => 2,
            [.., "int" | "float"] => 4,
            [.., "double"] if !has("long") => 8,
            _ => return None,
        }),
    };
    let mut size = term(reader, cursor, element_size, &[]);
    let mut lengths = children.iter().filter(|child| child.is_expression());
    while !brackets.is_empty() {
        brackets = brackets.get(tokens::enclosed(brackets).len() + 2..)?;
        size = times(reader, cursor, size, *lengths.next()?);
    }
    Some(size)
}

/// `offsetof` with an index that is not a constant.
pub fn of_prefix<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>, children: &[Cursor<'u>]) -> Option<Tree<'u>> {
    let mut sum = term(reader, cursor, Kind::Constant(0), &[]);
    let mut current = None;
    for &step in children.iter().skip_while(|child| child.kind() != CursorKind::FieldReference) {
        let offset = if step.is_expression() {
            current = current.and_then(Type::element);
            times(reader, cursor, term(reader, cursor, Kind::SizeOf(current?), &[]), step)
        } else {
            let field = step.referenced()?;
            current = Some(reader.type_of(field));
            term(reader, cursor, Kind::Constant(field.field_offset()? / 8), &[])
        };
        sum = term(reader, cursor, Kind::Binary(Infix::Add), &[sum, offset]);
    }
    current.map(|_| sum)
}
