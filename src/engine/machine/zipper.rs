//! Many terms that share their evaluation contexts, so that each costs the same at any depth.
//!
//! A large term is split where its derivations part ways, or else at its one redex. That place
//! depends on the term alone, so two terms are equal just when their parts are.

use crate::engine::Engine;
use crate::engine::matcher::{Link, Step};
use crate::limits::Limit;
use crate::table::Mode;
use crate::term::Term;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::rc::Rc;

/// A term, as a focus inside layers of context. Every step of it is a step of the focus.
#[derive(Clone)]
pub struct Focused {
    innermost: Option<Rc<Layer>>,
    pub focus: Term,
}

/// A node that a congruence rule steps under. Equal layers are one allocation.
struct Layer {
    outer: Option<Rc<Layer>>,
    /// The child in its hole means nothing.
    node: Term,
    link: Link,
    depth: u64,
    /// The nodes of the whole term that are outside the hole.
    size: u64,
}

pub struct Zipper<'e> {
    engine: &'e Engine,
    mode: Mode,
    /// Terms of fewer nodes stay whole.
    smallest: u64,
    /// How many layers a step can affect.
    reach: usize,
    layers: HashTable<Rc<Layer>>,
}

fn address(layer: &Option<Rc<Layer>>) -> usize {
    layer.as_ref().map_or(0, |layer| Rc::as_ptr(layer).addr())
}

impl Layer {
    fn plugged(&self, kid: &Term) -> Term {
        self.node.with_kid(hole(self.link), kid.clone())
    }

    fn key(&self) -> (usize, &Term, Link) {
        (address(&self.outer), &self.node, self.link)
    }
}

fn hole(link: Link) -> usize {
    link.hole.expect("a plain link has a hole").into()
}

/// A long chain would overflow the stack if each layer dropped the next.
impl Drop for Layer {
    fn drop(&mut self) {
        while let Some(mut outer) = self.outer.take().and_then(Rc::into_inner) {
            self.outer = outer.outer.take();
        }
    }
}

impl PartialEq for Focused {
    fn eq(&self, other: &Focused) -> bool {
        address(&self.innermost) == address(&other.innermost) && self.focus == other.focus
    }
}

impl Focused {
    /// `term`, not split.
    pub fn whole(term: Term) -> Focused {
        Focused { innermost: None, focus: term }
    }

    fn layers(&self) -> impl Iterator<Item = &Layer> {
        std::iter::successors(self.innermost.as_deref(), |layer| layer.outer.as_deref())
    }

    /// The whole term. It takes time in proportion to `depth`.
    pub fn term(&self) -> Term {
        self.layers().fold(self.focus.clone(), |term, layer| layer.plugged(&term))
    }

    /// The congruence rules above the focus, innermost first.
    pub fn rules(&self) -> impl Iterator<Item = usize> {
        self.layers().filter_map(|layer| layer.link.rule())
    }

    pub fn depth(&self) -> u64 {
        self.innermost.as_ref().map_or(0, |layer| layer.depth)
    }

    pub fn size(&self) -> u64 {
        self.innermost.as_ref().map_or(0, |layer| layer.size) + u64::from(self.focus.size())
    }

    /// That of the focus, if the term is not split.
    pub fn digest(&self) -> u32 {
        self.focus.digest() ^ FxBuildHasher.hash_one(address(&self.innermost)) as u32
    }
}

impl<'e> Zipper<'e> {
    /// Splits terms of at least `smallest` nodes, if the tables bound what a step can affect.
    pub fn new(engine: &'e Engine, mode: Mode, smallest: u64) -> Zipper<'e> {
        let plan = engine.plan(mode);
        let (smallest, reach) = (if plan.is_local() { smallest } else { u64::MAX }, plan.reach);
        Zipper { engine, mode, smallest, reach, layers: HashTable::new() }
    }

    /// `from` with `focus` for its own, and split anew.
    #[inline]
    pub fn replacing(&mut self, from: &Focused, focus: Term) -> Result<Focused, Limit> {
        let next = Focused { innermost: from.innermost.clone(), focus };
        if next.innermost.is_none() && next.size() < self.smallest {
            Ok(next)
        } else {
            self.split(from, next)
        }
    }

    fn split(&mut self, from: &Focused, mut next: Focused) -> Result<Focused, Limit> {
        let (engine, mode, plan) = (self.engine, self.mode, self.engine.plan(self.mode));
        engine.limits().admit(next.size().try_into().unwrap_or(u32::MAX))?;
        if next.size() < self.smallest {
            return Ok(Focused::whole(next.term()));
        }
        let (mut before, mut unaffected) = (from.focus.clone(), 0);
        while unaffected < self.reach
            && let Some(layer) = next.innermost.take()
        {
            before = layer.plugged(&before);
            next = Focused { innermost: layer.outer.clone(), focus: layer.plugged(&next.focus) };
            let is_alike = engine.facts(plan, mode, &before) == engine.facts(plan, mode, &next.focus);
            unaffected = if is_alike { unaffected + 1 } else { 0 };
        }
        let steps = engine.successors(mode, &next.focus)?;
        let Some((first, others)) = steps.split_first() else { return Ok(Focused::whole(next.term())) };
        for (depth, &link) in first.chain().iter().rev().enumerate() {
            let passes = |step: &Step| step.chain().iter().rev().nth(depth) == Some(&link);
            if !link.is_plain || !others.iter().all(passes) {
                break;
            }
            next = self.descend(next, link);
        }
        Ok(next)
    }

    fn descend(&mut self, from: Focused, link: Link) -> Focused {
        let focus = from.focus.kids()[hole(link)].clone();
        let layer = Layer {
            node: from.focus.with_kid(hole(link), Term::int(0)),
            link,
            depth: from.depth() + 1,
            size: from.size() - u64::from(focus.size()),
            outer: from.innermost,
        };
        let hash = |layer: &Layer| FxBuildHasher.hash_one(layer.key());
        let entry = self.layers.entry(hash(&layer), |known| known.key() == layer.key(), |known| hash(known));
        Focused { innermost: Some(entry.or_insert_with(|| Rc::new(layer)).get().clone()), focus }
    }
}
