//! A graph as it is shown: the graphs of several modes from one start, or with unbranched runs folded.

use super::{Cutoff, NodeState, ReductionGraph};
use crate::engine::{Engine, Focused};
use crate::table::Mode;
use crate::term::Term;
use petgraph::Direction;
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use std::ops::Range;

/// Node 0 is the start of every mode. The other nodes follow mode by mode, each mode's breadth first.
/// Edges are found when they are asked for, so a large graph is not copied.
pub struct Outline<'g> {
    parts: Vec<Part<'g>>,
}

/// The graph of one mode.
pub struct Part<'g> {
    pub mode: Mode,
    pub found: &'g ReductionGraph,
    /// The numbers of its nodes, but for the start.
    pub nodes: Range<usize>,
    /// If runs are folded, the nodes that stay, in order.
    kept: Option<Vec<NodeIndex>>,
}

/// A step, or a run of steps that has no fork or join inside it.
#[derive(Clone, Copy)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub steps: u64,
    pub part: usize,
    first: EdgeIndex,
}

impl<'g> Outline<'g> {
    /// `graphs`, which are of one term, each with its mode.
    pub fn joining(graphs: impl IntoIterator<Item = (Mode, &'g ReductionGraph)>) -> Outline<'g> {
        Outline::numbered(graphs.into_iter().map(|(mode, found)| Part {
            mode,
            found,
            nodes: 0..0,
            kept: None,
        }))
    }

    /// This outline with only its start, forks, joins and ends.
    pub fn compact(self) -> Outline<'g> {
        Outline::numbered(self.parts.into_iter().map(|part| {
            let graph = &part.found.graph;
            let has_one = |node, way| graph.neighbors_directed(node, way).take(2).count() == 1;
            let is_inside_run = |&node: &NodeIndex| {
                node.index() > 0
                    && graph[node] == NodeState::Reducible
                    && has_one(node, Direction::Incoming)
                    && has_one(node, Direction::Outgoing)
            };
            Part { kept: Some(graph.node_indices().filter(|node| !is_inside_run(node)).collect()), ..part }
        }))
    }

    fn numbered(parts: impl Iterator<Item = Part<'g>>) -> Outline<'g> {
        let mut next = 1;
        let number = |part: Part<'g>| {
            let first = next;
            next += part.kept.as_ref().map_or(part.found.graph.node_count(), Vec::len) - 1;
            Part { nodes: first..next, ..part }
        };
        Outline { parts: parts.map(number).collect() }
    }

    pub fn parts(&self) -> &[Part<'g>] {
        &self.parts
    }

    pub fn is_compact(&self) -> bool {
        self.parts[0].kept.is_some()
    }

    pub fn node_count(&self) -> usize {
        self.parts.last().map_or(1, |part| part.nodes.end)
    }

    pub fn edge_count(&self) -> usize {
        let count = |part: &Part| match &part.kept {
            Some(kept) => kept.iter().map(|&node| part.found.graph.neighbors(node).count()).sum(),
            None => part.found.graph.edge_count(),
        };
        self.parts.iter().map(count).sum()
    }

    /// How many edges there are beyond one from each node.
    pub fn branch_count(&self) -> usize {
        let count = |part: &Part| {
            let graph = &part.found.graph;
            graph.edge_count() + graph.externals(Direction::Outgoing).count() - graph.node_count()
        };
        self.parts.iter().map(count).sum()
    }

    /// The first limit that kept a term out.
    pub fn cutoff(&self) -> Option<Cutoff> {
        self.parts.iter().find_map(|part| part.found.cutoff)
    }

    /// The number of the part that `node` is in. The start counts as in the first.
    pub fn part_of(&self, node: usize) -> usize {
        self.parts.partition_point(|part| part.nodes.end <= node)
    }

    pub fn term(&self, node: usize) -> Term {
        self.parts[self.part_of(node)].parts(node).term()
    }

    /// The size of the term at `node`, found without putting it together.
    pub fn size(&self, node: usize) -> u64 {
        self.parts[self.part_of(node)].parts(node).size()
    }

    /// The start steps if it does so in some mode.
    pub fn kind(&self, node: usize) -> NodeState {
        let is_start_in_some =
            |kind: &NodeState| node == 0 && self.parts.iter().any(|it| it.start_kind() == *kind);
        let own = self.parts[self.part_of(node)].kind(node);
        [NodeState::Frontier, NodeState::Reducible].into_iter().find(is_start_in_some).unwrap_or(own)
    }

    /// The edges from `node`, in the order of the modes and then of the rules.
    pub fn exits(&self, node: usize) -> Vec<Edge> {
        let parts = if node == 0 { 0..self.parts.len() } else { self.part_of(node)..self.part_of(node) + 1 };
        let mut exits = Vec::new();
        for number in parts.rev() {
            let part = &self.parts[number];
            // petgraph gives the latest edge first.
            exits.extend(part.found.graph.edges(part.index(node)).map(|edge| {
                let (to, steps) = part.end_of_run(edge.target());
                Edge { from: node, to, steps, part: number, first: edge.id() }
            }));
        }
        exits.reverse();
        exits
    }

    /// The rules of the first step of `edge`, outermost first.
    pub fn rules(&self, edge: &Edge) -> Vec<usize> {
        let part = &self.parts[edge.part];
        let mut rules: Vec<usize> = part.parts(edge.from).rules().collect();
        rules.reverse();
        rules.extend(&part.found.labels[part.found.graph[edge.first] as usize].rules);
        rules
    }

    /// The term after the first step of `edge`.
    pub fn next_term(&self, edge: &Edge) -> Term {
        let found = self.parts[edge.part].found;
        found.term(found.graph.raw_edges()[edge.first.index()].target())
    }

    /// The way to the redex of the first step of `edge`, from the root of `source`, the term that it leaves.
    pub fn path(&self, engine: &Engine, source: &Term, edge: &Edge) -> Option<Vec<usize>> {
        let part = &self.parts[edge.part];
        let (label, rules) = (&part.found.labels[part.found.graph[edge.first] as usize], self.rules(edge));
        if rules.len() == label.rules.len() {
            return Some(label.path.clone());
        }
        // The label of a large term starts inside its shared context, so the step is found again from the root.
        engine.restart_clock();
        let steps = engine.successors(part.mode, source).ok()?.into_iter();
        steps
            .filter(|step| step.rules() == rules)
            .map(|step| step.path())
            .find(|path| path.ends_with(&label.path))
    }
}

impl Part<'_> {
    pub fn start_kind(&self) -> NodeState {
        self.kind(0)
    }

    fn kind(&self, number: usize) -> NodeState {
        self.found.graph[self.index(number)]
    }

    fn parts(&self, number: usize) -> Focused {
        self.found.parts(self.index(number))
    }

    fn index(&self, number: usize) -> NodeIndex {
        let position = if number == 0 { 0 } else { number - self.nodes.start + 1 };
        self.kept.as_ref().map_or(NodeIndex::new(position), |kept| kept[position])
    }

    /// The number of the first node that stays on the way from `node`, and the steps to it from before `node`.
    fn end_of_run(&self, mut node: NodeIndex) -> (usize, u64) {
        let mut steps = 1;
        loop {
            match self.kept.as_ref().map_or(Ok(node.index()), |kept| kept.binary_search(&node)) {
                Ok(0) => return (0, steps),
                Ok(position) => return (self.nodes.start + position - 1, steps),
                Err(_) => node = self.found.graph.neighbors(node).next().expect("a run goes on"),
            }
            steps += 1;
        }
    }
}
