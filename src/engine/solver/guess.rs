//! What to do when every task waits: give unknowns their defaults, or search for them.

use super::effort::Aim;
use super::expand::Target;
use super::unify::Range;
use super::{Agenda, Arguments, Done, Flow, Found, Need, Part, Setback, Solver, Task, Work};
use crate::limits::Doubt;
use crate::syntax::{Item, Role, SortKind};
use crate::table::{Definition, Premise, Relation};
use crate::term::{Symbol, Term};

/// How many of the waiting tasks are looked at for one that leaves no choice.
const CONSIDERED: usize = 16;

impl<'e> Solver<'e> {
    /// Goes on with an agenda that has only waiting tasks, none of which can be done.
    pub(super) fn unblock(&mut self, agenda: &mut Agenda<'e>, found: Found<'_, 'e>) -> Done {
        if self.goal.is_open {
            self.goal.is_blocked = true;
            return Err(Setback::Fails);
        }
        let wanted: Vec<Term> = agenda.waiting.iter().map(|(_, need)| need.term().clone()).collect();
        // A default stands for all values if it works. If it does not, another value may.
        let mut is_solved = false;
        let mut note = |solver: &mut Self| {
            is_solved = true;
            found(solver)
        };
        let stopped = self.undoing(|solver| solver.apply_defaults(&wanted))
            && self.branch(agenda, &mut note, |solver, _| solver.apply_defaults(&wanted));
        if is_solved {
            return Ok(Flow::after_branches(stopped));
        }
        if let Some(at) = self.best_guess(agenda) {
            // The later tasks wait again after this one's premises, which keeps them all in order.
            agenda.ready.extend(agenda.waiting.drain(at + 1..).rev().map(|(task, _)| task));
            let (task, _) = agenda.waiting.remove(at);
            self.note_guess(task.scope.instance);
            return self.guess_rule(&task, agenda, found);
        }
        let scoped = agenda.waiting.iter().find(|(_, need)| matches!(need, Need::Scope(..)));
        match scoped.unwrap_or(&agenda.waiting[0]).clone() {
            (task, Need::Scope(body, level)) => {
                // The most general answer would be a function of the variable; the constant one is tried.
                self.doubt(self.reason(task.scope.instance, Doubt::Undetermined));
                self.unknowns
                    .open_in([&body])
                    .iter()
                    .for_each(|it| self.unknowns.narrow(it, Range { level: level - 1, reach: 0 }));
                Ok(Flow::Continue)
            }
            (task, Need::Term(term)) => self.guess_term(&task, &term, agenda, found),
        }
    }

    /// Gives each open unknown in `terms` its default. Says whether any had one.
    pub(super) fn apply_defaults(&mut self, terms: &[Term]) -> bool {
        let calculus = &self.engine.calculus;
        let defaults = calculus.roles.typing.as_ref().map_or(&[][..], |typing| &typing.defaults);
        let mut applied = false;
        for unknown in self.unknowns.open_in(terms.iter().filter(|_| !defaults.is_empty())) {
            let sort = self.unknowns.sort(&unknown);
            let fitting = || defaults.iter().find(|(_, value)| calculus.grammar.has_sort(value, sort));
            if let Some((_, value)) = defaults.iter().find(|(declared, _)| *declared == sort).or_else(fitting)
            {
                applied |= self.unknowns.unify(&unknown, value);
            }
        }
        applied
    }

    /// Whether `task` should be guessed at once: its unknowns are there for it to find.
    pub(super) fn is_urgent(&mut self, task: &Task<'e>) -> bool {
        let is_urgent = match task.part {
            Part::None => false,
            Part::Direct | Part::Coercion => true,
            Part::Rest(..) => !self.effort.is_stepwise(),
        };
        is_urgent && self.effort.aim == Aim::Derive && !self.goal.is_open && self.judgment_of(task).is_some()
    }

    /// The goal of `task`, if it is a judgment that rules define, and it can be built.
    pub(super) fn judgment_of(&mut self, task: &Task<'e>) -> Option<(&'e Relation, Arguments)> {
        let Work::Premise(Premise::Holds(head, patterns), _) = task.work else { return None };
        let relation =
            self.engine.calculus.relation(*head).filter(|it| it.definition == Definition::Rules)?;
        Some((
            relation,
            patterns.iter().map(|pattern| self.build(pattern, &task.scope).ok()).collect::<Option<_>>()?,
        ))
    }

    /// The waiting judgment to guess a rule for: one that has no choice, or else the first.
    fn best_guess(&mut self, agenda: &Agenda<'e>) -> Option<usize> {
        let (mut first, mut considered) = (None, 0);
        for (at, (task, _)) in agenda.waiting.iter().enumerate() {
            let Some((relation, goal)) = self.judgment_of(task) else { continue };
            let target = Target { relation, goal: &goal, parent: Some(task) };
            let mut candidates = self.candidates(target).0;
            self.keep_viable(target, &mut candidates);
            (first, considered) = (first.or(Some(at)), considered + 1);
            if candidates.len() <= 1 {
                return Some(at);
            } else if considered == CONSIDERED {
                break;
            }
        }
        first
    }

    /// Tries each rule whose conclusion unifies with the judgment of `task`.
    pub(super) fn guess_rule(
        &mut self,
        task: &Task<'e>,
        agenda: &mut Agenda<'e>,
        found: Found<'_, 'e>,
    ) -> Done {
        let (relation, goal) = self.judgment_of(task).ok_or(Setback::Fails)?;
        let target = Target { relation, goal: &goal, parent: Some(task) };
        self.tables.forget_open();
        self.try_each(target, self.candidates(target).0, agenda, found)
    }

    /// Tries each form for an unknown in `term`, which a function or a negation needs.
    fn guess_term(
        &mut self,
        task: &Task<'e>,
        term: &Term,
        agenda: &mut Agenda<'e>,
        found: Found<'_, 'e>,
    ) -> Done {
        let (grammar, instance) = (&self.engine.calculus.grammar, task.scope.instance);
        let Some(unknown) = self.unknowns.open_in([term]).pop() else {
            self.doubt(self.reason(instance, Doubt::Undetermined));
            return Err(Setback::Fails);
        };
        let (sort, range) = (self.unknowns.sort(&unknown), self.unknowns.range(&unknown));
        let mut values = Vec::new();
        for constructor in
            grammar.constructors.iter().filter(|it| it.role == Role::Data && it.sorts >> sort & 1 == 1)
        {
            let (head, items) = (constructor.head, grammar.items(constructor.head));
            let len = items.iter().filter(|item| !matches!(item, Item::Terminal(_))).count();
            let Some(sorts) = grammar
                .signatures(head, len)
                .next()
                .filter(|_| !items.is_empty() && constructor.sequence_binders.is_empty())
            else {
                continue;
            };
            values.push(Term::from_fn(head, len, |at| match grammar.is_binder(head, at) {
                true => Term::hint(Symbol::new("x")),
                false => self.unknowns.fresh_in(
                    unknown.symbol(),
                    sorts[at],
                    Range { reach: range.reach.saturating_add(head.binders_over(at)), ..range },
                ),
            }));
        }
        let kinds = || {
            (0..grammar.sorts.len())
                .filter(|&inner| grammar.includes(sort, inner))
                .map(|inner| grammar.sorts[inner].kind)
        };
        for kind in kinds() {
            match kind {
                SortKind::Integer => values.extend([0, 1].map(Term::int)),
                SortKind::Identifier(head) => values.push(Term::atom(head, unknown.symbol())),
                _ => {}
            }
        }
        let has_more = |it: &crate::term::Head| {
            grammar.constructor(*it).longest > 0 || !grammar.constructor(*it).sequence_binders.is_empty()
        };
        let mut heads = grammar
            .constructors
            .iter()
            .filter(|it| it.sorts >> sort & 1 == 1 && it.role == Role::Data)
            .map(|it| it.head);
        if kinds().any(|kind| !matches!(kind, SortKind::Plain | SortKind::List { .. }))
            || heads.any(|it| has_more(&it))
        {
            self.doubt(self.reason(instance, Doubt::Undetermined));
        }
        values.sort_by_key(|value| value.kids().len());
        self.note_failure(task, None);
        Ok(Flow::after_branches(values.into_iter().any(|value| {
            let cost = u32::from(value.has_unknowns());
            if cost > self.effort.detours {
                self.cut(instance, Doubt::Undetermined);
                return false;
            }
            self.venture(instance, cost, |solver| {
                solver.branch(agenda, found, |solver, _| solver.unknowns.unify(&unknown, &value))
            })
        })))
    }
}
