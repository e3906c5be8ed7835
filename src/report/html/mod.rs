//! Self-contained pages for stepping through reductions.
//!
//! A page has a pane for each graph or trace on it. The panes are JSON, from which a script builds
//! the page as text nodes, so nothing that a user wrote is ever read as markup.

mod pane;

use super::graph::{Edge, View, escape_markup};
use super::run::summary;
use crate::engine::{Engine, Machine, Outcome, Run};
use crate::graph::{Kind, Label};
use crate::syntax::Style;
use crate::table::{Calculus, Rule};
use crate::term::Term;
use pane::Pane;
use serde_json::{Value, json};
use std::io::{self, Write};

const STYLE: &str = include_str!("page.css");
const BODY: &str = include_str!("page.html");
const SCRIPT: &str = include_str!("page.js");

/// A page holds this many steps of a run, and its end.
const MOST_STEPS: u64 = 1000;
/// It holds fewer if their derivations have more rules than this, since each step copies a node for each.
const MOST_RULES: usize = 1_000_000;
/// The columns of a term in a pane on its own, and in one of several.
const WIDE: usize = 80;
const NARROW: usize = 44;

/// Writes a page for the graph in `view`, which was explored in `mode`.
pub fn write_graph(out: &mut dyn Write, engine: &Engine, mode: usize, view: &View) -> io::Result<()> {
    let pane = Pane {
        mode,
        summary: view.counts(),
        notices: view.caption().into_iter().collect(),
        nodes: view.nodes().map(|node| (node.term(), node.kind)).collect(),
        edges: view.edges().collect(),
        labels: view.found.labels.clone(),
        skipped: 0,
    };
    write_page(out, engine, "reduction graph", &[pane], view.style)
}

/// Runs `term` in each of `modes`, writes a page with the traces side by side, and gives the runs.
pub fn write_traces(
    out: &mut dyn Write,
    engine: &Engine,
    modes: &[usize],
    term: &Term,
    ascii: bool,
) -> io::Result<Vec<Run>> {
    let (mut panes, runs): (Vec<Pane>, Vec<Run>) =
        modes.iter().map(|&mode| record(engine, mode, term)).unzip();
    for (pane, run) in panes.iter_mut().zip(&runs) {
        let result = engine.calculus.grammar.print_briefly(&run.term, Style { ascii, width: None }, NARROW);
        let promise = promise(engine, pane.mode, (modes[0], &runs[0]), run);
        pane.summary = format!("{}: {result}{promise}", summary(&engine.calculus, pane.mode, run));
    }
    let (subject, width) = if modes.len() == 1 { ("trace", WIDE) } else { ("modes side by side", NARROW) };
    write_page(out, engine, subject, &panes, Style { ascii, width: Some(width) })?;
    Ok(runs)
}

/// Runs `term` to its end, keeping the first steps.
fn record(engine: &Engine, mode: usize, term: &Term) -> (Pane, Run) {
    let mut pane = Pane { mode, nodes: vec![(term.clone(), Kind::Reducible)], ..Pane::default() };
    let mut machine = Machine::new(engine, mode, term.clone());
    let mut rules = 0;
    let run = loop {
        if machine.steps() == MOST_STEPS || rules > MOST_RULES {
            break machine.finish(&mut |_| {});
        }
        match machine.step() {
            Ok(true) => {
                let step = machine.last_step();
                let label = Label { rules: step.rules(), path: step.path() };
                rules += label.rules.len();
                extend(&mut pane, label, step.term);
            }
            stopped => break machine.into_run(stopped.map(drop)),
        }
    };
    let kept = pane.edges.len() as u64;
    pane.skipped = run.steps - kept;
    if pane.skipped > 0 {
        extend(&mut pane, Label { rules: Vec::new(), path: Vec::new() }, run.term.clone());
        pane.notices
            .push(format!("This page holds the first {kept} of {} steps, and the last term.", run.steps));
    }
    pane.nodes[pane.edges.len()].1 = match run.end {
        Ok(Outcome::Value) => Kind::Value,
        Ok(Outcome::Error(error, _)) => Kind::Error(error as u16),
        Ok(Outcome::Stuck) => Kind::Stuck,
        Err(limit) => {
            pane.notices.push(format!("The run {limit}."));
            Kind::Frontier
        }
    };
    (pane, run)
}

/// Adds a step to `term` at the end of a trace.
fn extend(pane: &mut Pane, label: Label, term: Term) {
    let last = pane.edges.len();
    pane.edges.push(Edge { from: last, to: last + 1, label: last });
    pane.labels.push(label);
    pane.nodes.push((term, Kind::Reducible));
}

/// A line on each promise of `mode`, for how `run` relates to the reference mode's.
fn promise(engine: &Engine, mode: usize, reference: (usize, &Run), run: &Run) -> String {
    if mode == reference.0 {
        return String::new();
    }
    let clauses = crate::compare::clauses(engine, mode, reference.1, run).unwrap_or_default();
    super::compare::promise_lines(&engine.calculus, run, &clauses)
}

fn write_page(
    out: &mut dyn Write,
    engine: &Engine,
    subject: &str,
    panes: &[Pane],
    style: Style,
) -> io::Result<()> {
    let calculus = &*engine.calculus;
    let title = escape_markup(&format!("{}: {subject}", calculus.title));
    let rules: Vec<Value> = calculus.rules.iter().map(|rule| statement(calculus, rule, style)).collect();
    let panes = panes.iter().map(|pane| pane.json(engine, style)).collect::<io::Result<Vec<Value>>>()?;
    // With no `<` in it, the data cannot end its element.
    let data = json!({"rules": rules, "panes": panes}).to_string().replace('<', "\\u003c");
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
    writeln!(out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
    writeln!(out, "<title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n{BODY}")?;
    writeln!(out, "<script id=\"data\" type=\"application/json\">{data}</script>")?;
    writeln!(out, "<script>\n{SCRIPT}</script>\n</body>\n</html>")
}

/// `rule` as this edition has it, with the errata that changed it.
fn statement(calculus: &Calculus, rule: &Rule, style: Style) -> Value {
    let statement = rule.current.as_ref().unwrap_or(&rule.printed);
    let print = |term| calculus.grammar.print(term, style);
    let errata =
        calculus.errata.iter().filter(|erratum| erratum.applied && erratum.edits.contains(&rule.name));
    json!({
        "name": rule.name,
        "premises": statement.premises.iter().map(|premise| print(&premise.term)).collect::<Vec<_>>(),
        "conclusion": print(&statement.conclusion.term),
        "errata": errata.map(|erratum| &erratum.id).collect::<Vec<_>>(),
    })
}
