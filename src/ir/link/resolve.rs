//! Decides which definition each unit's use of a name means.
//!
//! A compilation database does not say which files end up in one executable, so a name may have several
//! definitions. The choice is then a guess, and is recorded as one.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Role;
use super::graph::{Graph, NodeId};
use crate::ir::{Definition, Linkage};

pub struct Resolution {
    targets: Vec<NodeId>,
    pub choices: Vec<Choice>,
}

/// A use of a name that had several candidates.
pub struct Choice {
    pub user: NodeId,
    pub candidates: Vec<NodeId>,
}

/// A function and a variable never link to each other.
#[derive(PartialEq, Eq, Hash)]
struct Name<'a> {
    text: &'a str,
    is_global: bool,
}

/// The nodes with one external name.
#[derive(Default)]
struct Namesakes {
    definitions: Vec<NodeId>,
    /// The most complete one, which stands for all if there is no definition. Those that are not the library's function
    /// have their own.
    declarations: [Option<NodeId>; 2],
}

impl Resolution {
    pub fn of(graph: &Graph) -> Self {
        let table = external_names(graph);
        let mut targets: Vec<NodeId> = graph.node_ids().collect();
        let mut choices = Vec::new();
        let mut certain_links = FxHashSet::default();
        for user in graph.node_ids() {
            let Some(namesakes) = table.get(&name_of(graph, user)) else { continue };
            match candidates(graph, user, &namesakes.definitions)[..] {
                [] if graph[user].symbol.linkage == Linkage::Internal => {}
                [] => {
                    targets[user.0] =
                        namesakes.declarations[usize::from(graph[user].symbol.is_namesake)].unwrap_or(user)
                }
                [only] => {
                    targets[user.0] = only;
                    certain_links.extend([(graph[user].unit, graph[only].unit), (graph[only].unit, graph[user].unit)]);
                }
                ref several => choices.push(Choice { user, candidates: several.to_vec() }),
            }
        }
        for choice in &choices {
            targets[choice.user.0] = likeliest(graph, choice, &certain_links);
        }
        let follow = |node| behind_aliases(graph, &targets, node);
        choices.iter_mut().flat_map(|choice| &mut choice.candidates).for_each(|node| *node = follow(*node));
        Self { targets: targets.iter().copied().map(follow).collect(), choices }
    }

    pub fn target(&self, node: NodeId) -> NodeId {
        self.targets[node.0]
    }
}

/// An alias keeps its own file's definition, even where another file overrides that one's name.
fn behind_aliases(graph: &Graph, targets: &[NodeId], node: NodeId) -> NodeId {
    let step = |&alias: &NodeId| {
        let own = graph[alias].alias_of?;
        let chosen = targets[own.0];
        let overrides = graph[chosen].symbol.linkage == Linkage::External && graph.unit_of(chosen).role == Role::Code;
        Some(if overrides { own } else { chosen })
    };
    // Aliases in different files may form a cycle.
    std::iter::successors(Some(node), step).take(targets.len()).last().unwrap_or(node)
}

fn name_of(graph: &Graph, node: NodeId) -> Name<'_> {
    let symbol = &graph[node].symbol;
    Name { text: &symbol.name, is_global: matches!(symbol.definition, Definition::Global(_)) }
}

fn size_of(graph: &Graph, node: NodeId) -> Option<u64> {
    graph[node].symbol.global().and_then(|global| global.size)
}

fn external_names(graph: &Graph) -> FxHashMap<Name<'_>, Namesakes> {
    let mut table = FxHashMap::<Name, Namesakes>::default();
    for node in graph.node_ids().filter(|&node| graph[node].symbol.linkage != Linkage::Internal) {
        let namesakes = table.entry(name_of(graph, node)).or_default();
        let declaration = &mut namesakes.declarations[usize::from(graph[node].symbol.is_namesake)];
        if graph[node].is_defined() {
            namesakes.definitions.push(node);
        } else if declaration.is_none_or(|best| size_of(graph, best) < size_of(graph, node)) {
            *declaration = Some(node);
        }
    }
    table
}

/// The definitions that `user` may mean, among which no rule of linking decides.
fn candidates(graph: &Graph, user: NodeId, definitions: &[NodeId]) -> Vec<NodeId> {
    let (symbol, unit) = (&graph[user].symbol, graph.unit_of(user));
    let is_visible = |&node: &NodeId| {
        let home = graph.unit_of(node);
        if symbol.linkage == Linkage::Internal {
            return unit.role == Role::Code && home.role == Role::Override && symbol.global().is_none();
        }
        if symbol.is_namesake && home.role == Role::Library {
            return false;
        }
        // Two files that each define `main` are never in one executable.
        node == user || !(unit.defines_main && home.defines_main)
    };
    let rank = |node: NodeId| (graph.unit_of(node).role, graph[node].symbol.linkage == Linkage::Weak);
    let visible = definitions.iter().copied().filter(is_visible);
    let Some(best @ (_, is_weak)) = visible.clone().map(rank).min() else { return Vec::new() };
    if !is_weak && graph[user].is_defined() && symbol.linkage != Linkage::Internal && rank(user) == best {
        return vec![user];
    }
    let mut candidates: Vec<NodeId> = visible.filter(|&node| rank(node) == best).collect();
    if is_weak && symbol.global().is_some() {
        // Tentative definitions that agree are one object. It is best kept in a file that all programs share.
        candidates.sort_by_key(|&node| (Reverse(size_of(graph, node)), graph.unit_of(node).defines_main));
        candidates.dedup_by(|&mut later, &mut earlier| {
            let contents = |node| graph[node].symbol.global().map(|global| (global.size, &global.initializer));
            let shareable = !graph.unit_of(earlier).defines_main && graph[later].references.is_empty();
            shareable && contents(later) == contents(earlier)
        });
    }
    candidates
}

/// Prefers the user's own file, then files that it is linked with for certain, then nearby ones, then libraries.
fn likeliest(graph: &Graph, choice: &Choice, certain_links: &FxHashSet<(usize, usize)>) -> NodeId {
    let user = &graph[choice.user];
    let is_common = |node: NodeId| graph[node].symbol.linkage == Linkage::Weak && graph[node].symbol.global().is_some();
    if is_common(choice.candidates[0]) && user.is_defined() {
        // All files must agree on the object, so the largest is taken, as a linker does.
        return choice.candidates[0];
    }
    let path = graph.path(graph.unit_of(choice.user).file);
    let likelihood = |&&node: &&NodeId| {
        let home = graph.unit_of(node);
        let shared_folders = path.iter().zip(graph.path(home.file)).take_while(|(left, right)| left == right).count();
        let is_linked = certain_links.contains(&(user.unit, graph[node].unit));
        (node == choice.user, is_linked, shared_folders, !home.defines_main, Reverse(node))
    };
    *choice.candidates.iter().max_by_key(likelihood).expect("a choice has candidates")
}
