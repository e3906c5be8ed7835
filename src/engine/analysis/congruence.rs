//! Which rules are congruences: they step one part of a term, and put it back.

use super::{as_used, subject_at};
use crate::table::{Calculus, Definition, Instance, Mode, Pattern, Position, Premise, Relation, Slot};
use crate::term::Head;

/// A constructor whose one child steps while its others, the state, are passed through; and that child.
pub type Wrapper = (Head, usize);

#[derive(Clone)]
pub struct Congruence {
    /// The number of the premise that steps, and its judgment.
    pub premise: usize,
    pub callee: Head,
    pub wrapper: Option<Wrapper>,
    /// The way from the subject to the part that steps: each node's constructor, and the child to take.
    pub path: Vec<(Head, usize)>,
}

/// Whether `relation` is defined by rules, and is from one term, and perhaps a mode, to one term.
pub fn is_like_a_step(relation: &Relation) -> bool {
    let outputs = relation.positions.iter().filter(|&&it| it != Position::Input).count();
    relation.definition == Definition::Rules
        && subject_at(relation).is_some()
        && (outputs, relation.positions.last()) == (1, Some(&Position::Output))
}

/// Whether a premise with `arguments` for `callee`, in a rule of `caller`, stays in `mode`.
pub fn keeps_mode(
    calculus: &Calculus,
    mode: Mode,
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

impl Congruence {
    /// What `instance` steps, if it is a congruence rule of `relation`, which is like a step.
    pub fn of(
        calculus: &Calculus,
        relation: &Relation,
        instance: &Instance,
        mode: Mode,
    ) -> Option<Congruence> {
        let (subject, result) = (&instance.arguments[subject_at(relation)?], instance.arguments.last()?);
        instance.conditions.iter().enumerate().find_map(|(premise, condition)| {
            let Premise::Holds(head, arguments) = &condition.premise else { return None };
            let callee = calculus.relation(*head).filter(|it| {
                is_like_a_step(it) && keeps_mode(calculus, mode, (relation, instance), it, arguments)
            })?;
            let (before, after) = (&arguments[subject_at(callee)?], arguments.last()?);
            let sorts = |head, len| calculus.grammar.signatures(head, len).next();
            // Whatever the premise gives must match its output, and only the result may use that.
            let takes_any = |output: &Pattern, sort| match *output {
                Pattern::Bind(slot) => {
                    let meta = instance.slots[slot].meta.clone();
                    let is_list = calculus.grammar.list_kind(&meta).is_some()
                        && calculus.grammar.constructor(*head).generated;
                    (is_list || calculus.grammar.includes(meta.number(), sort))
                        && instance.conditions.iter().all(|other| !other.premise.inputs().contains(&slot))
                }
                _ => false,
            };
            let congruence = |wrapper, path| Congruence { premise, callee: *head, wrapper, path };
            match (subject, before, after, result) {
                (_, &Pattern::Use(before), &Pattern::Bind(slot), _)
                    if takes_any(after, *sorts(*head, arguments.len())?.last()?) =>
                {
                    Some(congruence(None, path(subject, result, before, slot)?))
                }
                (
                    Pattern::Node(wrapper, old),
                    Pattern::Node(a, before),
                    Pattern::Node(b, after),
                    Pattern::Node(c, new),
                ) if [a, b, c] == [wrapper; 3]
                    && (0..old.len()).all(|at| wrapper.binders_over(at) == 0)
                    && calculus.grammar.constructor(*wrapper).longest == 0 =>
                {
                    let passes =
                        |at: &usize| as_used(&old[*at]) == before[*at] && as_used(&after[*at]) == new[*at];
                    let [at] = (0..old.len()).filter(|at| !passes(at)).collect::<Vec<_>>()[..] else {
                        return None;
                    };
                    let (&Pattern::Use(from), &Pattern::Bind(to)) = (&before[at], &after[at]) else {
                        return None;
                    };
                    let is_general = after
                        .iter()
                        .zip(sorts(*wrapper, old.len())?)
                        .all(|(output, sort)| takes_any(output, sort));
                    Some(congruence(
                        Some((*wrapper, at)),
                        path(&old[at], &new[at], from, to).filter(|_| is_general)?,
                    ))
                }
                _ => None,
            }
        })
    }
}

/// The way to the place where `subject` binds `before`, if `result` is `subject` with `after` there.
fn path(subject: &Pattern, result: &Pattern, before: Slot, after: Slot) -> Option<Vec<(Head, usize)>> {
    let (Pattern::Node(head, old), Pattern::Node(same, new)) = (subject, result) else { return None };
    let changed: Vec<usize> =
        (0..old.len().min(new.len())).filter(|&at| as_used(&old[at]) != new[at]).collect();
    let (&[at], true) = (&changed[..], head == same && old.len() == new.len()) else { return None };
    let is_there = (&old[at], &new[at]) == (&Pattern::Bind(before), &Pattern::Use(after));
    let rest = if is_there { Vec::new() } else { path(&old[at], &new[at], before, after)? };
    (at < usize::from(u8::MAX)).then(|| [vec![(*head, at)], rest].concat())
}
