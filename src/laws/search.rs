//! The search for an operation on a finite set that satisfies some equations.

/// The most elements: the candidates for one entry are the bits of a word.
pub const MOST_ELEMENTS: usize = u64::BITS as usize;
/// The most times that the search may evaluate an instance of an axiom.
const MOST_EVALUATIONS: u64 = 5_000_000;
const MOST_INSTANCES: usize = 100_000;

pub enum Expression {
    Variable(usize),
    /// A known operation's number, or none for the one that is sought.
    Call(Option<usize>, Vec<Expression>),
}

pub struct Problem<'a> {
    pub elements: usize,
    /// The results of each known operation, in the order of `tuples`.
    pub known: &'a [Vec<usize>],
    pub arity: usize,
    /// The sides of each axiom, and how many variables it has.
    pub axioms: Vec<(&'a [Expression; 2], usize)>,
}

/// A bit for each axiom.
pub type AxiomSet = u64;

pub enum Found {
    One,
    Several,
    /// There is none; with the reason, if it takes no guess to see.
    None(Option<Clash>),
    GaveUp,
}

/// An instance of an axiom that the other instances make false.
pub struct Clash {
    pub axiom: usize,
    pub values: Vec<usize>,
    pub sides: [usize; 2],
    pub forced: Vec<Forced>,
}

pub struct Forced {
    pub arguments: Vec<usize>,
    pub result: usize,
    pub by: AxiomSet,
}

/// What each entry of the sought operation can still be, and the axioms that ruled out the rest.
#[derive(Clone)]
struct Entries {
    candidates: Vec<u64>,
    reasons: Vec<AxiomSet>,
}

struct Searcher<'a> {
    problem: &'a Problem<'a>,
    /// Each axiom with each choice of values. Those that use the sought operation least come first.
    tiers: Vec<Vec<(usize, Vec<usize>)>>,
    evaluations: u64,
    solutions: usize,
}

/// Every list of `len` numbers below `base`, in counting order.
pub fn tuples(base: usize, len: usize) -> impl Iterator<Item = Vec<usize>> {
    let digit = move |number: usize, at: usize| number / base.pow((len - 1 - at) as u32) % base;
    (0..base.pow(len as u32)).map(move |number| (0..len).map(|at| digit(number, at)).collect())
}

impl Expression {
    pub fn sought_calls(&self) -> usize {
        match self {
            Expression::Variable(_) => 0,
            Expression::Call(known, arguments) => {
                usize::from(known.is_none()) + arguments.iter().map(Expression::sought_calls).sum::<usize>()
            }
        }
    }
}

impl Problem<'_> {
    pub fn solve(&self) -> Found {
        let instances = self.axioms.iter().map(|(_, variables)| self.elements.pow(*variables as u32));
        if instances.sum::<usize>() > MOST_INSTANCES {
            return Found::GaveUp;
        }
        let mut tiers = vec![Vec::new(), Vec::new()];
        for (axiom, (sides, variables)) in self.axioms.iter().enumerate() {
            let tier = usize::from(sides.iter().map(Expression::sought_calls).sum::<usize>() > 1);
            tiers[tier].extend(tuples(self.elements, *variables).map(|values| (axiom, values)));
        }
        let count = self.elements.pow(self.arity as u32);
        let anything = u64::MAX >> (MOST_ELEMENTS - self.elements);
        let mut entries = Entries { candidates: vec![anything; count], reasons: vec![0; count] };
        let mut searcher = Searcher { problem: self, tiers, evaluations: 0, solutions: 0 };
        if let Some(clash) = searcher.propagate(&mut entries) {
            return Found::None(Some(clash));
        }
        searcher.guess(&entries);
        match searcher.solutions {
            2.. => Found::Several,
            _ if searcher.evaluations > MOST_EVALUATIONS => Found::GaveUp,
            1 => Found::One,
            _ => Found::None(None),
        }
    }

    /// The value of `expression`, or the first entry that it needs and that is still open.
    fn value(
        &self,
        expression: &Expression,
        values: &[usize],
        entries: &Entries,
        read: &mut Vec<usize>,
    ) -> Result<usize, usize> {
        let (known, arguments) = match expression {
            Expression::Variable(number) => return Ok(values[*number]),
            Expression::Call(known, arguments) => (known, arguments),
        };
        let mut entry = 0;
        for argument in arguments {
            entry = entry * self.elements + self.value(argument, values, entries, read)?;
        }
        match known {
            Some(operation) => Ok(self.known[*operation][entry]),
            None if entries.candidates[entry].is_power_of_two() => {
                read.push(entry);
                Ok(entries.candidates[entry].trailing_zeros() as usize)
            }
            None => Err(entry),
        }
    }

    fn sides(
        &self,
        (axiom, values): &(usize, Vec<usize>),
        entries: &Entries,
        read: &mut Vec<usize>,
    ) -> Result<[usize; 2], usize> {
        read.clear();
        let [left, right] = self.axioms[*axiom].0;
        Ok([self.value(left, values, entries, read)?, self.value(right, values, entries, read)?])
    }

    /// Rules out the candidates, short of the last, that make `instance` false. Says whether any were.
    fn narrow(&self, instance: &(usize, Vec<usize>), entries: &mut Entries) -> bool {
        let mut read = Vec::new();
        let Err(entry) = self.sides(instance, entries, &mut read) else { return false };
        let before = entries.candidates[entry];
        let mut kept = before;
        for candidate in (0..self.elements).map(|element| 1 << element).filter(|bit| before & bit != 0) {
            entries.candidates[entry] = candidate;
            if kept != candidate
                && self.sides(instance, entries, &mut read).is_ok_and(|[left, right]| left != right)
            {
                kept &= !candidate;
                entries.reasons[entry] |=
                    read.iter().fold(1 << instance.0, |all, &it| all | entries.reasons[it]);
            }
        }
        entries.candidates[entry] = kept;
        kept != before
    }

    fn clash(&self, instance: &(usize, Vec<usize>), entries: &Entries) -> Option<Clash> {
        let mut read = Vec::new();
        let sides = self.sides(instance, entries, &mut read).ok().filter(|[left, right]| left != right)?;
        let first_reads = read.iter().enumerate().filter(|(at, entry)| !read[..*at].contains(entry));
        let forced = first_reads.map(|(_, &entry)| Forced {
            arguments: tuples(self.elements, self.arity).nth(entry).expect("an entry is a tuple"),
            result: entries.candidates[entry].trailing_zeros() as usize,
            by: entries.reasons[entry],
        });
        Some(Clash { axiom: instance.0, values: instance.1.clone(), sides, forced: forced.collect() })
    }
}

impl Searcher<'_> {
    /// Narrows `entries` as far as single instances can, and gives the first clash.
    fn propagate(&mut self, entries: &mut Entries) -> Option<Clash> {
        let problem = self.problem;
        loop {
            self.evaluations += self.tiers.iter().map(|tier| tier.len() as u64).sum::<u64>();
            if let Some(clash) = self.tiers.iter().flatten().find_map(|it| problem.clash(it, entries)) {
                return Some(clash);
            }
            // A later tier waits its turn, so that a clash rests on the simplest axioms.
            let mut narrows =
                |tier: &Vec<_>| tier.iter().filter(|it| problem.narrow(it, entries)).count() > 0;
            if self.evaluations > MOST_EVALUATIONS || !self.tiers.iter().any(&mut narrows) {
                return None;
            }
        }
    }

    /// Counts the solutions within `entries`, which are narrowed already, as far as the second.
    fn guess(&mut self, entries: &Entries) {
        let Some(entry) = entries.candidates.iter().position(|it| !it.is_power_of_two()) else {
            self.solutions += 1;
            return;
        };
        for candidate in (0..self.problem.elements).map(|element| 1 << element) {
            if entries.candidates[entry] & candidate != 0
                && self.solutions < 2
                && self.evaluations <= MOST_EVALUATIONS
            {
                let mut narrower = entries.clone();
                narrower.candidates[entry] = candidate;
                if self.propagate(&mut narrower).is_none() {
                    crate::term::deep(|| self.guess(&narrower));
                }
            }
        }
    }
}
