//! SARIF 2.1.0, as GitHub's code scanning reads it.

use std::collections::BTreeMap;
use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::json;
use serde_sarif::sarif::{
    self, ArtifactLocation, CodeFlow, Invocation, LogicalLocation, Message, MultiformatMessageString, Notification,
    PhysicalLocation, PropertyBag, Region, ReportingConfiguration, ReportingDescriptor, ResultLevel, Run, Sarif,
    ThreadFlow, ThreadFlowLocation, ToolComponent,
};

use super::explanation::{Explanation, explain, explanation};
use super::finding::{Finding, Role, Severity, TraceStep};
use super::source::Location;
use super::{FileStatus, Report};
use crate::results::FaultKind;

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub fn log(report: &Report) -> Sarif {
    let tool = ToolComponent::builder()
        .name("Besom")
        .version(env!("CARGO_PKG_VERSION"))
        .semantic_version(env!("CARGO_PKG_VERSION"))
        .rules(FaultKind::ALL.map(rule))
        .build();
    let run = Run::builder()
        .tool(tool)
        .column_kind("unicodeCodePoints")
        .invocations([invocation(report)])
        .results(report.findings.iter().map(|finding| result(report, finding)).collect::<Vec<_>>())
        .properties(PropertyBag::builder().additional_properties([("verdict".into(), json!(report.verdict))]).build())
        .build();
    Sarif::builder().schema(SCHEMA).version(sarif::Version::V2_1_0.to_string()).runs([run]).build()
}

fn rule(kind: FaultKind) -> ReportingDescriptor {
    let Explanation { summary, details, weakness, wrong, right } = explanation(kind);
    let text = |text: &str| MultiformatMessageString::builder().text(text).build();
    let markdown =
        format!("{summary}\n\n{details}\n\n**Wrong**\n\n```c\n{wrong}```\n\n**Right**\n\n```c\n{right}```\n");
    let capitalized = |word: &str| word[..1].to_uppercase() + &word[1..];
    ReportingDescriptor::builder()
        .id(kind.name())
        .name(kind.name().split('-').map(capitalized).collect::<String>())
        .short_description(text(summary))
        .full_description(text(&format!("{summary} {}", details.replace('\n', " "))))
        .help(MultiformatMessageString::builder().text(explain(kind)).markdown(markdown).build())
        .default_configuration(ReportingConfiguration::builder().level(Severity::of(kind).to_string()).build())
        .properties(
            PropertyBag::builder().tags(["memory-safety".into(), format!("external/cwe/cwe-{weakness}")]).build(),
        )
        .build()
}

fn result(report: &Report, finding: &Finding) -> sarif::Result {
    let function = LogicalLocation::builder().name(&finding.function).kind("function").build();
    let location = sarif::Location::builder()
        .physical_location(physical(report, &finding.location))
        .logical_locations([function])
        .build();
    let mut result = sarif::Result::builder()
        .rule_id(finding.kind.name())
        .rule_index(FaultKind::ALL.iter().take_while(|&&kind| kind != finding.kind).count() as i64)
        .level(if finding.severity == Severity::Error { ResultLevel::Error } else { ResultLevel::Warning })
        .message(message(&finding.notes.iter().fold(finding.message.clone(), |all, note| format!("{all}; {note}"))))
        .locations([location])
        .partial_fingerprints(BTreeMap::from([("besom/v1".to_owned(), finding.fingerprint.clone())]))
        .build();
    if !finding.trace.is_empty() {
        let flow = ThreadFlow::builder()
            .locations(finding.trace.iter().map(|it| step(report, it)).collect::<Vec<_>>())
            .build();
        result.code_flows = Some(vec![CodeFlow::builder().thread_flows([flow]).build()]);
    }
    result
}

fn step(report: &Report, step: &TraceStep) -> ThreadFlowLocation {
    let location =
        sarif::Location::builder().physical_location(physical(report, &step.location)).message(message(&step.message));
    ThreadFlowLocation::builder()
        .location(location.build())
        .nesting_level(step.depth as i64)
        .importance(if step.role == Role::Detail { "unimportant" } else { "essential" })
        .build()
}

fn invocation(report: &Report) -> Invocation {
    let failures = report.files.iter().filter_map(|file| {
        let FileStatus::Failed(cause) = &file.status else { return None };
        let physical = PhysicalLocation::builder().artifact_location(artifact(report, &file.path)).build();
        let location = sarif::Location::builder().physical_location(physical).build();
        let text = format!("{} could not be analyzed: {cause}", file.name);
        Some(Notification::builder().level("error").message(message(&text)).locations([location]).build())
    });
    let mut notifications: Vec<_> = failures.collect();
    let succeeded = notifications.is_empty();
    let note = |note: &String| Notification::builder().level("note").message(message(note)).build();
    notifications.extend(report.notes.iter().map(note));
    Invocation::builder().execution_successful(succeeded).tool_execution_notifications(notifications).build()
}

/// In SARIF, braces mark arguments, and `[text](target)` is a link.
fn message(text: &str) -> Message {
    Message::from(text.replace('{', "{{").replace('}', "}}").replace("](", "] (").as_str())
}

fn physical(report: &Report, location: &Location) -> PhysicalLocation {
    let region = Region::builder()
        .start_line(location.line as i64)
        .start_column(location.column as i64)
        .end_line(location.line as i64)
        .end_column(location.end_column as i64);
    PhysicalLocation::builder().artifact_location(artifact(report, &location.file.path)).region(region.build()).build()
}

/// `shown` is the path as other formats have it.
fn artifact(report: &Report, shown: &Path) -> ArtifactLocation {
    let full = report.root.join(shown);
    // A build may reach the checkout through a symbolic link.
    let real = full.parent().and_then(|folder| Some(folder.canonicalize().ok()?.join(full.file_name()?)));
    let inside = real.iter().chain([&full]).find_map(|path| path.strip_prefix(&report.repository).ok());
    let path = inside.unwrap_or(&full);
    let encoded = percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED_IN_PATHS);
    if path.is_absolute() {
        ArtifactLocation::builder().uri(format!("file://{encoded}")).build()
    } else {
        ArtifactLocation::builder().uri(encoded.to_string()).uri_base_id("%SRCROOT%").build()
    }
}
