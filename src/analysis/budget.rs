//! What each pass over a function may spend. `docs/soundness.md` has the same as a table.

use std::collections::BTreeSet;

use crate::abstraction::Pinned;
use crate::execute::{Environment, Harvest};
use crate::ir::{Function, SymbolId};
use crate::limits::{CLOSED, FULL_LENGTH, PROMISING, SHORTEST_PROOF, SHORTEST_SEARCH};
use crate::options::AnalysisOptions;
use crate::prove::Settings;
use crate::search::{Limits, Search};

pub struct Budget<'a> {
    options: &'a AnalysisOptions,
    is_closed: bool,
    /// The statements of a closed program.
    reach: u64,
    has_loops: bool,
    /// In statements.
    length: u64,
}

fn length(function: &Function) -> u64 {
    function.blocks.iter().map(|block| block.statements.len() as u64 + 1).sum()
}

/// The statements of the function and of those that it may call by name. Counting stops past the step limit.
fn reach(environment: &Environment, id: SymbolId) -> u64 {
    let (mut pending, mut seen, mut total) = (vec![id], BTreeSet::from([id]), 0);
    while let Some(id) = pending.pop().filter(|_| total <= environment.options.step_limit) {
        let entry = environment.entry(id);
        if let Some(function) = entry.symbol.function().filter(|_| !entry.symbol.is_model) {
            total += length(function);
            pending.extend(environment.called(id).filter(|&callee| seen.insert(callee)));
        }
    }
    total
}

impl<'a> Budget<'a> {
    pub fn new(environment: &Environment<'a>, id: SymbolId) -> Self {
        let (function, plan) = environment.code(id).expect("only functions are analyzed");
        let (options, is_closed) = (environment.options, environment.is_closed);
        let reach = if is_closed { reach(environment, id) } else { 0 };
        Self { options, is_closed, reach, has_loops: !plan.loops.is_empty(), length: length(function) }
    }

    /// A short function that spends much does so in its callees, so its budget grows with its length.
    fn share(&self, least: u64) -> u64 {
        self.options.step_limit.saturating_mul((least + self.length).min(FULL_LENGTH)) / FULL_LENGTH
    }

    pub fn search(&self) -> Limits {
        let (steps, width, certain) = match self.is_closed {
            true => (self.options.step_limit.saturating_mul(2), 24, 100),
            false => (self.share(if self.has_loops { SHORTEST_PROOF } else { SHORTEST_SEARCH }), 10, 24),
        };
        Limits {
            steps,
            width,
            iterations: self.options.loop_limit,
            certain_iterations: self.options.loop_limit.saturating_mul(certain),
            is_precise: self.is_closed,
            only_file: None,
        }
    }

    /// Whether a closed program is too large to be proved by running its callees in place. What code without a body may
    /// have written keeps paths apart, so with such code far fewer statements are too many.
    pub fn is_large(&self, search: &Harvest) -> bool {
        self.reach > self.options.step_limit / if search.assumptions.is_empty() { 1 } else { 8 }
    }

    pub fn proof(&self, search: &Harvest) -> Settings {
        let (has_obstacle, is_large) = (search.has_given_up, self.is_large(search));
        let least = self.share(SHORTEST_PROOF);
        let (steps, width) = match self.is_closed {
            true if is_large => (self.options.step_limit.saturating_mul(PROMISING), 64),
            true => (self.options.step_limit.saturating_mul(CLOSED), 1200),
            false => {
                let least = least.saturating_mul(if self.has_loops { 3 } else { 1 });
                let steps = self.share(SHORTEST_SEARCH).saturating_mul(PROMISING).max(least);
                // Past this, paths that code without a body keeps apart hardly ever come together again.
                let cap = if search.assumptions.is_empty() {
                    u64::MAX
                } else {
                    self.options.step_limit.saturating_mul(3) / 2
                };
                (steps.min(cap), 64)
            }
        };
        let is_precise = self.is_closed && !is_large && !has_obstacle;
        Settings { steps, width, is_precise, applies_lists: true, pinned: Pinned::Folds, bounds_counters: false }
    }

    /// Searches with ever wider limits.
    pub fn deeper(&self, search: &Search) -> Vec<Limits> {
        let first = self.search();
        let deeper = |iterations: u32, width, steps: u64| Limits {
            iterations: first.iterations.saturating_mul(iterations),
            certain_iterations: u32::MAX,
            width,
            steps: first.steps.saturating_mul(steps),
            is_precise: true,
            only_file: None,
        };
        match self.is_closed && !self.is_large(&search.harvest) {
            true if search.is_cut_in_long_loop => vec![deeper(2, 96, 2), deeper(6, 48, 2), deeper(1, 2, 1000)],
            true => vec![deeper(2, 96, 2), deeper(6, 48, 2), deeper(40, 4, 2)],
            false => vec![deeper(5, 24, 1)],
        }
    }
}
