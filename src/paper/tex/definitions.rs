//! What commands mean, and the commands that change that.

use super::conditions::Switch;
use super::{Token, TokenKind, Typesetter, is_standard, name, rule_of_macro};
use crate::source::{Diagnostic, Span};
use std::rc::Rc;

#[derive(Clone)]
pub enum Meaning {
    Macro(Rc<Macro>),
    /// By `\let`: a character, or a command that had no definition.
    Alias(Token),
    Switch(Switch),
    /// Sets the switch with this name.
    Setter(Rc<str>, bool),
    /// Defined in a way that cannot be followed.
    Unreadable(Rc<Diagnostic>),
}

#[derive(Clone)]
pub struct Macro {
    /// What must come before the first argument.
    lead: Vec<Token>,
    pub parameters: Vec<Parameter>,
    pub body: Vec<Piece>,
    pub place: Span,
    /// It gave a meaning to a name that had none.
    pub is_first: bool,
    pub in_package: bool,
}

#[derive(Clone)]
pub enum Parameter {
    Plain,
    /// In square brackets, with this default.
    Optional(Vec<Token>),
    /// Up to these tokens.
    Delimited(Vec<Token>),
}

#[derive(Clone)]
pub enum Piece {
    Token(Token),
    /// The argument with this index, and whether a space comes before it.
    Argument(usize, bool),
}

impl Macro {
    pub fn tokens(&self) -> impl Iterator<Item = &Token> {
        self.body.iter().filter_map(|piece| if let Piece::Token(token) = piece { Some(token) } else { None })
    }

    /// The body, with `arguments` in place.
    pub fn with(&self, arguments: &[Vec<Token>]) -> Vec<Token> {
        let mut tokens = Vec::with_capacity(self.body.len());
        for piece in &self.body {
            match piece {
                Piece::Token(token) => tokens.push(token.clone()),
                &Piece::Argument(index, spaced) => {
                    let start = tokens.len();
                    tokens.extend_from_slice(&arguments[index]);
                    if let Some(first) = tokens.get_mut(start) {
                        first.spaced |= spaced;
                    }
                }
            }
        }
        tokens
    }

    /// Whether `\ifx` finds them equal.
    pub fn equals(&self, other: &Macro) -> bool {
        let same = |pair: (&Piece, &Piece)| match pair {
            (Piece::Token(ours), Piece::Token(theirs)) => ours.text() == theirs.text(),
            (Piece::Argument(ours, _), Piece::Argument(theirs, _)) => ours == theirs,
            _ => false,
        };
        (self.parameters.len(), self.body.len()) == (other.parameters.len(), other.body.len())
            && self.body.iter().zip(&other.body).all(same)
    }
}

/// Commands that change the meaning of the command after them in ways that are not followed,
/// each with the arguments that come after that one.
#[rustfmt::skip]
const PATCHERS: &[(&str, &str)] = &[
    (r"\patchcmd", "mmmm"), (r"\xpatchcmd", "mmmm"), (r"\regexpatchcmd", "mmmm"), (r"\apptocmd", "mmm"),
    (r"\pretocmd", "mmm"), (r"\xapptocmd", "mmm"), (r"\xpretocmd", "mmm"), (r"\appto", "m"), (r"\preto", "m"),
    (r"\gappto", "m"), (r"\gpreto", "m"), (r"\eappto", "m"), (r"\g@addto@macro", "m"), (r"\futurelet", ""),
    (r"\DeclareMathSymbol", "mmm"), (r"\DeclareMathDelimiter", "mmmmm"), (r"\mathchardef", ""), (r"\chardef", ""),
    (r"\renewcommandx", "oom"), (r"\newcommandx", "oom"),
];

/// Commands that have a meaning for the audit which a package's own definition would only hide.
const STRUCTURE: &[&str] = &[
    r"\caption",
    r"\label",
    r"\ref",
    r"\section",
    r"\subsection",
    r"\begin",
    r"\end",
    r"\\",
    r"\[",
    r"\]",
    r"\par",
];

/// Whether `token` changes the meaning of the command after it.
pub fn is_definer(token: &Token) -> bool {
    let text = token.text();
    token.kind == TokenKind::Command
        && (token.is_any(&[r"\def", r"\gdef", r"\edef", r"\xdef", r"\let"])
            || ["command", "Command", "robustcmd", "environment"].iter().any(|end| text.ends_with(end))
            || PATCHERS.iter().any(|(patcher, _)| *patcher == text))
}

impl Typesetter<'_> {
    /// Carries out `command` if it is a definition, and says whether it was.
    pub(super) fn definition(&mut self, command: &Token) -> bool {
        match command.text() {
            r"\def" | r"\gdef" | r"\edef" | r"\xdef" | r"\protected@edef" | r"\protected@xdef" => {
                self.def(command)
            }
            r"\let" => self.alias(),
            r"\newcommand"
            | r"\renewcommand"
            | r"\providecommand"
            | r"\DeclareRobustCommand"
            | r"\newrobustcmd"
            | r"\renewrobustcmd" => self.new_command(command),
            r"\newenvironment" | r"\renewenvironment" | r"\NewEnviron" | r"\RenewEnviron" => {
                self.new_environment(command)
            }
            text if text.ends_with("DocumentCommand") => self.document_command(command),
            text => {
                let Some((_, rest)) = PATCHERS.iter().find(|(patcher, _)| *patcher == text) else {
                    return false;
                };
                let target = self.input.argument().and_then(|mut target| target.pop());
                self.take_arguments(rest);
                if let Some(target) = target {
                    self.spoil(target.text(), command, &format!("`{text}` changes it"));
                }
            }
        }
        self.is_global = false;
        true
    }

    /// Whether a change to `command` could change what the audit reads.
    pub(super) fn is_watched(&self, command: &Token) -> bool {
        self.meanings.contains_key(command.text()) || rule_of_macro(command.text()).is_some()
    }

    /// Gives `name` a meaning, or none, until the innermost group ends.
    pub(super) fn assign(&mut self, name: &str, meaning: Option<Meaning>) {
        if self.input.in_package() && STRUCTURE.contains(&name) {
            return;
        }
        let old = match meaning {
            Some(meaning) => self.meanings.insert(name.into(), meaning),
            None => self.meanings.remove(name),
        };
        if std::mem::take(&mut self.is_global) {
            self.groups.iter_mut().for_each(|group| group.saved.retain(|(saved, _)| **saved != *name));
        } else if let Some(group) = self.groups.last_mut() {
            group.saved.push((name.into(), old));
        }
    }

    /// Makes every later use of `name` unreadable. A package's own new command is only left unknown,
    /// as it would be if the package were not at hand.
    pub(super) fn spoil(&mut self, name: &str, at: &Token, why: &str) {
        if self.input.in_package() && !self.is_defined(name) && rule_of_macro(name).is_none() {
            return;
        }
        let fault = at.fault(format!("the definition of `{name}` cannot be followed: {why}"));
        self.assign(name, Some(Meaning::Unreadable(fault.into())));
    }

    pub(super) fn arguments(&mut self, token: &Token, definition: &Macro) -> Result<Vec<Vec<Token>>, String> {
        let fault = || format!("`{}` lacks an argument", token.text());
        if !definition.lead.iter().all(|lead| self.input.skip(lead.text())) {
            return Err(fault());
        }
        let argument = |parameter: &Parameter| match parameter {
            Parameter::Plain => self.input.argument(),
            Parameter::Optional(default) => Some(self.input.optional().unwrap_or_else(|| default.clone())),
            Parameter::Delimited(delimiter) => self.input.until(delimiter),
        };
        definition.parameters.iter().map(argument).collect::<Option<_>>().ok_or_else(fault)
    }

    fn define(&mut self, name: &str, definer: &Token, lead: Vec<Token>, shape: Result<Shape, &str>) {
        let (parameters, body) = match shape.and_then(|(all, body)| Ok((pieces(body, all.len())?, all))) {
            Ok((body, parameters)) => (parameters, body),
            Err(why) => return self.spoil(name, definer, why),
        };
        let in_package = self.input.in_package();
        let is_new = definer.is_any(&[r"\newcommand", r"\providecommand", r"\NewDocumentCommand"])
            || in_package && !definer.text().contains("enew");
        let is_first = is_new && !self.meanings.contains_key(name) && !is_standard(name);
        let definition = Macro { lead, parameters, body, place: definer.span.clone(), is_first, in_package };
        match self.meanings.get(name) {
            Some(Meaning::Macro(old))
                if definer.is(r"\newcommand") && !old.in_package && !old.equals(&definition) =>
            {
                self.spoil(name, definer, "it is already defined, so LaTeX stops here")
            }
            _ => self.assign(name, Some(Meaning::Macro(definition.into()))),
        }
    }

    fn def(&mut self, definer: &Token) {
        let Some(target) = self.input.next_if(|token| token.kind == TokenKind::Command) else { return };
        let is_global =
            self.is_global || definer.text().ends_with("gdef") || definer.text().ends_with("xdef");
        // The tokens before the first parameter, and after each.
        let mut stretches = vec![Vec::new()];
        while let Some(token) = self.input.next_if(|token| token.nesting() == 0) {
            if token.is("#") && self.input.peek().is_some_and(|next| next.kind == TokenKind::Word) {
                self.input.single();
                stretches.push(Vec::new());
            } else {
                stretches.last_mut().expect("never empty").push(token);
            }
        }
        let mut body = self.input.braced();
        if definer.text().ends_with("edef") || definer.text().ends_with("xdef") {
            body = body.map(|body| self.expand_fully(body));
        }
        let lead = stretches.remove(0);
        let parameter =
            |after: Vec<Token>| if after.is_empty() { Parameter::Plain } else { Parameter::Delimited(after) };
        let shape = body.map(|body| (stretches.into_iter().map(parameter).collect(), body)).ok_or(UNCLOSED);
        self.is_global = is_global;
        self.define(target.text(), definer, lead, shape);
    }

    fn alias(&mut self) {
        let Some(target) = self.input.next_if(|token| token.kind == TokenKind::Command) else { return };
        self.input.skip("=");
        let Some(original) = self.input.single() else { return };
        let meaning = match self.meanings.get(original.text()).cloned() {
            Some(Meaning::Switch(switch)) => {
                Some(Meaning::Switch(Switch::Fixed(self.switch_value(&original, switch))))
            }
            Some(Meaning::Macro(definition)) if definition.is_first => {
                Some(Meaning::Macro(Macro { is_first: false, ..Macro::clone(&definition) }.into()))
            }
            None if original.is(target.text()) => None,
            meaning => meaning.or(Some(Meaning::Alias(original))),
        };
        self.assign(target.text(), meaning);
    }

    /// The command that a definition names, in braces or not.
    fn target(&mut self) -> Option<Token> {
        self.input.skip("*");
        self.input.argument()?.into_iter().next().filter(|target| target.kind == TokenKind::Command)
    }

    /// Reads `[2][default]`.
    fn bracketed_parameters(&mut self) -> Result<Vec<Parameter>, &'static str> {
        let count = self.input.optional().map_or(Ok(0), |count| name(&count).parse::<usize>());
        let default = self.input.optional();
        let count = count.ok().filter(|count| *count <= 9).ok_or("it takes from 0 to 9 arguments")?;
        Ok(default
            .map(Parameter::Optional)
            .into_iter()
            .chain(vec![Parameter::Plain; 9])
            .take(count)
            .collect())
    }

    fn new_command(&mut self, definer: &Token) {
        let Some(target) = self.target() else { return };
        let (parameters, body) = (self.bracketed_parameters(), self.input.argument());
        if !definer.is(r"\providecommand") || !self.is_defined(target.text()) {
            let shape = parameters.and_then(|parameters| Ok((parameters, body.ok_or(UNCLOSED)?)));
            self.define(target.text(), definer, Vec::new(), shape);
        }
    }

    pub(super) fn is_defined(&self, name: &str) -> bool {
        match self.meanings.get(name) {
            Some(Meaning::Alias(original)) => !original.text().ends_with("undefined"),
            Some(_) => true,
            None => is_standard(name),
        }
    }

    /// `\NewDocumentCommand` and its like, with arguments of the kinds `m` and `O{default}`.
    fn document_command(&mut self, definer: &Token) {
        let Some(target) = self.target() else { return };
        let (kinds, body) = (self.input.argument().unwrap_or_default(), self.input.argument());
        if definer.text().starts_with(r"\Provide") && self.is_defined(target.text()) {
            return;
        }
        let (mut parameters, mut rest) = (Vec::new(), &kinds[..]);
        while let [kind, after @ ..] = rest {
            rest = match super::group(after).filter(|_| kind.is("O")) {
                Some((default, after)) => {
                    parameters.push(Parameter::Optional(default.to_vec()));
                    after
                }
                None if kind.text().chars().all(|letter| letter == 'm') => {
                    parameters.extend(vec![Parameter::Plain; kind.text().len()]);
                    after
                }
                None => return self.spoil(target.text(), definer, "only `m` and `O{…}` arguments are read"),
            };
        }
        self.define(target.text(), definer, Vec::new(), body.map(|body| (parameters, body)).ok_or(UNCLOSED));
    }

    fn new_environment(&mut self, definer: &Token) {
        self.input.skip("*");
        let name = self.name_argument();
        let (parameters, start) = (self.bracketed_parameters(), self.input.argument());
        let takes_body = definer.text().ends_with("Environ");
        let end = if takes_body { self.input.optional().or(Some(Vec::new())) } else { self.input.argument() };
        let (mut start, mut end) = (start.ok_or(UNCLOSED), end.ok_or(UNCLOSED));
        if takes_body && let (Ok(before), Ok(after)) = (&mut start, &mut end) {
            let Some(at) = before.iter().position(|token| token.is(r"\BODY")) else {
                return self.exclude(&name, definer);
            };
            after.splice(..0, before.split_off(at).into_iter().skip(1));
        }
        self.define(&format!(r"\{name}"), definer, Vec::new(), parameters.and_then(|all| Ok((all, start?))));
        self.define(&format!(r"\end{name}"), definer, Vec::new(), end.map(|end| (Vec::new(), end)));
    }

    /// Makes the environment `name` one whose contents are not typeset.
    pub(super) fn exclude(&mut self, name: &str, at: &Token) {
        self.assign(&format!(r"\{name}"), Some(Meaning::Alias(at.renamed(TokenKind::Command, r"\comment"))));
    }
}

/// The parameters of a macro, and its body.
type Shape = (Vec<Parameter>, Vec<Token>);

const UNCLOSED: &str = "a brace in it is never closed";

/// `body` with `#1` as an argument and `##` as `#`.
fn pieces(body: Vec<Token>, parameters: usize) -> Result<Vec<Piece>, &'static str> {
    let (mut pieces, mut tokens) = (Vec::with_capacity(body.len()), body.into_iter());
    while let Some(token) = tokens.next() {
        if !token.is("#") {
            pieces.push(Piece::Token(token));
            continue;
        }
        let next = tokens.next().ok_or("a `#` is astray")?;
        let (digit, rest) =
            next.split_word().map_or((next.clone(), None), |(digit, rest)| (digit, Some(rest)));
        pieces.push(match digit.text().parse::<usize>() {
            Ok(number) if (1..=parameters).contains(&number) => Piece::Argument(number - 1, token.spaced),
            _ if digit.is("#") => Piece::Token(token),
            _ => return Err("a `#` is astray"),
        });
        pieces.extend(rest.map(Piece::Token));
    }
    Ok(pieces)
}
