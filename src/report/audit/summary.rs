//! The totals of an audit, with the names of whatever is wrong.

use super::findings::status_name;
use super::{Page, verdict};
use crate::audit::{Coverage, EXAMPLES_TABLE, Finding, Runs, Status, Verdict};

impl Page<'_> {
    pub fn summary(self) -> String {
        let audit = self.audit;
        let mut parts =
            vec![("rules", self.statuses(&audit.rules)), ("functions", self.statuses(&audit.functions))];
        match &audit.runs {
            Err(fault) => {
                parts.push(("runs", format!("none, since the tables cannot run: {}", fault.message)))
            }
            Ok(runs) => {
                let absent = || format!("none: the tables have no {EXAMPLES_TABLE}");
                parts.push(("errata", self.confirmations()));
                parts.push(("examples", runs.coverage.as_ref().map_or_else(absent, |_| replays(runs))));
                parts.extend(runs.coverage.as_ref().map(|coverage| ("coverage", self.uses(coverage))));
            }
        }
        let mut lines: Vec<String> =
            parts.iter().map(|(name, text)| self.paragraph(&format!("{name:11}"), text)).collect();
        lines.push(match (audit.is_ok(), audit.is_negative()) {
            (true, _) => verdict(&format!("The tables of {} pass the audit.", audit.tables.title), true),
            (_, true) => verdict(&format!("The audit of {} fails.", audit.tables.title), false),
            _ => verdict(&format!("The audit of {} is unfinished.", audit.tables.title), false),
        });
        lines.extend(audit.paper.is_none().then(|| self.paragraph("", &self.invitation())));
        lines.join("\n")
    }

    fn invitation(self) -> String {
        let get = match (&self.audit.source, &self.audit.tables.paper) {
            (Some(source), _) => format!("get its LaTeX source from {source} and "),
            (None, Some(paper)) => format!("get the LaTeX source of {paper} and "),
            (None, None) => String::new(),
        };
        format!("No paper was read. To compare the rules with one, {get}pass --paper FILE.tex.")
    }

    fn statuses(self, findings: &[Finding]) -> String {
        let with = |status| findings.iter().filter(move |finding| finding.status == status);
        let from_paper = findings.len() - with(Status::Extension).count();
        let mut parts = vec![match self.audit.paper {
            Some(_) => format!("{} of {from_paper} same", with(Status::Same).count()),
            None => format!("{from_paper} unchecked"),
        }];
        for status in [Status::Differs, Status::Missing] {
            parts.extend(listed(status_name(status), with(status).map(|finding| finding.name.as_str())));
        }
        let (declared, undeclared): (Vec<_>, Vec<_>) = with(Status::Extension)
            .partition(|it| it.figure.is_some_and(|at| self.audit.tables.figures[at].extension));
        parts.extend((!declared.is_empty()).then(|| format!("{} in extensions", declared.len())));
        parts
            .extend(listed("not found in the paper", undeclared.iter().map(|finding| finding.name.as_str())));
        parts.join("; ")
    }

    fn confirmations(self) -> String {
        let errata = &self.audit.tables.errata;
        let open: Vec<&str> =
            (0..errata.len()).filter(|&at| !self.audit.confirms(at)).map(|at| &*errata[at].id).collect();
        let total = format!("{} of {} confirmed", errata.len() - open.len(), errata.len());
        if errata.is_empty() { "none".into() } else { joined(total, listed("not confirmed", open)) }
    }

    fn uses(self, coverage: &Coverage) -> String {
        let rules = &self.audit.tables.rules;
        let unused: Vec<&str> =
            coverage.uses.iter().filter(|it| it.1 == 0).map(|it| &*rules[it.0].name).collect();
        let (all, programs) = (coverage.uses.len(), coverage.programs);
        let total = format!("{} of {all} running rules exercised by {programs} programs", all - unused.len());
        let cut_short = coverage.limit.map(|limit| format!("a program {limit}"));
        joined(total, cut_short.or_else(|| listed("never used", unused)))
    }
}

fn replays(runs: &Runs) -> String {
    let count = |verdict| runs.verdicts().filter(|found| *found == verdict).count();
    let (all, reproduced, misprints) =
        (runs.verdicts().count(), count(Verdict::Reproduced), count(Verdict::Misprint));
    let is_accounted = |verdict| matches!(verdict, Verdict::Reproduced | Verdict::Misprint);
    let failed =
        runs.replays.iter().filter(|replay| !replay.terms.iter().all(|term| is_accounted(term.verdict)));
    let mut labels: Vec<&str> = failed.map(|replay| replay.label.as_str()).collect();
    labels.dedup();
    joined(
        format!("{reproduced} of {all} printed terms reproduced; {misprints} misprinted"),
        listed("failed in", labels),
    )
}

/// Such as `missing: A, B`; none if there are no names.
fn listed<'n>(what: &str, names: impl IntoIterator<Item = &'n str>) -> Option<String> {
    let names: Vec<&str> = names.into_iter().collect();
    (!names.is_empty()).then(|| format!("{what}: {}", names.join(", ")))
}

fn joined(total: String, exceptions: Option<String>) -> String {
    [Some(total), exceptions].into_iter().flatten().collect::<Vec<_>>().join("; ")
}
