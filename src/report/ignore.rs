//! `// besom-ignore: KIND[, KIND...] [reason]`, on a finding's line or alone on the line above.

use super::comments::split_comments;
use super::finding::Finding;
use super::source::SourceFile;
use crate::results::FaultKind;

const MARKER: &str = "besom-ignore:";

/// The words where kinds should stand, in all the comments of a line.
fn ignored_kinds(line: &str) -> Vec<&str> {
    let mut kinds = Vec::new();
    let comments = if line.contains(MARKER) { split_comments(line).comments } else { Vec::new() };
    for (_, mut rest) in comments.into_iter().filter_map(|comment| comment.split_once(MARKER)) {
        for position in 0.. {
            rest = rest.trim_start();
            let end = rest.find(|c: char| !c.is_alphanumeric() && c != '-' && c != '_').unwrap_or(rest.len());
            let word = &rest[..end];
            // After a comma, the reason may begin.
            if position == 0 || word.parse::<FaultKind>().is_ok() {
                kinds.push(word);
            }
            let Some(more) = rest[end..].trim_start().strip_prefix(',') else { break };
            rest = more;
        }
    }
    kinds
}

/// The line whose findings a comment hides.
fn covered_line(number: usize, line: &str) -> usize {
    if split_comments(line).code.trim().is_empty() { number + 1 } else { number }
}

pub fn is_ignored(finding: &Finding) -> bool {
    let location = &finding.location;
    [location.line, location.line - 1].into_iter().any(|number| {
        location.file.line(number).is_some_and(|line| {
            ignored_kinds(&line).contains(&finding.kind.name()) && covered_line(number, &line) == location.line
        })
    })
}

/// A line for each comment in the file that hides none of the findings.
pub fn unused(file: &SourceFile, findings: &[&Finding]) -> Vec<String> {
    let mut complaints = Vec::new();
    for (number, line) in (1..).zip(file.lines()) {
        for word in ignored_kinds(&line) {
            let is_hidden = |finding: &&Finding| {
                let Finding { location, kind, .. } = finding;
                location.file.path == file.path && location.line == covered_line(number, &line) && kind.name() == word
            };
            let complaint = match word.parse::<FaultKind>() {
                Ok(_) if findings.iter().any(is_hidden) => continue,
                Ok(kind) => format!("`{MARKER} {kind}` hides no finding"),
                Err(_) if word.is_empty() => format!("`{MARKER}` names no kind of finding"),
                Err(unknown) => unknown.to_string(),
            };
            complaints.push(format!("{}:{number}: {complaint}", file.name));
        }
    }
    complaints
}

#[cfg(test)]
mod tests {
    use super::ignored_kinds;

    #[test]
    fn kinds_are_told_from_the_reason() {
        assert_eq!(ignored_kinds("f(); // besom-ignore: memory-leak lives until exit"), ["memory-leak"]);
        assert_eq!(
            ignored_kinds("/* besom-ignore: memory-leak, double-free, as meant */"),
            ["memory-leak", "double-free"]
        );
        assert_eq!(ignored_kinds("// besom-ignore:leak: a typo"), ["leak"]);
        assert!(ignored_kinds(r#"puts("// besom-ignore: memory-leak");"#).is_empty());
    }
}
