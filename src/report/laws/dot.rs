//! For Graphviz: the e-graph of one case, and the order on the elements of a claim.

use super::Writer;
use crate::laws::ClaimEvidence;
use crate::laws::claim::Searched;
use crate::laws::prover::Case;
use crate::report::graph::dot_label;

const FONT: &str = "fontname=\"sans-serif\"";
const RED: &str = "#c0392b";

impl Writer<'_> {
    /// A box for each class, shaded if it holds a side of the goal, and an arrow from each node to the
    /// classes of its children.
    pub fn e_graph(&self, name: &str, index: usize, case: &Case) -> String {
        let title =
            format!("{name}, {}\n{}", self.case_heading(index, case), self.show_equal(&case.goal.sides));
        let mut lines = vec![
            "digraph egraph {".to_owned(),
            format!("  graph [compound=true, labelloc=t, ranksep=0.8, {FONT}, label={}];", dot_label(&title)),
            format!("  node [shape=box, style=\"rounded,filled\", fillcolor=white, {FONT}];"),
            format!("  edge [{FONT}, fontsize=9, arrowsize=0.7];"),
        ];
        let mut edges = Vec::new();
        for (number, class) in case.classes.iter().enumerate() {
            let fill = if class.is_goal { "#ffe9a8" } else { "#f2f2f2" };
            lines.push(format!("  subgraph cluster_{number} {{"));
            lines.push(format!(
                "    graph [label=\"\", style=\"dashed,rounded,filled\", fillcolor=\"{fill}\"];"
            ));
            for (at, (node, kids)) in class.nodes.iter().enumerate() {
                lines.push(format!("    n{number}_{at} [label={}];", dot_label(&self.show_expr(node))));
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

    /// The elements of `claim` in the order that its first known operation of two gives them, with the
    /// clash if there is one. None if there is no such operation.
    pub fn order(&self, name: &str, claim: &ClaimEvidence) -> Option<String> {
        let (call, results) = claim.instance.tables.iter().find(|(call, _)| call.kids().len() == 2)?;
        let (elements, all) = (&claim.instance.elements, 0..claim.instance.elements.len());
        let result = |left: usize, right: usize| results[left * elements.len() + right];
        let starts = |lower, upper| lower != upper && result(lower, upper) == upper;
        let is_within = |lower, upper| lower != upper && result(upper, lower) == upper;
        let [first, second] = [0, 1].map(|at| self.show(&call.kids()[at]));
        let call = self.show(call);
        let key = format!(
            "{name}: {}\nsolid arrow from {first} to {second}: {call} = {second}\n\
             dashed arrow from {second} to {first}, where there is no solid one: {call} = {first}",
            claim.says
        );
        let mut lines = vec![
            "digraph order {".to_owned(),
            format!(
                "  graph [rankdir=BT, labelloc=t, nodesep=0.6, ranksep=0.6, {FONT}, label={}];",
                dot_label(&key)
            ),
            format!("  node [shape=box, style=\"rounded,filled\", fillcolor=white, {FONT}];"),
        ];
        lines.extend(
            all.clone().map(|at| format!("  e{at} [label={}];", dot_label(&self.show(&elements[at])))),
        );
        let covers = |below: &dyn Fn(usize, usize) -> bool, lower, upper| {
            let is_strict = |lower, upper| below(lower, upper) && !below(upper, lower);
            below(lower, upper)
                && !all.clone().any(|between| is_strict(lower, between) && is_strict(between, upper))
        };
        for (lower, upper) in all.clone().flat_map(|lower| all.clone().map(move |upper| (lower, upper))) {
            let style = match is_within(upper, lower) {
                _ if covers(&starts, lower, upper) => "weight=10",
                _ if starts(lower, upper) || !covers(&is_within, lower, upper) => continue,
                false => "style=dashed, color=gray45",
                true if lower < upper => "style=dashed, color=gray45, dir=both, constraint=false",
                true => continue,
            };
            lines.push(format!("  e{lower} -> e{upper} [{style}];"));
        }
        if let Searched::Unsolvable(Some(clash)) = &claim.instance.searched {
            let [left, right] = self.clashing(claim, clash);
            let forced: Vec<String> = clash.forced.iter().map(|forced| self.entry(claim, forced)).collect();
            let axiom = &claim.obligations[clash.against.0].name;
            let note =
                format!("The axioms force\n{}\n\nso, against {axiom},\n{left}\n{right}", forced.join("\n"));
            lines.push(format!(
                "  clash [shape=note, style=solid, color=\"{RED}\", fontcolor=\"{RED}\", label={}];",
                dot_label(&note)
            ));
            for (side, element) in ["left", "right"].iter().zip(clash.sides) {
                lines.push(format!("  e{element} [color=\"{RED}\", fillcolor=\"#fde3df\", penwidth=2];"));
                let style = format!("color=\"{RED}\", fontcolor=\"{RED}\", style=dotted, {FONT}");
                lines.push(format!("  clash -> e{element} [label=\" {side} side\", {style}];"));
            }
        }
        lines.push("}".into());
        Some(lines.join("\n"))
    }
}
