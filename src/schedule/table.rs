//! The contract table that the workers share. Each entry is computed once, by whoever needs it first.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use super::graph::Graph;
use super::memo::{Memo, Record};
use super::{Key, Request};
use crate::analysis;
use crate::contract::Summary;
use crate::execute::{Availability, Catalog, Environment};
use crate::ir::SymbolId;
use crate::limits;
use crate::results::{Reason, Statistics};

pub struct Entry {
    pub summary: Arc<Summary>,
    pub statistics: Statistics,
    /// With a cache, the hash of the summary.
    key: Option<Key>,
    /// With a cache, if it was not found there.
    pub fresh: Option<Record>,
}

pub struct Table<'a> {
    pub catalog: &'a Catalog<'a>,
    pub graph: &'a Graph,
    pub request: &'a Request<'a>,
    pub starts: &'a [SymbolId],
    pub memo: Option<&'a Memo<'a>>,
    pub entries: Vec<OnceLock<Entry>>,
}

impl Table<'_> {
    /// Waits only for lower levels, so workers cannot wait for each other in a circle.
    pub fn get(&self, node: usize) -> &Entry {
        self.entries[node].get_or_init(|| self.recall(node).unwrap_or_else(|| self.compute(node)))
    }

    fn offer(&self, caller: usize, callee: SymbolId) -> (Availability, Key) {
        let Some(&index) = self.graph.index.get(&callee) else { return (Availability::Missing, Key::of("absent")) };
        let node = &self.graph.nodes[index];
        if node.level < self.graph.nodes[caller].level {
            let entry = self.get(index);
            (Availability::Ready(entry.summary.clone()), entry.key.unwrap_or(Key::of(())))
        } else if node.cycle <= limits::SMALL_CYCLE {
            (Availability::InPlace, Key::of("in place"))
        } else {
            (Availability::Missing, Key::of("missing"))
        }
    }

    fn recall(&self, node: usize) -> Option<Entry> {
        let memo = self.memo?;
        let record = memo.records.get(&self.graph.nodes[node].id)?;
        let is_current = memo.key_of(&record.seen) == record.seen_key
            && record.asked.iter().all(|&(callee, key)| self.offer(node, callee).1 == key);
        let summary = Arc::new(postcard::from_bytes(is_current.then_some(&record.summary)?).ok()?);
        let statistics = Statistics { functions_cached: 1, ..Statistics::default() };
        Some(Entry { summary, statistics, key: Some(Key::of(&record.summary)), fresh: None })
    }

    fn compute(&self, node: usize) -> Entry {
        let (id, asked) = (self.graph.nodes[node].id, RefCell::new(Vec::<(SymbolId, Availability, Key)>::new()));
        let table = |callee| {
            if let Some(known) = asked.borrow().iter().find(|entry| entry.0 == callee) {
                return known.1.clone();
            }
            let (availability, key) = self.offer(node, callee);
            asked.borrow_mut().push((callee, availability.clone(), key));
            availability
        };
        let environment = Environment::new(self.catalog, &table, self.request.options, self.starts.contains(&id));
        let analyzed =
            catch_unwind(AssertUnwindSafe(|| analysis::analyze(&environment, id, self.request.wants_contracts)));
        let (summary, statistics) = analyzed.unwrap_or_else(|panic| {
            let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            (Summary::given_up(id, Reason::Internal(message.unwrap_or_default().into())), Statistics::default())
        });
        let seen: Vec<SymbolId> = environment.into_seen().into_iter().collect();
        let fresh = self.memo.and_then(|memo| {
            let (asked, summary) = (
                asked.take().into_iter().map(|entry| (entry.0, entry.2)).collect(),
                postcard::to_stdvec(&summary).ok()?.into(),
            );
            Some(Record { id, seen_key: memo.key_of(&seen), seen, asked, summary })
        });
        Entry {
            summary: Arc::new(summary),
            statistics,
            key: fresh.as_ref().map(|record| Key::of(&record.summary)),
            fresh,
        }
    }
}
