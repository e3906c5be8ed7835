//! Making a counterexample small. It knows only the grammar: it proposes many smaller terms, and
//! the caller says which are still well typed and still fail.

use super::generator::{Form, identifier};
use super::suite::Suite;
use crate::engine::{Engine, Machine};
use crate::syntax::{Grammar, SortId, SortKind};
use crate::term::{Head, Term};
use rustc_hash::FxHashSet;

/// How many terms may be proposed for one counterexample.
const PROPOSALS: usize = 30_000;
/// How many steps ahead to look for a smaller reduct.
const LOOKAHEAD: usize = 24;

pub struct Shrinker<'a> {
    pub suite: &'a Suite,
    pub engine: &'a Engine,
    pub mode: usize,
    /// By sort.
    pub forms: &'a [Vec<Form>],
    /// Small programs, to stand in for larger ones of their type.
    pub fillers: Vec<Term>,
}

/// A part of a term.
struct Site<'t> {
    part: &'t Term,
    sort: SortId,
    path: Vec<usize>,
    /// How many binders it is under.
    depth: u32,
}

impl Shrinker<'_> {
    /// Proposes ever simpler terms, going on from each that `fails`, until none does.
    pub fn shrink(&self, start: Term, fails: &mut dyn FnMut(&Term) -> bool) {
        let (mut best, mut tried) = (start, FxHashSet::default());
        while tried.len() < PROPOSALS {
            let mut proposals = self.proposals(&best);
            proposals.retain(|term| term.size() <= best.size());
            proposals.sort_by_key(Term::size);
            let mut improves = |term: &Term| {
                tried.len() < PROPOSALS
                    && self.is_simpler(term, &best)
                    && tried.insert(term.clone())
                    && fails(term)
            };
            match proposals.into_iter().find(&mut improves) {
                Some(better) => best = better,
                None => break,
            }
        }
        // Distinct labels make a trace easier to read, unless the failure needs them to agree.
        _ = [true, false]
            .into_iter()
            .any(|apart| fails(&renumbered(self.grammar(), &best, apart, &mut Vec::new())));
    }

    fn grammar(&self) -> &Grammar {
        &self.suite.calculus.grammar
    }

    /// Whether `term` has fewer nodes than `other`, or as many and a shorter or earlier text.
    fn is_simpler(&self, term: &Term, other: &Term) -> bool {
        let text = |term: &Term| {
            let text = self.grammar().show(term);
            (text.chars().count(), text)
        };
        term.size() < other.size() || term != other && text(term) < text(other)
    }

    fn proposals(&self, term: &Term) -> Vec<Term> {
        let mut sites = Vec::new();
        self.survey(
            Site { part: term, sort: self.suite.calculus.roles.program, path: Vec::new(), depth: 0 },
            &mut sites,
        );
        let (mut proposals, mut replaced) = (Vec::new(), FxHashSet::default());
        for site in &sites {
            let mut replacements = self.replacements(site, &sites);
            replacements.retain(|new| {
                new.size() <= site.part.size() && new != site.part && self.grammar().has_sort(new, site.sort)
            });
            proposals.extend(replacements.iter().map(|new| replace_at(term, &site.path, new)));
            // A type must often change everywhere at once for the term to stay well typed.
            let occurrences = || sites.iter().filter(|other| other.part == site.part);
            if replaced.insert(site.part) && occurrences().count() > 1 {
                replacements.retain(|new| {
                    occurrences().all(|it| new.loose() <= it.depth && self.grammar().has_sort(new, it.sort))
                });
                proposals.extend(replacements.iter().map(|new| replace_all(term, site.part, new)));
            }
        }
        proposals
    }

    /// Adds `site` and everything inside it to `sites`.
    fn survey<'t>(&self, site: Site<'t>, sites: &mut Vec<Site<'t>>) {
        let (part, head, path, depth) = (site.part, site.part.head(), site.path.clone(), site.depth);
        sites.push(site);
        let sorts = self.grammar().signatures(head, part.kids().len()).next().unwrap_or_default();
        for (at, (kid, sort)) in
            part.kids().iter().zip(sorts).enumerate().filter(|(_, it)| it.0.head() != Head::HINT)
        {
            let path = [&path[..], &[at]].concat();
            self.survey(Site { part: kid, sort, path, depth: depth + head.binders_over(at) }, sites);
        }
    }

    /// What might stand at `site`, whatever its sort and size.
    fn replacements(&self, site: &Site, sites: &[Site]) -> Vec<Term> {
        let (part, program) = (site.part, self.suite.calculus.roles.program);
        if is_identifier(self.grammar(), part) {
            return Vec::new();
        }
        let is_movable = |other: &&Site| {
            let is_inside = other.path.starts_with(&site.path);
            other.part.loose() == 0 && (is_inside || site.sort != program)
                || is_inside && other.depth == site.depth
        };
        let mut found: Vec<Term> = sites.iter().filter(is_movable).map(|other| other.part.clone()).collect();
        found.extend(self.leaves(site));
        found.extend(merged_with_kids(part));
        if part.head().is_set() {
            found.extend(part.kids().iter().map(|element| part.without(element)));
        }
        if site.sort == program {
            found.extend(self.fillers.iter().cloned());
            found.extend(self.reducts(part));
        }
        let mut seen = FxHashSet::default();
        found.retain(|term| seen.insert(term.clone()));
        found
    }

    fn leaves(&self, site: &Site) -> Vec<Term> {
        let mut leaves: Vec<Term> =
            self.suite.hints.pools.iter().flat_map(|pool| pool.always.clone()).collect();
        for form in &self.forms[site.sort] {
            match form {
                Form::Integer => {
                    let nearer =
                        site.part.as_int().into_iter().flat_map(|value| [value / 2, value - value.signum()]);
                    leaves.extend([0, 1, -1].into_iter().chain(nearer).map(Term::int));
                }
                Form::Variable(_) => leaves.extend((0..site.depth).map(Term::bound)),
                Form::Set(head, _) => leaves.push(Term::new(*head, &[])),
                Form::Node(head, kids) if kids.is_empty() => leaves.push(Term::new(*head, &[])),
                Form::Node(..) | Form::Identifier(_) => {}
            }
        }
        leaves
    }

    /// What `part` reduces to, in this mode and in the first, whose reducts are often source programs.
    fn reducts(&self, part: &Term) -> Vec<Term> {
        let mut reducts = Vec::new();
        for mode in [self.mode, 0].into_iter().filter(|_| part.loose() == 0) {
            let mut machine = Machine::new(self.engine, mode, part.clone());
            reducts.extend(
                std::iter::from_fn(|| (machine.step() == Ok(true)).then(|| machine.term())).take(LOOKAHEAD),
            );
        }
        reducts
    }
}

/// Where a child of `term` is built like it: that child with one of its children from `term`.
fn merged_with_kids(term: &Term) -> Vec<Term> {
    let (head, len) = (term.head(), term.kids().len());
    let binds = (0..len).any(|at| head.binders_over(at) > 0);
    let alike = term.kids().iter().filter(|kid| !binds && kid.head() == head && kid.kids().len() == len);
    alike.flat_map(|kid| (0..len).map(move |at| replace_at(kid, &[at], &term.kids()[at]))).collect()
}

fn replace_at(term: &Term, path: &[usize], new: &Term) -> Term {
    let Some((&first, rest)) = path.split_first() else { return new.clone() };
    term.map_kids(|at, kid| if at == first { replace_at(kid, rest, new) } else { kid.clone() })
}

fn replace_all(term: &Term, old: &Term, new: &Term) -> Term {
    if term == old { new.clone() } else { term.map_kids(|_, kid| replace_all(kid, old, new)) }
}

fn is_identifier(grammar: &Grammar, term: &Term) -> bool {
    grammar.sorts.iter().any(|sort| sort.kind == SortKind::Identifier(term.head()))
}

/// `term` with its identifiers numbered from left to right. With `apart`, no two are the same.
fn renumbered(grammar: &Grammar, term: &Term, apart: bool, seen: &mut Vec<Term>) -> Term {
    if !is_identifier(grammar, term) {
        return term.map_kids(|_, kid| renumbered(grammar, kid, apart, seen));
    }
    let earlier = seen.iter().position(|earlier| !apart && earlier == term).unwrap_or_else(|| {
        seen.push(term.clone());
        seen.len() - 1
    });
    identifier(grammar, term.head(), earlier + 1)
}
