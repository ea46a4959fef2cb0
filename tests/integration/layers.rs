//! Each module uses only the layers that `docs/architecture.md` gives it.

use std::fs;
use std::path::Path;

use crate::workspace::files_under;

/// What each module may use, outside its tests.
const LAYERS: &[(&str, &str)] = &[
    ("ir", ""),
    ("options", ""),
    ("limits", ""),
    ("results", "ir"),
    ("project", "options results"),
    ("frontend", "ir"),
    ("effects", "ir limits"),
    ("logic", "ir limits results"),
    ("solver", "ir limits logic"),
    ("biabduction", "ir limits results effects logic solver"),
    ("abstraction", "limits logic solver biabduction"),
    ("path", "ir limits results effects logic solver biabduction"),
    ("contract", "ir limits results effects logic solver biabduction abstraction path"),
    ("execute", "ir limits options results effects logic solver biabduction path contract"),
    ("search", "ir limits results logic solver biabduction abstraction path contract execute"),
    ("prove", "ir limits results logic solver biabduction abstraction path contract execute"),
    ("analysis", "ir limits options results logic solver biabduction abstraction path contract execute search prove"),
    ("schedule", "ir limits options results effects contract execute analysis"),
    ("report", "ir results"),
    ("pipeline", "ir options results project frontend effects schedule report"),
    ("cli", "ir results report pipeline"),
];

/// Words that only one module may have in its code.
const CONFINED: &[(&str, &str)] =
    &[("clang_sys", "frontend"), ("unsafe {", "frontend"), ("unsafe fn", "frontend"), ("z3::", "solver")];

fn violations(module: &str, text: &str) -> Vec<String> {
    let Some((_, allowed)) = LAYERS.iter().find(|(name, _)| *name == module) else {
        return vec![format!("`{module}` has no layer")];
    };
    let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut found = Vec::new();
    for line in product.lines().filter(|line| !line.trim_start().starts_with("//")) {
        for path in line.split("crate::").skip(1) {
            let used = path.split(|character: char| !character.is_alphanumeric()).next().unwrap();
            if used != module && !allowed.split_whitespace().any(|own| own == used) {
                found.push(format!("`{module}` may not say `{}`", line.trim()));
            }
        }
        let strays = CONFINED.iter().filter(|(word, home)| module != *home && line.contains(word));
        found.extend(strays.map(|(word, home)| format!("only `{home}` may say `{word}`")));
    }
    found
}

#[test]
fn modules_keep_to_their_layers() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut found = Vec::new();
    for file in files_under(&root).iter().filter(|file| file.extension().is_some_and(|extension| extension == "rs")) {
        let name = file.strip_prefix(&root).unwrap().with_extension("");
        let module = name.iter().next().unwrap().to_str().unwrap();
        let is_for_tests = name.iter().any(|part| part == "tests" || part == "testing" || part == "interpreter");
        if !is_for_tests && !matches!(module, "lib" | "main") {
            let text = fs::read_to_string(file).unwrap();
            found.extend(violations(module, &text).into_iter().map(|what| format!("{}: {what}", name.display())));
        }
    }
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn a_step_out_of_the_layers_is_seen() {
    assert_eq!(
        violations("logic", "use crate::solver::Solver;\nlet a = crate::report::x();\nuse z3::Context;").len(),
        3
    );
    assert_eq!(violations("logic", "use crate::{ir, solver};").len(), 1);
    assert!(violations("logic", "use crate::ir::Comparison;").is_empty());
}
