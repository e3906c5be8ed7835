//! From a clause as written to patterns, a guard and a body.
//!
//! Patterns hold only constructors and distinct variables. What else a written pattern demands, such
//! as a particular atom or a repeated metavariable, becomes part of the guard.

use super::lower::Lowering;
use super::{Clause, Expr, Logic, Obstacle, Origin, Relation, Type, apply, conjunction, distinct};
use crate::syntax::{Index, Role};
use crate::term::Term;

pub(super) const OTHER_SORT: &str = "gives a result of a sort that the prover does not handle";

/// A clause of the tables.
pub(super) struct Written {
    pub name: String,
    /// An equation between a call and its result.
    pub equation: Term,
    pub guards: Vec<Term>,
}

struct Matcher<'l, 'd> {
    lowering: Lowering<'l, 'd>,
    taken: Vec<Term>,
    /// That atoms are of one family, which is tested first, and what else the patterns demand.
    alike: Vec<Expr>,
    demands: Vec<Expr>,
    /// Each metavariable inside the pattern of an atom, with that atom and its position there.
    parts: Vec<(Term, Expr, usize)>,
}

impl Logic<'_> {
    /// `written` for arguments of `types` and a `result` of that type; none if it never applies to them.
    pub(super) fn clause(
        &mut self,
        written: &Written,
        types: &[Type],
        result: Type,
    ) -> Result<Option<Clause>, Obstacle> {
        let [call, body] = written.equation.kids() else { return Err(Obstacle::foreign(&written.equation)) };
        let (alike, demands, parts) = Default::default();
        let lowering = Lowering::new(self, Vec::new());
        let mut matcher = Matcher { lowering, taken: written.equation.metas(), alike, demands, parts };
        let mut patterns = Vec::new();
        for (argument, &of) in call.kids().iter().zip(types) {
            let Some(pattern) = matcher.pattern(argument, of)? else { return Ok(None) };
            patterns.push(pattern);
        }
        let Matcher { mut lowering, alike, mut demands, .. } = matcher;
        for guard in distinct(&written.guards) {
            demands.push(lowering.truth(guard)?);
        }
        let body = lowering.expr(body, result)?.ok_or_else(|| Obstacle::new(call, OTHER_SORT))?;
        let guards = [alike, demands].concat();
        let shown =
            self.domain.conditional(written.equation.clone(), distinct(written.guards.iter().cloned()));
        Ok(Some(Clause { name: written.name.clone(), written: Some(shown), patterns, guards, body }))
    }
}

impl Clause {
    /// The truth value that says whether it applies to a call that matches.
    pub fn guard(&self) -> Expr {
        conjunction(self.guards.iter().cloned())
    }

    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.patterns.iter().chain(&self.guards).chain([&self.body])
    }
}

impl Matcher<'_, '_> {
    /// `written` as a pattern of type `of`; none if no value of that type matches it.
    fn pattern(&mut self, written: &Term, of: Type) -> Result<Option<Expr>, Obstacle> {
        let domain = self.lowering.logic.domain;
        let inner = if written.is_meta() {
            self.metavariable(written, of)?
        } else if domain.grammar().role(written) != Role::Data || written.size() > 200 {
            return Err(Obstacle::foreign(written));
        } else {
            match self.lowering.logic.home(written, of) {
                Some(home) if self.lowering.logic.is_atom(home) => Some(self.atom(written, home)?),
                Some(home) => self.construction(written, home)?,
                None => None,
            }
        };
        let injected =
            |inner| self.lowering.logic.inject(inner, of).ok_or_else(|| Obstacle::foreign(written));
        inner.map(injected).transpose()
    }

    fn metavariable(&mut self, written: &Term, of: Type) -> Result<Option<Expr>, Obstacle> {
        let (domain, sort) = (self.lowering.logic.domain, written.number());
        let grammar = domain.grammar();
        let mut data = grammar.constructors.iter().filter(|it| it.role == Role::Data);
        if !domain.is_any(written, sort) || self.parts.iter().any(|part| part.0 == *written) {
            Err(Obstacle::foreign(written))
        } else if grammar.includes(sort, of) {
            self.bind(written, Term::meta(written.symbol(), of)).map(Some)
        } else if grammar.includes(of, sort) {
            self.bind(written, written.without_origins()).map(Some)
        } else if data.any(|it| it.sorts >> sort & it.sorts >> of & 1 == 1) {
            Err(Obstacle::foreign(written))
        } else {
            Ok(None)
        }
    }

    /// Lets `variable` stand for `written`. If another does already, gives a new one that must equal that.
    fn bind(&mut self, written: &Term, variable: Expr) -> Result<Expr, Obstacle> {
        let Some((_, earlier)) = self.lowering.bound.iter().find(|(known, _)| known == written).cloned()
        else {
            self.lowering.bound.push((written.clone(), variable.clone()));
            return Ok(variable);
        };
        let other = self.fresh(variable.number(), Index::None);
        let equal =
            (earlier.number() == other.number()).then(|| self.lowering.logic.equal([earlier, other.clone()]));
        self.demands.push(equal.flatten().ok_or_else(|| Obstacle::foreign(written))?);
        Ok(other)
    }

    fn fresh(&mut self, of: Type, index: Index) -> Expr {
        let variable = self.lowering.logic.domain.fresh(of, index, &self.taken);
        self.taken.push(variable.clone());
        variable
    }

    fn construction(&mut self, written: &Term, home: Type) -> Result<Option<Expr>, Obstacle> {
        let op = self.lowering.logic.form(written, home)?;
        let types = self.lowering.logic.operators[op].arguments.clone();
        let kids: Result<Option<Vec<Expr>>, _> =
            written.kids().iter().zip(types).map(|(kid, of)| self.pattern(kid, of)).collect();
        Ok(kids?.map(|kids| apply(op, &kids)))
    }

    /// A variable for the atom that `written` spells.
    fn atom(&mut self, written: &Term, home: Type) -> Result<Expr, Obstacle> {
        let domain = self.lowering.logic.domain;
        let index = written.kids().last().and_then(|kid| domain.grammar().metavariable(kid));
        let variable = self.fresh(home, index.map_or(Index::None, |it| it.index));
        if self.lowering.bound.iter().any(|(known, _)| known == written) {
            return self.bind(written, variable);
        }
        match domain.closed(written) {
            Some(value) => {
                let constant = apply(self.lowering.logic.operator(Origin::Constant(value), &[], home), &[]);
                self.demands.push(self.lowering.logic.relate(Relation::Equal, &[variable.clone(), constant]));
            }
            None => self.open_atom(written, &variable)?,
        }
        self.bind(written, variable)
    }

    /// Demands of `atom` what `written` does, whose children must each be closed or match anything.
    fn open_atom(&mut self, written: &Term, atom: &Expr) -> Result<(), Obstacle> {
        let (domain, head, foreign) =
            (self.lowering.logic.domain, written.head(), || Obstacle::foreign(written));
        let holes =
            domain.holes(head).filter(|holes| holes.len() == written.kids().len()).ok_or_else(foreign)?;
        let family = domain.atoms_of(atom.number()).ok_or_else(foreign)?.family_holes(domain, written);
        let mut is_arbitrary = domain.is_only_form(atom.number(), head);
        for (at, (kid, hole)) in written.kids().iter().zip(holes).enumerate() {
            let earlier = self.parts.iter().find(|part| part.0 == *kid).cloned();
            let is_binder = domain.grammar().is_binder(head, at);
            match earlier {
                _ if is_binder && kid.is_meta() => {}
                _ if !kid.has_metas() && domain.closed(kid).is_some() => is_arbitrary = false,
                _ if !domain.is_any(kid, hole) || self.lowering.bound.iter().any(|it| it.0 == *kid) => {
                    return Err(foreign());
                }
                None => self.parts.push((kid.clone(), atom.clone(), at)),
                Some((_, other, position))
                    if family == [(at, hole)] && position == at && other.number() == atom.number() =>
                {
                    self.alike.push(self.lowering.logic.relate(Relation::Alike, &[other, atom.clone()]));
                }
                Some(_) => return Err(foreign()),
            }
        }
        if !is_arbitrary {
            let fits = Relation::Fits(written.without_origins());
            self.demands.push(self.lowering.logic.relate(fits, std::slice::from_ref(atom)));
        }
        Ok(())
    }
}
