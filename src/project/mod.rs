//! Which files to analyze, and with which flags.

mod command;
mod configuration;
mod database;
mod files;
mod flags;
mod repository;
mod search;
mod sift;
mod words;

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};

pub use self::configuration::Configuration;
use self::database::Database;
pub use self::files::{absolute, read_text};
pub use self::flags::target_flags;
pub use self::search::{forced_includes, search_path};
pub use self::sift::can_change_meaning;
use self::sift::{Author, Sifted};
use self::words::Expansion;

const NO_DATABASE_HINT: &str = "\
Name the files (`besom check src/*.c -- -Iinclude`), or make a compilation database:
  CMake   cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
  Meson   meson setup build
  Make    bear -- make
  Linux   scripts/clang-tools/gen_compile_commands.py, after a build";

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot read {}: {}", .0.display(), .1)]
    Unreadable(PathBuf, io::Error),
    #[error("no compile_commands.json in this folder, in build/ or above\n\n{NO_DATABASE_HINT}")]
    NoDatabaseFound,
    #[error("no compile_commands.json in {}\n\n{NO_DATABASE_HINT}", .0.display())]
    NoDatabaseIn(PathBuf),
    #[error("{} is not a compilation database: {}", .0.display(), .1)]
    MalformedDatabase(PathBuf, String),
    #[error("the compilation database {} is empty", .0.display())]
    EmptyDatabase(PathBuf),
    #[error("no C file in {}", .0.display())]
    NoSources(PathBuf),
    #[error("cannot use the flags for Clang: {0}")]
    Flags(String),
    /// With a caret in the file.
    #[error("{0}")]
    Configuration(String),
}

/// How to parse a file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Compilation {
    pub directory: PathBuf,
    /// For Clang: no compiler, no input, and nothing that writes a file.
    pub flags: Vec<String>,
    /// Left out, although they can change what the code means.
    pub lost_flags: Vec<String>,
}

impl Compilation {
    fn add(&mut self, extra: &[Sifted]) {
        for Sifted { kept, lost } in extra {
            self.flags.extend_from_slice(kept);
            self.lost_flags.extend_from_slice(lost);
        }
    }
}

/// What is to become of a file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Plan {
    Parse(Compilation),
    Skip(&'static str),
    /// Its command cannot be understood, for this reason.
    Fail(String),
}

/// What the user asked for. Relative paths start at `working_folder`.
pub struct Selection<'a> {
    pub working_folder: &'a Path,
    pub paths: &'a [PathBuf],
    /// `-p`.
    pub database: Option<&'a Path>,
    /// Added to those of every file.
    pub flags: &'a [String],
    pub configuration: &'a Configuration,
}

pub struct Project {
    /// Reports show paths from here.
    pub root: PathBuf,
    pub files: BTreeMap<PathBuf, Plan>,
    /// Whether the files came from a database or a folder, and were not just named one by one.
    pub is_whole: bool,
    /// The files that a database compiles in several ways. The first is analyzed.
    pub repeated: Vec<PathBuf>,
    database: Option<Database>,
    /// For files that no database knows.
    plain: Compilation,
    /// From the configuration and the command line.
    extra_flags: [Sifted; 2],
}

impl Project {
    pub fn select(selection: &Selection) -> Result<Self, Error> {
        let here = selection.working_folder;
        let database = match selection.database.map(|place| absolute(here, place)) {
            Some(file) if file.is_file() => Some(file),
            Some(folder) => Some(database::inside(&folder).ok_or(Error::NoDatabaseIn(folder))?),
            None if selection.paths.is_empty() => {
                Some(here.ancestors().find_map(database::inside).ok_or(Error::NoDatabaseFound)?)
            }
            None => None,
        };
        let mut project = Self {
            root: here.to_owned(),
            files: BTreeMap::new(),
            is_whole: false,
            repeated: Vec::new(),
            database: None,
            plain: Compilation { directory: here.to_owned(), flags: Vec::new(), lost_flags: Vec::new() },
            extra_flags: [
                added_flags(&selection.configuration.flags, &selection.configuration.folder)?,
                added_flags(selection.flags, here)?,
            ],
        };
        if let Some(path) = database {
            let database = Database::read(&path)?;
            project.add_entries(&database, |_| selection.paths.is_empty());
            project.database = Some(database);
        }
        for path in selection.paths {
            project.add_path(&absolute(here, path), selection.database.is_some())?;
        }
        for (file, plan) in &mut project.files {
            match plan {
                _ if selection.configuration.excludes(file) => *plan = Plan::Skip("excluded by the configuration"),
                Plan::Parse(_) if file.to_str().is_none() => *plan = Plan::Fail("its path is not UTF-8".to_owned()),
                Plan::Parse(compilation) => compilation.add(&project.extra_flags),
                Plan::Skip(_) | Plan::Fail(_) => {}
            }
        }
        project.repeated.retain(|file| matches!(project.files[file], Plan::Parse(_)));
        Ok(project)
    }

    /// How to parse a file that is not part of the project, but may include its headers.
    pub fn compilation_near(&self, file: &Path) -> Compilation {
        let mut compilation = self.borrowed_compilation(file);
        compilation.add(&self.extra_flags);
        compilation
    }

    /// The root of the repository that holds `code`, or else the project's.
    pub fn repository(&self, code: impl Iterator<Item = impl AsRef<Path>>) -> PathBuf {
        let code: BTreeSet<PathBuf> = code.map(|file| absolute(&self.root, file.as_ref())).collect();
        let anchors: Vec<&Path> = self.database.iter().map(|it| &*it.folder).chain([&*self.root]).collect();
        repository::find(&anchors, &self.plain.directory, &code).unwrap_or_else(|| self.root.clone())
    }

    fn borrowed_compilation(&self, file: &Path) -> Compilation {
        self.database.as_ref().and_then(|database| database.nearest(file)).unwrap_or(&self.plain).clone()
    }

    /// Whether there were any.
    fn add_entries(&mut self, database: &Database, is_wanted: impl Fn(&Path) -> bool) -> bool {
        if !self.is_whole {
            (self.root, self.is_whole) = (database.root.clone(), true);
        }
        let mut any = false;
        for (file, entry) in database.entries.iter().filter(|(file, _)| is_wanted(file)) {
            any = true;
            if !self.files.contains_key(file) {
                self.files.insert(file.clone(), entry.plan.clone());
                self.repeated.extend(entry.has_variants.then(|| file.clone()));
            }
        }
        any
    }

    fn add_path(&mut self, path: &Path, has_database_option: bool) -> Result<(), Error> {
        let own_database = match path.extension() {
            Some(extension) if extension == "json" => Some(path.to_owned()),
            _ if has_database_option => None,
            _ => database::inside(path),
        };
        if let Some(file) = own_database {
            let database = Database::read(&file)?;
            self.add_entries(&database, |_| true);
            self.database.get_or_insert(database);
            return Ok(());
        }
        if let Some(database) = self.database.take() {
            let is_known = self.add_entries(&database, |file| file.starts_with(path));
            self.database = Some(database);
            if is_known {
                return Ok(());
            }
        }
        if path.is_dir() {
            return self.add_folder(path);
        }
        let plan = match command::foreign_language(path) {
            Some(reason) if path.exists() => Plan::Skip(reason),
            _ => Plan::Parse(self.borrowed_compilation(path)),
        };
        self.files.entry(path.to_owned()).or_insert(plan);
        Ok(())
    }

    fn add_folder(&mut self, folder: &Path) -> Result<(), Error> {
        let sources = files::sources_under(folder)?;
        if sources.is_empty() {
            return Err(Error::NoSources(folder.to_owned()));
        }
        if !self.is_whole && !folder.starts_with(&self.root) {
            self.root = folder.to_owned();
        }
        self.is_whole = true;
        // Searched last, so that they only find what would otherwise be missing.
        let header_folders = [folder.to_owned(), folder.join("include")];
        for source in sources {
            let mut compilation = self.borrowed_compilation(&source);
            compilation.flags.extend(header_folders.iter().map(|folder| format!("-idirafter{}", folder.display())));
            self.files.entry(source).or_insert(Plan::Parse(compilation));
        }
        Ok(())
    }
}

/// Flags that a user gave, often pasted from a build: their paths mean the same from any folder, and none writes.
fn added_flags(words: &[String], base: &Path) -> Result<Sifted, Error> {
    let words =
        Expansion { directory: base, input: None, compiler_folder: None }.expand(words).map_err(Error::Flags)?;
    Ok(sift::sift(&words, base, Author::User))
}
