//! Whether a concrete state satisfies a formula. It may have more cells than the formula states.

use std::collections::BTreeSet;

use super::values::{Bindings, World, is_solvable, variables};
use crate::ir::interpreter::{self, Halt};
use crate::ir::{sign_extend, truncate};
use crate::results::{Block, BlockState, Cell, Content, Fact, FaultKind, Formula, Segment, Value};

/// What is made of a part whose variables get no numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Undecided {
    Holds,
    Fails,
}

/// The numbers found so far, and the bytes that the parts so far stand for.
#[derive(Clone, Default)]
pub struct Witness {
    pub bindings: Bindings,
    pub claimed: BTreeSet<i128>,
}

#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// The value is what was seen in the state.
    Equal(&'a Value, interpreter::Value),
    Fact(&'a Fact),
    Cell(&'a Cell),
    Block(&'a Block),
    List(&'a Segment),
}

pub struct Judge<'a> {
    pub world: &'a World<'a>,
    pub undecided: Undecided,
}

pub fn goals(formula: &Formula) -> Vec<Goal<'_>> {
    let (facts, cells) = (formula.facts.iter().map(Goal::Fact), formula.cells.iter().map(Goal::Cell));
    facts
        .chain(cells)
        .chain(formula.blocks.iter().map(Goal::Block))
        .chain(formula.segments.iter().map(Goal::List))
        .collect()
}

impl Judge<'_> {
    /// Takes the first goal that is ready, and backtracks over signs and the lengths of lists.
    pub fn meet<'g>(&self, mut goals: Vec<Goal<'g>>, mut witness: Witness) -> Option<Witness> {
        while let Some(index) = goals.iter().position(|&goal| self.is_ready(goal, &witness.bindings)) {
            match goals.remove(index) {
                Goal::Equal(value, seen) => match unbound(value, &witness.bindings) {
                    Some(variable) => return self.solve(goals, witness, (value, variable), seen),
                    None => {
                        let number = self.world.evaluate(value, &witness.bindings)?;
                        (interpreter::Value::integer(number as u128, seen.size).bits == seen.bits).then_some(())?;
                    }
                },
                Goal::Fact(fact) => self.world.truth(fact, &witness.bindings)?.then_some(())?,
                Goal::Cell(cell) => drop(goals.splice(..0, self.cell(cell, &mut witness)?)),
                Goal::Block(block) => self.block(block, &witness.bindings)?.then_some(())?,
                Goal::List(segment) => {
                    // A segment does not say whether back links point at a node or at its forward link.
                    let targets = BTreeSet::from([0, segment.back_offset.map_or(0, |_| segment.link_offset)]);
                    return targets.into_iter().find_map(|it| self.list(segment, it, goals.clone(), witness.clone()));
                }
            }
        }
        (goals.is_empty() || self.undecided == Undecided::Holds).then_some(witness)
    }

    fn is_ready(&self, goal: Goal, bindings: &Bindings) -> bool {
        let is_known = |value: &Value| self.world.evaluate(value, bindings).is_some();
        match goal {
            Goal::Equal(value, _) => is_known(value) || unbound(value, bindings).is_some(),
            Goal::Fact(fact) => self.world.truth(fact, bindings).is_some(),
            Goal::Cell(cell) => is_known(&cell.address) && (is_known(&cell.size) || cell.content == Content::String),
            Goal::Block(block) => is_known(&block.base),
            Goal::List(segment) => is_known(&segment.from),
        }
    }

    fn solve(
        &self,
        goals: Vec<Goal>,
        mut witness: Witness,
        (value, variable): (&Value, Value),
        seen: interpreter::Value,
    ) -> Option<Witness> {
        witness.bindings.insert(variable.clone(), 0);
        let Some(rest) = self.world.evaluate(value, &witness.bindings) else {
            witness.bindings.remove(&variable);
            return self.meet(goals, witness).filter(|_| self.undecided == Undecided::Holds);
        };
        let (solution, bits) = (seen.bits.wrapping_sub(rest as u128), u32::from(seen.size) * 8);
        BTreeSet::from([truncate(solution, bits) as i128, sign_extend(solution, bits)]).into_iter().find_map(|number| {
            witness.bindings.insert(variable.clone(), number);
            self.meet(goals.clone(), witness.clone())
        })
    }

    fn address(&self, value: &Value, bindings: &Bindings) -> Option<i128> {
        Some(self.world.pointer(self.world.evaluate(value, bindings)?).bits as i128)
    }

    /// The bytes must be valid, and no other part may stand for them.
    fn claim(&self, address: i128, size: i128, witness: &mut Witness) -> Option<()> {
        (address..address + size)
            .all(|byte| self.world.load(byte, 1).is_ok() && witness.claimed.insert(byte))
            .then_some(())
    }

    /// What is left to show of the cell.
    fn cell<'g>(&self, cell: &'g Cell, witness: &mut Witness) -> Option<Vec<Goal<'g>>> {
        let (world, address) = (self.world, self.address(&cell.address, &witness.bindings)?);
        let size = match cell.content {
            Content::String => (0..).find(|index| !world.load(address + index, 1).is_ok_and(|it| it.bits != 0))? + 1,
            _ => world.evaluate(&cell.size, &witness.bindings)?,
        };
        self.claim(address, size, witness)?;
        match &cell.content {
            Content::Value(value) => Some(vec![Goal::Equal(value, world.load(address, size as u8).ok()?)]),
            Content::Repeated(byte) => {
                (0..size).map(|index| Some(Goal::Equal(byte, world.load(address + index, 1).ok()?))).collect()
            }
            Content::String => Some(vec![Goal::Equal(&cell.size, world.pointer(size))]),
            Content::Unknown | Content::Unwritten => Some(Vec::new()),
        }
    }

    /// `free` takes null, so null counts as freed, and as a block of unknown size.
    fn block(&self, block: &Block, bindings: &Bindings) -> Option<bool> {
        let base = self.address(&block.base, bindings)?;
        let is_inside = |address| self.world.load(address, 0).is_ok();
        let starts = is_inside(base) && !is_inside(base - 1);
        Some(match &block.state {
            BlockState::Freed => base == 0 || self.world.load(base, 0) == Err(Halt::Fault(FaultKind::UseAfterFree)),
            BlockState::Allocated { size: None, .. } => base == 0 || starts,
            BlockState::Allocated { size: Some(size), .. } => {
                let ends = |size| is_inside(base + size) && !is_inside(base + size + 1);
                starts && self.world.evaluate(size, bindings).is_none_or(ends)
            }
        })
    }

    fn link(&self, node: i128, offset: i64, witness: &mut Witness) -> Option<interpreter::Value> {
        let (address, size) = (node + i128::from(offset), self.world.pointer_size);
        self.claim(address, size.into(), witness)?;
        self.world.load(address, size).ok()
    }

    /// Tries each length in turn. It ends because each node claims bytes of its own.
    fn list<'g>(
        &self,
        segment: &'g Segment,
        back_target: i64,
        mut rest: Vec<Goal<'g>>,
        mut witness: Witness,
    ) -> Option<Witness> {
        let (mut at, mut last) = (self.address(&segment.from, &witness.bindings)?, None);
        for length in 0.. {
            if length >= segment.minimum_length {
                let mut ends = vec![Goal::Equal(&segment.to, self.world.pointer(at))];
                ends.extend(segment.back.as_ref().zip(last).map(|(back, last)| Goal::Equal(&back.1, last)));
                if let found @ Some(_) = self.meet([ends, rest.clone()].concat(), witness.clone()) {
                    return found;
                }
            }
            if let Some((back, offset)) = segment.back.as_ref().zip(segment.back_offset) {
                let previous = self.link(at, offset, &mut witness)?;
                match last {
                    None => rest.insert(0, Goal::Equal(&back.0, previous)),
                    Some(last) => (last.bits == previous.bits).then_some(())?,
                }
            }
            let next = self.link(at, segment.link_offset, &mut witness)?;
            let mut own = witness.clone();
            own.bindings.insert(Value::Logical(segment.node_address), at);
            witness.claimed = self.meet(goals(&segment.node), own)?.claimed;
            (at, last) = (next.bits as i128, Some(self.world.pointer(at + i128::from(back_target))));
        }
        None
    }
}

/// The only variable without a number, if the value can be solved for it.
fn unbound(value: &Value, bindings: &Bindings) -> Option<Value> {
    let mut open = variables(value).into_iter().filter(|variable| !bindings.contains_key(variable));
    open.next().filter(|variable| open.next().is_none() && is_solvable(value, variable))
}
