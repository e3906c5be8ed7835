//! Sequences of bounded length, whose elements are children of their form: a rule over `e1, …, en` becomes
//! one rule for each `n`, and for each `i` if its conclusion singles out `ei`. That makes them as quick as
//! any other form. `max_{i ∈ {1, 2}}` is written out here too.

use super::Draft;
use crate::source::Diagnostic;
use crate::syntax::{Builtin, Grammar, Index, Metavariable, Parsed, Role};
use crate::term::{Head, Term, deep};

/// `draft` for each length of its sequences, if the grammar's are bounded.
pub fn expand(grammar: &Grammar, draft: Draft) -> Result<Vec<Draft>, Diagnostic> {
    let conclusion = &draft.conclusion;
    let has_sequence = |term: &&Term| term.kids().iter().any(|kid| kid.head() == Head::ELLIPSIS);
    let longest = conclusion
        .term
        .subterms()
        .filter(has_sequence)
        .map(|term| grammar.constructor(term.head()).longest)
        .min();
    let longest = longest.filter(|_| grammar.longest.is_some());
    let mut expanded = Vec::new();
    for n in longest.map_or(vec![None], |longest| (1..=longest.max(1) as i64).map(Some).collect()) {
        let each = |parsed: &Parsed| match n {
            Some(n) if mentions_i(grammar, &parsed.term) => (1..=n).map(Some).collect(),
            _ => vec![None],
        };
        let expand = |parsed: &Parsed, i| {
            Expansion { grammar, parsed, n, i }.whole(&parsed.term).map(|term| parsed.with_term(term))
        };
        for i in each(conclusion) {
            let mut premises = Vec::new();
            for premise in &draft.premises {
                // An `i` that the conclusion does not fix stands for every index.
                for i in if i.is_some() { vec![i] } else { each(premise) } {
                    premises.push(expand(premise, i)?);
                }
            }
            let written =
                draft.written.as_ref().map(|written| expand(&conclusion.with_term(written.clone()), i));
            let written = written.transpose()?.map(|written| written.term);
            let instance = Draft { conclusion: expand(conclusion, i)?, premises, written, ..draft.clone() };
            if n.is_none() || instance.subterms().all(|term| is_in_grammar(grammar, term)) {
                expanded.push(instance);
            }
        }
    }
    Ok(expanded)
}

/// Whether the sequence of `term`, if it has one, has a length that its form allows.
fn is_in_grammar(grammar: &Grammar, term: &Term) -> bool {
    let constructor = grammar.constructor(term.head());
    let holes = grammar
        .items(term.head())
        .iter()
        .filter(|item| matches!(item, crate::syntax::Item::Hole { .. }))
        .count();
    constructor.longest == 0
        || constructor.role != Role::Data
        || (1..=constructor.longest).contains(&term.kids().len().saturating_sub(holes))
}

fn mentions_i(grammar: &Grammar, term: &Term) -> bool {
    match grammar.role(term) {
        Role::Builtin(Builtin::UnionIndexed | Builtin::MaxIndexed) => false,
        _ if term.is_meta() => {
            matches!(grammar.metavariable(term), Some(Metavariable { index: Index::Variable('i', _), .. }))
        }
        _ => deep(|| term.kids().iter().any(|kid| mentions_i(grammar, kid))),
    }
}

#[derive(Clone, Copy)]
struct Expansion<'a> {
    grammar: &'a Grammar,
    parsed: &'a Parsed,
    n: Option<i64>,
    i: Option<i64>,
}

impl Expansion<'_> {
    /// `term` with each `max` written out, and each sequence too if they are bounded.
    fn whole(&self, term: &Term) -> Result<Term, Diagnostic> {
        if self.n.is_some()
            || self.grammar.is_builtin(term, Builtin::MaxIndexed)
            || self.grammar.longest.is_some() && term.has_ellipsis()
        {
            return self.term(term);
        } else if !term.has_metas() || term.is_meta() {
            return Ok(term.clone());
        }
        let kids: Vec<Term> =
            term.kids().iter().map(|kid| deep(|| self.whole(kid))).collect::<Result<_, _>>()?;
        Ok(Term::new(term.head(), &kids).with_origin(term.origin()))
    }

    fn term(&self, term: &Term) -> Result<Term, Diagnostic> {
        if let Some(meta) = self.grammar.metavariable(term) {
            return match meta.index {
                Index::Variable(..) => Ok(numbered(&meta, self.value(&meta.index, term)?, term)),
                _ => Ok(term.clone()),
            };
        }
        let (head, builtin) = (term.head(), |builtin| self.grammar.builtin(builtin));
        let at = |i| Expansion { i: Some(i), ..*self };
        let expanded = match (self.grammar.role(term), term.kids()) {
            _ if head == Head::ELLIPSIS => {
                return Err(self.mismatch(term, "this one is not between the ends of a sequence"));
            }
            (_, []) => return Ok(term.clone()),
            (Role::Builtin(Builtin::Range), [first, last]) => {
                Term::new(builtin(Builtin::And), &self.range(first, last, None)?.0)
            }
            (Role::Builtin(Builtin::MaxIndexed), [indices @ .., body]) => {
                let parts: Result<Vec<_>, _> =
                    indices.iter().filter_map(Term::as_int).map(|i| at(i).term(body)).collect();
                Term::new(builtin(Builtin::Max), &parts?)
            }
            (Role::Builtin(Builtin::UnionIndexed), [low, body]) => {
                let indices =
                    low.as_int().unwrap_or(1).max(0)..=self.value(&Index::Variable('n', 0), term)?;
                let parts: Vec<_> = indices.map(|i| at(i).term(body)).collect::<Result<_, _>>()?;
                let union = parts
                    .into_iter()
                    .reduce(|left, right| Term::new(builtin(Builtin::Union), &[left, right]));
                union.ok_or_else(|| self.mismatch(term, "this union can be empty"))?
            }
            (_, [first, rest])
                if rest.head() == head
                    && rest.kids().first().is_some_and(|it| it.head() == Head::ELLIPSIS) =>
            {
                self.chain(head, first, &rest.kids()[rest.kids().len() - 1])?
            }
            (_, kids) => Term::new(head, &deep(|| self.sequence(head, kids))?),
        };
        Ok(expanded.with_origin(term.origin()))
    }

    /// `first → … → rest`, where `rest` is the last of the sequence, perhaps with more after it.
    fn chain(&self, head: Head, first: &Term, rest: &Term) -> Result<Term, Diagnostic> {
        let (last, tail) = match rest.kids() {
            [last, tail] if rest.head() == head => (last, Some(self.term(tail)?)),
            _ => (rest, None),
        };
        let links = self.range(first, last, None)?.0.into_iter().chain(tail).rev();
        links
            .reduce(|right, left| Term::new(head, &[left, right]))
            .ok_or_else(|| self.mismatch(last, "this chain can be empty"))
    }

    fn sequence(&self, head: Head, kids: &[Term]) -> Result<Vec<Term>, Diagnostic> {
        let (mut expanded, mut next_index, mut rest) = (Vec::new(), None, kids);
        while let [first, after @ ..] = rest {
            rest = match after {
                [dots, last, after @ ..]
                    if dots.head() == Head::ELLIPSIS && self.grammar.constructor(head).longest > 0 =>
                {
                    let (items, high) = self.range(first, last, next_index)?;
                    expanded.extend(items);
                    next_index = Some(high + 1);
                    after
                }
                _ => {
                    expanded.push(self.term(first)?);
                    next_index = next_index.map(|index| index + 1);
                    after
                }
            };
        }
        Ok(expanded)
    }

    /// The items of `first, …, last`, and the index of the last. If `first` is known to be item
    /// number `position`, it need not look like `last`, as in `⇑l, …, en`.
    fn range(
        &self,
        first: &Term,
        last: &Term,
        position: Option<i64>,
    ) -> Result<(Vec<Term>, i64), Diagnostic> {
        let metas = |term: &Term| {
            term.metas().iter().filter_map(|meta| self.grammar.metavariable(meta)).collect::<Vec<_>>()
        };
        let high =
            metas(last).into_iter().map(|meta| meta.index).find(|index| matches!(index, Index::Variable(..)));
        let high =
            high.ok_or_else(|| self.mismatch(last, "a sequence ends at an index such as `n` or `i-1`"))?;
        let indexed = |index: Index| {
            last.replace_metas(&mut |term| {
                let meta = self.grammar.metavariable(term).filter(|meta| meta.index == high)?;
                Some(Metavariable { index: index.clone(), ..meta }.term().with_origin(term.origin()))
            })
        };
        let low = metas(first)
            .into_iter()
            .map(|meta| meta.index)
            .find(|index| *index != Index::None && indexed(index.clone()) == *first);
        let (mut items, low) = match (low, position) {
            (Some(low), _) => (Vec::new(), self.value(&low, first)?),
            (None, Some(position)) => (vec![self.term(first)?], position + 1),
            (None, None) => return Err(self.mismatch(last, "the two ends must differ only in their index")),
        };
        if position.is_some_and(|position| low != position + items.len() as i64) {
            return Err(self.mismatch(first, "this does not continue the sequence before it"));
        }
        let top = self.value(&high, last)?;
        for index in low..=top {
            items.push(self.term(&indexed(Index::Digits(index.to_string())))?);
        }
        Ok((items, top))
    }

    fn value(&self, index: &Index, at: &Term) -> Result<i64, Diagnostic> {
        let value = match *index {
            Index::Digits(ref digits) => digits.parse::<u8>().ok().map(i64::from),
            Index::Variable('n', offset) => self.n.map(|n| n + offset),
            Index::Variable('i', offset) => self.i.map(|i| i + offset),
            Index::Variable(..) | Index::Sum(..) => {
                return Err(
                    self.mismatch(at, "where forms have `longest`, the indices are `i` and `n`; remove it")
                );
            }
            Index::None => None,
        };
        value.ok_or_else(|| self.mismatch(at, "no sequence in the conclusion gives this index a value"))
    }

    fn mismatch(&self, at: &Term, cause: &str) -> Diagnostic {
        self.parsed.fault(at, format!("mismatched ellipses: {cause}"))
    }
}

fn numbered(meta: &Metavariable, index: i64, like: &Term) -> Term {
    Metavariable { index: Index::Digits(index.to_string()), ..meta.clone() }.term().with_origin(like.origin())
}
