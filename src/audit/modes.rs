//! The modes in which a rule or clause can apply, as far as its text shows.

use super::Inference;
use crate::syntax::{Builtin, Grammar, Role};
use crate::table::{Function, Mode, ModeEntry, Written};
use crate::term::Term;

#[derive(Clone, Copy)]
pub struct Modes<'a> {
    pub grammar: &'a Grammar,
    pub modes: &'a [ModeEntry],
    pub functions: &'a [Function],
}

impl Modes<'_> {
    pub fn of(tables: &Written) -> Modes<'_> {
        Modes { grammar: &tables.grammar, modes: &tables.modes, functions: &tables.functions }
    }

    pub fn of_rule(self, rule: &Inference) -> Vec<Mode> {
        let applies = |mode: &Term| {
            let Some(meta) = self.index_in(&rule.conclusion) else { return true };
            let fixed = |formula: &Term| formula.replace_metas(&mut |it| (it == meta).then(|| mode.clone()));
            let allows = |formula: &Term| self.truth(formula) != Some(false) && self.has_clauses(formula);
            (meta.is_meta() || meta == mode)
                && rule.premises.iter().map(fixed).all(|premise| allows(&premise))
        };
        Mode::all(self.modes).filter(|&mode| applies(&self.modes[mode].index)).collect()
    }

    pub fn of_clause(self, clause: &Term) -> Vec<Mode> {
        let call = clause.subterms().find(|part| matches!(self.grammar.role(part), Role::Function(_)));
        self.of_rule(&call.unwrap_or(clause).into())
    }

    /// The child of a judgment or call that stands for the mode.
    fn index_in(self, term: &Term) -> Option<&Term> {
        let is_index = |kid: &&Term| match kid.is_meta() {
            true => self.grammar.has_sort(&self.modes[0].index, kid.number()),
            false => self.modes.iter().any(|mode| mode.index == **kid),
        };
        term.kids().iter().find(is_index).filter(|_| self.modes.len() > 1)
    }

    /// Whether `formula` holds, if it only compares constants.
    fn truth(self, formula: &Term) -> Option<bool> {
        let is_constant = |term: &Term| term.kids().is_empty() && !term.is_meta();
        let Role::Builtin(builtin) = self.grammar.role(formula) else { return None };
        match (builtin, formula.kids()) {
            (Builtin::Equal | Builtin::Unequal, [left, right]) if is_constant(left) && is_constant(right) => {
                Some((left == right) == (builtin == Builtin::Equal))
            }
            (Builtin::Not, [inner]) => self.truth(inner).map(|holds| !holds),
            (Builtin::And | Builtin::Or, [left, right]) => {
                let (decisive, sides) = (builtin == Builtin::Or, [self.truth(left), self.truth(right)]);
                if sides.contains(&Some(decisive)) { Some(decisive) } else { sides[0].and(sides[1]) }
            }
            _ => None,
        }
    }

    /// Whether each call that `formula` makes in a fixed mode has a clause for that mode.
    fn has_clauses(self, formula: &Term) -> bool {
        formula.kids().iter().all(|call| {
            let Role::Function(function) = self.grammar.role(call) else { return true };
            let index = self.index_in(call);
            let Some(mode) = Mode::all(self.modes).find(|&mode| Some(&self.modes[mode].index) == index)
            else {
                return true;
            };
            self.functions[function]
                .clauses
                .iter()
                .any(|clause| self.of_clause(&clause.current.term).contains(&mode))
        })
    }
}
