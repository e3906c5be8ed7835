//! Graphs as SVG. Looks are attributes, which every editor reads and a page's style sheet can override.

use super::layout::{self, Link, Point, Route, Size};
use super::{ERROR_FILL, Edge, STUCK_FILL, VALUE_FILL, View, kind_class};
use crate::graph::Kind;
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

const FONTS: &str = "'DejaVu Sans Mono', Menlo, Consolas, monospace";
const TERM_FONT: Font = Font { size: 13.0 };
const RULE_FONT: Font = Font { size: 10.5 };
/// Between a node's text and its outline.
const PADDING: Size = Size { width: 11.0, height: 6.0 };
/// Around the picture.
const MARGIN: f64 = 10.0;
const ARROWHEAD: Size = Size { width: 6.0, height: 7.0 };

/// A graph with the text to show. Node 0 is the start.
pub struct Picture {
    pub nodes: Vec<(String, Kind)>,
    pub edges: Vec<Edge>,
    pub labels: Vec<String>,
    pub caption: Option<String>,
}

/// A monospaced font, whose text can be measured without the font at hand.
#[derive(Clone, Copy)]
struct Font {
    size: f64,
}

pub fn write_svg(out: &mut dyn Write, view: &View) -> io::Result<()> {
    let picture = Picture {
        nodes: view.nodes().map(|node| (view.node_text(node), node.kind)).collect(),
        edges: view.edges().collect(),
        labels: view.edge_texts(),
        caption: view.caption(),
    };
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    picture.write(out)
}

impl Picture {
    /// Writes an `svg` element, with a group for each edge and then for each node, in their order.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let padded = |text: Size| Size {
            width: text.width + 2.0 * PADDING.width,
            height: text.height + 2.0 * PADDING.height,
        };
        let sizes: Vec<Size> = self.nodes.iter().map(|(text, _)| padded(TERM_FONT.measure(text))).collect();
        let link = |edge: &Edge| Link {
            from: edge.from,
            to: edge.to,
            label: RULE_FONT.measure(&self.labels[edge.label]),
        };
        let layout = layout::lay_out(&sizes, &self.edges.iter().map(link).collect::<Vec<_>>());

        let caption = self.caption.as_ref().map_or(Size::default(), |caption| RULE_FONT.measure(caption));
        let width = layout.size.width.max(caption.width) + 2.0 * MARGIN;
        let height = layout.size.height + 2.0 * caption.height + 2.0 * MARGIN;
        let extent = format!(r#"width="{width:.0}" height="{height:.0}""#);
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" {extent} viewBox="-{MARGIN} -{MARGIN} {width:.0} {height:.0}" font-family="{FONTS}">"#
        )?;
        writeln!(out, r#"<rect x="-{MARGIN}" y="-{MARGIN}" {extent} fill="white"/>"#)?;
        for (edge, route) in self.edges.iter().zip(&layout.routes) {
            write_edge(out, route, &self.labels[edge.label])?;
        }
        for (id, (text, kind)) in self.nodes.iter().enumerate() {
            let corner = layout.nodes[id];
            let (start, pen) = if id == 0 { (" start", 2.6) } else { ("", 0.9) };
            write!(out, r#"<g class="node {}{start}" stroke-width="{pen}">"#, kind_class(*kind))?;
            write!(out, "{}", outline(*kind, corner, sizes[id]))?;
            let ink = if matches!(kind, Kind::Error(_)) { "white" } else { "black" };
            TERM_FONT.write(
                out,
                text,
                Point { x: corner.x + PADDING.width, y: corner.y + PADDING.height },
                ink,
            )?;
            writeln!(out, "</g>")?;
        }
        if let Some(text) = &self.caption {
            RULE_FONT.write(out, text, Point { x: 0.0, y: layout.size.height + caption.height }, "black")?;
        }
        writeln!(out, "</svg>")
    }
}

fn outline(kind: Kind, Point { x, y }: Point, Size { width, height }: Size) -> String {
    let rectangle = |inset: f64, radius: f64, fill: &str, rest: &str| {
        let (x, y, width, height) = (x + inset, y + inset, width - 2.0 * inset, height - 2.0 * inset);
        format!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{radius}" fill="{fill}" stroke="black"{rest}/>"#
        )
    };
    match kind {
        Kind::Reducible => rectangle(0.0, 7.0, "white", ""),
        Kind::Frontier => rectangle(0.0, 7.0, "white", r#" stroke-dasharray="5 3""#),
        Kind::Value => {
            rectangle(0.0, 9.0, "white", "") + &rectangle(3.0, 6.0, VALUE_FILL, r#" stroke-width="0.9""#)
        }
        Kind::Error(_) => rectangle(0.0, 0.0, ERROR_FILL, ""),
        Kind::Stuck => {
            let (across, down) = (width - 16.0, height - 16.0);
            format!(
                r#"<path d="M{x:.1} {y:.1}m8 0h{across:.1}l8 8v{down:.1}l-8 8h-{across:.1}l-8 -8v-{down:.1}z" fill="{STUCK_FILL}" stroke="black"/>"#
            )
        }
    }
}

fn write_edge(out: &mut dyn Write, route: &Route, label: &str) -> io::Result<()> {
    let mut points = route.points.clone();
    points.dedup_by(|one, other| (one.x - other.x).abs() + (one.y - other.y).abs() < 0.05);
    let [.., before, tip] = points[..] else { return Ok(()) };
    // The line stops at the base of the arrowhead, which it meets upright.
    let base = tip.y - ARROWHEAD.height.copysign(tip.y - before.y);
    points.retain(|point| (point.y - tip.y).abs() > ARROWHEAD.height || point.x != tip.x);
    points.push(Point { y: base, ..tip });

    write!(out, r#"<g class="edge"><path d="M{:.1} {:.1}"#, points[0].x, points[0].y)?;
    for pair in points.windows(2) {
        write_segment(out, pair[0], pair[1])?;
    }
    write!(out, r#"" fill="none" stroke="black" stroke-width="0.9"/>"#)?;
    let [left, right] = [-0.5, 0.5].map(|side| tip.x + side * ARROWHEAD.width);
    write!(out, r#"<polygon points="{left:.1},{base:.1} {right:.1},{base:.1} {:.1},{:.1}"/>"#, tip.x, tip.y)?;
    RULE_FONT.write(out, label, route.label, "black")?;
    writeln!(out, "</g>")
}

/// A piece of a path that is upright at both ends: a straight line, an S, or the turn of a self-loop.
fn write_segment(out: &mut dyn Write, from: Point, to: Point) -> io::Result<()> {
    if (to.x - from.x).abs() < 0.05 {
        return write!(out, "V{:.1}", to.y);
    }
    let bend = if from.y == to.y { from.y + (to.x - from.x).abs() * 0.6 } else { from.y.midpoint(to.y) };
    write!(out, "C{:.1} {bend:.1} {x:.1} {bend:.1} {x:.1} {:.1}", from.x, to.y, x = to.x)
}

impl Font {
    fn line_height(self) -> f64 {
        self.size * 1.3
    }

    fn length(self, line: &str) -> f64 {
        line.width() as f64 * self.size * 0.602
    }

    fn measure(self, text: &str) -> Size {
        Size {
            width: text.lines().map(|line| self.length(line)).fold(0.0, f64::max),
            height: text.lines().count().max(1) as f64 * self.line_height(),
        }
    }

    /// Each line is held to its measured length, whichever font stands in.
    fn write(self, out: &mut dyn Write, text: &str, corner: Point, ink: &str) -> io::Result<()> {
        for (number, line) in text.lines().enumerate() {
            let words = line.trim_start();
            let x = corner.x + self.length(line) - self.length(words);
            let y = corner.y + number as f64 * self.line_height() + self.size;
            write!(
                out,
                r#"<text x="{x:.1}" y="{y:.1}" font-size="{}" textLength="{:.1}" fill="{ink}">{}</text>"#,
                self.size,
                self.length(words),
                escape_markup(words)
            )?;
        }
        Ok(())
    }
}

/// `text` as the content of an XML or HTML element.
pub fn escape_markup(text: &str) -> String {
    let forbidden = |character: char| character.is_control() || matches!(character, '\u{FFFE}' | '\u{FFFF}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(forbidden, "\u{FFFD}")
}
