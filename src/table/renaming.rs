//! Carrying an edit over to a rule that calls its metavariables by other names.

use crate::syntax::{Grammar, Parsed};
use crate::term::Term;

/// From the edit's metavariables to the rule's, one to one.
#[derive(Clone, Default)]
pub struct Renaming(Vec<(Term, Term)>);

impl Renaming {
    /// This renaming, extended so that it turns `ours` into `theirs`, if it can be.
    pub fn aligning(&self, ours: &Term, theirs: &Term) -> Option<Renaming> {
        let mut extended = self.clone();
        extended.align(ours, theirs).then_some(extended)
    }

    fn align(&mut self, ours: &Term, theirs: &Term) -> bool {
        if !ours.is_meta() || !theirs.is_meta() {
            let (our_kids, their_kids) = (ours.kids(), theirs.kids());
            return ours == theirs && !ours.has_metas()
                || ours.head() == theirs.head()
                    && !our_kids.is_empty()
                    && our_kids.len() == their_kids.len()
                    && our_kids.iter().zip(their_kids).all(|(ours, theirs)| self.align(ours, theirs));
        }
        match self.0.iter().find(|(from, to)| from == ours || to == theirs) {
            Some((from, to)) => from == ours && to == theirs,
            None => {
                self.0.push((ours.clone(), theirs.clone()));
                ours.number() == theirs.number()
            }
        }
    }

    /// `formula` in the rule's names. A metavariable of its own is primed if the rule has taken its name.
    pub fn apply(&self, grammar: &Grammar, formula: Parsed) -> Parsed {
        if self.0.iter().all(|(from, to)| from == to) {
            return formula;
        }
        let mut pairs = self.0.clone();
        let own = formula.term.metas();
        formula.with_term(formula.term.replace_metas(&mut |meta| {
            if let Some((_, to)) = pairs.iter().find(|(from, _)| from == meta) {
                return Some(to.clone());
            }
            let mut name = grammar.metavariable(meta)?;
            while pairs.iter().any(|(_, to)| *to == name.term())
                || name.term() != *meta && own.contains(&name.term())
            {
                name.primes += 1;
            }
            pairs.push((meta.clone(), name.term()));
            Some(name.term())
        }))
    }
}
