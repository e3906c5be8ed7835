//! What the table tells the generator: how often to use each rule, and which terms to reuse.

use super::recipe::Recipe;
use crate::limits::Limits;
use crate::source::{Diagnostic, Text};
use crate::syntax::{Dialect, FORMULA, SortId};
use crate::table::Calculus;
use crate::term::Term;
use crate::testing::suite::{GeneratorTable, PoolTable};

const DEFAULT_SIZE: u8 = 16;

pub struct Hints {
    /// The most typing rules that a program's derivation aims at.
    pub size: i32,
    /// The rule that applies a function to an argument.
    pub application: Option<usize>,
    /// By rule, if the table gives one.
    pub weights: Vec<Option<f32>>,
    /// A rule that is likely to be wrong, and so is used far more often.
    pub suspect: Option<usize>,
    /// Whether a program may use variables that nothing binds. Most papers leave it unsaid that none does.
    pub free_variables: bool,
    pub pools: Vec<Pool>,
    /// The rules that the hints name and the calculus lacks. An edit may have removed them.
    pub unknown_rules: Vec<String>,
}

/// Terms of one sort. Each case takes a few, so that they recur in its program.
pub struct Pool {
    pub sort: SortId,
    /// Those that every case takes. They are also what a counterexample shrinks to.
    pub always: Vec<Term>,
    pub terms: Vec<Term>,
    /// No source program takes these.
    pub unusual: Vec<Term>,
    /// From the mode and an unknown, to a term that the pool does not list.
    pub new: Option<Recipe>,
}

impl Hints {
    pub fn read(calculus: &Calculus, table: &GeneratorTable) -> Result<Hints, Diagnostic> {
        let position = |name: &str| calculus.rules.iter().position(|rule| rule.name == name);
        let weight = |name: &String| table.weights.get(name).map(|weight| weight.0);
        let named = table.weights.keys().chain(table.application.as_ref().map(|name| &name.value));
        Ok(Hints {
            size: table.size.unwrap_or(DEFAULT_SIZE).max(1).into(),
            application: table.application.as_ref().and_then(|name| position(name)),
            weights: calculus.rules.iter().map(|rule| weight(&rule.name)).collect(),
            suspect: None,
            free_variables: table.free_variables,
            pools: table.pools.iter().map(|pool| Pool::read(calculus, pool)).collect::<Result<_, _>>()?,
            unknown_rules: named.filter(|name| position(name).is_none()).cloned().collect(),
        })
    }
}

impl Pool {
    fn read(calculus: &Calculus, table: &PoolTable) -> Result<Pool, Diagnostic> {
        let grammar = &calculus.grammar;
        let meta = grammar.parse_any(&table.of)?;
        if !meta.term.is_meta() {
            return Err(table.of.fault("expected a metavariable of the pool's sort"));
        }
        let sort = meta.term.number();
        let term = |text: &Text| {
            let term = grammar.parse(text, &[sort], Dialect::Program, &Limits::default())?.term;
            if term.has_names() {
                Err(text.fault("a pool holds closed terms"))
            } else {
                Ok(term.without_origins())
            }
        };
        let terms = |texts: &[Text]| texts.iter().map(term).collect::<Result<Vec<_>, _>>();
        let recipe = |text: &Text| {
            let premise = grammar.parse_rule(text, FORMULA)?;
            let query = calculus.query(std::slice::from_ref(&meta), &[premise], &[])?;
            Ok(Recipe::new(calculus, &query.instance, &[sort; 2]))
        };
        let new = table.new.as_ref().map(recipe).transpose()?;
        Ok(Pool {
            sort,
            always: terms(&table.always)?,
            terms: terms(&table.terms)?,
            unusual: terms(&table.unusual)?,
            new,
        })
    }
}
