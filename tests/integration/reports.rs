//! Baselines, SARIF, Graphviz and `explain`, as a user meets them.

use serde_json::Value;

use crate::workspace::{DOUBLE_FREE, Finished, HARMLESS, Workspace, column};

const LEAK: &str = "void lose(void) { char *kept = malloc(1); }\n";

#[test]
fn a_baseline_hides_old_findings_in_another_checkout() {
    let first = Workspace::with(&[("src/a.c", DOUBLE_FREE)]);
    first.besom("check src --write-baseline known.json").exits(0);
    let moved = format!("{HARMLESS}\n\n{DOUBLE_FREE}");
    let second = Workspace::with(&[("src/a.c", &moved), ("known.json", &first.read("known.json"))]);
    second.besom("check src --baseline known.json").exits(0).prints("1 finding not shown: 1 in the baseline");
    second.besom("check src --baseline known.json --fail-on unproved").exits(1);

    second.write("src/a.c", moved + LEAK);
    let report = second.report("src --baseline known.json");
    assert_eq!(column(&report, "findings", "kind"), ["memory-leak"]);
    assert_eq!(report["suppressed"]["baseline"], 1);
}

#[test]
fn a_bad_baseline_is_refused_by_name() {
    let files =
        [("a.c", HARMLESS), ("cut.json", "{\n\"baseline_version\": 1,"), ("new.json", "{\"baseline_version\": 2}")];
    let workspace = Workspace::with(&files);
    workspace
        .besom("check a.c --baseline cut.json")
        .exits(2)
        .complains("cut.json is not a baseline")
        .complains("line 2");
    workspace.besom("check a.c --baseline new.json").exits(2).complains("new.json has version 2");
    workspace.besom("check a.c --baseline none.json").exits(2).complains("cannot read the baseline");
}

#[test]
fn unused_ignores_are_listed_when_asked_for() {
    let workspace = Workspace::with(&[("a.c", &format!("// besom-ignore: memory-leak\n{HARMLESS}"))]);
    workspace
        .besom("check a.c --unused-ignores")
        .exits(0)
        .complains("a.c:1: `besom-ignore: memory-leak` hides no finding");
}

#[test]
fn sarif_has_what_code_scanning_needs() {
    let workspace = Workspace::with(&[("src/my file.c", DOUBLE_FREE), ("broken.c", "int f( {")]);
    let log: Value = serde_json::from_str(&workspace.besom("check . --format sarif").exits(1).stdout).unwrap();
    assert_eq!(log["version"], "2.1.0");
    let [run] = log["runs"].as_array().unwrap().as_slice() else { panic!("not one run") };
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);

    let result = &run["results"][0];
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!([&result["ruleId"], &rule["id"], &result["level"]], ["double-free", "double-free", "error"]);
    assert!(["shortDescription", "fullDescription", "help"].iter().all(|field| rule[field]["text"].is_string()));
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "src/my%20file.c");
    assert_eq!(["startLine", "startColumn", "endColumn"].map(|field| &place["region"][field]), [2, 50, 57]);

    let finding = &workspace.report(".")["findings"][0];
    assert_eq!(result["partialFingerprints"]["besom/v1"], finding["fingerprint"]);
    let steps = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    let messages: Vec<_> = steps.iter().map(|step| step["location"]["message"]["text"].as_str().unwrap()).collect();
    assert_eq!(messages, column(finding, "trace", "message"));
}

#[test]
fn graphviz_draws_the_contracts() {
    let source = r#"struct node { struct node *next; const char *text; };
        void link(struct node *a, struct node *b) { a->next = b; b->text = "<b>\\&\""; }"#;
    let workspace = Workspace::with(&[("a.c", source)]);
    workspace.besom("contracts a.c --format dot -o a.dot").exits(0);
    let drawn =
        Finished::from(workspace.program("dot").args(["-Tsvg", "a.dot"]).output().expect("Graphviz is installed"));
    drawn.exits(0).prints("struct node").prints("&lt;b&gt;").prints(r#"class="edge""#);
    assert_eq!(drawn.stderr, "");
}

#[test]
fn each_wrong_example_has_its_finding_and_each_right_one_is_proved() {
    let workspace = Workspace::with(&[]);
    let kinds = workspace.besom("explain").stdout;
    assert_eq!(kinds.lines().count(), 15);
    for kind in kinds.lines() {
        let text = workspace.besom(&format!("explain {kind}")).stdout;
        let (wrong, right) = text.split_once("Wrong:").unwrap().1.split_once("Right:").unwrap();
        workspace.write("wrong.c", wrong);
        workspace.write("right.c", right);
        let report = workspace.report("wrong.c");
        let mut found = column(&report, "findings", "kind");
        found.dedup();
        assert_eq!(found, [kind]);
        assert_eq!(workspace.report("right.c")["verdict"], "safe", "{kind}");
    }
}
