//! Which data comes from outside the function. Either side of a test on an estimate of such data can happen.

use crate::biabduction::Context;
use crate::logic::{Base, Cell, Content, Origin, Term};
use crate::path::{Copied, Path, Question};
use crate::results::Access;

/// The root of the data that the bytes at the pointer come from, if that lies outside the function.
pub fn unknown_data(context: &Context, path: &Path, pointer: Term) -> Option<Base> {
    let is_outside = |content: Content| {
        content.is_free() || matches!(content, Content::Entry | Content::Unnamed(Origin::Assumed(_) | Origin::Foreign))
    };
    let root = path.state.root_of(context.terms, pointer.base)?;
    let object = path.state.heap.object(root)?;
    let copied = path.history.copies.iter().find(|copy| copy.root == root && Some(copy.text) == object.text);
    let is_unknown = is_outside(object.background) || object.cells().any(|cell| is_outside(cell.content));
    copied.map(|copy| copy.source).or(is_unknown.then_some(root))
}

/// The same for a block in which the function has overwritten nothing of what a library function delivered.
pub fn delivered(context: &Context, path: &Path, pointer: Term) -> Option<Base> {
    let root = path.state.root_of(context.terms, pointer.base)?;
    let object = path.state.heap.object(root)?;
    let is_clear = |cell: &Cell| cell.content.is_free() || cell.size.value() == Some(1);
    (object.cells().any(|cell| cell.content.is_free()) && object.cells().all(is_clear)).then_some(root)
}

/// A byte of delivered data may have any value, also where it has no name.
pub fn note_byte(context: &Context, path: &mut Path, address: Term, byte: Term) {
    let (terms, state) = (context.terms, &path.state);
    let Some(atom) =
        terms.sole(byte.base).filter(|&atom| byte.bits == 8 && terms.origin(atom) == Some(Origin::Abstract))
    else {
        return;
    };
    let (known, at) = (state.known(context), state.locate(context, address, Access::Read));
    let Some((root, at)) = delivered(context, path, address).zip(at.ok()) else { return };
    let (object, is_apart) =
        (state.object(root), |cell: &Cell| known.holds(terms.same(cell.offset, at.offset).negated()));
    let is_end = |cell: &Cell| object.text.is_some_and(|text| text.end == cell.offset);
    if object.cells().all(|cell| cell.content.is_free() || is_end(cell) || is_apart(cell)) {
        path.history.estimates.add(Some((atom, root)), Question::Byte(address));
    }
}

pub fn note_read(context: &Context, path: &mut Path, pointer: Term) {
    path.history.reads_unknown = path.history.reads_unknown.or(unknown_data(context, path, pointer));
}

/// Follows a copy, if the target's string is now the whole of the source's.
pub fn note_copy(context: &Context, path: &mut Path, to: Term, from: Term) {
    let terms = context.terms;
    let text_at = |pointer: Term| path.state.heap.object(pointer.base)?.text;
    let Some((text, original)) = text_at(to).zip(text_at(from)) else { return };
    let is_whole = text.start.value() == Some(0) && text.end == terms.subtract(original.end, original.start);
    let source = unknown_data(context, path, from).filter(|_| is_whole && to.base != from.base);
    path.history.copies.retain(|copy| copy.root != to.base);
    path.history.copies.extend(source.map(|source| Copied { root: to.base, text, source }));
}
