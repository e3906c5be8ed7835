//! The rows of a document's displayed mathematics, and the figures that they are in.

use super::atom::is_cosmetic;
use super::tex::{self, Token};

const DISPLAYS: &[&str] =
    &["array", "align", "aligned", "eqnarray", "equation", "displaymath", "gather", "gathered", "mathpar"];

/// The rows of one display. A row that continues another is joined to it.
pub type Display = Vec<Vec<Token>>;

pub struct Region {
    pub is_figure: bool,
    pub labels: Vec<String>,
    pub displays: Vec<Display>,
}

/// The figures of `document`, and the stretches of text between them.
pub fn regions(document: &[Token]) -> Vec<Region> {
    let is_figure = |name: Option<&str>| name.is_some_and(|name| name.contains("figure"));
    let mut depth = 0_usize;
    let continues = |last: &Token, next: &Token| {
        let closes = is_figure(last.ends()) && depth == 1;
        depth = (depth + usize::from(is_figure(last.begins()))).saturating_sub(is_figure(last.ends()).into());
        !(closes || depth == 0 && is_figure(next.begins()))
    };
    let region = |tokens: &[Token]| Region {
        is_figure: is_figure(tokens[0].begins()),
        labels: labels(tokens),
        displays: displays(tokens),
    };
    document.chunk_by(continues).map(region).collect()
}

fn labels(tokens: &[Token]) -> Vec<String> {
    let arguments = tokens.split(|token| token.is(r"\label")).skip(1).filter_map(tex::group);
    arguments.filter(|(label, _)| !label.is_empty()).map(|(label, _)| tex::source(label).to_owned()).collect()
}

fn displays(tokens: &[Token]) -> Vec<Display> {
    let is_display =
        |name: Option<&str>| name.is_some_and(|name| DISPLAYS.contains(&name.trim_end_matches('*')));
    let (mut displays, mut rows, mut row) = (Vec::new(), Vec::new(), Vec::new());
    // How many displays are open, and how many environments within the current row.
    let (mut open, mut inner) = (0_usize, 0_usize);
    for token in tokens {
        let closes = token.is(r"\]") || token.is("$$") && open > 0;
        if closes || inner == 0 && is_display(token.ends()) {
            add_row(&mut rows, std::mem::take(&mut row));
            displays.push(std::mem::take(&mut rows));
            (open, inner) = (if closes { 0 } else { open.saturating_sub(1) }, 0);
        } else if token.is(r"\[")
            || token.is("$$")
            || is_display(token.begins()) && row.iter().all(is_cosmetic)
        {
            open += 1;
        } else if inner == 0 && token.ends_row() {
            add_row(&mut rows, std::mem::take(&mut row));
        } else if open > 0 {
            inner =
                (inner + usize::from(token.begins().is_some())).saturating_sub(token.ends().is_some().into());
            row.push(token.clone());
        }
    }
    add_row(&mut rows, row);
    displays.push(rows);
    displays
}

fn add_row(rows: &mut Display, row: Vec<Token>) {
    match rows.last_mut() {
        _ if row.iter().all(is_cosmetic) => {}
        Some(last) if is_unfinished(last) || is_continuation(&row) => last.extend(row),
        _ => rows.push(row),
    }
}

/// Whether `row` ends in `=`, or in the `{}` that follows an operator at a line break.
fn is_unfinished(row: &[Token]) -> bool {
    let last: Vec<&str> =
        row.iter().rev().filter(|token| !is_cosmetic(token)).take(2).map(Token::text).collect();
    matches!(last[..], ["=", ..] | ["}", "{"])
}

/// Whether `row` has an empty first column, or is set flush right across the columns.
fn is_continuation(row: &[Token]) -> bool {
    let texts: Vec<&str> = row.iter().take(7).map(Token::text).collect();
    matches!(texts[..], ["&", ..] | [r"\multicolumn", "{", _, "}", "{", "r", "}"])
}
