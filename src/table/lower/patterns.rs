//! From a rule as written to patterns and premises. This is also the check that every
//! metavariable is bound before it is used.

use crate::source::Diagnostic;
use crate::syntax::{Builtin, Grammar, Parsed, Role, SortKind};
use crate::table::{Condition, Instance, Pattern, Position, Premise, Relation, Slot, SlotInfo, SlotKind};
use crate::term::{Head, Symbol, Term, deep};

/// A fault, and the part of the current formula that has it.
pub(super) type Fault = (Term, String);

const CANNOT_MATCH: &str = "an input of a conclusion is matched, so it cannot compute; use a premise";

/// Whether a term is matched, and so can bind, or built.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Usage {
    Match,
    Build,
}

#[derive(Clone)]
pub struct Lowering<'a> {
    pub(super) grammar: &'a Grammar,
    relations: &'a [Option<Relation>],
    pub(super) ranges: &'a [Parsed],
    /// Whether a premise may have an input that the solver must search for.
    pub(super) can_search: bool,
    pub(super) slots: Vec<SlotInfo>,
    /// The slots whose metavariables are bound here.
    pub(super) visible: Vec<Slot>,
    /// Premises that must come before the one being lowered, and after it.
    pub(super) pending: Vec<Premise>,
    pub(super) checks: Vec<Premise>,
    pub(super) conditions: Vec<Condition>,
    /// The nodes with binders in sequences that the rule only passes on, and so need not open.
    sealed: Vec<Term>,
    /// The inferred types of the conclusion, if they are built after the premises.
    inferred: Vec<Term>,
    /// Whether what is being lowered is an input of the conclusion, which is matched before any premise runs.
    is_in_input: bool,
    /// The last input of the conclusion.
    pub(super) subject: Option<Term>,
}

impl<'a> Lowering<'a> {
    pub fn new(
        grammar: &'a Grammar,
        relations: &'a [Option<Relation>],
        ranges: &'a [Parsed],
    ) -> Lowering<'a> {
        let (can_search, slots, visible, pending, checks, conditions) = Default::default();
        let (sealed, inferred, is_in_input, subject) = Default::default();
        Lowering {
            grammar,
            relations,
            ranges,
            can_search,
            slots,
            visible,
            pending,
            checks,
            conditions,
            sealed,
            inferred,
            is_in_input,
            subject,
        }
    }

    pub fn searching(self, can_search: bool) -> Lowering<'a> {
        Lowering { can_search, ..self }
    }

    pub(super) fn relation(&self, head: Head) -> Option<&'a Relation> {
        self.relations.get(head.index())?.as_ref()
    }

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
            {
                self.metavariable(value, Usage::Match, &[]).expect("a new metavariable can be matched");
            }
            self.add_conditions(part);
        }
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

    pub(super) fn patterns(&mut self, terms: &[Term]) -> Result<Vec<Pattern>, Fault> {
        terms.iter().map(|term| self.pattern(term, Usage::Build, &[])).collect()
    }

    /// `under` holds the hints of the binders around `term`, outermost first.
    pub(super) fn pattern(&mut self, term: &Term, usage: Usage, under: &[Slot]) -> Result<Pattern, Fault> {
        let (grammar, head) = (self.grammar, term.head());
        if term.is_meta() {
            return self.metavariable(term, usage, under);
        }
        // `e[x/x]` is how some papers say that `x` may occur in `e`.
        if let (true, [body, value, variable]) = (grammar.is_builtin(term, Builtin::Substitute), term.kids())
            && value == variable
        {
            return self.pattern(body, usage, under);
        }
        if !term.has_metas()
            && term.subterms().all(|part| {
                (grammar.role(part) == Role::Data || grammar.is_builtin(part, Builtin::Scope))
                    && !part.head().is_set()
            })
        {
            return Ok(Pattern::Ground(term.without_origins()));
        }
        let is_opened = !grammar.constructor(head).sequence_binders.is_empty() && !self.sealed.contains(term);
        let is_taken_apart = is_opened
            || grammar.is_builtin(term, Builtin::Plug)
            || grammar.is_builtin(term, Builtin::MapLiteral) && term.kids()[0].is_meta();
        if usage == Usage::Match
            && is_taken_apart
            && term.metas().iter().any(|meta| self.find(meta, |_| true).is_none())
        {
            return self.taken_apart(term, under);
        } else if is_opened {
            let open = deep(|| self.node(term, Usage::Build, &[]))?;
            return Ok(self.closed(Pattern::Call(grammar.builtin(Builtin::Bind), vec![open]), under));
        }
        // Which element of a set is which cannot be matched, so a set is built and compared.
        if grammar.role(term) != Role::Data || head.is_set() && !term.kids().is_empty() {
            if self.is_in_input {
                return self.compared_later(term, under);
            }
            let computed = deep(|| self.computation(term))?;
            return Ok(self.closed(computed, under));
        }
        self.node(term, usage, under)
    }

    /// Matches a plug, a map or a node that must be opened: first as a whole, and then by a premise for its parts.
    fn taken_apart(&mut self, term: &Term, under: &[Slot]) -> Result<Pattern, Fault> {
        let (grammar, first) = (self.grammar, &term.kids()[0]);
        let is_map = |sort: &usize| matches!(grammar.sorts[*sort].kind, SortKind::Map { head, .. } if Some(head) == grammar.map_head(first));
        let sorts = match grammar.role(term) {
            Role::Data => grammar.signatures(term.head(), term.kids().len()).next().unwrap_or_default(),
            Role::Builtin(Builtin::Plug) => vec![first.number()],
            _ => (0..grammar.sorts.len()).filter(is_map).take(1).collect(),
        };
        let stand_in = |at: usize| Term::meta(Symbol::new(&format!("_{}_{at}", self.slots.len())), sorts[at]);
        let whole = match grammar.role(term) {
            Role::Data => {
                term.map_kids(
                    |at, kid| if grammar.is_binder(term.head(), at) { kid.clone() } else { stand_in(at) },
                )
            }
            _ => stand_in(0),
        };
        self.sealed.push(whole.clone());
        let pattern = self.pattern(&whole, Usage::Match, under)?;
        let (outer, earlier) = (std::mem::take(&mut self.pending), std::mem::take(&mut self.checks));
        let was_in_input = std::mem::take(&mut self.is_in_input);
        let value = self.pattern(&whole, Usage::Build, &[])?;
        let call = |builtin| Pattern::Call(grammar.builtin(builtin), vec![value.clone()]);
        let premise = match grammar.role(term) {
            Role::Data => {
                Premise::Match { pattern: self.node(term, Usage::Match, &[])?, value: call(Builtin::Unbind) }
            }
            Role::Builtin(Builtin::Plug) => {
                let [context, inside] =
                    [first, &term.kids()[1]].map(|part| self.pattern(part, Usage::Match, &[]));
                Premise::Holds(self.split_and_plug(first)?[0], vec![value, context?, inside?])
            }
            _ => Premise::Match {
                pattern: self.pattern(first, Usage::Match, &[])?,
                value: call(Builtin::Entries),
            },
        };
        self.is_in_input = was_in_input;
        let before = std::mem::replace(&mut self.pending, outer);
        self.checks.splice(0..0, earlier.into_iter().chain(before).chain([premise]));
        Ok(pattern)
    }

    fn node(&mut self, term: &Term, usage: Usage, under: &[Slot]) -> Result<Pattern, Fault> {
        let (grammar, head) = (self.grammar, term.head());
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
                    let slot = self.declare(meta, SlotKind::Value { scope: under.to_vec() });
                    let membership = self.grammar.subgrammar_of(meta).and_then(|it| it.membership);
                    self.checks.extend(membership.map(|head| Premise::Holds(head, vec![Pattern::Use(slot)])));
                    Ok(Pattern::Bind(slot))
                }
                Usage::Build => {
                    Err((meta.clone(), format!("unbound metavariable `{}`", meta.symbol().text())))
                }
            };
        };
        let is_named = under.iter().any(|&hint| self.name_of(hint).is_some());
        let outside = match self.slots[slot].kind.clone() {
            SlotKind::Value { scope } if scope == under => return Ok(Pattern::Use(slot)),
            SlotKind::Value { scope } if self.is_in_input && (is_named || !scope.is_empty()) => {
                return self.compared_later(meta, under);
            }
            SlotKind::Value { scope } if !scope.is_empty() => Pattern::Open(
                Box::new(Pattern::Use(slot)),
                scope.iter().map(|&hint| Pattern::Use(self.name(hint))).collect(),
            ),
            SlotKind::Hint => Pattern::Use(self.name(slot)),
            SlotKind::Value { .. } | SlotKind::Name => Pattern::Use(slot),
        };
        Ok(self.closed(outside, under))
    }

    /// Matches anything in the place of `term`, which has to be computed, and compares the two by a premise.
    fn compared_later(&mut self, term: &Term, under: &[Slot]) -> Result<Pattern, Fault> {
        let (found, earlier) = (self.temporary(self.sort_of(term)), std::mem::take(&mut self.pending));
        self.slots[found].kind = SlotKind::Value { scope: under.to_vec() };
        self.is_in_input = false;
        let value = self.pattern(term, Usage::Build, under);
        self.is_in_input = true;
        let needed = std::mem::replace(&mut self.pending, earlier);
        self.checks.extend(
            needed.into_iter().chain([Premise::Match { pattern: Pattern::Use(found), value: value? }]),
        );
        Ok(Pattern::Bind(found))
    }

    /// `pattern`, put under binders. Only a binder that has been given a name can occur in it.
    fn closed(&mut self, pattern: Pattern, under: &[Slot]) -> Pattern {
        if under.iter().all(|&hint| self.name_of(hint).is_none()) {
            return pattern;
        }
        Pattern::Close(Box::new(pattern), under.iter().map(|&hint| self.name(hint)).collect())
    }

    pub(super) fn find(&self, meta: &Term, wanted: impl Fn(&SlotKind) -> bool) -> Option<Slot> {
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

    pub(super) fn temporary(&mut self, sort: usize) -> Slot {
        let meta = Term::meta(Symbol::new("_"), sort);
        self.slots.push(SlotInfo { meta, kind: SlotKind::Value { scope: Vec::new() }, local: true });
        self.slots.len() - 1
    }

    /// The slot for the written name of `binder`, which is a metavariable or, from sugar, a hint.
    pub(super) fn hint(&mut self, binder: &Term) -> Slot {
        self.find(binder, |kind| *kind == SlotKind::Hint)
            .unwrap_or_else(|| self.declare(binder, SlotKind::Hint))
    }

    pub(super) fn name_of(&self, hint: Slot) -> Option<Slot> {
        self.find(&self.slots[hint].meta, |kind| *kind != SlotKind::Hint)
    }

    /// The slot for the variable of the binder in `hint`, when it is seen from outside.
    pub(super) fn name(&mut self, hint: Slot) -> Slot {
        self.name_of(hint).unwrap_or_else(|| {
            let meta = self.slots[hint].meta.clone();
            let variables = self.grammar.sorts.iter().enumerate().filter_map(|(id, sort)| match sort.kind {
                SortKind::Variable(head) if !meta.is_meta() || id == meta.number() => Some(head),
                SortKind::Identifier(head) if meta.is_meta() && id == meta.number() => Some(head),
                _ => None,
            });
            let head = { variables }.next().expect("a binder is a variable");
            let name = self.declare(&meta, SlotKind::Name);
            self.pending.push(Premise::Fresh { name, hint, head });
            name
        })
    }
}
