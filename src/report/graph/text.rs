//! The text of nodes and edges in pictures, broken into lines.

use super::View;
use crate::graph::Node;
use crate::syntax::fill;

/// In a graph with more nodes than anyone can look at, lines are filled, which is several times
/// quicker than breaking them by the structure of the term.
const MOST_LAID_OUT: usize = 10_000;
/// How many rules are kept at each end of a long chain.
const CHAIN_END: usize = 12;

impl View<'_> {
    fn width(&self) -> usize {
        self.style.width.unwrap_or(usize::MAX)
    }

    pub(super) fn node_text(&self, node: &Node) -> String {
        let width = self.style.width.filter(|_| self.found.graph.node_count() <= MOST_LAID_OUT);
        fill(&self.term_text(node, width), ' ', self.width())
    }

    /// The text of each label.
    pub(super) fn edge_texts(&self) -> Vec<String> {
        self.found.labels.iter().map(|label| self.edge_text(&label.rules)).collect()
    }

    /// Such as `E_CastInner/E_Coerce`.
    pub(super) fn edge_text(&self, rules: &[usize]) -> String {
        let (outer, left_out, inner) = abridged_chain(rules);
        let gap = format!("({left_out} more)");
        let mut names = self.calculus.rule_names(outer);
        names.extend((left_out > 0).then_some(gap.as_str()));
        names.extend(self.calculus.rule_names(inner));
        fill(&names.join("/"), '/', self.width())
    }
}

/// The outer rules of a chain, how many after them are too many to show, and the inner rules.
pub fn abridged_chain(rules: &[usize]) -> (&[usize], usize, &[usize]) {
    match rules.len().saturating_sub(2 * CHAIN_END) {
        0 => (rules, 0, &[]),
        left_out => (&rules[..CHAIN_END], left_out, &rules[CHAIN_END + left_out..]),
    }
}
