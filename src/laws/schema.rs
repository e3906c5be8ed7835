//! The format of the table of laws, field for field. docs/laws.md describes it.

use super::Verdict;
use crate::source::Text;
use crate::table::Definitions;
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields)]
pub struct Laws {
    pub definitions: Option<Definitions>,
    #[serde(default)]
    pub atoms: Vec<Atoms>,
    pub shaped: Option<Text>,
    #[serde(default)]
    pub laws: Vec<Law>,
    #[serde(default)]
    pub structures: Vec<Structure>,
    #[serde(default)]
    pub conclusions: Vec<Conclusion>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Atoms {
    pub sort: Text,
    #[serde(default)]
    pub same: Vec<Text>,
    pub samples: BTreeMap<String, Text>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Law {
    pub name: Text,
    pub statement: Text,
    #[allow(dead_code, reason = "the list of the paper's lemmas reads it from the table")]
    pub lemma: Option<Text>,
    #[serde(default)]
    pub lemmas: Vec<Text>,
    #[serde(default)]
    pub expect: Verdict,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Structure {
    pub sought: Text,
    pub carrier: Text,
    pub axioms: Vec<(String, Text)>,
    pub claims: Vec<Claim>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    pub name: Text,
    pub says: String,
    #[serde(default)]
    pub background: Vec<String>,
    pub samples: Vec<Text>,
    #[serde(default)]
    pub equality: bool,
    pub through: Option<Text>,
    #[serde(default)]
    pub lemmas: Vec<Text>,
    #[serde(default)]
    pub expect: Verdict,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Conclusion {
    #[serde(default)]
    pub proved: Vec<Text>,
    #[serde(default)]
    pub refuted: Vec<Text>,
    pub after: Option<Text>,
    pub says: String,
}
