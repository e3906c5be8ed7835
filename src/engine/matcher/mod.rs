//! Running compiled rules on known inputs.

mod code;
mod compile;
mod decision;
mod frame;
mod locals;
mod memo;
mod step;

pub use code::{Descent, Level};
pub use frame::Frame;
pub use step::{Chain, Link, Outcome, Step};

use super::Engine;
use super::analysis::{HeadSet, Plan};
use crate::limits::{Doubt, Limit, lasting};
use crate::syntax::Role;
use crate::table::{Calculus, Mode, Query};
use crate::term::{Head, Term};
use code::*;
use decision::Tree;
use memo::Memo;
use smallvec::SmallVec;
use std::cell::{Cell, OnceCell};

/// The rules of one judgment or function, for one mode. Its arguments are the inputs, less the mode.
pub struct Procedure {
    pub tree: Tree,
    memo: Memo,
    /// If it is a stepper, the heads that it may step, and the bit that says of a term with one that it has no step.
    pub stepper: Option<(HeadSet, u16)>,
    /// Whether its rules are named in the derivation of a step that has it for a premise.
    is_traced: bool,
}

/// What the matcher has compiled so far.
pub struct Procedures {
    /// By constructor and mode.
    all: Vec<OnceCell<Procedure>>,
    modes: usize,
    classifiers: OnceCell<step::Classifiers>,
    /// Set by `Op::LookDeep`, for the machine to take.
    pub has_looked_deep: Cell<bool>,
}

impl Procedures {
    pub fn new(calculus: &Calculus) -> Procedures {
        let modes = calculus.modes.len();
        let all = (0..calculus.relations.len() * modes).map(|_| OnceCell::new()).collect();
        Procedures { all, modes, classifiers: OnceCell::new(), has_looked_deep: Cell::new(false) }
    }
}

/// The outputs of a judgment, and the derivation of them if it is traced.
type Solution = (SmallVec<[Term; 2]>, Option<Box<Chain>>);

/// Is told of each solution, and says whether to stop.
type Then<'k> = &'k mut dyn FnMut(&mut Frame) -> bool;

/// A query, compiled for each mode when it is first asked there. It belongs to one engine.
pub struct Prepared {
    pub query: Query,
    needs_solver: bool,
    codes: Vec<OnceCell<Option<Code>>>,
}

impl Engine {
    /// The number of the procedure for `head` in `mode`.
    pub(super) fn procedure_id(&self, head: Head, mode: Mode) -> usize {
        head.index() * self.procedures.modes + mode.number()
    }

    #[inline(always)]
    pub(super) fn procedure(&self, id: usize) -> &Procedure {
        let Procedures { all, modes, .. } = &self.procedures;
        all[id].get_or_init(|| compile::procedure(self, id / modes, Mode::numbered(id % modes)))
    }

    /// Whether `head` is the judgment that a generated step stands for.
    fn is_traced(&self, head: Head) -> bool {
        self.calculus.roles.stepping == Some(head) && head != self.calculus.roles.step
    }

    /// Runs `attempt` on the rules of procedure `id` that fit `arguments`, until it gives something.
    #[inline(always)]
    fn find<T>(
        &self,
        id: usize,
        arguments: &[&Term],
        mut attempt: impl FnMut(&Code) -> Option<T>,
    ) -> Option<T> {
        self.procedure(id).tree.find(
            arguments,
            #[inline(always)]
            |code| match code.is_axiom() {
                true => attempt(code),
                false => self.budget.nested(|| self.culprit(id, code), || attempt(code)),
            },
        )
    }

    /// The name of the function `id`, or of the rule that `code` is.
    #[cold]
    fn culprit(&self, id: usize, code: &Code) -> Option<&str> {
        match self.calculus.grammar.constructors[id / self.procedures.modes].role {
            Role::Function(index) => Some(&self.calculus.functions.get(index)?.name),
            _ => Some(&self.calculus.rules.get(code.rule as usize)?.name),
        }
    }

    pub fn prepare(&self, query: Query) -> Prepared {
        let codes = self.calculus.modes.iter().map(|_| OnceCell::new()).collect();
        Prepared {
            needs_solver: self.recursion().is_beyond_matching(&self.calculus, &query.instance),
            query,
            codes,
        }
    }

    /// Gives `each` the outputs of every solution of `prepared`, until it says to stop.
    /// Says whether it did.
    pub fn each_solution(
        &self,
        prepared: &Prepared,
        mode: Mode,
        inputs: &[&Term],
        each: &mut dyn FnMut(Vec<Term>) -> bool,
    ) -> Result<bool, Limit> {
        assert_eq!(inputs.len(), prepared.query.inputs);
        if prepared.needs_solver || inputs.iter().any(|input| input.has_unknowns()) {
            return self.each_answer(&prepared.query, mode, inputs, each);
        }
        let code = prepared.codes[mode].get_or_init(|| compile::query(self, &prepared.query, mode)).as_ref();
        let stopped = code.is_some_and(|code| {
            let outputs = |frame: &Frame| code.outputs.iter().map(|output| frame.eval(output)).collect();
            self.run(&code.ops, &mut Frame::new(inputs), &mut |frame| {
                self.budget.is_halted() || each(outputs(frame))
            })
        });
        self.checked(stopped)
    }

    /// The outputs of the first solution of `prepared`.
    pub fn ask(&self, prepared: &Prepared, mode: Mode, inputs: &[&Term]) -> Result<Option<Vec<Term>>, Limit> {
        let mut first = None;
        self.each_solution(prepared, mode, inputs, &mut |outputs| first.replace(outputs).is_none())?;
        Ok(first)
    }

    /// The result of the first clause of function procedure `id` that applies.
    pub(super) fn call(&self, id: usize, arguments: &[&Term]) -> Option<Term> {
        self.find(id, arguments, |code| self.first_output(code, arguments))
    }

    #[inline(always)]
    fn call_remembering(&self, id: usize, arguments: &[&Term]) -> Option<Term> {
        // An oracle may change its answers.
        if self.oracle.is_some() {
            return self.call(id, arguments);
        }
        let compute = || self.call(id, arguments).filter(|_| !self.budget.is_halted());
        self.procedure(id).memo.get_or(arguments, compute)
    }

    #[inline(always)]
    fn first_output(&self, code: &Code, arguments: &[&Term]) -> Option<Term> {
        let mut frame = Frame::new(arguments);
        if self.succeeds(&code.ops, &mut frame) { Some(frame.eval(&code.outputs[0])) } else { None }
    }

    /// Whether the operations of `code` have a solution.
    #[inline(always)]
    pub(super) fn applies(&self, code: &Code, arguments: &[&Term]) -> bool {
        code.ops.is_empty() || self.succeeds(&code.ops, &mut Frame::new(arguments))
    }

    fn test(&self, id: usize, arguments: &[&Term]) -> bool {
        self.find(id, arguments, |code| self.applies(code, arguments).then_some(())).is_some()
    }

    /// A bit for each observed judgment of `plan`, which is for `mode`, that holds of `term`.
    #[inline(always)]
    pub(super) fn facts(&self, plan: &Plan, mode: Mode, term: &Term) -> u32 {
        let (mut facts, mut open) = plan.facts_by_head[term.head().index()];
        while open != 0 {
            let number = open.trailing_zeros();
            facts |= u32::from(self.open_fact(plan, mode, number as usize, term)) << number;
            open &= open - 1;
        }
        facts
    }

    /// Whether observed judgment `number` of `mode` holds of `term`.
    #[inline(always)]
    fn fact(&self, mode: Mode, number: usize, term: &Term) -> bool {
        let (plan, head) = (self.plan(mode), term.head().index());
        let observed = &plan.observed[number];
        observed.may[head] && (observed.must[head] || self.open_fact(plan, mode, number, term))
    }

    /// Like `fact`, where the head of `term` does not settle it.
    #[inline(always)]
    fn open_fact(&self, plan: &Plan, mode: Mode, number: usize, term: &Term) -> bool {
        let (observed, facts) = (&plan.observed[number], term.facts(plan.stamp));
        if facts & observed.known != 0 {
            return facts & observed.holds != 0;
        }
        let found = self.test(self.procedure_id(observed.head, mode), &[term]);
        if !self.budget.is_halted() {
            term.learn(plan.stamp, observed.known | if found { observed.holds } else { 0 });
        }
        found
    }

    /// Every solution of judgment procedure `id`.
    fn solve(&self, id: usize, arguments: &[&Term]) -> Vec<Solution> {
        let (is_traced, mut solutions) = (self.procedure(id).is_traced, Vec::new());
        if self.procedure(id).stepper.is_some() {
            let mut steps = Vec::new();
            self.collect_steps(id, arguments[0], &mut steps);
            return steps
                .into_iter()
                .map(|Step { term, chain }| (smallvec::smallvec![term], Some(Box::new(chain))))
                .collect();
        }
        self.find(id, arguments, |Code { ops, outputs, rule, .. }| {
            self.run(ops, &mut Frame::new(arguments), &mut |frame| {
                // An evaluation is named by its first rule alone.
                let inner = || {
                    frame
                        .inner
                        .clone()
                        .filter(|_| !self.calculus.roles.is_big_step || *rule == NO_RULE)
                        .unwrap_or_default()
                };
                let chain = is_traced.then(inner).map(|mut chain| {
                    chain.push(Link::at_redex(*rule));
                    chain
                });
                solutions.push((outputs.iter().map(|output| frame.eval(output)).collect(), chain));
                false
            });
            None::<()>
        });
        solutions
    }

    /// Whether `ops` have a solution. If so, `frame` holds the first.
    #[inline(always)]
    pub(super) fn succeeds(&self, ops: &[Op], frame: &mut Frame) -> bool {
        ops.is_empty() || self.run(ops, frame, &mut |_| true)
    }

    /// Like `succeeds`, but leaves `frame` as it was.
    fn holds(&self, ops: &[Op], frame: &mut Frame) -> bool {
        let locals = frame.locals.len();
        let holds = self.succeeds(ops, frame);
        frame.locals.truncate(locals);
        holds
    }

    #[inline(always)]
    fn resolve(&self, callee: &Callee, frame: &Frame) -> Option<usize> {
        match callee {
            Callee::Fixed(id) => Some(*id),
            Callee::ByMode(first, mode) => Some(first + self.calculus.mode_of(frame.get(mode))?.number()),
        }
    }

    /// Calls `then` on each solution of `ops` until it says to stop. Says whether it did.
    pub(super) fn run(&self, ops: &[Op], frame: &mut Frame, then: Then) -> bool {
        for (at, op) in ops.iter().enumerate() {
            let result = match op {
                Op::Among(place, heads) if heads[frame.get(place).head().index()] => continue,
                Op::Arity(place, len) if frame.get(place).kids().len() == *len => continue,
                Op::Arguments(len) if frame.arguments.len() == *len => continue,
                Op::Equal(left, right) if self.are_equal(frame.get(left), frame.get(right)) => continue,
                Op::Fact(mode, number, place) if self.fact(*mode, *number, frame.get(place)) => continue,
                Op::Or(branches) if branches.iter().any(|branch| self.holds(branch, frame)) => continue,
                Op::Or(_)
                | Op::Among(..)
                | Op::Arity(..)
                | Op::Arguments(_)
                | Op::Equal(..)
                | Op::Fact(..) => return false,
                Op::Not(inner) if self.holds(inner, frame) => return false,
                Op::Not(_) => continue,
                Op::LookDeep => {
                    self.procedures.has_looked_deep.set(true);
                    continue;
                }
                Op::Let(expr) => Some(frame.eval(expr)),
                Op::Call(callee, places) => self
                    .resolve(callee, frame)
                    .and_then(|id| frame.with(places, |terms| self.call_remembering(id, terms))),
                Op::Primitive(primitive, places) => {
                    frame.with(places, |terms| self.primitive(*primitive, terms))
                }
                Op::Builtin(builtin, places) => frame.with(places, |terms| self.builtin(*builtin, terms)),
                _ => return self.run_rare(op, &ops[at + 1..], frame, then),
            };
            match result {
                Some(term) => frame.locals.push(term),
                None => return false,
            }
        }
        then(frame)
    }

    /// Runs `op` and then `rest`. It is apart from `run` to keep the common operations' loop small.
    #[inline(never)]
    fn run_rare(&self, op: &Op, rest: &[Op], frame: &mut Frame, then: Then) -> bool {
        let locals = frame.locals.len();
        let mut go_on = |frame: &mut Frame, outputs: &[Term]| {
            frame.locals.truncate(locals);
            outputs.iter().for_each(|output| frame.locals.push(output.clone()));
            self.budget.tick() && self.run(rest, frame, then)
        };
        let mode_of = |frame: &Frame, place| self.calculus.mode_of(frame.get(place));
        match op {
            Op::BuildSet(head, places) => {
                let set = Term::build(*head, places.iter().map(|place| frame.get(place).clone()));
                go_on(frame, &[set])
            }
            Op::Gather(head, over, each) => {
                let mut parts = Vec::new();
                self.run(over, frame, &mut |frame| {
                    parts.push(frame.eval(each));
                    false
                });
                go_on(frame, &[Term::gather(*head, &parts)])
            }
            Op::Test(callee, places) => {
                self.resolve(callee, frame).is_some_and(|id| frame.with(places, |terms| self.test(id, terms)))
                    && go_on(frame, &[])
            }
            Op::Solve(callee, places) => {
                let solutions =
                    self.resolve(callee, frame).map(|id| frame.with(places, |terms| self.solve(id, terms)));
                solutions.into_iter().flatten().any(|(outputs, chain)| {
                    frame.inner = chain.or(frame.inner.take());
                    go_on(frame, &outputs)
                })
            }
            Op::Undecided(limit) => {
                self.budget.halt(*limit);
                false
            }
            Op::Member(set) => frame
                .get(set)
                .clone()
                .kids()
                .iter()
                .any(|element| go_on(frame, std::slice::from_ref(element))),
            Op::Reach(base, mode, from, Some(target)) => {
                mode_of(frame, mode)
                    .is_some_and(|mode| self.reaches(*base, mode, frame.get(from), frame.get(target)))
                    && go_on(frame, &[])
            }
            Op::Reach(base, mode, from, None) => mode_of(frame, mode).is_some_and(|mode| {
                let from = frame.get(from).clone();
                self.each_reachable(*base, mode, &from, &mut |term| go_on(frame, std::slice::from_ref(term)))
            }),
            Op::Infer(head, places, passed_on) => {
                let known: Vec<_> =
                    places.iter().map(|place| Some(frame.get(place.as_ref()?).clone())).collect();
                let is_named = self.is_traced(*head) || *head == self.calculus.roles.step;
                self.infer(*head, &known, &mut |outputs, rules| {
                    if outputs
                        .iter()
                        .zip(passed_on)
                        .any(|(output, &is_passed)| is_passed && output.has_unknowns())
                    {
                        let rule = if is_named { rules.last() } else { rules.first() };
                        let rule = lasting(rule.map_or("a rule", |&rule| &self.calculus.rules[rule].name));
                        self.budget.halt(Limit::Undecided { rule, why: Doubt::Undetermined });
                        return false;
                    } else if is_named {
                        let named =
                            rules.iter().take(if self.calculus.roles.is_big_step { 1 } else { usize::MAX });
                        frame.inner =
                            Some(Box::new(named.rev().map(|&rule| Link::at_redex(rule as u32)).collect()));
                    }
                    go_on(frame, outputs)
                })
            }
            Op::Forall(range, body) => {
                !self.run(range, frame, &mut |frame| !self.holds(body, frame)) && go_on(frame, &[])
            }
            _ => unreachable!("`run` handles the common operations"),
        }
    }
}
