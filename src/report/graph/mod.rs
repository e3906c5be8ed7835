//! Reduction graphs as DOT, SVG, TikZ, JSON and counts.

mod dot;
mod extent;
mod json;
mod label;
mod layout;
mod picture;
mod svg;
mod tikz;

pub use dot::{dot_label, write_dot};
pub use json::{counts_json, write_json};
pub use label::{Label, choice_lines};
pub use picture::{Arrow, Picture};
pub use svg::{escape_markup, write_svg};
pub use tikz::write_tikz;

use super::math::Typesetter;
use crate::engine::Engine;
use crate::graph::{NodeState, Outline};
use crate::syntax::{Abbreviations, Style};
use crate::table::Calculus;
use std::rc::Rc;
use std::time::Instant;

/// A graph that ends at a limit may hold many huge terms, so only this much of each is shown.
const UNFINISHED: usize = 2000;
/// A picture of more nodes than this has numbers in them, unless their terms are asked for.
const MOST_WITH_TERMS: usize = 80;
/// With more branches than this, labels beside the edges would crowd out such small nodes.
const MOST_LABELLED_BRANCHES: usize = 40;

/// Nodes differ in outline as well as in colour, so that a picture reads in greyscale too.
const VALUE_FILL: &str = "#e2f2de";
const ERROR_FILL: &str = "#9c2720";
const STUCK_FILL: &str = "#f2c861";
const REDEX_FILL: &str = "#e3ebf6";

/// A graph, with what it takes to write it.
pub struct View<'a> {
    pub engine: &'a Engine,
    pub outline: Outline<'a>,
    pub style: Style,
    /// Whether a picture has numbers in its nodes, and their terms as tooltips.
    pub is_numbered: bool,
    /// When the writing must be done. What there is no time for is left out.
    pub deadline: Option<Instant>,
    /// Whether it has too many branches to label, if its nodes are numbered.
    pub is_crowded: bool,
    abbreviations: Rc<Abbreviations>,
    typesetter: Typesetter<'a>,
}

/// `reducible`, `value`, `stuck`, `frontier`, or the name of the error.
pub fn kind_name(calculus: &Calculus, kind: NodeState) -> &str {
    match kind {
        NodeState::Error(error) => &calculus.roles.errors[usize::from(error)].0,
        _ => kind_class(kind),
    }
}

/// The name of `kind` in style sheets, which is the same for every calculus.
pub fn kind_class(kind: NodeState) -> &'static str {
    match kind {
        NodeState::Reducible => "reducible",
        NodeState::Value => "value",
        NodeState::Error(_) => "error",
        NodeState::Stuck => "stuck",
        NodeState::Frontier => "frontier",
    }
}

/// Such as `14 nodes, 14 edges`.
pub fn counts(outline: &Outline) -> String {
    let counted = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let rest = if outline.cutoff().is_some() { ", incomplete" } else { "" };
    format!("{}, {}{rest}", counted(outline.node_count(), "node"), counted(outline.edge_count(), "edge"))
}

impl<'a> View<'a> {
    /// A view with no deadline, whose nodes are numbered if they are many.
    pub fn new(
        engine: &'a Engine,
        outline: Outline<'a>,
        abbreviations: Rc<Abbreviations>,
        style: Style,
    ) -> View<'a> {
        let typesetter = Typesetter::new(&engine.calculus.grammar, abbreviations.clone(), style.ascii);
        let is_numbered = outline.node_count() > MOST_WITH_TERMS;
        let is_crowded = outline.branch_count() > MOST_LABELLED_BRANCHES;
        View { engine, outline, style, is_numbered, is_crowded, deadline: None, abbreviations, typesetter }
    }

    pub fn abbreviations(&self) -> Rc<Abbreviations> {
        self.abbreviations.clone()
    }

    fn calculus(&self) -> &'a Calculus {
        &self.engine.calculus
    }

    fn columns(&self) -> usize {
        self.style.width.unwrap_or(usize::MAX)
    }

    /// The term at `node` on one line.
    fn term_text(&self, node: usize) -> String {
        let (grammar, style) = (&self.calculus().grammar, Style { width: None, ..self.style });
        let term = self.abbreviations.fold(&self.outline.term(node));
        if self.outline.cutoff().is_some() && term.size() as usize > UNFINISHED {
            return grammar.print_briefly(&term, style, UNFINISHED);
        }
        grammar.print(&term, style)
    }
}
