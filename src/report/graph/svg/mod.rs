//! Graphs as SVG. Looks are attributes, which every editor reads and a page's style sheet can override.

mod text;

use super::layout::{Point, Route, Size};
use super::picture::{CAPTION_SIZE, PADDING, RULE_SIZE, TERM_SIZE};
use super::{Arrow, ERROR_FILL, Label, Picture, STUCK_FILL, VALUE_FILL, View, kind_class};
use crate::graph::{Cutoff, NodeState};
use std::io::{self, Write};
use text::{SERIF, write_lines};

/// Around the picture.
const MARGIN: f64 = 10.0;
const ARROWHEAD: Size = Size { width: 6.0, height: 7.0 };
/// A term is cut short after this many nodes.
const LARGEST_TERM: usize = 100_000;

/// Writes an SVG file, and says what limit cut the graph short.
pub fn write_svg(out: &mut dyn Write, view: &View) -> io::Result<Option<Cutoff>> {
    let (picture, cutoff) = view.picture(LARGEST_TERM)?;
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    picture.write_svg(out).map(|()| cutoff)
}

impl Picture {
    /// Writes an `svg` element, with a group for each edge and then for each node, in their order.
    pub fn write_svg(&self, out: &mut dyn Write) -> io::Result<()> {
        let drawing = self.lay_out();
        let (width, height) = (drawing.size.width + 2.0 * MARGIN, drawing.size.height + 2.0 * MARGIN);
        let extent = format!(r#"width="{width:.0}" height="{height:.0}""#);
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" {extent} viewBox="-{MARGIN} -{MARGIN} {width:.0} {height:.0}" font-family="{SERIF}" style="font-variant-ligatures:none" text-rendering="geometricPrecision">"#
        )?;
        writeln!(out, r#"<rect x="-{MARGIN}" y="-{MARGIN}" {extent} fill="white"/>"#)?;
        for (edge, route) in self.edges.iter().zip(&drawing.layout.routes) {
            write_edge(out, edge, route)?;
        }
        for (id, (label, kind)) in self.nodes.iter().enumerate() {
            let corner = drawing.layout.nodes[id];
            let (start, pen) = if id == 0 { (" start", 1.9) } else { ("", 0.7) };
            let ink = if matches!(kind, NodeState::Error(_)) { "white" } else { "black" };
            write!(
                out,
                r#"<g class="node {}{start}" stroke-width="{pen}" fill="{ink}">"#,
                kind_class(*kind)
            )?;
            write!(out, "{}", outline(*kind, corner, drawing.node_sizes[id]))?;
            write_label(
                out,
                label,
                Point { x: corner.x + PADDING.width, y: corner.y + PADDING.height },
                TERM_SIZE,
            )?;
        }
        if !self.caption.is_empty() {
            write!(out, r#"<g class="caption">"#)?;
            write_lines(out, &self.caption, Point { x: 0.0, y: drawing.caption_top }, CAPTION_SIZE)?;
            writeln!(out, "</g>")?;
        }
        writeln!(out, "</svg>")
    }
}

/// Writes `label`, which ends its group.
fn write_label(out: &mut dyn Write, label: &Label, corner: Point, size: f64) -> io::Result<()> {
    write_lines(out, &label.lines, corner, size)?;
    if let Some(tooltip) = &label.tooltip {
        write!(out, "<title>{}</title>", escape_markup(tooltip))?;
    }
    writeln!(out, "</g>")
}

fn outline(kind: NodeState, Point { x, y }: Point, Size { width, height }: Size) -> String {
    let rectangle = |inset: f64, radius: f64, fill: &str, rest: &str| {
        let (x, y, width, height) = (x + inset, y + inset, width - 2.0 * inset, height - 2.0 * inset);
        format!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{radius}" fill="{fill}" stroke="black"{rest}/>"#
        )
    };
    match kind {
        NodeState::Reducible => rectangle(0.0, 5.0, "white", ""),
        NodeState::Frontier => rectangle(0.0, 5.0, "white", r#" stroke-dasharray="5 3""#),
        NodeState::Value => {
            rectangle(0.0, 7.0, "white", "") + &rectangle(2.5, 4.5, VALUE_FILL, r#" stroke-width="0.7""#)
        }
        NodeState::Error(_) => rectangle(0.0, 0.0, ERROR_FILL, ""),
        NodeState::Stuck => {
            let (across, down) = (width - 16.0, height - 16.0);
            format!(
                r#"<path d="M{x:.1} {y:.1}m8 0h{across:.1}l8 8v{down:.1}l-8 8h-{across:.1}l-8 -8v-{down:.1}z" fill="{STUCK_FILL}" stroke="black"/>"#
            )
        }
    }
}

fn write_edge(out: &mut dyn Write, edge: &Arrow, route: &Route) -> io::Result<()> {
    let mut points = route.bends();
    let [.., before, tip] = points[..] else { return Ok(()) };
    // The line stops at the base of the arrowhead, which it meets upright.
    let rise = ARROWHEAD.height.copysign(tip.y - before.y);
    points.retain(|point| (point.y - tip.y).abs() > ARROWHEAD.height || point.x != tip.x);
    points.push(Point { y: tip.y - rise, ..tip });

    let mut path = format!("M{:.1} {:.1}", points[0].x, points[0].y);
    for pair in points.windows(2) {
        let (from, to) = (pair[0], pair[1]);
        path += &match from.bend_to(to) {
            Some(bend) => format!("C{:.1} {bend:.1} {x:.1} {bend:.1} {x:.1} {:.1}", from.x, to.y, x = to.x),
            None => format!("V{:.1}", to.y),
        };
    }
    write!(out, r#"<g class="edge"><path d="{path}" fill="none" stroke="black" stroke-width="0.7"/>"#)?;
    let [left, right] = [-0.5, 0.5].map(|side| tip.x + side * ARROWHEAD.width);
    for y in [tip.y, tip.y - 0.8 * rise].into_iter().take(1 + usize::from(edge.is_run)) {
        let base = y - rise;
        write!(out, r#"<polygon points="{left:.1},{base:.1} {right:.1},{base:.1} {:.1},{y:.1}"/>"#, tip.x)?;
    }
    write_label(out, &edge.label, route.label, RULE_SIZE)
}

/// `text` as the content of an XML or HTML element.
pub fn escape_markup(text: &str) -> String {
    let forbidden = |character: char| character.is_control() || matches!(character, '\u{FFFE}' | '\u{FFFF}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(forbidden, "\u{FFFD}")
}
