//! The code that tests a premise.

use super::{Compiler, Never};
use crate::engine::analysis::{as_used, in_mode, subject_at};
use crate::engine::matcher::code::*;
use crate::syntax::Role;
use crate::table::{Definition, Mode, Pattern, Premise, Relation};
use crate::term::Head;

/// A judgment is compiled into the rules that test it if it has at most this many rules,
const MOST_INLINED_RULES: usize = 16;
/// and at most this many judgments are being compiled around it.
const MOST_CALLERS: usize = 2;

impl Compiler<'_> {
    /// The code of `premises` and of what `finish` adds, apart from the code around it.
    pub(super) fn branch<T>(
        &mut self,
        premises: &[Premise],
        finish: impl FnOnce(&mut Self) -> Result<T, Never>,
    ) -> Result<(Box<[Op]>, T), Never> {
        let (outer, locals, known) = (std::mem::take(&mut self.ops), self.locals, self.known.len());
        let finished =
            premises.iter().try_for_each(|premise| self.premise(premise)).and_then(|()| finish(self));
        self.known.truncate(known);
        self.locals = locals;
        let ops = std::mem::replace(&mut self.ops, outer);
        Ok((ops.into(), finished?))
    }

    /// The code of `premises`, or none if they cannot hold.
    fn test(&mut self, premises: &[Premise]) -> Option<Box<[Op]>> {
        self.branch(premises, |_| Ok(())).ok().map(|(ops, ())| ops)
    }

    pub(super) fn premise(&mut self, premise: &Premise) -> Result<(), Never> {
        let op = match premise {
            Premise::Holds(head, arguments) => return self.holds(*head, arguments),
            Premise::Match { pattern, value } => {
                return self.place(value).and_then(|place| self.matching(pattern, place, None));
            }
            Premise::Member { pattern, set } => {
                let element = self.place(set).map(|set| self.push(Op::Member(set)))?;
                return self.matching(pattern, element, None);
            }
            Premise::Fresh { name, hint, head } => {
                let hint = self.place(&Pattern::Hint(*hint))?;
                let role = |caller: &Head| self.engine.calculus.grammar.constructors[caller.index()].role;
                let fresh = match self.callers.first().filter(|it| matches!(role(it), Role::Function(_))) {
                    Some(function) => {
                        Expr::Apart(*head, hint, (function.index() as u64) << 32 | self.locals as u64)
                    }
                    None => Expr::Fresh(*head, hint),
                };
                let fresh = self.push(Op::Let(fresh));
                self.known.push((Pattern::Use(*name), fresh));
                return Ok(());
            }
            Premise::Not(inner) => match self.test(inner) {
                None => return Ok(()),
                Some(ops) if ops.is_empty() => return Err(Never),
                Some(ops) => Op::Not(ops),
            },
            Premise::Or(branches) => {
                let live = branches.iter().filter_map(|branch| self.test(branch)).collect();
                return self.any_of(live);
            }
            Premise::Forall(range, body) => match self.branch(range, |this| Ok(this.test(body))) {
                Err(Never) => return Ok(()),
                Ok((range, None)) => Op::Not(range),
                Ok((range, Some(body))) => Op::Forall(range, body),
            },
        };
        self.ops.push(op);
        Ok(())
    }

    /// Requires one of `branches` to succeed.
    fn any_of(&mut self, branches: Box<[Box<[Op]>]>) -> Result<(), Never> {
        if branches.is_empty() {
            return Err(Never);
        } else if branches.iter().all(|ops| !ops.is_empty()) {
            self.ops.push(Op::Or(branches));
        }
        Ok(())
    }

    /// Requires a judgment without outputs to hold of `places`. A small one is tested in place, so
    /// that the decision tree sees the heads that it looks at.
    fn judgment(&mut self, relation: &Relation, mode: Mode, places: Box<[Place]>) -> Result<(), Never> {
        let (engine, head) = (self.engine, relation.head);
        let instances = || in_mode(&engine.calculus, relation, mode);
        if self.callers.len() <= MOST_CALLERS
            && relation.definition == Definition::Rules
            && !engine.recursion().needs_solver(head)
            && !self.callers.contains(&head)
            && instances().count() <= MOST_INLINED_RULES
            && engine.calculus.grammar.constructor(head).longest == 0
        {
            let branch = |instance| {
                let mut inner = Compiler::new(engine, instance, mode, [&self.callers[..], &[head]].concat());
                inner.locals = self.locals;
                inner.rule(relation, &places, None).ok().map(|()| inner.ops.into())
            };
            return self.any_of(instances().filter_map(branch).collect());
        }
        self.ops.push(match engine.plan(mode).observed.iter().position(|observed| observed.head == head) {
            Some(number) => Op::Fact(mode, number, places[0].clone()),
            None => Op::Test(Callee::Fixed(engine.procedure_id(head, mode)), places),
        });
        Ok(())
    }

    /// Whether this is a rule, and its conclusion has what a premise binds to `output`.
    fn passes_on(&self, output: &Pattern) -> bool {
        let (used, mut is_used) = (as_used(output), false);
        self.instance.arguments.iter().for_each(|it| it.walk(&mut |part| is_used |= *part == used));
        is_used && !self.callers.is_empty()
    }

    fn holds(&mut self, head: Head, arguments: &[Pattern]) -> Result<(), Never> {
        let engine = self.engine;
        let Some(relation) = engine.calculus.relation(head) else {
            let sets = self.places(arguments)?;
            let Role::Builtin(builtin) = engine.calculus.grammar.constructor(head).role else {
                return Err(Never);
            };
            self.push(Op::Builtin(builtin, sets));
            return Ok(());
        };
        let mut outputs: Vec<&Pattern> = arguments
            .iter()
            .enumerate()
            .filter(|(at, _)| !relation.is_input(*at))
            .map(|(_, it)| it)
            .collect();
        let op = match relation.definition {
            Definition::Primitive(primitive) => {
                let places = self.places(arguments)?;
                self.push(Op::Primitive(primitive, places));
                return Ok(());
            }
            Definition::Closure(base) => {
                let target = if outputs[0].binds() { None } else { Some(self.place(outputs.remove(0))?) };
                let from = self.place(&arguments[subject_at(relation).ok_or(Never)?])?;
                Op::Reach(base, self.mode(relation, arguments)?, from, target)
            }
            Definition::Rules if relation.is_inferred() => {
                outputs.retain(|output| output.binds());
                let known = arguments
                    .iter()
                    .map(|argument| (!argument.binds()).then(|| self.place(argument)).transpose());
                let known = known.collect::<Result<_, _>>()?;
                Op::Infer(head, known, outputs.iter().map(|output| self.passes_on(output)).collect())
            }
            _ => match self.call(relation, arguments)? {
                (callee, places) if !outputs.is_empty() => Op::Solve(callee, places),
                (Callee::Fixed(id), places) => {
                    return self.judgment(
                        relation,
                        Mode::numbered(id - engine.procedure_id(head, Mode::FIRST)),
                        places,
                    );
                }
                (callee, places) => Op::Test(callee, places),
            },
        };
        self.ops.push(op);
        let places: Vec<Place> = outputs.iter().map(|_| self.next_local()).collect();
        // An unknown has no head to tell its sort by, so the declared sort must do.
        let sorts = engine
            .calculus
            .grammar
            .signatures(head, arguments.len())
            .next()
            .filter(|_| relation.is_inferred());
        let sort = |output| Some(sorts.as_ref()?[arguments.iter().position(|it| std::ptr::eq(it, output))?]);
        outputs
            .into_iter()
            .zip(places)
            .try_for_each(|(output, place)| self.matching(output, place, sort(output)))
    }
}
