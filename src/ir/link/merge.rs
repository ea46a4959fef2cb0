//! Finds the nodes that are copies of each other: a header's functions, and constants without a name.
//!
//! Two nodes are copies if they have the same shape and their references lead to copies. Classes start from the
//! shapes and are split until that holds, which also settles recursive functions.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::graph::{Graph, NodeId};
use super::resolve::Resolution;
use crate::ir::{BasicBlock, Definition, Initializer, Span, VariableId};

pub struct Classes {
    shapes: Vec<NodeId>,
    representatives: Vec<NodeId>,
}

/// All that behaviour and places depend on, short of the references. Types are left out, since a record may be
/// complete in one unit and not in another.
#[derive(PartialEq, Eq, Hash)]
enum Shape<'a> {
    /// Something with an identity of its own. Even a `const` variable has one: its address may serve as a tag.
    Unique(NodeId),
    Constant {
        name: &'a str,
        /// `None` for a literal, which is the same wherever it is written.
        span: Option<Span>,
        size: Option<u64>,
        alignment: u32,
        initializer: &'a Initializer,
    },
    Function {
        name: &'a str,
        parameters: &'a [VariableId],
        variadic: Option<VariableId>,
        variables: Vec<(u8, Option<&'a str>)>,
        blocks: &'a [BasicBlock],
        spans: Vec<Span>,
    },
}

impl Classes {
    pub fn of(graph: &Graph, resolution: &Resolution) -> Self {
        let shapes = group(graph.node_ids().map(|node| shape(graph, node)));
        let mut representatives = shapes.clone();
        loop {
            let refined = group(graph.node_ids().map(|node| {
                let targets = graph[node].references.iter().map(|&to| representatives[resolution.target(to).0]);
                (representatives[node.0], targets.collect::<Vec<_>>())
            }));
            if refined == representatives {
                return Self { shapes, representatives };
            }
            representatives = refined;
        }
    }

    /// The first copy of `node`.
    pub fn representative(&self, node: NodeId) -> NodeId {
        self.representatives[node.0]
    }

    /// The first node that differs from `node` at most in what it refers to.
    pub fn first_of_shape(&self, node: NodeId) -> NodeId {
        self.shapes[node.0]
    }
}

/// For each key, the position of the first that is equal to it.
fn group<Key: Eq + Hash>(keys: impl Iterator<Item = Key>) -> Vec<NodeId> {
    let mut first = FxHashMap::default();
    keys.enumerate().map(|(index, key)| *first.entry(key).or_insert(NodeId(index))).collect()
}

fn is_identifier(name: &str) -> bool {
    name.chars().all(|character| character.is_alphanumeric() || matches!(character, '_' | '$'))
}

fn shape(graph: &Graph, node: NodeId) -> Shape<'_> {
    let symbol = &graph[node].symbol;
    match &symbol.definition {
        _ if symbol.is_model && !graph[node].is_literal() => Shape::Unique(node),
        Definition::Declared => Shape::Unique(node),
        Definition::Global(global) => match &global.initializer {
            Some(initializer) if global.is_constant && !is_identifier(&symbol.name) => Shape::Constant {
                name: &symbol.name,
                span: (!graph[node].is_literal()).then_some(symbol.span),
                size: global.size,
                alignment: global.alignment,
                initializer,
            },
            _ => Shape::Unique(node),
        },
        Definition::Function(function) => Shape::Function {
            name: &symbol.name,
            parameters: &function.parameters,
            variadic: function.variadic,
            variables: function.variables.iter().map(|variable| (variable.size, variable.name.as_deref())).collect(),
            blocks: &function.blocks,
            spans: function.sites.iter().map(|site| site.span).collect(),
        },
    }
}
