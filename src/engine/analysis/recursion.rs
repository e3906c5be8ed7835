//! Which rules are not syntax-directed: they can come back to their own judgment with nothing smaller.

use super::{as_used, identity};
use crate::table::{Calculus, Definition, Instance, Pattern, Position, Premise, Relation, Slot};
use crate::term::Head;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Shape {
    /// Its premises are about smaller terms, or terms that it computes.
    Directed,
    /// An axiom that relates anything to itself.
    Reflexive,
    /// Only an inferred part gets smaller, so it can go on for ever if that is unknown.
    Constructive,
    /// It rearranges its inputs, as symmetry does. From known terms, it reaches only so many.
    Rearranging,
    /// It can reach ever new goals.
    Loose,
    /// `A R B, B R C ⊢ A R C`, with the positions of `A` and `C`, and the number of the premise about `A`.
    Transitive { from: usize, to: usize, first: usize },
    /// `… : S, S <: T ⊢ … : T` for a preorder, with the number of the first premise. Once is always enough.
    Subsumption { inner: usize },
}

#[derive(Default)]
pub struct Recursion {
    shapes: FxHashMap<usize, Shape>,
    /// By constructor: whether the matcher could loop on it, or lacks an input for it.
    needs_solver: Vec<bool>,
    /// By constructor: whether the solver must choose among its rules with care.
    is_searched: Vec<bool>,
}

/// How a premise's goal compares with its rule's. A later one is nearer to looping.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Progress {
    Smaller,
    /// It is computed from inputs that the rule does not take apart.
    Computed,
    SmallerIfKnown,
    Same,
    Unbounded,
}

impl Recursion {
    pub fn new(calculus: &Calculus) -> Recursion {
        let len = calculus.relations.len();
        let judgments =
            || calculus.relations.iter().flatten().filter(|it| it.definition == Definition::Rules);
        let instances = || {
            judgments().flat_map(|it| {
                it.instances
                    .iter()
                    .chain(it.source_instances.iter().flatten())
                    .map(move |instance| (it, instance))
            })
        };
        let mut calls: Vec<(&Relation, &Instance, Head, Progress)> = Vec::new();
        let mut recursion = Recursion {
            needs_solver: vec![false; len],
            is_searched: vec![false; len],
            ..Recursion::default()
        };
        for (relation, instance) in instances() {
            for (head, arguments) in instance.conditions.iter().flat_map(|it| judgments_in(&it.premise)) {
                let Some(callee) = calculus.relation(head).filter(|it| it.definition == Definition::Rules)
                else {
                    continue;
                };
                let searches = arguments
                    .iter()
                    .enumerate()
                    .any(|(at, argument)| callee.is_input(at) && argument.binds());
                recursion.needs_solver[relation.head.index()] |= searches;
                recursion.is_searched[relation.head.index()] |= searches;
                calls.push((relation, instance, head, progress(relation, instance, callee, arguments)));
            }
        }
        calls.retain(|call| call.3 != Progress::Smaller);
        for &(relation, instance, callee, progress) in &calls {
            // The loop is as harmless as its most harmless call.
            let on_loop = |least| leads(&calls, callee, relation.head, least);
            let shape = match progress {
                _ if !on_loop(Progress::Computed) => continue,
                Progress::Unbounded if on_loop(Progress::Same) => Shape::Loose,
                Progress::Same if on_loop(Progress::Same) => {
                    if relation.is_inferred() {
                        Shape::Loose
                    } else {
                        Shape::Rearranging
                    }
                }
                _ if progress >= Progress::SmallerIfKnown && on_loop(Progress::SmallerIfKnown) => {
                    Shape::Constructive
                }
                _ => Shape::Directed,
            };
            recursion.needs_solver[relation.head.index()] = true;
            if shape != Shape::Directed && recursion.shape(instance) != Shape::Loose {
                recursion.is_searched[relation.head.index()] = true;
                recursion.shapes.insert(identity(instance), shape);
            }
        }
        for (relation, instance) in instances() {
            recursion.shapes.extend(
                transitive(relation, instance)
                    .or_else(|| reflexive(instance))
                    .map(|shape| (identity(instance), shape)),
            );
        }
        for (relation, instance) in instances() {
            recursion.shapes.extend(
                recursion.subsumption(calculus, relation, instance).map(|shape| (identity(instance), shape)),
            );
        }
        recursion
    }

    pub fn shape(&self, instance: &Instance) -> Shape {
        self.shapes.get(&identity(instance)).copied().unwrap_or(Shape::Directed)
    }

    pub fn needs_solver(&self, head: Head) -> bool {
        self.needs_solver[head.index()]
    }

    pub fn is_searched(&self, head: Head) -> bool {
        self.is_searched[head.index()]
    }

    fn subsumption(&self, calculus: &Calculus, relation: &Relation, instance: &Instance) -> Option<Shape> {
        let [first, second] = two_judgments(instance)?;
        let inner = [first, second].iter().position(|it| it.0 == relation.head)?;
        let ((_, again), (order, related)) = if inner == 0 { (first, second) } else { (second, first) };
        let own = distinct_slots(&instance.arguments)?;
        let (again, related) = (distinct_slots(again)?, distinct_slots(related)?);
        let [at] = (0..own.len()).filter(|&at| own[at] != again[at]).collect::<Vec<_>>()[..] else {
            return None;
        };
        let order = calculus.relation(order).filter(|it| it.head != relation.head)?;
        let sort_at = |relation: &Relation, at: usize| {
            calculus.grammar.signatures(relation.head, relation.positions.len()).next().map(|sorts| sorts[at])
        };
        let is_general = |slots: &[Slot], of: &Relation| {
            (0..slots.len()).all(|at| Some(instance.slots[slots[at]].meta.number()) == sort_at(of, at))
        };
        let relates = |it: &Instance| matches!(self.shape(it), Shape::Transitive { from, to, .. } if [[from, to], [to, from]].iter().any(|it| [related[it[0]], related[it[1]]] == [again[at], own[at]]));
        let is_reflexive = |it: &Instance| {
            self.shape(it) == Shape::Reflexive
                && it
                    .slots
                    .iter()
                    .all(|slot| (0..related.len()).any(|at| Some(slot.meta.number()) == sort_at(order, at)))
        };
        let is_preorder = order.instances.iter().any(relates) && order.instances.iter().any(is_reflexive);
        let is_closed = related.iter().all(|slot| own.contains(slot) || *slot == again[at]);
        (is_preorder && is_closed && is_general(&own, relation) && is_general(&again, relation))
            .then_some(Shape::Subsumption { inner })
    }
}

/// The judgments in `premise`, at any depth.
fn judgments_in(premise: &Premise) -> Vec<(Head, &[Pattern])> {
    match premise {
        Premise::Holds(head, arguments) => vec![(*head, arguments)],
        Premise::Not(inner) => inner.iter().flat_map(judgments_in).collect(),
        Premise::Or(branches) => branches.iter().flatten().flat_map(judgments_in).collect(),
        Premise::Forall(range, body) => range.iter().chain(body).flat_map(judgments_in).collect(),
        _ => Vec::new(),
    }
}

/// Whether `calls` that make no more progress than `least` lead from `start` to `end`.
fn leads(calls: &[(&Relation, &Instance, Head, Progress)], start: Head, end: Head, least: Progress) -> bool {
    let (mut reached, mut next) = (vec![start], 0);
    while let Some(&from) = reached.get(next).filter(|_| !reached.contains(&end)) {
        for call in calls.iter().filter(|call| call.0.head == from && call.3 >= least) {
            if !reached.contains(&call.2) {
                reached.push(call.2);
            }
        }
        next += 1;
    }
    reached.contains(&end)
}

fn progress(relation: &Relation, instance: &Instance, callee: &Relation, arguments: &[Pattern]) -> Progress {
    fn at<'p>(relation: &Relation, patterns: &'p [Pattern], position: Position) -> Vec<&'p Pattern> {
        let wanted = |&at: &usize| relation.positions[at] == position && Some(at) != relation.mode_at;
        (0..patterns.len()).filter(wanted).map(|at| &patterns[at]).collect()
    }
    let slots = |patterns: &[&Pattern]| {
        let mut slots = Vec::new();
        patterns.iter().for_each(|it| it.walk(&mut |part| slots.extend(slot_of(part))));
        slots
    };
    let weight = |patterns: &[&Pattern]| {
        let mut weight = 0;
        patterns.iter().for_each(|it| {
            it.walk(&mut |part| weight += if let Pattern::Ground(term) = part { term.size() } else { 1 })
        });
        weight
    };
    let (given, inputs) =
        (at(relation, &instance.arguments, Position::Input), at(callee, arguments, Position::Input));
    let (expected, inferred) =
        (at(relation, &instance.arguments, Position::Inferred), at(callee, arguments, Position::Inferred));
    let is_apart = |it: &&Pattern| matches!(it, Pattern::Node(..));
    let shrinks = |outer: &[&Pattern], inner: &[&Pattern]| {
        let parts = slots(&outer.iter().copied().filter(is_apart).collect::<Vec<_>>());
        let is_part = |(outer, inner): (&&Pattern, &&Pattern)| {
            is_apart(outer) && slot_of(inner).is_some_and(|slot| slots(&[outer]).contains(&slot))
        };
        outer.iter().zip(inner).any(is_part)
            || weight(inner) < weight(outer) && slots(inner).iter().any(|slot| parts.contains(slot))
    };
    let (mut computes, known) = (false, slots(&given));
    let searches = inputs.iter().any(|it| it.binds());
    for input in &inputs {
        input.walk(&mut |part| {
            computes |= matches!(part, Pattern::Call(..) | Pattern::Open(..) | Pattern::Gather { .. })
                || matches!(part, Pattern::Use(slot) if !known.contains(slot))
        });
    }
    let takes_apart = given.iter().any(|it| !matches!(it, Pattern::Bind(_) | Pattern::Use(_)));
    match () {
        _ if shrinks(&given, &inputs) || computes && takes_apart && !searches => Progress::Smaller,
        _ if searches => Progress::Unbounded,
        _ if computes => Progress::Computed,
        _ if shrinks(&expected, &inferred) => Progress::SmallerIfKnown,
        _ if weight(&inputs) <= weight(&given) => Progress::Same,
        _ => Progress::Unbounded,
    }
}

fn slot_of(pattern: &Pattern) -> Option<Slot> {
    if let Pattern::Use(slot) = as_used(pattern) { Some(slot) } else { None }
}

/// The slots that `patterns` are, if each is one and no two are the same.
fn distinct_slots(patterns: &[Pattern]) -> Option<Vec<Slot>> {
    let slots: Vec<Slot> = patterns.iter().map(slot_of).collect::<Option<_>>()?;
    (0..slots.len()).all(|at| !slots[..at].contains(&slots[at])).then_some(slots)
}

fn two_judgments(instance: &Instance) -> Option<[(Head, &[Pattern]); 2]> {
    match &instance.conditions[..] {
        [first, second] => match (&first.premise, &second.premise) {
            (Premise::Holds(first, ours), Premise::Holds(second, theirs)) => {
                Some([(*first, ours), (*second, theirs)])
            }
            _ => None,
        },
        _ => None,
    }
}

fn reflexive(instance: &Instance) -> Option<Shape> {
    let slots: Vec<Slot> = instance.arguments.iter().map(slot_of).collect::<Option<_>>()?;
    (instance.conditions.is_empty() && instance.slots.len() + 1 == slots.len()).then_some(Shape::Reflexive)
}

fn transitive(relation: &Relation, instance: &Instance) -> Option<Shape> {
    let (own, premises) = (distinct_slots(&instance.arguments)?, two_judgments(instance)?);
    let changed = |(head, arguments): (Head, &[Pattern])| {
        let slots = distinct_slots(arguments).filter(|_| head == relation.head)?;
        let [at] = (0..own.len()).filter(|&at| own[at] != slots[at]).collect::<Vec<_>>()[..] else {
            return None;
        };
        Some((at, slots[at]))
    };
    let ((a, middle), (b, same)) = (changed(premises[0])?, changed(premises[1])?);
    let sort = |slot: Slot| instance.slots[slot].meta.number();
    let is_general =
        middle == same && !own.contains(&middle) && a != b && [own[a], own[b]].map(sort) == [sort(middle); 2];
    is_general.then_some(Shape::Transitive { from: a.min(b), to: a.max(b), first: usize::from(a < b) })
}
