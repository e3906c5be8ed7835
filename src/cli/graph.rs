//! `graph`.

use super::setup::{Program, Setup};
use super::{Status, output};
use crate::engine::Engine;
use crate::graph::{Cutoff, Purpose, ReductionGraph};
use crate::limits::Limit;
use crate::report::graph::{self, View};
use crate::report::html;
use crate::source::Diagnostic;
use crate::syntax::Style;
use crate::term::Term;
use anyhow::Result;
use clap::{Args, ValueEnum};
use std::io::IsTerminal;
use std::path::PathBuf;

/// The defaults of `--max-nodes`.
const MOST_EXPORTED: u32 = 5_000_000;
const MOST_DRAWN: u32 = 10_000;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// For Graphviz
    #[value(alias = "gv")]
    Dot,
    /// Nodes and edges as data
    Json,
    /// A picture, drawn with no other program
    Svg,
    /// One page to step through in a browser
    Html,
}

/// Export the full reduction graph: every choice taken, α-equivalent terms as one node
#[derive(Args)]
#[command(after_help = "Examples:
  lambdah graph program.lh --mode heedful -o graph.dot
  lambdah graph program.lh --mode heedful -o graph.svg
  lambdah graph program.lh --mode heedful -o graph.html
  lambdah graph program.lh --count")]
pub struct Arguments {
    #[command(flatten)]
    program: Program,
    /// What to write [default: as the extension of --output suggests, or dot]
    #[arg(long, conflicts_with = "json")]
    format: Option<Format>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write only the numbers of nodes and edges
    #[arg(long)]
    count: bool,
    /// Stop at this many nodes, and mark the frontier [default: 5000000, or 10000 for svg and html]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_nodes: Option<u32>,
    /// Break terms to fit this many columns
    // It stands in for the common option, whose default is too wide for a picture.
    #[arg(long, default_value_t = 64, value_name = "COLUMNS")]
    width: usize,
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
    let format = arguments.format(setup);
    let is_drawn = !arguments.count && matches!(format, Format::Svg | Format::Html);
    let most_nodes = arguments.max_nodes.unwrap_or(if is_drawn { MOST_DRAWN } else { MOST_EXPORTED });
    let purpose = match (is_drawn, arguments.count) {
        (true, _) => Purpose::Inspection,
        (_, true) => Purpose::Counting,
        _ => Purpose::Export,
    };
    // Freeing millions of terms one by one would only delay the end of the process.
    let found = &*Box::leak(Box::new(explore(&engine, mode, start, most_nodes, purpose)));
    let is_too_large = arguments.max_nodes.is_none() && matches!(found.cutoff, Some(Cutoff::Nodes(_)));
    if is_drawn && format == Format::Svg && is_too_large {
        return Err(Diagnostic::new(format!(
            "the graph has more than {MOST_DRAWN} nodes, too many for a picture"
        ))
        .note("--max-nodes N draws up to N of them, and --format dot exports them all")
        .past_limit()
        .into());
    }

    let style = Style { ascii: setup.ascii, width: Some(arguments.width.max(20)) };
    let view = View { calculus: &engine.calculus, found, style };
    output::write(arguments.output.as_deref(), |out| {
        let progress = &mut writing_progress(arguments.output.is_none() && std::io::stdout().is_terminal());
        Ok(match format {
            Format::Json if arguments.count => writeln!(out, "{}", view.counts_json()),
            _ if arguments.count => writeln!(out, "{}", view.counts()),
            Format::Dot => graph::write_dot(out, &view, progress),
            Format::Json => graph::write_json(out, &view, progress),
            Format::Svg => graph::write_svg(out, &view),
            Format::Html => html::write_graph(out, &engine, mode, &view),
        }?)
    })?;
    match found.cutoff {
        None => Ok(Status::Done),
        Some(cutoff) => {
            Err(Diagnostic::new(format!("the graph is incomplete: {cutoff}")).past_limit().into())
        }
    }
}

/// It takes a step to reach each node after the first, so `--max-steps` bounds the nodes too.
fn explore(engine: &Engine, mode: usize, start: Term, most_nodes: u32, purpose: Purpose) -> ReductionGraph {
    let steps = engine.limits().steps;
    let most = steps.saturating_add(1).min(most_nodes.into());
    let mut found =
        ReductionGraph::explore(engine, mode, start, most as usize, purpose, &mut output::counter("nodes"));
    if most < most_nodes.into() && matches!(found.cutoff, Some(Cutoff::Nodes(_))) {
        found.cutoff = Some(Cutoff::Limit(Limit::Steps(steps)));
    }
    found
}

/// A counter of nodes written, which stays away if they are scrolling past on the same terminal.
fn writing_progress(is_in_sight: bool) -> impl FnMut(u64) {
    let mut counter = output::counter("nodes written");
    move |count| {
        if !is_in_sight && count % 256 == 0 {
            counter(count);
        }
    }
}
