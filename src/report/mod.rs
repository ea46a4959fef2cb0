//! Findings and contracts in words, carets, JSON, SARIF and HTML. The only place that words a message.

mod baseline;
mod comments;
mod context;
mod contract;
mod english;
mod explanation;
mod finding;
mod fingerprint;
mod function;
mod headline;
mod html;
mod ignore;
mod json;
mod kind;
mod merging;
mod reason;
mod sarif;
mod source;
mod summary;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod text;
mod trace;

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use codespan_reporting::term::termcolor::{Ansi, NoColor, WriteColor};
use rayon::iter::{IntoParallelRefIterator, ParallelIterator};
use serde::Serialize;

pub use baseline::{Baseline, BaselineError};
pub use explanation::explain;

use self::context::Context;
use self::contract::text::Notation;
use self::finding::{Finding, Severity};
use self::function::ListedFunction;
use self::source::{SourceFile, printable, shown_path};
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
    /// Absolute. SARIF's paths start here.
    pub repository: &'a Path,
    pub baseline: Option<&'a Baseline>,
    /// Kinds of finding that are turned off.
    pub disabled: &'a [FaultKind],
}

/// What became of one input file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, serde::Deserialize)]
pub struct FileOutcome {
    pub file: PathBuf,
    pub status: FileStatus,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, serde::Deserialize)]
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
#[error("no function is named `{name}`{}", .nearest.iter().map(|it| format!("; the nearest is `{it}`")).collect::<String>())]
pub struct UnknownFunction {
    name: String,
    nearest: Option<String>,
}

/// The outcome of a run, in words. It owns its data.
#[derive(Debug)]
pub struct Report {
    findings: Vec<Finding>,
    hidden: Vec<(Finding, Hidden)>,
    functions: Vec<ListedFunction>,
    files: Vec<ListedFile>,
    notes: Vec<String>,
    verdict: Verdict,
    root: PathBuf,
    repository: PathBuf,
    /// Where `besom-ignore` comments may stand.
    sources: BTreeSet<PathBuf>,
}

/// Why a finding is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Hidden {
    Disabled,
    Comment,
    Baseline,
}

#[derive(Debug)]
struct ListedFile {
    path: PathBuf,
    name: String,
    status: FileStatus,
}

impl Report {
    /// Reads the source files that it needs.
    pub fn new(input: Input) -> Self {
        let Input { program, results, root, .. } = input;
        let context = Context::new(program, root);
        let (mut findings, mut hidden) = (Vec::new(), Vec::new());
        for finding in finding::findings(&context, results) {
            match Hidden::of(&finding, &input) {
                Some(cause) => hidden.push((finding, cause)),
                None => findings.push(finding),
            }
        }
        let functions = results.functions.par_iter().map(|(&id, result)| ListedFunction::new(&context, id, result));
        let mut functions: Vec<_> = functions.collect();
        functions.sort_by(|a, b| (a.location.position(), &a.name).cmp(&(b.location.position(), &b.name)));
        let mut files: Vec<_> = input.files.iter().map(|outcome| ListedFile::new(outcome, root)).collect();
        files.sort_by(|a, b| a.name.cmp(&b.name));
        let has_failed = files.iter().any(|file| matches!(file.status, FileStatus::Failed(_)));
        let verdict = if !findings.is_empty() {
            Verdict::Unsafe
        } else if results.proved && hidden.is_empty() && !has_failed && !functions.is_empty() {
            Verdict::Safe
        } else {
            Verdict::Unknown
        };
        let analyzed = input.files.iter().filter(|outcome| outcome.status == FileStatus::Analyzed);
        let sources = analyzed.map(|outcome| &outcome.file).chain(&program.files).cloned().collect();
        let notes = input.notes.iter().map(|note| printable(note)).collect();
        Self {
            findings,
            hidden,
            functions,
            files,
            notes,
            verdict,
            root: root.into(),
            repository: input.repository.into(),
            sources,
        }
    }

    /// The text format ends with a summary line, which holds no timing.
    pub fn render(&self, format: Format, color: Color, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Text => text::write_carets(self, &mut *color.writer(out)),
            Format::Short => text::write_short(self, out),
            Format::Json => json::write(&json::Check::new(self), out),
            Format::Sarif => json::write(&sarif::log(self), out),
            Format::Html => html::write(self, out),
        }
    }

    /// Keeps only the functions with these names, for `--function`. No names keep all.
    pub fn select_functions(&mut self, names: &[String]) -> Result<(), UnknownFunction> {
        let known = || self.functions.iter().map(|function| &function.name);
        if let Some(name) = names.iter().find(|name| !known().any(|known| known == *name)) {
            let nearest = known().min_by_key(|known| strsim::levenshtein(known, name)).cloned();
            return Err(UnknownFunction { name: printable(name), nearest });
        }
        self.functions.retain(|function| names.is_empty() || names.contains(&function.name));
        Ok(())
    }

    pub fn render_contracts(&self, format: ContractFormat, color: Color, out: &mut dyn Write) -> io::Result<()> {
        match format {
            ContractFormat::Text => contract::text::write(&self.functions, Notation::Source, &mut *color.writer(out)),
            ContractFormat::Raw => contract::text::write(&self.functions, Notation::Paper, &mut *color.writer(out)),
            ContractFormat::Json => json::write(&json::Contracts::new(&self.functions), out),
            ContractFormat::Dot => contract::dot::write(&self.functions, out),
        }
    }

    /// A finding that is left out keeps it from being `Safe`, and does not make it `Unsafe`.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Whether the exit status is 1.
    pub fn fails(&self, threshold: FailOn) -> bool {
        match threshold {
            FailOn::Error => self.findings.iter().any(|finding| finding.severity == Severity::Error),
            FailOn::Warning => !self.findings.is_empty(),
            FailOn::Unproved => self.verdict != Verdict::Safe,
            FailOn::Never => false,
        }
    }

    /// The findings of this run, those of the baseline that was given included, for `--write-baseline`.
    pub fn baseline(&self) -> Baseline {
        Baseline::of(self.findings.iter().chain(self.hidden_by(Hidden::Baseline)).flat_map(Finding::with_merged))
    }

    /// Lines that rank the reasons why functions are not complete, for `--stats`.
    pub fn ranked_reasons(&self) -> Vec<String> {
        function::ranked_reasons(&self.functions)
    }

    /// A line for each `besom-ignore` comment that hides nothing, for `--unused-ignores`.
    pub fn unused_ignores(&self) -> Vec<String> {
        let findings: Vec<_> = self.hidden.iter().flat_map(|(finding, _)| finding.with_merged()).collect();
        let files = self.sources.iter().map(|path| (shown_path(path, &self.root), path));
        let files: BTreeMap<_, _> = files.collect();
        files.values().flat_map(|path| ignore::unused(&SourceFile::read(path, &self.root), &findings)).collect()
    }

    fn hidden_by(&self, cause: Hidden) -> impl Iterator<Item = &Finding> {
        self.hidden.iter().filter(move |(_, own)| *own == cause).map(|(finding, _)| finding)
    }
}

impl Hidden {
    fn of(finding: &Finding, input: &Input) -> Option<Self> {
        if input.disabled.contains(&finding.kind) {
            Some(Self::Disabled)
        } else if finding.with_merged().any(ignore::is_ignored) {
            Some(Self::Comment)
        } else {
            input
                .baseline
                .filter(|baseline| finding.with_merged().any(|it| baseline.contains(it)))
                .map(|_| Self::Baseline)
        }
    }
}

impl ListedFile {
    fn new(outcome: &FileOutcome, root: &Path) -> Self {
        let lines = |cause: &str| cause.lines().map(printable).collect::<Vec<_>>().join("\n");
        let status = match &outcome.status {
            FileStatus::Analyzed => FileStatus::Analyzed,
            FileStatus::Failed(cause) => FileStatus::Failed(lines(cause)),
            FileStatus::Skipped(cause) => FileStatus::Skipped(lines(cause)),
        };
        let path = shown_path(&outcome.file, root);
        Self { name: printable(&path.to_string_lossy()), path, status }
    }
}

impl Color {
    fn writer<'a>(self, out: &'a mut dyn Write) -> Box<dyn WriteColor + 'a> {
        match self {
            Self::Plain => Box::new(NoColor::new(out)),
            Self::Ansi => Box::new(Ansi::new(out)),
        }
    }
}
