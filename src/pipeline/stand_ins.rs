//! Allocators, locks and printers whose source is in the program. Each is analyzed itself, and its callers get the model:
//! an allocator's code carves blocks out of larger ones, which shows no leak and no use after free.

use std::collections::BTreeSet;

use super::models::calls_of;
use super::namesakes::Models;
use crate::ir::{Definition, Function, Linkage, Role, Symbol, SymbolId, Unit};

/// The model files whose functions stand in for a definition.
const FILES: [&str; 9] = [
    "glib_memory.c",
    "kernel_atomic.c",
    "kernel_cache.c",
    "kernel_locks.c",
    "kernel_pages.c",
    "kernel_print.c",
    "kernel_refcount.c",
    "kernel_slab.c",
    "openssl_memory.c",
];
/// Linux's headers define these inline, in assembly.
const INLINE_FILE: &str = "kernel_atomic.c";
const C_ALLOCATORS: [&str; 4] = ["malloc", "calloc", "realloc", "free"];

pub struct StandIns<'a> {
    external: BTreeSet<&'a str>,
    inline: BTreeSet<&'a str>,
}

impl<'a> StandIns<'a> {
    /// `files` has the names that each model file defines.
    pub fn new(files: impl Iterator<Item = (&'a str, &'a [&'a str])>, is_kernel: bool) -> Self {
        let mut all = Self { external: C_ALLOCATORS.into(), inline: BTreeSet::new() };
        for (file, names) in files.filter(|(file, _)| FILES.contains(file)) {
            match file {
                _ if file.starts_with("kernel") && !is_kernel => {}
                INLINE_FILE => all.inline.extend(names),
                _ => all.external.extend(names),
            }
        }
        all
    }

    /// The indices of the unit's definitions that have a model. The code tells more where it only wraps `malloc`, and in the
    /// file of `main`, which is a test of it.
    pub fn definitions(&self, unit: &Unit) -> Vec<usize> {
        if unit.symbols.iter().any(|symbol| symbol.name == "main" && symbol.function().is_some()) {
            return Vec::new();
        }
        let is_library = |index: usize| {
            let symbol = &unit.symbols[index];
            symbol.definition == Definition::Declared && C_ALLOCATORS.contains(&symbol.name.as_str())
        };
        let wraps = |function: &Function| {
            let mut callers =
                (0..unit.symbols.len()).filter(|&index| is_library(index)).flat_map(|index| calls_of(unit, index));
            callers.any(|(caller, _)| std::ptr::eq(caller, function))
        };
        let is_modelled = |symbol: &Symbol| {
            let names = if symbol.linkage == Linkage::Internal { &self.inline } else { &self.external };
            names.contains(symbol.name.as_str()) && symbol.function().is_some_and(|function| !wraps(function))
        };
        (0..unit.symbols.len()).filter(|&index| is_modelled(&unit.symbols[index])).collect()
    }

    /// Hides each such definition from all but the others of its file. Returns their names.
    pub fn apply(&self, units: &mut [(Role, Unit)], models: &Models) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        for (_, unit) in units.iter_mut().filter(|(role, _)| *role == Role::Code) {
            let mut hidden = self.definitions(unit);
            hidden.retain(|&index| models.fit(unit, index) == Some(true));
            let first = unit.symbols.len();
            for &index in &hidden {
                let symbol = &mut unit.symbols[index];
                let mut declared =
                    Symbol { definition: Definition::Declared, linkage: Linkage::External, ..symbol.clone() };
                if std::mem::replace(&mut symbol.linkage, Linkage::Internal) != Linkage::Internal {
                    names.insert(symbol.name.clone());
                }
                declared.attributes.hides_definition = true;
                unit.symbols.push(declared);
            }
            for index in (0..first).filter(|index| !hidden.is_empty() && !hidden.contains(index)) {
                unit.symbols[index].definition.for_each_reference(&mut |id| {
                    if let Some(position) = hidden.iter().position(|&own| own as u64 == id.0) {
                        *id = SymbolId((first + position) as u64);
                    }
                });
            }
        }
        names
    }
}
