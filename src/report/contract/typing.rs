//! Recovers C types for the untyped addresses of a contract, from declarations and from the accesses themselves.

use rustc_hash::FxHashMap;

use super::layout::{self, Depth, Path, Wanted};
use super::linear::{Linear, offset_by, untagged};
use super::walk;
use crate::ir::{Function, Instruction, Program, Type};
use crate::report::context::Context;
use crate::results::{BlockState, Cell, Content, Contract, Formula, Outcome, Place, Segment, Value};

/// An object of some type that lies at a known distance from a pointer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct View {
    pub declared: Type,
    pub size: Option<u64>,
    /// Negative if the pointer points into the object.
    pub start: i128,
    pub source: Source,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// It has a name of its own.
    Global,
    Parameter,
    Inferred,
}

/// An address as a member of an object.
pub struct Member {
    pub root: Value,
    pub view: View,
    pub path: Path,
}

/// What a variable was read from, or declared as.
pub struct Origin {
    pub declared: Type,
    /// The field or the global that holds it.
    pub field: Option<String>,
    /// The variable of the source that it is read into.
    pub variable: Option<String>,
}

pub struct Typing<'a> {
    pub context: &'a Context<'a>,
    /// By the symbolic part of a pointer, the best first.
    views: FxHashMap<Value, Vec<View>>,
    pub origins: FxHashMap<Value, Origin>,
}

impl<'a> Typing<'a> {
    pub fn new(context: &'a Context<'a>, function: &Function, contract: &Contract) -> Self {
        let mut typing = Self { context, views: FxHashMap::default(), origins: FxHashMap::default() };
        for (index, id) in (0..).zip(&function.parameters) {
            let variable = &function.variables[id.0 as usize];
            let parameter = Value::Parameter(index);
            if let Type::Pointer(target) = &variable.declared {
                typing.add_view(&parameter, target, Source::Parameter);
            }
            let origin = Origin { declared: variable.declared.clone(), field: None, variable: None };
            typing.origins.insert(parameter, origin);
        }
        for outcome in &contract.outcomes {
            if let (Outcome::Returns { result: Some(result), .. }, Type::Pointer(target)) =
                (outcome, &function.result_type)
            {
                typing.add_view(result, target, Source::Inferred);
            }
        }
        // A cell may type a pointer that an earlier cell starts from.
        for _ in 0..2 {
            walk::formulas(contract).flat_map(walk::with_nodes).for_each(|formula| typing.learn(formula));
        }
        typing
    }

    pub fn program(&self) -> &'a Program {
        self.context.program
    }

    pub fn views(&self, root: &Value) -> Vec<View> {
        let global = match root {
            Value::Address(id) => self.program().symbol(*id).global(),
            _ => None,
        };
        let own =
            global.map(|it| View { declared: it.declared.clone(), size: it.size, start: 0, source: Source::Global });
        own.into_iter().chain(self.views.get(root).into_iter().flatten().cloned()).collect()
    }

    /// The largest record that the pointer points at or into.
    pub fn container(&self, root: &Value) -> Option<View> {
        let is_around = |view: &View| matches!(view.declared, Type::Record(_)) && view.start <= 0;
        self.views(root).into_iter().filter(is_around).rev().max_by_key(|view| view.size)
    }

    /// The pointer that an address is counted from.
    pub fn root(&self, address: &Linear) -> Value {
        let is_sole_pointer = |(factor, term): &&(i128, Value)| {
            *factor == 1 && self.is_pointer(term) && address.terms.iter().all(|(factor, _)| *factor > 0)
        };
        address.terms.iter().find(is_sole_pointer).map_or_else(|| address.base(), |(_, term)| term.clone())
    }

    pub fn is_pointer(&self, root: &Value) -> bool {
        matches!(root, Value::Address(_)) || self.views.contains_key(root)
    }

    /// None if no variable in the value is declared as an integer.
    pub fn is_signed(&self, value: &Value) -> Option<bool> {
        let sum = Linear::of(value);
        sum.terms.iter().find_map(|(_, term)| match term {
            Value::SignExtended(..) => Some(true),
            _ => match self.origins.get(term)?.declared {
                Type::Integer { signed, .. } => Some(signed),
                _ => None,
            },
        })
    }

    pub fn member(&self, address: &Linear, wanted: Wanted) -> Option<Member> {
        let mut candidates = Vec::new();
        for root in [self.root(address), address.base()] {
            candidates.extend(self.views(&root).into_iter().map(|view| (root.clone(), view)));
        }
        let search = |root: &Value, view: &View, declared: &Type, size| {
            let path =
                layout::find(self.program(), declared, size, &address.minus(&offset_by(root, view.start)), wanted)?;
            Some(Member { root: root.clone(), view: view.clone(), path })
        };
        let in_object = |(root, view): &(Value, View)| search(root, view, &view.declared, view.size);
        let in_array = |(root, view): &(Value, View)| {
            let element_size = view.size?;
            let is_array = view.start == 0 && view.source != Source::Global && wanted.size.is_some();
            search(root, view, &Type::Array { element: view.declared.clone().into(), element_size }, None)
                .filter(|member| is_array && !self.is_header(member, address))
        };
        // `p[1].next` is better than a cast, and worse than a field of something larger.
        let is_around = |(_, view): &&(Value, View)| view.start <= 0;
        (candidates.iter().filter(is_around).find_map(in_object))
            .or_else(|| candidates.iter().find_map(in_array))
            .or_else(|| candidates.iter().find_map(in_object))
    }

    /// Whether the address belongs to a record of another type that follows the one that is pointed at.
    fn is_header(&self, member: &Member, address: &Linear) -> bool {
        let covers =
            |view: &View| (view.start..view.start + i128::from(view.size.unwrap_or(0))).contains(&address.constant);
        self.views(&member.root)
            .iter()
            .any(|view| view.declared != member.view.declared && view.start > 0 && covers(view))
    }

    pub fn cell(&self, cell: &Cell) -> Option<Member> {
        let size = u64::try_from(Linear::of(&cell.size).as_constant()?).ok()?;
        let depth = if matches!(cell.content, Content::Value(_)) { Depth::Innermost } else { Depth::Outermost };
        let spelling = self.spelling(cell.accessed_at);
        self.member(&Linear::of(&cell.address), Wanted { size: Some(size), depth, spelling })
    }

    /// The forward or the back link of a list's node.
    pub fn link(&self, segment: &Segment, offset: i64) -> Option<Member> {
        let address = Linear::of(&offset_by(&Value::Logical(segment.node_address), offset.into()));
        let size = Some(self.program().pointer_size.into());
        self.member(&address, Wanted { size, depth: Depth::Innermost, spelling: self.spelling(segment.named_at) })
    }

    /// The words of a call or a copy are about its result, which may not be the cell at hand.
    fn is_plain_access(&self, place: Place) -> bool {
        self.context.site(place).is_some_and(|site| site.pointers.len() < 2) && self.context.callee(place).is_none()
    }

    fn spelling(&self, place: Option<Place>) -> &'a str {
        let access = place.filter(|&place| self.is_plain_access(place));
        access.and_then(|place| self.context.site(place)?.object.as_deref()).unwrap_or_default()
    }

    fn learn(&mut self, formula: &Formula) {
        for block in &formula.blocks {
            if let BlockState::Allocated { at: Some(place), .. } = block.state {
                self.learn_from_site(&block.base, place);
            }
        }
        for cell in &formula.cells {
            if let Some(place) = cell.accessed_at.filter(|&place| self.is_plain_access(place)) {
                self.learn_from_site(&cell.address, place);
            }
            if let (Some(member), Content::Value(value)) = (self.cell(cell), &cell.content) {
                self.learn_from_content(member, cell, value);
            }
        }
        for segment in &formula.segments {
            let node = Value::Logical(segment.node_address);
            if let Some(place) = segment.named_at.filter(|&place| self.is_plain_access(place)) {
                self.learn_from_site(&offset_by(&node, segment.link_offset.into()), place);
            }
            // The first node is one of the nodes, unless one of the two variables was moved to its container.
            let from = Linear::of(&segment.from);
            if from.constant == 0 && self.container(&node).is_none() {
                for view in self.views(&from.base()) {
                    self.add_view(&offset_by(&node, view.start), &view.declared, Source::Inferred);
                }
            }
        }
    }

    fn learn_from_site(&mut self, address: &Value, place: Place) {
        if let Some((record, offset)) = self.context.site(place).and_then(|site| site.record) {
            self.add_view(&offset_by(address, -i128::from(offset)), &Type::Record(record), Source::Inferred);
        }
    }

    fn learn_from_content(&mut self, member: Member, cell: &Cell, value: &Value) {
        if let Type::Pointer(target) = &member.path.declared {
            // A tag moves no object.
            let mut pointer = Linear::of(value);
            if pointer.constant % 2 == 1 && matches!(**target, Type::Record(_)) {
                pointer.constant -= 1;
            }
            self.add_view(&pointer.value(), target, Source::Inferred);
        }
        let field = member.path.parts.iter().rev().find_map(|part| match part {
            layout::Part::Field(name) => Some(name.clone()),
            layout::Part::Index(_) => None,
        });
        let field = field.or_else(|| match member.root {
            Value::Address(id) => Some(self.context.name(id).to_owned()),
            _ => None,
        });
        let variable = cell.accessed_at.and_then(|place| self.loaded_variable(place)).map(str::to_owned);
        self.origins.entry(value.clone()).or_insert(Origin { declared: member.path.declared, field, variable });
    }

    fn loaded_variable(&self, place: Place) -> Option<&'a str> {
        let function = self.context.function(place.function)?;
        self.context.instructions(place).find_map(|instruction| match instruction {
            Instruction::Load { target, .. } if !function.parameters.contains(target) => {
                function.variables[target.0 as usize].name.as_deref()
            }
            _ => None,
        })
    }

    fn add_view(&mut self, address: &Value, declared: &Type, source: Source) {
        let address = Linear::of(address);
        if address.terms.is_empty() {
            return;
        }
        let root = address.base();
        if let Some(tagged) = untagged(&root) {
            self.views.entry(Linear::of(tagged).base()).or_default();
        }
        let size = layout::size_of(self.program(), declared);
        let views = self.views.entry(root).or_default();
        if !views.iter().any(|view| view.declared == *declared && view.start == address.constant) {
            views.push(View { declared: declared.clone(), size, start: address.constant, source });
            views.sort_by_key(|view| (view.start != 0, view.source, std::cmp::Reverse(view.size)));
        }
    }
}
