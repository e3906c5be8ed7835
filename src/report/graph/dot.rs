//! Reduction graphs in Graphviz's language.

use super::{ERROR_FILL, Edge, STUCK_FILL, VALUE_FILL, View};
use crate::graph::Kind;
use std::io::{self, Write};

/// The font has the symbols of logic, and tells `l` from `I`.
const PREAMBLE: &str = r#"digraph reduction {
  graph [fontname="DejaVu Serif", fontsize=12, nodesep=0.4, ranksep=0.3];
  node [fontname="DejaVu Serif", fontsize=12, shape=box, style=rounded, penwidth=0.7, margin="0.16,0.08", width=0, height=0];
  edge [fontname="DejaVu Serif", fontsize=9, penwidth=0.7, arrowsize=0.7];
"#;

/// Writes a node or an edge to a line. `progress` is told the number of nodes written.
pub fn write_dot(out: &mut dyn Write, view: &View, progress: &mut dyn FnMut(u64)) -> io::Result<()> {
    out.write_all(PREAMBLE.as_bytes())?;
    if let Some(caption) = view.caption() {
        writeln!(out, "  label={};", dot_label(&caption))?;
    }
    for (id, node) in view.nodes().enumerate() {
        let start = if id == 0 { ", penwidth=2.2" } else { "" };
        writeln!(out, "  {id} [label={}{}{start}];", dot_label(&view.node_text(node)), look(node.kind))?;
        progress(id as u64);
    }
    let quoted = |text: String| dot_label(&format!("  {text}"));
    let labels: Vec<String> = view.edge_texts().into_iter().map(quoted).collect();
    for Edge { from, to, label } in view.edges() {
        let text = match view.outer_rules(from) {
            outer if outer.is_empty() => &labels[label],
            outer => &quoted(view.edge_text(&[&outer[..], &view.found.labels[label].rules].concat())),
        };
        writeln!(out, "  {from} -> {to} [label={text}];")?;
    }
    writeln!(out, "}}")
}

fn look(kind: Kind) -> String {
    match kind {
        Kind::Reducible => String::new(),
        Kind::Value => {
            format!(r#", class=value, style="rounded,filled", fillcolor="{VALUE_FILL}", peripheries=2"#)
        }
        Kind::Error(_) => {
            format!(r#", class=error, style=filled, fillcolor="{ERROR_FILL}", fontcolor=white"#)
        }
        Kind::Stuck => format!(r#", class=stuck, style="diagonals,filled", fillcolor="{STUCK_FILL}""#),
        Kind::Frontier => r#", class=frontier, style="rounded,dashed""#.into(),
    }
}

/// `text` as a quoted DOT label with left-aligned lines.
pub fn dot_label(text: &str) -> String {
    let mut label = String::with_capacity(text.len() + text.len() / 8 + 4);
    label.push('"');
    for character in text.chars() {
        match character {
            '\\' => label.push_str("\\\\"),
            '"' => label.push_str("\\\""),
            '&' => label.push_str("&amp;"),
            '\n' => label.push_str("\\l"),
            ..' ' => label.push(char::REPLACEMENT_CHARACTER),
            _ => label.push(character),
        }
    }
    label + "\\l\""
}
