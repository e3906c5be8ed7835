//! A calculus that is written unlike the bundled ones.

mod common;

use common::{Ran, lambdah};

fn system_f(arguments: &[&str]) -> Ran {
    lambdah(&[arguments, &["--rules", "tests/data/system-f"]].concat())
}

#[test]
fn a_value_that_ends_in_a_term_keeps_its_parentheses() {
    let program = "(ΛX. λf:X → X. f) [int] (λy:int. y) 1";
    let trace = system_f(&["trace", "-e", program, "--json"]).exits(0).json();
    assert_eq!(trace["start"], program);
    assert_eq!(trace["trace"][0]["term"], "(λf:int → int. f) (λy:int. y) 1");
    assert_eq!(trace["result"], "1");
    system_f(&["rules", "Beta", "lookup"]).exits(0).prints("(λx:T. e) v ⟶").prints("(Γ, x:T)(x) = T");
}

#[test]
fn an_inferred_type_can_bind_and_substitute() {
    system_f(&["check", "-e", "ΛA. ΛB. λx:A. λy:B. x"]).exits(0).prints("∀A. ∀B. A → B → A\nwell typed\n");
    system_f(&["check", "-e", "ΛB. (ΛA. ΛB. λx:A. λy:B. x) [B]"]).exits(0).prints("∀B. ∀B'. B → B' → B\n");
    system_f(&["check", "-e", "ΛA. λx:A. x", "--type", "∀B. B → B"]).exits(0);
    system_f(&["check", "-e", "(ΛA. λx:A. x) [bool] 1"]).exits(1).says("found `bool → bool`");
}

#[test]
fn a_type_without_a_default_stays_open() {
    system_f(&["check", "-e", "λx:int. abort", "--derivation"]).exits(0).prints("int → T").prints("TAbort");
}

#[test]
fn a_step_can_use_any_solution_of_an_inferred_premise() {
    system_f(&["run", "--unchecked", "-e", "1 ⇒^0"]).exits(0).prints("λx:bool. 1");
}

#[test]
fn a_terminal_is_spelled_in_ascii_by_its_parts() {
    system_f(&["trace", "--unchecked", "--ascii", "-e", "1 =>^0"]).exits(0).prints("1 =>^0");
}

#[test]
fn commands_say_what_the_calculus_lacks() {
    system_f(&["compare", "-e", "1"]).exits(2).says("no modes");
    system_f(&["laws"]).exits(2).says("states no laws");
    system_f(&["laws", "--check", "N1 = N2"]).exits(2).says("atoms");
}
