//! From a rule as written to patterns and premises. This is also the check that every
//! metavariable is bound before it is used.

use super::{
    Condition, Definition, Instance, Pattern, Position, Premise, Relation, Slot, SlotInfo, SlotKind,
    Statement,
};
use crate::source::Diagnostic;
use crate::syntax::{Builtin, Grammar, Parsed, Role, SortKind};
use crate::term::{Head, Symbol, Term, deep};

/// A fault, and the part of the current formula that has it.
type Fault = (Term, String);

/// Whether a term is matched, and so can bind, or built.
#[derive(Clone, Copy, PartialEq)]
enum Usage {
    Match,
    Build,
}

#[derive(Clone)]
pub struct Lowering<'a> {
    grammar: &'a Grammar,
    relations: &'a [Option<Relation>],
    ranges: &'a [Parsed],
    slots: Vec<SlotInfo>,
    /// The slots whose metavariables are bound here.
    visible: Vec<Slot>,
    /// Premises that must come before the one being lowered.
    pending: Vec<Premise>,
    conditions: Vec<Condition>,
}

impl<'a> Lowering<'a> {
    pub fn new(
        grammar: &'a Grammar,
        relations: &'a [Option<Relation>],
        ranges: &'a [Parsed],
    ) -> Lowering<'a> {
        let (slots, visible, pending, conditions) = Default::default();
        Lowering { grammar, relations, ranges, slots, visible, pending, conditions }
    }

    /// Lowers `premises` between the `arguments` that are matched and those that are built.
    pub fn instance(
        mut self,
        arguments: &[(&Parsed, &Term, Position)],
        premises: &[Parsed],
    ) -> Result<Instance, Diagnostic> {
        let mut patterns = vec![Pattern::Ground(Term::int(0)); arguments.len()];
        for phase in [Position::Input, Position::Inferred, Position::Output] {
            if phase == Position::Output {
                self.premises(premises)?;
            }
            for (pattern, &(parsed, term, _)) in
                patterns.iter_mut().zip(arguments).filter(|(_, it)| it.2 == phase)
            {
                let usage = if phase == Position::Output { Usage::Build } else { Usage::Match };
                *pattern =
                    self.pattern(term, usage, &[]).map_err(|(part, message)| parsed.fault(&part, message))?;
                let mut computes = !self.pending.is_empty();
                pattern.walk(&mut |part| {
                    computes |= matches!(part, Pattern::Call(..) | Pattern::Open(..) | Pattern::Gather { .. })
                });
                if computes && phase == Position::Input {
                    return Err(parsed.fault(
                        term,
                        "an input of a conclusion is matched, so it cannot compute; use a premise",
                    ));
                }
                self.conditions.extend(
                    self.pending.drain(..).map(|premise| Condition { premise, written: term.clone() }),
                );
            }
        }
        Ok(Instance {
            rule: None,
            written: None,
            arguments: patterns,
            conditions: self.conditions,
            slots: self.slots,
        })
    }

    /// An instance of a rule whose conclusion has these `positions`.
    pub fn rule(self, statement: &Statement, positions: &[Position]) -> Result<Instance, Diagnostic> {
        let conclusion = &statement.conclusion;
        let arguments: Vec<_> =
            conclusion.term.kids().iter().zip(positions).map(|(kid, &at)| (conclusion, kid, at)).collect();
        // A type such as `τ[σ/α]` or `∀α. τ` has to be built from what the premises find. That is
        // tried first, since unifying can neither undo a substitution nor name a bound variable.
        let is_built = |term: &Term| {
            let mut constructors = term.subterms().map(|part| self.grammar.constructor(part.head()));
            constructors.any(|it| it.role != Role::Data || !it.binders.is_empty())
        };
        let is_late =
            |&(_, term, at): &(&Parsed, &Term, Position)| at == Position::Inferred && is_built(term);
        let late: Vec<_> = arguments
            .iter()
            .map(|it| (it.0, it.1, if is_late(it) { Position::Output } else { it.2 }))
            .collect();
        let lowered = arguments
            .iter()
            .any(is_late)
            .then(|| self.clone().instance(&late, &statement.premises).ok())
            .flatten();
        let lowered = lowered.map_or_else(|| self.instance(&arguments, &statement.premises), Ok)?;
        Ok(Instance { written: Some(conclusion.term.clone()), ..lowered })
    }

    /// Takes premises in the order written, but puts one off until its inputs are bound.
    fn premises(&mut self, premises: &[Parsed]) -> Result<(), Diagnostic> {
        let mut waiting: Vec<(&Parsed, &Term)> = premises
            .iter()
            .flat_map(|parsed| self.conjuncts(&parsed.term).into_iter().map(move |part| (parsed, part)))
            .collect();
        let (mut next, mut first_fault) = (0, None);
        while let Some(&(parsed, written)) = waiting.get(next) {
            let (slots, visible) = (self.slots.len(), self.visible.len());
            match self.formula(written) {
                Ok(lowered) => {
                    self.conditions.extend(
                        lowered.into_iter().map(|premise| Condition { premise, written: written.clone() }),
                    );
                    waiting.remove(next);
                    (next, first_fault) = (0, None);
                }
                Err((part, message)) => {
                    self.slots.truncate(slots);
                    self.visible.truncate(visible);
                    self.pending.clear();
                    first_fault.get_or_insert_with(|| parsed.fault(&part, message));
                    next += 1;
                }
            }
        }
        first_fault.map_or(Ok(()), Err)
    }

    fn conjuncts<'t>(&self, formula: &'t Term) -> Vec<&'t Term> {
        match self.grammar.role(formula) {
            Role::Builtin(Builtin::And) => {
                deep(|| formula.kids().iter().flat_map(|kid| self.conjuncts(kid)).collect())
            }
            _ => vec![formula],
        }
    }

    fn formula(&mut self, formula: &Term) -> Result<Vec<Premise>, Fault> {
        let outer = std::mem::take(&mut self.pending);
        for part in self.conjuncts(formula) {
            let premise = deep(|| self.premise(part))?;
            self.pending.push(premise);
        }
        Ok(std::mem::replace(&mut self.pending, outer))
    }

    /// Runs `lower`, then forgets what it bound.
    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        let (visible, outer) = (self.visible.len(), std::mem::take(&mut self.pending));
        let lowered = lower(self);
        for slot in self.visible.drain(visible..) {
            self.slots[slot].local = true;
        }
        self.pending = outer;
        lowered
    }

    fn premise(&mut self, formula: &Term) -> Result<Premise, Fault> {
        let builtin = match self.grammar.role(formula) {
            Role::Builtin(builtin) => builtin,
            _ => return self.holds(formula),
        };
        Ok(match (builtin, formula.kids()) {
            (Builtin::Equal, [left, right]) => self.equation(left, right)?,
            (Builtin::Unequal, [left, right]) => Premise::Not(self.scoped(|this| {
                let equation = this.equation(left, right)?;
                Ok(this.pending.drain(..).chain([equation]).collect())
            })?),
            (Builtin::Member, [element, set]) => {
                let set = self.pattern(set, Usage::Build, &[])?;
                Premise::Member { pattern: self.pattern(element, Usage::Match, &[])?, set }
            }
            (Builtin::Subset, sets) => Premise::Holds(formula.head(), self.patterns(sets)?),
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
            _ => return Err((formula.clone(), "this cannot be a premise".into())),
        })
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
                let relation = self.relations[head.index()].as_ref();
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

    fn set_kind(&self, set: &Term) -> Option<(Head, usize)> {
        let has = |sort| if set.is_meta() { set.number() == sort } else { self.grammar.has_sort(set, sort) };
        self.grammar.sorts.iter().enumerate().find_map(|(id, sort)| match sort.kind {
            SortKind::Set { head, element } if has(id) => Some((head, element)),
            _ => None,
        })
    }

    fn holds(&mut self, formula: &Term) -> Result<Premise, Fault> {
        let Some(relation) = &self.relations[formula.head().index()] else {
            return Err((formula.clone(), "this cannot be a premise".into()));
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

    fn patterns(&mut self, terms: &[Term]) -> Result<Vec<Pattern>, Fault> {
        terms.iter().map(|term| self.pattern(term, Usage::Build, &[])).collect()
    }

    /// `under` holds the hints of the binders around `term`, outermost first.
    fn pattern(&mut self, term: &Term, usage: Usage, under: &[Slot]) -> Result<Pattern, Fault> {
        let (grammar, head) = (self.grammar, term.head());
        if term.is_meta() {
            return self.metavariable(term, usage, under);
        }
        if !term.has_metas()
            && term.subterms().all(|part| grammar.role(part) == Role::Data && !part.head().is_set())
        {
            return Ok(Pattern::Ground(term.without_origins()));
        }
        // Which element of a set is which cannot be matched, so a set is built and compared.
        if grammar.role(term) != Role::Data || head.is_set() && !term.kids().is_empty() {
            let computed = deep(|| self.computation(term))?;
            return Ok(self.closed(computed, under));
        }
        let hints: Vec<_> = (0..term.kids().len())
            .map(|at| grammar.is_binder(head, at).then(|| self.hint(&term.kids()[at])))
            .collect();
        let mut kids = Vec::new();
        for (at, kid) in term.kids().iter().enumerate() {
            let inner: Vec<_> = under
                .iter()
                .copied()
                .chain(grammar.binders_over(head, at).filter_map(|binder| hints[binder]))
                .collect();
            kids.push(match hints[at] {
                Some(hint) => Pattern::Hint(hint),
                None => deep(|| self.pattern(kid, usage, &inner))?,
            });
        }
        let ground = |kid: &Pattern| match kid {
            Pattern::Ground(term) => Some(term.clone()),
            Pattern::Hint(slot) => Some(Term::hint(self.slots[*slot].meta.symbol())),
            _ => None,
        };
        Ok(match kids.iter().map(ground).collect::<Option<Vec<_>>>() {
            Some(kids) if kids.is_empty() => Pattern::Ground(term.clone().with_origin(0)),
            Some(kids) => Pattern::Ground(Term::new(head, &kids)),
            None => Pattern::Node(head, kids),
        })
    }

    fn metavariable(&mut self, meta: &Term, usage: Usage, under: &[Slot]) -> Result<Pattern, Fault> {
        if let Some(index) = under.iter().rev().position(|&hint| self.slots[hint].meta == *meta) {
            return Ok(Pattern::Ground(Term::bound(index as u32)));
        }
        let Some(slot) = self.find(meta, |_| true) else {
            return match usage {
                Usage::Match => {
                    Ok(Pattern::Bind(self.declare(meta, SlotKind::Value { scope: under.to_vec() })))
                }
                Usage::Build => {
                    Err((meta.clone(), format!("unbound metavariable `{}`", meta.symbol().text())))
                }
            };
        };
        let outside = match self.slots[slot].kind.clone() {
            SlotKind::Value { scope } if scope == under => return Ok(Pattern::Use(slot)),
            SlotKind::Value { scope } if !scope.is_empty() => Pattern::Open(
                Box::new(Pattern::Use(slot)),
                scope.iter().map(|&hint| Pattern::Use(self.name(hint))).collect(),
            ),
            SlotKind::Hint => Pattern::Use(self.name(slot)),
            SlotKind::Value { .. } | SlotKind::Name => Pattern::Use(slot),
        };
        Ok(self.closed(outside, under))
    }

    /// `pattern`, put under binders. Only a binder that has been given a name can occur in it.
    fn closed(&mut self, pattern: Pattern, under: &[Slot]) -> Pattern {
        if under.iter().all(|&hint| self.name_of(hint).is_none()) {
            return pattern;
        }
        Pattern::Close(Box::new(pattern), under.iter().map(|&hint| self.name(hint)).collect())
    }

    fn computation(&mut self, term: &Term) -> Result<Pattern, Fault> {
        let head = term.head();
        match (self.grammar.role(term), term.kids()) {
            (Role::Builtin(Builtin::Substitute), [body, value, variable]) => {
                let (slot, hint) =
                    (self.find(body, |_| true), self.find(variable, |kind| *kind == SlotKind::Hint));
                if let (Some(slot), Some(hint)) = (slot, hint)
                    && let SlotKind::Value { scope } = self.slots[slot].kind.clone()
                    && scope.contains(&hint)
                {
                    let value = self.pattern(value, Usage::Build, &[])?;
                    let values = scope
                        .iter()
                        .map(|&it| if it == hint { value.clone() } else { Pattern::Use(self.name(it)) });
                    return Ok(Pattern::Open(Box::new(Pattern::Use(slot)), values.collect()));
                }
            }
            (Role::Builtin(Builtin::UnionOver), [range, each]) => {
                let set =
                    range.kids().last().and_then(|set| self.set_kind(set)).or_else(|| self.set_kind(term));
                let set = self.set_kind(each).or(set).expect("a union is a set").0;
                return self.scoped(|this| {
                    let (over, each) = (this.formula(range)?, this.pattern(each, Usage::Build, &[])?);
                    Ok(Pattern::Gather {
                        set,
                        over: [over, std::mem::take(&mut this.pending)].concat(),
                        each: Box::new(each),
                    })
                });
            }
            (
                Role::Builtin(Builtin::Union | Builtin::Without | Builtin::Max)
                | Role::Function(_)
                | Role::Data,
                _,
            ) => {}
            _ => return Err((term.clone(), "this notation cannot be used in a rule".into())),
        }
        let call = Pattern::Call(head, self.patterns(term.kids())?);
        if self.relations[head.index()].as_ref().is_none_or(|it| it.definition != Definition::Choice) {
            return Ok(call);
        }
        let sort = (0..self.grammar.sorts.len()).find(|&sort| self.grammar.has_sort(term, sort)).unwrap_or(0);
        let chosen = self.temporary(sort);
        self.pending.push(Premise::Member { pattern: Pattern::Bind(chosen), set: call });
        Ok(Pattern::Use(chosen))
    }

    fn find(&self, meta: &Term, wanted: impl Fn(&SlotKind) -> bool) -> Option<Slot> {
        self.visible
            .iter()
            .copied()
            .find(|&slot| self.slots[slot].meta == *meta && wanted(&self.slots[slot].kind))
    }

    fn declare(&mut self, meta: &Term, kind: SlotKind) -> Slot {
        self.slots.push(SlotInfo { meta: meta.clone(), kind, local: false });
        self.visible.push(self.slots.len() - 1);
        self.slots.len() - 1
    }

    fn temporary(&mut self, sort: usize) -> Slot {
        let meta = Term::meta(Symbol::new("_"), sort);
        self.slots.push(SlotInfo { meta, kind: SlotKind::Value { scope: Vec::new() }, local: true });
        self.slots.len() - 1
    }

    /// The slot for the written name of `binder`, which is a metavariable or, from sugar, a hint.
    fn hint(&mut self, binder: &Term) -> Slot {
        self.find(binder, |kind| *kind == SlotKind::Hint)
            .unwrap_or_else(|| self.declare(binder, SlotKind::Hint))
    }

    fn name_of(&self, hint: Slot) -> Option<Slot> {
        self.find(&self.slots[hint].meta, |kind| *kind != SlotKind::Hint)
    }

    /// The slot for the variable of the binder in `hint`, when it is seen from outside.
    fn name(&mut self, hint: Slot) -> Slot {
        self.name_of(hint).unwrap_or_else(|| {
            let meta = self.slots[hint].meta.clone();
            let variables = self.grammar.sorts.iter().enumerate().filter_map(|(id, sort)| match sort.kind {
                SortKind::Variable(head) if !meta.is_meta() || id == meta.number() => Some(head),
                _ => None,
            });
            let head = { variables }.next().expect("a binder is a variable");
            let name = self.declare(&meta, SlotKind::Name);
            self.pending.push(Premise::Fresh { name, hint, head });
            name
        })
    }
}
