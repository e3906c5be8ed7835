//! Mathematics as data for a page. Each distinct atom is written once, and a line is a list of numbers.

use crate::report::math::{Font, Line, Span, width};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

/// For each line, its indent and then the numbers of its atoms.
pub type Lines = Vec<Vec<u32>>;

/// The atoms of a page.
#[derive(Default)]
pub struct Sheet {
    numbers: FxHashMap<Vec<Span>, u32>,
    pub atoms: Vec<Value>,
    /// Of each atom, in hundredths of an em.
    pub widths: Vec<u32>,
}

impl Sheet {
    pub fn add(&mut self, lines: Vec<Line>) -> Lines {
        let line = |line: Line| {
            let numbers = line.atoms.into_iter().map(|atom| {
                *self.numbers.entry(atom.spans).or_insert_with_key(|spans| {
                    self.atoms.push(spans_json(spans));
                    self.widths.push((100.0 * width(spans)) as u32);
                    self.atoms.len() as u32 - 1
                })
            });
            std::iter::once(line.indent as u32).chain(numbers).collect()
        };
        lines.into_iter().map(line).collect()
    }
}

/// Each span is a string, or an array of a class of the style sheet and then the spans inside it.
fn spans_json(spans: &[Span]) -> Value {
    let one = |span: &Span| match span {
        Span::Text(Font::Roman, text) => json!(text),
        Span::Text(Font::Italic, text) => json!(["italic", [text]]),
        Span::Text(Font::Sans, text) => json!(["sans", [text]]),
        Span::Text(Font::SmallCaps, text) => json!(["small-caps", [text]]),
        Span::Text(Font::Bold, text) => json!(["bold", [text]]),
        Span::Text(Font::Typewriter, text) => json!(["typewriter", [text]]),
        Span::Superscript(script) => json!(["sup", spans_json(script)]),
        Span::Subscript(script) => json!(["sub", spans_json(script)]),
        Span::Stack { base, above } => {
            json!(["stack", [["base", spans_json(base)], ["above", spans_json(above)]]])
        }
    };
    spans.iter().map(one).collect()
}
