//! Timing whole processes.
#![allow(dead_code, reason = "each benchmark uses its own part of this")]

use std::io::Read;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;
use tabled::{builder::Builder, settings::Style};
use wait4::Wait4;

pub struct Measured {
    pub seconds: f64,
    pub peak_bytes: u64,
    pub stdout: String,
}

impl Measured {
    pub fn time(&self) -> String {
        if self.seconds < 1.0 {
            format!("{:.0} ms", self.seconds * 1e3)
        } else {
            format!("{:.2} s", self.seconds)
        }
    }

    pub fn memory(&self) -> String {
        format!("{:.0} MB", self.peak_bytes as f64 / 1e6)
    }

    /// The number that follows the last `lead` in the output.
    pub fn number_after(&self, lead: &str) -> u64 {
        let rest = self.stdout.rsplit_once(lead).map_or("", |(_, rest)| rest);
        let digits = rest.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
        digits.parse().unwrap_or_else(|_| panic!("no number after `{lead}` in: {}", self.stdout))
    }
}

pub fn root() -> PathBuf {
    env!("CARGO_MANIFEST_DIR").into()
}

pub fn lambdah(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lambdah"));
    command.current_dir(root()).args(arguments);
    command
}

/// The workload `name` with `size` for its last number.
pub fn scaled(name: &str, size: u64) -> String {
    let read =
        |extension| std::fs::read_to_string(root().join(format!("benches/workloads/{name}.{extension}")));
    let text = read("lh").or_else(|_| read("ml")).unwrap();
    let is_digit = |c: char| c.is_ascii_digit();
    let end = text.rfind(is_digit).expect("the workload has a number") + 1;
    format!("{}{size}{}", text[..end].trim_end_matches(is_digit), &text[end..])
}

/// A stack of `height` casts with distinct targets, whose heedful graph has every order of the checks.
pub fn tower(height: u64) -> String {
    let floor = |at| if at == 0 { "Int".to_owned() } else { format!("{{x:Int | x != {at}}}") };
    (1..=height)
        .fold("0".to_owned(), |inner, at| format!("<{} => {}>^l{at} ({inner})", floor(at - 1), floor(at)))
}

/// Runs `command`, which must succeed, from start to exit.
pub fn measure(command: &mut Command) -> Measured {
    let started = Instant::now();
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().expect("the program starts");
    let mut stdout = String::new();
    child.stdout.take().expect("it is piped").read_to_string(&mut stdout).unwrap();
    let used = child.wait4().unwrap();
    assert!(used.status.success(), "{command:?} failed: {stdout}");
    Measured { seconds: started.elapsed().as_secs_f64(), peak_bytes: used.rusage.maxrss, stdout }
}

/// The median run of each of `commands`. They take turns, so that noise falls on all alike.
pub fn medians(commands: &mut [Command], runs: usize) -> Vec<Measured> {
    let mut all: Vec<Vec<Measured>> = commands.iter().map(|_| Vec::new()).collect();
    for _ in 0..runs {
        for (command, measured) in commands.iter_mut().zip(&mut all) {
            measured.push(measure(command));
        }
    }
    let median = |mut measured: Vec<Measured>| {
        measured.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        measured.swap_remove(runs / 2)
    };
    all.into_iter().map(median).collect()
}

pub fn median(command: Command, runs: usize) -> Measured {
    medians(&mut [command], runs).remove(0)
}

pub fn print_table(title: &str, headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
    let mut builder = Builder::new();
    builder.push_record(headings.iter().copied());
    rows.into_iter().for_each(|row| builder.push_record(row));
    println!("\n{title}\n\n{}", builder.build().with(Style::markdown()));
}
