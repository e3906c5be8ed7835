//! What must be proved for a statement to hold, and what a counterexample to it shows.

use super::lower::Lowering;
use super::{
    Equation, Evaluator, Expr, Families, Logic, Obstacle, Op, Origin, Relation, Type, apply, conjunction,
    truth,
};
use crate::laws::enumerate::Counterexample;
use crate::laws::preorder::Implications;
use crate::laws::restriction::{Group, Respect};
use crate::laws::statement::{Statement, sides_of};
use crate::syntax::Index;
use crate::term::{Head, Symbol, Term};

pub struct Goals {
    /// The statement, where it is defined.
    pub holds: Equation,
    /// That each call in its conclusion is defined.
    pub defined: Vec<Equation>,
}

/// A counterexample, as equations about particular atoms.
pub struct Refutation {
    /// The variable that stands for each atom.
    pub atoms: Vec<(Expr, Term)>,
    pub implications: Implications,
    /// The premises, and what is defined.
    pub holds: Vec<[Expr; 2]>,
    /// The conclusion, or that it is defined.
    pub fails: [Expr; 2],
}

impl Logic<'_> {
    /// The conclusion of `statement`, and its premises.
    fn lower(&mut self, statement: &Statement, sought: Option<(Head, Op)>) -> Result<Equation, Obstacle> {
        let grammar = self.domain.grammar();
        let is_context =
            |variable: &Term| grammar.subgrammar_of(variable).is_some_and(|it| it.hole.is_some());
        if let Some(variable) =
            statement.variables.iter().find(|it| is_context(it) || !self.declare(it.number()))
        {
            return Err(Obstacle::foreign(variable));
        }
        let variables: Vec<Expr> = statement.variables.iter().map(Term::without_origins).collect();
        let mut lowering = Lowering::new(self, variables.iter().map(|it| (it.clone(), it.clone())).collect());
        lowering.sought = sought;
        let sides = lowering.equation(&statement.conclusion)?;
        let premises = statement.premises.iter().map(|it| lowering.equation(it)).collect::<Result<_, _>>()?;
        Ok(Equation { variables, premises, sides })
    }

    /// What follows from `statement` if it holds of `sought`, an unknown operation in place of `head`.
    pub fn assumed_of(&mut self, statement: &Statement, head: Head, sought: Op) -> Option<Equation> {
        let equation = self.lower(statement, Some((head, sought))).ok()?;
        let is_equation = sides_of(self.domain.grammar(), &statement.conclusion).is_some();
        // Another formula can hold because a call in it is undefined.
        (is_equation || self.definedness(&equation.sides, |_, _| Families::One).is_empty())
            .then_some(equation)
    }

    /// The goals that together show `statement` for the values that meet `restriction`.
    pub fn goals(&mut self, statement: &Statement, restriction: &[Group]) -> Result<Goals, Obstacle> {
        let Equation { mut variables, premises: written, sides } = self.lower(statement, None)?;
        let families = |logic: &Self, call: &Expr| logic.families_in(call, restriction);
        let mut premises = Vec::new();
        for group in restriction.iter().filter(|group| group.respect == Respect::Shape) {
            premises.extend(self.of_one_shape(&group.members, &mut variables).into_iter().flatten());
        }
        for (premise, formula) in written.into_iter().zip(&statement.premises) {
            let defined = self.definedness(&premise, families);
            let is_exact = |test: &Expr| matches!(self.origin(test), Some(Origin::Defined(_, Families::One)));
            let is_equation = sides_of(self.domain.grammar(), formula).is_some();
            // Another formula can hold because a call in it is undefined. To forget a premise is sound.
            if defined.is_empty() || is_equation && defined.iter().all(is_exact) {
                premises.push(premise);
                premises.extend(defined.into_iter().map(|test| [test, truth(true)]));
            }
        }
        let goal = |sides| Equation { variables: variables.clone(), premises: premises.clone(), sides };
        let defined = self.definedness(&sides, families).into_iter().map(|test| goal([test, truth(true)]));
        Ok(Goals { defined: defined.collect(), holds: goal(sides) })
    }

    /// `value`, which has type `of`, with a variable for each atom that is not a constant. New ones are
    /// added to `atoms`.
    pub fn value(&mut self, value: &Term, of: Type, atoms: &mut Vec<(Expr, Term)>) -> Option<Expr> {
        let home = self.declare(of).then(|| self.home(value, of))??;
        let inner = if !self.is_atom(home) {
            let op = self.form(value, home).ok()?;
            let kids = value.kids().iter().zip(self.operators[op].arguments.clone());
            apply(op, &kids.map(|(kid, of)| self.value(kid, of, atoms)).collect::<Option<Vec<_>>>()?)
        } else if let Some(constant) = self.find(&Origin::Constant(value.clone()), &[], home) {
            apply(constant, &[])
        } else if let Some((known, _)) = atoms.iter().find(|(it, atom)| atom == value && it.number() == home)
        {
            known.clone()
        } else {
            let (named, taken) = (self.domain.named(value), atoms.iter().map(|it| it.0.clone()));
            let variable = match named == *value {
                true => self.domain.fresh(home, Index::None, &taken.collect::<Vec<_>>()),
                false => Term::meta(Symbol::new(&named.symbol().text()), home),
            };
            atoms.push((variable.clone(), value.clone()));
            variable
        };
        self.inject(inner, of)
    }

    /// What `found` shows about `statement`, if the logic can say it.
    pub fn refutation(&mut self, statement: &Statement, found: &Counterexample) -> Option<Refutation> {
        let (general, mut atoms) = (self.lower(statement, None).ok()?, Vec::new());
        let mut value = |(variable, value): &(Term, Term)| {
            Some((variable.clone(), self.value(value, variable.number(), &mut atoms)?))
        };
        let particular =
            general.substituted(&found.values.iter().map(&mut value).collect::<Option<Vec<_>>>()?);
        let all: Vec<Expr> = particular.exprs().cloned().collect();
        let is_mixed =
            !self.definedness(&all, |_, _| Families::Any).is_empty() && self.mixes_families(&all, &atoms);
        let families = |_: &Self, _: &Expr| if is_mixed { Families::Any } else { Families::One };
        let mut holds = particular.premises.clone();
        let premises_defined = self.definedness(&holds.concat(), families);
        holds.extend(premises_defined.into_iter().map(|test| [test, truth(true)]));
        let defined = [conjunction(self.definedness(&particular.sides, families)), truth(true)];
        let mut evaluator = Evaluator::new(self, found.implications.clone());
        let valuation: Vec<_> =
            atoms.iter().map(|(it, atom)| (it.clone(), evaluator.atom(it.number(), atom))).collect();
        let mut is_true = |pair: &[Expr; 2]| evaluator.compare(pair, &valuation);
        let fails = if is_true(&defined)? {
            holds.extend((defined[0] != defined[1]).then_some(defined));
            particular.sides
        } else if found.sides.iter().all(Option::is_some) && !found.sides.is_empty() {
            return None;
        } else {
            defined
        };
        (!is_true(&fails)? && holds.iter().all(|pair| is_true(pair) == Some(true))).then(|| Refutation {
            atoms,
            implications: found.implications.clone(),
            holds,
            fails,
        })
    }

    /// Whether `atoms` and the constants that `exprs` can meet are of more than one family.
    fn mixes_families(&self, exprs: &[Expr], atoms: &[(Expr, Term)]) -> bool {
        let constants = self.reachable(exprs).into_iter().filter_map(|op| match &self.operators[op].origin {
            Origin::Constant(value) => Some((self.operators[op].result, value)),
            _ => None,
        });
        let all: Vec<(Type, &Term)> =
            constants.chain(atoms.iter().map(|(it, atom)| (it.number(), atom))).collect();
        let is_alike =
            |of, pair: &[&Term]| Relation::Alike.holds(self.domain, &Implications::default(), of, pair);
        all.iter().any(|(of, one)| all.iter().any(|(at, other)| of == at && !is_alike(*of, &[*one, *other])))
    }
}
