//! Besom's reader of compilation databases against libclang's own.
//!
//! Each command is parsed as libclang reads it. The lengths of the file's arrays, which the flags decide, must be
//! those that Besom arrives at.

use std::collections::BTreeMap;

use clang::{Clang, CompilationDatabase, EntityKind, Index};
use serde_json::{Value, json};

use crate::workspace::Workspace;

const PROGRAM: &str = r#"
#define TEXT_OF(...) #__VA_ARGS__
#define TEXT(...) TEXT_OF(__VA_ARGS__)
#if __has_include("n.h")
#include "n.h"
#endif
enum small { ONE };
struct padded { char first; int second; };
char of_a[sizeof TEXT(A)], of_b[sizeof TEXT(B)], of_n[sizeof TEXT(N)], of_f[sizeof TEXT(FORCED)];
char of_standard[__STDC_VERSION__ % 97 + 1], of_optimizing[sizeof TEXT(__OPTIMIZE__)], of_sign[(char)-1 < 0 ? 1 : 2];
char of_layout[sizeof(enum small) + 10 * sizeof(struct padded) + 100 * sizeof(__WCHAR_TYPE__)];
"#;

/// As they stand in `command`. `§` is the workspace.
const FLAGS: &[&str] = &[
    "-DA=12345",
    "-D A=123",
    "-UA",
    r#"-DA=\"a\ b\""#,
    r#""-DB=\"c  d\"""#,
    r#"'-DB="e\n"'"#,
    r#"-DB="1 + "'2'"#,
    "--define-macro B=1234567",
    "--undefine-macro=B",
    "-Wp,-DB=12,-UA",
    "-Xpreprocessor -DA=1234",
    "-Xclang -DB=123456",
    "-I§/one",
    "-I §/two",
    "-isystem §/one",
    "-iquote§/two",
    "-idirafter §/two",
    "--include-directory=§/one",
    "-iprefix §/ -iwithprefixbefore two",
    "-include §/forced.h",
    "--imacros §/forced.h",
    "@outer.rsp",
    "--config §/settings.cfg",
    "-std=c99",
    "--std c11",
    "-O2",
    "-O0",
    "-fshort-enums",
    "-fshort-wchar",
    "-funsigned-char",
    "-fpack-struct=2",
    "-o #a.o",
    "-e main",
    "-L -DA=1",
    "-MT -DB=1",
    "-Xlinker -DA=12",
    "-x c",
    "-g -pipe -Wall",
];

type Lengths = BTreeMap<String, usize>;

fn besoms_lengths(workspace: &Workspace, file: &str) -> Lengths {
    let run = workspace.besom(&format!("ir --no-cache -p build {file}"));
    let global = |line: &str| {
        let (name, rest) = line.split_once('@')?.1.split_once(|it: char| !it.is_alphanumeric() && it != '_')?;
        let length = rest.split(|it: char| !it.is_ascii_digit()).find_map(|word| word.parse().ok())?;
        Some((name.to_owned(), length))
    };
    run.exits(0).stdout.lines().filter_map(global).collect()
}

fn clangs_lengths(index: &Index, words: &[String], file: &str) -> Lengths {
    let flags: Vec<&String> = words[1..].iter().filter(|&word| word != file && word != "--").collect();
    let unit = index.parser(file).arguments(&flags).parse().unwrap();
    let variables = unit.get_entity().get_children().into_iter().filter(|it| it.get_kind() == EntityKind::VarDecl);
    variables.map(|it| (it.get_name().unwrap(), it.get_type().unwrap().get_sizeof().unwrap())).collect()
}

#[test]
fn both_readers_give_the_code_the_same_meaning() {
    let workspace = Workspace::with(&[
        ("one/n.h", "#define N 123\n"),
        ("two/n.h", "#define N 12345\n"),
        ("forced.h", "#define FORCED A B\n"),
        ("build/outer.rsp", "\"-DA=x y z\"\n@inner.rsp"),
        ("build/inner.rsp", r"-DB=a\ \ b -fshort-enums"),
        ("settings.cfg", "# -DB=1\n-DA=123456789 -I<CFGDIR>/two\n"),
    ]);
    let root = workspace.path("").canonicalize().unwrap().display().to_string();
    let mut random = fastrand::Rng::with_seed(1);
    let mut commands: Vec<String> = FLAGS.iter().map(|&flag| flag.to_owned()).collect();
    commands.extend((0..20).map(|_| (0..6).map(|_| *random.choice(FLAGS).unwrap()).collect::<Vec<_>>().join(" ")));
    let files: Vec<String> = (0..commands.len()).map(|number| format!("{root}/file {number}.c")).collect();
    let entry = |(flags, file): (&String, &String)| {
        std::fs::write(file, PROGRAM).unwrap();
        let compiler = random.choice(["cc", "ccache gcc", "/usr/bin/clang"]).unwrap();
        let command = format!("{compiler} {} -c \"{file}\"", flags.replace('§', &root));
        json!({"directory": format!("{root}/build"), "file": file, "command": command})
    };
    workspace
        .write("build/compile_commands.json", Value::from_iter(commands.iter().zip(&files).map(entry)).to_string());

    let clang = Clang::new().unwrap();
    let index = Index::new(&clang, false, false);
    let database = CompilationDatabase::from_directory(workspace.path("build")).unwrap();
    for (flags, file) in commands.iter().zip(&files) {
        let found = database.get_compile_commands(file).unwrap();
        let expected = clangs_lengths(&index, &found.get_commands()[0].get_arguments(), file);
        assert_eq!(expected.len(), 8);
        assert_eq!(besoms_lengths(&workspace, &format!("'{file}'")), expected, "{flags}");
    }
}
