//! Where results and messages go. Styles are written always, and dropped where they do not belong.

mod draft;
mod extension;
mod folder;
mod sink;
mod target;

pub use extension::format;
pub use folder::write_folder;
pub use sink::is_pipe_closed;

use anstream::{AutoStream, ColorChoice, StripStream};
use anyhow::{Context, Result};
use draft::Draft;
use indicatif::{ProgressBar, ProgressStyle};
use sink::{Sink, Stdout};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::{Duration, Instant};
use target::Target;

/// Lets `body` write text to standard output, or to the file at `path`, which is replaced whole or
/// not at all. Writing fails once the job is interrupted, or has gone on for long with no reader.
pub fn write<T>(path: Option<&Path>, body: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    deliver(path, |sink| {
        let is_styled = path.is_none_or(|path| path == Path::new("-")) && shows_styles();
        if is_styled { buffered(sink, body) } else { buffered(without_styles(sink), body) }
    })
}

/// As `write`, for what is not text, such as a PNG: every byte is kept.
pub fn write_bytes<T>(path: Option<&Path>, body: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    deliver(path, |sink| buffered(sink, body))
}

/// Opens what `path` names for `body`, and puts a file in its place if all went well.
fn deliver<T>(path: Option<&Path>, body: impl FnOnce(Sink) -> Result<T>) -> Result<T> {
    let name = path.map_or("standard output".into(), |path| path.display().to_string());
    let cannot = || format!("cannot write {name}");
    target::spare_inputs(path)?;
    match Target::of(path).with_context(cannot)? {
        Target::Stdout => body(Sink::new(Stdout, &name)),
        Target::Stderr => body(Sink::new(io::stderr(), &name)),
        Target::Stream(stream) => body(Sink::new(stream, &name)),
        Target::File(path) => {
            let draft = Draft::of(path).with_context(cannot)?;
            let value = body(Sink::new(draft.writer().with_context(cannot)?, &name))?;
            crate::limits::check_interrupt()?;
            draft.publish().with_context(cannot)?;
            Ok(value)
        }
    }
}

fn shows_styles() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

/// It buffers behind the stripping, which would otherwise write each unstyled run on its own.
fn without_styles(out: impl Write + 'static) -> impl Write {
    StripStream::new(Box::new(BufWriter::with_capacity(1 << 16, out)) as Box<dyn Write>)
}

fn buffered<T>(out: impl Write, body: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    let value = body(&mut out)?;
    out.flush()?;
    Ok(value)
}

/// Writes `text` and a newline to standard output. This is for a result that is already known, so
/// neither an interruption nor a closed pipe keeps the command from going on to its verdict.
pub fn print(text: impl std::fmt::Display) -> Result<()> {
    target::spare_inputs(None)?;
    let line = |out: &mut dyn Write| Ok(writeln!(out, "{text}")?);
    let written =
        if shows_styles() { buffered(Stdout, line) } else { buffered(without_styles(Stdout), line) };
    if is_pipe_closed() { Ok(()) } else { written.context("cannot write standard output") }
}

/// Writes `text` and a newline to standard error, if that is still open.
pub fn note(text: &str) {
    let _ = writeln!(anstream::stderr(), "{text}");
}

/// Shows a count of `unit` on a terminal, once the work has taken long enough to need it.
pub fn counter(unit: &str) -> impl FnMut(u64) + use<> {
    let style = ProgressStyle::with_template(&format!("{{spinner}} {{human_pos}} {unit} in {{elapsed}}"));
    let (bar, started) =
        (ProgressBar::no_length().with_style(style.expect("the template is valid")), Instant::now());
    move |count| {
        if started.elapsed() > Duration::from_millis(300) {
            bar.set_position(count);
        }
    }
}
