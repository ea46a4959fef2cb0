//! `compile_commands.json`.
//!
//! libclang's own reader is not used: it reads neither UTF-16 nor a file of another name, and does not tell its
//! caller what is wrong with a malformed one. A test compares the two.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::files::{absolute, common_ancestor, read_text};
use super::words::{self, Quoting};
use super::{Compilation, Error, Plan, command, search};

const FILE_NAME: &str = "compile_commands.json";
const CHECKOUT_MARKS: [&str; 2] = [".git", "besom.toml"];

pub struct Database {
    /// The folder of the project that it describes.
    pub root: PathBuf,
    /// The folder that it is in.
    pub folder: PathBuf,
    pub entries: BTreeMap<PathBuf, Entry>,
}

pub struct Entry {
    pub plan: Plan,
    /// The file is listed again with other flags.
    pub has_variants: bool,
}

#[derive(Deserialize)]
#[serde(expecting = "an entry with `directory`, `file`, and `command` or `arguments`")]
struct Record {
    directory: PathBuf,
    file: PathBuf,
    command: Option<String>,
    arguments: Option<Vec<String>>,
}

/// The database in a folder or in its `build/`.
pub fn inside(folder: &Path) -> Option<PathBuf> {
    [folder.join(FILE_NAME), folder.join("build").join(FILE_NAME)].into_iter().find(|file| file.is_file())
}

impl Database {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let malformed = |cause| Error::MalformedDatabase(path.to_owned(), cause);
        let text = read_text(path)?;
        if text.trim().is_empty() {
            return Err(Error::EmptyDatabase(path.to_owned()));
        }
        // Fragments from `clang -MJ` leave a comma after the last entry.
        let records: Vec<Record> = serde_json_lenient::from_str(&text).map_err(|error| malformed(error.to_string()))?;
        // CMake users often link the build folder's database into the source folder.
        let real_path = path.canonicalize().map_err(|error| Error::Unreadable(path.to_owned(), error))?;
        let folder = real_path.parent().expect("a file has a folder");

        let mut entries = BTreeMap::<PathBuf, Entry>::new();
        for (record, number) in records.into_iter().zip(1..) {
            let directory = absolute(folder, &record.directory);
            let file = absolute(&directory, &record.file);
            let words = match (record.arguments, record.command) {
                (Some(arguments), _) => Ok(arguments),
                (None, Some(line)) => {
                    words::split(&line, Quoting::Shell).map_err(|cause| format!("in its command, {cause}"))
                }
                (None, None) => return Err(malformed(format!("entry {number} has neither `command` nor `arguments`"))),
            };
            let plan = words.and_then(|words| command::plan(&words, directory, &file)).unwrap_or_else(Plan::Fail);
            match (entries.get_mut(&file), &plan) {
                (Some(first @ Entry { plan: Plan::Parse(_), .. }), Plan::Parse(_)) => {
                    first.has_variants |= first.plan != plan;
                }
                (Some(_), Plan::Skip(_) | Plan::Fail(_)) => {}
                _ => drop(entries.insert(file, Entry { plan, has_variants: false })),
            }
        }

        if entries.is_empty() {
            return Err(Error::EmptyDatabase(path.to_owned()));
        }
        Ok(Self { root: root(folder, entries.keys()).to_owned(), folder: folder.to_owned(), entries })
    }

    /// The compilation of the source that is likeliest to include `file`, or to be built as `file` would be.
    pub fn nearest(&self, file: &Path) -> Option<&Compilation> {
        // Macros often name the file, so they would make each set of flags the only one of its kind.
        let mut families = BTreeMap::<(&Path, Vec<&String>), Vec<(&PathBuf, &Compilation)>>::new();
        for (source, entry) in &self.entries {
            if let Plan::Parse(compilation) = &entry.plan {
                let flags = compilation.flags.iter().filter(|flag| !flag.starts_with("-D")).collect();
                families.entry((&compilation.directory, flags)).or_default().push((source, compilation));
            }
        }
        let candidates = families.values().flat_map(|family| {
            let (_, Compilation { directory, flags, .. }) = family[0];
            let is_searched = search::include_folders(flags, directory).iter().any(|folder| file.starts_with(folder));
            family.iter().map(move |&(source, compilation)| {
                let can_include = is_searched || source.parent() == file.parent();
                let shared_depth = common_ancestor(source, file).components().count();
                let is_namesake = source.file_stem() == file.file_stem();
                ((can_include, shared_depth, is_namesake, family.len(), Reverse(source)), compilation)
            })
        });
        candidates.max_by_key(|&(likelihood, _)| likelihood).map(|(_, compilation)| compilation)
    }
}

/// The folder that holds both the database and the sources, or their checkout if the build lies outside it.
fn root<'a>(database_folder: &'a Path, files: impl Iterator<Item = &'a PathBuf>) -> &'a Path {
    // What lies under a build folder is generated, and does not say where the project is.
    let outside = files.filter(|file| !file.starts_with(database_folder)).filter_map(|file| file.parent());
    let Some(sources) = outside.reduce(common_ancestor) else { return database_folder };
    let shared = common_ancestor(database_folder, sources);
    let is_checkout = |folder: &&Path| CHECKOUT_MARKS.iter().any(|mark| folder.join(mark).exists());
    let checkout = sources.ancestors().take_while(|&folder| folder != shared).find(is_checkout);
    checkout.unwrap_or(if shared.parent().is_some() { shared } else { sources })
}
