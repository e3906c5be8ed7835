//! What `compare` says of each promise.

mod common;

use common::{Copy, Ran, lambdah};

const EXAMPLE: &str = "figures/running-example.lh";

/// The verdicts on forgetful's promise, on heedful's two and on eidetic's two.
fn verdicts(ran: &Ran) -> Vec<String> {
    let promises = ran.json()["promises"].as_array().unwrap().clone();
    promises.iter().map(|promise| promise["verdict"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_promise_is_stated_with_its_condition_and_said_not_to_apply() {
    let table = lambdah(&["compare", EXAMPLE]).exits(0).prints("The modes relate as promised.").stdout;
    let forgetful = table.lines().find(|line| line.contains("forgetful")).unwrap();
    assert!(forgetful.contains("if classic gives a value, the same value │ does not apply"), "{table}");
    let skipped = "does not apply";
    let ran = lambdah(&["compare", EXAMPLE, "--json"]).exits(0);
    assert_eq!(verdicts(&ran), [skipped, skipped, "kept", skipped, "kept"]);
    let ran = lambdah(&["compare", "-e", "<Int => Int>^l 1", "--json"]).exits(0);
    assert_eq!(verdicts(&ran), ["kept", "kept", skipped, "kept", skipped]);
}

#[test]
fn functions_that_differ_are_not_called_the_same() {
    let program = r"<Int -> Int => Int -> Int>^a (<Int -> Int => Int -> Int>^b (\x:Int. x))";
    let ran = lambdah(&["compare", "-e", program]).exits(0).prints("not compared");
    assert!(!ran.stdout.contains("kept") && !ran.stdout.contains("relate as promised"), "{}", ran.stdout);
    assert_eq!(verdicts(&lambdah(&["compare", "-e", r"\x:Int. x", "--json"]))[0], "kept");
}

#[test]
fn only_the_promise_that_is_broken_is_called_so() {
    let broken = Copy::of("lambda-h").edit("eidetic.ron", "T3) = join(c1, c2)", "T3) = join(c2, c1)");
    let program = "<{x:Int | x > 0} => {x:Int | x > 1}>^l2 (<Int => {x:Int | x > 0}>^l1 0)";
    let ran = broken.lambdah(&["compare", "-e", program, "--json"]).exits(1);
    assert_eq!(verdicts(&ran), ["does not apply", "does not apply", "kept", "does not apply", "broken"]);
}

#[test]
fn a_limit_decides_nothing_and_a_stuck_run_is_a_failure() {
    let ran = lambdah(&["compare", "-e", "fix x:Int. x", "--max-steps", "9", "--json"]).exits(3);
    assert_eq!((verdicts(&ran), &ran.json()["agrees"]), (vec!["undecided".to_owned(); 5], &false.into()));
    lambdah(&["compare", EXAMPLE, "--without-erratum", "check-none"]).exits(1).prints("no run is stuck");
}
