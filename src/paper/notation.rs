//! From a formula's LaTeX to the calculus's notation, and from there to a syntax tree.

use super::atom::{self, Atom, Fit, Look};
use super::readings::{SEPARATOR, list, readings};
use super::tex::{self, Token, Vocabulary};
use crate::source::{Diagnostic, File, Text};
use crate::syntax::{FORMULA, Grammar, SortId};
use crate::term::Term;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use std::cell::RefCell;

/// The most tokens in one formula.
const LONGEST: usize = 10_000;

/// LaTeX that the paper has from its style files, and the notation that it stands for.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Macro {
    pub latex: Text,
    pub means: String,
}

/// A symbol of the calculus, and how one formula draws it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Use {
    pub symbol: String,
    pub look: Look,
    /// Whether its spelling in the tables has this very font or colour.
    pub is_spelled: bool,
}

struct Spelling {
    latex: Vec<Atom>,
    notation: String,
    /// Whether it asks for a font or a colour.
    has_look: bool,
    /// Whether it declares that what it matches is the symbol, however that is drawn elsewhere.
    is_declared: bool,
}

pub struct Translator<'a> {
    pub grammar: &'a Grammar,
    /// By their first symbol, longest first.
    spellings: FxHashMap<String, Vec<Spelling>>,
    /// Fonts and colours that the tables declare to mean nothing.
    ignored: Vec<Look>,
    uses: RefCell<Vec<Use>>,
    /// The versions of a paper have most formulas in common.
    parsed: RefCell<FxHashMap<(String, SortId), Result<Term, Diagnostic>>>,
}

/// A command that nothing spells.
struct Unknown(String);

impl<'a> Translator<'a> {
    pub fn new(grammar: &'a Grammar, macros: &[Macro]) -> Result<Self, Diagnostic> {
        let (spellings, ignored, uses, parsed) = Default::default();
        let mut translator = Translator { grammar, spellings, ignored, uses, parsed };
        for Macro { latex, means } in macros {
            let atoms = atom::spelled(latex).map_err(|fault| latex.fault(fault.message))?;
            match (&atoms[..], &atom::spelled(&latex.replace("#1", "x")).unwrap_or_default()[..]) {
                ([Atom::Text(..), ..], _) => translator.add(atoms, means, true),
                ([Atom::Parameter(0)], [Atom::Text(_, look)]) if means == "#1" => {
                    translator.ignored.push(look.clone())
                }
                _ => return Err(latex.fault("a macro starts with a command or symbol, other than a space")),
            }
        }
        // Two dots are first read as an ellipsis, which is how Ott means them.
        for (notation, latex) in
            grammar.latex_spellings().into_iter().filter(|(notation, _)| *notation != "..")
        {
            let in_spelling =
                |fault: Diagnostic| fault.note(format!("in the LaTeX spelling of `{notation}`"));
            translator.add(atom::spelled(latex).map_err(in_spelling)?, notation, false);
        }
        // A terminal such as `<:` or `is_val` is written as itself, and must stay in one piece.
        for word in grammar.terminals.iter().chain(grammar.sorts.iter().flat_map(|sort| &sort.roots)) {
            let stem = word.trim_end_matches(['_', '^']);
            let escaped = stem
                .replace('\\', r"\backslash ")
                .replace('_', r"\_")
                .replace('&', r"\&")
                .replace('#', r"\#");
            let atoms = atom::spelled(&format!("{escaped}{}", &word[stem.len()..])).unwrap_or_default();
            if atoms.len() > 1 || escaped != stem {
                translator.add(atoms, word, false);
            }
        }
        for spellings in translator.spellings.values_mut() {
            spellings.sort_by_key(|it| std::cmp::Reverse((it.latex.len(), it.has_look)));
        }
        Ok(translator)
    }

    fn add(&mut self, latex: Vec<Atom>, notation: &str, is_declared: bool) {
        fn has_look(atom: &Atom) -> bool {
            match atom {
                Atom::Text(_, look) => *look != Look::default(),
                Atom::Group(inner) => inner.iter().any(has_look),
                Atom::Parameter(_) => false,
            }
        }
        // A font around a whole spelling makes a group of it, which a formula need not have.
        let latex = if let [Atom::Group(inner)] = &latex[..] { inner.clone() } else { latex };
        if let Some(Atom::Text(first, _)) = latex.first() {
            let (first, has_look) = (first.clone(), latex.iter().any(has_look));
            let spelling = Spelling { latex, notation: notation.into(), has_look, is_declared };
            self.spellings.entry(first).or_default().push(spelling);
        }
    }

    /// The LaTeX that the tables give a meaning.
    pub fn vocabulary(&self) -> Vocabulary {
        let mut vocabulary = Vocabulary::default();
        let roots = self.grammar.sorts.iter().flat_map(|sort| &sort.roots);
        for word in self.grammar.terminals.iter().chain(roots) {
            let tokens = tex::tokens(&File::new("", word));
            vocabulary.symbols.extend(tokens.iter().map(|token| token.text().to_owned()));
        }
        for (first, spellings) in &self.spellings {
            vocabulary.spelled.extend(first.starts_with('\\').then(|| first.clone()));
            if spellings.iter().any(|it| it.is_declared || it.notation.chars().any(|c| self.has_symbol(c))) {
                vocabulary.symbols.insert(first.clone());
            }
        }
        vocabulary
    }

    fn has_symbol(&self, symbol: char) -> bool {
        let roots = self.grammar.sorts.iter().flat_map(|sort| &sort.roots);
        self.grammar.terminals.iter().chain(roots).any(|word| word.contains(symbol))
    }

    /// The notation for the command `command`, if it takes no arguments.
    pub fn symbol(&self, command: &str) -> Option<&str> {
        self.spellings.get(command)?.iter().find(|it| it.latex.len() == 1).map(|it| it.notation.as_str())
    }

    /// Whether some spelling that starts with `token` is of notation that starts with `symbol`.
    pub fn may_start(&self, token: &Token, symbol: &str) -> bool {
        self.spellings
            .get(token.text())
            .is_some_and(|all| all.iter().any(|it| it.notation.starts_with(symbol)))
    }

    /// How the symbols were drawn in all that has been translated since this was last asked.
    pub fn take_uses(&self) -> Vec<Use> {
        self.uses.take()
    }

    /// `tokens` in the calculus's notation.
    pub fn notation(&self, tokens: &[Token]) -> Result<String, Diagnostic> {
        Ok(self.words(tokens)?.join(" "))
    }

    /// The symbols of `tokens` in the calculus's notation, each with its scripts.
    pub fn words(&self, tokens: &[Token]) -> Result<Vec<String>, Diagnostic> {
        if tokens.len() > LONGEST {
            return Err(tokens[0].fault("this formula is too long"));
        }
        let mut words = Vec::new();
        self.write(&atom::atoms(tokens)?, &mut words).map_err(|Unknown(command)| {
            let place = tokens.iter().find(|token| token.is(&command));
            Diagnostic::new(format!("the tables give no spelling for `{command}`"))
                .at(place.map_or_else(|| tex::span(tokens), |token| token.span.clone()), "")
        })?;
        Ok(words)
    }

    /// The syntax tree of the formula `notation`, which stands for `tokens`.
    pub fn parse(&self, notation: &str, tokens: &[Token]) -> Result<Term, Diagnostic> {
        self.parse_as(notation, FORMULA, tokens)
    }

    pub fn parse_as(&self, notation: &str, sort: SortId, tokens: &[Token]) -> Result<Term, Diagnostic> {
        let parse = || {
            let mut readings = readings(notation).into_iter().map(|reading| {
                let parsed = self.grammar.parse_rule(&Text::inline("formula", &reading), sort);
                parsed
                    .map(|it| it.term.without_origins())
                    .map_err(|it| it.note(format!("it reads as: {reading}")))
            });
            let first = readings.next().expect("a notation has a reading");
            first.or_else(|fault| readings.find(Result::is_ok).unwrap_or(Err(fault)))
        };
        let parsed = self.parsed.borrow_mut().entry((notation.into(), sort)).or_insert_with(parse).clone();
        parsed.map_err(|fault| {
            let expected = fault.labels.first().map(|label| label.1.clone()).unwrap_or_default();
            let notes = fault.notes.last().cloned().into_iter().collect();
            Diagnostic { notes, ..Diagnostic::new(fault.message).at(tex::span(tokens), expected) }
        })
    }

    fn text(&self, atom: &Atom) -> Result<String, Unknown> {
        let mut words = Vec::new();
        self.write(std::slice::from_ref(atom), &mut words)?;
        Ok(words.join(" "))
    }

    fn write(&self, mut atoms: &[Atom], words: &mut Vec<String>) -> Result<(), Unknown> {
        while !atoms.is_empty() {
            atoms = &atoms[self.write_first(atoms, words)?..];
            if let (Some(base), [script, rest @ ..]) = (words.last_mut(), atoms)
                && base.len() > 1
                && base.ends_with(['_', '^'])
            {
                *base = self.with_script(base, &self.text(script)?);
                atoms = rest;
            }
        }
        Ok(())
    }

    /// Writes what `atoms` start with, and says how many of them that was.
    fn write_first(&self, atoms: &[Atom], words: &mut Vec<String>) -> Result<usize, Unknown> {
        let (text, look) = match &atoms[0] {
            Atom::Text(text, look) => (text, look),
            Atom::Parameter(_) => return Err(Unknown("#".into())),
            Atom::Group(inner) => {
                match &inner[..] {
                    [sign, Atom::Text(number, _)] if sign.is("-") => words.push(format!("-{number}")),
                    _ => self.write(inner, words)?,
                }
                return Ok(1);
            }
        };
        if let Some((spelling, fit)) = self.spelling(text, atoms) {
            let mut word = spelling.notation.clone();
            for &(number, argument) in &fit.arguments {
                word = word.replace(&format!("#{}", number + 1), &self.text(argument)?);
            }
            if !(spelling.is_declared && spelling.has_look && !fit.is_loose) {
                self.note(&spelling.notation, &fit.look, spelling.has_look && !fit.is_loose);
            }
            words.push(word);
            return Ok(spelling.latex.len());
        }
        if let Some((len, ends)) = list(atoms) {
            let [first, last] = [&ends[0], &ends[1]].map(|end| self.text(end));
            words.extend([first?, SEPARATOR.into(), "…".into(), SEPARATOR.into(), last?]);
            return Ok(len);
        }
        match words.last_mut() {
            _ if text == r"\_" => words.push("_".into()),
            _ if text.starts_with('\\') => return Err(Unknown(text.clone())),
            Some(base) if text == "′" => base.push('\''),
            Some(base) if matches!(text.as_str(), "_" | "^" | "'") => base.push_str(text),
            _ => {
                self.note(text, look, false);
                words.push(text.clone());
            }
        }
        Ok(1)
    }

    /// The spelling that `atoms` start with. One in another font will do, unless `first` is a symbol itself.
    fn spelling<'t>(&self, first: &str, atoms: &'t [Atom]) -> Option<(&Spelling, Fit<'t>)> {
        let fits = || {
            self.spellings.get(first).into_iter().flatten().filter_map(|spelling| {
                let mut fit = Fit::default();
                fit.starts(atoms, &spelling.latex).then_some((spelling, fit))
            })
        };
        let is_symbol = || {
            self.grammar.sort_of_root(first).is_some() || self.grammar.terminals.iter().any(|it| it == first)
        };
        let exact = fits().find(|(_, fit)| !fit.is_loose);
        exact.or_else(|| fits().find(|(spelling, _)| spelling.latex.len() > 1 || !is_symbol()))
    }

    fn note(&self, symbol: &str, look: &Look, is_spelled: bool) {
        let look = Look {
            font: look.font.filter(|_| self.ignored.iter().all(|it| it.font != look.font)),
            colour: look.colour.clone().filter(|_| self.ignored.iter().all(|it| it.colour != look.colour)),
        };
        let symbol = symbol.trim_end_matches(['_', '^']).into();
        self.uses.borrow_mut().push(Use { symbol, look, is_spelled });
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
