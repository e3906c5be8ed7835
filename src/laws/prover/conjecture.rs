//! Conjectures from a stuck e-graph, after CCLemma (Kurashige and others, ICFP 2024).
//!
//! Two classes that have the same values on samples are probably equal. So a term from each makes an
//! equation, which is then generalised for as long as the samples bear it out.

use super::sample::Sampler;
use super::stuck::Stuck;
use crate::laws::domain::{distinct, replaced};
use crate::laws::logic::{Equation, Expr, Logic, Value, op_of};
use crate::syntax::Index;
use rustc_hash::FxHashSet;

/// How many valuations tell classes apart, and how many trials may go into finding them.
const VALUATIONS: usize = 16;
const TRIALS: usize = 200;
/// The most pairs of terms that are generalised for one e-graph.
const MOST_PAIRS: usize = 24;

impl Sampler<'_> {
    /// The conjectures from `stuck`, leaving out the pairs of terms that are in `seen`.
    pub fn conjectures(&mut self, stuck: &Stuck, seen: &mut FxHashSet<Equation>) -> Vec<Equation> {
        let mut valuations: Vec<_> =
            (0..TRIALS).filter_map(|it| self.meeting(&stuck.goal, it)).take(VALUATIONS).collect();
        if valuations.len() < VALUATIONS / 4 {
            valuations = (0..VALUATIONS).map(|trial| self.valuation(&stuck.goal.variables, trial)).collect();
        }
        let mut values = |terms: &Vec<Expr>| -> Vec<Value> {
            valuations.iter().map(|valuation| self.evaluator.value(&terms[0], valuation)).collect()
        };
        let values: Vec<Vec<Value>> = stuck.classes.iter().map(&mut values).collect();
        let mut pairs = Vec::new();
        for (at, terms) in stuck.classes.iter().enumerate() {
            for others in
                (0..at).filter(|&other| values[other] == values[at]).map(|other| &stuck.classes[other])
            {
                pairs.extend(
                    terms.iter().flat_map(|one| others.iter().map(move |other| [one.clone(), other.clone()])),
                );
            }
        }
        pairs.sort_by_key(|pair| (share_context(pair), pair[0].size() + pair[1].size()));
        let mut found = Vec::new();
        for sides in distinct(pairs).into_iter().take(MOST_PAIRS) {
            if let Some(equation) = self.with_premises(sides, &stuck.goal.premises)
                && seen.insert(canonical(self.logic, &equation))
            {
                let general = self.generalised(equation);
                found.push(canonical(self.logic, &general));
            }
        }
        found
    }

    /// The equation between `sides` under the fewest of `premises` that make it true on the samples.
    fn with_premises(&mut self, sides: [Expr; 2], premises: &[[Expr; 2]]) -> Option<Equation> {
        let mut equation = Equation::new(sides, Vec::new());
        if self.bears_out(&equation) {
            return Some(equation);
        }
        let is_own = |it: &Expr| equation.variables.contains(it) || it.number() == self.logic.shape_type();
        let mut kept: Vec<_> = premises
            .iter()
            .filter(|it| it.iter().flat_map(Expr::metas).all(|it| is_own(&it)))
            .cloned()
            .collect();
        equation = Equation::new(equation.sides, kept.clone());
        if kept.is_empty() || !self.bears_out(&equation) {
            return None;
        }
        for at in (0..kept.len()).rev() {
            let fewer = Equation::new(equation.sides.clone(), [&kept[..at], &kept[at + 1..]].concat());
            if self.bears_out(&fewer) {
                (kept, equation) = (fewer.premises.clone(), fewer);
            }
        }
        Some(equation)
    }

    /// `equation`, with new variables in place of as many parts as the samples allow.
    pub fn generalised(&mut self, mut equation: Equation) -> Equation {
        'wider: loop {
            let mut parts = distinct(equation.sides.iter().flat_map(|side| side.subterms().skip(1)).cloned());
            parts.sort_by_key(|part| std::cmp::Reverse(part.size()));
            for part in parts {
                for wider in generalisations(self.logic, &equation, &part) {
                    if wider.sides[0] != wider.sides[1] && self.bears_out(&wider) {
                        equation = wider;
                        continue 'wider;
                    }
                }
            }
            return equation;
        }
    }
}

/// Whether the terms differ in just one child of one operator. An equation for that child is better,
/// if it is true.
fn share_context([one, other]: &[Expr; 2]) -> bool {
    let differences = one.kids().iter().zip(other.kids()).filter(|(left, right)| left != right);
    one.head() == other.head() && differences.count() == 1
}

/// `equation` with a new variable for every occurrence of `part`, for one on each side, or for just one.
fn generalisations(logic: &Logic, equation: &Equation, part: &Expr) -> Vec<Equation> {
    let new = logic.domain.fresh(logic.type_of(part), Index::None, &equation.variables);
    let counts = equation.sides.each_ref().map(|side| side.subterms().filter(|it| *it == part).count());
    let mut found = Vec::new();
    if !part.is_meta() {
        let all = equation.substituted(&[(part.clone(), new.clone())]);
        found.push(Equation::new(all.sides, all.premises));
    }
    let choices = |count: usize| (0..count).map(Some).chain([None]);
    for chosen in choices(counts[0]).flat_map(|left| choices(counts[1]).map(move |right| [left, right])) {
        if (1..counts[0] + counts[1]).contains(&chosen.iter().flatten().count()) {
            let sides =
                [0, 1].map(|side| with_occurrence(&equation.sides[side], part, &mut { chosen[side] }, &new));
            found.push(Equation::new(sides, equation.premises.clone()));
        }
    }
    found
}

/// `expr` with `new` for the occurrence of `part` that has `skipped` others before it.
fn with_occurrence(expr: &Expr, part: &Expr, skipped: &mut Option<usize>, new: &Expr) -> Expr {
    match *skipped {
        Some(count) if expr == part => {
            *skipped = count.checked_sub(1);
            if count == 0 { new } else { expr }.clone()
        }
        Some(_) => expr.map_kids(|_, kid| with_occurrence(kid, part, skipped, new)),
        None => expr.clone(),
    }
}

/// The one form that `equation` has under every naming of its variables and order of its sides.
pub fn canonical(logic: &Logic, equation: &Equation) -> Equation {
    let [left, right] = equation.sides.clone();
    let named = [[left.clone(), right.clone()], [right, left]].map(|sides| {
        let equation = Equation::new(sides, equation.premises.clone());
        let names = renaming(logic, &equation.variables);
        let both = |pair: &[Expr; 2]| pair.each_ref().map(|it| replaced(it, &names));
        Equation::new(both(&equation.sides), equation.premises.iter().map(both).collect())
    });
    let rank = |it: &Equation| {
        let is_call = op_of(&it.sides[0]).is_some_and(|op| logic.function(op).is_some());
        (is_call, it.sides[0].size(), it.sides.clone())
    };
    named.into_iter().max_by_key(rank).expect("there are two orders")
}

/// For each of `variables`, the name that is numbered by its place among those of its type.
pub fn renaming(logic: &Logic, variables: &[Expr]) -> Vec<(Expr, Expr)> {
    let name = |(at, variable): (usize, &Expr)| {
        let number = variables[..=at].iter().filter(|it| it.number() == variable.number()).count();
        (variable.clone(), logic.domain.fresh(variable.number(), Index::Digits(number.to_string()), &[]))
    };
    variables.iter().enumerate().map(name).collect()
}
