//! A user's own judgment or function call, as a query.

use super::{Calculus, Query};
use crate::limits::Limits;
use crate::source::{Diagnostic, Text};
use crate::syntax::{Builtin, Dialect, FORMULA, Role};
use crate::term::Term;

/// Calls and unknowns become patterns, which must be shallow enough to recurse on.
const DEEPEST: usize = 200;

pub struct Question {
    /// It has no inputs. Its outputs are `unknowns`, or the result of the call.
    pub query: Query,
    pub unknowns: Vec<Term>,
    pub is_call: bool,
}

impl Calculus {
    pub fn question(&self, text: &Text, limits: &Limits) -> Result<Question, Diagnostic> {
        let grammar = &self.grammar;
        let sorts = [vec![FORMULA], grammar.top_sorts()].concat();
        // `1 + 2 = 3` is a term too, but someone who asks it means the equation.
        let parsed = grammar
            .parse(text, &[FORMULA], Dialect::Query, limits)
            .or_else(|_| grammar.parse(text, &sorts, Dialect::Query, limits))?;
        if self.computes_below(&parsed.term, DEEPEST) {
            return Err(text.fault(format!("calls and unknowns can be nested at most {DEEPEST} deep")));
        }
        if !grammar.has_sort(&parsed.term, FORMULA) {
            if grammar.role(&parsed.term) == Role::Data {
                return Err(text
                    .fault("this is a term, not a judgment or a function call")
                    .note("`run` reduces a term"));
            }
            return Ok(Question {
                query: self.query(&[], &[], &[parsed])?,
                unknowns: Vec::new(),
                is_call: true,
            });
        }
        let formula = parsed.with_term(self.with_unknown_outputs(&parsed.term, &mut Vec::new()));
        let slots = self.query(&[], std::slice::from_ref(&formula), &[])?.instance.slots;
        let asked = |meta: &Term| {
            Some(meta) != self.mode_meta.as_ref()
                && slots.iter().any(|slot| slot.meta == *meta && !slot.local)
        };
        let unknowns: Vec<Term> = formula.term.metas().into_iter().filter(asked).collect();
        let outputs: Vec<_> = unknowns.iter().map(|meta| formula.with_term(meta.clone())).collect();
        Ok(Question { query: self.query(&[], &[formula], &outputs)?, unknowns, is_call: false })
    }

    fn computes_below(&self, term: &Term, depth: usize) -> bool {
        match depth {
            0 => term.has_metas() || term.subterms().any(|part| self.grammar.role(part) != Role::Data),
            _ => term.kids().iter().any(|kid| self.computes_below(kid, depth - 1)),
        }
    }

    /// `formula`, reading a free variable such as `e` as a metavariable if it is a whole output.
    /// `found` holds those met so far, which later judgments can use.
    fn with_unknown_outputs(&self, formula: &Term, found: &mut Vec<(Term, Term)>) -> Term {
        let grammar = &self.grammar;
        if matches!(grammar.role(formula), Role::Builtin(Builtin::And)) {
            return formula.map_kids(|_, kid| self.with_unknown_outputs(kid, found));
        }
        formula.map_kids(|at, kid| {
            let is_output = self.relation(formula.head()).is_some_and(|relation| !relation.is_input(at));
            if is_output && kid.has_names() && kid.kids().is_empty() {
                found.extend(
                    grammar
                        .scan_metavariable(&kid.symbol().text())
                        .map(|(meta, _)| (kid.clone(), meta.term())),
                );
            }
            found.iter().fold(kid.clone(), |kid, (name, meta)| kid.substitute(name, meta))
        })
    }
}
