//! The rules and clauses of Ott source, parsed.

use super::elements::Element;
use super::grammar::{FORMULA, Grammar, ProductionId};
use super::infer::Precedence;
use super::parser::parse;
use super::source;
use super::tree::Tree;
use crate::source::{Diagnostic, Text};

pub struct Rule {
    pub name: Text,
    /// The production of its judgment.
    pub judgment: ProductionId,
    pub comments: Vec<String>,
    /// Its premises and conclusion, as written.
    pub lines: Vec<String>,
    /// The lines that could be read.
    pub premises: Vec<Formula>,
    pub conclusion: Option<Formula>,
    /// Why some line could not.
    pub fault: Option<Diagnostic>,
    /// Why it does not run.
    pub obstacle: Option<String>,
    /// Why the tables refuse it.
    pub refusal: Option<String>,
    pub form: Form,
}

/// How a rule goes into the tables. Each is tried if they cannot parse the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Debug)]
pub enum Form {
    AsWritten,
    Parenthesised,
    /// From here on it only makes undecided what it could have derived.
    ConclusionOnly,
    /// With any terms in its conclusion.
    Placeholder,
    LeftOut,
}

pub struct Formula {
    pub tree: Tree,
    pub source: Text,
    /// The grammar allows another reading that is as likely.
    pub is_tied: bool,
}

/// `call === result`.
pub struct Clause {
    pub function: ProductionId,
    pub sides: [Tree; 2],
    pub source: Text,
}

impl Rule {
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.premises.iter().chain(&self.conclusion)
    }

    /// Every node and leaf of the rule.
    pub fn parts(&self) -> impl Iterator<Item = &Tree> {
        self.formulas().flat_map(|formula| formula.tree.parts())
    }

    /// What stands in the holes of the conclusion.
    pub fn arguments(&self) -> Vec<&Tree> {
        self.conclusion.as_ref().map_or(Vec::new(), |conclusion| conclusion.tree.children())
    }
}

pub fn rules(grammar: &Grammar, precedence: &Precedence) -> Vec<Rule> {
    let mut rules: Vec<Rule> = Vec::new();
    for definition in &grammar.definitions {
        for written in &definition.rules {
            let mut rule = rule(grammar, precedence, definition.production, written);
            // Ott lets two rules have one name; the tables do not.
            while rules.iter().any(|earlier| earlier.name.value == rule.name.value) {
                rule.name.value.push('\'');
            }
            rules.push(rule);
        }
    }
    rules
}

fn rule(grammar: &Grammar, precedence: &Precedence, judgment: ProductionId, written: &source::Rule) -> Rule {
    let (mut fault, mut obstacle) = (None, None);
    let mut read = |line: &Text, elements: &[Element]| {
        let line = without_label(line);
        let parsed = parse(grammar, precedence, &line, elements);
        let parsed =
            parsed.map_err(|it| fault.get_or_insert(it.note(format!("in the rule {}", written.name.value))));
        parsed.ok().map(|(children, is_tied)| (children, line, is_tied))
    };
    let (formula, mut premises) = ([Element::Hole(grammar.variable(FORMULA, ""))], Vec::new());
    for line in &written.premises {
        if line.starts_with("{{") && without_label(line).ends_with("}}") {
            obstacle =
                Some(format!("the premise `{}` is code for a prover; replace it by a judgment", line.value));
        } else if let Some((mut trees, source, is_tied)) = read(line, &formula) {
            premises.push(Formula { tree: trees.remove(0), source, is_tied });
        }
    }
    let conclusion = read(&written.conclusion, &grammar.productions[judgment].elements)
        .map(|(children, source, is_tied)| Formula { tree: Tree::Node(judgment, children), source, is_tied });
    let (name, comments) = (written.name.clone(), written.comments.clone());
    let form = if fault.is_some() { Form::ConclusionOnly } else { Form::AsWritten };
    let lines = written.premises.iter().chain([&written.conclusion]).map(|line| line.value.clone()).collect();
    Rule { name, judgment, comments, lines, premises, conclusion, fault, obstacle, refusal: None, form }
}

/// `line` without a `[[:name]]` at its end, which names the premise in Coq.
fn without_label(line: &Text) -> Text {
    let kept = line
        .rsplit_once("[[:")
        .filter(|(_, label)| label.ends_with("]]"))
        .map_or(&**line, |it| it.0.trim_end());
    Text { value: kept.into(), span: line.span.part(0..kept.len()) }
}

pub fn clauses(grammar: &Grammar, precedence: &Precedence) -> Result<Vec<Clause>, Diagnostic> {
    let mut clauses = Vec::new();
    for definition in &grammar.definitions {
        let (function, production) = (definition.production, &grammar.productions[definition.production]);
        let result = [Element::Terminal("===".into()), Element::Hole(grammar.variable(production.sort, ""))];
        for source in &definition.clauses {
            let (mut children, _) =
                parse(grammar, precedence, source, &[&production.elements[..], &result].concat())
                    .map_err(|fault| fault.note(format!("in the function {}", production.form.name)))?;
            let result = children.pop().expect("the last element is a hole");
            clauses.push(Clause {
                function,
                sides: [Tree::Node(function, children), result],
                source: source.clone(),
            });
        }
    }
    Ok(clauses)
}
