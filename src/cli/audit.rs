//! `audit`.

use super::setup::Setup;
use super::{Refusal, Status, output};
use crate::audit::{Audit, Options};
use crate::limits::Limits;
use crate::paper::Bundle;
use crate::report;
use crate::source::Diagnostic;
use anyhow::Result;
use clap::Args;
use std::path::{Path, PathBuf};

/// Witnesses and examples are small, so a run this long means that a rule loops.
const STEPS: u64 = 2000;

/// Check the tables against the paper's LaTeX, run the errata's witnesses and replay the worked examples
#[derive(Args)]
#[command(after_help = "--edition, --without-erratum and --implies apply to the examples and to coverage. \
A run stops after 2000 steps unless --max-steps is given.\n\n\
Examples:\n  lambdah audit 1410.2813.tar.gz\n  lambdah audit paper.tex --only fig:opsem\n  lambdah audit --summary\n  \
lambdah audit --erratum cast-raise")]
pub struct Arguments {
    /// The paper's LaTeX source: arXiv's download, a zip, a folder or a file; - for standard input
    #[arg(conflicts_with = "paper")]
    path: Option<PathBuf>,
    /// The same as PATH
    #[arg(long, value_name = "PATH")]
    paper: Option<PathBuf>,
    /// The main file within PATH, if it holds several documents
    #[arg(long, value_name = "FILE")]
    main: Option<String>,
    /// Audit only this figure (by label or number), rule, function or sort; can be repeated
    #[arg(long, value_name = "FIGURE-OR-RULE")]
    only: Vec<String>,
    /// Print only the totals and what is wrong
    #[arg(long, conflicts_with = "json")]
    summary: bool,
    /// Print only this erratum and the runs of its witness
    #[arg(long, value_name = "ID", conflicts_with_all = ["summary", "path", "paper", "main", "only", "json"])]
    erratum: Option<String>,
}

pub fn run(setup: &Setup, arguments: Arguments) -> Result<Status> {
    let limits = Limits { steps: setup.max_steps.unwrap_or(STEPS), ..setup.limits() };
    let (main, only) = (arguments.main, arguments.only);
    let options = Options { edition: setup.edition(), implication: setup.implication(), limits, main, only };
    let paper = arguments.path.or(arguments.paper).map(|path| match path.to_str() {
        Some("-") => Bundle::read("<stdin>".into(), std::io::stdin(), Path::new(""), limits.file_bytes),
        _ => Bundle::open(&path, limits.file_bytes),
    });
    let audit = Audit::run(&setup.tables()?, paper.transpose()?.as_ref(), &options)?;
    let page = report::audit::Page { audit: &audit, style: setup.style() };
    if let Some(id) = &arguments.erratum {
        let index = erratum_named(&audit, id)?;
        output::print(page.erratum(index))?;
        return match audit.trial(index).map(|trial| (trial.confirms(), trial.limit())) {
            Ok((true, _)) => Ok(Status::Done),
            Ok((false, None)) => Ok(Status::Negative),
            Ok((false, Some(limit))) => Err(limit.into()),
            Err(fault) => Err(Refusal(fault.clone()).into()),
        };
    }
    match (setup.json, arguments.summary) {
        (true, _) => output::print(page.json())?,
        (_, true) => output::print(page.summary())?,
        _ => output::print(page.whole())?,
    }
    page.faults().iter().for_each(|fault| output::note(&fault.render(true)));
    match audit.limit() {
        _ if audit.is_negative() => Ok(Status::Negative),
        Some(limit) => Err(limit.into()),
        None if audit.is_ok() => Ok(Status::Done),
        None => Ok(Status::Limit),
    }
}

fn erratum_named(audit: &Audit, id: &str) -> Result<usize, Diagnostic> {
    let ids: Vec<&str> = audit.tables.errata.iter().map(|erratum| erratum.id.as_str()).collect();
    let known = if ids.is_empty() { "none".into() } else { ids.join(", ") };
    let unknown =
        || Diagnostic::new(format!("{} has no erratum `{id}`; it has: {known}", audit.tables.title));
    ids.iter().position(|known| *known == id).ok_or_else(unknown)
}
