//! What an import read, inferred and could not run.

use crate::ott::{Import, Status};
use crate::source::Span;
use serde_json::{Value, json};
use std::fmt::Write;

fn word(status: &Status) -> &'static str {
    match status {
        Status::Runs => "runs",
        Status::NotRun(_) => "not run",
        Status::Unstatable(_) | Status::Malformed(_) => "unreadable",
    }
}

fn place(span: &Span) -> String {
    format!("{}:{}", span.file.name, span.line())
}

fn reason(status: &Status) -> Option<String> {
    match status {
        Status::Runs => None,
        Status::NotRun(why) | Status::Unstatable(why) => Some(why.clone()),
        Status::Malformed(fault) => Some(
            fault
                .labels
                .first()
                .map_or(fault.message.clone(), |it| format!("{}: {}", place(&it.0), fault.message)),
        ),
    }
}

fn count(import: &Import, wanted: &str) -> usize {
    import.rules.iter().filter(|rule| word(&rule.status) == wanted).count()
}

pub fn has_unreadable(import: &Import) -> bool {
    count(import, "unreadable") > 0
}

/// `folder` is where the tables were written, if they were.
pub fn json(import: &Import, folder: Option<&str>) -> Value {
    let rules = import.rules.iter().map(|rule| {
        json!({"name": rule.name, "status": word(&rule.status), "reason": reason(&rule.status), "place": place(&rule.place)})
    });
    let inferences = import
        .inferences
        .iter()
        .map(|it| json!({"says": it.says, "override": it.change, "place": it.place.as_ref().map(place)}));
    json!({
        "rules": rules.collect::<Vec<_>>(),
        "inferences": inferences.collect::<Vec<_>>(),
        "additions": import.additions,
        "folder": folder,
        "files": import.files.iter().map(|file| &file.0).collect::<Vec<_>>(),
    })
}

/// `text` broken to fit `width`, after `first` on its first line and after as many spaces on the others.
fn hanging(first: &str, text: &str, width: usize) -> String {
    let mut lines = vec![first.trim_end().to_owned()];
    for (number, word) in text.split_whitespace().enumerate() {
        if number > 0 && lines.last().is_some_and(|line| line.chars().count() + word.chars().count() >= width)
        {
            lines.push(String::new());
        }
        let line = lines.last_mut().expect("there is a first line");
        *line = format!("{line:0$} {word}", first.len() - 1);
    }
    lines.join("\n") + "\n"
}

pub fn text(import: &Import, folder: Option<&str>, width: usize) -> String {
    let mut text = String::from("Inferred, since the source does not say:\n");
    for inference in &import.inferences {
        text += &hanging("  - ", &inference.says, width);
        text += &hanging("      ", &format!("override: {}", inference.change), width);
    }
    for (heading, wanted) in [("Not run:", "not run"), ("Unreadable:", "unreadable")] {
        if count(import, wanted) > 0 {
            let _ = writeln!(text, "\n{heading}");
        }
        for rule in import.rules.iter().filter(|rule| word(&rule.status) == wanted) {
            text += &match &rule.status {
                Status::Malformed(fault) => format!("{}\n", fault.render(true)),
                status => hanging(
                    "  - ",
                    &format!(
                        "{} ({}): {}",
                        rule.name,
                        place(&rule.place),
                        reason(status).unwrap_or_default()
                    ),
                    width,
                ),
            };
        }
    }
    let [runs, not_run, unreadable] = ["runs", "not run", "unreadable"].map(|word| count(import, word));
    let _ = write!(
        text,
        "\nRules: {} in all; {runs} run, {not_run} not run, {unreadable} unreadable.\n",
        import.rules.len()
    );
    text += &match &import.additions[..] {
        [] => "Overrides and missing definitions go in NAME.additions.ron, beside NAME.ott.".into(),
        files => format!("Read the additions in {}.", files.join(", ")),
    };
    let _ = match folder {
        Some(folder) => {
            write!(text, "\nWrote {} tables to {folder}. Start with calculus.ron.", import.files.len())
        }
        None => write!(text, "\nNothing was written; -o DIR writes the tables."),
    };
    text
}

/// What a command that imports in memory says of the rules that do not run, if there are any.
pub fn warning(import: &Import) -> Option<String> {
    let (idle, all) = (import.rules.len() - count(import, "runs"), import.rules.len());
    (idle > 0)
        .then(|| format!("note: not every rule runs ({} of {all} do); `lambdah import` says why", all - idle))
}
