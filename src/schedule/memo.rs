//! Results of earlier runs. One is used again if everything that its analysis looked at is unchanged.

use std::collections::BTreeMap;
use std::path::Path;

use rayon::iter::{IntoParallelIterator, IntoParallelRefIterator, ParallelIterator};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Key, Request, Store};
use crate::effects;
use crate::execute::Catalog;
use crate::ir::{Definition, Program, SymbolId};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Job {
    Function(SymbolId),
    /// The cycle of calls that ends with this function.
    Cycle(SymbolId),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    pub job: Job,
    /// The symbols that the analysis looked at, the functions whose effects it used, and the hash of them all.
    pub seen: Vec<SymbolId>,
    pub effects: Vec<SymbolId>,
    pub seen_key: Key,
    /// The callees whose contracts it asked for, and the hash of each answer.
    pub asked: Vec<(SymbolId, Key)>,
    pub summaries: Vec<(SymbolId, Box<[u8]>)>,
}

pub struct Memo<'a> {
    store: &'a Store,
    /// The functions of each file, by the key of the file's entry in the store.
    files: BTreeMap<Key, Vec<SymbolId>>,
    pub records: FxHashMap<Job, Record>,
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
        let records = stored.map(|record| (record.job, record)).collect();
        Self {
            store,
            files,
            records,
            symbols: program.symbols.par_iter().map(|(&id, _)| (id, symbol_key(catalog, id))).collect(),
        }
    }

    pub fn key_of(&self, catalog: &Catalog, seen: &[SymbolId], effects: &[SymbolId], inputs: Key) -> Key {
        let effects: Vec<_> = effects.iter().map(|&id| catalog.effects.find(id)).collect();
        Key::of((seen.iter().map(|id| self.symbols.get(id)).collect::<Vec<_>>(), effects, inputs))
    }

    /// The program's effects, which are worked out again if any symbol has changed.
    pub fn effects(&self, program: &Program, work_out: impl FnOnce() -> effects::Table) -> effects::Table {
        let place = Key::of(("effects", self.files.keys().collect::<Vec<_>>()));
        let records: BTreeMap<_, _> = program.records.iter().collect();
        let content = Key::of((program.symbols.keys().map(|id| (id, self.symbols[id])).collect::<Vec<_>>(), records));
        self.store
            .get::<(Key, effects::Table)>(place)
            .filter(|stored| stored.0 == content)
            .map(|stored| stored.1)
            .unwrap_or_else(|| {
                let table = work_out();
                self.store.put(place, &(content, &table));
                table
            })
    }

    /// Writes the entries of the files in which something was analyzed anew.
    pub fn save<'r>(&'r self, fresh: impl Fn(Job) -> Option<&'r Record> + Sync) {
        let jobs = |ids: &'r [SymbolId]| ids.iter().flat_map(|&id| [Job::Function(id), Job::Cycle(id)]);
        let changed: Vec<_> = self.files.iter().filter(|(_, ids)| jobs(ids).any(|job| fresh(job).is_some())).collect();
        changed.into_par_iter().for_each(|(&key, ids)| {
            self.store.put(key, &jobs(ids).filter_map(|job| fresh(job).or(self.records.get(&job))).collect::<Vec<_>>());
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
        (&symbol.attributes, &symbol.prototype),
        symbol.is_model,
        symbol.is_override,
        properties,
        definition,
    ))
}
