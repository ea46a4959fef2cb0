//! The file of known findings.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::finding::Finding;

const VERSION: u32 = 1;

/// Findings that a project has accepted for now.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Baseline {
    findings: BTreeSet<Entry>,
}

/// Only the fingerprint is matched; the rest is for whoever reviews the file. No line, so that it seldom changes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Entry {
    file: String,
    function: String,
    kind: String,
    fingerprint: String,
}

#[derive(Serialize, Deserialize)]
struct Header {
    baseline_version: u32,
}

#[derive(Debug, thiserror::Error)]
pub enum BaselineError {
    #[error("cannot read the baseline {}: {}", .0.display(), .1)]
    Unreadable(PathBuf, io::Error),
    #[error("{} is not a baseline: {}", .0.display(), .1)]
    Malformed(PathBuf, serde_json_lenient::Error),
    #[error("the baseline {} has version {}, and this Besom reads version {VERSION}", .0.display(), .1)]
    Version(PathBuf, u32),
}

impl Baseline {
    pub(super) fn of<'a>(findings: impl Iterator<Item = &'a Finding>) -> Self {
        let entry = |finding: &Finding| Entry {
            file: finding.location.file.name.clone(),
            function: finding.function.clone(),
            kind: finding.kind.to_string(),
            fingerprint: finding.fingerprint.clone(),
        };
        Self { findings: findings.map(entry).collect() }
    }

    pub(super) fn contains(&self, finding: &Finding) -> bool {
        self.findings.iter().any(|entry| entry.fingerprint == finding.fingerprint)
    }

    /// `path` is where the text is from. A comma may be left over from deleting the last entry by hand.
    pub fn parse(text: &str, path: &Path) -> Result<Self, BaselineError> {
        let malformed = |error| BaselineError::Malformed(path.into(), error);
        match serde_json_lenient::from_str(text).map_err(malformed)? {
            Header { baseline_version: VERSION } => serde_json_lenient::from_str(text).map_err(malformed),
            Header { baseline_version } => Err(BaselineError::Version(path.into(), baseline_version)),
        }
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct File<'a> {
            #[serde(flatten)]
            header: Header,
            #[serde(flatten)]
            baseline: &'a Baseline,
        }
        let file = File { header: Header { baseline_version: VERSION }, baseline: self };
        super::json::write(&file, out)
    }
}
