//! Where calls through pointers may go, by following the addresses of functions through variables, parameters, results,
//! globals and the fields of records. All fields of one kind count as one place.
//!
//! Other code may supply other targets, so no proof rests on these.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::ir::{
    BinaryOperator, Call, Callee, Expression, Function, Instruction, Operand, Program, RecordId, SiteId, SymbolId,
    Terminator, Type, VariableId,
};
use crate::limits;

#[derive(Default, Serialize, Deserialize)]
pub struct Targets(BTreeMap<(SymbolId, SiteId), Vec<SymbolId>>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Holder {
    Address(SymbolId),
    Variable(SymbolId, VariableId),
    /// The stack block that this variable was made for.
    Block(SymbolId, VariableId),
    Result(SymbolId),
    Global(SymbolId),
    Field(RecordId, u64),
}

/// Where pointers to functions come from.
#[derive(Default)]
pub struct Origins {
    /// The global or the field that a variable was loaded from.
    pub loaded: FxHashMap<(SymbolId, VariableId), Holder>,
    /// The functions that initializers, and then statements, put in globals and fields by name.
    pub stored: Vec<(Holder, SymbolId)>,
    /// The functions that each global and field gets, in whatever way.
    pub held: FxHashMap<Holder, BTreeSet<SymbolId>>,
}

struct Graph<'p> {
    program: &'p Program,
    origins: Origins,
    edges: FxHashMap<Holder, Vec<Holder>>,
    /// The calls through each holder.
    calls: FxHashMap<Holder, Vec<(SymbolId, SiteId, &'p Call)>>,
}

impl Origins {
    pub fn new(program: &Program) -> Self {
        Graph::new(program).solve().1
    }
}

impl Targets {
    pub fn new(program: &Program) -> Self {
        Graph::new(program).solve().0
    }

    /// Sorted.
    pub fn at(&self, function: SymbolId, site: SiteId) -> &[SymbolId] {
        self.0.get(&(function, site)).map_or(&[], Vec::as_slice)
    }

    /// Those of all the calls in a function.
    pub fn of(&self, function: SymbolId) -> impl Iterator<Item = SymbolId> {
        self.0.range((function, SiteId(0))..=(function, SiteId(u32::MAX))).flat_map(|entry| entry.1).copied()
    }
}

/// The innermost field at this offset of an object.
fn field_at(program: &Program, declared: &Type, offset: u64) -> Option<Holder> {
    match declared {
        Type::Array { element, .. } => field_at(program, element, offset),
        Type::Record(id) => {
            let record = program.records.get(id)?;
            let offset = offset.checked_rem(record.size)?;
            let field =
                record.fields.iter().find(|field| (field.offset..field.offset + field.size).contains(&offset))?;
            field_at(program, &field.declared, offset - field.offset).or(Some(Holder::Field(*id, field.offset)))
        }
        _ => None,
    }
}

impl<'p> Graph<'p> {
    fn new(program: &'p Program) -> Self {
        let mut graph =
            Self { program, origins: Origins::default(), edges: FxHashMap::default(), calls: FxHashMap::default() };
        for (&id, global) in program.symbols.iter().filter_map(|(id, symbol)| Some((id, symbol.global()?))) {
            for relocation in global.initializer.iter().flat_map(|initializer| &initializer.relocations) {
                let holder = field_at(program, &global.declared, relocation.offset).unwrap_or(Holder::Global(id));
                graph.store(id, Operand::Address(relocation.symbol), holder);
            }
        }
        for (&id, symbol) in &program.symbols {
            symbol.function().into_iter().for_each(|function| graph.add_function(id, function));
        }
        graph
    }

    fn store(&mut self, function: SymbolId, value: Operand, to: Holder) {
        let from = self.holder(function, value);
        if let (Some(Holder::Address(target)), Holder::Global(_) | Holder::Field(..)) = (from, to) {
            self.origins.stored.push((to, target));
        }
        self.link(from, to);
    }

    fn holder(&self, function: SymbolId, operand: Operand) -> Option<Holder> {
        match operand {
            Operand::Variable(variable) => {
                let size = self.program.symbol(function).function()?.variables[variable.0 as usize].size;
                (size == self.program.pointer_size).then_some(Holder::Variable(function, variable))
            }
            Operand::Address(id) => self.program.symbol(id).global().is_none().then_some(Holder::Address(id)),
            Operand::Constant { .. } => None,
        }
    }

    fn link(&mut self, from: Option<Holder>, to: Holder) {
        from.into_iter().for_each(|from| self.edges.entry(from).or_default().push(to));
    }

    /// The edges of a call that goes to this function.
    fn passing(&self, caller: SymbolId, call: &Call, callee: SymbolId) -> Vec<(Holder, Holder)> {
        let Some(function) = self.program.symbol(callee).function() else { return Vec::new() };
        let arguments = call.arguments.iter().zip(&function.parameters);
        let given = arguments
            .filter_map(|(argument, &own)| Some((self.holder(caller, argument.value)?, Holder::Variable(callee, own))));
        let result = call.target.and_then(|target| self.holder(caller, Operand::Variable(target)));
        given.chain(result.map(|target| (Holder::Result(callee), target))).collect()
    }

    fn add_function(&mut self, id: SymbolId, function: &'p Function) {
        // The global or the stack block that a variable points into.
        let mut bases: FxHashMap<VariableId, Holder> = FxHashMap::default();
        for block in &function.blocks {
            for statement in &block.statements {
                let base = |operand| match operand {
                    Operand::Address(global) => Some(Holder::Global(global)),
                    Operand::Variable(variable) => bases.get(&variable).copied(),
                    Operand::Constant { .. } => None,
                };
                let record = function.sites[statement.site.0 as usize].record;
                let field =
                    || record.and_then(|(record, offset)| field_at(self.program, &Type::Record(record), offset));
                match statement.instruction {
                    Instruction::Reserve { target, .. } => _ = bases.insert(target, Holder::Block(id, target)),
                    Instruction::Assign {
                        target,
                        value: Expression::Binary(BinaryOperator::Add, from, _) | Expression::PointerAdd(from, _),
                    } => bases.extend(base(from).map(|base| (target, base))),
                    Instruction::Assign { target, value: Expression::Use(from) } => {
                        if let Operand::Variable(from) = from
                            && let Some(&holder) = self.origins.loaded.get(&(id, from))
                        {
                            self.origins.loaded.insert((id, target), holder);
                        }
                        self.link(self.holder(id, from), Holder::Variable(id, target))
                    }
                    Instruction::Load { target, address } if self.holder(id, Operand::Variable(target)).is_some() => {
                        let from = field().or(base(address));
                        self.origins.loaded.extend(from.map(|from| ((id, target), from)));
                        self.link(from, Holder::Variable(id, target))
                    }
                    Instruction::Store { address, value } => {
                        field().or(base(address)).into_iter().for_each(|to| self.store(id, value, to))
                    }
                    Instruction::Call(ref call) => match call.callee {
                        Callee::Direct(callee) => {
                            self.passing(id, call, callee).into_iter().for_each(|(from, to)| self.link(Some(from), to))
                        }
                        Callee::Indirect(pointer) => self
                            .holder(id, pointer)
                            .into_iter()
                            .for_each(|own| self.calls.entry(own).or_default().push((id, statement.site, call))),
                    },
                    _ => {}
                }
            }
            if let Terminator::Return(Some(result)) = block.terminator {
                self.link(self.holder(id, result), Holder::Result(id));
            }
        }
    }

    fn solve(mut self) -> (Targets, Origins) {
        let is_taken = |id: &&SymbolId| {
            self.edges.contains_key(&Holder::Address(**id)) || self.calls.contains_key(&Holder::Address(**id))
        };
        let mut pending: Vec<(Holder, SymbolId)> =
            self.program.symbols.keys().filter(is_taken).map(|&id| (Holder::Address(id), id)).collect();
        let (mut held, mut added) = (FxHashMap::<Holder, BTreeSet<SymbolId>>::default(), FxHashSet::default());
        let mut found: BTreeMap<(SymbolId, SiteId), BTreeSet<SymbolId>> = BTreeMap::new();
        while let Some((holder, target)) = pending.pop() {
            let own = held.entry(holder).or_default();
            if own.len() == limits::CALL_TARGETS || !own.insert(target) {
                continue;
            }
            pending.extend(self.edges.get(&holder).into_iter().flatten().map(|&next| (next, target)));
            for (caller, site, call) in self.calls.get(&holder).cloned().unwrap_or_default() {
                found.entry((caller, site)).or_default().insert(target);
                for (from, to) in self.passing(caller, call, target).into_iter().filter(|&edge| added.insert(edge)) {
                    pending.extend(held.get(&from).into_iter().flatten().map(|&target| (to, target)));
                    self.link(Some(from), to);
                }
            }
        }
        held.retain(|holder, _| matches!(holder, Holder::Global(_) | Holder::Field(..)));
        self.origins.held = held;
        (
            Targets(found.into_iter().map(|(site, targets)| (site, targets.into_iter().collect())).collect()),
            self.origins,
        )
    }
}
