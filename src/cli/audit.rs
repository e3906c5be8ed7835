//! `audit`.

use super::setup::Setup;
use super::{Refusal, Status, output};
use crate::audit::{Audit, Options};
use crate::limits::Limits;
use crate::report;
use crate::source::{Diagnostic, File};
use anyhow::Result;
use clap::Args;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Witnesses and examples are small, so a run this long means that a rule loops.
const STEPS: u64 = 2000;

/// Check the tables against the paper's LaTeX, run the errata's witnesses and replay the worked examples
#[derive(Args)]
#[command(after_help = "--edition, --without-erratum and --implies apply to the examples and to coverage. \
A run stops after 2000 steps unless --max-steps is given.\n\n\
Examples:\n  lambdah audit --paper paper.tex\n  lambdah audit --summary\n  lambdah audit --erratum cast-raise")]
pub struct Arguments {
    /// The paper's LaTeX source, with the rule macros that Ott generated; - for standard input
    #[arg(long, value_name = "FILE")]
    paper: Option<PathBuf>,
    /// Print only the totals and what is wrong
    #[arg(long, conflicts_with = "json")]
    summary: bool,
    /// Print only this erratum and the runs of its witness
    #[arg(long, value_name = "ID", conflicts_with_all = ["summary", "paper", "json"])]
    erratum: Option<String>,
}

pub fn run(setup: &Setup, arguments: Arguments) -> Result<Status> {
    let limits = Limits { steps: setup.max_steps.unwrap_or(STEPS), ..setup.limits() };
    let options = Options { edition: setup.edition(), implication: setup.implication(), limits };
    let file =
        arguments.paper.as_deref().map(|path| setup.read(path)).transpose()?.map(|text| text.span.file);
    let mut inputs = inputs(arguments.paper.as_deref().unwrap_or(Path::new("")), limits.file_bytes);
    let audit = Audit::run(&setup.tables()?, file.as_ref().map(|file| (file, &mut inputs as _)), &options)?;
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
        None => Ok(Status::Done),
    }
}

fn erratum_named(audit: &Audit, id: &str) -> Result<usize, Diagnostic> {
    let ids: Vec<&str> = audit.tables.errata.iter().map(|erratum| erratum.id.as_str()).collect();
    let known = if ids.is_empty() { "none".into() } else { ids.join(", ") };
    let unknown =
        || Diagnostic::new(format!("{} has no erratum `{id}`; it has: {known}", audit.tables.title));
    ids.iter().position(|known| *known == id).ok_or_else(unknown)
}

/// Opens the files that `paper` includes, each once. One that is not there is left out, as a style file may be.
fn inputs(paper: &Path, most_bytes: u64) -> impl FnMut(&str) -> Result<Option<Arc<File>>, Diagnostic> {
    let folder = paper.parent().unwrap_or(Path::new(""));
    let mut seen: HashSet<PathBuf> = paper.canonicalize().into_iter().collect();
    move |name| {
        let path = [format!("{name}.tex"), name.into()]
            .map(|name| folder.join(name))
            .into_iter()
            .find(|it| it.is_file());
        let unread = path.filter(|path| path.canonicalize().is_ok_and(|path| seen.insert(path)));
        unread.map(|path| File::open(&path, most_bytes)).transpose()
    }
}
