//! The notation that every calculus has: connectives, substitution and sets.

use super::grammar::{ATOM, FORMULA, Grammar, INDEX, Role, SortId, SortKind, Spelling};
use super::notation::{Assoc, Notation};
use crate::source::{Diagnostic, Text};
use crate::term::Head;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Builtin {
    Equal,
    Unequal,
    Member,
    Subset,
    Not,
    And,
    Or,
    Implies,
    /// Children: what is quantified (a formula such as `T ∈ S`, or a pattern), and the body.
    Forall,
    Exists,
    /// `F1 … Fn`.
    Range,
    When,
    Otherwise,
    /// Children: the body, the value and the variable.
    Substitute,
    Union,
    Without,
    /// Children: a membership formula, and an element or set.
    UnionOver,
    /// Children: the lowest index, and the body.
    UnionIndexed,
    /// Children: the indices, and the body.
    MaxIndexed,
    /// The greatest of its children. It is what `MaxIndexed` expands to.
    Max,
    /// Children: a name, what it stands for, and the term in which it does.
    Abbreviation,
}

const SPELLINGS: &[(&str, &str, &str)] = &[
    ("≠", "!=", "\\neq"),
    ("∈", "in", "\\in"),
    ("⊆", "subset", "\\subseteq"),
    ("¬", "~", "\\neg"),
    ("∧", "&&", "\\wedge"),
    ("∨", "||", "\\vee"),
    ("∀", "forall", "\\forall"),
    ("∃", "exists", "\\exists"),
    ("…", "...", "\\dots"),
    ("∅", "{}", "\\emptyset"),
    ("∪", "union", "\\cup"),
    ("∖", "minus", "\\setminus"),
    ("⋃_", "Union_", "\\bigcup_"),
    ("≤", "<=", "\\le"),
    ("max_", "max_", "\\max_"),
    ("{", "{", "\\{"),
    ("}", "}", "\\}"),
];

impl Grammar {
    /// Declares the builtin notation. It depends on the sorts, so they must all be there.
    pub fn declare_builtins(&mut self) -> Result<(), Diagnostic> {
        use Builtin::*;
        for &(unicode, ascii, latex) in SPELLINGS {
            let spelling =
                Spelling { unicode: unicode.into(), ascii: Some(ascii.into()), latex: Some(latex.into()) };
            self.spellings.entry(unicode.into()).or_insert(spelling);
        }
        for builtin in [
            Equal,
            Unequal,
            Member,
            Subset,
            Not,
            And,
            Or,
            Implies,
            Forall,
            Exists,
            Range,
            When,
            Otherwise,
            Substitute,
            Union,
            Without,
            UnionOver,
            UnionIndexed,
            MaxIndexed,
            Max,
        ] {
            self.add_constructor(Role::Builtin(builtin));
        }
        let closed = (ATOM, Assoc::None);
        for (builtin, text, level, assoc) in [
            (When, "F when F", 0, Assoc::None),
            (Otherwise, "F otherwise", 0, Assoc::None),
            (Forall, "∀F. F", 1, Assoc::None),
            (Exists, "∃F. F", 1, Assoc::None),
            (Implies, "F implies F", 2, Assoc::Right),
            (Or, "F ∨ F", 3, Assoc::Left),
            (And, "F ∧ F", 4, Assoc::Left),
            (Range, "F … F", 5, Assoc::None),
        ] {
            self.spell(self.builtin(builtin), FORMULA, text, (level, assoc), [0; 3])?;
        }
        self.spell(self.builtin(Not), FORMULA, "¬(F)", closed, [0; 3])?;
        let tops = self.top_sorts();
        for &top in &tops {
            self.spell(self.builtin(Equal), FORMULA, "X = X", closed, [top; 3])?;
            self.spell(self.builtin(Unequal), FORMULA, "X ≠ X", closed, [top; 3])?;
            self.spell(self.builtin(Forall), FORMULA, "∀X. F", (1, Assoc::None), [top; 3])?;
            self.spell(self.builtin(Exists), FORMULA, "∃X. F", (1, Assoc::None), [top; 3])?;
        }
        for sort in INDEX + 1..self.sorts.len() {
            match self.sorts[sort].kind {
                SortKind::Variable(_) => {
                    for &value in tops.iter().filter(|&&top| self.includes(top, sort)).collect::<Vec<_>>() {
                        for &body in &tops {
                            let level = (ATOM - 1, Assoc::Left);
                            self.spell(self.builtin(Substitute), body, "X[Y/Z]", level, [body, value, sort])?;
                        }
                    }
                }
                SortKind::Set { head, element } => {
                    let (sorts, left) = ([sort, element, INDEX], (1, Assoc::Left));
                    self.spell(head, sort, "∅", closed, sorts)?;
                    self.spell(head, sort, "{Y, …, Y}", closed, sorts)?;
                    self.spell(self.builtin(Union), sort, "X ∪ X", left, sorts)?;
                    self.spell(self.builtin(Without), sort, "X ∖ Y", left, sorts)?;
                    self.spell(self.builtin(UnionOver), sort, "⋃_{F} X", (2, Assoc::None), sorts)?;
                    self.spell(self.builtin(UnionOver), sort, "⋃_{F} Y", closed, sorts)?;
                    self.spell(self.builtin(UnionIndexed), sort, "⋃_{Z ≤ i ≤ n} X", (2, Assoc::None), sorts)?;
                    self.spell(self.builtin(Member), FORMULA, "Y ∈ X", closed, sorts)?;
                    self.spell(self.builtin(Subset), FORMULA, "X ⊆ X", closed, sorts)?;
                }
                SortKind::Integer => {
                    let (sorts, tight) = ([sort, sort, INDEX], (ATOM - 1, Assoc::None));
                    self.spell(self.builtin(MaxIndexed), sort, "max_{i ∈ {Z, …, Z}} X", tight, sorts)?;
                    self.spell(self.builtin(Max), sort, "max(X, …, X)", closed, sorts)?;
                }
                SortKind::Plain | SortKind::Identifier(_) => {}
            }
        }
        Ok(())
    }

    /// Adds a production in which `F` is a formula and `X`, `Y` and `Z` have the given sorts.
    fn spell(
        &mut self,
        head: Head,
        sort: SortId,
        text: &str,
        (level, assoc): (u8, Assoc),
        sorts: [SortId; 3],
    ) -> Result<(), Diagnostic> {
        let text = Text::inline("builtin notation", text);
        let hole = |_: &Grammar, rest: &str| match rest.as_bytes()[0] {
            b'F' => Some((FORMULA, None, 1)),
            letter @ b'X'..=b'Z' => Some((sorts[usize::from(letter - b'X')], None, 1)),
            _ => None,
        };
        let notation = Notation { level: Some(level), assoc, ..Notation::new(&text) };
        let production = self.read_notation(sort, &notation, hole)?;
        self.construct(head, production);
        Ok(())
    }
}
