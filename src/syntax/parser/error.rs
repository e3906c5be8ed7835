//! Putting in words what the parser expected where it got furthest.

use super::{Dialect, Expected, Parser};
use crate::source::Diagnostic;

impl Parser<'_> {
    pub(super) fn syntax_error(&self) -> Diagnostic {
        let (at, grammar) = (self.furthest, self.grammar);
        let describe = |what: &Expected| match *what {
            Expected::Terminal(terminal) => {
                let unicode = &grammar.terminals[terminal];
                format!("`{}`", if self.text.is_ascii() { grammar.ascii(unicode) } else { unicode })
            }
            Expected::Sort(sort) => {
                let name = &grammar.sorts[sort].name;
                format!("{} {name}", if name.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
            }
            Expected::End => "the end".into(),
        };
        let mut wanted: Vec<String> = self.expected.iter().take(8).map(describe).collect();
        let last = wanted.pop().unwrap_or_default();
        let wanted = if wanted.is_empty() { last } else { format!("{} or {last}", wanted.join(", ")) };
        let message = match self.tokens.get(at) {
            None => "syntax error: the text ends too soon".into(),
            Some(token)
                if self.dialect == Dialect::Rule
                    && !token.is_terminal()
                    && token.is_identifier
                    && token.meta.is_none() =>
            {
                format!(
                    "unknown sort: `{}` is no keyword, and no sort has it for a metavariable",
                    self.token_text(at)
                )
            }
            Some(_) => format!("syntax error: unexpected `{}`", self.token_text(at)),
        };
        Diagnostic::new(message).at(self.token_span(at), format!("expected {wanted}"))
    }
}
