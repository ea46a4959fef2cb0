//! Which of a build's flags Clang gets, and which of the others the user must be told about.
//!
//! Flags that Clang does not know are left in: only Clang can say which they are, so the front end drops them.

use std::path::Path;

use super::flags::{Flag, INCLUDE_FILE_FLAGS, INCLUDE_FOLDER_FLAGS, flags_of, in_short_form, spelled};

/// Flags that choose what the compiler produces or prints.
#[rustfmt::skip]
const IRRELEVANT: &[&str] = &[
    "-c", "-S", "-E", "-C", "-CC", "-H", "-P", "-e", "-s", "-u", "-v", "-###", "-pipe", "--", "-fsyntax-only",
    "-pedantic-errors", "-framework", "-rpath", "--compile", "--verbose", "--no-default-config",
];

/// The starts of flags that write files or concern only later stages.
#[rustfmt::skip]
const IRRELEVANT_PREFIXES: &[&str] = &[
    "-o", "-M", "-L", "-l", "-T", "-z", "-g", "-Xanalyzer", "-Xassembler", "-Xlinker", "-aux-info", "-dependency-",
    "-dump", "-fcallgraph-info", "-fcrash-diagnostics", "-fdiagnostics-", "-fdump-", "-fmodule", "-fopt-info",
    "-foptimization-record", "-fpass-plugin", "-fpch-", "-fplugin-arg", "-fproc-stat-report", "-fprofile-",
    "-fsave-optimization-record", "-fstack-usage", "-ftest-coverage", "-ftime-", "-index-", "-ivfsstatcache", "-mllvm",
    "-module-dependency-dir", "-save-stats", "-save-temps", "-serialize-diagnostics", "-wrapper", "--config-",
    "--coverage", "--dependencies", "--dump", "--param", "--save-temps", "--serialize-diagnostics",
    "--user-dependencies", "--write-dependencies", "--write-user-dependencies",
];

/// The starts of flags that can change what the code means, and that Clang would ignore or must not get.
#[rustfmt::skip]
const LOST_PREFIXES: &[&str] = &[
    "-A", "-Xarch_", "-fno-signed-bitfields", "-fopenacc", "-fopenmp", "-fplugin=", "-fsingle-precision-constant",
    "-funsigned-bitfields", "-gcc-toolchain", "-imultiarch", "-imultilib", "-specs", "-working-directory", "--config",
    // What a shell would have expanded.
    "`", "$",
];

/// Parts of the names of gcc's usual spec files and plugins that only link, harden or annotate.
const HARMLESS_ADDITIONS: &[&str] = &["annobin", "hardened", "nosys", "package-notes", "pie-", "rdimon"];

/// The starts of the flags for Clang's inner stage that build systems pass, and that leave the code's meaning alone.
#[rustfmt::skip]
const HARMLESS_FOR_CLANG: &[&str] = &[
    "-W", "-add-plugin", "-analyzer", "-debug-info", "-disable-", "-emit-", "-fcolor-diagnostics", "-fdebug-",
    "-fembed-bitcode", "-fno-pch-", "-fno-validate-pch", "-fuse-ctor-homing", "-load", "-plugin",
];

/// gcc has hundreds of `-f` flags for its optimizer, and these that concern the language. Without `-f` and `no-`.
#[rustfmt::skip]
const LANGUAGE_FEATURES: &[&str] = &[
    "asm", "cilkplus", "cond-mismatch", "directives-only", "dollars-in-identifiers", "exec-charset", "freestanding",
    "gimple", "gnu-tm", "gnu89-inline", "hosted", "input-charset", "ms-", "pack-struct", "plan9-extensions",
    "preprocessed", "randomize-layout", "short-", "signed-char", "sso-struct", "unsigned-char", "wide-exec-charset",
];

/// The starts of gcc's `-m` flags that only choose among instructions. Without `-m` and `no-`.
#[rustfmt::skip]
const CODE_GENERATION: &[&str] = &[
    "accumulate-", "align-data", "align-functions", "align-jumps", "align-loops", "align-stringops", "apcs",
    "avx256-split", "branch-", "call-prologues", "cet-switch", "cld", "direct-extern-access", "disable-hardware-atomics",
    "explicit-relocs", "fancy-math", "fentry", "fix-", "force-indirect-call", "fp-ret", "function-return", "harden-",
    "incoming-stack-boundary", "indirect-branch", "inline-", "long-calls", "longcalls", "manual-endbr", "memcpy-",
    "memset-", "move-max", "nop-mcount", "omit-leaf", "outline-atomics", "pc-relative", "pic-", "poke-function-name",
    "prefer-", "preferred-stack-boundary", "push-args", "record-", "red-zone", "relax", "sched-", "shorten-memrefs",
    "single-pic", "skip-rax-setup", "slow-flash", "stack-", "store-max", "stringop-", "stv", "text-section-literals",
    "thumb-interwork", "tls-", "tune", "vzeroupper", "word-relocations",
];

/// The starts of other flags of gcc's own that concern its driver or the linker.
#[rustfmt::skip]
const DRIVER_PREFIXES: &[&str] = &[
    "-O", "-Q", "-W", "-X", "-d", "-no-", "-nolibc", "-nostartfiles", "-p", "-r", "-shared", "-static", "-symbolic",
    "-time", "--debug", "--no-", "--pedantic", "--pipe", "--static",
];

/// Paths that Clang's driver follows itself, before it knows of any working folder.
#[rustfmt::skip]
const DRIVER_PATH_FLAGS: &[&str] = &[
    "--sysroot=", "-isysroot", "--gcc-toolchain=", "--gcc-install-dir=", "-B", "-resource-dir=", "-resource-dir",
    "-ivfsoverlay", "-vfsoverlay", "-frandomize-layout-seed-file=",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Author {
    Build,
    /// May use `-Xclang` freely, and writes paths from a folder of their own.
    User,
}

#[derive(Clone, Debug, Default)]
pub struct Sifted {
    pub kept: Vec<String>,
    /// Dropped, although they can change what the code means.
    pub lost: Vec<String>,
}

/// Relative paths in `words` start from `base`.
pub fn sift(words: &[String], base: &Path, author: Author) -> Sifted {
    let (mut direct, mut for_preprocessor, mut for_clang) = (Vec::new(), Vec::new(), Vec::new());
    for flag in flags_of(words) {
        match flag.name.strip_prefix("-Wp,") {
            Some(list) => for_preprocessor.extend(list.split(',').map(str::to_owned)),
            None if flag.name == "-Xpreprocessor" => for_preprocessor.extend(flag.value.map(str::to_owned)),
            None if flag.name == "-Xclang" => for_clang.extend(flag.value.map(str::to_owned)),
            None => direct.extend(flag.words()),
        }
    }
    let [direct, for_preprocessor, for_clang] = [direct, for_preprocessor, for_clang].map(|it| in_short_form(&it));

    let mut sifted = Sifted::default();
    let all = || flags_of(&direct).chain(flags_of(&for_preprocessor));
    all().for_each(|flag| sifted.take(flag, base, author));
    let preprocessing = [&["-D", "-U"], INCLUDE_FOLDER_FLAGS, INCLUDE_FILE_FLAGS].concat();
    for flag in flags_of(&for_clang) {
        if flag.value_of(&preprocessing).is_some() || flag.name == "-include-pch" {
            sifted.take(flag, base, author);
        } else if author == Author::User {
            sifted.kept.extend(flag.words().flat_map(|word| ["-Xclang".to_owned(), word]));
        } else if flag.name.starts_with('-') && !is_irrelevant(flag) && !flag.starts_with_any(HARMLESS_FOR_CLANG) {
            // It could do anything, such as write a file.
            sifted.lost.push(format!("-Xclang {}", flag.text()));
        }
    }
    // Build systems name the text of a precompiled header too.
    if !flags_of(&sifted.kept).any(|flag| flag.name == "-include") {
        let precompiled = all().chain(flags_of(&for_clang)).filter(|flag| flag.name == "-include-pch");
        sifted.lost.extend(precompiled.map(Flag::text));
    }
    sifted
}

impl Sifted {
    fn take(&mut self, flag: Flag, base: &Path, author: Author) {
        let text = flag.text();
        let renames_symbols = flag.starts_with_any(&["-Wl,", "-Xlinker"])
            && ["-wrap", "-defsym"].iter().any(|option| text.contains(option));
        // `-Wno-…` may turn off what Clang would make an error; other `-W` flags only add diagnostics.
        let adds_diagnostics = flag.name.starts_with("-W") && !flag.name.starts_with("-Wno-");
        if flag.starts_with_any(&["-specs", "-fplugin="]) && HARMLESS_ADDITIONS.iter().any(|it| text.contains(it))
            || flag.starts_with_any(&["-fopenmp-", "--config-", "-include-pch"])
        {
            return;
        }
        if renames_symbols || flag.starts_with_any(LOST_PREFIXES) {
            self.lost.push(text);
        } else if flag.name.starts_with('-') && !adds_diagnostics && !is_irrelevant(flag) {
            self.kept.extend(anchored(flag, base, author).unwrap_or_else(|| flag.words().collect()));
        }
    }
}

fn is_irrelevant(flag: Flag) -> bool {
    IRRELEVANT.contains(&flag.name) || flag.starts_with_any(IRRELEVANT_PREFIXES)
}

/// The words of a flag that has a path or a macro for its value.
fn anchored(flag: Flag, base: &Path, author: Author) -> Option<Vec<String>> {
    if let Some((name, value)) = flag.value_of(DRIVER_PATH_FLAGS).filter(|(_, value)| !value.is_empty()) {
        return Some(spelled(name, base.join(value).to_str()?));
    }
    let from_base = |value: &str| {
        let path = Some(base.join(value)).filter(|path| author == Author::User && path.exists());
        path.and_then(|path| path.to_str().map(str::to_owned)).unwrap_or_else(|| value.to_owned())
    };
    if let Some((name, value)) = flag.value_of(INCLUDE_FILE_FLAGS) {
        return Some(spelled(name, &from_base(value)));
    }
    // Joined, so that a value cannot be mistaken for a flag.
    let (name, value) = match flag.value_of(INCLUDE_FOLDER_FLAGS) {
        Some((name, value)) if !value.is_empty() => (name, from_base(value)),
        folder => folder.or(flag.value_of(&["-D", "-U"])).map(|(name, value)| (name, value.to_owned()))?,
    };
    // Without a value it would take the next flag for one.
    Some(if value.is_empty() { Vec::new() } else { vec![format!("{name}{value}")] })
}

/// Whether the code may mean something else without this flag, which Clang rejected.
pub fn can_change_meaning(flag: &str) -> bool {
    let is_among = |rest: &str, list: &[&str]| list.iter().any(|it| rest.trim_start_matches("no-").starts_with(it));
    match flag.split_at_checked(2) {
        Some(("-f", feature)) => is_among(feature, LANGUAGE_FEATURES),
        Some(("-m", choice)) => !is_among(choice, CODE_GENERATION),
        _ => flag.starts_with("-Xclang") || !DRIVER_PREFIXES.iter().any(|prefix| flag.starts_with(prefix)),
    }
}
