//! The helpers that walk the runs of a rule, in an order in which each has what it needs.
//!
//! The list that first gives a family its elements is that family's *carrier*. A later walk over the same
//! segment goes along the carriers of the families that it uses.

use super::super::{Draft, Lowerer};
use super::indices::Segment;
use super::mismatch;
use crate::source::Diagnostic;
use crate::syntax::{Builtin, Grammar, INDEX, Index, Parsed, Role, SortKind};
use crate::table::{Definition, Position, Primitive, Relation};
use crate::term::{Head, Symbol, Term};

/// Something to do along a segment.
pub struct Walk {
    pub segment: Segment,
    /// The formula that it comes from.
    pub written: Parsed,
    pub job: Job,
    pub accumulators: Vec<Accumulator>,
}

pub enum Job {
    /// To match or to build this.
    List(List),
    /// To prove this of each element, if there is a formula.
    Each(Option<Term>),
}

/// The metavariable `list` is a `link` over `holes` for each element, and then `rest`.
#[derive(Clone)]
pub struct List {
    pub list: Term,
    pub link: Head,
    pub holes: Vec<Term>,
    pub rest: Term,
}

/// A term that each element turns from `current` into `next`.
#[derive(Clone)]
pub struct Accumulator {
    pub start: Term,
    pub current: Term,
    pub next: Term,
    pub end: Term,
}

/// A child of a helper: in its use, in its rule for no elements, in its rule for one more, and in that rule's premise.
struct Parameter {
    position: Position,
    terms: [Term; 4],
    sort: usize,
}

struct Scheduler<'l, 'g> {
    lowerer: &'l mut Lowerer<'g>,
    draft: Draft,
    letter: char,
    /// Whether the rule has logic variables, so that its helpers must unify.
    is_inferred: bool,
    bound: Vec<Term>,
    carriers: Vec<(Segment, List)>,
    walks: Vec<Walk>,
    /// The uses of the helpers so far.
    uses: Vec<Parsed>,
}

pub fn varies(grammar: &Grammar, letter: char, meta: &Term) -> bool {
    grammar
        .metavariable(meta)
        .is_some_and(|it| matches!(it.index, Index::Variable(name, _) if name == letter))
}

/// Whether every element of a list of `link`s matches `holes`.
pub fn is_any_element(grammar: &Grammar, letter: char, link: Head, holes: &[Term]) -> bool {
    let sorts = grammar.signatures(link, holes.len() + 1).next().unwrap_or_default();
    holes.iter().zip(sorts).enumerate().all(|(at, (hole, sort))| {
        varies(grammar, letter, hole)
            && hole.number() == sort
            && grammar.subgrammar_of(hole).is_none()
            && !holes[..at].contains(hole)
    })
}

/// `draft`, with a premise for each of `walks` that needs a helper.
pub fn schedule(
    lowerer: &mut Lowerer,
    draft: Draft,
    walks: Vec<Walk>,
    letter: char,
) -> Result<Draft, Diagnostic> {
    let formulas = draft.formulas().chain(walks.iter().map(|walk| &walk.written));
    let is_inferred = { formulas }.any(|it| lowerer.find(it.term.head()).is_some_and(Relation::is_inferred));
    let (conclusion, positions) = (draft.conclusion.term.clone(), lowerer.positions(&draft.conclusion.term));
    let given = |wanted| {
        conclusion.kids().iter().zip(&positions).filter(move |it| *it.1 == wanted).flat_map(|it| it.0.metas())
    };
    // An inferred list is built if it can be. Otherwise it is matched, as a logic variable.
    let is_list = |meta: &Term| {
        walks.iter().any(|walk| {
            matches!(&walk.job, Job::List(it) if it.list == *meta)
                || walk.accumulators.iter().any(|it| it.end == *meta)
        })
    };
    let (mut inferred_lists, inferred): (Vec<Term>, Vec<Term>) = given(Position::Inferred).partition(is_list);
    let (bound, mut waiting) = (given(Position::Input).chain(inferred).collect(), draft.premises.clone());
    let mut scheduler = Scheduler {
        lowerer,
        draft,
        letter,
        is_inferred,
        bound,
        carriers: Vec::new(),
        walks,
        uses: Vec::new(),
    };
    while !scheduler.walks.is_empty() {
        let ready = (0..scheduler.walks.len())
            .filter_map(|at| Some((scheduler.rank(&scheduler.walks[at])?, at)))
            .min();
        let premise = waiting.iter().position(|it| scheduler.can_prove(&it.term, &scheduler.bound));
        let open =
            || Some((usize::MAX, scheduler.walks.iter().position(|walk| scheduler.can_leave_open(walk))?));
        match (ready.or_else(open), premise) {
            (Some((0, at)), _) | (Some((_, at)), None) => scheduler.emit(at)?,
            (_, Some(at)) => scheduler.bound.extend(waiting.remove(at).term.metas()),
            _ if !inferred_lists.is_empty() => scheduler.bound.append(&mut inferred_lists),
            _ if scheduler.walks.iter().any(|it| scheduler.can_guess(it)) => {
                scheduler.emit(scheduler.walks.iter().take_while(|it| !scheduler.can_guess(it)).count())?
            }
            // What is left is searched for, or is local to a negation.
            _ if !waiting.is_empty() => scheduler.bound.extend(waiting.remove(0).term.metas()),
            _ => {
                let written = &scheduler.walks[0].written;
                return Err(mismatch(written, &written.term, "nothing gives this sequence its elements"));
            }
        }
    }
    let Scheduler { mut draft, uses, .. } = scheduler;
    draft.premises.splice(0..0, uses);
    Ok(draft)
}

impl Scheduler<'_, '_> {
    fn grammar(&self) -> &Grammar {
        self.lowerer.grammar
    }

    /// Whether `term` can be built from `bound`.
    fn can_build(&self, term: &Term, bound: &[Term]) -> bool {
        let is_binder = |meta: &Term| {
            term.subterms().any(|it| {
                self.grammar().constructor(it.head()).binders.iter().any(|pair| it.kids()[pair.0] == *meta)
            })
        };
        term.metas().iter().all(|meta| bound.contains(meta) || meta.number() == INDEX || is_binder(meta))
    }

    /// Whether the inputs of `formula` are among `bound`.
    fn can_prove(&self, formula: &Term, bound: &[Term]) -> bool {
        let is_known = |term: &Term| self.can_build(term, bound);
        match (self.lowerer.find(formula.head()), self.grammar().role(formula), formula.kids()) {
            (Some(relation), _, kids) => {
                kids.iter().enumerate().all(|(at, kid)| !relation.is_input(at) || is_known(kid))
            }
            (_, Role::Builtin(Builtin::Equal), sides) => sides.iter().any(is_known),
            (_, Role::Builtin(Builtin::Member | Builtin::NotMember), [_, set]) => is_known(set),
            (_, Role::Builtin(Builtin::Fresh), _) => true,
            _ => is_known(formula),
        }
    }

    /// What is bound at each element of `segment`.
    fn bound_on(&self, segment: Segment) -> Vec<Term> {
        let carried = self
            .carriers
            .iter()
            .filter(|it| it.0 == segment)
            .flat_map(|it| &it.1.holes)
            .flat_map(Term::metas);
        carried.chain(self.bound.iter().cloned()).collect()
    }

    fn is_carried(&self, segment: Segment) -> bool {
        self.carriers.iter().any(|it| it.0 == segment)
    }

    /// None if `walk` cannot be done yet; else how long it had better wait, so as to leave fewer choices.
    fn rank(&self, walk: &Walk) -> Option<usize> {
        let (mut bound, is_carried) = (self.bound_on(walk.segment), self.is_carried(walk.segment));
        match &walk.job {
            Job::List(it) if bound.contains(&it.list) => {
                Some(if self.is_whole(it) { 0 } else { 3 - usize::from(is_carried) })
            }
            Job::List(it) => (is_carried
                && it.holes.iter().chain([&it.rest]).all(|part| self.can_build(part, &bound)))
            .then_some(1),
            Job::Each(formula) => {
                bound.extend(walk.accumulators.iter().map(|it| it.current.clone()));
                let is_local = |it: &Term| {
                    self.lowerer.find(it.head()).is_none() && !self.grammar().is_builtin(it, Builtin::Equal)
                };
                let is_awaited =
                    |meta: &Term| !bound.contains(meta) && varies(self.grammar(), self.letter, meta);
                let is_ready = formula.iter().all(|it| {
                    self.can_prove(it, &bound) || is_local(it) && !it.metas().iter().any(is_awaited)
                });
                bound.extend(formula.iter().flat_map(Term::metas));
                let can_accumulate = |it: &Accumulator| {
                    self.can_build(&it.start, &self.bound) && self.can_build(&it.next, &bound)
                };
                (is_carried && is_ready && walk.accumulators.iter().all(can_accumulate)).then_some(1)
            }
        }
    }

    /// Whether `walk` can build its list with logic variables for the elements that nothing gives.
    fn can_leave_open(&self, walk: &Walk) -> bool {
        self.is_inferred
            && self.is_carried(walk.segment)
            && matches!(&walk.job, Job::List(it) if self.is_whole(it))
    }

    /// Whether `walk` can build its chain with logic variables, as for the types of a `letrec` without annotations.
    fn can_guess(&self, walk: &Walk) -> bool {
        self.is_inferred
            && self.is_carried(walk.segment)
            && matches!(walk.job, Job::Each(None))
            && walk.accumulators.iter().all(|it| self.can_build(&it.start, &self.bound))
    }

    fn is_whole(&self, list: &List) -> bool {
        self.grammar().list_kind(&list.rest).is_some_and(|(_, nil, _)| list.rest.head() == nil)
    }

    /// Does walk number `at`.
    fn emit(&mut self, at: usize) -> Result<(), Diagnostic> {
        let mut walk = self.walks.remove(at);
        let (segment, letter, known) = (walk.segment, self.letter, self.bound_on(walk.segment));
        let is_first = !self.is_carried(segment);
        walk.accumulators.extend(is_first.then(|| self.counter(&walk)).transpose()?.flatten());
        let mut parts: Vec<Term> = match &walk.job {
            Job::List(it)
                if is_first
                    && self.is_whole(it)
                    && walk.accumulators.is_empty()
                    && is_any_element(self.grammar(), letter, it.link, &it.holes) =>
            {
                self.carriers.push((segment, it.clone()));
                return Ok(());
            }
            Job::List(it) => it.holes.clone(),
            Job::Each(formula) => formula.iter().cloned().collect(),
        };
        parts.extend(walk.accumulators.iter().map(|it| it.next.clone()));
        let is_threaded =
            |meta: &Term| walk.accumulators.iter().any(|it| it.current == *meta || it.next == *meta);
        let metas = Term::new(Head::ELLIPSIS, &parts)
            .metas()
            .into_iter()
            .filter(|meta| !is_threaded(meta) && meta.number() != INDEX);
        let (families, mut fixed): (Vec<Term>, Vec<Term>) =
            metas.partition(|meta| varies(self.grammar(), letter, meta));
        // What only this walk mentions is its own affair, at each element.
        fixed.retain(|meta| {
            known.contains(meta)
                || matches!(walk.job, Job::List(_))
                || self.draft.subterms().any(|it| it == meta)
        });

        let mut parameters = self.carried(segment, &families);
        fixed.extend(
            self.carriers
                .iter()
                .filter(|it| parameters.iter().any(|used| used.terms[0] == it.1.list))
                .flat_map(|it| &it.1.holes)
                .flat_map(Term::metas)
                .filter(|meta| !varies(self.grammar(), letter, meta)),
        );
        let (mut at_end, mut at_each) = (Vec::new(), Vec::new());
        let mut new: Vec<Term> = families.into_iter().filter(|meta| !known.contains(meta)).collect();
        match &walk.job {
            Job::Each(formula) => at_each.extend(formula.iter().map(|it| walk.written.with_term(it.clone()))),
            Job::List(list) => {
                let (is_matched, is_whole) = (known.contains(&list.list), self.is_whole(list));
                let rest =
                    if is_whole { list.rest.clone() } else { self.lowerer.temporary(list.list.number()) };
                parameters.push(self.cursor(
                    list,
                    rest.clone(),
                    if is_matched { Position::Input } else { self.output() },
                ));
                if is_whole {
                    new.clear();
                    self.carriers.push((segment, list.clone()));
                } else {
                    let position = if is_matched { self.output() } else { Position::Input };
                    parameters.push(Parameter {
                        position,
                        sort: rest.number(),
                        terms: [list.rest.clone(), rest.clone(), rest.clone(), rest.clone()],
                    });
                }
                if is_matched && !list.rest.is_meta() && !is_whole {
                    // Testing what follows the run here keeps the ways to split the list few.
                    fixed.extend(list.rest.metas().into_iter().filter(|meta| known.contains(meta)));
                    at_end.push(walk.written.with_term(Term::new(
                        self.grammar().builtin(Builtin::Equal),
                        &[rest, list.rest.clone()],
                    )));
                }
            }
        }
        let mentions = |other: &Walk, meta: &Term| match &other.job {
            Job::List(it) => it.holes.iter().any(|hole| hole.metas().contains(meta)),
            Job::Each(formula) => formula
                .iter()
                .chain(other.accumulators.iter().map(|it| &it.next))
                .any(|it| it.metas().contains(meta)),
        };
        let later = || self.walks.iter().filter(|other| other.segment == segment);
        let is_alone = !self.is_carried(segment) && later().next().is_some();
        new.retain(|meta| is_alone || later().any(|other| mentions(other, meta)));
        if !new.is_empty() {
            let sort = self
                .lowerer
                .grammar
                .list_sort(&new.iter().map(Term::number).collect::<Vec<_>>())
                .map_err(|it| self.draft.fault(it))?;
            let SortKind::List { nil, cons } = self.grammar().sorts[sort].kind else {
                unreachable!("it is a sort of lists")
            };
            let carrier = List {
                list: self.lowerer.temporary(sort),
                link: cons,
                holes: new,
                rest: Term::new(nil, &[]),
            };
            parameters.push(self.cursor(&carrier, carrier.rest.clone(), self.output()));
            self.carriers.push((segment, carrier));
        }
        for Accumulator { start, current, next, end } in walk.accumulators.iter().cloned() {
            let (sort, position) =
                (current.number(), if known.contains(&end) { Position::Input } else { self.output() });
            let last = self.lowerer.temporary(sort);
            parameters.push(Parameter {
                position: Position::Input,
                sort,
                terms: [start, current.clone(), current.clone(), next],
            });
            parameters.push(Parameter { position, sort, terms: [end, current, last.clone(), last] });
        }
        for meta in Term::new(Head::ELLIPSIS, &fixed).metas() {
            let is_given =
                known.contains(&meta) && (!self.is_inferred || Some(meta.number()) == self.lowerer.mode_sort);
            let position = if is_given { Position::Input } else { Position::Inferred };
            parameters.push(Parameter {
                position,
                sort: meta.number(),
                terms: [(); 4].map(|()| meta.clone()),
            });
        }
        self.define(&walk.written, &parameters, at_end, at_each)
    }

    fn define(
        &mut self,
        written: &Parsed,
        parameters: &[Parameter],
        at_end: Vec<Parsed>,
        mut at_each: Vec<Parsed>,
    ) -> Result<(), Diagnostic> {
        let (sorts, positions): (Vec<_>, Vec<_>) = parameters.iter().map(|it| (it.sort, it.position)).unzip();
        let head = self.lowerer.judgment(&sorts, &positions, &self.draft)?;
        if written.term.head() != self.draft.conclusion.term.head()
            || self.draft.written.is_none()
            || !at_each.is_empty()
        {
            let shown = self.lowerer.shown.get(&written.term.head()).unwrap_or(&written.term).clone();
            self.lowerer.shown.insert(head, shown);
        }
        let [used, end, each, again] = [0, 1, 2, 3].map(|row| {
            written.with_term(Term::from_fn(head, parameters.len(), |at| parameters[at].terms[row].clone()))
        });
        at_each.push(again);
        for (conclusion, premises) in [(end, at_end), (each, at_each)] {
            self.lowerer.define(Draft { conclusion, ..self.draft.helper(used.term.clone(), premises) })?;
        }
        self.bound.extend(used.term.metas());
        self.uses.push(used);
        Ok(())
    }

    fn output(&self) -> Position {
        if self.is_inferred { Position::Inferred } else { Position::Output }
    }

    /// The parameter that goes along `list`, and is `rest` after its elements.
    fn cursor(&mut self, list: &List, rest: Term, position: Position) -> Parameter {
        let (sort, more) = (list.list.number(), self.lowerer.temporary(list.list.number()));
        let cell = Term::new(list.link, &[&list.holes[..], std::slice::from_ref(&more)].concat());
        Parameter { position, sort, terms: [list.list.clone(), rest, cell, more] }
    }

    /// Parameters for the carriers of `families`, or for any carrier of `segment`, which gives its length.
    fn carried(&mut self, segment: Segment, families: &[Term]) -> Vec<Parameter> {
        let all: Vec<List> =
            self.carriers.iter().filter(|it| it.0 == segment).map(|it| it.1.clone()).collect();
        let carrier =
            |meta: &Term| all.iter().position(|it| it.holes.iter().any(|hole| hole.metas().contains(meta)));
        let used: Vec<usize> = families.iter().filter_map(carrier).collect();
        let mut parameters = Vec::new();
        for (_, list) in
            all.iter().enumerate().filter(|(at, _)| used.contains(at) || used.is_empty() && *at == 0)
        {
            // A carrier that was built may have calls in its elements, which cannot be matched again.
            let sorts = self.grammar().signatures(list.link, list.holes.len() + 1).next().unwrap_or_default();
            let mut holes = list.holes.clone();
            for (hole, sort) in holes.iter_mut().zip(sorts) {
                let is_needed = hole.metas().iter().any(|meta| families.contains(meta));
                *hole = if is_needed { hole.without_origins() } else { self.lowerer.temporary(sort) };
            }
            parameters.push(self.cursor(&List { holes, ..list.clone() }, list.rest.clone(), Position::Input));
        }
        parameters
    }

    /// What counts the elements of `walk`, if the index that it ends at is also a metavariable for an integer.
    fn counter(&mut self, walk: &Walk) -> Result<Option<Accumulator>, Diagnostic> {
        let (Some((name, None)), offset) = walk.segment.to else { return Ok(None) };
        let is_integer = |sort: &usize| self.grammar().sorts[*sort].kind == SortKind::Integer;
        let Some(sort) = self.grammar().sort_of_root(&name.to_string()).filter(is_integer) else {
            return Ok(None);
        };
        let end = Term::meta(Symbol::new(&name.to_string()), sort);
        if !self.draft.subterms().any(|term| *term == end) {
            return Ok(None);
        }
        let (None, first) = walk.segment.from else {
            return Err(mismatch(
                &walk.written,
                &end,
                "an index can be a number only if no other is singled out before it",
            ));
        };
        let add = self
            .lowerer
            .grammar
            .generate_call(sort, Role::Function(usize::MAX), "sum", &[sort, sort])
            .map_err(|it| self.draft.fault(it))?;
        self.lowerer.add(Relation::new(add, Vec::new(), Definition::Primitive(Primitive::Add)));
        let current = self.lowerer.temporary(sort);
        Ok(Some(Accumulator {
            start: Term::int(first - offset),
            next: Term::new(add, &[current.clone(), Term::int(1)]),
            current,
            end,
        }))
    }
}
