//! Pieces of notation to text, on one line or broken over several.

use super::{Grammar, Piece, Stretch, fill, line_starts};
use crate::term::{Head, Term};
use std::ops::Range;
use unicode_width::UnicodeWidthStr;

/// How to print a term.
#[derive(Clone, Copy, Default, Debug)]
pub struct Style {
    pub ascii: bool,
    /// Lines are broken to fit this many columns, where they can be.
    pub width: Option<usize>,
}

/// Breaking lines by structure takes some fifty times the memory of the text, so past this many
/// bytes they are only filled.
const MOST_LAID_OUT: usize = 1 << 20;
const INDENT: &str = "  ";

/// Stand for the ends of the mark during layout. They take no room, and no term holds them.
const MARK: char = '\u{200B}';

impl Grammar {
    /// `term` in Unicode, on one line.
    pub fn show(&self, term: &Term) -> String {
        self.print(term, Style::default())
    }

    pub fn print(&self, term: &Term, style: Style) -> String {
        self.lay_out(term, None, style)
    }

    /// `term` on one line, cut short after about `most` characters.
    pub fn print_briefly(&self, term: &Term, style: Style, most: usize) -> String {
        let text = self.print(&term.abridged(most), Style { width: None, ..style });
        match text.char_indices().nth(most) {
            Some((cut, _)) => format!("{}{}", &text[..cut], if style.ascii { "..." } else { "…" }),
            None => text,
        }
    }

    /// The text of `term`, and the bytes of it that show the subterm at `path`.
    pub fn print_marked(&self, term: &Term, path: &[usize], style: Style) -> (String, Option<Range<usize>>) {
        let text = self.lay_out(term, Some(path), style);
        let range = text.find(MARK).zip(text.rfind(MARK)).map(|(start, end)| start..end - MARK.len_utf8());
        (text.replace(MARK, ""), range)
    }

    /// The pieces that `print` writes for `term`, whose parentheses depend on whether it is in `ascii`.
    pub fn spelled_pieces<'a>(
        &'a self,
        ascii: bool,
        term: &'a Term,
        mark: Option<&[usize]>,
        emit: impl FnMut(Piece<'a>),
    ) {
        self.pieces_in(ascii, term, mark, emit);
    }

    fn lay_out(&self, term: &Term, mark: Option<&[usize]>, style: Style) -> String {
        let mut line = String::new();
        self.pieces_in(style.ascii, term, mark, |piece| self.write_piece(&piece, style.ascii, &mut line));
        let Some(width) = style.width.filter(|&width| line.width() > width) else { return line };
        if line.len() > MOST_LAID_OUT {
            return fill(&line, ' ', width);
        }

        let (mut stretches, mut bytes) = (Vec::new(), Vec::new());
        line.clear();
        self.pieces_in(style.ascii, term, mark, |piece| {
            let start = line.len();
            self.write_piece(&piece, style.ascii, &mut line);
            let levels = line[start..].width() as f64 / INDENT.len() as f64;
            stretches.push(match piece {
                Piece::Open => Stretch::Open,
                Piece::Close => Stretch::Close,
                Piece::Space { breaks: true } => Stretch::Space(levels),
                Piece::Terminal(")") => Stretch::Separable(levels),
                _ => Stretch::Joined(levels),
            });
            bytes.push(start..line.len());
        });
        let mut lines = String::with_capacity(2 * line.len());
        for (bytes, start) in
            bytes.into_iter().zip(line_starts(&stretches, width as f64 / INDENT.len() as f64))
        {
            match start {
                Some(indent) => lines.extend(["\n", &INDENT.repeat(indent), line[bytes].trim_start()]),
                None => lines.push_str(&line[bytes]),
            }
        }
        lines
    }

    /// Adds the text of `piece` to `out`, which has that of the pieces before it.
    pub fn write_piece(&self, piece: &Piece, ascii: bool, out: &mut String) {
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '\'';
        let mut push = |text: &str| {
            // `⇑l` needs a space once it is `blame l`.
            if ascii
                && text.starts_with(char::is_alphanumeric)
                && out.trim_end_matches(MARK).ends_with(is_word)
            {
                out.push(' ');
            }
            out.push_str(text);
        };
        match piece {
            Piece::Terminal(text) => push(if ascii { self.ascii(text) } else { text }),
            Piece::Identifier(symbol) => push(&symbol.text()),
            Piece::Metavariable(term) => match self.metavariable(term).filter(|_| ascii) {
                Some(meta) => push(&meta.to_string().replacen(&meta.root, self.ascii(&meta.root), 1)),
                None => push(&term.symbol().text()),
            },
            Piece::Integer(term) if term.head() == Head::INT => push(&term.as_int().unwrap_or(0).to_string()),
            Piece::Integer(term) => push(&term.as_integer().unwrap_or_default().to_string()),
            Piece::Space { .. } => out.push(' '),
            Piece::MarkStart | Piece::MarkEnd => out.push(MARK),
            Piece::Open | Piece::Close => {}
        }
    }
}
