//! From the words of a production to its terminals, holes and lists.

use super::grammar::{Grammar, SortId};
use super::source::{Form, Word};
use super::tree::{Bounds, Suffix, Variable};
use crate::source::Diagnostic;

#[derive(Clone, PartialEq, Debug)]
pub enum Element {
    Terminal(String),
    Hole(Variable),
    List(Sequence),
}

/// `l1 = t1 , .. , ln = tn`, or the same as a comprehension.
#[derive(Clone, PartialEq, Debug)]
pub struct Sequence {
    /// Terminals and holes, with a running index.
    pub item: Vec<Element>,
    pub separator: Option<String>,
    pub bounds: Bounds,
    /// The fewest items: the number of dots, less two.
    pub fewest: usize,
}

impl Element {
    pub fn terminal(&self) -> Option<&str> {
        if let Element::Terminal(text) = self { Some(text) } else { None }
    }

    pub fn hole(&self) -> Option<&Variable> {
        if let Element::Hole(variable) = self { Some(variable) } else { None }
    }

    /// The terminals of this element, inside its list too.
    pub fn terminals(&self) -> Vec<&str> {
        match self {
            Element::List(it) => {
                it.item.iter().filter_map(Element::terminal).chain(it.separator.as_deref()).collect()
            }
            other => other.terminal().into_iter().collect(),
        }
    }

    /// The holes of this element, inside its list too.
    pub fn holes(&self) -> Vec<&Variable> {
        match self {
            Element::List(sequence) => sequence.item.iter().filter_map(Element::hole).collect(),
            other => other.hole().into_iter().collect(),
        }
    }
}

/// Whether `ours` and `theirs` have the same terminals and lists, and holes whose sorts `fit`.
pub fn alike(ours: &[Element], theirs: &[Element], fit: &dyn Fn(SortId, SortId) -> bool) -> bool {
    let one = |pair: (&Element, &Element)| match pair {
        (Element::Hole(ours), Element::Hole(theirs)) => fit(ours.sort, theirs.sort),
        (Element::List(ours), Element::List(theirs)) => {
            ours.separator == theirs.separator && alike(&ours.item, &theirs.item, fit)
        }
        (ours, theirs) => ours == theirs,
    };
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(one)
}

fn is(word: &Word, symbol: &str) -> bool {
    !word.quoted && word.text == symbol
}

fn is_dots(word: &Word) -> bool {
    ["..", "...", "...."].iter().any(|dots| is(word, dots))
}

pub fn resolve(grammar: &Grammar, form: &Form) -> Result<Vec<Element>, Diagnostic> {
    let fault =
        |message: &str| Diagnostic::new(format!("malformed Ott source: {message}")).at(form.span.clone(), "");
    let (mut elements, mut rest) = (Vec::new(), &form.words[..]);
    while let [word, after @ ..] = rest {
        rest = after;
        if is(word, "</") {
            let end =
                after.iter().position(|it| is(it, "/>")).ok_or_else(|| fault("this `</` has no `/>`"))?;
            let sequence = comprehension(grammar, &after[..end]);
            elements.push(Element::List(
                sequence.ok_or_else(|| fault("a comprehension is written `</ ti // , // i IN 1 .. n />`"))?,
            ));
            rest = &after[end + 1..];
        } else if is_dots(word) {
            let later: Vec<_> = after.iter().map(|word| element(grammar, word)).collect();
            let (sequence, len) = dotted(&elements, &later, word.text.len() - 2)
                .ok_or_else(|| fault("the two sides of the dots must differ only in an index"))?;
            elements.truncate(elements.len() - len);
            elements.push(Element::List(sequence));
            rest = &after[len..];
        } else {
            elements.push(element(grammar, word));
        }
    }
    Ok(elements)
}

fn element(grammar: &Grammar, word: &Word) -> Element {
    let is_listed = grammar.terminals.contains_key(&word.text);
    let mut variables = grammar.variables_at(&word.text).into_iter();
    match variables.find(|(_, len)| *len == word.text.len()) {
        Some((variable, _)) if !is_listed || variable.suffix.is_empty() => Element::Hole(variable),
        _ => Element::Terminal(word.text.clone()),
    }
}

/// The longest list around dots that have `earlier` and `later` beside them, and how much of each it takes.
fn dotted(earlier: &[Element], later: &[Element], fewest: usize) -> Option<(Sequence, usize)> {
    let shared = earlier.last().and_then(Element::terminal).filter(|_| earlier.last() == later.first());
    [shared, None].into_iter().find_map(|separator| {
        let gap = usize::from(separator.is_some());
        (1 + gap..=earlier.len().min(later.len())).rev().find_map(|len| {
            let (first, last) = (&earlier[earlier.len() - len..earlier.len() - gap], &later[gap..len]);
            let mut ends = None;
            let general = |pair: (&Element, &Element)| match pair {
                (Element::Hole(first), Element::Hole(last)) => {
                    first.generalised(last, &mut ends).map(Element::Hole)
                }
                (first @ Element::Terminal(_), last) if first == last => Some(first.clone()),
                _ => None,
            };
            let item = first.iter().zip(last).map(general).collect::<Option<_>>()?;
            let [low, high] = ends?.map(Some);
            let bounds = Bounds { index: None, low, high };
            Some((Sequence { item, separator: separator.map(String::from), bounds, fewest }, len))
        })
    })
}

/// The list that `words` describe, which stand between `</` and `/>`.
fn comprehension(grammar: &Grammar, words: &[Word]) -> Option<Sequence> {
    let (item, separator, range) = match words.split(|word| is(word, "//")).collect::<Vec<_>>()[..] {
        [item, range] => (item, None, range),
        [item, [separator], range] => (item, Some(separator.text.clone()), range),
        _ => return None,
    };
    let text = range.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ");
    let (bounds, fewest) = bounds(grammar, &text)?;
    let index = Suffix::Index(bounds.index.clone()?);
    let running = |word: &Word| match element(grammar, word) {
        Element::Hole(variable) => Element::Hole(variable.reindexed(&index, &Suffix::Running)),
        other => other,
    };
    (!item.is_empty()).then(|| Sequence {
        item: item.iter().map(running).collect(),
        separator,
        bounds,
        fewest,
    })
}

/// The meaning of `i`, `i IN n` or `i IN 1 .. n`, and the fewest items that its dots allow.
pub fn bounds(grammar: &Grammar, text: &str) -> Option<(Bounds, usize)> {
    let whole = |text: &str| grammar.suffix_at(text.trim()).filter(|it| it.to_string() == text.trim());
    let (index, range) = text.split_once("IN").map_or((text, None), |(index, range)| (index, Some(range)));
    let Suffix::Index(index) = whole(index)? else { return None };
    let (low, high) = match range.map(|range| range.split_once("..").ok_or(range)) {
        None => (None, None),
        Some(Err(high)) => (None, Some(whole(high)?)),
        Some(Ok((low, high))) => (Some(whole(low)?), Some(whole(high.trim_start_matches('.'))?)),
    };
    Some((Bounds { index: Some(index), low, high }, text.matches('.').count().saturating_sub(2)))
}
