//! The effects of all functions, iterated to a fixed point, callees first.

use std::collections::BTreeSet;

use petgraph::Direction::Incoming;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use super::flow::effects_of;
use super::summary::Effects;
use super::targets::Targets;
use crate::ir::{Program, SymbolId};

#[derive(Default, Serialize, Deserialize)]
pub struct Table {
    effects: FxHashMap<SymbolId, Effects>,
    pub targets: Targets,
}

impl Table {
    /// `called` gives what a function calls by name.
    pub fn new(program: &Program, called: impl Fn(SymbolId) -> Vec<SymbolId>) -> Self {
        let (targets, errno, mut effects) = (Targets::new(program), program.errno(), FxHashMap::default());
        let has_body = |id: &SymbolId| program.symbol(*id).function().is_some();
        let mut graph = DiGraphMap::<SymbolId, (), FxBuildHasher>::default();
        for id in program.symbols.keys().copied().filter(has_body) {
            graph.add_node(id);
            graph.extend(called(id).into_iter().chain(targets.of(id)).filter(has_body).map(|callee| (id, callee)));
        }
        for mut cycle in petgraph::algo::kosaraju_scc(&graph) {
            cycle.reverse();
            let places: FxHashMap<SymbolId, usize> = cycle.iter().copied().zip(0..).collect();
            let (mut pending, mut next): (BTreeSet<usize>, _) = ((0..cycle.len()).collect(), 0);
            // It sweeps round the cycle, so that a function with many callees waits for all of them.
            while let Some(&place) = pending.range(next..).next().or(pending.first()) {
                let (id, own) = (cycle[place], effects_of(program, cycle[place], &effects, &targets, errno));
                (_, next) = (pending.remove(&place), place + 1);
                if effects.get(&id) != Some(&own) {
                    effects.insert(id, own);
                    pending.extend(graph.neighbors_directed(id, Incoming).filter_map(|caller| places.get(&caller)));
                }
            }
        }
        Self { effects, targets }
    }

    /// `None` unless it is a function with a body.
    pub fn find(&self, id: SymbolId) -> Option<&Effects> {
        self.effects.get(&id)
    }
}
