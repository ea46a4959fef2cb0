//! What is worked out once about a function's code: the order of its blocks, its loops, and which variables are
//! live or hold pointers.

use fixedbitset::FixedBitSet;
use petgraph::graphmap::DiGraphMap;
use smallvec::SmallVec;

use super::loop_shape::{self, Loop};
use super::primitive::Primitive;
use crate::ir::{
    ArgumentKind, BinaryOperator, BlockId, Callee, Comparison, Expression, Function, Instruction, Operand, Program,
    RecordId, Terminator, Type, VariableId,
};

/// A place where paths wait for each other. In this order, a loop is finished before what follows it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    Block(BlockId),
    /// The way into a loop.
    Entry(usize),
    /// The way back to its head: the paper's cut point.
    Latch(usize),
}

pub struct Plan {
    pub positions: Vec<Position>,
    pub loops: Vec<Loop>,
    position_of: Vec<u32>,
    live_in: Vec<FixedBitSet>,
    /// By block and statement, the variables that are not read again.
    dying: Vec<Vec<SmallVec<[VariableId; 2]>>>,
    /// The variables that hold the addresses of stack blocks.
    pub reserved: FixedBitSet,
    pub pointers: FixedBitSet,
    /// The blocks that do nothing but fail an assertion.
    pub assertions: FixedBitSet,
}

fn variable(operand: Operand) -> Option<usize> {
    if let Operand::Variable(variable) = operand { Some(variable.0 as usize) } else { None }
}

impl Plan {
    pub fn new(program: &Program, function: &Function) -> Self {
        let successors: Vec<Vec<BlockId>> = function.blocks.iter().map(|block| block.terminator.successors()).collect();
        let mut plan = Self {
            positions: Vec::new(),
            loops: Vec::new(),
            position_of: vec![0; function.blocks.len()],
            live_in: Vec::new(),
            dying: Vec::new(),
            reserved: FixedBitSet::with_capacity(function.variables.len()),
            pointers: pointer_variables(program, function),
            assertions: FixedBitSet::with_capacity(function.blocks.len()),
        };
        let order = reverse_postorder(&successors);
        plan.arrange(program, function, &successors, &order);
        plan.find_liveness(function, &successors, &order);
        for (index, block) in function.blocks.iter().enumerate() {
            for statement in &block.statements {
                if let Instruction::Reserve { target, .. } = statement.instruction {
                    plan.reserved.insert(target.0 as usize);
                }
            }
            let mut effects = block
                .statements
                .iter()
                .filter(|statement| !matches!(statement.instruction, Instruction::Assign { .. }));
            let fails = matches!(effects.next().map(|statement| &statement.instruction), Some(Instruction::Call(call))
                if matches!(call.callee, Callee::Direct(callee) if Primitive::of(program.symbol(callee)) == Some(Primitive::AssertFail)));
            plan.assertions.set(index, fails);
        }
        plan
    }

    /// Where a path waits that jumps from `from` to the block.
    pub fn destination(&self, from: u32, block: BlockId) -> u32 {
        let position = self.position_of[block.0 as usize];
        match position.checked_sub(1).map(|before| self.positions[before as usize]) {
            Some(Position::Entry(index)) if (position..self.loops[index].latch).contains(&from) => {
                self.loops[index].latch
            }
            Some(Position::Entry(_)) => position - 1,
            _ => position,
        }
    }

    pub fn is_live_at(&self, block: BlockId, variable: usize) -> bool {
        self.live_in[block.0 as usize].contains(variable)
    }

    pub fn dying(&self, block: BlockId, statement: usize) -> &[VariableId] {
        &self.dying[block.0 as usize][statement]
    }

    /// Bourdoncle's weak topological order of `blocks`, which are in reverse postorder.
    fn arrange(&mut self, program: &Program, function: &Function, successors: &[Vec<BlockId>], blocks: &[BlockId]) {
        let rank: rustc_hash::FxHashMap<BlockId, usize> =
            blocks.iter().enumerate().map(|(rank, &block)| (block, rank)).collect();
        let edges = || {
            let from = |(from, block): (usize, &BlockId)| {
                successors[block.0 as usize].iter().filter_map(|to| rank.get(to)).map(move |&to| (from, to))
            };
            blocks.iter().enumerate().flat_map(from)
        };
        if edges().all(|(from, to)| from < to) {
            return blocks.iter().for_each(|&block| self.place(block));
        }
        let mut graph = DiGraphMap::<usize, (), rustc_hash::FxBuildHasher>::default();
        (0..blocks.len()).for_each(|rank| _ = graph.add_node(rank));
        graph.extend(edges());
        let mut components = petgraph::algo::kosaraju_scc(&graph);
        components.iter_mut().for_each(|component| component.sort_unstable());
        for component in components.into_iter().rev() {
            let members: Vec<BlockId> = component.iter().map(|&rank| blocks[rank]).collect();
            if members.len() == 1 && !graph.contains_edge(component[0], component[0]) {
                self.place(members[0]);
                continue;
            }
            let (index, entry) = (self.loops.len(), self.positions.len() as u32);
            self.loops.push(loop_shape::describe(program, function, &members, entry));
            self.positions.push(Position::Entry(index));
            self.place(members[0]);
            self.arrange(program, function, successors, &members[1..]);
            self.loops[index].latch = self.positions.len() as u32;
            self.positions.push(Position::Latch(index));
        }
    }

    fn place(&mut self, block: BlockId) {
        self.position_of[block.0 as usize] = self.positions.len() as u32;
        self.positions.push(Position::Block(block));
    }

    fn find_liveness(&mut self, function: &Function, successors: &[Vec<BlockId>], order: &[BlockId]) {
        self.live_in = vec![FixedBitSet::with_capacity(function.variables.len()); function.blocks.len()];
        self.dying = function.blocks.iter().map(|block| vec![SmallVec::new(); block.statements.len()]).collect();
        loop {
            let mut changed = false;
            for &id in order.iter().rev() {
                let (index, block) = (id.0 as usize, &function.blocks[id.0 as usize]);
                let mut live = FixedBitSet::with_capacity(function.variables.len());
                successors[index].iter().for_each(|next| live.union_with(&self.live_in[next.0 as usize]));
                live.extend(block.terminator.operand().and_then(variable));
                for (statement, dying) in block.statements.iter().zip(&mut self.dying[index]).rev() {
                    let mut read = SmallVec::<[usize; 4]>::new();
                    statement.instruction.for_each_operand(|operand| read.extend(variable(operand)));
                    let written = statement.instruction.targets().iter().map(|target| target.0 as usize);
                    *dying = written
                        .clone()
                        .chain(read.clone())
                        .filter(|&used| !live.contains(used))
                        .map(|used| VariableId(used as u32))
                        .collect();
                    written.for_each(|target| live.remove(target));
                    live.extend(read);
                }
                changed |= live != self.live_in[index];
                self.live_in[index] = live;
            }
            if !changed || self.loops.is_empty() {
                return;
            }
        }
    }
}

fn reverse_postorder(successors: &[Vec<BlockId>]) -> Vec<BlockId> {
    let mut seen = FixedBitSet::with_capacity(successors.len());
    let (mut order, mut stack) = (Vec::new(), vec![(BlockId(0), successors[0].iter().rev())]);
    seen.insert(0);
    while let Some((block, rest)) = stack.last_mut() {
        match rest.find(|next| !seen.put(next.0 as usize)) {
            Some(&next) => stack.push((next, successors[next.0 as usize].iter().rev())),
            None => {
                order.push(*block);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}

fn field_is_pointer(program: &Program, record: RecordId, offset: u64) -> bool {
    let fields = program.records.get(&record).into_iter().flat_map(|record| &record.fields);
    fields.filter(|field| (field.offset..field.offset + field.size).contains(&offset)).all(|field| {
        match &field.declared {
            Type::Pointer(_) => true,
            Type::Record(inner) => field_is_pointer(program, *inner, offset - field.offset),
            Type::Array { element, .. } => matches!(**element, Type::Pointer(_)),
            _ => false,
        }
    }) && program.records.contains_key(&record)
}

fn pointer_variables(program: &Program, function: &Function) -> FixedBitSet {
    let mut pointers = FixedBitSet::with_capacity(function.variables.len());
    pointers.extend(
        (0..function.variables.len()).filter(|&index| matches!(function.variables[index].declared, Type::Pointer(_))),
    );
    for block in function.blocks.iter().rev() {
        if matches!((&block.terminator, &function.result_type), (Terminator::Return(_), Type::Pointer(_))) {
            pointers.extend(block.terminator.operand().and_then(variable));
        }
        for statement in block.statements.iter().rev() {
            let record = function.sites[statement.site.0 as usize].record;
            let in_pointer_field = |value| {
                record.is_some_and(|(record, offset)| field_is_pointer(program, record, offset)).then_some(value)
            };
            let is_pointer = |operand| variable(operand).is_some_and(|index| pointers.contains(index));
            let used: SmallVec<[Operand; 4]> = match statement.instruction {
                Instruction::Load { target, address } => {
                    in_pointer_field(Operand::Variable(target)).into_iter().chain([address]).collect()
                }
                Instruction::Store { address, value } => in_pointer_field(value).into_iter().chain([address]).collect(),
                Instruction::Copy { to, from, .. } => [to, from].into_iter().collect(),
                Instruction::Fill { to, .. } => [to].into_iter().collect(),
                Instruction::Call(ref call) => {
                    let arguments = call.arguments.iter().filter(|argument| argument.kind != ArgumentKind::Scalar);
                    let callee = if let Callee::Indirect(pointer) = call.callee { Some(pointer) } else { None };
                    arguments.map(|argument| argument.value).chain(callee).collect()
                }
                Instruction::Assign { target, ref value } => match *value {
                    Expression::PointerAdd(base, _) => [base].into_iter().collect(),
                    Expression::PointerDifference(left, right) => [left, right].into_iter().collect(),
                    Expression::Compare(Comparison::Equal | Comparison::NotEqual, left, right)
                        if is_pointer(left) || is_pointer(right) =>
                    {
                        [left, right].into_iter().collect()
                    }
                    Expression::Use(source)
                    | Expression::Binary(BinaryOperator::Add, source, Operand::Constant { .. })
                        if is_pointer(Operand::Variable(target))
                            && variable(source).is_some_and(|index| function.variables[index].name.is_none()) =>
                    {
                        [source].into_iter().collect()
                    }
                    _ => SmallVec::new(),
                },
                _ => SmallVec::new(),
            };
            pointers.extend(used.into_iter().filter_map(variable));
        }
    }
    pointers
}
