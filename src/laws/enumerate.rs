//! Trying a statement on all small values, under all small relations, with the ordinary engine.
//!
//! The size of some values is how many constructors with children they have, counting a shape that
//! several trees share once. Atoms are interchangeable, so only one naming of them is tried.

use super::domain::{Domain, replaced};
use super::preorder::{Axioms, Fact, MOST_RELATED, Relation, pair_bit};
use super::scope::Scope;
use super::statement::Statement;
use crate::engine::{Engine, Prepared};
use crate::limits::{Limit, Limits};
use crate::table::Implication;
use crate::term::Term;
use std::cell::Cell;
use std::ops::ControlFlow;
use std::rc::Rc;

pub const LARGEST_SIZE: usize = 8;
/// A size is given up once it has taken this many times the effort that was asked for.
const OVERRUN: u64 = 40;
/// The most steps in listing the outlines of one size.
const MOST_SPLITS: usize = 50_000;

pub enum Test {
    /// No counterexample has at most this size. The premises held in this many cases.
    Passed {
        size: usize,
        cases: u64,
    },
    Failed(Counterexample),
    Halted(Limit),
    /// Even the smallest values are too many.
    TooMany,
}

/// Its terms have the names of samples in place of samples.
#[derive(Clone)]
pub struct Counterexample {
    pub values: Vec<(Term, Term)>,
    /// How the relation differs from equality.
    pub implications: Vec<Term>,
    /// For an equation, the value of each side that has one.
    pub sides: Vec<Option<Term>>,
}

/// The relation that the engine's oracle answers from, and the pairs that it has been asked about.
#[derive(Default)]
struct Model {
    relation: Cell<Relation>,
    asked: Cell<Relation>,
}

pub struct Enumerator<'d> {
    pub domain: &'d Domain,
    pub engine: Engine,
    pub mode: usize,
    model: Rc<Model>,
}

/// One statement on its way through the sizes.
struct Trial<'t> {
    enumerator: &'t Enumerator<'t>,
    statement: &'t Statement,
    family: &'t [(Term, Term)],
    applies: Prepared,
    holds: Prepared,
    /// By the number of related atoms in use.
    models: Vec<Vec<Relation>>,
    cases: u64,
    most_cases: u64,
    /// The cases in which the premises held.
    relevant: u64,
}

impl<'d> Enumerator<'d> {
    pub fn new(domain: &'d Domain, mode: usize, limits: Limits) -> Enumerator<'d> {
        let mut engine = Engine::new(domain.calculus.clone(), Implication::Alpha, limits);
        let numbered = |family: &Vec<_>| -> Vec<(Term, usize)> {
            related_samples(domain).iter().map(|sample| replaced(sample, family)).zip(0..).collect()
        };
        let samples: Vec<_> = domain.families().iter().flat_map(numbered).collect();
        let model = Rc::new(Model::default());
        let shared = model.clone();
        engine.oracle = Some(Box::new(move |from, to| {
            let number = |atom: &Term| samples.iter().find(|(sample, _)| sample == atom).map(|found| found.1);
            let Some(bit) = number(from).zip(number(to)).map(|(from, to)| pair_bit(from, to)) else {
                return from == to;
            };
            shared.asked.update(|asked| asked | bit);
            shared.relation.get() & bit != 0
        }));
        Enumerator { domain, engine, mode, model }
    }

    /// Makes implication equality, for callers that use the engine themselves.
    pub fn use_equality(&self) {
        self.model.relation.set(Axioms::EQUALITY.models(MOST_RELATED)[0]);
    }

    /// Tries `statement` on each family of samples that suits it, and gives the first result unless a
    /// later one is worse.
    pub fn test(&self, statement: &Statement, axioms: Axioms, effort: u64) -> Test {
        let mut families = self.domain.families();
        families.retain(|family| self.domain.suits(family, &statement.parsed.term));
        let first = self.test_on(families.first().map_or(&[], Vec::as_slice), statement, axioms, effort);
        let others = families.iter().skip(1).filter(|_| matches!(first, Test::Passed { .. }));
        let mut later = others.map(|family| self.test_on(family, statement, axioms, effort));
        later.find(|test| !matches!(test, Test::Passed { .. })).unwrap_or(first)
    }

    /// Tries one size after another, until a counterexample is found or `effort` cases have passed.
    fn test_on(&self, family: &[(Term, Term)], statement: &Statement, axioms: Axioms, effort: u64) -> Test {
        let mut trial = Trial {
            enumerator: self,
            statement,
            family,
            applies: self.engine.prepare(statement.applies.clone()),
            holds: self.engine.prepare(statement.holds.clone()),
            models: (0..=related_samples(self.domain).len()).map(|count| axioms.models(count)).collect(),
            cases: 0,
            relevant: 0,
            most_cases: effort * OVERRUN,
        };
        let mut passed = Test::TooMany;
        for size in 0..=LARGEST_SIZE {
            let Some(outlines) = outlines(self.domain, &statement.variables, size) else { break };
            match outlines
                .iter()
                .try_for_each(|outline| trial.fill(outline, &slots(outline), &mut Vec::new()))
            {
                ControlFlow::Continue(()) => passed = Test::Passed { size, cases: trial.relevant },
                ControlFlow::Break(Test::TooMany) => break,
                ControlFlow::Break(ended) => return ended,
            }
            if trial.cases >= effort {
                break;
            }
        }
        passed
    }
}

impl Trial<'_> {
    /// Tries every way to give atoms to the `slots` of `outline` after those `chosen`.
    fn fill(&mut self, outline: &[Term], slots: &[Term], chosen: &mut Vec<usize>) -> ControlFlow<Test> {
        let domain = self.enumerator.domain;
        let samples = |slot: &Term| &domain.atoms_of(slot.number()).expect("a slot is an atom").samples;
        let in_use = |sort| {
            let of_sort = slots.iter().zip(chosen.iter()).filter(|(slot, _)| slot.number() == sort);
            of_sort.map(|(_, number)| number + 1).max().unwrap_or(0)
        };
        let Some(slot) = slots.get(chosen.len()) else {
            let atom = |slot: &Term| {
                let sample = &samples(slot)[chosen[slots.iter().position(|it| it == slot)?]].value;
                Some(self.family.iter().find(|it| it.0 == *sample).map_or(sample, |it| &it.1).clone())
            };
            let values: Vec<Term> = outline.iter().map(|value| value.replace_metas(&mut &atom)).collect();
            let related = domain.implies.map_or(0, |(_, sort)| in_use(sort));
            return self.try_models(&values, related);
        };
        // A new atom comes first, so that a counterexample repeats one only if it must.
        for number in (0..samples(slot).len().min(in_use(slot.number()) + 1)).rev() {
            chosen.push(number);
            self.fill(outline, slots, chosen)?;
            chosen.pop();
        }
        ControlFlow::Continue(())
    }

    /// Tries `values` under each relation on `related` atoms that could change the outcome.
    fn try_models(&mut self, values: &[Term], related: usize) -> ControlFlow<Test> {
        let (model, inputs) = (&self.enumerator.model, values.iter().collect::<Vec<_>>());
        // A sample that only the statement or a clause mentions implies just itself.
        let others = (related..MOST_RELATED).fold(0, |all, atom| all | pair_bit(atom, atom));
        let mut tried: Vec<(Relation, Relation)> = Vec::new();
        for relation in self.models[related].clone() {
            if tried.iter().any(|(earlier, asked)| (earlier ^ relation) & asked == 0) {
                continue;
            }
            self.cases += 1;
            model.relation.set(relation | others);
            model.asked.set(0);
            match self.refutes(&inputs) {
                Ok(false) if self.cases > self.most_cases => return ControlFlow::Break(Test::TooMany),
                Ok(false) => tried.push((relation, model.asked.get())),
                Ok(true) => {
                    let found = self.counterexample(&inputs, related);
                    return ControlFlow::Break(found.map_or_else(Test::Halted, Test::Failed));
                }
                Err(limit) => return ControlFlow::Break(Test::Halted(limit)),
            }
        }
        ControlFlow::Continue(())
    }

    fn refutes(&mut self, values: &[&Term]) -> Result<bool, Limit> {
        let Enumerator { engine, mode, .. } = self.enumerator;
        let applies = engine.ask(&self.applies, *mode, values)?.is_some();
        self.relevant += u64::from(applies);
        Ok(applies && engine.ask(&self.holds, *mode, values)?.is_none())
    }

    fn counterexample(&self, values: &[&Term], related: usize) -> Result<Counterexample, Limit> {
        let Enumerator { domain, engine, mode, model } = self.enumerator;
        let mut sides = Vec::new();
        for side in &self.statement.sides {
            let outputs = engine.ask(&engine.prepare(side.clone()), *mode, values)?;
            sides.push(outputs.map(|outputs| domain.named(&outputs[0])));
        }
        let (samples, mut implications) = (related_samples(domain), Vec::new());
        for (from, to) in (0..related).flat_map(|from| (0..related).map(move |to| (from, to))) {
            let holds = model.relation.get() & pair_bit(from, to) != 0;
            if holds != (from == to) {
                let pair = [from, to].map(|atom| domain.named(&replaced(&samples[atom], self.family)));
                implications.push(domain.write_fact(&Fact { pair, holds }));
            }
        }
        let values =
            self.statement.variables.iter().cloned().zip(values.iter().map(|value| domain.named(value)));
        Ok(Counterexample { values: values.collect(), implications, sides })
    }
}

fn related_samples(domain: &Domain) -> Vec<Term> {
    let atoms = domain.implies.and_then(|(_, sort)| domain.atoms_of(sort));
    atoms.iter().flat_map(|atoms| &atoms.samples).map(|sample| sample.value.clone()).collect()
}

fn slots(outline: &[Term]) -> Vec<Term> {
    outline.iter().flat_map(Term::metas).collect()
}

/// All values of exactly `size` for `variables`, with a new variable for each atom, unless they are
/// too many. The most evenly spread come first.
pub fn outlines(domain: &Domain, variables: &[Term], size: usize) -> Option<Vec<Vec<Term>>> {
    let (mut found, mut open) = (Vec::new(), vec![(variables.to_vec(), Scope::of(domain, variables), size)]);
    for _ in 0..MOST_SPLITS {
        let Some((values, scope, size)) = open.pop() else {
            found.sort_by_key(|outline: &Vec<Term>| outline.iter().map(Term::size).max());
            return Some(found);
        };
        let Some(forms) = scope.variables.iter().find_map(|(variable, _)| scope.split(domain, variable))
        else {
            found.extend((size == 0).then_some(values));
            continue;
        };
        for form in forms {
            let cost = usize::from(!form.substitution[0].1.kids().is_empty());
            if let Some(left) = size.checked_sub(cost) {
                let values = values.iter().map(|value| replaced(value, &form.substitution)).collect();
                open.push((values, form.scope, left));
            }
        }
    }
    None
}
