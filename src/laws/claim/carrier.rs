//! The finite instance of a claim: the members that its samples make, and the search on them.

use super::Claim;
use super::search::{Clash, Found, MOST_ELEMENTS, Problem, tuples};
use crate::laws::enumerate::Enumerator;
use crate::laws::outline::{LARGEST_SIZE, Shapes, filled, outlines, slots};
use crate::limits::Limit;
use crate::syntax::SortId;
use crate::table::Query;
use crate::term::Term;

/// The most values that are tried for membership of the carrier.
const MOST_CANDIDATES: usize = 100_000;

pub struct Instance {
    pub elements: Vec<Term>,
    /// A call of each known operation on variables, and its results in the order of `tuples`.
    pub tables: Vec<(Term, Vec<usize>)>,
    pub searched: Searched,
}

/// What the search for the operation found among the elements.
pub enum Searched {
    Solved {
        is_unique: bool,
    },
    /// With the reason, if it takes no guess to see.
    Unsolvable(Option<Clash>),
    /// This call of a known operation has no result in the carrier.
    NotClosed(Term),
    TooLarge,
    Halted(Limit),
}

/// The members found so far: one element for each view.
struct Carrier<'c> {
    claim: &'c Claim,
    enumerator: &'c Enumerator<'c>,
    elements: Vec<Term>,
    views: Vec<Vec<Option<Term>>>,
}

impl Claim {
    /// Searches for the operation on the carrier's members over the claim's samples, all unrelated.
    pub fn search(&self, enumerator: &Enumerator) -> Instance {
        let mut carrier = Carrier { claim: self, enumerator, elements: Vec::new(), views: Vec::new() };
        let known = carrier.fill().and_then(|()| carrier.tabulate());
        let elements = carrier.elements;
        let known = match known {
            Ok(known) => known,
            Err(searched) => return Instance { elements, tables: Vec::new(), searched },
        };
        let axioms =
            self.axioms.iter().zip(&self.obligations).map(|(sides, it)| (sides, it.written.metas().len()));
        let problem = Problem {
            elements: elements.len(),
            known: &known,
            arity: self.sought.kids().len(),
            axioms: axioms.collect(),
        };
        let searched = match problem.solve() {
            Found::One => Searched::Solved { is_unique: true },
            Found::Several => Searched::Solved { is_unique: false },
            Found::GaveUp => Searched::TooLarge,
            Found::None(clash) => Searched::Unsolvable(clash),
        };
        Instance {
            elements,
            tables: self.known.iter().map(|(call, _)| call.clone()).zip(known).collect(),
            searched,
        }
    }
}

impl Carrier<'_> {
    /// Takes members size by size, until a size has none.
    fn fill(&mut self) -> Result<(), Searched> {
        let variables = &self.claim.carrier.variables;
        for size in 0..=LARGEST_SIZE {
            let mut any = false;
            for outline in
                outlines(self.enumerator.domain, variables, size, Shapes::Any).ok_or(Searched::TooLarge)?
            {
                for atoms in self.choices(&slots(&outline))? {
                    let mut atoms = atoms.into_iter();
                    any |= self.member(filled(&outline.kids()[0], &mut |_| atoms.next()))?.is_some();
                }
            }
            if !any && !self.elements.is_empty() {
                return Ok(());
            }
        }
        Err(Searched::TooLarge)
    }

    /// The number of the element for `value`, which is added if it is new; none if it is no member.
    fn member(&mut self, value: Term) -> Result<Option<usize>, Searched> {
        if self.ask(&self.claim.carrier.holds, std::slice::from_ref(&value))?.is_none() {
            return Ok(None);
        }
        let view = self.view(&value)?;
        if !self.views.contains(&view) {
            self.views.push(view.clone());
            self.elements.push(value);
        }
        match self.elements.len() > MOST_ELEMENTS {
            true => Err(Searched::TooLarge),
            false => Ok(self.views.iter().position(|known| *known == view)),
        }
    }

    /// Every way to choose a sample of the claim's for each of `sorts`.
    fn choices(&self, sorts: &[SortId]) -> Result<Vec<Vec<Term>>, Searched> {
        let mut choices = vec![Vec::new()];
        for slot in sorts {
            let samples = || self.claim.samples.iter().filter(|(sort, _)| sort == slot);
            let longer = |so_far: &Vec<Term>| {
                samples().map(|(_, atom)| [so_far, std::slice::from_ref(atom)].concat()).collect::<Vec<_>>()
            };
            choices = choices.iter().flat_map(longer).collect();
            if choices.len() > MOST_CANDIDATES {
                return Err(Searched::TooLarge);
            }
        }
        Ok(choices)
    }

    fn view(&self, value: &Term) -> Result<Vec<Option<Term>>, Searched> {
        let Some((query, atoms)) = &self.claim.view else { return Ok(vec![Some(value.clone())]) };
        let seen = |atoms: Vec<Term>| {
            Ok(self.ask(query, &[vec![value.clone()], atoms].concat())?.and_then(|mut outputs| outputs.pop()))
        };
        self.choices(&atoms.iter().map(Term::number).collect::<Vec<_>>())?.into_iter().map(seen).collect()
    }

    /// The table of each known operation. A result that is a member but not yet an element becomes one.
    fn tabulate(&mut self) -> Result<Vec<Vec<usize>>, Searched> {
        loop {
            let (count, mut tables) = (self.elements.len(), Vec::new());
            for (call, query) in &self.claim.known {
                let entry = |tuple: Vec<usize>| {
                    let arguments: Vec<Term> =
                        tuple.iter().map(|&element| self.elements[element].clone()).collect();
                    let result = self.ask(query, &arguments)?.and_then(|mut outputs| outputs.pop());
                    let element = result.map(|result| self.member(result)).transpose()?.flatten();
                    element.ok_or_else(|| Searched::NotClosed(Term::new(call.head(), &arguments)))
                };
                tables.push(tuples(count, call.kids().len()).map(entry).collect::<Result<_, _>>()?);
            }
            if self.elements.len() == count {
                return Ok(tables);
            }
        }
    }

    fn ask(&self, query: &Query, inputs: &[Term]) -> Result<Option<Vec<Term>>, Searched> {
        self.enumerator.ask(query, inputs).map_err(Searched::Halted)
    }
}
