//! Reading a notation such as `λx:T. e` as terminals and holes.

use super::grammar::*;
use crate::source::{Diagnostic, Text};
use crate::term::Term;

#[derive(Clone, Copy, PartialEq, Eq, Default, Debug, serde::Deserialize)]
pub enum Assoc {
    #[default]
    None,
    Left,
    Right,
}

/// A way to write something, with metavariables in its holes.
#[derive(Clone, Copy)]
pub struct Notation<'a> {
    pub text: &'a Text,
    /// Higher binds tighter.
    pub level: Option<u8>,
    pub assoc: Assoc,
    /// The level of the last operand, if it is not the one that `level` and `assoc` give.
    pub operand: Option<u8>,
    /// The fewest elements of its sequences, if that is not the format's default.
    pub shortest: Option<u8>,
}

impl<'a> Notation<'a> {
    pub fn new(text: &'a Text) -> Notation<'a> {
        Notation { text, level: None, assoc: Assoc::None, operand: None, shortest: None }
    }
}

/// One item of a notation.
pub(super) struct Part {
    pub item: Item,
    /// Whether a space comes before it.
    pub spaced: bool,
    pub meta: Option<Term>,
}

/// The sort, metavariable and length of the hole that some text starts with.
type Hole = (SortId, Option<Term>, usize);

impl Grammar {
    pub(super) fn read_notation(
        &mut self,
        sort: SortId,
        notation: &Notation,
        hole: impl Fn(&Grammar, &str) -> Option<Hole>,
    ) -> Result<Production, Diagnostic> {
        let (mut parts, mut rest) = (Vec::new(), notation.text.trim());
        while !rest.is_empty() {
            let spaced = rest.starts_with(char::is_whitespace);
            rest = rest.trim_start();
            let (found, spelled) = (hole(self, rest), self.spelled_length(rest));
            let (item, meta, len) = match found.filter(|found| found.2 > spelled) {
                Some((sort, meta, len)) => (Item::Hole { sort, level: 0 }, meta, len),
                None => {
                    let len = terminal_length(rest, |later| hole(self, later).is_some()).max(spelled);
                    (Item::Terminal(self.terminal(&rest[..len])), None, len)
                }
            };
            parts.push(Part { item, spaced, meta });
            rest = &rest[len..];
        }
        if parts.iter().any(|part| part.meta.is_some()) || parts.len() > 3 {
            self.gather_sequences(&mut parts, notation)?;
        }
        let mut items: Vec<Item> = parts.iter().map(|part| part.item).collect();
        let spaced = parts.iter().map(|part| part.spaced).collect();
        let holes = parts.into_iter().filter_map(|part| part.meta).collect();
        if !matches!(items[..], [Item::Terminal(_) | Item::List { .. }] | [_, _, ..]) {
            return Err(notation
                .text
                .fault("a form needs a terminal or two holes; for a subsort, use `includes`"));
        }
        let hole_sort = |item: &Item| if let Item::Hole { sort, .. } = *item { Some(sort) } else { None };
        let opens = hole_sort(&items[0]) == Some(sort);
        // A form of a subsort can end in the enclosing sort, as the value `λx. e` does.
        let closing = hole_sort(&items[items.len() - 1]).filter(|&last| self.includes(last, sort));
        let closes = closing == Some(sort);
        let level = match notation.level {
            None if opens || closes => {
                return Err(notation.text.fault(
                    "ambiguous notation: a form that starts or ends with its own sort needs a `level`",
                ));
            }
            level => level.unwrap_or(if closing.is_some() || self.ends_in(&items, sort) { 0 } else { ATOM }),
        };
        let side = |assoc| level.saturating_add(u8::from(opens && closes && notation.assoc != assoc));
        if opens {
            items[0] = Item::Hole { sort, level: side(Assoc::Left) };
        }
        if let Some(sort) = closing {
            *items.last_mut().expect("not empty") =
                Item::Hole { sort, level: notation.operand.unwrap_or(side(Assoc::Right)) };
        }
        // A form with a fixed number of holes wins over a sequence that is spelled alike.
        // A metavariable wins over a bare sequence of one variable.
        let cost = u32::from(items.iter().any(|item| matches!(item, Item::List { .. })))
            + u32::from(matches!(items[..], [Item::List { .. }]));
        Ok(Production {
            sort,
            items,
            spaced,
            level,
            meaning: Meaning::Pending,
            holes,
            usage: Usage::Formulas,
            cost,
        })
    }

    /// The length of the longest symbol with a declared spelling that `text` starts with, or 0.
    fn spelled_length(&self, text: &str) -> usize {
        let is_word = |c: char| c.is_ascii_alphanumeric();
        let starts = |symbol: &&String| {
            symbol.as_bytes().first() == text.as_bytes().first()
                && text
                    .strip_prefix(symbol.as_str())
                    .is_some_and(|rest| !(symbol.ends_with(is_word) && rest.starts_with(is_word)))
                && self.sort_of_root(symbol).is_none()
        };
        if self.format < 2 {
            0
        } else {
            self.spellings.keys().filter(starts).map(String::len).max().unwrap_or(0)
        }
    }

    pub(super) fn terminal(&mut self, text: &str) -> usize {
        self.terminals.iter().position(|known| known == text).unwrap_or_else(|| {
            self.spell_by_parts(text);
            self.terminals.push(text.into());
            self.terminals.len() - 1
        })
    }

    /// Gives a terminal such as `⇒^` an ASCII spelling from those of its parts, if it has none.
    fn spell_by_parts(&mut self, terminal: &str) {
        let (mut ascii, mut rest) = (String::new(), terminal);
        while let Some(first) = rest.chars().next() {
            let mut ends = (1..=rest.len()).rev().filter(|&end| rest.is_char_boundary(end));
            let end = ends.find(|&end| self.ascii(&rest[..end]) != &rest[..end]).unwrap_or(first.len_utf8());
            ascii.push_str(self.ascii(&rest[..end]));
            rest = &rest[end..];
        }
        if !terminal.is_ascii() && ascii.is_ascii() {
            let unspelled = Spelling { unicode: terminal.into(), ..Spelling::default() };
            self.spellings.entry(terminal.into()).or_insert(unspelled).ascii = Some(ascii);
        }
    }
}

/// A terminal is a word, a bracket or comma, or a run of symbols. `_` and `^` end one, so that a
/// subscript or superscript can follow.
fn terminal_length(text: &str, starts_hole: impl Fn(&str) -> bool) -> usize {
    let stands_alone = |c: char| "()[]{},…".contains(c);
    let is_word = text.starts_with(|c: char| c.is_ascii_alphanumeric());
    let mut previous = None;
    for (at, c) in text.char_indices() {
        let ends = match previous {
            None => false,
            Some('_') if is_word => starts_hole(&text[at..]) || !c.is_ascii_alphanumeric(),
            Some(_) if is_word => !c.is_ascii_alphanumeric() && c != '_',
            Some(last) if stands_alone(last) || last == '_' || last == '^' => true,
            Some(_) => {
                stands_alone(c) || c.is_whitespace() || c.is_ascii_alphanumeric() || starts_hole(&text[at..])
            }
        };
        if ends {
            return at;
        }
        previous = Some(c);
    }
    text.len()
}
