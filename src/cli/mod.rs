//! The `besom` command: arguments in; a report, messages and an exit status out.

mod arguments;
mod output;
mod terminal;

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Check, Command, Common, Contracts, Selected};
use self::output::{Destination, WriteError};
use self::terminal::Terminal;
use crate::ir::Listing;
use crate::pipeline::{self, Detail, Host, Isolation, Log};
use crate::report::{self, ContractFormat, FailOn, Format, UnknownFunction, Verdict};
use crate::results::FaultKind;

#[derive(Clone, Copy)]
enum Status {
    Clean = 0,
    Findings = 1,
    Trouble = 2,
}

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Pipeline(#[from] pipeline::Error),
    #[error(transparent)]
    Function(#[from] UnknownFunction),
    #[error(transparent)]
    Write(#[from] WriteError),
}

/// Runs the command line of this process. The executable must do nothing else, since workers are copies of it.
pub fn main() -> ExitCode {
    let Arguments { command, color } = Arguments::parse();
    let terminal = Terminal::new(color);
    let status = match command {
        Command::Check(arguments) => check(arguments, &terminal),
        Command::Contracts(arguments) => contracts(&arguments, &terminal),
        Command::Ir(arguments) => ir(&arguments, &terminal),
        Command::Explain { kind } => print(|out| match kind {
            Some(kind) => out.write_all(report::explain(kind).as_bytes()),
            None => FaultKind::ALL.iter().try_for_each(|kind| writeln!(out, "{kind}")),
        }),
        Command::Completions { shell } => print(|out| {
            clap_complete::generate(shell, &mut Arguments::command(), "besom", out);
            Ok(())
        }),
        Command::Worker => Ok(pipeline::serve().map_or(Status::Trouble, |()| Status::Clean)),
    };
    let status = status.unwrap_or_else(|error| {
        terminal.error(&error.to_string());
        Status::Trouble
    });
    ExitCode::from(status as u8)
}

fn print(render: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> Result<Status, Error> {
    Destination::StandardOutput.write(render)?;
    Ok(Status::Clean)
}

/// Does `work` under a progress bar.
fn hosted<T>(common: &Common, terminal: &Terminal, work: impl FnOnce(Host) -> T) -> T {
    let isolation = Isolation::Workers { timeout: Duration::from_secs(common.parse_timeout) };
    let bar = terminal.progress_bar();
    work(Host { isolation, progress: &|stage, done, total| bar.show(stage, done, total) })
}

fn check(mut arguments: Check, terminal: &Terminal) -> Result<Status, Error> {
    let start = Instant::now();
    arguments.common.options.baseline = arguments.baseline;
    let Check { format, ref common, .. } = arguments;
    let destination = Destination::new(common.output.as_deref())?;
    let new_baseline = arguments.write_baseline.as_deref().map(|path| Destination::new(Some(path))).transpose()?;
    let detail = if format == Format::Html { Detail::Contracts } else { Detail::Findings };
    let (report, log) = hosted(common, terminal, |host| pipeline::analyze(&common.options, detail, host))?;

    destination.write(|out| {
        report.render(format, terminal.color_for(&destination), out)?;
        // Only a person sees the time, so that saved reports stay the same from run to run.
        if format == Format::Text && destination.is_terminal() && out.pop_if(|last| *last == b'\n').is_some() {
            writeln!(out, " ({:.1} s)", start.elapsed().as_secs_f64())?;
        }
        Ok(())
    })?;
    if let Some(file) = &new_baseline {
        file.write(|out| report.baseline().write(out))?;
    }
    if arguments.unused_ignores {
        report.unused_ignores().iter().for_each(|line| terminal.say(line));
    }
    let report_names_failures = format == Format::Text && common.output.is_none();
    if !report_names_failures {
        name_failures(&log, terminal);
    }
    if format == Format::Short {
        name_lost_flags(&log, terminal);
    }
    let status = conclude(common, &log, report.ranked_reasons(), terminal);

    let accepts_findings = new_baseline.is_some() && arguments.fail_on != FailOn::Unproved;
    Ok(match status {
        _ if accepts_findings || !report.fails(arguments.fail_on) => status,
        Status::Trouble if report.verdict() != Verdict::Unsafe => status,
        _ => Status::Findings,
    })
}

fn contracts(arguments: &Contracts, terminal: &Terminal) -> Result<Status, Error> {
    let Selected { functions, common } = &arguments.selected;
    let destination = Destination::new(common.output.as_deref())?;
    let (mut report, log) =
        hosted(common, terminal, |host| pipeline::analyze(&common.options, Detail::Contracts, host))?;
    name_failures(&log, terminal);
    name_lost_flags(&log, terminal);
    report.select_functions(functions)?;
    let format = if arguments.raw { ContractFormat::Raw } else { arguments.format };
    destination.write(|out| report.render_contracts(format, terminal.color_for(&destination), out))?;
    Ok(conclude(common, &log, report.ranked_reasons(), terminal))
}

fn ir(Selected { functions, common }: &Selected, terminal: &Terminal) -> Result<Status, Error> {
    let destination = Destination::new(common.output.as_deref())?;
    let (program, log) = hosted(common, terminal, |host| pipeline::lower(&common.options, host))?;
    name_failures(&log, terminal);
    name_lost_flags(&log, terminal);
    functions.iter().try_for_each(|name| pipeline::require_function(&program, name))?;
    let mut shown = Vec::new();
    if functions.is_empty() {
        let globals = program.symbols.iter().filter(|(_, symbol)| symbol.global().is_some() && !symbol.is_model);
        shown.extend(globals.map(|(&id, _)| id));
        shown.sort_by_key(|&id| program.symbol(id).span);
    }
    shown.extend(
        program.listed.iter().filter(|&&id| functions.is_empty() || functions.contains(&program.symbol(id).name)),
    );
    destination
        .write(|out| shown.iter().try_for_each(|&symbol| writeln!(out, "{}", Listing { program: &program, symbol })))?;
    Ok(conclude(common, &log, Vec::new(), terminal))
}

fn name_failures(log: &Log, terminal: &Terminal) {
    for (file, cause) in log.failures() {
        terminal.error(&format!("{} was not analyzed: {cause}", file.display()));
    }
}

fn name_lost_flags(log: &Log, terminal: &Terminal) {
    log.lost_flags.iter().for_each(|note| terminal.warning(note));
}

/// Prints warnings and statistics, and gives the status of a run without findings.
fn conclude(common: &Common, log: &Log, reasons: Vec<String>, terminal: &Terminal) -> Status {
    log.warnings.iter().for_each(|warning| terminal.warning(warning));
    if common.stats {
        let pipeline::Measurements { files_parsed, files_cached, engine, timings } = &log.measurements;
        let counts = [
            ("files parsed", *files_parsed as u64),
            ("files from the cache", *files_cached as u64),
            ("functions analyzed", engine.functions_analyzed),
            ("functions from the cache", engine.functions_cached),
            ("steps", engine.steps),
            ("solver questions", engine.solver_questions),
            ("questions for Z3", engine.z3_questions),
            ("statements", engine.statements),
            ("percent reached by search", engine.reached * 100 / engine.statements.max(1)),
            ("calls by contract", engine.calls.applied),
            ("calls run in place", engine.calls.in_place),
            ("calls by effects", engine.calls.by_effects),
            ("list calls by contract", engine.list_calls.applied),
            ("list calls run in place", engine.list_calls.in_place),
        ];
        let counts = counts.iter().map(|(name, count)| format!("{name:<26}{count:>10}"));
        let timings = timings.iter().map(|(stage, time)| format!("time to {stage:<18}{:>10.3} s", time.as_secs_f64()));
        counts.chain(timings).chain(reasons).for_each(|line| terminal.say(&line));
    }
    if log.failures().next().is_some() && !common.keep_going { Status::Trouble } else { Status::Clean }
}
