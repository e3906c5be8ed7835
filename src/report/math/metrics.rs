//! How much room mathematics takes in Computer Modern, the type of most papers. All lengths are in ems.

use super::{Font, Span};
use unicode_width::UnicodeWidthChar;

/// The size of a script, as a share of its base's.
pub const SCRIPT_SIZE: f64 = 0.72;
/// The room after italics, which lean into what follows.
pub const SLANT: f64 = 0.06;

/// The widths of the letters a to z, then A to Z, in hundredths.
#[rustfmt::skip]
const ROMAN: [u8; 52] = [
    50, 56, 44, 56, 44, 31, 50, 56, 28, 31, 53, 28, 83, 56, 50, 56, 53, 39, 39, 39, 56, 53, 72, 53, 53, 44,
    75, 71, 72, 76, 68, 65, 78, 75, 36, 51, 78, 62, 92, 75, 78, 68, 78, 74, 56, 72, 75, 75, 103, 75, 75, 61,
];
#[rustfmt::skip]
const ITALIC: [u8; 52] = [
    52, 46, 46, 52, 47, 42, 48, 54, 33, 38, 50, 29, 85, 58, 50, 51, 46, 45, 44, 35, 56, 49, 70, 52, 50, 46,
    75, 74, 74, 80, 72, 70, 78, 80, 44, 57, 82, 66, 95, 80, 77, 70, 78, 75, 60, 72, 74, 74, 100, 80, 74, 66,
];
#[rustfmt::skip]
const SANS: [u8; 52] = [
    48, 52, 44, 52, 44, 31, 50, 52, 24, 27, 49, 24, 79, 52, 50, 52, 52, 34, 38, 36, 52, 46, 68, 46, 46, 43,
    67, 67, 64, 72, 60, 57, 67, 71, 28, 47, 69, 54, 88, 71, 74, 64, 74, 65, 56, 68, 69, 67, 94, 67, 67, 61,
];

impl Span {
    /// How far the baseline of a script, or of what is stacked above, is over that of its base.
    pub fn rise(&self) -> f64 {
        match self {
            Span::Text(..) => 0.0,
            Span::Superscript(_) => 0.38,
            Span::Subscript(_) => -0.18,
            Span::Stack { .. } => 0.76,
        }
    }
}

pub fn width(spans: &[Span]) -> f64 {
    let one = |span: &Span| match span {
        Span::Text(Font::Italic, text) => SLANT + text.chars().map(|c| advance(Font::Italic, c)).sum::<f64>(),
        Span::Text(font, text) => text.chars().map(|c| advance(*font, c)).sum(),
        Span::Superscript(script) | Span::Subscript(script) => SCRIPT_SIZE * width(script),
        Span::Stack { base, above } => width(base).max(SCRIPT_SIZE * width(above)),
    };
    spans.iter().map(one).sum()
}

/// How far `spans` reach above their baseline.
pub fn ascent(spans: &[Span]) -> f64 {
    let one = |span: &Span| match span {
        Span::Text(..) | Span::Subscript(_) => 0.0,
        Span::Superscript(above) | Span::Stack { above, .. } => span.rise() + SCRIPT_SIZE * ascent(above),
    };
    spans.iter().map(one).fold(0.78, f64::max)
}

/// The width of a character that a count of columns stands for.
pub(super) fn column(is_ascii: bool) -> f64 {
    if is_ascii { advance(Font::Typewriter, ' ') } else { 0.45 }
}

fn advance(font: Font, c: char) -> f64 {
    let letter = |widths: &[u8; 52], c: char| {
        let at = if c.is_ascii_lowercase() { c as u8 - b'a' } else { c as u8 - b'A' + 26 };
        f64::from(widths[usize::from(at)]) / 100.0
    };
    match font {
        Font::Typewriter => 0.602 * c.width().unwrap_or(1) as f64,
        Font::Bold => 1.14 * advance(Font::Roman, c),
        _ if !c.is_ascii_alphabetic() => symbol(c),
        Font::Roman => letter(&ROMAN, c),
        Font::Italic => letter(&ITALIC, c),
        Font::Sans => letter(&SANS, c),
        Font::SmallCaps if c.is_ascii_lowercase() => 0.8 * letter(&ROMAN, c.to_ascii_uppercase()),
        Font::SmallCaps => 1.07 * letter(&ROMAN, c),
    }
}

fn symbol(c: char) -> f64 {
    match c {
        '.' | ',' | ':' | ';' | '!' | '|' | '[' | ']' | '\'' => 0.28,
        ' ' | '-' | '′' => 0.33,
        '(' | ')' | '⟨' | '⟩' | '⟦' | '⟧' => 0.39,
        '0'..='9' | '{' | '}' | '/' | '\\' | '?' | '*' | '∗' | '•' | '∅' | '^' | '"' | '$' => 0.5,
        '⇑' | '⇓' | '↑' | '↓' | '⊢' | 'α'..='ω' => 0.59,
        '∧' | '∨' | '¬' | '∈' | '∪' | '∩' | '∖' => 0.67,
        '⟵'..='⟿' => 1.55,
        '←'..='⇿' | '…' => 1.0,
        _ => match c.width() {
            Some(0) => 0.0,
            Some(2) => 1.0,
            _ if c.is_alphabetic() => 0.58,
            _ => 0.78,
        },
    }
}
