//! Chooses a name for each variable of a contract.

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout;
use super::linear::Linear;
use super::typing::{Member, Typing};
use super::walk::{self, Rewrite};
use crate::ir::{Function, Type, VariableId};
use crate::results::{Cell, Content, Contract, Formula, Outcome, Value};

/// The name of a value that nothing else mentions.
pub const ANY: &str = "_";

pub struct Names {
    parameters: Vec<String>,
    logicals: FxHashMap<u32, String>,
    /// What the function returns.
    pub result: String,
}

/// The parameters of the source, then the block of variadic arguments.
pub fn parameter_names(function: &Function) -> Vec<String> {
    let name = |(index, id): (usize, &VariableId)| match &function.variables[id.0 as usize].name {
        Some(name) => name.to_string(),
        None if index == 0 && matches!(function.result_type, Type::Record(_)) => "result".to_owned(),
        None => format!("argument{}", index + 1),
    };
    function.parameters.iter().enumerate().map(name).chain(["variadic".to_owned()]).collect()
}

/// The member that points at the start of a list, by which that start is named.
pub fn holder(typing: &Typing, formula: &Formula, end: &Value) -> Option<Member> {
    let end = Linear::of(end);
    let holds = |cell: &&Cell| matches!(&cell.content, Content::Value(value) if Linear::of(value) == end);
    let is_accessed = formula.cells.iter().any(|cell| Linear::of(&cell.address).base() == end.base());
    typing.cell(formula.cells.iter().find(holds).filter(|_| matches!(end.base(), Value::Logical(_)) && !is_accessed)?)
}

impl Names {
    pub fn new(typing: &Typing, function: &Function, contract: &Contract) -> Self {
        let parameters = parameter_names(function);
        let mut taken: FxHashSet<_> = parameters.iter().cloned().collect();
        let result = fresh("result", &mut taken);
        let mut names = Self { parameters, logicals: FxHashMap::default(), result };
        for id in anonymous(typing, contract) {
            names.logicals.insert(id, ANY.to_owned());
        }
        // Each list binds its own node, so one name serves all the lists at one depth.
        let mut level: Vec<_> = walk::formulas(contract).flat_map(|formula| &formula.segments).collect();
        while !level.is_empty() {
            let name = fresh("node", &mut taken);
            names.logicals.extend(level.iter().map(|segment| (segment.node_address, name.clone())));
            level = level.iter().flat_map(|segment| &segment.node.segments).collect();
        }
        let name_all = |names: &mut Self, ids: Vec<u32>, taken: &mut FxHashSet<String>| {
            for id in ids {
                names.logicals.entry(id).or_insert_with(|| fresh(&stem(typing, contract, id), taken));
            }
        };
        let universal = contract.requires.logicals();
        name_all(&mut names, universal.clone(), &mut taken);
        for outcome in &contract.outcomes {
            if let Outcome::Returns { result: Some(Value::Logical(id)), .. } = outcome
                && !universal.contains(id)
            {
                names.logicals.insert(*id, names.result.clone());
            }
            name_all(&mut names, outcome.logicals(), &mut taken.clone());
        }
        names
    }

    pub fn parameter(&self, index: u32) -> &str {
        &self.parameters[(index as usize).min(self.parameters.len() - 1)]
    }

    pub fn logical(&self, id: u32) -> &str {
        &self.logicals[&id]
    }
}

/// The variables that stand alone in one cell and nowhere else.
fn anonymous(typing: &Typing, contract: &Contract) -> Vec<u32> {
    let mut uses = FxHashMap::<u32, usize>::default();
    for id in contract.logicals() {
        *uses.entry(id).or_default() += 1;
    }
    let formulas = || walk::formulas(contract).flat_map(walk::with_nodes);
    for formula in formulas() {
        let starts = formula.segments.iter().flat_map(|it| it.back.iter().map(|(_, last)| last).chain([&it.from]));
        for id in starts.filter(|start| holder(typing, formula, start).is_some()).flat_map(Value::logicals) {
            uses.entry(id).and_modify(|count| *count -= 1);
        }
    }
    let contents = formulas().flat_map(|formula| &formula.cells).filter_map(|cell| match cell.content {
        Content::Value(Value::Logical(id)) => Some(id),
        _ => None,
    });
    contents.filter(|id| uses[id] == 1).collect()
}

/// The variable that a value was read into, else the initial of its field, else the record that it points at.
fn stem(typing: &Typing, contract: &Contract, id: u32) -> String {
    let variable = Value::Logical(id);
    let blocks = walk::formulas(contract).flat_map(walk::with_nodes).flat_map(|formula| &formula.blocks);
    let is_block = blocks.into_iter().any(|block| Linear::of(&block.base).base() == variable);
    let origin = typing.origins.get(&variable);
    // Macros hide their variables behind underscores.
    if let Some(name) = origin.and_then(|origin| origin.variable.clone()).filter(|name| name.trim_matches('_') == name)
    {
        return name;
    }
    let field = origin.and_then(|origin| origin.field.as_deref());
    let initial = field.and_then(|field| field.rsplit('_').find_map(|word| word.chars().find(|c| c.is_alphabetic())));
    let record = typing.container(&variable).and_then(|view| layout::record(typing.program(), &view.declared));
    let is_word = |name: &&str| name.chars().all(char::is_alphabetic);
    let record = record.and_then(|record| record.name.rsplit([' ', '_']).find(|word| word.len() > 1)).filter(is_word);
    match (initial, record) {
        (Some(initial), _) => initial.to_lowercase().to_string(),
        (None, Some(record)) => record.to_lowercase(),
        (None, None) if is_block => "block".to_owned(),
        (None, None) => "v".to_owned(),
    }
}

fn fresh(stem: &str, taken: &mut FxHashSet<String>) -> String {
    let mut candidates = std::iter::once(stem.to_owned()).chain((2..).map(|number| format!("{stem}{number}")));
    candidates.find(|name| taken.insert(name.clone())).expect("the numbers do not run out")
}
