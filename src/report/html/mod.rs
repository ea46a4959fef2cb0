//! One page that needs no network. The report travels in it as JSON, and a script shows what is asked for, so
//! the page stays quick with thousands of functions. The script only ever sets text, never markup.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use serde::Serialize;

use super::json::Check;
use super::{Report, summary};

/// Lines of source that are kept above and below each step of a trace.
const CONTEXT_LINES: usize = 8;

#[derive(Serialize)]
struct Page<'a> {
    #[serde(flatten)]
    check: Check<'a>,
    summary: Vec<String>,
    /// By file and line.
    sources: BTreeMap<&'a str, BTreeMap<usize, String>>,
}

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let summary = [summary::totals(report)].into_iter().chain(summary::hidden(report)).collect();
    let page = Page { check: Check::new(report), summary, sources: sources(report) };
    let style = include_str!("page.css");
    write!(out, "{}<style>\n{style}</style>\n{}", include_str!("head.html"), include_str!("body.html"))?;
    write_data("report", &page, out)?;
    for (index, function) in report.functions.iter().enumerate() {
        write_data(&format!("function-{index}"), &(&function.signature, &function.contracts), out)?;
    }
    let scripts = [include_str!("elements.js"), include_str!("diagram.js"), include_str!("page.js")];
    writeln!(out, "<script>\n\"use strict\";\n{}</script>", scripts.join("\n"))
}

fn sources(report: &Report) -> BTreeMap<&str, BTreeMap<usize, String>> {
    let mut wanted = BTreeMap::new();
    for finding in &report.findings {
        for location in finding.trace.iter().map(|step| &step.location).chain([&finding.location]) {
            let (_, lines) = wanted.entry(location.file.name.as_str()).or_insert((&location.file, BTreeSet::new()));
            lines.extend(location.line.saturating_sub(CONTEXT_LINES)..=location.line + CONTEXT_LINES);
        }
    }
    let excerpts = wanted.into_iter().map(|(name, (file, lines))| {
        (name, lines.into_iter().filter_map(|number| Some((number, file.line(number)?))).collect())
    });
    excerpts.collect()
}

/// Without a `<`, nothing in the data can end its element.
fn write_data(id: &str, data: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    let json = serde_json::to_string(data)?.replace('<', "\\u003c");
    writeln!(out, r#"<script type="application/json" id="{id}-data">{json}</script>"#)
}
