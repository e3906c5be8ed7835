//! What print leaves open: the separator of a list, the scope of a negation, and the like.

use super::atom::{Atom, Look};

/// Stands between the elements of one of Ott's lists, whose separator is not printed.
pub const SEPARATOR: &str = "\u{2063}";
const SEPARATORS: [&str; 4] = [",", "", "|", ";"];

/// If `atoms` start with a list, by Ott's macros or overlined: how many of them it takes, and its first and last elements.
pub fn list(atoms: &[Atom]) -> Option<(usize, [Atom; 2])> {
    fn at(body: &Atom, index: &str, value: &Atom) -> Atom {
        match body {
            Atom::Group(inner) => Atom::Group(inner.iter().map(|atom| at(atom, index, value)).collect()),
            _ if body.is(index) => value.clone(),
            _ => body.clone(),
        }
    }
    let text = |text: &str| Atom::Text(text.into(), Look::default());
    if let [line, body, hat, Atom::Group(range), ..] = atoms
        && let [Atom::Text(index, _), member, first, dots @ .., last] = &range[..]
        && line.is(r"\overline")
        && hat.is("^")
        && member.is(r"\in")
        && !dots.is_empty()
        && dots.iter().all(|dot| [".", r"\dots", r"\ldots"].iter().any(|it| dot.is(it)))
    {
        return Some((4, [first, last].map(|end| at(body, index, end))));
    }
    let [command, body, Atom::Text(index, _), bounds @ ..] = atoms else { return None };
    let (len, ends) = match bounds {
        [first, _dots, last, ..] if command.is(r"\ottcomplu") => (6, [first.clone(), last.clone()]),
        [count, ..] if command.is(r"\ottcompu") => {
            (4, [text("0"), Atom::Group(vec![count.clone(), text("-"), text("1")])])
        }
        _ if command.is(r"\ottcomp") => (3, [text("1"), text(if index == "j" { "m" } else { "n" })]),
        _ => return None,
    };
    Some((len, ends.map(|end| at(body, index, &end))))
}

/// The ways to write `notation` out: with each separator for its lists, with `¬P` as `¬(P)`,
/// with `[]` as a hole, with `[[` as `⟦`, and with the dots of `i ∈ 1..n` as a range.
pub fn readings(notation: &str) -> Vec<String> {
    const MOST_LISTS: usize = 3;
    let marks = format!("{SEPARATOR} … {SEPARATOR}");
    let dots = SEPARATORS.map(|separator| format!("{separator} … {separator}"));
    let mut readings = vec![notation.to_owned()];
    let count = notation.matches(&marks).count();
    if count > 0 {
        // The first lists may differ in their separators, and the rest have one in common.
        for at_once in std::iter::repeat_n(1, count.min(MOST_LISTS) - 1).chain([count]) {
            let each = |reading: &String| dots.each_ref().map(|dots| reading.replacen(&marks, dots, at_once));
            readings = readings.iter().flat_map(each).collect();
        }
    }
    let with_hole = |reading: &str| reading.replace("[ ]", "□").replace("[ · ]", "□");
    let with_double_brackets = |reading: &str| reading.replace("[ [", "⟦").replace("] ]", "⟧");
    for rewrite in [with_negations_closed, with_ranges, with_hole, with_double_brackets] {
        let rewritten = readings.iter().map(|reading| rewrite(reading));
        readings.extend(rewritten.filter(|reading| !readings.contains(reading)).collect::<Vec<_>>());
    }
    readings
}

fn with_ranges(notation: &str) -> String {
    let mut words: Vec<&str> = notation.split(' ').collect();
    for at in 2..words.len() {
        if words[at] == "…" && words[at - 2] == "∈" {
            words[at] = "..";
        }
    }
    words.join(" ")
}

/// `notation` with parentheses around what each `¬` applies to, which ends at the next connective.
fn with_negations_closed(notation: &str) -> String {
    let (mut words, mut open, mut depth) = (Vec::new(), Vec::new(), 0);
    for word in notation.split(' ') {
        while matches!(word, "∧" | "∨" | "implies" | ")") && open.pop_if(|at| *at == depth).is_some() {
            words.push(")");
        }
        depth += i32::from(word == "(") - i32::from(word == ")");
        words.push(if word == "¬" { "¬(" } else { word });
        open.extend((word == "¬").then_some(depth));
    }
    words.join(" ") + &")".repeat(open.len())
}
