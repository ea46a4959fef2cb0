//! Makes one program of many units.
//!
//! Each symbol of each unit is a node. `resolve` sends a reference to the node that it means, `merge` finds the
//! nodes that are copies of each other, and `identify` gives each class of copies its lasting id. The order in
//! which units are given never matters.

mod graph;
mod identify;
mod merge;
mod resolve;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use self::graph::{Graph, NodeId};
use self::merge::Classes;
use self::resolve::Resolution;
use super::{Attributes, Class, Linkage, Program, Span, Symbol, SymbolId, Unit};

/// What a unit is to the program. Where several define one name, the earliest role wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// A user's model, which replaces even a static function.
    Override,
    Code,
    /// A built-in model, for what the code only declares.
    Library,
}

/// A name with several different definitions, of which one had to be chosen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ambiguity {
    pub name: String,
    pub chosen: Span,
    pub passed_over: Vec<Span>,
    /// The files whose references were linked to `chosen`.
    pub users: Vec<PathBuf>,
}

pub struct Linked {
    pub program: Program,
    pub ambiguities: Vec<Ambiguity>,
    /// Groups of listed functions that are the same code of a header, but refer to different things, such as each
    /// file's own static variable.
    pub copies: Vec<Vec<SymbolId>>,
}

/// Links units that all have the same pointer size.
pub fn link(units: Vec<(Role, Unit)>) -> Linked {
    let mut graph = Graph::new(units);
    let resolution = Resolution::of(&graph);
    let classes = Classes::of(&graph, &resolution);
    let exported = exported(&graph, &resolution);
    let kept = reachable(&graph, &resolution, &classes, &exported);
    let ids = identify::identify(&graph, &kept);
    let ambiguities = ambiguities(&graph, &resolution, &classes);
    let listed = listed(&graph, &kept);
    let mut by_shape = BTreeMap::<NodeId, Vec<SymbolId>>::new();
    listed.iter().for_each(|&node| by_shape.entry(classes.first_of_shape(node)).or_default().push(ids[&node]));
    let copies = by_shape.into_values().filter(|group| group.len() > 1).collect();
    let listed = listed.iter().map(|node| ids[node]).collect();

    let meaning = |node| classes.representative(resolution.target(node));
    let mut attributes = BTreeMap::<NodeId, Attributes>::new();
    for node in graph.node_ids() {
        add_attributes(attributes.entry(meaning(node)).or_default(), &graph[node].symbol.attributes);
    }
    let mut symbols = kept
        .iter()
        .map(|&node| {
            let mut symbol = graph.take_symbol(node, |reference| ids[&meaning(reference)]);
            if exported.contains(&node) {
                symbol.linkage = Linkage::External;
            }
            if let Some(declared) = attributes.get(&node) {
                add_attributes(&mut symbol.attributes, declared);
            }
            symbol.attributes.no_return |= symbol.attributes.is_fatal && symbol.function().is_none();
            (ids[&node], symbol)
        })
        .collect();
    mark_deallocators(&mut symbols);
    let Graph { pointer_size, files, records, .. } = graph;
    Linked { program: Program { pointer_size, files, symbols, records, listed }, ambiguities, copies }
}

/// The nodes that count as external although they are not declared so: a static that has an external alias, and a
/// weak declaration of a name that another unit cannot do without.
fn exported(graph: &Graph, resolution: &Resolution) -> BTreeSet<NodeId> {
    let export = |user: NodeId| {
        let target = resolution.target(user);
        let is_exported = match (graph[user].symbol.linkage, graph[target].symbol.linkage) {
            (Linkage::External | Linkage::Weak, Linkage::Internal) => true,
            (Linkage::External, Linkage::Weak) => !graph[target].is_defined(),
            _ => false,
        };
        is_exported.then_some(target)
    };
    graph.node_ids().filter_map(export).collect()
}

/// The representatives of what the code and the user's models define, and of whatever that refers to.
fn reachable(
    graph: &Graph,
    resolution: &Resolution,
    classes: &Classes,
    exported: &BTreeSet<NodeId>,
) -> BTreeSet<NodeId> {
    let is_root = |&id: &NodeId| {
        let (symbol, unit) = (&graph[id].symbol, graph.unit_of(id));
        let is_own = symbol.span.file == unit.file && !graph[id].is_literal();
        let is_external = symbol.linkage == Linkage::External || exported.contains(&id);
        let stands_alone = is_own || is_external || symbol.attributes.runs_at_start || symbol.attributes.runs_at_end;
        // A global that yields to another definition is no object of its own.
        let exists = symbol.function().is_some() || resolution.target(id) == id;
        let is_users_model = unit.role == Role::Override && is_external && symbol.function().is_some();
        (unit.role == Role::Code && graph[id].is_defined() && stands_alone && exists) || is_users_model
    };
    let mut pending: Vec<NodeId> = graph.node_ids().filter(is_root).collect();
    let mut kept = BTreeSet::new();
    while let Some(node) = pending.pop() {
        let node = classes.representative(node);
        if kept.insert(node) {
            pending.extend(graph[node].references.iter().map(|&reference| resolution.target(reference)));
        }
    }
    kept
}

/// The code's functions in source order.
fn listed(graph: &Graph, kept: &BTreeSet<NodeId>) -> Vec<NodeId> {
    let is_code = |&node: &NodeId| graph.unit_of(node).role == Role::Code && graph[node].symbol.function().is_some();
    let mut functions: Vec<NodeId> = kept.iter().copied().filter(is_code).collect();
    functions.sort_by_key(|&node| (graph[node].symbol.span, &graph[node].symbol.name));
    functions
}

fn ambiguities(graph: &Graph, resolution: &Resolution, classes: &Classes) -> Vec<Ambiguity> {
    let mut found = BTreeMap::<(&str, NodeId), (BTreeSet<Span>, BTreeSet<PathBuf>)>::new();
    for choice in &resolution.choices {
        let chosen = classes.representative(resolution.target(choice.user));
        let mut others = choice.candidates.iter().filter(|&&other| classes.representative(other) != chosen).peekable();
        if others.peek().is_some() {
            let (passed_over, users) = found.entry((&graph[chosen].symbol.name, chosen)).or_default();
            passed_over.extend(others.map(|&other| graph[other].symbol.span));
            users.insert(graph.path(graph.unit_of(choice.user).file).to_owned());
        }
    }
    found
        .into_iter()
        .map(|((name, chosen), (passed_over, users))| Ambiguity {
            name: name.to_owned(),
            chosen: graph[chosen].symbol.span,
            passed_over: passed_over.into_iter().collect(),
            users: users.into_iter().collect(),
        })
        .collect()
}

fn add_attributes(all: &mut Attributes, more: &Attributes) {
    let Attributes {
        no_return,
        is_fatal,
        hides_definition,
        allocates,
        allocation_size,
        non_null,
        nullable,
        never_gives_null,
        may_give_null,
        gives_ownership,
        deallocators,
        releases,
        transfers,
        format,
        writes_nothing,
        runs_at_start,
        runs_at_end,
        is_c_library,
    } = more;
    all.no_return |= no_return;
    all.is_fatal |= is_fatal;
    all.hides_definition |= hides_definition;
    all.is_c_library |= is_c_library;
    all.allocates |= allocates;
    all.writes_nothing |= writes_nothing;
    all.runs_at_start |= runs_at_start;
    all.runs_at_end |= runs_at_end;
    all.format = all.format.or(*format);
    all.never_gives_null |= never_gives_null;
    all.may_give_null |= may_give_null;
    all.gives_ownership |= gives_ownership;
    if all.allocation_size.is_empty() {
        all.allocation_size.clone_from(allocation_size);
    }
    unite(&mut all.non_null, non_null);
    unite(&mut all.nullable, nullable);
    unite(&mut all.deallocators, deallocators);
    unite(&mut all.releases, releases);
    unite(&mut all.transfers, transfers);
}

fn unite<T: Clone + Ord>(all: &mut Vec<T>, more: &[T]) {
    all.extend_from_slice(more);
    all.sort_unstable();
    all.dedup();
}

/// A function that gives a pointer back is like `realloc`, and does not always release its argument.
fn mark_deallocators(symbols: &mut BTreeMap<SymbolId, Symbol>) {
    let named: BTreeSet<_> = symbols.values().flat_map(|symbol| &symbol.attributes.deallocators).cloned().collect();
    for symbol in symbols.values_mut().filter(|it| it.prototype.as_ref().is_some_and(|it| it.result != Class::Pointer))
    {
        let own: Vec<u32> = named.iter().filter(|it| *it.0 == symbol.name).map(|it| it.1).collect();
        unite(&mut symbol.attributes.releases, &own);
    }
}
