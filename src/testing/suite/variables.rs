//! Which metavariables of a property are generated: those that nothing else gives a value.

use crate::source::{Diagnostic, Text};
use crate::syntax::{Builtin, FORMULA, Grammar, Parsed, Role, SortId};
use crate::table::{Calculus, Position};
use crate::term::Term;

/// Something that a case gives a value: a metavariable, or a binder with those in its scope.
#[derive(Clone)]
pub struct Variable {
    pub written: Term,
    pub sort: SortId,
}

impl Variable {
    pub fn new(grammar: &Grammar, written: &Term) -> Variable {
        let narrowest = || {
            let sorts = (0..grammar.sorts.len()).filter(|&sort| grammar.has_sort(written, sort));
            sorts.min_by_key(|&sort| grammar.sorts[sort].includes.count_ones()).unwrap_or(FORMULA)
        };
        let sort = if written.is_meta() { written.number() } else { narrowest() };
        Variable { written: written.clone(), sort }
    }
}

/// What must be generated for `formulas`, of which the first `premises` are premises, besides `given`.
pub fn generated(
    calculus: &Calculus,
    given: &[Parsed],
    for_all: &[Text],
    formulas: &[Parsed],
    premises: usize,
) -> Result<Vec<Parsed>, Diagnostic> {
    let lowers = |found: &[Candidate]| {
        let inputs: Vec<Parsed> = given.iter().chain(found.iter().map(|it| &it.parsed)).cloned().collect();
        [&formulas[..premises], formulas].iter().all(|part| calculus.query(&inputs, part, &[]).is_ok())
    };
    let seen = given.iter().flat_map(|it| it.term.metas()).chain(calculus.mode_meta.clone()).collect();
    let mut survey = Survey { calculus, is_alone: given.is_empty(), seen, found: Vec::new() };
    for text in for_all {
        let parsed = calculus.grammar.parse_any(text)?;
        if !parsed.term.is_meta() || survey.seen.contains(&parsed.term) {
            return Err(text.fault("expected a metavariable that has no value yet"));
        }
        survey.add(&parsed, &parsed.term, true);
    }
    formulas.iter().for_each(|formula| survey.formula(formula, &formula.term, true));

    let mut found = survey.found;
    for at in (0..found.len()).rev() {
        let candidate = found.remove(at);
        if candidate.is_universal || !lowers(&found) {
            found.insert(at, candidate);
        }
    }
    Ok(found.into_iter().map(|candidate| candidate.parsed).collect())
}

/// For each evaluation context among `generated`, a premise that takes it from a whole term. That
/// term is then generated in its place, since only the splits of a term are sure to be contexts.
pub fn splits(grammar: &Grammar, generated: &[Parsed]) -> Vec<Parsed> {
    let split = |(number, context): (usize, &Parsed)| {
        let kind = grammar.context_of(&context.term)?;
        let meta = |sort: SortId, number: usize| {
            Some(
                grammar
                    .scan_metavariable(&format!("{}{number}", grammar.sorts[sort].roots.first()?))?
                    .0
                    .term(),
            )
        };
        let kids = [meta(kind.sort, 90 + number)?, context.term.clone(), meta(kind.hole?.1, 80 + number)?];
        Some(context.with_term(Term::new(kind.split_and_plug?[0], &kids)))
    };
    generated.iter().filter(|it| it.term.is_meta()).enumerate().filter_map(split).collect()
}

struct Candidate {
    parsed: Parsed,
    /// It is generated even if a premise could find a value for it.
    is_universal: bool,
}

/// Lists the metavariables of formulas in the order in which they first appear.
struct Survey<'c> {
    calculus: &'c Calculus,
    is_alone: bool,
    seen: Vec<Term>,
    found: Vec<Candidate>,
}

impl Survey<'_> {
    fn add(&mut self, whole: &Parsed, part: &Term, is_universal: bool) {
        self.seen.extend(part.metas());
        self.found.push(Candidate { parsed: whole.with_term(part.clone()), is_universal });
    }

    /// `is_outermost` if only conjunctions and `∃` are around `formula`.
    fn formula(&mut self, whole: &Parsed, formula: &Term, is_outermost: bool) {
        let grammar = &self.calculus.grammar;
        match (grammar.role(formula), formula.kids()) {
            (Role::Builtin(Builtin::Forall | Builtin::Exists), [bound, body]) => {
                let is_range = !bound.is_meta() && grammar.has_sort(bound, FORMULA);
                self.seen.extend(bound.kids().first().filter(|_| is_range).unwrap_or(bound).metas());
                self.term(whole, bound, false);
                self.formula(whole, body, is_outermost && grammar.is_builtin(formula, Builtin::Exists));
            }
            (Role::Builtin(Builtin::And), kids) => {
                kids.iter().for_each(|kid| self.formula(whole, kid, is_outermost));
            }
            (Role::Builtin(Builtin::Or | Builtin::Not | Builtin::Implies), kids) => {
                kids.iter().for_each(|kid| self.formula(whole, kid, false));
            }
            (_, kids) => {
                // The solver would give an inferred output one value, and a lemma speaks of them all.
                let relation =
                    self.calculus.relation(formula.head()).filter(|_| self.is_alone && is_outermost);
                for (at, kid) in kids.iter().enumerate() {
                    self.term(whole, kid, relation.is_some_and(|it| it.positions[at] == Position::Inferred));
                }
            }
        }
    }

    fn term(&mut self, whole: &Parsed, term: &Term, is_universal: bool) {
        let grammar = &self.calculus.grammar;
        let is_new = |part: &Term| part.metas().iter().any(|meta| !self.seen.contains(meta));
        if !is_new(term) {
            return;
        }
        let binders = &grammar.constructor(term.head()).binders;
        let is_data = || term.subterms().all(|part| grammar.role(part) == Role::Data);
        if term.is_meta() || binders.iter().any(|&(_, body)| is_new(&term.kids()[body])) && is_data() {
            return self.add(whole, term, is_universal);
        }
        let is_universal = is_universal && grammar.role(term) == Role::Data;
        for (at, kid) in term.kids().iter().enumerate() {
            if !grammar.is_binder(term.head(), at) {
                self.term(whole, kid, is_universal);
            }
        }
    }
}
