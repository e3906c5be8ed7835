//! Grammars: BNF set by hand in an array, and Ott's tables.

use super::atom::is_layout;
use super::rows::{self, shown};
use super::tex::{self, Token, TokenKind, is_standard};
use crate::source::Span;

/// A nonterminal and its alternatives, as one place in the paper lists them.
pub struct Listing {
    /// Each way to write its metavariables.
    pub roots: Vec<Vec<Token>>,
    pub place: Span,
    pub alternatives: Vec<Alternative>,
}

pub struct Alternative {
    pub tokens: Vec<Token>,
    /// Ott marks it `M` or `S`: it is notation for something else, and no new form.
    pub is_notation: bool,
    /// What Ott's table says that it binds, such as `bind x in t`; none for BNF set by hand.
    pub binds: Option<Vec<Token>>,
}

/// Whether `tokens` start with `::=`.
pub fn is_defines(tokens: &[Token]) -> bool {
    defines(tokens).is_some()
}

/// How many tokens the `::=` takes that `tokens` start with.
fn defines(tokens: &[Token]) -> Option<usize> {
    match tokens {
        [first, second, third, ..] if first.is(":") && second.is(":") && third.is("=") => Some(3),
        [first, ..] => first.is_any(&[r"\Coloneqq", r"\bnfdef", r"\BNFDEF", "⩴"]).then_some(1),
        [] => None,
    }
}

/// The nonterminals that a display defines.
pub fn listings(display: &[Token]) -> Vec<Listing> {
    divide(display).map(|parts| parts.0).unwrap_or_default()
}

/// The rows of a display that are no part of a grammar.
pub fn other_rows(display: &[Token]) -> Vec<Vec<Token>> {
    rows::joined(divide(display).map_or_else(|| rows::lines(display), |parts| parts.1))
}

/// The listings of a display that has any, and its other lines.
fn divide(display: &[Token]) -> Option<(Vec<Listing>, Vec<&[Token]>)> {
    (0..display.len()).find(|&at| is_defines(&display[at..]))?;
    let (mut listings, mut others, mut is_open) = (Vec::<Listing>::new(), Vec::new(), false);
    for line in rows::lines(display) {
        let cells = tex::split(line, |token| token.is("&"));
        let sign = (0..line.len()).find_map(|at| Some((at, defines(&line[at..])?)));
        let rest = match sign {
            Some((at, len)) => {
                let head =
                    tex::split(&line[..at], |token| token.is("&")).into_iter().rfind(|it| !is_blank(it));
                listings.push(Listing {
                    roots: roots(head.unwrap_or_default()),
                    place: tex::span(line),
                    alternatives: Vec::new(),
                });
                is_open = true;
                // The sign may stand in braces, which close after it.
                let closers = line[at + len..].iter().take_while(|token| token.nesting() < 0).count();
                &line[at + len + closers..]
            }
            None if is_open && (is_blank(cells[0]) || shown(line).next().is_some_and(is_bar)) => line,
            None => {
                is_open = false;
                others.push(line);
                continue;
            }
        };
        let alternatives = &mut listings.last_mut().expect("one is open").alternatives;
        match cells[..] {
            // The columns of Ott's table are: two blank, a bar, the form, its marks and binders, and comments.
            [_, _, bar, form, marks, _, _]
                if sign.is_none() && bar.first().is_some_and(|it| it.kind == TokenKind::Begin) =>
            {
                add_ott_row(alternatives, form, marks)
            }
            [_, _, bar, form]
                if sign.is_none()
                    && form.first().is_some_and(|it| it.is(r"\multicolumn"))
                    && !is_blank(bar) =>
            {
                add_ott_row(alternatives, rows::across(form), &[])
            }
            _ => {
                let cells = tex::split(rest, |token| token.is("&"));
                let body = cells.into_iter().find(|cell| !shown(cell).all(is_bar)).unwrap_or_default();
                let is_comment = body.first().is_some_and(|first| first.is(r"\multicolumn"));
                let forms = split_at_bars(if is_comment { &[] } else { without_comment(body) }).into_iter();
                alternatives.extend(forms.map(|form| Alternative {
                    tokens: form.to_vec(),
                    is_notation: false,
                    binds: None,
                }));
            }
        }
    }
    Some((listings, others))
}

/// Each name that Ott's table says `bind … in …` of, with its scope.
pub fn binders(marks: &[Token]) -> Vec<(Vec<Token>, Vec<Token>)> {
    let without_edges = |part: &[Token]| -> Vec<Token> {
        let mut depth = 0;
        let mut kept: Vec<Token> = Vec::new();
        for token in part.iter().filter(|it| !matches!(it.kind, TokenKind::Begin | TokenKind::End)) {
            if depth + token.nesting() >= 0 {
                depth += token.nesting();
                kept.push(token.clone());
            }
        }
        // The brace and the font of the next keyword are left open.
        kept.truncate(kept.len().saturating_sub(if depth > 0 { 2 } else { 0 }));
        kept
    };
    let pair = |clause: &[Token]| {
        let at = clause.iter().position(|token| token.is("in"))?;
        Some((without_edges(&clause[..at]), without_edges(&clause[at + 1..])))
    };
    marks.split(|token| token.is("bind")).skip(1).filter_map(pair).collect()
}

fn add_ott_row(alternatives: &mut Vec<Alternative>, form: &[Token], marks: &[Token]) {
    let is_notation = shown(marks).next().is_some_and(|mark| mark.is_any(&["M", "S"]));
    if !is_blank(form) {
        alternatives.push(Alternative { tokens: form.to_vec(), is_notation, binds: Some(Vec::new()) });
    }
    if let Some(last) = alternatives.last_mut() {
        last.is_notation |= is_notation;
        last.binds.get_or_insert_default().extend_from_slice(marks);
    }
}

/// The metavariables that the head of a listing, or a row of Ott's table of metavariables, has.
pub fn roots(head: &[Token]) -> Vec<Vec<Token>> {
    let start = head.iter().position(|token| token.kind != TokenKind::Begin).unwrap_or(0);
    let head: Vec<Token> =
        head[start..].iter().filter(|token| token.kind != TokenKind::End).cloned().collect();
    // As in `Terms ∋ e`, the roots come last.
    let roots = tex::split(&head, |token| token.is(r"\ni")).pop().unwrap_or_default();
    tex::split(roots, |token| token.is(","))
        .into_iter()
        .filter(|root| !is_blank(root))
        .map(<[Token]>::to_vec)
        .collect()
}

fn is_blank(cell: &[Token]) -> bool {
    cell.iter().all(is_layout)
}

fn is_bar(token: &Token) -> bool {
    let name = token.text().to_ascii_lowercase();
    token.is_any(&["|", r"\mid", r"\vert"])
        || token.kind == TokenKind::Command && (name.ends_with("alt") || name == r"\bnfor")
}

/// `body` without words that follow it after a wide space.
fn without_comment(body: &[Token]) -> &[Token] {
    let is_comment = |at: &usize| {
        let text = body[*at..]
            .iter()
            .position(|token| !token.is_any(&[r"\quad", r"\qquad"]))
            .filter(|&spaces| spaces > 0);
        text.is_some_and(|spaces| match &body[at + spaces..] {
            [font, rest @ ..] if font.text().starts_with(r"\text") || font.is(r"\mbox") => tex::group(rest)
                .is_some_and(|(words, after)| {
                    is_blank(after) && !shown(words).next().is_some_and(super::rule::opens_condition)
                }),
            _ => false,
        })
    };
    &body[..(1..body.len()).find(is_comment).unwrap_or(body.len())]
}

/// `body`, cut at each bar that is in no brackets.
fn split_at_bars(body: &[Token]) -> Vec<&[Token]> {
    let (mut forms, mut start, mut at, mut brackets) = (Vec::new(), 0, 0, 0);
    while let Some(token) = body.get(at) {
        let inside = tex::enclosed(&body[at..]).map(|found| found.0);
        let next = at + inside.map_or(1, |inside| inside.len() + 2);
        brackets += i32::from(token.is_any(&["(", "[", r"\{", r"\langle"]))
            - i32::from(token.is_any(&[")", "]", r"\}", r"\rangle"]));
        if brackets == 0 && !is_blank(&body[at..next]) && shown(&body[at..next]).all(is_bar) {
            forms.push(&body[start..at]);
            start = next;
        }
        at = next;
    }
    forms.push(&body[start..]);
    forms.retain(|form| !is_blank(form));
    forms
}

/// What `form` holds, if it is all in the argument of a command that is not known, as a highlight is.
pub fn wrapper(form: &[Token]) -> Option<(&Token, &[Token])> {
    let start = form.iter().position(|token| !is_layout(token) || token.nesting() != 0)?;
    let (command, rest) = (&form[start], &form[start + 1..]);
    let (inside, rest) = tex::group(tex::between(rest, "[", "]").map_or(rest, |found| found.1))?;
    (command.kind == TokenKind::Command && !is_standard(command.text()) && is_blank(rest))
        .then_some((command, inside))
}
