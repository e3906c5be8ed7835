//! A lexer, parser and printer driven by a grammar value.
//!
//! Judgments, function calls and the connectives of premises are productions like any other, so
//! one parser reads programs, rules and queries, and one printer writes them.

mod abbreviations;
mod breaks;
mod builtin;
mod declare;
mod fill;
mod generate;
mod grammar;
mod latex;
mod layout;
mod lexer;
mod metavariable;
mod names;
mod notation;
mod parentheses;
mod parser;
mod printer;
mod resolve;
mod sequence;
mod sugar;

pub use abbreviations::Abbreviations;
pub use breaks::{Stretch, line_starts};
pub use builtin::Builtin;
pub use fill::fill;
pub use grammar::{FORMULA, Grammar, INDEX, Item, Role, Sort, SortId, SortKind, SortSet, SubGrammar};
pub use latex::{latex_command, latex_symbol};
pub use layout::Style;
pub use lexer::Dialect;
pub use metavariable::{Index, Metavariable};
pub use notation::{Assoc, Notation};
pub use parser::Parsed;
pub use printer::Piece;
pub use sequence::SequenceBinder;
