//! A paper beside the tables that it is held against.

use super::finding::{Finding, Status};
use crate::paper::{Macro, Page, Paper, Translator, plain};
use crate::source::{Diagnostic, Span};
use crate::table::{Tables, Written};
use serde::Deserialize;

const TABLE: &str = "paper.ron";

/// What the tables say about the paper's source.
#[derive(Deserialize, Default)]
#[serde(rename = "Paper", deny_unknown_fields, default)]
pub struct PaperTable {
    /// Where to get it.
    pub source: Option<String>,
    pub macros: Vec<Macro>,
    /// The commands of its style files that only arrange what they hold.
    pub layout: Option<Vec<String>>,
    /// The figures with displays, and the sections with unnamed rules, that the tables leave out.
    /// Without this list, any section may have such rules.
    pub partial: Option<Vec<String>>,
    /// The label and number of each figure, for an audit without the paper.
    pub numbers: Vec<(String, i64)>,
}

impl PaperTable {
    pub fn read(tables: &Tables) -> Result<PaperTable, Diagnostic> {
        if tables.has(TABLE) { tables.read(TABLE) } else { Ok(PaperTable::default()) }
    }
}

#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub paper: &'a Paper,
    pub tables: &'a Written,
    pub table: &'a PaperTable,
    pub translator: &'a Translator<'a>,
}

impl<'a> Reading<'a> {
    /// Each version, with its number.
    pub fn pages(self) -> impl Iterator<Item = (usize, &'a Page)> {
        self.paper.versions.iter().map(|version| &version.page).enumerate()
    }

    /// Whether `region` is a figure that the tables transcribe.
    pub fn is_tabled(self, page: &Page, region: usize) -> bool {
        let region = &page.regions[region];
        region.is_figure
            && self.tables.figures.iter().any(|it| !it.extension && region.labels.contains(&it.label))
    }

    /// Where the paper has the figure number `figure` of the tables.
    pub fn place_of(self, figure: usize) -> Option<Span> {
        let label = &self.tables.figures[figure].label;
        self.pages().find_map(|(_, page)| Some(page.caption(label)?.place.clone()))
    }

    /// Why something does not stand in figure number `figure` of the tables, if it is at none of `sites`,
    /// each a page and a region of it. A paper that sets no rule in a figure need not have the tables' labels.
    pub fn misplacement(self, figure: usize, sites: &[(&Page, usize)]) -> Option<String> {
        let label = &self.tables.figures[figure].label;
        let &(page, region) = sites.first()?;
        let has_label = |page: &Page| page.regions.iter().any(|it| it.labels.contains(label));
        let has_figures =
            |page: &Page| page.rules.iter().any(|(_, site)| page.regions[site.region].is_figure);
        if sites.iter().any(|(page, region)| page.is_in(*region, label))
            || !self.pages().any(|(_, page)| has_label(page) || has_figures(page))
        {
            return None;
        }
        let region = &page.regions[region];
        let there = match (region.is_figure, region.labels.first(), region.captions.first()) {
            (false, ..) => "outside any figure".into(),
            (true, Some(label), _) => format!("in {label}"),
            (true, None, Some(caption)) => {
                format!("in the figure \"{}\"", plain(&caption.text, self.translator))
            }
            (true, None, None) => "in a figure with no label".into(),
        };
        Some(format!("the paper sets it {there}, and the tables name {label}"))
    }

    /// Records that the paper lacks what `finding` is about, as far as the paper could be read.
    pub fn lacks(self, finding: &mut Finding) {
        finding.status = if self.paper.may_have_more { Status::Unchecked } else { Status::Absent };
        finding.place = finding.place.take().or_else(|| self.place_of(finding.figure?));
    }
}
