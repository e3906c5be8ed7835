//! Making a counterexample small. It knows only the grammar and the reduction rules: it proposes
//! many smaller cases, and the caller says which still fail.

use super::clock::Clock;
use super::forms::{Form, Forms, bound_variables, identifier};
use super::sites::{Site, replace_all, replace_at};
use super::suite::Suite;
use crate::engine::{Engine, Machine};
use crate::syntax::{Grammar, SortId, SortKind};
use crate::table::Mode;
use crate::term::{Head, Term};
use rustc_hash::FxHashSet;

/// How many cases may be proposed for one counterexample.
const PROPOSALS: usize = 30_000;
/// How many steps ahead to look for a smaller reduct.
const LOOKAHEAD: usize = 24;

pub struct Shrinker<'a> {
    pub suite: &'a Suite,
    pub engine: &'a Engine,
    pub forms: &'a Forms,
    pub clock: Clock,
    pub mode: Mode,
    /// The sort of each term of a case.
    pub sorts: Vec<SortId>,
    /// Small programs, to stand in for larger ones of their type.
    pub fillers: Vec<Term>,
}

impl Shrinker<'_> {
    /// Proposes ever simpler cases, going on from each that `fails`, until none does.
    pub fn shrink(&self, start: &[Term], fails: &mut dyn FnMut(&[Term]) -> bool) {
        // The terms of a case are the children of one node, so that they can change together.
        let (mut best, mut tried) = (Term::new(Head::ELLIPSIS, start), FxHashSet::default());
        while tried.len() < PROPOSALS && !self.clock.is_over() {
            let mut proposals = self.proposals(&best);
            proposals.retain(|case| case.size() <= best.size());
            proposals.sort_by_key(Term::size);
            let mut improves = |case: &Term| {
                tried.len() < PROPOSALS
                    && !self.clock.is_over()
                    && self.is_simpler(case, &best)
                    && tried.insert(case.clone())
                    && fails(case.kids())
            };
            match proposals.into_iter().find(&mut improves) {
                Some(better) => best = better,
                None => break,
            }
        }
        // Distinct labels make a trace easier to read, unless the failure needs them to agree.
        _ = [true, false]
            .into_iter()
            .any(|apart| fails(renumbered(self.grammar(), &best, apart, &mut Vec::new()).kids()));
    }

    fn grammar(&self) -> &Grammar {
        &self.suite.calculus.grammar
    }

    /// Whether `case` has fewer nodes than `other`, or as many and a shorter or earlier text.
    fn is_simpler(&self, case: &Term, other: &Term) -> bool {
        let text = |case: &Term| {
            let text: String = case.kids().iter().map(|term| self.grammar().show(term)).collect();
            (text.chars().count(), text)
        };
        case.size() < other.size() || case != other && text(case) < text(other)
    }

    fn proposals(&self, case: &Term) -> Vec<Term> {
        let grammar = self.grammar();
        let terms = case.kids().iter().zip(&self.sorts).enumerate();
        let sites: Vec<Site> =
            terms.flat_map(|(at, (term, &sort))| Site::all_in(grammar, term, sort, &[at])).collect();
        let (mut proposals, mut replaced) = (Vec::new(), FxHashSet::default());
        for site in sites.iter().take_while(|_| !self.clock.is_over()) {
            let mut replacements = self.replacements(site, &sites);
            replacements.retain(|new| {
                new.size() <= site.part.size() && new != site.part && site.admits(grammar, new)
            });
            proposals.extend(replacements.iter().map(|new| replace_at(case, &site.path, new)));
            // A type must often change everywhere at once for the term to stay well typed.
            let occurrences = || sites.iter().filter(|other| other.part == site.part);
            if replaced.insert(site.part) && occurrences().count() > 1 {
                replacements.retain(|new| occurrences().all(|other| other.admits(grammar, new)));
                proposals.extend(replacements.iter().map(|new| replace_all(case, site.part, new)));
            }
        }
        proposals
    }

    /// What might stand at `site`, whatever its sort and size.
    fn replacements(&self, site: &Site, sites: &[Site]) -> Vec<Term> {
        let part = site.part;
        if is_identifier(self.grammar(), part) {
            return Vec::new();
        }
        let roles = &self.suite.calculus.roles;
        let is_program = site.sort == roles.program;
        let is_movable = |other: &&Site| {
            let is_inside = other.path.starts_with(&site.path);
            other.part.loose() == 0
                && (is_inside
                    || !is_program && roles.start.as_ref().is_none_or(|it| it.subject_sort() != site.sort))
                || is_inside && other.scope.len() == site.scope.len()
        };
        let mut found: Vec<Term> = sites.iter().filter(is_movable).map(|other| other.part.clone()).collect();
        found.extend(self.leaves(site));
        found.extend(merged_with_kids(part));
        found.extend(bodies_with_siblings(part));
        if part.head().is_map() {
            let entries = part.entries();
            let without = |gone: usize| {
                entries
                    .iter()
                    .enumerate()
                    .filter(move |it| it.0 != gone)
                    .map(|(_, it)| (&it.kids()[0], &it.kids()[1]))
            };
            found.extend((0..entries.len()).map(|gone| Term::map_of(part.head(), without(gone))));
        } else if part.head().is_set() {
            found.extend(part.kids().iter().map(|element| part.without(element)));
        }
        found.extend(
            self.fillers
                .iter()
                .flat_map(|filler| filler.kids().iter().chain([filler]))
                .filter(|it| it.loose() == 0)
                .cloned(),
        );
        if is_program {
            found.extend(self.reducts(part));
        }
        let mut seen = FxHashSet::default();
        found.retain(|term| seen.insert(term.clone()));
        found
    }

    fn leaves(&self, site: &Site) -> Vec<Term> {
        let mut leaves: Vec<Term> =
            self.suite.hints.pools.iter().flat_map(|pool| pool.always.clone()).collect();
        for form in self.forms.of(site.sort) {
            match form {
                Form::Integer => {
                    let nearer =
                        site.part.as_int().into_iter().flat_map(|value| [value / 2, value - value.signum()]);
                    leaves.extend([0, 1, -1].into_iter().chain(nearer).map(Term::int));
                }
                Form::Variable(head) => leaves.extend(bound_variables(&site.scope, *head)),
                _ => leaves.extend(self.forms.least(self.grammar(), form)),
            }
        }
        leaves
    }

    /// What `part` reduces to, in this mode and in the first, whose reducts are often source programs.
    fn reducts(&self, part: &Term) -> Vec<Term> {
        let mut reducts = Vec::new();
        for mode in [self.mode, Mode::FIRST].into_iter().filter(|_| part.loose() == 0) {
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

/// The body of each binder at or just inside `term`, with a child of `term` for its variable.
/// That takes away a `let` or a redex, even under other binders.
fn bodies_with_siblings(term: &Term) -> Vec<Term> {
    let under = |node: &Term, binders: u32| -> Vec<Term> {
        let kids = node.kids().iter().enumerate();
        let kids =
            kids.filter(|(at, kid)| node.head().binders_over(*at) == binders && kid.head() != Head::HINT);
        kids.map(|(_, kid)| kid.clone()).collect()
    };
    let siblings = under(term, 0);
    let bodies = siblings.iter().chain([term]).flat_map(|node| under(node, 1));
    bodies.flat_map(|body| siblings.iter().map(move |value| body.open(&[value]))).collect()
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
