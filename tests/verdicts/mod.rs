//! Asking `laws` about statements, and reading its verdicts.
#![allow(dead_code, reason = "each test file uses its own part of this")]

use crate::common::{Copy, Ran, root};
use serde_json::Value;

pub fn laws(ran: &Ran) -> Vec<Value> {
    ran.json()["laws"].as_array().unwrap().clone()
}

pub fn law(ran: &Ran, name: &str) -> Value {
    laws(ran)
        .into_iter()
        .find(|law| law["name"] == name)
        .unwrap_or_else(|| panic!("no {name} in {}", ran.stdout))
}

pub fn with_verdict(ran: &Ran, verdict: &str) -> Vec<String> {
    let found = laws(ran).into_iter().filter(|law| law["verdict"] == verdict);
    found.map(|law| law["name"].as_str().unwrap().to_owned()).collect()
}

pub fn checking<'a>(statements: &[&'a str]) -> Vec<&'a str> {
    ["laws", "--json"]
        .into_iter()
        .chain(statements.iter().flat_map(|&statement| ["--check", statement]))
        .collect()
}

#[track_caller]
pub fn all_are(ran: &Ran, verdict: &str) {
    assert!(!laws(ran).is_empty());
    for law in laws(ran) {
        assert_eq!(law["verdict"], verdict, "{law}");
    }
}

/// The tables with a table of laws that has only `laws`, after the functions in `definitions`.
pub fn stating(definitions: &str, laws: &str) -> Copy {
    let copy = Copy::of("lambda-h");
    let table = format!(
        r#"Laws(
            definitions: Figure(label: "test", title: "Test", functions: [{definitions}]),
            atoms: [
                Atoms(sort: "R", same: ["B"], samples: {{"A": "{{x:Int | a x}}", "B": "{{x:Int | b x}}"}}),
                Atoms(sort: "l", samples: {{"p": "p", "q": "q"}}),
            ],
            shaped: "c",
            laws: [{laws}],
        )"#
    );
    std::fs::write(copy.path().join("laws.ron"), table).unwrap();
    copy
}

/// λh with the table of laws from this folder of tests/data.
pub fn with_laws_of(folder: &str) -> Copy {
    let copy = Copy::of("lambda-h");
    std::fs::copy(root().join("tests/data").join(folder).join("laws.ron"), copy.path().join("laws.ron"))
        .unwrap();
    copy
}

/// `copy` with `clause` before the other clauses of `drop`.
pub fn special_drop(copy: Copy, clause: &str) -> Copy {
    copy.edit(
        "eidetic.ron",
        "\"drop(nil, {x:B | e}) = nil\",",
        &format!("\"{clause}\", \"drop(nil, {{x:B | e}}) = nil\","),
    )
}

/// `copy` with a last clause of `drop` that makes it total.
pub fn total_drop(copy: Copy) -> Copy {
    copy.edit("eidetic.ron", "⊅ {x:B | e1}\",", "⊅ {x:B | e1}\", \"drop((R1^l, r), R) = r\",")
}
