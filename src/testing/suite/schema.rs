//! properties.ron, field for field. docs/testing.md describes it.

use crate::source::Text;
use crate::table::{Definitions, Implication};
use serde::Deserialize;
use std::collections::BTreeMap;

pub const FILE: &str = "properties.ron";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Properties {
    pub cases: Option<u64>,
    #[serde(default)]
    pub implies: Vec<Implication>,
    #[serde(default)]
    pub generator: Generator,
    pub definitions: Option<Definitions>,
    pub metavariables: Option<Metavariables>,
    #[serde(default)]
    pub properties: Vec<Property>,
    #[serde(default)]
    pub situations: Vec<Situation>,
    /// Files of `Lemmas`.
    #[serde(default)]
    pub lemmas: Vec<Text>,
    #[serde(default)]
    pub not_stated: Vec<NotStated>,
}

/// Properties that speak of no program, so that every metavariable is theirs to use.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lemmas {
    pub definitions: Option<Definitions>,
    pub properties: Vec<Property>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NotStated {
    pub lemma: Text,
    pub because: String,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields)]
pub struct Generator {
    pub size: Option<u8>,
    pub application: Option<Text>,
    #[serde(default)]
    pub weights: BTreeMap<String, Weight>,
    #[serde(default)]
    pub free_variables: bool,
    #[serde(default)]
    pub pools: Vec<Pool>,
}

#[derive(Deserialize, Clone, Copy)]
#[serde(try_from = "f32")]
pub struct Weight(pub f32);

impl TryFrom<f32> for Weight {
    type Error = &'static str;

    fn try_from(weight: f32) -> Result<Weight, Self::Error> {
        (0.0..=1e6).contains(&weight).then_some(Weight(weight)).ok_or("a weight is from 0 to 1000000")
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pool {
    pub of: Text,
    #[serde(default)]
    pub always: Vec<Text>,
    #[serde(default)]
    pub terms: Vec<Text>,
    #[serde(default)]
    pub unusual: Vec<Text>,
    pub new: Option<Text>,
}

/// How properties refer to the generated program, its type, and each term of its run.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Metavariables {
    pub program: Text,
    #[serde(rename = "type")]
    pub type_: Text,
    pub term: Text,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Property {
    pub name: Text,
    pub lemma: Option<Text>,
    /// The lemma that it states in each mode, by the mode's name.
    #[serde(default)]
    pub lemmas: BTreeMap<String, Text>,
    #[serde(default)]
    pub informative: bool,
    #[serde(default)]
    pub modes: Vec<Text>,
    #[serde(default)]
    pub source: bool,
    #[serde(default)]
    pub without: Vec<Text>,
    #[serde(default)]
    pub applied: bool,
    #[serde(default)]
    pub given_choice: bool,
    pub part: Option<Text>,
    /// How many sets of values one case tries for its generated variables.
    pub draws: Option<std::num::NonZeroU8>,
    #[serde(default)]
    pub for_all: Vec<Text>,
    /// Formulas that say where to look for cases. They are no part of the lemma.
    #[serde(default)]
    pub among: Vec<Text>,
    #[serde(default)]
    pub premises: Vec<Text>,
    pub conclusion: Option<Text>,
    #[serde(default)]
    pub terminates: bool,
    pub within: Option<Within>,
    pub erratum: Option<Erratum>,
}

/// A measure and a bound of space.ron.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Within {
    pub measure: Text,
    pub bound: Text,
}

/// Why a lemma is false as printed, and what repairs it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Erratum {
    pub id: Text,
    pub summary: String,
    /// `NAME = TERM` for each variable.
    pub counterexample: Vec<Text>,
    /// What takes the place of the printed premises, or of the printed conclusion.
    pub premises: Option<Vec<Text>>,
    pub conclusion: Option<Text>,
    /// What follows for the paper's main results.
    pub affects: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Situation {
    pub name: Text,
    pub part: Option<Text>,
    #[serde(default)]
    pub premises: Vec<Text>,
}
