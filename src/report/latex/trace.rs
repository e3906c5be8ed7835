//! A trace as papers show an example: terms in a column after their arrows, and the rules at the right.

use super::{PASTE_END, WIDEST, paste_start, write_article};
use crate::engine::Engine;
use crate::engine::{Run, Step};
use crate::report::math::{Line, Typesetter, escape};
use crate::report::run::{arrow_pieces, provenance, rule_lines, summary};
use crate::syntax::Abbreviations;
use crate::table::Mode;
use crate::term::Term;
use std::io::{self, Write};
use std::rc::Rc;

const PACKAGES: &str = "adjustbox";
/// TeX cannot break an array across pages, so a long trace is several, each at most this many ems high.
const TALLEST: f64 = 63.0;
/// What a row takes besides its ascent, in ems.
const ROW_DEPTH: f64 = 0.42;
/// A term is cut short after this many nodes, which fill some ten pages.
const LARGEST_TERM: usize = 20_000;

/// Writes a trace a step at a time.
pub struct TraceFigure<'e> {
    engine: &'e Engine,
    mode: Mode,
    typesetter: Typesetter<'e>,
    columns: usize,
    arrow: String,
    /// The rows of the array that is being filled, and their height.
    rows: Vec<String>,
    height: f64,
}

impl<'e> TraceFigure<'e> {
    pub fn new(
        engine: &'e Engine,
        mode: Mode,
        abbreviations: Rc<Abbreviations>,
        columns: usize,
    ) -> TraceFigure<'e> {
        let typesetter = Typesetter::new(&engine.calculus.grammar, abbreviations, false);
        let arrow = typesetter.notation(&arrow_pieces(&engine.calculus, mode)).latex;
        TraceFigure {
            engine,
            mode,
            typesetter,
            columns: columns.min(WIDEST),
            arrow,
            rows: Vec::new(),
            height: 0.0,
        }
    }

    /// Opens the document, with the legend and the first term.
    pub fn start(&mut self, out: &mut dyn Write, term: &Term) -> io::Result<()> {
        write_article(out, PACKAGES)?;
        writeln!(out, "\\begin{{document}}\n{}", paste_start(PACKAGES))?;
        for line in self.typesetter.legend(self.columns, LARGEST_TERM) {
            self.add(out, vec![(format!("& {}", line.latex()), line.ascent())])?;
        }
        if let Some(last) = self.rows.last_mut() {
            last.push_str("[1ex]");
        }
        let rows = self.term_rows("", term);
        self.add(out, rows)
    }

    pub fn step(&mut self, out: &mut dyn Write, step: &Step) -> io::Result<()> {
        let chain = rule_lines(&self.engine.calculus, &step.rules(), self.columns * 2 / 3);
        let last = chain.lines().count().saturating_sub(1);
        let rule_row = |(at, names): (usize, &str)| {
            let (open, close) = (if at == 0 { "(" } else { "" }, if at == last { ")" } else { "" });
            let names = escape::text(names.trim_start());
            (
                format!("\\multicolumn{{2}}{{r@{{}}}}{{{open}\\textsc{{{names}}}{close}}}"),
                Line::default().ascent(),
            )
        };
        let rows =
            chain.lines().enumerate().map(rule_row).chain(self.term_rows(&self.arrow, &step.term)).collect();
        self.add(out, rows)
    }

    /// Closes the document, with a caption that says how `run` ended.
    pub fn finish(&mut self, out: &mut dyn Write, run: &Run) -> io::Result<()> {
        self.write_array(out)?;
        let mut caption = format!(
            "{}: {}",
            provenance(self.engine, &[], false),
            summary(&self.engine.calculus, self.mode, run)
        );
        caption.extend(run.end.as_ref().err().map(|limit| format!(": {limit}")));
        let caption = escape::text(&caption);
        writeln!(out, "{PASTE_END}\n\\begin{{center}}\n{caption}.\n\\end{{center}}\n\\end{{document}}")
    }

    /// The rows of `term` after `lead`, each with its ascent.
    fn term_rows(&self, lead: &str, term: &Term) -> Vec<(String, f64)> {
        let lines = self.typesetter.formula(term, self.columns, LARGEST_TERM).lines;
        let row = |(at, line): (usize, &Line)| {
            (format!("{} & {}", if at == 0 { lead } else { "" }, line.latex()), line.ascent())
        };
        lines.iter().enumerate().map(row).collect()
    }

    /// Adds `rows`, all to one array if they fit on a page.
    fn add(&mut self, out: &mut dyn Write, rows: Vec<(String, f64)>) -> io::Result<()> {
        if self.height + rows.iter().map(|(_, ascent)| ascent + ROW_DEPTH).sum::<f64>() > TALLEST {
            self.write_array(out)?;
        }
        for (row, ascent) in rows {
            if self.height > TALLEST {
                self.write_array(out)?;
            }
            // The braces keep a row that starts with `[` or `*` from being read as an option of `\\`.
            let guard = if row.starts_with(['[', '*']) { "{}" } else { "" };
            self.rows.push(format!("{guard}{row} \\\\"));
            self.height += ascent + ROW_DEPTH;
        }
        Ok(())
    }

    /// The box shrinks an array that is too wide for the column that it is pasted into.
    fn write_array(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        writeln!(out, r"\begin{{adjustbox}}{{max totalsize={{\linewidth}}{{0.95\textheight}},center}}")?;
        writeln!(out, r"$\begin{{array}}{{@{{}}r@{{~}}l@{{}}}}")?;
        self.rows.drain(..).try_for_each(|row| writeln!(out, "  {}", row.trim_start()))?;
        self.height = 0.0;
        writeln!(out, "\\end{{array}}$\n\\end{{adjustbox}}\\par")
    }
}
