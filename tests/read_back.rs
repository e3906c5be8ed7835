//! Whatever is printed reads back as the same term, in any grammar.

mod common;

use common::on;
use fastrand::Rng;
use lambdah::Calculus;

/// Few words and few levels, so that forms overlap: prefixes of one another, mixed associativity, dangling ends.
const WORDS: [&str; 7] = ["if", "else", "+", "-", "!", ":", ","];

/// A notation, as its parts: `e` is a hole, `x` a binder over the last hole, and `…` a sequence.
fn form(rng: &mut Rng) -> Vec<&'static str> {
    let [a, b] = [(); 2].map(|()| WORDS[rng.usize(..WORDS.len())]);
    let shapes = [
        vec!["e", a, "e"],
        vec![a, "e"],
        vec!["e", a],
        vec![a, "e", b, "e"],
        vec!["e", a, "e", b, "e"],
        vec!["e", "e"],
        vec!["fn", "x", a, "e"],
        vec!["fn", "x", a, "e", b, "e"],
        vec!["[", "…", "]"],
        vec!["list", "…"],
        vec!["(", "…", ")"],
        vec!["e", "[", "e", "]"],
    ];
    rng.choice(shapes).unwrap()
}

fn table(forms: &[Vec<&str>], rng: &mut Rng) -> String {
    let declare = |parts: &Vec<&str>| {
        let spell = |(at, part): (usize, &&str)| match *part {
            "e" => format!("e{at}"),
            "…" => "e1, …, en".to_owned(),
            word => word.to_owned(),
        };
        let notation: Vec<String> = parts.iter().enumerate().map(spell).collect();
        let binds =
            if parts.contains(&"x") { format!(r#"("x", "e{}")"#, parts.len() - 1) } else { String::new() };
        let (level, assoc) = (rng.u8(..3), rng.choice(["Left", "Right", "None"]).unwrap());
        format!(
            r#"Form(notation: "{}", level: {level}, assoc: {assoc}, binds: [{binds}])"#,
            notation.join(" ")
        )
    };
    format!(
        r#"Figure(label: "g", title: "g", sorts: [
            Sort(name: "variable", roots: ["x"], kind: Variable), Sort(name: "number", roots: ["N"], kind: Integer),
            Sort(name: "term", roots: ["e"], includes: ["x", "N"], forms: [{}])])"#,
        forms.iter().map(declare).collect::<Vec<_>>().join(", ")
    )
}

/// A term with parentheses around every part, which leaves it one reading.
fn term(forms: &[Vec<&str>], depth: u32, rng: &mut Rng) -> String {
    if depth == 0 || rng.u8(..5) == 0 {
        return rng.choice(["a", "b", "1", "-2"]).unwrap().to_owned();
    }
    let form = rng.choice(forms).unwrap();
    let spell = |part: &&str, rng: &mut Rng| match *part {
        "e" => format!("({})", term(forms, depth - 1, rng)),
        "…" => {
            match &Vec::from_iter((0..rng.u8(..3)).map(|_| format!("({})", term(forms, depth - 1, rng))))[..]
            {
                [only] if form[0] == "(" => format!("{only},"),
                elements => elements.join(", "),
            }
        }
        "x" => "a".to_owned(),
        word => word.to_owned(),
    };
    form.iter().map(|part| spell(part, rng)).collect::<Vec<_>>().join(" ")
}

#[test]
fn in_generated_grammars() {
    let (folder, mut rng, mut tried) = (tempfile::tempdir().unwrap(), Rng::with_seed(1), 0);
    let manifest = r#"Calculus(format: 2, name: "g", figures: ["g.ron"], program: "e")"#;
    std::fs::write(folder.path().join("calculus.ron"), manifest).unwrap();
    for _ in 0..150 {
        let forms: Vec<_> = (0..rng.usize(2..6)).map(|_| form(&mut rng)).collect();
        let grammar = table(&forms, &mut rng);
        std::fs::write(folder.path().join("g.ron"), &grammar).unwrap();
        // A grammar with one form twice is refused, and so is a text that two forms spell.
        let Ok(calculus) = Calculus::in_folder(folder.path()).load() else { continue };
        for written in (0..25).map(|_| term(&forms, 4, &mut rng)) {
            let Ok(term) = calculus.parse(&written) else { continue };
            let printed = term.to_string();
            assert_eq!(
                calculus.parse(&printed).ok(),
                Some(term),
                "{written}\nprints as\n{printed}\nin\n{grammar}"
            );
            tried += 1;
        }
    }
    assert!(tried > 2000, "only {tried} terms were read");
}

#[test]
fn run_and_derive_read_what_is_printed() {
    for (program, result) in [
        ("-(1)", "-1"),
        ("first #C [-(1)]", "[-(1)]"),
        ("first (1, 2)", "(1,)"),
        ("first (1,)", "()"),
        ("first [1; 2]", "1"),
        ("first [(1; 2)]", "1; 2"),
    ] {
        assert_eq!(on("signs", &["run", "-e", program]).exits(0).stdout.trim_end(), result);
        on("signs", &["derive", &format!("({program}) ⟶ {result}")]).exits(0);
        on("signs", &["derive", &format!(" {program} ⟶ e")]).exits(0).prints(&format!("e = {result}\n"));
    }
    on("signs", &["derive", "(-1) ⟶ e"]).exits(1);
}
