//! Commands, exit statuses and the terminal.

use std::fs::{self, File};
use std::os::unix::fs::symlink;

use crate::workspace::{BESOM, DOUBLE_FREE, Finished, HARMLESS, Workspace};

const ESCAPE: char = '\u{1b}';

fn workspace() -> Workspace {
    Workspace::with(&[("good.c", HARMLESS), ("bad.c", DOUBLE_FREE), ("broken.c", "int int;\n{")])
}

#[test]
fn exit_statuses() {
    let workspace = workspace();
    for (arguments, status) in [
        ("good.c", 0),
        ("good.c --fail-on unproved", 0),
        ("bad.c", 1),
        ("bad.c --fail-on error", 1),
        ("bad.c --fail-on never", 0),
        ("bad.c broken.c", 1),
        ("good.c broken.c", 2),
        ("good.c broken.c --fail-on unproved", 2),
        ("good.c broken.c --keep-going", 0),
        ("good.c broken.c --keep-going --fail-on unproved", 1),
        ("broken.c --keep-going", 2),
        ("good.c -j 0", 2),
        ("good.c --no-such-option", 2),
    ] {
        assert_eq!(workspace.besom(&format!("check {arguments}")).status, Some(status), "{arguments}");
    }
}

#[test]
fn a_baseline_is_written_and_then_hides_its_findings() {
    let workspace = workspace();
    workspace.besom("check bad.c --baseline known.json").exits(2).complains("known.json");
    workspace.besom("check bad.c --write-baseline known.json").exits(0);
    workspace.besom("check bad.c --baseline known.json").exits(0);
    let marked = format!("\u{feff}{}", workspace.read("known.json"));
    workspace.write("wide.json", Vec::from_iter(marked.encode_utf16().flat_map(u16::to_le_bytes)));
    workspace.besom("check bad.c --baseline wide.json").exits(0);
    workspace.besom("check bad.c --baseline known.json --fail-on unproved").exits(1);
}

#[test]
fn a_wrong_name_gets_the_nearest() {
    let workspace = workspace();
    workspace.besom("check good.c bad.c --entry twise").exits(2).complains("the nearest is `twice`");
    workspace.besom("ir good.c --function on").exits(2).complains("the nearest is `one`");
    workspace.besom("contracts good.c --function on").exits(2).complains("`on`");
    workspace.besom("explain double-fee").exits(2).complains("`double-free`");
}

#[test]
fn the_small_commands_answer() {
    let workspace = workspace();
    workspace.besom("explain").exits(0).prints("use-after-scope\n");
    workspace.besom("explain memory-leak").exits(0).prints("memory-leak");
    workspace.besom("completions zsh").exits(0).prints("--write-baseline");
    assert!(!workspace.besom("--help").exits(0).prints("Examples:").stdout.contains("worker"));
    assert!(
        !workspace.besom("ir good.c bad.c --function one").exits(0).prints("function @one").stdout.contains("twice")
    );
}

#[test]
fn statistics_go_to_standard_error_only() {
    let workspace = workspace();
    let run = workspace.besom("check good.c bad.c --stats");
    assert_eq!(run.statistic("files parsed"), 2);
    let quiet = workspace.besom("check good.c bad.c -j 1");
    assert_eq!((run.stdout, ""), (quiet.stdout, quiet.stderr.as_str()));
}

#[test]
fn colour_follows_the_terminal_the_environment_and_the_option() {
    let workspace = workspace();
    let on_terminal = |line: &str| {
        let output =
            workspace.program("script").args(["-qec", line, "/dev/null"]).env("BESOM", BESOM).output().unwrap();
        Finished::from(output).exits(1).stdout.contains(ESCAPE)
    };
    assert!(on_terminal("\"$BESOM\" check bad.c"));
    assert!(!on_terminal("NO_COLOR=1 \"$BESOM\" check bad.c 2>/dev/null"));
    assert!(!on_terminal("\"$BESOM\" check bad.c --color never 2>/dev/null"));
    assert!(!workspace.besom("check bad.c").stdout.contains(ESCAPE));
    assert!(workspace.besom("check bad.c --color always").stdout.contains(ESCAPE));
}

#[test]
fn an_error_cannot_drive_the_terminal() {
    let workspace = Workspace::with(&[]);
    assert!(!workspace.besom("check \u{1b}[2J.c").exits(2).complains("[2J.c").stderr.contains(ESCAPE));
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    let workspace = workspace();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let closed = Finished::from(workspace.command("ir good.c").stdout(writer).output().unwrap());
    assert_eq!(closed.exits(0).stderr, "");
    let full = File::options().write(true).open("/dev/full").unwrap();
    Finished::from(workspace.command("ir good.c").stdout(full).output().unwrap()).exits(2).complains("No space left");
}

#[test]
fn an_output_file_is_whole_or_untouched() {
    let workspace = workspace();
    workspace.write("out/report.txt", "old");
    symlink("out/report.txt", workspace.path("link.txt")).unwrap();
    let before = workspace.listing();
    let cramped = "trap '' XFSZ; ulimit -f 0; exec \"$0\" ir good.c -o link.txt";
    Finished::from(workspace.program("sh").args(["-c", cramped, BESOM]).output().unwrap())
        .exits(2)
        .complains("link.txt");
    workspace.besom("ir broken.c -o link.txt").exits(2);
    assert_eq!((workspace.read("link.txt").as_str(), workspace.listing()), ("old", before));

    assert_eq!(workspace.besom("ir good.c -o link.txt").exits(0).stdout, "");
    assert_eq!(workspace.read("out/report.txt"), workspace.besom("ir good.c").stdout);
    assert!(fs::read_link(workspace.path("link.txt")).is_ok());
    workspace.besom("ir good.c -o absent/report.txt").exits(2).complains("its folder does not exist");
}

#[test]
fn the_library_gives_the_same_report() {
    let workspace = workspace();
    let mut options = besom::Options::default();
    options.paths.push(workspace.path("bad.c"));
    let report = besom::check(&options).unwrap();
    assert_eq!(report.verdict(), besom::Verdict::Unsafe);
    let mut json = Vec::new();
    report.write(besom::Format::Json, &mut json).unwrap();
    let mut command = workspace.command("check --format json");
    assert_eq!(json, command.args(&options.paths).current_dir(".").output().unwrap().stdout);
}
