//! A memoising precedence parser for any grammar.
//!
//! A program is read greedily, in linear time. A rule is short and mixes two levels of notation
//! (`e = e'` is both a premise and a term), so every reading of it is tried: the one with the
//! fewest abbreviations wins, and a tie is reported as ambiguous.

mod error;

use super::grammar::*;
use super::lexer::{Dialect, Token};
use crate::limits::{Limit, Limits};
use crate::source::{Diagnostic, Span, Text};
use crate::term::{Head, Symbol, Term, deep};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::ops::Range;
use std::rc::Rc;

/// A term, and the places in the text that its nodes come from.
#[derive(Clone)]
pub struct Parsed {
    pub term: Term,
    /// The names that the text gave to parts of the term.
    pub abbreviations: Rc<super::Abbreviations>,
    pub(super) whole: Span,
    pub(super) places: Rc<[Range<u32>]>,
}

impl Parsed {
    /// A term that comes from no text.
    pub fn unplaced(term: Term) -> Parsed {
        Parsed { term, abbreviations: Rc::default(), whole: Text::inline("", "").span, places: Rc::new([]) }
    }

    /// `term`, which is made from pieces of this one, with the same places.
    pub fn with_term(&self, term: Term) -> Parsed {
        Parsed { term, ..self.clone() }
    }

    /// Where `part`, a piece of this term, was written.
    pub fn span(&self, part: &Term) -> Option<Span> {
        let place = self.places.get((part.origin() as usize).checked_sub(1)?)?;
        Some(self.whole.part(place.start as usize..place.end as usize))
    }

    /// A diagnostic that underlines `part`, or all of the text if `part` has no place.
    pub fn fault(&self, part: &Term, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self.span(part).unwrap_or_else(|| self.whole.clone()), "")
    }
}

/// One way to read the tokens from some position up to `end`.
#[derive(Clone)]
struct Reading {
    end: usize,
    term: Term,
    cost: u32,
    level: u8,
    /// An operator of this level or tighter would have joined the reading's last operand.
    trailing: u8,
    ambiguous: bool,
}

type Readings = SmallVec<[Reading; 1]>;

/// The holes of a production that have been read so far.
#[derive(Clone)]
struct Partial {
    end: usize,
    kids: SmallVec<[Term; 5]>,
    cost: u32,
    trailing: u8,
    ambiguous: bool,
}

impl Partial {
    fn then(mut self, reading: Reading) -> Partial {
        self.kids.push(reading.term);
        let (cost, ambiguous) = (self.cost + reading.cost, self.ambiguous || reading.ambiguous);
        Partial { end: reading.end, kids: self.kids, cost, trailing: reading.trailing, ambiguous }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Expected {
    Terminal(usize),
    Sort(SortId),
    End,
}

/// Trying every reading takes more than linear time, so it gets a budget.
const MOST_READINGS: usize = 2_000_000;
/// Patterns are small enough to recurse on freely.
const LARGEST_RULE: u32 = 400;

struct Parser<'a> {
    grammar: &'a Grammar,
    text: &'a Text,
    dialect: Dialect,
    limits: &'a Limits,
    tokens: Vec<Token>,
    /// By position, sort and level. No level stands for the readings before any operator.
    memo: FxHashMap<(u32, u8, Option<u8>), Readings>,
    places: Vec<Range<u32>>,
    furthest: usize,
    expected: Vec<Expected>,
    depth: usize,
    refusal: Option<Diagnostic>,
}

impl Grammar {
    /// Reads a rule's premise, conclusion or pattern. Its binders stay metavariables.
    pub fn parse_rule(&self, text: &Text, sort: SortId) -> Result<Parsed, Diagnostic> {
        self.parse_written(text, &[sort])
    }

    /// Like `parse_rule`, for a term of any sort.
    pub fn parse_any(&self, text: &Text) -> Result<Parsed, Diagnostic> {
        self.parse_written(text, &self.top_sorts())
    }

    fn parse_written(&self, text: &Text, sorts: &[SortId]) -> Result<Parsed, Diagnostic> {
        let parsed = self.parse(text, sorts, Dialect::Rule, &Limits::default())?;
        if parsed.term.size() > LARGEST_RULE {
            return Err(text.fault(format!("a formula in a table can have at most {LARGEST_RULE} nodes")));
        }
        Ok(parsed)
    }

    /// Reads all of `text` as one of `sorts`.
    pub fn parse(
        &self,
        text: &Text,
        sorts: &[SortId],
        dialect: Dialect,
        limits: &Limits,
    ) -> Result<Parsed, Diagnostic> {
        let tokens = self.tokens(text, dialect)?;
        let (memo, places, expected) = Default::default();
        let mut parser = Parser {
            grammar: self,
            text,
            dialect,
            limits,
            tokens,
            memo,
            places,
            furthest: 0,
            expected,
            depth: 0,
            refusal: None,
        };
        let mut complete = Readings::new();
        for &sort in sorts {
            for reading in parser.operators(sort, 0, 0) {
                if reading.end == parser.tokens.len() {
                    parser.offer(&mut complete, Reading { level: ATOM, trailing: ATOM, ..reading });
                } else {
                    parser.expect(reading.end, Expected::End);
                }
            }
        }
        if let Some(refusal) = parser.refusal {
            return Err(refusal);
        }
        let Some(reading) = complete.pop() else { return Err(parser.syntax_error()) };
        if reading.ambiguous {
            return Err(text
                .fault("ambiguous notation: this can be read in two ways")
                .note("add parentheses, or change a form")
                .note("two forms cannot spell one term: pick out values, say, by a judgment"));
        }
        let parsed = Parsed {
            term: reading.term,
            abbreviations: Rc::default(),
            whole: text.span.clone(),
            places: parser.places.into(),
        };
        if dialect == Dialect::Rule { Ok(parsed) } else { self.resolve(parsed, limits) }
    }
}

impl Parser<'_> {
    /// The readings of `sort` at `at` whose operators all bind at least as tightly as `level`.
    fn operators(&mut self, sort: SortId, level: u8, at: usize) -> Readings {
        let grammar = self.grammar;
        let infix = &grammar.sorts[sort].infix;
        let key = (at as u32, sort as u8, Some(level));
        if let Some(known) = self.memo.get(&key) {
            return known.clone();
        }
        let mut open = self.operands(sort, at);
        if open.is_empty() {
            return open;
        }
        // A chain of left-associative operators nests too, though reading it does not recurse.
        let (mut done, outer) = (Readings::new(), self.depth);
        while let Some(shortest) = (0..open.len()).min_by_key(|&index| open[index].end) {
            let left = open.swap_remove(shortest);
            for &id in infix {
                let production = &grammar.productions[id];
                let Item::Hole { level: needed, .. } = production.items[0] else { continue };
                let fits =
                    production.level >= level && production.level < left.trailing && left.level >= needed;
                let continues = match production.items[1] {
                    Item::Terminal(terminal) => self.has(left.end, terminal),
                    // `n -1` is a subtraction, not an application.
                    _ => left.end < self.tokens.len() && self.token_text(left.end) != "-",
                };
                if fits && continues && grammar.speaks(self.dialect, id) {
                    self.nested(left.end, |parser| parser.production(id, at, Some(&left), &mut open));
                }
            }
            self.offer(&mut done, Reading { level: ATOM, ..left });
            self.depth += 1;
        }
        self.depth = outer;
        self.memo.insert(key, done.clone());
        done
    }

    /// The readings of `sort` at `at` that do not start with that sort.
    fn operands(&mut self, sort: SortId, at: usize) -> Readings {
        let key = (at as u32, sort as u8, None);
        if let Some(known) = self.memo.get(&key) {
            return known.clone();
        }
        let mut found = Readings::new();
        let expected_before = if self.furthest == at { self.expected.len() } else { 0 };
        if at < self.tokens.len() {
            self.nested(at, |parser| parser.find_operands(sort, at, &mut found));
        }
        if self.furthest == at {
            self.expected.truncate(expected_before);
        }
        if found.is_empty() {
            self.expect(at, Expected::Sort(sort));
        }
        // A failure at the first token is as quick to find again as to look up.
        if !found.is_empty() || self.furthest > at {
            self.memo.insert(key, found.clone());
        }
        found
    }

    /// Runs `read` one level deeper, unless the text is refused.
    fn nested(&mut self, at: usize, read: impl FnOnce(&mut Self)) {
        if self.depth >= self.limits.depth {
            self.refuse(at, Limit::Depth(self.limits.depth).to_string());
        }
        if self.refusal.is_none() {
            self.depth += 1;
            deep(|| read(self));
            self.depth -= 1;
        }
    }

    fn find_operands(&mut self, sort: SortId, at: usize, found: &mut Readings) {
        let (grammar, lexicon) = (self.grammar, &self.grammar.lexicon);
        self.leaves(sort, at, found);
        for &inner in &grammar.sorts[sort].subsorts {
            for reading in self.operators(inner, 0, at) {
                let is_open = grammar.ends_in(grammar.items(reading.term.head()), sort);
                self.offer(
                    found,
                    Reading { trailing: if is_open { reading.trailing } else { ATOM }, ..reading },
                );
            }
        }
        for &id in &grammar.sorts[sort].prefix {
            let starts = match grammar.productions[id].items[0] {
                Item::Terminal(terminal) => self.has(at, terminal),
                _ => true,
            };
            if starts && grammar.speaks(self.dialect, id) {
                self.production(id, at, None, found);
            }
        }
        if self.has(at, lexicon.open) {
            for inner in self.operators(sort, 0, at + 1) {
                if self.take(inner.end, lexicon.close) {
                    self.offer(found, Reading { end: inner.end + 1, trailing: ATOM, ..inner });
                }
            }
        }
    }

    /// The readings of `sort` at `at` that are a number, an identifier or a metavariable.
    fn leaves(&mut self, sort: SortId, at: usize, found: &mut Readings) {
        let (token, kind) = (&self.tokens[at], self.grammar.sorts[sort].kind);
        let mut leaves: SmallVec<[(usize, Term, u32); 2]> = SmallVec::new();
        if let Some(meta) = token.meta.as_ref().filter(|meta| meta.number() == sort) {
            leaves.push((at + 1, meta.clone(), u32::from(self.dialect == Dialect::Query)));
        }
        if token.is_identifier && self.dialect != Dialect::Rule {
            let (symbol, cost) = (|| Symbol::new(self.token_text(at)), 2 * u32::from(token.is_terminal()));
            match kind {
                SortKind::Variable(head) => leaves.push((at + 1, Term::name(head, symbol()), cost)),
                SortKind::Identifier(head) => leaves.push((at + 1, Term::atom(head, symbol()), cost)),
                _ if self.grammar.abbreviated >> sort & 1 == 1 => {
                    leaves.push((at + 1, Term::name(Head::ALIAS, symbol()), 3 + cost));
                }
                _ => {}
            }
        }
        let between =
            |offset: usize| self.tokens.get((at + offset).wrapping_sub(1)).map(|token| token.spelling);
        if self.dialect == Dialect::Rule
            && self.has(at, self.grammar.lexicon.dots)
            && between(0) == between(2)
        {
            leaves.push((at + 1, Term::new(Head::ELLIPSIS, &[]), 0));
        }
        if kind == SortKind::Integer {
            let signed = |next: &Token| {
                next.is_number && next.range.start == token.range.end && self.token_text(at) == "-"
            };
            let last = if self.tokens.get(at + 1).is_some_and(signed) { at + 1 } else { at };
            if self.tokens[last].is_number {
                let digits = &self.text[token.range.start..self.tokens[last].range.end];
                if digits.len() as u64 > self.limits.integer_bits.saturating_mul(302) / 1000 + 2 {
                    return self.refuse(at, Limit::IntegerBits(self.limits.integer_bits).to_string());
                }
                leaves.extend(digits.parse().ok().map(|value| (last + 1, Term::integer(&value), 0)));
            }
        }
        for (end, term, cost) in leaves {
            let term = self.placed(term, at, end);
            self.offer(found, Reading { end, term, cost, level: ATOM, trailing: ATOM, ambiguous: false });
        }
    }

    /// Reads production `id` from `start`. `left` is its first operand, if that is read already.
    fn production(&mut self, id: usize, start: usize, left: Option<&Reading>, found: &mut Readings) {
        let production = &self.grammar.productions[id];
        let empty = Partial { end: start, kids: SmallVec::new(), cost: 0, trailing: ATOM, ambiguous: false };
        let mut partials: SmallVec<[Partial; 1]> = smallvec![match left {
            Some(left) => empty.then(left.clone()),
            None => empty,
        }];
        for &item in &production.items[usize::from(left.is_some())..] {
            match item {
                Item::Terminal(terminal) => partials.retain(|partial| {
                    partial.end += 1;
                    self.take(partial.end - 1, terminal)
                }),
                Item::Hole { sort, level } => partials = self.extend(partials, sort, level),
                Item::Repeat { sort, separator } => {
                    let mut growing = self.extend(std::mem::take(&mut partials), sort, 0);
                    while !growing.is_empty() {
                        let (mut more, ended): (SmallVec<_>, SmallVec<[_; 1]>) =
                            growing.into_iter().partition(|partial| self.take(partial.end, separator));
                        partials.extend(ended);
                        more.iter_mut().for_each(|partial: &mut Partial| partial.end += 1);
                        growing = self.extend(more, sort, 0);
                    }
                }
            }
            if partials.is_empty() {
                return;
            }
        }
        for Partial { end, kids, mut cost, trailing, ambiguous } in partials {
            let term = match &production.meaning {
                Meaning::Construct(head) if self.dialect == Dialect::Rule => Term::new(*head, &kids),
                Meaning::Construct(head) => Term::build(*head, kids),
                Meaning::Sugar(sugar) => {
                    cost += 1;
                    let hole = |meta: &Term| production.holes.iter().position(|hole| hole == meta);
                    sugar.template.replace_metas(&mut |meta| Some(kids[hole(meta)?].clone()))
                }
                Meaning::Pending => return,
            };
            let trailing = match production.items.last() {
                Some(&Item::Hole { sort, level }) if self.grammar.includes(sort, production.sort) => {
                    level.min(trailing)
                }
                _ => ATOM,
            };
            // A form that starts with a terminal can be any operand, as in `f λx:T. x`.
            let level = if left.is_some() { production.level } else { ATOM };
            let term = self.placed(term, start, end);
            self.offer(found, Reading { end, term, cost, level, trailing, ambiguous });
        }
    }

    fn extend(
        &mut self,
        partials: SmallVec<[Partial; 1]>,
        sort: SortId,
        level: u8,
    ) -> SmallVec<[Partial; 1]> {
        let mut longer = SmallVec::new();
        for partial in partials {
            let mut readings = self.operators(sort, level, partial.end);
            let Some(last) = readings.pop() else { continue };
            longer.extend(readings.into_iter().map(|reading| partial.clone().then(reading)));
            longer.push(partial.then(last));
        }
        if longer.len() > MOST_READINGS / 100 {
            self.refuse(0, "this has too many readings; add parentheses".into());
            longer.clear();
        }
        longer
    }

    /// Adds `new` to `found`, unless a better reading is there.
    fn offer(&self, found: &mut Readings, new: Reading) {
        let greedy = self.dialect == Dialect::Program;
        let rival = |old: &&mut Reading| {
            greedy || (old.end, old.level, old.trailing) == (new.end, new.level, new.trailing)
        };
        match found.iter_mut().find(rival) {
            None if self.refusal.is_none() => found.push(new),
            Some(old) if new.end > old.end || new.end == old.end && new.cost < old.cost => *old = new,
            Some(old) if (new.end, new.cost) == (old.end, old.cost) => {
                old.ambiguous |= new.ambiguous || old.term != new.term
            }
            _ => {}
        }
    }

    fn placed(&mut self, term: Term, start: usize, end: usize) -> Term {
        if self.dialect != Dialect::Program && self.places.len() > MOST_READINGS {
            self.refuse(start, "this has too many readings; add parentheses".into());
        }
        self.places.push(self.tokens[start].range.start as u32..self.tokens[end - 1].range.end as u32);
        term.with_origin(self.places.len() as u32)
    }

    fn has(&self, at: usize, terminal: usize) -> bool {
        self.tokens.get(at).is_some_and(|token| self.grammar.lexicon.spells(token, terminal))
    }

    /// Like `has`, but a miss counts towards the error message.
    fn take(&mut self, at: usize, terminal: usize) -> bool {
        let found = self.has(at, terminal);
        if !found {
            self.expect(at, Expected::Terminal(terminal));
        }
        found
    }

    fn expect(&mut self, at: usize, what: Expected) {
        if at > self.furthest {
            self.furthest = at;
            self.expected.clear();
        }
        if at == self.furthest && !self.expected.contains(&what) {
            self.expected.push(what);
        }
    }

    fn token_text(&self, at: usize) -> &str {
        &self.text[self.tokens[at].range.clone()]
    }

    fn token_span(&self, at: usize) -> Span {
        let end = self.tokens.last().map_or(0, |last| last.range.end);
        self.text.span.part(self.tokens.get(at).map_or(end..end, |token| token.range.clone()))
    }

    fn refuse(&mut self, at: usize, message: String) {
        let refusal = Diagnostic::new(message).at(self.token_span(at), "").past_limit();
        self.refusal.get_or_insert(refusal);
    }
}
