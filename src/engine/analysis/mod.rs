//! What the shapes of the rules allow the rest of the engine to do. Nothing here runs a rule.

mod congruence;
mod heads;
mod new_names;
mod plan;
mod recursion;
mod survey;

pub use congruence::Congruence;
pub use heads::{HeadSet, is_nullary};
pub use plan::Plan;
pub use recursion::{Order, Recursion, Shape};

use super::Engine;
use crate::table::{Calculus, Instance, Mode, Pattern, Relation};
use std::cell::OnceCell;

/// Each analysis, once it has been needed.
pub struct Analysis {
    /// By mode, with its stamp. Those are taken in order, so the first engines of two threads agree on them.
    plans: Vec<(OnceCell<Plan>, u16)>,
    recursion: OnceCell<Recursion>,
}

impl Analysis {
    pub fn new(calculus: &Calculus) -> Analysis {
        Analysis {
            plans: calculus.modes.iter().map(|_| (OnceCell::new(), plan::next_stamp())).collect(),
            recursion: OnceCell::new(),
        }
    }
}

impl Engine {
    #[inline(always)]
    pub(super) fn plan(&self, mode: Mode) -> &Plan {
        let (plan, stamp) = &self.analysis.plans[mode];
        plan.get_or_init(|| Plan::new(&self.calculus, self.recursion(), mode, *stamp))
    }

    pub(super) fn recursion(&self) -> &Recursion {
        self.analysis.recursion.get_or_init(|| Recursion::new(&self.calculus))
    }

    /// The rules that can make a step in `mode` cost more, the deeper it is. Each looks at all of a part that can
    /// step, or at the state, so after it has been tried and has failed, the next step starts there again.
    pub fn rules_that_look_deep(&self, mode: Mode) -> Vec<usize> {
        let (plan, instances) =
            (self.plan(mode), self.calculus.relations.iter().flatten().flat_map(|it| &it.instances));
        let mut rules: Vec<usize> =
            instances.filter(|it| plan.deep_from(it).is_some()).filter_map(|it| it.made_for).collect();
        rules.sort_unstable();
        rules.dedup();
        rules
    }
}

/// Tells an instance from every other of its calculus.
fn identity(instance: &Instance) -> usize {
    std::ptr::from_ref(instance).addr()
}

/// The instances of `relation` whose conclusion can be about `mode`.
pub fn in_mode<'c>(
    calculus: &'c Calculus,
    relation: &'c Relation,
    mode: Mode,
) -> impl Iterator<Item = &'c Instance> {
    relation.instances.iter().filter(move |instance| {
        !matches!(relation.mode_at.map(|at| &instance.arguments[at]), Some(Pattern::Ground(index)) if *index != calculus.modes[mode].index)
    })
}

/// The position of a judgment's one input besides the mode, if it has exactly one.
pub fn subject_at(relation: &Relation) -> Option<usize> {
    let mut inputs =
        (0..relation.positions.len()).filter(|&at| relation.is_input(at) && Some(at) != relation.mode_at);
    inputs.next().filter(|_| inputs.next().is_none())
}

/// `pattern` as it reads once its metavariables are bound.
pub fn as_used(pattern: &Pattern) -> Pattern {
    match pattern {
        Pattern::Bind(slot) => Pattern::Use(*slot),
        Pattern::Node(head, kids) => Pattern::Node(*head, kids.iter().map(as_used).collect()),
        other => other.clone(),
    }
}
