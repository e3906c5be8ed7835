//! Self-contained pages for stepping through reductions.
//!
//! A page has a pane for each graph or trace on it. The panes are JSON, from which a script builds
//! the page as text nodes, so nothing that a user wrote is ever read as markup.

mod marks;
mod pane;
mod sheet;
mod traces;

pub use traces::write_traces;

use super::graph::{View, counts, escape_markup};
use super::math::Typesetter;
use super::run::provenance;
use crate::engine::Engine;
use crate::explain::Stuck;
use crate::graph::{Cutoff, Edge};
use crate::syntax::{Abbreviations, Parsed, Style};
use crate::table::{Mode, Rule};
use pane::{Draft, Exit, Pane};
use serde::Serialize;
use serde_json::{Value, json};
use sheet::{Lines, Sheet};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::rc::Rc;
use std::time::Instant;

const STYLE: &str = include_str!("page.css");
const BODY: &str = include_str!("page.html");
const SCRIPTS: [&str; 4] =
    [include_str!("math.js"), include_str!("walk.js"), include_str!("map.js"), include_str!("page.js")];

/// The columns of a term in a pane on its own, and in one of several.
const WIDE: usize = 90;
const NARROW: usize = 48;
/// The meaning of an abbreviation is cut short after this many nodes.
const LONGEST_MEANING: usize = 2000;
/// How much longer a whole pane takes to make than its nodes alone.
const EFFORT: f64 = 2.0;

/// What the panes of a page share.
struct Page<'e> {
    engine: &'e Engine,
    abbreviations: Rc<Abbreviations>,
    style: Style,
    typesetter: Typesetter<'e>,
    sheet: Sheet,
}

#[derive(Serialize)]
struct Data<'a> {
    provenance: String,
    legend: Lines,
    rules: Vec<Value>,
    panes: &'a [Pane<'a>],
    atoms: Vec<Value>,
    widths: Vec<u32>,
}

/// Writes a page with a pane for each of `views`, which have one mode each, and says what limit cut a graph short.
/// `stuck` has, for each view, why some of its nodes are stuck.
pub fn write_graphs(
    out: &mut dyn Write,
    mut views: Vec<View>,
    stuck: &[BTreeMap<usize, Stuck>],
) -> io::Result<Option<Cutoff>> {
    let (first, count) = (&views[0], views.len());
    let width = if count == 1 { first.style.width } else { first.style.width.min(Some(NARROW)) };
    let mut page = Page::new(first.engine, first.abbreviations(), Style { width, ..first.style });
    let modes: Vec<Mode> = views.iter().map(|view| view.outline.parts()[0].mode).collect();
    let (mut panes, mut cutoff) = (Vec::new(), None);
    for (done, view) in views.iter_mut().enumerate() {
        let now = Instant::now();
        view.deadline =
            view.deadline.map(|end| now + end.saturating_duration_since(now) / (count - done) as u32);
        let outline = &view.outline;
        let mut draft =
            Draft::new(&mut page, modes[done], (0..outline.node_count()).map(|node| outline.size(node)));
        let extent = view.each_node(EFFORT, &mut |node, kind| {
            let edges = outline.exits(node);
            let (branches, chosen) = view.branches(&edges);
            let mut chosen = chosen.into_iter();
            let exit = |(Edge { to, steps, .. }, first)| Exit {
                to,
                steps,
                first: Some(first),
                chosen: chosen.next().unwrap_or_default(),
            };
            draft.add(
                node as u64,
                &outline.term(node),
                kind,
                stuck[done].get(&node),
                edges.into_iter().zip(branches).map(exit).collect(),
            );
            Ok(())
        })?;
        let mut pane = draft.finish(view.is_crowded)?;
        pane.summary = counts(outline);
        pane.notices
            .splice(..0, extent.cutoff.map(|cutoff| format!("Incomplete at the dashed nodes: {cutoff}")));
        panes.push(pane);
        cutoff = cutoff.or(extent.cutoff);
    }
    page.write(out, "reduction graph", &modes, &panes).map(|()| cutoff)
}

impl<'e> Page<'e> {
    fn new(engine: &'e Engine, abbreviations: Rc<Abbreviations>, style: Style) -> Page<'e> {
        let typesetter = Typesetter::new(&engine.calculus.grammar, abbreviations.clone(), style.ascii);
        Page { engine, abbreviations, style, typesetter, sheet: Sheet::default() }
    }

    fn columns(&self) -> usize {
        self.style.width.unwrap_or(WIDE)
    }

    fn write(mut self, out: &mut dyn Write, subject: &str, modes: &[Mode], panes: &[Pane]) -> io::Result<()> {
        let calculus = &*self.engine.calculus;
        let title = escape_markup(&format!("{}: {subject}", calculus.title));
        let data = Data {
            provenance: provenance(self.engine, modes, self.style.ascii),
            legend: self.sheet.add(self.typesetter.legend(WIDE, LONGEST_MEANING)),
            rules: calculus.rules.iter().map(|rule| self.statement(rule)).collect(),
            panes,
            atoms: self.sheet.atoms,
            widths: self.sheet.widths,
        };
        // With no `<` in it, the data cannot end its element.
        let data = serde_json::to_string(&data)?.replace('<', "\\u003c");
        writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
        writeln!(out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
        writeln!(out, "<title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n{BODY}")?;
        writeln!(out, "<script id=\"data\" type=\"application/json\">{data}</script>")?;
        writeln!(out, "<script>\n{}</script>\n</body>\n</html>", SCRIPTS.join("\n"))
    }

    /// `rule` as this edition has it, with the errata that changed it.
    fn statement(&mut self, rule: &Rule) -> Value {
        let (statement, columns) = (rule.current.as_ref().unwrap_or(&rule.printed), self.columns());
        let mut lines = |formula: &Parsed| self.sheet.add(self.typesetter.lines(&formula.term, columns));
        let errata =
            self.engine.calculus.errata.iter().filter(|it| it.applied && it.edits.contains(&rule.name));
        json!({
            "name": rule.name,
            "premises": statement.premises.iter().map(&mut lines).collect::<Vec<_>>(),
            "conclusion": lines(&statement.conclusion),
            "errata": errata.map(|erratum| &erratum.id).collect::<Vec<_>>(),
        })
    }
}
