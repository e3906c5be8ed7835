//! The files of a calculus, bundled, on disk or in memory, and reading them as RON with places.

use crate::limits::Limits;
use crate::source::{Diagnostic, File, Span, Text};
use include_dir::{Dir, include_dir};
use serde::de::{Deserialize, DeserializeOwned, Deserializer, Visitor};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

static BUNDLED: Dir = include_dir!("$CARGO_MANIFEST_DIR/rules");

/// The text of a calculus's tables. Unlike a loaded calculus, it can go to another thread.
#[derive(Clone)]
pub struct Tables {
    home: Home,
    replaced: BTreeMap<String, Arc<File>>,
}

#[derive(Clone)]
enum Home {
    Bundled(&'static Dir<'static>),
    /// Each file is read once, so that every thread loads the same calculus.
    Disk {
        folder: PathBuf,
        most_bytes: u64,
        read: Arc<Mutex<BTreeMap<String, Arc<File>>>>,
    },
    Memory(Arc<[Generated]>),
}

/// A table that a program wrote from some other text.
#[derive(Clone)]
pub struct Generated {
    file: Arc<File>,
    /// Where each range of the table comes from. A part comes before the whole that it is in.
    origins: Arc<[(Range<usize>, Span)]>,
}

impl Generated {
    pub fn new(name: &str, text: &str, origins: Vec<(Range<usize>, Span)>) -> Generated {
        Generated { file: File::new(name, text), origins: origins.into() }
    }

    /// Where the text at `span` comes from: its very place if it was copied, or else what it was made of.
    fn origin(&self, span: Span) -> Span {
        let Range { start, end } = span.range;
        match self.origins.iter().find(|(range, _)| range.start <= start && end <= range.end) {
            Some((range, origin))
                if self.file.text.get(range.clone()) == origin.file.text.get(origin.range.clone()) =>
            {
                origin.part(start - range.start..end - range.start)
            }
            Some((_, origin)) => origin.clone(),
            None => span,
        }
    }
}

impl Tables {
    /// The bundled calculus that is used when none is named.
    pub const DEFAULT: &str = "lambda-h";

    pub fn bundled_names() -> Vec<&'static str> {
        BUNDLED.dirs().filter_map(|folder| folder.path().to_str()).collect()
    }

    pub fn bundled(name: &str) -> Result<Tables, Diagnostic> {
        let folder = BUNDLED.dirs().find(|folder| folder.path() == Path::new(name)).ok_or_else(|| {
            let known = Tables::bundled_names().join(", ");
            Diagnostic::new(format!("no calculus named `{name}` is bundled; there are: {known}"))
        })?;
        Ok(Tables { home: Home::Bundled(folder), replaced: BTreeMap::new() })
    }

    pub fn on_disk(folder: &Path, limits: &Limits) -> Tables {
        Tables {
            home: Home::Disk { folder: folder.into(), most_bytes: limits.file_bytes, read: Arc::default() },
            replaced: BTreeMap::new(),
        }
    }

    pub fn in_memory(files: impl IntoIterator<Item = Generated>) -> Tables {
        Tables { home: Home::Memory(files.into_iter().collect()), replaced: BTreeMap::new() }
    }

    fn generated(&self, name: &str) -> Option<&Generated> {
        let Home::Memory(files) = &self.home else { return None };
        files.iter().find(|it| it.file.name == name)
    }

    /// Where the text at `span` was written, if it is in a generated table; or else `span`.
    pub fn origin(&self, span: &Span) -> Span {
        self.generated(&span.file.name).map_or_else(|| span.clone(), |table| table.origin(span.clone()))
    }

    /// The name and bytes of each file of a bundled calculus; nothing for one on disk.
    pub fn bundled_files(&self) -> Vec<(&'static Path, &'static [u8])> {
        let Home::Bundled(folder) = self.home else { return Vec::new() };
        folder
            .files()
            .filter_map(|file| Some((file.path().strip_prefix(folder.path()).ok()?, file.contents())))
            .collect()
    }

    /// These tables with `text` in place of the file `name`.
    #[cfg(test)]
    pub fn with_file(mut self, name: &str, text: &str) -> Tables {
        self.replaced.insert(name.into(), File::new(name, text));
        self
    }

    pub fn has(&self, name: &str) -> bool {
        self.replaced.contains_key(name)
            || match &self.home {
                Home::Bundled(folder) => folder.contains(folder.path().join(name)),
                Home::Disk { folder, .. } => folder.join(name).exists(),
                Home::Memory(_) => self.generated(name).is_some(),
            }
    }

    pub fn file(&self, name: &str) -> Result<Arc<File>, Diagnostic> {
        if let Some(file) = self.replaced.get(name) {
            return Ok(file.clone());
        }
        match &self.home {
            Home::Disk { folder, most_bytes, read } => {
                let mut read = read.lock().unwrap_or_else(PoisonError::into_inner);
                let file = read
                    .get(name)
                    .cloned()
                    .map_or_else(|| File::open(&folder.join(name), *most_bytes), Ok)?;
                Ok(read.entry(name.into()).or_insert(file).clone())
            }
            Home::Memory(_) => self
                .generated(name)
                .map(|table| table.file.clone())
                .ok_or_else(|| Diagnostic::new(format!("the imported tables have no {name}"))),
            Home::Bundled(folder) => {
                let path = folder.path().join(name);
                let shown = format!("rules/{}", path.display());
                let file = folder
                    .get_file(&path)
                    .ok_or_else(|| Diagnostic::new(format!("there is no table {shown}")))?;
                File::decode(shown, file.contents())
            }
        }
    }

    /// The file `name` as a `T`. Each `Text` in it knows its place.
    pub fn read<T: DeserializeOwned>(&self, name: &str) -> Result<T, Diagnostic> {
        let file = self.file(name)?;
        let origins = self.generated(name).map_or_else(Arc::default, |table| table.origins.clone());
        read_traced(&file.text, Generated { file: file.clone(), origins })
    }
}

/// `file` as a `T`, which may borrow from it. Each `Text` in it knows its place.
pub fn read_ron<'a, T: Deserialize<'a>>(file: &'a Arc<File>) -> Result<T, Diagnostic> {
    read_traced(&file.text, Generated { file: file.clone(), origins: Arc::default() })
}

/// `text`, which is that of `table`, as a `T`.
fn read_traced<'a, T: Deserialize<'a>>(text: &'a str, table: Generated) -> Result<T, Diagnostic> {
    READING.set(Some((table.clone(), 0)));
    let options = ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
    let value = options.from_str(text);
    READING.set(None);
    value.map_err(|error| {
        let [start, end] = [error.span.start, error.span.end].map(|at| offset(text, at.line, at.col));
        // The start can be at the end of the last good line; the fault is where text resumes.
        let skipped = text.get(start..end).map_or(0, |part| part.len() - part.trim_start().len());
        let span = Span::whole(&table.file).part((start + skipped).min(end)..end);
        Diagnostic::new(format!("malformed table: {}", error.code)).at(table.origin(span), "")
    })
}

fn offset(text: &str, line: usize, column: usize) -> usize {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    text[start..].char_indices().nth(column.saturating_sub(1)).map_or(text.len(), |(at, _)| start + at)
}

thread_local! {
    /// The file being read, and the end of the last string found in it. Serde has no other way to
    /// tell a value where it is.
    static READING: RefCell<Option<(Generated, usize)>> = const { RefCell::new(None) };
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Text, D::Error> {
        deserializer.deserialize_str(TextVisitor)
    }
}

struct TextVisitor;

impl Visitor<'_> for TextVisitor {
    type Value = Text;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a string")
    }

    fn visit_str<E>(self, value: &str) -> Result<Text, E> {
        Ok(READING.with_borrow_mut(|reading| {
            let Some((table, last_end)) = reading else { return Text::inline("table", value) };
            let file = &table.file;
            // A string without escapes is a slice of the file. One with them is searched for.
            let within = value.as_ptr().addr().wrapping_sub(file.text.as_ptr().addr());
            let span = if within < file.text.len() {
                Span::whole(file).part(within..within + value.len())
            } else {
                Text::find_literal(file, (*last_end + 1).min(file.text.len()), value)
                    .or_else(|| Text::find_literal(file, 0, value))
                    .unwrap_or_else(|| Span::whole(file).part(*last_end..*last_end))
            };
            *last_end = span.range.end;
            Text::at(table.origin(span), value)
        }))
    }
}
