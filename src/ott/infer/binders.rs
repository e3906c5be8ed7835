//! Which variables bind where, and what kind of name each `metavar` is.

use crate::ott::additions::Additions;
use crate::ott::elements::Element;
use crate::ott::grammar::{Grammar, JUDGMENT, Production, ProductionId, SortId, SortKind};
use crate::ott::model::{Binder, Item, Meaning, Model, NameKind};
use crate::ott::statements::Rule;
use crate::ott::tree::{Suffix, Tree, Variable};
use crate::source::Diagnostic;

const BINDING_WORDS: &[&str] =
    &["\\", "/\\", "λ", "Λ", "∀", "lambda", "lam", "fun", "fn", "forall", "all", "exists", "mu", "let"];
const NUMBER_WORDS: &[&str] = &["n", "z", "num", "number", "numeral", "int", "integer", "nat", "natural"];

pub fn infer(model: &mut Model, additions: &Additions) -> Result<(), Diagnostic> {
    let mut given = Vec::new();
    for (name, pairs) in &additions.binds {
        let id = model.grammar.production(name)?;
        let binder = |(variable, scope): &(String, String)| {
            resolve(&model.grammar, &model.grammar.productions[id], std::slice::from_ref(variable), scope)
                .ok_or_else(|| {
                    name.fault(format!("this production has no variable `{variable}` with a hole `{scope}`"))
                })
        };
        model.facts[id].binders = pairs.iter().map(binder).collect::<Result<Vec<_>, _>>()?.concat();
        given.push(id);
    }
    for id in (0..model.facts.len()).filter(|id| !given.contains(id)) {
        let (grammar, production) = (&model.grammar, &model.grammar.productions[id]);
        let sort = production.sort;
        if sort <= JUDGMENT
            || grammar.base(sort) != sort
            || !matches!(model.meaning(id), Meaning::Constructor)
        {
            continue;
        }
        for binding in &production.form.annotations.bindings {
            match resolve(grammar, production, &binding.binders, &binding.scope) {
                Some(binders) => model.facts[id].binders.extend(binders),
                None => {
                    let what = binding.binders.join(" ");
                    model.facts[id].obstacle = Some(format!(
                        "`{}` binds `{what}`, and a table can bind only variables that a form shows",
                        production.written()
                    ));
                }
            }
        }
        if production.form.annotations.bindings.is_empty() {
            guess(model, id);
        }
    }
    kinds(model, additions)
}

/// The binders that `bind words in scope` declares, if tables can have them.
fn resolve(grammar: &Grammar, production: &Production, words: &[String], scope: &str) -> Option<Vec<Binder>> {
    let hole = |name: &str| {
        production.elements.iter().find_map(|element| {
            let indices = match element {
                Element::List(it) => [
                    it.bounds.low.clone(),
                    it.bounds.high.clone(),
                    it.bounds.index.clone().map(Suffix::Index),
                ],
                _ => [Some(Suffix::Running), None, None],
            };
            let is_named = |hole: &&Variable| {
                indices.iter().flatten().any(|it| hole.reindexed(&Suffix::Running, it).to_string() == name)
            };
            element.holes().into_iter().find(is_named).cloned()
        })
    };
    let (scope, mut binders) = (hole(scope)?, Vec::new());
    for word in words.iter().take_while(|word| *word != "//").filter(|word| !word.starts_with(['.', '<'])) {
        let variable = hole(word).filter(|variable| grammar.is_metavariable(variable.sort))?;
        binders.push(Binder { variable, scope: scope.clone() });
    }
    binders.dedup();
    Some(binders)
}

/// Finds the binders of a production that has no binding specification.
fn guess(model: &mut Model, id: ProductionId) {
    let (grammar, production) = (&model.grammar, &model.grammar.productions[id]);
    let Some(holes) = production.holes() else { return };
    let is_a_term =
        |sort| grammar.productions.iter().any(|it| it.only_hole().is_some_and(|hole| hole.sort == sort));
    let variables: Vec<usize> = (0..holes.len())
        .filter(|&at| {
            grammar.is_metavariable(holes[at].sort)
                && is_a_term(holes[at].sort)
                && !is_numeric(grammar, holes[at].sort)
        })
        .collect();
    let mut pairs: Vec<(usize, usize)> = Vec::new();
    for &variable in &variables {
        let scopes = (variable + 1..holes.len())
            .filter(|&scope| grammar.sorts[holes[scope].sort].kind == SortKind::Nonterminal);
        pairs.extend(
            scopes
                .filter(|&scope| model.rules.iter().any(|rule| shows(model, rule, id, [variable, scope])))
                .map(|it| (variable, it)),
        );
    }
    let starts_as_binder = production
        .elements
        .first()
        .and_then(Element::terminal)
        .is_some_and(|it| BINDING_WORDS.contains(&it.to_lowercase().as_str()));
    let ends_in_body =
        production.elements.last().and_then(Element::hole).is_some_and(|it| it.sort == production.sort);
    let why = if pairs.is_empty() { "by its notation" } else { "as the rules use it" };
    if let ([variable], true) = (&variables[..], pairs.is_empty() && starts_as_binder && ends_in_body) {
        pairs.push((*variable, holes.len() - 1));
    }
    let binders: Vec<_> = pairs
        .iter()
        .map(|&(variable, scope)| Binder { variable: holes[variable].clone(), scope: holes[scope].clone() })
        .collect();
    if !binders.is_empty() {
        let each = |shape: fn(&Binder) -> String| binders.iter().map(shape).collect::<Vec<_>>().join(", ");
        let says = format!(
            "`{}` binds {}, {why}",
            production.written(),
            each(|it| format!("`{}` in `{}`", it.variable, it.scope))
        );
        let change = format!(
            "`binds: {{\"{}\": [{}]}}`",
            production.form.name,
            each(|it| format!("(\"{}\", \"{}\")", it.variable, it.scope))
        );
        model.infer(Item::Production(id), says, change);
        model.facts[id].binders = binders;
    }
}

/// Whether `rule` treats one slot of the production `id` as under another: it puts the variable in a
/// context to speak of the scope, or substitutes for it there.
fn shows(model: &Model, rule: &Rule, id: ProductionId, [variable, scope]: [usize; 2]) -> bool {
    let uses =
        rule.arguments().into_iter().flat_map(Tree::parts).filter(|part| part.production() == Some(id));
    uses.map(Tree::children).any(|slots| {
        let (variable, scope) = (slots[variable], slots[scope]);
        let declares = |argument: &&Tree| {
            let has = |wanted: &Tree| argument.parts().any(|part| part == wanted);
            argument.production().is_some_and(|it| it != id && model.facts[it].binders.is_empty())
                && has(variable)
                && !has(scope)
        };
        let extends = |premise: &Tree| {
            let arguments = premise.children();
            arguments.contains(&scope) && arguments.first().is_some_and(declares)
        };
        let replaces =
            |part: &Tree| part.children().contains(&variable) && body_of(model, part) == Some(scope);
        rule.premises.iter().flat_map(|premise| model.conjuncts(&premise.tree)).any(extends)
            || rule.parts().any(replaces)
    })
}

fn substitutes(model: &Model, id: ProductionId) -> bool {
    match model.meaning(id) {
        Meaning::Notation(line) => line.template == SUBSTITUTION,
        Meaning::Builtin(template) => template == SUBSTITUTION,
        _ => false,
    }
}

const SUBSTITUTION: &str = "#0[#1/#2]";

/// The term that `substitution` substitutes in, if it is one.
fn body_of<'t>(model: &Model, substitution: &'t Tree) -> Option<&'t Tree> {
    let id = substitution.production().filter(|&id| substitutes(model, id))?;
    let slot = match model.meaning(id) {
        Meaning::Notation(line) => {
            model.grammar.generic(id).children().iter().position(|slot| **slot == line.parts[0])?
        }
        _ => 0,
    };
    substitution.children().get(slot).copied()
}

/// Whether the terms of `sort` look like integers.
pub fn is_numeric(grammar: &Grammar, sort: SortId) -> bool {
    let declared = &grammar.sorts[sort];
    let is_number_word = |text: &str| {
        text.split([' ', '_']).any(|it| NUMBER_WORDS.contains(&it.to_lowercase().trim_end_matches('s')))
    };
    let is_bound = || {
        grammar.substitutions.iter().any(|it| it[0] == sort)
            || declared.annotations.hom("repr-locally-nameless").is_some()
    };
    match (declared.kind, declared.annotations.hom("lex")) {
        (SortKind::Nonterminal, _) => false,
        (SortKind::Index, _) | (_, Some("numeral" | "numeric")) => true,
        (_, Some(_)) => false,
        (_, None) => {
            !is_bound()
                && declared.name() != "z"
                && (is_number_word(declared.name())
                    || declared.annotations.hom("com").is_some_and(is_number_word))
        }
    }
}

fn kinds(model: &mut Model, additions: &Additions) -> Result<(), Diagnostic> {
    for (name, _) in &additions.kinds {
        if model.grammar.sort_of_root(name).is_none_or(|sort| !model.grammar.is_metavariable(sort)) {
            return Err(name.fault(format!("no `metavar` is called `{}`", name.value)));
        }
    }
    for sort in 0..model.grammar.sorts.len() {
        let (grammar, declared) = (&model.grammar, &model.grammar.sorts[sort]);
        let given =
            additions.kinds.iter().find(|it| grammar.sort_of_root(&it.0) == Some(sort)).map(|it| it.1);
        let is_bound =
            model.facts.iter().flat_map(|it| &it.binders).any(|binder| binder.variable.sort == sort);
        let is_replaced = |id: ProductionId| {
            substitutes(model, id) && grammar.generic(id).variables().any(|it| it.sort == sort)
        };
        let kind = match declared.kind {
            SortKind::Nonterminal => None,
            _ if given.is_some() => given,
            _ if is_bound || (0..model.facts.len()).any(is_replaced) => Some(NameKind::Variable),
            _ if is_numeric(grammar, sort) => Some(NameKind::Integer),
            _ => Some(NameKind::Identifier),
        };
        let is_stated =
            given.is_some() || declared.kind == SortKind::Index || declared.annotations.hom("lex").is_some();
        if kind == Some(NameKind::Integer) && !is_stated {
            let name = declared.name().to_owned();
            model.infer(
                Item::Sort(sort),
                format!("`{name}` is an integer, by its name"),
                format!("`kinds: {{\"{name}\": Identifier}}`"),
            );
        }
        model.kinds.push(kind);
    }
    Ok(())
}
