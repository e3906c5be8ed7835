//! Whether two rules are the same, up to the names of metavariables and the order of premises.

use crate::syntax::{Builtin, FORMULA, Grammar, Index, Metavariable, Role};
use crate::table::Statement;
use crate::term::{Head, Symbol, Term};

/// Premises over a conclusion. A function's clause is a conclusion alone.
#[derive(Clone)]
pub struct Inference {
    pub premises: Vec<Term>,
    pub conclusion: Term,
}

impl From<&Statement> for Inference {
    fn from(statement: &Statement) -> Inference {
        let premises = statement.premises.iter().map(|premise| premise.term.clone()).collect();
        Inference { premises, conclusion: statement.conclusion.term.clone() }
    }
}

impl From<&Term> for Inference {
    fn from(clause: &Term) -> Inference {
        Inference { premises: Vec::new(), conclusion: clause.clone() }
    }
}

/// A one-to-one pairing of metavariables of the same sort.
#[derive(Clone, Default)]
pub struct Renaming(Vec<(Term, Term)>);

impl Renaming {
    /// Pairs two metavariables, and says whether that agrees with the earlier pairs.
    pub fn pair(&mut self, ours: &Term, theirs: &Term) -> bool {
        if let Some((left, right)) = self.0.iter().find(|(left, right)| left == ours || right == theirs) {
            return left == ours && right == theirs;
        }
        let same_sort = ours.number() == theirs.number();
        self.0.extend(same_sort.then(|| (ours.clone(), theirs.clone())));
        same_sort
    }
}

pub fn alike(grammar: &Grammar, ours: impl Into<Inference>, theirs: impl Into<Inference>) -> bool {
    let [ours, theirs] = [ours.into(), theirs.into()].map(|rule| canonical(grammar, &rule));
    let goals = vec![Goal::Terms(&ours, &theirs)];
    solve(grammar, goals, Renaming::default())
}

#[derive(Clone)]
enum Goal<'t> {
    Terms(&'t Term, &'t Term),
    /// Equally many formulas, to be paired in any order.
    Conjuncts(Vec<&'t Term>, Vec<&'t Term>),
}

fn solve<'t>(grammar: &Grammar, mut goals: Vec<Goal<'t>>, mut renaming: Renaming) -> bool {
    while let Some(goal) = goals.pop() {
        match goal {
            Goal::Terms(ours, theirs) if ours.is_meta() && theirs.is_meta() => {
                let range = |meta| grammar.subgrammar_of(meta).map(|it| &it.name);
                if range(ours) != range(theirs) || !renaming.pair(ours, theirs) {
                    return false;
                }
            }
            Goal::Terms(ours, theirs) if is_conjunction(grammar, ours) && is_conjunction(grammar, theirs) => {
                goals.push(Goal::Conjuncts(conjuncts(grammar, ours), conjuncts(grammar, theirs)));
            }
            Goal::Terms(ours, theirs) if !same_node(ours, theirs) => return false,
            Goal::Terms(ours, theirs) => {
                goals.extend(
                    ours.kids().iter().zip(theirs.kids()).rev().map(|(left, right)| Goal::Terms(left, right)),
                );
            }
            Goal::Conjuncts(ours, theirs) if ours.len() != theirs.len() => return false,
            Goal::Conjuncts(ours, theirs) => {
                let Some((first, rest)) = ours.split_first() else { continue };
                return (0..theirs.len()).any(|at| {
                    let (mut goals, mut others) = (goals.clone(), theirs.clone());
                    let partner = others.remove(at);
                    goals.extend([Goal::Conjuncts(rest.to_vec(), others), Goal::Terms(first, partner)]);
                    !theirs[..at].contains(&partner) && solve(grammar, goals, renaming.clone())
                });
            }
        }
    }
    true
}

/// Whether two terms agree but for their children.
pub fn same_node(ours: &Term, theirs: &Term) -> bool {
    let len = ours.kids().len();
    ours.head() == theirs.head() && len == theirs.kids().len() && (len > 0 || ours == theirs)
}

fn is_conjunction(grammar: &Grammar, formula: &Term) -> bool {
    grammar.role(formula) == Role::Builtin(Builtin::And)
}

fn conjuncts<'t>(grammar: &Grammar, formula: &'t Term) -> Vec<&'t Term> {
    match is_conjunction(grammar, formula) {
        true => formula.kids().iter().flat_map(|kid| conjuncts(grammar, kid)).collect(),
        false => vec![formula],
    }
}

/// The metavariables in what `formula` quantifies, such as the `T` of `∀T ∈ S`.
pub fn quantified(grammar: &Grammar, formula: &Term) -> Vec<Term> {
    let (Role::Builtin(Builtin::Forall | Builtin::Exists | Builtin::UnionOver), [range, _]) =
        (grammar.role(formula), formula.kids())
    else {
        return Vec::new();
    };
    match range.kids() {
        [elements @ .., _] if grammar.has_sort(range, FORMULA) => {
            elements.iter().flat_map(Term::metas).collect()
        }
        _ => range.metas(),
    }
}

pub fn free_metas(grammar: &Grammar, term: &Term) -> Vec<Term> {
    if term.is_meta() {
        return vec![term.clone()];
    }
    let bound = quantified(grammar, term);
    term.kids().iter().flat_map(|kid| free_metas(grammar, kid)).filter(|meta| !bound.contains(meta)).collect()
}

/// `rule` as one term, in which any one-to-one renaming of metavariables keeps the meaning.
fn canonical(grammar: &Grammar, rule: &Inference) -> Term {
    let premises =
        rule.premises.iter().map(|it| for_each_index(grammar, it, rule).unwrap_or_else(|| it.clone()));
    let premises = Term::build(grammar.builtin(Builtin::And), premises);
    let whole = Term::new(grammar.builtin(Builtin::When), &[rule.conclusion.clone(), premises]);
    let whole = with_families(grammar, &whole);
    with_locals(grammar, &whole, &free_metas(grammar, &whole), &mut 0)
}

/// The premise `Fi`, if `premise` is `F1 … Fn` over a whole sequence of `rule`, which singles out no `i`.
fn for_each_index(grammar: &Grammar, premise: &Term, rule: &Inference) -> Option<Term> {
    let (Role::Builtin(Builtin::Range), [first, last]) = (grammar.role(premise), premise.kids()) else {
        return None;
    };
    let index_of = |meta: &Term| grammar.metavariable(meta).map(|it| it.index);
    let ends: Vec<Term> = last.metas().into_iter().filter(|meta| !first.metas().contains(meta)).collect();
    let at = |index: Index| {
        last.replace_metas(&mut |meta| {
            let found = grammar.metavariable(meta).filter(|_| ends.contains(meta))?;
            Some(Metavariable { index: index.clone(), ..found }.term())
        })
    };
    let (fixed, each) = (rule.conclusion.metas(), Index::Variable('i', 0));
    let bound = index_of(ends.first()?).filter(|index| matches!(index, Index::Variable(_, 0)))?;
    let others = || rule.premises.iter().filter(|other| *other != premise).flat_map(Term::metas);
    let is_whole = ends.iter().all(|meta| index_of(meta).as_ref() == Some(&bound))
        && ends.iter().any(|meta| fixed.contains(meta) || others().any(|other| other == *meta))
        && fixed.iter().all(|meta| index_of(meta).as_ref() != Some(&each));
    (is_whole && at(Index::Digits("1".into())) == *first).then(|| at(each))
}

/// The members of a sequence, such as `e1`, `ei` and `en`, can be renamed only together, and keep
/// their indices. So each becomes a node over a metavariable for the family, and its index.
/// An index that stands alone, as in `j ∈ 1..n`, keeps its name too.
fn with_families(grammar: &Grammar, term: &Term) -> Term {
    let family = |meta: &Metavariable| format!("{}{}[]", meta.root, "'".repeat(meta.primes));
    let (mut families, mut letters) = (Vec::new(), Vec::new());
    for meta in term.metas().iter().filter_map(|meta| grammar.metavariable(meta)) {
        match meta.index {
            Index::Variable(letter, _) => letters.push(letter.to_string()),
            Index::Sum(first, second) => letters.extend([first, second].map(String::from)),
            Index::None | Index::Digits(_) => continue,
        }
        families.push(family(&meta));
    }
    let fixed = |name: &str| Term::atom(Head::ALIAS, Symbol::new(name));
    term.replace_metas(&mut |meta| match grammar.metavariable(meta) {
        Some(it) if it.index != Index::None && families.contains(&family(&it)) => {
            let members = Term::meta(Symbol::new(&family(&it)), it.sort);
            Some(Term::new(Head::ELLIPSIS, &[members, fixed(&it.index.to_string())]))
        }
        Some(it) if !letters.contains(&it.to_string()) => None,
        _ => Some(fixed(&meta.symbol().text())),
    })
}

/// `term` with new names for what each quantifier binds, which is whatever is not `fixed` elsewhere.
fn with_locals(grammar: &Grammar, term: &Term, fixed: &[Term], count: &mut usize) -> Term {
    let mut locals = quantified(grammar, term);
    locals.retain(|meta| !fixed.contains(meta));
    *count += 1;
    let local =
        |meta: &Term| Term::meta(Symbol::new(&format!("{}#{count}", meta.symbol().text())), meta.number());
    let fixed: Vec<Term> = fixed.iter().cloned().chain(locals.iter().map(local)).collect();
    let term = term.replace_metas(&mut |meta| locals.contains(meta).then(|| local(meta)));
    match term.kids() {
        [] => term.clone(),
        kids => Term::from_fn(term.head(), kids.len(), |at| with_locals(grammar, &kids[at], &fixed, count)),
    }
}
