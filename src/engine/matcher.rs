//! Running compiled rules on known inputs.

use super::code::*;
use super::congruence::Plan;
use super::locals::Locals;
use super::step::Chain;
use super::{Engine, compile};
use crate::limits::Limit;
use crate::table::Query;
use crate::term::{Head, Term};
use smallvec::SmallVec;
use std::cell::OnceCell;

/// One attempt at one rule.
pub struct Frame<'a> {
    arguments: &'a [&'a Term],
    locals: Locals,
    /// The derivation of the step that a premise took, if one did.
    pub inner: Option<Box<Chain>>,
}

/// Is told of each solution, and says whether to stop.
type Then<'k> = &'k mut dyn FnMut(&mut Frame) -> bool;

/// A query, compiled for each mode when it is first asked there. It belongs to one engine.
pub struct Prepared {
    pub query: Query,
    codes: Vec<OnceCell<Option<Code>>>,
}

impl<'a> Frame<'a> {
    #[inline(always)]
    pub fn new(arguments: &'a [&'a Term]) -> Frame<'a> {
        Frame { arguments, locals: Locals::default(), inner: None }
    }

    #[inline(always)]
    fn get<'s>(&'s self, place: &'s Place) -> &'s Term {
        let (root, path) = match place {
            Place::Argument(path) => (self.arguments[usize::from(path.root)], path),
            Place::Local(path) => (self.locals.get(path.root.into()), path),
            Place::Constant(term) => return term,
        };
        path.follow(root)
    }

    /// Calls `body` with the terms at `places`.
    #[inline(always)]
    fn with<T>(&self, places: &[Place], body: impl FnOnce(&[&Term]) -> T) -> T {
        let Some((first, rest)) = places.split_first() else { return body(&[]) };
        let mut few = [self.get(first); 6];
        let many: Vec<&Term>;
        body(if places.len() <= few.len() {
            for (slot, place) in few[1..].iter_mut().zip(rest) {
                *slot = self.get(place);
            }
            &few[..places.len()]
        } else {
            many = places.iter().map(|place| self.get(place)).collect();
            &many
        })
    }

    #[inline(always)]
    pub fn eval(&self, expr: &Expr) -> Term {
        match expr {
            Expr::Place(place) => self.get(place).clone(),
            _ => self.build(expr),
        }
    }

    fn build(&self, expr: &Expr) -> Term {
        match expr {
            Expr::Place(place) => self.get(place).clone(),
            Expr::Node(head, kids) => Term::from_fn(*head, kids.len(), |at| self.eval(&kids[at])),
            Expr::Open(body, values) => self.with(values, |values| self.get(body).open(values)),
            Expr::Close(body, names) => self.with(names, |names| self.get(body).close(names)),
            Expr::Fresh(head, hint) => Term::fresh_name(*head, self.get(hint).symbol()),
        }
    }
}

impl Engine {
    pub fn prepare(&self, query: Query) -> Prepared {
        Prepared { query, codes: self.plans.iter().map(|_| OnceCell::new()).collect() }
    }

    /// Gives `each` the outputs of every solution of `prepared`, until it says to stop.
    /// Says whether it did.
    pub fn each_solution(
        &self,
        prepared: &Prepared,
        mode: usize,
        inputs: &[&Term],
        each: &mut dyn FnMut(Vec<Term>) -> bool,
    ) -> Result<bool, Limit> {
        assert_eq!(inputs.len(), prepared.query.inputs);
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
    pub fn ask(
        &self,
        prepared: &Prepared,
        mode: usize,
        inputs: &[&Term],
    ) -> Result<Option<Vec<Term>>, Limit> {
        let mut first = None;
        self.each_solution(prepared, mode, inputs, &mut |outputs| first.replace(outputs).is_none())?;
        Ok(first)
    }

    /// The result of the first clause of function procedure `id` that applies.
    pub(super) fn call(&self, id: usize, arguments: &[&Term]) -> Option<Term> {
        let procedure = self.procedure(id);
        self.budget.nested(|| procedure.tree.find(arguments, |code| self.first_output(code, arguments)))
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
    pub(super) fn first_output(&self, code: &Code, arguments: &[&Term]) -> Option<Term> {
        let mut frame = Frame::new(arguments);
        if self.succeeds(&code.ops, &mut frame) { Some(frame.eval(&code.outputs[0])) } else { None }
    }

    /// Whether the operations of `code` have a solution.
    #[inline(always)]
    pub(super) fn applies(&self, code: &Code, arguments: &[&Term]) -> bool {
        code.ops.is_empty() || self.succeeds(&code.ops, &mut Frame::new(arguments))
    }

    fn test(&self, id: usize, arguments: &[&Term]) -> bool {
        let procedure = self.procedure(id);
        let holds = |code: &Code| self.applies(code, arguments).then_some(());
        self.budget.nested(|| procedure.tree.find(arguments, holds).is_some())
    }

    /// A bit for each observed judgment of `plan`, which is for `mode`, that holds of `term`.
    #[inline(always)]
    pub(super) fn facts(&self, plan: &Plan, mode: usize, term: &Term) -> u8 {
        plan.facts_by_head[term.head().index()].unwrap_or_else(|| {
            (0..plan.observed.len())
                .fold(0, |facts, number| facts | u8::from(self.fact(mode, number, term)) << number)
        })
    }

    /// Whether observed judgment `number` of `mode` holds of `term`.
    #[inline(always)]
    pub(super) fn fact(&self, mode: usize, number: usize, term: &Term) -> bool {
        let plan = self.plan(mode);
        let (may, must) = &plan.heads[number];
        if must[term.head().index()] || !may[term.head().index()] {
            return must[term.head().index()];
        }
        let (known, holds) = (2 << (2 * number), 4 << (2 * number));
        let facts = term.facts(plan.stamp);
        if facts & known != 0 {
            return facts & holds != 0;
        }
        let found = self.test(self.procedure_id(plan.observed[number], mode), &[term]);
        if !self.budget.is_halted() {
            term.learn(plan.stamp, if found { known | holds } else { known });
        }
        found
    }

    /// The outputs of every solution of judgment procedure `id`.
    pub(super) fn solve(&self, id: usize, arguments: &[&Term]) -> Vec<SmallVec<[Term; 2]>> {
        let (procedure, mut solutions) = (self.procedure(id), Vec::new());
        self.budget.nested(|| {
            procedure.tree.find(arguments, |Code { ops, outputs, .. }| {
                self.run(ops, &mut Frame::new(arguments), &mut |frame| {
                    solutions.push(outputs.iter().map(|output| frame.eval(output)).collect());
                    false
                });
                None::<()>
            })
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
            Callee::ByMode(first, mode) => Some(first + self.calculus.mode_of(frame.get(mode))?),
        }
    }

    /// Calls `then` on each solution of `ops` until it says to stop. Says whether it did.
    pub(super) fn run(&self, ops: &[Op], frame: &mut Frame, then: Then) -> bool {
        for (at, op) in ops.iter().enumerate() {
            let result = match op {
                Op::Among(place, heads) if heads[frame.get(place).head().index()] => continue,
                Op::Arity(place, len) if frame.get(place).kids().len() == *len => continue,
                Op::Arguments(len) if frame.arguments.len() == *len => continue,
                Op::Equal(left, right) if frame.get(left) == frame.get(right) => continue,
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
                Op::Let(expr) => Some(frame.eval(expr)),
                Op::Call(callee, places) => self
                    .resolve(callee, frame)
                    .and_then(|id| frame.with(places, |terms| self.call_remembering(id, terms))),
                Op::Primitive(primitive, places) => {
                    frame.with(places, |terms| self.primitive(*primitive, terms))
                }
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
            Op::Builtin(builtin, places) => frame
                .with(places, |terms| self.builtin(*builtin, terms))
                .is_some_and(|term| go_on(frame, &[term])),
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
                go_on(frame, &[gather(*head, &parts)])
            }
            Op::Test(callee, places) => {
                self.resolve(callee, frame).is_some_and(|id| frame.with(places, |terms| self.test(id, terms)))
                    && go_on(frame, &[])
            }
            Op::Solve(callee, places) => {
                let solutions =
                    self.resolve(callee, frame).map(|id| frame.with(places, |terms| self.solve(id, terms)));
                solutions.iter().flatten().any(|outputs| go_on(frame, outputs))
            }
            Op::Member(set) => frame
                .get(set)
                .clone()
                .kids()
                .iter()
                .any(|element| go_on(frame, std::slice::from_ref(element))),
            Op::Step(mode, term) => {
                let mut steps = Vec::new();
                if let Some(mode) = mode_of(frame, mode) {
                    self.collect_steps(mode, frame.get(term), usize::MAX, &mut steps);
                }
                steps.into_iter().any(|(term, chain)| {
                    frame.inner = Some(Box::new(chain));
                    go_on(frame, &[term])
                })
            }
            Op::Reach(base, mode, from, Some(target)) => {
                mode_of(frame, mode)
                    .is_some_and(|mode| self.reaches(*base, mode, frame.get(from), frame.get(target)))
                    && go_on(frame, &[])
            }
            Op::Reach(base, mode, from, None) => mode_of(frame, mode).is_some_and(|mode| {
                let from = frame.get(from).clone();
                self.each_reachable(*base, mode, &from, &mut |term| go_on(frame, std::slice::from_ref(term)))
            }),
            Op::Infer(head, places) => {
                let known: Vec<_> =
                    places.iter().map(|place| Some(frame.get(place.as_ref()?).clone())).collect();
                self.infer(*head, &known, &mut |outputs| go_on(frame, outputs))
            }
            Op::Forall(range, body) => {
                !self.run(range, frame, &mut |frame| !self.holds(body, frame)) && go_on(frame, &[])
            }
            _ => unreachable!("`run` handles the common operations"),
        }
    }
}

/// The set of `parts`, each of which is an element or a set of them.
pub(super) fn gather(head: Head, parts: &[Term]) -> Term {
    Term::build(
        head,
        parts
            .iter()
            .flat_map(|part| if part.head() == head { part.kids() } else { std::slice::from_ref(part) })
            .cloned(),
    )
}
