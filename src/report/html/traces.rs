//! Pages for a run in one mode, or for the runs in several side by side.

use super::pane::{Draft, Exit, Pane};
use super::{NARROW, Page, WIDE};
use crate::engine::{Engine, Outcome};
use crate::graph::NodeState;
use crate::report::compare::promise_lines;
use crate::report::run::summary;
use crate::syntax::{Parsed, Style};
use crate::table::Mode;
use crate::term::Term;
use crate::trace::Trace;
use std::io::{self, Write};

/// Writes a page with the `traces` of `program` side by side.
pub fn write_traces(
    out: &mut dyn Write,
    engine: &Engine,
    program: &Parsed,
    traces: &[Trace],
    ascii: bool,
) -> io::Result<()> {
    let (subject, width) = if traces.len() == 1 { ("trace", WIDE) } else { ("modes side by side", NARROW) };
    let mut page = Page::new(engine, program.abbreviations.clone(), Style { ascii, width: Some(width) });
    let mut panes = Vec::new();
    for trace @ Trace { mode, run, promises, .. } in traces {
        let mut pane = pane(&mut page, &program.term, trace)?;
        let result = program.abbreviations.fold(&run.term);
        let result = engine.calculus.grammar.print_briefly(&result, Style { ascii, width: None }, NARROW);
        pane.summary = format!("{}: {result}", summary(&engine.calculus, *mode, run));
        pane.summary.extend(promises.as_ref().map(|clauses| promise_lines(&engine.calculus, run, clauses)));
        panes.push(pane);
    }
    page.write(out, subject, &traces.iter().map(|trace| trace.mode).collect::<Vec<Mode>>(), &panes)
}

/// The pane for `trace`, which starts at `term`.
fn pane<'e, 't>(page: &mut Page<'e>, mut term: &'t Term, trace: &'t Trace) -> io::Result<Pane<'e>> {
    let Trace { mode, steps, run, stuck, .. } = trace;
    let (kept, mut notices) = (steps.len(), Vec::new());
    let terms = [term, &run.term].into_iter().chain(steps.iter().map(|step| &step.next));
    let sizes: Vec<u64> = terms.map(|term| term.size().into()).collect();
    let mut draft = Draft::new(page, *mode, sizes.into_iter());
    for (number, step) in steps.iter().enumerate() {
        let source = std::mem::replace(&mut term, &step.next);
        let exit = Exit { to: number + 1, steps: 1, first: Some(step.clone()), chosen: Vec::new() };
        draft.add(number as u64, source, NodeState::Reducible, None, vec![exit]);
    }
    if run.steps > kept as u64 {
        let exit = Exit { to: kept + 1, steps: run.steps - kept as u64, first: None, chosen: Vec::new() };
        draft.add(kept as u64, term, NodeState::Reducible, None, vec![exit]);
        notices.push(format!("This page holds the first {kept} of {} steps, and the last term.", run.steps));
    }
    let kind = match run.end {
        Ok(Outcome::Value) => NodeState::Value,
        Ok(Outcome::Error(error, _)) => NodeState::Error(error as u16),
        Ok(Outcome::Stuck) => NodeState::Stuck,
        Err(limit) => {
            notices.push(format!("The run {limit}."));
            NodeState::Frontier
        }
    };
    draft.add(run.steps, &run.term, kind, stuck.as_ref(), Vec::new());
    let mut pane = draft.finish(false)?;
    pane.notices.splice(..0, notices);
    Ok(pane)
}
