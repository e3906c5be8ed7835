//! Theorems in Coq. A proof follows the prover's induction and splits, and then egg's chains of rewrites.

use super::names::Named;
use super::{File, comment, indented};
use crate::laws::logic::{Assumption, Equation, Op, Origin, Recursion};
use crate::laws::prover::{Arm, Case, Cases, Chain, Ending, Link, Reason};
use crate::laws::{Evidence, distinct};

/// The names of premises number `first` up to `end`.
pub(super) fn givens(first: usize, end: usize) -> String {
    (first..end).map(|number| format!(" given_{}", number + 1)).collect()
}

impl File<'_> {
    pub(super) fn assumption(&self, assumption: &Assumption) -> String {
        let (name, equation) = (self.assumption_name(assumption), &assumption.equation);
        if !assumption.is_derived {
            return format!("Hypothesis {name} : {}.", self.proposition(equation));
        }
        let is_equality =
            |it: &&Assumption| it.relation == assumption.relation && it.equation.sides[0].is_meta();
        let equality = self.assumptions.iter().find(is_equality).filter(|_| equation.premises.len() == 1);
        let substitute =
            equality.map(|it| format!("apply {} in opposite. subst. ", self.assumption_name(it)));
        format!(
            "Lemma {name} : {}.\nProof.\n  {} destruct ({}) eqn:opposite; [| reflexivity].\n  \
             rewrite <- given_{}. symmetry. {}eauto.\nQed.",
            self.proposition(equation),
            self.intros(equation),
            self.expr(&equation.sides[0]),
            equation.premises.len(),
            substitute.unwrap_or_default()
        )
    }

    fn intros(&self, equation: &Equation) -> String {
        format!("intros {}", self.variables(&equation.variables)).trim_end().to_owned()
            + &givens(0, equation.premises.len())
            + "."
    }

    /// A lemma for each case of a function that some proof unfolds.
    pub(super) fn unfoldings(&self) -> Vec<String> {
        let reasons = self.theorems.iter().flat_map(|&theorem| self.theorem(theorem).proof.reasons());
        let unfolding =
            |reason: &Reason| if let Reason::Unfolding(op, case) = *reason { Some((op, case)) } else { None };
        let mut used = distinct(reasons.filter_map(unfolding));
        used.sort();
        let mut parts: Vec<String> = used.into_iter().map(|(op, case)| self.unfolding(op, case)).collect();
        if let Some(first) = parts.first_mut() {
            *first = format!("{}\n{first}", comment("The clauses, as equations that hold in any order."));
        }
        parts
    }

    fn unfolding(&self, op: Op, case: usize) -> String {
        let function = self.logic.function(op).expect("only a function unfolds");
        let (equation, name) = (&function.cases[case].equation, self.name(op));
        let arguments = equation.sides[0].kids();
        let opening = match function.recursion {
            Recursion::None => format!("unfold {name}. "),
            Recursion::On(at) if arguments[at].is_meta() => {
                format!("destruct {}; ", self.expr(&arguments[at]))
            }
            Recursion::On(_) => String::new(),
            Recursion::BySize => {
                let [unfold, clauses] =
                    ["unfold", "clauses"].map(|part| self.names.of(Named::Part(op, part)));
                format!("rewrite ({}). unfold {clauses}. ", self.application(unfold, arguments))
            }
        };
        let (lemma, proposition) = (self.names.of(Named::Unfolding(op, case)), self.proposition(equation));
        format!(
            "Lemma {lemma} : {proposition}.\nProof. {} {opening}by_clauses {name}. Qed.",
            self.intros(equation)
        )
    }

    /// The unknown operation that `equation` is about, if any.
    pub(super) fn sought_in(&self, equation: &Equation) -> Option<Op> {
        let is_sought = |op: &Op| matches!(self.logic.operators[*op].origin, Origin::Sought(_));
        self.logic.reachable(equation.exprs()).into_iter().find(is_sought)
    }

    /// Theorem `number` with its proof.
    pub(super) fn proved(&self, number: usize) -> String {
        let (theorem, name) = (self.theorem(number), self.names.of(Named::Theorem(number)));
        let equation = &theorem.equation;
        let findings = self.entries.iter().flat_map(|entry| entry.findings());
        let finding = findings.into_iter().find(|finding| finding.proving.theorems().last() == Some(&number));
        let note = match finding {
            Some(it) => [vec![self.writer.show(&it.statement)], self.writer.restriction(&it.restriction)]
                .concat()
                .join("\n"),
            None => self.writer.statement(theorem),
        };
        let is_law =
            self.entries.iter().any(|it| matches!(it.evidence, Evidence::Law(_)) && it.name == theorem.name);
        let sought =
            self.sought_in(equation).map(|op| format!(" ({} : {})", self.name(op), self.signature(op)));
        let opening = match &theorem.proof.induction {
            None => self.intros(equation),
            Some(variable) => {
                let others = equation.substituted(&[(variable.clone(), variable.clone())]).variables;
                let revert = others.first().map(|_| format!(" revert {}.", self.variables(&others)));
                let (size, own) = (self.names.of(Named::Size(variable.number())), self.expr(variable));
                format!(
                    "intros {}.{} pattern {own}. apply (by_size {size}). clear {own}.\nintros {own} IH{}{}.",
                    self.variables(&equation.variables),
                    revert.unwrap_or_default(),
                    others.iter().map(|it| format!(" {}", self.expr(it))).collect::<String>(),
                    givens(0, equation.premises.len())
                )
            }
        };
        format!(
            "{}\n{} {name}{} : {}.\nProof.\n{}\nQed.",
            comment(&format!("{}: {note}", theorem.name)),
            if is_law { "Theorem" } else { "Lemma" },
            sought.unwrap_or_default(),
            self.proposition(equation),
            indented(&format!("{opening}\n{}", self.cases(&theorem.proof.cases, equation.premises.len(), 0)))
        )
    }

    /// The proof of `cases`, where this many premises and hypotheses have names.
    fn cases(&self, cases: &Cases, premises: usize, hypotheses: usize) -> String {
        let (on, arms) = match cases {
            Cases::Split { on, arms } => (on, arms),
            Cases::One(case) => return self.case(case),
        };
        let pattern = arms.iter().map(|arm| self.variables(arm.value.kids())).collect::<Vec<_>>().join(" | ");
        let (split, premises) = match on.is_meta() {
            true => (format!("destruct {} as [{pattern}].", self.expr(on)), premises),
            false => (
                format!("apply (by_cases {}); intros [{pattern}] given_{}.", self.argument(on), premises + 1),
                premises + 1,
            ),
        };
        let arm = |arm: &Arm| {
            let pose = |(at, part)| {
                format!(
                    "pose proof (IH {} ltac:(cbn; lia)) as IH_{}.\n",
                    self.expr(part),
                    hypotheses + at + 1
                )
            };
            let posed: String = arm.smaller.iter().enumerate().map(pose).collect();
            format!(
                "\n{}",
                braced(&(posed + &self.cases(&arm.cases, premises, hypotheses + arm.smaller.len())))
            )
        };
        split + &arms.iter().map(arm).collect::<String>()
    }

    fn case(&self, case: &Case) -> String {
        let mut lines = Vec::new();
        for (number, chain) in case.chains.iter().enumerate() {
            if number + 1 == case.chains.len() && case.ending == Ending::Equal {
                lines.push(self.chain(case, chain));
            } else if self.at_hand(case, chain).is_none() {
                let sides = [chain.start.clone(), chain.end().clone()];
                lines.push(format!(
                    "assert (fact_{} : {}).\n{}",
                    number + 1,
                    self.equal(&sides),
                    braced(&self.chain(case, chain))
                ));
            }
        }
        lines.extend(
            (case.ending == Ending::Absurd)
                .then(|| format!("discriminate {}.", self.fact(case, case.chains.len() - 1))),
        );
        lines.join("\n")
    }

    /// A proof of what `chain` shows, if one needs no rewriting.
    fn at_hand(&self, case: &Case, chain: &Chain) -> Option<String> {
        let premise =
            case.goal.premises.iter().position(|[left, right]| *left == chain.start && right == chain.end());
        premise
            .map(|number| format!("given_{}", number + 1))
            .or(chain.links.is_empty().then(|| "eq_refl".into()))
    }

    fn fact(&self, case: &Case, number: usize) -> String {
        self.at_hand(case, &case.chains[number]).unwrap_or_else(|| format!("fact_{}", number + 1))
    }

    fn chain(&self, case: &Case, chain: &Chain) -> String {
        let step =
            |link: &Link| format!("step {} by {}.\n", self.argument(&link.term), self.reason(case, link));
        chain.links.iter().map(step).collect::<String>() + "reflexivity."
    }

    fn reason(&self, case: &Case, link: &Link) -> String {
        let equation = match &link.reason {
            Reason::Unfolding(op, number) => self.names.of(Named::Unfolding(*op, *number)).into(),
            Reason::Assumption(assumption) => self.assumption_name(assumption).into(),
            Reason::Theorem(theorem) => self.names.of(Named::Theorem(*theorem)).into(),
            Reason::Hypothesis(number) => format!("IH_{}", number + 1),
            Reason::Premise(number) => return format!("given_{}", number + 1),
            Reason::Injectivity => return self.fact(case, link.premises[0]),
        };
        let premises: String =
            link.premises.iter().map(|&number| format!(" {}", self.fact(case, number))).collect();
        format!("({}{premises})", self.application(&equation, &link.arguments))
    }
}

fn braced(proof: &str) -> String {
    format!("{{ {} }}", proof.replace('\n', "\n  "))
}
