//! Runs and traces as text and JSON.

use crate::engine::{Outcome, Run, Step};
use crate::syntax::{Item, Style};
use crate::table::Calculus;
use crate::term::Term;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

/// A run that ends at a limit may end in a huge term, so only this much of it is shown.
const UNFINISHED: usize = 2000;

/// `value`, `stuck`, `limit`, or the name of the error.
pub fn outcome_name<'c>(calculus: &'c Calculus, run: &Run) -> &'c str {
    match run.end {
        Ok(Outcome::Value) => "value",
        Ok(Outcome::Error(error, _)) => &calculus.roles.errors[error].0,
        Ok(Outcome::Stuck) => "stuck",
        Err(_) => "limit",
    }
}

/// The last term of `run`.
pub fn last_term(calculus: &Calculus, run: &Run, style: Style) -> String {
    match run.end {
        Ok(_) => calculus.grammar.print(&run.term, style),
        Err(_) => calculus.grammar.print_briefly(&run.term, style, UNFINISHED),
    }
}

pub fn json(calculus: &Calculus, mode: usize, run: &Run, ascii: bool) -> Value {
    let style = Style { ascii, width: None };
    let result = match &run.end {
        Ok(Outcome::Error(_, shown)) => calculus.grammar.print(shown, style),
        _ => last_term(calculus, run, style),
    };
    json!({"mode": calculus.modes[mode].name, "outcome": outcome_name(calculus, run), "result": result, "steps": run.steps})
}

/// Such as `blame after 10 steps in eidetic mode`.
pub fn summary(calculus: &Calculus, mode: usize, run: &Run) -> String {
    let mode = if calculus.mode_meta.is_some() {
        format!(" in {} mode", calculus.modes[mode].name)
    } else {
        String::new()
    };
    format!(
        "{} after {} step{}{mode}",
        outcome_name(calculus, run),
        run.steps,
        if run.steps == 1 { "" } else { "s" }
    )
}

/// Such as `E_CastInner/E_Coerce`.
pub fn rule_chain(calculus: &Calculus, rules: &[usize]) -> String {
    calculus.rule_names(rules).join("/")
}

/// The reduction arrow of `mode`, such as `⟶_E`.
pub fn arrow(calculus: &Calculus, mode: usize, ascii: bool) -> String {
    let grammar = &calculus.grammar;
    let parts = grammar.items(calculus.roles.step).iter().map(|item| match *item {
        Item::Terminal(terminal) if ascii => grammar.ascii(&grammar.terminals[terminal]).to_owned(),
        Item::Terminal(terminal) => grammar.terminals[terminal].clone(),
        Item::Hole { sort, .. } if sort != calculus.roles.program => {
            grammar.print(&calculus.modes[mode].index, Style { ascii, width: None })
        }
        _ => String::new(),
    });
    parts.collect()
}

/// Lays out a trace as the paper's figures do: terms in a column, with the rules between them.
pub struct TraceLayout<'c> {
    calculus: &'c Calculus,
    arrow: String,
    style: Style,
}

impl<'c> TraceLayout<'c> {
    pub fn new(calculus: &'c Calculus, mode: usize, style: Style) -> TraceLayout<'c> {
        let arrow = arrow(calculus, mode, style.ascii);
        let style = Style {
            width: style.width.map(|width| width.saturating_sub(arrow.width() + 2).max(20)),
            ..style
        };
        TraceLayout { calculus, arrow, style }
    }

    pub fn start(&self, term: &Term) -> String {
        self.after(&" ".repeat(self.arrow.width()), term)
    }

    pub fn step(&self, step: &Step) -> String {
        let (margin, dim) = (" ".repeat(self.arrow.width() + 6), anstyle::AnsiColor::Cyan.on_default());
        format!(
            "{margin}{dim}({}){dim:#}\n{}",
            rule_chain(self.calculus, &step.rules()),
            self.after(&self.arrow, &step.term)
        )
    }

    fn after(&self, lead: &str, term: &Term) -> String {
        let margin = format!("\n{}", " ".repeat(lead.width() + 2));
        format!("{lead}  {}", self.calculus.grammar.print(term, self.style).replace('\n', &margin))
    }
}
