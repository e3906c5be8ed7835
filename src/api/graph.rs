//! The reduction graph of a term.

use super::Term;
use crate::engine::Engine;
use crate::graph::{Outline, Purpose, ReductionGraph};
use crate::report::COLUMNS;
use crate::report::graph::{View, write_dot};
use crate::syntax::Style;
use std::io::{self, Write};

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
    engine: &'c Engine,
    mode: usize,
    found: ReductionGraph,
}

impl<'c> Graph<'c> {
    pub(super) fn explore(&Term { engine, mode, ref term }: &Term<'c>, max_nodes: usize) -> Graph<'c> {
        Graph {
            engine,
            mode,
            found: ReductionGraph::explore(
                engine,
                mode,
                term.clone(),
                max_nodes,
                Purpose::Export,
                &mut |_| (),
            ),
        }
    }

    /// The term at each node, breadth first from the start.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = Term<'c>> {
        let nodes = self.found.graph.raw_nodes().iter();
        nodes.map(|node| Term { engine: self.engine, mode: self.mode, term: node.weight.term() })
    }

    /// The number of steps between them.
    pub fn edge_count(&self) -> usize {
        self.found.graph.edge_count()
    }

    /// Whether no limit kept a term out.
    pub fn is_complete(&self) -> bool {
        self.found.cutoff.is_none()
    }

    /// Writes it for Graphviz, as `lambdah graph` does.
    pub fn write_dot(&self, mut out: impl Write) -> io::Result<()> {
        let style = Style { ascii: false, width: Some(COLUMNS) };
        let view = View::new(self.engine, Outline::whole(self.mode, &self.found), Default::default(), style);
        write_dot(&mut out, &view, &mut |_| ()).map(drop)
    }
}
