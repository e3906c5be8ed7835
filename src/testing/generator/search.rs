//! Picking rules at random until one derives a goal.

use super::guess::leaf_sort;
use super::plan::{Goal, Plan};
use super::{Generator, Program, Request};
use crate::engine::Unknowns;
use crate::syntax::Grammar;
use crate::table::{Pattern, Premise, SlotInfo, SlotKind};
use crate::term::{Head, Symbol, Term, deep};
use fastrand::Rng;
use smallvec::SmallVec;

/// How many rules one program, or one argument, may try.
const FUEL: u32 = 1500;
/// How many unlucky tries a goal gets.
const RETRIES: u32 = 6;
/// How far past its size a derivation may go to reach a leaf.
const OVERDRAFT: i32 = 5;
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

/// The search for one program.
pub struct Derivation<'g> {
    pub(super) generator: &'g Generator,
    pub(super) grammar: &'g Grammar,
    pub(super) request: Request,
    pub(super) rng: Rng,
    pub(super) unknowns: Unknowns<'g>,
    /// For each pool, the terms that this program draws on.
    pub(super) palettes: Vec<Vec<Term>>,
    /// The unknown that is becoming a new member of a palette, and so is not drawn from one.
    pub(super) inventing: Option<Term>,
    /// The variables in scope.
    pub(super) names: Vec<Term>,
    /// How many identifiers have been made.
    pub(super) identifiers: usize,
    /// How many random decisions have been made. A failure after none would only happen again.
    pub(super) guesses: u32,
    /// The table's weights, each scaled at random, so that programs differ in their mix of rules.
    weights: Vec<f32>,
    rules: Vec<usize>,
    fuel: u32,
}

impl<'g> Derivation<'g> {
    pub fn new(generator: &'g Generator, request: Request, mut rng: Rng) -> Derivation<'g> {
        let (hints, grammar) = (&generator.suite.hints, &generator.suite.calculus.grammar);
        let weights =
            hints.weights.iter().map(|weight| weight * [0.25, 1.0, 1.0, 3.0][rng.usize(..4)]).collect();
        let mut derivation = Derivation {
            generator,
            grammar,
            request,
            rng,
            unknowns: Unknowns::new(grammar),
            palettes: hints.pools.iter().map(|pool| pool.always.clone()).collect(),
            inventing: None,
            names: Vec::new(),
            identifiers: 0,
            guesses: 0,
            weights,
            rules: Vec::new(),
            fuel: FUEL,
        };
        derivation.choose_palettes();
        derivation.rules.clear();
        derivation
    }

    pub fn rules(&self) -> &[usize] {
        &self.rules
    }

    pub fn chance(&mut self, probability: f32) -> bool {
        self.rng.f32() < probability
    }

    pub fn program(&mut self, size: i32) -> Option<Program> {
        self.fuel = FUEL;
        let goal = self.typing_goal()?;
        self.derive(self.generator.typing().judgment, &goal, Room { size, depth: 0 })
            .then(|| self.typed(&goal))
    }

    /// `function` applied to a new argument: the rule for application, with `function` for its first premise.
    pub fn application(&mut self, function: &Program) -> Option<Program> {
        let (generator, typing) = (self.generator, self.generator.typing());
        let rule = generator.suite.hints.application?;
        let plan =
            generator.plans(typing.judgment, self.request.source).iter().find(|it| it.rule == Some(rule))?;
        let first = plan.goals.iter().find(|goal| goal.judgment() == Some(typing.judgment))?;
        let Goal::Judgment(_, premise) = first else { return None };
        let (goal, room) = (self.typing_goal()?, Room { size: self.rng.i32(SMALL), depth: 0 });
        self.fuel = FUEL;
        let derived = self.by_plan(plan, &goal, |this, slots| {
            let rest = plan.goals.iter().filter(|goal| !std::ptr::eq(*goal, first));
            this.unify(&premise[typing.type_at], slots, &function.type_)
                && this.unify(&premise[typing.term_at], slots, &function.term)
                && this.meet_all(rest.collect(), slots, &goal, room)
        });
        derived.then(|| self.typed(&goal))
    }

    /// The arguments of the judgment that types a program, with unknowns for the term and its type.
    fn typing_goal(&mut self) -> Option<Terms> {
        let instance = &self.generator.typing().check.instance;
        let Premise::Holds(_, arguments) = &instance.conditions.first()?.premise else { return None };
        let slots: Vec<Term> = instance.slots.iter().map(|slot| self.unknown(slot)).collect();
        self.unify(&instance.arguments[0], &slots, self.mode());
        arguments.iter().map(|argument| build(argument, &slots)).collect()
    }

    fn typed(&self, goal: &[Term]) -> Program {
        let typing = self.generator.typing();
        let [term, type_] = [typing.term_at, typing.type_at].map(|at| self.unknowns.resolve(&goal[at]));
        Program { term, type_, is_source: self.request.source }
    }

    pub(super) fn mode(&self) -> &'g Term {
        &self.generator.suite.calculus.modes[self.request.mode].index
    }

    /// Makes the judgment or equation `head` hold of `goal`, and leaves no unknown in `goal`.
    pub(super) fn derive(&mut self, head: Head, goal: &[Term], room: Room) -> bool {
        if room.size < -OVERDRAFT || room.depth > DEEPEST {
            return false;
        }
        let plans =
            self.generator.plans(head, self.request.source).iter().filter(|plan| self.may_fit(plan, goal));
        let mut candidates: SmallVec<[(&Plan, f32); 16]> =
            plans.map(|plan| (plan, self.weight(plan, head, room))).collect();
        let mut retries = 0;
        while retries < RETRIES
            && self.fuel > 0
            && let Some(at) = pick(&mut self.rng, candidates.iter().map(|candidate| candidate.1))
        {
            self.fuel -= 1;
            let (plan, guesses) = (candidates[at].0, self.guesses);
            if deep(|| self.by_rule(plan, goal, room)) {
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

    /// False if the roots of its conclusion rule `plan` out.
    fn may_fit(&self, plan: &Plan, goal: &[Term]) -> bool {
        let may_match = |(pattern, term): (&Pattern, &Term)| {
            let found = self.unknowns.walk(term).head();
            match pattern {
                _ if found == Head::UNKNOWN => true,
                Pattern::Node(head, _) => *head == found,
                Pattern::Ground(ground) => ground.head() == found,
                _ => true,
            }
        };
        plan.arguments.len() == goal.len() && plan.arguments.iter().zip(goal).all(may_match)
    }

    /// The weight of `plan`, bent so that terms come close to their size and other things stay small.
    fn weight(&self, plan: &Plan, head: Head, room: Room) -> f32 {
        let branches = plan.count(head) as i32;
        let bend = match room.size {
            _ if head != self.generator.typing().judgment => 0.5f32.powi(branches * room.depth.min(8)),
            ..=0 => 0.02f32.powi(branches),
            size if branches == 0 => 1.0 / size as f32,
            size if branches > size => 0.3,
            _ => 1.0,
        };
        plan.rule.map_or(1.0, |rule| self.weights[rule]) * bend
    }

    pub(super) fn by_rule(&mut self, plan: &'g Plan, goal: &[Term], room: Room) -> bool {
        self.by_plan(plan, goal, |this, slots| this.meet_all(plan.goals.iter().collect(), slots, goal, room))
    }

    /// Unifies the conclusion of `plan` with `goal`, and lets `premises` meet its goals.
    fn by_plan(
        &mut self,
        plan: &Plan,
        goal: &[Term],
        premises: impl FnOnce(&mut Self, &[Term]) -> bool,
    ) -> bool {
        let names = self.names.len();
        let mut slots: SmallVec<[Term; 12]> = plan.slots.iter().map(|slot| self.unknown(slot)).collect();
        for binder in &plan.binders {
            let symbol = self.variable_name(binder.head);
            (slots[binder.name], slots[binder.hint]) = (Term::name(binder.head, symbol), Term::hint(symbol));
            self.names.push(slots[binder.name].clone());
        }
        let derived = self.or_undo(|this| {
            this.rules.extend(plan.rule);
            plan.arguments.iter().zip(goal).all(|(pattern, term)| this.unify(pattern, &slots, term))
                && premises(this, &slots)
                && {
                    this.names.truncate(names);
                    goal.iter().all(|term| this.fill(term))
                }
        });
        self.names.truncate(names);
        derived
    }

    /// Runs `body`, and undoes what it did if it fails.
    pub(super) fn or_undo(&mut self, body: impl FnOnce(&mut Self) -> bool) -> bool {
        let (mark, rules) = (self.unknowns.mark(), self.rules.len());
        let succeeded = body(self);
        if !succeeded {
            self.unknowns.undo(mark);
            self.rules.truncate(rules);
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
    fn variable_name(&self, head: Head) -> Symbol {
        let roots = &leaf_sort(self.grammar, head).expect("a variable has a sort").roots;
        match (&roots[self.names.len() % roots.len()], self.names.len() / roots.len()) {
            (root, 0) => Symbol::new(root),
            (root, round) => Symbol::new(&format!("{root}{round}")),
        }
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
