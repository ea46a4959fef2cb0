//! Findings and contracts in words, carets, JSON, SARIF and HTML. The only place that words a message.

mod baseline;
mod kind;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde::Serialize;

pub use baseline::{Baseline, BaselineError};
pub use kind::{UnknownKind, explain};

use crate::ir::Program;
use crate::results::{FaultKind, Results};

/// All that a report is made from.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub program: &'a Program,
    /// With contracts, if the report is to show them (`besom contracts`, and HTML).
    pub results: &'a Results,
    pub files: &'a [FileOutcome],
    /// Choices that the reader should know of, such as which of two definitions was linked.
    pub notes: &'a [String],
    /// Absolute. Paths under it are shown relative to it.
    pub root: &'a Path,
    pub baseline: Option<&'a Baseline>,
    /// Kinds of finding that are turned off.
    pub disabled: &'a [FaultKind],
}

/// What became of one input file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileOutcome {
    pub file: PathBuf,
    pub status: FileStatus,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FileStatus {
    Analyzed,
    /// With the cause.
    Failed(String),
    /// With the cause.
    Skipped(String),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Source lines with carets
    #[default]
    Text,
    /// One line for each finding
    Short,
    /// For scripts
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// One page with traces and pictures of the contracts
    Html,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum ContractFormat {
    /// In the names of the source
    #[default]
    Text,
    /// The paper's notation; asked for by `--raw`.
    #[value(skip)]
    Raw,
    /// For scripts
    Json,
    /// Pictures, for Graphviz
    Dot,
}

/// Whether text carries the terminal's colour codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Color {
    Plain,
    Ansi,
}

/// What makes a run fail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum FailOn {
    /// A finding that is an error
    Error,
    /// Any finding
    #[default]
    Warning,
    /// Any verdict but `safe`
    Unproved,
    /// Nothing
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Safe,
    Unsafe,
    Unknown,
}

/// `--function` named a function that the report does not list.
#[derive(Debug, thiserror::Error)]
#[error("no function is named `{0}`")]
pub struct UnknownFunction(String);

/// The outcome of a run, in words. It owns its data.
pub struct Report {}

impl Report {
    /// Reads the source files that it needs.
    pub fn new(_input: Input) -> Self {
        Self {}
    }

    /// The text format ends with a summary line, which holds no timing.
    pub fn render(&self, _format: Format, _color: Color, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    /// Keeps only the functions with these names, for `--function`. No names keep all.
    pub fn select_functions(&mut self, _names: &[String]) -> Result<(), UnknownFunction> {
        Ok(())
    }

    pub fn render_contracts(&self, _format: ContractFormat, _color: Color, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    pub fn verdict(&self) -> Verdict {
        Verdict::Unknown
    }

    /// Whether the exit status is 1.
    pub fn fails(&self, _threshold: FailOn) -> bool {
        false
    }

    /// The findings of this run, those of the baseline that was given included, for `--write-baseline`.
    pub fn baseline(&self) -> Baseline {
        Baseline::default()
    }

    /// Lines that rank the reasons why functions are not complete, for `--stats`.
    pub fn ranked_reasons(&self) -> Vec<String> {
        Vec::new()
    }

    /// A line for each `besom-ignore` comment that hides nothing, for `--unused-ignores`.
    pub fn unused_ignores(&self) -> Vec<String> {
        Vec::new()
    }
}
