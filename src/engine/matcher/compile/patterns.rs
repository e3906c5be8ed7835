//! The code that matches a pattern, or builds it.

use super::{Compiler, Never};
use crate::engine::Engine;
use crate::engine::analysis::{HeadSet, as_used, is_nullary};
use crate::engine::matcher::code::*;
use crate::syntax::{Role, SortId};
use crate::table::{Definition, Mode, Pattern, Relation};
use crate::term::{Head, Term};
use std::rc::Rc;

fn heads_where(engine: &Engine, belongs: impl Fn(Head) -> bool) -> HeadSet {
    engine.calculus.grammar.constructors.iter().map(|constructor| belongs(constructor.head)).collect()
}

impl Compiler<'_> {
    /// Requires the head at `place` to be one of `heads`.
    pub(super) fn among(&mut self, place: Place, heads: HeadSet) -> Result<(), Never> {
        let is_stricter = |op: &Op| matches!(op, Op::Among(same, theirs) if *same == place && theirs.iter().zip(&*heads).all(|(a, b)| a <= b));
        match &place {
            Place::Constant(term) => return heads[term.head().index()].then_some(()).ok_or(Never),
            _ if self.ops.iter().any(is_stricter) => {}
            _ => self.ops.push(Op::Among(place, heads)),
        }
        Ok(())
    }

    fn equal(&mut self, left: Place, right: Place) -> Result<(), Never> {
        match (&left, &right) {
            (Place::Constant(left), Place::Constant(right)) => {
                return (left == right).then_some(()).ok_or(Never);
            }
            (_, Place::Constant(term)) => {
                self.among(left.clone(), heads_where(self.engine, |head| head == term.head()))?;
                if is_nullary(&self.engine.calculus, term) {
                    return Ok(());
                }
            }
            _ => {}
        }
        self.ops.push(Op::Equal(left, right));
        Ok(())
    }

    /// Matches `pattern` against the term at `place`, which is known to be of sort `sort`.
    pub(super) fn matching(
        &mut self,
        pattern: &Pattern,
        place: Place,
        sort: Option<SortId>,
    ) -> Result<(), Never> {
        let grammar = &self.engine.calculus.grammar;
        match pattern {
            Pattern::Hint(_) => self.known.push((pattern.clone(), place)),
            Pattern::Bind(slot) | Pattern::Use(slot) => {
                let (wanted, earlier) = (self.instance.slots[*slot].meta.number(), self.find(pattern));
                // For a repeat, the test of its sort lets the decision tree rule it out early.
                if sort.is_none_or(|sort| !grammar.includes(wanted, sort))
                    && self.instance.slots[*slot].meta.is_meta()
                {
                    self.among(
                        place.clone(),
                        heads_where(self.engine, |head| grammar.constructor(head).sorts >> wanted & 1 == 1),
                    )?;
                }
                match earlier {
                    Some(earlier) => self.equal(place, earlier)?,
                    None => self.known.push((Pattern::Use(*slot), place)),
                }
            }
            Pattern::Node(head, kids) => {
                self.among(place.clone(), heads_where(self.engine, |other| other == *head))?;
                if grammar.constructor(*head).longest > 0 {
                    self.ops.push(Op::Arity(place.clone(), kids.len()));
                }
                let sorts = grammar.signatures(*head, kids.len()).next();
                let place = if place.kid(kids.len() - 1).is_some() {
                    place
                } else {
                    self.push(Op::Let(Expr::Place(place)))
                };
                for (at, kid) in kids.iter().enumerate() {
                    self.matching(kid, place.kid(at).ok_or(Never)?, sorts.as_ref().map(|sorts| sorts[at]))?;
                }
                self.known.push((as_used(pattern), place));
            }
            _ => {
                let wanted = self.place(pattern)?;
                self.equal(place, wanted)?;
            }
        }
        Ok(())
    }

    pub(super) fn place(&mut self, pattern: &Pattern) -> Result<Place, Never> {
        Ok(match self.expr(pattern)? {
            Expr::Place(place) => place,
            built => self.push(Op::Let(built)),
        })
    }

    pub(super) fn places<'p>(
        &mut self,
        patterns: impl IntoIterator<Item = &'p Pattern>,
    ) -> Result<Box<[Place]>, Never> {
        patterns.into_iter().map(|pattern| self.place(pattern)).collect()
    }

    /// What builds `pattern`. Calls, which can fail, become operations that run before it.
    pub(super) fn expr(&mut self, pattern: &Pattern) -> Result<Expr, Never> {
        if let Some(place) = self.find(pattern) {
            return Ok(Expr::Place(place));
        }
        Ok(match pattern {
            Pattern::Ground(term) => Expr::Place(Place::Constant(term.clone())),
            Pattern::Hint(slot) => {
                Expr::Place(Place::Constant(Term::hint(self.instance.slots[*slot].meta.symbol())))
            }
            Pattern::Bind(_) | Pattern::Use(_) => return Err(Never),
            Pattern::Node(head, kids) => {
                Expr::node(*head, kids.iter().map(|kid| self.expr(kid)).collect::<Result<_, _>>()?)
            }
            Pattern::Open(body, values) => Expr::Open(self.place(body)?, self.places(values)?, Rc::default()),
            Pattern::Close(body, names) => {
                let names: Vec<_> = names.iter().map(|&name| Pattern::Use(name)).collect();
                Expr::Close(self.place(body)?, self.places(&names)?)
            }
            Pattern::Gather { set, over, each } => {
                let (ops, each) = self
                    .branch(over, |this| this.expr(each))
                    .unwrap_or((Box::new([Op::Or(Box::default())]), Expr::Node(*set, Box::default())));
                Expr::Place(self.push(Op::Gather(*set, ops, each)))
            }
            Pattern::Call(head, arguments) => {
                let calculus = &self.engine.calculus;
                let op = match (calculus.grammar.constructor(*head).role, calculus.relation(*head)) {
                    (_, Some(&Relation { definition: Definition::Primitive(primitive), .. })) => {
                        Op::Primitive(primitive, self.places(arguments)?)
                    }
                    (_, Some(function)) => {
                        self.call(function, arguments).map(|(callee, places)| Op::Call(callee, places))?
                    }
                    (Role::Builtin(builtin), _) => Op::Builtin(builtin, self.places(arguments)?),
                    _ => Op::BuildSet(*head, self.places(arguments)?),
                };
                Expr::Place(self.push(op))
            }
        })
    }

    /// The place of the mode in a use of `relation`.
    pub(super) fn mode(&mut self, relation: &Relation, arguments: &[Pattern]) -> Result<Place, Never> {
        relation
            .mode_at
            .map_or(Ok(Place::Constant(self.engine.calculus.modes[self.mode].index.clone())), |at| {
                self.place(&arguments[at])
            })
    }

    pub(super) fn call(
        &mut self,
        relation: &Relation,
        arguments: &[Pattern],
    ) -> Result<(Callee, Box<[Place]>), Never> {
        let inputs = arguments
            .iter()
            .enumerate()
            .filter(|(at, _)| relation.is_input(*at) && Some(*at) != relation.mode_at);
        let places = self.places(inputs.map(|(_, argument)| argument))?;
        let callee = match self.mode(relation, arguments)? {
            Place::Constant(index) => Callee::Fixed(
                self.engine.procedure_id(relation.head, self.engine.calculus.mode_of(&index).ok_or(Never)?),
            ),
            mode => Callee::ByMode(self.engine.procedure_id(relation.head, Mode::FIRST), mode),
        };
        Ok((callee, places))
    }
}
