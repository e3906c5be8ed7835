//! Matching, building and unifying patterns over terms that may have unknowns.

use super::{Scope, Setback, Solver};
use crate::engine::matcher::gather;
use crate::syntax::Role;
use crate::table::{Definition, Instance, Pattern, SlotKind};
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
        unsure.map_or(Ok(slots), |term| Err(Setback::Waits(term)))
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
    pub(super) fn complete(&mut self, instance: &Instance, matched: Matched) -> Rc<[Term]> {
        let fill = |(term, slot): (Option<Term>, &crate::table::SlotInfo)| {
            term.unwrap_or_else(|| match slot.kind {
                SlotKind::Hint => Term::hint(slot.meta.symbol()),
                _ => self.unknowns.fresh(slot.meta.symbol(), slot.meta.number()),
            })
        };
        matched.into_iter().zip(&instance.slots).map(fill).collect()
    }

    /// `term` with no unknowns left, if they are all bound.
    pub(super) fn ground(&self, term: &Term) -> Result<Term, Setback> {
        let resolved = self.unknowns.resolve(term);
        if resolved.has_unknowns() { Err(Setback::Waits(resolved)) } else { Ok(resolved) }
    }

    pub(super) fn build_ground(&mut self, pattern: &'e Pattern, scope: &Scope<'e>) -> Result<Term, Setback> {
        self.build(pattern, scope).and_then(|term| self.ground(&term))
    }

    /// Builds `pattern`, with defaults for whatever is still open in it.
    pub(super) fn build_settled(&mut self, pattern: &'e Pattern, scope: &Scope<'e>) -> Result<Term, Setback> {
        match self.build_ground(pattern, scope) {
            Err(Setback::Waits(term)) if self.apply_defaults(std::slice::from_ref(&term)) => {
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
                    values.iter().map(|value| self.build_ground(value, scope)).collect::<Result<_, _>>()?;
                self.build_ground(body, scope)?.open(&values.iter().collect::<SmallVec<[_; 1]>>())
            }
            Pattern::Close(body, names) => {
                let names: Vec<Term> =
                    names.iter().map(|&name| self.ground(&scope.slots[name])).collect::<Result<_, _>>()?;
                self.build_ground(body, scope)?.close(&names.iter().collect::<Vec<_>>())
            }
            Pattern::Call(head, arguments) => {
                let arguments: SmallVec<[Term; 4]> =
                    arguments.iter().map(|it| self.build_ground(it, scope)).collect::<Result<_, _>>()?;
                self.call(*head, &arguments).ok_or(Setback::Fails)?
            }
            Pattern::Gather { set, over, each } => {
                over.iter().take(1).try_for_each(|range| self.require_inputs(range, scope))?;
                let mut parts = Vec::new();
                self.run_inner(over, scope, &mut |solver| {
                    parts.push(solver.build_ground(each, scope));
                    false
                });
                gather(*set, &parts.into_iter().collect::<Result<Vec<_>, _>>()?)
            }
        })
    }

    /// The result of a function, primitive or builtin, which the matcher computes.
    pub(super) fn call(&self, head: Head, arguments: &[Term]) -> Option<Term> {
        let (engine, calculus) = (self.engine, &self.engine.calculus);
        let mut inputs: SmallVec<[&Term; 4]> = arguments.iter().collect();
        match (calculus.relation(head), calculus.grammar.constructor(head).role) {
            (Some(relation), _) => match relation.definition {
                Definition::Primitive(primitive) => engine.primitive(primitive, &inputs),
                _ => {
                    let mode = relation.mode_at.map_or(Some(0), |at| calculus.mode_of(inputs.remove(at)))?;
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
            _ => self.build(pattern, scope).and_then(|built| self.unify(&built, &term)),
        }
    }

    pub(super) fn unify(&mut self, left: &Term, right: &Term) -> Result<(), Setback> {
        self.unknowns.unify(left, right).then_some(()).ok_or(Setback::Fails)
    }
}
