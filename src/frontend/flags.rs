//! The command line that Clang gets: the project's flags without those it rejects, and a few of our own.
//!
//! Flags are tried on an empty file, once for each process and set of flags, which also shows the byte order.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::clang::{Diagnostic, TranslationUnit};
use super::{ParseError, Source};

const BIG_ENDIAN: &str = "big-endian";
const PROBE: &str = "#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__\n#error big-endian\n#endif\n";

/// Options whose value may be the next argument, and that only the preprocessor heeds.
const PREPROCESSOR: [&str; 8] = ["-D", "-U", "-I", "-include", "-imacros", "-isystem", "-iquote", "-idirafter"];
/// Other options whose value is the next argument.
const PAIRS: [&str; 9] =
    ["-Xclang", "-Xpreprocessor", "-mllvm", "-target", "-arch", "--param", "--sysroot", "-isysroot", "-x"];
/// Dropping one of these would change the layout of types behind the user's back.
const LAYOUT: [&str; 7] = ["--target", "-target", "-m16", "-m32", "-m64", "-mx32", "-mbig-endian"];

/// An option with its value.
type Flag = Vec<String>;

#[derive(Clone, Default)]
struct Verdict {
    rejected: BTreeSet<Flag>,
    is_big_endian: bool,
}

pub fn complete(source: &Source) -> Result<Vec<String>, ParseError> {
    static VERDICTS: Mutex<BTreeMap<Vec<Flag>, Verdict>> = Mutex::new(BTreeMap::new());

    let mut flags = group(&source.flags);
    flags.retain(|flag| !flag[0].starts_with("-W") || flag[0].starts_with("-Wp,"));
    let doubtful: Vec<Flag> = flags.iter().filter(|flag| is_doubtful(&flag[0])).cloned().collect();
    if !doubtful.is_empty() {
        let mut verdicts = VERDICTS.lock().unwrap_or_else(PoisonError::into_inner);
        let verdict = verdicts.entry(doubtful).or_insert_with_key(|flags| judge(flags.clone()));
        if verdict.is_big_endian {
            return Err(ParseError::BigEndian);
        }
        flags.retain(|flag| !verdict.rejected.contains(flag));
    }

    let mut all = flags.concat();
    // The driver's own option of this name would change the directory of the whole process.
    all.extend(["-Xclang".into(), format!("-working-directory={}", source.directory.display())]);
    // This also silences the warnings that are errors by default, which old C is full of.
    all.extend(
        ["-Wno-everything", "-w", "-fno-spell-checking", "-ferror-limit=200", "-fbracket-depth=2048"].map(String::from),
    );
    // The analysis is sequential, and so is the code without its OpenMP directives.
    all.extend(["-fno-openmp", "-fno-openmp-simd"].map(String::from));
    if source.file.extension().is_none_or(|extension| extension != "i") {
        all.push("-xc".into());
    }
    Ok(all)
}

fn group(arguments: &[String]) -> Vec<Flag> {
    let mut flags = Vec::new();
    let mut arguments = arguments.iter().cloned();
    while let Some(option) = arguments.next() {
        let has_value = PREPROCESSOR.contains(&option.as_str()) || PAIRS.contains(&option.as_str());
        let value = if has_value { arguments.next() } else { None };
        flags.push([option].into_iter().chain(value).collect());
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
