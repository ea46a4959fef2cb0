//! What a variably modified type evaluates where it is written: the lengths of its arrays, and an operand of `typeof`.

use super::expression::after;
use super::reader::Reader;
use super::{Kind, Tree};
use crate::frontend::clang::{self, Cursor, TypeKind};

/// The effects of the type that a declaration, a cast, a compound literal or a `va_arg` spells out.
pub fn effects<'u>(reader: &mut Reader<'u>, owner: Cursor<'u>, written: clang::Type<'u>) -> Vec<Tree<'u>> {
    if !is_variably_modified(written) {
        return Vec::new();
    }
    // The expressions in the type are children, the innermost first, and then comes the initializer or the operand.
    let mut expressions: Vec<_> = owner.children().into_iter().filter(|child| child.is_expression()).collect();
    if owner.is_expression() || owner.initializer().is_some() {
        expressions.pop();
    }
    let mut effects = Vec::new();
    let mut level = written;
    while let Some(&next) = expressions.last().filter(|_| is_variably_modified(level)) {
        match level.kind() {
            // A length is an integer, so this is the operand of `typeof`.
            _ if is_variably_modified(next.ty()) => {
                effects.push(operand_of_typeof(reader, next));
                break;
            }
            TypeKind::VariableArray => {
                let (array, length) = (reader.context.types.of(level), reader.read(next));
                effects.push(reader.statement(Kind::SetLength(array), next, &[length]));
                expressions.pop();
            }
            TypeKind::Array => drop(expressions.pop()),
            TypeKind::Other => {
                level = level.canonical();
                continue;
            }
            _ => {}
        }
        let Some(inner) = inner(level) else { break };
        level = inner;
    }
    effects
}

/// `value`, after the effects of its type.
pub fn with_effects<'u>(reader: &Reader<'u>, effects: Vec<Tree<'u>>, value: Tree<'u>) -> Tree<'u> {
    if effects.is_empty() {
        return value;
    }
    let sequence = |value| effects.iter().rev().fold(value, |rest, effect| after(reader, effect, rest));
    if !value.is_place() {
        return sequence(value);
    }
    reader.node(Kind::Dereference, value.ty, value.cursor, &[sequence(address_of(reader, value))])
}

/// Leaves out what an earlier declarator with the same `typeof` has evaluated.
pub fn without_repeats<'u>(reader: &Reader<'u>, effects: Vec<Tree<'u>>, earlier: &[Tree<'u>]) -> Vec<Tree<'u>> {
    let once = |effect: Tree<'u>| {
        let is_repeat = earlier.iter().any(|other| other.cursor.location() == effect.cursor.location());
        match effect.kind {
            _ if !is_repeat => Some(effect),
            Kind::SetLength(_) => None,
            // gcc evaluates it once, and Clang for each declarator.
            _ if may_write(effect) => {
                Some(reader.unsupported(effect.cursor, "a `typeof` with effects for several names"))
            }
            _ => None,
        }
    };
    effects.into_iter().filter_map(once).collect()
}

fn may_write(tree: Tree<'_>) -> bool {
    use Kind::{Atomic, Binary, Call, NextArgument, StatementExpression, Step, Update};
    matches!(tree.kind, Step { .. } | Update(_) | Call | Atomic(_) | NextArgument | StatementExpression)
        || matches!(tree.kind, Binary(clang::Infix::Assign))
        || tree.children.iter().any(|child| may_write(child))
}

/// An object is only located, and not read.
fn operand_of_typeof<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>) -> Tree<'u> {
    let operand = reader.read(cursor);
    match operand.kind {
        Kind::Name(_) => reader.empty(cursor),
        _ if operand.is_place() => address_of(reader, operand),
        _ => operand,
    }
}

fn address_of<'u>(reader: &Reader<'u>, place: Tree<'u>) -> Tree<'u> {
    reader.node(Kind::AddressOf, reader.context.types.pointer_to(place.ty), place.cursor, &[place])
}

/// The type that this one is derived from.
fn inner(ty: clang::Type<'_>) -> Option<clang::Type<'_>> {
    match ty.kind() {
        TypeKind::Pointer => Some(ty.pointee()),
        TypeKind::Array | TypeKind::IncompleteArray | TypeKind::VariableArray => Some(ty.element()),
        TypeKind::Function => Some(ty.result()),
        TypeKind::Atomic => Some(ty.atomic_value()),
        _ => None,
    }
}

fn is_variably_modified(ty: clang::Type<'_>) -> bool {
    std::iter::successors(Some(ty.canonical()), |&ty| inner(ty)).any(|ty| ty.kind() == TypeKind::VariableArray)
}
