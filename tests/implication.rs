//! Arithmetic implication, against trying the integers one by one.

mod common;

use common::lambdah;
use fastrand::Rng;

/// Every root of a generated comparison is well inside this.
const RANGE: std::ops::RangeInclusive<i64> = -200..=200;

/// Its sign and its meaning.
type Operator<T> = (&'static str, fn(T, T) -> bool);

/// A predicate's text, and its truth at each integer of `RANGE`.
fn predicate(random: &mut Rng, depth: u32) -> (String, Vec<bool>) {
    if depth > 0 && random.bool() {
        let ((left, ours), (right, theirs)) = (predicate(random, depth - 1), predicate(random, depth - 1));
        let connectives: [Operator<bool>; 3] =
            [("∧", |a, b| a && b), ("∨", |a, b| a || b), ("∨ not", |a, b| a || !b)];
        let (sign, connect) = random.choice(connectives).unwrap();
        let truths = ours.into_iter().zip(theirs).map(|(a, b)| connect(a, b));
        return (format!("({left}) {sign} ({right})"), truths.collect());
    }
    let ((left, ours), (right, theirs)) = (number(random), number(random));
    let comparisons: [Operator<&i64>; 6] =
        [("=", i64::eq), ("≠", i64::ne), ("<", i64::lt), ("≤", i64::le), (">", i64::gt), ("≥", i64::ge)];
    let (sign, compare) = random.choice(comparisons).unwrap();
    (format!("{left} {sign} {right}"), ours.iter().zip(&theirs).map(|(a, b)| compare(a, b)).collect())
}

fn number(random: &mut Rng) -> (String, Vec<i64>) {
    let (slope, offset, modulus) = (random.i64(-3..=3), random.i64(-6..=6), random.i64(-4..=4));
    let (text, values) = (format!("({slope}) * x + ({offset})"), RANGE.map(|x| slope * x + offset));
    if modulus == 0 || random.bool() {
        return (text, values.collect());
    }
    (format!("({text}) mod ({modulus})"), values.map(|value| value.rem_euclid(modulus)).collect())
}

fn implies(stronger: &str, weaker: &str, procedure: &str) -> bool {
    let question = format!("{stronger} ⊃ {weaker}");
    lambdah(&["derive", &question, "--implies", procedure, "--json"]).json()["holds"] == true
}

#[test]
fn arithmetic_implication_agrees_with_brute_force() {
    let (mut random, mut holding) = (Rng::with_seed(1), 0);
    for _ in 0..150 {
        let ((stronger, given), (weaker, wanted)) = (predicate(&mut random, 2), predicate(&mut random, 2));
        let expected = given.iter().zip(&wanted).all(|(given, wanted)| !given || *wanted);
        let types = [stronger, weaker].map(|predicate| format!("{{x:Int | {predicate}}}"));
        assert_eq!(implies(&types[0], &types[1], "arithmetic"), expected, "{types:?}");
        holding += usize::from(expected);
    }
    assert!((20..130).contains(&holding), "{holding}");
}

#[test]
fn boolean_predicates_are_decided() {
    assert!(implies("{x:Bool | x}", "{y:Bool | y ∨ not y}", "arithmetic"));
    assert!(!implies("Bool", "{y:Bool | y}", "arithmetic"));
    assert!(!implies("{x:Int | false}", "Bool", "arithmetic"));
}

#[test]
fn elsewhere_a_type_implies_only_itself() {
    for procedure in ["alpha", "arithmetic"] {
        assert!(implies("{x:Int | x * x > 1}", "{y:Int | y * y > 1}", procedure));
        assert!(!implies("{x:Int | x * x > 1}", "{x:Int | x * x > 0}", procedure));
    }
    assert!(!implies("{x:Int | x > 1}", "{x:Int | x > 0}", "alpha"));
}
