//! A hash of all that parsing a file depends on.
//!
//! The contents of the files that were read are not enough: a new header may hide an old one that lies later on the
//! search path, or change the answer of `__has_include`, and of two names for one file Clang lists only the first. So
//! the hash also covers, for each name that those files ask for, what each folder has under that name.

use std::ffi::OsString;
use std::fs::Metadata;
use std::hash::Hash;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};
use std::time::{Duration, SystemTime};

use rustc_hash::FxHashMap;

use super::requests::Requests;
use crate::frontend::{self, Installation, Source};
use crate::project;
use crate::schedule::Key;

/// The variables that add to Clang's search path.
const SEARCH_VARIABLES: [&str; 4] = ["CPATH", "C_INCLUDE_PATH", "INCLUDE", "EXTERNAL_INCLUDE"];
/// The others that it reads. Those that end in `DEPLOYMENT_TARGET` count too.
const OTHER_VARIABLES: [&str; 3] = ["SDKROOT", "COMPILER_PATH", "CLANG_NO_DEFAULT_CONFIG"];

/// How far the times on files may lag behind the clock.
const FILE_TIME_LAG: Duration = Duration::from_millis(10);

/// Files share most of their headers, so each is read, and each name is looked for, once in a run.
pub struct Fingerprints {
    /// Stands for libclang and its environment.
    pub parser: Key,
    started: SystemTime,
    /// Searched whatever the flags.
    common_folders: Vec<PathBuf>,
    /// By the flags that are not macros, and their folder.
    search_paths: Memo<Key, Option<Arc<SearchPath>>>,
    contents: Memo<PathBuf, Contents>,
    /// By search path and name.
    homes: Memo<(Key, PathBuf), Option<Key>>,
    /// By search path and file.
    files: Memo<(Key, PathBuf), Option<File>>,
}

#[derive(Clone)]
enum Contents {
    Absent,
    /// Not readable, or changed during the run, so that Clang may have seen something else.
    Unsettled,
    Text(Key, Arc<Requests>),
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
        let mut common_folders: Vec<_> =
            lists.flat_map(|list| std::env::split_paths(&list).collect::<Vec<_>>()).collect();
        let installation = Installation::get();
        common_folders.extend(installation.iter().flat_map(|it| &it.resource_folders).map(|it| it.join("include")));
        let library = installation.map(|Installation { library, .. }| {
            (library, library.metadata().ok().map(|metadata| (metadata.len(), metadata.modified().ok())))
        });
        Self {
            parser: Key::of((library, variables(), &common_folders)),
            started: SystemTime::now(),
            common_folders,
            search_paths: Memo::new(),
            contents: Memo::new(),
            homes: Memo::new(),
            files: Memo::new(),
        }
    }

    /// `None` if the file must be parsed each time.
    pub fn of(&self, source: &Source, inputs: &[PathBuf]) -> Option<Key> {
        let as_definitions =
            source.flags.iter().filter_map(|flag| Some(format!("#define {}\n", flag.strip_prefix("-D")?)));
        if Requests::of(&as_definitions.collect::<String>()).is_untracked {
            return None;
        }
        let path = self.search_path(source)?;
        let files: Vec<File> = inputs.iter().map(|input| self.file(input, &path)).collect::<Option<_>>()?;

        // Where a name is not written out, it is some tail of the path of a file that was read.
        let computing = inputs.iter().zip(&files).filter(|(_, file)| file.has_computed);
        let mut askers: Vec<PathBuf> = computing.filter_map(|(input, _)| Some(input.parent()?.to_owned())).collect();
        let mut names: Vec<&Path> =
            if askers.is_empty() { Vec::new() } else { inputs.iter().flat_map(|input| tails(input)).collect() };
        names.extend(project::forced_includes(&source.flags));
        askers.extend([source.directory.clone()].into_iter().chain(path.folders.iter().cloned()));
        let wider = SearchPath::new(askers);
        let homes: Vec<Key> = names.into_iter().map(|name| self.homes(name, &wider)).collect::<Option<_>>()?;
        // For MinGW, Clang takes the headers of the gcc that it finds there.
        let programs = source.flags.iter().any(|flag| flag.contains("mingw")).then(|| std::env::var_os("PATH"));
        Some(Key::of(("unit", self.parser, programs, source, wider.key, inputs, files, homes)))
    }

    /// Whether the file may have changed since the run began.
    pub fn is_recent(&self, metadata: &Metadata) -> bool {
        let now = SystemTime::now();
        // Moving a file into place, or restoring its time, shows only in the time of its inode.
        let inode_time = Duration::new(metadata.ctime().max(0) as u64, metadata.ctime_nsec() as u32);
        (self.started..=now).contains(&(SystemTime::UNIX_EPOCH + inode_time))
            || metadata.modified().ok().is_none_or(|time| (self.started - FILE_TIME_LAG..=now).contains(&time))
    }

    fn search_path(&self, source: &Source) -> Option<Arc<SearchPath>> {
        let flags: Vec<&String> = source.flags.iter().filter(|flag| !flag.starts_with("-D")).collect();
        self.search_paths.get(Key::of((flags, &source.directory)), || {
            let mut folders = project::search_path(&source.flags, &source.directory)?;
            folders.extend(self.common_folders.iter().map(|folder| source.directory.join(folder)));
            Some(Arc::new(SearchPath::new(folders)))
        })
    }

    fn contents(&self, file: &Path) -> Contents {
        // Most names are in few of the folders, and that is not worth remembering.
        if !file.metadata().is_ok_and(|metadata| !metadata.is_dir()) {
            return Contents::Absent;
        }
        self.contents.get(file.to_owned(), || {
            let bytes = file.is_file().then(|| std::fs::read(file).ok()).flatten();
            match bytes.filter(|_| file.metadata().is_ok_and(|metadata| !self.is_recent(&metadata))) {
                Some(bytes) => {
                    Contents::Text(Key::of(&bytes), Arc::new(Requests::of(&String::from_utf8_lossy(&bytes))))
                }
                None => Contents::Unsettled,
            }
        })
    }

    /// Stands for what is at this path, or for its absence.
    fn digest(&self, file: &Path) -> Option<Key> {
        match self.contents(file) {
            Contents::Absent => Some(Key::of(())),
            Contents::Unsettled => None,
            Contents::Text(digest, _) => Some(digest),
        }
    }

    fn file(&self, file: &Path, path: &SearchPath) -> Option<File> {
        self.files.get((path.key, file.to_owned()), || {
            let Contents::Text(digest, requests) = self.contents(file) else { return None };
            let look_up = |name: &PathBuf| Some((self.homes(name, path)?, self.digest(&file.parent()?.join(name))?));
            let homes: Vec<_> = requests.names.iter().map(look_up).collect::<Option<_>>()?;
            let digest = Key::of((digest, homes, frontend::name_in_unit(file)));
            (!requests.is_untracked).then_some(File { digest, has_computed: requests.has_computed })
        })
    }

    /// Stands for what the folders have under this name.
    fn homes(&self, name: &Path, path: &SearchPath) -> Option<Key> {
        self.homes.get((path.key, name.to_owned()), || {
            let digests = path.folders.iter().map(|folder| self.digest(&folder.join(name)));
            digests.collect::<Option<Vec<_>>>().map(Key::of)
        })
    }
}

fn variables() -> Vec<(OsString, OsString)> {
    let counts = |name: &str| {
        SEARCH_VARIABLES.contains(&name) || OTHER_VARIABLES.contains(&name) || name.ends_with("DEPLOYMENT_TARGET")
    };
    let mut variables: Vec<_> = std::env::vars_os().filter(|(name, _)| name.to_str().is_some_and(counts)).collect();
    variables.sort();
    variables
}

fn tails(path: &Path) -> impl Iterator<Item = &Path> {
    path.ancestors().skip(1).filter_map(|ancestor| path.strip_prefix(ancestor).ok())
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
