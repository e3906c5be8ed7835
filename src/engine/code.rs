//! What a rule compiles to: tests on places in its inputs, then expressions for its outputs.

use super::decision::Tree;
use super::memo::Memo;
use crate::syntax::Builtin;
use crate::table::Primitive;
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
pub enum Place {
    Argument(Path),
    /// Locals are a stack: each operation that makes a term pushes it.
    Local(Path),
    Constant(Term),
}

#[derive(Clone, Debug)]
pub enum Expr {
    Place(Place),
    Node(Head, Box<[Expr]>),
    Open(Place, Box<[Place]>),
    Close(Place, Box<[Place]>),
    Fresh(Head, Place),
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
    Fact(usize, usize, Place),
    /// The rest push outputs, once for each solution.
    Solve(Callee, Box<[Place]>),
    Member(Place),
    /// Mode and term.
    Step(Place, Place),
    /// The closure of a judgment: mode, start, and the target if it is known.
    Reach(Head, Place, Place, Option<Place>),
    /// A judgment for the solver, with the arguments that are known.
    Infer(Head, Box<[Option<Place>]>),
    Not(Box<[Op]>),
    Or(Box<[Box<[Op]>]>),
    Forall(Box<[Op]>, Box<[Op]>),
}

/// Whether each constructor belongs.
pub type HeadSet = Rc<[bool]>;

#[derive(Clone)]
pub struct Code {
    /// Its place among the codes of its procedure.
    pub number: usize,
    pub rule: usize,
    pub ops: Box<[Op]>,
    pub outputs: Rc<[Expr]>,
    /// For a congruence rule, the child that steps. That premise is left out of `ops`.
    pub hole: Option<usize>,
}

/// The rules of one judgment or function, for one mode. Its arguments are the inputs, less the mode.
pub struct Procedure {
    pub codes: Vec<Rc<Code>>,
    pub tree: Tree,
    pub memo: Memo,
}

impl Path {
    pub const LONGEST: usize = 5;

    pub fn root(root: usize) -> Path {
        Path { root: root as u16, len: 0, steps: [0; Path::LONGEST] }
    }

    /// The term at the end of this path from `root`.
    #[inline(always)]
    pub fn follow<'t>(&self, root: &'t Term) -> &'t Term {
        let mut term = root;
        for at in 0..Path::LONGEST {
            if usize::from(self.len) == at {
                break;
            }
            term = &term.kids()[usize::from(self.steps[at])];
        }
        term
    }
}

impl Place {
    /// The place of child `index`, if a path can reach that far.
    pub fn kid(&self, index: usize) -> Option<Place> {
        let longer = |mut path: Path| {
            *path.steps.get_mut(usize::from(path.len))? = u8::try_from(index).ok()?;
            Some(Path { len: path.len + 1, ..path })
        };
        match self {
            Place::Argument(path) => longer(*path).map(Place::Argument),
            Place::Local(path) => longer(*path).map(Place::Local),
            Place::Constant(term) => term.kids().get(index).cloned().map(Place::Constant),
        }
    }
}

impl Op {
    /// Whether it only passes or fails, and pushes nothing.
    pub fn is_test(&self) -> bool {
        use Op::*;
        matches!(self, Among(..) | Arity(..) | Equal(..) | Test(..) | Fact(..) | Not(_) | Or(_) | Forall(..))
    }
}
