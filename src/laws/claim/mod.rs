//! A claim that some operation completes an algebraic structure.
//!
//! It is proved of the clauses that the table offers for that operation. A search on a few members of
//! the carrier (`carrier`, `search`) looks for a reason why there can be none, and `impossible` has the
//! prover establish that reason for the whole carrier.

mod carrier;
mod impossible;
mod search;

pub use carrier::{Instance, Searched};
pub use impossible::Impossibility;
pub use search::{Clash, Forced, Use, tuples};

use super::domain::{Domain, replaced};
use super::statement::{Statement, sides_of};
use super::{Verdict, schema};
use crate::source::{Diagnostic, Text};
use crate::syntax::{Builtin, Index, Parsed, Role, SortId};
use crate::table::Query;
use crate::term::{Head, Term};
use search::Expression;

/// The most variables in an axiom, and arguments of an operation: the search tabulates them all.
const WIDEST: usize = 3;
const MOST_AXIOMS: usize = 64;

pub struct Claim {
    pub name: String,
    pub says: String,
    pub background: Vec<String>,
    pub expect: Verdict,
    pub for_equality: bool,
    pub lemmas: Vec<Statement>,
    /// The axioms in their order, and then what makes each operation one on the carrier.
    pub obligations: Vec<Obligation>,
    /// A call of the operation that is sought.
    pub sought: Term,
    pub carrier: Statement,
    /// The atoms of the finite instance, each with its sort.
    pub samples: Vec<(SortId, Term)>,
    /// What can be seen of an element: a query from it and from these variables for atoms.
    view: Option<(Query, Vec<Term>)>,
    /// A call on variables of each other operation, and the query that makes it.
    known: Vec<(Term, Query)>,
    /// The sides of each axiom.
    axioms: Vec<[Expression; 2]>,
}

pub struct Obligation {
    pub name: String,
    pub duty: Duty,
    /// Without the premises that its variables are members.
    pub written: Term,
    /// For all members of the carrier, as the claim sees them.
    pub statement: Statement,
    pub mentions_sought: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Duty {
    Axiom,
    /// An operation gives members from members.
    Closure,
    /// What is seen of an operation's result depends only on what is seen of its arguments.
    Congruence,
}

impl Claim {
    pub fn read(
        domain: &Domain,
        structure: &schema::Structure,
        table: &schema::Claim,
    ) -> Result<Claim, Diagnostic> {
        let carrier = Statement::parse(domain, &structure.carrier)?;
        if carrier.variables.len() != 1 || !carrier.premises.is_empty() || carrier.mode_at.is_some() {
            return Err(structure.carrier.fault("a carrier is one formula about one variable"));
        }
        let sought = domain.grammar().parse_any(&structure.sought)?;
        if !matches!(domain.grammar().role(&sought.term), Role::Function(_))
            || sought.term.kids().len() > WIDEST
        {
            return Err(structure.sought.fault(format!("expected a call with at most {WIDEST} arguments")));
        } else if structure.axioms.len() > MOST_AXIOMS {
            return Err(structure.sought.fault(format!("a structure has at most {MOST_AXIOMS} axioms")));
        }
        let through = table.through.as_ref().map(|text| domain.grammar().parse_any(text)).transpose()?;
        let mut claim = Claim {
            name: table.name.value.clone(),
            says: table.says.clone(),
            background: table.background.clone(),
            expect: table.expect,
            for_equality: table.equality,
            lemmas: table
                .lemmas
                .iter()
                .map(|text| Statement::parse(domain, text))
                .collect::<Result<_, _>>()?,
            samples: table.samples.iter().map(|name| sample(domain, name)).collect::<Result<_, _>>()?,
            view: through.as_ref().map(|through| view(domain, through, &carrier.variables[0])).transpose()?,
            obligations: Vec::new(),
            axioms: Vec::new(),
            known: Vec::new(),
            sought: sought.term.clone(),
            carrier,
        };
        let through = through.map(|through| through.term);
        for (name, text) in &structure.axioms {
            claim.add_axiom(domain, name, &Statement::parse(domain, text)?.parsed, through.as_ref())?;
        }
        for call in
            claim.known.iter().map(|(call, _)| call.clone()).chain([sought.term.clone()]).collect::<Vec<_>>()
        {
            claim.add_operation(domain, &sought.with_term(call), through.as_ref())?;
        }
        Ok(claim)
    }

    /// `term`, which is about the carrier's variable, about `element` instead.
    fn about(&self, term: &Term, element: &Term) -> Term {
        replaced(&term.without_origins(), &[(self.carrier.variables[0].clone(), element.clone())])
    }

    /// The formula that says that the claim cannot tell `sides` apart.
    fn look_alike(&self, domain: &Domain, sides: [&Term; 2], through: Option<&Term>) -> Term {
        domain.formula(
            Builtin::Equal,
            &sides.map(|side| through.map_or(side.clone(), |it| self.about(it, side))),
        )
    }

    /// `head` over variables for members, which are numbered from `first`.
    fn call(&self, domain: &Domain, head: Head, arity: usize, first: usize) -> Term {
        let sort = self.carrier.variables[0].number();
        Term::from_fn(head, arity, |at| domain.fresh(sort, Index::Digits((first + at).to_string()), &[]))
    }

    /// Obliges the claim to `formula`, for all members, which is to be shown as `written`.
    fn oblige(
        &mut self,
        domain: &Domain,
        name: String,
        duty: Duty,
        written: &Parsed,
        formula: Term,
    ) -> Result<(), Diagnostic> {
        let sort = self.carrier.variables[0].number();
        let members = written.term.metas().into_iter().filter(|variable| variable.number() == sort);
        let premises = members.map(|variable| self.about(&self.carrier.conclusion, &variable));
        let statement = Statement::new(domain, written.with_term(domain.conditional(formula, premises)))?;
        let mentions_sought = statement.parsed.term.subterms().any(|part| part.head() == self.sought.head());
        self.obligations.push(Obligation {
            name,
            duty,
            written: written.term.clone(),
            statement,
            mentions_sought,
        });
        Ok(())
    }

    fn add_axiom(
        &mut self,
        domain: &Domain,
        name: &str,
        parsed: &Parsed,
        through: Option<&Term>,
    ) -> Result<(), Diagnostic> {
        let Some([left, right]) =
            sides_of(domain.grammar(), &parsed.term).filter(|_| parsed.term.metas().len() <= WIDEST)
        else {
            return Err(
                parsed.fault(&parsed.term, format!("an axiom is an equation in at most {WIDEST} variables"))
            );
        };
        let sides = [self.expression(domain, parsed, &left)?, self.expression(domain, parsed, &right)?];
        self.axioms.push(sides);
        self.oblige(
            domain,
            name.into(),
            Duty::Axiom,
            parsed,
            self.look_alike(domain, [&left, &right], through),
        )
    }

    fn add_operation(
        &mut self,
        domain: &Domain,
        call: &Parsed,
        through: Option<&Term>,
    ) -> Result<(), Diagnostic> {
        let (head, arity) = (call.term.head(), call.term.kids().len());
        let [one, other] = [1, 1 + arity].map(|first| self.call(domain, head, arity, first));
        let name = match domain.grammar().role(&one) {
            Role::Function(function) => domain.calculus.functions[function].name.clone(),
            _ => domain.grammar().show(&one),
        };
        let closed = self.about(&self.carrier.conclusion, &one);
        self.oblige(
            domain,
            format!("{name}-closed"),
            Duty::Closure,
            &call.with_term(closed.clone()),
            closed,
        )?;
        if through.is_some() && arity > 0 {
            let pairs = one.kids().iter().zip(other.kids());
            let premises: Vec<Term> =
                pairs.map(|(left, right)| self.look_alike(domain, [left, right], through)).collect();
            let formula = domain.conditional(self.look_alike(domain, [&one, &other], through), premises);
            let name = format!("{name}-well-defined");
            self.oblige(domain, name, Duty::Congruence, &call.with_term(formula.clone()), formula)?;
        }
        Ok(())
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
            let call = self.call(domain, term.head(), term.kids().len(), 1);
            let inputs: Vec<Parsed> = call.kids().iter().map(|kid| axiom.with_term(kid.clone())).collect();
            self.known.push((call.clone(), domain.calculus.query(&inputs, &[], &[axiom.with_term(call)])?));
        }
        Ok(Expression::Call(self.known.iter().position(|(call, _)| is_same(call)), arguments))
    }
}

fn sample(domain: &Domain, name: &Text) -> Result<(SortId, Term), Diagnostic> {
    let found = domain.atoms.iter().find_map(|atoms| {
        let at = atoms.names.iter().position(|known| *known.symbol().text() == name.value)?;
        Some((atoms.sort, atoms.samples()[at].clone()))
    });
    found.ok_or_else(|| name.fault("no sample has this name"))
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
