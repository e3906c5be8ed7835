//! One graph or trace, as the data that a page's script shows.

use super::Page;
use super::marks::{Runs, Side, marks};
use super::sheet::Lines;
use crate::explain::Stuck;
use crate::graph::{Branch, Change, Choice, NodeState};
use crate::report::graph::{Arrow, Label, Picture, choice_lines, kind_class, kind_name};
use crate::report::math::{Atom, Font, Line, Places};
use crate::report::run::{abridged_chain, arrow_pieces, in_words};
use crate::report::stuck;
use crate::syntax::Style;
use crate::table::Mode;
use crate::term::Term;
use serde::Serialize;
use std::io;

/// The nodes of terms that a pane has room for. Its terms share them equally.
const ROOM: usize = 1_000_000;
/// A term's share is at least and at most this many nodes; a larger term is cut short.
const SHARE: (usize, usize) = (150, 20_000);
/// The map's tooltips hold this many characters of a term.
const LONGEST_TOOLTIP: usize = 400;

#[derive(Default, Serialize)]
pub struct Pane<'e> {
    mode: Option<&'e str>,
    arrow: Lines,
    pub summary: String,
    /// What the pane leaves out.
    pub notices: Vec<String>,
    nodes: Vec<Node<'e>>,
    edges: Vec<Edge>,
    map: String,
}

#[derive(Serialize)]
struct Node<'e> {
    text: String,
    lines: Lines,
    kind: &'static str,
    name: &'e str,
    #[serde(skip_serializing_if = "Option::is_none")]
    why: Option<String>,
}

#[derive(Default, Serialize)]
struct Edge {
    from: usize,
    to: usize,
    steps: u64,
    /// Those of the first step, but for a `gap` in a long chain: its place and its length.
    rules: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gap: Option<[usize; 2]>,
    choice: Lines,
    /// The runs of atoms that the step takes from its source, and those that it puts into its target.
    taken: Runs,
    put: Runs,
}

/// Steps that leave a node for the node numbered `to`.
pub struct Exit {
    pub to: usize,
    pub steps: u64,
    /// The first of them, if that is known.
    pub first: Option<Branch>,
    pub chosen: Vec<Choice>,
}

/// A pane that is being made, a node at a time.
pub struct Draft<'p, 'e> {
    page: &'p mut Page<'e>,
    mode: Mode,
    /// The size of the largest term that is shown whole.
    share: usize,
    pane: Pane<'e>,
    places: Vec<Places<'e>>,
    map: Picture,
    /// What the first step of each edge changes. It is marked at the end, when its target has been typeset.
    changes: Vec<Option<Change>>,
    is_cut: bool,
}

impl<'p, 'e> Draft<'p, 'e> {
    /// For terms of these `sizes`.
    pub fn new(
        page: &'p mut Page<'e>,
        mode: Mode,
        sizes: impl ExactSizeIterator<Item = u64>,
    ) -> Draft<'p, 'e> {
        let count = sizes.len();
        let total: usize = sizes.map(|size| (size as usize).min(SHARE.1)).sum();
        let share = if total <= ROOM { SHARE.1 } else { (ROOM / count).max(SHARE.0) };
        let (pane, places, map, changes) = Default::default();
        Draft { page, mode, share, pane, places, map, changes, is_cut: false }
    }

    /// Adds the next node, which the map calls `number`.
    pub fn add(&mut self, number: u64, term: &Term, kind: NodeState, why: Option<&Stuck>, exits: Vec<Exit>) {
        let Page { engine, style, .. } = *self.page;
        let formula = self.page.typesetter.formula(term, self.page.columns(), self.share);
        let folded = self.page.abbreviations.fold(term);
        self.is_cut |= folded.size() as usize > self.share;
        let name = in_words(&engine.calculus, kind_name(&engine.calculus, kind));
        self.pane.nodes.push(Node {
            text: engine.calculus.grammar.print_briefly(
                &folded,
                Style { width: None, ..style },
                LONGEST_TOOLTIP,
            ),
            lines: self.page.sheet.add(formula.lines),
            kind: kind_class(kind),
            name,
            why: why.map(|why| stuck::text(&engine.calculus, why, style)),
        });
        let title = match kind {
            NodeState::Reducible | NodeState::Frontier => number.to_string(),
            _ => format!("{number} {name}"),
        };
        self.map.nodes.push((Label::of(Line::all(Font::Roman, &title)), kind));
        exits.into_iter().for_each(|exit| self.add_edge(term, exit));
        self.places.push(formula.places);
    }

    fn add_edge(&mut self, source: &Term, Exit { to, steps, first, chosen }: Exit) {
        let (calculus, from) = (&*self.page.engine.calculus, self.places.len());
        let choice = choice_lines(&self.page.typesetter, &chosen, self.page.columns());
        let (mut edge, mut change) = (Edge { from, to, steps, ..Edge::default() }, None);
        let mut title =
            Atom::text(Font::Roman, &format!("{steps} step{}", if steps == 1 { "" } else { "s" }));
        if let Some(Branch { rules, path, next }) = first {
            let (outer, left_out, inner) = abridged_chain(&rules);
            (edge.rules, edge.gap) =
                ([outer, inner].concat(), (left_out > 0).then_some([outer.len(), left_out]));
            let is_small = source.size().max(next.size()) as usize <= SHARE.1;
            change =
                Some(if is_small { Change::of(calculus, source, &next, &path) } else { Change::at(path) });
            if let (1, Some(&rule)) = (steps, rules.last()) {
                title = Atom::text(Font::SmallCaps, &calculus.rules[rule].name);
            }
        }
        let label = Label::of([vec![Line::of([title])], choice.clone()].concat());
        self.map.edges.push(Arrow { from, to, label, is_run: steps > 1 });
        self.pane.edges.push(Edge { choice: self.page.sheet.add(choice), ..edge });
        self.changes.push(change);
    }

    /// The pane, without the edges to nodes that were never added. A map that `is_crowded` has tooltips for labels.
    pub fn finish(mut self, is_crowded: bool) -> io::Result<Pane<'e>> {
        let (calculus, count) = (&*self.page.engine.calculus, self.places.len());
        for (edge, change) in
            self.pane.edges.iter_mut().zip(&self.changes).filter(|(edge, _)| edge.to < count)
        {
            let side = |node: usize| Side { places: &self.places[node], lines: &self.pane.nodes[node].lines };
            // The target of a run is not the term after its first step.
            let target = (edge.steps == 1).then(|| side(edge.to));
            [edge.taken, edge.put] =
                change.as_ref().map(|it| marks(it, side(edge.from), target)).unwrap_or_default();
        }
        self.pane.edges.retain(|edge| edge.to < count);
        self.map.edges.retain(|edge| edge.to < count);
        for edge in self.map.edges.iter_mut().filter(|_| is_crowded) {
            let words: Vec<String> = edge.label.lines.drain(..).map(|line| line.text()).collect();
            edge.label.tooltip = Some(words.join(" "));
        }
        let mut map = Vec::new();
        self.map.write_svg(&mut map)?;
        let arrow = self.page.typesetter.notation(&arrow_pieces(calculus, self.mode));
        Ok(Pane {
            mode: calculus.mode_meta.as_ref().map(|_| &*calculus.modes[self.mode].name),
            arrow: self.page.sheet.add(vec![Line::of([arrow])]),
            notices: Vec::from_iter(
                self.is_cut.then(|| format!("Terms of more than {} nodes are cut short.", self.share)),
            ),
            map: String::from_utf8_lossy(&map).into(),
            ..self.pane
        })
    }
}
