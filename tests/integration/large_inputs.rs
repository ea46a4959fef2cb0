//! Programs that are large in one way each. They are proved, and with a second `free` reported.

use crate::workspace::{Workspace, column};

/// `body` runs while `block` is live, and must end with `passed` true on some run.
fn decide(definitions: &str, body: &str) {
    let source = format!(
        "#include <stdlib.h>\n{definitions}\nint main(void) {{\nchar *block = malloc(1);\nif (!block) return 0;\n\
         int passed;\n{body}\nif (TWICE && passed) free(block);\nfree(block);\nreturn 0;\n}}\n"
    );
    let workspace = Workspace::with(&[("large.c", &source)]);
    let right = workspace.report("large.c -- -DTWICE=0");
    assert_eq!(right["verdict"], "safe", "{:?}", column(&right, "functions", "reason").last());
    let wrong = workspace.report("large.c -- -DTWICE=1");
    assert_eq!(column(&wrong, "findings", "kind"), ["double-free"]);
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

#[test]
fn sixty_independent_branches() {
    let branches = lines(60, |index| format!("if (rand()) flags[{index}] = 1; else *block = {index};"));
    decide("", &format!("char flags[60];\n{branches}passed = 1;"));
}

#[test]
fn a_switch_of_five_thousand_cases() {
    let cases =
        lines(5_000, |index| format!("case {index}: *block = {}; passed = {index} == 4321; break;", index % 100));
    decide("", &format!("switch (rand()) {{\n{cases}default: passed = 0;\n}}"));
}

#[test]
fn calls_five_thousand_deep() {
    let chain = lines(5_000, |index| format!("static int f{}(char *p) {{ return f{index}(p); }}", index + 1));
    decide(&format!("static int f0(char *p) {{ return *p = 1; }}\n{chain}"), "passed = f5000(block);");
}

#[test]
fn a_table_of_two_hundred_thousand_initializers() {
    let elements = lines(200_000, |index| format!("{},", index % 1000));
    decide(
        &format!("static const int table[] = {{\n{elements}}};"),
        "*block = table[rand() % 200000];\npassed = table[199999] == 999;",
    );
}

#[test]
fn a_static_array_of_a_gibibyte() {
    decide(
        "static char huge[1 << 30];",
        "huge[rand() % sizeof huge] = 1;\nhuge[sizeof huge - 1] = 2;\npassed = huge[sizeof huge - 1];",
    );
}

#[test]
fn a_loop_of_a_million_iterations() {
    decide("", "for (int i = 0; i < 1000000; i++) *block = i;\npassed = 1;");
}
