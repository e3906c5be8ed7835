//! What a rule compiles to: tests on places in its inputs, then expressions for its outputs.

use super::memo::{LastOpening, Memo};
use crate::engine::analysis::HeadSet;
use crate::limits::Limit;
use crate::syntax::Builtin;
use crate::table::{Mode, Primitive};
use crate::term::{Head, Term};
use std::rc::Rc;

/// A way down from one of a rule's arguments or locals.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Path {
    pub root: u16,
    pub len: u8,
    pub steps: [u8; Path::LONGEST],
}

/// Where a term is. A metavariable is just a place, so binding one costs nothing.
#[derive(Clone, PartialEq, Debug)]
#[repr(u8)]
pub enum Place {
    /// A child of the first argument. It is the commonest place, so it has a shorter way than a path.
    Child(u8),
    Argument(Path),
    /// Locals are a stack: each operation that makes a term pushes it.
    Local(Path),
    Constant(Term),
}

#[derive(Clone, Debug)]
pub enum Expr {
    Place(Place),
    Node(Head, Box<[Expr]>),
    /// A node whose children are all at hand.
    Flat(Head, Box<[Place]>),
    Open(Place, Box<[Place]>, Rc<LastOpening>),
    /// A node around a substitution, with the places that it depends on. It is often the same as a recent one.
    Remembered(Box<Expr>, Box<[Place]>, Rc<Memo>),
    Close(Place, Box<[Place]>),
    Fresh(Head, Place),
    /// A function's fresh name, which depends only on its arguments and on this number. The name may stay
    /// free in the result, and two calls must still agree.
    Apart(Head, Place, u64),
}

/// The procedure that a call runs.
#[derive(Clone, Debug)]
pub enum Callee {
    Fixed(usize),
    /// The mode is known only at run time: the procedure for mode 0, and the mode.
    ByMode(usize, Place),
}

#[derive(Clone, Debug)]
pub enum Op {
    /// The head is one of those marked.
    Among(Place, HeadSet),
    Arity(Place, usize),
    /// The call has this many arguments.
    Arguments(usize),
    Equal(Place, Place),
    Let(Expr),
    /// These five push a result. For a primitive that is a test, it is of no use.
    Call(Callee, Box<[Place]>),
    Primitive(Primitive, Box<[Place]>),
    Builtin(Builtin, Box<[Place]>),
    BuildSet(Head, Box<[Place]>),
    Gather(Head, Box<[Op]>, Expr),
    /// A judgment without outputs.
    Test(Callee, Box<[Place]>),
    /// A judgment about one term whose answer is kept on that term: its mode and its number there.
    Fact(Mode, usize, Place),
    /// The rest push outputs, once for each solution.
    Solve(Callee, Box<[Place]>),
    Member(Place),
    /// The closure of a judgment: mode, start, and the target if it is known.
    Reach(Head, Place, Place, Option<Place>),
    /// A judgment for the solver, with the arguments that are known. Then, for each output, whether a rule passes
    /// it on. Such a one may not be left open, since only the solver can match a term that has unknowns.
    Infer(Head, Box<[Option<Place>]>, Box<[bool]>),
    /// What follows looks at all of a part that can step, or at the state.
    LookDeep,
    /// The tables leave this open.
    Undecided(Limit),
    Not(Box<[Op]>),
    Or(Box<[Box<[Op]>]>),
    Forall(Box<[Op]>, Box<[Op]>),
}

#[derive(Clone)]
pub struct Code {
    /// Its place among the codes of its procedure.
    pub number: usize,
    /// The rule that it is a use of, or `NO_RULE`.
    pub rule: u32,
    pub ops: Box<[Op]>,
    pub outputs: Rc<[Expr]>,
    /// For a congruence rule, where it steps. That premise is left out of `ops`.
    pub descent: Option<Rc<Descent>>,
}

pub const NO_RULE: u32 = u32::MAX;

/// The way from the subject of a congruence rule to the part that steps.
pub struct Descent {
    pub levels: Box<[Level]>,
    /// The procedure that steps the part, and the bit that says of a term that it cannot.
    pub callee: usize,
    pub normal: u16,
}

/// One node on that way.
pub struct Level {
    pub hole: usize,
    /// The heads in the hole that some rule tells from others.
    pub looked_at: HeadSet,
    /// For the first level: the rule, its procedure, and the number of its code there.
    pub rule: u32,
    pub code: Option<(usize, usize)>,
    /// The rule is one of the step itself, and so is its premise, which is about a child.
    pub is_plain: bool,
}

impl Path {
    pub const LONGEST: usize = 5;

    pub fn root(root: usize) -> Path {
        Path { root: root as u16, len: 0, steps: [0; Path::LONGEST] }
    }

    /// The way to `Place::Child(at)`.
    pub fn to_child(at: u8) -> Path {
        Path { root: 0, len: 1, steps: [at, 0, 0, 0, 0] }
    }

    /// The term at the end of this path from `root`.
    #[inline(always)]
    pub fn follow<'t>(&self, root: &'t Term) -> &'t Term {
        if self.len == 0 {
            return root;
        }
        let child = |term: &'t Term, at: usize| &term.kids()[usize::from(self.steps[at])];
        let mut term = child(root, 0);
        for at in 1..Path::LONGEST {
            if usize::from(self.len) == at {
                break;
            }
            term = child(term, at);
        }
        term
    }
}

impl Place {
    /// Whether this is a child of `outer`.
    fn is_inside(&self, outer: &Place) -> bool {
        let (Place::Argument(path) | Place::Local(path)) = self else { return false };
        let last = path.steps[..path.len.into()].last();
        last.is_some_and(|&at| outer.kid(at.into()).as_ref() == Some(self))
    }

    /// The place of child `index`, if a path can reach that far.
    pub fn kid(&self, index: usize) -> Option<Place> {
        let longer = |mut path: Path| {
            *path.steps.get_mut(usize::from(path.len))? = u8::try_from(index).ok()?;
            Some(Path { len: path.len + 1, ..path })
        };
        match self {
            Place::Child(at) => Place::Argument(Path::to_child(*at)).kid(index),
            Place::Argument(path) if *path == Path::root(0) => index.try_into().ok().map(Place::Child),
            Place::Argument(path) => longer(*path).map(Place::Argument),
            Place::Local(path) => longer(*path).map(Place::Local),
            Place::Constant(term) => term.kids().get(index).cloned().map(Place::Constant),
        }
    }
}

impl Expr {
    /// The node of `head` over `kids`.
    pub fn node(head: Head, kids: Box<[Expr]>) -> Expr {
        let mut places = Vec::new();
        for kid in &kids {
            match kid {
                Expr::Place(place) => places.push(place.clone()),
                Expr::Open(body, values, _) => places.extend([body].into_iter().chain(values).cloned()),
                _ => return Expr::Node(head, kids),
            }
        }
        if kids.iter().all(|kid| matches!(kid, Expr::Place(_))) {
            return Expr::Flat(head, places.into());
        }
        let is_implied = |at: usize, place: &Place| {
            matches!(place, Place::Constant(_))
                || places[..at].contains(place)
                || places.iter().any(|outer| place.is_inside(outer))
        };
        let needed = places.iter().enumerate().filter(|&(at, place)| !is_implied(at, place));
        Expr::Remembered(
            Expr::Node(head, kids).into(),
            needed.map(|it| it.1.clone()).collect(),
            Rc::default(),
        )
    }
}

impl Code {
    /// Whether it applies as it stands, and runs no other rule.
    #[inline(always)]
    pub fn is_axiom(&self) -> bool {
        self.ops.is_empty() && self.descent.is_none()
    }
}

impl Op {
    /// Whether it only passes or fails, and pushes nothing.
    pub fn is_test(&self) -> bool {
        use Op::*;
        matches!(self, Among(..) | Arity(..) | Equal(..) | Test(..) | Fact(..) | Not(_) | Or(_) | Forall(..))
    }
}
