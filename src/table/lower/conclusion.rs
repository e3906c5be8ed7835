//! The order in which a rule is lowered: the inputs of its conclusion, its premises, and then its outputs.

use super::patterns::{Lowering, Usage};
use crate::source::Diagnostic;
use crate::syntax::{Builtin, Parsed, Role};
use crate::table::{Condition, Instance, Pattern, Position, Premise};
use crate::term::Term;

const CANNOT_MATCH: &str = "an input of a conclusion is matched, so it cannot compute; use a premise";

impl Lowering<'_> {
    /// Lowers `premises` between the `arguments` that are matched and those that are built.
    pub fn instance(
        mut self,
        arguments: &[(&Parsed, &Term, Position)],
        premises: &[Parsed],
    ) -> Result<Instance, Diagnostic> {
        self.seal(
            arguments
                .iter()
                .map(|it| it.1)
                .chain(premises.iter().map(|it| &it.term))
                .flat_map(Term::subterms)
                .collect(),
        );
        let written = arguments.iter().map(|it| it.1).chain(premises.iter().map(|it| &it.term));
        let metas = Vec::from_iter(written.flat_map(Term::subterms).filter(|it| it.is_meta()));
        let inputs = arguments.iter().filter(|it| it.2 == Position::Input).flat_map(|it| it.1.metas());
        self.unused = inputs.filter(|meta| metas.iter().filter(|it| **it == meta).count() == 1).collect();
        self.subject = arguments.iter().rfind(|it| it.2 == Position::Input).map(|it| it.1.clone());
        let mut patterns = vec![Pattern::Ground(Term::int(0)); arguments.len()];
        for phase in [Position::Input, Position::Inferred, Position::Output] {
            let parts = patterns.iter_mut().zip(arguments).filter(|(_, it)| it.2 == phase);
            self.is_in_input = phase == Position::Input;
            if phase == Position::Output {
                self.declare_inferred(premises);
                self.premises(
                    premises,
                    &arguments.iter().filter(|it| it.2 == phase).map(|it| it.1.clone()).collect::<Vec<_>>(),
                )?;
            }
            for (pattern, &(parsed, term, _)) in parts {
                let usage = if phase == Position::Output { Usage::Build } else { Usage::Match };
                *pattern = self.pattern(term, usage, &[]).map_err(|(part, message)| {
                    match self.is_in_input && self.grammar.computes(term) && message.starts_with("unbound") {
                        true => parsed.fault(term, CANNOT_MATCH).note(message),
                        false => parsed.fault(&part, message),
                    }
                })?;
                if phase == Position::Input {
                    self.refuse_computing(pattern).map_err(|message| parsed.fault(term, message))?;
                }
                self.add_conditions(term);
            }
        }
        let (conditions, slots) = (self.conditions, self.slots);
        Ok(Instance { rule: None, made_for: None, written: None, arguments: patterns, conditions, slots })
    }

    fn refuse_computing(&self, input: &Pattern) -> Result<(), String> {
        if let Some(&Premise::Fresh { name, .. }) = self.pending.first() {
            let name = self.slots[name].meta.symbol().text();
            return Err(format!(
                "this repeats the bound name `{name}` outside its binder; a bound variable differs from every other, so leave this case out"
            ));
        }
        let mut computes = !self.pending.is_empty();
        input.walk(&mut |part| {
            computes |= matches!(part, Pattern::Call(..) | Pattern::Open(..) | Pattern::Gather { .. })
        });
        if computes { Err(CANNOT_MATCH.into()) } else { Ok(()) }
    }

    /// An instance of a rule whose conclusion has these `positions`.
    pub fn rule(
        self,
        conclusion: &Parsed,
        positions: &[Position],
        premises: &[Parsed],
    ) -> Result<Instance, Diagnostic> {
        let arguments: Vec<_> =
            conclusion.term.kids().iter().zip(positions).map(|(kid, &at)| (conclusion, kid, at)).collect();
        // A type such as `τ[σ/α]` or `∀α. τ` has to be built from what the premises find. That is
        // tried first, since unifying can neither undo a substitution nor name a bound variable.
        let is_built = |term: &Term| {
            let mut constructors = term.subterms().map(|part| self.grammar.constructor(part.head()));
            constructors
                .any(|it| it.role != Role::Data || !it.binders.is_empty() || !it.sequence_binders.is_empty())
        };
        let is_late =
            |&(_, term, at): &(&Parsed, &Term, Position)| at == Position::Inferred && is_built(term);
        let late: Vec<_> = arguments
            .iter()
            .map(|it| (it.0, it.1, if is_late(it) { Position::Output } else { it.2 }))
            .collect();
        if !arguments.iter().any(is_late) {
            return self.instance(&arguments, premises);
        }
        let computes = |it: &(_, &Term, Position)| it.2 == Position::Inferred && self.grammar.computes(it.1);
        let (cannot_unify, mut building) = (arguments.iter().any(computes), self.clone().searching(false));
        building.inferred =
            arguments.iter().filter(|it| it.2 == Position::Inferred).map(|it| it.1.clone()).collect();
        building.instance(&late, premises).or_else(|fault| {
            self.instance(&arguments, premises).map_err(|other| if cannot_unify { fault } else { other })
        })
    }

    /// Declares what the inferred types of the conclusion have and its inputs lack, before the `premises` run: the
    /// variable of a binder over what those find, as in `μX.S`; and as an unknown, a term that is only substituted,
    /// as `S` is in `T[S/X]`.
    fn declare_inferred(&mut self, premises: &[Parsed]) {
        let (grammar, types) = (self.grammar, self.inferred.clone());
        let in_premises: Vec<Term> = premises.iter().flat_map(|it| it.term.metas()).collect();
        for part in types.iter().flat_map(Term::subterms) {
            let is_new = |this: &Self, meta: &Term| meta.is_meta() && this.find(meta, |_| true).is_none();
            for &(binder, body) in &grammar.constructor(part.head()).binders {
                let (binder, body) = (&part.kids()[binder], &part.kids()[body]);
                if is_new(self, binder)
                    && !in_premises.contains(binder)
                    && body.metas().iter().any(|it| it != binder && is_new(self, it))
                {
                    let hint = self.hint(binder);
                    self.name(hint);
                }
            }
            if let (true, [_, value, _]) = (grammar.is_builtin(part, Builtin::Substitute), part.kids())
                && is_new(self, value)
                && !in_premises.contains(value)
                && self.may_guess(value)
            {
                self.metavariable(value, Usage::Match, &[]).expect("a new metavariable can be matched");
            }
            self.add_conditions(part);
        }
    }

    /// Whether `meta`, which nothing binds, may be searched for. It is likelier a slip for an input that is not used.
    pub(super) fn may_guess(&self, meta: &Term) -> bool {
        self.unused.iter().all(|unused| unused.number() != meta.number())
    }

    /// Makes conditions of the premises that the patterns of `written` have needed.
    fn add_conditions(&mut self, written: &Term) {
        for premise in self.pending.drain(..).chain(self.checks.drain(..)) {
            let written = match &premise {
                Premise::Holds(head, arguments) => match arguments[..] {
                    [Pattern::Use(slot)] => Term::new(*head, &[self.slots[slot].meta.clone()]),
                    _ => written.clone(),
                },
                _ => written.clone(),
            };
            self.conditions.push(Condition { premise, written });
        }
    }

    /// Finds the nodes among `parts` whose binding lists and scopes are metavariables that only occur together.
    fn seal(&mut self, parts: Vec<&Term>) {
        let grammar = self.grammar;
        for node in parts.iter().filter(|it| !grammar.constructor(it.head()).sequence_binders.is_empty()) {
            let opened = grammar.opened_kids(node);
            let copies = parts
                .iter()
                .filter(|it| it.head() == node.head() && grammar.opened_kids(it) == opened)
                .count();
            let is_passed_on = |kid: &&Term| {
                kid.is_meta()
                    && grammar.subgrammar_of(kid).is_none()
                    && parts.iter().filter(|it| *it == kid).count() == copies
            };
            self.sealed.extend(opened.iter().all(is_passed_on).then(|| (*node).clone()));
        }
    }
}
