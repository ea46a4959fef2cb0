//! Models and configured allocators that stand for nothing in the program, most likely by a slip of the name.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::ir::{Linkage, Program, SymbolId};
use crate::project::Configuration;

/// `hooks` has the configured names that are pointers which the program calls through.
pub fn warnings(
    program: &mut Program,
    configuration: &Configuration,
    hooks: &BTreeSet<String>,
    shown: impl Fn(&Path) -> String,
) -> Vec<String> {
    let configured = configuration.allocator_names();
    if configured.is_empty() && !program.symbols.values().any(|symbol| symbol.is_override) {
        return Vec::new();
    }
    let mut used = BTreeSet::<SymbolId>::new();
    program
        .symbols
        .values_mut()
        .for_each(|symbol| symbol.definition.for_each_reference(&mut |id| _ = used.insert(*id)));
    let is_known = |name: &str| {
        let mut functions =
            program.symbols.iter().filter(|(_, symbol)| symbol.global().is_none() && symbol.name == name);
        hooks.contains(name) || functions.any(|(id, symbol)| used.contains(id) || !symbol.is_model)
    };
    let unknown = configured.iter().filter(|name| !["malloc", "free"].contains(name) && !is_known(name));
    let mut warnings: Vec<String> = unknown
        .map(|name| {
            format!("the configuration names the allocator `{name}`, but the program calls nothing by that name")
        })
        .collect();
    let mut by_file = BTreeMap::<&Path, Vec<String>>::new();
    for symbol in program.symbols.values().filter(|symbol| symbol.is_override && symbol.linkage != Linkage::Internal) {
        let name = symbol.name.as_str();
        let is_generated = configured.contains(&name) || configuration.no_return().any(|own| own == name);
        if symbol.function().is_some() && !is_generated && !is_known(name) {
            by_file.entry(&program.files[symbol.span.file.0 as usize]).or_default().push(format!("`{name}`"));
        }
    }
    warnings.extend(by_file.into_iter().map(|(file, mut names)| {
        names.sort();
        format!("{} has a model for {}, which the program does not use", shown(file), names.join(", "))
    }));
    warnings
}
