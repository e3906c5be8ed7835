//! What is assumed of the `Implies` primitive, and the relations that enumeration tries for it.

use crate::term::Term;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Axioms {
    pub reflexive: bool,
    pub transitive: bool,
    /// Each atom implies itself and no other.
    pub equality: bool,
}

impl Axioms {
    pub const PREORDER: Axioms = Axioms { reflexive: true, transitive: true, equality: false };
    pub const EQUALITY: Axioms = Axioms { equality: true, ..Axioms::PREORDER };
}

/// A relation between atoms, as the pairs on which it differs from equality.
#[derive(Clone, Default)]
pub struct Implications(pub Vec<[Term; 2]>);

impl Implications {
    pub fn holds(&self, from: &Term, to: &Term) -> bool {
        (from == to) != self.0.iter().any(|pair| pair[0] == *from && pair[1] == *to)
    }
}

/// A relation that is chosen pair by pair, as a run asks about it. So only the pairs that can change
/// the outcome are ever varied.
pub struct Choices {
    axioms: Axioms,
    /// Which of this run's open questions get the answer that equality would not give.
    flipped: Vec<usize>,
    /// How many questions were open so far.
    open: usize,
    atoms: Vec<Term>,
    answers: Vec<([usize; 2], bool)>,
}

impl Choices {
    pub fn new(axioms: Axioms, flipped: Vec<usize>) -> Choices {
        Choices { axioms, flipped, open: 0, atoms: Vec::new(), answers: Vec::new() }
    }

    pub fn answer(&mut self, from: &Term, to: &Term) -> bool {
        if self.axioms.equality || self.axioms.reflexive && from == to {
            return from == to;
        }
        let pair = [from, to].map(|atom| {
            self.atoms.iter().position(|known| known == atom).unwrap_or_else(|| {
                self.atoms.push(atom.clone());
                self.atoms.len() - 1
            })
        });
        if let Some((_, known)) = self.answers.iter().find(|(asked, _)| *asked == pair) {
            return *known;
        }
        let answer =
            [true, false].into_iter().find(|&answer| !self.allows(pair, !answer)).unwrap_or_else(|| {
                self.open += 1;
                (from == to) != self.flipped.contains(&(self.open - 1))
            });
        self.answers.push((pair, answer));
        answer
    }

    /// The runs that agree with this one up to a question after its last flip, and flip that.
    pub fn alternatives(&self) -> impl Iterator<Item = Vec<usize>> {
        let first = self.flipped.last().map_or(0, |last| last + 1);
        (first..self.open).map(|question| [&self.flipped[..], &[question]].concat())
    }

    /// The relation nearest to equality that has the axioms and gives the answers so far.
    pub fn implications(&self) -> Implications {
        let all = 0..self.atoms.len();
        let pairs = all.clone().flat_map(|from| all.clone().map(move |to| [from, to]));
        let differs = |pair: &[usize; 2]| match pair[0] == pair[1] {
            true => self.answers.contains(&(*pair, false)),
            false => self.follows(*pair),
        };
        Implications(pairs.filter(differs).map(|pair| pair.map(|atom| self.atoms[atom].clone())).collect())
    }

    /// Whether some relation with the axioms gives the answers so far, and `answer` for `pair`.
    fn allows(&mut self, pair: [usize; 2], answer: bool) -> bool {
        self.answers.push((pair, answer));
        let is_allowed = self.answers.iter().all(|&(pair, holds)| holds || !self.follows(pair));
        self.answers.pop();
        is_allowed
    }

    fn follows(&self, [from, to]: [usize; 2]) -> bool {
        let (mut reached, mut next) = (smallvec::SmallVec::<[usize; 8]>::from_elem(from, 1), 0);
        while let Some(&atom) = reached.get(next) {
            next += 1;
            for &([_, weaker], _) in self.answers.iter().filter(|(pair, holds)| *holds && pair[0] == atom) {
                if weaker == to {
                    return true;
                } else if self.axioms.transitive && !reached.contains(&weaker) {
                    reached.push(weaker);
                }
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many runs there are if each asks about every pair of `atoms` atoms.
    fn relations(axioms: Axioms, atoms: i64) -> usize {
        let pairs = || (0..atoms).flat_map(|from| (0..atoms).map(move |to| [from, to].map(Term::int)));
        let (mut open, mut count) = (vec![Vec::new()], 0);
        while let Some(flipped) = open.pop() {
            let mut choices = Choices::new(axioms, flipped);
            let answers: Vec<bool> = pairs().map(|[from, to]| choices.answer(&from, &to)).collect();
            assert!(pairs().map(|[from, to]| choices.implications().holds(&from, &to)).eq(answers));
            open.extend(choices.alternatives());
            count += 1;
        }
        count
    }

    #[test]
    fn preorders_are_as_many_as_finite_topologies() {
        assert_eq!([0, 1, 2, 3, 4].map(|atoms| relations(Axioms::PREORDER, atoms)), [1, 1, 4, 29, 355]);
    }

    #[test]
    fn without_an_axiom_every_relation_with_the_other_is_tried() {
        assert_eq!(relations(Axioms { reflexive: false, ..Axioms::PREORDER }, 3), 171);
        assert_eq!(relations(Axioms { transitive: false, ..Axioms::PREORDER }, 3), 64);
    }
}
