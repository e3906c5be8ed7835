//! The parts of a rule that are computed and not matched: calls, substitutions, sets, maps and plugs.

use super::patterns::{Fault, Lowering, Usage};
use crate::syntax::{Builtin, Item, Role, SortId, SortKind};
use crate::table::{Definition, Pattern, Premise, SlotKind};
use crate::term::Term;

impl Lowering<'_> {
    pub(super) fn computation(&mut self, term: &Term) -> Result<Pattern, Fault> {
        let (grammar, head) = (self.grammar, term.head());
        match (grammar.role(term), term.kids()) {
            (Role::Builtin(Builtin::Substitute), [body, value, variable]) => {
                return self.substitution(term, body, value, variable);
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
            (Role::Builtin(Builtin::Plug), [context, _]) => {
                let [_, plug] = self.split_and_plug(context)?;
                let (mut arguments, whole) = (self.patterns(term.kids())?, self.temporary(context.number()));
                arguments.push(Pattern::Bind(whole));
                self.pending.push(Premise::Holds(plug, arguments));
                return Ok(Pattern::Use(whole));
            }
            (Role::Builtin(Builtin::FreeVariables | Builtin::Domain), _) => {
                return self.computed_set(term, term);
            }
            (Role::Builtin(Builtin::Union | Builtin::Without | Builtin::Max | Builtin::SubstituteAll), _)
            | (
                Role::Builtin(Builtin::MapLiteral | Builtin::Lookup | Builtin::Update | Builtin::UpdateAll)
                | Role::Function(_)
                | Role::Data,
                _,
            ) => {}
            _ => return Err((term.clone(), "this notation cannot be used in a rule".into())),
        }
        let call = Pattern::Call(head, self.patterns(term.kids())?);
        if self.relation(head).is_none_or(|it| it.definition != Definition::Choice) {
            return Ok(call);
        }
        let chosen = self.temporary(self.sort_of(term));
        self.pending.push(Premise::Member { pattern: Pattern::Bind(chosen), set: call });
        Ok(Pattern::Use(chosen))
    }

    /// The first sort that `term` belongs to.
    pub(super) fn sort_of(&self, term: &Term) -> SortId {
        match (self.grammar.role(term), term.kids()) {
            _ if term.is_meta() => term.number(),
            (
                Role::Builtin(Builtin::Update | Builtin::UpdateAll | Builtin::Without | Builtin::Substitute),
                [first, ..],
            ) => self.sort_of(first),
            _ => (0..self.grammar.sorts.len()).find(|&sort| self.grammar.has_sort(term, sort)).unwrap_or(0),
        }
    }

    /// Builds `set`. Of several sorts of variables, `fv(e)` gives that of `element`, if it has one.
    pub(super) fn computed_set(&mut self, set: &Term, element: &Term) -> Result<Pattern, Fault> {
        let grammar = self.grammar;
        let is_wanted = |of: SortId| match (grammar.role(set), grammar.sorts[of].kind) {
            (Role::Builtin(Builtin::Domain), _) => {
                matches!(grammar.sorts[self.sort_of(&set.kids()[0])].kind, SortKind::Map { key, .. } if key == of)
            }
            (_, kind) => {
                matches!(kind, SortKind::Variable(_)) && (element == set || grammar.fits(element, of))
            }
        };
        if !grammar.is_builtin(set, Builtin::FreeVariables) && !grammar.is_builtin(set, Builtin::Domain) {
            return self.pattern(set, Usage::Build, &[]);
        }
        let empties = grammar.sorts.iter().filter_map(|sort| match sort.kind {
            SortKind::Set { head, element } if is_wanted(element) => Some(Term::new(head, &[])),
            _ => None,
        });
        let [empty] = &empties.collect::<Vec<_>>()[..] else {
            return Err((
                set.clone(),
                "nothing says which sort of names this is the set of; use it as in `x ∈ fv(e)`".into(),
            ));
        };
        Ok(Pattern::Call(
            set.head(),
            vec![Pattern::Ground(empty.clone()), self.pattern(&set.kids()[0], Usage::Build, &[])?],
        ))
    }

    pub(super) fn split_and_plug(&self, context: &Term) -> Result<[crate::term::Head; 2], Fault> {
        let heads = self.grammar.context_of(context).and_then(|it| it.split_and_plug);
        heads.ok_or_else(|| (context.clone(), "this kind of context has no alternatives yet".into()))
    }

    fn substitution(
        &mut self,
        term: &Term,
        body: &Term,
        value: &Term,
        variable: &Term,
    ) -> Result<Pattern, Fault> {
        let is_total = variable.is_meta() && self.always_fits(self.sort_of(body), variable.number(), value);
        if let Some(opened) = self.opened(term)? {
            return Ok(opened);
        }
        // The builtin looks at each place of the variable but the root.
        let call = Pattern::Call(term.head(), self.patterns(term.kids())?);
        if is_total
            || !body.is_meta()
            || self.grammar.fits(value, body.number())
            || !self.grammar.includes(body.number(), self.sort_of(variable))
        {
            return Ok(call);
        }
        let result = self.temporary(body.number());
        self.pending.push(Premise::Match { pattern: Pattern::Bind(result), value: call });
        Ok(Pattern::Use(result))
    }

    /// The pattern for `e[v1/x1][v2/x2]…`, if it only opens the binders that `e` is the body of.
    fn opened(&mut self, mut term: &Term) -> Result<Option<Pattern>, Fault> {
        let mut values: Vec<(Option<usize>, &Term)> = Vec::new();
        while let (true, [body, value, variable]) =
            (self.grammar.is_builtin(term, Builtin::Substitute), term.kids())
        {
            let is_total =
                variable.is_meta() && self.always_fits(self.sort_of(body), variable.number(), value);
            values
                .insert(0, (self.find(variable, |kind| *kind == SlotKind::Hint).filter(|_| is_total), value));
            term = body;
        }
        let Some((slot, SlotKind::Value { scope })) =
            self.find(term, |_| true).map(|slot| (slot, self.slots[slot].kind.clone()))
        else {
            return Ok(None);
        };
        if !values.iter().all(|(hint, _)| hint.is_some_and(|hint| scope.contains(&hint))) {
            return Ok(None);
        }
        let patterns: Vec<Pattern> =
            values.iter().map(|it| self.pattern(it.1, Usage::Build, &[])).collect::<Result<_, _>>()?;
        // A later substitution would reach into an earlier value that has its variable.
        if values[1..].iter().any(|(hint, _)| hint.is_some_and(|hint| self.name_of(hint).is_some())) {
            return Ok(None);
        }
        let value = |&hint: &usize| match values.iter().position(|it| it.0 == Some(hint)) {
            Some(at) => patterns[at].clone(),
            None => Pattern::Use(self.name(hint)),
        };
        Ok(Some(Pattern::Open(Box::new(Pattern::Use(slot)), scope.iter().map(value).collect())))
    }

    /// Whether `value` can stand wherever a variable of sort `variable` can, inside a term of sort `body`.
    fn always_fits(&self, body: SortId, variable: SortId, value: &Term) -> bool {
        let grammar = self.grammar;
        let (mut holes, mut next) = (vec![body], 0);
        while let Some(&sort) = holes.get(next) {
            let mut inner: Vec<SortId> = Vec::new();
            for constructor in
                grammar.constructors.iter().filter(|it| it.role == Role::Data && it.sorts >> sort & 1 == 1)
            {
                let kids =
                    grammar.items(constructor.head).iter().filter(|item| !matches!(item, Item::Terminal(_)));
                for (at, item) in kids.enumerate().filter(|(at, _)| !grammar.is_binder(constructor.head, *at))
                {
                    match *item {
                        Item::List { sort, .. } => {
                            inner.extend(grammar.unbinding_columns(constructor.head, at, sort))
                        }
                        Item::Hole { sort, .. } | Item::Repeat { sort, .. } => inner.push(sort),
                        Item::Terminal(_) => {}
                    }
                }
            }
            for included in (0..grammar.sorts.len()).filter(|&it| grammar.includes(sort, it)) {
                if let SortKind::Map { key, value, .. } = grammar.sorts[included].kind {
                    inner.extend([key, value]);
                }
            }
            for sort in inner {
                if !holes.contains(&sort) {
                    holes.push(sort);
                }
            }
            next += 1;
        }
        holes.into_iter().all(|hole| !grammar.includes(hole, variable) || grammar.fits(value, hole))
    }
}
