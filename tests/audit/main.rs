//! `audit`: the tables against a paper's LaTeX, and the errata against their witnesses.

#[path = "../common/mod.rs"]
mod common;
mod errata;
mod features;
mod files;
mod formulas;
mod grammar;
mod ott;
mod samples;
mod tex;
mod verdicts;

use common::{Copy, Ran};
use serde_json::Value;

/// A copy of the small calculus in tests/data/tally, whose paper is beside its tables.
fn tally() -> Copy {
    Copy::of("../tests/data/tally")
}

fn audit(copy: &Copy, flags: &[&str]) -> Ran {
    let paper = copy.path().join("paper.tex");
    copy.lambdah(&[&["audit", "--paper", paper.to_str().unwrap()], flags].concat())
}

fn findings(json: &Value) -> impl Iterator<Item = &Value> {
    ["rules", "functions", "grammar"].into_iter().flat_map(|kind| json[kind].as_array().unwrap())
}

fn finding<'j>(json: &'j Value, name: &str) -> &'j Value {
    findings(json).find(|it| it["name"] == name).unwrap_or_else(|| panic!("no {name} in {json}"))
}

/// Asserts the exit status, and that these alone are not `same`.
#[track_caller]
fn reports(copy: &Copy, status: i32, expected: &[&str]) -> Value {
    let json = audit(copy, &["--json"]).exits(status).json();
    let describe =
        |it: &Value| format!("{} {}", it["name"].as_str().unwrap(), it["status"].as_str().unwrap());
    let found: Vec<String> = findings(&json).filter(|it| it["status"] != "same").map(describe).collect();
    assert_eq!(found, expected, "{json}");
    assert_eq!(json["ok"], status == 0);
    json
}

fn paper_with(old: &str, new: &str) -> Copy {
    tally().edit("paper.tex", old, new)
}

/// The paper with `latex` at the end of its preamble.
fn preamble_with(latex: &str) -> Copy {
    paper_with(r"\begin{document}", &format!("{latex}\n\\begin{{document}}"))
}

/// Where the figure typesets D_Zero.
const USE: &str = r"\ottusedrule{\ottdruleDXXZero{}}";
/// The body of a macro for D_Zero that the tables do not have.
const WRONG: &str = r"\ottdrule[#1]{}{\done{\ottkw{yes}}}{\ottdrulename{D\_Zero}}";
