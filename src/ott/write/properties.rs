//! The properties that the roles allow: progress, preservation, annotations and determinism.

use super::sheet::{Record, Sheet, quoted};
use super::text::Typist;
use crate::ott::additions::{Additions, string_in};
use crate::ott::elements::Element;
use crate::ott::grammar::{ProductionId, SortId};
use crate::ott::infer::{Reduction, Typing, extensions};
use crate::ott::model::{Line, Model};
use crate::ott::tree::Tree;

struct Property {
    name: String,
    /// What it says, in words.
    claim: String,
    premises: Vec<Line>,
    conclusion: Line,
}

/// The variables in which properties are stated.
struct Terms<'a> {
    model: &'a Model,
    program: SortId,
}

/// properties.ron, unless it would have none.
pub fn table(typist: &Typist, additions: &Additions) -> Option<Sheet> {
    let model = typist.model;
    let terms = Terms { model, program: model.roles.program? };
    let (reduction, typing) = (model.roles.reduction.as_ref(), model.roles.typing.as_ref());
    // With a closed typing and a plain step, each term of the run of a well-typed program is tried.
    let along_runs = typing.filter(|_| reduction.is_some_and(|it| !it.is_big_step && it.state.is_empty()));
    let mut properties = Vec::new();
    if let (Some(reduction), Some(typing)) =
        (reduction, typing.filter(|_| reduction.is_some_and(|it| it.state.is_empty())))
    {
        properties.extend(terms.progress(reduction).filter(|_| !reduction.is_big_step));
        properties.push(terms.preservation(reduction, typing));
    }
    properties.extend(
        along_runs.iter().flat_map(|typing| {
            model.constructors(terms.program).filter_map(|id| terms.annotation(typing, id))
        }),
    );
    properties.extend(reduction.map(|reduction| terms.determinism(reduction)));
    let own: Vec<String> = additions.properties.iter().filter_map(|entry| string_in(entry, "name")).collect();
    properties.retain(|property| !own.contains(&property.name));

    let mut sheet = Sheet::new("properties.ron");
    sheet.comment("What `lambdah test` tries. A property of the same name in the additions takes the place of one here.");
    sheet.block("Properties(", ")", |sheet| {
        sheet.line("cases: 2000,");
        if let Some(typing) = along_runs {
            let [program, type_, term] = [terms.term("0"), terms.type_(typing, ""), terms.term("")]
                .map(|it| quoted(&typist.tree(&it)));
            sheet.line(&format!(
                "metavariables: Metavariables(program: {program}, type: {type_}, term: {term}),"
            ));
        }
        sheet.field("properties", |sheet| {
            for Property { name, claim, premises, conclusion } in &properties {
                let mut texts = typist.lines(&[conclusion].into_iter().chain(premises).collect::<Vec<_>>());
                let conclusion = texts.remove(0);
                let record = Record::new("Property")
                    .string("name", name)
                    .maybe("informative", (name == "determinism").then_some(true));
                sheet.comment(claim);
                sheet.record(&record.strings("premises", texts).string("conclusion", &conclusion), &[]);
            }
            sheet.copy(&additions.properties);
        });
    });
    (!properties.is_empty() || !additions.properties.is_empty()).then_some(sheet)
}

impl Terms<'_> {
    fn term(&self, suffix: &str) -> Tree {
        Tree::Variable(self.model.grammar.variable(self.program, suffix))
    }

    /// A variable for a type, which differs from those for terms even where types are terms.
    fn type_(&self, typing: &Typing, suffix: &str) -> Tree {
        let sort = typing.arguments[typing.type_]
            .variable()
            .map_or(self.program, |it| self.model.grammar.top(it.sort));
        let suffix = if sort == self.program { format!("9{suffix}") } else { suffix.into() };
        Tree::Variable(self.model.grammar.variable(sort, &suffix))
    }

    /// The step from the term to the one with `suffix`. `primes` keeps its other outputs apart.
    fn step(&self, reduction: &Reduction, suffix: &str, primes: usize) -> Line {
        Line::of(reduction.between(self.model, self.term(""), self.term(suffix), primes))
    }

    fn progress(&self, reduction: &Reduction) -> Option<Property> {
        let roles = &self.model.roles;
        let errors = roles.errors.iter().map(|(_, pattern)| {
            let apart = pattern.rewritten(&mut |part| {
                part.variable().map_or(part.clone(), |it| Tree::Variable(it.primed()))
            });
            Line::new("#0 = #1", [self.term(""), apart])
        });
        let steps =
            Line::new("(∃#0. #1)", [self.term("'")].into_iter().chain(self.step(reduction, "'", 1).parts));
        let cases =
            [roles.value.as_ref()?.of(self.model, self.term(""))].into_iter().chain(errors).chain([steps]);
        Some(Property {
            name: "progress".into(),
            claim: "A well-typed term is a result, or takes a step.".into(),
            premises: Vec::new(),
            conclusion: cases.reduce(|all, case| all.joined(" ∨ ", case))?,
        })
    }

    fn preservation(&self, reduction: &Reduction, typing: &Typing) -> Property {
        let has_type = |suffix| Line::of(typing.of(self.term(suffix), self.type_(typing, "")));
        let given = reduction.is_big_step.then(|| has_type(""));
        Property {
            name: "preservation".into(),
            claim: "Reduction keeps the type.".into(),
            premises: given.into_iter().chain([self.step(reduction, "'", 1)]).collect(),
            conclusion: has_type("'"),
        }
    }

    /// For a form like `\x:T. t`: its body is well typed when the variable has the type that it declares.
    fn annotation(&self, typing: &Typing, id: ProductionId) -> Option<Property> {
        let (model, grammar, production) =
            (self.model, &self.model.grammar, &self.model.grammar.productions[id]);
        let [binder] = &model.facts[id].binders[..] else { return None };
        let declared = production.elements.windows(3).find_map(|window| match window {
            [Element::Hole(variable), Element::Terminal(colon), Element::Hole(type_)]
                if *variable == binder.variable && colon == ":" =>
            {
                Some(type_)
            }
            _ => None,
        })?;
        let holes = production.holes().filter(|_| binder.scope.sort == self.program)?;
        let numbered = |hole| {
            holes
                .iter()
                .position(|it| *it == hole)
                .map(|at| Tree::Variable(grammar.variable(holes[at].sort, &(at + 1).to_string())))
        };
        let (slot, context) = typing.arguments.iter().enumerate().find_map(|(slot, empty)| {
            let all = extensions(model, grammar.productions[empty.production()?].sort)?;
            let fitting = all
                .iter()
                .find(|it| it.entry.iter().map(|it| it.sort).eq([binder.variable.sort, declared.sort]))?;
            Some((slot, fitting.with(empty, &[numbered(&binder.variable)?, numbered(declared)?])))
        })?;
        let mut inner = Typing { arguments: typing.arguments.clone(), ..*typing };
        inner.arguments[slot] = context;
        let some_type = self.type_(typing, "8");
        Some(Property {
            name: format!("annotation-{}", production.form.name),
            claim: format!("In `{}`, the variable has the type that it is given.", production.written()),
            premises: vec![Line::new(
                "#0 = #1",
                [self.term(""), Tree::Node(id, holes.iter().filter_map(|it| numbered(it)).collect())],
            )],
            conclusion: Line::new(
                "∃#0. #1",
                [some_type.clone(), inner.of(numbered(&binder.scope)?, some_type)],
            ),
        })
    }

    fn determinism(&self, reduction: &Reduction) -> Property {
        Property {
            name: "determinism".into(),
            claim: "A term has at most one successor. Not every calculus means that, so this is only for information.".into(),
            premises: vec![self.step(reduction, "1", 1), self.step(reduction, "2", 2)],
            conclusion: Line::new("#0 = #1", [self.term("1"), self.term("2")]),
        }
    }
}
