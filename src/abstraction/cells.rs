//! The join of two objects, byte range by byte range.

use super::Effort;
use super::join::{Attempt, Joiner, Mismatch, Side, ensure, pointers};
use super::outside::in_doubt;
use crate::biabduction::{Location, anchored, clipped, holds_given_strings, repeated};
use crate::logic::{Cell, Content, Form, Object, Origin, Storage, Term, Text};

pub fn join_objects(joiner: &mut Joiner, left: &Object, right: &Object) -> Attempt<Object> {
    let terms = joiner.context.terms;
    let may_doubt = (left.storage, left.frame, left.family, left.size)
        == (right.storage, right.frame, right.family, right.size)
        && left.is_live()
        && right.is_live();
    let is_worth = joiner.policy.effort >= Effort::Layout || left.doubt.is_some();
    let is_plain = |object: &Object| {
        let mut is_plain = true;
        object.for_each_base(&mut |base| is_plain &= terms.is_rigid(base));
        is_plain
    };
    let doubted = || in_doubt(terms, left, right).or_else(|| in_doubt(terms, right, left).filter(is_plain));
    if let Some(both) = (may_doubt && is_worth).then(doubted).flatten() {
        joiner.changed |= both != *left;
        return join_objects(joiner, &both, &both);
    }
    ensure(
        (left.storage, left.is_live(), left.escaped, left.frame, left.family)
            == (right.storage, right.is_live(), right.escaped, right.frame, right.family),
    )?;
    if !left.is_live() {
        return Ok(left.clone());
    }
    if holds_given_strings(left) && holds_given_strings(right) {
        let (own, other) = (without_reads(left, right), without_reads(right, left));
        if (&own, &other) != (left, right) {
            joiner.changed |= own != *left;
            return join_objects(joiner, &own, &other);
        }
    }
    let effort = joiner.policy.effort;
    ensure(left.record.zip(right.record).is_none_or(|(left, right)| left == right))?;
    let size = match left.size.zip(right.size) {
        Some((own, other)) => {
            ensure(
                own == other
                    || own.value().is_none()
                    || other.value().is_none()
                    || effort >= Effort::Layout
                    || joiner.left.state.is_none(),
            )?;
            Some(joiner.numbers.form(own, other))
        }
        None => None,
    };
    let background = uniform(joiner, left.background, right.background)?;
    ensure(background == left.background || background == right.background || effort >= Effort::Layout)?;
    joiner.changed |= background != left.background;
    let text = left.text.zip(right.text).map(|(own, other)| Text {
        start: joiner.numbers.form(own.start, other.start),
        end: joiner.numbers.form(own.end, other.end),
    });
    // A string of the caller's stays one on a side that has not asked for it, and so does its terminator.
    let is_unchanged = |object: &Object| {
        object.storage == Storage::Entry
            && object.background == Content::Entry
            && object.cells().all(|cell| !cell.written)
    };
    let callers_text = |side: Side, object: &Object, other: &Object| {
        object.text.filter(|text| {
            let place = joiner.context.terms.sole(text.end.base).and_then(|length| joiner.context.entry_string(length));
            let is_own = |at: Location| {
                at.offset == Form::of(text.end.constant)
                    && side.heap.object(at.root).is_some_and(|own| std::ptr::eq(own, object))
            };
            is_unchanged(other)
                && !joiner.policy.is_hint
                && (is_unchanged(object) || (text.start == text.end && place.is_some_and(is_own)))
        })
    };
    let text =
        text.or_else(|| callers_text(joiner.left, left, right)).or_else(|| callers_text(joiner.right, right, left));
    joiner.changed |= left.text.is_some() && text.is_none();
    joiner.changed |= left.doubt.is_none() && right.doubt.is_some();
    let doubt = left.doubt.or(right.doubt);
    let mut result = Object { size, background, text, doubt, record: left.record.or(right.record), ..left.clone() };

    if is_callers(joiner, left) {
        result.floating = floating_in_entry(joiner, left, right)?;
    } else if let Some(floating) = floating_in_step(joiner, left, right)? {
        result.floating = floating;
    } else {
        let terms = joiner.context.terms;
        let mut moving = left.floating.iter().chain(&right.floating).filter(|cell| cell.written);
        moving.try_for_each(|cell| {
            ensure(cell.content.term().is_none_or(|value| pointers(terms, value.base).is_empty()))
        })?;
        joiner.changed |= !left.floating.is_empty();
        let (own, other) = (anchored(joiner.left.known(terms), left), anchored(joiner.right.known(terms), right));
        return Ok(Object { floating: Vec::new(), fixed: fixed(joiner, &own, &other, background)?, ..result });
    }
    result.fixed = fixed(joiner, left, right, background)?;
    Ok(result)
}

/// The object without the cells that it has only read, unless they are fixed and the other has read them too.
fn without_reads(object: &Object, other: &Object) -> Object {
    let mut object = object.clone();
    object.floating.retain(|cell| cell.written);
    object.fixed.retain(|cell| cell.written || other.value_at(cell.start()).is_some());
    object
}

/// Whether what is written to the object must be told to callers, range by range.
fn is_callers(joiner: &Joiner, object: &Object) -> bool {
    match object.storage {
        Storage::Global(symbol) => joiner.context.globals.block(symbol).is_some_and(|block| !block.is_initial),
        storage => storage == Storage::Entry,
    }
}

/// The join of two contents that say the same of every byte.
fn uniform(joiner: &Joiner, left: Content, right: Content) -> Attempt<Content> {
    use Origin::{Assumed, Foreign, Unwritten};
    Ok(match (left, right) {
        (Content::Fill(byte), _) if left == right && byte.value().is_some() => left,
        (Content::Fill(_), Content::Fill(_)) => Content::ABSTRACT,
        _ if left == right => left,
        (Content::Unnamed(Unwritten(_)), Content::Unnamed(Unwritten(_)))
        | (Content::Unnamed(Assumed(_) | Foreign), Content::Unnamed(Assumed(_) | Foreign)) => left,
        (Content::Entry | Content::Unnamed(Assumed(_)), _) | (_, Content::Entry | Content::Unnamed(Assumed(_)))
            if joiner.policy.effort < Effort::Pointers && left != Content::ABSTRACT && right != Content::ABSTRACT =>
        {
            return Err(Mismatch::Different);
        }
        _ => Content::ABSTRACT,
    })
}

/// In the caller's memory, floating cells lie at entry values, so they have the same place on both sides.
fn floating_in_entry(joiner: &mut Joiner, left: &Object, right: &Object) -> Attempt<Vec<Cell>> {
    let terms = joiner.context.terms;
    let same_place = |own: &Cell, other: &Cell| (own.offset, own.size) == (other.offset, other.size);
    let blurred = |joiner: &Joiner, cell: &Cell| {
        ensure(cell.content.term().is_none_or(|value| is_expendable(joiner, value)))?;
        Ok(Cell { content: Content::ABSTRACT, ..*cell })
    };
    let mut cells = Vec::new();
    for own in &left.floating {
        let joined = match (own.content, right.floating.iter().find(|other| same_place(own, other))) {
            _ if !terms.is_rigid(own.offset.base) || !terms.is_rigid(own.size.base) => {
                ensure(!own.written)?;
                continue;
            }
            (Content::Value(value), Some(&Cell { content: Content::Value(other), written, .. })) => {
                Cell { content: Content::Value(joiner.value(value, other)?), written: own.written || written, ..*own }
            }
            (content, Some(other))
                if content == other.content && content.term().is_none_or(|byte| terms.is_rigid(byte.base)) =>
            {
                *own
            }
            _ if own.written => blurred(joiner, own)?,
            _ => {
                joiner.changed = true;
                continue;
            }
        };
        joiner.changed |= joined.written != own.written
            || (joined.content == Content::ABSTRACT) != (own.content == Content::ABSTRACT);
        cells.push(joined);
    }
    for other in right.floating.iter().filter(|other| other.written && !joiner.policy.is_hint) {
        if !cells.iter().any(|own| same_place(own, other)) {
            ensure(terms.is_rigid(other.offset.base) && terms.is_rigid(other.size.base))?;
            cells.push(blurred(joiner, other)?);
            joiner.changed = true;
        }
    }
    Ok(cells)
}

/// Floating cells that correspond one to one.
fn floating_in_step(joiner: &mut Joiner, left: &Object, right: &Object) -> Attempt<Option<Vec<Cell>>> {
    let correspond = |(own, other): (&Cell, &Cell)| match (own.content, other.content) {
        (Content::Value(own), Content::Value(other)) => own.bits == other.bits,
        (own, other) => own == other && own.term().is_none_or(|byte| byte.value().is_some()),
    };
    let same_fixed = left
        .fixed
        .iter()
        .map(|cell| (cell.offset, cell.size))
        .eq(right.fixed.iter().map(|cell| (cell.offset, cell.size)));
    if left.floating.len() != right.floating.len()
        || !left.floating.iter().zip(&right.floating).all(correspond)
        || !(same_fixed || left.floating.is_empty())
    {
        return Ok(None);
    }
    let cells = left.floating.iter().zip(&right.floating).map(|(own, other)| {
        let content = match (own.content, other.content) {
            (Content::Value(own), Content::Value(other)) => Content::Value(joiner.value(own, other)?),
            _ => own.content,
        };
        let (offset, size) = (joiner.numbers.form(own.offset, other.offset), joiner.numbers.form(own.size, other.size));
        joiner.changed |= other.written && !own.written;
        Ok(Cell { offset, size, content, written: own.written || other.written })
    });
    cells.collect::<Attempt<_>>().map(Some)
}

fn is_expendable(joiner: &Joiner, value: Term) -> bool {
    pointers(joiner.context.terms, value.base).is_empty() || joiner.forget(value)
}

fn fixed(joiner: &mut Joiner, left: &Object, right: &Object, background: Content) -> Attempt<Vec<Cell>> {
    let terms = joiner.context.terms;
    let mut cuts: Vec<i128> =
        left.fixed.iter().chain(&right.fixed).flat_map(|cell| [cell.start(), cell.end()]).collect();
    cuts.sort_unstable();
    cuts.dedup();
    let (mut cells, is_callers) = (Vec::<Cell>::new(), is_callers(joiner, left));
    // A cell that is not written is frame to a caller, in the nodes of its lists too.
    let tells_writes = is_callers || matches!(left.storage, Storage::Inner(_));
    for (&start, &end) in cuts.iter().zip(cuts.iter().skip(1)) {
        let part = |object: &Object| {
            object.fixed[object.overlapping(start, end)].first().map(|cell| clipped(terms, cell, start, end))
        };
        let (own, other) = (part(left), part(right));
        if own.is_none() && other.is_none() {
            continue;
        }
        // Where a floating cell may lie, the background does not show.
        let or_background = |part: Option<Cell>, object: &Object| {
            let is_hidden = object.floating.iter().any(|cell| cell.written);
            let content = if is_hidden { Content::ABSTRACT } else { object.background };
            part.unwrap_or(Cell { offset: Form::of(start), size: Form::of(end - start), content, written: false })
        };
        if own.is_none() && is_callers && (joiner.policy.is_hint || other.is_some_and(|cell| !cell.written)) {
            continue;
        }
        let is_cached = own.is_some_and(|cell| !cell.written) && other.is_none();
        let (own, other) = (or_background(own, left), or_background(other, right));
        if is_cached && is_callers && other.content != Content::Entry {
            joiner.changed = true;
            continue;
        }
        let content = piece(joiner, own, other, left.storage)?;
        let cell = Cell { content, written: own.written || other.written, ..own };
        joiner.changed |= cell.written && !own.written && tells_writes;
        match cells.last_mut() {
            _ if content == background && !(tells_writes && cell.written) => {}
            Some(last)
                if content == Content::ABSTRACT
                    && (last.content, last.end(), last.written) == (content, start, cell.written) =>
            {
                last.size = last.size.plus(end - start);
            }
            _ => cells.push(cell),
        }
    }
    Ok(cells)
}

fn piece(joiner: &mut Joiner, left: Cell, right: Cell, storage: Storage) -> Attempt<Content> {
    let (context, bytes) = (joiner.context, left.size.constant);
    let is_named = matches!(left.content, Content::Value(_)) || matches!(right.content, Content::Value(_));
    let is_known = |content| matches!(content, Content::Fill(_) | Content::Initial(_));
    let named = |cell: Cell| match cell.content {
        Content::Value(value) => Some(value),
        Content::Fill(byte) => Some(repeated(context.terms, byte, bytes)),
        Content::Initial(symbol) => Some(context.globals.initial_value(context, symbol, cell.start(), bytes)),
        _ => None,
    };
    let value = |cell| if is_named { named(cell) } else { None };
    let content = match (value(left), value(right)) {
        (Some(own), Some(other)) => return joiner.value(own, other).map(Content::Value),
        // An entry value has one name on every path.
        (Some(own), None)
            if right.content == Content::Entry && !left.written && !matches!(storage, Storage::Inner(_)) =>
        {
            return joiner.value(own, own).map(Content::Value);
        }
        (Some(value), None) => against_unnamed(joiner, value, left.written, right.content)?,
        (None, Some(value)) => against_unnamed(joiner, value, right.written, left.content)?,
        (None, None) if left.content == Content::Entry || right.content == Content::Entry => {
            ensure(joiner.policy.effort >= Effort::Layout)?;
            Content::ABSTRACT
        }
        (None, None)
            if bytes <= 8 && left.content != right.content && is_known(left.content) && is_known(right.content) =>
        {
            let [own, other] =
                [left, right].map(|cell| Cell { content: named(cell).map_or(cell.content, Content::Value), ..cell });
            return piece(joiner, own, other, storage);
        }
        (None, None) => uniform(joiner, left.content, right.content)?,
    };
    joiner.changed |= content != left.content;
    Ok(content)
}

fn against_unnamed(joiner: &Joiner, value: Term, is_written: bool, other: Content) -> Attempt<Content> {
    let terms = joiner.context.terms;
    let is_narrow = value.bits < terms.pointer_bits;
    let origin = terms.sole(value.base).and_then(|atom| terms.origin(atom));
    match (other, origin) {
        (Content::Unnamed(Origin::Unwritten(_)), Some(Origin::Unwritten(_))) => return Ok(other),
        (Content::Unnamed(Origin::Assumed(_) | Origin::Foreign), Some(Origin::Assumed(_) | Origin::Foreign)) => {
            return Ok(other);
        }
        (Content::Unnamed(Origin::Assumed(_) | Origin::Foreign), _) if is_narrow => return Ok(other),
        // The other side may hold a pointer that it has not looked at.
        (Content::Entry | Content::Unnamed(Origin::Assumed(_) | Origin::Foreign), _) if !is_narrow => {
            let needed = if value.value() == Some(0) { Effort::Pointers } else { Effort::Layout };
            ensure(is_written && joiner.policy.effort >= needed)?;
        }
        // A null next to bytes that were never written is most likely a pointer that is tested later.
        (Content::Unnamed(Origin::Unwritten(_)), _) if value == Term::of(0, terms.pointer_bits) => {
            ensure(joiner.policy.effort >= Effort::Layout)?;
        }
        _ => {}
    }
    ensure(is_expendable(joiner, value))?;
    Ok(Content::ABSTRACT)
}
