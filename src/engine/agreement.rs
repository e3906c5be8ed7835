//! The ways to take a step agree: the machine, its fused loops, the zipper, the plain search and the solver.

mod generated;

use super::{Engine, Focused, Machine, Outcome, Run, Search, Zipper};
use crate::limits::{Limit, Limits};
use crate::source::Text;
use crate::table::{Calculus, Edition, Implication, Mode, Tables};
use crate::term::Term;
use fastrand::Rng;
use std::collections::BTreeSet;
use std::rc::Rc;

const STEPS: usize = 60;

/// Edits that change which rules are congruences, or how far the choice of a rule looks, and whether
/// every rule still looks only so far.
const MUTANTS: [(&str, &str, bool); 9] = [
    // Both sides of an application step.
    (r#"["val_m e1", "e2 ⟶_m e2'"]"#, r#"["e2 ⟶_m e2'"]"#, true),
    // Right to left, which tests a term that is being reduced.
    (r#"["e1 ⟶_m e1'"],"#, r#"["e1 ⟶_m e1'", "result_m e2"],"#, true),
    // Call by name.
    (r#"premises: ["val_m e2"],"#, "", true),
    // A pattern three congruences deep.
    ("⇑l e2 ⟶_m ⇑l", "⟨T1 ⇒[a] T2⟩^l (⟨T3 ⇒[a'] T4⟩^l' (k + e)) ⟶_m e", true),
    // A value whose inside still steps.
    (
        r#"conclusion: "val_m k""#,
        r#"conclusion: "val_m k"), Rule(name: "V", conclusion: "val_m k + e""#,
        true,
    ),
    // Whole subterms are compared.
    ("⇑l e2 ⟶_m ⇑l", "e + e ⟶_m 2 * e", false),
    // A congruence that does not put the same node back.
    ("e1 e2 ⟶_m e1' e2", "e1 e2 ⟶_m e1' (0 + e2)", true),
    // A premise that steps in another mode.
    (r#"["e2 ⟶_m e2'"],"#, r#"["e2 ⟶_C e2'"],"#, true),
    // A function looks inside a term that is being reduced.
    (r#"["e1 ⟶_m e1'"],"#, r#"["e1 ⟶_m e1'", "types(e1) ≠ ∅"],"#, false),
];

fn engine(tables: &Tables, edition: &Edition) -> Engine {
    let calculus = Calculus::load(tables, edition).unwrap_or_else(|fault| panic!("{fault}"));
    Engine::new(Rc::new(calculus), Implication::Alpha, Limits::default())
}

fn bundled() -> Tables {
    Tables::bundled(Tables::DEFAULT).unwrap()
}

/// Sample programs, every other one with parts of others spliced in, so that ill-typed terms occur.
fn programs(calculus: &Calculus, rng: &mut Rng, count: usize) -> Vec<Term> {
    let cases: Vec<&str> = include_str!("../../tests/data/programs.jsonl").lines().collect();
    let sample = |rng: &mut Rng| {
        let case: serde_json::Value = serde_json::from_str(rng.choice(&cases).unwrap()).unwrap();
        let text = Text::inline("case", case["program"].as_str().unwrap());
        calculus.parse_program(&text, &Limits::default()).unwrap().term
    };
    let part = |term: &Term, rng: &mut Rng| {
        let is_program =
            |it: &&Term| it.loose() == 0 && calculus.grammar.has_sort(it, calculus.roles.program);
        rng.choice(term.subterms().filter(is_program).collect::<Vec<_>>()).unwrap().clone()
    };
    let program = |number| {
        let (host, donor) = (sample(rng), sample(rng));
        if number % 2 == 0 { host } else { replaced(&host, &part(&host, rng), &part(&donor, rng)) }
    };
    (0..count).map(program).collect()
}

fn replaced(term: &Term, old: &Term, new: &Term) -> Term {
    if term.address() == old.address() {
        new.clone()
    } else {
        term.map_kids(|_, kid| replaced(kid, old, new))
    }
}

/// Follows `count` programs in every mode, and gives the number of steps that were compared.
fn compare(engine: &Engine, seed: u64, count: usize) -> usize {
    follow(engine, seed, programs(&engine.calculus, &mut Rng::with_seed(seed), count))
}

fn follow(engine: &Engine, seed: u64, programs: Vec<Term>) -> usize {
    let (calculus, mut compared) = (&*engine.calculus, 0);
    for program in programs {
        for mode in Mode::all(&calculus.modes) {
            compare_zipper(engine, mode, &program, &mut Rng::with_seed(seed));
            let mut machine = Machine::new(engine, mode, program.clone());
            for _ in 0..STEPS {
                let term = machine.term();
                let place = || format!("{mode:?}: {}", calculus.grammar.show(&term));
                let plain = engine.successors(mode, &term).unwrap();
                let all = Search { all: true, ..Search::default() };
                let solved = engine.search(&calculus.roles.successor, mode, &[&term], all).unwrap().answers;
                assert!(
                    BTreeSet::from_iter(plain.iter().map(|step| &step.term))
                        == solved.iter().map(|answer| &answer.outputs[0]).collect(),
                    "the solver differs in {}",
                    place()
                );
                let fast = machine.step().unwrap().then(|| machine.last_step());
                assert_eq!(fast.as_ref(), plain.first(), "the machine differs in {}", place());
                if fast.is_none() {
                    break;
                }
                compared += 1;
            }
        }
    }
    compared
}

/// Takes random choices from `program`. Each term must have the steps of the plain search, and be
/// split as it would be afresh.
fn compare_zipper(engine: &Engine, mode: Mode, program: &Term, rng: &mut Rng) {
    let zipper = Zipper::new(engine, mode, rng.u64(..40));
    let afresh = |term: Term| zipper.replacing(&Focused(term.clone()), term).unwrap();
    let mut current = afresh(program.clone());
    for _ in 0..STEPS {
        let place = || format!("{mode:?}: {}", engine.calculus.grammar.show(&current.term()));
        let [plain, inner] =
            [&current.term(), current.focus()].map(|term| engine.successors(mode, term).unwrap());
        assert_eq!(plain.len(), inner.len(), "{}", place());
        let mut successors = Vec::new();
        for (plain, inner) in plain.into_iter().zip(inner) {
            let rules = inner.rules().into_iter().rev().chain(current.rules());
            assert!(rules.eq(plain.rules().into_iter().rev()), "the zipper's rules differ in {}", place());
            let next = zipper.replacing(&current, inner.term).unwrap();
            assert!(next.term() == plain.term, "the zipper differs in {}", place());
            assert_eq!(next.size(), u64::from(plain.term.size()), "{}", place());
            assert!(next == afresh(plain.term), "the split depends on the way to {}", place());
            successors.push(next);
        }
        let Some(next) = rng.choice(successors) else { return };
        current = next;
    }
}

fn is_local(engine: &Engine) -> bool {
    Mode::all(&engine.calculus.modes).all(|mode| engine.plan(mode).is_local())
}

#[test]
fn on_both_editions() {
    for edition in [Edition::default(), Edition::Printed] {
        let engine = engine(&bundled(), &edition);
        assert!(is_local(&engine));
        assert!(compare(&engine, 1, 120) > 1000);
    }
}

#[test]
fn with_each_erratum_left_out() {
    for (seed, erratum) in engine(&bundled(), &Edition::Printed).calculus.errata.iter().enumerate() {
        let edition = Edition::Corrected { without: vec![erratum.id.clone()] };
        assert!(compare(&engine(&bundled(), &edition), seed as u64, 24) > 100);
    }
}

#[test]
fn on_mutants_that_change_where_steps_happen() {
    let core = bundled().file("core.ron").unwrap();
    for (seed, (old, new, frames)) in MUTANTS.into_iter().enumerate() {
        assert!(core.text.contains(old), "no `{old}` in the table");
        let tables = bundled().with_file("core.ron", &core.text.replacen(old, new, 1));
        let engine = engine(&tables, &Edition::default());
        assert_eq!(is_local(&engine), frames, "{new}");
        assert!(compare(&engine, seed as u64, 50) > 100);
    }
}

#[test]
fn on_mutants_with_one_metavariable_swapped_for_another() {
    let (mut rng, mut loaded) = (Rng::with_seed(2), 0);
    while loaded < 25 {
        let name = *rng.choice(&["core.ron", "heedful.ron", "eidetic.ron", "recursion.ron"]).unwrap();
        let mut text = bundled().file(name).unwrap().text.to_string();
        let family = rng.choice([&["e1", "e2"], &["T1", "T2"], &["_m", "_C"], &["c1", "c2"]]).unwrap();
        let from = rng.usize(..2);
        let places: Vec<usize> = text.match_indices(family[from]).map(|(at, _)| at).collect();
        let Some(at) = rng.choice(places) else { continue };
        text.replace_range(at..at + 2, family[1 - from]);
        if let Ok(calculus) = Calculus::load(&bundled().with_file(name, &text), &Edition::default()) {
            compare(&Engine::new(Rc::new(calculus), Implication::Alpha, Limits::default()), rng.u64(..), 8);
            loaded += 1;
        }
    }
}

/// For each calculus with contexts, sequences or a store: its folder, and forms to make programs of. `_` is a hole.
const RICH: [(&str, &[&str]); 9] = [
    (
        "rules/blame",
        &[
            "1",
            "true",
            "blame p",
            "λx:Int. _",
            "_ _",
            "_ + _",
            "if _ then _ else _",
            "_ : Int ⇒^p ★",
            "_ : ★ ⇒^q Int",
            "_ : ★ → ★ ⇒^p ★",
            "_ : Int → Int ⇒^q ★ → ★",
        ],
    ),
    (
        "rules/records",
        &[
            "1",
            "true",
            "(λx:Top. x) _",
            "_ + _",
            "if _ then _ else _",
            "{a = _, b = _, c = _}",
            "{b = _}",
            "_.b",
            "{}",
        ],
    ),
    (
        "rules/ml",
        &[
            "1",
            "()",
            "@l1",
            "(λx. (x, x)) _",
            "_ + _",
            "(_, _)",
            "fst _",
            "ref _",
            "!_",
            "_ := _",
            "_; _",
            "let x = _ in (x := 1; !x)",
        ],
    ),
    (
        "tests/data/features",
        &[
            "1",
            "2",
            "error",
            "_ + _",
            "<_, _, _>",
            "_#2",
            "ends _",
            "(fun(a, b). <b, a>)(_, _)",
            "callcc (fun(k). <_, k(_)>)",
            "case `t _ of s a => a | t b => <b, _> end",
        ],
    ),
    ("tests/data/faults/store", &["1", "2", "s _", "down _"]),
    (
        "tests/data/need",
        &[
            "1",
            "λx. x",
            "_ _",
            "λx. x _",
            "let x = _ in x _",
            "let x = _ in let y = x in y",
            "let y = _ in _",
        ],
    ),
    (
        "tests/data/arity",
        &[
            "1",
            "λ(). 2",
            "(λ(x:Nat, y:Nat). y)(_, _)",
            "_()",
            "let x = _, y = _ in x",
            "letrec f:Nat = _ in f",
        ],
    ),
    ("tests/data/latch", &["zero", "lift", "twin", "id _", "gate _", "both _", "⟨_, _⟩"]),
    ("tests/data/heap", &["a", "b", "λx. x", "_ _", "(λx. x x) _", "⟨c, _⟩"]),
];

fn program(forms: &[&str], depth: u32, rng: &mut Rng) -> String {
    let fits = |form: &&&str| if depth == 0 { !form.contains('_') } else { depth < 3 || form.contains('_') };
    let mut parts = rng.choice(forms.iter().filter(fits).collect::<Vec<_>>()).unwrap().split('_');
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |text, part| format!("{text}({}){part}", program(forms, depth - 1, rng)))
}

#[test]
fn with_contexts_sequences_and_stores() {
    for (seed, (folder, forms)) in RICH.into_iter().enumerate() {
        let tables = Tables::on_disk(
            &std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(folder),
            &Limits::default(),
        );
        let (engine, mut rng) = (engine(&tables, &Edition::default()), Rng::with_seed(seed as u64));
        let mut programs = Vec::new();
        for depth in (2..5).cycle().take(300) {
            let text = program(forms, depth, &mut rng);
            let text = match folder.rsplit('/').next() {
                Some("store") => format!("<{text} | 0>"),
                Some("heap") => format!("{{a ↦ b (λx. x), b ↦ λy. y}} | {text}"),
                _ => text,
            };
            programs.push(
                engine.calculus.parse_program(&Text::inline("case", &text), &Limits::default()).unwrap().term,
            );
        }
        assert!(follow(&engine, seed as u64, programs) > 50, "{folder}");
    }
}

/// Loops of `N` turns in λh. Their integers change, meet, overflow, divide by zero, and get into types' checks and sets.
const LOOPS: [&str; 9] = [
    "(fix f:Int → Int. λn:Int. if n = 0 then 7 else f (n - 1)) N",
    "(fix f:Int → Int → Int. λn:Int. λa:Int. if n ≤ 0 then a else f (n - 1) (a + n * n)) N 0",
    "(fix f:Int → Int → Int. λa:Int. λb:Int. if a > b then a - b else f (a + 3) (b + 2)) 0 N",
    "(fix f:Int → Int → Int. λa:Int. λb:Int. if b = N then a else f b (a + 1)) 0 5",
    "(fix f:Int → Int. λn:Int. if n > 9223372036854775807 + 40 then n else f (n + 1)) (9223372036854775807 - N)",
    "(fix f:Int → Int → Int. λn:Int. λa:Int. f (n - 1) (a + 100 div ⟨Int ⇒ {y:Int | y ≠ 0}⟩^l n)) N 0",
    "(fix f:Int → Int → Int. λn:Int. λa:Int. if n = 0 then a else f (n - 1) (if n mod 3 = 0 then a + 1 else a mod n)) N 0",
    "(fix f:Int → Int. λn:Int. f (⟨{x:Int | x ≥ 0} ⇒ Int⟩^p (⟨Int ⇒ {x:Int | x ≥ 0}⟩^q (n - 1)))) N",
    "(fix f:Int → Int. λn:Int. if n = 0 then 0 else f (⟨{x:Int | x ≠ n} ⇒ Int⟩^p (⟨{x:Int | x ≠ 9} ⇒ {x:Int | x ≠ n}⟩^q
        (⟨Int ⇒ {x:Int | x ≠ 9}⟩^r (n - 1))))) N",
];

/// The last term of a run, its steps, and how it ended.
fn run(engine: &Engine, mode: Mode, program: &str, is_fused: bool) -> (Term, u64, Result<Outcome, Limit>) {
    let start =
        engine.calculus.parse_program(&Text::inline("loop", program), &Limits::default()).unwrap().term;
    let mut machine = Machine::new(engine, mode, start);
    let Run { term, steps, end } = match is_fused {
        true => machine.finish(&mut |_| ()),
        false => {
            let stopped = std::iter::repeat_with(|| machine.step()).find(|stepped| *stepped != Ok(true));
            machine.into_run(stopped.unwrap().map(drop))
        }
    };
    (term, steps, end)
}

#[test]
fn a_fused_loop_ends_as_it_does_step_by_step() {
    let calculus = engine(&bundled(), &Edition::default()).calculus;
    for (steps, implication) in [(1_000_000, Implication::Alpha), (9_001, Implication::Arithmetic)] {
        let engine = Engine::new(calculus.clone(), implication, Limits { steps, ..Limits::default() });
        for (program, mode) in
            LOOPS.iter().flat_map(|it| Mode::all(&calculus.modes).map(move |mode| (it, mode)))
        {
            let program = program.replace('N', "2503");
            assert!(
                run(&engine, mode, &program, true) == run(&engine, mode, &program, false),
                "{mode:?}: {program}"
            );
        }
    }
}

#[test]
fn a_fused_turn_is_one_unit_of_work() {
    let calculus = engine(&bundled(), &Edition::default()).calculus;
    let engine = Engine::new(calculus, Implication::Alpha, Limits { work: 150_000, ..Limits::default() });
    let [fused, single] =
        [true, false].map(|it| run(&engine, Mode::FIRST, &LOOPS[0].replace('N', "100000"), it));
    assert!(fused == (Term::int(7), 500_004, Ok(Outcome::Value)), "{fused:?}");
    assert_eq!(single.2, Err(Limit::Work(150_000)));
}
