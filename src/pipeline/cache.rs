//! What the pipeline keeps in the store: each file's unit, and the results of a whole run.
//!
//! Which headers a file reads is known only after parsing it. So one entry lists the files that were read last time,
//! and the unit is kept under their fingerprint: if they are all unchanged, parsing would read the same ones again.

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::Detail;
use super::fingerprint::Fingerprints;
use crate::frontend::{Parsed, Source};
use crate::options::AnalysisOptions;
use crate::schedule::{Key, Store};

const SIZE_LIMIT: u64 = 1 << 30;

/// How far the times on files may lag behind the clock.
const FILE_TIME_LAG: Duration = Duration::from_millis(10);

pub struct Cache {
    pub store: Store,
    fingerprints: Fingerprints,
    opened: SystemTime,
}

pub fn run_key(inputs: Key, options: &AnalysisOptions, detail: Detail) -> Key {
    Key::of(("run", inputs, options, detail))
}

fn inputs_key(source: &Source) -> Key {
    Key::of(("inputs", source))
}

impl Cache {
    pub fn open(folder: &Path) -> io::Result<Self> {
        let opened = SystemTime::now() - FILE_TIME_LAG;
        Ok(Self { store: Store::open(folder, SIZE_LIMIT)?, fingerprints: Fingerprints::new(), opened })
    }

    /// The key of the unit that parsing would give, if the store has it.
    pub fn find(&self, source: &Source) -> Option<Key> {
        let inputs: Vec<PathBuf> = self.store.get(inputs_key(source))?;
        self.fingerprints.of(source, &inputs).filter(|&key| self.store.contains(key))
    }

    /// Keeps nothing if a file was edited during the run, since Clang may have read another text than was hashed.
    pub fn keep(&self, source: &Source, parsed: &Parsed) -> Option<Key> {
        let key = self.fingerprints.of(source, &parsed.inputs)?;
        for input in &parsed.inputs {
            let modified = input.metadata().and_then(|metadata| metadata.modified()).ok()?;
            if (self.opened..=SystemTime::now()).contains(&modified) {
                return None;
            }
        }
        self.store.put(key, &parsed.unit);
        self.store.put(inputs_key(source), &parsed.inputs);
        Some(key)
    }
}
