//! A fault in a table is reported at its place, and the tables are the only semantics.

mod common;

use common::{Copy, lambdah, root};
use std::path::{Path, PathBuf};

/// Asserts that loading λh with `old` replaced by `new` says `message`, about the line of the edit.
#[track_caller]
fn refused(file: &str, old: &str, new: &str, message: &str) {
    let text = std::fs::read_to_string(root().join("rules/lambda-h").join(file)).unwrap();
    let line = text.lines().position(|line| line.contains(old)).unwrap() + 1;
    let ran = Copy::of("lambda-h").edit(file, old, new).lambdah(&["run", "-e", "1"]);
    ran.exits(2).says(message).says(&format!("{file}:{line}:")).says(new);
}

#[test]
fn an_unknown_sort_is_located() {
    refused("core.ron", "\"val_m k\"", "\"val_m q\"", "unknown sort");
    refused("syntax.ron", "includes: [\"N\", \"b\"]", "includes: [\"N\", \"q\"]", "unknown sort");
}

#[test]
fn an_unbound_metavariable_is_located_with_its_rule() {
    refused("core.ron", "⟶_m e12[e2/x]", "⟶_m e12[e3/x]", "`e3`");
    refused("core.ron", "⟶_m e12[e2/x]", "⟶_m e12[e3/x]", "E_Beta");
    refused("eidetic.ron", "join(nil, r2) = r2", "join(nil, r2) = r3", "`r3`");
}

#[test]
fn a_duplicate_name_is_located() {
    refused("core.ron", "name: \"V_Abs\"", "name: \"V_Const\"", "duplicate name");
    refused("syntax.ron", "roots: [\"s\"]", "roots: [\"e\"]", "duplicate name");
    refused("errata.ron", "id: \"check-none\"", "id: \"proxy-f\"", "duplicate name");
}

#[test]
fn ambiguous_notation_is_located() {
    refused("syntax.ron", "Form(notation: \"?\")", "Form(notation: \"✓\")", "ambiguous notation");
    refused("syntax.ron", "\"T1 → T2\", level: 1, assoc: Right", "\"T1 → T2\"", "ambiguous notation");
}

#[test]
fn a_subsort_that_repeats_a_form_is_refused() {
    let tables =
        Copy::of("lambda-h").edit("syntax.ron", "Form(notation: \"true\")", "Form(notation: \"⇑l\")");
    tables.lambdah(&["run", "-e", "1"]).exits(2).says("both have this form").says("`within`");
}

#[test]
fn mismatched_ellipses_are_located() {
    refused("core.ron", "⟦op⟧(e1, …, en)", "⟦op⟧(e1, …, kn)", "mismatched ellipses");
    refused("syntax.ron", "op(e1, …, en)", "op(e1, …)", "mismatched ellipses");
}

#[test]
fn left_recursion_through_another_sort_is_read() {
    let tables = Copy::of("stlc").edit(
        "syntax.ron",
        "Form(notation: \"nil\"),",
        "Form(notation: \"nil\"), Form(notation: \"e ‼\"),",
    );
    tables.lambdah(&["run", "--unchecked", "-e", "1 ‼ ‼"]).exits(0).prints("1 ‼ ‼");
}

#[test]
fn malformed_ron_is_located() {
    refused("core.ron", "conclusion: \"val_m k\"", "conclusions: \"val_m k\"", "conclusions");
    refused("core.ron", "conclusion: \"val_m k\"", "conclusion: 3", "malformed table");
}

#[test]
fn a_missing_table_and_a_later_format_are_named() {
    refused("calculus.ron", "\"core.ron\"", "\"cor.ron\"", "cor.ron");
    Copy::of("lambda-h")
        .edit("calculus.ron", "format: 2,", "format: 3, novelty: true,")
        .lambdah(&["run", "-e", "1"])
        .exits(2)
        .says("format");
    lambdah(&["run", "-e", "1", "--rules", "figures"]).exits(2).says("calculus.ron");
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn the_source_names_no_rule_outside_tests_and_comments() {
    let rules = lambdah(&["rules", "--json"]).exits(0).json();
    let names: Vec<&str> =
        rules["rules"].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap()).collect();
    assert!(names.len() > 62);
    for path in sources(&root().join("src")) {
        let text = std::fs::read_to_string(&path).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests").next().unwrap();
        for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
            let named = names.iter().find(|name| line.contains(*name));
            assert_eq!(named, None, "{}: {line}", path.display());
        }
    }
}

#[test]
fn corrections_follow_a_renaming_of_their_rules() {
    let tables = Copy::of("lambda-h")
        .edit(
            "core.ron",
            "\"e2 ⟶_m e2'\", \"e2 ≠ ⟨T1 ⇒[a'] T2⟩^l' e2''",
            "\"e9 ⟶_m e2\", \"e9 ≠ ⟨T1 ⇒[a] T2⟩^l' e8",
        )
        .edit(
            "core.ron",
            "⟨T2 ⇒[a] T3⟩^l e2 ⟶_m ⟨T2 ⇒[a] T3⟩^l e2'",
            "⟨T2 ⇒[a'] T3⟩^l e9 ⟶_m ⟨T2 ⇒[a'] T3⟩^l e2",
        )
        .edit("typing.ron", "T2⟩^l e : T2", "T2⟩^l1 e : T2")
        .edit("typing.ron", "{x:B | e}\", \"ty(k) = B\", \"e[k/x]", "{x:B | e1}\", \"ty(k) = B\", \"e1[k/x]")
        .edit("typing.ron", "k : {x:B | e}", "k : {x:B | e1}")
        .edit(
            "types.ron",
            "types({x:B | e}^l, r) = {{x:B | e}} ∪ types(r)",
            "types({y:B | e}^l, r1) = {{y:B | e}} ∪ types(r1)",
        );
    tables.lambdah(&["audit", "--summary"]).exits(0).prints("10 of 10 confirmed");
    tables.lambdah(&["check", "-e", "7 div 2"]).exits(0).prints("not a source program");
}
