//! Which rules a test could use, and which it did.

use super::RuleUse;
use crate::table::{Calculus, Definition, Instance, Pattern, Premise};
use crate::term::Head;

/// The use of each rule that reduction, values or typing rest on in one of `modes`. By rule,
/// `cases` says how many cases used it directly, and `derived` whether the solver ever did.
pub fn report(calculus: &Calculus, modes: &[usize], cases: &[u64], derived: &[bool]) -> Vec<RuleUse> {
    let roles = &calculus.roles;
    let counted = [Some(roles.step), roles.typing.as_ref().map(|typing| typing.judgment)];
    let mut heads: Vec<Head> = counted.into_iter().flatten().collect();
    add_judgments(&roles.value.instance, &mut heads);
    let (mut rules, mut next) = (Vec::new(), 0);
    while let Some(&head) = heads.get(next) {
        next += 1;
        let Some(relation) = calculus.relation(head) else { continue };
        if let Definition::Closure(base) = relation.definition {
            add(base, &mut heads);
        }
        let is_in_mode = |instance: &&Instance| match relation.mode_at.map(|at| &instance.arguments[at]) {
            Some(Pattern::Ground(index)) => calculus.mode_of(index).is_some_and(|mode| modes.contains(&mode)),
            _ => true,
        };
        for instance in relation.instances.iter().filter(is_in_mode) {
            rules.extend(instance.rule.map(|rule| (rule, counted.contains(&Some(head)))));
            add_judgments(instance, &mut heads);
        }
    }
    rules.sort_unstable();
    rules.dedup();
    let rule_use = |(rule, is_counted): (usize, bool)| RuleUse {
        rule: calculus.rules[rule].name.clone(),
        covered: cases[rule] > 0 || derived[rule],
        cases: is_counted.then_some(cases[rule]),
    };
    rules.into_iter().map(rule_use).collect()
}

fn add_judgments(instance: &Instance, heads: &mut Vec<Head>) {
    let mut premises: Vec<&Premise> =
        instance.conditions.iter().map(|condition| &condition.premise).collect();
    while let Some(premise) = premises.pop() {
        match premise {
            Premise::Holds(head, _) => add(*head, heads),
            Premise::Not(inner) => premises.extend(inner),
            Premise::Or(branches) => premises.extend(branches.iter().flatten()),
            Premise::Forall(range, body) => premises.extend(range.iter().chain(body)),
            Premise::Match { .. } | Premise::Member { .. } | Premise::Fresh { .. } => {}
        }
    }
}

fn add(head: Head, heads: &mut Vec<Head>) {
    if !heads.contains(&head) {
        heads.push(head);
    }
}
