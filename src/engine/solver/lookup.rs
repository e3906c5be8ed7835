//! Looking a key up in a list, such as a variable in a context, without a goal for each entry passed.

use super::Solver;
use crate::engine::analysis::as_used;
use crate::table::{Calculus, Instance, Pattern, Premise, Relation};
use crate::term::{Head, Term};

/// A rule that says only "if the first entry has another key, look in the rest", where no other
/// rule applies to such an entry.
pub struct Lookup {
    rule: usize,
    /// The arguments that are the list and the key sought.
    list: usize,
    sought: usize,
    /// The list's constructor, and its children that are the key and the rest.
    entry: Head,
    key: usize,
    rest: usize,
}

impl Lookup {
    pub fn of(calculus: &Calculus, relation: &Relation) -> Option<Lookup> {
        let mut lookups =
            relation.instances.iter().filter_map(|it| Some((it, Lookup::in_rule(calculus, relation, it)?)));
        let (skipping, lookup) = lookups.next()?;
        let needs_the_key = |other: &Instance| match &other.arguments[lookup.list] {
            Pattern::Node(head, kids) if *head == lookup.entry => {
                as_used(&kids[lookup.key]) == as_used(&other.arguments[lookup.sought])
            }
            Pattern::Node(..) => true,
            Pattern::Ground(term) => term.head() != lookup.entry,
            _ => false,
        };
        let alone = relation.instances.iter().all(|it| std::ptr::eq(it, skipping) || needs_the_key(it));
        (alone && relation.source_instances.is_none()).then_some(lookup)
    }

    fn in_rule(calculus: &Calculus, relation: &Relation, instance: &Instance) -> Option<Lookup> {
        let [first, second] = &instance.conditions[..] else { return None };
        let ((Premise::Not(unequal), Premise::Holds(judgment, again))
        | (Premise::Holds(judgment, again), Premise::Not(unequal))) = (&first.premise, &second.premise)
        else {
            return None;
        };
        let [Premise::Match { pattern, value }] = &unequal[..] else { return None };
        let arguments: Vec<Pattern> = instance.arguments.iter().map(as_used).collect();
        let list = (0..arguments.len()).find(|&at| matches!(arguments[at], Pattern::Node(..)))?;
        let Pattern::Node(entry, kids) = &arguments[list] else { return None };
        let compared = |among: &[Pattern]| among.iter().position(|it| it == pattern || it == value);
        let (sought, key) = (compared(&arguments)?, compared(kids)?);

        // Apart from the list's constructor, the conclusion must match anything.
        let grammar = &calculus.grammar;
        let sorts = |head, patterns: &[Pattern]| grammar.signatures(head, patterns.len()).next();
        let outer =
            arguments.iter().zip(sorts(relation.head, &arguments)?).filter(|it| *it.0 != arguments[list]);
        let mut seen = Vec::new();
        for (part, sort) in outer.chain(kids.iter().zip(sorts(*entry, kids)?)) {
            let &Pattern::Use(slot) = part else { return None };
            if seen.contains(&slot) || !grammar.includes(instance.slots[slot].meta.number(), sort) {
                return None;
            }
            seen.push(slot);
        }

        let recurs = *judgment == relation.head
            && (0..arguments.len()).all(|at| at == list || as_used(&again[at]) == arguments[at]);
        let rest = kids.iter().position(|kid| recurs && *kid == again[list])?;
        (relation.is_input(list) && relation.is_input(sought)).then_some(Lookup {
            rule: instance.rule?,
            list,
            sought,
            entry: *entry,
            key,
            rest,
        })
    }
}

impl Solver<'_> {
    /// Moves the list in `goal` on to the first entry that may have the key, if `relation` is a look-up.
    pub(super) fn skip_entries(&mut self, relation: &Relation, goal: &mut [Term]) {
        let engine = self.engine;
        let lookup = engine.knowledge.lookups[relation.head.index()]
            .get_or_init(|| Lookup::of(&engine.calculus, relation));
        let Some(lookup) =
            lookup.as_ref().filter(|it| !self.search.record && !goal[it.sought].has_unknowns())
        else {
            return;
        };
        let is_other = |key: &Term| !key.has_unknowns() && *key != goal[lookup.sought];
        let question = (relation.head, goal[lookup.sought].clone());
        let last = self.last_lookups.get(&question);
        let (mut list, mut skipped) = (&goal[lookup.list], 0);
        while list.head() == lookup.entry && is_other(&list.kids()[lookup.key]) {
            list = match last {
                Some((start, end)) if start.address() == list.address() => end,
                _ => &list.kids()[lookup.rest],
            };
            skipped += 1;
        }
        engine.knowledge.usage[lookup.rule].update(|count| count + skipped);
        let end = list.clone();
        let start = std::mem::replace(&mut goal[lookup.list], end.clone());
        self.last_lookups.insert(question, (start, end));
    }
}
