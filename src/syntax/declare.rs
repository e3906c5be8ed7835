//! Building a grammar from its sorts and notations, and checking it.

use super::grammar::*;
use super::{Builtin, Index, Notation, SequenceBinder};
use crate::source::{Diagnostic, Text, unstyled};
use crate::term::{Head, Term};

impl Grammar {
    /// An empty grammar for tables of this `format`, whose sequences may have a `longest` length.
    pub fn new(format: u32, longest: Option<usize>) -> Grammar {
        let mut grammar = Grammar { format, longest, ..Grammar::default() };
        for _ in 0..Head::RESERVED {
            grammar.add_constructor(Role::Data);
        }
        grammar.add_sort("judgment", SortKind::Plain);
        grammar.add_sort("index", SortKind::Integer);
        grammar
    }

    pub fn add_sort(&mut self, name: &str, kind: SortKind) -> SortId {
        let (id, name) = (self.sorts.len(), name.into());
        let (roots, subsorts, prefix, infix, generated, is_left_recursive) = Default::default();
        self.sorts.push(Sort {
            name,
            roots,
            kind,
            subsorts,
            includes: 1 << id,
            generated,
            is_left_recursive,
            prefix,
            infix,
        });
        id
    }

    /// Makes metavariables with this `root` stand for terms of `sort`.
    pub fn add_root(&mut self, sort: SortId, root: &Text) -> Result<(), Diagnostic> {
        let is_word = root.chars().all(|c| c.is_alphanumeric() || c == '_');
        if !is_word || !root.starts_with(char::is_alphabetic) || !root.ends_with(char::is_alphabetic) {
            return Err(root.fault("a metavariable root is a word that starts and ends with a letter"));
        }
        if self.sort_of_root(root).is_some() {
            return Err(root.fault(format!("duplicate name: the root `{}` is declared twice", root.value)));
        }
        // A styled root can be typed plainly, until the plain letter is a root of its own.
        self.roots.retain(|(spelling, ..)| *spelling != root.value);
        let plain: String = root.chars().map(|c| unstyled(c).unwrap_or(c)).collect();
        for spelling in [&root.value, &self.ascii(root).to_owned(), &plain] {
            if self.roots.iter().all(|(known, ..)| known != spelling) {
                self.roots.push((spelling.clone(), root.value.clone(), sort));
            }
        }
        self.roots.sort_by_key(|(spelling, ..)| std::cmp::Reverse(spelling.len()));
        Ok(())
    }

    pub fn add_subsort(&mut self, outer: SortId, inner: SortId, at: &Text) -> Result<(), Diagnostic> {
        if self.includes(inner, outer) {
            return Err(at.fault(format!("the sort `{}` would include itself", self.sorts[outer].name)));
        }
        self.sorts[outer].subsorts.push(inner);
        let added = self.sorts[inner].includes;
        for sort in self.sorts.iter_mut().filter(|sort| sort.includes >> outer & 1 == 1) {
            sort.includes |= added;
        }
        Ok(())
    }

    pub fn add_constructor(&mut self, role: Role) -> Head {
        let head = Head::plain(self.constructors.len() as u16);
        let (binders, sequence_binders, productions, sugars) = Default::default();
        let (sorts, longest, generated) = (0, 0, false);
        self.constructors.push(Constructor {
            head,
            role,
            sorts,
            binders,
            sequence_binders,
            longest,
            generated,
            productions,
            sugars,
        });
        head
    }

    pub fn add_set_constructor(&mut self) -> Head {
        let head = Head::set(self.add_constructor(Role::Data).id);
        self.constructors[head.index()].head = head;
        head
    }

    /// The constructor of a sort of maps. Its trees have the next one.
    pub fn add_map_constructor(&mut self) -> Head {
        let head = Head::map(self.add_constructor(Role::Data).id);
        self.constructors[head.index()].head = head;
        self.add_constructor(Role::Data);
        self.constructors[head.index() + 1].generated = true;
        head
    }

    /// Which child of a `head` node the metavariable `name` of its notation is, or is part of.
    pub fn child_named(&self, head: Head, name: &Text) -> Result<usize, Diagnostic> {
        Ok(self.hole_named(&self.productions[self.constructor(head).productions[0]], name)?.0)
    }

    /// Declares a constructor of `sort`; returns it with the metavariables in its holes.
    /// A function's notation that differs from an earlier one only in sorts shares its constructor.
    pub fn declare(
        &mut self,
        sort: SortId,
        role: Role,
        notation: &Notation,
        binds: &[(Text, Text)],
        longest: usize,
    ) -> Result<(Head, Vec<Term>), Diagnostic> {
        let mut production = self.read_declared(sort, notation)?;
        if matches!(
            (role, &production.items[..]),
            (Role::Function(_), [Item::Terminal(_), .., Item::Terminal(_)])
        ) {
            // A call such as `dom(a)` closes itself, so it needs no parentheses.
            production.level = ATOM;
        }
        if role == Role::Data {
            self.check_overlap(&production, notation.text)?;
        }
        let holes = production.holes.clone();
        let overloaded =
            |it: &&Constructor| it.role == role && same_shape(self.items(it.head), &production.items);
        let mut head = match self.constructors.iter().find(overloaded) {
            Some(earlier) if matches!(role, Role::Function(_)) => earlier.head,
            _ => self.add_constructor(role),
        };
        let repeats = production.items.iter().any(|item| matches!(item, Item::Repeat { .. }));
        let (mut binders, mut sequence_binders) = (Vec::new(), Vec::new());
        for (binder, body) in binds {
            let ((name, column), over) =
                (self.hole_named(&production, binder)?, self.hole_named(&production, body)?);
            let sort =
                column.map_or(holes[name].number(), |column| self.columns(holes[name].number())[column]);
            if !matches!(self.sorts[sort].kind, SortKind::Variable(_)) {
                return Err(
                    binder.fault(format!("`{}` cannot bind: its sort is not of kind Variable", binder.value))
                );
            }
            let scope = over.0;
            let is_full = scope >= Head::SCOPED_KIDS || head.binders_over(scope) == Head::MOST_BINDERS;
            if repeats || (name, column) == over || column.is_none() && is_full {
                return Err(body.fault("unsupported scope").note(
                    "a scope is one of the first 7 holes of a form without `longest`, under at most 3 single binders",
                ));
            }
            match column {
                Some(column) => {
                    let is_local = name == scope && !binder.contains(' ');
                    sequence_binders.push(SequenceBinder { list: name, column, over, is_local });
                }
                None if !binders.contains(&(name, scope)) => {
                    head = head.binding_in(scope);
                    binders.push((name, scope));
                }
                None => {}
            }
        }
        if role == Role::Builtin(Builtin::Abbreviation) {
            match &holes[..] {
                [name, meaning, body]
                    if matches!(self.sorts[name.number()].kind, SortKind::Variable(_))
                        && body.number() == sort =>
                {
                    self.abbreviated |= self.sorts[meaning.number()].includes;
                }
                _ => {
                    return Err(notation
                        .text
                        .fault("an abbreviation has three holes: a variable, its meaning, a body"));
                }
            }
        }
        let constructor = &mut self.constructors[head.index()];
        (constructor.head, constructor.binders, constructor.sequence_binders) =
            (head, binders, sequence_binders);
        constructor.longest = if repeats { longest } else { 0 };
        self.construct(head, production);
        Ok((head, holes))
    }

    pub(super) fn construct(&mut self, head: Head, production: Production) {
        let id = self.add_production(Production { meaning: Meaning::Construct(head), ..production });
        self.constructors[head.index()].productions.push(id);
    }

    pub(super) fn add_production(&mut self, production: Production) -> usize {
        let (id, is_read) = (self.productions.len(), production.usage != Usage::Never);
        self.productions.push(production);
        if is_read {
            self.register(id);
        }
        id
    }

    /// Makes the parser try production number `id`.
    pub(super) fn register(&mut self, id: usize) {
        let sort = self.productions[id].sort;
        let is_infix = self.starts_with(&self.productions[id].items) == Some(sort);
        let sort = &mut self.sorts[sort];
        if is_infix { &mut sort.infix } else { &mut sort.prefix }.push(id);
    }

    pub(super) fn read_declared(
        &mut self,
        sort: SortId,
        notation: &Notation,
    ) -> Result<Production, Diagnostic> {
        let fault = |message: String| Err(notation.text.fault(message));
        if self.constructors.len() >= 4096 {
            return fault("a calculus can have at most 4,096 constructors".into());
        }
        // Without a sequence, a word such as `ok` is no metavariable with an index.
        let has_sequence = notation.text.contains('…');
        let is_hole = |index: &Index| has_sequence || !matches!(index, Index::Variable('j' | 'k' | 'm', _));
        let production = self.read_notation(sort, notation, |grammar, rest| {
            let (found, len) = grammar.scan_metavariable(rest).filter(|(found, _)| is_hole(&found.index))?;
            Some((found.sort, Some(found.term()), len))
        })?;
        let twin = |it: &Production| it.sort == sort && self.are_alike(&it.items, &production.items);
        if self.productions.iter().any(twin) {
            return fault(format!(
                "ambiguous notation: the sort `{}` already has this form",
                self.sorts[sort].name
            ));
        }
        if self.starts_with(&production.items) == Some(sort)
            && !matches!(production.items[0], Item::Hole { .. })
        {
            return fault("left recursion: a form cannot start with a sequence of its own sort".into());
        }
        Ok(production)
    }

    /// Whether the two are written alike, and have holes of the same sorts.
    fn are_alike(&self, ours: &[Item], theirs: &[Item]) -> bool {
        let alike = |pair: (&Item, &Item)| match pair {
            (Item::Hole { sort: ours, .. }, Item::Hole { sort: theirs, .. }) => ours == theirs,
            (&Item::List { sequence: ours, .. }, &Item::List { sequence: theirs, .. }) => {
                let [ours, theirs] = [ours, theirs].map(|sequence| &self.sequences[sequence]);
                ours.separator == theirs.separator && self.are_alike(&ours.items, &theirs.items)
            }
            (ours, theirs) => ours == theirs,
        };
        ours.len() == theirs.len() && ours.iter().zip(theirs).all(alike)
    }

    /// The sort of the term that `items` start with, unless they start with a terminal.
    fn starts_with(&self, items: &[Item]) -> Option<SortId> {
        match items[0] {
            Item::Hole { sort, .. } | Item::Repeat { sort, .. } => Some(sort),
            Item::List { sequence, .. } => self.starts_with(&self.sequences[sequence].items),
            Item::Terminal(_) => None,
        }
    }

    /// Refuses a form that spells some of the terms of a form of a subsort, or of a sort around it.
    fn check_overlap(&self, ours: &Production, text: &Text) -> Result<(), Diagnostic> {
        let is_within = |inner: &Production, outer: &Production| {
            let fits = |pair: (&Item, &Item)| match pair {
                (Item::Hole { sort: inner, .. }, Item::Hole { sort: outer, .. }) => {
                    self.includes(*outer, *inner)
                }
                (inner, outer) => inner == outer,
            };
            self.includes(outer.sort, inner.sort) && inner.items.iter().zip(&outer.items).all(fits)
        };
        let overlaps = |theirs: &&Production| {
            same_shape(&ours.items, &theirs.items) && (is_within(ours, theirs) || is_within(theirs, ours))
        };
        let Some(theirs) = self.productions.iter().find(overlaps) else { return Ok(()) };
        let [ours, theirs] = [ours.sort, theirs.sort].map(|sort| &self.sorts[sort].name);
        Err(text
            .fault(format!("ambiguous notation: the sorts `{theirs}` and `{ours}` both have this form"))
            .note("a form belongs to one sort; pick out some of its terms by a sort that is `within` it"))
    }

    /// Whether a term of `sort` can begin with one of another sort that begins with one of `sort`.
    fn is_left_recursive(&self, sort: SortId) -> bool {
        let firsts = |sort: SortId| {
            let Sort { subsorts, prefix, .. } = &self.sorts[sort];
            subsorts
                .iter()
                .copied()
                .chain(prefix.iter().filter_map(|&id| self.starts_with(&self.productions[id].items)))
        };
        let (mut seen, mut stack) = (0 as SortSet, firsts(sort).collect::<Vec<_>>());
        while let Some(first) = stack.pop() {
            if seen >> first & 1 == 0 {
                seen |= 1 << first;
                stack.extend(firsts(first));
            }
        }
        seen >> sort & 1 == 1
    }

    /// Works out what depends on all declarations. `program` is the sort of whole programs.
    pub fn finish(&mut self, program: SortId) {
        let mut members: Vec<(Head, SortId)> = Vec::new();
        for (id, sort) in self.sorts.iter().enumerate() {
            match sort.kind {
                SortKind::Integer => members.extend([(Head::INT, id), (Head::BIG, id)]),
                SortKind::Variable(head) => members.extend([(head, id), (Head::BOUND, id)]),
                SortKind::Identifier(head) => members.push((head, id)),
                SortKind::Plain | SortKind::Set { .. } | SortKind::Map { .. } | SortKind::List { .. } => {}
            }
        }
        members.extend(self.productions.iter().filter_map(|production| match production.meaning {
            Meaning::Construct(head) => Some((head, production.sort)),
            _ => None,
        }));
        members.into_iter().for_each(|(head, sort)| self.admit(head, sort));
        for id in 0..self.productions.len() {
            if matches!(self.productions[id].usage, Usage::Anywhere | Usage::Formulas) {
                self.productions[id].usage =
                    if self.is_for_programs(id) { Usage::Anywhere } else { Usage::Formulas };
            }
        }
        for sort in 0..self.sorts.len() {
            self.sorts[sort].is_left_recursive = self.is_left_recursive(sort);
        }
        self.program = program;
        self.build_lexicon();
    }

    fn is_for_programs(&self, id: usize) -> bool {
        let is_hole =
            |head: Head| self.subgrammars.iter().any(|it| it.hole.is_some_and(|hole| hole.0 == head));
        let holds_context = |it: &Production| {
            matches!(it.meaning, Meaning::Construct(head) if self.constructor(head).role == Role::Data)
                && it.holes.iter().any(|hole| self.context_of(hole).is_some())
        };
        self.productions[id].sort != FORMULA
            && match &self.productions[id].meaning {
                Meaning::Construct(head) if is_hole(*head) => self.productions.iter().any(holds_context),
                Meaning::Construct(head) => matches!(
                    self.constructor(*head).role,
                    Role::Data | Role::Builtin(Builtin::Abbreviation | Builtin::MapLiteral)
                ),
                Meaning::Sugar(sugar) => !self.computes(&sugar.template),
                Meaning::Pending => true,
            }
    }
}

fn same_shape(ours: &[Item], theirs: &[Item]) -> bool {
    let alike =
        |pair: (&Item, &Item)| matches!(pair, (Item::Hole { .. }, Item::Hole { .. })) || pair.0 == pair.1;
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(alike)
}
