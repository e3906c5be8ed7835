//! Picking rules at random until one derives a goal.

use super::recipe::Recipe;
use super::weights::Factors;
use super::{Generator, Request};
use crate::engine::Unknowns;
use crate::syntax::Grammar;
use crate::table::{Pattern, SlotInfo, SlotKind};
use crate::term::{Head, Symbol, Term, deep};
use crate::testing::forms::{leaf_sort, short_roots};
use fastrand::Rng;
use smallvec::SmallVec;

/// How many rules a goal may try for each rule that it aims at, and besides.
const FUEL: u32 = 30;
const SPARE_FUEL: u32 = 120;
/// The weight of a rule that the table gives none, and that is used as often as most.
const WEIGHT: f32 = 10.0;
/// How many cases favour the forms whose reduction is most involved. The others favour the rules that lag.
const FOCUSED: f32 = 0.7;
/// How much more often a rule is picked if it is likely to be wrong.
const SUSPECT: f32 = 20.0;
/// How often a small subject is a term that will be abstracted into a variable, if there is one.
const SHARED: f32 = 0.7;
/// How often a subject with room for a few rules is taken from the bank.
const BANKED: f32 = 0.25;
/// How often it is a variable in scope, whatever the weights say.
const NAMED: f32 = 0.4;
/// How many unlucky tries a goal gets.
const RETRIES: u32 = 6;
/// How far past its size a derivation may go to reach a leaf.
const OVERDRAFT: i32 = 7;
/// The deepest nesting of goals between two typing goals.
const DEEPEST: i32 = 40;
/// The size of an argument, or of a term inside a new member of a pool.
pub(super) const SMALL: std::ops::RangeInclusive<i32> = 1..=5;

pub(super) type Terms = SmallVec<[Term; 6]>;

/// How much more a derivation should grow.
#[derive(Clone, Copy)]
pub(super) struct Room {
    /// How many typing rules to aim at. It is negative once there have been too many.
    pub size: i32,
    /// How many goals there have been since the last typing goal.
    pub depth: i32,
}

/// The search for one case.
pub struct Attempt<'g> {
    pub(super) generator: &'g Generator,
    pub(super) grammar: &'g Grammar,
    pub(super) request: Request<'g>,
    pub(super) rng: Rng,
    pub(super) unknowns: Unknowns<'g>,
    /// For each pool, the terms that this program draws on.
    pub(super) palettes: Vec<Vec<Term>>,
    /// Whether to draw on them at all. Their terms are closed, and a lemma may fail only on an open one.
    pub(super) uses_pools: bool,
    /// The unknown that is becoming a new member of a palette, and so is not drawn from one.
    pub(super) inventing: Option<Term>,
    /// The variables in scope.
    pub(super) names: Vec<Term>,
    /// The free variables so far, if the case may have any.
    pub(super) free: Option<Vec<Term>>,
    /// Terms that a premise substitutes. Where the result has one, the body has its variable.
    pub(super) shared: Vec<Term>,
    /// The slots of the rules in hand, the innermost last. Guesses take up parts of them.
    pub(super) nearby: Vec<Term>,
    /// How many rules of judgments that have a subject the derivation has.
    pub(super) size: i32,
    /// How many identifiers have been made.
    pub(super) identifiers: usize,
    /// How many random decisions have been made. A failure after none would only happen again.
    pub(super) guesses: u32,
    /// The weight of each rule, scaled at random, so that programs differ in their mix of rules.
    weights: Vec<f32>,
    is_focused: bool,
    /// The suspect rule, in the cases that favour it.
    suspect: Option<usize>,
    pub(super) rules: Vec<usize>,
    pub(super) fuel: u32,
}

impl<'g> Attempt<'g> {
    pub fn new(generator: &'g Generator, request: Request<'g>, mut rng: Rng) -> Attempt<'g> {
        let (hints, grammar) = (&generator.suite.hints, &generator.suite.calculus.grammar);
        let usual = request.uses.iter().sum::<u64>() as f32 / request.uses.len().max(1) as f32;
        let is_focused = rng.f32() < FOCUSED;
        let by_use = |rule: usize| {
            let lag = request.uses.get(rule).map_or(1.0, |&uses| (usual + 4.0) / (uses as f32 + 4.0));
            let Factors { always, when_focused } = generator.factors[request.mode][rule];
            WEIGHT * always * if is_focused { when_focused } else { lag.clamp(1.0, 2.0) }
        };
        let weight = |(rule, given): (usize, &Option<f32>)| {
            given.unwrap_or_else(|| by_use(rule)) * [0.25, 1.0, 1.0, 3.0][rng.usize(..4)]
        };
        let weights = hints.weights.iter().enumerate().map(weight).collect();
        let suspect = hints.suspect.filter(|_| rng.bool());
        let mut attempt = Attempt {
            generator,
            grammar,
            request,
            rng,
            unknowns: Unknowns::new(grammar),
            palettes: hints.pools.iter().map(|pool| pool.always.clone()).collect(),
            uses_pools: true,
            inventing: None,
            names: Vec::new(),
            // The binders of a sequence are made as free variables, and bound afterwards.
            free: grammar.constructors.iter().any(|it| !it.sequence_binders.is_empty()).then(Vec::new),
            shared: Vec::new(),
            nearby: Vec::new(),
            size: 0,
            identifiers: 0,
            guesses: 0,
            weights,
            is_focused,
            suspect,
            rules: Vec::new(),
            fuel: 4 * SPARE_FUEL,
        };
        attempt.choose_palettes();
        attempt.rules.clear();
        attempt
    }

    /// Allows for a goal that aims at `size` rules.
    pub(super) fn refuel(&mut self, size: i32) {
        self.fuel = SPARE_FUEL + FUEL * size.max(0) as u32;
    }

    /// Makes all rules about equally likely, but for those that the table rules out.
    pub(super) fn level_weights(&mut self) {
        self.weights.iter_mut().for_each(|weight| *weight = weight.powf(0.25) * WEIGHT.powf(0.75));
    }

    pub fn chance(&mut self, probability: f32) -> bool {
        self.rng.f32() < probability
    }

    pub(super) fn mode(&self) -> &'g Term {
        &self.generator.suite.calculus.modes[self.request.mode].index
    }

    /// Makes the judgment or equation `head` hold of `goal`, and leaves no unknown in `goal`
    /// unless it is a helper.
    pub(super) fn derive(&mut self, head: Head, goal: &[Term], room: Room) -> bool {
        if room.size < -OVERDRAFT || room.depth > DEEPEST {
            return false;
        }
        let Some(at) = self.generator.subjects.of(head) else { return self.by_any_rule(head, goal, room) };
        if self.is_known(&goal[at]) {
            // The rules only check a known subject, however large it is.
            let size = self.unknowns.resolve(&goal[at]).size().min(i32::MAX as u32) as i32;
            return self.by_any_rule(head, goal, Room { size, ..room });
        }
        let size = self.size;
        let (terms, chance) =
            if self.shared.is_empty() { (&self.names, NAMED) } else { (&self.shared, SHARED) };
        // The innermost is the likeliest to be still unused.
        let term = if self.rng.bool() { terms.last() } else { self.rng.choice(terms) }.cloned();
        if let Some(term) = term
            && self.chance(chance / room.size.max(1) as f32)
            && self.or_undo(|this| this.unknowns.unify(&goal[at], &term) && this.derive(head, goal, room))
        {
            (self.size, self.guesses) = (size + 1, self.guesses + 1);
            return true;
        }
        let is_part = !self.nearby.is_empty();
        if is_part
            && (1..=6).contains(&room.size)
            && self.chance(BANKED)
            && self.or_undo(|this| this.withdraw(head, goal, at, room))
        {
            self.size = size + room.size.min(3);
            return true;
        }
        let derived = self.by_any_rule(head, goal, room);
        if derived {
            self.size += 1;
            self.deposit(head, goal, at, self.size - size);
        }
        derived
    }

    fn by_any_rule(&mut self, head: Head, goal: &[Term], room: Room) -> bool {
        let recipes = self
            .generator
            .recipes(head, self.request.source)
            .iter()
            .filter(|recipe| self.may_fit(recipe, goal));
        let mut candidates: SmallVec<[(&Recipe, f32); 16]> =
            recipes.map(|recipe| (recipe, self.weight(recipe, head, goal, room))).collect();
        // A helper only gives a list or a value its shape. The rule that it serves makes the rest.
        let leaves_open =
            self.grammar.constructor(head).generated && self.generator.subjects.of(head).is_none();
        let mut retries = 0;
        while retries < RETRIES
            && self.fuel > 0
            && !self.generator.clock.is_over()
            && let Some(at) = pick(&mut self.rng, candidates.iter().map(|candidate| candidate.1))
        {
            self.fuel -= 1;
            let (recipe, guesses) = (candidates[at].0, self.guesses);
            if deep(|| {
                self.by_recipe(recipe, goal, leaves_open, |this, slots| {
                    this.meet_all(recipe.goals.iter().collect(), slots, goal, room)
                })
            }) {
                self.guesses += 1;
                return true;
            } else if self.guesses == guesses {
                candidates.remove(at);
            } else {
                candidates[at].1 /= 2.0;
                retries += 1;
            }
        }
        false
    }

    /// False if the roots of its conclusion rule `recipe` out.
    fn may_fit(&self, recipe: &Recipe, goal: &[Term]) -> bool {
        let may_match = |(pattern, term): (&Pattern, &Term)| {
            let found = self.unknowns.walk(term).head();
            match pattern {
                _ if found == Head::UNKNOWN => true,
                Pattern::Node(head, _) => *head == found,
                Pattern::Ground(ground) => ground.head() == found,
                _ => true,
            }
        };
        recipe.arguments.len() == goal.len() && recipe.arguments.iter().zip(goal).all(may_match)
    }

    /// The weight of `recipe`, bent so that terms come close to their size and other things stay small.
    fn weight(&self, recipe: &Recipe, head: Head, goal: &[Term], room: Room) -> f32 {
        let subjects = &self.generator.subjects;
        let has_subject = subjects.of(head).is_some();
        let is_branch =
            |inner: &Head| if has_subject { subjects.of(*inner).is_some() } else { *inner == head };
        let branches =
            recipe.goals.iter().filter_map(|goal| goal.judgment()).filter(is_branch).count() as i32;
        let takes_apart =
            |(pattern, term): (&Pattern, &Term)| matches!(pattern, Pattern::Node(..)) && self.is_known(term);
        let bend = match room.size {
            // A rule that takes a known term apart cannot go on for long.
            _ if !has_subject && branches > 0 && recipe.arguments.iter().zip(goal).any(takes_apart) => 1.5,
            _ if !has_subject => 0.5f32.powi(branches * room.depth.min(8)),
            ..=0 => 0.02f32.powi(branches),
            size if branches == 0 => 1.0 / size as f32,
            size if branches > size => 0.3,
            // Rules with several premises are where the parts of a program meet.
            _ if branches > 1
                && !self.is_focused
                && recipe.rule.is_some_and(|it| self.generator.suite.hints.weights[it].is_none()) =>
            {
                2.0
            }
            _ => 1.0,
        };
        let is_suspect = recipe.rule.is_some() && recipe.rule == self.suspect && room.size > 0;
        recipe.rule.map_or(WEIGHT, |rule| self.weights[rule]) * bend * if is_suspect { SUSPECT } else { 1.0 }
    }

    /// Unifies the conclusion of `recipe` with `goal`, and lets `premises` meet its goals. Then it
    /// guesses what is left of `goal`, unless it `leaves_open`.
    pub(super) fn by_recipe(
        &mut self,
        recipe: &Recipe,
        goal: &[Term],
        leaves_open: bool,
        premises: impl FnOnce(&mut Self, &[Term]) -> bool,
    ) -> bool {
        let names = self.names.len();
        let mut slots: SmallVec<[Term; 12]> = recipe.slots.iter().map(|slot| self.unknown(slot)).collect();
        for binder in &recipe.binders {
            let symbol = self.variable_name(binder.head);
            let name = if binder.is_concluded { Term::name } else { Term::fresh_name };
            (slots[binder.name], slots[binder.hint]) = (name(binder.head, symbol), Term::hint(symbol));
            self.names.extend(binder.is_concluded.then(|| slots[binder.name].clone()));
        }
        let nearby = self.nearby.len();
        self.nearby.extend(goal.iter().chain(&slots).cloned());
        let derived = self.or_undo(|this| {
            this.rules.extend(recipe.rule);
            recipe.arguments.iter().zip(goal).all(|(pattern, term)| this.unify(pattern, &slots, term))
                && premises(this, &slots)
                && {
                    this.names.truncate(names);
                    leaves_open || goal.iter().all(|term| this.fill(term))
                }
        });
        self.names.truncate(names);
        self.nearby.truncate(nearby);
        derived
    }

    /// Runs `body`, and undoes what it did if it fails.
    pub(super) fn or_undo(&mut self, body: impl FnOnce(&mut Self) -> bool) -> bool {
        let (mark, rules, size) = (self.unknowns.mark(), self.rules.len(), self.size);
        let succeeded = body(self);
        if !succeeded {
            self.unknowns.undo(mark);
            self.rules.truncate(rules);
            self.size = size;
        }
        succeeded
    }

    /// What `slot` holds before anything is known.
    pub(super) fn unknown(&mut self, slot: &SlotInfo) -> Term {
        match slot.kind {
            SlotKind::Hint => Term::hint(slot.meta.symbol()),
            _ => self.unknowns.fresh(slot.meta.symbol(), slot.meta.number()),
        }
    }

    pub(super) fn unify(&mut self, pattern: &Pattern, slots: &[Term], term: &Term) -> bool {
        build(pattern, slots).is_some_and(|built| self.unknowns.unify(&built, term))
    }

    /// A name that no variable in scope has: each root of its sort in turn, then with numbers.
    pub(super) fn variable_name(&self, head: Head) -> Symbol {
        let roots = short_roots(leaf_sort(self.grammar, head).expect("a variable has a sort"));
        let name = |turn: usize| match (roots[turn % roots.len()], turn / roots.len()) {
            (root, 0) => Symbol::new(root),
            (root, round) => Symbol::new(&format!("{root}{round}")),
        };
        let is_free = |symbol: &Symbol| self.variables().all(|variable| variable.symbol() != *symbol);
        (self.variables().count()..).map(name).find(is_free).expect("there are endless names")
    }

    /// The variables that a term can use here.
    pub(super) fn variables(&self) -> impl Iterator<Item = &Term> {
        self.names.iter().chain(self.free.iter().flatten())
    }

    /// A new free variable, if the case may have any.
    pub(super) fn free_variable(&mut self, head: Head) -> Option<Term> {
        let variable = Term::name(head, self.variable_name(head));
        self.free.as_mut()?.push(variable.clone());
        Some(variable)
    }
}

/// `pattern` over the contents of `slots`; none if it computes.
pub(super) fn build(pattern: &Pattern, slots: &[Term]) -> Option<Term> {
    match pattern {
        Pattern::Ground(term) => Some(term.clone()),
        Pattern::Bind(slot) | Pattern::Use(slot) | Pattern::Hint(slot) => Some(slots[*slot].clone()),
        Pattern::Node(head, kids) => Term::try_from_fn(*head, kids.len(), |at| build(&kids[at], slots)),
        _ => None,
    }
}

/// An index, as likely as its weight is large; none if no weight is positive.
pub(super) fn pick(rng: &mut Rng, weights: impl Iterator<Item = f32> + Clone) -> Option<usize> {
    let mut left = rng.f32() * weights.clone().sum::<f32>();
    let mut picked = None;
    for (at, weight) in weights.enumerate().filter(|(_, weight)| *weight > 0.0) {
        picked = Some(at);
        left -= weight;
        if left < 0.0 {
            break;
        }
    }
    picked
}
