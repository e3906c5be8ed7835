//! Terms as mathematics: with scripts, with annotations over their arrows, and in lines that fit.
//!
//! A term becomes a row of atoms. Each has its LaTeX, and the spans that show the same on a screen,
//! so that LaTeX, TikZ, DOT, SVG and HTML all set a term alike.

pub mod escape;
mod metrics;
mod places;
mod spelling;
mod typesetter;
mod words;

pub use metrics::{SCRIPT_SIZE, SLANT, width};
pub use places::Places;
pub use typesetter::Typesetter;

use metrics::ascent;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Font {
    /// Symbols, digits and prose.
    Roman,
    Italic,
    /// Keywords, and the names of abbreviations.
    Sans,
    /// The names of rules.
    SmallCaps,
    Bold,
    /// Terms in ASCII.
    Typewriter,
}

/// What a screen shows.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Span {
    Text(Font, String),
    Superscript(Vec<Span>),
    Subscript(Vec<Span>),
    Stack { base: Vec<Span>, above: Vec<Span> },
}

/// A part of a line that is never broken.
#[derive(Clone, Default, Debug)]
pub struct Atom {
    /// For math mode.
    pub latex: String,
    pub spans: Vec<Span>,
    pub is_marked: bool,
    /// The numbers of the printer's pieces that it shows.
    pieces: Range<usize>,
}

#[derive(Clone, Default, Debug)]
pub struct Line {
    /// In ems.
    pub indent: usize,
    pub atoms: Vec<Atom>,
}

impl Atom {
    fn new(latex: impl Into<String>, spans: Vec<Span>) -> Atom {
        Atom { latex: latex.into(), spans, ..Atom::default() }
    }

    /// Words that are no part of a term.
    pub fn text(font: Font, text: &str) -> Atom {
        let command = match font {
            Font::Roman => "textrm",
            Font::Italic => "textit",
            Font::Sans => "textsf",
            Font::SmallCaps => "textsc",
            Font::Bold => "textbf",
            Font::Typewriter => "texttt",
        };
        Atom::new(format!("\\{command}{{{}}}", escape::text(text)), vec![Span::Text(font, text.into())])
    }

    /// `atoms` as one.
    fn joined(atoms: impl IntoIterator<Item = Atom>) -> Atom {
        let atoms: Vec<Atom> = atoms.into_iter().collect();
        Atom::new(latex(&atoms), atoms.into_iter().flat_map(|atom| atom.spans).collect())
    }

    /// In ems.
    pub fn width(&self) -> f64 {
        width(&self.spans)
    }

    fn is_space(&self) -> bool {
        matches!(&self.spans[..], [Span::Text(_, text)] if text == " ")
    }
}

impl Line {
    pub fn of(atoms: impl IntoIterator<Item = Atom>) -> Line {
        Line { indent: 0, atoms: atoms.into_iter().collect() }
    }

    /// A line for each line of `text`.
    pub fn all(font: Font, text: &str) -> Vec<Line> {
        let line = |line: &str| {
            let words = line.trim_start();
            Line { indent: (line.len() - words.len()) / 2, atoms: vec![Atom::text(font, words)] }
        };
        text.lines().map(line).collect()
    }

    /// In ems, with the indent.
    pub fn width(&self) -> f64 {
        self.indent as f64 + self.atoms.iter().map(Atom::width).sum::<f64>()
    }

    /// Its width in characters of average width.
    pub fn columns(&self) -> usize {
        (self.width() / metrics::column(false)).ceil() as usize
    }

    /// How far it reaches above its baseline, in ems.
    pub fn ascent(&self) -> f64 {
        self.atoms.iter().map(|atom| ascent(&atom.spans)).fold(ascent(&[]), f64::max)
    }

    /// The longest runs of atoms that are all marked or all unmarked, each with whether it is marked.
    pub fn runs(&self) -> impl Iterator<Item = (&[Atom], bool)> {
        self.atoms.chunk_by(|one, next| one.is_marked == next.is_marked).map(|run| (run, run[0].is_marked))
    }

    /// As plain text, with `^` and `_` before scripts.
    pub fn text(&self) -> String {
        let mut text = "  ".repeat(self.indent);
        self.atoms.iter().for_each(|atom| push_plain(&atom.spans, &mut text));
        text
    }

    /// For math mode. A marked run is the argument of `\redex`, which the document must define.
    pub fn latex(&self) -> String {
        let run = |(atoms, is_marked)| match is_marked {
            true => format!("\\redex{{{}}}", latex(atoms)),
            false => latex(atoms),
        };
        r"\quad ".repeat(self.indent) + &self.runs().map(run).collect::<String>()
    }
}

/// `lead`, and after it on the same line the first of `lines`.
pub fn led_by(lead: impl IntoIterator<Item = Atom>, mut lines: Vec<Line>) -> Vec<Line> {
    if let Some(first) = lines.first_mut() {
        first.atoms.splice(..0, lead);
    }
    lines
}

/// The spans of `atoms`, with neighbouring texts of one font as one.
pub fn spans(atoms: &[Atom]) -> Vec<Span> {
    merged(atoms.iter().flat_map(|atom| atom.spans.iter().cloned()))
}

fn merged(spans: impl IntoIterator<Item = Span>) -> Vec<Span> {
    let mut merged = Vec::new();
    for span in spans {
        match (merged.last_mut(), span) {
            (Some(Span::Text(font, text)), Span::Text(same, more)) if *font == same => text.push_str(&more),
            (_, span) => merged.push(span),
        }
    }
    merged
}

fn push_plain(spans: &[Span], text: &mut String) {
    for span in spans {
        let (before, inside, after) = match span {
            Span::Text(_, words) => (&**words, &[][..], ""),
            Span::Superscript(script) => ("^", &script[..], ""),
            Span::Subscript(index) => ("_", &index[..], ""),
            Span::Stack { base, above } => {
                push_plain(base, text);
                ("[", &above[..], "]")
            }
        };
        text.push_str(before);
        push_plain(inside, text);
        text.push_str(after);
    }
}

fn latex(atoms: &[Atom]) -> String {
    let mut latex = String::new();
    for atom in atoms {
        // A space ends a command, and means nothing else in mathematics.
        if latex.ends_with(char::is_alphabetic) && atom.latex.starts_with(char::is_alphabetic) {
            latex.push(' ');
        }
        latex.push_str(&atom.latex);
    }
    latex
}
