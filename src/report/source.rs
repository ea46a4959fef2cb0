//! Source files as a reader sees them: decoded, harmless to a terminal, with columns counted in characters.

use std::fmt;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use serde::{Serialize, Serializer};

use crate::ir::Span;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

#[derive(Debug)]
pub struct SourceFile {
    /// Relative to the project's root if it lies under it.
    pub path: PathBuf,
    /// The path, fit to print.
    pub name: String,
    /// The file name under which the compiler opened it, which may be that of a link.
    pub opened_as: String,
    bytes: Vec<u8>,
    /// Without their endings. Empty if the file cannot be read, as with an embedded model.
    lines: Vec<Range<usize>>,
}

/// The part of a span that lies on its first line.
#[derive(Clone, Debug, Serialize)]
pub struct Location {
    #[serde(serialize_with = "serialize_name")]
    pub file: Arc<SourceFile>,
    /// From 1.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
    /// Of the character after the last.
    pub end_column: usize,
}

fn serialize_name<S: Serializer>(file: &Arc<SourceFile>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&file.name)
}

impl SourceFile {
    pub fn read(path: &Path, root: &Path) -> Self {
        // A pipe would block on this second reading.
        let bytes = path.is_file().then(|| std::fs::read(path).ok()).flatten();
        // A build folder may hold a link to the source, which is what one would edit.
        let source = path.is_symlink().then(|| path.canonicalize().ok()).flatten().filter(|it| it.starts_with(root));
        let opened_as = path.file_name().unwrap_or_default().to_string_lossy().into();
        Self { opened_as, ..Self::new(shown_path(source.as_deref().unwrap_or(path), root), bytes) }
    }

    pub fn new(path: PathBuf, bytes: Option<Vec<u8>>) -> Self {
        let lines = bytes.as_deref().map(split_lines).unwrap_or_default();
        let opened_as = path.file_name().unwrap_or_default().to_string_lossy().into();
        Self { name: printable(&path.to_string_lossy()), opened_as, path, bytes: bytes.unwrap_or_default(), lines }
    }

    /// The line with this number, from 1.
    pub fn line(&self, number: usize) -> Option<String> {
        self.lines.get(number.checked_sub(1)?).map(|range| decode(&self.bytes[range.clone()]))
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.lines.iter().map(|range| decode(&self.bytes[range.clone()]))
    }

    pub fn locate(self: &Arc<Self>, span: Span) -> Location {
        let (start, end) = (span.start as usize, span.end as usize);
        let line = self.lines.partition_point(|range| range.start <= start);
        if line == 0 || start > self.bytes.len() {
            let (line, column) = (span.line.max(1) as usize, span.column.max(1) as usize);
            return Location { file: self.clone(), line, column, end_column: column + 1 };
        }
        let range = &self.lines[line - 1];
        let column_of = |offset: usize| characters(&self.bytes[range.start..offset.min(range.end)]).count() + 1;
        let column = column_of(start);
        Location { file: self.clone(), line, column, end_column: column_of(end.max(start)).max(column + 1) }
    }
}

impl Location {
    /// The source text under the carets.
    pub fn text(&self) -> Option<String> {
        let line = self.file.line(self.line)?;
        Some(line.chars().skip(self.column - 1).take(self.end_column - self.column).collect())
    }

    /// Orders locations as they stand in the source.
    pub fn position(&self) -> (&str, usize, usize) {
        (&self.file.name, self.line, self.column)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file.name, self.line, self.column)
    }
}

/// The path without `.` and `..`, and relative to `root` if it lies under it.
pub fn shown_path(path: &Path, root: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir && plain.file_name().is_some() {
            plain.pop();
        } else if component != Component::CurDir {
            plain.push(component);
        }
    }
    plain.strip_prefix(root).map_or_else(|_| plain.clone(), Path::to_path_buf)
}

/// The text on one line, with nothing in it that a terminal would obey.
pub fn printable(text: &str) -> String {
    text.chars().map(harmless).collect()
}

/// One character for one, so that columns stay right.
fn harmless(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        '\t' => character,
        '\x0b' | '\x0c' => ' ',
        '\0'..='\x1f' => char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or(' '),
        // The other controls, then the marks that break lines or reorder text.
        '\x7f'..='\u{9f}' | '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            char::REPLACEMENT_CHARACTER
        }
        _ => character,
    }
}

/// UTF-8 where the bytes are valid UTF-8, and Latin-1 elsewhere.
fn characters(bytes: &[u8]) -> impl Iterator<Item = char> {
    bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().copied().map(char::from)))
}

fn decode(bytes: &[u8]) -> String {
    characters(bytes).map(harmless).collect()
}

/// As in Clang, a line ends with LF, CRLF or CR.
fn split_lines(bytes: &[u8]) -> Vec<Range<usize>> {
    let mut start = if bytes.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
    let mut lines = Vec::new();
    for end in memchr::memchr2_iter(b'\n', b'\r', bytes) {
        if end >= start {
            lines.push(start..end);
            start = end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
        }
    }
    lines.push(start..bytes.len());
    lines
}

#[cfg(test)]
mod tests {
    use super::{Arc, Location, Path, SourceFile, Span, printable, shown_path};

    fn locate(bytes: &[u8], wanted: &str) -> Location {
        let start = memchr::memmem::find(bytes, wanted.as_bytes()).unwrap() as u32;
        let file = Arc::new(SourceFile::new("a.c".into(), Some(bytes.to_vec())));
        file.locate(Span { start, end: start + wanted.len() as u32, ..Span::default() })
    }

    #[test]
    fn columns_count_characters_in_every_encoding() {
        let sources: [(&[u8], &str); 5] = [
            (b"/* \xe9\xe8 */ free(p);", "a.c:1:10"),
            ("/* éè */ free(p);".as_bytes(), "a.c:1:10"),
            (b"\xef\xbb\xbf free(p);", "a.c:1:2"),
            (b"a;\r\n\r\n\tfree(p);\r\n", "a.c:3:2"),
            (b"a;\rfree(p);\r", "a.c:2:1"),
        ];
        for (bytes, expected) in sources {
            let location = locate(bytes, "free(p)");
            assert_eq!(location.to_string(), expected);
            assert_eq!(location.text().unwrap(), "free(p)");
        }
    }

    #[test]
    fn a_span_is_cut_at_the_end_of_its_first_line() {
        assert_eq!(locate(b"f(a,\r\n  b);", "f(a,\r\n  b)").text().unwrap(), "f(a,");
    }

    #[test]
    fn a_file_that_cannot_be_read_keeps_the_position_of_the_span() {
        let file = Arc::new(SourceFile::new("gone.c".into(), None));
        let location = file.locate(Span { start: 90, end: 95, line: 7, column: 3, ..Span::default() });
        assert_eq!((location.to_string().as_str(), location.text()), ("gone.c:7:3", None));
    }

    #[test]
    fn controls_become_visible() {
        assert_eq!(printable("\x1b[2J\n\u{9b}\u{202e}\x7f"), "␛[2J␊���");
        assert_eq!(locate(b"\x9b\x07 x", "x").file.line(1).unwrap(), "�␇ x");
    }

    #[test]
    fn paths_are_shown_from_the_root() {
        let root = Path::new("/project");
        assert_eq!(shown_path(Path::new("/project/build/../src/./a.c"), root), Path::new("src/a.c"));
        assert_eq!(shown_path(Path::new("/project/../usr/a.h"), root), Path::new("/usr/a.h"));
    }
}
