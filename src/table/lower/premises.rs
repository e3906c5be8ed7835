//! From formulas to premises, in an order in which each has its inputs.

use super::patterns::{Fault, Lowering, Usage};
use crate::source::Diagnostic;
use crate::syntax::{Builtin, Grammar, Parsed, Role, SortKind};
use crate::table::{Condition, Pattern, Premise, SlotKind};
use crate::term::{Head, Term, deep};

pub(super) fn conjuncts<'t>(grammar: &Grammar, formula: &'t Term) -> Vec<&'t Term> {
    match grammar.role(formula) {
        Role::Builtin(Builtin::And) => {
            deep(|| formula.kids().iter().flat_map(|kid| conjuncts(grammar, kid)).collect())
        }
        _ => vec![formula],
    }
}

impl<'a> Lowering<'a> {
    /// Takes premises in the order written, but puts one off until its inputs are bound. What nothing binds
    /// is made fresh or searched for, if the rule calls for that. `outputs` are those of its conclusion.
    pub(super) fn premises(&mut self, premises: &[Parsed], outputs: &[Term]) -> Result<(), Diagnostic> {
        let grammar = self.grammar;
        let mut waiting: Vec<(&Parsed, &Term)> = premises
            .iter()
            .flat_map(|parsed| conjuncts(grammar, &parsed.term).into_iter().map(move |part| (parsed, part)))
            .collect();
        'next: while !waiting.is_empty() {
            let mut first_fault = None;
            for attempt in [Self::as_written, Self::making_fresh, Self::searching_inputs] {
                for (at, &(parsed, written)) in waiting.iter().enumerate() {
                    let (slots, visible) = (self.slots.len(), self.visible.len());
                    let others: Vec<&Term> = waiting
                        .iter()
                        .enumerate()
                        .filter(|it| it.0 != at)
                        .map(|it| it.1.1)
                        .chain(outputs)
                        .collect();
                    if self.is_early(written, &others) {
                        continue;
                    }
                    match attempt(self, written, &others) {
                        Ok(lowered) => {
                            self.conditions.extend(
                                lowered
                                    .into_iter()
                                    .map(|premise| Condition { premise, written: written.clone() }),
                            );
                            waiting.remove(at);
                            continue 'next;
                        }
                        Err((part, message)) => {
                            _ = first_fault.get_or_insert_with(|| parsed.fault(&part, message))
                        }
                    }
                    self.slots.truncate(slots);
                    self.visible.truncate(visible);
                    (self.pending, self.checks) = Default::default();
                }
            }
            return Err(first_fault.expect("some premise is no test, and has failed"));
        }
        Ok(())
    }

    /// Whether `formula` is a test of a metavariable that one of the `others` is yet to bind.
    /// The test would take it for a wildcard, so that `T ≠ Nat` could never hold.
    fn is_early(&self, formula: &Term, others: &[&Term]) -> bool {
        let grammar = self.grammar;
        let is_any =
            |term: &Term, builtins: &[Builtin]| builtins.iter().any(|&it| grammar.is_builtin(term, it));
        let is_test = |term: &Term| {
            is_any(
                term,
                &[
                    Builtin::Unequal,
                    Builtin::Not,
                    Builtin::Or,
                    Builtin::Implies,
                    Builtin::Exists,
                    Builtin::Forall,
                ],
            )
        };
        let quantified = formula
            .subterms()
            .filter(|it| is_any(it, &[Builtin::Exists, Builtin::Forall]))
            .map(|it| &it.kids()[0]);
        let quantified: Vec<Term> = quantified
            .flat_map(
                |it| if grammar.is_builtin(it, Builtin::Member) { it.kids()[0].metas() } else { it.metas() },
            )
            .collect();
        let is_awaited = |meta: &Term| {
            // In format 1, a metavariable inside a pattern is a wildcard unless an earlier premise binds it.
            (grammar.format() > 1
                || grammar.is_builtin(formula, Builtin::Unequal) && formula.kids().contains(meta))
                && self.find(meta, |_| true).is_none()
                && !quantified.contains(meta)
                && others.iter().any(|it| {
                    grammar.has_sort(it, crate::syntax::FORMULA) && !is_test(it) && it.metas().contains(meta)
                })
        };
        is_test(formula) && formula.metas().iter().any(is_awaited)
    }

    fn as_written(&mut self, formula: &Term, _: &[&Term]) -> Result<Vec<Premise>, Fault> {
        self.formula(formula)
    }

    /// Lowers `x ∉ S` or `x fresh`, where nothing binds `x`, as the making of a new name.
    fn making_fresh(&mut self, formula: &Term, others: &[&Term]) -> Result<Vec<Premise>, Fault> {
        let grammar = self.grammar;
        let asks =
            grammar.is_builtin(formula, Builtin::NotMember) || grammar.is_builtin(formula, Builtin::Fresh);
        let name = formula
            .kids()
            .first()
            .filter(|name| asks && name.is_meta() && self.find(name, |_| true).is_none());
        let name = name.ok_or_else(|| cannot(formula))?;
        match grammar.sorts[name.number()].kind {
            SortKind::Identifier(head) if formula.kids().len() == 2 => {
                let avoids = |it: &&Term| grammar.is_builtin(it, Builtin::NotMember) && it.kids()[0] == *name;
                let root = grammar
                    .metavariable(name)
                    .map_or(name.symbol(), |meta| crate::term::Symbol::new(&meta.root));
                let mut arguments = vec![Pattern::Ground(Term::atom(head, root))];
                for set in
                    [formula].into_iter().chain(others.iter().copied().filter(avoids)).map(|it| &it.kids()[1])
                {
                    let keyed = if grammar.is_builtin(set, Builtin::Domain) { &set.kids()[0] } else { set };
                    arguments.push(self.pattern(keyed, Usage::Build, &[])?);
                }
                let value = Pattern::Call(grammar.builtin(Builtin::FreshKey), arguments);
                let pattern = self.pattern(name, Usage::Match, &[])?;
                self.pending.push(Premise::Match { pattern, value });
            }
            SortKind::Variable(_) | SortKind::Identifier(_) => {
                let hint = self.hint(name);
                self.name(hint);
            }
            _ => return Err(cannot(formula)),
        }
        Ok(std::mem::take(&mut self.pending))
    }

    /// Lowers a judgment whose inputs have metavariables that only link it to `others`, as the middle type of
    /// transitivity does; that are only substituted, as in `A[τ/α] ≤ B`; or that an elimination drops, as `B` is
    /// dropped from `A ∧ B`. The solver searches for them. Any other is taken for a slip.
    fn searching_inputs(&mut self, formula: &Term, others: &[&Term]) -> Result<Vec<Premise>, Fault> {
        let relation = self
            .relation(formula.head())
            .filter(|it| self.can_search && it.definition == crate::table::Definition::Rules);
        let relation = relation.ok_or_else(|| cannot(formula))?;
        let inputs = Vec::from_iter(
            formula.kids().iter().enumerate().filter(|it| relation.is_input(it.0)).map(|it| it.1),
        );
        let grammar = self.grammar;
        for part in inputs
            .iter()
            .flat_map(|it| it.subterms())
            .filter(|it| grammar.is_builtin(it, Builtin::Substitute))
        {
            let value = &part.kids()[1];
            if value.is_meta() && self.may_guess(value) && others.iter().all(|it| !it.metas().contains(value))
            {
                self.pattern(value, Usage::Match, &[])?;
            }
        }
        let is_subject = |part: &Term| part.is_meta() && self.subject.as_ref() == Some(part);
        let eliminated = inputs.last().filter(|it| it.kids().iter().any(is_subject));
        let is_linked = |meta: &Term| {
            self.find(meta, |_| true).is_some()
                || others.iter().chain(eliminated).any(|it| it.metas().contains(meta))
        };
        if !inputs.iter().all(|input| input.metas().iter().all(is_linked)) {
            return Err(cannot(formula));
        }
        let arguments = formula
            .kids()
            .iter()
            .map(|kid| self.pattern(kid, Usage::Match, &[]))
            .collect::<Result<_, _>>()?;
        Ok(self.around(Premise::Holds(formula.head(), arguments)))
    }

    /// `premise`, between what its patterns need before it and after it.
    fn around(&mut self, premise: Premise) -> Vec<Premise> {
        self.pending.drain(..).chain([premise]).chain(self.checks.drain(..)).collect()
    }

    pub(super) fn formula(&mut self, formula: &Term) -> Result<Vec<Premise>, Fault> {
        let outer = (std::mem::take(&mut self.pending), std::mem::take(&mut self.checks));
        let mut lowered = Vec::new();
        for part in conjuncts(self.grammar, formula) {
            let premise = deep(|| self.premise(part))?;
            lowered.extend(self.around(premise));
        }
        (self.pending, self.checks) = outer;
        Ok(lowered)
    }

    /// Runs `lower`, then forgets what it bound.
    pub(super) fn scoped<T>(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let (visible, outer) = (self.visible.len(), std::mem::take(&mut self.pending));
        let lowered = lower(self);
        for slot in self.visible.drain(visible..) {
            self.slots[slot].local = true;
        }
        self.pending = outer;
        lowered
    }

    /// The negation of what `lower` gives.
    fn negated(&mut self, lower: impl FnOnce(&mut Self) -> Result<Premise, Fault>) -> Result<Premise, Fault> {
        self.scoped(|this| lower(this).map(|premise| Premise::Not(this.around(premise))))
    }

    fn premise(&mut self, formula: &Term) -> Result<Premise, Fault> {
        let builtin = match self.grammar.role(formula) {
            Role::Builtin(builtin) => builtin,
            _ => return self.holds(formula),
        };
        Ok(match (builtin, formula.kids()) {
            (Builtin::Equal, [left, right]) => self.equation(left, right)?,
            (Builtin::Unequal, [left, right]) => self.negated(|this| this.equation(left, right))?,
            (Builtin::Member, [element, set]) => self.membership(element, set)?,
            (Builtin::NotMember, [element, set]) => {
                self.pattern(element, Usage::Build, &[])?;
                self.negated(|this| this.membership(element, set))?
            }
            // A binder's variable differs from every other already.
            (Builtin::Fresh, [name]) if self.find(name, |kind| *kind == SlotKind::Hint).is_some() => {
                Premise::Or(vec![Vec::new()])
            }
            (Builtin::Fresh, [name]) => {
                return Err((name.clone(), "only a binder or a new metavariable can be fresh".into()));
            }
            (Builtin::Subset | Builtin::Distinct, parts) => {
                Premise::Holds(formula.head(), self.patterns(parts)?)
            }
            (Builtin::Not, [inner]) => Premise::Not(self.scoped(|this| this.formula(inner))?),
            (Builtin::Or, sides) => Premise::Or(
                sides.iter().map(|side| self.scoped(|this| this.formula(side))).collect::<Result<_, _>>()?,
            ),
            (Builtin::Implies, [given, then]) => {
                self.scoped(|this| Ok(Premise::Forall(this.formula(given)?, this.formula(then)?)))?
            }
            (Builtin::Exists, [bound, body]) => self.scoped(|this| {
                let range = this.range_of(bound).map_or(Ok(Vec::new()), |range| this.formula(range))?;
                Ok(Premise::Or(vec![[range, this.formula(body)?].concat()]))
            })?,
            (Builtin::Forall, [bound, body]) => self.scoped(|this| {
                let (range, shape) =
                    this.range_of(bound).map_or(Ok(Default::default()), |range| this.every(range))?;
                Ok(Premise::Forall(range, [shape, this.formula(body)?].concat()))
            })?,
            _ => return Err(cannot(formula)),
        })
    }

    fn membership(&mut self, element: &Term, set: &Term) -> Result<Premise, Fault> {
        let is_known = element.metas().iter().all(|meta| self.find(meta, |_| true).is_some());
        if is_known && self.grammar.is_builtin(set, Builtin::Domain) {
            let (map, any) = (&set.kids()[0], self.sort_of(&set.kids()[0]));
            let SortKind::Map { value, .. } = self.grammar.sorts[any].kind else { return Err(cannot(set)) };
            let lookup = Pattern::Call(
                self.grammar.builtin(Builtin::Lookup),
                self.patterns(&[map.clone(), element.clone()])?,
            );
            return Ok(Premise::Match { pattern: Pattern::Bind(self.temporary(value)), value: lookup });
        }
        let set = self.computed_set(set, element)?;
        Ok(Premise::Member { pattern: self.pattern(element, Usage::Match, &[])?, set })
    }

    /// The formula that says what a quantifier ranges over. Without one, its body must bind it.
    fn range_of<'t>(&self, bound: &'t Term) -> Option<&'t Term>
    where
        'a: 't,
    {
        if self.grammar.has_sort(bound, crate::syntax::FORMULA) {
            return Some(bound);
        }
        self.ranges.iter().map(|range| &range.term).find(|range| range.kids().first() == Some(bound))
    }

    /// Splits the range of a `∀` into what finds each element and what then matches it, since an
    /// element of the wrong shape must fail the quantifier and not be skipped.
    fn every(&mut self, range: &Term) -> Result<(Vec<Premise>, Vec<Premise>), Fault> {
        let (mut found, mut shape) = (self.formula(range)?, Vec::new());
        let elements = match found.last_mut() {
            Some(Premise::Member { pattern, .. }) => vec![(pattern, None)],
            Some(Premise::Holds(head, arguments)) => {
                let sorts = self.grammar.signatures(*head, arguments.len()).next().unwrap_or_default();
                let relation = self.relation(*head);
                let outputs = arguments
                    .iter_mut()
                    .zip(sorts)
                    .enumerate()
                    .filter(|(at, _)| relation.is_some_and(|it| !it.is_input(*at)));
                outputs.map(|(_, (pattern, sort))| (pattern, Some(sort))).collect()
            }
            _ => Vec::new(),
        };
        for (pattern, sort) in elements {
            let element = self.temporary(sort.unwrap_or_else(|| self.element_sort(range)));
            shape.push(Premise::Match {
                pattern: std::mem::replace(pattern, Pattern::Bind(element)),
                value: Pattern::Use(element),
            });
        }
        Ok((found, shape))
    }

    /// The sort of the elements of the set that is the last child of `term`.
    fn element_sort(&self, term: &Term) -> usize {
        self.set_kind(&term.kids()[term.kids().len() - 1]).map_or(0, |(_, element)| element)
    }

    pub(super) fn set_kind(&self, set: &Term) -> Option<(Head, usize)> {
        let has = |sort| if set.is_meta() { set.number() == sort } else { self.grammar.has_sort(set, sort) };
        self.grammar.sorts.iter().enumerate().find_map(|(id, sort)| match sort.kind {
            SortKind::Set { head, element } if has(id) => Some((head, element)),
            _ => None,
        })
    }

    fn holds(&mut self, formula: &Term) -> Result<Premise, Fault> {
        let Some(relation) = self.relation(formula.head()) else {
            return Err(cannot(formula));
        };
        let mut arguments = vec![Pattern::Ground(Term::int(0)); formula.kids().len()];
        for usage in [Usage::Build, Usage::Match] {
            for (at, kid) in formula
                .kids()
                .iter()
                .enumerate()
                .filter(|(at, _)| relation.is_input(*at) == (usage == Usage::Build))
            {
                arguments[at] = self.pattern(kid, usage, &[])?;
            }
        }
        Ok(Premise::Holds(formula.head(), arguments))
    }

    /// One side of an equation is built, and the other is matched against it.
    fn equation(&mut self, left: &Term, right: &Term) -> Result<Premise, Fault> {
        let unbound = |side: &Term| {
            let is_binder = |meta: &Term| {
                side.subterms().any(|it| {
                    self.grammar.constructor(it.head()).binders.iter().any(|pair| it.kids()[pair.0] == *meta)
                })
            };
            side.metas().iter().any(|meta| {
                !is_binder(meta) && self.visible.iter().all(|&slot| self.slots[slot].meta != *meta)
            })
        };
        let rank = |side: &Term| (unbound(side), self.grammar.role(side) == Role::Data, !side.is_meta());
        let (value, pattern) = if rank(left) <= rank(right) { (left, right) } else { (right, left) };
        let value = self.pattern(value, Usage::Build, &[])?;
        Ok(Premise::Match { pattern: self.pattern(pattern, Usage::Match, &[])?, value })
    }
}

fn cannot(formula: &Term) -> Fault {
    (formula.clone(), "this cannot be a premise".into())
}
