//! A scratch folder in which tests write files and run the executable.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, SystemTime};

use serde_json::{Value, json};
use tempfile::TempDir;

pub const BESOM: &str = env!("CARGO_BIN_EXE_besom");

pub const DOUBLE_FREE: &str = "#include <stdlib.h>\nvoid twice(void) { char *p = malloc(1); free(p); free(p); }\n";
pub const HARMLESS: &str = "int one(void) { return 1; }\n";

pub struct Workspace {
    folder: TempDir,
    cache: TempDir,
}

/// A run that has ended.
#[derive(Debug)]
pub struct Finished {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Workspace {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let workspace = Self { folder: TempDir::with_prefix("besom").unwrap(), cache: TempDir::new().unwrap() };
        files.iter().for_each(|(name, text)| workspace.write(name, text));
        workspace
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn cache_folder(&self) -> &Path {
        self.cache.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Writes `compile_commands.json`. The last word of each command is its file.
    pub fn database(&self, commands: &[&str]) {
        let entry = |command: &&str| json!({"directory": self.path(""), "command": command, "file": command.rsplit(' ').next()});
        self.write("compile_commands.json", Value::from_iter(commands.iter().map(entry)).to_string());
    }

    /// Every file in the workspace.
    pub fn listing(&self) -> Vec<PathBuf> {
        files_under(self.folder.path())
    }

    /// Gives all files one old time, so that they may be cached and only their contents can tell an edit.
    pub fn settle(&self) {
        for file in self.listing() {
            fs::File::open(file).unwrap().set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(1)).unwrap();
        }
    }

    /// Any program, run here with a cache of its own.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path()).env("XDG_CACHE_HOME", self.cache.path());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE").env_remove("CLICOLOR").env("TERM", "xterm");
        command
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = self.program(BESOM);
        command.args(shlex::split(line).unwrap());
        command
    }

    pub fn besom(&self, line: &str) -> Finished {
        self.command(line).output().unwrap().into()
    }

    /// The JSON report of `besom check`.
    pub fn report(&self, arguments: &str) -> Value {
        let run = self.besom(&format!("check --format json {arguments}"));
        serde_json::from_str(&run.stdout).unwrap_or_else(|error| panic!("{error}: {run:?}"))
    }
}

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().map(Result::unwrap);
    entries.filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path).collect()
}

/// One field of each object in one of a report's lists.
pub fn column<'a>(report: &'a Value, list: &str, field: &str) -> Vec<&'a str> {
    report[list].as_array().unwrap().iter().map(|item| item[field].as_str().unwrap_or_default()).collect()
}

impl From<Output> for Finished {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Finished {
    #[track_caller]
    pub fn exits(&self, status: i32) -> &Self {
        assert_eq!(self.status, Some(status), "{self:#?}");
        self
    }

    #[track_caller]
    pub fn prints(&self, text: &str) -> &Self {
        assert!(self.stdout.contains(text), "no {text:?} in:\n{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn complains(&self, text: &str) -> &Self {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{}", self.stderr);
        self
    }

    /// A count that `--stats` printed.
    pub fn statistic(&self, name: &str) -> u64 {
        let line = self.stderr.lines().find_map(|line| line.strip_prefix(name));
        line.unwrap_or_else(|| panic!("no {name:?} in {self:?}")).trim().parse().unwrap()
    }
}
