//! How long `lambdah test` takes to find and shrink each mistake in tests/data/mutants.ron.
//!
//! `cargo bench --bench mutants` prints a Markdown table. Arguments after `--` keep only the
//! mutants whose names contain one of them. A time is that of the whole process, with the default
//! seed, up to the first failure.

#[path = "../tests/common/mod.rs"]
mod common;
#[path = "../tests/mutants/mod.rs"]
mod mutants;

use mutants::{Mutant, text};
use std::process::ExitCode;
use std::time::Instant;

fn main() -> ExitCode {
    let filters: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let mut chosen = mutants::all();
    chosen.retain(|mutant| filters.is_empty() || filters.iter().any(|filter| mutant.name().contains(filter)));
    println!("| mutant | property | cases | time | counterexample |\n|---|---|--:|--:|---|");
    let found = chosen.iter().filter(|mutant| hunt(mutant)).count();
    println!("\nFound {found} of {}.", chosen.len());
    if found == chosen.len() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Prints the row for `mutant`, and says whether it was found.
fn hunt(mutant: &Mutant) -> bool {
    let started = Instant::now();
    let report = mutant.lambdah(&["test", "--fail-fast", "--json"]).json();
    let seconds = started.elapsed().as_secs_f64();
    let failures = mutants::failures(&report);
    let (property, program) = failures.first().map_or(("**missed**".into(), String::new()), |failure| {
        let property = match (text(&failure["name"]), text(&failure["mode"])) {
            (name, "default") => name.into(),
            (name, mode) => format!("{name} ({mode})"),
        };
        (property, format!("`{}`", text(&failure["counterexample"]).replace('|', "\\|")))
    });
    println!("| {} | {property} | {} | {seconds:.2} s | {program} |", mutant.name(), report["cases"]);
    !failures.is_empty()
}
