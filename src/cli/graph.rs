//! `graph`.

use super::setup::{Program, Setup};
use super::{Status, output};
use crate::graph::ReductionGraph;
use crate::report::graph::{self, View};
use crate::source::Diagnostic;
use anyhow::Result;
use clap::{Args, ValueEnum};
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// For Graphviz
    #[value(alias = "gv")]
    Dot,
    Json,
}

/// Export the full reduction graph: every choice taken, α-equivalent terms as one node
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lambdah graph program.lh --mode heedful -o graph.dot\n  lambdah graph program.lh --count"
)]
pub struct Arguments {
    #[command(flatten)]
    program: Program,
    /// What to write [default: as the extension of --output suggests, or dot]
    #[arg(long, conflicts_with_all = ["json", "count"])]
    format: Option<Format>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write only the numbers of nodes and edges
    #[arg(long)]
    count: bool,
    /// Stop at this many nodes, and mark those whose successors are left out
    #[arg(long, value_name = "N", default_value_t = 5_000_000, value_parser = clap::value_parser!(u32).range(1..))]
    max_nodes: u32,
}

impl Arguments {
    fn format(&self, setup: &Setup) -> Format {
        let suggested =
            self.output.as_ref().and_then(|path| Format::from_str(path.extension()?.to_str()?, true).ok());
        if setup.json { Format::Json } else { self.format.or(suggested).unwrap_or(Format::Dot) }
    }
}

pub fn run(setup: &Setup, arguments: Arguments) -> Result<Status> {
    let engine = setup.engine()?;
    let mode = setup.mode(&engine.calculus)?;
    let start = arguments.program.load(setup, &engine, [mode])?;
    let found = ReductionGraph::explore(
        &engine,
        mode,
        start,
        arguments.max_nodes as usize,
        &mut output::counter("nodes"),
    );
    let view = View { calculus: &engine.calculus, mode, found: &found, style: setup.style() };
    output::write(arguments.output.as_deref(), |out| {
        Ok(match (arguments.count, arguments.format(setup)) {
            (true, Format::Json) => writeln!(out, "{}", view.counts_json()),
            (true, _) => writeln!(out, "{}", view.counts()),
            (false, Format::Json) => graph::write_json(out, &view),
            (false, Format::Dot) => graph::write_dot(out, &view),
        }?)
    })?;
    let cutoff = found.cutoff;
    // The process is about to end, and freeing millions of terms one by one would only delay that.
    std::mem::forget(found);
    let Some(cutoff) = cutoff else { return Ok(Status::Done) };
    output::note(&Diagnostic::new(format!("the graph is incomplete: {cutoff}")).render(true));
    Ok(Status::Limit)
}
