//! RON files to one checked calculus, with its errata applied.

mod calculus;
mod edit;
mod hints;
mod load;
mod lower;
mod mode;
mod notation;
mod pattern;
mod question;
mod renaming;
mod roles;
pub mod schema;
mod stepping;
mod tables;

pub use calculus::*;
pub use edit::Edition;
pub use load::written::Written;
pub use mode::{Mode, ModeEntry};
pub use pattern::*;
pub use question::Question;
pub use schema::{
    ArithmeticOperator, Figure as Definitions, Implication, Primitive, Promise, Symptom, Witness,
};
pub use tables::{Generated, Tables, read_ron};
