//! Many terms that share their evaluation contexts, so that each costs the same at any depth.
//!
//! A large term is split where its derivations part ways, or else at its one redex. That place
//! depends on the term alone, so two terms are equal just when their parts are.

use crate::engine::Engine;
use crate::engine::matcher::{Link, Step};
use crate::limits::Limit;
use crate::table::Mode;
use crate::term::{Head, Term};

/// A term, as a focus inside layers of context. Every step of it is a step of the focus.
///
/// It is itself kept as a term: the focus alone, or a `Head::FOCUSED` over the innermost layer and the focus.
#[derive(Clone, PartialEq)]
pub struct Focused(pub Term);

/// A node that a congruence rule steps under. It is a `Head::LAYER` over that node, whose child in the hole means
/// nothing; a number that packs the depth, the rule and the hole; and the next layer out, if there is one.
#[derive(Clone, Copy)]
struct Layer<'t>(&'t Term);

const HOLE_BITS: u32 = u8::BITS;
const RULE_BITS: u32 = 23;

pub struct Zipper<'e> {
    engine: &'e Engine,
    mode: Mode,
    /// Terms of fewer nodes stay whole.
    smallest: u64,
    /// How many layers a step can affect.
    reach: usize,
    filler: Term,
}

fn hole(link: Link) -> usize {
    link.hole.expect("a plain link has a hole").into()
}

impl<'t> Layer<'t> {
    fn term(node: Term, link: Link, outer: Option<&Term>) -> Term {
        let depth = outer.map_or(0, |outer| Layer(outer).depth()) + 1;
        let rule = link.rule().map_or(0, |rule| rule as u64 + 1);
        let packed = Term::int(((depth << RULE_BITS | rule) << HOLE_BITS | hole(link) as u64) as i64);
        Term::build(Head::LAYER, [node, packed].into_iter().chain(outer.cloned()))
    }

    fn packed(self) -> u64 {
        self.0.kids()[1].as_int().expect("a layer has a number") as u64
    }

    fn depth(self) -> u64 {
        self.packed() >> (HOLE_BITS + RULE_BITS)
    }

    fn rule(self) -> Option<usize> {
        ((self.packed() >> HOLE_BITS) as usize % (1 << RULE_BITS)).checked_sub(1)
    }

    fn outer(self) -> Option<Layer<'t>> {
        self.0.kids().get(2).map(Layer)
    }

    /// The nodes of the whole term that are outside the hole. Each layer has three of its own.
    fn size(self) -> u64 {
        u64::from(self.0.size()).saturating_sub(3 * self.depth())
    }

    fn plugged(self, kid: Term) -> Term {
        self.0.kids()[0].with_kid(usize::from(self.packed() as u8), kid)
    }
}

/// `focus` inside `innermost` and the layers around that.
fn plugged(innermost: Option<Layer>, focus: Term) -> Term {
    std::iter::successors(innermost, |layer| layer.outer()).fold(focus, |term, layer| layer.plugged(term))
}

impl Focused {
    #[inline(always)]
    fn innermost(&self) -> Option<Layer<'_>> {
        (self.0.head() == Head::FOCUSED).then(|| Layer(&self.0.kids()[0]))
    }

    #[inline(always)]
    pub fn focus(&self) -> &Term {
        if self.0.head() == Head::FOCUSED { &self.0.kids()[1] } else { &self.0 }
    }

    /// The whole term. It takes time in proportion to `depth`.
    pub fn term(&self) -> Term {
        plugged(self.innermost(), self.focus().clone())
    }

    /// The congruence rules above the focus, innermost first.
    pub fn rules(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(self.innermost(), |layer| layer.outer()).filter_map(Layer::rule)
    }

    pub fn depth(&self) -> u64 {
        self.innermost().map_or(0, Layer::depth)
    }

    pub fn size(&self) -> u64 {
        self.innermost().map_or(0, Layer::size) + u64::from(self.focus().size())
    }
}

impl<'e> Zipper<'e> {
    /// Splits terms of at least `smallest` nodes, if the tables bound what a step can affect.
    pub fn new(engine: &'e Engine, mode: Mode, smallest: u64) -> Zipper<'e> {
        let plan = engine.plan(mode);
        let can_split = plan.is_local() && engine.calculus.rules.len() < 1 << RULE_BITS;
        let smallest = if can_split { smallest } else { u64::MAX };
        Zipper { engine, mode, smallest, reach: plan.reach, filler: Term::int(0) }
    }

    /// `from` with `focus` for its own, and split anew.
    #[inline]
    pub fn replacing(&self, from: &Focused, focus: Term) -> Result<Focused, Limit> {
        if from.innermost().is_none() && u64::from(focus.size()) < self.smallest {
            Ok(Focused(focus))
        } else {
            self.split(from, focus)
        }
    }

    fn split(&self, from: &Focused, mut focus: Term) -> Result<Focused, Limit> {
        let (engine, mode, plan) = (self.engine, self.mode, self.engine.plan(self.mode));
        let mut innermost = from.innermost();
        let size = innermost.map_or(0, Layer::size) + u64::from(focus.size());
        engine.limits().admit(size.try_into().unwrap_or(u32::MAX))?;
        if size < self.smallest {
            return Ok(Focused(plugged(innermost, focus)));
        }
        let (mut before, mut unaffected, mut left) = (from.focus().clone(), 0, Vec::new());
        while unaffected < self.reach
            && let Some(layer) = innermost
        {
            (before, focus, innermost) = (layer.plugged(before), layer.plugged(focus), layer.outer());
            let is_alike = engine.facts(plan, mode, &before) == engine.facts(plan, mode, &focus);
            unaffected = if is_alike { unaffected + 1 } else { 0 };
            left.push(layer.0);
        }
        let steps = engine.successors(mode, &focus)?;
        let Some((first, others)) = steps.split_first() else {
            return Ok(Focused(plugged(innermost, focus)));
        };
        let mut innermost = innermost.map(|layer| layer.0.clone());
        for (depth, &link) in first.chain().iter().rev().enumerate() {
            let passes = |step: &Step| step.chain().iter().rev().nth(depth) == Some(&link);
            if !link.is_plain || !others.iter().all(passes) {
                break;
            }
            let layer =
                Layer::term(focus.with_kid(hole(link), self.filler.clone()), link, innermost.as_ref());
            // Going back into a layer that was left keeps it shared, which also makes comparing it quick.
            innermost = Some(left.pop().filter(|old| **old == layer).cloned().unwrap_or(layer));
            focus = focus.kids()[hole(link)].clone();
        }
        Ok(Focused(match innermost {
            Some(layer) => Term::new(Head::FOCUSED, &[layer, focus]),
            None => focus,
        }))
    }
}
