//! What can be entered at the prompt.

use super::session::Session;
use crate::cli::output;
use crate::cli::setup::{EditionName, Setup};
use crate::source::{File, Text};
use anyhow::{Context, Result, anyhow, bail};
use clap::ValueEnum;
use std::ops::ControlFlow;
use std::path::PathBuf;

pub struct Command {
    pub name: &'static str,
    /// In brackets if it can be left out.
    argument: &'static str,
    help: &'static str,
    action: fn(&mut Session, &str) -> Result<()>,
}

const fn command(
    name: &'static str,
    argument: &'static str,
    help: &'static str,
    action: fn(&mut Session, &str) -> Result<()>,
) -> Command {
    Command { name, argument, help, action }
}

const QUIT: &str = "quit";

/// A prefix stands for the first command that has it.
pub const COMMANDS: &[Command] = &[
    command("load", "FILE", "make a file's program the current one", |session, file| {
        session.load(&path(file))
    }),
    command("step", "[N]", "take a step, or N steps", |session, count| session.step(number(count)?)),
    command("back", "[N]", "take back a step, or N steps", |session, count| session.back(number(count)?)),
    command("pick", "N", "take branch N, where a term has several steps", |session, branch| {
        session.pick(number(branch)?)
    }),
    command("show", "", "show the current term and its branches", |session, _| session.show()),
    command("run", "[TERM]", "run the current term to its result", |session, term| session.at(term)?.run()),
    command("type", "[TERM]", "show the current term's type", |session, term| session.at(term)?.show_type()),
    command("trace", "[TERM]", "run the current term, showing each step", |session, term| {
        session.at(term)?.trace()
    }),
    command(
        "derive",
        "JUDGMENT",
        "derive a judgment, or call a function of the tables",
        |session, judgment| session.derive(judgment),
    ),
    command("mode", "[MODE]", "switch to a mode", |session, mode| {
        session.change(mode, |setup| Ok(Setup { mode: Some(mode.into()), ..setup }))
    }),
    command("edition", "[EDITION]", "switch to the corrected or the printed rules", |session, edition| {
        session.change(edition, |setup| {
            Ok(Setup { edition: choice(edition)?, without_erratum: Vec::new(), ..setup })
        })
    }),
    command("without", "ID,...", "leave corrections out, until the next :edition", |session, errata| {
        let without_erratum =
            errata.split([',', ' ']).filter(|id| !id.is_empty()).map(String::from).collect();
        session
            .change(errata, |setup| Ok(Setup { edition: EditionName::Corrected, without_erratum, ..setup }))
    }),
    command("implies", "[PROCEDURE]", "decide implication by alpha or arithmetic", |session, procedure| {
        session.change(procedure, |setup| Ok(Setup { implies: choice(procedure)?, ..setup }))
    }),
    command("reload", "", "read the tables and the program's file again", |session, _| session.reload()),
    command("reset", "", "go back to the program's start", |session, _| session.back(usize::MAX)),
    command("help", "", "show this list", |_, _| output::print(help())),
    command(QUIT, "", "leave; so does Ctrl-D", |_, _| Ok(())),
];

/// Carries out `entry`, and says whether to go on.
pub fn obey(session: &mut Session, entry: &[u8]) -> Result<ControlFlow<()>> {
    let entry = Text::whole(&File::decode("<repl>", entry)?);
    let Some(rest) = entry.trim().strip_prefix(':') else {
        let is_blank = entry.lines().map(str::trim).all(|line| line.is_empty() || line.starts_with("//"));
        if !is_blank {
            session.enter(entry.trim())?;
        }
        return Ok(ControlFlow::Continue(()));
    };
    let (name, argument) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    let (command, argument) = (named(name)?, argument.trim());
    let is_optional = command.argument.starts_with('[');
    if !is_optional && argument.is_empty() != command.argument.is_empty() {
        bail!("usage: {}", command.usage());
    }
    (command.action)(session, argument)?;
    Ok(if command.name == QUIT { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
}

impl Command {
    fn usage(&self) -> String {
        format!(":{} {}", self.name, self.argument).trim_end().to_owned()
    }
}

fn named(name: &str) -> Result<&'static Command> {
    let found = COMMANDS.iter().find(|command| !name.is_empty() && command.name.starts_with(name));
    found.with_context(|| format!("there is no command `:{name}`; :help lists them"))
}

fn help() -> String {
    let line = |usage: &str, help: &str| format!("  {usage:<22}{help}\n");
    let commands: String = COMMANDS.iter().map(|command| line(&command.usage(), command.help)).collect();
    format!(
        "{}{commands}A command can be cut short, as in :s. A line that ends in \\ goes on in the next.",
        line("TERM", "make it the current program, and run it")
    )
}

/// A count from 1, which is 1 if it is left out.
fn number(text: &str) -> Result<usize> {
    let number = if text.is_empty() { Some(1) } else { text.parse().ok().filter(|&number| number > 0) };
    number.with_context(|| format!("`{text}` is not a positive number"))
}

fn choice<T: ValueEnum>(name: &str) -> Result<T> {
    T::from_str(name, true).map_err(|_| {
        let values = T::value_variants().iter().filter_map(T::to_possible_value);
        let names: Vec<String> = values.map(|value| value.get_name().to_owned()).collect();
        anyhow!("`{name}` is not one of: {}", names.join(", "))
    })
}

/// A path as it is typed or completed: plain, in quotes, or with escaped spaces; `~` is the home folder.
fn path(text: &str) -> PathBuf {
    let quoted = ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
    let text = quoted.map_or_else(|| text.replace("\\ ", " "), str::to_owned);
    match text.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => text.into(),
    }
}
