//! Places in the source, and the table of files.

use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use super::clang::{Cursor, File, Position, TranslationUnit};
use super::{Source, tokens};
use crate::ir::{FileId, Span};

pub struct Spans<'u> {
    unit: &'u TranslationUnit,
    source: &'u Source,
    known: FxHashMap<File<'u>, (FileId, &'u [u8])>,
    pub files: Vec<PathBuf>,
}

impl<'u> Spans<'u> {
    pub fn new(unit: &'u TranslationUnit, source: &'u Source) -> Self {
        let known = unit.main_file().map(|file| (file, (FileId(0), unit.contents(file)))).into_iter().collect();
        Self { unit, source, known, files: vec![source.file.clone()] }
    }

    fn file(&mut self, file: File<'u>) -> (FileId, &'u [u8]) {
        *self.known.entry(file).or_insert_with(|| {
            self.files.push(name_in_unit(&as_opened(file, self.source)));
            (FileId(self.files.len() as u32 - 1), self.unit.contents(file))
        })
    }

    /// The name in a declaration.
    pub fn name(&mut self, cursor: Cursor<'u>) -> Option<Span> {
        let start = cursor.location().position()?;
        let (file, text) = self.file(start.file);
        Some(span(file, start, tokens::ranges(text, start.offset as usize).next()?.end))
    }

    pub fn extent(&mut self, cursor: Cursor<'u>) -> Option<Span> {
        let [start, end] = cursor.extent();
        let start = start.position()?;
        let (file, text) = self.file(start.file);
        let end = end.offset().filter(|&(file, _)| file == start.file).map_or(start.offset, |(_, offset)| offset);
        // What ends in a macro's argument is reported to end where the macro's use starts.
        Some(span(file, start, macro_use_end(text, end.max(start.offset) as usize)))
    }

    /// Whether the span is a name with arguments, and nothing else.
    pub fn is_invocation(&self, span: Span) -> bool {
        let text = self.known.values().find(|known| known.0 == span.file).map_or(&[][..], |known| known.1);
        text.get(span.end.wrapping_sub(1) as usize) == Some(&b')')
            && macro_use_end(text, span.start as usize) == span.end as usize
    }

    /// The closing brace of a block, or the whole statement if it has none of its own.
    pub fn closing_brace(&mut self, cursor: Cursor<'u>) -> Option<Span> {
        let end = cursor.extent()[1].position()?;
        let (file, text) = self.file(end.file);
        match end.offset.checked_sub(1).filter(|&last| text.get(last as usize) == Some(&b'}')) {
            Some(offset) => Some(span(file, Position { offset, column: end.column - 1, ..end }, end.offset as usize)),
            None => self.extent(cursor),
        }
    }
}

fn span(file: FileId, start: Position<'_>, end: usize) -> Span {
    Span { file, start: start.offset, end: end as u32, line: start.line, column: start.column }
}

/// The end of the name and the arguments that start at `start`, or `start` if no name does.
fn macro_use_end(text: &[u8], start: usize) -> usize {
    if !text.get(start).copied().is_some_and(tokens::is_word_byte) {
        return start;
    }
    let mut tokens = tokens::ranges(text, start);
    let name_end = tokens.next().map_or(start, |name| name.end);
    let mut depth = 0;
    for token in tokens {
        match (text[token.start], depth) {
            (b'(', _) => depth += 1,
            (_, 0) => break,
            (b')', 1) => return token.end,
            (b')', _) => depth -= 1,
            _ => {}
        }
    }
    name_end
}

pub fn as_opened(file: File<'_>, source: &Source) -> PathBuf {
    source.directory.join(file.path()).components().collect()
}

/// How a unit's table of files spells the file that was opened by this path.
pub fn name_in_unit(opened: &Path) -> PathBuf {
    // Only the file system knows where `..` leads after a symbolic link.
    let climbs = opened.components().any(|component| component == Component::ParentDir);
    climbs.then(|| opened.canonicalize().ok()).flatten().unwrap_or_else(|| opened.to_owned())
}
