//! From written names to terms: variables meet their binders, and abbreviations are expanded.

use super::{Abbreviations, Builtin, Grammar, Parsed, Role, SortKind};
use crate::limits::{Limit, Limits};
use crate::source::Diagnostic;
use crate::term::{Head, Symbol, Term, deep};
use rustc_hash::FxHashMap;

const MOST_COPIED: u32 = 10_000_000;

struct Definition {
    name: Symbol,
    meaning: Term,
    /// How many binders it was written under.
    depth: u32,
    is_used: bool,
}

struct Resolver<'a> {
    grammar: &'a Grammar,
    /// Whether the grammar has maps, whose literals are resolved even if they hold no name.
    has_maps: bool,
    /// The identifiers that can stand where variables can. Under a binder of its name, such a word is the variable.
    rivals: Vec<Head>,
    depth: u32,
    /// For each name, the depths of the binders that bind it.
    binders: FxHashMap<Term, Vec<u32>>,
    /// Every abbreviation so far, in the order of the text.
    definitions: Vec<Definition>,
    /// For each name of an abbreviation, its definitions that are in scope.
    meanings: FxHashMap<Symbol, Vec<usize>>,
    fault: Option<(Term, String)>,
    /// How many more nodes may be copied in moving meanings under binders. Closed ones are shared.
    copies: u32,
}

impl Grammar {
    fn resolver(&self) -> Resolver<'_> {
        Resolver {
            grammar: self,
            has_maps: self.sorts.iter().any(|sort| matches!(sort.kind, SortKind::Map { .. })),
            rivals: self.rivals().map(|rival| rival.1).collect(),
            depth: 0,
            binders: FxHashMap::default(),
            definitions: Vec::new(),
            meanings: FxHashMap::default(),
            fault: None,
            copies: MOST_COPIED,
        }
    }

    /// `term` with each binder that is a name binding that name in its scope.
    pub fn bind_names(&self, term: &Term) -> Term {
        self.resolver().resolve(term)
    }

    pub(super) fn resolve(&self, parsed: Parsed, limits: &Limits) -> Result<Parsed, Diagnostic> {
        let mut resolver = self.resolver();
        let term = resolver.resolve(&parsed.term);
        match resolver.fault {
            Some((part, message)) => Err(parsed.fault(&part, message)),
            None if term.size() > limits.size => {
                Err(parsed.fault(&term, Limit::Size(limits.size).to_string()).past_limit())
            }
            None => {
                let closed =
                    resolver.definitions.into_iter().filter(|it| it.is_used && it.meaning.loose() == 0);
                let written = closed.map(|it| (it.name, it.meaning)).collect();
                Ok(Parsed { abbreviations: Abbreviations::new(self, written, &term).into(), term, ..parsed })
            }
        }
    }
}

impl Resolver<'_> {
    fn resolve(&mut self, term: &Term) -> Term {
        let (grammar, head) = (self.grammar, term.head());
        if !term.has_names() && !self.has_maps && (self.rivals.is_empty() || self.depth == 0) {
            return term.clone();
        }
        if grammar.is_builtin(term, Builtin::MapLiteral) {
            return self.map(term);
        }
        if head == Head::ALIAS {
            let found = self.meanings.get(&term.symbol()).and_then(|all| all.last()).map(|&at| {
                let definition = &mut self.definitions[at];
                definition.is_used = true;
                (definition.meaning.clone(), definition.depth)
            });
            return match found {
                Some((meaning, depth)) if meaning.loose() == 0 || depth == self.depth => meaning,
                Some((meaning, depth)) if meaning.size() <= self.copies => {
                    self.copies -= meaning.size();
                    meaning.shift(self.depth - depth)
                }
                Some(_) => {
                    self.fail(term, format!("abbreviations with variables expand past {MOST_COPIED} nodes"))
                }
                None => {
                    let name = term.symbol().text();
                    let keyword = grammar.terminals.iter().find(|it| it.eq_ignore_ascii_case(&name));
                    let guess = keyword.map(|it| format!("; did you mean `{it}`?")).unwrap_or_default();
                    self.fail(term, format!("`{name}` is not defined{guess}"))
                }
            };
        }
        if let Some(depth) =
            (term.kids().is_empty() && head != Head::HINT).then(|| self.binders.get(term)?.last()).flatten()
        {
            return Term::bound(self.depth - depth - 1).with_origin(term.origin());
        }
        if let (Role::Builtin(Builtin::Abbreviation), [name, meaning, body]) =
            (grammar.role(term), term.kids())
        {
            let meaning = self.resolve(meaning);
            self.meanings.entry(name.symbol()).or_default().push(self.definitions.len());
            self.definitions.push(Definition {
                name: name.symbol(),
                meaning,
                depth: self.depth,
                is_used: false,
            });
            let body = deep(|| self.resolve(body));
            self.meanings.entry(name.symbol()).or_default().pop();
            return body;
        }
        if !grammar.is_open_form(term) {
            return term.map_kids(|index, kid| self.child(term, index, kid, &[]));
        }
        deep(|| {
            grammar.rebind(
                term,
                |name, _| Term::hint(name.symbol()),
                |index, part, binders| {
                    let names: Vec<&Term> = binders.iter().map(|binder| binder.0).collect();
                    grammar.scoped(self.child(term, index, part, &names), names.len())
                },
            )
        })
    }

    /// Resolves `part`, which is child `index` of `parent` or in the list there, under more `names`.
    fn child(&mut self, parent: &Term, index: usize, part: &Term, names: &[&Term]) -> Term {
        let (grammar, head) = (self.grammar, parent.head());
        if grammar.is_binder(head, index) {
            return if part.has_names() { Term::hint(part.symbol()) } else { part.clone() };
        }
        let names = || {
            grammar
                .binders_over(head, index)
                .map(|binder| &parent.kids()[binder])
                .chain(names.iter().copied())
        };
        for name in names() {
            self.binders.entry(name.clone()).or_default().push(self.depth);
            self.depth += 1;
        }
        let is_in_list = part.address() != parent.kids()[index].address();
        let variable = self.rivals.contains(&part.head()).then(|| self.bound_instead(parent, index, part));
        let resolved = self.resolve(variable.flatten().as_ref().unwrap_or(part));
        for name in names() {
            self.binders.entry(name.clone()).or_default().pop();
            self.depth -= 1;
        }
        let fits = || {
            grammar
                .signatures(head, parent.kids().len())
                .any(|sorts| grammar.has_sort(&resolved, sorts[index]))
        };
        if part.head() == Head::ALIAS && !is_in_list && !fits() {
            return self
                .fail(part, format!("`{}` stands for something that cannot go here", part.symbol().text()));
        }
        resolved
    }

    /// The variable that is written like `word`, if one is bound and can be child `index` of `parent`, or in it.
    fn bound_instead(&self, parent: &Term, index: usize, word: &Term) -> Option<Term> {
        let grammar = self.grammar;
        let hole = grammar.signatures(parent.head(), parent.kids().len()).next()?[index];
        let holes = [vec![hole], grammar.unbinding_columns(parent.head(), index, hole)].concat();
        let mut names = grammar.sorts.iter().filter_map(|sort| match sort.kind {
            SortKind::Variable(head) => Some(Term::name(head, word.symbol()).with_origin(word.origin())),
            _ => None,
        });
        names.find(|name| {
            self.binders.get(name).is_some_and(|depths| !depths.is_empty())
                && holes.iter().any(|&hole| grammar.has_sort(name, hole) && grammar.has_sort(word, hole))
        })
    }

    fn map(&mut self, literal: &Term) -> Term {
        let (grammar, list) = (self.grammar, deep(|| self.resolve(&literal.kids()[0])));
        match grammar.map_head(&list) {
            Some(head) if !list.has_metas() && !grammar.computes(&list) => {
                let map = Term::map_of(head, grammar.elements(&list).map(|entry| (&entry[0], &entry[1])));
                if map.entry_count() < grammar.elements(&list).count() {
                    return self.fail(literal, "this map has two entries with one key".into());
                }
                map.with_origin(literal.origin())
            }
            _ => literal.with_kid(0, list),
        }
    }

    fn fail(&mut self, part: &Term, message: String) -> Term {
        self.fault.get_or_insert((part.clone(), message));
        part.clone()
    }
}
