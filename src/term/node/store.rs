//! A set of terms that several threads read and add to.
//!
//! It keeps copies that have no counts, and frees them all at once. So a stored term must not outlive the
//! store, and only a `Tenant` is given one: a thread that the store starts and waits for. No term can leave a
//! thread. Any other thread gets a copy. A tenant must add to no other store, which would take the term for its own.

use super::pool::{WORD, chunk};
use super::{HEADER_WORDS, Node, STORED, Term};
use crate::term::symbol::Registry;
use crate::term::{SHALLOW, deep};
use hashbrown::HashTable;
use memmap2::MmapMut;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::marker::PhantomData;
use std::ops::Range;
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicU32};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

/// Each has its own lock, so threads seldom wait for one another.
const SHARDS: u32 = 64;
const CHUNK_BYTES: usize = 4 << 20;
const STACK_BYTES: usize = 16 << 20;
/// How many small parts a writer keeps at hand, so that the terms it adds can share them.
const PARTS: usize = 1 << 15;
/// How many copies of shared nodes are remembered from one use to the next.
const REMEMBERED: usize = 1 << 14;

/// A writer takes so many keys at a time, so the terms that it adds together are looked up together.
const RUN: u32 = 1 << 10;
const KEYS_PER_PAGE: u32 = 1 << 18;

/// Each term has a key. Keys are not consecutive, but few are skipped.
pub struct Store {
    shards: Box<[Shard]>,
    /// The term to give for each key. It is read without a lock.
    pages: Box<[OnceLock<Page>]>,
    runs: AtomicU32,
    chunks: Mutex<Vec<MmapMut>>,
    registry: Registry,
}

type Page = Box<[AtomicPtr<Node>]>;

#[derive(Default)]
#[repr(align(64))]
struct Shard(Mutex<HashTable<Entry>>);

struct Entry {
    hash: u32,
    key: u32,
    rank: u32,
}

#[derive(Clone, Copy)]
struct Stored(NonNull<Node>);

impl Stored {
    fn term(self) -> Term {
        Term(self.0)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn spread(hash: u32) -> u64 {
    FxBuildHasher.hash_one(hash)
}

fn on_enough_stack<T>(term: &Term, body: impl FnOnce() -> T) -> T {
    if term.size() <= SHALLOW { body() } else { deep(body) }
}

impl Store {
    /// An empty store, for terms whose symbols are those of the calling thread.
    pub fn new() -> Store {
        Store {
            shards: (0..SHARDS).map(|_| Shard::default()).collect(),
            pages: (0..=u32::MAX / KEYS_PER_PAGE).map(|_| OnceLock::new()).collect(),
            runs: AtomicU32::new(0),
            chunks: Mutex::default(),
            registry: Registry::current(),
        }
    }

    /// The memory that its terms take.
    pub fn bytes(&self) -> usize {
        lock(&self.chunks).iter().map(|chunk| chunk.len()).sum()
    }

    pub fn writer(&self) -> Writer<'_> {
        let (parts, groups) = (vec![None; PARTS].into(), vec![Vec::new(); SHARDS as usize]);
        Writer { store: self, rest: (null_mut(), 0), run: 0..0, parts, copies: FxHashMap::default(), groups }
    }

    /// Runs `work` on up to `count` new threads, and `meanwhile` on this one. Fewer start if the system refuses.
    pub fn with_tenants(&self, count: usize, work: impl Fn(Tenant) + Sync, meanwhile: impl FnOnce(usize)) {
        let tenant = || {
            self.registry.clone().adopt();
            work(Tenant { store: self, on_this_thread: PhantomData });
        };
        std::thread::scope(|scope| {
            let start =
                |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, tenant).ok();
            let threads: Vec<_> = (0..count).map_while(start).collect();
            let own = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| meanwhile(threads.len())));
            // Unlike the end of the scope, `join` also waits for a thread's local variables to be dropped.
            let endings: Vec<_> = threads.into_iter().map(|thread| thread.join()).collect();
            if let Some(panic) = endings.into_iter().chain([own]).find_map(Result::err) {
                std::panic::resume_unwind(panic);
            }
        });
    }

    #[inline(always)]
    fn slot(&self, key: u32) -> &AtomicPtr<Node> {
        let new_page = || (0..KEYS_PER_PAGE).map(|_| AtomicPtr::default()).collect();
        &self.pages[(key / KEYS_PER_PAGE) as usize].get_or_init(new_page)[(key % KEYS_PER_PAGE) as usize]
    }

    #[inline(always)]
    fn get(&self, key: u32) -> Term {
        Term(NonNull::new(self.slot(key).load(Acquire)).expect("the key is of this store"))
    }
}

/// A thread that ends before its store does.
#[derive(Clone, Copy)]
pub struct Tenant<'s> {
    store: &'s Store,
    on_this_thread: PhantomData<Term>,
}

impl<'s> Tenant<'s> {
    pub fn get(self, key: u32) -> Term {
        self.store.get(key)
    }

    pub fn store(self) -> &'s Store {
        self.store
    }
}

/// One thread's way of adding to a store.
pub struct Writer<'s> {
    store: &'s Store,
    /// The start and the length of what is left of its latest chunk.
    rest: (*mut u8, usize),
    /// The keys that it has taken and not used.
    run: Range<u32>,
    /// By hash, the latest small part that was copied.
    parts: Box<[Option<Stored>]>,
    /// By address, large nodes with several owners and their copies. Holding a node keeps its address from being used again.
    copies: FxHashMap<usize, (Term, Stored)>,
    /// An empty list for each shard, kept for its memory.
    groups: Vec<Vec<usize>>,
}

impl Writer<'_> {
    /// The key of each of `terms`. One that is new is added if `has_room`, and otherwise has no key. Equal terms can
    /// name their binders differently, and the store gives the one that came with the lowest rank, or the first of those.
    pub fn keys(&mut self, terms: &[(Term, u32)], has_room: bool) -> Vec<Option<u32>> {
        if self.copies.len() > REMEMBERED {
            self.copies.clear();
        }
        let (mut keys, mut groups) = (vec![None; terms.len()], std::mem::take(&mut self.groups));
        for (at, (term, _)) in terms.iter().enumerate() {
            groups[(term.digest() % SHARDS) as usize].push(at);
        }
        // Shards that are busy are left for the second turn.
        for (turn, number) in (0..2).flat_map(|turn| (0..SHARDS as usize).map(move |number| (turn, number))) {
            let (group, shard) = (&mut groups[number], &self.store.shards[number].0);
            let take = || if turn == 0 { shard.try_lock().ok() } else { Some(lock(shard)) };
            let Some(mut shard) = (!group.is_empty()).then(take).flatten() else { continue };
            // The table is far larger than the cache. These looks do not wait for one another, as the real ones would.
            for hash in group.iter().map(|&at| terms[at].0.digest()) {
                if let Some(entry) = shard.find(spread(hash), |entry| entry.hash == hash) {
                    self.store.get(entry.key).touch();
                }
            }
            for at in group.drain(..) {
                keys[at] = self.key(&mut shard, &terms[at].0, terms[at].1, has_room);
            }
        }
        self.groups = groups;
        keys
    }

    #[inline(always)]
    fn key(&mut self, table: &mut HashTable<Entry>, term: &Term, rank: u32, has_room: bool) -> Option<u32> {
        let (hash, store) = (term.digest(), self.store);
        let key = match table.find_mut(spread(hash), |it| it.hash == hash && store.get(it.key) == *term) {
            Some(entry) if entry.rank <= rank => return Some(entry.key),
            Some(entry) => {
                entry.rank = rank;
                entry.key
            }
            None => {
                let key = has_room.then(|| self.new_key())??;
                table.insert_unique(spread(hash), Entry { hash, key, rank }, |entry| spread(entry.hash));
                key
            }
        };
        store.slot(key).store(self.copy_anew(term).0.as_ptr(), Release);
        Some(key)
    }

    fn new_key(&mut self) -> Option<u32> {
        if self.run.is_empty() {
            let first = self.store.runs.fetch_add(1, Relaxed).checked_mul(RUN)?;
            self.run = first..first.saturating_add(RUN);
        }
        self.run.next()
    }

    #[inline(always)]
    fn copy(&mut self, term: &Term) -> Stored {
        match term.node().refs.get() {
            STORED => Stored(term.0),
            _ if term.size() <= SHALLOW => self.copy_small(term),
            1 => self.copy_anew(term),
            _ => self.copy_shared(term),
        }
    }

    fn copy_small(&mut self, term: &Term) -> Stored {
        let at = term.digest() as usize % PARTS;
        self.parts[at].filter(|known| known.term().is_small_copy_of(term)).unwrap_or_else(|| {
            let copy = self.copy_anew(term);
            *self.parts[at].insert(copy)
        })
    }

    fn copy_shared(&mut self, term: &Term) -> Stored {
        if let Some(known) = self.copies.get(&term.address()) {
            return known.1;
        }
        let copy = self.copy_anew(term);
        self.copies.insert(term.address(), (term.clone(), copy));
        copy
    }

    fn copy_anew(&mut self, term: &Term) -> Stored {
        let block = self.allocate((HEADER_WORDS + term.kids().len().max(1)) * WORD);
        // SAFETY: the block is new, and as large as the node.
        let copy = || unsafe { term.copy_to(block, STORED, |kid| self.copy(kid).term()) };
        Stored(on_enough_stack(term, copy).0)
    }

    fn allocate(&mut self, bytes: usize) -> NonNull<Node> {
        if self.rest.1 < bytes {
            let mut chunk = chunk(bytes.max(CHUNK_BYTES));
            self.rest = (chunk.as_mut_ptr(), chunk.len());
            lock(&self.store.chunks).push(chunk);
        }
        let (start, len) = self.rest;
        self.rest = (start.wrapping_add(bytes), len - bytes);
        NonNull::new(start).expect("a chunk is mapped").cast()
    }
}

/// A store that has been filled, and makes ordinary terms of what it has.
pub struct Copier {
    store: Store,
    /// By the address of the stored node.
    copies: FxHashMap<usize, Term>,
}

impl Copier {
    pub fn new(store: Store) -> Copier {
        Copier { store, copies: FxHashMap::default() }
    }

    pub fn get(&mut self, key: u32) -> Term {
        let term = self.store.get(key);
        // Forgetting costs at most the size of the next term, so it waits until more than that has been copied.
        if self.copies.len() > REMEMBERED + 2 * term.size() as usize {
            self.copies.clear();
        }
        self.copy(&term)
    }

    fn copy(&mut self, term: &Term) -> Term {
        if let Some(known) = self.copies.get(&term.address()) {
            return known.clone();
        }
        let copy = on_enough_stack(term, || term.copied(|kid| self.copy(kid)));
        self.copies.insert(term.address(), copy.clone());
        copy
    }
}

#[cfg(test)]
mod tests;
