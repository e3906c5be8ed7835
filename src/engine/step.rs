//! The plain search for a term's successors, from its root. It is the reference for `machine`.

use super::matcher::{Frame, Prepared};
use super::{Engine, Machine};
use crate::limits::Limit;
use crate::term::{Head, Term};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// The fact that a term has no successor.
pub(super) const NORMAL: u16 = 1;
/// In a chain, the child of a rule that is not a congruence.
pub(super) const NO_HOLE: u8 = u8::MAX;

/// The reduction rules of one step, innermost first, each with the child that it steps under.
pub type Chain = SmallVec<[(u32, u8); 4]>;

/// A successor, and how it was derived.
#[derive(Clone, PartialEq, Debug)]
pub struct Step {
    pub term: Term,
    pub(super) chain: Chain,
}

/// What a term with no successor is.
#[derive(Clone, PartialEq, Debug)]
pub enum Outcome {
    Value,
    /// Which of the calculus's errors it is, and what that shows, such as a label.
    Error(usize, Term),
    Stuck,
}

pub(super) struct Classifiers {
    value: Prepared,
    errors: Vec<Prepared>,
}

impl Step {
    pub fn chain(&self) -> &Chain {
        &self.chain
    }

    /// The reduction rules, outermost first.
    pub fn rules(&self) -> Vec<usize> {
        self.chain.iter().rev().map(|&(rule, _)| rule as usize).collect()
    }

    /// The way from the root to the redex.
    pub fn path(&self) -> Vec<usize> {
        self.chain.iter().rev().take_while(|link| link.1 != NO_HOLE).map(|link| link.1.into()).collect()
    }
}

impl Engine {
    /// Every step from `term`, in the order of the rules. Two derivations may give one term.
    pub fn successors(&self, mode: usize, term: &Term) -> Result<Vec<Step>, Limit> {
        let mut steps = Vec::new();
        self.collect_steps(mode, term, usize::MAX, &mut steps);
        if steps.iter().any(|(term, _)| term.size() > self.limits().size) {
            self.budget.halt(Limit::Size(self.limits().size));
        }
        self.checked(steps.into_iter().map(|(term, chain)| Step { term, chain }).collect())
    }

    /// What `term` is, given that it has no successor.
    pub fn outcome(&self, mode: usize, term: &Term) -> Result<Outcome, Limit> {
        let roles = &self.calculus.roles;
        let classifiers = self.roles.get_or_init(|| Classifiers {
            value: self.prepare(roles.value.clone()),
            errors: roles.errors.iter().map(|(_, query)| self.prepare(query.clone())).collect(),
        });
        for (kind, error) in classifiers.errors.iter().enumerate() {
            if let Some(mut shown) = self.ask(error, mode, &[term])? {
                return Ok(Outcome::Error(kind, shown.remove(0)));
            }
        }
        Ok(if self.ask(&classifiers.value, mode, &[term])?.is_some() {
            Outcome::Value
        } else {
            Outcome::Stuck
        })
    }

    /// Adds the steps from `term` to `steps`, until that holds `most`.
    pub(super) fn collect_steps(
        &self,
        mode: usize,
        term: &Term,
        most: usize,
        steps: &mut Vec<(Term, Chain)>,
    ) {
        let procedure = self.procedure(self.procedure_id(self.calculus.roles.step, mode));
        let arguments = [term];
        self.budget.nested(|| {
            procedure.tree.find(&arguments, |code| {
                let (mut frame, start) = (Frame::new(&arguments), steps.len());
                match code.hole {
                    Some(hole) if self.succeeds(&code.ops, &mut frame) => {
                        self.collect_steps(mode, &term.kids()[hole], most, steps);
                        for (inner, chain) in &mut steps[start..] {
                            let kids = term.kids();
                            *inner = Term::from_fn(term.head(), kids.len(), |at| {
                                if at == hole { &*inner } else { &kids[at] }.clone()
                            });
                            chain.push((code.rule as u32, hole as u8));
                        }
                    }
                    Some(_) => {}
                    None => {
                        _ = self.run(&code.ops, &mut frame, &mut |frame| {
                            let mut chain = frame.inner.as_deref().cloned().unwrap_or_default();
                            chain.push((code.rule as u32, NO_HOLE));
                            steps.push((frame.eval(&code.outputs[0]), chain));
                            steps.len() >= most
                        })
                    }
                }
                (steps.len() >= most).then_some(())
            })
        });
    }

    /// Whether `target` can be reached from `from` by any number of `judgment`.
    pub(super) fn reaches(&self, judgment: Head, mode: usize, from: &Term, target: &Term) -> bool {
        if from == target {
            return true;
        }
        // The usual target is a final result. The machine gets there quickly, and in constant
        // space if the way is endless; the search below is for the choices that it passes by.
        if judgment == self.calculus.roles.step && self.next_terms(judgment, mode, target).is_empty() {
            let mut machine = Machine::nested(self, mode, from.clone());
            while machine.advance() {}
            if self.budget.is_halted() || machine.term() == *target {
                return !self.budget.is_halted();
            }
        }
        self.each_reachable(judgment, mode, from, &mut |term| term == target)
    }

    /// Gives `each` every term that `from` reaches, itself first, until it says to stop.
    pub(super) fn each_reachable(
        &self,
        judgment: Head,
        mode: usize,
        from: &Term,
        each: &mut dyn FnMut(&Term) -> bool,
    ) -> bool {
        let (mut seen, mut stack) = (FxHashSet::from_iter([from.clone()]), vec![from.clone()]);
        while let Some(term) = stack.pop() {
            if each(&term) {
                return true;
            }
            if seen.len() as u64 > self.limits().steps {
                self.budget.halt(Limit::Steps(self.limits().steps));
            }
            stack.extend(
                self.next_terms(judgment, mode, &term)
                    .into_iter()
                    .rev()
                    .filter(|next| seen.insert(next.clone())),
            );
        }
        false
    }

    fn next_terms(&self, judgment: Head, mode: usize, term: &Term) -> Vec<Term> {
        if judgment != self.calculus.roles.step {
            return self.solve(self.procedure_id(judgment, mode), &[term]).into_iter().flatten().collect();
        }
        let mut steps = Vec::new();
        self.collect_steps(mode, term, usize::MAX, &mut steps);
        steps.into_iter().map(|(term, _)| term).collect()
    }
}
