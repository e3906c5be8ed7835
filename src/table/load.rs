//! Loading a calculus: read the tables, parse the rules, apply the errata, lower and check.

pub mod written;

use super::lower::{Draft, Lowerer};
use super::notation::{self, Declarations};
use super::*;
use crate::limits::{Doubt, Limit, lasting};
use crate::source::{Diagnostic, Text};
use crate::syntax::{Builtin, FORMULA, Grammar, Parsed, Role};
use crate::table::Mode;
use crate::term::Term;

const MANIFEST: &str = "calculus.ron";

/// Is told of a rule that cannot be loaded, by name, and says whether to go on without it.
type OnRefusal<'a> = &'a mut dyn FnMut(&str, Diagnostic) -> Result<(), Diagnostic>;
type Editor<'a> = &'a dyn Fn(&Grammar, &mut [Rule], &mut [Function]);

fn stop(rule: &str, fault: Diagnostic) -> Result<(), Diagnostic> {
    Err(fault.note(format!("in the rule {rule}")))
}

impl Calculus {
    pub fn load(tables: &Tables, edition: &Edition) -> Result<Calculus, Diagnostic> {
        Calculus::load_with(tables, edition, None)
    }

    /// Like `load`, with one more figure after the others.
    pub fn load_with(
        tables: &Tables,
        edition: &Edition,
        definitions: Option<Definitions>,
    ) -> Result<Calculus, Diagnostic> {
        Calculus::load_edited(tables, edition, definitions.into_iter().collect(), &|_, _, _| ())
    }

    /// Like `load`, with more figures after the others. `edit` changes the rules after the errata have.
    pub fn load_edited(
        tables: &Tables,
        edition: &Edition,
        definitions: Vec<Definitions>,
        edit: Editor,
    ) -> Result<Calculus, Diagnostic> {
        Calculus::assemble(tables, edition, definitions, edit, &mut stop)
    }

    /// Each rule that keeps `tables` from loading, by name, with the reason.
    pub fn refusals(tables: &Tables) -> Result<Vec<(String, Diagnostic)>, Diagnostic> {
        let mut refusals = Vec::new();
        Calculus::assemble(tables, &Edition::default(), Vec::new(), &|_, _, _| (), &mut |rule, fault| {
            refusals.push((rule.to_owned(), fault));
            Ok(())
        })?;
        Ok(refusals)
    }

    fn assemble(
        tables: &Tables,
        edition: &Edition,
        definitions: Vec<Definitions>,
        edit: Editor,
        refuse: OnRefusal,
    ) -> Result<Calculus, Diagnostic> {
        let manifest = read_manifest(tables)?;
        let placed = |name: &Text, fault: Diagnostic| {
            if fault.labels.is_empty() { fault.at(name.span.clone(), "") } else { fault }
        };
        let mut figures: Vec<schema::Figure> = manifest
            .figures
            .iter()
            .map(|name| tables.read(name).map_err(|fault| placed(name, fault)))
            .collect::<Result<_, _>>()?;
        let mut errata = Vec::new();
        if let Some(name) = &manifest.errata {
            let table: schema::Errata = tables.read(name).map_err(|fault| placed(name, fault))?;
            figures.extend(table.definitions);
            errata = table.errata;
        }
        figures.extend(definitions);
        let (Declarations { mut grammar, relations: declared, mut functions }, programs) =
            notation::declare(&figures, &manifest)?;
        let mut rules = parse_rules(&grammar, &figures, refuse)?;
        parse_clauses(&grammar, &figures, &mut functions)?;
        let errata = apply_errata(&grammar, errata, edition, &mut rules, &mut functions)?;
        edit(&grammar, &mut rules, &mut functions);

        let mode_meta = programs.mode_meta.clone();
        let modes = roles::modes(&grammar, &manifest, mode_meta.as_ref())?;
        let mut lowerer = Lowerer::new(&mut grammar, declared, mode_meta.as_ref().map(Term::number))?;
        let step = lowerer.define_step(&programs)?;
        define_clauses(&mut lowerer, &functions)?;
        define_rules(&mut lowerer, &rules, refuse)?;
        mark_undefined(&mut lowerer, &figures, &functions);
        let edits = manifest.typing.as_ref().map_or(&[][..], |table| &table.source_programs);
        let source_fault = restrict_to_source(&mut lowerer, &rules, edits).err();
        let relations = lowerer.finish()?;
        let mut roles = roles::read(&grammar, &relations, &programs, step, &manifest)?;
        if let Some(typing) = &mut roles.typing {
            typing.source_fault = source_fault;
        }
        let figure = |it: &schema::Figure| Figure {
            label: it.label.value.clone(),
            title: it.title.clone(),
            extension: it.extension,
        };
        let mut calculus = Calculus {
            title: manifest.title.unwrap_or_else(|| manifest.name.value.clone()),
            name: manifest.name.value,
            paper: manifest.paper,
            tables: tables.clone(),
            figures: figures.iter().map(figure).collect(),
            default_mode: Mode::FIRST,
            grammar,
            rules,
            functions,
            errata,
            relations,
            modes,
            mode_meta,
            roles,
        };
        if let Some(name) = &manifest.default_mode {
            calculus.default_mode = calculus.mode_named(name).map_err(|fault| placed(name, fault))?;
        }
        Ok(calculus)
    }

    /// A query that matches `inputs`, solves `premises` and builds `outputs`. All are as
    /// `Grammar::parse_rule` gives them; the mode's metavariable is bound already.
    pub fn query(
        &self,
        inputs: &[Parsed],
        premises: &[Parsed],
        outputs: &[Parsed],
    ) -> Result<Query, Diagnostic> {
        roles::query(&self.grammar, &self.relations, self.mode_meta.as_ref(), inputs, premises, outputs)
    }
}

fn read_manifest(tables: &Tables) -> Result<schema::Calculus, Diagnostic> {
    let manifest = tables.read::<schema::Calculus>(MANIFEST);
    let format = match &manifest {
        Ok(manifest) => manifest.format,
        Err(_) => tables.read::<schema::Version>(MANIFEST).map_or(schema::FORMAT, |version| version.format),
    };
    if (1..=schema::FORMAT).contains(&format) {
        return manifest;
    }
    let file = tables.file(MANIFEST)?;
    let at = file.text.find("format:").unwrap_or(0);
    let message = format!(
        "these tables are in format {format}, but this lambdah reads formats 1 to {}",
        schema::FORMAT
    );
    Err(Diagnostic::new(message).at(crate::source::Span::whole(&file).part(at..at + 6), ""))
}

fn parse_rules(
    grammar: &Grammar,
    figures: &[schema::Figure],
    refuse: OnRefusal,
) -> Result<Vec<Rule>, Diagnostic> {
    let (mut rules, mut names) = (Vec::new(), rustc_hash::FxHashMap::default());
    for (figure, rule) in
        figures.iter().enumerate().flat_map(|(at, figure)| figure.rules.iter().map(move |rule| (at, rule)))
    {
        let name = rule.name.value.clone();
        if let Some(first) = names.insert(name.clone(), rule.name.span.clone()) {
            return Err(rule
                .name
                .fault(format!("duplicate name: there are two rules called {name}"))
                .at(first, "the first is here"));
        }
        let parse_all = |texts: &[Text]| {
            texts.iter().map(|text| grammar.parse_rule(text, FORMULA)).collect::<Result<Vec<_>, _>>()
        };
        let parse = || {
            let printed = Statement {
                premises: parse_all(&rule.premises)?,
                conclusion: grammar.parse_rule(&rule.conclusion, FORMULA)?,
            };
            let (current, ranges, not_run) =
                (Some(printed.clone()), parse_all(&rule.ranges)?, rule.not_run.clone());
            Ok(Rule { name: name.clone(), figure, not_run, blocks: rule.blocks, printed, current, ranges })
        };
        parse().map(|rule| rules.push(rule)).or_else(|fault| refuse(&name, fault))?;
    }
    Ok(rules)
}

fn parse_clauses(
    grammar: &Grammar,
    figures: &[schema::Figure],
    functions: &mut [Function],
) -> Result<(), Diagnostic> {
    for (figure, table) in
        figures.iter().enumerate().flat_map(|(at, figure)| figure.functions.iter().map(move |it| (at, it)))
    {
        let name = &table.name;
        let function = functions.iter_mut().find(|function| function.name == name.value);
        let function = function.ok_or_else(|| {
            name.fault(format!("no table gives signatures for the function `{}`", name.value))
        })?;
        for text in &table.clauses {
            let printed = grammar
                .parse_rule(text, FORMULA)
                .map_err(|fault| fault.note(format!("in the function {}", name.value)))?;
            function.clauses.push(Clause { figure, current: printed.clone(), printed });
        }
    }
    Ok(())
}

fn apply_errata(
    grammar: &Grammar,
    table: Vec<schema::Erratum>,
    edition: &Edition,
    rules: &mut [Rule],
    functions: &mut [Function],
) -> Result<Vec<Erratum>, Diagnostic> {
    let mut errata: Vec<Erratum> = Vec::new();
    for schema::Erratum { id, summary, breaks, edits, witness } in table {
        if errata.iter().any(|earlier| earlier.id == id.value) {
            return Err(id.fault(format!("duplicate name: there are two errata called {}", id.value)));
        }
        let applied = edition.applies(&id);
        for edit in edits.iter().filter(|_| applied) {
            edit.apply(grammar, rules, functions)
                .map_err(|fault| fault.note(format!("in the erratum {}", id.value)))?;
        }
        let mut edits: Vec<String> = edits.iter().map(|edit| edit.target().value.clone()).collect();
        edits.dedup();
        errata.push(Erratum { id: id.value, summary, breaks, edits, witness, applied });
    }
    if let Edition::Corrected { without } = edition
        && let Some(unknown) = without.iter().find(|id| errata.iter().all(|erratum| erratum.id != **id))
    {
        let ids: Vec<&str> = errata.iter().map(|erratum| erratum.id.as_str()).collect();
        let known = if ids.is_empty() {
            "this calculus has none".into()
        } else {
            format!("there are: {}", ids.join(", "))
        };
        return Err(Diagnostic::new(format!("there is no erratum `{unknown}`; {known}")));
    }
    Ok(errata)
}

fn define_rules(lowerer: &mut Lowerer, rules: &[Rule], refuse: OnRefusal) -> Result<(), Diagnostic> {
    let current =
        || rules.iter().enumerate().filter_map(|(index, rule)| Some((index, rule, rule.current.clone()?)));
    for (index, rule, statement) in current().filter(|it| it.1.not_run.is_none()) {
        draft(lowerer, statement, index, rule)
            .and_then(|it| lowerer.define(it))
            .or_else(|fault| refuse(&rule.name, fault))?;
    }
    lowerer.define_frames()?;
    for (index, rule, statement) in current().filter(|it| it.1.blocks) {
        let Some(reason) = &rule.not_run else { continue };
        draft(lowerer, statement, index, rule)
            .and_then(|it| lowerer.block(it, not_run(&rule.name, reason)))
            .or_else(|fault| refuse(&rule.name, fault))?;
    }
    Ok(())
}

fn draft(lowerer: &Lowerer, statement: Statement, index: usize, rule: &Rule) -> Result<Draft, Diagnostic> {
    let conclusion = &statement.conclusion;
    if lowerer.find(conclusion.term.head()).is_none_or(|it| it.definition != Definition::Rules) {
        return Err(conclusion.fault(&conclusion.term, "a conclusion must be a judgment that rules define"));
    }
    Ok(Draft::rule(statement, index, &rule.ranges))
}

fn not_run(name: &str, reason: &str) -> Limit {
    Limit::Undecided { rule: lasting(name), why: Doubt::NotRun(lasting(reason)) }
}

/// Makes each judgment and function that is `not_run`, and that no figure defines, undecided.
fn mark_undefined(lowerer: &mut Lowerer, figures: &[schema::Figure], functions: &[Function]) {
    let judgments = figures.iter().flat_map(|figure| &figure.judgments).filter(|it| it.means.is_none());
    let judgments = judgments.enumerate().filter_map(|(index, it)| {
        let head = lowerer.grammar.constructors.iter().find(|it| it.role == Role::Judgment(index))?.head;
        Some((head, not_run(&format!("`{}`", it.notation.value), it.not_run.as_ref()?)))
    });
    let calls = figures.iter().flat_map(|figure| &figure.functions).filter_map(|it| {
        let (function, reason) =
            (functions.iter().find(|function| function.name == it.name.value)?, it.not_run.as_ref()?);
        Some(function.heads.iter().map(|&head| (head, not_run(&function.name, reason))))
    });
    for (head, limit) in judgments.chain(calls.flatten()).collect::<Vec<_>>() {
        let relation = lowerer.relation_mut(head);
        if relation.instances.is_empty()
            && matches!(relation.definition, Definition::Rules | Definition::Clauses)
        {
            relation.definition = Definition::NotRun(limit);
        }
    }
}

fn define_clauses(lowerer: &mut Lowerer, functions: &[Function]) -> Result<(), Diagnostic> {
    let mut equations = Vec::new();
    for (function, clause) in
        functions.iter().flat_map(|function| function.clauses.iter().map(move |it| (function, &it.current)))
    {
        let (equation, guard) = split_clause(lowerer.grammar, &clause.term);
        let definition = match lowerer.grammar.role(equation) {
            Role::Builtin(Builtin::Equal) => Some(Definition::Clauses),
            Role::Builtin(Builtin::Member) => Some(Definition::Choice),
            _ => None,
        };
        let head = definition.map(|_| equation.kids()[0].head()).filter(|head| function.heads.contains(head));
        let relation = head.map(|head| lowerer.relation_mut(head));
        let (Some(relation), Some(definition)) = (relation, definition) else {
            return Err(clause
                .fault(equation, format!("a clause is a call of `{}`, `=` and a result", function.name)));
        };
        let first = !equations.iter().any(|(_, earlier, _)| *earlier == relation.head);
        if matches!(relation.definition, Definition::Primitive(_))
            || !first && relation.definition != definition
        {
            return Err(clause
                .fault(equation, "a function is a primitive, or has only `=` clauses, or only `∈` clauses"));
        }
        relation.definition = definition;
        let premises = guard.map(|guard| clause.with_term(guard.clone())).into_iter().collect();
        equations.push((
            function,
            relation.head,
            Statement { premises, conclusion: clause.with_term(equation.clone()) },
        ));
    }
    for (function, _, statement) in equations {
        lowerer
            .define(Draft::clause(statement))
            .map_err(|fault| fault.note(format!("in the function {}", function.name)))?;
    }
    Ok(())
}

/// The equation of a clause, and its guard if it has one. `otherwise` needs none: clauses are tried in order.
fn split_clause<'t>(grammar: &Grammar, clause: &'t Term) -> (&'t Term, Option<&'t Term>) {
    match (grammar.role(clause), clause.kids()) {
        (Role::Builtin(Builtin::When), [equation, guard]) => (equation, Some(guard)),
        (Role::Builtin(Builtin::Otherwise), [equation]) => (equation, None),
        _ => (clause, None),
    }
}

/// Gives each judgment that `edits` touch the instances that source programs are typed by.
/// An edit that does not fit is reported, but the others still apply.
fn restrict_to_source(
    lowerer: &mut Lowerer,
    rules: &[Rule],
    edits: &[schema::Edit],
) -> Result<(), Diagnostic> {
    let edited = |rule: &Rule| edits.iter().any(|edit| edit.target().value == rule.name);
    let mut statements: Vec<_> =
        rules.iter().map(|rule| rule.current.clone().filter(|_| edited(rule))).collect();
    let mut first_fault = Ok(());
    for edit in edits {
        let name = edit.target();
        let index = rules.iter().position(|rule| rule.name == name.value);
        let index = index.ok_or_else(|| name.fault(format!("there is no rule `{}` to edit", name.value)));
        first_fault =
            first_fault.and(index.and_then(|index| edit.apply_to(lowerer.grammar, &mut statements[index])));
    }
    let is_edited = |instance: &Instance| instance.made_for.is_some_and(|rule| edited(&rules[rule]));
    let is_touched = |it: &&Relation| {
        !lowerer.grammar.constructor(it.head).generated && it.instances.iter().any(is_edited)
    };
    let touched: Vec<_> = lowerer
        .relations
        .iter()
        .flatten()
        .filter(is_touched)
        .map(|it| (it.head, it.instances.len()))
        .collect();
    for (index, (rule, statement)) in
        rules.iter().zip(statements).enumerate().filter(|it| it.1.0.not_run.is_none())
    {
        let Some(statement) = statement else { continue };
        let defined = draft(lowerer, statement, index, rule).and_then(|it| lowerer.define(it));
        first_fault = first_fault.and(defined.or_else(|fault| stop(&rule.name, fault)));
    }
    for (head, len) in touched {
        let relation = lowerer.relation_mut(head);
        let mut instances = relation.instances.split_off(len);
        instances.extend(relation.instances.iter().filter(|instance| !is_edited(instance)).cloned());
        instances.sort_by_key(|instance| instance.made_for);
        relation.source_instances = Some(instances);
    }
    first_fault
}
