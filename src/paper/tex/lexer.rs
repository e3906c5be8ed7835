//! LaTeX source to tokens, one at a time, since a document can change how its rest is read.

use super::{Token, TokenKind};
use crate::source::{File, Span};
use std::sync::Arc;

pub struct Lexer {
    pub file: Arc<File>,
    at: usize,
    end: usize,
}

impl Lexer {
    pub fn new(file: &Arc<File>) -> Lexer {
        Lexer { file: file.clone(), at: 0, end: file.text.len() }
    }

    /// The next token after spaces and comments. A blank line is `\par`.
    pub fn next(&mut self, at_is_letter: bool) -> Option<Token> {
        let bytes = &self.file.text.as_bytes()[..self.end];
        let (mut spaced, mut starts_line, mut blank) = (false, false, None);
        loop {
            match *bytes.get(self.at)? {
                b'%' => {
                    while self.at < bytes.len() && bytes[self.at] != b'\n' {
                        self.at += 1;
                    }
                    starts_line = true;
                }
                b'\n' if starts_line => blank = Some(self.at),
                b'\n' => (spaced, starts_line) = (true, true),
                b' ' | b'\t' | b'\r' | 0x0C => spaced |= !starts_line,
                _ => break,
            }
            self.at += 1;
        }
        if let Some(at) = blank {
            let span = Span { file: self.file.clone(), range: at..at + 1 };
            return Some(Token { kind: TokenKind::Command, span, spaced, made: Some(r"\par".into()) });
        }
        let start = self.at;
        let run = |mut end: usize, fits: &dyn Fn(u8) -> bool| {
            while end < bytes.len() && fits(bytes[end]) {
                end += 1;
            }
            end
        };
        let past_character = |at: usize| run(at + 1, &|byte| byte & 0xC0 == 0x80).min(bytes.len());
        let (kind, end) = match bytes[start] {
            b'\\' => match run(start + 1, &|byte| byte.is_ascii_alphabetic() || byte == b'@' && at_is_letter)
            {
                end if end == start + 1 => (TokenKind::Command, past_character(end)),
                end => (TokenKind::Command, end),
            },
            b'~' => (TokenKind::Command, start + 1),
            b'$' if bytes.get(start + 1) == Some(&b'$') => (TokenKind::Other, start + 2),
            b'0'..=b'9' => (TokenKind::Word, run(start, &|byte| byte.is_ascii_digit())),
            b'a'..=b'z' | b'A'..=b'Z' => (TokenKind::Word, run(start, &|byte| byte.is_ascii_alphabetic())),
            _ => (TokenKind::Other, past_character(start)),
        };
        self.at = end;
        let made = (kind == TokenKind::Command && bytes[end - 1].is_ascii_whitespace()).then(|| r"\ ".into());
        Some(Token { kind, span: Span { file: self.file.clone(), range: start..end }, spaced, made })
    }

    /// How far it has read.
    pub fn place(&self) -> Span {
        Span::whole(&self.file).part(self.at..self.at)
    }

    fn rest(&self) -> &str {
        &self.file.text[self.at.min(self.end)..self.end]
    }

    /// Skips to after `end`, and says whether it was there.
    pub fn skip_past(&mut self, end: &str) -> bool {
        let found = self.rest().find(end);
        self.at = found.map_or(self.end, |at| self.at + at + end.len());
        found.is_some()
    }

    /// Skips the argument of `\verb`.
    pub fn skip_verbatim(&mut self) {
        let mut characters = self.rest().trim_start_matches('*').chars();
        let delimiter = characters.next().map_or('\n', |first| if first == '{' { '}' } else { first });
        let rest = characters.as_str().split_once([delimiter, '\n']).map_or("", |split| split.1);
        self.at = self.end - rest.len();
    }

    /// Makes the current line the last, as `\endinput` does.
    pub fn end_with_line(&mut self) {
        self.end = self.rest().find('\n').map_or(self.end, |at| self.at + at);
    }
}

/// All the tokens of `file`, with nothing expanded.
pub fn tokens(file: &Arc<File>) -> Vec<Token> {
    let mut lexer = Lexer::new(file);
    std::iter::from_fn(|| lexer.next(false)).collect()
}
