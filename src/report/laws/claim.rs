//! The account of a claim: its axioms, its finite instance, and the clash if there is one.

use super::{Writer, counted, listed, verdict_name, wrap};
use crate::laws::claim::{Clash, Duty, Forced, Searched, Use};
use crate::laws::{ClaimEvidence, Entry, Evidence, Obligation, Verdict, distinct, replaced};
use crate::report::table::table;
use crate::term::Term;

/// A larger instance is not spelt out.
const MOST_SHOWN: usize = 12;

impl Writer<'_> {
    /// Everything about a claim, for a reader who starts from the paper.
    pub(super) fn account(&self, entry: &Entry, claim: &ClaimEvidence) -> String {
        let prose = |paragraphs: &[String]| paragraphs.iter().map(|it| wrap(it, self.width)).collect();
        let mut findings = vec![self.axioms(claim)];
        if let Searched::Unsolvable(clash) = &claim.instance.searched {
            findings.extend(self.instance(claim));
            findings.extend(clash.iter().flat_map(|clash| self.argument(claim, clash)));
        }
        let verdict = format!("{}: {}", verdict_name(entry.verdict), self.evidence(entry).join("; "));
        let heading = format!("{}\n{}", self.heading(entry, claim), wrap(&verdict, self.width));
        [vec![heading], prose(&claim.background), findings, prose(&entry.afterword)].concat().join("\n\n")
    }

    /// For a claim: its axioms, or the clash that refutes it.
    pub(super) fn brief_account(&self, entry: &Entry) -> Option<String> {
        let Evidence::Claim(claim) = &entry.evidence else { return None };
        let body = match (&claim.instance.searched, &claim.impossibility) {
            (Searched::Unsolvable(Some(clash)), Some(_)) => {
                let lines = self.clash_lines(claim, clash).join("\n  ");
                format!("  {lines}\n`lambdah laws {}` goes through this step by step.", entry.name)
            }
            _ => self.axioms(claim),
        };
        Some(format!("{}\n{body}", self.heading(entry, claim)))
    }

    fn heading(&self, entry: &Entry, claim: &ClaimEvidence) -> String {
        let says = [vec![claim.says.clone()], self.restriction_of(entry)].concat().join(", ");
        wrap(&format!("{}: {says}", entry.name), self.width)
    }

    /// The verdict on an obligation that is about the sought operation, or that does not decide the claim.
    pub(super) fn standing(&self, claim: &ClaimEvidence, number: usize) -> &'static str {
        match (claim.obligations[number].verdict(), &claim.instance.searched) {
            (Some(verdict), _) if verdict != Verdict::Refuted || claim.obligations[number].is_decisive => {
                verdict_name(verdict)
            }
            (None, Searched::Unsolvable(Some(clash))) if clash.against.0 == number => {
                verdict_name(Verdict::Refuted)
            }
            (None, _) => "assumed",
            (_, Searched::Solved { .. }) => verdict_name(Verdict::Tested),
            _ => verdict_name(Verdict::Unknown),
        }
    }

    /// The table of what the claim demands. If no operation can meet that, there is nothing to judge.
    fn axioms(&self, claim: &ClaimEvidence) -> String {
        let numbered = claim.obligations.iter().enumerate();
        if claim.impossibility.is_some() {
            let rows = numbered.filter(|(_, it)| it.duty == Duty::Axiom).map(|(_, it)| {
                let status = it.verdict().map_or("to be met", verdict_name);
                [it.name.clone(), self.show(&it.written), status.into()]
            });
            let (member, sought) = (self.show_all(&claim.carrier.metas(), ""), self.show(&claim.sought));
            let lead = format!(
                "The members are the {member} with {}. On them, {sought} must satisfy these axioms:",
                self.show(&claim.carrier)
            );
            return format!(
                "{}\n{}",
                wrap(&lead, self.width),
                table(&["axiom", "statement", "status"], rows, self.ascii)
            );
        }
        let row = |(number, it): (usize, &Obligation)| {
            let (mut evidence, mut statement) = (Vec::new(), vec![self.statement_cell(&it.written)]);
            if let Some(finding) = &it.finding {
                let is_settled = it.is_decisive || finding.verdict != Verdict::Refuted;
                evidence.extend((!is_settled).then(|| "the table's clauses do not show it:".into()));
                evidence.extend(self.grounds(finding, 0));
                statement.extend(self.restriction(&finding.restriction));
            }
            [
                it.name.clone(),
                statement.join("\n"),
                self.standing(claim, number).into(),
                self.evidence_cell(&evidence),
            ]
        };
        table(&["axiom", "statement", "verdict", "evidence"], numbered.map(row), self.ascii)
    }

    /// What the samples stand for, and the elements with the table of each known operation of two.
    fn instance(&self, claim: &ClaimEvidence) -> Vec<String> {
        let (domain, elements) = (self.theory.logic.domain, &claim.instance.elements);
        let samples = |sort: usize| {
            let names: Vec<String> =
                claim.samples.iter().filter(|it| it.0 == sort).map(|it| self.show(&it.1)).collect();
            let is_related = domain.implies.is_some_and(|(_, related)| related == sort) && names.len() > 1;
            let kind = counted(names.len() as u64, &self.grammar().sorts[sort].name);
            let kind = kind.strip_prefix("1 ").unwrap_or(&kind);
            format!(
                "{} be any {kind}{}",
                listed(&names, "and"),
                if is_related { " of which none implies another" } else { "" }
            )
        };
        let samples: Vec<String> =
            distinct(claim.samples.iter().map(|it| it.0)).into_iter().map(samples).collect();
        let count = counted(elements.len() as u64, "member");
        let lead = match samples.is_empty() {
            true => format!("Take these {count}: "),
            false => format!("Let {}. These {count} can be built from them: ", samples.join(", and ")),
        };
        let mut parts = vec![wrap(&format!("{lead}{}.", self.show_all(elements, "; ")), self.width)];
        let shown = claim
            .instance
            .tables
            .iter()
            .filter(|(call, _)| call.kids().len() == 2 && elements.len() <= MOST_SHOWN);
        for (call, results) in shown {
            let [down, across] = [0, 1].map(|at| self.show(&call.kids()[at]));
            let names: Vec<String> = elements.iter().map(|element| self.show(element)).collect();
            let rows = names.iter().zip(results.chunks(names.len()));
            let rows =
                rows.map(|(name, row)| [name].into_iter().chain(row.iter().map(|&it| &names[it])).cloned());
            let headings: Vec<&str> = [""].into_iter().chain(names.iter().map(String::as_str)).collect();
            let lead =
                format!("This is {}, with {down} down the side and {across} along the top:", self.show(call));
            parts.push(format!("{}\n{}", wrap(&lead, self.width), table(&headings, rows, self.ascii)));
        }
        parts
    }

    /// An axiom with elements for its variables.
    pub(super) fn used(&self, claim: &ClaimEvidence, (axiom, values): &Use) -> Term {
        let (written, elements) = (&claim.obligations[*axiom].written, &claim.instance.elements);
        replaced(
            written,
            &written
                .metas()
                .into_iter()
                .zip(values.iter().map(|&it| elements[it].clone()))
                .collect::<Vec<_>>(),
        )
    }

    /// The equation that `forced` is.
    pub(super) fn entry(&self, claim: &ClaimEvidence, forced: &Forced) -> String {
        let elements = &claim.instance.elements;
        let call = Term::build(claim.sought.head(), forced.arguments.iter().map(|&it| elements[it].clone()));
        format!("{} = {}", self.show(&call), self.show(&elements[forced.result]))
    }

    /// The two sides of the instance that fails, each with the value that is forced on it.
    pub(super) fn clashing(&self, claim: &ClaimEvidence, clash: &Clash) -> [String; 2] {
        let (against, elements) = (self.used(claim, &clash.against), &claim.instance.elements);
        [0, 1].map(|side| {
            format!("{} = {}", self.show(&against.kids()[side]), self.show(&elements[clash.sides[side]]))
        })
    }

    pub(super) fn clash_lines(&self, claim: &ClaimEvidence, clash: &Clash) -> Vec<String> {
        let forced = clash.forced.iter().map(|forced| {
            let mut axioms = distinct(forced.by.iter().map(|((axiom, _), _)| *axiom));
            axioms.sort();
            let names: Vec<&str> =
                axioms.iter().map(|&axiom| claim.obligations[axiom].name.as_str()).collect();
            format!("{}, forced by {}", self.entry(claim, forced), names.join(", "))
        });
        let [left, right] = self.clashing(claim, clash);
        forced
            .chain([
                format!("so {left}"),
                format!("but {right}, against {}", claim.obligations[clash.against.0].name),
            ])
            .collect()
    }

    /// Each forced entry with the instances that force it, and the clash.
    fn argument(&self, claim: &ClaimEvidence, clash: &Clash) -> Vec<String> {
        let (elements, sought) = (&claim.instance.elements, self.show(&claim.sought));
        let mut parts = vec![wrap(&format!("The axioms force these values of {sought}:"), self.width)];
        for (number, forced) in clash.forced.iter().enumerate() {
            let mut lines = vec![format!("{}. {}", number + 1, self.entry(claim, forced))];
            for (by, allowed) in &forced.by {
                lines.push(format!(
                    "{} says {}",
                    claim.obligations[by.0].name,
                    self.show(&self.used(claim, by))
                ));
                let allowed = self.show_all(allowed.iter().map(|&it| &elements[it]), "; ");
                lines.extend((forced.by.len() > 1).then(|| format!("  which leaves only: {allowed}")));
            }
            parts.push(lines.join("\n   "));
        }
        let [left, right] = self.clashing(claim, clash);
        let name = &claim.obligations[clash.against.0].name;
        parts.push(format!("Then the two sides of {name} differ:\n   {left}\n   {right}"));
        let end = match claim.impossibility {
            Some(_) => format!(
                "So no {sought} exists. Each step is proved for results anywhere among the members, and not only among these {}.",
                elements.len()
            ),
            None => format!(
                "That rules out a {sought} whose results stay among these {}. No proof was found for one that leaves them.",
                elements.len()
            ),
        };
        parts.push(wrap(&end, self.width));
        parts
    }
}
