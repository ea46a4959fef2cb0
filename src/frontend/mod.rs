//! From a C file to the low-level language.
//!
//! `flags` settles the command line, and `dialect` has `clang` parse. `unit` then takes each definition that is needed through
//! two steps: `syntax` reads libclang's cursors into a tree in which nothing is ambiguous, and `lower` turns that
//! tree into code. What cannot be lowered ends its path in `Terminator::Unsupported`.

mod attributes;
mod c_library;
mod clang;
mod context;
mod dialect;
mod dropped;
mod flags;
mod installation;
mod linking;
mod lower;
mod records;
mod screen;
mod spans;
mod symbols;
mod syntax;
#[cfg(test)]
mod tests;
mod tokens;
mod types;
mod unit;

use std::path::PathBuf;

pub use self::installation::Installation;
pub use self::spans::name_in_unit;
use crate::ir::Unit;

/// Enough for Clang and for lowering at the deepest nesting that is accepted, and for Clang well beyond it.
/// Only the part that is used takes memory.
const STACK_SIZE: usize = 1 << 30;

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Source {
    /// Absolute.
    pub file: PathBuf,
    /// What relative paths in the flags start from.
    pub directory: PathBuf,
    /// Without the compiler's name and the file.
    pub flags: Vec<String>,
    /// Text to parse in place of the file's.
    pub contents: Option<String>,
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Parsed {
    pub unit: Unit,
    /// Every file that was read, by the path that Clang followed. Absolute and sorted.
    pub inputs: Vec<PathBuf>,
    /// The flags that Clang rejected, and that were left out.
    pub dropped_flags: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum ParseError {
    #[error("cannot be read: {0}")]
    Unreadable(std::io::Error),
    #[error("no thread could be started to parse it: {0}")]
    NoThread(std::io::Error),
    #[error("not C source: it is binary, or text in UTF-16")]
    Binary,
    #[error(transparent)]
    Failed(#[from] clang::Failure),
    /// Clang's first error.
    #[error("{0}")]
    Rejected(String),
    #[error("big-endian targets are not supported")]
    BigEndian,
    #[error("targets whose pointers have neither 32 nor 64 bits are not supported")]
    PointerSize,
    #[error("{place}: code is nested more than {} levels deep", syntax::NESTING_LIMIT)]
    TooDeep { place: String },
    #[error("internal error while lowering")]
    Panicked,
}

pub fn parse(source: &Source) -> Result<Parsed, ParseError> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, || parse_here(source));
        thread.map_err(ParseError::NoThread)?.join().unwrap_or(Err(ParseError::Panicked))
    })
}

fn parse_here(source: &Source) -> Result<Parsed, ParseError> {
    match &source.contents {
        Some(text) => screen::check(&source.file, text.as_bytes())?,
        None => screen::check(&source.file, &std::fs::read(&source.file).map_err(ParseError::Unreadable)?)?,
    }
    let flags::CommandLine { flags, dropped } = flags::complete(source)?;
    let parsed = dialect::parse(source, flags)?;
    let unit = unit::lower(&parsed, source)?;
    let mut inputs: Vec<_> = parsed.files().into_iter().map(|file| spans::as_opened(file, source)).collect();
    inputs.retain(|input| source.contents.is_none() || *input != source.file);
    inputs.sort();
    inputs.dedup();
    Ok(Parsed { unit, inputs, dropped_flags: dropped })
}
