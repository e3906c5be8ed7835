//! `rules`.

use super::setup::Setup;
use super::{Status, output};
use crate::laws::LawTable;
use crate::report::{self, rules::Selection};
use crate::source::Diagnostic;
use crate::table::Calculus;
use anyhow::{Result, bail};
use clap::{Args, ValueEnum};
use std::path::PathBuf;

/// Show the rules and functions of the calculus, premises over a bar
#[derive(Args)]
#[command(after_help = "With --mode, only the rules that can apply in that mode are shown.\n\n\
Examples:\n  lambdah rules --edition printed\n  lambdah rules join drop\n  \
lambdah rules --figure fig:opsem --mode heedful\n  lambdah rules --format latex -o rules.tex")]
pub struct Arguments {
    /// Show only these rules or functions
    #[arg(value_name = "NAME", conflicts_with = "figure")]
    names: Vec<String>,
    /// Show only the figure with this label
    #[arg(long, value_name = "LABEL")]
    figure: Option<String>,
    /// What to write [default: as the extension of --output suggests, or text]
    #[arg(long, conflicts_with = "json")]
    format: Option<Format>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
    /// A document for pdflatex, with mathpartir
    #[value(alias = "tex")]
    Latex,
}

pub fn run(setup: &Setup, arguments: Arguments) -> Result<Status> {
    show(setup, &setup.load()?, arguments)
}

/// Writes the rules of `loaded` that `arguments` select.
pub fn show(setup: &Setup, loaded: &crate::api::Calculus, arguments: Arguments) -> Result<Status> {
    let calculus = loaded.tables();
    // What laws.ron defines is no part of the calculus, so it is shown only when it is asked for.
    let is_elsewhere = arguments.names.iter().any(|name| named(&names(calculus), name).is_err())
        || arguments.figure.as_deref().is_some_and(|label| figure(calculus, label).is_err());
    let table =
        is_elsewhere.then(|| LawTable::load(calculus, &loaded.edition, calculus.default_mode)).transpose()?;
    let calculus = table.as_ref().map_or(calculus, LawTable::calculus);
    let known = names(calculus);
    let selection = Selection {
        names: arguments.names.iter().map(|name| named(&known, name)).collect::<Result<_, _>>()?,
        figure: arguments.figure.as_deref().map(|label| figure(calculus, label)).transpose()?,
        mode: setup.mode.is_some().then_some(loaded.mode),
    };
    let sections = selection.sections(calculus);
    if sections.is_empty() {
        let mode = selection.mode.map(|mode| format!(" that applies in {} mode", calculus.modes[mode].name));
        bail!("there is no such rule or function{} in this edition", mode.unwrap_or_default());
    }
    let asked = setup.json.then_some(Format::Json).or(arguments.format);
    let format = output::format(arguments.output.as_deref(), asked)?.unwrap_or(Format::Text);
    output::write(arguments.output.as_deref(), |out| {
        match format {
            Format::Text => writeln!(out, "{}", report::rules::text(calculus, &sections, setup.style()))?,
            Format::Json => writeln!(out, "{}", report::rules::json(calculus, &sections, setup.ascii))?,
            Format::Latex => report::latex::write_rules(out, calculus, &sections)?,
        }
        Ok(Status::Done)
    })
}

fn names(calculus: &Calculus) -> Vec<&str> {
    let rules = calculus.rules.iter().map(|rule| rule.name.as_str());
    rules.chain(calculus.functions.iter().map(|function| function.name.as_str())).collect()
}

/// The one of `known` that is `name`, if need be in another case or with `-` for `_`.
fn named<'k>(known: &[&'k str], name: &str) -> Result<&'k str, Diagnostic> {
    let plain = |name: &str| name.to_lowercase().replace('-', "_");
    let distance = |it: &&str| (strsim::damerau_levenshtein(&plain(it), &plain(name)), **it != *name);
    match known.iter().copied().min_by_key(distance).map(|closest| (closest, distance(&closest).0)) {
        Some((closest, 0)) => Ok(closest),
        closest => {
            let hint =
                closest.filter(|found| found.1 <= 3).map(|found| format!("did you mean `{}`?", found.0));
            Err(Diagnostic::new(format!("there is no rule or function `{name}`"))
                .note(hint.unwrap_or_else(|| "`lambdah rules` shows them all".into())))
        }
    }
}

/// The figure with `label`, of which a prefix such as `fig:` may be left out.
fn figure(calculus: &Calculus, label: &str) -> Result<usize, Diagnostic> {
    let labels: Vec<&str> = calculus.figures.iter().map(|figure| figure.label.as_str()).collect();
    let short =
        || labels.iter().position(|known| known.split_once(':').is_some_and(|(_, short)| short == label));
    labels.iter().position(|known| *known == label).or_else(short).ok_or_else(|| {
        Diagnostic::new(format!("{} has no figure `{label}`; it has: {}", calculus.title, labels.join(", ")))
    })
}
