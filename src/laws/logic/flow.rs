//! Which atoms a call can compare for their families, and so whether a restriction keeps it defined.

use super::{Expr, Families, Logic, Op, Origin, Relation, Type, apply, op_of};
use crate::laws::domain::distinct;
use crate::laws::restriction::{Group, Respect};
use rustc_hash::FxHashMap;

/// Where the atoms of one sort go. Each source of atoms is a variable or a constant.
#[derive(Clone, Default, PartialEq)]
struct Flow {
    /// The sources of the atoms in the result.
    result: Vec<Expr>,
    /// Every test of families is between atoms from the sources in one of these.
    compared: Vec<Vec<Expr>>,
}

struct Analysis<'a> {
    logic: &'a Logic<'a>,
    sort: Type,
    /// For a function, in terms of the variables of its call.
    known: FxHashMap<Op, Flow>,
}

impl Logic<'_> {
    /// Whether `restriction` makes every test of families pass that `call` can come to.
    pub(super) fn families_in(&self, call: &Expr, restriction: &[Group]) -> Families {
        let passes = self.domain.atoms.iter().all(|atoms| {
            let is_one = |sources: &Vec<Expr>| {
                let constant = |source: &Expr| match self.origin(source) {
                    Some(Origin::Constant(value)) => Some(value),
                    _ => None,
                };
                let constants: Vec<&Expr> = sources.iter().filter_map(constant).collect();
                let are_like =
                    |anchor: &Expr| constants.iter().all(|it| atoms.are_alike(self.domain, anchor, it));
                let covers = |group: &Group| {
                    group.respect == Respect::Family(atoms.sort)
                        && sources.iter().all(|source| !source.is_meta() || group.members.contains(source))
                        && (constants.is_empty()
                            || group.members.iter().any(|it| !it.is_meta() && are_like(it)))
                };
                constants.len() == sources.len() && constants.first().is_none_or(|first| are_like(first))
                    || matches!(&sources[..], [only] if self.type_of(only) == atoms.sort)
                    || restriction.iter().any(covers)
            };
            let mut analysis = Analysis { logic: self, sort: atoms.sort, known: FxHashMap::default() };
            analysis.of_expr(call).compared.iter().all(is_one)
        });
        if passes { Families::One } else { Families::Any }
    }

    /// Widens `restriction` by what the call compares whose definedness is `test`, unless that would
    /// ask particular atoms of two families to be of one.
    pub fn restrict_for(&self, test: &Expr, restriction: &mut Vec<Group>) {
        let Some(&Origin::Defined(op, Families::Any)) = self.origin(test) else { return };
        for atoms in &self.domain.atoms {
            let mut analysis = Analysis { logic: self, sort: atoms.sort, known: FxHashMap::default() };
            for sources in analysis.of_expr(&apply(op, test.kids())).compared {
                let member = |source: &Expr| match self.origin(source) {
                    Some(Origin::Constant(value)) => value.clone(),
                    _ => source.clone(),
                };
                let (respect, own) =
                    (Respect::Family(atoms.sort), sources.iter().map(member).collect::<Vec<_>>());
                let overlaps =
                    |it: &Group| it.respect == respect && it.members.iter().any(|it| own.contains(it));
                let earlier = restriction.iter().filter(|it| overlaps(it)).flat_map(|it| it.members.clone());
                let members = distinct(earlier.chain(own.clone()));
                let mut constants = members.iter().filter(|member| !member.is_meta());
                if members.iter().any(Expr::is_meta)
                    && constants
                        .next()
                        .is_none_or(|first| constants.all(|it| atoms.are_alike(self.domain, first, it)))
                {
                    restriction.retain(|group| !overlaps(group));
                    restriction.push(Group { respect, members });
                }
            }
        }
    }
}

impl Flow {
    /// This flow with `sources` of each source in its place, and in one order.
    fn through(&self, sources: impl Fn(&Expr) -> Vec<Expr>) -> Flow {
        let all = |some: &Vec<Expr>| sorted(some.iter().flat_map(&sources));
        Flow { result: all(&self.result), compared: sorted(self.compared.iter().map(all)) }
    }

    fn add(&mut self, other: Flow) {
        self.result = sorted(self.result.drain(..).chain(other.result));
        self.compared = sorted(self.compared.drain(..).chain(other.compared));
    }
}

impl Analysis<'_> {
    fn of_expr(&mut self, expr: &Expr) -> Flow {
        let kids: Vec<Flow> = expr.kids().iter().map(|kid| self.of_expr(kid)).collect();
        let all: Vec<Expr> = kids.iter().flat_map(|kid| kid.result.clone()).collect();
        let mut flow = match (
            self.logic.origin(expr),
            op_of(expr).and_then(|op| Some((op, self.logic.function(op)?))),
        ) {
            (None | Some(Origin::Constant(_)), _) => {
                Flow { result: vec![expr.clone()], compared: Vec::new() }
            }
            (Some(Origin::Relation(Relation::Alike)), _) => Flow { result: Vec::new(), compared: vec![all] },
            (_, Some((op, function))) => self.of_function(op).through(|source| {
                let position = function.call.kids().iter().position(|variable| variable == source);
                position.map_or_else(|| vec![source.clone()], |at| kids[at].result.clone())
            }),
            _ => Flow { result: all, compared: Vec::new() },
        };
        if !self.logic.domain.can_hold(self.logic.type_of(expr), self.sort) {
            flow.result.clear();
        }
        kids.into_iter().for_each(|kid| flow.add(Flow { result: Vec::new(), ..kid }));
        flow
    }

    /// The least flow that the clauses of `op` agree with.
    fn of_function(&mut self, op: Op) -> Flow {
        if let Some(known) = self.known.get(&op) {
            return known.clone();
        }
        let (function, mut flow) =
            (self.logic.function(op).expect("only a function has a flow"), Flow::default());
        while self.known.insert(op, flow.clone()).is_none_or(|before| before != flow) {
            for clause in &function.exact {
                let argument = |source: &Expr| {
                    let position =
                        clause.patterns.iter().position(|pattern| pattern.metas().contains(source));
                    vec![position.map_or(source, |at| &function.call.kids()[at]).clone()]
                };
                for expr in clause.guards.iter().chain([&clause.body]) {
                    flow.add(self.of_expr(expr).through(argument));
                }
            }
        }
        flow
    }
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items = distinct(items);
    items.sort();
    items
}
