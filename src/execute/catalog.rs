//! The program's symbols, each with what is worked out about it once for all analyses.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::plan::Plan;
use super::primitive::Primitive;
use crate::effects::{self, Exposure, Survey};
use crate::ir::{Function, Linkage, Program, Symbol, SymbolId};

pub struct Entry<'p> {
    pub symbol: &'p Symbol,
    pub primitive: Option<Primitive>,
    pub exposure: Exposure,
    pub may_return: bool,
    plan: OnceLock<Plan>,
}

pub struct Catalog<'p> {
    pub program: &'p Program,
    pub survey: Survey,
    /// Empty until its owner has worked it out, or found it in the cache.
    pub effects: effects::Table,
    /// Whether some function runs before or after `main`.
    pub has_constructors: bool,
    /// The models' `errno`, if the program uses it.
    pub errno: Option<SymbolId>,
    /// The groups of the library's state that the program names a way to.
    pub named: u64,
    entries: FxHashMap<SymbolId, Entry<'p>>,
}

/// `NAMES_*` in the models.
fn group(symbol: &Symbol) -> u64 {
    match symbol.name.as_str() {
        "environ" | "__environ" => 1 | NAMES_ENVIRON,
        "main" if symbol.function().is_some_and(|main| main.parameters.len() > 2) => 1,
        _ if symbol.linkage == Linkage::Internal => 0,
        "putenv" => 2,
        "error_print_progname" | "error_message_count" => 4,
        "timezone" | "daylight" | "tzname" => 8,
        "fmemopen" | "open_memstream" | "setvbuf" | "setbuf" | "setbuffer" => 16,
        _ => 0,
    }
}

pub const NAMES_ENVIRON: u64 = 32;

impl<'p> Catalog<'p> {
    pub fn new(program: &'p Program, survey: Survey) -> Self {
        let entry = |(&id, symbol): (&SymbolId, &'p Symbol)| {
            let (exposure, may_return) = (survey.exposure(id), survey.may_return(id));
            (id, Entry { symbol, primitive: Primitive::of(symbol), exposure, may_return, plan: OnceLock::new() })
        };
        let entries = program.symbols.iter().map(entry).collect();
        let has_constructors = program.symbols.values().any(|symbol| {
            (symbol.attributes.runs_at_start || symbol.attributes.runs_at_end) && symbol.function().is_some()
        });
        let errno = program.errno();
        let named = program.symbols.values().map(group).fold(0, |all, own| all | own);
        Self { program, survey, effects: effects::Table::default(), has_constructors, errno, named, entries }
    }

    pub fn entry(&self, id: SymbolId) -> &Entry<'p> {
        &self.entries[&id]
    }

    pub fn code(&self, id: SymbolId) -> Option<(&'p Function, &Plan)> {
        let entry = self.entry(id);
        entry.symbol.function().map(|function| (function, entry.plan.get_or_init(|| Plan::new(self.program, function))))
    }

    /// The functions with a summary that this one calls by name.
    pub fn callees(&self, id: SymbolId) -> impl Iterator<Item = SymbolId> {
        self.survey.called(id).filter(|&callee| self.has_summary(callee))
    }

    /// The same for its calls through pointers.
    pub fn targets(&self, id: SymbolId) -> impl Iterator<Item = SymbolId> {
        self.effects.targets.of(id).filter(|&callee| self.has_summary(callee))
    }

    fn has_summary(&self, id: SymbolId) -> bool {
        self.entry(id).symbol.function().is_some() && !self.entry(id).symbol.is_model
    }
}
