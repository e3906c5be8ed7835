//! Which rules a test could use, and which it did.

use super::RuleUse;
use super::suite::{Property, Suite};
use crate::table::{Calculus, Definition, Instance, Mode, Pattern, Premise, Relation};
use crate::term::Head;

/// The use of each of the calculus's own rules that the `tested` properties, each with a mode, make
/// their cases by. By rule, `cases` says how many cases used it directly, and `derived` whether the
/// solver ever did.
pub fn report(suite: &Suite, tested: &[(&Property, Mode)], cases: &[u64], derived: &[bool]) -> Vec<RuleUse> {
    let (calculus, roles) = (&*suite.calculus, &suite.calculus.roles);
    let is_in_mode =
        |relation: &Relation, instance: &Instance| match relation.mode_at.map(|at| &instance.arguments[at]) {
            Some(Pattern::Ground(index)) => tested.iter().any(|it| calculus.mode_of(index) == Some(it.1)),
            _ => true,
        };
    let roots: Vec<&Instance> = match &roles.typing {
        Some(typing) if tested.iter().any(|it| it.0.program.is_some()) => {
            [&roles.successor, &roles.value, &typing.check].map(|query| &query.instance).into()
        }
        _ => (tested.iter().filter_map(|it| it.0.formula()))
            .flat_map(|formula| formula.stages.iter().take(1 + formula.recipe.premises()))
            .map(|stage| &stage.query.instance)
            .collect(),
    };
    let counted = [Some(roles.step), roles.typing.as_ref().map(|typing| typing.judgment)];
    let mut rules = Vec::new();
    // The steps of a closure are left to the matcher, which does not count the rules that it uses.
    let is_counted = |relation: &Relation, instance: Option<&Instance>| {
        instance.is_some_and(|it| is_in_mode(relation, it))
    };
    for relation in
        judgments_under(calculus, roots, &is_counted).into_iter().filter_map(|it| calculus.relation(it))
    {
        let instances = relation.instances.iter().filter(|instance| is_in_mode(relation, instance));
        rules.extend(instances.filter_map(|it| Some((it.rule?, counted.contains(&Some(relation.head))))));
    }
    rules.retain(|&(rule, _)| calculus.rules[rule].figure < suite.own_figures);
    rules.sort_unstable_by_key(|&(rule, is_counted)| (rule, !is_counted));
    rules.dedup_by_key(|(rule, _)| *rule);
    let rule_use = |(rule, is_counted): (usize, bool)| RuleUse {
        rule: calculus.rules[rule].name.clone(),
        covered: cases[rule] > 0 || derived[rule],
        cases: is_counted.then_some(cases[rule]),
    };
    rules.into_iter().map(rule_use).collect()
}

/// The judgments that `roots` rest on, through the instances that are `followed`. A closure has none.
pub fn judgments_under<'i>(
    calculus: &Calculus,
    roots: impl IntoIterator<Item = &'i Instance>,
    followed: &dyn Fn(&Relation, Option<&Instance>) -> bool,
) -> Vec<Head> {
    let (mut heads, mut next) = (Vec::new(), 0);
    roots.into_iter().for_each(|root| add_judgments(root, &mut heads));
    while let Some(&head) = heads.get(next) {
        next += 1;
        let Some(relation) = calculus.relation(head) else { continue };
        if let Definition::Closure(base) = relation.definition
            && followed(relation, None)
        {
            add(base, &mut heads);
        }
        let instances = relation.instances.iter().filter(|instance| followed(relation, Some(instance)));
        instances.for_each(|instance| add_judgments(instance, &mut heads));
    }
    heads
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
