//! Putting a program's abbreviations back into the terms that it reaches, for people to read.

use super::{Grammar, Piece, Style};
use crate::term::{Head, Symbol, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};

/// Folding remembers what it made of a term of more nodes than this, so sharing cannot make it exponential.
const REMEMBERED: u32 = 32;

/// The names that a program gives to closed terms, such as `Nat` for `{x:Int | x ≥ 0}`.
#[derive(Default)]
pub struct Abbreviations {
    /// In the program's order. No two have one name or one meaning.
    definitions: Vec<(Symbol, Term)>,
    names: FxHashMap<Term, Symbol>,
}

impl Abbreviations {
    /// Those of `written` that make the terms of `program` easier to read.
    ///
    /// A meaning of one word is left alone: after `type Age = Int`, not every `Int` is an `Age`.
    /// A name that a variable or an earlier abbreviation has gets a prime.
    pub(super) fn new(grammar: &Grammar, written: Vec<(Symbol, Term)>, program: &Term) -> Abbreviations {
        let mut kept = Abbreviations::default();
        if written.is_empty() {
            return kept;
        }
        let mut taken: FxHashSet<Symbol> = leaves(program)
            .filter(|leaf| leaf.head() == Head::HINT || leaf.has_names())
            .map(Term::symbol)
            .collect();
        for (mut name, meaning) in written {
            if kept.names.contains_key(&meaning) || is_one_word(grammar, &meaning) {
                continue;
            }
            while !taken.insert(name) {
                name = Symbol::new(&format!("{}'", name.text()));
            }
            kept.names.insert(meaning.clone(), name);
            kept.definitions.push((name, meaning));
        }
        kept
    }

    pub fn is_name(&self, symbol: Symbol) -> bool {
        self.definitions.iter().any(|(name, _)| *name == symbol)
    }

    /// `term` with a name for each part that has one. It is only fit to print.
    /// Every other part keeps its path.
    pub fn fold(&self, term: &Term) -> Term {
        if self.names.is_empty() { term.clone() } else { self.fold_once(term, &mut FxHashMap::default()) }
    }

    fn fold_once(&self, term: &Term, folded: &mut FxHashMap<usize, Term>) -> Term {
        if let Some(&name) = self.names.get(term) {
            return Term::atom(Head::ALIAS, name);
        } else if term.size() <= REMEMBERED {
            return self.fold_inside(term, folded);
        } else if let Some(known) = folded.get(&term.address()) {
            return known.clone();
        }
        let shorter = deep(|| self.fold_inside(term, folded));
        folded.insert(term.address(), shorter.clone());
        shorter
    }

    /// Unlike `map_kids`, this keeps a set's elements in their places.
    fn fold_inside(&self, term: &Term, folded: &mut FxHashMap<usize, Term>) -> Term {
        match term.kids() {
            kids if kids.is_empty() || term.head() == Head::BIG => term.clone(),
            kids => Term::from_fn(term.head(), kids.len(), |at| self.fold_once(&kids[at], folded)),
        }
    }

    /// Each name, as a term to print, with its meaning in terms of the other names.
    pub fn legend(&self) -> Vec<(Term, Term)> {
        let entry = |(name, meaning): &(Symbol, Term)| {
            (Term::atom(Head::ALIAS, *name), self.fold_inside(meaning, &mut FxHashMap::default()))
        };
        self.definitions.iter().map(entry).collect()
    }

    /// The entries of the legend that it takes to read the `folded` terms.
    pub fn legend_of(&self, folded: &[Term]) -> Vec<(Term, Term)> {
        let mut legend = self.legend();
        let meanings: FxHashMap<&Term, &Term> =
            legend.iter().map(|(name, meaning)| (name, meaning)).collect();
        let (mut needed, mut unread) = (FxHashSet::default(), folded.iter().collect::<Vec<_>>());
        while let Some(term) = unread.pop() {
            let names = leaves(term).filter(|leaf| leaf.head() == Head::ALIAS);
            unread.extend(
                names.filter(|&name| needed.insert(name.clone())).filter_map(|name| meanings.get(name)),
            );
        }
        legend.retain(|(name, _)| needed.contains(name));
        legend
    }
}

impl Grammar {
    /// An entry of a legend as text, such as `Nat = {x:Int | x ≥ 0}`.
    pub fn print_definition(&self, (name, meaning): &(Term, Term), style: Style) -> String {
        let lead = format!("{} = ", name.symbol().text());
        let indent = lead.chars().count();
        let width = style.width.map(|width| width.saturating_sub(indent).max(20));
        let meaning = self.print(meaning, Style { width, ..style });
        lead + &meaning.replace('\n', &format!("\n{}", " ".repeat(indent)))
    }
}

fn is_one_word(grammar: &Grammar, term: &Term) -> bool {
    let mut words = 0;
    if term.size() <= REMEMBERED {
        grammar
            .pieces(term, None, |piece| words += usize::from(!matches!(piece, Piece::Open | Piece::Close)));
    }
    words == 1
}

/// The leaves of `term`, looking into a shared part once.
fn leaves(term: &Term) -> impl Iterator<Item = &Term> {
    let (mut seen, mut stack) = (FxHashSet::default(), vec![term]);
    std::iter::from_fn(move || {
        loop {
            let term = stack.pop()?;
            if term.kids().is_empty() {
                return Some(term);
            } else if term.size() <= REMEMBERED || seen.insert(term.address()) {
                stack.extend(term.kids());
            }
        }
    })
}
