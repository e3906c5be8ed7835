//! Reduction graphs in Graphviz's language.

mod markup;

use super::{ERROR_FILL, Label, STUCK_FILL, VALUE_FILL, View};
use crate::graph::{Cutoff, NodeState};
use crate::report::math::{Font, Line, Span};
use markup::markup;
use std::io::{self, Write};

/// The font has the symbols of logic, and tells `⇒` from `→`, `⟨` from `(`, and `l` from `I`.
const PREAMBLE: &str = r#"digraph reduction {
  graph [fontname="DejaVu Serif", fontsize=10, nodesep=0.4, ranksep=0.3];
  node [fontname="DejaVu Serif", fontsize=12, shape=box, style=rounded, penwidth=0.7, margin="0.16,0.08", width=0, height=0];
  edge [fontname="DejaVu Serif", fontsize=9, penwidth=0.7, arrowsize=0.7];
"#;
/// The sizes of type in the preamble.
const CAPTION_SIZE: f64 = 10.0;
const NODE_SIZE: f64 = 12.0;
const EDGE_SIZE: f64 = 9.0;
/// Graphviz refuses a string of over 16,384 bytes.
const LONGEST_STRING: usize = 16_000;
/// A term is cut short after this many nodes, which is far more than Graphviz can draw.
const LARGEST_TERM: usize = 1_000_000;
/// How much longer the whole takes to write than the nodes alone.
const EFFORT: f64 = 1.6;

/// Writes a node or an edge to a line, and says what limit cut the graph short.
/// `progress` is told the number of nodes written.
pub fn write_dot(
    out: &mut dyn Write,
    view: &View,
    progress: &mut dyn FnMut(u64),
) -> io::Result<Option<Cutoff>> {
    let ascii = view.style.ascii;
    out.write_all(PREAMBLE.as_bytes())?;
    if view.is_numbered {
        writeln!(out, "  graph [nodesep=0.12];\n  node [margin=\"0.07,0.04\"];")?;
    }
    let extent = view.each_node(EFFORT, &mut |id, kind| {
        let label = attributes(&view.node_label(id, kind, LARGEST_TERM), "", NODE_SIZE, ascii);
        let start = match id {
            0 if view.outline.parts().len() > 1 => ", penwidth=2.2, ordering=out",
            0 => ", penwidth=2.2",
            _ => "",
        };
        progress(id as u64);
        writeln!(out, "  {id} [{label}{}{start}];", look(kind))
    })?;
    for (edge, label) in
        extent.nodes().flat_map(|node| view.labelled_exits(node)).filter(|it| extent.has(&it.0))
    {
        let head = if edge.steps > 1 { ", arrowhead=normalnormal" } else { "" };
        writeln!(
            out,
            "  {} -> {} [{}{head}];",
            edge.from,
            edge.to,
            attributes(&label, "  ", EDGE_SIZE, ascii)
        )?;
    }
    let caption = [vec![Line::default()], view.caption(extent.cutoff, LARGEST_TERM)].concat();
    writeln!(out, "  {};\n}}", attributes(&Label::of(caption), "", CAPTION_SIZE, ascii))?;
    Ok(extent.cutoff)
}

fn look(kind: NodeState) -> String {
    match kind {
        NodeState::Reducible => String::new(),
        NodeState::Value => {
            format!(r#", class=value, style="rounded,filled", fillcolor="{VALUE_FILL}", peripheries=2"#)
        }
        NodeState::Error(_) => {
            format!(r#", class=error, style=filled, fillcolor="{ERROR_FILL}", fontcolor=white"#)
        }
        NodeState::Stuck => format!(r#", class=stuck, style="diagonals,filled", fillcolor="{STUCK_FILL}""#),
        NodeState::Frontier => r#", class=frontier, style="rounded,dashed""#.into(),
    }
}

/// The attributes for `label`, with `margin` before each line. It is plain text if that loses
/// nothing, or if its markup would be too long for Graphviz.
fn attributes(label: &Label, margin: &str, size: f64, ascii: bool) -> String {
    let is_plain = |span: &Span| matches!(span, Span::Text(Font::Roman | Font::SmallCaps, _));
    let mut atoms = label.lines.iter().flat_map(|line| &line.atoms);
    let is_styled = !ascii && atoms.any(|atom| atom.is_marked || !atom.spans.iter().all(is_plain));
    let styled =
        is_styled.then(|| markup(&label.lines, margin, size)).filter(|it| it.len() <= LONGEST_STRING);
    let text = styled.unwrap_or_else(|| {
        dot_label(
            &label.lines.iter().map(|line| margin.to_owned() + &line.text()).collect::<Vec<_>>().join("\n"),
        )
    });
    match &label.tooltip {
        Some(tooltip) if label.lines.is_empty() => format!("tooltip={}", quoted(tooltip, "")),
        Some(tooltip) => format!("label={text}, tooltip={}", quoted(tooltip, "")),
        None => format!("label={text}"),
    }
}

/// `text` as a quoted DOT label with left-aligned lines.
pub fn dot_label(text: &str) -> String {
    quoted(text, "\\l")
}

/// `text` and then `end` as a DOT string. A long one is written as several, joined by `+`.
fn quoted(text: &str, end: &str) -> String {
    if text.len() <= LONGEST_STRING && text.bytes().all(|byte| byte >= b' ' && !b"\\\"&".contains(&byte)) {
        return ["\"", text, end, "\""].concat();
    }
    let (mut string, mut start) = (String::with_capacity(text.len() + text.len() / 8 + 4), 0);
    string.push('"');
    for character in text.chars() {
        if string.len() - start > LONGEST_STRING {
            string.push_str("\" + \"");
            start = string.len();
        }
        match character {
            '\\' => string.push_str("\\\\"),
            '"' => string.push_str("\\\""),
            '&' => string.push_str("&amp;"),
            '\n' => string.push_str("\\l"),
            ..' ' => string.push(char::REPLACEMENT_CHARACTER),
            _ => string.push(character),
        }
    }
    string + end + "\""
}
