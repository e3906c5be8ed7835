//! `graph`.

use super::setup::{Program, Setup};
use super::{Status, graphviz, output};
use crate::api::{Exploration, Graph, GraphFormat, Look, Term};
use crate::graph::{Cutoff, Outline, Purpose};
use crate::limits::{Limit, Limits};
use crate::report::{graph, latex};
use crate::source::Diagnostic;
use crate::syntax::Style;
use crate::table::Mode;
use anyhow::Result;
use clap::{Args, ValueEnum};
use std::io::IsTerminal;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// The default of `--max-nodes`, for a graph that is not drawn whole.
const MOST_EXPORTED: u32 = 5_000_000;
/// If finding the graph used up the time, what was found is written for a tenth as long, but at most this long.
const LONGEST_GRACE: Duration = Duration::from_secs(1);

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
    /// A LaTeX document, with a picture to paste into a paper
    #[value(alias = "latex")]
    Tikz,
    /// A picture, drawn by Graphviz
    Pdf,
    /// A picture, drawn by Graphviz
    Png,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Nodes {
    /// Each node shows its term
    Terms,
    /// Each node shows its number, and has its term as a tooltip
    Numbers,
}

/// Export the full reduction graph: every choice taken, α-equivalent terms as one node
#[derive(Args)]
#[command(after_help = "Examples:
  lambdah graph program.lh --mode heedful -o graph.svg
  lambdah graph program.lh --all-modes --compact -o graph.tex
  lambdah graph program.lh --mode heedful -o graph.html
  lambdah graph program.lh --count")]
pub struct Arguments {
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    options: Options,
}

/// What to make of a program's graph.
#[derive(Args)]
pub struct Options {
    /// What to write [default: as the extension of --output suggests, or dot]
    #[arg(long)]
    format: Option<Format>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write only the numbers of nodes and edges
    #[arg(long)]
    count: bool,
    /// Fold each unbranched run into one edge, keeping the start, forks, joins and ends
    #[arg(long)]
    compact: bool,
    /// Draw the modes side by side, from one start
    #[arg(long)]
    all_modes: bool,
    /// What the nodes of a picture show [default: terms, or numbers past 80 nodes]
    #[arg(long, value_name = "WHAT")]
    nodes: Option<Nodes>,
    /// Stop at this many nodes in a mode, and mark the frontier [default: 5000000; without --compact,
    /// 10000 for svg, html, pdf and png, and 1000 for tikz]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_nodes: Option<u32>,
    /// How many threads expand a wide graph; the result is the same [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Break terms to fit this many columns
    // It stands in for the common option, whose default is too wide for a picture.
    #[arg(long, default_value_t = 64, value_name = "COLUMNS")]
    width: usize,
}

impl Format {
    /// The most nodes that a picture has, unless `--max-nodes` asks for more. None if this is no picture.
    fn most_drawn(self) -> Option<u32> {
        match self {
            Format::Dot | Format::Json => None,
            Format::Tikz => Some(1000),
            Format::Svg | Format::Html | Format::Pdf | Format::Png => Some(10_000),
        }
    }

    /// Graphviz's name for it, if Graphviz draws it.
    fn by_graphviz(self) -> Option<&'static str> {
        match self {
            Format::Pdf => Some("pdf"),
            Format::Png => Some("png"),
            _ => None,
        }
    }
}

pub fn run(setup: &Setup, Arguments { program, options }: Arguments) -> Result<Status> {
    anyhow::ensure!(
        !(options.all_modes && setup.mode.is_some()),
        "--all-modes and --mode cannot be used together"
    );
    let calculus = setup.load()?;
    let modes = Mode::all(&calculus.tables().modes).filter(|&it| options.all_modes || it == calculus.mode);
    let (program, job) = (program.load(setup, &calculus, modes)?, Job::new(setup, &options)?);
    // Freeing millions of terms one by one would only delay the end of the process.
    job.write(&ManuallyDrop::new(job.explore(&program)?))
}

/// Writes the graph of a program that has been loaded.
pub fn export(setup: &Setup, program: &Term, options: &Options) -> Result<Status> {
    let job = Job::new(setup, options)?;
    job.write(&job.explore(program)?)
}

/// One use of the command, with its format settled and its clock running.
struct Job<'a> {
    limits: Limits,
    options: &'a Options,
    format: Format,
    ascii: bool,
    started: Instant,
}

impl<'a> Job<'a> {
    fn new(setup: &Setup, options: &'a Options) -> Result<Job<'a>> {
        anyhow::ensure!(
            !(setup.json && options.format.is_some()),
            "--json and --format cannot be used together"
        );
        let (path, asked) =
            (options.output.as_deref(), setup.json.then_some(Format::Json).or(options.format));
        let named = output::format(path, asked)?;
        let format = named.unwrap_or(Format::Dot);
        let promises_picture =
            asked.is_none() && named.is_some_and(|it| it != Format::Json) || format.by_graphviz().is_some();
        anyhow::ensure!(
            !(options.count && promises_picture),
            "--count writes only text or JSON; leave it out to get the graph"
        );
        if let Some(name) = format.by_graphviz() {
            let is_in_sight = path.is_none() && std::io::stdout().is_terminal();
            anyhow::ensure!(
                !is_in_sight,
                "a terminal cannot show a {}; name a file with -o",
                name.to_uppercase()
            );
            graphviz::require(name)?;
        }
        Ok(Job { limits: setup.limits(), options, format, ascii: setup.ascii, started: Instant::now() })
    }

    /// The graph of `program`, if it is fit for the format.
    fn explore<'c>(&self, program: &Term<'c>) -> Result<Graph<'c>> {
        let options = self.options;
        let most_drawn = self.format.most_drawn().filter(|_| !options.count && !options.compact);
        let purpose = match most_drawn {
            Some(_) => Purpose::Inspection,
            // A compact graph puts together only the few terms that it keeps.
            None if options.count || options.compact => Purpose::Counting,
            None => Purpose::Export,
        };
        // It takes a step to reach each node after the first, so `--max-steps` bounds the nodes too.
        let most = match options.max_nodes.or(most_drawn).unwrap_or(MOST_EXPORTED) as usize {
            nodes if self.limits.steps.saturating_add(1) >= nodes as u64 => (nodes, Cutoff::Nodes(nodes)),
            _ => (self.limits.steps as usize + 1, Cutoff::Limit(Limit::Steps(self.limits.steps))),
        };
        let mut warning = GraphvizWarning {
            is_due: !options.count && (self.format == Format::Dot || self.format.by_graphviz().is_some()),
            is_compact: options.compact,
        };
        let mut counter = output::counter("nodes");
        let threads = options.jobs.map_or(0, usize::from);
        let how = Exploration { in_all_modes: options.all_modes, purpose, most, threads };
        let graph = program.explore(&how, &mut |nodes| {
            if !options.compact {
                warning.consider(nodes as usize);
            }
            counter(nodes);
        });
        drop(counter);
        let graph = if options.compact { graph.compact() } else { graph };
        let outline = graph.outline()?;
        self.refuse_if_too_large(&outline)?;
        warning.consider(outline.node_count());
        Ok(graph)
    }

    fn write(&self, graph: &Graph) -> Result<Status> {
        let cutoff =
            if self.options.count { self.write_counts(&graph.outline()?) } else { self.write_whole(graph) };
        match cutoff? {
            None => Ok(Status::Done),
            Some(cutoff) => {
                Err(Diagnostic::new(format!("the graph is incomplete: {cutoff}")).past_limit().into())
            }
        }
    }

    /// A picture of a part that nobody asked for would mislead. A page can say what it leaves out.
    fn refuse_if_too_large(&self, outline: &Outline) -> Result<(), Diagnostic> {
        let options = self.options;
        let Some(most) = self.format.most_drawn().filter(|_| !options.count && options.max_nodes.is_none())
        else {
            return Ok(());
        };
        let is_cut = !options.compact && matches!(outline.cutoff(), Some(Cutoff::Nodes(_)));
        let is_too_large = is_cut || outline.node_count() > most as usize;
        if !is_too_large || self.format == Format::Html && !options.compact {
            return Ok(());
        }
        let mut refusal =
            Diagnostic::new(format!("the graph has more than {most} nodes, too many for a picture"));
        if !options.compact {
            refusal = refusal.note("--compact draws only its start, forks, joins and ends");
        }
        Err(refusal
            .note("--max-nodes N draws up to N of them, and --format dot exports them all")
            .past_limit())
    }

    fn look(&self) -> Look {
        let widest = if self.format == Format::Tikz { latex::WIDEST } else { usize::MAX };
        let grace = |time: Duration| Instant::now() + (time / 10).min(LONGEST_GRACE);
        Look {
            style: Style { ascii: self.ascii, width: Some(self.options.width.clamp(20, widest)) },
            keeps_abbreviations: self.format != Format::Json,
            is_numbered: self.options.nodes.map(|nodes| nodes == Nodes::Numbers),
            deadline: self.limits.time.map(|time| (self.started + time).max(grace(time))),
        }
    }

    fn write_counts(&self, outline: &Outline) -> Result<Option<Cutoff>> {
        let text = if self.format == Format::Json {
            graph::counts_json(outline).to_string()
        } else {
            graph::counts(outline)
        };
        output::write(self.options.output.as_deref(), |out| Ok(writeln!(out, "{text}")?))?;
        Ok(outline.cutoff())
    }

    fn write_whole(&self, graph: &Graph) -> Result<Option<Cutoff>> {
        let (path, look) = (self.options.output.as_deref(), self.look());
        let progress = &mut writing_progress(path.is_none() && std::io::stdout().is_terminal());
        let format = match self.format {
            Format::Dot | Format::Pdf | Format::Png => GraphFormat::Dot,
            Format::Json => GraphFormat::Json,
            Format::Svg => GraphFormat::Svg,
            Format::Html => GraphFormat::Html,
            Format::Tikz => GraphFormat::Tikz,
        };
        let Some(drawn) = self.format.by_graphviz() else {
            return output::write_bytes(path, |out| Ok(graph.write_with(format, &look, out, progress)?));
        };
        let mut dot = Vec::new();
        let cutoff = graph.write_with(format, &look, &mut dot, progress)?;
        output::write_bytes(path, |out| graphviz::draw(out, &dot, drawn, look.deadline))?;
        Ok(cutoff)
    }
}

/// Says once that a graph is more than Graphviz can draw.
struct GraphvizWarning {
    is_due: bool,
    is_compact: bool,
}

impl GraphvizWarning {
    fn consider(&mut self, nodes: usize) {
        if nodes > graphviz::MOST_NODES && std::mem::take(&mut self.is_due) {
            let advice = match self.is_compact {
                true => "even with --compact; --max-nodes N draws a part, and .svg needs no Graphviz",
                false => "--compact keeps only its start, forks, joins and ends",
            };
            output::note(&format!(
                "warning: the graph has over {} nodes, more than Graphviz can draw in good time; {advice}",
                graphviz::MOST_NODES
            ));
        }
    }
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
