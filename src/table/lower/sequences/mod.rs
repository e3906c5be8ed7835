//! Sequences of any length. Each run `e1, …, en` becomes a metavariable for a list, and a helper judgment that
//! walks that list to match it, to build it, or to test a premise on each element.

mod congruence;
mod exists;
mod indices;
mod shapes;
mod walks;

use super::{Draft, Lowerer};
use crate::source::Diagnostic;
use crate::syntax::{Builtin, Grammar, Index, Metavariable, Parsed, SortId};
use crate::table::Position;
use crate::term::{Head, Term};
use indices::{Indices, Run, Segment, Survey, before, index_cut, reindexed};
use shapes::{Piece, Shape, shape};
use walks::{Accumulator, Job, Walk};

/// The terms of one element of a sequence, with the segment over which it is repeated if it is a run.
type Element = (Option<Segment>, Vec<Term>);

/// A rule has a case for each choice of single elements that can be the same one, but only up to this many.
const MOST_CASES: usize = 8;

/// One case of a rule, as its sequences are replaced.
struct Rewriting<'l, 'g> {
    lowerer: &'l mut Lowerer<'g>,
    indices: Indices,
    walks: Vec<Walk>,
    /// Premises that the rewriting adds.
    checks: Vec<Parsed>,
    /// Lists that are split, each with its link and what all of its elements look like.
    split_lists: Vec<(Term, Head, Vec<Term>)>,
}

/// Why a case of a rule was not rewritten.
enum Dropped {
    /// One of its runs would have fewer than no elements.
    Impossible,
    Fault(Diagnostic),
}

impl From<Diagnostic> for Dropped {
    fn from(fault: Diagnostic) -> Dropped {
        Dropped::Fault(fault)
    }
}

fn mismatch(formula: &Parsed, part: &Term, cause: &str) -> Diagnostic {
    formula.fault(part, format!("mismatched ellipses: {cause}"))
}

impl Lowerer<'_> {
    /// Rules that say what `draft` does, with no ellipsis.
    pub(super) fn without_sequences(&mut self, mut draft: Draft) -> Result<Vec<Draft>, Diagnostic> {
        for premise in &mut draft.premises {
            premise.term = one_name_at_a_time(self.grammar, &premise.term);
        }
        let is_indexed = |term: &Term| {
            [Builtin::Range, Builtin::UnionIndexed, Builtin::InRange]
                .into_iter()
                .any(|it| self.grammar.is_builtin(term, it))
        };
        if !draft.subterms().any(|term| term.head() == Head::ELLIPSIS || is_indexed(term)) {
            return Ok(vec![draft]);
        }
        draft = self.without_existential_indices(draft)?;
        let conjuncts = |premise: &Parsed| {
            super::premises::conjuncts(self.grammar, &premise.term)
                .into_iter()
                .map(|it| premise.with_term(it.clone()))
                .collect::<Vec<_>>()
        };
        draft.premises = draft.premises.iter().flat_map(conjuncts).collect();
        let fault = |cause: &str| mismatch(&draft.conclusion, &draft.conclusion.term, cause);
        let letter = indices::spare_letter(self.grammar, &draft)
            .ok_or_else(|| fault("a rule can use at most four index letters"))?;
        let survey = survey(self.grammar, letter, &draft)?;
        let mut cases = Vec::new();
        for merged in 0..MOST_CASES {
            let Some(indices) =
                Indices::new(self.grammar, letter, &survey, merged).map_err(|cause| fault(&cause))?
            else {
                break;
            };
            match (Rewriting {
                lowerer: self,
                indices,
                walks: Vec::new(),
                checks: Vec::new(),
                split_lists: Vec::new(),
            })
            .rule(&draft, &survey)
            {
                Ok(case) => cases.push(case),
                Err(Dropped::Impossible) => {}
                Err(Dropped::Fault(fault)) => return Err(fault),
            }
        }
        if cases.is_empty() { Err(fault("a sequence ends before it starts")) } else { Ok(cases) }
    }
}

/// `formula` with `x1 fresh … xn fresh` for `x1, …, xn fresh`, and a conjunction for `x, y fresh`.
fn one_name_at_a_time(grammar: &Grammar, formula: &Term) -> Term {
    if grammar.is_builtin(formula, Builtin::And) {
        return formula.map_kids(|_, part| one_name_at_a_time(grammar, part));
    } else if !grammar.is_builtin(formula, Builtin::AllFresh) {
        return formula.clone();
    }
    let node =
        |builtin, kids: &[Term]| Term::new(grammar.builtin(builtin), kids).with_origin(formula.origin());
    let (mut parts, mut is_run) = (Vec::new(), false);
    for name in grammar.elements(&formula.kids()[0]) {
        if !name.is_empty() {
            let (first, fresh) = (parts.pop_if(|_| is_run), node(Builtin::Fresh, name));
            parts.push(first.map_or(fresh.clone(), |first| node(Builtin::Range, &[first, fresh])));
        }
        is_run = name.is_empty();
    }
    parts.into_iter().reduce(|left, right| node(Builtin::And, &[left, right])).unwrap_or(formula.clone())
}

fn survey(grammar: &Grammar, letter: char, draft: &Draft) -> Result<Survey, Diagnostic> {
    let mut survey = Survey::default();
    for formula in draft.formulas() {
        let (mut others, mut stack) = (Vec::new(), vec![formula.term.clone()]);
        while let Some(term) = stack.pop() {
            let pieces = match shape(grammar, letter, &term)
                .map_err(|cause| mismatch(formula, &term, cause))?
            {
                Some(Shape::Right { pieces, end: other, .. } | Shape::Left { pieces, start: other, .. }) => {
                    stack.push(other);
                    pieces
                }
                Some(Shape::Each(run)) => vec![Piece::Run(run)],
                None => {
                    if grammar.is_builtin(&term, Builtin::InRange) {
                        let [name, from, to] = [0, 1, 2].map(|at| index_cut(&term.kids()[at]));
                        let name = name.0.filter(|_| term == formula.term).ok_or_else(|| {
                            mismatch(
                                formula,
                                &term,
                                "a range is a premise about a letter, or follows `∀` or `∃`",
                            )
                        })?;
                        survey.ranges.push((name.0, before(from), to));
                    }
                    others.extend(grammar.metavariable(&term));
                    stack.extend(term.kids().iter().cloned());
                    continue;
                }
            };
            for piece in pieces {
                match piece {
                    Piece::One(holes) => stack.extend(holes),
                    Piece::Run(run) => survey.runs.push(run),
                }
            }
        }
        survey.others.push(others);
    }
    Ok(survey)
}

impl Rewriting<'_, '_> {
    fn rule(mut self, draft: &Draft, survey: &Survey) -> Result<Draft, Dropped> {
        let mut premises = Vec::new();
        for (premise, metas) in draft.premises.iter().zip(&survey.others[1..]) {
            let grammar = &*self.lowerer.grammar;
            let run = match (
                shape(grammar, self.indices.letter, &premise.term),
                metas.iter().find_map(|meta| self.indices.each_letter(meta)),
            ) {
                _ if grammar.is_builtin(&premise.term, Builtin::InRange) => continue,
                (Ok(Some(Shape::Each(run))), _) => run,
                (_, Some(name)) => {
                    let element =
                        reindexed(grammar, &premise.term, name, (Some((self.indices.letter, None)), 0));
                    let run = self.indices.run_over(grammar, survey, element);
                    run.ok_or_else(|| {
                        mismatch(premise, &premise.term, "no sequence gives this index a value")
                    })?
                }
                _ => {
                    premises.push(premise.clone());
                    continue;
                }
            };
            for (segment, element) in self.split(&run)? {
                let formula = premise.with_term(element[0].clone());
                if segment.is_single() {
                    premises.push(formula);
                } else {
                    // It can speak of the whole of a sequence, as in the typing of `letrec`.
                    let formula = match formula.term.has_ellipsis() {
                        true => formula.with_term(self.term(&formula, &formula.term)?),
                        false => formula,
                    };
                    let accumulators = self.threads(&formula, segment)?;
                    self.walks.push(Walk {
                        segment,
                        written: premise.clone(),
                        job: Job::Each(Some(formula.term)),
                        accumulators,
                    });
                }
            }
        }
        if let Some(top) = self.congruence(draft, &premises)? {
            return Ok(top);
        }
        let conclusion = draft.conclusion.with_term(self.term(&draft.conclusion, &draft.conclusion.term)?);
        let premises = premises
            .iter()
            .map(|it| Ok(it.with_term(self.term(it, &it.term)?)))
            .collect::<Result<Vec<_>, Dropped>>()?;
        let mut rewritten = Draft { conclusion, premises, ..draft.clone() };
        self.check_lengths(&rewritten);
        rewritten.premises.append(&mut self.checks);
        let guards = self.guards(&rewritten)?;
        let mut scheduled = walks::schedule(self.lowerer, rewritten, self.walks, self.indices.letter)?;
        scheduled.premises.splice(0..0, guards);
        Ok(scheduled)
    }

    /// For each input list of `draft` that is split, a test that all its elements look right. The test is remembered
    /// on each cell, so a rule about a list of values fails at once while the list is being reduced.
    fn guards(&mut self, draft: &Draft) -> Result<Vec<Parsed>, Diagnostic> {
        let (conclusion, positions, mut guards) =
            (&draft.conclusion, self.lowerer.positions(&draft.conclusion.term), Vec::new());
        for (list, link, element) in std::mem::take(&mut self.split_lists) {
            let grammar = &*self.lowerer.grammar;
            let mut inputs = conclusion
                .term
                .kids()
                .iter()
                .zip(&positions)
                .filter(|it| *it.1 == Position::Input)
                .flat_map(|it| it.0.subterms());
            let is_closed = element
                .iter()
                .flat_map(Term::metas)
                .all(|meta| walks::varies(grammar, self.indices.letter, &meta));
            let is_restricted = !walks::is_any_element(grammar, self.indices.letter, link, &element);
            let Some((sort, nil, _)) = grammar
                .list_kind(&list)
                .filter(|_| is_closed && is_restricted && inputs.any(|it| *it == list))
            else {
                continue;
            };
            let (head, rest) =
                (self.lowerer.judgment(&[sort], &[Position::Input], draft)?, self.lowerer.temporary(sort));
            let test = |list: Term| Term::new(head, &[list]);
            self.lowerer.define(draft.helper(test(Term::new(nil, &[])), Vec::new()))?;
            let cell = Term::new(link, &[element, vec![rest.clone()]].concat());
            self.lowerer.define(draft.helper(test(cell), vec![conclusion.with_term(test(rest))]))?;
            guards.push(conclusion.with_term(test(list)));
        }
        Ok(guards)
    }

    /// Each segment of `run`, with its element.
    fn split(&self, run: &Run) -> Result<Vec<(Segment, Vec<Term>)>, Dropped> {
        let (grammar, letter) = (&*self.lowerer.grammar, self.indices.letter);
        let element = |segment: Segment| {
            let single = |term: &Term| {
                if segment.is_single() { reindexed(grammar, term, letter, segment.to) } else { term.clone() }
            };
            (segment, run.element.iter().map(|term| self.indices.named(grammar, &single(term))).collect())
        };
        Ok(self.indices.segments(grammar, run).ok_or(Dropped::Impossible)?.into_iter().map(element).collect())
    }

    /// The elements and runs of `pieces`, with no run that is cut.
    fn elements(&mut self, formula: &Parsed, pieces: &[Piece]) -> Result<Vec<Element>, Dropped> {
        let mut elements = Vec::new();
        for piece in pieces {
            match piece {
                Piece::One(holes) => elements.push((None, holes.clone())),
                Piece::Run(run) => elements.extend(
                    self.split(run)?.into_iter().map(|(it, holes)| ((!it.is_single()).then_some(it), holes)),
                ),
            }
        }
        // Each element of a run can hold the whole of a sequence, as when `letrec` is unrolled.
        for (segment, holes) in &mut elements {
            for hole in holes.iter_mut().filter(|hole| segment.is_none() || hole.has_ellipsis()) {
                *hole = self.term(formula, hole)?;
            }
        }
        Ok(elements)
    }

    /// What `formula` passes from each element to the next, as it does `μ` in `μ_{i-1} | ei ⇓ μi`.
    fn threads(&self, formula: &Parsed, segment: Segment) -> Result<Vec<Accumulator>, Diagnostic> {
        let (grammar, letter, mut threads) = (&*self.lowerer.grammar, self.indices.letter, Vec::new());
        for current in formula.term.metas() {
            let Some(meta @ Metavariable { index: Index::Variable(name, offset), .. }) =
                grammar.metavariable(&current)
            else {
                continue;
            };
            let next = Metavariable { index: Index::Variable(letter, 0), ..meta }.term();
            if name == letter && offset == -1 {
                let [start, end] =
                    [segment.from, segment.to].map(|cut| reindexed(grammar, &next, letter, cut));
                threads.push(Accumulator { start, current, next, end });
            } else if name == letter && offset != 0 {
                return Err(mismatch(
                    formula,
                    &current,
                    "a premise for each `i` can speak only of `i` and `i-1`",
                ));
            }
        }
        Ok(threads)
    }

    /// `term`, a part of `formula`, with a metavariable for each run.
    fn term(&mut self, formula: &Parsed, term: &Term) -> Result<Term, Dropped> {
        let link_of = |link, kids: Vec<Term>| Term::new(link, &kids);
        match shape(self.lowerer.grammar, self.indices.letter, term)
            .map_err(|cause| mismatch(formula, term, cause))?
        {
            None if term.is_meta() || !term.has_metas() => Ok(self.indices.named(self.lowerer.grammar, term)),
            None => {
                let kids: Vec<Term> =
                    term.kids().iter().map(|kid| self.term(formula, kid)).collect::<Result<_, _>>()?;
                Ok(Term::new(term.head(), &kids).with_origin(term.origin()))
            }
            Some(Shape::Each(_)) => {
                Err(mismatch(formula, term, "a sequence of premises cannot be inside another premise").into())
            }
            Some(Shape::Right { link, pieces, end }) => {
                let mut rest = self.term(formula, &end)?;
                for (segment, holes) in self.elements(formula, &pieces)?.into_iter().rev() {
                    rest = match segment {
                        None => link_of(link, [holes, vec![rest]].concat()),
                        Some(segment) => self.list_for(formula, segment, link, holes, rest),
                    };
                }
                if let [Piece::Run(run)] = &pieces[..]
                    && self.split(run)?.len() > 1
                    && self.split_lists.iter().all(|it| it.0 != rest)
                {
                    self.split_lists.push((rest.clone(), link, run.element.clone()));
                }
                Ok(rest)
            }
            Some(Shape::Left { link, start, pieces }) => {
                let mut start = self.term(formula, &start)?;
                for (segment, holes) in self.elements(formula, &pieces)? {
                    let Some(segment) = segment else {
                        start = link_of(link, [vec![start], holes].concat());
                        continue;
                    };
                    let sort = self.link_sort(link, holes.len(), 0, &start);
                    let [current, end] = [(); 2].map(|()| self.lowerer.temporary(sort));
                    let next = link_of(link, [vec![current.clone()], holes].concat());
                    let accumulators = vec![Accumulator { start, current, next, end: end.clone() }];
                    self.walks.push(Walk {
                        segment,
                        written: formula.clone(),
                        job: Job::Each(None),
                        accumulators,
                    });
                    start = end;
                }
                Ok(start)
            }
        }
    }

    /// The sort of child `at` of a `link` with an element of `len` holes, where `like` can stand.
    fn link_sort(&self, link: Head, len: usize, at: usize, like: &Term) -> SortId {
        let grammar = &*self.lowerer.grammar;
        let sorts = || grammar.signatures(link, len + 1).map(|sorts| sorts[at]);
        sorts().find(|&sort| grammar.fits(like, sort)).or(sorts().next()).expect("a link has a notation")
    }

    /// The metavariable for a run of `holes` in front of `rest`. Runs that are written alike have one.
    fn list_for(
        &mut self,
        formula: &Parsed,
        segment: Segment,
        link: Head,
        holes: Vec<Term>,
        rest: Term,
    ) -> Term {
        let known = self.walks.iter().find_map(|walk| match &walk.job {
            Job::List(it)
                if (walk.segment, it.link, &it.holes, &it.rest) == (segment, link, &holes, &rest) =>
            {
                Some(it.list.clone())
            }
            _ => None,
        });
        known.unwrap_or_else(|| {
            let list = self.lowerer.temporary(self.link_sort(link, holes.len(), holes.len(), &rest));
            let job = Job::List(walks::List { list: list.clone(), link, holes, rest });
            self.walks.push(Walk { segment, written: formula.clone(), job, accumulators: Vec::new() });
            list
        })
    }

    /// Adds a premise for each list that `draft` may build too short for its form.
    fn check_lengths(&mut self, draft: &Draft) {
        let (conclusion, positions) =
            (&draft.conclusion.term, self.lowerer.positions(&draft.conclusion.term));
        let inputs = conclusion
            .kids()
            .iter()
            .zip(positions)
            .filter(|it| it.1 == Position::Input)
            .flat_map(|it| it.0.subterms());
        let given: Vec<&Term> = inputs.collect();
        for (node, (at, list)) in
            draft.subterms().flat_map(|node| node.kids().iter().enumerate().map(move |kid| (node, kid)))
        {
            let grammar = &*self.lowerer.grammar;
            let (shortest, is_given) = (grammar.shortest(node.head(), at), |it: &&Term| {
                it.head() == node.head() && it.kids()[at] == *list
            });
            let is_data = grammar.role(node) == crate::syntax::Role::Data;
            let Some((sort, ..)) = grammar.list_kind(list).filter(|_| {
                is_data && grammar.elements(list).count() < shortest && !given.iter().any(is_given)
            }) else {
                continue;
            };
            let columns = grammar.columns(sort);
            let elements: Vec<Vec<Term>> = (0..shortest)
                .map(|_| columns.iter().map(|&it| self.lowerer.temporary(it)).collect())
                .collect();
            let rest = self.lowerer.temporary(sort);
            let grammar = &*self.lowerer.grammar;
            let equation = Term::new(
                grammar.builtin(Builtin::Equal),
                &[list.clone(), grammar.list(sort, &elements, Some(rest))],
            );
            self.checks.push(draft.conclusion.with_term(equation));
        }
    }
}
