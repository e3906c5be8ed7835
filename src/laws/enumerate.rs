//! Trying a statement on all small values, under all relations, with the ordinary engine.
//!
//! The uniform values, whose atoms are of one family and whose trees have one shape, must make the
//! statement true. The mixed ones may instead make it undefined, and then it is restricted.

use super::domain::Domain;
use super::outline::{LARGEST_SIZE, Shapes, filled, outlines, slots};
use super::preorder::{Axioms, Choices, Implications};
use super::restriction::{Group, Respect, Restrictor};
use super::statement::Statement;
use crate::engine::{Engine, Prepared};
use crate::limits::{Limit, Limits};
use crate::syntax::SortId;
use crate::table::{Implication, Mode, Query};
use crate::term::Term;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::rc::Rc;

/// A size is given up once it has taken this many cases more than the effort that was asked for.
const OVERRUN: u64 = 20_000;
/// Mixed values get this part of the effort.
const MIXED_SHARE: u64 = 2;

pub enum Test {
    /// No counterexample has at most this size, and the premises held in this many cases. Mixed values
    /// may have been tried only up to a smaller size.
    Passed {
        size: usize,
        mixed_size: usize,
        cases: u64,
    },
    Failed(Counterexample),
    Halted(Limit),
    /// Even the smallest values are too many.
    TooMany,
}

#[derive(Clone)]
pub struct Counterexample {
    pub values: Vec<(Term, Term)>,
    pub implications: Implications,
    /// For an equation, the value of each side that has one.
    pub sides: Vec<Option<Term>>,
}

pub struct Enumerator<'d> {
    pub domain: &'d Domain,
    engine: Engine,
    mode: Mode,
    choices: Rc<RefCell<Choices>>,
}

/// One statement on its way through the sizes.
struct Trial<'t> {
    enumerator: &'t Enumerator<'t>,
    statement: &'t Statement,
    axioms: Axioms,
    restrictor: Restrictor<'t>,
    applies: Prepared,
    holds: Prepared,
    /// These succeed if the calls in the premises, and those in the conclusion, have values.
    defined: [Prepared; 2],
    pools: Vec<Pool>,
    /// The cases in which the premises held.
    relevant: u64,
}

/// The atoms of one sort that are tried.
struct Pool {
    sort: SortId,
    /// The samples in each family, that of the statement's particular atoms first.
    families: Vec<Vec<Term>>,
    /// Each with whether it is of the first family.
    constants: Vec<(Term, bool)>,
}

/// The progress through the uniform values, or through the mixed ones.
struct Sweep {
    is_mixed: bool,
    effort: u64,
    cases: u64,
    /// The last size that was finished.
    size: Option<usize>,
}

impl<'d> Enumerator<'d> {
    pub fn new(domain: &'d Domain, mode: Mode, limits: Limits) -> Enumerator<'d> {
        let mut engine = Engine::new(domain.calculus.clone(), Implication::Alpha, limits);
        let choices = Rc::new(RefCell::new(Choices::new(Axioms::EQUALITY, Vec::new())));
        let shared = choices.clone();
        engine.oracle = Some(Box::new(move |from, to| shared.borrow_mut().answer(from, to)));
        Enumerator { domain, engine, mode, choices }
    }

    /// The outputs of `query` when each atom implies only itself.
    pub fn ask(&self, query: &Query, inputs: &[Term]) -> Result<Option<Vec<Term>>, Limit> {
        self.choices.replace(Choices::new(Axioms::EQUALITY, Vec::new()));
        self.engine.restart_clock();
        self.engine.ask(&self.engine.prepare(query.clone()), self.mode, &inputs.iter().collect::<Vec<_>>())
    }

    /// Tries one size after another, until a counterexample is found or `effort` cases have passed.
    /// Also gives the least restriction under which all of those were defined, or else the widest that
    /// the counterexample meets.
    pub fn test(&self, statement: &Statement, axioms: Axioms, effort: u64) -> (Test, Vec<Group>) {
        self.engine.restart_clock();
        let restrictor = Restrictor::new(self.domain, &statement.variables, &statement.parsed.term);
        let prepare = |query: &Query| self.engine.prepare(query.clone());
        let mut trial = Trial {
            enumerator: self,
            statement,
            axioms,
            applies: prepare(&statement.applies),
            holds: prepare(&statement.holds),
            defined: statement.defined.each_ref().map(prepare),
            pools: pools(self.domain, statement, &restrictor.widest),
            restrictor,
            relevant: 0,
        };
        let test = trial.run(effort);
        let needed = match &test {
            Test::Failed(found) => {
                let values: Vec<Term> = found.values.iter().map(|(_, value)| value.clone()).collect();
                let met =
                    trial.restrictor.widest.iter().filter(|group| trial.restrictor.meets(group, &values));
                met.cloned().collect()
            }
            _ => trial.restrictor.least(),
        };
        let is_new = |stated: &&Group| {
            !needed.iter().any(|it| {
                it.respect == stated.respect && stated.members.iter().all(|m| it.members.contains(m))
            })
        };
        let stated: Vec<Group> = statement.alike.iter().filter(is_new).cloned().collect();
        (test, [stated, needed].concat())
    }
}

fn pools(domain: &Domain, statement: &Statement, widest: &[Group]) -> Vec<Pool> {
    let mut pools = Vec::new();
    for atoms in &domain.atoms {
        let group = widest.iter().filter(|group| group.respect == Respect::Family(atoms.sort));
        let anchor = group.flat_map(|group| &group.members).find(|member| !member.is_meta());
        let is_home = |atom: &Term| atoms.are_alike(domain, anchor.unwrap_or(&atoms.samples()[0]), atom);
        let mut families = atoms.families.clone();
        families.sort_by_key(|samples| !is_home(&samples[0]));
        let constants = atoms.constants(domain, std::slice::from_ref(&statement.parsed.term));
        let is_new = |constant: &Term| !families.iter().flatten().any(|sample| sample == constant);
        let constants = constants.into_iter().filter(is_new).map(|it| (it.clone(), is_home(&it))).collect();
        pools.push(Pool { sort: atoms.sort, families, constants });
    }
    pools
}

impl Trial<'_> {
    fn run(&mut self, effort: u64) -> Test {
        let sweep = |is_mixed, effort| Sweep { is_mixed, effort, cases: 0, size: None };
        let mut sweeps = vec![sweep(false, effort)];
        sweeps.extend((!self.restrictor.widest.is_empty()).then(|| sweep(true, effort / MIXED_SHARE)));
        for size in 0..=LARGEST_SIZE {
            for sweep in sweeps.iter_mut().filter(|it| it.cases < it.effort && it.size == size.checked_sub(1))
            {
                match self.try_size(sweep, size) {
                    ControlFlow::Continue(()) => sweep.size = Some(size),
                    ControlFlow::Break(Test::TooMany) => {}
                    ControlFlow::Break(ended) => return ended,
                }
            }
        }
        match (sweeps[0].size, sweeps[sweeps.len() - 1].size) {
            (Some(size), Some(mixed)) => {
                Test::Passed { size, mixed_size: mixed.min(size), cases: self.relevant }
            }
            _ => Test::TooMany,
        }
    }

    fn try_size(&mut self, sweep: &mut Sweep, size: usize) -> ControlFlow<Test> {
        let shapes = if sweep.is_mixed { Shapes::Any } else { Shapes::One };
        let Some(outlines) = outlines(self.enumerator.domain, &self.statement.variables, size, shapes) else {
            return ControlFlow::Break(Test::TooMany);
        };
        outlines.iter().try_for_each(|outline| self.fill(sweep, outline, &slots(outline), &mut Vec::new()))
    }

    /// Tries every way to give atoms to the `slots` of `outline` after those `chosen`. Each of those
    /// has its number if it is a sample. Samples are interchangeable, so only one naming of them is tried.
    fn fill(
        &mut self,
        sweep: &mut Sweep,
        outline: &Term,
        slots: &[SortId],
        chosen: &mut Vec<(Term, Option<usize>)>,
    ) -> ControlFlow<Test> {
        let Some(&sort) = slots.get(chosen.len()) else {
            let mut atoms = chosen.iter().map(|(atom, _)| atom.clone());
            return self.try_relations(sweep, filled(outline, &mut |_| atoms.next()).kids());
        };
        let pool = self.pools.iter().find(|pool| pool.sort == sort).expect("a slot is an atom");
        let earlier =
            |number| slots.iter().zip(&*chosen).find(|(of, it)| **of == sort && it.1 == Some(number));
        let used: Vec<_> = (0..).map_while(earlier).map(|(_, choice)| choice.clone()).collect();
        let families = pool.families.iter().take(if sweep.is_mixed { usize::MAX } else { 1 });
        let new = families.filter_map(|samples| Some((samples.get(used.len())?.clone(), Some(used.len()))));
        let constants = pool.constants.iter().filter(|(_, is_home)| *is_home || sweep.is_mixed);
        // A new sample comes before the used ones, so that a counterexample repeats one only if it must.
        let options: Vec<_> =
            constants.map(|it| (it.0.clone(), None)).chain(new).chain(used.iter().rev().cloned()).collect();
        for option in options {
            chosen.push(option);
            self.fill(sweep, outline, slots, chosen)?;
            chosen.pop();
        }
        ControlFlow::Continue(())
    }

    /// Tries `values` under each relation that could change the outcome, the nearest to equality first.
    fn try_relations(&mut self, sweep: &mut Sweep, values: &[Term]) -> ControlFlow<Test> {
        let calculus = &self.enumerator.domain.calculus;
        let mode =
            self.statement.mode_at.map_or(Some(self.enumerator.mode), |at| calculus.mode_of(&values[at]));
        let is_stated = self.statement.alike.iter().all(|group| self.restrictor.meets(group, values));
        let Some(mode) = mode.filter(|_| is_stated) else { return ControlFlow::Continue(()) };
        let mut open = VecDeque::from([Vec::new()]);
        while let Some(flipped) = open.pop_front() {
            sweep.cases += 1;
            self.enumerator.choices.replace(Choices::new(self.axioms, flipped));
            match self.try_case(sweep, mode, values) {
                Ok(None) if sweep.cases > sweep.effort + OVERRUN => return ControlFlow::Break(Test::TooMany),
                Ok(None) => open.extend(self.enumerator.choices.borrow().alternatives()),
                Ok(Some(found)) => return ControlFlow::Break(Test::Failed(found)),
                Err(limit) => return ControlFlow::Break(Test::Halted(limit)),
            }
        }
        ControlFlow::Continue(())
    }

    fn try_case(
        &mut self,
        sweep: &Sweep,
        mode: Mode,
        values: &[Term],
    ) -> Result<Option<Counterexample>, Limit> {
        let (Enumerator { engine, choices, .. }, statement) = (self.enumerator, self.statement);
        let inputs = values.iter().enumerate().filter(|(at, _)| Some(*at) != statement.mode_at);
        let inputs: Vec<&Term> = inputs.map(|(_, value)| value).collect();
        let ask = |query: &Prepared| engine.ask(query, mode, &inputs);
        let applies = ask(&self.applies)?.is_some();
        self.relevant += u64::from(applies && !sweep.is_mixed);
        if applies && ask(&self.holds)?.is_some() {
            return Ok(None);
        }
        let is_undefined = sweep.is_mixed && ask(&self.defined[usize::from(applies)])?.is_none();
        if is_undefined && !self.restrictor.is_uniform(values) {
            self.restrictor.note_undefined(values);
            return Ok(None);
        }
        // The tables do not say that an atom can imply one of another family, so no refutation rests on it.
        let (domain, implications) =
            (self.enumerator.domain, applies.then(|| choices.borrow().implications()));
        let related = domain.implies.and_then(|(_, sort)| domain.atoms_of(sort));
        let is_within =
            |[from, to]: &[Term; 2]| related.is_none_or(|atoms| atoms.are_alike(domain, from, to));
        let Some(implications) = implications.filter(|it| it.0.iter().all(is_within)) else {
            return Ok(None);
        };
        let side =
            |side: &Query| Ok(ask(&engine.prepare(side.clone()))?.and_then(|mut outputs| outputs.pop()));
        Ok(Some(Counterexample {
            values: statement.variables.iter().cloned().zip(values.iter().cloned()).collect(),
            sides: statement.sides.iter().map(side).collect::<Result<_, Limit>>()?,
            implications,
        }))
    }
}
