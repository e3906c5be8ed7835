//! Terms to pieces of notation, with the fewest parentheses that let them read back.

mod binders;

use super::Builtin;
use super::grammar::*;
use super::parentheses::{Place, Places};
use super::sequence::Spot;
use crate::term::{Head, Symbol, Term, deep};
use rustc_hash::FxHashMap;

/// A piece of printed notation. Text, LaTeX and HTML are all made from these.
#[derive(Clone, Debug)]
pub enum Piece<'a> {
    /// A terminal, in its Unicode spelling.
    Terminal(&'a str),
    Identifier(Symbol),
    Metavariable(&'a Term),
    Integer(&'a Term),
    /// A space; a long line may break at it if `breaks`.
    Space {
        breaks: bool,
    },
    /// These two enclose each child of a node.
    Open,
    Close,
    /// These two enclose the marked subterm.
    MarkStart,
    MarkEnd,
}

struct Printer<'a, 'p, F> {
    grammar: &'a Grammar,
    emit: F,
    /// The names given to the enclosing binders.
    scope: Vec<Symbol>,
    /// The free variables and unknowns that cannot keep their own names.
    renamed: FxHashMap<Term, Symbol>,
    shorthands: bool,
    parenthesised: &'p Places,
    /// Is told of each place that could have parentheses.
    met: Option<&'p mut Vec<Place>>,
}

/// What the surroundings of a subterm demand of it.
#[derive(Clone, Copy, Default)]
struct Setting<'p> {
    sort: Option<SortId>,
    level: u8,
    /// It follows another term directly, so a leading minus sign would subtract.
    juxtaposed: bool,
    /// It is one of several parts with commas between them.
    among_commas: bool,
    /// The production that it is in, and which item of that it is.
    within: Option<(usize, usize)>,
    /// The terminal that comes next, if one does.
    before: Option<usize>,
    mark: Option<&'p [usize]>,
}

/// A node that is being printed.
struct Node<'a> {
    term: &'a Term,
    id: usize,
    /// The names given to its binders.
    names: FxHashMap<Spot, Symbol>,
    among_commas: bool,
}

impl Grammar {
    /// Gives `emit` the pieces of `term` in order, marking the subterm at path `mark`.
    /// Shorthands are left out of a term with metavariables, so that a rule prints as written.
    pub fn pieces<'a>(&'a self, term: &'a Term, mark: Option<&[usize]>, emit: impl FnMut(Piece<'a>)) {
        self.pieces_in(false, term, mark, emit);
    }

    /// Like `pieces`, with the parentheses that the ASCII spelling needs if `ascii`.
    pub(super) fn pieces_in<'a>(
        &'a self,
        ascii: bool,
        term: &'a Term,
        mark: Option<&[usize]>,
        emit: impl FnMut(Piece<'a>),
    ) {
        self.print_pieces(term, mark, &self.extra_parentheses(term, ascii), None, emit);
    }

    pub(super) fn print_pieces<'a>(
        &'a self,
        term: &'a Term,
        mark: Option<&[usize]>,
        parenthesised: &Places,
        met: Option<&mut Vec<Place>>,
        emit: impl FnMut(Piece<'a>),
    ) {
        let (renamed, shorthands) = (super::names::renamings(&[term]), !term.has_metas());
        let mut printer =
            Printer { grammar: self, emit, scope: Vec::new(), renamed, shorthands, parenthesised, met };
        printer.term(term, Setting { mark, ..Setting::default() });
    }
}

impl<'a, F: FnMut(Piece<'a>)> Printer<'a, '_, F> {
    fn term(&mut self, term: &'a Term, setting: Setting) {
        let found = self.production_for(term);
        let parenthesised = match found {
            Some(id) => self.needs_parentheses(id, setting),
            // Its sign could be read as an operator.
            None if term.is_negative() => {
                setting.juxtaposed || self.is_parenthesised(Place::NEGATIVE, setting)
            }
            // A minus before a number could be read as its sign, and a variable as a constructor.
            None if [Head::INT, Head::BIG].contains(&term.head()) => {
                self.is_parenthesised(Place::NUMBER, setting)
            }
            None if term.has_names() && setting.within.is_some_and(|it| it.1 == 0) => {
                self.is_parenthesised(Place::VARIABLE, setting)
            }
            None => false,
        };
        let marked = setting.mark.is_some_and(<[_]>::is_empty);
        self.emit_if(parenthesised, Piece::Terminal("("));
        self.emit_if(marked, Piece::MarkStart);
        match found {
            Some(id) => deep(|| self.node(term, id, setting)),
            None => self.leaf(term),
        }
        self.emit_if(marked, Piece::MarkEnd);
        self.emit_if(parenthesised, Piece::Terminal(")"));
    }

    fn needs_parentheses(&mut self, id: usize, setting: Setting) -> bool {
        let production = &self.grammar.productions[id];
        let nested = setting
            .sort
            .is_some_and(|sort| sort == production.sort || self.grammar.ends_in(&production.items, sort));
        // A call such as `e[v/x]` would seem to be on the last part of its argument.
        let is_postfix_call = |outer: &Production| {
            matches!(outer.items.last(), Some(Item::Terminal(_)))
                && matches!(outer.meaning, Meaning::Construct(head) if matches!(
                    self.grammar.constructor(head).role,
                    Role::Function(_) | Role::Builtin(Builtin::Substitute | Builtin::SubstituteAll)
                ))
        };
        let is_argument =
            matches!(setting.within, Some((outer, 0)) if is_postfix_call(&self.grammar.productions[outer]));
        if nested && production.level < setting.level
            || is_argument && !matches!(production.items.last(), Some(Item::Terminal(_)))
            || setting.among_commas && self.has_bare_comma(production)
        {
            return true;
        }
        self.is_parenthesised(id, setting)
    }

    /// Whether production `id` has parentheses here that its level does not call for.
    fn is_parenthesised(&mut self, id: usize, setting: Setting) -> bool {
        let Some((outer, hole)) = setting.within else { return false };
        let place = Place { inner: id, outer, hole, before: setting.before };
        self.met.iter_mut().for_each(|met| met.push(place));
        !self.parenthesised.is_empty() && self.parenthesised.contains(&place)
    }

    fn emit_if(&mut self, wanted: bool, piece: Piece<'a>) {
        if wanted {
            (self.emit)(piece);
        }
    }

    fn has_bare_comma(&self, production: &Production) -> bool {
        !matches!(production.items[0], Item::Terminal(_))
            && production.items.contains(&Item::Terminal(self.grammar.lexicon.comma))
    }

    fn production_for(&self, term: &Term) -> Option<usize> {
        let grammar = self.grammar;
        let constructor = grammar.constructor(term.head());
        if term.head().is_map() && !term.kids().is_empty() {
            let literals = grammar.constructor(grammar.builtin(Builtin::MapLiteral)).productions.iter();
            return literals.copied().find(|&id| grammar.has_sort(term, grammar.productions[id].sort));
        }
        let abbreviates = |&id: &usize| matches!(&grammar.productions[id].meaning, Meaning::Sugar(sugar) if (self.shorthands || !sugar.shorthand) && self.is_instance(term, &sugar.template));
        let fitting = || {
            constructor
                .productions
                .iter()
                .copied()
                .filter(|&id| grammar.productions[id].repeats(term.kids().len()).is_some())
        };
        // A builtin such as `X[Y/Z]` has a production for each sort, and its levels hold only in its own.
        let suits = |&id: &usize| match (grammar.productions[id].items[0], term.kids().first()) {
            (Item::Hole { sort, .. }, Some(first)) => grammar.fits(first, sort),
            _ => true,
        };
        constructor
            .sugars
            .iter()
            .copied()
            .find(abbreviates)
            .or_else(|| fitting().find(suits))
            .or_else(|| fitting().next())
    }

    /// Whether `term` is `template` with something of the right sort in place of each metavariable.
    fn is_instance(&self, term: &Term, template: &Term) -> bool {
        if !template.has_metas() {
            term == template
        } else if template.is_meta() {
            self.grammar.fits(term, template.number())
        } else {
            term.head() == template.head()
                && term.kids().len() == template.kids().len()
                && term.kids().iter().zip(template.kids()).all(|(kid, part)| self.is_instance(kid, part))
        }
    }

    fn leaf(&mut self, term: &'a Term) {
        let piece = match (term.head(), term.bound_index()) {
            (_, Some(index)) => {
                let name = self.scope.iter().rev().nth(index as usize).copied();
                Piece::Identifier(name.unwrap_or_else(|| Symbol::new("_")))
            }
            (Head::INT | Head::BIG, _) => Piece::Integer(term),
            (Head::META, _) => Piece::Metavariable(term),
            (Head::ELLIPSIS, _) => Piece::Terminal("…"),
            _ if !term.kids().is_empty() => Piece::Terminal("…"),
            _ => Piece::Identifier(self.name_of(term)),
        };
        (self.emit)(piece);
    }

    fn name_of(&self, leaf: &Term) -> Symbol {
        self.renamed.get(leaf).copied().unwrap_or(leaf.symbol())
    }

    fn node(&mut self, term: &'a Term, id: usize, setting: Setting) {
        let (grammar, production) = (self.grammar, &self.grammar.productions[id]);
        let sugar = match &production.meaning {
            Meaning::Sugar(sugar) => Some(sugar),
            _ => None,
        };
        let names = if sugar.is_some() { FxHashMap::default() } else { self.name_binders(term) };
        let among_commas = production.items.contains(&Item::Terminal(grammar.lexicon.comma))
            && !self.has_bare_comma(production);
        let node = Node { term, id, names, among_commas };
        // Only parentheses can show where the argument ends in a call such as `(μ, l ↦ e)(l)`.
        let is_bare_argument = |position: usize| {
            let is_operator =
                matches!(production.items[0], Item::Hole { sort, .. } if sort == production.sort);
            let is_outermost = position == 0 || position + 1 == production.items.len();
            matches!(grammar.role(term), Role::Function(_) | Role::Builtin(Builtin::Lookup))
                && is_outermost
                && !is_operator
        };
        if term.kids().len() > 2
            && term.kids()[1..].iter().all(|kid| kid.head() == Head::ELLIPSIS)
            && term.has_metas()
        {
            return self.skipped_links(&node);
        }
        let mut next = 0;
        for (position, (&item, &spaced)) in production.items.iter().zip(&production.spaced).enumerate() {
            let (sort, level, separator, count) = match item {
                Item::Terminal(terminal) => {
                    let text = &grammar.terminals[terminal];
                    // Lines break before a keyword such as `else`, and after a symbol.
                    let keyword = spaced
                        && text.starts_with(char::is_alphabetic)
                        && position + 1 < production.items.len();
                    self.emit_if(
                        spaced,
                        Piece::Space { breaks: keyword && sugar.is_none() && node.names.is_empty() },
                    );
                    (self.emit)(Piece::Terminal(text));
                    continue;
                }
                Item::Hole { sort, .. } if is_bare_argument(position) => (sort, ATOM, 0, 1),
                Item::Hole { sort, level } => (sort, level, 0, 1),
                Item::List { sort, .. } => (sort, 0, 0, 1),
                Item::Repeat { sort, separator } => {
                    (sort, 0, separator, production.repeats(term.kids().len()).unwrap_or(0))
                }
            };
            for repeat in 0..count {
                self.emit_if(repeat > 0, Piece::Terminal(&grammar.terminals[separator]));
                let direct = [next];
                let path = sugar.map_or(&direct[..], |sugar| &sugar.paths[next]);
                let kid = path.iter().fold(term, |parent, &index| &parent.kids()[index]);
                let setting = Setting {
                    sort: Some(sort),
                    level,
                    juxtaposed: position == 1 && production.is_juxtaposition(),
                    among_commas,
                    within: Some((id, position)),
                    before: following(&production.items, position, setting.before),
                    mark: setting.mark.and_then(|mark| mark.strip_prefix(path)),
                };
                if let Item::List { sequence, .. } = item {
                    self.list(&node, next, kid, &grammar.sequences[sequence], spaced, setting);
                } else {
                    self.emit_if(spaced || repeat > 0, Piece::Space { breaks: true });
                    self.part(&node, (next, None), kid, setting);
                }
                next += 1;
            }
        }
    }

    /// Prints `part`, which is at `spot` in `node`, under the binders that are over it.
    fn part(&mut self, node: &Node<'a>, spot: Spot, mut part: &'a Term, mut setting: Setting) {
        let (grammar, head, outer) = (self.grammar, node.term.head(), self.scope.len());
        if !node.names.is_empty() {
            self.scope.extend(
                grammar.binders_over(head, spot.0).filter_map(|binder| node.names.get(&(binder, None))),
            );
            for binder in grammar
                .sequence_binders_over(head, spot, |list| grammar.elements(&node.term.kids()[list]).count())
            {
                if let (Some(&name), true) =
                    (node.names.get(&binder), grammar.is_builtin(part, Builtin::Scope))
                {
                    self.scope.push(name);
                    (part, setting.mark) = (&part.kids()[0], None);
                }
            }
        }
        (self.emit)(Piece::Open);
        match node.names.get(&spot) {
            Some(&name) if !part.is_meta() => (self.emit)(Piece::Identifier(name)),
            _ => self.term(part, setting),
        }
        (self.emit)(Piece::Close);
        self.scope.truncate(outer);
    }

    /// Prints the elements of `list`, which is child `index` of `node`, or the entries of `node` if that is a map.
    fn list(
        &mut self,
        node: &Node<'a>,
        index: usize,
        list: &'a Term,
        sequence: &'a Sequence,
        spaced: bool,
        setting: Setting,
    ) {
        let grammar = self.grammar;
        let mut rows: Vec<&'a [Term]> = grammar.elements(list).collect();
        if node.term.head().is_map() {
            rows = node.term.entries().into_iter().map(|entry| &entry.kids()[..2]).collect();
            rows.sort_by_cached_key(|row| {
                let key = if row[0].has_names() || row[0].loose() > 0 {
                    String::new()
                } else {
                    grammar.show(&row[0])
                };
                (key.len(), key, row[0].number())
            });
        } else {
            // A list can end in a metavariable, an unknown or the ellipsis of an abridged term.
            let end = rows.iter().fold(list, |cell, _| &cell.kids()[cell.kids().len() - 1]);
            rows.extend((end.is_meta() || grammar.list_kind(end).is_none()).then_some(&[][..]));
        }
        let separator = sequence.separator.map(|it| it.0);
        let among_commas = separator == Some(grammar.lexicon.comma) || node.among_commas;
        let mut mark = setting.mark;
        for (row, holes) in rows.iter().enumerate() {
            if let Some((separator, spaced)) = sequence.separator.filter(|_| row > 0) {
                self.emit_if(spaced, Piece::Space { breaks: false });
                (self.emit)(Piece::Terminal(&grammar.terminals[separator]));
            }
            self.emit_if(spaced || row > 0, Piece::Space { breaks: true });
            let is_group = holes.is_empty() || sequence.items.len() > 1;
            self.emit_if(is_group, Piece::Open);
            self.emit_if(holes.is_empty(), Piece::Terminal("…"));
            let (mut columns, last) =
                (sequence.order.iter(), if row + 1 < rows.len() { separator } else { setting.before });
            for (position, (&item, &spaced)) in
                sequence.items.iter().zip(&sequence.spaced).enumerate().filter(|_| !holes.is_empty())
            {
                self.emit_if(spaced, Piece::Space { breaks: !matches!(item, Item::Terminal(_)) });
                match item {
                    Item::Terminal(terminal) => (self.emit)(Piece::Terminal(&grammar.terminals[terminal])),
                    Item::Hole { sort, level } => {
                        let column = *columns.next().expect("each hole has a column");
                        let setting = Setting {
                            sort: Some(sort),
                            level,
                            juxtaposed: separator.is_none(),
                            among_commas,
                            within: Some((node.id, position)),
                            before: following(&sequence.items, position, last),
                            mark: mark.and_then(|mark| mark.strip_prefix(&[column])),
                        };
                        self.part(node, (index, Some((row, column))), &holes[column], setting);
                    }
                    Item::Repeat { .. } | Item::List { .. } => {
                        unreachable!("an element has no sequence of its own")
                    }
                }
            }
            self.emit_if(is_group, Piece::Close);
            mark = mark.and_then(|mark| mark.strip_prefix(&[holes.len()]));
        }
        let is_closed = setting
            .within
            .is_some_and(|(id, at)| following(&grammar.productions[id].items, at, None).is_some());
        if let ([[_, ..]], Some(separator), true) = (&rows[..], separator, is_closed && grammar.format >= 2) {
            let is_needed = self.is_parenthesised(Place::LONE_ELEMENT, setting);
            self.emit_if(is_needed, Piece::Terminal(&grammar.terminals[separator]));
        }
    }

    /// Prints the `Γ, …` of `Γ, …, xn:Tn`.
    fn skipped_links(&mut self, node: &Node<'a>) {
        let production = &self.grammar.productions[node.id];
        self.part(node, (0, None), &node.term.kids()[0], Setting::default());
        if let Item::Terminal(link) = production.items[1] {
            self.emit_if(production.spaced[1], Piece::Space { breaks: false });
            (self.emit)(Piece::Terminal(&self.grammar.terminals[link]));
        }
        (self.emit)(Piece::Space { breaks: true });
        (self.emit)(Piece::Terminal("…"));
    }
}

/// The terminal after item `position`, where `last` comes after all of `items`.
fn following(items: &[Item], position: usize, last: Option<usize>) -> Option<usize> {
    match items.get(position + 1) {
        Some(&Item::Terminal(terminal)) => Some(terminal),
        Some(_) => None,
        None => last,
    }
}
