//! Instances to code, for one mode: the mode becomes a constant, and what is then known is folded.

mod patterns;
mod premises;

use super::Procedure;
use super::code::*;
use super::decision::Tree;
use crate::engine::Engine;
use crate::engine::analysis::{Congruence, in_mode};
use crate::table::{Definition, Instance, Mode, Pattern, Query, Relation};
use crate::term::Head;
use std::rc::Rc;

/// The rule, or the branch of it being compiled, can never apply.
struct Never;

struct Compiler<'e> {
    engine: &'e Engine,
    instance: &'e Instance,
    /// The mode of the procedure, which its premises stay in unless they have one of their own.
    mode: Mode,
    ops: Vec<Op>,
    locals: usize,
    /// Where each slot is, and each larger pattern that has been matched and so need not be built.
    known: Vec<(Pattern, Place)>,
    /// The relation being compiled, and those being compiled into it.
    callers: Vec<Head>,
}

pub fn procedure(engine: &Engine, head: usize, mode: Mode) -> Procedure {
    let calculus = &*engine.calculus;
    let relation = calculus.relations[head].as_ref().expect("only relations are called");
    let codes = match relation.definition {
        Definition::NotRun(limit) => vec![single(vec![Op::Undecided(limit)], 0)],
        _ if engine.recursion().needs_solver(relation.head) => vec![by_solver(engine, relation, mode)],
        _ => {
            in_mode(calculus, relation, mode).filter_map(|it| code(engine, relation, it, mode).ok()).collect()
        }
    };
    let id = engine.procedure_id(relation.head, mode);
    let numbered = |(number, mut code): (usize, Code)| {
        if let Some(descent) = code.descent.as_mut().and_then(Rc::get_mut) {
            descent.levels[0].code = Some((id, number));
        }
        Rc::new(Code { number, ..code })
    };
    let codes: Vec<_> = codes.into_iter().enumerate().map(numbered).collect();
    let stepper = engine.plan(mode).stepper(relation.head).map(|it| (it.may.clone(), it.normal));
    Procedure {
        tree: Tree::new(codes),
        memo: Default::default(),
        stepper,
        is_traced: engine.is_traced(relation.head),
    }
}

/// Code that gives the first `outputs` locals.
fn single(ops: Vec<Op>, outputs: usize) -> Code {
    let outputs = (0..outputs).map(|at| Expr::Place(Place::Local(Path::root(at)))).collect();
    Code { number: 0, rule: NO_RULE, ops: ops.into(), outputs, descent: None }
}

/// Code that leaves all of `relation` to the solver.
fn by_solver(engine: &Engine, relation: &Relation, mode: Mode) -> Code {
    let mut arguments = (0..).map(|at| Place::Argument(Path::root(at)));
    let known = |at| match at {
        _ if Some(at) == relation.mode_at => Some(Place::Constant(engine.calculus.modes[mode].index.clone())),
        _ => relation.is_input(at).then(|| arguments.next())?,
    };
    let known: Box<[_]> = (0..relation.positions.len()).map(known).collect();
    let outputs = known.iter().filter(|it| it.is_none()).count();
    single(vec![Op::LookDeep, Op::Infer(relation.head, known, vec![true; outputs].into())], outputs)
}

fn code(engine: &Engine, relation: &Relation, instance: &Instance, mode: Mode) -> Result<Code, Never> {
    let (calculus, plan) = (&*engine.calculus, engine.plan(mode));
    let mut compiler = Compiler::new(engine, instance, mode, vec![relation.head]);
    let arguments: Vec<Place> =
        (0..inputs(relation, instance).count()).map(|at| Place::Argument(Path::root(at))).collect();
    if calculus.grammar.constructor(relation.head).longest > 0 {
        compiler.ops.push(Op::Arguments(arguments.len()));
    }
    let (congruence, rule) = (plan.congruence(instance), instance.rule.map_or(NO_RULE, |rule| rule as u32));
    compiler.rule(relation, &arguments, congruence.map(|it| it.premise))?;
    let descent = congruence.map(|it| compiler.descent(relation, it, rule)).transpose()?.map(Rc::new);
    let outputs =
        (0..instance.arguments.len()).filter(|&at| descent.is_none() && is_output(relation, instance, at));
    let outputs = outputs.map(|at| compiler.expr(&instance.arguments[at])).collect::<Result<_, _>>()?;
    Ok(Code { number: 0, rule, ops: compiler.ops.into(), outputs, descent })
}

fn is_output(relation: &Relation, instance: &Instance, at: usize) -> bool {
    if relation.is_function() { at + 1 == instance.arguments.len() } else { !relation.is_input(at) }
}

/// The patterns for the arguments of a procedure.
fn inputs<'i>(relation: &Relation, instance: &'i Instance) -> impl Iterator<Item = &'i Pattern> {
    (0..instance.arguments.len())
        .filter(|&at| !is_output(relation, instance, at) && Some(at) != relation.mode_at)
        .map(|at| &instance.arguments[at])
}

/// The code of `query` in `mode`; none if it can never hold.
pub fn query(engine: &Engine, query: &Query, mode: Mode) -> Option<Code> {
    let mut compiler = Compiler::new(engine, &query.instance, mode, Vec::new());
    let (inputs, outputs) = query.instance.arguments.split_at(1 + query.inputs);
    let mode = Place::Constant(engine.calculus.modes[mode].index.clone());
    for (pattern, place) in
        inputs.iter().zip([mode].into_iter().chain((0..).map(|at| Place::Argument(Path::root(at)))))
    {
        compiler.matching(pattern, place, None).ok()?;
    }
    query.instance.conditions.iter().try_for_each(|condition| compiler.premise(&condition.premise)).ok()?;
    let outputs = outputs.iter().map(|output| compiler.expr(output)).collect::<Result<_, _>>().ok()?;
    Some(Code { outputs, ..single(compiler.ops, 0) })
}

impl<'e> Compiler<'e> {
    fn new(engine: &'e Engine, instance: &'e Instance, mode: Mode, callers: Vec<Head>) -> Compiler<'e> {
        Compiler { engine, instance, mode, ops: Vec::new(), locals: 0, known: Vec::new(), callers }
    }

    /// Matches the inputs of the conclusion against `arguments`, then tests each premise but `skipped`.
    fn rule(
        &mut self,
        relation: &Relation,
        arguments: &[Place],
        skipped: Option<usize>,
    ) -> Result<(), Never> {
        let (instance, deep_from) = (self.instance, self.engine.plan(self.mode).deep_from(self.instance));
        if let Some(at) = relation.mode_at {
            let index = self.engine.calculus.modes[self.mode].index.clone();
            self.matching(&instance.arguments[at], Place::Constant(index), None)?;
        }
        for (pattern, place) in inputs(relation, instance).zip(arguments) {
            self.matching(pattern, place.clone(), None)?;
        }
        if deep_from == Some(0) {
            self.look_deep_after_heads(inputs(relation, instance).next());
        }
        for (at, condition) in instance.conditions.iter().enumerate() {
            if Some(at) != skipped {
                self.premise(&condition.premise)?;
            }
            self.ops.extend((deep_from == Some(at + 1)).then_some(Op::LookDeep));
        }
        Ok(())
    }

    /// Puts `LookDeep` into the code that matches `input`, after its tests of the heads in the subject. The machine
    /// notices by itself when those change, but not when the state's do.
    fn look_deep_after_heads(&mut self, input: Option<&Pattern>) {
        let wrapper = self.engine.plan(self.mode).wrapper;
        let subject = wrapper.filter(|it| matches!(input, Some(Pattern::Node(head, _)) if *head == it.0));
        let is_in_subject = |child: u8| subject.is_none_or(|(_, at)| at == usize::from(child));
        let is_noticed = |op: &Op| match op {
            Op::Among(Place::Child(child), _) | Op::Arity(Place::Child(child), _) => is_in_subject(*child),
            Op::Among(Place::Argument(path), _) | Op::Arity(Place::Argument(path), _) => {
                path.len == 0 || is_in_subject(path.steps[0])
            }
            _ => false,
        };
        let (heads, others): (Vec<Op>, Vec<Op>) = self.ops.drain(..).partition(is_noticed);
        self.ops = [heads, vec![Op::LookDeep], others].concat();
    }

    /// The way that a congruence `rule` of `relation` goes down. What it comes to must be able to step.
    fn descent(&mut self, relation: &Relation, congruence: &Congruence, rule: u32) -> Result<Descent, Never> {
        let (engine, plan) = (self.engine, self.engine.plan(self.mode));
        let stepper = plan.stepper(congruence.callee).expect("a congruence leads to a stepper");
        let mut holes = congruence.wrapper.iter().chain(&congruence.path);
        if let Some(part) = holes.try_fold(Place::Argument(Path::root(0)), |place, &(_, at)| place.kid(at)) {
            self.among(part, stepper.may.clone())?;
        }
        let is_plain = [relation.head, congruence.callee] == [engine.calculus.roles.step; 2]
            && congruence.path.len() == 1;
        let level = |(depth, &place): (usize, &(Head, usize))| Level {
            hole: place.1,
            looked_at: plan.looked_at(place),
            rule: if depth == 0 { rule } else { NO_RULE },
            code: None,
            is_plain,
        };
        let levels = congruence.path.iter().enumerate().map(level).collect();
        Ok(Descent {
            levels,
            callee: engine.procedure_id(congruence.callee, self.mode),
            normal: stepper.normal,
        })
    }

    /// Adds `op`, which pushes one local, and gives that local.
    fn push(&mut self, op: Op) -> Place {
        self.ops.push(op);
        self.next_local()
    }

    fn next_local(&mut self) -> Place {
        self.locals += 1;
        Place::Local(Path::root(self.locals - 1))
    }

    fn find(&self, pattern: &Pattern) -> Option<Place> {
        self.known.iter().find(|(known, _)| known == pattern).map(|found| found.1.clone())
    }
}
