//! When to stop: at a deadline, or when the user interrupts.

use crate::limits::{Limit, check_interrupt};
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub struct Clock {
    started: Instant,
    time: Option<Duration>,
}

impl Clock {
    pub fn start(time: Option<Duration>) -> Clock {
        Clock { started: Instant::now(), time }
    }

    /// This clock with a deadline that is later by `extra`.
    pub fn extended(self, extra: Duration) -> Clock {
        Clock { time: self.time.map(|time| time.saturating_add(extra)), ..self }
    }

    pub fn check(self) -> Result<(), Limit> {
        check_interrupt()?;
        self.time.filter(|&time| self.started.elapsed() > time).map_or(Ok(()), |time| Err(Limit::Time(time)))
    }

    pub fn is_over(self) -> bool {
        self.check().is_err()
    }
}
