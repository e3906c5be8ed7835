//! What TeX reads next: the tokens that macros gave, then the rest of the innermost file.

use super::lexer::Lexer;
use super::{Token, TokenKind};
use crate::source::File;
use std::sync::Arc;

#[derive(Default)]
pub struct Input {
    /// The next one is last.
    waiting: Vec<Token>,
    files: Vec<Reading>,
    pub at_is_letter: bool,
}

struct Reading {
    lexer: Lexer,
    /// What was waiting when the file was opened.
    suspended: Vec<Token>,
    is_package: bool,
    /// For a package, whether `@` is a letter again after it.
    at_was_letter: Option<bool>,
}

impl Input {
    pub fn open(&mut self, file: &Arc<File>, is_package: bool) {
        self.files.push(Reading {
            lexer: Lexer::new(file),
            suspended: std::mem::take(&mut self.waiting),
            is_package: is_package || self.in_package(),
            at_was_letter: is_package.then_some(self.at_is_letter),
        });
        self.at_is_letter |= is_package;
    }

    /// Drops all that is left.
    pub fn finish(&mut self) {
        *self = Input::default();
    }

    pub fn in_package(&self) -> bool {
        self.files.last().is_some_and(|reading| reading.is_package)
    }

    /// The files that are being read, outermost first.
    pub fn open_files(&self) -> impl Iterator<Item = &Arc<File>> {
        self.files.iter().map(|reading| &reading.lexer.file)
    }

    pub fn waiting(&self) -> usize {
        self.waiting.len()
    }

    /// Whether the next token comes straight from a file.
    pub fn is_at_file(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn lexer(&mut self) -> Option<&mut Lexer> {
        self.files.last_mut().map(|reading| &mut reading.lexer)
    }

    pub fn next(&mut self) -> Option<Token> {
        loop {
            if let Some(token) = self.next_in_file() {
                return Some(token);
            }
            let finished = self.files.pop()?;
            self.waiting = finished.suspended;
            self.at_is_letter = finished.at_was_letter.unwrap_or(self.at_is_letter);
        }
    }

    /// An argument or a skipped branch cannot run past the end of its file.
    pub fn next_in_file(&mut self) -> Option<Token> {
        match self.waiting.pop() {
            None => self.files.last_mut()?.lexer.next(self.at_is_letter),
            token => token,
        }
    }

    pub fn push(&mut self, tokens: Vec<Token>) {
        self.waiting.extend(tokens.into_iter().rev());
    }

    pub fn put_back(&mut self, token: Token) {
        self.waiting.push(token);
    }

    pub fn next_if(&mut self, fits: impl FnOnce(&Token) -> bool) -> Option<Token> {
        let token = self.next_in_file()?;
        if fits(&token) {
            return Some(token);
        }
        self.put_back(token);
        None
    }

    pub fn peek(&mut self) -> Option<&Token> {
        self.next_if(|_| false);
        self.waiting.last()
    }

    /// Takes the next token if it is `text`, and says whether it was.
    pub fn skip(&mut self, text: &str) -> bool {
        self.next_if(|token| token.is(text)).is_some()
    }

    /// The next token, or the first character of a word.
    pub fn single(&mut self) -> Option<Token> {
        let token = self.next_in_file()?;
        let Some((first, rest)) = token.split_word() else { return Some(token) };
        self.put_back(rest);
        Some(first)
    }

    /// What is in the next braces, or else the next token.
    pub fn argument(&mut self) -> Option<Vec<Token>> {
        match self.peek()? {
            next if next.nesting() < 0 => None,
            next if next.is("{") => self.braced(),
            _ => self.single().map(|token| vec![token]),
        }
    }

    /// What is in the braces that come next. If they never close, reading goes on at the next
    /// definition, so that one stray brace spoils no other.
    pub fn braced(&mut self) -> Option<Vec<Token>> {
        self.next_if(|token| token.is("{"))?;
        let (mut inside, mut depth) = (Vec::new(), 1);
        while let Some(token) = self.next_in_file() {
            depth += if token.kind == TokenKind::Other { token.nesting() } else { 0 };
            if depth == 0 {
                return Some(inside);
            }
            inside.push(token);
        }
        let resumes = |at: &usize| {
            inside[*at].is_any(&[r"\newcommand", r"\renewcommand", r"\def"])
                || inside[*at].is(r"\begin") && inside.get(at + 2).is_some_and(|name| name.is("document"))
        };
        let resumed = inside.split_off((0..inside.len()).find(resumes).unwrap_or(inside.len()));
        self.push(resumed);
        None
    }

    /// What is in square brackets, if they come next.
    pub fn optional(&mut self) -> Option<Vec<Token>> {
        let open = self.next_if(|token| token.is("["))?;
        let found = self.until(&[open.renamed(TokenKind::Other, "]")]);
        if found.is_none() {
            self.put_back(open);
        }
        found
    }

    /// The tokens before `delimiter`, which is outside braces. If it never comes, nothing is taken.
    pub fn until(&mut self, delimiter: &[Token]) -> Option<Vec<Token>> {
        const LONGEST: usize = 200_000;
        let (mut taken, mut depth) = (Vec::new(), 0);
        while let Some(token) = (depth >= 0 && taken.len() < LONGEST).then(|| self.next_in_file()).flatten() {
            depth += if token.kind == TokenKind::Other { token.nesting() } else { 0 };
            taken.push(token);
            let start = taken.len().saturating_sub(delimiter.len());
            if depth == 0 && super::same(&taken[start..], delimiter) {
                taken.truncate(start);
                return Some(match super::group(&taken) {
                    Some((inside, [])) => inside.to_vec(),
                    _ => taken,
                });
            }
        }
        self.push(taken);
        None
    }

    /// Skips a length such as `-1.5em plus 1fil` or `.5\linewidth`.
    pub fn skip_length(&mut self) {
        loop {
            let is_number = |token: &Token| {
                token.is_any(&["=", "-", "+", "."]) || token.kind == TokenKind::Word && !token.is_word()
            };
            while self.next_if(is_number).is_some() {}
            self.next_if(|unit| unit.kind == TokenKind::Command || unit.is_word() && unit.text().len() <= 5);
            if !self.skip("plus") && !self.skip("minus") {
                return;
            }
        }
    }
}
