//! A paper's LaTeX source, read as rules and equations in the notation of a calculus.
//!
//! It knows LaTeX and what Ott generates. What is particular to a paper comes from the tables.

mod atom;
mod equations;
mod notation;
mod ott;
mod rows;
mod tex;

pub use equations::Equation;
pub use ott::PaperRule;
pub use tex::Inputs;

use crate::source::{Diagnostic, File, Text};
use crate::table::{Function, Tables, Written};
use notation::Translator;
use serde::Deserialize;
use std::sync::Arc;

const TABLE: &str = "paper.ron";

/// What the tables say about the paper's source.
#[derive(Deserialize, Default)]
#[serde(rename = "Paper", deny_unknown_fields)]
pub struct PaperTable {
    /// Where to get it.
    pub source: Option<String>,
    #[serde(default)]
    macros: Vec<Macro>,
}

/// LaTeX that the paper uses without defining it, and the notation that it stands for.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Macro {
    latex: Text,
    means: String,
}

impl PaperTable {
    pub fn read(tables: &Tables) -> Result<PaperTable, Diagnostic> {
        if tables.has(TABLE) { tables.read(TABLE) } else { Ok(PaperTable::default()) }
    }
}

pub struct Paper {
    pub rules: Vec<PaperRule>,
    pub equations: Vec<Equation>,
}

impl Paper {
    pub fn read(
        file: &Arc<File>,
        inputs: Inputs,
        tables: &Written,
        table: &PaperTable,
    ) -> Result<Paper, Diagnostic> {
        let document = tex::document(file, inputs)?;
        let translator = Translator::new(&tables.grammar, &table.macros, &document)?;
        let rules = ott::rules(&translator, &document);
        if rules.is_empty() {
            return Err(Diagnostic::new(format!("{} has no rules that Ott generated", file.name)).note(
                r"they are macros such as `\newcommand{\ottdruleNAME}`, here or in a file that it `\input`s",
            ));
        }
        let (figures, prose): (Vec<_>, Vec<_>) =
            rows::regions(&document).into_iter().partition(|it| it.is_figure);
        let read = |region| equations::equations(&translator, tables, region);
        let mut equations: Vec<Equation> = figures.iter().flat_map(read).collect();

        // Proofs calculate with functions too, so the text counts only for those that no figure defines.
        let from_paper = |function: &&Function| {
            function.clauses.iter().any(|clause| !tables.figures[clause.figure].extension)
        };
        let mut undefined: Vec<&str> =
            tables.functions.iter().filter(from_paper).map(|it| it.name.as_str()).collect();
        undefined.retain(|name| equations.iter().all(|equation| equation.function != *name));
        if !undefined.is_empty() {
            equations
                .extend(prose.iter().flat_map(read).filter(|it| undefined.contains(&it.function.as_str())));
        }

        Ok(Paper { rules, equations })
    }
}
