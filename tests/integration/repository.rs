//! SARIF's paths start at the root of the repository, wherever the build and the run are.

use std::os::unix::fs::symlink;

use serde_json::{Value, json};

use crate::workspace::{HARMLESS, Workspace};

const FAULTY: &str = "int faulty(void) { return *(int *)0; }\n";

fn checkout() -> Workspace {
    Workspace::with(&[("repo/.git/HEAD", ""), ("repo/lib/a.c", FAULTY), ("sdk/s.c", HARMLESS)])
}

fn write_database(workspace: &Workspace, folder: &str, files: &[&str]) {
    let entry = |file: &&str| json!({"directory": workspace.path(""), "file": file, "arguments": ["cc", file]});
    workspace.write(&format!("{folder}/compile_commands.json"), Value::from_iter(files.iter().map(entry)).to_string());
}

/// Of the only finding, in a run that starts in `folder`.
fn uri(workspace: &Workspace, folder: &str, arguments: &str) -> String {
    let mut command = workspace.command(&format!("check --format sarif {arguments}"));
    let log: Value =
        serde_json::from_slice(&command.current_dir(workspace.path(folder)).output().unwrap().stdout).unwrap();
    let location = &log["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    location["artifactLocation"]["uri"].as_str().unwrap().to_owned()
}

#[test]
fn a_project_in_a_subfolder() {
    let workspace = checkout();
    write_database(&workspace, "repo/lib/build", &["repo/lib/a.c"]);
    assert_eq!(uri(&workspace, "repo", "-p lib/build"), "lib/a.c");
    assert_eq!(uri(&workspace, "", "-p repo/lib/build"), "lib/a.c");
    assert_eq!(uri(&workspace, "repo/lib", "a.c"), "lib/a.c");
}

#[test]
fn sources_from_outside_do_not_move_the_root() {
    let workspace = checkout();
    workspace.write("sdk/.git/HEAD", "");
    write_database(&workspace, "repo/build", &["repo/lib/a.c", "sdk/s.c"]);
    assert_eq!(uri(&workspace, "", "-p repo/build"), "lib/a.c");
}

#[test]
fn a_unity_build_inside_or_outside_the_checkout() {
    let workspace = checkout();
    symlink("repo", workspace.path("link")).unwrap();
    for (build, through) in [("repo/build", "repo"), ("elsewhere", "repo"), ("linked", "link")] {
        let unity = format!("{build}/unity_0.c");
        workspace.write(&unity, format!("#include \"{}/lib/a.c\"\n", workspace.path(through).display()));
        write_database(&workspace, build, &[&unity]);
        assert_eq!(uri(&workspace, "", &format!("-p {build}")), "lib/a.c", "{build}");
    }
    std::fs::remove_dir_all(workspace.path("repo/.git")).unwrap();
    assert_eq!(uri(&workspace, "", "-p repo/build"), "lib/a.c");
}

#[test]
fn a_submodule_belongs_to_its_superproject_unless_the_run_starts_in_it() {
    let workspace = checkout();
    workspace.write("repo/.gitmodules", "");
    workspace.write("repo/lib/.git", "gitdir: ../.git/modules/lib");
    write_database(&workspace, "repo/lib/build", &["repo/lib/a.c"]);
    assert_eq!(uri(&workspace, "repo", "-p lib/build"), "lib/a.c");
    assert_eq!(uri(&workspace, "repo/lib", "-p build"), "a.c");
}
