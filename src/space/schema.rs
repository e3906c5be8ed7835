//! The format of the table of measures and bounds, field for field. docs/space.md describes it.

use crate::source::Text;
use crate::table::Definitions;
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Space {
    pub definitions: Option<Definitions>,
    pub measures: Vec<Measure>,
    #[serde(default)]
    pub quantities: Vec<Quantity>,
    #[serde(default)]
    pub bounds: Vec<Bound>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Measure {
    pub name: Text,
    pub of: Measured,
}

#[derive(Deserialize)]
pub enum Measured {
    /// How many nodes a term has.
    Nodes,
    /// How many of its nodes fit one of these patterns.
    Count(Vec<Text>),
    /// The greatest value at a node that fits the pattern beside it.
    Greatest(Vec<(Text, Text)>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Quantity {
    pub name: Text,
    pub says: String,
    pub is: Source,
}

/// A number that comes from the program, before it runs.
#[derive(Deserialize)]
pub enum Source {
    Measure(Text),
    /// An expression with one metavariable, which stands for the program.
    Value(Text),
    /// How many different subterms fit this pattern.
    Distinct(Text),
    /// How many bits it takes to number that many things.
    Bits(Box<Source>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bound {
    pub name: Text,
    pub formulas: BTreeMap<String, Text>,
}
