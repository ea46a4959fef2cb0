//! What each pass over a function may spend. `docs/soundness.md` has the same as a table.

use super::environment::Environment;
use super::explorer::{Goal, Settings};
use crate::abstraction::Pinned;
use crate::ir::SymbolId;
use crate::options::AnalysisOptions;

/// How much more a closed program may spend than a function among many.
const CLOSED: u64 = 40;
/// A function of this many statements gets the whole step limit.
const FULL_LENGTH: u64 = 320;
/// The shortest function gets the budget of one this long.
const SHORTEST_SEARCH: u64 = 20;
const SHORTEST_PROOF: u64 = 110;
/// How much more a proof may spend when the search met no obstacle.
const PROMISING: u64 = 5;

pub struct Budget<'a> {
    options: &'a AnalysisOptions,
    is_closed: bool,
    has_loops: bool,
    /// In statements.
    length: u64,
}

impl<'a> Budget<'a> {
    pub fn new(environment: &Environment<'a>, id: SymbolId) -> Self {
        let (function, plan) = environment.code(id).expect("only functions are analyzed");
        let length = function.blocks.iter().map(|block| block.statements.len() as u64 + 1).sum();
        Self {
            options: environment.options,
            is_closed: environment.is_closed,
            has_loops: !plan.loops.is_empty(),
            length,
        }
    }

    /// A short function that spends much does so in its callees, so its budget grows with its length.
    fn share(&self, least: u64) -> u64 {
        self.options.step_limit.saturating_mul((least + self.length).min(FULL_LENGTH)) / FULL_LENGTH
    }

    pub fn search(&self) -> Settings {
        let (steps, width, certain) = match self.is_closed {
            true => (self.options.step_limit.saturating_mul(2), 24, 100),
            false => (self.share(if self.has_loops { SHORTEST_PROOF } else { SHORTEST_SEARCH }), 10, 24),
        };
        Settings {
            goal: Goal::Search,
            steps,
            width,
            iterations: self.options.loop_limit,
            certain_iterations: self.options.loop_limit.saturating_mul(certain),
            is_precise: self.is_closed,
            pinned: Pinned::Folds,
            is_all_or_nothing: false,
        }
    }

    /// `has_obstacle` is about the search.
    pub fn proof(&self, has_obstacle: bool) -> Settings {
        let least = self.share(SHORTEST_PROOF);
        let (steps, width) = match (self.is_closed, has_obstacle) {
            (true, _) => (self.options.step_limit.saturating_mul(CLOSED), 1200),
            (false, true) => (least, 40),
            (false, false) => {
                let least = least.saturating_mul(if self.has_loops { 3 } else { 1 });
                (self.share(SHORTEST_SEARCH).saturating_mul(PROMISING).max(least), 64)
            }
        };
        let is_precise = self.is_closed && !has_obstacle;
        Settings { goal: Goal::Proof, steps, width, is_precise, is_all_or_nothing: self.is_closed, ..self.search() }
    }

    /// For all guided passes together.
    pub fn guided(&self) -> Settings {
        Settings { steps: self.options.step_limit / 4, is_all_or_nothing: true, ..self.proof(true) }
    }

    /// Searches with ever wider limits. A long loop is one that no path of the first search has left.
    pub fn deeper(&self, has_long_loop: bool) -> Vec<Settings> {
        let first = self.search();
        let deeper = |iterations: u32, width, steps: u64| Settings {
            iterations: first.iterations.saturating_mul(iterations),
            certain_iterations: u32::MAX,
            width,
            steps: first.steps.saturating_mul(steps),
            is_precise: true,
            ..first
        };
        match self.is_closed {
            true if has_long_loop => vec![deeper(2, 96, 2), deeper(6, 48, 2), deeper(1, 2, 1000)],
            true => vec![deeper(2, 96, 2), deeper(6, 48, 2), deeper(40, 4, 2)],
            false => vec![deeper(5, 24, 1)],
        }
    }
}
