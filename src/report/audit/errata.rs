//! An erratum, with the runs of its witness.

use super::{Page, verdict};
use crate::audit::{Observation, Trial};
use crate::report::rules::narrowed;
use crate::table::{Implication, Symptom, Witness};
use crate::term::Term;

/// The most of a term that an observation shows.
const BRIEF: usize = 200;

impl Page<'_> {
    pub fn erratum(self, index: usize) -> String {
        let (erratum, confirmed) = (&self.audit.tables.errata[index], self.audit.confirms(index));
        let status = verdict(if confirmed { "confirmed" } else { "not confirmed" }, confirmed);
        let mut lines = vec![
            format!("{} ({}; breaks {}): {status}", erratum.id, erratum.edits.join(", "), erratum.breaks),
            self.paragraph("  ", &erratum.summary),
        ];
        match self.audit.trial(index) {
            Ok(trial) => lines.extend(self.trial(trial, &erratum.witness)),
            Err(fault) => lines.push(format!("  it cannot be tried: {}", fault.message)),
        }
        lines.join("\n")
    }

    fn trial(self, trial: &Trial, witness: &Witness) -> Vec<String> {
        let changes =
            trial.changes.iter().flat_map(|(name, it)| self.contrast(it, ["printed", "corrected"], name));
        let mut lines: Vec<String> = changes.collect();
        let flag =
            if witness.implies == Implication::Arithmetic { ", with --implies arithmetic" } else { "" };
        let program = self.audit.tables.grammar.print(&trial.witness, narrowed(self.style, 4));
        lines.push(format!("  witness{flag}:\n    {}", program.replace('\n', "\n    ")));

        // Modes that behave alike are told together.
        let mut groups: Vec<(Vec<&str>, [Vec<String>; 2])> = Vec::new();
        for experiment in &trial.experiments {
            let seen = [&experiment.without, &experiment.with].map(|it| self.observation(it, &witness.shows));
            match groups.last_mut() {
                Some((modes, last)) if *last == seen => modes.push(self.mode_name(experiment.mode)),
                _ => groups.push((vec![self.mode_name(experiment.mode)], seen)),
            }
        }
        for (modes, seen) in groups {
            lines.extend(
                (self.audit.tables.modes.len() > 1).then(|| format!("  in {} mode:", modes.join(", "))),
            );
            for (heading, phrases) in ["without the correction:", "with the correction:"].iter().zip(seen) {
                lines.push(format!("    {heading:24}{}", phrases.join(&format!("\n{:28}", ""))));
            }
        }
        lines
    }

    /// A sentence, in phrases that each hold at most one term.
    pub(super) fn observation(self, observation: &Observation, symptom: &Symptom) -> Vec<String> {
        let phrases = |leads: &[&str], terms: &[Term]| {
            let leads = leads.iter().chain(leads.last().into_iter().cycle());
            leads.zip(terms).map(|(lead, term)| format!("{lead} {}", self.brief(term))).collect()
        };
        match (observation, symptom) {
            (Observation::IllTyped, _) => vec!["ill typed".into()],
            (Observation::Limit(limit), _) => vec![limit.to_string()],
            (Observation::Ends(terms), _) if terms.is_empty() => vec!["never ends".into()],
            (Observation::Ends(terms), Symptom::Stuck) => phrases(&["ends in", "or in"], terms),
            (Observation::Ends(terms), Symptom::TwoSuccessors) => phrases(&["takes one path, to"], terms),
            (Observation::Ends(terms), Symptom::StepViolates(formula)) => {
                phrases(&[&format!("{} holds of every step, up to", formula.value), "or to"], terms)
            }
            (Observation::Shows(terms), Symptom::Stuck) => phrases(&["stuck at"], terms),
            (Observation::Shows(terms), Symptom::TwoSuccessors) => {
                phrases(&["forks at", "to", "and to"], terms)
            }
            (Observation::Shows(terms), Symptom::StepViolates(formula)) => {
                [vec![format!("{} fails on the step", formula.value)], phrases(&["from", "to"], terms)]
                    .concat()
            }
        }
    }

    fn brief(self, term: &Term) -> String {
        self.audit.tables.grammar.print_briefly(term, self.style, BRIEF)
    }
}
