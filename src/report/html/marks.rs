//! The atoms that a page marks as changed by a step.

use super::sheet::Lines;
use crate::graph::Change;
use crate::report::math::Places;

/// The starts and ends of some runs of atoms.
pub type Runs = Vec<[usize; 2]>;

/// The term before a step or after it, as it was typeset.
pub struct Side<'a> {
    pub places: &'a Places<'a>,
    pub lines: &'a Lines,
}

/// What `change` takes from `source`, and what it puts into `target`.
pub fn marks(change: &Change, source: Side, target: Option<Side>) -> [Runs; 2] {
    let mut taken = source.runs(&change.path, &change.carried[0]);
    let Some(target) = target else { return [taken, Vec::new()] };
    let mut put = target.runs(&change.path, &change.carried[1]);
    // Comparing what is shown finds the one cell of a store that differs, however the store is kept.
    for path in &change.beside {
        let (old, new) = (source.visible(path), target.visible(path));
        let start = old.iter().zip(&new).take_while(|(one, other)| one.1 == other.1).count();
        let from_end = old[start..].iter().rev().zip(new[start..].iter().rev());
        let kept = from_end.take_while(|(one, other)| one.1 == other.1).count();
        for (runs, atoms) in [(&mut taken, old), (&mut put, new)] {
            let differing = &atoms[start..atoms.len() - kept];
            runs.extend(differing.first().zip(differing.last()).map(|(first, last)| [first.0, last.0 + 1]));
        }
    }
    [taken, put]
}

impl Side<'_> {
    fn runs(&self, path: &[usize], except: &[Vec<usize>]) -> Runs {
        self.places.atoms(path, except).into_iter().map(|run| [run.start, run.end]).collect()
    }

    /// The place, and the number in the sheet, of each atom of the subterm at `path` that is not a space.
    fn visible(&self, path: &[usize]) -> Vec<(usize, u32)> {
        let numbers: Vec<u32> = self.lines.iter().flat_map(|line| &line[1..]).copied().collect();
        let atoms = self.places.atoms(path, &[]).into_iter().flatten();
        atoms.filter(|&at| !self.places.is_space(at)).map(|at| (at, numbers[at])).collect()
    }
}
