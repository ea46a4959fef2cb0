//! The call graph, and the level of each function in it.
//!
//! Where calls form a cycle, the edges that close it are left out, so the levels are those of an acyclic graph. A
//! function may use the contracts of every function on a lower level, and so what it sees never depends on timing.

use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::execute::Catalog;
use crate::ir::SymbolId;

pub struct Node {
    pub id: SymbolId,
    pub level: u32,
    /// The number of functions in its cycle of calls, or 1.
    pub cycle: usize,
    /// The blocks on the longest chain of functions that wait for it, its own included.
    pub urgency: usize,
    /// The callees on lower levels.
    pub callees: Vec<usize>,
    pub callers: Vec<usize>,
}

pub struct Graph {
    pub nodes: Vec<Node>,
    pub index: FxHashMap<SymbolId, usize>,
}

impl Graph {
    /// `starts` go on top, since they may call anything through pointers.
    pub fn new(catalog: &Catalog, starts: &[SymbolId]) -> Self {
        let program = catalog.program;
        let others = program
            .symbols
            .iter()
            .filter(|(_, symbol)| symbol.function().is_some() && !symbol.is_model)
            .map(|(&id, _)| id);
        let (mut index, mut nodes) = (FxHashMap::default(), Vec::new());
        for id in program.listed.iter().copied().chain(others) {
            index.entry(id).or_insert_with(|| {
                nodes.push(Node { id, level: 0, cycle: 1, urgency: 0, callees: Vec::new(), callers: Vec::new() });
                nodes.len() - 1
            });
        }
        let mut graph = DiGraphMap::<usize, (), FxBuildHasher>::default();
        (0..nodes.len()).for_each(|node| _ = graph.add_node(node));
        for (caller, node) in nodes.iter().enumerate() {
            graph.extend(
                catalog
                    .callees(node.id)
                    .filter(|callee| !starts.contains(callee))
                    .map(|callee| (caller, index[&callee])),
            );
        }
        let mut is_placed = vec![false; nodes.len()];
        for component in petgraph::algo::kosaraju_scc(&graph) {
            for node in order_cycle(&graph, &component, &is_placed) {
                let callees: Vec<usize> = graph.neighbors(node).filter(|&callee| is_placed[callee]).collect();
                callees.iter().for_each(|&callee| nodes[callee].callers.push(node));
                let level = callees.iter().map(|&callee| nodes[callee].level + 1).max().unwrap_or(0);
                let level = if starts.contains(&nodes[node].id) { u32::MAX } else { level };
                (nodes[node].level, nodes[node].cycle, nodes[node].callees, is_placed[node]) =
                    (level, component.len(), callees, true);
            }
        }
        let mut order: Vec<usize> = (0..nodes.len()).collect();
        order.sort_unstable_by_key(|&node| std::cmp::Reverse(nodes[node].level));
        for node in order {
            let own = program.symbol(nodes[node].id).function().map_or(0, |function| function.blocks.len());
            nodes[node].urgency =
                own + nodes[node].callers.iter().map(|&caller| nodes[caller].urgency).max().unwrap_or(0);
        }
        Self { nodes, index }
    }
}

/// Orders a cycle so that few calls come before their callee: next is always a function that lacks the fewest callees,
/// and of those the one that most others wait for.
fn order_cycle(graph: &DiGraphMap<usize, (), FxBuildHasher>, component: &[usize], is_placed: &[bool]) -> Vec<usize> {
    if component.len() == 1 {
        return component.to_vec();
    }
    let callers = |node| graph.neighbors_directed(node, petgraph::Direction::Incoming);
    let mut lacking: FxHashMap<usize, usize> = component
        .iter()
        .map(|&node| (node, graph.neighbors(node).filter(|&callee| !is_placed[callee] && callee != node).count()))
        .collect();
    let rank = |node: usize, lacks: usize| (lacks, std::cmp::Reverse(callers(node).count()), node);
    let mut queue: std::collections::BTreeSet<_> = component.iter().map(|&node| rank(node, lacking[&node])).collect();
    let mut order = Vec::new();
    while let Some((_, _, node)) = queue.pop_first() {
        lacking.remove(&node);
        order.push(node);
        for caller in callers(node) {
            if let Some(lacks) = lacking.get_mut(&caller) {
                queue.remove(&rank(caller, *lacks));
                *lacks -= 1;
                queue.insert(rank(caller, *lacks));
            }
        }
    }
    order
}
