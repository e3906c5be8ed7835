//! From a rule as written to patterns and premises. This is also the check that every
//! metavariable is bound before it is used.

use crate::syntax::{Builtin, Grammar, Parsed, Role, SortKind};
use crate::table::{Condition, Pattern, Premise, Relation, Slot, SlotInfo, SlotKind};
use crate::term::{Head, Symbol, Term, deep};

/// A fault, and the part of the current formula that has it.
pub(super) type Fault = (Term, String);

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
    pub(super) sealed: Vec<Term>,
    /// The inferred types of the conclusion, if they are built after the premises.
    pub(super) inferred: Vec<Term>,
    /// Whether what is being lowered is an input of the conclusion, which is matched before any premise runs.
    pub(super) is_in_input: bool,
    /// The last input of the conclusion.
    pub(super) subject: Option<Term>,
    /// The metavariables of its inputs that the rule has nowhere else.
    pub(super) unused: Vec<Term>,
}

impl<'a> Lowering<'a> {
    pub fn new(
        grammar: &'a Grammar,
        relations: &'a [Option<Relation>],
        ranges: &'a [Parsed],
    ) -> Lowering<'a> {
        let (can_search, slots, visible, pending, checks, conditions) = Default::default();
        let (sealed, inferred, is_in_input, subject, unused) = Default::default();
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
            unused,
        }
    }

    pub fn searching(self, can_search: bool) -> Lowering<'a> {
        Lowering { can_search, ..self }
    }

    pub(super) fn relation(&self, head: Head) -> Option<&'a Relation> {
        self.relations.get(head.index())?.as_ref()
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
        let is_opened = !grammar.constructor(head).sequence_binders.is_empty()
            && !self.sealed.contains(term)
            && !grammar.is_closed_form(term);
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

    pub(super) fn metavariable(
        &mut self,
        meta: &Term,
        usage: Usage,
        under: &[Slot],
    ) -> Result<Pattern, Fault> {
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
