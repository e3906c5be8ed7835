//! Verdicts: every statement goes to both the prover and the enumerator.

use super::book::{Book, Law};
use super::enumerate::{Enumerator, Test};
use super::preorder::Axioms;
use super::prove::Prover;
use super::statement::Statement;
use super::structure::{Claim, Instance};
use super::{Entry, Evidence, Finding, Verdict};
use crate::limits::Limits;
use crate::source::Diagnostic;

/// How many cases to try before enumeration stops at the end of a size: with a proof, and without.
const EFFORT_IF_PROVED: u64 = 1_000;
const EFFORT: u64 = 20_000;

/// Judges laws in order, so that each proof can use the earlier ones.
pub struct Judge<'b> {
    prover: Prover<'b>,
    enumerator: Enumerator<'b>,
    axioms: Axioms,
    /// Whether proofs keep their e-graphs and chains of rewrites.
    pub keeps_work: bool,
}

impl<'b> Judge<'b> {
    pub fn new(book: &'b Book, axioms: Axioms, limits: Limits) -> Judge<'b> {
        let enumerator = Enumerator::new(&book.domain, book.mode, limits);
        Judge { prover: Prover::new(&book.domain, axioms), enumerator, axioms, keeps_work: false }
    }

    pub fn law(&mut self, law: &Law) -> Result<Entry, Diagnostic> {
        let lemmas = self.lemmas(&law.name, &law.lemmas, false)?;
        let finding = self.statement(law.name.clone(), &law.statement, false)?;
        let (name, verdict) = (law.name.clone(), finding.verdict);
        Ok(Entry { name, verdict, expected: law.expect, lemmas, evidence: Evidence::Law(finding) })
    }

    pub fn claim(&mut self, claim: &Claim) -> Result<Entry, Diagnostic> {
        let instance = claim.search(&self.enumerator);
        let is_solved = matches!(instance, Instance::Solved { .. });
        let lemmas = self.lemmas(&claim.name, &claim.lemmas, claim.for_equality)?;
        let mut axioms = Vec::new();
        for axiom in &claim.axioms {
            let name = format!("{}/{}", claim.name, axiom.name);
            let is_known = !axiom.mentions_sought();
            let finding =
                (is_known || is_solved).then(|| self.statement(name, &axiom.statement, claim.for_equality));
            // The tables define only a candidate for the sought operation, so its failure settles nothing.
            let finding = finding.transpose()?.filter(|it| is_known || it.verdict != Verdict::Refuted);
            axioms.push(super::Axiom { name: axiom.name.clone(), written: axiom.written.clone(), finding });
        }
        let verdicts = || axioms.iter().map(|axiom| axiom.finding.as_ref().map(|it| it.verdict));
        let all_proved =
            verdicts().chain(lemmas.iter().map(|it| Some(it.verdict))).all(|it| it == Some(Verdict::Proved));
        let verdict = match instance {
            _ if verdicts().any(|it| it == Some(Verdict::Refuted)) => Verdict::Refuted,
            Instance::Unsolvable { .. } | Instance::NotClosed(_) => Verdict::Refuted,
            Instance::TooLarge | Instance::Halted(_) => Verdict::Unknown,
            Instance::Solved { .. } if all_proved => Verdict::Proved,
            Instance::Solved { .. } => Verdict::Tested,
        };
        let evidence =
            Evidence::Claim { says: claim.says.clone(), sought: claim.sought.clone(), instance, axioms };
        Ok(Entry { name: claim.name.clone(), verdict, expected: Some(claim.expect), lemmas, evidence })
    }

    fn lemmas(
        &mut self,
        owner: &str,
        lemmas: &[Statement],
        for_equality: bool,
    ) -> Result<Vec<Finding>, Diagnostic> {
        let judged = |(at, lemma)| self.statement(format!("{owner}/{}", at + 1), lemma, for_equality);
        lemmas.iter().enumerate().map::<Result<_, _>, _>(judged).collect()
    }

    fn statement(
        &mut self,
        name: String,
        statement: &Statement,
        for_equality: bool,
    ) -> Result<Finding, Diagnostic> {
        let proof = self.prover.prove(&name, statement, for_equality, self.keeps_work);
        let is_proved = proof.as_ref().is_ok_and(|proof| proof.is_complete());
        let axioms = if for_equality { Axioms::EQUALITY } else { self.axioms };
        let test = self.enumerator.test(statement, axioms, if is_proved { EFFORT_IF_PROVED } else { EFFORT });
        let parsed = &statement.parsed;
        let verdict = match test {
            Test::Failed(_) if is_proved => {
                return Err(parsed
                    .fault(&parsed.term, format!("{name} has both a proof and a counterexample"))
                    .note(
                        "either the samples differ in what `same` says that they share, or lambdah has a bug",
                    ));
            }
            Test::Failed(_) => Verdict::Refuted,
            _ if is_proved => Verdict::Proved,
            Test::Passed { cases: 1.., .. } => Verdict::Tested,
            Test::Passed { .. } | Test::Halted(_) | Test::TooMany => Verdict::Unknown,
        };
        Ok(Finding { name, statement: parsed.term.clone(), verdict, proof, test })
    }
}
