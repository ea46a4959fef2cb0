//! The text of `besom contracts`.

use std::io;

use codespan_reporting::term::termcolor::{Color, ColorSpec, WriteColor};

use super::{Heap, NO_RETURN, ShownContract};
use crate::report::english::listed;
use crate::report::function::{ListedFunction, status_name};
use crate::results::Status;

const LINE_WIDTH: usize = 100;
const KEYWORD_WIDTH: usize = 12;
/// The JSON has them all.
const ASSUMPTIONS_SHOWN: usize = 8;
const SEPARATOR: &str = "  *  ";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Source,
    Paper,
}

pub fn write(functions: &[ListedFunction], notation: Notation, out: &mut dyn WriteColor) -> io::Result<()> {
    for (index, function) in functions.iter().enumerate() {
        if index > 0 {
            writeln!(out)?;
        }
        let color = match function.status {
            Status::Complete => Color::Green,
            Status::Partial => Color::Yellow,
            Status::None => Color::Red,
        };
        styled(&function.signature, ColorSpec::new().set_bold(true), out)?;
        write!(out, "    ")?;
        styled(status_name(function.status), ColorSpec::new().set_fg(Some(color)), out)?;
        writeln!(out)?;
        if let Some(reason) = &function.reason {
            row("because", reason, out)?;
        }
        if !function.assumptions.is_empty() {
            row("assumes", &listed(&Vec::from_iter(function.assumed.iter().cloned()), ASSUMPTIONS_SHOWN), out)?;
        }
        for (number, contract) in (1..).zip(&function.contracts) {
            if function.contracts.len() > 1 {
                styled(&format!(" case {number}"), ColorSpec::new().set_dimmed(true), out)?;
                writeln!(out)?;
            }
            write_contract(contract, notation, out)?;
        }
    }
    Ok(())
}

fn write_contract(contract: &ShownContract, notation: Notation, out: &mut dyn WriteColor) -> io::Result<()> {
    let formula = |heap: &Heap| match notation {
        Notation::Source => wrapped(&heap.clauses),
        Notation::Paper => heap.raw.clone(),
    };
    row("requires", &formula(&contract.requires), out)?;
    if contract.outcomes.is_empty() {
        row("ensures", NO_RETURN, out)?;
    }
    for (index, outcome) in contract.outcomes.iter().enumerate() {
        let text = outcome.postcondition().map_or_else(str::to_owned, formula);
        row(if index == 0 { "ensures" } else { "or" }, &text, out)?;
    }
    Ok(())
}

fn wrapped(clauses: &[String]) -> String {
    let mut lines: Vec<String> = Vec::new();
    for clause in clauses {
        let width = KEYWORD_WIDTH + SEPARATOR.len() + clause.chars().count();
        match lines.last_mut() {
            Some(line) if line.chars().count() + width <= LINE_WIDTH => *line += &format!("{SEPARATOR}{clause}"),
            _ if width > LINE_WIDTH => {
                let indent = " ".repeat(KEYWORD_WIDTH + 2);
                let broken =
                    |text: String, word| text.replacen(&format!(", {word} "), &format!(",\n{indent}{word} "), 1);
                lines.push(["back", "each"].into_iter().fold(clause.clone(), broken));
            }
            _ => lines.push(clause.clone()),
        }
    }
    let indent = " ".repeat(KEYWORD_WIDTH - "*  ".len());
    if lines.is_empty() { "nothing".to_owned() } else { lines.join(&format!("\n{indent}*  ")) }
}

fn row(keyword: &str, text: &str, out: &mut dyn WriteColor) -> io::Result<()> {
    styled(&format!("{:KEYWORD_WIDTH$}", format!("  {keyword}")), ColorSpec::new().set_fg(Some(Color::Cyan)), out)?;
    writeln!(out, "{text}")
}

fn styled(text: &str, style: &ColorSpec, out: &mut dyn WriteColor) -> io::Result<()> {
    out.set_color(style)?;
    write!(out, "{text}")?;
    out.reset()
}
