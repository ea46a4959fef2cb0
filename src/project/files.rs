//! Paths, folders and text files as users have them.

use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use walkdir::{DirEntry, WalkDir};

use super::Error;

/// The one spelling of a path. A link to a file is not followed, since `#include "…"` looks beside the link.
pub fn absolute(base: &Path, path: &Path) -> PathBuf {
    let joined = base.join(path);
    let resolved = match (joined.parent(), joined.file_name()) {
        (Some(parent), Some(name)) if !joined.is_dir() => parent.canonicalize().map(|parent| parent.join(name)),
        _ => joined.canonicalize(),
    };
    resolved.unwrap_or_else(|_| {
        let mut tidy = PathBuf::new();
        for component in joined.components() {
            if component == Component::ParentDir {
                tidy.pop();
            } else {
                tidy.push(component);
            }
        }
        tidy
    })
}

/// The deepest folder that holds both.
pub fn common_ancestor<'a>(folder: &'a Path, other: &Path) -> &'a Path {
    folder.ancestors().find(|ancestor| other.starts_with(ancestor)).unwrap_or(folder)
}

/// The `.c` files under a folder, leaving out hidden files and folders.
pub fn sources_under(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let is_visible = |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let mut sources = Vec::new();
    for entry in WalkDir::new(folder).into_iter().filter_entry(is_visible) {
        let entry =
            entry.map_err(|error| Error::Unreadable(error.path().unwrap_or(folder).to_owned(), error.into()))?;
        if entry.path().extension().is_some_and(|extension| extension == "c") && !entry.file_type().is_dir() {
            sources.push(entry.into_path());
        }
    }
    Ok(sources)
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let unreadable = |error| Error::Unreadable(path.to_owned(), error);
    let bytes = fs::read(path).map_err(unreadable)?;
    let (encoding, mark_length) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [0, 1..=127, ..] => (UTF_16BE, 0),
        [1..=127, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
    if let Some(position) =
        text.find([char::REPLACEMENT_CHARACTER, '\0']).filter(|_| is_malformed || text.contains('\0'))
    {
        let line = text[..position].matches('\n').count() + 1;
        let cause = format!("line {line} is not valid {}; save the file as UTF-8", encoding.name());
        return Err(unreadable(io::Error::new(io::ErrorKind::InvalidData, cause)));
    }
    Ok(text.into_owned())
}
