//! Groups and environments, which bound definitions and always match in what is typeset.

use super::definitions::Meaning;
use super::{Token, TokenKind, Typesetter, marks};
use std::rc::Rc;

/// The environments that `$…$` and `\[…\]` are typeset as.
pub const MATH: &str = "math";
pub const DISPLAY: &str = "displaymath";

/// Environments whose contents are not LaTeX.
const VERBATIM: &[&str] =
    &["verbatim", "Verbatim", "BVerbatim", "lstlisting", "minted", "filecontents", "CCSXML"];
/// Environments whose cells are groups.
const TABLES: &[&str] =
    &["array", "tabular", "supertabular", "longtable", "align", "aligned", "eqnarray", "cases"];

/// The arguments of environments that only arrange things, as `take_arguments` reads them.
#[rustfmt::skip]
const LAYOUT: &[(&str, &str)] = &[
    ("array", "om"), ("tabular", "om"), ("tabular*", "mom"), ("tabularx", "mom"), ("supertabular", "m"),
    ("longtable", "om"), ("minipage", "ooom"), ("varwidth", "om"), ("figure", "o"), ("figure*", "o"), ("table", "o"),
    ("table*", "o"), ("subfigure", "om"), ("wrapfigure", "omom"), ("alignat", "m"), ("alignat*", "m"),
    ("multicols", "m"), ("adjustbox", "m"), ("mathpar", "o"),
];

/// Whether the audit goes by the name of this environment, whatever a package makes of it.
fn is_structure(name: &str) -> bool {
    let name = name.trim_end_matches('*');
    ["figure", "table", "lemma", "proof", "document", "mathpar", "equation", "comment"].contains(&name)
        || TABLES.contains(&name)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Opener {
    Brace,
    /// A brace that may be an argument of a command that is not known, in the preamble.
    Argument,
    /// `\begingroup`, which leaves no trace.
    Silent,
    Environment,
    /// An environment that marks a part of a rule, and bounds no definitions of its own.
    Mark,
}

pub struct Group {
    opener: Opener,
    pub start: Token,
    /// The meanings to restore, oldest first.
    pub saved: Vec<(Rc<str>, Option<Meaning>)>,
}

impl Typesetter<'_> {
    pub(super) fn character(&mut self, token: Token) {
        let innermost = |this: &Self| this.groups.last().and_then(|it| it.start.begins().map(str::to_owned));
        match token.text() {
            "{" => {
                let is_before = |it: &&Token| {
                    let between = token.span.file.text.get(it.span.range.end..token.span.range.start);
                    between.is_some_and(|text| {
                        text.trim_start().is_empty() || text.trim_start().starts_with('%')
                    })
                };
                let is_call =
                    |it: &Token| it.kind == TokenKind::Command && !it.is(r"\par") || it.is_any(&["}", "]"]);
                let follows_command = self.output.last().filter(is_before).is_some_and(is_call);
                let is_doubtful = follows_command && !self.in_document && !self.input.in_package();
                self.open(if is_doubtful { Opener::Argument } else { Opener::Brace }, token);
            }
            "}" => self.close(&token, |group| matches!(group.opener, Opener::Brace | Opener::Argument)),
            "$" if innermost(self).as_deref() == Some(MATH) => self.close_innermost(&token, true),
            "$" => self.open(Opener::Environment, token.renamed(TokenKind::Begin, MATH)),
            "$$" => match innermost(self).as_deref() {
                Some(DISPLAY) => self.close_innermost(&token, true),
                Some(name) if name == MATH || name.contains("tabular") => {
                    self.input.push(vec![token.renamed(TokenKind::Other, "$"); 2])
                }
                _ => self.open(Opener::Environment, token.renamed(TokenKind::Begin, DISPLAY)),
            },
            "&" => self.end_cell(token),
            _ => self.output.push(token),
        }
    }

    /// Typesets `&` or `\\`.
    pub(super) fn end_cell(&mut self, token: Token) {
        let is_table = |name: &str| TABLES.contains(&name.trim_end_matches('*'));
        if let Some(group) = self.groups.last_mut().filter(|it| it.start.begins().is_some_and(is_table)) {
            let saved = std::mem::take(&mut group.saved);
            self.restore(saved);
        }
        self.output.push(token);
    }

    pub(super) fn in_math(&self) -> bool {
        let is_math = |name: &str| name == MATH || crate::paper::rows::is_display(name);
        self.groups.iter().any(|group| group.start.begins().is_some_and(is_math))
    }

    pub(super) fn in_figure(&self) -> bool {
        self.groups.iter().any(|group| group.start.begins().is_some_and(|name| name.contains("figure")))
    }

    pub(super) fn open(&mut self, opener: Opener, start: Token) {
        self.rules.open += usize::from(start.begins() == Some(marks::RULE));
        self.output.extend((opener != Opener::Silent).then(|| start.clone()));
        self.groups.push(Group { opener, start, saved: Vec::new() });
    }

    pub(super) fn close_silent(&mut self, token: &Token) {
        self.close(token, |group| group.opener == Opener::Silent);
    }

    pub(super) fn close_environment(&mut self, end: &Token) {
        self.close(end, |group| group.start.begins() == Some(end.text()));
    }

    /// Closes the innermost group that `fits`. Nothing inside a rule closes what is outside it.
    fn close(&mut self, token: &Token, fits: impl Fn(&Group) -> bool) {
        let is_mark = token.kind == TokenKind::End && marks::is_mark(token.text());
        let stops = |group: &Group| fits(group) || !is_mark && group.opener == Opener::Mark;
        let Some(at) = self.groups.iter().rposition(stops).filter(|&at| fits(&self.groups[at])) else {
            let shown = token.ends().map_or(token.text().into(), |name| format!(r"\end{{{name}}}"));
            return self
                .output
                .push(token.renamed(TokenKind::Fault, &format!("this `{shown}` closes nothing")));
        };
        while self.groups.len() > at {
            self.close_innermost(token, self.groups.len() == at + 1);
        }
    }

    /// Closes the innermost group at `token`, which is its own end if it `matches`.
    pub(super) fn close_innermost(&mut self, token: &Token, matches: bool) {
        let Some(Group { opener, start, saved }) = self.groups.pop() else { return };
        self.rules.open -= usize::from(start.begins() == Some(marks::RULE));
        if !matches && opener != Opener::Silent {
            self.output.push(start.renamed(TokenKind::Fault, "this is never closed"));
        }
        let changed: Vec<Rc<str>> = match opener {
            Opener::Argument => saved.iter().filter(|it| it.1.is_some()).map(|it| it.0.clone()).collect(),
            _ => Vec::new(),
        };
        match self.groups.last_mut().filter(|_| opener == Opener::Mark) {
            Some(outer) => outer.saved.extend(saved),
            None if opener == Opener::Mark => {}
            None => self.restore(saved),
        }
        for name in changed {
            self.spoil(&name, &start, "it is changed in the argument of a command that is not known");
        }
        match opener {
            Opener::Silent => {}
            Opener::Brace | Opener::Argument if token.is("}") => self.output.push(token.clone()),
            Opener::Brace | Opener::Argument => self.output.push(token.renamed(TokenKind::Other, "}")),
            Opener::Environment | Opener::Mark => {
                self.output.push(token.renamed(TokenKind::End, start.text()))
            }
        }
    }

    fn restore(&mut self, saved: Vec<(Rc<str>, Option<Meaning>)>) {
        for (name, meaning) in saved.into_iter().rev() {
            match meaning {
                Some(meaning) => self.meanings.insert(name, meaning),
                None => self.meanings.remove(&name),
            };
        }
    }

    /// Carries out `\begin`.
    pub(super) fn begin(&mut self, token: &Token) {
        let name = self.name_argument();
        if name == "document" {
            return self.begin_document(token);
        }
        let command = token.renamed(TokenKind::Command, &format!(r"\{name}"));
        let meaning = self.meanings.get(command.text());
        let is_hidden = match meaning {
            Some(Meaning::Alias(original)) => original.is(r"\comment"),
            Some(Meaning::Macro(it)) => it.tokens().any(|inner| inner.is_any(&[r"\comment", r"\verbatim"])),
            Some(_) => false,
            None => name == "comment" || VERBATIM.contains(&name.trim_end_matches('*')),
        };
        if is_hidden {
            return self.skip_environment(token, &name);
        }
        let is_defined = self.has_own_definition(&name, command.text());
        self.open(Opener::Environment, token.renamed(TokenKind::Begin, &name));
        if is_defined {
            self.input.put_back(command);
        } else if let Some((_, arguments)) = LAYOUT.iter().find(|(known, _)| *known == name) {
            self.take_arguments(arguments);
        } else if name.ends_with("ed") {
            self.input.optional();
        }
    }

    /// Whether `command`, which starts or ends the environment `name`, has a definition to follow.
    fn has_own_definition(&self, name: &str, command: &str) -> bool {
        match self.meanings.get(command) {
            Some(Meaning::Macro(definition)) if definition.in_package => !is_structure(name),
            meaning => meaning.is_some(),
        }
    }

    fn skip_environment(&mut self, token: &Token, name: &str) {
        let end = format!(r"\end{{{name}}}");
        let is_found = match self.input.is_at_file() {
            true => self.input.lexer().is_some_and(|lexer| lexer.skip_past(&end)),
            false => self.input.until(&super::tokens(&crate::source::File::new("", &end))).is_some(),
        };
        if !is_found {
            self.flaw(token.fault(format!("`{end}` never comes")));
        }
    }

    /// Carries out `\end`.
    pub(super) fn end(&mut self, token: &Token) {
        let name = self.name_argument();
        if name == "document" {
            return self.end_document(token);
        }
        self.input.put_back(token.renamed(TokenKind::End, &name));
        let command = format!(r"\end{name}");
        if self.has_own_definition(&name, &command) {
            self.input.put_back(token.renamed(TokenKind::Command, &command));
        }
    }

    fn begin_document(&mut self, token: &Token) {
        let preamble = self.take_output();
        if self.in_document {
            self.output = preamble;
            return self.gap(token.fault("the document begins a second time"));
        }
        if let Some(rule) = preamble.iter().find(|it| it.begins() == Some(marks::RULE)) {
            self.flaw(rule.fault("the preamble passes this rule to a command that cannot be followed"));
        }
        self.in_document = true;
        let hooks = std::mem::take(&mut self.at_begin_document);
        self.input.push(hooks);
    }

    fn end_document(&mut self, token: &Token) {
        if self.in_subfile() {
            return self.input.lexer().map_or((), |lexer| _ = lexer.skip_past("\0"));
        }
        if let Some(open) = self.groups.iter().find(|group| group.opener == Opener::Environment) {
            let name = open.start.text();
            self.flaw(token.fault(format!("the document ends inside the environment `{name}`")));
        }
        self.in_document = false;
        self.input.finish();
        let hooks = std::mem::take(&mut self.at_end_document);
        self.input.push(hooks);
    }
}
