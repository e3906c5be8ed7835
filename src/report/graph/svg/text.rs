//! Lines of mathematics as SVG text. Each run is held to its measured length, whichever font stands in.

use super::escape_markup;
use crate::report::graph::REDEX_FILL;
use crate::report::graph::layout::Point;
use crate::report::graph::picture::DESCENT;
use crate::report::math::{Font, Line, SCRIPT_SIZE, SLANT, Span, spans, width};
use std::io::{self, Write};

/// Each list starts with the type of most papers. The fonts for mathematics tell `⇒` from `→`, and `⟨` from `(`.
pub const SERIF: &str = "'Latin Modern Roman','Latin Modern Math','STIX Two Text','STIX Two Math','Times New Roman','Cambria Math','DejaVu Serif',serif";
const SANS: &str = "'Latin Modern Sans',Helvetica,Arial,sans-serif";
const MONOSPACE: &str = "'DejaVu Sans Mono',Menlo,Consolas,monospace";
/// How far the shading of a redex reaches past its text, in ems.
const HALO: f64 = 0.1;

/// Text in one font, and where its baseline starts.
struct Word<'s> {
    font: Font,
    text: &'s str,
    at: Point,
    size: f64,
}

/// Writes `lines` in type of `size`, down from their top left `corner`.
pub fn write_lines(out: &mut dyn Write, lines: &[Line], corner: Point, size: f64) -> io::Result<()> {
    let mut top = corner.y;
    for line in lines {
        let mut at =
            Point { x: corner.x + size * line.indent as f64, y: top + size * (line.ascent() + HALO) };
        let height = size * (line.ascent() + DESCENT);
        for (atoms, is_marked) in line.runs() {
            let spans = spans(atoms);
            if is_marked {
                let (x, width) = (at.x - size * HALO, size * (width(&spans) + 2.0 * HALO));
                write!(
                    out,
                    r#"<rect class="redex" x="{x:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" fill="{REDEX_FILL}"/>"#
                )?;
            }
            let mut rows = vec![Vec::new()];
            place(&spans, at, size, &mut rows);
            rows.iter_mut().try_for_each(|row| write_row(out, row))?;
            at.x += size * width(&spans);
        }
        top += height;
    }
    Ok(())
}

/// Adds the words of `spans` to the last of `rows`. Each level of a stack is a row of its own.
fn place<'s>(spans: &'s [Span], mut at: Point, size: f64, rows: &mut Vec<Vec<Word<'s>>>) {
    for span in spans {
        let (room, raised) = (size * width(std::slice::from_ref(span)), at.y - size * span.rise());
        match span {
            Span::Text(font, text) => {
                rows.last_mut().expect("there is always a row").push(Word { font: *font, text, at, size })
            }
            Span::Superscript(script) | Span::Subscript(script) => {
                place(script, Point { y: raised, ..at }, size * SCRIPT_SIZE, rows)
            }
            Span::Stack { base, above } => {
                for (level, y, size) in [(base, at.y, size), (above, raised, size * SCRIPT_SIZE)] {
                    rows.push(Vec::new());
                    place(level, Point { x: at.x + (room - size * width(level)) / 2.0, y }, size, rows);
                }
                rows.push(Vec::new());
            }
        }
        at.x += room;
    }
}

impl Word<'_> {
    fn length(&self) -> f64 {
        self.size * width(&[Span::Text(self.font, self.text.into())]) - self.gap()
    }

    /// The room between it and the next word.
    fn gap(&self) -> f64 {
        if self.font == Font::Italic { self.size * SLANT } else { 0.0 }
    }
}

fn write_row(out: &mut dyn Write, row: &mut Vec<Word>) -> io::Result<()> {
    // SVG drops the spaces at the ends of a text.
    if let Some(first) = row.first_mut() {
        let spaced = first.length();
        first.text = first.text.trim_start();
        first.at.x += spaced - first.length();
    }
    if let Some(last) = row.last_mut() {
        last.text = last.text.trim_end();
    }
    row.retain(|word| !word.text.is_empty());
    let (Some(first), Some(last)) = (row.first(), row.last()) else { return Ok(()) };
    let (Point { x, mut y }, size) = (first.at, first.size);
    let length = last.at.x + last.length() - x;
    write!(
        out,
        r#"<text x="{x:.1}" y="{y:.1}" font-size="{size:.1}" textLength="{length:.1}" lengthAdjust="spacingAndGlyphs">"#
    )?;
    let mut gap = 0.0;
    for word in row.iter() {
        let mut attributes = match word.font {
            Font::Roman => String::new(),
            Font::Italic => r#" font-style="italic""#.into(),
            Font::Sans => format!(r#" font-family="{SANS}""#),
            Font::SmallCaps => r#" font-variant="small-caps""#.into(),
            Font::Bold => r#" font-weight="bold""#.into(),
            Font::Typewriter => format!(r#" font-family="{MONOSPACE}""#),
        };
        attributes.extend((gap > 0.0).then(|| format!(r#" dx="{gap:.1}""#)));
        attributes.extend((word.at.y != y).then(|| format!(r#" dy="{:.1}""#, word.at.y - y)));
        attributes.extend((word.size != size).then(|| format!(r#" font-size="{:.1}""#, word.size)));
        (y, gap) = (word.at.y, word.gap());
        match escape_markup(word.text) {
            text if attributes.is_empty() => write!(out, "{text}")?,
            text => write!(out, "<tspan{attributes}>{text}</tspan>")?,
        }
    }
    write!(out, "</text>")
}
