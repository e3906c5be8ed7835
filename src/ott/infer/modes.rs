//! Which holes of a judgment are inputs, and in what order a rule's premises can run.
//!
//! The notation gives a first guess: what follows an arrow or a colon is computed. The flow of
//! variables through the rules then corrects it.

use crate::ott::additions::Additions;
use crate::ott::elements::Element;
use crate::ott::grammar::{FORMULA, Grammar, JUDGMENT, ProductionId};
use crate::ott::model::{Item, Meaning, Mode, Model};
use crate::ott::statements::Rule;
use crate::ott::tree::{Suffix, Tree, Variable};
use crate::source::Diagnostic;
use std::collections::BTreeSet;

const ARROW_WORDS: &[&str] = &[
    "gives",
    "yields",
    "returns",
    "evalsto",
    "stepsto",
    "reduces",
    "evaluates",
    "steps",
    "-|",
    "\\||/",
    "||",
    "\\\\//",
    "⇓",
    "→",
    "⟶",
    "⇒",
    "↦",
    "⇝",
    "⊣",
];
const ARROW_COMMANDS: &[&str] = &["rightarrow", "downarrow", "leadsto", "mapsto", "squigarrow", "dashv"];

/// Whether `terminal` points from what is given to what is computed.
pub fn is_arrow(grammar: &Grammar, terminal: &str) -> bool {
    let latex = grammar.terminals.get(terminal).cloned().flatten().unwrap_or_default().to_lowercase();
    let has_head = ["->", "=>", "~>", "|>"].iter().any(|head| terminal.contains(head));
    !terminal.starts_with('<')
        && !latex.contains("leftright")
        && (has_head || ARROW_WORDS.contains(&terminal) || ARROW_COMMANDS.iter().any(|it| latex.contains(it)))
}

pub fn is_turnstile(terminal: &str) -> bool {
    ["|-", "|=", "⊢", "⊨"].iter().any(|it| terminal.starts_with(it)) && !terminal.contains('>')
}

/// The modes that the notation of the production `id` suggests.
pub fn by_notation(grammar: &Grammar, id: ProductionId) -> Vec<Mode> {
    let production = &grammar.productions[id];
    let terminals = production.terminals();
    let is_in = |terminal: &str| ["in", "isin", "elem", "∈"].contains(&terminal);
    let is_call = terminals
        .first()
        .is_some_and(|it| it.starts_with(char::is_alphabetic) || ["(", "[", "[|", "|"].contains(it));
    let (mut modes, mut mode) = (Vec::new(), Mode::Input);
    for element in production.elements.iter().filter(|_| production.sort <= JUDGMENT) {
        let Element::Terminal(terminal) = element else {
            modes.push(mode);
            continue;
        };
        let terminal = terminal.as_str();
        let is_entry = terminals.iter().any(|it| is_in(it))
            && !terminal.contains(char::is_alphabetic)
            && !"()".contains(terminal);
        if is_turnstile(terminal) {
            modes.fill(Mode::Input);
        }
        mode = match terminal {
            _ if modes.is_empty() || is_turnstile(terminal) || is_in(terminal) => Mode::Input,
            _ if is_entry || is_arrow(grammar, terminal) => Mode::Output,
            ":" | "::" => Mode::Inferred,
            "=" if is_call => Mode::Output,
            ">" if !terminals.contains(&"<") && production.sort == JUDGMENT => Mode::Output,
            "--" | "-[" | "-(" if terminals.iter().any(|it| is_arrow(grammar, it)) => Mode::Output,
            _ => mode,
        };
    }
    modes
}

/// How the variables of a rule come to be known.
#[derive(Default)]
struct Flow {
    /// The premises' conjuncts, in the order in which they can run.
    order: Vec<usize>,
    /// Each judgment and slot that is an input, and is reached before all its variables are known.
    early: Vec<(ProductionId, usize)>,
    /// The outputs of the conclusion that nothing computes.
    open: Vec<usize>,
}

impl Flow {
    fn is_sound(&self) -> bool {
        self.early.is_empty() && self.open.is_empty()
    }
}

type Known = BTreeSet<Variable>;

/// The variables of `tree`. All items of a list count as one variable, and a binder's own as none.
fn variables(model: &Model, tree: &Tree, with_binders: bool) -> Known {
    let family = |variable: &Variable| {
        let piece = |it: &Suffix| {
            if matches!(it, Suffix::Index(_) | Suffix::Before(_)) { Suffix::Running } else { it.clone() }
        };
        Variable { suffix: variable.suffix.iter().map(piece).collect(), ..variable.clone() }
    };
    let binds = |variable: &Variable| {
        tree.parts().any(|part| match part {
            Tree::Node(id, children) => {
                !model.facts[*id].binders.is_empty()
                    && children.iter().any(|it| it.variable() == Some(variable))
            }
            _ => false,
        })
    };
    let counts = |it: &&Variable| {
        model.grammar.sorts[it.sort].kind != crate::ott::grammar::SortKind::Index
            && (with_binders || !binds(it))
    };
    tree.variables().filter(counts).map(family).collect()
}

/// The inputs of `formula` that have a variable outside `known`.
fn unknown_inputs(model: &Model, formula: &Tree, known: &Known) -> Vec<(ProductionId, usize)> {
    let Tree::Node(id, children) = model.bare(formula) else { return Vec::new() };
    let is_known = |tree: &Tree| variables(model, tree, false).is_subset(known);
    let is_formula =
        |tree: &&Tree| tree.production().is_some_and(|it| model.grammar.productions[it].sort <= JUDGMENT);
    match model.meaning(*id) {
        _ if children.iter().any(|it| is_formula(&it)) => children
            .iter()
            .filter(is_formula)
            .take(1)
            .flat_map(|it| unknown_inputs(model, it, known))
            .collect(),
        Meaning::Builtin(template)
            if template == "#0 fresh" || template == "#0 = #1" && children.iter().any(is_known) =>
        {
            Vec::new()
        }
        Meaning::Notation(line)
            if line.template.contains(" = ") && children.iter().filter(|it| !is_known(it)).count() <= 1 =>
        {
            Vec::new()
        }
        _ => (0..children.len())
            .filter(|&at| model.facts[*id].modes[at] == Mode::Input && !is_known(&children[at]))
            .map(|at| (*id, at))
            .collect(),
    }
}

fn flow(model: &Model, rule: &Rule) -> Flow {
    let (modes, arguments) = (&model.facts[rule.judgment].modes, rule.arguments());
    let inputs = arguments.iter().zip(modes).filter(|it| *it.1 == Mode::Input);
    let mut known: Known = inputs.flat_map(|it| variables(model, it.0, true)).collect();
    let mut waiting: Vec<_> =
        rule.premises.iter().flat_map(|it| model.conjuncts(&it.tree)).enumerate().collect();
    let (mut flow, mut guessed) = (Flow::default(), Known::new());
    while !waiting.is_empty() {
        let ready = waiting.iter().position(|it| unknown_inputs(model, it.1, &known).is_empty());
        let (number, premise) = waiting.remove(ready.unwrap_or(0));
        for (id, slot) in unknown_inputs(model, premise, &known) {
            let inputs = premise
                .parts()
                .filter(|part| part.production() == Some(id))
                .map(|part| part.children()[slot]);
            guessed.extend(inputs.flat_map(|input| &variables(model, input, false) - &known));
            flow.early.push((id, slot));
        }
        flow.order.push(number);
        known.extend(variables(model, premise, true));
    }
    let known = &known - &guessed;
    flow.open = (0..arguments.len())
        .filter(|&at| !variables(model, arguments[at], false).is_subset(&known))
        .collect();
    flow
}

pub fn infer(model: &mut Model, additions: &Additions) -> Result<(), Diagnostic> {
    let mut fixed = Vec::new();
    for id in 0..model.facts.len() {
        if let Meaning::Rules(rules) = model.meaning(id) {
            // The rules made for a formula were made for a direction.
            let (is_lookup, is_permutation) =
                (rules[0].name.ends_with("_here"), rules.iter().any(|it| it.name.ends_with("_first")));
            let holes: Vec<_> =
                model.grammar.productions[id].slots().map(|it| it.hole().map(|hole| hole.sort)).collect();
            let environment = super::environments::Question::new(model, id).map(|it| it.slot);
            let key = (0..holes.len()).find(|&at| Some(at) != environment);
            let is_output =
                |at| is_lookup && Some(at) != environment && Some(at) != key || is_permutation && at == 1;
            model.facts[id].modes =
                (0..holes.len()).map(|at| if is_output(at) { Mode::Output } else { Mode::Input }).collect();
            fixed.push(id);
        }
    }
    for (name, modes) in &additions.modes {
        let id = model.grammar.production(name)?;
        if modes.len() != model.facts[id].modes.len() {
            return Err(name.fault(format!(
                "give one mode for each of the {} holes of this judgment",
                model.facts[id].modes.len()
            )));
        }
        model.facts[id].modes = modes.clone();
        fixed.push(id);
    }
    let is_free = |id: &ProductionId| {
        model.grammar.productions[*id].sort <= JUDGMENT
            && !fixed.contains(id)
            && !model.facts[*id].is_left_out
            && matches!(model.meaning(*id), Meaning::Defined | Meaning::Unknown)
    };
    let free: Vec<ProductionId> = (0..model.facts.len()).filter(is_free).collect();
    free.iter().for_each(|&id| withdraw_outputs(model, id));
    while add_output(model, &free) {}
    for &id in &free {
        unify_open_outputs(model, id);
        note_modes(model, id);
    }
    note_orders(model);
    Ok(())
}

fn flows(model: &Model, judgment: ProductionId) -> Vec<Flow> {
    model.rules.iter().filter(|rule| rule.judgment == judgment).map(|rule| flow(model, rule)).collect()
}

/// Makes an input of each output that most rules do not compute.
fn withdraw_outputs(model: &mut Model, id: ProductionId) {
    let flows = flows(model, id);
    for (at, mode) in model.facts[id].modes.iter_mut().enumerate() {
        if *mode == Mode::Output
            && 2 * flows.iter().filter(|flow| flow.open.contains(&at)).count() > flows.len()
        {
            *mode = Mode::Input;
        }
    }
}

/// Makes an output of one input that some premise lacks, if its own rules can all compute it.
fn add_output(model: &mut Model, free: &[ProductionId]) -> bool {
    let lacking: BTreeSet<_> = model
        .rules
        .iter()
        .flat_map(|rule| flow(model, rule).early)
        .filter(|it| free.contains(&it.0))
        .collect();
    for (id, slot) in lacking.into_iter().rev() {
        let inputs = model.facts[id].modes.iter().filter(|mode| **mode == Mode::Input).count();
        let before = flows(model, id);
        model.facts[id].modes[slot] = Mode::Output;
        let is_harmless = before
            .iter()
            .zip(flows(model, id))
            .all(|(old, new)| !new.open.contains(&slot) && (new.is_sound() || !old.is_sound()));
        if is_harmless && inputs > 1 {
            return true;
        }
        model.facts[id].modes[slot] = Mode::Input;
    }
    false
}

/// An output that some rule leaves open, as the type of `error`, is found by unification.
fn unify_open_outputs(model: &mut Model, id: ProductionId) {
    let sorts: Vec<_> = model.grammar.productions[id]
        .slots()
        .map(|it| it.hole().map(|hole| model.grammar.top(hole.sort)))
        .collect();
    for at in flows(model, id).into_iter().flat_map(|flow| flow.open) {
        let modes = &mut model.facts[id].modes;
        // The result of a step has to be a term, so a rule that leaves it open does not run.
        if !(0..sorts.len()).any(|other| modes[other] == Mode::Input && sorts[other] == sorts[at]) {
            modes[at] = Mode::Inferred;
        }
    }
}

fn note_modes(model: &mut Model, id: ProductionId) {
    let (production, modes) = (&model.grammar.productions[id], &model.facts[id].modes);
    let name =
        |slot: &Element| format!("`{}`", slot.holes().first().map_or(String::new(), ToString::to_string));
    let outputs: Vec<String> =
        production.slots().zip(modes).filter(|it| *it.1 != Mode::Input).map(|it| name(it.0)).collect();
    let how = if modes.contains(&Mode::Inferred) { ", by unification" } else { "" };
    let says = match &outputs[..] {
        _ if modes.len() < 2
            || production.sort == FORMULA && matches!(model.meaning(id), Meaning::Unknown) =>
        {
            return;
        }
        [] => format!("`{}` has only inputs", production.written()),
        _ => format!("`{}` computes {}{how}", production.written(), outputs.join(" and ")),
    };
    let change = format!("`modes: {{\"{}\": {modes:?}}}`", production.form.name);
    model.infer(Item::Production(id), says, change);
}

fn note_orders(model: &mut Model) {
    for index in 0..model.rules.len() {
        let order = flow(model, &model.rules[index]).order;
        if !order.is_sorted() {
            let order: Vec<String> = order.iter().map(|number| (number + 1).to_string()).collect();
            let says = format!(
                "the premises of {} run in the order {}, so that each has its inputs",
                model.rules[index].name.value,
                order.join(", ")
            );
            model.infer(Item::Rule(index), says, "other `modes` for their judgments".into());
        }
    }
}
