//! The files that users keep for release 0.1 still work. See `tests/release-0.1/README.md`.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::workspace::{Workspace, column, files_under};

fn project() -> Workspace {
    let workspace = Workspace::with(&[]);
    for file in files_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release-0.1")) {
        workspace.write(file.file_name().unwrap().to_str().unwrap(), fs::read(&file).unwrap());
    }
    workspace
}

/// Without this, the tests below would pass for a Besom that finds nothing.
#[test]
fn each_known_fault_is_still_found_with_its_kind() {
    let workspace = project();
    let report = workspace.report("known.c excluded.c");
    assert_eq!(column(&report, "files", "status"), ["skipped", "analyzed"]);
    assert_eq!(report["suppressed"]["disabled"], 1);
    let baseline: Value = serde_json::from_str(&workspace.read("baseline.json")).unwrap();
    let found: Vec<_> =
        column(&report, "findings", "function").into_iter().zip(column(&report, "findings", "kind")).collect();
    for known in column(&baseline, "findings", "function").into_iter().zip(column(&baseline, "findings", "kind")) {
        // This fault is the callee's too, and may be reported there.
        let moved = (known.0 == "use_of_a_returned_local").then_some(("address_of_local", known.1));
        assert!(found.iter().any(|&it| it == known || Some(it) == moved), "{known:?} is not among {found:#?}");
    }
}

#[test]
fn the_baseline_hides_its_findings() {
    let run = project().besom("check known.c --baseline baseline.json --format short");
    assert_eq!(run.exits(0).stdout, "");
}

#[test]
fn the_comments_hide_their_findings() {
    assert_eq!(project().besom("check ignored.c --format short").exits(0).stdout, "");
}
