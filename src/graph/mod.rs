//! The full reduction graph of a term: every choice taken, α-equivalent terms as one node.

mod change;
mod choice;
mod expansion;
mod numbering;
mod outline;
#[cfg(test)]
mod tests;
mod threads;

pub use change::Change;
pub use choice::{Branch, Choice, choices};
pub use outline::{Edge, Outline, Part};
pub use threads::Threads;

use crate::engine::{Engine, Focused};
use crate::limits::Limit;
use crate::table::Mode;
use crate::term::{Copier, Term};
use expansion::{Expander, Labels, OwnTerms, TermSet};
use numbering::Numbering;
use petgraph::graph::{DiGraph, NodeIndex};
use std::cell::RefCell;
use std::time::Instant;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum NodeState {
    /// It has successors, and they are all in the graph.
    Reducible,
    Value,
    /// Which of the calculus's errors it is.
    Error(u16),
    Stuck,
    /// It may have successors that a limit kept out.
    Frontier,
}

/// What a graph is for, which decides how its terms are kept.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Every term is needed at once, so each is kept whole.
    Inspection,
    /// Large terms share their contexts, and are put together one at a time. The size limit bounds
    /// that work, since the text of such a graph is quadratic.
    Export,
    /// Large terms share their contexts, and are never put together.
    Counting,
}

/// How a step is derived. Many edges share one.
pub struct Label {
    /// Outermost first.
    pub rules: Vec<usize>,
    /// The way from the root of the edge's source to the redex.
    pub path: Vec<usize>,
}

/// Why a graph is not complete.
#[derive(Clone, Copy, Debug)]
pub enum Cutoff {
    Nodes(usize),
    Limit(Limit),
}

pub struct ReductionGraph {
    /// Node 0 is the start, and nodes are numbered breadth first. An edge holds the number of its label.
    pub graph: DiGraph<NodeState, u32>,
    pub labels: Vec<Label>,
    pub cutoff: Option<Cutoff>,
    /// For each node, the key of its term.
    keys: Vec<u32>,
    terms: Terms,
}

enum Terms {
    Own(OwnTerms),
    /// The graph was found by several threads.
    Stored(RefCell<Copier>),
}

/// What to explore, besides the start.
#[derive(Clone, Copy)]
pub struct Scope {
    pub mode: Mode,
    pub most_nodes: usize,
    pub purpose: Purpose,
}

impl std::fmt::Display for Cutoff {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Cutoff::Nodes(nodes) => write!(f, "reached the node limit of {nodes}; raise it with --max-nodes"),
            Cutoff::Limit(limit) => limit.fmt(f),
        }
    }
}

impl ReductionGraph {
    /// Explores from `start`. The graph is the same with `threads` or without. `progress` is told the number of
    /// nodes now and then.
    pub fn explore(
        engine: &Engine,
        start: Term,
        scope: Scope,
        threads: Option<&Threads>,
        progress: &mut dyn FnMut(u64),
    ) -> ReductionGraph {
        let (labels, started) = (Labels::default(), Instant::now());
        engine.restart_clock();
        let mut expander = Expander::new(engine, scope, &labels);
        let mut own = OwnTerms::default();
        own.keys(&[(expander.start(start), 0)], true);
        let (mut numbering, mut threads) = (Numbering::new(scope, engine.limits()), threads);
        let terms = loop {
            if let Some(threads) = threads.take_if(|threads| threads.are_worth_starting(&numbering, &own))
                && let Some(store) = threads.finish(engine, started, &labels, &mut numbering, &own, progress)
            {
                break Terms::Stored(Copier::new(store).into());
            }
            let Some(batch) = numbering.next_batch(1) else { break Terms::Own(own) };
            numbering.add(expander.expand(&batch, &mut own), progress);
        };
        let Numbering { graph, keys, cutoff, .. } = numbering;
        ReductionGraph { graph, labels: labels.into_list(), cutoff, keys, terms }
    }

    pub fn term(&self, node: NodeIndex) -> Term {
        self.parts(node).term()
    }

    /// The term and the state of each node, in order.
    pub fn nodes(&self) -> impl Iterator<Item = (Term, NodeState)> {
        self.graph.node_indices().map(|node| (self.term(node), self.graph[node]))
    }

    fn parts(&self, node: NodeIndex) -> Focused {
        let key = self.keys[node.index()];
        Focused(match &self.terms {
            Terms::Own(terms) => terms.term(key),
            Terms::Stored(copier) => copier.borrow_mut().get(key),
        })
    }
}
