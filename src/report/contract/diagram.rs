//! A formula as boxes and arrows.

use serde::Serialize;

use super::clauses::{self, Slot};
use super::expression::Vocabulary;
use super::layout::{Depth, Wanted};
use super::linear::{Linear, untagged};
use super::names::ANY;
use super::walk;
use super::wording::Wording;
use crate::ir::Type;
use crate::results::{BlockState, Content, Contract, Formula, Segment, Value};

#[derive(Debug, PartialEq, Serialize)]
pub struct Object {
    /// The same before and after the call.
    pub name: String,
    pub kind: ObjectKind,
    /// The record, or what a list is made of.
    #[serde(rename = "type")]
    pub declared: Option<String>,
    pub fields: Vec<Field>,
    /// For a list, what each node holds besides its links.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub each: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ObjectKind {
    /// Wherever it may be.
    Memory,
    /// A whole block on the heap.
    Allocated,
    Freed,
    List,
    /// The returned pointer.
    Result,
}

#[derive(Debug, PartialEq, Serialize)]
pub struct Field {
    pub name: String,
    /// In bytes from where the object's name points; none if it is not a constant.
    pub offset: Option<i64>,
    pub size: String,
    pub value: String,
    pub target: Option<Target>,
}

#[derive(Debug, PartialEq, Serialize)]
pub struct Target {
    /// It need not be among the objects: a function can pass on a pointer that it never follows.
    pub object: String,
    /// The pointer's low bits may hold a tag.
    pub tagged: bool,
}

pub struct Diagram<'a> {
    wording: &'a Wording<'a>,
    formula: &'a Formula,
    /// Of every cell and block in the contract.
    roots: Vec<Value>,
}

impl<'a> Diagram<'a> {
    pub fn new(wording: &'a Wording<'a>, contract: &Contract, formula: &'a Formula) -> Self {
        let addresses = walk::formulas(contract).flat_map(addresses);
        Self { wording, formula, roots: addresses.map(|address| wording.typing.root(&Linear::of(address))).collect() }
    }

    pub fn objects(&self, result: Option<(&Value, &Type)>) -> Vec<Object> {
        let mut objects = Vec::new();
        for slot in clauses::slots(self.wording, self.formula) {
            let address = slot.cell.address.clone();
            self.object_at(&address, &mut objects).fields.push(self.field(slot));
        }
        for block in &self.formula.blocks {
            self.object_at(&block.base, &mut objects).kind = match block.state {
                BlockState::Allocated { .. } => ObjectKind::Allocated,
                BlockState::Freed => ObjectKind::Freed,
            };
        }
        objects.iter_mut().for_each(|object| object.fields.sort_by_key(|field| field.offset.unwrap_or(i64::MAX)));
        objects.extend(self.formula.segments.iter().map(|segment| self.list(segment)));
        if let Some((value, declared)) = result {
            let name = self.wording.names.result.clone();
            let field = self.pointer(String::new(), None, value, declared);
            if field.value != name && field.target.is_some() {
                objects.push(Object {
                    name,
                    kind: ObjectKind::Result,
                    declared: None,
                    fields: vec![field],
                    each: vec![],
                });
            }
        }
        objects
    }

    fn object_at<'o>(&self, address: &Value, objects: &'o mut Vec<Object>) -> &'o mut Object {
        let root = self.wording.typing.root(&Linear::of(address));
        let name = self.object_name(&root);
        let index = objects.iter().position(|object| object.name == name).unwrap_or_else(|| {
            let declared =
                self.wording.typing.container(&root).and_then(|view| self.wording.record_name(&view.declared));
            objects.push(Object { name, kind: ObjectKind::Memory, declared, fields: Vec::new(), each: Vec::new() });
            objects.len() - 1
        });
        &mut objects[index]
    }

    fn object_name(&self, root: &Value) -> String {
        let name = self.wording.plain(root).text;
        if matches!(root, Value::Address(_)) { name.trim_start_matches('&').into() } else { name }
    }

    fn field(&self, slot: Slot) -> Field {
        let address = Linear::of(&slot.cell.address);
        let offset = address.minus(&self.wording.typing.root(&address)).as_constant();
        let target = match &slot.cell.content {
            Content::Value(value) => self.target(value),
            _ => None,
        };
        let size = self.wording.show(&slot.cell.size).text;
        let name = match slot.path {
            Some(path) => path,
            None if offset.is_some() && slot.place.starts_with("bytes(") => format!("bytes({size})"),
            None => slot.place,
        };
        Field { name, offset: offset.and_then(|offset| offset.try_into().ok()), size, value: slot.content, target }
    }

    fn pointer(&self, name: String, offset: Option<i64>, value: &Value, declared: &Type) -> Field {
        let size = self.wording.typing.program().pointer_size.to_string();
        Field { name, offset, size, value: self.wording.typed(value, declared).text, target: self.target(value) }
    }

    fn list(&self, segment: &Segment) -> Object {
        let end = |which: &str, offset: i64, value: &Value| {
            let (name, declared) = clauses::link(self.wording, segment, offset);
            self.pointer(format!("{which} {name}"), Some(offset), value, &declared)
        };
        let back =
            segment.back.as_ref().zip(segment.back_offset).map(|((before, _), offset)| end("first", offset, before));
        let mut fields: Vec<_> = [end("last", segment.link_offset, &segment.to)].into_iter().chain(back).collect();
        fields.sort_by_key(|field| field.offset);
        Object {
            name: self.list_name(segment),
            kind: ObjectKind::List,
            declared: Some(clauses::list_title(self.wording, segment)),
            fields,
            each: clauses::clauses(self.wording, &segment.node),
        }
    }

    fn list_name(&self, segment: &Segment) -> String {
        let name = |end: &Value| self.object_name(&self.wording.typing.root(&Linear::of(end)));
        let mut first = name(&segment.from);
        if first == ANY {
            let index = self.formula.segments.iter().position(|other| std::ptr::eq(other, segment));
            first = format!("list {}", index.unwrap_or_default() + 1);
        }
        let last = segment.back.as_ref().map(|(_, last)| name(last)).filter(|last| last != ANY);
        format!("{first} … {}", last.unwrap_or_default()).trim_end().to_owned()
    }

    fn target(&self, value: &Value) -> Option<Target> {
        let typing = &self.wording.typing;
        let pointer = Linear::of(value);
        let root = typing.root(&pointer);
        let is_end = |segment: &&Segment| {
            segment.back.iter().map(|(_, last)| last).chain([&segment.from]).any(|end| Linear::of(end).base() == root)
        };
        let is_box = addresses(self.formula).any(|address| typing.root(&Linear::of(address)) == root);
        if let Some(segment) =
            self.formula.segments.iter().find(is_end).filter(|_| !is_box && !pointer.terms.is_empty())
        {
            return Some(Target { object: self.list_name(segment), tagged: false });
        }
        let unmasks = |other: &&Value| untagged(other).is_some_and(|tagged| Linear::of(tagged) == pointer);
        if let Some(masked) = self.roots.iter().find(unmasks) {
            return Some(Target { object: self.object_name(masked), tagged: true });
        }
        let is_function = matches!(root, Value::Address(id) if typing.program().symbol(id).global().is_none());
        let is_data =
            !pointer.terms.is_empty() && !is_function && (typing.is_pointer(&root) || self.roots.contains(&root));
        let is_record = typing.container(&root).is_some() || untagged(&root).is_some();
        let tagged = is_record
            && (1..4).contains(&pointer.constant)
            && typing.member(&pointer, Wanted::start(Depth::Outermost)).is_none_or(|member| member.view.start > 0);
        Some(Target { object: self.object_name(&root), tagged }).filter(|target| is_data && target.object != ANY)
    }
}

fn addresses(formula: &Formula) -> impl Iterator<Item = &Value> {
    formula.cells.iter().map(|cell| &cell.address).chain(formula.blocks.iter().map(|block| &block.base))
}
