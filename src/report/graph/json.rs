//! Reduction graphs as JSON.

use super::{View, kind_name};
use crate::graph::{Cutoff, Edge, Outline, Part};
use serde_json::{Value, json};
use std::io::{self, Write};

/// How much longer the whole takes to write than the nodes alone.
const EFFORT: f64 = 1.3;

pub fn counts_json(outline: &Outline) -> Value {
    json!({"nodes": outline.node_count(), "edges": outline.edge_count(), "complete": outline.cutoff().is_none()})
}

/// Writes one JSON object, a node or an edge to a line, and says what limit cut it short.
/// `progress` is told the number of nodes written.
pub fn write_json(
    out: &mut dyn Write,
    view: &View,
    progress: &mut dyn FnMut(u64),
) -> io::Result<Option<Cutoff>> {
    let (calculus, outline) = (view.calculus(), &view.outline);
    let mode_field = |part: &Part| match outline.parts().len() {
        1 => String::new(),
        _ => format!(",\"mode\":{}", json!(calculus.modes[part.mode].name)),
    };
    let modes: Vec<String> = outline.parts().iter().map(mode_field).collect();
    write!(out, "{{\"nodes\":[")?;
    let extent = view.each_node(EFFORT, &mut |id, kind| {
        let (term, kind) = (json!(view.term_text(id)), json!(kind_name(calculus, kind)));
        let (separator, mode) = if id == 0 { ("", "") } else { (",", &*modes[outline.part_of(id)]) };
        progress(id as u64);
        write!(out, "{separator}\n{{\"id\":{id},\"term\":{term},\"kind\":{kind}{mode}}}")
    })?;
    write!(out, "\n],\"edges\":[")?;
    let names: Vec<String> = calculus.rules.iter().map(|rule| json!(rule.name).to_string()).collect();
    let edges = extent.nodes().flat_map(|node| outline.exits(node)).filter(|edge| extent.has(edge));
    for (position, edge @ Edge { from, to, steps, part, .. }) in edges.enumerate() {
        let rules: Vec<&str> = outline.rules(&edge).into_iter().map(|rule| &*names[rule]).collect();
        let separator = if position == 0 { "" } else { "," };
        write!(out, "{separator}\n{{\"from\":{from},\"to\":{to},\"rules\":[{}]", rules.join(","))?;
        if outline.is_compact() {
            write!(out, ",\"steps\":{steps}")?;
        }
        write!(out, "{}}}", modes[part])?;
    }
    writeln!(out, "\n],\"complete\":{}}}", extent.cutoff.is_none())?;
    Ok(extent.cutoff)
}
