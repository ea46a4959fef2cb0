//! The symbols of all units side by side, in a form in which copies compare equal.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::Role;
use crate::ir::{Definition, FileId, Linkage, Record, RecordId, Symbol, SymbolId, Unit};

/// Nodes are ordered by the role and the path of their unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub usize);

pub struct Node {
    /// Its spans use the program's files, and each `SymbolId` in it is an index into `references`.
    pub symbol: Symbol,
    pub references: Vec<NodeId>,
    pub unit: usize,
    /// The node that this is another name for.
    pub alias_of: Option<NodeId>,
}

pub struct UnitSummary {
    pub role: Role,
    pub file: FileId,
    pub defines_main: bool,
}

#[derive(Default)]
pub struct Graph {
    pub pointer_size: u8,
    /// Sorted.
    pub files: Vec<PathBuf>,
    pub records: BTreeMap<RecordId, Record>,
    units: Vec<UnitSummary>,
    nodes: Vec<Node>,
}

impl Node {
    pub fn is_defined(&self) -> bool {
        match &self.symbol.definition {
            _ if self.alias_of.is_some() => true,
            Definition::Function(_) => true,
            Definition::Declared => false,
            Definition::Global(global) => global.is_defined,
        }
    }

    pub fn is_literal(&self) -> bool {
        self.symbol.name.contains('"') && self.symbol.global().is_some_and(|global| global.is_constant)
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

impl Graph {
    pub fn new(mut units: Vec<(Role, Unit)>) -> Self {
        units.sort_by(|(left_role, left), (right_role, right)| {
            (left_role, &left.files[0]).cmp(&(right_role, &right.files[0]))
        });
        let files: BTreeSet<&PathBuf> = units.iter().flat_map(|(_, unit)| &unit.files).collect();
        let mut graph = Self { files: files.into_iter().cloned().collect(), ..Self::default() };
        for (role, unit) in units {
            graph.add(role, unit);
        }
        graph
    }

    fn add(&mut self, role: Role, unit: Unit) {
        assert!(self.units.is_empty() || self.pointer_size == unit.pointer_size, "units for different targets");
        self.pointer_size = unit.pointer_size;
        self.records.extend(unit.records);
        let position = |path: &PathBuf| FileId(self.files.partition_point(|other| other < path) as u32);
        let files: Vec<FileId> = unit.files.iter().map(position).collect();
        let defines_main = unit
            .symbols
            .iter()
            .any(|symbol| symbol.name == "main" && symbol.linkage == Linkage::External && symbol.function().is_some());

        let first = self.nodes.len();
        for mut symbol in unit.symbols {
            symbol.span.file = files[symbol.span.file.0 as usize];
            if let Definition::Function(function) = &mut symbol.definition {
                function.sites.iter_mut().for_each(|site| site.span.file = files[site.span.file.0 as usize]);
            }
            let mut references = Vec::new();
            let mut positions = FxHashMap::default();
            symbol.definition.for_each_reference(&mut |id| {
                *id = *positions.entry(*id).or_insert_with(|| {
                    references.push(NodeId(first + id.0 as usize));
                    SymbolId(references.len() as u64 - 1)
                });
            });
            let mut node = Node { symbol, references, unit: self.units.len(), alias_of: None };
            node.symbol.is_model = role != Role::Code && node.is_defined();
            node.symbol.is_override = role == Role::Override && node.is_defined();
            self.nodes.push(node);
        }
        for alias in unit.aliases {
            self.nodes[first + alias.name.0 as usize].alias_of = Some(NodeId(first + alias.target.0 as usize));
        }
        self.units.push(UnitSummary { role, file: files[0], defines_main });
    }

    pub fn node_ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId)
    }

    pub fn unit_of(&self, id: NodeId) -> &UnitSummary {
        &self.units[self[id].unit]
    }

    pub fn path(&self, file: FileId) -> &Path {
        &self.files[file.0 as usize]
    }

    /// Moves a node's definition out, with its references replaced by the program's ids.
    pub fn take_symbol(&mut self, id: NodeId, program_id: impl Fn(NodeId) -> SymbolId) -> Symbol {
        let node = &mut self.nodes[id.0];
        let mut definition = std::mem::replace(&mut node.symbol.definition, Definition::Declared);
        definition.for_each_reference(&mut |id| *id = program_id(node.references[id.0 as usize]));
        Symbol { definition, ..node.symbol.clone() }
    }
}
