//! A user's own judgment or function call, as a query.

use super::{Calculus, Query};
use crate::limits::Limits;
use crate::source::{Diagnostic, Text};
use crate::syntax::{Builtin, Dialect, FORMULA, Role, SortId, SortKind};
use crate::term::{Head, Symbol, Term};

/// Calls and unknowns become patterns, which must be shallow enough to recurse on.
const DEEPEST: usize = 200;

/// The metavariable that stands for a binder, and the variable that an answer has for it.
type Binder = (Term, Term);

pub struct Question {
    /// It has no inputs. Its outputs are `unknowns`, or the result of the call.
    pub query: Query,
    pub unknowns: Vec<Term>,
    pub is_call: bool,
    /// A variable for each name and unknown that it has.
    pub names: Vec<Term>,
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
                names: parsed.term.names().into_iter().cloned().collect(),
                query: self.query(&[], &[], &[parsed])?,
                unknowns: Vec::new(),
                is_call: true,
            });
        }
        let formula = parsed.with_term(Names { calculus: self, read: Vec::new() }.formula(&parsed.term));
        let (mut scopes, is_no_mode) = (Vec::new(), |meta: &Term| Some(meta) != self.mode_meta.as_ref());
        let formula = formula.with_term(self.with_open_binders(&formula.term, &mut Vec::new(), &mut scopes));
        let in_sequences =
            formula.term.subterms().filter(|part| grammar.is_scope(part)).flat_map(Term::metas);
        if let Some(unknown) = { in_sequences }.find(is_no_mode) {
            let name = grammar.show(&unknown);
            let message = format!("`{name}` is under a sequence of binders, so it cannot be solved for");
            return Err(text.fault(message).note("put one unknown for the whole of the form that binds"));
        }
        for (at, (unknown, binders)) in scopes.iter().enumerate().filter(|it| is_no_mode(&it.1.0)) {
            let first = scopes[..at].iter().find(|it| it.0 == *unknown).map_or(binders, |it| &it.1);
            if !first.iter().all(|binder| binders.iter().any(|it| it.0 == binder.0)) {
                let message = format!(
                    "`{}` is under a binder, so it cannot be used outside that",
                    grammar.show(unknown)
                );
                return Err(text.fault(message).note("put one unknown for the whole of the form that binds"));
            }
        }
        let slots = self.query(&[], std::slice::from_ref(&formula), &[])?.instance.slots;
        let asked = |meta: &Term| {
            is_no_mode(meta)
                && slots.iter().any(|slot| slot.meta == *meta && !slot.local)
                && scopes.iter().flat_map(|it| &it.1).all(|binder| binder.0 != *meta)
        };
        let unknowns: Vec<Term> = formula.term.metas().into_iter().filter(asked).collect();
        // An answer speaks of the binders over its unknown by the names that the question gave them.
        let named = |meta: &Term| {
            let binders = scopes.iter().find(|it| it.0 == *meta).into_iter().flat_map(|it| &it.1);
            binders.fold(meta.clone(), |body, (binder, name)| {
                Term::new(grammar.builtin(Builtin::Substitute), &[body, name.clone(), binder.clone()])
            })
        };
        let outputs: Vec<_> = unknowns.iter().map(|meta| formula.with_term(named(meta))).collect();
        let written = unknowns.iter().map(|meta| Term::name(Head::ALIAS, meta.symbol()));
        let names = formula.term.names().into_iter().cloned().chain(written).collect();
        Ok(Question { query: self.query(&[], &[formula], &outputs)?, unknowns, is_call: false, names })
    }

    /// `term`, which is `under` these binders, with a metavariable for each binder over an unknown, as a rule has.
    /// `scopes` gets the binders over each use of an unknown.
    fn with_open_binders(
        &self,
        term: &Term,
        under: &mut Vec<Binder>,
        scopes: &mut Vec<(Term, Vec<Binder>)>,
    ) -> Term {
        let (grammar, head) = (&self.grammar, term.head());
        if term.is_meta() {
            scopes.push((term.clone(), under.clone()));
        }
        if !term.has_metas() {
            return term.clone();
        }
        let sorts = grammar.signatures(head, term.kids().len()).next().unwrap_or_default();
        let binder = |(at, hint): (usize, &Term)| match grammar.sorts[*sorts.get(at)?].kind {
            SortKind::Variable(variable) if hint.head() == Head::HINT && grammar.is_binder(head, at) => {
                let name = Term::fresh_name(variable, hint.symbol());
                let primes = "'".repeat(under.iter().filter(|it| it.1.symbol() == name.symbol()).count());
                Some((Term::meta(Symbol::new(&format!("{}{primes}", name.symbol().text())), sorts[at]), name))
            }
            _ => None,
        };
        let binders: Vec<Option<Binder>> = term.kids().iter().enumerate().map(binder).collect();
        term.map_kids(|at, kid| {
            let outer = under.len();
            under.extend(grammar.binders_over(head, at).filter_map(|binder| binders[binder].clone()));
            let kid = binders[at]
                .as_ref()
                .map_or_else(|| self.with_open_binders(kid, under, scopes), |it| it.0.clone());
            under.truncate(outer);
            kid
        })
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
        // One side of an equation can be the result of a call on the other.
        let is_call = |at: usize| formula.kids().get(at).is_some_and(|it| grammar.computes(it));
        let is_equation = grammar.is_builtin(formula, Builtin::Equal);
        let is_result = |at: usize| is_equation && !is_call(at) && is_call(1 - at);
        let is_input = |at: usize| relation.map_or(!is_result(at), |relation| relation.is_input(at));
        let inputs = formula.map_kids(|at, kid| if is_input(at) { self.known(kid) } else { kid.clone() });
        for name in inputs.kids().iter().enumerate().filter(|it| is_input(it.0)).flat_map(|it| it.1.names()) {
            self.read.push((name.clone(), name.clone()));
        }
        // These are far likelier to be variables of the program.
        let is_variable = |name: &&Term| {
            let meta = grammar.scan_metavariable(&name.symbol().text());
            meta.is_some_and(|it| matches!(grammar.sorts[it.0.sort].kind, SortKind::Variable(_)))
        };
        for part in
            inputs.kids().iter().enumerate().filter(|it| !is_input(it.0)).flat_map(|it| it.1.subterms())
        {
            let keys = part
                .head()
                .is_map()
                .then(|| part.entries())
                .into_iter()
                .flatten()
                .flat_map(|it| it.kids()[0].names());
            let is_closed = is_equation || (0..part.kids().len()).any(|at| part.head().binders_over(at) > 0);
            let inside = is_closed.then(|| part.names()).into_iter().flatten().filter(is_variable);
            for name in keys.chain(inside) {
                self.read.extend(self.meaning(name).is_none().then(|| (name.clone(), name.clone())));
            }
        }
        inputs.map_kids(|at, kid| match kid.kids() {
            _ if is_input(at) => kid.clone(),
            [] if is_equation && self.meaning(kid).is_some() => self.known(kid),
            [] => self.unknown(kid, &self.holes(&inputs, at)),
            _ => self.pattern(kid),
        })
    }

    /// The sorts that child `at` of `parent` can have.
    fn holes(&self, parent: &Term, at: usize) -> Vec<SortId> {
        self.calculus.grammar.signatures(parent.head(), parent.kids().len()).map(|sorts| sorts[at]).collect()
    }

    fn meaning(&self, name: &Term) -> Option<Term> {
        self.read.iter().rfind(|known| known.0 == *name).map(|known| known.1.clone())
    }

    fn known(&self, term: &Term) -> Term {
        term.replace_names(0, &|name, _| self.meaning(name))
    }

    fn pattern(&mut self, term: &Term) -> Term {
        let grammar = &self.calculus.grammar;
        let values = grammar.sorts.iter().find_map(|sort| match sort.kind {
            SortKind::Map { head, value, .. } if head == term.head() => Some(value),
            _ => None,
        });
        if let Some(sort) = values {
            let entries = term
                .entries()
                .into_iter()
                .map(|it| (self.known(&it.kids()[0]), self.part(&it.kids()[1], &[sort])));
            return Term::map_of(term.head(), Vec::from_iter(entries).iter().map(|it| (&it.0, &it.1)));
        }
        term.map_kids(|at, kid| match grammar.role(term) {
            Role::Data => self.part(kid, &self.holes(term, at)),
            _ => self.known(kid),
        })
    }

    /// `part` of an output, which has one of `sorts`.
    fn part(&mut self, part: &Term, sorts: &[SortId]) -> Term {
        match part.kids() {
            _ if !part.has_names() => part.clone(),
            [] => self.meaning(part).unwrap_or_else(|| self.unknown(part, sorts)),
            _ if self.calculus.grammar.is_scope(part) => part.map_kids(|_, body| self.part(body, sorts)),
            _ => self.pattern(part),
        }
    }

    /// `name` as a metavariable, if it is written like one of a sort that is within one of `sorts`.
    fn unknown(&mut self, name: &Term, sorts: &[SortId]) -> Term {
        let grammar = &self.calculus.grammar;
        let meta = name.has_names().then(|| grammar.scan_metavariable(&name.symbol().text())).flatten();
        let fits = |sort| sorts.iter().any(|&hole| grammar.includes(hole, sort));
        let Some((meta, _)) = meta.filter(|(meta, _)| fits(meta.sort)) else { return self.known(name) };
        self.read.push((name.clone(), meta.term()));
        meta.term()
    }
}
