//! An inference rule as it is typeset: by Ott's macros, by mathpartir's, or as a fraction.

use super::atom::is_layout;
use super::rows::shown;
use super::tex::{self, Token, TokenKind, marks};
use crate::source::{Diagnostic, Span};

pub struct SetRule {
    /// As it is printed beside the rule; empty if there is none.
    pub name: String,
    /// Where its text is: for a macro, in the definition.
    pub place: Span,
    /// Each line above the bar.
    pub premises: Vec<Vec<Token>>,
    pub conclusion: Vec<Token>,
    /// Whatever else is set with it, which may be a side condition.
    pub beside: Vec<Token>,
    /// Why it cannot be read, if that is already clear.
    pub fault: Option<Diagnostic>,
    /// A fraction may be only that.
    pub is_certain: bool,
}

/// Commands that draw the bar of a rule, with the premises in their first argument.
const BARS: &[&str] = &[r"\frac", r"\dfrac", r"\cfrac", r"\inferrule", r"\mathrule"];
/// The options by which mathpartir names a rule.
const NAME_OPTIONS: &[&str] = &["right", "left", "lab", "Right", "Left", "Lab", "RIGHT", "LEFT", "LAB"];

impl SetRule {
    /// The rule in `inside`, which is what `start` marks as one.
    pub fn marked(start: &Token, inside: &[Token]) -> SetRule {
        let (macro_name, inside) =
            inside.split_first().map_or(("", inside), |(first, rest)| (first.text(), rest));
        let (labels, unlabelled) = tex::extract(inside, marks::LABEL);
        let (above, rest) = tex::extract(&unlabelled, marks::PREMISES);
        let (below, frame) = tex::extract(&rest, marks::CONCLUSION);
        let (name, mut beside) = labels.first().map(|label| named(label)).unwrap_or_default();

        let position = |mark| inside.iter().position(|token| token.begins() == Some(mark));
        let is_upright = frame.iter().any(|token| match token.text() {
            r"\infer" => position(marks::CONCLUSION) < position(marks::PREMISES),
            bar => {
                (BARS.contains(&bar) || bar == r"\over")
                    && position(marks::PREMISES) < position(marks::CONCLUSION)
            }
        });
        let is_frame = |token: &Token| {
            is_layout(token)
                || token.is_any(BARS)
                || token.is_any(NAME_OPTIONS)
                || token.is_any(&[r"\infer", r"\over", "*", "=", "[", "]", "(", ")"])
        };
        if !frame.iter().all(is_frame) {
            // The bar is not part of the side condition.
            beside.extend(frame.iter().filter(|token| !token.is_any(BARS)).cloned());
        }
        let fault = match inside.iter().find(|token| token.kind == TokenKind::Fault) {
            Some(fault) => Some(fault.fault(fault.text())),
            None if above.len() == 1 && below.len() == 1 && is_upright && shown(below[0]).count() > 0 => None,
            None => Some(start.fault("this is not typeset as premises over a conclusion")),
        };
        SetRule {
            name: if name.is_empty() { macro_name.into() } else { name },
            place: start.span.clone(),
            premises: above.first().map(|above| premise_lines(above)).unwrap_or_default(),
            conclusion: below.concat(),
            beside,
            fault,
            is_certain: true,
        }
    }

    /// The rule that `tokens` start with, if they start with a bar, and how many of them it takes.
    pub fn drawn(tokens: &[Token]) -> Option<(SetRule, usize)> {
        let (bar, rest) = tokens.split_first().filter(|(bar, _)| bar.is_any(BARS) || bar.is(r"\infer"))?;
        let rest = rest.split_first().filter(|(star, _)| star.is("*")).map_or(rest, |split| split.1);
        let (options, rest) = tex::between(rest, "[", "]").unwrap_or((&[], rest));
        let (first, rest) = tex::group(rest)?;
        let (second, mut rest) = tex::group(rest)?;
        let (above, below) = if bar.is(r"\infer") { (second, first) } else { (first, second) };
        let option = |option: &[Token]| match option {
            [key, equals, value @ ..] if equals.is("=") => key.is_any(NAME_OPTIONS).then(|| name_in(value)),
            _ => Some(name_in(option)),
        };
        let mut name =
            tex::split(options, |token| token.is(",")).into_iter().find_map(option).unwrap_or_default();
        if name.is_empty() {
            let label =
                rest.iter().position(|token| !is_layout(token) || token.nesting() != 0 || token.ends_row());
            if let Some((label, after)) = label.and_then(|at| tex::enclosed(&rest[at..]))
                && shown(label).all(|token| {
                    token.kind == TokenKind::Word || token.is_any(&[r"\_", "-", "(", ")", "[", "]"])
                })
            {
                (name, rest) = (name_in(label), after);
            }
        }
        let rule = SetRule {
            is_certain: name.contains('_') || !bar.text().ends_with("frac") && !name.is_empty(),
            name,
            place: bar.span.clone(),
            premises: premise_lines(above),
            conclusion: below.to_vec(),
            beside: Vec::new(),
            fault: shown(below).next().is_none().then(|| bar.fault("this rule has no conclusion")),
        };
        Some((rule, tokens.len() - rest.len()))
    }
}

/// The name in a rule's label, and the rest of the label but for a comment that is no condition.
fn named(label: &[Token]) -> (String, Vec<Token>) {
    let (comments, label) = tex::extract(label, marks::COMMENT);
    let is_condition =
        |comment: &&[Token]| shown(comment).find(|it| !it.is("(")).is_some_and(opens_condition);
    let conditions = comments.into_iter().filter(is_condition).flatten().cloned();
    let (names, rest) = tex::extract(&label, marks::NAME);
    match names.first() {
        Some(name) => (name_in(name), rest.into_iter().chain(conditions).collect()),
        None => (name_in(&label), conditions.collect()),
    }
}

pub fn opens_condition(word: &Token) -> bool {
    word.is_any(&["if", "when", "where", "provided", "unless", "only", "iff", "If", "When"])
}

/// The name that `tokens` print, such as `E_Beta`.
pub fn name_in(tokens: &[Token]) -> String {
    let letters = shown(tokens)
        .filter(|token| token.kind != TokenKind::Fault)
        .map(|token| if token.is(r"\_") { "_" } else { token.text() });
    letters.collect::<String>().trim_matches(['(', ')', '[', ']']).into()
}

/// The lines of what is above a bar. One of Ott's premises is one line, even if it is broken.
fn premise_lines(above: &[Token]) -> Vec<Vec<Token>> {
    let (marked, others) = tex::extract(above, marks::PREMISE);
    let others = super::rows::lines(&others);
    marked.into_iter().chain(others).map(<[Token]>::to_vec).collect()
}
