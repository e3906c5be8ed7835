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
}

impl<'a> Notation<'a> {
    pub fn new(text: &'a Text) -> Notation<'a> {
        Notation { text, level: None, assoc: Assoc::None, operand: None }
    }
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
        let (mut items, mut spaced, mut holes) = (Vec::new(), Vec::new(), Vec::new());
        let mut rest = notation.text.trim();
        while !rest.is_empty() {
            spaced.push(rest.starts_with(char::is_whitespace));
            rest = rest.trim_start();
            let len = match hole(self, rest) {
                Some((sort, meta, len)) => {
                    items.push(Item::Hole { sort, level: 0 });
                    holes.extend(meta);
                    len
                }
                None => {
                    let len = terminal_length(rest, |later| hole(self, later).is_some());
                    items.push(Item::Terminal(self.terminal(&rest[..len])));
                    len
                }
            };
            rest = &rest[len..];
        }
        let dots = Item::Terminal(self.terminal("…"));
        if let Some(at) =
            items.iter().position(|item| *item == dots).filter(|_| !holes.is_empty() || items.len() > 3)
        {
            match items.get(at.wrapping_sub(2)..at + 3) {
                Some(&[first @ Item::Hole { sort, .. }, Item::Terminal(separator), _, after, last])
                    if first == last
                        && after == Item::Terminal(separator)
                        && !items[at + 1..].contains(&dots) =>
                {
                    items.splice(at - 2..at + 3, [Item::Repeat { sort, separator }]);
                    spaced.drain(at - 1..at + 3);
                }
                _ => {
                    return Err(notation
                        .text
                        .fault("mismatched ellipses: write one sequence, as in `e1, …, en`"));
                }
            }
        }
        if items.iter().all(|item| !matches!(item, Item::Terminal(_))) && items.len() < 2 {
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
            level => level.unwrap_or(if closing.is_some() { 0 } else { ATOM }),
        };
        let side = |assoc| level.saturating_add(u8::from(opens && closes && notation.assoc != assoc));
        if opens {
            items[0] = Item::Hole { sort, level: side(Assoc::Left) };
        }
        if let Some(sort) = closing {
            *items.last_mut().expect("not empty") =
                Item::Hole { sort, level: notation.operand.unwrap_or(side(Assoc::Right)) };
        }
        Ok(Production { sort, items, spaced, level, meaning: Meaning::Pending, holes, in_programs: false })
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
    let stands_alone = |c: char| "()[]{},".contains(c);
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
