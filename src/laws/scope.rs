//! Variables, what is known about their values, and splitting one into the forms of its sort.

use super::domain::Domain;
use crate::syntax::{Index, SortId};
use crate::term::{Head, Term};

/// What is known about a term that has a value.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Kind {
    Sort(SortId),
    /// A tree of the shaped sort. Trees with the same number have the same shape.
    Shape(usize),
    /// A tree whose root is known.
    Branch(Head, Vec<Kind>),
}

pub type Substitution = Vec<(Term, Term)>;

#[derive(Clone)]
pub struct Scope {
    pub variables: Vec<(Term, Kind)>,
    /// Every name that is or was in this scope.
    taken: Vec<Term>,
    shapes: usize,
}

/// One form that a variable can have. Splitting a tree splits all those of its shape.
pub struct Alternative {
    pub substitution: Substitution,
    pub scope: Scope,
    /// For each child of the variable's own sort, what replaces the variable by that child.
    pub smaller: Vec<Substitution>,
}

impl Scope {
    /// The scope of a statement, whose trees all have one shape.
    pub fn of(domain: &Domain, variables: &[Term]) -> Scope {
        let kinded = |variable: &Term| (variable.clone(), kind_of_sort(domain, variable.number(), 0));
        Scope { variables: variables.iter().map(kinded).collect(), taken: variables.to_vec(), shapes: 1 }
    }

    pub fn kind(&self, variable: &Term) -> Option<&Kind> {
        self.variables.iter().find(|(known, _)| known == variable).map(|(_, kind)| kind)
    }

    /// `variable`, and those that are split with it.
    pub fn companions(&self, variable: &Term) -> Vec<Term> {
        let shape = self.kind(variable).filter(|kind| matches!(kind, Kind::Shape(_)));
        let together = self.variables.iter().filter(|(other, kind)| other == variable || Some(kind) == shape);
        together.map(|(other, _)| other.clone()).collect()
    }

    /// Alternatives that cover every value of `variable`; none if it is an atom.
    pub fn split(&self, domain: &Domain, variable: &Term) -> Option<Vec<Alternative>> {
        let (sort, split) = (variable.number(), self.companions(variable));
        let forms = domain.forms(sort)?;
        let subsorts = domain.grammar().sorts[sort].subsorts.iter().map(|&inner| (None, vec![inner]));
        let all = subsorts.chain(forms.into_iter().map(|(head, kids)| (Some(head), kids)));
        Some(all.map(|(head, kids)| self.alternative(domain, &split, head, &kids)).collect())
    }

    /// Each of `split` as `head` over new variables of `sorts`, or as the one new variable.
    fn alternative(
        &self,
        domain: &Domain,
        split: &[Term],
        head: Option<Head>,
        sorts: &[SortId],
    ) -> Alternative {
        let mut scope = self.clone();
        scope.variables.retain(|(variable, _)| !split.contains(variable));
        scope.shapes += sorts.len();
        let (mut substitution, mut smaller) = (Vec::new(), vec![Vec::new(); sorts.len()]);
        for variable in split {
            let mut kids = Vec::new();
            for (at, &sort) in sorts.iter().enumerate() {
                let kid = domain.fresh(sort, child_index(domain, variable, sorts, at), &scope.taken);
                scope.taken.push(kid.clone());
                scope.variables.push((kid.clone(), kind_of_sort(domain, sort, self.shapes + at)));
                smaller[at].extend((sort == variable.number()).then(|| (variable.clone(), kid.clone())));
                kids.push(kid);
            }
            substitution
                .push((variable.clone(), head.map_or_else(|| kids[0].clone(), |it| Term::new(it, &kids))));
        }
        smaller.retain(|replacement| !replacement.is_empty());
        Alternative { substitution, scope, smaller }
    }
}

fn kind_of_sort(domain: &Domain, sort: SortId, shape: usize) -> Kind {
    if domain.shaped.is_some_and(|it| it.sort == sort) { Kind::Shape(shape) } else { Kind::Sort(sort) }
}

/// A child has its parent's index, and then its own position if a sibling has the same sort.
fn child_index(domain: &Domain, parent: &Term, sorts: &[SortId], at: usize) -> Index {
    let index = domain.grammar().metavariable(parent).map_or(Index::None, |it| it.index);
    match index {
        _ if sorts.iter().filter(|&&sort| sort == sorts[at]).count() == 1 => index,
        Index::Digits(digits) => Index::Digits(format!("{digits}{}", at + 1)),
        _ => Index::Digits((at + 1).to_string()),
    }
}

impl Kind {
    /// Whether this is the kind of a proper subtree of a tree of kind `whole`.
    pub fn is_inside(&self, whole: &Kind) -> bool {
        matches!(whole, Kind::Branch(_, kids) if kids.iter().any(|kid| kid == self || self.is_inside(kid)))
    }

    /// Whether its terms belong to the shaped sort.
    pub fn is_tree(&self, domain: &Domain) -> bool {
        !matches!(self, Kind::Sort(sort) if domain.shaped.is_none_or(|it| it.leaf != *sort))
    }
}
