//! The author's `tex` homs, as the LaTeX spellings of tables.

use crate::ott::elements::Element;
use crate::ott::grammar::{Grammar, Production};
use crate::ott::model::{Facts, Meaning};

/// `latex` on one line, with standard commands for those that only Ott's preamble defines.
pub fn standard(latex: &str) -> String {
    let commands = [
        ("\\ottkw", "\\mathbf"),
        ("\\ottnt", "\\mathit"),
        ("\\ottmv", "\\mathit"),
        ("\\ottsym", "\\mathord"),
        ("\\ottcom{", "\\text{"),
    ];
    // A `\` at the end was followed by a space.
    let one_line =
        latex.split_whitespace().collect::<Vec<_>>().join(" ") + if latex.ends_with('\\') { " " } else { "" };
    commands.iter().fold(one_line, |latex, (ott, standard)| latex.replace(ott, standard))
}

/// How Ott typesets `terminal`.
pub fn terminal(grammar: &Grammar, terminal: &str) -> String {
    let escaped = |c: char| match c {
        '{' | '}' | '_' | '#' | '$' | '%' | '&' => format!("\\{c}"),
        '\\' => "\\backslash ".into(),
        '~' if terminal == "~" => "\\sim ".into(),
        '^' => "\\hat{}".into(),
        other => other.into(),
    };
    match (grammar.terminals.get(terminal), terminal.chars().map(escaped).collect::<String>()) {
        (Some(Some(latex)), _) => standard(latex),
        (_, word) if terminal.starts_with(char::is_alphabetic) => format!("\\mathbf{{{word}}}"),
        (_, symbol) => symbol,
    }
}

/// `hom` with each `[[…]]` made what `meaning` gives.
pub fn filled(hom: &str, meaning: impl Fn(&str) -> Option<String>) -> Option<String> {
    let (mut latex, mut rest) = (String::new(), hom);
    while let Some((before, after)) = rest.split_once("[[") {
        // In `[[[x]]]`, the outer brackets are LaTeX.
        let inner = after.trim_start_matches('[');
        let (name, after_name) = inner.split_once("]]")?;
        latex.extend([before, &after[..after.len() - inner.len()]]);
        let meaning = meaning(name.trim())?;
        latex += &match latex.trim_end().chars().last() {
            Some('^' | '_') => format!("{{{meaning}}}"),
            Some(last) if last.is_alphabetic() => format!(" {meaning}"),
            _ => meaning,
        };
        rest = after_name;
    }
    Some(standard(&(latex + rest)))
}

/// The template that typesets `production`, unless its notation says it all.
pub fn template(grammar: &Grammar, production: &Production, facts: &Facts) -> Option<String> {
    let slots: Vec<&Element> = production.slots().collect();
    let name = |slot: &Element| {
        slot.holes()
            .first()
            .map(|hole| if slot.hole().is_some() { hole.to_string() } else { format!("{}..", hole.root) })
    };
    // A hom names a list by its two ends, as in `[[t1..tn]]`.
    let is_named = |slot: &Element, written: &str| match slot {
        Element::List(_) => {
            written.contains(['.', '/'])
                && slot
                    .holes()
                    .first()
                    .is_some_and(|hole| written.trim_start_matches(['<', '/', ' ']).starts_with(&hole.root))
        }
        hole => name(hole).is_some_and(|name| name == written),
    };
    let meaning = |written: &str| match slots.iter().position(|slot| is_named(slot, written)) {
        Some(at) => (at < 9).then(|| format!("#{}", at + 1)),
        None => Some(terminal(grammar, written) + " "),
    };
    let spelled = |element: &Element| match element {
        Element::Terminal(text) => terminal(grammar, text),
        slot => format!("[[{}]]", name(slot).unwrap_or_default()),
    };
    // The audit knows sugar by its template, since a parsed rule holds only what the sugar means.
    let is_sugar = matches!(facts.meaning, Meaning::Notation(_) | Meaning::Grouping);
    let plain = (facts.is_tagged || is_sugar)
        .then(|| production.elements.iter().map(spelled).collect::<Vec<_>>().join(" "));
    filled(production.form.annotations.hom("tex").or(plain.as_deref())?, meaning)
}
