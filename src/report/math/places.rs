//! Finding the parts of a term among the atoms that show it.

use super::Line;
use crate::syntax::{Grammar, Piece};
use crate::term::Term;
use std::ops::Range;

/// What it takes to find parts in a formula. Atoms are numbered through all of its lines.
pub struct Places<'g> {
    grammar: &'g Grammar,
    term: Term,
    is_ascii: bool,
    /// The pieces that each atom shows, and whether it is a space.
    atoms: Vec<(Range<usize>, bool)>,
}

/// The pieces that show a subterm.
struct Extent {
    bare: Range<usize>,
    with_parentheses: Range<usize>,
}

impl<'g> Places<'g> {
    pub(super) fn new(grammar: &'g Grammar, term: Term, is_ascii: bool, lines: &[Line]) -> Places<'g> {
        let atoms = lines.iter().flat_map(|line| &line.atoms);
        Places {
            grammar,
            term,
            is_ascii,
            atoms: atoms.map(|atom| (atom.pieces.clone(), atom.is_space())).collect(),
        }
    }

    /// The runs of atoms that show the subterm at `path`, but for those at the paths in `except`.
    /// A part that is folded away is shown by the nearest part around it that is not.
    pub fn atoms(&self, path: &[usize], except: &[Vec<usize>]) -> Vec<Range<usize>> {
        let mut part = &self.term;
        let depth =
            path.iter().take_while(|&&at| part.kids().get(at).map(|kid| part = kid).is_some()).count();
        let Some(whole) = (0..=depth).rev().find_map(|len| self.extent(&path[..len])) else {
            return Vec::new();
        };
        let holes: Vec<Extent> = except.iter().filter_map(|path| self.extent(path)).collect();
        let is_in = |at: usize| {
            let pieces = &self.atoms[at].0;
            pieces.start < whole.bare.end
                && whole.bare.start < pieces.end
                && !holes.iter().any(|hole| hole.with_parentheses.contains(&pieces.start))
        };
        let (mut runs, mut is_open) = (Vec::<Range<usize>>::new(), false);
        for (at, &(_, is_space)) in self.atoms.iter().enumerate() {
            match runs.last_mut() {
                _ if !is_in(at) => is_open = false,
                _ if is_space => {}
                Some(run) if is_open => run.end = at + 1,
                _ => {
                    runs.push(at..at + 1);
                    is_open = true;
                }
            }
        }
        runs
    }

    pub fn is_space(&self, atom: usize) -> bool {
        self.atoms[atom].1
    }

    /// None if the notation has no hole for that subterm.
    fn extent(&self, path: &[usize]) -> Option<Extent> {
        let (mut count, mut opened) = (0, 0);
        let (mut start, mut end, mut closed) = (None, None, None);
        self.grammar.spelled_pieces(self.is_ascii, &self.term, Some(path), |piece| {
            match piece {
                Piece::MarkStart => return start = Some((opened, count)),
                Piece::MarkEnd => return end = Some(count),
                Piece::Open => opened = count,
                Piece::Close if end.is_some() => closed = closed.or(Some(count)),
                _ => {}
            }
            count += 1;
        });
        let ((opened, start), end) = start.zip(end)?;
        Some(Extent { bare: start..end, with_parentheses: opened..closed.unwrap_or(count) })
    }
}
