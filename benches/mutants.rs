//! How well `lambdah test` finds mistakes. docs/testing.md has the figures.
//!
//! `cargo bench --bench mutants` prints four parts, and arguments after `--` choose among them:
//! `models`, `listed`, `default` and `survivors`. A time is that of the whole process, with the
//! default settings, up to the first failure. It fails if a target is missed.

#[path = "../tests/common/mod.rs"]
mod common;
#[path = "../tests/mutants/mod.rs"]
mod mutants;

use common::{Ran, lambdah};
use mutants::{Model, text};
use serde_json::Value;
use std::process::ExitCode;
use std::time::Instant;

const SEEDS: [&str; 3] = ["0", "1", "2"];
/// The most seconds that finding a bug may take.
const TARGET: f64 = 10.0;

/// Prints a part, and says whether it met its target.
type Part = fn() -> bool;

fn main() -> ExitCode {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let parts: [(&str, Part); 4] =
        [("models", models), ("listed", listed), ("default", default_run), ("survivors", survivors)];
    let parts = parts.iter().filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|it| it == name));
    let missed: Vec<&str> = parts.filter(|(_, part)| !part()).map(|(name, _)| *name).collect();
    if missed.is_empty() {
        return ExitCode::SUCCESS;
    }
    println!("\nMissed a target: {}.", missed.join(", "));
    ExitCode::FAILURE
}

/// `lambdah test` with `flags` and each seed, and how many seconds each run took.
fn by_seed(run: impl Fn(&[&str]) -> Ran, flags: &[&str]) -> [(Ran, f64); 3] {
    SEEDS.map(|seed| {
        let started = Instant::now();
        let ran = run(&[&["test", "--json", "--seed", seed], flags].concat());
        (ran, started.elapsed().as_secs_f64())
    })
}

fn times(runs: &[(Ran, f64)]) -> String {
    runs.iter().map(|(_, seconds)| format!("{seconds:.2} s")).collect::<Vec<_>>().join(", ")
}

#[derive(PartialEq)]
enum Hunt {
    /// Every seed found a counterexample in time.
    Found,
    /// No seed let it pass, but limits kept some from a counterexample, as they do if a function loops.
    Undecided,
    Missed,
}

/// Prints the row for one mistake.
fn hunt(name: &str, run: impl Fn(&[&str]) -> Ran) -> Hunt {
    let runs = by_seed(run, &["--fail-fast"]);
    let reports: Vec<Value> = runs.iter().map(|(ran, _)| ran.json()).collect();
    let found: Option<Vec<&Value>> =
        reports.iter().map(|it| mutants::failures(it).first().copied()).collect();
    let is_undecided = runs.iter().all(|(ran, _)| ran.status != 0);
    let without = if is_undecided { "**undecided**" } else { "**missed**" };
    let (property, case) = found.as_ref().map_or((without.into(), String::new()), |failures| {
        let property = match (text(&failures[0]["name"]), text(&failures[0]["mode"])) {
            (name, "default") => name.into(),
            (name, mode) => format!("{name} ({mode})"),
        };
        (property, format!("`{}`", text(&failures[0]["counterexample"]).replace('|', "\\|")))
    });
    println!("| {name} | {property} | {} | {case} |", times(&runs));
    match found {
        Some(_) if runs.iter().all(|(_, seconds)| *seconds <= TARGET) => Hunt::Found,
        None if is_undecided => Hunt::Undecided,
        _ => Hunt::Missed,
    }
}

/// Prints the row for tables with no mistake, and says whether they pass with every seed.
fn passes(name: &str, run: impl Fn(&[&str]) -> Ran) -> bool {
    let runs = by_seed(run, &[]);
    let has_passed = runs.iter().all(|(ran, _)| ran.status == 0);
    println!("| {name} | {} | {} | |", if has_passed { "all pass" } else { "**do not pass**" }, times(&runs));
    has_passed
}

fn heading() {
    println!("\n| tables | property | time, by seed | counterexample |\n|---|---|--:|---|");
}

fn models() -> bool {
    heading();
    let mut is_met = true;
    for model in Model::all() {
        let correct = model.correct();
        is_met &= passes(&model.name, |arguments| correct.lambdah(arguments));
        for bug in model.bugs() {
            let tables = model.with(bug);
            is_met &=
                hunt(&format!("{} {bug}", model.name), |arguments| tables.lambdah(arguments)) == Hunt::Found;
        }
    }
    is_met
}

fn listed() -> bool {
    heading();
    let all: Vec<Hunt> =
        mutants::all().iter().map(|it| hunt(&it.name(), |arguments| it.lambdah(arguments))).collect();
    let [found, undecided] =
        [Hunt::Found, Hunt::Undecided].map(|end| all.iter().filter(|it| **it == end).count());
    println!("\nOf {}, {found} are found with every seed, and {undecided} are undecided.", all.len());
    found + undecided == all.len()
}

fn default_run() -> bool {
    heading();
    passes("lambda-h", lambdah)
}

/// Prints the kill rate on λh with each seed, and the mutants that survive. One that some seed kills
/// breaks a lemma, so it should survive none.
fn survivors() -> bool {
    let runs = by_seed(lambdah, &["--mutants"]);
    let reports: Vec<Value> = runs.iter().map(|(ran, _)| ran.json()).collect();
    println!("\n| seed | killed | stalled | survived | time |\n|---|--:|--:|--:|--:|");
    for (report, (_, seconds)) in reports.iter().zip(&runs) {
        let [seed, killed, stalled, survived] =
            ["seed", "killed", "stalled", "survived"].map(|key| &report[key]);
        println!("| {seed} | {killed} | {stalled} | {survived} | {seconds:.0} s |");
    }
    println!("\n| survivor | edit | killed with another seed by |\n|---|---|---|");
    let mut is_met = true;
    for (at, mutant) in
        reports[0]["mutants"].as_array().expect("the rules pass as they are").iter().enumerate()
    {
        let fates = || reports.iter().map(|report| &report["mutants"][at]);
        if fates().any(|fate| fate["verdict"] == "survived") {
            let killer =
                fates().find(|fate| fate["verdict"] == "killed").map_or("", |fate| text(&fate["by"]));
            println!(
                "| {} | {} | {killer} |",
                text(&mutant["rule"]),
                text(&mutant["edit"]).replace('|', "\\|")
            );
            is_met &= killer.is_empty();
        }
    }
    is_met
}
