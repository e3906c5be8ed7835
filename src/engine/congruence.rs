//! Which rules are congruences, and how far into a term the choice of a rule looks.
//!
//! After a step deep in a term, the rule chosen at an enclosing node can change only if the step
//! changed something that the choice looked at. If every rule looks at heads, and at judgments
//! such as "is a value", within a fixed distance, then only that many frames need another look.

use super::code::HeadSet;
use super::heads::possible_heads;
use crate::syntax::SortId;
use crate::table::{Calculus, Definition, Instance, Pattern, Premise, Relation};
use crate::term::{Head, Term};
use std::cell::Cell;

/// A node has room to remember this many judgments, besides being a normal form.
const MOST_OBSERVED: usize = 3;

/// What is known about stepping in one mode.
pub struct Plan {
    /// Marks the facts that this plan leaves on terms.
    pub stamp: u16,
    /// The judgments about one term that rules test on the way to a redex.
    pub observed: Vec<Head>,
    /// For each of those, the heads for which it may hold and those for which it must.
    pub heads: Vec<(HeadSet, HeadSet)>,
    /// A bit for each of those that holds, where the head of a term settles them all.
    pub facts_by_head: Vec<Option<u8>>,
    /// How many frames a step can affect; none if there is no bound.
    pub reach: Option<usize>,
}

thread_local! {
    static LAST_STAMP: Cell<u16> = const { Cell::new(0) };
}

impl Plan {
    pub fn new(calculus: &Calculus, mode: usize) -> Plan {
        // When stamps run out, stamp 0 turns remembering off.
        let stamp = LAST_STAMP.get().checked_add(1).inspect(|&next| LAST_STAMP.set(next)).unwrap_or(0);
        let step = calculus.relation(calculus.roles.step).expect("the step is a judgment");
        let holes = in_mode(calculus, step, mode).filter_map(|instance| {
            let Pattern::Node(head, _) = &instance.arguments[subject_at(step)?] else { return None };
            Some((*head, hole(calculus, instance, mode)?.1))
        });
        let mut survey = Survey {
            calculus,
            mode,
            holes: holes.collect(),
            observed: Vec::new(),
            reach: Some(1),
            spine: Vec::new(),
        };
        survey.relation(step);
        let mut surveyed = 0;
        while let Some(&head) = survey.observed.get(surveyed) {
            survey.relation(calculus.relation(head).expect("an observed judgment"));
            surveyed += 1;
        }
        let reach = survey.reach.filter(|_| surveyed <= MOST_OBSERVED);
        survey.observed.truncate(MOST_OBSERVED);
        let heads: Vec<_> = survey
            .observed
            .iter()
            .filter_map(|&head| calculus.relation(head))
            .map(|it| possible_heads(calculus, it, mode))
            .collect();
        let settled = |head: usize| {
            heads.iter().enumerate().try_fold(0, |facts, (number, (may, must))| {
                (may[head] == must[head]).then_some(facts | u8::from(must[head]) << number)
            })
        };
        let facts_by_head = (0..calculus.grammar.constructors.len()).map(settled).collect();
        Plan { stamp, observed: survey.observed, heads, facts_by_head, reach }
    }
}

/// The instances of `relation` whose conclusion can be about `mode`.
pub fn in_mode<'c>(
    calculus: &'c Calculus,
    relation: &'c Relation,
    mode: usize,
) -> impl Iterator<Item = &'c Instance> {
    relation.instances.iter().filter(move |instance| {
        !matches!(relation.mode_at.map(|at| &instance.arguments[at]), Some(Pattern::Ground(index)) if *index != calculus.modes[mode].index)
    })
}

/// The position of a judgment's one input besides the mode, if it has exactly one.
pub fn subject_at(relation: &Relation) -> Option<usize> {
    let mut inputs =
        (0..relation.positions.len()).filter(|&at| relation.is_input(at) && Some(at) != relation.mode_at);
    inputs.next().filter(|_| inputs.next().is_none())
}

/// Whether a premise with `arguments` for `callee`, in a rule of `caller`, stays in `mode`.
fn keeps_mode(
    calculus: &Calculus,
    mode: usize,
    caller: (&Relation, &Instance),
    callee: &Relation,
    arguments: &[Pattern],
) -> bool {
    match (callee.mode_at.map(|at| &arguments[at]), caller.0.mode_at.map(|at| &caller.1.arguments[at])) {
        (None, _) => true,
        (Some(Pattern::Ground(index)), _) => *index == calculus.modes[mode].index,
        (Some(Pattern::Use(used)), Some(Pattern::Bind(bound))) => used == bound,
        _ => false,
    }
}

/// `pattern` as it reads once its metavariables are bound.
pub fn as_used(pattern: &Pattern) -> Pattern {
    match pattern {
        Pattern::Bind(slot) => Pattern::Use(*slot),
        Pattern::Node(head, kids) => Pattern::Node(*head, kids.iter().map(as_used).collect()),
        other => other.clone(),
    }
}

/// If a step rule only steps one child and puts it back: the number of that premise, and the child.
pub fn hole(calculus: &Calculus, instance: &Instance, mode: usize) -> Option<(usize, usize)> {
    let step = calculus.relation(calculus.roles.step)?;
    let from = subject_at(step)?;
    let (Pattern::Node(head, kids), Some(result)) = (&instance.arguments[from], instance.arguments.last())
    else {
        return None;
    };
    instance.conditions.iter().enumerate().find_map(|(at, condition)| {
        let Premise::Holds(judgment, arguments) = &condition.premise else { return None };
        if *judgment != step.head || !keeps_mode(calculus, mode, (step, instance), step, arguments) {
            return None;
        }
        let (&Pattern::Use(before), Some(&Pattern::Bind(after))) = (&arguments[from], arguments.last())
        else {
            return None;
        };
        let kid = kids.iter().position(|kid| *kid == Pattern::Bind(before))?;
        let mut rebuilt: Vec<Pattern> = kids.iter().map(as_used).collect();
        rebuilt[kid] = Pattern::Use(after);
        let used_elsewhere = instance.conditions.iter().any(|other| other.premise.inputs().contains(&after));
        let takes_any = instance.slots[after].meta.number() == calculus.roles.program;
        (*result == Pattern::Node(*head, rebuilt) && !used_elsewhere && takes_any).then_some((at, kid))
    })
}

struct Survey<'c> {
    calculus: &'c Calculus,
    mode: usize,
    /// Each constructor and child that a congruence rule steps under.
    holes: Vec<(Head, usize)>,
    observed: Vec<Head>,
    reach: Option<usize>,
    /// The parts of the current rule's subject that a step can be inside, with their depths.
    spine: Vec<(Pattern, usize)>,
}

impl Survey<'_> {
    fn relation(&mut self, relation: &Relation) {
        let calculus = self.calculus;
        let Some(subject) = subject_at(relation) else { return self.reach = None };
        for instance in in_mode(calculus, relation, self.mode) {
            self.spine.clear();
            self.matched(instance, &instance.arguments[subject], Some(0), None);
            let own_step = hole_if_step(calculus, relation, instance, self.mode);
            for (_, condition) in
                instance.conditions.iter().enumerate().filter(|(at, _)| Some(*at) != own_step)
            {
                self.premise((relation, instance), &condition.premise);
            }
            // A call in an output can fail, and then the rule does not apply.
            for (_, output) in instance.arguments.iter().enumerate().filter(|(at, _)| !relation.is_input(*at))
            {
                output.walk(&mut |part| match part {
                    Pattern::Call(head, arguments) => self.call(*head, arguments),
                    Pattern::Gather { .. } => self.opaque(part),
                    _ => {}
                });
            }
        }
    }

    fn look(&mut self, depth: usize) {
        self.reach = self.reach.map(|reach| reach.max(depth));
    }

    fn depth_of(&self, value: &Pattern) -> Option<usize> {
        self.spine.iter().find(|(part, _)| part == value).map(|found| found.1)
    }

    /// Whether no step can happen inside a term that `pattern` matches.
    fn is_flat(&self, instance: &Instance, pattern: &Pattern) -> bool {
        let grammar = &self.calculus.grammar;
        match pattern {
            Pattern::Bind(slot) | Pattern::Use(slot) => {
                let sort = instance.slots[*slot].meta.number();
                self.holes.iter().all(|(head, _)| grammar.constructor(*head).sorts >> sort & 1 == 0)
            }
            Pattern::Ground(term) => self.holes.iter().all(|(head, _)| *head != Term::head(term)),
            Pattern::Node(head, _) => self.holes.iter().all(|(stepped, _)| stepped != head),
            _ => false,
        }
    }

    /// Notes what matching `pattern` looks at, in a term that is `depth` down the spine, if it is on it.
    /// The term is known to be of sort `sort`.
    fn matched(
        &mut self,
        instance: &Instance,
        pattern: &Pattern,
        depth: Option<usize>,
        sort: Option<SortId>,
    ) {
        let grammar = &self.calculus.grammar;
        match (pattern, depth) {
            (Pattern::Node(head, kids), _) => {
                self.look(depth.unwrap_or(0));
                let sorts = grammar.signatures(*head, kids.len()).next();
                for (at, kid) in kids.iter().enumerate() {
                    let depth = depth.filter(|_| self.holes.contains(&(*head, at))).map(|depth| depth + 1);
                    self.matched(instance, kid, depth, sorts.as_ref().map(|sorts| sorts[at]));
                }
                self.spine.extend(depth.map(|depth| (as_used(pattern), depth)));
            }
            (Pattern::Bind(_) | Pattern::Hint(_), None) => {}
            (_, None) => self.opaque(pattern),
            (_, Some(depth)) if self.is_flat(instance, pattern) => self.look(depth),
            (Pattern::Bind(slot), Some(depth)) => {
                if sort.is_none_or(|sort| !grammar.includes(instance.slots[*slot].meta.number(), sort)) {
                    self.look(depth);
                }
                self.spine.push((Pattern::Use(*slot), depth));
            }
            (_, Some(_)) => self.reach = None,
        }
    }

    /// Notes that anything about `value` may matter.
    fn opaque(&mut self, value: &Pattern) {
        value.walk(&mut |part| {
            if self.depth_of(part).is_some() {
                self.reach = None;
            }
        });
    }

    fn call(&mut self, head: Head, arguments: &[Pattern]) {
        let function = self
            .calculus
            .relation(head)
            .filter(|it| matches!(it.definition, Definition::Clauses | Definition::Choice));
        for (at, argument) in arguments.iter().enumerate() {
            let is_flat = |clause: &Instance| {
                clause.arguments.len() != arguments.len() + 1 || self.is_flat(clause, &clause.arguments[at])
            };
            match self.depth_of(argument) {
                Some(depth) if function.is_some_and(|it| it.instances.iter().all(is_flat)) => {
                    self.look(depth)
                }
                _ => self.opaque(argument),
            }
        }
    }

    fn premise(&mut self, rule: (&Relation, &Instance), premise: &Premise) {
        match premise {
            // Frames could not say how such a step was derived.
            Premise::Holds(head, _) if *head == self.calculus.roles.step => self.reach = None,
            Premise::Holds(head, arguments) => {
                let is_test = |it: &&Relation| {
                    it.definition == Definition::Rules && (0..arguments.len()).all(|at| it.is_input(at))
                };
                let test = self
                    .calculus
                    .relation(*head)
                    .filter(is_test)
                    .filter(|it| keeps_mode(self.calculus, self.mode, rule, it, arguments));
                let Some(depth) = test.and_then(subject_at).and_then(|at| self.depth_of(&arguments[at]))
                else {
                    return arguments.iter().for_each(|argument| self.opaque(argument));
                };
                self.look(depth);
                if !self.observed.contains(head) {
                    self.observed.push(*head);
                }
            }
            Premise::Match { pattern, value } => {
                let depth = self.depth_of(value);
                if depth.is_none() {
                    self.opaque(value);
                }
                self.matched(rule.1, pattern, depth, None);
            }
            Premise::Member { pattern, set } => [pattern, set].into_iter().for_each(|part| self.opaque(part)),
            Premise::Fresh { .. } => {}
            Premise::Not(inner) => inner.iter().for_each(|inner| self.premise(rule, inner)),
            Premise::Or(branches) => branches.iter().flatten().for_each(|inner| self.premise(rule, inner)),
            Premise::Forall(range, body) => {
                range.iter().chain(body).for_each(|inner| self.premise(rule, inner))
            }
        }
    }
}

/// The number of the premise that steps, if `instance` is a congruence rule.
fn hole_if_step(calculus: &Calculus, relation: &Relation, instance: &Instance, mode: usize) -> Option<usize> {
    (relation.head == calculus.roles.step)
        .then(|| hole(calculus, instance, mode))?
        .map(|(premise, _)| premise)
}
