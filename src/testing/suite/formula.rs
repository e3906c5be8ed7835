//! Premises and a conclusion as a chain of queries, one for each premise, so that a test can say
//! which premise never held.

use super::variables::{self, Variable};
use crate::source::{Diagnostic, Text};
use crate::syntax::{FORMULA, Parsed};
use crate::table::{Calculus, Condition, Instance, Pattern, Query, Slot, SlotKind};
use crate::term::Term;
use crate::testing::coverage::judgments_under;
use crate::testing::generator::Recipe;

/// How properties refer to the generated program, its type, and each term of its run.
pub struct Names {
    pub program: Parsed,
    pub type_: Parsed,
    pub term: Parsed,
}

impl Names {
    pub const NEEDED: &str =
        "this speaks of a program, so it belongs in a properties.ron with `metavariables`";
}

/// A formula as the table has it.
pub struct Statement<'t> {
    pub part: Option<&'t Text>,
    pub for_all: &'t [Text],
    pub premises: Vec<&'t Text>,
    pub conclusion: Option<&'t Text>,
    pub source: bool,
}

/// What a formula is tried on, besides its generated variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Range {
    /// Nothing: it speaks of no program.
    Alone,
    Program,
    EveryTerm,
    /// Every closed part of every term of the run.
    EveryPart,
}

pub struct Formula {
    pub range: Range,
    pub generated: Vec<Variable>,
    /// From the mode and the inputs of the first stage, with unknowns for `generated`, to their values.
    pub recipe: Recipe,
    /// The first stage takes the program, its type and a term of the range, unless the formula
    /// stands alone, and then the values of `generated`. Each other is a premise, and takes the
    /// outputs of the one before.
    pub stages: Vec<Stage>,
    /// A situation has none.
    pub conclusion: Option<Stage>,
    /// For each input of the conclusion, its metavariable if it is one to show with a failure.
    pub shown: Vec<Option<Term>>,
}

#[derive(Clone)]
pub struct Stage {
    pub written: Term,
    /// If it binds nothing, it has no outputs, and its inputs go on to the next stage.
    pub query: Query,
    /// It is to be solved by the rules for source programs.
    pub by_source: bool,
}

impl Formula {
    pub fn read(calculus: &Calculus, names: Option<&Names>, table: Statement) -> Result<Formula, Diagnostic> {
        let grammar = &calculus.grammar;
        let texts = table.premises.iter().copied().chain(table.conclusion);
        let mut formulas: Vec<Parsed> =
            texts.map(|text| grammar.parse_rule(text, FORMULA)).collect::<Result<_, _>>()?;
        let (range, mut inputs) = given(calculus, names, table.part, &formulas)?;
        let subject = inputs.last().map_or(Term::int(0), |subject| subject.term.clone());
        let mut count = table.premises.len();
        let mut found = variables::generated(calculus, &inputs, table.for_all, &formulas, count)?;
        let splits = variables::splits(grammar, &found);
        if !splits.is_empty() {
            count += splits.len();
            formulas.splice(0..0, splits);
            found = variables::generated(calculus, &inputs, table.for_all, &formulas, count)?;
        }
        let premises = &formulas[..count];
        let generated: Vec<Variable> = found.iter().map(|it| Variable::new(grammar, &it.term)).collect();
        inputs.extend(found.iter().cloned());

        // The premises lower in the same way when the conclusion follows.
        let assumed = calculus.query(&inputs, premises, &[])?.instance.conditions.len();
        let whole = calculus.query(&inputs, &formulas, &[])?.instance;
        let source = table.source && matches!(range, Range::Alone | Range::Program);
        let mut chain = Chain { calculus, whole: &whole, carried: Vec::new(), done: 0 };
        let mut stages = vec![chain.first(subject.clone())];
        for group in whole.conditions[..assumed].chunk_by(|ours, theirs| ours.written == theirs.written) {
            stages.push(chain.premise(group, source && range == Range::Alone));
        }
        let conclusion = formulas.get(premises.len()).map(|parsed| &parsed.term);
        let shown = |&slot: &Slot| {
            let info = &whole.slots[slot];
            let is_whole = matches!(&info.kind, SlotKind::Value { scope } if scope.is_empty());
            let is_subject = range == Range::EveryTerm && subject.metas().contains(&info.meta);
            let in_conclusion = conclusion.is_some_and(|it| it.metas().contains(&info.meta));
            let is_case = found.iter().any(|it| it.term == info.meta)
                || range != Range::Alone && inputs[0].term.metas().contains(&info.meta);
            (is_whole && (is_subject || in_conclusion) && !is_case).then(|| info.meta.clone())
        };
        Ok(Formula {
            range,
            recipe: recipe(calculus, &inputs, &found, premises)?,
            generated,
            stages,
            shown: chain.carried.iter().map(shown).collect(),
            conclusion: conclusion
                .map(|written| chain.stage(written.clone(), &whole.conditions[assumed..], &[], source)),
        })
    }
}

/// The range of `formulas`, and the patterns for what it gives them.
fn given(
    calculus: &Calculus,
    names: Option<&Names>,
    part: Option<&Text>,
    formulas: &[Parsed],
) -> Result<(Range, Vec<Parsed>), Diagnostic> {
    let Some(names) = names else {
        return part.map_or(Ok((Range::Alone, Vec::new())), |part| Err(part.fault(Names::NEEDED)));
    };
    let used: Vec<Term> = formulas.iter().flat_map(|formula| formula.term.metas()).collect();
    let mentions = |name: &Parsed| name.term.metas().iter().any(|meta| used.contains(meta));
    let (range, subject) = match part {
        Some(pattern) => (Range::EveryPart, calculus.grammar.parse_any(pattern)?),
        None if mentions(&names.term) => (Range::EveryTerm, names.term.clone()),
        None if mentions(&names.program) || mentions(&names.type_) => (Range::Program, names.term.clone()),
        None => return Ok((Range::Alone, Vec::new())),
    };
    Ok((range, vec![names.program.clone(), names.type_.clone(), subject]))
}

/// The premises as goals, as far as the last that brings in one of `generated`. The rest only filter.
fn recipe(
    calculus: &Calculus,
    inputs: &[Parsed],
    generated: &[Parsed],
    premises: &[Parsed],
) -> Result<Recipe, Diagnostic> {
    let first_use = |meta: Term| premises.iter().position(|premise| premise.term.metas().contains(&meta));
    let needed = generated.iter().flat_map(|it| it.term.metas()).filter_map(first_use).max();
    let query = calculus.query(inputs, &premises[..needed.map_or(0, |last| last + 1)], &[]);
    // A premise can need one that is written after it.
    let instance = query.or_else(|_| calculus.query(inputs, premises, &[]))?.instance;
    let sorts = inputs.iter().map(|input| Variable::new(&calculus.grammar, &input.term).sort);
    Ok(Recipe::new(calculus, &instance, &[FORMULA].into_iter().chain(sorts).collect::<Vec<_>>()))
}

/// Cuts the conditions of `whole` into stages, from first to last.
struct Chain<'c> {
    calculus: &'c Calculus,
    whole: &'c Instance,
    /// The slots that the stages so far hand on.
    carried: Vec<Slot>,
    /// How many conditions those stages have.
    done: usize,
}

impl Chain<'_> {
    /// The stage that matches the inputs.
    fn first(&mut self, written: Term) -> Stage {
        let inputs = &self.whole.arguments[1..];
        let mut bound = Vec::new();
        inputs.iter().for_each(|input| input.walk(&mut |part| bound.extend(bound_by(part))));
        self.carry(bound);
        let arguments = [&self.whole.arguments[..], &self.patterns(&self.carried, Pattern::Use)].concat();
        let instance = Instance { arguments, conditions: Vec::new(), ..self.whole.clone() };
        Stage { written, query: Query { instance, inputs: inputs.len() }, by_source: false }
    }

    fn premise(&mut self, conditions: &[Condition], source: bool) -> Stage {
        let before = Chain { carried: self.carried.clone(), ..*self };
        let mut bound = Vec::new();
        conditions.iter().for_each(|it| it.premise.walk(&mut |part| bound.extend(bound_by(part))));
        self.done += conditions.len();
        self.carry(bound);
        let outputs = if self.carried.len() > before.carried.len() { &self.carried[..] } else { &[] };
        before.stage(conditions[0].written.clone(), conditions, outputs, source)
    }

    fn carry(&mut self, bound: Vec<Slot>) {
        let later = &self.whole.conditions[self.done..];
        for slot in bound {
            let is_read = || later.iter().any(|condition| condition.premise.inputs().contains(&slot));
            if !self.carried.contains(&slot) && (!self.whole.slots[slot].local || is_read()) {
                self.carried.push(slot);
            }
        }
    }

    fn stage(&self, written: Term, conditions: &[Condition], outputs: &[Slot], source: bool) -> Stage {
        let (inputs, outputs) =
            (self.patterns(&self.carried, Pattern::Bind), self.patterns(outputs, Pattern::Use));
        let instance = Instance {
            arguments: [&self.whole.arguments[..1], &inputs, &outputs].concat(),
            conditions: conditions.to_vec(),
            ..self.whole.clone()
        };
        let differs = |head| self.calculus.relation(head).is_some_and(|it| it.source_instances.is_some());
        let by_source =
            source && judgments_under(self.calculus, [&instance], &|_, _| true).into_iter().any(differs);
        Stage { written, query: Query { instance, inputs: inputs.len() }, by_source }
    }

    fn patterns(&self, slots: &[Slot], value: fn(Slot) -> Pattern) -> Vec<Pattern> {
        let is_hint = |slot: Slot| self.whole.slots[slot].kind == SlotKind::Hint;
        slots.iter().map(|&slot| if is_hint(slot) { Pattern::Hint(slot) } else { value(slot) }).collect()
    }
}

fn bound_by(pattern: &Pattern) -> Option<Slot> {
    if let Pattern::Bind(slot) | Pattern::Hint(slot) = *pattern { Some(slot) } else { None }
}
