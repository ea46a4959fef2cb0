//! Which data comes from outside the function. Either side of a test on an estimate of such data can happen.

use crate::biabduction::Context;
use crate::logic::{Base, Content, Origin, Term};
use crate::path::{Copied, Path};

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
