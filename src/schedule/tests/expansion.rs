//! Gives each list of a precondition a length, which leaves only cells, blocks and facts.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::values::{difference, is_solvable, replaced, shifted, summands};
use crate::ir::Comparison;
use crate::results::{Block, Cell, Content, Fact, Formula, Segment, Value};

const LONGEST_LIST: usize = 5;

/// From the variables of the contract to those of the expansion.
pub type Scope = FxHashMap<Value, Value>;

pub struct Expansion {
    pointer_size: u8,
    pub formula: Formula,
    /// The variables are `Logical(0..variable_count)`.
    pub variable_count: u32,
    /// The variables that equations have eliminated.
    definitions: BTreeMap<u32, Value>,
}

impl Expansion {
    pub fn new(pointer_size: u8) -> Self {
        Self { pointer_size, formula: Formula::default(), variable_count: 0, definitions: BTreeMap::new() }
    }

    fn fresh(&mut self) -> Value {
        self.variable_count += 1;
        Value::Logical(self.variable_count - 1)
    }

    pub fn rename(&mut self, value: &Value, scope: &mut Scope) -> Value {
        replaced(value, &mut |variable| scope.entry(variable.clone()).or_insert_with(|| self.fresh()).clone())
    }

    /// The value without eliminated variables.
    pub fn resolve(&self, value: &Value) -> Value {
        replaced(value, &mut |variable| match variable {
            Value::Logical(index) if self.definitions.contains_key(index) => self.resolve(&self.definitions[index]),
            _ => variable.clone(),
        })
    }

    pub fn add(&mut self, formula: &Formula, scope: &mut Scope, random: &mut fastrand::Rng) {
        for cell in &formula.cells {
            let (address, size) = (self.rename(&cell.address, scope), self.rename(&cell.size, scope));
            let content = match &cell.content {
                Content::Value(value) => Content::Value(self.rename(value, scope)),
                Content::Repeated(value) => Content::Repeated(self.rename(value, scope)),
                other => other.clone(),
            };
            self.formula.cells.push(Cell { address, size, content, accessed_at: None });
        }
        for block in &formula.blocks {
            let base = self.rename(&block.base, scope);
            self.formula.blocks.push(Block { base, state: block.state.clone() });
        }
        for fact in &formula.facts {
            let (left, right) = (self.rename(&fact.left, scope), self.rename(&fact.right, scope));
            match fact.comparison {
                Comparison::Equal => self.equate(left, right),
                comparison => self.formula.facts.push(Fact { comparison, left, right }),
            }
        }
        for segment in &formula.segments {
            self.add_list(segment, back_target(formula, segment), scope, random);
        }
    }

    fn add_list(&mut self, segment: &Segment, back_target: i128, scope: &mut Scope, random: &mut fastrand::Rng) {
        let (mut at, to) = (self.rename(&segment.from, scope), self.rename(&segment.to, scope));
        let mut back = segment.back.as_ref().map(|back| (self.rename(&back.0, scope), self.rename(&back.1, scope)));
        for _ in 0..random.usize(segment.minimum_length as usize..=LONGEST_LIST) {
            let next = self.fresh();
            self.add_link(&at, segment.link_offset, next.clone());
            if let Some(((previous, _), offset)) = back.as_mut().zip(segment.back_offset) {
                self.add_link(&at, offset, std::mem::replace(previous, shifted(&at, back_target)));
            }
            let mut own = scope.clone();
            own.insert(Value::Logical(segment.node_address), at);
            self.add(&segment.node, &mut own, random);
            at = next;
        }
        self.equate(at, to);
        back.into_iter().for_each(|(previous, last)| self.equate(last, previous));
    }

    fn add_link(&mut self, node: &Value, offset: i64, value: Value) {
        let (address, size) = (shifted(node, offset.into()), Value::Constant(self.pointer_size.into()));
        self.formula.cells.push(Cell { address, size, content: Content::Value(value), accessed_at: None });
    }

    fn equate(&mut self, left: Value, right: Value) {
        let (left, right) = (self.resolve(&left), self.resolve(&right));
        for (own, other) in [(&left, &right), (&right, &left)] {
            let zero = difference(own, other);
            if let Some(variable @ &Value::Logical(index)) = summands(own).into_iter().find(|it| is_solvable(&zero, it))
            {
                let rest = replaced(own, &mut |it| if it == variable { Value::Constant(0) } else { it.clone() });
                self.definitions.insert(index, difference(other, &rest));
                return;
            }
        }
        self.formula.facts.push(Fact { comparison: Comparison::Equal, left, right });
    }
}

/// Whether back links point at a node or at its forward link. The first one shows it, if it leads to the cell that
/// holds the list.
fn back_target(formula: &Formula, segment: &Segment) -> i128 {
    let holder = formula.cells.iter().find(|cell| cell.content == Content::Value(segment.from.clone()));
    let points_at_link = holder.zip(segment.back.as_ref()).is_some_and(|(holder, back)| holder.address == back.0);
    if points_at_link { segment.link_offset.into() } else { 0 }
}
