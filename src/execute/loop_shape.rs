//! What the code of a loop suggests about its invariant.

use super::frame::Frame;
use crate::biabduction::{Context, State};
use crate::ir::{
    BinaryOperator, BlockId, Comparison, Expression, Function, Instruction, Operand, Program, Terminator, VariableId,
    sign_extend,
};
use crate::limits;
use crate::logic::{Sign, Term};

pub const TYPE_LIMITS: [i128; 4] = [i32::MIN as i128, 0, i32::MAX as i128, u32::MAX as i128];

pub struct Loop {
    pub head: BlockId,
    pub entry: u32,
    pub latch: u32,
    /// The constants that it compares with, and the limits of types.
    pub stops: Vec<i128>,
    pub counter: Option<Counter>,
}

/// A variable that moves by a constant, and what an exit compares it with.
#[derive(Clone, Copy)]
pub struct Counter {
    pub variable: VariableId,
    pub step: i128,
    bound: Operand,
    /// Whether the exit tests for equality.
    pub must_hit: bool,
}

impl Loop {
    pub fn is_left_by(&self, from: u32, to: u32) -> bool {
        (self.entry..self.latch).contains(&from) && to > self.latch
    }

    /// Whether its counter is a known, small way from its bound.
    pub fn is_short(&self, context: &Context, frame: &Frame, state: &State) -> bool {
        let (terms, known) = (context.terms, state.known(context));
        let distance = self.counter.and_then(|counter| {
            let (counter, bound) = counter.values(context, frame, state)?;
            let (counter, bound) = (known.reading(counter, Sign::Signed), known.reading(bound, Sign::Signed));
            let stride = if terms.variables(counter.base).iter().any(|&atom| terms.is_pointer(atom)) { 8 } else { 1 };
            (counter.base == bound.base).then(|| (counter.constant - bound.constant).abs() / stride)
        });
        distance.is_some_and(|distance| distance <= limits::SHORT_LOOP.into())
    }
}

impl Counter {
    /// Of the variable and the bound.
    pub fn values(self, context: &Context, frame: &Frame, state: &State) -> Option<(Term, Term)> {
        let bound = match self.bound {
            Operand::Variable(variable) => state.get(frame.slot(variable))?,
            constant => frame.value(context, state, constant),
        };
        Some((state.get(frame.slot(self.variable))?, bound))
    }
}

/// The last index and the last offset of each global table that the function names, for each stride.
fn table_ends(program: &Program, function: &Function, strides: &[i128]) -> Vec<i128> {
    let mut ends = Vec::new();
    for statement in function.blocks.iter().flat_map(|block| &block.statements) {
        statement.instruction.for_each_operand(|operand| {
            let Operand::Address(symbol) = operand else { return };
            let size = program
                .symbol(symbol)
                .global()
                .filter(|global| global.is_constant)
                .and_then(|global| global.size)
                .map_or(0, i128::from);
            let strides = strides.iter().filter(|&&stride| stride > 1 && size > stride && size % stride == 0);
            ends.extend(strides.flat_map(|stride| [size / stride - 1, size - stride]));
        });
    }
    ends
}

pub fn describe(program: &Program, function: &Function, members: &[BlockId], entry: u32) -> Loop {
    let blocks = || members.iter().map(|block| &function.blocks[block.0 as usize]);
    let assignments = |block: &'_ crate::ir::BasicBlock| -> Vec<(VariableId, Expression)> {
        let assignment = |instruction: &Instruction| match instruction {
            Instruction::Assign { target, value } => Some((*target, value.clone())),
            _ => None,
        };
        block.statements.iter().filter_map(|statement| assignment(&statement.instruction)).collect()
    };
    let (mut stops, mut stepped, mut strides) = (TYPE_LIMITS.to_vec(), Vec::new(), Vec::new());
    let signed = |value, size| sign_extend(value, u32::from(size) * 8);
    for (target, value) in blocks().flat_map(assignments) {
        match value {
            Expression::Binary(BinaryOperator::Add, _, Operand::Constant { value, size })
            | Expression::PointerAdd(_, Operand::Constant { value, size }) => {
                stepped.push((target, signed(value, size)))
            }
            Expression::Binary(BinaryOperator::Subtract, _, Operand::Constant { value, size }) => {
                stepped.push((target, -signed(value, size)))
            }
            Expression::Binary(BinaryOperator::Multiply, _, Operand::Constant { value, size }) => {
                strides.push(signed(value, size))
            }
            Expression::Compare(..) => stops.extend(value.operands().flat_map(|operand| match operand {
                Operand::Constant { value, size } => [-1, 0, 1].map(|near| signed(value, size) + near).to_vec(),
                _ => Vec::new(),
            })),
            _ => {}
        }
    }
    strides
        .extend(stepped.iter().filter(|step| function.variables[step.0.0 as usize].name.is_some()).map(|step| step.1));
    stops.extend(table_ends(program, function, &strides));
    stops.sort_unstable();
    stops.dedup();
    let counter = blocks().find_map(|block| {
        let Terminator::Branch { condition, nonzero, zero } = block.terminator else { return None };
        (!members.contains(&nonzero) || !members.contains(&zero)).then_some(())?;
        let own = assignments(block);
        let source = |mut operand: Operand| {
            for (target, value) in own.iter().rev() {
                if let (true, Expression::Use(inner) | Expression::Convert(_, inner)) =
                    (operand == Operand::Variable(*target), value)
                {
                    operand = *inner;
                }
            }
            operand
        };
        let (comparison, left, right) =
            match own.iter().rfind(|assignment| Operand::Variable(assignment.0) == condition) {
                Some((_, Expression::Compare(comparison, left, right))) => (*comparison, source(*left), source(*right)),
                _ => (Comparison::NotEqual, source(condition), Operand::Constant { value: 0, size: 8 }),
            };
        let must_hit = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let moves = |operand, bound| {
            let &(variable, step) = stepped.iter().find(|step| operand == Operand::Variable(step.0))?;
            Some(Counter { variable, step, bound, must_hit })
        };
        moves(left, right).or(moves(right, left))
    });
    Loop { head: members[0], entry, latch: 0, stops, counter }
}
