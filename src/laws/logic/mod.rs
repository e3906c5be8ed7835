//! The tables' data and functions as a many-sorted first-order theory, which the prover reasons in
//! and the Coq export prints.
//!
//! A subsort enters its sort through a constructor, an overloaded function is one function for each
//! signature, and a relation is a function to truth values. Every function is total: where the tables
//! leave it undefined nothing is known of its value, and a second function says where that is.

mod assumptions;
mod clause;
mod derived;
mod evaluate;
mod flow;
mod function;
mod goal;
mod lower;
mod show;
mod tree;

pub use assumptions::Assumption;
pub use evaluate::{Evaluator, Value};
pub use function::{Clause, Function, Recursion};
pub use goal::{Goals, Refutation};
pub use tree::Tree;

use super::domain::{Domain, distinct, replaced, tuple};
use super::preorder::Implications;
use crate::syntax::{FORMULA, Index, SortId};
use crate::term::{Head, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A term over the logic's operators. A variable is a metavariable, and its sort is its type.
pub type Expr = Term;
/// A sort, or the type of truth values, or that of shapes.
pub type Type = SortId;
/// An index into the logic's operators.
pub type Op = usize;

pub const BOOL: Type = FORMULA;
pub const TRUE: Op = 0;
pub const FALSE: Op = 1;
pub const NOT: Op = 2;
pub const AND: Op = 3;
pub const OR: Op = 4;

pub struct Operator {
    pub origin: Origin,
    pub arguments: Vec<Type>,
    pub result: Type,
    pub function: Option<Rc<Function>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Origin {
    /// The constructors: of the grammar, from a subsort, of truth values and of shapes.
    Form(Head),
    Injection,
    Truth(bool),
    ShapeOf(Op),
    /// The operators that have no clauses: a particular atom, a relation between atoms, and an
    /// operation that a claim seeks.
    Constant(Term),
    Relation(Relation),
    Sought(Head),
    /// A function of the tables.
    Function(Head),
    /// The functions that the logic adds.
    Connective(Op),
    Is(Op),
    Equal,
    Shape,
    Defined(Op, Families),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Relation {
    Implies,
    Equal,
    /// Two atoms are of one family.
    Alike,
    /// An atom matches this pattern, whose children are metavariables or closed.
    Fits(Term),
}

/// Whether the atoms in a call are known to be of one family.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Families {
    One,
    Any,
}

/// For all values of `variables`, the sides are equal if those of each premise are.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Equation {
    pub variables: Vec<Expr>,
    pub premises: Vec<[Expr; 2]>,
    pub sides: [Expr; 2],
}

/// Why the prover cannot work on a statement: `term`, then `reason`, make a sentence.
#[derive(Clone)]
pub struct Obstacle {
    pub term: Term,
    pub reason: &'static str,
}

pub struct Logic<'d> {
    pub domain: &'d Domain,
    pub operators: Vec<Operator>,
    /// The constructors of each type that has been met; none for atoms.
    constructors: FxHashMap<Type, Vec<Op>>,
    /// The tables' functions, by the types of their arguments.
    instances: FxHashMap<(Head, Vec<Type>), Result<Op, Obstacle>>,
    /// What `defined` has answered.
    domains: FxHashMap<(Op, Families), Option<Op>>,
}

pub fn apply(op: Op, arguments: &[Expr]) -> Expr {
    Term::new(Head::plain(Head::RESERVED + op as u16), arguments)
}

/// The operator at the root of `expr`; none for a variable.
pub fn op_of(expr: &Expr) -> Option<Op> {
    expr.head().id.checked_sub(Head::RESERVED).map(usize::from)
}

pub fn truth(value: bool) -> Expr {
    apply(if value { TRUE } else { FALSE }, &[])
}

/// The truth value that says that all of `parts` are true.
pub fn conjunction(parts: impl IntoIterator<Item = Expr>) -> Expr {
    parts.into_iter().reduce(|all, next| apply(AND, &[all, next])).unwrap_or_else(|| truth(true))
}

impl Obstacle {
    pub fn new(term: &Term, reason: &'static str) -> Obstacle {
        Obstacle { term: term.clone(), reason }
    }

    pub fn foreign(term: &Term) -> Obstacle {
        Obstacle::new(term, "is outside what the prover handles")
    }
}

impl Equation {
    /// The equation that is about all the variables in it.
    pub fn new(sides: [Expr; 2], premises: Vec<[Expr; 2]>) -> Equation {
        let all: Vec<Expr> = sides.iter().chain(premises.iter().flatten()).cloned().collect();
        Equation { variables: tuple(&all).metas(), premises, sides }
    }

    /// Its sides, then those of its premises.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.sides.iter().chain(self.premises.iter().flatten())
    }

    /// This equation with the second of each pair in place of the first. It is no longer about the
    /// variables that are replaced.
    pub fn substituted(&self, pairs: &[(Expr, Expr)]) -> Equation {
        let both = |pair: &[Expr; 2]| pair.each_ref().map(|expr| replaced(expr, pairs));
        let stays = |variable: &&Expr| pairs.iter().all(|(old, _)| old != *variable);
        Equation {
            variables: self.variables.iter().filter(stays).cloned().collect(),
            premises: self.premises.iter().map(both).collect(),
            sides: both(&self.sides),
        }
    }
}

impl Relation {
    /// Whether it holds of the particular `atoms`, which have type `of`.
    pub fn holds(&self, domain: &Domain, implications: &Implications, of: Type, atoms: &[&Term]) -> bool {
        match self {
            Relation::Implies => implications.holds(atoms[0], atoms[1]),
            Relation::Equal => atoms[0] == atoms[1],
            Relation::Alike => domain.atoms_of(of).is_some_and(|it| it.are_alike(domain, atoms[0], atoms[1])),
            Relation::Fits(pattern) => {
                pattern.head() == atoms[0].head()
                    && pattern
                        .kids()
                        .iter()
                        .zip(atoms[0].kids())
                        .all(|(part, kid)| part.is_meta() || part == kid)
            }
        }
    }
}

impl<'d> Logic<'d> {
    pub fn new(domain: &'d Domain) -> Logic<'d> {
        let (operators, constructors, instances, domains) = Default::default();
        let mut logic = Logic { domain, operators, constructors, instances, domains };
        let truths = [true, false].map(|value| logic.operator(Origin::Truth(value), &[], BOOL));
        logic.constructors.insert(BOOL, truths.into());
        logic.define_connectives();
        logic
    }

    pub fn shape_type(&self) -> Type {
        self.domain.grammar().sorts.len()
    }

    pub fn type_of(&self, expr: &Expr) -> Type {
        op_of(expr).map_or_else(|| expr.number(), |op| self.operators[op].result)
    }

    pub fn constructors(&self, of: Type) -> &[Op] {
        self.constructors.get(&of).map_or(&[], Vec::as_slice)
    }

    pub fn is_atom(&self, of: Type) -> bool {
        self.domain.atoms_of(of).is_some()
    }

    pub fn is_constructor(&self, op: Op) -> bool {
        let origin = &self.operators[op].origin;
        matches!(origin, Origin::Form(_) | Origin::Injection | Origin::Truth(_) | Origin::ShapeOf(_))
    }

    /// Whether a value of this type can have a child of the same type.
    pub fn is_recursive(&self, of: Type) -> bool {
        self.constructors(of).iter().any(|&op| self.operators[op].arguments.contains(&of))
    }

    pub fn function(&self, op: Op) -> Option<&Rc<Function>> {
        self.operators[op].function.as_ref()
    }

    pub fn origin(&self, expr: &Expr) -> Option<&Origin> {
        op_of(expr).map(|op| &self.operators[op].origin)
    }

    pub fn find(&self, origin: &Origin, arguments: &[Type], result: Type) -> Option<Op> {
        self.operators
            .iter()
            .position(|it| it.origin == *origin && it.arguments == arguments && it.result == result)
    }

    /// The operator with this origin and type, which is added if it is new.
    pub fn operator(&mut self, origin: Origin, arguments: &[Type], result: Type) -> Op {
        self.find(&origin, arguments, result).unwrap_or_else(|| self.add(origin, arguments, result))
    }

    fn add(&mut self, origin: Origin, arguments: &[Type], result: Type) -> Op {
        self.operators.push(Operator { origin, arguments: arguments.to_vec(), result, function: None });
        self.operators.len() - 1
    }

    /// `relation` applied to `atoms`.
    pub fn relate(&mut self, relation: Relation, atoms: &[Expr]) -> Expr {
        let types: Vec<Type> = atoms.iter().map(|atom| self.type_of(atom)).collect();
        apply(self.operator(Origin::Relation(relation), &types, BOOL), atoms)
    }

    /// Gives constructors to `sort` and to the sorts within it. Says whether it is made of atoms and
    /// data, in which each value comes from one subsort.
    fn declare(&mut self, sort: SortId) -> bool {
        let (domain, grammar) = (self.domain, self.domain.grammar());
        if self.constructors.contains_key(&sort) {
            return true;
        }
        let subsorts = |sort: SortId| {
            grammar.sorts[sort].subsorts.iter().filter(move |_| domain.atoms_of(sort).is_none())
        };
        let is_disjoint = |&sort: &SortId| {
            let mut all = grammar.constructors.iter().filter(|it| it.role == crate::syntax::Role::Data);
            all.all(|it| subsorts(sort).filter(|&&inner| it.sorts >> inner & 1 == 1).count() <= 1)
        };
        // A captured context puts a hole among the terms of its sort, and induction has no case for that.
        let has_hole =
            |sort: &SortId| grammar.subgrammars.iter().any(|it| it.hole.is_some_and(|hole| hole.1 == *sort));
        let is_data = |sort: &SortId| is_disjoint(sort) && !has_hole(sort);
        let Some(within) = domain.sorts_within(sort).filter(|all| all.iter().all(is_data)) else {
            return false;
        };
        for sort in within {
            let injections = subsorts(sort).map(|&inner| (Origin::Injection, vec![inner]));
            let forms =
                domain.forms(sort).into_iter().flatten().map(|(head, kids)| (Origin::Form(head), kids));
            let all =
                injections.chain(forms).map(|(origin, kids)| self.operator(origin, &kids, sort)).collect();
            self.constructors.insert(sort, all);
        }
        true
    }

    /// `op` over new variables, which are named after `parent` and added to `taken`. A child has its
    /// parent's index, and then its own position if a sibling has the same type.
    pub fn over_fresh(&self, op: Op, parent: Option<&Expr>, taken: &mut Vec<Expr>) -> Expr {
        let types = &self.operators[op].arguments;
        let index =
            parent.and_then(|it| self.domain.grammar().metavariable(it)).map_or(Index::None, |it| it.index);
        let child = |(at, &of): (usize, &Type)| {
            let position = types[..=at].iter().filter(|&&other| other == of).count();
            let index = match &index {
                _ if types.iter().filter(|&&other| other == of).count() == 1 => index.clone(),
                Index::Digits(digits) => Index::Digits(format!("{digits}{position}")),
                _ => Index::Digits(position.to_string()),
            };
            taken.push(self.domain.fresh(of, index, taken));
            taken[taken.len() - 1].clone()
        };
        apply(op, &types.iter().enumerate().map(child).collect::<Vec<_>>())
    }

    /// The operators in `exprs`, and those that their clauses use in turn.
    pub fn reachable<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Op> {
        let mut found = distinct(exprs.into_iter().flat_map(Term::subterms).filter_map(op_of));
        let mut next = 0;
        while let Some(&op) = found.get(next) {
            next += 1;
            let clauses = self.function(op).into_iter().flat_map(|it| &it.clauses);
            for used in clauses.flat_map(Clause::exprs).flat_map(Term::subterms).filter_map(op_of) {
                if !found.contains(&used) {
                    found.push(used);
                }
            }
        }
        found
    }
}
