//! Seeded edits to programs and tables: each is refused with a place, or works, and none panics.
//!
//! `LAMBDAH_FUZZ=N` makes N times as many.

mod common;

use common::{Copy, root};
use fastrand::Rng;
use lambdah::{Calculus, Error};
use std::panic::{AssertUnwindSafe, catch_unwind};

const STEPS: u64 = 50;

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("LAMBDAH_FUZZ").map_or(1, |factor| factor.parse().unwrap())
}

/// `text` as words and single other characters.
fn tokens(text: &str) -> Vec<String> {
    let characters: Vec<char> = text.chars().collect();
    characters
        .chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric())
        .map(String::from_iter)
        .collect()
}

/// `text` with a few runs of tokens dropped, or replaced by others of it.
fn mangled(text: &str, random: &mut Rng) -> String {
    let mut tokens = tokens(text);
    for _ in 0..random.usize(1..=2) {
        let mut run = || {
            let start = random.usize(..=tokens.len());
            let longest = random.usize(..6);
            start..tokens.len().min(start + random.usize(..=longest))
        };
        let (from, to) = (run(), run());
        let copied = tokens[from].to_vec();
        tokens.splice(to, copied);
    }
    tokens.concat()
}

/// Does all that the library can with `program`, and checks that it prints as itself.
fn exercise(calculus: &Calculus, program: &str) -> Result<(), Error> {
    let parsed = calculus.parse(program)?;
    assert_eq!(calculus.parse(&parsed.to_string())?, parsed);
    for mode in calculus.modes() {
        let term = parsed.in_mode(mode)?;
        term.type_of()?;
        term.run()?;
        term.graph(STEPS as usize).terms().for_each(|term| drop(term.to_string()));
    }
    Ok(())
}

#[test]
fn mangled_programs_are_refused_or_run() {
    let calculus = Calculus::bundled("lambda-h").max_steps(STEPS).load().unwrap();
    let example = calculus.parse(include_str!("../figures/running-example.lh")).unwrap();
    let mut samples = vec![include_str!("../benches/workloads/rewrap.lh").to_owned()];
    for mode in calculus.modes() {
        let graph = example.in_mode(mode).unwrap().graph(100);
        samples.extend(graph.terms().flat_map(|term| [format!("{term}"), format!("{term:#}")]));
    }
    let mut accepted = 0;
    for seed in seeds(3000) {
        let mut random = Rng::with_seed(seed);
        let program = mangled(&samples[random.usize(..samples.len())], &mut random);
        match catch_unwind(AssertUnwindSafe(|| exercise(&calculus, &program))) {
            Ok(Ok(())) => accepted += 1,
            Ok(Err(error)) => {
                assert!(error.is_limit() || error.to_string().contains("-->"), "{program}: {error}")
            }
            Err(_) => panic!("on {program}"),
        }
    }
    assert!(accepted > 100, "{accepted}");
}

#[test]
fn mangled_tables_are_refused_or_run() {
    let samples = [
        (
            "lambda-h",
            &["calculus", "syntax", "core", "typing", "heedful", "eidetic", "errata", "types"][..],
            include_str!("../figures/merge-positive.lh"),
        ),
        ("stlc", &["calculus", "syntax", "reduction", "typing"], "(λx:list int. + 1 (hd x)) (cons 2 nil)"),
    ];
    let mut accepted = 0;
    for seed in seeds(400) {
        let mut random = Rng::with_seed(seed);
        let (name, files, program) = random.choice(samples).unwrap();
        let file = format!("{}.ron", random.choice(files).unwrap());
        let text = std::fs::read_to_string(root().join("rules").join(name).join(&file)).unwrap();
        // Most edits stay inside one string, or few would get past the RON parser.
        let mut parts: Vec<String> = text.split('"').map(String::from).collect();
        let at = random.usize(..parts.len() - 1) | usize::from(random.u8(..8) > 0);
        parts[at] = mangled(&parts[at], &mut random);
        let tables = Copy::of(name);
        std::fs::write(tables.path().join(&file), parts.join("\"")).unwrap();
        let load = || Calculus::in_folder(tables.path()).max_steps(STEPS).load();
        match catch_unwind(|| load().map(|calculus| exercise(&calculus, program).is_ok())) {
            Ok(Ok(ran)) => accepted += usize::from(ran),
            Ok(Err(error)) => assert!(error.to_string().contains(".ron:"), "{}: {error}", parts[at]),
            Err(_) => panic!("with seed {seed}, on {name}/{file}: {}", parts[at]),
        }
    }
    assert!(accepted > 20, "{accepted}");
}
