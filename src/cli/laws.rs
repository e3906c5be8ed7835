//! `laws`.

use super::setup::Setup;
use super::{Status, output};
use crate::laws::{Axioms, Book, Entry, Finding, Judge, Verdict};
use crate::report::laws::{Writer, dot};
use crate::source::Text;
use anyhow::{Context, Result, bail};
use clap::{Args, ValueEnum};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  lambdah laws
  lambdah laws --explain join-associative
  lambdah laws --without-axiom transitivity
  lambdah laws --check 'join(r1, r2) = join(r2, r1)'
  lambdah laws --format dot drop-commutes --case 2 -o case.dot";

/// Prove or refute the laws that the tables state about their functions
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Report only this law, or one of its lemmas or axioms (LAW/PART)
    #[arg(conflicts_with = "check")]
    name: Option<String>,
    /// Judge your own statement, with the proved laws as lemmas; can be repeated
    #[arg(long, value_name = "STATEMENT")]
    check: Vec<String>,
    /// Show the cases of each proof and their chains of rewrites
    #[arg(long, conflicts_with_all = ["json", "format", "summary"])]
    explain: bool,
    /// Show only the counts and the conclusions
    #[arg(long, conflicts_with = "format")]
    summary: bool,
    /// Do not assume this of implication; can be repeated
    #[arg(long, value_name = "AXIOM", value_delimiter = ',')]
    without_axiom: Vec<Axiom>,
    /// What to write [default: text]
    #[arg(long, conflicts_with = "json")]
    format: Option<Format>,
    /// The case to export, as --explain numbers them [default: the last]
    #[arg(long, value_name = "N", requires = "format")]
    case: Option<usize>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Axiom {
    Reflexivity,
    Transitivity,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
    /// The e-graph of one case of one law
    Dot,
}

pub fn run(setup: &Setup, arguments: Arguments) -> Result<Status> {
    let format = if setup.json { Format::Json } else { arguments.format.unwrap_or(Format::Text) };
    if format == Format::Dot && arguments.name.is_none() && arguments.check.len() != 1 {
        bail!("--format dot needs the name of a law, or one --check");
    }
    let calculus = setup.engine()?.calculus;
    let mode = setup.mode(&calculus)?;
    let book = Book::load(&calculus, &setup.edition(), mode)?;
    if book.names().next().is_none() && arguments.check.is_empty() {
        bail!("{} states no laws; write them in laws.ron, or try one with --check", calculus.title);
    }
    let entries = judge(setup, &arguments, &book, arguments.explain || format == Format::Dot)?;
    let is_whole = arguments.name.is_none() && arguments.check.is_empty();
    let conclusions = if is_whole { book.conclude(&entries) } else { Vec::new() };
    let writer = Writer { grammar: book.domain.grammar(), ascii: setup.ascii, width: setup.width.max(20) };
    let without = arguments.without_axiom.iter().filter_map(ValueEnum::to_possible_value);
    let without: Vec<String> = without.map(|axiom| axiom.get_name().to_owned()).collect();
    let summary = writer.summary(&entries, &without, &conclusions);
    let part = arguments.name.as_deref().filter(|name| name.contains('/'));
    let text = match (format, part) {
        (Format::Dot, _) => e_graph(&writer, finding(&entries[0], part)?, arguments.case)?,
        (_, Some(_)) if arguments.explain => writer.explain(finding(&entries[0], part)?),
        (_, Some(_)) => bail!("a lemma or axiom can be named only with --explain or --format dot"),
        (Format::Json, _) => writer.json(&entries, &conclusions).to_string(),
        _ if arguments.explain => {
            entries.iter().map(|it| writer.explain_entry(it)).collect::<Vec<_>>().join("\n\n")
        }
        _ if arguments.summary => summary,
        _ if is_whole || entries.iter().any(|it| it.expected.is_some() && !it.is_as_expected()) => {
            format!("{}\n\n{summary}", writer.verdicts(&entries))
        }
        _ => writer.verdicts(&entries),
    };
    output::write(arguments.output.as_deref(), |out| Ok(writeln!(out, "{text}")?))?;
    Ok(status(&entries))
}

/// The entries that were asked for. The laws before them are judged too, to serve as lemmas.
fn judge(setup: &Setup, arguments: &Arguments, book: &Book, keeps_work: bool) -> Result<Vec<Entry>> {
    let named = arguments.name.as_deref().and_then(|name| name.split('/').next());
    if let Some(name) = named.filter(|name| book.names().all(|known| known != *name)) {
        bail!("there is no law `{name}`; there are: {}", book.names().collect::<Vec<_>>().join(", "));
    }
    let mut conjectures = Vec::new();
    for (at, text) in arguments.check.iter().enumerate() {
        let name =
            if arguments.check.len() == 1 { "conjecture".into() } else { format!("conjecture-{}", at + 1) };
        conjectures.push(book.conjecture(name, &Text::inline("<statement>", text))?);
    }
    let assumes = |axiom| !arguments.without_axiom.contains(&axiom);
    let axioms = Axioms {
        reflexive: assumes(Axiom::Reflexivity),
        transitive: assumes(Axiom::Transitivity),
        equality: false,
    };
    let is_wanted = |name: &str| conjectures.is_empty() && named.is_none_or(|named| named == name);
    let (mut judge, mut entries) = (Judge::new(book, axioms, setup.limits()), Vec::new());
    for law in book.laws.iter().chain(&conjectures) {
        let wanted = law.expect.is_none() || is_wanted(&law.name);
        judge.keeps_work = keeps_work && wanted;
        entries.extend(Some(judge.law(law)?).filter(|_| wanted));
        if wanted && named.is_some() {
            return Ok(entries);
        }
    }
    judge.keeps_work = keeps_work;
    for claim in book.claims.iter().filter(|claim| is_wanted(&claim.name)) {
        entries.push(judge.claim(claim)?);
    }
    Ok(entries)
}

/// The `part` of `entry` with that full name, or else its own statement.
fn finding<'e>(entry: &'e Entry, part: Option<&str>) -> Result<&'e Finding> {
    let (findings, name) = (entry.findings(), part.unwrap_or(&entry.name));
    findings.iter().copied().find(|finding| finding.name == name).with_context(|| {
        let names: Vec<&str> = findings.iter().map(|finding| finding.name.as_str()).collect();
        format!("`{name}` is not one statement; name one of: {}", names.join(", "))
    })
}

fn e_graph(writer: &Writer, finding: &Finding, number: Option<usize>) -> Result<String> {
    let name = &finding.name;
    let Ok(proof) = &finding.proof else { bail!("{name} has no e-graph; --explain says why") };
    let number = number.unwrap_or(proof.cases.len());
    let Some(case) = proof.cases.get(number.wrapping_sub(1)) else {
        bail!("{name} has no case {number}; its cases go from 1 to {}", proof.cases.len());
    };
    let work = case.work.as_ref().with_context(|| format!("case {number} of {name} has no e-graph"))?;
    Ok(dot(writer, name, number - 1, case, work))
}

fn status(entries: &[Entry]) -> Status {
    let unexpected = || entries.iter().filter(|entry| !entry.is_as_expected());
    match unexpected().next() {
        None => Status::Done,
        Some(_) if unexpected().all(|entry| entry.verdict == Verdict::Unknown) => Status::Limit,
        Some(_) => Status::Negative,
    }
}
