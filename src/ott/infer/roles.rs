//! Which judgments are the step and typing, and which terms are values and errors.

use super::modes::{is_arrow, is_turnstile};
use crate::ott::additions::Additions;
use crate::ott::grammar::{JUDGMENT, ProductionId, SortId};
use crate::ott::model::{Item, Line, Meaning, Mode, Model, Role};
use crate::ott::statements::{Form, Rule};
use crate::ott::tree::Tree;

const ERROR_WORDS: &[&str] = &["blame", "error", "err", "wrong", "abort", "fail", "crash"];

#[derive(Default)]
pub struct Roles {
    pub program: Option<SortId>,
    pub reduction: Option<Reduction>,
    pub value: Option<Value>,
    /// The name and pattern of each result that is no value.
    pub errors: Vec<(String, Tree)>,
    pub typing: Option<Typing>,
}

impl Roles {
    /// The typing rules for errors. Only a run makes an error, so source programs do without them.
    pub fn rules_for_errors<'m>(&'m self, model: &'m Model) -> impl Iterator<Item = &'m Rule> {
        let is_error =
            |term: &Tree| self.errors.iter().any(|it| it.1.production() == model.bare(term).production());
        self.typing.iter().flat_map(move |typing| {
            let types_error =
                move |rule: &&Rule| rule.arguments().get(typing.term).is_some_and(|term| is_error(term));
            rules_of(model, typing.judgment).filter(|rule| rule.form != Form::LeftOut).filter(types_error)
        })
    }
}

pub enum Value {
    Subrule(SortId),
    Judgment(ProductionId),
}

impl Value {
    /// The formula that `term` is a value.
    pub fn of(&self, model: &Model, term: Tree) -> Line {
        match *self {
            Value::Subrule(sort) => {
                Line::new("#0 = #1", [term, Tree::Variable(model.grammar.variable(sort, ""))])
            }
            Value::Judgment(id) => Line::of(Tree::Node(id, vec![term])),
        }
    }

    /// What calculus.ron says that a value is.
    pub fn pattern(&self, model: &Model) -> Tree {
        match *self {
            Value::Subrule(sort) => Tree::Variable(model.grammar.variable(sort, "")),
            Value::Judgment(id) => model.grammar.generic(id),
        }
    }
}

/// A judgment from a program to its successor or its result.
pub struct Reduction {
    pub judgment: ProductionId,
    /// What stands in its holes: variables, and the empty context in each input that is not passed on.
    arguments: Vec<Tree>,
    from: usize,
    to: usize,
    /// Each other input that is passed on, with the value that it starts from.
    pub state: Vec<(usize, Tree)>,
    pub is_big_step: bool,
}

impl Reduction {
    /// The judgment between two terms. Its other outputs get `primes` more primes.
    pub fn between(&self, model: &Model, from: Tree, to: Tree, primes: usize) -> Tree {
        let mut arguments = self.arguments.clone();
        for (argument, _) in
            arguments.iter_mut().zip(&model.facts[self.judgment].modes).filter(|it| *it.1 != Mode::Input)
        {
            if let Tree::Variable(variable) = argument {
                (0..primes).for_each(|_| *variable = variable.primed());
            }
        }
        (arguments[self.from], arguments[self.to]) = (from, to);
        Tree::Node(self.judgment, arguments)
    }

    /// The judgment with its own variables.
    pub fn generic(&self) -> Tree {
        Tree::Node(self.judgment, self.arguments.clone())
    }

    /// The judgment with the state that a run starts from.
    pub fn at_start(&self) -> Tree {
        let mut arguments = self.arguments.clone();
        self.state.iter().for_each(|(slot, empty)| arguments[*slot] = empty.clone());
        Tree::Node(self.judgment, arguments)
    }

    /// How many elements of the judgment come before its arrow.
    pub fn arrow(&self, model: &Model) -> usize {
        let elements = &model.grammar.productions[self.judgment].elements;
        let slot_elements: Vec<usize> =
            (0..elements.len()).filter(|&at| elements[at].terminal().is_none()).collect();
        let last_input = slot_elements[self.state.iter().map(|it| it.0).fold(self.from, usize::max)];
        let arrow = (last_input..elements.len())
            .find(|&at| elements[at].terminal().is_some_and(|it| is_arrow(&model.grammar, it)));
        arrow.unwrap_or(last_input + 1)
    }
}

pub struct Typing {
    pub judgment: ProductionId,
    /// What stands in its holes: variables, and the empty context in each other input.
    pub arguments: Vec<Tree>,
    pub term: usize,
    pub type_: usize,
}

impl Typing {
    pub fn of(&self, term: Tree, type_: Tree) -> Tree {
        let mut arguments = self.arguments.clone();
        (arguments[self.term], arguments[self.type_]) = (term, type_);
        Tree::Node(self.judgment, arguments)
    }
}

fn rules_of(model: &Model, judgment: ProductionId) -> impl Iterator<Item = &Rule> {
    model.rules.iter().filter(move |rule| rule.judgment == judgment)
}

/// Whether the name or the comment of `judgment` has one of `words`.
fn is_called(model: &Model, judgment: ProductionId, words: &[&str]) -> bool {
    let form = &model.grammar.productions[judgment].form;
    let text = format!("{} {}", form.name, form.annotations.hom("com").unwrap_or_default()).to_lowercase();
    words.iter().any(|word| text.contains(word))
}

pub fn infer(model: &mut Model, additions: &Additions) {
    let judgments = model.grammar.sorts[JUDGMENT].productions.clone();
    let candidates: Vec<Reduction> = judgments.iter().filter_map(|&id| reduction(model, id)).collect();
    let rank = |it: &Reduction| {
        let uses = |user: ProductionId, used| {
            rules_of(model, user).flat_map(Rule::parts).any(|part| part.production() == Some(used))
        };
        let is_inner = candidates.iter().any(|other| {
            other.judgment != it.judgment
                && uses(other.judgment, it.judgment)
                && !uses(it.judgment, other.judgment)
        });
        let is_named = is_called(model, it.judgment, &["step", "red", "eval"]);
        let is_context_free = it.arguments.iter().all(|argument| argument.variable().is_some());
        (!it.is_big_step, !is_inner, is_named, is_context_free, rules_of(model, it.judgment).count())
    };
    let best = candidates.iter().rev().max_by_key(|it| rank(it)).map(|it| it.judgment);
    let reduction = candidates.into_iter().find(|it| Some(it.judgment) == best);
    let subject = |judgment: ProductionId, slot: usize| {
        model.grammar.productions[judgment].holes().map(|holes| model.grammar.top(holes[slot].sort))
    };
    let stepped = reduction.as_ref().and_then(|it| subject(it.judgment, it.from));

    let turnstile =
        |id: ProductionId| model.grammar.productions[id].terminals().into_iter().find(|it| is_turnstile(it));
    let typings = judgments.iter().filter(|&&id| Some(id) != best).filter_map(|&id| typing(model, id));
    let typings = typings.filter(|it| stepped.is_none_or(|sort| subject(it.judgment, it.term) == Some(sort)));
    let typing = typings.rev().max_by_key(|it| {
        (best.and_then(turnstile) == turnstile(it.judgment), rules_of(model, it.judgment).count())
    });

    let largest =
        (JUDGMENT + 1..model.grammar.sorts.len()).rev().max_by_key(|&sort| model.constructors(sort).count());
    let program = stepped.or(typing.as_ref().and_then(|it| subject(it.judgment, it.term))).or(largest);
    let (value, errors) =
        stepped.map_or((None, Vec::new()), |sort| (value(model, sort), errors(model, sort)));
    model.roles = Roles { program, reduction, value, errors, typing };
    note(model);
    for (role, is_given) in [
        (Role::Step, additions.step.is_some() || additions.evaluation.is_some()),
        (Role::Value, additions.value.is_some()),
        (Role::Errors, additions.errors.is_some()),
        (Role::Typing, additions.typing.is_some()),
    ] {
        model.inferences.retain(|inference| !is_given || inference.about != Item::Role(role));
    }
}

fn reduction(model: &Model, id: ProductionId) -> Option<Reduction> {
    let (grammar, modes) = (&model.grammar, &model.facts[id].modes);
    let holes = grammar.productions[id].holes()?;
    let successor = |from: usize| {
        let follows = |&to: &usize| {
            modes[to] == Mode::Output && grammar.top(holes[to].sort) == grammar.top(holes[from].sort)
        };
        (0..holes.len()).find(follows).filter(|_| modes[from] == Mode::Input).map(|to| (from, to))
    };
    let passed: Vec<(usize, usize)> = (0..holes.len()).filter_map(successor).collect();
    let is_big_step = is_called(model, id, &["big"])
        || grammar.productions[id].terminals().iter().any(|it| ["\\||/", "||", "⇓", "\\\\//"].contains(it));
    let size = |slot: usize| grammar.sorts[grammar.top(holes[slot].sort)].productions.len();
    let evaluated = || {
        let from = (0..holes.len()).filter(|&at| modes[at] == Mode::Input).max_by_key(|&at| size(at))?;
        Some((from, modes.iter().position(|mode| *mode == Mode::Output)?))
            .filter(|_| is_big_step || is_called(model, id, &["eval"]))
    };
    let (from, to) = passed.iter().copied().max_by_key(|it| size(it.0)).or_else(evaluated)?;
    // A rule like `t --> t` marks a closure or a parallel reduction, and one like `v --> v` an evaluation.
    let mut unchanged = rules_of(model, id).filter_map(|rule| {
        let arguments = rule.arguments();
        (model.bare(arguments.get(from)?) == model.bare(arguments[to]) && rule.premises.is_empty())
            .then(|| model.bare(arguments[from]))
    });
    let is_any_term =
        |tree: &Tree| tree.variable().is_some_and(|it| it.sort == grammar.top(holes[from].sort));
    let unchanged: Vec<&Tree> = unchanged.by_ref().collect();
    if unchanged.iter().any(|tree| is_any_term(tree))
        || !grammar.productions[id].terminals().iter().any(|it| is_arrow(grammar, it) || *it == ">")
    {
        return None;
    }
    let is_big_step = is_big_step || !unchanged.is_empty() || holes[to].sort != holes[from].sort;
    let (mut arguments, mut state): (Vec<_>, Vec<_>) =
        (holes.iter().map(|hole| Tree::Variable((*hole).clone())).collect(), Vec::new());
    for at in (0..holes.len()).filter(|&at| modes[at] == Mode::Input && at != from) {
        let empty = model.empty(holes[at].sort)?;
        if passed.iter().any(|it| it.0 == at) && !is_big_step {
            state.push((at, empty))
        } else {
            arguments[at] = empty
        }
    }
    Some(Reduction { judgment: id, arguments, from, to, state, is_big_step })
}

fn typing(model: &Model, id: ProductionId) -> Option<Typing> {
    let (production, modes) = (&model.grammar.productions[id], &model.facts[id].modes);
    let holes = production.holes()?;
    let type_ = modes.iter().position(|mode| *mode != Mode::Input).filter(|&at| at > 0)?;
    let (term, terminals) = (type_ - 1, production.terminals());
    let is_typing = terminals.contains(&":") || is_called(model, id, &["typing", "infer", "synth"]);
    let is_comparison = term > 0 && holes[term - 1].sort == holes[term].sort;
    if !is_typing || is_comparison || model.grammar.is_metavariable(holes[term].sort) {
        return None;
    }
    let argument = |at: usize| match modes[at] {
        Mode::Input if at != term => model.empty(holes[at].sort),
        _ => Some(Tree::Variable(holes[at].clone())),
    };
    Some(Typing {
        judgment: id,
        arguments: (0..holes.len()).map(argument).collect::<Option<_>>()?,
        term,
        type_,
    })
}

fn value(model: &Model, program: SortId) -> Option<Value> {
    let grammar = &model.grammar;
    let is_value = |text: &str| {
        ["v", "val", "value", "values", "is_value", "isvalue", "isval", "is_val"]
            .contains(&text.to_lowercase().trim_end_matches(':'))
    };
    let is_values = |&sort: &SortId| {
        let declared = &grammar.sorts[sort];
        sort != program
            && grammar.is_within(sort, program)
            && (declared.roots.iter().any(|root| is_value(&root.name))
                || declared.annotations.hom("com").is_some_and(is_value))
    };
    let is_judgment = |&id: &ProductionId| {
        let production = &grammar.productions[id];
        production.sort <= JUDGMENT
            && !model.facts[id].is_left_out
            && production.holes().is_some_and(|holes| holes.len() == 1 && holes[0].sort == program)
            && (is_value(&production.form.name) || production.terminals().into_iter().any(is_value))
    };
    (0..grammar.sorts.len())
        .find(is_values)
        .map(Value::Subrule)
        .or_else(|| (0..model.facts.len()).find(is_judgment).map(Value::Judgment))
}

/// The forms of `program` that are called errors, and have no program inside.
fn errors(model: &Model, program: SortId) -> Vec<(String, Tree)> {
    let grammar = &model.grammar;
    let error = |id: ProductionId| {
        let production = &grammar.productions[id];
        let word = production.elements.first()?.terminal()?.to_lowercase();
        let is_final = grammar.base(production.sort) == production.sort
            && production.holes()?.iter().all(|hole| grammar.top(hole.sort) != program);
        let is_error =
            ERROR_WORDS.contains(&word.as_str()) && matches!(model.meaning(id), Meaning::Constructor);
        (is_error && is_final && grammar.includes(program, production.sort))
            .then(|| (word, grammar.generic(id)))
    };
    (0..model.facts.len()).filter_map(error).collect()
}

fn note(model: &mut Model) {
    let written = |id: ProductionId| model.grammar.productions[id].written();
    let Roles { reduction, value, errors, typing, .. } = &model.roles;
    let mut notes = vec![match reduction {
        Some(it) if it.is_big_step => (
            Role::Step,
            format!("`{}` evaluates programs, in one big step", written(it.judgment)),
            "evaluation",
        ),
        Some(it) => (Role::Step, format!("`{}` is the step", written(it.judgment)), "step"),
        None => (Role::Step, "no judgment is a step that can start from a program alone".into(), "step"),
    }];
    notes.extend(reduction.as_ref().filter(|it| !it.is_big_step || value.is_some()).map(|_| {
        let says = match value {
            Some(Value::Subrule(sort)) => format!("the values are `{}`", model.grammar.sorts[*sort].name()),
            Some(Value::Judgment(id)) => format!("`{}` says what a value is", written(*id)),
            None => "nothing says what a value is, so a run ends in a normal form".into(),
        };
        (Role::Value, says, "value")
    }));
    notes.push(match typing {
        Some(it) => (Role::Typing, format!("`{}` types programs", written(it.judgment)), "typing"),
        None => (Role::Typing, "no judgment types a program alone".into(), "typing"),
    });
    let errors: Vec<String> =
        errors.iter().filter_map(|it| Some(format!("`{}`", written(it.1.production()?)))).collect();
    for (role, says, field) in notes {
        model.infer(Item::Role(role), says, format!("`{field}: \"…\"`"));
    }
    if !errors.is_empty() {
        model.infer(
            Item::Role(Role::Errors),
            format!(
                "a run can end in the error {}, which `test` keeps out of the programs that it makes",
                errors.join(" or ")
            ),
            "`errors: […]`".into(),
        );
    }
}
