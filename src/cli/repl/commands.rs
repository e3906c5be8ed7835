//! What can be entered at the prompt.

use super::session::Session;
use crate::cli::output;
use crate::cli::setup::{EditionName, Setup};
use crate::source::{Diagnostic, File, Text};
use anyhow::{Context, Result, anyhow, bail};
use clap::{ArgGroup, Args, FromArgMatches, ValueEnum};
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
    command("compare", "[TERM]", "run the program in every mode", |session, term| {
        session.program(term)?.compare()
    }),
    command("graph", "[TERM|FILE]", "count the current term's reduction graph, or write it to a file", graph),
    command("rules", "[NAME...]", "show all the rules and functions, or those named", |session, names| {
        session.show_rules(options("rules", words(names)?)?)
    }),
    command(
        "derive",
        "JUDGMENT",
        "derive a judgment, or call a function of the tables",
        |session, judgment| session.derive(judgment),
    ),
    command("definitions", "", "list the definitions", |session, _| session.show_definitions()),
    command("forget", "[NAME]", "drop a definition, or all of them", |session, name| session.forget(name)),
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

/// Words that other prompts understand, and the commands that they are here. They need no colon.
const PLAIN_WORDS: [(&str, &str); 4] = [("help", "help"), ("?", "help"), ("quit", QUIT), ("exit", QUIT)];

/// The command that `entry` starts with, if it starts with one.
fn leading_command(entry: &str) -> Option<&'static Command> {
    named(entry.trim_start().strip_prefix(':')?.split(char::is_whitespace).next()?).ok()
}

pub fn is_command(line: &str) -> bool {
    leading_command(line).is_some()
}

/// Whether `entry` holds terms, whose brackets must match, and not, say, the name of a file.
pub fn takes_terms(entry: &str) -> bool {
    let is_about_terms =
        |command: &Command| ["TERM", "JUDGMENT"].iter().any(|it| command.argument.contains(it));
    leading_command(entry).map_or(!entry.trim_start().starts_with(':'), is_about_terms)
}

/// Carries out `entry`, and says whether to go on.
pub fn obey(session: &mut Session, entry: &[u8]) -> Result<ControlFlow<()>> {
    let entry = Text::whole(&File::decode("<repl>", entry)?);
    let entry = entry.trim();
    let is_plain_word = PLAIN_WORDS.iter().any(|(word, _)| *word == entry) && !session.defines(entry);
    let Some(rest) = entry.strip_prefix(':').or(is_plain_word.then_some(entry)) else {
        let is_blank = entry.lines().map(str::trim).all(|line| line.is_empty() || line.starts_with("//"));
        if !is_blank {
            session.enter(entry)?;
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
    let name = PLAIN_WORDS.iter().find(|(word, _)| *word == name).map_or(name, |(_, command)| command);
    let found = COMMANDS.iter().find(|command| !name.is_empty() && command.name.starts_with(name));
    found.with_context(|| format!("there is no command `:{name}`; :help lists them"))
}

fn help() -> String {
    let line = |usage: &str, help: &str| format!("  {usage:<22}{help}\n");
    let commands: String = COMMANDS.iter().map(|command| line(&command.usage(), command.help)).collect();
    format!(
        "{}{}{commands}A command can be cut short, as in :s. An entry goes on in the next line while a bracket is\n\
         open, or after a \\. Ctrl-C stops a command.",
        line("TERM", "make it the current program, and run it"),
        line("DEFINITION", "keep a form such as `let x = 1` without its body, for later terms"),
    )
}

/// `:graph`. Its argument is a file and the flags of `lambdah graph` if it looks like that, and else a term.
fn graph(session: &mut Session, argument: &str) -> Result<()> {
    let words = words(argument).unwrap_or_default();
    let first = words.first().map_or("", String::as_str);
    let extension = first.rsplit_once('.').map_or("", |(_, extension)| extension);
    let is_file = !extension.is_empty() && extension.chars().all(char::is_alphabetic) && !first.contains(':');
    if is_file {
        let output = format!("--output={}", at_home(first).display());
        session.at("")?.graph(&options("graph", [&[output], &words[1..]].concat())?)
    } else if first.starts_with("--") || first == "-o" {
        session.at("")?.graph(&options("graph", words)?)
    } else {
        session.at(argument)?.graph(&options("graph", vec!["--count".into()])?)
    }
}

/// `text` split as a shell would split it.
fn words(text: &str) -> Result<Vec<String>> {
    shlex::split(text).context("a quote is not closed")
}

/// The options of the command line's command `name` that `words` give.
fn options<T: Args + FromArgMatches>(name: &'static str, words: Vec<String>) -> Result<T> {
    // Options name the common flag `--json` as a conflict, so something of that name must exist.
    let bare =
        clap::Command::new(name).no_binary_name(true).disable_help_flag(true).group(ArgGroup::new("json"));
    let definition = T::augment_args(bare);
    definition.try_get_matches_from(words).and_then(|matches| T::from_arg_matches(&matches)).map_err(
        |error| {
            let text = error.to_string();
            let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
            Diagnostic::new(cause).note(format!("`lambdah {name} --help` lists the flags")).into()
        },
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

/// A path as it is typed or completed: plain, in quotes, or with escaped spaces.
fn path(text: &str) -> PathBuf {
    let quoted = ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
    at_home(&quoted.map_or_else(|| text.replace("\\ ", " "), str::to_owned))
}

/// The path `text`, in which `~` is the home folder.
fn at_home(text: &str) -> PathBuf {
    match text.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => text.into(),
    }
}
