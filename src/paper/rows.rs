//! The rows of displayed mathematics.

use super::atom::is_layout;
use super::tex::{self, DISPLAY, Token};

pub fn is_display(environment: &str) -> bool {
    #[rustfmt::skip]
    const DISPLAYS: &[&str] = &[
        DISPLAY, "array", "align", "alignat", "flalign", "aligned", "eqnarray", "equation", "gather", "gathered",
        "multline", "split", "mathpar",
    ];
    DISPLAYS.contains(&environment.trim_end_matches('*'))
}

/// The lines of a display, with those of the arrays that it only holds.
pub fn lines(tokens: &[Token]) -> Vec<&[Token]> {
    const DEEPEST: usize = 8;
    lines_within(tokens, DEEPEST)
}

fn lines_within(tokens: &[Token], depth: usize) -> Vec<&[Token]> {
    let lines = tex::split(tokens, |token| token.ends_row() || token.is(r"\and")).into_iter();
    let opened = |line| match arrays(line).filter(|_| depth > 0) {
        Some(arrays) => arrays.into_iter().flat_map(|array| lines_within(array, depth - 1)).collect(),
        None => vec![line],
    };
    lines.filter(|line| !line.iter().all(is_layout)).map(without_blank_lines).flat_map(opened).collect()
}

fn without_blank_lines(line: &[Token]) -> &[Token] {
    &line[line.iter().take_while(|token| token.is(r"\par")).count()..]
}

/// The contents of the arrays in `line`, if it has nothing else.
fn arrays(mut line: &[Token]) -> Option<Vec<&[Token]>> {
    let mut arrays = Vec::new();
    while let [first, rest @ ..] = line {
        line = match first.begins() {
            Some(name) if is_display(name) || name.contains("tabular") => {
                let (inside, rest) = tex::enclosed(line)?;
                arrays.push(inside);
                rest
            }
            _ if is_layout(first) => rest,
            _ => return None,
        };
    }
    Some(arrays)
}

/// `lines` with each that continues another joined to it.
pub fn joined(lines: Vec<&[Token]>) -> Vec<Vec<Token>> {
    let mut rows: Vec<Vec<Token>> = Vec::new();
    for line in lines {
        match rows.last_mut() {
            Some(last) if is_unfinished(last) || is_continuation(line) => last.extend_from_slice(line),
            _ => rows.push(line.to_vec()),
        }
    }
    rows
}

/// Whether `line` ends in `=`, or in the `{}` that follows an operator at a line break.
pub fn is_unfinished(line: &[Token]) -> bool {
    let shown = line.iter().rev().filter(|token| !is_layout(token) || token.is_any(&["{", "}"]));
    matches!(shown.take(2).map(Token::text).collect::<Vec<_>>()[..], ["=", ..] | ["}", "{"])
}

/// Whether `line` has an empty first column, or is set flush right across the columns.
fn is_continuation(line: &[Token]) -> bool {
    let texts: Vec<&str> = line.iter().take(7).map(Token::text).collect();
    matches!(texts[..], ["&", ..] | [r"\multicolumn", "{", _, "}", "{", "r", "}"])
}

/// What `line` holds, if it is one cell across the columns; otherwise `line`.
pub fn across(line: &[Token]) -> &[Token] {
    let cell = || {
        let (_, rest) = line.split_first().filter(|(first, _)| first.is(r"\multicolumn"))?;
        let (cell, rest) = tex::group(tex::group(tex::group(rest)?.1)?.1)?;
        rest.iter().all(is_layout).then_some(cell)
    };
    cell().unwrap_or(line)
}

/// The tokens of `line` that draw something.
pub fn shown(line: &[Token]) -> impl DoubleEndedIterator<Item = &Token> {
    line.iter().filter(|token| !is_layout(token))
}
