//! The table format, field for field. docs/tables.md describes it.

use crate::source::Text;
use crate::syntax::Assoc;
use serde::Deserialize;
use std::collections::BTreeMap;

/// The newest version of the format. Every earlier one is read too.
pub const FORMAT: u32 = 2;

/// The one field that every version of the format has.
#[derive(Deserialize)]
#[serde(rename = "Calculus")]
pub struct Version {
    pub format: u32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Calculus {
    pub format: u32,
    pub name: Text,
    pub title: Option<String>,
    pub paper: Option<String>,
    pub figures: Vec<Text>,
    pub errata: Option<Text>,
    #[serde(default)]
    pub modes: Vec<Mode>,
    pub default_mode: Option<Text>,
    pub program: Option<Text>,
    pub start: Option<Text>,
    pub step: Option<Text>,
    pub evaluation: Option<Text>,
    pub value: Option<Text>,
    #[serde(default)]
    pub errors: Vec<Error>,
    pub observable: Option<Text>,
    pub typing: Option<Typing>,
    pub arithmetic: Option<Arithmetic>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mode {
    pub name: Text,
    pub index: Text,
    #[serde(default)]
    pub promises: Vec<Promise>,
}

/// How a mode's result relates to the first mode's.
#[derive(Deserialize, Clone, Copy, PartialEq, Eq, Debug)]
#[expect(clippy::enum_variant_names, reason = "the names stand alone in tables")]
pub enum Promise {
    /// If the first mode gives a value, this one gives the same.
    SameValue,
    /// Both give a value, or both give an error.
    SameOutcome,
    /// If the first mode gives an error, this one gives the same.
    SameError,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Error {
    pub name: String,
    pub pattern: Text,
    pub shows: Option<Text>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Typing {
    pub judgment: Text,
    #[serde(default)]
    pub defaults: Vec<Text>,
    #[serde(default)]
    pub source_programs: Vec<Edit>,
    #[serde(default)]
    pub explanations: Vec<Explanation>,
    #[serde(default)]
    pub advice: Vec<Advice>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Advice {
    pub found: Text,
    pub expected: Text,
    #[serde(default)]
    pub premises: Vec<Text>,
    pub says: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Explanation {
    pub rule: String,
    pub premise: Option<Text>,
    pub within: Option<String>,
    #[serde(default)]
    pub mismatch: bool,
    pub says: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Arithmetic {
    pub integer_refinement: Text,
    pub boolean_refinement: Text,
    pub operators: BTreeMap<ArithmeticOperator, Text>,
}

#[derive(Deserialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum ArithmeticOperator {
    True,
    False,
    Not,
    And,
    Or,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Modulo,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Figure {
    pub label: Text,
    pub title: String,
    /// The paper does not have it.
    #[serde(default)]
    pub extension: bool,
    #[serde(default)]
    pub sorts: Vec<Sort>,
    #[serde(default)]
    pub extends: Vec<Extension>,
    #[serde(default)]
    pub spellings: Vec<Spelling>,
    #[serde(default)]
    pub judgments: Vec<Judgment>,
    #[serde(default)]
    pub rules: Vec<Rule>,
    #[serde(default)]
    pub functions: Vec<Function>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sort {
    pub name: Text,
    pub roots: Vec<Text>,
    #[serde(default)]
    pub kind: Kind,
    #[serde(default)]
    pub includes: Vec<Text>,
    /// Makes it a sub-grammar: those terms of this sort that match one of `alternatives`.
    pub within: Option<Text>,
    /// Makes it a sub-grammar of contexts, with a hole of this sort.
    pub hole: Option<Text>,
    #[serde(default)]
    pub alternatives: Vec<Text>,
    #[serde(default)]
    pub forms: Vec<Form>,
    /// The paper does not have it.
    #[serde(default)]
    pub extension: bool,
}

#[derive(Deserialize, Default)]
pub enum Kind {
    #[default]
    Plain,
    Integer,
    Variable,
    Identifier,
    Set(Text),
    Map(Text, Text),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Extension {
    pub sort: Text,
    #[serde(default)]
    pub forms: Vec<Form>,
    /// For a sub-grammar.
    #[serde(default)]
    pub alternatives: Vec<Text>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Form {
    pub notation: Text,
    pub level: Option<u8>,
    #[serde(default)]
    pub assoc: Assoc,
    pub operand: Option<u8>,
    #[serde(default)]
    pub binds: Vec<(Text, Text)>,
    pub shortest: Option<u8>,
    pub longest: Option<u8>,
    pub means: Option<Text>,
    #[serde(default)]
    pub input_only: bool,
    #[serde(default)]
    pub shorthand: bool,
    #[serde(default)]
    pub abbreviation: bool,
    /// How it is typeset, with `#1` to `#9` for its holes.
    pub latex: Option<String>,
    /// The paper does not have it.
    #[serde(default)]
    pub extension: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spelling {
    pub unicode: Text,
    pub ascii: Option<Text>,
    #[serde(default)]
    pub also: Vec<Text>,
    pub latex: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Judgment {
    pub notation: Text,
    #[serde(default)]
    pub outputs: Vec<Text>,
    #[serde(default)]
    pub inferred: Vec<Text>,
    pub primitive: Option<Primitive>,
    pub closure_of: Option<Text>,
    /// Why it has no rules. A question that needs it is then undecided.
    pub not_run: Option<String>,
    pub means: Option<Text>,
    /// How it is typeset, with `#1` to `#9` for its holes.
    pub latex: Option<String>,
    /// The paper does not have it.
    #[serde(default)]
    pub extension: bool,
}

/// What Rust computes. Each takes two arguments, except `Size`.
#[derive(Deserialize, Clone, Copy, PartialEq, Eq, Debug)]
pub enum Primitive {
    Add,
    Subtract,
    Multiply,
    /// Euclidean, like `Remainder`; both are undefined for a divisor of 0.
    Quotient,
    Remainder,
    /// The number of elements of a set.
    Size,
    Less,
    /// Implication between predicates.
    Implies,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    pub name: Text,
    #[serde(default)]
    pub premises: Vec<Text>,
    pub conclusion: Text,
    #[serde(default)]
    pub ranges: Vec<Text>,
    pub not_run: Option<String>,
    /// It is not run, but it belongs to the calculus: a question that it may answer is undecided.
    #[serde(default)]
    pub blocks: bool,
    /// The paper does not have it.
    #[serde(default)]
    pub extension: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Function {
    pub name: Text,
    #[serde(default)]
    pub signatures: Vec<Text>,
    #[serde(default)]
    pub clauses: Vec<Text>,
    /// Why it has no clauses. A question that needs it is then undecided.
    pub not_run: Option<String>,
    pub primitive: Option<Primitive>,
    /// How it is typeset, with `#1` to `#9` for its holes.
    pub latex: Option<String>,
    /// The paper does not have it.
    #[serde(default)]
    pub extension: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Errata {
    pub definitions: Option<Figure>,
    pub errata: Vec<Erratum>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Erratum {
    pub id: Text,
    pub summary: String,
    pub breaks: String,
    pub edits: Vec<Edit>,
    pub witness: Witness,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Edit {
    ReplaceConclusion { rule: Text, with: Text },
    AddPremise { rule: Text, of: Option<Text>, premise: Text },
    ReplacePremise { rule: Text, of: Option<Text>, premise: Text, with: Text },
    Remove { rule: Text },
    ReplaceClause { function: Text, clause: Text, with: Text },
}

/// A well-typed program that goes wrong without a correction.
#[derive(Deserialize, Clone)]
#[serde(deny_unknown_fields)]
pub struct Witness {
    pub program: Text,
    #[serde(default)]
    pub modes: Vec<Text>,
    #[serde(default)]
    pub implies: Implication,
    pub shows: Symptom,
}

#[derive(Deserialize, Clone)]
pub enum Symptom {
    Stuck,
    TwoSuccessors,
    /// Some step from `e` to `e'`, as `step` names them, fails this formula.
    StepViolates(Text),
}

/// A procedure for the `Implies` primitive.
#[derive(Deserialize, Clone, Copy, PartialEq, Eq, Default, Debug)]
pub enum Implication {
    /// α-equivalence.
    #[default]
    Alpha,
    /// Exact for linear arithmetic and Boolean predicates; α-equivalence elsewhere.
    Arithmetic,
}
