//! The findings of `test`, as text and JSON.

use super::table::table;
use crate::limits::Limit;
use crate::testing::{Counterexample, Fault, Findings, Obstacle, Verdict};
use anstyle::{AnsiColor, Style};
use serde_json::{Value, json};

const FAILED: Style = AnsiColor::Red.on_default().bold();

/// Gives the command that replays a counterexample in a mode.
pub type Replay<'a> = &'a dyn Fn(&str, &Counterexample) -> String;

pub fn json(findings: &Findings, seed: u64, replay: Replay) -> Value {
    let verdict = |verdict: &Verdict| {
        let found = verdict.counterexample.as_ref();
        json!({
            "name": verdict.property,
            "mode": verdict.mode,
            "verdict": if found.is_some() { "failed" } else { "passed" },
            "cases": verdict.cases,
            "undecided": verdict.undecided,
            "counterexample": found.map(|found| &found.program),
            "source_program": found.map(|found| found.is_source),
            "reason": found.map(|found| reason(&found.fault).join("\n")),
            "command": found.map(|found| replay(&verdict.mode, found)),
        })
    };
    let coverage =
        findings.coverage.iter().map(|it| json!({"rule": it.rule, "covered": it.covered, "cases": it.cases}));
    let situations = findings.situations.iter().map(|(name, cases)| json!({"name": name, "cases": cases}));
    json!({
        "seed": seed,
        "cases": findings.cases,
        "without_program": findings.without_program,
        "properties": findings.verdicts.iter().map(verdict).collect::<Vec<_>>(),
        "coverage": coverage.collect::<Vec<_>>(),
        "situations": situations.collect::<Vec<_>>(),
    })
}

pub fn text(findings: &Findings, seed: u64, replay: Replay, ascii: bool) -> String {
    let mut sections = vec![grid(&findings.verdicts, ascii)];
    if !findings.situations.is_empty() {
        let rows = findings.situations.iter().map(|(name, cases)| [name.clone(), cases.to_string()]);
        sections.push(table(&["situation reached", "cases"], rows, ascii));
    }
    let has_modes = findings.verdicts.iter().any(|verdict| verdict.mode != crate::table::NO_MODE);
    for verdict in &findings.verdicts {
        sections
            .extend(verdict.counterexample.as_ref().map(|found| failure(verdict, found, has_modes, replay)));
    }
    let closing = [Some(coverage(findings)), undecided(findings), Some(summary(findings, seed))];
    sections.push(closing.into_iter().flatten().collect::<Vec<_>>().join("\n"));
    sections.join("\n\n")
}

/// Why testing stopped early in `mode`.
pub fn obstacle(mode: &str, obstacle: &Obstacle) -> String {
    let place = if mode == crate::table::NO_MODE { String::new() } else { format!(" in {mode} mode") };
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
        let cell = |mode: &&str| match group.iter().find(|verdict| verdict.mode == *mode) {
            None => String::new(),
            Some(verdict) if verdict.counterexample.is_some() => "FAILED".into(),
            Some(verdict) if verdict.undecided > verdict.cases => format!("{} undecided", verdict.undecided),
            Some(verdict) if verdict.cases == 0 => "no case".into(),
            Some(verdict) => format!("{} passed", verdict.cases),
        };
        [group[0].property.clone()].into_iter().chain(modes.iter().map(cell)).collect::<Vec<_>>()
    };
    let columns = modes.iter().map(|&mode| if mode == crate::table::NO_MODE { "cases" } else { mode });
    let headings: Vec<&str> = ["property"].into_iter().chain(columns).collect();
    table(&headings, verdicts.chunk_by(|ours, theirs| ours.property == theirs.property).map(row), ascii)
}

fn failure(verdict: &Verdict, found: &Counterexample, has_modes: bool, replay: Replay) -> String {
    let place = if has_modes { format!(" in {} mode", verdict.mode) } else { String::new() };
    let kind = if found.is_source { "source program" } else { "run-time term" };
    let heading = format!("{FAILED}{} fails{place}{FAILED:#}, on the {kind}", verdict.property);
    let mut lines = vec![heading, format!("  {}", found.program)];
    lines.extend(reason(&found.fault));
    lines.push(format!("To see its run:\n  {}", replay(&verdict.mode, found)));
    lines.join("\n")
}

fn reason(fault: &Fault) -> Vec<String> {
    let (conclusion, bindings, steps, on_first_path) = match fault {
        Fault::Endless(Limit::Steps(steps)) => {
            return vec![format!("It is still running after {steps} steps.")];
        }
        Fault::Endless(Limit::Size(size)) => return vec![format!("It grows past {size} nodes.")],
        Fault::Endless(_) => return vec!["The derivation of one of its steps does not end.".into()],
        Fault::Conclusion { conclusion, bindings, steps, on_first_path } => {
            (conclusion, bindings, steps, on_first_path)
        }
    };
    let when = match steps {
        0 => "At the start".into(),
        _ if *on_first_path => format!("After {}", counted(*steps as u64, "step")),
        _ => format!(
            "After {}, by a choice that `graph` shows and `trace` does not",
            counted(*steps as u64, "step")
        ),
    };
    let heading =
        format!("{when}, `{conclusion}` does not hold{}", if bindings.is_empty() { "." } else { ", where" });
    [heading].into_iter().chain(bindings.iter().map(|(name, value)| format!("  {name} = {value}"))).collect()
}

fn coverage(findings: &Findings) -> String {
    let missed: Vec<&str> =
        findings.coverage.iter().filter(|it| !it.covered).map(|it| it.rule.as_str()).collect();
    let all = findings.coverage.len();
    match missed.len() {
        0 => format!("Rule coverage: all {all} rules were used."),
        count => {
            format!("Rule coverage: {} of {all} rules were used, but not {}.", all - count, missed.join(", "))
        }
    }
}

fn undecided(findings: &Findings) -> Option<String> {
    let count: u64 = findings.verdicts.iter().map(|verdict| verdict.undecided).sum();
    (count > 0).then(|| format!("Undecided: {} of a property reached a limit.", counted(count, "trial")))
}

fn summary(findings: &Findings, seed: u64) -> String {
    let failures = findings.verdicts.iter().filter(|verdict| verdict.counterexample.is_some()).count() as u64;
    let outcome =
        if failures == 0 { "no counterexample".into() } else { counted(failures, "counterexample") };
    let wasted = match findings.without_program {
        0 => String::new(),
        count => format!(" In {count} more, the generator found no program."),
    };
    format!("{} from seed {seed}: {outcome}.{wasted}", counted(findings.cases, "case"))
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
