//! The tables' functions in the logic. One gets there only if it is known to terminate.

use super::clause::{OTHER_SORT, Written};
use super::tree::{Case, Unfolding};
use super::{
    Equation, Expr, FALSE, Families, Logic, Obstacle, Op, Origin, Relation, Tree, Type, apply, op_of,
};
use crate::syntax::{Index, Role};
use crate::table::Definition;
use crate::term::{Head, Term};
use std::rc::Rc;

#[derive(Clone)]
pub struct Clause {
    pub name: String,
    /// None if the tables do not have it.
    pub written: Option<Term>,
    pub patterns: Vec<Expr>,
    pub guards: Vec<Expr>,
    pub body: Expr,
}

pub struct Function {
    /// A call on variables, which the tree switches on.
    pub call: Expr,
    /// These do not test that atoms are of one family, if it is undefined on all others.
    pub clauses: Vec<Clause>,
    /// The clauses with every test.
    pub(super) exact: Vec<Clause>,
    pub tree: Tree,
    pub cases: Vec<Case>,
    pub recursion: Recursion,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Recursion {
    None,
    /// The argument at this position shrinks.
    On(usize),
    /// The sum of the arguments' sizes shrinks. A value's size counts the nodes of its own type.
    BySize,
}

impl Clause {
    /// A clause that the logic adds.
    pub(super) fn derived(name: &str, patterns: &[Expr], body: Expr) -> Clause {
        Clause { name: name.into(), written: None, patterns: patterns.to_vec(), guards: Vec::new(), body }
    }
}

impl Logic<'_> {
    /// The function `head` on arguments of `types`.
    pub(super) fn instance(&mut self, head: Head, types: &[Type]) -> Result<Op, Obstacle> {
        let key = (head, types.to_vec());
        if let Some(known) = self.instances.get(&key) {
            return known.clone();
        }
        let variable = |at: usize| self.domain.fresh(types[at], Index::Digits((at + 1).to_string()), &[]);
        let call = Term::from_fn(head, types.len(), variable);
        let mut found = Err(Obstacle::new(&call, OTHER_SORT));
        let op = self.add(Origin::Function(head), types, super::BOOL);
        self.instances.insert(key.clone(), Ok(op));
        for result in self.sorts_by_size() {
            let is_open = found.as_ref().is_err_and(|obstacle| obstacle.reason == OTHER_SORT);
            if is_open && self.domain.grammar().has_sort(&call, result) && self.declare(result) {
                self.operators[op].result = result;
                found = self.read_function(op, &call).map(|()| op);
            }
        }
        if found.is_err() {
            self.operators[op].function = None;
        }
        self.instances.insert(key, found.clone());
        found
    }

    fn read_function(&mut self, op: Op, call: &Term) -> Result<(), Obstacle> {
        let (types, result) = (self.operators[op].arguments.clone(), self.operators[op].result);
        let mut clauses = self.delegations(op, call.head());
        let delegated = clauses.len();
        for written in self.written_clauses(call)? {
            let Some(clause) = self.clause(&written, &types, result)? else { continue };
            let rest = self.unfold(&clauses[..delegated], &apply(op, &clause.patterns), &[]);
            clauses.extend(Some(clause).filter(|_| rest.is_none_or(|it| !it.tree.is_total())));
        }
        let is_unfinished = |used: Op| {
            used != op
                && matches!(self.operators[used].origin, Origin::Function(_))
                && self.function(used).is_none()
        };
        if clauses
            .iter()
            .flat_map(Clause::exprs)
            .flat_map(Term::subterms)
            .filter_map(op_of)
            .any(is_unfinished)
        {
            return Err(Obstacle::new(call, "is mutually recursive"));
        }
        self.define(op, clauses).map_err(|reason| Obstacle::new(call, reason))?;
        self.check_failures(op).map_err(|reason| Obstacle::new(call, reason))
    }

    /// The loaded clauses of the function that `call` calls, in order.
    fn written_clauses(&self, call: &Term) -> Result<Vec<Written>, Obstacle> {
        let calculus = &self.domain.calculus;
        let relation = calculus.relation(call.head()).filter(|it| it.definition == Definition::Clauses);
        let (Some(relation), Role::Function(function)) = (relation, calculus.grammar.role(call)) else {
            return Err(Obstacle::foreign(call));
        };
        let function = calculus.functions.get(function).ok_or_else(|| Obstacle::foreign(call))?;
        let mut clauses = Vec::new();
        for instance in &relation.instances {
            let equation = instance.written.clone().ok_or_else(|| Obstacle::foreign(call))?;
            let number = function
                .clauses
                .iter()
                .position(|it| it.current.term.subterms().any(|part| *part == equation));
            // A clause that is not there as written had an ellipsis.
            let number = number.ok_or_else(|| Obstacle::foreign(call))?;
            let guards = instance.conditions.iter().map(|it| it.written.clone()).collect();
            clauses.push(Written {
                name: format!("clause {} of {}", number + 1, function.name),
                equation,
                guards,
            });
        }
        Ok(clauses)
    }

    /// For each lesser signature of `head`, a clause that passes a call with it on to that function.
    fn delegations(&mut self, op: Op, head: Head) -> Vec<Clause> {
        let (types, result) = (self.operators[op].arguments.clone(), self.operators[op].result);
        let mut clauses = Vec::new();
        for lesser in self.signatures(head, types.len()).into_iter().filter(|lesser| *lesser != types) {
            let variable =
                |(at, &of): (usize, &Type)| self.domain.fresh(of, Index::Digits((at + 1).to_string()), &[]);
            let variables: Vec<Expr> = lesser.iter().enumerate().map(variable).collect();
            let patterns: Option<Vec<Expr>> = variables
                .iter()
                .zip(&types)
                .map(|(variable, &of)| self.inject(variable.clone(), of))
                .collect();
            if let Some(patterns) = patterns
                && let Ok(inner) = self.instance(head, &lesser)
                && let Some(body) = self.inject(apply(inner, &variables), result)
            {
                clauses.push(Clause::derived("the clauses for a subsort", &patterns, body));
            }
        }
        clauses
    }

    /// Gives `op` the clauses `exact`, or says why it cannot have them.
    pub(super) fn define(&mut self, op: Op, exact: Vec<Clause>) -> Result<(), &'static str> {
        let call = self.over_fresh(op, None, &mut Vec::new());
        let unfold = |clauses: &[Clause]| self.unfold(clauses, &call, &[]).ok_or("has too many cases");
        let needs_families = unfold(&exact)?.tree.any(&|tree| {
            let Tree::Switch { on, arms } = tree else { return false };
            let unlike = arms.iter().filter(|(value, _)| self.is_alike(on) && op_of(value) == Some(FALSE));
            unlike.into_iter().any(|(_, arm)| arm.any(&|inner| matches!(inner, Tree::Case(_))))
        });
        let clauses = if needs_families { exact.clone() } else { self.within_one_family(&exact) };
        let Unfolding { tree, cases } = unfold(&clauses)?;
        let recursion = self.recursion(op, &clauses).ok_or("is not structurally recursive")?;
        self.operators[op].function =
            Some(Rc::new(Function { call, clauses, exact, tree, cases, recursion }));
        Ok(())
    }

    fn is_alike(&self, test: &Expr) -> bool {
        self.origin(test) == Some(&Origin::Relation(Relation::Alike))
    }

    /// `clauses` without their tests that atoms are of one family.
    pub(super) fn within_one_family(&self, clauses: &[Clause]) -> Vec<Clause> {
        let mut clauses = clauses.to_vec();
        clauses.iter_mut().for_each(|clause| clause.guards.retain(|guard| !self.is_alike(guard)));
        clauses
    }

    /// The engine passes over a clause that makes an undefined call, and the logic does not. Checks
    /// that this makes no difference to `op` within one family.
    fn check_failures(&mut self, op: Op) -> Result<(), &'static str> {
        let function = self.function(op).expect("it was just defined").clone();
        if function.clauses.iter().flat_map(|it| &it.guards).any(|guard| self.can_fail(guard, Families::Any))
        {
            return Err("has a guard that can be undefined");
        }
        for Case { clause, equation: Equation { sides: [call, body], premises, .. } } in &function.cases {
            let later = self.unfold(&function.clauses[clause + 1..], call, premises);
            if self.can_fail(body, Families::One) && later.is_none_or(|later| !later.cases.is_empty()) {
                return Err("has a clause that can fail over to a later one");
            }
        }
        Ok(())
    }

    /// Whether a call in `expr` can be undefined.
    pub(super) fn can_fail(&self, expr: &Expr, families: Families) -> bool {
        self.reachable([expr]).into_iter().filter_map(|op| self.function(op)).any(|function| {
            let clauses = self.clauses_for(function, families);
            self.unfold(&clauses, &function.call, &[]).is_none_or(|it| !it.tree.is_total())
        })
    }

    pub(super) fn clauses_for(&self, function: &Function, families: Families) -> Vec<Clause> {
        match families {
            Families::One => self.within_one_family(&function.exact),
            Families::Any => function.exact.clone(),
        }
    }

    /// Why `op` terminates, if it is known to.
    fn recursion(&self, op: Op, clauses: &[Clause]) -> Option<Recursion> {
        let mut calls = Vec::new();
        for clause in clauses {
            let inner = clause.exprs().flat_map(Term::subterms).filter(|part| op_of(part) == Some(op));
            calls.extend(inner.map(|inner| (&clause.patterns, inner.kids())));
        }
        let parts = |arguments: &[Expr]| -> Vec<Expr> {
            arguments
                .iter()
                .filter(|it| self.is_recursive(self.type_of(it)))
                .flat_map(|it| self.spine(it))
                .collect()
        };
        let shrinks_at = |&at: &usize| {
            let is_part = |outer: &Expr, inner: &Expr| self.spine(outer)[1..].contains(inner);
            calls.iter().all(|(outer, inner)| inner[at].is_meta() && is_part(&outer[at], &inner[at]))
        };
        let shrinks_in_sum = |(outer, inner): &(&Vec<Expr>, &[Expr])| {
            let is_node = |part: &Expr| op_of(part).is_some_and(|op| self.is_constructor(op));
            let (nodes, mut rest): (Vec<Expr>, Vec<Expr>) = parts(outer).into_iter().partition(is_node);
            let (fewer, others): (Vec<Expr>, Vec<Expr>) = parts(inner).into_iter().partition(is_node);
            let mut take =
                |part: &Expr| rest.iter().position(|it| it == part).map(|at| rest.remove(at)).is_some();
            fewer.len() < nodes.len() && others.iter().all(&mut take)
        };
        match (0..self.operators[op].arguments.len()).find(shrinks_at) {
            _ if calls.is_empty() => Some(Recursion::None),
            Some(at) => Some(Recursion::On(at)),
            None => calls.iter().all(shrinks_in_sum).then_some(Recursion::BySize),
        }
    }

    /// `expr` and the parts of its own type that constructors hold.
    fn spine(&self, expr: &Expr) -> Vec<Expr> {
        let of = self.type_of(expr);
        let is_node = op_of(expr).is_some_and(|op| self.is_constructor(op));
        let kids = expr.kids().iter().filter(|kid| is_node && self.type_of(kid) == of);
        [expr.clone()].into_iter().chain(kids.flat_map(|kid| self.spine(kid))).collect()
    }
}
