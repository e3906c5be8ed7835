//! Stepping without going back to the root: a stack of congruence frames around a focus.
//!
//! It takes the first step that the plain search would. `congruence` says how many frames a step
//! can affect; where it finds no bound, the machine keeps no frames and uses the plain search.

use super::code::Procedure;
use super::congruence::Plan;
use super::step::{Chain, NO_HOLE, NORMAL};
use super::{Engine, Outcome, Step};
use crate::limits::Limit;
use crate::term::{Context, Term};

/// How many nodes are kept of a term that fills the memory. The next run needs the rest.
const REMNANT: usize = 2000;

struct Frame {
    context: Context,
    /// The congruence rule's code. Every rule before it fails on this node.
    code: u32,
    /// Which observed judgments hold of the node.
    facts: u8,
}

enum Decision {
    Contract(usize, Term),
    Descend(usize, usize),
}

/// A term that is being reduced.
pub struct Machine<'e> {
    engine: &'e Engine,
    mode: usize,
    plan: &'e Plan,
    procedure: &'e Procedure,
    frames: Vec<Frame>,
    focus: Term,
    steps: u64,
    /// The rule that made the focus, or the whole chain if the plain search did.
    last_rule: usize,
    last_chain: Chain,
    /// How many frames have stayed in place since `unchanged_frames` was last called.
    unchanged: usize,
}

/// Where a run ended, and why.
pub struct Run {
    pub term: Term,
    pub steps: u64,
    pub end: Result<Outcome, Limit>,
}

impl<'e> Machine<'e> {
    pub fn new(engine: &'e Engine, mode: usize, term: Term) -> Machine<'e> {
        engine.restart_clock();
        Machine::nested(engine, mode, term)
    }

    /// A machine for a premise, which shares the time limit of what it is part of.
    pub(super) fn nested(engine: &'e Engine, mode: usize, focus: Term) -> Machine<'e> {
        let procedure = engine.procedure(engine.procedure_id(engine.calculus.roles.step, mode));
        let (frames, last_chain) = Default::default();
        Machine {
            engine,
            mode,
            plan: engine.plan(mode),
            procedure,
            frames,
            focus,
            steps: 0,
            last_rule: 0,
            last_chain,
            unchanged: 0,
        }
    }

    /// Whether the tables let it keep frames.
    pub fn keeps_frames(&self) -> bool {
        self.plan.reach.is_some()
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The whole current term. It takes time in proportion to the depth of the focus.
    pub fn term(&self) -> Term {
        self.frames.iter().rev().fold(self.focus.clone(), |term, frame| frame.context.plugged(term))
    }

    /// The current term in parts: the contexts inside the `outermost`, from the outside in, and the
    /// term in their hole.
    pub fn parts(&self, outermost: usize) -> (impl Iterator<Item = &Context>, &Term) {
        (self.frames[outermost..].iter().map(|frame| &frame.context), &self.focus)
    }

    /// How many of the outermost contexts are as they were at the last call.
    pub fn unchanged_frames(&mut self) -> usize {
        std::mem::replace(&mut self.unchanged, self.frames.len())
    }

    /// The step that `step` has just taken.
    pub fn last_step(&self) -> Step {
        let link = |frame: &Frame| {
            (self.procedure.codes[frame.code as usize].rule as u32, frame.context.index() as u8)
        };
        let own =
            if self.keeps_frames() { &[(self.last_rule as u32, NO_HOLE)][..] } else { &self.last_chain };
        Step {
            term: self.term(),
            chain: own.iter().copied().chain(self.frames.iter().rev().map(link)).collect(),
        }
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
        while self.advance() {
            if self.steps.is_multiple_of(1 << 16) {
                progress(self.steps);
            }
        }
        let stopped = self.engine.checked(());
        self.into_run(stopped)
    }

    /// The run so far, which ended for lack of a step or at a limit.
    pub fn into_run(mut self, stopped: Result<(), Limit>) -> Run {
        let term = self.frames.drain(..).rev().fold(self.focus, |term, frame| frame.context.plug(term));
        let term = if matches!(stopped, Err(Limit::Memory(_))) { term.abridged(REMNANT) } else { term };
        Run { end: stopped.and_then(|()| self.engine.outcome(self.mode, &term)), term, steps: self.steps }
    }

    #[inline(always)]
    pub(super) fn advance(&mut self) -> bool {
        let Some(next) = (match self.plan.reach {
            Some(reach) => self.next_focus(reach),
            None => self.next_term(),
        }) else {
            return false;
        };
        let (budget, limits) = (&self.engine.budget, self.engine.limits());
        if self.steps >= limits.steps {
            budget.halt(Limit::Steps(limits.steps));
        } else if next.size() > limits.size {
            budget.halt(Limit::Size(limits.size));
        }
        let goes_on = budget.tick();
        if goes_on {
            self.focus = next;
            self.steps += 1;
        }
        goes_on
    }

    #[inline(never)]
    fn next_term(&mut self) -> Option<Term> {
        let mut steps = Vec::new();
        self.engine.collect_steps(self.mode, &self.focus, 1, &mut steps);
        let (term, chain) = steps.pop()?;
        self.last_chain = chain;
        Some(term)
    }

    /// Moves the focus to the next redex, and gives what that becomes.
    #[inline(always)]
    fn next_focus(&mut self, reach: usize) -> Option<Term> {
        let mut unaffected = 0;
        // The facts of the focus, if the way up has found them.
        let mut known = None;
        while unaffected < reach
            && let Some((_, before)) = self.ascend()
        {
            unaffected = if *known.insert(self.facts()) == before { unaffected + 1 } else { 0 };
        }
        let mut from = 0;
        loop {
            match self.decide(from) {
                Some(Decision::Contract(rule, next)) => {
                    self.last_rule = rule;
                    return Some(next);
                }
                Some(Decision::Descend(code, hole)) => {
                    let (facts, frames) = (known.take().unwrap_or_else(|| self.facts()), &mut self.frames);
                    self.focus.replace_with(|node| {
                        let (context, kid) = node.split(hole);
                        frames.push(Frame { context, code: code as u32, facts });
                        kid
                    });
                    from = 0;
                }
                None if self.engine.budget.is_halted() => return None,
                None => {
                    self.focus.learn(self.plan.stamp, NORMAL);
                    let (code, facts) = self.ascend()?;
                    (from, known) = (code + 1, Some(facts));
                }
            }
        }
    }

    /// Moves the focus to its parent, and gives that frame's code and facts.
    #[inline(always)]
    fn ascend(&mut self) -> Option<(usize, u8)> {
        let Frame { context, code, facts } = self.frames.pop()?;
        self.focus.replace_with(|kid| context.plug(kid));
        self.unchanged = self.unchanged.min(self.frames.len());
        Some((code as usize, facts))
    }

    #[inline(always)]
    fn facts(&self) -> u8 {
        self.engine.facts(self.plan, self.mode, &self.focus)
    }

    /// What the first rule that fits the focus, from code `from` on, says to do.
    #[inline(always)]
    fn decide(&self, from: usize) -> Option<Decision> {
        let arguments = [&self.focus];
        self.procedure.tree.find(&arguments, |code| {
            if code.number < from {
                return None;
            }
            let Some(hole) = code.hole else {
                return self
                    .engine
                    .first_output(code, &arguments)
                    .map(|next| Decision::Contract(code.rule, next));
            };
            let may_step = self.focus.kids().get(hole)?.facts(self.plan.stamp) & NORMAL == 0;
            (may_step && self.engine.applies(code, &arguments))
                .then_some(Decision::Descend(code.number, hole))
        })
    }
}
