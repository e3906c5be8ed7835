//! Choosing among rules by a decision tree, which looks at each head of the arguments once.
//!
//! A branch is built when an input first takes it, so that start-up pays nothing for the tree and
//! its size follows the inputs seen, not the inputs possible.

use super::code::{Code, Op, Path, Place};
use crate::term::{Term, deep};
use std::cell::OnceCell;
use std::rc::Rc;

/// The rules that are still possible, in order, each less the tests that it has passed.
type Candidates = Vec<Rc<Code>>;

pub struct Tree {
    action: Action,
    /// After a probe, one for each answer. After an attempt, one for the rules that follow.
    branches: Box<[OnceCell<Rc<Tree>>]>,
    /// The first answer that a probe gave, and its branch. Most probes always give the same, and
    /// the processor can run ahead of a comparison, but not of a look-up.
    usual: OnceCell<(usize, Rc<Tree>)>,
    candidates: Candidates,
}

#[repr(u8)]
enum Action {
    /// The commonest probes, apart so that each takes one dispatch: the head of the first argument, of a child of
    /// that, and of a grandchild.
    HeadOfFirst,
    HeadOfChild(u8),
    HeadOfGrandchild(u8, u8),
    Probe(Probe),
    /// The first candidate has no test left that a probe can answer.
    Attempt(Rc<Code>),
    GiveUp,
}

/// A question about the arguments whose answer is a small number.
#[derive(Clone, Copy, PartialEq)]
enum Probe {
    Head(Path),
    Arity(Path),
    Arguments,
}

impl Tree {
    pub fn new(candidates: Candidates) -> Tree {
        let (action, answers) = match candidates.first().map(|first| (first, tests(&first.ops).next())) {
            None => (Action::GiveUp, 0),
            Some((first, None)) => (Action::Attempt(first.clone()), 1),
            Some((_, Some((probe, _)))) => {
                let answers = tests_of(&candidates, probe).map(answers).max().unwrap_or(1);
                let action = match probe {
                    Probe::Head(Path { root: 0, len: 0, .. }) => Action::HeadOfFirst,
                    Probe::Head(Path { root: 0, len: 1, steps }) => Action::HeadOfChild(steps[0]),
                    Probe::Head(Path { root: 0, len: 2, steps }) => {
                        Action::HeadOfGrandchild(steps[0], steps[1])
                    }
                    _ => Action::Probe(probe),
                };
                (action, answers)
            }
        };
        Tree {
            action,
            branches: (0..answers).map(|_| OnceCell::new()).collect(),
            usual: OnceCell::new(),
            candidates,
        }
    }

    /// The first thing that `attempt` gives, trying in order the rules that fit `arguments`.
    #[inline(always)]
    pub fn find<'t, T>(
        &'t self,
        arguments: &[&Term],
        mut attempt: impl FnMut(&'t Code) -> Option<T>,
    ) -> Option<T> {
        let (mut tree, children) = (self, arguments.first().map_or(&[][..], |first| first.kids()));
        if let Action::HeadOfFirst = tree.action {
            tree = tree.any_branch(arguments[0].head().index());
        }
        loop {
            while let Action::HeadOfChild(at) = tree.action {
                tree = tree.branch(children[usize::from(at)].head().index());
            }
            tree = if let Action::Attempt(code) = &tree.action {
                match attempt(code) {
                    None => tree.branch(0),
                    found => return found,
                }
            } else if let Action::HeadOfGrandchild(child, at) = tree.action {
                tree.branch(children[usize::from(child)].kids()[usize::from(at)].head().index())
            } else {
                tree.after_rare_action(arguments)?
            };
        }
    }

    #[inline(always)]
    fn after_rare_action(&self, arguments: &[&Term]) -> Option<&Tree> {
        match &self.action {
            Action::Probe(probe) => Some(self.branch(probe.answer(arguments).min(self.branches.len() - 1))),
            Action::HeadOfFirst => Some(self.branch(arguments[0].head().index())),
            _ => None,
        }
    }

    #[inline(always)]
    fn branch(&self, answer: usize) -> &Tree {
        match self.usual.get() {
            Some((usual, branch)) if *usual == answer => branch,
            _ => self.any_branch(answer),
        }
    }

    #[inline(always)]
    fn any_branch(&self, answer: usize) -> &Tree {
        self.branches[answer].get().unwrap_or_else(|| self.grow(answer))
    }

    #[cold]
    fn grow(&self, answer: usize) -> &Rc<Tree> {
        let branch = self.branches[answer].get_or_init(|| self.new_branch(answer));
        self.usual.get_or_init(|| (answer, branch.clone()));
        branch
    }

    fn new_branch(&self, answer: usize) -> Rc<Tree> {
        let Some((probe, _)) = tests(&self.candidates[0].ops).next() else {
            return Rc::new(Tree::new(self.candidates[1..].to_vec()));
        };
        let is_alike = |other: usize| {
            tests_of(&self.candidates, probe).all(|test| passes(test, other) == passes(test, answer))
        };
        let grown = self.branches.iter().enumerate().filter_map(|(at, branch)| Some((at, branch.get()?)));
        let alike = { grown }.find(|&(other, _)| is_alike(other)).map(|(_, branch)| branch.clone());
        let narrow = |code: &Rc<Code>| {
            if tests(&code.ops).all(|(asked, _)| asked != probe) {
                return Some(code.clone());
            }
            Some(Rc::new(Code { ops: given(&code.ops, probe, answer)?, ..Code::clone(code) }))
        };
        alike.unwrap_or_else(|| Rc::new(Tree::new(self.candidates.iter().filter_map(narrow).collect())))
    }
}

impl Drop for Tree {
    fn drop(&mut self) {
        deep(|| (self.branches, self.usual) = Default::default());
    }
}

impl Probe {
    /// The probe that answers `op`, if one does.
    fn of(op: &Op) -> Option<Probe> {
        let path = |place: &Place| match place {
            Place::Child(at) => Some(Path::to_child(*at)),
            Place::Argument(path) => Some(*path),
            _ => None,
        };
        match op {
            Op::Among(place, _) => path(place).map(Probe::Head),
            Op::Arity(place, _) => path(place).map(Probe::Arity),
            Op::Arguments(_) => Some(Probe::Arguments),
            _ => None,
        }
    }

    #[inline(always)]
    fn answer(&self, arguments: &[&Term]) -> usize {
        match self {
            Probe::Head(path) => path.follow(arguments[usize::from(path.root)]).head().index(),
            Probe::Arity(path) => path.follow(arguments[usize::from(path.root)]).kids().len(),
            Probe::Arguments => arguments.len(),
        }
    }
}

/// The tests in `ops` that probes answer. The first is always safe to make: any test that shows its
/// path to exist comes before it. None after a `LookDeep` counts, since that must run even if they fail.
fn tests(ops: &[Op]) -> Box<dyn Iterator<Item = (Probe, &Op)> + '_> {
    Box::new(ops.iter().take_while(|op| !matches!(op, Op::LookDeep)).flat_map(|op| match op {
        Op::Not(inner) => tests(inner),
        Op::Or(branches) => Box::new(branches.iter().flat_map(|branch| tests(branch))),
        _ => Box::new(Probe::of(op).map(|probe| (probe, op)).into_iter()),
    }))
}

fn tests_of(candidates: &Candidates, probe: Probe) -> impl Iterator<Item = &Op> {
    let all = candidates.iter().flat_map(|code| tests(&code.ops));
    all.filter_map(move |(asked, test)| (asked == probe).then_some(test))
}

/// How many answers `test` tells apart. The last one for a count stands for all greater counts.
fn answers(test: &Op) -> usize {
    match test {
        Op::Among(_, heads) => heads.len(),
        Op::Arity(_, len) | Op::Arguments(len) => len + 2,
        _ => 1,
    }
}

fn passes(test: &Op, answer: usize) -> bool {
    match test {
        Op::Among(_, heads) => heads[answer],
        Op::Arity(_, len) | Op::Arguments(len) => *len == answer,
        _ => true,
    }
}

/// What is left of `ops` once `probe` has given `answer`; none if they must fail.
fn given(ops: &[Op], probe: Probe, answer: usize) -> Option<Box<[Op]>> {
    let mut left = Vec::new();
    for (at, op) in ops.iter().enumerate() {
        match op {
            Op::LookDeep => return Some([&left, &ops[at..]].concat().into()),
            _ if Probe::of(op) == Some(probe) => passes(op, answer).then_some(())?,
            Op::Not(inner) => match given(inner, probe, answer) {
                Some(inner) if inner.is_empty() => return None,
                inner => left.extend(inner.map(Op::Not)),
            },
            Op::Or(branches) => {
                let live: Box<[_]> = branches.iter().filter_map(|ops| given(ops, probe, answer)).collect();
                match &*live {
                    [] => return None,
                    _ if live.iter().any(|branch| branch.is_empty()) => {}
                    [only] if only.iter().all(Op::is_test) => left.extend_from_slice(only),
                    _ => left.push(Op::Or(live)),
                }
            }
            _ => left.push(op.clone()),
        }
    }
    Some(left.into())
}
