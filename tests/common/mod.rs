//! Running the binary as a user would.
#![allow(dead_code, reason = "each test file uses its own part of this")]

use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use tempfile::TempDir;

pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|cause| panic!("{cause}: {}{}", self.stdout, self.stderr))
    }

    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, status: i32) -> Ran {
        assert_eq!(self.status, status, "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that standard output holds `text`.
    #[track_caller]
    pub fn prints(self, text: &str) -> Ran {
        assert!(self.stdout.contains(text), "no `{text}` in:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that standard error holds `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Ran {
        assert!(self.stderr.contains(text), "no `{text}` in:\n{}", self.stderr);
        self
    }
}

pub fn root() -> PathBuf {
    env!("CARGO_MANIFEST_DIR").into()
}

/// The binary, set to run in the project's root with no colour settings.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lambdah"));
    command.current_dir(root()).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
    command
}

pub fn finish(command: &mut Command) -> Ran {
    let output = command.output().expect("the binary starts");
    let text = |bytes| String::from_utf8(bytes).expect("output is UTF-8");
    Ran {
        status: output.status.code().unwrap_or(-1),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

pub fn lambdah(arguments: &[&str]) -> Ran {
    finish(command().args(arguments))
}

/// Runs the binary on a bundled calculus, or on one from `tests/data`.
pub fn on(calculus: &str, arguments: &[&str]) -> Ran {
    let folder = format!("tests/data/{calculus}");
    let source = if ["blame", "records", "ml"].contains(&calculus) {
        ["--calculus", calculus]
    } else {
        ["--rules", &folder]
    };
    lambdah(&[arguments, &source].concat())
}

#[track_caller]
pub fn gives(calculus: &str, program: &str, result: &str) {
    assert_eq!(on(calculus, &["run", "-e", program]).exits(0).stdout.trim_end(), result);
}

#[track_caller]
pub fn has_type(calculus: &str, program: &str, type_: &str) {
    assert_eq!(on(calculus, &["check", "--json", "-e", program]).exits(0).json()["type"], type_);
}

/// A copy of a calculus, for editing.
pub struct Copy(TempDir);

impl Copy {
    pub fn of(calculus: &str) -> Copy {
        Copy::from(&root().join("rules").join(calculus))
    }

    pub fn of_data(calculus: &str) -> Copy {
        Copy::from(&root().join("tests/data").join(calculus))
    }

    fn from(original: &Path) -> Copy {
        let folder = TempDir::new().unwrap();
        for entry in std::fs::read_dir(original).unwrap() {
            let path = entry.unwrap().path();
            std::fs::copy(&path, folder.path().join(path.file_name().unwrap())).unwrap();
        }
        Copy(folder)
    }

    /// Replaces the first `old` in `file`.
    #[track_caller]
    pub fn edit(self, file: &str, old: &str, new: &str) -> Copy {
        let path = self.path().join(file);
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(text.contains(old), "no `{old}` in {file}");
        std::fs::write(path, text.replacen(old, new, 1)).unwrap();
        self
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// Runs the binary on these tables.
    pub fn lambdah(&self, arguments: &[&str]) -> Ran {
        finish(command().args(arguments).arg("--rules").arg(self.path()))
    }
}

/// Sends `child` the signal with this `name`, such as `INT`.
pub fn signal(child: &Child, name: &str) {
    let sent = Command::new("sh").arg("-c").arg(format!("kill -s {name} {}", child.id())).status();
    assert!(sent.unwrap().success());
}

/// Waits for `condition`. The deadline only keeps a broken test from hanging.
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(50));
    }
}
