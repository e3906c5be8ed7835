//! One attempt at a proof with the lemmas at hand: by rewriting and case splits, then by induction on
//! each variable in turn.

use super::proof::{Arm, Case, Cases, Ending, Proof, Reason};
use super::rule::{Rule, Trigger};
use super::saturate::{Need, Rules, Saturation};
use super::stuck::Stuck;
use crate::laws::domain::{distinct, replaced};
use crate::laws::logic::{Equation, Expr, Logic, Op};

/// The most splits on the way to one case, and how many of them may be guesses.
const DEEPEST: usize = 16;
const MOST_GUESSES: usize = 4;
/// A variable that comes from this many splits is not split again.
const LAST_GENERATION: usize = 3;

/// How hard to try.
#[derive(Clone, Copy)]
pub struct Effort {
    /// In one e-graph.
    pub nodes: usize,
    /// For the direct proof, and for each induction.
    pub work: u64,
    pub keeps_graphs: bool,
}

pub struct Attempt<'a> {
    logic: &'a Logic<'a>,
    rules: &'a Rules<'a>,
    effort: Effort,
    statement: &'a Equation,
    /// The variable of the induction that is being tried.
    induction: Option<Expr>,
    last_work: u64,
    pub work: u64,
    /// Where it could not go on.
    pub stuck: Vec<Stuck>,
}

/// What is to be shown in one case.
#[derive(Clone)]
struct Goal {
    equation: Equation,
    assumed: Vec<[Expr; 2]>,
    hypotheses: Vec<Equation>,
    /// What has become of the statement's variables, less that of the induction.
    own: Vec<Expr>,
    /// The variable of the induction, or its parts of the same type.
    parts: Vec<Expr>,
    /// Every name that is or was in use, with the number of splits that it comes from.
    names: Vec<(Expr, usize)>,
    guesses: usize,
}

impl<'a> Attempt<'a> {
    pub fn new(logic: &'a Logic, rules: &'a Rules, statement: &'a Equation, effort: Effort) -> Attempt<'a> {
        Attempt { logic, rules, effort, statement, induction: None, last_work: 0, work: 0, stuck: Vec::new() }
    }

    /// A proof, or failing that the first attempt at induction.
    pub fn run(&mut self) -> Proof {
        let direct = self.by(None);
        let mut failed = None;
        for variable in if direct.is_complete() { Vec::new() } else { self.inductions() } {
            let proof = self.by(Some(variable));
            if proof.is_complete() {
                return proof;
            }
            failed.get_or_insert(proof);
        }
        failed.unwrap_or(direct)
    }

    /// The variables that are worth an induction: shapes, or else those that calls wait on.
    fn inductions(&self) -> Vec<Expr> {
        let variables = self.statement.variables.iter();
        let shapes: Vec<Expr> =
            variables.clone().filter(|it| it.number() == self.logic.shape_type()).cloned().collect();
        let mut saturation = Saturation::new(self.logic, self.statement, self.effort.nodes);
        saturation.run(&Rules { quick: Vec::new(), lemmas: Vec::new() }, |_, _| true);
        let awaited: Vec<Expr> = saturation.splits().into_iter().map(|(_, on)| on).collect();
        let mut found: Vec<Expr> =
            variables.filter(|it| self.logic.is_recursive(it.number())).cloned().collect();
        found.retain(|it| awaited.iter().any(|on| on == it || !on.is_meta() && on.metas().contains(it)));
        found.retain(|it| shapes.is_empty() || !self.logic.domain.is_shaped(it.number()));
        found.sort_by_key(|it| std::cmp::Reverse(awaited.iter().filter(|on| *on == it).count()));
        distinct(shapes.into_iter().chain(found))
    }

    fn by(&mut self, induction: Option<Expr>) -> Proof {
        let variables = &self.statement.variables;
        let goal = Goal {
            equation: self.statement.clone(),
            assumed: Vec::new(),
            hypotheses: Vec::new(),
            own: variables.iter().filter(|it| Some(*it) != induction.as_ref()).cloned().collect(),
            parts: induction.iter().cloned().collect(),
            names: variables.iter().map(|variable| (variable.clone(), 0)).collect(),
            guesses: 0,
        };
        (self.induction, self.last_work) = (induction.clone(), self.work + self.effort.work);
        let cases = match &induction {
            Some(variable) => self.split(&goal, variable),
            None => self.close(&goal),
        };
        Proof { induction, cases }
    }

    fn close(&mut self, goal: &Goal) -> Cases {
        let hypotheses = hypothesis_rules(goal);
        let lemmas = hypotheses.iter().chain(self.rules.lemmas.iter().copied()).collect();
        let mut saturation = Saturation::new(self.logic, &goal.equation, self.effort.nodes);
        let may_split = |need: Need, on: &Expr| {
            let generation = goal.names.iter().find(|(name, _)| name == on).map_or(0, |found| found.1);
            let is_affordable =
                need <= Need::Premise || need < Need::Induction && goal.guesses < MOST_GUESSES;
            is_affordable && generation < LAST_GENERATION && goal.assumed.len() < DEEPEST
        };
        let rules = Rules { quick: self.rules.quick.clone(), lemmas };
        saturation.run(&rules, |need, on| need <= Need::Premise && may_split(need, on));
        let ending = saturation.ending();
        self.work += saturation.work;
        if ending == Ending::Open {
            let split = saturation.splits().into_iter().find(|(need, on)| may_split(*need, on));
            let Some((need, on)) = split.filter(|_| self.work < self.last_work) else {
                self.stuck.push(saturation.stuck(&goal.equation));
                return self.case(goal, saturation);
            };
            let is_guess = need > Need::Premise;
            let cases =
                self.split(&Goal { guesses: goal.guesses + usize::from(is_guess), ..goal.clone() }, &on);
            if need > Need::Test && goal.guesses == 0 && !cases.is_complete() {
                self.stuck.push(saturation.stuck(&goal.equation));
            }
            return cases;
        }
        self.case(goal, saturation)
    }

    fn case(&self, goal: &Goal, mut saturation: Saturation) -> Cases {
        Cases::One(Box::new(Case {
            goal: goal.equation.clone(),
            assumed: goal.assumed.clone(),
            hypotheses: goal.hypotheses.clone(),
            ending: saturation.ending(),
            classes: if self.effort.keeps_graphs { saturation.classes() } else { Vec::new() },
            chains: saturation.chains(),
        }))
    }

    fn split(&mut self, goal: &Goal, on: &Expr) -> Cases {
        let mut arms = Vec::new();
        for &constructor in self.logic.constructors(self.logic.type_of(on)) {
            let (narrower, value) = self.narrow(goal, on, constructor);
            let smaller = narrower.parts.iter().filter(|part| value.kids().contains(part)).cloned().collect();
            arms.push(Arm { value, smaller, cases: self.close(&narrower) });
            if !arms[arms.len() - 1].cases.is_complete() {
                break;
            }
        }
        Cases::Split { on: on.clone(), arms }
    }

    /// `goal` where `on` is built with `constructor`, and that value.
    fn narrow(&self, goal: &Goal, on: &Expr, constructor: Op) -> (Goal, Expr) {
        let mut taken: Vec<Expr> = goal.names.iter().map(|(name, _)| name.clone()).collect();
        let value = self.logic.over_fresh(constructor, Some(on), &mut taken);
        let generation = goal.names.iter().find(|(name, _)| name == on).map_or(1, |found| found.1) + 1;
        let mut goal = goal.clone();
        goal.names.extend(value.kids().iter().map(|kid| (kid.clone(), generation)));
        goal.assumed.push([on.clone(), value.clone()]);
        let pair = [(on.clone(), value.clone())];
        if on.is_meta() {
            goal.equation = goal.equation.substituted(&pair);
            goal.own.iter_mut().for_each(|own| *own = replaced(own, &pair));
            for hypothesis in goal.hypotheses.iter_mut().filter(|it| !it.variables.contains(on)) {
                *hypothesis = hypothesis.substituted(&pair);
            }
        } else {
            goal.equation.premises.push([on.clone(), value.clone()]);
        }
        goal.equation.variables.extend(value.kids().iter().cloned());
        if let Some(variable) = self.induction.as_ref().filter(|_| goal.parts.contains(on)) {
            for part in value.kids().iter().filter(|kid| kid.number() == variable.number()) {
                goal.hypotheses.push(self.statement.substituted(&[(variable.clone(), part.clone())]));
                goal.parts.push(part.clone());
            }
        }
        (goal, value)
    }
}

/// Each hypothesis in general, and at the goal's own variables, where neither side need find them all.
fn hypothesis_rules(goal: &Goal) -> Vec<Rule> {
    let mut rules = Vec::new();
    for (number, equation) in goal.hypotheses.iter().enumerate() {
        let reason = Reason::Hypothesis(number);
        rules.extend(Rule::both_ways(&reason, equation));
        rules.push(Rule { reason, equation: equation.clone(), trigger: Trigger::Given(goal.own.clone()) });
    }
    rules
}
