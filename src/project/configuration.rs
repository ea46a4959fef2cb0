//! `besom.toml`.

use std::fmt::Display;
use std::num::{NonZeroU8, NonZeroU32, NonZeroU64};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::SimpleFile;
use codespan_reporting::term;
use glob::{MatchOptions, Pattern};
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use super::Error;
use super::files::{absolute, read_text};
use crate::options::AliasStrategy;
use crate::results::FaultKind;

const FILE_NAME: &str = "besom.toml";

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Configuration {
    /// Where the file is. Its paths start here.
    #[serde(skip)]
    pub(super) folder: PathBuf,
    exclude: Vec<Parsed<Pattern>>,
    pub(super) flags: Vec<String>,
    models: Vec<Spanned<PathBuf>>,
    disable: Vec<Parsed<FaultKind>>,
    no_return: Vec<Parsed<Identifier>>,
    #[serde(rename = "allocator")]
    pub allocators: Vec<Allocator>,
    pub entry: Option<String>,
    pub assume_alloc_succeeds: bool,
    pub strict_pointers: bool,
    pub alias: Option<AliasStrategy>,
    pub loop_limit: Option<u32>,
    pub solver_limit: Option<NonZeroU32>,
    pub step_limit: Option<NonZeroU64>,
}

/// A project's own `malloc` and `free`. Arguments count from 1.
#[derive(Deserialize, Hash)]
#[serde(deny_unknown_fields, expecting = "a table with `allocate` and `free`")]
pub struct Allocator {
    allocate: Parsed<Identifier>,
    free: Option<Parsed<Identifier>>,
    size: Option<NonZeroU8>,
    pointer: Option<NonZeroU8>,
}

impl Allocator {
    /// The function that allocates, and the index of its size argument.
    pub fn allocating(&self) -> (&str, usize) {
        (&self.allocate.0.0, index(self.size))
    }

    /// The function that frees, and the index of its pointer argument.
    pub fn freeing(&self) -> Option<(&str, usize)> {
        Some((&self.free.as_ref()?.0.0, index(self.pointer)))
    }
}

fn index(position: Option<NonZeroU8>) -> usize {
    position.map_or(0, |position| usize::from(position.get()) - 1)
}

/// A string that is checked as it is read, so that an error has its place.
#[derive(Hash)]
struct Parsed<T>(T);

impl<'de, T: FromStr<Err: Display>> Deserialize<'de> for Parsed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map(Self).map_err(serde::de::Error::custom)
    }
}

#[derive(Hash)]
struct Identifier(String);

impl FromStr for Identifier {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_valid = text.starts_with(|first: char| !first.is_ascii_digit())
            && text.chars().all(|character| character.is_alphanumeric() || matches!(character, '_' | '$'));
        if is_valid { Ok(Self(text.to_owned())) } else { Err(format!("{text:?} is not the name of a C function")) }
    }
}

impl Configuration {
    /// Reads the file that is named, or else the nearest one in `folder` or above, if there is any.
    pub fn load(named: Option<&Path>, folder: &Path) -> Result<Self, Error> {
        let nearest = || folder.ancestors().map(|ancestor| ancestor.join(FILE_NAME)).find(|file| file.is_file());
        let Some(path) = named.map(|file| absolute(folder, file)).or_else(nearest) else { return Ok(Self::default()) };
        let text = read_text(&path)?;
        let mistake = |message: &str, span| Error::Configuration(with_caret(&path, &text, message, span));
        let mut configuration: Self =
            toml::from_str(&text).map_err(|error| mistake(&with_nearest_name(error.message()), error.span()))?;
        configuration.folder = path.parent().expect("a file has a folder").to_owned();
        for (written, path) in configuration.models.iter().zip(configuration.models()) {
            if !path.is_file() {
                return Err(mistake(&format!("there is no file {}", path.display()), Some(written.span())));
            }
        }
        Ok(configuration)
    }

    /// A pattern excludes the files that it matches, and all under the folders that it matches. As in
    /// `.gitignore`, one without a slash before its end matches a name at any depth.
    pub(super) fn excludes(&self, file: &Path) -> bool {
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let relative = file.strip_prefix(&self.folder).ok();
        self.exclude.iter().any(|Parsed(written)| {
            let text = written.as_str().trim_end_matches('/');
            let pattern = Pattern::new(text.trim_start_matches("./")).expect("trimming keeps a pattern valid");
            let matches = |path: &Path| pattern.matches_path_with(path, options);
            match relative {
                _ if text.starts_with('/') => file.ancestors().any(matches),
                Some(relative) if text.contains('/') => relative.ancestors().any(matches),
                Some(relative) => relative.iter().map(Path::new).any(matches),
                None => false,
            }
        })
    }

    pub fn models(&self) -> impl Iterator<Item = PathBuf> {
        self.models.iter().map(|model| absolute(&self.folder, model.get_ref()))
    }

    pub fn disabled(&self) -> Vec<FaultKind> {
        self.disable.iter().map(|Parsed(kind)| *kind).collect()
    }

    /// Of the functions that allocate and free.
    pub fn allocator_names(&self) -> Vec<&str> {
        let own = self.allocators.iter().flat_map(|it| std::iter::once(it.allocating()).chain(it.freeing()));
        let mut names: Vec<&str> = own.map(|it| it.0).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    pub fn no_return(&self) -> impl Iterator<Item = &str> {
        self.no_return.iter().map(|Parsed(Identifier(name))| name.as_str())
    }
}

/// Serde says "unknown field `a`, expected one of `b`, `c`": the first name is the wrong one.
fn with_nearest_name(message: &str) -> String {
    let what = match message.split_once(" `") {
        Some(("unknown field", _)) => "key",
        Some(("unknown variant", _)) => "value",
        _ => return plain_words(message),
    };
    let mut names = message.split('`').skip(1).step_by(2);
    let wrong = names.next().unwrap_or_default();
    match names.max_by(|left, right| strsim::jaro_winkler(wrong, left).total_cmp(&strsim::jaro_winkler(wrong, right))) {
        Some(nearest) => format!("unknown {what} `{}`; the nearest valid one is `{nearest}`", wrong.escape_debug()),
        None => message.to_owned(),
    }
}

/// Serde names Rust's types.
fn plain_words(message: &str) -> String {
    let Some((found, expected)) = message.rsplit_once(", expected ") else { return message.replace("field", "key") };
    let expected = match expected {
        "u32" => "a whole number below 2^32",
        "a nonzero u8" => "the position of an argument, from 1",
        "a nonzero u32" | "a nonzero u64" => "a whole number from 1 up",
        "a sequence" => "a list",
        "a boolean" => "`true` or `false`",
        other => other,
    };
    format!("{found}, expected {expected}")
}

fn with_caret(path: &Path, text: &str, message: &str, span: Option<Range<usize>>) -> String {
    let shown = text.replace(|character: char| character.is_ascii_control() && !character.is_ascii_whitespace(), "?");
    let file = SimpleFile::new(path.display().to_string(), shown);
    let diagnostic = Diagnostic::error().with_message(message).with_label(Label::primary((), span.unwrap_or(0..0)));
    match term::emit_into_string(&term::Config::default(), &file, &diagnostic) {
        Ok(rendered) => rendered.trim_start_matches("error: ").trim_end().to_owned(),
        Err(_) => format!("{}: {message}", path.display()),
    }
}
