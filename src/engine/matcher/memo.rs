//! Recent results of one function.
//!
//! A loop calls the same functions on the same types again and again. The cache has a fixed size
//! and keeps only small terms, so memory still follows the live term.

use crate::term::Term;
use smallvec::SmallVec;
use std::cell::{Cell, RefCell};

const ENTRIES: usize = 256;
/// The most nodes in the arguments and the result of a call that is kept.
const LARGEST: u32 = 512;
/// After this many more misses than hits, the cache is passed by for `REST` calls.
const PATIENCE: i32 = 64;
const REST: i32 = 4096;

#[derive(Default, Debug)]
pub struct Memo {
    entries: RefCell<Vec<Option<Entry>>>,
    /// Misses less hits; below zero, the number of calls still to pass by.
    misses: Cell<i32>,
}

#[derive(Clone, Debug)]
struct Entry {
    arguments: SmallVec<[Term; 5]>,
    result: Term,
}

impl Memo {
    /// The result for `arguments` that is remembered, or else the one that `compute` gives.
    #[inline(always)]
    pub fn get_or(&self, arguments: &[&Term], compute: impl FnOnce() -> Option<Term>) -> Option<Term> {
        let misses = self.misses.get();
        let mut slot = None;
        // A recording must see every question about an open integer.
        if misses >= 0 && !arguments.iter().any(|it| it.has_symbolic()) {
            let mix = |hash: u32, term: &&Term| hash.rotate_left(7) ^ term.digest();
            let at = arguments.iter().fold(0, mix) as usize % ENTRIES;
            if let Some(Some(entry)) = self.entries.borrow().get(at)
                && entry.arguments.len() == arguments.len()
                && entry.arguments.iter().zip(arguments).all(|(kept, given)| kept.is_small_copy_of(given))
            {
                self.misses.set((misses - 1).max(0));
                return Some(entry.result.clone());
            }
            slot = Some(at);
        }
        self.misses.set(if misses == PATIENCE { -REST } else { misses + 1 });
        let result = compute()?;
        if let Some(at) = slot {
            self.keep(at, arguments, &result);
        }
        Some(result)
    }

    #[inline(never)]
    fn keep(&self, at: usize, arguments: &[&Term], result: &Term) {
        if arguments.iter().fold(result.size(), |size, term| size.saturating_add(term.size())) <= LARGEST {
            let mut entries = self.entries.borrow_mut();
            entries.resize(ENTRIES, None);
            let arguments = arguments.iter().map(|&term| term.clone()).collect();
            entries[at] = Some(Entry { arguments, result: result.clone() });
        }
    }
}

/// The last substitution of one rule, if it was a large value into a small body. A loop unfolds the same one each time.
#[derive(Default, Debug)]
pub struct LastOpening(RefCell<Option<[Term; 3]>>);

impl LastOpening {
    #[inline]
    pub fn open(&self, body: &Term, value: &Term) -> Term {
        if value.size() <= body.size() || value.size() > LARGEST {
            return body.open(&[value]);
        }
        match &mut *self.0.borrow_mut() {
            Some([same_body, same_value, opened])
                if [same_body.address(), same_value.address()] == [body.address(), value.address()] =>
            {
                opened.clone()
            }
            last => last.insert([body.clone(), value.clone(), body.open(&[value])])[2].clone(),
        }
    }
}
