//! Showing that there is no derivation, where transitivity or subsumption gives the search no end.
//!
//! Each premise `S <: T` of an order is assumed, and kept as a bound. The bounds must then be consistent: whatever
//! is below an unknown is below whatever is above it, and `chains` says what that takes of the parts of two terms.
//! This asks less than a derivation does, so if it fails there is none. If it succeeds, nothing follows.

use super::chains::Chains;
use super::effort::Aim;
use super::{Agenda, Done, Flow, Found, Setback, Solver, Task};
use crate::engine::analysis::Order;
use crate::table::Relation;
use crate::term::{Head, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// The premises that are assumed on this branch.
#[derive(Default)]
pub struct Bounds {
    judgments: Vec<Term>,
    /// The numbers of two of them, where what it takes for the lower end of the first to be below the upper end of
    /// the second has been assumed too.
    compared: Vec<[usize; 2]>,
}

/// A judgment of an order between two terms that are not unknowns, and the bounds that it follows from.
struct Comparison {
    judgment: Term,
    bounds: [usize; 2],
}

impl Bounds {
    pub fn mark(&self) -> [usize; 2] {
        [self.judgments.len(), self.compared.len()]
    }

    pub fn undo(&mut self, [judgments, compared]: [usize; 2]) {
        self.judgments.truncate(judgments);
        self.compared.truncate(compared);
    }
}

/// The judgment `like` of `order`, between other `ends`.
pub fn between(like: &Term, order: Order, ends: [&Term; 2]) -> Term {
    like.with_kid(order.lower, ends[0].clone()).with_kid(order.upper, ends[1].clone())
}

/// The part of a judgment of `order` that is neither end, such as a context. Only bounds that share it form a chain.
fn setting(judgment: &Term, order: Order) -> Term {
    between(judgment, order, [&Term::int(0); 2])
}

impl<'e> Solver<'e> {
    /// Keeps `goal` as a bound, if it is of an order and this round does not derive those. Says whether it did.
    pub(super) fn assume_bound(&mut self, relation: &Relation, goal: &[Term]) -> bool {
        let is_assumed =
            self.effort.aim != Aim::Derive && self.engine.recursion().order(relation.head).is_some();
        self.bounds.judgments.extend(is_assumed.then(|| Term::new(relation.head, goal)));
        is_assumed
    }

    pub(super) fn assume(&mut self, bound: Term) {
        self.bounds.judgments.push(bound);
    }

    pub(super) fn order_of(&self, bound: &Term) -> Order {
        self.engine.recursion().order(bound.head()).expect("a bound is of an order")
    }

    /// Goes on with an agenda on which nothing is ready, by drawing what follows from the bounds.
    pub(super) fn propagate(&mut self, agenda: &mut Agenda<'e>, found: Found<'_, 'e>) -> Done {
        let (mut has_progressed, mut choice) = (false, None::<(Comparison, Vec<Term>)>);
        for comparison in self.comparisons() {
            let Chains { ends: Some(ends), parts, .. } = self.chains_from(&comparison.judgment) else {
                continue;
            };
            let fits = |end: &Term| self.undoing(|solver| solver.compare(&comparison, end));
            let ends: Vec<Term> =
                ends.iter().map(|end| Chains::with_parts(end, &parts)).filter(fits).collect();
            self.effort.tasks += ends.len() as u64;
            match &ends[..] {
                [] => return Err(Setback::Fails),
                [only] => has_progressed |= self.compare(&comparison, only),
                _ if choice.as_ref().is_some_and(|(_, fewest)| fewest.len() <= ends.len()) => {}
                _ => choice = Some((comparison, ends)),
            }
        }
        if has_progressed {
            Ok(Flow::Continue)
        } else if let Some((comparison, ends)) = choice {
            let mut by = |end| self.branch(agenda, found, |solver, _| solver.compare(&comparison, end));
            Ok(Flow::after_branches(ends.iter().any(&mut by)))
        } else if self.effort.aim == Aim::Refute {
            self.effort.cuts.count += 1;
            Ok(Flow::Stop)
        } else if let Some(at) = agenda.waiting.iter().position(|(task, _)| self.shapes_an_end(task)) {
            let (task, _) = agenda.waiting.remove(at);
            self.guess_rule(&task, agenda, found)
        } else {
            Ok(Flow::after_branches(found(self)))
        }
    }

    /// Whether `task` is a judgment that waits for an unknown that no order is about, such as a list of fields.
    fn shapes_an_end(&mut self, task: &Task<'e>) -> bool {
        let Some((_, goal)) = self.judgment_of(task) else { return false };
        self.unknowns
            .open_in(&goal)
            .iter()
            .any(|it| !self.engine.recursion().is_ordered(self.unknowns.sort(it)))
    }

    /// Assumes that the upper term of `comparison` is `end`, which is an end of its chains. Says whether it can be.
    fn compare(&mut self, comparison: &Comparison, end: &Term) -> bool {
        let (judgment, order) = (&comparison.judgment, self.order_of(&comparison.judgment));
        self.bounds.compared.push(comparison.bounds);
        let end = self.instance_of(end, judgment);
        self.unknowns.unify(&end, &judgment.kids()[order.upper])
    }

    /// Each bound as it now stands, with its order and setting.
    fn resolved_bounds(&self) -> Vec<(Term, Order, Term)> {
        let mut known = Default::default();
        let resolved = self.bounds.judgments.iter().map(|it| self.unknowns.resolve_sharing(it, &mut known));
        resolved
            .map(|it| (self.order_of(&it), it))
            .map(|(order, it)| (it.clone(), order, setting(&it, order)))
            .collect()
    }

    /// What the bounds lead to through unknowns, and is yet to be compared.
    fn comparisons(&mut self) -> Vec<Comparison> {
        let (bounds, mut comparisons) = (self.resolved_bounds(), Vec::new());
        let mut above: FxHashMap<(&Term, &Term), Vec<usize>> = FxHashMap::default();
        for (at, (bound, order, setting)) in bounds.iter().enumerate() {
            above.entry((&bound.kids()[order.lower], setting)).or_default().push(at);
        }
        let compared: FxHashSet<&[usize; 2]> = self.bounds.compared.iter().collect();
        for (first, (bound, order, setting)) in bounds.iter().enumerate() {
            let lower = &bound.kids()[order.lower];
            let mut unread = Vec::from_iter((lower.head() != Head::UNKNOWN).then_some(first));
            let mut seen = FxHashSet::default();
            while let Some(last) = unread.pop() {
                let upper = &bounds[last].0.kids()[order.upper];
                self.effort.tasks += 1;
                if upper.head() == Head::UNKNOWN {
                    unread.extend(
                        above.get(&(upper, setting)).filter(|_| seen.insert(upper)).into_iter().flatten(),
                    );
                } else if upper != lower && !compared.contains(&[first, last]) {
                    comparisons.push(Comparison {
                        judgment: between(bound, *order, [lower, upper]),
                        bounds: [first, last],
                    });
                }
            }
        }
        comparisons
    }

    /// The terms that the bounds in the setting of `like` put below `term`, and those that they put above it.
    pub(super) fn around(&self, term: &Term, like: &Term) -> [Vec<Term>; 2] {
        let (bounds, order) = (self.resolved_bounds(), self.order_of(like));
        let wanted = setting(like, order);
        [[order.upper, order.lower], order.ends()].map(|[near, far]| {
            let (mut found, mut next) = (vec![term.clone()], 0);
            while let Some(from) = found.get(next).cloned() {
                for (bound, ..) in bounds.iter().filter(|it| it.2 == wanted && it.0.kids()[near] == from) {
                    found.extend(Some(bound.kids()[far].clone()).filter(|it| !found.contains(it)));
                }
                next += 1;
            }
            found.split_off(1)
        })
    }
}
