//! `space`: the measures, the bounds and the plot.

mod common;

use common::{Copy, lambdah, root};
use serde_json::{Value, json};

const STACKED: &str = "<{x:Int | x > 0} => {x:Int | x > 1}>^b (<Int => {x:Int | x > 0}>^a 5)";

fn countdown(iterations: u32) -> String {
    let program = std::fs::read_to_string(root().join("benches/workloads/countdown.lh")).unwrap();
    program.replace("100000", &iterations.to_string())
}

fn space(program: &str) -> Value {
    lambdah(&["space", "--json", "-e", program]).exits(0).json()
}

/// One field of each mode.
fn column(report: &Value, field: &str) -> Vec<u64> {
    report["modes"].as_array().unwrap().iter().map(|mode| mode[field].as_u64().unwrap()).collect()
}

#[test]
fn casts_grow_linearly_in_classic_mode_and_not_at_all_in_the_others() {
    let [short, long, longest] = [100, 200, 10_000].map(|iterations| space(&countdown(iterations)));
    for field in ["max_casts", "max_size"] {
        let [short, long, longest] = [&short, &long, &longest].map(|report| column(report, field));
        assert_eq!(short[1..], longest[1..]);
        assert!(long[0] >= short[0] + 100);
        assert_eq!(longest[0] - short[0], 99 * (long[0] - short[0]));
    }
}

#[test]
fn steps_are_those_of_a_run() {
    let program = countdown(20);
    let runs = lambdah(&["compare", "--json", "-e", &program]).exits(0).json()["runs"].clone();
    assert_eq!(column(&space(&program), "steps"), column(&json!({"modes": runs}), "steps"));
}

#[test]
fn the_first_term_counts_and_so_do_annotations() {
    let sum = space("1 + 2");
    assert_eq!((column(&sum, "max_size"), column(&sum, "max_casts")), (vec![4; 4], vec![0; 4]));
    let stacked = space(STACKED);
    assert_eq!(column(&stacked, "max_casts"), [2; 4]);
    assert_eq!(column(&stacked, "max_annotation"), [0, 0, 1, 2]);
}

#[test]
fn bounds_are_computed_from_the_program() {
    let report = space(&countdown(1));
    // Four labels; Int and Nat; Int → Int and Nat → Nat.
    let quantities = &report["quantities"];
    assert_eq!([&quantities["L"], &quantities["W_h"], &quantities["W_B"], &quantities["s"]], [2, 1, 1, 2]);
    let bound = |at: usize| -> Vec<Value> {
        report["modes"].as_array().unwrap().iter().map(|mode| mode["bounds"][at]["value"].clone()).collect()
    };
    assert_eq!(bound(1), [4, 4, 6, 16]);
    assert_eq!(bound(0)[..2], [Value::Null, quantities["|e|"].clone()]);
    lambdah(&["space", "-e", STACKED]).exits(0).prints("2 W_h + 2^W_h + L = 9").prints("∞");
    assert!(lambdah(&["space", "--ascii", "-e", STACKED]).exits(0).stdout.is_ascii());
}

#[test]
fn measures_and_bounds_follow_the_table() {
    let copy = Copy::of("lambda-h")
        .edit("space.ron", r#"Count(["⟨T1 ⇒[a] T2⟩^l e"])"#, r#"Count(["N"])"#)
        .edit("space.ron", "s 2^(L + W_B)", "7 + L");
    let report = copy.lambdah(&["space", "--json", "--mode", "eidetic", "-e", "1 + 2 + 3"]).exits(0).json();
    assert_eq!(column(&report, "max_casts"), [3]);
    assert_eq!(report["modes"][0]["bounds"][1]["value"], 7);
}

#[test]
fn the_plot_names_every_mode_and_stays_small() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("casts.svg");
    lambdah(&["space", "-e", &countdown(2000), "--plot", path.to_str().unwrap()]).exits(0).prints("classic");
    let svg = std::fs::read_to_string(path).unwrap();
    for text in
        ["<svg", "classic", "forgetful: at most", "heedful: at most", "eidetic: at most", "steps", "casts"]
    {
        assert!(svg.contains(text), "no {text}");
    }
    assert!(svg.len() < 100_000);
    lambdah(&["space", "-e", "1", "--plot", "-"]).exits(0).prints("</svg>");
}

#[test]
fn a_run_that_ends_badly_is_measured_up_to_there() {
    let stopped =
        lambdah(&["space", "--json", "--max-steps", "50", "-e", &countdown(100)]).exits(3).says("step limit");
    assert_eq!(column(&stopped.json(), "steps"), [50; 4]);
    lambdah(&["space", "--edition", "printed", "-e", STACKED]).exits(1).prints("stuck");
}

#[test]
fn a_bad_table_is_reported_at_its_place() {
    for (old, new, message) in [
        (
            r#"Count(["⟨T1 ⇒[a] T2⟩^l e"])"#,
            r#"Count(["⟨T1 ⇒[a] T2⟩^l k"])"#,
            "cannot look into a child that steps",
        ),
        (r#", "length(a)")"#, r#", "a")"#, "whose value is an integer"),
        (r#"Measure("size")"#, r#"Measure("bulk")"#, "no measure has this name"),
        ("s 2^(L + W_B)", "s 2^(L + Q)", "the name of a quantity"),
        (r#""forgetful": "|e|""#, r#""careless": "|e|""#, "has no mode `careless`"),
    ] {
        Copy::of("lambda-h")
            .edit("space.ron", old, new)
            .lambdah(&["space", "-e", "1"])
            .exits(2)
            .says(message)
            .says("space.ron:");
    }
    let copy = Copy::of("lambda-h");
    std::fs::remove_file(copy.path().join("space.ron")).unwrap();
    copy.lambdah(&["space", "-e", "1"]).exits(2).says("has no table space.ron");
}
