//! Which judgments make the bulk of a case, and so share its size.
//!
//! Typing makes a program; well-formedness and lookup only fill in its details. The tables do not
//! say which judgment is which, so it is read off the rules.

use crate::table::{Calculus, Definition, Instance, Pattern, Position, Premise, Relation, Slot};
use crate::term::Head;
use crate::testing::coverage::judgments_under;

/// By constructor: for a judgment that makes the bulk of a case, which child is its subject.
pub struct Subjects(Vec<Option<usize>>);

impl Subjects {
    /// Starts from the typing role or, without one, from the recursive judgments among `assumed`.
    pub fn new(calculus: &Calculus, assumed: &[Head]) -> Subjects {
        let mut found: Vec<(&Relation, usize)> = match &calculus.roles.typing {
            Some(typing) => {
                calculus.relation(typing.judgment).map(|it| (it, typing.term_at)).into_iter().collect()
            }
            None => (assumed.iter().filter_map(|&head| calculus.relation(head)))
                .filter_map(|relation| Some((relation, most_inspected(relation)?)))
                .filter(|&(relation, at)| descends(calculus, relation, at))
                .collect(),
        };
        let mut next = 0;
        while let Some(&(outer, at)) = found.get(next) {
            next += 1;
            for (inner, subject) in outer.instances.iter().flat_map(|it| premises_on_parts(calculus, it, at))
            {
                let is_new = found.iter().all(|(known, _)| known.head != inner.head);
                if is_new && carries_on(calculus, (outer, at), (inner, subject)) {
                    found.push((inner, subject));
                }
            }
        }
        let mut subjects = vec![None; calculus.relations.len()];
        found.into_iter().for_each(|(relation, at)| subjects[relation.head.index()] = Some(at));
        Subjects(subjects)
    }

    pub fn of(&self, judgment: Head) -> Option<usize> {
        self.0[judgment.index()]
    }
}

/// The input that the rules of `relation` take apart in the most ways.
fn most_inspected(relation: &Relation) -> Option<usize> {
    let inputs =
        (0..relation.positions.len()).filter(|&at| relation.is_input(at) && Some(at) != relation.mode_at);
    let inspections = |&at: &usize| {
        relation.instances.iter().filter(|it| !matches!(it.arguments.get(at), Some(Pattern::Bind(_)))).count()
    };
    inputs.max_by_key(inspections)
}

/// The slots in `pattern`.
pub fn slots_in(pattern: &Pattern) -> Vec<Slot> {
    let mut slots = Vec::new();
    pattern.walk(&mut |part| {
        if let Pattern::Bind(slot) | Pattern::Use(slot) = *part {
            slots.push(slot);
        }
    });
    slots
}

/// Each premise of `instance` that is about a part of its argument `at`, with the child that has that part.
fn premises_on_parts<'c>(
    calculus: &'c Calculus,
    instance: &Instance,
    at: usize,
) -> Vec<(&'c Relation, usize)> {
    let mut parts = instance.arguments.get(at).map(slots_in).unwrap_or_default();
    let mut found = Vec::new();
    for condition in &instance.conditions {
        let has_part =
            |pattern: &Pattern, parts: &[Slot]| slots_in(pattern).iter().any(|slot| parts.contains(slot));
        match &condition.premise {
            Premise::Match { pattern, value } if has_part(value, &parts) => parts.extend(slots_in(pattern)),
            Premise::Holds(head, arguments) => {
                let Some(relation) = calculus.relation(*head).filter(|it| it.definition == Definition::Rules)
                else {
                    continue;
                };
                let subject = most_inspected(relation).filter(|&at| has_part(&arguments[at], &parts));
                found.extend(subject.map(|subject| (relation, subject)));
            }
            _ => {}
        }
    }
    found
}

/// Whether some rule of `relation` takes its argument `at` apart and asks the same of a part.
fn descends(calculus: &Calculus, relation: &Relation, at: usize) -> bool {
    let taking_apart =
        relation.instances.iter().filter(|it| matches!(it.arguments.get(at), Some(Pattern::Node(..))));
    taking_apart
        .flat_map(|it| premises_on_parts(calculus, it, at))
        .any(|(inner, _)| inner.head == relation.head)
}

/// Whether `inner`, a premise of `outer` about a part of its subject, goes on with the same job:
/// it has the same kind of context, and either leads back to `outer` or computes something of its own.
fn carries_on(calculus: &Calculus, outer: (&Relation, usize), inner: (&Relation, usize)) -> bool {
    let contexts = |(relation, subject): (&Relation, usize)| -> Vec<usize> {
        let sorts =
            calculus.grammar.signatures(relation.head, relation.positions.len()).next().unwrap_or_default();
        let is_context = |&at: &usize| relation.is_input(at) && at != subject && Some(at) != relation.mode_at;
        (0..sorts.len()).filter(is_context).map(|at| sorts[at]).collect()
    };
    let (ours, theirs) = (contexts(outer), contexts(inner));
    let leads_back = judgments_under(calculus, &inner.0.instances, &|_, _| true).contains(&outer.0.head);
    let computes = inner.0.positions.iter().any(|position| *position != Position::Input);
    let is_wrapper = !judgments_under(calculus, &outer.0.instances, &|_, _| true).contains(&outer.0.head);
    (is_wrapper || ours.is_empty() || ours.iter().any(|sort| theirs.contains(sort)))
        && (leads_back || computes && descends(calculus, inner.0, inner.1))
}
