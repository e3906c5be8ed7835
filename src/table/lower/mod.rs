//! From rules as written to the instances that the engine runs, by passes that each remove one feature.
//!
//! A pass rewrites a `Draft`, and may define helper judgments by more drafts, which go through the passes too.
//!
//! | pass | removes |
//! |---|---|
//! | `configurations` | States of several parts in a step |
//! | `contexts`, with `frames` | `E[e]` in a conclusion |
//! | `maps` | `Γ[x ↦ e]` in an input |
//! | `bounded`, `sequences` | Ellipses |
//! | `conclusion`, with `patterns`, `premises` and `computations` | Names, binders, sub-grammars and the builtin notation |

mod bounded;
mod computations;
mod conclusion;
mod configurations;
mod contexts;
mod frames;
mod maps;
mod patterns;
mod premises;
mod sequences;
mod skeleton;
mod subgrammars;

pub use patterns::Lowering;

use super::{Definition, Instance, Position, Relation, Statement};
use crate::limits::Limit;
use crate::source::Diagnostic;
use crate::syntax::{Builtin, FORMULA, Grammar, Parsed, Role, SortId};
use crate::term::{Head, Symbol, Term};
use rustc_hash::FxHashMap;

/// A rule or clause on its way through the passes.
#[derive(Clone)]
pub struct Draft {
    /// A judgment; or a call, with its result as one more child.
    conclusion: Parsed,
    premises: Vec<Parsed>,
    /// What messages show for the conclusion.
    written: Option<Term>,
    rule: Option<usize>,
    made_for: Option<usize>,
    ranges: Vec<Parsed>,
}

/// The relations of a calculus, as they are being defined.
pub struct Lowerer<'g> {
    pub grammar: &'g mut Grammar,
    /// By constructor.
    pub relations: Vec<Option<Relation>>,
    mode_sort: Option<SortId>,
    /// For each judgment that relates states, the one that relates configurations.
    twins: configurations::Twins,
    contexts: contexts::Contexts,
    /// What messages show in place of a premise about each helper.
    shown: FxHashMap<Head, Term>,
    temporaries: usize,
}

impl Draft {
    pub fn rule(statement: Statement, rule: usize, ranges: &[Parsed]) -> Draft {
        let Statement { premises, conclusion } = statement;
        let written = Some(conclusion.term.clone());
        Draft {
            conclusion,
            premises,
            written,
            rule: Some(rule),
            made_for: Some(rule),
            ranges: ranges.to_vec(),
        }
    }

    /// The clause whose equation is the conclusion of `statement`.
    pub fn clause(Statement { premises, conclusion }: Statement) -> Draft {
        let [call, result] = conclusion.term.kids() else { unreachable!("an equation has two sides") };
        let arguments = Term::new(call.head(), &[call.kids(), std::slice::from_ref(result)].concat());
        let written = Some(conclusion.term.clone());
        Draft {
            written,
            premises,
            ..Draft::generated(conclusion.with_term(arguments.with_origin(call.origin())))
        }
    }

    /// An axiom that no table has.
    pub fn generated(conclusion: Parsed) -> Draft {
        Draft {
            conclusion,
            premises: Vec::new(),
            written: None,
            rule: None,
            made_for: None,
            ranges: Vec::new(),
        }
    }

    pub fn given(self, premises: Vec<Parsed>) -> Draft {
        Draft { premises, ..self }
    }

    /// A rule of a helper for this one.
    fn helper(&self, conclusion: Term, premises: Vec<Parsed>) -> Draft {
        Draft {
            conclusion: self.conclusion.with_term(conclusion),
            premises,
            written: None,
            rule: None,
            ..self.clone()
        }
    }

    fn formulas(&self) -> impl Iterator<Item = &Parsed> {
        std::iter::once(&self.conclusion).chain(&self.premises)
    }

    fn subterms(&self) -> impl Iterator<Item = &Term> {
        self.formulas().flat_map(|formula| formula.term.subterms())
    }

    fn fault(&self, message: impl Into<String>) -> Diagnostic {
        self.conclusion.fault(&self.conclusion.term, message)
    }
}

impl<'g> Lowerer<'g> {
    pub fn new(
        grammar: &'g mut Grammar,
        declared: Vec<Relation>,
        mode_sort: Option<SortId>,
    ) -> Result<Lowerer<'g>, Diagnostic> {
        let (relations, twins, contexts, shown, temporaries) = Default::default();
        let mut lowerer = Lowerer { grammar, relations, mode_sort, twins, contexts, shown, temporaries };
        declared.into_iter().for_each(|relation| lowerer.add(relation));
        lowerer.define_subgrammars()?;
        Ok(lowerer)
    }

    /// Adds the instances of `draft` to its relation.
    pub fn define(&mut self, draft: Draft) -> Result<(), Diagnostic> {
        let draft = self.without_updates(draft);
        for draft in self.with_twin(draft) {
            for draft in self.without_contexts(draft)? {
                self.define_without_contexts(draft)?;
            }
        }
        Ok(())
    }

    fn define_without_contexts(&mut self, draft: Draft) -> Result<(), Diagnostic> {
        for draft in bounded::expand(self.grammar, draft)? {
            for draft in self.without_sequences(draft)? {
                let (head, positions) =
                    (draft.conclusion.term.head(), self.positions(&draft.conclusion.term));
                let lowering = Lowering::new(self.grammar, &self.relations, &draft.ranges);
                let is_judgment = !self.relation(head).is_function();
                let mut instance =
                    lowering.searching(is_judgment).rule(&draft.conclusion, &positions, &draft.premises)?;
                for condition in &mut instance.conditions {
                    // A test of a list's length, which lowering adds, is shown as the conclusion that needs it.
                    let is_added = self.grammar.is_builtin(&condition.written, Builtin::Equal)
                        && self.grammar.list_kind(&condition.written.kids()[0]).is_some();
                    let shown = self
                        .shown
                        .get(&condition.written.head())
                        .or(is_added.then(|| draft.written.as_ref().or(self.shown.get(&head))).flatten());
                    condition.written = shown.unwrap_or(&condition.written).clone();
                }
                let Draft { rule, made_for, written, .. } = draft;
                self.relation_mut(head).instances.push(Instance { rule, made_for, written, ..instance });
            }
        }
        Ok(())
    }

    /// Makes `limit` the answer wherever the conclusion of `draft` fits, and no other rule gives one first.
    pub fn block(&mut self, draft: Draft, limit: Limit) -> Result<(), Diagnostic> {
        let (head, positions) = (draft.conclusion.term.head(), self.positions(&draft.conclusion.term));
        let sorts = self.sorts(&draft.conclusion.term);
        let kids: Vec<Term> = (draft.conclusion.term.kids().iter().zip(&sorts).zip(&positions))
            .map(
                |((kid, &sort), &at)| {
                    if at == Position::Input { self.shape(kid, sort) } else { self.temporary(sort) }
                },
            )
            .collect();
        let blocker = self.judgment(
            &sorts,
            &positions
                .iter()
                .map(|&at| if at == Position::Input { at } else { Position::Output })
                .collect::<Vec<_>>(),
            &draft,
        )?;
        self.relation_mut(blocker).definition = Definition::NotRun(limit);
        // A rule about `E[error]` could apply only to a term that has an `error` in it.
        let mut premises = Vec::new();
        for (at, written) in draft.conclusion.term.kids().iter().enumerate() {
            if positions[at] == Position::Input && self.grammar.is_builtin(written, Builtin::Plug) {
                let [context, inside] = [0, 1].map(|part| &written.kids()[part]);
                let Some((_, hole)) = self.grammar.context_of(context).and_then(|it| it.hole) else {
                    continue;
                };
                let inside = self.shape(inside, hole);
                premises.push(Term::new(self.containing(context, &inside, &draft)?, &kids[at..=at]));
            }
        }
        premises.push(Term::new(blocker, &kids));
        let premises = premises.into_iter().map(|premise| draft.conclusion.with_term(premise)).collect();
        self.define(draft.helper(Term::new(head, &kids), premises))
    }

    /// A pattern of `sort` that matches at least what `written` could.
    fn shape(&mut self, written: &Term, sort: SortId) -> Term {
        let constructor = self.grammar.constructor(written.head());
        let is_plain = constructor.role == Role::Data
            && constructor.sequence_binders.is_empty()
            && !written.head().is_set();
        if written.is_meta() && self.grammar.subgrammar_of(written).is_some() {
            written.clone()
        } else if written.is_meta() {
            self.temporary(written.number())
        } else if !is_plain || written.kids().iter().any(|kid| kid.head() == Head::ELLIPSIS) {
            self.temporary(sort)
        } else if written.has_metas() {
            let sorts = self.sorts(written);
            written.map_kids(|at, kid| self.shape(kid, sorts[at]))
        } else {
            written.clone()
        }
    }

    /// The relations, once every rule is defined.
    pub fn finish(mut self) -> Result<Vec<Option<Relation>>, Diagnostic> {
        self.define_frames()?;
        self.relations.resize_with(self.grammar.constructors.len(), || None);
        Ok(self.relations)
    }

    fn add(&mut self, mut relation: Relation) {
        let sorts =
            (1..=16).find_map(|len| self.grammar.signatures(relation.head, len).next()).unwrap_or_default();
        relation.mode_at =
            (0..sorts.len()).find(|&at| Some(sorts[at]) == self.mode_sort && relation.is_input(at));
        self.relations.resize_with(self.grammar.constructors.len(), || None);
        let index = relation.head.index();
        self.relations[index] = Some(relation);
    }

    pub fn find(&self, head: Head) -> Option<&Relation> {
        self.relations.get(head.index())?.as_ref()
    }

    fn relation(&self, head: Head) -> &Relation {
        self.find(head).expect("it is a judgment or a function")
    }

    pub fn relation_mut(&mut self, head: Head) -> &mut Relation {
        self.relations[head.index()].as_mut().expect("it is a judgment or a function")
    }

    /// The position of each child of a draft's conclusion.
    fn positions(&self, conclusion: &Term) -> Vec<Position> {
        match self.relation(conclusion.head()) {
            function if function.is_function() => {
                [vec![Position::Input; conclusion.kids().len() - 1], vec![Position::Output]].concat()
            }
            judgment => judgment.positions.clone(),
        }
    }

    fn sorts(&self, node: &Term) -> Vec<SortId> {
        self.grammar.signatures(node.head(), node.kids().len()).next().unwrap_or_default()
    }

    /// Declares a helper judgment for `draft`.
    fn judgment(
        &mut self,
        sorts: &[SortId],
        positions: &[Position],
        draft: &Draft,
    ) -> Result<Head, Diagnostic> {
        let head = self
            .grammar
            .generate_call(FORMULA, Role::HELPER, "helper", sorts)
            .map_err(|it| draft.fault(it))?;
        self.add(Relation::new(head, positions.to_vec(), Definition::Rules));
        self.shown.extend(draft.written.clone().map(|written| (head, written)));
        Ok(head)
    }

    /// A metavariable that no rule has.
    pub fn temporary(&mut self, sort: SortId) -> Term {
        self.temporaries += 1;
        Term::meta(Symbol::new(&format!("_{}", self.temporaries)), sort)
    }
}
