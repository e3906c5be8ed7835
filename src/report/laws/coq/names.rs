//! Names that Coq accepts for everything in a file, and expressions written with them.

use super::File;
use crate::laws::logic::{Assumption, BOOL, Expr, Op, Origin, Relation, Type, op_of};
use crate::laws::{Evidence, Verdict};
use crate::syntax::Item;
use rustc_hash::{FxHashMap, FxHashSet};

/// Coq's keywords, the constructors that a pattern would mistake a variable for, and what the file
/// itself relies on.
const RESERVED: &str = "as at by cofix discriminated else end exists exists2 fix for forall fun if in let match \
    mod return then using where with IF Axiom CoFixpoint Definition Fixpoint Hypothesis Parameter Prop SProp Set \
    Theorem Type Variable _ I O S Eq Lt Gt None Some tt left right inl inr pair conj exist existT inleft inright \
    xH xI xO N0 Z0 Npos Zpos Zneg nil cons eq_refl ex_intro or_introl or_intror le_n le_S true false bool nat \
    negb andb orb not and or eq ex True False IH fuel other enough more opposite by_size by_cases by_clauses \
    awaited step verdicts Laws Equality";
/// The starts of the numbered names in definitions and proofs.
const NUMBERED: [&str; 4] = ["arg", "given_", "fact_", "IH_"];

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Named {
    Type(Type),
    /// For a type: its size function, and what an undefined call gives.
    Size(Type),
    Undefined(Type),
    Op(Op),
    /// A definition or lemma that belongs to a function.
    Part(Op, &'static str),
    Unfolding(Op, usize),
    Assumption(usize),
    Theorem(usize),
    Entry(String),
    Model(String),
}

#[derive(Default)]
pub(super) struct Names {
    chosen: FxHashMap<Named, String>,
    taken: FxHashSet<String>,
}

/// `text` with an underscore for each run of what cannot be in an identifier.
fn identifier(text: &str) -> String {
    let is_letter =
        |c: char| c.is_ascii_alphanumeric() || c == '\'' || ('Α'..='ω').contains(&c) && c.is_alphabetic();
    let words: Vec<&str> = text.split(|c| !is_letter(c)).filter(|word| !word.is_empty()).collect();
    let joined = words.join("_");
    if joined.starts_with(char::is_alphabetic) { joined } else { format!("x{joined}") }
}

impl Names {
    fn is_free(&self, name: &str) -> bool {
        let is_numbered =
            |start: &&str| name.strip_prefix(start).is_some_and(|rest| rest.parse::<u32>().is_ok());
        !self.taken.contains(name) && !NUMBERED.iter().any(is_numbered)
    }

    fn choose(&mut self, what: Named, wanted: &str) {
        let wanted = identifier(wanted);
        // A new constructor may hide one of the library's that nothing here uses.
        let is_usable = |name: &String| {
            self.is_free(name)
                && (["nil", "cons"].contains(&name.as_str()) || RESERVED.split(' ').all(|it| it != name))
        };
        let mut candidates = [wanted.clone(), format!("{wanted}_")]
            .into_iter()
            .chain((2..).map(|number| format!("{wanted}_{number}")));
        let name = candidates.find(is_usable).expect("the numbers do not run out");
        self.taken.insert(name.clone());
        self.chosen.insert(what, name);
    }

    pub fn of(&self, what: Named) -> &str {
        &self.chosen[&what]
    }

    pub fn of_entry(&self, entry: &str) -> &str {
        self.of(Named::Entry(entry.into()))
    }

    /// A name for a variable that hides nothing.
    pub fn local(&self, wanted: &str) -> String {
        let mut name = identifier(wanted);
        while !self.is_free(&name) || RESERVED.split(' ').any(|it| it == name) {
            name.push('_');
        }
        name
    }
}

impl File<'_> {
    pub(super) fn choose_names(&mut self) {
        let mut names = Names::default();
        for entry in self.entries {
            let suffix = if entry.verdict == Verdict::Refuted { "_refuted" } else { "" };
            names.choose(Named::Entry(entry.name.clone()), &format!("{}{suffix}", entry.name));
            names.choose(Named::Model(entry.name.clone()), &format!("Counterexample_{}", entry.name));
            if let Evidence::Law(finding) = &entry.evidence {
                let own = finding
                    .proving
                    .theorems()
                    .last()
                    .map(|&it| (Named::Theorem(it), names.of_entry(&entry.name).to_owned()));
                names.chosen.extend(own);
            }
        }
        names.chosen.insert(Named::Type(BOOL), "bool".into());
        for &of in self.types.iter().filter(|&&of| of != BOOL) {
            let name = self.writer.grammar().sorts.get(of).map_or("shape", |sort| &sort.name);
            names.choose(Named::Type(of), name);
            names.choose(Named::Size(of), &format!("size_of_{name}"));
        }
        for &of in &self.types {
            names.choose(Named::Undefined(of), &format!("undefined_{}", names.of(Named::Type(of))));
        }
        for &op in &self.operators {
            match self.logic.operators[op].origin {
                Origin::Truth(_) | Origin::Connective(_) => {
                    drop(names.chosen.insert(Named::Op(op), self.logic.name_of(op)))
                }
                _ => names.choose(Named::Op(op), &self.wanted_name(op, &names)),
            }
            let (name, cases) =
                (names.of(Named::Op(op)).to_owned(), self.logic.function(op).map(|it| it.cases.len()));
            for part in ["clauses", "within", "fuel", "unfold"].into_iter().filter(|_| cases.is_some()) {
                names.choose(Named::Part(op, part), &format!("{name}_{part}"));
            }
            (0..cases.unwrap_or(0)).for_each(|case| {
                names.choose(Named::Unfolding(op, case), &format!("{name}_case_{}", case + 1))
            });
        }
        for (number, it) in self.assumptions.iter().enumerate() {
            names.choose(
                Named::Assumption(number),
                &format!("{}_{}", names.of(Named::Op(it.relation)), it.name),
            );
        }
        for &theorem in &self.theorems {
            if !names.chosen.contains_key(&Named::Theorem(theorem)) {
                names.choose(Named::Theorem(theorem), &self.theorem(theorem).name);
            }
        }
        self.names = names;
    }

    fn wanted_name(&self, op: Op, names: &Names) -> String {
        let (operator, name) = (&self.logic.operators[op], self.logic.name_of(op));
        let type_name = |of: Type| names.of(Named::Type(of));
        let is_overload = |other: &&Op| **other != op && self.logic.name_of(**other) == name;
        match &operator.origin {
            Origin::Injection => format!("of_{}", type_name(operator.arguments[0])),
            Origin::Shape => "shape_of".into(),
            Origin::Sought(_) => format!("{name}'"),
            Origin::Defined(of, _) if names.chosen.contains_key(&Named::Op(*of)) => {
                name.replacen(&self.logic.name_of(*of), names.of(Named::Op(*of)), 1)
            }
            Origin::Equal | Origin::Relation(Relation::Equal) => {
                format!("equal_{}", type_name(operator.arguments[0]))
            }
            Origin::Constant(_) if !name.starts_with(char::is_alphabetic) => {
                format!("{}_{name}", type_name(operator.result))
            }
            Origin::Form(_) if !name.contains(|c: char| c.is_ascii_alphabetic()) => {
                let recursive = operator.arguments.iter().filter(|&&of| of == operator.result).count();
                if recursive == 1 && operator.arguments.len() > 1 {
                    "cons".into()
                } else {
                    format!("{}_form", type_name(operator.result))
                }
            }
            // An overloaded function is told apart by the roots of its arguments' sorts.
            Origin::Function(_) if self.operators.iter().any(|other| is_overload(&other)) => {
                let roots =
                    operator.arguments.iter().filter_map(|&of| self.writer.grammar().sorts[of].roots.first());
                format!("{name}_{}", roots.cloned().collect::<String>())
            }
            _ => name,
        }
    }

    pub(super) fn name(&self, op: Op) -> &str {
        self.names.of(Named::Op(op))
    }

    pub(super) fn type_name(&self, of: Type) -> &str {
        self.names.of(Named::Type(of))
    }

    pub(super) fn assumption_name(&self, assumption: &Assumption) -> &str {
        let number = self.assumptions.iter().position(|it| it == assumption);
        self.names.of(Named::Assumption(number.expect("every assumption in use is listed")))
    }

    /// The symbol that the calculus writes between the two children of `op`, if Coq can too.
    pub(super) fn infix(&self, op: Op) -> Option<&str> {
        let symbol = |op: Op| {
            let head = match self.logic.operators[op].origin {
                Origin::Form(head) => head,
                Origin::Relation(Relation::Implies) => self.logic.domain.implies?.0,
                _ => return None,
            };
            let [Item::Hole { .. }, Item::Terminal(terminal), Item::Hole { .. }] =
                *self.writer.grammar().items(head)
            else {
                return None;
            };
            let symbol = self.writer.grammar().terminals[terminal].as_str();
            symbol.chars().all(|c| ('←'..='⋿').contains(&c)).then_some(symbol)
        };
        let own = symbol(op).filter(|_| !self.writer.ascii)?;
        self.operators.iter().all(|&other| other == op || symbol(other) != Some(own)).then_some(own)
    }

    pub(super) fn notation(&self, op: Op) -> Option<String> {
        Some(format!(
            "Infix \"{}\" := {} (at level 60, right associativity).",
            self.infix(op)?,
            self.name(op)
        ))
    }

    pub(super) fn expr(&self, expr: &Expr) -> String {
        let Some(op) = op_of(expr) else { return self.names.local(&expr.symbol().text()) };
        let operand = |kid: &Expr| {
            if op_of(kid).and_then(|op| self.infix(op)).is_some() {
                self.argument(kid)
            } else {
                self.expr(kid)
            }
        };
        match (self.infix(op), expr.kids()) {
            (Some(symbol), [left, right]) => format!("{} {symbol} {}", operand(left), operand(right)),
            (_, kids) => self.application(self.name(op), kids),
        }
    }

    pub(super) fn application(&self, function: &str, arguments: &[Expr]) -> String {
        arguments.iter().fold(function.into(), |text, argument| format!("{text} {}", self.argument(argument)))
    }

    pub(super) fn argument(&self, expr: &Expr) -> String {
        if expr.kids().is_empty() { self.expr(expr) } else { format!("({})", self.expr(expr)) }
    }

    pub(super) fn equal(&self, [left, right]: &[Expr; 2]) -> String {
        format!("{} = {}", self.expr(left), self.expr(right))
    }

    pub(super) fn variables(&self, variables: &[Expr]) -> String {
        variables.iter().map(|variable| self.expr(variable)).collect::<Vec<_>>().join(" ")
    }

    pub(super) fn binders(&self, variables: &[Expr]) -> String {
        let binder =
            |alike: &[Expr]| format!("({} : {})", self.variables(alike), self.type_name(alike[0].number()));
        variables
            .chunk_by(|one, other| one.number() == other.number())
            .map(binder)
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The type of `op`.
    pub(super) fn signature(&self, op: Op) -> String {
        let operator = &self.logic.operators[op];
        operator
            .arguments
            .iter()
            .chain([&operator.result])
            .map(|&of| self.type_name(of))
            .collect::<Vec<_>>()
            .join(" -> ")
    }
}
