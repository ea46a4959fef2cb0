//! Which symbols a definition names, and how.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::ir::{BinaryOperator, Callee, Expression, Function, Instruction, Operand, Symbol, SymbolId, Terminator};

/// How one symbol's definition refers to others.
#[derive(Default)]
pub struct Uses {
    pub called: BTreeSet<SymbolId>,
    /// The symbols whose address it does more with than read through.
    pub exposed: BTreeSet<SymbolId>,
    /// Those of them that it does more with than give to a callee by name, and the others with the callee and the place
    /// among its arguments.
    pub handled: BTreeSet<SymbolId>,
    pub lent: BTreeSet<(SymbolId, usize, SymbolId)>,
    /// The parameters that it only reads through and compares.
    pub read_parameters: BTreeSet<usize>,
    /// Callees, each with a symbol whose address it is given.
    pub arguments: BTreeSet<(SymbolId, SymbolId)>,
}

pub fn uses(symbol: &Symbol) -> Uses {
    let mut uses = Uses::default();
    let initializer = symbol.global().and_then(|global| global.initializer.as_ref());
    uses.exposed.extend(
        initializer.iter().flat_map(|initializer| &initializer.relocations).map(|relocation| relocation.symbol),
    );
    uses.handled = uses.exposed.clone();
    let Some(function) = symbol.function() else { return uses };
    uses.read_parameters = (0..function.parameters.len()).filter(|&index| only_reads(function, index)).collect();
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
                let mut index = 0;
                instruction.for_each_operand(|operand| {
                    if harmless.take_if(|harmless| *harmless == operand).is_none() {
                        let symbols = targets(&derived, operand);
                        match instruction {
                            Instruction::Call(call) if let Callee::Direct(callee) = call.callee => {
                                uses.lent.extend(symbols.iter().map(|&symbol| (callee, index, symbol)))
                            }
                            _ => uses.handled.extend(&symbols),
                        }
                        uses.exposed.extend(symbols);
                    }
                    index += 1;
                });
            }
            for symbol in block.terminator.operand().into_iter().flat_map(|operand| targets(&derived, operand)) {
                uses.exposed.insert(symbol);
                uses.handled.insert(symbol);
            }
        }
        if !grew {
            return uses;
        }
    }
}

fn only_reads(function: &Function, parameter: usize) -> bool {
    let mut derived = vec![Operand::Variable(function.parameters[parameter])];
    loop {
        let count = derived.len();
        for block in &function.blocks {
            let mut escapes = matches!(block.terminator, Terminator::Unsupported(_))
                || matches!(block.terminator, Terminator::Return(Some(result)) if derived.contains(&result));
            for statement in &block.statements {
                match statement.instruction {
                    Instruction::Load { .. } | Instruction::Assign { value: Expression::Compare(..), .. } => {}
                    Instruction::Copy { to, size, .. } => escapes |= derived.contains(&to) || derived.contains(&size),
                    Instruction::Assign { target, ref value } => {
                        let is_new = !derived.contains(&Operand::Variable(target))
                            && value.operands().any(|operand| derived.contains(&operand));
                        derived.extend(is_new.then_some(Operand::Variable(target)));
                    }
                    ref other => other.for_each_operand(|operand| escapes |= derived.contains(&operand)),
                }
            }
            if escapes {
                return false;
            }
        }
        if derived.len() == count {
            return true;
        }
    }
}
