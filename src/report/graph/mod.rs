//! Reduction graphs as DOT, SVG, JSON and counts.

mod dot;
mod layout;
mod svg;
mod text;

pub use dot::{dot_label, write_dot};
pub use svg::{Picture, escape_markup, write_svg};
pub use text::abridged_chain;

use crate::graph::{Kind, Node, ReductionGraph};
use crate::syntax::Style;
use crate::table::Calculus;
use petgraph::visit::EdgeRef;
use serde_json::{Value, json};
use std::io::{self, Write};

/// A graph that ends at a limit may hold many huge terms, so only this much of each is shown.
const UNFINISHED: usize = 2000;

/// Nodes differ in outline as well as in colour, so that a picture reads in greyscale too.
const VALUE_FILL: &str = "#e2f2de";
const ERROR_FILL: &str = "#9c2720";
const STUCK_FILL: &str = "#f2c861";

/// A graph, with what it takes to write it.
pub struct View<'a> {
    pub calculus: &'a Calculus,
    pub found: &'a ReductionGraph,
    pub style: Style,
}

/// An edge, with the number of its label.
#[derive(Clone, Copy)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: usize,
}

/// `reducible`, `value`, `stuck`, `frontier`, or the name of the error.
pub fn kind_name(calculus: &Calculus, kind: Kind) -> &str {
    match kind {
        Kind::Error(error) => &calculus.roles.errors[usize::from(error)].0,
        _ => kind_class(kind),
    }
}

/// The name of `kind` in style sheets, which is the same for every calculus.
pub fn kind_class(kind: Kind) -> &'static str {
    match kind {
        Kind::Reducible => "reducible",
        Kind::Value => "value",
        Kind::Error(_) => "error",
        Kind::Stuck => "stuck",
        Kind::Frontier => "frontier",
    }
}

impl View<'_> {
    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.found.graph.node_weights()
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.found.graph.edge_references().map(|edge| Edge {
            from: edge.source().index(),
            to: edge.target().index(),
            label: *edge.weight() as usize,
        })
    }

    fn outer_rules(&self, node: usize) -> Vec<usize> {
        self.found.graph.raw_nodes()[node].weight.outer_rules()
    }

    fn term_text(&self, node: &Node, width: Option<usize>) -> String {
        let (grammar, style) = (&self.calculus.grammar, Style { width, ..self.style });
        let term = node.term();
        if self.found.cutoff.is_some() && term.size() as usize > UNFINISHED {
            return grammar.print_briefly(&term, style, UNFINISHED);
        }
        grammar.print(&term, style)
    }

    /// What a picture must say if the graph is incomplete.
    pub fn caption(&self) -> Option<String> {
        self.found.cutoff.map(|cutoff| format!("Incomplete at the dashed nodes: {cutoff}"))
    }

    /// Such as `14 nodes, 14 edges`.
    pub fn counts(&self) -> String {
        let counted = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let graph = &self.found.graph;
        let rest = if self.found.cutoff.is_some() { ", incomplete" } else { "" };
        format!("{}, {}{rest}", counted(graph.node_count(), "node"), counted(graph.edge_count(), "edge"))
    }

    pub fn counts_json(&self) -> Value {
        let graph = &self.found.graph;
        json!({"nodes": graph.node_count(), "edges": graph.edge_count(), "complete": self.found.cutoff.is_none()})
    }
}

/// Writes one JSON object, a node or an edge to a line. `progress` is told the number of nodes written.
pub fn write_json(out: &mut dyn Write, view: &View, progress: &mut dyn FnMut(u64)) -> io::Result<()> {
    let separator = |position| if position == 0 { "" } else { "," };
    write!(out, "{{\"nodes\":[")?;
    for (id, node) in view.nodes().enumerate() {
        let (term, kind) = (json!(view.term_text(node, None)), json!(kind_name(view.calculus, node.kind)));
        write!(out, "{}\n{{\"id\":{id},\"term\":{term},\"kind\":{kind}}}", separator(id))?;
        progress(id as u64);
    }
    write!(out, "\n],\"edges\":[")?;
    let names: Vec<String> = view.calculus.rules.iter().map(|rule| json!(rule.name).to_string()).collect();
    for (position, Edge { from, to, label }) in view.edges().enumerate() {
        let rules: Vec<&str> = view
            .outer_rules(from)
            .iter()
            .chain(&view.found.labels[label].rules)
            .map(|&rule| &*names[rule])
            .collect();
        write!(
            out,
            "{}\n{{\"from\":{from},\"to\":{to},\"rules\":[{}]}}",
            separator(position),
            rules.join(",")
        )?;
    }
    writeln!(out, "\n],\"complete\":{}}}", view.found.cutoff.is_none())
}
