//! A verdict in full: the cases of the proof, and the chain of rewrites in each.

use super::{Writer, verdict_name};
use crate::laws::logic::Expr;
use crate::laws::prover::{Case, Ending, Reason, Theorem};
use crate::laws::{Entry, Finding, Proving, Test};
use unicode_width::UnicodeWidthStr;

impl<'w> Writer<'w> {
    /// The lemmas of `entry`, its own statements, and for a claim what the search found.
    pub fn explain_entry(&self, entry: &Entry) -> String {
        let findings = entry.findings().into_iter().map(|finding| self.explain(finding));
        findings.chain(self.brief_account(entry)).collect::<Vec<_>>().join("\n\n")
    }

    /// The lemmas that were found for `finding`, and then its own proof or counterexample.
    pub fn explain(&self, finding: &Finding) -> String {
        let lemmas = self.discovered(finding).into_iter().map(|it| &self.theory.theorems[it]);
        let mut lines: Vec<String> = lemmas.map(|lemma| self.explain_theorem(lemma) + "\n").collect();
        lines.push(format!("{}: {}", finding.name, self.show(&finding.statement)));
        lines.extend(self.restriction(&finding.restriction));
        let verdict = verdict_name(finding.verdict);
        match &finding.proving {
            _ if matches!(finding.test, Test::Failed(_)) => {
                lines.push(format!("{verdict} by a smallest counterexample:"));
                lines.extend(self.test(&finding.test).iter().map(|part| format!("  {part}")));
                return lines.join("\n");
            }
            Proving::Done(theorems) => {
                lines.extend(self.proof(&self.theory.theorems[theorems[theorems.len() - 1]]))
            }
            Proving::Failed(attempt) => {
                let about =
                    (attempt.name != finding.name).then(|| format!(" of {}", self.statement(attempt)));
                let method = self.method(&attempt.proof);
                lines.push(format!(
                    "{verdict}, not proved: {method} leaves a case{} open",
                    about.unwrap_or_default()
                ));
                lines.extend(self.cases(attempt));
            }
            Proving::Impeded(obstacle) => {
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

    pub fn explain_theorem(&self, theorem: &Theorem) -> String {
        [vec![format!("{}: {}", theorem.name, self.statement(theorem))], self.proof(theorem)]
            .concat()
            .join("\n")
    }

    /// The theorem for `finding` itself, or the attempt that failed.
    pub fn attempt_at(&self, finding: &'w Finding) -> Option<&'w Theorem> {
        match &finding.proving {
            Proving::Done(theorems) => theorems.last().map(|&theorem| &self.theory.theorems[theorem]),
            Proving::Failed(attempt) => Some(attempt),
            Proving::Impeded(_) => None,
        }
    }

    pub(super) fn statement(&self, theorem: &Theorem) -> String {
        self.show(&self.theory.logic.statement(&theorem.equation, self.style()))
    }

    pub(super) fn show_expr(&self, expr: &Expr) -> String {
        self.show(&self.theory.logic.term(expr, self.style()))
    }

    pub(super) fn show_equal(&self, sides: &[Expr; 2]) -> String {
        self.show(&self.theory.logic.formula(sides, self.style()))
    }

    fn proof(&self, theorem: &Theorem) -> Vec<String> {
        [vec![format!("proved by {}", self.method(&theorem.proof))], self.cases(theorem)].concat()
    }

    fn cases(&self, theorem: &Theorem) -> Vec<String> {
        let mut lines = Vec::new();
        for (index, case) in theorem.proof.shown_cases().into_iter().enumerate() {
            lines.push(format!("\n{}", self.case_heading(index, case)));
            for hypothesis in &case.hypotheses {
                let general: Vec<String> = hypothesis.variables.iter().map(|it| self.show_expr(it)).collect();
                let range = general.first().map(|_| format!(", for all {}", general.join(", ")));
                let formula = self.show(&self.theory.logic.statement(hypothesis, self.style()));
                lines.push(format!("  hypothesis: {formula}{}", range.unwrap_or_default()));
            }
            lines.extend(self.chain(case));
        }
        lines
    }

    pub(super) fn case_heading(&self, index: usize, case: &Case) -> String {
        let assumed: Vec<String> = case.assumed.iter().map(|it| self.show_equal(it)).collect();
        format!("case {}{}{}", index + 1, if assumed.is_empty() { "" } else { ": " }, assumed.join("; "))
    }

    fn chain(&self, case: &Case) -> Vec<String> {
        let Some(chain) = case.chains.last() else {
            let [left, right] = case.goal.sides.each_ref().map(|side| self.show_expr(side));
            return vec![format!("  open: no rewriting was found from {left} to {right}")];
        };
        let terms: Vec<String> = chain.links.iter().map(|link| self.show_expr(&link.term)).collect();
        let widest = terms.iter().map(|term| term.width()).max().unwrap_or(0);
        let step = |(term, reason): (&String, String)| {
            format!("  = {term}{}   by {reason}", " ".repeat(widest - term.width()))
        };
        let steps =
            terms.iter().zip(chain.links.iter().map(|link| self.reason(case, &link.reason))).map(step);
        let absurd =
            (case.ending == Ending::Absurd).then(|| "  so the premises contradict each other".into());
        [format!("    {}", self.show_expr(&chain.start))].into_iter().chain(steps).chain(absurd).collect()
    }

    fn reason(&self, case: &Case, reason: &Reason) -> String {
        match reason {
            Reason::Unfolding(op, number) => {
                let function = self.theory.logic.function(*op).expect("only a function unfolds");
                function.clauses[function.cases[*number].clause].name.clone()
            }
            Reason::Assumption(assumption) => assumption.name.clone(),
            Reason::Theorem(theorem) => self.theory.theorems[*theorem].name.clone(),
            Reason::Hypothesis(_) => "the induction hypothesis".into(),
            Reason::Premise(number) if case.assumed.contains(&case.goal.premises[*number]) => {
                "this case".into()
            }
            Reason::Premise(_) => "the premise".into(),
            Reason::Injectivity => "equal terms having equal parts".into(),
        }
    }
}
