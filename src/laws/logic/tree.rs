//! From a function's clauses, where the first that applies wins, to equations that hold in any order.
//!
//! A call is split into cases until one clause is known to be the first that applies in each.

use super::{AND, Clause, Equation, Expr, Logic, NOT, OR, Origin, TRUE, op_of};
use crate::laws::domain::replaced;

/// Deep patterns in many arguments give exponentially many cases.
const MOST_LEAVES: usize = 500;

pub enum Tree {
    /// Each constructor that `on` can have, over new variables, with what follows from it.
    Switch {
        on: Expr,
        arms: Vec<(Expr, Tree)>,
    },
    /// An index into the function's cases.
    Case(usize),
    Undefined,
}

/// The result of a call in one case, and the number of the clause that gives it.
pub struct Case {
    pub clause: usize,
    pub equation: Equation,
}

pub struct Unfolding {
    pub tree: Tree,
    pub cases: Vec<Case>,
}

/// Whether a clause applies to every call of some form, to none, or to some.
enum Fit {
    Always,
    Never,
    DependsOn(Expr),
}

/// The calls of one form: a call over patterns, and the constructors that some tests gave.
#[derive(Clone)]
struct Form {
    call: Expr,
    tests: Vec<[Expr; 2]>,
    taken: Vec<Expr>,
}

struct Unfolder<'u> {
    logic: &'u Logic<'u>,
    clauses: &'u [Clause],
    cases: Vec<Case>,
    leaves: usize,
}

impl Logic<'_> {
    /// The cases of `call`, whose arguments are patterns, among the calls that pass `tests`. None if
    /// they are too many.
    pub fn unfold(&self, clauses: &[Clause], call: &Expr, tests: &[[Expr; 2]]) -> Option<Unfolding> {
        let mut unfolder = Unfolder { logic: self, clauses, cases: Vec::new(), leaves: 0 };
        let taken = Equation::new([call.clone(), call.clone()], tests.to_vec()).variables;
        let tree = unfolder.cover(&Form { call: call.clone(), tests: tests.to_vec(), taken })?;
        Some(Unfolding { tree, cases: unfolder.cases })
    }
}

impl Tree {
    /// Whether `holds` of this tree or of one inside it.
    pub fn any(&self, holds: &impl Fn(&Tree) -> bool) -> bool {
        holds(self) || matches!(self, Tree::Switch { arms, .. } if arms.iter().any(|(_, arm)| arm.any(holds)))
    }

    pub fn is_total(&self) -> bool {
        !self.any(&|tree| matches!(tree, Tree::Undefined))
    }
}

impl Unfolder<'_> {
    fn cover(&mut self, form: &Form) -> Option<Tree> {
        for (index, clause) in self.clauses.iter().enumerate() {
            let mut bound = Vec::new();
            let pairs = clause.patterns.iter().zip(form.call.kids());
            let fit = match all(pairs.map(|(pattern, value)| matches(pattern, value, &mut bound))) {
                Fit::Always => self.passes(&replaced(&clause.guard(), &bound), form),
                other => other,
            };
            match fit {
                Fit::Never => continue,
                Fit::DependsOn(on) => return self.switch(form, on),
                Fit::Always => {
                    let sides = [form.call.clone(), replaced(&clause.body, &bound)];
                    self.cases
                        .push(Case { clause: index, equation: Equation::new(sides, form.tests.clone()) });
                    return self.leaf(Tree::Case(self.cases.len() - 1));
                }
            }
        }
        self.leaf(Tree::Undefined)
    }

    fn leaf(&mut self, leaf: Tree) -> Option<Tree> {
        self.leaves += 1;
        (self.leaves <= MOST_LEAVES).then_some(leaf)
    }

    fn switch(&mut self, form: &Form, on: Expr) -> Option<Tree> {
        let mut arms = Vec::new();
        for &constructor in self.logic.constructors(self.logic.type_of(&on)) {
            let mut narrower = form.clone();
            let value = self.logic.over_fresh(constructor, Some(&on), &mut narrower.taken);
            if on.is_meta() {
                let pair = [(on.clone(), value.clone())];
                narrower.call = replaced(&form.call, &pair);
                narrower.tests.iter_mut().flatten().for_each(|expr| *expr = replaced(expr, &pair));
            } else {
                narrower.tests.push([on.clone(), value.clone()]);
            }
            arms.push((value, self.cover(&narrower)?));
        }
        Some(Tree::Switch { on, arms })
    }

    fn passes(&self, guard: &Expr, form: &Form) -> Fit {
        let parts = || guard.kids().iter().map(|part| self.passes(part, form));
        let (tested, wanted) = match self.logic.origin(guard) {
            Some(Origin::Connective(AND)) => return all(parts()),
            Some(Origin::Connective(NOT)) => return all(parts()).negated(),
            Some(Origin::Connective(OR)) => return all(parts().map(Fit::negated)).negated(),
            Some(&Origin::Is(constant)) => (&guard.kids()[0], constant),
            _ => (guard, TRUE),
        };
        let value = form.tests.iter().find(|[on, _]| on == tested).map_or(tested, |[_, value]| value);
        match op_of(value).filter(|&op| self.logic.is_constructor(op)) {
            Some(constructor) if constructor == wanted => Fit::Always,
            Some(_) => Fit::Never,
            None => Fit::DependsOn(tested.clone()),
        }
    }
}

fn matches(pattern: &Expr, value: &Expr, bound: &mut Vec<(Expr, Expr)>) -> Fit {
    if pattern.is_meta() {
        bound.push((pattern.clone(), value.clone()));
        Fit::Always
    } else if value.is_meta() {
        Fit::DependsOn(value.clone())
    } else if pattern.head() != value.head() {
        Fit::Never
    } else {
        all(pattern.kids().iter().zip(value.kids()).map(|(part, kid)| matches(part, kid, bound)))
    }
}

impl Fit {
    fn negated(self) -> Fit {
        match self {
            Fit::Always => Fit::Never,
            Fit::Never => Fit::Always,
            open => open,
        }
    }
}

/// The fit of a conjunction: never if any part is, and otherwise the first that is open.
fn all(parts: impl Iterator<Item = Fit>) -> Fit {
    parts.fold(Fit::Always, |so_far, part| match (so_far, part) {
        (Fit::Always, part) | (_, part @ Fit::Never) => part,
        (so_far, _) => so_far,
    })
}
