//! The alternatives of each kind of context, read as frames: a pattern, and the way to what is inside it.

use super::skeleton::{part_at, paths_to, replaced};
use super::subgrammars::renamed_apart;
use super::{Draft, Lowerer};
use crate::source::Diagnostic;
use crate::syntax::{Builtin, Parsed};
use crate::table::Position::Input;
use crate::term::Term;

/// How often alternatives may be put into one another before that is taken to be endless.
const DEEPEST: usize = 8;

/// A kind of context, by its number among the sub-grammars; or none for the hole itself.
pub(super) type ContextKind = Option<usize>;

/// An alternative of a kind of context.
#[derive(Clone)]
pub(super) struct Frame {
    pub pattern: Parsed,
    /// The way to what is inside it. It is empty for `□`.
    pub path: Vec<usize>,
    pub inner: ContextKind,
    /// What its other parts must be, as `E'[x]` says of the body in `let x = E in E'[x]`.
    pub tests: Vec<Parsed>,
}

impl Frame {
    pub fn around(&self, inner: &Term) -> Term {
        replaced(&self.pattern.term, &self.path, inner)
    }
}

impl Lowerer<'_> {
    /// `frame` with a metavariable and a test for each context that is plugged beside its hole.
    pub(super) fn with_tests(&mut self, mut frame: Frame) -> Result<Frame, Diagnostic> {
        for path in paths_to(&frame.pattern.term, &|term| self.grammar.is_builtin(term, Builtin::Plug)) {
            let plug = part_at(&frame.pattern.term, &path).clone();
            let kind = self.kind_of(&plug.kids()[0]).expect("only a context is plugged");
            let sorts = [Some(kind), None].map(|inner| self.sort_of(kind, inner));
            let known = self.contexts.surrounds.iter().find(|it| it.0 == kind).map(|it| it.1);
            let draft = Draft::generated(frame.pattern.clone());
            let head = known.map_or_else(|| self.judgment(&sorts, &[Input; 2], &draft), Ok)?;
            self.contexts.surrounds.extend(known.is_none().then_some((kind, head)));
            let part = self.temporary(sorts[0]);
            frame
                .tests
                .push(frame.pattern.with_term(Term::new(head, &[part.clone(), plug.kids()[1].clone()])));
            frame.pattern.term = replaced(&frame.pattern.term, &path, &part);
        }
        Ok(frame)
    }

    pub(super) fn kind_of(&self, meta: &Term) -> ContextKind {
        let context = self.grammar.context_of(meta)?;
        self.grammar.subgrammars.iter().position(|it| std::ptr::eq(it, context))
    }

    /// The sort of `inner`, which is inside contexts of `kind`.
    pub(super) fn sort_of(&self, kind: usize, inner: ContextKind) -> usize {
        let all = &self.grammar.subgrammars;
        inner.map_or_else(|| all[kind].hole.expect("it is a context").1, |inner| all[inner].sort)
    }

    /// The alternatives of `kind`, with those of another kind written out where it stands alone or is plugged.
    pub(super) fn frames(&self, kind: usize, depth: usize) -> Result<Vec<Frame>, Diagnostic> {
        let (context, mut frames) = (&self.grammar.subgrammars[kind], Vec::new());
        let is_hole = |term: &Term| Some(term.head()) == context.hole.map(|hole| hole.0);
        let is_inner = |term: &Term| {
            is_hole(term) || self.kind_of(term).is_some() || self.grammar.is_builtin(term, Builtin::Plug)
        };
        let mut waiting: Vec<(Parsed, usize)> =
            context.alternatives.iter().rev().map(|it| (it.clone(), depth)).collect();
        while let Some((pattern, depth)) = waiting.pop() {
            let fault = |message| Err(pattern.fault(&pattern.term, message));
            let mut paths = paths_to(&pattern.term, &is_inner);
            paths.retain(|path| {
                part_at(&pattern.term, path).kids().last().is_none_or(|it| it.subterms().any(is_inner))
            });
            let [path] = &paths[..] else {
                return fault("an alternative of a context has exactly one `□` or context in it");
            };
            let inner = part_at(&pattern.term, path);
            let (outer, inside) = match inner.kids() {
                // `E[F]` makes the same contexts as `F[E]`.
                [own, frame] if self.kind_of(own) == Some(kind) && frame.is_meta() && path.is_empty() => {
                    (frame, Some(own))
                }
                [outer, inside] => (outer, Some(inside)),
                _ => (inner, None),
            };
            let inner_kind = self.kind_of(outer);
            if inner_kind.is_some_and(|it| self.sort_of(it, None) != self.sort_of(kind, None))
                && inside.is_none()
            {
                return fault("a context inside another must have a hole of the same sort");
            }
            let Some(inner_kind) = inner_kind.filter(|_| inside.is_some() || path.is_empty()) else {
                frames.push(Frame {
                    pattern: pattern.with_term(renamed_apart(self.grammar, &pattern)),
                    path: path.clone(),
                    inner: inner_kind,
                    tests: Vec::new(),
                });
                continue;
            };
            let others = if depth < DEEPEST { self.frames(inner_kind, depth + 1)? } else { Vec::new() };
            if depth == DEEPEST || inside.is_some() && others.iter().any(|other| other.inner.is_some()) {
                return fault(
                    "only frames can be plugged or stand alone in an alternative; write this context's own alternatives",
                );
            }
            for other in others.iter().rev() {
                let whole = inside
                    .map_or(other.pattern.term.clone(), |inside| other.around(inside))
                    .without_origins();
                waiting.push((pattern.with_term(replaced(&pattern.term, path, &whole)), depth + 1));
            }
        }
        Ok(frames)
    }

    /// The kinds that can be inside contexts of `kind`, which comes first.
    pub(super) fn kinds_within(&self, kind: usize) -> Vec<ContextKind> {
        let (mut kinds, mut next) = (vec![Some(kind)], 0);
        while let Some(&outer) = kinds.get(next) {
            for frame in
                outer.iter().flat_map(|&outer| &self.contexts.frames[outer]).filter(|it| !it.path.is_empty())
            {
                if !kinds.contains(&frame.inner) {
                    kinds.push(frame.inner);
                }
            }
            next += 1;
        }
        kinds
    }
}
