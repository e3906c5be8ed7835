//! Captions and titles as plain text.

use super::atom::is_layout;
use super::notation::Translator;
use super::tex::{self, Token, TokenKind};

/// `tokens` as a reader sees them, as far as plain text can show that.
pub fn plain(mut tokens: &[Token], translator: &Translator) -> String {
    let mut text = String::new();
    while let [first, rest @ ..] = tokens {
        tokens = rest;
        text.extend((first.spaced || first.is_any(&["~", r"\ ", r"\\", r"\quad"])).then_some(' '));
        match first.kind {
            _ if is_layout(first) => {}
            TokenKind::Command if first.is_any(&[r"\label", r"\ref", r"\textcolor", r"\color"]) => {
                let (argument, rest) = tex::group(rest).unwrap_or((&[], rest));
                text.extend(first.is(r"\ref").then(|| tex::name(argument)));
                tokens = rest;
            }
            TokenKind::Command => {
                let after = tex::between(rest, "[", "]").map_or(rest, |found| found.1);
                match translator.symbol(first.text()) {
                    Some(symbol) => text.push_str(symbol),
                    None if tex::group(after).is_some_and(|(argument, _)| !argument.is_empty()) => {
                        tokens = after
                    }
                    None => text.push_str(&first.text()[usize::from(first.text().len() == 2)..]),
                }
            }
            TokenKind::Word | TokenKind::Other => text.push_str(first.text()),
            TokenKind::Begin | TokenKind::End | TokenKind::Fault => {}
        }
    }
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ").replace("---", "—").replace("--", "–");
    [" ;", " ,", " .", " )"]
        .iter()
        .fold(text, |text, mark| text.replace(mark, mark.trim()))
        .replace("( ", "(")
}
