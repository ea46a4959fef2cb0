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
    /// Its cycle of calls, if it lies on one.
    pub cycle: Option<usize>,
    /// The blocks on the longest chain of functions that wait for it, its own included.
    pub urgency: usize,
    /// The callees on lower levels.
    pub callees: Vec<usize>,
    pub callers: Vec<usize>,
}

pub struct Graph {
    pub nodes: Vec<Node>,
    /// The members of each, in order. The last waits for all the others, and outside callers wait for it.
    pub cycles: Vec<Vec<usize>>,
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
                nodes.push(Node { id, level: 0, cycle: None, urgency: 0, callees: Vec::new(), callers: Vec::new() });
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
        // A call through a pointer only orders the work, so it is left out where it would close a cycle.
        let indirect = |(caller, node): (usize, &Node)| {
            catalog
                .targets(node.id)
                .filter(|callee| !starts.contains(callee))
                .map(|callee| (caller, index[&callee]))
                .collect::<Vec<_>>()
        };
        let (indirect, mut full): (Vec<_>, _) = (nodes.iter().enumerate().flat_map(indirect).collect(), graph.clone());
        full.extend(&indirect);
        let mut part = vec![0; nodes.len()];
        for (number, component) in petgraph::algo::kosaraju_scc(&full).into_iter().enumerate() {
            component.into_iter().for_each(|node| part[node] = number);
        }
        graph.extend(indirect.into_iter().filter(|&(caller, callee)| part[caller] != part[callee]));
        let (mut is_placed, mut cycles) = (vec![false; nodes.len()], Vec::<Vec<usize>>::new());
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let order = order_cycle(&graph, &component, &is_placed);
            let cycle = (order.len() > 1 || graph.contains_edge(order[0], order[0])).then_some(cycles.len());
            for (place, &node) in order.iter().enumerate() {
                let awaited = |callee: usize| match nodes[callee].cycle.filter(|&own| Some(own) != cycle) {
                    Some(other) => cycles[other][cycles[other].len() - 1],
                    None => callee,
                };
                let mut callees: Vec<usize> =
                    graph.neighbors(node).filter(|&callee| is_placed[callee]).map(awaited).collect();
                callees.extend(&order[..if place + 1 == order.len() { place } else { 0 }]);
                callees.sort_unstable();
                callees.dedup();
                callees.iter().for_each(|&callee| nodes[callee].callers.push(node));
                let level = callees.iter().map(|&callee| nodes[callee].level + 1).max().unwrap_or(0);
                let level = if starts.contains(&nodes[node].id) { u32::MAX } else { level };
                (nodes[node].level, nodes[node].cycle, nodes[node].callees, is_placed[node]) =
                    (level, cycle, callees, true);
            }
            cycles.extend(cycle.map(|_| order));
        }
        let mut order: Vec<usize> = (0..nodes.len()).collect();
        order.sort_unstable_by_key(|&node| std::cmp::Reverse(nodes[node].level));
        for node in order {
            let own = program.symbol(nodes[node].id).function().map_or(0, |function| function.blocks.len());
            nodes[node].urgency =
                own + nodes[node].callers.iter().map(|&caller| nodes[caller].urgency).max().unwrap_or(0);
        }
        Self { nodes, cycles, index }
    }

    /// The node whose level tells when the function's summary is final.
    pub fn last_of(&self, node: usize) -> usize {
        self.nodes[node].cycle.and_then(|cycle| self.cycles[cycle].last().copied()).unwrap_or(node)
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
