//! Which globals code without a body can get at.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::uses::Uses;
use crate::ir::{Linkage, Program, Symbol, SymbolId};

/// What else, besides its arguments, code without a body can get at. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Reach {
    Arguments,
    /// The C library's own globals, what earlier calls may have kept, and what the library's callbacks use.
    Library,
    ExposedGlobals,
    /// That of a function of the program, if it is skipped.
    AllGlobals,
}

/// What the whole program says about one global.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Exposure {
    /// Nothing can write it.
    pub is_unchanged: bool,
    /// It is a function that only its own file can call, and only by name.
    pub is_private: bool,
    /// What code without a body must be able to reach to get at it, by its name or through a callback.
    pub reach: Reach,
}

pub fn exposures(program: &Program, uses: &FxHashMap<SymbolId, Uses>) -> FxHashMap<SymbolId, Exposure> {
    let exposed: FxHashSet<SymbolId> = uses.values().flat_map(|own| &own.exposed).copied().collect();
    let only_reads = |(callee, index): (SymbolId, usize)| uses[&callee].read_parameters.contains(&index);
    let lent = uses.values().flat_map(|own| &own.lent).filter(|it| !only_reads((it.0, it.1))).map(|it| it.2);
    let changed: FxHashSet<SymbolId> = uses.values().flat_map(|own| &own.handled).copied().chain(lent).collect();
    // Outside code can name what is external, and call back whatever has its address taken.
    let by_anyone = reached_from(program, uses, |id, symbol| match symbol.global() {
        Some(_) => symbol.linkage != Linkage::Internal,
        None => exposed.contains(&id),
    });
    let has_callbacks = library_has_callbacks(program, uses);
    let by_library = reached_from(program, uses, |id, symbol| match symbol.global() {
        Some(global) if symbol.linkage != Linkage::Internal => {
            symbol.is_model || symbol.attributes.is_c_library || !global.is_defined
        }
        Some(_) => false,
        None => has_callbacks && exposed.contains(&id),
    });
    let exposure = |(id, symbol): (&SymbolId, &Symbol)| {
        let reach = match (by_library.contains(id), by_anyone.contains(id)) {
            (true, _) => Reach::Library,
            (_, true) => Reach::ExposedGlobals,
            _ => Reach::AllGlobals,
        };
        let is_internal = symbol.linkage == Linkage::Internal;
        // Files that are not in view may include a header.
        let is_in_header = || {
            program.files.get(symbol.span.file.0 as usize).is_none_or(|it| it.extension().is_none_or(|it| it != "c"))
        };
        let is_loaders = symbol.attributes.runs_at_start || symbol.attributes.runs_at_end;
        let is_private = is_internal
            && !is_loaders
            && !exposed.contains(id)
            && symbol.function().is_some()
            && !symbol.is_model
            && !is_in_header();
        (*id, Exposure { is_unchanged: is_internal && !changed.contains(id), is_private, reach })
    };
    program.symbols.iter().map(exposure).collect()
}

fn reached_from(
    program: &Program,
    uses: &FxHashMap<SymbolId, Uses>,
    is_root: impl Fn(SymbolId, &Symbol) -> bool,
) -> FxHashSet<SymbolId> {
    let mut pending: Vec<SymbolId> =
        program.symbols.iter().filter(|&(&id, symbol)| is_root(id, symbol)).map(|(&id, _)| id).collect();
    let mut reached: FxHashSet<SymbolId> = pending.iter().copied().collect();
    while let Some(id) = pending.pop() {
        pending.extend(uses[&id].called.iter().chain(&uses[&id].exposed).filter(|&&next| reached.insert(next)));
    }
    reached
}

/// Whether the C library may keep a function of the program, to call it in the middle of some other call.
fn library_has_callbacks(program: &Program, uses: &FxHashMap<SymbolId, Uses>) -> bool {
    let is_callback = |&(callee, given): &(SymbolId, SymbolId)| {
        let callee = program.symbol(callee);
        callee.attributes.is_c_library && callee.function().is_none() && program.symbol(given).function().is_some()
    };
    program.symbols.values().any(|symbol| symbol.name == "__besom_call_any_time")
        || uses.values().any(|own| own.arguments.iter().any(is_callback))
}
