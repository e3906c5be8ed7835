//! Parsing a line of a rule as Ott does: by characters, and in every way that the grammar allows.
//!
//! The line is read from its end to its start. At each place, productions are tried until no reading is
//! new, so any kind of left recursion is fine. Of several readings the cheapest is kept.

use super::elements::{self, Element, Sequence};
use super::grammar::{FORMULA, Grammar, JUDGMENT, ProductionId, SortId, SortKind, splits_word};
use super::infer::Precedence;
use super::source::Priority;
use super::tree::{Bounds, Entry, Suffix, Tree};
use crate::source::{Diagnostic, Text};
use std::cell::Cell;

/// Each node costs 1, and these cost more.
const META_COST: u32 = 10;
const AGAINST_PRECEDENCE_COST: u32 = 100;
const AGAINST_PARSING_BLOCK_COST: u32 = 1000;
const LITERAL_COST: u32 = 10_000;

/// Ambiguous grammars take cubic time, so a line has a length and a budget.
const LONGEST_LINE: usize = 2000;
const MOST_WORK: usize = 400_000;

/// One way to read from some place up to `end`.
#[derive(Clone)]
struct Reading<T> {
    end: usize,
    read: T,
    cost: u32,
    is_tied: bool,
}

impl<T> Reading<T> {
    fn new(end: usize, read: T, cost: u32) -> Reading<T> {
        Reading { end, read, cost, is_tied: false }
    }

    fn map<U>(self, change: impl FnOnce(T) -> U) -> Reading<U> {
        Reading { end: self.end, read: change(self.read), cost: self.cost, is_tied: self.is_tied }
    }
}

impl<T: Clone> Reading<Vec<T>> {
    fn then(&self, next: Reading<T>) -> Reading<Vec<T>> {
        let read = self.read.iter().cloned().chain([next.read]).collect();
        Reading { end: next.end, read, cost: self.cost + next.cost, is_tied: self.is_tied || next.is_tied }
    }
}

/// Adds `new` to `found`, unless a `rival` there is as cheap. Says whether anything changed.
fn offer<T: PartialEq>(found: &mut Vec<Reading<T>>, new: Reading<T>, rival: impl Fn(&T, &T) -> bool) -> bool {
    match found.iter_mut().find(|old| old.end == new.end && rival(&old.read, &new.read)) {
        None => found.push(new),
        Some(old) if new.cost < old.cost => *old = new,
        Some(old) if new.cost == old.cost && !old.is_tied && (new.is_tied || old.read != new.read) => {
            old.is_tied = true
        }
        Some(_) => return false,
    }
    true
}

struct Parser<'a> {
    grammar: &'a Grammar,
    precedence: &'a Precedence,
    text: &'a str,
    /// By place and sort. A place is never at a space.
    chart: Vec<Vec<Vec<Reading<Tree>>>>,
    work: Cell<usize>,
}

/// Reads all of `line` as `elements`. Gives a tree for each slot, and whether another reading was as good.
pub fn parse(
    grammar: &Grammar,
    precedence: &Precedence,
    line: &Text,
    elements: &[Element],
) -> Result<(Vec<Tree>, bool), Diagnostic> {
    let too_much = || line.fault("this line is too long, or has too many readings").past_limit();
    if line.len() > LONGEST_LINE {
        return Err(too_much());
    }
    let chart = vec![Vec::new(); line.len() + 1];
    let mut parser = Parser { grammar, precedence, text: line, chart, work: Cell::new(0) };
    for at in (0..=line.len()).rev().filter(|&at| line.is_char_boundary(at)) {
        if !line[at..].starts_with(char::is_whitespace) && !splits_word(line, at) {
            parser.fill(at);
        }
    }
    if parser.work.get() > MOST_WORK {
        return Err(too_much());
    }
    // A conclusion can start with the name of its own judgment, as in `:typing: G |- t : T`.
    let named = grammar.definitions.iter().find_map(|it| parser.after_name(it.production, parser.after(0)));
    let is_premise = elements.first().and_then(Element::hole).is_some_and(|hole| hole.sort == FORMULA);
    let readings = parser.sequence(elements, named.filter(|_| !is_premise).unwrap_or(parser.after(0)), None);
    match readings.into_iter().find(|reading| reading.end == line.len()) {
        Some(reading) => Ok((reading.read, reading.is_tied)),
        None => Err(parser.no_reading(line)),
    }
}

impl Parser<'_> {
    /// The first place from `at` on.
    fn after(&self, at: usize) -> usize {
        self.text.len() - self.text[at..].trim_start().len()
    }

    /// The place after `terminal`, if that is at `at`.
    fn terminal(&self, terminal: &str, at: usize) -> Option<usize> {
        let end = at + terminal.len();
        (self.text[at..].starts_with(terminal) && !splits_word(self.text, end)).then(|| self.after(end))
    }

    /// The place after `:name:`, if that is at `at` and names `production`.
    fn after_name(&self, production: ProductionId, at: usize) -> Option<usize> {
        let name = &self.grammar.productions[production].form.name;
        let rest = self.text[at..].strip_prefix(':')?.strip_prefix(name)?.strip_prefix(':')?;
        Some(self.after(self.text.len() - rest.len()))
    }

    fn add(&mut self, at: usize, sort: SortId, reading: Reading<Tree>) -> bool {
        self.chart[at].resize(self.grammar.sorts.len(), Vec::new());
        offer(&mut self.chart[at][sort], reading, |old, new| old.production() == new.production())
    }

    fn readings(&self, at: usize, sort: SortId) -> &[Reading<Tree>] {
        self.chart[at].get(sort).map_or(&[], Vec::as_slice)
    }

    /// Finds every reading that starts at `at`.
    fn fill(&mut self, at: usize) {
        self.add_leaves(at);
        let grammar = self.grammar;
        let (mut is_first_round, mut has_changed) = (true, true);
        while std::mem::take(&mut has_changed) && self.work.get() <= MOST_WORK {
            for (id, production) in grammar.productions.iter().enumerate() {
                let from = self.after_name(id, at).unwrap_or(at);
                let may_start = match production.elements.first() {
                    Some(Element::Terminal(first)) => is_first_round && self.terminal(first, from).is_some(),
                    Some(Element::Hole(first)) => !self.readings(from, first.sort).is_empty(),
                    _ => true,
                };
                if !may_start
                    || production.sort == FORMULA
                        && production.only_hole().is_some_and(|it| it.sort == JUDGMENT)
                {
                    continue;
                }
                for children in self.sequence(&production.elements, from, Some(id)) {
                    let mut reading = children.map(|children| Tree::Node(id, children));
                    reading.cost += 1 + if production.form.is_meta { META_COST } else { 0 };
                    if production.sort == JUDGMENT {
                        has_changed |= self.add(at, FORMULA, reading.clone());
                    }
                    has_changed |= self.add(at, production.sort, reading);
                }
            }
            is_first_round = false;
        }
    }

    /// Adds the variables and concrete names at `at`.
    fn add_leaves(&mut self, at: usize) {
        let (grammar, rest) = (self.grammar, &self.text[at..]);
        let variables = grammar.variables_at(rest);
        let word = &rest[..rest
            .find(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '\'')
            .unwrap_or(rest.len())];
        if !word.is_empty() && variables.iter().all(|(_, len)| *len != word.len()) {
            for (id, sort) in
                grammar.sorts.iter().enumerate().filter(|(_, it)| it.kind != SortKind::Nonterminal)
            {
                let is_number = word.bytes().all(|byte| byte.is_ascii_digit());
                let fits = match sort.annotations.hom("lex") {
                    Some("numeral" | "numeric") => is_number,
                    Some("Alphanum") => word.starts_with(|c: char| c.is_ascii_uppercase()),
                    Some(_) => word.starts_with(|c: char| c.is_ascii_alphabetic()),
                    None => false,
                };
                if fits && (is_number || grammar.all_terminals().all(|terminal| terminal != word)) {
                    let literal = Tree::Literal(id, word.into());
                    self.add(at, id, Reading::new(self.after(at + word.len()), literal, LITERAL_COST));
                }
            }
        }
        for (variable, len) in variables {
            // Of two sorts that share a root, one has it in the tables.
            let cost = u32::from(grammar.sort_of_root(&variable.root) != Some(variable.sort));
            for &sort in [variable.sort].iter().chain(&grammar.sorts[variable.sort].within) {
                self.add(
                    at,
                    sort,
                    Reading::new(self.after(at + len), Tree::Variable(variable.clone()), cost),
                );
            }
        }
    }

    /// The readings of `elements` at `at`, which are all of the production `parent` if that is given.
    fn sequence(
        &self,
        elements: &[Element],
        at: usize,
        parent: Option<ProductionId>,
    ) -> Vec<Reading<Vec<Tree>>> {
        let mut partials = vec![Reading::new(at, Vec::new(), 0)];
        for (position, element) in elements.iter().enumerate() {
            let mut longer = Vec::new();
            for partial in partials {
                let children = match element {
                    Element::Terminal(terminal) => {
                        longer.extend(
                            self.terminal(terminal, partial.end).map(|end| Reading { end, ..partial }),
                        );
                        continue;
                    }
                    Element::Hole(hole) => self.readings(partial.end, hole.sort).to_vec(),
                    Element::List(sequence) => self.list(sequence, partial.end),
                };
                self.work.set(self.work.get() + children.len());
                for mut child in children {
                    if let Some(parent) = parent {
                        if self.is_forbidden(parent, position, &child.read) {
                            child.cost += AGAINST_PARSING_BLOCK_COST;
                        } else if self.precedence.needs_parentheses(
                            self.grammar,
                            parent,
                            position,
                            &child.read,
                        ) {
                            child.cost += AGAINST_PRECEDENCE_COST;
                        }
                    }
                    offer(&mut longer, partial.then(child), |_, _| true);
                }
            }
            partials = longer;
            if partials.is_empty() || self.work.get() > MOST_WORK {
                return Vec::new();
            }
        }
        partials
    }

    /// Whether a `parsing` block rules out `child` as the element at `position` of `parent`.
    fn is_forbidden(&self, parent: ProductionId, position: usize, child: &Tree) -> bool {
        let (id, children) = match child {
            Tree::Node(id, children) => (*id, children),
            Tree::List(_) => {
                return child.children().iter().any(|it| self.is_forbidden(parent, usize::MAX, it));
            }
            _ => return false,
        };
        let (is_first, is_last) =
            (position == 0, position == self.grammar.productions[parent].elements.len() - 1);
        let forbids = |&(first, priority, second): &(ProductionId, Priority, ProductionId)| {
            let (is_first_under, is_second_under) =
                ((first, second) == (id, parent), (first, second) == (parent, id));
            match priority {
                Priority::Below => is_first_under,
                Priority::Left => is_last && is_second_under,
                Priority::Right => is_first && is_first_under,
                Priority::Neither => is_last && is_second_under || is_first && is_first_under,
            }
        };
        self.grammar.priorities.iter().any(forbids)
            || self.grammar.productions[id].only_hole().is_some()
                && self.is_forbidden(parent, position, &children[0])
    }

    fn list(&self, sequence: &Sequence, at: usize) -> Vec<Reading<Tree>> {
        let (mut done, mut open) = (Vec::new(), vec![Reading::new(at, Vec::<Entry>::new(), 1)]);
        while let Some(shortest) = (0..open.len()).min_by_key(|&index| open[index].end) {
            let list = open.swap_remove(shortest);
            let next = if list.read.is_empty() { Some(at) } else { self.separator(sequence, list.end) };
            for entry in next.map_or(Vec::new(), |next| self.entries(sequence, next)) {
                if entry.end > list.end {
                    offer(&mut open, list.then(entry), |_, _| true);
                }
            }
            if list.read.len() >= sequence.fewest || list.read.iter().any(|entry| entry.bounds.is_some()) {
                done.push(list.map(Tree::List));
            }
        }
        done
    }

    fn separator(&self, sequence: &Sequence, at: usize) -> Option<usize> {
        sequence.separator.as_ref().map_or(Some(at), |separator| self.terminal(separator, at))
    }

    /// The readings at `at` of one item of `sequence`, of two with dots between them, and of a comprehension.
    fn entries(&self, sequence: &Sequence, at: usize) -> Vec<Reading<Entry>> {
        let mut found = Vec::new();
        for first in self.sequence(&sequence.item, at, None) {
            let dots = self.separator(sequence, first.end).filter(|&at| self.text[at..].starts_with(".."));
            let after =
                dots.map(|at| self.after(self.text.len() - self.text[at..].trim_start_matches('.').len()));
            let next = after.and_then(|at| self.separator(sequence, at));
            for last in next.map_or(Vec::new(), |next| self.sequence(&sequence.item, next, None)) {
                let mut ends = None;
                if let (Some(holes), Some([low, high])) =
                    (Tree::generalised(&first.read, &last.read, &mut ends), ends)
                {
                    let bounds = Some(Bounds { index: None, low: Some(low), high: Some(high) });
                    found.push(Reading {
                        is_tied: first.is_tied,
                        ..Reading::new(last.end, Entry { holes, bounds }, first.cost)
                    });
                }
            }
            found.push(first.map(|holes| Entry { holes, bounds: None }));
        }
        for item in self.terminal("</", at).map_or(Vec::new(), |at| self.sequence(&sequence.item, at, None)) {
            let inside = self.text[item.end..].strip_prefix("//").and_then(|rest| rest.split_once("/>"));
            let Some((range, rest)) = inside else { continue };
            // The separator can be given again, as in a production.
            let range = sequence
                .separator
                .as_ref()
                .and_then(|it| range.trim().strip_prefix(it)?.trim().strip_prefix("//"))
                .unwrap_or(range);
            let Some((bounds, _)) = elements::bounds(self.grammar, range) else { continue };
            let index = Suffix::Index(bounds.index.clone().unwrap_or_default());
            let holes = item.read.iter().map(|hole| hole.reindexed(&index, &Suffix::Running)).collect();
            let end = self.after(self.text.len() - rest.len());
            found.push(Reading { end, ..item.map(|_| Entry { holes, bounds: Some(bounds) }) });
        }
        found
    }

    /// Points at the first word that the grammar does not know, or else after the longest start that it reads.
    fn no_reading(&self, line: &Text) -> Diagnostic {
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '\'';
        let starts =
            (0..line.len()).filter(|&at| line.is_char_boundary(at) && !line[..at].ends_with(is_word));
        let unknown = starts
            .map(|at| (at, line[at..].split(|c| !is_word(c)).next().unwrap_or_default()))
            .find(|&(at, word)| {
                let is_known = |terminal: &str| terminal.contains(word);
                word.starts_with(char::is_alphabetic)
                    && self.grammar.variables_at(&line[at..]).is_empty()
                    && !self.grammar.all_terminals().any(is_known)
                    && word != "IN"
            });
        let fault = Diagnostic::new("no production of the grammar reads this line");
        match unknown {
            Some((at, word)) => {
                fault.at(line.span.part(at..at + word.len()), "the grammar does not have this word")
            }
            None => fault.at(line.span.clone(), ""),
        }
    }
}
