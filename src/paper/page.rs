//! One version of a paper, as its parts: figures and sections, rules, formulas and lemmas.

use super::rule::SetRule;
use super::tex::Token;
use crate::source::{Diagnostic, Span};

#[derive(Default)]
pub struct Page {
    /// The first is the whole document.
    pub regions: Vec<Region>,
    pub rules: Vec<(SetRule, Site)>,
    /// In the order of the text. Those of lemmas and proofs are left out.
    pub formulas: Vec<Formula>,
    pub lemmas: Vec<Lemma>,
    /// Ott's tables of metavariables.
    pub root_tables: Vec<Vec<Token>>,
    /// Commands with no definition that have a rule or a display in an argument.
    pub assumed: Vec<String>,
    /// What could not be typeset in a figure, and in which.
    pub faults: Vec<(Diagnostic, usize)>,
}

/// A section or a figure.
#[derive(Default)]
pub struct Region {
    pub is_figure: bool,
    /// The section that it is in.
    pub parent: usize,
    pub labels: Vec<String>,
    pub captions: Vec<Caption>,
}

pub struct Caption {
    /// `Figure` or `Table`.
    pub kind: &'static str,
    pub number: i64,
    pub text: Vec<Token>,
    pub place: Span,
    /// How many of its region's labels come before it.
    pub first_label: usize,
}

/// Where something is typeset.
#[derive(Clone)]
pub struct Site {
    pub region: usize,
    /// Why a reader may not see it there.
    pub fault: Option<Diagnostic>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    Display,
    /// In a line of text.
    Inline,
    /// In a line of text, in an item of a list.
    Item,
}

pub struct Formula {
    pub tokens: Vec<Token>,
    pub place: Span,
    pub site: Site,
    pub setting: Setting,
    /// The words since the last formula, each with a space after it.
    pub lead: String,
}

pub struct Lemma {
    pub place: Span,
    pub title: Vec<Token>,
    pub label: Option<String>,
}

impl Page {
    /// `region` and the sections around it, innermost first.
    pub fn around(&self, region: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(region), |&at| (at > 0).then(|| self.regions[at].parent))
    }

    /// Whether `region` is, or is in, the figure or section with this label.
    pub fn is_in(&self, region: usize, label: &str) -> bool {
        self.around(region).any(|at| self.regions[at].labels.iter().any(|known| known == label))
    }

    /// The caption that `label` refers to.
    pub fn caption(&self, label: &str) -> Option<&Caption> {
        self.regions.iter().find_map(|region| {
            let at = region.labels.iter().position(|known| known == label)?;
            region.captions.iter().rfind(|caption| caption.first_label <= at).or(region.captions.first())
        })
    }
}
