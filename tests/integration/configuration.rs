//! `besom.toml` and models.

use crate::workspace::{DOUBLE_FREE, HARMLESS, Workspace, column};

#[test]
fn a_mistake_has_a_caret_and_the_nearest_name() {
    let workspace = Workspace::with(&[("a.c", HARMLESS)]);
    for (text, place, advice) in [
        ("flags = []\nexlude = []", "2:1", "`exclude`"),
        ("loop_limit = 3", "1:1", "`loop-limit`"),
        ("alias = \"al\"", "1:9", "`all`"),
        ("disable = [\"memory-leek\"]", "1:", "`memory-leak`"),
        ("step-limit = \"many\"", "1:14", "a whole number"),
        ("[[allocator]]\nallocate = \"get\"\nfre = \"put\"", "3:1", "`free`"),
        ("[[allocator]]\nallocate = \"get\"\nsize = 0", "3:8", "from 1"),
        ("no-return = [\"die()\"]", "1:", "not the name of a C function"),
        ("models = [\"absent.c\"]", "1:11", "there is no file"),
        ("exclude = [\"a/***\"]", "1:", "wildcards"),
        ("flags = [", "1:", "`]`"),
    ] {
        workspace.write("besom.toml", text);
        workspace
            .besom("check a.c")
            .exits(2)
            .complains(&format!("besom.toml:{place}"))
            .complains(advice)
            .complains("^");
    }
}

#[test]
fn the_file_is_found_above_and_its_paths_start_beside_it() {
    let workspace = Workspace::with(&[
        ("besom.toml", "\u{feff}exclude = [\"src/vendor/\", \"*.gen.c\"]\r\nflags = [\"-Iheaders\", \"-DSIZE=1\"]\r\n"),
        ("headers/h.h", ""),
        ("src/a.c", "#include <h.h>\nint size(void) { return SIZE; }\n"),
        ("src/table.gen.c", "#error excluded\n"),
        ("src/vendor/deep/v.c", "#error excluded\n"),
    ]);
    assert_eq!(column(&workspace.report("src"), "files", "status"), ["analyzed", "skipped", "skipped"]);
    let run = workspace.command("ir . -- -USIZE -DSIZE=2").current_dir(workspace.path("src")).output().unwrap();
    crate::workspace::Finished::from(run).exits(0).prints("return 2:4");
}

#[test]
fn a_kind_can_be_turned_off_but_that_proves_nothing() {
    let workspace = Workspace::with(&[("a.c", DOUBLE_FREE), ("besom.toml", "disable = [\"double-free\"]")]);
    workspace.besom("check a.c").exits(0);
    assert_eq!(workspace.report("a.c")["verdict"], "unknown");
}

#[test]
fn flags_override_the_budgets_of_the_file() {
    let code = "int sum(int *a, int *b, int *c) { if (*a) return *b; return *c; }\n";
    let workspace = Workspace::with(&[("a.c", code), ("besom.toml", "step-limit = 1")]);
    assert_eq!(workspace.report("a.c")["verdict"], "unknown");
    assert_eq!(workspace.report("a.c --step-limit 10000")["verdict"], "safe");
}

#[test]
fn an_allocator_replaces_even_a_static_definition() {
    let code = "static char arena[64];\n\
                static void *pool_get(void *pool, int size) { return arena; }\n\
                void pool_put(void *pool, void *block);\n\
                void past_end(void) { char *p = pool_get(0, 4); if (p) p[4] = 0; pool_put(0, p); }\n\
                void twice(void) { char *p = pool_get(0, 4); pool_put(0, p); pool_put(0, p); }\n";
    let workspace = Workspace::with(&[("a.c", code)]);
    assert!(column(&workspace.report("a.c"), "findings", "kind").is_empty());
    workspace
        .write("besom.toml", "[[allocator]]\nallocate = \"pool_get\"\nsize = 2\nfree = \"pool_put\"\npointer = 2\n");
    assert_eq!(column(&workspace.report("a.c"), "findings", "kind"), ["out-of-bounds", "double-free"]);
    workspace.write("besom.toml", "[[allocator]]\nallocate = \"pool_get\"\nsize = 3\n");
    workspace.besom("check a.c").exits(2).complains("argument 3 of `pool_get`, which is called with 2");
}

#[test]
fn a_function_that_does_not_return_ends_the_path() {
    let code = "#include <stdlib.h>\nvoid die(const char *why, ...);\n\
                void set(void) { int *p = malloc(4); if (!p) die(\"%d\", 4); *p = 1; free(p); }\n";
    let workspace = Workspace::with(&[("a.c", code)]);
    assert_eq!(column(&workspace.report("a.c"), "findings", "kind"), ["unchecked-allocation"]);
    workspace.write("besom.toml", "no-return = [\"die\"]");
    assert_eq!(workspace.report("a.c")["verdict"], "safe");
}

#[test]
fn a_users_model_wins_over_the_program() {
    let workspace = Workspace::with(&[
        (
            "a.c",
            "#include <stdlib.h>\nvoid drop(void *p) {}\nvoid use(void) { void *p = malloc(1); drop(p); free(p); }\n",
        ),
        ("model.c", "#include <stdlib.h>\nvoid drop(void *p) { free(p); }\nvoid unused(void) {}\n"),
        ("broken.c", "void drop(void *p) { syntax error }\n"),
    ]);
    let report = workspace.report("a.c --models model.c");
    assert_eq!(column(&report, "findings", "kind"), ["double-free"]);
    assert_eq!(column(&report, "functions", "name"), ["drop", "use"]);
    workspace.besom("check a.c --models broken.c").exits(2).complains("cannot use the model").complains("broken.c");
}

#[test]
fn a_library_model_yields_to_the_program() {
    let workspace = Workspace::with(&[
        ("a.c", "char *strdup(const char *);\nvoid lose(void) { strdup(\"text\"); }\n"),
        ("own.c", "char *strdup(const char *text) { return 0; }\n"),
    ]);
    let report = workspace.report("a.c");
    assert_eq!(column(&report, "findings", "kind"), ["memory-leak"]);
    assert_eq!(column(&report, "functions", "name"), ["lose"]);
    assert_eq!(workspace.report("a.c own.c")["verdict"], "safe");
}

#[test]
fn an_allocator_may_be_a_pointer_in_a_global_or_a_field() {
    let code = "extern void *(*take)(unsigned long);\nstruct pool { void (*give)(void *); };\n\
                void twice(struct pool *pool) { void *block = take(4); pool->give(block); pool->give(block); }\n";
    let workspace = Workspace::with(&[("a.c", code)]);
    assert_eq!(column(&workspace.report("a.c"), "findings", "kind"), [""; 0]);
    workspace.write("besom.toml", "[[allocator]]\nallocate = \"take\"\nfree = \"give\"");
    assert_eq!(column(&workspace.report("a.c"), "findings", "kind"), ["double-free"]);
}

#[test]
fn an_allocator_or_a_model_that_stands_for_nothing_gets_a_warning() {
    let workspace = Workspace::with(&[
        ("a.c", "void *take(unsigned long);\nint used(void);\nvoid *get(void) { return take(used()); }\n"),
        ("model.c", "int used(void) { return 4; }\nint unused(void) { return 0; }\n"),
        ("besom.toml", "models = [\"model.c\"]\n[[allocator]]\nallocate = \"take\"\nfree = \"giv\""),
    ]);
    workspace
        .besom("check a.c")
        .exits(0)
        .complains("names the allocator `giv`")
        .complains("model.c has a model for `unused`, which");
}
