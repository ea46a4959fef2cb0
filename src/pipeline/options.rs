//! What a run is asked to do. The comments on the fields are also the text of `--help`.

use std::num::{NonZeroU32, NonZeroU64, NonZeroUsize};
use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::options::{AliasStrategy, AnalysisOptions};
use crate::project::Configuration;

const ANALYSIS: &str = "Analysis";
const RESOURCES: &str = "Resources";

/// The inputs and settings of a run. What is left at its default comes from `besom.toml`, if there is one.
#[derive(Args, Clone, Debug, Default)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Options {
    /// C files (.c, .h, .i), folders, or a compile_commands.json; together they are one program
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,

    /// The folder of compile_commands.json; with paths, only those are analyzed
    #[arg(short = 'p', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub database: Option<PathBuf>,

    /// Flags for Clang, added to those of every file
    #[arg(last = true, value_name = "CLANG_FLAGS")]
    pub clang_flags: Vec<String>,

    /// Read this file instead of the nearest besom.toml
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,

    /// A C file whose functions replace those of the same name; may be repeated
    #[arg(long, value_name = "FILE", help_heading = ANALYSIS)]
    pub models: Vec<PathBuf>,

    /// Treat the code as a closed program that starts at this function
    #[arg(long, value_name = "NAME", help_heading = ANALYSIS)]
    pub entry: Option<String>,

    /// Allocation never fails
    #[arg(long, help_heading = ANALYSIS)]
    pub assume_alloc_succeeds: bool,

    /// Pointer arithmetic that leaves its block is a fault, even without an access
    #[arg(long, help_heading = ANALYSIS)]
    pub strict_pointers: bool,

    /// When contracts for aliased arguments are derived; by default on demand
    #[arg(long, value_name = "WHEN", help_heading = ANALYSIS)]
    pub alias: Option<AliasStrategy>,

    /// Iterations of a loop that the search for faults runs exactly
    #[arg(long, value_name = "N", help_heading = ANALYSIS)]
    pub loop_limit: Option<u32>,

    /// Z3's resource units for one question
    #[arg(long, value_name = "N", help_heading = ANALYSIS)]
    pub solver_limit: Option<NonZeroU32>,

    /// Steps for one analysis of one function
    #[arg(long, value_name = "N", help_heading = ANALYSIS)]
    pub step_limit: Option<NonZeroU64>,

    /// Worker threads; by default one for each core
    #[arg(short, long, value_name = "N", help_heading = RESOURCES)]
    pub jobs: Option<NonZeroUsize>,

    /// Neither read nor write the cache
    #[arg(long, help_heading = RESOURCES)]
    pub no_cache: bool,

    /// Keep the cache here, and use it even for files named one by one
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = RESOURCES)]
    pub cache_dir: Option<PathBuf>,

    /// A file of known findings, which are left out of the report
    #[arg(skip)]
    pub baseline: Option<PathBuf>,
}

impl Options {
    pub(super) fn analysis(&self, file: &Configuration) -> AnalysisOptions {
        let default = AnalysisOptions::default();
        AnalysisOptions {
            entry: self.entry.clone().or_else(|| file.entry.clone()),
            assume_allocation_succeeds: self.assume_alloc_succeeds || file.assume_alloc_succeeds,
            strict_pointers: self.strict_pointers || file.strict_pointers,
            alias: self.alias.or(file.alias).unwrap_or(default.alias),
            loop_limit: self.loop_limit.or(file.loop_limit).unwrap_or(default.loop_limit),
            solver_limit: self.solver_limit.or(file.solver_limit).map_or(default.solver_limit, NonZeroU32::get),
            step_limit: self.step_limit.or(file.step_limit).map_or(default.step_limit, NonZeroU64::get),
        }
    }

    pub(super) fn cache_folder(&self, is_whole_project: bool) -> Option<PathBuf> {
        let usual = || dirs::cache_dir().filter(|_| is_whole_project).map(|folder| folder.join("besom"));
        self.cache_dir.clone().or_else(usual).filter(|_| !self.no_cache)
    }
}
