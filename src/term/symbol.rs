//! Interned identifiers. Only written names are interned, so the table does not grow with a run.

use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cell::{Cell, RefCell};
use std::hash::BuildHasher;
use std::marker::PhantomData;
use std::rc::Rc;

/// An identifier's text. Like terms, symbols stay on the thread that made them.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Symbol(u32, PhantomData<Rc<()>>);

#[derive(Default)]
struct Table {
    numbers: FxHashMap<Rc<str>, u32>,
    entries: Vec<(Rc<str>, u64)>,
}

thread_local! {
    static TABLE: RefCell<Table> = RefCell::default();
    static SERIAL: Cell<u32> = const { Cell::new(0) };
}

impl Symbol {
    pub fn new(text: &str) -> Symbol {
        Symbol::numbered(TABLE.with_borrow_mut(|table| {
            table.numbers.get(text).copied().unwrap_or_else(|| {
                let (text, number) = (Rc::<str>::from(text), table.entries.len() as u32);
                table.entries.push((text.clone(), FxBuildHasher.hash_one(&text)));
                table.numbers.insert(text, number);
                number
            })
        }))
    }

    pub fn text(self) -> Rc<str> {
        TABLE.with_borrow(|table| table.entries[self.0 as usize].0.clone())
    }

    pub(super) fn numbered(number: u32) -> Symbol {
        Symbol(number, PhantomData)
    }

    pub(super) fn number(self) -> u32 {
        self.0
    }

    /// A hash of the text, which unlike the number does not depend on what was interned before.
    pub(super) fn digest(self) -> u64 {
        TABLE.with_borrow(|table| table.entries[self.0 as usize].1)
    }
}

/// The serials from here up are computed from terms, and never counted out.
pub(super) const DERIVED_SERIALS: u32 = 1 << 31;

/// Tells a fresh name from others with its text. Written names have serial 0.
pub(super) fn next_serial() -> u32 {
    SERIAL.set(SERIAL.get() % (DERIVED_SERIALS - 1) + 1);
    SERIAL.get()
}
