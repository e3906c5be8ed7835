//! A memoising precedence parser for any grammar.
//!
//! It can read greedily, in linear time, or try every reading. `passes` says which a text gets.

mod bound_words;
mod error;
mod lists;
mod passes;

pub use passes::Parsed;

use super::Builtin;
use super::grammar::*;
use super::lexer::{Dialect, Terminals, Token};
use super::metavariable::INDEX_LETTERS;
use crate::limits::{Limit, Limits};
use crate::source::{Diagnostic, Span, Text};
use crate::term::{Head, Symbol, Term, deep};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::ops::Range;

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
type Partials = SmallVec<[Partial; 1]>;
/// A position, a sort and a level. No level stands for the readings before any operator.
type Key = (u32, u8, Option<u8>);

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
const MOST_WORK: usize = 20_000_000;
const MOST_PARTIALS: usize = 20_000;

struct Parser<'a> {
    grammar: &'a Grammar,
    text: &'a Text,
    dialect: Dialect,
    /// Each part of the text is read as far as it goes, and no shorter reading of it is kept.
    is_greedy: bool,
    limits: &'a Limits,
    tokens: &'a [Token],
    /// If not empty, the terminals from each token on. A production that needs others is then not tried, which
    /// changes no reading, but spoils the error message.
    ahead: Vec<Terminals>,
    memo: FxHashMap<Key, Readings>,
    /// The keys added to `memo` while the readings of a left-recursive sort are grown.
    provisional: Option<Vec<Key>>,
    places: Vec<Range<u32>>,
    furthest: usize,
    expected: Vec<Expected>,
    depth: usize,
    work: usize,
    refusal: Option<Diagnostic>,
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
            let ahead = self.ahead(left.end);
            for &id in infix.iter().filter(|&&id| grammar.lexicon.may_fit(id, ahead)) {
                let production = &grammar.productions[id];
                let Item::Hole { level: needed, .. } = production.items[0] else { continue };
                let fits =
                    production.level >= level && production.level < left.trailing && left.level >= needed;
                let continues = match production.items[1] {
                    Item::Terminal(terminal) => self.has(left.end, terminal),
                    Item::Hole { sort: next, .. } if !grammar.includes(sort, next) => {
                        left.end < self.tokens.len()
                    }
                    // `n -1` is a subtraction, not an application.
                    _ => left.end < self.tokens.len() && self.token_text(left.end) != "-",
                };
                if fits && continues && grammar.speaks(self.dialect, id) {
                    self.nested(left.end, |parser| parser.production(id, at, Some(&left), &mut open));
                    self.skipped_links(id, at, &left, &mut open);
                }
            }
            self.offer(&mut done, Reading { level: ATOM, ..left });
            self.depth += 1;
        }
        self.depth = outer;
        self.remember(key, &done);
        done
    }

    fn remember(&mut self, key: Key, readings: &Readings) {
        self.memo.insert(key, readings.clone());
        if let Some(keys) = &mut self.provisional {
            keys.push(key);
        }
    }

    /// Finds the operands of a left-recursive sort again and again, each time over those found so far.
    fn grow_operands(&mut self, sort: SortId, at: usize, found: &mut Readings) {
        let (key, mut outer) = ((at as u32, sort as u8, None), self.provisional.replace(Vec::new()));
        let extent =
            |found: &Readings| found.iter().map(|it| (it.end, it.cost, it.ambiguous)).collect::<Vec<_>>();
        loop {
            let before = extent(found);
            self.memo.insert(key, found.clone());
            self.find_operands(sort, at, found);
            for added in self.provisional.replace(Vec::new()).into_iter().flatten() {
                if added.0 == key.0 {
                    self.memo.remove(&added);
                } else if let Some(outer) = &mut outer {
                    outer.push(added);
                }
            }
            if extent(found) == before {
                break;
            }
        }
        self.memo.remove(&key);
        self.provisional = outer;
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
            let find = if self.grammar.sorts[sort].is_left_recursive {
                Self::grow_operands
            } else {
                Self::find_operands
            };
            self.nested(at, |parser| find(parser, sort, at, &mut found));
        }
        if self.furthest == at {
            self.expected.truncate(expected_before);
        }
        if found.is_empty() {
            self.expect(at, Expected::Sort(sort));
        }
        // A failure at the first token is as quick to find again as to look up.
        if !found.is_empty() || self.furthest > at {
            self.remember(key, &found);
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
        let ahead = self.ahead(at);
        for &id in grammar.sorts[sort].prefix.iter().filter(|&&id| lexicon.may_fit(id, ahead)) {
            let starts = match grammar.productions[id].items[0] {
                Item::Terminal(terminal) => self.has(at, terminal),
                _ => {
                    !self.tokens[at].is_bound && !self.has(at, lexicon.open)
                        || !grammar.starts_with_identifier(id)
                }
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
        if let Some(meta) =
            token.meta.as_ref().filter(|meta| meta.number() == sort && !self.dialect.is_program())
        {
            // `E[e]` gets this cost back, so that it wins over a form such as `e[T]`.
            let is_context = self.grammar.context_of(meta).is_some();
            leaves.push((
                at + 1,
                meta.clone(),
                u32::from(self.dialect == Dialect::Query) + 4 * u32::from(is_context),
            ));
        }
        if sort == INDEX
            && self.dialect == Dialect::Rule
            && self.token_text(at).strip_prefix(INDEX_LETTERS) == Some("")
        {
            leaves.push((at + 1, Term::meta(Symbol::new(self.token_text(at)), INDEX), 0));
        }
        if token.is_identifier && self.dialect != Dialect::Rule {
            let (word, cost) =
                (self.token_text(at), 2 * u32::from(token.is_terminal() && !self.dialect.is_program()));
            let symbol = || {
                if word.ends_with('}') {
                    Symbol::new(&word.replace(['{', '}', ' '], ""))
                } else {
                    Symbol::new(word)
                }
            };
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
            let last = self.signed_number_end(at).map_or(at, |end| end - 1);
            if self.tokens[last].is_number {
                let digits = &self.text[token.range.start..self.tokens[last].range.end];
                if digits.len() as u64 > self.limits.integer_bits.saturating_mul(302) / 1000 + 2 {
                    return self.refuse(at, Limit::IntegerBits(self.limits.integer_bits).to_string());
                }
                // A form that has the number as a terminal, such as `e.1`, comes before `e.i`.
                let cost = u32::from(self.grammar.format >= 2 && self.tokens[last].is_terminal());
                leaves.extend(digits.parse().ok().map(|value| (last + 1, Term::integer(&value), cost)));
            }
        }
        for (end, term, cost) in leaves {
            let term = self.placed(term, at, end);
            self.offer(found, Reading { end, term, cost, level: ATOM, trailing: ATOM, ambiguous: false });
        }
    }

    /// The end of the number at `at`, if it has a minus sign that is a token of its own.
    fn signed_number_end(&self, at: usize) -> Option<usize> {
        let touches = |next: &&Token| next.is_number && next.range.start == self.tokens[at].range.end;
        self.tokens.get(at + 1).filter(touches).filter(|_| self.token_text(at) == "-").map(|_| at + 2)
    }

    /// Reads production `id` from `start`. `left` is its first operand, if that is read already.
    fn production(&mut self, id: usize, start: usize, left: Option<&Reading>, found: &mut Readings) {
        let production = &self.grammar.productions[id];
        let empty = Partial { end: start, kids: SmallVec::new(), cost: 0, trailing: ATOM, ambiguous: false };
        let first = left.map_or(empty.clone(), |left| empty.then(left.clone()));
        let partials =
            self.items(production, &production.items[usize::from(left.is_some())..], smallvec![first]);
        for Partial { end, mut kids, mut cost, trailing, ambiguous } in partials {
            cost += production.cost;
            self.put_lists_in_order(production, &mut kids);
            let term = match &production.meaning {
                // `-1` is a number, and its negation is `-(1)`.
                _ if self.signed_number_end(start) == Some(end)
                    && matches!(&kids[..], [number] if self.grammar.has_sort(number, production.sort) && number.as_integer().is_some()) =>
                {
                    continue;
                }
                Meaning::Construct(head)
                    if self.grammar.constructor(*head).role == Role::Builtin(Builtin::Plug) =>
                {
                    let hole = self.grammar.context_of(&kids[0]).and_then(|context| context.hole);
                    if !matches!((hole, production.items[2]), (Some(hole), Item::Hole { sort, .. }) if hole.1 == sort)
                    {
                        continue;
                    }
                    cost -= 4;
                    Term::new(*head, &kids)
                }
                Meaning::Construct(head) if self.dialect == Dialect::Rule => Term::new(*head, &kids),
                Meaning::Construct(head) => {
                    self.check_length(production, *head, kids.len(), start);
                    Term::build(*head, kids)
                }
                Meaning::Sugar(sugar) => {
                    let hole = |meta: &Term| production.holes.iter().position(|hole| hole == meta);
                    sugar.template.replace_metas(&mut |meta| Some(kids[hole(meta)?].clone()))
                }
                Meaning::Pending => return,
            };
            let trailing = match production.items.last() {
                Some(&Item::Hole { sort, level }) if self.grammar.includes(sort, production.sort) => {
                    level.min(trailing)
                }
                Some(Item::List { .. }) if self.grammar.ends_in(&production.items, production.sort) => {
                    trailing
                }
                _ => ATOM,
            };
            // A form that starts with a terminal can be any operand, as in `f λx:T. x`.
            let level = if left.is_some() { production.level } else { ATOM };
            let term = self.placed(term, start, end);
            self.offer(found, Reading { end, term, cost, level, trailing, ambiguous });
        }
    }

    /// Each way to go on from `partials` with `items`, which are from `production`.
    fn items(&mut self, production: &Production, items: &[Item], mut partials: Partials) -> Partials {
        for (at, &item) in items.iter().enumerate() {
            match item {
                Item::Terminal(terminal) => partials.retain(|partial| {
                    partial.end += 1;
                    self.take(partial.end - 1, terminal)
                }),
                Item::Hole { sort, level } => {
                    if self.must_touch(production, production.items.len().wrapping_sub(items.len() - at)) {
                        partials.retain(|it| {
                            self.tokens
                                .get(it.end)
                                .is_some_and(|next| next.range.start == self.tokens[it.end - 1].range.end)
                        });
                    }
                    partials = self.extend(production, partials, (sort, level), items.get(at + 1));
                }
                Item::Repeat { sort, separator } => {
                    partials = self.repeat(production, partials, sort, separator)
                }
                Item::List { sort, sequence } => partials = self.list(production, partials, sort, sequence),
            }
            if partials.is_empty() {
                break;
            }
        }
        partials
    }

    /// Whether item `at` is a name that only its place tells from the next term, as `l` is in `⟨…⟩l e`.
    fn must_touch(&self, production: &Production, at: usize) -> bool {
        let is_name = |item: &Item| matches!(*item, Item::Hole { sort, .. } if matches!(self.grammar.sorts[sort].kind, SortKind::Identifier(_)));
        production.usage == Usage::AsTyped
            && at > 0
            && production.items.get(at).is_some_and(is_name)
            && production.spaced.get(at..at + 2) == Some(&[false, true])
    }

    /// Each way to go on from `partials` with a hole, which has the item `next` after it.
    fn extend(
        &mut self,
        production: &Production,
        partials: Partials,
        (sort, level): (SortId, u8),
        next: Option<&Item>,
    ) -> Partials {
        let mut longer = SmallVec::new();
        for partial in partials {
            let mut readings = self.operators(sort, level, partial.end);
            if self.dialect == Dialect::Query && production.usage == Usage::Formulas && sort != FORMULA {
                self.settle_as_programs(&mut readings, (sort, level), partial.end, next);
            }
            let Some(last) = readings.pop() else { continue };
            longer.extend(readings.into_iter().map(|reading| partial.clone().then(reading)));
            longer.push(partial.then(last));
        }
        self.spend(if longer.len() > MOST_PARTIALS { MOST_WORK } else { longer.len() });
        if self.refusal.is_some() { SmallVec::new() } else { longer }
    }

    /// Adds `new` to `found`, unless a better reading is there.
    fn offer(&mut self, found: &mut Readings, new: Reading) {
        self.spend(10 + found.len());
        let rival = |old: &&mut Reading| {
            self.is_greedy || (old.end, old.level, old.trailing) == (new.end, new.level, new.trailing)
        };
        match found.iter_mut().find(rival) {
            None if self.refusal.is_none() => found.push(new),
            Some(old) if new.end > old.end || new.end == old.end && new.cost < old.cost => *old = new,
            Some(old) if (new.end, new.cost) == (old.end, old.cost) => {
                match self.grammar.is_meant_rather(&new.term, &old.term) {
                    Some(true) => *old = new,
                    Some(false) => {}
                    None => old.ambiguous |= new.ambiguous || old.term != new.term,
                }
            }
            _ => {}
        }
    }

    fn spend(&mut self, work: usize) {
        self.work += work;
        if !self.is_greedy && self.work > MOST_WORK {
            self.refuse(0, "this has too many readings; add parentheses".into());
        }
    }

    fn placed(&mut self, term: Term, start: usize, end: usize) -> Term {
        self.places.push(self.tokens[start].range.start as u32..self.tokens[end - 1].range.end as u32);
        term.with_origin(self.places.len() as u32)
    }

    fn ahead(&self, at: usize) -> Terminals {
        self.ahead.get(at).copied().unwrap_or(Terminals::MAX)
    }

    #[inline]
    fn has(&self, at: usize, terminal: usize) -> bool {
        self.tokens.get(at).is_some_and(|token| self.grammar.lexicon.spells(token, terminal, self.dialect))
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
        self.text.place(self.tokens.get(at).map_or(end..end, |token| token.range.clone()))
    }

    fn refuse(&mut self, at: usize, message: String) {
        if self.refusal.is_none() {
            self.refusal = Some(Diagnostic::new(message).at(self.token_span(at), "").past_limit());
        }
    }
}
