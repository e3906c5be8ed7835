//! Where the memory of nodes comes from.
//!
//! Small blocks are cut from large chunks, and a freed one waits on a list for the next node of its size. The
//! chunks are never given back: a thread that ends leaves its free blocks to the next one that starts.

use memmap2::MmapMut;
use std::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use std::cell::Cell;
use std::ptr::{NonNull, null_mut};
use std::sync::Mutex;

pub const WORD: usize = 8;
/// A block of fewer words comes from the pool.
pub const POOLED_WORDS: usize = 24;
/// Each chunk is twice as large as the last, within these bounds.
const FIRST_CHUNK: usize = 256 << 10;
const LARGEST_CHUNK: usize = 32 << 20;

struct Pool {
    /// Freed blocks by size, each linked to the next through its first word.
    free: [Cell<*mut u8>; POOLED_WORDS],
    /// The start and the length of what is left of the latest chunk.
    rest: Cell<(*mut u8, usize)>,
    /// The length of that chunk; 0 before the first.
    chunk: Cell<usize>,
    words_in_use: Cell<usize>,
}

/// The pool of a thread that has ended.
struct Orphan(Pool);

// SAFETY: it holds only blocks that no term refers to.
unsafe impl Send for Orphan {}

/// Makes an orphan of this thread's pool when it is dropped.
struct Will;

static ORPHANS: Mutex<Vec<Orphan>> = Mutex::new(Vec::new());

thread_local! {
    static POOL: Pool = const { Pool::empty() };
    static WILL: Will = const { Will };
}

const _: () = assert!(!std::mem::needs_drop::<Pool>());

/// Unlike `POOL.with(body)`, this is small enough to be inlined always.
#[inline(always)]
fn with_pool<T>(body: impl FnOnce(&Pool) -> T) -> T {
    // SAFETY: the pool has no destructor, so it lasts as long as this thread.
    body(unsafe { &*POOL.with(std::ptr::from_ref) })
}

/// The bytes that this thread's terms occupy.
pub fn bytes_in_use() -> usize {
    with_pool(|pool| pool.words_in_use.get()).saturating_mul(WORD)
}

pub fn layout(words: usize) -> Layout {
    let layout = words.checked_mul(WORD).and_then(|bytes| Layout::from_size_align(bytes, WORD).ok());
    layout.expect("a node fits in memory")
}

/// `len` bytes from the system, aligned to a page. Huge pages are not asked for: in a virtual machine, they were
/// no faster to use and far slower to get.
pub fn chunk(len: usize) -> MmapMut {
    MmapMut::map_anon(len).unwrap_or_else(|_| handle_alloc_error(layout(len / WORD)))
}

/// A block of so many `words`, which must be at least one.
#[inline(always)]
pub fn allocate(words: usize) -> NonNull<u8> {
    with_pool(|pool| {
        pool.words_in_use.set(pool.words_in_use.get().wrapping_add(words));
        let Some(block) = pool.free.get(words).and_then(|list| NonNull::new(list.get())) else {
            return pool.allocate_anew(words);
        };
        // SAFETY: `release` wrote the link into this block, which nothing else refers to.
        pool.free[words].set(unsafe { block.cast::<*mut u8>().read() });
        block
    })
}

/// # Safety
/// `block` came from `allocate(words)` on this thread, and is not used again.
#[inline(always)]
pub unsafe fn release(block: NonNull<u8>, words: usize) {
    with_pool(|pool| {
        pool.words_in_use.set(pool.words_in_use.get().wrapping_sub(words));
        match pool.free.get(words) {
            Some(list) => unsafe { block.cast::<*mut u8>().write(list.replace(block.as_ptr())) },
            None => unsafe { dealloc(block.as_ptr(), layout(words)) },
        }
    })
}

impl Pool {
    const fn empty() -> Pool {
        Pool {
            free: [const { Cell::new(null_mut()) }; POOLED_WORDS],
            rest: Cell::new((null_mut(), 0)),
            chunk: Cell::new(0),
            words_in_use: Cell::new(0),
        }
    }

    #[inline(never)]
    fn allocate_anew(&self, words: usize) -> NonNull<u8> {
        let layout = layout(words);
        let block = if words >= POOLED_WORDS {
            // SAFETY: the layout is not empty.
            unsafe { alloc(layout) }
        } else {
            while self.rest.get().1 < layout.size() {
                self.refill();
            }
            let (start, len) = self.rest.get();
            self.rest.set((start.wrapping_add(layout.size()), len - layout.size()));
            start
        };
        NonNull::new(block).unwrap_or_else(|| handle_alloc_error(layout))
    }

    /// Takes over an orphan if this pool is new and there is one, and otherwise starts a chunk.
    #[cold]
    fn refill(&self) {
        if self.chunk.get() == 0
            && WILL.try_with(|_| ()).is_ok()
            && let Some(Orphan(orphan)) = ORPHANS.lock().ok().and_then(|mut orphans| orphans.pop())
        {
            return self.swap(&orphan);
        }
        let len = (2 * self.chunk.get()).clamp(FIRST_CHUNK, LARGEST_CHUNK);
        let mut chunk = chunk(len);
        self.rest.set((chunk.as_mut_ptr(), len));
        self.chunk.set(len);
        std::mem::forget(chunk);
    }

    /// Exchanges the unused memory of two pools.
    fn swap(&self, other: &Pool) {
        self.free.iter().zip(&other.free).for_each(|(ours, theirs)| ours.swap(theirs));
        self.rest.swap(&other.rest);
        self.chunk.swap(&other.chunk);
    }
}

impl Drop for Will {
    fn drop(&mut self) {
        let orphan = Orphan(Pool::empty());
        with_pool(|pool| pool.swap(&orphan.0));
        if let Ok(mut orphans) = ORPHANS.lock() {
            orphans.push(orphan);
        }
    }
}
