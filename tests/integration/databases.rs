//! Compilation databases as builds really write them, and the choice of files.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use serde_json::json;

use crate::workspace::{HARMLESS, Workspace, column};

/// Parses only if the command's `-DNEEDED` arrives.
const NEEDS_FLAG: &str = "int needed(void) { return NEEDED; }\n";

#[test]
fn relative_folders_response_files_and_odd_names() {
    let workspace = Workspace::with(&[
        ("my src/é@1.c", "#include \"deep.h\"\nint first(void) { return NEEDED + DEEP; }\n"),
        ("my headers/deep.h", "#define DEEP 1\n"),
        ("build/outer.rsp", "-DNEEDED=1\r\n@inner.rsp\r\n"),
        ("build/inner.rsp", "-I\"../my headers\""),
        ("@scope/b.c", NEEDS_FLAG),
    ]);
    let database = json!([
        {"directory": ".", "file": "../my src/é@1.c", "command": "ccache gcc @outer.rsp -c '../my src/é@1.c'"},
        {"directory": "..", "file": "@scope/b.c", "arguments": ["cc", "-D", "NEEDED=2", "-c", "@scope/b.c"]},
    ]);
    workspace.write("build/compile_commands.json", database.to_string());
    for arguments in ["-p build", "", ".", "build/compile_commands.json", "-p build/compile_commands.json"] {
        let report = workspace.report(arguments);
        assert_eq!(column(&report, "files", "file"), ["@scope/b.c", "my src/é@1.c"], "{arguments}");
        assert_eq!(column(&report, "files", "status"), ["analyzed"; 2], "{report}");
    }
    let from_below = workspace.command("ir").current_dir(workspace.path("my src")).output().unwrap();
    assert!(String::from_utf8_lossy(&from_below.stdout).contains("function @needed"));
}

#[test]
fn byte_order_marks_and_utf16() {
    let workspace = Workspace::with(&[("é.c", NEEDS_FLAG)]);
    workspace.database(&["gcc -DNEEDED=1 -c é.c"]);
    let plain = workspace.read("compile_commands.json");
    let marked = format!("\u{feff}{plain}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let little = [utf16(&marked, u16::to_le_bytes), utf16(&plain, u16::to_le_bytes)];
    for bytes in [marked.clone().into_bytes(), utf16(&marked, u16::to_be_bytes)].into_iter().chain(little) {
        workspace.write("compile_commands.json", bytes);
        workspace.besom("ir").exits(0).prints("function @needed");
    }
}

#[test]
fn joined_fragments_may_end_in_a_comma() {
    let entry = json!({"directory": ".", "file": "a.c", "arguments": ["cc", "a.c"]});
    let workspace = Workspace::with(&[("a.c", HARMLESS), ("compile_commands.json", &format!("[{entry},\n]"))]);
    workspace.besom("check").exits(0);
}

#[test]
fn gcc_flags_do_no_harm_and_nothing_is_written() {
    let workspace = Workspace::with(&[("a.c", "int old(a) int a; { int unused; return implicit(a); }\n")]);
    workspace.database(&["gcc -Wall -Werror -fconserve-stack -mindirect-branch=thunk -MD -MF a.d -Wp,-MMD,b.d \
                          -save-temps -ftime-trace --coverage --param x=1 -o a.o -c a.c"]);
    let before = workspace.listing();
    workspace.besom("ir -- -MD -MF c.d -Wp,-MMD,d.d").exits(0).prints("function @old");
    assert_eq!(workspace.listing(), before);
}

#[test]
fn a_cross_compiler_gives_the_target_and_the_sysroot_its_headers() {
    let workspace = Workspace::with(&[
        (
            "a.c",
            "#include <board.h>\n_Static_assert(sizeof(long) == WORD && __arm__, \"\");\nchar *id(char *p) { return p; }\n",
        ),
        ("root/usr/include/board.h", "#define WORD 4\n"),
    ]);
    workspace.database(&["arm-linux-gnueabihf-gcc --sysroot=root -c a.c"]);
    workspace.besom("ir").exits(0).prints("function @id(p.0:4)");
}

#[test]
fn files_for_another_pointer_size_fail_alone() {
    let workspace = Workspace::with(&[("a.c", "int a;"), ("b.c", "int b;"), ("c.c", "int c;")]);
    workspace.database(&[
        "x86_64-linux-gnu-gcc -m32 -c a.c",
        "x86_64-linux-gnu-gcc -c b.c",
        "x86_64-linux-gnu-gcc -c c.c",
    ]);
    let report = workspace.report("");
    assert_eq!(column(&report, "files", "status"), ["failed", "analyzed", "analyzed"]);
    assert!(column(&report, "files", "reason")[0].contains("32-bit pointers"));
}

#[test]
fn each_file_has_its_own_fate() {
    let workspace =
        Workspace::with(&[("good.c", HARMLESS), ("no_header.c", "#include \"gone.h\"\n"), ("x.cpp", ""), ("y.S", "")]);
    workspace.database(&[
        "cc -c good.c",
        "cc -fPIC -c ./good.c",
        "cc -c lost.c",
        "cc -c no_header.c",
        "c++ -c x.cpp",
        "cc -c y.S",
    ]);
    let report = workspace.report("");
    assert_eq!(column(&report, "files", "status"), ["analyzed", "failed", "failed", "skipped", "skipped"]);
    assert!(column(&report, "files", "reason")[2].contains("'gone.h' file not found"));
    assert_eq!(column(&report, "functions", "name"), ["one"]);
    assert_eq!(report["verdict"], "unknown");
    workspace.besom("check --format json").exits(2).complains("lost.c");
    workspace.besom("check").exits(2).prints("lost.c").prints("several commands for good.c");
    workspace.besom("check --keep-going").exits(0);
}

#[test]
fn a_run_that_analyzes_nothing_is_no_pass() {
    let workspace = Workspace::with(&[("empty/readme.txt", "")]);
    workspace.besom("check").exits(2).complains("CMAKE_EXPORT_COMPILE_COMMANDS").complains("bear");
    workspace.besom("check -p empty").exits(2).complains("no compile_commands.json in");
    workspace.besom("check empty").exits(2).complains("no C file in");
    workspace.besom("check --keep-going absent.c").exits(2).complains("absent.c");
    for (text, cause) in [
        (&b""[..], "is empty"),
        (b"[]", "is empty"),
        (b"[\n{\"directory\": \".\",\n oops}]", "line 3"),
        (b"[{\"directory\": \".\", \"command\": \"cc\"}]", "missing field `file`"),
        (b"[{\"directory\": \".\", \"file\": \"a.c\"}]", "neither `command` nor `arguments`"),
        (b"[\n\"caf\xe9\"]", "line 2 is not valid UTF-8"),
        (b"[{\"directory\": \".\", \"file\": \"a.cc\", \"command\": \"c++ a.cc\"}]", "a.cc is skipped: C++"),
    ] {
        workspace.write("compile_commands.json", text);
        workspace.besom("check --keep-going --fail-on never").exits(2).complains(cause);
    }
}

#[test]
fn paths_select_from_the_database_and_a_header_borrows_flags() {
    let workspace = Workspace::with(&[
        ("a_tool/tool.c", "#error not to be parsed\n"),
        ("lib/lib.c", NEEDS_FLAG),
        ("include/api.h", "static inline int api(void) { return NEEDED; }\n"),
    ]);
    workspace.database(&["cc -c a_tool/tool.c", "cc -Iinclude -DNEEDED=7 -c lib/lib.c"]);
    assert_eq!(column(&workspace.report("-p . lib"), "files", "file"), ["lib/lib.c"]);
    assert_eq!(column(&workspace.report("-p . lib/lib.c"), "functions", "name"), ["needed"]);
    workspace.besom("ir -p . include/api.h").exits(0).prints("return 7:4");
}

#[test]
fn added_flags_start_from_the_current_folder() {
    let workspace = Workspace::with(&[("src/a.c", "#include <extra.h>\n"), ("more/extra.h", "")]);
    workspace
        .write("compile_commands.json", json!([{"directory": "src", "file": "a.c", "command": "cc a.c"}]).to_string());
    workspace.besom("ir -- -Imore").exits(0);
}

#[test]
fn a_folder_without_a_database_means_its_c_files() {
    let workspace = Workspace::with(&[
        ("code/a.c", HARMLESS),
        ("code/sub/b.c", "#include \"api.h\"\n"),
        ("code/include/api.h", ""),
        ("code/.hidden/c.c", "#error hidden\n"),
    ]);
    let report = workspace.report("code");
    assert_eq!(column(&report, "files", "file"), ["code/a.c", "code/sub/b.c"]);
    assert_eq!(column(&report, "files", "status"), ["analyzed"; 2]);
}

#[test]
fn paths_are_relative_to_the_project_wherever_it_is_run_from() {
    let workspace = Workspace::with(&[("checkout/src/a.c", HARMLESS)]);
    let database = json!([{"directory": ".", "file": "../src/a.c", "command": "cc ../src/a.c"}]);
    workspace.write("checkout/build/compile_commands.json", database.to_string());
    assert_eq!(column(&workspace.report("-p checkout/build"), "files", "file"), ["src/a.c"]);
}

#[test]
fn a_build_outside_the_checkout_does_not_move_the_root() {
    let workspace = Workspace::with(&[("checkout/src/a.c", HARMLESS), ("checkout/.git/HEAD", "")]);
    let database = json!([{"directory": "../checkout", "file": "src/a.c", "command": "cc src/a.c"}]);
    workspace.write("elsewhere/compile_commands.json", database.to_string());
    assert_eq!(column(&workspace.report("-p elsewhere"), "files", "file"), ["src/a.c"]);
}

#[test]
fn a_name_that_is_not_utf8_fails_with_that_cause() {
    let workspace = Workspace::with(&[("a.c", HARMLESS)]);
    std::fs::write(workspace.path("").join(OsStr::from_bytes(b"caf\xe9.c")), "").unwrap();
    assert_eq!(column(&workspace.report("."), "files", "reason"), ["", "its path is not UTF-8"]);
}

#[test]
fn each_copy_of_a_headers_function_is_checked_and_one_is_reported() {
    let header = "static int *find(void);\nstatic inline int get(void) { return *find(); }\n";
    let user = |name: &str, found: &str| {
        format!(
            "#include \"get.h\"\nstatic int x;\nstatic int *find(void) {{ return {found}; }}\nint {name}(void) {{ return get(); }}\n"
        )
    };
    let workspace = Workspace::with(&[
        ("get.h", header),
        ("a.c", &user("a", "&x")),
        ("b.c", &user("b", "0")),
        ("c.c", &user("c", "0")),
    ]);
    let report = workspace.report("a.c b.c c.c");
    assert_eq!(column(&report, "findings", "function"), ["get"]);
    assert_eq!(column(&report, "functions", "name"), ["find", "a", "find", "b", "find", "c", "get"]);
}

#[test]
fn two_programs_are_both_checked_and_a_guess_is_told() {
    let main = "void run(void);\nint main(void) { run(); return 0; }\n";
    let workspace = Workspace::with(&[
        ("client/main.c", main),
        ("client/run.c", "void run(void) {}\n"),
        ("server/main.c", main),
        ("server/run.c", "void run(void) { *(int *)0 = 1; }\n"),
    ]);
    let note = "for server/main.c, the one at server/run.c:1 was taken and not client/run.c:1";
    workspace.besom("check . --entry main").exits(1).prints("null-dereference").prints(note);
    assert!(workspace.report(".").to_string().contains(note));
}
