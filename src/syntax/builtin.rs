//! The notation that every calculus has: connectives, substitution and sets.

use super::grammar::*;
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
    /// `E[e]`.
    Plug,
    /// One binder of a sequence, over its child.
    Scope,
    /// A node whose sequences have binders, from its open form; and the reverse.
    Bind,
    Unbind,
    /// Children: the body, and a list of values and variables.
    SubstituteAll,
    NotMember,
    Fresh,
    /// The set of the variables of one sort that are free in a term. As a call, its first child is the empty set.
    FreeVariables,
    /// No two elements of a list are equal.
    Distinct,
    /// `i ∈ 1..n`.
    InRange,
    /// `{l1 ↦ v1, …, ln ↦ vn}`, until it is made a map.
    MapLiteral,
    /// The list of the keys and values of a map.
    Entries,
    /// Children: a map and a key.
    Lookup,
    /// Children: a map, a key and a value.
    Update,
    /// The keys of a map. As a call, its first child is the empty set.
    Domain,
    /// A name that is in none of some sets and maps. Children: a name to go by, then those.
    FreshKey,
    /// Children: a map, and a list of keys and values.
    UpdateAll,
    /// `x1, …, xn fresh`.
    AllFresh,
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

/// Those that only format 2 has.
const NEWER_SPELLINGS: &[(&str, &str, &str)] =
    &[("∉", "notin", "\\notin"), ("↦", "|->", "\\mapsto"), ("□", "__", "\\square"), ("..", "..", "..")];

const CLOSED: (u8, Assoc) = (ATOM, Assoc::None);
const POSTFIX: (u8, Assoc) = (ATOM - 1, Assoc::Left);

impl Grammar {
    /// Declares the builtin notation. It depends on the sorts, so they must all be there.
    pub fn declare_builtins(&mut self) -> Result<(), Diagnostic> {
        use Builtin::*;
        self.add_spellings(SPELLINGS);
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
        self.spell(self.builtin(Not), FORMULA, "¬(F)", CLOSED, [0; 3])?;
        let tops = self.top_sorts();
        for &top in &tops {
            self.spell_equations(top)?;
            for (builtin, text) in [(Forall, "∀X. F"), (Exists, "∃X. F")] {
                self.spell(self.builtin(builtin), FORMULA, text, (1, Assoc::None), [top; 3])?;
                // It gives way to a type that is written alike, as in `∀X. S <: T`.
                self.productions.last_mut().expect("it was just added").cost += 1;
            }
        }
        for sort in INDEX + 1..self.sorts.len() {
            match self.sorts[sort].kind {
                SortKind::Variable(_) => {
                    for [body, value] in self.substitutions(sort) {
                        self.spell(self.builtin(Substitute), body, "X[Y/Z]", POSTFIX, [body, value, sort])?;
                    }
                }
                SortKind::Set { .. } => self.spell_sets(sort)?,
                SortKind::Integer => {
                    let (sorts, tight) = ([sort, sort, INDEX], (ATOM - 1, Assoc::None));
                    self.spell(self.builtin(MaxIndexed), sort, "max_{i ∈ {Z, …, Z}} X", tight, sorts)?;
                    self.spell(self.builtin(Max), sort, "max(X, …, X)", CLOSED, sorts)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Declares the notation that gives way to a table's own, or needs all the other declarations.
    /// It comes last so that it changes no constructor's number, on which the order of a set depends.
    pub fn declare_late_builtins(&mut self) -> Result<(), Diagnostic> {
        use Builtin::*;
        for builtin in [
            Plug,
            Scope,
            Bind,
            Unbind,
            SubstituteAll,
            NotMember,
            Fresh,
            FreeVariables,
            Distinct,
            InRange,
            MapLiteral,
            Entries,
            Lookup,
            Update,
            Domain,
            FreshKey,
            UpdateAll,
            AllFresh,
        ] {
            self.add_constructor(Role::Builtin(builtin));
        }
        let scope = self.builtin(Scope);
        let constructor = &mut self.constructors[scope.index()];
        (constructor.head, constructor.sorts, constructor.generated) =
            (scope.binding_in(0), SortSet::MAX, true);
        let is_used = |sort: &Sort| matches!(sort.kind, SortKind::Map { .. });
        if self.format < 2 && self.subgrammars.is_empty() && !self.sorts.iter().any(is_used) {
            return Ok(());
        }
        self.add_spellings(NEWER_SPELLINGS);
        self.spell_contexts()?;
        let first = self.productions.len();
        self.spell(self.builtin(InRange), FORMULA, "X ∈ X .. X", CLOSED, [INDEX; 3])?;
        if let Some(range) = self.productions.last_mut() {
            range.spaced[3..].fill(false);
        }
        for sort in INDEX + 1..self.sorts.len() {
            if let SortKind::Map { head, key, value } = self.sorts[sort].kind {
                let (sorts, keys) = ([sort, key, value], self.set_sort(key)?);
                self.spell(head, sort, "∅", CLOSED, sorts)?;
                self.spell(self.builtin(MapLiteral), sort, "{Y ↦ Z, …, Y ↦ Z}", CLOSED, sorts)?;
                self.spell(self.builtin(Update), sort, "X[Y ↦ Z]", POSTFIX, sorts)?;
                if self.longest.is_none() {
                    self.spell(self.builtin(UpdateAll), sort, "X[Y ↦ Z, …, Y ↦ Z]", POSTFIX, sorts)?;
                }
                self.spell(self.builtin(Without), sort, "X ∖ Y", (1, Assoc::Left), sorts)?;
                self.spell(self.builtin(Lookup), value, "X(Y)", CLOSED, sorts)?;
                self.spell(self.builtin(Domain), keys, "dom(X)", CLOSED, sorts)?;
            }
            if let SortKind::Variable(_) = self.sorts[sort].kind {
                let names = self.set_sort(sort)?;
                for top in self.top_sorts() {
                    self.spell(self.builtin(FreeVariables), names, "fv(X)", CLOSED, [top; 3])?;
                }
                for [body, value] in self
                    .substitutions(sort)
                    .into_iter()
                    .filter(|_| self.longest.is_none())
                    .collect::<Vec<_>>()
                {
                    self.spell(
                        self.builtin(SubstituteAll),
                        body,
                        "X[Y/Z, …, Y/Z]",
                        POSTFIX,
                        [body, value, sort],
                    )?;
                }
            }
            if let SortKind::Variable(_) | SortKind::Identifier(_) = self.sorts[sort].kind {
                self.spell(self.builtin(Fresh), FORMULA, "X fresh", CLOSED, [sort; 3])?;
                if self.longest.is_none() {
                    self.spell(self.builtin(AllFresh), FORMULA, "X, …, X fresh", CLOSED, [sort; 3])?;
                }
            }
            if self.longest.is_none()
                && self.sequences.iter().any(|it| it.holes.iter().any(|hole| hole.number() == sort))
            {
                self.spell(self.builtin(Distinct), FORMULA, "distinct(X, …, X)", CLOSED, [sort; 3])?;
            }
        }
        for sort in INDEX + 1..self.sorts.len() {
            if let SortKind::Set { element, .. } = self.sorts[sort].kind {
                self.spell(self.builtin(NotMember), FORMULA, "Y ∉ X", CLOSED, [sort, element, element])?;
            }
        }
        self.productions[first..].iter_mut().for_each(|production| production.cost += 2);
        Ok(())
    }

    fn add_spellings(&mut self, spellings: &[(&str, &str, &str)]) {
        for &(unicode, ascii, latex) in spellings {
            let spelling = self.spellings.entry(unicode.into()).or_default();
            if spelling.ascii.is_none() && spelling.latex.is_none() {
                (spelling.unicode, spelling.ascii, spelling.latex) =
                    (unicode.into(), Some(ascii.into()), Some(latex.into()));
            }
        }
    }

    /// The sorts of the body and the value in each substitution for a variable of `sort`.
    fn substitutions(&self, sort: SortId) -> Vec<[SortId; 2]> {
        let tops = self.top_sorts();
        let is_inner = |&body: &SortId| {
            !tops.contains(&body) && self.sorts[body].kind == SortKind::Plain && !self.sorts[body].generated
        };
        let bodies: Vec<SortId> =
            tops.iter().copied().chain((INDEX + 1..self.sorts.len()).filter(is_inner)).collect();
        let values = tops.iter().filter(|&&top| self.includes(top, sort));
        values.flat_map(|&value| bodies.iter().map(move |&body| [body, value])).collect()
    }

    fn spell_equations(&mut self, sort: SortId) -> Result<(), Diagnostic> {
        self.spell(self.builtin(Builtin::Equal), FORMULA, "X = X", CLOSED, [sort; 3])?;
        self.spell(self.builtin(Builtin::Unequal), FORMULA, "X ≠ X", CLOSED, [sort; 3])
    }

    fn spell_sets(&mut self, sort: SortId) -> Result<(), Diagnostic> {
        use Builtin::*;
        let SortKind::Set { head, element } = self.sorts[sort].kind else { return Ok(()) };
        let (sorts, left) = ([sort, element, INDEX], (1, Assoc::Left));
        self.spell(head, sort, "∅", CLOSED, sorts)?;
        self.spell(head, sort, "{Y, …, Y}", CLOSED, sorts)?;
        self.spell(self.builtin(Union), sort, "X ∪ X", left, sorts)?;
        self.spell(self.builtin(Without), sort, "X ∖ Y", left, sorts)?;
        self.spell(self.builtin(UnionOver), sort, "⋃_{F} X", (2, Assoc::None), sorts)?;
        self.spell(self.builtin(UnionOver), sort, "⋃_{F} Y", CLOSED, sorts)?;
        self.spell(self.builtin(UnionIndexed), sort, "⋃_{Z ≤ i ≤ n} X", (2, Assoc::None), sorts)?;
        self.spell(self.builtin(Member), FORMULA, "Y ∈ X", CLOSED, sorts)?;
        self.spell(self.builtin(Subset), FORMULA, "X ⊆ X", CLOSED, sorts)
    }

    /// The sort of the sets of `element`, which is generated if the tables declare none.
    fn set_sort(&mut self, element: SortId) -> Result<SortId, Diagnostic> {
        let is_wanted = |sort: &Sort| matches!(sort.kind, SortKind::Set { element: it, .. } if it == element);
        if let Some(sort) = self.sorts.iter().position(is_wanted) {
            return Ok(sort);
        }
        let head = self.add_set_constructor();
        self.constructors[head.index()].generated = true;
        let sort = self.generate_sort("set", SortKind::Set { head, element }).map_err(Diagnostic::new)?;
        self.spell_equations(sort)?;
        self.spell_sets(sort)?;
        Ok(sort)
    }

    /// Declares `□` for each sort that contexts have a hole of, and `E[e]` for each kind of them.
    fn spell_contexts(&mut self) -> Result<(), Diagnostic> {
        let mut holes: Vec<(SortId, SortId, Head)> = Vec::new();
        for at in 0..self.subgrammars.len() {
            let (sort, Some((_, inner))) = (self.subgrammars[at].sort, self.subgrammars[at].hole) else {
                continue;
            };
            if holes.iter().all(|known| (known.0, known.1) != (sort, inner)) {
                self.spell(self.builtin(Builtin::Plug), sort, "X[Y]", POSTFIX, [sort, inner, inner])?;
            }
            let hole = match holes.iter().find(|known| known.1 == inner) {
                Some(known) => known.2,
                None => {
                    let hole = self.add_constructor(Role::Data);
                    self.constructors[hole.index()].generated = true;
                    self.spell(hole, inner, "□", CLOSED, [inner; 3])?;
                    hole
                }
            };
            holes.push((sort, inner, hole));
            self.subgrammars[at].hole = Some((hole, inner));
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
        // Sets and `max` keep their elements as children; the other sequences are lists.
        use Builtin::{AllFresh, Distinct, MapLiteral, SubstituteAll, UpdateAll};
        let shortest = match self.constructor(head).role {
            Role::Builtin(SubstituteAll | MapLiteral | Distinct) => Some(1),
            Role::Builtin(UpdateAll | AllFresh) => Some(2),
            _ => None,
        };
        let notation = Notation { level: Some(level), assoc, shortest, ..Notation::new(&text) };
        let production = Production { holes: Vec::new(), ..self.read_notation(sort, &notation, hole)? };
        self.construct(head, production);
        Ok(())
    }
}
