//! Instances to code, for one mode: the mode becomes a constant, and what is then known is folded.

use super::Procedure;
use super::code::*;
use super::decision::Tree;
use crate::engine::Engine;
use crate::engine::analysis::{Congruence, HeadSet, as_used, in_mode, is_nullary, subject_at};
use crate::syntax::{Role, SortId};
use crate::table::{Definition, Instance, Mode, Pattern, Premise, Query, Relation};
use crate::term::{Head, Term};
use std::rc::Rc;

/// A judgment is compiled into the rules that test it if it has at most this many rules,
const MOST_INLINED_RULES: usize = 16;
/// and at most this many judgments are being compiled around it.
const MOST_CALLERS: usize = 2;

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

fn heads_where(engine: &Engine, belongs: impl Fn(Head) -> bool) -> HeadSet {
    engine.calculus.grammar.constructors.iter().map(|constructor| belongs(constructor.head)).collect()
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
        self.ops.extend((deep_from == Some(0)).then_some(Op::LookDeep));
        if let Some(at) = relation.mode_at {
            let index = self.engine.calculus.modes[self.mode].index.clone();
            self.matching(&instance.arguments[at], Place::Constant(index), None)?;
        }
        for (pattern, place) in inputs(relation, instance).zip(arguments) {
            self.matching(pattern, place.clone(), None)?;
        }
        for (at, condition) in instance.conditions.iter().enumerate() {
            if Some(at) != skipped {
                self.premise(&condition.premise)?;
            }
            self.ops.extend((deep_from == Some(at + 1)).then_some(Op::LookDeep));
        }
        Ok(())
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

    /// Requires the head at `place` to be one of `heads`.
    fn among(&mut self, place: Place, heads: HeadSet) -> Result<(), Never> {
        match &place {
            Place::Constant(term) => return heads[term.head().index()].then_some(()).ok_or(Never),
            _ => self.ops.push(Op::Among(place, heads)),
        }
        Ok(())
    }

    fn equal(&mut self, left: Place, right: Place) -> Result<(), Never> {
        match (&left, &right) {
            (Place::Constant(left), Place::Constant(right)) => {
                return (left == right).then_some(()).ok_or(Never);
            }
            (_, Place::Constant(term)) => {
                self.among(left.clone(), heads_where(self.engine, |head| head == term.head()))?;
                if is_nullary(&self.engine.calculus, term) {
                    return Ok(());
                }
            }
            _ => {}
        }
        self.ops.push(Op::Equal(left, right));
        Ok(())
    }

    /// Matches `pattern` against the term at `place`, which is known to be of sort `sort`.
    fn matching(&mut self, pattern: &Pattern, place: Place, sort: Option<SortId>) -> Result<(), Never> {
        let grammar = &self.engine.calculus.grammar;
        match pattern {
            Pattern::Hint(_) => self.known.push((pattern.clone(), place)),
            Pattern::Bind(slot) | Pattern::Use(slot) => {
                let (wanted, earlier) = (self.instance.slots[*slot].meta.number(), self.find(pattern));
                // For a repeat, the test of its sort lets the decision tree rule it out early.
                if sort.is_none_or(|sort| !grammar.includes(wanted, sort))
                    && self.instance.slots[*slot].meta.is_meta()
                {
                    self.among(
                        place.clone(),
                        heads_where(self.engine, |head| grammar.constructor(head).sorts >> wanted & 1 == 1),
                    )?;
                }
                match earlier {
                    Some(earlier) => self.equal(place, earlier)?,
                    None => self.known.push((Pattern::Use(*slot), place)),
                }
            }
            Pattern::Node(head, kids) => {
                self.among(place.clone(), heads_where(self.engine, |other| other == *head))?;
                if grammar.constructor(*head).longest > 0 {
                    self.ops.push(Op::Arity(place.clone(), kids.len()));
                }
                let sorts = grammar.signatures(*head, kids.len()).next();
                let place = if place.kid(kids.len() - 1).is_some() {
                    place
                } else {
                    self.push(Op::Let(Expr::Place(place)))
                };
                for (at, kid) in kids.iter().enumerate() {
                    self.matching(kid, place.kid(at).ok_or(Never)?, sorts.as_ref().map(|sorts| sorts[at]))?;
                }
                self.known.push((as_used(pattern), place));
            }
            _ => {
                let wanted = self.place(pattern)?;
                self.equal(place, wanted)?;
            }
        }
        Ok(())
    }

    fn place(&mut self, pattern: &Pattern) -> Result<Place, Never> {
        Ok(match self.expr(pattern)? {
            Expr::Place(place) => place,
            built => self.push(Op::Let(built)),
        })
    }

    fn places<'p>(&mut self, patterns: impl IntoIterator<Item = &'p Pattern>) -> Result<Box<[Place]>, Never> {
        patterns.into_iter().map(|pattern| self.place(pattern)).collect()
    }

    /// What builds `pattern`. Calls, which can fail, become operations that run before it.
    fn expr(&mut self, pattern: &Pattern) -> Result<Expr, Never> {
        if let Some(place) = self.find(pattern) {
            return Ok(Expr::Place(place));
        }
        Ok(match pattern {
            Pattern::Ground(term) => Expr::Place(Place::Constant(term.clone())),
            Pattern::Hint(slot) => {
                Expr::Place(Place::Constant(Term::hint(self.instance.slots[*slot].meta.symbol())))
            }
            Pattern::Bind(_) | Pattern::Use(_) => return Err(Never),
            Pattern::Node(head, kids) => {
                let kids: Box<[Expr]> = kids.iter().map(|kid| self.expr(kid)).collect::<Result<_, _>>()?;
                let place =
                    |kid: &Expr| if let Expr::Place(place) = kid { Some(place.clone()) } else { None };
                kids.iter()
                    .map(place)
                    .collect::<Option<_>>()
                    .map_or(Expr::Node(*head, kids), |places| Expr::Flat(*head, places))
            }
            Pattern::Open(body, values) => Expr::Open(self.place(body)?, self.places(values)?, Rc::default()),
            Pattern::Close(body, names) => {
                let names: Vec<_> = names.iter().map(|&name| Pattern::Use(name)).collect();
                Expr::Close(self.place(body)?, self.places(&names)?)
            }
            Pattern::Gather { set, over, each } => {
                let (ops, each) = self
                    .branch(over, |this| this.expr(each))
                    .unwrap_or((Box::new([Op::Or(Box::default())]), Expr::Node(*set, Box::default())));
                Expr::Place(self.push(Op::Gather(*set, ops, each)))
            }
            Pattern::Call(head, arguments) => {
                let calculus = &self.engine.calculus;
                let op = match (calculus.grammar.constructor(*head).role, calculus.relation(*head)) {
                    (_, Some(&Relation { definition: Definition::Primitive(primitive), .. })) => {
                        Op::Primitive(primitive, self.places(arguments)?)
                    }
                    (_, Some(function)) => {
                        self.call(function, arguments).map(|(callee, places)| Op::Call(callee, places))?
                    }
                    (Role::Builtin(builtin), _) => Op::Builtin(builtin, self.places(arguments)?),
                    _ => Op::BuildSet(*head, self.places(arguments)?),
                };
                Expr::Place(self.push(op))
            }
        })
    }

    /// The place of the mode in a use of `relation`.
    fn mode(&mut self, relation: &Relation, arguments: &[Pattern]) -> Result<Place, Never> {
        relation
            .mode_at
            .map_or(Ok(Place::Constant(self.engine.calculus.modes[self.mode].index.clone())), |at| {
                self.place(&arguments[at])
            })
    }

    fn call(&mut self, relation: &Relation, arguments: &[Pattern]) -> Result<(Callee, Box<[Place]>), Never> {
        let inputs = arguments
            .iter()
            .enumerate()
            .filter(|(at, _)| relation.is_input(*at) && Some(*at) != relation.mode_at);
        let places = self.places(inputs.map(|(_, argument)| argument))?;
        let callee = match self.mode(relation, arguments)? {
            Place::Constant(index) => Callee::Fixed(
                self.engine.procedure_id(relation.head, self.engine.calculus.mode_of(&index).ok_or(Never)?),
            ),
            mode => Callee::ByMode(self.engine.procedure_id(relation.head, Mode::FIRST), mode),
        };
        Ok((callee, places))
    }

    /// The code of `premises` and of what `finish` adds, apart from the code around it.
    fn branch<T>(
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

    fn premise(&mut self, premise: &Premise) -> Result<(), Never> {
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
