//! The `text` and `short` formats.

use std::collections::BTreeMap;
use std::io;

use codespan_reporting::diagnostic::{Diagnostic, Label, LabelStyle};
use codespan_reporting::files::{self, Files, SimpleFiles};
use codespan_reporting::term::termcolor::WriteColor;
use codespan_reporting::term::{self, Config};

use super::finding::{Finding, Role, Severity};
use super::source::Location;
use super::{FileStatus, Report, summary};

pub fn write_carets(report: &Report, out: &mut dyn WriteColor) -> io::Result<()> {
    let mut sources = Sources::default();
    for finding in &report.findings {
        let diagnostic = diagnostic(finding, &mut sources);
        sources.emit(&diagnostic, out)?;
    }
    for file in &report.files {
        if let FileStatus::Failed(cause) = &file.status {
            let message = format!("{} could not be analyzed", file.name);
            sources.emit(&Diagnostic::error().with_message(message).with_note(cause), out)?;
        }
    }
    for note in &report.notes {
        sources.emit(&Diagnostic::note().with_message(note), out)?;
    }
    for line in summary::verdict(report).into_iter().chain(summary::hidden(report)) {
        writeln!(out, "{line}")?;
    }
    writeln!(out, "{}", summary::totals(report))
}

pub fn write_short(report: &Report, out: &mut dyn io::Write) -> io::Result<()> {
    for Finding { location, severity, message, kind, .. } in &report.findings {
        writeln!(out, "{location}: {severity}: {message} [{kind}]")?;
    }
    Ok(())
}

/// The decoded text of the files that findings lie in.
#[derive(Default)]
struct Sources {
    files: SimpleFiles<String, String>,
    ids: BTreeMap<String, usize>,
}

impl Sources {
    /// None if the file cannot be read.
    fn label(&mut self, style: LabelStyle, location: &Location) -> Option<Label<usize>> {
        let line = location.file.line(location.line)?;
        let id = *self.ids.entry(location.file.name.clone()).or_insert_with(|| {
            self.files.add(location.file.name.clone(), location.file.lines().map(|line| line + "\n").collect())
        });
        let start = self.files.line_range(id, location.line - 1).ok()?.start;
        let offset = |column: usize| start + line.char_indices().nth(column - 1).map_or(line.len(), |(at, _)| at);
        Some(Label::new(style, id, offset(location.column)..offset(location.end_column)))
    }

    fn emit(&self, diagnostic: &Diagnostic<usize>, out: &mut dyn WriteColor) -> io::Result<()> {
        term::emit_to_write_style(out, &Config::default(), &self.files, diagnostic).map_err(|error| match error {
            files::Error::Io(error) => error,
            other => io::Error::other(other),
        })
    }
}

/// What is said at one place, which a loop may pass several times.
struct Mark<'a> {
    location: &'a Location,
    style: LabelStyle,
    /// With their numbers in execution order.
    messages: Vec<(usize, &'a str)>,
}

fn marks(finding: &Finding) -> Vec<Mark<'_>> {
    let mut marks = vec![Mark { location: &finding.location, style: LabelStyle::Primary, messages: Vec::new() }];
    for (number, step) in (1..).zip(finding.trace.iter().filter(|step| step.role != Role::Detail)) {
        let is_here = |mark: &&mut Mark| {
            mark.location.position() == step.location.position() && mark.location.end_column == step.location.end_column
        };
        let message = (number, step.message.as_str());
        match marks.iter_mut().find(is_here) {
            Some(mark) => mark.messages.push(message),
            None => {
                marks.push(Mark { location: &step.location, style: LabelStyle::Secondary, messages: vec![message] })
            }
        }
    }
    // The order on the screen: files as they first appear, then lines.
    let files: Vec<_> = marks.iter().map(|mark| mark.location.file.name.as_str()).collect();
    marks
        .sort_by_key(|mark| (files.iter().position(|&name| name == mark.location.file.name), mark.location.position()));
    marks
}

fn diagnostic(finding: &Finding, sources: &mut Sources) -> Diagnostic<usize> {
    let mut diagnostic = match finding.severity {
        Severity::Error => Diagnostic::error(),
        Severity::Warning => Diagnostic::warning(),
    };
    let marks = marks(finding);
    // Steps are numbered only where reading from the top would mislead.
    let reads_in_order = marks.iter().flat_map(|mark| &mark.messages).is_sorted();
    for mark in marks {
        let word =
            |&(number, text): &(usize, &str)| if reads_in_order { text.into() } else { format!("({number}) {text}") };
        let messages: Vec<String> = mark.messages.iter().map(word).collect();
        let message = messages.join(if reads_in_order { ", then " } else { "; " });
        match sources.label(mark.style, mark.location) {
            Some(label) => diagnostic.labels.push(label.with_message(message)),
            None => diagnostic.notes.push(format!("{}: {message}", mark.location)),
        }
    }
    diagnostic.with_code(finding.kind).with_message(&finding.message).with_notes_iter(finding.notes.iter().cloned())
}
