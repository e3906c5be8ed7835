//! Conjectures whose right sides are not in the e-graph.
//!
//! For a call that is stuck on another call or a constructor, such as `plus(x, Su(y))`, all small terms
//! over its variables are tried for one with the same values.

use super::conjecture::{canonical, renaming};
use super::sample::Sampler;
use super::stuck::Stuck;
use crate::laws::domain::{distinct, replaced};
use crate::laws::logic::{Equation, Expr, Logic, Op, Origin, Tree, Type, Value, apply, op_of};
use rustc_hash::{FxHashMap, FxHashSet};

const VALUATIONS: usize = 12;
const LARGEST: usize = 8;
const MOST_VARIABLES: usize = 4;
/// The most terms that are tried over one list of variables, and how many with equal values are kept.
const MOST_TERMS: usize = 6000;
const MOST_ALIKE: usize = 4;

type Values = [Value; VALUATIONS];

/// Small terms over some variables, by their values.
type Bank = FxHashMap<Values, Vec<Expr>>;

pub struct Synthesiser {
    operators: Vec<Op>,
    banks: FxHashMap<Vec<Expr>, Bank>,
    seen: FxHashSet<Expr>,
}

impl Synthesiser {
    /// For terms made of the functions that `statement` can reach, and of their types' constructors.
    pub fn new(sampler: &Sampler, statement: &Equation) -> Synthesiser {
        let logic = sampler.logic;
        let mut functions = logic.reachable(statement.exprs());
        functions.retain(|&op| matches!(logic.operators[op].origin, Origin::Function(_)));
        let constructors = functions.iter().flat_map(|&op| logic.constructors(logic.operators[op].result));
        let operators = distinct(constructors.chain(&functions).copied());
        Synthesiser { operators, banks: FxHashMap::default(), seen: FxHashSet::default() }
    }

    pub fn conjectures(&mut self, sampler: &mut Sampler, stuck: &Stuck) -> Vec<Equation> {
        let (logic, mut found) = (sampler.logic, Vec::new());
        let is_call = |term: &&Expr| matches!(logic.origin(term), Some(Origin::Function(_)));
        for call in stuck.classes.iter().flatten().filter(is_call).flat_map(|call| outlines(logic, call)) {
            let call = replaced(&call, &renaming(logic, &call.metas()));
            let mut variables = call.metas();
            variables.sort();
            if variables.len() > MOST_VARIABLES || !self.seen.insert(call.clone()) {
                continue;
            }
            let bank = self
                .banks
                .entry(variables.clone())
                .or_insert_with(|| bank(sampler, &self.operators, &variables));
            for other in bank.get(&values(sampler, &call, &variables)).into_iter().flatten() {
                let equation = Equation::new([call.clone(), other.clone()], Vec::new());
                if other.subterms().all(|part| *part != call) && sampler.bears_out(&equation) {
                    found.push(canonical(logic, &sampler.generalised(equation)));
                }
            }
        }
        found
    }
}

/// The operator of `call` over variables, and over the operator of one of its arguments.
fn outlines(logic: &Logic, call: &Expr) -> Vec<Expr> {
    let Some(op) = op_of(call) else { return Vec::new() };
    let mut taken = Vec::new();
    let flat = logic.over_fresh(op, None, &mut taken);
    let nested = call.kids().iter().zip(flat.kids()).filter_map(|(argument, variable)| {
        let inner = logic.over_fresh(op_of(argument)?, None, &mut taken.clone());
        Some(replaced(&flat, &[(variable.clone(), inner)]))
    });
    nested.chain([flat.clone()]).collect()
}

fn values(sampler: &mut Sampler, term: &Expr, variables: &[Expr]) -> Values {
    std::array::from_fn(|trial| {
        let valuation = sampler.valuation(variables, trial);
        sampler.evaluator.value(term, &valuation)
    })
}

/// Builds terms size by size, each from the first terms that had its children's values.
fn bank(sampler: &mut Sampler, operators: &[Op], variables: &[Expr]) -> Bank {
    let logic = sampler.logic;
    let (mut bank, mut tried) = (Bank::default(), 0);
    let mut firsts = FxHashMap::<(Type, usize), Vec<(Expr, Values)>>::default();
    for variable in variables {
        let values = values(sampler, variable, variables);
        bank.entry(values).or_default().push(variable.clone());
        firsts.entry((variable.number(), 1)).or_default().push((variable.clone(), values));
    }
    for (size, &op) in (1..=LARGEST).flat_map(|size| operators.iter().map(move |op| (size, op))) {
        let mut new = Vec::new();
        for kids in tuples(&firsts, &logic.operators[op].arguments, size - 1, MOST_TERMS - tried) {
            tried += 1;
            let term = apply(op, &kids.iter().map(|kid| kid.0.clone()).collect::<Vec<_>>());
            if unfolds_at_once(sampler, &term) {
                continue;
            }
            let values: Values = std::array::from_fn(|trial| {
                sampler
                    .evaluator
                    .apply(op, &kids.iter().map(|kid| kid.1[trial]).collect::<smallvec::SmallVec<[_; 3]>>())
            });
            let alike = bank.entry(values).or_default();
            new.extend((alike.is_empty() && !values.contains(&Value::NONE)).then(|| (term.clone(), values)));
            alike.extend((alike.len() < MOST_ALIKE).then_some(term));
        }
        firsts.entry((logic.operators[op].result, size)).or_default().extend(new);
    }
    bank
}

/// At most `most` lists of `terms` that have `types`, and `size` in all.
fn tuples<'t, T>(
    terms: &'t FxHashMap<(Type, usize), Vec<T>>,
    types: &[Type],
    size: usize,
    most: usize,
) -> Vec<Vec<&'t T>> {
    let Some((&last, others)) = types.split_last() else {
        return vec![Vec::new(); usize::from(size == 0).min(most)];
    };
    let mut found = Vec::new();
    for (own, choices) in (1..=size).filter_map(|own| Some((own, terms.get(&(last, own))?))) {
        for start in tuples(terms, others, size - own, most) {
            found.extend(choices.iter().take(most - found.len()).map(|term| [&start[..], &[term]].concat()));
        }
    }
    found
}

/// Whether `term` is a call whose clause is settled by the constructor of one argument.
fn unfolds_at_once(sampler: &Sampler, term: &Expr) -> bool {
    let Some(function) = op_of(term).and_then(|op| sampler.logic.function(op)) else { return false };
    let Tree::Switch { on, arms } = &function.tree else { return true };
    let argument = function.call.kids().iter().position(|it| it == on).map(|at| term.kids()[at].head());
    arms.iter().any(|(pattern, arm)| Some(pattern.head()) == argument && matches!(arm, Tree::Case(_)))
}
