//! Reduction graphs in Graphviz's language.

use super::{Edge, View};
use crate::graph::Kind;
use std::io::{self, Write};

const PREAMBLE: &str = r##"digraph reduction {
  graph [nodesep=0.3, ranksep=0.3];
  node [shape=box, style=rounded, fontname="DejaVu Sans Mono,monospace", fontsize=10, margin="0.1,0.06", height=0.3];
  edge [fontname="Helvetica,sans-serif", fontsize=9, arrowsize=0.7];
"##;

pub fn write_dot(out: &mut dyn Write, view: &View) -> io::Result<()> {
    out.write_all(PREAMBLE.as_bytes())?;
    for (id, node) in view.nodes().enumerate() {
        let label = dot_label(&view.term_text(node, view.style));
        let start = if id == 0 { ", penwidth=2" } else { "" };
        writeln!(out, "  {id} [label={label}{}{start}];", look(node.kind))?;
    }
    let labels: Vec<String> = view.rule_chains().map(|chain| dot_label(&format!(" {chain}"))).collect();
    for Edge { from, to, label } in view.edges() {
        writeln!(out, "  {from} -> {to} [label={}];", labels[label])?;
    }
    writeln!(out, "}}")
}

fn look(kind: Kind) -> &'static str {
    match kind {
        Kind::Reducible => "",
        Kind::Value => r##", style="rounded,filled", fillcolor="#dff0dc", peripheries=2"##,
        Kind::Error(_) => r##", style=filled, fillcolor="#a32a22", fontcolor=white"##,
        Kind::Stuck => r##", style="diagonals,filled", fillcolor="#f6d58a""##,
        Kind::Frontier => r#", style="rounded,dashed""#,
    }
}

/// `text` as a quoted DOT label with left-aligned lines.
pub fn dot_label(text: &str) -> String {
    format!(
        "\"{}\\l\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\l")
    )
}
