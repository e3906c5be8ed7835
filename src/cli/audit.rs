//! `audit`.

use super::setup::Setup;
use super::{Refusal, Status, output};
use crate::api::Verdict;
use crate::audit::Audit;
use crate::paper::Bundle;
use crate::report;
use crate::source::Diagnostic;
use anyhow::Result;
use clap::Args;
use std::path::{Path, PathBuf};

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
    let most_bytes = setup.limits().file_bytes;
    let paper = arguments.path.or(arguments.paper).map(|path| match path.to_str() {
        Some("-") => Bundle::read("<stdin>".into(), std::io::stdin(), Path::new(""), most_bytes),
        _ => Bundle::open(&path, most_bytes),
    });
    let auditor = arguments.only.iter().fold(setup.loader()?.audit(), |auditor, name| auditor.only(name));
    let auditor = arguments.main.iter().fold(auditor, |auditor, file| auditor.main(file));
    let result = auditor.run_on(paper.transpose()?.as_ref())?;
    let audit = &result.found;
    let page = report::audit::Page { audit, style: setup.style() };
    if let Some(id) = &arguments.erratum {
        let index = erratum_named(audit, id)?;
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
    match (result.verdict(), audit.limit()) {
        (Verdict::Undecided, Some(limit)) => Err(limit.into()),
        (verdict, _) => Ok(verdict.into()),
    }
}

fn erratum_named(audit: &Audit, id: &str) -> Result<usize, Diagnostic> {
    let ids: Vec<&str> = audit.tables.errata.iter().map(|erratum| erratum.id.as_str()).collect();
    let known = if ids.is_empty() { "none".into() } else { ids.join(", ") };
    let unknown =
        || Diagnostic::new(format!("{} has no erratum `{id}`; it has: {known}", audit.tables.title));
    ids.iter().position(|known| *known == id).ok_or_else(unknown)
}
