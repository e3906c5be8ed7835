//! What the variables of a law range over: atoms, which are never looked into, and the data that
//! the grammar builds from them.

use super::atoms::Atoms;
use super::schema;
use crate::source::{Diagnostic, Text};
use crate::syntax::{Builtin, Grammar, Index, Item, Metavariable, Role, SortId, SortKind};
use crate::table::{Calculus, Definition, Primitive};
use crate::term::{Head, Term};
use std::rc::Rc;

/// A sort of trees. Two of them have one shape if they differ only in their leaves.
#[derive(Clone, Copy)]
pub struct Shaped {
    pub sort: SortId,
    pub leaf: SortId,
}

pub struct Domain {
    pub calculus: Rc<Calculus>,
    pub atoms: Vec<Atoms>,
    pub shaped: Option<Shaped>,
    /// The judgment that is the `Implies` primitive, and the sort that it relates.
    pub implies: Option<(Head, SortId)>,
}

impl Domain {
    pub fn new(calculus: Rc<Calculus>, table: &schema::Laws) -> Result<Domain, Diagnostic> {
        let grammar = &calculus.grammar;
        let mut relations = calculus.relations.iter().flatten();
        let implies = relations
            .find(|relation| relation.definition == Definition::Primitive(Primitive::Implies))
            .and_then(|relation| Some((relation.head, grammar.signatures(relation.head, 2).next()?[0])));
        let mut domain = Domain { calculus, atoms: Vec::new(), shaped: None, implies };
        for entry in &table.atoms {
            let read = Atoms::read(&domain, entry)?;
            if domain.atoms_of(read.sort).is_some() {
                return Err(entry.sort.fault("duplicate name: this sort is listed twice"));
            }
            domain.atoms.push(read);
        }
        domain.shaped = table.shaped.as_ref().map(|root| domain.read_shaped(root)).transpose()?;
        Ok(domain)
    }

    fn read_shaped(&self, root: &Text) -> Result<Shaped, Diagnostic> {
        let sort = self.sort_named(root)?;
        let branches = |(_, kids): &(Head, Vec<SortId>)| kids.iter().all(|&kid| kid == sort);
        let is_leaf = |leaf| self.sorts_within(leaf).is_some_and(|within| !within.contains(&sort));
        match (&self.grammar().sorts[sort].subsorts[..], self.forms(sort)) {
            (&[leaf], Some(forms)) if forms.iter().all(branches) && is_leaf(leaf) => {
                Ok(Shaped { sort, leaf })
            }
            _ => Err(root
                .fault("this sort is not one of trees")
                .note("a shaped sort includes one sort of data, its leaves, and its forms hold only itself")),
        }
    }

    pub fn grammar(&self) -> &Grammar {
        &self.calculus.grammar
    }

    pub fn sort_named(&self, root: &Text) -> Result<SortId, Diagnostic> {
        let unknown = || root.fault(format!("unknown sort: no sort has the root `{}`", root.value));
        self.grammar().sort_of_root(root).ok_or_else(unknown)
    }

    pub fn atoms_of(&self, sort: SortId) -> Option<&Atoms> {
        self.atoms.iter().find(|atoms| atoms.sort == sort)
    }

    pub fn is_shaped(&self, sort: SortId) -> bool {
        self.shaped.is_some_and(|shaped| shaped.sort == sort)
    }

    /// The constructors that `sort` has and none of its subsorts has.
    pub fn own_heads(&self, sort: SortId) -> impl Iterator<Item = Head> {
        let grammar = self.grammar();
        let inherited = grammar.sorts[sort].includes & !(1 << sort);
        let all = grammar.constructors.iter().filter(|it| it.role == Role::Data && !it.generated);
        all.filter(move |it| it.sorts >> sort & 1 == 1 && it.sorts & inherited == 0).map(|it| it.head)
    }

    /// The sorts of the children of `head`, if those are fixed.
    pub fn holes(&self, head: Head) -> Option<Vec<SortId>> {
        let holes = self.grammar().items(head).iter().filter_map(|item| match *item {
            Item::Terminal(_) => None,
            Item::Hole { sort, .. } => Some(Some(sort)),
            _ => Some(None),
        });
        let holes: Vec<SortId> = holes.collect::<Option<_>>()?;
        self.grammar().signatures(head, holes.len()).all(|other| other == holes).then_some(holes)
    }

    /// The own forms of `sort` with the sorts of their children, unless it is atoms or is more than data.
    pub fn forms(&self, sort: SortId) -> Option<Vec<(Head, Vec<SortId>)>> {
        let grammar = self.grammar();
        if grammar.sorts.get(sort)?.kind != SortKind::Plain || self.atoms_of(sort).is_some() {
            return None;
        }
        let form =
            |head| Some((head, self.holes(head).filter(|_| grammar.constructor(head).binders.is_empty())?));
        self.own_heads(sort).map(form).collect()
    }

    /// `sort` and the sorts that its values can hold; none if they can hold more than data and atoms.
    pub fn sorts_within(&self, sort: SortId) -> Option<Vec<SortId>> {
        let (mut found, mut open) = (Vec::new(), vec![sort]);
        while let Some(sort) = open.pop() {
            if found.contains(&sort) {
                continue;
            }
            found.push(sort);
            if self.atoms_of(sort).is_none() {
                open.extend(self.forms(sort)?.into_iter().flat_map(|(_, kids)| kids));
                open.extend(&self.grammar().sorts[sort].subsorts);
            }
        }
        Some(found)
    }

    pub fn can_hold(&self, sort: SortId, inner: SortId) -> bool {
        self.sorts_within(sort).is_some_and(|within| within.contains(&inner))
    }

    /// A metavariable of `sort` that is not written like any of `taken`, with `index` and as few
    /// primes as that allows.
    pub fn fresh(&self, sort: SortId, index: Index, taken: &[Term]) -> Term {
        let root = self.grammar().sorts.get(sort).and_then(|it| it.roots.first());
        let mut name = Metavariable { root: root.map_or("shape", |it| it).into(), sort, index, primes: 0 };
        loop {
            let term = name.term();
            if taken.iter().all(|it| it.symbol() != term.symbol()) {
                return term;
            }
            name.primes += 1;
        }
    }

    pub fn formula(&self, builtin: Builtin, kids: &[Term]) -> Term {
        Term::new(self.grammar().builtin(builtin), kids)
    }

    /// `conclusion when premises`.
    pub fn conditional(&self, conclusion: Term, premises: impl IntoIterator<Item = Term>) -> Term {
        match premises.into_iter().reduce(|all, next| self.formula(Builtin::And, &[all, next])) {
            Some(all) => self.formula(Builtin::When, &[conclusion, all]),
            None => conclusion,
        }
    }
}

/// `term` with the second of each pair in place of the first, all at once.
pub fn replaced(term: &Term, pairs: &[(Term, Term)]) -> Term {
    match pairs.iter().find(|(old, _)| old == term) {
        Some((_, new)) => new.clone(),
        None => term.map_kids(|_, kid| replaced(kid, pairs)),
    }
}

/// Several terms as one.
pub fn tuple(terms: &[Term]) -> Term {
    Term::new(Head::ELLIPSIS, terms)
}

/// `items` without repetitions, in the order of their first occurrences.
pub fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut found = Vec::new();
    for item in items {
        if !found.contains(&item) {
            found.push(item);
        }
    }
    found
}
