//! The functions that are known to be total, and the rewrites that unfold them.
//!
//! An e-graph takes every term to have a value. So a call gets into one only after its function
//! has been shown, at the kinds of its arguments, to cover every case and to terminate.

use super::domain::{Domain, replaced};
use super::equation::{Equation, Obstacle};
use super::preorder::Axioms;
use super::rewrite::Rewrite;
use super::scope::{Kind, Scope};
use super::unfold::{Clause, Unfolder, Unfolding, clauses_of};
use crate::syntax::{Index, Role, SortId};
use crate::term::{Head, Term, deep};
use rustc_hash::FxHashMap;

/// A function and the kinds of its arguments, with `ANY_SHAPE` for trees of one shape.
type Signature = (Head, Vec<Kind>);
const ANY_SHAPE: Kind = Kind::Shape(0);

pub struct Theory<'d> {
    pub domain: &'d Domain,
    axioms: Axioms,
    results: FxHashMap<Signature, Result<Kind, Obstacle>>,
    /// The sort of each constructor that has been met, and the sorts of its children.
    homes: FxHashMap<Head, Option<(SortId, Vec<SortId>)>>,
    pub unfoldings: Vec<Rewrite>,
    /// Clauses that earlier ones overlap. Each holds as written only if they agree with it there.
    pub overlapped: Vec<(String, Equation)>,
}

/// The function that is being checked, the result that it is taken to have, and its calls of itself.
struct Recursion<'s> {
    signature: &'s Signature,
    result: &'s Kind,
    calls: Vec<(Term, Option<Kind>)>,
}

impl<'d> Theory<'d> {
    pub fn new(domain: &'d Domain, axioms: Axioms) -> Theory<'d> {
        let (results, homes, unfoldings, overlapped) = Default::default();
        Theory { domain, axioms, results, homes, unfoldings, overlapped }
    }

    /// Checks that every term in `equation` has a value, of one kind on both sides.
    pub fn admit(&mut self, equation: &Equation, scope: &Scope) -> Result<(), Obstacle> {
        for (variable, kind) in &scope.variables {
            if matches!(kind, Kind::Sort(sort) if !self.domain.is_simple(*sort)) {
                return Err(Obstacle::foreign(variable));
            }
        }
        for [left, right] in equation.pairs() {
            if self.check(left, scope, &mut None)? != self.check(right, scope, &mut None)? {
                return Err(Obstacle::new(left, "need not have the shape of the other side"));
            }
        }
        Ok(())
    }

    /// The kind of `head` over terms of kinds `kids`, if that is known to have a value.
    pub fn kind(&self, head: Head, kids: &[Kind]) -> Option<Kind> {
        if self.domain.grammar().constructor(head).role != Role::Data {
            let (signature, shape) = signature(head, kids)?;
            return Some(shape.unwrap_or(self.results.get(&signature)?.clone().ok()?));
        }
        let (sort, holes) = self.homes.get(&head)?.as_ref()?;
        if self.domain.shaped.is_some_and(|it| it.sort == *sort) {
            return kids
                .iter()
                .all(|kid| kid.is_tree(self.domain))
                .then(|| Kind::Branch(head, kids.to_vec()));
        }
        holes.iter().map(|&hole| Kind::Sort(hole)).eq(kids.iter().cloned()).then_some(Kind::Sort(*sort))
    }

    fn check(
        &mut self,
        term: &Term,
        scope: &Scope,
        within: &mut Option<Recursion>,
    ) -> Result<Kind, Obstacle> {
        if term.is_meta() {
            return scope.kind(term).cloned().ok_or_else(|| Obstacle::foreign(term));
        }
        let (head, domain) = (term.head(), self.domain);
        let kids = term.kids().iter().map(|kid| deep(|| self.check(kid, scope, within)));
        let kids: Vec<Kind> = kids.collect::<Result<_, _>>()?;
        if domain.grammar().role(term) == Role::Data {
            self.homes.entry(head).or_insert_with(|| domain.home_of(head));
        } else {
            let (signature, shape) = signature(head, &kids)
                .ok_or_else(|| Obstacle::new(term, "mixes trees of different shapes"))?;
            if let Some(recursion) = within.as_mut().filter(|it| *it.signature == signature) {
                recursion.calls.push((term.clone(), shape.clone()));
                return Ok(shape.unwrap_or_else(|| recursion.result.clone()));
            }
            self.result(signature)?;
        }
        self.kind(head, &kids).ok_or_else(|| Obstacle::foreign(term))
    }

    fn result(&mut self, signature: Signature) -> Result<Kind, Obstacle> {
        if let Some(known) = self.results.get(&signature) {
            return known.clone();
        }
        let call = self.general_call(&signature);
        // What meets this entry before it is replaced is mutually recursive with this function.
        self.results.insert(signature.clone(), Err(Obstacle::new(&call, "is mutually recursive")));
        let result = self.verify(&signature, &call);
        self.results.insert(signature, result.clone());
        result
    }

    fn general_call(&self, (head, kinds): &Signature) -> Term {
        let argument = |at: usize| {
            let sort = match kinds[at] {
                Kind::Sort(sort) => sort,
                _ => self.domain.shaped.expect("only trees have shapes").sort,
            };
            self.domain.fresh(sort, Index::Digits((at + 1).to_string()), &[])
        };
        Term::from_fn(*head, kinds.len(), argument)
    }

    fn verify(&mut self, signature: &Signature, call: &Term) -> Result<Kind, Obstacle> {
        let (domain, clauses) = (self.domain, clauses_of(self.domain, call)?);
        let mut unfolder = Unfolder { domain, axioms: self.axioms, clauses: &clauses, found: Vec::new() };
        let scope = Scope::of(domain, call.kids());
        let result = match signature.1.iter().position(|kind| *kind == ANY_SHAPE) {
            Some(tree) => {
                self.cover_trees(&mut unfolder, call, &scope, tree)?;
                unfolder.found.iter().try_for_each(|case| self.keeps_shape(signature, case, tree))?;
                ANY_SHAPE
            }
            None => {
                unfolder.cover(call, &scope, &[])?;
                self.simple_result(signature, call, &unfolder.found)?
            }
        };
        self.adopt(&clauses, &unfolder.found);
        Ok(result)
    }

    /// Covers the calls on branches, and checks that a call on leaves gives a leaf.
    fn cover_trees(
        &mut self,
        unfolder: &mut Unfolder,
        call: &Term,
        scope: &Scope,
        tree: usize,
    ) -> Result<(), Obstacle> {
        for form in scope.split(self.domain, &call.kids()[tree]).ok_or_else(|| Obstacle::foreign(call))? {
            let call = replaced(call, &form.substitution);
            let argument = &call.kids()[tree];
            if !argument.is_meta() {
                unfolder.cover(&call, &form.scope, &[])?;
            } else if self.check(&call, &form.scope, &mut None)? != Kind::Sort(argument.number()) {
                return Err(Obstacle::new(&call, CHANGES_SHAPE));
            }
        }
        Ok(())
    }

    /// Checks that `case` gives a tree of its arguments' shape, and recurses only on smaller shapes.
    fn keeps_shape(&mut self, signature: &Signature, case: &Unfolding, tree: usize) -> Result<(), Obstacle> {
        let [call, result] = &case.equation.sides;
        let shape = self.check(&call.kids()[tree], &case.scope, &mut None)?;
        let mut within = Some(Recursion { signature, result: &ANY_SHAPE, calls: Vec::new() });
        if self.check(result, &case.scope, &mut within)? != shape {
            return Err(Obstacle::new(call, CHANGES_SHAPE));
        }
        let mut calls = within.into_iter().flat_map(|it| it.calls);
        match calls.all(|(_, inner)| inner.is_some_and(|inner| inner.is_inside(&shape))) {
            true => Ok(()),
            false => Err(Obstacle::new(call, MAY_LOOP)),
        }
    }

    /// The simple sort that all `cases` give, if they do and they terminate.
    fn simple_result(
        &mut self,
        signature: &Signature,
        call: &Term,
        cases: &[Unfolding],
    ) -> Result<Kind, Obstacle> {
        let (domain, mut obstacle) = (self.domain, Obstacle::foreign(call));
        let sorts = 0..domain.grammar().sorts.len();
        for sort in sorts.filter(|&sort| domain.grammar().has_sort(call, sort) && domain.is_simple(sort)) {
            match self.recursive_calls(signature, cases, &Kind::Sort(sort)) {
                Ok(calls) if terminates(domain, call.kids().len(), &calls) => return Ok(Kind::Sort(sort)),
                Ok(_) => obstacle = Obstacle::new(call, MAY_LOOP),
                Err(found) => obstacle = found,
            }
        }
        Err(obstacle)
    }

    /// Each call in `cases` with each call of the same function that it makes, if all give a `result`.
    fn recursive_calls(
        &mut self,
        signature: &Signature,
        cases: &[Unfolding],
        result: &Kind,
    ) -> Result<Vec<[Term; 2]>, Obstacle> {
        let mut calls = Vec::new();
        for Unfolding { scope, equation: Equation { sides: [call, body], .. }, .. } in cases {
            let mut within = Some(Recursion { signature, result, calls: Vec::new() });
            if self.check(body, scope, &mut within)? != *result {
                return Err(Obstacle::new(call, "gives a result of another sort"));
            }
            calls.extend(within.into_iter().flat_map(|it| it.calls).map(|(inner, _)| [call.clone(), inner]));
        }
        Ok(calls)
    }

    fn adopt(&mut self, clauses: &[Clause], cases: &[Unfolding]) {
        for case in cases {
            // Lets `kind` know the constructors in the patterns; one that it cannot know never matches.
            for argument in case.equation.sides[0].kids() {
                let _ = self.check(argument, &case.scope, &mut None);
            }
            self.unfoldings.extend(Rewrite::forward(&clauses[case.clause].name, &case.equation, &case.scope));
        }
        for (index, clause) in clauses.iter().enumerate() {
            let written = clause.equation.kids()[0].size();
            if cases.iter().any(|case| case.clause == index && case.equation.sides[0].size() > written) {
                let equation = Equation::read(self.domain, &clause.equation, &clause.guards);
                self.overlapped.extend(equation.ok().map(|equation| (clause.name.clone(), equation)));
            }
        }
    }
}

const CHANGES_SHAPE: &str = "need not keep the shape of its arguments";
const MAY_LOOP: &str = "is not structurally recursive";

/// The signature of a call, and the one shape of its trees if it has any.
fn signature(head: Head, kids: &[Kind]) -> Option<(Signature, Option<Kind>)> {
    let is_sort = |kind: &Kind| matches!(kind, Kind::Sort(_));
    let shape = kids.iter().find(|kind| !is_sort(kind));
    let general = |kind: &Kind| {
        if is_sort(kind) { Some(kind.clone()) } else { (Some(kind) == shape).then_some(ANY_SHAPE) }
    };
    Some(((head, kids.iter().map(general).collect::<Option<_>>()?), shape.cloned()))
}

/// Whether one argument shrinks from each outer call to its inner call, or all of them do in sum.
fn terminates(domain: &Domain, arity: usize, calls: &[[Term; 2]]) -> bool {
    let shrinks_at = |at: usize| {
        calls
            .iter()
            .all(|[outer, inner]| outer.kids()[at].subterms().skip(1).any(|part| *part == inner.kids()[at]))
    };
    let shrinks_in_sum = |[outer, inner]: &[Term; 2]| {
        let is_data = inner.subterms().skip(1).all(|part| domain.grammar().role(part) == Role::Data);
        let is_linear = inner.subterms().filter(|part| part.is_meta()).count() == inner.metas().len();
        is_data && is_linear && inner.size() < outer.size()
    };
    (0..arity).any(shrinks_at) || calls.iter().all(shrinks_in_sum)
}
