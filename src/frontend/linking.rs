//! What declarations, pragmas and assembly at file scope say to the linker: other names, and code to run around `main`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clang::{Cursor, CursorKind};
use super::{attributes, tokens};

const START_SECTIONS: [&str; 7] =
    [".init_array", ".preinit_array", ".ctors", ".init", "__mod_init_func", ".CRT$XC", ".CRT$XI"];
const END_SECTIONS: [&str; 6] = [".fini_array", ".dtors", ".fini", "__mod_term_func", ".CRT$XP", ".CRT$XT"];

/// How a declaration without a body or a value of its own gets one. Names are the assembler's.
pub enum Redirection {
    Alias(String),
    /// `weakref`: the target may be in another file, or nowhere.
    WeakReference(String),
    /// `ifunc`: the loader calls this function to choose the code.
    Resolver(String),
    /// An alias whose target libclang does not show.
    Unreadable,
}

pub fn redirection(declaration: Cursor<'_>) -> Option<Redirection> {
    let names = attributes::names(declaration);
    let has = |wanted: &str| names.iter().any(|name| name == wanted);
    let target = |attribute| attributes::named_by(declaration, attribute).filter(|name| !name.is_empty());
    if has("weakref") {
        target("alias").or_else(|| target("weakref")).map(Redirection::WeakReference)
    } else if has("alias") {
        target("alias").map(Redirection::Alias)
    } else if has("ifunc") {
        target("ifunc").map(Redirection::Resolver)
    } else {
        pragma_alias(declaration)
    }
}

/// `#pragma weak name = target` makes a declaration with two attributes, which both stand at `name`.
fn pragma_alias(declaration: Cursor<'_>) -> Option<Redirection> {
    let marks = declaration.attributes();
    let [first, second] = marks[..] else { return None };
    if first.location() != second.location() || !attributes::is_pragma_weak(declaration, first) {
        return None;
    }
    Some(match tokens::split(&first.rest_of_line())[..] {
        [_, "=", target, ..] => Redirection::Alias(target.to_owned()),
        _ => Redirection::Unreadable,
    })
}

/// When the loader runs what a section holds.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Moments {
    pub start: bool,
    pub end: bool,
}

impl Moments {
    pub fn any(self) -> bool {
        self.start || self.end
    }

    /// Of the sections that any of these declarations name.
    pub fn of<'u>(declarations: impl IntoIterator<Item = Cursor<'u>>) -> Self {
        let sections: Vec<String> = declarations.into_iter().flat_map(attributes::sections).collect();
        Self::in_text(&sections.join(" "))
    }

    fn in_text(text: &str) -> Self {
        let is_named = |section: &&str| {
            let mut words = text.split(|it: char| it.is_whitespace() || matches!(it, ',' | '"' | ';'));
            // A priority may follow. The kernel's `.init.text` is an ordinary section.
            let is_priority = |rest: &str| rest.chars().all(|it| !it.is_ascii_lowercase());
            words.any(|word| word.strip_prefix(section).is_some_and(is_priority))
        };
        Self { start: START_SECTIONS.iter().any(is_named), end: END_SECTIONS.iter().any(is_named) }
    }
}

/// The directives in `asm("…")` at file scope.
#[derive(Default)]
pub struct Directives<'u> {
    /// Each name with its target.
    pub aliases: Vec<(String, String)>,
    pub weak: FxHashSet<String>,
    /// The statements that put something into a section which the loader runs.
    pub hooks: Vec<(Cursor<'u>, Moments)>,
}

impl<'u> Directives<'u> {
    pub fn of(declarations: &[Cursor<'u>]) -> Self {
        let mut all = Self::default();
        for &declaration in declarations.iter().filter(|it| it.kind() == CursorKind::UnexposedDeclaration) {
            if let ["__asm", "(", literal, ..] = tokens::split(&declaration.printed())[..] {
                let text: String = tokens::decode_string(literal, 1).into_iter().filter_map(char::from_u32).collect();
                text.split(['\n', ';']).for_each(|line| all.read(declaration, line));
            }
        }
        all
    }

    fn read(&mut self, declaration: Cursor<'u>, line: &str) {
        let spaced = line.replace(',', " ").replace('=', " = ");
        match spaced.split_whitespace().collect::<Vec<_>>()[..] {
            [".set" | ".equ" | ".equiv" | ".weakref", name, target] | [name, "=", target] => {
                self.aliases.push((name.to_owned(), target.to_owned()));
            }
            // Two `@` mark the version that the plain name means.
            [".symver", target, versioned, ..] => {
                let name = versioned.split_once("@@").map(|(name, _)| name).filter(|&name| name != target);
                self.aliases.extend(name.map(|name| (name.to_owned(), target.to_owned())));
            }
            [".weak", ref names @ ..] => self.weak.extend(names.iter().map(|&name| name.to_owned())),
            [".section" | ".pushsection", ..] if Moments::in_text(line).any() => {
                self.hooks.push((declaration, Moments::in_text(line)));
            }
            _ => {}
        }
    }
}

/// The declarations at file scope of each function and variable. An attribute on any of them counts.
pub struct Redeclarations<'u>(FxHashMap<Cursor<'u>, Vec<Cursor<'u>>>);

impl<'u> Redeclarations<'u> {
    pub fn new(declarations: &[Cursor<'u>]) -> Self {
        let mut by_first = FxHashMap::<_, Vec<_>>::default();
        for &declaration in declarations {
            if matches!(declaration.kind(), CursorKind::Function | CursorKind::Variable) {
                by_first.entry(declaration.first_declaration()).or_default().push(declaration);
            }
        }
        Self(by_first)
    }

    /// `declaration` comes first, and may be in a block.
    pub fn of(&self, declaration: Cursor<'u>) -> impl Iterator<Item = Cursor<'u>> {
        let all = self.0.get(&declaration.first_declaration()).into_iter().flatten().copied();
        std::iter::once(declaration).chain(all.filter(move |&other| other != declaration))
    }
}
