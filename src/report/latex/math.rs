//! Terms as LaTeX mathematics, in lines that fit.

use super::{Block, escape};
use crate::syntax::{Grammar, Piece};
use crate::term::Term;

/// A script, or a part such as the annotation over an arrow, cannot be broken. One of more pieces
/// than this is written in line instead.
const LONGEST_SCRIPT: usize = 120;
/// Longer names and numbers may be broken across lines.
const LONGEST_WORD: usize = 30;
const BRACKETS: &str = "()[]{}⟨⟩⟦⟧";

pub struct Typesetter<'g> {
    grammar: &'g Grammar,
    /// The spellings that have parameters, such as `⇒[#1]`.
    templates: Vec<(&'g str, &'g str)>,
}

/// Mathematics in parts, between which a line may break.
struct Parts {
    blocks: Vec<Block>,
    /// How deep in the term each part starts.
    depths: Vec<usize>,
    depth: usize,
}

impl Parts {
    fn push(&mut self, latex: &str, width: usize) {
        let last = self.blocks.last_mut().expect("there is always a part");
        // A space ends a command, and means nothing else in mathematics.
        if last.latex.ends_with(char::is_alphabetic) && latex.starts_with(char::is_alphabetic) {
            last.latex.push(' ');
        }
        last.latex.push_str(latex);
        last.width += width;
    }

    fn allow_break(&mut self) {
        self.blocks.push(Block::default());
        self.depths.push(self.depth);
    }

    /// Where the line that starts at part `start` ends: as near the root as leaves it half full.
    fn line_end(&self, start: usize, room: usize) -> usize {
        let (mut width, mut end) = (self.blocks[start].width, start + 1);
        for next in start + 1..self.blocks.len() {
            if width <= room / 2 || self.depths[next] <= self.depths[end] {
                end = next;
            }
            width += self.blocks[next].width;
            if width > room {
                return end;
            }
        }
        self.blocks.len()
    }
}

fn joined(blocks: &[Block]) -> Block {
    let latex: Vec<&str> = blocks.iter().map(|block| block.latex.as_str()).collect();
    Block { latex: latex.join(" "), width: blocks.iter().map(|block| block.width).sum() }
}

impl<'g> Typesetter<'g> {
    pub fn new(grammar: &'g Grammar) -> Typesetter<'g> {
        let templates = grammar.latex_spellings().into_iter().filter(|(notation, _)| notation.contains("#1"));
        Typesetter { grammar, templates: templates.collect() }
    }

    /// `term` in lines of about `room` characters.
    pub fn lines(&self, term: &Term, room: usize) -> Vec<Block> {
        let mut pieces = Vec::new();
        self.grammar.pieces(term, None, |piece| pieces.push(piece));
        let (parts, mut lines, mut start) = (self.parts(&pieces), Vec::new(), 0);
        while start < parts.blocks.len() {
            let end = parts.line_end(start, room);
            lines.push(joined(&parts.blocks[start..end]));
            start = end;
        }
        lines
    }

    fn parts(&self, pieces: &[Piece]) -> Parts {
        let mut parts = Parts { blocks: vec![Block::default()], depths: vec![0], depth: 0 };
        // The piece that was written last. A terminal may take others with it.
        let (mut rest, mut last) = (pieces, None);
        while let [piece, after @ ..] = rest {
            match piece {
                Piece::Terminal(text) => {
                    let is_spaced =
                        [last, after.first()].iter().any(|it| matches!(it, Some(Piece::Space { .. })));
                    rest = self
                        .template(rest, &mut parts)
                        .unwrap_or_else(|| self.terminal(text, is_spaced, after, &mut parts));
                    last = Some(piece);
                    continue;
                }
                Piece::Space { breaks } => {
                    parts.push(space(last, after), 1);
                    if *breaks {
                        parts.allow_break();
                    }
                }
                Piece::Identifier(symbol) => word(&symbol.text(), identifier, &mut parts),
                Piece::Integer(term) => {
                    let digits = term.as_integer().unwrap_or_default().to_string();
                    word(&digits, |digits| format!("{{{digits}}}"), &mut parts);
                }
                Piece::Metavariable(term) => {
                    parts.push(&self.metavariable(term), term.symbol().text().chars().count())
                }
                Piece::Open | Piece::Close => {
                    parts.depth =
                        if matches!(piece, Piece::Open) { parts.depth + 1 } else { parts.depth - 1 };
                    // Deep nesting gives runs of brackets with no space to break at.
                    if parts.blocks.last().is_some_and(|last| last.width > 2 * LONGEST_WORD) {
                        parts.allow_break();
                    }
                }
                Piece::MarkStart | Piece::MarkEnd => {}
            }
            (rest, last) = (after, Some(piece));
        }
        parts
    }

    /// `pieces` with no line break, in the smaller type of a script.
    fn unbroken(&self, pieces: &[Piece]) -> Block {
        let whole = joined(&self.parts(pieces).blocks);
        Block { width: whole.width * 3 / 4, ..whole }
    }

    /// Writes the template that `pieces` start with, if there is one, and gives the pieces after it.
    fn template<'p, 'a>(&self, pieces: &'p [Piece<'a>], parts: &mut Parts) -> Option<&'p [Piece<'a>]> {
        self.templates.iter().find_map(|&(mut notation, latex)| {
            let (mut rest, mut arguments) = (pieces, Vec::new());
            while !notation.is_empty() {
                (notation, rest) = match rest.first()? {
                    Piece::Terminal(text) => (notation.strip_prefix(text)?, &rest[1..]),
                    Piece::Space { .. } => (notation.trim_start(), &rest[1..]),
                    _ => {
                        let (parameter, after) =
                            notation.split_at_checked(2).filter(|it| it.0.starts_with('#'))?;
                        let (argument, rest) = argument(rest)?;
                        arguments.push((parameter, argument));
                        (after, rest)
                    }
                };
            }
            let mut whole = Block { latex: latex.into(), width: 2 };
            for (parameter, argument) in
                arguments.into_iter().map(|(name, pieces)| (name, self.unbroken(pieces)))
            {
                whole = Block {
                    latex: whole.latex.replace(parameter, &argument.latex),
                    width: whole.width + argument.width,
                };
            }
            parts.push(&whole.latex, whole.width);
            Some(rest)
        })
    }

    /// Writes a terminal with its script, if it takes one, and gives the pieces after that.
    fn terminal<'p, 'a>(
        &self,
        text: &str,
        is_spaced: bool,
        after: &'p [Piece<'a>],
        parts: &mut Parts,
    ) -> &'p [Piece<'a>] {
        let (stem, marker) = text.split_at(text.strip_suffix(['_', '^']).map_or(text.len(), str::len));
        let declared = self.grammar.latex(text).map(|latex| latex.strip_suffix(marker).unwrap_or(latex));
        let latex =
            declared.or_else(|| self.grammar.latex(stem)).map_or_else(|| undeclared(stem), String::from);
        let width = escape::width(stem);
        match argument(after).filter(|_| !marker.is_empty()) {
            Some((script, rest)) => {
                let (script, base) = (self.unbroken(script), if stem.is_empty() { "{}" } else { &latex });
                parts.push(&format!("{base}{marker}{{{}}}", script.latex), width + script.width);
                return rest;
            }
            // Braces keep TeX from spacing what the notation sets tight, such as the colon of `x:T`.
            None if !is_spaced && text != "," && !BRACKETS.contains(text) => {
                parts.push(&format!("{{{latex}}}"), width)
            }
            None => parts.push(&latex, width),
        }
        parts.push(&escape::symbols(marker), marker.len());
        after
    }

    fn metavariable(&self, term: &Term) -> String {
        let Some(meta) = self.grammar.metavariable(term) else { return identifier(&term.symbol().text()) };
        let root = self.grammar.latex(&meta.root).map_or_else(|| identifier(&meta.root), String::from);
        let (primes, index) = ("'".repeat(meta.primes), meta.index.to_string().replace(['_', '{', '}'], ""));
        if index.is_empty() { format!("{root}{primes}") } else { format!("{root}{primes}_{{{index}}}") }
    }
}

/// The child, braced group or single terminal that `pieces` start with, if it is short, and the pieces after it.
fn argument<'p, 'a>(pieces: &'p [Piece<'a>]) -> Option<(&'p [Piece<'a>], &'p [Piece<'a>])> {
    let mut depth = 0;
    let end = pieces.iter().take(LONGEST_SCRIPT).position(|piece| {
        depth += i32::from(matches!(piece, Piece::Open | Piece::Terminal("{")));
        depth -= i32::from(matches!(piece, Piece::Close | Piece::Terminal("}")));
        depth <= 0
    })?;
    let inside = if end == 0 { &pieces[..1] } else { &pieces[1..end] };
    (depth == 0).then_some((inside, &pieces[end + 1..]))
}

/// The LaTeX for a space that follows `last` and comes before `after`.
fn space(last: Option<&Piece>, after: &[Piece]) -> &'static str {
    match (spaces_itself(last), after) {
        // An operator needs an operand, even where a formula starts with a relation such as `⊢`.
        (true, [Piece::Open, first, ..]) if spaces_itself(Some(first)) => "{}",
        (false, _) if !spaces_itself(after.first()) => r"\ ",
        _ => "",
    }
}

/// Whether TeX puts space beside `piece` itself, as it does for relations and operators.
fn spaces_itself(piece: Option<&Piece>) -> bool {
    let is_operator = |c: char| !c.is_alphanumeric() && !BRACKETS.contains(c) && !".…^".contains(c);
    matches!(piece, Some(Piece::Terminal(text)) if text.starts_with(is_operator))
}

/// A terminal for which the tables give no LaTeX.
fn undeclared(terminal: &str) -> String {
    match terminal.chars().next() {
        Some('a'..='z') if terminal.len() == 1 => terminal.into(),
        Some(first) if first.is_ascii_alphabetic() => format!("\\mathsf{{{}}}", escape::text(terminal)),
        _ => escape::symbols(terminal),
    }
}

fn word(text: &str, typeset: impl Fn(&str) -> String, parts: &mut Parts) {
    let letters: Vec<char> = text.chars().collect();
    for (at, chunk) in letters.chunks(LONGEST_WORD).map(String::from_iter).enumerate() {
        if at > 0 {
            parts.allow_break();
        }
        parts.push(&typeset(&chunk), escape::width(&chunk));
    }
}

/// A name in italics. The digits of `l1` become a subscript, as papers have them.
fn identifier(name: &str) -> String {
    let unprimed = name.trim_end_matches('\'');
    let (stem, primes) = (unprimed.trim_end_matches(|c: char| c.is_ascii_digit()), &name[unprimed.len()..]);
    let letter = match stem.chars().collect::<Vec<_>>()[..] {
        [letter] if letter.is_ascii_alphabetic() => stem.to_owned(),
        [letter] => escape::symbols(&letter.to_string()),
        _ => return format!("{{\\textit{{{}}}{primes}}}", escape::text(unprimed)),
    };
    match (&unprimed[stem.len()..], primes) {
        ("", "") => letter,
        ("", _) => format!("{{{letter}{primes}}}"),
        (digits, _) => format!("{{{letter}{primes}_{{{digits}}}}}"),
    }
}
