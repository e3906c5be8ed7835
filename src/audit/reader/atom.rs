//! A formula's LaTeX with its fonts, spacing and layout taken away.

use super::tex::{self, Token};
use crate::source::{Diagnostic, File};

#[derive(Clone, PartialEq, Debug)]
pub enum Atom {
    /// A word, a number, a command or another character.
    Text(String),
    /// Never of one atom: braces around one mean nothing.
    Group(Vec<Atom>),
    /// `#1` is number 0.
    Parameter(usize),
}

/// Real formulas nest a few levels deep, so these can be recursed on freely.
pub const DEEPEST: usize = 60;

/// Commands and characters that change only how a formula looks.
#[rustfmt::skip]
const COSMETIC: &[&str] = &[
    r"\ottnt", r"\ottmv", r"\ottkw", r"\ottsym", r"\mathit", r"\mathsf", r"\mathrm", r"\mathbf", r"\mathtt",
    r"\operatorname", r"\ensuremath", r"\text", r"\textit", r"\textsf", r"\textrm", r"\textbf", r"\texttt",
    r"\textsc", r"\textnormal", r"\mbox", r"\mathord", r"\mathrel", r"\mathbin", r"\mathop", r"\mathopen",
    r"\mathclose", r"\mathpunct", r"\displaystyle", r"\textstyle", r"\left", r"\right", r"\big", r"\Big",
    r"\bigl", r"\bigr", r"\Bigl", r"\Bigr", r"\limits", r"\nolimits", r"\nonumber", r"\notag", r"\hfill",
    r"\quad", r"\qquad", r"\,", r"\;", r"\:", r"\!", r"~", r"$", r"&",
];

/// How many arguments go with a command that changes only how a formula looks; none for any other.
fn cosmetic_arguments(token: &Token) -> Option<usize> {
    let text = token.text();
    match text {
        r"\multicolumn" => Some(2),
        r"\phantom" | r"\hphantom" | r"\vphantom" | r"\hspace" | r"\label" | r"\color" | r"\textcolor" => {
            Some(1)
        }
        _ if token.ends_row() || text.trim_end() == r"\" => Some(0),
        _ if matches!(token.begins().or(token.ends()), Some("array" | "aligned")) => Some(0),
        _ => COSMETIC.contains(&text).then_some(0),
    }
}

pub fn is_cosmetic(token: &Token) -> bool {
    cosmetic_arguments(token) == Some(0)
}

pub fn atoms(tokens: &[Token]) -> Result<Vec<Atom>, Diagnostic> {
    atoms_within(tokens, DEEPEST)
}

/// The atoms of LaTeX that a table gives.
pub fn spelled(latex: &str) -> Result<Vec<Atom>, Diagnostic> {
    atoms(&tex::tokens(&File::new("spelling", latex)))
}

fn atoms_within(mut tokens: &[Token], depth: usize) -> Result<Vec<Atom>, Diagnostic> {
    let mut atoms = Vec::new();
    while let [first, after @ ..] = tokens {
        let fault = |message: &str| Diagnostic::new(message).at(first.0.clone(), "");
        let parameter = after.first().and_then(|number| number.text().parse::<usize>().ok()?.checked_sub(1));
        tokens = match (first.text(), cosmetic_arguments(first), parameter) {
            ("}", ..) => return Err(fault("this brace closes nothing")),
            ("{", ..) if depth == 0 => return Err(fault("braces are nested too deeply")),
            ("{", ..) => {
                let (inside, rest) = tex::group(tokens).ok_or_else(|| fault("this brace is never closed"))?;
                let mut inside = atoms_within(inside, depth - 1)?;
                atoms.push(if inside.len() == 1 { inside.remove(0) } else { Atom::Group(inside) });
                rest
            }
            ("#", _, Some(number)) => {
                atoms.push(Atom::Parameter(number));
                &after[1..]
            }
            (_, Some(count), _) => {
                let rest = (0..count).try_fold(after, |rest, _| Some(tex::group(rest)?.1));
                rest.ok_or_else(|| fault("this command lacks an argument"))?
            }
            (text, ..) => {
                atoms.push(Atom::Text(text.into()));
                after
            }
        };
    }
    Ok(atoms)
}

/// Whether `atoms` start with `pattern`. If so, `arguments` has what each parameter stands for.
pub fn start_with<'a>(atoms: &'a [Atom], pattern: &[Atom], arguments: &mut Vec<(usize, &'a Atom)>) -> bool {
    atoms.len() >= pattern.len()
        && pattern.iter().zip(atoms).all(|pair| match pair {
            (Atom::Parameter(number), atom) => {
                arguments.push((*number, atom));
                true
            }
            (Atom::Group(inner), Atom::Group(atoms)) => {
                inner.len() == atoms.len() && start_with(atoms, inner, arguments)
            }
            (wanted, atom) => wanted == atom,
        })
}
