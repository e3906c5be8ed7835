//! What a picture says in its nodes, beside its edges and in its caption, whatever its format.

use super::{UNFINISHED, View, kind_name};
use crate::graph::{Branch, Choice, Cutoff, Edge, NodeState, choices};
use crate::report::math::{Atom, Font, Line, Typesetter, led_by};
use crate::report::run::{provenance, rule_lines};
use crate::syntax::fill;
use crate::table::Mode;
use crate::term::Term;

/// In a graph with more nodes than can be drawn, nobody looks at choices, and they are slow to find.
const MOST_WITH_CHOICES: usize = 10_000;
/// A choice is cut short after this many nodes, and so is the result in a numbered node.
const BRIEF: usize = 30;
/// At most this many redexes are marked in one term.
const MOST_MARKED: usize = 16;
/// A caption's words are broken to this many columns.
const CAPTION: usize = 90;

#[derive(Default)]
pub struct Label {
    pub lines: Vec<Line>,
    /// What the lines leave out.
    pub tooltip: Option<String>,
}

impl Label {
    pub fn of(lines: Vec<Line>) -> Label {
        Label { lines, tooltip: None }
    }
}

impl View<'_> {
    /// The term at `node` with its redexes marked, cut short after `most` nodes; or else its number.
    pub(super) fn node_label(&self, node: usize, kind: NodeState, most: usize) -> Label {
        if self.is_numbered {
            let lines = match kind {
                NodeState::Reducible | NodeState::Frontier => {
                    vec![Line::of([self.typesetter.prose(&node.to_string())])]
                }
                _ => {
                    let result = self.typesetter.formula(&self.outline.term(node), self.columns(), BRIEF);
                    led_by([self.typesetter.prose(&format!("{node}: "))], result.lines)
                }
            };
            return Label { lines, tooltip: Some(self.term_text(node)) };
        }
        let term = self.outline.term(node);
        let most = if self.outline.cutoff().is_some() { most.min(UNFINISHED) } else { most };
        let mut formula = self.typesetter.formula(&term, self.columns(), most);
        let exits = self.outline.exits(node);
        let mut paths: Vec<_> =
            exits.iter().filter_map(|edge| self.outline.path(self.engine, &term, edge)).collect();
        paths.dedup();
        paths.iter().take(MOST_MARKED).for_each(|path| formula.mark(path));
        Label::of(formula.lines)
    }

    /// The edges from `node`, each with its label.
    pub(super) fn labelled_exits(&self, node: usize) -> Vec<(Edge, Label)> {
        let mut labelled = Vec::new();
        for exits in self.outline.exits(node).chunk_by(|one, next| one.part == next.part) {
            let is_explained = exits.len() > 1 && self.outline.node_count() <= MOST_WITH_CHOICES;
            let mut chosen = if is_explained { self.branches(exits).1 } else { Vec::new() }.into_iter();
            let label = |edge: &Edge| {
                (*edge, self.edge_label(edge, exits.len() > 1, &chosen.next().unwrap_or_default()))
            };
            labelled.extend(exits.iter().map(label));
        }
        labelled
    }

    /// The first step of each of `exits`, which are all that leave one node in one mode, and what it chose.
    pub fn branches(&self, exits: &[Edge]) -> (Vec<Branch>, Vec<Vec<Choice>>) {
        let Some(first) = exits.first() else { return Default::default() };
        let (outline, source) = (&self.outline, self.outline.term(first.from));
        let branch = |edge: &Edge| Branch {
            rules: outline.rules(edge),
            path: outline.path(self.engine, &source, edge).unwrap_or_default(),
            next: outline.next_term(edge),
        };
        let branches: Vec<Branch> = exits.iter().map(branch).collect();
        let mode = outline.parts()[first.part].mode;
        let chosen = if self.is_late() { Vec::new() } else { choices(self.engine, mode, &source, &branches) };
        (branches, chosen)
    }

    fn edge_label(&self, edge: &Edge, is_branch: bool, chosen: &[Choice]) -> Label {
        let (calculus, rules) = (self.calculus(), self.outline.rules(edge));
        let names_mode = edge.from == 0 && self.outline.parts().len() > 1;
        let choice = choice_lines(&self.typesetter, chosen, self.columns());
        if self.is_numbered && self.is_crowded && !names_mode {
            let mut tooltip =
                if edge.steps > 1 { format!("{} steps, first ", edge.steps) } else { String::new() };
            tooltip += &rule_lines(calculus, &rules, usize::MAX);
            choice.iter().for_each(|line| tooltip.extend([" ", line.text().trim_start()]));
            return Label { lines: Vec::new(), tooltip: Some(tooltip) };
        }
        let font = if self.style.ascii { Font::Typewriter } else { Font::SmallCaps };
        let is_brief = self.is_numbered || edge.steps > 1;
        let shown = if is_brief { &rules[rules.len().saturating_sub(1)..] } else { &rules };
        let mut lines = Line::all(font, &rule_lines(calculus, shown, self.columns() / 4 * 3));
        if edge.steps > 1 && is_branch {
            lines = led_by([self.typesetter.prose(&format!("{} steps, first ", edge.steps))], lines);
        } else if edge.steps > 1 {
            lines = vec![Line::of([self.typesetter.prose(&format!("{} steps", edge.steps))])];
        }
        lines.extend(choice);
        if names_mode {
            let mode = &calculus.modes[self.outline.parts()[edge.part].mode].name;
            lines.insert(0, Line::of([Atom::text(Font::Bold, mode)]));
        }
        let has_more = edge.steps == 1 && shown.len() < rules.len();
        Label { lines, tooltip: has_more.then(|| rule_lines(calculus, &rules, usize::MAX)) }
    }

    /// The legend, then the calculus, mode and edition, then whatever else the reader must know.
    /// The meaning of an abbreviation is cut short after `most` nodes.
    pub(super) fn caption(&self, cutoff: Option<Cutoff>, most: usize) -> Vec<Line> {
        let (calculus, parts) = (self.calculus(), self.outline.parts());
        let modes: Vec<Mode> = parts.iter().map(|part| part.mode).collect();
        let mut sentences = vec![provenance(self.engine, &modes, self.style.ascii)];
        for part in parts.iter().filter(|part| part.start_kind() != self.outline.kind(0)) {
            let (mode, kind) = (&calculus.modes[part.mode].name, part.start_kind());
            if !matches!(kind, NodeState::Reducible | NodeState::Frontier) {
                sentences
                    .push(format!("In {mode} mode the start has no step: {}", kind_name(calculus, kind)));
            }
        }
        sentences.extend(cutoff.map(|cutoff| format!("Incomplete at the dashed nodes: {cutoff}")));
        let mut lines = self.typesetter.legend(self.columns(), most);
        for sentence in sentences {
            lines.extend(
                fill(&sentence, ' ', CAPTION)
                    .lines()
                    .map(|line| Line::of([self.typesetter.prose(line.trim_start())])),
            );
        }
        lines
    }
}

/// Such as `chose {x:Int | x ≥ 0}`, or `at 1 + 2`.
pub fn choice_lines(typesetter: &Typesetter, chosen: &[Choice], columns: usize) -> Vec<Line> {
    let after = |words: &str, term: &Term| {
        led_by([typesetter.prose(words)], typesetter.formula(term, columns, BRIEF).lines)
    };
    let lines = |choice: &Choice| match choice {
        Choice::Solution(terms) => {
            let words = std::iter::once("chose ").chain(std::iter::repeat("and "));
            words.zip(terms).flat_map(|(words, term)| after(words, term)).collect()
        }
        Choice::Redex(redex, None) => after("at ", redex),
        Choice::Redex(redex, Some(number)) => after(&format!("at occurrence {number} of "), redex),
        Choice::Result(result) => after("gives ", result),
    };
    chosen.iter().flat_map(lines).collect()
}
