//! Everything that tunes the analysis, in one place.

use serde::{Deserialize, Serialize};

/// When aliased cases are derived.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum AliasStrategy {
    /// When a caller needs them.
    #[default]
    Demand,
    /// All of them, up front.
    All,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct AnalysisOptions {
    /// Treat the code as a closed program that starts here.
    pub entry: Option<String>,
    pub assume_allocation_succeeds: bool,
    pub strict_pointers: bool,
    pub alias: AliasStrategy,
    /// Iterations of a loop that the search for faults runs exactly.
    pub loop_limit: u32,
    /// Z3's resource units for one question.
    pub solver_limit: u32,
    /// Steps for one analysis of one function.
    pub step_limit: u64,
}

impl Default for AnalysisOptions {
    fn default() -> Self {
        Self {
            entry: None,
            assume_allocation_succeeds: false,
            strict_pointers: false,
            alias: AliasStrategy::Demand,
            loop_limit: 3,
            solver_limit: 200_000,
            step_limit: 8_000,
        }
    }
}
