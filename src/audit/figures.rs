//! The number and caption that each figure has in the PDF.

use super::reading::{PaperTable, Reading};
use crate::paper::{Page, plain};
use crate::source::Span;

/// How a reader of the paper knows the figure with some label.
pub struct Figure {
    pub label: String,
    /// `Figure` or `Table`.
    pub kind: &'static str,
    /// In the version that has the most figures.
    pub number: i64,
    pub caption: Option<String>,
    pub place: Option<Span>,
    /// Its numbers in other versions, with the switches that make them.
    pub elsewhere: Vec<(i64, Vec<String>)>,
}

/// The figures as the tables remember them.
pub fn remembered(table: &PaperTable) -> Vec<Figure> {
    let figure = |(label, number): &(String, i64)| Figure {
        label: label.clone(),
        kind: "Figure",
        number: *number,
        caption: None,
        place: None,
        elsewhere: Vec::new(),
    };
    table.numbers.iter().map(figure).collect()
}

impl Reading<'_> {
    /// The version with the most of the tables' figures, and among those the nearest to the source as it stands.
    pub fn fullest_version(self) -> usize {
        let rank = |&(version, page): &(usize, &Page)| {
            let figures =
                self.tables.figures.iter().filter(|figure| page.caption(&figure.label).is_some()).count();
            let changes =
                self.paper.versions[version].choices.iter().filter(|it| Some(it.value) != it.default);
            (std::cmp::Reverse(figures), changes.count())
        };
        self.pages().min_by_key(rank).map_or(0, |(version, _)| version)
    }

    /// Every figure with a label and a caption, in the order of the fullest version.
    pub fn figures(self) -> Vec<Figure> {
        let fullest = self.fullest_version();
        let mut figures: Vec<Figure> = Vec::new();
        for (_, page) in self.pages().skip(fullest).take(1).chain(self.pages()) {
            for label in page.regions.iter().flat_map(|region| &region.labels) {
                let Some(caption) =
                    page.caption(label).filter(|_| figures.iter().all(|it| it.label != *label))
                else {
                    continue;
                };
                let numbers = || {
                    self.pages().filter_map(|(version, page)| Some((version, page.caption(label)?.number)))
                };
                let others: std::collections::BTreeSet<i64> =
                    numbers().map(|it| it.1).filter(|it| *it != caption.number).collect();
                let versions =
                    |number| numbers().filter(|it| it.1 == number).map(|it| it.0).collect::<Vec<_>>();
                figures.push(Figure {
                    label: label.clone(),
                    kind: caption.kind,
                    number: caption.number,
                    caption: Some(plain(&caption.text, self.translator)),
                    place: Some(caption.place.clone()),
                    elsewhere: others
                        .into_iter()
                        .map(|number| (number, self.paper.switches(&versions(number))))
                        .collect(),
                });
            }
        }
        figures
    }
}
