//! Sugar whose prover code only applies constructors, as `a b` with `(a_App [[a]] Rel [[b]])`.

use super::Guess;
use crate::ott::grammar::{Grammar, Production, ProductionId, SortId};
use crate::ott::model::{Line, Meaning};
use crate::ott::tree::Tree;

/// Code with more words than this is not looked at.
const LONGEST: usize = 100;

pub fn from_prover_code(grammar: &Grammar, id: ProductionId) -> Option<Guess> {
    let sugar = &grammar.productions[id];
    sugar.form.annotations.prover_code().find_map(|code| {
        let spaced = code.replace("[[", " $").replace("]]", " ").replace('(', " ( ").replace(')', " ) ");
        let words: Vec<&str> = spaced.split_whitespace().collect();
        let mut rest = Some(&words[..]).filter(|words| words.len() <= LONGEST)?;
        let tree = term(grammar, sugar, sugar.sort, &mut rest).filter(|_| rest.is_empty())?;
        let has_all = sugar.holes()?.iter().all(|hole| tree.variables().any(|used| used == *hole));
        has_all.then(|| (Meaning::Notation(Line::of(tree)), Some(format!("is sugar for `{code}`"))))
    })
}

/// Reads a term of `sort` from the start of `words`.
fn term(grammar: &Grammar, sugar: &Production, sort: SortId, words: &mut &[&str]) -> Option<Tree> {
    let word = *words.split_off_first()?;
    if word == "(" {
        return term(grammar, sugar, sort, words).filter(|_| words.split_off_first() == Some(&")"));
    } else if let Some(name) = word.strip_prefix('$') {
        let hole = sugar
            .holes()?
            .into_iter()
            .find(|hole| hole.to_string() == name && grammar.is_within(hole.sort, sort))?;
        return Some(Tree::Variable(hole.clone()));
    }
    let (id, constructor) =
        grammar.productions_of(sort).find(|(_, it)| it.form.name == word && !it.form.is_meta)?;
    let children = constructor.holes()?.into_iter().map(|hole| term(grammar, sugar, hole.sort, words));
    Some(Tree::Node(id, children.collect::<Option<_>>()?))
}
