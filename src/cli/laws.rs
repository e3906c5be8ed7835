//! `laws`.

use super::setup::Setup;
use super::{Status, output};
use crate::api::Verdict;
use crate::laws::prover::Theorem;
use crate::laws::{self, Certification, Entry, Evidence, Verdicts};
use crate::report::laws::Writer;
use anyhow::{Context, Result, bail};
use clap::{Args, ValueEnum};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  lambdah laws
  lambdah laws skew-lattice
  lambdah laws --certify
  lambdah laws -o laws.v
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
    /// Have coqc check the verdicts, and show which it checked
    #[arg(long)]
    certify: bool,
    /// Do not assume this of implication; can be repeated
    #[arg(long, value_name = "AXIOM", value_delimiter = ',')]
    without_axiom: Vec<Axiom>,
    /// What to write [default: as the extension of --output suggests, or text]
    #[arg(long, conflicts_with = "json")]
    format: Option<Format>,
    /// The case to export, as --explain numbers them [default: the last]
    #[arg(long, value_name = "N")]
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
    /// The e-graph of one case of one law, or the order on the elements of a claim
    Dot,
    /// One file for Coq, with the functions and a theorem for each verdict
    Coq,
}

pub fn run(setup: &Setup, arguments: Arguments) -> Result<Status> {
    let mut laws = setup.load()?.laws()?;
    if laws.names().is_empty() && arguments.check.is_empty() {
        bail!("{} states no laws; write them in laws.ron, or try one with --check", laws.title());
    }
    let format = arguments.format(setup)?;
    for axiom in &arguments.without_axiom {
        laws = match axiom {
            Axiom::Reflexivity => laws.without_reflexivity(),
            Axiom::Transitivity => laws.without_transitivity(),
        };
    }
    laws.keeps_graphs = format == Format::Dot;
    let report = match arguments.name.as_deref().and_then(|name| name.split('/').next()) {
        Some(name) => laws.judge(name)?,
        None if arguments.check.is_empty() => laws.judge_all()?,
        None => laws.check(&arguments.check)?,
    };
    let verdicts = &report.found;
    let writer =
        Writer { theory: &verdicts.theory, ascii: setup.ascii, width: setup.width.max(20), certified: None };
    let export = (arguments.certify || format == Format::Coq).then(|| writer.coq(&verdicts.entries));
    let certification =
        export.as_ref().filter(|_| arguments.certify).map(|it| laws::certify(&it.text, &setup.limits()));
    let certification = certification.transpose().context("cannot run coqc")?;
    let writer = Writer { certified: export.as_ref().zip(certification.as_ref()), ..writer };
    let mut text = match (format, &export) {
        (Format::Coq, Some(export)) => export.text.clone(),
        (Format::Dot, _) => arguments.drawing(&writer, &verdicts.entries[0])?,
        (Format::Json, _) => writer.json(&verdicts.entries, &verdicts.conclusions).to_string(),
        _ => arguments.text(&writer, verdicts)?,
    };
    match (format, writer.certification(&verdicts.entries)) {
        (Format::Text, Some(sentence)) => text += &format!("\n{sentence}"),
        (Format::Coq | Format::Dot, Some(sentence)) => output::note(&sentence),
        _ => {}
    }
    output::write(arguments.output.as_deref(), |out| Ok(writeln!(out, "{text}")?))?;
    Ok(with_certification(report.verdict(), certification.as_ref()).into())
}

impl Arguments {
    fn format(&self, setup: &Setup) -> Result<Format> {
        let asked = setup
            .json
            .then_some(Format::Json)
            .or(self.format)
            .or((self.explain || self.summary).then_some(Format::Text));
        let format = output::format(self.output.as_deref(), asked)?.unwrap_or(Format::Text);
        if format == Format::Dot && self.name.is_none() && self.check.len() != 1 {
            bail!("--format dot needs the name of a law, or one --check");
        } else if self.case.is_some() && self.format.is_none() && format != Format::Dot {
            bail!("--case is for --format dot");
        } else if self.part().is_some() && !self.explain && format != Format::Dot {
            bail!("a lemma or axiom can be named only with --explain or --format dot");
        }
        Ok(format)
    }

    /// The name that was given, if it is that of a lemma or axiom.
    fn part(&self) -> Option<&str> {
        self.name.as_deref().filter(|name| name.contains('/'))
    }

    fn text(&self, writer: &Writer, Verdicts { entries, conclusions, .. }: &Verdicts) -> Result<String> {
        let without = self.without_axiom.iter().filter_map(ValueEnum::to_possible_value);
        let without: Vec<String> = without.map(|axiom| axiom.get_name().to_owned()).collect();
        let summary = writer.summary(entries, &without, conclusions);
        let is_whole = self.name.is_none() && self.check.is_empty();
        Ok(match self.part() {
            Some(part) => match entries[0].findings().into_iter().find(|finding| finding.name == part) {
                Some(finding) => writer.explain(finding),
                None => writer.explain_theorem(theorem(writer, &entries[0], part)?),
            },
            _ if self.explain => {
                entries.iter().map(|it| writer.explain_entry(it)).collect::<Vec<_>>().join("\n\n")
            }
            _ if self.summary => summary,
            _ if is_whole || entries.iter().any(|it| it.expected.is_some() && !it.is_as_expected()) => {
                format!("{}\n\n{summary}", writer.verdicts(entries))
            }
            _ => writer.verdicts(entries),
        })
    }

    fn drawing(&self, writer: &Writer, entry: &Entry) -> Result<String> {
        if let (Evidence::Claim(claim), None, None) = (&entry.evidence, self.part(), self.case)
            && let Some(order) = writer.order(&entry.name, claim)
        {
            return Ok(order);
        }
        let name = self.part().unwrap_or(&entry.name);
        let cases = theorem(writer, entry, name)?.proof.shown_cases();
        let number = self.case.unwrap_or(cases.len());
        let Some(case) = cases.get(number.wrapping_sub(1)) else {
            bail!("{name} has no case {number}; its cases go from 1 to {}", cases.len());
        };
        if case.classes.is_empty() {
            bail!("the e-graphs of {name} were not kept; give its statement to --check");
        }
        Ok(writer.e_graph(name, number - 1, case))
    }
}

/// The theorem or failed attempt that has this full `name`, which is that of `entry` or of a part of it.
fn theorem<'t>(writer: &Writer<'t>, entry: &'t Entry, name: &str) -> Result<&'t Theorem> {
    let findings = entry.findings();
    if let Some(finding) = findings.iter().find(|finding| finding.name == name) {
        return writer
            .attempt_at(finding)
            .with_context(|| format!("{name} has no e-graph; --explain says why"));
    }
    let parts = writer.theory.theorems.iter().filter(|it| it.name.starts_with(&format!("{}/", entry.name)));
    parts.clone().find(|part| part.name == name).with_context(|| {
        let names = findings.iter().map(|it| it.name.as_str()).chain(parts.map(|it| it.name.as_str()));
        format!("`{name}` is not one statement; name one of: {}", laws::distinct(names).join(", "))
    })
}

/// `verdict`, unless Coq was asked and did not bear it out.
fn with_certification(verdict: Verdict, certification: Option<&Certification>) -> Verdict {
    match certification {
        None | Some(Certification::Accepted) => verdict,
        Some(Certification::Rejected(_)) => Verdict::Failed,
        Some(_) => Verdict::of(verdict == Verdict::Failed, true),
    }
}
