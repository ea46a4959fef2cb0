//! Reads statements and declarations.

use super::reader::Reader;
use super::{Entity, Kind, Lifetime, Tree, variable_length};
use crate::frontend::clang::{Cursor, CursorKind};
use crate::frontend::linking::Moments;

pub fn read<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>) -> Tree<'u> {
    let children = cursor.children();
    let kind = match (cursor.kind(), &children[..]) {
        (CursorKind::Block, _) => Kind::Block,
        (CursorKind::Empty, _) | (CursorKind::Attributed, [_]) => Kind::Sequence,
        (CursorKind::If, [_, _] | [_, _, _]) => Kind::If,
        (CursorKind::Do, [_, _]) => Kind::Do,
        (CursorKind::Switch, [_, _]) => Kind::Switch,
        (CursorKind::ComputedGoto, [_]) => Kind::ComputedGoto,
        (CursorKind::Break, _) => Kind::Break,
        (CursorKind::Continue, _) => Kind::Continue,
        (CursorKind::Return, _) => Kind::Return,
        (CursorKind::While, [_, _]) => return repetition(reader, cursor, &children, [false, true, false]),
        (CursorKind::For, [.., _]) => return for_loop(reader, cursor, &children),
        (CursorKind::Label | CursorKind::Case | CursorKind::Default, _) => return labelled(reader, cursor),
        (CursorKind::Declarations, _) => return declarations(reader, cursor, &children),
        (CursorKind::Assembly, _) => return assembly(reader, cursor, &children),
        (CursorKind::Goto, [label]) => match label.referenced() {
            Some(target) => {
                let label = reader.label(target);
                return reader.statement(Kind::Goto(label), cursor, &[]);
            }
            None => return reader.unsupported(cursor, "a jump to an unknown label"),
        },
        _ => return reader.unsupported(cursor, &format!("a statement of the kind {}", cursor.kind_name())),
    };
    let children = reader.read_all(&children);
    reader.adopt(kind, reader.void, cursor, children)
}

fn for_loop<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>, children: &[Cursor<'u>]) -> Tree<'u> {
    let position = reader.seen.loops;
    reader.seen.loops += 1;
    let clauses = match children.len() - 1 {
        0 => Some([false; 3]),
        3 => Some([true; 3]),
        count => {
            reader.printed().loops.get(position).copied().filter(|it| it.iter().filter(|&&it| it).count() == count)
        }
    };
    match clauses {
        Some(clauses) => repetition(reader, cursor, children, clauses),
        None => {
            // The body is kept for its labels.
            let body = reader.read_all(children)[children.len() - 1];
            let refusal = reader.unsupported(cursor, "a `for` whose clauses could not be told apart");
            reader.statement(Kind::For, cursor, &[refusal, reader.empty(cursor), refusal, body])
        }
    }
}

fn repetition<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>, children: &[Cursor<'u>], has: [bool; 3]) -> Tree<'u> {
    let mut given = reader.read_all(children).iter().copied();
    let parts = [has[0], has[1], has[2], true]
        .map(|is_given| is_given.then(|| given.next()).flatten().unwrap_or_else(|| reader.empty(cursor)));
    reader.statement(Kind::For, cursor, &parts)
}

/// A run of labels is nested in Clang's tree, and flat in ours.
fn labelled<'u>(reader: &mut Reader<'u>, first: Cursor<'u>) -> Tree<'u> {
    let mut parts = Vec::new();
    let mut cursor = first;
    loop {
        let kind = match cursor.kind() {
            CursorKind::Label => Kind::Label(reader.label(cursor), reader.context.arena.alloc_str(&cursor.spelling())),
            CursorKind::Case => Kind::Case,
            CursorKind::Default => Kind::Default,
            _ => break,
        };
        let children = cursor.children();
        let Some((&statement, values)) = children.split_last() else {
            return reader.unsupported(cursor, "a label without a statement");
        };
        let values = reader.read_all(values);
        parts.push(reader.adopt(kind, reader.void, cursor, values));
        cursor = statement;
    }
    parts.push(reader.read(cursor));
    reader.statement(Kind::Sequence, first, &parts)
}

fn declarations<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>, children: &[Cursor<'u>]) -> Tree<'u> {
    let mut parts = Vec::new();
    let mut evaluated = Vec::new();
    let mut type_effects = |reader: &mut Reader<'u>, owner, written| {
        let effects = variable_length::effects(reader, owner, written);
        let effects = variable_length::without_repeats(reader, effects, &evaluated);
        evaluated.extend(&effects);
        effects
    };
    for &child in children {
        match child.kind() {
            CursorKind::Typedef => {
                reader.typedefs.push(child);
                parts.extend(type_effects(reader, child, child.underlying_type()));
            }
            CursorKind::Variable => {
                let entity = Entity::of(reader.context, child);
                if entity.lifetime == Lifetime::StaticLocal && Moments::of([child]).any() {
                    reader.context.locals_in_sections.borrow_mut().push(child);
                }
                if matches!(entity.lifetime, Lifetime::Automatic | Lifetime::StaticLocal) {
                    parts.extend(type_effects(reader, child, child.ty()));
                    let initializer = child.initializer().map(|initializer| reader.read(initializer));
                    parts.push(reader.statement(Kind::Declaration(entity), child, initializer.as_slice()));
                }
            }
            _ => {}
        }
    }
    reader.statement(Kind::Sequence, cursor, &parts)
}

fn assembly<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>, children: &[Cursor<'u>]) -> Tree<'u> {
    let text = reader.printed().assemblies.get(reader.seen.assemblies);
    reader.seen.assemblies += 1;
    let operands = reader.read_all(children);
    match text.and_then(|text| Some((text, operands.get(..text.outputs.len() + text.inputs.len())?))) {
        Some((text, operands)) => reader.adopt(Kind::Assembly(text), reader.void, cursor, operands),
        None => reader.unsupported(cursor, "inline assembly whose constraints could not be read"),
    }
}
