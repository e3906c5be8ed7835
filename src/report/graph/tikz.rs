//! Graphs as TikZ pictures. Lengths are in ems, so a picture follows the type of the paper that it is put in.

use super::layout::{Point, Route};
use super::picture::{CAPTION_SIZE, PADDING, RULE_SIZE, TERM_SIZE};
use super::{Arrow, ERROR_FILL, REDEX_FILL, STUCK_FILL, VALUE_FILL, View, kind_class};
use crate::graph::Cutoff;
use crate::report::latex::{FONTS, PASTE_END, SYMBOL_PACKAGES, paste_start};
use crate::report::math::{Font, Line};
use std::io::{self, Write};

/// TeX's memory holds about this many nodes of terms, which those of a picture share.
const ROOM: usize = 25_000;
/// A term's share is at least and at most this many nodes.
const SHARE: (usize, usize) = (20, 2000);
/// A picture is scaled down to this many ems, since TeX cannot make a page of much more.
const LARGEST: f64 = 800.0;
/// A label is cut short after this many lines, which one huge number can fill.
const MOST_LINES: usize = 300;
/// A comment holds this many characters of a tooltip.
const LONGEST_COMMENT: usize = 1000;

/// Writes a document with one `tikzpicture`, and says what limit cut the graph short.
pub fn write_tikz(out: &mut dyn Write, view: &View) -> io::Result<Option<Cutoff>> {
    let (mut picture, cutoff) = view.picture((ROOM / view.outline.node_count()).clamp(SHARE.0, SHARE.1))?;
    let labels = picture
        .nodes
        .iter_mut()
        .map(|node| &mut node.0)
        .chain(picture.edges.iter_mut().map(|edge| &mut edge.label));
    for lines in labels.map(|label| &mut label.lines).filter(|lines| lines.len() > MOST_LINES) {
        lines.splice(MOST_LINES.., Line::all(Font::Roman, "…"));
    }
    let drawing = picture.lay_out();
    let pen = Pen { scale: (LARGEST * TERM_SIZE / drawing.size.width.max(drawing.size.height)).min(1.0) };
    writeln!(out, "\\documentclass[10pt,border=6pt]{{standalone}}\n{FONTS}")?;
    writeln!(out, "\\usepackage{{{SYMBOL_PACKAGES},tikz}}\n\\begin{{document}}%\n{}", paste_start("tikz"))?;
    pen.write_styles(out)?;
    for (id, (label, kind)) in picture.nodes.iter().enumerate() {
        let (corner, size) = (drawing.layout.nodes[id], drawing.node_sizes[id]);
        let centre = pen.at(Point { x: corner.x + size.width / 2.0, y: corner.y + size.height / 2.0 });
        let (class, start) = (kind_class(*kind), if id == 0 { ", start" } else { "" });
        if let Some(tooltip) = &label.tooltip {
            writeln!(out, "  % {id}: {}", comment(tooltip))?;
        }
        let width = size.width / TERM_SIZE;
        writeln!(out, "  \\node[{class}{start}, minimum width={width:.1}em] (n{id}) at {centre}")?;
        writeln!(out, "    {{{}}};", array(&label.lines))?;
    }
    for (edge, route) in picture.edges.iter().zip(&drawing.layout.routes) {
        pen.write_edge(out, edge, route)?;
    }
    let corner = pen.at(Point { x: 0.0, y: drawing.caption_top });
    writeln!(out, "  \\node[caption] at {corner}\n    {{{}}};", array(&picture.caption))?;
    writeln!(out, "\\end{{tikzpicture}}%\n{PASTE_END}\n\\end{{document}}")?;
    Ok(cutoff)
}

/// Turns places in the layout into TikZ's coordinates.
struct Pen {
    scale: f64,
}

impl Pen {
    fn at(&self, Point { x, y }: Point) -> String {
        format!("({:.2},{:.2})", x * self.scale / TERM_SIZE, y * self.scale / TERM_SIZE)
    }

    /// Opens the picture. Its colours, styles and macro are its own, so it changes nothing around it.
    fn write_styles(&self, out: &mut dyn Write) -> io::Result<()> {
        let (scale, across, down) = (self.scale, PADDING.width / TERM_SIZE, PADDING.height / TERM_SIZE);
        let [rule, caption] = [RULE_SIZE, CAPTION_SIZE].map(|size| scale * size / TERM_SIZE);
        writeln!(
            out,
            r"\begin{{tikzpicture}}[x=1em, y=-1em, >=stealth,
    term/.style={{draw, scale={scale:.3}, inner xsep={across:.2}em, inner ysep={down:.2}em}},
    reducible/.style={{term, rounded corners=0.3em}},
    frontier/.style={{reducible, dashed}},
    value/.style={{reducible, double, fill=valuefill}},
    error/.style={{term, fill=errorfill, text=white}},
    stuck/.style={{term, line join=bevel, very thick, fill=stuckfill}},
    start/.style={{thick}},
    rule/.style={{anchor=north west, inner sep=0pt, scale={rule:.3}}},
    caption/.style={{anchor=north west, inner sep=0pt, scale={caption:.3}}}]"
        )?;
        for (name, colour) in
            [("value", VALUE_FILL), ("error", ERROR_FILL), ("stuck", STUCK_FILL), ("redex", REDEX_FILL)]
        {
            writeln!(out, "  \\definecolor{{{name}fill}}{{HTML}}{{{}}}", colour[1..].to_uppercase())?;
        }
        writeln!(out, r"  \def\redex#1{{{{\fboxsep=0.5pt\colorbox{{redexfill}}{{\strut$#1$}}}}}}")
    }

    /// The ends are tied to the nodes, whose true heights only TeX knows.
    fn write_edge(&self, out: &mut dyn Write, edge: &Arrow, route: &Route) -> io::Result<()> {
        let points = route.bends();
        let ([first, second, ..], [.., before, last]) = (&points[..], &points[..]) else { return Ok(()) };
        let port = |node: usize, end: &Point, next: &Point| {
            let side = if next.y > end.y { "south" } else { "north" };
            format!("(n{node}.{side} -| {:.2},0)", end.x * self.scale / TERM_SIZE)
        };
        write!(
            out,
            "  \\draw[{}] {}",
            if edge.is_run { "->>" } else { "->" },
            port(edge.from, first, second)
        )?;
        for (at, pair) in points.windows(2).enumerate() {
            let to = if at + 2 == points.len() { port(edge.to, last, before) } else { self.at(pair[1]) };
            match pair[0].bend_to(pair[1]).map(|y| [pair[0], pair[1]].map(|end| self.at(Point { y, ..end })))
            {
                Some([one, other]) => write!(out, "\n    .. controls {one} and {other} .. {to}")?,
                None => write!(out, " -- {to}")?,
            }
        }
        writeln!(out, ";")?;
        if !edge.label.lines.is_empty() {
            writeln!(out, "  \\node[rule] at {} {{{}}};", self.at(route.label), array(&edge.label.lines))?;
        }
        Ok(())
    }
}

fn array(lines: &[Line]) -> String {
    let rows: Vec<String> = lines.iter().map(Line::latex).collect();
    match &rows[..] {
        [row] => format!("\\strut${row}$"),
        _ => format!("$\\begin{{array}}{{@{{}}l@{{}}}}{}\\end{{array}}$", rows.join("\\\\{}\n      ")),
    }
}

/// The start of `text`, on one line.
fn comment(text: &str) -> String {
    text.chars().take(LONGEST_COMMENT).map(|c| if c.is_control() { ' ' } else { c }).collect()
}
