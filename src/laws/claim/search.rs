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

/// The number of an axiom, and an element for each of its variables.
pub type Use = (usize, Vec<usize>);

pub enum Found {
    One,
    Several,
    /// There is none; with the reason, if it takes no guess to see.
    None(Option<Clash>),
    GaveUp,
}

/// An instance of an axiom that the other instances make false.
pub struct Clash {
    pub against: Use,
    pub sides: [usize; 2],
    /// The entries that it rests on, each after those that force it.
    pub forced: Vec<Forced>,
}

pub struct Forced {
    pub arguments: Vec<usize>,
    pub result: usize,
    /// Few instances that rule out every other result, each with the results that it allows.
    pub by: Vec<(Use, Vec<usize>)>,
    /// The other instances that speak of this entry alone.
    pub others: Vec<Use>,
}

/// What each entry of the sought operation can still be, and the order in which they were settled.
#[derive(Clone)]
struct Entries {
    candidates: Vec<u64>,
    settled: Vec<usize>,
}

struct Searcher<'a> {
    problem: &'a Problem<'a>,
    /// Each axiom with each choice of values. Those that use the sought operation least come first.
    tiers: Vec<Vec<Use>>,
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
        let mut entries = Entries { candidates: vec![self.anything(); count], settled: Vec::new() };
        let mut searcher = Searcher { problem: self, tiers, evaluations: 0, solutions: 0 };
        if let Some(against) = searcher.propagate(&mut entries) {
            return Found::None(Some(searcher.explain(against, &entries)));
        }
        searcher.guess(&entries);
        match searcher.solutions {
            2.. => Found::Several,
            _ if searcher.evaluations > MOST_EVALUATIONS => Found::GaveUp,
            1 => Found::One,
            _ => Found::None(None),
        }
    }

    fn anything(&self) -> u64 {
        u64::MAX >> (MOST_ELEMENTS - self.elements)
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
        (axiom, values): &Use,
        entries: &Entries,
        read: &mut Vec<usize>,
    ) -> Result<[usize; 2], usize> {
        read.clear();
        let [left, right] = self.axioms[*axiom].0;
        Ok([self.value(left, values, entries, read)?, self.value(right, values, entries, read)?])
    }

    /// The results among `candidates` for `entry` that do not make `instance` false. The other entries
    /// that it took to see that are added to `read`.
    fn allowed(
        &self,
        instance: &Use,
        entry: usize,
        candidates: u64,
        entries: &mut Entries,
        read: &mut Vec<usize>,
    ) -> u64 {
        let (before, mut kept, mut own) = (entries.candidates[entry], candidates, Vec::new());
        for candidate in (0..self.elements).map(|element| 1 << element).filter(|bit| candidates & bit != 0) {
            entries.candidates[entry] = candidate;
            if self.sides(instance, entries, &mut own).is_ok_and(|[left, right]| left != right) {
                kept &= !candidate;
                read.extend(own.iter().filter(|&&other| other != entry));
            }
        }
        entries.candidates[entry] = before;
        kept
    }

    /// Rules out the candidates, short of the last, that make `instance` false. Says whether any were.
    fn narrow(&self, instance: &Use, entries: &mut Entries) -> bool {
        let Err(entry) = self.sides(instance, entries, &mut Vec::new()) else { return false };
        let before = entries.candidates[entry];
        let kept = match self.allowed(instance, entry, before, entries, &mut Vec::new()) {
            0 => 1 << before.ilog2(),
            kept => kept,
        };
        entries.candidates[entry] = kept;
        entries.settled.extend(kept.is_power_of_two().then_some(entry));
        kept != before
    }
}

impl Searcher<'_> {
    /// Narrows `entries` as far as single instances can, and gives the first clash.
    fn propagate(&mut self, entries: &mut Entries) -> Option<Use> {
        let problem = self.problem;
        loop {
            self.evaluations += self.tiers.iter().map(|tier| tier.len() as u64).sum::<u64>();
            let fails = |it: &&Use| {
                problem.sides(it, entries, &mut Vec::new()).is_ok_and(|[left, right]| left != right)
            };
            if let Some(against) = self.tiers.iter().flatten().find(fails) {
                return Some(against.clone());
            }
            // A later tier waits its turn, so that a clash rests on the simplest axioms.
            let mut narrows =
                |tier: &Vec<_>| tier.iter().filter(|it| problem.narrow(it, entries)).count() > 0;
            if self.evaluations > MOST_EVALUATIONS || !self.tiers.iter().any(&mut narrows) {
                return None;
            }
        }
    }

    /// Why `entries` make the instance `against` false.
    fn explain(&self, against: Use, entries: &Entries) -> Clash {
        let mut needed = Vec::new();
        let sides = self.problem.sides(&against, entries, &mut needed).expect("both sides have values");
        let (mut earlier, mut forced) = (entries.clone(), Vec::new());
        while let Some(entry) = earlier.settled.pop() {
            let result = std::mem::replace(&mut earlier.candidates[entry], self.problem.anything());
            if needed.contains(&entry) {
                forced.insert(0, self.forced(entry, result, &mut earlier, &mut needed));
            }
        }
        Clash { against, sides, forced }
    }

    /// Why the `earlier` entries leave only the bit `result` for `entry`. Those that it takes are `needed`.
    fn forced(&self, entry: usize, result: u64, earlier: &mut Entries, needed: &mut Vec<usize>) -> Forced {
        let (problem, mut speaking) = (self.problem, Vec::new());
        for instance in self.tiers.iter().flatten() {
            let mut read = Vec::new();
            if problem.sides(instance, earlier, &mut Vec::new()) == Err(entry) {
                let allowed = problem.allowed(instance, entry, problem.anything(), earlier, &mut read);
                speaking.push((instance, allowed, read));
            }
        }
        let (mut left, mut by) = (problem.anything(), Vec::new());
        loop {
            let after = |at: &usize| left & (speaking[*at].1 | result);
            let helping = (0..speaking.len()).filter(|at| after(at) != left);
            let Some(best) = helping.min_by_key(|at| (!speaking[*at].2.is_empty(), after(at).count_ones()))
            else {
                break;
            };
            left = after(&best);
            let (instance, allowed, read) = speaking.remove(best);
            by.push((
                instance.clone(),
                (0..problem.elements).filter(|element| allowed >> element & 1 == 1).collect(),
            ));
            needed.extend(read);
        }
        let others = speaking
            .into_iter()
            .filter(|(_, allowed, read)| read.is_empty() && *allowed != problem.anything());
        Forced {
            arguments: tuples(problem.elements, problem.arity).nth(entry).expect("an entry is a tuple"),
            result: result.trailing_zeros() as usize,
            by,
            others: others.map(|(instance, ..)| instance.clone()).collect(),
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
