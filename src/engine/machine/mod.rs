//! Stepping without going back to the root: a stack of congruence frames around a focus.
//!
//! It takes the first step that the plain search would. The plan says which frames a step can affect.
//! Where the rules have a state, the focus is the state with the part that is being reduced.

mod fusion;
mod zipper;

pub use zipper::{Focused, Zipper};

use super::Engine;
use super::analysis::Plan;
use super::matcher::{Chain, Descent, Frame as Attempt, Level, Link, Outcome, Procedure, Step};
use crate::limits::Limit;
use crate::table::Mode;
use crate::term::{Context, Term};

/// How many nodes are kept of a term that fills the memory. The next run needs the rest.
const REMNANT: usize = 2000;

/// A run is searched for a loop after this many steps, and again each time that it has taken twice as many singly.
const BEFORE_FUSING: u64 = 1 << 12;

struct Frame<'e> {
    context: Context,
    /// Every rule before the one that this is a level of fails on its node.
    level: &'e Level,
    /// Which observed judgments hold of the node.
    facts: u32,
}

enum Decision<'e> {
    Contract(Term),
    Descend(&'e Descent),
}

/// A term that is being reduced.
pub struct Machine<'e> {
    engine: &'e Engine,
    mode: Mode,
    plan: &'e Plan,
    /// The judgment that steps the focus.
    procedure: &'e Procedure,
    frames: Vec<Frame<'e>>,
    focus: Term,
    steps: u64,
    /// Whether the last step changed anything that the rules look for from outside the focus.
    is_noticed: bool,
    /// How many frames are outside every rule that looked deep on the way here; `usize::MAX` if none did.
    settled: usize,
    /// The rule that made the focus, and the derivation of its premise if that is a step.
    last_rule: u32,
    last_premise: Option<Box<Chain>>,
    /// How many frames have stayed in place since `unchanged_frames` was last called.
    unchanged: usize,
}

/// Where a run ended, and why.
pub struct Run {
    pub term: Term,
    pub steps: u64,
    pub end: Result<Outcome, Limit>,
}

impl Engine {
    /// Where `term` ends up, for a premise. It shares the limits of what that is part of.
    pub(super) fn run_to_end(&self, mode: Mode, term: &Term) -> Term {
        let (mut machine, outer) =
            (Machine::nested(self, mode, term.clone()), self.procedures.has_looked_deep.get());
        while machine.advance() {}
        self.procedures.has_looked_deep.set(outer);
        machine.into_term()
    }
}

impl<'e> Machine<'e> {
    pub fn new(engine: &'e Engine, mode: Mode, term: Term) -> Machine<'e> {
        engine.restart_clock();
        Machine::nested(engine, mode, term)
    }

    fn nested(engine: &'e Engine, mode: Mode, focus: Term) -> Machine<'e> {
        let (plan, procedure) =
            (engine.plan(mode), engine.procedure(engine.procedure_id(engine.calculus.roles.step, mode)));
        let (frames, steps, is_noticed, last_rule, last_premise, unchanged) = Default::default();
        Machine {
            engine,
            mode,
            plan,
            procedure,
            frames,
            focus,
            steps,
            is_noticed,
            settled: usize::MAX,
            last_rule,
            last_premise,
            unchanged,
        }
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The whole current term. It takes time in proportion to the depth of the focus.
    pub fn term(&self) -> Term {
        let around = |subject: &Term| {
            self.frames.iter().rev().fold(subject.clone(), |term, frame| frame.context.plugged(term))
        };
        match self.plan.wrapper.filter(|_| !self.frames.is_empty()) {
            None => around(&self.focus),
            Some((_, at)) => self.focus.with_kid(at, around(&self.focus.kids()[at])),
        }
    }

    fn into_term(mut self) -> Term {
        while self.ascend().is_some() {}
        self.focus
    }

    /// The current term in parts: the contexts inside the `outermost`, from the outside in, and the
    /// term in their hole, with the state if there is one.
    pub fn parts(&self, outermost: usize) -> (impl Iterator<Item = &Context>, &Term) {
        (self.frames[outermost..].iter().map(|frame| &frame.context), &self.focus)
    }

    /// How many of the outermost contexts are as they were at the last call.
    pub fn unchanged_frames(&mut self) -> usize {
        std::mem::replace(&mut self.unchanged, self.frames.len())
    }

    /// The step that `step` has just taken.
    pub fn last_step(&self) -> Step {
        let mut chain = self.last_premise.as_deref().cloned().unwrap_or_default();
        chain.push(Link::at_redex(self.last_rule));
        chain.extend(self.frames.iter().rev().map(|frame| Link::into(frame.level)));
        self.engine.step_to(self.mode, self.term(), chain)
    }

    /// Takes a step, and says whether there was one to take.
    #[inline]
    pub fn step(&mut self) -> Result<bool, Limit> {
        let stepped = self.advance();
        self.engine.checked(stepped)
    }

    /// Looks at the clock and the memory now. A caller that is slow between steps needs this.
    pub fn check_limits_soon(&self) {
        self.engine.budget.look();
    }

    /// Steps to the end. `progress` is told the number of steps now and then.
    pub fn finish(mut self, progress: &mut dyn FnMut(u64)) -> Run {
        let mut single_steps = 0u64;
        while self.advance() {
            single_steps += 1;
            if single_steps.is_multiple_of(BEFORE_FUSING) {
                progress(self.steps);
                if single_steps.is_power_of_two() {
                    self.fuse_loop(progress);
                }
            }
        }
        let stopped = self.engine.checked(());
        self.into_run(stopped)
    }

    /// The run so far, which ended for lack of a step or at a limit.
    pub fn into_run(self, stopped: Result<(), Limit>) -> Run {
        let Machine { engine, mode, steps, .. } = self;
        let term = self.into_term();
        let term = if matches!(stopped, Err(Limit::Memory(_))) { term.abridged(REMNANT) } else { term };
        Run { end: stopped.and_then(|()| engine.outcome(mode, &term)), term, steps }
    }

    #[inline(always)]
    fn advance(&mut self) -> bool {
        let Some(next) = self.next_focus() else { return false };
        let (budget, limits) = (&self.engine.budget, self.engine.limits());
        if self.steps >= limits.steps {
            budget.halt(Limit::Steps(limits.steps));
        } else if next.size() > limits.size {
            budget.halt(Limit::Size(limits.size));
        }
        let goes_on = budget.tick();
        if goes_on {
            let (old, new) = (self.plan.subject(&self.focus), self.plan.subject(&next));
            self.is_noticed = self.frames.last().is_some_and(
                #[inline(always)]
                |Frame { level, .. }| {
                    level.looked_at[old.head().index()]
                        || level.looked_at[new.head().index()]
                        || self.facts_of(old) != self.facts_of(new)
                },
            );
            self.focus = next;
            self.steps += 1;
        }
        goes_on
    }

    /// Moves the focus up to where the last step may have changed which rule comes first.
    /// Gives the facts of the focus, if that has found them.
    #[inline(always)]
    fn reconsider(&mut self) -> Option<u32> {
        let (mut unaffected, mut known) = (0, None);
        let mut is_noticed = self.is_noticed || self.frames.len() > self.settled;
        while is_noticed && let Some((level, before)) = self.ascend() {
            unaffected = if *known.insert(self.facts()) == before { unaffected + 1 } else { 0 };
            let head = self.plan.subject(&self.focus).head().index();
            is_noticed = unaffected == 0
                || unaffected < self.plan.reach
                    && self.frames.last().is_some_and(|frame| frame.level.looked_at[head])
                || level.code.is_none()
                || self.frames.len() > self.settled;
        }
        self.settled = usize::MAX;
        known
    }

    /// Moves the focus to the next redex, and gives what that becomes.
    #[inline(always)]
    fn next_focus(&mut self) -> Option<Term> {
        let (mut known, mut from) = (self.reconsider(), 0);
        loop {
            match self.decide(from) {
                Some(Decision::Contract(next)) => return Some(next),
                Some(Decision::Descend(descent)) => {
                    for level in &descent.levels {
                        let facts = known.take().unwrap_or_else(|| self.facts());
                        self.descend(level, facts);
                    }
                    if !descent.levels[0].is_plain {
                        self.procedure = self.engine.procedure(descent.callee);
                    }
                    from = 0;
                }
                None if self.engine.budget.is_halted() => return None,
                None => (from, known) = self.leave().map(|(code, facts)| (code + 1, Some(facts)))?,
            }
        }
    }

    /// Leaves a focus that has no step, for the node of the rule that led to it. Gives that rule's code and the node's facts.
    fn leave(&mut self) -> Option<(usize, u32)> {
        let subject = self.plan.subject(&self.focus);
        if self.settled == usize::MAX
            && let Some((may, normal)) = &self.procedure.stepper
            && may[subject.head().index()]
        {
            subject.learn(self.plan.stamp, *normal);
        }
        loop {
            let (level, facts) = self.ascend()?;
            if let Some((_, code)) = level.code {
                self.settled =
                    if self.settled == usize::MAX { usize::MAX } else { self.settled.min(self.frames.len()) };
                return Some((code, facts));
            }
        }
    }

    #[inline(always)]
    fn descend(&mut self, level: &'e Level, facts: u32) {
        let frames = &mut self.frames;
        change_subject(
            self.plan,
            &mut self.focus,
            #[inline(always)]
            |node| {
                let (context, kid) = node.split(level.hole);
                frames.push(Frame { context, level, facts });
                kid
            },
        );
    }

    /// Moves the focus to its parent, and gives that frame's level and facts.
    #[inline(always)]
    fn ascend(&mut self) -> Option<(&'e Level, u32)> {
        let Frame { context, level, facts } = self.frames.pop()?;
        change_subject(
            self.plan,
            &mut self.focus,
            #[inline(always)]
            |kid| context.plug(kid),
        );
        if let Some((procedure, _)) = level.code.filter(|_| !level.is_plain) {
            self.procedure = self.engine.procedure(procedure);
        }
        self.unchanged = self.unchanged.min(self.frames.len());
        Some((level, facts))
    }

    #[inline(always)]
    fn facts(&self) -> u32 {
        self.facts_of(self.plan.subject(&self.focus))
    }

    #[inline(always)]
    fn facts_of(&self, subject: &Term) -> u32 {
        self.engine.facts(self.plan, self.mode, subject)
    }

    /// What the first rule that fits the focus, from code `from` on, says to do.
    #[inline(always)]
    fn decide(&mut self, from: usize) -> Option<Decision<'e>> {
        let (engine, plan, arguments) = (self.engine, self.plan, [&self.focus]);
        let has_looked_deep = &engine.procedures.has_looked_deep;
        self.procedure.tree.find(
            &arguments,
            #[inline(always)]
            |code| {
                if code.number < from {
                    return None;
                }
                let is_open = |descent: &&Descent| {
                    let (first, rest) = (&descent.levels[0], &descent.levels[1..]);
                    let child = &plan.subject(arguments[0]).kids()[first.hole];
                    let part = rest.iter().fold(child, |node, level| &node.kids()[level.hole]);
                    part.facts(plan.stamp) & descent.normal == 0
                };
                if let (Some(descent), []) = (code.descent.as_deref(), &*code.ops) {
                    return Some(descent).filter(is_open).map(Decision::Descend);
                }
                let mut attempt = Attempt::new(&arguments);
                has_looked_deep.set(false);
                let applies = engine.succeeds(&code.ops, &mut attempt);
                if applies && code.descent.is_none() {
                    (self.last_rule, self.last_premise) = (code.rule, attempt.inner.take());
                    return Some(Decision::Contract(attempt.eval(&code.outputs[0])));
                } else if has_looked_deep.get() {
                    self.settled = self.settled.min(self.frames.len());
                }
                code.descent.as_deref().filter(|_| applies).filter(is_open).map(Decision::Descend)
            },
        )
    }
}

/// Replaces `focus` by `change` of it, or does that to its subject if it has a state.
#[inline(always)]
fn change_subject(plan: &Plan, focus: &mut Term, change: impl FnOnce(Term) -> Term) {
    focus.replace_with(
        #[inline(always)]
        |focus| {
            let (state, subject) = match plan.wrapper {
                None => (None, focus),
                Some((_, at)) => {
                    let (state, subject) = focus.split(at);
                    (Some(state), subject)
                }
            };
            let subject = change(subject);
            if let Some(state) = state { state.plug(subject) } else { subject }
        },
    );
}
