//! Flags, files and limits.

use super::{function, parse_files, parse_text, symbol};
use crate::frontend::ParseError;

#[test]
fn flags_that_clang_rejects_are_dropped_and_the_rest_kept() {
    let foreign = [
        &["-fconserve-stack", "-mindirect-branch=thunk-extern", "-fno-allow-store-data-races"][..],
        &["-march=no-such-processor"],
        &["-std=no-such-standard", "-mcpu=cortex-a9", "-mfpu=neon"],
        &["-Werror", "-pedantic-errors", "-Werror=implicit-int", "-Wimplicit-fallthrough=5", "--param", "x=1"],
    ];
    for flags in foreign {
        let flags = [flags, &["--target=x86_64-linux-gnu", "-m32", "-fshort-enums", "-D", "LENGTH=3"]].concat();
        let unit = parse_text("enum { A } list[LENGTH]; old() { return ({ 0; }); }", &flags);
        let unit = unit.unwrap_or_else(|error| panic!("{flags:?}: {error}"));
        assert_eq!((unit.pointer_size, symbol(&unit, "list").global().unwrap().size), (4, Some(3)));
    }
}

#[test]
fn parallel_loops_are_read_as_plain_ones() {
    let text = "void f(int *p) {\n#pragma omp parallel for\nfor (int i = 0; i < 9; i++) p[i] = 0; }";
    assert_eq!(function(&parse_text(text, &["-fopenmp"]).unwrap(), "f").blocks.len(), 4);
}

#[test]
fn a_target_is_never_dropped() {
    let parse = |flag| parse_text("int x;", &[flag]);
    assert!(matches!(parse("--target=powerpc64-linux-gnu"), Err(ParseError::BigEndian)));
    assert!(matches!(parse("--target=msp430"), Err(ParseError::PointerSize)));
    assert!(parse("--target=nonsense").is_err());
    assert_eq!(parse("--target=arm-linux-gnueabihf").unwrap().pointer_size, 4);
}

#[test]
fn paths_start_from_the_directory_and_every_input_is_listed() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().canonicalize().unwrap();
    let files: [(&str, &[u8]); 3] =
        [("src/a.h", b"#include <b.h>\nint class = B + C;"), ("inc/b.h", b"#define B 1"), ("c.h", b"#define C 2")];
    let before = std::env::current_dir().unwrap();
    let parsed = parse_files(&root, &files, &["-Isrc/../inc", "-include", "./c.h"]).unwrap();
    assert_eq!(parsed.inputs, ["c.h", "src/../inc/b.h", "src/a.h"].map(|name| root.join(name)));
    assert_eq!(std::env::current_dir().unwrap(), before);
}

#[test]
fn what_gcc_has_preprocessed_is_accepted() {
    let folder = tempfile::tempdir().unwrap();
    let text = "#include <math.h>\n#include <stdio.h>\n#include <stdlib.h>\nint f(char *p) { return printf(p, p); }";
    std::fs::write(folder.path().join("a.c"), text).unwrap();
    let mut gcc = std::process::Command::new("gcc");
    let output = gcc.args(["-E", "-O2", "-D_GNU_SOURCE", "-D_FORTIFY_SOURCE=2", "a.c"]).current_dir(&folder).output();
    let unit = parse_files(folder.path(), &[("a.i", &output.unwrap().stdout)], &[]).unwrap().unit;
    let defined: Vec<_> = unit.symbols.iter().filter(|it| it.function().is_some()).map(|it| &it.name).collect();
    assert_eq!(defined, ["f"]);
}

#[test]
fn offsets_count_the_bytes_as_stored() {
    let text = b"\xef\xbb\xbf/* caf\xe9 */\r\nchar *f(void) { return \"\xe9\"; }\r\n";
    let unit = parse_text(text, &[]).unwrap();
    let span = symbol(&unit, "f").span;
    assert_eq!((&text[span.start as usize..span.end as usize], span.line, span.column), (&b"f"[..], 2, 7));
}

#[test]
fn errors_have_their_place_and_cause() {
    let message = parse_text("\n#include \"absent.h\"", &[]).unwrap_err().to_string();
    assert!(message.ends_with("test.c:2:10: 'absent.h' file not found"), "{message}");
    assert!(matches!(parse_text(b"\x7fELF\x02\x01\x01\0", &[]), Err(ParseError::Binary)));
}

fn chain(link: &str, length: usize) -> String {
    format!("int f(int x) {{ {} x; return x; }}", link.repeat(length))
}

#[test]
fn nesting_past_the_limit_is_refused() {
    for (link, length) in [("x + ", 100_000), ("x ? 1 : ", 100_000), ("!", 20_000), ("if (x) x++; else ", 20_000)] {
        assert!(matches!(parse_text(chain(link, length), &[]), Err(ParseError::TooDeep { .. })), "{link}");
    }
}

#[test]
fn nesting_below_the_limit_is_lowered() {
    for (link, length) in [("x + ", 9_900), ("x && ", 9_900), ("if (x) x++; else ", 2_000)] {
        assert!(parse_text(chain(link, length), &[]).is_ok(), "{link}");
    }
    // Neither separate chains nor runs of labels add up.
    assert!(parse_text(chain("if (x) x++; else if (x) x--; ", 10_001), &[]).is_ok());
    let cases: String = (0..20_000).map(|number| format!("case {}:", 2 * number)).collect();
    let unit = parse_text(format!("int f(int x) {{ switch (x) {{ {cases} return 1; }} return 0; }}"), &[]).unwrap();
    assert_eq!(function(&unit, "f").blocks[0].terminator.successors().len(), 20_001);
}
