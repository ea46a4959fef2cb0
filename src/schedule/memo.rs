//! Results of earlier runs. One is used again if everything that its analysis looked at is unchanged.

use std::collections::BTreeMap;
use std::path::Path;

use rayon::iter::{IntoParallelIterator, IntoParallelRefIterator, ParallelIterator};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Key, Request, Store};
use crate::execute::Catalog;
use crate::ir::{Definition, SymbolId};

#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    pub id: SymbolId,
    /// The symbols that the analysis looked at, and the hash of them all.
    pub seen: Vec<SymbolId>,
    pub seen_key: Key,
    /// The callees whose contracts it asked for, and the hash of each answer.
    pub asked: Vec<(SymbolId, Key)>,
    pub summary: Box<[u8]>,
}

pub struct Memo<'a> {
    store: &'a Store,
    /// The functions of each file, by the key of the file's entry in the store.
    files: BTreeMap<Key, Vec<SymbolId>>,
    pub records: FxHashMap<SymbolId, Record>,
    symbols: FxHashMap<SymbolId, Key>,
}

impl<'a> Memo<'a> {
    pub fn load(store: &'a Store, catalog: &Catalog, request: &Request) -> Self {
        let program = catalog.program;
        let mut by_path: BTreeMap<&Path, Vec<SymbolId>> = BTreeMap::new();
        for (&id, symbol) in
            program.symbols.iter().filter(|(_, symbol)| symbol.function().is_some() && !symbol.is_model)
        {
            by_path.entry(&program.files[symbol.span.file.0 as usize]).or_default().push(id);
        }
        let key = |path| {
            Key::of((
                "summaries",
                path,
                request.options,
                request.wants_contracts,
                program.pointer_size,
                catalog.has_constructors,
                catalog.errno,
                catalog.named,
            ))
        };
        let files: BTreeMap<Key, Vec<SymbolId>> = by_path.into_iter().map(|(path, ids)| (key(path), ids)).collect();
        let stored = files.par_iter().flat_map_iter(|(&key, _)| store.get::<Vec<Record>>(key).unwrap_or_default());
        let records = stored.map(|record| (record.id, record)).collect();
        Self {
            store,
            files,
            records,
            symbols: program.symbols.par_iter().map(|(&id, _)| (id, symbol_key(catalog, id))).collect(),
        }
    }

    pub fn key_of(&self, seen: &[SymbolId]) -> Key {
        Key::of(seen.iter().map(|id| self.symbols.get(id)).collect::<Vec<_>>())
    }

    /// Writes the entries of the files in which something was analyzed anew.
    pub fn save<'r>(&'r self, fresh: impl Fn(SymbolId) -> Option<&'r Record> + Sync) {
        let changed: Vec<_> = self.files.iter().filter(|(_, ids)| ids.iter().any(|&id| fresh(id).is_some())).collect();
        changed.into_par_iter().for_each(|(&key, ids)| {
            self.store.put(key, &ids.iter().filter_map(|&id| fresh(id).or(self.records.get(&id))).collect::<Vec<_>>());
        });
    }
}

/// All that an analysis can learn of a symbol. Places in the source are not among it, so moved lines change nothing.
fn symbol_key(catalog: &Catalog, id: SymbolId) -> Key {
    let (symbol, properties) = (catalog.entry(id).symbol, (catalog.entry(id).exposure, catalog.entry(id).may_return));
    let definition = match &symbol.definition {
        Definition::Function(function) => {
            let records: Vec<_> = function.sites.iter().map(|site| (site.record, site.is_macro)).collect();
            // What the plan takes from other symbols.
            let plan = catalog
                .code(id)
                .map(|(_, plan)| (&plan.pointers, plan.loops.iter().map(|shape| &shape.stops).collect::<Vec<_>>()));
            Key::of((&function.parameters, function.variadic, &function.variables, &function.blocks, records, plan))
        }
        other => Key::of(other),
    };
    Key::of((
        &symbol.name,
        symbol.linkage,
        &symbol.attributes,
        symbol.is_model,
        symbol.is_override,
        properties,
        definition,
    ))
}
