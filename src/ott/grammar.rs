//! The sorts and productions of Ott source, merged and with their words resolved.

use super::elements::{self, Element};
use super::source::{self, Annotations, Form, Priority, Root, Source};
use super::tree::{Entry, Suffix, Tree, Variable};
use crate::source::{Diagnostic, Text};
use std::collections::BTreeMap;

pub type SortId = usize;
pub type ProductionId = usize;

/// The sort of premises.
pub const FORMULA: SortId = 0;
/// The sort of conclusions. It has a production for each `defn`.
pub const JUDGMENT: SortId = 1;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum SortKind {
    Metavariable,
    Index,
    Nonterminal,
}

pub struct Sort {
    pub roots: Vec<Root>,
    pub kind: SortKind,
    pub annotations: Annotations,
    pub comments: Vec<String>,
    pub productions: Vec<ProductionId>,
    /// The sorts that `subrules` put it in, directly or not.
    pub within: Vec<SortId>,
}

impl Sort {
    pub fn name(&self) -> &str {
        &self.roots[0].name
    }
}

pub struct Production {
    pub sort: SortId,
    pub elements: Vec<Element>,
    pub form: Form,
}

impl Production {
    /// The elements that a tree has a child for.
    pub fn slots(&self) -> impl Iterator<Item = &Element> {
        self.elements.iter().filter(|element| !matches!(element, Element::Terminal(_)))
    }

    /// The variable of each slot, if none is a list.
    pub fn holes(&self) -> Option<Vec<&Variable>> {
        self.slots().map(Element::hole).collect()
    }

    /// The variable that is all of this production, as in `t ::= x`.
    pub fn only_hole(&self) -> Option<&Variable> {
        if let [Element::Hole(hole)] = &self.elements[..] { Some(hole) } else { None }
    }

    pub fn terminals(&self) -> Vec<&str> {
        self.elements.iter().filter_map(Element::terminal).collect()
    }

    /// Whether it has a hole for a formula, as a connective has.
    pub fn speaks_of_formulas(&self) -> bool {
        self.elements.iter().flat_map(Element::holes).any(|hole| hole.sort <= JUDGMENT)
    }

    /// Its name, as one word.
    pub fn tag(&self) -> String {
        self.form.name.replace(|c: char| !c.is_ascii_alphanumeric(), "") + "Form"
    }

    /// The production as the author wrote it.
    pub fn written(&self) -> String {
        self.form.words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ")
    }
}

/// A judgment or function, with what all files say of it.
pub struct Definition {
    pub production: ProductionId,
    pub group: usize,
    pub rules: Vec<source::Rule>,
    pub clauses: Vec<Text>,
}

pub struct Group {
    pub name: Text,
    pub comments: Vec<String>,
}

/// A sort whose terms are those of `whole` with one hole.
pub struct Context {
    pub sort: SortId,
    pub whole: SortId,
    /// The sort of what fills the hole.
    pub filler: SortId,
    /// The terminals that spell the hole.
    pub hole: Vec<String>,
}

impl Context {
    /// Which elements of `production` spell the hole.
    pub fn hole_in(&self, production: &Production) -> Option<std::ops::Range<usize>> {
        let is_hole = |window: &[Element]| {
            window.iter().map(Element::terminal).eq(self.hole.iter().map(|it| Some(it.as_str())))
        };
        let has_smaller = production.slots().filter_map(Element::hole).any(|hole| hole.sort == self.sort);
        let start =
            production.elements.windows(self.hole.len().max(1)).position(is_hole).filter(|_| !has_smaller)?;
        Some(start..start + self.hole.len())
    }
}

#[derive(Default)]
pub struct Grammar {
    pub sorts: Vec<Sort>,
    pub productions: Vec<Production>,
    pub groups: Vec<Group>,
    pub definitions: Vec<Definition>,
    /// Each terminal that the `terminals` grammar lists, with its LaTeX.
    pub terminals: BTreeMap<String, Option<String>>,
    pub priorities: Vec<(ProductionId, Priority, ProductionId)>,
    pub contexts: Vec<Context>,
    /// A sort of variables, and the sort that is substituted for them.
    pub substitutions: Vec<[SortId; 2]>,
    /// The name and the sort of variables of each function that `freevars` declares.
    pub free_variables: Vec<(String, SortId)>,
}

impl Grammar {
    pub fn new(source: Source) -> Result<Grammar, Diagnostic> {
        let mut grammar = Grammar::default();
        for name in ["formula", "judgement"] {
            let root = Root { name: Text::inline("Ott", name), annotations: Annotations::default() };
            grammar.declare(vec![root], SortKind::Nonterminal, Annotations::default(), Vec::new())?;
        }
        for it in source.metavariables {
            let kind = if it.is_index { SortKind::Index } else { SortKind::Metavariable };
            grammar.declare(it.roots, kind, it.annotations, it.comments)?;
        }
        let mut forms = Vec::new();
        for mut it in source.nonterminals {
            if it.roots[0].name.value == "terminals" {
                grammar.list_terminals(it.productions);
            } else {
                // What a later file says above a nonterminal is about the productions that it adds.
                if let (Some(_), Some(first)) =
                    (grammar.sort_of_root(&it.roots[0].name), it.productions.first_mut())
                {
                    first.comments.splice(..0, std::mem::take(&mut it.comments));
                }
                let sort = grammar.declare(it.roots, SortKind::Nonterminal, it.annotations, it.comments)?;
                forms.extend(it.productions.into_iter().map(|form| (sort, form)));
            }
        }
        for (sort, form) in forms {
            grammar.add_production(sort, form)?;
        }
        for group in source.groups {
            grammar.add_group(group)?;
        }
        for [inner, outer] in &source.subrules {
            grammar.add_subrule(inner, outer)?;
        }
        for [context, whole, hole] in &source.context_rules {
            let (sort, whole, filler) = (grammar.sort(context)?, grammar.sort(whole)?, grammar.sort(hole)?);
            grammar.contexts.push(Context { sort, whole, filler, hole: vec!["__".into()] });
        }
        for [value, variable, _] in &source.substitutions {
            grammar.substitutions.push([grammar.sort(variable)?, grammar.sort(value)?]);
        }
        for [_, variable, name] in &source.free_variables {
            grammar.free_variables.push((name.value.clone(), grammar.sort(variable)?));
        }
        for (first, priority, second) in &source.priorities {
            grammar.priorities.push((grammar.production(first)?, *priority, grammar.production(second)?));
        }
        for (name, annotations) in source.late_annotations {
            // A `homs` block can also speak of a terminal, which is no production here.
            if let Ok(production) = grammar.production(&name) {
                grammar.productions[production].form.annotations.extend(annotations);
            }
        }
        Ok(grammar)
    }

    /// The sort with these `roots`. Declarations with one first root are merged.
    fn declare(
        &mut self,
        roots: Vec<Root>,
        kind: SortKind,
        annotations: Annotations,
        comments: Vec<String>,
    ) -> Result<SortId, Diagnostic> {
        let name = &roots[0].name;
        let Some(id) = self.sorts.iter().position(|sort| sort.name() == name.value) else {
            let (productions, within) = Default::default();
            self.sorts.push(Sort { roots, kind, annotations, comments, productions, within });
            return Ok(self.sorts.len() - 1);
        };
        let sort = &mut self.sorts[id];
        if sort.kind != kind {
            return Err(name
                .fault(format!("duplicate name: `{}` is declared as two kinds of thing", name.value))
                .at(sort.roots[0].name.span.clone(), "the first is here"));
        }
        for root in roots {
            match sort.roots.iter_mut().find(|known| known.name.value == root.name.value) {
                Some(known) => known.annotations.extend(root.annotations),
                None => sort.roots.push(root),
            }
        }
        sort.annotations.extend(annotations);
        sort.comments.extend(comments);
        Ok(id)
    }

    fn list_terminals(&mut self, forms: Vec<Form>) {
        for form in forms {
            if let [word] = &form.words[..] {
                let latex = self.terminals.entry(word.text.clone()).or_default();
                *latex = latex.take().or(form.annotations.hom("tex").map(String::from));
            }
        }
    }

    /// Adds `form` to `sort`, unless another file has.
    fn add_production(&mut self, sort: SortId, form: Form) -> Result<ProductionId, Diagnostic> {
        let elements = elements::resolve(self, &form)?;
        let is_repeat = |id: &&ProductionId| {
            let known = &self.productions[**id];
            known.form.name == form.name && elements::alike(&known.elements, &elements, &|a, b| a == b)
        };
        if let Some(&id) = self.sorts[sort].productions.iter().find(is_repeat) {
            self.productions[id].form.annotations.homs.extend(form.annotations.homs);
            return Ok(id);
        }
        self.sorts[sort].productions.push(self.productions.len());
        self.productions.push(Production { sort, elements, form });
        Ok(self.productions.len() - 1)
    }

    fn add_group(&mut self, group: source::Group) -> Result<(), Diagnostic> {
        let known = self.groups.iter().position(|known| known.name.value == group.name.value);
        let id = known.unwrap_or(self.groups.len());
        match known {
            Some(_) => self.groups[id].comments.extend(group.comments),
            None => self.groups.push(Group { name: group.name, comments: group.comments }),
        }
        for source::Definition { form, result, rules, clauses } in group.definitions {
            let sort = result.as_ref().map_or(Ok(JUDGMENT), |root| self.sort(root))?;
            let production = self.add_production(sort, Form { is_meta: result.is_some(), ..form })?;
            match self.definitions.iter_mut().find(|known| known.production == production) {
                Some(known) => {
                    known.rules.extend(rules);
                    known.clauses.extend(clauses);
                }
                None => self.definitions.push(Definition { production, group: id, rules, clauses }),
            }
        }
        Ok(())
    }

    fn add_subrule(&mut self, inner_root: &Text, outer_root: &Text) -> Result<(), Diagnostic> {
        let (inner, outer) = (self.sort(inner_root)?, self.sort(outer_root)?);
        if self.is_within(outer, inner) {
            return Err(inner_root.fault(format!("`{}` would be a subrule of itself", inner_root.value)));
        }
        let above = [vec![outer], self.sorts[outer].within.clone()].concat();
        for id in 0..self.sorts.len() {
            if self.is_within(id, inner) {
                let within = &mut self.sorts[id].within;
                within.extend(above.iter().filter(|it| !within.contains(it)).collect::<Vec<_>>());
            }
        }
        Ok(())
    }

    /// The sort that has `root`. Ott lets two have it, and then the later one is meant.
    pub fn sort_of_root(&self, root: &str) -> Option<SortId> {
        self.sorts.iter().rposition(|sort| sort.roots.iter().any(|known| known.name.value == root))
    }

    fn sort(&self, root: &Text) -> Result<SortId, Diagnostic> {
        self.sort_of_root(root)
            .ok_or_else(|| root.fault(format!("no grammar or metavariable is called `{}`", root.value)))
    }

    pub fn production(&self, name: &Text) -> Result<ProductionId, Diagnostic> {
        let found = self.productions.iter().position(|production| production.form.name == name.value);
        found.ok_or_else(|| name.fault(format!("no production is called `{}`", name.value)))
    }

    pub fn definition(&self, production: ProductionId) -> Option<&Definition> {
        self.definitions.iter().find(|definition| definition.production == production)
    }

    /// Whether every term of `inner` is one of `outer`.
    pub fn is_within(&self, inner: SortId, outer: SortId) -> bool {
        inner == outer || self.sorts[inner].within.contains(&outer)
    }

    /// The largest sort that `sort` is within.
    pub fn top(&self, sort: SortId) -> SortId {
        let above = self.sorts[sort].within.iter().copied();
        { above }.find(|&outer| self.sorts[outer].within.is_empty()).unwrap_or(sort)
    }

    pub fn context(&self, sort: SortId) -> Option<&Context> {
        self.contexts.iter().find(|context| context.sort == sort)
    }

    /// The sort whose productions spell the terms of `sort`: itself, unless it is a subrule or a context.
    pub fn base(&self, sort: SortId) -> SortId {
        self.top(self.context(sort).map_or(sort, |context| context.whole))
    }

    /// Whether a term of `inner` can stand for one of `outer`, by subrules or productions like `t ::= x`.
    pub fn includes(&self, outer: SortId, inner: SortId) -> bool {
        let mut reached = vec![self.base(outer)];
        for at in 0.. {
            let Some(&sort) = reached.get(at) else { break };
            for hole in self.productions_of(sort).filter_map(|(_, production)| production.only_hole()) {
                reached.extend(Some(self.base(hole.sort)).filter(|it| !reached.contains(it)));
            }
        }
        reached.contains(&self.base(inner))
    }

    pub fn productions_of(&self, sort: SortId) -> impl Iterator<Item = (ProductionId, &Production)> {
        self.sorts[sort].productions.iter().map(|&id| (id, &self.productions[id]))
    }

    pub fn is_metavariable(&self, sort: SortId) -> bool {
        self.sorts[sort].kind == SortKind::Metavariable
    }

    /// A variable of `sort` with its shortest root, and `suffix`, which is digits or a prime.
    pub fn variable(&self, sort: SortId, suffix: &str) -> Variable {
        let roots = self.sorts[sort].roots.iter().map(|root| &root.name.value);
        let root = roots.min_by_key(|root| (self.sort_of_root(root) != Some(sort), root.len()));
        Variable {
            sort,
            root: root.cloned().unwrap_or_default(),
            suffix: self.suffix_at(suffix).into_iter().collect(),
        }
    }

    /// The production `id` as a tree, with its own variables.
    pub fn generic(&self, id: ProductionId) -> Tree {
        let holes =
            |element: &Element| element.holes().into_iter().cloned().map(Tree::Variable).collect::<Vec<_>>();
        let child = |slot: &Element| match slot {
            Element::List(it) => {
                Tree::List(vec![Entry { holes: holes(slot), bounds: Some(it.bounds.clone()) }])
            }
            hole => holes(hole).remove(0),
        };
        Tree::Node(id, self.productions[id].slots().map(child).collect())
    }

    /// The terminals of all productions, with repeats.
    pub fn all_terminals(&self) -> impl Iterator<Item = &str> {
        self.productions.iter().flat_map(|production| &production.elements).flat_map(Element::terminals)
    }

    /// Each variable that `text` starts with, and its length. Longer roots come first.
    pub fn variables_at(&self, text: &str) -> Vec<(Variable, usize)> {
        let mut found = Vec::new();
        for (sort, declared) in self.sorts.iter().enumerate().rev() {
            for root in declared.roots.iter().filter(|root| text.starts_with(root.name.value.as_str())) {
                let (mut len, mut suffix) = (root.name.len(), Vec::new());
                loop {
                    if !splits_word(text, len) {
                        found.push((
                            Variable { sort, root: root.name.value.clone(), suffix: suffix.clone() },
                            len,
                        ));
                    }
                    match self.suffix_at(&text[len..]) {
                        Some(piece) if declared.kind != SortKind::Index && suffix.len() < LONGEST_SUFFIX => {
                            len += piece.to_string().len();
                            suffix.push(piece);
                        }
                        _ => break,
                    }
                }
            }
        }
        found.sort_by_key(|(variable, _)| std::cmp::Reverse(variable.root.len()));
        found
    }

    /// The piece of a suffix that `text` starts with.
    pub fn suffix_at(&self, text: &str) -> Option<Suffix> {
        let digits = text.len() - text.trim_start_matches(|c: char| c.is_ascii_digit()).len();
        match text.chars().next()? {
            '_' => return Some(Suffix::Underscore),
            '\'' => return Some(Suffix::Prime),
            _ if digits > 0 => return Some(Suffix::Digits(text[..digits].into())),
            _ => {}
        }
        let indices = self.sorts.iter().filter(|sort| sort.kind == SortKind::Index).flat_map(|it| &it.roots);
        let index = indices
            .map(|root| &root.name.value)
            .filter(|it| text.starts_with(*it))
            .max_by_key(|it| it.len())?;
        Some(if text[index.len()..].starts_with("-1") { Suffix::Before } else { Suffix::Index }(
            index.clone(),
        ))
    }
}

/// The most pieces in a suffix.
const LONGEST_SUFFIX: usize = 16;

/// Whether the byte `at` of `text` is inside a word.
pub fn splits_word(text: &str, at: usize) -> bool {
    let is_in_word = |c: char| c.is_ascii_alphanumeric();
    text[..at].ends_with(is_in_word) && text[at..].starts_with(is_in_word)
}
