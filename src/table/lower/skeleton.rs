//! A conclusion seen as a step of one part: what is around that part only passes through.

use super::Lowerer;
use crate::syntax::{Role, SortId};
use crate::table::Position;
use crate::term::{Head, Term};

/// A judgment with a place for one term in an input and for one in an output, and a metavariable of
/// its own for everything else but the mode.
#[derive(Clone)]
pub(super) struct Skeleton {
    judgment: Term,
    pub paths: [Vec<usize>; 2],
}

impl Skeleton {
    /// The judgment `head`, with these terms in the two places.
    pub fn filled(&self, head: Head, before: &Term, after: &Term) -> Term {
        let judgment = replaced(&replaced(&self.judgment, &self.paths[0], before), &self.paths[1], after);
        Term::new(head, judgment.kids())
    }

    /// Whether the two differ only in the names of their metavariables.
    pub fn is_like(&self, other: &Skeleton) -> bool {
        let blank = |term: &Term| term.replace_metas(&mut |meta| Some(Term::int(meta.number() as i64)));
        self.paths == other.paths && blank(&self.judgment) == blank(&other.judgment)
    }
}

impl Lowerer<'_> {
    /// The skeleton of `conclusion` for the parts at `paths`, if the way to them is through plain constructors.
    /// An input that is one metavariable keeps its name.
    pub(super) fn skeleton(&mut self, conclusion: &Term, paths: [Vec<usize>; 2]) -> Option<Skeleton> {
        let relation = self.relation(conclusion.head());
        let is_plain = |path: &Vec<usize>| {
            (1..path.len()).map(|len| self.grammar.constructor(part_at(conclusion, &path[..len]).head())).all(
                |it| {
                    it.role == Role::Data
                        && it.binders.is_empty()
                        && it.sequence_binders.is_empty()
                        && it.longest == 0
                        && !it.head.is_set()
                },
            )
        };
        let is_listed = |path: &Vec<usize>| {
            (1..path.len()).any(|len| self.grammar.list_kind(part_at(conclusion, &path[..len])).is_some())
        };
        let sides = paths.each_ref().map(|path| relation.positions.get(path[0]).copied());
        if relation.is_inferred()
            || sides != [Some(Position::Input), Some(Position::Output)]
            || !paths.iter().all(is_plain)
            || paths.iter().any(is_listed)
        {
            return None;
        }
        let (mode_at, positions, mut kept) = (relation.mode_at, relation.positions.clone(), Vec::new());
        let sorts = self.sorts(conclusion);
        let judgment = conclusion.map_kids(|at, kid| match paths.iter().find(|path| path[0] == at) {
            _ if Some(at) == mode_at => kid.clone(),
            path => self.general(
                kid,
                sorts[at],
                path.map(|path| &path[1..]),
                (positions[at] == Position::Input).then_some(&mut kept),
            ),
        });
        Some(Skeleton { judgment: judgment.without_origins(), paths })
    }

    /// `term` with metavariables for all that is not on `path`. Those that keep their names are added to `kept`.
    fn general(
        &mut self,
        term: &Term,
        sort: SortId,
        path: Option<&[usize]>,
        mut kept: Option<&mut Vec<Term>>,
    ) -> Term {
        let Some((&next, rest)) = path.and_then(<[_]>::split_first) else {
            let is_free = path.is_none()
                && term.is_meta()
                && term.number() == sort
                && self.grammar.subgrammar_of(term).is_none();
            return match kept.filter(|kept| is_free && !kept.contains(term)) {
                Some(kept) => {
                    kept.push(term.clone());
                    term.clone()
                }
                None => self.temporary(sort),
            };
        };
        let sorts = self.sorts(term);
        term.map_kids(|at, kid| {
            self.general(kid, sorts[at], (at == next).then_some(rest), kept.as_deref_mut())
        })
    }

    /// Declares a helper for `draft` that is like its judgment, with terms of `sort` in the places of `skeleton`.
    pub(super) fn judgment_like(
        &mut self,
        skeleton: &Skeleton,
        sort: SortId,
        draft: &super::Draft,
    ) -> Result<Head, crate::source::Diagnostic> {
        let (mut sorts, positions) = (self.sorts(&skeleton.judgment), self.positions(&skeleton.judgment));
        skeleton.paths.iter().filter(|path| path.len() == 1).for_each(|path| sorts[path[0]] = sort);
        self.judgment(&sorts, &positions, draft)
    }
}

pub(super) fn part_at<'t>(term: &'t Term, path: &[usize]) -> &'t Term {
    path.iter().fold(term, |parent, &at| &parent.kids()[at])
}

pub(super) fn replaced(term: &Term, path: &[usize], new: &Term) -> Term {
    match path.split_first() {
        None => new.clone(),
        Some((&at, rest)) => {
            term.with_kid(at, replaced(&term.kids()[at], rest, new)).with_origin(term.origin())
        }
    }
}

/// The paths to the outermost parts of `term` that are `wanted`.
pub(super) fn paths_to(term: &Term, wanted: &impl Fn(&Term) -> bool) -> Vec<Vec<usize>> {
    if wanted(term) {
        return vec![Vec::new()];
    }
    let below = |(at, kid)| paths_to(kid, wanted).into_iter().map(move |path| [vec![at], path].concat());
    term.kids().iter().enumerate().flat_map(below).collect()
}
