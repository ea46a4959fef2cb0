//! What a test file says about itself. The format is described in `c-tests/README.md`.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

const DIRECTIVES: [&str; 7] = ["options", "flags", "verdict", "status", "contracts", "snapshot", "known-miss"];

#[derive(Debug, Default)]
pub struct Expectation {
    /// The words of all the `// name: words` lines with that name, line by line.
    directives: BTreeMap<String, Vec<Vec<String>>>,
    marked: BTreeSet<Marker>,
    pub bugs: BTreeMap<u32, Bug>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Marker {
    line: usize,
    severity: String,
    kind: String,
}

#[derive(Debug)]
pub struct Bug {
    kind: String,
    lines: Vec<usize>,
}

/// As much of the JSON report as is compared.
#[derive(Debug, Deserialize)]
pub struct Report {
    pub verdict: String,
    findings: Vec<Finding>,
    functions: Vec<Function>,
}

#[derive(Debug, Deserialize)]
struct Finding {
    kind: String,
    severity: String,
    location: Location,
    trace: Vec<Step>,
}

#[derive(Debug, Deserialize)]
struct Step {
    location: Location,
}

#[derive(Debug, Deserialize)]
struct Location {
    file: String,
    line: usize,
}

#[derive(Debug, Deserialize)]
struct Function {
    name: String,
    status: String,
    reason: Option<String>,
    contracts: usize,
}

impl Expectation {
    pub fn parse(source: &str) -> Result<Self, String> {
        let mut expectation = Self::default();
        for (line, text) in (1..).zip(source.lines()) {
            let Some((code, comment)) = text.rsplit_once("// ") else { continue };
            for (name, rest) in comment.split("; ").filter_map(|remark| remark.split_once(": ")) {
                let words: Vec<_> = rest.split_whitespace().map(str::to_owned).collect();
                let kind = words.first().cloned().unwrap_or_default();
                let is_keyword = name.chars().all(|character| character.is_ascii_lowercase() || character == '-');
                if let Some(number) = name.strip_prefix("BUG ") {
                    let number = number.parse().map_err(|_| format!("line {line}: `{name}` has no number"))?;
                    expectation.bugs.entry(number).or_insert(Bug { kind, lines: Vec::new() }).lines.push(line);
                } else if matches!(name, "error" | "warning") {
                    expectation.marked.insert(Marker { line, severity: name.to_owned(), kind });
                } else if code.is_empty() && DIRECTIVES.contains(&name) {
                    expectation.directives.entry(name.to_owned()).or_default().push(words);
                } else if code.is_empty() && is_keyword && name != "besom-ignore" {
                    return Err(format!("line {line}: `{name}` is not a directive"));
                }
            }
        }
        Ok(expectation)
    }

    fn lines(&self, directive: &str) -> impl Iterator<Item = &[String]> {
        self.directives.get(directive).into_iter().flatten().map(Vec::as_slice)
    }

    pub fn words(&self, directive: &str) -> impl Iterator<Item = &str> {
        self.lines(directive).flatten().map(String::as_str)
    }

    /// Of the program as it stands (0), or of a numbered bug.
    pub fn is_known_miss(&self, variant: u32) -> bool {
        self.lines("known-miss").any(|words| words.first() == Some(&variant.to_string()))
    }

    pub fn verdict(&self) -> &str {
        self.words("verdict").next().unwrap_or(if self.marked.is_empty() { "safe" } else { "unsafe" })
    }

    /// How the report on the program as it stands differs from what is expected.
    pub fn differences(&self, file: &str, report: &Report) -> Vec<String> {
        let mut differences = Vec::new();
        if report.verdict != self.verdict() {
            let reasons =
                report.functions.iter().filter_map(|it| Some(format!("\n    {}: {}", it.name, it.reason.as_ref()?)));
            let reasons: String = reasons.collect();
            differences.push(format!("want {}, got {}{reasons}", self.verdict(), report.verdict));
        }
        let mut found = BTreeSet::new();
        for Finding { kind, severity, location, .. } in &report.findings {
            let marker = Marker { line: location.line, severity: severity.clone(), kind: kind.clone() };
            if location.file != file || !self.marked.contains(&marker) {
                differences.push(format!("unexpected {severity}: {kind} at {}:{}", location.file, location.line));
            }
            found.insert(marker);
        }
        for Marker { line, severity, kind } in self.marked.difference(&found) {
            differences.push(format!("missing {severity}: {kind} at line {line}"));
        }
        differences.extend(self.compare_functions("status", report, |function| function.status.clone()));
        differences.extend(self.compare_functions("contracts", report, |function| function.contracts.to_string()));
        let bare = report.functions.iter().filter(|function| function.status == "none" && report.verdict == "safe");
        differences.extend(bare.map(|function| format!("`{}` has no contract", function.name)));
        differences
    }

    /// For lines of the form `// directive: VALUE NAME...`, where `*` names every function.
    fn compare_functions(&self, directive: &str, report: &Report, value: fn(&Function) -> String) -> Vec<String> {
        let mut differences = Vec::new();
        for words in self.lines(directive) {
            let [wanted, names @ ..] = words else { continue };
            if names.is_empty() {
                differences.push(format!("`{directive}: {wanted}` names no function"));
            }
            for name in names {
                let named: Vec<_> = report.functions.iter().filter(|it| name == "*" || *name == it.name).collect();
                if named.is_empty() {
                    differences.push(format!("`{name}` is not listed"));
                }
                for function in named.into_iter().filter(|function| value(function) != *wanted) {
                    let (got, reason) = (value(function), function.reason.as_deref().unwrap_or("no reason"));
                    differences.push(format!("`{}`: want {directive} {wanted}, got {got} ({reason})", function.name));
                }
            }
        }
        differences
    }
}

impl Bug {
    /// The finding's location or its trace must touch a marked line.
    pub fn differences(&self, file: &str, report: &Report) -> Vec<String> {
        let touches = |finding: &Finding| {
            let mut locations = finding.trace.iter().map(|step| &step.location).chain([&finding.location]);
            locations.any(|location| location.file == file && self.lines.contains(&location.line))
        };
        if report.findings.iter().any(|finding| finding.kind == self.kind && touches(finding)) {
            return Vec::new();
        }
        let found: Vec<_> =
            report.findings.iter().map(|it| format!("{} at line {}", it.kind, it.location.line)).collect();
        vec![format!("want {} at line {:?}, got {} {found:?}", self.kind, self.lines, report.verdict)]
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::{Expectation, Report};

    /// With a double free at line 3 whose trace passes line 2.
    fn report() -> Report {
        let at = |line: usize| json!({"file": "a.c", "line": line});
        let finding =
            json!({"kind": "double-free", "severity": "error", "location": at(3), "trace": [{"location": at(2)}]});
        let function = json!({"name": "f", "status": "complete", "reason": null, "contracts": 1});
        serde_json::from_value(json!({"verdict": "unsafe", "findings": [finding], "functions": [function]})).unwrap()
    }

    fn differences(source: &str) -> Vec<String> {
        Expectation::parse(source).unwrap().differences("a.c", &report())
    }

    #[test]
    fn markers_must_match_exactly() {
        assert!(differences("// status: complete *\n// contracts: 1 f\nfree(p); // error: double-free").is_empty());
        assert_eq!(differences("\n\nfree(p); // warning: double-free").len(), 2);
        assert_eq!(differences("\nfree(p); // error: double-free").len(), 2);
        assert_eq!(differences("// status: partial f\n// contracts: 2 f g\nx; // error: double-free").len(), 3);
        assert_eq!(differences(""), ["want safe, got unsafe", "unexpected error: double-free at a.c:3"]);
    }

    #[test]
    fn a_bug_must_be_touched_by_a_finding_of_its_kind() {
        let source = "a; // BUG 1: double-free\nb; // BUG 2: double-free; BUG 3: memory-leak";
        let bugs = Expectation::parse(source).unwrap().bugs;
        let missed: Vec<_> = bugs.values().map(|bug| bug.differences("a.c", &report()).len()).collect();
        assert_eq!(missed, [1, 0, 1]);
    }

    #[test]
    fn a_misspelt_directive_is_an_error() {
        assert_eq!(Expectation::parse("// verdikt: safe").unwrap_err(), "line 1: `verdikt` is not a directive");
    }
}
