//! Verdicts: every statement goes to both the enumerator and the prover.

use super::claim::{Claim, Duty, Searched};
use super::enumerate::{Enumerator, Test};
use super::logic::Goals;
use super::preorder::Axioms;
use super::prover::{Lemmas, Prover, Theory};
use super::restriction::Group;
use super::statement::Statement;
use super::table::{Law, LawTable};
use super::{ClaimEvidence, Entry, Evidence, Finding, Obligation, Proving, Verdict};
use crate::limits::Limits;
use crate::source::Diagnostic;

/// How many cases to try before enumeration stops at the end of a size: before the prover's turn, and
/// if that finds no proof.
const FIRST_EFFORT: u64 = 600;
const EFFORT: u64 = 20_000;

/// Judges laws in order, so that each proof can use the earlier ones.
pub struct Judge<'b> {
    prover: Prover<'b>,
    enumerator: Enumerator<'b>,
}

impl<'b> Judge<'b> {
    pub fn new(table: &'b LawTable, axioms: Axioms, limits: Limits) -> Judge<'b> {
        Judge {
            prover: Prover::new(&table.domain, axioms),
            enumerator: Enumerator::new(&table.domain, table.mode, limits),
        }
    }

    /// Sets whether the proofs from now on keep their e-graphs.
    pub fn keep_graphs(&mut self, keeps: bool) {
        self.prover.keeps_graphs = keeps;
    }

    pub fn into_theory(self) -> Theory<'b> {
        self.prover.into_theory()
    }

    pub fn law(&mut self, law: &Law) -> Result<Entry, Diagnostic> {
        let lemmas = self.lemmas(&law.name, &law.lemmas, false)?;
        let finding = self.statement(law.name.clone(), &law.statement, false)?;
        let (name, verdict) = (law.name.clone(), finding.verdict);
        Ok(Entry {
            name,
            verdict,
            expected: law.expect,
            lemmas,
            evidence: Evidence::Law(finding),
            afterword: Vec::new(),
        })
    }

    pub fn claim(&mut self, claim: &Claim) -> Result<Entry, Diagnostic> {
        let instance = claim.search(&self.enumerator);
        let lemmas = self.lemmas(&claim.name, &claim.lemmas, claim.for_equality)?;
        let impossibility = match &instance.searched {
            Searched::Unsolvable(Some(clash)) => {
                claim.impossibility(&mut self.prover, &instance.elements, clash)
            }
            _ => None,
        };
        let mut obligations = Vec::new();
        for it in &claim.obligations {
            let is_judged = !it.mentions_sought || impossibility.is_none();
            let finding = is_judged.then(|| {
                self.statement(format!("{}/{}", claim.name, it.name), &it.statement, claim.for_equality)
            });
            // The tables offer only a candidate, and congruence is asked for in a stronger form than
            // is needed. So the failure of either settles nothing.
            let is_decisive = !it.mentions_sought && it.duty != Duty::Congruence;
            let (name, written) = (it.name.clone(), it.written.clone());
            obligations.push(Obligation {
                name,
                duty: it.duty,
                written,
                is_decisive,
                finding: finding.transpose()?,
            });
        }
        let (says, background, sought) = (claim.says.clone(), claim.background.clone(), claim.sought.clone());
        let (carrier, samples) = (claim.carrier.conclusion.clone(), claim.samples.clone());
        let evidence = ClaimEvidence {
            says,
            background,
            sought,
            carrier,
            samples,
            instance,
            impossibility,
            obligations,
        };
        let verdict = match &evidence.instance.searched {
            _ if evidence.obligations.iter().all(|it| it.verdict() == Some(Verdict::Proved)) => {
                Verdict::Proved
            }
            _ if evidence.failure().is_some() || evidence.impossibility.is_some() => Verdict::Refuted,
            Searched::NotClosed(_) => Verdict::Refuted,
            Searched::Solved { .. } => Verdict::Tested,
            Searched::Unsolvable(_) | Searched::TooLarge | Searched::Halted(_) => Verdict::Unknown,
        };
        let (name, evidence) = (claim.name.clone(), Evidence::Claim(evidence));
        Ok(Entry { name, verdict, expected: Some(claim.expect), lemmas, evidence, afterword: Vec::new() })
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
        let axioms = if for_equality { Axioms::EQUALITY } else { self.prover.axioms };
        let (mut test, mut restriction) = self.enumerator.test(statement, axioms, FIRST_EFFORT);
        // A refuted statement goes to the prover too, as a check on both.
        let lemmas = if matches!(test, Test::Failed(_)) { Lemmas::Known } else { Lemmas::Discovered };
        if lemmas == Lemmas::Discovered {
            self.widen(statement, axioms, &mut restriction);
        }
        let mut proving = self.prove(&name, statement, &restriction, for_equality, lemmas);
        if proving.theorems().is_empty() && matches!(test, Test::Passed { .. } | Test::TooMany) {
            let first = restriction;
            (test, restriction) = self.enumerator.test(statement, axioms, EFFORT);
            self.widen(statement, axioms, &mut restriction);
            if restriction != first && matches!(test, Test::Passed { .. }) {
                proving = self.prove(&name, statement, &restriction, for_equality, lemmas);
            }
        }
        let (parsed, is_proved, mut refutation) = (&statement.parsed, !proving.theorems().is_empty(), None);
        let verdict = match &test {
            Test::Failed(_) if is_proved => {
                let message = format!("{name} has both a proof and a counterexample");
                return Err(parsed.fault(&parsed.term, message).note("lambdah has a bug"));
            }
            Test::Failed(found) => {
                restriction.clear();
                refutation = self.prover.logic.refutation(statement, found);
                Verdict::Refuted
            }
            _ if is_proved => Verdict::Proved,
            Test::Passed { cases: 1.., .. } => Verdict::Tested,
            Test::Passed { .. } | Test::Halted(_) | Test::TooMany => Verdict::Unknown,
        };
        Ok(Finding { name, statement: parsed.term.clone(), restriction, verdict, proving, test, refutation })
    }

    /// Widens `restriction` for each call that is undefined on some value too large to enumerate.
    fn widen(&mut self, statement: &Statement, axioms: Axioms, restriction: &mut Vec<Group>) {
        let goals =
            self.prover.logic.goals(statement, restriction).into_iter().flat_map(|goals| goals.defined);
        for goal in goals.filter(|goal| self.prover.is_false_on_samples(goal, axioms)) {
            self.prover.logic.restrict_for(&goal.sides[0], restriction);
        }
    }

    fn prove(
        &mut self,
        name: &str,
        statement: &Statement,
        restriction: &[Group],
        for_equality: bool,
        lemmas: Lemmas,
    ) -> Proving {
        let Goals { holds, defined } = match self.prover.logic.goals(statement, restriction) {
            Ok(goals) => goals,
            Err(obstacle) => return Proving::Impeded(obstacle),
        };
        let mut theorems = Vec::new();
        for (at, goal) in defined.iter().chain([&holds]).enumerate() {
            let part = if at < defined.len() { format!("/defined-{}", at + 1) } else { String::new() };
            match self.prover.prove(&format!("{name}{part}"), goal, for_equality, lemmas) {
                Ok(theorem) => theorems.push(theorem),
                Err(attempt) => return Proving::Failed(attempt),
            }
        }
        theorems[..defined.len()].iter().for_each(|&theorem| self.prover.set_aside(theorem));
        Proving::Done(theorems)
    }
}
