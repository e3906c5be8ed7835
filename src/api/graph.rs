//! The reduction graph of a term.

use super::{Error, Outcome, Term};
use crate::graph::{Kind, Outline, Purpose, ReductionGraph};
use crate::report::graph::{self, View};
use crate::report::{COLUMNS, html};
use crate::source::Diagnostic;
use crate::syntax::Style;
use petgraph::graph::DiGraph;
use std::io::{self, Write};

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
    found: ReductionGraph,
    /// Why the start cannot be run at all. The graph is then empty.
    refusal: Option<Error>,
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

/// A step in a reduction graph.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge<'c> {
    /// The reduction rules that derive it, outermost first.
    pub rules: Vec<&'c str>,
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
    /// Its reduction graph, with every choice taken, up to `max_nodes` nodes.
    pub fn graph(&self, max_nodes: usize) -> Graph<'c> {
        let explore = |start| {
            ReductionGraph::explore(self.engine(), self.mode, start, max_nodes, Purpose::Export, &mut |_| ())
        };
        let (found, refusal) = match self.runnable() {
            Ok(start) => (explore(start), None),
            Err(refusal) => {
                (ReductionGraph { graph: DiGraph::new(), labels: Vec::new(), cutoff: None }, Some(refusal))
            }
        };
        Graph { start: self.clone(), found, refusal }
    }
}

impl<'c> Graph<'c> {
    /// The term at each node, breadth first from the start.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = Term<'c>> {
        self.found.graph.raw_nodes().iter().map(|node| self.start.beside(node.weight.term()))
    }

    /// The number of steps between them.
    pub fn edge_count(&self) -> usize {
        self.found.graph.edge_count()
    }

    /// Whether no limit kept a term out.
    pub fn is_complete(&self) -> bool {
        self.cutoff().is_none()
    }

    /// Why it is not complete: the limit that was reached, or that the start cannot be run.
    pub fn cutoff(&self) -> Option<Error> {
        let limit = self.found.cutoff.map(|cutoff| Error(Diagnostic::new(cutoff.to_string()).past_limit()));
        limit.or_else(|| self.refusal.clone())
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
        let (engine, ReductionGraph { graph, labels, .. }) = (self.start.engine(), &self.found);
        let node = |_, node: &crate::graph::Node| {
            let term = node.term();
            let kind = match node.kind {
                Kind::Reducible => NodeKind::Reducible,
                Kind::Frontier => NodeKind::Frontier,
                Kind::Value | Kind::Error(_) | Kind::Stuck => {
                    // The graph does not keep what an error shows.
                    engine.restart_clock();
                    let outcome = engine.outcome(self.start.mode, &term);
                    outcome
                        .map_or(NodeKind::Frontier, |it| NodeKind::Final(Outcome::of(&engine.calculus, &it)))
                }
            };
            Node { term: self.start.beside(term), kind }
        };
        graph.map(node, |edge, &label| {
            let mut rules = graph[graph.raw_edges()[edge.index()].source()].outer_rules();
            rules.extend(&labels[label as usize].rules);
            Edge { rules: engine.calculus.rule_names(&rules) }
        })
    }

    /// Writes it for Graphviz, as `lambdah graph` does.
    pub fn write_dot(&self, out: impl Write) -> io::Result<()> {
        self.write(GraphFormat::Dot, out)
    }

    /// Writes it in `format`, with any frontier marked.
    pub fn write(&self, format: GraphFormat, mut out: impl Write) -> io::Result<()> {
        if let Some(refusal) = &self.refusal {
            return Err(io::Error::other(refusal.clone()));
        }
        let (columns, abbreviations) = match format {
            GraphFormat::Dot | GraphFormat::Json => (COLUMNS, Default::default()),
            _ => (PICTURE_COLUMNS, self.start.abbreviated().abbreviations),
        };
        let (outline, style) =
            (Outline::whole(self.start.mode, &self.found), Style { ascii: false, width: Some(columns) });
        let (view, out) = (View::new(self.start.engine(), outline, abbreviations, style), &mut out);
        let written = match format {
            GraphFormat::Dot => graph::write_dot(out, &view, &mut |_| ()),
            GraphFormat::Json => graph::write_json(out, &view, &mut |_| ()),
            GraphFormat::Svg => graph::write_svg(out, &view),
            GraphFormat::Tikz => graph::write_tikz(out, &view),
            GraphFormat::Html => html::write_graphs(out, vec![view]),
        };
        written.map(drop)
    }
}
