//! A loaded calculus: its grammar, its rules as written and as run, and the roles of its judgments.

use super::{ArithmeticOperator, Implication, Instance, Mode, ModeEntry, Primitive, Tables, Witness};
use crate::limits::Limits;
use crate::source::{Diagnostic, Text};
use crate::syntax::{Dialect, Grammar, Parsed, SortId};
use crate::term::{Head, Term};

/// The name of the one mode of a calculus that declares none.
pub const NO_MODE: &str = "default";

pub struct Calculus {
    pub name: String,
    pub title: String,
    /// The paper that the tables follow.
    pub paper: Option<String>,
    pub tables: Tables,
    pub grammar: Grammar,
    pub figures: Vec<Figure>,
    pub rules: Vec<Rule>,
    pub functions: Vec<Function>,
    pub errata: Vec<Erratum>,
    /// By constructor: how each judgment and function is defined.
    pub relations: Vec<Option<Relation>>,
    /// Never empty: a calculus that declares none has one, with no index.
    pub modes: Vec<ModeEntry>,
    pub default_mode: Mode,
    /// The metavariable that stands for the current mode in queries.
    pub mode_meta: Option<Term>,
    pub roles: Roles,
}

pub struct Figure {
    pub label: String,
    pub title: String,
    pub extension: bool,
}

/// Premises over a conclusion, as written.
#[derive(Clone)]
pub struct Statement {
    pub premises: Vec<Parsed>,
    pub conclusion: Parsed,
}

pub struct Rule {
    pub name: String,
    pub figure: usize,
    /// Why the rule is never applied, if it is not.
    pub not_run: Option<String>,
    /// It is not run, and a question that it may answer is undecided.
    pub blocks: bool,
    pub printed: Statement,
    /// With the errata of this edition; none if one removes the rule.
    pub current: Option<Statement>,
    /// What the rule's unbounded `∃`s range over.
    pub ranges: Vec<Parsed>,
}

pub struct Function {
    pub name: String,
    /// The figure that declares it.
    pub figure: usize,
    /// A constructor for each shape of call.
    pub heads: Vec<Head>,
    pub clauses: Vec<Clause>,
}

/// An equation, perhaps under `when` or `otherwise`. The first clause that applies is used.
pub struct Clause {
    pub figure: usize,
    pub printed: Parsed,
    pub current: Parsed,
}

pub struct Erratum {
    pub id: String,
    pub summary: String,
    pub breaks: String,
    /// The names of the rules and functions that it edits.
    pub edits: Vec<String>,
    pub witness: Witness,
    pub applied: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Position {
    Input,
    Output,
    /// An output that is found by unification, and may be left open or given in part.
    Inferred,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Definition {
    Rules,
    /// The first clause that applies gives the result.
    Clauses,
    /// The first clause that applies gives a set, and the result is any element of it.
    Choice,
    Primitive(Primitive),
    /// The reflexive, transitive closure of this judgment.
    Closure(Head),
    /// The tables do not define it, so a question that needs it is undecided.
    NotRun(crate::limits::Limit),
}

/// How a judgment or function is defined.
pub struct Relation {
    pub head: Head,
    /// A judgment's positions. Every argument of a function is an input.
    pub positions: Vec<Position>,
    /// Which child is the mode.
    pub mode_at: Option<usize>,
    pub definition: Definition,
    pub instances: Vec<Instance>,
    /// The instances that source programs are typed by, if they are not the same.
    pub source_instances: Option<Vec<Instance>>,
}

/// A formula to solve. Its instance's arguments are the mode, then the inputs, then the outputs.
#[derive(Clone)]
pub struct Query {
    pub instance: Instance,
    pub inputs: usize,
}

/// The judgments and patterns that commands rely on.
pub struct Roles {
    /// The sort of the terms that step: of configurations, if there are any.
    pub program: SortId,
    /// How a term becomes a configuration.
    pub start: Option<Start>,
    /// A judgment from a term, and perhaps a mode, to a term. It is generated if the tables' has another shape.
    pub step: Head,
    /// The judgment that the tables give as `step` or `evaluation`. Without one, no term steps.
    pub stepping: Option<Head>,
    pub has_step: bool,
    /// Whether a step is a whole evaluation.
    pub is_big_step: bool,
    /// Whether the tables say what a value is. If not, `value` holds of every term.
    pub has_value: bool,
    /// The metavariables for a term and its successor.
    pub step_metas: [Term; 2],
    /// From a term to a successor.
    pub successor: Query,
    /// From a term, to nothing.
    pub value: Query,
    /// The name of each kind of final error, and a query from a term to what the error shows.
    pub errors: Vec<(String, Query)>,
    /// From a value that modes can be compared by, to nothing.
    pub observable: Option<Query>,
    pub typing: Option<Typing>,
    pub arithmetic: Option<Arithmetic>,
}

/// The configuration that a program starts in.
pub struct Start {
    /// Its child `at` is a metavariable for the program.
    pub configuration: Term,
    pub at: usize,
}

impl Start {
    pub fn subject_sort(&self) -> SortId {
        self.configuration.kids()[self.at].number()
    }

    pub fn around(&self, subject: Term) -> Term {
        self.configuration.with_kid(self.at, subject)
    }
}

pub struct Typing {
    pub judgment: Head,
    /// Which children of the judgment are the term and its type.
    pub term_at: usize,
    pub type_at: usize,
    pub type_sort: SortId,
    /// From a term to its type.
    pub infer: Query,
    /// From a term and a type, to nothing.
    pub check: Query,
    /// What a logic variable of each sort becomes if nothing constrains it.
    pub defaults: Vec<(SortId, Term)>,
    /// Why source programs cannot be told apart, if their edits no longer fit the rules.
    pub source_fault: Option<Diagnostic>,
    pub explanations: Vec<Explanation>,
    /// What to tell the user if a query holds of the type found and the type expected.
    pub advice: Vec<(Query, String)>,
    /// Whether the tables define source programs apart from well-typed ones.
    pub defines_source: bool,
}

pub struct Explanation {
    pub rule: String,
    pub premise: Option<Term>,
    pub within: Option<String>,
    /// It is for a term that has a type, but not the one needed.
    pub mismatch: bool,
    pub says: String,
}

/// Patterns, as written, for the predicates that arithmetic implication understands.
pub struct Arithmetic {
    pub integer_refinement: Term,
    pub boolean_refinement: Term,
    pub operators: Vec<(ArithmeticOperator, Term)>,
}

impl Relation {
    pub(super) fn new(head: Head, positions: Vec<Position>, definition: Definition) -> Relation {
        Relation { head, positions, mode_at: None, definition, instances: Vec::new(), source_instances: None }
    }

    /// Whether child `index` is given rather than found.
    pub fn is_input(&self, index: usize) -> bool {
        self.positions.get(index).is_none_or(|position| *position == Position::Input)
    }

    pub fn is_inferred(&self) -> bool {
        self.positions.contains(&Position::Inferred)
    }

    pub fn is_function(&self) -> bool {
        self.positions.is_empty()
    }
}

impl Calculus {
    #[inline]
    pub fn relation(&self, head: Head) -> Option<&Relation> {
        self.relations[head.index()].as_ref()
    }

    pub fn parse_program(&self, text: &Text, limits: &Limits) -> Result<Parsed, Diagnostic> {
        self.with_syntax_hints(text, |text| self.read_program(text, limits))
    }

    /// Reads a term to start with, or else a whole configuration.
    fn read_program(&self, text: &Text, limits: &Limits) -> Result<Parsed, Diagnostic> {
        let read = |sort| self.grammar.parse(text, &[sort], Dialect::Program, limits);
        let Some(start) = &self.roles.start else { return read(self.roles.program) };
        let place = |fault: &Diagnostic| fault.labels.first().map(|(span, _)| span.range.start);
        match read(start.subject_sort()) {
            Ok(parsed) if parsed.term.head() == start.configuration.head() => Ok(parsed),
            Ok(parsed) => Ok(parsed.with_term(start.around(parsed.term.clone()))),
            Err(first) => read(self.roles.program).map_err(|second| {
                if place(&second) > place(&first) || !second.message.starts_with("syntax error") {
                    second
                } else {
                    first
                }
            }),
        }
    }

    /// Refuses a calculus that does not say how programs run.
    pub fn require_step(&self) -> Result<(), Diagnostic> {
        let lacking = || {
            Diagnostic::new(format!("{} does not say how programs run", self.title))
                .note("give `step` or `evaluation` in calculus.ron; `derive` runs any judgment")
        };
        self.roles.stepping.map(drop).ok_or_else(lacking)
    }

    pub fn typing(&self) -> Result<&Typing, Diagnostic> {
        self.roles
            .typing
            .as_ref()
            .ok_or_else(|| Diagnostic::new(format!("{} has no typing rules", self.title)))
    }

    pub fn parse_type(&self, text: &str, limits: &Limits) -> Result<Term, Diagnostic> {
        let (text, sort) = (Text::inline("<type>", text), self.typing()?.type_sort);
        Ok(self.grammar.parse(&text, &[sort], Dialect::Program, limits)?.term.without_origins())
    }

    /// Refuses a procedure for implication that the tables give too little for.
    pub fn supports(&self, implication: Implication) -> Result<(), Diagnostic> {
        if implication == Implication::Arithmetic && self.roles.arithmetic.is_none() {
            let message = "does not say what its arithmetic is, so --implies arithmetic cannot be used";
            return Err(Diagnostic::new(format!("{} {message}", self.title)));
        }
        Ok(())
    }

    /// The mode with this name or index, in any case.
    pub fn mode_named(&self, name: &str) -> Result<Mode, Diagnostic> {
        let named = |mode: &ModeEntry| {
            mode.name.eq_ignore_ascii_case(name) || self.grammar.show(&mode.index).eq_ignore_ascii_case(name)
        };
        self.modes.iter().position(named).map(Mode::numbered).ok_or_else(|| {
            let names: Vec<&str> = self.modes.iter().map(|mode| mode.name.as_str()).collect();
            Diagnostic::new(format!("{} has no mode `{name}`; it has: {}", self.title, names.join(", ")))
        })
    }

    /// The mode that `index` stands for.
    #[inline]
    pub fn mode_of(&self, index: &Term) -> Option<Mode> {
        Mode::all(&self.modes).find(|&mode| self.modes[mode].index == *index)
    }

    pub fn rule_names(&self, rules: &[usize]) -> Vec<&str> {
        rules.iter().map(|&rule| self.rules[rule].name.as_str()).collect()
    }
}
