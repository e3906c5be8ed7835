//! LaTeX source as tokens, less whatever is commented out.

use crate::source::{Diagnostic, File, Span};
use std::sync::Arc;

/// A command, a whole `\begin{…}` or `\end{…}`, a word, a number, or one other character.
#[derive(Clone)]
pub struct Token(pub Span);

/// Environments whose contents are not LaTeX.
const OPAQUE: &[&str] = &["comment", "verbatim", "verbatim*", "Verbatim", "lstlisting", "minted"];
/// How far to look for the end of an environment's name, a length or a column specification.
const NEARBY: usize = 400;

impl Token {
    pub fn text(&self) -> &str {
        &self.0.file.text[self.0.range.clone()]
    }

    pub fn is(&self, text: &str) -> bool {
        self.text() == text
    }

    pub fn is_word(&self) -> bool {
        self.text().starts_with(|c: char| c.is_ascii_alphabetic())
    }

    pub fn ends_row(&self) -> bool {
        self.text().starts_with(r"\\")
    }

    /// The environment that it begins.
    pub fn begins(&self) -> Option<&str> {
        environment(self.text(), r"\begin").map(|found| found.0)
    }

    /// The environment that it ends.
    pub fn ends(&self) -> Option<&str> {
        environment(self.text(), r"\end").map(|found| found.0)
    }
}

/// The name after `command` at the start of `text`, and the text after its closing brace.
fn environment<'t>(text: &'t str, command: &str) -> Option<(&'t str, &'t str)> {
    let (inside, rest) = enclosed(text.strip_prefix(command)?, '{', '}')?;
    Some((inside.trim(), rest))
}

/// What is between the brackets that `text` starts with, and what follows them.
fn enclosed(text: &str, open: char, close: char) -> Option<(&str, &str)> {
    let (text, mut depth) = (text.trim_start_matches(' ').strip_prefix(open)?, 1);
    let (end, _) = text.char_indices().take(NEARBY).find(|&(_, c)| {
        depth += i32::from(c == open) - i32::from(c == close);
        depth == 0
    })?;
    Some((&text[..end], &text[end + 1..]))
}

/// The tokens of `file`, without spaces, comments and verbatim text.
pub fn tokens(file: &Arc<File>) -> Vec<Token> {
    let (mut tokens, mut rest) = (Vec::new(), file.text.trim_start());
    while !rest.is_empty() {
        let after = after_ignored(rest).unwrap_or_else(|| {
            let after = after_token(rest);
            let range = file.text.len() - rest.len()..file.text.len() - after.len();
            tokens.push(Token(Span { file: file.clone(), range }));
            after
        });
        rest = after.trim_start();
    }
    tokens
}

/// The text after the comment or verbatim text that `text` starts with.
fn after_ignored(text: &str) -> Option<&str> {
    if text.starts_with('%') {
        return Some(past(text, "\n"));
    }
    if let Some((name, body)) = environment(text, r"\begin").filter(|(name, _)| OPAQUE.contains(name)) {
        return Some(past(body, &format!(r"\end{{{name}}}")));
    }
    let verbatim = text.strip_prefix(r"\verb")?.trim_start_matches('*');
    let delimiter = verbatim.chars().next().filter(|c| !c.is_alphabetic())?;
    Some(verbatim[delimiter.len_utf8()..].split_once([delimiter, '\n']).map_or("", |split| split.1))
}

fn past<'t>(text: &'t str, end: &str) -> &'t str {
    text.split_once(end).map_or("", |split| split.1)
}

/// The text after the first token of `text`. Layout arguments are part of their token.
fn after_token(text: &str) -> &str {
    if let Some((name, rest)) = environment(text, r"\begin") {
        let placed = enclosed(rest, '[', ']').map_or(rest, |found| found.1);
        let columns = enclosed(placed, '{', '}').filter(|_| matches!(name, "array" | "tabular"));
        return columns.map_or(rest, |found| found.1);
    }
    if let Some((_, rest)) = environment(text, r"\end") {
        return rest;
    }
    if let Some(rest) = text.strip_prefix(r"\\") {
        let is_length = |inside: &str| inside.starts_with(|c: char| c.is_ascii_digit() || "-.".contains(c));
        return enclosed(rest, '[', ']').filter(|found| is_length(found.0)).map_or(rest, |found| found.1);
    }
    if let Some(rest) = text.strip_prefix("$$") {
        return rest;
    }
    let name = text.strip_prefix('\\').unwrap_or(text);
    match name.chars().next() {
        Some(first) if first.is_ascii_alphabetic() => {
            name.trim_start_matches(|c: char| c.is_ascii_alphabetic())
        }
        Some(first) if first.is_ascii_digit() => name.trim_start_matches(|c: char| c.is_ascii_digit()),
        Some(first) => &name[first.len_utf8()..],
        None => name,
    }
}

/// Gives the file that an `\input` names; none if it is not at hand, or has been read already.
pub type Inputs<'a> = &'a mut dyn FnMut(&str) -> Result<Option<Arc<File>>, Diagnostic>;

/// The tokens of a document and of its `\input` files. Both branches of a conditional are kept,
/// since they are versions of the paper, except under `\iffalse` and `\iftrue`.
pub fn document(file: &Arc<File>, inputs: Inputs) -> Result<Vec<Token>, Diagnostic> {
    let (mut kept, mut files) = (Vec::<Token>::new(), vec![tokens(file).into_iter()]);
    let mut conditions = Conditions::default();
    while let Some(current) = files.last_mut() {
        let Some(token) = current.next() else {
            files.pop();
            continue;
        };
        match token.text() {
            r"\newif" => _ = current.next(),
            text if conditions.follow(text) || conditions.hidden > 0 => {}
            r"\input" | r"\include" => {
                let nearby = &current.as_slice()[..current.len().min(NEARBY)];
                let Some((name, _)) = group(nearby) else { continue };
                let (len, found) = (name.len(), name.first().map(|_| inputs(source(name))).transpose()?);
                current.nth(len + 1);
                files.extend(found.flatten().map(|file| tokens(&file).into_iter()));
            }
            _ if token.ends() == Some("document") => break,
            _ => kept.push(token),
        }
    }
    Ok(kept)
}

#[derive(Default)]
struct Conditions {
    /// For each open conditional, whether its current branch is taken, if that is fixed.
    open: Vec<Option<bool>>,
    /// How many of them are not.
    hidden: usize,
}

impl Conditions {
    /// Takes note of `command`, and says whether it is part of a conditional.
    fn follow(&mut self, command: &str) -> bool {
        match command {
            r"\iff" | r"\ifthenelse" | r"\iftoggle" => return false,
            r"\iffalse" => self.enter(Some(false)),
            r"\iftrue" => self.enter(Some(true)),
            r"\else" => {
                let taken = self.leave();
                self.enter(taken.map(|taken| !taken));
            }
            r"\fi" => _ = self.leave(),
            _ if command.starts_with(r"\if") => self.enter(None),
            _ => return false,
        }
        true
    }

    fn enter(&mut self, taken: Option<bool>) {
        self.hidden += usize::from(taken == Some(false));
        self.open.push(taken);
    }

    fn leave(&mut self) -> Option<bool> {
        let taken = self.open.pop().flatten();
        self.hidden -= usize::from(taken == Some(false));
        taken
    }
}

/// What is in the braces that `tokens` start with, and what follows them.
pub fn group(tokens: &[Token]) -> Option<(&[Token], &[Token])> {
    between(tokens, "{", "}")
}

pub fn between<'t>(tokens: &'t [Token], open: &str, close: &str) -> Option<(&'t [Token], &'t [Token])> {
    tokens.first().filter(|first| first.is(open))?;
    let mut depth = 0;
    let end = tokens.iter().position(|token| {
        depth += i32::from(token.is(open)) - i32::from(token.is(close));
        depth == 0
    })?;
    Some((&tokens[1..end], &tokens[end + 1..]))
}

/// `tokens`, cut at each separator that is in no braces or environment.
pub fn split(tokens: &[Token], is_separator: impl Fn(&Token) -> bool) -> Vec<&[Token]> {
    let mut depth = 0;
    let cuts = |token: &Token| {
        depth += i32::from(token.is("{") || token.begins().is_some());
        depth -= i32::from(token.is("}") || token.ends().is_some());
        depth == 0 && is_separator(token)
    };
    tokens.split(cuts).collect()
}

/// From the first of `tokens`, which are not none, to the last that is in the same file.
pub fn span(tokens: &[Token]) -> Span {
    let first = &tokens[0].0;
    let last = tokens.iter().rfind(|token| Arc::ptr_eq(&token.0.file, &first.file)).map_or(first, |it| &it.0);
    Span { file: first.file.clone(), range: first.range.start..last.range.end.max(first.range.end) }
}

/// The source text of `tokens`, which are not none.
pub fn source(tokens: &[Token]) -> &str {
    &tokens[0].0.file.text[span(tokens).range]
}

/// A macro definition. It is cut off at the next one, so a stray brace spoils no other.
pub struct Definition<'t> {
    /// `\newcommand` or its like.
    pub definer: &'t Token,
    pub name: &'t str,
    /// Everything after the name.
    pub rest: &'t [Token],
}

pub fn definitions(tokens: &[Token]) -> impl Iterator<Item = Definition<'_>> {
    let is_definer =
        |token: &Token| matches!(token.text(), r"\newcommand" | r"\renewcommand" | r"\providecommand");
    let continues = move |_: &Token, next: &Token| !is_definer(next) && next.begins() != Some("document");
    tokens.chunk_by(continues).filter(move |chunk| is_definer(&chunk[0])).filter_map(|chunk| {
        let at = 1 + chunk[1..].iter().position(|token| !token.is("*") && !token.is("{"))?;
        let braced = chunk.get(at + 1).is_some_and(|next| next.is("}"));
        Some(Definition {
            definer: &chunk[0],
            name: chunk[at].text(),
            rest: &chunk[at + 1 + usize::from(braced)..],
        })
    })
}

impl<'t> Definition<'t> {
    /// How many arguments it takes, and its body; none if one is optional or the braces do not match.
    pub fn body(&self) -> Option<(usize, &'t [Token])> {
        let (arity, rest) = match between(self.rest, "[", "]") {
            Some(([count], rest)) => (count.text().parse().ok().filter(|count| *count <= 9)?, rest),
            _ => (0, self.rest),
        };
        Some((arity, group(rest)?.0))
    }
}
