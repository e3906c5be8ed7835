//! One pass over what is typeset, to find its parts.

mod commands;

use super::atom::is_layout;
use super::page::{Formula, Lemma, Page, Region, Setting, Site};
use super::rows::{self, is_display, shown};
use super::rule::SetRule;
use super::tex::{self, MATH, Token, TokenKind, marks};
use crate::source::Diagnostic;

/// Environments whose formulas are steps of an argument, and define nothing.
const ARGUMENTS: &[&str] =
    &["lemma", "theorem", "corollary", "proposition", "conjecture", "proof", "tikzpicture"];
/// Commands that open a heading, if they come first in a line.
const HEADINGS: &[&str] =
    &[r"\fbox", r"\framebox", r"\boxed", r"\textbf", r"\bf", r"\bfseries", r"\paragraph"];

/// What holds inside a group or an environment.
#[derive(Clone)]
struct Frame {
    end: usize,
    site: Site,
    setting: Setting,
    /// A figure, or one of Ott's blocks of rules: all that follows a rule there belongs to it.
    in_block: bool,
    in_math: bool,
    in_argument: bool,
    /// The kind of float that a caption here numbers.
    float: Option<&'static str>,
    lemma: Option<usize>,
}

struct Scanner<'a> {
    tokens: &'a [Token],
    layout: Option<&'a [String]>,
    /// For each token that opens something, the token that closes it.
    ends: Vec<usize>,
    /// How many rules, and how many rules and displays, start before each token.
    counts: Vec<[usize; 2]>,
    page: Page,
    frames: Vec<Frame>,
    /// The open sections, outermost first, each with its rank.
    sections: Vec<(usize, usize)>,
    /// The last numbers of figures and of tables.
    numbers: [i64; 2],
    lead: String,
    /// The rule that the text so far is beside.
    last_rule: Option<usize>,
    /// What a display has before its first rule.
    before_rule: Vec<Token>,
    starts_line: bool,
    /// The arguments of a command end here; and why what they hold may not be seen.
    wrapper: Option<(usize, Diagnostic)>,
}

/// The parts of `tokens`. If `layout` is given, it has all the undefined commands that show their arguments.
pub fn scan(tokens: &[Token], layout: Option<&[String]>) -> Page {
    let (mut ends, mut open, mut counts) = (vec![0; tokens.len()], Vec::new(), vec![[0, 0]]);
    for (at, token) in tokens.iter().enumerate() {
        match token.nesting() {
            1 => open.push(at),
            -1 => open.pop().into_iter().for_each(|start| ends[start] = at),
            _ => {}
        }
        let is_rule = token.begins() == Some(marks::RULE)
            || token.kind == TokenKind::Command
                && (token.text().ends_with("frac") || token.text().starts_with(r"\infer"));
        let [rules, all] = counts[at];
        counts.push([
            rules + usize::from(is_rule),
            all + usize::from(is_rule || token.begins().is_some_and(is_display)),
        ]);
    }
    let whole = Frame {
        end: tokens.len(),
        site: Site { region: 0, fault: None },
        setting: Setting::Inline,
        in_block: false,
        in_math: false,
        in_argument: false,
        float: None,
        lemma: None,
    };
    let mut scanner = Scanner {
        tokens,
        layout,
        ends,
        counts,
        page: Page { regions: vec![Region::default()], ..Page::default() },
        frames: vec![whole],
        sections: Vec::new(),
        numbers: [0; 2],
        lead: String::new(),
        last_rule: None,
        before_rule: Vec::new(),
        starts_line: true,
        wrapper: None,
    };
    let mut at = 0;
    while at < tokens.len() {
        at = scanner.step(at);
    }
    scanner.page
}

impl Scanner<'_> {
    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the whole document is a frame")
    }

    fn site(&mut self) -> Site {
        let section = self.sections.last().map_or(0, |section| section.1);
        let site = self.frame().site.clone();
        Site { region: if site.region == 0 { section } else { site.region }, ..site }
    }

    /// Whether tokens from `start` up to `end` hold a rule, and whether a rule or a display.
    fn holds(&self, start: usize, end: usize) -> [bool; 2] {
        [0, 1].map(|kind| self.counts[end][kind] > self.counts[start][kind])
    }

    /// Takes in what starts at `at`, and says where to go on.
    fn step(&mut self, at: usize) -> usize {
        let token = &self.tokens[at];
        if self.frame().end == at {
            let closed = self.frames.pop().expect("it was just seen");
            let (in_math, in_block) = (self.frame().in_math, self.frame().in_block);
            if closed.in_math && !in_math {
                self.starts_line = token.text() != MATH;
            }
            self.last_rule = self.last_rule.filter(|_| in_math || in_block);
            return at + 1;
        }
        match token.kind {
            TokenKind::Begin => self.environment(at),
            TokenKind::Command => self.command(at),
            TokenKind::Other if token.is("{") => self.group(at),
            _ => {
                if token.kind == TokenKind::Fault && self.frame().float.is_some() {
                    let region = self.site().region;
                    self.page.faults.push((token.fault(token.text()), region));
                } else if token.is_word() && !self.frame().in_argument {
                    self.lead.extend([token.text(), " "]);
                }
                self.text(at, at + 1)
            }
        }
    }

    /// Sets the tokens from `start` up to `end` beside the rule that they belong to, if any.
    fn text(&mut self, start: usize, end: usize) -> usize {
        let tokens = &self.tokens[start..end];
        self.starts_line = tokens[0].ends_row() || self.starts_line && tokens.iter().all(is_layout);
        // What a package adds between rules, without a word, is how it arranges them.
        let is_length = |it: &Token| {
            it.is_from_package() && (!it.is_word() || it.is_any(&["pt", "em", "ex", "mm", "cm"]))
        };
        if !self.frame().in_math && tokens.iter().all(is_length) {
            return end;
        } else if let Some(rule) = self.last_rule {
            self.page.rules[rule].0.beside.extend_from_slice(tokens);
        } else if self.frame().in_math {
            self.before_rule.extend_from_slice(tokens);
        }
        end
    }

    fn enter(&mut self, at: usize, change: impl FnOnce(&mut Frame)) -> usize {
        let mut frame = Frame { end: self.ends[at], ..self.frame().clone() };
        if let Some((_, fault)) = self.wrapper.as_ref().filter(|(end, _)| at < *end) {
            frame.site.fault = Some(fault.clone());
        }
        change(&mut frame);
        self.frames.push(frame);
        at + 1
    }

    fn group(&mut self, at: usize) -> usize {
        let end = self.ends[at] + 1;
        let first = self.tokens[at..end].iter().take(8).find(|token| !token.is("{"));
        let is_heading = self.starts_line && first.is_some_and(|first| first.is_any(HEADINGS));
        let is_loose = self.last_rule.is_some() || self.frame().in_math;
        let has_parts = || self.holds(at, end)[1] || self.tokens[at..end].iter().take(500).any(is_numbering);
        if is_loose && !is_heading && !has_parts() { self.text(at, end) } else { self.enter(at, |_| {}) }
    }

    fn environment(&mut self, at: usize) -> usize {
        let (start, end) = (&self.tokens[at], self.ends[at]);
        let (name, inside) = (start.text(), &self.tokens[at + 1..end]);
        let is_grammar = name.contains("tabular") && inside.windows(3).any(super::bnf::is_defines);
        match name.trim_end_matches('*') {
            marks::RULE => {
                self.add_rule(SetRule::marked(start, inside));
                end + 1
            }
            marks::ROOTS => {
                self.page.root_tables.push(inside.to_vec());
                end + 1
            }
            _ if name == MATH || is_display(name) || is_grammar => self.formula(at),
            name if self.frame().float.is_none()
                && (name.contains("figure") || name.ends_with("table"))
                && name != "longtable" =>
            {
                let (region, parent) = (self.page.regions.len(), self.site().region);
                self.page.regions.push(Region { is_figure: true, parent, ..Region::default() });
                let float = Some(if name.contains("figure") { "Figure" } else { "Table" });
                self.last_rule = None;
                self.enter(at, |it| {
                    (it.site.region, it.float, it.in_block, it.lemma) = (region, float, true, None)
                })
            }
            "subfigure" | "subtable" => self.enter(at, |frame| frame.float = frame.float.and(Some(""))),
            "lemma" => {
                let title = tex::between(inside, "[", "]").map_or(Vec::new(), |found| found.0.to_vec());
                let lemma = Some(self.page.lemmas.len());
                self.page.lemmas.push(Lemma { place: start.span.clone(), title, label: None });
                self.enter(at, |frame| (frame.in_argument, frame.lemma) = (true, lemma))
            }
            name if ARGUMENTS.contains(&name) => {
                self.enter(at, |frame| (frame.in_argument, frame.lemma) = (true, None))
            }
            "itemize" | "enumerate" | "description" => self.enter(at, |frame| frame.setting = Setting::Item),
            "lrbox" => self
                .enter(at, |it| it.site.fault = Some(start.fault("what is saved in a box is not followed"))),
            name => self.enter(at, |frame| frame.in_block |= name.ends_with("defnblock")),
        }
    }

    fn formula(&mut self, at: usize) -> usize {
        let (start, end) = (&self.tokens[at], self.ends[at]);
        let (inside, frame) = (&self.tokens[at + 1..end], self.frame().clone());
        let is_inline = start.text() == MATH && !self.holds(at, end)[1];
        let has_marks =
            || inside.iter().any(|it| it.begins() == Some(marks::RULE) || it.text().starts_with(r"\infer"));
        // A fraction may be a rule if it starts a line.
        let starts_with_bar =
            |line: &&[Token]| shown(line).next().is_some_and(|first| first.text().ends_with("frac"));
        if self.holds(at, end)[0]
            && (has_marks() || !frame.in_argument && rows::lines(inside).iter().any(starts_with_bar))
        {
            if !frame.in_math {
                self.before_rule.clear();
                self.last_rule = None;
            }
            return self.enter(at, |frame| frame.in_math = true);
        }
        if !frame.in_argument && (!frame.in_math || !is_inline) {
            let setting = if is_inline { frame.setting } else { Setting::Display };
            let fault = self.wrapper.as_ref().filter(|(end, _)| at < *end).map(|it| it.1.clone());
            let site = self.site();
            let site = Site { fault: site.fault.or(fault), ..site };
            let lead = std::mem::take(&mut self.lead);
            self.page.formulas.push(Formula {
                tokens: inside.to_vec(),
                place: start.span.clone(),
                site,
                setting,
                lead,
            });
        }
        // A display of its own is not beside a rule, unless it opens as a condition does.
        if !is_inline && !shown(inside).find(|it| !it.is("(")).is_some_and(super::rule::opens_condition) {
            (self.last_rule, self.starts_line) = (None, true);
            return end + 1;
        }
        if self.last_rule.is_some() {
            self.page.formulas.pop_if(|last| last.place.range == start.span.range);
            self.text(at + 1, end.max(at + 2));
        }
        end + 1
    }

    fn add_rule(&mut self, mut rule: SetRule) {
        rule.beside.append(&mut self.before_rule);
        let site = self.site();
        self.last_rule = (self.frame().in_math || self.frame().in_block).then_some(self.page.rules.len());
        self.page.rules.push((rule, site));
        self.starts_line = false;
    }
}

fn is_numbering(token: &Token) -> bool {
    token.is_any(&[r"\caption", r"\captionof", r"\label"])
}
