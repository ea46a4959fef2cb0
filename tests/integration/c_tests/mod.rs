//! Runs Besom on each file `c-tests/TOPIC/NAME.c`. `C_TEST=TEXT` keeps the files whose path contains the text.

mod expectation;

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};

use self::expectation::{Expectation, Report};

struct Test {
    folder: PathBuf,
    file: String,
    /// `TOPIC/NAME.c`
    name: String,
    expectation: Expectation,
}

fn tests() -> Vec<Test> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("c-tests");
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = entries(&root).filter(|path| path.is_dir()).flat_map(|topic| entries(&topic)).collect();
    let filter = std::env::var("C_TEST").unwrap_or_default();
    let name = |path: &Path| path.strip_prefix(&root).unwrap().display().to_string();
    paths.retain(|path| name(path).ends_with(".c") && name(path).contains(&filter));
    paths.sort();
    assert!(!paths.is_empty(), "no file under c-tests matches `{filter}`");
    let test = |path: &PathBuf| Test {
        folder: path.parent().unwrap().into(),
        file: path.file_name().unwrap().display().to_string(),
        name: name(path),
        expectation: Expectation::parse(&String::from_utf8_lossy(&fs::read(path).unwrap()))
            .unwrap_or_else(|error| panic!("{}: {error}", name(path))),
    };
    paths.iter().map(test).collect()
}

impl Test {
    fn run(&self, command: &[&str], define: Option<String>) -> Output {
        let mut besom = Command::new(env!("CARGO_BIN_EXE_besom"));
        besom.current_dir(&self.folder).args(command).args(["--no-cache", "--color=never", &self.file]);
        besom.args(self.expectation.words("options")).arg("--").args(self.expectation.words("flags")).args(define);
        besom.output().expect("besom runs")
    }

    /// Variant 0 is the program as it stands.
    fn failures(&self, variant: u32) -> Vec<String> {
        let bug = self.expectation.bugs.get(&variant);
        let define = bug.map(|_| format!("-DBUG={variant}"));
        let title = format!("{} {}", self.name, define.as_deref().unwrap_or_default());
        let output = self.run(&["check", "--format=json"], define);
        let report = serde_json::from_slice::<Report>(&output.stdout).ok();
        let differences = match report.filter(|it| output.status.code() == Some((it.verdict == "unsafe").into())) {
            None => vec![format!("{}\n{}", output.status, String::from_utf8_lossy(&output.stderr))],
            Some(report) => self.judge(variant, &report),
        };
        differences.iter().map(|difference| format!("{}: {difference}", title.trim_end())).collect()
    }

    fn judge(&self, variant: u32, report: &Report) -> Vec<String> {
        let (differences, may_be_safe) = match self.expectation.bugs.get(&variant) {
            Some(bug) => (bug.differences(&self.file, report), false),
            None => (self.expectation.differences(&self.file, report), self.expectation.verdict() == "safe"),
        };
        match self.expectation.is_known_miss(variant) {
            _ if report.verdict == "safe" && !may_be_safe => vec!["FALSE PROOF".to_owned()],
            true if differences.is_empty() => vec!["passes now, so remove its `known-miss`".to_owned()],
            true => Vec::new(),
            false => differences,
        }
    }
}

#[test]
fn findings_and_verdicts_are_as_marked() {
    let tests = tests();
    let variants = |test: &Test| std::iter::once(0).chain(test.expectation.bugs.keys().copied()).collect::<Vec<_>>();
    let runs: Vec<_> = tests.iter().flat_map(|test| variants(test).into_iter().map(move |one| (test, one))).collect();
    let failures: Vec<_> = runs.par_iter().flat_map(|&(test, variant)| test.failures(variant)).collect();
    assert!(failures.is_empty(), "{} differences in {} runs:\n{}", failures.len(), runs.len(), failures.join("\n"));
}

#[test]
fn messages_and_contracts_match_their_snapshots() {
    let mut changed = Vec::new();
    for test in tests() {
        for view in test.expectation.words("snapshot") {
            let command: &[&str] = match view {
                "messages" => &["check"],
                "contracts" => &["contracts"],
                "raw" => &["contracts", "--raw"],
                _ => panic!("{}: there is no snapshot of `{view}`", test.name),
            };
            let text = String::from_utf8(test.run(command, None).stdout).expect("the output is UTF-8");
            // A header outside the test's folder is named by its absolute path.
            let text = text.replace(concat!(env!("CARGO_MANIFEST_DIR"), "/"), "");
            let name = format!("{}.{view}", test.file.trim_end_matches(".c"));
            let mut settings = insta::Settings::new();
            settings.set_snapshot_path(&test.folder);
            settings.set_prepend_module_to_snapshot(false);
            settings.set_omit_expression(true);
            // One changed snapshot should not hide the next.
            let compare = || settings.bind(|| insta::assert_snapshot!(name.as_str(), text));
            if catch_unwind(AssertUnwindSafe(compare)).is_err() {
                changed.push(name);
            }
        }
    }
    assert!(changed.is_empty(), "changed snapshots: {changed:?}");
}
