//! Text to tokens, with the terminals that the grammar has.

use super::grammar::{Grammar, Item, Meaning, SortSet, Usage};
use crate::source::{Diagnostic, Text, unstyled};
use crate::term::Term;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::borrow::Cow;
use std::ops::Range;

/// What kind of text is being read.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Dialect {
    /// Terms only. Identifiers are variables and labels.
    Program,
    /// A program that may use input-only forms and spellings.
    AsTyped,
    /// Also judgments and functions. Identifiers are metavariables.
    Rule,
    /// Judgments and functions over the terms of programs.
    Query,
}

impl Dialect {
    pub(super) fn is_program(self) -> bool {
        matches!(self, Dialect::Program | Dialect::AsTyped)
    }

    pub(super) fn has(self, usage: Usage) -> bool {
        match usage {
            Usage::Anywhere => true,
            Usage::Formulas => !self.is_program(),
            Usage::AsTyped => self == Dialect::AsTyped,
            Usage::Never => false,
        }
    }
}

/// Every spelling of every terminal. Two terminals may share one, as `⟨` and `<` do in ASCII.
#[derive(Default)]
pub(super) struct Lexicon {
    spellings: Vec<String>,
    /// Spellings by their first character, longest first.
    by_initial: FxHashMap<char, Vec<u32>>,
    /// For each spelling, whether programs have it, programs as typed, and formulas.
    known: Vec<[bool; 3]>,
    /// The Unicode and ASCII spelling of each terminal, then its input-only ones.
    of_terminal: Vec<SmallVec<[u32; 2]>>,
    /// For each spelling, the terminals that it spells; and for each production, those that any use of it has.
    spelled: Vec<Terminals>,
    needed: Vec<Terminals>,
    /// Whether any form or spelling is input only.
    pub has_input_only: bool,
    pub open: usize,
    pub close: usize,
    pub dots: usize,
    pub comma: usize,
}

/// A bit for each terminal. Some may share one.
pub(super) type Terminals = u128;

fn bit(terminal: usize) -> Terminals {
    1 << (terminal % Terminals::BITS as usize)
}

const NO_SPELLING: u32 = u32::MAX;

/// A token can have several readings; the parser takes the one that fits.
pub(super) struct Token {
    pub range: Range<usize>,
    pub spelling: u32,
    pub is_identifier: bool,
    pub is_number: bool,
    /// A binder around it has its name, so it starts no form as a constructor would.
    pub is_bound: bool,
    pub meta: Option<Term>,
}

impl Token {
    pub fn is_terminal(&self) -> bool {
        self.spelling != NO_SPELLING
    }
}

impl Lexicon {
    #[inline]
    pub fn spells(&self, token: &Token, terminal: usize, dialect: Dialect) -> bool {
        let spellings = &self.of_terminal[terminal];
        spellings[0] == token.spelling
            || spellings[1] == token.spelling
            || dialect == Dialect::AsTyped && spellings.contains(&token.spelling)
    }

    /// For each of `tokens`, the terminals that it and those after it spell.
    pub fn ahead_of(&self, tokens: &[Token]) -> Vec<Terminals> {
        let mut ahead = vec![0; tokens.len() + 1];
        for (at, token) in tokens.iter().enumerate().rev() {
            let own = self.spelled.get(token.spelling as usize).copied().unwrap_or(0);
            // An ellipsis can stand for any part of a form.
            ahead[at] = if self.spells(token, self.dots, Dialect::Rule) {
                Terminals::MAX
            } else {
                ahead[at + 1] | own
            };
        }
        ahead
    }

    /// Whether production number `id` may be written with no terminals but those `ahead`.
    #[inline]
    pub fn may_fit(&self, id: usize, ahead: Terminals) -> bool {
        self.needed.get(id).is_none_or(|needed| needed & !ahead == 0)
    }

    /// Whether `word` is a keyword only in a program as typed.
    pub fn is_input_only(&self, word: &str) -> bool {
        self.spellings
            .iter()
            .zip(&self.known)
            .any(|(spelling, known)| spelling == word && known[1] && !known[0])
    }

    pub fn knows(&self, spelling: u32, dialect: Dialect) -> bool {
        self.known.get(spelling as usize).is_some_and(|known| match dialect {
            Dialect::Program => known[0],
            Dialect::AsTyped => known[1],
            Dialect::Rule | Dialect::Query => known[2],
        })
    }

    fn intern(&mut self, text: &str) -> u32 {
        let known = self.spellings.iter().position(|known| known == text);
        known.unwrap_or_else(|| {
            self.spellings.push(text.into());
            self.known.push([false; 3]);
            self.spellings.len() - 1
        }) as u32
    }

    /// The longest terminal at the start of `text` that does not end in the middle of a word.
    fn longest(&self, text: &str, dialect: Dialect) -> Option<(u32, usize)> {
        self.by_initial.get(&text.chars().next()?)?.iter().find_map(|&id| {
            let spelling = &self.spellings[id as usize];
            let rest = text.strip_prefix(spelling.as_str())?;
            let splits_word = spelling.ends_with(|c: char| c.is_ascii_alphanumeric())
                && rest.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_' || c == '\'');
            (self.knows(id, dialect) && !splits_word).then_some((id, spelling.len()))
        })
    }
}

impl Grammar {
    pub(super) fn build_lexicon(&mut self) {
        let [open, close, dots, comma] = ["(", ")", "…", ","].map(|text| self.terminal(text));
        self.settle_spellings();
        self.settle_separators();
        let mut lexicon = Lexicon { open, close, dots, comma, ..Lexicon::default() };
        for terminal in &self.terminals {
            let also = self.spellings.get(terminal).into_iter().flat_map(|it| &it.also).map(String::as_str);
            let spellings = [terminal, self.ascii(terminal)]
                .into_iter()
                .chain(also)
                .map(|it| lexicon.intern(it))
                .collect();
            lexicon.of_terminal.push(spellings);
        }
        for (at, dialect) in [Dialect::Program, Dialect::AsTyped, Dialect::Rule].into_iter().enumerate() {
            let always = if dialect == Dialect::Rule { vec![open, close, dots] } else { vec![open, close] };
            for terminal in self.terminals_of(dialect).into_iter().chain(always) {
                for &id in lexicon.of_terminal[terminal].iter().take(if dialect == Dialect::AsTyped {
                    usize::MAX
                } else {
                    2
                }) {
                    lexicon.known[id as usize][at] = true;
                }
            }
        }
        lexicon.spelled = vec![0; lexicon.spellings.len()];
        for (terminal, spellings) in lexicon.of_terminal.iter().enumerate() {
            spellings.iter().for_each(|&id| lexicon.spelled[id as usize] |= bit(terminal));
        }
        let need =
            |all, item: &Item| if let Item::Terminal(terminal) = *item { all | bit(terminal) } else { all };
        lexicon.needed = self.productions.iter().map(|it| it.items.iter().fold(0, need)).collect();
        lexicon.has_input_only = self.productions.iter().any(|it| it.usage == Usage::AsTyped)
            || lexicon.of_terminal.iter().any(|spellings| spellings.len() > 2);
        for (id, spelling) in lexicon.spellings.iter().enumerate() {
            if let Some(initial) = spelling.chars().next() {
                lexicon.by_initial.entry(initial).or_default().push(id as u32);
            }
        }
        for ids in lexicon.by_initial.values_mut() {
            ids.sort_by_key(|&id| std::cmp::Reverse(lexicon.spellings[id as usize].len()));
        }
        self.lexicon = lexicon;
    }

    /// Chooses the ASCII spellings that depend on what else the grammar has.
    fn settle_spellings(&mut self) {
        for terminal in self.terminals.clone() {
            let plain: String = terminal.chars().map(|c| unstyled(c).unwrap_or(c)).collect();
            if self.ascii(&terminal) == terminal
                && !self.terminals.contains(&plain)
                && self.sort_of_root(&plain).is_none()
            {
                let spelling = self.spellings.entry(terminal.clone()).or_default();
                (spelling.unicode, spelling.ascii) = (terminal, Some(plain));
            }
        }
        let is = |item: &Item, text: &str| matches!(*item, Item::Terminal(id) if self.terminals[id] == text);
        let can_be_empty = |item: &Item| matches!(*item, Item::List { sequence, .. } if self.sequences[sequence].shortest == 0);
        let mut triples = self.productions.iter().flat_map(|production| production.items.windows(3));
        let mut pairs = self.productions.iter().flat_map(|production| production.items.windows(2));
        if (triples.any(|it| is(&it[0], "{") && can_be_empty(&it[1]) && is(&it[2], "}"))
            || self.format >= 2 && pairs.any(|it| is(&it[0], "{") && is(&it[1], "}")))
            && self.ascii("∅") == "{}"
        {
            self.spellings.entry("∅".into()).or_default().ascii = Some("empty".into());
        }
    }

    /// The terminals that a text can hold. No other word is reserved in programs.
    fn terminals_of(&self, dialect: Dialect) -> Vec<usize> {
        let mut stack =
            if dialect.is_program() { vec![self.program] } else { (0..self.sorts.len()).collect() };
        let (mut seen, mut terminals) = (0 as SortSet, Vec::new());
        while let Some(sort) = stack.pop() {
            if seen >> sort & 1 == 1 {
                continue;
            }
            seen |= 1 << sort;
            stack.extend(&self.sorts[sort].subsorts);
            let productions = self.productions.iter().filter(|it| it.sort == sort && dialect.has(it.usage));
            let mut items: Vec<Item> =
                productions.flat_map(|production| &production.items).copied().collect();
            while let Some(item) = items.pop() {
                match item {
                    Item::Terminal(terminal) => terminals.push(terminal),
                    Item::Hole { sort, .. } => stack.push(sort),
                    Item::Repeat { sort, separator } => {
                        stack.push(sort);
                        terminals.push(separator);
                    }
                    Item::List { sequence, .. } => {
                        items.extend(&self.sequences[sequence].items);
                        terminals.extend(self.sequences[sequence].separator.map(|it| it.0));
                    }
                }
            }
        }
        terminals
    }

    /// Whether `dialect` has production number `id`.
    pub(super) fn speaks(&self, dialect: Dialect, id: usize) -> bool {
        let production = &self.productions[id];
        dialect.has(production.usage) && !matches!(production.meaning, Meaning::Pending)
    }

    /// `text` with plain letters for the bold, script and other styled ones that the grammar lacks.
    pub(super) fn unstyled<'t>(&self, text: &'t Text) -> Cow<'t, Text> {
        let is_known = |c: char| {
            self.terminals.iter().chain(self.roots.iter().map(|root| &root.0)).any(|it| it.contains(c))
        };
        let plain = |c: char| unstyled(c).filter(|_| !is_known(c));
        if text.is_ascii() || text.chars().all(|c| plain(c).is_none()) {
            return Cow::Borrowed(text);
        }
        Cow::Owned(Text {
            value: text.chars().map(|c| plain(c).unwrap_or(c)).collect(),
            span: text.span.clone(),
        })
    }

    pub(super) fn tokens(&self, text: &Text, dialect: Dialect) -> Result<Vec<Token>, Diagnostic> {
        let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
        while let Some(first) = rest.chars().next() {
            if rest.starts_with("//") {
                rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
                continue;
            }
            let start = text.len() - rest.len();
            let terminal = self.lexicon.longest(rest, dialect);
            let meta = if dialect.is_program() { None } else { self.scan_metavariable(rest) };
            let number = number_length(rest, terminal.is_none());
            // `val_m` and `λx` are a terminal and what follows it, not one word.
            let is_prefix = |len| rest[..len].ends_with('_') || !first.is_ascii();
            let word =
                if terminal.is_some_and(|(_, len)| is_prefix(len)) { 0 } else { word_length(rest, dialect) };
            let (terminal_len, meta_len) =
                (terminal.map_or(0, |it| it.1), meta.as_ref().map_or(0, |it| it.1));
            let len = terminal_len.max(meta_len).max(number).max(word);
            if len == 0 {
                let message =
                    format!("unexpected character `{}` (U+{:04X})", first.escape_debug(), u32::from(first));
                return Err(Diagnostic::new(message).at(text.place(start..start + first.len_utf8()), ""));
            }
            let spelling = terminal.filter(|_| terminal_len == len).map_or(NO_SPELLING, |it| it.0);
            let reserved =
                self.lexicon.knows(spelling, if dialect.is_program() { dialect } else { Dialect::Program });
            tokens.push(Token {
                range: start..start + len,
                spelling,
                is_identifier: word == len && !reserved,
                is_number: number == len,
                is_bound: false,
                meta: meta.filter(|_| meta_len == len && !reserved).map(|(found, _)| found.term()),
            });
            rest = rest[len..].trim_start();
        }
        Ok(tokens)
    }
}

/// A minus sign is part of a number only where it is no terminal; otherwise the parser decides.
fn number_length(text: &str, signed: bool) -> usize {
    let digits = text.strip_prefix('-').filter(|_| signed).unwrap_or(text);
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    if rest.len() == digits.len() { 0 } else { text.len() - rest.len() }
}

/// As typed, a word can end in a subscript with braces, as `l_{fact}` does.
fn word_length(text: &str, dialect: Dialect) -> usize {
    if !text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return 0;
    }
    let is_inside = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
    let rest = text.trim_start_matches(is_inside);
    let len = text.len() - rest.len();
    let braced = rest
        .strip_prefix('{')
        .and_then(|it| it.trim_start().trim_start_matches(is_inside).trim_start().strip_prefix('}'));
    braced
        .filter(|_| dialect == Dialect::AsTyped && text[..len].ends_with('_'))
        .map_or(len, |rest| text.len() - rest.len())
}
