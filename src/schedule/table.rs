//! The contract table that the workers share. Each entry is computed once, by whoever needs it first.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use super::graph::Graph;
use super::memo::{Job, Memo, Record};
use super::{Key, Request};
use crate::analysis;
use crate::contract::Summary;
use crate::execute::{Availability, Catalog, Environment};
use crate::ir::SymbolId;
use crate::limits;
use crate::results::{Reason, Statistics};

/// The result of one job.
pub struct Entry {
    /// With a cache, each with its hash.
    summaries: Vec<(SymbolId, Arc<Summary>, Key)>,
    pub statistics: Statistics,
    /// With a cache, if it was not found there.
    pub fresh: Option<Record>,
}

pub struct Table<'a> {
    pub catalog: &'a Catalog<'a>,
    pub graph: &'a Graph,
    pub request: &'a Request<'a>,
    pub starts: &'a [SymbolId],
    pub memo: Option<&'a Memo<'a>>,
    /// By node, and by cycle.
    pub functions: Vec<OnceLock<Entry>>,
    pub cycles: Vec<OnceLock<Entry>>,
}

type Computed = (Vec<(SymbolId, Summary)>, Statistics);

impl Table<'_> {
    /// What the function's own passes give. It waits only for lower levels, so workers cannot wait for each other in a
    /// circle.
    pub fn first(&self, node: usize) -> &Entry {
        let id = self.graph.nodes[node].id;
        self.functions[node].get_or_init(|| {
            let run = |environment: &Environment| {
                let analyzed =
                    catch_unwind(AssertUnwindSafe(|| analysis::analyze(environment, id, self.request.wants_contracts)));
                let (summary, statistics) = analyzed.unwrap_or_else(|panic| {
                    let message =
                        panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
                    (Summary::given_up(id, Reason::Internal(message.unwrap_or_default().into())), Statistics::default())
                });
                (vec![(id, summary)], statistics)
            };
            self.entry(Job::Function(id), node, Key::of(()), &run)
        })
    }

    /// The summaries that iterating a cycle has improved.
    pub fn cycle(&self, cycle: usize) -> &Entry {
        self.cycles[cycle].get_or_init(|| {
            let nodes = &self.graph.cycles[cycle];
            let firsts: Vec<_> = nodes.iter().map(|&node| &self.first(node).summaries[0]).collect();
            let members: Vec<_> = firsts.iter().map(|first| (first.0, first.1.clone())).collect();
            let run = |environment: &Environment| {
                // A panic costs the improvement, and leaves the first summaries, which say why they are not complete.
                catch_unwind(AssertUnwindSafe(|| {
                    analysis::iterate(environment, &members, self.request.wants_contracts)
                }))
                .unwrap_or_default()
            };
            let (last, inputs) =
                (nodes[nodes.len() - 1], Key::of(Vec::from_iter(firsts.iter().map(|first| (first.0, first.2)))));
            self.entry(Job::Cycle(self.graph.nodes[last].id), last, inputs, &run)
        })
    }

    /// The final summary, and its hash.
    pub fn summary(&self, node: usize) -> (&Arc<Summary>, Key) {
        let improved = self.graph.nodes[node].cycle.map_or(&[][..], |cycle| &self.cycle(cycle).summaries);
        let own = improved.iter().find(|entry| entry.0 == self.graph.nodes[node].id);
        let (_, summary, key) = own.unwrap_or_else(|| &self.first(node).summaries[0]);
        (summary, *key)
    }

    fn offer(&self, caller: usize, callee: SymbolId) -> (Availability, Key) {
        let Some(&index) = self.graph.index.get(&callee) else { return (Availability::Missing, Key::of("absent")) };
        let is_lower = |node: usize| self.graph.nodes[node].level < self.graph.nodes[caller].level;
        let cycle = self.graph.nodes[index].cycle.map_or(1, |cycle| self.graph.cycles[cycle].len());
        if is_lower(self.graph.last_of(index)) {
            let (summary, key) = self.summary(index);
            (Availability::Ready(summary.clone()), key)
        } else if is_lower(index) {
            let (_, summary, key) = &self.first(index).summaries[0];
            (Availability::Ready(summary.clone()), *key)
        } else if cycle <= limits::SMALL_CYCLE {
            (Availability::InPlace, Key::of("in place"))
        } else {
            (Availability::Missing, Key::of("missing"))
        }
    }

    /// `inputs` is the hash of what the job gets besides its environment.
    fn entry(&self, job: Job, node: usize, inputs: Key, run: &dyn Fn(&Environment) -> Computed) -> Entry {
        self.recall(job, node, inputs).unwrap_or_else(|| self.compute(job, node, inputs, run))
    }

    fn recall(&self, job: Job, node: usize, inputs: Key) -> Option<Entry> {
        let memo = self.memo?;
        let record = memo.records.get(&job)?;
        let is_current = memo.key_of(self.catalog, &record.seen, &record.effects, inputs) == record.seen_key
            && record.asked.iter().all(|&(callee, key)| self.offer(node, callee).1 == key);
        let read = |(id, bytes): &(SymbolId, Box<[u8]>)| {
            Some((*id, Arc::new(postcard::from_bytes(bytes).ok()?), Key::of(bytes)))
        };
        let summaries = is_current.then(|| record.summaries.iter().map(read).collect::<Option<_>>())??;
        let statistics =
            Statistics { functions_cached: matches!(job, Job::Function(_)).into(), ..Statistics::default() };
        Some(Entry { summaries, statistics, fresh: None })
    }

    fn compute(&self, job: Job, node: usize, inputs: Key, run: &dyn Fn(&Environment) -> Computed) -> Entry {
        let asked = RefCell::new(Vec::<(SymbolId, Availability, Key)>::new());
        let table = |callee| {
            if let Some(known) = asked.borrow().iter().find(|entry| entry.0 == callee) {
                return known.1.clone();
            }
            let (availability, key) = self.offer(node, callee);
            asked.borrow_mut().push((callee, availability.clone(), key));
            availability
        };
        let is_closed = self.starts.contains(&self.graph.nodes[node].id);
        let environment = Environment::new(self.catalog, &table, self.request.options, is_closed);
        let (summaries, statistics) = run(&environment);
        let seen = environment.into_seen();
        let fresh = self.memo.and_then(|memo| {
            let (seen, effects) = (Vec::from_iter(seen.symbols), Vec::from_iter(seen.effects));
            let asked = asked.take().into_iter().map(|entry| (entry.0, entry.2)).collect();
            let written = summaries.iter().map(|(id, summary)| Some((*id, postcard::to_stdvec(summary).ok()?.into())));
            let (seen_key, summaries) =
                (memo.key_of(self.catalog, &seen, &effects, inputs), written.collect::<Option<_>>()?);
            Some(Record { job, seen, effects, seen_key, asked, summaries })
        });
        let key = |index: usize| fresh.as_ref().map_or(Key::of(()), |record| Key::of(&record.summaries[index].1));
        let summaries =
            summaries.into_iter().enumerate().map(|(index, (id, own))| (id, Arc::new(own), key(index))).collect();
        Entry { summaries, statistics, fresh }
    }
}
