//! Names, numbers and terminals that the tables give no LaTeX for.

use super::{Atom, Font, Span, escape};
use crate::syntax::latex_command;

/// Longer names and numbers may be broken across lines.
const LONGEST_WORD: usize = 30;

/// `text` as atoms that are short enough to break between.
pub(super) fn chunks(text: &str, typeset: impl Fn(&str) -> Atom) -> Vec<Atom> {
    let letters: Vec<char> = text.chars().collect();
    letters.chunks(LONGEST_WORD).map(|chunk| typeset(&String::from_iter(chunk))).collect()
}

pub(super) fn number(digits: &str) -> Atom {
    Atom::new(format!("{{{digits}}}"), vec![Span::Text(Font::Roman, digits.replace('-', "−"))])
}

pub(super) fn keyword(word: &str) -> Atom {
    let latex = match word.chars().all(|c| c.is_ascii_alphanumeric()) {
        true => format!("\\mathsf{{{word}}}"),
        false => format!("\\textsf{{{}}}", escape::text(word)),
    };
    Atom::new(latex, vec![Span::Text(Font::Sans, word.into())])
}

pub(super) fn terminal(text: &str) -> Atom {
    let symbols = |shown: &str| Atom::new(escape::symbols(text), vec![Span::Text(Font::Roman, shown.into())]);
    match text.chars().next() {
        Some('a'..='z') if text.len() == 1 => name(text),
        Some(first) if first.is_ascii_alphabetic() => keyword(text),
        _ if text == "-" => symbols("−"),
        _ if text == "*" => symbols("∗"),
        _ => symbols(text),
    }
}

/// The LaTeX for symbols that stand between spaces, as one operator that TeX spaces on both sides.
pub(super) fn infix(text: &str) -> String {
    let is_known = |c: char| "+-*=<>:".contains(c) || latex_command(c).is_some() && !"⊤⊥∅∀∃¬∞□✓".contains(c);
    match text.chars().collect::<Vec<_>>()[..] {
        ['|'] => r"\mid ".into(),
        [symbol] if is_known(symbol) => escape::symbols(text),
        ref symbols => {
            let tight: String =
                symbols.iter().map(|c| format!("{{{}}}", escape::symbols(&c.to_string()))).collect();
            format!("\\mathrel{{{tight}}}")
        }
    }
}

/// A name in italics. After one letter, the `1` of `l1` and the `fact` of `l_fact` are subscripts, as papers have them.
pub(super) fn name(name: &str) -> Atom {
    let unprimed = name.trim_end_matches('\'');
    let (letter, rest) = unprimed.split_at(unprimed.chars().next().map_or(0, char::len_utf8));
    let word = rest.strip_prefix('_').filter(|it| !it.is_empty() && it.chars().all(char::is_alphabetic));
    let italic = |latex: String, text: &str| Atom::new(latex, vec![Span::Text(Font::Italic, text.into())]);
    let primes = name.len() - unprimed.len();
    if word.is_none() && !rest.chars().all(|c| c.is_ascii_digit()) {
        return indexed(italic(format!("\\textit{{{}}}", escape::text(unprimed)), unprimed), primes, None);
    }
    let index = match word {
        Some(word) => Some(self::name(word)),
        None => (!rest.is_empty()).then(|| Atom { latex: rest.into(), ..number(rest) }),
    };
    let is_latin = letter.starts_with(|c: char| c.is_ascii_alphabetic());
    let atom = indexed(
        italic(if is_latin { letter.into() } else { escape::symbols(letter) }, letter),
        primes,
        index,
    );
    // In braces, it can take a script of its own.
    if name == letter { atom } else { Atom { latex: format!("{{{}}}", atom.latex), ..atom } }
}

pub(super) fn indexed(mut root: Atom, primes: usize, index: Option<Atom>) -> Atom {
    root.latex.push_str(&"'".repeat(primes));
    root.spans.extend((primes > 0).then(|| Span::Text(Font::Roman, "′".repeat(primes))));
    if let Some(index) = index {
        root.latex.push_str(&format!("_{{{}}}", index.latex));
        root.spans.push(Span::Subscript(index.spans));
    }
    root
}
