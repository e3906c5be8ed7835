//! A cursor over Ott source. What a token is depends on the place, so the reader asks for each kind.

use super::source::Word;
use crate::source::{Diagnostic, File, Span, Text};
use std::ops::Range;
use std::sync::Arc;

pub struct Scanner<'a> {
    file: &'a Arc<File>,
    pub at: usize,
    /// The `%` comments passed since they were last taken.
    comments: Vec<String>,
}

pub fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

/// `text` without the quotes around it, if it has them.
fn unquoted(text: &str) -> &str {
    text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(text)
}

impl<'a> Scanner<'a> {
    pub fn new(file: &'a Arc<File>) -> Scanner<'a> {
        Scanner { file, at: 0, comments: Vec::new() }
    }

    pub fn rest(&self) -> &'a str {
        &self.file.text[self.at..]
    }

    /// The rest of this line, without its end.
    pub fn line(&self) -> &'a str {
        self.rest().split('\n').next().unwrap_or_default()
    }

    pub fn next_line(&mut self) {
        self.at = (self.at + self.line().len() + 1).min(self.file.text.len());
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span::whole(self.file).part(range)
    }

    /// The text in `range`, without the space around it.
    pub fn text(&self, range: Range<usize>) -> Text {
        let whole = &self.file.text[range.clone()];
        let (start, value) = (range.end - whole.trim_start().len(), whole.trim());
        Text { value: value.into(), span: self.span(start..start + value.len()) }
    }

    /// A diagnostic about the next word.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let word = self.rest().split(char::is_whitespace).next().unwrap_or_default();
        let found = match word.chars().take(30).collect::<String>() {
            _ if self.rest().is_empty() => "the end of the file".into(),
            start => format!("`{start}`"),
        };
        Diagnostic::new(format!("malformed Ott source: expected {what}, but found {found}"))
            .at(self.span(self.at..self.at + word.len()), "")
    }

    fn unclosed(&self, start: usize, open: &str, close: &str) -> Diagnostic {
        Diagnostic::new(format!("malformed Ott source: this `{open}` has no `{close}`"))
            .at(self.span(start..start + open.len()), "")
    }

    pub fn take_comments(&mut self) -> Vec<String> {
        std::mem::take(&mut self.comments)
    }

    /// Passes the `%` comment that fills the rest of this line. Rulers are not kept.
    pub fn pass_comment(&mut self) {
        let comment = self.line().trim().trim_matches('%').trim();
        if comment.chars().any(char::is_alphanumeric) {
            self.comments.push(comment.into());
        }
        self.next_line();
    }

    /// Passes a `>> … <<` comment, which can hold others.
    pub fn pass_block_comment(&mut self) -> Result<(), Diagnostic> {
        let (start, mut depth) = (self.at, 0);
        loop {
            let rest = self.rest();
            match rest.chars().next() {
                None => return Err(self.unclosed(start, ">>", "<<")),
                Some('%') => self.next_line(),
                Some(_) if rest.starts_with(">>") => (self.at, depth) = (self.at + 2, depth + 1),
                Some(_) if rest.starts_with("<<") => (self.at, depth) = (self.at + 2, depth - 1),
                Some(other) => self.at += other.len_utf8(),
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    pub fn pass_space(&mut self) {
        self.at = self.file.text.len() - self.rest().trim_start().len();
    }

    /// Passes space and comments.
    pub fn skip(&mut self) -> Result<(), Diagnostic> {
        loop {
            self.pass_space();
            if self.rest().starts_with('%') {
                self.pass_comment();
            } else if self.rest().starts_with(">>") {
                self.pass_block_comment()?;
            } else {
                return Ok(());
            }
        }
    }

    /// Passes `symbol` if it is next.
    pub fn eat(&mut self, symbol: &str) -> Result<bool, Diagnostic> {
        self.skip()?;
        let found = self.rest().starts_with(symbol);
        self.at += if found { symbol.len() } else { 0 };
        Ok(found)
    }

    pub fn expect(&mut self, symbol: &str) -> Result<(), Diagnostic> {
        if self.eat(symbol)? { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    /// The next name as it is written, or nothing if a name is not next.
    pub fn peek_name(&mut self) -> Result<&'a str, Diagnostic> {
        self.skip()?;
        let rest = self.rest();
        Ok(&rest[..rest.find(|c| !is_name_character(c)).unwrap_or(rest.len())])
    }

    /// Passes the name `keyword` if it is next.
    pub fn eat_keyword(&mut self, keyword: &str) -> Result<bool, Diagnostic> {
        Ok(self.peek_name()? == keyword && self.eat(keyword)?)
    }

    /// The next name, without quotes. `what` says what it is for.
    pub fn name(&mut self, what: &str) -> Result<Text, Diagnostic> {
        let written = self.peek_name()?;
        if written.is_empty() {
            return Err(self.expected(what));
        }
        let span = self.span(self.at..self.at + written.len());
        self.at += written.len();
        Ok(Text { value: unquoted(written).into(), span })
    }

    /// The text up to `close`, which is passed too. `open` has just been passed.
    pub fn until(&mut self, open: &str, close: &str) -> Result<Text, Diagnostic> {
        let len = self.rest().find(close).ok_or_else(|| self.unclosed(self.at - open.len(), open, close))?;
        let text = self.text(self.at..self.at + len);
        self.at += len + close.len();
        Ok(text)
    }

    /// The words of a production and their place. The `::` after them is passed too.
    pub fn words(&mut self) -> Result<(Vec<Word>, Span), Diagnostic> {
        let (start, mut words) = (self.at, Vec::new());
        loop {
            self.pass_space();
            let written = self.rest().split(char::is_whitespace).next().unwrap_or_default();
            if written.is_empty() {
                let first_line = self.file.text[start..].trim_start().split('\n').next().unwrap_or_default();
                let start = self.text(start..self.at).span.range.start;
                return Err(Diagnostic::new("malformed Ott source: this form has no `::` after it")
                    .at(self.span(start..start + first_line.len()), ""));
            }
            self.at += written.len();
            if written == "::" {
                return Ok((words, self.text(start..self.at - 2).span));
            }
            let text = unquoted(written);
            words.extend((!text.is_empty()).then(|| Word { text: text.into(), quoted: text != written }));
        }
    }
}
