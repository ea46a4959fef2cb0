//! Contracts in the notation of "Low-Level Bi-Abduction", §5.

use super::expression::{Precedence, Text, Vocabulary};
use super::linear::{Linear, offset_by};
use super::names::parameter_names;
use super::walk::{self, Rewrite};
use crate::ir::{Comparison, Function};
use crate::report::context::Context;
use crate::results::{BlockState, Cell, Content, Contract, Fact, Formula, Segment, Value};

pub struct Notation<'a> {
    context: &'a Context<'a>,
    contract: &'a Contract,
    parameters: Vec<String>,
    /// Numbered in the order in which they appear.
    logicals: Vec<u32>,
}

impl<'a> Notation<'a> {
    pub fn new(context: &'a Context<'a>, function: &Function, contract: &'a Contract) -> Self {
        Self { context, contract, parameters: parameter_names(function), logicals: distinct(contract.logicals()) }
    }

    pub fn precondition(&self) -> String {
        let parameters = &self.parameters[..self.parameters.len() - 1];
        let bindings =
            (0..).zip(parameters).map(|(index, name)| format!("{name} = {}", self.term(&Value::Parameter(index))));
        conjunction(self.atoms(&self.contract.requires).into_iter().chain(bindings).collect())
    }

    pub fn postcondition(&self, ensures: &Formula, result: Option<&Value>) -> String {
        let mut atoms = self.atoms(ensures);
        atoms.extend(result.map(|result| format!("ret = {}", self.term(result))));
        let mut bound = self.contract.requires.logicals();
        bound.extend(ensures.segments.iter().flat_map(|segment| self.locals(segment)));
        let all = ensures.logicals().into_iter().chain(result.into_iter().flat_map(Value::logicals));
        self.exists(all.filter(|id| !bound.contains(id)).collect()) + &conjunction(atoms)
    }

    fn exists(&self, ids: Vec<u32>) -> String {
        let names: Vec<_> = distinct(ids).into_iter().map(|id| self.term(&Value::Logical(id))).collect();
        if names.is_empty() { String::new() } else { format!("∃{}. ", names.join(",")) }
    }

    /// The variables that each node has for itself: those that no formula mentions outside its nodes.
    fn locals(&self, segment: &Segment) -> Vec<u32> {
        let mut outside = Vec::new();
        let holds_segment = |formula: &&Formula| {
            walk::with_nodes(formula).iter().flat_map(|it| &it.segments).any(|other| std::ptr::eq(other, segment))
        };
        let around = walk::formulas(self.contract).flat_map(walk::with_nodes).filter(holds_segment);
        for formula in around.chain([&self.contract.requires]) {
            let mut formula = formula.clone();
            formula.segments.iter_mut().for_each(|segment| segment.node = Formula::default());
            outside.extend(formula.logicals());
        }
        segment.node.logicals().into_iter().filter(|id| !outside.contains(id)).chain([segment.node_address]).collect()
    }

    fn term(&self, value: &Value) -> String {
        self.show(value).operand(Precedence::Sum)
    }

    fn atoms(&self, formula: &Formula) -> Vec<String> {
        let mut atoms: Vec<_> = formula.cells.iter().map(|cell| self.cell(cell)).collect();
        atoms.extend(formula.segments.iter().map(|segment| self.segment(segment)));
        for block in &formula.blocks {
            let base = self.term(&block.base);
            match &block.state {
                BlockState::Freed => atoms.push(format!("freed({base})")),
                BlockState::Allocated { size, .. } => {
                    let end = size.iter().map(|size| Value::Sum(vec![(1, block.base.clone()), (1, size.clone())], 0));
                    atoms.push(format!("𝔟({base}) = {base}"));
                    atoms.extend(end.map(|end| format!("𝔢({base}) = {}", self.term(&end))));
                }
            }
        }
        atoms.extend(formula.facts.iter().map(|fact| self.fact(fact)));
        atoms
    }

    fn cell(&self, cell: &Cell) -> String {
        let range = |byte: &str| format!("{byte}[{}]", self.show(&cell.size).text);
        let content = match &cell.content {
            Content::Value(value) => self.term(value),
            Content::Repeated(byte) => range(&self.show(byte).operand(Precedence::Postfix)),
            Content::Unknown => range("⊤"),
            Content::Unwritten => range("undef"),
            Content::String => range("string"),
        };
        format!("{} ↦ {content}", self.term(&cell.address))
    }

    fn segment(&self, segment: &Segment) -> String {
        let node = Value::Logical(segment.node_address);
        let link = |offset: i64, target: &str| format!("{} ↦ {target}", self.term(&offset_by(&node, offset.into())));
        let mut atoms = vec![link(segment.link_offset, "next")];
        atoms.extend(segment.back_offset.map(|offset| link(offset, "prev")));
        atoms.extend(self.atoms(&segment.node));
        let inner: Vec<_> = segment.node.segments.iter().flat_map(|inner| self.locals(inner)).collect();
        let own = self.locals(segment).into_iter().filter(|id| *id != segment.node_address && !inner.contains(id));
        let body = self.exists(own.collect()) + &conjunction(atoms);
        let length = if segment.minimum_length == 0 { String::new() } else { format!("≥{}", segment.minimum_length) };
        let (node, from, to) = (self.term(&node), self.term(&segment.from), self.term(&segment.to));
        match &segment.back {
            None => format!("ls{length}[Λ({node}, next) ≡ {body}]({from}, {to})"),
            Some((before, last)) => {
                let (before, last) = (self.term(before), self.term(last));
                format!("dls{length}[Λ({node}, prev, next) ≡ {body}]({from}, {before}, {last}, {to})")
            }
        }
    }
}

impl Vocabulary for Notation<'_> {
    fn variable(&self, variable: &Value) -> Text {
        Text::atom(match *variable {
            Value::Parameter(index) => {
                let name = &self.parameters[(index as usize).min(self.parameters.len() - 1)];
                let capitals = name.to_uppercase();
                let is_taken = self.parameters.iter().any(|other| other != name && other.to_uppercase() == capitals);
                if is_taken || capitals == *name { format!("{name}₀") } else { capitals }
            }
            Value::Logical(id) => format!("ℓ{}", self.logicals.iter().take_while(|&&other| other != id).count() + 1),
            Value::Address(id) => format!("&{}", self.context.name(id)),
            _ => return self.show(variable),
        })
    }

    fn shorthand(&self, _: &Linear) -> Option<Text> {
        None
    }

    fn fact(&self, fact: &Fact) -> String {
        let symbol = match fact.comparison {
            Comparison::Equal => "=",
            Comparison::NotEqual => "≠",
            Comparison::UnsignedLess => "<",
            Comparison::UnsignedLessOrEqual => "≤",
            Comparison::SignedLess => "<ₛ",
            Comparison::SignedLessOrEqual => "≤ₛ",
        };
        format!("{} {symbol} {}", self.term(&fact.left), self.term(&fact.right))
    }
}

fn conjunction(atoms: Vec<String>) -> String {
    if atoms.is_empty() { "emp".to_owned() } else { atoms.join(" * ") }
}

fn distinct(mut ids: Vec<u32>) -> Vec<u32> {
    let mut seen = rustc_hash::FxHashSet::default();
    ids.retain(|id| seen.insert(*id));
    ids
}
