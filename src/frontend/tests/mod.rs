mod code;
mod differential;
mod input;
mod symbols;
mod words;

use std::fs;
use std::path::Path;

use super::{ParseError, Parsed, Source, parse};
use crate::ir::{Function, Instruction, Site, Symbol, Unit};

/// Writes the files into `folder` and parses the first.
fn parse_files(folder: &Path, files: &[(&str, &[u8])], flags: &[&str]) -> Result<Parsed, ParseError> {
    for (name, text) in files {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let flags = flags.iter().map(ToString::to_string).collect();
    parse(&Source { file: folder.join(files[0].0), directory: folder.into(), flags, contents: None })
}

fn parse_text(text: impl AsRef<[u8]>, flags: &[&str]) -> Result<Unit, ParseError> {
    Ok(parse_files(tempfile::tempdir().unwrap().path(), &[("test.c", text.as_ref())], flags)?.unit)
}

fn unit(text: &str) -> Unit {
    crate::ir::testing::unit("test.c", text)
}

fn symbol<'a>(unit: &'a Unit, name: &str) -> &'a Symbol {
    unit.symbols.iter().find(|symbol| symbol.name == name).unwrap_or_else(|| panic!("there is no `{name}`"))
}

fn function<'a>(unit: &'a Unit, name: &str) -> &'a Function {
    symbol(unit, name).function().unwrap_or_else(|| panic!("`{name}` has no body"))
}

fn instructions(function: &Function) -> impl Iterator<Item = (&Instruction, &Site)> {
    let statements = function.blocks.iter().flat_map(|block| &block.statements);
    statements.map(|statement| (&statement.instruction, &function.sites[statement.site.0 as usize]))
}
