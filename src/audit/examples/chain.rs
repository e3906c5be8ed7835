//! Finding an example in a version of the paper, and writing out the names that its terms use.

use super::Example;
use super::display::{Arrow, Definition, Display, Stage, is_in_name};
use crate::audit::reading::Reading;
use crate::paper::rows::shown;
use crate::paper::tex::Token;
use crate::paper::{Page, Setting};
use crate::source::{Diagnostic, Span};
use crate::syntax::{Item, SortKind};
use crate::table::Calculus;
use std::collections::BTreeMap;

/// A formula in a line of text with fewer symbols than this only names something.
const FEWEST_SYMBOLS: usize = 6;
/// The most names that one term may write out.
const MOST_NAMES: usize = 200;

/// A term of an example, in the calculus's notation.
#[derive(Clone)]
pub struct Link {
    pub arrow: Option<Arrow>,
    pub text: String,
    /// Whether dots stand for the context around it.
    pub is_elided: bool,
    /// The equations that the paper states on the way to it.
    pub claims: Vec<String>,
    pub place: Span,
}

impl PartialEq for Link {
    fn eq(&self, other: &Link) -> bool {
        (&self.arrow, &self.text, self.is_elided, &self.claims)
            == (&other.arrow, &other.text, other.is_elided, &other.claims)
    }
}

#[derive(Clone, PartialEq)]
pub struct Chain(pub Vec<Link>);

/// The examples of one version.
#[derive(Clone, Copy)]
pub struct Chains<'a> {
    pub reading: Reading<'a>,
    pub page: &'a Page,
    pub calculus: &'a Calculus,
    /// The tables' names for rules.
    pub names: &'a BTreeMap<String, String>,
}

/// What names stand for in one formula.
struct Scope<'s> {
    formula: usize,
    own: &'s [Definition],
    /// The names that the table gives terms for, which no earlier text can define.
    open: &'s BTreeMap<String, String>,
    may_look_back: bool,
    claims: Vec<String>,
    fuel: usize,
}

impl<'a> Chains<'a> {
    /// The numbers of the formulas that make up `example`, if this version has it.
    pub fn formulas_of(self, example: &Example) -> Option<Vec<usize>> {
        let formulas = &self.page.formulas;
        let within =
            (0..formulas.len()).filter(|&at| self.page.is_in(formulas[at].site.region, &example.label));
        if example.after.is_empty() {
            let is_own = |&at: &usize| {
                let region = &self.page.regions[formulas[at].site.region];
                region.is_figure
                    && region.labels.contains(&example.label)
                    && formulas[at].setting == Setting::Display
            };
            return Some(within.filter(is_own).collect::<Vec<_>>()).filter(|all| !all.is_empty());
        }
        let mut rest = within.peekable();
        let mut next = |words: &String| {
            let words: String = words
                .split(|c: char| !c.is_ascii_alphabetic())
                .filter(|it| !it.is_empty())
                .flat_map(|it| [it, " "])
                .collect();
            while rest.next_if(|&at| !formulas[at].lead.contains(&words)).is_some() {}
            rest.find(|&at| {
                formulas[at].setting == Setting::Display
                    || shown(&formulas[at].tokens).count() >= FEWEST_SYMBOLS
            })
        };
        example.after.iter().map(&mut next).collect()
    }

    pub fn of_example(self, example: &Example, formulas: &[usize]) -> Result<Chain, Diagnostic> {
        let mut links = Vec::new();
        for &at in formulas {
            let formula = &self.page.formulas[at];
            formula.site.fault.clone().map_or(Ok(()), Err)?;
            let mut display = self.display(at)?;
            if let (Some(start), true) = (&example.from, links.is_empty()) {
                display
                    .stages
                    .insert(0, Stage { arrow: None, text: start.clone(), place: formula.place.clone() });
            }
            links.extend(self.links(at, &display, &example.with, |_| true)?);
        }
        let nothing =
            || Diagnostic::new("this has no term").at(self.page.formulas[formulas[0]].place.clone(), "");
        if links.is_empty() { Err(nothing()) } else { Ok(Chain(links)) }
    }

    /// The formula number `at`, if it takes steps, and leaves no metavariable open.
    pub fn if_closed(self, at: usize) -> Option<Chain> {
        let arrow = self.arrow();
        let is_arrow = |token: &Token| token.is(arrow) || self.reading.translator.may_start(token, arrow);
        self.page.formulas[at].tokens.iter().find(|token| is_arrow(token))?;
        let display = self.display(at).ok().filter(|it| it.stages.len() > 1)?;
        let is_bare = |stage: &Stage| stage.arrow.is_none() && stage.text.trim().chars().all(is_in_name);
        let links = self.links(at, &display, &BTreeMap::new(), is_bare).ok()?;
        let is_closed = |link: &Link| {
            let has_mode =
                link.arrow.iter().flat_map(|it| &it.mode).all(|it| self.calculus.mode_named(it).is_ok());
            has_mode && link.text.split(|c| !is_in_name(c)).all(|word| !self.is_metavariable(word))
        };
        links.iter().all(is_closed).then_some(Chain(links))
    }

    fn display(self, at: usize) -> Result<Display, Diagnostic> {
        Display::read(self.reading.translator, &self.page.formulas[at].tokens, self.arrow())
    }

    /// The symbol of the reduction judgment.
    fn arrow(self) -> &'a str {
        let grammar = &self.calculus.grammar;
        let terminals = grammar.items(self.calculus.roles.step).iter().filter_map(|item| match *item {
            Item::Terminal(terminal) => Some(grammar.terminals[terminal].trim_end_matches(['_', '^'])),
            _ => None,
        });
        let terminals: Vec<&str> = terminals.collect();
        let is_arrow =
            |terminal: &&&str| terminal.contains(['→', '⟶', '↦', '⟼', '⇝', '↪', '⇒', '⟹', '⇓', '>']);
        terminals.iter().find(is_arrow).or(terminals.first()).unwrap_or(&"⟶")
    }

    fn links(
        self,
        formula: usize,
        display: &Display,
        open: &BTreeMap<String, String>,
        may_look_back: impl Fn(&Stage) -> bool,
    ) -> Result<Vec<Link>, Diagnostic> {
        let link = |stage: &Stage| {
            let (own, may_look_back) = (&display.definitions[..], may_look_back(stage));
            let mut scope = Scope { formula, own, open, may_look_back, claims: Vec::new(), fuel: MOST_NAMES };
            let text = self.written_out(stage.text.trim().trim_matches('…'), &mut scope);
            let mut arrow = stage.arrow.clone();
            if let Some(Arrow { by, remarks, .. }) = &mut arrow {
                for remark in std::mem::take(remarks) {
                    let claim = self.written_out(&remark, &mut scope);
                    scope.claims.push(claim);
                }
                for chain in by {
                    let names =
                        chain.split('/').map(|name| self.names.get(name).map_or(name, String::as_str));
                    *chain = names.collect::<Vec<_>>().join("/");
                }
            }
            if scope.fuel == 0 {
                return Err(Diagnostic::new("the names in this term are defined in a circle")
                    .at(stage.place.clone(), ""));
            }
            let is_elided = stage.text.trim().starts_with('…') || stage.text.trim().ends_with('…');
            Ok(Link { arrow, text, is_elided, claims: scope.claims, place: stage.place.clone() })
        };
        display.stages.iter().map(link).collect()
    }

    /// Whether `word` stands for a term, and is no variable or label.
    fn is_metavariable(self, word: &str) -> bool {
        let grammar = &self.calculus.grammar;
        grammar.scan_metavariable(word).is_some_and(|(meta, len)| {
            len == word.len()
                && !matches!(grammar.sorts[meta.sort].kind, SortKind::Variable(_) | SortKind::Identifier(_))
        })
    }

    /// `text` with each name that the paper defines written out.
    fn written_out(self, text: &str, scope: &mut Scope) -> String {
        replace_names(text, &mut |name| {
            let is_own = scope.own.iter().any(|definition| definition.name == name);
            if scope.fuel == 0 || !self.is_metavariable(name) || scope.open.contains_key(name) && !is_own {
                return None;
            }
            let values = self.values(name, scope)?;
            scope.fuel -= 1;
            let mut values: Vec<String> = values.iter().map(|value| self.written_out(value, scope)).collect();
            let last = values.pop()?;
            scope.claims.extend(values.iter().map(|earlier| format!("({earlier}) = ({last})")));
            Some(last)
        })
    }

    /// What `name` is said to equal: in the formula, in a `where` just after it, or last before it in its section.
    /// A figure floats, so what it defines counts only inside it.
    fn values(self, name: &str, scope: &Scope) -> Option<Vec<String>> {
        let find = |definitions: &[Definition]| {
            definitions.iter().rfind(|it| it.name == name).map(|it| it.values.clone())
        };
        let (page, formulas) = (self.page, &self.page.formulas);
        let region = formulas[scope.formula].site.region;
        let section = |region: usize| page.around(region).take_while(|&at| at > 0).last();
        let is_near = |&at: &usize| {
            let other = formulas[at].site.region;
            other == region || !page.regions[other].is_figure && section(other) == section(region)
        };
        let after =
            formulas.get(scope.formula + 1).filter(|next| next.lead == "where ").map(|_| scope.formula + 1);
        let before = (0..scope.formula).rev().filter(|_| scope.may_look_back).filter(is_near);
        let others = after
            .into_iter()
            .chain(before)
            .filter(|&at| formulas[at].tokens.iter().any(|token| token.is("=")));
        find(scope.own)
            .or_else(|| others.filter_map(|at| self.display(at).ok()).find_map(|it| find(&it.definitions)))
    }
}

/// `text` with each name for which there is a `value` replaced by that, in parentheses.
pub fn replace_names(text: &str, value: &mut dyn FnMut(&str) -> Option<String>) -> String {
    let (mut replaced, mut rest) = (String::new(), text);
    while let Some(start) = rest.find(is_in_name) {
        let end = rest[start..].find(|c| !is_in_name(c)).map_or(rest.len(), |len| start + len);
        replaced.push_str(&rest[..start]);
        replaced.push_str(
            &value(&rest[start..end]).map_or(rest[start..end].into(), |it| format!("({})", it.trim())),
        );
        rest = &rest[end..];
    }
    replaced + rest
}
