//! From a project's files to one program.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use rayon::prelude::{IndexedParallelIterator, IntoParallelIterator, ParallelBridge, ParallelIterator};
use serde::{Deserialize, Serialize};

use super::worker::Parser;
use super::{Error, Measurements, Run, Stage, models, unused};
use crate::effects;
use crate::frontend::{Parsed, Source};
use crate::ir::{self, Ambiguity, Linked, Program, Role, Span, SymbolId, Unit};
use crate::project::{self, Compilation, Plan};
use crate::report::{FileOutcome, FileStatus};
use crate::schedule::Key;

/// How many files a note names before it only counts them.
const FILES_NAMED: usize = 3;
/// The same for the error of a run in which every file fails, usually of one cause.
const CAUSES_NAMED: usize = 20;

#[derive(Serialize, Deserialize)]
pub struct Loaded {
    pub program: Program,
    pub copies: Vec<Vec<SymbolId>>,
    pub files: Vec<FileOutcome>,
    pub notes: Vec<String>,
    /// The notes on flags that were dropped although they can change what the code means.
    pub lost_flags: Vec<String>,
    /// The warnings on models that stand for nothing.
    pub unused: Vec<String>,
}

/// A file that is parsed, or known not to need it.
pub struct Prepared {
    role: Role,
    source: Source,
    state: State,
}

enum State {
    /// Its unit is not read until it is needed, since the whole run may be in the cache too.
    Cached(Key),
    /// With its fingerprint, if it may be cached.
    Parsed(Box<Parsed>, Option<Key>),
    Failed(String),
}

pub struct Loader<'a> {
    run: &'a Run<'a>,
    parser: Parser,
    /// Something happened that the fingerprints do not account for.
    is_disturbed: AtomicBool,
}

impl<'a> Loader<'a> {
    pub(super) fn new(run: &'a Run<'a>) -> Self {
        Self { run, parser: Parser::new(run.host.isolation), is_disturbed: AtomicBool::new(false) }
    }

    /// Parses the files that the cache does not have.
    pub fn prepare(&self, measurements: &mut Measurements) -> Vec<Prepared> {
        let Run { project, models, .. } = self.run;
        let source = |file: &PathBuf, Compilation { directory, flags, .. }| Source {
            file: file.clone(),
            directory,
            flags,
            contents: None,
        };
        let code = project.files.iter().filter_map(|(file, plan)| match plan {
            Plan::Parse(compilation) if !models.contains(file) => Some((Role::Code, source(file, compilation.clone()))),
            _ => None,
        });
        let overrides = models.iter().map(|file| (Role::Override, source(file, project.compilation_near(file))));
        let mut sources: Vec<(Role, Source)> = code.chain(overrides).collect();
        // The largest first, so that no worker is left alone with one at the end.
        sources.sort_by_cached_key(|(_, source)| Reverse(source.file.metadata().map_or(0, |metadata| metadata.len())));

        let (total, done) = (sources.len(), AtomicUsize::new(0));
        let prepare = |(role, source)| {
            let state = self.find_or_parse(&source);
            (self.run.host.progress)(Stage::Parsing, done.fetch_add(1, Ordering::Relaxed) + 1, total);
            Prepared { role, source, state }
        };
        let mut prepared: Vec<Prepared> = sources.into_iter().par_bridge().map(prepare).collect();
        prepared.sort_by(|left, right| left.source.file.cmp(&right.source.file));
        measurements.files_cached = prepared.iter().filter(|file| matches!(file.state, State::Cached(_))).count();
        measurements.files_parsed = total - measurements.files_cached;
        prepared
    }

    fn find_or_parse(&self, source: &Source) -> State {
        let cached = self.run.cache.as_ref().and_then(|cache| cache.find(source));
        cached.map_or_else(|| self.parse(source), State::Cached)
    }

    fn parse(&self, source: &Source) -> State {
        match self.parser.parse(source) {
            Ok(parsed) => {
                let fingerprint = self.run.cache.as_ref().and_then(|cache| cache.keep(source, &parsed));
                State::Parsed(Box::new(parsed), fingerprint)
            }
            Err(cause) => State::Failed(cause),
        }
    }

    /// Stands for everything that `link` depends on.
    pub fn fingerprint(&self, prepared: &[Prepared]) -> Option<Key> {
        let files = prepared.iter().map(|file| match &file.state {
            State::Cached(fingerprint) | State::Parsed(_, Some(fingerprint)) => Some((file.role, *fingerprint)),
            // It is parsed each time, but the results hold for as long as it comes out the same.
            State::Parsed(parsed, None) => Some((file.role, Key::of(postcard::to_stdvec(parsed).ok()?))),
            State::Failed(cause) => Some((file.role, Key::of(cause))),
        });
        let Run { project, configuration, .. } = self.run;
        let generated = (&configuration.allocators, configuration.no_return().collect::<Vec<_>>());
        Some(Key::of((files.collect::<Option<Vec<_>>>()?, &project.root, &project.files, &project.repeated, generated)))
    }

    /// Stops the workers, and tells whether the program is the one that `fingerprint` stands for.
    pub fn finish(self) -> bool {
        !self.is_disturbed.into_inner()
    }

    fn parsed(&self, source: &Source, state: State) -> Result<Parsed, String> {
        match state {
            State::Parsed(parsed, _) => Ok(*parsed),
            State::Failed(cause) => Err(cause),
            State::Cached(expected) => {
                self.run.cache.as_ref().and_then(|cache| cache.store.get(expected)).map(Ok).unwrap_or_else(|| {
                    let rebuilt = self.parse(source);
                    let is_same = matches!(rebuilt, State::Parsed(_, Some(fingerprint)) if fingerprint == expected);
                    self.is_disturbed.fetch_or(!is_same, Ordering::Relaxed);
                    self.parsed(source, rebuilt)
                })
            }
        }
    }

    pub fn link(&self, prepared: Vec<Prepared>) -> Result<Loaded, Error> {
        let load = |Prepared { role, source, state }| (role, self.parsed(&source, state), source);
        let loaded: Vec<_> = prepared.into_par_iter().with_max_len(1).map(load).collect();
        let code = loaded.iter().filter(|(role, ..)| *role == Role::Code);
        let pointer_size = commonest(code.filter_map(|(_, parsed, _)| Some(parsed.as_ref().ok()?.unit.pointer_size)));
        let lost_flags =
            self.lost_flags(loaded.iter().filter_map(|(_, parsed, source)| Some((source, parsed.as_ref().ok()?))));

        let mut statuses = self.unparsed_files();
        let mut units = Vec::new();
        let mut target = None;
        for (role, parsed, source) in loaded {
            match (role, parsed.and_then(|parsed| for_target(parsed.unit, pointer_size))) {
                (Role::Code, Err(cause)) => drop(statuses.insert(source.file, FileStatus::Failed(cause))),
                (Role::Code, Ok(unit)) => {
                    target.get_or_insert_with(|| models::flags_beside(&source.flags));
                    statuses.insert(source.file, FileStatus::Analyzed);
                    units.push((role, unit));
                }
                (_, Err(cause)) => return Err(Error::Model(source.file, cause)),
                (_, Ok(unit)) => units.push((role, unit)),
            }
        }
        let Some(target) = target else { return Err(self.nothing_analyzed(&statuses)) };
        let parse_model = |source: &Source| {
            let unit = self.parsed(source, self.find_or_parse(source)).and_then(|it| for_target(it.unit, pointer_size));
            unit.map_err(|cause| Error::Model(source.file.clone(), cause))
        };
        let configuration = &self.run.configuration;
        let modelled = models::add(&mut units, configuration, &target, parse_model)?;

        let Linked { mut program, ambiguities, copies } = ir::link(units);
        let hooks = effects::mark_hooks(&mut program, &configuration.allocator_names());
        let unused = unused::warnings(&mut program, configuration, &hooks, |path| self.run.shown(path));
        let mut notes: Vec<String> = ambiguities.iter().map(|ambiguity| self.describe(ambiguity, &program)).collect();
        if let repeated @ [_, ..] = &self.run.project.repeated[..] {
            notes.push(format!("the database has several commands for {}; the first was used", self.some_of(repeated)));
        }
        if !modelled.is_empty() {
            let names = abridged(modelled.iter().map(|name| format!("`{name}`")).collect());
            notes.push(format!("the program defines {names}; callers get the built-in model, and not that code"));
        }
        let files = statuses.into_iter().map(|(file, status)| FileOutcome { file, status }).collect();
        Ok(Loaded { program, copies, files, notes, lost_flags, unused })
    }

    /// A note for each set of files that lost the same flags.
    fn lost_flags<'s>(&self, files: impl Iterator<Item = (&'s Source, &'s Parsed)>) -> Vec<String> {
        let mut losers = BTreeMap::<&String, BTreeSet<&PathBuf>>::new();
        for (source, parsed) in files {
            let sifted = match self.run.project.files.get(&source.file) {
                Some(Plan::Parse(compilation)) => &compilation.lost_flags[..],
                _ => &[],
            };
            for flag in sifted.iter().chain(parsed.dropped_flags.iter().filter(|it| project::can_change_meaning(it))) {
                losers.entry(flag).or_default().insert(&source.file);
            }
        }
        let mut by_files = BTreeMap::<Vec<&PathBuf>, Vec<String>>::new();
        for (flag, files) in losers {
            by_files.entry(Vec::from_iter(files)).or_default().push(format!("`{flag}`"));
        }
        let note = |(files, flags): (Vec<&PathBuf>, Vec<String>)| {
            let (flags, files) = (flags.join(", "), self.some_of(&files));
            format!("{flags} could not be used for {files}, so the code may mean something else in the build")
        };
        by_files.into_iter().map(note).collect()
    }

    fn unparsed_files(&self) -> BTreeMap<PathBuf, FileStatus> {
        let status = |(file, plan): (&PathBuf, &Plan)| match plan {
            _ if self.run.models.contains(file) => Some((file.clone(), FileStatus::Skipped("a model".to_owned()))),
            Plan::Skip(reason) => Some((file.clone(), FileStatus::Skipped((*reason).to_owned()))),
            Plan::Fail(cause) => Some((file.clone(), FileStatus::Failed(cause.clone()))),
            Plan::Parse(_) => None,
        };
        self.run.project.files.iter().filter_map(status).collect()
    }

    fn nothing_analyzed(&self, statuses: &BTreeMap<PathBuf, FileStatus>) -> Error {
        let mut lines = String::new();
        let (failed, skipped): (Vec<_>, Vec<_>) =
            statuses.iter().partition(|(_, status)| matches!(status, FileStatus::Failed(_)));
        for (file, status) in failed.into_iter().chain(skipped).take(CAUSES_NAMED) {
            let _ = match status {
                FileStatus::Failed(cause) => write!(lines, "\n{} failed: {cause}", self.run.shown(file)),
                FileStatus::Skipped(reason) => write!(lines, "\n{} is skipped: {reason}", self.run.shown(file)),
                FileStatus::Analyzed => Ok(()),
            };
        }
        if statuses.len() > CAUSES_NAMED {
            let _ = write!(lines, "\nand {} more files", statuses.len() - CAUSES_NAMED);
        }
        Error::NothingAnalyzed(lines)
    }

    fn describe(&self, ambiguity: &Ambiguity, program: &Program) -> String {
        let place = |span: &Span| format!("{}:{}", self.run.shown(&program.files[span.file.0 as usize]), span.line);
        let (name, users, chosen) = (&ambiguity.name, self.some_of(&ambiguity.users), place(&ambiguity.chosen));
        let mut others: Vec<String> = ambiguity.passed_over.iter().map(place).filter(|it| *it != chosen).collect();
        others.dedup();
        if others.is_empty() {
            return format!("`{name}` at {chosen} is compiled in several ways: for {users}, one of them was taken");
        }
        format!(
            "`{name}` has several definitions: for {users}, the one at {chosen} was taken and not {}",
            abridged(others)
        )
    }

    fn some_of(&self, files: &[impl AsRef<Path>]) -> String {
        abridged(files.iter().map(|file| self.run.shown(file.as_ref())).collect())
    }
}

fn abridged(items: Vec<String>) -> String {
    match items.split_at_checked(FILES_NAMED) {
        Some((named, rest @ [_, ..])) => format!("{} and {} more", named.join(", "), rest.len()),
        _ => items.join(", "),
    }
}

/// Of equally common ones, the largest.
fn commonest(sizes: impl Iterator<Item = u8>) -> Option<u8> {
    let mut counts = BTreeMap::<u8, usize>::new();
    sizes.for_each(|size| *counts.entry(size).or_default() += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(size, _)| size)
}

fn for_target(unit: Unit, pointer_size: Option<u8>) -> Result<Unit, String> {
    match pointer_size {
        Some(usual) if usual != unit.pointer_size => Err(format!(
            "it is built for {}-bit pointers and the rest of the program for {}-bit ones; check it in a run of its own",
            unit.pointer_size * 8,
            usual * 8
        )),
        _ => Ok(unit),
    }
}
