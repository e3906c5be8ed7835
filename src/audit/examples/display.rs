//! One formula of an example, as terms between arrows, names of rules, and definitions.

use crate::paper::rows::{self, shown};
use crate::paper::tex::{self, Token, TokenKind};
use crate::paper::{Translator, name_in};
use crate::source::{Diagnostic, Span};

/// An arrow of the reduction judgment.
#[derive(Clone, PartialEq, Default)]
pub struct Arrow {
    /// Whether it has a star.
    pub is_many: bool,
    /// Its subscript.
    pub mode: Option<String>,
    /// The rules that are named for each of its steps, with `/` between them.
    pub by: Vec<String>,
    /// What else its label says, as formulas.
    pub remarks: Vec<String>,
}

pub struct Stage {
    /// None for the first term.
    pub arrow: Option<Arrow>,
    pub text: String,
    pub place: Span,
}

/// A name, and each thing that it is said to equal. The last is its value.
pub struct Definition {
    pub name: String,
    pub values: Vec<String>,
    pub place: Span,
}

#[derive(Default)]
pub struct Display {
    pub stages: Vec<Stage>,
    pub definitions: Vec<Definition>,
}

impl Display {
    /// `arrow` is the symbol of the reduction judgment.
    pub fn read(translator: &Translator, tokens: &[Token], arrow: &str) -> Result<Display, Diagnostic> {
        // Each label, with how many terms have begun by the end of its line, and whether it has that line alone.
        let (mut display, mut labels) = (Display::default(), Vec::<(Arrow, usize, bool)>::new());
        let (mut in_definition, mut is_unfinished) = (false, false);
        for line in rows::lines(tokens) {
            let mut label = Arrow::default();
            let line = without_label(translator, rows::across(line), &mut label)?;
            let Some(place) = shown(line).next().map(|_| tex::span(line)) else {
                labels.push((label, display.stages.len().max(1), true));
                continue;
            };
            let mut words: Vec<String> =
                translator.words(line)?.iter().map(|word| with_plain_names(word)).collect();
            words.pop_if(|last| last == "." || last == "," && !rows::is_unfinished(line));
            let is_where = words.first().is_some_and(|first| first == "where");
            let mut words = &words[usize::from(is_where)..];
            match words {
                [name, equals, rest @ ..] if equals == "=" && !is_unfinished && is_name(name) => {
                    let (name, values, place) = (name.clone(), vec![String::new()], place.clone());
                    display.definitions.push(Definition { name, values, place });
                    (words, in_definition) = (rest, true);
                }
                [equals, rest @ ..] if equals == "=" && in_definition && !is_unfinished => {
                    display.definitions.last_mut().into_iter().for_each(|it| it.values.push(String::new()));
                    words = rest;
                }
                _ => {
                    in_definition &=
                        is_unfinished || line[0].is("&") || !words.iter().any(|it| it.starts_with(arrow))
                }
            }
            for word in words {
                if let Some(marks) = word.strip_prefix(arrow) {
                    display.add_arrow(marks, &place);
                    in_definition = false;
                } else {
                    display.current(in_definition, &place).extend([word, " "]);
                }
            }
            is_unfinished = rows::is_unfinished(line);
            labels.push((label, display.stages.len().max(1), false));
        }
        // Labels come before their arrows, unless the last term has one after it.
        labels.retain(|(label, ..)| !label.by.is_empty());
        let last = labels.last().filter(|(_, begun, _)| *begun == display.stages.len()).map(|last| last.2);
        for (label, begun, is_alone) in labels {
            let stage =
                display.stages.get_mut(begun - usize::from(last.is_some_and(|last| last || !is_alone)));
            if let Some(arrow) = stage.and_then(|stage| stage.arrow.as_mut()) {
                arrow.by.extend(label.by);
                arrow.remarks.extend(label.remarks);
            }
        }
        Ok(display)
    }

    /// The text that the next word belongs to.
    fn current(&mut self, in_definition: bool, place: &Span) -> &mut String {
        if let Some(value) =
            self.definitions.last_mut().filter(|_| in_definition).and_then(|it| it.values.last_mut())
        {
            return value;
        }
        if self.stages.is_empty() {
            self.stages.push(Stage { arrow: None, text: String::new(), place: place.clone() });
        }
        &mut self.stages.last_mut().expect("there is one").text
    }

    /// Starts the term after an arrow with these scripts.
    fn add_arrow(&mut self, marks: &str, place: &Span) {
        if let (true, Some(defined)) = (self.stages.is_empty(), self.definitions.last()) {
            self.stages.push(Stage { arrow: None, text: defined.name.clone(), place: defined.place.clone() });
        }
        let mode = marks.split_once('_').map(|(_, mode)| mode.trim_end_matches(['^', '*']).to_owned());
        let arrow = Some(Arrow { is_many: marks.contains('*'), mode, ..Arrow::default() });
        self.stages.push(Stage { arrow, text: String::new(), place: place.clone() });
    }
}

fn is_name(word: &str) -> bool {
    word.starts_with(char::is_alphabetic) && word.chars().all(is_in_name)
}

pub fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '\''
}

/// `text` with names such as `T'_{2}` and `l_{fact}` written as programs have them: `T2'` and `lfact`.
fn with_plain_names(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('_') {
        plain.push_str(before);
        let braced = after.strip_prefix('{').and_then(|inside| inside.split_once('}'));
        let digits =
            after.split_at(after.len() - after.trim_start_matches(|c: char| c.is_ascii_digit()).len());
        let (index, after) = braced.unwrap_or(digits);
        if before.ends_with(is_in_name) && !index.is_empty() && index.chars().all(char::is_alphanumeric) {
            let primes = plain.split_off(plain.trim_end_matches('\'').len());
            plain.extend([index, &primes]);
            rest = after;
        } else {
            plain.push('_');
            rest = &rest[before.len() + 1..];
        }
    }
    (plain + rest).replace("[]", "")
}

/// `line` less the names of rules in parentheses at its end, which go into `label`.
fn without_label<'t>(
    translator: &Translator,
    line: &'t [Token],
    label: &mut Arrow,
) -> Result<&'t [Token], Diagnostic> {
    let last = tex::split(line, |token| token.is_any(&[r"\quad", r"\qquad", "&"])).pop().unwrap_or_default();
    let open = last.iter().position(|token| token.is("(")).filter(|&at| shown(&last[..at]).next().is_none());
    let inside = open
        .and_then(|at| tex::between(&last[at..], "(", ")"))
        .filter(|(_, rest)| shown(rest).next().is_none());
    let Some((inside, _)) = inside else { return Ok(line) };
    let pieces = tex::split(inside, |token| token.is(","));
    let chain = |piece: &[Token]| {
        let names =
            tex::split(piece, |token| token.is("/")).into_iter().map(|name| rule_name(translator, name));
        names.collect::<Option<Vec<_>>>().map(|names| names.join("/"))
    };
    let chains: Vec<String> = pieces.iter().map_while(|piece| chain(piece)).collect();
    if chains.is_empty() {
        return Ok(line);
    }
    let used: usize = pieces[..chains.len()].iter().map(|piece| piece.len() + 1).sum();
    if let Some(remark) = inside.get(used..) {
        label.remarks.push(with_plain_names(&translator.notation(remark)?));
    }
    label.by.extend(chains);
    Ok(&line[..line.len() - last.len()])
}

/// The rule that `tokens` name: in small capitals, with `\_`, or as `\E{Beta}` does in many style files.
fn rule_name(translator: &Translator, tokens: &[Token]) -> Option<String> {
    let shown: Vec<&Token> = shown(tokens).collect();
    let is_part = |token: &&Token| token.kind == TokenKind::Word || token.is_any(&[r"\_", "-"]);
    match shown[..] {
        [prefix, ref rest @ ..]
            if prefix.kind == TokenKind::Command
                && translator.notation(std::slice::from_ref(prefix)).is_err() =>
        {
            let name: String = rest.iter().map(|token| token.text()).collect();
            (!rest.is_empty() && rest.iter().all(is_part)).then(|| format!("{}_{name}", &prefix.text()[1..]))
        }
        [first, ..] if first.is_word() && shown.iter().all(is_part) => tokens
            .iter()
            .any(|it| it.is_any(&[r"\textsc", r"\sc", r"\scshape", r"\_"]))
            .then(|| name_in(tokens).replace('-', "_")),
        _ => None,
    }
}
