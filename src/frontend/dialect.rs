//! Parses a file, and gets past the things that headers preprocessed by gcc have and Clang rejects.

use super::clang::{Diagnostic, TranslationUnit};
use super::{ParseError, Source};

/// After these errors Clang only drops an attribute that nothing here depends on. After any other, it may have
/// dropped code.
const HARMLESS: [&str; 3] = [
    "'__malloc__' attribute takes no arguments",
    "'warning' attribute does not appear on the first declaration",
    "'error' attribute does not appear on the first declaration",
];

/// Keywords of gcc's, with types of the same layout. For Clang, the C library declares these names itself.
const FLOAT_TYPES: [&str; 5] = [
    "-D_Float32=float",
    "-D_Float64=double",
    "-D_Float32x=double",
    "-D_Float64x=long double",
    "-D_Float128=__float128",
];

pub fn parse(source: &Source, mut flags: Vec<String>) -> Result<TranslationUnit, ParseError> {
    let attempt = |flags: &[String]| TranslationUnit::parse(&source.file, source.contents.as_deref(), flags);
    let mut parsed = attempt(&flags)?;
    if first_error(&parsed).is_some_and(|error| error.message.starts_with("unknown type name '_Float")) {
        // The driver passes no plain `-D` on for a preprocessed file.
        flags.extend(FLOAT_TYPES.into_iter().flat_map(|definition| ["-Xclang", definition]).map(String::from));
        parsed = attempt(&flags)?;
    }
    match first_error(&parsed) {
        Some(Diagnostic { message, place: Some(place) }) => Err(ParseError::Rejected(format!("{place}: {message}"))),
        Some(Diagnostic { message, place: None }) => Err(ParseError::Rejected(message)),
        None => Ok(parsed),
    }
}

fn first_error(parsed: &TranslationUnit) -> Option<Diagnostic> {
    parsed.errors().into_iter().find(|error| !HARMLESS.contains(&error.message.as_str()))
}
