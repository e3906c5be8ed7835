//! A law as written, and the queries that let the engine evaluate it.

use super::domain::{Domain, distinct};
use super::restriction::{Group, Respect};
use crate::source::{Diagnostic, Text};
use crate::syntax::{Builtin, FORMULA, Grammar, Parsed, Role, SortSet};
use crate::table::Query;
use crate::term::{Term, deep};

/// Enumeration takes time exponential in the number of variables.
const MOST_VARIABLES: usize = 16;

/// For all values of `variables`, if the premises hold then the conclusion does.
pub struct Statement {
    pub parsed: Parsed,
    pub variables: Vec<Term>,
    pub premises: Vec<Term>,
    pub conclusion: Term,
    /// The variables that were written as atoms of one family.
    pub alike: Vec<Group>,
    /// Which variable is the mode. The queries take the others as their inputs.
    pub mode_at: Option<usize>,
    /// These two succeed if the premises hold, and if the conclusion does.
    pub applies: Query,
    pub holds: Query,
    /// These succeed if the calls in the premises, and those in the conclusion, have values.
    pub defined: [Query; 2],
    /// The value of each side, if the conclusion is an equation.
    pub sides: Vec<Query>,
}

impl Statement {
    pub fn parse(domain: &Domain, text: &Text) -> Result<Statement, Diagnostic> {
        let advised =
            |fault: Diagnostic| fault.note("both sides of an equation have one sort").note(advice(domain));
        let parsed = domain.grammar().parse_rule(text, FORMULA).map_err(advised)?;
        let (opaque, spelled) = domain.with_opaque_atoms(&parsed.term);
        let group = |sort| Group {
            respect: Respect::Family(sort),
            members: spelled.iter().filter(|it| it.number() == sort).cloned().collect(),
        };
        let sorts = domain.atoms.iter().filter(|atoms| !atoms.same.is_empty()).map(|atoms| atoms.sort);
        let alike = sorts.map(group).filter(|group| group.members.len() > 1).collect();
        Ok(Statement { alike, ..Statement::new(domain, parsed.with_term(domain.with_names(&opaque)))? })
    }

    pub fn new(domain: &Domain, parsed: Parsed) -> Result<Statement, Diagnostic> {
        let (grammar, variables) = (domain.grammar(), parsed.term.metas());
        parsed.term.subterms().try_for_each(|part| check(domain, &parsed, part))?;
        if variables.len() > MOST_VARIABLES {
            return Err(parsed.fault(&parsed.term, format!("a law has at most {MOST_VARIABLES} variables")));
        }
        let (mut premises, mut conclusion) = (Vec::new(), &parsed.term);
        while let (Role::Builtin(Builtin::When), [then, given])
        | (Role::Builtin(Builtin::Implies), [given, then]) =
            (grammar.role(conclusion), conclusion.kids())
        {
            add_conjuncts(grammar, given, &mut premises);
            conclusion = then;
        }
        let placed =
            |terms: &[Term]| terms.iter().map(|term| parsed.with_term(term.clone())).collect::<Vec<_>>();
        let is_mode = |variable: &Term| Some(variable) == domain.calculus.mode_meta.as_ref();
        let inputs: Vec<Term> = variables.iter().filter(|it| !is_mode(it)).cloned().collect();
        let query = |formulas: &[Term], outputs: &[Term]| {
            domain.calculus.query(&placed(&inputs), &placed(formulas), &placed(outputs))
        };
        let defined = |formulas: &[Term]| {
            query(&[], &distinct(formulas.iter().flat_map(|formula| outer_calls(grammar, formula))))
        };
        let sides = sides_of(grammar, conclusion).into_iter().flatten();
        Ok(Statement {
            applies: query(&premises, &[])?,
            holds: query(std::slice::from_ref(conclusion), &[])?,
            defined: [defined(&premises)?, defined(std::slice::from_ref(conclusion))?],
            alike: Vec::new(),
            mode_at: variables.iter().position(is_mode),
            sides: sides.map(|side| query(&[], &[side])).collect::<Result<_, _>>()?,
            conclusion: conclusion.clone(),
            premises,
            variables,
            parsed,
        })
    }
}

pub fn sides_of(grammar: &Grammar, formula: &Term) -> Option<[Term; 2]> {
    match (grammar.role(formula), formula.kids()) {
        (Role::Builtin(Builtin::Equal), [left, right]) => Some([left.clone(), right.clone()]),
        _ => None,
    }
}

/// The calls of functions in `term` that are inside no other.
fn outer_calls(grammar: &Grammar, term: &Term) -> Vec<Term> {
    match grammar.role(term) {
        Role::Function(_) => vec![term.clone()],
        _ => term.kids().iter().flat_map(|kid| deep(|| outer_calls(grammar, kid))).collect(),
    }
}

fn add_conjuncts(grammar: &Grammar, formula: &Term, found: &mut Vec<Term>) {
    match grammar.role(formula) {
        Role::Builtin(Builtin::And) => {
            formula.kids().iter().for_each(|kid| add_conjuncts(grammar, kid, found))
        }
        _ => found.push(formula.clone()),
    }
}

fn check(domain: &Domain, parsed: &Parsed, part: &Term) -> Result<(), Diagnostic> {
    let grammar = domain.grammar();
    if part.is_meta() && domain.sorts_within(part.number()).is_none() {
        let sort = &grammar.sorts[part.number()].name;
        return Err(parsed
            .fault(part, format!("a law cannot range over the sort `{sort}`"))
            .note(advice(domain))
            .note("integers, names and terms with binders can be declared as `atoms` in laws.ron"));
    }
    if matches!(grammar.role(part), Role::Builtin(Builtin::Forall | Builtin::Exists)) {
        return Err(parsed.fault(part, "a law has no quantifiers: it is about all values of its variables"));
    }
    let Some(sides) = sides_of(grammar, part) else { return Ok(()) };
    let [left, right] = sides.each_ref().map(|side| least_sorts(grammar, side));
    if members(left)
        .any(|one| members(right).any(|other| grammar.includes(one, other) || grammar.includes(other, one)))
    {
        return Ok(());
    }
    let [left, right] =
        [left, right].map(|sorts| members(sorts).next().map_or("", |it| &grammar.sorts[it].name));
    Err(parsed
        .fault(part, format!("this equation mixes sorts: `{left}` on the left and `{right}` on the right")))
}

fn members(sorts: SortSet) -> impl Iterator<Item = usize> {
    (0..SortSet::BITS as usize).filter(move |sort| sorts >> sort & 1 == 1)
}

/// The sorts of `term` that include no other of its sorts.
fn least_sorts(grammar: &Grammar, term: &Term) -> SortSet {
    let all = if term.is_meta() { 1 << term.number() } else { grammar.constructor(term.head()).sorts };
    let is_least = |&sort: &usize| grammar.sorts[sort].includes & all == 1 << sort;
    // An overloaded call can have a result in any of its sorts.
    let is_call =
        grammar.role(term) != Role::Data && grammar.signatures(term.head(), term.kids().len()).count() > 1;
    members(all).filter(|sort| is_call || is_least(sort)).fold(0, |least, sort| least | 1 << sort)
}

fn advice(domain: &Domain) -> String {
    let sorts = domain.grammar().sorts.iter().enumerate();
    let usable = sorts.filter(|(id, sort)| !sort.roots.is_empty() && domain.sorts_within(*id).is_some());
    let roots: Vec<String> = usable.map(|(_, sort)| format!("{} ({})", sort.roots[0], sort.name)).collect();
    if roots.is_empty() {
        return "no sort of this calculus can be enumerated as it stands".into();
    }
    format!("a variable is one of these, with any index: {}", roots.join(", "))
}
