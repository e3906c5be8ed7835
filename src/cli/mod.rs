//! Arguments, files and exit status.

mod audit;
mod check;
mod compare;
mod derive;
mod graph;
mod graphviz;
mod help;
mod import;
mod init;
mod laws;
mod output;
mod repl;
mod rules;
mod run;
mod setup;
mod signals;
mod space;
mod test;

use crate::api::{Error, Verdict};
use crate::limits::Limit;
use crate::source::Diagnostic;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use setup::Setup;
use std::process::ExitCode;

/// Runs, audits and tests the inference rules of a semantics paper
#[derive(Parser)]
#[command(name = "lambdah", version, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    setup: Setup,
}

#[derive(Subcommand)]
enum Command {
    Run(run::RunArguments),
    Trace(run::TraceArguments),
    Compare(compare::Arguments),
    Check(check::Arguments),
    Graph(graph::Arguments),
    Space(space::Arguments),
    Repl(repl::Arguments),
    Rules(rules::Arguments),
    Derive(derive::Arguments),
    Audit(audit::Arguments),
    Laws(laws::Arguments),
    Test(test::Arguments),
    Init(init::Arguments),
    Import(import::Arguments),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  lambdah completions bash > ~/.local/share/bash-completion/completions/lambdah"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
    /// Print the man page
    #[command(
        after_help = "Examples:\n  lambdah man | man -l -\n  lambdah man > ~/.local/share/man/man1/lambdah.1"
    )]
    Man,
}

/// How a command ended. The numbers are the exit statuses.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Status {
    Done = 0,
    Negative = 1,
    Unusable = 2,
    Limit = 3,
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Status {
        match verdict {
            Verdict::Passed => Status::Done,
            Verdict::Failed => Status::Negative,
            Verdict::Undecided => Status::Limit,
        }
    }
}

/// A negative verdict that ends a command early, such as an ill-typed program's.
#[derive(Debug)]
struct Refusal(Diagnostic);

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Refusal {}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let matches = help::tailored(Arguments::command()).get_matches();
    let Arguments { command, setup } =
        Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let ended = match command {
        Command::Run(arguments) => run::run(&setup, arguments),
        Command::Trace(arguments) => run::trace(&setup, arguments),
        Command::Compare(arguments) => compare::run(&setup, arguments),
        Command::Graph(arguments) => graph::run(&setup, arguments),
        Command::Check(arguments) => check::run(&setup, arguments),
        Command::Derive(arguments) => derive::run(&setup, arguments),
        Command::Space(arguments) => space::run(&setup, arguments),
        Command::Rules(arguments) => rules::run(&setup, arguments),
        Command::Audit(arguments) => audit::run(&setup, arguments),
        Command::Laws(arguments) => laws::run(&setup, arguments),
        Command::Test(arguments) => test::run(&setup, arguments),
        Command::Repl(arguments) => repl::run(&setup, arguments),
        Command::Init(arguments) => init::run(&setup, arguments),
        Command::Import(arguments) => import::run(&setup, arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut help::tailored(Arguments::command()), "lambdah", &mut script);
            output::write(None, |out| Ok(out.write_all(&script)?)).map(|()| Status::Done)
        }
        Command::Man => output::write(None, |out| Ok(help::write_man_page(out, Arguments::command())?))
            .map(|()| Status::Done),
    };
    ExitCode::from(ended.unwrap_or_else(|error| complain(&error)) as u8)
}

/// Puts `error` on standard error, and gives the status that it calls for.
fn complain(error: &anyhow::Error) -> Status {
    // A writer's error can reach here inside JSON's, which hides all but its kind.
    let io_error = error.downcast_ref::<std::io::Error>();
    let json_kind = || error.downcast_ref::<serde_json::Error>()?.io_error_kind();
    if io_error.map(std::io::Error::kind).or_else(json_kind) == Some(std::io::ErrorKind::BrokenPipe) {
        // The job is unfinished, but whoever closed the pipe needs no message about it.
        return Status::Limit;
    }
    let limit = error.downcast_ref::<Limit>().or_else(|| io_error?.get_ref()?.downcast_ref());
    let fault = error.downcast_ref::<Error>().map(|error| &error.0).or(error.downcast_ref::<Diagnostic>());
    let (diagnostic, status) = match (fault, error.downcast_ref::<Refusal>()) {
        (Some(diagnostic), _) => {
            (diagnostic.clone(), if diagnostic.limit { Status::Limit } else { Status::Unusable })
        }
        (_, Some(Refusal(diagnostic))) => (diagnostic.clone(), Status::Negative),
        _ if limit == Some(&Limit::Interrupted) => (Diagnostic::new("interrupted"), Status::Limit),
        _ => (
            Diagnostic::new(format!("{error:#}")),
            if limit.is_some() { Status::Limit } else { Status::Unusable },
        ),
    };
    output::note(&diagnostic.render(true));
    status
}
