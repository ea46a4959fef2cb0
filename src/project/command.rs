//! From a build's command line to the flags that Clang needs to parse the file.
//!
//! Flags that Clang does not know are left in: only Clang can say which they are, so the front end drops them.

use std::path::{Path, PathBuf};

use super::files::{absolute, read_text};
use super::{Compilation, Plan};

const LAUNCHERS: &[&str] = &["ccache", "sccache", "buildcache", "distcc", "icecc", "gomacc", "env", "nice", "time"];

const INCLUDE_FOLDER_FLAGS: &[&str] = &["-I", "-isystem", "-iquote", "-idirafter"];
const SYSROOT_FLAGS: &[&str] = &["--sysroot=", "--sysroot", "-isysroot"];
const INCLUDE_FILE_FLAGS: &[&str] = &["-include", "-imacros"];

/// The other flags whose value may be the next word.
#[rustfmt::skip]
const FLAGS_WITH_VALUE: &[&str] = &[
    "-D", "-U", "-x", "-o", "-B", "-F", "-G", "-L", "-l", "-T", "-u", "-z", "-MF", "-MJ", "-MQ", "-MT",
    "-Xassembler", "-Xclang", "-Xlinker", "-Xpreprocessor", "-arch", "-aux-info", "-dependency-file", "-dumpbase",
    "-dumpbase-ext", "-dumpdir", "-iframework", "-include-pch", "-iprefix", "-iwithprefix", "-iwithprefixbefore",
    "-iwithsysroot", "-load", "-mllvm", "-resource-dir", "-specs", "-target", "-wrapper", "--output", "--param",
    "--serialize-diagnostics",
];

/// Flags that choose what the compiler produces or prints.
const DROPPED: &[&str] =
    &["-c", "-S", "-E", "-H", "-P", "-v", "-###", "-pipe", "--", "-fsyntax-only", "-pedantic-errors"];

/// The starts of flags that write files, load code or precompiled headers, or concern only later stages.
#[rustfmt::skip]
const DROPPED_PREFIXES: &[&str] = &[
    "-o", "-M", "-L", "-l", "-T", "-z", "-g", "-Wp,-M", "-Xassembler", "-Xlinker", "-aux-info", "-dependency-file", "-dump",
    "-fcallgraph-info", "-fcrash-diagnostics", "-fdiagnostics-", "-fdump-", "-fmodule", "-fopt-info",
    "-foptimization-record", "-fpass-plugin", "-fpch-", "-fplugin", "-fproc-stat-report", "-fprofile-",
    "-fsave-optimization-record", "-fstack-usage", "-ftest-coverage", "-ftime-", "-include-pch", "-index-store",
    "-mllvm", "-save-stats", "-save-temps", "-specs", "-wrapper", "--coverage", "--output", "--param",
    "--save-temps", "--serialize-diagnostics", "--specs", "--write-dependencies", "--write-user-dependencies",
];

/// The starts of flags that decide the sizes and the meaning of C's types.
#[rustfmt::skip]
const TARGET_PREFIXES: &[&str] = &[
    "--target=", "-target", "-arch", "-m16", "-m32", "-m64", "-mx32", "-mabi=", "-march=", "-mmcu=", "-fshort-wchar",
    "-funsigned-char", "-fsigned-char",
];

/// Response files may name others, but not without end.
const RESPONSE_FILE_DEPTH: u32 = 16;

/// A flag, with its value if that is a word of its own.
#[derive(Clone, Copy)]
struct Flag<'a> {
    name: &'a str,
    value: Option<&'a str>,
}

impl<'a> Flag<'a> {
    fn words(self) -> impl Iterator<Item = String> {
        [Some(self.name), self.value].into_iter().flatten().map(str::to_owned)
    }

    /// Which of `names` this is, and its value, joined or not.
    fn value_of(self, names: &[&'static str]) -> Option<(&'static str, &'a str)> {
        names.iter().find_map(|&name| match self.value {
            Some(value) => (self.name == name).then_some((name, value)),
            None => Some((name, self.name.strip_prefix(name)?)),
        })
    }
}

fn takes_value(word: &str) -> bool {
    let lists = [FLAGS_WITH_VALUE, INCLUDE_FOLDER_FLAGS, INCLUDE_FILE_FLAGS, SYSROOT_FLAGS];
    !word.ends_with('=') && lists.iter().any(|list| list.contains(&word))
}

fn flags_of(words: &[String]) -> impl Iterator<Item = Flag<'_>> {
    let mut words = words.iter().map(String::as_str);
    std::iter::from_fn(move || {
        let name = words.next()?;
        Some(Flag { name, value: if takes_value(name) { words.next() } else { None } })
    })
}

pub fn split(line: &str) -> Result<Vec<String>, String> {
    shlex::split(&line.replace("\r\n", "\n")).ok_or_else(|| "its command has a quote that is not closed".to_owned())
}

/// Why a file of this name is not analyzed.
pub fn foreign_language(file: &Path) -> Option<&'static str> {
    match file.extension().and_then(|extension| extension.to_str()) {
        Some("c" | "h" | "i") => None,
        Some("cc" | "cp" | "cpp" | "cxx" | "c++" | "C" | "CPP" | "ii" | "hh" | "hpp" | "hxx") => Some("C++"),
        Some("s" | "S" | "sx" | "asm") => Some("assembly"),
        _ => Some("not C"),
    }
}

pub fn plan(words: &[String], directory: PathBuf, file: &Path) -> Result<Plan, String> {
    let (compiler, arguments) = match &words[launcher_count(words)..] {
        [] => return Err("its command is empty".to_owned()),
        // `distcc -c a.c` uses the default compiler.
        all @ [first, ..] if first.starts_with('-') => (Path::new("cc"), all),
        [compiler, arguments @ ..] => (Path::new(compiler), arguments),
    };
    let name = compiler_name(compiler);
    let arguments = expand_response_files(arguments, &directory, file, RESPONSE_FILE_DEPTH)?;
    let is_input = |word: &str| !word.starts_with('-') && absolute(&directory, Path::new(word)) == file;
    let before_input = flags_of(&arguments).take_while(|flag| !is_input(flag.name));
    let skipped = match before_input.filter_map(|flag| flag.value_of(&["-x"])).last() {
        Some((_, "c" | "c-header" | "cpp-output")) => None,
        None | Some((_, "none")) => foreign_language(file).or(name.ends_with("++").then_some("C++")),
        Some((_, language)) if language.starts_with("c++") => Some("C++"),
        Some((_, language)) if language.starts_with("assembler") => Some("assembly"),
        Some(_) => Some("not C"),
    };
    if let Some(reason) = skipped {
        return Ok(Plan::Skip(reason));
    }
    if matches!(name, "cl" | "clang-cl") || arguments.first().is_some_and(|first| first == "-cc1") {
        return Err(format!("the flags of this `{name}` command are not in the style of gcc and clang"));
    }

    let mut flags = Vec::new();
    let has = |names: &[&'static str]| flags_of(&arguments).any(|flag| flag.value_of(names).is_some());
    if let Some(target) = cross_target(name).filter(|_| !has(&["--target=", "-target"])) {
        flags.push(format!("--target={target}"));
        // A toolchain keeps the target's C library beside its `bin/`.
        let headers = compiler.parent().map(|bin| absolute(&directory, &bin.join("..").join(target).join("include")));
        if let Some(headers) = headers.filter(|headers| headers.is_dir() && !has(SYSROOT_FLAGS) && !has(&["-nostdinc"]))
        {
            flags.push(format!("-idirafter{}", headers.display()));
        }
    }
    flags.extend(parsing_flags(&arguments));
    Ok(Plan::Parse(Compilation { directory, flags }))
}

/// How many words come before the compiler.
fn launcher_count(words: &[String]) -> usize {
    let is_assignment = |word: &str| word.split_once('=').is_some_and(|(name, _)| !name.contains(['/', '-']));
    words.iter().take_while(|word| is_assignment(word) || LAUNCHERS.contains(&compiler_name(Path::new(word)))).count()
}

/// Without its folder, `.exe` and version.
fn compiler_name(compiler: &Path) -> &str {
    let name = compiler.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let name = name.trim_end_matches(".exe").trim_end_matches("-posix").trim_end_matches("-win32");
    name.trim_end_matches(|character: char| character.is_ascii_digit() || matches!(character, '.' | '-'))
}

/// `arm-none-eabi` for `arm-none-eabi-gcc`, and nothing for `musl-gcc`.
fn cross_target(compiler_name: &str) -> Option<&str> {
    let (target, tool) = compiler_name.rsplit_once('-')?;
    let is_target = target.contains('-') || matches!(target, "avr" | "msp430");
    (is_target && matches!(tool, "gcc" | "cc" | "clang")).then_some(target)
}

fn expand_response_files(words: &[String], directory: &Path, input: &Path, depth: u32) -> Result<Vec<String>, String> {
    let mut expanded = Vec::new();
    for flag in flags_of(words) {
        match flag.name.strip_prefix('@') {
            Some(name) if absolute(directory, Path::new(flag.name)) != input => {
                let deeper = depth.checked_sub(1).ok_or_else(|| format!("the response file {name} includes itself"))?;
                let text = read_text(&directory.join(name)).map_err(|error| error.to_string())?;
                expanded.extend(expand_response_files(&split(&text)?, directory, input, deeper)?);
            }
            _ => expanded.extend(flag.words()),
        }
    }
    Ok(expanded)
}

fn parsing_flags(words: &[String]) -> Vec<String> {
    let mut kept = Vec::new();
    let (mut for_preprocessor, mut for_clang) = (Vec::new(), Vec::new());
    for flag in flags_of(words) {
        if let Some((_, list)) = flag.value_of(&["-Wp,"]) {
            for_preprocessor.extend(list.split(',').map(str::to_owned));
        } else if flag.name == "-Xpreprocessor" {
            for_preprocessor.extend(flag.value.map(str::to_owned));
        } else if flag.name == "-Xclang" {
            for_clang.extend(flag.value.map(str::to_owned));
        } else if affects_parsing(flag.name) {
            // Joined, so that a value cannot be mistaken for a flag or a response file.
            match flag.value_of(INCLUDE_FOLDER_FLAGS).or(flag.value_of(&["-D", "-U"])) {
                Some((name, value)) => kept.push(format!("{name}{value}")),
                None => kept.extend(flag.words()),
            }
        }
    }
    // These two can do anything, so only what is known to be harmless passes.
    let passed_through = [for_preprocessor, for_clang].concat();
    let harmless = [&["-D", "-U"], INCLUDE_FOLDER_FLAGS, INCLUDE_FILE_FLAGS].concat();
    kept.extend(flags_of(&passed_through).filter(|flag| flag.value_of(&harmless).is_some()).flat_map(Flag::words));
    kept
}

fn affects_parsing(word: &str) -> bool {
    // `-Wno-…` may turn off what Clang would make an error; other `-W` flags only add diagnostics.
    let adds_diagnostics = word.starts_with("-W") && !word.starts_with("-Wno-");
    word.starts_with('-') && !adds_diagnostics && !is_dropped(word)
}

fn is_dropped(word: &str) -> bool {
    DROPPED.contains(&word) || DROPPED_PREFIXES.iter().any(|prefix| word.starts_with(prefix))
}

/// Flags that a user gave, often pasted from a build: their paths mean the same from any folder, and none writes.
pub fn added_flags(words: &[String], base: &Path) -> Vec<String> {
    let anchor = |flag: Flag| {
        let (name, value) = flag.value_of(&[INCLUDE_FOLDER_FLAGS, SYSROOT_FLAGS, INCLUDE_FILE_FLAGS].concat())?;
        let path = Some(base.join(value)).filter(|path| path.exists())?;
        let path = path.to_str()?;
        Some(if name.ends_with('=') { vec![format!("{name}{path}")] } else { vec![name.to_owned(), path.to_owned()] })
    };
    flags_of(words)
        .filter(|flag| !is_dropped(flag.name))
        .flat_map(|flag| anchor(flag).unwrap_or_else(|| flag.words().collect()))
        .collect()
}

/// The folders in which these flags make Clang look for headers, the system's usual ones included.
pub fn include_folders(words: &[String], directory: &Path) -> Vec<PathBuf> {
    let values = |names| flags_of(words).filter_map(move |flag| flag.value_of(names)).map(|(_, value)| value);
    let sysroot = directory.join(values(SYSROOT_FLAGS).last().unwrap_or("/"));
    let named = values(INCLUDE_FOLDER_FLAGS).map(|folder| match folder.strip_prefix('=') {
        Some(in_sysroot) => sysroot.join(in_sysroot.trim_start_matches('/')),
        None => absolute(directory, Path::new(folder)),
    });
    named.chain(["usr/local/include", "usr/include"].map(|folder| sysroot.join(folder))).collect()
}

/// The headers that these flags put before the file.
pub fn forced_includes(words: &[String]) -> impl Iterator<Item = &Path> {
    flags_of(words).filter_map(|flag| flag.value_of(INCLUDE_FILE_FLAGS)).map(|(_, name)| Path::new(name))
}

/// The flags that other code needs to be parsed for the same target.
pub fn target_flags(words: &[String]) -> Vec<String> {
    let is_about_target = |flag: &Flag| TARGET_PREFIXES.iter().any(|prefix| flag.name.starts_with(prefix));
    flags_of(words).filter(is_about_target).flat_map(Flag::words).collect()
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::{Plan, plan, split, target_flags};

    fn plan_of(line: &str, file: &str) -> Result<Plan, String> {
        plan(&split(line)?, "/project".into(), &Path::new("/project").join(file))
    }

    fn flags(line: &str) -> String {
        match plan_of(line, "a.c") {
            Ok(Plan::Parse(compilation)) => compilation.flags.join(" "),
            other => panic!("{line}: {other:?}"),
        }
    }

    #[test]
    fn launchers_inputs_and_outputs_go() {
        assert_eq!(flags("CCACHE_DIR=/c /usr/bin/ccache distcc gcc -c -D A=1 -o a.o ./a.c b.o -O2"), "-DA=1 -O2");
        assert_eq!(flags("distcc -DA -c a.c"), "-DA");
        assert_eq!(flags("cc -include config.c -I @scope -c a.c"), "-include config.c -I@scope");
    }

    #[test]
    fn nothing_that_writes_a_file_or_loads_code_stays() {
        let line = "gcc -MD -MF a.d -MT a.o -MJa.json -Wp,-MMD,a.d,-DKEPT -save-temps=obj --coverage -fdump-tree-all \
                    -aux-info a.txt -Xpreprocessor -MD -Xpreprocessor a.d -Xclang -load -Xclang plugin.so a.c";
        assert_eq!(flags(line), "-DKEPT");
    }

    #[test]
    fn a_precompiled_header_is_read_as_text() {
        let line = "clang -Winvalid-pch -Xclang -include-pch -Xclang all.pch -Xclang -include -Xclang all.h -c a.c";
        assert_eq!(flags(line), "-include all.h");
    }

    #[test]
    fn warnings_cannot_become_errors() {
        assert_eq!(
            flags("gcc -Wall -Werror -Werror=vla -pedantic-errors -Wno-int-conversion a.c"),
            "-Wno-int-conversion"
        );
    }

    #[test]
    fn a_cross_compiler_names_the_target() {
        assert_eq!(flags("/opt/bin/arm-linux-gnueabihf-gcc-12.2 a.c"), "--target=arm-linux-gnueabihf");
        assert_eq!(flags("ccache i686-w64-mingw32-gcc-posix a.c"), "--target=i686-w64-mingw32");
        assert_eq!(flags("arm-none-eabi-clang -target thumbv7m-none-eabi a.c"), "-target thumbv7m-none-eabi");
        assert_eq!(flags("musl-gcc a.c") + &flags("clang-19 a.c"), "");
        assert_eq!(target_flags(&split("-DA -target avr -m32 -Iinclude").unwrap()), ["-target", "avr", "-m32"]);
    }

    #[test]
    fn other_languages_are_skipped() {
        assert_eq!(plan_of("gcc -c a.cpp", "a.cpp"), Ok(Plan::Skip("C++")));
        assert_eq!(plan_of("g++-12 -c a.c", "a.c"), Ok(Plan::Skip("C++")));
        assert_eq!(plan_of("gcc -x c++ -c a.c", "a.c"), Ok(Plan::Skip("C++")));
        assert_eq!(plan_of("gcc -c a.S", "a.S"), Ok(Plan::Skip("assembly")));
        assert!(matches!(plan_of("g++ -xc a.inc", "a.inc"), Ok(Plan::Parse(_))));
    }

    #[test]
    fn a_command_that_cannot_be_understood_says_why() {
        assert!(plan_of("gcc '-DA a.c", "a.c").unwrap_err().contains("quote"));
        assert!(plan_of("gcc @missing.rsp a.c", "a.c").unwrap_err().contains("missing.rsp"));
        assert!(plan_of("cl.exe /DA /c a.c", "a.c").unwrap_err().contains("`cl`"));
        assert!(matches!(plan_of("gcc -c @scope/a.c", "@scope/a.c"), Ok(Plan::Parse(_))));
    }
}
