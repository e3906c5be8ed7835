//! Terms, binders, substitution and α-equivalence.
//!
//! Terms are locally nameless: a bound variable is the number of binders between it and its own,
//! and a binder keeps its written name only as a hint for printing. A rule as written is a term
//! too, with metavariables for leaves.

mod abridge;
mod binding;
mod integer;
mod map;
mod node;
mod set;
mod symbol;
mod symbolic;

pub use node::{Context, Copier, Store, Tenant, Term, Writer, bytes_in_use};
pub use symbol::Symbol;
pub use symbolic::take_misreading;

use node::{HAS_META, HAS_NAME, HAS_UNKNOWN, LOOSE};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::atomic::Ordering::Relaxed;

/// Runs `body` on more stack if little is left. Whatever recurses on a term goes through this.
#[inline(always)]
pub fn deep<T>(body: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, body)
}

/// Recursion over a term of at most this many nodes fits in the stack that `deep` keeps free.
const SHALLOW: u32 = 128;

/// A constructor, with what substitution must know about it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Head {
    pub id: u16,
    /// Two bits for each of the first children: how many binders it is under.
    scopes: u16,
}

impl Head {
    pub const INT: Head = Head::plain(0);
    /// An integer past 64 bits; its children are its sign and its digits.
    pub const BIG: Head = Head::plain(1);
    pub const BOUND: Head = Head::plain(2);
    /// The written name of a binder. All hints are equal.
    pub const HINT: Head = Head::plain(3);
    pub const META: Head = Head::plain(4);
    /// A logic variable.
    pub const UNKNOWN: Head = Head::plain(5);
    pub const ELLIPSIS: Head = Head::plain(6);
    /// The name of an abbreviation, until it is expanded.
    pub const ALIAS: Head = Head::plain(7);
    /// A term that a graph keeps in parts, and one layer of its context. No rule sees these.
    pub const FOCUSED: Head = Head::plain(u16::MAX);
    pub const LAYER: Head = Head::plain(u16::MAX - 1);
    /// Grammars number their constructors from here.
    pub const RESERVED: u16 = 8;
    /// Only this many leading children can be under a binder.
    pub const SCOPED_KIDS: usize = 7;
    pub const MOST_BINDERS: u32 = 3;
    const SET: u16 = 1 << 15;
    const MAP: u16 = 1 << 14;

    pub const fn plain(id: u16) -> Head {
        Head { id, scopes: 0 }
    }

    /// A constructor whose children are kept sorted and distinct.
    pub const fn set(id: u16) -> Head {
        Head { id, scopes: Head::SET }
    }

    /// The constructor of finite maps. The next number is that of the nodes of their trees.
    pub const fn map(id: u16) -> Head {
        Head { id, scopes: Head::MAP }
    }

    pub fn is_map(self) -> bool {
        self.scopes == Head::MAP
    }

    /// This constructor with one more binder over child `index`.
    pub fn binding_in(self, index: usize) -> Head {
        Head { id: self.id, scopes: self.scopes + (1 << (2 * index)) }
    }

    #[inline(always)]
    pub fn binders_over(self, index: usize) -> u32 {
        if index < Head::SCOPED_KIDS { u32::from(self.scopes >> (2 * index)) & 3 } else { 0 }
    }

    pub fn is_set(self) -> bool {
        self.scopes == Head::SET
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.id.into()
    }
}

impl Term {
    #[inline(always)]
    pub fn from_fn(head: Head, len: usize, mut kid: impl FnMut(usize) -> Term) -> Term {
        Term::try_from_fn(head, len, |index| Some(kid(index))).expect("every child is there")
    }

    /// A node over `kids` exactly as given. Use `build` if `head` may be a set's.
    pub fn new(head: Head, kids: &[Term]) -> Term {
        Term::from_fn(head, kids.len(), |index| kids[index].clone())
    }

    /// A node over `kids`, which are put in order if `head` is a set's.
    pub fn build(head: Head, kids: impl IntoIterator<Item = Term>) -> Term {
        let mut kids: smallvec::SmallVec<[Term; 8]> = kids.into_iter().collect();
        if head.is_set() {
            kids.sort();
            kids.dedup();
        }
        Term::new(head, &kids)
    }

    /// This node over `change(index, child)` for each child.
    #[inline]
    pub fn map_kids(&self, mut change: impl FnMut(usize, &Term) -> Term) -> Term {
        let kids = self.kids();
        if kids.is_empty() {
            return self.clone();
        }
        let mut rebuild = || match self.head() {
            head if head.is_set() => {
                Term::build(head, kids.iter().enumerate().map(|(index, kid)| change(index, kid)))
            }
            head if head.is_map() => Term::new(head, &[change(0, &kids[0]), kids[1].clone()]).reordered(),
            head => Term::from_fn(head, kids.len(), |index| change(index, &kids[index])),
        };
        if self.size() <= SHALLOW { rebuild() } else { deep(rebuild) }.with_origin(self.origin())
    }

    /// This node, which is not a set, with `kid` for child `index`.
    #[inline]
    pub fn with_kid(&self, index: usize, kid: Term) -> Term {
        let (kids, mut kid) = (self.kids(), Some(kid));
        let child = |at: usize| if at == index { kid.take() } else { Some(kids[at].clone()) };
        Term::try_from_fn(self.head(), kids.len(), child).expect("every child is there")
    }

    /// An identifier that nothing can bind, such as a label.
    pub fn atom(head: Head, symbol: Symbol) -> Term {
        Term::leaf(head, symbol.number().into(), symbol.digest(), 0)
    }

    /// A free variable.
    pub fn name(head: Head, symbol: Symbol) -> Term {
        Term::leaf(head, symbol.number().into(), symbol.digest(), HAS_NAME)
    }

    /// A free variable that is written as `symbol` and differs from every other.
    pub fn fresh_name(head: Head, symbol: Symbol) -> Term {
        Term::numbered_name(head, symbol, symbol::next_serial())
    }

    /// A free variable that is written as `symbol` and is in none of `terms`. Equal terms and `seed` give the same one.
    pub fn name_apart_from(terms: &[&Term], head: Head, symbol: Symbol, seed: u64) -> Term {
        let start = rustc_hash::FxBuildHasher.hash_one((terms, seed)) as u32;
        (0..)
            .map(|tried| {
                Term::numbered_name(head, symbol, start.wrapping_add(tried) | symbol::DERIVED_SERIALS)
            })
            .find(|name| !terms.iter().any(|term| term.has_names() && term.names().contains(&name)))
            .expect("the terms have fewer names than there are serials")
    }

    fn numbered_name(head: Head, symbol: Symbol, serial: u32) -> Term {
        let serial = u64::from(serial) << 32;
        Term::leaf(head, serial | u64::from(symbol.number()), serial ^ symbol.digest(), HAS_NAME)
    }

    pub fn bound(index: u32) -> Term {
        assert!(index < LOOSE, "fewer than 2²⁸ binders fit in memory");
        Term::leaf(Head::BOUND, index.into(), index.into(), index + 1)
    }

    pub fn hint(symbol: Symbol) -> Term {
        Term::leaf(Head::HINT, symbol.number().into(), 0, 0)
    }

    /// The metavariable `symbol`, which ranges over sort number `sort`.
    pub fn meta(symbol: Symbol, sort: usize) -> Term {
        Term::leaf(Head::META, (sort as u64) << 32 | u64::from(symbol.number()), symbol.digest(), HAS_META)
    }

    /// Logic variable number `index`, written as `symbol`.
    pub fn unknown(symbol: Symbol, index: usize) -> Term {
        let payload = (index as u64) << 32 | u64::from(symbol.number());
        Term::leaf(Head::UNKNOWN, payload, index as u64, HAS_UNKNOWN)
    }

    #[inline(always)]
    pub fn head(&self) -> Head {
        self.node().head
    }

    /// How an identifier, hint, metavariable or logic variable is written.
    pub fn symbol(&self) -> Symbol {
        Symbol::numbered(self.payload() as u32)
    }

    /// The sort of a metavariable, the index of a logic variable, or the serial number of a fresh name.
    pub fn number(&self) -> usize {
        (self.payload() >> 32) as usize
    }

    /// The number of nodes, counting a shared one each time and no hints, up to `u32::MAX`.
    #[inline(always)]
    pub fn size(&self) -> u32 {
        self.node().size
    }

    /// How many enclosing binders the term refers to.
    #[inline(always)]
    pub fn loose(&self) -> u32 {
        self.node().reach & LOOSE
    }

    /// The number of the place in source text that this node comes from; 0 if there is none.
    pub fn origin(&self) -> u32 {
        self.node().origin
    }

    /// This term with no places, for use away from the text that it was read from.
    pub fn without_origins(&self) -> Term {
        self.map_kids(|_, kid| kid.without_origins()).with_origin(0)
    }

    /// This term with one node for all its parts that are written alike, which makes comparing them quick.
    pub fn shared(&self) -> Term {
        type Key = (Head, u64, smallvec::SmallVec<[usize; 5]>);
        fn share(
            term: &Term,
            by_address: &mut FxHashMap<usize, Term>,
            by_parts: &mut FxHashMap<Key, Term>,
        ) -> Term {
            if let Some(known) = by_address.get(&term.address()) {
                return known.clone();
            }
            let rebuilt = term.map_kids(|_, kid| share(kid, by_address, by_parts));
            let key = (rebuilt.head(), rebuilt.payload(), rebuilt.kids().iter().map(Term::address).collect());
            let shared = by_parts.entry(key).or_insert(rebuilt).clone();
            by_address.insert(term.address(), shared.clone());
            shared
        }
        share(self, &mut FxHashMap::default(), &mut FxHashMap::default())
    }

    /// A hash that α-equivalent terms share, the same on every run unless there are fresh names.
    #[inline(always)]
    pub fn digest(&self) -> u32 {
        self.note_reading();
        self.node().hash
    }

    /// The word that a leaf carries; 0 for any other node.
    #[inline(always)]
    fn payload(&self) -> u64 {
        self.note_reading();
        self.word()
    }

    pub fn has_names(&self) -> bool {
        self.node().reach & HAS_NAME != 0
    }

    /// Whether it has a variable from `fresh_name`.
    pub fn has_fresh_names(&self) -> bool {
        self.names().iter().any(|name| (1..symbol::DERIVED_SERIALS as usize).contains(&name.number()))
    }

    pub fn has_metas(&self) -> bool {
        self.node().reach & HAS_META != 0
    }

    #[inline(always)]
    pub fn has_unknowns(&self) -> bool {
        self.node().reach & HAS_UNKNOWN != 0
    }

    pub fn has_ellipsis(&self) -> bool {
        self.subterms().any(|part| part.head() == Head::ELLIPSIS)
    }

    pub fn is_meta(&self) -> bool {
        self.head() == Head::META
    }

    /// The bits that `stamp`'s owner last left on this node.
    #[inline(always)]
    pub fn facts(&self, stamp: u16) -> u16 {
        let facts = self.node().facts.load(Relaxed);
        if facts >> 16 == u32::from(stamp) { facts as u16 } else { 0 }
    }

    /// Adds `bits` to the facts about this node. Stamp 0 stands for no owner and keeps nothing.
    #[inline(always)]
    pub fn learn(&self, stamp: u16, bits: u16) {
        if stamp != 0 {
            // If two threads do this at once, one's bits are lost, and are found again when they are needed.
            self.node().facts.store(u32::from(stamp) << 16 | u32::from(self.facts(stamp) | bits), Relaxed);
        }
    }

    /// This term and everything inside it, parents first and left to right.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let term = stack.pop()?;
            if term.head() != Head::BIG {
                stack.extend(term.kids().iter().rev());
            }
            Some(term)
        })
    }

    /// Whether the terms are small, equal, and written with the same names for bound variables.
    #[inline(always)]
    pub fn is_small_copy_of(&self, other: &Term) -> bool {
        fn alike(ours: &Term, theirs: &Term) -> bool {
            (ours.head(), ours.payload(), ours.kids().len())
                == (theirs.head(), theirs.payload(), theirs.kids().len())
                && ours.kids().iter().zip(theirs.kids()).all(|(ours, theirs)| ours.is_small_copy_of(theirs))
        }
        self.address() == other.address()
            || self.digest() == other.digest() && self.size() <= SHALLOW && alike(self, other)
    }

    fn equal_below(&self, other: &Term) -> bool {
        let (ours, theirs) = (self.kids(), other.kids());
        if self.head() != other.head() || ours.len() != theirs.len() {
            false
        } else if ours.is_empty() {
            self.payload() == other.payload() || self.head() == Head::HINT
        } else if self.size() <= SHALLOW {
            ours == theirs
        } else {
            self.equal_when_large(other)
        }
    }

    /// Compares each pair of nodes once, so that sharing cannot make the time exponential.
    #[cold]
    fn equal_when_large(&self, other: &Term) -> bool {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pairs = vec![(self, other)];
        while let Some((ours, theirs)) = pairs.pop() {
            if ours.size() <= SHALLOW || ours.address() == theirs.address() {
                if ours != theirs {
                    return false;
                }
            } else if ours.head() != theirs.head() || ours.kids().len() != theirs.kids().len() {
                return false;
            } else if seen.insert((ours.address(), theirs.address())) {
                pairs.extend(ours.kids().iter().zip(theirs.kids()));
            }
        }
        true
    }
}

impl PartialEq for Term {
    #[inline(always)]
    fn eq(&self, other: &Term) -> bool {
        self.address() == other.address() || (self.digest() == other.digest() && self.equal_below(other))
    }
}

impl Eq for Term {}

impl Hash for Term {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.digest());
    }
}

/// An order with no meaning, the same on every run.
impl Ord for Term {
    #[inline]
    fn cmp(&self, other: &Term) -> Ordering {
        self.digest().cmp(&other.digest()).then_with(|| {
            if self == other {
                return Ordering::Equal;
            }
            let shallow = |term: &Term| (term.head().id, term.payload());
            shallow(self).cmp(&shallow(other)).then_with(|| deep(|| self.kids().cmp(other.kids())))
        })
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Term) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.kids() {
            [] => write!(f, "#{}:{}", self.head().id, self.payload()),
            kids => deep(|| write!(f, "#{}{kids:?}", self.head().id)),
        }
    }
}
