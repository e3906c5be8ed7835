//! The totals of an audit, with the names and places of whatever is wrong.

use super::findings::status_name;
use super::paper::lemma_status_name;
use super::{Page, at, verdict};
use crate::audit::{Coverage, EXAMPLES_TABLE, Finding, LemmaStatus, Origin, Runs, Source, Status, Verdict};

/// The most complaints that a summary spells out.
const MOST_COMPLAINTS: usize = 20;

impl Page<'_> {
    pub fn summary(self) -> String {
        let audit = self.audit;
        let complaints =
            audit.findings().filter(|it| it.is_negative()).map(|it| self.complaint(it).join("\n"));
        let mut lines: Vec<String> = complaints.chain(self.failed_examples()).collect();
        if lines.len() > MOST_COMPLAINTS {
            let more = lines.drain(MOST_COMPLAINTS..).count();
            lines.push(format!("and {more} more, which the whole audit shows"));
        }
        lines.extend((!lines.is_empty()).then(String::new));
        lines.push(self.totals());
        lines.join("\n")
    }

    pub(super) fn totals(self) -> String {
        let audit = self.audit;
        let mut parts: Vec<(&str, String)> =
            audit.paper.iter().map(|paper| ("paper", extent(paper))).collect();
        for (name, findings) in
            [("rules", &audit.rules), ("functions", &audit.functions), ("grammar", &audit.grammar)]
        {
            parts.extend(
                (audit.only.is_empty() || !findings.is_empty()).then(|| (name, self.statuses(findings))),
            );
        }
        match &audit.runs {
            Err(fault) => {
                parts.push(("runs", format!("none, since the tables cannot run: {}", fault.message)))
            }
            Ok(runs) if !audit.only.is_empty() => {
                parts.extend((!runs.replays.is_empty()).then(|| ("examples", replays(runs))))
            }
            Ok(runs) => {
                parts.push(("errata", self.confirmations()));
                parts.push(("examples", replays(runs)));
                parts.extend(runs.coverage.as_ref().map(|coverage| ("coverage", self.uses(coverage))));
            }
        }
        if let Some(paper) = &audit.paper {
            parts.extend(self.lemma_totals(paper).map(|totals| ("lemmas", totals)));
            parts.extend(self.left_out(paper).map(|text| ("left out", text)));
            let assumed =
                format!("that these undefined commands show what they hold: {}", paper.assumed.join(", "));
            parts.extend((!paper.assumed.is_empty()).then_some(("assumed", assumed)));
            parts.extend(paper.gaps.iter().map(|gap| {
                ("not read", format!("{}{}", gap.message, at(gap.labels.first().map(|it| &it.0))))
            }));
        }
        let mut lines: Vec<String> =
            parts.iter().map(|(name, text)| self.paragraph(&format!("{name:11}"), text)).collect();
        lines.extend(audit.paper.is_none().then(|| self.paragraph("", &self.invitation())));
        lines.push(verdict(&self.conclusion(), audit.is_ok()));
        lines.join("\n")
    }

    /// The last line, which says no more than was done.
    fn conclusion(self) -> String {
        let (audit, title) = (self.audit, &self.audit.tables.title);
        let part = if audit.only.is_empty() {
            title.clone()
        } else {
            format!("only {} of {title}", audit.only.join(", "))
        };
        let is_trusted =
            audit.runs.iter().flat_map(|runs| &runs.replays).any(|it| it.origin == Origin::Table);
        let has_grammar = audit.grammar.iter().any(|it| it.status == Status::Same);
        let has_run = audit
            .runs
            .iter()
            .any(|runs| runs.trials.len() + runs.replays.len() > 0 || runs.coverage.is_some());
        let uncompared = "The rules were not compared with the paper";
        match (audit.paper.is_some(), audit.is_ok()) {
            (true, _) if audit.is_negative() => format!("The audit of {part} fails."),
            (false, _) if audit.is_negative() => format!("The audit of {part} fails. {uncompared}."),
            (true, false) if audit.limit().is_none() => {
                format!("The audit of {part} is unfinished: the paper was not read whole.")
            }
            (true, false) => format!("The audit of {part} is unfinished."),
            (false, false) => format!("The audit of {part} is unfinished. {uncompared}."),
            (false, true) if !has_run => {
                format!("{uncompared}, and {part} has no erratum or example to run.")
            }
            (false, true) => {
                format!("{uncompared}. What could be run without it agrees with the tables of {part}.")
            }
            (true, true) if !audit.only.is_empty() => {
                format!(
                    "Only {} of {title} was audited, and that part agrees with the paper.",
                    audit.only.join(", ")
                )
            }
            (true, true) => {
                let exceptions = [
                    (!has_grammar).then_some(" The paper has no grammar to compare."),
                    is_trusted.then_some(" Some examples were not read from the paper."),
                ];
                format!(
                    "The tables of {title} pass the audit.{}",
                    exceptions.into_iter().flatten().collect::<String>()
                )
            }
        }
    }

    fn invitation(self) -> String {
        let get = match (&self.audit.source, &self.audit.tables.paper) {
            (Some(source), _) => format!("get its LaTeX source from {source} and "),
            (None, Some(paper)) => format!("get the LaTeX source of {paper} and "),
            (None, None) => String::new(),
        };
        format!("No paper was read. To compare the rules with one, {get}run `lambdah audit PATH`.")
    }

    fn statuses(self, findings: &[Finding]) -> String {
        let with = |status| findings.iter().filter(move |finding| finding.status == status);
        let is_unseen = |it: &&Finding| it.status == Status::NotTypeset && !it.is_negative();
        let from_paper =
            findings.len() - with(Status::Extension).count() - findings.iter().filter(is_unseen).count();
        let mut parts = vec![match self.audit.paper {
            Some(_) if from_paper == 0 => "none from the paper".into(),
            Some(_) => format!("{} of {from_paper} same", with(Status::Same).count()),
            None => format!("{from_paper} unchecked"),
        }];
        let unchecked = self.audit.paper.as_ref().map(|_| Status::Unchecked);
        for status in [Status::Differs, Status::Missing, Status::Absent, Status::NotTypeset]
            .into_iter()
            .chain(unchecked)
        {
            parts.extend(listed(status_name(status), with(status).map(|finding| finding.name.as_str())));
        }
        let extensions = with(Status::Extension).count();
        parts.extend((extensions > 0).then(|| format!("{extensions} in extensions")));
        parts.join("; ")
    }

    fn confirmations(self) -> String {
        let errata = &self.audit.tables.errata;
        let open: Vec<&str> =
            (0..errata.len()).filter(|&at| !self.audit.confirms(at)).map(|at| &*errata[at].id).collect();
        let total = format!("{} of {} confirmed", errata.len() - open.len(), errata.len());
        if errata.is_empty() { "none".into() } else { joined(total, [listed("not confirmed", open)]) }
    }

    fn uses(self, coverage: &Coverage) -> String {
        let rules = &self.audit.tables.rules;
        let unused: Vec<&str> =
            coverage.uses.iter().filter(|it| it.1 == 0).map(|it| &*rules[it.0].name).collect();
        let (all, programs) = (coverage.uses.len(), coverage.programs);
        let total = format!("{} of {all} running rules exercised by {programs} programs", all - unused.len());
        let cut_short = coverage.limit.map(|limit| format!("a program {limit}"));
        joined(total, [cut_short.or_else(|| listed("never used", unused))])
    }

    fn lemma_totals(self, paper: &Source) -> Option<String> {
        use LemmaStatus::*;
        let lemmas = &self.audit.lemmas;
        let counts = [Stated, False, NotStated, Restatement].into_iter().filter_map(|status| {
            let count = lemmas.iter().filter(|lemma| lemma.status == status).count();
            let plural = if status == Restatement && count > 1 { "s" } else { "" };
            (count > 0).then(|| format!("{count} {}{plural}", lemma_status_name(status)))
        });
        let total = format!("{} in the paper: {}", lemmas.len(), counts.collect::<Vec<_>>().join(", "));
        let unknown =
            listed("named by the tables but not found", paper.unknown_lemmas.iter().map(String::as_str));
        if lemmas.is_empty() { unknown } else { Some(joined(total, [unknown])) }
    }

    /// The formulas of the tables' figures that were not compared.
    fn left_out(self, paper: &Source) -> Option<String> {
        let all = if self.audit.only.is_empty() { &paper.not_compared[..] } else { &[] };
        let figures = all.chunk_by(|one, next| one.0 == next.0).map(|rows| {
            let lines: Vec<String> = rows.iter().map(|(_, place)| place.line().to_string()).collect();
            format!(
                "{}, line{} {}",
                self.figure_name(&rows[0].0),
                if lines.len() > 1 { "s" } else { "" },
                lines.join(", ")
            )
        });
        (!all.is_empty()).then(|| {
            format!("formulas that are no named rules or clauses: {}", figures.collect::<Vec<_>>().join("; "))
        })
    }
}

fn extent(paper: &Source) -> String {
    match paper.versions {
        1 => paper.name.clone(),
        count => format!("{}, in {count} versions, by {}", paper.name, paper.switches.join(", ")),
    }
}

fn replays(runs: &Runs) -> String {
    if runs.replays.is_empty() {
        return if runs.coverage.is_some() {
            "none".into()
        } else {
            format!("none: the tables have no {EXAMPLES_TABLE}")
        };
    }
    let count = |verdict| runs.verdicts().filter(|found| *found == verdict).count();
    let total =
        format!("{} of {} printed terms reproduced", count(Verdict::Reproduced), runs.verdicts().count());
    let some = |count: usize, what: &str| (count > 0).then(|| format!("{count} {what}"));
    let from = |origin, what: &str| {
        let count =
            runs.replays.iter().filter(|replay| replay.origin == origin && replay.fault.is_none()).count();
        some(count, &format!("example{} {what}", if count > 1 { "s" } else { "" }))
    };
    let is_undecided =
        |it: &&crate::audit::Replay| it.terms.iter().any(|it| matches!(it.verdict, Verdict::Limit(_)));
    let labels = |all: Vec<&'_ crate::audit::Replay>, what| {
        let mut labels: Vec<&str> = all.iter().map(|replay| replay.label.as_str()).collect();
        labels.dedup();
        listed(what, labels)
    };
    joined(
        total,
        [
            some(count(Verdict::Misprint), "misprinted"),
            some(count(Verdict::Informal), "loosely written"),
            from(Origin::Table, "transcribed, and not compared with the paper"),
            from(Origin::NotRead, "not read"),
            from(Origin::Informal, "informal, and not run"),
            labels(runs.replays.iter().filter(|it| it.is_negative()).collect(), "failed in"),
            labels(runs.replays.iter().filter(is_undecided).collect(), "undecided in"),
        ],
    )
}

/// Such as `missing: A, B`; none if there are no names.
fn listed<'n>(what: &str, names: impl IntoIterator<Item = &'n str>) -> Option<String> {
    let names: Vec<&str> = names.into_iter().collect();
    (!names.is_empty()).then(|| format!("{what}: {}", names.join(", ")))
}

fn joined(total: String, exceptions: impl IntoIterator<Item = Option<String>>) -> String {
    std::iter::once(total).chain(exceptions.into_iter().flatten()).collect::<Vec<_>>().join("; ")
}
