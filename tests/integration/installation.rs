//! Which libclang is loaded, and how its own headers are found.

use std::fs;

use crate::workspace::{Finished, Workspace};

fn project() -> Workspace {
    let workspace =
        Workspace::with(&[("a.c", "#include <stddef.h>\n#ifdef MOVED\nsize_t moved;\n#endif\nsize_t a;\n")]);
    workspace.database(&["cc -c a.c"]);
    workspace
}

fn run_with(workspace: &Workspace, library: &str) -> Finished {
    workspace.command("ir --stats").env("LIBCLANG_PATH", library).output().unwrap().into()
}

#[test]
fn the_headers_are_found_from_any_folder() {
    let workspace = project();
    for folder in ["/", "/usr"] {
        let run = workspace.command("ir --no-cache -p").arg(workspace.path("")).current_dir(folder).output();
        Finished::from(run.unwrap()).exits(0);
    }
}

#[test]
fn another_library_is_noticed_and_brings_its_own_headers() {
    let workspace = project();
    workspace.settle();
    assert_eq!([(); 2].map(|()| run_with(&workspace, "").exits(0).statistic("files parsed")), [1, 0]);

    workspace.write("llvm/lib/README", "");
    fs::copy(env!("BESOM_LIBCLANG"), workspace.path("llvm/lib/libclang.so")).unwrap();
    assert_eq!(run_with(&workspace, "llvm/lib").exits(0).statistic("files parsed"), 1);

    for version in 17..40 {
        workspace.write(&format!("llvm/lib/clang/{version}/include/stddef.h"), "#define MOVED\ntypedef int size_t;\n");
    }
    run_with(&workspace, "llvm/lib/libclang.so").exits(0).prints("@moved");
}

#[test]
fn a_path_without_a_library_is_named() {
    let workspace = project();
    for path in ["/", ".", "absent", "a.c", "absent/.."] {
        run_with(&workspace, path).exits(2).complains("LIBCLANG_PATH is ");
    }
}
