//! From written names to terms: variables meet their binders, and abbreviations are expanded.

use super::{Abbreviations, Builtin, Grammar, Parsed, Role};
use crate::limits::{Limit, Limits};
use crate::source::Diagnostic;
use crate::term::{Head, Symbol, Term};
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
        if !term.has_names() {
            return term.clone();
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
        if let Some(depth) = term.kids().is_empty().then(|| self.binders.get(term)?.last()).flatten() {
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
            let body = crate::term::deep(|| self.resolve(body));
            self.meanings.entry(name.symbol()).or_default().pop();
            return body;
        }
        term.map_kids(|index, kid| {
            if grammar.is_binder(head, index) {
                return if kid.has_names() { Term::hint(kid.symbol()) } else { kid.clone() };
            }
            let names = || grammar.binders_over(head, index).map(|binder| &term.kids()[binder]);
            for name in names() {
                self.binders.entry(name.clone()).or_default().push(self.depth);
                self.depth += 1;
            }
            let resolved = self.resolve(kid);
            for name in names() {
                self.binders.entry(name.clone()).or_default().pop();
                self.depth -= 1;
            }
            let fits = || {
                grammar
                    .signatures(head, term.kids().len())
                    .any(|sorts| grammar.has_sort(&resolved, sorts[index]))
            };
            if kid.head() == Head::ALIAS && !fits() {
                return self.fail(
                    kid,
                    format!("`{}` stands for something that cannot go here", kid.symbol().text()),
                );
            }
            resolved
        })
    }

    fn fail(&mut self, part: &Term, message: String) -> Term {
        self.fault.get_or_insert((part.clone(), message));
        part.clone()
    }
}
