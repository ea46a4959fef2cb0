//! A formula as the clauses that a person reads.

use super::expression::Vocabulary;
use super::layout;
use super::linear::{Linear, offset_by};
use super::names::{ANY, holder};
use super::typing::Member;
use super::wording::Wording;
use crate::ir::Type;
use crate::report::english::counted;
use crate::results::{Block, BlockState, Cell, Content, Formula, Segment, Value};

/// A range of more members than this is shown by its first and its last.
const MEMBERS_SHOWN: usize = 4;

/// A cell, or the part of one that is one member.
pub struct Slot {
    pub cell: Cell,
    /// `job->link.next`
    pub place: String,
    /// `link.next`, if it is a member of something.
    pub path: Option<String>,
    pub content: String,
}

pub fn clauses(wording: &Wording, formula: &Formula) -> Vec<String> {
    let cells = slots(wording, formula).into_iter().map(|slot| format!("{} ↦ {}", slot.place, slot.content));
    let blocks = formula.blocks.iter().map(|one| block(wording, one));
    let segments = formula.segments.iter().map(|one| segment(wording, formula, one));
    let facts = formula.facts.iter().map(|fact| wording.fact(fact));
    cells.chain(blocks).chain(facts).chain(segments).collect()
}

pub fn slots(wording: &Wording, formula: &Formula) -> Vec<Slot> {
    let slots_of = |cell: &Cell| match wording.typing.cell(cell) {
        Some(member) => vec![slot(wording, cell, Some(&member))],
        None => split(wording, cell).unwrap_or_else(|| vec![slot(wording, cell, None)]),
    };
    formula.cells.iter().flat_map(slots_of).collect()
}

fn slot(wording: &Wording, cell: &Cell, member: Option<&Member>) -> Slot {
    let declared = member.map_or(&Type::Other, |member| &member.path.declared);
    let is_scalar = matches!(declared, Type::Pointer(_) | Type::Integer { .. });
    let content = match &cell.content {
        Content::Value(value) => wording.typed(value, declared).text,
        Content::Repeated(zero @ Value::Constant(0)) if is_scalar => wording.typed(zero, declared).text,
        Content::Repeated(Value::Constant(0)) => "zeros".to_owned(),
        Content::Repeated(byte) => format!("every byte {}", wording.show(byte).text),
        Content::Unknown => ANY.to_owned(),
        Content::Unwritten => "uninitialized".to_owned(),
        Content::String => "string".to_owned(),
    };
    let place = match member {
        Some(member) => wording.member(member).text,
        None => format!("bytes({}, {})", wording.show(&cell.address).text, wording.show(&cell.size).text),
    };
    let path = member.map(|member| wording.relative_path(&member.path.parts)).filter(|path| !path.is_empty());
    Slot { cell: cell.clone(), place, path, content }
}

/// A uniform range as the members that it covers. Padding is left out.
fn split(wording: &Wording, cell: &Cell) -> Option<Vec<Slot>> {
    if matches!(cell.content, Content::Value(_) | Content::String) {
        return None;
    }
    let address = Linear::of(&cell.address);
    let container = wording.typing.container(&address.base())?;
    let start = u64::try_from(address.constant - container.start).ok()?;
    let end = start.checked_add(u64::try_from(Linear::of(&cell.size).as_constant()?).ok()?)?;
    let part = |(offset, size): (u64, u64)| {
        let address = offset_by(&address.base(), container.start + i128::from(offset));
        let part = Cell { address, size: Value::Constant(size.into()), ..cell.clone() };
        Some(slot(wording, &part, Some(&wording.typing.cell(&part)?)))
    };
    let members = layout::members(wording.typing.program(), &container.declared, start, end)?;
    match members.as_slice() {
        [first, .., last] if members.len() > MEMBERS_SHOWN => {
            let (first, last) = (part(*first)?, part(*last)?);
            let place = format!("{} … {}", first.place, last.place);
            let path = Some(format!("{} … {}", first.path?, last.path?));
            Some(vec![Slot { place, path, ..slot(wording, cell, None) }])
        }
        _ => members.into_iter().map(part).collect(),
    }
}

fn block(wording: &Wording, block: &Block) -> String {
    let base = wording.show(&block.base).text;
    match &block.state {
        BlockState::Allocated { size: Some(size), .. } => format!("allocated({base}, {})", wording.show(size).text),
        BlockState::Allocated { size: None, .. } => format!("allocated({base})"),
        BlockState::Freed => format!("freed({base})"),
    }
}

/// "list of struct job", with the least number of nodes.
pub fn list_title(wording: &Wording, segment: &Segment) -> String {
    let record =
        wording.typing.link(segment, segment.link_offset).and_then(|it| wording.record_name(&it.view.declared));
    match (record, segment.minimum_length) {
        (Some(record), 0) => format!("list of {record}"),
        (Some(record), minimum) => format!("list of {minimum} or more {record}"),
        (None, 0) => "list".to_owned(),
        (None, minimum) => format!("list of at least {}", counted(minimum as usize, "node")),
    }
}

/// The name of a link, and its type.
pub fn link(wording: &Wording, segment: &Segment, offset: i64) -> (String, Type) {
    match wording.typing.link(segment, offset).filter(|member| !member.path.parts.is_empty()) {
        Some(member) => (wording.relative_path(&member.path.parts), member.path.declared),
        None => (format!("offset {offset}"), Type::Pointer(Type::Other.into())),
    }
}

fn segment(wording: &Wording, formula: &Formula, segment: &Segment) -> String {
    let end = |value: &Value, declared: &Type| match holder(&wording.typing, formula, value) {
        Some(member) => wording.member(&member).text,
        None => wording.typed(value, declared).text,
    };
    let run = |offset: i64, from: &Value, to: &Value| {
        let (name, declared) = link(wording, segment, offset);
        format!("through {name}, from {} to {}", end(from, &declared), wording.typed(to, &declared).text)
    };
    let mut text = format!("{} {}", list_title(wording, segment), run(segment.link_offset, &segment.from, &segment.to));
    if let (Some((before, last)), Some(offset)) = (&segment.back, segment.back_offset) {
        text += &format!(", back {}", run(offset, last, before));
    }
    let node = clauses(wording, &segment.node);
    if !node.is_empty() {
        text += &format!(", each {} with {{ {} }}", wording.names.logical(segment.node_address), node.join("  *  "));
    }
    text
}
