//! Rules for typing contexts and stores, made from their productions: lookup, domain and append.

use super::Guess;
use crate::ott::grammar::{ProductionId, SortId, SortKind};
use crate::ott::model::{Helper, Line, Meaning, Model};
use crate::ott::tree::{Tree, Variable};

/// One way to extend an environment, as `G, x1:T2`.
pub struct Extension {
    pub tree: Tree,
    /// The environment that is extended.
    pub rest: Variable,
    /// The variables of the new entry.
    pub entry: Vec<Variable>,
    name: String,
}

impl Extension {
    /// This extension of `rest`, with `entry`.
    pub fn with(&self, rest: &Tree, entry: &[Tree]) -> Tree {
        self.tree.rewritten(&mut |part| match part.variable() {
            Some(variable) if *variable == self.rest => rest.clone(),
            Some(variable) => self
                .entry
                .iter()
                .position(|it| it == variable)
                .and_then(|at| entry.get(at))
                .cloned()
                .unwrap_or(part),
            None => part,
        })
    }

    /// The variable of the entry that a key of `sort` is compared with.
    fn key(&self, sort: SortId) -> Option<Tree> {
        self.entry.iter().find(|it| it.sort == sort).cloned().map(Tree::Variable)
    }
}

/// The ways to extend an environment of `sort`, if every one is made by them from the empty one.
pub fn extensions(model: &Model, sort: SortId) -> Option<Vec<Extension>> {
    let (grammar, empty) = (&model.grammar, model.empty(sort)?);
    let mut found = Vec::new();
    for id in model.constructors(sort).filter(|&id| Some(id) != empty.production()) {
        let holes = grammar.productions[id].holes()?;
        let others: Vec<_> = holes.iter().filter(|hole| hole.sort != sort).collect();
        // In `G , entry`, the entry has a grammar of its own.
        let inner = match others[..] {
            _ if others.len() + 1 != holes.len() => return None,
            [entry] if grammar.sorts[entry.sort].kind == SortKind::Nonterminal => {
                model.constructors(entry.sort).map(Some).collect()
            }
            _ => vec![None],
        };
        for inner in inner {
            let whole = grammar.generic(id).rewritten(&mut |part| match (part.variable(), inner) {
                (Some(variable), Some(inner)) if variable.sort != sort => grammar.generic(inner),
                _ => part,
            });
            let (rest, mut entry) = (grammar.variable(sort, ""), Vec::new());
            let tree = whole.rewritten(&mut |part| match part.variable() {
                Some(variable) if variable.sort == sort => Tree::Variable(rest.clone()),
                Some(variable) => {
                    entry.push(grammar.variable(variable.sort, &(entry.len() + 1).to_string()));
                    Tree::Variable(entry[entry.len() - 1].clone())
                }
                None => part,
            });
            found.push(Extension {
                tree,
                rest,
                entry,
                name: grammar.productions[inner.unwrap_or(id)].form.name.clone(),
            });
        }
    }
    Some(found).filter(|found| !found.is_empty())
}

/// A formula about one environment, such as `x : T in G`.
pub struct Question<'a> {
    model: &'a Model,
    id: ProductionId,
    sort: SortId,
    /// The slot of the environment.
    pub slot: usize,
    /// What stands in the other slots.
    others: Vec<Tree>,
    extensions: Vec<Extension>,
}

impl<'a> Question<'a> {
    pub fn new(model: &'a Model, id: ProductionId) -> Option<Question<'a>> {
        let holes = model.grammar.productions[id].holes()?;
        let (slot, extensions) = holes
            .iter()
            .enumerate()
            .rev()
            .find_map(|(at, hole)| Some((at, extensions(model, hole.sort)?)))?;
        let others = holes.iter().enumerate().filter(|it| it.0 != slot);
        let others = others
            .map(|(at, hole)| Tree::Variable(model.grammar.variable(hole.sort, &format!("{at}0"))))
            .collect::<Vec<_>>();
        let are_distinct =
            others.iter().enumerate().all(|(at, a)| others[..at].iter().all(|b| sort(a) != sort(b)));
        let plain = |tree: &Tree| Tree::Variable(model.grammar.variable(sort(tree), ""));
        let others = if are_distinct { others.iter().map(plain).collect() } else { others };
        Some(Question { model, id, sort: holes[slot].sort, slot, others, extensions })
    }

    fn about(&self, environment: &Tree) -> Tree {
        let mut children = self.others.clone();
        children.insert(self.slot, environment.clone());
        Tree::Node(self.id, children)
    }

    fn rule(&self, name: &str, premises: Vec<Line>, environment: &Tree) -> Helper {
        let name = format!("{}_{name}", self.model.grammar.productions[self.id].form.name);
        Helper { name, premises, conclusion: Line::of(self.about(environment)) }
    }

    fn key(&self) -> Option<&Tree> {
        self.others.first().filter(|key| self.model.grammar.is_metavariable(sort(key)))
    }

    /// The rules that pass over an entry for another name.
    fn passing(&self, key: &Tree) -> impl Iterator<Item = Helper> {
        self.extensions.iter().map(|extension| {
            let differs = extension.key(sort(key)).map(|other| Line::new("#0 ≠ #1", [key.clone(), other]));
            let further = Line::of(self.about(&Tree::Variable(extension.rest.clone())));
            self.rule(
                &format!("past_{}", extension.name),
                differs.into_iter().chain([further]).collect(),
                &extension.tree,
            )
        })
    }

    /// `x : T in G`: the newest entry for `x` has `T`.
    pub fn lookup(&self) -> Option<Guess> {
        let key = self.key()?;
        let fits = |extension: &&Extension| {
            let fit = |(ours, theirs): (&Tree, &Variable)| {
                self.model.grammar.top(sort(ours)) == self.model.grammar.top(theirs.sort)
            };
            extension.entry.len() == self.others.len() && self.others.iter().zip(&extension.entry).all(fit)
        };
        // Of `G, X <: T` and `G, X = T`, the formula means the one that it is spelled like.
        let signs = self.model.grammar.productions[self.id].terminals();
        let shared = |extension: &&Extension| {
            let productions = extension.tree.parts().filter_map(Tree::production);
            productions
                .flat_map(|id| self.model.grammar.productions[id].terminals())
                .filter(|it| signs.contains(it))
                .count()
        };
        let newest = self.extensions.iter().filter(fits).max_by_key(shared)?;
        let here =
            self.rule("here", Vec::new(), &newest.with(&Tree::Variable(newest.rest.clone()), &self.others));
        let says = format!("looks up the newest entry for `{}`", self.model.grammar.variable(sort(key), ""));
        Some((Meaning::Rules([here].into_iter().chain(self.passing(key)).collect()), Some(says)))
    }

    /// `x in dom G`, or its negation.
    pub fn domain(&self, is_negated: bool) -> Option<Guess> {
        let key = self.key().filter(|_| self.others.len() == 1)?;
        let mut rules: Vec<Helper> = if is_negated {
            vec![self.rule("empty", Vec::new(), &self.model.empty(self.sort)?)]
        } else {
            let here = |extension: &Extension| {
                let same = Line::new("#0 = #1", [key.clone(), extension.key(sort(key))?]);
                Some(self.rule(&format!("at_{}", extension.name), vec![same], &extension.tree))
            };
            self.extensions.iter().filter_map(here).collect()
        };
        rules.extend(self.passing(key));
        Some((
            Meaning::Rules(rules),
            Some(format!("holds if {} entry is for that name", if is_negated { "no" } else { "some" })),
        ))
    }

    /// `uniq G`: each entry's name differs from those of the older ones. Two at a time are compared.
    pub fn distinct_keys(&self) -> Option<Guess> {
        let grammar = &self.model.grammar;
        let (empty, rest) = (self.model.empty(self.sort)?, Tree::Variable(grammar.variable(self.sort, "")));
        let mut rules = vec![self.rule("empty", Vec::new(), &empty)];
        for newer in self.extensions.iter().filter(|_| self.others.is_empty()) {
            let key = newer.entry.iter().find(|it| grammar.is_metavariable(it.sort))?;
            rules.push(self.rule(&newer.name, Vec::new(), &newer.with(&empty, &[])));
            for older in &self.extensions {
                let primed = |variable: &Variable| Tree::Variable(variable.primed());
                let inner = older.with(&rest, &older.entry.iter().map(primed).collect::<Vec<_>>());
                let other = older.entry.iter().find(|it| it.sort == key.sort);
                let differs =
                    other.map(|other| Line::new("#0 ≠ #1", [Tree::Variable(key.clone()), primed(other)]));
                let smaller = [&inner, &newer.tree].map(|environment| Line::of(self.about(environment)));
                let premises = differs.into_iter().chain(smaller).collect();
                rules.push(self.rule(
                    &format!("{}_{}", older.name, newer.name),
                    premises,
                    &newer.with(&inner, &[]),
                ));
            }
        }
        (rules.len() > 1).then(|| (Meaning::Rules(rules), Some("holds if no name has two entries".into())))
    }
}

fn sort(variable: &Tree) -> SortId {
    variable.variable().map_or(0, |variable| variable.sort)
}

/// `G1 , G2`: the entries of one environment, and then those of the other.
pub fn append(model: &Model, id: ProductionId) -> Option<Guess> {
    let (grammar, sort) = (&model.grammar, model.grammar.productions[id].sort);
    let extensions = extensions(model, sort)?;
    let grows_leftward = extensions[0].tree.variables().next() != Some(&extensions[0].rest);
    let (kept, rest) =
        (Tree::Variable(grammar.variable(sort, "0")), Tree::Variable(extensions[0].rest.clone()));
    let call = |taken_apart: Tree| {
        Tree::Node(
            id,
            if grows_leftward { vec![taken_apart, kept.clone()] } else { vec![kept.clone(), taken_apart] },
        )
    };
    let mut clauses = vec![Line::new("#0 = #1", [call(model.empty(sort)?), kept.clone()])];
    clauses.extend(
        extensions
            .iter()
            .map(|it| Line::new("#0 = #1", [call(it.tree.clone()), it.with(&call(rest.clone()), &[])])),
    );
    Some((Meaning::Clauses(clauses), Some("appends the two".into())))
}
