//! Runs the analysis over a whole program.

mod store;

pub use self::store::{Key, Store};
use crate::ir::Program;
use crate::options::AnalysisOptions;
use crate::results::Results;

/// What one run is asked for, besides the options that decide its results.
pub struct Request<'a> {
    pub options: &'a AnalysisOptions,
    pub wants_contracts: bool,
    pub store: Option<&'a Store>,
    /// Told how many functions are done, of how many.
    pub progress: &'a (dyn Fn(usize, usize) + Sync),
}

/// Analyzes on the current rayon pool.
pub fn analyze(_program: &Program, _request: &Request) -> Results {
    Results::default()
}
