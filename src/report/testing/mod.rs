//! The findings of `test`, as text.

mod json;
pub mod mutants;

pub use json::json;

use super::table::table;
use crate::limits::Limit;
use crate::table::NO_MODE;
use crate::testing::{
    Counterexample, ExampleFault, ExampleVerdict, Fault, Findings, Gap, LemmaErratum, Obstacle, Outcome,
    Verdict,
};
use anstyle::{AnsiColor, Style};

const FAILED: Style = AnsiColor::Red.on_default().bold();

/// Gives the command that replays the counterexample of a verdict.
pub type Replay<'a> = &'a dyn Fn(&Verdict, &Counterexample) -> String;

pub fn text(findings: &Findings, seed: u64, replay: Replay, ascii: bool) -> String {
    let mut sections = vec![grid(&findings.verdicts, ascii)];
    if !findings.situations.is_empty() {
        let rows = findings.situations.iter().map(|(name, cases)| [name.clone(), cases.to_string()]);
        sections.push(table(&["situation reached", "cases"], rows, ascii));
    }
    sections.extend(findings.errata.iter().map(erratum));
    sections
        .extend(findings.verdicts.iter().filter_map(|it| Some(failure(it, it.counterexample()?, replay))));
    sections.extend(findings.examples.iter().filter_map(example));
    sections.push(findings.verdicts.iter().filter_map(untested).collect::<Vec<_>>().join("\n"));
    let closing =
        [coverage(findings), examples(findings), undecided(findings), Some(summary(findings, seed))];
    sections.push(closing.into_iter().flatten().collect::<Vec<_>>().join("\n"));
    sections.retain(|section| !section.is_empty());
    sections.join("\n\n")
}

/// What makes a pass mean less than it seems to.
pub fn warnings(findings: &Findings) -> Vec<String> {
    let few_steps = findings.few_steps.map(|stepped| {
        format!(
            "only {stepped} of {} took a step, so little of reduction was tested",
            counted(findings.cases, "case")
        )
    });
    // A run that stopped at a failure was not meant to cover the rules.
    let unused = Some(unused_rules(findings)).filter(|rules| !rules.is_empty() && !findings.has_failure());
    few_steps.into_iter().chain(unused.map(|rules| format!("no case used {}", rules.join(", ")))).collect()
}

/// ` in MODE mode`, or nothing for a calculus without modes.
fn place(mode: &str) -> String {
    if mode == NO_MODE { String::new() } else { format!(" in {mode} mode") }
}

/// Why testing stopped early in `mode`.
pub fn obstacle(mode: &str, obstacle: &Obstacle) -> String {
    let place = place(mode);
    match obstacle {
        Obstacle::NoPrograms => {
            format!("testing stopped{place}: the typing rules seldom or never gave a program")
        }
        Obstacle::Undecidable(property) => {
            format!("testing {property} stopped{place}: it reached a limit on most cases")
        }
        Obstacle::EndlessRuns => {
            format!("testing stopped{place}: too many runs reached a limit; --max-steps lets them be longer")
        }
    }
}

/// A row for each property and a column for each mode.
fn grid(verdicts: &[Verdict], ascii: bool) -> String {
    let mut modes: Vec<&str> = Vec::new();
    for verdict in verdicts {
        if !modes.contains(&verdict.mode.as_str()) {
            modes.push(&verdict.mode);
        }
    }
    let row = |group: &[Verdict]| {
        let cell = |mode: &&str| {
            group.iter().find(|it| it.mode == *mode).map_or(String::new(), |verdict| match verdict.outcome {
                Outcome::Failed(_) if verdict.is_informative => "does not hold".into(),
                Outcome::Failed(_) => "FAILED".into(),
                Outcome::Untested(_) => "untested".into(),
                Outcome::Passed => format!("{} passed", verdict.cases),
            })
        };
        [group[0].property.clone()].into_iter().chain(modes.iter().map(cell)).collect::<Vec<_>>()
    };
    let columns = modes.iter().map(|&mode| if mode == NO_MODE { "cases" } else { mode });
    let headings: Vec<&str> = ["property"].into_iter().chain(columns).collect();
    table(&headings, verdicts.chunk_by(|ours, theirs| ours.property == theirs.property).map(row), ascii)
}

fn equations(values: &[(String, String)]) -> impl Iterator<Item = String> {
    values.iter().map(|(name, value)| format!("{name} = {value}"))
}

fn indented(values: &[(String, String)]) -> impl Iterator<Item = String> {
    equations(values).map(|line| format!("  {line}"))
}

fn failure(verdict: &Verdict, found: &Counterexample, replay: Replay) -> String {
    let (name, place) = (&verdict.property, place(&verdict.mode));
    let heading = match verdict.is_informative {
        true => format!("For information, {name} does not hold{place}"),
        false => format!("{FAILED}{name} fails{place}{FAILED:#}"),
    };
    let mut lines = match &found.program {
        Some(program) => {
            let kind = if program.is_source { "source program" } else { "run-time term" };
            let mut lines = vec![format!("{heading}, on the {kind}"), format!("  {}", program.term)];
            lines.extend((!found.values.is_empty()).then(|| "with".into()));
            lines
        }
        None => vec![format!("{heading}{}", if found.values.is_empty() { "." } else { ", on" })],
    };
    lines.extend(indented(&found.values));
    lines.extend(reason(found));
    let purpose = if found.program.is_some() { "To see its run" } else { "To try it again" };
    lines.push(format!("{purpose}:\n  {}", replay(verdict, found)));
    lines.join("\n")
}

pub fn reason(found: &Counterexample) -> Vec<String> {
    let after = |steps: usize| match steps {
        0 => "At the start".into(),
        _ => format!("After {}", counted(steps as u64, "step")),
    };
    match &found.fault {
        Fault::Endless(Limit::Steps(steps)) => vec![format!("It is still running after {steps} steps.")],
        Fault::Endless(Limit::Size(size)) => vec![format!("It grows past {size} nodes.")],
        Fault::Endless(_) => vec!["The derivation of one of its steps does not end.".into()],
        Fault::Excess { measure, reading, bound, steps } => {
            vec![format!(
                "{}, the measure `{measure}` is {reading}, and its bound is {bound}.",
                after(*steps)
            )]
        }
        Fault::Conclusion { conclusion, bindings, steps, on_first_path } => {
            let when = match found.program {
                None => "The premises hold, but".into(),
                Some(_) if *on_first_path => format!("{},", after(*steps)),
                Some(_) => format!("{}, by a choice that `graph` shows and `trace` does not,", after(*steps)),
            };
            let end = if bindings.is_empty() { "." } else { ", where" };
            [format!("{when} `{conclusion}` does not hold{end}")]
                .into_iter()
                .chain(indented(bindings))
                .collect()
        }
    }
}

pub fn gap(verdict: &Verdict) -> Option<String> {
    let Outcome::Untested(gap) = &verdict.outcome else { return None };
    Some(match gap {
        Gap::NoCase => "no case was generated for it".into(),
        Gap::AllExcluded => "it speaks of none of the cases".into(),
        Gap::NoPart(pattern) => format!("no run had a term like `{pattern}`"),
        Gap::Premise(premise) => format!("the premise `{premise}` never held"),
        Gap::MostlyUndecided => format!("{} undecided, and only {} passed", verdict.undecided, verdict.cases),
        Gap::Unconfirmed(case) => {
            format!("it failed on a case, but not on that case as read back from `{case}`")
        }
    })
}

fn untested(verdict: &Verdict) -> Option<String> {
    Some(format!("{} is untested{}: {}.", verdict.property, place(&verdict.mode), gap(verdict)?))
}

fn erratum(erratum: &LemmaErratum) -> String {
    let LemmaErratum { id, property, repair, .. } = erratum;
    let case = equations(&erratum.counterexample).collect::<Vec<_>>().join("; ");
    let standing = match erratum.is_confirmed {
        true => "is false as printed, on",
        false => "is said to be false as printed, but these rules do not refute it on",
    };
    let lemma = erratum.lemma.as_ref().map(|lemma| format!(" ({lemma})")).unwrap_or_default();
    format!("{property}{lemma} {standing}\n  {case}\nIt was tested as the erratum {id} repairs it: {repair}.")
}

fn example_fault(example: &ExampleVerdict) -> Option<String> {
    Some(match example.fault.as_ref()? {
        ExampleFault::IllTyped(term) => format!("This has no type:\n  {term}"),
        ExampleFault::Unreached(from, to) => format!("The term\n  {from}\ndoes not reduce to\n  {to}"),
        ExampleFault::Undecided(limit) => format!("It {limit}."),
    })
}

fn example(example: &ExampleVerdict) -> Option<String> {
    let (label, place) = (&example.label, place(&example.mode));
    let heading = match example.has_failed() {
        true => format!("{FAILED}The example {label} fails{place}{FAILED:#}."),
        false => format!("The example {label} is untested{place}."),
    };
    Some(format!("{heading} {}", example_fault(example)?))
}

fn examples(findings: &Findings) -> Option<String> {
    let (all, given) =
        (findings.examples.len(), findings.examples.iter().filter(|it| it.fault.is_none()).count());
    (all > 0).then(|| format!("Worked examples: the rules give {given} of {all}."))
}

fn unused_rules(findings: &Findings) -> Vec<&str> {
    findings.coverage.iter().filter(|it| !it.covered).map(|it| it.rule.as_str()).collect()
}

fn coverage(findings: &Findings) -> Option<String> {
    let (missed, all) = (unused_rules(findings), findings.coverage.len());
    (all > 0).then(|| match missed.len() {
        0 => format!("Rule coverage: all {all} rules were used."),
        count => {
            format!("Rule coverage: {} of {all} rules were used, but not {}.", all - count, missed.join(", "))
        }
    })
}

fn undecided(findings: &Findings) -> Option<String> {
    let count: u64 = findings.verdicts.iter().map(|verdict| verdict.undecided).sum();
    (count > 0).then(|| format!("Undecided: {} of a property reached a limit.", counted(count, "trial")))
}

fn summary(findings: &Findings, seed: u64) -> String {
    let count = |is_counted: fn(&&Verdict) -> bool| findings.binding().filter(is_counted).count() as u64;
    let failed_examples = findings.examples.iter().filter(|example| example.has_failed()).count() as u64;
    let mut outcome = match count(|it| it.counterexample().is_some()) + failed_examples {
        0 => "no counterexample".into(),
        failures => counted(failures, "counterexample"),
    };
    if let untested @ 1.. = count(|it| it.is_untested()) {
        outcome += &format!(", and {untested} untested");
    }
    let wasted = match findings.without_program {
        0 => String::new(),
        count => format!(" In {count} more, the generator found no program."),
    };
    let start = if findings.is_interrupted { "Interrupted after " } else { "" };
    format!("{start}{} from seed {seed}: {outcome}.{wasted}", counted(findings.cases, "case"))
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
