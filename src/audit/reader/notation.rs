//! From a formula's LaTeX to the calculus's notation, and from there to a syntax tree.

use super::Macro;
use super::atom::{self, Atom};
use super::tex::{self, Token};
use crate::source::{Diagnostic, Text};
use crate::syntax::{FORMULA, Grammar};
use crate::term::Term;
use rustc_hash::FxHashMap;
use std::cell::Cell;

/// The most atoms in one formula, with its macros expanded.
const LONGEST: usize = 2000;

pub struct Translator<'a> {
    pub grammar: &'a Grammar,
    /// LaTeX and the notation for it, longest first.
    spellings: Vec<(Vec<Atom>, &'a str)>,
    /// The paper's own macros: how many arguments each takes, and its body.
    defined: FxHashMap<&'a str, (usize, &'a [Token])>,
    fuel: Cell<usize>,
}

enum Obstacle {
    Unknown(String),
    Other(&'static str),
}

/// The arguments of the macro that is being expanded, in notation.
#[derive(Clone, Copy)]
struct Expansion<'e> {
    arguments: &'e [String],
    depth: usize,
}

impl<'a> Translator<'a> {
    pub fn new(grammar: &'a Grammar, macros: &'a [Macro], document: &'a [Token]) -> Result<Self, Diagnostic> {
        let mut spellings = Vec::new();
        for Macro { latex, means } in macros {
            let atoms = atom::spelled(latex).map_err(|fault| latex.fault(fault.message))?;
            if !matches!(atoms.first(), Some(Atom::Text(_))) {
                return Err(
                    latex.fault("a macro starts with a command or symbol, other than a font or a space")
                );
            }
            spellings.push((atoms, means.as_str()));
        }
        for (notation, latex) in grammar.latex_spellings() {
            let in_spelling =
                |fault: Diagnostic| fault.note(format!("in the LaTeX spelling of `{notation}`"));
            spellings.push((atom::spelled(latex).map_err(in_spelling)?, notation));
        }
        // A terminal such as `<:` is written as itself, and must stay in one piece.
        for terminal in grammar.terminals.iter().filter(|it| it.chars().all(|c| c.is_ascii_punctuation())) {
            let letters = terminal.chars().map(|c| Atom::Text(c.into())).collect();
            spellings.extend((terminal.len() > 1).then_some((letters, terminal.as_str())));
        }
        spellings.retain(|(atoms, _)| !atoms.is_empty());
        spellings.sort_by_key(|(atoms, _)| std::cmp::Reverse(atoms.len()));
        let defined = tex::definitions(document).filter_map(|it| Some((it.name, it.body()?))).collect();
        Ok(Translator { grammar, spellings, defined, fuel: Cell::new(0) })
    }

    /// `tokens` in the calculus's notation.
    pub fn notation(&self, tokens: &[Token]) -> Result<String, Diagnostic> {
        self.fuel.set(LONGEST);
        let outermost = Expansion { arguments: &[], depth: 0 };
        self.text(&atom::atoms(tokens)?, outermost).map_err(|obstacle| match obstacle {
            Obstacle::Other(message) => Diagnostic::new(message).at(tex::span(tokens), ""),
            Obstacle::Unknown(command) => {
                let place = tokens.iter().find(|token| token.is(&command));
                Diagnostic::new(format!("the tables give no spelling for `{command}`"))
                    .at(place.map_or_else(|| tex::span(tokens), |token| token.0.clone()), "")
            }
        })
    }

    /// The syntax tree of `notation`, which stands for `tokens`.
    pub fn parse(&self, notation: &str, tokens: &[Token]) -> Result<Term, Diagnostic> {
        let parsed = self.grammar.parse_rule(&Text::inline("formula", notation), FORMULA);
        parsed.map(|parsed| parsed.term.without_origins()).map_err(|fault| {
            let expected = fault.labels.first().map(|label| label.1.clone()).unwrap_or_default();
            Diagnostic::new(fault.message)
                .at(tex::span(tokens), expected)
                .note(format!("it reads as: {notation}"))
        })
    }

    fn text(&self, atoms: &[Atom], within: Expansion) -> Result<String, Obstacle> {
        let mut words = Vec::new();
        self.write(atoms, within, &mut words)?;
        Ok(words.join(" "))
    }

    fn write(&self, mut atoms: &[Atom], within: Expansion, words: &mut Vec<String>) -> Result<(), Obstacle> {
        let within = Expansion { depth: within.depth + 1, ..within };
        while !atoms.is_empty() {
            atoms = &atoms[self.write_first(atoms, within, words)?..];
            if let (Some(base), [script, rest @ ..]) = (words.last_mut(), atoms)
                && base.ends_with(['_', '^'])
            {
                let script = self.text(std::slice::from_ref(script), within)?;
                *base = self.with_script(base, &script);
                atoms = rest;
            }
            let written: usize = words.last().map_or(0, String::len);
            let left = self.fuel.get().checked_sub(1).filter(|_| written < 10 * LONGEST);
            self.fuel.set(left.ok_or(Obstacle::Other("this formula is too long"))?);
        }
        Ok(())
    }

    /// Writes what `atoms` start with, and says how many of them that was.
    fn write_first(
        &self,
        atoms: &[Atom],
        within: Expansion,
        words: &mut Vec<String>,
    ) -> Result<usize, Obstacle> {
        if within.depth > 2 * atom::DEEPEST {
            return Err(Obstacle::Other("macros are nested too deeply"));
        }
        for (pattern, notation) in &self.spellings {
            let mut arguments = Vec::new();
            if atom::start_with(atoms, pattern, &mut arguments) {
                let mut word = notation.to_string();
                for (number, argument) in arguments {
                    let argument = self.text(std::slice::from_ref(argument), within)?;
                    word = word.replace(&format!("#{}", number + 1), &argument);
                }
                words.push(word);
                return Ok(pattern.len());
            }
        }
        match &atoms[0] {
            Atom::Group(inner) => match &inner[..] {
                [Atom::Text(sign), Atom::Text(number)] if sign == "-" => words.push(format!("-{number}")),
                _ => self.write(inner, within, words)?,
            },
            Atom::Parameter(number) => {
                words.push(within.arguments.get(*number).ok_or(Obstacle::Other("a `#` is astray"))?.clone());
            }
            Atom::Text(command) if command.starts_with('\\') => {
                return self.expand(command, &atoms[1..], within, words);
            }
            Atom::Text(text) => match words.last_mut() {
                Some(base) if matches!(text.as_str(), "_" | "^" | "'") => base.push_str(text),
                _ => words.push(text.clone()),
            },
        }
        Ok(1)
    }

    /// Writes a call of one of the paper's own macros, and says how many atoms it took.
    fn expand(
        &self,
        name: &str,
        after: &[Atom],
        within: Expansion,
        words: &mut Vec<String>,
    ) -> Result<usize, Obstacle> {
        let unknown = || Obstacle::Unknown(name.into());
        let &(arity, body) =
            self.defined.get(name).filter(|(_, body)| body.len() <= LONGEST).ok_or_else(unknown)?;
        let arguments = after.get(..arity).ok_or(Obstacle::Other("a macro lacks an argument"))?;
        let arguments = arguments.chunks(1).map(|argument| self.text(argument, within));
        let arguments: Vec<String> = arguments.collect::<Result<_, _>>()?;
        let body = atom::atoms(body).map_err(|_| unknown())?;
        self.write(&body, Expansion { arguments: &arguments, ..within }, words)?;
        Ok(1 + arity)
    }

    /// `base`, which ends in `_` or `^`, with its script kept apart from whatever follows.
    fn with_script(&self, base: &str, script: &str) -> String {
        let is_index = base.strip_suffix('_').is_some_and(|stem| {
            self.grammar.scan_metavariable(stem).is_some_and(|(_, len)| len == stem.len())
        });
        if is_index || self.grammar.has_braced_script(base) {
            format!("{base}{{{script}}}")
        } else if script.contains(' ') || script.is_empty() {
            format!("{base}({script})")
        } else {
            format!("{base}{script}")
        }
    }
}
