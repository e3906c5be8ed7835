//! Trying properties on one program.

use super::generator::Program;
use super::suite::{Claim, Formula, Property, Range, Suite};
use crate::engine::{Engine, Machine, Prepared, Search, Step};
use crate::limits::{Limit, Limits};
use crate::table::{Calculus, Definition, Pattern, Premise};
use crate::term::Term;
use rustc_hash::FxHashSet;
use std::cell::OnceCell;
use std::rc::Rc;

/// How many terms of a run that reaches a limit are still tried. Its later ones tend to be huge.
const BEGINNING: usize = 30;
/// A run that takes more steps than this, or makes a larger term, counts as endless.
const ENDLESS_STEPS: u64 = 20_000;
const ENDLESS_SIZE: u32 = 1_000_000;

/// How a property fares on a program.
pub enum Ruling {
    /// Its premises never hold.
    Silent,
    Holds,
    /// A limit was reached first.
    Undecided,
    Fails(Violation),
}

pub enum Violation {
    Endless(Limit),
    /// The values of the formula's variables, and the visit at which its conclusion fails for them.
    Conclusion {
        values: Vec<Term>,
        visit: Visit,
    },
}

/// A term that a program reaches.
#[derive(Clone)]
pub struct Visit {
    pub term: Term,
    pub steps: usize,
    pub on_first_path: bool,
    /// Its successors differ only in what one rule chooses.
    is_choice: bool,
}

/// The terms that a program reaches, by every choice.
pub struct Reach<'p> {
    pub program: &'p Program,
    pub mode: usize,
    pub visits: Vec<Visit>,
    /// No limit cut it short.
    pub is_complete: bool,
    /// The reduction rules that it used, with repeats.
    pub rules: Vec<usize>,
    /// The distinct closed parts of the visits that are not leaves, each with the first visit to have it.
    parts: OnceCell<Vec<(Term, usize)>>,
}

struct Queries {
    without: Vec<Prepared>,
    premises: Option<Prepared>,
    conclusion: Option<Prepared>,
}

pub struct Judge {
    suite: Rc<Suite>,
    pub engine: Rc<Engine>,
    /// Has the far limits by which a run is endless.
    patient: Engine,
    /// By property.
    queries: Vec<Queries>,
    /// The reduction rules that call a choice function.
    choosers: Vec<usize>,
}

impl Judge {
    pub fn new(suite: Rc<Suite>, engine: Rc<Engine>) -> Judge {
        let near = *engine.limits();
        let far = Limits {
            steps: near.steps.max(ENDLESS_STEPS),
            size: near.size.max(ENDLESS_SIZE),
            depth: near.depth.max(ENDLESS_STEPS as usize),
            ..near
        };
        let queries = |property: &Property| {
            let formula = if let Claim::Formula(formula) = &property.claim { Some(formula) } else { None };
            Queries {
                without: property.without.iter().map(|query| engine.prepare(query.clone())).collect(),
                premises: formula.map(|formula| engine.prepare(formula.premises.clone())),
                conclusion: formula
                    .and_then(|it| it.conclusion.as_ref())
                    .map(|it| engine.prepare(it.1.clone())),
            }
        };
        Judge {
            patient: Engine::new(suite.calculus.clone(), engine.implication, far),
            queries: suite.properties.iter().map(queries).collect(),
            choosers: choosers(&suite.calculus),
            suite,
            engine,
        }
    }

    pub fn reach<'p>(&self, mode: usize, program: &'p Program) -> Reach<'p> {
        let mut reach = Reach {
            program,
            mode,
            visits: Vec::new(),
            is_complete: true,
            rules: Vec::new(),
            parts: OnceCell::new(),
        };
        let mut stack =
            vec![Visit { term: program.term.clone(), steps: 0, on_first_path: true, is_choice: false }];
        let mut seen = FxHashSet::default();
        self.engine.restart_clock();
        while let Some(visit) = stack.pop() {
            if !seen.insert(visit.term.clone()) {
                continue;
            }
            let steps = self.engine.successors(mode, &visit.term);
            let Some(steps) = steps.ok().filter(|_| reach.visits.len() as u64 <= self.engine.limits().steps)
            else {
                reach.visits.truncate(BEGINNING);
                reach.is_complete = false;
                break;
            };
            reach.rules.extend(steps.iter().flat_map(Step::rules));
            stack.extend(steps.iter().enumerate().rev().map(|(index, step)| Visit {
                term: step.term.clone(),
                steps: visit.steps + 1,
                on_first_path: visit.on_first_path && index == 0,
                is_choice: false,
            }));
            reach.visits.push(Visit { is_choice: self.is_choice(&steps), ..visit });
        }
        reach
    }

    fn is_choice(&self, steps: &[Step]) -> bool {
        let [first, _, ..] = steps else { return false };
        steps.iter().all(|step| step.chain() == first.chain())
            && first.rules().iter().any(|rule| self.choosers.contains(rule))
    }

    /// How property number `index` fares on `reach`.
    pub fn rule(&self, index: usize, reach: &Reach) -> Ruling {
        let (property, queries) = (&self.suite.properties[index], &self.queries[index]);
        self.engine.restart_clock();
        let ruling = self.is_excluded(queries, reach).and_then(|is_excluded| match &property.claim {
            _ if is_excluded || property.source && !reach.program.is_source => Ok(Ruling::Silent),
            Claim::Terminates => self.terminates(reach),
            Claim::Formula(formula) => self.try_everywhere(property, formula, queries, reach),
        });
        ruling.unwrap_or(Ruling::Undecided)
    }

    fn is_excluded(&self, queries: &Queries, reach: &Reach) -> Result<bool, Limit> {
        for pattern in &queries.without {
            for part in reach.program.term.subterms() {
                if self.engine.ask(pattern, reach.mode, &[part])?.is_some() {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn terminates(&self, reach: &Reach) -> Result<Ruling, Limit> {
        match Machine::new(&self.patient, reach.mode, reach.program.term.clone()).finish(&mut |_| {}).end {
            Ok(_) => Ok(Ruling::Holds),
            Err(limit @ (Limit::Steps(_) | Limit::Size(_) | Limit::Depth(_))) => {
                Ok(Ruling::Fails(Violation::Endless(limit)))
            }
            Err(limit) => Err(limit),
        }
    }

    fn try_everywhere(
        &self,
        property: &Property,
        formula: &Formula,
        queries: &Queries,
        reach: &Reach,
    ) -> Result<Ruling, Limit> {
        let visits = &reach.visits;
        let subjects: Vec<(&Term, &Visit)> = match formula.range {
            Range::Program if !reach.is_complete => return Ok(Ruling::Undecided),
            Range::Program => vec![(&reach.program.term, &visits[0])],
            Range::EveryTerm => visits.iter().map(|visit| (&visit.term, visit)).collect(),
            Range::EveryPart => reach.parts().iter().map(|(part, at)| (part, &visits[*at])).collect(),
        };
        let as_source = property.source && formula.range == Range::Program;
        let mut ruling = Ruling::Silent;
        for (subject, visit) in subjects.into_iter().filter(|it| !(property.given_choice && it.1.is_choice)) {
            for values in self.instances(queries, reach, subject)? {
                let Some(conclusion) = &queries.conclusion else { return Ok(Ruling::Holds) };
                if !self.concludes(conclusion, reach.mode, &values, as_source)? {
                    return Ok(Ruling::Fails(Violation::Conclusion { values, visit: visit.clone() }));
                }
                ruling = Ruling::Holds;
            }
        }
        Ok(if reach.is_complete { ruling } else { Ruling::Undecided })
    }

    /// Each way in which a formula's premises hold.
    fn instances(&self, queries: &Queries, reach: &Reach, subject: &Term) -> Result<Vec<Vec<Term>>, Limit> {
        let (premises, mut found) = (queries.premises.as_ref().expect("a formula has premises"), Vec::new());
        let inputs = [&reach.program.term, &reach.program.type_, subject];
        self.engine.each_solution(premises, reach.mode, &inputs, &mut |values| {
            found.push(values);
            false
        })?;
        Ok(found)
    }

    fn concludes(
        &self,
        conclusion: &Prepared,
        mode: usize,
        values: &[Term],
        as_source: bool,
    ) -> Result<bool, Limit> {
        let inputs: Vec<&Term> = values.iter().collect();
        if !as_source {
            return Ok(self.engine.ask(conclusion, mode, &inputs)?.is_some());
        }
        let search = Search { source: true, ..Search::default() };
        Ok(!self.engine.search(&conclusion.query, mode, &inputs, search)?.answers.is_empty())
    }
}

impl Reach<'_> {
    fn parts(&self) -> &[(Term, usize)] {
        self.parts.get_or_init(|| {
            let (mut parts, mut seen) = (Vec::new(), FxHashSet::default());
            for (at, visit) in self.visits.iter().enumerate() {
                let mut stack = vec![&visit.term];
                while let Some(part) = stack.pop() {
                    if !part.kids().is_empty() && seen.insert(part) {
                        parts.extend((part.loose() == 0).then(|| (part.clone(), at)));
                        stack.extend(part.kids().iter().rev());
                    }
                }
            }
            parts
        })
    }
}

/// The reduction rules that call a choice function.
fn choosers(calculus: &Calculus) -> Vec<usize> {
    let chooses = |premise: &Premise| {
        matches!(premise, Premise::Member { set: Pattern::Call(head, _), .. }
            if calculus.relation(*head).is_some_and(|function| function.definition == Definition::Choice))
    };
    let instances = calculus.relation(calculus.roles.step).into_iter().flat_map(|step| &step.instances);
    let choosing = instances.filter(|instance| instance.conditions.iter().any(|it| chooses(&it.premise)));
    choosing.filter_map(|instance| instance.rule).collect()
}
