//! The manual shows commands that work, and names every option.

use std::fs;
use std::path::Path;

use crate::workspace::{BESOM, Finished, Workspace, files_under};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The bundled example as a user's project, with a database in `build/`.
fn example_project() -> Workspace {
    let workspace = Workspace::with(&[]);
    for file in files_under(&Path::new(ROOT).join("examples")) {
        workspace.write(file.strip_prefix(ROOT).unwrap().to_str().unwrap(), fs::read(&file).unwrap());
    }
    workspace.database(&["cc -c examples/list/jobs.c"]);
    workspace.write("build/compile_commands.json", workspace.read("compile_commands.json"));
    workspace
}

/// The code blocks of a page that are marked with one language.
fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

fn pages() -> Vec<String> {
    let mut files = files_under(&Path::new(ROOT).join("docs"));
    files.retain(|file| file.extension().is_some_and(|extension| extension == "md"));
    files.push(Path::new(ROOT).join("README.md"));
    files.iter().map(|file| fs::read_to_string(file).unwrap()).collect()
}

fn run_in_shell(workspace: &Workspace, line: &str) -> Finished {
    let script = format!("besom() {{ \"$0\" \"$@\"; }}\n{line}");
    let run = Finished::from(workspace.program("sh").args(["-c", &script, BESOM]).output().unwrap());
    assert!(matches!(run.status, Some(0 | 1)), "{line}: {run:#?}");
    run
}

/// In a `sh` block each `besom` line must work. In a `console` block it must also print what follows it.
#[test]
fn the_commands_shown_work() {
    let mut count = 0;
    for page in pages() {
        let workspace = example_project();
        for line in blocks(&page, "sh").flat_map(str::lines).filter(|line| line.starts_with("besom ")) {
            run_in_shell(&workspace, line);
            count += 1;
        }
        for block in blocks(&page, "console") {
            for session in format!("\n{block}").split("\n$ ").filter(|session| session.starts_with("besom ")) {
                let (line, shown) = session.split_once('\n').unwrap_or((session, ""));
                let run = run_in_shell(&workspace, line);
                count += 1;
                for part in shown.split("...\n") {
                    run.prints(part.trim_end());
                }
            }
        }
    }
    assert!(count >= 10, "only {count} commands were found");
}

#[test]
fn the_configurations_shown_are_valid() {
    let workspace = example_project();
    workspace.write("models/storage.c", "");
    let pages = pages();
    let configurations: Vec<&str> = pages.iter().flat_map(|page| blocks(page, "toml")).collect();
    assert!(!configurations.is_empty());
    for configuration in configurations {
        workspace.write("besom.toml", configuration);
        workspace.besom("ir").exits(0);
    }
}

#[test]
fn the_usage_page_names_every_option() {
    let usage = fs::read_to_string(Path::new(ROOT).join("docs/usage.md")).unwrap();
    for command in ["check", "contracts", "ir"] {
        let help = Workspace::with(&[]).besom(&format!("{command} -h")).stdout;
        let words = help.split(|character: char| !character.is_alphanumeric() && character != '-');
        for option in words.filter(|word| word.starts_with("--") && !matches!(*word, "--" | "--help")) {
            assert!(usage.contains(&format!("`{option}")), "docs/usage.md lacks {option}");
        }
    }
}
