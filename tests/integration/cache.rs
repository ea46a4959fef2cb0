//! The cache saves time and never changes a report.

use std::fs;
use std::time::{Duration, SystemTime};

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

/// Gives all files one old time, so that only their contents can tell an edit, and returns how many were parsed.
#[track_caller]
fn check_against_cold_run(workspace: &Workspace, arguments: &str) -> u64 {
    for file in workspace.listing() {
        fs::File::open(file).unwrap().set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(1)).unwrap();
    }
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
