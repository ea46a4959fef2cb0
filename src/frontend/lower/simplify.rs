//! Tidies a lowered function: no empty or unreachable blocks, no needless jumps, no needless temporaries.

use crate::ir::{
    BasicBlock, BlockId, Expression, Function, Instruction, Operand, Statement, Terminator, Variable, VariableId,
};

pub fn run(function: &mut Function) {
    skip_empty_blocks(&mut function.blocks);
    keep_reachable(&mut function.blocks);
    merge_straight_lines(&mut function.blocks);
    remove_temporaries(function);
    // Removing statements may have emptied blocks.
    skip_empty_blocks(&mut function.blocks);
    keep_reachable(&mut function.blocks);
    renumber_variables(function);
}

fn skip_empty_blocks(blocks: &mut [BasicBlock]) {
    let forward = |block: &BasicBlock| match block.terminator {
        Terminator::Jump(target) if block.statements.is_empty() => Some(target),
        _ => None,
    };
    let mut ends: Vec<Option<BlockId>> = vec![None; blocks.len()];
    let mut chain = Vec::new();
    for start in 0..blocks.len() {
        // Each block on the way stands for itself for now, which ends an empty loop.
        let mut at = BlockId(start as u32);
        while ends[at.0 as usize].is_none() {
            ends[at.0 as usize] = Some(at);
            chain.push(at);
            at = forward(&blocks[at.0 as usize]).unwrap_or(at);
        }
        let end = ends[at.0 as usize];
        chain.drain(..).for_each(|block| ends[block.0 as usize] = end);
    }
    for block in blocks {
        block.terminator.for_each_successor_mut(|target| *target = ends[target.0 as usize].unwrap_or(*target));
        match block.terminator {
            Terminator::Branch { nonzero, zero, .. } if nonzero == zero => block.terminator = Terminator::Jump(zero),
            Terminator::Switch { ref mut cases, default, .. } => {
                cases.retain(|case| case.target != default);
                cases.dedup_by(|next, case| {
                    let continues = next.target == case.target && next.low - 1 == case.high;
                    case.high = if continues { next.high } else { case.high };
                    continues
                });
                if cases.is_empty() {
                    block.terminator = Terminator::Jump(default);
                }
            }
            _ => {}
        }
    }
}

/// Puts them in reverse postorder, so that only the jumps that close a loop go backwards.
fn keep_reachable(blocks: &mut Vec<BasicBlock>) {
    let mut is_seen = vec![false; blocks.len()];
    let mut order = Vec::new();
    let mut stack = vec![(0, blocks[0].terminator.successors())];
    is_seen[0] = true;
    while let Some((block, successors)) = stack.last_mut() {
        match successors.pop().map(|next| next.0 as usize) {
            Some(next) if is_seen[next] => {}
            Some(next) => {
                is_seen[next] = true;
                stack.push((next, blocks[next].terminator.successors()));
            }
            None => {
                order.push(*block);
                stack.pop();
            }
        }
    }
    order.reverse();
    let mut numbers = vec![BlockId(0); blocks.len()];
    (0..).zip(&order).for_each(|(number, &block)| numbers[block] = BlockId(number));
    *blocks = order.into_iter().map(|block| take(&mut blocks[block])).collect();
    for block in blocks {
        block.terminator.for_each_successor_mut(|target| *target = numbers[target.0 as usize]);
    }
}

fn take(block: &mut BasicBlock) -> BasicBlock {
    std::mem::replace(block, BasicBlock { statements: Vec::new(), terminator: Terminator::Stop, site: block.site })
}

fn merge_straight_lines(blocks: &mut [BasicBlock]) {
    let mut entries = vec![0; blocks.len()];
    entries[0] = 1;
    for block in blocks.iter_mut() {
        block.terminator.for_each_successor_mut(|target| entries[target.0 as usize] += 1);
    }
    for index in 0..blocks.len() {
        while let Terminator::Jump(next) = blocks[index].terminator
            && entries[next.0 as usize] == 1
        {
            let next = take(&mut blocks[next.0 as usize]);
            let block = &mut blocks[index];
            block.statements.extend(next.statements);
            (block.terminator, block.site) = (next.terminator, next.site);
        }
    }
}

/// Drops what is computed for nothing, and computes straight into the variable that a temporary is copied to.
fn remove_temporaries(function: &mut Function) {
    let mut uses = vec![0_u32; function.variables.len()];
    for block in &function.blocks {
        let mut count = |operand| {
            if let Operand::Variable(variable) = operand {
                uses[variable.0 as usize] += 1;
            }
        };
        block.statements.iter().for_each(|statement| statement.instruction.for_each_operand(&mut count));
        block.terminator.operand().into_iter().for_each(count);
    }
    let variables = &function.variables;
    let is_temporary = |variable: VariableId| variables[variable.0 as usize].name.is_none();
    for block in function.blocks.iter_mut().rev() {
        let mut kept: Vec<Statement> = Vec::with_capacity(block.statements.len());
        while let Some(mut statement) = block.statements.pop() {
            let target = statement.instruction.targets().first().copied().filter(|&target| is_temporary(target));
            let use_count = target.map(|target| uses[target.0 as usize]);
            let copy = kept.last().and_then(|next| match next.instruction {
                Instruction::Assign { target: to, value: Expression::Use(Operand::Variable(from)) } => {
                    (Some(from) == target && use_count == Some(1)).then_some((to, next.site))
                }
                _ => None,
            });
            match (&mut statement.instruction, copy) {
                (Instruction::Assign { value, .. }, _) if use_count == Some(0) && !can_fault(value) => {
                    for operand in value.operands() {
                        if let Operand::Variable(variable) = operand {
                            uses[variable.0 as usize] -= 1;
                        }
                    }
                    continue;
                }
                (Instruction::Call(call), _) if use_count == Some(0) => call.target = None,
                (Instruction::Call(call), Some((to, _))) => {
                    call.target = Some(to);
                    kept.pop();
                }
                (Instruction::Assign { target, value }, Some((to, site))) => {
                    *target = to;
                    statement.site = if can_fault(value) { statement.site } else { site };
                    kept.pop();
                }
                (Instruction::Load { target, .. }, Some((to, _))) => {
                    *target = to;
                    kept.pop();
                }
                _ => {}
            }
            kept.push(statement);
        }
        kept.reverse();
        block.statements = kept;
    }
}

fn can_fault(expression: &Expression) -> bool {
    matches!(expression, Expression::PointerAdd(..) | Expression::PointerDifference(..))
}

/// Keeps the variables that the code mentions, in the order in which it does.
fn renumber_variables(function: &mut Function) {
    let mut old: Vec<Option<Variable>> = std::mem::take(&mut function.variables).into_iter().map(Some).collect();
    let mut numbers = vec![VariableId(0); old.len()];
    let mut renumber = |variable: &mut VariableId| {
        let index = variable.0 as usize;
        if let Some(first_mention) = old[index].take() {
            numbers[index] = VariableId(function.variables.len() as u32);
            function.variables.push(first_mention);
        }
        *variable = numbers[index];
    };
    function.parameters.iter_mut().chain(&mut function.variadic).for_each(&mut renumber);
    for block in &mut function.blocks {
        for statement in &mut block.statements {
            statement.instruction.for_each_variable_mut(&mut renumber);
        }
        if let Some(Operand::Variable(variable)) = block.terminator.operand_mut() {
            renumber(variable);
        }
    }
}
