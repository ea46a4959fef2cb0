//! A flag that can change what the code means is kept, or the user is told.

use serde_json::{Value, json};

use crate::workspace::{Workspace, column};

/// Overflows if a flag sets `N` to 2.
const PROGRAM: &str = "#if __has_include(<found.h>)\n#include <found.h>\n#endif\n#ifndef N\n#define N 8\n#endif\n\
                       int main(void) { char bytes[N]; bytes[4] = 0; return 0; }\n";

fn project() -> Workspace {
    Workspace::with(&[
        ("a.c", PROGRAM),
        ("inc/found.h", "#define N 2\n"),
        ("root/usr/include/x86_64-linux-gnu/found.h", "#define N 2\n"),
        ("build/flags.rsp", "-D'N=2'"),
        ("settings/outer.cfg", "# It's a comment.\n@inner.rsp\n"),
        ("settings/inner.rsp", "--config=./last.cfg"),
        ("settings/last.cfg", "-I<CFGDIR>/../inc"),
    ])
}

fn with_command(workspace: &Workspace, flags: &str) -> Value {
    let entry = json!({"directory": ".", "file": "../a.c", "command": format!("gcc {flags} -c ../a.c")});
    workspace.write("build/compile_commands.json", json!([entry]).to_string());
    workspace.report("-p build")
}

#[test]
fn every_spelling_arrives_from_a_database_and_from_the_user() {
    let workspace = project();
    for flags in [
        "--include ../inc/found.h",
        "--include=../inc/found.h",
        "--imacros ../inc/found.h",
        "--define-macro N=2",
        "--include-directory ../inc",
        "--include-directory-after=../inc",
        "--include-prefix ../ --include-with-prefix inc",
        "--config ../settings/outer.cfg",
        "--target=x86_64-linux-gnu --sysroot ../root",
        "-Wp,-MMD,a.d,-DN=2",
        "-Xclang -include -Xclang ../inc/found.h",
        "-imultilib . -DN=2",
        "-e main -DN=2",
        "-o '#a.o' -DN=2",
        "@flags.rsp",
    ] {
        assert_eq!(
            column(&with_command(&workspace, &flags.replace('\'', "")), "findings", "kind"),
            ["out-of-bounds"],
            "{flags}"
        );
        let mut command = workspace.command(&format!("check ../a.c -- {flags}"));
        assert_eq!(command.current_dir(workspace.path("build")).output().unwrap().status.code(), Some(1), "{flags}");
    }
}

#[test]
fn a_loss_is_told_in_each_format_and_from_the_cache() {
    let workspace = project();
    workspace.settle();
    for flag in
        ["-fplan9-extensions", "-funsigned-bitfields", "-march=unheard-of", "--config=absent.cfg", "--short-enums"]
    {
        let note = format!("`{flag}` could not be used for a.c");
        assert!(with_command(&workspace, flag)["notes"][0].as_str().unwrap().starts_with(&note), "{flag}");
        workspace.besom("check -p build").exits(0).prints(&note);
        workspace.besom("check -p build --format short").complains(&note);
        workspace.besom("ir -p build").complains(&note);
    }
    workspace.besom("check a.c -- -fsso-struct=big-endian").prints("`-fsso-struct=big-endian` could not be used");
}

#[test]
fn the_flags_of_ordinary_builds_make_no_noise() {
    let flags = "-O2 -g3 -pipe -Wall -Wno-stringop-overflow -Wl,-z,relro -Wa,--noexecstack -MD -MF a.d -pthread -fPIC \
                 -fconserve-stack -fno-allow-store-data-races -fno-var-tracking-assignments -flto=auto -fanalyzer \
                 -ffat-lto-objects -fno-tree-loop-distribute-patterns -mindirect-branch=thunk-extern -mrecord-mcount \
                 -mpreferred-stack-boundary=3 -mno-fp-ret-in-387 -mtune=unheard-of --param=ssp-buffer-size=4 \
                 -specs=/usr/lib/rpm/redhat/redhat-annobin-cc1 -static-libasan -no-pie -pass-exit-codes";
    let report = with_command(&project(), flags);
    assert_eq!((&report["verdict"], &report["notes"]), (&json!("safe"), &json!([])));
}

#[test]
fn a_missing_file_of_flags_is_named() {
    let workspace = project();
    workspace.write("loop.cfg", "--config ./loop.cfg");
    workspace.besom("check a.c -- @absent.rsp").exits(2).complains("absent.rsp");
    workspace.besom("check a.c -- --config ./loop.cfg").exits(2).complains("loop.cfg includes itself");
}
