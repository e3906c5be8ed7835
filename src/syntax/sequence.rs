//! Sequences: how a notation declares one, the lists that hold them, and binders among their elements.
//!
//! A list cell binds nothing itself. Whatever is in the scope of binders from a sequence is wrapped
//! in one `Scope` node for each of them. Rules work on the *open* form of such a node, which has
//! plain names for its binders and no `Scope`s.

use super::grammar::*;
use super::notation::{Notation, Part};
use super::{Builtin, Index};
use crate::source::{Diagnostic, Text};
use crate::term::{Head, Term};
use std::cell::Cell;

/// A variable in each element of the list that is child `list`, and what it is bound in.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct SequenceBinder {
    pub(super) list: usize,
    pub(super) column: usize,
    /// A child, and a column if that child is a list.
    pub(super) over: (usize, Option<usize>),
    /// Each variable is bound in its own element only.
    pub(super) is_local: bool,
}

/// A child of a node, and a row and column if that child is a list.
pub(super) type Spot = (usize, Option<(usize, usize)>);

impl Grammar {
    /// Replaces each `first, …, last` in `parts` by one item.
    pub(super) fn gather_sequences(
        &mut self,
        parts: &mut Vec<Part>,
        notation: &Notation,
    ) -> Result<(), Diagnostic> {
        let dots = Item::Terminal(self.terminal("…"));
        while let Some(at) = parts.iter().position(|part| part.item == dots) {
            let separator = match (parts.get(at.wrapping_sub(1)), parts.get(at + 1)) {
                (Some(Part { item: before @ Item::Terminal(id), spaced, .. }), Some(after))
                    if *before == after.item =>
                {
                    Some((*id, *spaced))
                }
                _ => None,
            };
            let gap = usize::from(separator.is_some());
            let (before, after) = (&parts[..at - gap], &parts[at + gap + 1..]);
            let is_element = |&len: &usize| self.are_ends(&before[before.len() - len..], &after[..len]);
            let len = (1..=before.len().min(after.len())).rev().find(is_element).ok_or_else(|| {
                notation.text.fault("mismatched ellipses: write both ends of a sequence, as in `e1, …, en`")
            })?;
            let (start, spaced) = (at - gap - len, parts[at - gap - len].spaced);
            let is_flat = self.longest.is_some() || parts[start..at].iter().all(|part| part.meta.is_none());
            let is_bare =
                parts[..start].iter().chain(&parts[at + gap + len + 1..]).all(|part| part.meta.is_some());
            let element: Vec<Part> = parts.drain(start..=at + gap + len).take(len).collect();
            let part = match (&element[..], separator) {
                ([Part { item: Item::Hole { sort, .. }, meta, .. }], Some((separator, _)))
                    if is_flat
                        && notation.shortest.is_none()
                        && !parts.iter().any(|part| matches!(part.item, Item::Repeat { .. })) =>
                {
                    Part { item: Item::Repeat { sort: *sort, separator }, spaced, meta: meta.clone() }
                }
                _ => {
                    // With no terminal around it, an empty sequence would be no text at all.
                    let fewest = u8::from(is_bare);
                    let shortest = notation.shortest.unwrap_or(u8::from(self.format < 2)).max(fewest).into();
                    Part { spaced, ..self.list_part(element, separator, shortest, notation.text)? }
                }
            };
            parts.insert(start, part);
        }
        Ok(())
    }

    /// Whether `first` and `last` are written alike, but for their indices.
    fn are_ends(&self, first: &[Part], last: &[Part]) -> bool {
        let index = |part: &Part| Some(self.metavariable(part.meta.as_ref()?)?.index);
        let alike = |(first, last): (&Part, &Part)| {
            first.item == last.item
                && !matches!(first.item, Item::List { .. } | Item::Repeat { .. })
                && (first.meta.is_none()
                    || index(first) != index(last)
                    || index(first) == Some(Index::None) && first.meta == last.meta)
        };
        first.iter().zip(last).all(alike) && first.iter().any(|part| matches!(part.item, Item::Hole { .. }))
    }

    fn list_part(
        &mut self,
        element: Vec<Part>,
        separator: Option<(usize, bool)>,
        shortest: usize,
        text: &Text,
    ) -> Result<Part, Diagnostic> {
        let mut items: Vec<Item> = element.iter().map(|part| part.item).collect();
        if let (None, Some(Item::Hole { level, .. })) = (separator, items.last_mut()) {
            *level = ATOM - 1;
        }
        let hole = |part: &Part| match part.item {
            Item::Hole { sort, .. } => {
                Some(part.meta.clone().unwrap_or_else(|| Term::meta(crate::term::Symbol::new("_"), sort)))
            }
            _ => None,
        };
        let holes: Vec<Term> = element.iter().filter_map(hole).collect();
        let sort = self
            .list_sort(&holes.iter().map(Term::number).collect::<Vec<_>>())
            .map_err(|it| text.fault(it))?;
        let (meta, order) = (Some(Term::meta(holes[0].symbol(), sort)), (0..holes.len()).collect());
        let spaced = element.iter().enumerate().map(|(at, part)| at > 0 && part.spaced).collect();
        self.sequences.push(Sequence { items, spaced, separator, holes, order, shortest });
        Ok(Part { item: Item::List { sort, sequence: self.sequences.len() - 1 }, spaced: false, meta })
    }

    /// Keeps an element from taking in its separator as an operator, so that `[a; b]` has two even beside `e1; e2`.
    pub(super) fn settle_separators(&mut self) {
        let Grammar { sequences, productions, format: 2.., .. } = self else { return };
        for Sequence { items, separator, .. } in sequences {
            let (Some(Item::Hole { sort, level }), Some((separator, _))) = (items.last_mut(), *separator)
            else {
                continue;
            };
            for rival in productions.iter().filter(|it| it.sort == *sort) {
                if matches!(rival.items[..], [Item::Hole { sort: left, .. }, Item::Terminal(link), Item::Hole { sort: right, .. }] if link == separator && left == right && left == *sort)
                {
                    *level = rival.level.saturating_add(1).max(*level);
                }
            }
        }
    }

    /// The child of `production` that `name` is or is part of, and which column it is of a list.
    pub(super) fn hole_named(
        &self,
        production: &Production,
        name: &Text,
    ) -> Result<(usize, Option<usize>), Diagnostic> {
        let first = name.split([',', ' ']).next().unwrap_or_default();
        let family = |text: &str| self.scan_metavariable(text).map(|(meta, _)| (meta.root, meta.primes));
        let kids = || production.items.iter().filter(|item| !matches!(item, Item::Terminal(_))).enumerate();
        let plain = kids().zip(&production.holes).find_map(|((at, item), hole)| {
            (!matches!(item, Item::List { .. }) && *hole.symbol().text() == name.value).then_some((at, None))
        });
        let listed = || {
            kids().find_map(|(at, item)| {
                let Item::List { sequence, .. } = *item else { return None };
                let is_named = |hole: &Term| family(&hole.symbol().text()) == family(first);
                Some((at, Some(self.sequences[sequence].holes.iter().position(is_named)?)))
            })
        };
        plain
            .or_else(listed)
            .ok_or_else(|| name.fault(format!("`{}` is not a metavariable of this notation", name.value)))
    }

    /// The fewest elements of the list that is child `index` of a `head` node.
    pub fn shortest(&self, head: Head, index: usize) -> usize {
        match self.items(head).iter().filter(|item| !matches!(item, Item::Terminal(_))).nth(index) {
            Some(&Item::List { sequence, .. }) => self.sequences[sequence].shortest,
            _ => 0,
        }
    }

    /// The sort and constructors of the lists that `term` is one of.
    pub fn list_kind(&self, term: &Term) -> Option<(SortId, Head, Head)> {
        let sort = if term.is_meta() {
            term.number()
        } else {
            self.constructor(term.head()).sorts.trailing_zeros() as usize
        };
        match self.sorts.get(sort)?.kind {
            SortKind::List { nil, cons } => Some((sort, nil, cons)),
            _ => None,
        }
    }

    /// The constructor of the maps whose entries are like the elements of `list`.
    pub fn map_head(&self, list: &Term) -> Option<Head> {
        let columns = self.columns(self.list_kind(list)?.0);
        self.sorts.iter().find_map(|sort| match sort.kind {
            SortKind::Map { head, key, value } if columns == [key, value] => Some(head),
            _ => None,
        })
    }

    /// The keys and values of `map`, as a list.
    pub fn entry_list(&self, map: &Term) -> Term {
        let is_its = |&sort: &SortId| matches!(self.sorts[sort].kind, SortKind::List { nil, .. } if self.map_head(&Term::new(nil, &[])) == Some(map.head()));
        let sort = (0..self.sorts.len()).find(is_its).expect("a map has a literal");
        self.list(sort, &map.entries().iter().map(|entry| &entry.kids()[..2]).collect::<Vec<_>>(), None)
    }

    /// The holes of each element of `list`. In a rule, an ellipsis is an element with none.
    pub fn elements<'t>(&self, list: &'t Term) -> impl Iterator<Item = &'t [Term]> + use<'t> {
        let cells = std::iter::successors(list.kids().split_last(), |(rest, _)| rest.kids().split_last());
        cells.map(|(_, holes)| holes)
    }

    /// The list of `sort` with these elements in front of `rest`, or of nothing.
    pub fn list<E: AsRef<[Term]>>(&self, sort: SortId, elements: &[E], rest: Option<Term>) -> Term {
        let SortKind::List { nil, cons } = self.sorts[sort].kind else {
            unreachable!("it is a sort of lists")
        };
        elements.iter().rev().fold(rest.unwrap_or_else(|| Term::new(nil, &[])), |rest, holes| {
            let holes = holes.as_ref();
            let head = if holes.is_empty() { Head::ELLIPSIS } else { cons };
            Term::from_fn(head, holes.len() + 1, |at| holes.get(at).unwrap_or(&rest).clone())
        })
    }

    /// The spots of the sequences' binders over `spot`, outermost first. `len` gives the length of a list.
    pub(super) fn sequence_binders_over(
        &self,
        head: Head,
        (kid, cell): Spot,
        len: impl Fn(usize) -> usize,
    ) -> Vec<Spot> {
        let is_over = |binder: &&SequenceBinder| binder.over == (kid, cell.map(|cell| cell.1));
        let spots = |binder: &SequenceBinder| {
            let SequenceBinder { list, column, is_local, .. } = *binder;
            let rows = cell.filter(|_| is_local).map_or_else(|| 0..len(list), |(row, _)| row..row + 1);
            rows.map(move |row| (list, Some((row, column))))
        };
        self.constructor(head).sequence_binders.iter().filter(is_over).flat_map(spots).collect()
    }

    /// `node` with `binder(old)` for each binder of a sequence, and `part(child, old, binders)` for each
    /// other part, where `binders` are the old and new forms of those over it.
    pub(super) fn rebind(
        &self,
        node: &Term,
        binder: impl Fn(&Term, SortId) -> Term,
        mut part: impl FnMut(usize, &Term, &[(&Term, &Term)]) -> Term,
    ) -> Term {
        let head = node.head();
        let sorts = self.signatures(head, node.kids().len()).next().unwrap_or_default();
        let is_list = |kid: usize| matches!(self.sorts[sorts[kid]].kind, SortKind::List { .. });
        let rows: Vec<Vec<&[Term]>> = (0..sorts.len())
            .map(|kid| if is_list(kid) { self.elements(&node.kids()[kid]).collect() } else { Vec::new() })
            .collect();
        let mut renamed = rustc_hash::FxHashMap::default();
        for &SequenceBinder { list, column, .. } in &self.constructor(head).sequence_binders {
            let sort = self.columns(sorts[list])[column];
            for (row, holes) in rows[list].iter().enumerate() {
                renamed
                    .entry((list, Some((row, column))))
                    .or_insert_with(|| (&holes[column], binder(&holes[column], sort)));
            }
        }
        let mut rebuilt = |spot: Spot, old: &Term| match renamed.get(&spot) {
            Some((_, new)) => new.clone(),
            None => {
                let over = self.sequence_binders_over(head, spot, |list| rows[list].len());
                part(
                    spot.0,
                    old,
                    &over.iter().map(|spot| (renamed[spot].0, &renamed[spot].1)).collect::<Vec<_>>(),
                )
            }
        };
        node.map_kids(|kid, old| {
            if !is_list(kid) {
                return rebuilt((kid, None), old);
            }
            let element = |(row, holes): (usize, &&[Term])| {
                holes
                    .iter()
                    .enumerate()
                    .map(|(column, old)| rebuilt((kid, Some((row, column))), old))
                    .collect()
            };
            self.list(
                sorts[kid],
                &rows[kid].iter().enumerate().map(element).collect::<Vec<Vec<Term>>>(),
                None,
            )
        })
    }

    /// The sorts of the holes of an element of the lists of `sort`.
    pub fn columns(&self, sort: SortId) -> Vec<SortId> {
        let SortKind::List { cons, .. } = self.sorts[sort].kind else { return Vec::new() };
        let holes = self.items(cons).iter().filter_map(|item| match *item {
            Item::Hole { sort: column, .. } if column != sort => Some(column),
            _ => None,
        });
        holes.collect()
    }

    /// The sorts of the columns that are not binders, in the list of `sort` that is child `index` of a `head` node.
    pub fn unbinding_columns(&self, head: Head, index: usize, sort: SortId) -> Vec<SortId> {
        let binds = |column: usize| {
            self.constructor(head).sequence_binders.iter().any(|it| (it.list, it.column) == (index, column))
        };
        self.columns(sort).into_iter().enumerate().filter(|it| !binds(it.0)).map(|it| it.1).collect()
    }

    /// The binders of `node`, whether single or in its sequences.
    pub(super) fn binders_of<'t>(&'t self, node: &'t Term) -> impl Iterator<Item = &'t Term> {
        let Constructor { binders, sequence_binders, .. } = self.constructor(node.head());
        let listed = |it: &'t SequenceBinder| {
            self.elements(&node.kids()[it.list]).filter_map(|row| row.get(it.column))
        };
        binders.iter().map(|pair| &node.kids()[pair.0]).chain(sequence_binders.iter().flat_map(listed))
    }

    /// Whether `node` has binders in sequences, and those are written out, with names.
    pub(super) fn is_open_form(&self, node: &Term) -> bool {
        let binders = &self.constructor(node.head()).sequence_binders;
        let is_written_out = |list: &Term| {
            !list.is_meta()
                && list.head() != Head::ELLIPSIS
                && self.elements(list).all(|holes| !holes.is_empty())
        };
        let is_named =
            |it: &SequenceBinder| self.elements(&node.kids()[it.list]).all(|row| row[it.column].has_names());
        !binders.is_empty()
            && node.kids().iter().filter(|kid| self.list_kind(kid).is_some()).all(is_written_out)
            && binders.iter().all(is_named)
    }

    /// Whether `node` has binders in sequences, and has bound them already.
    pub fn is_closed_form(&self, node: &Term) -> bool {
        let is_closed = |it: &SequenceBinder| {
            self.elements(&node.kids()[it.list])
                .any(|row| row.get(it.column).is_some_and(|it| it.head() == Head::HINT))
        };
        self.constructor(node.head()).sequence_binders.iter().any(is_closed)
    }

    /// The children of `node` that differ in its open form.
    pub fn opened_kids<'t>(&self, node: &'t Term) -> Vec<&'t Term> {
        let binders = &self.constructor(node.head()).sequence_binders;
        let is_opened = |at: &usize| binders.iter().any(|it| it.list == *at || it.over.0 == *at);
        (0..node.kids().len()).filter(is_opened).map(|at| &node.kids()[at]).collect()
    }

    /// `body` under `count` binders of a sequence.
    pub(super) fn scoped(&self, body: Term, count: usize) -> Term {
        (0..count).fold(body, |body, _| Term::new(self.builtin(Builtin::Scope), &[body]))
    }

    /// The open form of `node`, with fresh names; none if a guess has put `node` together wrongly.
    pub fn unbind(&self, node: &Term) -> Option<Term> {
        let is_sound = Cell::new(true);
        let fresh = |hint: &Term, sort: SortId| match self.sorts[sort].kind {
            SortKind::Variable(head) => {
                is_sound.update(|it| it && hint.head() == Head::HINT);
                Term::fresh_name(head, hint.symbol())
            }
            _ => unreachable!("a binder is a variable"),
        };
        let open = self.rebind(node, fresh, |_, part, binders| {
            let names: Vec<&Term> = binders.iter().map(|binder| binder.1).collect();
            let body = names.iter().try_fold(part, |scope, _| self.is_scope(scope).then(|| &scope.kids()[0]));
            is_sound.update(|it| it && body.is_some_and(|body| !self.is_scope(body)));
            body.filter(|_| !names.is_empty()).map_or_else(|| part.clone(), |body| body.open(&names))
        });
        is_sound.get().then_some(open)
    }

    /// The node whose open form is `node`; none if that is no open form.
    pub fn bind(&self, node: &Term) -> Option<Term> {
        let is_sound = Cell::new(true);
        let hint = |name: &Term, _| {
            is_sound.update(|it| it && name.has_names());
            Term::hint(name.symbol())
        };
        let closed = self.rebind(node, hint, |_, part, binders| {
            let names: Vec<&Term> = binders.iter().map(|binder| binder.0).collect();
            self.scoped(part.shift(names.len() as u32).close(&names), names.len())
        });
        is_sound.get().then_some(closed)
    }

    pub fn is_scope(&self, term: &Term) -> bool {
        self.is_builtin(term, Builtin::Scope)
    }
}
