//! Text to tokens, with the terminals that the grammar has.

use super::grammar::{Grammar, Item, SortId, SortSet};
use crate::source::{Diagnostic, Text};
use crate::term::Term;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// What kind of text is being read.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Dialect {
    /// Terms only. Identifiers are variables and labels.
    Program,
    /// Also judgments and functions. Identifiers are metavariables.
    Rule,
    /// Judgments and functions over the terms of programs.
    Query,
}

/// Every spelling of every terminal. Two terminals may share one, as `⟨` and `<` do in ASCII.
#[derive(Default)]
pub(super) struct Lexicon {
    spellings: Vec<String>,
    /// Spellings by their first character, longest first.
    by_initial: FxHashMap<char, Vec<u32>>,
    in_programs: Vec<bool>,
    /// The Unicode and ASCII spelling of each terminal.
    of_terminal: Vec<[u32; 2]>,
    pub open: usize,
    pub close: usize,
    pub dots: usize,
    pub comma: usize,
}

const NO_SPELLING: u32 = u32::MAX;

/// A token can have several readings; the parser takes the one that fits.
pub(super) struct Token {
    pub range: Range<usize>,
    pub spelling: u32,
    pub is_identifier: bool,
    pub is_number: bool,
    pub meta: Option<Term>,
}

impl Token {
    pub fn is_terminal(&self) -> bool {
        self.spelling != NO_SPELLING
    }
}

impl Lexicon {
    #[inline]
    pub fn spells(&self, token: &Token, terminal: usize) -> bool {
        self.of_terminal[terminal].contains(&token.spelling)
    }

    fn intern(&mut self, text: &str) -> u32 {
        let known = self.spellings.iter().position(|known| known == text);
        known.unwrap_or_else(|| {
            self.spellings.push(text.into());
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
            let known = dialect != Dialect::Program || self.in_programs[id as usize];
            (known && !splits_word).then_some((id, spelling.len()))
        })
    }
}

impl Grammar {
    pub(super) fn build_lexicon(&mut self, program: SortId) {
        let [open, close, dots, comma] = ["(", ")", "…", ","].map(|text| self.terminal(text));
        let mut lexicon = Lexicon { open, close, dots, comma, ..Lexicon::default() };
        for terminal in &self.terminals {
            let spellings = [lexicon.intern(terminal), lexicon.intern(self.ascii(terminal))];
            lexicon.of_terminal.push(spellings);
        }
        lexicon.in_programs = vec![false; lexicon.spellings.len()];
        for terminal in self.terminals_of(program).into_iter().chain([open, close]) {
            for id in lexicon.of_terminal[terminal] {
                lexicon.in_programs[id as usize] = true;
            }
        }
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

    /// The terminals that a program can hold. No other word is reserved in programs.
    fn terminals_of(&self, program: SortId) -> Vec<usize> {
        let (mut seen, mut stack, mut terminals) = (0 as SortSet, vec![program], Vec::new());
        while let Some(sort) = stack.pop() {
            if seen >> sort & 1 == 1 {
                continue;
            }
            seen |= 1 << sort;
            stack.extend(&self.sorts[sort].subsorts);
            let productions = self.productions.iter().filter(|it| it.sort == sort && it.in_programs);
            for item in productions.flat_map(|production| &production.items) {
                match *item {
                    Item::Terminal(terminal) => terminals.push(terminal),
                    Item::Hole { sort, .. } => stack.push(sort),
                    Item::Repeat { sort, separator } => {
                        stack.push(sort);
                        terminals.push(separator);
                    }
                }
            }
        }
        terminals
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
            let meta = if dialect == Dialect::Program { None } else { self.scan_metavariable(rest) };
            let number = number_length(rest, terminal.is_none());
            // `val_m` and `λx` are a terminal and what follows it, not one word.
            let is_prefix = |len| rest[..len].ends_with('_') || !first.is_ascii();
            let word = if terminal.is_some_and(|(_, len)| is_prefix(len)) { 0 } else { word_length(rest) };
            let (terminal_len, meta_len) =
                (terminal.map_or(0, |it| it.1), meta.as_ref().map_or(0, |it| it.1));
            let len = terminal_len.max(meta_len).max(number).max(word);
            if len == 0 {
                let message =
                    format!("unexpected character `{}` (U+{:04X})", first.escape_debug(), u32::from(first));
                return Err(Diagnostic::new(message).at(text.span.part(start..start + first.len_utf8()), ""));
            }
            let spelling = terminal.filter(|_| terminal_len == len).map_or(NO_SPELLING, |it| it.0);
            let reserved = self.lexicon.in_programs.get(spelling as usize).is_some_and(|&it| it);
            tokens.push(Token {
                range: start..start + len,
                spelling,
                is_identifier: word == len && !reserved,
                is_number: number == len,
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

fn word_length(text: &str) -> usize {
    if !text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return 0;
    }
    text.len() - text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '\'').len()
}
