//! How much a round of the search may try, and what it left untried.
//!
//! A round allows so many *detours* on a branch: uses of a loose rule, and guesses other than the likeliest. So the
//! first round is about linear, and each derivation is found in some round.

use super::Solver;
use crate::engine::Engine;
use crate::limits::{Doubt, Limit, lasting};
use crate::table::Instance;
use crate::term::Head;

/// A goal that is solved apart has this many more detours, since its success is final.
const SPARE: u32 = 3;
/// A round may waste this share of the limit on search.
const SHARES: u64 = 6;
/// A hasty search has one in this many parts of that limit.
const HASTE: u64 = 10;

/// What a goal that is solved apart may waste in the first round, for each of its nodes.
const WASTE_PER_NODE: u64 = 40;

/// What has been cut off so far.
#[derive(Clone, Copy, Default)]
pub struct Cuts {
    pub count: usize,
    pub doubt: Option<Limit>,
    /// A later round would try more.
    can_deepen: bool,
}

/// What a round is after.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    Derive,
    /// To show that there is no derivation. Premises of orders become bounds, and what waits for good is dropped.
    Refute,
    /// Likewise, to find every way in which one rule of an order can apply.
    Link,
}

pub struct Effort {
    pub aim: Aim,
    round: u32,
    /// The detours left on this branch.
    pub detours: u32,
    /// The judgment of the innermost goal that got detours of its own.
    pub granted_to: Option<Head>,
    pub cuts: Cuts,
    /// Tasks begun, and how many of those were on detours and guesses that failed.
    pub tasks: u64,
    wasted: u64,
    /// The count of tasks at the last guess.
    last_guess: u64,
    most_wasted: u64,
    most_tasks: u64,
}

impl Effort {
    fn new(round: u32, most_wasted: u64) -> Effort {
        Effort {
            aim: Aim::Derive,
            round,
            detours: Effort::detours_in(round),
            granted_to: None,
            cuts: Cuts::default(),
            tasks: 0,
            wasted: 0,
            last_guess: 0,
            most_wasted,
            most_tasks: u64::MAX,
        }
    }

    /// For a search with another `aim` than a derivation, which gives up after `most` tasks.
    pub fn relaxed(aim: Aim, most: u64) -> Effort {
        Effort {
            aim,
            most_tasks: most,
            detours: if aim == Aim::Link { u32::MAX } else { 0 },
            ..Effort::new(0, most)
        }
    }

    /// Whether nothing has been left untried.
    pub fn is_exhaustive(&self) -> bool {
        self.cuts.count == 0 && self.wasted <= self.most_wasted && self.tasks <= self.most_tasks
    }

    fn detours_in(round: u32) -> u32 {
        round.div_ceil(2) + round * round / 16
    }

    pub fn detours_apart(&self) -> u32 {
        Effort::detours_in(self.round) + SPARE
    }

    /// How many guesses may be inside one another.
    pub fn deepest_guess(&self) -> u32 {
        32 << self.round.min(12)
    }

    /// Whether the first link of a transitive chain is settled before the rest is begun. That ends when the chain
    /// has only so many terms to go through; choosing the rules of all links first is quicker to succeed.
    pub fn is_stepwise(&self) -> bool {
        self.round % 2 == 1
    }

    /// Whether a goal that uses its own answers may be solved again after so many `passes`. Every other round stops
    /// early, so that an endless supply of answers leaves time to use the first ones.
    pub fn may_repeat(&self, passes: u32) -> bool {
        self.round.is_multiple_of(2) || passes <= self.round
    }

    /// Counts a task, and the nodes `resolved` for the last one. Says whether the round goes on.
    pub fn goes_on(&mut self, resolved: u64) -> bool {
        self.tasks += 1 + resolved / 4;
        self.wasted <= self.most_wasted && self.tasks <= self.most_tasks
    }
}

impl Engine {
    /// Runs `body` with a small part of the limit on search, for a question that can as well stay undecided.
    pub fn hastily<T>(&self, body: impl FnOnce() -> T) -> T {
        let limit = self.budget.search.replace(self.limits().search / HASTE);
        let value = body();
        self.budget.search.set(limit);
        value
    }

    /// Calls `round` with ever more effort, until it says that it is done, or nothing was cut off, or the limit on
    /// search is reached. Gives the reason that it may have missed something.
    pub(super) fn in_rounds(&self, mut round: impl FnMut(Effort) -> (Effort, bool)) -> Option<Limit> {
        let (limit, mut spent, mut looping) = (self.budget.search.get(), 0, None);
        for number in 0.. {
            let (effort, is_done) = round(Effort::new(number, limit / SHARES));
            // A large program's first round may be long with no search at all.
            spent += if number == 0 { effort.wasted } else { effort.tasks + 100 };
            looping = looping.or(effort
                .cuts
                .doubt
                .filter(|it| matches!(it, Limit::Undecided { why: Doubt::Endless, .. })));
            if is_done || effort.cuts.count == 0 || self.budget.is_halted() {
                return effort.cuts.doubt.map(|doubt| looping.unwrap_or(doubt));
            } else if number == 0
                && self.recursion().has_orders()
                && round(Effort::relaxed(Aim::Refute, effort.tasks + 2 * self.limits().search))
                    .0
                    .is_exhaustive()
            {
                return None;
            } else if !effort.cuts.can_deepen {
                return effort.cuts.doubt;
            } else if spent > limit || number == 200 {
                return looping.or(effort.cuts.doubt);
            }
        }
        unreachable!("the rounds are bounded")
    }
}

impl Solver<'_> {
    /// Runs `body` with no premise relaxed. A negation needs that, and so does an answer that is kept.
    pub(super) fn exactly<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let Effort { aim, detours, .. } = self.effort;
        (self.effort.aim, self.effort.detours) =
            (Aim::Derive, if aim == Aim::Link { SPARE } else { detours });
        let value = body(self);
        (self.effort.aim, self.effort.detours) = (aim, detours);
        value
    }

    /// Notes that something was left untried for this reason, and that no round will try it.
    pub(super) fn doubt(&mut self, reason: Limit) {
        let cuts = &mut self.effort.cuts;
        cuts.count += 1;
        cuts.doubt.get_or_insert(reason);
    }

    pub(super) fn reason(&self, instance: &Instance, why: Doubt) -> Limit {
        let unnamed = if why == Doubt::Endless { "the alternatives of a sort" } else { "the question" };
        Limit::Undecided { rule: lasting(self.engine.name_of(instance).unwrap_or(unnamed)), why }
    }

    /// Notes that this round leaves out some uses of `instance`.
    pub(super) fn cut(&mut self, instance: &Instance, why: Doubt) {
        // The rule that loops says more than a guess that it led to.
        let is_better = |known: Limit| {
            why == Doubt::Endless && matches!(known, Limit::Undecided { why: Doubt::Undetermined, .. })
        };
        if self.effort.cuts.doubt.is_none_or(is_better) {
            self.effort.cuts.doubt = Some(self.reason(instance, why));
        }
        self.effort.cuts.count += 1;
        self.effort.cuts.can_deepen = true;
    }

    /// Notes again what was cut off when a goal was last tried.
    pub(super) fn repeat_cuts(&mut self, cuts: Cuts) {
        cuts.doubt.into_iter().for_each(|doubt| self.doubt(doubt));
        self.effort.cuts.can_deepen |= cuts.can_deepen;
    }

    /// Runs `body`, which tries `instance` at a `cost` in detours. Its work is wasted unless it says to stop.
    pub(super) fn venture(
        &mut self,
        instance: &Instance,
        cost: u32,
        body: impl FnOnce(&mut Self) -> bool,
    ) -> bool {
        let Effort { tasks, wasted, .. } = self.effort;
        self.effort.detours -= cost;
        let stopped = body(self);
        self.effort.detours += cost;
        if !stopped {
            self.effort.wasted = wasted + (self.effort.tasks - tasks);
        }
        if self.effort.wasted > self.effort.most_wasted {
            self.cut(instance, Doubt::Endless);
        }
        stopped
    }

    /// Counts the work that led to a guess for `instance` as wasted already, since guesses can go on without failing.
    pub(super) fn note_guess(&mut self, instance: &Instance) {
        let Effort { tasks, last_guess, wasted, .. } = &mut self.effort;
        *wasted += (*tasks - std::mem::replace(last_guess, *tasks)).min(1000);
        if self.effort.wasted > self.effort.most_wasted {
            self.cut(instance, Doubt::Undetermined);
        }
    }

    /// Runs `body`, a search for a goal of `size` nodes, with a share of what the round may waste. A goal that
    /// does not hold could otherwise use it all.
    pub(super) fn sparingly<T>(&mut self, size: u32, body: impl FnOnce(&mut Self) -> T) -> T {
        let Effort { round, wasted, most_wasted, .. } = self.effort;
        self.effort.most_wasted =
            most_wasted.min(wasted + ((WASTE_PER_NODE * u64::from(size)) << round.min(20)));
        let value = body(self);
        self.effort.most_wasted = most_wasted;
        value
    }

    /// What `search` finds; none if it finds nothing, but may have missed something.
    pub(super) fn decided(&mut self, search: impl FnOnce(&mut Self) -> bool) -> Option<bool> {
        let before = self.effort.cuts;
        let is_found = search(self);
        if is_found {
            self.effort.cuts = before;
        }
        (is_found || self.effort.cuts.count == before.count && self.effort.wasted <= self.effort.most_wasted)
            .then_some(is_found)
    }
}
