//! Parses a file, and gets past the things that headers preprocessed by gcc have and Clang rejects.

use super::clang::{Diagnostic, TranslationUnit};
use super::{Installation, ParseError, Source};

/// After these errors Clang only drops an attribute. After any other, it may have dropped code.
const HARMLESS: [&str; 4] = [
    "'malloc' attribute takes no arguments",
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
    let Some(Diagnostic { mut message, place }) = first_error(&parsed) else { return Ok(parsed) };
    if let Some(installation) = Installation::get().filter(|it| it.resource_folders.is_empty())
        && message.ends_with("file not found")
    {
        message += &format!(
            "; Clang's own headers are not installed beside {}: install them, or add `-resource-dir DIR` after `--`",
            installation.library.display()
        );
    }
    Err(ParseError::Rejected(place.map_or_else(|| message.clone(), |place| format!("{place}: {message}"))))
}

fn first_error(parsed: &TranslationUnit) -> Option<Diagnostic> {
    parsed.errors().into_iter().find(|error| !HARMLESS.contains(&error.message.as_str()))
}
