//! What Ott source means: its grammar and parsed rules, with all that is inferred about them.

use super::grammar::{FORMULA, Grammar, ProductionId, SortId};
use super::infer::{Precedence, Roles};
use super::statements::{Clause, Form, Rule};
use super::tree::{Tree, Variable};

/// Something that has a place in the tables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Item {
    Sort(SortId),
    Production(ProductionId),
    Rule(usize),
    Role(Role),
    /// What the user wrote.
    Addition,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Role {
    Step,
    Value,
    Errors,
    Typing,
}

/// Something that the source does not say.
#[derive(Clone)]
pub struct Inference {
    pub about: Item,
    pub says: String,
    /// How to override it: an entry of the additions file, or a change to the source.
    pub change: String,
}

/// Text of the tables, with `#0`, `#1` and so on standing for `parts`.
#[derive(Clone)]
pub struct Line {
    pub template: String,
    pub parts: Vec<Tree>,
}

impl Line {
    pub fn new(template: &str, parts: impl IntoIterator<Item = Tree>) -> Line {
        Line { template: template.into(), parts: parts.into_iter().collect() }
    }

    pub fn of(tree: Tree) -> Line {
        Line::new("#0", [tree])
    }

    /// This line, `sign`, and `other`.
    pub fn joined(mut self, sign: &str, other: Line) -> Line {
        let shift = |template: String, at: usize| {
            template.replace(&format!("#{at}"), &format!("#{}", at + self.parts.len()))
        };
        self.template += &format!("{sign}{}", (0..other.parts.len()).rev().fold(other.template, shift));
        self.parts.extend(other.parts);
        self
    }
}

/// A rule that the importer writes.
#[derive(Clone)]
pub struct Helper {
    pub name: String,
    pub premises: Vec<Line>,
    pub conclusion: Line,
}

/// What a production stands for. In a template, `#0` is its first slot.
#[derive(Clone)]
pub enum Meaning {
    Constructor,
    /// `t ::= x`.
    Inclusion,
    /// Parentheses, or some other wrapper that changes nothing.
    Grouping,
    /// A `defn` or a `fun`, or what the user's additions define.
    Defined,
    /// Notation that the tables have already. Rules are written with that.
    Builtin(String),
    /// The conjunction of its formulas.
    Conjunction,
    /// The author's notation for something else.
    Notation(Line),
    Rules(Vec<Helper>),
    Clauses(Vec<Line>),
    /// The name of a primitive of the tables.
    Primitive(&'static str),
    Unknown,
}

/// A variable of a production, and the hole that it scopes over.
#[derive(Clone, PartialEq)]
pub struct Binder {
    pub variable: Variable,
    pub scope: Variable,
}

/// What the terms of a `metavar` are.
#[derive(Clone, Copy, PartialEq, Eq, Debug, serde::Deserialize)]
pub enum NameKind {
    Variable,
    Identifier,
    Integer,
}

/// What a derivation does with a hole of a judgment.
#[derive(Clone, Copy, PartialEq, Eq, Debug, serde::Deserialize)]
pub enum Mode {
    Input,
    Output,
    /// An output that is found by unification.
    Inferred,
}

/// What is known of one production.
#[derive(Clone)]
pub struct Facts {
    pub meaning: Meaning,
    pub binders: Vec<Binder>,
    /// One for each slot, if it is a formula or judgment.
    pub modes: Vec<Mode>,
    /// Why a rule that mentions it cannot run, if that is more than an unknown meaning.
    pub obstacle: Option<String>,
    /// It is written `name(…)`, since the tables cannot have the author's notation.
    pub is_tagged: bool,
    /// It has no place in the tables: nothing uses it, or they refuse it.
    pub is_left_out: bool,
}

pub struct Model {
    pub grammar: Grammar,
    pub precedence: Precedence,
    pub rules: Vec<Rule>,
    pub clauses: Vec<Clause>,
    /// By production.
    pub facts: Vec<Facts>,
    /// By sort.
    pub kinds: Vec<Option<NameKind>>,
    pub roles: Roles,
    pub inferences: Vec<Inference>,
}

impl Model {
    pub fn infer(&mut self, about: Item, says: String, change: String) {
        self.inferences.push(Inference { about, says, change });
    }

    /// Has `production` written as `name(…)`, or no longer, because of `why`.
    pub fn tag(&mut self, production: ProductionId, why: Option<&str>) {
        let (declared, change) = (&self.grammar.productions[production], "another notation in the source");
        self.facts[production].is_tagged = why.is_some();
        self.inferences.retain(|it| it.about != Item::Production(production) || it.change != change);
        if let Some(why) = why {
            let says = format!("`{}` is written inside `{}(…)`: {why}", declared.written(), declared.tag());
            self.infer(Item::Production(production), says, change.into());
        }
    }

    pub fn meaning(&self, production: ProductionId) -> &Meaning {
        &self.facts[production].meaning
    }

    /// What the user must supply for `productions`, if any has no meaning.
    pub fn missing(&self, productions: impl IntoIterator<Item = ProductionId>) -> Option<String> {
        let mut unknown: Vec<ProductionId> = productions.into_iter().collect();
        unknown
            .retain(|&id| matches!(self.meaning(id), Meaning::Unknown) && self.facts[id].obstacle.is_none());
        unknown.sort_unstable();
        unknown.dedup();
        let wanted = |&id: &ProductionId| match &self.grammar.productions[id] {
            it if it.speaks_of_formulas() => format!("a rule that does without `{}`", it.written()),
            it if it.sort == FORMULA => {
                format!("rules for the judgment {} (`{}`)", it.form.name, it.written())
            }
            it => format!("the function {} (`{}`)", it.form.name, it.written()),
        };
        let wanted: Vec<String> = unknown.iter().map(wanted).collect();
        (!wanted.is_empty())
            .then(|| format!("the source lacks a definition: supply {}", wanted.join(", and ")))
    }

    /// Why `rule` does not run, if it does not.
    pub fn obstacle(&self, rule: &Rule) -> Option<String> {
        let of_part = |part: &Tree| match part {
            Tree::Node(id, _) => self.facts[*id].obstacle.clone(),
            Tree::Literal(sort, name) if self.kinds[*sort] != Some(NameKind::Integer) => Some(format!(
                "`{name}` is a concrete name, which a table cannot have; declare it as a metavariable or a production"
            )),
            Tree::Variable(variable) if self.grammar.base(variable.sort) != variable.sort => {
                self.grammar.productions_of(variable.sort).find_map(|(id, _)| self.facts[id].obstacle.clone())
            }
            _ => None,
        };
        let mut reasons: Vec<String> = rule
            .obstacle
            .iter()
            .chain(&rule.refusal)
            .cloned()
            .chain(rule.fault.iter().map(|it| it.message.clone()))
            .collect();
        for reason in rule.parts().filter_map(of_part) {
            reasons.extend((!reasons.contains(&reason)).then_some(reason));
        }
        reasons.extend(self.missing(rule.parts().filter_map(Tree::production)));
        (!reasons.is_empty()).then(|| reasons.join(". Also, "))
    }

    /// Keeps only a placeholder of each rule that uses a production which the tables refuse.
    pub fn drop_unstatable_rules(&mut self) {
        for rule in &mut self.rules {
            if self.facts[rule.judgment].is_left_out {
                rule.form = Form::LeftOut;
            } else if rule.form < Form::Placeholder
                && rule.parts().filter_map(Tree::production).any(|id| self.facts[id].is_left_out)
            {
                rule.form = Form::Placeholder;
            }
        }
    }

    /// `tree` without the parentheses and inclusions around it.
    pub fn bare<'t>(&self, mut tree: &'t Tree) -> &'t Tree {
        while let Tree::Node(id, children) = tree
            && matches!(self.meaning(*id), Meaning::Grouping | Meaning::Inclusion)
        {
            tree = &children[0];
        }
        tree
    }

    /// The formulas of which `formula` is the conjunction.
    pub fn conjuncts<'t>(&self, formula: &'t Tree) -> Vec<&'t Tree> {
        match self.bare(formula) {
            Tree::Node(id, _) if !matches!(self.meaning(*id), Meaning::Conjunction) => {
                vec![self.bare(formula)]
            }
            all => all.children().into_iter().flat_map(|part| self.conjuncts(part)).collect(),
        }
    }

    /// The constructors of `sort`.
    pub fn constructors(&self, sort: SortId) -> impl Iterator<Item = ProductionId> {
        let all = self.grammar.sorts[sort].productions.iter().copied();
        all.filter(|&id| matches!(self.meaning(id), Meaning::Constructor))
    }

    /// The empty context, store or list of `sort`: its one constructor with nothing in it.
    pub fn empty(&self, sort: SortId) -> Option<Tree> {
        let emptied = |id: ProductionId| {
            let slots = self.grammar.productions[id].slots();
            let children = slots.map(|slot| slot.hole().is_none().then(|| Tree::List(Vec::new())));
            Some(Tree::Node(id, children.collect::<Option<_>>()?))
        };
        let mut found: Vec<Tree> = self.constructors(sort).filter_map(emptied).collect();
        let fewest = found.iter().map(|tree| tree.children().len()).min()?;
        found.retain(|tree| tree.children().len() == fewest);
        found.pop().filter(|_| found.is_empty())
    }
}
