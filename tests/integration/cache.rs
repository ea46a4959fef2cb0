//! The cache saves time and never changes a report.

use std::fs;
use std::os::unix::fs::symlink;

use crate::workspace::{Workspace, files_under};

const HEADER: &str = "#include <stdlib.h>\nstatic inline void drop(char *p) { free(p); }\n";

fn project() -> Workspace {
    let workspace = Workspace::with(&[
        ("late/sub/drop.h", HEADER),
        ("src/make.c", "#include <stdlib.h>\nchar *make(void) { return calloc(SIZE, 1); }\n"),
        (
            "src/use.c",
            "#include \"sub/drop.h\"\nchar *make(void);\nvoid use(void) { char *p = make(); if (p) p[3] = 1; drop(p); }\n",
        ),
        ("src/maybe.c", "#if __has_include(<optional.h>)\nvoid optional(void) {}\n#endif\n"),
        ("src/computed.c", "#define NAME \"named.h\"\n#include NAME\n"),
        ("late/named.h", ""),
    ]);
    set_size(&workspace, 4);
    workspace
}

fn set_size(workspace: &Workspace, size: u8) {
    let make = format!("cc -DSIZE={size} -c src/make.c");
    let others = ["use", "maybe", "computed"].map(|name| format!("cc -Iearly -Ilate -c src/{name}.c"));
    workspace.database(&[&make, &others[0], &others[1], &others[2]]);
}

/// Returns how many files were parsed.
#[track_caller]
fn check_against_cold_run(workspace: &Workspace, arguments: &str) -> u64 {
    workspace.settle();
    let warm = workspace.besom(&format!("{arguments} --stats"));
    let cold = workspace.besom(&format!("{arguments} --no-cache"));
    assert_eq!((warm.status, &warm.stdout), (cold.status, &cold.stdout));
    warm.statistic("files parsed")
}

#[test]
fn only_what_changed_is_parsed() {
    let workspace = project();
    let parsed = || check_against_cold_run(&workspace, "check --format json");
    assert_eq!([parsed(), parsed()], [4, 0]);
    assert_eq!(workspace.besom("check --stats").statistic("functions analyzed"), 0);
    workspace.write("src/use.o", "a build's output beside the sources");
    assert_eq!(parsed(), 0);
    workspace.write("late/sub/drop.h", HEADER.replace("free(p);", "free(p); free(p);"));
    assert_eq!(parsed(), 1);
    set_size(&workspace, 2);
    assert_eq!(parsed(), 1);
}

#[test]
fn a_new_header_is_noticed() {
    let workspace = project();
    let parsed = || check_against_cold_run(&workspace, "ir");
    parsed();
    for (index, header) in
        ["early/sub/drop.h", "src/sub/drop.h", "late/optional.h", "early/named.h", "src/named.h"].iter().enumerate()
    {
        workspace.write(header, format!("{HEADER}void added{index}(void) {{}}\n"));
        assert_eq!(parsed(), 1, "{header}");
    }
}

#[test]
fn reports_equal_a_cold_runs_after_seeded_edits() {
    let workspace = project();
    let mut random = fastrand::Rng::with_seed(7);
    let mut options = "";
    let mut previous = workspace.report(options);
    let mut mattered = [false; 6];
    for step in 0..24usize {
        let file = random.choice(["src/make.c", "src/use.c", "late/sub/drop.h"]).unwrap();
        let text = workspace.read(file);
        match step % 6 {
            0 => workspace.write(file, format!("{}{text}", "\n".repeat(random.usize(1..4)))),
            1 => workspace.write(file, format!("{text}int added{step}(int *p) {{ return *p; }}\n")),
            2 => workspace.write("late/sub/drop.h", HEADER.replace("free(p);", &"free(p);".repeat(step / 6 % 3))),
            3 => set_size(&workspace, [2, 5][step / 6 % 2]),
            4 => options = ["--assume-alloc-succeeds", "--entry use", "--step-limit 3", ""][step / 6],
            _ => workspace.write("besom.toml", ["", "no-return = [\"drop\"]", "", "exclude = [\"make.c\"]"][step / 6]),
        }
        check_against_cold_run(&workspace, &format!("check --format json {options}"));
        check_against_cold_run(&workspace, &format!("contracts {options}"));
        let report = workspace.report(options);
        mattered[step % 6] |= report != previous;
        previous = report;
    }
    assert_eq!(mattered, [true; 6], "each kind of edit must change the report at least once");
}

#[test]
fn damaged_entries_are_rebuilt() {
    let workspace = project();
    check_against_cold_run(&workspace, "check");
    for entry in files_under(workspace.cache_folder()) {
        let bytes = fs::read(&entry).unwrap();
        fs::write(&entry, &bytes[..bytes.len() / 2]).unwrap();
        check_against_cold_run(&workspace, "ir");
        check_against_cold_run(&workspace, "check");
    }
    assert_eq!(check_against_cold_run(&workspace, "check"), 0);
}

#[test]
fn runs_can_share_it() {
    let workspace = project();
    let expected = workspace.report("--no-cache");
    assert!(files_under(workspace.cache_folder()).is_empty());
    std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(|| assert_eq!(workspace.report(""), expected)))));
    assert!(!files_under(workspace.cache_folder()).is_empty());
}

#[test]
fn a_cache_that_cannot_be_made_costs_a_warning() {
    project().besom("ir --cache-dir src/use.c").exits(0).complains("cannot use the cache").prints("function @use");
}

/// Safe with `N` at 8, and not with 2.
const SIZED: &str = "int main(void) { char bytes[N]; bytes[4] = 0; return 0; }\n";
const LARGE: &str = "#define N 8\n";
const SMALL: &str = "#define N 2\n";

/// A program that starts with `head`, and is safe before `change` and overflows after it.
#[track_caller]
fn notices(workspace: &Workspace, head: &str, flags: &str, change: impl FnOnce()) {
    workspace.write("a.c", format!("{head}\n#ifndef N\n{LARGE}#endif\n{SIZED}"));
    workspace.database(&[&format!("cc {flags} -c a.c")]);
    workspace.settle();
    workspace.besom("check").exits(0);
    change();
    workspace.settle();
    workspace.besom("check").exits(1).prints("out-of-bounds");
}

#[test]
fn a_header_is_noticed_however_it_is_asked_for() {
    for head in [
        "#define NAME \"n.h\"\n#if __has_include(NAME)\n#include NAME\n#endif",
        "#define HAS __has_include\n#if HAS(\"n.h\")\n#define N 2\n#endif",
        "#if __has_\\\ninclude /**/ (\"n.h\")\n#define N 2\n#endif",
        "%: /**/ include \"n.h\"",
    ] {
        let workspace = Workspace::with(&[("late/n.h", LARGE)]);
        notices(&workspace, head, if head.starts_with('%') { "-Ilate" } else { "" }, || workspace.write("n.h", SMALL));
    }
}

#[test]
fn a_header_is_noticed_wherever_clang_looks() {
    for (flags, folder) in [
        ("--target=x86_64-linux-gnu --sysroot=root", "root/usr/include/x86_64-linux-gnu"),
        ("--sysroot=root -I=/early", "root/early"),
        ("-iprefix pre/ -iwithprefixbefore early", "pre/early"),
        ("-Wp,-Iearly", "early"),
        ("--include-directory early", "early"),
        ("-resource-dir own", "own/include"),
    ] {
        let workspace = Workspace::with(&[("late/n.h", LARGE)]);
        let change = || workspace.write(&format!("{folder}/n.h"), SMALL);
        notices(&workspace, "#include <n.h>", &format!("{flags} -idirafter late"), change);
    }
}

#[test]
fn a_link_that_leads_elsewhere_is_noticed() {
    for (head, flags) in [("#include <arch/n.h>", "-Ix/.."), ("#include \"x/n.h\"\n#include \"arch/n.h\"", "")] {
        let workspace = Workspace::with(&[("x/n.h", "#pragma once\n"), ("y/n.h", SMALL)]);
        symlink("x", workspace.path("arch")).unwrap();
        notices(&workspace, head, flags, || {
            fs::remove_file(workspace.path("arch")).unwrap();
            symlink("y", workspace.path("arch")).unwrap();
        });
    }
}

#[test]
fn files_of_flags_and_embedded_files_are_noticed() {
    for flags in ["@flags", "--config=./flags"] {
        let workspace = Workspace::with(&[("flags", "-DN=8")]);
        notices(&workspace, "", flags, || workspace.write("flags", "-DN=2"));
    }
    let workspace = Workspace::with(&[("data", "12345678")]);
    let head = "static const char data[] = {\n#embed \"data\"\n};\n#define N sizeof data";
    notices(&workspace, head, "-std=c23", || workspace.write("data", "12"));
}

#[test]
fn a_precompiled_header_is_not_taken_for_its_text() {
    let workspace = Workspace::with(&[("n.h", LARGE)]);
    assert!(workspace.program("clang-19").args(["-xc-header", "n.h", "-o", "n.h.gch"]).status().unwrap().success());
    notices(&workspace, "", "-include n.h", || workspace.write("n.h", SMALL));
}

#[test]
fn the_environment_and_the_clock_are_noticed() {
    let status = |workspace: &Workspace, name, value| {
        workspace.settle();
        workspace.command("check . -- -isystem y").env(name, value).output().unwrap().status.code()
    };
    let workspace =
        Workspace::with(&[("x/n.h", LARGE), ("y/n.h", SMALL), ("a.c", &format!("#include <n.h>\n{SIZED}"))]);
    assert_eq!(["CPATH", "C_INCLUDE_PATH"].map(|name| status(&workspace, name, "x")), [Some(0), Some(1)]);
    workspace.write("a.c", "int main(void) { char bytes[2] = {0}; return bytes[__TIME__[7] - '0']; }");
    assert_eq!(["1", "2"].map(|time| status(&workspace, "SOURCE_DATE_EPOCH", time)), [Some(0), Some(1)]);
}

#[test]
fn a_file_that_is_parsed_each_time_is_analyzed_once() {
    let workspace = Workspace::with(&[("a.c", "const char *built(void) { return __TIMESTAMP__; }\n")]);
    check_against_cold_run(&workspace, "check .");
    let run = workspace.besom("check . --stats");
    assert_eq!(["files parsed", "functions analyzed"].map(|name| run.statistic(name)), [1, 0]);
}
