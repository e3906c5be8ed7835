//! A rule that steps one element of a list becomes congruence rules on the cells of the list. The machine keeps a
//! frame for each cell, so a step costs the same anywhere in a long list.

use super::super::Draft;
use super::super::skeleton::{part_at, paths_to, replaced};
use super::shapes::{Shape, shape};
use super::walks::{Job, is_any_element};
use super::{Dropped, Rewriting};
use crate::syntax::Parsed;
use crate::term::Term;

impl Rewriting<'_, '_> {
    /// If `draft` changes one element of a list and leaves the rest, defines the rules for the cells and gives the
    /// rule for the form. `premises` are those that are not about each element.
    pub(super) fn congruence(
        &mut self,
        draft: &Draft,
        premises: &[Parsed],
    ) -> Result<Option<Draft>, Dropped> {
        let (conclusion, letter, walks) = (&draft.conclusion.term, self.indices.letter, self.walks.len());
        let grammar = &*self.lowerer.grammar;
        let lists = paths_to(conclusion, &|term| grammar.list_kind(term).is_some() && term.has_ellipsis());
        let [from, to] = &lists[..] else { return Ok(None) };
        let (at, forms) = (from[from.len() - 1], [from, to].map(|path| path[..path.len() - 1].to_vec()));
        let [form, new_form] = forms.each_ref().map(|path| part_at(conclusion, path));
        let constructor = grammar.constructor(form.head());
        let (Ok(Some(Shape::Right { link, pieces: old, .. })), Ok(Some(Shape::Right { pieces: new, .. }))) = (
            shape(grammar, letter, part_at(conclusion, from)),
            shape(grammar, letter, part_at(conclusion, to)),
        ) else {
            return Ok(None);
        };
        if forms.iter().any(Vec::is_empty)
            || form.with_kid(at, part_at(conclusion, to).clone()) != *new_form
            || !(constructor.binders.is_empty() && constructor.sequence_binders.is_empty())
            || premises.iter().any(|premise| premise.term.has_ellipsis())
        {
            return Ok(None);
        }
        let (old, new) = (self.elements(&draft.conclusion, &old)?, self.elements(&draft.conclusion, &new)?);
        let is_flat = self.walks.len() == walks;
        self.walks.truncate(walks);
        let ([(Some(first), passed), (None, before), (Some(_), later)], [same, (None, after), also]) =
            (&old[..], &new[..])
        else {
            return Ok(None);
        };
        let Some(skeleton) = self.lowerer.skeleton(conclusion, forms.clone()) else { return Ok(None) };
        let sort = self.lowerer.grammar.list_kind(part_at(conclusion, from)).expect("it is a list").0;
        let [list, new_list] = [(); 2].map(|()| self.lowerer.temporary(sort));

        // The cells' rules know only their own elements, and the metavariables of the skeleton.
        let grammar = &*self.lowerer.grammar;
        let tests = self.walks.iter().map(|walk| match &walk.job {
            Job::Each(Some(test)) if walk.segment == *first && walk.accumulators.is_empty() => {
                Some(walk.written.with_term(test.clone()))
            }
            _ => None,
        });
        let Some(tests) = tests.collect::<Option<Vec<Parsed>>>() else { return Ok(None) };
        let shared = skeleton.filled(conclusion.head(), &list, &new_list).metas();
        let is_own = |meta: &Term| {
            super::walks::varies(grammar, letter, meta)
                && passed.iter().any(|hole| hole.metas().contains(meta))
        };
        let around = form.with_kid(at, list.clone());
        let rest = forms.iter().fold(conclusion.clone(), |rest, path| replaced(&rest, path, &list));
        let elsewhere = premises
            .iter()
            .map(|it| &it.term)
            .chain(before)
            .chain(after)
            .chain([&rest])
            .flat_map(Term::metas);
        if !is_flat
            || (same, also) != (&old[0], &old[2])
            || !is_any_element(grammar, letter, link, later)
            || !tests
                .iter()
                .map(|it| &it.term)
                .chain(passed)
                .flat_map(Term::metas)
                .all(|meta| is_own(&meta) || shared.contains(&meta))
            || { elsewhere }.any(|meta| meta != list && around.metas().contains(&meta))
        {
            return Ok(None);
        }

        let named = |term: &Term| self.indices.named(grammar, term);
        let premises: Vec<Parsed> = premises.iter().map(|it| it.with_term(named(&it.term))).collect();
        let cell =
            |holes: &[Term], rest: &Term| Term::new(link, &[holes, std::slice::from_ref(rest)].concat());
        let here = replaced(
            &replaced(&named(&rest), &forms[0], &cell(before, &list)),
            &forms[1],
            &cell(after, &list),
        );
        let head = self.lowerer.judgment_like(&skeleton, sort, draft)?;
        let further = draft.conclusion.with_term(skeleton.filled(head, &list, &new_list));
        self.lowerer.shown.extend(premises.last().map(|it| (head, it.term.clone())));
        self.lowerer.define(draft.helper(Term::new(head, here.kids()), premises))?;
        let skipping = skeleton.filled(head, &cell(passed, &list), &cell(passed, &new_list));
        self.lowerer.define(draft.helper(skipping, [tests, vec![further.clone()]].concat()))?;
        let top = skeleton.filled(conclusion.head(), &around, &form.with_kid(at, new_list));
        Ok(Some(Draft {
            conclusion: draft.conclusion.with_term(top),
            premises: vec![further],
            ..draft.clone()
        }))
    }
}
