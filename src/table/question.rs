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
        let formula = parsed.with_term(Names { calculus: self, read: Vec::new() }.formula(&parsed.term));
        if let Some(unknown) = self.unknown_under_binder(&formula.term) {
            let message =
                format!("`{}` is under a binder, so it cannot be solved for", grammar.show(&unknown));
            return Err(text.fault(message).note("put one unknown for the whole of the form that binds"));
        }
        let slots = self.query(&[], std::slice::from_ref(&formula), &[])?.instance.slots;
        let asked = |meta: &Term| {
            Some(meta) != self.mode_meta.as_ref()
                && slots.iter().any(|slot| slot.meta == *meta && !slot.local)
        };
        let unknowns: Vec<Term> = formula.term.metas().into_iter().filter(asked).collect();
        let outputs: Vec<_> = unknowns.iter().map(|meta| formula.with_term(meta.clone())).collect();
        Ok(Question { query: self.query(&[], &[formula], &outputs)?, unknowns, is_call: false })
    }

    fn unknown_under_binder(&self, formula: &Term) -> Option<Term> {
        let forms =
            formula.subterms().filter(|part| part.has_metas() && self.grammar.role(part) == Role::Data);
        let bodies = forms.flat_map(|form| {
            form.kids().iter().enumerate().filter(|(at, _)| form.head().binders_over(*at) > 0).map(|it| it.1)
        });
        bodies.flat_map(Term::metas).find(|meta| Some(meta) != self.mode_meta.as_ref())
    }

    fn computes_below(&self, term: &Term, depth: usize) -> bool {
        match depth {
            0 => term.has_metas() || term.subterms().any(|part| self.grammar.role(part) != Role::Data),
            _ => term.kids().iter().any(|kid| self.computes_below(kid, depth - 1)),
        }
    }
}

/// Tells the free variables of a question from its unknowns, since `e` or `T` can be read as either.
struct Names<'c> {
    calculus: &'c Calculus,
    /// Each name so far, with what it stands for.
    read: Vec<(Term, Term)>,
}

impl Names<'_> {
    /// A name that is written like a metavariable is one if it is a whole output, or is in an output and in no
    /// input before. Later judgments can use it.
    fn formula(&mut self, formula: &Term) -> Term {
        let (grammar, before) = (&self.calculus.grammar, self.read.len());
        let relation = self.calculus.relation(formula.head());
        if let Role::Builtin(builtin) = grammar.role(formula)
            && formula.kids().iter().any(|kid| grammar.has_sort(kid, FORMULA))
        {
            let read = formula.map_kids(|_, kid| {
                self.read.truncate(if builtin == Builtin::Or { before } else { usize::MAX });
                if grammar.has_sort(kid, FORMULA) { self.formula(kid) } else { self.known(kid) }
            });
            self.read.truncate(if builtin == Builtin::And { usize::MAX } else { before });
            return read;
        }
        let is_input = |at: usize| relation.is_none_or(|relation| relation.is_input(at));
        let inputs = formula.map_kids(|at, kid| if is_input(at) { self.known(kid) } else { kid.clone() });
        for name in inputs.kids().iter().enumerate().filter(|it| is_input(it.0)).flat_map(|it| it.1.names()) {
            self.read.push((name.clone(), name.clone()));
        }
        inputs.map_kids(|at, kid| match kid.kids() {
            _ if is_input(at) => kid.clone(),
            [] => self.unknown(&inputs, at),
            _ => self.pattern(kid),
        })
    }

    fn meaning(&self, name: &Term) -> Option<Term> {
        self.read.iter().rfind(|known| known.0 == *name).map(|known| known.1.clone())
    }

    fn known(&self, term: &Term) -> Term {
        term.replace_names(0, &|name, _| self.meaning(name))
    }

    fn pattern(&mut self, term: &Term) -> Term {
        term.map_kids(|at, kid| match kid.kids() {
            _ if !kid.has_names() || self.calculus.grammar.role(term) != Role::Data => self.known(kid),
            [] => self.meaning(kid).unwrap_or_else(|| self.unknown(term, at)),
            _ => self.pattern(kid),
        })
    }

    /// Child `at` of `parent` as a metavariable, if it is a name that is written like one of a sort that fits there.
    fn unknown(&mut self, parent: &Term, at: usize) -> Term {
        let (grammar, name) = (&self.calculus.grammar, &parent.kids()[at]);
        let meta = name.has_names().then(|| grammar.scan_metavariable(&name.symbol().text())).flatten();
        let fits = |sort| {
            grammar
                .signatures(parent.head(), parent.kids().len())
                .any(|sorts| grammar.includes(sorts[at], sort))
        };
        let Some((meta, _)) = meta.filter(|(meta, _)| fits(meta.sort)) else { return self.known(name) };
        self.read.push((name.clone(), meta.term()));
        meta.term()
    }
}
