//! Gives symbols ids that outlast edits to other code, moved lines and another checkout folder.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::Xxh3Default;

use super::graph::{Graph, NodeId};
use crate::ir::{Linkage, Span, SymbolId};

pub fn identify(graph: &Graph, nodes: &BTreeSet<NodeId>) -> FxHashMap<NodeId, SymbolId> {
    let owners = owners(graph);
    let mut namesakes = BTreeMap::<u64, Vec<NodeId>>::new();
    for &node in nodes {
        let symbol = &graph[node].symbol;
        let key = match symbol.global() {
            Some(global) if graph[node].is_literal() => hash((&symbol.name, global.size, &global.initializer)),
            _ if symbol.linkage == Linkage::Internal => {
                hash((&symbol.name, graph.path(symbol.span.file).file_name(), owners.get(&node)))
            }
            _ => hash(&symbol.name),
        };
        namesakes.entry(key).or_default().push(node);
    }

    let mut ids = FxHashMap::default();
    let mut taken = FxHashSet::default();
    for (key, mut nodes) in namesakes {
        nodes.sort_by_key(|&node| (graph[node].unit, graph[node].symbol.span));
        let is_alone = nodes.len() == 1;
        for node in nodes {
            let mut id = if is_alone { key } else { hash((key, graph.path(graph.unit_of(node).file).file_name())) };
            while !taken.insert(id) {
                id = hash(id);
            }
            ids.insert(node, SymbolId(id));
        }
    }
    ids
}

/// The name of the function that each static local is declared in.
fn owners(graph: &Graph) -> FxHashMap<NodeId, &str> {
    let mut owners = FxHashMap::default();
    for node in graph.node_ids() {
        let symbol = &graph[node].symbol;
        let Some(function) = symbol.function() else { continue };
        let end = function.sites.iter().map(|site| site.span.end).max().unwrap_or(symbol.span.end);
        let encloses = |span: Span| span.file == symbol.span.file && (symbol.span.start..end).contains(&span.start);
        for &reference in &graph[node].references {
            let local = &graph[reference].symbol;
            if local.global().is_some() && encloses(local.span) {
                owners.insert(reference, symbol.name.as_str());
            }
        }
    }
    owners
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = Xxh3Default::new();
    value.hash(&mut hasher);
    hasher.finish()
}
