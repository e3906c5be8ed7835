//! The memory behind a term: one counted allocation with its children inline.
//!
//! This, its `pool` and its `store` are the crate's only unsafe code. A step allocates a handful of nodes, so their
//! size and the cost of making one decide the speed of the whole engine.
#![allow(unsafe_code)]

mod pool;
mod store;

pub use pool::bytes_in_use;
pub use store::{Copier, Store, Tenant, Writer};

use super::Head;
use pool::WORD;
use std::cell::Cell;
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::AtomicU32;

/// The flags of `Node::reach`. Its other bits are how many enclosing binders the term refers to.
pub(super) const HAS_NAME: u32 = 1 << 31;
pub(super) const HAS_META: u32 = 1 << 30;
pub(super) const HAS_UNKNOWN: u32 = 1 << 29;
pub(super) const HAS_SYMBOLIC: u32 = 1 << 28;
pub(super) const LOOSE: u32 = HAS_SYMBOLIC - 1;

/// Followed in memory by `len` terms, or by one word of payload if `len` is 0.
#[repr(C, align(8))]
pub(super) struct Node {
    /// The number of owners, or `STORED`.
    refs: Cell<u32>,
    pub head: Head,
    pub hash: u32,
    pub size: u32,
    len: u32,
    pub reach: u32,
    pub origin: u32,
    /// A stamp in the high half, and what its owner has learnt of the node in the low.
    pub facts: AtomicU32,
}

/// A node in a `Store` has no count. Many threads read it, and only its `facts` ever change.
const STORED: u32 = 0;

const HEADER_WORDS: usize = 4;

// What the pointer arithmetic below relies on.
const _: () = {
    use std::mem::offset_of;
    assert!(size_of::<Term>() <= WORD && size_of::<u64>() == WORD && align_of::<Node>() == WORD);
    assert!(size_of::<Node>() == HEADER_WORDS * WORD, "children start on a word, right after the header");
    assert!(offset_of!(Node, hash) % WORD == 0 && offset_of!(Node, size) == offset_of!(Node, hash) + 4);
    assert!(!std::mem::needs_drop::<Node>());
};

/// An immutable syntax tree. Cloning is cheap, and `==` is α-equivalence.
#[repr(transparent)]
pub struct Term(NonNull<Node>);

/// A block for a header and so many `words` after it.
#[inline(always)]
fn allocate(words: usize) -> NonNull<Node> {
    pool::allocate(words.saturating_add(HEADER_WORDS)).cast()
}

/// # Safety
/// `block` came from `allocate(words)` and is not used again.
#[inline(always)]
unsafe fn release(block: NonNull<Node>, words: usize) {
    unsafe { pool::release(block.cast(), words + HEADER_WORDS) }
}

#[inline(always)]
fn mix(state: u64, word: u64) -> u64 {
    (state.rotate_left(23) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// What the header of a node says of its children, summed up one child at a time.
struct Summary {
    hash: u64,
    size: u64,
    reach: u32,
}

impl Summary {
    #[inline(always)]
    fn new(head: Head) -> Summary {
        Summary { hash: u64::from(head.id) + 1, size: 1, reach: 0 }
    }

    #[inline(always)]
    fn add(&mut self, kid: &Term) {
        let kid = kid.node();
        self.hash = mix(self.hash, kid.hash.into());
        // Fewer than 2³² sizes of 32 bits cannot overflow.
        self.size += u64::from(kid.size);
        self.reach |= kid.reach;
    }

    /// The header, with one owner, of a node over `kids`, all of which have been added.
    #[inline(always)]
    fn header(self, head: Head, kids: &[Term], origin: u32) -> Node {
        let Summary { hash, size, reach } = self;
        Node {
            refs: Cell::new(1),
            head,
            len: kids.len() as u32,
            // Without the size, the hashes along a long chain of like nodes would run into a cycle.
            hash: (mix(hash, size) >> 32) as u32,
            size: size.min(u32::MAX.into()) as u32,
            reach: if reach & LOOSE == 0 { reach } else { reach & !LOOSE | loose_under(head, kids) },
            origin,
            facts: AtomicU32::new(0),
        }
    }
}

/// How many binders outside a `head` node its `kids` refer to.
#[inline(never)]
fn loose_under(head: Head, kids: &[Term]) -> u32 {
    let escaping = |(index, kid): (usize, &Term)| kid.loose().saturating_sub(head.binders_over(index));
    kids.iter().enumerate().map(escaping).max().unwrap_or(0)
}

impl Term {
    #[inline(always)]
    pub(super) fn node(&self) -> &Node {
        // SAFETY: `self` holds a count or is stored, and a node is only changed through its one owner.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    fn tail(node: NonNull<Node>) -> *mut Term {
        // SAFETY: at least one word follows every header.
        unsafe { node.as_ptr().add(1).cast() }
    }

    /// A childless node. `digest` is the part of the payload that the hash covers.
    #[inline]
    pub(super) fn leaf(head: Head, payload: u64, digest: u64, reach: u32) -> Term {
        let hash = (mix(mix(1, head.id.into()), digest) >> 32) as u32;
        let size = u32::from(head != Head::HINT);
        let header = Node { hash, reach, size, ..Summary::new(head).header(head, &[], 0) };
        let block = allocate(1);
        // SAFETY: the block has room for a header and one word.
        unsafe {
            block.write(header);
            Term::tail(block).cast::<u64>().write(payload);
        }
        Term(block)
    }

    /// A node whose `len` children are `kid(0)`, `kid(1)`, …, or nothing if one of them is missing.
    /// The caller keeps the children of a set in order.
    #[inline(always)]
    pub fn try_from_fn(head: Head, len: usize, mut kid: impl FnMut(usize) -> Option<Term>) -> Option<Term> {
        if len == 0 {
            return Some(Term::leaf(head, 0, 0, 0));
        }
        assert!(u32::try_from(len).is_ok());
        let block = allocate(len);
        let (tail, mut summary) = (Term::tail(block), Summary::new(head));
        // SAFETY: each of the `len` words is written before it is read or dropped. If `kid`
        // panics, the block leaks.
        unsafe {
            for index in 0..len {
                let Some(term) = kid(index) else {
                    std::ptr::slice_from_raw_parts_mut(tail, index).drop_in_place();
                    release(block, len);
                    return None;
                };
                summary.add(&term);
                tail.add(index).write(term);
            }
            block.write(summary.header(head, std::slice::from_raw_parts(tail, len), 0));
        }
        Some(Term(block))
    }

    #[inline(always)]
    pub fn kids(&self) -> &[Term] {
        // SAFETY: `len` terms follow the header.
        unsafe { std::slice::from_raw_parts(Term::tail(self.0), self.node().len as usize) }
    }

    /// The word that a leaf carries; 0 for any other node.
    #[inline(always)]
    pub(super) fn word(&self) -> u64 {
        // SAFETY: a childless node is followed by its payload.
        if self.node().len == 0 { unsafe { Term::tail(self.0).cast::<u64>().read() } } else { 0 }
    }

    /// Tells this node from every other live node.
    #[inline(always)]
    pub fn address(&self) -> usize {
        self.0.as_ptr().addr()
    }

    /// Brings this node and its children into the cache. Doing that for many terms in a row is quick, since
    /// the reads do not wait for one another.
    #[inline(always)]
    pub fn touch(&self) {
        std::hint::black_box(self.kids().iter().fold(0, |sum, kid| sum ^ kid.node().len));
    }

    /// This term, as the only owner of its root.
    #[inline(always)]
    fn unshared(self) -> Term {
        if self.node().refs.get() == 1 { self } else { self.copied(Term::clone) }
    }

    /// A new node like this one, over `copy` of each child, which must be equal to it.
    #[inline(always)]
    fn copied(&self, copy: impl FnMut(&Term) -> Term) -> Term {
        // SAFETY: the block is new, and as large as this node.
        unsafe { self.copy_to(allocate(self.kids().len().max(1)), 1, copy) }
    }

    /// Like `copied`, into `block` and with a count of `refs`.
    ///
    /// # Safety
    /// `block` is unused, and as large as this node.
    #[inline(always)]
    unsafe fn copy_to(&self, block: NonNull<Node>, refs: u32, mut copy: impl FnMut(&Term) -> Term) -> Term {
        unsafe {
            block.write(Node { refs: Cell::new(refs), facts: AtomicU32::new(0), ..*self.node() });
            Term::tail(block).cast::<u64>().write(self.word());
            for (index, kid) in self.kids().iter().enumerate() {
                Term::tail(block).add(index).write(copy(kid));
            }
        }
        Term(block)
    }

    /// The same term, marked as coming from place number `origin` of its source text.
    #[inline]
    pub fn with_origin(self, origin: u32) -> Term {
        if self.node().origin == origin {
            return self;
        }
        let term = self.unshared();
        // SAFETY: `term` is the only owner, and no reference to the node is live.
        unsafe { (*term.0.as_ptr()).origin = origin };
        term
    }

    /// Replaces this term by `change` of it, which can reuse its memory.
    #[inline(always)]
    pub fn replace_with(&mut self, change: impl FnOnce(Term) -> Term) {
        struct AbortOnUnwind;
        impl Drop for AbortOnUnwind {
            fn drop(&mut self) {
                std::process::abort();
            }
        }
        let guard = AbortOnUnwind;
        // SAFETY: the term is moved out and another is written back, and no unwinding sees the gap.
        unsafe { std::ptr::write(self, change(std::ptr::read(self))) };
        std::mem::forget(guard);
    }

    /// Takes child `index` out of a node that is not a set, reusing the node if it is unshared.
    #[inline(always)]
    pub fn split(self, index: usize) -> (Context, Term) {
        assert!(index < self.kids().len());
        let block = std::mem::ManuallyDrop::new(self.unshared()).0;
        // SAFETY: the child is moved out, and `Context` never reads its word.
        (Context { block, index }, unsafe { Term::tail(block).add(index).read() })
    }
}

/// A node with a hole in place of one child.
pub struct Context {
    block: NonNull<Node>,
    index: usize,
}

impl Context {
    /// Which child is missing.
    pub fn index(&self) -> usize {
        self.index
    }

    #[inline(always)]
    pub fn plug(self, kid: Term) -> Term {
        let Context { block, index } = *std::mem::ManuallyDrop::new(self);
        // SAFETY: the context is the only owner, and the write fills its one empty word.
        unsafe {
            Term::tail(block).add(index).write(kid);
            let Node { head, len, origin, .. } = *block.as_ref();
            let (kids, mut summary) =
                (std::slice::from_raw_parts(Term::tail(block), len as usize), Summary::new(head));
            kids.iter().for_each(|kid| summary.add(kid));
            block.write(summary.header(head, kids, origin));
        }
        Term(block)
    }

    /// Like `plug`, but leaves the context as it is.
    pub fn plugged(&self, kid: Term) -> Term {
        // SAFETY: the header is intact, and every child but the missing one is live.
        let Node { head, len, .. } = *unsafe { self.block.as_ref() };
        let sibling = |index| unsafe { &*Term::tail(self.block).add(index) };
        Term::from_fn(head, len as usize, |index| {
            if index == self.index { &kid } else { sibling(index) }.clone()
        })
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        drop(Context { ..*self }.plug(Term::int(0)));
    }
}

impl Node {
    /// Takes one owner away, and says whether it was the last.
    #[inline(always)]
    fn disown(&self) -> bool {
        let refs = self.refs.get();
        if refs > 1 {
            self.refs.set(refs - 1);
        }
        refs == 1
    }
}

impl Clone for Term {
    #[inline(always)]
    fn clone(&self) -> Term {
        let refs = &self.node().refs;
        if refs.get() != STORED {
            refs.set(refs.get().checked_add(1).unwrap_or_else(|| std::process::abort()));
        }
        Term(self.0)
    }
}

impl Drop for Term {
    #[inline(always)]
    fn drop(&mut self) {
        if self.node().disown() {
            // SAFETY: that was the last owner.
            unsafe { destroy(self.0) };
        }
    }
}

/// Frees `block` and whatever only it owns, in constant stack: dead nodes wait in a list that is
/// linked through their own `hash` and `size` fields, which no one reads any more.
///
/// # Safety
/// Nothing refers to `block`.
unsafe fn destroy(mut block: NonNull<Node>) {
    let link =
        |node: NonNull<Node>| unsafe { node.byte_add(std::mem::offset_of!(Node, hash)).cast::<*mut Node>() };
    let mut waiting: *mut Node = null_mut();
    loop {
        unsafe {
            let len = block.as_ref().len as usize;
            for index in 0..len {
                let kid = (*Term::tail(block).add(index)).0;
                if kid.as_ref().disown() {
                    link(kid).write(waiting);
                    waiting = kid.as_ptr();
                }
            }
            release(block, len.max(1));
            let Some(next) = NonNull::new(waiting) else { return };
            waiting = link(next).read();
            block = next;
        }
    }
}

#[cfg(test)]
mod tests;
