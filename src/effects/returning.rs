//! Which functions can return at all.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::uses::Uses;
use crate::ir::{Callee, Function, Instruction, Program, SymbolId, Terminator};

pub fn returning(program: &Program, uses: &FxHashMap<SymbolId, Uses>) -> FxHashSet<SymbolId> {
    let mut callers: FxHashMap<SymbolId, Vec<SymbolId>> = FxHashMap::default();
    let (mut pending, mut found) = (Vec::new(), FxHashSet::default());
    for (&id, symbol) in &program.symbols {
        uses[&id].called.iter().for_each(|&callee| callers.entry(callee).or_default().push(id));
        match symbol.function() {
            Some(_) => pending.push(id),
            None => found.extend((!symbol.attributes.no_return).then_some(id)),
        }
    }
    // The least fixed point, which does not depend on the order.
    while let Some(id) = pending.pop() {
        if !found.contains(&id) && program.symbol(id).function().is_some_and(|own| reaches_return(own, &found)) {
            found.insert(id);
            pending.extend(callers.get(&id).into_iter().flatten());
        }
    }
    found
}

fn reaches_return(function: &Function, returning: &FxHashSet<SymbolId>) -> bool {
    let (mut pending, mut seen) = (vec![0], FixedBitSet::with_capacity(function.blocks.len()));
    while let Some(index) = pending.pop() {
        let block = &function.blocks[index];
        let stops = block.statements.iter().any(|statement| match &statement.instruction {
            Instruction::Call(call) => matches!(call.callee, Callee::Direct(callee) if !returning.contains(&callee)),
            _ => false,
        });
        if !stops && matches!(block.terminator, Terminator::Return(_) | Terminator::Unsupported(_)) {
            return true;
        }
        let successors = if stops { Vec::new() } else { block.terminator.successors() };
        pending.extend(successors.into_iter().map(|next| next.0 as usize).filter(|&next| !seen.put(next)));
    }
    false
}
