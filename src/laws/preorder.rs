//! What is assumed of the `Implies` primitive, what follows from that, and its small models.

use crate::term::Term;

/// The most atoms that a `Relation` can be about.
pub const MOST_RELATED: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Axioms {
    pub reflexive: bool,
    pub transitive: bool,
    /// Each atom implies itself and no other. Proofs use only that this is symmetric.
    pub equality: bool,
}

/// That one atom implies another, or does not.
#[derive(Clone, PartialEq)]
pub struct Fact {
    pub pair: [Term; 2],
    pub holds: bool,
}

/// A relation between numbered atoms, with a bit for each pair.
pub type Relation = u16;

pub fn pair_bit(from: usize, to: usize) -> Relation {
    1 << (from * MOST_RELATED + to)
}

impl Axioms {
    pub const EQUALITY: Axioms = Axioms { reflexive: true, transitive: true, equality: true };

    /// Whether some relation with these axioms has all of `facts`. The least one is enough to try.
    pub fn allow(self, facts: &[Fact]) -> bool {
        facts.iter().all(|fact| fact.holds || !self.derive(facts, &fact.pair))
    }

    /// Whether `pair` is related, if `facts` settle it.
    pub fn decide(self, facts: &[Fact], pair: &[Term; 2]) -> Option<bool> {
        let excluded = |holds| !self.allow(&[facts, &[Fact { pair: pair.clone(), holds }]].concat());
        [true, false].into_iter().find(|&holds| excluded(!holds))
    }

    fn derive(self, facts: &[Fact], [from, to]: &[Term; 2]) -> bool {
        let given = || facts.iter().filter(|fact| fact.holds).map(|fact| (&fact.pair[0], &fact.pair[1]));
        let edges = || given().chain(given().filter(|_| self.equality).map(|(left, right)| (right, left)));
        let (mut reached, mut open) = (Vec::new(), vec![from]);
        while let Some(atom) = open.pop() {
            for (_, next) in edges().filter(|edge| edge.0 == atom) {
                if !reached.contains(&next) {
                    reached.push(next);
                    open.extend(self.transitive.then_some(next));
                }
            }
        }
        self.reflexive && from == to || reached.contains(&to)
    }

    /// Every relation on `count` atoms with these axioms, the nearest to equality first.
    pub fn models(self, count: usize) -> Vec<Relation> {
        let pairs = || (0..count).flat_map(|from| (0..count).map(move |to| (from, to)));
        let identity = (0..count).fold(0, |all, atom| all | pair_bit(atom, atom));
        let mut models = vec![identity];
        for (from, to) in pairs().filter(|(from, to)| !self.equality && (from != to || !self.reflexive)) {
            models.extend(models.clone().into_iter().map(|model| model ^ pair_bit(from, to)));
        }
        let is_transitive = |model: &Relation| {
            let has = |from, to| model & pair_bit(from, to) != 0;
            pairs().all(|(from, via)| (0..count).all(|to| !has(from, via) || !has(via, to) || has(from, to)))
        };
        models.retain(|model| !self.transitive || is_transitive(model));
        models.sort_by_key(|model| (model ^ identity).count_ones());
        models
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PREORDER: Axioms = Axioms { reflexive: true, transitive: true, equality: false };

    fn fact(from: i64, to: i64, holds: bool) -> Fact {
        Fact { pair: [Term::int(from), Term::int(to)], holds }
    }

    #[test]
    fn preorders_are_as_many_as_finite_topologies() {
        assert_eq!([0, 1, 2, 3, 4].map(|count| PREORDER.models(count).len()), [1, 1, 4, 29, 355]);
    }

    #[test]
    fn a_pair_is_decided_exactly_when_all_models_agree_on_it() {
        let pairs: Vec<(usize, usize)> = (0..3).flat_map(|from| (0..3).map(move |to| (from, to))).collect();
        let has = |model: Relation, (from, to): (usize, usize)| model & pair_bit(from, to) != 0;
        let known = |(from, to): (usize, usize), holds| fact(from as i64, to as i64, holds);
        for axioms in
            [PREORDER, Axioms { transitive: false, ..PREORDER }, Axioms { reflexive: false, ..PREORDER }]
        {
            for (&first, holds) in pairs.iter().flat_map(|pair| [(pair, true), (pair, false)]) {
                let facts = [fact(0, 1, true), known(first, holds)];
                let mut models = axioms.models(3);
                models.retain(|&model| has(model, (0, 1)) && has(model, first) == holds);
                assert_eq!(axioms.allow(&facts), !models.is_empty());
                for &asked in pairs.iter().filter(|_| !models.is_empty()) {
                    let agreed =
                        [true, false].into_iter().find(|&it| models.iter().all(|&m| has(m, asked) == it));
                    assert_eq!(axioms.decide(&facts, &known(asked, true).pair), agreed);
                }
            }
        }
    }
}
