//! Programs and tables that would never end, or never fit, are refused with the flag to raise.

mod common;

use common::{Copy, Ran, lambdah};

/// Runs `command` on a file that holds `program`, which may be too long for an argument.
fn on_file(command: &str, program: &str, flags: &[&str]) -> Ran {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, program).unwrap();
    lambdah(&[&[command, file.path().to_str().unwrap()], flags].concat())
}

/// Programs that nest `depth` deep in each way that the parser has.
fn nestings(depth: usize) -> [String; 6] {
    [
        format!("{}1{}", "(".repeat(depth), ")".repeat(depth)),
        format!("0{}", " + 1".repeat(depth)),
        format!("{}true", "not ".repeat(depth)),
        format!("{}y", "\\y:Int. ".repeat(depth)),
        format!("\\f:{}Int. f", "Int -> ".repeat(depth)),
        format!("{}1{}", "<Int => Int>^l (".repeat(depth), ")".repeat(depth)),
    ]
}

#[test]
fn deep_programs_are_parsed_typed_run_and_printed() {
    for program in nestings(30_000) {
        assert_eq!(on_file("run", &program, &["--json"]).exits(0).json()["outcome"], "value");
    }
}

#[test]
fn nesting_past_the_limit_is_refused_at_its_place() {
    for program in nestings(3000) {
        on_file("run", &program, &["--max-depth", "1000"]).exits(3).says("--max-depth").says(":1:");
    }
}

#[test]
fn an_endless_loop_ends_at_the_step_limit_or_the_clock() {
    let endless = "(fix f:Int -> Int. \\n:Int. f n) 0";
    let run =
        lambdah(&["run", "-e", endless, "--max-steps", "1000", "--json"]).exits(3).says("--max-steps").json();
    assert_eq!((&run["outcome"], &run["steps"]), (&"limit".into(), &1000.into()));
    lambdah(&["run", "-e", endless, "--max-seconds", "1"]).exits(3).says("--max-seconds");
    lambdah(&["compare", "-e", endless, "--max-steps", "1000"]).exits(3).prints("leaves open");
}

#[test]
fn a_run_that_ends_on_the_last_step_allowed_is_within_the_limit() {
    lambdah(&["run", "-e", "1 + 2 + 3", "--max-steps", "2"]).exits(0);
    lambdah(&["run", "-e", "1 + 2 + 3", "--max-steps", "1"]).exits(3);
}

#[test]
fn repeated_squaring_and_huge_literals_reach_the_integer_limit() {
    lambdah(&["run", "-e", "(fix f:Int -> Int. \\n:Int. f (n * n)) 2"]).exits(3).says("--max-integer-bits");
    on_file("run", &"9".repeat(400_000), &[]).exits(3).says("--max-integer-bits");
}

#[test]
fn a_term_that_doubles_reaches_the_size_limit() {
    let doubling = "(fix f:(Int -> Int) -> Int. \\g:Int -> Int. f (\\y:Int. g (g y))) (\\y:Int. y)";
    assert!(lambdah(&["run", "-e", doubling]).exits(3).says("--max-size").stdout.len() < 10_000);
}

#[test]
fn abbreviations_that_double_are_refused() {
    let doubling = |binder: &str| -> String {
        (0..100).map(|at| format!("{binder} type T{} = T{at} -> T{at} in ", at + 1)).collect()
    };
    on_file("run", &format!("type T0 = Int in {} \\z:T100. z", doubling("")), &[])
        .exits(3)
        .says("--max-size");
    let open = format!("\\y:Bool. type T0 = {{x:Int | y}} in {} 1", doubling("\\z:Int."));
    on_file("run", &open, &[]).exits(2).says("abbreviations with variables");
}

#[test]
fn endless_recursion_reaches_the_memory_limit() {
    lambdah(&["run", "-e", "(fix f:Int -> Int. \\n:Int. 1 + f n) 0", "--max-memory", "16"])
        .exits(3)
        .says("--max-memory");
}

#[test]
fn a_large_file_is_refused_until_the_limit_is_raised() {
    let program = format!("1 //{}", " ".repeat(1 << 20));
    on_file("run", &program, &["--max-file-size", "1"]).exits(3).says("--max-file-size");
    on_file("run", &program, &["--max-file-size", "2"]).exits(0);
}

#[test]
fn a_rule_whose_premise_is_its_own_conclusion_ends() {
    let with = |file, old, new, command| {
        Copy::of("stlc").edit(file, old, new).lambdah(&[command, "-e", "(λx:int. x) (+ 1 2)"])
    };
    // Such a rule derives nothing, so it is as if it were not there.
    let step = |command| {
        with("reduction.ron", "premises: [\"e1 ⟶ e1'\"]", "premises: [\"e1 e2 ⟶ e1' e2\"]", command)
    };
    assert_eq!(step("run").exits(0).stdout, "3\n");
    step("graph").exits(0);
    let value = |command| {
        with(
            "reduction.ron",
            "conclusion: \"val c\"",
            "premises: [\"val c\"], conclusion: \"val c\"",
            command,
        )
    };
    value("run").exits(1).says("stuck after 1 step");
    value("graph").exits(0);
    for command in ["run", "graph"] {
        let circular = "premises: [\"Γ ⊢ c : T\"], conclusion: \"Γ ⊢ c : T\"";
        with("typing.ron", "conclusion: \"Γ ⊢ c : ty(c)\"", circular, command)
            .exits(3)
            .says("T_Const without end");
    }
}

#[test]
fn a_clause_that_loops_ends() {
    for looping in ["join(nil, r2) = join(nil, r2)", "join(nil, r2) = join(nil, (Int^•, r2))"] {
        let tables = Copy::of("lambda-h").edit("eidetic.ron", "join(nil, r2) = r2", looping);
        tables.lambdah(&["run", "figures/running-example.lh"]).exits(3).says("--max-depth");
    }
}

#[test]
fn a_mode_that_fills_the_memory_leaves_it_to_the_next() {
    // A limit on steps lifts the one on time, which a slow machine could reach first.
    let limits = ["--max-memory", "4", "--max-steps", "1000000000"];
    let arguments = [&["compare", "benches/workloads/countdown.lh", "--json"][..], &limits].concat();
    let compared = lambdah(&arguments).exits(3).json();
    let outcomes: Vec<_> = compared["runs"].as_array().unwrap().iter().map(|run| &run["outcome"]).collect();
    assert_eq!(outcomes, ["limit", "value", "value", "value"]);
}

#[test]
fn a_deep_run_makes_a_page_of_its_first_steps() {
    on_file("trace", &nestings(30_000)[1], &["--format", "html"]).exits(0).prints("of 30000 steps");
}

#[test]
fn a_huge_type_or_derivation_is_refused_or_cut_short() {
    let doubling = |count: usize| {
        let line =
            |at| format!("let f{0} = blame l in let g = if true then f{0} f{at} else f{at} in ", at + 1);
        format!("let f0 = blame l in {} f{count}", (0..count).map(line).collect::<String>())
    };
    on_file("check", &doubling(40), &[]).exits(3).says("the type is too large");
    on_file("check", &nestings(30_000)[1], &["--derivation"]).exits(3).says("the derivation is too large");
    let aliases: String = (0..23).map(|at| format!("type T{} = T{at} -> T{at} in ", at + 1)).collect();
    let program = format!("type T0 = Int in {aliases} let f = \\y:T23. 1 in 1");
    assert!(on_file("check", &program, &["--format", "latex"]).exits(0).stdout.len() < 10_000_000);
}
