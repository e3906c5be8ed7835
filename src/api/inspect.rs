//! Looking inside a term.

use super::{Error, Term};
use crate::engine::Search;
use crate::source::Text;
use crate::syntax::{FORMULA, Grammar, SortKind};
use crate::term::{self, Head};
use std::collections::BTreeMap;

impl<'c> Term<'c> {
    /// What each metavariable of `pattern` stands for, if the term matches it.
    ///
    /// The pattern is written as in a rule, so no constructor needs a name in Rust.
    ///
    /// ```
    /// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
    /// let term = calculus.parse("(λx:Int. x) 5")?;
    /// let parts = term.matches("e1 e2")?.expect("it is an application");
    /// assert_eq!(parts["e2"].as_integer(), Some(5));
    /// assert!(parts["e2"].matches("e1 e2")?.is_none());
    /// # Ok::<(), lambdah::Error>(())
    /// ```
    pub fn matches(&self, pattern: &str) -> Result<Option<BTreeMap<String, Term<'c>>>, Error> {
        let (tables, text) = (self.calculus.tables(), Text::inline("<pattern>", pattern));
        let grammar = &tables.grammar;
        let pattern = match grammar.has_sort(&self.term, FORMULA) {
            true => return Err(Error::new("a judgment cannot be matched; match one of its `children`")),
            false => grammar.parse_any(&text).map_err(Error)?,
        };
        if self.term.has_unknowns() {
            return Err(Error::new(format!("`{self}` is partly undetermined, so it cannot be matched")));
        } else if pattern.term.is_meta() && !grammar.has_sort(&self.term, pattern.term.number()) {
            return Ok(None);
        }
        let metas = pattern.term.metas();
        let outputs: Vec<_> = metas.iter().map(|meta| pattern.with_term(meta.clone())).collect();
        let query = tables.query(std::slice::from_ref(&pattern), &[], &outputs).map_err(Error)?;
        let found = self.engine().search(&query, self.mode, &[&self.term], Search::default());
        let named = |(meta, part)| (grammar.show(meta), self.beside(part));
        Ok(found
            .map_err(Error::at)?
            .answers
            .pop()
            .map(|it| metas.iter().zip(it.outputs).map(named).collect()))
    }

    /// Its immediate parts, in the order of its notation, once any shorthand is spelled out.
    ///
    /// A binder is a variable of its own, which is free in the parts that it binds in. A sequence or
    /// set gives its elements, and a map each key and then its value.
    ///
    /// ```
    /// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
    /// let parts = calculus.parse("λx:Int. x + 1")?.children();
    /// assert_eq!(parts.iter().map(|part| part.to_string()).collect::<Vec<_>>(), ["x", "Int", "x + 1"]);
    /// assert_eq!(parts[1].sort(), Some("refinement"));
    /// # Ok::<(), lambdah::Error>(())
    /// ```
    pub fn children(&self) -> Vec<Term<'c>> {
        let (grammar, mut parts) = (&self.calculus.tables().grammar, Vec::new());
        if self.term.head().is_map() {
            parts.extend(self.term.entries().iter().flat_map(|entry| &entry.kids()[..2]).cloned());
        } else if self.term.head() != Head::BIG {
            for kid in opened(grammar, &self.term) {
                match grammar.list_kind(&kid) {
                    Some(_) => parts.extend(grammar.elements(&kid).flatten().cloned()),
                    None => parts.push(kid),
                }
            }
        }
        parts.into_iter().map(|part| self.beside(part)).collect()
    }

    /// The name of the narrowest sort that it belongs to; `None` for a part that the rules leave undetermined.
    pub fn sort(&self) -> Option<&'c str> {
        let grammar = &self.calculus.tables().grammar;
        let sorts = grammar.sorts.iter().enumerate().filter(|(id, _)| grammar.has_sort(&self.term, *id));
        let narrowest = sorts.map(|(_, sort)| sort).min_by_key(|sort| sort.includes.count_ones());
        narrowest.filter(|_| self.term.head() != Head::UNKNOWN).map(|sort| sort.name.as_str())
    }

    /// Its value, if it is an integer that fits.
    pub fn as_integer(&self) -> Option<i64> {
        self.term.as_int()
    }

    /// How many nodes it has, as [`Loader::max_size`](super::Loader::max_size) counts them.
    pub fn size(&self) -> usize {
        self.term.size() as usize
    }
}

/// The children of `node`, with a fresh variable for each of its binders.
fn opened(grammar: &Grammar, node: &term::Term) -> Vec<term::Term> {
    let head = node.head();
    let has_sequence_binders = !grammar.constructor(head).sequence_binders.is_empty();
    let node = has_sequence_binders.then(|| grammar.unbind(node)).flatten().unwrap_or_else(|| node.clone());
    let sorts = grammar.signatures(head, node.kids().len()).next().unwrap_or_default();
    let name = |(at, kid): (usize, &term::Term)| match sorts.get(at).map(|&sort| grammar.sorts[sort].kind) {
        Some(SortKind::Variable(head)) if kid.head() == Head::HINT => {
            term::Term::fresh_name(head, kid.symbol())
        }
        _ => kid.clone(),
    };
    let named: Vec<_> = node.kids().iter().enumerate().map(name).collect();
    let open = |(at, kid): (usize, &term::Term)| {
        let names: Vec<_> = grammar.binders_over(head, at).map(|binder| &named[binder]).collect();
        if names.is_empty() { kid.clone() } else { kid.open(&names) }
    };
    named.iter().enumerate().map(open).collect()
}
