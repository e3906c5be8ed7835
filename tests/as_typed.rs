//! λh reads what people type or paste, and no program changes its meaning for that.

use lambdah::Calculus;

const PLAIN: &str = "⟨Int ⇒ {x:Int | x ≥ 0}⟩^l1 -1";

fn lambda_h() -> Calculus {
    Calculus::bundled("lambda-h").load().unwrap()
}

/// Asserts that each text is read as the term beside it, and so printed.
#[track_caller]
fn are_read_as(pairs: &[(&str, &str)]) {
    let calculus = lambda_h();
    for (typed, plain) in pairs {
        let term = calculus.parse(typed).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(term.to_string(), *plain, "{typed}");
        assert_eq!(term, calculus.parse(plain).unwrap(), "{typed}");
    }
}

#[test]
fn a_label_can_be_written_as_a_pdf_or_latex_suggests() {
    let labels = ["⟩l1", "⟩l₁", "⟩^{l1}", "⟩^{ l1 }", ">l1", ">^{l1}"];
    for label in labels {
        are_read_as(&[(&PLAIN.replace("⟩^l1", label), PLAIN)]);
    }
    for label in ["⟩^l_{fact}", "⟩^{l_{fact}}", "⟩^{l_fact}", "⟩l_{fact}"] {
        are_read_as(&[(&PLAIN.replace("⟩^l1", label), &PLAIN.replace("l1", "l_fact"))]);
    }
}

#[test]
fn run_time_forms_take_those_labels_too() {
    are_read_as(&[
        ("⟨{x:Int | x ≥ 0}, true, 1⟩l1", "⟨{x:Int | x ≥ 0}, true, 1⟩^l1"),
        ("⟨Int ⇒[Int^{l1}] Int⟩• 1", "⟨Int ⇒[Int^l1] Int⟩^• 1"),
        ("⟨Int, ?, nil, 1, 1⟩•", "⟨Int, ?, nil, 1, 1⟩^•"),
        ("⇑l_{fact}", "⇑l_fact"),
    ]);
}

#[test]
fn operators_can_be_written_as_in_other_languages() {
    are_read_as(&[
        ("1 + 7 % 2 == 2", "1 + 7 mod 2 = 2"),
        ("true and false", "true ∧ false"),
        ("¬true or 1 < 2 and ¬ (2 × 3 == 6)", "not true ∨ 1 < 2 ∧ not 2 * 3 = 6"),
        ("λx:Int. x > 0 and x < 9", "λx:Int. x > 0 ∧ x < 9"),
        ("λa:Bool. λb:Bool. a or b", "λa:Bool. λb:Bool. a ∨ b"),
        ("λandy:Bool. λorb:Bool. andy and orb", "λandy:Bool. λorb:Bool. andy ∧ orb"),
    ]);
}

#[test]
fn symbols_can_be_written_as_in_latex() {
    are_read_as(&[
        (r"\langle Int \Rightarrow \{x:Int \mid x \ge 0\} \rangle^{l1} -1", PLAIN),
        (r"\lambda f:Int \to Int. \neg (f 1 \ne 2)", "λf:Int → Int. not f 1 ≠ 2"),
    ]);
}

#[test]
fn a_program_that_needs_none_of_this_keeps_its_meaning() {
    are_read_as(&[
        (r"\and:Int. \f:Int -> Int -> Int. f and 1", "λand:Int. λf:Int → Int → Int. f and 1"),
        (r"let or = 1 in or + 1", "let or = 1 in or + 1"),
        (r"<Int => Int>^and 1", "⟨Int ⇒ Int⟩^and 1"),
        (r"\lambda:Int. \to:Int. \mid:Int. \ge:Int. mid", "λlambda:Int. λto:Int. λmid:Int. λge:Int. mid"),
        (r"\l1:Int. 2 >l1", "λl1:Int. 2 > l1"),
    ]);
}

#[test]
fn a_variable_after_an_unlabelled_cast_is_not_taken_for_its_label() {
    let error = lambda_h().parse("λf:Int → Int. ⟨Int ⇒ Int⟩ f 1").unwrap_err();
    assert!(error.to_string().contains("this cast has no label"), "{error}");
}
