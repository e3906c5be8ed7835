//! Rules that are not syntax-directed give a yes or a no, and the right one.

mod common;

use common::lambdah;
use fastrand::Rng;
use lambdah::Calculus;

#[derive(Clone)]
enum Type {
    Base(&'static str),
    Arrow(Box<[Type; 2]>),
    Record(Vec<(char, Type)>),
}

impl Type {
    fn random(depth: u32, rng: &mut Rng) -> Type {
        match rng.u32(..if depth == 0 { 1 } else { 5 }) {
            0 => Type::Base(["Top", "Nat", "Nat", "Bool"][rng.usize(..4)]),
            1 | 2 => Type::Arrow(Box::new([(); 2].map(|()| Type::random(depth - 1, rng)))),
            _ => {
                let mut labels = ['a', 'b', 'c'];
                rng.shuffle(&mut labels);
                Type::Record(
                    labels[..rng.usize(..=3)].iter().map(|&it| (it, Type::random(depth - 1, rng))).collect(),
                )
            }
        }
    }

    /// A type that differs in a few places, so that it is often a subtype or a supertype.
    fn near(&self, rng: &mut Rng) -> Type {
        match self {
            _ if rng.u32(..7) == 0 => Type::random(1, rng),
            Type::Base(_) => self.clone(),
            Type::Arrow(parts) => Type::Arrow(Box::new(parts.each_ref().map(|it| it.near(rng)))),
            Type::Record(fields) => {
                let mut fields: Vec<_> = fields.iter().map(|(label, it)| (*label, it.near(rng))).collect();
                rng.shuffle(&mut fields);
                fields.truncate(rng.usize(1..6));
                Type::Record(fields)
            }
        }
    }

    /// The algorithm of chapter 16 of *Types and Programming Languages*.
    fn is_below(&self, other: &Type) -> bool {
        match (self, other) {
            (_, Type::Base("Top")) => true,
            (Type::Base(ours), Type::Base(theirs)) => ours == theirs,
            (Type::Arrow(ours), Type::Arrow(theirs)) => {
                theirs[0].is_below(&ours[0]) && ours[1].is_below(&theirs[1])
            }
            (Type::Record(ours), Type::Record(theirs)) => {
                theirs.iter().all(|wanted| ours.iter().any(|it| it.0 == wanted.0 && it.1.is_below(&wanted.1)))
            }
            _ => false,
        }
    }

    fn text(&self) -> String {
        match self {
            Type::Base(name) => (*name).into(),
            Type::Arrow(parts) => format!("({} -> {})", parts[0].text(), parts[1].text()),
            Type::Record(fields) => {
                let fields: Vec<_> =
                    fields.iter().map(|(label, it)| format!("{label}:{}", it.text())).collect();
                format!("{{{}}}", fields.join(", "))
            }
        }
    }
}

#[test]
fn the_printed_rules_of_subtyping_agree_with_the_algorithm() {
    let (calculus, mut rng) = (Calculus::bundled("records").load().unwrap(), Rng::with_seed(1));
    let mut counts = [0; 2];
    for _ in 0..120 {
        let lower = Type::random(2, &mut rng);
        let upper = lower.near(&mut rng);
        let (expected, [lower, upper]) = (lower.is_below(&upper), [lower, upper].map(|it| it.text()));
        assert_eq!(
            calculus.derive(&format!("{lower} <: {upper}")).unwrap().holds(),
            expected,
            "{lower} <: {upper}"
        );
        let program = calculus.parse(&format!(r"\x:{lower}. (\y:{upper}. 0) x")).unwrap();
        assert_eq!(program.type_of().unwrap().is_some(), expected, "{program}");
        counts[usize::from(expected)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}

#[test]
fn a_program_that_no_use_of_subsumption_can_save_is_ill_typed() {
    for program in [
        r"(\x:Nat. x) (\y:Top. y)",
        r"(\f:Top -> Nat. f 1) (\x:Nat. 1)",
        r"(\x:{a:Nat, c:Nat}. x) {b = 1, a = 2, d = true}",
        r"(\r:{a:Nat, b:Bool}. r.a + r.b) {a = 1, b = true}",
        r"(\f:Nat -> Nat. f) (\x:Nat. {a = x})",
    ] {
        lambdah(&["check", "--calculus", "records", "-e", program]).exits(1);
    }
    for program in ["(λx:{a:Top; ·}. x) ⟨b=⟨ε⟩; ε⟩", "⟨b=⟨ε⟩; c=⟨ε⟩; ε⟩#a"] {
        lambdah(&["check", "--rules", "tests/data/models/sub-printed", "-e", program]).exits(1);
    }
}

#[test]
fn past_that_search_it_is_undecided_and_the_rule_that_loops_is_named() {
    let program = "{a = 1, b = 2, c = 3, d = 4, e = 5}.f";
    lambdah(&["check", "--calculus", "records", "-e", program]).exits(3).says("S-Trans");
}
