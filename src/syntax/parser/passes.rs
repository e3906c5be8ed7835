//! Which reading of a text is the one meant.
//!
//! A program is read greedily: each part takes as much text as it can, so an `else` goes with the
//! nearest `if`. If that fails, a reading is sought among all; then both again, with the input-only
//! notation. A rule mixes two levels of notation (`e = e'` is a premise and a term), so every reading of
//! it is tried: the one with the fewest abbreviations wins, and a tie is an error. A query is read like
//! a rule, but the terms in it like programs.

use super::*;
use crate::syntax::Abbreviations;
use std::rc::Rc;

/// Patterns are small enough to recurse on freely.
const LARGEST_RULE: u32 = 400;

/// A term, and the places in the text that its nodes come from.
#[derive(Clone)]
pub struct Parsed {
    pub term: Term,
    /// The names that the text gave to parts of the term.
    pub abbreviations: Rc<Abbreviations>,
    pub(in crate::syntax) text: Rc<Text>,
    pub(in crate::syntax) places: Rc<[Range<u32>]>,
}

impl Parsed {
    /// A term that comes from no text.
    pub fn unplaced(term: Term) -> Parsed {
        Parsed { term, abbreviations: Rc::default(), text: Text::inline("", "").into(), places: Rc::new([]) }
    }

    /// `term`, which is made from pieces of this one, with the same places.
    pub fn with_term(&self, term: Term) -> Parsed {
        Parsed { term, ..self.clone() }
    }

    /// Where `part`, a piece of this term, was written.
    pub fn span(&self, part: &Term) -> Option<Span> {
        let place = self.places.get((part.origin() as usize).checked_sub(1)?)?;
        Some(self.text.place(place.start as usize..place.end as usize))
    }

    /// A diagnostic that underlines `part`, or all of the text if `part` has no place.
    pub fn fault(&self, part: &Term, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self.span(part).unwrap_or_else(|| self.text.span.clone()), "")
    }
}

/// Why a pass gave no term.
enum Unread {
    /// It found no reading, so another pass may.
    Nothing(Diagnostic),
    Refused(Diagnostic),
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
        let read = |dialect| self.read(text, sorts, dialect, limits);
        if dialect == Dialect::Rule {
            return read(dialect);
        }
        let plain = read(dialect).and_then(|parsed| self.resolve(parsed, limits));
        // `true and false` is an application of a free variable too, but no one means that.
        let is_meant = |parsed: &Parsed| {
            !parsed.term.names().iter().any(|name| self.lexicon.is_input_only(&name.symbol().text()))
        };
        if dialect != Dialect::Program
            || !self.lexicon.has_input_only
            || plain.as_ref().map_or_else(|fault| fault.limit, is_meant)
        {
            return plain;
        }
        let place = |fault: &Diagnostic| fault.labels.first().map(|(span, _)| span.range.start);
        match (read(Dialect::AsTyped).and_then(|parsed| self.resolve(parsed, limits)), plain) {
            (Err(typed), Err(plain))
                if place(&typed) > place(&plain) || self.tokens(text, dialect).is_err() =>
            {
                Err(typed)
            }
            (Err(_), plain) => plain,
            (typed, _) => typed,
        }
    }

    /// The reading of `text`, with its names as they are written.
    pub(in crate::syntax) fn read(
        &self,
        text: &Text,
        sorts: &[SortId],
        dialect: Dialect,
        limits: &Limits,
    ) -> Result<Parsed, Diagnostic> {
        let text = &*self.unstyled(text);
        let mut tokens = self.tokens(text, dialect)?;
        let first = self.read_tokens(text, &tokens, sorts, dialect, limits)?;
        if dialect == Dialect::Rule || !self.mark_bound_words(&first, &mut tokens) {
            return Ok(first);
        }
        Ok(self.read_tokens(text, &tokens, sorts, dialect, limits).unwrap_or(first))
    }

    fn read_tokens(
        &self,
        text: &Text,
        tokens: &[Token],
        sorts: &[SortId],
        dialect: Dialect,
        limits: &Limits,
    ) -> Result<Parsed, Diagnostic> {
        let parser = |is_greedy| Parser::new(self, text, dialect, is_greedy, limits, tokens);
        let pass = |is_greedy| parser(is_greedy).whole(sorts);
        let quick = || Parser { ahead: self.lexicon.ahead_of(tokens), ..parser(false) }.whole(sorts).ok();
        let first =
            (dialect == Dialect::Rule).then(quick).flatten().map_or_else(|| pass(dialect.is_program()), Ok);
        let read = match first {
            Err(Unread::Nothing(greedy)) if dialect.is_program() => {
                pass(false).map_err(|unread| match unread {
                    Unread::Refused(tie) if !tie.limit => tie,
                    _ => greedy,
                })
            }
            read => read.map_err(|(Unread::Nothing(fault) | Unread::Refused(fault))| fault),
        };
        read.map(|(term, places)| Parsed {
            term,
            abbreviations: Rc::default(),
            text: text.clone().into(),
            places: places.into(),
        })
    }
}

impl<'a> Parser<'a> {
    fn new(
        grammar: &'a Grammar,
        text: &'a Text,
        dialect: Dialect,
        is_greedy: bool,
        limits: &'a Limits,
        tokens: &'a [Token],
    ) -> Parser<'a> {
        let memo = FxHashMap::with_capacity_and_hasher(tokens.len().min(64) * 4, Default::default());
        let (ahead, provisional, places, furthest, expected, depth, work, refusal) = Default::default();
        Parser {
            grammar,
            text,
            dialect,
            is_greedy,
            limits,
            tokens,
            ahead,
            memo,
            provisional,
            places,
            furthest,
            expected,
            depth,
            work,
            refusal,
        }
    }

    /// The term that all the tokens spell, and the places of its nodes.
    fn whole(mut self, sorts: &[SortId]) -> Result<(Term, Vec<Range<u32>>), Unread> {
        let mut complete = Readings::new();
        for &sort in sorts {
            for reading in self.operators(sort, 0, 0) {
                if reading.end == self.tokens.len() {
                    self.offer(&mut complete, Reading { level: ATOM, trailing: ATOM, ..reading });
                } else {
                    self.expect(reading.end, Expected::End);
                }
            }
        }
        if let Some(refusal) = self.refusal {
            return Err(Unread::Refused(refusal));
        }
        let Some(reading) = complete.pop() else { return Err(Unread::Nothing(self.syntax_error())) };
        if reading.ambiguous {
            let tie = self.text.fault("ambiguous notation: this can be read in two ways");
            return Err(Unread::Refused(tie.note("add parentheses, or change a form")));
        }
        Ok((reading.term, self.places))
    }

    /// Of the `readings` from token `start` over one text, keeps the one that a program would have. The item
    /// `next` comes after them.
    pub(super) fn settle_as_programs(
        &mut self,
        readings: &mut Readings,
        (sort, level): (SortId, u8),
        start: usize,
        next: Option<&Item>,
    ) {
        let is_tied = |one: &Reading| {
            one.ambiguous || readings.iter().any(|other| other.end == one.end && other.term != one.term)
        };
        let lexicon = &self.grammar.lexicon;
        let may_end = |end: usize| match (next, self.tokens.get(end)) {
            (Some(&Item::Terminal(next)), _) => self.has(end, next),
            (_, Some(token)) => {
                self.has(end, lexicon.close)
                    || token.is_terminal() && !lexicon.knows(token.spelling, Dialect::Program)
            }
            (_, None) => true,
        };
        // The cheapest reading of a plain term may have beaten the greedy one.
        let is_plain = |it: &Reading| {
            may_end(it.end) && it.term.size() > 2 && !it.term.has_metas() && !self.grammar.computes(&it.term)
        };
        let mut ends: Vec<usize> =
            readings.iter().filter(|it| is_tied(it) || is_plain(it)).map(|it| it.end).collect();
        ends.sort_unstable();
        ends.dedup();
        // A program would take a metavariable, or the name of a function, for a variable.
        ends.retain(|&end| {
            let cheapest = readings.iter().filter(|it| it.end == end).min_by_key(|it| it.cost);
            cheapest.is_some_and(|it| !it.term.has_metas() && !self.grammar.computes(&it.term))
        });
        for end in ends {
            let mut greedy = Parser::new(
                self.grammar,
                self.text,
                Dialect::Program,
                true,
                self.limits,
                &self.tokens[..end],
            );
            std::mem::swap(&mut greedy.places, &mut self.places);
            let settled =
                greedy.operators(sort, level, start).pop().filter(|it| it.end == end && !it.ambiguous);
            self.places = greedy.places;
            self.spend(greedy.work);
            if let Some(settled) = settled {
                let cost = readings.iter().filter(|it| it.end == end).map(|it| it.cost).min();
                readings.retain(|reading| reading.end != end);
                readings.push(Reading { cost: cost.unwrap_or(settled.cost), ..settled });
            }
        }
    }
}
