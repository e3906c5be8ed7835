//! `repl`.

mod brackets;
mod commands;
mod definitions;
mod input;
mod session;
mod subject;

use super::setup::Setup;
use super::{Status, complain, output, signals};
use anyhow::{Result, bail};
use clap::Args;
use input::Entries;
use session::Session;
use std::ops::ControlFlow;
use std::path::PathBuf;

/// Run, step and type programs interactively, and reload the tables as you edit them
#[derive(Args)]
#[command(after_help = "At the prompt, :help lists the commands.\n\n\
Examples:\n  lambdah repl\n  lambdah repl program.lh --mode heedful\n  lambdah repl --rules my-rules")]
pub struct Arguments {
    /// A program to load first
    file: Option<PathBuf>,
}

pub fn run(setup: &Setup, arguments: Arguments) -> Result<Status> {
    if setup.json {
        bail!("the REPL has no JSON output; `run`, `trace`, `check` and `derive` do");
    }
    let mut session = Session::new(setup.clone())?;
    let mut entries = Entries::open(setup.limits().file_bytes)?;
    signals::catch_interrupts();
    if entries.is_interactive() {
        output::print(format!("{}. Enter a term to run it, or :help. Ctrl-D leaves.", session.describe()))?;
    }
    if let Some(Err(error)) = arguments.file.map(|file| session.load(&file)) {
        complain(&error);
    }
    while let Some(entry) = entries.read(&session.prompt())? {
        crate::limits::resume();
        match commands::obey(&mut session, &entry) {
            Ok(ControlFlow::Continue(())) => {}
            Ok(ControlFlow::Break(())) => break,
            Err(error) => drop(complain(&error)),
        }
        if output::is_pipe_closed() {
            return Ok(Status::Limit);
        }
    }
    Ok(Status::Done)
}
