//! A grammar as a value: sorts, constructors, and the productions that spell them.

use super::Builtin;
use super::lexer::Lexicon;
use crate::term::{Head, Term};
use rustc_hash::FxHashMap;

pub type SortId = usize;
/// A bit for each sort.
pub type SortSet = u128;

/// The sort of judgments and premises.
pub const FORMULA: SortId = 0;
/// The sort of the numbers and letters in `⋃_{1 ≤ i ≤ n}` and `i ∈ 1..n`.
pub const INDEX: SortId = 1;
/// The level of a form that never needs parentheses.
pub(super) const ATOM: u8 = u8::MAX;

/// What a sort holds besides its forms and subsorts.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum SortKind {
    Plain,
    Integer,
    /// Identifiers that a binder can bind, with the head of the free ones.
    Variable(Head),
    Identifier(Head),
    Set {
        head: Head,
        element: SortId,
    },
    Map {
        head: Head,
        key: SortId,
        value: SortId,
    },
    /// The generated sort of a sequence. A `cons` has the holes of one element, then the rest.
    List {
        nil: Head,
        cons: Head,
    },
}

/// Some of the terms of a sort, such as its values or its evaluation contexts.
pub struct SubGrammar {
    pub name: String,
    pub roots: Vec<String>,
    pub sort: SortId,
    /// For contexts, the constant `□`. Its sort is that of the hole.
    pub hole: Option<(Head, SortId)>,
    pub alternatives: Vec<super::Parsed>,
    /// The judgments that lowering generates for it: that a term belongs; and for contexts, that a
    /// term splits into a context and what is in its hole, and that plugging those gives the term.
    pub membership: Option<Head>,
    pub split_and_plug: Option<[Head; 2]>,
}

pub struct Sort {
    pub name: String,
    pub roots: Vec<String>,
    pub kind: SortKind,
    pub subsorts: Vec<SortId>,
    /// This sort and every sort inside it.
    pub includes: SortSet,
    /// The tables do not declare it.
    pub generated: bool,
    /// Its terms can start with a term of another sort that starts with one of its own.
    pub(super) is_left_recursive: bool,
    /// Productions that do not start with this sort, and those that do.
    pub(super) prefix: Vec<usize>,
    pub(super) infix: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    /// Part of the calculus's own syntax.
    Data,
    /// An index into the calculus's judgments.
    Judgment(usize),
    /// An index into the calculus's functions.
    Function(usize),
    Builtin(Builtin),
}

impl Role {
    /// The role of a generated judgment, which has no number among the declared ones.
    pub const HELPER: Role = Role::Judgment(usize::MAX);
}

pub struct Constructor {
    pub head: Head,
    pub role: Role,
    /// Every sort that has terms with this head.
    pub sorts: SortSet,
    /// Pairs of children: a binder, and a child in its scope.
    pub binders: Vec<(usize, usize)>,
    pub sequence_binders: Vec<super::SequenceBinder>,
    /// The most elements of its `Item::Repeat`; 0 if it has none.
    pub longest: usize,
    /// The tables do not declare it.
    pub generated: bool,
    pub(super) productions: Vec<usize>,
    /// Productions that abbreviate terms with this head.
    pub(super) sugars: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Item {
    Terminal(usize),
    Hole {
        sort: SortId,
        level: u8,
    },
    /// One or more children with a terminal between them: a set, or a sequence of bounded length.
    Repeat {
        sort: SortId,
        separator: usize,
    },
    /// One child that is a list of `sort`, written as the grammar's sequence number `sequence`.
    List {
        sort: SortId,
        sequence: usize,
    },
}

/// How the elements of a list are written.
pub struct Sequence {
    pub items: Vec<Item>,
    pub(super) spaced: Vec<bool>,
    /// The terminal between elements, and whether a space comes before it.
    pub separator: Option<(usize, bool)>,
    /// The metavariables of the first element, in the order of a cell's children.
    pub holes: Vec<Term>,
    /// For each hole of `items`, which child of a cell it is.
    pub(super) order: Vec<usize>,
    pub shortest: usize,
}

pub(super) struct Production {
    pub sort: SortId,
    pub items: Vec<Item>,
    /// Whether a space comes before each item.
    pub spaced: Vec<bool>,
    pub level: u8,
    pub meaning: Meaning,
    /// The metavariables that the notation has in its holes.
    pub holes: Vec<Term>,
    pub usage: Usage,
    /// Of two readings of a text, the one whose productions cost less is taken.
    pub cost: u32,
}

/// Which texts a production can be read in.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Usage {
    Anywhere,
    /// Rules and queries.
    Formulas,
    /// Programs that have no reading without it.
    AsTyped,
    /// None: it is only printed.
    Never,
}

pub(super) enum Meaning {
    Construct(Head),
    Sugar(Sugar),
    /// An abbreviation whose meaning has not been read yet.
    Pending,
}

pub(super) struct Sugar {
    pub template: Term,
    /// Where each hole is in the template.
    pub paths: Vec<Vec<usize>>,
    /// Rules are printed without it.
    pub shorthand: bool,
}

/// The ways to write one terminal or metavariable root.
#[derive(Clone, Default, Debug)]
pub struct Spelling {
    pub unicode: String,
    pub ascii: Option<String>,
    pub latex: Option<String>,
    /// Read in programs that have no reading without them.
    pub also: Vec<String>,
}

#[derive(Default)]
pub struct Grammar {
    /// The version of the table format, which says what notation is built in.
    pub(super) format: u32,
    /// The length of sequences, if every form that has one bounds it. They are then `Item::Repeat`s.
    pub longest: Option<usize>,
    pub sorts: Vec<Sort>,
    pub subgrammars: Vec<SubGrammar>,
    pub sequences: Vec<Sequence>,
    pub constructors: Vec<Constructor>,
    pub(super) productions: Vec<Production>,
    /// The Unicode text of each terminal.
    pub terminals: Vec<String>,
    pub spellings: FxHashMap<String, Spelling>,
    /// Each root, in each of its spellings, longest first: the spelling, the root and its sort.
    pub(super) roots: Vec<(String, String, SortId)>,
    /// The sorts in which the name of an abbreviation can stand.
    pub(super) abbreviated: SortSet,
    pub(super) lexicon: Lexicon,
    /// The sort of whole programs.
    pub(super) program: SortId,
    pub(super) proofreader: super::parentheses::Proofreader,
}

impl Grammar {
    #[inline]
    pub fn constructor(&self, head: Head) -> &Constructor {
        &self.constructors[head.index()]
    }

    pub fn format(&self) -> u32 {
        self.format
    }

    /// Whether `head` is a judgment that lowering made, and that no message should show.
    pub fn is_helper(&self, head: Head) -> bool {
        self.constructor(head).role == Role::HELPER
    }

    pub fn role(&self, term: &Term) -> Role {
        self.constructor(term.head()).role
    }

    /// The constructor of a connective or operation that every grammar has.
    pub fn builtin(&self, builtin: Builtin) -> Head {
        let found = self.constructors.iter().find(|it| it.role == Role::Builtin(builtin));
        found.expect("every builtin is declared").head
    }

    pub fn sort_of_root(&self, root: &str) -> Option<SortId> {
        self.roots.iter().find(|(_, known, _)| known == root).map(|found| found.2)
    }

    /// Whether `term`, which is not a metavariable, belongs to `sort`.
    #[inline]
    pub fn has_sort(&self, term: &Term, sort: SortId) -> bool {
        self.constructor(term.head()).sorts >> sort & 1 == 1
    }

    /// Whether `written`, a part of a rule or a term, can stand where `sort` is needed.
    pub fn fits(&self, written: &Term, sort: SortId) -> bool {
        match written.head() {
            Head::META => self.includes(sort, written.number()),
            Head::UNKNOWN | Head::ELLIPSIS | Head::ALIAS | Head::HINT => true,
            _ => self.has_sort(written, sort),
        }
    }

    /// The sub-grammar that the metavariable `meta` ranges over, if it does not range over a whole sort.
    pub fn subgrammar_of(&self, meta: &Term) -> Option<&SubGrammar> {
        if self.subgrammars.is_empty() {
            return None;
        }
        let root = self.metavariable(meta).filter(|found| found.sort == meta.number())?.root;
        self.subgrammars.iter().find(|it| it.roots.contains(&root))
    }

    /// The sub-grammar of `meta`, if it is one of contexts.
    pub fn context_of(&self, meta: &Term) -> Option<&SubGrammar> {
        self.subgrammar_of(meta).filter(|it| it.hole.is_some())
    }

    pub fn is_builtin(&self, term: &Term, builtin: Builtin) -> bool {
        self.role(term) == Role::Builtin(builtin)
    }

    pub fn includes(&self, outer: SortId, inner: SortId) -> bool {
        self.sorts[outer].includes >> inner & 1 == 1
    }

    /// The declared sorts that no other sort includes.
    pub fn top_sorts(&self) -> Vec<SortId> {
        let all = (INDEX + 1..self.sorts.len()).filter(|&sort| !self.sorts[sort].generated);
        all.clone()
            .filter(|&sort| all.clone().all(|other| other == sort || !self.includes(other, sort)))
            .collect()
    }

    /// The terminals and holes of the first notation for `head`; none for a leaf.
    pub fn items(&self, head: Head) -> &[Item] {
        self.constructor(head).productions.first().map_or(&[], |&first| &self.productions[first].items)
    }

    /// For each notation of `head` that fits `len` children, the sorts of those children.
    pub fn signatures(&self, head: Head, len: usize) -> impl Iterator<Item = Vec<SortId>> {
        let productions = self.constructor(head).productions.iter();
        productions.filter_map(move |&id| self.productions[id].kid_sorts(len))
    }

    /// Whether a form with these `items` ends in a hole that would take in an operator of `sort`.
    pub(super) fn ends_in(&self, items: &[Item], sort: SortId) -> bool {
        match items.last() {
            Some(&Item::Hole { sort: last, .. }) => self.includes(last, sort),
            Some(&Item::List { sequence, .. }) => self.ends_in(&self.sequences[sequence].items, sort),
            _ => false,
        }
    }

    /// The spelling of a terminal or root for plain ASCII output.
    pub fn ascii<'a>(&'a self, unicode: &'a str) -> &'a str {
        self.spellings.get(unicode).and_then(|it| it.ascii.as_deref()).unwrap_or(unicode)
    }

    /// Whether child `index` of a `head` node is the name of a binder.
    pub fn is_binder(&self, head: Head, index: usize) -> bool {
        self.constructor(head).binders.iter().any(|&(binder, _)| binder == index)
    }

    /// The children of a `head` node that are binders over child `index`, outermost first.
    pub fn binders_over(&self, head: Head, index: usize) -> impl Iterator<Item = usize> {
        self.constructor(head).binders.iter().filter(move |pair| pair.1 == index).map(|pair| pair.0)
    }
}

impl Production {
    /// How many children its ellipsis takes when there are `len` in all, if that number fits.
    pub fn repeats(&self, len: usize) -> Option<usize> {
        let fixed =
            self.items.iter().filter(|item| matches!(item, Item::Hole { .. } | Item::List { .. })).count();
        let open = self.items.iter().any(|item| matches!(item, Item::Repeat { .. }));
        len.checked_sub(fixed).filter(|&rest| open == (rest > 0))
    }

    fn kid_sorts(&self, len: usize) -> Option<Vec<SortId>> {
        let repeats = self.repeats(len)?;
        let sorts = self.items.iter().flat_map(|item| match *item {
            Item::Terminal(_) => std::iter::repeat_n(0, 0),
            Item::Hole { sort, .. } | Item::List { sort, .. } => std::iter::repeat_n(sort, 1),
            Item::Repeat { sort, .. } => std::iter::repeat_n(sort, repeats),
        });
        Some(sorts.collect())
    }

    pub fn terminal_after(&self, item: Item) -> Option<usize> {
        self.items.windows(2).find_map(|pair| match *pair {
            [same, Item::Terminal(next)] if same == item => Some(next),
            _ => None,
        })
    }

    /// Whether it is two terms side by side, as an application is.
    pub fn is_juxtaposition(&self) -> bool {
        matches!(self.items[..], [Item::Hole { .. }, Item::Hole { .. }, ..])
    }
}
