//! From a command, and the files of flags that it names, to single words.

use std::path::{Path, PathBuf};

use super::files::{absolute, read_text};
use super::flags::flags_of;

/// Files of flags may name others, but not without end.
const DEPTH: u32 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quoting {
    Shell,
    /// As gcc and Clang read a file of flags: a backslash escapes anything, anywhere.
    File,
}

/// Crates that split as a shell does take `#` for a comment, which in a database it is not.
pub fn split(text: &str, quoting: Quoting) -> Result<Vec<String>, String> {
    let text = text.replace("\r\n", "\n");
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let can_be_escaped = |next: &char| match quote.filter(|_| quoting == Quoting::Shell) {
            Some(open) => open == '"' && matches!(next, '"' | '\\' | '$' | '`' | '\n'),
            None => true,
        };
        let escaped = if character == '\\' { characters.next_if(can_be_escaped) } else { None };
        match (escaped, character, quote) {
            (Some('\n'), ..) => {}
            (Some(escaped), ..) => word.get_or_insert_default().push(escaped),
            (_, '"' | '\'', None) => (quote, _) = (Some(character), word.get_or_insert_default()),
            _ if quote == Some(character) => quote = None,
            (_, ' ' | '\t' | '\n' | '\r', None) => words.extend(word.take()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    if quote.is_some() { Err("a quote is not closed".to_owned()) } else { Ok(words) }
}

/// Reads `@file` and Clang's `--config`, so that their flags are sifted and fingerprinted like any others.
pub struct Expansion<'a> {
    pub directory: &'a Path,
    /// The file that is compiled, whose name may start with `@`.
    pub input: Option<&'a Path>,
    /// Where a configuration that is named without a folder may be.
    pub compiler_folder: Option<PathBuf>,
}

impl Expansion<'_> {
    /// A configuration that is named without a folder and is not found stays a flag.
    pub fn expand(&self, words: &[String]) -> Result<Vec<String>, String> {
        let words = self.responses(words, self.directory, DEPTH)?;
        let named = flags_of(&words).filter_map(|flag| flag.value_of(&["--config-user-dir=", "--config-system-dir="]));
        let mut folders: Vec<PathBuf> = named.map(|(_, folder)| self.directory.join(folder)).collect();
        folders.extend(self.compiler_folder.clone());
        self.configurations(&words, self.directory, &folders, DEPTH)
    }

    fn responses(&self, words: &[String], base: &Path, depth: u32) -> Result<Vec<String>, String> {
        let mut expanded = Vec::new();
        for flag in flags_of(words) {
            match flag.name.strip_prefix('@') {
                Some(name) if Some(&*absolute(base, Path::new(flag.name))) != self.input => {
                    let inner = read(&base.join(name), depth, |text| text)?;
                    expanded.extend(self.responses(&inner, base, depth - 1)?);
                }
                _ => expanded.extend(flag.words()),
            }
        }
        Ok(expanded)
    }

    /// Their flags come first, wherever they are named.
    fn configurations(
        &self,
        words: &[String],
        base: &Path,
        folders: &[PathBuf],
        depth: u32,
    ) -> Result<Vec<String>, String> {
        let (mut first, mut rest) = (Vec::new(), Vec::new());
        for flag in flags_of(words) {
            let name = if flag.name == "--config" { flag.value } else { flag.name.strip_prefix("--config=") };
            let file = name.and_then(|name| match name.contains('/') {
                true => Some(base.join(name)),
                false => folders.iter().map(|folder| folder.join(name)).find(|file| file.is_file()),
            });
            let Some(file) = file else {
                rest.extend(flag.words());
                continue;
            };
            let home = file.parent().unwrap_or(base);
            let without_comments = |text: String| {
                text.lines().filter(|line| !line.trim_start().starts_with('#')).collect::<Vec<_>>().join("\n")
            };
            let inner = read(&file, depth, without_comments)?;
            let inner: Vec<_> = inner.iter().map(|word| word.replace("<CFGDIR>", &home.to_string_lossy())).collect();
            first.extend(self.configurations(&self.responses(&inner, home, depth - 1)?, home, folders, depth - 1)?);
        }
        Ok([first, rest].concat())
    }
}

fn read(file: &Path, depth: u32, prepare: impl FnOnce(String) -> String) -> Result<Vec<String>, String> {
    if depth == 0 {
        return Err(format!("the file of flags {} includes itself", file.display()));
    }
    let text = read_text(file).map_err(|error| error.to_string())?;
    split(&prepare(text), Quoting::File).map_err(|cause| format!("in {}, {cause}", file.display()))
}

#[cfg(test)]
mod tests {
    use super::{Quoting, split};

    #[test]
    fn quotes_and_escapes() {
        let line = "-o #a.o '' \"-DA=\\\"a\\n\\\"\" 'b\\c' d\\ e \\\n f\\";
        assert_eq!(split(line, Quoting::Shell).unwrap(), ["-o", "#a.o", "", "-DA=\"a\\n\"", "b\\c", "d e", "f\\"]);
        assert_eq!(split("'a\\'b'\r\n\"c\\d\"", Quoting::File).unwrap(), ["a'b", "cd"]);
    }
}
