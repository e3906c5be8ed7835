//! The sorts and constructors that loading adds to those that the tables declare.

use super::grammar::*;
use crate::term::Head;

/// A head is 16 bits, and the engine keeps tables by head.
const MOST_CONSTRUCTORS: usize = 1 << 14;

impl Grammar {
    pub fn generate_sort(&mut self, name: &str, kind: SortKind) -> Result<SortId, String> {
        if self.sorts.len() == SortSet::BITS as usize {
            return Err(
                "a calculus can have at most 126 sorts, counting one for each kind of sequence".into()
            );
        }
        let sort = self.add_sort(name, kind);
        self.sorts[sort].generated = true;
        Ok(sort)
    }

    /// A constructor of `sort` that is printed as `items`, with spaces where `spaced` says, and never read.
    pub fn generate(
        &mut self,
        sort: SortId,
        role: Role,
        items: Vec<Item>,
        spaced: Vec<bool>,
    ) -> Result<Head, String> {
        if self.constructors.len() >= MOST_CONSTRUCTORS {
            return Err(format!("the tables need more than {MOST_CONSTRUCTORS} constructors"));
        }
        let head = self.add_constructor(role);
        let (meaning, holes, usage) = (Meaning::Pending, Vec::new(), Usage::Never);
        self.construct(head, Production { sort, items, spaced, level: ATOM, meaning, holes, usage, cost: 0 });
        self.constructors[head.index()].generated = true;
        self.admit(head, sort);
        Ok(head)
    }

    /// A constructor that is printed as `name(…)`, with children of these sorts.
    pub fn generate_call(
        &mut self,
        sort: SortId,
        role: Role,
        name: &str,
        kids: &[SortId],
    ) -> Result<Head, String> {
        let [name, open, comma, close] =
            [name, "(", ",", ")"].map(|text| Item::Terminal(self.terminal(text)));
        let mut items = vec![name];
        for (at, &sort) in kids.iter().enumerate() {
            items.extend([if at == 0 { open } else { comma }, Item::Hole { sort, level: 0 }]);
        }
        items.extend((!kids.is_empty()).then_some(close));
        let spaced = (0..items.len()).map(|at| at > 0 && items[at - 1] == comma).collect();
        self.generate(sort, role, items, spaced)
    }

    /// A judgment about one term of `sort`, printed as that term and `words`.
    pub fn generate_predicate(&mut self, role: Role, sort: SortId, words: &str) -> Result<Head, String> {
        let items = vec![Item::Hole { sort, level: 0 }, Item::Terminal(self.terminal(words))];
        self.generate(FORMULA, role, items, vec![false, true])
    }

    /// Lets programs hold the generated constructor `head`. The grammar must be finished again.
    pub fn make_readable(&mut self, head: Head) {
        let id = self.constructor(head).productions[0];
        self.productions[id].usage = Usage::Formulas;
        self.register(id);
    }

    /// The items of the first notation for `head`, each with whether a space comes before it.
    pub fn spaced_items(&self, head: Head) -> Vec<(Item, bool)> {
        let production = &self.productions[self.constructor(head).productions[0]];
        production.items.iter().copied().zip(production.spaced.iter().copied()).collect()
    }

    /// The sort of the lists whose elements have holes of these sorts.
    pub fn list_sort(&mut self, columns: &[SortId]) -> Result<SortId, String> {
        let is_wanted = |&sort: &SortId| {
            matches!(self.sorts[sort].kind, SortKind::List { .. }) && self.columns(sort) == columns
        };
        if let Some(sort) = (0..self.sorts.len()).find(is_wanted) {
            return Ok(sort);
        }
        let sort = self.generate_sort("sequence", SortKind::Plain)?;
        let nil = self.generate_call(sort, Role::Data, "nil", &[])?;
        let cons = self.generate_call(sort, Role::Data, "cons", &[columns, &[sort]].concat())?;
        self.sorts[sort].kind = SortKind::List { nil, cons };
        Ok(sort)
    }

    /// Makes terms with `head` belong to `sort`, and to every sort around it.
    pub(super) fn admit(&mut self, head: Head, sort: SortId) {
        let around = (0..self.sorts.len()).filter(|&outer| self.includes(outer, sort));
        self.constructors[head.index()].sorts |= around.fold(0, |set: SortSet, outer| set | 1 << outer);
    }
}
