//! How far into a term the choice of a reduction rule looks.

use super::congruence::{Congruence, Wrapper, keeps_mode};
use super::{Recursion, as_used, identity, in_mode, subject_at};
use crate::syntax::SortId;
use crate::table::{Calculus, Definition, Instance, Mode, Pattern, Premise, Relation};
use crate::term::Head;
use rustc_hash::FxHashMap;

/// A frame has a bit for each observed judgment.
const MOST_OBSERVED: usize = 32;

/// Where a part of a rule's subject is, if a step can be inside it.
#[derive(Clone, Copy, PartialEq)]
struct Spot {
    depth: usize,
    /// The constructor and child that it is; none for the subject itself.
    place: Option<(Head, usize)>,
}

const ROOT: Spot = Spot { depth: 0, place: None };

pub struct Survey<'c> {
    calculus: &'c Calculus,
    recursion: &'c Recursion,
    mode: Mode,
    steppers: &'c [&'c Relation],
    wrapper: Option<Wrapper>,
    congruences: &'c FxHashMap<usize, Congruence>,
    /// Judgments about one term that look deep, and so cannot be observed.
    unobservable: Vec<Head>,
    pub observed: Vec<Head>,
    pub reach: usize,
    pub deep_from: FxHashMap<usize, usize>,
    /// For each place that a congruence rule steps in, the heads that some rule looks for there.
    pub looked_at: FxHashMap<(Head, usize), Vec<bool>>,
    /// The parts of the current rule's subject that a step can be inside.
    spine: Vec<(Pattern, Spot)>,
    /// The parts of its input that any step can change: the state, and the whole.
    state: Vec<Pattern>,
    /// Whether what was surveyed last looks deep.
    is_deep: bool,
    /// The steppers that are being surveyed as premises.
    callers: Vec<Head>,
}

impl<'c> Survey<'c> {
    pub fn new(
        calculus: &'c Calculus,
        recursion: &'c Recursion,
        mode: Mode,
        steppers: &'c [&'c Relation],
        wrapper: Option<Wrapper>,
        congruences: &'c FxHashMap<usize, Congruence>,
    ) -> Survey<'c> {
        let mut unobservable = Vec::new();
        loop {
            let places = congruences.values().flat_map(|it| &it.path);
            let looked_at =
                places.map(|&place| (place, vec![false; calculus.grammar.constructors.len()])).collect();
            let (observed, deep_from, spine, state, is_deep, callers) = Default::default();
            let mut survey = Survey {
                calculus,
                recursion,
                mode,
                steppers,
                wrapper,
                congruences,
                unobservable,
                observed,
                reach: 1,
                deep_from,
                looked_at,
                spine,
                state,
                is_deep,
                callers,
            };
            steppers.iter().for_each(|stepper| survey.stepper(stepper, ROOT));
            let Some(deep) = survey.first_deep_observed() else { return survey };
            unobservable = [survey.unobservable, vec![deep]].concat();
        }
    }

    fn first_deep_observed(&mut self) -> Option<Head> {
        let mut next = 0;
        while let Some(&head) = self.observed.get(next) {
            let relation = self.calculus.relation(head)?;
            if next == MOST_OBSERVED
                || in_mode(self.calculus, relation, self.mode)
                    .any(|it| self.rule(relation, it, ROOT, false).is_some())
            {
                return Some(head);
            }
            next += 1;
        }
        None
    }

    /// Surveys the rules of a stepper whose subject is at `spot`.
    fn stepper(&mut self, relation: &Relation, spot: Spot) {
        let mut earlier: Vec<&Congruence> = Vec::new();
        for instance in in_mode(self.calculus, relation, self.mode) {
            let mut deep_from = self.rule(relation, instance, spot, true);
            if let Some(own) = self.congruences.get(&identity(instance)) {
                // That an earlier rule found no step in the same part is true only until the next step.
                let overlaps = |other: &&Congruence| {
                    (other.path.starts_with(&own.path) || own.path.starts_with(&other.path))
                        && (other.callee, &other.path) != (own.callee, &own.path)
                };
                deep_from = deep_from.or(earlier.iter().any(overlaps).then_some(instance.conditions.len()));
                earlier.push(own);
            }
            if let Some(from) = deep_from {
                self.deep_from
                    .entry(identity(instance))
                    .and_modify(|known| *known = from.min(*known))
                    .or_insert(from);
            }
        }
    }

    /// Surveys one rule, and gives the number of the premise from which it looks deep, if it does.
    fn rule(&mut self, relation: &Relation, instance: &Instance, spot: Spot, is_step: bool) -> Option<usize> {
        let outer = (
            std::mem::take(&mut self.spine),
            std::mem::take(&mut self.state),
            std::mem::take(&mut self.is_deep),
        );
        self.input(
            instance,
            &instance.arguments[subject_at(relation).expect("it is about one term")],
            spot,
            is_step,
        );
        let (mut deep_from, own_step) =
            (self.is_deep.then_some(0), self.congruences.get(&identity(instance)).map(|it| it.premise));
        for (at, condition) in instance.conditions.iter().enumerate().filter(|(at, _)| Some(*at) != own_step)
        {
            self.premise((relation, instance), &condition.premise, is_step);
            deep_from = deep_from.or(self.is_deep.then_some(at));
        }
        // A call in an output can fail, and then the rule does not apply.
        for (_, output) in instance.arguments.iter().enumerate().filter(|(at, _)| !relation.is_input(*at)) {
            output.walk(&mut |part| match part {
                Pattern::Call(head, arguments) => self.call(*head, arguments),
                Pattern::Gather { .. } => self.opaque(part),
                _ => {}
            });
        }
        deep_from = deep_from.or(self.is_deep.then_some(instance.conditions.len()));
        (self.spine, self.state, self.is_deep) = outer;
        deep_from
    }

    fn input(&mut self, instance: &Instance, input: &Pattern, spot: Spot, is_step: bool) {
        match (input, self.wrapper.filter(|_| is_step)) {
            (_, None) => self.matched(instance, input, Some(spot), None),
            (Pattern::Node(head, kids), Some((wrapper, at))) if *head == wrapper => {
                let sorts = self.calculus.grammar.signatures(*head, kids.len()).next().unwrap_or_default();
                for (index, (kid, sort)) in kids.iter().zip(sorts).enumerate() {
                    let is_any = matches!(*kid, Pattern::Bind(slot) if self.calculus.grammar.includes(instance.slots[slot].meta.number(), sort));
                    if index == at {
                        self.matched(instance, kid, Some(spot), Some(sort));
                    } else {
                        self.is_deep |= !is_any;
                        self.state.push(as_used(kid));
                    }
                }
            }
            (Pattern::Bind(_), _) => self.state.push(as_used(input)),
            (Pattern::Ground(term), Some((wrapper, _))) => self.is_deep |= term.head() == wrapper,
            // It is a rule for terms without a state, which are never inside a frame.
            _ => {}
        }
    }

    /// Notes that a rule tells the terms with these `heads` from others, at `spot`.
    fn look(&mut self, spot: Spot, heads: impl Fn(Head) -> bool) {
        self.reach = self.reach.max(spot.depth);
        if let Some(looked_at) = spot.place.and_then(|place| self.looked_at.get_mut(&place)) {
            looked_at
                .iter_mut()
                .zip(&self.calculus.grammar.constructors)
                .for_each(|(looked, it)| *looked |= heads(it.head));
        }
    }

    fn spot_of(&self, value: &Pattern) -> Option<Spot> {
        self.spine.iter().find(|(part, _)| part == value).map(|found| found.1)
    }

    /// Whether a term with `head` can match `pattern`.
    fn can_match(calculus: &Calculus, instance: &Instance, pattern: &Pattern, head: Head) -> bool {
        match pattern {
            Pattern::Bind(slot) | Pattern::Use(slot) => {
                calculus.grammar.constructor(head).sorts >> instance.slots[*slot].meta.number() & 1 == 1
            }
            Pattern::Ground(term) => term.head() == head,
            Pattern::Node(own, _) => *own == head,
            _ => true,
        }
    }

    /// Whether no step can happen inside a term that `pattern` matches.
    fn is_flat(&self, instance: &Instance, pattern: &Pattern) -> bool {
        self.looked_at.keys().all(|&(head, _)| !Survey::can_match(self.calculus, instance, pattern, head))
    }

    /// Notes what matching `pattern` looks at, in a term that is at `spot`, if a step can be inside it.
    /// The term is known to be of sort `sort`.
    fn matched(&mut self, instance: &Instance, pattern: &Pattern, spot: Option<Spot>, sort: Option<SortId>) {
        let calculus = self.calculus;
        let matches = |head| Survey::can_match(calculus, instance, pattern, head);
        match (pattern, spot) {
            (Pattern::Node(head, kids), _) => {
                self.look(spot.unwrap_or(ROOT), matches);
                let sorts = calculus.grammar.signatures(*head, kids.len()).next();
                for (at, kid) in kids.iter().enumerate() {
                    let inner = spot
                        .filter(|_| self.looked_at.contains_key(&(*head, at)))
                        .map(|it| Spot { depth: it.depth + 1, place: Some((*head, at)) });
                    self.matched(instance, kid, inner, sorts.as_ref().map(|sorts| sorts[at]));
                }
                self.spine.extend(spot.map(|spot| (as_used(pattern), spot)));
            }
            (Pattern::Bind(_) | Pattern::Hint(_), None) => {}
            (_, None) => self.opaque(pattern),
            (Pattern::Bind(slot), Some(spot)) => {
                let is_any = sort
                    .is_some_and(|sort| calculus.grammar.includes(instance.slots[*slot].meta.number(), sort));
                if !is_any || self.is_flat(instance, pattern) {
                    self.look(spot, matches);
                }
                self.spine.extend((!self.is_flat(instance, pattern)).then_some((Pattern::Use(*slot), spot)));
            }
            (_, Some(spot)) if self.is_flat(instance, pattern) => {
                self.look(spot, matches);
                self.opaque(pattern);
            }
            (_, Some(spot)) => {
                self.look(spot, matches);
                self.is_deep = true;
            }
        }
    }

    /// Notes that anything about `value` may matter.
    fn opaque(&mut self, value: &Pattern) {
        value.walk(&mut |part| self.is_deep |= self.spot_of(part).is_some() || self.state.contains(part));
    }

    fn call(&mut self, head: Head, arguments: &[Pattern]) {
        let calculus = self.calculus;
        let function = calculus
            .relation(head)
            .filter(|it| matches!(it.definition, Definition::Clauses | Definition::Choice));
        let clauses = || {
            function
                .iter()
                .flat_map(|it| &it.instances)
                .filter(|clause| clause.arguments.len() == arguments.len() + 1)
        };
        for (at, argument) in arguments.iter().enumerate() {
            match self.spot_of(argument) {
                Some(spot)
                    if function.is_some()
                        && clauses().all(|clause| self.is_flat(clause, &clause.arguments[at])) =>
                {
                    self.look(spot, |head| {
                        clauses()
                            .any(|clause| Survey::can_match(calculus, clause, &clause.arguments[at], head))
                    });
                }
                _ => self.opaque(argument),
            }
        }
    }

    fn premise(&mut self, rule: (&Relation, &Instance), premise: &Premise, is_step: bool) {
        match premise {
            Premise::Holds(head, arguments) => {
                let callee = self.calculus.relation(*head).filter(|it| {
                    it.definition == Definition::Rules
                        && !self.recursion.needs_solver(*head)
                        && keeps_mode(self.calculus, self.mode, rule, it, arguments)
                });
                let subject = callee.and_then(subject_at);
                let is_surveyed = callee.zip(subject).is_some_and(|(callee, at)| {
                    self.observe(callee, &arguments[at]) || is_step && self.inner_step(callee, &arguments[at])
                });
                let others =
                    arguments.iter().enumerate().filter(|(at, _)| !is_surveyed || Some(*at) != subject);
                others.for_each(|(_, argument)| self.opaque(argument));
                // What the premise gives can hold any part of its subject.
                if is_surveyed && callee.is_some_and(|it| !it.is_input(arguments.len() - 1)) {
                    self.outputs(rule.1, callee.expect("it is surveyed"), &arguments[arguments.len() - 1]);
                }
            }
            Premise::Match { pattern, value } => {
                let spot = self.spot_of(value);
                if spot.is_none() {
                    self.opaque(value);
                }
                self.matched(rule.1, pattern, spot, None);
            }
            Premise::Member { pattern, set } => [pattern, set].into_iter().for_each(|part| self.opaque(part)),
            Premise::Fresh { .. } => {}
            Premise::Not(inner) => inner.iter().for_each(|inner| self.premise(rule, inner, is_step)),
            Premise::Or(branches) => {
                branches.iter().flatten().for_each(|inner| self.premise(rule, inner, is_step))
            }
            Premise::Forall(range, body) => {
                range.iter().chain(body).for_each(|inner| self.premise(rule, inner, is_step))
            }
        }
    }

    /// Observes `callee`, if it is a test of a `subject` on the spine.
    fn observe(&mut self, callee: &Relation, subject: &Pattern) -> bool {
        let is_test = (0..callee.positions.len()).all(|at| callee.is_input(at))
            && !self.unobservable.contains(&callee.head);
        let Some(spot) = self.spot_of(subject).filter(|_| is_test) else { return false };
        self.look(spot, |_| false);
        if !self.observed.contains(&callee.head) {
            self.observed.push(callee.head);
        }
        true
    }

    /// Surveys `callee` where it is used, if it is a stepper with no congruence rule, as a notion of reduction is.
    fn inner_step(&mut self, callee: &Relation, subject: &Pattern) -> bool {
        let (spot, is_wrapped) = match (subject, self.wrapper) {
            (Pattern::Node(head, kids), Some((wrapper, at))) if *head == wrapper => {
                let is_passed =
                    kids.iter().enumerate().all(|(index, kid)| index == at || self.state.contains(kid));
                (self.spot_of(&kids[at]).filter(|_| is_passed), true)
            }
            _ => (self.spot_of(subject), false),
        };
        let is_flat =
            in_mode(self.calculus, callee, self.mode).all(|it| !self.congruences.contains_key(&identity(it)));
        let is_stepper =
            self.steppers.iter().any(|it| it.head == callee.head) && callee.head != self.calculus.roles.step;
        let Some(spot) = spot.filter(|_| is_flat && is_stepper && !self.callers.contains(&callee.head))
        else {
            return false;
        };
        let wrapper = self.wrapper;
        self.callers.push(callee.head);
        self.wrapper = wrapper.filter(|_| is_wrapped);
        self.stepper(callee, spot);
        self.wrapper = wrapper;
        self.callers.pop();
        true
    }

    /// Notes that `output` of a premise about `callee` is like the state: to look into it is to look deep.
    fn outputs(&mut self, instance: &Instance, callee: &Relation, output: &Pattern) {
        let sorts = |head, len| self.calculus.grammar.signatures(head, len).next().unwrap_or_default();
        let parts: Vec<(&Pattern, SortId)> = match (output, self.wrapper) {
            (Pattern::Node(head, kids), Some((wrapper, _))) if *head == wrapper => {
                kids.iter().zip(sorts(*head, kids.len())).collect()
            }
            _ => sorts(callee.head, callee.positions.len())
                .last()
                .map(|&sort| (output, sort))
                .into_iter()
                .collect(),
        };
        for (part, sort) in parts {
            self.is_deep |= !matches!(*part, Pattern::Bind(slot) if self.calculus.grammar.includes(instance.slots[slot].meta.number(), sort));
            self.state.push(as_used(part));
        }
    }
}
