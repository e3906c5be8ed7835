//! Which judgments can give a name that their inputs lack: a new location, or the variable of a binder.

use super::recursion::judgments_in;
use crate::syntax::{Builtin, Role};
use crate::table::{Calculus, Definition, Instance, Pattern, Position, Premise, Relation};
use crate::term::Head;

#[derive(Default)]
pub struct NameMakers {
    /// By constructor.
    judgments: Vec<bool>,
    /// The constructors of the identifiers that rules pick by what a set or a map lacks.
    picked: Vec<Head>,
}

impl NameMakers {
    pub fn new(calculus: &Calculus) -> NameMakers {
        let mut makers = NameMakers { judgments: vec![false; calculus.relations.len()], picked: Vec::new() };
        let has_outputs = |it: &&Relation| it.positions.contains(&Position::Output);
        let judgments = || calculus.relations.iter().flatten().filter(has_outputs);
        for relation in judgments() {
            makers.judgments[relation.head.index()] =
                relation.instances.iter().any(|it| makes_name(calculus, it));
        }
        while let Some(caller) = judgments().find(|it| !makers.has(it.head) && makers.is_called_by(it)) {
            makers.judgments[caller.head.index()] = true;
        }
        for condition in judgments().flat_map(|it| &it.instances).flat_map(|it| &it.conditions) {
            if let Premise::Match { value: Pattern::Call(call, arguments), .. } = &condition.premise
                && let [Pattern::Ground(like), ..] = &arguments[..]
                && calculus.grammar.constructor(*call).role == Role::Builtin(Builtin::FreshKey)
            {
                makers.picked.push(like.head());
            }
        }
        makers
    }

    pub fn picks(&self, identifier: Head) -> bool {
        self.picked.contains(&identifier)
    }

    pub fn has(&self, head: Head) -> bool {
        self.judgments[head.index()]
    }

    fn is_called_by(&self, relation: &Relation) -> bool {
        let mut conditions = relation.instances.iter().flat_map(|it| &it.conditions);
        matches!(relation.definition, Definition::Closure(base) if self.has(base))
            || conditions.any(|it| matches!(it.premise, Premise::Holds(head, _) if self.has(head)))
    }

    /// Whether a premise of `instance` says which name such a judgment gives. Only the solver can make it give that one.
    pub fn are_constrained_by(&self, calculus: &Calculus, instance: &Instance) -> bool {
        let premises = instance.conditions.iter().flat_map(|it| judgments_in(&it.premise));
        premises.filter(|it| self.has(it.0)).any(|(head, arguments)| {
            let (relation, mut is_given) = (calculus.relation(head).expect("it is a judgment"), false);
            for (argument, _) in
                arguments.iter().zip(&relation.positions).filter(|it| *it.1 == Position::Output)
            {
                argument.walk(&mut |part| is_given |= matches!(part, Pattern::Use(_)));
            }
            is_given
        })
    }
}

/// Whether `instance` makes a name that its conclusion does not bind again.
fn makes_name(calculus: &Calculus, instance: &Instance) -> bool {
    let (mut closed, mut calls) = (Vec::new(), Vec::new());
    let mut note = |part: &Pattern| match part {
        Pattern::Close(_, names) => closed.extend(names.clone()),
        // A generated rule opens a binder only to go under it.
        Pattern::Hint(hint) if instance.rule.is_none() => closed.push(*hint),
        Pattern::Call(head, _) => calls.push(calculus.grammar.constructor(*head).role),
        _ => {}
    };
    instance.arguments.iter().for_each(|it| it.walk(&mut note));
    instance.conditions.iter().for_each(|it| it.premise.walk(&mut note));
    let uses = |builtin| calls.contains(&Role::Builtin(builtin));
    let is_left_free = |premise: &Premise| matches!(premise, Premise::Fresh { name, hint, .. } if !closed.contains(name) && !closed.contains(hint));
    uses(Builtin::FreshKey)
        || uses(Builtin::Unbind) && !uses(Builtin::Bind) && instance.rule.is_some()
        || instance.conditions.iter().any(|it| is_left_free(&it.premise))
}
