//! Besom, a memory-safety analyzer for C.
//!
//! ```no_run
//! let mut options = besom::Options::default();
//! options.paths.push("queue.c".into());
//! let report = besom::check(&options)?;
//! if report.verdict() != besom::Verdict::Safe {
//!     report.write(besom::Format::Json, &mut std::io::stdout())?;
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod abstraction;
mod analysis;
mod biabduction;
mod cli;
mod contract;
mod effects;
mod execute;
mod frontend;
mod ir;
mod limits;
mod logic;
mod options;
mod path;
mod pipeline;
mod project;
mod prove;
mod report;
mod results;
mod schedule;
mod search;
mod solver;

use std::io::{self, Write};

#[doc(hidden)]
pub use cli::main as command_line;
pub use options::AliasStrategy;
pub use pipeline::Options;
pub use report::{Format, Verdict};

/// Why a run could not be done.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(pipeline::Error);

/// What a run found and proved.
pub struct Report(report::Report);

impl Report {
    /// Never `Safe` if a file failed.
    pub fn verdict(&self) -> Verdict {
        self.0.verdict()
    }

    /// Writes what `besom check --format` would, without colour.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        self.0.render(format, report::Color::Plain, out)
    }
}

/// Does what `besom check` does, except that libclang runs in this process and not in workers.
pub fn check(options: &Options) -> Result<Report, Error> {
    let host = pipeline::Host { isolation: pipeline::Isolation::None, progress: &|_, _, _| {} };
    let (report, _) = pipeline::analyze(options, pipeline::Detail::Contracts, host).map_err(Error)?;
    Ok(Report(report))
}
