//! The clauses of each function against the paper's equations, and what else its figures hold.

use super::alike::alike;
use super::contrast::{self, Excerpt};
use super::equations::{Equation, equations};
use super::finding::{Finding, Status};
use super::reading::Reading;
use crate::paper::rows::{self, shown};
use crate::paper::tex::{self, Token, TokenKind};
use crate::paper::{Formula, Page, Setting, bnf};
use crate::source::Span;
use crate::syntax::Role;
use crate::table::{Function, Mode, Written};
use crate::term::Term;

/// What the displays of a paper come to.
#[derive(Default)]
pub struct Displays {
    pub functions: Vec<Finding>,
    /// Formulas in the tables' figures that state something which the tables lack.
    pub strays: Vec<Finding>,
    /// Those that define or assume something in a way that tables cannot, with their figures' labels.
    pub not_compared: Vec<(String, Span)>,
}

/// An equation, as one version sets it.
struct Set<'a> {
    equation: Equation,
    version: usize,
    page: &'a Page,
    region: usize,
}

/// For each clause of `function`, whether the tables mark it as their own.
fn marks(tables: &Written, function: &Function) -> Vec<bool> {
    let entries =
        tables.declared.iter().flat_map(|figure| figure.functions.iter().map(move |entry| (figure, entry)));
    let own = entries.filter(|(_, entry)| *entry.name == function.name);
    own.flat_map(|(figure, entry)| vec![figure.extension || entry.extension; entry.clauses.len()]).collect()
}

/// The finding for `function` before a paper is consulted.
pub fn unchecked(tables: &Written, function: &Function) -> Finding {
    let modes = function.clauses.iter().flat_map(|it| super::Modes::of(tables).of_clause(&it.printed.term));
    let modes: std::collections::BTreeSet<Mode> = modes.collect();
    let status = if marks(tables, function).contains(&false) { Status::Unchecked } else { Status::Extension };
    let finding = super::unchecked(tables, &function.name, function.figure, false);
    Finding { status, modes: Some(modes.into_iter().collect()), ..finding }
}

impl<'a> Reading<'a> {
    pub fn displays(self) -> Displays {
        let (mut displays, mut all) = (Displays::default(), Vec::new());
        self.gather(true, &mut all, &mut displays);
        // Proofs calculate with functions too, so the text counts only for those that no figure defines.
        let is_undefined = |it: &&Function| {
            marks(self.tables, it).contains(&false)
                && all.iter().all(|set: &Set| set.equation.function != it.name)
        };
        let undefined: Vec<&str> =
            self.tables.functions.iter().filter(is_undefined).map(|it| &*it.name).collect();
        if !undefined.is_empty() {
            let mut in_text = Vec::new();
            self.gather(false, &mut in_text, &mut displays);
            all.extend(in_text.into_iter().filter(|set| undefined.contains(&&*set.equation.function)));
        }
        for function in &self.tables.functions {
            let own: Vec<Set> = all.extract_if(.., |set| set.equation.function == function.name).collect();
            // A primitive has no equations to compare.
            if !function.clauses.is_empty() || !own.is_empty() {
                displays.functions.push(self.function(function, &own));
            }
        }
        for Set { equation, page, region, .. } in all {
            if displays.functions.iter().all(|known| known.name != equation.function) {
                let (finding, labels) =
                    (Finding::new(&equation.function, Status::Missing), page.regions[region].labels.clone());
                displays.functions.push(Finding { place: Some(equation.place), labels, ..finding });
            }
        }
        displays
    }

    /// Adds the equations that are in figures, or those that are not, to `all`.
    fn gather(self, in_figures: bool, all: &mut Vec<Set<'a>>, displays: &mut Displays) {
        for (version, page) in self.pages() {
            for formula in
                page.formulas.iter().filter(|it| page.regions[it.site.region].is_figure == in_figures)
            {
                let (region, is_tabled) = (formula.site.region, self.is_tabled(page, formula.site.region));
                let rows = match formula.setting {
                    Setting::Display => bnf::other_rows(&formula.tokens),
                    _ if is_tabled => vec![formula.tokens.clone()],
                    _ => continue,
                };
                let rows: Vec<_> = rows.into_iter().filter(|row| !is_heading(row)).collect();
                let found = match formula.setting {
                    Setting::Display => equations(self.translator, self.tables, &rows, is_tabled),
                    _ => rows.iter().map(|_| None).collect(),
                };
                for (row, equation) in rows.iter().zip(found) {
                    match equation {
                        Some(equation) => {
                            let read = formula.site.fault.clone().map_or(equation.read, Err);
                            all.push(Set { equation: Equation { read, ..equation }, version, page, region });
                        }
                        None if is_tabled => self.stray(page, formula, row, displays),
                        None => {}
                    }
                }
            }
        }
    }

    /// Accounts for a `row` of a figure of the tables that is no rule, clause or grammar.
    fn stray(self, page: &Page, formula: &Formula, row: &[Token], displays: &mut Displays) {
        let (place, labels) = (tex::span(row), &page.regions[formula.site.region].labels);
        let read = self.translator.notation(row).and_then(|notation| self.translator.parse(&notation, row));
        let is_definition =
            row.iter().any(|it| it.is_any(&[r"\iff", r"\Leftrightarrow", r"\Longleftrightarrow"]));
        let is_partial = labels.iter().any(|label| self.table.partial.iter().flatten().any(|it| it == label));
        let name = format!("line {}", place.line());
        let is_known_rule = |token: &Token| {
            tex::rule_of_macro(token.text())
                .is_some_and(|name| self.tables.rules.iter().any(|rule| rule.name == name))
        };
        if formula.setting != Setting::Display
            && read.as_ref().ok().is_none_or(|it| self.is_bare_judgment(it))
        {
            // It only names a judgment or a term.
        } else if row.iter().any(is_known_rule) || read.is_err() && self.paper.may_have_more {
            // Its macro is not defined, which the finding for the rule, or the gap, says.
        } else if formula.setting == Setting::Item || read.is_err() && (is_definition || is_partial) {
            if displays.not_compared.iter().all(|(_, known)| known.line() != place.line()) {
                displays.not_compared.push((labels[0].clone(), place));
            }
        } else if displays.strays.iter().all(|known| known.name != name) {
            displays.strays.push(Finding {
                place: Some(place),
                labels: labels.clone(),
                reasons: vec![format!(
                    "{} holds a formula that is none of the tables' rules or clauses",
                    labels[0]
                )],
                contrast: read.as_ref().ok().map(|it| [Excerpt::of_lines([it]), Excerpt::default()]),
                unreadable: read.err().into_iter().collect(),
                ..Finding::new(&name, Status::Missing)
            });
        }
    }

    fn is_bare_judgment(self, formula: &Term) -> bool {
        let is_bare = |kid: &Term| kid.is_meta() || self.tables.modes.iter().any(|mode| mode.index == *kid);
        matches!(self.tables.grammar.role(formula), Role::Judgment(_)) && formula.kids().iter().all(is_bare)
    }

    fn function(self, function: &Function, sets: &[Set]) -> Finding {
        let mut finding = unchecked(self.tables, function);
        let Some(first) = sets.first() else {
            if finding.status != Status::Extension {
                self.lacks(&mut finding);
            }
            return finding;
        };
        (finding.status, finding.place) = (Status::Same, Some(first.equation.place.clone()));
        let grammar = &self.tables.grammar;
        let all: Vec<Term> = function.clauses.iter().map(|clause| clause.printed.term.clone()).collect();
        // For each clause of the tables, where the paper has it.
        let mut found: Vec<Vec<&Set>> = vec![Vec::new(); all.len()];
        let (mut wrong, mut fullest) = (Vec::new(), Vec::new());
        for version in sets.chunk_by(|one, next| one.version == next.version) {
            // A figure may repeat a clause of another, which counts at its first place.
            let (mut theirs, mut order, mut misfit) = (Vec::<Term>::new(), Vec::new(), None);
            for set in version {
                let Equation { place, read, uses, .. } = &set.equation;
                finding.draws(uses.clone(), place);
                if let Err(fault) = read {
                    finding.cannot_read(fault, place);
                    wrong.push(set.version);
                }
                for clause in read.iter().flatten() {
                    let at = all.iter().position(|ours| alike(grammar, ours, clause));
                    at.into_iter().for_each(|at| found[at].push(set));
                    if at.is_none_or(|at| !order.contains(&at)) && theirs.len() <= all.len() {
                        misfit = misfit.or((at.is_none() || at < order.last().copied()).then_some(place));
                        theirs.push(clause.clone());
                        order.extend(at);
                    }
                }
            }
            if let Some(place) = misfit {
                finding.differs(place);
                fullest = if wrong.is_empty() || theirs.len() > fullest.len() { theirs } else { fullest };
                wrong.push(version[0].version);
            } else if wrong.is_empty() && theirs.len() > fullest.len() {
                fullest = theirs;
            }
        }
        finding.switches = self.paper.switches(&wrong);

        // The first clause that applies is used, so those that extensions add at the end change no result.
        let marks = marks(self.tables, function);
        let own =
            (0..all.len()).rposition(|at| !marks[at] || !found[at].is_empty()).map_or(0, |last| last + 1);
        let is_set = |sets: &Vec<&Set>| {
            self.paper.surely_has_one_of(&sets.iter().map(|it| it.version).collect::<Vec<_>>())
        };
        if !found[..own].iter().all(is_set) {
            match !self.paper.may_have_more || finding.is_negative() {
                true => finding.differs(&first.equation.place),
                false => finding.status = Status::Unchecked,
            }
        }
        if finding.is_negative() && finding.unreadable.is_empty() {
            finding.contrast = Some(contrast::of_clauses(grammar, &fullest, &all[..own]));
        }
        for at in (0..own).filter(|&at| !marks[at] && first.page.regions[first.region].is_figure) {
            let sites: Vec<_> = found[at].iter().map(|set| (set.page, set.region)).collect();
            if let Some(reason) = self.misplacement(function.clauses[at].figure, &sites) {
                finding.differs_because(
                    &found[at][0].equation.place,
                    format!("for one of its clauses, {reason}"),
                );
            }
        }
        finding
    }
}

/// Whether `row` is a box, or words in a font for text, that only says what comes next.
fn is_heading(row: &[Token]) -> bool {
    let row = rows::across(row);
    let start = row
        .iter()
        .position(|token| token.kind == TokenKind::Command && !token.is_any(&[r"\quad", r"\qquad", "~"]));
    let opens = start.filter(|&at| shown(&row[..at]).next().is_none()).map(|at| row[at].text());
    match opens {
        Some(r"\fbox" | r"\framebox" | r"\boxed") => true,
        Some(r"\textbf" | r"\textit" | r"\text" | r"\emph" | r"\mbox" | r"\textsc") => {
            let outside =
                row.iter().position(|it| it.is_any(&[r"\fbox", r"\boxed"])).map_or(row, |at| &row[..at]);
            shown(outside).all(|token| token.kind == TokenKind::Word || token.is_any(&[",", ":", "-", "."]))
        }
        _ => shown(row).next().is_none(),
    }
}
