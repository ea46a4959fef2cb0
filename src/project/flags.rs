//! The syntax of gcc's and Clang's flags: which take the next word, and which are other spellings of one flag.

pub const INCLUDE_FOLDER_FLAGS: &[&str] = &["-I", "-isystem-after", "-isystem", "-iquote", "-idirafter"];
pub const SYSROOT_FLAGS: &[&str] = &["--sysroot=", "-isysroot"];
pub const INCLUDE_FILE_FLAGS: &[&str] = &["-include", "-imacros"];

/// The other flags whose value may be the next word.
#[rustfmt::skip]
const FLAGS_WITH_VALUE: &[&str] = &[
    "-A", "-B", "-D", "-F", "-G", "-L", "-T", "-U", "-e", "-l", "-o", "-u", "-x", "-z", "-MF", "-MJ", "-MQ", "-MT",
    "-Xanalyzer", "-Xassembler", "-Xclang", "-Xlinker", "-Xpreprocessor", "-Xcuda-fatbinary", "-Xcuda-ptxas",
    "-Xopenmp-target", "-arch", "-aux-info", "-bundle_loader", "-ccc-gcc-name", "-ccc-install-dir",
    "-compatibility_version", "-current_version", "-cxx-isystem", "-darwin-target-variant", "-dependency-dot",
    "-dependency-file", "-dumpbase", "-dumpbase-ext", "-dumpdir", "-exported_symbols_list", "-fdebug-compilation-dir",
    "-filelist", "-fmodules-user-build-path", "-force_load", "-framework", "-ftrapv-handler", "-gcc-toolchain",
    "-gen-cdb-fragment-path", "-iframework", "-iframeworkwithsysroot", "-imultiarch", "-imultilib", "-include-pch",
    "-index-store-path", "-index-unit-output-path", "-install_name", "-iprefix", "-ivfsoverlay", "-ivfsstatcache",
    "-iwithprefix", "-iwithprefixbefore", "-iwithsysroot", "-load", "-meabi", "-mllvm", "-module-dependency-dir",
    "-mthread-model", "-object-file-name", "-resource-dir", "-rpath", "-serialize-diagnostics", "-specs",
    "-stdlib++-isystem", "-target", "-undefined", "-vfsoverlay", "-weak_framework", "-working-directory", "-wrapper",
    "--config", "--dumpbase", "--dumpdir", "--param", "--rtlib", "--serialize-diagnostics", "--stdlib",
    "--no-system-header-prefix", "--system-header-prefix",
];

/// Long options, whose value follows `=` or is the next word, and what each stands for.
const SYNONYMS: &[(&str, &str)] = &[
    ("--assert", "-A"),
    ("--define-macro", "-D"),
    ("--entry", "-e"),
    ("--for-assembler", "-Xassembler"),
    ("--for-linker", "-Xlinker"),
    ("--force-link", "-u"),
    ("--imacros", "-imacros"),
    ("--include", "-include"),
    ("--include-directory", "-I"),
    ("--include-directory-after", "-idirafter"),
    ("--include-prefix", "-iprefix"),
    ("--include-with-prefix", "-iwithprefix"),
    ("--include-with-prefix-after", "-iwithprefix"),
    ("--include-with-prefix-before", "-iwithprefixbefore"),
    ("--language", "-x"),
    ("--library-directory", "-L"),
    ("--machine", "-m"),
    ("--output", "-o"),
    ("--prefix", "-B"),
    ("--specs", "-specs"),
    ("--std", "-std="),
    ("--sysroot", "--sysroot="),
    ("--target", "--target="),
    ("--undefine-macro", "-U"),
];

/// The starts of flags that decide the sizes and the meaning of C's types.
#[rustfmt::skip]
const TARGET_PREFIXES: &[&str] = &[
    "--target=", "-target", "-arch", "-m16", "-m32", "-m64", "-mx32", "-mabi=", "-march=", "-mmcu=", "-fshort-wchar",
    "-funsigned-char", "-fsigned-char",
];

/// A flag, with its value if that is a word of its own.
#[derive(Clone, Copy)]
pub struct Flag<'a> {
    pub name: &'a str,
    pub value: Option<&'a str>,
}

impl<'a> Flag<'a> {
    pub fn words(self) -> impl Iterator<Item = String> {
        [Some(self.name), self.value].into_iter().flatten().map(str::to_owned)
    }

    pub fn text(self) -> String {
        self.words().collect::<Vec<_>>().join(" ")
    }

    /// Which of `names` this is, and its value, joined or not.
    pub fn value_of(self, names: &[&'static str]) -> Option<(&'static str, &'a str)> {
        names.iter().find_map(|&name| match self.value {
            Some(value) => (self.name == name).then_some((name, value)),
            None => Some((name, self.name.strip_prefix(name)?)),
        })
    }

    pub fn starts_with_any(self, prefixes: &[&str]) -> bool {
        prefixes.iter().any(|prefix| self.name.starts_with(prefix))
    }
}

fn takes_value(word: &str) -> bool {
    let lists = [FLAGS_WITH_VALUE, INCLUDE_FOLDER_FLAGS, INCLUDE_FILE_FLAGS, SYSROOT_FLAGS];
    let is_listed = lists.iter().any(|list| list.contains(&word)) || SYNONYMS.iter().any(|&(long, _)| long == word);
    is_listed && !word.ends_with('=') || word.starts_with("-Xarch_")
}

pub fn flags_of(words: &[String]) -> impl Iterator<Item = Flag<'_>> {
    let mut words = words.iter().map(String::as_str);
    std::iter::from_fn(move || {
        let name = words.next()?;
        Some(Flag { name, value: if takes_value(name) { words.next() } else { None } })
    })
}

/// The words of a flag with this value.
pub fn spelled(name: &str, value: &str) -> Vec<String> {
    if takes_value(name) { vec![name.to_owned(), value.to_owned()] } else { vec![format!("{name}{value}")] }
}

/// With each long option in its usual spelling.
pub fn in_short_form(words: &[String]) -> Vec<String> {
    let shorten = |flag: Flag| {
        let (name, value) = flag.value.map(|value| (flag.name, value)).or_else(|| flag.name.split_once('='))?;
        SYNONYMS.iter().find(|&&(long, _)| long == name).map(|(_, short)| spelled(short, value))
    };
    flags_of(words).flat_map(|flag| shorten(flag).unwrap_or_else(|| flag.words().collect())).collect()
}

/// The flags that other code needs to be parsed for the same target.
pub fn target_flags(words: &[String]) -> Vec<String> {
    flags_of(words).filter(|flag| flag.starts_with_any(TARGET_PREFIXES)).flat_map(Flag::words).collect()
}
