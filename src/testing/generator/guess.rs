//! Terms that no rule determines: from the pools where there is one, and otherwise from the grammar.

use super::search::{Derivation, Room, SMALL, pick};
use crate::syntax::{Grammar, Item, Role, Sort, SortId, SortKind};
use crate::term::{Head, Symbol, Term};

/// Small integers, the commonest first.
const INTEGERS: [i64; 14] = [0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 4, 6, -1, -2];
/// How many terms a program takes from a pool, besides those that it always has.
const PALETTE: std::ops::RangeInclusive<usize> = 2..=4;
/// How often such a term is a new one, if the pool says how to make those.
const NEW: f32 = 0.2;
/// The deepest term that the grammar alone makes.
const DEEPEST: i32 = 8;

/// One way to make a term of a sort.
pub enum Form {
    Integer,
    Variable(Head),
    Identifier(Head),
    Set(Head, SortId),
    /// A constructor, with the sorts of its children.
    Node(Head, Vec<SortId>),
}

impl Form {
    pub(super) fn all(grammar: &Grammar, sort: SortId) -> Vec<Form> {
        let included = grammar.sorts.iter().enumerate().filter(|(inner, _)| grammar.includes(sort, *inner));
        let leaves = included.filter_map(|(_, inner)| match inner.kind {
            SortKind::Plain => None,
            SortKind::Integer => Some(Form::Integer),
            SortKind::Variable(head) => Some(Form::Variable(head)),
            SortKind::Identifier(head) => Some(Form::Identifier(head)),
            SortKind::Set { head, element } => Some(Form::Set(head, element)),
        });
        let constructors = grammar
            .constructors
            .iter()
            .filter(|it| it.role == Role::Data && it.sorts >> sort & 1 == 1 && !it.head.is_set());
        let nodes = constructors.filter_map(|constructor| {
            let holes =
                grammar.items(constructor.head).iter().filter(|item| !matches!(item, Item::Terminal(_)));
            Some(Form::Node(constructor.head, grammar.signatures(constructor.head, holes.count()).next()?))
        });
        leaves.chain(nodes).collect()
    }
}

impl<'g> Derivation<'g> {
    /// Adds a few terms of each pool to this program's palette.
    pub(super) fn choose_palettes(&mut self) {
        for (index, pool) in self.generator.suite.hints.pools.iter().enumerate() {
            for _ in 0..self.rng.usize(PALETTE) {
                let term = match &pool.new {
                    Some(plan) if pool.terms.is_empty() || self.chance(NEW) => {
                        let unknown = self.unknowns.fresh(Symbol::new("_"), pool.sort);
                        let room = Room { size: self.rng.i32(SMALL) + 1, depth: 0 };
                        self.inventing = Some(unknown.clone());
                        let is_made = self.by_rule(plan, &[self.mode().clone(), unknown.clone()], room);
                        is_made.then(|| self.unknowns.resolve(&unknown))
                    }
                    _ => self.rng.choice(&pool.terms).cloned(),
                };
                self.palettes[index].extend(term);
            }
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
        let Some(index) = pools.iter().position(|pool| fits(pool.sort)) else { return false };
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
    fn unify_any(&mut self, term: &Term, choices: &[Term]) -> bool {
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

    /// A term of `sort`, with unknowns for its children.
    fn any(&mut self, sort: SortId, depth: i32) -> Option<Term> {
        let forms = self.generator.forms.get(sort).filter(|_| depth <= DEEPEST)?;
        let (grammar, has_names) = (self.grammar, !self.names.is_empty());
        let weight = |form: &Form| match form {
            Form::Variable(_) if !has_names => 0.0,
            Form::Node(_, kids) => {
                match kids.iter().filter(|&&kid| grammar.includes(kid, sort)).count() as i32 {
                    0 => 1.0,
                    recursive => 4.0 * (0.5f32.powi(depth + 1) / recursive as f32).powi(recursive),
                }
            }
            _ => 3.0,
        };
        match &forms[pick(&mut self.rng, forms.iter().map(weight))?] {
            Form::Integer => self.rng.choice(INTEGERS).map(Term::int),
            Form::Variable(head) => self.rng.choice(&self.names).filter(|name| name.head() == *head).cloned(),
            Form::Identifier(head) => {
                self.identifiers += 1;
                Some(identifier(grammar, *head, self.identifiers))
            }
            Form::Set(head, element) => {
                let elements: Vec<Term> = (0..self.rng.usize(..=2)).map(|_| self.blank(*element)).collect();
                let filled = elements.iter().all(|element| self.fill_at(element, depth + 1));
                filled.then(|| {
                    Term::build(*head, elements.iter().map(|element| self.unknowns.resolve(element)))
                })
            }
            Form::Node(head, kids) => Some(Term::from_fn(*head, kids.len(), |at| {
                if grammar.is_binder(*head, at) {
                    Term::hint(Symbol::new(&grammar.sorts[kids[at]].roots[0]))
                } else {
                    self.blank(kids[at])
                }
            })),
        }
    }

    fn blank(&mut self, sort: SortId) -> Term {
        self.unknowns.fresh(Symbol::new("_"), sort)
    }

    /// The constructor of the sets that the unknown `set` can be.
    pub(super) fn set_head(&self, set: &Term) -> Option<Head> {
        let set = Some(self.unknowns.walk(set)).filter(|set| set.head() == Head::UNKNOWN)?;
        self.generator.forms[self.unknowns.sort(set)].iter().find_map(|form| match form {
            Form::Set(head, _) => Some(*head),
            _ => None,
        })
    }
}

/// The sort of the variables or identifiers that have `head`, if any do.
pub fn leaf_sort(grammar: &Grammar, head: Head) -> Option<&Sort> {
    grammar
        .sorts
        .iter()
        .find(|sort| [SortKind::Variable(head), SortKind::Identifier(head)].contains(&sort.kind))
}

/// The identifier with `head` that is written as its sort's root and `number`.
pub fn identifier(grammar: &Grammar, head: Head, number: usize) -> Term {
    let root = &leaf_sort(grammar, head).expect("an identifier has a sort").roots[0];
    Term::atom(head, Symbol::new(&format!("{root}{number}")))
}
