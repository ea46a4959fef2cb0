//! Which symbols a definition names, and how.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::ir::{BinaryOperator, Expression, Instruction, Operand, Symbol, SymbolId};

/// How one symbol's definition refers to others.
#[derive(Default)]
pub struct Uses {
    pub called: BTreeSet<SymbolId>,
    /// The symbols whose address it does more with than read through.
    pub exposed: BTreeSet<SymbolId>,
    /// Callees, each with a symbol whose address it is given.
    pub arguments: BTreeSet<(SymbolId, SymbolId)>,
}

pub fn uses(symbol: &Symbol) -> Uses {
    let mut uses = Uses::default();
    let initializer = symbol.global().and_then(|global| global.initializer.as_ref());
    uses.exposed.extend(
        initializer.iter().flat_map(|initializer| &initializer.relocations).map(|relocation| relocation.symbol),
    );
    let Some(function) = symbol.function() else { return uses };
    // The globals that each temporary may point into.
    let mut derived: FxHashMap<Operand, Vec<SymbolId>> = FxHashMap::default();
    let targets = |derived: &FxHashMap<Operand, Vec<SymbolId>>, operand| match operand {
        Operand::Address(global) => vec![global],
        _ => derived.get(&operand).cloned().unwrap_or_default(),
    };
    loop {
        let mut grew = false;
        for block in &function.blocks {
            for instruction in block.statements.iter().map(|statement| &statement.instruction) {
                let mut harmless = None;
                match *instruction {
                    Instruction::Load { address: source, .. } | Instruction::Copy { from: source, .. } => {
                        harmless = Some(source)
                    }
                    Instruction::Assign {
                        target,
                        value: Expression::Binary(BinaryOperator::Add, base, _) | Expression::PointerAdd(base, _),
                    } => {
                        harmless = Some(base);
                        for global in targets(&derived, base) {
                            let known = derived.entry(Operand::Variable(target)).or_default();
                            if !known.contains(&global) {
                                known.push(global);
                                grew = true;
                            }
                        }
                    }
                    Instruction::Call(ref call) => {
                        if let Some(callee) = call.expected() {
                            uses.called.insert(callee);
                            let given = call.arguments.iter().flat_map(|argument| targets(&derived, argument.value));
                            uses.arguments.extend(given.map(|symbol| (callee, symbol)));
                        }
                    }
                    _ => {}
                }
                instruction.for_each_operand(|operand| {
                    if harmless.take_if(|harmless| *harmless == operand).is_none() {
                        uses.exposed.extend(targets(&derived, operand));
                    }
                });
            }
            uses.exposed.extend(block.terminator.operand().into_iter().flat_map(|operand| targets(&derived, operand)));
        }
        if !grew {
            return uses;
        }
    }
}
