//! A map with an entry singled out, as a conclusion's input can have it: `Γ[x ↦ e]` is a map that has that entry,
//! and `Γ` is the rest of it.

use super::skeleton::{part_at, paths_to, replaced};
use super::{Draft, Lowerer};
use crate::syntax::Builtin;
use crate::table::Position;
use crate::term::Term;

impl Lowerer<'_> {
    /// `draft` with a metavariable for each update in the inputs of its conclusion, and premises that take that apart.
    pub(super) fn without_updates(&mut self, mut draft: Draft) -> Draft {
        let (conclusion, positions) = (draft.conclusion.term.clone(), self.positions(&draft.conclusion.term));
        let mut paths = paths_to(&conclusion, &|term| self.grammar.is_builtin(term, Builtin::Update));
        paths.retain(|path| positions[path[0]] == Position::Input);
        let others = paths.iter().fold(conclusion.clone(), |term, path| replaced(&term, path, &Term::int(0)));
        let inputs = others.kids().iter().zip(&positions).filter(|it| *it.1 == Position::Input);
        let (known, mut premises): (Vec<Term>, _) =
            (inputs.flat_map(|it| it.0.metas()).collect(), Vec::new());
        for path in &paths {
            let mut update = part_at(&conclusion, path);
            let signatures = self.grammar.signatures(update.head(), 3);
            let fits = |sorts: &Vec<usize>| {
                update.kids().iter().zip(sorts).all(|(kid, &it)| self.grammar.fits(kid, it))
            };
            let Some(sort) = { signatures }.find(fits).map(|sorts| sorts[0]) else { continue };
            let mut map = self.temporary(sort);
            draft.conclusion.term = replaced(&draft.conclusion.term, path, &map);
            let node = |builtin, kids: &[&Term]| {
                Term::from_fn(self.grammar.builtin(builtin), kids.len(), |at| kids[at].clone())
            };
            while let (true, [rest, key, value]) =
                (self.grammar.is_builtin(update, Builtin::Update), update.kids())
            {
                if !known.contains(key) {
                    premises.push(node(Builtin::Member, &[key, &node(Builtin::Domain, &[&map])]));
                }
                premises.push(node(Builtin::Equal, &[&node(Builtin::Lookup, &[&map, key]), value]));
                (map, update) = (node(Builtin::Without, &[&map, key]), rest);
            }
            if !update.is_meta() || draft.subterms().any(|it| it == update) {
                premises.push(node(Builtin::Equal, &[&map, update]));
            }
        }
        let premises = Vec::from_iter(premises.into_iter().map(|it| draft.conclusion.with_term(it)));
        draft.premises.splice(0..0, premises);
        draft
    }
}
