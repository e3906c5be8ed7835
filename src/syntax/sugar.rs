//! Forms that are notation for other terms.

use super::Notation;
use super::grammar::*;
use crate::source::{Diagnostic, Text};
use crate::term::{Head, Term};

impl Grammar {
    /// Declares a notation whose meaning `define_sugar` gives later; returns its number.
    pub fn declare_sugar(
        &mut self,
        sort: SortId,
        notation: &Notation,
        input_only: bool,
    ) -> Result<usize, Diagnostic> {
        let mut production = self.read_declared(sort, notation)?;
        if production.items.iter().any(|item| matches!(item, Item::Repeat { .. })) {
            return Err(notation
                .text
                .fault("a form with `means` cannot have an ellipsis where forms have `longest`"));
        }
        production.cost = 1;
        production.usage = if input_only { Usage::AsTyped } else { Usage::Formulas };
        Ok(self.add_production(production))
    }

    /// Reads what sugar number `id` stands for. The grammar must be finished, and be finished again after.
    pub fn define_sugar(&mut self, id: usize, means: &Text, shorthand: bool) -> Result<(), Diagnostic> {
        let written = self.parse_rule(means, self.productions[id].sort)?.term;
        let written = self.with_list_holes(id, &written);
        let holes = self.productions[id].holes.clone();
        let template =
            self.bind_names(&written.replace_metas(&mut |meta| match self.sorts[meta.number()].kind {
                SortKind::Variable(head) if !holes.contains(meta) => Some(Term::name(head, meta.symbol())),
                _ => None,
            }));
        let template = template.without_origins();
        let is_input_only = self.productions[id].usage == Usage::AsTyped;
        if template.has_names()
            || is_input_only && self.computes(&template)
            || template.metas().iter().any(|meta| !holes.contains(meta))
        {
            return Err(
                means.fault("`means` may use only constructors and the metavariables of its notation")
            );
        }
        let paths: Option<Vec<_>> = holes.iter().map(|hole| path_to(&template, hole)).collect();
        // The printer follows the paths, and cannot do so through binders or repeats.
        let once = template.subterms().filter(|term| term.is_meta()).count() == holes.len();
        let binds = |term: &Term| {
            let constructor = self.constructor(term.head());
            term.has_metas() && !(constructor.binders.is_empty() && constructor.sequence_binders.is_empty())
        };
        if paths.is_some() && once && !is_input_only && !template.is_meta() && !template.subterms().any(binds)
        {
            self.constructors[template.head().index()].sugars.push(id);
        }
        self.productions[id].meaning =
            Meaning::Sugar(Sugar { template, paths: paths.unwrap_or_default(), shorthand });
        Ok(())
    }

    /// Whether `term` has a call, a substitution or anything else that a program cannot hold.
    pub fn computes(&self, term: &Term) -> bool {
        use super::Builtin::{MapLiteral, Scope};
        !term.subterms().all(|part| matches!(self.role(part), Role::Data | Role::Builtin(MapLiteral | Scope)))
    }

    /// `template` with the hole of production `id` for each `first, …, last` that repeats one of its
    /// sequences. That sequence is then read straight into the template's kind of list.
    fn with_list_holes(&mut self, id: usize, template: &Term) -> Term {
        let elements: Vec<&[Term]> = self.elements(template).collect();
        let (Some((list, ..)), &[first, [], _]) = (self.list_kind(template), &elements[..]) else {
            return if template.head() == Head::BIG {
                template.clone()
            } else {
                template.map_kids(|_, kid| self.with_list_holes(id, kid))
            };
        };
        let Production { items, holes, .. } = &mut self.productions[id];
        let kids = items.iter_mut().filter(|item| !matches!(item, Item::Terminal(_)));
        for (item, hole) in kids.zip(holes) {
            let Item::List { sort, sequence } = item else { continue };
            let sequence = &mut self.sequences[*sequence];
            let column = |&at: &usize| first.iter().position(|meta| *meta == sequence.holes[at]);
            let order: Option<Vec<usize>> = sequence.order.iter().map(column).collect();
            if let Some(order) = order.filter(|order| order.len() == first.len()) {
                (sequence.order, sequence.holes, *sort) = (order, first.to_vec(), list);
                *hole = Term::meta(hole.symbol(), list);
                return hole.clone();
            }
        }
        template.clone()
    }
}

fn path_to(term: &Term, leaf: &Term) -> Option<Vec<usize>> {
    if term == leaf {
        return Some(Vec::new());
    }
    let mut kids = term.kids().iter().enumerate();
    crate::term::deep(|| kids.find_map(|(index, kid)| Some([vec![index], path_to(kid, leaf)?].concat())))
}
