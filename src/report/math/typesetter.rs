//! The printer's pieces to atoms, by the spellings of the tables.

use super::spelling::look;
use super::{Atom, Font, Line, Places, Span, led_by, merged, metrics, words};
use crate::syntax::{Abbreviations, Grammar, Piece, Stretch, line_starts};
use crate::term::Term;
use std::rc::Rc;

/// A script, or a part such as the annotation over an arrow, cannot be broken. One of more pieces
/// than this is written in line instead.
const LONGEST_SCRIPT: usize = 120;
/// So is an annotation that would take more than this share of a line.
const WIDEST_TEMPLATE: f64 = 0.8;
const BRACKETS: &str = "()[]{}⟨⟩⟦⟧⌊⌋⌈⌉";

pub struct Typesetter<'g> {
    grammar: &'g Grammar,
    abbreviations: Rc<Abbreviations>,
    /// Terms are set as they are typed, with no scripts.
    is_ascii: bool,
    /// The spellings that have parameters, such as `⇒[#1]`.
    templates: Vec<(&'g str, &'g str)>,
}

/// A term that has been typeset.
pub struct Formula<'g> {
    pub lines: Vec<Line>,
    pub places: Places<'g>,
}

impl Formula<'_> {
    /// Marks the atoms of the subterm at `path`.
    pub fn mark(&mut self, path: &[usize]) {
        let runs = self.places.atoms(path, &[]);
        for (at, atom) in self.lines.iter_mut().flat_map(|line| &mut line.atoms).enumerate() {
            atom.is_marked |= runs.iter().any(|run| run.contains(&at));
        }
    }
}

impl<'g> Typesetter<'g> {
    pub fn new(grammar: &'g Grammar, abbreviations: Rc<Abbreviations>, is_ascii: bool) -> Typesetter<'g> {
        let templates = grammar.latex_spellings().into_iter().filter(|(notation, _)| notation.contains("#1"));
        Typesetter { grammar, abbreviations, is_ascii, templates: templates.collect() }
    }

    /// `term` with its abbreviations, in lines of about `columns` characters, cut short after `most` nodes.
    pub fn formula(&self, term: &Term, columns: usize, most: usize) -> Formula<'g> {
        let shown = self.abbreviations.fold(term).abridged(most);
        let lines = self.lines(&shown, columns);
        Formula { places: Places::new(self.grammar, shown, self.is_ascii, &lines), lines }
    }

    /// `term` as it is, in lines of about `columns` characters.
    pub fn lines(&self, term: &Term, columns: usize) -> Vec<Line> {
        let (mut pieces, room) = (Vec::new(), columns as f64 * metrics::column(self.is_ascii));
        self.grammar.spelled_pieces(self.is_ascii, term, None, |piece| pieces.push(piece));
        let (stretches, atoms): (Vec<Stretch>, Vec<Option<Atom>>) =
            self.atoms(&pieces, room).into_iter().unzip();
        let (mut lines, mut line) = (Vec::new(), Line::default());
        for (atom, start) in atoms.into_iter().zip(line_starts(&stretches, room)) {
            lines
                .extend(start.map(|indent| std::mem::replace(&mut line, Line { indent, atoms: Vec::new() })));
            line.atoms.extend(atom.filter(|atom| start.is_none() || !atom.is_space()));
        }
        lines.push(line);
        lines
    }

    /// What each abbreviation stands for.
    pub fn legend(&self, columns: usize, most: usize) -> Vec<Line> {
        let entry = |(name, meaning): (Term, Term)| {
            let lead = self.lines(&name, columns).remove(0).atoms;
            let equals = Atom { latex: " = ".into(), ..self.prose(" = ") };
            let rest = columns.saturating_sub(name.symbol().text().len() + 3).max(columns / 2);
            led_by(lead.into_iter().chain([equals]), self.lines(&meaning.abridged(most), rest))
        };
        self.abbreviations.legend().into_iter().flat_map(entry).collect()
    }

    /// Words to go beside a term.
    pub fn prose(&self, text: &str) -> Atom {
        Atom::text(if self.is_ascii { Font::Typewriter } else { Font::Roman }, text)
    }

    /// A piece of notation that is no term, such as the arrow of a judgment.
    pub fn notation(&self, pieces: &[Piece]) -> Atom {
        self.unbroken(pieces, f64::INFINITY)
    }

    fn unbroken(&self, pieces: &[Piece], room: f64) -> Atom {
        let atom = Atom::joined(self.atoms(pieces, room).into_iter().filter_map(|(_, atom)| atom));
        Atom { spans: merged(atom.spans), ..atom }
    }

    /// The atoms of `pieces`, and the ends of children among them, each as line breaking sees it.
    fn atoms(&self, pieces: &[Piece], room: f64) -> Vec<(Stretch, Option<Atom>)> {
        let (mut row, mut at, mut typed) = (Vec::new(), 0, String::new());
        // The piece that was set last. A terminal may take others with it.
        let mut last: Option<&Piece> = None;
        while let [piece, after @ ..] = &pieces[at..] {
            let (atoms, len) = match piece {
                Piece::Open | Piece::Close => {
                    row.push((
                        if matches!(piece, Piece::Open) { Stretch::Open } else { Stretch::Close },
                        None,
                    ));
                    (Vec::new(), 1)
                }
                _ if self.is_ascii => {
                    let start = typed.len();
                    self.grammar.write_piece(piece, true, &mut typed);
                    (words::chunks(&typed[start..], |text| self.prose(text)), 1)
                }
                Piece::Terminal(text) => {
                    let before = row
                        .iter()
                        .rev()
                        .find_map(|(_, atom): &(_, Option<Atom>)| atom.as_ref()?.spans.last());
                    // A second superscript would read as more of the first.
                    let can_carry = matches!(last, Some(Piece::Close | Piece::Terminal(_)))
                        && !(*text == "^" && matches!(before, Some(Span::Superscript(_))));
                    let (atom, len) = self
                        .template(&pieces[at..], room)
                        .or_else(|| self.scripted(text, can_carry, after, room))
                        .unwrap_or_else(|| (self.unscripted(text, last, after), 1));
                    (vec![atom], len)
                }
                Piece::Space { .. } => {
                    (vec![Atom { latex: space(last, after).into(), ..self.prose(" ") }], 1)
                }
                Piece::Identifier(name) if self.abbreviations.is_name(*name) => {
                    (words::chunks(&name.text(), words::keyword), 1)
                }
                Piece::Identifier(name) => (words::chunks(&name.text(), words::name), 1),
                Piece::Integer(term) => {
                    (words::chunks(&term.as_integer().unwrap_or_default().to_string(), words::number), 1)
                }
                Piece::Metavariable(term) => (vec![self.metavariable(term)], 1),
                Piece::MarkStart | Piece::MarkEnd => (Vec::new(), 1),
            };
            for atom in atoms {
                let stretch = match (piece, atom.spans.first()) {
                    (Piece::Space { breaks: true }, _) => Stretch::Space,
                    (_, Some(Span::Superscript(_) | Span::Subscript(_))) => Stretch::Joined,
                    _ => Stretch::Separable,
                };
                row.push((stretch(atom.width()), Some(Atom { pieces: at..at + len, ..atom })));
            }
            (at, last) = (at + len, Some(piece));
        }
        row
    }

    /// The template that `pieces` start with, if there is one, and how many of them it takes.
    fn template(&self, pieces: &[Piece], room: f64) -> Option<(Atom, usize)> {
        self.templates.iter().find_map(|&(mut notation, latex)| {
            let (mut rest, mut arguments, mut as_written) = (pieces, Vec::new(), Vec::new());
            while !notation.is_empty() {
                (notation, rest) = match rest.first()? {
                    Piece::Terminal(text) => {
                        let after = notation.strip_prefix(text)?;
                        as_written.extend(words::terminal(text).spans);
                        (after, &rest[1..])
                    }
                    Piece::Space { .. } => {
                        as_written.extend(self.prose(" ").spans);
                        (notation.trim_start(), &rest[1..])
                    }
                    _ => {
                        let (parameter, after) =
                            notation.split_at_checked(2).filter(|it| it.0.starts_with('#'))?;
                        let (inside, len) = argument(rest)?;
                        let argument = self.unbroken(inside, room);
                        as_written.extend(argument.spans.clone());
                        arguments.push((parameter, argument));
                        (after, &rest[len..])
                    }
                };
            }
            let looks: Vec<_> = arguments.iter().map(|(name, atom)| (*name, atom.spans.clone())).collect();
            let atom = Atom::new(filled_in(latex, &arguments), look(latex, &looks).unwrap_or(as_written));
            (atom.width() <= WIDEST_TEMPLATE * room).then_some((atom, pieces.len() - rest.len()))
        })
    }

    /// A terminal that ends in `^` or `_` with the script after it, and how many pieces that is.
    /// The mark alone makes a script only if what comes before it `can_carry` one.
    fn scripted(&self, text: &str, can_carry: bool, after: &[Piece], room: f64) -> Option<(Atom, usize)> {
        let (stem, marker) = text.split_at(text.strip_suffix(['_', '^'])?.len());
        let is_spelled_out = self.grammar.latex(text).is_some_and(|latex| latex != marker);
        let (inside, len) = argument(after).filter(|_| !stem.is_empty() || can_carry && !is_spelled_out)?;
        let (mut atom, script) = (self.stem(text, stem), self.unbroken(inside, room));
        let base = if stem.is_empty() { "{}" } else { &atom.latex };
        atom.latex = format!("{base}{marker}{{{}}}", script.latex);
        atom.spans.push(if marker == "^" { Span::Superscript } else { Span::Subscript }(script.spans));
        Some((atom, 1 + len))
    }

    /// A terminal between the pieces `last` and `after`. A `^` or `_` at its end is a symbol like any other.
    fn unscripted(&self, text: &str, last: Option<&Piece>, after: &[Piece]) -> Atom {
        let declared = self.grammar.latex(text);
        let ends_in_marker = |latex: &str| latex.ends_with(['_', '^']) && !latex.ends_with(r"\_");
        let mut atom = match text.strip_suffix(['_', '^']).filter(|_| declared.is_none_or(ends_in_marker)) {
            Some(stem) => Atom::joined([self.stem(text, stem), words::terminal(&text[stem.len()..])]),
            None => self.terminal(text, declared),
        };
        let spaces = [last, after.first()].map(|piece| matches!(piece, Some(Piece::Space { .. })));
        let is_before_word =
            matches!(after, [_, Piece::Terminal(next), ..] if next.starts_with(char::is_alphabetic));
        match spaces {
            // Braces keep TeX from spacing what the notation sets tight, such as the colon of `x:T`.
            [false, false] if text != "," && !BRACKETS.contains(text) => {
                atom.latex = format!("{{{}}}", atom.latex)
            }
            [true, true] if declared.is_none() && is_operator(text) => atom.latex = words::infix(text),
            // The `a` of `is a value` is a word, and no index.
            [true, true] if declared.is_none() && is_before_word && text == "a" => {
                atom = words::keyword(text)
            }
            _ => {}
        }
        atom
    }

    /// The `stem` of a terminal, which is all of its `text` but a last `^` or `_`.
    fn stem(&self, text: &str, stem: &str) -> Atom {
        let declared =
            self.grammar.latex(text).map(|latex| latex.strip_suffix(&text[stem.len()..]).unwrap_or(latex));
        self.terminal(stem, declared.or_else(|| self.grammar.latex(stem)))
    }

    /// A terminal or root, as `latex` spells it if the tables give that.
    fn terminal(&self, text: &str, latex: Option<&str>) -> Atom {
        match latex {
            Some(latex) => Atom::new(latex, look(latex, &[]).unwrap_or_else(|| words::terminal(text).spans)),
            None if text.is_empty() => Atom::default(),
            None => words::terminal(text),
        }
    }

    fn metavariable(&self, term: &Term) -> Atom {
        let Some(meta) = self.grammar.metavariable(term) else { return words::name(&term.symbol().text()) };
        let mut root = words::name(&meta.root);
        if let Some(latex) = self.grammar.latex(&meta.root) {
            root = Atom::new(latex, look(latex, &[]).unwrap_or(root.spans));
        }
        let index = meta.index.to_string().replace(['_', '{', '}'], "");
        let spans = look(&index, &[]).filter(|spans| !spans.is_empty());
        words::indexed(root, meta.primes, spans.map(|spans| Atom::new(index, spans)))
    }
}

/// `latex` with each parameter's argument. An argument is not searched for parameters in its turn.
fn filled_in(latex: &str, arguments: &[(&str, Atom)]) -> String {
    let mut parts = latex.split('#');
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |filled, part| {
        match arguments.iter().find_map(|(name, atom)| Some((atom, part.strip_prefix(&name[1..])?))) {
            Some((atom, rest)) if filled.ends_with('{') && rest.starts_with('}') => {
                filled + &atom.latex + rest
            }
            Some((atom, rest)) => format!("{filled}{{{}}}{rest}", atom.latex),
            None => format!("{filled}#{part}"),
        }
    })
}

/// The child, bracketed group or single symbol that `pieces` start with, if it is short, and how many
/// pieces it takes. Braces only group, and are dropped.
fn argument<'p, 'a>(pieces: &'p [Piece<'a>]) -> Option<(&'p [Piece<'a>], usize)> {
    let mut depth = 0;
    let end = pieces.iter().take(LONGEST_SCRIPT).position(|piece| {
        depth += i32::from(matches!(piece, Piece::Open | Piece::Terminal("{" | "(" | "[")));
        depth -= i32::from(matches!(piece, Piece::Close | Piece::Terminal("}" | ")" | "]")));
        depth <= 0
    })?;
    let inside = match pieces[0] {
        _ if depth < 0 => return None,
        Piece::Open | Piece::Terminal("{") => &pieces[1..end],
        Piece::Terminal(text) if end > 0 || !(BRACKETS.contains(text) || ",.:;=".contains(text)) => {
            &pieces[..=end]
        }
        _ => return None,
    };
    Some((inside, end + 1))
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
    matches!(piece, Some(Piece::Terminal(text)) if is_operator(text))
}

fn is_operator(terminal: &str) -> bool {
    terminal.starts_with(|c: char| !c.is_alphanumeric() && !BRACKETS.contains(c) && !".…^_".contains(c))
}
