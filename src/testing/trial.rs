//! One property in one mode: turning a case that fails into a counterexample, and back.
//!
//! A counterexample is text, and is made only from a case that fails after it has been read back
//! from that text. So what is reported is what was checked, and any thread can go on with it.

use super::clock::Clock;
use super::forms::{Scope, is_well_sorted};
use super::judge::{Case, Judge, Ruling, Violation};
use super::reach::Program;
use super::shrink::Shrinker;
use super::suite::{Property, Variable};
use super::worker::Worker;
use super::{Counterexample, Fault, TypedProgram};
use crate::engine::Typed;
use crate::limits::Limits;
use crate::source::{Diagnostic, Text};
use crate::syntax::{Dialect, Grammar, Role, SortId};
use crate::table::Mode;
use crate::term::Term;

/// What a case gives a property.
#[derive(Clone)]
pub struct Input {
    pub program: Option<Program>,
    /// For its generated variables.
    pub values: Vec<Term>,
}

#[derive(Clone, Copy)]
pub struct Trial<'w> {
    pub worker: &'w Worker,
    pub property: usize,
    pub mode: Mode,
    /// An index into the implications in use.
    pub implication: usize,
}

impl Input {
    pub fn terms(&self) -> Vec<Term> {
        self.program.iter().map(|program| &program.term).chain(&self.values).cloned().collect()
    }
}

impl<'w> Trial<'w> {
    fn judge(self) -> &'w Judge {
        &self.worker.judges[self.implication]
    }

    fn property(self) -> &'w Property {
        &self.worker.suite.properties[self.property]
    }

    fn grammar(self) -> &'w Grammar {
        &self.worker.suite.calculus.grammar
    }

    pub fn ruling(self, input: &Input) -> Ruling {
        let reach = input.program.clone().map(|program| self.judge().reach(self.mode, program));
        self.judge()
            .rule(self.property, Case { mode: self.mode, reach: reach.as_ref(), values: &input.values })
    }

    /// The case that `texts` spell: `NAME = TERM` for each variable of the property.
    pub fn given(self, texts: &[Text]) -> Result<Input, Diagnostic> {
        let (property, grammar) = (self.property(), self.grammar());
        let names: Vec<String> = property.variables().map(|it| self.worker.print(&it.written)).collect();
        let wanted = format!("{} needs `NAME = TERM` once for each of: {}", property.name, names.join(", "));
        let mut terms: Vec<Option<Term>> = vec![None; names.len()];
        for text in texts {
            let value = |name: &str| text.trim_start().strip_prefix(name)?.trim_start().strip_prefix('=');
            let found = property.variables().enumerate().find_map(|(at, variable)| {
                let value = value(&names[at]).or_else(|| value(&grammar.show(&variable.written)))?;
                terms[at].is_none().then_some((at, variable, value))
            });
            let (at, variable, value) = found.ok_or_else(|| text.fault(wanted.clone()))?;
            let span = text.span.part(text.len() - value.len()..text.len());
            terms[at] = Some(self.parse(&Text { value: value.into(), span }, variable.sort)?);
        }
        let terms: Vec<Term> =
            terms.into_iter().collect::<Option<_>>().ok_or_else(|| Diagnostic::new(wanted))?;
        let input = self.typed(&terms, true).or_else(|| self.typed(&terms, false));
        input.ok_or_else(|| Diagnostic::new("the program has no type, so the property does not speak of it"))
    }

    fn parse(self, text: &Text, sort: SortId) -> Result<Term, Diagnostic> {
        let grammar = self.grammar();
        let parse = |dialect| {
            grammar.parse(text, &[sort], dialect, &Limits::default()).map(|it| it.term.without_origins())
        };
        let is_data =
            |term: &Term| !term.has_metas() && term.subterms().all(|it| grammar.role(it) == Role::Data);
        let calculus = &self.worker.suite.calculus;
        if sort == calculus.roles.program
            && let Ok(parsed) = calculus.parse_program(text, &Limits::default())
        {
            return Ok(parsed.term.without_origins());
        }
        // Programs know only the words that they can hold, and other sorts can have more.
        parse(Dialect::Query).ok().filter(is_data).map_or_else(|| parse(Dialect::Program), Ok)
    }

    /// `terms` as a case, if the program among them has a type.
    fn typed(self, terms: &[Term], is_source: bool) -> Option<Input> {
        if self.property().program.is_none() {
            return Some(Input { program: None, values: terms.to_vec() });
        }
        let program = self.worker.typed(self.implication, self.mode, &terms[0], is_source)?;
        Some(Input { program: Some(program), values: terms[1..].to_vec() })
    }

    /// `input` as a counterexample. If it is none after all, the error has its text.
    pub fn confirm(self, input: &Input) -> Result<Counterexample, String> {
        let print = |term| self.worker.print(term);
        let engine = &self.judge().engine;
        let program = input.program.as_ref().map(|program| TypedProgram {
            term: print(&program.term),
            type_: print(&program.type_),
            is_source: program.is_source
                || engine.has_type(self.mode, &program.term, &program.type_, Typed::AsSourceProgram)
                    == Ok(true),
        });
        let named =
            |(variable, value): (&'w Variable, _)| (self.worker.print(&variable.written), print(value));
        let values: Vec<_> = self.property().generated().iter().zip(&input.values).map(named).collect();
        let read = self.read(program.as_ref(), &values).filter(|read| read.terms() == input.terms());
        let Some(Ruling::Fails(violation)) = read.map(|read| self.ruling(&read)) else {
            let texts: Vec<String> = input.terms().iter().map(|term| self.worker.print(term)).collect();
            return Err(texts.join("; "));
        };
        let size = input.terms().iter().map(Term::size).sum();
        Ok(Counterexample {
            program,
            values,
            size,
            implication: engine.implication,
            fault: self.describe(violation),
        })
    }

    /// The case with these texts, if it is well sorted and its program has its type.
    fn read(self, program: Option<&TypedProgram>, values: &[(String, String)]) -> Option<Input> {
        let calculus = &self.worker.suite.calculus;
        let read = |text: &str, sort| {
            let term = self.parse(&Text::inline("<case>", text), sort).ok()?;
            is_well_sorted(&calculus.grammar, &term, sort, &Scope::new()).then_some(term)
        };
        let typed = |program: &TypedProgram| {
            let term = read(&program.term, calculus.roles.program)?;
            let type_ = read(&program.type_, calculus.roles.typing.as_ref()?.type_sort)?;
            let has_type = self.judge().engine.has_type(
                self.mode,
                &term,
                &type_,
                Typed::as_source_if(program.is_source),
            );
            (has_type == Ok(true)).then_some(Program { term, type_, is_source: program.is_source })
        };
        let values = values.iter().zip(self.property().generated());
        Some(Input {
            program: program.map_or(Some(None), |program| typed(program).map(Some))?,
            values: values.map(|((_, text), variable)| read(text, variable.sort)).collect::<Option<_>>()?,
        })
    }

    fn describe(self, violation: Violation) -> Fault {
        match violation {
            Violation::Endless(limit) => Fault::Endless(limit),
            Violation::Excess { measure, reading, bound, steps } => {
                Fault::Excess { measure, reading, bound, steps }
            }
            Violation::Conclusion { values, visit } => {
                let formula = self.property().formula().expect("only a formula has a conclusion");
                let conclusion = formula.conclusion.as_ref().expect("a situation cannot fail");
                let print = |term| self.worker.print(term);
                let shown = formula.shown.iter().zip(&values);
                Fault::Conclusion {
                    conclusion: print(&conclusion.written),
                    bindings: shown
                        .filter_map(|(meta, value)| Some((print(meta.as_ref()?), print(value))))
                        .collect(),
                    steps: visit.as_ref().map_or(0, |visit| visit.steps),
                    on_first_path: visit.is_none_or(|visit| visit.on_first_path),
                }
            }
        }
    }

    /// A counterexample that is as small as can be found from `found` before `clock` is over.
    pub fn shrink(self, found: &Counterexample, clock: Clock) -> Counterexample {
        // The first implication needs no flag to reproduce, so it is used wherever it will do.
        let first = Trial { implication: 0, ..self };
        let under_first =
            |found: &Counterexample| first.confirm(&first.read(found.program.as_ref(), &found.values)?).ok();
        match under_first(found) {
            Some(found) => first.shrink_here(found, clock),
            None => {
                let small = self.shrink_here(found.clone(), clock);
                under_first(&small).unwrap_or(small)
            }
        }
    }

    fn shrink_here(self, mut best: Counterexample, clock: Clock) -> Counterexample {
        let Some(start) = self.read(best.program.as_ref(), &best.values) else { return best };
        let source = best.is_source();
        let shrinker = Shrinker {
            suite: &self.worker.suite,
            engine: &self.judge().engine,
            forms: &self.worker.forms,
            clock,
            mode: self.mode,
            sorts: self.property().variables().map(|variable| variable.sort).collect(),
            fillers: self.worker.fillers(self.mode, source),
        };
        shrinker.shrink(&start.terms(), &mut |terms| {
            let inferred = self.typed(terms, source);
            // The failure may need the type that the program came with, and not the one that is inferred.
            let as_before = inferred.clone().zip(start.program.as_ref()).and_then(|(input, before)| {
                let program = input.program.filter(|program| program.type_ != before.type_)?;
                let has_type = self.judge().engine.has_type(
                    self.mode,
                    &program.term,
                    &before.type_,
                    Typed::as_source_if(source),
                );
                let program = Some(Program { type_: before.type_.clone(), ..program });
                (has_type == Ok(true)).then_some(Input { program, values: input.values })
            });
            let mut inputs = inferred.iter().chain(&as_before);
            let failing = inputs.find(|input| matches!(self.ruling(input), Ruling::Fails(_)));
            failing.and_then(|input| self.confirm(input).ok()).map(|found| best = found).is_some()
        });
        best
    }
}
