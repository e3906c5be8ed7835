//! `∃j ∈ 1..n. F` becomes a helper that is given the sequences with `j`, and whose one rule singles out an element.

use super::indices::{Family, family, index_cut};
use super::mismatch;
use super::{Draft, Lowerer};
use crate::source::Diagnostic;
use crate::syntax::{Builtin, INDEX, Index, Metavariable, Parsed};
use crate::table::Position;
use crate::term::{Head, Term};

impl Lowerer<'_> {
    /// `draft` with no `∃` over a range of indices.
    pub(super) fn without_existential_indices(&mut self, mut draft: Draft) -> Result<Draft, Diagnostic> {
        let mut at = 0;
        while let Some(premise) = draft.premises.get(at).cloned() {
            let is_ranged = |it: &&Term| {
                self.grammar.is_builtin(it, Builtin::Exists)
                    && self.grammar.is_builtin(&it.kids()[0], Builtin::InRange)
            };
            let Some(exists) = premise.term.subterms().find(is_ranged) else {
                at += 1;
                continue;
            };
            let (used, equations) = self.helper_for(&draft, at, exists)?;
            let rewritten = premise.with_term(replaced(&premise.term, exists, &used));
            draft.premises.splice(at..=at, equations.into_iter().chain([rewritten]));
        }
        Ok(draft)
    }

    /// The use of a new helper that means `exists`, which is in premise number `at`, and the equations that name its sequences.
    fn helper_for(
        &mut self,
        draft: &Draft,
        at: usize,
        exists: &Term,
    ) -> Result<(Term, Vec<Parsed>), Diagnostic> {
        let (premise, [range, body]) = (&draft.premises[at], [0, 1].map(|at| &exists.kids()[at]));
        let letter = index_cut(&range.kids()[0]).0.map(|letter| letter.0);
        let index_of = |meta: &Term| match self.grammar.metavariable(meta)?.index {
            Index::Variable(name, _) => Some(name),
            _ => None,
        };
        let metas = body.metas().into_iter().filter(|meta| meta.number() != INDEX);
        let (elements, mut others): (Vec<Term>, Vec<Term>) = metas.partition(|meta| index_of(meta) == letter);
        let mut indexed: Vec<Term> = others.iter().filter(|meta| index_of(meta).is_some()).cloned().collect();

        let mut lists: Vec<Term> = Vec::new();
        for element in &elements {
            let is_carrier = |it: &&Term| {
                self.grammar.list_kind(it).is_some() && it.has_ellipsis() && self.mentions(it, element)
            };
            let list = lists.iter().find(is_carrier).or_else(|| draft.subterms().find(is_carrier)).cloned();
            let list =
                list.ok_or_else(|| mismatch(premise, element, "no sequence in this rule has this element"))?;
            lists.extend((!lists.contains(&list)).then_some(list));
        }
        let rest = replaced(&premise.term, exists, &Term::int(0));
        let elsewhere = || draft.formulas().map(|it| if it.term == premise.term { &rest } else { &it.term });
        others.retain(|meta| elsewhere().any(|formula| self.mentions(formula, meta)));
        let inputs = draft.conclusion.term.kids().iter().zip(self.positions(&draft.conclusion.term));
        let inputs = inputs.filter(|it| it.1 == Position::Input).map(|it| it.0);
        let earlier: Vec<&Term> = inputs.chain(draft.premises[..at].iter().map(|it| &it.term)).collect();
        let infers = body.subterms().any(|it| self.find(it.head()).is_some_and(|it| it.is_inferred()));
        let position = |meta: &Term| match earlier.iter().any(|it| self.mentions(it, meta)) {
            true => Position::Input,
            false if infers => Position::Inferred,
            false => Position::Output,
        };
        let positions: Vec<Position> =
            lists.iter().map(|_| Position::Input).chain(others.iter().map(position)).collect();

        let list_sorts = lists.iter().filter_map(|list| Some(self.grammar.list_kind(list)?.0));
        let sorts: Vec<_> = list_sorts.chain(others.iter().map(Term::number)).collect();
        if sorts.is_empty() {
            return Err(mismatch(premise, exists, "this speaks of no element"));
        }
        let head = self.judgment(&sorts, &positions, draft)?;
        self.shown.insert(head, exists.clone());
        // The helper must not single out a second element.
        indexed.retain(|meta| lists.iter().any(|list| self.mentions(list, meta)));
        let primed = |meta: &Term| {
            let written = self.grammar.metavariable(meta).expect("it has an index");
            let all = (2 * written.primes + 1..)
                .map(|primes| Metavariable { index: Index::None, primes, ..written.clone() }.term());
            { all }.find(|new| draft.subterms().all(|it| it != new)).expect("there are endless primes")
        };
        let plain: Vec<Term> = indexed.iter().map(primed).collect();
        let renamed = |term: &Term| {
            term.replace_metas(&mut |meta| Some(plain[indexed.iter().position(|it| it == meta)?].clone()))
        };
        let conclusion = renamed(&Term::new(head, &[&lists[..], &others].concat()));
        self.define(
            draft.helper(conclusion, [range.clone(), renamed(body)].map(|it| premise.with_term(it)).into()),
        )?;

        let names: Vec<Term> = sorts[..lists.len()].iter().map(|&sort| self.temporary(sort)).collect();
        let equal = self.grammar.builtin(Builtin::Equal);
        let equations = names
            .iter()
            .zip(lists)
            .map(|(name, list)| premise.with_term(Term::new(equal, &[name.clone(), list])));
        Ok((Term::new(head, &[&names[..], &others].concat()), equations.collect()))
    }

    /// Whether `term` has `meta`, or if that has an index letter, any element of its sequence.
    fn mentions(&self, term: &Term, meta: &Term) -> bool {
        let sequence = |meta: &Term| -> Option<Family> {
            self.grammar
                .metavariable(meta)
                .filter(|it| matches!(it.index, Index::Variable(..)))
                .as_ref()
                .map(family)
        };
        let wanted = sequence(meta);
        term.subterms()
            .any(|it| it == meta || it.head() == Head::META && wanted.is_some() && sequence(it) == wanted)
    }
}

fn replaced(term: &Term, old: &Term, new: &Term) -> Term {
    if term == old { new.clone() } else { term.map_kids(|_, kid| replaced(kid, old, new)) }
}
