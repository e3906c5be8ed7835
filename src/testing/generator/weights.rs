//! How often to pick each rule, where the table does not say. It is read off the rules.

use super::subjects::{Subjects, slots_in};
use crate::engine::in_mode;
use crate::table::{Calculus, Instance, Mode, Pattern, Query, Relation};
use crate::term::Head;
use rustc_hash::FxHashMap;

/// For a form that ends a run early, and for one that can keep it from ending. Neither leaves much to test.
const ERROR: f32 = 0.2;
const UNFOLDING: f32 = 0.02;
/// The bounds on how much a form is favoured for the size of its reduction rules.
const LEAST: f32 = 0.2;
const MOST: f32 = 6.0;
/// For a rule that makes a type, or another detail of a term, from smaller ones.
const COMPOUND: f32 = 2.0;

/// What a rule's weight is multiplied by.
#[derive(Clone, Copy)]
pub struct Factors {
    pub always: f32,
    /// In the cases that go where the semantics is most involved.
    pub when_focused: f32,
}

/// What the reduction rules of one mode do with a form.
#[derive(Default)]
struct Reductions {
    /// By rule, the nodes in its patterns.
    sizes: FxHashMap<Option<usize>, usize>,
    /// Some rule puts a copy of the redex inside its result, as that of `fix` does.
    unfolds: bool,
}

impl Reductions {
    fn size(&self) -> f32 {
        self.sizes.values().sum::<usize>() as f32
    }
}

/// The factors of each rule in `mode`.
pub fn factors(calculus: &Calculus, subjects: &Subjects, mode: Mode) -> Vec<Factors> {
    let (reductions, errors) = (reductions(calculus, mode), error_forms(calculus));
    let usual = reductions.values().map(Reductions::size).sum::<f32>() / reductions.len().max(1) as f32;
    let mut all = vec![Factors { always: 1.0, when_focused: 1.0 }; calculus.rules.len()];
    for relation in calculus.relations.iter().flatten() {
        for (rule, instance) in relation.instances.iter().filter_map(|it| Some((it.rule?, it))) {
            let Some(at) = subjects.of(relation.head) else {
                all[rule].when_focused = if is_recursive(relation, instance) { COMPOUND } else { 1.0 };
                continue;
            };
            let Some(form) = root(&instance.arguments[at]) else { continue };
            if let Some(found) = reductions.get(&form) {
                let when_focused = (found.size() / usual).powi(2).clamp(LEAST, MOST);
                all[rule] = Factors { always: if found.unfolds { UNFOLDING } else { 1.0 }, when_focused };
            } else if errors.contains(&form) {
                all[rule].always = ERROR;
            }
        }
    }
    all
}

fn root(pattern: &Pattern) -> Option<Head> {
    match pattern {
        Pattern::Node(head, _) => Some(*head),
        Pattern::Ground(term) => Some(term.head()),
        _ => None,
    }
}

fn is_recursive(relation: &Relation, instance: &Instance) -> bool {
    instance.conditions.iter().any(|it| it.written.head() == relation.head)
}

/// `pattern` less the state around it, if it is a configuration.
fn subject<'p>(calculus: &Calculus, pattern: &'p Pattern) -> &'p Pattern {
    match (pattern, &calculus.roles.start) {
        (Pattern::Node(head, kids), Some(start)) if *head == start.configuration.head() => &kids[start.at],
        _ => pattern,
    }
}

fn error_forms(calculus: &Calculus) -> Vec<Head> {
    let form = |(_, query): &(String, Query)| root(subject(calculus, &query.instance.arguments[1]));
    calculus.roles.errors.iter().filter_map(form).collect()
}

fn reductions(calculus: &Calculus, mode: Mode) -> FxHashMap<Head, Reductions> {
    let mut found = FxHashMap::<Head, Reductions>::default();
    let steps = [Some(calculus.roles.step), calculus.roles.stepping];
    for relation in steps.into_iter().flatten().filter_map(|head| calculus.relation(head)) {
        for instance in in_mode(calculus, relation, mode) {
            let sides = |is_input: bool| {
                let is_on_side =
                    move |&at: &usize| relation.is_input(at) == is_input && Some(at) != relation.mode_at;
                (0..instance.arguments.len())
                    .filter(is_on_side)
                    .map(|at| subject(calculus, &instance.arguments[at]))
            };
            let Some((form, redex)) = sides(true).find_map(|side| Some((root(side)?, side))) else {
                continue;
            };
            let (reductions, mut size) = (found.entry(form).or_default(), 0);
            instance.arguments.iter().for_each(|argument| argument.walk(&mut |_| size += 1));
            reductions.sizes.insert(instance.made_for, size);
            for result in sides(false) {
                result.walk(&mut |part| {
                    reductions.unfolds |= !std::ptr::eq(part, result)
                        && root(part) == Some(form)
                        && slots_in(part) == slots_in(redex);
                });
            }
        }
    }
    found
}
