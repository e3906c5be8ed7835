//! Which rules are not syntax-directed: they can come back to their own judgment with nothing smaller.

use super::new_names::NameMakers;
use super::{as_used, identity};
use crate::syntax::SortId;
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
    orders: FxHashMap<Head, Order>,
    pub name_makers: NameMakers,
    /// The rules that would be subsumption if their relation were a preorder, each with the number of its first premise.
    coercions: FxHashMap<usize, usize>,
}

/// A judgment that derivations use in chains, by transitivity or by subsumption.
#[derive(Clone, Copy)]
pub struct Order {
    /// The positions of the two terms that it relates, and their sort.
    pub lower: usize,
    pub upper: usize,
    pub sort: SortId,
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
            name_makers: NameMakers::new(calculus),
            ..Recursion::default()
        };
        for (relation, instance) in instances() {
            recursion.needs_solver[relation.head.index()] |= recursion.is_beyond_matching(calculus, instance);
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
            if let Shape::Transitive { from, to, .. } = recursion.shape(instance) {
                recursion.orders.extend(Order::of(calculus, relation, [from, to]));
            }
        }
        for relation in judgments() {
            let found = |instance| Some((instance, Coercion::of(calculus, relation, instance)?));
            let is_only = relation.instances.iter().filter_map(found).count() == 1;
            let all = relation.instances.iter().chain(relation.source_instances.iter().flatten());
            for (instance, coercion) in all.filter_map(found) {
                if recursion.is_preorder(calculus, &coercion) {
                    recursion.shapes.insert(identity(instance), Shape::Subsumption { inner: coercion.inner });
                } else if let Some((head, order)) = Order::of(calculus, coercion.order, coercion.ends)
                    && is_only
                    && recursion.orders.entry(head).or_insert(order).ends() == order.ends()
                {
                    recursion.coercions.insert(identity(instance), coercion.inner);
                }
            }
        }
        recursion
    }

    pub fn shape(&self, instance: &Instance) -> Shape {
        self.shapes.get(&identity(instance)).copied().unwrap_or(Shape::Directed)
    }

    /// Like `shape`, if every order is taken to be reflexive and transitive.
    pub fn shape_over_preorders(&self, instance: &Instance) -> Shape {
        let inner = self.coercions.get(&identity(instance));
        inner.map_or_else(|| self.shape(instance), |&inner| Shape::Subsumption { inner })
    }

    pub fn order(&self, head: Head) -> Option<Order> {
        self.orders.get(&head).copied()
    }

    /// Whether some order relates terms of `sort`.
    pub fn is_ordered(&self, sort: SortId) -> bool {
        self.orders.values().any(|order| order.sort == sort)
    }

    pub fn has_orders(&self) -> bool {
        !self.orders.is_empty()
    }

    pub fn needs_solver(&self, head: Head) -> bool {
        self.needs_solver[head.index()]
    }

    /// Whether the matcher would miss solutions of the premises of `instance`, even if it ended.
    pub fn is_beyond_matching(&self, calculus: &Calculus, instance: &Instance) -> bool {
        instance.has_unknowns()
            || inspects_inferred(calculus, instance)
            || self.name_makers.are_constrained_by(calculus, instance)
    }

    pub fn is_searched(&self, head: Head) -> bool {
        self.is_searched[head.index()]
    }

    fn is_preorder(&self, calculus: &Calculus, Coercion { order, ends, .. }: &Coercion) -> bool {
        let relates = |it: &Instance| matches!(self.shape(it), Shape::Transitive { from, to, .. } if [from, to] == *ends);
        let has_sort = |sort| (0..order.positions.len()).any(|at| sort_at(calculus, order, at) == Some(sort));
        let is_reflexive = |it: &Instance| {
            self.shape(it) == Shape::Reflexive && it.slots.iter().all(|slot| has_sort(slot.meta.number()))
        };
        order.instances.iter().any(relates) && order.instances.iter().any(is_reflexive)
    }
}

impl Order {
    fn of(calculus: &Calculus, relation: &Relation, [lower, upper]: [usize; 2]) -> Option<(Head, Order)> {
        let sort = sort_at(calculus, relation, lower)
            .filter(|&it| Some(it) == sort_at(calculus, relation, upper))?;
        (relation.definition == Definition::Rules).then_some((relation.head, Order { lower, upper, sort }))
    }

    pub fn ends(self) -> [usize; 2] {
        [self.lower, self.upper]
    }
}

/// A rule that says only `… : S, S <: T ⊢ … : T`.
struct Coercion<'c> {
    /// The number of the premise that is of the rule's own judgment.
    inner: usize,
    /// The judgment of the other, and the positions of `S` and `T` in it, the lesser first.
    order: &'c Relation,
    ends: [usize; 2],
}

impl<'c> Coercion<'c> {
    fn of(calculus: &'c Calculus, relation: &Relation, instance: &Instance) -> Option<Coercion<'c>> {
        let [first, second] = two_judgments(instance)?;
        let inner = [first, second].iter().position(|it| it.0 == relation.head)?;
        let ((_, again), (order, related)) = if inner == 0 { (first, second) } else { (second, first) };
        let own = distinct_slots(&instance.arguments)?;
        let (again, related) = (distinct_slots(again)?, distinct_slots(related)?);
        let [at] = (0..own.len()).filter(|&at| own[at] != again[at]).collect::<Vec<_>>()[..] else {
            return None;
        };
        let order = calculus.relation(order).filter(|it| it.head != relation.head)?;
        let is_general = |slots: &[Slot]| {
            (0..slots.len())
                .all(|at| Some(instance.slots[slots[at]].meta.number()) == sort_at(calculus, relation, at))
        };
        let place = |slot: Slot| related.iter().position(|it| *it == slot);
        let (from, to) = (place(again[at])?, place(own[at])?);
        let is_closed = related.iter().all(|slot| own.contains(slot) || *slot == again[at]);
        (is_closed && is_general(&own) && is_general(&again) && !own.contains(&again[at]))
            .then_some(Coercion { inner, order, ends: [from.min(to), from.max(to)] })
    }
}

fn sort_at(calculus: &Calculus, relation: &Relation, at: usize) -> Option<SortId> {
    calculus.grammar.signatures(relation.head, relation.positions.len()).next().map(|sorts| sorts[at])
}

/// Whether `instance` looks into what one of its premises infers. That can have unknowns, which only the solver can bind.
fn inspects_inferred(calculus: &Calculus, instance: &Instance) -> bool {
    let is_read = |slot: Slot| {
        let mut is_read = false;
        instance
            .conditions
            .iter()
            .for_each(|it| it.premise.walk(&mut |part| is_read |= *part == Pattern::Use(slot)));
        is_read
    };
    instance.conditions.iter().flat_map(|it| judgments_in(&it.premise)).any(|(head, arguments)| {
        let Some(callee) = calculus.relation(head).filter(|it| it.is_inferred()) else { return false };
        arguments.iter().enumerate().any(|(at, argument)| match *argument {
            Pattern::Bind(slot) => {
                let own = instance.slots[slot].meta.number();
                is_read(slot)
                    || sort_at(calculus, callee, at).is_none_or(|sort| !calculus.grammar.includes(own, sort))
            }
            _ => argument.binds(),
        })
    })
}

/// The judgments in `premise`, at any depth.
pub(super) fn judgments_in(premise: &Premise) -> Vec<(Head, &[Pattern])> {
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
