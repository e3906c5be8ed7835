//! The mistakes of tests/data/mutants.ron and tests/data/models, and `lambdah test` run on them.
#![allow(dead_code, reason = "each test file uses its own part of this")]

use crate::common::{Copy, Ran, root};
use serde::Deserialize;
use serde_json::Value;

const MODELS: &str = "tests/data/models";

#[derive(Deserialize)]
pub enum Mutant {
    Edit {
        name: String,
        #[serde(default = "lambda_h")]
        calculus: String,
        file: String,
        old: String,
        new: String,
    },
    Without {
        erratum: String,
    },
}

fn lambda_h() -> String {
    "lambda-h".into()
}

pub fn all() -> Vec<Mutant> {
    ron::from_str(include_str!("../data/mutants.ron")).expect("the mutants are well formed")
}

impl Mutant {
    pub fn name(&self) -> String {
        match self {
            Mutant::Edit { name, .. } => name.clone(),
            Mutant::Without { erratum } => format!("without-{erratum}"),
        }
    }

    /// Runs the binary with this mistake in its tables.
    pub fn lambdah(&self, arguments: &[&str]) -> Ran {
        match self {
            Mutant::Edit { calculus, file, old, new, .. } => {
                Copy::of(calculus).edit(file, old, new).lambdah(arguments)
            }
            Mutant::Without { erratum } => {
                crate::common::lambdah(&[arguments, &["--without-erratum", erratum]].concat())
            }
        }
    }
}

/// The entries of a JSON report that failed: those on source programs first, then the shortest.
pub fn failures(report: &Value) -> Vec<&Value> {
    let entries = report["properties"].as_array().expect("a report lists its properties");
    let mut failed: Vec<&Value> = entries.iter().filter(|entry| entry["verdict"] == "failed").collect();
    failed.sort_by_key(|entry| {
        (entry["source_program"] == false, text(&entry["counterexample"]).chars().count())
    });
    failed
}

pub fn text(value: &Value) -> &str {
    value.as_str().expect("the field is a string")
}

/// One textual edit of a model's bugs.json. Edits with one name go together.
#[derive(Deserialize)]
struct ModelEdit {
    name: String,
    file: String,
    from: String,
    to: String,
}

/// A folder of tests/data/models: a correct calculus, and bugs to seed in it.
pub struct Model {
    pub name: String,
    edits: Vec<ModelEdit>,
}

impl Model {
    pub fn named(name: &str) -> Model {
        let bugs = std::fs::read_to_string(root().join(MODELS).join(name).join("bugs.json")).unwrap();
        Model { name: name.into(), edits: serde_json::from_str(&bugs).expect("the bugs are well formed") }
    }

    pub fn all() -> Vec<Model> {
        let folders = std::fs::read_dir(root().join(MODELS)).unwrap();
        let mut names: Vec<String> =
            folders.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names.iter().map(|name| Model::named(name)).collect()
    }

    pub fn bugs(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.edits.iter().map(|edit| edit.name.as_str()).collect();
        names.dedup();
        names
    }

    pub fn correct(&self) -> Copy {
        Copy::of(&format!("../{MODELS}/{}", self.name))
    }

    pub fn with(&self, bug: &str) -> Copy {
        assert!(self.bugs().contains(&bug), "{} has no bug {bug}", self.name);
        let edits = self.edits.iter().filter(|edit| edit.name == bug);
        edits.fold(self.correct(), |tables, edit| tables.edit(&edit.file, &edit.from, &edit.to))
    }
}

/// Runs the `command` of a failure.
pub fn replay(failure: &Value) -> Ran {
    let words = shlex::split(text(&failure["command"])).expect("the command is quoted for a shell");
    crate::common::lambdah(&words.iter().skip(1).map(String::as_str).collect::<Vec<_>>())
}
