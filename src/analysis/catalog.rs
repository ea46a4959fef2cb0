//! What is known about a whole program before any function is analyzed.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};
use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::Plan;
use super::primitives::Primitive;
use crate::biabduction::Reach;
use crate::ir::{
    BinaryOperator, Callee, Expression, Function, Instruction, Linkage, Operand, Program, Symbol, SymbolId, Terminator,
};

/// How one symbol's definition refers to others.
#[derive(Default)]
struct Uses {
    called: BTreeSet<SymbolId>,
    /// The symbols whose address it does more with than read through.
    exposed: BTreeSet<SymbolId>,
    /// Callees, each with a symbol whose address it is given.
    arguments: BTreeSet<(SymbolId, SymbolId)>,
}

/// What the whole program says about one symbol.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Properties {
    /// A global that nothing can write.
    pub is_unchanged: bool,
    /// For a global, what code without a body must be able to reach to get at it, by its name or through a callback.
    pub exposure: Reach,
    pub may_return: bool,
}

pub struct Entry<'p> {
    pub symbol: &'p Symbol,
    pub primitive: Option<Primitive>,
    pub properties: Properties,
    uses: Uses,
    plan: OnceLock<Plan>,
}

impl Entry<'_> {
    /// All that it calls by name.
    pub fn called(&self) -> impl Iterator<Item = SymbolId> {
        self.uses.called.iter().copied()
    }
}

pub struct Catalog<'p> {
    pub program: &'p Program,
    /// Whether some function runs before or after `main`.
    pub has_constructors: bool,
    /// The models' `errno`, if the program uses it.
    pub errno: Option<SymbolId>,
    entries: FxHashMap<SymbolId, Entry<'p>>,
}

impl<'p> Catalog<'p> {
    pub fn new(program: &'p Program) -> Self {
        let entry = |(&id, symbol): (&SymbolId, &'p Symbol)| {
            let primitive = Primitive::of(symbol);
            let properties = Properties { is_unchanged: false, exposure: Reach::AllGlobals, may_return: false };
            (id, Entry { symbol, primitive, properties, uses: uses(symbol), plan: OnceLock::new() })
        };
        let entries: Vec<_> = program.symbols.par_iter().map(entry).collect();
        let has_constructors = program.symbols.values().any(|symbol| {
            (symbol.attributes.runs_at_start || symbol.attributes.runs_at_end) && symbol.function().is_some()
        });
        let errno =
            program.symbols.iter().find(|(_, symbol)| symbol.is_model && symbol.name == "errno").map(|(&id, _)| id);
        let mut catalog = Self { program, has_constructors, errno, entries: entries.into_iter().collect() };
        catalog.classify_globals();
        catalog.find_returning_functions();
        catalog
    }

    pub fn entry(&self, id: SymbolId) -> &Entry<'p> {
        &self.entries[&id]
    }

    pub fn code(&self, id: SymbolId) -> Option<(&'p Function, &Plan)> {
        let entry = self.entry(id);
        entry.symbol.function().map(|function| (function, entry.plan.get_or_init(|| Plan::new(self.program, function))))
    }

    /// The functions with a body that this one calls by name. Models are run in place, so their callees count.
    pub fn callees(&self, id: SymbolId) -> impl Iterator<Item = SymbolId> {
        let has_summary = |symbol: &Symbol| symbol.function().is_some() && !symbol.is_model;
        self.entry(id).called().filter(move |&callee| has_summary(self.entry(callee).symbol))
    }

    fn classify_globals(&mut self) {
        let exposed: FxHashSet<SymbolId> =
            self.entries.values().flat_map(|entry| &entry.uses.exposed).copied().collect();
        // Outside code can name what is external, and call back whatever has its address taken.
        let by_anyone = self.reached_from(|id, symbol| match symbol.global() {
            Some(_) => symbol.linkage != Linkage::Internal,
            None => exposed.contains(&id),
        });
        let has_callbacks = self.library_has_callbacks();
        let by_library = self.reached_from(|id, symbol| match symbol.global() {
            Some(global) if symbol.linkage != Linkage::Internal => {
                symbol.is_model || symbol.attributes.is_c_library || !global.is_defined
            }
            Some(_) => false,
            None => has_callbacks && exposed.contains(&id),
        });
        for (id, entry) in &mut self.entries {
            entry.properties.exposure = match (by_library.contains(id), by_anyone.contains(id)) {
                (true, _) => Reach::Library,
                (_, true) => Reach::ExposedGlobals,
                _ => Reach::AllGlobals,
            };
            entry.properties.is_unchanged = entry.symbol.linkage == Linkage::Internal && !exposed.contains(id);
        }
    }

    fn reached_from(&self, is_root: impl Fn(SymbolId, &Symbol) -> bool) -> FxHashSet<SymbolId> {
        let mut pending: Vec<SymbolId> =
            self.program.symbols.iter().filter(|&(&id, symbol)| is_root(id, symbol)).map(|(&id, _)| id).collect();
        let mut reached: FxHashSet<SymbolId> = pending.iter().copied().collect();
        while let Some(id) = pending.pop() {
            let uses = &self.entry(id).uses;
            pending.extend(uses.called.iter().chain(&uses.exposed).filter(|&&next| reached.insert(next)));
        }
        reached
    }

    /// Whether the C library may keep a function of the program, to call it in the middle of some other call.
    fn library_has_callbacks(&self) -> bool {
        let is_callback = |&(callee, given): &(SymbolId, SymbolId)| {
            let callee = self.entry(callee).symbol;
            callee.attributes.is_c_library
                && callee.function().is_none()
                && self.entry(given).symbol.function().is_some()
        };
        self.entries.values().any(|entry| {
            entry.primitive == Some(Primitive::CallAnyTime) || entry.uses.arguments.iter().any(is_callback)
        })
    }

    fn find_returning_functions(&mut self) {
        let mut callers: FxHashMap<SymbolId, Vec<SymbolId>> = FxHashMap::default();
        let mut pending = Vec::new();
        for (&id, entry) in &mut self.entries {
            entry.uses.called.iter().for_each(|&callee| callers.entry(callee).or_default().push(id));
            match entry.symbol.function() {
                Some(_) => pending.push(id),
                None => entry.properties.may_return = !entry.symbol.attributes.no_return,
            }
        }
        // The least fixed point, which does not depend on the order.
        while let Some(id) = pending.pop() {
            let entry = self.entry(id);
            if !entry.properties.may_return
                && entry.symbol.function().is_some_and(|function| self.reaches_return(function))
            {
                self.entries.entry(id).and_modify(|entry| entry.properties.may_return = true);
                pending.extend(callers.get(&id).into_iter().flatten());
            }
        }
    }

    fn reaches_return(&self, function: &Function) -> bool {
        let (mut pending, mut seen) = (vec![0], fixedbitset::FixedBitSet::with_capacity(function.blocks.len()));
        while let Some(index) = pending.pop() {
            let block = &function.blocks[index];
            let stops = block.statements.iter().any(|statement| match &statement.instruction {
                Instruction::Call(call) => {
                    matches!(call.callee, Callee::Direct(callee) if !self.entry(callee).properties.may_return)
                }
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
}

fn uses(symbol: &Symbol) -> Uses {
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
                        if let Callee::Direct(callee) = call.callee {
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
