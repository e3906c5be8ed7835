//! One property: what it claims, and of which cases.

use super::formula::{Formula, Names, Statement};
use super::{Range, Variable, schema};
use crate::source::{Diagnostic, Text};
use crate::space;
use crate::syntax::SortId;
use crate::table::{Calculus, Edition, Mode, Query};
use crate::term::Term;

pub struct Property {
    pub name: String,
    /// By mode, the lemma of the paper that it states.
    pub lemmas: Vec<Option<String>>,
    pub is_informative: bool,
    pub modes: Vec<Mode>,
    /// It speaks of source programs only.
    pub source: bool,
    /// It does not speak of a case with a part that one of these matches.
    pub without: Vec<Query>,
    /// It is also tried on the program applied to arguments.
    pub applied: bool,
    /// It does not speak of a term whose successors differ only by a choice.
    pub given_choice: bool,
    /// The metavariable for the program, if it speaks of one.
    pub program: Option<Variable>,
    /// How many sets of values that meet its premises one case tries, if it speaks of no program.
    pub draws: usize,
    pub claim: Claim,
    pub erratum: Option<Erratum>,
}

pub enum Claim {
    Terminates,
    /// Indices into the measures and bounds of the table of space.
    Within {
        measure: usize,
        bound: usize,
    },
    Formula(Box<Formula>),
}

pub struct Erratum {
    pub id: String,
    pub summary: String,
    /// The repair, in words.
    pub repair: String,
    pub affects: String,
    pub counterexample: Vec<Text>,
    /// Whether the claim is the repaired one.
    pub is_applied: bool,
}

impl Property {
    pub fn formula(&self) -> Option<&Formula> {
        if let Claim::Formula(formula) = &self.claim { Some(formula) } else { None }
    }

    pub fn is_situation(&self) -> bool {
        self.formula().is_some_and(|formula| formula.conclusion.is_none())
    }

    /// The variables that are generated for it, besides the program.
    pub fn generated(&self) -> &[Variable] {
        self.formula().map_or(&[], |formula| &formula.generated)
    }

    /// What a case must give: the program, if it speaks of one, and the generated variables.
    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.program.iter().chain(self.generated())
    }
}

#[derive(Clone, Copy)]
pub struct Reader<'c> {
    pub calculus: &'c Calculus,
    pub edition: &'c Edition,
    pub space: Option<&'c space::Table>,
    /// None where no property speaks of a program.
    pub names: Option<&'c Names>,
}

impl Reader<'_> {
    pub fn names(&self, table: &schema::Metavariables) -> Result<Names, Diagnostic> {
        let (calculus, grammar) = (self.calculus, &self.calculus.grammar);
        let typing = calculus.roles.typing.as_ref().ok_or_else(|| {
            (table.program.fault(format!("{} has no typing rules to generate programs from", calculus.title)))
                .note("without `metavariables`, each property generates cases from its own premises")
        })?;
        let metavariable = |text: &Text, sort: SortId| {
            let parsed = calculus.grammar.parse_rule(text, sort)?;
            // A configuration may have no metavariable of its own, and is then named by its parts.
            let is_configuration =
                grammar.sorts[sort].generated && parsed.term.kids().iter().all(Term::is_meta);
            let is_plain = is_configuration || parsed.term.is_meta() && parsed.term.number() == sort;
            let name = &calculus.grammar.sorts[sort].name;
            is_plain
                .then_some(parsed)
                .ok_or_else(|| text.fault(format!("expected a metavariable for any {name}")))
        };
        let program = metavariable(&table.program, calculus.roles.program)?;
        let term = metavariable(&table.term, calculus.roles.program)?;
        if program.term.metas().iter().any(|meta| term.term.metas().contains(meta)) {
            return Err(table
                .term
                .fault("the program and the terms of its run need different metavariables"));
        }
        Ok(Names { program, type_: metavariable(&table.type_, typing.type_sort)?, term })
    }

    pub fn property(&self, entry: &schema::Property) -> Result<Property, Diagnostic> {
        self.read(entry).map_err(|fault| fault.note(format!("in the property {}", entry.name.value)))
    }

    fn read(&self, entry: &schema::Property) -> Result<Property, Diagnostic> {
        let calculus = self.calculus;
        let mode = |name: &str, place: &Text| {
            calculus.mode_named(name).map_err(|fault| fault.at(place.span.clone(), ""))
        };
        let mut modes: Vec<Mode> = entry.modes.iter().map(|it| mode(it, it)).collect::<Result<_, _>>()?;
        if modes.is_empty() {
            modes.extend(Mode::all(&calculus.modes));
        }
        let mut lemmas = vec![entry.lemma.as_ref().map(|it| it.value.clone()); calculus.modes.len()];
        for (name, lemma) in &entry.lemmas {
            let mode = Some(mode(name, lemma)?).filter(|mode| modes.contains(mode));
            let mode =
                mode.ok_or_else(|| lemma.fault(format!("the property is not tried in {name} mode")))?;
            lemmas[mode] = Some(lemma.value.clone());
        }
        let pattern = |text: &Text| calculus.query(&[calculus.grammar.parse_any(text)?], &[], &[]);
        let claim = self.claim(entry)?;
        Ok(Property {
            name: entry.name.value.clone(),
            lemmas,
            is_informative: entry.informative,
            modes,
            source: entry.source,
            without: entry.without.iter().map(pattern).collect::<Result<_, _>>()?,
            applied: entry.applied,
            given_choice: entry.given_choice,
            draws: entry.draws.map_or(1, |draws| draws.get().into()),
            program: self.program(&claim, &entry.name)?,
            claim,
            erratum: entry.erratum.as_ref().map(|table| self.erratum(table, &entry.premises)).transpose()?,
        })
    }

    fn claim(&self, entry: &schema::Property) -> Result<Claim, Diagnostic> {
        let is_bare = entry.part.is_none()
            && entry.erratum.is_none()
            && [&entry.premises, &entry.among, &entry.for_all].iter().all(|texts| texts.is_empty());
        match (&entry.conclusion, entry.terminates, &entry.within) {
            (Some(conclusion), false, None) => {
                let repair = entry.erratum.as_ref().filter(|erratum| self.edition.applies(&erratum.id));
                let premises = repair.and_then(|erratum| erratum.premises.as_ref()).unwrap_or(&entry.premises);
                self.formula(Statement {
                    part: entry.part.as_ref(),
                    for_all: &entry.for_all,
                    premises: entry.among.iter().chain(premises).collect(),
                    conclusion: repair.and_then(|erratum| erratum.conclusion.as_ref()).or(Some(conclusion)),
                    source: entry.source,
                })
            }
            (None, true, None) if is_bare => Ok(Claim::Terminates),
            (None, false, Some(within)) if is_bare => {
                let table = self.space.ok_or_else(|| within.bound.fault("there is no table of space"))?;
                Ok(Claim::Within {
                    measure: table.measure_named(&within.measure)?,
                    bound: table.bound_named(&within.bound)?,
                })
            }
            _ => Err(entry.name.fault(
                "a property has a `conclusion`, or else `terminates: true` or `within` and no part or premises",
            )),
        }
    }

    fn formula(&self, statement: Statement) -> Result<Claim, Diagnostic> {
        Ok(Claim::Formula(Box::new(Formula::read(self.calculus, self.names, statement)?)))
    }

    /// The variable for the program, if `claim` speaks of one. `name` is the place for a fault.
    fn program(&self, claim: &Claim, name: &Text) -> Result<Option<Variable>, Diagnostic> {
        if matches!(claim, Claim::Formula(formula) if formula.range == Range::Alone) {
            return Ok(None);
        }
        let names = self.names.ok_or_else(|| name.fault(Names::NEEDED))?;
        Ok(Some(Variable::new(&self.calculus.grammar, &names.program.term)))
    }

    fn erratum(&self, table: &schema::Erratum, printed: &[Text]) -> Result<Erratum, Diagnostic> {
        let added =
            table.premises.iter().flatten().filter(|new| printed.iter().all(|old| old.value != new.value));
        let added: Vec<String> = added.map(|premise| format!("`{}`", premise.value)).collect();
        let assumed = (!added.is_empty()).then(|| format!("assume {}", added.join(" and ")));
        let concluded =
            table.conclusion.as_ref().map(|conclusion| format!("conclude `{}`", conclusion.value));
        let repair = assumed.into_iter().chain(concluded).collect::<Vec<_>>().join(", and ");
        if repair.is_empty() {
            return Err(table
                .id
                .fault("an erratum needs a repair: a premise that is not printed, or a `conclusion`"));
        }
        Ok(Erratum {
            id: table.id.value.clone(),
            summary: table.summary.clone(),
            repair,
            affects: table.affects.clone(),
            counterexample: table.counterexample.clone(),
            is_applied: self.edition.applies(&table.id),
        })
    }

    pub fn situation(&self, entry: &schema::Situation) -> Result<Property, Diagnostic> {
        let statement = Statement {
            part: entry.part.as_ref(),
            for_all: &[],
            premises: entry.premises.iter().collect(),
            conclusion: None,
            source: false,
        };
        let placed = |fault: Diagnostic| fault.note(format!("in the situation {}", entry.name.value));
        let claim = self.formula(statement).map_err(placed)?;
        Ok(Property {
            name: entry.name.value.clone(),
            lemmas: vec![None; self.calculus.modes.len()],
            is_informative: true,
            modes: Mode::all(&self.calculus.modes).collect(),
            source: false,
            without: Vec::new(),
            applied: false,
            given_choice: false,
            draws: 1,
            program: self.program(&claim, &entry.name)?,
            claim,
            erratum: None,
        })
    }
}
