//! One file for Coq 8.16: the tables' types and functions, and a theorem for each verdict.

mod claims;
mod definitions;
mod models;
mod names;
mod proofs;

use super::{Writer, verdict_name, wrap};
use crate::laws::logic::{Assumption, Equation, Expr, Logic, Op, Refutation, Type};
use crate::laws::prover::{Proof, Reason, Theorem, used_by};
use crate::laws::{Entry, Evidence, Finding, Verdict, distinct};
use names::Names;

const COLUMNS: usize = 96;

/// What every export starts with. It mentions no calculus and no law.
const PRELUDE: &str = "\
Require Import Lia.
Unset Lia Cache.
Set Warnings \"-unused-pattern-matching-variable\".

Lemma by_size {A : Type} (size : A -> nat) (P : A -> Prop) :
  (forall x, (forall y, size y < size x -> P y) -> P x) -> forall x, P x.
Proof.
  intros next x. assert (all : forall n y, size y < n -> P y).
  { induction n; intros y small; [lia |]. apply next. intros z smaller. apply IHn. lia. }
  apply (all (S (size x))). lia.
Qed.

Lemma by_cases {A : Type} (t : A) (P : Prop) : (forall x, t = x -> P) -> P.
Proof. intros all. exact (all t eq_refl). Qed.

(* One rewrite of the left side, by one instance of one equation and nothing else. *)
Tactic Notation \"step\" constr(next) \"by\" constr(reason) :=
  transitivity next; [generalize reason; clear; congruence |].

(* Shows that a call of f gives what its clauses say, where the premises settle their guards. *)
Ltac awaited t := lazymatch t with match ?x with _ => _ end => awaited x | _ => t end.
Ltac by_clauses f :=
  cbn [f]; repeat match goal with given : _ = _ |- _ => rewrite given; clear given end;
  first [ reflexivity
        | unfold andb, orb, negb;
          lazymatch goal with |- match ?x with _ => _ end = _ =>
            let on := awaited x in destruct on; by_clauses f
          end ].";

pub struct Export {
    pub text: String,
    /// The entries whose verdicts have theorems.
    pub stated: Vec<String>,
}

/// What one file holds.
struct File<'f> {
    writer: &'f Writer<'f>,
    logic: &'f Logic<'f>,
    entries: &'f [Entry],
    /// Each comes after those that it uses.
    theorems: Vec<usize>,
    operators: Vec<Op>,
    types: Vec<Type>,
    assumptions: Vec<Assumption>,
    names: Names,
}

impl Writer<'_> {
    pub fn coq(&self, entries: &[Entry]) -> Export {
        let file = File::new(self, entries);
        let title = &file.logic.domain.calculus.title;
        let mut parts = vec![
            comment(&format!(
                "Laws of {title}, as `lambdah laws --format coq` writes them from its tables. Check them with coqc.\n\n\
                 To trust a verdict, read the definitions, the hypotheses and the statement of its theorem. \
                 Coq checks the rest."
            )),
            PRELUDE.into(),
            "Section Laws.".into(),
        ];
        parts.extend(file.definitions());
        parts.extend(file.section(false));
        if file.theorems.iter().any(|&theorem| self.theory.theorems[theorem].is_for_equality) {
            parts.push(format!("{}\nSection Equality.", comment("From here on, implication is equality.")));
            parts.extend(file.section(true));
            parts.push("End Equality.".into());
        }
        parts.push("End Laws.".into());
        let mut stated = Vec::new();
        for entry in entries {
            let model = refutation(entry).and_then(|(finding, it)| file.model(entry, finding, it));
            if model.is_some() || !own_theorems(entry).is_empty() {
                stated.push(entry.name.clone());
            } else {
                let why =
                    if entry.verdict == Verdict::Refuted { ", but the export cannot state why" } else { "" };
                parts.push(comment(&format!(
                    "{} has no theorem: it is {}{why}.",
                    entry.name,
                    verdict_name(entry.verdict)
                )));
            }
            parts.extend(model);
        }
        let all: Vec<String> =
            stated.iter().map(|entry| format!("@{}", file.names.of_entry(entry))).collect();
        let all = indented(&wrap(&format!("({})", all.join(", ")), COLUMNS));
        parts.extend(
            stated.first().map(|_| format!("Definition verdicts :=\n{all}.\nPrint Assumptions verdicts.")),
        );
        Export { text: parts.join("\n\n"), stated }
    }
}

/// The theorems that the verdict of `entry` consists in.
fn own_theorems(entry: &Entry) -> Vec<usize> {
    match &entry.evidence {
        _ if entry.verdict == Verdict::Proved => {
            entry.own_findings().iter().flat_map(|finding| finding.proving.theorems()).copied().collect()
        }
        Evidence::Claim(claim) => claim.impossibility.iter().flat_map(|it| it.steps.clone()).collect(),
        Evidence::Law(_) => Vec::new(),
    }
}

/// The counterexample that the verdict of `entry` consists in, and what it refutes.
fn refutation(entry: &Entry) -> Option<(&Finding, &Refutation)> {
    let finding = match &entry.evidence {
        Evidence::Law(finding) => finding,
        Evidence::Claim(claim) => claim.failure().filter(|_| claim.impossibility.is_none())?.1,
    };
    Some((finding, finding.refutation.as_ref()?))
}

/// Every expression in `theorem` and its proof.
fn exprs(theorem: &Theorem) -> impl Iterator<Item = &Expr> {
    let cases = theorem.proof.all_cases().into_iter().flat_map(|case| {
        let links = case.chains.iter().flat_map(|chain| &chain.links);
        let terms = links.flat_map(|link| link.arguments.iter().chain([&link.term]));
        terms.chain(case.goal.exprs()).chain(case.assumed.iter().flatten())
    });
    theorem.equation.exprs().chain(cases)
}

impl<'f> File<'f> {
    fn new(writer: &'f Writer, entries: &'f [Entry]) -> File<'f> {
        let (logic, all) = (&writer.theory.logic, &writer.theory.theorems);
        let own: Vec<usize> = entries.iter().flat_map(own_theorems).collect();
        let proofs: Vec<&Proof> = own.iter().map(|&theorem| &all[theorem].proof).collect();
        let mut theorems = distinct([used_by(all, &proofs), own].concat());
        theorems.sort();
        let mut used: Vec<&Expr> = theorems.iter().flat_map(|&theorem| exprs(&all[theorem])).collect();
        for entry in entries {
            let refuted =
                refutation(entry).into_iter().flat_map(|(_, it)| it.holds.iter().flatten().chain(&it.fails));
            used.extend(refuted);
            if let Evidence::Claim(claim) = &entry.evidence {
                used.extend(
                    claim.impossibility.iter().flat_map(|it| &it.demands).flat_map(|(_, it)| it.exprs()),
                );
            }
        }
        let relations = logic.reachable(used.iter().copied());
        let mut assumptions: Vec<Assumption> =
            relations.iter().flat_map(|&op| logic.assumptions(op, writer.theory.axioms)).collect();
        let reasons = || theorems.iter().flat_map(|&theorem| all[theorem].proof.reasons());
        assumptions.retain(|it| {
            !it.is_derived
                || reasons().any(|reason| matches!(reason, Reason::Assumption(used) if **used == *it))
        });
        let operators =
            logic.reachable(used.into_iter().chain(assumptions.iter().flat_map(|it| it.equation.exprs())));
        let variables =
            theorems.iter().flat_map(|&theorem| &all[theorem].equation.variables).map(Expr::number);
        let (operators, types) = definitions::in_order(logic, &operators, variables);
        let mut file =
            File { writer, logic, entries, theorems, operators, types, assumptions, names: Names::default() };
        file.choose_names();
        file
    }

    fn theorem(&self, number: usize) -> &'f Theorem {
        &self.writer.theory.theorems[number]
    }

    /// The hypotheses and theorems that are for equality alone, or else all the others.
    fn section(&self, for_equality: bool) -> Vec<String> {
        let assumptions = self.assumptions.iter().filter(|it| it.is_for_equality == for_equality);
        let mut parts: Vec<String> = assumptions.map(|it| self.assumption(it)).collect();
        if !for_equality {
            parts.extend(self.unfoldings());
        }
        let is_here = |theorem: &usize| self.theorem(*theorem).is_for_equality == for_equality;
        parts.extend(self.theorems.iter().copied().filter(is_here).map(|theorem| self.proved(theorem)));
        for entry in self.entries.iter().filter(|entry| own_theorems(entry).first().is_some_and(is_here)) {
            parts.extend(self.claim(entry));
        }
        parts
    }

    /// `equation` as a proposition, with a line for each premise if it is long.
    fn proposition(&self, equation: &Equation) -> String {
        let lines = equation.premises.iter().chain([&equation.sides]).map(|pair| self.equal(pair));
        let (binders, lines) = (self.binders(&equation.variables), lines.collect::<Vec<_>>());
        let quantifier = if binders.is_empty() { binders } else { format!("forall {binders}, ") };
        match format!("{quantifier}{}", lines.join(" -> ")) {
            short if short.chars().count() < COLUMNS - 20 => short,
            _ => format!("{}\n    {}", quantifier.trim_end(), lines.join(" ->\n    ")).trim_start().into(),
        }
    }
}

fn comment(text: &str) -> String {
    let text = text.replace("(*", "( *").replace("*)", "* )").replace('"', "'");
    format!("(* {} *)", wrap(&text, COLUMNS).replace('\n', "\n   ").replace("\n   \n", "\n\n"))
}

fn indented(text: &str) -> String {
    format!("  {}", text.replace('\n', "\n  "))
}
