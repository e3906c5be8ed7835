//! How a metavariable is written: a root, an index and primes, as in `e1'` or `e_{i-1}`.

use super::{Grammar, SortId, SortKind};
use crate::term::{Head, Symbol, Term};
use std::fmt;

/// The letters that can be indices.
pub(super) const INDEX_LETTERS: [char; 5] = ['i', 'j', 'k', 'm', 'n'];

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Index {
    None,
    Digits(String),
    /// An index letter, plus an offset.
    Variable(char, i64),
    /// The sum of two index letters, as in `e_{n+k}`.
    Sum(char, char),
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Metavariable {
    pub root: String,
    pub sort: SortId,
    pub index: Index,
    pub primes: usize,
}

impl Metavariable {
    pub fn term(&self) -> Term {
        Term::meta(Symbol::new(&self.to_string()), self.sort)
    }
}

impl fmt::Display for Index {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Index::None => Ok(()),
            Index::Digits(digits) => f.write_str(digits),
            Index::Variable(name, 0) => write!(f, "{name}"),
            Index::Variable(name, offset) => write!(f, "_{{{name}{offset:+}}}"),
            Index::Sum(first, second) => write!(f, "_{{{first}+{second}}}"),
        }
    }
}

impl fmt::Display for Metavariable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}{}", self.root, self.index, "'".repeat(self.primes))
    }
}

impl Grammar {
    /// The parts of a metavariable leaf.
    pub fn metavariable(&self, term: &Term) -> Option<Metavariable> {
        let is_written = term.is_meta() && term.number() != super::INDEX;
        is_written.then(|| self.scan_metavariable(&term.symbol().text()))?.map(|(found, _)| found)
    }

    /// If one word can be a variable or another identifier, such as a location, whether it is `ours` and not `theirs`.
    /// It is the variable, unless it is written like a metavariable of the other's sort.
    pub(super) fn is_meant_rather(&self, ours: &Term, theirs: &Term) -> Option<bool> {
        let (variable, other) = if ours.has_names() { (ours, theirs) } else { (theirs, ours) };
        let sort = self.sorts.iter().position(|sort| sort.kind == SortKind::Identifier(other.head()))?;
        self.sorts.iter().find(|sort| sort.kind == SortKind::Variable(variable.head()))?;
        let is_other = self.scan_metavariable(&other.symbol().text()).is_some_and(|it| it.0.sort == sort);
        Some(is_other != ours.has_names())
    }

    /// The constructor of the identifiers that can stand where variables can, for each such sort.
    pub(super) fn rivals(&self) -> impl Iterator<Item = (SortId, Head)> {
        let is_variable = |sort: &SortId| matches!(self.sorts[*sort].kind, SortKind::Variable(_));
        let meets_variables = move |head: Head| {
            let mut outer =
                (0..self.sorts.len()).filter(|&sort| self.constructor(head).sorts >> sort & 1 == 1);
            outer.any(|outer| (0..self.sorts.len()).filter(is_variable).any(|it| self.includes(outer, it)))
        };
        self.sorts.iter().enumerate().filter_map(move |(id, sort)| match sort.kind {
            SortKind::Identifier(head) if meets_variables(head) => Some((id, head)),
            _ => None,
        })
    }

    /// The constructor that `word` has in the place of a variable, unless a binder has that name.
    pub(super) fn rival_of(&self, word: Symbol) -> Option<Head> {
        let is_written_so = |sort| self.scan_metavariable(&word.text()).is_some_and(|it| it.0.sort == sort);
        self.rivals().find(|rival| is_written_so(rival.0)).map(|rival| rival.1)
    }

    /// The metavariable at the start of `text`, and its length in bytes.
    pub fn scan_metavariable(&self, text: &str) -> Option<(Metavariable, usize)> {
        let has_initial = |root: &&(String, _, _)| root.0.as_bytes().first() == text.as_bytes().first();
        self.roots.iter().filter(has_initial).find_map(|(spelling, root, sort)| {
            let after_root = text.strip_prefix(spelling.as_str())?;
            let unprimed = after_root.trim_start_matches('\'');
            let (index, after_index) = scan_index(unprimed);
            let rest = after_index.trim_start_matches('\'');
            let primes = after_root.len() - unprimed.len() + after_index.len() - rest.len();
            let ends = !rest.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_');
            ends.then(|| {
                (Metavariable { root: root.clone(), sort: *sort, index, primes }, text.len() - rest.len())
            })
        })
    }
}

fn scan_index(text: &str) -> (Index, &str) {
    if let Some((inside, rest)) = text.strip_prefix("_{").and_then(|braced| braced.split_once('}')) {
        let inside = inside.replace(' ', "");
        return match scan_plain_index(&inside) {
            (index, "") => (index, rest),
            (Index::Variable(name, _), offset) if offset.starts_with(['+', '-']) => {
                match (offset.parse::<i8>(), offset.strip_prefix('+').map(scan_plain_index)) {
                    (Ok(offset), _) => (Index::Variable(name, offset.into()), rest),
                    (_, Some((Index::Variable(second, _), ""))) => (Index::Sum(name, second), rest),
                    _ => (Index::None, text),
                }
            }
            _ => (Index::None, text),
        };
    }
    match scan_plain_index(text.strip_prefix('_').unwrap_or(text)) {
        (Index::None, _) => (Index::None, text),
        found => found,
    }
}

fn scan_plain_index(text: &str) -> (Index, &str) {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    match text.chars().next() {
        Some('0'..='9') => (Index::Digits(text[..text.len() - rest.len()].to_owned()), rest),
        Some(name) if INDEX_LETTERS.contains(&name) => (Index::Variable(name, 0), &text[1..]),
        _ => (Index::None, text),
    }
}
