//! Loading a calculus: read the tables, parse the rules, apply the errata, lower and check.

pub mod written;

use super::lower::Lowering;
use super::notation::{self, Declarations};
use super::*;
use crate::source::{Diagnostic, Text};
use crate::syntax::{Builtin, FORMULA, Grammar, Parsed, Role};
use crate::term::Term;

const MANIFEST: &str = "calculus.ron";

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
        edit: &dyn Fn(&Grammar, &mut [Rule], &mut [Function]),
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
        let Declarations { grammar, relations: declared, mut functions } =
            notation::declare(&figures, &manifest.step)?;
        let mut rules = parse_rules(&grammar, &figures)?;
        parse_clauses(&grammar, &figures, &mut functions)?;
        let errata = apply_errata(&grammar, errata, edition, &mut rules, &mut functions)?;
        edit(&grammar, &mut rules, &mut functions);

        let (modes, mode_meta) = roles::modes(&grammar, &manifest)?;
        let mut relations: Vec<Option<Relation>> = grammar.constructors.iter().map(|_| None).collect();
        for mut relation in declared {
            let sorts =
                (1..=16).find_map(|len| grammar.signatures(relation.head, len).next()).unwrap_or_default();
            let is_mode = |at: &usize| {
                mode_meta.as_ref().is_some_and(|meta| meta.number() == sorts[*at]) && relation.is_input(*at)
            };
            relation.mode_at = (0..sorts.len()).find(is_mode);
            let index = relation.head.index();
            relations[index] = Some(relation);
        }
        lower_clauses(&grammar, &mut relations, &functions)?;
        let current: Vec<_> = rules.iter().map(|rule| rule.current.clone()).collect();
        for (head, instance) in lower_rules(&grammar, &relations, &rules, &current)? {
            relations[head].as_mut().expect("a conclusion is a judgment").instances.push(instance);
        }
        let mut roles = roles::read(&grammar, &relations, mode_meta.as_ref(), &manifest)?;
        if let (Some(typing), Some(table)) = (&mut roles.typing, &manifest.typing) {
            typing.source_fault =
                restrict_to_source(&grammar, &mut relations, &rules, &table.source_programs).err();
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
            default_mode: 0,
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

fn parse_rules(grammar: &Grammar, figures: &[schema::Figure]) -> Result<Vec<Rule>, Diagnostic> {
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
        let parse = |text: &Text| {
            grammar.parse_rule(text, FORMULA).map_err(|fault| fault.note(format!("in the rule {name}")))
        };
        let parse_all = |texts: &[Text]| texts.iter().map(parse).collect::<Result<Vec<_>, _>>();
        let printed =
            Statement { premises: parse_all(&rule.premises)?, conclusion: parse(&rule.conclusion)? };
        let (current, ranges) = (Some(printed.clone()), parse_all(&rule.ranges)?);
        rules.push(Rule { name, figure, not_run: rule.not_run.clone(), printed, current, ranges });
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

/// The instances of `statements`, which stand for `rules`, each with its judgment's constructor.
fn lower_rules(
    grammar: &Grammar,
    relations: &[Option<Relation>],
    rules: &[Rule],
    statements: &[Option<Statement>],
) -> Result<Vec<(usize, Instance)>, Diagnostic> {
    let mut instances = Vec::new();
    for (index, (rule, statement)) in rules.iter().zip(statements).enumerate() {
        let Some(statement) = statement.as_ref().filter(|_| rule.not_run.is_none()) else { continue };
        let (conclusion, placed) =
            (&statement.conclusion, |fault: Diagnostic| fault.note(format!("in the rule {}", rule.name)));
        let head = conclusion.term.head().index();
        let Some(relation) = relations[head].as_ref().filter(|it| it.definition == Definition::Rules) else {
            return Err(placed(
                conclusion.fault(&conclusion.term, "a conclusion must be a judgment that rules define"),
            ));
        };
        for statement in ellipsis::expand(grammar, statement).map_err(placed)? {
            let instance = Lowering::new(grammar, relations, &rule.ranges)
                .rule(&statement, &relation.positions)
                .map_err(placed)?;
            instances.push((head, Instance { rule: Some(index), ..instance }));
        }
    }
    Ok(instances)
}

fn lower_clauses(
    grammar: &Grammar,
    relations: &mut [Option<Relation>],
    functions: &[Function],
) -> Result<(), Diagnostic> {
    let mut equations = Vec::new();
    for (function, clause) in
        functions.iter().flat_map(|function| function.clauses.iter().map(move |it| (function, &it.current)))
    {
        let (equation, guard) = split_clause(grammar, &clause.term);
        let definition = match grammar.role(equation) {
            Role::Builtin(Builtin::Equal) => Some(Definition::Clauses),
            Role::Builtin(Builtin::Member) => Some(Definition::Choice),
            _ => None,
        };
        let head = definition.map(|_| equation.kids()[0].head()).filter(|head| function.heads.contains(head));
        let relation = head.and_then(|head| relations[head.index()].as_mut());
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
    for (function, head, statement) in equations {
        let placed = |fault: Diagnostic| fault.note(format!("in the function {}", function.name));
        for Statement { premises, conclusion } in ellipsis::expand(grammar, &statement).map_err(placed)? {
            let [call, result] = conclusion.term.kids() else { unreachable!("an equation has two sides") };
            let inputs = call.kids().iter().map(|kid| (&conclusion, kid, Position::Input));
            let arguments: Vec<_> = inputs.chain([(&conclusion, result, Position::Output)]).collect();
            let instance =
                Lowering::new(grammar, relations, &[]).instance(&arguments, &premises).map_err(placed)?;
            let instance = Instance { written: Some(conclusion.term.clone()), ..instance };
            relations[head.index()].as_mut().expect("found above").instances.push(instance);
        }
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
    grammar: &Grammar,
    relations: &mut [Option<Relation>],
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
        first_fault = first_fault.and(index.and_then(|index| edit.apply_to(grammar, &mut statements[index])));
    }
    let replacements = lower_rules(grammar, relations, rules, &statements)?;
    for relation in relations.iter_mut().flatten() {
        let is_edited = |instance: &Instance| instance.rule.is_some_and(|rule| edited(&rules[rule]));
        if relation.instances.iter().any(is_edited) {
            let kept = relation.instances.iter().filter(|instance| !is_edited(instance));
            let added = replacements
                .iter()
                .filter(|(head, _)| *head == relation.head.index())
                .map(|(_, instance)| instance);
            let mut instances: Vec<Instance> = kept.chain(added).cloned().collect();
            instances.sort_by_key(|instance| instance.rule);
            relation.source_instances = Some(instances);
        }
    }
    first_fault
}
