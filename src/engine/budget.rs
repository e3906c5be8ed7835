//! Keeping within the limits. Reaching one halts the engine: everything then fails at once, and
//! the entry point reports the limit in place of its result.

use crate::limits::{Doubt, Limit, Limits, check_interrupt, lasting};
use crate::term::{bytes_in_use, deep};
use std::cell::{Cell, RefCell};
use std::time::Instant;

/// The clock and the memory are looked at once in this many ticks.
const TICKS: u32 = 1024;
/// How many of the deepest levels are looked at for the rule that loops.
const SUSPECTS: usize = 24;

pub struct Budget {
    pub limits: Limits,
    /// The limit on search that holds for now.
    pub search: Cell<u64>,
    halt: Cell<Option<Limit>>,
    /// Ticks until the next look; 0 while halted, so that the quick path has one test.
    fuel: Cell<u32>,
    depth: Cell<usize>,
    suspects: RefCell<[String; SUSPECTS]>,
    started: Cell<Option<Instant>>,
    /// Ticks since the clock was restarted, up to the last look.
    worked: Cell<u64>,
}

impl Budget {
    pub fn new(limits: Limits) -> Budget {
        Budget {
            limits,
            search: Cell::new(limits.search),
            halt: Cell::new(None),
            fuel: Cell::new(TICKS),
            depth: Cell::new(0),
            suspects: RefCell::default(),
            started: Cell::new(None),
            worked: Cell::new(0),
        }
    }

    pub fn restart_clock(&self) {
        self.started.set(None);
        self.worked.set(0);
        if !self.is_halted() {
            self.fuel.set(TICKS);
        }
    }

    #[cold]
    pub fn halt(&self, limit: Limit) {
        self.halt.set(self.halt.get().or(Some(limit)));
        self.fuel.set(0);
    }

    #[inline(always)]
    pub fn is_halted(&self) -> bool {
        self.fuel.get() == 0 && self.halt.get().is_some()
    }

    #[inline(always)]
    pub fn take_halt(&self) -> Option<Limit> {
        if self.fuel.get() == 0 { self.halt.take() } else { None }
    }

    /// Counts a unit of work, and says whether to go on.
    #[inline(always)]
    pub fn tick(&self) -> bool {
        match self.fuel.get().checked_sub(1) {
            Some(left) => self.fuel.set(left),
            None => return self.look(),
        }
        true
    }

    /// Checks the clock, the memory and for an interruption now, and says whether to go on.
    #[cold]
    pub fn look(&self) -> bool {
        if let Err(interrupted) = check_interrupt() {
            self.halt(interrupted);
        }
        if let Some(time) = self.limits.time {
            let started = self.started.get().unwrap_or_else(Instant::now);
            self.started.set(Some(started));
            if started.elapsed() > time {
                self.halt(Limit::Time(time));
            }
        }
        self.worked.update(|worked| worked + u64::from(TICKS - self.fuel.get()));
        if self.worked.get() > self.limits.work {
            self.halt(Limit::Work(self.limits.work));
        }
        if bytes_in_use() > self.limits.memory_bytes {
            self.halt(Limit::Memory(self.limits.memory_bytes));
        }
        if self.halt.get().is_none() {
            self.fuel.set(TICKS);
        }
        self.halt.get().is_none()
    }

    /// Halts for nesting too deep, at the rule or function `culprit` if that is known.
    #[cold]
    pub fn halt_too_deep(&self, culprit: Option<&str>) {
        let depth = self.limits.depth;
        self.halt(culprit.map_or(Limit::Depth(depth), |rule| Limit::Undecided {
            rule: lasting(rule),
            why: Doubt::TooDeep(depth),
        }));
    }

    /// Notes the rule at a `depth` near the limit. Past the limit, it halts at the commonest of those, since
    /// the innermost may be no part of the loop.
    #[cold]
    fn note_suspect(&self, depth: usize, rule: Option<&str>) {
        let mut suspects = self.suspects.borrow_mut();
        suspects[depth % SUSPECTS].replace_range(.., rule.unwrap_or_default());
        if depth > self.limits.depth {
            let named = || suspects.iter().filter(|name| !name.is_empty());
            self.halt_too_deep(
                named().max_by_key(|name| named().filter(|it| it == name).count()).map(String::as_str),
            );
        }
    }

    /// Runs `body` one level deeper, or gives the default if a limit forbids it.
    #[inline(always)]
    pub fn nested<'c, T: Default>(
        &self,
        culprit: impl FnOnce() -> Option<&'c str>,
        body: impl FnOnce() -> T,
    ) -> T {
        let depth = self.depth.get() + 1;
        if depth + SUSPECTS > self.limits.depth {
            self.note_suspect(depth, culprit());
        }
        if !self.tick() {
            return T::default();
        }
        self.depth.set(depth);
        let value = if depth.is_multiple_of(8) { on_more_stack(body) } else { body() };
        self.depth.set(depth - 1);
        value
    }
}

#[cold]
#[inline(never)]
fn on_more_stack<T>(body: impl FnOnce() -> T) -> T {
    deep(body)
}
