//! Agreement on calculi made at random: rules with any patterns and premises, in any order.

use super::*;

const FORMS: [&str; 7] = ["zero", "lift", "twin", "id _", "gate _", "⟨_, _⟩", "[_; _]"];
const PATTERNS: [&str; 12] = [
    "zero",
    "twin",
    "v",
    "e1",
    "e2",
    "id _",
    "gate _",
    "⟨_, _⟩",
    "[_; _]",
    "[v1; …; vn]",
    "[e1'; …; en']",
    "⟨e1, e1⟩",
];
const PREMISES: [&str; 8] = [
    "e1 ≠ e2",
    "e1 = v2",
    "e1 ≠ id e3",
    "e2 = ⟨zero, e4⟩",
    "s = open",
    "e1 near e2",
    "e1 near zero",
    "¬(e1 near e2)",
];

/// `E` is frames if `INNER` is `□`, and contexts if it is `E`.
const FIGURE: &str = r#"Figure(label: "g", title: "g",
    sorts: [
        Sort(name: "state", roots: ["s"], forms: [Form(notation: "shut"), Form(notation: "open")]),
        Sort(name: "term", roots: ["e"], forms: [
            Form(notation: "zero"), Form(notation: "lift"), Form(notation: "twin"), Form(notation: "id e", level: 1),
            Form(notation: "gate e", level: 1), Form(notation: "⟨e1, e2⟩"), Form(notation: "[e1; …; en]"),
        ]),
        Sort(name: "value", roots: ["v"], within: "e", alternatives: ["zero", "⟨v1, v2⟩", "[v1; …; vn]"]),
        Sort(name: "context", roots: ["E"], within: "e", hole: "e", alternatives: [
            EMPTY "id INNER", "gate INNER", "⟨INNER, e⟩", "⟨v, INNER⟩", "[v1; …; vm; INNER; e1; …; en]",
        ]),
    ],
    judgments: [Judgment(notation: "e1 near e2"), Judgment(notation: "s | e ⟶ s' | e'", outputs: ["s'", "e'"])],
    rules: [
        Rule(name: "Pair", conclusion: "⟨e1, e2⟩ near e2"),
        Rule(name: "Gate", premises: ["e1 near e2"], conclusion: "gate e1 near e2"),
        RULES
    ],
)"#;

/// A premise if there is one, and the state and the term before and after.
type Reduction = (Option<&'static str>, [String; 4]);

fn reduction(rng: &mut Rng) -> Reduction {
    let parts = rng.choice(&FORMS[3..]).unwrap().split('_').map(str::to_owned);
    let redex = parts.reduce(|text, part| format!("{text}({}){part}", program(&PATTERNS, rng.u32(..3), rng)));
    let [state, result] = [["s", "s", "open"], ["zero", "lift", "id twin"]].map(|it| rng.choice(it).unwrap());
    (rng.choice(PREMISES).filter(|_| rng.bool()), [state, &redex.unwrap(), "shut", result].map(str::to_owned))
}

/// The text of `calculus.ron`, and of its figure.
fn tables(rng: &mut Rng) -> [String; 2] {
    let (has_contexts, has_state) = (rng.bool(), rng.u8(..3) > 0);
    let usual =
        [["s", "lift", "open", "twin"], ["s", "twin", "s", "⟨zero, id zero⟩"], ["s", "id v", "shut", "v"]];
    let mut reductions = Vec::from_iter(usual.map(|it| (None, it.map(str::to_owned))));
    reductions.extend((0..3).map(|_| reduction(rng)));
    if !has_contexts {
        reductions.push((Some("s | e ⟶ s' | e'"), ["s", "E[e]", "s'", "E[e']"].map(str::to_owned)));
    }
    rng.shuffle(&mut reductions);
    let rule = |(at, (premise, [from, redex, to, result])): (usize, &Reduction)| {
        let [redex, result] =
            [redex, result].map(|it| if has_contexts { format!("E[{it}]") } else { it.clone() });
        let premises = Vec::from_iter(*premise);
        format!(
            "Rule(name: \"R{at}\", premises: {premises:?}, conclusion: \"{from} | {redex} ⟶ {to} | {result}\"),\n"
        )
    };
    let (empty, inner) = if has_contexts { (r#""□","#, "E") } else { ("", "□") };
    let rules = String::from_iter(reductions.iter().enumerate().map(rule));
    let figure = FIGURE.replace("EMPTY", empty).replace("INNER", inner).replace("RULES", &rules);
    let manifest = r#"Calculus(format: 2, name: "g", figures: ["core.ron"], start: "shut | e", step: "s | e ⟶ s' | e'")"#;
    let states = [r#"start: "shut | e","#, r#""s'", "#, "s | ", "s' | ", "shut | ", "open | "];
    [manifest.to_owned(), figure]
        .map(|text| states.iter().filter(|_| !has_state).fold(text, |text, state| text.replace(state, "")))
}

#[test]
fn on_generated_rules() {
    let (mut rng, mut compared) = (Rng::with_seed(3), 0);
    for _ in 0..std::env::var("LAMBDAH_FUZZ").map_or(300, |count| count.parse().unwrap()) {
        let [manifest, figure] = tables(&mut rng);
        let tables = bundled().with_file("calculus.ron", &manifest).with_file("core.ron", &figure);
        // A premise may use a metavariable that the conclusion lacks.
        let Ok(calculus) = Calculus::load(&tables, &Edition::default()) else { continue };
        let engine = Engine::new(Rc::new(calculus), Implication::Alpha, Limits::default());
        let read =
            |text: String| engine.calculus.parse_program(&Text::inline("case", &text), engine.limits());
        let texts = (2..5).cycle().take(40).map(|depth| program(&FORMS, depth, &mut rng));
        let programs = texts.map(|text| read(text).unwrap().term).collect();
        // It is shown only if the test fails.
        println!("{figure}");
        compared += follow(&engine, rng.u64(..), programs);
    }
    assert!(compared > 20_000, "{compared}");
}
