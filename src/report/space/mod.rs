//! Measured space and a paper's bounds, as text, JSON and a plot.

mod plot;

pub use plot::plot;

use super::run::outcome_name;
use super::table::table;
use crate::space::{INFINITY, Profile, Study};
use serde_json::{Map, Value, json};

/// A row for each mode, with its bounds beside its peaks; then the `quantities` that the bounds use.
pub fn text(study: &Study, profiles: &[Profile], quantities: &[Option<u64>], ascii: bool) -> String {
    let calculus = &study.engine.calculus;
    let measured = study.measures.iter().map(|measure| format!("max\n{}", measure.name));
    let bounded = study.bounds.iter().map(|bound| format!("bound on\n{}", bound.name));
    let headings: Vec<String> =
        ["mode", "outcome", "steps"].map(String::from).into_iter().chain(measured).chain(bounded).collect();
    let rows = profiles.iter().map(|Profile { mode, run, peaks, .. }| {
        let mut row = vec![
            calculus.modes[*mode].name.clone(),
            outcome_name(calculus, run).into(),
            run.steps.to_string(),
        ];
        row.extend(peaks.iter().map(u64::to_string));
        row.extend(study.bounds.iter().map(|bound| match &bound.formulas[*mode] {
            Some((written, formula)) => bound_cell(written, formula.value(quantities), ascii),
            None => String::new(),
        }));
        row
    });
    // A heading of two lines has no place in the ASCII look, which is Markdown's.
    let headings: Vec<String> =
        headings.iter().map(|it| if ascii { it.replace('\n', " ") } else { it.clone() }).collect();
    let mut lines = vec![table(&headings.iter().map(String::as_str).collect::<Vec<_>>(), rows, ascii)];
    for (quantity, value) in study.quantities.iter().zip(quantities) {
        let value = value.map_or("is undefined".into(), |value| format!("= {value}"));
        lines.push(format!("{} {value}: {}", quantity.name, quantity.says));
    }
    lines.join("\n")
}

fn bound_cell(written: &str, value: Option<u64>, ascii: bool) -> String {
    match value {
        Some(value) if value.to_string() != written => format!("{written} = {value}"),
        _ if ascii => written.replace(INFINITY, "infinity"),
        _ => written.into(),
    }
}

pub fn json(study: &Study, profiles: &[Profile], quantities: &[Option<u64>]) -> Value {
    let calculus = &study.engine.calculus;
    let entry = |Profile { mode, run, peaks, .. }: &Profile| {
        let mut fields = json!({"mode": calculus.modes[*mode].name, "outcome": outcome_name(calculus, run), "steps": run.steps});
        for (measure, &peak) in study.measures.iter().zip(peaks) {
            fields[format!("max_{}", measure.name)] = peak.into();
        }
        let bounds = study.bounds.iter().filter_map(|bound| {
            let (written, formula) = bound.formulas[*mode].as_ref()?;
            Some(json!({"name": bound.name, "formula": written, "value": formula.value(quantities)}))
        });
        fields["bounds"] = bounds.collect();
        fields
    };
    let named: Map<String, Value> = study
        .quantities
        .iter()
        .zip(quantities)
        .map(|(quantity, &value)| (quantity.name.clone(), value.into()))
        .collect();
    json!({"modes": profiles.iter().map(entry).collect::<Vec<_>>(), "quantities": named})
}
