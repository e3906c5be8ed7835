//! Whether what runs is what the paper says: the tables against its LaTeX, the errata against
//! their witnesses, and the rules against its worked examples.

mod alike;
mod contrast;
mod coverage;
mod equations;
mod errata;
mod examples;
mod figures;
mod finding;
mod functions;
#[cfg(test)]
mod fuzz;
mod grammar;
mod inference;
mod lemmas;
mod looks;
mod modes;
mod reading;
mod rules;
mod runs;
mod symbols;
mod typeset;

pub use alike::Inference;
pub use contrast::{Contrast, Excerpt, Marked};
pub use coverage::Coverage;
pub use errata::{Observation, Trial};
pub use examples::{Origin, Replay, Replayed, TABLE as EXAMPLES_TABLE, Verdict};
pub use figures::Figure;
pub use finding::{Finding, Status};
pub use lemmas::{Lemma, LemmaStatus};
pub use modes::Modes;
pub use runs::Runs;

use crate::limits::{Limit, Limits};
use crate::paper::{Bundle, Hints, Paper, Translator};
use crate::source::{Diagnostic, Span};
use crate::table::{Calculus, Edition, Implication, Tables, Written};
use crate::testing::lemma_claims;
use reading::{PaperTable, Reading};

pub struct Options {
    /// The rules by which the worked examples and the programs for coverage are run.
    pub edition: Edition,
    pub implication: Implication,
    pub limits: Limits,
    /// The main file of the paper, if it is not to be searched for.
    pub main: Option<String>,
    /// The figures, rules, functions and sorts to audit; with none, everything.
    pub only: Vec<String>,
}

pub struct Audit {
    /// The printed edition.
    pub tables: Written,
    pub paper: Option<Source>,
    /// Where to get the paper's source.
    pub source: Option<String>,
    pub only: Vec<String>,
    pub figures: Vec<Figure>,
    pub rules: Vec<Finding>,
    pub functions: Vec<Finding>,
    pub grammar: Vec<Finding>,
    pub lemmas: Vec<Lemma>,
    /// An error only if the tables differ from the paper and cannot run either.
    pub runs: Result<Runs, Diagnostic>,
}

/// How far the paper could be read.
pub struct Source {
    /// The name of its main file.
    pub name: String,
    pub versions: usize,
    /// The names of the switches that make its versions.
    pub switches: Vec<String>,
    /// How the version that figures are numbered by differs from the source as it stands.
    pub numbered_with: Vec<String>,
    /// What could not be followed. An audit with a gap is no pass.
    pub gaps: Vec<Diagnostic>,
    /// Commands with no definition at hand, which were taken to show what they hold.
    pub assumed: Vec<String>,
    /// Formulas of the tables' figures that tables cannot express, with their figures' labels.
    pub not_compared: Vec<(String, Span)>,
    /// Lemmas that the tables state, and that the paper lacks.
    pub unknown_lemmas: Vec<String>,
}

impl Audit {
    pub fn run(tables: &Tables, paper: Option<&Bundle>, options: &Options) -> Result<Audit, Diagnostic> {
        // Loading finds the same faults and places them better, so it has the first word.
        let written = Written::read(tables, &Edition::Printed)
            .map_err(|fault| Calculus::load(tables, &Edition::Printed).err().unwrap_or(fault))?;
        let table = PaperTable::read(tables)?;
        let translator = Translator::new(&written.grammar, &table.macros)?;
        let hints = Hints { vocabulary: translator.vocabulary(), layout: table.layout.as_deref() };
        let paper = paper.map(|bundle| Paper::read(bundle, options.main.as_deref(), &hints)).transpose()?;
        let reading = paper.as_ref().map(|paper| Reading {
            paper,
            tables: &written,
            table: &table,
            translator: &translator,
        });

        let figures = reading.map_or_else(|| figures::remembered(&table), Reading::figures);
        let (mut findings, mut source) = match reading {
            Some(reading) => reading.compare().map(|(findings, source)| (findings, Some(source)))?,
            None => (findings_without_paper(&written), None),
        };
        let labels = select(&options.only, &written, &figures, &mut findings)?;
        let runs = match Runs::run(tables, &written, reading, options, labels.as_deref()) {
            Err(fault) if !findings.iter().flatten().any(Finding::is_negative) => return Err(fault),
            runs => runs,
        };
        let mut lemmas = Vec::new();
        if let (Some(reading), Some(source), None) = (reading, &mut source, &labels) {
            // Where the tables are wrong, that comes first, even if their properties no longer load.
            let claims = match lemma_claims(tables, &options.edition, options.limits) {
                Err(_)
                    if findings.iter().flatten().any(Finding::is_negative)
                        || runs.as_ref().map_or(true, Runs::is_negative) =>
                {
                    Vec::new()
                }
                claims => claims?,
            };
            (lemmas, source.unknown_lemmas) = reading.lemmas(claims);
        }
        let [rules, functions, grammar] = findings;
        let (only, origin) = (options.only.clone(), table.source.clone());
        drop(translator);
        Ok(Audit {
            tables: written,
            paper: source,
            source: origin,
            only,
            figures,
            rules,
            functions,
            grammar,
            lemmas,
            runs,
        })
    }

    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.rules.iter().chain(&self.functions).chain(&self.grammar)
    }

    /// The runs of erratum number `index`, or why there are none.
    pub fn trial(&self, index: usize) -> Result<&Trial, &Diagnostic> {
        self.runs.as_ref()?.trials[index].as_ref()
    }

    pub fn confirms(&self, index: usize) -> bool {
        self.trial(index).is_ok_and(Trial::confirms)
    }

    /// How many errata were tried: all, or none in an audit of a part.
    pub fn errata(&self) -> usize {
        if self.only.is_empty() { self.tables.errata.len() } else { 0 }
    }

    /// Whether something is known to be wrong. A rule that no program exercises is not.
    pub fn is_negative(&self) -> bool {
        self.findings().any(Finding::is_negative) || self.runs.as_ref().map_or(true, Runs::is_negative)
    }

    /// The first limit that left something undecided.
    pub fn limit(&self) -> Option<Limit> {
        self.runs.as_ref().ok()?.limit()
    }

    pub fn gaps(&self) -> &[Diagnostic] {
        self.paper.as_ref().map_or(&[], |paper| &paper.gaps)
    }

    pub fn is_ok(&self) -> bool {
        !self.is_negative() && self.limit().is_none() && self.gaps().is_empty()
    }
}

/// The findings for rules, functions and sorts.
type Findings = [Vec<Finding>; 3];

fn findings_without_paper(tables: &Written) -> Findings {
    let defined = tables.functions.iter().filter(|function| !function.clauses.is_empty());
    [
        tables.rules.iter().map(|rule| rules::unchecked(tables, rule)).collect(),
        defined.map(|function| functions::unchecked(tables, function)).collect(),
        grammar::unchecked(tables),
    ]
}

/// The finding for something of the tables' that has not been looked for in the paper.
fn unchecked(tables: &Written, name: &str, figure: usize, is_marked: bool) -> Finding {
    let status =
        if is_marked || tables.figures[figure].extension { Status::Extension } else { Status::Unchecked };
    let errata = tables.errata.iter().filter(|erratum| erratum.edits.iter().any(|edited| edited == name));
    Finding {
        figure: Some(figure),
        errata: errata.map(|it| it.id.clone()).collect(),
        ..Finding::new(name, status)
    }
}

impl Reading<'_> {
    fn compare(self) -> Result<(Findings, Source), Diagnostic> {
        let paper = self.paper;
        let mut pages = paper.versions.iter().flat_map(|version| [&version.page, &version.unused]);
        if paper.gaps.is_empty() && pages.all(|page| page.rules.is_empty()) {
            return Err(Diagnostic::new(format!("{} has no rules that Ott generated", paper.main.name))
                .note(r"they are macros such as `\newcommand{\ottdruleNAME}`, here or in a file that it `\input`s")
                .note(r"rules set with mathpartir's `\inferrule` are read too"));
        }
        let (mut rules, displays, (mut grammar, conflations)) =
            (self.rules(), self.displays(), self.grammar());
        let functions::Displays { mut functions, strays, not_compared } = displays;
        rules.extend(strays);
        for finding in rules.iter_mut().chain(&mut functions).filter(|it| it.status == Status::Same) {
            for grammar::Conflation { roots, reason, .. } in &conflations {
                if let Some((_, place)) = finding.uses.iter().find(|it| roots.contains(&it.0.symbol)).cloned()
                {
                    finding.differs_because(&place, reason.clone());
                }
            }
        }
        looks::hold_to_one_look(
            &mut rules.iter_mut().chain(&mut functions).chain(&mut grammar).collect::<Vec<_>>(),
        );

        // A file that was not found may define what could not be read.
        for finding in
            rules.iter_mut().chain(&mut functions).chain(&mut grammar).filter(|_| paper.may_have_more)
        {
            if finding.status == Status::Differs && finding.contrast.is_none() && finding.reasons.is_empty() {
                finding.status = Status::Unchecked;
            }
        }

        let mut gaps = paper.gaps.clone();
        for (_, page) in self.pages() {
            for (fault, _) in page.faults.iter().filter(|(_, region)| self.is_tabled(page, *region)) {
                gaps.extend(gaps.iter().all(|known| known.message != fault.message).then(|| fault.clone()));
            }
        }
        let choices = paper.versions.iter().flat_map(|version| &version.choices);
        let changed =
            paper.versions[self.fullest_version()].choices.iter().filter(|it| it.default == Some(!it.value));
        let source = Source {
            name: paper.main.name.clone(),
            versions: paper.versions.len(),
            switches: distinct(choices.map(|choice| &choice.name)),
            numbered_with: changed.map(|choice| format!("{} {}", choice.name, choice.value)).collect(),
            gaps,
            assumed: distinct(self.pages().flat_map(|(_, page)| &page.assumed)),
            not_compared: [self.asides(), not_compared].concat(),
            unknown_lemmas: Vec::new(),
        };
        Ok(([rules, functions, grammar], source))
    }
}

fn distinct<'n>(names: impl Iterator<Item = &'n String>) -> Vec<String> {
    names.collect::<std::collections::BTreeSet<_>>().into_iter().cloned().collect()
}

/// Keeps the findings that `only` names, and returns the labels of the figures that it names; none for all.
fn select(
    only: &[String],
    tables: &Written,
    figures: &[Figure],
    findings: &mut Findings,
) -> Result<Option<Vec<String>>, Diagnostic> {
    if only.is_empty() {
        return Ok(None);
    }
    let mut labels = Vec::new();
    for name in only {
        let number = name.trim_start_matches(|c: char| "Figure. ".contains(c)).parse::<i64>().ok();
        let numbered =
            figures.iter().find(|it| it.label == *name || it.kind == "Figure" && Some(it.number) == number);
        match numbered.map(|it| &it.label).or(tables
            .figures
            .iter()
            .map(|it| &it.label)
            .find(|it| *it == name))
        {
            Some(label) => labels.push(label.clone()),
            None if findings.iter().flatten().any(|finding| finding.name == *name) => {}
            None => {
                let known: Vec<&str> = tables.figures.iter().map(|figure| figure.label.as_str()).collect();
                return Err(Diagnostic::new(format!("there is no figure, rule, function or sort `{name}`"))
                    .note(format!("the figures of the tables are: {}", known.join(", "))));
            }
        }
    }
    let is_chosen = |figure: usize| labels.contains(&tables.figures[figure].label);
    let has_chosen_clause = |name: &str| {
        tables
            .functions
            .iter()
            .any(|it| it.name == name && it.clauses.iter().any(|clause| is_chosen(clause.figure)))
    };
    for findings in findings {
        findings.retain(|finding| {
            only.contains(&finding.name)
                || finding.figure.is_some_and(is_chosen)
                || has_chosen_clause(&finding.name)
                || finding.labels.iter().any(|label| labels.contains(label))
        });
    }
    Ok(Some(labels))
}
