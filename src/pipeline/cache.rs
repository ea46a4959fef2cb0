//! What the pipeline keeps in the store: each file's unit, and the results of a whole run.
//!
//! Which headers a file reads is known only after parsing it. So one entry lists the files that were read last time,
//! and the unit is kept under their fingerprint: if they are all unchanged, parsing would read the same ones again.

use std::io;
use std::path::{Path, PathBuf};

use super::Detail;
use super::fingerprint::Fingerprints;
use crate::frontend::{Parsed, Source};
use crate::options::AnalysisOptions;
use crate::schedule::{Key, Store};

const SIZE_LIMIT: u64 = 1 << 30;

pub struct Cache {
    pub store: Store,
    fingerprints: Fingerprints,
}

fn inputs_key(source: &Source) -> Key {
    Key::of(("inputs", source))
}

impl Cache {
    pub fn open(folder: &Path) -> io::Result<Self> {
        Ok(Self { store: Store::open(folder, SIZE_LIMIT)?, fingerprints: Fingerprints::new() })
    }

    pub fn run_key(&self, inputs: Key, options: &AnalysisOptions, detail: Detail) -> Key {
        Key::of(("run", self.fingerprints.parser, inputs, options, detail))
    }

    /// The key of the unit that parsing would give, if the store has it.
    pub fn find(&self, source: &Source) -> Option<Key> {
        let inputs: Vec<PathBuf> = self.store.get(inputs_key(source))?;
        self.fingerprints.of(source, &inputs).filter(|&key| self.store.contains(key))
    }

    /// Keeps nothing if a file was edited during the run, since Clang may have read another text than was hashed.
    pub fn keep(&self, source: &Source, parsed: &Parsed) -> Option<Key> {
        let key = self.fingerprints.of(source, &parsed.inputs)?;
        let is_settled = |input: &PathBuf| input.metadata().is_ok_and(|it| !self.fingerprints.is_recent(&it));
        if !parsed.inputs.iter().all(is_settled) {
            return None;
        }
        self.store.put(key, parsed);
        self.store.put(inputs_key(source), &parsed.inputs);
        Some(key)
    }
}
