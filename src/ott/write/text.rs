//! Trees as the text of tables: the author's notation, with the parentheses that the tables' parser needs.

use super::names::{Ends, Names, Roots};
use crate::ott::elements::{Element, Sequence};
use crate::ott::grammar::{JUDGMENT, Production, ProductionId};
use crate::ott::model::{Line, Meaning, Model};
use crate::ott::tree::{Entry, Tree};
use std::collections::BTreeSet;
use std::ops::Range;

/// Symbols of every table, which two neighbours must not spell by touching.
const RESERVED: &[&str] = &["{}", "...", "..", "//", "&&", "||", "!=", "<=", "__", "_{"];

/// What all the text of one import shares.
pub struct Typist<'a> {
    pub model: &'a Model,
    pub roots: Roots,
    /// The symbols of several characters.
    symbols: BTreeSet<&'a str>,
}

/// Writes the formulas of one rule, clause or notation.
pub struct Phrasing<'a> {
    typist: &'a Typist<'a>,
    pub names: Names,
    /// Puts parentheses around everything that is open at one end.
    pub is_cautious: bool,
}

/// The run around a tree, and the index of the item being written.
type Place<'p> = Option<(&'p Ends, &'p str)>;

impl<'a> Typist<'a> {
    pub fn new(model: &'a Model) -> Typist<'a> {
        let symbols =
            model.grammar.all_terminals().chain(RESERVED.iter().copied()).filter(|it| it.len() > 1).collect();
        Typist { model, roots: Roots::new(model), symbols }
    }

    pub fn phrasing(&'a self, trees: &[&Tree]) -> Phrasing<'a> {
        Phrasing {
            typist: self,
            names: Names::new(&self.model.grammar, &self.roots, trees),
            is_cautious: false,
        }
    }

    pub fn tree(&self, tree: &Tree) -> String {
        self.phrasing(&[tree]).tree(tree)
    }

    /// `lines`, which share their variables.
    pub fn lines(&self, lines: &[&Line]) -> Vec<String> {
        let phrasing = self.phrasing(&lines.iter().flat_map(|line| &line.parts).collect::<Vec<_>>());
        lines.iter().map(|line| phrasing.line(line)).collect()
    }

    /// How the tables spell `terminal`. One that is also a variable would be read as that.
    pub fn terminal<'t>(&self, terminal: &'t str) -> &'t str {
        if self.model.grammar.sort_of_root(terminal).is_some() { "×" } else { terminal }
    }

    /// Appends `next` to `text`, after a space unless it `may_touch` and still reads the same.
    fn append(&self, text: &mut String, next: &str, may_touch: bool) {
        let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
        let spells = |symbol: &&str| {
            symbol
                .char_indices()
                .skip(1)
                .any(|(at, _)| text.ends_with(&symbol[..at]) && next.starts_with(&symbol[at..]))
        };
        let touches = may_touch
            && !(text.ends_with(is_word) && next.starts_with(is_word))
            && !self.symbols.iter().any(spells);
        if !touches && !text.is_empty() && !next.is_empty() {
            text.push(' ');
        }
        text.push_str(next);
    }

    /// Whether the element at `at` of `elements` is usually written with no space before it.
    fn is_tight(&self, production: &Production, elements: &[Element], at: usize) -> bool {
        let Some(before) = at.checked_sub(1).map(|before| &elements[before]) else { return false };
        let is_name = |element: &Element| {
            element.hole().is_some_and(|hole| self.model.grammar.is_metavariable(hole.sort))
        };
        let is_entry = |colon: usize| colon > 0 && is_name(&elements[colon - 1]);
        let is_angle = production.terminals().contains(&"<") && production.terminals().contains(&">");
        let is_selection = elements.len() - at <= 2
            && elements[0].hole().is_some_and(|it| it.sort == production.sort || at <= 2);
        match (before.terminal(), elements[at].terminal()) {
            (Some("(" | "[" | "{"), _) | (_, Some(")" | "]" | "}" | ",")) => true,
            (Some(word), Some("(")) => {
                word.ends_with(char::is_alphanumeric)
                    && elements[at..].iter().any(|it| it.terminal() == Some(")"))
                    && word != "of"
            }
            (Some("."), _) => is_selection,
            (Some(_), Some(_)) => false,
            (Some("\\" | "/" | "λ"), None) | (None, Some("." | ";" | "/")) => true,
            (Some("<"), None) | (None, Some(">")) => is_angle,
            (None, Some(":")) => is_entry(at),
            (Some(":"), None) => is_entry(at - 1),
            (None, Some("[")) => at == 1 && production.sort > JUDGMENT && production.form.is_meta,
            _ => false,
        }
    }
}

impl Phrasing<'_> {
    pub fn tree(&self, tree: &Tree) -> String {
        self.placed(tree, None)
    }

    pub fn line(&self, line: &Line) -> String {
        self.filled(&line.template, &line.parts, None)
    }

    /// The part of `tree` that the elements in `range` of its production spell.
    pub fn part(&self, tree: &Tree, range: Range<usize>) -> String {
        match tree {
            Tree::Node(id, children) => self.elements(*id, range, children, None),
            leaf => self.tree(leaf),
        }
    }

    /// `template` with `parts` in it. `#0<1>` and `#0<n>` are the ends of a run, and `#n` is its last index.
    fn filled(&self, template: &str, parts: &[Tree], place: Place) -> String {
        let (ends, mut pieces) = (self.names.first_run(), template.split('#'));
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (number, rest) = piece.split_at(1);
            let Some(part) = number.parse().ok().and_then(|number: usize| parts.get(number)) else {
                text.extend([ends[1].as_str(), rest]);
                continue;
            };
            let end = ["<1>", "<n>"].iter().position(|mark| rest.starts_with(mark));
            let written = self.placed(part, end.map(|end| (&ends, ends[end].as_str())).or(place));
            let is_enclosed = text.ends_with(['(', '[']) || text.ends_with(". ") || template == "#0";
            let is_operand = self.is_connective(part) || rest.starts_with('[') && self.is_open(part);
            text.push_str(&if is_operand && !is_enclosed { format!("({written})") } else { written });
            text.push_str(if end.is_some() { &rest[3..] } else { rest });
        }
        text
    }

    fn is_connective(&self, tree: &Tree) -> bool {
        let is_formula = |tree: &Tree| {
            tree.production().is_some_and(|id| self.typist.model.grammar.productions[id].sort <= JUDGMENT)
        };
        let is_grouping =
            tree.production().is_some_and(|id| matches!(self.typist.model.meaning(id), Meaning::Grouping));
        is_formula(tree) && !is_grouping && tree.parts().skip(1).any(is_formula) && tree.children().len() > 1
    }

    /// Whether `tree` starts or ends with a hole.
    fn is_open(&self, tree: &Tree) -> bool {
        let Tree::Node(id, children) = tree else { return false };
        let elements = &self.typist.model.grammar.productions[*id].elements;
        match self.typist.model.meaning(*id) {
            Meaning::Inclusion => self.is_open(&children[0]),
            _ => [elements.first(), elements.last()].iter().flatten().any(|it| it.terminal().is_none()),
        }
    }

    fn placed(&self, tree: &Tree, place: Place) -> String {
        let model = self.typist.model;
        let (id, children) = match tree {
            Tree::Variable(variable) => return self.names.of(variable, place),
            Tree::Literal(_, text) if text.bytes().all(|byte| byte.is_ascii_digit()) => return text.clone(),
            Tree::Literal(sort, name) => return self.typist.roots.literal(*sort, name),
            Tree::List(entries) => return self.conjunction(entries, place),
            Tree::Node(id, children) => (*id, children),
        };
        let production = &model.grammar.productions[id];
        match model.meaning(id) {
            Meaning::Inclusion => self.placed(&children[0], place),
            Meaning::Grouping if production.sort <= JUDGMENT && !self.is_connective(&children[0]) => {
                self.placed(&children[0], place)
            }
            Meaning::Grouping => format!("({})", self.placed(&children[0], place)),
            Meaning::Builtin(template) if template.starts_with("¬(") => {
                self.filled(template, &[model.bare(&children[0]).clone()], place)
            }
            Meaning::Builtin(template) => self.filled(template, children, place),
            _ if production.speaks_of_formulas() => {
                let slots = children.iter().zip(production.slots());
                let formulas = slots
                    .filter(|it| it.1.holes().iter().any(|hole| hole.sort <= JUDGMENT))
                    .map(|it| it.0.clone());
                self.conjunction(
                    &formulas.map(|it| Entry { holes: vec![it], bounds: None }).collect::<Vec<_>>(),
                    place,
                )
            }
            _ if model.facts[id].is_tagged => {
                format!(
                    "{}({})",
                    production.tag(),
                    self.elements(id, 0..production.elements.len(), children, place)
                )
            }
            _ => self.elements(id, 0..production.elements.len(), children, place),
        }
    }

    fn conjunction(&self, entries: &[Entry], place: Place) -> String {
        let operand = |tree: &Tree, place: Place| {
            let is_conjunction = tree
                .production()
                .is_some_and(|id| matches!(self.typist.model.meaning(id), Meaning::Conjunction));
            let text = self.placed(tree, place);
            if self.is_connective(tree) && !is_conjunction { format!("({text})") } else { text }
        };
        let one = |entry: &Entry| match entry.bounds.as_ref().map(|bounds| self.names.ends(bounds)) {
            Some(ends) => ends
                .each_ref()
                .map(|index| self.filled("#0 ", &entry.holes, Some((&ends, index))))
                .join("… ")
                .trim_end()
                .into(),
            None => operand(&entry.holes[0], place),
        };
        entries.iter().map(one).collect::<Vec<String>>().join(" ∧ ")
    }

    /// The elements in `range` of the production `id`, whose slots hold `children`.
    fn elements(&self, id: ProductionId, range: Range<usize>, children: &[Tree], place: Place) -> String {
        let (model, production) = (self.typist.model, &self.typist.model.grammar.productions[id]);
        let hole = model.grammar.context(production.sort).and_then(|context| context.hole_in(production));
        let (mut text, mut children) = (String::new(), children.iter());
        for (at, element) in production.elements.iter().enumerate() {
            let piece = match (element, element.terminal().is_none().then(|| children.next()).flatten()) {
                _ if hole.as_ref().is_some_and(|hole| hole.contains(&at)) => {
                    if hole.as_ref().is_some_and(|hole| hole.start == at) {
                        "□".into()
                    } else {
                        String::new()
                    }
                }
                (Element::List(sequence), Some(Tree::List(entries))) => {
                    self.list(production, sequence, entries, place)
                }
                (_, Some(child)) => {
                    let inner = self.placed(child, place);
                    let is_needed = model.precedence.needs_parentheses(
                        &model.grammar,
                        id,
                        at,
                        self.through_inclusions(child),
                    );
                    if is_needed || self.is_cautious && self.is_open(child) {
                        format!("({inner})")
                    } else {
                        inner
                    }
                }
                (terminal, None) => self.typist.terminal(terminal.terminal().unwrap_or_default()).into(),
            };
            if range.contains(&at) {
                self.typist.append(
                    &mut text,
                    &piece,
                    self.typist.is_tight(production, &production.elements, at),
                );
            }
        }
        text
    }

    /// `tree` without the productions like `t ::= v` around it, which have no node in the tables.
    fn through_inclusions<'t>(&self, tree: &'t Tree) -> &'t Tree {
        let grammar = &self.typist.model.grammar;
        match tree {
            Tree::Node(id, children)
                if grammar.productions[*id].only_hole().is_some_and(|it| {
                    grammar.base(it.sort) == grammar.base(grammar.productions[*id].sort)
                }) =>
            {
                self.through_inclusions(&children[0])
            }
            other => other,
        }
    }

    fn list(&self, production: &Production, sequence: &Sequence, entries: &[Entry], place: Place) -> String {
        let item = |holes: &[Tree], place: Place| {
            let (mut text, mut holes) = (String::new(), holes.iter());
            for (at, element) in sequence.item.iter().enumerate() {
                let piece = match element.terminal() {
                    Some(terminal) => self.typist.terminal(terminal).into(),
                    None => holes.next().map_or(String::new(), |hole| {
                        let is_needed = (self.is_cautious
                            || sequence.separator.is_none() && sequence.item.len() == 1)
                            && self.is_open(hole);
                        if is_needed
                            && self
                                .typist
                                .model
                                .bare(hole)
                                .production()
                                .is_some_and(|id| self.typist.model.precedence.operators[id].is_some())
                        {
                            format!("({})", self.placed(hole, place))
                        } else {
                            self.placed(hole, place)
                        }
                    }),
                };
                self.typist.append(&mut text, &piece, self.typist.is_tight(production, &sequence.item, at));
            }
            text
        };
        let items = |entry: &Entry| match entry.bounds.as_ref().map(|bounds| self.names.ends(bounds)) {
            Some(ends) => vec![
                item(&entry.holes, Some((&ends, &ends[0]))),
                "…".into(),
                item(&entry.holes, Some((&ends, &ends[1]))),
            ],
            None => vec![item(&entry.holes, place)],
        };
        let separator = match sequence.separator.as_deref() {
            None => " ".into(),
            Some(tight @ ("," | ";")) => format!("{tight} "),
            Some(other) => format!(" {other} "),
        };
        entries.iter().flat_map(items).collect::<Vec<_>>().join(&separator)
    }
}
