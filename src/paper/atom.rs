//! A formula's LaTeX with its spacing and layout taken away, and its fonts and colours set apart.

use super::tex::{self, MATH, Token, TokenKind, marks};
use crate::source::{Diagnostic, File};
use crate::syntax::latex_symbol;
use std::fmt;

#[derive(Clone, PartialEq, Debug)]
pub enum Atom {
    /// A word, a number, a command or another character.
    Text(String, Look),
    /// Never of one atom: braces around one mean nothing.
    Group(Vec<Atom>),
    /// `#1` is number 0.
    Parameter(usize),
}

/// How a symbol is drawn. The default is black, and for letters italic.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Look {
    pub font: Option<&'static str>,
    pub colour: Option<String>,
}

impl fmt::Display for Look {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.font, &self.colour) {
            (None, None) => f.write_str("plain"),
            (Some(font), None) => f.write_str(font),
            (None, Some(colour)) => f.write_str(colour),
            (Some(font), Some(colour)) => write!(f, "{colour} {font}"),
        }
    }
}

impl Atom {
    pub fn is(&self, wanted: &str) -> bool {
        matches!(self, Atom::Text(text, _) if text == wanted)
    }
}

/// Real formulas nest a few levels deep, so these can be recursed on freely.
pub const DEEPEST: usize = 60;
/// The font of symbols as well as of letters.
const BOLD_SYMBOLS: &str = "bold italic";

/// The font that `command` selects, and whether it is for an argument and not the rest of the group.
fn font(command: &str) -> Option<(Option<&'static str>, bool)> {
    Some(match command {
        r"\mathit" | r"\textit" | r"\mathnormal" | r"\emph" => (None, true),
        r"\it" | r"\itshape" | r"\em" => (None, false),
        r"\mathrm" | r"\textrm" | r"\text" | r"\mbox" | r"\hbox" | r"\makebox" | r"\textnormal"
        | r"\textup" | r"\operatorname" => (Some("roman"), true),
        r"\rm" | r"\rmfamily" | r"\normalfont" => (Some("roman"), false),
        r"\mathsf" | r"\textsf" => (Some("sans-serif"), true),
        r"\sf" | r"\sffamily" => (Some("sans-serif"), false),
        r"\mathbf" | r"\textbf" => (Some("bold"), true),
        r"\bf" | r"\bfseries" => (Some("bold"), false),
        r"\mathtt" | r"\texttt" => (Some("typewriter"), true),
        r"\tt" | r"\ttfamily" => (Some("typewriter"), false),
        r"\textsc" => (Some("small capitals"), true),
        r"\sc" | r"\scshape" => (Some("small capitals"), false),
        r"\mathcal" => (Some("calligraphic"), true),
        r"\cal" => (Some("calligraphic"), false),
        r"\mathbb" => (Some("blackboard bold"), true),
        r"\mathfrak" => (Some("Fraktur"), true),
        r"\mathscr" => (Some("script"), true),
        r"\boldsymbol" | r"\bm" | r"\pmb" => (Some(BOLD_SYMBOLS), true),
        _ => return None,
    })
}

/// Whether `command` draws nothing by itself.
pub fn is_layout_command(command: &str) -> bool {
    #[rustfmt::skip]
    const SPACING: &[&str] = &[
        r"\mathord", r"\mathrel", r"\mathbin", r"\mathop", r"\mathopen", r"\mathclose", r"\mathpunct", r"\mathinner",
        r"\left", r"\right", r"\middle", r"\big", r"\Big", r"\bigl", r"\bigr", r"\Bigl", r"\Bigr", r"\bigg", r"\biggl",
        r"\biggr", r"\quad", r"\qquad", r"\,", r"\;", r"\:", r"\>", r"\!", r"\ ", r"\enspace", r"\thinspace", r"~",
        r"\\", r"\par", r"\and", r"\vbox", r"\vtop", r"\displaystyle",
    ];
    SPACING.contains(&command) || font(command).is_some()
}

/// Whether `token` draws nothing by itself.
pub fn is_layout(token: &Token) -> bool {
    match token.kind {
        TokenKind::Command => is_layout_command(token.text()),
        TokenKind::Other => token.is_any(&["{", "}", "&", "$"]),
        TokenKind::Begin | TokenKind::End => {
            matches!(token.text(), MATH | "array" | "aligned" | "gathered" | "tabular")
                || marks::is_mark(token.text())
        }
        TokenKind::Word | TokenKind::Fault => false,
    }
}

pub fn atoms(tokens: &[Token]) -> Result<Vec<Atom>, Diagnostic> {
    atoms_within(tokens, Look::default(), DEEPEST)
}

/// The atoms of LaTeX that a table gives.
pub fn spelled(latex: &str) -> Result<Vec<Atom>, Diagnostic> {
    atoms(&tex::tokens(&File::new("spelling", latex)))
}

fn atoms_within(mut tokens: &[Token], mut look: Look, depth: usize) -> Result<Vec<Atom>, Diagnostic> {
    let mut atoms = Vec::new();
    // The look of the next group or token, if a command has just given it one.
    let mut coming: Option<Look> = None;
    while let [first, after @ ..] = tokens {
        let own = coming.take().unwrap_or_else(|| look.clone());
        let lacking = || first.fault("this command lacks an argument");
        tokens = after;
        match (first.kind, first.text()) {
            (TokenKind::Fault, message) => return Err(first.fault(message)),
            (TokenKind::Other, "}") => return Err(first.fault("this brace closes nothing")),
            (TokenKind::Other, "{") | (TokenKind::Begin, MATH) => {
                let whole =
                    depth.checked_sub(1).ok_or_else(|| first.fault("braces are nested too deeply"))?;
                let end = closing(after).ok_or_else(|| first.fault("this brace is never closed"))?;
                let own = if first.is("{") { own } else { Look { font: None, ..own } };
                let mut inside = atoms_within(&after[..end], own, whole)?;
                match inside.len() == 1 || first.kind == TokenKind::Begin {
                    true => atoms.append(&mut inside),
                    false => atoms.push(Atom::Group(inside)),
                }
                tokens = &after[end + 1..];
            }
            (TokenKind::Other, "#") => {
                let number = after.first().and_then(|it| it.text().parse::<usize>().ok()?.checked_sub(1));
                atoms.push(Atom::Parameter(number.ok_or_else(|| first.fault("a `#` is astray"))?));
                tokens = &after[1..];
            }
            (TokenKind::Command, r"\color" | r"\textcolor") => {
                let after = tex::between(after, "[", "]").map_or(after, |found| found.1);
                let (colour, rest) = tex::group(after).ok_or_else(lacking)?;
                let coloured = Look { colour: Some(tex::name(colour)).filter(|it| it != "black"), ..own };
                *(if first.is(r"\color") { &mut look } else { coming.insert(Look::default()) }) = coloured;
                tokens = rest;
            }
            (TokenKind::Command, r"\multicolumn") => {
                tokens = tex::group(after).and_then(|(_, rest)| tex::group(rest)).ok_or_else(lacking)?.1;
            }
            (TokenKind::Command, r"\label") => tokens = tex::group(after).ok_or_else(lacking)?.1,
            (TokenKind::Command, r"\left" | r"\right") if after.first().is_some_and(|it| it.is(".")) => {
                tokens = &after[1..]
            }
            (TokenKind::Command, command) if font(command).is_some() => {
                let (font, takes_argument) = font(command).unwrap_or_default();
                let is_kept =
                    own.font.is_some_and(|it| it != "roman") && matches!(command, r"\text" | r"\mbox");
                let font = if is_kept { own.font } else { font };
                *(if takes_argument { coming.insert(Look::default()) } else { &mut look }) =
                    Look { font, ..own };
            }
            _ if is_layout(first) => {}
            (TokenKind::Begin, name) => atoms.push(Atom::Text(format!(r"\begin{{{name}}}"), own)),
            (TokenKind::End, name) => atoms.push(Atom::Text(format!(r"\end{{{name}}}"), own)),
            (_, text) => {
                let is_script = atoms.last().is_some_and(|last| last.is("_") || last.is("^"));
                let has_font = first.is_word()
                    || own.font == Some(BOLD_SYMBOLS)
                    || own.font != Some("roman")
                        && latex_symbol(text).is_some_and(|it| it.starts_with(char::is_uppercase));
                let own = Look { font: own.font.filter(|_| has_font), ..own };
                // A script without braces is one character.
                let cut =
                    if is_script && first.kind == TokenKind::Word { text.split_at_checked(1) } else { None };
                let parts = cut.map_or([text, ""], <[&str; 2]>::from).into_iter().filter(|it| !it.is_empty());
                atoms.extend(parts.map(|part| Atom::Text(part.into(), own.clone())));
            }
        }
    }
    Ok(atoms)
}

/// Where the group ends that has just been opened before `tokens`.
fn closing(tokens: &[Token]) -> Option<usize> {
    let mut depth = 1;
    tokens.iter().position(|token| {
        depth += token.nesting();
        depth == 0
    })
}

/// How a pattern fits the start of a formula.
#[derive(Default)]
pub struct Fit<'a> {
    /// What each parameter stands for.
    pub arguments: Vec<(usize, &'a Atom)>,
    /// How the symbols of the pattern are drawn in the formula.
    pub look: Look,
    /// Whether the pattern asks for a font or colour that the formula does not have.
    pub is_loose: bool,
}

impl<'a> Fit<'a> {
    /// Whether `atoms` start with `pattern`, however they are drawn.
    pub fn starts(&mut self, atoms: &'a [Atom], pattern: &[Atom]) -> bool {
        atoms.len() >= pattern.len()
            && pattern.iter().zip(atoms).all(|pair| match pair {
                (Atom::Parameter(number), atom) => {
                    self.arguments.push((*number, atom));
                    true
                }
                (Atom::Group(inner), Atom::Group(atoms)) => {
                    inner.len() == atoms.len() && self.starts(atoms, inner)
                }
                (Atom::Text(wanted, asked), Atom::Text(text, look)) if wanted == text => {
                    self.is_loose |= asked.font.is_some_and(|it| Some(it) != look.font)
                        || asked.colour.is_some() && asked.colour != look.colour;
                    self.look.font = self.look.font.or(look.font);
                    self.look.colour = self.look.colour.take().or(look.colour.clone());
                    true
                }
                _ => false,
            })
    }
}
