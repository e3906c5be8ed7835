//! Text as people save it, places in that text, and diagnostics about those places.

mod decode;
mod diagnostic;
mod fold;

pub use diagnostic::Diagnostic;
pub use fold::unstyled;

use std::collections::BTreeSet;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

static OPENED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// Every path that `File::open` has read, so that no output takes the place of an input.
pub fn opened_paths() -> BTreeSet<PathBuf> {
    OPENED.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

/// A decoded file, or text given inline.
#[derive(Debug)]
pub struct File {
    pub name: String,
    pub text: String,
    /// Says how the bytes were read, when that was a guess.
    pub guess: Option<String>,
}

impl File {
    /// Wraps `text`, with plain line ends and spaces.
    pub fn new(name: impl Into<String>, text: &str) -> Arc<File> {
        Arc::new(File { name: name.into(), text: decode::tidy(text), guess: None })
    }

    /// Reads and decodes the file at `path`, if it has at most `most_bytes`.
    pub fn open(path: &Path, most_bytes: u64) -> Result<Arc<File>, Diagnostic> {
        let name = path.display().to_string();
        let file = std::fs::File::open(path)
            .map_err(|cause| Diagnostic::new(format!("cannot read {name}: {cause}")))?;
        OPENED.lock().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned());
        File::read(name, file, most_bytes)
    }

    pub fn read(name: String, reader: impl Read, most_bytes: u64) -> Result<Arc<File>, Diagnostic> {
        let mut bytes = Vec::new();
        // Places in a file are 32-bit offsets, and decoding can triple its size.
        let most_bytes = most_bytes.min(1 << 30);
        match reader.take(most_bytes + 1).read_to_end(&mut bytes) {
            Err(cause) => Err(Diagnostic::new(format!("cannot read {name}: {cause}"))),
            Ok(len) if len as u64 > most_bytes => {
                Err(Diagnostic::new(format!("{name} {}", crate::limits::Limit::FileSize(most_bytes)))
                    .past_limit())
            }
            Ok(_) => File::decode(name, &bytes),
        }
    }

    /// Decodes `bytes`, whichever common encoding they are in.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Arc<File>, Diagnostic> {
        let name = name.into();
        match decode::decode(bytes) {
            Ok((text, guess)) => Ok(Arc::new(File { name, text: decode::tidy(&text), guess })),
            Err(cause) => Err(Diagnostic::new(format!("cannot read {name}: {cause}"))),
        }
    }
}

/// A range of bytes in a file.
#[derive(Clone, Debug)]
pub struct Span {
    pub file: Arc<File>,
    pub range: Range<usize>,
}

impl Span {
    pub fn whole(file: &Arc<File>) -> Span {
        Span { file: file.clone(), range: 0..file.text.len() }
    }

    /// The part of this span at `range`, counted from its start and kept inside it.
    pub fn part(&self, range: Range<usize>) -> Span {
        let clamp = |offset: usize| {
            let mut at = (self.range.start + offset).min(self.range.end);
            while !self.file.text.is_char_boundary(at) {
                at -= 1;
            }
            at
        };
        Span { file: self.file.clone(), range: clamp(range.start)..clamp(range.end) }
    }

    /// The line on which the span starts, counted from 1.
    pub fn line(&self) -> usize {
        self.file.text[..self.range.start].matches('\n').count() + 1
    }
}

/// A string that remembers where it was written.
#[derive(Clone, Debug)]
pub struct Text {
    pub value: String,
    pub span: Span,
}

impl Text {
    pub fn whole(file: &Arc<File>) -> Text {
        Text::at(Span::whole(file), &file.text)
    }

    /// The string `value`, which is written at `span`, with what pasting from a PDF does to it undone.
    pub fn at(span: Span, value: &str) -> Text {
        Text { value: fold::fold(value), span }
    }

    /// The RON string for `value` that comes first in `file` after byte `from`.
    pub fn find_literal(file: &Arc<File>, from: usize, value: &str) -> Option<Span> {
        file.text[from..].match_indices('"').find_map(|(quote, _)| {
            let start = from + quote + 1;
            let end = value.chars().try_fold(start, |at, wanted| {
                fold::unescape(&file.text[at..]).filter(|found| found.0 == wanted).map(|found| at + found.1)
            })?;
            file.text[end..].starts_with('"').then(|| Span::whole(file).part(start..end))
        })
    }

    /// Where the bytes `range` of this text are written.
    pub fn place(&self, range: Range<usize>) -> Span {
        let raw = &self.span.file.text[self.span.range.clone()];
        let [start, end] = [range.start, range.end].map(|at| fold::raw_offset(raw, &self.value, at));
        self.span.part(start..end)
    }

    pub fn slice(&self, range: Range<usize>) -> Text {
        Text { value: self.value[range.clone()].into(), span: self.place(range) }
    }

    /// Text that comes from no file, such as an argument; `name` stands for the file's name.
    pub fn inline(name: &str, text: &str) -> Text {
        Text::whole(&File::new(name, text))
    }

    /// A diagnostic that underlines all of this text.
    pub fn fault(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self.span.clone(), "")
    }
}

impl std::ops::Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.value
    }
}
