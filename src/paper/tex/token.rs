//! Tokens, and ways to take a list of them apart.

use crate::source::{Diagnostic, Span};
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TokenKind {
    /// With its backslash; also `~`.
    Command,
    /// A run of letters, or of digits.
    Word,
    Other,
    /// The start of an environment, whose name is the text. Only typeset text has these.
    Begin,
    End,
    /// Something that could not be typeset. The text says why.
    Fault,
}

#[derive(Clone)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
    /// Whether a space comes before it.
    pub spaced: bool,
    /// Its text, where that is not what the source has.
    pub(super) made: Option<Rc<str>>,
}

impl Token {
    /// A token that stands in the place of this one.
    pub fn renamed(&self, kind: TokenKind, text: &str) -> Token {
        Token { kind, span: self.span.clone(), spaced: self.spaced, made: Some(text.into()) }
    }

    pub fn text(&self) -> &str {
        match &self.made {
            Some(text) => text,
            None => &self.span.file.text[self.span.range.clone()],
        }
    }

    pub fn is(&self, text: &str) -> bool {
        matches!(self.kind, TokenKind::Command | TokenKind::Word | TokenKind::Other) && self.text() == text
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        matches!(self.kind, TokenKind::Command | TokenKind::Word | TokenKind::Other)
            && texts.contains(&self.text())
    }

    pub fn is_word(&self) -> bool {
        self.kind == TokenKind::Word && self.text().starts_with(|c: char| c.is_ascii_alphabetic())
    }

    /// Whether a style file wrote it.
    pub fn is_from_package(&self) -> bool {
        self.span.file.name.ends_with(".sty")
    }

    pub fn ends_row(&self) -> bool {
        self.is(r"\\")
    }

    /// The environment that it begins.
    pub fn begins(&self) -> Option<&str> {
        (self.kind == TokenKind::Begin).then(|| self.text())
    }

    /// The environment that it ends.
    pub fn ends(&self) -> Option<&str> {
        (self.kind == TokenKind::End).then(|| self.text())
    }

    /// 1 if it opens a group or an environment, and -1 if it closes one.
    pub fn nesting(&self) -> i32 {
        match self.kind {
            TokenKind::Begin => 1,
            TokenKind::End => -1,
            TokenKind::Other => i32::from(self.text() == "{") - i32::from(self.text() == "}"),
            _ => 0,
        }
    }

    pub fn fault(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self.span.clone(), "")
    }

    /// The first character of a longer word, and the rest. TeX takes one character for an argument.
    pub fn split_word(&self) -> Option<(Token, Token)> {
        let (first, rest) = self.text().split_at_checked(1).filter(|_| self.kind == TokenKind::Word)?;
        (!rest.is_empty()).then(|| {
            (
                self.renamed(TokenKind::Word, first),
                Token { spaced: false, ..self.renamed(TokenKind::Word, rest) },
            )
        })
    }
}

/// What is in the braces that `tokens` start with, and what follows them.
pub fn group(tokens: &[Token]) -> Option<(&[Token], &[Token])> {
    between(tokens, "{", "}")
}

pub fn between<'t>(tokens: &'t [Token], open: &str, close: &str) -> Option<(&'t [Token], &'t [Token])> {
    tokens.first().filter(|first| first.is(open))?;
    let mut depth = 0;
    let end = tokens.iter().position(|token| {
        depth += i32::from(token.is(open)) - i32::from(token.is(close));
        depth == 0
    })?;
    Some((&tokens[1..end], &tokens[end + 1..]))
}

/// What is in the group or environment that `tokens` start with, and what follows it.
pub fn enclosed(tokens: &[Token]) -> Option<(&[Token], &[Token])> {
    tokens.first().filter(|first| first.nesting() == 1)?;
    let mut depth = 0;
    let end = tokens.iter().position(|token| {
        depth += token.nesting();
        depth == 0
    })?;
    Some((&tokens[1..end], &tokens[end + 1..]))
}

/// The contents of each outermost environment `name` in `tokens`, and all that is outside them.
pub fn extract<'t>(mut tokens: &'t [Token], name: &str) -> (Vec<&'t [Token]>, Vec<Token>) {
    let (mut found, mut outside) = (Vec::new(), Vec::new());
    while let [first, after @ ..] = tokens {
        match (first.begins() == Some(name)).then(|| enclosed(tokens)).flatten() {
            Some((inside, rest)) => {
                found.push(inside);
                tokens = rest;
            }
            None => {
                outside.push(first.clone());
                tokens = after;
            }
        }
    }
    (found, outside)
}

/// `tokens`, cut at each separator that is in no braces or environment.
pub fn split(tokens: &[Token], is_separator: impl Fn(&Token) -> bool) -> Vec<&[Token]> {
    let mut depth = 0;
    let cuts = |token: &Token| {
        depth += token.nesting();
        depth == 0 && is_separator(token)
    };
    tokens.split(cuts).collect()
}

/// The stretch of source that `tokens`, which are not none, come from. A macro's body is elsewhere
/// than its arguments, so this goes by the last word, and takes in the tokens that are near it.
pub fn span(tokens: &[Token]) -> Span {
    const NEAR: usize = 300;
    let middle = tokens.iter().rposition(|token| token.kind == TokenKind::Word).unwrap_or(0);
    let mut span = tokens[middle].span.clone();
    let is_in_file = |token: &&Token| Arc::ptr_eq(&token.span.file, &span.file);
    for Token { span: earlier, .. } in tokens[..middle].iter().rev().filter(is_in_file) {
        if (span.range.start.saturating_sub(NEAR)..span.range.start).contains(&earlier.range.start)
            && !span.file.text[earlier.range.start..span.range.start].contains(r"command")
        {
            span.range.start = earlier.range.start;
        }
    }
    for Token { span: later, .. } in tokens[middle..].iter().filter(is_in_file) {
        if (span.range.end..span.range.end + NEAR).contains(&later.range.end) {
            span.range.end = later.range.end;
        }
    }
    span
}

/// The texts of `tokens` run together, with their spaces: a name of a file, label or environment.
pub fn name(tokens: &[Token]) -> String {
    let mut name = String::new();
    for token in tokens.iter().filter(|token| token.nesting() == 0) {
        name.extend((token.spaced && !name.is_empty()).then_some(' '));
        name.push_str(token.text());
    }
    name
}

/// Whether two lists have the same texts.
pub fn same(ours: &[Token], theirs: &[Token]) -> bool {
    ours.iter().map(Token::text).eq(theirs.iter().map(Token::text))
}
