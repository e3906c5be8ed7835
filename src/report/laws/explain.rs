//! A verdict in full: the cases of the proof, and the chain of rewrites in each.

use super::{Writer, verdict_name};
use crate::laws::{Case, Entry, Finding, Proof, Test, Verdict};
use unicode_width::UnicodeWidthStr;

impl Writer<'_> {
    /// The lemmas of `entry`, its own statements, and for a claim what the search found.
    pub fn explain_entry(&self, entry: &Entry) -> String {
        let findings = entry.findings().into_iter().map(|finding| self.explain(finding));
        findings.chain(self.claim(entry)).collect::<Vec<_>>().join("\n\n")
    }

    pub fn explain(&self, finding: &Finding) -> String {
        let mut lines = vec![format!("{}: {}", finding.name, self.show(&finding.statement))];
        let verdict = verdict_name(finding.verdict);
        match &finding.proof {
            _ if matches!(finding.test, Test::Failed(_)) => {
                lines.push(format!("{verdict} by a smallest counterexample:"));
                lines.extend(self.test(&finding.test).iter().map(|part| format!("  {part}")));
                return lines.join("\n");
            }
            Ok(proof) if finding.verdict == Verdict::Proved => {
                lines.push(format!("{verdict} by {}", self.method(proof)));
                lines.extend(self.cases(proof));
            }
            Ok(proof) => {
                lines.push(format!("{verdict}, not proved: {} leaves a case open", self.method(proof)));
                lines.extend(self.cases(proof));
            }
            Err(obstacle) => {
                lines.push(format!(
                    "{verdict}, not proved: {} {}",
                    self.show(&obstacle.term),
                    obstacle.reason
                ));
            }
        }
        lines.push(format!("\nenumeration: {}", self.test(&finding.test).concat()));
        lines.join("\n")
    }

    fn cases(&self, proof: &Proof) -> Vec<String> {
        let mut lines = Vec::new();
        for (index, case) in proof.cases.iter().enumerate() {
            lines.push(format!("\n{}", self.case_heading(index, case)));
            for hypothesis in &case.hypotheses {
                let range = match (self.show_all(&hypothesis.general, ", "), proof.is_on_shape) {
                    (general, _) if general.is_empty() => general,
                    (general, false) => format!(", for all {general}"),
                    (general, true) => format!(", for all {general} of that shape"),
                };
                lines.push(format!("  hypothesis: {}{range}", self.show(&hypothesis.formula)));
            }
            lines.extend(self.chain(case));
        }
        lines
    }

    pub(super) fn case_heading(&self, index: usize, case: &Case) -> String {
        let separator = if case.assumed.is_empty() { "" } else { ": " };
        format!("case {}{separator}{}", index + 1, self.show_all(&case.assumed, "; "))
    }

    fn chain(&self, case: &Case) -> Vec<String> {
        let [left, right] = case.sides.each_ref().map(|side| self.show(side));
        let links = match (&case.work, case.is_closed) {
            (Some(work), true) => &work.chain,
            (None, true) => return vec!["  the premises contradict each other".into()],
            (_, false) => return vec![format!("  open: no rewriting was found from {left} to {right}")],
        };
        let terms: Vec<String> = links.iter().map(|link| self.show(&link.term)).collect();
        let widest = terms.iter().map(|term| term.width()).max().unwrap_or(0);
        let step = |(term, rule): (&String, &String)| {
            format!("  = {term}{}   by {rule}", " ".repeat(widest - term.width()))
        };
        let steps = terms.iter().zip(links.iter().map(|link| &link.rule)).map(step);
        [format!("    {left}")].into_iter().chain(steps).collect()
    }
}
