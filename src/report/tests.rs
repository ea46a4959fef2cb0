use super::finding::Finding;
use super::testing::{Fixture, written};
use super::{Color, FailOn, FileOutcome, FileStatus, Format, Input, Report, Verdict};
use crate::results::{Access, Assumption, Detail, Doubt, Event, Fault, FaultKind, Obstacle, Reason, Status, Step};

const QUEUE: &str = "\
#include <stdlib.h>
struct link { struct link *next; };
struct job { int id; struct link link; };
int ready(void);
void cancel(struct job *job);
struct link *after(struct link *entry);

void cancel(struct job *job)
{
    free(job);
    after(&job->link);
}

struct link *after(struct link *entry) { ready(); return entry->next; }
";

/// `QUEUE`, or an edited copy, with its use after free.
fn faulty(source: &str) -> Fixture {
    let mut fixture = Fixture::new(source);
    let place = fixture.place("cancel", "after(&job->link)");
    let read = Event::Faulted { access: Access::Read, argument: None };
    let trace = vec![
        Step { place: fixture.place("cancel", "free(job)"), event: Event::Freed },
        Step { place, event: Event::Call(fixture.symbol("after")) },
        Step { place: fixture.place("after", "entry->next"), event: read },
    ];
    let fault = Fault {
        kind: FaultKind::UseAfterFree,
        place,
        trace,
        doubts: Vec::new(),
        detail: Detail::None,
        is_inherited: false,
    };
    fixture.results.faults.push(fault);
    fixture
}

fn rendered(report: &Report, format: Format) -> String {
    written(|out| report.render(format, Color::Plain, out))
}

#[test]
fn a_fault_in_a_callee_is_told_in_the_callers_names() {
    insta::assert_snapshot!(rendered(&faulty(QUEUE).report(), Format::Text), @r"
    error[use-after-free]: `job->link.next` is read after `job` was freed
       ┌─ a.c:11:5
       │
    10 │     free(job);
       │     --------- freed here
    11 │     after(&job->link);
       │     ^^^^^^^^^^^^^^^^^ `after` reads it
       ·
    14 │ struct link *after(struct link *entry) { ready(); return entry->next; }
       │                                                          ----------- the read

    1 error in 1 file; 2 functions: 2 complete
    ");
}

#[test]
fn a_parameter_that_the_callee_assigns_keeps_its_name() {
    let report = faulty(&QUEUE.replace("ready(); return", "entry++; return")).report();
    assert_eq!(report.findings[0].message, "`entry->next` is read in `after` after the memory was freed");
}

#[test]
fn a_doubt_makes_a_warning_that_names_it() {
    let mut fixture = faulty(QUEUE);
    fixture.results.faults[0].doubts = vec![Doubt::Assumed(Assumption::Function(fixture.symbol("ready")))];
    let report = fixture.report();
    let expected =
        "a.c:11:5: warning: `job->link.next` is read after `job` was freed (depending on `ready`) [use-after-free]\n";
    assert_eq!(rendered(&report, Format::Short), expected);
    let thresholds = [FailOn::Error, FailOn::Warning, FailOn::Unproved, FailOn::Never];
    assert_eq!(thresholds.map(|threshold| report.fails(threshold)), [false, true, true, false]);
}

#[test]
fn safe_needs_a_proof_a_function_and_every_file() {
    let mut fixture = Fixture::new(QUEUE);
    assert_eq!(fixture.report().verdict(), Verdict::Safe);
    fixture.files.push(FileOutcome { file: "b.cpp".into(), status: FileStatus::Skipped("not C".into()) });
    assert_eq!(fixture.report().verdict(), Verdict::Safe);
    fixture.results.proved = false;
    assert_eq!(fixture.report().verdict(), Verdict::Unknown);
    fixture.results.proved = true;
    fixture.files.push(FileOutcome { file: "c.c".into(), status: FileStatus::Failed("bad \x1b[2J".into()) });
    assert_eq!(fixture.report().verdict(), Verdict::Unknown);
    assert!(rendered(&fixture.report(), Format::Text).starts_with("error: c.c could not be analyzed\n = bad ␛[2J\n"));
    assert_eq!(Fixture::new("int nothing_to_run;").report().verdict(), Verdict::Unknown);
}

#[test]
fn a_hidden_finding_never_makes_the_verdict_safe() {
    let fixture = faulty(QUEUE);
    let baseline = fixture.report().baseline();
    let reports = [
        (Report::new(Input { baseline: Some(&baseline), ..fixture.input() }), "in the baseline"),
        (Report::new(Input { disabled: &[FaultKind::UseAfterFree], ..fixture.input() }), "turned off"),
        (faulty(&QUEUE.replace("link);", "link); // besom-ignore: use-after-free")).report(), "ignored by a comment"),
    ];
    for (report, cause) in &reports {
        assert_eq!((report.verdict(), report.fails(FailOn::Warning)), (Verdict::Unknown, false));
        assert!(rendered(report, Format::Text).contains(&format!("1 finding not shown: 1 {cause}\n")));
    }
    assert_eq!(reports.map(|(report, _)| report.baseline() == baseline), [true, false, false]);
}

#[test]
fn a_comment_hides_one_kind_on_one_line() {
    let with = |comment: &str| faulty(&QUEUE.replace("free(job);", &format!("free(job);{comment}")));
    let outcome = |fixture: Fixture| (fixture.report().findings.len(), fixture.report().unused_ignores());
    assert_eq!(outcome(with("\n/* besom-ignore: use-after-free: on purpose */")), (0, vec![]));
    let cases = [
        (" // besom-ignore: use-after-free", "a.c:10: `besom-ignore: use-after-free` hides no finding"),
        ("\n// besom-ignore: use-after-free\n", "a.c:11: `besom-ignore: use-after-free` hides no finding"),
        ("\n// besom-ignore: double-free", "a.c:11: `besom-ignore: double-free` hides no finding"),
        ("\n// besom-ignore: leak", "a.c:11: `leak` is not a kind of finding; the nearest is `memory-leak`"),
    ];
    for (comment, complaint) in cases {
        assert_eq!(outcome(with(comment)), (1, vec![complaint.to_owned()]));
    }
}

#[test]
fn a_fingerprint_outlasts_edits_elsewhere() {
    let fingerprint = |source: &str| faulty(source).report().findings.remove(0).fingerprint;
    // Committed baselines hold such values, so this one must never change.
    insta::assert_snapshot!(fingerprint(QUEUE), @"3961ad144e61c10d");
    let edited =
        format!("\n\nint other(void) {{ return 1; }}\n{QUEUE}").replace("    after(", "\tready();\n\t/* new */ after(");
    assert_eq!(fingerprint(&edited.replace('\n', "\r\n")), fingerprint(QUEUE));
    assert_ne!(fingerprint(&QUEUE.replace("    after(", "    (void)after(")), fingerprint(QUEUE));
}

#[test]
fn findings_on_one_line_have_different_fingerprints_and_repeats_have_none() {
    let mut fixture = faulty(QUEUE);
    let fault = fixture.results.faults[0].clone();
    let other = Fault { trace: fault.trace[1..].to_vec(), ..fault.clone() };
    fixture.results.faults.extend([other, fault]);
    let fingerprints: Vec<_> =
        fixture.report().findings.iter().flat_map(Finding::with_merged).map(|it| it.fingerprint.clone()).collect();
    assert!(matches!(fingerprints.as_slice(), [first, second] if first != second));
    assert_eq!(fixture.report().findings.len(), 1);
    let before = rendered(&fixture.report(), Format::Json);
    fixture.results.faults.swap(0, 1);
    assert_eq!(rendered(&fixture.report(), Format::Json), before);
}

#[test]
fn reasons_say_where_and_why_and_are_ranked() {
    let mut fixture = Fixture::new(&format!("{QUEUE}void third(void) {{}}"));
    let place = fixture.place("after", "entry->next");
    fixture.results.proved = false;
    for (name, reason) in [
        ("cancel", Reason::Pointer(crate::results::PointerLoss::Forgotten)),
        ("after", Reason::Pointer(crate::results::PointerLoss::Forgotten)),
        ("third", Reason::Loop),
    ] {
        let function = fixture.function(name);
        (function.status, function.obstacles) = (Status::Partial, vec![Obstacle { place, reason }]);
    }
    let report = fixture.report();
    insta::assert_snapshot!(rendered(&report, Format::Text) + &report.ranked_reasons().join("\n"), @r"
    unknown: memory safety is not proved
      `cancel`: a.c:14:58: the value of this pointer was not kept, so its block is not known
      `after`: a.c:14:58: the value of this pointer was not kept, so its block is not known
      `third`: a.c:14:58: no description of memory was found that holds on every pass of this loop
    no findings in 1 file; 3 functions: 3 partial
         2  the value of this pointer was not kept, so its block is not known (as in `cancel`)
         1  no description of memory was found that holds on every pass of this loop (as in `third`)
    ");
}
