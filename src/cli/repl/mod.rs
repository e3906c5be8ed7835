//! `repl`.

mod commands;
mod input;
mod session;

use super::setup::Setup;
use super::{Status, complain, output, signals};
use anyhow::{Result, bail};
use clap::Args;
use input::Input;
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
    let mut input = Input::open(setup.limits().file_bytes)?;
    if input.is_interactive() {
        signals::catch_interrupts();
        output::print(format!("{}. Enter a term to run it, or :help. Ctrl-D leaves.", session.describe()))?;
    }
    if let Some(Err(error)) = arguments.file.map(|file| session.load(&file)) {
        complain(&error);
    }
    while let Some(entry) = input.read(&session.prompt())? {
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
