//! Programs for tests, made from C in memory.

use std::path::Path;

use super::{Linked, Program, Role, Unit, link};
use crate::frontend::{Source, parse};

/// Parses `text` as if it were the file `path`, which may include files that exist.
pub fn unit(path: impl AsRef<Path>, text: &str) -> Unit {
    let file = Path::new("/").join(path);
    let source = Source { file, directory: "/".into(), flags: Vec::new(), contents: Some(text.to_owned()) };
    parse(&source).unwrap_or_else(|error| panic!("{error}\n{text}")).unit
}

pub fn linked(files: &[(impl AsRef<Path>, &str)]) -> Linked {
    link(files.iter().map(|(path, text)| (Role::Code, unit(path, text))).collect())
}

pub fn program(text: &str) -> Program {
    linked(&[("test.c", text)]).program
}
