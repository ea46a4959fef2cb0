//! Adds models to a program: the library's, which are embedded C files, and those that the configuration describes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use include_dir::{Dir, File, include_dir};
use rayon::iter::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};

use super::Error;
use super::namesakes::Models;
use super::stand_ins::StandIns;
use crate::frontend::Source;
use crate::ir::{Argument, Callee, Definition, Function, Instruction, Operand, Role, Unit};
use crate::project::{self, Configuration};

static LIBRARY: Dir = include_dir!("$CARGO_MANIFEST_DIR/src/models");

/// Where embedded files seem to be. Nothing is read from there.
const FOLDER: &str = "/besom-models";
/// So few files are parsed sooner than another parsing process starts.
const FEW: usize = 3;
/// A program that needs a function of these files is part of Linux.
const KERNEL_ONLY: [&str; 5] =
    ["kernel_cache.c", "kernel_pages.c", "kernel_print.c", "kernel_refcount.c", "kernel_slab.c"];
const FLAGS: [&str; 4] = ["-std=gnu17", "-ffreestanding", "-fno-builtin", "-nostdinc"];

/// A library file is parsed only if something needs a function that it defines, which keeps small runs quick.
/// Returns the functions that the program defines, and whose callers get the model.
pub fn add(
    units: &mut Vec<(Role, Unit)>,
    configuration: &Configuration,
    target: &[String],
    parse: impl Fn(&Source) -> Result<Unit, Error> + Sync,
) -> Result<BTreeSet<String>, Error> {
    if let Some(text) = configured(units, configuration)? {
        units.push((Role::Override, parse(&source(Path::new("besom.toml.c"), text, target))?));
    }
    let all: Vec<_> = library().map(|(name, text)| (name, text, defined_functions(text))).collect();
    let mut unused = all.clone();
    // The kernel has its own `snprintf` and kin, under the usual names.
    let kernel = unused.iter().filter(|(name, ..)| KERNEL_ONLY.iter().any(|file| name.as_os_str() == *file));
    let symbols = || units.iter().flat_map(|(_, unit)| &unit.symbols);
    let mut missing = declared_names(units);
    symbols().filter(|symbol| symbol.function().is_some()).for_each(|symbol| _ = missing.remove(symbol.name.as_str()));
    let defines = |names: &[&str]| symbols().any(|it| it.function().is_some() && names.contains(&it.name.as_str()));
    let is_kernel = kernel.flat_map(|(.., names)| names).any(|name| missing.contains(name))
        || (defines(&["kmalloc", "__kmalloc"])
            && defines(&["kfree"])
            && !defines(&["main"])
            && !missing.contains("malloc"));
    let target: Vec<String> = target.iter().cloned().chain(is_kernel.then(|| "-D__KERNEL__".to_owned())).collect();
    let files = all.iter().filter_map(|(file, _, names)| Some((file.to_str()?, &names[..])));
    let stand_ins = StandIns::new(files, target.iter().any(|flag| flag == "-D__KERNEL__"));
    let mut examined = 0;
    while examined < units.len() {
        let mut wanted = declared_names(&units[examined..]);
        for (_, unit) in units[examined..].iter().filter(|(role, _)| *role == Role::Code) {
            wanted.extend(stand_ins.definitions(unit).into_iter().map(|index| unit.symbols[index].name.as_str()));
        }
        let needed: Vec<_> =
            unused.extract_if(.., |(.., names)| names.iter().any(|name| wanted.contains(name))).collect();
        examined = units.len();
        let parsed: Vec<_> = needed
            .into_par_iter()
            .with_min_len(FEW)
            .map(|(name, text, _)| parse(&source(name, with_headers(text), &target)))
            .collect();
        for unit in parsed {
            units.push((Role::Library, unit?));
        }
    }
    let models = Models::of(units);
    models.mark_namesakes(units);
    Ok(stand_ins.apply(units, &models))
}

/// The flags with which to parse the models for code that has these.
pub fn flags_beside(flags: &[String]) -> Vec<String> {
    let is_kernel = flags.iter().any(|flag| ["-D__KERNEL__", "-D__KERNEL__=1", "__KERNEL__"].contains(&flag.as_str()));
    project::target_flags(flags).into_iter().chain(is_kernel.then(|| "-D__KERNEL__".to_owned())).collect()
}

fn declared_names(units: &[(Role, Unit)]) -> BTreeSet<&str> {
    let symbols = units.iter().flat_map(|(_, unit)| &unit.symbols);
    symbols.filter(|symbol| symbol.definition == Definition::Declared).map(|symbol| symbol.name.as_str()).collect()
}

fn source(name: &Path, text: String, target: &[String]) -> Source {
    let flags = target.iter().cloned().chain(FLAGS.map(str::to_owned)).collect();
    Source { file: Path::new(FOLDER).join(name), directory: "/".into(), flags, contents: Some(text) }
}

fn text_of(file: &'static File) -> &'static str {
    file.contents_utf8().expect("models are UTF-8")
}

fn library() -> impl Iterator<Item = (&'static Path, &'static str)> {
    let sources = LIBRARY.files().filter(|file| file.path().extension().is_some_and(|extension| extension == "c"));
    sources.map(|file| (file.path(), text_of(file)))
}

/// Puts the text of the library's own headers in place of the lines that include them.
fn with_headers(text: &str) -> String {
    let expand = |line: &str| {
        let name = line.strip_prefix("#include \"").and_then(|rest| rest.split('"').next());
        name.and_then(|name| LIBRARY.get_file(name)).map_or(format!("{line}\n"), |header| with_headers(text_of(header)))
    };
    text.lines().map(expand).collect()
}

/// Finds definitions without a parser. One starts in the first column, has its name before the first parenthesis,
/// and reaches a `{` before any `;`. A macro in capitals that defines a function takes the name first.
fn defined_functions(text: &str) -> Vec<&str> {
    let is_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(position, _)| position + 1));
    let name_at = |start: usize| {
        let rest = Some(&text[start..]).filter(|rest| rest.starts_with(is_word) && !rest.starts_with("static "))?;
        let (head, tail) = rest.lines().next()?.split_once('(')?;
        let name = head.trim_end().rsplit(|character| !is_word(character)).next()?;
        if name == head && !name.contains(|character: char| character.is_ascii_lowercase()) {
            return tail.split(|character| !is_word(character)).next();
        }
        (rest[rest.find(['{', ';'])?..].starts_with('{')).then_some(name)
    };
    starts.filter_map(name_at).collect()
}

/// C for the configuration's allocators and functions that do not return, if the program has any of them.
fn configured(units: &[(Role, Unit)], configuration: &Configuration) -> Result<Option<String>, Error> {
    let mut definitions = BTreeMap::new();
    let mut define = |name: &str, result: &str, used: Option<usize>, body: &str| {
        let Some(mut sizes) = argument_sizes(units, name) else { return Ok(()) };
        if let Some(index) = used.filter(|&index| index >= sizes.len()) {
            if !sizes.is_empty() {
                return Err(Error::NoSuchArgument {
                    function: name.to_owned(),
                    position: index + 1,
                    count: sizes.len(),
                });
            }
            sizes.resize(index + 1, units[0].1.pointer_size);
        }
        let parameter = |(index, size)| {
            let name = if Some(index) == used { "used".to_owned() } else { format!("unused{index}") };
            format!("{} {name}", integer_type(size))
        };
        let parameters: Vec<String> = sizes.into_iter().enumerate().map(parameter).collect();
        definitions.insert(name.to_owned(), format!("{result} {name}({}) {{ {body}; }}\n", parameters.join(", ")));
        Ok(())
    };
    for allocator in &configuration.allocators {
        let (name, size) = allocator.allocating();
        if name != "malloc" {
            define(name, "void *", Some(size), "return malloc(used)")?;
        }
        if let Some((name, pointer)) = allocator.freeing().filter(|&(name, _)| name != "free") {
            define(name, "void", Some(pointer), "free((void *)used)")?;
        }
    }
    for name in configuration.no_return() {
        define(name, "void", None, "__builtin_trap()")?;
    }
    let declarations = "void *malloc(__SIZE_TYPE__);\nvoid free(void *);\n".to_owned();
    Ok((!definitions.is_empty()).then(|| definitions.into_values().fold(declarations, |text, next| text + &next)))
}

fn integer_type(size: u8) -> &'static str {
    match size {
        1 => "__UINT8_TYPE__",
        2 => "__UINT16_TYPE__",
        4 => "__UINT32_TYPE__",
        8 => "__UINT64_TYPE__",
        _ => "unsigned __int128",
    }
}

/// The sizes of the arguments in the shortest call of a function; empty if it is never called by name, as with
/// a pointer in a global or a field.
fn argument_sizes(units: &[(Role, Unit)], name: &str) -> Option<Vec<u8>> {
    let records = units.iter().flat_map(|(_, unit)| unit.records.values());
    let mut is_named = records.flat_map(|record| &record.fields).any(|field| field.name == name);
    let mut calls = Vec::new();
    for (_, unit) in units {
        let Some(index) = unit.symbols.iter().position(|symbol| symbol.name == name) else { continue };
        is_named = true;
        for (caller, arguments) in calls_of(unit, index) {
            calls.push(arguments.iter().map(|argument| size_of(argument.value, caller, unit)).collect());
        }
    }
    is_named.then(|| calls.into_iter().min_by_key(Vec::len).unwrap_or_default())
}

/// The direct calls of the unit's symbol at `index`, each with the function that makes it.
pub fn calls_of(unit: &Unit, index: usize) -> impl Iterator<Item = (&Function, &[Argument])> {
    unit.symbols.iter().filter_map(|symbol| symbol.function()).flat_map(move |caller| {
        let statements = caller.blocks.iter().flat_map(|block| &block.statements);
        statements.filter_map(move |statement| match &statement.instruction {
            Instruction::Call(call) if matches!(call.callee, Callee::Direct(callee) if callee.0 == index as u64) => {
                Some((caller, &call.arguments[..]))
            }
            _ => None,
        })
    })
}

pub fn size_of(operand: Operand, function: &Function, unit: &Unit) -> u8 {
    match operand {
        Operand::Variable(id) => function.variables[id.0 as usize].size,
        Operand::Constant { size, .. } => size,
        Operand::Address(_) => unit.pointer_size,
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::{defined_functions, library, source, with_headers};
    use crate::frontend;
    use crate::ir::Linkage;

    /// A definition that the scan misses would silently be no model.
    #[test]
    fn the_scan_finds_what_clang_finds_for_each_target() {
        assert!(library().count() > 0);
        for target in ["x86_64-linux-gnu", "i686-linux-gnu", "aarch64-linux-gnu", "arm-none-eabi", "x86_64-w64-mingw32"]
        {
            for (name, text) in library() {
                let parsed = frontend::parse(&source(name, with_headers(text), &[format!("--target={target}")]));
                let unit = parsed.unwrap_or_else(|error| panic!("{} for {target}: {error}", name.display())).unit;
                let defined = unit.symbols.iter().filter(|symbol| symbol.function().is_some());
                let exported = defined.filter(|symbol| symbol.linkage != Linkage::Internal);
                let scanned: BTreeSet<&str> = defined_functions(text).into_iter().collect();
                let missed: Vec<_> =
                    exported.map(|symbol| &symbol.name).filter(|name| !scanned.contains(name.as_str())).collect();
                assert!(missed.is_empty(), "{}: the scan misses {missed:?}", name.display());
            }
        }
    }

    #[test]
    fn declarations_and_helpers_are_not_definitions() {
        let text = "void free(void *);\nstatic int helper(void) { }\nchar *first(int a,\n  int b)\n{\n  call(a);\n}\n\
                    ALIAS(second, first)\n/* note(this) { */\n";
        assert_eq!(defined_functions(text), ["first", "second"]);
    }
}
