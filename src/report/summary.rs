//! The lines that close a report.

use std::collections::BTreeSet;

use super::english::{counted, listed};
use super::finding::Severity;
use super::{FileStatus, Hidden, Report, Verdict};
use crate::results::Status;

/// Names in a sentence, and functions under "not proved".
const SHOWN: usize = 5;

/// "1 error in 12 files; 204 functions: 197 complete, 5 partial, 2 without a contract"
pub fn totals(report: &Report) -> String {
    let with_severity = |severity| report.findings.iter().filter(|finding| finding.severity == severity).count();
    let findings = match (with_severity(Severity::Error), with_severity(Severity::Warning)) {
        (0, 0) => "no findings".to_owned(),
        (errors, 0) => counted(errors, "error"),
        (0, warnings) => counted(warnings, "warning"),
        (errors, warnings) => format!("{} and {}", counted(errors, "error"), counted(warnings, "warning")),
    };
    let files = |wanted: fn(&FileStatus) -> bool| report.files.iter().filter(|file| wanted(&file.status)).count();
    let analyzed = counted(files(|status| *status == FileStatus::Analyzed), "file");
    let others = breakdown([
        (files(|status| matches!(status, FileStatus::Failed(_))), "failed"),
        (files(|status| matches!(status, FileStatus::Skipped(_))), "skipped"),
    ]);
    let with_status = |status| report.functions.iter().filter(|function| function.status == status).count();
    let statuses = breakdown([
        (with_status(Status::Complete), "complete"),
        (with_status(Status::Partial), "partial"),
        (with_status(Status::None), "without a contract"),
    ]);
    format!(
        "{findings} in {analyzed}{}; {}{}",
        others.map(|others| format!(" ({others})")).unwrap_or_default(),
        counted(report.functions.len(), "function"),
        statuses.map(|statuses| format!(": {statuses}")).unwrap_or_default(),
    )
}

pub fn hidden(report: &Report) -> Option<String> {
    let causes = breakdown([
        (report.hidden_by(Hidden::Baseline).count(), "in the baseline"),
        (report.hidden_by(Hidden::Comment).count(), "ignored by a comment"),
        (report.hidden_by(Hidden::Disabled).count(), "turned off"),
    ])?;
    Some(format!("{} not shown: {causes}", counted(report.hidden.len(), "finding")))
}

/// What was proved, or what stands in the way. Findings speak for themselves.
pub fn verdict(report: &Report) -> Vec<String> {
    match report.verdict() {
        Verdict::Unsafe => Vec::new(),
        Verdict::Safe => {
            let assumptions: BTreeSet<_> = report.functions.iter().flat_map(|function| &function.assumed).collect();
            let assumptions: Vec<_> = assumptions.into_iter().cloned().collect();
            let mut lines = vec!["safe: memory safety is proved".to_owned()];
            if !assumptions.is_empty() {
                lines.push(format!("  assuming no harm from {}", listed(&assumptions, SHOWN)));
            }
            let callbacks: BTreeSet<_> = report.functions.iter().flat_map(|function| &function.callbacks).collect();
            let callbacks: Vec<_> = callbacks.into_iter().cloned().collect();
            if !callbacks.is_empty() {
                lines.push(format!("  assuming that unseen code meets the contracts of {}", listed(&callbacks, SHOWN)));
            }
            lines
        }
        Verdict::Unknown => {
            let open: Vec<_> = report.functions.iter().filter_map(|it| Some((&it.name, it.reason.as_ref()?))).collect();
            let mut lines = vec!["unknown: memory safety is not proved".to_owned()];
            lines.extend(open.iter().take(SHOWN).map(|(name, reason)| format!("  `{name}`: {reason}")));
            if open.len() > SHOWN {
                lines.push(format!("  and {} more; `besom contracts` gives every reason", open.len() - SHOWN));
            }
            lines
        }
    }
}

/// "3 complete, 1 partial": the counts that are not 0.
fn breakdown<const N: usize>(counts: [(usize, &str); N]) -> Option<String> {
    let parts = counts.iter().filter(|(count, _)| *count > 0).map(|(count, words)| format!("{count} {words}"));
    parts.reduce(|all, part| format!("{all}, {part}"))
}
