//! Runs the analysis over a whole program. Each function starts as soon as its callees are done.

mod callers;
mod findings;
mod graph;
mod memo;
mod store;
mod table;
#[cfg(test)]
mod tests;

use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use self::callers::Callers;
use self::graph::Graph;
use self::memo::{Job, Memo};
pub use self::store::{Key, Store};
use self::table::Table;
use crate::effects::{self, Effects, Survey};
use crate::execute::{Catalog, Primitive};
use crate::ir::{Program, SymbolId};
use crate::options::AnalysisOptions;
use crate::results::{Results, Statistics};

/// What one run is asked for, besides the options that decide its results.
pub struct Request<'a> {
    pub options: &'a AnalysisOptions,
    pub wants_contracts: bool,
    pub store: Option<&'a Store>,
    /// Told how many functions are done, of how many.
    pub progress: &'a (dyn Fn(usize, usize) + Sync),
}

/// Analyzes on the current rayon pool.
pub fn analyze(program: &Program, request: &Request) -> Results {
    let start = request.options.entry.as_deref().unwrap_or("main");
    let starts: Vec<SymbolId> = program.listed.iter().copied().filter(|&id| program.symbol(id).name == start).collect();
    let mut catalog = Catalog::new(program, Survey::new(program));
    let memo = request.store.map(|store| Memo::load(store, &catalog, request));
    let work_out = || effects::Table::new(program, |id| catalog.survey.called(id).collect());
    catalog.effects = memo.as_ref().map_or_else(work_out, |memo| memo.effects(program, work_out));
    let graph = Graph::new(&catalog, &starts);
    let [functions, cycles] =
        [graph.nodes.len(), graph.cycles.len()].map(|count| (0..count).map(|_| OnceLock::new()).collect());
    let table =
        Table { catalog: &catalog, graph: &graph, request, starts: &starts, memo: memo.as_ref(), functions, cycles };
    let run = Run {
        table: &table,
        waiting: graph.nodes.iter().map(|node| node.callees.len().into()).collect(),
        ready: Mutex::default(),
        done: 0.into(),
    };
    rayon::scope_fifo(|scope| {
        (0..graph.nodes.len())
            .filter(|&node| graph.nodes[node].callees.is_empty())
            .for_each(|node| run.spawn(scope, node));
    });
    let fresh = |job| match job {
        Job::Function(id) => table.first(graph.index[&id]).fresh.as_ref(),
        Job::Cycle(id) => {
            table.cycle(graph.nodes[graph.index[&id]].cycle?).fresh.as_ref().filter(|record| record.job == job)
        }
    };
    memo.iter().for_each(|memo| memo.save(fresh));

    let summary = |id: SymbolId| &**table.summary(graph.index[&id]).0;
    let callers = Callers::new(&catalog, graph.nodes.iter().map(|node| node.id), &starts, &summary);
    let findings = |ids: &[SymbolId]| {
        let all = ids.iter().flat_map(|&id| summary(id).findings.iter().map(move |fault| (id, fault)));
        all.filter(|(id, fault)| !callers.rule_out(*id, fault.identity()))
            .map(|it| it.1)
            .collect::<Vec<_>>()
            .into_iter()
    };
    let reported = if request.options.entry.is_some() { &starts } else { &program.listed };
    let proved = match starts.is_empty() {
        true => request.options.entry.is_none() && program.listed.iter().all(|&id| summary(id).is_safe),
        // Constructors and destructors are not run, so a program that has them is not proved.
        false => !catalog.has_constructors && starts.iter().all(|&id| summary(id).is_safe),
    };
    let mut statistics = Statistics::default();
    table
        .functions
        .iter()
        .chain(&table.cycles)
        .filter_map(OnceLock::get)
        .for_each(|entry| statistics += entry.statistics);
    let taken = |&id: &SymbolId| {
        let freed = (catalog.entry(id).primitive == Some(Primitive::Free)).then_some(0);
        catalog.effects.find(id).into_iter().flat_map(Effects::taken).chain(freed).map(move |at| (id, at))
    };
    Results {
        functions: program.listed.iter().map(|&id| (id, summary(id).result.clone())).collect(),
        faults: findings::distinct(findings(reported), findings(&program.listed)),
        entry_states: program.listed.iter().flat_map(|&id| summary(id).entry_states.clone()).collect(),
        takers: program.symbols.keys().flat_map(taken).collect(),
        proved,
        statistics,
    }
}

struct Run<'a> {
    table: &'a Table<'a>,
    /// For each function, how many of its callees are not done.
    waiting: Vec<AtomicUsize>,
    /// The functions that can start, the most urgent on top.
    ready: Mutex<BinaryHeap<(usize, usize)>>,
    done: AtomicUsize,
}

impl Run<'_> {
    fn spawn<'s>(&'s self, scope: &rayon::ScopeFifo<'s>, node: usize) {
        let ready = || self.ready.lock().expect("nothing panics while it is locked");
        ready().push((self.table.graph.nodes[node].urgency, node));
        scope.spawn_fifo(move |scope| {
            let (_, node) = ready().pop().expect("each task comes with a function");
            self.table.first(node);
            if self.table.graph.last_of(node) == node {
                self.table.summary(node);
            }
            (self.table.request.progress)(self.done.fetch_add(1, Ordering::Relaxed) + 1, self.waiting.len());
            let callers = self.table.graph.nodes[node].callers.iter();
            callers
                .filter(|&&caller| self.waiting[caller].fetch_sub(1, Ordering::AcqRel) == 1)
                .for_each(|&caller| self.spawn(scope, caller));
        });
    }
}
