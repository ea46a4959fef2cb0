//! A file that crashes or hangs the parser costs only itself.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::workspace::{Finished, HARMLESS, Workspace, column};

/// Clang waits for ever to read a named pipe that nobody writes to.
fn with_hanging_file() -> Workspace {
    let workspace = Workspace::with(&[("good.c", HARMLESS), ("hangs.c", "#include \"pipe.h\"\n")]);
    assert!(workspace.program("mkfifo").arg("pipe.h").status().unwrap().success());
    workspace
}

/// Returns once a worker is stuck in `hangs.c`, with the other end of the pipe that holds it.
fn start_hanging(workspace: &Workspace, arguments: &str) -> (Child, File) {
    let mut command = workspace.command(&format!("check hangs.c good.c -j 1 {arguments}"));
    let run = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    (run, File::options().write(true).open(workspace.path("pipe.h")).unwrap())
}

#[test]
fn a_hang_costs_one_file() {
    let report = with_hanging_file().report("hangs.c good.c --parse-timeout 3");
    assert_eq!(column(&report, "files", "status"), ["analyzed", "failed"]);
    assert!(column(&report, "files", "reason")[1].contains("did not finish in 3 s"));
}

#[test]
fn a_crash_inside_libclang_costs_one_file() {
    let workspace = Workspace::with(&[("crashes.c", "#pragma clang __debug parser_crash\n"), ("good.c", HARMLESS)]);
    let report = workspace.report("crashes.c good.c -j 1");
    assert_eq!(column(&report, "files", "status"), ["failed", "analyzed"]);
    assert!(column(&report, "files", "reason")[0].contains("crash"), "{report}");
    workspace.besom("check crashes.c").exits(2).complains("crash");
}

#[test]
fn the_death_of_a_worker_costs_one_file() {
    let workspace = with_hanging_file();
    let (run, _pipe) = start_hanging(&workspace, "");
    let is_worker = |status: &String| status.contains(&format!("\nPPid:\t{}\n", run.id()));
    let processes = fs::read_dir("/proc").unwrap().flatten();
    let mut workers = processes
        .filter(|process| fs::read_to_string(process.path().join("status")).is_ok_and(|status| is_worker(&status)));
    let worker = workers.next().unwrap().file_name().to_str().unwrap().parse().unwrap();
    kill_process(Pid::from_raw(worker).unwrap(), Signal::KILL).unwrap();
    Finished::from(run.wait_with_output().unwrap())
        .exits(2)
        .prints("the parser crashed")
        .prints("in 1 file (1 failed)");
}

#[test]
fn an_interrupt_leaves_no_worker_and_no_file() {
    let workspace = with_hanging_file();
    let before = workspace.listing();
    let (mut run, mut pipe) = start_hanging(&workspace, "-o report.txt");
    kill_process(Pid::from_child(&run), Signal::INT).unwrap();
    assert_eq!(run.wait().unwrap().signal(), Some(Signal::INT.as_raw()));
    let reader_left = (0..1000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        pipe.write_all(b"\n").is_err()
    });
    assert!(reader_left, "the worker outlived its parent");
    assert_eq!(workspace.listing(), before);
}
