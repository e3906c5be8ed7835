//! Terms to pieces of notation, with the fewest parentheses that the levels allow.

use super::grammar::*;
use crate::term::{Head, Symbol, Term, deep};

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

struct Printer<'a, F> {
    grammar: &'a Grammar,
    emit: F,
    /// The names given to the enclosing binders.
    scope: Vec<Symbol>,
    shorthands: bool,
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
    mark: Option<&'p [usize]>,
}

impl Grammar {
    /// Gives `emit` the pieces of `term` in order, marking the subterm at path `mark`.
    /// Shorthands are left out of a term with metavariables, so that a rule prints as written.
    pub fn pieces<'a>(&'a self, term: &'a Term, mark: Option<&[usize]>, emit: impl FnMut(Piece<'a>)) {
        let mut printer = Printer { grammar: self, emit, scope: Vec::new(), shorthands: !term.has_metas() };
        printer.term(term, Setting { mark, ..Setting::default() });
    }
}

impl<'a, F: FnMut(Piece<'a>)> Printer<'a, F> {
    fn term(&mut self, term: &'a Term, setting: Setting) {
        let production = self.production_for(term);
        let parenthesised = match production {
            Some(production) => {
                let nested = setting.sort.is_some_and(|sort| {
                    sort == production.sort || self.grammar.ends_in(&production.items, sort)
                });
                nested && production.level < setting.level
                    || setting.among_commas && self.has_bare_comma(production)
            }
            None => {
                setting.juxtaposed
                    && term.as_integer().is_some_and(|value| value.sign() == num_bigint::Sign::Minus)
            }
        };
        let marked = setting.mark.is_some_and(<[_]>::is_empty);
        self.emit_if(parenthesised, Piece::Terminal("("));
        self.emit_if(marked, Piece::MarkStart);
        match production {
            Some(production) => deep(|| self.node(term, production, setting.mark)),
            None => self.leaf(term),
        }
        self.emit_if(marked, Piece::MarkEnd);
        self.emit_if(parenthesised, Piece::Terminal(")"));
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

    fn production_for(&self, term: &Term) -> Option<&'a Production> {
        let constructor = self.grammar.constructor(term.head());
        let production = |&id: &usize| &self.grammar.productions[id];
        let abbreviates = |it: &&Production| matches!(&it.meaning, Meaning::Sugar(sugar) if (self.shorthands || !sugar.shorthand) && is_instance(term, &sugar.template));
        let sugar = constructor.sugars.iter().map(production).find(abbreviates);
        let fitting = || {
            constructor
                .productions
                .iter()
                .map(production)
                .filter(|it| it.repeats(term.kids().len()).is_some())
        };
        // A builtin such as `X[Y/Z]` has a production for each sort, and its levels hold only in its own.
        let suits = |it: &&Production| match (it.items[0], term.kids().first()) {
            (Item::Hole { sort, .. }, Some(first)) if first.is_meta() => {
                self.grammar.includes(sort, first.number())
            }
            (Item::Hole { sort, .. }, Some(first)) => self.grammar.has_sort(first, sort),
            _ => true,
        };
        sugar.or_else(|| fitting().find(suits)).or_else(|| fitting().next())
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
            _ => Piece::Identifier(term.symbol()),
        };
        (self.emit)(piece);
    }

    fn node(&mut self, term: &'a Term, production: &'a Production, mark: Option<&[usize]>) {
        let (grammar, head) = (self.grammar, term.head());
        let sugar = match &production.meaning {
            Meaning::Sugar(sugar) => Some(sugar),
            _ => None,
        };
        let names = if sugar.is_some() { Vec::new() } else { self.name_binders(term) };
        let name_of = |binder| names.iter().find(|(at, _)| *at == binder).map(|found| found.1);
        let among_commas = production.items.contains(&Item::Terminal(grammar.lexicon.comma))
            && !self.has_bare_comma(production);
        // Only parentheses can show where the argument ends in a call such as `(μ, l ↦ e)(l)`.
        let is_bare_argument = |position: usize| {
            let is_operator =
                matches!(production.items[0], Item::Hole { sort, .. } if sort == production.sort);
            let is_outermost = position == 0 || position + 1 == production.items.len();
            matches!(grammar.role(term), Role::Function(_)) && is_outermost && !is_operator
        };
        let mut next = 0;
        for (position, (&item, &spaced)) in production.items.iter().zip(&production.spaced).enumerate() {
            let (sort, level, separator, count) = match item {
                Item::Terminal(terminal) => {
                    let text = &grammar.terminals[terminal];
                    // Lines break before a keyword such as `else`, and after a symbol.
                    let keyword =
                        text.starts_with(char::is_alphabetic) && position + 1 < production.items.len();
                    self.emit_if(
                        spaced,
                        Piece::Space { breaks: keyword && sugar.is_none() && names.is_empty() },
                    );
                    (self.emit)(Piece::Terminal(text));
                    continue;
                }
                Item::Hole { sort, .. } if is_bare_argument(position) => (sort, ATOM, 0, 1),
                Item::Hole { sort, level } => (sort, level, 0, 1),
                Item::Repeat { sort, separator } => {
                    (sort, 0, separator, production.repeats(term.kids().len()).unwrap_or(0))
                }
            };
            self.emit_if(spaced, Piece::Space { breaks: true });
            for repeat in 0..count {
                self.emit_if(repeat > 0, Piece::Terminal(&grammar.terminals[separator]));
                self.emit_if(repeat > 0, Piece::Space { breaks: true });
                let direct = [next];
                let path = sugar.map_or(&direct[..], |sugar| &sugar.paths[next]);
                let kid = path.iter().fold(term, |parent, &index| &parent.kids()[index]);
                let outer = self.scope.len();
                self.scope.extend(grammar.binders_over(head, next).filter_map(name_of));
                (self.emit)(Piece::Open);
                match name_of(next) {
                    Some(name) if !kid.is_meta() => (self.emit)(Piece::Identifier(name)),
                    _ => {
                        let juxtaposed = position == 1 && production.is_juxtaposition();
                        let mark = mark.and_then(|mark| mark.strip_prefix(path));
                        self.term(kid, Setting { sort: Some(sort), level, juxtaposed, among_commas, mark });
                    }
                }
                (self.emit)(Piece::Close);
                self.scope.truncate(outer);
                next += 1;
            }
        }
    }

    /// A name for each binder of `term`: its hint, primed until it captures nothing.
    fn name_binders(&self, term: &Term) -> Vec<(usize, Symbol)> {
        let binders = &self.grammar.constructor(term.head()).binders;
        let mut names: Vec<(usize, Symbol)> = Vec::new();
        for &(binder, _) in binders {
            let mut name = term.kids()[binder].symbol();
            let scopes = || binders.iter().filter(|pair| pair.0 == binder).map(|pair| pair.1);
            let shares_scope = |other| scopes().any(|body| binders.contains(&(other, body)));
            while names.iter().any(|&(other, taken)| other != binder && taken == name && shares_scope(other))
                || scopes()
                    .any(|body| self.mentions(&term.kids()[body], term.head().binders_over(body), name))
            {
                name = Symbol::new(&format!("{}'", name.text()));
            }
            names.push((binder, name));
        }
        names
    }

    /// Whether `body`, under `depth` binders of its own, has a variable from outside written `name`.
    fn mentions(&self, body: &Term, depth: u32, name: Symbol) -> bool {
        let nearest =
            || self.scope.iter().rev().take((body.loose() - depth) as usize).position(|it| *it == name);
        let shadowed = if body.loose() > depth { nearest() } else { None };
        let mut stack = vec![(body, depth)];
        while let Some((term, depth)) = stack.pop() {
            let wanted =
                shadowed.map(|distance| depth + distance as u32).filter(|&index| index < term.loose());
            if term.kids().is_empty()
                && (term.has_names() && term.symbol() == name
                    || wanted.is_some() && wanted == term.bound_index())
            {
                return true;
            }
            if term.has_names() || wanted.is_some() {
                stack.extend(
                    term.kids()
                        .iter()
                        .enumerate()
                        .map(|(at, kid)| (kid, depth + term.head().binders_over(at))),
                );
            }
        }
        false
    }
}

/// Whether `term` is `template` with something in place of each metavariable.
fn is_instance(term: &Term, template: &Term) -> bool {
    if !template.has_metas() {
        return term == template;
    }
    template.is_meta()
        || term.head() == template.head()
            && term.kids().len() == template.kids().len()
            && term.kids().iter().zip(template.kids()).all(|(kid, part)| is_instance(kid, part))
}
