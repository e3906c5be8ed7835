//! Building a grammar from its sorts and notations, and checking it.

use super::grammar::*;
use super::{Builtin, Dialect, Notation};
use crate::source::{Diagnostic, Text};
use crate::term::{Head, Term};

impl Grammar {
    pub fn new() -> Grammar {
        let mut grammar = Grammar::default();
        for _ in 0..Head::RESERVED {
            grammar.add_constructor(Role::Data);
        }
        grammar.add_sort("judgment", SortKind::Plain);
        grammar.add_sort("index", SortKind::Integer);
        grammar
    }

    pub fn add_sort(&mut self, name: &str, kind: SortKind) -> SortId {
        let id = self.sorts.len();
        let (roots, subsorts, prefix, infix) = Default::default();
        self.sorts.push(Sort { name: name.into(), roots, kind, subsorts, includes: 1 << id, prefix, infix });
        id
    }

    pub fn add_root(&mut self, sort: SortId, root: &Text) -> Result<(), Diagnostic> {
        if root.is_empty() || !root.chars().all(char::is_alphabetic) {
            return Err(root.fault("a metavariable root is made of letters"));
        }
        if self.sort_of_root(root).is_some() {
            return Err(root.fault(format!("duplicate name: the root `{}` is declared twice", root.value)));
        }
        self.sorts[sort].roots.push(root.value.clone());
        self.roots.push((root.value.clone(), root.value.clone(), sort));
        if self.ascii(root) != root.value {
            self.roots.push((self.ascii(root).to_owned(), root.value.clone(), sort));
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
        let (binders, productions, sugars) = Default::default();
        self.constructors.push(Constructor {
            head,
            role,
            sorts: 0,
            binders,
            longest: 0,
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
        let mut binders = Vec::new();
        for (binder, body) in binds {
            let (name, scope) = (hole_named(&holes, binder)?, hole_named(&holes, body)?);
            if !matches!(self.sorts[holes[name].number()].kind, SortKind::Variable(_)) {
                return Err(
                    binder.fault(format!("`{}` cannot bind: its sort is not of kind Variable", binder.value))
                );
            }
            if repeats
                || name == scope
                || scope >= Head::SCOPED_KIDS
                || head.binders_over(scope) == Head::MOST_BINDERS
            {
                return Err(body.fault("unsupported scope").note(
                    "a scope is one of the first 7 holes of a form with no ellipsis, under at most 3 binders",
                ));
            }
            head = head.binding_in(scope);
            binders.push((name, scope));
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
        (constructor.head, constructor.binders) = (head, binders);
        constructor.longest = if repeats { longest } else { 0 };
        self.construct(head, production);
        Ok((head, holes))
    }

    /// Declares a notation whose meaning `define_sugar` gives later; returns its number.
    pub fn declare_sugar(&mut self, sort: SortId, notation: &Notation) -> Result<usize, Diagnostic> {
        let production = self.read_declared(sort, notation)?;
        if production.items.iter().any(|item| matches!(item, Item::Repeat { .. })) {
            return Err(notation.text.fault("a form with `means` cannot have an ellipsis"));
        }
        Ok(self.add_production(production))
    }

    /// Reads what sugar number `id` stands for. The grammar must be finished.
    pub fn define_sugar(&mut self, id: usize, means: &Text, shorthand: bool) -> Result<(), Diagnostic> {
        let holes = self.productions[id].holes.clone();
        let written = self.parse_rule(means, self.productions[id].sort)?.term;
        let template =
            self.bind_names(&written.replace_metas(&mut |meta| match self.sorts[meta.number()].kind {
                SortKind::Variable(head) if !holes.contains(meta) => Some(Term::name(head, meta.symbol())),
                _ => None,
            }));
        let template = template.without_origins();
        let is_data = |term: &Term| self.role(term) == Role::Data;
        let computes = self.productions[id].sort != FORMULA && !template.subterms().all(is_data);
        if template.has_names() || computes || template.metas().iter().any(|meta| !holes.contains(meta)) {
            return Err(
                means.fault("`means` may use only constructors and the metavariables of its notation")
            );
        }
        let paths: Option<Vec<_>> = holes.iter().map(|hole| path_to(&template, hole)).collect();
        // The printer follows the paths, and cannot do so through binders or repeats.
        let once = template.subterms().filter(|term| term.is_meta()).count() == holes.len();
        let binds = |term: &Term| term.has_metas() && !self.constructor(term.head()).binders.is_empty();
        if paths.is_some() && once && !template.is_meta() && !template.subterms().any(binds) {
            self.constructors[template.head().index()].sugars.push(id);
        }
        self.productions[id].meaning =
            Meaning::Sugar(Sugar { template, paths: paths.unwrap_or_default(), shorthand });
        Ok(())
    }

    pub(super) fn construct(&mut self, head: Head, production: Production) {
        let id = self.add_production(Production { meaning: Meaning::Construct(head), ..production });
        self.constructors[head.index()].productions.push(id);
    }

    fn add_production(&mut self, production: Production) -> usize {
        let (id, sort) = (self.productions.len(), &mut self.sorts[production.sort]);
        if starts_with(&production) == Some(production.sort) { &mut sort.infix } else { &mut sort.prefix }
            .push(id);
        self.productions.push(production);
        id
    }

    fn read_declared(&mut self, sort: SortId, notation: &Notation) -> Result<Production, Diagnostic> {
        let fault = |message: String| Err(notation.text.fault(message));
        if self.constructors.len() >= 4096 {
            return fault("a calculus can have at most 4,096 constructors".into());
        }
        let production = self.read_notation(sort, notation, |grammar, rest| {
            grammar.scan_metavariable(rest).map(|(found, len)| (found.sort, Some(found.term()), len))
        })?;
        let spelled = |item: &Item| match *item {
            Item::Hole { sort, .. } => Item::Hole { sort, level: 0 },
            other => other,
        };
        let twin = |it: &Production| {
            it.sort == sort && it.items.iter().map(spelled).eq(production.items.iter().map(spelled))
        };
        if self.productions.iter().any(twin) {
            return fault(format!(
                "ambiguous notation: the sort `{}` already has this form",
                self.sorts[sort].name
            ));
        }
        match starts_with(&production) {
            Some(first) if first != sort && self.can_start_with(first, sort) => fault(format!(
                "left recursion through another sort: `{}` starts with `{}`, which starts with `{0}`",
                self.sorts[sort].name, self.sorts[first].name
            )),
            Some(first) if first == sort && matches!(production.items[0], Item::Repeat { .. }) => {
                fault("left recursion: a form cannot start with a sequence of its own sort".into())
            }
            _ => Ok(production),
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
            .note("a form belongs to one sort; pick out some of its terms by a judgment, such as `val e`"))
    }

    /// Whether a term of sort `outer` can begin with one of sort `inner`.
    fn can_start_with(&self, outer: SortId, inner: SortId) -> bool {
        let (mut seen, mut stack) = (0 as SortSet, vec![outer]);
        while let Some(sort) = stack.pop() {
            if seen >> sort & 1 == 0 {
                seen |= 1 << sort;
                stack.extend(&self.sorts[sort].subsorts);
                stack.extend(
                    self.sorts[sort].prefix.iter().filter_map(|&id| starts_with(&self.productions[id])),
                );
            }
        }
        seen >> inner & 1 == 1
    }

    /// Works out what depends on all declarations. `program` is the sort of whole programs.
    pub fn finish(&mut self, program: SortId) {
        let mut members: Vec<(Head, SortId)> = Vec::new();
        for (id, sort) in self.sorts.iter().enumerate() {
            match sort.kind {
                SortKind::Integer => members.extend([(Head::INT, id), (Head::BIG, id)]),
                SortKind::Variable(head) => members.extend([(head, id), (Head::BOUND, id)]),
                SortKind::Identifier(head) => members.push((head, id)),
                SortKind::Plain | SortKind::Set { .. } => {}
            }
        }
        members.extend(self.productions.iter().filter_map(|production| match production.meaning {
            Meaning::Construct(head) => Some((head, production.sort)),
            _ => None,
        }));
        for (head, inner) in members {
            for outer in (0..self.sorts.len()).filter(|&outer| self.sorts[outer].includes >> inner & 1 == 1) {
                self.constructors[head.index()].sorts |= 1 << outer;
            }
        }
        for production in &mut self.productions {
            production.in_programs = production.sort != FORMULA
                && match production.meaning {
                    Meaning::Construct(head) => {
                        matches!(
                            self.constructors[head.index()].role,
                            Role::Data | Role::Builtin(Builtin::Abbreviation)
                        )
                    }
                    _ => true,
                };
        }
        self.build_lexicon(program);
    }

    /// Whether `dialect` has production number `id`.
    pub(super) fn speaks(&self, dialect: Dialect, id: usize) -> bool {
        let production = &self.productions[id];
        (dialect != Dialect::Program || production.in_programs)
            && !matches!(production.meaning, Meaning::Pending)
    }
}

fn starts_with(production: &Production) -> Option<SortId> {
    match production.items[0] {
        Item::Hole { sort, .. } | Item::Repeat { sort, .. } => Some(sort),
        Item::Terminal(_) => None,
    }
}

fn same_shape(ours: &[Item], theirs: &[Item]) -> bool {
    let alike =
        |pair: (&Item, &Item)| matches!(pair, (Item::Hole { .. }, Item::Hole { .. })) || pair.0 == pair.1;
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(alike)
}

fn hole_named(holes: &[Term], name: &Text) -> Result<usize, Diagnostic> {
    let found = holes.iter().position(|hole| *hole.symbol().text() == name.value);
    found.ok_or_else(|| name.fault(format!("`{}` is not a metavariable of this notation", name.value)))
}

fn path_to(term: &Term, leaf: &Term) -> Option<Vec<usize>> {
    if term == leaf {
        return Some(Vec::new());
    }
    let mut kids = term.kids().iter().enumerate();
    crate::term::deep(|| kids.find_map(|(index, kid)| Some([vec![index], path_to(kid, leaf)?].concat())))
}
