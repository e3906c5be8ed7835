//! As much of TeX as it takes to know what a document typesets: macros, groups, conditionals and files.
//!
//! The result is a list of tokens with every macro expanded, in which braces and environments always match.
//! A command that has no definition, as most of LaTeX's own have none here, stays as it is.

mod commands;
mod conditions;
mod definitions;
mod environments;
mod files;
mod input;
mod lexer;
mod ott;
mod token;

pub use commands::is_standard;
pub use conditions::Choice;
pub use environments::{DISPLAY, MATH};
pub use lexer::tokens;
pub use ott::{marks, rule_of_macro};
pub use token::{Token, TokenKind, between, enclosed, extract, group, name, same, span, split};

use super::Bundle;
use crate::source::{Diagnostic, File, Span};
use definitions::{Macro, Meaning};
use environments::{Group, Opener};
use input::Input;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use std::sync::Arc;

/// The most tokens that macros may give within one rule, from one token of a file, and in all.
const FUEL: [usize; 3] = [50_000, 1_500_000, 12_000_000];

/// The name of the file with the macros that every document starts with.
const KERNEL: &str = "<LaTeX>";

/// The LaTeX that the tables know.
#[derive(Default)]
pub struct Vocabulary {
    /// Commands whose meaning the tables give.
    pub spelled: FxHashSet<String>,
    /// Every token that can be part of a formula.
    pub symbols: FxHashSet<String>,
}

/// One version of a document.
pub struct Typeset {
    pub body: Vec<Token>,
    /// What Ott's macros for rules and grammar would give, of those that the document never uses.
    pub unused: Vec<Token>,
    /// Where the macro of each rule was last defined, by the rule's name.
    pub rule_macros: Vec<(String, Span)>,
    pub choices: Vec<Choice>,
    /// The switches that follow from others, as each was first tested.
    pub consequences: Vec<Choice>,
    /// What could not be followed, or is broken.
    pub gaps: Vec<Diagnostic>,
    /// Whether a gap may hide a part of the document.
    pub may_have_more: bool,
}

struct Typesetter<'a> {
    bundle: &'a Bundle,
    vocabulary: &'a Vocabulary,
    input: Input,
    meanings: FxHashMap<Rc<str>, Meaning>,
    groups: Vec<Group>,
    /// How many conditionals are open.
    conditionals: usize,
    /// The answers to give to the first open questions, and those given so far.
    plan: &'a [bool],
    choices: Vec<Choice>,
    consequences: Vec<Choice>,
    files: files::Loaded,
    rules: ott::Rules,
    /// Whether `\global` came just before.
    is_global: bool,
    in_document: bool,
    at_begin_document: Vec<Token>,
    at_end_document: Vec<Token>,
    /// What is left of each part of `FUEL`.
    fuel: [usize; 3],
    /// How many expansions are waiting for the next one.
    depth: usize,
    output: Vec<Token>,
    gaps: Vec<Diagnostic>,
    may_have_more: bool,
}

/// Typesets `main`. The first switches that it tests get the values in `plan`, and the rest their own.
pub fn typeset(bundle: &Bundle, main: &Arc<File>, vocabulary: &Vocabulary, plan: &[bool]) -> Typeset {
    let mut typesetter = Typesetter {
        bundle,
        vocabulary,
        input: Input::default(),
        meanings: FxHashMap::default(),
        groups: Vec::new(),
        conditionals: 0,
        plan,
        choices: Vec::new(),
        files: files::Loaded::default(),
        rules: ott::Rules::default(),
        is_global: false,
        in_document: false,
        at_begin_document: Vec::new(),
        at_end_document: Vec::new(),
        fuel: FUEL,
        depth: 0,
        output: Vec::new(),
        consequences: Vec::new(),
        gaps: Vec::new(),
        may_have_more: false,
    };
    typesetter.input.open(main, false);
    typesetter.input.open(&File::new(KERNEL, include_str!("kernel.tex")), true);
    typesetter.run();
    if typesetter.in_document {
        let end = Span::whole(main).part(main.text.trim_end().len().saturating_sub(1)..main.text.len());
        typesetter
            .flaw(Diagnostic::new(format!(r"{} stops before `\end{{document}}`", main.name)).at(end, ""));
    }
    let body = typesetter.take_output();
    // What is not typeset makes no version, and its faults are no gaps.
    let (choices, consequences) = (typesetter.choices.clone(), typesetter.consequences.clone());
    let (gaps, may_have_more) = (typesetter.gaps.clone(), typesetter.may_have_more);
    let rule_macros = typesetter.typeset_unused();
    let unused = typesetter.take_output();
    Typeset { body, unused, rule_macros, choices, consequences, gaps, may_have_more }
}

impl Typesetter<'_> {
    fn run(&mut self) {
        while let Some(token) = self.next_expanded() {
            match token.kind {
                TokenKind::Command => self.command(token),
                TokenKind::Other => self.character(token),
                TokenKind::Begin => self.open(Opener::Mark, token),
                TokenKind::End => self.close_environment(&token),
                TokenKind::Word | TokenKind::Fault => self.output.push(token),
            }
        }
    }

    fn take_output(&mut self) -> Vec<Token> {
        while let Some(group) = self.groups.last() {
            let start = group.start.clone();
            self.close_innermost(&start, false);
        }
        std::mem::take(&mut self.output)
    }

    /// The next token that is no macro or conditional.
    fn next_expanded(&mut self) -> Option<Token> {
        loop {
            if self.input.is_at_file() {
                self.fuel[1] = FUEL[1];
            }
            let token = self.input.next()?;
            if token.kind != TokenKind::Command || !self.expand(&token) {
                return Some(token);
            }
        }
    }

    /// Expands `token` once, and says whether it could.
    fn expand(&mut self, token: &Token) -> bool {
        const DEEPEST: usize = 150;
        if self.depth > DEEPEST {
            self.gap(token.fault("commands are nested too deeply"));
            return false;
        }
        self.depth += 1;
        let expanded = crate::term::deep(|| match self.meanings.get(token.text()).cloned() {
            Some(Meaning::Macro(definition)) => self.use_macro(token, &definition),
            Some(Meaning::Unreadable(fault)) => self.use_unreadable(token, &fault),
            Some(Meaning::Alias(original)) => {
                self.expand_primitive(&token.renamed(original.kind, original.text()))
            }
            Some(Meaning::Switch(switch)) => self.test_switch(token, switch),
            Some(Meaning::Setter(..)) => false,
            None => self.expand_ott(token, None) || self.expand_primitive(token),
        });
        self.depth -= 1;
        expanded
    }

    fn use_macro(&mut self, token: &Token, definition: &Macro) -> bool {
        if definition.is_first
            && self.vocabulary.spelled.contains(token.text())
            && !self.is_plain(definition, 8)
        {
            // The tables say what it means, and its definition only how it is drawn.
            return false;
        }
        let draws =
            |it: &Token| it.is_any(&[r"\tikz", "tikzpicture", r"\setbox", r"\sbox", r"\savebox", "lrbox"]);
        if definition.is_first && definition.in_package && definition.tokens().any(draws) {
            // What a package draws cannot be followed, so its command is as if the package were not at hand.
            return self.expand_ott(token, None);
        }
        if !self.expand_ott(token, Some(definition)) {
            // A reader cannot open the kernel, so what its macros give is placed at their call.
            let placed = |it: Token| match it.span.file.name == KERNEL {
                true => Token { spaced: it.spaced, ..token.renamed(it.kind, it.text()) },
                false => it,
            };
            let expand =
                |arguments: Vec<Vec<Token>>| definition.with(&arguments).into_iter().map(placed).collect();
            let expansion = self.arguments(token, definition).map(expand);
            self.replace(token, expansion);
        }
        true
    }

    /// Whether `definition` is made of symbols that the tables know, looking into `depth` macros.
    fn is_plain(&self, definition: &Macro, depth: usize) -> bool {
        definition.tokens().take(200).all(|token| match self.meanings.get(token.text()) {
            Some(Meaning::Macro(inner)) if !self.vocabulary.spelled.contains(token.text()) => {
                depth > 0 && self.is_plain(inner, depth / 2)
            }
            _ => super::atom::is_layout(token) || self.vocabulary.symbols.contains(token.text()),
        })
    }

    /// Puts what `token` stands for in its place.
    fn replace(&mut self, token: &Token, expansion: Result<Vec<Token>, String>) {
        let cost = expansion.as_ref().map_or(0, Vec::len) + 1;
        let in_rule = self.rules.open > 0;
        for fuel in &mut self.fuel[usize::from(!in_rule)..] {
            *fuel = fuel.saturating_sub(cost);
        }
        let endless = || format!("the macro `{}` never ends, or gives too much", token.text());
        let mut tokens = match expansion {
            _ if self.fuel[1] == 0 || self.fuel[2] == 0 => {
                return self.gap(token.fault(endless()).past_limit());
            }
            _ if in_rule && self.fuel[0] == 0 => vec![token.renamed(TokenKind::Fault, &endless())],
            Ok(tokens) => tokens,
            Err(message) => vec![token.renamed(TokenKind::Fault, &message)],
        };
        if let Some(first) = tokens.first_mut() {
            first.spaced |= token.spaced;
        }
        self.input.push(tokens);
    }

    /// `tokens` with every macro expanded, as `\edef` does it.
    fn expand_fully(&mut self, tokens: Vec<Token>) -> Vec<Token> {
        let Some(stop) = tokens.first().map(|first| first.renamed(TokenKind::Fault, "")) else {
            return tokens;
        };
        let floor = self.input.waiting();
        self.input.push([tokens, vec![stop]].concat());
        let mut expanded = Vec::new();
        while let Some(token) = (self.input.waiting() > floor).then(|| self.next_expanded()).flatten() {
            match token.text() {
                "" => break,
                r"\noexpand" | r"\protect" => expanded.extend(self.input.next()),
                r"\unexpanded" => expanded.extend(self.input.argument().unwrap_or_default()),
                _ => expanded.push(token),
            }
        }
        expanded
    }

    /// The next argument, expanded, as the name of something.
    fn name_argument(&mut self) -> String {
        let argument = self.input.argument().unwrap_or_default();
        name(&self.expand_fully(argument))
    }

    /// Records something that could not be followed, behind which the document may have more.
    fn gap(&mut self, fault: Diagnostic) {
        self.may_have_more = true;
        self.flaw(fault);
    }

    /// Records something at which LaTeX itself would stop.
    fn flaw(&mut self, fault: Diagnostic) {
        const MOST: usize = 20;
        if self.gaps.len() < MOST && self.gaps.iter().all(|known| known.message != fault.message) {
            self.gaps.push(fault);
        }
    }
}
