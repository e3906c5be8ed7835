//! Changes to a program. They know only the grammar, and the typing rules decide whether to keep one.

use super::forms::{Form, Forms, Scope, bound_variables, identifier, node, scope_in};
use super::sites::{Site, replace_all, replace_at};
use crate::syntax::{Grammar, SortId};
use crate::term::{Head, Term};
use fastrand::Rng;

/// Proposes changes to one program.
pub struct Mutator<'a> {
    grammar: &'a Grammar,
    forms: &'a Forms,
    term: &'a Term,
    sites: Vec<Site<'a>>,
    /// The parts of another program, to splice in.
    donors: Vec<Site<'a>>,
}

impl<'a> Mutator<'a> {
    /// `term` and `donor` are of `sort`.
    pub fn new(
        grammar: &'a Grammar,
        forms: &'a Forms,
        sort: SortId,
        term: &'a Term,
        donor: &'a Term,
    ) -> Self {
        let [sites, donors] = [term, donor].map(|term| Site::all_in(grammar, term, sort, &[]));
        Mutator { grammar, forms, term, sites, donors }
    }

    /// The program with one part changed. It is well sorted, but may have no type.
    pub fn propose(&self, rng: &mut Rng) -> Option<Term> {
        let site = rng.choice(&self.sites)?;
        let new = match rng.u8(..10) {
            0..=2 => self.piece(site.sort, &site.scope, rng),
            3 => self.swapped(site.part, rng),
            4..=5 => self.shared(site, rng).or_else(|| self.piece(site.sort, &site.scope, rng)),
            _ => self.grown(site.sort, &site.scope, Some(site.part), 2, rng),
        };
        let new = new.filter(|new| site.admits(self.grammar, new))?;
        // A type must often change everywhere at once.
        let alike = || self.sites.iter().filter(|other| other.part == site.part);
        let is_everywhere = rng.bool() && new.loose() == 0 && alike().all(|it| it.admits(self.grammar, &new));
        Some(match is_everywhere {
            true => replace_all(self.term, site.part, &new),
            false => replace_at(self.term, &site.path, &new),
        })
    }

    /// The part at `site` under a name, as `let` gives one, which is used twice. The uses may have different types.
    fn shared(&self, site: &Site, rng: &mut Rng) -> Option<Term> {
        let grammar = self.grammar;
        let is_outside = |head: Head, sorts: &[SortId], at: usize| {
            head.binders_over(at) == 0 && !grammar.is_binder(head, at) && sorts[at] == site.sort
        };
        let names = |(head, sorts): &(Head, &[SortId])| {
            (0..sorts.len()).any(|at| is_outside(*head, sorts, at))
                && (0..sorts.len()).any(|at| head.binders_over(at) > 0)
        };
        let (head, sorts) = rng.choice(self.nodes(site.sort).filter(names).collect::<Vec<_>>())?;
        let part = if rng.bool() { site.part.clone() } else { self.piece(site.sort, &site.scope, rng)? };
        node(grammar, head, sorts, |at, sort| {
            let scope = scope_in(grammar, &site.scope, head, sorts, at);
            match head.binders_over(at) {
                _ if is_outside(head, sorts, at) => Some(part.clone()),
                0 => self.piece(sort, &scope, rng),
                _ => self.using(2, sort, &scope, rng),
            }
        })
    }

    /// A small term with so many `uses` of the innermost variable.
    fn using(&self, mut uses: usize, sort: SortId, scope: &Scope, rng: &mut Rng) -> Option<Term> {
        if uses == 0 {
            return self.piece(sort, scope, rng);
        } else if uses == 1 && rng.f32() < 0.65 {
            return Some(Term::bound(0));
        }
        let holes = |sorts: &[SortId]| (0..sorts.len()).filter(|&at| sorts[at] == sort).collect::<Vec<_>>();
        let has_room = |(head, sorts): &(Head, &[SortId])| {
            holes(sorts).len() >= uses && (0..sorts.len()).all(|at| head.binders_over(at) == 0)
        };
        let (head, sorts) = rng.choice(self.nodes(sort).filter(has_room).collect::<Vec<_>>())?;
        let mut unfilled = holes(sorts).len();
        node(self.grammar, head, sorts, |_, inner| {
            let is_use = inner == sort && rng.usize(..unfilled) < uses;
            (unfilled, uses) = (unfilled - usize::from(inner == sort), uses - usize::from(is_use));
            self.using(usize::from(is_use), inner, scope, rng)
        })
    }

    /// The forms of `sort` that have children, each with their sorts.
    fn nodes(&self, sort: SortId) -> impl Iterator<Item = (Head, &'a [SortId])> {
        self.forms.of(sort).iter().filter_map(|form| match form {
            Form::Node(head, sorts) if !sorts.is_empty() => Some((*head, &sorts[..])),
            _ => None,
        })
    }

    /// `part` with two children in each other's place.
    fn swapped(&self, part: &Term, rng: &mut Rng) -> Option<Term> {
        let sorts = super::forms::kid_sorts(self.grammar, part)?;
        let ours = rng.choice(0..sorts.len())?;
        let kind =
            |at: usize| (sorts[at], part.head().binders_over(at), self.grammar.is_binder(part.head(), at));
        let theirs = (0..sorts.len()).find(|&at| at != ours && kind(at) == kind(ours))?;
        let other = |at: usize| {
            if at == ours {
                theirs
            } else if at == theirs {
                ours
            } else {
                at
            }
        };
        Some(part.map_kids(|at, _| part.kids()[other(at)].clone()))
    }

    /// A variable in `scope`, a part of either program, or a leaf.
    fn piece(&self, sort: SortId, scope: &Scope, rng: &mut Rng) -> Option<Term> {
        let forms = self.forms.of(sort);
        let kinds =
            forms.iter().filter_map(|form| if let Form::Variable(head) = form { Some(*head) } else { None });
        let variables: Vec<Term> = kinds.flat_map(|head| bound_variables(scope, head)).collect();
        if !variables.is_empty() && rng.f32() < 0.4 {
            return rng.choice(variables);
        }
        let sites = if rng.bool() { &self.sites } else { &self.donors };
        let fits = |site: &&Site| {
            (site.part.loose() == 0 || site.scope == *scope) && self.grammar.has_sort(site.part, sort)
        };
        let parts: Vec<&Site> = sites.iter().filter(fits).collect();
        if !parts.is_empty() && rng.f32() < 0.65 {
            return rng.choice(parts).map(|site| site.part.clone());
        }
        let is_leaf = |form: &&Form| {
            !matches!(form, Form::Variable(_)) && !matches!(form, Form::Node(_, kids) if !kids.is_empty())
        };
        match rng.choice(forms.iter().filter(is_leaf).collect::<Vec<_>>()) {
            Some(Form::Integer) => Some(Term::int(rng.i64(-1..4))),
            Some(Form::Identifier(head)) => Some(identifier(self.grammar, *head, rng.usize(1..4))),
            Some(form) => self.forms.least(self.grammar, form),
            None => self.forms.smallest(sort).cloned(),
        }
    }

    /// A new node over pieces, up to `depth` deep. If one of its children can be `kept`, one is.
    fn grown(
        &self,
        sort: SortId,
        scope: &Scope,
        mut kept: Option<&Term>,
        depth: u8,
        rng: &mut Rng,
    ) -> Option<Term> {
        let grammar = self.grammar;
        let Some((head, sorts)) = rng.choice(self.nodes(sort).collect::<Vec<_>>()) else {
            return self.piece(sort, scope, rng);
        };
        let fits = |at: &usize| {
            !grammar.is_binder(head, *at) && kept.is_some_and(|it| grammar.has_sort(it, sorts[*at]))
        };
        let place = rng.choice((0..sorts.len()).filter(fits).collect::<Vec<_>>());
        node(grammar, head, sorts, |at, sort| {
            let scope = scope_in(grammar, scope, head, sorts, at);
            let kept = kept.take_if(|_| place == Some(at)).map(|kept| kept.shift(head.binders_over(at)));
            match depth > 1 && rng.f32() < 0.3 {
                true => self.grown(sort, &scope, kept.as_ref(), depth - 1, rng),
                false => kept.or_else(|| self.piece(sort, &scope, rng)),
            }
        })
    }
}
