//! Values for trying conjectures on, before any effort goes into proving them.

use crate::laws::domain::distinct;
use crate::laws::logic::{Equation, Evaluator, Expr, Logic, Origin, Type, Value};
use crate::laws::preorder::{Axioms, Implications};
use crate::term::Term;
use rustc_hash::FxHashMap;

/// How many valuations a conjecture is tried on, and the fewest that must meet its premises.
const TRIALS: usize = 96;
const FEWEST: usize = 6;
/// The values of one type to choose among, and the deepest nesting of one.
const CHOICES: usize = 64;
const DEEPEST: usize = 5;
/// A preorder on five atoms with a chain, a pair that imply each other and one that stands apart.
const IMPLICATIONS: [[usize; 2]; 7] = [[0, 2], [0, 1], [1, 2], [1, 3], [3, 1], [0, 3], [3, 2]];
const ATOMS: usize = 5;

pub type Valuation = Vec<(Expr, Value)>;

pub struct Sampler<'l> {
    pub logic: &'l Logic<'l>,
    pub evaluator: Evaluator<'l>,
    choices: FxHashMap<Type, Vec<Value>>,
    random: fastrand::Rng,
}

impl<'l> Sampler<'l> {
    pub fn new(logic: &'l Logic, axioms: Axioms) -> Sampler<'l> {
        let related = logic.domain.implies.map(|(_, sort)| atoms(logic, sort)).unwrap_or_default();
        let pairs = IMPLICATIONS.iter().skip(usize::from(!axioms.transitive));
        let pairs = pairs.chain((!axioms.reflexive).then_some(&[4, 4])).filter(|_| !axioms.equality);
        let pairs =
            pairs.filter_map(|[from, to]| Some([related.get(*from)?.clone(), related.get(*to)?.clone()]));
        let evaluator = Evaluator::new(logic, Implications(pairs.collect()));
        Sampler { logic, evaluator, choices: FxHashMap::default(), random: fastrand::Rng::with_seed(1) }
    }

    /// A random value of type `of`, nested about `depth` deep.
    fn value(&mut self, of: Type, depth: usize, fuel: &mut usize) -> Value {
        let logic = self.logic;
        if logic.is_atom(of) {
            let atom = self.random.choice(atoms(logic, of)).expect("there are samples");
            return self.evaluator.atom(of, &atom);
        }
        let recurses = |op: &usize| {
            logic.operators[*op].arguments.iter().any(|&kid| logic.domain.can_hold(kid, of) || kid == of)
        };
        let (deep, flat): (Vec<usize>, Vec<usize>) =
            logic.constructors(of).iter().copied().partition(recurses);
        let choices = if flat.is_empty() || depth > 0 && !deep.is_empty() { deep } else { flat };
        let Some((op, left)) = self.random.choice(choices).zip(fuel.checked_sub(1)) else {
            return Value::NONE;
        };
        *fuel = left;
        let types = &logic.operators[op].arguments;
        let is_chain = types.iter().filter(|&&kid| kid == of).count() == 1;
        let mut kid = |&kid: &Type| {
            let depth = match logic.domain.can_hold(kid, of) || kid == of {
                true if is_chain => depth.saturating_sub(1),
                true => self.random.usize(..depth.max(1)),
                false => self.random.usize(..DEEPEST - 1),
            };
            self.value(kid, depth, fuel)
        };
        let kids: Vec<Value> = types.iter().map(&mut kid).collect();
        self.evaluator.apply(op, &kids)
    }

    /// The values of `variables` in trial number `trial`.
    pub fn valuation(&mut self, variables: &[Expr], trial: usize) -> Valuation {
        let mut random = fastrand::Rng::with_seed(trial as u64);
        let mut choose = |variable: &Expr| {
            let of = variable.number();
            if !self.choices.contains_key(&of) {
                // Trees of one shape must be common.
                let deepest = if self.logic.domain.is_shaped(of) { 2 } else { DEEPEST };
                let values = (0..CHOICES).map(|at| self.value(of, at % (deepest + 1), &mut 100)).collect();
                self.choices.insert(of, values);
            }
            (variable.clone(), self.choices[&of][random.usize(..CHOICES)])
        };
        variables.iter().map(&mut choose).collect()
    }

    /// The values of `equation`'s variables in one trial, if they meet its premises.
    pub fn meeting(&mut self, equation: &Equation, trial: usize) -> Option<Valuation> {
        let mut valuation = self.valuation(&equation.variables, trial);
        for [term, shape] in equation.premises.iter().rev().filter(|it| it[1].is_meta()) {
            if shape.number() == self.logic.shape_type() {
                let value = self.evaluator.value(term, &valuation);
                valuation.iter_mut().filter(|it| it.0 == *shape).for_each(|it| it.1 = value);
            }
        }
        let holds = |premise| self.evaluator.compare(premise, &valuation) == Some(true);
        equation.premises.iter().all(holds).then_some(valuation)
    }

    /// For each trial that meets the premises, whether the sides are equal if both have values.
    fn outcomes(&mut self, equation: &Equation) -> impl Iterator<Item = Option<bool>> {
        (0..TRIALS).filter_map(|trial| {
            let valuation = self.meeting(equation, trial)?;
            Some(self.evaluator.compare(&equation.sides, &valuation))
        })
    }

    pub fn refutes(&mut self, equation: &Equation) -> bool {
        self.outcomes(equation).any(|outcome| outcome == Some(false))
    }

    /// Whether `equation` held in enough trials, and was seldom undefined.
    pub fn bears_out(&mut self, equation: &Equation) -> bool {
        let (mut held, mut undefined) = (0, 0);
        for outcome in self.outcomes(equation) {
            match outcome {
                Some(true) => held += 1,
                Some(false) => return false,
                None => undefined += 1,
            }
        }
        held >= FEWEST && undefined * 3 < held
    }
}

/// The atoms of type `of` to choose among. Numbers make up for too few samples.
fn atoms(logic: &Logic, of: Type) -> Vec<Term> {
    let samples = logic.domain.atoms_of(of).into_iter().flat_map(|it| it.families.concat());
    let constants = logic.operators.iter().filter_map(|operator| match &operator.origin {
        Origin::Constant(value) if operator.result == of => Some(value.clone()),
        _ => None,
    });
    distinct(samples.chain((1..).map(|number| Term::int(-1000 - number))).take(ATOMS).chain(constants))
}
