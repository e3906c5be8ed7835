//! The e-graph of one case, for Graphviz.

use super::Writer;
use crate::laws::{Case, Work};

/// A box for each class, shaded if it holds a side of the goal, and an arrow from each node to the
/// classes of its children.
pub fn dot(writer: &Writer, name: &str, index: usize, case: &Case, work: &Work) -> String {
    let title =
        format!("{name}, {}\n{}", writer.case_heading(index, case), writer.show_all(&case.sides, " = "));
    let mut lines = vec![
        "digraph egraph {".to_owned(),
        format!(
            "  graph [compound=true, labelloc=t, ranksep=0.8, fontname=\"sans-serif\", label={}];",
            quoted(&title)
        ),
        "  node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=\"sans-serif\"];".into(),
        "  edge [fontname=\"sans-serif\", fontsize=9, arrowsize=0.7];".into(),
    ];
    let mut edges = Vec::new();
    for (number, class) in work.classes.iter().enumerate() {
        let fill = if class.is_goal { "#ffe9a8" } else { "#f2f2f2" };
        lines.push(format!("  subgraph cluster_{number} {{"));
        lines.push(format!("    graph [label=\"\", style=\"dashed,rounded,filled\", fillcolor=\"{fill}\"];"));
        for (at, (node, kids)) in class.nodes.iter().enumerate() {
            lines.push(format!("    n{number}_{at} [label={}];", quoted(&writer.show(node))));
            for (position, &kid) in kids.iter().enumerate() {
                // Graphviz cannot end an arrow at the box that it starts in.
                let end = if kid == number { String::new() } else { format!(", lhead=cluster_{kid}") };
                edges.push(format!("  n{number}_{at} -> n{kid}_0 [taillabel={}{end}];", position + 1));
            }
        }
        lines.push("  }".into());
    }
    [lines, edges, vec!["}".into()]].concat().join("\n")
}

fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
    )
}
