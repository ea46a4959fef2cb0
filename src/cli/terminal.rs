//! Messages, colour and the progress bar, all on standard error.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use anstream::AutoStream;
use clap::ColorChoice;
use clap::builder::styling::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::output::Destination;
use crate::pipeline::Stage;
use crate::report::Color;

/// A run that is over sooner shows no bar.
const QUIET_START: Duration = Duration::from_millis(500);

pub struct Terminal {
    color: ColorChoice,
}

impl Terminal {
    pub fn new(color: ColorChoice) -> Self {
        Self { color }
    }

    /// `detected` is what the stream and the environment ask for.
    fn uses_color(&self, detected: anstream::ColorChoice) -> bool {
        match self.color {
            ColorChoice::Auto => detected != anstream::ColorChoice::Never,
            chosen => chosen == ColorChoice::Always,
        }
    }

    pub fn color_for(&self, destination: &Destination) -> Color {
        let detected = match destination {
            Destination::StandardOutput => AutoStream::choice(&io::stdout()),
            Destination::File(_) => anstream::ColorChoice::Never,
        };
        if self.uses_color(detected) { Color::Ansi } else { Color::Plain }
    }

    pub fn error(&self, message: &str) {
        self.labelled("error", AnsiColor::Red, message);
    }

    pub fn warning(&self, message: &str) {
        self.labelled("warning", AnsiColor::Yellow, message);
    }

    pub fn say(&self, message: &str) {
        write_line("", message);
    }

    fn labelled(&self, label: &str, color: AnsiColor, message: &str) {
        let style =
            if self.uses_color(AutoStream::choice(&io::stderr())) { color.on_default().bold() } else { Style::new() };
        write_line(&format!("{style}{label}{style:#}: "), message);
    }

    /// Draws only on a terminal, and disappears when it is dropped.
    pub fn progress_bar(&self) -> Progress {
        let style = ProgressStyle::with_template("{msg:>19} [{wide_bar}] {pos}/{len}").expect("the template is valid");
        let bar =
            ProgressBar::no_length().with_style(style.progress_chars("=> ")).with_finish(ProgressFinish::AndClear);
        Progress { bar, start: Instant::now() }
    }
}

/// Messages quote file names and source text, which must not drive the terminal.
fn write_line(label: &str, message: &str) {
    let drives_terminal = |character: char| character.is_control() && !matches!(character, '\n' | '\t');
    // There is nowhere left to report that standard error is closed.
    let _ = writeln!(io::stderr(), "{label}{}", message.replace(drives_terminal, "\u{fffd}"));
}

pub struct Progress {
    bar: ProgressBar,
    start: Instant,
}

impl Progress {
    pub fn show(&self, stage: Stage, done: usize, total: usize) {
        if self.bar.is_hidden() || self.start.elapsed() < QUIET_START {
            return;
        }
        self.bar.update(|state| {
            state.set_len(total as u64);
            state.set_pos(done as u64);
        });
        self.bar.set_message(match stage {
            Stage::Parsing => "parsing files",
            Stage::Analyzing => "analyzing functions",
        });
    }
}
