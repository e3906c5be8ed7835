//! Drawing with Graphviz's `dot`, where that is installed.

use super::output;
use crate::limits::check_interrupt;
use crate::source::Diagnostic;
use anyhow::{Context, Result};
use std::fs::File;
use std::io::{self, Seek, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// Past about this many nodes, `dot` takes long over a graph that branches, and draws it too wide to see.
pub const MOST_NODES: usize = 5000;
/// A PNG has this many pixels to the inch, which is enough for print.
const RESOLUTION: u32 = 200;

/// Refuses the job if there is no Graphviz to write `format`.
pub fn require(format: &str) -> Result<(), Diagnostic> {
    match Command::new("dot").arg("-V").stdin(Stdio::null()).output() {
        Ok(_) => Ok(()),
        Err(cause) => {
            let cause = if cause.kind() == io::ErrorKind::NotFound {
                "is not installed".into()
            } else {
                format!("cannot be run: {cause}")
            };
            Err(Diagnostic::new(format!(
                "a {} is drawn by Graphviz's `dot`, which {cause}",
                format.to_uppercase()
            ))
            .note(
                "install Graphviz (https://graphviz.org), or write .svg or .tex, which need no other program",
            ))
        }
    }
}

/// Writes to `out` what `dot` makes of `graph` in `format`, unless that takes it past `deadline`.
pub fn draw(out: &mut dyn Write, graph: &[u8], format: &str, deadline: Option<Instant>) -> Result<()> {
    // Files cannot fill up and block `dot` as pipes can. These have no names, so nothing is left behind.
    let scratch = || tempfile::tempfile().context("cannot make a temporary file for Graphviz");
    let (mut input, mut picture, mut messages) = (scratch()?, scratch()?, scratch()?);
    input.write_all(graph)?;
    input.rewind()?;
    let mut dot = Command::new("dot");
    dot.arg(format!("-T{format}")).args((format == "png").then(|| format!("-Gdpi={RESOLUTION}")));
    let mut child = dot.stdin(input).stdout(picture.try_clone()?).stderr(messages.try_clone()?).spawn()?;
    let status = wait(&mut child, deadline);
    if status.is_err() {
        child.kill().and_then(|()| child.wait())?;
    }
    let (status, said) = (status?, text_of(&mut messages)?);
    anyhow::ensure!(status.success(), "Graphviz could not draw the graph ({status}): {said}");
    if !said.is_empty() {
        output::note(&format!("warning: Graphviz says: {said}"));
    }
    picture.rewind()?;
    io::copy(&mut picture, out)?;
    Ok(())
}

fn wait(child: &mut Child, deadline: Option<Instant>) -> Result<ExitStatus> {
    loop {
        check_interrupt()?;
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        } else if deadline.is_some_and(|deadline| Instant::now() > deadline) {
            let late = Diagnostic::new("Graphviz did not finish within the time limit");
            return Err(late.note("--max-seconds gives it longer, --compact gives it less to draw, and .svg needs no Graphviz").past_limit().into());
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn text_of(file: &mut File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| io::copy(file, &mut bytes))?;
    Ok(String::from_utf8_lossy(&bytes).trim().into())
}
