//! An Ott file as it is written: declarations whose words are not resolved yet, and rules as lines.

use crate::source::{Span, Text};

/// The declarations of one or more files, in order.
#[derive(Default)]
pub struct Source {
    pub metavariables: Vec<Metavariable>,
    pub nonterminals: Vec<Nonterminal>,
    pub groups: Vec<Group>,
    /// `v <:: t`.
    pub subrules: Vec<[Text; 2]>,
    /// `E _:: t :: t`: the context, the sort that it makes, and the sort of its hole.
    pub context_rules: Vec<[Text; 3]>,
    /// `single t x :: name`: the sort that is put in, the variable, and the name.
    pub substitutions: Vec<[Text; 3]>,
    /// `t x :: name`.
    pub free_variables: Vec<[Text; 3]>,
    pub priorities: Vec<(Text, Priority, Text)>,
    /// What `homs` blocks add to the production or definition of each name.
    pub late_annotations: Vec<(Text, Annotations)>,
}

/// What a line of a `parsing` block forbids.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Priority {
    /// The first as a child of the second.
    Below,
    /// The second as the last child of the first.
    Left,
    /// The first as the first child of the second.
    Right,
    /// Both of the last two.
    Neither,
}

/// What follows a declaration: `{{ name body }}` and `(+ … +)`.
#[derive(Clone, Default)]
pub struct Annotations {
    pub homs: Vec<(String, String)>,
    pub bindings: Vec<Binding>,
}

impl Annotations {
    pub fn hom(&self, name: &str) -> Option<&str> {
        self.homs.iter().find(|hom| hom.0 == name).map(|hom| hom.1.trim())
    }

    /// The bodies of the homs that give a meaning in some prover.
    pub fn prover_code(&self) -> impl Iterator<Item = &str> {
        let is_prover = |name: &str| {
            ["coq", "rocq", "isa", "hol", "lem", "ocaml", "lean", "rdx"].contains(&name)
                || name.chars().all(|letter| "ichlor".contains(letter))
        };
        self.homs.iter().filter(move |hom| is_prover(&hom.0)).map(|hom| hom.1.trim())
    }

    pub fn extend(&mut self, more: Annotations) {
        self.homs.extend(more.homs);
        self.bindings.extend(more.bindings);
    }
}

/// A binding specification. Those that only collect or compare names are not kept.
#[derive(Clone)]
pub struct Binding {
    /// The words between `bind` and `in`.
    pub binders: Vec<String>,
    pub scope: Text,
}

/// One of the names of a metavariable or nonterminal.
#[derive(Clone)]
pub struct Root {
    pub name: Text,
    pub annotations: Annotations,
}

pub struct Metavariable {
    pub roots: Vec<Root>,
    pub is_index: bool,
    pub annotations: Annotations,
    pub comments: Vec<String>,
}

pub struct Nonterminal {
    pub roots: Vec<Root>,
    pub annotations: Annotations,
    pub productions: Vec<Form>,
    pub comments: Vec<String>,
}

/// A word of a production.
#[derive(Clone)]
pub struct Word {
    pub text: String,
    /// Quotes make `..`, `</` and the like ordinary terminals.
    pub quoted: bool,
}

/// A production, or the heading of a judgment or function.
#[derive(Clone)]
pub struct Form {
    pub words: Vec<Word>,
    pub span: Span,
    /// With its nonterminal's prefix.
    pub name: String,
    /// It is flagged `M` or `S`: the provers' datatype has no constructor for it.
    pub is_meta: bool,
    pub annotations: Annotations,
    pub comments: Vec<String>,
}

/// A `defns` or `funs` block.
pub struct Group {
    pub name: Text,
    pub definitions: Vec<Definition>,
    pub comments: Vec<String>,
}

/// A `defn` with its rules, or a `fun` with its clauses.
pub struct Definition {
    pub form: Form,
    /// The sort of a function's result.
    pub result: Option<Text>,
    pub rules: Vec<Rule>,
    pub clauses: Vec<Text>,
}

pub struct Rule {
    /// With its prefixes.
    pub name: Text,
    pub premises: Vec<Text>,
    pub conclusion: Text,
    pub comments: Vec<String>,
}
