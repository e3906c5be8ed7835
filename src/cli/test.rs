//! `test`.

use super::setup::{EditionName, Procedure, Setup};
use super::{Status, output, signals};
use crate::api::{self, Tester};
use crate::report;
use crate::source::Diagnostic;
use crate::table::{Implication, NO_MODE};
use crate::testing::{Counterexample, Fate, Fault, Findings, Verdict};
use anyhow::Result;
use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::time::Duration;

/// Try the calculus's lemmas on generated cases, and shrink any counterexample
#[derive(Args)]
#[command(after_help = "Examples:
  lambdah test
  lambdah test --without-erratum cast-raise
  lambdah test --property progress --mode eidetic --time 1m
  lambdah test --cases 1000000 --shard 1/4 --json
  lambdah test --calculus stlc --mutants

Every mode is tested unless --mode names one, under each implication that properties.ron lists unless \
--implies names one. --max-steps bounds the run of each case [default: 400].")]
pub struct Arguments {
    /// The same seed gives the same findings
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// How many cases to generate [default: as properties.ron says, or as many as fit in --time]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// Stop after this long: seconds, or with a unit, as in 90s, 10m or 2h
    #[arg(long, value_name = "TIME", value_parser = duration)]
    time: Option<Duration>,
    /// Test only this property; can be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    property: Vec<String>,
    /// How many threads to use [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Run only part I of N about equal parts of the cases, or of the mutants, counting from 1
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = shard)]
    shard: (u64, u64),
    /// Stop as soon as some property has failed
    #[arg(long)]
    fail_fast: bool,
    /// Try --property on this one case: a value for each of its variables
    #[arg(long, value_name = "NAME = TERM", requires = "property", conflicts_with = "mutants")]
    given: Vec<String>,
    /// Make single edits to the rules, or to the named ones, and list those that no property notices
    #[arg(long, value_name = "RULE", num_args = 0.., value_delimiter = ',')]
    mutants: Option<Vec<String>>,
    #[command(flatten)]
    implies_given: ImpliesGiven,
}

/// Whether the common flag `--implies` was given, since here its absence does not mean its default.
struct ImpliesGiven(bool);

impl FromArgMatches for ImpliesGiven {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(ImpliesGiven(matches.value_source("implies") == Some(ValueSource::CommandLine)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

impl Args for ImpliesGiven {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let units = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let seconds =
        units.iter().find_map(|(unit, length)| Some(text.strip_suffix(unit)?.parse::<f64>().ok()? * length));
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("expected a positive time, such as 30, 90s, 10m or 2h")
}

fn shard(text: &str) -> Result<(u64, u64), &'static str> {
    let numbers =
        text.split_once('/').and_then(|(part, count)| part.parse::<u32>().ok().zip(count.parse().ok()));
    let (part, count) = numbers
        .filter(|(part, count)| (1..=*count).contains(part))
        .ok_or("expected I/N with 1 ≤ I ≤ N, such as 2/4")?;
    Ok((part.into(), count.into()))
}

pub fn run(setup: &Setup, arguments: Arguments) -> Result<Status> {
    let tester = tester(setup, &arguments)?;
    signals::catch_interrupts();
    if let Some(rules) = &arguments.mutants {
        return mutants(setup, &tester, rules, arguments.seed);
    }
    let report = tester.run_watched(|warnings, length| {
        warn(warnings);
        progress(length, "cases")
    })?;
    show(setup, &report.found, arguments.seed)?;
    Ok(report.verdict().into())
}

fn tester(setup: &Setup, arguments: &Arguments) -> Result<Tester> {
    let loader = setup.loader()?;
    let is_alpha = arguments.implies_given.0 && setup.implies == Procedure::Alpha;
    let mut tester = if is_alpha { loader.alpha_implication() } else { loader }.test();
    tester = setup.mode.iter().fold(tester, |tester, mode| tester.in_mode(mode));
    tester = arguments.property.iter().fold(tester, |tester, name| tester.property(name));
    tester = arguments.given.iter().fold(tester, |tester, equation| tester.given(equation));
    tester = arguments.cases.into_iter().fold(tester, Tester::cases);
    tester = arguments.time.into_iter().fold(tester, Tester::time);
    tester = if arguments.fail_fast { tester.fail_fast() } else { tester };
    tester.style = setup.style();
    let (part, count) = arguments.shard;
    Ok(tester.seed(arguments.seed).shard(part, count).jobs(arguments.jobs.map_or(0, usize::from)))
}

fn show(setup: &Setup, findings: &Findings, seed: u64) -> Result<()> {
    let replay = |verdict: &Verdict, found: &Counterexample| replay_command(setup, findings, verdict, found);
    if setup.json {
        output::print(report::testing::json(findings, seed, &replay))?;
    } else {
        output::print(report::testing::text(findings, seed, &replay, setup.ascii))?;
    }
    warn(&report::testing::warnings(findings));
    for (mode, obstacle) in &findings.abandoned {
        output::note(&Diagnostic::new(report::testing::obstacle(mode, obstacle)).render(true));
    }
    Ok(())
}

fn mutants(setup: &Setup, tester: &Tester, rules: &[String], seed: u64) -> Result<Status> {
    let mutants = tester.mutants_watched(rules, |length| progress(Some(length), "mutants"))?;
    let strength = &mutants.found;
    if mutants.baseline() != api::Verdict::Passed {
        show(setup, &strength.baseline, seed)?;
        output::note(
            &Diagnostic::new("no mutant was tried, since the rules do not pass as they are").render(true),
        );
        return Ok(mutants.baseline().into());
    } else if setup.json {
        output::print(report::testing::mutants::json(strength, seed))?;
    } else {
        output::print(report::testing::mutants::text(strength, seed))?;
    }
    // A survivor is no failure: many edits leave the calculus as it was, or as sound.
    Ok(if strength.count(|fate| matches!(fate, Fate::Untried)) > 0 { Status::Limit } else { Status::Done })
}

fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| output::note(&format!("warning: {warning}")));
}

/// What advances a bar by one. The bar shows only on a terminal, until this is dropped.
fn progress(length: Option<u64>, things: &'static str) -> impl Fn() + Sync {
    let (bar, template) = match length {
        Some(length) => (ProgressBar::new(length), "[{bar:40}] {human_pos} of {human_len} {msg}, {eta} left"),
        None => (ProgressBar::no_length(), "{human_pos} {msg} in {elapsed}"),
    };
    let style = ProgressStyle::with_template(template).expect("the template is valid").progress_chars("=> ");
    let bar = bar.with_style(style).with_message(things).with_finish(ProgressFinish::AndClear);
    move || bar.inc(1)
}

/// The command, with the same tables, that shows the run of a counterexample, or that tries it again
/// if it has no program.
fn replay_command(setup: &Setup, findings: &Findings, verdict: &Verdict, found: &Counterexample) -> String {
    // Only `test` knows the errata of lemmas.
    let is_known = |id: &&String| found.program.is_none() || !findings.left_out.contains(id);
    let left_out: Vec<&str> = setup.without_erratum.iter().filter(is_known).map(String::as_str).collect();
    let mut flags = vec![
        ("--calculus", setup.calculus.clone()),
        ("--edition", (setup.edition == EditionName::Printed).then(|| "printed".into())),
        ("--without-erratum", Some(left_out.join(",")).filter(|ids| !ids.is_empty())),
        ("--implies", (found.implication == Implication::Arithmetic).then(|| "arithmetic".into())),
        ("--mode", (verdict.mode != NO_MODE).then(|| verdict.mode.clone())),
    ];
    let command = if let Some(program) = &found.program {
        flags.push(("--max-steps", matches!(found.fault, Fault::Endless(_)).then(|| "50".into())));
        flags.push(("-e", Some(program.term.clone())));
        "trace"
    } else {
        flags.push(("--property", Some(verdict.property.clone())));
        flags.extend(found.values.iter().map(|(name, value)| ("--given", Some(format!("{name} = {value}")))));
        "test"
    };
    let rules = setup.rules.iter().map(|path| ("--rules", Some(path.display().to_string())));
    let words = rules.chain(flags).filter_map(|(flag, value)| Some(format!(" {flag} {}", quoted(&value?))));
    format!("lambdah {command}{}", words.collect::<String>())
}

/// `word` as a POSIX shell needs it.
fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./,".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}
