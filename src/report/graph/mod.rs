//! Reduction graphs as DOT, JSON and counts.

mod dot;

pub use dot::{dot_label, write_dot};

use super::run::rule_chain;
use crate::graph::{Kind, Node, ReductionGraph};
use crate::syntax::Style;
use crate::table::Calculus;
use petgraph::visit::EdgeRef;
use serde_json::{Value, json};
use std::io::{self, Write};

/// A graph that ends at a limit may hold many huge terms, so only this much of each is shown.
const UNFINISHED: usize = 2000;

/// A graph, with what it takes to write it.
pub struct View<'a> {
    pub calculus: &'a Calculus,
    pub mode: usize,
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

    /// `reducible`, `value`, `stuck`, `frontier`, or the name of the error.
    pub fn kind_name(&self, kind: Kind) -> &str {
        match kind {
            Kind::Reducible => "reducible",
            Kind::Value => "value",
            Kind::Error(error) => &self.calculus.roles.errors[usize::from(error)].0,
            Kind::Stuck => "stuck",
            Kind::Frontier => "frontier",
        }
    }

    fn term_text(&self, node: &Node, style: Style) -> String {
        if self.found.cutoff.is_some() && node.term.size() as usize > UNFINISHED {
            return self.calculus.grammar.print_briefly(&node.term, style, UNFINISHED);
        }
        self.calculus.grammar.print(&node.term, style)
    }

    /// For each label, its rules, such as `E_CastInner/E_Coerce`.
    fn rule_chains(&self) -> impl Iterator<Item = String> {
        self.found.labels.iter().map(|label| rule_chain(self.calculus, &label.rules))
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

/// Writes one JSON object, a node or an edge to a line.
pub fn write_json(out: &mut dyn Write, view: &View) -> io::Result<()> {
    let separator = |position| if position == 0 { "" } else { "," };
    let style = Style { width: None, ..view.style };
    write!(out, "{{\"nodes\":[")?;
    for (id, node) in view.nodes().enumerate() {
        let (term, kind) =
            (json_string(&view.term_text(node, style)), json_string(view.kind_name(node.kind)));
        write!(out, "{}\n{{\"id\":{id},\"term\":{term},\"kind\":{kind}}}", separator(id))?;
    }
    write!(out, "\n],\"edges\":[")?;
    let labels = view.found.labels.iter();
    let rules: Vec<String> =
        labels.map(|label| json!(view.calculus.rule_names(&label.rules)).to_string()).collect();
    for (position, Edge { from, to, label }) in view.edges().enumerate() {
        write!(out, "{}\n{{\"from\":{from},\"to\":{to},\"rules\":{}}}", separator(position), rules[label])?;
    }
    writeln!(out, "\n],\"complete\":{}}}", view.found.cutoff.is_none())
}

fn json_string(text: &str) -> String {
    serde_json::to_string(text).expect("any text is a JSON string")
}
