//! Definitions that are kept from one entry to the next.
//!
//! A definition is a form such as `let x = e1 in e2` or `type x = T in e`, entered without its
//! body. It is kept as text, and put in front of each later term that needs it. So the tables alone
//! say what it means, in whichever mode and edition that term is run.

use crate::engine::Engine;
use crate::limits::Limit;
use crate::source::{Diagnostic, Span, Text};
use crate::syntax::{Builtin, Dialect, Grammar, Item, Role, SortId, Style};
use crate::term::Term;
use std::collections::HashSet;

/// Stands for the missing body while a definition is parsed.
const ANY_BODY: &str = "it";

#[derive(Clone, Default)]
pub struct Definitions(Vec<Definition>);

#[derive(Clone)]
pub struct Definition {
    pub name: String,
    /// As it was entered, up to where the body would start.
    pub text: String,
    /// Whether the parser expands it, so that it leaves no trace in a term.
    pub is_abbreviation: bool,
    /// The word that goes before the body.
    separator: String,
    /// The variables that it has free.
    variables: HashSet<String>,
}

pub enum Entry {
    /// With the definitions that it needs in front.
    Program(Text),
    /// The text of each, without the word before the body.
    Definitions(Vec<String>),
}

/// A form that can be entered without its body: a keyword, a name, other parts, a word and the body.
struct Form<'g> {
    keyword: &'g str,
    separator: &'g str,
    /// The sort of the part after the name.
    meaning_sort: Option<SortId>,
    is_abbreviation: bool,
}

impl Definitions {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Definition> {
        self.0.iter()
    }

    pub fn retain(&mut self, keep: impl FnMut(&Definition) -> bool) {
        self.0.retain(keep);
    }

    /// What `entry` is. If it is neither a program nor definitions, the fault is the one nearest its start.
    pub fn read(&self, engine: &Engine, entry: &str) -> Result<Entry, Diagnostic> {
        let as_program = match self.around(engine, entry) {
            Ok(program) => return Ok(Entry::Program(program)),
            Err(fault) => fault,
        };
        let Some(form) = form_of(&engine.calculus.grammar, entry) else { return Err(as_program) };
        let entry = without_last_word(entry, form.separator);
        let ending = format!("\n{} {ANY_BODY}", form.separator);
        match self.parse(engine, &format!("{entry}{ending}")) {
            Ok(_) => Ok(Entry::Definitions(self.split(engine, entry))),
            Err(fault) => {
                let is_in_entry =
                    |(span, _): &(Span, _)| span.range.end + ending.len() <= span.file.text.len();
                Err(if fault.labels.first().is_some_and(is_in_entry) { fault } else { as_program })
            }
        }
    }

    /// The definitions in `chain`, as in `type A = Int in let x = 1`.
    fn split(&self, engine: &Engine, chain: &str) -> Vec<String> {
        let grammar = &engine.calculus.grammar;
        let (mut texts, mut start) = (Vec::new(), 0);
        for (at, word) in words(chain) {
            let is_end = form_of(grammar, &chain[start.min(at)..]).is_some_and(|form| form.separator == word)
                && form_of(grammar, &chain[at + word.len()..]).is_some()
                && self.parse(engine, &format!("{}{word} {ANY_BODY}", &chain[..at])).is_ok();
            if is_end {
                texts.push(chain[start..at].trim().to_owned());
                start = at + word.len();
            }
        }
        texts.push(chain[start..].trim().to_owned());
        texts
    }

    /// These definitions and the one in `text`, which is one of those that `read` gave.
    pub fn with(&self, engine: &Engine, text: &str) -> Result<(Definitions, Definition), Diagnostic> {
        let (Some(form), Some((_, name))) = (form_of(&engine.calculus.grammar, text), words(text).nth(1))
        else {
            return Err(Text::inline("<repl>", text).fault("this is no definition"));
        };
        let mut definition = Definition {
            name: name.into(),
            text: text.into(),
            is_abbreviation: form.is_abbreviation,
            separator: form.separator.into(),
            variables: HashSet::new(),
        };
        definition.variables = variables(&self.parse(engine, &(definition.opening() + name))?);
        Ok((Definitions([&self.0[..], std::slice::from_ref(&definition)].concat()), definition))
    }

    /// `term` inside the definitions that it needs. The others would only add steps, or fail, in its run.
    pub fn around(&self, engine: &Engine, term: &str) -> Result<Text, Diagnostic> {
        let free = variables(&self.parse(engine, term)?);
        Ok(self.wrap(term, free))
    }

    /// `text` with the abbreviations that it needs, and with its other names left free.
    fn parse(&self, engine: &Engine, text: &str) -> Result<Term, Diagnostic> {
        Ok(engine.calculus.parse_program(&self.wrap(text, HashSet::new()), engine.limits())?.term)
    }

    /// `body` after the definitions of its `free` variables and of the abbreviations that it mentions.
    fn wrap(&self, body: &str, mut free: HashSet<String>) -> Text {
        let mut mentioned: HashSet<&str> = words(body).map(|(_, word)| word).collect();
        let mut parts = vec![body.to_owned()];
        for definition in self.iter().rev() {
            let name = definition.name.as_str();
            if definition.is_abbreviation && mentioned.remove(name)
                || !definition.is_abbreviation && free.remove(name)
            {
                mentioned.extend(words(&definition.text).skip(2).map(|(_, word)| word));
                free.extend(definition.variables.iter().filter(|_| !definition.is_abbreviation).cloned());
                parts.push(definition.opening());
            }
        }
        parts.reverse();
        Text::inline("<repl>", &parts.concat())
    }

    /// `judgment` with each abbreviation written out, since a judgment cannot be a definition's body.
    pub fn expand(&self, engine: &Engine, judgment: &str) -> Result<String, Limit> {
        let abbreviations = self.iter().rev().filter(|definition| definition.is_abbreviation);
        let (mut text, most_bytes) = (judgment.to_owned(), engine.limits().file_bytes);
        for definition in abbreviations {
            let meaning = format!("({})", definition.meaning(engine));
            let (mut expanded, mut copied) = (String::new(), 0);
            for (at, name) in words(&text).filter(|(_, word)| *word == definition.name) {
                expanded.extend([&text[copied..at], &meaning]);
                copied = at + name.len();
                if expanded.len() as u64 > most_bytes {
                    return Err(Limit::FileSize(most_bytes));
                }
            }
            text = expanded + &text[copied..];
        }
        Ok(text)
    }
}

impl Definition {
    /// Its text up to the body, which starts on a new line.
    fn opening(&self) -> String {
        format!("{}{}{}\n", self.text, if self.text.contains("//") { "\n" } else { " " }, self.separator)
    }

    /// What follows the name and the sign after it. Unless it names other abbreviations, it is in
    /// the notation that is printed, since judgments know no other.
    fn meaning(&self, engine: &Engine) -> String {
        let after_name = words(&self.text).nth(1).map_or("", |(at, name)| &self.text[at + name.len()..]);
        let is_sign = |sign: char| !sign.is_alphanumeric() && !"([{⟨".contains(sign);
        let lines = after_name.lines().map(|line| line.split("//").next().unwrap_or_default());
        let typed = lines.collect::<Vec<_>>().join(" ").trim_start_matches(is_sign).trim_end().to_owned();
        let grammar = &engine.calculus.grammar;
        let Some(sort) = form_of(grammar, &self.text).and_then(|form| form.meaning_sort) else {
            return typed;
        };
        match grammar.parse(&Text::inline("", &typed), &[sort], Dialect::Program, engine.limits()) {
            Ok(parsed) => grammar.print(&parsed.term, Style { ascii: false, width: None }),
            Err(_) => typed,
        }
    }
}

/// The form of definition that `text` starts with.
fn form_of<'g>(grammar: &'g Grammar, text: &str) -> Option<Form<'g>> {
    let (_, first) = words(text).next()?;
    grammar.constructors.iter().find_map(|constructor| {
        let items = grammar.items(constructor.head);
        let &[Item::Terminal(keyword), Item::Hole { .. }, .., Item::Terminal(separator), Item::Hole { .. }] =
            items
        else {
            return None;
        };
        let (keyword, separator) = (&*grammar.terminals[keyword], &*grammar.terminals[separator]);
        let body = items.iter().filter(|item| !matches!(item, Item::Terminal(_))).count() - 1;
        let is_abbreviation = constructor.role == Role::Builtin(Builtin::Abbreviation);
        let defines = is_abbreviation || body > 1 && constructor.binders.contains(&(0, body));
        let sort = |item: &Item| if let Item::Hole { sort, .. } = *item { Some(sort) } else { None };
        let form =
            Form { keyword, separator, meaning_sort: items.iter().filter_map(sort).nth(1), is_abbreviation };
        (defines && form.keyword == first && separator.chars().all(char::is_alphabetic)).then_some(form)
    })
}

/// The words of `text` outside its comments, each with its offset.
fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    // `λx` is a sign and a name, though `λ` is a letter.
    let is_outside = |sign: char| !(sign.is_alphanumeric() && sign != 'λ' || sign == '_' || sign == '\'');
    let code = text.lines().map(|line| line.split("//").next().unwrap_or_default());
    let words = code.flat_map(move |line| line.split(is_outside)).filter(|word| !word.is_empty());
    words.map(|word| (word.as_ptr().addr() - text.as_ptr().addr(), word))
}

/// `text` up to `word`, if nothing but comments follows that; or else all of it.
fn without_last_word<'t>(text: &'t str, word: &str) -> &'t str {
    let is_blank =
        |rest: &str| rest.lines().map(str::trim).all(|line| line.is_empty() || line.starts_with("//"));
    match words(text).last() {
        Some((at, last)) if last == word && is_blank(&text[at + word.len()..]) => &text[..at],
        _ => text,
    }
}

/// The names that are free in `term`.
fn variables(term: &Term) -> HashSet<String> {
    let (mut names, mut seen, mut unread) = (HashSet::new(), HashSet::new(), vec![term]);
    while let Some(term) = unread.pop() {
        if term.has_names() && term.kids().is_empty() {
            names.insert(term.symbol().text().to_string());
        } else if term.has_names() && seen.insert(term.address()) {
            unread.extend(term.kids());
        }
    }
    names
}
