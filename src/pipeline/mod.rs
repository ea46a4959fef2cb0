//! One run from end to end: select the files, parse, link, analyze, report.

mod cache;
mod copies;
mod fingerprint;
mod load;
mod models;
mod namesakes;
mod options;
mod requests;
mod stand_ins;
mod unused;
mod worker;

use std::collections::BTreeSet;
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use self::cache::Cache;
use self::load::{Loaded, Loader};
pub use self::options::Options;
pub use self::worker::{Isolation, WORKER_COMMAND, serve};
use crate::ir::Program;
use crate::options::AnalysisOptions;
use crate::project::{self, Configuration, Project, Selection};
use crate::report::{self, Baseline, BaselineError, FileOutcome, FileStatus, Report};
use crate::results::{Results, Statistics};
use crate::schedule::{self, Request};

/// The engine recurses as deep as the code nests. Only the part that is used takes memory.
const STACK_SIZE: usize = 256 << 20;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Project(#[from] project::Error),
    #[error(transparent)]
    Baseline(#[from] BaselineError),
    #[error("cannot find the current folder: {0}")]
    NoWorkingFolder(io::Error),
    #[error("cannot start the threads: {0}")]
    NoThreads(#[from] rayon::ThreadPoolBuildError),
    /// With a line for each file.
    #[error("no file could be analyzed{0}")]
    NothingAnalyzed(String),
    #[error("cannot use the model {}: {}", .0.display(), .1)]
    Model(PathBuf, String),
    #[error("the configuration names argument {position} of `{function}`, which is called with {count}")]
    NoSuchArgument { function: String, position: usize, count: usize },
    #[error("no function named `{name}` is defined{}", .nearest.as_ref().map_or(String::new(), |nearest| format!("; the nearest is `{nearest}`")))]
    NoSuchFunction { name: String, nearest: Option<String> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Parsing,
    Analyzing,
}

/// How a run is carried out. Nothing here changes a result.
#[derive(Clone, Copy)]
pub struct Host<'a> {
    pub isolation: Isolation,
    /// Told how many of a stage's files or functions are done, of how many.
    pub progress: &'a (dyn Fn(Stage, usize, usize) + Sync),
}

/// What the report must be able to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Detail {
    Findings,
    Contracts,
}

/// Counts and timings, for `--stats`.
#[derive(Clone, Debug, Default)]
pub struct Measurements {
    pub files_parsed: usize,
    pub files_cached: usize,
    pub engine: Statistics,
    pub timings: Vec<(&'static str, Duration)>,
}

/// What a run has to say besides its product.
#[derive(Default)]
pub struct Log {
    pub files: Vec<FileOutcome>,
    /// About the run and not the code, so they stay out of the report.
    pub warnings: Vec<String>,
    /// Also among the report's notes, which not every format shows.
    pub lost_flags: Vec<String>,
    pub measurements: Measurements,
}

/// All that a report needs, and all that an unchanged run takes from the cache.
#[derive(Serialize, Deserialize)]
struct Analyzed {
    loaded: Loaded,
    results: Results,
}

/// The linked program, without analyzing it.
pub fn lower(options: &Options, host: Host) -> Result<(Program, Log), Error> {
    Run::start(options, host, |run, log| {
        let loader = Loader::new(run);
        let prepared = log.timed("parse", |log| loader.prepare(&mut log.measurements));
        let loaded = log.timed("link", |_| loader.link(prepared))?;
        log.warnings.extend(loaded.unused);
        (log.files, log.lost_flags) = (loaded.files, loaded.lost_flags);
        Ok(loaded.program)
    })
}

pub fn analyze(options: &Options, detail: Detail, host: Host) -> Result<(Report, Log), Error> {
    let baseline = options.baseline.as_deref().map(read_baseline).transpose()?;
    Run::start(options, host, |run, log| {
        let Analyzed { loaded, results } = run.analyze(detail, log)?;
        let program = &loaded.program;
        let code: BTreeSet<_> = program.listed.iter().map(|&id| program.symbol(id).span.file).collect();
        let input = report::Input {
            program,
            results: &results,
            files: &loaded.files,
            notes: &[&loaded.notes[..], &loaded.lost_flags].concat(),
            root: &run.project.root,
            repository: &run.project.repository(code.iter().map(|file| &program.files[file.0 as usize])),
            baseline: baseline.as_ref(),
            disabled: &run.configuration.disabled(),
        };
        let report = log.timed("report", |_| Report::new(input));
        log.measurements.engine = results.statistics;
        log.warnings.extend(loaded.unused);
        (log.files, log.lost_flags) = (loaded.files, loaded.lost_flags);
        Ok(report)
    })
}

fn read_baseline(path: &Path) -> Result<Baseline, Error> {
    let text = project::read_text(path).map_err(|error| match error {
        project::Error::Unreadable(path, cause) => BaselineError::Unreadable(path, cause).into(),
        other => Error::from(other),
    })?;
    Ok(Baseline::parse(&text, path)?)
}

/// Fails unless one of the listed functions has this name.
pub fn require_function(program: &Program, name: &str) -> Result<(), Error> {
    let names = program.listed.iter().map(|&id| program.symbol(id).name.as_str());
    match names.min_by_key(|other| strsim::damerau_levenshtein(name, other)) {
        Some(nearest) if nearest == name => Ok(()),
        nearest => Err(Error::NoSuchFunction { name: name.to_owned(), nearest: nearest.map(str::to_owned) }),
    }
}

struct Run<'a> {
    options: &'a Options,
    host: Host<'a>,
    configuration: Configuration,
    project: Project,
    /// The users' models.
    models: Vec<PathBuf>,
    cache: Option<Cache>,
}

impl<'a> Run<'a> {
    /// Does `work` on a pool of `-j` threads.
    fn start<T: Send>(
        options: &'a Options,
        host: Host<'a>,
        work: impl FnOnce(&Self, &mut Log) -> Result<T, Error> + Send,
    ) -> Result<(T, Log), Error> {
        let mut log = Log::default();
        let run = log.timed("select files", |log| Self::new(options, host, log))?;
        let threads = options.jobs.map_or(0, NonZeroUsize::get);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_SIZE).build()?;
        let product = pool.install(|| work(&run, &mut log));
        if let Some(cache) = &run.cache {
            cache.store.trim();
        }
        Ok((product?, log))
    }

    fn new(options: &'a Options, host: Host<'a>, log: &mut Log) -> Result<Self, Error> {
        let here = std::env::current_dir().map_err(Error::NoWorkingFolder)?;
        let configuration = Configuration::load(options.config.as_deref(), &here)?;
        let project = Project::select(&Selection {
            working_folder: &here,
            paths: &options.paths,
            database: options.database.as_deref(),
            flags: &options.clang_flags,
            configuration: &configuration,
        })?;
        let mut models: Vec<PathBuf> = configuration.models().collect();
        models.extend(options.models.iter().map(|model| project::absolute(&here, model)));
        models.sort();
        models.dedup();
        let cache = options.cache_folder(project.is_whole).and_then(|folder| {
            let warn = |error: &_| log.warnings.push(format!("cannot use the cache in {}: {error}", folder.display()));
            Cache::open(&folder).inspect_err(warn).ok()
        });
        Ok(Self { options, host, configuration, project, models, cache })
    }

    fn analyze(&self, detail: Detail, log: &mut Log) -> Result<Analyzed, Error> {
        let analysis = self.options.analysis(&self.configuration);
        let loader = Loader::new(self);
        let prepared = log.timed("parse", |log| loader.prepare(&mut log.measurements));
        let cached = self
            .cache
            .as_ref()
            .and_then(|cache| Some((&cache.store, cache.run_key(loader.fingerprint(&prepared)?, &analysis, detail))));
        if let Some(mut analyzed) =
            cached.and_then(|(store, key)| log.timed("read cache", |_| store.get::<Analyzed>(key)))
        {
            let Statistics { functions_analyzed, functions_cached, .. } = analyzed.results.statistics;
            analyzed.results.statistics =
                Statistics { functions_cached: functions_analyzed + functions_cached, ..Statistics::default() };
            return Ok(analyzed);
        }
        let mut loaded = log.timed("link", |_| loader.link(prepared))?;
        let is_repeatable = loader.finish();
        let mut results = log.timed("analyze", |_| self.run_engine(&loaded.program, &analysis, detail))?;
        copies::fold(&loaded.copies, &mut loaded.program, &mut results);
        let analyzed = Analyzed { loaded, results };
        if let Some((store, key)) = cached.filter(|_| is_repeatable) {
            log.timed("write cache", |_| store.put(key, &analyzed));
        }
        Ok(analyzed)
    }

    fn run_engine(&self, program: &Program, options: &AnalysisOptions, detail: Detail) -> Result<Results, Error> {
        if let Some(entry) = &options.entry {
            require_function(program, entry)?;
        }
        let request = Request {
            options,
            wants_contracts: detail == Detail::Contracts,
            store: self.cache.as_ref().map(|cache| &cache.store),
            progress: &|done, total| (self.host.progress)(Stage::Analyzing, done, total),
        };
        Ok(schedule::analyze(program, &request))
    }

    /// A path as reports show it.
    fn shown(&self, path: &Path) -> String {
        path.strip_prefix(&self.project.root).unwrap_or(path).display().to_string()
    }
}

impl Log {
    fn timed<T>(&mut self, stage: &'static str, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let product = work(self);
        self.measurements.timings.push((stage, start.elapsed()));
        product
    }

    /// The files that failed, each with the cause.
    pub fn failures(&self) -> impl Iterator<Item = (&Path, &str)> {
        self.files.iter().filter_map(|outcome| match &outcome.status {
            FileStatus::Failed(cause) => Some((outcome.file.as_path(), cause.as_str())),
            FileStatus::Analyzed | FileStatus::Skipped(_) => None,
        })
    }
}
