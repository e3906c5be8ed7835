//! Evaluation contexts that no `contextrules` declares.

use crate::ott::elements::Element;
use crate::ott::grammar::{Context, Grammar, JUDGMENT, Production, SortId};
use crate::ott::model::{Inference, Item};

/// How a hole is written among other elements.
const HOLES: &[&str] = &["__", "[]", "_", "[.]", "[_]", "[-]", "hole", "Hole", "□", "•"];

/// The slots of the context and of its filling, if `production` is shaped like `E [ t ]`.
pub fn plug_slots(grammar: &Grammar, production: &Production) -> Option<[usize; 2]> {
    let holes = production.holes().filter(|holes| holes.len() == 2)?;
    [[0, 1], [1, 0]]
        .into_iter()
        .find(|&[context, term]| {
            grammar.context(holes[context].sort).is_some_and(|it| {
                grammar.top(it.whole) == production.sort && grammar.is_within(holes[term].sort, it.filler)
            })
        })
        .filter(|_| production.form.is_meta || production.terminals().len() == 2)
}

/// Adds the sorts that have a hole in each production and are plugged by some `E [ t ]`.
pub fn infer(grammar: &mut Grammar) -> Vec<Inference> {
    let mut inferences = Vec::new();
    for id in 0..grammar.productions.len() {
        let production = &grammar.productions[id];
        let [Element::Hole(context), Element::Terminal(_), Element::Hole(filler), rest @ ..] =
            &production.elements[..]
        else {
            continue;
        };
        let (sort, whole, filler) = (context.sort, production.sort, grammar.top(filler.sort));
        let is_new = sort != whole && grammar.context(sort).is_none() && grammar.top(sort) == sort;
        let is_plug = whole > JUDGMENT && rest.len() <= 1 && grammar.context(whole).is_none();
        let Some(hole) = hole(grammar, sort).filter(|_| is_new && is_plug) else { continue };
        let [name, whole_name] = [sort, whole].map(|sort| grammar.sorts[sort].name());
        inferences.push(Inference {
            about: Item::Sort(sort),
            says: format!("`{name}` is a context for `{whole_name}`, with the hole `{}`", hole.join(" ")),
            change: "a `contextrules` section in the source".into(),
        });
        grammar.contexts.push(Context { sort, whole, filler, hole });
    }
    // Ott's own contexts are frames, but authors also write the hole alone, in their own way.
    for at in 0..grammar.contexts.len() {
        if let Some(hole) = hole(grammar, grammar.contexts[at].sort) {
            grammar.contexts[at].hole = hole;
        }
    }
    inferences
}

/// The terminals of the hole, if each production of `sort` has either that or one smaller context.
fn hole(grammar: &Grammar, sort: SortId) -> Option<Vec<String>> {
    let productions: Vec<&Production> =
        grammar.productions_of(sort).map(|it| it.1).filter(|it| !it.form.is_meta).collect();
    let alone = productions.iter().find(|it| it.slots().next().is_none()).map(|it| it.terminals());
    let spellings = HOLES.iter().map(|hole| vec![*hole]).chain([vec!["[", "]"]]).chain(alone);
    let fits = |hole: &Vec<&str>| {
        let holes = |production: &Production| {
            let is_hole =
                |window: &&[Element]| window.iter().map(Element::terminal).eq(hole.iter().copied().map(Some));
            production.elements.windows(hole.len().max(1)).filter(is_hole).count()
        };
        let smaller = |production: &Production| {
            production.slots().filter_map(Element::hole).filter(|it| it.sort == sort).count()
        };
        let has_one = |it: &&Production| smaller(it) == 1 || smaller(it) == 0 && holes(it) == 1;
        productions.len() > 1
            && productions.iter().all(has_one)
            && productions.iter().any(|it| smaller(it) == 0)
    };
    { spellings }.find(fits).map(|hole| hole.into_iter().map(String::from).collect())
}
