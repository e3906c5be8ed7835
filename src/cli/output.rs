//! Where results and messages go. Styles are written always, and dropped where they do not belong.

use anstream::{AutoStream, ColorChoice, StripStream};
use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{BufWriter, IsTerminal, Write};
use std::path::Path;
use std::time::{Duration, Instant};

/// Lets `body` write to standard output, or to the file at `path`, which is replaced whole or not at all.
pub fn write<T>(path: Option<&Path>, body: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let Some(path) = path.filter(|path| *path != Path::new("-")) else {
        let stdout = std::io::stdout();
        return match AutoStream::choice(&stdout) {
            _ if stdout.is_terminal() => flushed(AutoStream::auto(stdout.lock()), body),
            ColorChoice::Never | ColorChoice::Auto => flushed(plain(stdout.lock()), body),
            ColorChoice::Always | ColorChoice::AlwaysAnsi => flushed(BufWriter::new(stdout.lock()), body),
        };
    };
    let cannot = || format!("cannot write {}", path.display());
    // A link stays a link, and a device or pipe is written to, not replaced.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let existing = target.metadata().ok();
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        return flushed(plain(std::fs::File::create(&target).with_context(cannot)?), body);
    }
    let folder = target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let create = |name: &Path| std::fs::File::create_new(name);
    let draft = tempfile::Builder::new().prefix(".lambdah-").make_in(folder, create).with_context(cannot)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions()).with_context(cannot)?;
    }
    let value = flushed(plain(draft.as_file().try_clone().with_context(cannot)?), body)?;
    draft.as_file().sync_all().with_context(cannot)?;
    draft.persist(&target).with_context(cannot)?;
    Ok(value)
}

/// Buffers on both sides of the stripping, which would otherwise write each unstyled run on its own.
fn plain(out: impl Write + 'static) -> impl Write {
    let inner: Box<dyn Write> = Box::new(BufWriter::with_capacity(1 << 16, out));
    BufWriter::with_capacity(1 << 16, StripStream::new(inner))
}

fn flushed<T>(mut out: impl Write, body: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let value = body(&mut out)?;
    out.flush()?;
    Ok(value)
}

/// Writes `text` and a newline to standard output.
pub fn print(text: impl std::fmt::Display) -> Result<()> {
    write(None, |out| Ok(writeln!(out, "{text}")?))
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
