//! Rules and functions as text and JSON.

use crate::audit::{Excerpt, Inference, Marked, Modes};
use crate::syntax::{Grammar, Style};
use crate::table::{Calculus, Figure, Function, Mode, Rule};
use serde_json::{Value, json};
use std::ops::Range;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Between premises on one line.
const GAP: &str = "    ";

/// Which rules and functions to show.
pub struct Selection<'a> {
    /// With none, all are shown.
    pub names: Vec<&'a str>,
    pub figure: Option<usize>,
    pub mode: Option<Mode>,
}

/// A rule, or the clauses that one figure gives a function.
pub struct Entry<'c> {
    pub name: &'c str,
    pub excerpt: Excerpt,
    modes: Vec<Mode>,
    /// The errata that this edition applies to it.
    errata: Vec<&'c str>,
    not_run: Option<&'c str>,
}

pub struct Section<'c> {
    pub figure: &'c Figure,
    pub rules: Vec<Entry<'c>>,
    pub functions: Vec<Entry<'c>>,
}

impl Selection<'_> {
    /// The figures that have something to show.
    pub fn sections<'c>(&self, calculus: &'c Calculus) -> Vec<Section<'c>> {
        let section = |(at, figure)| Section {
            figure,
            rules: calculus
                .rules
                .iter()
                .filter(|it| it.figure == at)
                .filter_map(|it| self.rule(calculus, it))
                .collect(),
            functions: calculus.functions.iter().filter_map(|it| self.function(calculus, it, at)).collect(),
        };
        let chosen =
            calculus.figures.iter().enumerate().filter(|(at, _)| self.figure.is_none_or(|it| it == *at));
        chosen
            .map(section)
            .filter(|section| !section.rules.is_empty() || !section.functions.is_empty())
            .collect()
    }

    fn admits(&self, name: &str, modes: &[Mode]) -> bool {
        (self.names.is_empty() || self.names.contains(&name))
            && self.mode.is_none_or(|mode| modes.contains(&mode))
    }

    fn rule<'c>(&self, calculus: &'c Calculus, rule: &'c Rule) -> Option<Entry<'c>> {
        let inference = Inference::from(rule.current.as_ref()?);
        let modes = modes(calculus).of_rule(&inference);
        self.admits(&rule.name, &modes).then(|| Entry {
            name: &rule.name,
            excerpt: Excerpt::of_rule(&inference),
            modes,
            errata: applied_errata(calculus, &rule.name),
            not_run: rule.not_run.as_deref(),
        })
    }

    fn function<'c>(
        &self,
        calculus: &'c Calculus,
        function: &'c Function,
        figure: usize,
    ) -> Option<Entry<'c>> {
        let clauses = function.clauses.iter().filter(|clause| clause.figure == figure);
        let clauses: Vec<_> = clauses
            .filter(|it| self.admits(&function.name, &modes(calculus).of_clause(&it.current.term)))
            .collect();
        let is_edited = clauses.iter().any(|clause| clause.current.term != clause.printed.term);
        (!clauses.is_empty()).then(|| Entry {
            name: &function.name,
            excerpt: Excerpt::of_lines(clauses.iter().map(|clause| &clause.current.term)),
            modes: Vec::new(),
            errata: if is_edited { applied_errata(calculus, &function.name) } else { Vec::new() },
            not_run: None,
        })
    }
}

fn modes(calculus: &Calculus) -> Modes<'_> {
    Modes { grammar: &calculus.grammar, modes: &calculus.modes, functions: &calculus.functions }
}

fn applied_errata<'c>(calculus: &'c Calculus, name: &str) -> Vec<&'c str> {
    let applied =
        calculus.errata.iter().filter(|it| it.applied && it.edits.iter().any(|edited| edited == name));
    applied.map(|erratum| erratum.id.as_str()).collect()
}

impl Entry<'_> {
    /// What a reader should know beside the rule.
    pub fn remark(&self) -> Option<String> {
        let corrected = (!self.errata.is_empty()).then(|| format!("corrected by {}", self.errata.join(", ")));
        self.not_run.map(|reason| format!("not run: {reason}")).or(corrected)
    }
}

impl Section<'_> {
    pub fn heading(&self) -> String {
        let Figure { label, title, extension } = self.figure;
        format!("{title} ({label}{})", if *extension { ", an extension" } else { "" })
    }
}

pub fn text(calculus: &Calculus, sections: &[Section], style: Style) -> String {
    let (bold, dim) = (anstyle::Style::new().bold(), anstyle::Style::new().dimmed());
    let mut blocks = Vec::new();
    for section in sections {
        blocks.push(format!("{bold}{}{bold:#}", section.heading()));
        for entry in section.rules.iter().chain(&section.functions) {
            let mut lines = excerpt(&calculus.grammar, &entry.excerpt, entry.name, narrowed(style, 2));
            lines.extend(entry.remark().map(|remark| format!("{dim}({remark}){dim:#}")));
            blocks.push(format!("  {}", lines.join("\n  ")));
        }
    }
    blocks.join("\n\n")
}

pub fn json(calculus: &Calculus, sections: &[Section], ascii: bool) -> Value {
    let show = |line: &Marked| calculus.grammar.print(&line.term, Style { ascii, width: None });
    let lines = |entry: &Entry| entry.excerpt.lines.iter().map(show).collect::<Vec<_>>();
    let (mut rules, mut functions) = (Vec::new(), Vec::new());
    for section in sections {
        rules.extend(section.rules.iter().map(|rule| {
            json!({
                "name": rule.name,
                "figure": section.figure.label,
                "premises": lines(rule),
                "conclusion": rule.excerpt.conclusion.as_ref().map(show),
                "modes": rule.modes.iter().map(|&mode| &calculus.modes[mode].name).collect::<Vec<_>>(),
                "errata": rule.errata,
                "not_run": rule.not_run,
            })
        }));
        functions.extend(section.functions.iter().map(|function| {
            json!({"name": function.name, "figure": section.figure.label, "clauses": lines(function), "errata": function.errata})
        }));
    }
    json!({"rules": rules, "functions": functions})
}

/// `style` for text that is indented by `columns`.
pub fn narrowed(style: Style, columns: usize) -> Style {
    Style { width: style.width.map(|width| width.saturating_sub(columns).max(20)), ..style }
}

/// The lines of a rule, with `name` beside its bar, or of a list. Marked parts have carets beneath.
pub fn excerpt(grammar: &Grammar, excerpt: &Excerpt, name: &str, style: Style) -> Vec<String> {
    let rows = |marked| Row::all(grammar, marked, style);
    let Some(conclusion) = &excerpt.conclusion else {
        return excerpt.lines.iter().flat_map(rows).flat_map(Row::lines).collect();
    };
    let room = narrowed(style, name.width() + 1).width.unwrap_or(usize::MAX);
    let (mut above, mut is_open) = (Vec::<Row>::new(), false);
    for premise in excerpt.lines.iter().map(rows) {
        let is_single = premise.len() == 1;
        match above.last_mut().filter(|_| is_open && is_single) {
            Some(last) if last.text.width() + GAP.len() + premise[0].text.width() <= room => {
                last.append(&premise[0])
            }
            _ => above.extend(premise),
        }
        is_open = is_single;
    }
    let below = rows(conclusion);
    let width = above.iter().chain(&below).map(|row| row.text.width()).max().unwrap_or(0);
    let (stroke, cyan) = (if style.ascii { "-" } else { "─" }, anstyle::AnsiColor::Cyan.on_default());
    let bar = format!("{} {cyan}{name}{cyan:#}", stroke.repeat(width));
    above
        .into_iter()
        .flat_map(Row::lines)
        .chain([bar])
        .chain(below.into_iter().flat_map(Row::lines))
        .collect()
}

/// A line of notation, and as many columns of carets and spaces to go beneath it.
struct Row {
    text: String,
    carets: String,
}

impl Row {
    fn all(grammar: &Grammar, marked: &Marked, style: Style) -> Vec<Row> {
        // A part that an abbreviation hides is marked by the nearest part around it that shows.
        let range = |path: &Vec<usize>| {
            (0..=path.len()).rev().find_map(|len| grammar.print_marked(&marked.term, &path[..len], style).1)
        };
        let ranges: Vec<Range<usize>> = marked.marks.iter().filter_map(range).collect();
        let (text, mut start) = (grammar.print(&marked.term, style), 0);
        let row = |line: &str| {
            let indent = line.len() - line.trim_start().len();
            let is_marked =
                |at: usize| at >= indent && ranges.iter().any(|range| range.contains(&(start + at)));
            let caret =
                |(at, c): (usize, char)| if is_marked(at) { "^" } else { " " }.repeat(c.width().unwrap_or(0));
            let carets = line.char_indices().map(caret).collect();
            start += line.len() + 1;
            Row { text: line.into(), carets }
        };
        text.split('\n').map(row).collect()
    }

    fn append(&mut self, other: &Row) {
        self.text.extend([GAP, &other.text]);
        self.carets.extend([GAP, &other.carets]);
    }

    fn lines(self) -> impl Iterator<Item = String> {
        let (carets, red) = (self.carets.trim_end(), anstyle::AnsiColor::Red.on_default());
        [Some(self.text), (!carets.is_empty()).then(|| format!("{red}{carets}{red:#}"))].into_iter().flatten()
    }
}

/// That the `files` of the bundled `calculus` were copied to `folder`.
pub fn copy_json(calculus: &str, folder: &str, files: &[String]) -> Value {
    json!({"calculus": calculus, "folder": folder, "files": files})
}
