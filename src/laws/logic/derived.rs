//! The functions that the logic adds to the tables' own, and what is worth proving about a function.

use super::{
    AND, BOOL, Clause, Equation, Expr, Families, Logic, NOT, OR, Op, Origin, Type, apply, conjunction,
    distinct, op_of, truth,
};
use crate::laws::domain::replaced;
use crate::syntax::Index;
use crate::term::{Symbol, Term};

impl Logic<'_> {
    pub(super) fn define_connectives(&mut self) {
        let (yes, no, any) = (truth(true), truth(false), Term::meta(Symbol::new("b"), BOOL));
        let tables = [
            (NOT, vec![(vec![&yes], &no), (vec![&no], &yes)]),
            (AND, vec![(vec![&yes, &any], &any), (vec![&no, &any], &no)]),
            (OR, vec![(vec![&yes, &any], &yes), (vec![&no, &any], &any)]),
        ];
        for (connective, rows) in tables {
            let op = self.add(Origin::Connective(connective), &vec![BOOL; rows[0].0.len()], BOOL);
            let clause = |(patterns, body): &(Vec<&Expr>, &Expr)| {
                Clause::derived(
                    "logic",
                    &patterns.iter().copied().cloned().collect::<Vec<_>>(),
                    (*body).clone(),
                )
            };
            self.define(op, rows.iter().map(clause).collect()).expect("a connective is a small table");
        }
    }

    /// The operator with this origin and type. If it is new, `clauses` gives its clauses.
    fn derive(
        &mut self,
        origin: Origin,
        arguments: &[Type],
        result: Type,
        clauses: impl FnOnce(&mut Self, Op) -> Option<Vec<Clause>>,
    ) -> Option<Op> {
        if let Some(known) = self.find(&origin, arguments, result) {
            return self.function(known).map(|_| known);
        }
        let op = self.add(origin, arguments, result);
        let clauses = clauses(self, op)?;
        self.define(op, clauses).ok().map(|()| op)
    }

    /// A last clause for `op`, which gives `false`.
    fn otherwise(&self, op: Op, name: &str) -> Clause {
        Clause::derived(name, self.over_fresh(op, None, &mut Vec::new()).kids(), truth(false))
    }

    /// The test for `constant`, a constructor without children.
    pub(super) fn is(&mut self, constant: Op) -> Option<Op> {
        self.derive(Origin::Is(constant), &[self.operators[constant].result], BOOL, |logic, op| {
            let name = "the definition of equality";
            Some(vec![Clause::derived(name, &[apply(constant, &[])], truth(true)), logic.otherwise(op, name)])
        })
    }

    /// The test that two values of a type of data are equal.
    pub(super) fn equality(&mut self, of: Type) -> Option<Op> {
        self.derive(Origin::Equal, &[of, of], BOOL, |logic, op| {
            let (name, mut clauses) = ("the definition of equality", Vec::new());
            for constructor in logic.constructors(of).to_vec() {
                let mut taken = Vec::new();
                let pair = [(); 2].map(|()| logic.over_fresh(constructor, None, &mut taken));
                let mut equal = |(left, right): (&Expr, &Expr)| match [left.clone(), right.clone()] {
                    sides if left.number() == of => Some(apply(op, &sides)),
                    sides => logic.equal(sides),
                };
                let kids = pair[0].kids().iter().zip(pair[1].kids());
                let parts: Vec<Expr> = kids.map(&mut equal).collect::<Option<_>>()?;
                clauses.push(Clause::derived(name, &pair, conjunction(parts)));
            }
            clauses.push(logic.otherwise(op, name));
            Some(clauses)
        })
    }

    /// The function from a tree to its shape.
    pub(super) fn shape(&mut self) -> Option<Op> {
        let (trees, shapes) = (self.domain.shaped?.sort, self.shape_type());
        self.derive(Origin::Shape, &[trees], shapes, |logic, op| {
            let mut clauses = Vec::new();
            for constructor in logic.constructors(trees).to_vec() {
                let tree = logic.over_fresh(constructor, None, &mut Vec::new());
                let subtrees = tree.kids().iter().filter(|kid| kid.number() == trees);
                let kids: Vec<Expr> = subtrees.map(|kid| apply(op, std::slice::from_ref(kid))).collect();
                let shape = logic.add(Origin::ShapeOf(constructor), &vec![shapes; kids.len()], shapes);
                logic.constructors.entry(shapes).or_default().push(shape);
                clauses.push(Clause::derived("the definition of shape", &[tree], apply(shape, &kids)));
            }
            Some(clauses)
        })
    }

    /// The premises that say that `trees` have one shape, which is a variable that is not `taken`.
    pub(super) fn of_one_shape(&mut self, trees: &[Expr], taken: &mut Vec<Expr>) -> Option<Vec<[Expr; 2]>> {
        let (op, shape) = (self.shape()?, self.domain.fresh(self.shape_type(), Index::None, taken));
        taken.push(shape.clone());
        Some(trees.iter().map(|tree| [apply(op, std::slice::from_ref(tree)), shape.clone()]).collect())
    }

    /// The truth value that says that `call` is defined if its arguments are; none if it always is.
    pub(super) fn defined(&mut self, call: &Expr, families: Families) -> Option<Expr> {
        let op = op_of(call)?;
        if let Some(known) = self.domains.get(&(op, families)) {
            return known.map(|known| apply(known, call.kids()));
        }
        let function = self.function(op)?.clone();
        if !self.can_fail(&function.call, families) {
            self.domains.insert((op, families), None);
            return None;
        }
        let (types, name) = (self.operators[op].arguments.clone(), "where the clauses apply");
        let test = self.add(Origin::Defined(op, families), &types, BOOL);
        self.domains.insert((op, families), Some(test));
        let mut clauses = self.clauses_for(&function, families);
        for clause in &mut clauses {
            let body = conjunction(self.definedness(std::slice::from_ref(&clause.body), |_, _| families));
            *clause = Clause { name: name.into(), written: None, body, ..clause.clone() };
        }
        clauses.push(self.otherwise(test, name));
        // The test may deny a call that is defined, but it must never affirm one that is not.
        if self.define(test, clauses).is_err() {
            self.define(test, vec![self.otherwise(test, name)]).expect("one clause is few");
        }
        Some(apply(test, call.kids()))
    }

    /// The truth values that say that the calls in `exprs` are defined, the innermost first.
    pub(super) fn definedness(
        &mut self,
        exprs: &[Expr],
        families: impl Fn(&Self, &Expr) -> Families,
    ) -> Vec<Expr> {
        let mut calls: Vec<&Expr> = distinct(exprs.iter().flat_map(Term::subterms));
        calls.sort_by_key(|call| call.size());
        calls.into_iter().filter_map(|call| self.defined(call, families(self, call))).collect()
    }

    /// The clauses of `op` that earlier ones overlap, as equations. Each is true only if they agree
    /// with it there, and then it unfolds a call that the tree cannot.
    pub fn overlapped(&self, op: Op) -> Vec<(String, Equation)> {
        let mut found = Vec::new();
        for (index, clause) in self.function(op).into_iter().flat_map(|it| it.clauses.iter().enumerate()) {
            let premises = clause.guards.iter().map(|guard| self.asserted(guard, true)).collect();
            let equation = Equation::new([apply(op, &clause.patterns), clause.body.clone()], premises);
            let is_narrower = |case: &Equation| {
                case.sides[0].size() > equation.sides[0].size()
                    || case.sides[0].metas().len() < equation.sides[0].metas().len()
                    || case.premises.len() > equation.premises.len()
            };
            let mut cases = self.function(op).into_iter().flat_map(|it| &it.cases);
            let is_last_resort = clause.written.is_none() && clause.body == truth(false);
            if !is_last_resort && cases.any(|case| case.clause == index && is_narrower(&case.equation)) {
                found.push((clause.name.clone(), equation));
            }
        }
        found
    }

    /// What proofs are likely to need to know about `op`, which may or may not be true.
    pub fn supporting(&mut self, op: Op) -> Vec<(String, Equation)> {
        let Some(call) = self.function(op).map(|function| function.call.clone()) else { return Vec::new() };
        let trees: Vec<Expr> =
            call.kids().iter().filter(|it| self.domain.is_shaped(it.number())).cloned().collect();
        let origin = self.operators[op].origin.clone();
        let one_shape = (!trees.is_empty()).then(|| self.of_one_shape(&trees, &mut call.metas())).flatten();
        let name = |what: &str| format!("{} {what}", self.name_of(op));
        match (origin, one_shape) {
            (Origin::Equal, _) => {
                let pair = [call.kids()[0].clone(), call.kids()[1].clone()];
                let itself = replaced(&call, &[(pair[1].clone(), pair[0].clone())]);
                vec![
                    (name("is reflexive"), Equation::new([itself, truth(true)], Vec::new())),
                    (name("is equality"), Equation::new(pair, vec![[call, truth(true)]])),
                ]
            }
            (Origin::Defined(of, Families::One), Some(premises)) => {
                let name = format!("{} is defined on one shape", self.name_of(of));
                vec![(name, Equation::new([call, truth(true)], premises))]
            }
            (Origin::Function(_), Some(premises)) if self.domain.is_shaped(self.type_of(&call)) => {
                let [of_first, shape] = premises[0].clone();
                let sides = [Term::new(of_first.head(), &[call]), shape];
                vec![(name("keeps the shape"), Equation::new(sides, premises))]
            }
            _ => Vec::new(),
        }
    }
}
