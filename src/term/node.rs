//! The memory behind a term: one counted allocation with its children inline.
//!
//! This is the crate's only unsafe code. A step allocates a handful of nodes, so their size and
//! the cost of making one decide the speed of the whole engine.
#![allow(unsafe_code)]

use super::Head;
use std::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use std::cell::Cell;
use std::ptr::{NonNull, null_mut};

/// The flags of `Node::reach`. Its other bits are how many enclosing binders the term refers to.
pub(super) const HAS_NAME: u32 = 1 << 31;
pub(super) const HAS_META: u32 = 1 << 30;
pub(super) const HAS_UNKNOWN: u32 = 1 << 29;
pub(super) const LOOSE: u32 = HAS_UNKNOWN - 1;

/// Followed in memory by `len` terms, or by one word of payload if `len` is 0.
#[repr(C, align(8))]
pub(super) struct Node {
    refs: Cell<u32>,
    pub head: Head,
    pub hash: u32,
    pub size: u32,
    len: u32,
    pub reach: u32,
    pub origin: u32,
    pub stamp: Cell<u16>,
    pub facts: Cell<u16>,
}

const WORD: usize = 8;

// What the pointer arithmetic below relies on.
const _: () = {
    use std::mem::offset_of;
    assert!(size_of::<Term>() <= WORD && size_of::<u64>() == WORD && align_of::<Node>() == WORD);
    assert!(size_of::<Node>() == 4 * WORD, "children start on a word, right after the header");
    assert!(offset_of!(Node, hash) % WORD == 0 && offset_of!(Node, size) == offset_of!(Node, hash) + 4);
    assert!(!std::mem::needs_drop::<Node>() && !std::mem::needs_drop::<Pool>());
};

/// An immutable syntax tree. Cloning is cheap, and `==` is α-equivalence.
#[repr(transparent)]
pub struct Term(NonNull<Node>);

const POOLED_WORDS: usize = 8;
const POOL_CAPACITY: u32 = 256;

/// Recently freed blocks by size, each linked to the next through its first word.
struct Pool {
    free: [Cell<*mut u8>; POOLED_WORDS],
    held: [Cell<u32>; POOLED_WORDS],
    words_in_use: Cell<usize>,
}

thread_local! {
    static POOL: Pool = const {
        Pool {
            free: [const { Cell::new(null_mut()) }; POOLED_WORDS],
            held: [const { Cell::new(0) }; POOLED_WORDS],
            words_in_use: Cell::new(0),
        }
    };
}

/// The bytes that this thread's terms occupy.
pub fn bytes_in_use() -> usize {
    POOL.with(|pool| pool.words_in_use.get()).saturating_mul(WORD)
}

fn layout(words: usize) -> Layout {
    let bytes = words.checked_mul(WORD).and_then(|tail| tail.checked_add(size_of::<Node>()));
    bytes.and_then(|bytes| Layout::from_size_align(bytes, WORD).ok()).expect("a node fits in memory")
}

/// Unlike `POOL.with(body)`, this is small enough to be inlined always.
#[inline(always)]
fn with_pool<T>(body: impl FnOnce(&Pool) -> T) -> T {
    // SAFETY: the pool has no destructor, so it lasts as long as this thread.
    body(unsafe { &*POOL.with(std::ptr::from_ref) })
}

#[inline(always)]
fn allocate(words: usize) -> NonNull<Node> {
    with_pool(|pool| match pool.free.get(words).and_then(|list| NonNull::new(list.get())) {
        Some(block) => {
            // SAFETY: `release` wrote the link into this block, which nothing else refers to.
            pool.free[words].set(unsafe { block.cast::<*mut u8>().read() });
            pool.held[words].set(pool.held[words].get() - 1);
            block.cast()
        }
        None => allocate_anew(pool, words),
    })
}

#[inline(never)]
fn allocate_anew(pool: &Pool, words: usize) -> NonNull<Node> {
    pool.words_in_use.set(pool.words_in_use.get() + layout(words).size() / WORD);
    // SAFETY: the layout is never empty.
    let block = NonNull::new(unsafe { alloc(layout(words)) });
    block.unwrap_or_else(|| handle_alloc_error(layout(words))).cast()
}

/// # Safety
/// `block` came from `allocate(words)` and is not used again.
#[inline(always)]
unsafe fn release(block: NonNull<Node>, words: usize) {
    with_pool(|pool| unsafe {
        if words < POOLED_WORDS && pool.held[words].get() < POOL_CAPACITY {
            block.cast::<*mut u8>().write(pool.free[words].replace(block.as_ptr().cast()));
            pool.held[words].set(pool.held[words].get() + 1);
        } else {
            pool.words_in_use.set(pool.words_in_use.get() - layout(words).size() / WORD);
            dealloc(block.as_ptr().cast(), layout(words));
        }
    })
}

#[inline(always)]
fn mix(state: u64, word: u64) -> u64 {
    (state.rotate_left(23) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl Node {
    /// The header of a node over `kids`, with one owner.
    #[inline(always)]
    fn over(head: Head, kids: &[Term], origin: u32) -> Node {
        let (mut hash, mut size, mut reach) = (u64::from(head.id) + 1, 1u64, 0);
        for kid in kids {
            let kid = kid.node();
            hash = mix(hash, kid.hash.into());
            // Fewer than 2³² sizes of 32 bits cannot overflow.
            size += u64::from(kid.size);
            reach |= kid.reach;
        }
        if reach & LOOSE != 0 {
            let escaping =
                |(index, kid): (usize, &Term)| kid.loose().saturating_sub(head.binders_over(index));
            reach = reach & !LOOSE | kids.iter().enumerate().map(escaping).max().unwrap_or(0);
        }
        Node {
            refs: Cell::new(1),
            head,
            len: kids.len() as u32,
            // Without the size, the hashes along a long chain of like nodes would run into a cycle.
            hash: (mix(hash, size) >> 32) as u32,
            size: size.min(u32::MAX.into()) as u32,
            reach,
            origin,
            stamp: Cell::new(0),
            facts: Cell::new(0),
        }
    }
}

impl Term {
    #[inline(always)]
    pub(super) fn node(&self) -> &Node {
        // SAFETY: `self` holds a count, and a node is only changed through its one owner.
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
        let header = Node { hash, reach, size, ..Node::over(head, &[], 0) };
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
        let tail = Term::tail(block);
        // SAFETY: each of the `len` words is written before it is read or dropped. If `kid`
        // panics, the block leaks.
        unsafe {
            for index in 0..len {
                let Some(term) = kid(index) else {
                    std::ptr::slice_from_raw_parts_mut(tail, index).drop_in_place();
                    release(block, len);
                    return None;
                };
                tail.add(index).write(term);
            }
            block.write(Node::over(head, std::slice::from_raw_parts(tail, len), 0));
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
    pub(super) fn payload(&self) -> u64 {
        // SAFETY: a childless node is followed by its payload.
        if self.node().len == 0 { unsafe { Term::tail(self.0).cast::<u64>().read() } } else { 0 }
    }

    /// Tells this node from every other live node.
    #[inline(always)]
    pub fn address(&self) -> usize {
        self.0.as_ptr().addr()
    }

    /// This term, as the only owner of its root.
    #[inline(always)]
    fn unshared(self) -> Term {
        let node = self.node();
        if node.refs.get() == 1 {
            return self;
        }
        let kids = self.kids();
        let block = allocate(kids.len().max(1));
        // SAFETY: the block is as large as the original, and every word of it is written.
        unsafe {
            block.write(Node { refs: Cell::new(1), stamp: Cell::new(0), facts: Cell::new(0), ..*node });
            Term::tail(block).cast::<u64>().write(self.payload());
            for (index, kid) in kids.iter().enumerate() {
                Term::tail(block).add(index).write(kid.clone());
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
            block.write(Node::over(
                head,
                std::slice::from_raw_parts(Term::tail(block), len as usize),
                origin,
            ));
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

impl Clone for Term {
    #[inline(always)]
    fn clone(&self) -> Term {
        let refs = self.node().refs.get().wrapping_add(1);
        if refs == 0 {
            std::process::abort();
        }
        self.node().refs.set(refs);
        Term(self.0)
    }
}

impl Drop for Term {
    #[inline(always)]
    fn drop(&mut self) {
        let refs = self.node().refs.get() - 1;
        self.node().refs.set(refs);
        if refs == 0 {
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
                let refs = kid.as_ref().refs.get() - 1;
                kid.as_ref().refs.set(refs);
                if refs == 0 {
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
