//! `run`, `trace` and `compare`.

mod common;

use common::{Copy, lambdah};
use serde_json::json;

const EXAMPLE: &str = "figures/running-example.lh";
const MODES: [&str; 4] = ["classic", "forgetful", "heedful", "eidetic"];

#[track_caller]
fn result(program: &str) -> String {
    lambdah(&["run", "-e", program]).exits(0).stdout.trim().into()
}

#[test]
fn the_running_example_has_the_papers_results_and_graphs() {
    let expected = [("⇑l1", 6, 5), ("-1", 6, 5), ("⇑l3", 14, 14), ("⇑l1", 11, 10)];
    for (mode, (result, nodes, edges)) in MODES.into_iter().zip(expected) {
        assert_eq!(lambdah(&["run", EXAMPLE, "--mode", mode]).exits(0).stdout.trim(), result);
        let counts = lambdah(&["graph", EXAMPLE, "--mode", mode, "--count", "--json"]).exits(0).json();
        assert_eq!(counts, json!({"nodes": nodes, "edges": edges, "complete": true}));
    }
}

#[test]
fn as_printed_the_running_example_is_stuck_in_every_mode() {
    for mode in MODES {
        let ran = lambdah(&["run", EXAMPLE, "--mode", mode, "--edition", "printed", "--json"]).exits(1);
        assert_eq!(ran.json()["outcome"], "stuck");
    }
}

#[test]
fn a_stuck_term_names_the_closest_rule_and_its_failed_premise() {
    lambdah(&["run", "-e", "<Int => Int>^l2 (<Int => Int>^l1 1)", "--without-erratum", "inner-blocked"])
        .exits(1)
        .says("E_CastInner")
        .says("e2 ≠ ⟨T1 ⇒[a'] T2⟩^l' e2''");
}

#[test]
fn swapping_true_and_false_in_the_check_rules_flips_results() {
    let swapped = Copy::of("lambda-h").edit("core.ron", "true, k⟩^l ⟶_m k", "false, k⟩^l ⟶_m k").edit(
        "core.ron",
        "false, k⟩^l ⟶_m ⇑l",
        "true, k⟩^l ⟶_m ⇑l",
    );
    for mode in MODES {
        for (number, before, after) in [(1, "1\n", "⇑l\n"), (0, "⇑l\n", "0\n")] {
            let arguments = ["run", "--mode", mode, "-e", &format!("<Int => {{x:Int | x > 0}}>^l {number}")];
            assert_eq!(lambdah(&arguments).stdout, before);
            assert_eq!(swapped.lambdah(&arguments).stdout, after);
        }
    }
}

#[test]
fn a_trace_lists_each_step_with_its_rules_outermost_first() {
    let trace = lambdah(&["trace", "-m", "C", "-e", "<Int => Int>^l (1 + 2)", "--json"]).exits(0).json();
    let steps = json!([
        {"rules": ["E_CastInnerC", "E_Op"], "term": "⟨Int ⇒ Int⟩^l 3"},
        {"rules": ["E_CheckNoneC"], "term": "⟨Int, true, 3⟩^l"},
        {"rules": ["E_CheckOK"], "term": "3"},
    ]);
    assert_eq!(trace["trace"], steps);
    let summary = ["mode", "outcome", "result", "steps"].map(|field| &trace[field]);
    assert_eq!(json!(summary), json!(["classic", "value", "3", 3]));
}

#[test]
fn compare_reports_a_mode_that_breaks_its_promise() {
    assert_eq!(lambdah(&["compare", EXAMPLE, "--json"]).exits(0).json()["agrees"], true);
    let broken = Copy::of("lambda-h").edit("eidetic.ron", "T3) = join(c1, c2)", "T3) = join(c2, c1)");
    let program = "<{x:Int | x > 0} => {x:Int | x > 1}>^l2 (<Int => {x:Int | x > 0}>^l1 0)";
    assert_eq!(broken.lambdah(&["compare", "-e", program, "--json"]).exits(1).json()["agrees"], false);
}

#[test]
fn integers_are_unbounded_and_division_is_euclidean() {
    assert_eq!(result("9223372036854775807 + 1"), "9223372036854775808");
    assert_eq!(result("(-9223372036854775808) div (-1)"), "9223372036854775808");
    assert_eq!(result("18446744073709551616 * 18446744073709551616 - 1"), u128::MAX.to_string());
    assert_eq!(result("18446744073709551617 - 18446744073709551616 = 1"), "true");
    let results = ["-7 div 2", "-7 mod 2", "7 div (-2)", "7 mod (-2)", "7 mod 0"].map(result);
    assert_eq!(results, ["-4", "1", "-3", "1", "7"]);
}

#[test]
fn substitution_captures_no_variable() {
    assert_eq!(result("(\\x:Int. \\x:Int. x) 1 2"), "2");
    let open = lambdah(&["run", "--unchecked", "-e", "(\\f:Int -> Int. \\y:Int. f y) (\\z:Int. y)"]).exits(0);
    let binder = open.stdout.strip_prefix('λ').and_then(|rest| rest.split(':').next()).unwrap();
    assert_ne!(binder, "y");
    assert_eq!(open.stdout, format!("λ{binder}:Int. (λz:Int. y) {binder}\n"));
}

#[test]
fn terms_print_with_the_fewest_parentheses() {
    assert_eq!(result("\\x:(Int). ((x * 2) + (x - (1 - x)))"), "λx:Int. x * 2 + (x - (1 - x))");
    assert_eq!(result("\\f:((Int -> Int) -> (Int -> Int)). (f)"), "λf:(Int → Int) → Int → Int. f");
}

#[test]
fn long_terms_are_broken_to_the_width() {
    let trace = lambdah(&["trace", "figures/flip.lh", "--width", "70"]).exits(0).stdout;
    let terms = trace.lines().filter(|line| !line.contains("(E_"));
    assert!(terms.map(|line| line.chars().count()).max().is_some_and(|longest| longest <= 70), "{trace}");
}

#[test]
fn unknown_names_are_refused_with_the_known_ones() {
    lambdah(&["run", "-e", "1", "--mode", "lazy"]).exits(2).says("heedful");
    lambdah(&["run", "-e", "1", "--without-erratum", "proxy"]).exits(2).says("proxy-f");
    lambdah(&["run", "-e", "1", "--calculus", "pcf"]).exits(2).says("stlc");
}

#[test]
fn a_syntax_error_has_its_place_and_its_line() {
    lambdah(&["run", "-e", "1 +\n  (2 * )"]).exits(2).says("<program>:2:8").says("(2 * )");
}

#[test]
fn without_a_value_role_a_run_ends_in_a_normal_form() {
    let tables = Copy::of("../tests/data/choices").edit("calculus.ron", "format: 1", "format: 2").edit(
        "calculus.ron",
        r#", value: "val e""#,
        "",
    );
    tables.lambdah(&["trace", "-e", "1 + 2"]).exits(0).prints("normal form after 1 step");
}

#[test]
fn a_trace_keeps_the_programs_abbreviations_under_a_legend() {
    let trace = lambdah(&["trace", "figures/fact.lh"]).exits(0).stdout;
    assert!(trace.starts_with("Nat = {x:Int | x ≥ 0}\n\n") && trace.matches("x:Int").count() == 1);
    assert!(trace.lines().count() < 1400);
    for flag in ["--expand", "--json"] {
        assert!(!lambdah(&["trace", "figures/fact.lh", flag]).exits(0).stdout.contains("Nat"));
    }
    let named = r"type Nat = {x:Int | x >= 0} in \n:Nat. n";
    assert_eq!(result(named), "λn:{x:Int | x ≥ 0}. n");
    for command in ["trace", "graph"] {
        assert!(!lambdah(&[command, "-e", named, "--format", "json"]).exits(0).stdout.contains("Nat"));
    }
}

#[test]
fn an_abbreviation_never_stands_for_two_things() {
    let start = |program| {
        let trace = lambdah(&["trace", "--unchecked", "-e", program]).exits(0).stdout;
        trace
            .lines()
            .map(str::trim)
            .filter(|it| !it.is_empty() && !it.starts_with("value"))
            .collect::<Vec<_>>()
            .join("; ")
    };
    let shadowed = r"type A = {x:Int | x > 0} in \a:A. type A = A -> A in \b:A. b";
    assert_eq!(start(shadowed), "A = {x:Int | x > 0}; A' = A → A; λa:A. λb:A'. b");
    assert_eq!(
        start(r"type Age = Int in type Unused = Int -> Int in \a:Age. \f:Int -> Int. f"),
        "λa:Int. λf:Int → Int. f"
    );
    assert_eq!(
        start(r"\n:Int. type Above = {x:Int | x > n} in \a:Above. a"),
        "λn:Int. λa:{x:Int | x > n}. a"
    );
    assert_eq!(start(r"type t = Int -> Int in \t:t. t"), "t' = Int → Int; λt:t'. t");
}

#[test]
fn abbreviations_that_double_are_traced_in_a_line_each() {
    let types: String = (1..=22).map(|at| format!("type A{at} = A{} -> A{0} in ", at - 1)).collect();
    let program = format!(r"type A0 = Int -> Int in {types} \f:A22. f");
    assert!(
        lambdah(&["trace", "--unchecked", "-e", &program]).exits(0).prints("λf:A22. f").stdout.len() < 1000
    );
}

#[test]
fn a_type_error_keeps_abbreviations_and_says_what_they_are() {
    let program = r"type Nat = {x:Int | x >= 0} in type Odd = {x:Int | x mod 2 = 1} in type F = Nat -> Nat in
        \o:Odd. (\f:F. f) true";
    let error = |flags: &[&str]| lambdah(&[&["run", "-e", program], flags].concat()).exits(1);
    error(&[]).says("expected `F`").says("where F = Nat → Nat").says("where Nat = {x:Int | x ≥ 0}");
    let expanded = error(&["--expand"]).says("expected `{x:Int | x ≥ 0} → {x:Int | x ≥ 0}`");
    assert!(!expanded.stderr.contains("where"));
    assert!(!lambdah(&["check", "--json", "-e", program]).exits(1).stdout.contains("`F`"));
}

#[test]
#[ignore = "needs util-linux's script, for a terminal"]
fn only_on_a_terminal_does_a_trace_stop_early() {
    let trace = format!(
        r"'{}' trace -e '(fix f:Int -> Int. \n:Int. if n = 0 then 7 else f (n - 1)) 500'",
        env!("CARGO_BIN_EXE_lambdah")
    );
    let on_terminal = |line: String| {
        let mut script = std::process::Command::new("script");
        common::finish(script.args(["--quiet", "--return", "--command", &line, "/dev/null"]))
    };
    on_terminal(trace.clone())
        .exits(3)
        .prints("limit after 2000 steps")
        .prints("--max-steps")
        .prints("terminal");
    on_terminal(format!("{trace} --max-steps 9999")).exits(0).prints("value after 2504 steps");
    on_terminal(format!("{trace} | tail -n 1")).exits(0).prints("value after 2504 steps");
}
