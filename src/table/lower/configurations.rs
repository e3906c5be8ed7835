//! The judgment that the engine steps by, which relates one term to one term.
//!
//! A judgment such as `μ | e ⟶ μ' | e'` gets a twin on configurations, with the same rules. Any other
//! shape, such as a typed step or an evaluation, gets one rule that has it for a premise.

use super::{Draft, Lowerer};
use crate::source::Diagnostic;
use crate::syntax::{Builtin, FORMULA, Item, Parsed, Role};
use crate::table::stepping::{Programs, Stepping};
use crate::table::{Definition, Position, Relation};
use crate::term::{Head, Term};

#[derive(Default)]
pub struct Twins {
    pairs: Vec<(Head, Head)>,
    /// For each child of a twin: its constructor if it is a configuration, and the children that it is made of.
    layout: Vec<(Option<Head>, Vec<usize>)>,
}

impl Lowerer<'_> {
    /// Defines the judgment that programs step by. Gives it, and the constructor that marks the result of an evaluation.
    pub fn define_step(&mut self, programs: &Programs) -> Result<(Head, Option<Head>), Diagnostic> {
        let (sort, mode) = (programs.sort, programs.mode_meta.as_ref());
        let Some(stepping) = &programs.stepping else {
            let sorts: Vec<_> = [sort].into_iter().chain(mode.map(Term::number)).chain([sort]).collect();
            let head =
                self.grammar.generate_call(FORMULA, Role::HELPER, "step", &sorts).map_err(Diagnostic::new)?;
            return Ok((self.step_relation(head, mode), None));
        };
        let (formula, declared) = (&stepping.formula, stepping.formula.term.head());
        if !stepping.is_plain {
            return self.derive_step(programs, stepping);
        } else if stepping.configuration.is_none() && stepping.after == [formula.term.kids().len() - 1] {
            return Ok((declared, None));
        }
        let shape = |relation: &Relation| {
            (
                relation.positions.clone(),
                relation.definition,
                self.grammar.signatures(relation.head, relation.positions.len()).next(),
            )
        };
        let alike = self.relations.iter().flatten().filter(|it| shape(it) == shape(self.relation(declared)));
        for head in alike.map(|it| it.head).collect::<Vec<_>>() {
            let twin = self.arrow(programs, stepping, head)?;
            self.twins.pairs.push((head, twin));
        }
        let mode = self.relation(declared).mode_at.map(|at| (None, vec![at]));
        let [before, after] =
            [&stepping.before, &stepping.after].map(|parts| (stepping.configuration, parts.clone()));
        self.twins.layout = [before].into_iter().chain(mode).chain([after]).collect();
        let step = self.twins.of(&formula.term).head();
        let closures =
            self.relations.iter().flatten().filter(|it| it.definition == Definition::Closure(declared));
        for closure in closures.map(|it| it.head).collect::<Vec<_>>() {
            // It holds just when the closure of the twin does.
            let draft = Draft::generated(formula.with_term(Term::new(closure, formula.term.kids())));
            let (ends, positions) = (self.twins.of(&formula.term), self.relation(step).positions.clone());
            let twin = self.judgment(&self.sorts(&ends), &positions, &draft)?;
            self.relation_mut(twin).definition = Definition::Closure(step);
            self.relation_mut(closure).definition = Definition::Rules;
            self.define(draft.given(vec![formula.with_term(Term::new(twin, ends.kids()))]))?;
        }
        Ok((step, None))
    }

    fn derive_step(
        &mut self,
        programs: &Programs,
        stepping: &Stepping,
    ) -> Result<(Head, Option<Head>), Diagnostic> {
        let formula = &stepping.formula;
        let head = self.arrow(programs, stepping, formula.term.head())?;
        let [from, mut to] =
            [&stepping.before, &stepping.after].map(|parts| stepping.state(&formula.term, parts));
        let (mut premises, mut result) = (vec![formula.clone()], None);
        if stepping.is_big_step {
            let sort = if to.is_meta() { to.number() } else { programs.sort };
            let mark = self.grammar.generate(
                programs.sort,
                Role::Data,
                vec![Item::Hole { sort, level: 0 }],
                vec![false],
            );
            let mark = *result.insert(mark.map_err(Diagnostic::new)?);
            let is_not_final = [from.clone(), Term::new(mark, &[self.temporary(sort)])];
            premises.insert(
                0,
                Parsed::unplaced(Term::new(self.grammar.builtin(Builtin::Unequal), &is_not_final)),
            );
            to = Term::new(mark, &[to]);
        }
        let kids: Vec<Term> = [from].into_iter().chain(programs.mode_meta.clone()).chain([to]).collect();
        self.define(Draft::generated(formula.with_term(Term::new(head, &kids))).given(premises))?;
        Ok((head, result))
    }

    /// Declares a judgment between programs that is printed with the arrow of `like`.
    fn arrow(&mut self, programs: &Programs, stepping: &Stepping, like: Head) -> Result<Head, Diagnostic> {
        let mode = programs.mode_meta.as_ref();
        let (items, spaced) = stepping.arrow(self.grammar, like, programs.sort, mode).into_iter().unzip();
        let head = self.grammar.generate(FORMULA, self.grammar.constructor(like).role, items, spaced);
        Ok(self.step_relation(head.map_err(Diagnostic::new)?, mode))
    }

    fn step_relation(&mut self, head: Head, mode: Option<&Term>) -> Head {
        let positions =
            [vec![Position::Input; 1 + usize::from(mode.is_some())], vec![Position::Output]].concat();
        self.add(Relation::new(head, positions, Definition::Rules));
        head
    }

    /// `draft`, and the same rule for the twin of its judgment if that has one.
    pub(super) fn with_twin(&self, draft: Draft) -> Vec<Draft> {
        let twin = |formula: &Parsed| formula.with_term(self.twins.of(&formula.term));
        let conclusion = twin(&draft.conclusion);
        if conclusion.term == draft.conclusion.term {
            return vec![draft];
        }
        let (written, premises) =
            (draft.written.as_ref().map(|it| self.twins.of(it)), draft.premises.iter().map(twin).collect());
        vec![Draft { conclusion, premises, written, ..draft.clone() }, draft]
    }
}

impl Twins {
    fn of(&self, formula: &Term) -> Term {
        let Some(&(_, twin)) = self.pairs.iter().find(|pair| pair.0 == formula.head()) else {
            return formula.clone();
        };
        let kid = |at: usize| match &self.layout[at] {
            (Some(head), parts) => Term::from_fn(*head, parts.len(), |at| formula.kids()[parts[at]].clone()),
            (None, parts) => formula.kids()[parts[0]].clone(),
        };
        Term::from_fn(twin, self.layout.len(), kid).with_origin(formula.origin())
    }
}
