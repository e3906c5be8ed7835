//! Interned identifiers. Only written names are interned, so the table does not grow with a run.

use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cell::RefCell;
use std::hash::BuildHasher;
use std::marker::PhantomData;
use std::ops::Range;
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// An identifier's text. It means that on the thread that made it, and on those that share its `Registry`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Symbol(u32, PhantomData<Rc<()>>);

/// The numbers that have been given to symbols and fresh names. Each thread starts with its own.
#[derive(Clone, Default)]
pub(super) struct Registry(Arc<Mutex<Issued>>);

#[derive(Default)]
struct Issued {
    texts: Vec<Box<str>>,
    last_serial: u32,
}

/// What one thread has read from its registry, and taken from it.
#[derive(Default)]
struct Table {
    registry: Registry,
    numbers: FxHashMap<Rc<str>, u32>,
    entries: Vec<(Rc<str>, u64)>,
    serials: Range<u32>,
}

thread_local! {
    static TABLE: RefCell<Table> = RefCell::default();
}

impl Registry {
    pub fn current() -> Registry {
        TABLE.with_borrow(|table| table.registry.clone())
    }

    /// Makes this the registry of the calling thread, which must have made no symbol yet.
    pub fn adopt(self) {
        TABLE.set(Table { registry: self, ..Table::default() });
    }

    fn lock(&self) -> MutexGuard<'_, Issued> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Table {
    fn catch_up(&mut self, issued: &Issued) {
        for text in &issued.texts[self.entries.len()..] {
            let text = Rc::<str>::from(&**text);
            self.numbers.insert(text.clone(), self.entries.len() as u32);
            self.entries.push((text.clone(), FxBuildHasher.hash_one(&text)));
        }
    }

    #[cold]
    fn register(&mut self, text: &str) -> u32 {
        let registry = self.registry.clone();
        let mut issued = registry.lock();
        self.catch_up(&issued);
        if !self.numbers.contains_key(text) {
            issued.texts.push(text.into());
            self.catch_up(&issued);
        }
        self.numbers[text]
    }

    fn entry(&mut self, symbol: Symbol) -> &(Rc<str>, u64) {
        if symbol.0 as usize >= self.entries.len() {
            let registry = self.registry.clone();
            self.catch_up(&registry.lock());
        }
        &self.entries[symbol.0 as usize]
    }
}

impl Symbol {
    pub fn new(text: &str) -> Symbol {
        let number =
            |table: &mut Table| table.numbers.get(text).copied().unwrap_or_else(|| table.register(text));
        Symbol::numbered(TABLE.with_borrow_mut(number))
    }

    pub fn text(self) -> Rc<str> {
        TABLE.with_borrow_mut(|table| table.entry(self).0.clone())
    }

    pub(super) fn numbered(number: u32) -> Symbol {
        Symbol(number, PhantomData)
    }

    pub(super) fn number(self) -> u32 {
        self.0
    }

    /// A hash of the text, which unlike the number does not depend on what was interned before.
    pub(super) fn digest(self) -> u64 {
        TABLE.with_borrow_mut(|table| table.entry(self).1)
    }
}

/// The serials from here up are computed from terms, and never counted out.
pub(super) const DERIVED_SERIALS: u32 = 1 << 31;
/// How many serials a thread takes from its registry at once.
const SERIALS_TAKEN: u32 = 4096;

/// Tells a fresh name from others with its text. Written names have serial 0.
pub(super) fn next_serial() -> u32 {
    TABLE.with_borrow_mut(|table| {
        if table.serials.is_empty() {
            let mut issued = table.registry.lock();
            let first = issued.last_serial % (DERIVED_SERIALS - 1) + 1;
            table.serials = first..DERIVED_SERIALS.min(first + SERIALS_TAKEN);
            issued.last_serial = table.serials.end - 1;
        }
        table.serials.next().expect("some were just taken")
    })
}
