//! The command line.

use std::path::PathBuf;

use clap::{Args, ColorChoice, Parser, Subcommand};
use clap_complete::Shell;

use crate::pipeline::{Options, WORKER_COMMAND};
use crate::report::{ContractFormat, FailOn, Format};
use crate::results::FaultKind;

const EXAMPLES: &str = "\
Examples:
  besom check queue.c -- -Iinclude       one file, with flags for Clang
  besom check -p build                   a project, from build/compile_commands.json
  besom contracts list.h                 what each function needs and leaves
  besom explain use-after-free";

const CHECK_EXAMPLES: &str = "\
Examples:
  besom check main.c queue.c -- -Iinclude -DNDEBUG
  besom check -p build src/net
  besom check -p build --format html -o report.html
  besom check -p build --baseline besom-baseline.json --format sarif -o besom.sarif

Exit status: 0 no findings, 1 findings, 2 the run could not be done or a file failed.";

const CONTRACTS_EXAMPLES: &str = "\
Examples:
  besom contracts -p build include/list.h --function list_add
  besom contracts list.h --format dot -o list.dot";

const IR_EXAMPLES: &str = "\
Examples:
  besom ir queue.c --function queue_push";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  besom completions bash > ~/.local/share/bash-completion/completions/besom";

/// A memory-safety analyzer for C that finds faults and proves their absence
#[derive(Parser)]
#[command(name = "besom", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,

    /// When to use colour; `auto` honours NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report memory errors
    #[command(after_help = CHECK_EXAMPLES)]
    Check(Check),
    /// Show inferred contracts
    #[command(after_help = CONTRACTS_EXAMPLES)]
    Contracts(Contracts),
    /// Show the low-level code
    #[command(after_help = IR_EXAMPLES)]
    Ir(Selected),
    /// Describe a kind of finding, or list the kinds
    Explain { kind: Option<FaultKind> },
    /// Print a script that completes commands and options in a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions { shell: Shell },
    #[command(name = WORKER_COMMAND, hide = true)]
    Worker,
}

#[derive(Args)]
pub struct Check {
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,

    #[command(flatten)]
    pub common: Common,

    /// Leave out the findings that this file lists
    #[arg(long, value_name = "FILE", help_heading = "CI")]
    pub baseline: Option<PathBuf>,

    /// Accept the findings of this run, and list them in this file
    #[arg(long, value_name = "FILE", help_heading = "CI")]
    pub write_baseline: Option<PathBuf>,

    /// What makes the exit status 1
    #[arg(long, value_enum, value_name = "LEVEL", default_value_t, help_heading = "CI")]
    pub fail_on: FailOn,

    /// List the `besom-ignore` comments that hide nothing
    #[arg(long, help_heading = "CI")]
    pub unused_ignores: bool,
}

#[derive(Args)]
pub struct Contracts {
    /// The form of the contracts
    #[arg(long, value_enum, default_value_t)]
    pub format: ContractFormat,

    /// Use the notation of "Low-Level Bi-Abduction", with byte offsets for fields
    #[arg(long, conflicts_with = "format")]
    pub raw: bool,

    #[command(flatten)]
    pub selected: Selected,
}

#[derive(Args)]
pub struct Selected {
    /// Show only this function; may be repeated
    #[arg(long = "function", value_name = "NAME")]
    pub functions: Vec<String>,

    #[command(flatten)]
    pub common: Common,
}

/// What the commands that read C share.
#[derive(Args)]
pub struct Common {
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// A file that fails does not make the exit status 2
    #[arg(long)]
    pub keep_going: bool,

    #[command(flatten)]
    pub options: Options,

    /// Give up on a file that takes longer to parse
    #[arg(long, value_name = "SECONDS", default_value_t = 120, help_heading = "Resources")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    pub parse_timeout: u64,

    /// Print counts, timings and the reasons for giving up on standard error
    #[arg(long, help_heading = "Resources")]
    pub stats: bool,
}
