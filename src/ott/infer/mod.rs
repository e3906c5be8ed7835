//! What Ott does not say, and tables must: each file infers one kind of thing, and notes each guess.

mod binders;
mod contexts;
mod environments;
mod formulas;
mod modes;
mod precedence;
mod roles;
mod sugar;
mod terms;

pub use environments::extensions;
pub use precedence::{Fixity, Precedence};
pub use roles::{Reduction, Roles, Typing};
pub use terms::OPERATIONS;

use super::additions::{Additions, Choice};
use super::elements::{self, Element};
use super::grammar::{FORMULA, Grammar, JUDGMENT, ProductionId, SortKind};
use super::model::{Facts, Item, Meaning, Model};
use super::tree::Tree;
use super::{parser, statements};
use crate::source::{Diagnostic, Text};
use crate::syntax::Assoc;

/// A meaning, and how to put it to the user unless it is beyond doubt.
type Guess = (Meaning, Option<String>);

/// Parses the rules of `grammar` and works out the rest.
pub fn model(mut grammar: Grammar, additions: &Additions) -> Result<Model, Diagnostic> {
    let mut inferences = contexts::infer(&mut grammar);
    inferences.extend(terms::operators_that_look_like_variables(&mut grammar));
    let mut precedence = Precedence::infer(&grammar);
    for (name, fixity) in &additions.precedence {
        precedence.set(&grammar, grammar.production(name)?, *fixity);
    }
    let (rules, clauses) =
        (statements::rules(&grammar, &precedence), statements::clauses(&grammar, &precedence)?);
    let blank = |id| Facts {
        meaning: Meaning::Unknown,
        binders: Vec::new(),
        modes: modes::by_notation(&grammar, id),
        obstacle: None,
        is_tagged: false,
        is_left_out: false,
    };
    let (facts, roles) = ((0..grammar.productions.len()).map(blank).collect(), Roles::default());
    let mut model =
        Model { grammar, precedence, rules, clauses, facts, kinds: Vec::new(), roles, inferences };
    meanings(&mut model, additions)?;
    binders::infer(&mut model, additions)?;
    tag_overloaded(&mut model);
    modes::infer(&mut model, additions)?;
    roles::infer(&mut model, additions);
    note_precedence(&mut model);
    note_ties(&mut model);
    for (name, why) in &additions.not_run {
        let rule = model.rules.iter_mut().find(|rule| rule.name.value == name.value);
        let rule = rule.ok_or_else(|| name.fault(format!("no rule is called `{}`", name.value)))?;
        (rule.obstacle, rule.fault) = (Some(why.clone()), None);
    }
    Ok(model)
}

fn meanings(model: &mut Model, additions: &Additions) -> Result<(), Diagnostic> {
    let mut choices: Vec<_> =
        supplied(model, additions).into_iter().map(|id| (id, Choice::Supplied)).collect();
    for (name, choice) in &additions.meanings {
        choices.push((model.grammar.production(name)?, *choice));
    }
    let mut is_used = vec![false; model.facts.len()];
    let in_clauses = model.clauses.iter().flat_map(|clause| &clause.sides).flat_map(Tree::parts);
    for id in model.rules.iter().flat_map(|rule| rule.parts()).chain(in_clauses).filter_map(Tree::production)
    {
        is_used[id] = true;
    }
    // The meaning of a formula or of `G1, G2` depends on which productions of `G` are constructors.
    let rank = |&id: &ProductionId| {
        let production = &model.grammar.productions[id];
        (production.sort == FORMULA, terms::joins_two(production))
    };
    let mut order: Vec<ProductionId> = (0..model.facts.len()).collect();
    order.sort_by_key(rank);
    for id in order {
        let production = &model.grammar.productions[id];
        let (meaning, says) = match choices.iter().rfind(|choice| choice.0 == id) {
            _ if model.grammar.definition(id).is_some() => (Meaning::Defined, None),
            Some((_, Choice::Constructor)) if production.sort != FORMULA => (Meaning::Constructor, None),
            Some((_, Choice::Supplied)) if !production.speaks_of_formulas() => (Meaning::Defined, None),
            Some(_) => (Meaning::Unknown, None),
            None if production.sort == FORMULA => formulas::meaning(model, id),
            None => terms::meaning(model, id),
        };
        let (name, is_formula) = (&production.form.name, production.sort == FORMULA);
        let is_syntax = matches!(
            meaning,
            Meaning::Constructor | Meaning::Inclusion | Meaning::Defined | Meaning::Notation(_)
        );
        let is_left_out =
            !is_used[id] && !(is_syntax && (!is_formula || matches!(meaning, Meaning::Defined)));
        if let Some(says) = says.filter(|_| !is_left_out) {
            let says = format!("`{}` {says}", production.written());
            let change = match meaning {
                _ if production.speaks_of_formulas() => format!("`meanings: {{\"{name}\": Unknown}}`"),
                _ if is_formula => "`rules` that conclude it".into(),
                _ if !production.form.is_meta => format!("`meanings: {{\"{name}\": Constructor}}`"),
                _ => format!("`functions: [Function(name: \"{name}\", clauses: […])]`"),
            };
            model.infer(Item::Production(id), says, change);
        }
        if !is_formula
            && matches!(
                meaning,
                Meaning::Defined | Meaning::Clauses(_) | Meaning::Primitive(_) | Meaning::Unknown
            )
        {
            // The tables give every function this precedence.
            model.precedence.set(&model.grammar, id, Fixity { level: 1, assoc: Assoc::Left, operand: None });
        }
        model.facts[id] = Facts { meaning, is_left_out, ..model.facts[id].clone() };
    }
    Ok(())
}

/// The productions that the additions give clauses or rules for.
fn supplied(model: &Model, additions: &Additions) -> Vec<ProductionId> {
    let grammar = &model.grammar;
    let function = |name: String| grammar.production(&Text::inline("", &name)).ok();
    let formula = |conclusion: String| {
        let line = Text::inline("", &conclusion.replace('…', ".."));
        let (trees, _) =
            parser::parse(grammar, &model.precedence, &line, &[Element::Hole(grammar.variable(FORMULA, ""))])
                .ok()?;
        trees[0].production()
    };
    let functions = additions.strings("functions", "name").into_iter().filter_map(function);
    functions.chain(additions.strings("rules", "conclusion").into_iter().filter_map(formula)).collect()
}

/// Tags each judgment that the tables could not tell from another. Ott can, by its name.
fn tag_overloaded(model: &mut Model) {
    let grammar = &model.grammar;
    let is_declared = |&id: &ProductionId| {
        [FORMULA, JUDGMENT].contains(&grammar.productions[id].sort)
            && !model.facts[id].is_left_out
            && matches!(model.meaning(id), Meaning::Defined | Meaning::Rules(_) | Meaning::Unknown)
    };
    let declared: Vec<ProductionId> = (0..model.facts.len()).filter(is_declared).collect();
    let is_within = |inner: ProductionId, outer: ProductionId| {
        let fits = |inner, outer| grammar.includes(outer, inner);
        elements::alike(&grammar.productions[inner].elements, &grammar.productions[outer].elements, &fits)
    };
    let is_equation = |id: ProductionId| match &grammar.productions[id].elements[..] {
        [Element::Hole(left), Element::Terminal(sign), Element::Hole(right)] => {
            ["=", "!="].contains(&sign.as_str())
                && (grammar.includes(left.sort, right.sort) || grammar.includes(right.sort, left.sort))
        }
        _ => false,
    };
    let is_overloaded = |&id: &ProductionId| {
        let gives_way = |&other: &ProductionId| {
            other != id && is_within(id, other) && (other < id || !is_within(other, id))
        };
        is_equation(id) || declared.iter().any(gives_way)
    };
    // `n = n1 + n2` would be read as an equation with the term `n1 + n2`.
    let is_like_equation = |&id: &ProductionId| {
        let is_notation = matches!(model.meaning(id), Meaning::Notation(_)) && !model.facts[id].is_left_out;
        is_notation && grammar.productions[id].terminals().contains(&"=")
    };
    let like_equations = grammar.sorts[FORMULA].productions.iter().copied().filter(is_like_equation);
    for id in declared.iter().copied().filter(is_overloaded).chain(like_equations).collect::<Vec<_>>() {
        model.tag(id, Some("another formula is spelled the same"));
    }
}

fn note_precedence(model: &mut Model) {
    for sort in JUDGMENT + 1..model.grammar.sorts.len() {
        let grammar = &model.grammar;
        let mut ranked: Vec<_> =
            model.constructors(sort).filter_map(|id| Some((model.precedence.operators[id]?, id))).collect();
        ranked.sort_by_key(|(operator, _)| operator.fixity.level);
        let Some(&(tightest, example)) = ranked.last() else { continue };
        let is_plain = ranked.len() == 1 && !(tightest.opens && tightest.closes);
        if is_plain || grammar.base(sort) != sort || grammar.sorts[sort].kind != SortKind::Nonterminal {
            continue;
        }
        let show = |&(operator, id): &(precedence::Operator, ProductionId)| match operator.fixity.assoc {
            Assoc::Left if operator.closes => {
                format!("`{}` (to the left)", grammar.productions[id].written())
            }
            Assoc::Right if operator.opens => {
                format!("`{}` (to the right)", grammar.productions[id].written())
            }
            _ => format!("`{}`", grammar.productions[id].written()),
        };
        let levels = ranked.chunk_by(|a, b| a.0.fixity.level == b.0.fixity.level);
        let levels: Vec<String> =
            levels.map(|level| level.iter().map(show).collect::<Vec<_>>().join(", ")).collect();
        let says = format!(
            "the precedence of `{}`, loosest first, is {}",
            grammar.sorts[sort].name(),
            levels.join("; then ")
        );
        let Fixity { level, assoc, .. } = tightest.fixity;
        let name = &grammar.productions[example].form.name;
        let change = format!(
            "`precedence: {{\"{name}\": Level(level: {level}, assoc: {assoc:?})}}`, and likewise for the others"
        );
        model.infer(Item::Sort(sort), says, change);
    }
}

fn note_ties(model: &mut Model) {
    for (index, rule) in model.rules.iter().enumerate() {
        for formula in rule.formulas().filter(|formula| formula.is_tied) {
            let productions = formula.tree.parts().filter_map(Tree::production).skip(1);
            let names: Vec<&str> =
                productions.map(|id| model.grammar.productions[id].form.name.as_str()).collect();
            model.inferences.push(super::model::Inference {
                about: Item::Rule(index),
                says: format!(
                    "`{}` in {} has several readings; the one taken uses {}",
                    formula.source.value,
                    rule.name.value,
                    names.join(", ")
                ),
                change: "parentheses in the source, or `:name:` before a term to choose its production"
                    .into(),
            });
        }
    }
}
