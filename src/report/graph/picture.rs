//! A graph with its labels, laid out here and not by Graphviz. SVG and TikZ both draw it.

use super::layout::{self, Layout, Link, Size};
use super::{Label, View};
use crate::graph::{Cutoff, NodeState};
use crate::report::math::Line;
use rustc_hash::FxHashMap;
use std::io;

/// The sizes of type, in the units of the layout.
pub const TERM_SIZE: f64 = 15.0;
pub const RULE_SIZE: f64 = 12.0;
pub const CAPTION_SIZE: f64 = 13.5;
/// Between a node's text and its outline.
pub const PADDING: Size = Size { width: 9.0, height: 5.0 };
/// Between the graph and its caption.
const CAPTION_GAP: f64 = 16.0;
/// The room that a line takes under its baseline, in ems.
pub const DESCENT: f64 = 0.4;
/// How much longer the whole takes to draw than the labels alone.
const EFFORT: f64 = 2.0;

/// Node 0 is the start.
#[derive(Default)]
pub struct Picture {
    pub nodes: Vec<(Label, NodeState)>,
    pub edges: Vec<Arrow>,
    pub caption: Vec<Line>,
}

pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub label: Label,
    /// It stands for several steps.
    pub is_run: bool,
}

/// Where the parts of a picture go.
pub struct Drawing {
    pub layout: Layout,
    pub node_sizes: Vec<Size>,
    pub caption_top: f64,
    /// With the caption.
    pub size: Size,
}

impl View<'_> {
    /// The picture, with terms cut short after `most` nodes, and the limit that cut the graph short.
    pub(super) fn picture(&self, most: usize) -> io::Result<(Picture, Option<Cutoff>)> {
        let (mut nodes, mut exits, mut positions) = (Vec::new(), Vec::new(), FxHashMap::default());
        let extent = self.each_node(EFFORT, &mut |node, kind| {
            positions.insert(node, nodes.len());
            nodes.push((self.node_label(node, kind, most), kind));
            exits.extend(self.labelled_exits(node));
            Ok(())
        })?;
        let edges = exits.into_iter().filter(|(edge, _)| extent.has(edge)).map(|(edge, label)| Arrow {
            from: positions[&edge.from],
            to: positions[&edge.to],
            label,
            is_run: edge.steps > 1,
        });
        let caption = self.caption(extent.cutoff, most);
        Ok((Picture { nodes, edges: edges.collect(), caption }, extent.cutoff))
    }
}

impl Picture {
    pub(super) fn lay_out(&self) -> Drawing {
        let padded = |(label, _): &(Label, NodeState)| {
            let text = measure(&label.lines, TERM_SIZE);
            Size { width: text.width + 2.0 * PADDING.width, height: text.height + 2.0 * PADDING.height }
        };
        let node_sizes: Vec<Size> = self.nodes.iter().map(padded).collect();
        let link = |edge: &Arrow| Link {
            from: edge.from,
            to: edge.to,
            label: measure(&edge.label.lines, RULE_SIZE),
        };
        let layout = layout::lay_out(&node_sizes, &self.edges.iter().map(link).collect::<Vec<_>>());
        let caption = measure(&self.caption, CAPTION_SIZE);
        let caption_top = layout.size.height + if self.caption.is_empty() { 0.0 } else { CAPTION_GAP };
        let size = Size { width: layout.size.width.max(caption.width), height: caption_top + caption.height };
        Drawing { layout, node_sizes, caption_top, size }
    }
}

/// The room that `lines` take in type of `size`.
pub fn measure(lines: &[Line], size: f64) -> Size {
    Size {
        width: size * lines.iter().map(Line::width).fold(0.0, f64::max),
        height: size * lines.iter().map(|line| line.ascent() + DESCENT).sum::<f64>(),
    }
}
