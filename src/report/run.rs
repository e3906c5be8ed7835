//! Runs and traces as text and JSON.

use crate::engine::{Engine, Outcome, Run, Step};
use crate::syntax::{Abbreviations, Item, Piece, Style, fill};
use crate::table::{Calculus, Implication, Mode};
use crate::term::Term;
use serde_json::{Value, json};
use std::rc::Rc;
use unicode_width::UnicodeWidthStr;

/// A run that ends at a limit may end in a huge term, so only this much of it is shown.
const UNFINISHED: usize = 2000;
/// How many rules are kept at each end of a long chain.
const CHAIN_END: usize = 12;

/// `value`, `stuck`, `limit`, or the name of the error.
pub fn outcome_name<'c>(calculus: &'c Calculus, run: &Run) -> &'c str {
    match run.end {
        Ok(Outcome::Value) => "value",
        Ok(Outcome::Error(error, _)) => &calculus.roles.errors[error].0,
        Ok(Outcome::Stuck) => "stuck",
        Err(_) => "limit",
    }
}

/// The `name` of an outcome in a sentence. Tables that do not say what a value is establish only a normal form.
pub fn in_words<'n>(calculus: &Calculus, name: &'n str) -> &'n str {
    if name == "value" && !calculus.roles.has_value { "normal form" } else { name }
}

/// The last term of `run`.
pub fn last_term(calculus: &Calculus, run: &Run, style: Style) -> String {
    match run.end {
        Ok(_) => calculus.grammar.print(&run.term, style),
        Err(_) => calculus.grammar.print_briefly(&run.term, style, UNFINISHED),
    }
}

pub fn json(calculus: &Calculus, mode: Mode, run: &Run, ascii: bool) -> Value {
    let style = Style { ascii, width: None };
    let result = match &run.end {
        Ok(Outcome::Error(_, shown)) => calculus.grammar.print(shown, style),
        _ => last_term(calculus, run, style),
    };
    json!({"mode": calculus.modes[mode].name, "outcome": outcome_name(calculus, run), "result": result, "steps": run.steps})
}

/// The JSON of a trace, up to its first step.
pub fn trace_json_start(calculus: &Calculus, start: &Term, ascii: bool) -> String {
    format!("{{\"start\":{},\"trace\":[", json!(calculus.grammar.print(start, Style { ascii, width: None })))
}

pub fn step_json(calculus: &Calculus, step: &Step, ascii: bool) -> Value {
    let term = calculus.grammar.print(&step.term, Style { ascii, width: None });
    json!({"rules": calculus.rule_names(&step.rules()), "term": term})
}

/// The JSON of a trace, after its last step.
pub fn trace_json_end(calculus: &Calculus, mode: Mode, run: &Run, ascii: bool) -> String {
    format!("\n],{}", &json(calculus, mode, run, ascii).to_string()[1..])
}

/// Such as `blame after 10 steps in eidetic mode`.
pub fn summary(calculus: &Calculus, mode: Mode, run: &Run) -> String {
    let mode = if calculus.mode_meta.is_some() {
        format!(" in {} mode", calculus.modes[mode].name)
    } else {
        String::new()
    };
    format!(
        "{} after {} step{}{mode}",
        in_words(calculus, outcome_name(calculus, run)),
        run.steps,
        if run.steps == 1 { "" } else { "s" }
    )
}

/// Such as `E_CastInner/E_Coerce`.
pub fn rule_chain(calculus: &Calculus, rules: &[usize]) -> String {
    calculus.rule_names(rules).join("/")
}

/// The outer rules of a chain, how many after them are too many to show, and the inner rules.
pub fn abridged_chain(rules: &[usize]) -> (&[usize], usize, &[usize]) {
    match rules.len().saturating_sub(2 * CHAIN_END) {
        0 => (rules, 0, &[]),
        left_out => (&rules[..CHAIN_END], left_out, &rules[CHAIN_END + left_out..]),
    }
}

/// A chain of rules for a picture: in lines of `width`, and without its middle if it is long.
pub fn rule_lines(calculus: &Calculus, rules: &[usize], width: usize) -> String {
    let (outer, left_out, inner) = abridged_chain(rules);
    let gap = (left_out > 0).then(|| format!("({left_out} more)"));
    let mut names = calculus.rule_names(outer);
    names.extend(gap.as_deref());
    names.extend(calculus.rule_names(inner));
    fill(&names.join("/"), '/', width)
}

/// The rules that a picture comes from, such as `λh, heedful mode, corrected edition`.
pub fn provenance(engine: &Engine, modes: &[Mode], ascii: bool) -> String {
    let calculus = &*engine.calculus;
    let mut parts =
        vec![if ascii && !calculus.title.is_ascii() { &calculus.name } else { &calculus.title }.clone()];
    match modes {
        _ if calculus.mode_meta.is_none() => {}
        [] => {}
        [mode] => parts.push(format!("{} mode", calculus.modes[*mode].name)),
        _ => parts.push("all modes".into()),
    }
    let left_out: Vec<&str> = calculus.errata.iter().filter(|it| !it.applied).map(|it| &*it.id).collect();
    match left_out.len() {
        _ if calculus.errata.is_empty() => {}
        0 => parts.push("corrected edition".into()),
        count if count == calculus.errata.len() => parts.push("printed edition".into()),
        _ => parts.push(format!("corrected edition without {}", left_out.join(" and "))),
    }
    parts.extend((engine.implication == Implication::Arithmetic).then(|| "arithmetic implication".into()));
    parts.join(", ")
}

/// The reduction arrow of `mode`, such as `⟶_E`.
pub fn arrow_pieces(calculus: &Calculus, mode: Mode) -> Vec<Piece<'_>> {
    let (grammar, mut pieces) = (&calculus.grammar, Vec::new());
    for item in grammar.items(calculus.roles.step) {
        match *item {
            Item::Terminal(terminal) => pieces.push(Piece::Terminal(&grammar.terminals[terminal])),
            Item::Hole { sort, .. } if sort != calculus.roles.program => {
                pieces.push(Piece::Open);
                grammar.pieces(&calculus.modes[mode].index, None, |piece| pieces.push(piece));
                pieces.push(Piece::Close);
            }
            _ => {}
        }
    }
    pieces
}

/// The same as text.
pub fn arrow(calculus: &Calculus, mode: Mode, ascii: bool) -> String {
    let mut text = String::new();
    arrow_pieces(calculus, mode)
        .iter()
        .for_each(|piece| calculus.grammar.write_piece(piece, ascii, &mut text));
    text
}

/// Lays out a trace as the paper's figures do: terms in a column, with the rules between them.
pub struct TraceLayout<'c> {
    calculus: &'c Calculus,
    abbreviations: Rc<Abbreviations>,
    arrow: String,
    style: Style,
}

impl<'c> TraceLayout<'c> {
    pub fn new(calculus: &'c Calculus, mode: Mode, style: Style) -> TraceLayout<'c> {
        let arrow = arrow(calculus, mode, style.ascii);
        let style = Style {
            width: style.width.map(|width| width.saturating_sub(arrow.width() + 2).max(20)),
            ..style
        };
        TraceLayout { calculus, abbreviations: Rc::default(), arrow, style }
    }

    /// This layout, with names for the parts of terms that have them.
    pub fn keeping(self, abbreviations: Rc<Abbreviations>) -> TraceLayout<'c> {
        TraceLayout { abbreviations, ..self }
    }

    /// What each abbreviation stands for, and then an empty line. It is empty if there are none.
    pub fn legend(&self) -> String {
        let line = |entry| self.calculus.grammar.print_definition(entry, self.style) + "\n";
        let lines: String = self.abbreviations.legend().iter().map(line).collect();
        if lines.is_empty() { lines } else { lines + "\n" }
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
        let text = self.calculus.grammar.print(&self.abbreviations.fold(term), self.style);
        format!("{lead}  {}", text.replace('\n', &margin))
    }
}

/// Whether a step costs the same at any depth in `mode`, and if not, which rules are the cause.
pub fn cost_of_a_step(engine: &crate::engine::Engine, mode: Mode) -> String {
    match engine.calculus.rule_names(&engine.rules_that_look_deep(mode)).join(", ") {
        names if names.is_empty() => "note: a step costs the same at any depth".into(),
        names => format!(
            "note: these rules look at the state, or at all of a part that can step: {names}. Where one is tried and does not apply, each step inside starts there again"
        ),
    }
}
