//! From a function's clauses, where the first that applies wins, to equations that hold in any order.
//!
//! A call is split into cases until one clause is known to be the first that applies in each.

use super::domain::{Domain, replaced};
use super::equation::{Equation, Obstacle};
use super::preorder::{Axioms, Fact};
use super::scope::{Scope, Substitution};
use crate::syntax::{Builtin, Role};
use crate::table::Definition;
use crate::term::Term;

/// Deep patterns in many arguments give exponentially many cases.
const MOST_CASES: usize = 500;

pub struct Clause {
    pub name: String,
    /// An equation between a call and its result.
    pub equation: Term,
    pub guards: Vec<Term>,
}

/// The result of a call in one case.
pub struct Unfolding {
    /// An index into the clauses.
    pub clause: usize,
    pub scope: Scope,
    pub equation: Equation,
}

/// Whether a clause applies to every call of some form, to none, or to some.
enum Fit {
    Always,
    Never,
    DependsOnForm(Term),
    DependsOnPair([Term; 2]),
    Unclear,
}

/// The loaded clauses of the function that `call` calls, in order.
pub fn clauses_of(domain: &Domain, call: &Term) -> Result<Vec<Clause>, Obstacle> {
    let calculus = &domain.calculus;
    let relation = calculus.relation(call.head()).filter(|it| it.definition == Definition::Clauses);
    let (Some(relation), Role::Function(function)) = (relation, domain.grammar().role(call)) else {
        return Err(Obstacle::foreign(call));
    };
    let function = &calculus.functions[function];
    let mut clauses = Vec::new();
    for instance in &relation.instances {
        let written = instance.written.clone().ok_or_else(|| Obstacle::foreign(call))?;
        let number =
            function.clauses.iter().position(|it| it.current.term.subterms().any(|part| *part == written));
        let name = match number {
            Some(number) => format!("clause {} of {}", number + 1, function.name),
            None => format!("a clause of {}", function.name),
        };
        let guards = instance.conditions.iter().map(|condition| condition.written.clone());
        let mut guards = domain.with_opaque_atoms(&[written].into_iter().chain(guards).collect::<Vec<_>>());
        clauses.push(Clause { name, equation: guards.remove(0), guards });
    }
    Ok(clauses)
}

pub struct Unfolder<'a> {
    pub domain: &'a Domain,
    pub axioms: Axioms,
    pub clauses: &'a [Clause],
    pub found: Vec<Unfolding>,
}

impl Unfolder<'_> {
    /// Adds unfoldings that cover every value of `call`'s variables that agrees with `facts`.
    pub fn cover(&mut self, call: &Term, scope: &Scope, facts: &[Fact]) -> Result<(), Obstacle> {
        if self.found.len() > MOST_CASES {
            return Err(Obstacle::new(call, "has too many cases"));
        }
        for (index, clause) in self.clauses.iter().enumerate() {
            let mut bound = Substitution::new();
            match self.fit(clause, call, facts, &mut bound) {
                Fit::Never => continue,
                Fit::Always => {
                    let sides = [call.clone(), replaced(&clause.equation.kids()[1], &bound)];
                    let equation = Equation { sides, given: Vec::new(), facts: facts.to_vec() };
                    self.found.push(Unfolding { clause: index, scope: scope.clone(), equation });
                }
                Fit::DependsOnForm(variable) => {
                    let alternatives = scope.split(self.domain, &variable);
                    for form in alternatives.ok_or_else(|| Obstacle::foreign(&clause.equation))? {
                        self.cover(&replaced(call, &form.substitution), &form.scope, facts)?;
                    }
                }
                Fit::DependsOnPair(pair) => {
                    for holds in [true, false] {
                        self.cover(call, scope, &[facts, &[Fact { pair: pair.clone(), holds }]].concat())?;
                    }
                }
                Fit::Unclear => return Err(Obstacle::foreign(&clause.equation)),
            }
            return Ok(());
        }
        Err(Obstacle::new(call, "can be undefined"))
    }

    fn fit(&self, clause: &Clause, call: &Term, facts: &[Fact], bound: &mut Substitution) -> Fit {
        let matched = self.matches(&clause.equation.kids()[0], call, bound);
        let is_bound = |meta: Term| bound.iter().any(|(known, _)| *known == meta);
        match matched {
            Fit::Always
                if clause.guards.iter().chain([&clause.equation]).flat_map(Term::metas).all(is_bound) =>
            {
                all(clause.guards.iter().map(|guard| self.passes(&replaced(guard, bound), facts)))
            }
            Fit::Always => Fit::Unclear,
            other => other,
        }
    }

    fn matches(&self, pattern: &Term, value: &Term, bound: &mut Substitution) -> Fit {
        let grammar = self.domain.grammar();
        if !pattern.is_meta() {
            return match (value.is_meta(), pattern.kids(), value.kids()) {
                (true, ..) if !grammar.has_sort(pattern, value.number()) => Fit::Never,
                (true, ..) => Fit::DependsOnForm(value.clone()),
                (_, ours, theirs) if pattern.head() != value.head() || ours.len() != theirs.len() => {
                    Fit::Never
                }
                (_, ours, theirs) => {
                    all(ours.iter().zip(theirs).map(|(our, their)| self.matches(our, their, bound)))
                }
            };
        }
        if let Some((_, earlier)) = bound.iter().find(|(known, _)| known == pattern) {
            return if earlier == value { Fit::Always } else { Fit::Unclear };
        }
        bound.push((pattern.clone(), value.clone()));
        match value.is_meta() {
            true if grammar.includes(pattern.number(), value.number()) => Fit::Always,
            true => Fit::DependsOnForm(value.clone()),
            false if grammar.has_sort(value, pattern.number()) => Fit::Always,
            false => Fit::Never,
        }
    }

    fn passes(&self, guard: &Term, facts: &[Fact]) -> Fit {
        let parts = || guard.kids().iter().map(|part| self.passes(part, facts));
        match (self.domain.read_fact(guard), self.domain.grammar().role(guard)) {
            (Some(fact), _) => match self.axioms.decide(facts, &fact.pair) {
                Some(holds) if holds == fact.holds => Fit::Always,
                Some(_) => Fit::Never,
                None => Fit::DependsOnPair(fact.pair),
            },
            (_, Role::Builtin(Builtin::And)) => all(parts()),
            (_, Role::Builtin(Builtin::Not)) => all(parts()).negated(),
            (_, Role::Builtin(Builtin::Or)) => all(parts().map(Fit::negated)).negated(),
            _ => Fit::Unclear,
        }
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
