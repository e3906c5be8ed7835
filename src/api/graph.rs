//! The reduction graph of a term.

use super::{Error, Outcome, Term};
use crate::engine::Engine;
use crate::explain;
use crate::graph::{Cutoff, NodeState, Outline, Purpose, ReductionGraph, Scope, Threads};
use crate::limits::{Limit, Limits};
use crate::report::graph::{self, View};
use crate::report::{COLUMNS, html};
use crate::source::Diagnostic;
use crate::syntax::Style;
use crate::table::Mode;
use petgraph::graph::{DiGraph, NodeIndex};
use std::io::{self, Write};
use std::time::Instant;

/// The width of the terms in a picture.
const PICTURE_COLUMNS: usize = 64;

/// Every term that one term reaches, α-equivalent terms as one node.
///
/// ```
/// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
/// let graph = calculus.parse("1 + 2 * 3")?.graph(1000);
/// assert!(graph.is_complete());
/// assert_eq!((graph.terms().len(), graph.edge_count()), (3, 2));
///
/// let mut dot = Vec::new();
/// graph.write_dot(&mut dot)?;
/// assert!(dot.starts_with(b"digraph"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Graph<'c> {
    start: Term<'c>,
    /// The graph in each mode; or why the start cannot be run at all, and then there are no nodes.
    parts: Result<Vec<(Mode, ReductionGraph)>, Error>,
    is_compact: bool,
}

/// How to find a graph.
pub(crate) struct Exploration {
    pub in_all_modes: bool,
    pub purpose: Purpose,
    /// The most nodes in one mode, and what to blame for a graph that has more.
    pub most: (usize, Cutoff),
    /// 0 for one on each core.
    pub threads: usize,
}

/// How to show a graph.
pub(crate) struct Look {
    pub style: Style,
    pub keeps_abbreviations: bool,
    /// Whether nodes show numbers in place of terms, if that is not left to their count.
    pub is_numbered: Option<bool>,
    /// What there is no time to write by then is left out.
    pub deadline: Option<Instant>,
}

/// A term in a reduction graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node<'c> {
    /// The term.
    pub term: Term<'c>,
    /// Whether it goes on. A node with no edges is final only if this says so.
    pub kind: NodeKind,
}

/// What is known of the steps from a node.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeKind {
    /// It has successors, and they are all in the graph.
    Reducible,
    /// It has none.
    Final(Outcome),
    /// It may have successors that a limit kept out.
    Frontier,
}

/// A step in a reduction graph, or a run of steps in a [compact](Graph::compact) one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge<'c> {
    /// The reduction rules that derive its first step, outermost first.
    pub rules: Vec<&'c str>,
    /// How many steps it stands for.
    pub steps: u64,
}

/// How to write a graph. These are formats of `lambdah graph`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GraphFormat {
    /// For Graphviz.
    Dot,
    /// Nodes and edges as data.
    Json,
    /// A picture.
    Svg,
    /// A LaTeX document with a picture.
    Tikz,
    /// One page to step through in a browser.
    Html,
}

impl<'c> Term<'c> {
    /// Its reduction graph, with every choice taken, up to `max_nodes` nodes. A wide one is found on all cores.
    pub fn graph(&self, max_nodes: usize) -> Graph<'c> {
        self.explore(&Exploration::up_to(max_nodes), &mut |_| ())
    }

    /// Its reduction graphs in all modes, which share their first node. Each has up to `max_nodes` nodes.
    ///
    /// ```
    /// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
    /// let graph = calculus.parse("<Int => Int>^l 1")?.graph_in_all_modes(1000).compact();
    /// let modes: Vec<&str> = graph.terms().skip(1).map(|result| result.mode()).collect();
    /// assert_eq!(modes, calculus.modes());
    /// # Ok::<(), lambdah::Error>(())
    /// ```
    pub fn graph_in_all_modes(&self, max_nodes: usize) -> Graph<'c> {
        self.explore(&Exploration { in_all_modes: true, ..Exploration::up_to(max_nodes) }, &mut |_| ())
    }

    /// `progress` is told the number of nodes now and then.
    pub(crate) fn explore(&self, how: &Exploration, progress: &mut dyn FnMut(u64)) -> Graph<'c> {
        let (engine, started) = (self.engine(), Instant::now());
        let modes = Vec::from_iter(
            Mode::all(&engine.calculus.modes).filter(|&it| how.in_all_modes || it == self.mode),
        );
        let mut in_mode = |done: usize, start| {
            // A mode shares the time that is left with those after it.
            let limits = engine.limits();
            let time =
                limits.time.map(|time| time.saturating_sub(started.elapsed()) / (modes.len() - done) as u32);
            let hurried = (modes.len() > 1).then(|| {
                Engine::new(engine.calculus.clone(), engine.implication, Limits { time, ..*limits })
            });
            let engine = hurried.as_ref().unwrap_or(engine);
            let scope = Scope { mode: modes[done], most_nodes: how.most.0, purpose: how.purpose };
            let threads = Threads { count: how.threads, edition: &self.calculus.edition };
            let mut found = ReductionGraph::explore(engine, start, scope, Some(&threads), progress);
            found.cutoff = match found.cutoff {
                Some(Cutoff::Nodes(_)) => Some(how.most.1),
                Some(Cutoff::Limit(Limit::Time(_))) => {
                    limits.time.map(|time| Cutoff::Limit(Limit::Time(time)))
                }
                cutoff => cutoff,
            };
            (modes[done], found)
        };
        let parts =
            self.runnable().map(|start| (0..modes.len()).map(|done| in_mode(done, start.clone())).collect());
        Graph { start: self.clone(), parts, is_compact: false }
    }
}

impl Exploration {
    fn up_to(nodes: usize) -> Exploration {
        Exploration {
            in_all_modes: false,
            purpose: Purpose::Export,
            most: (nodes, Cutoff::Nodes(nodes.max(1))),
            threads: 0,
        }
    }
}

impl<'c> Graph<'c> {
    /// The same graph with only its start, forks, joins and ends. Each unbranched run becomes one edge.
    #[must_use]
    pub fn compact(self) -> Graph<'c> {
        Graph { is_compact: true, ..self }
    }

    /// The term at each node, breadth first from the start, and mode by mode.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = Term<'c>> {
        let outline = self.outline().ok();
        let nodes = 0..outline.as_ref().map_or(0, Outline::node_count);
        nodes.map(move |node| self.term(outline.as_ref().expect("it has this node"), node))
    }

    /// The number of edges between them.
    pub fn edge_count(&self) -> usize {
        self.outline().map_or(0, |outline| outline.edge_count())
    }

    /// Whether no limit kept a term out.
    pub fn is_complete(&self) -> bool {
        self.cutoff().is_none()
    }

    /// Why it is not complete: the limit that was reached, or that the start cannot be run.
    pub fn cutoff(&self) -> Option<Error> {
        let parts = match &self.parts {
            Ok(parts) => parts,
            Err(refusal) => return Some(refusal.clone()),
        };
        let cutoff = parts.iter().find_map(|(_, found)| found.cutoff)?;
        Some(Error(Diagnostic::new(cutoff.to_string()).past_limit()))
    }

    /// The graph for the algorithms of [`petgraph`]. Node 0 is the start, and nodes are numbered breadth first.
    ///
    /// ```
    /// use lambdah::{Calculus, petgraph};
    ///
    /// let calculus = Calculus::bundled("lambda-h").load()?;
    /// let graph = calculus.parse("1 + 2 * 3")?.graph(1000).to_petgraph();
    /// assert!(!petgraph::algo::is_cyclic_directed(&graph));
    /// assert_eq!(graph.edge_weights().next().unwrap().rules, ["E_OpInner", "E_Op"]);
    /// # Ok::<(), lambdah::Error>(())
    /// ```
    pub fn to_petgraph(&self) -> DiGraph<Node<'c>, Edge<'c>> {
        let (engine, mut graph) = (self.start.engine(), DiGraph::new());
        let Ok(outline) = self.outline() else { return graph };
        for node in 0..outline.node_count() {
            let term = self.term(&outline, node);
            let kind = match outline.kind(node) {
                NodeState::Reducible => NodeKind::Reducible,
                NodeState::Frontier => NodeKind::Frontier,
                NodeState::Value | NodeState::Error(_) | NodeState::Stuck => {
                    // The graph does not keep what an error shows.
                    engine.restart_clock();
                    let outcome = engine.outcome(term.mode, &term.term);
                    outcome
                        .map_or(NodeKind::Frontier, |it| NodeKind::Final(Outcome::of(&engine.calculus, &it)))
                }
            };
            graph.add_node(Node { term, kind });
        }
        for edge in (0..outline.node_count()).flat_map(|node| outline.exits(node)) {
            let weight = Edge { rules: engine.calculus.rule_names(&outline.rules(&edge)), steps: edge.steps };
            graph.add_edge(NodeIndex::new(edge.from), NodeIndex::new(edge.to), weight);
        }
        graph
    }

    /// Writes it for Graphviz, as `lambdah graph` does.
    pub fn write_dot(&self, out: impl Write) -> io::Result<()> {
        self.write(GraphFormat::Dot, out)
    }

    /// Writes it in `format`, with any frontier marked.
    pub fn write(&self, format: GraphFormat, mut out: impl Write) -> io::Result<()> {
        let is_picture = !matches!(format, GraphFormat::Dot | GraphFormat::Json);
        let style = Style { ascii: false, width: Some(if is_picture { PICTURE_COLUMNS } else { COLUMNS }) };
        let look = Look { style, keeps_abbreviations: is_picture, is_numbered: None, deadline: None };
        self.write_with(format, &look, &mut out, &mut |_| ()).map(drop)
    }

    /// Like `write`, and says what limit cut short the graph or its writing. `progress` is told the nodes written.
    pub(crate) fn write_with(
        &self,
        format: GraphFormat,
        look: &Look,
        out: &mut dyn Write,
        progress: &mut dyn FnMut(u64),
    ) -> io::Result<Option<Cutoff>> {
        let (engine, parts) =
            (self.start.engine(), self.parts.as_ref().map_err(|it| io::Error::other(it.clone()))?);
        let view = |parts| {
            let abbreviations = look.keeps_abbreviations.then(|| self.start.abbreviated().abbreviations);
            let mut view =
                View::new(engine, self.outline_of(parts), abbreviations.unwrap_or_default(), look.style);
            (view.is_numbered, view.deadline) = (look.is_numbered.unwrap_or(view.is_numbered), look.deadline);
            view
        };
        match format {
            GraphFormat::Dot => graph::write_dot(out, &view(parts), progress),
            GraphFormat::Json => graph::write_json(out, &view(parts), progress),
            GraphFormat::Svg => graph::write_svg(out, &view(parts)),
            GraphFormat::Tikz => graph::write_tikz(out, &view(parts)),
            GraphFormat::Html => {
                // A page has a column for each mode.
                let views: Vec<View> = parts.chunks(1).map(view).collect();
                let stuck =
                    Vec::from_iter(views.iter().map(|view| explain::stuck_nodes(engine, &view.outline)));
                html::write_graphs(out, views, &stuck)
            }
        }
    }

    pub(crate) fn outline(&self) -> Result<Outline<'_>, Error> {
        self.parts.as_ref().map(|parts| self.outline_of(parts)).map_err(Error::clone)
    }

    fn outline_of<'g>(&self, parts: &'g [(Mode, ReductionGraph)]) -> Outline<'g> {
        let whole = Outline::joining(parts.iter().map(|(mode, found)| (*mode, found)));
        if self.is_compact { whole.compact() } else { whole }
    }

    fn term(&self, outline: &Outline, node: usize) -> Term<'c> {
        let mode = if node == 0 { self.start.mode } else { outline.parts()[outline.part_of(node)].mode };
        self.start.beside(outline.term(node)).with_mode(mode)
    }
}
