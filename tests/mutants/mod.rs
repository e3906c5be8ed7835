//! The mistakes of tests/data/mutants.ron, and `lambdah test` run on them.
#![allow(dead_code, reason = "each test file uses its own part of this")]

use crate::common::{Copy, Ran};
use serde::Deserialize;
use serde_json::Value;

#[derive(Deserialize)]
pub enum Mutant {
    Edit {
        name: String,
        #[serde(default = "lambda_h")]
        calculus: String,
        file: String,
        old: String,
        new: String,
    },
    Without {
        erratum: String,
    },
}

fn lambda_h() -> String {
    "lambda-h".into()
}

pub fn all() -> Vec<Mutant> {
    ron::from_str(include_str!("../data/mutants.ron")).expect("the mutants are well formed")
}

impl Mutant {
    pub fn name(&self) -> String {
        match self {
            Mutant::Edit { name, .. } => name.clone(),
            Mutant::Without { erratum } => format!("without-{erratum}"),
        }
    }

    /// Runs the binary with this mistake in its tables.
    pub fn lambdah(&self, arguments: &[&str]) -> Ran {
        match self {
            Mutant::Edit { calculus, file, old, new, .. } => {
                Copy::of(calculus).edit(file, old, new).lambdah(arguments)
            }
            Mutant::Without { erratum } => {
                crate::common::lambdah(&[arguments, &["--without-erratum", erratum]].concat())
            }
        }
    }
}

/// The entries of a JSON report that failed: those on source programs first, then the shortest.
pub fn failures(report: &Value) -> Vec<&Value> {
    let entries = report["properties"].as_array().expect("a report lists its properties");
    let mut failed: Vec<&Value> = entries.iter().filter(|entry| entry["verdict"] == "failed").collect();
    failed.sort_by_key(|entry| {
        (entry["source_program"] == false, text(&entry["counterexample"]).chars().count())
    });
    failed
}

pub fn text(value: &Value) -> &str {
    value.as_str().expect("the field is a string")
}
