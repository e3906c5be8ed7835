//! A message about places in source text.

use super::Span;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::fmt;

/// What is wrong, and where.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub message: String,
    /// The first is the place of the fault; the others give context.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    /// The input may be fine, but it is past a limit.
    pub limit: bool,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Diagnostic {
        Diagnostic { message: message.into(), labels: Vec::new(), notes: Vec::new(), limit: false }
    }

    pub fn at(mut self, span: Span, label: impl Into<String>) -> Diagnostic {
        self.labels.push((span, label.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn past_limit(mut self) -> Diagnostic {
        self.limit = true;
        self
    }

    /// The message with its source lines, holding ANSI styles if `styled`.
    pub fn render(&self, styled: bool) -> String {
        let mut group = Group::with_title(Level::ERROR.primary_title(&self.message));
        for (index, (span, label)) in self.labels.iter().enumerate() {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let label = (!label.is_empty()).then_some(label);
            let mark = kind.span(span.range.clone()).label(label);
            group = group.element(Snippet::source(&span.file.text).path(&span.file.name).annotation(mark));
        }
        let guess = self.labels.first().and_then(|(span, _)| span.file.guess.as_ref());
        for note in self.notes.iter().chain(guess) {
            group = group.element(Level::NOTE.message(note));
        }
        let renderer = if styled { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}
