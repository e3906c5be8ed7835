//! Errors in programs name their real cause.

mod common;

use common::{Copy, Ran, lambdah};

fn first_line(ran: &Ran) -> &str {
    ran.stderr.lines().next().unwrap_or_default()
}

/// Asserts that each of `programs` is refused with `status`, and with `cause` in the error's first line.
#[track_caller]
fn are_refused(programs: &[&str], status: i32, cause: &str) {
    for program in programs {
        let ran = lambdah(&["run", "-e", program]).exits(status);
        assert!(first_line(&ran).contains(cause), "{program}\n{}", ran.stderr);
    }
}

#[test]
fn a_cast_without_a_label_is_called_that() {
    let programs = [
        "<Int => Int> 5",
        "⟨Int ⇒ {x:Int | x > 0}⟩ 5",
        "<Int => Int>(1 + 2)",
        "<Int => Int>^ 5",
        "1 == 1 and <Bool => Bool> true",
        r"\x:Int. <Int => Int> x",
        r"\f:Int -> Int. <Int -> Int => Int -> Int> f 1",
    ];
    are_refused(&programs, 2, "this cast has no label");
}

#[test]
fn a_negative_argument_is_called_a_subtraction() {
    let programs = [
        r"let f = \x:Int. x in f -1",
        r"(\x:Int. x) -1",
        r"let f = \x:Int. \y:Int. x in f 2 -1",
        r"let f = \x:Int. \y:Int. x in f -1 2",
        r"let f = \x:Int. x > 0 in if f -1 then 1 else 2",
    ];
    are_refused(&programs, 1, "this is a subtraction of 1");
    lambdah(&["check", "-e", programs[0]]).exits(1).says("`f (-1)`").says("<program>:1:24");
    lambdah(&["run", "-e", r"let n = 3 in n -1"]).exits(0).prints("2");
}

#[test]
fn chained_comparisons_are_called_that() {
    let programs = [
        "<Int => {x:Int | 0 < x < 10}>^l 3",
        "<Int => {x:Int | 0≤x+1≤10}>^l 3",
        r"\x:Int. 10 > x >= 0",
        r"\x:Int. \y:Int. 0 < x < y",
        r"\x:Int. \y:Int. 0 < x < y < 9",
    ];
    are_refused(&programs, 2, "comparisons cannot be chained");
}

#[test]
fn habits_from_other_languages_are_named() {
    are_refused(&["let rec f n = f n in f 1", "let rec f : Int = 1 in f", "letrec f = 1 in f"], 2, "`fix`");
    are_refused(&["4 / 2", "4/2"], 2, "division is written `div`");
    are_refused(&["-- one\n1", "1 --one", "1 -- it costs 5$; or so\n"], 2, "`--` does not start a comment");
    are_refused(&["1 + (* one; two *) 2", "/* one */ 1", "# one\n1"], 2, "comment");
    are_refused(&[r"\x. x"], 2, "`x` needs a type");
    are_refused(&["fun x -> x"], 2, "a function is written with");
    are_refused(&["let f x = x in f"], 2, "no parameters");
    are_refused(&["let x : Int = 1 in x"], 2, "no type");
    are_refused(&["<Int => {x | x > 0}>^l 1"], 2, "needs a base type");
    are_refused(&[r"\x:Int. -x"], 2, "minus sign");
    are_refused(&["!true"], 2, "negation");
    are_refused(&["1 <> 2", "1 /= 2"], 2, "inequality");
    are_refused(&["1.5"], 2, "no fractions");
}

#[test]
fn a_hint_is_not_given_for_what_only_looks_like_its_mistake() {
    are_refused(
        &["1 > > 2", "1 < 2 )", "if 1 < 2 then 3 < ) else 1", "let x in 1", "1 // a / b\n)"],
        2,
        "unexpected `",
    );
    are_refused(&["<Int => Int>^l"], 2, "ends too soon");
    are_refused(&["<Int => Int>^l 1 $"], 2, "unexpected character");
    for program in ["true -1", "if 2 -1 then 1 else 2", r"(\b:Bool. b) (2 -1)", r"(\x:Int. x) - 1"] {
        let ran = lambdah(&["run", "-e", program]).exits(1);
        assert!(!ran.stderr.contains("subtraction"), "{program}\n{}", ran.stderr);
    }
}

#[test]
fn any_calculus_can_have_hints_and_a_faulty_table_hides_no_error() {
    let tables = Copy::of("stlc");
    let hints = r#"Hints(syntax: [Hint(finds: r"\[\]", repair: "nil", says: "`${0}` is written `nil`")])"#;
    std::fs::write(tables.path().join("hints.ron"), hints).unwrap();
    tables.lambdah(&["run", "-e", "hd []"]).exits(2).says("`[]` is written `nil`").says("<program>:1:4");
    let tables = tables.edit("hints.ron", r"\[\]", "(");
    tables
        .lambdah(&["run", "-e", "hd []"])
        .exits(2)
        .says("unexpected")
        .says("hints.ron:1:")
        .says("regular expression");
    tables.lambdah(&["run", "-e", "nil"]).exits(0);
}
