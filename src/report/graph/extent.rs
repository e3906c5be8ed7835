//! Writing as much of a graph as there is time for, so that what is written is a graph with a frontier.

use super::View;
use crate::graph::{Cutoff, Edge, NodeState};
use crate::limits::{Limit, check_interrupt};
use std::io;
use std::ops::Range;
use std::time::Instant;

/// The nodes of a graph that were written.
pub struct Extent {
    /// Those of each mode, after the start.
    ranges: Vec<Range<usize>>,
    /// Why they are not all that the program reaches.
    pub cutoff: Option<Cutoff>,
}

impl Extent {
    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        std::iter::once(0).chain(self.ranges.iter().cloned().flatten())
    }

    /// Whether `edge` leads to a node that was written.
    pub fn has(&self, edge: &Edge) -> bool {
        edge.to < self.ranges[edge.part].end
    }
}

impl View<'_> {
    /// Gives `write` each node in order, with its kind. The whole job takes `effort` times as long as that.
    ///
    /// To write a node as one that steps is a promise to write its successors. Once the pace so far
    /// shows that there is no time to keep one more promise, the nodes that are left are a frontier.
    pub fn each_node(
        &self,
        effort: f64,
        write: &mut dyn FnMut(usize, NodeState) -> io::Result<()>,
    ) -> io::Result<Extent> {
        let (outline, mut ranges, mut is_cut) = (&self.outline, Vec::new(), false);
        let (begun, from_start) = (Instant::now(), outline.exits(0));
        write(0, outline.kind(0))?;
        let (mut spent, mut written) = (begun.elapsed().as_secs_f64(), 1.0);
        for (number, part) in outline.parts().iter().enumerate() {
            // Each mode may use its share of the time, and whatever those before it left.
            let share = (number + 1) as f64 / outline.parts().len() as f64;
            let time =
                self.deadline.map(|end| end.saturating_duration_since(begun).as_secs_f64() * share / effort);
            let reach =
                |exits: &[Edge]| exits.iter().filter(|it| it.part == number).map(|it| it.to + 1).max();
            let mut promised = reach(&from_start).unwrap_or(0).max(part.nodes.start);
            let (mut node, mut is_late) = (part.nodes.start, false);
            while node < promised {
                check_interrupt().map_err(io::Error::other)?;
                let needed = reach(&outline.exits(node)).unwrap_or(0).max(promised);
                is_late |= needed > promised
                    && time.is_some_and(|time| spent + spent / written * (needed - node) as f64 > time);
                promised = if is_late { promised } else { needed };
                write(node, if needed > promised { NodeState::Frontier } else { outline.kind(node) })?;
                (node, spent, written) = (node + 1, begun.elapsed().as_secs_f64(), written + 1.0);
            }
            is_cut |= is_late;
            ranges.push(part.nodes.start..promised);
        }
        let late = self.engine.limits().time.filter(|_| is_cut).map(|time| Cutoff::Limit(Limit::Time(time)));
        Ok(Extent { ranges, cutoff: late.or(outline.cutoff()) })
    }

    /// Whether the time for writing has passed.
    pub(super) fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() > deadline)
    }
}
