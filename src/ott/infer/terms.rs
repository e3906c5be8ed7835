//! The usual meanings of the productions of terms: substitution, plugging, appending and arithmetic.

use super::{Guess, binders, contexts, environments, sugar};
use crate::ott::elements::Element;
use crate::ott::grammar::{Grammar, JUDGMENT, Production, ProductionId};
use crate::ott::model::{Inference, Item, Line, Meaning, Mode, Model};
use crate::ott::tree::Tree;

/// What stands between a value and the variable that it replaces, or the other way round.
const SUBSTITUTION_SIGNS: &[&str] = &["/", "\\", "|->", ":=", "~>", "->", "<-", "=>", "|=>", "↦", "for"];

pub fn meaning(model: &Model, id: ProductionId) -> Guess {
    let (grammar, production) = (&model.grammar, &model.grammar.productions[id]);
    if production.only_hole().is_some() {
        return (Meaning::Inclusion, None);
    } else if let Some(guess) = grouping(production) {
        return guess;
    }
    // Authors who want only LaTeX often flag nothing, so the notation counts unless a rule takes the term apart.
    let is_matched = is_matched(model, id);
    if let Some([context, term]) = contexts::plug_slots(grammar, production) {
        let says = grammar.productions[id]
            .holes()
            .map(|holes| format!("plugs `{}` into `{}`", holes[term], holes[context]));
        let line =
            Line::new(&format!("#{context}[#{term}]"), grammar.generic(id).children().into_iter().cloned());
        let is_builtin = context == 0 && production.terminals() == ["[", "]"];
        return (if is_builtin { Meaning::Builtin(line.template) } else { Meaning::Notation(line) }, says);
    } else if (production.form.is_meta || !is_matched)
        && let Some(guess) = substitution(grammar, id)
    {
        return guess;
    } else if !production.form.is_meta {
        return (Meaning::Constructor, None);
    }
    let has_no_code = production.form.annotations.prover_code().next().is_none();
    let as_constructor =
        "is a constructor: it is flagged meta, but has no definition, and a rule takes it apart";
    (arithmetic(model, production))
        .or_else(|| joins_two(production).then(|| environments::append(model, id))?)
        .or_else(|| sugar::from_prover_code(grammar, id))
        .or_else(|| {
            (has_no_code && is_matched && !joins_two(production))
                .then(|| (Meaning::Constructor, Some(as_constructor.into())))
        })
        .unwrap_or((Meaning::Unknown, None))
}

/// Recognises `( t )`, and wrappers that LaTeX or the provers see through.
pub fn grouping(production: &Production) -> Option<Guess> {
    let [hole] = production.holes()?[..] else { return None };
    let annotations = &production.form.annotations;
    let is_bare = |code: &str| code.replace(['(', ')', ' '], "") == format!("[[{hole}]]");
    let is_invisible = match annotations.prover_code().next() {
        Some(_) => annotations.prover_code().any(is_bare),
        None => annotations.hom("tex").is_some_and(is_bare) && production.form.is_meta,
    };
    match production.terminals()[..] {
        _ if hole.sort != production.sort => None,
        ["(", ")"] if production.elements[1].hole().is_some() => Some((Meaning::Grouping, None)),
        _ => is_invisible.then(|| (Meaning::Grouping, Some("only groups".into()))),
    }
}

/// Whether `production` is like `G1 , G2` or `G1 ++ G2`.
pub fn joins_two(production: &Production) -> bool {
    matches!(&production.elements[..], [Element::Hole(left), Element::Terminal(sign), Element::Hole(right)]
        if left.sort == production.sort && right.sort == production.sort && [",", "++", ";", "@"].contains(&sign.as_str()))
}

/// Whether the conclusion of some rule has the production `id` in an input.
fn is_matched(model: &Model, id: ProductionId) -> bool {
    model.rules.iter().any(|rule| {
        let inputs = rule
            .arguments()
            .into_iter()
            .zip(&model.facts[rule.judgment].modes)
            .filter(|it| *it.1 == Mode::Input);
        inputs.flat_map(|it| it.0.parts()).any(|part| part.production() == Some(id))
    })
}

fn substitution(grammar: &Grammar, id: ProductionId) -> Option<Guess> {
    let production = &grammar.productions[id];
    let Tree::Node(_, slots) = grammar.generic(id) else { return None };
    let is_body =
        |element: &Element| element.hole().is_some_and(|hole| grammar.is_within(hole.sort, production.sort));
    let (body, inside) = match &production.elements[..] {
        _ if !production.form.annotations.bindings.is_empty() => return None,
        [body, Element::Terminal(_), inside @ .., Element::Terminal(_)] if is_body(body) => (0, inside),
        [Element::Terminal(_), inside @ .., Element::Terminal(_), body] if is_body(body) => {
            (slots.len() - 1, inside)
        }
        _ => return called_substitution(grammar, id),
    };
    let pair = if let [Element::List(sequence)] = inside { &sequence.item[..] } else { inside };
    let [Element::Hole(left), Element::Terminal(sign), Element::Hole(right)] = pair else {
        return called_substitution(grammar, id);
    };
    let is_named = production.form.name.to_lowercase().contains("sub");
    let is_sign =
        SUBSTITUTION_SIGNS.contains(&sign.as_str()) && (production.form.is_meta || sign == "/") || is_named;
    let orders = if sign == "/" { [(right, left), (left, right)] } else { [(left, right), (right, left)] };
    let (variable, value) = orders.into_iter().find(|(variable, value)| {
        is_sign && grammar.is_metavariable(variable.sort) && grammar.includes(value.sort, variable.sort)
    })?;
    let says = Some(format!("substitutes `{value}` for `{variable}` in `{}`", slots[body].variable()?));
    let [variable, value] = [variable, value].map(|it| Tree::Variable(it.clone()));
    let parts = [slots[body].clone(), value, variable];
    Some(match (inside, &production.terminals()[..]) {
        ([Element::List(_)], _) => {
            let line = Line::new(
                "#3 = #0[#1<1>/#2<1>, …, #1<n>/#2<n>]",
                parts.into_iter().chain([grammar.generic(id)]),
            );
            (Meaning::Clauses(vec![line]), says)
        }
        (_, ["[", "/", "]"]) if body == 0 && parts[1] == slots[1] => {
            (Meaning::Builtin("#0[#1/#2]".into()), says)
        }
        _ => (Meaning::Notation(Line::new("#0[#1/#2]", parts)), says),
    })
}

/// Recognises any notation whose prover code is `subst [[value]] [[x]] [[body]]`, the function that Ott makes.
fn called_substitution(grammar: &Grammar, id: ProductionId) -> Option<Guess> {
    let production = &grammar.productions[id];
    let holes = production.holes().filter(|holes| holes.len() == 3)?;
    let code = production.form.annotations.prover_code().find(|code| code.contains("subst"))?;
    let named = |piece: &str| {
        holes.iter().find(|hole| piece.split("]]").next().map(str::trim) == Some(&hole.to_string())).copied()
    };
    let [value, variable, body] = code.split("[[").skip(1).map(named).collect::<Option<Vec<_>>>()?[..] else {
        return None;
    };
    let is_declared =
        grammar.substitutions.iter().any(|it| it[0] == variable.sort && grammar.is_within(value.sort, it[1]));
    let line = Line::new("#0[#1/#2]", [body, value, variable].map(|it| Tree::Variable(it.clone())));
    is_declared.then(|| {
        (Meaning::Notation(line), Some(format!("substitutes `{value}` for `{variable}` in `{body}`")))
    })
}

/// Each sign of arithmetic, with its primitive and its name.
pub const OPERATIONS: [(&str, &str, &str); 3] =
    [("+", "Add", "addition"), ("-", "Subtract", "subtraction"), ("*", "Multiply", "multiplication")];

fn arithmetic(model: &Model, production: &Production) -> Option<Guess> {
    let holes = production.holes().filter(|holes| holes.len() == 2)?;
    let signs: Vec<&str> =
        production.terminals().into_iter().filter(|it| it.contains(|c| !"()[]{}|".contains(c))).collect();
    let (_, primitive, name) = OPERATIONS.into_iter().find(|it| signs == [it.0])?;
    let is_integer =
        |sort| binders::is_numeric(&model.grammar, sort) && model.grammar.includes(production.sort, sort);
    holes
        .iter()
        .all(|hole| is_integer(hole.sort))
        .then(|| (Meaning::Primitive(primitive), Some(format!("is {name} of integers"))))
}

/// Makes a terminal of the `x` in `A1 x A2`, which Ott takes for a variable, where the LaTeX leaves it out.
pub fn operators_that_look_like_variables(grammar: &mut Grammar) -> Vec<Inference> {
    let mut inferences = Vec::new();
    for id in 0..grammar.productions.len() {
        let production = &grammar.productions[id];
        let [Element::Hole(left), Element::Hole(sign), Element::Hole(right)] = &production.elements[..]
        else {
            continue;
        };
        let is_hidden = production
            .form
            .annotations
            .hom("tex")
            .is_some_and(|tex| !tex.replace(' ', "").contains(&format!("[[{sign}]]")));
        if is_hidden
            && production.sort > JUDGMENT
            && left.sort == right.sort
            && grammar.is_metavariable(sign.sort)
        {
            inferences.push(Inference {
                about: Item::Production(id),
                says: format!("the `{sign}` of `{}` is an operator, since its LaTeX has no variable there; it is written `×` or `><`", production.written()),
                change: format!("`[[{sign}]]` in the production's `tex` hom"),
            });
            grammar.productions[id].elements[1] = Element::Terminal(sign.to_string());
        }
    }
    inferences
}
