//! Where a chain of an order can lead from a term, worked out from the order's rules.
//!
//! From `A → B`, subtyping leads to `Top`, or to `S → T` with `S` below `A` and `T` above `B`. Such an *end* is a term
//! with holes. Transitivity makes "above something above `B`" the same as "above `B`", so there are usually only a few.
//! A premise that is not understood is dropped: the ends may stand for too many terms, but never for too few.

use super::Solver;
use super::bounds::between;
use super::effort::{Aim, Effort};
use super::expand::Target;
use crate::engine::analysis::{Order, Shape};
use crate::syntax::{Grammar, SortId};
use crate::term::{Head, Symbol, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The engine forgets its chains when it knows those of more shapes than this.
const MOST_KEPT: usize = 1 << 12;
/// No term of more nodes than this, apart from its holes, is followed.
const LARGEST_SHAPE: u32 = 200;
/// Nor is an end that one rule leads from in more ways, as the permutations of five fields do.
const MOST_LINKS: usize = 100;

/// The chains from one term.
#[derive(Clone, Default)]
pub struct Chains {
    /// None if they could not be worked out. A metavariable in one stands for the part with its number.
    pub ends: Option<Rc<[Term]>>,
    pub parts: Vec<Term>,
    /// The tasks that finding the ends takes.
    cost: u64,
}

/// What a hole holds, compared with a given term.
#[derive(Clone, Copy, PartialEq)]
enum Hole {
    Same,
    Above,
    Below,
    Any,
}

impl Hole {
    fn term(self, given: &Term) -> Term {
        let given = if self == Hole::Any { Term::int(0) } else { given.clone() };
        Term::new(Head::ELLIPSIS, &[Term::int(self as i64), given])
    }

    fn of(term: &Term) -> Option<(Hole, &Term)> {
        let (Head::ELLIPSIS, [hole, given]) = (term.head(), term.kids()) else { return None };
        Some(([Hole::Same, Hole::Above, Hole::Below, Hole::Any][hole.as_int()? as usize], given))
    }

    /// The hole for what is `self` to something in the hole `inner`.
    fn to(self, inner: &Term) -> Term {
        match Hole::of(inner).expect("it is a hole") {
            (Hole::Same, given) => self.term(given),
            (own, _) if self == own || self == Hole::Same => inner.clone(),
            _ => Hole::Any.term(inner),
        }
    }
}

/// `end` with `change` of each of its holes.
fn map_holes(end: &Term, change: &mut impl FnMut(&Term) -> Term) -> Term {
    if Hole::of(end).is_some() { change(end) } else { end.map_kids(|_, kid| map_holes(kid, change)) }
}

/// Whether `end` stands for every term that `other` does.
fn covers(end: &Term, other: &Term) -> bool {
    match Hole::of(end).zip(Hole::of(other)) {
        Some(((Hole::Any, _), _)) => true,
        Some(((_, ours), (Hole::Same, theirs))) => ours == theirs,
        Some(_) => end == other,
        None => end.kids().iter().zip(other.kids()).all(|(ours, theirs)| covers(ours, theirs)),
    }
}

/// `term` with `hole` of each outermost proper part of `sort`. None if it has an unknown elsewhere.
fn with_holes(
    grammar: &Grammar,
    term: &Term,
    sort: SortId,
    hole: &mut impl FnMut(&Term) -> Term,
) -> Option<Term> {
    let (head, kids) = (term.head(), term.kids());
    let Some(sorts) =
        grammar.signatures(head, kids.len()).next().filter(|_| !kids.is_empty() && !head.is_set())
    else {
        return (!term.has_unknowns()).then(|| term.clone());
    };
    crate::term::deep(|| {
        Term::try_from_fn(head, kids.len(), |at| match &kids[at] {
            kid if sorts[at] == sort && !grammar.fits(kid, sort) => None,
            kid if sorts[at] == sort && head.binders_over(at) > 0 => Some(Hole::Any.term(kid)),
            kid if sorts[at] == sort => Some(hole(kid)),
            kid if head.binders_over(at) > 0 => (!kid.has_unknowns()).then(|| kid.clone()),
            kid => with_holes(grammar, kid, sort, hole),
        })
    })
}

impl Chains {
    /// One of the `ends`, about `parts` and not their numbers.
    pub fn with_parts(end: &Term, parts: &[Term]) -> Term {
        end.replace_metas(&mut |number| Some(parts[number.number()].clone()))
    }
}

impl<'e> Solver<'e> {
    /// The chains from the lower term of `judgment`.
    pub(super) fn chains_from(&mut self, judgment: &Term) -> Chains {
        let (engine, order, mut parts) = (self.engine, self.order_of(judgment), Vec::new());
        let lower = self.unknowns.resolve(&judgment.kids()[order.lower]);
        let shape = with_holes(&engine.calculus.grammar, &lower, order.sort, &mut |part| {
            parts.push(part.clone());
            Hole::Same.term(&Term::meta(Symbol::new("_"), parts.len() - 1))
        });
        let key =
            shape.filter(|it| it.size() <= LARGEST_SHAPE).map(|shape| between(judgment, order, [&shape; 2]));
        let Some(key) = key.filter(|it| !it.has_unknowns()) else { return Chains::default() };
        let kept = || {
            std::cell::RefMut::map(engine.knowledge.chains.borrow_mut(), |it| {
                &mut it[usize::from(self.search.source)]
            })
        };
        let known = kept().get(&key).cloned();
        let chains = known.unwrap_or_else(|| {
            if kept().len() >= MOST_KEPT {
                kept().clear();
            }
            // A rule that comes back to this shape learns nothing of it.
            kept().insert(key.clone(), Chains::default());
            let search = super::Search { source: self.search.source, ..Default::default() };
            let mut solver = Solver::new(engine, search, Effort::relaxed(Aim::Link, engine.limits().search));
            let chains =
                Chains { ends: solver.ends_from(&key, order), parts: Vec::new(), cost: solver.effort.tasks };
            _ = if engine.budget.is_halted() {
                kept().remove(&key)
            } else {
                kept().insert(key.clone(), chains.clone())
            };
            chains
        });
        // The charge is the same whether they were known or not, so that earlier questions do not decide this one.
        self.effort.tasks += if chains.ends.is_some() { chains.cost / 64 } else { chains.cost / 2 };
        Chains { parts, ..chains }
    }

    /// A term that `end` stands for. Its holes get unknowns, with bounds in the setting of `like`.
    pub(super) fn instance_of(&mut self, end: &Term, like: &Term) -> Term {
        let order = self.order_of(like);
        map_holes(end, &mut |hole| {
            let (hole, given) = Hole::of(hole).expect("it is a hole");
            let unknown = self.unknowns.fresh(Symbol::new("_"), order.sort);
            match hole {
                Hole::Same => return given.clone(),
                Hole::Above => self.assume(between(like, order, [given, &unknown])),
                Hole::Below => self.assume(between(like, order, [&unknown, given])),
                Hole::Any => {}
            }
            unknown
        })
    }

    /// The ends of the chains from the lower term of `key`, less those that others cover.
    fn ends_from(&mut self, key: &Term, order: Order) -> Option<Rc<[Term]>> {
        let skeleton = |end: &Term| map_holes(end, &mut |hole| Hole::Any.term(hole));
        let start = key.kids()[order.lower].clone();
        let mut alike = FxHashMap::from_iter([(skeleton(&start), vec![start.clone()])]);
        let (mut reached, mut unread) = (vec![start.clone()], vec![start]);
        while let Some(end) = unread.pop() {
            if !alike[&skeleton(&end)].contains(&end) {
                continue;
            }
            for next in self.links_from(&end, key)? {
                let known = alike.entry(skeleton(&next)).or_default();
                if !known.iter().any(|it| covers(it, &next)) {
                    known.retain(|it| !covers(&next, it));
                    [known, &mut reached, &mut unread].into_iter().for_each(|list| list.push(next.clone()));
                }
            }
        }
        Some(reached.into_iter().filter(|end| alike[&skeleton(end)].contains(end)).collect())
    }

    /// The ends that one rule leads to from `end`, in the setting of `like`.
    fn links_from(&mut self, end: &Term, like: &Term) -> Option<Vec<Term>> {
        let (engine, order, mut holes) = (self.engine, self.order_of(like), Vec::new());
        let relation = engine.calculus.relation(like.head())?;
        let mut fresh = || self.unknowns.fresh(Symbol::new("_"), order.sort);
        let lower = map_holes(end, &mut |hole| {
            holes.push((fresh(), hole.clone()));
            holes[holes.len() - 1].0.clone()
        });
        let upper = fresh();
        let (goal, mut ends) = (between(like, order, [&lower, &upper]), Vec::new());
        let instances =
            relation.source_instances.as_ref().filter(|_| self.search.source).unwrap_or(&relation.instances);
        let is_chaining = |it| matches!(engine.recursion().shape(it), Shape::Transitive { from, to, .. } if [from, to] == order.ends());
        let is_lost = instances.iter().filter(|it| !is_chaining(*it)).any(|instance| {
            self.by_instance(Target { relation, goal: goal.kids(), parent: None }, instance, &mut |solver| {
                solver.end_for(&upper, &holes, like).map(|end| ends.push(end)).is_none()
                    || ends.len() > MOST_LINKS
            })
        });
        (!is_lost && self.effort.is_exhaustive() && !engine.budget.is_halted()).then_some(ends)
    }

    /// An end that stands for all that `upper` can be. Each of `holes` is an unknown, with the hole that it is in.
    fn end_for(&self, upper: &Term, holes: &[(Term, Term)], like: &Term) -> Option<Term> {
        let (grammar, sort) = (&self.engine.calculus.grammar, self.order_of(like).sort);
        let hole_of =
            |term: &Term| match holes.iter().find(|(unknown, _)| self.unknowns.resolve(unknown) == *term) {
                Some((_, hole)) => Some(hole.clone()),
                None => (!term.has_unknowns()).then(|| Hole::Same.term(term)),
            };
        let mut hole = |part: &Term| {
            hole_of(part).unwrap_or_else(|| {
                let [below, above] = self.around(part, like);
                let by =
                    |hole: Hole, terms: &[Term]| terms.iter().find_map(hole_of).map(|inner| hole.to(&inner));
                by(Hole::Above, &below)
                    .or_else(|| by(Hole::Below, &above))
                    .unwrap_or_else(|| Hole::Any.term(part))
            })
        };
        let mut upper = self.unknowns.resolve(upper);
        // What is only known to be above some term is among the ends from that term, which will be followed.
        if upper.head() == Head::UNKNOWN {
            upper =
                { self.around(&upper, like)[0].clone() }.into_iter().find(|it| it.head() != Head::UNKNOWN)?;
        }
        with_holes(grammar, &upper, sort, &mut hole).filter(|it| it.size() <= LARGEST_SHAPE)
    }
}
