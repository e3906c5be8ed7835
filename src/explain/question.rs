//! The answers to a user's own judgment or function call, or the reasons that there are none.

use super::reasons::{Reason, reasons};
use crate::engine::{Answer, Engine, Search, Solutions};
use crate::limits::Limit;
use crate::source::{Diagnostic, Text};
use crate::table::{Mode, Question};
use crate::term::Term;

pub struct Solved {
    /// The metavariables that each answer gives a term for.
    pub unknowns: Vec<Term>,
    /// It is a function call, so an answer's one output is the result.
    pub is_call: bool,
    pub answers: Vec<Answer>,
    /// Why there may be more answers.
    pub doubt: Option<Limit>,
    /// The rules that come closest, if there is no answer.
    pub reasons: Vec<Reason>,
}

/// Every answer to the question in `text`, with its derivations.
pub fn solve(engine: &Engine, mode: Mode, text: &Text) -> Result<Solved, Diagnostic> {
    let Question { query, unknowns, is_call, names } = engine.calculus.question(text, engine.limits())?;
    let Solutions { mut answers, failure, doubt } = engine
        .search(&query, mode, &[], Search { record: true, all: true, source: false })
        .map_err(|limit| Diagnostic::new(format!("the question {limit}")).past_limit())?;
    for Answer { outputs, .. } in &mut answers {
        // They are printed one by one, and a name must mean the same in each, and in the question.
        let together = engine.calculus.grammar.told_apart(&Vec::from_iter(outputs.iter().chain(&names)));
        *outputs = together[..outputs.len()].to_vec();
    }
    let reasons = failure.map(|failure| reasons(&engine.calculus, &failure)).unwrap_or_default();
    Ok(Solved { unknowns, is_call, answers, doubt, reasons })
}
