//! What `step`, `evaluation` and `start` say: the sort of programs, and one judgment from a program to the next.
//!
//! The engine steps one term. So the state and the term of `μ | e ⟶ μ' | e'` become one configuration,
//! and a judgment of any other shape gets a generated one on top.

use super::{Definition, Position, Relation, schema};
use crate::source::{Diagnostic, Text};
use crate::syntax::{FORMULA, Grammar, Item, Parsed, Role, SortId};
use crate::term::{Head, Term};

/// A judgment as a role names it, with the parts of a state before and after it.
pub struct Stepping {
    pub formula: Parsed,
    /// The children that are the state, and those that are the next state.
    pub before: Vec<usize>,
    pub after: Vec<usize>,
    /// The constructor of states, if they have several parts.
    pub configuration: Option<Head>,
    pub is_big_step: bool,
    /// It has nothing but the two states and a mode, and it is not inferred.
    pub is_plain: bool,
}

/// What the manifest says about programs, as far as the grammar depends on it.
pub struct Programs {
    pub sort: SortId,
    pub mode_meta: Option<Term>,
    pub stepping: Option<Stepping>,
}

impl Programs {
    pub fn read(
        grammar: &mut Grammar,
        judgments: &[Relation],
        manifest: &schema::Calculus,
    ) -> Result<Programs, Diagnostic> {
        let typing = manifest.typing.as_ref().map(|typing| &typing.judgment);
        let running = manifest.step.as_ref().or(manifest.evaluation.as_ref());
        let first = running.or(typing).map(|text| grammar.parse_rule(text, FORMULA)).transpose()?;
        let mode_meta = match manifest.modes.first() {
            None => None,
            Some(mode) => {
                let metas = first.iter().flat_map(|formula| formula.term.kids()).filter(|kid| kid.is_meta());
                // Of two sorts that have the index, the other is that of programs, and occurs twice.
                let is_once =
                    |meta: &&Term| metas.clone().filter(|it| it.number() == meta.number()).count() == 1;
                let has_index = |meta: &&Term| grammar.parse_rule(&mode.index, meta.number()).is_ok();
                let found = metas
                    .clone()
                    .filter(is_once)
                    .find(has_index)
                    .or_else(|| metas.clone().find(is_once).filter(|_| running.is_some()));
                let place = running.or(typing).unwrap_or(&mode.index);
                Some(found.cloned().ok_or_else(|| {
                    place.fault("a calculus with modes needs a metavariable for the mode here")
                })?)
            }
        };
        let named = |root: &Text| {
            grammar
                .sort_of_root(root)
                .ok_or_else(|| root.fault(format!("unknown sort: no sort has the root `{}`", root.value)))
        };
        let named = manifest.program.as_ref().map(named).transpose()?;
        let Some((text, formula)) = running.zip(first.clone()) else {
            let typed = first.and_then(|formula| {
                Some(
                    formula.term.kids()[*parts(grammar, judgments, &formula.term, &mode_meta)?.0.last()?]
                        .number(),
                )
            });
            let sort = named.or(typed).ok_or_else(|| {
                manifest
                    .name
                    .fault("these tables do not say what a program is")
                    .note("give `step`, `evaluation`, `typing` or `program`")
            })?;
            return Ok(Programs { sort, mode_meta, stepping: None });
        };
        let stepping = Stepping::read(grammar, judgments, formula, &mode_meta, manifest.step.is_none())
            .map_err(|it| text.fault(it))?;
        let sort = match stepping.configuration {
            Some(head) => grammar.constructor(head).sorts.trailing_zeros() as SortId,
            None => stepping.formula.term.kids()[stepping.before[0]].number(),
        };
        Ok(Programs { sort, mode_meta, stepping: Some(stepping) })
    }
}

/// The children of the judgment `formula` that are metavariables for inputs, less the mode, and for outputs.
fn parts(
    grammar: &Grammar,
    judgments: &[Relation],
    formula: &Term,
    mode: &Option<Term>,
) -> Option<(Vec<usize>, Vec<usize>)> {
    let Role::Judgment(index) = grammar.role(formula) else { return None };
    let kids = formula.kids();
    let metas = (0..kids.len()).filter(|&at| kids[at].is_meta() && Some(&kids[at]) != mode.as_ref());
    (!matches!(judgments[index].definition, Definition::Primitive(_)))
        .then(|| metas.partition(|&at| judgments[index].is_input(at)))
}

impl Stepping {
    fn read(
        grammar: &mut Grammar,
        judgments: &[Relation],
        formula: Parsed,
        mode: &Option<Term>,
        is_big_step: bool,
    ) -> Result<Stepping, String> {
        let expected = "expected a judgment like `e ⟶ e'`: from a term, and perhaps a state and a mode, to outputs of the same sorts";
        let (before, mut outputs) =
            parts(grammar, judgments, &formula.term, mode).filter(|it| !it.0.is_empty()).ok_or(expected)?;
        let (kids, last) = (formula.term.kids(), outputs.last().copied());
        let mut successor = |&at: &usize| {
            let same = outputs.iter().position(|&output| kids[output].number() == kids[at].number());
            let narrower = || {
                outputs.iter().position(|&output| grammar.includes(kids[at].number(), kids[output].number()))
            };
            Some(outputs.remove(same.or_else(narrower)?))
        };
        let after = before
            .iter()
            .map(&mut successor)
            .collect::<Option<Vec<_>>>()
            .or(last.filter(|_| is_big_step).map(|last| vec![last]));
        let has_mode = before.len() == 2 && kids.len() == 3 && mode.is_none();
        let after = after.ok_or(if has_mode {
            "this judgment has a mode, so the calculus must list its modes"
        } else {
            expected
        })?;
        let Role::Judgment(index) = grammar.role(&formula.term) else { unreachable!("it has parts") };
        let is_plain = !is_big_step
            && kids.len() == 2 * before.len() + usize::from(mode.is_some())
            && judgments[index].definition == Definition::Rules
            && !judgments[index].positions.contains(&Position::Inferred);
        let mut stepping = Stepping { formula, before, after, configuration: None, is_big_step, is_plain };
        if stepping.before.len() > 1 {
            stepping.configuration = Some(stepping.declare_configuration(grammar)?);
        }
        Ok(stepping)
    }

    /// Declares the form of states, as the judgment writes them.
    fn declare_configuration(&self, grammar: &mut Grammar) -> Result<Head, String> {
        let items = grammar.spaced_items(self.formula.term.head());
        let mut part = items[self.extent(&items, &self.before)].to_vec();
        if part.iter().filter(|it| !matches!(it.0, Item::Terminal(_))).count() != self.before.len() {
            return Err("the parts of a configuration must be written side by side".into());
        }
        part[0].1 = false;
        let sort = grammar.generate_sort("configuration", crate::syntax::SortKind::Plain)?;
        let (items, spaced) = part.into_iter().unzip();
        let head = grammar.generate(sort, Role::Data, items, spaced)?;
        grammar.make_readable(head);
        Ok(head)
    }

    /// The `items` that spell the state in children `kids`, with the brackets that both states have.
    fn extent(&self, items: &[(Item, bool)], kids: &[usize]) -> std::ops::Range<usize> {
        let holes: Vec<usize> =
            (0..items.len()).filter(|&at| !matches!(items[at].0, Item::Terminal(_))).collect();
        let ends = |kids: &[usize]| {
            let places = || kids.iter().map(|&kid| holes[kid]);
            (places().min().unwrap_or(0), places().max().unwrap_or(0))
        };
        let (before, after, own) = (ends(&self.before), ends(&self.after), ends(kids));
        let item = |at: usize| items.get(at).map(|it| it.0).filter(|it| matches!(it, Item::Terminal(_)));
        let shared = |ours: usize, theirs: usize| {
            usize::from(self.before.len() > 1 && item(ours).is_some() && item(ours) == item(theirs))
        };
        own.0 - shared(before.0.wrapping_sub(1), after.0.wrapping_sub(1))
            ..own.1 + 1 + shared(before.1 + 1, after.1 + 1)
    }

    /// The items of a judgment from a program of `sort` to the next, with the arrow of the judgment `head`.
    /// Its children are the program, the mode if there is one, and the next.
    pub fn arrow(
        &self,
        grammar: &Grammar,
        head: Head,
        sort: SortId,
        mode: Option<&Term>,
    ) -> Vec<(Item, bool)> {
        let items = grammar.spaced_items(head);
        let between = self.extent(&items, &self.before).end..self.extent(&items, &self.after).start;
        let terminals =
            items.get(between).unwrap_or_default().iter().filter(|it| matches!(it.0, Item::Terminal(_)));
        let hole = |sort| Item::Hole { sort, level: 0 };
        let mode = mode.map(|meta| (hole(meta.number()), false));
        [(hole(sort), false)]
            .into_iter()
            .chain(terminals.copied())
            .chain(mode)
            .chain([(hole(sort), true)])
            .collect()
    }

    /// The state that the children `parts` of `judgment` make.
    pub fn state(&self, judgment: &Term, parts: &[usize]) -> Term {
        match self.configuration.filter(|_| parts.len() > 1) {
            Some(head) => Term::from_fn(head, parts.len(), |at| judgment.kids()[parts[at]].clone()),
            None => judgment.kids()[parts[0]].clone(),
        }
    }
}
