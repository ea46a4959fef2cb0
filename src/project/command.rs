//! From a build's command line to a plan: which language and target it compiles for, and with which flags.

use std::path::{Path, PathBuf};

use super::files::absolute;
use super::flags::{SYSROOT_FLAGS, flags_of, in_short_form, spelled};
use super::sift::{Author, Sifted, sift};
use super::words::Expansion;
use super::{Compilation, Plan};

const LAUNCHERS: &[&str] = &["ccache", "sccache", "buildcache", "distcc", "icecc", "gomacc", "env", "nice", "time"];

/// Variables that a command may set for the compiler, and the flag that each folder in them amounts to.
const SEARCH_VARIABLES: [(&str, &str); 2] = [("CPATH=", "-I"), ("C_INCLUDE_PATH=", "-isystem")];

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
    let (launchers, words) = words.split_at(launcher_count(words));
    let (compiler, arguments) = match words {
        [] => return Err("its command is empty".to_owned()),
        // `distcc -c a.c` uses the default compiler.
        all @ [first, ..] if first.starts_with('-') => (Path::new("cc"), all),
        [compiler, arguments @ ..] => (Path::new(compiler), arguments),
    };
    let name = compiler_name(compiler);
    let compiler_folder = compiler.parent().filter(|bin| !bin.as_os_str().is_empty()).map(|bin| directory.join(bin));
    let expansion = Expansion { directory: &directory, input: Some(file), compiler_folder };
    let mut arguments = in_short_form(&expansion.expand(arguments)?);
    for (variable, flag) in SEARCH_VARIABLES {
        let folders = launchers.iter().filter_map(|word| word.strip_prefix(variable)).flat_map(|list| list.split(':'));
        arguments.extend(folders.flat_map(|folder| spelled(flag, folder)));
    }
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
    let Sifted { kept, lost } = sift(&arguments, &directory, Author::Build);
    flags.extend(kept);
    Ok(Plan::Parse(Compilation { directory, flags, lost_flags: lost }))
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

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::{Plan, plan};
    use crate::project::words::{self, Quoting};
    use crate::project::{can_change_meaning, target_flags};

    fn split(line: &str) -> Result<Vec<String>, String> {
        words::split(line, Quoting::Shell)
    }

    fn plan_of(line: &str, file: &str) -> Result<Plan, String> {
        plan(&split(line)?, "/project".into(), &Path::new("/project").join(file))
    }

    fn flags(line: &str) -> String {
        match plan_of(line, "a.c") {
            Ok(Plan::Parse(compilation)) => compilation.flags.join(" "),
            other => panic!("{line}: {other:?}"),
        }
    }

    fn lost(line: &str) -> Vec<String> {
        match plan_of(line, "a.c") {
            Ok(Plan::Parse(compilation)) => compilation.lost_flags,
            other => panic!("{line}: {other:?}"),
        }
    }

    #[test]
    fn long_options_are_their_short_ones() {
        let line = "cc --include a.h --imacros=b.h --define-macro A --include-directory=i --std c99 --sysroot sr a.c";
        assert_eq!(flags(line), "-include a.h -imacros b.h -DA -Ii -std=c99 --sysroot=/project/sr");
        assert_eq!(flags("CPATH=x:y cc -Wp,-nostdinc,--include=a.h a.c"), "-Ix -Iy -nostdinc -include a.h");
        assert_eq!(plan_of("gcc --language=c++ a.c", "a.c"), Ok(Plan::Skip("C++")));
    }

    #[test]
    fn a_dropped_flag_is_lost_only_if_it_matters() {
        for flag in
            ["-funsigned-bitfields", "-Xclang -fpack-struct=1", "-specs=nano.specs", "-include-pch a.pch", "$FLAGS"]
        {
            assert_eq!(lost(&format!("gcc {flag} a.c")), [flag]);
        }
        let line =
            "gcc -g3 -MD -Wl,-z,now -specs=/usr/lib/rpm/redhat/redhat-hardened-cc1 -Xclang -fno-pch-timestamp a.c";
        assert!(lost(line).is_empty());
        assert!(
            ["-fplan9-extensions", "-march=new", "-std=gnu3x", "--short-enums"].into_iter().all(can_change_meaning)
        );
        assert!(
            !["-fconserve-stack", "-fno-ipa-sra", "-mrecord-mcount", "-mtune=new"].into_iter().any(can_change_meaning)
        );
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
