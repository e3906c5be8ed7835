//! The printed edition of the tables, held against the paper.

use super::alike::{Inference, alike};
use super::contrast::{self, Contrast, Excerpt};
use super::modes::Modes;
use super::reader::{Equation, Paper, PaperRule};
use crate::source::{Diagnostic, Span};
use crate::table::{Clause, Function, Rule, Written};
use crate::term::Term;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Status {
    Same,
    /// Also for LaTeX that cannot be read.
    Differs,
    /// Only the paper has it.
    Missing,
    /// Only the tables have it.
    Extension,
    Unchecked,
}

/// What the audit found out about one rule or function.
pub struct Finding {
    pub name: String,
    pub status: Status,
    /// Its figure in the tables.
    pub figure: Option<usize>,
    /// None for a rule that is not run.
    pub modes: Option<Vec<usize>>,
    pub errata: Vec<String>,
    /// Where the paper has it.
    pub place: Option<Span>,
    /// The paper's version and the tables', unless they are the same.
    pub contrast: Option<Contrast>,
    pub unreadable: Vec<Diagnostic>,
}

impl Finding {
    pub fn is_negative(&self) -> bool {
        matches!(self.status, Status::Differs | Status::Missing)
    }

    fn missing(name: &str, place: &Span, excerpt: Option<Excerpt>) -> Finding {
        Finding {
            name: name.into(),
            status: Status::Missing,
            figure: None,
            modes: Some(Vec::new()),
            errata: Vec::new(),
            place: Some(place.clone()),
            contrast: excerpt.map(|excerpt| [excerpt, Excerpt::default()]),
            unreadable: Vec::new(),
        }
    }
}

pub struct Comparison<'a> {
    pub tables: &'a Written,
    pub paper: Option<&'a Paper>,
}

impl Comparison<'_> {
    pub fn rules(&self) -> Vec<Finding> {
        let mut groups = grouped(self.paper.map_or(&[], |paper| &paper.rules), |rule| &rule.name);
        let mut findings: Vec<Finding> =
            self.tables.rules.iter().map(|rule| self.rule(rule, &groups.take(&rule.name))).collect();
        findings.extend(groups.left_over().map(|versions| {
            let PaperRule { name, place, read } = versions[0];
            Finding::missing(name, place, read.as_ref().ok().map(Excerpt::of_rule))
        }));
        findings
    }

    pub fn functions(&self) -> Vec<Finding> {
        let mut groups =
            grouped(self.paper.map_or(&[], |paper| &paper.equations), |equation| &equation.function);
        let mut findings = Vec::new();
        for function in &self.tables.functions {
            let equations = groups.take(&function.name);
            // A primitive has no equations to compare.
            if !function.clauses.is_empty() || !equations.is_empty() {
                findings.push(self.function(function, &equations));
            }
        }
        findings.extend(
            groups
                .left_over()
                .map(|equations| Finding::missing(&equations[0].function, &equations[0].place, None)),
        );
        findings
    }

    /// A paper with several versions can define a rule more than once. Each must be the tables'.
    fn rule(&self, rule: &Rule, versions: &[&PaperRule]) -> Finding {
        let ours = Inference::from(&rule.printed);
        let modes = rule.not_run.is_none().then(|| self.modes().of_rule(&ours));
        let mut finding = self.unmatched(&rule.name, rule.figure, modes);
        for version in versions {
            match &version.read {
                Ok(theirs) if alike(&self.tables.grammar, ours.clone(), theirs.clone()) => {}
                Ok(theirs) => finding.contrast = Some(contrast::of_rules(theirs, &ours)),
                Err(fault) => finding.unreadable.push(fault.clone()),
            }
            finding = judged(finding, &version.place);
            if finding.is_negative() {
                break;
            }
        }
        finding
    }

    fn function(&self, function: &Function, equations: &[&Equation]) -> Finding {
        let grammar = &self.tables.grammar;
        let mut modes: Vec<usize> =
            function.clauses.iter().flat_map(|it| self.modes().of_clause(&it.printed.term)).collect();
        modes.sort();
        modes.dedup();
        let mut finding = self.unmatched(&function.name, function.figure, Some(modes));
        let Some(first) = equations.first() else { return finding };

        // A figure may repeat a clause of another. One more clause than the tables have is enough to show.
        let (mut theirs, mut place) = (Vec::<Term>::new(), None);
        for equation in equations {
            finding.unreadable.extend(equation.read.as_ref().err().cloned());
            for clause in equation.read.iter().flatten() {
                if theirs.len() <= function.clauses.len()
                    && !theirs.iter().any(|seen| alike(grammar, seen, clause))
                {
                    let is_new =
                        !function.clauses.iter().any(|ours| alike(grammar, &ours.printed.term, clause));
                    place = place.or(is_new.then_some(&equation.place));
                    theirs.push(clause.clone());
                }
            }
        }
        let ours = self.own_clauses(function, &theirs);
        let agree = ours.len() == theirs.len()
            && ours.iter().zip(&theirs).all(|(left, right)| alike(grammar, left, right));
        if !agree && finding.unreadable.is_empty() {
            finding.contrast = Some(contrast::of_clauses(grammar, &theirs, &ours));
        }
        judged(finding, place.unwrap_or(&first.place))
    }

    /// The clauses of `function`, less those that extensions add at the end. The first clause that
    /// applies is used, so those cannot change a result that the paper defines.
    fn own_clauses(&self, function: &Function, theirs: &[Term]) -> Vec<Term> {
        let is_own = |clause: &Clause| {
            !self.tables.figures[clause.figure].extension
                || theirs.iter().any(|other| alike(&self.tables.grammar, &clause.printed.term, other))
        };
        let len = function.clauses.iter().rposition(is_own).map_or(0, |last| last + 1);
        function.clauses[..len].iter().map(|clause| clause.printed.term.clone()).collect()
    }

    /// The finding for something of the tables' that has not been seen in the paper.
    fn unmatched(&self, name: &str, figure: usize, modes: Option<Vec<usize>>) -> Finding {
        let is_added = self.paper.is_some() || self.tables.figures[figure].extension;
        let errata =
            self.tables.errata.iter().filter(|erratum| erratum.edits.iter().any(|edited| edited == name));
        Finding {
            name: name.into(),
            status: if is_added { Status::Extension } else { Status::Unchecked },
            figure: Some(figure),
            modes,
            errata: errata.map(|erratum| erratum.id.clone()).collect(),
            place: None,
            contrast: None,
            unreadable: Vec::new(),
        }
    }

    fn modes(&self) -> Modes<'_> {
        Modes { grammar: &self.tables.grammar, modes: &self.tables.modes, functions: &self.tables.functions }
    }
}

/// `finding`, for something that the paper has at `place`.
fn judged(finding: Finding, place: &Span) -> Finding {
    let is_same = finding.contrast.is_none() && finding.unreadable.is_empty();
    let fault = finding.unreadable.first().and_then(|fault| fault.labels.first());
    let place = Some(fault.map_or(place, |label| &label.0).clone());
    Finding { status: if is_same { Status::Same } else { Status::Differs }, place, ..finding }
}

/// Items that share a name.
struct Groups<'p, T> {
    positions: FxHashMap<&'p str, usize>,
    /// In order of appearance; empty once taken.
    groups: Vec<Vec<&'p T>>,
}

fn grouped<'p, T>(items: &'p [T], name: impl Fn(&T) -> &String) -> Groups<'p, T> {
    let (mut positions, mut groups) = (FxHashMap::default(), Vec::<Vec<&T>>::new());
    for item in items {
        let at = *positions.entry(name(item).as_str()).or_insert(groups.len());
        groups.resize(groups.len().max(at + 1), Vec::new());
        groups[at].push(item);
    }
    Groups { positions, groups }
}

impl<'p, T> Groups<'p, T> {
    fn take(&mut self, name: &str) -> Vec<&'p T> {
        self.positions.get(name).map(|&at| std::mem::take(&mut self.groups[at])).unwrap_or_default()
    }

    fn left_over(&self) -> impl Iterator<Item = &Vec<&'p T>> {
        self.groups.iter().filter(|group| !group.is_empty())
    }
}
