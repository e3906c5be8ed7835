//! The text of nodes and edges in pictures, broken into lines.

use super::View;
use crate::graph::Node;

/// In a graph with more nodes than anyone can look at, lines are filled, which is several times
/// quicker than breaking them by the structure of the term.
const MOST_LAID_OUT: usize = 10_000;
/// A word that overflows by this many bytes, such as a huge integer, is split: Graphviz refuses it whole.
const MOST_OVERFLOW: usize = 400;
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

    /// For each label, its rules, such as `E_CastInner/E_Coerce`.
    pub(super) fn edge_texts(&self) -> Vec<String> {
        let text = |rules: &[usize]| {
            let (outer, left_out, inner) = abridged_chain(rules);
            let gap = format!("({left_out} more)");
            let mut names = self.calculus.rule_names(outer);
            names.extend((left_out > 0).then_some(gap.as_str()));
            names.extend(self.calculus.rule_names(inner));
            fill(&names.join("/"), '/', self.width())
        };
        self.found.labels.iter().map(|label| text(&label.rules)).collect()
    }
}

/// The outer rules of a chain, how many after them are too many to show, and the inner rules.
pub fn abridged_chain(rules: &[usize]) -> (&[usize], usize, &[usize]) {
    match rules.len().saturating_sub(2 * CHAIN_END) {
        0 => (rules, 0, &[]),
        left_out => (&rules[..CHAIN_END], left_out, &rules[CHAIN_END + left_out..]),
    }
}

/// `text`, with each line of over `width` characters broken after an ASCII `separator`.
fn fill(text: &str, separator: char, width: usize) -> String {
    let mut filled = String::with_capacity(text.len() + text.len() / 16);
    for (number, mut rest) in text.split('\n').enumerate() {
        if number > 0 {
            filled.push('\n');
        }
        while let Some(end) = line_end(rest, separator, width) {
            filled.push_str(rest[..end].trim_end());
            filled.push_str("\n  ");
            rest = &rest[end..];
        }
        filled.push_str(rest);
    }
    filled
}

/// Where to break `line`, if it is too long and can be broken.
fn line_end(line: &str, separator: char, width: usize) -> Option<usize> {
    let (overflow, next) = line.char_indices().nth(width)?;
    let indent = line.len() - line.trim_start().len();
    // A space at the end of a line is dropped, so it need not fit.
    let fitting = &line[..overflow + usize::from(next == ' ')];
    if let Some(at) = fitting.rfind(separator).filter(|&at| at > indent) {
        return Some(at + 1);
    }
    let mut beyond = line[overflow..].char_indices();
    let (at, last) = beyond.find(|&(at, character)| character == separator || at >= MOST_OVERFLOW)?;
    Some(overflow + at + last.len_utf8())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_break_at_the_last_separator_that_fits() {
        assert_eq!(fill("λa βb γc δd", ' ', 5), "λa βb\n  γc δd");
        assert_eq!(fill("One/Two/Three", '/', 9), "One/Two/\n  Three");
        assert_eq!(fill("short\n    indented", ' ', 8), "short\n    indented");
    }

    #[test]
    fn only_a_huge_word_is_split() {
        assert_eq!(fill("abcdefgh ij", ' ', 4), "abcdefgh\n  ij");
        let filled = fill(&"9".repeat(5000), ' ', 60);
        assert!(filled.lines().all(|line| line.len() < 2 * MOST_OVERFLOW));
        assert_eq!(filled.matches('9').count(), 5000);
    }
}
