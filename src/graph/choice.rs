//! What tells apart the steps that leave one term by one rule.

use crate::engine::{Answer, Derivation, Engine, Search};
use crate::table::Mode;
use crate::term::Term;
use std::cell::LazyCell;

/// One of the steps from a term.
#[derive(Clone)]
pub struct Branch {
    /// Outermost first.
    pub rules: Vec<usize>,
    /// The way from the root to the redex.
    pub path: Vec<usize>,
    pub next: Term,
}

pub enum Choice {
    /// The rule's premises had several solutions, and these terms are this one's.
    Solution(Vec<Term>),
    /// The rule applies in several places. If equal redexes are among them, this says which, from 1.
    Redex(Term, Option<usize>),
    /// The rule matches in several ways, and this is the result of this one.
    Result(Term),
}

/// For each of the `branches` from `source`, what it chose that the others by its innermost rule did not.
pub fn choices(engine: &Engine, mode: Mode, source: &Term, branches: &[Branch]) -> Vec<Vec<Choice>> {
    let search = Search { record: true, all: true, ..Search::default() };
    let answers = LazyCell::new(|| {
        let found = engine.search(&engine.calculus.roles.successor, mode, &[source], search);
        found.map(|solutions| solutions.answers).unwrap_or_default()
    });
    let choose = |branch: &Branch| {
        let (here, elsewhere): (Vec<&Branch>, Vec<&Branch>) = branches
            .iter()
            .filter(|other| other.rules.last() == branch.rules.last() && !std::ptr::eq(*other, branch))
            .partition(|other| other.path == branch.path);
        let mut choices = Vec::new();
        choices.extend((!elsewhere.is_empty()).then(|| redex(source, branch, &elsewhere)));
        let rivals: Vec<&Term> =
            here.iter().map(|other| &other.next).filter(|next| **next != branch.next).collect();
        if !rivals.is_empty() {
            let result = || Choice::Result(subterm(&branch.next, &branch.path).clone());
            choices.push(solution(&answers, branch, &rivals).map_or_else(result, Choice::Solution));
        }
        choices
    };
    branches.iter().map(choose).collect()
}

/// The part of `term` at `path`, or as far along it as there are parts.
fn subterm<'t>(mut term: &'t Term, path: &[usize]) -> &'t Term {
    for &at in path {
        let Some(kid) = term.kids().get(at) else { break };
        term = kid;
    }
    term
}

fn redex(source: &Term, branch: &Branch, others: &[&Branch]) -> Choice {
    let redex = subterm(source, &branch.path);
    let mut twins: Vec<_> =
        others.iter().map(|it| &it.path).filter(|path| subterm(source, path) == redex).collect();
    twins.sort();
    twins.dedup();
    let earlier = twins.iter().filter(|path| ***path < branch.path).count();
    Choice::Redex(redex.clone(), (!twins.is_empty()).then_some(earlier + 1))
}

/// The terms in the derivation of `branch` where it first parts from that of each of its `rivals`.
fn solution(answers: &[Answer], branch: &Branch, rivals: &[&Term]) -> Option<Vec<Term>> {
    let derivation =
        |next: &Term| answers.iter().find(|it| it.outputs.first() == Some(next))?.derivations.first();
    let (own, mut chosen) = (derivation(&branch.next)?, Vec::new());
    for rival in rivals {
        for term in parting(own, derivation(rival)?, *branch.rules.last()?)? {
            if !chosen.contains(term) {
                chosen.push(term.clone());
            }
        }
    }
    Some(chosen)
}

/// The parts that `other` does not share of the first such premise of the innermost use of `rule` in `own`.
fn parting<'d>(own: &'d Derivation, other: &'d Derivation, rule: usize) -> Option<Vec<&'d Term>> {
    let first_difference = |&(own, other): &(&'d Derivation, &'d Derivation)| {
        let mut premises = own.premises.iter().zip(&other.premises).map(|(one, two)| (&**one, &**two));
        premises.find(|(one, two)| one.conclusion != two.conclusion)
    };
    let differences = std::iter::successors(Some((own, other)), first_difference);
    let (own, other) = first_difference(&differences.filter(|(own, _)| own.rule == Some(rule)).last()?)?;
    let parts = own.conclusion.kids().iter().zip(other.conclusion.kids());
    Some(parts.filter(|(one, two)| one != two).map(|(one, _)| one).collect())
        .filter(|parts: &Vec<_>| !parts.is_empty())
}
