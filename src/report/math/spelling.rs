//! What the LaTeX of a spelling looks like, such as `\overset{#1}{\Rightarrow}`, so that screens can show it too.

use super::{Font, Span, merged};
use crate::syntax::latex_symbol;

/// No spelling nests more groups than this.
const DEEPEST: usize = 16;

struct Reader<'a> {
    /// What `#1` to `#9` stand for.
    arguments: &'a [(&'a str, Vec<Span>)],
    rest: &'a str,
    depth: usize,
}

/// The look of `latex`, with each parameter's spans in its place. None if it has a command that is not known.
pub(super) fn look(latex: &str, arguments: &[(&str, Vec<Span>)]) -> Option<Vec<Span>> {
    let mut reader = Reader { arguments, rest: latex, depth: 0 };
    reader.row(Font::Italic).filter(|_| reader.rest.is_empty())
}

impl<'a> Reader<'a> {
    /// Reads to the end of the group. Letters are in `font`.
    fn row(&mut self, font: Font) -> Option<Vec<Span>> {
        let mut spans = Vec::new();
        loop {
            self.rest = self.rest.trim_start();
            if self.rest.is_empty() || self.rest.starts_with('}') {
                return Some(merged(spans));
            }
            spans.extend(self.item(font)?);
        }
    }

    /// Reads a character, a group, or a command with its arguments.
    fn item(&mut self, font: Font) -> Option<Vec<Span>> {
        self.depth += 1;
        let token = self.token().filter(|_| self.depth <= DEEPEST)?;
        let symbol = |text: &str| vec![Span::Text(Font::Roman, text.into())];
        let spans = match token {
            "{" => {
                let group = self.row(font)?;
                self.token().map(|_| group)?
            }
            "^" => vec![Span::Superscript(self.item(font)?)],
            "_" => vec![Span::Subscript(self.item(font)?)],
            r"\overset" | r"\stackrel" => {
                vec![Span::Stack { above: self.item(font)?, base: self.item(font)? }]
            }
            r"\underset" => {
                let below = Span::Subscript(self.item(font)?);
                [self.item(font)?, vec![below]].concat()
            }
            r"\xrightarrow" => vec![Span::Stack { above: self.item(font)?, base: symbol("⟶") }],
            r"\xRightarrow" => vec![Span::Stack { above: self.item(font)?, base: symbol("⟹") }],
            r"\mathord" | r"\mathrel" | r"\mathbin" | r"\mathop" => self.item(font)?,
            r"\mathsf" | r"\textsf" => self.item(Font::Sans)?,
            r"\mathrm" | r"\textrm" | r"\text" => self.item(Font::Roman)?,
            r"\mathbf" | r"\textbf" => self.item(Font::Bold)?,
            r"\mathit" | r"\textit" => self.item(Font::Italic)?,
            r"\ " | r"\," | r"\;" | r"\:" | "~" => symbol(" "),
            r"\!" => Vec::new(),
            r"\{" | r"\}" | r"\_" | r"\#" | r"\%" | r"\&" | r"\$" => symbol(&token[1..]),
            "*" => symbol("∗"),
            _ if token.starts_with('#') => self.arguments.iter().find(|it| it.0 == token)?.1.clone(),
            _ if token.starts_with('\\') => symbol(latex_symbol(token)?),
            _ if token.starts_with(char::is_alphabetic) => vec![Span::Text(font, token.into())],
            _ => symbol(token),
        };
        self.depth -= 1;
        Some(spans)
    }

    /// A command, a parameter or a character.
    fn token(&mut self) -> Option<&'a str> {
        let text = self.rest.trim_start();
        let mut characters = text.chars();
        let first = characters.next()?;
        let after = characters.as_str();
        self.rest = match first {
            '\\' if after.starts_with(|c: char| c.is_ascii_alphabetic()) => {
                after.trim_start_matches(|c: char| c.is_ascii_alphabetic())
            }
            '\\' | '#' => characters.next().map(|_| characters.as_str())?,
            _ => after,
        };
        Some(&text[..text.len() - self.rest.len()])
    }
}
