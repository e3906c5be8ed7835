//! What one attempt at a rule has in hand, and building terms from that.

use super::Chain;
use super::code::{Expr, Place};
use super::locals::Locals;
use crate::term::Term;

/// One attempt at one rule.
pub struct Frame<'a> {
    pub(super) arguments: &'a [&'a Term],
    /// The children of the first.
    children: &'a [Term],
    pub(super) locals: Locals,
    /// The derivation of the step that a premise took, if one did.
    pub inner: Option<Box<Chain>>,
}

impl<'a> Frame<'a> {
    #[inline(always)]
    pub fn new(arguments: &'a [&'a Term]) -> Frame<'a> {
        let children = arguments.first().map_or(&[][..], |first| first.kids());
        Frame { arguments, children, locals: Locals::default(), inner: None }
    }

    #[inline(always)]
    pub(super) fn get<'s>(&'s self, place: &'s Place) -> &'s Term {
        if let Place::Child(at) = place {
            &self.children[usize::from(*at)]
        } else {
            self.get_elsewhere(place)
        }
    }

    #[inline(always)]
    fn get_elsewhere<'s>(&'s self, place: &'s Place) -> &'s Term {
        let (root, path) = match place {
            Place::Argument(path) => (self.arguments[usize::from(path.root)], path),
            Place::Local(path) => (self.locals.get(path.root.into()), path),
            Place::Constant(term) => return term,
            Place::Child(_) => unreachable!("`get` finds a child"),
        };
        path.follow(root)
    }

    /// Calls `body` with the terms at `places`.
    #[inline(always)]
    pub(super) fn with<T>(&self, places: &[Place], body: impl FnOnce(&[&Term]) -> T) -> T {
        let Some((first, rest)) = places.split_first() else { return body(&[]) };
        let mut few = [self.get(first); 6];
        let many: Vec<&Term>;
        body(if places.len() <= few.len() {
            for (slot, place) in few[1..].iter_mut().zip(rest) {
                *slot = self.get(place);
            }
            &few[..places.len()]
        } else {
            many = places.iter().map(|place| self.get(place)).collect();
            &many
        })
    }

    #[inline(always)]
    pub fn eval(&self, expr: &Expr) -> Term {
        match expr {
            Expr::Place(place) => self.get(place).clone(),
            _ => self.build(expr),
        }
    }

    fn build(&self, expr: &Expr) -> Term {
        match expr {
            Expr::Place(place) => self.get(place).clone(),
            Expr::Node(head, kids) => Term::from_fn(*head, kids.len(), |at| self.eval(&kids[at])),
            Expr::Flat(head, kids) => Term::from_fn(*head, kids.len(), |at| self.get(&kids[at]).clone()),
            Expr::Open(body, values, last) => match &**values {
                [value] => last.open(self.get(body), self.get(value)),
                _ => self.with(values, |values| self.get(body).open(values)),
            },
            Expr::Remembered(node, places, memo) => self
                .with(places, |terms| memo.get_or(terms, || Some(self.build(node))))
                .expect("a node can always be built"),
            Expr::Close(body, names) => self.with(names, |names| self.get(body).close(names)),
            Expr::Fresh(head, hint) => Term::fresh_name(*head, self.get(hint).symbol()),
            Expr::Apart(head, hint, site) => {
                Term::name_apart_from(self.arguments, *head, self.get(hint).symbol(), *site)
            }
        }
    }
}
