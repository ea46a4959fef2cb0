//! The command line that Clang gets: the project's flags without those it rejects, and a few of our own.
//!
//! Flags are tried on an empty file, once for each process and set of flags, which also shows the byte order.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::clang::{Diagnostic, TranslationUnit};
use super::{Installation, ParseError, Source};

const BIG_ENDIAN: &str = "big-endian";
const PROBE: &str = "#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__\n#error big-endian\n#endif\n";

/// Options whose value may be the next argument, and that only the preprocessor heeds.
const PREPROCESSOR: [&str; 8] = ["-D", "-U", "-I", "-include", "-imacros", "-isystem", "-iquote", "-idirafter"];
/// Dropping one of these would change the layout of types behind the user's back.
const LAYOUT: [&str; 7] = ["--target", "-target", "-m16", "-m32", "-m64", "-mx32", "-mbig-endian"];

/// An option with its value.
type Flag = Vec<String>;

#[derive(Clone, Default)]
struct Verdict {
    rejected: BTreeSet<Flag>,
    is_big_endian: bool,
}

pub struct CommandLine {
    pub flags: Vec<String>,
    pub dropped: Vec<String>,
}

pub fn complete(source: &Source) -> Result<CommandLine, ParseError> {
    static VERDICTS: Mutex<BTreeMap<Vec<Flag>, Verdict>> = Mutex::new(BTreeMap::new());

    let mut flags = group(&source.flags);
    flags.retain(|flag| !flag[0].starts_with("-W") || flag[0].starts_with("-Wp,"));
    let doubtful: Vec<Flag> = flags.iter().filter(|flag| is_doubtful(&flag[0])).cloned().collect();
    let mut dropped = Vec::new();
    if !doubtful.is_empty() {
        let mut verdicts = VERDICTS.lock().unwrap_or_else(PoisonError::into_inner);
        let verdict = verdicts.entry(doubtful).or_insert_with_key(|flags| judge(flags.clone()));
        if verdict.is_big_endian {
            return Err(ParseError::BigEndian);
        }
        dropped.extend(flags.extract_if(.., |flag| verdict.rejected.contains(flag)).map(|flag| flag.join(" ")));
    }

    let is_preprocessed = source.file.extension().is_some_and(|extension| extension == "i");
    // First, so that the project's own choice wins.
    let resources = Installation::get().and_then(Installation::resource_folder);
    let mut all = Vec::from_iter(resources.map(|folder| format!("-resource-dir={}", folder.display())));
    for flag in flags {
        match &flag[..] {
            // The driver would take a precompiled header in its place, whose sources are not listed as inputs.
            [option, file] if option == "-include" && !is_preprocessed => {
                all.extend(["-Xclang", option, "-Xclang", file].map(String::from));
            }
            _ => all.extend(flag),
        }
    }
    // The driver's own option of this name would change the directory of the whole process.
    all.extend(["-Xclang".into(), format!("-working-directory={}", source.directory.display())]);
    // This also silences the warnings that are errors by default, which old C is full of.
    all.extend(
        ["-Wno-everything", "-w", "-fno-spell-checking", "-ferror-limit=200", "-fbracket-depth=2048"].map(String::from),
    );
    // The analysis is sequential, and so is the code without its OpenMP directives.
    all.extend(["-fno-openmp", "-fno-openmp-simd"].map(String::from));
    if !is_preprocessed {
        all.push("-xc".into());
    }
    Ok(CommandLine { flags: all, dropped })
}

/// There are no inputs among the arguments, so a word that is no option is a value.
fn group(arguments: &[String]) -> Vec<Flag> {
    let mut flags = Vec::new();
    let mut arguments = arguments.iter().cloned().peekable();
    while let Some(option) = arguments.next() {
        let has_value = PREPROCESSOR.contains(&option.as_str()) || option.starts_with("-X");
        let mut flag: Flag =
            [option].into_iter().chain(arguments.next_if(|it| has_value || !it.starts_with('-'))).collect();
        // An option of the inner stage may have a value too, and is of no use without it.
        let mut ahead = arguments.clone();
        if flag[0] == "-Xclang"
            && ahead.next().as_ref() == Some(&flag[0])
            && ahead.next().is_some_and(|it| !it.starts_with('-'))
        {
            flag.extend(arguments.by_ref().take(2));
        }
        flags.push(flag);
    }
    flags
}

fn is_doubtful(option: &str) -> bool {
    let is_common = ["-std=c99", "-std=gnu99", "-std=c11", "-std=gnu11", "-O0", "-O2", "-g"].contains(&option);
    !is_common && !option.starts_with("-Wp,") && !PREPROCESSOR.iter().any(|prefix| option.starts_with(prefix))
}

fn judge(mut flags: Vec<Flag>) -> Verdict {
    let mut verdict = Verdict::default();
    loop {
        let errors = probe(&flags);
        verdict.is_big_endian = errors.iter().flatten().any(|error| error.message == BIG_ENDIAN);
        if verdict.is_big_endian || errors.as_ref().is_some_and(Vec::is_empty) {
            return verdict;
        }
        let (layout, others): (Vec<Flag>, Vec<Flag>) =
            flags.iter().cloned().partition(|flag| LAYOUT.iter().any(|prefix| flag[0].starts_with(prefix)));
        let is_named = |flag: &&Flag| {
            let quoted = format!("'{}'", flag[0]);
            errors.iter().flatten().any(|error| error.message.split(';').next().is_some_and(|it| it.contains(&quoted)))
        };
        let mut culprits: Vec<Flag> = others.iter().filter(is_named).cloned().collect();
        // Some errors name no flag, and for some libclang gives no message at all.
        if culprits.is_empty() && is_accepted(&layout) {
            let mut accepted = layout;
            for flag in others {
                accepted.push(flag);
                if !is_accepted(&accepted) {
                    culprits.extend(accepted.pop());
                }
            }
        }
        if culprits.is_empty() {
            return verdict;
        }
        flags.retain(|flag| !culprits.contains(flag));
        verdict.rejected.extend(culprits);
    }
}

fn is_accepted(flags: &[Flag]) -> bool {
    probe(flags).is_some_and(|errors| errors.iter().all(|error| error.message == BIG_ENDIAN))
}

/// The errors that an empty file gets, or `None` if Clang does not even start.
fn probe(flags: &[Flag]) -> Option<Vec<Diagnostic>> {
    let mut arguments = flags.concat();
    arguments.extend(["-w", "-ferror-limit=0", "-xc"].map(String::from));
    Some(TranslationUnit::parse(Path::new("/probe.c"), Some(PROBE), &arguments).ok()?.errors())
}
