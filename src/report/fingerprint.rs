//! Names for findings that outlast edits. Baselines are committed, so what goes into the hash must never change.
//!
//! A fingerprint holds the kind, the file's name without its folder, the function, and the code of the finding's
//! line without blanks and comments. It holds no line number, no message and no trace.

use std::collections::BTreeMap;

use xxhash_rust::xxh3::xxh3_64;

use super::comments::split_comments;
use super::finding::Finding;

/// Findings that agree in all of that are numbered in source order.
pub fn assign(findings: &mut [Finding]) {
    let mut seen = BTreeMap::<String, u32>::new();
    for finding in findings {
        let file = &finding.location.file;
        let line = file.line(finding.location.line).unwrap_or_default();
        let code: String = split_comments(&line).code.split_whitespace().collect();
        let identity = [finding.kind.name(), &file.opened_as, &finding.function, &code].join("\0");
        let occurrence = seen.entry(identity.clone()).or_default();
        finding.fingerprint = format!("{:016x}", xxh3_64(format!("{identity}\0{occurrence}").as_bytes()));
        *occurrence += 1;
    }
}
