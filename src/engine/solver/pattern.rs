//! Matching, building and unifying patterns over terms that may have unknowns.

use super::unify::Range;
use super::{Arguments, Need, Scope, Setback, Solver};
use crate::syntax::{Builtin, Role};
use crate::table::{Definition, Instance, Mode, Pattern, SlotKind};
use crate::term::{Head, Term};
use smallvec::{SmallVec, smallvec};
use std::rc::Rc;

/// The slots that matching the inputs has filled.
pub type Matched = SmallVec<[Option<Term>; 8]>;

impl<'e> Solver<'e> {
    /// Matches the inputs of the conclusion of `instance` against `goal`, binding no unknown.
    pub(super) fn match_inputs(
        &self,
        instance: &Instance,
        goal: &[Term],
        is_input: impl Fn(usize) -> bool,
    ) -> Result<Matched, Setback> {
        let inputs = || {
            instance
                .arguments
                .iter()
                .zip(goal)
                .enumerate()
                .filter(|(at, _)| is_input(*at))
                .map(|(_, pair)| pair)
        };
        let differs = |(pattern, term): (&Pattern, &Term)| match pattern {
            _ if term.head() == Head::UNKNOWN => false,
            Pattern::Node(head, _) => *head != term.head(),
            Pattern::Ground(ground) => ground.head() != term.head(),
            _ => false,
        };
        if inputs().any(differs) {
            return Err(Setback::Fails);
        }
        let (mut slots, mut unsure) = (smallvec![None; instance.slots.len()], None);
        if !inputs().all(|(pattern, term)| self.may_match(instance, pattern, term, &mut slots, &mut unsure)) {
            return Err(Setback::Fails);
        }
        unsure.map_or(Ok(slots), |term| Err(Setback::Waits(Need::Term(term))))
    }

    /// False if `pattern` cannot match `term`. If only unknowns stand in the way, sets `unsure`.
    fn may_match(
        &self,
        instance: &Instance,
        pattern: &Pattern,
        term: &Term,
        slots: &mut Matched,
        unsure: &mut Option<Term>,
    ) -> bool {
        let (grammar, term) = (&self.engine.calculus.grammar, self.unknowns.walk(term));
        let is_unknown = term.head() == Head::UNKNOWN;
        let wanted = match pattern {
            // The metavariable's first place is inside an unknown.
            Pattern::Use(slot) if slots[*slot].is_none() => return true,
            Pattern::Hint(slot) => {
                return slots[*slot].get_or_insert_with(|| term.clone()).head() == Head::HINT;
            }
            Pattern::Bind(slot) => {
                slots[*slot] = Some(term.clone());
                let sort = instance.slots[*slot].meta.number();
                if !is_unknown || grammar.includes(sort, self.unknowns.sort(term)) {
                    return is_unknown || grammar.has_sort(term, sort);
                }
                None
            }
            Pattern::Node(head, _)
                if is_unknown && grammar.constructor(*head).sorts >> self.unknowns.sort(term) & 1 == 0 =>
            {
                return false;
            }
            Pattern::Node(head, kids) if !is_unknown => {
                let alike = *head == term.head() && kids.len() == term.kids().len();
                return alike
                    && kids
                        .iter()
                        .zip(term.kids())
                        .all(|(kid, term)| self.may_match(instance, kid, term, slots, unsure));
            }
            Pattern::Ground(ground) => Some(ground.clone()),
            Pattern::Use(slot) => slots[*slot].clone(),
            Pattern::Close(body, names) => {
                let names: Option<Vec<&Term>> = names.iter().map(|&name| slots[name].as_ref()).collect();
                let Pattern::Use(slot) = **body else { return false };
                slots[slot].as_ref().zip(names).map(|(body, names)| body.close(&names))
            }
            _ => None,
        };
        let (found, wanted) =
            (self.unknowns.resolve(term), wanted.map(|wanted| self.unknowns.resolve(&wanted)));
        match wanted {
            Some(wanted) if wanted == found => return true,
            Some(wanted) if !found.has_unknowns() && !wanted.has_unknowns() => return false,
            Some(wanted) if !found.has_unknowns() => unsure.get_or_insert(wanted),
            _ => unsure.get_or_insert(found),
        };
        true
    }

    /// Fills the slots that matching left empty with unknowns.
    pub(super) fn complete(&mut self, instance: &Instance, matched: Matched, level: u32) -> Rc<[Term]> {
        let fill = |(term, slot): (Option<Term>, &crate::table::SlotInfo)| {
            let mut unknown = |reach| {
                self.unknowns.fresh_in(slot.meta.symbol(), slot.meta.number(), Range { level, reach })
            };
            term.unwrap_or_else(|| match &slot.kind {
                SlotKind::Hint => Term::hint(slot.meta.symbol()),
                SlotKind::Value { scope } => unknown(scope.len() as u32),
                SlotKind::Name => unknown(0),
            })
        };
        matched.into_iter().zip(&instance.slots).map(fill).collect()
    }

    /// `term` with no unknowns left, if they are all bound.
    pub(super) fn ground(&self, term: &Term) -> Result<Term, Setback> {
        let resolved = self.unknowns.resolve(term);
        if resolved.has_unknowns() { Err(Setback::Waits(Need::Term(resolved))) } else { Ok(resolved) }
    }

    pub(super) fn build_ground(&mut self, pattern: &'e Pattern, scope: &Scope<'e>) -> Result<Term, Setback> {
        self.build(pattern, scope).and_then(|term| self.ground(&term))
    }

    /// Builds `pattern`, with defaults for whatever is still open in it.
    pub(super) fn build_settled(&mut self, pattern: &'e Pattern, scope: &Scope<'e>) -> Result<Term, Setback> {
        match self.build_ground(pattern, scope) {
            Err(Setback::Waits(need)) if self.apply_defaults(std::slice::from_ref(need.term())) => {
                self.build_settled(pattern, scope)
            }
            Err(Setback::Waits(_)) => self.build(pattern, scope).map(|term| self.unknowns.resolve(&term)),
            built => built,
        }
    }

    pub(super) fn build(&mut self, pattern: &'e Pattern, scope: &Scope<'e>) -> Result<Term, Setback> {
        Ok(match pattern {
            Pattern::Ground(term) => term.clone(),
            Pattern::Bind(slot) | Pattern::Use(slot) | Pattern::Hint(slot) => {
                self.unknowns.walk(&scope.slots[*slot]).clone()
            }
            Pattern::Node(head, kids) => {
                let kids: SmallVec<[Term; 5]> =
                    kids.iter().map(|kid| self.build(kid, scope)).collect::<Result<_, _>>()?;
                Term::new(*head, &kids)
            }
            Pattern::Open(body, values) => {
                let values: SmallVec<[Term; 1]> =
                    values.iter().map(|value| self.build(value, scope)).collect::<Result<_, _>>()?;
                let values: SmallVec<[Term; 1]> =
                    values.iter().map(|value| self.unknowns.resolve(value)).collect();
                let body = self.build(body, scope)?;
                self.openable(&body)?.open(&values.iter().collect::<SmallVec<[_; 1]>>())
            }
            Pattern::Close(body, names) => {
                let (names, body) = (self.names(names, scope)?, self.build(body, scope)?);
                self.closable(&body, &names)?.close(&names.iter().collect::<Vec<_>>())
            }
            Pattern::Call(head, patterns) => {
                let arguments: Arguments =
                    patterns.iter().map(|it| self.build(it, scope)).collect::<Result<_, _>>()?;
                let arguments = self.known_enough(*head, arguments)?;
                let result = self.call(*head, &arguments).ok_or(Setback::Fails)?;
                if scope.confines
                    && self.engine.calculus.grammar.constructor(*head).role == Role::Builtin(Builtin::Unbind)
                {
                    let old = arguments[0].names();
                    result
                        .names()
                        .into_iter()
                        .filter(|name| !old.contains(name))
                        .for_each(|name| self.unknowns.confine(name, scope.level));
                }
                result
            }
            Pattern::Gather { set, over, each } => {
                over.iter().take(1).try_for_each(|range| self.require_inputs(range, scope))?;
                let mut parts = Vec::new();
                let all = self.decided(|solver| {
                    solver.run_inner(over, scope, &mut |solver| {
                        parts.push(solver.build_ground(each, scope));
                        false
                    })
                });
                all.ok_or(Setback::Fails)?;
                Term::gather(*set, &parts.into_iter().collect::<Result<Vec<_>, _>>()?)
            }
        })
    }

    fn names(&self, slots: &[usize], scope: &Scope) -> Result<Vec<Term>, Setback> {
        slots.iter().map(|&name| self.ground(&scope.slots[name])).collect()
    }

    /// `body`, if none of its unknowns can hold the variable of its binder.
    fn openable(&self, body: &Term) -> Result<Term, Setback> {
        let body = self.unknowns.resolve(body);
        let open = if body.has_unknowns() { self.unknowns.open_in([&body]) } else { Default::default() };
        open.into_iter()
            .find(|it| self.unknowns.range(it).reach > 0)
            .map_or(Ok(body), |it| Err(Setback::Waits(Need::Term(it))))
    }

    /// `body`, if none of its unknowns can come to hold one of `names`.
    fn closable(&self, body: &Term, names: &[Term]) -> Result<Term, Setback> {
        let body = self.unknowns.resolve(body);
        let level = names.iter().map(|name| self.unknowns.level_of(name)).min().flatten();
        let is_outside = |unknown: &Term| matches!(self.unknowns.range(unknown), Range { level: own, reach: 0 } if Some(own) < level);
        match level {
            _ if !body.has_unknowns() || self.unknowns.open_in([&body]).iter().all(is_outside) => Ok(body),
            Some(level) => Err(Setback::Waits(Need::Scope(body, level))),
            None => Err(Setback::Waits(Need::Term(body))),
        }
    }

    /// `arguments`, once they are known as far as the call `head` looks at them. A map's values can be unknown.
    fn known_enough(&self, head: Head, arguments: Arguments) -> Result<Arguments, Setback> {
        let grammar = &self.engine.calculus.grammar;
        let known = |(at, term): (usize, &Term)| match (grammar.constructor(head).role, at) {
            (Role::Builtin(Builtin::Update), 2) => Ok(term.clone()),
            (
                Role::Builtin(
                    Builtin::Lookup
                    | Builtin::Update
                    | Builtin::UpdateAll
                    | Builtin::Without
                    | Builtin::Entries,
                ),
                0,
            )
            | (Role::Builtin(Builtin::Domain), 1)
            | (Role::Builtin(Builtin::FreshKey), _)
                if self.unknowns.walk(term).head().is_map() =>
            {
                Ok(self.unknowns.walk(term).clone())
            }
            (Role::Builtin(Builtin::MapLiteral), _) | (Role::Builtin(Builtin::UpdateAll), 1) => {
                let list = self.unknowns.resolve(term);
                let end = grammar.elements(&list).fold(&list, |cell, _| &cell.kids()[2]);
                grammar
                    .elements(&list)
                    .map(|entry| &entry[0])
                    .chain([end])
                    .try_for_each(|part| self.ground(part).map(drop))?;
                Ok(list)
            }
            _ => self.ground(term),
        };
        arguments.iter().enumerate().map(known).collect()
    }

    /// The result of a function, primitive or builtin, which the matcher computes.
    pub(super) fn call(&mut self, head: Head, arguments: &[Term]) -> Option<Term> {
        let (engine, calculus) = (self.engine, &*self.engine.calculus);
        let mut inputs: SmallVec<[&Term; 4]> = arguments.iter().collect();
        match (calculus.relation(head), calculus.grammar.constructor(head).role) {
            (Some(relation), _) => match relation.definition {
                Definition::Primitive(primitive) => engine.primitive(primitive, &inputs),
                Definition::NotRun(limit) => {
                    self.doubt(limit);
                    None
                }
                _ => {
                    let mode = relation
                        .mode_at
                        .map_or(Some(Mode::FIRST), |at| calculus.mode_of(inputs.remove(at)))?;
                    engine.call(engine.procedure_id(head, mode), &inputs)
                }
            },
            (None, Role::Builtin(builtin)) => engine.builtin(builtin, &inputs),
            (None, _) => Some(Term::build(head, arguments.iter().cloned())),
        }
    }

    /// Unifies `pattern` with `term`. The unknowns of its first occurrences must still be unused.
    pub(super) fn unify_new(
        &mut self,
        pattern: &'e Pattern,
        term: &Term,
        scope: &Scope<'e>,
    ) -> Result<(), Setback> {
        let term = self.unknowns.walk(term).clone();
        match pattern {
            // It cannot occur in `term`, and looking would take time in the size of `term`.
            Pattern::Bind(slot)
                if self.unknowns.walk(&scope.slots[*slot]).address() == scope.slots[*slot].address()
                    && scope.slots[*slot].head() == Head::UNKNOWN
                    && term.head() != Head::UNKNOWN =>
            {
                self.unknowns.assign(&scope.slots[*slot], &term).then_some(()).ok_or(Setback::Fails)
            }
            Pattern::Node(head, kids) if *head == term.head() && kids.len() == term.kids().len() => {
                kids.iter().zip(term.kids()).try_for_each(|(kid, term)| self.unify_new(kid, term, scope))
            }
            Pattern::Node(..) if term.head() != Head::UNKNOWN => Err(Setback::Fails),
            // The body of a known binder says what the term under it must be.
            Pattern::Close(body, names)
                if term.head() != Head::UNKNOWN
                    && self.is_confined(names, scope)
                    && self.openable(&term).is_ok() =>
            {
                let (names, known) = (self.names(names, scope)?, self.openable(&term)?);
                if known.names().iter().any(|name| names.contains(name)) {
                    return Err(Setback::Fails);
                }
                let body = self.build(body, scope)?;
                self.unify(&body, &known.open(&names.iter().collect::<Vec<_>>()))
            }
            _ => self.build(pattern, scope).and_then(|built| self.unify(&built, &term)),
        }
    }

    fn is_confined(&self, names: &[usize], scope: &Scope) -> bool {
        names.iter().all(|&name| self.unknowns.level_of(self.unknowns.walk(&scope.slots[name])).is_some())
    }

    pub(super) fn unify(&mut self, left: &Term, right: &Term) -> Result<(), Setback> {
        self.unknowns.unify(left, right).then_some(()).ok_or(Setback::Fails)
    }
}
