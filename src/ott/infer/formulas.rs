//! The usual meanings of the productions of `formula`, told by their terminals and holes.

use super::environments::Question;
use super::{Guess, binders, terms};
use crate::ott::elements::Element;
use crate::ott::grammar::{FORMULA, JUDGMENT, Production, ProductionId, SortKind};
use crate::ott::model::{Helper, Line, Meaning, Model};
use crate::ott::tree::{Bounds, Entry, Suffix, Tree};

const NOT: &[&str] = &["not", "~", "!", "¬", "neg", "no"];
const AND: &[&str] = &["/\\", "&&", "&", "and", "∧", ",", ";"];
const OR: &[&str] = &["\\/", "||", "or", "∨"];
const IMPLIES: &[&str] = &["implies", "=>", "==>", "->", "⇒"];
const UNEQUAL: &[&str] = &["!=", "<>", "/=", "=/=", "=/", "~=", "=!", "neq", "noteq", "ne", "≠"];
const IN: &[&str] = &["in", "isin", "elem", "∈", "member", "has", "contains"];
const NOT_IN: &[&str] =
    &["notin", "nin", "not_in", "not-in", "!in", "/in", "notelem", "∉", "#", "fresh", "freshin"];

/// A production with its terminals in lower case, less brackets.
struct Shape<'a> {
    model: &'a Model,
    id: ProductionId,
    production: &'a Production,
    words: Vec<String>,
}

pub fn meaning(model: &Model, id: ProductionId) -> Guess {
    let production = &model.grammar.productions[id];
    let words = production.terminals().into_iter().map(|it| it.trim_matches(['(', ')']).to_lowercase());
    let shape = Shape { model, id, production, words: words.filter(|word| !word.is_empty()).collect() };
    let guess = if production.speaks_of_formulas() {
        terms::grouping(production).or_else(|| shape.connective())
    } else {
        (shape.trivial())
            .or_else(|| shape.comparison())
            .or_else(|| shape.about_a_list())
            .or_else(|| shape.permutation())
            .or_else(|| shape.about_an_environment())
            .or_else(|| shape.freshness())
    };
    guess.unwrap_or((Meaning::Unknown, None))
}

fn builtin(template: &str, says: &str) -> Option<Guess> {
    Some((Meaning::Builtin(template.into()), Some(says.into())))
}

impl Shape<'_> {
    fn has(&self, any: &[&str]) -> bool {
        self.words.iter().any(|word| any.contains(&word.as_str()))
    }

    fn is(&self, any: &[&str]) -> bool {
        self.words.len() == 1 && self.has(any)
    }

    fn slots(&self) -> Vec<Tree> {
        self.model.grammar.generic(self.id).children().into_iter().cloned().collect()
    }

    fn notation(&self, template: &str, says: &str) -> Option<Guess> {
        Some((Meaning::Notation(Line::new(template, self.slots())), Some(says.into())))
    }

    /// One rule, which concludes the formula from `premises`.
    fn rule(&self, premises: Vec<Line>, says: &str) -> Option<Guess> {
        let conclusion = Line::of(self.model.grammar.generic(self.id));
        let rule = Helper { name: format!("{}_holds", self.production.form.name), premises, conclusion };
        Some((Meaning::Rules(vec![rule]), Some(says.into())))
    }

    fn connective(&self) -> Option<Guess> {
        let grammar = &self.model.grammar;
        let Some(holes) = self.production.holes() else {
            return matches!(&self.production.elements[..], [list] if list.holes().len() == 1)
                .then_some((Meaning::Conjunction, None));
        };
        let formulas = holes.iter().filter(|hole| hole.sort <= JUDGMENT).count();
        let are_indices =
            holes[..holes.len() - 1].iter().all(|hole| grammar.sorts[hole.sort].kind == SortKind::Index);
        let is_ranged = holes.len() == 3 && are_indices && self.has(&["1"]);
        match (holes.len(), formulas) {
            (1, 1) if self.words.is_empty() => Some((Meaning::Grouping, None)),
            (1, 1) if self.is(NOT) => {
                builtin("¬(#0)", "is negation: it holds if the search for a derivation ends without one")
            }
            (all, formulas)
                if all == formulas && self.words.iter().all(|word| AND.contains(&word.as_str())) =>
            {
                Some((Meaning::Conjunction, Some("is conjunction".into())))
            }
            (2, 2) if self.is(OR) => builtin("#0 ∨ #1", "is disjunction"),
            (2, 2) if self.is(IMPLIES) => builtin("#0 implies #1", "is implication"),
            (3, 1) if is_ranged && self.has(&["forall", "∀"]) => {
                builtin("∀#0 ∈ 1..#1. #2", "holds for each index")
            }
            (3, 1) if is_ranged && self.has(&["exists", "∃"]) => {
                builtin("∃#0 ∈ 1..#1. #2", "holds for some index")
            }
            (2, 1) if holes[1].sort == FORMULA && self.has(&["exists", "∃"]) => {
                builtin("∃#0. #1", "is existential")
            }
            _ => None,
        }
    }

    /// Local closure, and what the provers are told is `True`.
    fn trivial(&self) -> Option<Guess> {
        let [word] = &self.words[..] else { return None };
        if word == "lc" || word.starts_with("lc_") {
            self.rule(Vec::new(), "always holds: every term here is locally closed")
        } else if self
            .production
            .form
            .annotations
            .prover_code()
            .any(|code| ["True", "(True)"].contains(&code))
        {
            self.rule(Vec::new(), "always holds, as it does for the provers")
        } else {
            None
        }
    }

    fn comparison(&self) -> Option<Guess> {
        let grammar = &self.model.grammar;
        let holes = self.production.holes()?;
        let are_integers = holes.iter().all(|hole| binders::is_numeric(grammar, hole.sort));
        let ([left, right], Some(_)) = (&holes[..], self.production.elements[0].hole()) else {
            return self.equation_of_integers().filter(|_| are_integers && holes.len() == 3);
        };
        let is_equal_in_code =
            |code: &str| code.replace(['(', ')', ' '], "") == format!("[[{left}]]=[[{right}]]");
        match &self.production.terminals()[..] {
            _ if !grammar.includes(left.sort, right.sort) && !grammar.includes(right.sort, left.sort) => None,
            ["="] => builtin("#0 = #1", "is equality, up to the names of bound variables"),
            ["!="] => builtin("#0 ≠ #1", "is inequality"),
            [_] if self.is(UNEQUAL) => self.notation("#0 ≠ #1", "is inequality"),
            _ if self.production.form.annotations.prover_code().any(is_equal_in_code) => {
                self.notation("#0 = #1", "is equality")
            }
            ["<"] if are_integers => self.notation("#0 less #1", "compares integers"),
            [">"] if are_integers => self.notation("#1 less #0", "compares integers"),
            ["<="] if are_integers => self.notation("¬(#1 less #0)", "compares integers"),
            [">="] if are_integers => self.notation("¬(#0 less #1)", "compares integers"),
            _ => None,
        }
    }

    /// `n = n1 + n2`, either way round.
    fn equation_of_integers(&self) -> Option<Guess> {
        let (sign, template) = match self.production.terminals()[..] {
            ["=", sign] => (sign, "#0 = NAME(#1, #2)"),
            [sign, "="] => (sign, "#2 = NAME(#0, #1)"),
            _ => return None,
        };
        let name = terms::OPERATIONS.iter().find(|it| it.0 == sign)?.2;
        self.notation(&template.replace("NAME", name), &format!("is {name} of integers"))
    }

    fn about_a_list(&self) -> Option<Guess> {
        let is_distinct = self.words.iter().any(|word| word.contains("distinct") || word == "nodup");
        match (&self.production.slots().collect::<Vec<_>>()[..], &self.slots()[..]) {
            ([list @ Element::List(_)], [items]) if is_distinct && list.holes().len() == 1 => {
                let premise = Line::new("distinct(#0<1>, …, #0<n>)", [items.children()[0].clone()]);
                self.rule(vec![premise], "holds if no two are equal")
            }
            ([Element::Hole(index), Element::List(_)], [position, _])
                if self.model.grammar.sorts[index.sort].kind == SortKind::Index && self.has(&["indexes"]) =>
            {
                self.rule(
                    vec![Line::new("#0 ∈ 1..#n", [position.clone()])],
                    "holds if the list has that position",
                )
            }
            _ => None,
        }
    }

    /// `T1 is a permutation of T2`, for each form of the sort that is one list. It yields each permutation.
    fn permutation(&self) -> Option<Guess> {
        let grammar = &self.model.grammar;
        let is_named = self.words.iter().any(|word| word.starts_with("perm"));
        let holes =
            self.production.holes().filter(|it| is_named && it.len() == 2 && it[0].sort == it[1].sort)?;
        let mut rules = Vec::new();
        for id in self.model.constructors(holes[0].sort) {
            let [list @ Element::List(_)] = grammar.productions[id].slots().collect::<Vec<_>>()[..] else {
                continue;
            };
            let entry = |primes: usize, high: Option<&str>| {
                let index = high.map(|_| Suffix::Running);
                let hole = |hole: &&crate::ott::tree::Variable| {
                    let mut variable = grammar.variable(hole.sort, "");
                    variable.suffix = index.clone().into_iter().chain(vec![Suffix::Prime; primes]).collect();
                    Tree::Variable(variable)
                };
                let bounds = high.map(|high| Bounds {
                    index: None,
                    low: None,
                    high: Some(Suffix::Index(high.into())),
                });
                Entry { holes: list.holes().iter().map(hole).collect(), bounds }
            };
            let [before, one, after, rest] =
                [entry(0, Some("m")), entry(0, None), entry(1, Some("n")), entry(2, Some("k"))];
            let formula = |sides: [&[&Entry]; 2]| {
                let side = |entries: &[&Entry]| {
                    Tree::Node(id, vec![Tree::List(entries.iter().copied().cloned().collect())])
                };
                Line::of(Tree::Node(self.id, sides.map(side).into()))
            };
            let name = |case: &str| {
                format!("{}_{}_{case}", self.production.form.name, grammar.productions[id].form.name)
            };
            rules.push(Helper { name: name("empty"), premises: Vec::new(), conclusion: formula([&[], &[]]) });
            rules.push(Helper {
                name: name("first"),
                premises: vec![formula([&[&before, &after], &[&rest]])],
                conclusion: formula([&[&before, &one, &after], &[&one, &rest]]),
            });
        }
        (!rules.is_empty()).then(|| {
            (Meaning::Rules(rules), Some("holds if the two have the same items in any order".into()))
        })
    }

    fn is_negated(&self) -> bool {
        self.has(NOT_IN) || self.has(&["not", "no"]) && self.has(IN)
    }

    fn about_an_environment(&self) -> Option<Guess> {
        let question = Question::new(self.model, self.id)?;
        let slots = self.slots().len();
        if slots == 1 {
            question.distinct_keys().filter(|_| self.is(&["uniq", "unique", "distinct", "nodup"]))
        } else if self.names_free_variables() {
            None
        } else if slots == 2 {
            question.domain(self.is_negated()).filter(|_| self.is_negated() || self.has(IN))
        } else {
            let is_call = question.slot == 0 && self.production.terminals() == ["(", ")", "="];
            question.lookup().filter(|_| is_call || self.has(IN) && !self.is_negated())
        }
    }

    fn names_free_variables(&self) -> bool {
        let declared =
            |word: &String| self.model.grammar.free_variables.iter().any(|it| it.0.to_lowercase() == *word);
        self.has(&["fv", "ftv", "fvs", "free", "ftyv", "ftmv"]) || self.words.iter().any(declared)
    }

    fn freshness(&self) -> Option<Guess> {
        let grammar = &self.model.grammar;
        let holes = self
            .production
            .holes()
            .filter(|it| it.first().is_some_and(|it| grammar.is_metavariable(it.sort)))?;
        match holes[..] {
            [_] if self.is(&["fresh"]) => builtin("#0 fresh", "makes a new name"),
            [_, _] if self.names_free_variables() && !self.is_negated() && self.has(IN) => {
                self.notation("#0 ∈ fv(#1)", "holds if the variable is free there")
            }
            [variable, term]
                if self.is_negated()
                    && (self.names_free_variables() || grammar.includes(term.sort, variable.sort)) =>
            {
                self.notation("#0 ∉ fv(#1)", "holds if the variable is not free there")
            }
            _ => None,
        }
    }
}
