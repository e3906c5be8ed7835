//! Conditionals, and the switches that make versions of a paper.

use super::definitions::{Meaning, is_definer};
use super::{KERNEL, Token, TokenKind, Typesetter, group, is_standard, name, same};
use std::cmp::Ordering;

#[derive(Clone, Copy, PartialEq)]
pub enum Switch {
    /// Not tested yet, and set by nothing but plain commands. A version may have either value.
    Free {
        default: bool,
    },
    Fixed(bool),
}

/// A question that the document asked, and the answer in this version.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Choice {
    /// Such as `\iffull`.
    pub name: String,
    pub value: bool,
    /// The value in the source as it stands. None for a condition that cannot be decided.
    pub default: Option<bool>,
}

/// Commands that start with `\if`, but have no `\fi`.
const UNPAIRED: &str = r"\iff \ifthenelse \ifnumcomp \ifnumequal \ifnumgreater \ifnumless \ifnumodd \ifdimcomp
    \ifdimless \ifdimgreater \ifdefempty \ifdefvoid \ifdefstring \ifdefequal \ifdefmacro \ifcsempty \ifcsvoid
    \ifcsstring \ifboolexpr \ifinlist \ifmtarg";

impl Typesetter<'_> {
    pub(super) fn new_switch(&mut self) {
        let Some(switch) = self.input.next_in_file() else { return };
        let Some(stem) = switch.text().strip_prefix(r"\if") else { return };
        // A name with `@` is a package's own variable.
        let state = if stem.contains('@') { Switch::Fixed(false) } else { Switch::Free { default: false } };
        self.assign(switch.text(), Some(Meaning::Switch(state)));
        for value in [true, false] {
            self.assign(&format!(r"\{stem}{value}"), Some(Meaning::Setter(switch.text().into(), value)));
        }
    }

    pub(super) fn set_switch(&mut self, name: &str, value: bool) {
        let is_free = matches!(self.meanings.get(name), Some(Meaning::Switch(Switch::Free { .. })))
            && self.choices.iter().all(|choice| choice.name != name)
            && self.conditionals == 0
            && self.groups.is_empty();
        let switch = if is_free { Switch::Free { default: value } } else { Switch::Fixed(value) };
        self.assign(name, Some(Meaning::Switch(switch)));
    }

    pub(super) fn switch_value(&mut self, token: &Token, switch: Switch) -> bool {
        match switch {
            Switch::Fixed(value) => {
                let name = token.text();
                if !name.contains('@')
                    && self.choices.iter().chain(&self.consequences).all(|it| it.name != name)
                {
                    self.consequences.push(Choice { name: name.into(), value, default: Some(value) });
                }
                value
            }
            Switch::Free { default } => self.choose(token.text(), Some(default)),
        }
    }

    fn choose(&mut self, name: &str, default: Option<bool>) -> bool {
        if let Some(earlier) = self.choices.iter().find(|choice| choice.name == name) {
            return earlier.value;
        }
        let value = self.plan.get(self.choices.len()).copied().or(default).unwrap_or(false);
        self.choices.push(Choice { name: name.into(), value, default });
        value
    }

    /// The answer, in this version, to a condition that cannot be decided.
    fn guess(&mut self, token: &Token) -> bool {
        let caller = self.input.lexer().filter(|_| token.span.file.name == KERNEL).map(|lexer| lexer.place());
        let place = caller.unwrap_or(token.span.clone());
        self.choose(&format!("{} on line {} of {}", token.text(), place.line(), place.file.name), None)
    }

    pub(super) fn test_switch(&mut self, token: &Token, switch: Switch) -> bool {
        let value = self.switch_value(token, switch);
        self.enter(token, value);
        true
    }

    /// Carries out `token` if it is part of a conditional, and says whether it was.
    pub(super) fn conditional(&mut self, token: &Token) -> bool {
        match token.text() {
            r"\fi" => self.conditionals = self.conditionals.saturating_sub(1),
            r"\else" | r"\or" if self.conditionals > 0 => {
                self.skip_to(token, &[], &mut |_| {});
                self.conditionals -= 1;
            }
            r"\ifcase" => match self.number() {
                Some(case) => self.enter_case(token, case),
                None => self.gap(token.fault(r"this `\ifcase` cannot be decided")),
            },
            r"\ifthenelse" => {
                let [test, yes, no] = [(); 3].map(|_| self.input.argument().unwrap_or_default());
                let holds = self.boolean(&test).unwrap_or_else(|| self.guess(token));
                self.replace(token, Ok(if holds { yes } else { no }));
            }
            r"\unless" => {
                let Some(inner) = self.input.next_in_file() else { return true };
                let holds = self.test(&inner).map_or_else(|| self.guess(&inner), |holds| !holds);
                self.enter(token, holds);
            }
            text if opens_conditional(text) => match self.test(token) {
                Some(holds) => self.enter(token, holds),
                None => self.enter_undecided(token),
            },
            _ => return false,
        }
        true
    }

    /// Reads the condition that `token` starts, and decides it if it can.
    fn test(&mut self, token: &Token) -> Option<bool> {
        if let Some(&Meaning::Switch(switch)) = self.meanings.get(token.text()) {
            return Some(self.switch_value(token, switch));
        }
        match token.text() {
            r"\iftrue" => Some(true),
            r"\iffalse" => Some(false),
            r"\ifmmode" => Some(self.in_math()),
            r"\ifdefined" => self.input.single().and_then(|command| self.is_known(&command, command.text())),
            r"\ifcsname" => {
                let command = self.command_name();
                self.is_known(token, &command)
            }
            r"\ifx" => {
                let (left, right) = (self.input.single()?, self.input.single()?);
                self.mean_the_same(&left, &right)
            }
            r"\if" => {
                let (left, right) = (self.expanded_single()?, self.expanded_single()?);
                Some(
                    left.text() == right.text()
                        || left.kind == TokenKind::Command && right.kind == TokenKind::Command,
                )
            }
            r"\ifodd" => self.number().map(|number| number % 2 != 0),
            r"\ifnum" => {
                let left = self.number();
                let relation = self.input.next_if(|token| ordering(token).is_some())?;
                let right = self.number();
                Some(left?.cmp(&right?) == ordering(&relation)?)
            }
            r"\ifdim" => {
                self.input.skip_length();
                while self
                    .input
                    .next_if(|it| ordering(it).is_none() && !it.is_any(&[r"\else", r"\fi"]))
                    .is_some()
                {}
                self.input.next_if(|token| ordering(token).is_some())?;
                self.input.skip_length();
                None
            }
            _ => None,
        }
    }

    /// Whether `command` is defined. One that has no definition here may have one in a package that is
    /// not at hand, so only a package, asking at `token`, is told that it has none.
    fn is_known(&self, token: &Token, command: &str) -> Option<bool> {
        let is_defined = self.is_defined(command);
        let is_certain = is_defined || self.meanings.contains_key(command) || command.ends_with("undefined");
        (is_certain || self.input.in_package() || token.is_from_package()).then_some(is_defined)
    }

    fn mean_the_same(&self, left: &Token, right: &Token) -> Option<bool> {
        let resolved = |token: &Token| match self.meanings.get(token.text()) {
            Some(Meaning::Alias(original)) => (original.clone(), None),
            meaning => (token.clone(), meaning),
        };
        match [resolved(left), resolved(right)] {
            [(_, Some(Meaning::Macro(ours))), (_, Some(Meaning::Macro(theirs)))] => Some(ours.equals(theirs)),
            [(_, Some(Meaning::Macro(_))), (_, None)] | [(_, None), (_, Some(Meaning::Macro(_)))] => {
                Some(false)
            }
            [(ours, None), (theirs, None)] if ours.text() == theirs.text() => Some(true),
            [(ours, None), (theirs, None)]
                if ours.kind != TokenKind::Command || theirs.kind != TokenKind::Command =>
            {
                Some(false)
            }
            [(ours, None), (theirs, None)] => {
                // `\csname` makes `\relax` of what is undefined.
                let is_set = |it: &Token| Some(!it.is(r"\relax") && self.is_known(left, it.text())?);
                Some(!is_set(&ours)? && !is_set(&theirs)?)
            }
            _ => None,
        }
    }

    fn expanded_single(&mut self) -> Option<Token> {
        let token = self.next_expanded()?;
        self.input.put_back(token);
        self.input.single()
    }

    /// Reads a number; none if it is in a register.
    fn number(&mut self) -> Option<i64> {
        let mut sign = 1;
        loop {
            let token = self.next_expanded()?;
            match token.text() {
                "-" => sign = -sign,
                "+" => {}
                r"\value" => return self.input.argument().and(None),
                r"\z@" => return Some(0),
                r"\@ne" => return Some(sign),
                text => return text.parse::<i64>().ok().map(|number| sign * number),
            }
        }
    }

    /// The truth of a test of the ifthen package.
    fn boolean(&mut self, test: &[Token]) -> Option<bool> {
        let [first, rest @ ..] = test else { return None };
        match (first.text(), group(rest)) {
            (r"\not" | r"\NOT", _) if test.len() < 100 => self.boolean(rest).map(|holds| !holds),
            (r"\boolean", Some((switch, []))) => {
                self.test(&first.renamed(TokenKind::Command, &format!(r"\if{}", name(switch))))
            }
            (r"\isempty", Some((text, []))) => Some(text.is_empty()),
            (r"\isundefined", Some(([command], []))) => self.is_known(first, command.text()).map(|is| !is),
            (r"\equal", Some((left, rest))) => {
                let (right, _) = group(rest).filter(|(_, rest)| rest.is_empty())?;
                Some(same(&self.expand_fully(left.to_vec()), &self.expand_fully(right.to_vec())))
            }
            _ => match &self.expand_fully(test.to_vec())[..] {
                [left, relation, right] => {
                    let [left, right] = [left, right].map(|it| it.text().parse::<i64>().ok());
                    Some(left?.cmp(&right?) == ordering(relation)?)
                }
                _ => None,
            },
        }
    }

    fn enter(&mut self, token: &Token, holds: bool) {
        if holds || self.skip_to(token, &[r"\else"], &mut |_| {}).is_some() {
            self.conditionals += 1;
        }
    }

    fn enter_case(&mut self, token: &Token, case: i64) {
        let mut left = case;
        while left != 0 {
            match self.skip_to(token, &[r"\else", r"\or"], &mut |_| {}) {
                None => return,
                Some(stop) if stop.is(r"\else") => break,
                Some(_) => left = left.saturating_sub(1),
            }
        }
        self.conditionals += 1;
    }

    /// Both answers are versions, if the answer can matter. A package has too many such questions,
    /// so there neither branch is taken, and what they would change becomes unreadable.
    fn enter_undecided(&mut self, token: &Token) {
        let mut branches = Vec::new();
        self.skip_to(token, &[], &mut |skipped| branches.push(skipped.clone()));
        if self.input.in_package() {
            for at in (0..branches.len()).filter(|&at| is_definer(&branches[at])) {
                let target = branches[at + 1..].iter().take(3).find(|it| it.kind == TokenKind::Command);
                if let Some(target) = target.filter(|it| self.is_watched(it) && !is_standard(it.text())) {
                    self.spoil(target.text(), token, "it depends on a condition that cannot be decided");
                }
            }
            return;
        }
        let acts =
            |it: &Token| is_definer(it) || self.is_watched(it) || it.is_any(&[r"\begin", r"\[", r"\input"]);
        let matters = self.in_math() || self.in_figure() || branches.iter().any(acts);
        self.input.push(branches);
        let holds = matters && self.guess(token);
        self.enter(token, holds);
    }

    /// Skips to the matching `\fi`, or to one of `stops` and returns that. `seen` gets every token.
    fn skip_to(&mut self, start: &Token, stops: &[&str], seen: &mut dyn FnMut(&Token)) -> Option<Token> {
        let (mut depth, mut is_declared) = (0, false);
        while let Some(token) = self.input.next_in_file() {
            seen(&token);
            if token.kind != TokenKind::Command || std::mem::replace(&mut is_declared, token.is(r"\newif")) {
                continue;
            }
            let primitive = match self.meanings.get(token.text()) {
                Some(Meaning::Switch(_)) => r"\iftrue",
                Some(Meaning::Alias(original)) => original.text(),
                Some(_) => continue,
                None => token.text(),
            };
            match primitive {
                r"\fi" if depth == 0 => return None,
                r"\fi" => depth -= 1,
                _ if depth == 0 && stops.contains(&primitive) => return Some(token),
                _ => depth += usize::from(opens_conditional(primitive)),
            }
        }
        if !self.input.in_package() {
            self.flaw(start.fault(format!(r"this `{}` has no `\fi`", start.text())));
        }
        None
    }
}

fn opens_conditional(command: &str) -> bool {
    command.starts_with(r"\if") && UNPAIRED.split_whitespace().all(|unpaired| unpaired != command)
}

fn ordering(relation: &Token) -> Option<Ordering> {
    let all = [("<", Ordering::Less), ("=", Ordering::Equal), (">", Ordering::Greater)];
    all.iter().find(|(text, _)| relation.is(text)).map(|found| found.1)
}
