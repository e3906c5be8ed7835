//! A claim that some operation completes an algebraic structure, and its finite instance.

use super::domain::{Domain, replaced};
use super::enumerate::{Enumerator, LARGEST_SIZE, outlines};
use super::search::{self, Expression, MOST_ELEMENTS, Problem, tuples};
use super::statement::{Statement, sides_of};
use super::{Verdict, schema};
use crate::limits::Limit;
use crate::source::{Diagnostic, Text};
use crate::syntax::{Builtin, Index, Parsed, Role, SortId};
use crate::table::Query;
use crate::term::{Head, Term};

/// The most variables in an axiom, and arguments of an operation: the search tabulates them all.
const WIDEST: usize = 3;
/// The most values that are tried for membership of the carrier.
const MOST_CANDIDATES: usize = 100_000;

pub struct Claim {
    pub name: String,
    pub says: String,
    pub expect: Verdict,
    pub for_equality: bool,
    pub lemmas: Vec<Statement>,
    pub axioms: Vec<Axiom>,
    /// A call of the operation that is sought.
    pub sought: Term,
    carrier: Statement,
    /// The atoms of the finite instance, each with its sort.
    samples: Vec<(SortId, Term)>,
    /// What can be seen of an element: a query from it and from these variables for atoms.
    view: Option<(Query, Vec<Term>)>,
    /// A call on variables of each other operation, and the query that makes it.
    known: Vec<(Term, Query)>,
}

pub struct Axiom {
    pub name: String,
    pub written: Term,
    /// The axiom for all members of the carrier, as the claim sees them.
    pub statement: Statement,
    sides: [Expression; 2],
}

/// The result of the search. Its terms have the names of samples in place of samples.
pub enum Instance {
    /// The operation exists on this many elements.
    Solved {
        elements: usize,
        is_unique: bool,
    },
    Unsolvable {
        elements: Vec<Term>,
        clash: Option<Clash>,
    },
    /// This call of a known operation has no result in the carrier.
    NotClosed(Term),
    TooLarge,
    Halted(Limit),
}

pub struct Clash {
    /// Equations for the sought operation, each with the numbers of the axioms that force it.
    pub forced: Vec<(Term, Vec<usize>)>,
    pub axiom: usize,
    /// The sides of an instance of that axiom, each with the value that is forced on it.
    pub sides: [Term; 2],
}

impl Axiom {
    pub fn mentions_sought(&self) -> bool {
        self.sides.iter().any(|side| side.sought_calls() > 0)
    }
}

impl Claim {
    pub fn read(
        domain: &Domain,
        structure: &schema::Structure,
        table: &schema::Claim,
        mode: usize,
    ) -> Result<Claim, Diagnostic> {
        let carrier = Statement::parse(domain, &structure.carrier, mode)?;
        if carrier.variables.len() != 1 || !carrier.premises.is_empty() {
            return Err(structure.carrier.fault("a carrier is one formula about one variable"));
        }
        let sought = domain.grammar().parse_any(&structure.sought)?.term;
        if !matches!(domain.grammar().role(&sought), Role::Function(_)) || sought.kids().len() > WIDEST {
            return Err(structure.sought.fault(format!("expected a call with at most {WIDEST} arguments")));
        } else if structure.axioms.len() > search::AxiomSet::BITS as usize {
            return Err(structure
                .sought
                .fault(format!("a structure has at most {} axioms", search::AxiomSet::BITS)));
        }
        let through = table.through.as_ref().map(|text| domain.grammar().parse_any(text)).transpose()?;
        let mut claim = Claim {
            name: table.name.value.clone(),
            says: table.says.clone(),
            expect: table.expect,
            for_equality: table.equality,
            lemmas: table
                .lemmas
                .iter()
                .map(|text| Statement::parse(domain, text, mode))
                .collect::<Result<_, _>>()?,
            samples: table.samples.iter().map(|name| sample(domain, name)).collect::<Result<_, _>>()?,
            view: through.as_ref().map(|through| view(domain, through, &carrier.variables[0])).transpose()?,
            axioms: Vec::new(),
            known: Vec::new(),
            sought,
            carrier,
        };
        for (name, text) in &structure.axioms {
            let axiom =
                claim.axiom(domain, name, Statement::parse(domain, text, mode)?.parsed, through.as_ref())?;
            claim.axioms.push(axiom);
        }
        Ok(claim)
    }

    fn axiom(
        &mut self,
        domain: &Domain,
        name: &str,
        parsed: Parsed,
        through: Option<&Parsed>,
    ) -> Result<Axiom, Diagnostic> {
        let (variables, member) = (parsed.term.metas(), self.carrier.variables[0].clone());
        let Some(written) = sides_of(domain.grammar(), &parsed.term).filter(|_| variables.len() <= WIDEST)
        else {
            return Err(
                parsed.fault(&parsed.term, format!("an axiom is an equation in at most {WIDEST} variables"))
            );
        };
        let sides =
            [self.expression(domain, &parsed, &written[0])?, self.expression(domain, &parsed, &written[1])?];
        let about =
            |term: &Term, element: Term| replaced(&term.without_origins(), &[(member.clone(), element)]);
        let seen = written.map(|side| through.map_or(side.clone(), |through| about(&through.term, side)));
        let members = variables.iter().map(|variable| about(&self.carrier.conclusion, variable.clone()));
        let formula = domain.conditional(domain.formula(Builtin::Equal, &seen), members);
        let statement = Statement::new(domain, parsed.with_term(formula))?;
        Ok(Axiom { name: name.into(), written: parsed.term, statement, sides })
    }

    fn expression(&mut self, domain: &Domain, axiom: &Parsed, term: &Term) -> Result<Expression, Diagnostic> {
        let sort = self.carrier.variables[0].number();
        if let Some(number) = axiom.term.metas().iter().position(|it| it == term && it.number() == sort) {
            return Ok(Expression::Variable(number));
        } else if term.is_meta() || term.kids().len() > WIDEST || term.head().id < Head::RESERVED {
            return Err(
                axiom.fault(term, "an axiom is made of operations on the carrier, and variables over it")
            );
        }
        let arguments =
            term.kids().iter().map(|kid| self.expression(domain, axiom, kid)).collect::<Result<_, _>>()?;
        let is_same = |call: &Term| call.head() == term.head() && call.kids().len() == term.kids().len();
        if !is_same(&self.sought) && !self.known.iter().any(|(call, _)| is_same(call)) {
            let variable = |at: usize| domain.fresh(sort, Index::Digits(at.to_string()), &[]);
            let call = Term::from_fn(term.head(), term.kids().len(), variable);
            let inputs: Vec<Parsed> = call.kids().iter().map(|kid| axiom.with_term(kid.clone())).collect();
            self.known.push((call.clone(), domain.calculus.query(&inputs, &[], &[axiom.with_term(call)])?));
        }
        Ok(Expression::Call(self.known.iter().position(|(call, _)| is_same(call)), arguments))
    }

    /// Searches for the operation on the carrier's members over the claim's samples, all unrelated.
    pub fn search(&self, enumerator: &Enumerator) -> Instance {
        enumerator.use_equality();
        let mut carrier = Carrier { claim: self, enumerator, elements: Vec::new(), views: Vec::new() };
        let known = carrier.fill().and_then(|()| self.known.iter().map(|it| carrier.tabulate(it)).collect());
        let known: Vec<Vec<usize>> = match known {
            Ok(known) => known,
            Err(ended) => return ended,
        };
        let elements: Vec<Term> = carrier.elements.iter().map(|it| enumerator.domain.named(it)).collect();
        let axioms = self.axioms.iter().map(|axiom| (&axiom.sides, axiom.written.metas().len())).collect();
        match (Problem { elements: elements.len(), known: &known, arity: self.sought.kids().len(), axioms })
            .solve()
        {
            search::Found::One => Instance::Solved { elements: elements.len(), is_unique: true },
            search::Found::Several => Instance::Solved { elements: elements.len(), is_unique: false },
            search::Found::GaveUp => Instance::TooLarge,
            search::Found::None(clash) => Instance::Unsolvable {
                clash: clash.map(|it| self.clash(enumerator.domain, &it, &elements)),
                elements,
            },
        }
    }

    fn clash(&self, domain: &Domain, found: &search::Clash, elements: &[Term]) -> Clash {
        let equal =
            |term: Term, element: usize| domain.formula(Builtin::Equal, &[term, elements[element].clone()]);
        let forced = |forced: &search::Forced| {
            let call =
                Term::build(self.sought.head(), forced.arguments.iter().map(|&it| elements[it].clone()));
            (
                equal(call, forced.result),
                (0..self.axioms.len()).filter(|axiom| forced.by >> axiom & 1 == 1).collect(),
            )
        };
        let written = &self.axioms[found.axiom].written;
        let values: Vec<_> =
            written.metas().into_iter().zip(found.values.iter().map(|&it| elements[it].clone())).collect();
        Clash {
            forced: found.forced.iter().map(forced).collect(),
            axiom: found.axiom,
            sides: [0, 1].map(|side| equal(replaced(&written.kids()[side], &values), found.sides[side])),
        }
    }
}

/// The members of a claim's finite instance: one element for each view.
struct Carrier<'c> {
    claim: &'c Claim,
    enumerator: &'c Enumerator<'c>,
    elements: Vec<Term>,
    views: Vec<Vec<Option<Term>>>,
}

impl Carrier<'_> {
    /// Takes members size by size, until a size has none.
    fn fill(&mut self) -> Result<(), Instance> {
        let carrier = &self.claim.carrier;
        for size in 0..=LARGEST_SIZE {
            let mut any = false;
            for outline in
                outlines(self.enumerator.domain, &carrier.variables, size).ok_or(Instance::TooLarge)?
            {
                for atoms in self.choices(&outline[0].metas())? {
                    let value =
                        replaced(&outline[0], &outline[0].metas().into_iter().zip(atoms).collect::<Vec<_>>());
                    if self.ask(&carrier.holds, std::slice::from_ref(&value))?.is_some() {
                        any = true;
                        self.add(value)?;
                    }
                }
            }
            if !any && !self.elements.is_empty() {
                return Ok(());
            }
        }
        Err(Instance::TooLarge)
    }

    fn add(&mut self, value: Term) -> Result<(), Instance> {
        let view = self.view(&value)?;
        if !self.views.contains(&view) {
            self.views.push(view);
            self.elements.push(value);
        }
        if self.elements.len() > MOST_ELEMENTS { Err(Instance::TooLarge) } else { Ok(()) }
    }

    /// Every way to give each of `slots` a sample of the claim's.
    fn choices(&self, slots: &[Term]) -> Result<Vec<Vec<Term>>, Instance> {
        let mut choices = vec![Vec::new()];
        for slot in slots {
            let samples = || self.claim.samples.iter().filter(|(sort, _)| *sort == slot.number());
            let longer = |so_far: &Vec<Term>| {
                samples().map(|(_, atom)| [so_far, std::slice::from_ref(atom)].concat()).collect::<Vec<_>>()
            };
            choices = choices.iter().flat_map(longer).collect();
            if choices.len() > MOST_CANDIDATES {
                return Err(Instance::TooLarge);
            }
        }
        Ok(choices)
    }

    fn view(&self, value: &Term) -> Result<Vec<Option<Term>>, Instance> {
        let Some((query, atoms)) = &self.claim.view else { return Ok(vec![Some(value.clone())]) };
        let seen = |atoms: Vec<Term>| {
            Ok(self.ask(query, &[vec![value.clone()], atoms].concat())?.and_then(|mut outputs| outputs.pop()))
        };
        self.choices(atoms)?.into_iter().map(seen).collect()
    }

    fn tabulate(&self, (call, query): &(Term, Query)) -> Result<Vec<usize>, Instance> {
        let entry = |tuple: Vec<usize>| {
            let arguments: Vec<Term> = tuple.iter().map(|&element| self.elements[element].clone()).collect();
            let view = self.ask(query, &arguments)?.map(|outputs| self.view(&outputs[0])).transpose()?;
            let element = view.and_then(|view| self.views.iter().position(|known| *known == view));
            element.ok_or_else(|| {
                Instance::NotClosed(self.enumerator.domain.named(&Term::new(call.head(), &arguments)))
            })
        };
        tuples(self.elements.len(), call.kids().len()).map(entry).collect()
    }

    fn ask(&self, query: &Query, inputs: &[Term]) -> Result<Option<Vec<Term>>, Instance> {
        let Enumerator { engine, mode, .. } = self.enumerator;
        engine
            .ask(&engine.prepare(query.clone()), *mode, &inputs.iter().collect::<Vec<_>>())
            .map_err(Instance::Halted)
    }
}

fn sample(domain: &Domain, name: &Text) -> Result<(SortId, Term), Diagnostic> {
    let mut all =
        domain.atoms.iter().flat_map(|atoms| atoms.samples.iter().map(|sample| (atoms.sort, sample)));
    let found = all.find(|(_, sample)| *sample.name.symbol().text() == name.value);
    found
        .map(|(sort, sample)| (sort, sample.value.clone()))
        .ok_or_else(|| name.fault("no sample has this name"))
}

fn view(domain: &Domain, through: &Parsed, member: &Term) -> Result<(Query, Vec<Term>), Diagnostic> {
    let (own, atoms): (Vec<Term>, Vec<Term>) = through.term.metas().into_iter().partition(|it| it == member);
    if own.is_empty() || atoms.iter().any(|atom| domain.atoms_of(atom.number()).is_none()) {
        return Err(through
            .fault(&through.term, "this must mention the carrier's variable, and otherwise only atoms"));
    }
    let inputs: Vec<Parsed> = own.iter().chain(&atoms).map(|it| through.with_term(it.clone())).collect();
    Ok((domain.calculus.query(&inputs, &[], std::slice::from_ref(through))?, atoms))
}
