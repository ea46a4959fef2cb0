//! What is known about a whole program before any path is run.

mod exposure;
mod flow;
mod hooks;
mod library;
mod returning;
mod summary;
mod table;
mod targets;
mod uses;

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::exposure::{Exposure, Reach};
pub use self::hooks::mark as mark_hooks;
pub use self::summary::{Depth, Effects, Extent, Root, Zone};
pub use self::table::Table;
use self::uses::Uses;
use crate::ir::{Program, SymbolId};

pub struct Survey {
    uses: FxHashMap<SymbolId, Uses>,
    exposures: FxHashMap<SymbolId, Exposure>,
    returning: FxHashSet<SymbolId>,
}

impl Survey {
    pub fn new(program: &Program) -> Self {
        let uses = program.symbols.par_iter().map(|(&id, symbol)| (id, uses::uses(symbol))).collect();
        Self { exposures: exposure::exposures(program, &uses), returning: returning::returning(program, &uses), uses }
    }

    /// All that the function calls by name, or through a hook.
    pub fn called(&self, id: SymbolId) -> impl Iterator<Item = SymbolId> {
        self.uses[&id].called.iter().copied()
    }

    pub fn exposure(&self, id: SymbolId) -> Exposure {
        self.exposures[&id]
    }

    pub fn may_return(&self, id: SymbolId) -> bool {
        self.returning.contains(&id)
    }
}
