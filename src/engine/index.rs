//! Finding the rules that can apply from the heads of the arguments and their children.

use super::code::{Demand, HeadSet};
use super::congruence::{in_mode, subject_at};
use crate::table::{Calculus, Pattern, Relation};
use crate::term::Term;

/// For each head of the main argument, the rules that accept it.
pub struct Index {
    main: usize,
    buckets: Vec<Vec<Group>>,
}

/// Up to 64 rules, in order, and the tables that narrow them down.
pub struct Group {
    pub codes: Vec<usize>,
    probes: Vec<Probe>,
}

struct Probe {
    argument: usize,
    kid: Option<usize>,
    /// By head, a bit for each rule that accepts it. The last entry is for a missing child.
    accepting: Box<[u64]>,
}

impl Index {
    /// An index that enforces every demand on an argument, and on a child of argument `main`.
    pub fn new(demands: &[Vec<Demand>], main: usize, heads: usize) -> Index {
        let on_main = |demand: &Demand| demand.argument == main && demand.kid.is_none();
        let bucket = |head: usize| {
            let accepts =
                |code: &usize| demands[*code].iter().all(|demand| !on_main(demand) || demand.heads[head]);
            let codes: Vec<usize> = (0..demands.len()).filter(accepts).collect();
            let group = |codes: &[usize]| {
                let mut probes: Vec<Probe> = Vec::new();
                for (bit, demand) in codes
                    .iter()
                    .enumerate()
                    .flat_map(|(bit, &code)| demands[code].iter().map(move |it| (bit, it)))
                {
                    if on_main(demand) {
                        continue;
                    }
                    let known = probes
                        .iter()
                        .position(|probe| (probe.argument, probe.kid) == (demand.argument, demand.kid));
                    let at = known.unwrap_or_else(|| {
                        probes.push(Probe {
                            argument: demand.argument,
                            kid: demand.kid,
                            accepting: vec![u64::MAX; heads + 1].into(),
                        });
                        probes.len() - 1
                    });
                    for (mask, accepted) in
                        probes[at].accepting.iter_mut().zip(demand.heads.iter().chain([&false]))
                    {
                        *mask &= !(u64::from(!accepted) << bit);
                    }
                }
                Group { codes: codes.to_vec(), probes }
            };
            codes.chunks(64).map(group).collect()
        };
        Index { main, buckets: (0..heads).map(bucket).collect() }
    }

    #[inline(always)]
    pub fn groups(&self, arguments: &[&Term]) -> &[Group] {
        &self.buckets[arguments.get(self.main).map_or(0, |main| main.head().index())]
    }

    /// The first thing that `attempt` gives for a rule from number `from` on, trying them in order.
    #[inline(always)]
    pub fn find<T>(
        &self,
        arguments: &[&Term],
        from: usize,
        mut attempt: impl FnMut(usize) -> Option<T>,
    ) -> Option<T> {
        for group in self.groups(arguments) {
            let mut mask = u64::MAX >> (64 - group.codes.len());
            for probe in &group.probes {
                let argument = arguments[probe.argument];
                let term = probe.kid.map_or(Some(argument), |kid| argument.kids().get(kid));
                mask &= probe.accepting[term.map_or(probe.accepting.len() - 1, |term| term.head().index())];
            }
            while mask != 0 {
                let code = group.codes[mask.trailing_zeros() as usize];
                if code >= from
                    && let Some(found) = attempt(code)
                {
                    return Some(found);
                }
                mask &= mask - 1;
            }
        }
        None
    }
}

/// For a judgment about one term: the heads for which it may hold, and those for which it must.
pub fn possible_heads(calculus: &Calculus, relation: &Relation, mode: usize) -> (HeadSet, HeadSet) {
    let (grammar, at) = (&calculus.grammar, subject_at(relation).expect("a judgment about one term"));
    let (mut may, mut must) =
        (vec![false; grammar.constructors.len()], vec![false; grammar.constructors.len()]);
    for instance in in_mode(calculus, relation, mode) {
        let any_mode = relation.mode_at.is_none_or(|at| match instance.arguments[at] {
            Pattern::Bind(slot) => {
                grammar.has_sort(&calculus.modes[mode].index, instance.slots[slot].meta.number())
            }
            ref other => matches!(other, Pattern::Ground(_)),
        });
        for constructor in &grammar.constructors {
            let (possible, certain) = match &instance.arguments[at] {
                Pattern::Bind(slot) => {
                    (constructor.sorts >> instance.slots[*slot].meta.number() & 1 == 1, true)
                }
                Pattern::Ground(term) => (term.head() == constructor.head, is_nullary(calculus, term)),
                Pattern::Node(head, _) => (*head == constructor.head, false),
                _ => (true, false),
            };
            may[constructor.head.index()] |= possible;
            must[constructor.head.index()] |=
                possible && certain && any_mode && instance.conditions.is_empty();
        }
    }
    (may.into(), must.into())
}

/// Whether `term` is the only one with its head.
pub fn is_nullary(calculus: &Calculus, term: &Term) -> bool {
    term.kids().is_empty() && !term.head().is_set() && !calculus.grammar.items(term.head()).is_empty()
}
