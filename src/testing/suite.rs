//! The properties of a calculus, read from its table and lowered to queries.

use super::generator::Hints;
use super::schema;
use crate::source::{Diagnostic, Text};
use crate::syntax::{FORMULA, Parsed, SortId};
use crate::table::{Calculus, Edition, Implication, Instance, Pattern, Query, SlotKind, Tables};
use crate::term::Term;
use std::rc::Rc;

const DEFAULT_CASES: u64 = 10_000;

pub struct Suite {
    /// With the table's own definitions.
    pub calculus: Rc<Calculus>,
    pub cases: u64,
    /// Never empty.
    pub implications: Vec<Implication>,
    pub hints: Hints,
    /// The properties, and then the situations.
    pub properties: Vec<Property>,
}

pub struct Property {
    pub name: String,
    pub modes: Vec<usize>,
    /// It speaks of source programs only.
    pub source: bool,
    /// It does not speak of a program with a part that one of these matches.
    pub without: Vec<Query>,
    /// It is also tried on the program applied to arguments.
    pub applied: bool,
    /// It does not speak of a term whose successors differ only by a choice.
    pub given_choice: bool,
    pub claim: Claim,
}

pub enum Claim {
    Terminates,
    Formula(Box<Formula>),
}

/// What a formula is tried on, besides the program and its type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Range {
    Program,
    EveryTerm,
    /// Every closed part of every term of the run.
    EveryPart,
}

pub struct Formula {
    pub range: Range,
    /// From the program, its type and a term of the range, to the values of `variables`.
    pub premises: Query,
    /// The conclusion as written, and as a query on the values of `variables`. A situation has none.
    pub conclusion: Option<(Term, Query)>,
    /// The metavariable of each value, if it is one to show with a failure.
    pub variables: Vec<Option<Term>>,
}

impl Property {
    pub fn is_situation(&self) -> bool {
        matches!(&self.claim, Claim::Formula(formula) if formula.conclusion.is_none())
    }
}

impl Suite {
    pub fn load(tables: &Tables, edition: &Edition) -> Result<Suite, Diagnostic> {
        if !tables.has(schema::FILE) {
            let title = Calculus::load(tables, edition)?.title;
            return Err(Diagnostic::new(format!(
                "{title} has no {}, so there is nothing to test",
                schema::FILE
            ))
            .note("docs/testing.md describes that table, and `lambdah init` copies out an example"));
        }
        let table: schema::Properties = tables.read(schema::FILE)?;
        let calculus = Calculus::load_with(tables, edition, table.definitions)?;
        let typing = calculus.roles.typing.as_ref().ok_or_else(|| {
            Diagnostic::new(format!("{} has no typing rules to generate programs from", calculus.title))
                .note("for an untyped calculus, give every term with no free variable one type")
        })?;
        let reader = Reader::new(&calculus, &table.metavariables, typing.type_sort)?;
        let mut properties: Vec<Property> = Vec::new();
        for entry in &table.properties {
            let name = &entry.name;
            if properties.iter().any(|earlier| earlier.name == name.value) {
                return Err(
                    name.fault(format!("duplicate name: there are two properties called {}", name.value))
                );
            }
            let placed = |fault: Diagnostic| fault.note(format!("in the property {}", name.value));
            properties.push(reader.property(entry).map_err(placed)?);
        }
        for entry in &table.situations {
            let placed = |fault: Diagnostic| fault.note(format!("in the situation {}", entry.name.value));
            properties.push(reader.situation(entry).map_err(placed)?);
        }
        Ok(Suite {
            cases: table.cases.unwrap_or(DEFAULT_CASES),
            implications: if table.implies.is_empty() { vec![Implication::default()] } else { table.implies },
            hints: Hints::read(&calculus, &table.generator)?,
            properties,
            calculus: Rc::new(calculus),
        })
    }
}

struct Reader<'c> {
    calculus: &'c Calculus,
    program: Parsed,
    type_: Parsed,
    term: Parsed,
}

impl<'c> Reader<'c> {
    fn new(
        calculus: &'c Calculus,
        names: &schema::Metavariables,
        type_sort: SortId,
    ) -> Result<Self, Diagnostic> {
        let metavariable = |text: &Text, sort: SortId| {
            let parsed = calculus.grammar.parse_rule(text, sort)?;
            let is_plain = parsed.term.is_meta() && parsed.term.number() == sort;
            let name = &calculus.grammar.sorts[sort].name;
            is_plain
                .then_some(parsed)
                .ok_or_else(|| text.fault(format!("expected a metavariable for any {name}")))
        };
        let program = metavariable(&names.program, calculus.roles.program)?;
        let term = metavariable(&names.term, calculus.roles.program)?;
        if program.term == term.term {
            return Err(names
                .term
                .fault("the program and the terms of its run need different metavariables"));
        }
        Ok(Reader { calculus, program, type_: metavariable(&names.type_, type_sort)?, term })
    }

    fn property(&self, entry: &schema::Property) -> Result<Property, Diagnostic> {
        let calculus = self.calculus;
        let claim = match (&entry.conclusion, entry.terminates) {
            (Some(conclusion), false) => {
                self.formula(entry.part.as_ref(), &entry.premises, Some(conclusion))?
            }
            (None, true) if entry.part.is_none() && entry.premises.is_empty() => Claim::Terminates,
            _ => {
                return Err(entry.name.fault(
                    "a property has a `conclusion`, or else `terminates: true` and no part or premises",
                ));
            }
        };
        let mode = |name: &Text| calculus.mode_named(name).map_err(|fault| fault.at(name.span.clone(), ""));
        let mut modes: Vec<usize> = entry.modes.iter().map(mode).collect::<Result<_, _>>()?;
        if modes.is_empty() {
            modes.extend(0..calculus.modes.len());
        }
        let pattern = |text: &Text| calculus.query(&[calculus.grammar.parse_any(text)?], &[], &[]);
        Ok(Property {
            name: entry.name.value.clone(),
            modes,
            source: entry.source,
            without: entry.without.iter().map(pattern).collect::<Result<_, _>>()?,
            applied: entry.applied,
            given_choice: entry.given_choice,
            claim,
        })
    }

    fn situation(&self, entry: &schema::Situation) -> Result<Property, Diagnostic> {
        Ok(Property {
            name: entry.name.value.clone(),
            modes: (0..self.calculus.modes.len()).collect(),
            source: false,
            without: Vec::new(),
            applied: false,
            given_choice: false,
            claim: self.formula(entry.part.as_ref(), &entry.premises, None)?,
        })
    }

    fn formula(
        &self,
        part: Option<&Text>,
        premises: &[Text],
        conclusion: Option<&Text>,
    ) -> Result<Claim, Diagnostic> {
        let (calculus, grammar) = (self.calculus, &self.calculus.grammar);
        let texts = premises.iter().chain(conclusion);
        let formulas: Vec<Parsed> =
            texts.map(|text| grammar.parse_rule(text, FORMULA)).collect::<Result<_, _>>()?;
        let mentions = |meta: &Term| formulas.iter().any(|formula| formula.term.metas().contains(meta));
        let (range, subject) = match part {
            Some(pattern) => (Range::EveryPart, grammar.parse_any(pattern)?),
            None if mentions(&self.term.term) => (Range::EveryTerm, self.term.clone()),
            None => (Range::Program, self.term.clone()),
        };
        let inputs = [self.program.clone(), self.type_.clone(), subject];
        let given = calculus.query(&inputs, &formulas[..premises.len()], &[])?.instance;
        // The premises lower in the same way when the conclusion follows, so the slots agree.
        let whole = calculus.query(&inputs, &formulas, &[])?.instance;
        let carried: Vec<usize> = (0..given.slots.len())
            .filter(|&slot| !given.slots[slot].local && given.arguments[0] != Pattern::Bind(slot))
            .collect();
        let patterns = |value: fn(usize) -> Pattern| -> Vec<Pattern> {
            let is_hint = |slot: usize| given.slots[slot].kind == SlotKind::Hint;
            carried
                .iter()
                .map(|&slot| if is_hint(slot) { Pattern::Hint(slot) } else { value(slot) })
                .collect()
        };
        let shown = |&slot: &usize| {
            let info = &given.slots[slot];
            let is_whole = matches!(&info.kind, SlotKind::Value { scope } if scope.is_empty());
            let is_subject = range == Range::EveryTerm && info.meta == self.term.term;
            let in_conclusion = formulas.last().is_some_and(|last| last.term.metas().contains(&info.meta));
            (is_whole && (is_subject || in_conclusion) && info.meta != self.program.term)
                .then(|| info.meta.clone())
        };
        let rest = Instance {
            arguments: [&given.arguments[..1], &patterns(Pattern::Bind)].concat(),
            conditions: whole.conditions[given.conditions.len()..].to_vec(),
            ..whole
        };
        let written = formulas.get(premises.len()).map(|parsed| parsed.term.clone());
        Ok(Claim::Formula(Box::new(Formula {
            range,
            conclusion: written.map(|written| (written, Query { instance: rest, inputs: carried.len() })),
            variables: carried.iter().map(shown).collect(),
            premises: Query {
                instance: Instance {
                    arguments: [&given.arguments[..], &patterns(Pattern::Use)].concat(),
                    ..given.clone()
                },
                inputs: inputs.len(),
            },
        })))
    }
}
