//! A RON file in the making, which remembers what each part of it comes from.

use crate::ott::model::{Item, Model};
use crate::source::{Span, Text};
use std::ops::Range;

/// The width that comments and entries are broken to fit.
const COLUMNS: usize = 110;

/// `text` as a RON string. A raw string keeps the backslashes of LaTeX and of `\x. t` single.
pub fn quoted(text: &str) -> String {
    match (text.contains('\\'), text.contains('"')) {
        (false, false) => format!("\"{text}\""),
        (true, false) => format!("r\"{text}\""),
        _ => format!("r###\"{text}\"###"),
    }
}

pub fn list<T: AsRef<str>>(texts: impl IntoIterator<Item = T>) -> String {
    format!("[{}]", texts.into_iter().map(|text| quoted(text.as_ref())).collect::<Vec<_>>().join(", "))
}

/// A RON structure.
pub struct Record {
    name: &'static str,
    fields: Vec<Field>,
}

enum Field {
    Plain(String),
    Strings(&'static str, Vec<String>),
}

impl Record {
    pub fn new(name: &'static str) -> Record {
        Record { name, fields: Vec::new() }
    }

    /// Adds a field whose `value` is RON already.
    pub fn with(mut self, key: &str, value: impl std::fmt::Display) -> Record {
        self.fields.push(Field::Plain(format!("{key}: {value}")));
        self
    }

    pub fn maybe(self, key: &str, value: Option<impl std::fmt::Display>) -> Record {
        value.into_iter().fold(self, |record, value| record.with(key, value))
    }

    pub fn string(self, key: &str, value: &str) -> Record {
        self.with(key, quoted(value))
    }

    pub fn maybe_string(self, key: &str, value: Option<impl AsRef<str>>) -> Record {
        self.maybe(key, value.map(|value| quoted(value.as_ref())))
    }

    /// Adds a list of strings, unless it is empty.
    pub fn strings(mut self, key: &'static str, values: Vec<String>) -> Record {
        self.fields.extend((!values.is_empty()).then_some(Field::Strings(key, values)));
        self
    }

    /// The fields on one line.
    pub fn inside(&self) -> String {
        self.fields.iter().map(Field::on_one_line).collect::<Vec<_>>().join(", ")
    }

    fn lines(&self, width: usize) -> Vec<String> {
        let whole = format!("{}({}),", self.name, self.inside());
        if whole.chars().count() <= width {
            return vec![whole];
        }
        let field = |field: &Field| match (field, format!("    {},", field.on_one_line())) {
            (Field::Strings(key, values), line) if line.chars().count() > width => {
                let values = values.iter().map(|value| format!("        {},", quoted(value)));
                [format!("    {key}: [")].into_iter().chain(values).chain(["    ],".into()]).collect()
            }
            (_, line) => vec![line],
        };
        [format!("{}(", self.name)]
            .into_iter()
            .chain(self.fields.iter().flat_map(field))
            .chain(["),".into()])
            .collect()
    }
}

impl Field {
    fn on_one_line(&self) -> String {
        match self {
            Field::Plain(text) => text.clone(),
            Field::Strings(key, values) => format!("{key}: {}", list(values)),
        }
    }
}

#[derive(Default)]
pub struct Sheet {
    pub name: String,
    pub text: String,
    /// What each range of the text states. A part comes before the whole that it is in.
    pub items: Vec<(Range<usize>, Item)>,
    /// Where each range was written, in the same order.
    pub origins: Vec<(Range<usize>, Span)>,
    depth: usize,
}

impl Sheet {
    pub fn new(name: &str) -> Sheet {
        Sheet { name: name.into(), ..Sheet::default() }
    }

    pub fn line(&mut self, line: &str) {
        self.text.extend([&"    ".repeat(self.depth), line, "\n"]);
    }

    pub fn comment(&mut self, comment: &str) {
        let mut line = String::from("//");
        for word in comment.split_whitespace() {
            if line.len() > 2 && 4 * self.depth + line.chars().count() + word.chars().count() >= COLUMNS {
                self.line(&std::mem::replace(&mut line, "//".into()));
            }
            line.extend([" ", word]);
        }
        self.line(&line);
    }

    /// Writes the author's `comments`, and what was inferred about `item`.
    pub fn remarks(&mut self, model: &Model, item: Item, comments: &[String]) {
        comments.iter().for_each(|comment| self.comment(comment));
        for inference in model.inferences.iter().filter(|inference| inference.about == item) {
            self.comment(&format!("Inferred: {}. Override: {}.", inference.says, inference.change));
        }
    }

    /// Writes what `inside` writes between two lines, and nothing at all if that is nothing.
    pub fn block(&mut self, open: &str, close: &str, inside: impl FnOnce(&mut Sheet)) {
        let start = self.text.len();
        self.line(open);
        let empty = self.text.len();
        self.depth += 1;
        inside(self);
        self.depth -= 1;
        if self.text.len() == empty { self.text.truncate(start) } else { self.line(close) }
    }

    /// Writes the field `key`, whose entries `inside` writes.
    pub fn field(&mut self, key: &str, inside: impl FnOnce(&mut Sheet)) {
        self.block(&format!("{key}: ["), "],", inside);
    }

    /// Writes a figure, whose fields `inside` writes.
    pub fn figure(&mut self, label: &str, title: &str, inside: impl FnOnce(&mut Sheet)) {
        self.block("Figure(", ")", |sheet| {
            sheet.line(&format!("label: {},", quoted(label)));
            sheet.line(&format!("title: {},", quoted(title)));
            inside(sheet);
        });
    }

    /// Notes that what `inside` writes states `item`, which was written at `origin`.
    pub fn marked(&mut self, item: Item, origin: Option<&Span>, inside: impl FnOnce(&mut Sheet)) {
        let start = self.text.len();
        inside(self);
        self.items.push((start..self.text.len(), item));
        self.origins.extend(origin.map(|origin| (start..self.text.len(), origin.clone())));
    }

    /// Writes `record`. Each of `strings` is one of its strings, with the place that it comes from.
    pub fn record(&mut self, record: &Record, strings: &[(&str, &Span)]) {
        let mut from = self.text.len();
        record.lines(COLUMNS - 4 * self.depth).iter().for_each(|line| self.line(line));
        for (string, origin) in strings {
            if let Some(found) = self.text[from..].find(&format!("\"{string}\"")) {
                from += found + 1;
                self.origins.push((from..from + string.len(), (*origin).clone()));
            }
        }
    }

    /// Copies `pieces` of the user's additions, as the entries of a list.
    pub fn copy(&mut self, pieces: &[Text]) {
        for piece in pieces {
            self.given(&format!("{},", piece.value), piece);
        }
    }

    /// Writes `line`, which has the user's `piece` in it.
    pub fn given(&mut self, line: &str, piece: &Text) {
        let start = self.text.len() + 4 * self.depth + line.rfind(&piece.value).unwrap_or(0);
        self.origins.push((start..start + piece.len(), piece.span.clone()));
        self.marked(Item::Addition, Some(&piece.span), |sheet| sheet.line(line));
    }
}
