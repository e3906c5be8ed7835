//! The plain search for a term's successors, from its root. It is the reference for `machine`.

use super::code::{Descent, Level, NO_RULE};
use super::{Frame, Prepared};
use crate::engine::Engine;
use crate::limits::Limit;
use crate::table::Mode;
use crate::term::{Head, Term};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};

/// One level of the derivation of a step.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Link {
    /// `NO_RULE` where a generated rule is used.
    rule: u32,
    /// The child that the step is in, if the rule is a congruence.
    pub hole: Option<u8>,
    /// The rule is one of the step itself, and so is its premise, which is about that child.
    pub is_plain: bool,
}

impl Hash for Link {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.rule << 8 | u32::from(self.hole.unwrap_or(0)));
    }
}

impl Link {
    pub fn at_redex(rule: u32) -> Link {
        Link { rule, hole: None, is_plain: false }
    }

    pub fn into(level: &Level) -> Link {
        Link { rule: level.rule, hole: Some(level.hole as u8), is_plain: level.is_plain }
    }

    pub fn rule(self) -> Option<usize> {
        (self.rule != NO_RULE).then_some(self.rule as usize)
    }
}

/// The derivation of one step, innermost first.
pub type Chain = SmallVec<[Link; 4]>;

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

    /// Starts the chain at the whole term, if that is a `wrapper` around the subject.
    #[inline]
    fn lead_into(&mut self, wrapper: Option<(Head, usize)>) {
        if let Some((_, at)) = wrapper.filter(|wrapper| wrapper.0 == self.term.head()) {
            self.chain.push(Link { hole: Some(at as u8), ..Link::at_redex(NO_RULE) });
        }
    }

    /// The reduction rules, outermost first.
    pub fn rules(&self) -> Vec<usize> {
        self.chain.iter().rev().filter_map(|link| link.rule()).collect()
    }

    /// The way from the root to the redex.
    pub fn path(&self) -> Vec<usize> {
        self.chain.iter().rev().map_while(|link| link.hole).map(usize::from).collect()
    }
}

impl Engine {
    /// Every step from `term`, in the order of the rules. Two derivations may give one term.
    pub fn successors(&self, mode: Mode, term: &Term) -> Result<Vec<Step>, Limit> {
        let mut steps = Vec::new();
        self.add_successors(mode, term, &mut steps).map(|()| steps)
    }

    /// Like `successors`, for a caller that has an empty vector to use again.
    #[inline]
    pub fn add_successors(&self, mode: Mode, term: &Term, steps: &mut Vec<Step>) -> Result<(), Limit> {
        self.collect_steps(self.procedure_id(self.calculus.roles.step, mode), term, steps);
        let (wrapper, largest) = (self.plan(mode).wrapper, self.limits().size);
        for step in steps {
            step.lead_into(wrapper);
            if step.term.size() > largest {
                self.budget.halt(Limit::Size(largest));
            }
        }
        self.checked(())
    }

    /// The step to `term`, by a `chain` that leads from the subject.
    pub(in crate::engine) fn step_to(&self, mode: Mode, term: Term, chain: Chain) -> Step {
        let mut step = Step { term, chain };
        step.lead_into(self.plan(mode).wrapper);
        step
    }

    /// What `term` is, given that it has no successor.
    pub fn outcome(&self, mode: Mode, term: &Term) -> Result<Outcome, Limit> {
        let roles = &self.calculus.roles;
        let classifiers = self.procedures.classifiers.get_or_init(|| Classifiers {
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

    /// Adds the steps from `term` by procedure `id` to `steps`.
    pub(super) fn collect_steps(&self, id: usize, term: &Term, steps: &mut Vec<Step>) {
        let arguments = [term];
        self.find(id, &arguments, |code| {
            let mut frame = Frame::new(&arguments);
            match &code.descent {
                Some(descent) if self.succeeds(&code.ops, &mut frame) => {
                    self.steps_inside(descent, term, steps)
                }
                Some(_) => {}
                None => {
                    _ = self.run(&code.ops, &mut frame, &mut |frame| {
                        let (term, at) = (frame.eval(&code.outputs[0]), steps.len());
                        steps.push(Step { term, chain: Chain::new() });
                        // A chain that was made elsewhere would have to be written out and read back at once.
                        let chain = &mut steps[at].chain;
                        frame.inner.iter().for_each(|inner| chain.extend_from_slice(inner));
                        chain.push(Link::at_redex(code.rule));
                        false
                    })
                }
            }
            None::<()>
        });
    }

    /// Like `collect_steps`, for the steps of the part of `term` that `descent` leads to.
    fn steps_inside(&self, descent: &Descent, term: &Term, steps: &mut Vec<Step>) {
        fn around(subject: &Term, levels: &[Level], part: Term, chain: &mut Chain) -> Term {
            let Some((level, inner)) = levels.split_first() else { return part };
            let kid = around(&subject.kids()[level.hole], inner, part, chain);
            chain.push(Link::into(level));
            subject.with_kid(level.hole, kid)
        }
        let (plan, start) = (self.plan(Mode::numbered(descent.callee % self.procedures.modes)), steps.len());
        let subject = plan.subject(term);
        let part = descent.levels.iter().fold(subject, |node, level| &node.kids()[level.hole]);
        match plan.wrapper {
            None => self.collect_steps(descent.callee, part, steps),
            Some((_, at)) => self.collect_steps(descent.callee, &term.with_kid(at, part.clone()), steps),
        }
        for Step { term: next, chain } in &mut steps[start..] {
            next.replace_with(|next| match plan.wrapper {
                None => around(subject, &descent.levels, next, chain),
                Some((_, at)) => {
                    let (state, part) = next.split(at);
                    state.plug(around(subject, &descent.levels, part, chain))
                }
            });
        }
    }

    /// Whether `target` can be reached from `from` by any number of `judgment`.
    pub(in crate::engine) fn reaches(&self, judgment: Head, mode: Mode, from: &Term, target: &Term) -> bool {
        if from == target {
            return true;
        }
        // The usual target is a final result. The machine gets there quickly, and in constant
        // space if the way is endless; the search below is for the choices that it passes by.
        if judgment == self.calculus.roles.step && self.next_terms(judgment, mode, target).is_empty() {
            let end = self.run_to_end(mode, from);
            if self.budget.is_halted() || end == *target {
                return !self.budget.is_halted();
            }
        }
        self.each_reachable(judgment, mode, from, &mut |term| term == target)
    }

    /// Gives `each` every term that `from` reaches, itself first, until it says to stop.
    pub(in crate::engine) fn each_reachable(
        &self,
        judgment: Head,
        mode: Mode,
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

    fn next_terms(&self, judgment: Head, mode: Mode, term: &Term) -> Vec<Term> {
        self.solve(self.procedure_id(judgment, mode), &[term])
            .into_iter()
            .flat_map(|(outputs, _)| outputs)
            .collect()
    }
}
