//! The number of workers changes no byte.

use std::path::Path;

use crate::workspace::{Workspace, files_under};

/// Many callers ask at once for the same callees, with cells that coincide and with callbacks.
fn contended() -> String {
    let ring = Path::new(env!("CARGO_MANIFEST_DIR")).join("c-tests/ring.h");
    let mut source = format!("#include {ring:?}\n");
    source += "static void apply(void (*step)(struct ring *), struct ring *r) { step(r); }\n";
    for index in 0..24 {
        let append = "ring_append(&head, xmalloc(sizeof head));\n".repeat(index % 4);
        let step = ["ring_unlink", "ring_init", "(void (*)(struct ring *))free"][index % 3];
        source += &format!(
            "void caller{index}(void) {{\nstruct ring head;\nring_init(&head);\n{append}apply({step}, head.next);\n}}\n"
        );
    }
    source
}

fn assert_same(workspace: &Workspace, path: &Path) {
    for command in ["check --format json", "check", "contracts"] {
        let run = |jobs: u8| workspace.besom(&format!("{command} --no-cache -j {jobs} {path:?}"));
        let (alone, together) = (run(1), run(8));
        assert!(matches!(alone.status, Some(0 | 1)) && !alone.stdout.is_empty(), "{alone:?}");
        assert_eq!((alone.status, alone.stdout), (together.status, together.stdout), "{command} {path:?}");
    }
}

#[test]
fn shared_specializations_do_not_depend_on_who_asks_first() {
    let workspace = Workspace::with(&[("callers.c", &contended())]);
    (0..3).for_each(|_| assert_same(&workspace, Path::new("callers.c")));
}

#[test]
fn aliasing_callbacks_and_recursion_give_the_same_bytes() {
    let files = files_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("c-tests/calls"));
    let workspace = Workspace::with(&[]);
    assert!(!files.is_empty());
    files.iter().filter(|file| file.extension() == Some("c".as_ref())).for_each(|file| assert_same(&workspace, file));
}
