//! The JSON of `check` and of `contracts`. Fields may be added; none is renamed or removed within a version.

use std::io::{self, Write};

use serde::Serialize;

use super::contract::ShownContract;
use super::finding::Finding;
use super::function::{ListedFunction, status_name};
use super::source::Location;
use super::{FileStatus, Hidden, Report, Verdict};

const FORMAT_VERSION: u32 = 1;

#[derive(Serialize)]
pub struct Check<'a> {
    format_version: u32,
    verdict: Verdict,
    findings: &'a [Finding],
    functions: &'a [ListedFunction],
    files: Vec<File<'a>>,
    suppressed: Suppressed,
    notes: &'a [String],
}

#[derive(Serialize)]
struct File<'a> {
    file: &'a str,
    status: &'static str,
    reason: Option<&'a str>,
}

#[derive(Serialize)]
struct Suppressed {
    baseline: usize,
    comment: usize,
    disabled: usize,
}

#[derive(Serialize)]
pub struct Contracts<'a> {
    format_version: u32,
    functions: Vec<FunctionContracts<'a>>,
}

#[derive(Serialize)]
struct FunctionContracts<'a> {
    name: &'a str,
    signature: &'a str,
    location: &'a Location,
    status: &'static str,
    reason: Option<&'a str>,
    assumptions: &'a [String],
    contracts: &'a [ShownContract],
}

impl<'a> Check<'a> {
    pub fn new(report: &'a Report) -> Self {
        let files = report.files.iter().map(|file| {
            let (status, reason) = match &file.status {
                FileStatus::Analyzed => ("analyzed", None),
                FileStatus::Failed(cause) => ("failed", Some(cause.as_str())),
                FileStatus::Skipped(cause) => ("skipped", Some(cause.as_str())),
            };
            File { file: &file.name, status, reason }
        });
        Self {
            format_version: FORMAT_VERSION,
            verdict: report.verdict(),
            findings: &report.findings,
            functions: &report.functions,
            files: files.collect(),
            suppressed: Suppressed {
                baseline: report.hidden_by(Hidden::Baseline).count(),
                comment: report.hidden_by(Hidden::Comment).count(),
                disabled: report.hidden_by(Hidden::Disabled).count(),
            },
            notes: &report.notes,
        }
    }
}

impl<'a> Contracts<'a> {
    pub fn new(functions: &'a [ListedFunction]) -> Self {
        let functions = functions.iter().map(|function| FunctionContracts {
            name: &function.name,
            signature: &function.signature,
            location: &function.location,
            status: status_name(function.status),
            reason: function.reason.as_deref(),
            assumptions: &function.assumptions,
            contracts: &function.contracts,
        });
        Self { format_version: FORMAT_VERSION, functions: functions.collect() }
    }
}

pub fn write(document: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, document)?;
    writeln!(out)
}
