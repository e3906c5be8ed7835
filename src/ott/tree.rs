//! The terms of rules, which Ott calls symbolic terms.

use super::grammar::{ProductionId, SortId};
use std::fmt;

/// A piece of what follows a root, as in `t1'` or `Tn-1`.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub enum Suffix {
    Digits(String),
    Underscore,
    Prime,
    Index(String),
    /// An index variable, less one.
    Before(String),
    /// The index that runs through the list around it.
    Running,
}

impl fmt::Display for Suffix {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Suffix::Digits(text) | Suffix::Index(text) => f.write_str(text),
            Suffix::Underscore => f.write_str("_"),
            Suffix::Prime => f.write_str("'"),
            Suffix::Before(index) => write!(f, "{index}-1"),
            Suffix::Running => f.write_str("i"),
        }
    }
}

/// A metavariable, nonterminal or index variable.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Variable {
    pub sort: SortId,
    pub root: String,
    pub suffix: Vec<Suffix>,
}

impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.root)?;
        self.suffix.iter().try_for_each(|piece| piece.fmt(f))
    }
}

impl Variable {
    /// This variable with each `old` in its suffix made `new`.
    pub fn reindexed(&self, old: &Suffix, new: &Suffix) -> Variable {
        let suffix = self.suffix.iter().map(|piece| if piece == old { new } else { piece }.clone()).collect();
        Variable { suffix, ..self.clone() }
    }

    pub fn primed(&self) -> Variable {
        Variable { suffix: [&self.suffix[..], &[Suffix::Prime]].concat(), ..self.clone() }
    }

    /// What `self` and `last` are the ends of. `ends` holds the two indices, once they are known.
    pub fn generalised(&self, last: &Variable, ends: &mut Option<[Suffix; 2]>) -> Option<Variable> {
        if self.root != last.root || self.suffix.len() != last.suffix.len() {
            return None;
        }
        let piece = |(low, high): (&Suffix, &Suffix)| {
            if low == high {
                return Some(low.clone());
            }
            let pair = [low.clone(), high.clone()];
            let are_indices = pair.iter().all(|it| !matches!(it, Suffix::Prime | Suffix::Underscore));
            (are_indices && *ends.get_or_insert_with(|| pair.clone()) == pair).then_some(Suffix::Running)
        };
        let suffix = self.suffix.iter().zip(&last.suffix).map(piece).collect::<Option<_>>()?;
        Some(Variable { suffix, ..self.clone() })
    }
}

/// How far a list runs, and how that is written.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Bounds {
    /// The index variable of a comprehension. A list with dots has none.
    pub index: Option<String>,
    pub low: Option<Suffix>,
    pub high: Option<Suffix>,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Tree {
    Variable(Variable),
    /// A concrete name or number, where a metavariable could stand.
    Literal(SortId, String),
    /// One child for each hole or list of the production.
    Node(ProductionId, Vec<Tree>),
    List(Vec<Entry>),
}

/// One item of a list, or with bounds a run of them.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Entry {
    /// One for each hole of an item.
    pub holes: Vec<Tree>,
    pub bounds: Option<Bounds>,
}

impl Tree {
    pub fn children(&self) -> Vec<&Tree> {
        match self {
            Tree::Node(_, children) => children.iter().collect(),
            Tree::List(entries) => entries.iter().flat_map(|entry| &entry.holes).collect(),
            Tree::Variable(_) | Tree::Literal(..) => Vec::new(),
        }
    }

    /// This tree and all inside it, from left to right.
    pub fn parts(&self) -> impl Iterator<Item = &Tree> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let next = stack.pop()?;
            stack.extend(next.children().into_iter().rev());
            Some(next)
        })
    }

    pub fn variable(&self) -> Option<&Variable> {
        if let Tree::Variable(variable) = self { Some(variable) } else { None }
    }

    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.parts().filter_map(Tree::variable)
    }

    pub fn production(&self) -> Option<ProductionId> {
        if let Tree::Node(production, _) = self { Some(*production) } else { None }
    }

    /// This tree with `change` applied to each part, from the leaves up.
    pub fn rewritten(&self, change: &mut impl FnMut(Tree) -> Tree) -> Tree {
        let mut all = |trees: &[Tree]| trees.iter().map(|tree| tree.rewritten(change)).collect();
        let rebuilt = match self {
            Tree::Node(production, children) => Tree::Node(*production, all(children)),
            Tree::List(entries) => Tree::List(
                entries.iter().map(|it| Entry { holes: all(&it.holes), bounds: it.bounds.clone() }).collect(),
            ),
            leaf => leaf.clone(),
        };
        change(rebuilt)
    }

    pub fn reindexed(&self, old: &Suffix, new: &Suffix) -> Tree {
        self.rewritten(&mut |part| match part {
            Tree::Variable(variable) => Tree::Variable(variable.reindexed(old, new)),
            other => other,
        })
    }

    /// What the two sides of a list with dots have in common, with a running index where they differ.
    pub fn generalised(first: &[Tree], last: &[Tree], ends: &mut Option<[Suffix; 2]>) -> Option<Vec<Tree>> {
        let one = |pair: (&Tree, &Tree)| match pair {
            (Tree::Variable(first), Tree::Variable(last)) => {
                first.generalised(last, ends).map(Tree::Variable)
            }
            (Tree::Node(ours, first), Tree::Node(theirs, last)) if ours == theirs => {
                Tree::generalised(first, last, ends).map(|children| Tree::Node(*ours, children))
            }
            (first, last) => (first == last).then(|| first.clone()),
        };
        first.iter().zip(last).map(one).collect()
    }
}
