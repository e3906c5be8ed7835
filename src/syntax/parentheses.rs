//! The parentheses that levels do not call for, but that a term needs in order to read back.
//!
//! No analysis finds them for every grammar (a dangling `else`, two associativities at one level), so the
//! parser is asked. If it misreads the plain text, every kind of place gets parentheses, and loses them
//! again if the text reads back without.

use super::grammar::*;
use super::{Dialect, Piece};
use crate::limits::Limits;
use crate::source::Text;
use crate::term::{Head, Term};
use rustc_hash::FxHashSet;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// After this many nodes have read back, only a term that nests two forms in a new way is tried.
const TRUSTED_AFTER: u64 = 100_000;
/// A larger term is tried only if the grammar has needed more parentheses before.
const LARGEST: u32 = 20_000;

/// A kind of place: a production, in a hole of another, before some terminal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub inner: usize,
    pub outer: usize,
    pub hole: usize,
    pub before: Option<usize>,
}

impl Place {
    /// What stands for `inner` where no production is.
    pub const NEGATIVE: usize = usize::MAX;
    pub const NUMBER: usize = usize::MAX - 1;
    pub const VARIABLE: usize = usize::MAX - 2;
    /// This gets a separator after it, in place of parentheses.
    pub const LONE_ELEMENT: usize = usize::MAX - 3;
}

pub(super) type Places = FxHashSet<Place>;

#[derive(Default)]
pub(super) struct Proofreader {
    nodes_read: Cell<u64>,
    has_needed_more: Cell<bool>,
    nestings: RefCell<FxHashSet<(u16, usize, u16)>>,
    /// The last term, which is often printed twice in a row.
    last: RefCell<Option<(Term, bool, Rc<Places>)>>,
}

impl Grammar {
    /// The places in `term` that need parentheses besides those that their levels call for.
    pub(super) fn extra_parentheses(&self, term: &Term, ascii: bool) -> Rc<Places> {
        let last = &self.proofreader.last;
        if let Some((_, _, places)) =
            last.borrow().as_ref().filter(|it| it.0.address() == term.address() && it.1 == ascii)
        {
            return places.clone();
        }
        let mut places = Places::default();
        let parts = if self.role(term) == Role::Data { std::slice::from_ref(term) } else { term.kids() };
        for part in parts.iter().filter(|part| self.is_in_doubt(part)) {
            places.extend(self.needed_places(&self.told_apart(&[part])[0], ascii));
        }
        let places = Rc::new(places);
        *last.borrow_mut() = (term.size() <= LARGEST).then(|| (term.clone(), ascii, places.clone()));
        places
    }

    fn is_in_doubt(&self, term: &Term) -> bool {
        let Proofreader { nodes_read, has_needed_more, nestings, .. } = &self.proofreader;
        let is_program =
            !term.has_metas() && !term.has_unknowns() && term.loose() == 0 && self.role(term) == Role::Data;
        if !is_program || term.size() < 2 || term.size() > LARGEST && !has_needed_more.get() {
            return false;
        }
        let (mut nestings, mut is_new) = (nestings.borrow_mut(), false);
        for part in term.subterms() {
            if part.head() == Head::ELLIPSIS {
                return false;
            }
            for (at, kid) in part.kids().iter().enumerate().filter(|(_, kid)| !kid.kids().is_empty()) {
                is_new |= nestings.insert((part.head().id, at.min(8), kid.head().id));
            }
        }
        nodes_read.update(|nodes| nodes + u64::from(term.size()));
        is_new || has_needed_more.get() || nodes_read.get() < TRUSTED_AFTER
    }

    fn needed_places(&self, term: &Term, ascii: bool) -> Places {
        let sorts = std::iter::once(self.program).chain(self.top_sorts());
        let Some(sort) = { sorts }.find(|&sort| self.has_sort(term, sort)) else { return Places::default() };
        let reads_back = |places: &Places, met: &mut Vec<Place>| {
            let mut text = String::new();
            self.print_pieces(term, None, places, Some(met), |piece: Piece| {
                self.write_piece(&piece, ascii, &mut text)
            });
            let read = self.read(&Text::inline("", &text), &[sort], Dialect::Program, &Limits::default());
            read.is_ok_and(|parsed| self.bind_names(&parsed.term) == *term)
        };
        let mut met = Vec::new();
        if reads_back(&Places::default(), &mut met) {
            return Places::default();
        }
        // Unlike parentheses, a last separator can be misread itself.
        let with =
            |lone: bool| met.iter().copied().filter(|it| lone || it.inner != Place::LONE_ELEMENT).collect();
        let Some(mut places) = [false, true].map(with).into_iter().find(|it| reads_back(it, &mut Vec::new()))
        else {
            return Places::default();
        };
        self.proofreader.has_needed_more.set(true);
        let mut tried = Places::default();
        for place in met.into_iter().filter(|&place| tried.insert(place)) {
            if places.remove(&place) && !reads_back(&places, &mut Vec::new()) {
                places.insert(place);
            }
        }
        places
    }
}
