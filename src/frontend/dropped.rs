//! Attributes of gcc's that Clang drops, `malloc(deallocator)` and `access`, read from the text of a declaration.

use std::cell::{OnceCell, RefCell};
use std::path::PathBuf;

use memchr::memmem;
use rustc_hash::FxHashMap;

use super::clang::{Cursor, TranslationUnit};
use super::tokens;
use crate::ir::{Attributes, Transfer};

const NAMES: [&str; 2] = ["malloc", "access"];
/// A declaration with all its attributes lies within so many bytes of its name.
const WINDOW: usize = 2048;

/// Its parameters and its body.
type Macro = (Vec<String>, Vec<String>);

pub struct Dropped<'u> {
    unit: &'u TranslationUnit,
    /// The macros that write such an attribute.
    macros: OnceCell<FxHashMap<String, Macro>>,
    texts: RefCell<FxHashMap<PathBuf, &'u [u8]>>,
}

fn owned(tokens: &[&str]) -> Vec<String> {
    tokens.iter().map(|&token| token.to_owned()).collect()
}

fn is_comment(token: &str) -> bool {
    token.starts_with("//") || token.starts_with("/*")
}

/// The name and the arguments of each such attribute among the tokens.
fn written<'a, 't>(all: &'a [&'t str]) -> Vec<(&'t str, Vec<&'a [&'t str]>)> {
    let lists = (0..all.len()).filter(|&at| all[at] == "__attribute__" && all[at + 1..].starts_with(&["(", "("]));
    let items = lists.flat_map(|at| tokens::separate(tokens::enclosed(&all[at + 2..]), ","));
    let scoped = (0..all.len()).filter(|&at| all[at..].starts_with(&["gnu", ":", ":"])).map(|at| &all[at + 3..]);
    let with_arguments = items.chain(scoped).filter(|item| item.get(1) == Some(&"("));
    with_arguments
        .map(|item| (item[0].trim_matches('_'), tokens::separate(tokens::enclosed(&item[1..]), ",")))
        .filter(|attribute| NAMES.contains(&attribute.0))
        .collect()
}

/// The macros of one file.
fn macros_in(text: &[u8]) -> impl Iterator<Item = (String, Macro)> {
    let is_relevant = memmem::find(text, b"__attribute__").is_some()
        && NAMES.iter().any(|name| {
            memmem::find_iter(text, name.as_bytes())
                .any(|at| text[at + name.len()..].iter().find(|byte| !b"_ ".contains(byte)) == Some(&b'('))
        });
    let text = if is_relevant {
        String::from_utf8_lossy(text).replace("\\\r\n", " ").replace("\\\n", " ")
    } else {
        String::new()
    };
    let definition = |line: &str| {
        let rest = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("define")?.trim_start();
        let all = tokens::split(rest);
        let has_parameters = rest[all.first()?.len()..].starts_with('(');
        let parameters = if has_parameters { tokens::enclosed(&all[1..]) } else { &[] };
        let body = all.get(if has_parameters { parameters.len() + 3 } else { 1 }..)?;
        let names = tokens::separate(parameters, ",").into_iter().filter(|it| !it.is_empty()).map(|it| it.concat());
        let names = names.map(|name| if name == "..." { "__VA_ARGS__".to_owned() } else { name });
        (!written(body).is_empty()).then(|| (all[0].to_owned(), (names.collect(), owned(body))))
    };
    let relevant = text.lines().filter(|line| line.contains("__attribute__"));
    relevant.filter_map(definition).collect::<Vec<_>>().into_iter()
}

impl<'u> Dropped<'u> {
    pub fn new(unit: &'u TranslationUnit) -> Self {
        Self { unit, macros: OnceCell::new(), texts: RefCell::default() }
    }

    pub fn add_to(&self, attributes: &mut Attributes, declaration: Cursor<'u>) {
        let Some(text) = self.text_of(declaration) else { return };
        let expanded = self.expanded(&tokens::split(&text));
        let all: Vec<&str> = expanded.iter().map(String::as_str).collect();
        let position = |argument: &&[&str]| argument.concat().parse::<u32>().ok()?.checked_sub(1);
        for (name, arguments) in written(&all) {
            match (name, &arguments[..]) {
                ("malloc", [[deallocator], rest @ ..]) => {
                    let deallocator = deallocator.strip_prefix("__builtin_").unwrap_or(deallocator);
                    attributes.deallocators.push((deallocator.into(), rest.first().and_then(position).unwrap_or(0)));
                    (attributes.allocates, attributes.gives_ownership) = (true, true);
                }
                ("access", [[mode], pointer, size]) => {
                    let (mode, arguments) = (mode.trim_matches('_'), position(pointer).zip(position(size)));
                    let transfer = arguments.filter(|_| mode != "none").and_then(|(pointer, count)| {
                        let element = declaration.ty().parameters().nth(pointer as usize)?.canonical().pointee().size();
                        Some(Transfer { pointer, count, element: element.unwrap_or(1), writes: mode != "read_only" })
                    });
                    attributes.transfers.extend(transfer);
                }
                _ => {}
            }
        }
    }

    /// From the end of the previous declaration or directive to the end of this one, if that may hold an attribute.
    fn text_of(&self, declaration: Cursor<'u>) -> Option<String> {
        let (file, offset) = declaration.location().offset()?;
        let text = *self.texts.borrow_mut().entry(file.path()).or_insert_with(|| self.unit.contents(file));
        let (before, after) = text.split_at_checked(offset as usize)?;
        let before = String::from_utf8_lossy(&before[before.len().saturating_sub(WINDOW)..]);
        let after = String::from_utf8_lossy(&after[..after.len().min(WINDOW)]);
        let is_outside = |line: &&str| line.trim_start().starts_with('#') || line.trim_end().ends_with('\\');
        let lines: Vec<&str> = before.split('\n').collect();
        let start = lines
            .iter()
            .rposition(is_outside)
            .map_or(0, |directive| directive + 1 + usize::from(lines[directive].trim_end().ends_with('\\')));
        let head = lines.get(start..).unwrap_or_default().join("\n");
        let code = |text| tokens::split(text).into_iter().filter(|token| !is_comment(token)).collect::<Vec<_>>();
        let (head, tail) = (code(&head), code(&after));
        let head = head.rsplit(|token| [";", "}"].contains(token)).next()?;
        let tail = tail.split(|token| [";", "{"].contains(token)).next()?;
        // Other declarators have their own attributes.
        Some(
            [tokens::separate(head, ",").last().copied(), tokens::separate(tail, ",").first().copied()]
                .map(Option::unwrap_or_default)
                .concat()
                .join(" "),
        )
    }

    fn expanded(&self, all: &[&str]) -> Vec<String> {
        let read = || {
            let mut files = self.unit.files();
            files.dedup();
            files.into_iter().flat_map(|file| macros_in(self.unit.contents(file))).collect()
        };
        let (macros, mut result) = (self.macros.get_or_init(read), owned(all));
        for (at, token) in all.iter().enumerate() {
            let Some((parameters, body)) = macros.get(*token) else { continue };
            let given = if all.get(at + 1) == Some(&"(") { tokens::enclosed(&all[at + 1..]) } else { &[] };
            let given = tokens::separate(given, ",");
            for token in body {
                match parameters.iter().position(|name| name == token) {
                    Some(index) if token == "__VA_ARGS__" => {
                        result.extend(owned(&given.get(index..).unwrap_or_default().join(&",")))
                    }
                    Some(index) => result.extend(owned(given.get(index).copied().unwrap_or_default())),
                    None => result.push(token.clone()),
                }
            }
        }
        result
    }
}
