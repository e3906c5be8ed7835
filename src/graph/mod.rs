//! The full reduction graph of a term: every choice taken, α-equivalent terms as one node.

use crate::engine::{Engine, Outcome};
use crate::limits::Limit;
use crate::term::Term;
use hashbrown::HashTable;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    /// It has successors, and they are all in the graph.
    Reducible,
    Value,
    /// Which of the calculus's errors it is.
    Error(u16),
    Stuck,
    /// It may have successors that a limit kept out.
    Frontier,
}

pub struct Node {
    pub term: Term,
    pub kind: Kind,
}

/// How a step is derived. Many edges share one.
#[derive(Clone, PartialEq, Eq, Hash)]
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
    pub graph: DiGraph<Node, u32>,
    pub labels: Vec<Label>,
    pub cutoff: Option<Cutoff>,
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
    /// Explores from `start`, up to `most_nodes`. `progress` is told the number of nodes now and then.
    pub fn explore(
        engine: &Engine,
        mode: usize,
        start: Term,
        most_nodes: usize,
        progress: &mut dyn FnMut(u64),
    ) -> ReductionGraph {
        let mut found = ReductionGraph { graph: DiGraph::new(), labels: Vec::new(), cutoff: None };
        let mut explorer = Explorer {
            found: &mut found,
            nodes: HashTable::new(),
            labels: FxHashMap::default(),
            most_nodes: most_nodes.clamp(1, u32::MAX as usize / 2),
        };
        explorer.node(start);
        engine.restart_clock();
        let mut next = 0;
        while next < explorer.found.graph.node_count() {
            if let Err(limit) = explorer.expand(engine, mode, NodeIndex::new(next)) {
                explorer.found.cutoff = Some(Cutoff::Limit(limit));
                break;
            }
            next += 1;
            if next % 4096 == 0 {
                progress(explorer.found.graph.node_count() as u64);
            }
        }
        found
    }
}

struct Explorer<'g> {
    found: &'g mut ReductionGraph,
    /// Each node with its hash, so that growing the table touches no term.
    nodes: HashTable<(u32, NodeIndex)>,
    labels: FxHashMap<crate::engine::Chain, u32>,
    most_nodes: usize,
}

impl Explorer<'_> {
    /// The node for `term`, added if there is room.
    fn node(&mut self, term: Term) -> Option<NodeIndex> {
        let (graph, hash) = (&mut self.found.graph, term.digest());
        let spread = |hash: u32| FxBuildHasher.hash_one(hash);
        if let Some(known) =
            self.nodes.find(spread(hash), |&(other, node)| other == hash && graph[node].term == term)
        {
            return Some(known.1);
        }
        if graph.node_count() == self.most_nodes {
            self.found.cutoff = Some(Cutoff::Nodes(self.most_nodes));
            return None;
        }
        let node = graph.add_node(Node { term, kind: Kind::Frontier });
        self.nodes.insert_unique(spread(hash), (hash, node), |entry| spread(entry.0));
        Some(node)
    }

    fn expand(&mut self, engine: &Engine, mode: usize, from: NodeIndex) -> Result<(), Limit> {
        let steps = engine.successors(mode, &self.found.graph[from].term)?;
        let mut kind =
            match steps.is_empty().then(|| engine.outcome(mode, &self.found.graph[from].term)).transpose()? {
                None => Kind::Reducible,
                Some(Outcome::Value) => Kind::Value,
                Some(Outcome::Error(error, _)) => Kind::Error(error as u16),
                Some(Outcome::Stuck) => Kind::Stuck,
            };
        for step in steps {
            let label = self.labels.get(step.chain()).copied().unwrap_or_else(|| {
                self.found.labels.push(Label { rules: step.rules(), path: step.path() });
                *self.labels.entry(step.chain().clone()).or_insert(self.found.labels.len() as u32 - 1)
            });
            match self.node(step.term) {
                Some(to)
                    if self.found.graph.edges_connecting(from, to).any(|edge| *edge.weight() == label) => {}
                Some(to) => _ = self.found.graph.add_edge(from, to, label),
                None => kind = Kind::Frontier,
            }
        }
        self.found.graph[from].kind = kind;
        Ok(())
    }
}
