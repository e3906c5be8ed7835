//! Putting expansions into the graph. They are taken in order, so nodes are numbered breadth first whoever found them.

use super::expansion::{Batch, Expansions};
use super::{Cutoff, NodeState, Purpose, Scope};
use crate::limits::{Limit, Limits};
use petgraph::Incoming;
use petgraph::graph::{DiGraph, NodeIndex};

const LARGEST_BATCH: usize = 256;
const NODES_BETWEEN_REPORTS: usize = 4096;

pub struct Numbering {
    pub scope: Scope,
    pub graph: DiGraph<NodeState, u32>,
    /// For each node, the key of its term.
    pub keys: Vec<u32>,
    pub cutoff: Option<Cutoff>,
    /// For each key, its node, or `NodeIndex::end()`.
    nodes: Vec<NodeIndex>,
    /// How many nodes have been put in batches, and how many of those have come back.
    issued: usize,
    expanded: usize,
    /// How many more layers of context the expanded nodes may have in all, and the limit that says so.
    layers_left: (u64, Limit),
}

impl Numbering {
    /// A graph of one node, whose key is 0.
    pub fn new(scope: Scope, limits: &Limits) -> Numbering {
        let layers = if scope.purpose == Purpose::Export { limits.size.into() } else { u64::MAX };
        let mut graph = DiGraph::new();
        let start = graph.add_node(NodeState::Frontier);
        Numbering {
            scope: Scope { most_nodes: scope.most_nodes.clamp(1, u32::MAX as usize / 2), ..scope },
            graph,
            keys: vec![0],
            cutoff: None,
            nodes: vec![start],
            issued: 0,
            expanded: 0,
            layers_left: (layers, Limit::Size(limits.size)),
        }
    }

    /// How many nodes are in no batch yet.
    pub fn backlog(&self) -> usize {
        if self.is_stopped() { 0 } else { self.keys.len() - self.issued }
    }

    pub fn is_stopped(&self) -> bool {
        matches!(self.cutoff, Some(Cutoff::Limit(_)))
    }

    pub fn stop(&mut self, limit: Limit) {
        self.cutoff = Some(Cutoff::Limit(limit));
    }

    /// The next nodes to expand, if there are at least `fewest`.
    pub fn next_batch(&mut self, fewest: usize) -> Option<Batch> {
        let (first, len) =
            (self.issued, Some(self.backlog()).filter(|&len| len >= fewest)?.min(LARGEST_BATCH));
        self.issued += len;
        let has_room = self.keys.len() < self.scope.most_nodes;
        Some(Batch { first: first as u32, keys: self.keys[first..self.issued].to_vec(), has_room })
    }

    /// Takes in what was found for the earliest batch that is still out.
    pub fn add(&mut self, found: Expansions, progress: &mut dyn FnMut(u64)) {
        let mut exits = found.labels.into_iter().zip(found.targets);
        for node in found.nodes {
            let Some(left) = self.layers_left.0.checked_sub(node.depth) else {
                return self.stop(self.layers_left.1);
            };
            let (from, mut state) = (NodeIndex::new(self.expanded), node.state);
            let first_edge = self.graph.edge_count();
            for (label, target) in exits.by_ref().take(node.steps) {
                let is_known = |graph: &DiGraph<_, u32>, to| {
                    graph.first_edge(to, Incoming).is_some_and(|latest| latest.index() >= first_edge)
                        && graph.raw_edges()[first_edge..]
                            .iter()
                            .any(|it| (it.target(), it.weight) == (to, label))
                };
                match target.and_then(|key| self.node(key)) {
                    Some(to) if is_known(&self.graph, to) => {}
                    Some(to) => _ = self.graph.add_edge(from, to, label),
                    None => {
                        (state, self.cutoff) = (NodeState::Frontier, Some(Cutoff::Nodes(self.keys.len())))
                    }
                }
            }
            (self.graph[from], self.layers_left.0, self.expanded) = (state, left, self.expanded + 1);
            if self.expanded.is_multiple_of(NODES_BETWEEN_REPORTS) {
                progress(self.keys.len() as u64);
            }
        }
        found.limit.into_iter().for_each(|limit| self.stop(limit));
    }

    /// Gives the terms of the nodes new `keys`.
    pub fn rekey(&mut self, keys: Vec<u32>) {
        self.keys = keys;
        self.nodes.clear();
        for number in 0..self.keys.len() {
            *self.slot(self.keys[number]) = NodeIndex::new(number);
        }
    }

    /// The node for a key, added if there is room.
    fn node(&mut self, key: u32) -> Option<NodeIndex> {
        if *self.slot(key) == NodeIndex::end() {
            if self.keys.len() == self.scope.most_nodes {
                return None;
            }
            self.keys.push(key);
            self.nodes[key as usize] = self.graph.add_node(NodeState::Frontier);
        }
        Some(self.nodes[key as usize])
    }

    fn slot(&mut self, key: u32) -> &mut NodeIndex {
        if self.nodes.len() <= key as usize {
            self.nodes.resize(key as usize + 1, NodeIndex::end());
        }
        &mut self.nodes[key as usize]
    }
}
