//! Terms that no rule determines: from the pools where there is one, and otherwise from the grammar.

use super::attempt::{Attempt, Room, SMALL, pick};
use crate::syntax::{SortId, SortKind};
use crate::term::{Head, Symbol, Term};
use crate::testing::forms::{Form, identifier, is_well_formed, node, variable_head};

/// Small integers, the commonest first.
const INTEGERS: [i64; 14] = [0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 4, 6, -1, -2];
/// How many terms a program takes from a pool, besides those that it always has.
const PALETTE: std::ops::RangeInclusive<usize> = 2..=4;
/// How often such a term is a new one, if the pool says how to make those.
const NEW: f32 = 0.2;
/// The deepest term that the grammar alone makes.
const DEEPEST: i32 = 8;

/// How often a guess takes up a part of the case, if one fits.
const TAKEN_UP: f32 = 0.45;
/// How many of the latest slots it looks through for one, and how many of their nodes.
const NEARBY: usize = 16;
const NEARBY_NODES: usize = 48;
/// No larger part is taken up, or types would double in size from rule to rule.
const LARGEST_PART: u32 = 10;
/// How often a place that only a variable can fill gets a new one, if the case may have free ones.
const NEW_VARIABLE: f32 = 0.8;

impl<'g> Attempt<'g> {
    /// Adds a few terms of each pool to this program's palette.
    pub(super) fn choose_palettes(&mut self) {
        for (index, pool) in self.generator.suite.hints.pools.iter().enumerate() {
            for _ in 0..self.rng.usize(PALETTE) {
                let term = match &pool.new {
                    Some(recipe) if pool.terms.is_empty() || self.chance(NEW) => {
                        let unknown = self.unknowns.fresh(Symbol::new("_"), pool.sort);
                        let room = Room { size: self.rng.i32(SMALL) + 1, depth: 0 };
                        self.inventing = Some(unknown.clone());
                        let goal = [self.mode().clone(), unknown.clone()];
                        let is_made = self.by_recipe(recipe, &goal, false, |this, slots| {
                            this.meet_all(recipe.goals.iter().collect(), slots, &goal, room)
                        });
                        self.inventing = None;
                        is_made.then(|| self.unknowns.resolve(&unknown))
                    }
                    _ => self.rng.choice(&pool.terms).cloned(),
                };
                self.palettes[index].extend(term);
            }
        }
    }

    pub(super) fn add_unusual_terms(&mut self) {
        for (palette, pool) in self.palettes.iter_mut().zip(&self.generator.suite.hints.pools) {
            palette.extend(self.rng.choose_multiple(pool.unusual.iter().cloned(), 2));
        }
    }

    /// Completes from the palettes each part of `term` that has a pool's sort and is known in part.
    /// `plain` favours the terms that a palette always has.
    pub(super) fn draw(&mut self, term: &Term, plain: bool) {
        if !term.has_unknowns() || self.inventing.as_ref() == Some(term) {
            return;
        }
        let term = self.unknowns.walk(term).clone();
        if term.head() != Head::UNKNOWN && !self.draw_whole(&term, plain) {
            term.kids().iter().for_each(|kid| self.draw(kid, plain));
        }
    }

    fn draw_whole(&mut self, term: &Term, plain: bool) -> bool {
        let pools = &self.generator.suite.hints.pools;
        let fits = |sort: SortId| match term.head() {
            Head::UNKNOWN => self.unknowns.sort(term) == sort,
            _ => self.grammar.has_sort(term, sort),
        };
        let Some(index) = pools.iter().position(|pool| self.uses_pools && fits(pool.sort)) else {
            return false;
        };
        if self.is_known(term) {
            return true;
        }
        self.guesses += 1;
        let palette = std::mem::take(&mut self.palettes[index]);
        let drawn = plain && self.chance(0.75) && self.unify_any(term, &pools[index].always)
            || self.unify_any(term, &palette);
        self.palettes[index] = palette;
        drawn || self.unify_any(term, &pools[index].terms)
    }

    /// Unifies `term` with one of `choices`, picked at random from those that fit.
    pub(super) fn unify_any(&mut self, term: &Term, choices: &[Term]) -> bool {
        let mut order: smallvec::SmallVec<[&Term; 8]> = choices.iter().collect();
        self.rng.shuffle(&mut order);
        order.into_iter().any(|choice| self.or_undo(|this| this.unknowns.unify(term, choice)))
    }

    /// Gives every unknown in `term` a value.
    pub(super) fn fill(&mut self, term: &Term) -> bool {
        self.fill_at(term, 0)
    }

    fn fill_at(&mut self, term: &Term, depth: i32) -> bool {
        let term = self.unknowns.walk(term);
        if !term.has_unknowns() {
            return true;
        } else if self.generator.clock.is_over() {
            return false;
        }
        let term = term.clone();
        if self.draw_whole(&term, false) {
            true
        } else if term.head() == Head::UNKNOWN {
            self.guesses += 1;
            let guess = self.any(self.unknowns.sort(&term), depth);
            guess.is_some_and(|guess| self.unknowns.unify(&term, &guess) && self.fill_at(&guess, depth + 1))
        } else {
            term.kids().iter().all(|kid| self.fill_at(kid, depth))
        }
    }

    /// A known, closed part of `sort` from the rules in hand. A guess that has to agree with the rest
    /// of its rule, as the instance of a polymorphic constant does, is seldom right otherwise.
    fn nearby_part(&mut self, sort: SortId) -> Option<Term> {
        let mut seen: Vec<&Term> =
            self.nearby.iter().rev().take(NEARBY).map(|it| self.unknowns.walk(it)).collect();
        let mut next = 0;
        while let Some(&term) = seen.get(next).filter(|_| seen.len() < NEARBY_NODES) {
            seen.extend(term.kids().iter().map(|kid| self.unknowns.walk(kid)));
            next += 1;
        }
        seen.retain(|term| {
            self.grammar.has_sort(term, sort)
                && !self.grammar.is_scope(term)
                && term.loose() == 0
                && self.is_known(term)
        });
        let part = self.unknowns.resolve(self.rng.choice(seen)?);
        if part.size() > LARGEST_PART || !is_well_formed(self.grammar, &part) {
            return None;
        }
        let is_in_scope = |leaf: &Term| {
            !leaf.has_names() || !leaf.kids().is_empty() || self.variables().any(|it| it == leaf)
        };
        part.subterms().all(is_in_scope).then(|| part.clone())
    }

    /// A term of `sort`, with unknowns for its children.
    fn any(&mut self, sort: SortId, depth: i32) -> Option<Term> {
        let (grammar, forms) = (self.grammar, self.generator.forms.of(sort));
        if depth > DEEPEST {
            return self.generator.forms.smallest(sort).cloned();
        } else if let Some(head) = variable_head(grammar, sort).filter(|_| self.free.is_some())
            && (self.variables().all(|it| it.head() != head) || self.chance(NEW_VARIABLE))
        {
            return self.free_variable(head);
        } else if !matches!(grammar.sorts[sort].kind, SortKind::Identifier(_))
            && self.chance(TAKEN_UP)
            && let Some(part) = self.nearby_part(sort)
        {
            return Some(part);
        }
        let variables: Vec<Term> = self.variables().cloned().collect();
        let weight = |form: &Form| match form {
            Form::Variable(head) if variables.iter().all(|it| it.head() != *head) => 0.0,
            Form::Node(_, kids) => {
                match kids.iter().filter(|&&kid| grammar.includes(kid, sort)).count() as i32 {
                    // Its children can lead back to this sort through another.
                    0 if !kids.is_empty() => 0.5f32.powi((depth - 2).max(0)),
                    0 => 1.0,
                    recursive => 4.0 * (0.5f32.powi(depth + 1) / recursive as f32).powi(recursive),
                }
            }
            _ => 3.0,
        };
        match &forms[pick(&mut self.rng, forms.iter().map(weight))?] {
            Form::Integer => self.rng.choice(INTEGERS).map(Term::int),
            Form::Variable(head) => {
                self.rng.choice(variables.iter().filter(|it| it.head() == *head).collect::<Vec<_>>()).cloned()
            }
            Form::Identifier(head) => {
                self.identifiers += 1;
                Some(identifier(grammar, *head, self.identifiers))
            }
            Form::Map(head, sorts) => {
                let entries: Vec<[Term; 2]> =
                    (0..self.rng.usize(..=2)).map(|_| sorts.map(|it| self.blank(it))).collect();
                let mut map = Term::new(*head, &[]);
                for entry in entries {
                    if entry.iter().all(|part| self.fill_at(part, depth + 1)) {
                        map =
                            map.updated(&self.unknowns.resolve(&entry[0]), &self.unknowns.resolve(&entry[1]));
                    }
                }
                Some(map)
            }
            Form::Set(head, element) => {
                let elements: Vec<Term> = (0..self.rng.usize(..=2)).map(|_| self.blank(*element)).collect();
                let filled = elements.iter().all(|element| self.fill_at(element, depth + 1));
                filled.then(|| {
                    Term::build(*head, elements.iter().map(|element| self.unknowns.resolve(element)))
                })
            }
            Form::Node(head, sorts) if grammar.constructor(*head).binders.is_empty() => {
                Some(Term::from_fn(*head, sorts.len(), |at| self.blank(sorts[at])))
            }
            // A pool has a say in the whole of a node, so none of its children is chosen yet.
            Form::Node(head, sorts) if self.has_pool(*head) => {
                node(grammar, *head, sorts, |_, it| Some(self.blank(it)))
            }
            Form::Node(head, sorts) => {
                node(grammar, *head, sorts, |at, _| self.child(*head, sorts, at, depth + 1))
            }
        }
    }

    fn has_pool(&self, head: Head) -> bool {
        let sorts = self.grammar.constructor(head).sorts;
        self.generator.suite.hints.pools.iter().any(|pool| sorts >> pool.sort & 1 == 1)
            && self.uses_pools
            && self.inventing.is_none()
    }

    /// Child `at` of a `head` node whose children have `sorts`. It can use the variables that the node binds.
    fn child(&mut self, head: Head, sorts: &[SortId], at: usize, depth: i32) -> Option<Term> {
        let (outer, body) = (self.names.len(), self.blank(sorts[at]));
        for binder in self.grammar.binders_over(head, at) {
            let kind = variable_head(self.grammar, sorts[binder])?;
            self.names.push(Term::name(kind, self.variable_name(kind)));
        }
        let is_filled = self.fill_at(&body, depth);
        let names = self.names.split_off(outer);
        is_filled.then(|| self.unknowns.resolve(&body).close(&names.iter().collect::<Vec<_>>()))
    }

    fn blank(&mut self, sort: SortId) -> Term {
        self.unknowns.fresh(Symbol::new("_"), sort)
    }

    /// The constructor of the sets that the unknown `set` can be.
    pub(super) fn set_head(&self, set: &Term) -> Option<Head> {
        let set = Some(self.unknowns.walk(set)).filter(|set| set.head() == Head::UNKNOWN)?;
        self.generator.forms.of(self.unknowns.sort(set)).iter().find_map(|form| match form {
            Form::Set(head, _) => Some(*head),
            _ => None,
        })
    }
}
