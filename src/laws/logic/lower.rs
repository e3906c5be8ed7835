//! From the terms and formulas of the tables to expressions.

use super::{AND, BOOL, Expr, Logic, NOT, OR, Obstacle, Origin, Relation, Type, apply, op_of};
use crate::syntax::{Builtin, Role};
use crate::term::{Head, Term};
use rustc_hash::FxHashMap;

/// Everything here and in the prover recurses on terms, and the prover could do nothing with a larger one.
const LARGEST: u32 = 400;
/// An operator's number must fit in a head.
const MOST_OPERATORS: usize = 30_000;

/// The lowering of one statement or clause.
pub(super) struct Lowering<'l, 'd> {
    pub logic: &'l mut Logic<'d>,
    /// What stands for each metavariable, and for each pattern of an atom.
    pub bound: Vec<(Term, Expr)>,
    /// The function that stands for an unknown operation, whatever its clauses say.
    pub sought: Option<(Head, super::Op)>,
    /// An overloaded call tries its arguments at several types.
    lowered: FxHashMap<(Term, Type), Option<Expr>>,
}

impl<'l, 'd> Lowering<'l, 'd> {
    pub fn new(logic: &'l mut Logic<'d>, bound: Vec<(Term, Expr)>) -> Self {
        Lowering { logic, bound, sought: None, lowered: FxHashMap::default() }
    }

    /// `term` as a value of type `wanted`; none if it need not be one.
    pub fn expr(&mut self, term: &Term, wanted: Type) -> Result<Option<Expr>, Obstacle> {
        if term.size() > LARGEST || self.logic.operators.len() > MOST_OPERATORS {
            return Err(Obstacle::new(term, "is too large for the prover"));
        } else if let Some(known) = self.lowered.get(&(term.clone(), wanted)) {
            return Ok(known.clone());
        }
        let bound = self.bound.iter().find(|(written, _)| written == term).map(|(_, expr)| expr.clone());
        let found = match self.logic.domain.grammar().role(term) {
            _ if bound.is_some() => bound,
            _ if term.is_meta() => return Err(Obstacle::foreign(term)),
            Role::Data => self.construction(term, wanted)?,
            Role::Function(_) => self.call(term)?,
            _ => return Err(Obstacle::foreign(term)),
        };
        let found = found.and_then(|expr| self.logic.inject(expr, wanted));
        self.lowered.insert((term.clone(), wanted), found.clone());
        Ok(found)
    }

    fn exprs(&mut self, terms: &[Term], types: &[Type]) -> Result<Option<Vec<Expr>>, Obstacle> {
        terms
            .iter()
            .zip(types)
            .map(|(term, &wanted)| self.expr(term, wanted).transpose())
            .collect::<Option<_>>()
            .transpose()
    }

    fn construction(&mut self, term: &Term, wanted: Type) -> Result<Option<Expr>, Obstacle> {
        let Some(home) = self.logic.home(term, wanted) else { return Ok(None) };
        if self.logic.is_atom(home) {
            let value = self.logic.domain.closed(term).ok_or_else(|| Obstacle::foreign(term))?;
            return Ok(Some(apply(self.logic.operator(Origin::Constant(value), &[], home), &[])));
        }
        let op = self.logic.form(term, home)?;
        let types = self.logic.operators[op].arguments.clone();
        Ok(self.exprs(term.kids(), &types)?.map(|kids| apply(op, &kids)))
    }

    /// The call of the function with the least signature that fits.
    fn call(&mut self, term: &Term) -> Result<Option<Expr>, Obstacle> {
        if let Some((_, op)) = self.sought.filter(|(head, _)| *head == term.head()) {
            let types = self.logic.operators[op].arguments.clone();
            return Ok(self.exprs(term.kids(), &types)?.map(|kids| apply(op, &kids)));
        }
        for types in self.logic.signatures(term.head(), term.kids().len()) {
            if let Some(kids) = self.exprs(term.kids(), &types)? {
                return Ok(Some(apply(self.logic.instance(term.head(), &types)?, &kids)));
            }
        }
        Ok(None)
    }

    /// The two sides of `equation`, at the least type that both have.
    pub fn sides(&mut self, equation: &Term) -> Result<[Expr; 2], Obstacle> {
        let grammar = self.logic.domain.grammar();
        let may_have = |side: &Term, sort| match side.is_meta() {
            true => grammar.includes(sort, side.number()) || grammar.includes(side.number(), sort),
            false => grammar.has_sort(side, sort),
        };
        for sort in self.logic.sorts_by_size() {
            if equation.kids().iter().all(|side| may_have(side, sort))
                && self.logic.declare(sort)
                && let Some(sides) = self.exprs(equation.kids(), &[sort, sort])?
            {
                return sides.try_into().map_err(|_| Obstacle::foreign(equation));
            }
        }
        Err(Obstacle::foreign(equation))
    }

    /// The truth value of `formula`, where the calls in it are defined.
    pub fn truth(&mut self, formula: &Term) -> Result<Expr, Obstacle> {
        let domain = self.logic.domain;
        let not = |inner| apply(NOT, &[inner]);
        match (domain.grammar().role(formula), formula.kids()) {
            _ if formula.size() > LARGEST => Err(Obstacle::new(formula, "is too large for the prover")),
            (Role::Builtin(Builtin::Not), [inner]) => self.truth(inner).map(not),
            (Role::Builtin(Builtin::And), [left, right]) => {
                Ok(apply(AND, &[self.truth(left)?, self.truth(right)?]))
            }
            (Role::Builtin(Builtin::Or), [left, right]) => {
                Ok(apply(OR, &[self.truth(left)?, self.truth(right)?]))
            }
            (Role::Builtin(Builtin::Implies), [given, then]) => {
                Ok(apply(OR, &[not(self.truth(given)?), self.truth(then)?]))
            }
            (Role::Builtin(builtin @ (Builtin::Equal | Builtin::Unequal)), [_, _]) => {
                let sides = self.sides(formula)?;
                let equal = self.logic.equal(sides).ok_or_else(|| Obstacle::foreign(formula))?;
                Ok(if builtin == Builtin::Equal { equal } else { not(equal) })
            }
            (_, kids) => {
                let related = domain.implies.filter(|it| it.0 == formula.head() && self.logic.is_atom(it.1));
                let (_, sort) = related.ok_or_else(|| Obstacle::foreign(formula))?;
                self.logic.declare(sort);
                let atoms = self.exprs(kids, &[sort, sort])?.ok_or_else(|| Obstacle::foreign(formula))?;
                Ok(self.logic.relate(Relation::Implies, &atoms))
            }
        }
    }

    /// `formula` as an equation.
    pub fn equation(&mut self, formula: &Term) -> Result<[Expr; 2], Obstacle> {
        match self.logic.domain.grammar().role(formula) {
            Role::Builtin(Builtin::Equal) => self.sides(formula),
            _ => self.truth(formula).map(|test| self.logic.asserted(&test, true)),
        }
    }
}

impl Logic<'_> {
    /// The equation that says that `test` has the truth value `holds`.
    pub(super) fn asserted(&self, test: &Expr, holds: bool) -> [Expr; 2] {
        debug_assert_eq!(self.type_of(test), BOOL);
        match self.origin(test) {
            Some(Origin::Connective(NOT)) => self.asserted(&test.kids()[0], !holds),
            Some(&Origin::Is(constant)) if holds => [test.kids()[0].clone(), apply(constant, &[])],
            _ => [test.clone(), super::truth(holds)],
        }
    }

    /// The declared sorts, each after those that it includes.
    pub(super) fn sorts_by_size(&self) -> Vec<Type> {
        let sorts = &self.domain.grammar().sorts;
        let mut all: Vec<Type> =
            (0..sorts.len()).filter(|&it| it != BOOL && !sorts[it].roots.is_empty()).collect();
        all.sort_by_key(|&sort| sorts[sort].includes.count_ones());
        all
    }

    /// The signatures of `head` that have only types of the logic, the least first.
    pub(super) fn signatures(&mut self, head: Head, arity: usize) -> Vec<Vec<Type>> {
        let grammar = self.domain.grammar();
        let mut all: Vec<Vec<Type>> = super::distinct(grammar.signatures(head, arity));
        all.retain(|types| types.iter().all(|&sort| self.declare(sort)));
        all.sort_by_key(|types| types.iter().map(|&it| grammar.sorts[it].includes.count_ones()).sum::<u32>());
        all
    }

    /// The type within `outer` that has the constructor or atom at the root of `term` as its own.
    pub(super) fn home(&self, term: &Term, outer: Type) -> Option<Type> {
        let inner = self.injections(outer).find_map(|(_, inner)| self.home(term, inner));
        inner.or(self.domain.grammar().has_sort(term, outer).then_some(outer))
    }

    pub(super) fn form(&self, term: &Term, home: Type) -> Result<super::Op, Obstacle> {
        let is_it = |op: &super::Op| self.operators[*op].origin == Origin::Form(term.head());
        self.constructors(home).iter().copied().find(is_it).ok_or_else(|| Obstacle::foreign(term))
    }

    fn injections(&self, outer: Type) -> impl Iterator<Item = (super::Op, Type)> {
        let all = self.constructors(outer).iter().map(|&op| (op, &self.operators[op]));
        all.filter(|(_, it)| it.origin == Origin::Injection).map(|(op, it)| (op, it.arguments[0]))
    }

    /// `expr` as a value of type `outer`, if that includes its own.
    pub(super) fn inject(&self, expr: Expr, outer: Type) -> Option<Expr> {
        if self.type_of(&expr) == outer {
            return Some(expr);
        }
        self.injections(outer).find_map(|(op, inner)| Some(apply(op, &[self.inject(expr.clone(), inner)?])))
    }

    /// The truth value that says that `sides` are equal.
    pub(super) fn equal(&mut self, sides: [Expr; 2]) -> Option<Expr> {
        let of = self.type_of(&sides[0]);
        let constant =
            |side: &Expr| op_of(side).filter(|&op| side.kids().is_empty() && self.is_constructor(op));
        match (constant(&sides[0]), constant(&sides[1]), sides) {
            (_, Some(op), [other, _]) | (Some(op), _, [_, other]) => Some(apply(self.is(op)?, &[other])),
            (.., sides) if self.is_atom(of) => Some(self.relate(Relation::Equal, &sides)),
            (.., sides) => Some(apply(self.equality(of)?, &sides)),
        }
    }
}
