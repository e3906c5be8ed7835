//! What the manifest says about the calculus: its modes, and which judgment does which job.

use super::lower::Lowering;
use super::stepping::Programs;
use super::*;
use crate::source::{Diagnostic, Text};
use crate::syntax::{Builtin, FORMULA, Grammar, Parsed, Role, SortId, SortKind};
use crate::term::{Head, Symbol, Term};

/// The modes, which `meta` ranges over.
pub fn modes(
    grammar: &Grammar,
    manifest: &schema::Calculus,
    meta: Option<&Term>,
) -> Result<Vec<ModeEntry>, Diagnostic> {
    let Some(meta) = meta else {
        return Ok(vec![ModeEntry { name: NO_MODE.into(), index: Term::int(0), promises: Vec::new() }]);
    };
    let mut modes: Vec<ModeEntry> = Vec::new();
    for schema::Mode { name, index: text, promises } in &manifest.modes {
        let index = grammar.parse_rule(text, meta.number())?.term.with_origin(0);
        if index.has_metas() || grammar.role(&index) != Role::Data || !index.kids().is_empty() {
            return Err(text.fault("the index of a mode is a constant"));
        } else if modes.iter().any(|earlier| earlier.name == name.value || earlier.index == index) {
            return Err(name.fault("duplicate name: an earlier mode has this name or index"));
        }
        modes.push(ModeEntry { name: name.value.clone(), index, promises: promises.clone() });
    }
    Ok(modes)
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
        .find(|it| it.term.subterms().any(|it| it.head() == Head::ELLIPSIS))
    {
        return Err(parsed.fault(&parsed.term, "mismatched ellipses: only a rule or a clause can have them"));
    }
    Ok(Query {
        instance: Lowering::new(grammar, relations, &[]).instance(&arguments, premises)?,
        inputs: inputs.len(),
    })
}

/// Reads the roles that speak of programs.
struct Reader<'a> {
    grammar: &'a Grammar,
    relations: &'a [Option<Relation>],
    programs: &'a Programs,
    /// Any configuration, with its state named as `step` names it, if there are configurations.
    any: Option<Start>,
    /// What marks the result of an evaluation.
    result: Option<Head>,
}

/// `step` is the judgment that programs step by, and `result` what marks the end of an evaluation.
pub fn read(
    grammar: &Grammar,
    relations: &[Option<Relation>],
    programs: &Programs,
    (step, result): (Head, Option<Head>),
    manifest: &schema::Calculus,
) -> Result<Roles, Diagnostic> {
    let (program, mode_meta, stepping) =
        (programs.sort, programs.mode_meta.as_ref(), programs.stepping.as_ref());
    let start = start(grammar, programs, manifest)?;
    let states = stepping.map(|it| [&it.before, &it.after].map(|parts| it.state(&it.formula.term, parts)));
    let any = start.as_ref().map(|Start { configuration, at }| {
        let sorts =
            grammar.signatures(configuration.head(), configuration.kids().len()).next().unwrap_or_default();
        let unnamed =
            || configuration.map_kids(|at, _| Term::meta(Symbol::new(&format!("_{at}")), sorts[at]));
        Start {
            configuration: states
                .as_ref()
                .map(|it| it[0].clone())
                .filter(|it| !it.is_meta())
                .unwrap_or_else(unnamed),
            at: *at,
        }
    });
    // Without a start, the subject is the last part that is no store.
    let any = any.or_else(|| {
        let configuration = states.as_ref()?[0].clone();
        let is_subject = |part: &Term| !matches!(grammar.sorts[part.number()].kind, SortKind::Map { .. });
        Some(Start { at: configuration.kids().iter().rposition(is_subject)?, configuration })
    });
    let reader = Reader { grammar, relations, programs, any, result };

    let named = states.filter(|states| states.iter().all(|it| it.is_meta() && it.number() == program));
    let step_metas =
        named.unwrap_or_else(|| ["_from", "_to"].map(|name| Term::meta(Symbol::new(name), program)));
    let (relation, mut ends) =
        (relations[step.index()].as_ref().expect("it is a judgment"), step_metas.iter());
    let part = |at| {
        if Some(at) == relation.mode_at { mode_meta } else { ends.next() }
            .expect("a step has two ends")
            .clone()
    };
    let judgment = Parsed::unplaced(Term::from_fn(step, relation.positions.len(), part));
    let [from, to] = step_metas.clone().map(Parsed::unplaced);
    let mut errors = Vec::new();
    for error in &manifest.errors {
        let (written, pattern) = reader.pattern(&error.pattern)?;
        let shows = error.shows.as_ref().map_or(Ok(written), |text| grammar.parse_any(text))?;
        errors.push((error.name.clone(), reader.query(&[pattern], &[], &[shows])?));
    }
    Ok(Roles {
        program,
        start,
        step,
        has_step: stepping.is_some(),
        stepping: stepping.map(|it| it.formula.term.head()),
        is_big_step: result.is_some(),
        has_value: manifest.value.is_some() || result.is_some(),
        value: reader.value(manifest.value.as_ref(), &from)?,
        successor: reader.query(&[from], &[judgment], &[to])?,
        step_metas,
        errors,
        observable: manifest
            .observable
            .as_ref()
            .map(|text| reader.query(&[reader.pattern(text)?.1], &[], &[]))
            .transpose()?,
        typing: manifest.typing.as_ref().map(|table| typing(&reader, table)).transpose()?,
        arithmetic: manifest
            .arithmetic
            .as_ref()
            .map(|table| arithmetic(grammar, reader.subject_sort(), table))
            .transpose()?,
    })
}

fn start(
    grammar: &Grammar,
    programs: &Programs,
    manifest: &schema::Calculus,
) -> Result<Option<Start>, Diagnostic> {
    let Some(text) = &manifest.start else { return Ok(None) };
    let written = grammar.parse_rule(text, programs.sort)?.term;
    let at = written.kids().iter().position(Term::is_meta);
    let at = at.ok_or_else(|| {
        text.fault("expected a configuration with a metavariable for the program, such as `∅ | e`")
            .note("the program must be a whole part of it, not something inside a part")
    })?;
    let state = |(index, kid)| {
        if index == at { Ok(Term::clone(kid).with_origin(0)) } else { constant(grammar, kid, text) }
    };
    let kids: Vec<Term> = written.kids().iter().enumerate().map(state).collect::<Result<_, _>>()?;
    Ok(Some(Start { configuration: Term::new(written.head(), &kids), at }))
}

impl Reader<'_> {
    fn query(&self, inputs: &[Parsed], premises: &[Parsed], outputs: &[Parsed]) -> Result<Query, Diagnostic> {
        query(self.grammar, self.relations, self.programs.mode_meta.as_ref(), inputs, premises, outputs)
    }

    fn subject_sort(&self) -> SortId {
        self.any.as_ref().map_or(self.programs.sort, Start::subject_sort)
    }

    /// The pattern for the programs that are `written`, or whose subject is.
    fn around(&self, written: &Term) -> Term {
        let is_subject = |any: &&Start| {
            written.head() != any.configuration.head() && self.grammar.fits(written, any.subject_sort())
        };
        self.any
            .as_ref()
            .filter(is_subject)
            .map_or_else(|| written.clone(), |any| any.around(written.clone()))
    }

    /// The sort of the terms that an evaluation gives.
    fn result_sort(&self) -> Option<SortId> {
        Some(self.grammar.signatures(self.result?, 1).next()?[0])
    }

    fn ended(&self, state: Term) -> Term {
        let is_configured = self.result_sort().is_none_or(|sort| sort == self.programs.sort);
        let state = if is_configured { self.around(&state) } else { state };
        self.result.map_or(state.clone(), |head| Term::new(head, &[state]))
    }

    /// A pattern for the end of a run, as it is written and as it is matched.
    fn pattern(&self, text: &Text) -> Result<(Parsed, Parsed), Diagnostic> {
        let read = |sort| self.grammar.parse_rule(text, sort);
        let written =
            read(self.result_sort().unwrap_or(self.programs.sort)).or_else(|_| read(self.subject_sort()))?;
        Ok((written.clone(), written.with_term(self.ended(written.term.clone()))))
    }

    /// The metavariable of `judgment` that stands for a program, or for the subject of one.
    fn subject(&self, judgment: &Parsed) -> Result<Term, Diagnostic> {
        let of = |sort| judgment.term.kids().iter().find(|kid| kid.is_meta() && kid.number() == sort);
        let found = of(self.programs.sort).or_else(|| of(self.subject_sort()));
        found
            .cloned()
            .ok_or_else(|| judgment.fault(&judgment.term, "this judgment needs a metavariable for the term"))
    }

    /// The test for values: a judgment or a pattern. Without one, it is that a run has ended.
    fn value(&self, text: Option<&Text>, any: &Parsed) -> Result<Query, Diagnostic> {
        let Some(text) = text else {
            let ended = self.result_sort().map(|sort| Term::meta(Symbol::new("_"), sort));
            return self.query(
                &[ended
                    .zip(self.result)
                    .map_or(any.clone(), |(it, head)| any.with_term(Term::new(head, &[it])))],
                &[],
                &[],
            );
        };
        match (self.grammar.parse_rule(text, FORMULA), self.pattern(text)) {
            (Ok(judgment), _) if matches!(self.grammar.role(&judgment.term), Role::Judgment(_)) => self
                .query(
                    &[judgment.with_term(self.ended(self.subject(&judgment)?))],
                    std::slice::from_ref(&judgment),
                    &[],
                ),
            (_, Ok((_, pattern))) => self.query(&[pattern], &[], &[]),
            (Err(fault), _) => Err(fault),
            _ => {
                Err(text
                    .fault("expected a judgment about a term, such as `val e`, or a pattern, such as `v`"))
            }
        }
    }
}

fn typing(reader: &Reader, table: &schema::Typing) -> Result<Typing, Diagnostic> {
    let Reader { grammar, relations, .. } = *reader;
    let parsed = grammar.parse_rule(&table.judgment, FORMULA)?;
    let (term, judgment) = (reader.subject(&parsed)?, parsed.term.clone());
    let program = reader.around(&term);
    let relation =
        relations[judgment.head().index()].as_ref().filter(|it| it.definition == Definition::Rules);
    let (inputs, outputs): (Vec<_>, Vec<_>) =
        judgment.kids().iter().enumerate().partition(|(at, _)| relation.is_none_or(|it| it.is_input(*at)));
    let is_known = |meta: Term| program.metas().contains(&meta) || Some(meta) == reader.programs.mode_meta;
    let type_ = outputs
        .iter()
        .map(|it| it.1)
        .rfind(|it| it.is_meta())
        .filter(|_| inputs.iter().flat_map(|it| it.1.metas()).all(is_known));
    let type_ = type_.cloned().ok_or_else(|| {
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
        advice.push((reader.query(&types, &premises, &[])?, says.clone()));
    }
    let [term_at, type_at] =
        [&term, &type_].map(|meta| judgment.kids().iter().position(|kid| kid == meta).expect("found above"));
    let (type_sort, both, premise) =
        (type_.number(), [program, type_].map(|meta| parsed.with_term(meta)), std::slice::from_ref(&parsed));
    let infer = reader.query(&both[..1], premise, &both[1..])?;
    let check = reader.query(&both, premise, &[])?;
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
