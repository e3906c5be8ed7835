//! The full reduction graph of a term: every choice taken, α-equivalent terms as one node.

mod change;
mod choice;
mod outline;

pub use change::Change;
pub use choice::{Branch, Choice, choices};
pub use outline::{Edge, Outline, Part};

use crate::engine::{Engine, Focused, Outcome, Step, Zipper};
use crate::limits::Limit;
use crate::table::Mode;
use crate::term::Term;
use hashbrown::HashTable;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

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

pub struct Node {
    parts: Focused,
    pub kind: NodeState,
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

/// Sharing the context of a smaller term would cost more than it saves.
const SMALLEST_SHARED: u64 = 512;

impl Node {
    pub fn term(&self) -> Term {
        self.parts.term()
    }

    /// The rules that come before those of the label on each edge from here, outermost first.
    /// There are none in a graph for inspection.
    pub fn outer_rules(&self) -> Vec<usize> {
        let mut rules: Vec<usize> = self.parts.rules().collect();
        rules.reverse();
        rules
    }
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
        mode: Mode,
        start: Term,
        most_nodes: usize,
        purpose: Purpose,
        progress: &mut dyn FnMut(u64),
    ) -> ReductionGraph {
        let mut found = ReductionGraph { graph: DiGraph::new(), labels: Vec::new(), cutoff: None };
        let mut explorer = Explorer {
            found: &mut found,
            zipper: Zipper::new(
                engine,
                mode,
                if purpose == Purpose::Inspection { u64::MAX } else { SMALLEST_SHARED },
            ),
            layers_left: if purpose == Purpose::Export { engine.limits().size.into() } else { u64::MAX },
            nodes: HashTable::new(),
            labels: FxHashMap::default(),
            steps: Vec::new(),
            most_nodes: most_nodes.clamp(1, u32::MAX as usize / 2),
        };
        engine.restart_clock();
        // A limit that keeps the start from being split will stop its first step too.
        let whole = Focused::whole(start.clone());
        let start = explorer.zipper.replacing(&whole, start).unwrap_or(whole);
        explorer.node(start);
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
    zipper: Zipper<'g>,
    /// How many more layers of context the expanded nodes may have in all.
    layers_left: u64,
    /// Each node with its hash, so that growing the table touches no term.
    nodes: HashTable<(u32, NodeIndex)>,
    labels: FxHashMap<crate::engine::Chain, u32>,
    most_nodes: usize,
    /// Empty, and kept for its memory.
    steps: Vec<Step>,
}

fn spread(hash: u32) -> u64 {
    FxBuildHasher.hash_one(hash)
}

impl Explorer<'_> {
    /// The node for a term, added if there is room.
    fn node(&mut self, parts: Focused) -> Option<NodeIndex> {
        let (graph, hash) = (&mut self.found.graph, parts.digest());
        if let Some(known) =
            self.nodes.find(spread(hash), |&(other, node)| other == hash && graph[node].parts == parts)
        {
            return Some(known.1);
        }
        if graph.node_count() == self.most_nodes {
            self.found.cutoff = Some(Cutoff::Nodes(self.most_nodes));
            return None;
        }
        let node = graph.add_node(Node { parts, kind: NodeState::Frontier });
        self.nodes.insert_unique(spread(hash), (hash, node), |entry| spread(entry.0));
        Some(node)
    }

    fn expand(&mut self, engine: &Engine, mode: Mode, from: NodeIndex) -> Result<(), Limit> {
        let source = self.found.graph[from].parts.clone();
        self.layers_left =
            self.layers_left.checked_sub(source.depth()).ok_or(Limit::Size(engine.limits().size))?;
        let mut steps = std::mem::take(&mut self.steps);
        engine.add_successors(mode, &source.focus, &mut steps)?;
        let mut kind = match steps.is_empty().then(|| engine.outcome(mode, &source.focus)).transpose()? {
            None => NodeState::Reducible,
            Some(Outcome::Value) => NodeState::Value,
            Some(Outcome::Error(error, _)) => NodeState::Error(error as u16),
            Some(Outcome::Stuck) => NodeState::Stuck,
        };
        // The table is far larger than the cache. These looks do not wait for one another, as the real ones would.
        for step in steps.iter().filter(|_| steps.len() > 1 && source.depth() == 0) {
            let hash = step.term.digest();
            std::hint::black_box(self.nodes.find(spread(hash), |known| known.0 == hash));
        }
        for step in steps.drain(..) {
            let label = self.labels.get(step.chain()).copied().unwrap_or_else(|| {
                self.found.labels.push(Label { rules: step.rules(), path: step.path() });
                *self.labels.entry(step.chain().clone()).or_insert(self.found.labels.len() as u32 - 1)
            });
            let target = self.zipper.replacing(&source, step.term)?;
            match self.node(target) {
                Some(to)
                    if self.found.graph.edges_connecting(from, to).any(|edge| *edge.weight() == label) => {}
                Some(to) => _ = self.found.graph.add_edge(from, to, label),
                None => kind = NodeState::Frontier,
            }
        }
        (self.found.graph[from].kind, self.steps) = (kind, steps);
        Ok(())
    }
}
