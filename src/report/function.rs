//! What is known of each listed function.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Serialize, Serializer};

use super::context::Context;
use super::contract::ShownContract;
use super::reason;
use super::source::{Location, printable};
use crate::ir::SymbolId;
use crate::results::{FunctionResult, Status};

#[derive(Debug, Serialize)]
pub struct ListedFunction {
    pub name: String,
    pub location: Location,
    #[serde(serialize_with = "serialize_status")]
    pub status: Status,
    pub reason: Option<String>,
    /// The reason, and the others after it.
    pub obstacles: Vec<String>,
    #[serde(rename = "contracts")]
    pub checked: usize,
    pub assumptions: Vec<String>,
    /// The same, grouped by what is called.
    pub assumed: BTreeSet<String>,
    #[serde(skip)]
    pub callbacks: Vec<String>,
    #[serde(skip)]
    pub signature: String,
    /// The reason without its place.
    #[serde(skip)]
    cause: Option<String>,
    #[serde(skip)]
    pub contracts: Vec<ShownContract>,
}

pub fn status_name(status: Status) -> &'static str {
    match status {
        Status::Complete => "complete",
        Status::Partial => "partial",
        Status::None => "none",
    }
}

fn serialize_status<S: Serializer>(status: &Status, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(status_name(*status))
}

impl ListedFunction {
    pub fn new(context: &Context, id: SymbolId, result: &FunctionResult) -> Self {
        let symbol = context.program.symbol(id);
        let mut assumptions: Vec<_> = result.assumptions.iter().map(|&one| reason::assumption(context, one)).collect();
        assumptions.sort();
        assumptions.dedup();
        let obstacles: Vec<_> = result.obstacles.iter().map(|obstacle| reason::given_up(context, obstacle)).collect();
        let function = symbol.function();
        let shown = |contract| Some(ShownContract::new(context, function?, contract));
        Self {
            name: printable(&symbol.name),
            location: context.locate(symbol.span),
            status: result.status,
            reason: obstacles.first().cloned(),
            obstacles,
            checked: result.checked,
            assumptions,
            assumed: result.assumptions.iter().map(|&one| reason::assumed_kind(context, one)).collect(),
            callbacks: result.callbacks.iter().map(|&id| printable(context.name(id))).collect(),
            signature: printable(function.map_or(&symbol.name, |function| &function.signature)),
            cause: result.obstacles.first().map(|obstacle| reason::cause(&obstacle.reason)),
            contracts: result.contracts.iter().filter_map(shown).collect(),
        }
    }
}

/// The most frequent first, each with the number of functions and the first of them.
pub fn ranked_reasons(functions: &[ListedFunction]) -> Vec<String> {
    let mut groups = BTreeMap::<&str, Vec<&str>>::new();
    for function in functions {
        if let Some(cause) = &function.cause {
            groups.entry(cause).or_default().push(&function.name);
        }
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by_key(|(_, names)| std::cmp::Reverse(names.len()));
    groups.iter().map(|(cause, names)| format!("{:>6}  {cause} (as in `{}`)", names.len(), names[0])).collect()
}
