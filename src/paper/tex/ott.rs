//! The macros with which Ott lays out rules. They are expanded like any other, since a paper may
//! redefine them, but their parts are marked so that they can be found in what is typeset.

use super::definitions::{Macro, Meaning, Piece};
use super::{FUEL, Token, TokenKind, Typesetter};
use crate::source::{Diagnostic, Span};
use rustc_hash::FxHashSet;

/// The environments that mark the parts. No document can have their names.
pub mod marks {
    /// Its first token is the name of the rule's macro, less Ott's prefix.
    pub const RULE: &str = "%rule";
    pub const PREMISES: &str = "%premises";
    pub const PREMISE: &str = "%premise";
    pub const CONCLUSION: &str = "%conclusion";
    /// All that stands beside the bar.
    pub const LABEL: &str = "%label";
    pub const NAME: &str = "%name";
    pub const COMMENT: &str = "%comment";
    /// The table of metavariables.
    pub const ROOTS: &str = "%roots";

    pub fn is_mark(name: &str) -> bool {
        name.starts_with('%')
    }
}

#[derive(Default)]
pub struct Rules {
    /// How many rules are being typeset.
    pub open: usize,
    /// The rule whose macro was expanded last, until it is typeset.
    coming: Option<String>,
    /// The macros of rules and grammars that have been used.
    used: FxHashSet<String>,
    /// The prefixes besides `\ott` that rules have been set with.
    prefixes: Vec<String>,
}

/// The name of the rule that a macro such as `\ottdruleEXXBeta` is for.
pub fn rule_of_macro(command: &str) -> Option<String> {
    let name = command.split_once("drule").filter(|(_, name)| !matches!(*name, "" | "name" | "s"))?.1;
    let digits = ["Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine"];
    // Ott spells digits out. A name that is nothing but such a word was more likely a word.
    let last = digits.iter().position(|it| name.strip_suffix(it).is_some_and(|stem| !stem.ends_with("XX")));
    let name =
        last.map_or(name.into(), |digit| format!("{}{digit}", &name[..name.len() - digits[digit].len()]));
    Some(name.replace("XX", "_"))
}

fn marked(mark: &str, at: &Token, tokens: Vec<Token>) -> Vec<Token> {
    [vec![at.renamed(TokenKind::Begin, mark)], tokens, vec![at.renamed(TokenKind::End, mark)]].concat()
}

impl Typesetter<'_> {
    /// Expands `token` if it is one of Ott's macros for layout, and says whether it was.
    pub(super) fn expand_ott(&mut self, token: &Token, definition: Option<&Macro>) -> bool {
        let command = token.text();
        if command.contains("drule") || command.ends_with("grammar") {
            self.rules.used.insert(command.into());
            if let Some(name) = rule_of_macro(command).filter(|_| definition.is_some()) {
                self.rules.coming = Some(name);
            }
        }
        if let Some(prefix) = command.strip_suffix("drule")
            && definition
                .map_or(prefix == r"\ott" || self.rules.coming.is_some(), |it| it.parameters.len() == 4)
        {
            self.rules
                .prefixes
                .extend((!self.rules.prefixes.iter().any(|it| it == prefix)).then(|| prefix.into()));
            self.rule(token, definition);
            return true;
        }
        let own = self.rules.prefixes.iter().find_map(|prefix| command.strip_prefix(prefix));
        let suffix = own.or(command.strip_prefix(r"\ott")).unwrap_or(command);
        let (mark, count) = match suffix {
            "premise" => (marks::PREMISE, 1),
            "drulename" => (marks::NAME, 1),
            "com" => (marks::COMMENT, 1),
            _ if suffix.ends_with("metavartabular") => (marks::ROOTS, 1),
            _ if suffix.ends_with("complu") => ("complu", 5),
            _ if suffix.ends_with("compu") => ("compu", 3),
            "comp" => ("comp", 2),
            _ if suffix.ends_with("funclause") => ("funclause", 2),
            _ => return false,
        };
        if definition
            .is_some_and(|it| it.parameters.len() != count || !marks::is_mark(mark) && !is_faithful(it))
        {
            return false;
        }
        let expansion = self.ott_arguments(token, definition, count).map(|mut arguments| {
            let filled = |all: &[Vec<Token>]| definition.map_or_else(|| all.concat(), |it| it.with(all));
            let other = |text| token.renamed(TokenKind::Other, text);
            match mark {
                marks::PREMISE => filled(&[marked(mark, token, arguments.remove(0))]),
                "funclause" => {
                    let (right, equals) = (arguments.remove(1), ["&", "=", "&"].map(other).to_vec());
                    [arguments.remove(0), equals, right, vec![token.renamed(TokenKind::Command, r"\\")]]
                        .concat()
                }
                _ if marks::is_mark(mark) => marked(mark, token, filled(&arguments)),
                _ => {
                    let braced = arguments
                        .into_iter()
                        .flat_map(|it| [vec![other("{")], it, vec![other("}")]].concat());
                    // As a word, it is not expanded again.
                    std::iter::once(token.renamed(TokenKind::Word, &format!(r"\ott{mark}")))
                        .chain(braced)
                        .collect()
                }
            }
        });
        self.replace(token, expansion);
        true
    }

    fn ott_arguments(
        &mut self,
        token: &Token,
        definition: Option<&Macro>,
        count: usize,
    ) -> Result<Vec<Vec<Token>>, String> {
        match definition {
            Some(definition) => self.arguments(token, definition),
            None => {
                let arguments: Option<_> = (0..count).map(|_| self.input.argument()).collect();
                arguments.ok_or_else(|| format!("`{}` lacks an argument", token.text()))
            }
        }
    }

    /// Expands `\ottdrule[comment]{premises}{conclusion}{name}`.
    fn rule(&mut self, token: &Token, definition: Option<&Macro>) {
        if definition.is_none() {
            self.input.optional();
        }
        let body = self.ott_arguments(token, definition, 3).map(|mut arguments| {
            for (argument, mark) in
                arguments.iter_mut().rev().zip([marks::LABEL, marks::CONCLUSION, marks::PREMISES])
            {
                *argument = marked(mark, token, std::mem::take(argument));
            }
            let plain = || [vec![token.renamed(TokenKind::Command, r"\frac")], arguments.concat()].concat();
            definition.map_or_else(plain, |definition| definition.with(&arguments))
        });
        let body = body.unwrap_or_else(|message| vec![token.renamed(TokenKind::Fault, &message)]);
        let name = self.rules.coming.take().unwrap_or_default();
        if self.rules.open == 0 {
            self.fuel[0] = FUEL[0];
        }
        self.replace(
            token,
            Ok(marked(marks::RULE, token, [vec![token.renamed(TokenKind::Word, &name)], body].concat())),
        );
    }

    /// Typesets a macro whose definition could not be followed, as a fault where that definition is.
    pub(super) fn use_unreadable(&mut self, token: &Token, fault: &Diagnostic) -> bool {
        let mut at = token.clone();
        at.span = fault.labels.first().map_or(at.span, |label| label.0.clone());
        let mut tokens = vec![at.renamed(TokenKind::Fault, &fault.message)];
        if let Some(name) = rule_of_macro(token.text()) {
            self.rules.used.insert(token.text().into());
            tokens.insert(0, at.renamed(TokenKind::Word, &name));
            tokens = marked(marks::RULE, &at, tokens);
        }
        self.input.push(tokens);
        true
    }

    /// Typesets the rules and grammars that have not been, and returns the places of all macros of rules.
    pub(super) fn typeset_unused(&mut self) -> Vec<(String, Span)> {
        let macros = self.meanings.iter().filter_map(|(name, meaning)| match meaning {
            Meaning::Macro(definition) => Some((name.to_string(), definition.clone())),
            _ => None,
        });
        let mut macros: Vec<_> =
            macros.filter(|it| it.0.contains("drule") || it.0.ends_with("grammar")).collect();
        macros.sort_by_key(|(_, it)| (it.place.file.name.clone(), it.place.range.start));
        for (name, definition) in &macros {
            let is_ott = |it: &Token| it.text().ends_with("drule") || it.text().ends_with("grammartabular");
            if let Some(inner) = definition.tokens().find(|it| is_ott(it) && !self.rules.used.contains(name))
            {
                let parts =
                    [(TokenKind::Command, name.as_str()), (TokenKind::Other, "{"), (TokenKind::Other, "}")];
                self.input.push(parts.map(|(kind, text)| inner.renamed(kind, text)).to_vec());
                self.run();
            }
        }
        macros.iter().filter_map(|(name, it)| Some((rule_of_macro(name)?, it.place.clone()))).collect()
    }
}

/// Whether a macro for lists or clauses shows each of its arguments once, and adds only what Ott's own does.
fn is_faithful(definition: &Macro) -> bool {
    let shown = definition
        .body
        .iter()
        .filter_map(|it| if let Piece::Argument(at, _) = it { Some(*at) } else { None });
    let own = [r"\overline", "^", "_", r"\in", "<", r"\equiv", "=", r"\triangleq"];
    shown.eq(0..definition.parameters.len())
        && definition.tokens().all(|token| token.is_any(&own) || crate::paper::atom::is_layout(token))
}
