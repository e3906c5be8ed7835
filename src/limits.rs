//! The bounds that keep a bad program or table from hanging or exhausting memory.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// How far parsing, running and deriving may go.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub steps: u64,
    /// Counted from the start of a run or query.
    pub time: Option<Duration>,
    /// Nesting of text, of derivations and of function calls.
    pub depth: usize,
    /// Nodes in one term, counting a shared one each time it occurs.
    pub size: u32,
    pub integer_bits: u64,
    /// Held in terms.
    pub memory_bytes: usize,
    pub file_bytes: u64,
    /// The work that one question may spend on rules that are not syntax-directed.
    pub search: u64,
    /// The work that one run or question may do. Unlike `time`, it is the same on any machine.
    pub work: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            steps: 1_000_000_000,
            time: Some(Duration::from_secs(50)),
            depth: 200_000,
            size: 100_000_000,
            integer_bits: 1 << 20,
            memory_bytes: 2 << 30,
            file_bytes: 16 << 20,
            search: 1_000_000,
            work: u64::MAX,
        }
    }
}

impl Limits {
    /// Refuses a term of `size` nodes if that is too many.
    pub fn admit(&self, size: u32) -> Result<(), Limit> {
        if size > self.size { Err(Limit::Size(self.size)) } else { Ok(()) }
    }
}

/// The limit that was reached, with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Steps(u64),
    Time(Duration),
    Depth(usize),
    Size(u32),
    IntegerBits(u64),
    Memory(usize),
    FileSize(u64),
    Work(u64),
    /// The rules do not settle the question, for a cause that lies with this rule, judgment or function.
    Undecided {
        rule: &'static str,
        why: Doubt,
    },
    /// The user asked for the work to stop; see `interrupt`.
    Interrupted,
}

/// Why the rules do not settle a question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// The search can use the rule again and again.
    Endless,
    /// The rule nests past this limit.
    TooDeep(usize),
    /// The rule needs a term that nothing determines, and not every term could be tried.
    Undetermined,
    /// The tables do not run it, for this reason.
    NotRun(&'static str),
}

/// `text`, kept for the rest of the process, so that a `Limit` can be copied and outlive its calculus.
pub fn lasting(text: &str) -> &'static str {
    static KEPT: std::sync::Mutex<Vec<&'static str>> = std::sync::Mutex::new(Vec::new());
    let mut kept = KEPT.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    kept.iter().copied().find(|known| *known == text).unwrap_or_else(|| {
        kept.push(String::leak(text.into()));
        kept[kept.len() - 1]
    })
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (what, flag) = match *self {
            Limit::Steps(steps) => (format!("the step limit of {steps}"), "--max-steps"),
            Limit::Time(time) => (
                format!("the default step limit, {} s of running", time.as_secs_f64()),
                "--max-steps or --max-seconds",
            ),
            Limit::Depth(depth) => (format!("the nesting limit of {depth}"), "--max-depth"),
            Limit::Size(size) => (format!("the term size limit of {size} nodes"), "--max-size"),
            Limit::IntegerBits(bits) => (format!("the integer limit of {bits} bits"), "--max-integer-bits"),
            Limit::Memory(bytes) => (format!("the memory limit of {} MiB", bytes >> 20), "--max-memory"),
            Limit::FileSize(bytes) => {
                (format!("the file size limit of {} MiB", bytes >> 20), "--max-file-size")
            }
            Limit::Work(work) => return write!(f, "reached the limit of {work} units of work"),
            Limit::Undecided { rule, why } => {
                return match why {
                    Doubt::Endless => write!(f, "is undecided: the search can use {rule} without end"),
                    Doubt::TooDeep(depth) => {
                        write!(f, "is undecided: {rule} may loop; it {}", Limit::Depth(depth))
                    }
                    Doubt::Undetermined => {
                        write!(f, "is undecided: {rule} needs a term that nothing determines")
                    }
                    Doubt::NotRun(reason) => write!(f, "is undecided: {rule} is not run ({reason})"),
                };
            }
            Limit::Interrupted => return f.write_str("was interrupted"),
        };
        write!(f, "reached {what}; raise it with {flag}")
    }
}

impl std::error::Error for Limit {}

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Makes the work of every thread end soon with `Limit::Interrupted`, until `resume` is called.
pub fn interrupt() {
    IS_INTERRUPTED.store(true, Ordering::Relaxed);
}

/// Lets work go on after an interruption.
pub fn resume() {
    IS_INTERRUPTED.store(false, Ordering::Relaxed);
}

/// Fails if the work has been interrupted. The engine asks this; so must a long loop outside it.
pub fn check_interrupt() -> Result<(), Limit> {
    if IS_INTERRUPTED.load(Ordering::Relaxed) { Err(Limit::Interrupted) } else { Ok(()) }
}
