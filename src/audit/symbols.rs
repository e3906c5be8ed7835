//! LaTeX as a flat row of characters and commands, with no fonts, spaces or braces.

use crate::paper::tex::Token;
use crate::paper::{Atom, atoms, spelled};
use crate::syntax::{Grammar, latex_command};

/// Ott's overlines, and which of their arguments is the last index.
const OVERLINES: [(&str, usize); 3] = [(r"\ottcomp", 1), (r"\ottcompu", 2), (r"\ottcomplu", 4)];
/// The commands by which Ott writes plain characters.
const CHARACTERS: [(&str, &str); 4] =
    [(r"\mid", "|"), (r"\backslash", "\\"), (r"\sim", "~"), (r"\uparrow", "^")];

#[derive(Clone, Default)]
pub struct Symbol {
    pub text: String,
    /// For `_`, how many symbols its subscript has.
    script: usize,
    pub overline: Option<Overline>,
}

#[derive(Clone)]
pub struct Overline {
    /// How many symbols are under the line, and how many its command takes in all.
    pub body: usize,
    pub whole: usize,
    /// Its last index, or its running one if it names no other.
    pub high: String,
}

impl Symbol {
    fn new(text: impl Into<String>) -> Symbol {
        Symbol { text: text.into(), ..Symbol::default() }
    }

    /// The number of the hole that it stands for in a template, from 0.
    pub fn parameter(&self) -> Option<usize> {
        self.text.strip_prefix('#')?.parse().ok()
    }
}

/// What follows the root of a metavariable.
pub struct Name {
    /// How many symbols that is.
    pub len: usize,
    pub primes: usize,
    pub index: String,
}

impl Name {
    pub fn at(text: &[Symbol]) -> Name {
        let mut name = Name { len: 0, primes: 0, index: String::new() };
        while let Some(next) = text.get(name.len) {
            match next.text.as_str() {
                "'" => name.primes += 1,
                "_" if name.index.is_empty() => name.index = joined(&text[name.len + 1..][..next.script]),
                _ => break,
            }
            name.len += 1 + next.script;
        }
        name
    }
}

fn joined(symbols: &[Symbol]) -> String {
    symbols.iter().map(|symbol| symbol.text.as_str()).collect()
}

pub fn of_tokens(tokens: &[Token], layout: &[String]) -> Option<Vec<Symbol>> {
    atoms(tokens).ok().map(|atoms| flattened(&atoms, layout))
}

pub fn of_latex(latex: &str, layout: &[String]) -> Option<Vec<Symbol>> {
    spelled(latex).ok().map(|atoms| flattened(&atoms, layout))
}

/// Each way in which a paper may set the terminal or root `text`.
pub fn of_terminal(grammar: &Grammar, text: &str, layout: &[String]) -> Vec<Vec<Symbol>> {
    let plain = |text: &str| {
        let character = |c: char| {
            latex_command(c)
                .and_then(|command| of_latex(command, layout))
                .unwrap_or_else(|| vec![Symbol::new(c)])
        };
        text.chars().flat_map(character).collect()
    };
    let dots = ["..", "...", "...."].into_iter().filter(|_| text == "…").map(plain);
    // Ott leaves the `~` of `~>` as it is, which LaTeX sets as a space.
    let spaced = (text.contains('~') && text.contains(|c| c != '~')).then(|| plain(&text.replace('~', "")));
    let spellings = [text, grammar.ascii(text)].into_iter();
    spellings
        .flat_map(|it| {
            grammar.latex(it).and_then(|latex| of_latex(latex, layout)).into_iter().chain([plain(it)])
        })
        .chain(dots)
        .chain(spaced)
        .collect()
}

fn flattened(atoms: &[Atom], layout: &[String]) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    for (at, atom) in atoms.iter().enumerate() {
        let after = |count: usize| flattened(atoms.get(at + 1..=at + count).unwrap_or_default(), layout);
        match atom {
            Atom::Group(inner) => symbols.extend(flattened(inner, layout)),
            Atom::Parameter(number) => symbols.push(Symbol::new(format!("#{number}"))),
            Atom::Text(text, _) if layout.contains(text) => {}
            Atom::Text(text, _) if text == "_" => {
                symbols.push(Symbol { script: after(1).len(), ..Symbol::new("_") })
            }
            Atom::Text(text, _) if !text.starts_with('\\') => symbols.extend(text.chars().map(Symbol::new)),
            Atom::Text(text, _) if text.len() == 2 && !text.ends_with(char::is_alphabetic) => {
                symbols.push(Symbol::new(&text[1..]))
            }
            Atom::Text(text, _) => {
                let overline = OVERLINES.iter().find(|it| it.0 == text).map(|&(_, last)| {
                    let (before, whole) = (after(last).len(), after(last + 1));
                    Overline {
                        body: after(1).len(),
                        whole: whole.len(),
                        high: joined(whole.get(before..).unwrap_or_default()),
                    }
                });
                let character = CHARACTERS.iter().find(|it| it.0 == text).map_or(text.as_str(), |it| it.1);
                symbols.push(Symbol { overline, ..Symbol::new(character) });
            }
        }
    }
    symbols
}
