//! A folder of values, found by the hash of all that they depend on.
//!
//! The store only ever saves time. An entry that is missing, damaged or from another build of Besom is a miss, and
//! one that cannot be written is dropped. Entries appear by renaming, so runs may share the folder without locks.

use std::fs::{self, File};
use std::hash::Hash;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_128_with_seed};

/// The store has a folder of its own, so that trimming cannot remove what is not an entry.
const FOLDER: &str = "besom-entries";

/// A hash wide enough to stand for what was hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Key(u128);

impl Key {
    pub fn of(inputs: impl Hash) -> Self {
        let mut hasher = Xxh3Default::new();
        inputs.hash(&mut hasher);
        Self(hasher.digest128())
    }

    fn checksum(self, bytes: &[u8]) -> [u8; 16] {
        xxh3_128_with_seed(bytes, self.0 as u64).to_le_bytes()
    }
}

/// Each entry is a file, so values should be large: a unit's worth, not a function's.
pub struct Store {
    folder: PathBuf,
    build: Key,
    size_limit: u64,
    has_grown: AtomicBool,
}

impl Store {
    pub fn open(parent: &Path, size_limit: u64) -> io::Result<Self> {
        let folder = parent.join(FOLDER);
        fs::create_dir_all(&folder)?;
        let executable = fs::metadata(std::env::current_exe()?)?;
        let build = Key::of((env!("CARGO_PKG_VERSION"), executable.len(), executable.modified()?));
        Ok(Self { folder, build, size_limit, has_grown: AtomicBool::new(false) })
    }

    fn path(&self, key: Key) -> PathBuf {
        self.folder.join(format!("{:032x}", Key::of((self.build, key)).0))
    }

    /// Whether `get` is likely to succeed. The entry counts as used.
    pub fn contains(&self, key: Key) -> bool {
        self.open_entry(key).is_some()
    }

    fn open_entry(&self, key: Key) -> Option<File> {
        let file = File::open(self.path(key)).ok()?;
        // A read-only store is still worth reading.
        let _ = file.set_modified(SystemTime::now());
        Some(file)
    }

    /// Keys of different types of value must differ, for example by hashing a word that names the type.
    pub fn get<T: DeserializeOwned>(&self, key: Key) -> Option<T> {
        let mut bytes = Vec::new();
        self.open_entry(key)?.read_to_end(&mut bytes).ok()?;
        let (checksum, payload) = bytes.split_first_chunk()?;
        (*checksum == key.checksum(payload)).then(|| postcard::from_bytes(payload).ok())?
    }

    pub fn put(&self, key: Key, value: &impl Serialize) {
        let write = || -> io::Result<()> {
            let payload = postcard::to_stdvec(value).map_err(io::Error::other)?;
            let mut file = tempfile::NamedTempFile::new_in(&self.folder)?;
            file.write_all(&key.checksum(&payload))?;
            file.write_all(&payload)?;
            file.persist(self.path(key))?;
            Ok(())
        };
        self.has_grown.fetch_or(write().is_ok(), Ordering::Relaxed);
    }

    /// Removes the entries that were used longest ago, until the rest is within the limit.
    pub fn trim(&self) {
        if !self.has_grown.swap(false, Ordering::Relaxed) {
            return;
        }
        let describe = |entry: fs::DirEntry| {
            let metadata = entry.metadata().ok()?;
            Some((metadata.modified().ok()?, metadata.len(), entry.path()))
        };
        let mut entries: Vec<_> =
            fs::read_dir(&self.folder).into_iter().flatten().flatten().filter_map(describe).collect();
        entries.sort_unstable();
        let mut total = 0;
        for (_, size, path) in entries.into_iter().rev() {
            total += size;
            if total > self.size_limit {
                // Another run may have removed it first.
                let _ = fs::remove_file(path);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::{File, Key, Store, SystemTime, fs};

    #[test]
    fn another_run_finds_the_value_and_another_build_does_not() {
        let folder = tempfile::tempdir().unwrap();
        Store::open(folder.path(), 1000).unwrap().put(Key::of(1), &"one");
        let mut store = Store::open(folder.path(), 1000).unwrap();
        assert_eq!(store.get::<String>(Key::of(1)).as_deref(), Some("one"));
        assert_eq!(store.get::<String>(Key::of(2)), None);
        store.build = Key::of("another");
        assert_eq!(store.get::<String>(Key::of(1)), None);
    }

    #[test]
    fn damage_to_any_byte_is_a_miss() {
        let folder = tempfile::tempdir().unwrap();
        let (store, key) = (Store::open(folder.path(), 1000).unwrap(), Key::of(1));
        store.put(key, &"some value");
        let intact = fs::read(store.path(key)).unwrap();
        for index in 0..intact.len() {
            let mut flipped = intact.clone();
            flipped[index] ^= 1;
            for damaged in [&flipped, &intact[..index]] {
                fs::write(store.path(key), damaged).unwrap();
                assert_eq!(store.get::<String>(key), None);
            }
        }
    }

    #[test]
    fn trimming_keeps_what_was_used_last_and_what_is_not_an_entry() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("notes.txt"), [0; 1000]).unwrap();
        let store = Store::open(folder.path(), 250).unwrap();
        for number in 0..4u64 {
            store.put(Key::of(number), &vec![0u8; 100]);
            let written = SystemTime::UNIX_EPOCH + Duration::from_secs(number);
            File::open(store.path(Key::of(number))).unwrap().set_modified(written).unwrap();
        }
        assert!(store.contains(Key::of(0u64)));
        store.trim();
        assert_eq!([0u64, 1, 2, 3].map(|number| store.contains(Key::of(number))), [true, false, false, true]);
        assert!(folder.path().join("notes.txt").exists());
    }
}
