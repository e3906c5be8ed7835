//! Evaluation contexts and frames. A context is a term with the constant `□` in it.
//!
//! A rule `E[a] ⟶ E[b]` becomes `a ⟶ b` and a congruence rule for each frame of `E`, which is the shape that
//! the machine keeps frames for. Any other `E[a]` in an input becomes a judgment that splits the term.

use super::frames::{ContextKind, Frame};
use super::skeleton::{Skeleton, part_at, paths_to, replaced};
use super::{Draft, Lowerer};
use crate::source::Diagnostic;
use crate::syntax::{Builtin, SortKind};
use crate::table::Position::{self, Input, Output};
use crate::term::{Head, Term};

/// The rules that step inside one kind of context, and the judgments that they share.
struct Group {
    skeleton: Skeleton,
    judgment: Head,
    kind: usize,
    /// The judgments that each of those rules goes into.
    at_hole: Vec<Head>,
}

#[derive(Default)]
pub struct Contexts {
    /// By sub-grammar.
    pub(super) frames: Vec<Vec<Frame>>,
    /// For each kind that a frame tests by, the judgment that a term is such a context around another.
    pub(super) surrounds: Vec<(usize, Head)>,
    groups: Vec<Group>,
    /// Congruence rules, which come after the other rules of their judgments.
    waiting: Vec<Draft>,
}

impl Lowerer<'_> {
    /// Reads the alternatives of contexts, and defines splitting and plugging for each kind.
    pub(super) fn define_splits_and_plugs(&mut self) -> Result<(), Diagnostic> {
        let kinds: Vec<usize> = (0..self.grammar.subgrammars.len())
            .filter(|&at| self.grammar.subgrammars[at].hole.is_some())
            .collect();
        self.contexts.frames = vec![Vec::new(); self.grammar.subgrammars.len()];
        for &kind in &kinds {
            let frames = self.frames(kind, 0)?.into_iter().map(|frame| self.with_tests(frame));
            self.contexts.frames[kind] = frames.collect::<Result<_, _>>()?;
        }
        for kind in kinds {
            let Some(first) = self.contexts.frames[kind].first() else { continue };
            let draft = Draft::generated(first.pattern.clone());
            let inside = self.temporary(self.sort_of(kind, None));
            let split = self.splitting(kind, &inside, true, &draft)?;
            let plug = self.through(
                kind,
                &[Input, Input, Output],
                &draft,
                |[context, term], inner| vec![context, inner, term],
                &inside,
            )?;
            self.grammar.subgrammars[kind].split_and_plug = Some([split, plug]);
            if let Some(&(_, surrounds)) = self.contexts.surrounds.iter().find(|it| it.0 == kind) {
                let [term, context] = [(); 2].map(|()| self.temporary(self.sort_of(kind, Some(kind))));
                let splits = Term::new(split, &[term.clone(), context, inside.clone()]);
                let premises = vec![draft.conclusion.with_term(splits)];
                self.define(draft.helper(Term::new(surrounds, &[term, inside]), premises))?;
            }
        }
        Ok(())
    }

    /// Defines a judgment that follows the frames of `kind` down to `inside`. `layout` gives its children from
    /// a context and a term that has that context, and what is in the hole.
    fn through(
        &mut self,
        kind: usize,
        positions: &[Position],
        draft: &Draft,
        layout: impl Fn([Term; 2], Term) -> Vec<Term>,
        inside: &Term,
    ) -> Result<Head, Diagnostic> {
        let (kinds, found) = (self.kinds_within(kind), self.temporary(self.sort_of(kind, None)));
        let (mut heads, mut insides) = (Vec::new(), Vec::new());
        for &inner in &kinds {
            let metas = [(); 2].map(|()| self.temporary(self.sort_of(kind, inner)));
            let kids = layout(metas.clone(), found.clone());
            heads.push(self.judgment(
                &kids.iter().map(Term::number).collect::<Vec<_>>(),
                positions,
                draft,
            )?);
            insides.push(metas);
        }
        let hole = Term::new(self.grammar.subgrammars[kind].hole.expect("it is a context").0, &[]);
        for (&outer, &head) in kinds.iter().zip(&heads) {
            let frames = outer.map(|outer| self.contexts.frames[outer].clone());
            if frames.as_ref().is_none_or(|frames| frames.iter().any(|frame| frame.path.is_empty())) {
                self.define(draft.helper(
                    Term::new(head, &layout([hole.clone(), inside.clone()], inside.clone())),
                    Vec::new(),
                ))?;
            }
            for frame in frames.iter().flatten().filter(|frame| !frame.path.is_empty()) {
                let at = kinds.iter().position(|&inner| inner == frame.inner).expect("it is within");
                let premise = frame
                    .pattern
                    .with_term(Term::new(heads[at], &layout(insides[at].clone(), found.clone())));
                let conclusion = Term::new(
                    head,
                    &layout(insides[at].each_ref().map(|it| frame.around(it)), found.clone()),
                );
                self.define(Draft {
                    conclusion: frame.pattern.with_term(conclusion),
                    ..draft.helper(hole.clone(), [&frame.tests[..], &[premise]].concat())
                })?;
            }
        }
        Ok(heads[0])
    }

    /// A judgment that a term is a context of `kind` around a match for `inside`, with both as outputs if `gives`.
    fn splitting(
        &mut self,
        kind: usize,
        inside: &Term,
        gives: bool,
        draft: &Draft,
    ) -> Result<Head, Diagnostic> {
        let len = if gives { 3 } else { 1 };
        self.through(
            kind,
            &[Input, Output, Output][..len],
            draft,
            |[context, term], inner| [term, context, inner][..len].to_vec(),
            inside,
        )
    }

    /// The judgment that a term is some `context` around what `inside` matches.
    pub(super) fn containing(
        &mut self,
        context: &Term,
        inside: &Term,
        draft: &Draft,
    ) -> Result<Head, Diagnostic> {
        self.splitting(self.kind_of(context).expect("only a context is plugged"), inside, false, draft)
    }

    /// Rules that say what `draft` does, with no `E[…]` in the inputs of their conclusions.
    pub(super) fn without_contexts(&mut self, mut draft: Draft) -> Result<Vec<Draft>, Diagnostic> {
        let (conclusion, positions) = (draft.conclusion.term.clone(), self.positions(&draft.conclusion.term));
        let plugs = paths_to(&conclusion, &|term| self.grammar.is_builtin(term, Builtin::Plug));
        if let [before, after] = &plugs[..]
            && let [context, _] = part_at(&conclusion, before).kids()
            && *context == part_at(&conclusion, after).kids()[0]
            && draft.subterms().filter(|term| *term == context).count() == 2
            && let Some(skeleton) = self.skeleton(&conclusion, [before.clone(), after.clone()])
        {
            return self.congruences(
                draft,
                skeleton,
                self.kind_of(context).expect("only a context is plugged"),
            );
        }
        for path in plugs.iter().filter(|path| positions[path[0]] == Input) {
            let [context, inside] = part_at(&conclusion, path).kids() else {
                unreachable!("a plug has two parts")
            };
            let kind = self.kind_of(context).expect("only a context is plugged");
            let is_under_binder = |frame: &Frame| {
                (0..frame.path.len()).any(|len| {
                    part_at(&frame.pattern.term, &frame.path[..len]).head().binders_over(frame.path[len]) > 0
                })
            };
            // What is found in the hole could have the context's variables, and take them out of their scope.
            let outside = plugs.iter().fold(conclusion.clone(), |term, path| replaced(&term, path, context));
            let inputs = outside.kids().iter().zip(&positions).filter(|it| *it.1 == Input);
            let known: Vec<Term> = inputs.flat_map(|it| it.0.metas()).collect();
            let is_open = |meta: &Term| {
                !known.contains(meta)
                    && !matches!(
                        self.grammar.sorts[meta.number()].kind,
                        SortKind::Integer | SortKind::Identifier(_)
                    )
            };
            let mut kinds = self.kinds_within(kind).into_iter().flatten();
            if inside.metas().iter().any(is_open)
                && kinds.any(|it| self.contexts.frames[it].iter().any(is_under_binder))
            {
                let message = "this context can bind variables, so they could escape from its hole";
                return Err(draft.conclusion.fault(context, message).note(
                    "use it as in `E[a] ⟶ E[b]`, or with a hole that the rest of the rule fills, as in `let x = v in E[x]`",
                ));
            }
            // The test is remembered on each node, so a term is split only when that will succeed.
            let (has, split) =
                (self.splitting(kind, inside, false, &draft)?, self.splitting(kind, inside, true, &draft)?);
            let term = self.temporary(self.sort_of(kind, Some(kind)));
            let tests = [
                Term::new(has, std::slice::from_ref(&term)),
                Term::new(split, &[term.clone(), context.clone(), inside.clone()]),
            ];
            draft.premises.splice(0..0, tests.map(|test| draft.conclusion.with_term(test)));
            draft.conclusion.term = replaced(&draft.conclusion.term, path, &term);
        }
        Ok(vec![draft])
    }

    /// `draft` at the hole, for each judgment that reaches it; and the frames, if no earlier rule has them.
    fn congruences(
        &mut self,
        draft: Draft,
        skeleton: Skeleton,
        kind: usize,
    ) -> Result<Vec<Draft>, Diagnostic> {
        let (conclusion, judgment) = (&draft.conclusion.term, draft.conclusion.term.head());
        let at_hole = skeleton.paths.iter().fold(conclusion.clone(), |term, path| {
            replaced(&term, path, &part_at(conclusion, path).kids()[1])
        });
        let unrestricted = |meta: &Term| self.grammar.subgrammar_of(meta).is_none();
        let leaves: Vec<&Term> =
            at_hole.subterms().filter(|term| term.kids().is_empty() && term.is_meta()).collect();
        let [before, after] = skeleton.paths.each_ref().map(|path| part_at(&at_hole, path));
        let is_general = at_hole.size() == skeleton.filled(judgment, before, after).size()
            && [before, after].iter().all(|it| it.is_meta() && it.number() == self.sort_of(kind, None))
            && leaves.len() == at_hole.metas().len()
            && leaves.into_iter().all(unrestricted);
        if is_general && matches!(&draft.premises[..], [premise] if premise.term == at_hole) {
            // The rule applies inside itself, so it needs to go down only one frame.
            self.frames_of(&draft, &skeleton, kind, true)?;
            return Ok(Vec::new());
        }
        let is_same = |group: &&Group| {
            (group.judgment, group.kind) == (judgment, kind) && group.skeleton.is_like(&skeleton)
        };
        let heads = match self.contexts.groups.iter().find(is_same) {
            Some(group) => group.at_hole.clone(),
            None => {
                let at_hole = self.frames_of(&draft, &skeleton, kind, false)?;
                self.contexts.groups.push(Group { skeleton, judgment, kind, at_hole: at_hole.clone() });
                at_hole
            }
        };
        let rule = |head| {
            let conclusion = draft.conclusion.with_term(Term::new(head, at_hole.kids()));
            Draft { conclusion, written: Some(at_hole.clone()), ..draft.clone() }
        };
        heads
            .into_iter()
            .map(|head| self.without_contexts(rule(head)))
            .collect::<Result<Vec<_>, _>>()
            .map(|all| all.concat())
    }

    /// Makes a congruence rule for each frame, and gives the judgments that hold at the hole.
    /// If `is_closed`, the judgment of `draft` itself is what holds there.
    fn frames_of(
        &mut self,
        draft: &Draft,
        skeleton: &Skeleton,
        kind: usize,
        is_closed: bool,
    ) -> Result<Vec<Head>, Diagnostic> {
        let (judgment, kinds) = (draft.conclusion.term.head(), self.kinds_within(kind));
        let has_hole = |this: &Self, kind: ContextKind| {
            kind.is_none_or(|kind| this.contexts.frames[kind].iter().any(|frame| frame.path.is_empty()))
        };
        let mut heads = Vec::new();
        for &inner in &kinds {
            let is_own = is_closed && (inner.is_none() || inner == Some(kind) && has_hole(self, inner));
            heads.push(if is_own {
                judgment
            } else {
                self.judgment_like(skeleton, self.sort_of(kind, inner), draft)?
            });
        }
        let helpers = kinds.iter().copied().zip(heads.iter().copied()).filter(|it| it.1 != judgment);
        let mut at_hole = Vec::new();
        for (outer, head) in [(Some(kind), judgment)].into_iter().chain(helpers) {
            if has_hole(self, outer) && !is_closed {
                at_hole.push(head);
            } else if has_hole(self, outer) && head != judgment {
                let [before, after] = [(); 2].map(|()| self.temporary(self.sort_of(kind, None)));
                let premise = draft.conclusion.with_term(skeleton.filled(judgment, &before, &after));
                self.contexts
                    .waiting
                    .push(draft.helper(skeleton.filled(head, &before, &after), vec![premise]));
            }
            for frame in outer
                .map_or(Vec::new(), |outer| self.contexts.frames[outer].clone())
                .iter()
                .filter(|it| !it.path.is_empty())
            {
                let inner =
                    heads[kinds.iter().position(|&inner| inner == frame.inner).expect("it is within")];
                let [before, after] = [(); 2].map(|()| self.temporary(self.sort_of(kind, frame.inner)));
                // The frame's own metavariables must not be taken for the skeleton's.
                let taken = skeleton.filled(head, &before, &after).metas();
                let apart = |term: Term| {
                    term.replace_metas(&mut |meta| {
                        let mut name = self.grammar.metavariable(meta).filter(|_| taken.contains(meta))?;
                        name.primes += 3;
                        Some(name.term())
                    })
                };
                let conclusion =
                    skeleton.filled(head, &apart(frame.around(&before)), &apart(frame.around(&after)));
                let premise = frame.pattern.with_term(skeleton.filled(inner, &before, &after));
                if let Some(written) = draft.premises.first().filter(|_| is_closed && inner != judgment) {
                    self.shown.insert(inner, written.term.clone());
                }
                let rule = draft.rule.filter(|_| is_closed && head == judgment);
                let tests = frame.tests.iter().map(|test| test.with_term(apart(test.term.clone())));
                let written = Some(conclusion.clone());
                let conclusion = frame.pattern.with_term(conclusion);
                self.contexts.waiting.push(Draft {
                    conclusion,
                    premises: tests.chain([premise]).collect(),
                    rule,
                    written,
                    ..draft.clone()
                });
            }
        }
        Ok(at_hole)
    }

    pub fn define_frames(&mut self) -> Result<(), Diagnostic> {
        std::mem::take(&mut self.contexts.waiting)
            .into_iter()
            .try_for_each(|draft| self.define_without_contexts(draft))
    }
}
