//! What the manifest says about the calculus: its modes, and which judgment does which job.

use super::lower::Lowering;
use super::*;
use crate::source::{Diagnostic, Text};
use crate::syntax::{Builtin, FORMULA, Grammar, Parsed, Role, SortId, SortKind};
use crate::term::{Symbol, Term};

/// The modes, and a metavariable of their sort.
pub fn modes(
    grammar: &Grammar,
    manifest: &schema::Calculus,
) -> Result<(Vec<Mode>, Option<Term>), Diagnostic> {
    if manifest.modes.is_empty() {
        return Ok((vec![Mode { name: NO_MODE.into(), index: Term::int(0), promises: Vec::new() }], None));
    }
    let step = grammar.parse_rule(&manifest.step, FORMULA)?.term;
    let program = step.kids()[step.kids().len() - 1].number();
    let meta = step.kids().iter().find(|kid| kid.is_meta() && kid.number() != program);
    let meta = meta
        .ok_or_else(|| manifest.step.fault("a calculus with modes needs a metavariable for the mode here"))?;
    let mut modes: Vec<Mode> = Vec::new();
    for schema::Mode { name, index: text, promises } in &manifest.modes {
        let index = grammar.parse_rule(text, meta.number())?.term.with_origin(0);
        if index.has_metas() || grammar.role(&index) != Role::Data || !index.kids().is_empty() {
            return Err(text.fault("the index of a mode is a constant"));
        } else if modes.iter().any(|earlier| earlier.name == name.value || earlier.index == index) {
            return Err(name.fault("duplicate name: an earlier mode has this name or index"));
        }
        modes.push(Mode { name: name.value.clone(), index, promises: promises.clone() });
    }
    Ok((modes, Some(meta.clone())))
}

pub fn query(
    grammar: &Grammar,
    relations: &[Option<Relation>],
    mode_meta: Option<&Term>,
    inputs: &[Parsed],
    premises: &[Parsed],
    outputs: &[Parsed],
) -> Result<Query, Diagnostic> {
    let mode = Parsed::unplaced(mode_meta.cloned().unwrap_or_else(|| Term::int(0)));
    let given = std::iter::once(&mode).chain(inputs).map(|parsed| (parsed, &parsed.term, Position::Input));
    let arguments: Vec<_> =
        given.chain(outputs.iter().map(|parsed| (parsed, &parsed.term, Position::Output))).collect();
    if let Some(parsed) = inputs
        .iter()
        .chain(premises)
        .chain(outputs)
        .find(|it| it.term.subterms().any(|it| it.head() == crate::term::Head::ELLIPSIS))
    {
        return Err(parsed.fault(&parsed.term, "mismatched ellipses: only a rule or a clause can have them"));
    }
    Ok(Query {
        instance: Lowering::new(grammar, relations, &[]).instance(&arguments, premises)?,
        inputs: inputs.len(),
    })
}

pub fn read(
    grammar: &Grammar,
    relations: &[Option<Relation>],
    mode_meta: Option<&Term>,
    manifest: &schema::Calculus,
) -> Result<Roles, Diagnostic> {
    let query = |inputs: &[Parsed], premises: &[Parsed], outputs: &[Parsed]| {
        query(grammar, relations, mode_meta, inputs, premises, outputs)
    };
    let judgment = grammar.parse_rule(&manifest.step, FORMULA)?;
    let step = &judgment.term;
    let program = step.kids()[step.kids().len() - 1].number();
    let step_metas: Vec<Term> = step.kids().iter().filter(|kid| Some(*kid) != mode_meta).cloned().collect();
    let step_metas: [Term; 2] = step_metas
        .try_into()
        .map_err(|_| manifest.step.fault("this judgment has a mode, so the calculus must list its modes"))?;
    let [from, to] = step_metas.clone().map(|meta| judgment.with_term(meta));
    let successor = query(&[from], std::slice::from_ref(&judgment), &[to])?;

    let value = grammar.parse_rule(&manifest.value, FORMULA)?;
    let value = match grammar.role(&value.term) {
        Role::Judgment(_) => {
            query(&[value.with_term(subject(&value, program)?)], std::slice::from_ref(&value), &[])?
        }
        _ => return Err(manifest.value.fault("expected a judgment about a term, such as `val e`")),
    };
    let mut errors = Vec::new();
    for error in &manifest.errors {
        let pattern = grammar.parse_rule(&error.pattern, program)?;
        let shows = error.shows.as_ref().map_or(Ok(pattern.clone()), |text| grammar.parse_any(text))?;
        errors.push((error.name.clone(), query(&[pattern], &[], &[shows])?));
    }
    let observable = manifest
        .observable
        .as_ref()
        .map(|text| query(&[grammar.parse_rule(text, program)?], &[], &[]))
        .transpose()?;
    let typing = manifest
        .typing
        .as_ref()
        .map(|table| typing(grammar, relations, mode_meta, program, table))
        .transpose()?;
    let arithmetic =
        manifest.arithmetic.as_ref().map(|table| arithmetic(grammar, program, table)).transpose()?;
    Ok(Roles {
        program,
        step: step.head(),
        step_metas,
        successor,
        value,
        errors,
        observable,
        typing,
        arithmetic,
    })
}

/// The metavariable of `judgment` that stands for a program.
fn subject(judgment: &Parsed, program: SortId) -> Result<Term, Diagnostic> {
    let found = judgment.term.kids().iter().find(|kid| kid.is_meta() && kid.number() == program);
    found
        .cloned()
        .ok_or_else(|| judgment.fault(&judgment.term, "this judgment needs a metavariable for the term"))
}

fn typing(
    grammar: &Grammar,
    relations: &[Option<Relation>],
    mode_meta: Option<&Term>,
    program: SortId,
    table: &schema::Typing,
) -> Result<Typing, Diagnostic> {
    let parsed = grammar.parse_rule(&table.judgment, FORMULA)?;
    let (term, judgment) = (subject(&parsed, program)?, parsed.term.clone());
    let relation =
        relations[judgment.head().index()].as_ref().filter(|it| it.definition == Definition::Rules);
    let output = relation
        .and_then(|it| (0..judgment.kids().len()).find(|&at| !it.is_input(at)))
        .map(|at| judgment.kids()[at].clone());
    let is_known = |type_: &Term| {
        judgment.metas().iter().all(|meta| *meta == term || meta == type_ || Some(meta) == mode_meta)
    };
    let type_ = output.filter(|type_| type_.is_meta() && is_known(type_));
    let type_ = type_.ok_or_else(|| {
        table.judgment.fault("expected a judgment like `∅ ⊢ e : T`, whose output is the type")
    })?;
    let mut defaults = Vec::new();
    for text in &table.defaults {
        let equation = grammar.parse_rule(text, FORMULA)?.term;
        match (grammar.role(&equation), equation.kids()) {
            (Role::Builtin(Builtin::Equal), [meta, value]) if meta.is_meta() => {
                defaults.push((meta.number(), constant(grammar, value, text)?))
            }
            _ => return Err(text.fault("a default is a metavariable, `=` and a term")),
        }
    }
    let mut explanations = Vec::new();
    for schema::Explanation { rule, premise, within, mismatch, says } in &table.explanations {
        let premise = premise
            .as_ref()
            .map(|text| grammar.parse_rule(text, FORMULA))
            .transpose()?
            .map(|parsed| parsed.term);
        explanations.push(Explanation {
            rule: rule.clone(),
            premise,
            within: within.clone(),
            mismatch: *mismatch,
            says: says.clone(),
        });
    }
    let mut advice = Vec::new();
    for schema::Advice { found, expected, premises, says } in &table.advice {
        let types =
            [grammar.parse_rule(found, type_.number())?, grammar.parse_rule(expected, type_.number())?];
        let premises: Vec<_> =
            premises.iter().map(|text| grammar.parse_rule(text, FORMULA)).collect::<Result<_, _>>()?;
        advice.push((query(grammar, relations, mode_meta, &types, &premises, &[])?, says.clone()));
    }
    let [term_at, type_at] =
        [&term, &type_].map(|meta| judgment.kids().iter().position(|kid| kid == meta).expect("found above"));
    let (type_sort, both, premise) =
        (type_.number(), [term, type_].map(|meta| parsed.with_term(meta)), std::slice::from_ref(&parsed));
    let infer = query(grammar, relations, mode_meta, &both[..1], premise, &both[1..])?;
    let check = query(grammar, relations, mode_meta, &both, premise, &[])?;
    Ok(Typing {
        judgment: judgment.head(),
        term_at,
        type_at,
        type_sort,
        infer,
        check,
        defaults,
        source_fault: None,
        explanations,
        advice,
        defines_source: !table.source_programs.is_empty(),
    })
}

/// The closed term that `written` spells, reading its binders as variables.
fn constant(grammar: &Grammar, written: &Term, text: &Text) -> Result<Term, Diagnostic> {
    let term =
        grammar.bind_names(&written.replace_metas(&mut |meta| match grammar.sorts[meta.number()].kind {
            SortKind::Variable(head) => Some(Term::name(head, Symbol::new(&meta.symbol().text()))),
            _ => None,
        }));
    let is_constant = !term.has_metas()
        && !term.has_names()
        && term.subterms().all(|part| grammar.role(part) == Role::Data);
    is_constant
        .then(|| term.without_origins())
        .ok_or_else(|| text.fault("this must be a closed term, with no metavariables or calls"))
}

fn arithmetic(
    grammar: &Grammar,
    program: SortId,
    table: &schema::Arithmetic,
) -> Result<Arithmetic, Diagnostic> {
    let operators = table
        .operators
        .iter()
        .map(|(&operator, text)| Ok((operator, grammar.parse_rule(text, program)?.term)));
    Ok(Arithmetic {
        integer_refinement: grammar.parse_any(&table.integer_refinement)?.term,
        boolean_refinement: grammar.parse_any(&table.boolean_refinement)?.term,
        operators: operators.collect::<Result<_, Diagnostic>>()?,
    })
}
