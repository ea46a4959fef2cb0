//! A hash of all that parsing a file depends on.
//!
//! The contents of the files that were read are not enough: a new header may hide an old one that lies later on the
//! search path, or change the answer of `__has_include`. So the hash also covers, for each name that those files
//! ask for, the folders that have a file of that name.

use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use crate::frontend::Source;
use crate::project;
use crate::schedule::Key;

/// The variables that add to Clang's search path.
const SEARCH_VARIABLES: [&str; 2] = ["CPATH", "C_INCLUDE_PATH"];

/// Files share most of their headers, so each is read, and each name is looked for, once in a run.
pub struct Fingerprints {
    from_environment: Vec<PathBuf>,
    texts: Memo<PathBuf, Option<Arc<Text>>>,
    /// By search path and name.
    homes: Memo<(Key, PathBuf), Key>,
    /// By search path and file.
    files: Memo<(Key, PathBuf), Option<File>>,
}

struct Text {
    digest: Key,
    requests: Requests,
}

/// The headers that a text asks for, in any branch of its conditions.
#[derive(Debug, Default, PartialEq)]
struct Requests {
    names: Vec<PathBuf>,
    /// A macro gives the name of one.
    has_computed: bool,
}

#[derive(Clone, Copy, Hash)]
struct File {
    digest: Key,
    has_computed: bool,
}

struct SearchPath {
    key: Key,
    folders: Vec<PathBuf>,
}

impl SearchPath {
    fn new(folders: Vec<PathBuf>) -> Self {
        Self { key: Key::of(&folders), folders }
    }
}

impl Fingerprints {
    pub fn new() -> Self {
        let lists = SEARCH_VARIABLES.into_iter().filter_map(std::env::var_os);
        let from_environment = lists.flat_map(|list| std::env::split_paths(&list).collect::<Vec<_>>()).collect();
        Self { from_environment, texts: Memo::new(), homes: Memo::new(), files: Memo::new() }
    }

    /// `None` if an input cannot be read.
    pub fn of(&self, source: &Source, inputs: &[PathBuf]) -> Option<Key> {
        let mut folders = project::include_folders(&source.flags, &source.directory);
        folders.extend(self.from_environment.iter().map(|folder| source.directory.join(folder)));
        let path = SearchPath::new(folders);
        let files: Vec<File> = inputs.iter().map(|input| self.file(input, &path)).collect::<Option<_>>()?;

        // Where a name is not written out, it is some tail of the path of a file that was read.
        let computing = inputs.iter().zip(&files).filter(|(_, file)| file.has_computed);
        let mut askers: Vec<PathBuf> = computing.filter_map(|(input, _)| Some(input.parent()?.to_owned())).collect();
        let mut names: Vec<&Path> =
            if askers.is_empty() { Vec::new() } else { inputs.iter().flat_map(|input| tails(input)).collect() };
        names.extend(project::forced_includes(&source.flags));
        askers.push(source.directory.clone());
        let wider = SearchPath::new([askers, path.folders].concat());
        let homes: Vec<Key> = names.into_iter().map(|name| self.homes(name, &wider)).collect();
        Some(Key::of(("unit", source, wider.key, inputs, files, homes)))
    }

    fn file(&self, file: &Path, path: &SearchPath) -> Option<File> {
        self.files.get((path.key, file.to_owned()), || {
            let text = self.texts.get(file.to_owned(), || {
                let bytes = file.is_file().then(|| std::fs::read(file).ok())??;
                Some(Arc::new(Text { digest: Key::of(&bytes), requests: requests(&String::from_utf8_lossy(&bytes)) }))
            })?;
            let homes =
                text.requests.names.iter().map(|name| (self.homes(name, path), file.with_file_name(name).is_file()));
            Some(File {
                digest: Key::of((text.digest, homes.collect::<Vec<_>>())),
                has_computed: text.requests.has_computed,
            })
        })
    }

    /// Stands for the folders that have a file of this name.
    fn homes(&self, name: &Path, path: &SearchPath) -> Key {
        let find = || Key::of(path.folders.iter().map(|folder| folder.join(name).is_file()).collect::<Vec<_>>());
        self.homes.get((path.key, name.to_owned()), find)
    }
}

fn tails(path: &Path) -> impl Iterator<Item = &Path> {
    path.ancestors().skip(1).filter_map(|ancestor| path.strip_prefix(ancestor).ok())
}

/// Errs on the side of too many: the word may stand in a comment.
fn requests(text: &str) -> Requests {
    let mut requests = Requests::default();
    for word in ["include", "import", "embed"] {
        for (position, _) in text.match_indices(word) {
            let before = text[..position].trim_end_matches([' ', '\t']);
            if !before.ends_with('#') && !before.ends_with("__has_") {
                continue;
            }
            let rest = text[position + word.len()..].trim_start_matches("_next").trim_start_matches([' ', '\t', '(']);
            match rest.strip_prefix(['<', '"']) {
                Some(rest) => requests.names.extend(rest.split(['>', '"', '\n']).next().map(PathBuf::from)),
                None => requests.has_computed |= !rest.starts_with([')', '\n', '\r']),
            }
        }
    }
    requests
}

/// Threads do not wait for each other; the first answer stands.
struct Memo<K, V>(RwLock<FxHashMap<K, V>>);

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    fn new() -> Self {
        Self(RwLock::default())
    }

    fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let known = self.0.read().unwrap_or_else(PoisonError::into_inner).get(&key).cloned();
        known.unwrap_or_else(|| {
            let value = compute();
            self.0.write().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert(value).clone()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{Requests, requests};

    #[test]
    fn every_way_to_ask_for_a_header_is_seen() {
        let text = "#include <a.h>\n#  include_next \"b/c.h\"\n#if defined(__has_include) && __has_include (<d.h>)\n\
                    /* they include this */";
        assert_eq!(
            requests(text),
            Requests { names: ["a.h", "b/c.h", "d.h"].map(Into::into).into(), has_computed: false }
        );
        assert!(requests("#include NAME\n").has_computed);
    }
}
